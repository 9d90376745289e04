//! The page of a material, which is filled from the library or by hand.

use eframe::egui::Ui;

use super::{InspectorPage, name_row, page_title, plasticity};
use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::drawer::{take_tensile_paste, tensile_buttons};
use crate::app::widgets::{Property, PropertyForm};
use crate::app::{icons, widgets};
use crate::edit::reassign_material;
use crate::model::{Document, MaterialEntry};
use crate::physics::Physics;
use crate::text::unused_name;
use crate::units::Quantity;

/// Shows material `index`. Returns the page to show next, since an edit may move or delete it.
pub(super) fn material_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    index: usize,
) -> InspectorPage {
    if let Some(text) = take_tensile_paste(ui, context) {
        context.request(Request::PasteTensileTest(text));
    }
    let mut removes = false;
    page_title(ui, icons::ANVIL, "Material", |ui| {
        let tip = "Delete it; its patches take the first material";
        removes = widgets::icon_button(ui, icons::TRASH_2, "Delete the material", tip).clicked();
    });
    let old_name = draft.material_name(index);
    if let Some(name) =
        name_row(ui, form, index, draft.materials.len(), |other| draft.material_name(other))
    {
        draft.materials[index].name = name;
    }
    let library = MaterialEntry::library();
    let mut known = library.iter().position(|known| {
        let name = draft.materials[index].name.clone();
        MaterialEntry { name, ..known.entry(draft.units) } == draft.materials[index]
    });
    // The document does not record where its values came from, so the page remembers it.
    let origin = ui.make_persistent_id(("origin", &draft.title, draft.material_name(index)));
    let last_known = known.or(ui.data(|data| data.get_temp::<usize>(origin)));
    if let Some(known) = known {
        ui.data_mut(|data| data.insert_temp(origin, known));
    }
    let unknown =
        last_known.map_or("Own values".to_owned(), |at| format!("{}, edited", library[at].title));
    let prop = Property::new("Library", "Fill in the values of a common material").hint(&unknown);
    let titles = library.iter().enumerate().map(|(at, known)| (Some(at), known.title.clone()));
    if form.wide_choice(ui, prop, &mut known, titles)
        && let Some(known) = known
    {
        let entry = library[known].entry(draft.units);
        let others = || (0..draft.materials.len()).filter(|&other| other != index);
        let name = unused_name(&entry.name, |name| {
            others().any(|other| draft.material_name(other) == name)
        });
        draft.materials[index] = MaterialEntry { name, ..entry };
    }
    ui.add_space(4.0);
    let is_heat = draft.physics().is_some_and(Physics::is_scalar);
    property_rows(ui, form, &mut draft.materials[index], is_heat);
    if let Some(test) = &draft.materials[index].test {
        let prop = Property::new("From the test", "The test that these values come from");
        if let Some(name) = form.text(ui, prop, test, |text| Ok(text.trim().to_owned())) {
            draft.materials[index].test = Some(name).filter(|name| !name.is_empty());
        }
    }
    if let Some(known) = known {
        widgets::note(ui, format!("{}.", library[known].source()));
    }
    if !is_heat {
        widgets::section(ui, "Plasticity");
        ui.vertical_centered_justified(|ui| tensile_buttons(ui, context));
        plasticity::plasticity_rows(ui, form, &mut draft.materials[index]);
        ui.add_space(4.0);
    }
    let new_name = draft.material_name(index);
    if removes {
        form.edit_label = Some("Delete material".to_owned());

        name_all_materials(draft);
        draft.materials.remove(index);
        reassign_material(draft, &old_name, None);
        return InspectorPage::Results;
    } else if new_name != old_name {
        reassign_material(draft, &old_name, Some(new_name));
    } else if index == 0 {
        widgets::note(ui, "Every body is of this material, unless you give it another.");
    } else if widgets::button(ui, "Make it the default", "For bodies that are given no other")
        .clicked()
    {
        form.edit_label = Some("Change the default material".to_owned());

        name_all_materials(draft);
        draft.materials[..=index].rotate_right(1);
        return InspectorPage::Material(0);
    }
    InspectorPage::Material(index)
}

fn property_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    material: &mut MaterialEntry,
    is_heat: bool,
) {
    let MaterialEntry { young, poisson, density, conductivity, strength, .. } = material;
    for (label, tip, quantity, applies, number) in [
        ("Young's modulus", "The stiffness", Quantity::Stress, !is_heat, young),
        (
            "Poisson's ratio",
            "How much it narrows when stretched",
            Quantity::Plain,
            !is_heat,
            poisson,
        ),
        ("Density", "For mass, gravity and vibration", Quantity::Density, true, density),
        (
            "Strength",
            "The yield strength, which the safety factor is measured against",
            Quantity::Stress,
            !is_heat,
            strength,
        ),
        (
            "Conductivity",
            "How well it conducts heat: k in −∇·(k∇T) = f",
            Quantity::Conductivity,
            true,
            conductivity,
        ),
    ] {
        if applies || number.is_some() {
            form.optional_number(
                ui,
                Property::new(label, tip).unit(quantity).hint("not given"),
                number,
            );
        }
    }
}

/// Gives every material an explicit name, because an unnamed one goes by its number, which is about
/// to change.
pub(super) fn name_all_materials(document: &mut Document) {
    for index in 0..document.materials.len() {
        document.materials[index].name = document.material_name(index);
    }
}
