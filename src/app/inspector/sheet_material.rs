//! The list from which the material of a process is chosen.

use eframe::egui::Ui;

use super::InspectorPage;
use super::material::name_all_materials;
use crate::app::actions::Action;
use crate::app::context::PanelContext;
use crate::app::widgets::{Property, PropertyForm};
use crate::model::{Document, MaterialEntry};
use crate::text::unused_name;

#[derive(Clone, Copy, PartialEq)]
enum SheetChoice {
    Library(usize),
    Own(usize),
    Edit,
}

/// Shows the materials that have a flow curve, since no other keeps a shape. The sheet is made of
/// the model's first material, so the chosen one is moved there.
pub(super) fn material_row(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
) {
    let library = MaterialEntry::library().iter().map(|known| known.entry(draft.units));
    let sheets: Vec<MaterialEntry> = library.collect();
    let choice_of = |index: usize| {
        let own = &draft.materials[index];
        let is_same = |sheet: &MaterialEntry| {
            sheet.hardening.is_some()
                && MaterialEntry { name: own.name.clone(), ..sheet.clone() } == *own
        };
        sheets.iter().position(is_same).map_or(SheetChoice::Own(index), SheetChoice::Library)
    };
    let in_model: Vec<SheetChoice> = (0..draft.materials.len()).map(choice_of).collect();
    let mut choices = Vec::new();
    for (index, own) in draft.materials.iter().enumerate() {
        if in_model[index] == SheetChoice::Own(index) && (index == 0 || own.hardening.is_some()) {
            let remark = if own.hardening.is_some() { "this model" } else { "no flow curve" };
            choices.push((in_model[index], format!("{} ({remark})", draft.material_name(index))));
        }
    }
    for (index, known) in MaterialEntry::library().iter().enumerate() {
        if sheets[index].hardening.is_some() {
            choices.push((SheetChoice::Library(index), known.title.clone()));
        }
    }
    choices.push((SheetChoice::Edit, "Edit…".to_owned()));

    let mut chosen = in_model.first().copied();
    let choices = choices.into_iter().map(|(choice, label)| (Some(choice), label));
    let tip = "Choose a sheet, or edit it and make it from a tensile test";
    let prop = Property::new("Material", tip).hint("Choose one");
    if !form.wide_choice(ui, prop, &mut chosen, choices) {
        return;
    }
    let known = in_model.iter().position(|&choice| Some(choice) == chosen);
    match (known, chosen) {
        (Some(index), _) => {
            name_all_materials(draft);
            draft.materials[..=index].rotate_right(1);
        }
        (None, Some(SheetChoice::Library(index))) => {
            name_all_materials(draft);
            // The user's own values stay in the model. Those of the library can be had again.
            if matches!(in_model.first(), Some(SheetChoice::Library(_))) {
                draft.materials.remove(0);
            }
            let is_taken = |name: &str| draft.materials.iter().any(|other| other.name == name);
            let name = unused_name(&sheets[index].name, is_taken);
            draft.materials.insert(0, MaterialEntry { name, ..sheets[index].clone() });
        }
        _ => {
            form.edit_label = None;
            let page = Action::Page(InspectorPage::Material(0));
            context.queue(if in_model.is_empty() { Action::AddMaterial } else { page });
        }
    }
}
