//! The pages for the curves of outlines and holes, for their corners, and for inclusions.

use eframe::egui::Ui;

use super::place::hole_offer_button;
use super::sections::section_rows_of;
use super::tooling::{curve_rows, spline_rows};
use super::{command_buttons, name_row, selection_title, try_edit_draft};
use crate::app::context::PanelContext;
use crate::app::labels::size_text;
use crate::app::widgets::{ListRow, Property, PropertyForm};
use crate::app::{icons, widgets};
use crate::edit;
use crate::edit::SizeKind;
use crate::editor::{EditorCommand, ToolKind};
use crate::error::Result;
use crate::model::figure::{Figure, FigureDraft, FigurePoint, FigureStrokeKind, FigureVertex};
use crate::model::{CurveEntry, Design, Document};
use crate::scene::ModelItem;
use crate::units::Quantity;

fn curve_icon_and_label(curve: &CurveEntry) -> (char, &'static str) {
    match curve {
        CurveEntry { line: Some(_), .. } => (icons::SLASH, "Line"),
        CurveEntry { arc: Some(_), .. } => (icons::RADIUS, "Arc"),
        CurveEntry { circle: Some(_), .. } => (icons::CIRCLE, "Circle"),
        _ => (icons::SPLINE, "Spline"),
    }
}

/// Lists the curves of the outline and the holes of `patch`. Clicking a row selects its curve.
pub(super) fn loop_rows(ui: &mut Ui, context: &PanelContext, patch: usize) {
    let document = context.editor.document().clone();
    let entry = &document.patches[patch];
    let mut heading = "";
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (edge, (curve, name)) in
            entry.curves().zip(context.editor.edge_labels(patch)).enumerate()
        {
            let Some((figure, stroke)) = Figure::of_edge(&document, patch, edge) else {
                continue;
            };
            let section_title =
                if matches!(figure, Figure::Outline(_)) { "Outline" } else { "Holes" };
            if std::mem::replace(&mut heading, section_title) != section_title {
                widgets::section(ui, section_title);
            }
            let name = &widgets::capitalised(&name);
            let detail = &size_text(context.editor, figure, stroke);
            let row = ui
                .add(ListRow {
                    icon: Some(curve_icon_and_label(curve).0),
                    name,
                    detail,
                    ..ListRow::default()
                })
                .on_hover_text("Select this curve");
            let item = ModelItem::of_stroke(&document, figure, stroke);
            if row.clicked() {
                context.select(item);
            } else {
                context.link_hover(ui, &row, &item);
            }
        }
    });
}

pub(super) fn edge_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    patch: usize,
    edge: usize,
) {
    use ToolKind::{Load, PlotLine, Support};
    let entry = draft.patches[patch].clone();
    let mut curves = entry.curves().zip(entry.edge_names());
    let (Some((curve, name)), Some((figure, stroke))) =
        (curves.nth(edge), Figure::of_edge(draft, patch, edge))
    else {
        return;
    };
    let (icon, kind) = curve_icon_and_label(curve);
    let is_hole = matches!(figure, Figure::Hole(..));
    let is_whole_hole = matches!(figure, Figure::Hole(_, hole) if entry.holes[hole].len() == 1);
    selection_title(ui, context, icon, if is_whole_hole { "Hole" } else { kind });
    hole_offer_button(ui, context);
    let renamed = form.text(
        ui,
        Property::new("Name", "Supports and loads follow a new name"),
        &name,
        |name| {
            let mut renamed = draft.clone();
            edit::rename_edge(&mut renamed, patch, edge, name).map(|()| renamed)
        },
    );
    if let Some(renamed) = renamed {
        *draft = renamed;
    }
    stroke_rows(ui, context, form, draft, figure, stroke);
    section_rows_of(ui, form, draft, &[patch], "Body");
    if !entry.is_region() {
        widgets::note(
            ui,
            format!("Its points are parameters (u, v) of {}.", draft.patch_name(patch)),
        );
    }
    command_buttons(ui, context, &[Support, Load, PlotLine].map(EditorCommand::Tool));
    if is_hole {
        command_buttons(ui, context, &[EditorCommand::Duplicate]);
    }
}

pub(super) fn node_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    node: FigurePoint,
) {
    let Some(figure_draft) = context.editor.figure_draft(node.figure).cloned() else { return };
    if figure_draft.strokes[node.vertex.stroke].kind == FigureStrokeKind::Circle {
        return match ModelItem::of_stroke(draft, node.figure, node.vertex.stroke) {
            ModelItem::Place(place) => {
                edge_page(ui, context, form, draft, place.patch, place.edge.unwrap_or(0))
            }
            ModelItem::Inclusion(index) => inclusion_page(ui, context, form, draft, index),
            _ => {}
        };
    }
    let is_corner = node.figure.is_loop() && figure_draft.corner(node.vertex).is_some();
    selection_title(ui, context, icons::CIRCLE_DOT, if is_corner { "Corner" } else { "Point" });
    vertex_row(ui, context, form, draft, &figure_draft, node.vertex, "Position");
    if figure_draft.has_formula() {
        widgets::note(
            ui,
            "A drag adds an offset to a formula, so the point still follows its parameters.",
        );
    }
    if is_corner {
        command_buttons(ui, context, &[EditorCommand::Tool(ToolKind::Round)]);
    }
}

