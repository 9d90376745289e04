//! The page of an imported file. It leads with what the user must decide, and then with its section.

use std::collections::HashSet;
use std::sync::Arc;

use eframe::egui::{self, RichText, Ui};

use super::page_title;
use super::patch::shared_section_rows;
use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::exchange::{face_choice, fault_buttons, fault_text, reimport};
use crate::app::widgets::{ListRow, Property, PropertyForm};
use crate::app::{icons, widgets};
use crate::edit;
use crate::error::Warning;
use crate::model::{Document, ImportEntry};
use crate::render::theme::Theme;
use crate::text::{Keyword, abbreviated_list};
use crate::units::Units;

/// A drawing with more layers than this has them chosen in its file.
const MAX_LAYERS: usize = 200;
/// No more of the patches that are left out are listed one by one.
const MAX_LEFT_OUT: usize = 12;

/// Which of the file's patches the model has.
struct ImportContents {
    revision: u64,
    /// Their indices in the document.
    taken: Vec<usize>,
    /// Those of them that belong to no tool.
    free: Vec<usize>,
    /// The names of the file's other patches.
    left_out: Vec<String>,
}

impl ImportContents {
    /// Returns the contents of import `index`, which are kept until the document changes.
    fn of(ui: &Ui, context: &PanelContext, index: usize) -> Arc<Self> {
        let id = egui::Id::unique(("import contents", index));
        let revision = context.editor.revision();
        let known = ui.data(|data| data.get_temp::<Arc<Self>>(id));
        known.filter(|known| known.revision == revision).unwrap_or_else(|| {
            let document = context.editor.document();
            let present: HashSet<&String> = document.patches.iter().map(|it| &it.name).collect();
            let names = document.imports[index].source.patches.keys();
            let left_out = names.filter(|name| !present.contains(name)).cloned().collect();
            let taken = document.patches_of_import(index);
            let tools = document.tool_of_each_patch();
            let free = taken.iter().copied().filter(|&patch| tools[patch].is_none()).collect();
            let contents = Arc::new(Self { revision, taken, free, left_out });
            ui.data_mut(|data| data.insert_temp(id, contents.clone()));
            contents
        })
    }
}

pub(super) fn import_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    index: usize,
) {
    let import = &context.editor.document().imports[index];
    let contents = ImportContents::of(ui, context, index);
    page_title(ui, icons::FILE_INPUT, import.label(), |ui| {
        let name = "Remove the import";
        let tip = "Take it and its shape out of the model";
        if widgets::icon_button(ui, icons::TRASH_2, name, tip).clicked() {
            context.edit(name, move |document| edit::remove_import(document, index));
        }
    });
    if draft.awaits_choice_of_faces(index) {
        face_choice(ui, context, index);
    } else if !import.source.faults.is_empty() {
        let text = RichText::new(fault_text(context, import));
        ui.add(egui::Label::new(text.color(Theme::of(ui.ctx()).error)).wrap());
        ui.horizontal_wrapped(|ui| fault_buttons(ui, context, index));
    } else if contents.free.is_empty() && !contents.taken.is_empty() {
        widgets::note(ui, "A rigid tool has its shape from this file.");
    } else {
        shared_section_rows(ui, form, draft, &contents.free);
    }
    let (doubts, remarks): (Vec<Warning>, Vec<Warning>) =
        import.file_notes().partition(|note| note.kind.is_some());
    if !doubts.is_empty() {
        widgets::section(ui, "To check");
    }
    for doubt in &doubts {
        let text = RichText::new(context.editor.warning_text(doubt));
        ui.add(egui::Label::new(text.color(Theme::of(ui.ctx()).warning)).wrap());
    }
    layer_rows(ui, context, form, import, index);
    if import.source.faults.is_empty() {
        left_out_rows(ui, context, &contents.left_out, index);
    }

    widgets::section(ui, "Imported file");
    file_rows(ui, context, form, import, index);
    widgets::note(ui, "The model follows this file. Export it again, and the loads stay.");
    let reason = contents.taken.is_empty().then_some("The model takes nothing from this file.");
    let tip = "Copy the shape into the model, to edit it here";
    if widgets::enabled_unless(ui, reason, |ui| widgets::button(ui, "Embed", tip)).clicked() {
        context.request(Request::EmbedImport(index));
    }
    remark_rows(ui, context, import, &remarks);
}

