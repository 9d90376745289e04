//! The thickness and the section that a new body starts with. A model file takes 1 for one that is
//! left out, which is never what the user of the window means.

use std::sync::Arc;

use crate::model::{Document, Number, PatchEntry, Scope};
use crate::units::Quantity;

const USUAL_THICKNESS: &str = "5 mm";
/// The usual section of a bar or a beam is a square of 20 mm.
const USUAL_DEPTH: &str = "20 mm";
const USUAL_AREA: &str = "400 mm^2";
const USUAL_SECOND_MOMENT: &str = "13333 mm^4";

/// Returns `text` in the model's units, or `None` if the model has none.
fn in_model_units(document: &Document, text: &str, quantity: Quantity) -> Option<Number> {
    document.units.read(text, quantity, &Scope::default()).ok()
}

/// Returns the thickness for a new surface: that of the body's last one, or else the usual one.
pub(crate) fn inherited_thickness(document: &Document) -> Number {
    let last = document.analysed_patches().pop().map(|patch| &document.patches[patch]);
    let thickness = match last.filter(|entry| entry.dimension() == 2) {
        Some(surface) => surface.thickness.clone(),
        None => in_model_units(document, USUAL_THICKNESS, Quantity::Length),
    };
    thickness.unwrap_or(Number::Value(1.0))
}

/// Gives those of `patches` that belong to the body the section values that their physics needs and
/// they lack. They take those of the rest of the body, or the usual ones if there is no rest.
pub(crate) fn fill_missing_sections(document: &mut Document, patches: &[usize]) {
    let keys = document.section_keys();
    let (new, old): (Vec<usize>, Vec<usize>) =
        document.analysed_patches().into_iter().partition(|patch| patches.contains(patch));
    let neighbour = old.last().map(|&patch| document.patches[patch].clone());
    let value = |key: &str, of: fn(&PatchEntry) -> &Option<Number>, usual, quantity| {
        let value = match &neighbour {
            Some(neighbour) => of(neighbour).clone(),
            None => in_model_units(document, usual, quantity),
        };
        value.filter(|_| keys.contains(&key))
    };
    let thickness = value("thickness", |entry| &entry.thickness, USUAL_THICKNESS, Quantity::Length);
    let area = value("area", |entry| &entry.area, USUAL_AREA, Quantity::Area);
    let inertia =
        value("inertia", |entry| &entry.inertia, USUAL_SECOND_MOMENT, Quantity::SecondMoment);
    let depth = value("depth", |entry| &entry.depth, USUAL_DEPTH, Quantity::Length);
    if [&thickness, &area, &inertia, &depth].iter().all(|value| value.is_none()) {
        return;
    }
    for patch in new {
        let entry = Arc::make_mut(&mut document.patches[patch]);
        // The usual depth belongs to the usual second moment, and would falsify any other's stress.
        if entry.inertia.is_none() {
            entry.inertia.clone_from(&inertia);
            entry.depth = entry.depth.take().or(depth.clone());
        }
        entry.thickness = entry.thickness.take().or(thickness.clone());
        entry.area = entry.area.take().or(area.clone());
    }
}
