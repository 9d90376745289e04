//! What the user must decide about an import before it can be solved: which faces of a solid to
//! analyse, and what to do about a gap in a drawing. The inspector and the banners both offer it.

use std::collections::HashSet;

use eframe::egui::{Label, Ui};

use super::{reimport, set_up_imported_model};
use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::inspector::InspectorPage;
use crate::app::widgets::{self, counted, value_text};
use crate::edit;
use crate::model::{Design, ImportEntry};
use crate::render::theme::GAP;
use crate::scene::{ModelItem, Selection};
use crate::units::Quantity;

/// A gap is closed with this much to spare, so that round-off does not leave it open.
const GAP_MARGIN: f64 = 1.05;

/// Explains that import `index` is a solid, and offers its faces.
pub(in crate::app) fn face_choice(ui: &mut Ui, context: &PanelContext, index: usize) {
    let text = "This is a solid, and its volume cannot be analysed yet. Its faces can, as a shell: \
                click those you want, with Shift for more.";
    ui.add(Label::new(text).wrap());
    ui.horizontal_wrapped(|ui| face_choice_buttons(ui, context, index));
}

/// Keeps that offer at the top of the inspector while faces of the solid are selected.
pub(in crate::app) fn face_choice_for_selection(ui: &mut Ui, context: &PanelContext) {
    let document = context.editor.document();
    let patch = context.editor.selection.first().and_then(ModelItem::patch);
    let import = patch.and_then(|patch| document.import_of(patch));
    if let Some(index) = import.filter(|&index| document.awaits_choice_of_faces(index)) {
        face_choice(ui, context, index);
        ui.add_space(GAP / 2.0);
        ui.separator();
    }
}

pub(super) fn face_choice_buttons(ui: &mut Ui, context: &PanelContext, index: usize) {
    let patches = context.editor.selection.iter().filter_map(ModelItem::patch);
    let picked: HashSet<usize> = patches
        .filter(|&patch| context.editor.document().import_of(patch) == Some(index))
        .collect();
    let tip = "Analyse it as a hollow shell";
    let all = if picked.is_empty() {
        widgets::primary_button(ui, "Use all faces", tip)
    } else {
        let label = format!("Use {}", counted(picked.len(), "face"));
        if widgets::primary_button(ui, &label, "Leave out the others").clicked() {
            keep_patches(context, index, Some(picked));
        }
        widgets::button(ui, "Use all faces", tip)
    };
    if all.clicked() {
        keep_patches(context, index, None);
    }
}

/// Leaves out the patches of import `index` that are not among `kept`, and makes a model of
/// the rest if there is none yet.
fn keep_patches(context: &PanelContext, index: usize, kept: Option<HashSet<usize>>) {
    context.request(Request::Select(Selection::default()));
    context.edit("Choose faces", move |document| {
        let is_dropped = |patch: &usize| {
            document.import_of(*patch) == Some(index)
                && kept.as_ref().is_some_and(|kept| !kept.contains(patch))
        };
        let dropped: Vec<usize> = (0..document.patches.len()).filter(is_dropped).collect();
        edit::delete_patches(document, &dropped);
        document.imports[index].patches.get_or_insert_default();
        if document.analysis.is_none() && Design::new(document).is_ok() {
            set_up_imported_model(document);
        }
    });
    context.show_page(InspectorPage::Import(index));
}

/// Says why a part of a drawing is not a body. The drawing must have a fault.
pub(in crate::app) fn fault_text(context: &PanelContext, import: &ImportEntry) -> String {
    let faults = &import.source.faults;
    let mut text = format!("In {}, {}.", import.file_name(), faults[0].cause);
    if faults.len() > 1 {
        text += &format!(" {} are marked in all.", counted(faults.len(), "place"));
    }
    context.editor.warning_text(&crate::error::Key::default().warning(text))
}

pub(in crate::app) fn fault_buttons(ui: &mut Ui, context: &PanelContext, index: usize) {
    let document = context.editor.document();
    let faults = &document.imports[index].source.faults;
    if let Some(widest) = faults.iter().filter_map(|fault| fault.gap).reduce(f64::max) {
        let label = if faults.len() > 1 { "Close the gaps" } else { "Close the gap" };
        let widest_text = value_text(widest, document.units.symbol(Quantity::Length));
        let tip = format!("Join ends up to {widest_text} apart; the file stays");
        if widgets::primary_button(ui, label, &tip).clicked() {
            let width = crate::text::significant(GAP_MARGIN * widest, 2).parse().ok();
            reimport(context, "Close gaps", move |model| model.imports[index].close_gaps = width);
        }
    }
    if widgets::button(ui, "Zoom to it", "Look at the first of them closely").clicked() {
        let size = context.editor.design().map_or(1.0, |design| design.size());
        let reach = faults[0].gap.map_or(0.03 * size, |gap| 8.0 * gap);
        let reach = glam::dvec3(reach, reach, 0.0);
        context.request(Request::FitView { low: faults[0].at - reach, high: faults[0].at + reach });
    }
}
