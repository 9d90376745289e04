//! The rows for the thickness or the section of a body. They stand on every page whose numbers
//! depend on it, and say plainly what is assumed where the model leaves it out.

use std::sync::Arc;

use eframe::egui::Ui;

use crate::app::widgets;
use crate::app::widgets::{Property, PropertyForm, value_text};
use crate::model::{Document, Number, PatchEntry};
use crate::units::Quantity;

/// One value of a section.
struct SectionRow {
    key: &'static str,
    prop: Property<'static>,
    read: fn(&PatchEntry) -> &Option<Number>,
    write: fn(&mut PatchEntry) -> &mut Option<Number>,
}

const SECTION_ROWS: [SectionRow; 4] = [
    SectionRow {
        key: "thickness",
        prop: Property::new("Thickness", "Of the body; it may vary with x, y and z")
            .unit(Quantity::Length),
        read: |entry| &entry.thickness,
        write: |entry| &mut entry.thickness,
    },
    SectionRow {
        key: "area",
        prop: Property::new("Section area", "It may vary with x").unit(Quantity::Area),
        read: |entry| &entry.area,
        write: |entry| &mut entry.area,
    },
    SectionRow {
        key: "inertia",
        prop: Property::new("Second moment", "Of the section's area; it may vary with x")
            .unit(Quantity::SecondMoment),
        read: |entry| &entry.inertia,
        write: |entry| &mut entry.inertia,
    },
    SectionRow {
        key: "depth",
        prop: Property::new("Depth", "Of the section, for its stress").unit(Quantity::Length),
        read: |entry| &entry.depth,
        write: |entry| &mut entry.depth,
    },
];

/// Shows the section that `patches` share, and gives a new value to all of them. A value that the
/// physics does not use is shown only if it is given, so that it can be removed.
pub(super) fn section_value_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    draft: &mut Document,
    patches: &[usize],
) {
    let Some(&first) = patches.first() else { return };
    let keys = if draft.patches[first].construction { &[] } else { draft.section_keys() };
    for SectionRow { key, prop, read, write } in SECTION_ROWS {
        let shared = read(&draft.patches[first]);
        if shared.is_none() && !keys.contains(&key) {
            continue;
        }
        let is_shared = patches.iter().all(|&patch| read(&draft.patches[patch]) == shared);
        let hint = match key {
            _ if !is_shared => "Various".to_owned(),
            "depth" => "Not given".to_owned(),
            _ => format!("{} assumed", value_text(1.0, form.units.symbol(prop.quantity))),
        };
        let mut number = shared.clone().filter(|_| is_shared);
        if form.optional_number(ui, prop.hint(&hint).varying(), &mut number) {
            for &patch in patches {
                write(Arc::make_mut(&mut draft.patches[patch])).clone_from(&number);
            }
        }
    }
}

/// Shows the section of those of `patches` that belong to the body, if its physics has one. The
/// rows stand under `heading`, unless that is empty.
pub(super) fn section_rows_of(
    ui: &mut Ui,
    form: &mut PropertyForm,
    draft: &mut Document,
    patches: &[usize],
    heading: &str,
) {
    let body = draft.analysed_patches();
    let patches: Vec<usize> =
        patches.iter().copied().filter(|patch| body.binary_search(patch).is_ok()).collect();
    if patches.is_empty() || draft.section_keys().is_empty() {
        return;
    }
    if !heading.is_empty() {
        widgets::section(ui, heading);
    }
    section_value_rows(ui, form, draft, &patches);
}