pub(super) fn inclusion_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    index: usize,
) {
    selection_title(ui, context, icons::CIRCLE_DOT_DASHED, "Inclusion");
    if let Some(name) =
        name_row(ui, form, index, draft.inclusions.len(), |other| draft.inclusion_name(other))
    {
        draft.inclusions[index].name = name;
    }
    let names = (0..draft.materials.len()).map(|material| draft.material_name(material));
    let choices: Vec<_> = names.map(|name| (Some(name.clone()), name)).collect();
    let prop = Property::new("Material", "What it is made of").hint("Missing");
    form.choice(ui, prop, &mut draft.inclusions[index].material, choices);
    if let Some(circle) =
        draft.inclusions[index].circle.as_mut().filter(|_| context.editor.design().is_err())
    {
        let mut curve = CurveEntry { circle: Some(circle.clone()), ..CurveEntry::default() };
        curve_rows(ui, form, &mut curve);
        curve.circle.into_iter().for_each(|new| *circle = new);
    }
    for stroke in 0..draft.inclusions[index].outline.len().max(1) {
        ui.push_id(stroke, |ui| {
            stroke_rows(ui, context, form, draft, Figure::Inclusion(index), stroke)
        });
    }
    command_buttons(ui, context, &[EditorCommand::Duplicate]);
}

/// Shows the size and the points of one curve of `figure`. In an invalid document they are
/// edited just as they are written, so that a gap can be closed.
pub(super) fn stroke_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    figure: Figure,
    stroke: usize,
) {
    let Some(figure_draft) = context.editor.figure_draft(figure).cloned() else {
        return figure
            .entry_mut(draft, stroke)
            .into_iter()
            .for_each(|curve| curve_rows(ui, form, curve));
    };
    if let Some((size, mut number)) = figure_draft.written_size(stroke) {
        let tip = match size {
            SizeKind::Length => "The end that is further right or up moves",
            _ => "Select the curve in the viewport to type this there",
        };
        if form.number(ui, Property::new(size.label(), tip).unit(Quantity::Length), &mut number) {
            reshape_figure(context, form, draft, figure, |edited, design| {
                edited.set_typed_size(stroke, &number, &design.scope)
            });
        }
    }
    let curve = &figure_draft.strokes[stroke];
    for point in 0..curve.points.len() {
        let label = match (curve.kind, point) {
            (FigureStrokeKind::Circle, _) => "Centre".to_owned(),
            (FigureStrokeKind::Arc, _) => ["From", "Through", "To"][point].to_owned(),
            _ if curve.points.len() == 2 => ["From", "To"][point].to_owned(),
            _ => format!("Point {}", point + 1),
        };
        vertex_row(ui, context, form, draft, &figure_draft, FigureVertex { stroke, point }, &label);
    }
    if curve.kind == FigureStrokeKind::Spline {
        let spline = figure.entry_mut(draft, stroke).and_then(|entry| entry.spline.as_mut());
        spline.into_iter().for_each(|spline| spline_rows(ui, form, spline));
    }
}

fn vertex_row(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    figure_draft: &FigureDraft,
    vertex: FigureVertex,
    label: &str,
) {
    let (quantity, axes) = match figure_draft.is_in_space() {
        true => (Quantity::Length, &["x", "y", "z"][..2 + usize::from(figure_draft.is_crack_face)]),
        false => (Quantity::Plain, &["u", "v"][..]),
    };
    let prop = Property::new(label, "Numbers or formulas").unit(quantity);
    let written = |axis| figure_draft.written_coordinate(vertex, axis);
    let mut numbers: Vec<_> = (0..axes.len()).map(written).collect();
    if let Some(axis) = form.components(ui, prop, axes, &mut numbers) {
        let number = numbers.swap_remove(axis);
        reshape_figure(context, form, draft, figure_draft.figure, |edited, design| {
            edited.set_coordinate(vertex, axis, number, &design.scope)
        });
    }
}

fn reshape_figure(
    context: &PanelContext,
    form: &PropertyForm,
    draft: &mut Document,
    figure: Figure,
    change: impl FnOnce(&mut FigureDraft, &Design) -> Result<()>,
) {
    try_edit_draft(context, draft, form, |new, design| {
        let mut figure_draft = FigureDraft::of(new, design, figure)?;
        change(&mut figure_draft, design).and_then(|()| figure_draft.apply(new, design))
    });
}
