//! The dim text at the right of a row. What follows the values of the model or its results is made
//! in each frame, for the rows in view only.

use super::rows::{RowKey, TreeRow};
use crate::app::context::PanelContext;
use crate::app::inspector::InspectorPage;
use crate::app::labels::size_text;
use crate::app::widgets::{counted, value_text};
use crate::app::workspace::Workspace;
use crate::error::Key;
use crate::model::figure::Figure;
use crate::model::process::ProcessDimension;
use crate::model::{Document, Load, Number, StageEntry};
use crate::scene::ModelItem;
use crate::units::Quantity;

pub(super) fn detail_of(row: &TreeRow, context: &PanelContext) -> String {
    if let Some(detail) = &row.detail {
        return detail.clone();
    }
    let editor = context.editor;
    let document = editor.document();
    match row.key {
        RowKey::Patch(patch) => patch_detail(context, patch),
        // An import of one patch speaks for it.
        RowKey::Page(InspectorPage::Import(_)) => {
            let patch = row.geometry.first().and_then(ModelItem::patch);
            patch.map(|patch| patch_detail(context, patch)).unwrap_or_default()
        }
        RowKey::Hole { patch, hole } if row.geometry.len() == 1 => {
            size_text(editor, Figure::Hole(patch, hole), 0)
        }
        RowKey::Fillet { patch, edge } => size_text(editor, Figure::Outline(patch), edge),
        RowKey::Item(ModelItem::Crack(index)) => size_text(editor, Figure::Crack(index), 0),
        RowKey::Item(ModelItem::Support(index)) => support_detail(context, index),
        RowKey::Item(ModelItem::Load(index)) => load_detail(context, &document.loads[index]),
        RowKey::Item(ModelItem::Probe(_)) => probe_detail(context, &row.name).unwrap_or_default(),
        RowKey::OfProcess(ModelItem::Place(_)) => {
            let process = document.process.as_ref();
            let thickness = process.and_then(|process| process.get(ProcessDimension::Thickness));
            thickness.map(|thickness| thickness_text(context, &thickness)).unwrap_or_default()
        }
        _ => String::new(),
    }
}

/// Counts `patches` by what they are, as in `42 faces`. It is empty if there are none.
pub(super) fn patch_count_text(document: &Document, patches: &[usize]) -> String {
    let entries = patches.iter().map(|&patch| &document.patches[patch]);
    let Some(highest) = entries.max_by_key(|entry| entry.dimension()) else { return String::new() };
    let noun = match highest.dimension() {
        _ if highest.is_region() => "part",
        ..=1 => "curve",
        2 => "face",
        _ => "volume",
    };
    counted(patches.len(), noun)
}

/// Names the tools that a stage drives.
pub(super) fn stage_detail(stage: &StageEntry) -> String {
    let driven: Vec<&str> =
        stage.moves.keys().chain(stage.forces.keys()).map(String::as_str).collect();
    if stage.release { "tools away".to_owned() } else { driven.join(", ") }
}

fn value_of(context: &PanelContext, number: &Number) -> Option<f64> {
    context.editor.design().ok()?.scope.value(number, &Key::default()).ok()
}

fn thickness_text(context: &PanelContext, thickness: &Number) -> String {
    let unit = context.editor.document().units.symbol(Quantity::Length);
    match value_of(context, thickness) {
        Some(value) if unit.is_empty() => format!("{} thick", value_text(value, unit)),
        Some(value) => value_text(value, unit),
        None if context.editor.design().is_ok() => "thickness varies".to_owned(),
        None => String::new(),
    }
}

/// Returns the degree and the number of control points of a patch for a class, and otherwise its
/// thickness or the reason why it has none.
fn patch_detail(context: &PanelContext, patch: usize) -> String {
    let document = context.editor.document();
    let entry = &document.patches[patch];
    let is_taught = context.window.workspace == Workspace::Teach && !entry.is_region();
    if let Some(design) = context.editor.design().ok().filter(|_| is_taught) {
        let shape = &design.patches[patch];
        let by_direction =
            |counts: [usize; 3]| counts.map(|n| n.to_string())[..shape.dimension()].join("×");
        let degrees = by_direction(shape.per_axis(0, |_, axis| axis.degree()));
        return format!("p = {degrees}, n = {}", by_direction(shape.size()));
    }
    if document.is_tool_curve(patch) {
        String::new()
    } else if entry.construction {
        "construction".to_owned()
    } else if document.analysis.is_none() {
        String::new()
    } else if !document.is_analysed(patch) {
        "not analysed".to_owned()
    } else if document.section_keys().contains(&"thickness") {
        thickness_text(context, entry.thickness.as_ref().unwrap_or(&Number::Value(1.0)))
    } else {
        entry.material.clone().unwrap_or_default()
    }
}

/// Returns the kind of the support, with the value of a temperature that a parameter gives.
fn support_detail(context: &PanelContext, index: usize) -> String {
    let document = context.editor.document();
    let mut support = document.supports[index].clone();
    if let Some(value) = support.u.as_ref().and_then(|u| value_of(context, u)) {
        support.u = Some(Number::Value(value));
    }
    support.kind_label(document)
}

/// Returns the magnitude of the load, or its kind if it varies from place to place.
fn load_detail(context: &PanelContext, load: &Load) -> String {
    let Some(kind) = load.kind() else { return String::new() };
    let values: Option<Vec<f64>> =
        load.values(kind).iter().map(|number| value_of(context, number)).collect();
    let unit = context.editor.document().units.symbol(kind.quantity());
    match values {
        Some(values) if kind.is_vector() => {
            value_text(values.into_iter().fold(0.0, f64::hypot), unit)
        }
        // A number that has no unit says nothing by itself.
        Some(values) if kind.quantity() == Quantity::Plain => {
            format!("{} {}", kind.label(), value_text(values[0], unit))
        }
        Some(values) => value_text(values[0], unit),
        None => kind.label().to_owned(),
    }
}

fn probe_detail(context: &PanelContext, name: &str) -> Option<String> {
    let results = context.model.results()?;
    let (_, reading) = results.probes.iter().find(|(known, _)| known == name)?;
    let value = results.round_off.read(reading, results.field);
    Some(value_text(value, context.model.unit_of(results.field)))
}
