//! Chooses the curves of a drawing that bound its parts, and reports what is left out or is not read
//! as it is drawn.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use super::drawing::{DxfDrawing, PlacedPath};
use super::layer_names::is_same_layer;
use crate::error::{DiagnosticKind, Error, Key, Result, Warning};
use crate::formats::geometry::{abbreviated_list, count_note, not_kept, remark};
use crate::spline::bounds_of;
use crate::text::suggestion;

/// Returns the notes on the entities that are not curves.
pub(super) fn entity_notes(drawing: &DxfDrawing, chosen: Option<&[String]>) -> Vec<Warning> {
    let mut counts = IndexMap::<String, usize>::new();
    let mut may_be_shape = false;
    for (entity, count) in &drawing.unsupported {
        *counts.entry(entity.kind.clone()).or_default() += count;
        may_be_shape |= !entity.is_off && is_chosen(&entity.layer, chosen);
    }
    let unsupported = count_note("These entities are not kept", &counts).map(|list| {
        let cure = "Explode those that are edges of the part, or ⟦give the import its \
            `layers`‖choose the layers to read⟧.";
        if may_be_shape { not_kept(format!("{list} {cure}")) } else { remark(list) }
    });
    // An external reference has layers of its own, so no choice of layers rules it out.
    let references = drawing.external_references.values().next().map(|&at| {
        let files = abbreviated_list(drawing.external_references.keys().cloned());
        let cure = "Bind them into the drawing, or detach them.";
        not_kept(format!("External references are not read: {files}. {cure}")).at(at)
    });
    let annotation = count_note("Annotation is ignored", &drawing.annotation).map(remark);
    references.into_iter().chain(unsupported).chain(annotation).collect()
}

fn is_chosen(layer: &str, chosen: Option<&[String]>) -> bool {
    chosen.is_none_or(|names| names.iter().any(|name| is_same_layer(name, layer)))
}

/// Keeps the curves on the `chosen` layers, and returns how many layers they are on.
pub(super) fn keep_layers(drawing: &mut DxfDrawing, chosen: Option<&[String]>) -> Result<usize> {
    let DxfDrawing { curves, layers, .. } = drawing;
    let is_missing = |name: &&String| !layers.iter().any(|layer| is_same_layer(layer, name));
    if let Some(name) = chosen.into_iter().flatten().find(is_missing) {
        let cure = suggestion(name, layers.iter().map(String::as_str));
        return Err(Error::input(format!("there are no curves on a layer `{name}`"), cure));
    }
    curves.retain(|curve| is_chosen(&layers[curve.layer], chosen));
    Ok(curves.iter().map(|curve| curve.layer).collect::<HashSet<_>>().len())
}

/// Drops the dashed and the hidden curves unless there are no others, and returns the notes on that.
pub(super) fn keep_outlines(drawing: &mut DxfDrawing) -> Vec<Warning> {
    if !drawing.curves.iter().any(|curve| curve.style.is_outline()) {
        let message = "The drawing shows no outline, so its hidden curves are read. ⟦Give the \
            import the `layers`‖Choose the layers⟧ of the part.";
        let hidden = drawing.curves.iter().find(|curve| curve.style.is_hidden_outline());
        let note = Key::top("layers").diagnostic(DiagnosticKind::Hidden, message);
        return Vec::from_iter(hidden.map(|curve| placed(note, curve)));
    }
    let dropped: Vec<_> =
        drawing.curves.extract_if(.., |curve| !curve.style.is_outline()).collect();
    if dropped.is_empty() {
        return Vec::new();
    }
    let count = format!("Curves that are dashed or switched off are ignored: {}.", dropped.len());
    let hidden: Vec<_> = dropped.iter().filter(|curve| curve.style.is_hidden_outline()).collect();
    let mut notes = vec![match hidden.first() {
        None => remark(count),
        Some(first) => {
            let message = format!(
                "{count} Some are hidden on the layers {}. Show those that belong to the part, \
                 or ⟦give the import its `layers`‖choose the layers to read⟧.",
                layer_list(drawing, &hidden)
            );
            placed(Key::default().diagnostic(DiagnosticKind::Hidden, message), first)
        }
    }];
    // Without its outline, the holes of a part would pass for parts.
    let (low, high) = bounds_of(drawing.curves.iter().flat_map(|kept| kept.path.bounding_points()));
    let dashed = dropped.iter().filter(|curve| curve.style.is_dashed && !curve.style.is_off);
    let mut around = dashed.filter(|curve| curve.path.is_closed).filter(|curve| {
        let (from, to) = bounds_of(curve.path.bounding_points());
        from.truncate().cmplt(low.truncate()).all() && to.truncate().cmpgt(high.truncate()).all()
    });
    notes.extend(around.next().map(|curve| {
        let message = format!(
            "A dashed loop on the layer `{}` surrounds all the other curves, and is not kept. If it \
             is the outline, draw it continuous; if not, ⟦give the import the `layers`‖choose \
             the layers⟧ of the part.",
            drawing.layers[curve.layer]
        );
        placed(not_kept(message), curve)
    }));
    notes
}

/// Returns the notes on the curves that are kept, but not as the drawing shows them.
pub(super) fn appearance_notes(drawing: &DxfDrawing) -> Vec<Warning> {
    let note = |has_trait: fn(&PlacedPath) -> bool, lead: &str, cure: &str| {
        let curves: Vec<_> = drawing.curves.iter().filter(|curve| has_trait(curve)).collect();
        let layers = layer_list(drawing, &curves);
        let message = format!("{lead}: {}, on the layers {layers}. {cure}", curves.len());
        Some(placed(not_kept(message), curves.first()?))
    };
    let widths = note(
        |curve| curve.path.has_width,
        "The widths of polylines are not kept, only their centre lines",
        "Draw the edges that a width stands for, or set it to 0.",
    );
    let clipping = note(
        |curve| curve.is_clipped,
        "The curves of clipped blocks are read whole, without the clipping",
        "Explode the blocks, and erase what the boundary hides.",
    );
    widths.into_iter().chain(clipping).collect()
}

fn layer_list(drawing: &DxfDrawing, curves: &[&PlacedPath]) -> String {
    let layers: IndexSet<usize> = curves.iter().map(|curve| curve.layer).collect();
    abbreviated_list(layers.into_iter().map(|layer| format!("`{}`", drawing.layers[layer])))
}

/// Returns `note` at the start of `curve`.
fn placed(note: Warning, curve: &PlacedPath) -> Warning {
    Warning { at: curve.path.bounding_points().next(), ..note }
}
