//! The list of warnings, with the buttons that cure them, and the joints that the model states.

use eframe::egui::{self, RichText, Sense, Ui};

use super::actions::Request;
use super::context::PanelContext;
use super::problems::ProblemSubject;
use super::{icons, widgets};
use crate::edit::Cure;
use crate::error::Warning;
use crate::render::theme::Theme;

pub(super) fn warning_rows(ui: &mut Ui, context: &PanelContext) {
    let warnings = context.model.warnings();
    if !warnings.is_empty() {
        widgets::section(ui, "Warnings");
    }
    for (index, warning) in warnings.iter().enumerate() {
        ui.push_id(("warning", index), |ui| warning_row(ui, context, warning));
    }
    stated_joint_rows(ui, context);
}

fn warning_row(ui: &mut Ui, context: &PanelContext, warning: &Warning) {
    let document = context.editor.document();
    let text =
        RichText::new(context.editor.warning_text(warning)).color(Theme::of(ui.ctx()).warning);
    let label = ui.add(egui::Label::new(text).wrap().sense(Sense::click()));
    if let Some(point) = warning.at {
        if label.on_hover_text("Bring this place to the middle of the view").clicked() {
            context.request(Request::CentreView(point));
        }
    } else if let Some(subject) = ProblemSubject::of(&warning.key, document)
        && label.on_hover_text("Show what this is about").clicked()
    {
        context.request(Request::Show(subject));
    }
    let Some(evidence) = &warning.evidence else { return };
    ui.horizontal_wrapped(|ui| {
        // What the warning names may have gone from a newer document.
        if context.model.is_stale() {
            ui.disable();
        }
        for cure in Cure::all_for(evidence, document) {
            if widgets::button(ui, cure.label(), cure.description()).clicked() {
                context.request(Request::Cure(cure));
            }
        }
    });
}

fn stated_joint_rows(ui: &mut Ui, context: &PanelContext) {
    let joints = &context.editor.document().joints;
    if !joints.is_empty() {
        widgets::section(ui, "Stated joints");
    }
    for (index, joint) in joints.iter().enumerate() {
        let [a, b] = joint.between.each_ref().map(|name| context.editor.place_name_label(name));
        let state = if joint.join { "joined" } else { "kept apart" };
        ui.push_id(("joint", index), |ui| {
            ui.horizontal(|ui| {
                let name = "Remove the stated joint";
                if widgets::icon_button(ui, icons::X, name, "Let the geometry decide").clicked() {
                    context.edit(name, move |document| _ = document.joints.remove(index));
                }
                ui.add(egui::Label::new(format!("{a} and {b} are {state}")).wrap());
            });
        });
    }
}