/// Shows the file's name and units. Changing them reads the file again, so they do not edit the
/// draft.
fn file_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    import: &ImportEntry,
    index: usize,
) {
    let change = form.edit_label.clone();
    let path = import.source.path.display().to_string();
    let prop = Property::new("Source", &path);
    if let Some(file) = form.text(ui, prop, import.file_name(), |text| Ok(text.trim().to_owned())) {
        let path = import.source.path.with_file_name(file);
        reimport(context, "Change the file", move |model| {
            model.imports[index].file = path.display().to_string();
        });
    }
    if form.units != Units::None {
        let default_label = match import.source.scale.map_or(Units::None, |(stated, _)| stated) {
            Units::None => format!("Assumed ({})", form.units),
            stated => format!("As stated ({stated})"),
        };
        let named = Units::ALL.iter().filter(|&&units| units != Units::None);
        let choices = [(None, default_label)]
            .into_iter()
            .chain(named.map(|&units| (Some(units), units.to_string())));
        let mut units = import.units;
        let prop = Property::new("File's units", "What its numbers mean");
        if form.choice(ui, prop, &mut units, choices) {
            reimport(context, "Change the file's units", move |model| {
                model.imports[index].units = units
            });
        }
    }
    form.edit_label = change;
}

fn layer_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    import: &ImportEntry,
    index: usize,
) {
    let all = &import.source.layers;
    let change = form.edit_label.clone();
    if !(2..=MAX_LAYERS).contains(&all.len()) {
        return;
    }
    widgets::section(ui, "Layers");
    let is_read = |layer: &String| {
        import
            .layers
            .as_ref()
            .is_none_or(|layers| layers.iter().any(|name| name.eq_ignore_ascii_case(layer)))
    };
    for layer in all {
        let prop = Property::new(layer, "Read the curves on this layer");
        if form.switch(ui, prop, &mut is_read(layer)) {
            let kept = all.iter().filter(|other| is_read(other) != (*other == layer));
            let kept: Vec<String> = kept.cloned().collect();
            let kept = (kept.len() < all.len()).then_some(kept);
            reimport(context, "Choose layers", move |model| {
                model.imports[index].layers = kept.clone();
                model.imports[index].patches = None;
            });
        }
    }
    form.edit_label = change;
}

/// Lists the patches of the file that the model does not have. The tree lists the others.
fn left_out_rows(ui: &mut Ui, context: &PanelContext, names: &[String], index: usize) {
    if names.is_empty() {
        return;
    }
    let take_back = |names: Vec<String>| {
        context.edit("Take back", move |document| edit::restore_imported(document, index, &names));
    };
    widgets::section_with(ui, &format!("Left out ({})", names.len()), |ui| {
        if widgets::button(ui, "Take all back", "Take all of these into the model").clicked() {
            take_back(names.to_vec());
        }
    });
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for name in names.iter().filter(|_| names.len() <= MAX_LEFT_OUT) {
            let shown = context.editor.document().imports[index].unprefixed(name);
            let row = ListRow { icon: Some(icons::PLUS), name: shown, ..ListRow::default() };
            if ui.add(row).on_hover_text("Take this into the model").clicked() {
                take_back(vec![name.clone()]);
            }
        }
    });
}

/// Shows what is worth knowing about the file, and has no bearing on the results.
fn remark_rows(ui: &mut Ui, context: &PanelContext, import: &ImportEntry, remarks: &[Warning]) {
    let groups = &import.source.groups;
    if !(remarks.is_empty() && groups.is_empty()) {
        widgets::section(ui, "Remarks");
    }
    remarks.iter().for_each(|remark| widgets::note(ui, context.editor.warning_text(remark)));
    if !groups.is_empty() {
        let names = abbreviated_list(groups.keys().cloned());
        widgets::note(ui, format!("A support or a load can be on these named places: {names}."));
    }
}
