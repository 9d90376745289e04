//! The list of warnings, with the buttons that cure them, and the joints that the model states.

use eframe::egui::{self, Align, Frame, Margin, Ui};

use super::actions::{Action, Request};
use super::context::PanelContext;
use super::inspector::InspectorPage;
use super::problems::ProblemSubject;
use super::remedies::{Remedy, RemedyRows};
use super::widgets::ListRow;
use super::{icons, widgets};
use crate::edit::Cure;
use crate::editor::EditorCommand;
use crate::error::{DiagnosticKind, KeyStep, Warning};
use crate::physics::Study;
use crate::render::theme::Theme;
use crate::scene::ModelItem;

/// The text and the buttons of a warning line up with its title, past its icon.
const INDENT: Margin = Margin { left: 27, right: 0, top: 0, bottom: 4 };

#[derive(Default)]
pub(super) struct WarningList {
    /// The index of the warning whose whole text is on show.
    open: Option<usize>,
    /// Whether the list is to be scrolled into view.
    is_wanted: bool,
}

impl WarningList {
    /// Brings the list into view when it is next shown, with its first warning open.
    pub(super) fn reveal(&mut self) {
        *self = Self { open: Some(0), is_wanted: true };
    }

    pub(super) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        let warnings = context.model.warnings();
        let list = ui.scope(|ui| {
            if !warnings.is_empty() {
                widgets::section(ui, "Warnings");
            }
            ui.spacing_mut().item_spacing.y = 2.0;
            for (index, warning) in warnings.iter().enumerate() {
                ui.push_id(("warning", index), |ui| self.row(ui, context, index, warning));
            }
        });
        if std::mem::take(&mut self.is_wanted) {
            let is_seen = ui.clip_rect().contains_rect(list.response.rect);
            list.response.scroll_to_me((!is_seen).then_some(Align::Min));
        }
    }

    fn row(&mut self, ui: &mut Ui, context: &PanelContext, index: usize, warning: &Warning) {
        let theme = Theme::of(ui.ctx());
        let text = || context.editor.warning_text(warning);
        let is_open = self.open == Some(index);
        // A remark on the input has no kind, and goes by its first words.
        let name =
            &warning.kind.map_or_else(|| first_words(&text()), |kind| kind.title().to_owned());
        let chevron = if is_open { icons::CHEVRON_UP } else { icons::CHEVRON_DOWN };
        let row = ui.add(ListRow {
            icon: Some(if warning.kind.is_some() { icons::TRIANGLE_ALERT } else { icons::INFO }),
            tint: Some(theme.warning),
            name,
            detail: &chevron.to_string(),
            strong: warning.kind.is_some(),
            ..ListRow::default()
        });
        if let Some(point) = warning.at.filter(|_| row.hovered() || row.has_focus()) {
            context.request(Request::MarkPoint(point));
        }
        let tip =
            |ui: &mut Ui| drop(ui.label(if is_open { "Hide the text".to_owned() } else { text() }));
        if row.on_hover_ui(tip).clicked() {
            self.open = (!is_open).then_some(index);
            if let Some(point) = warning.at.filter(|_| !is_open) {
                context.request(Request::CentreView(point));
            }
        }
        Frame::new().inner_margin(INDENT).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 4.0;
            if is_open {
                widgets::note(ui, text());
            }
            // What the warning names may have gone from a newer document.
            let why_disabled = context.model.is_stale().then_some("The model has changed since.");
            let remedies = remedies(context, warning);
            RemedyRows::new(ui, remedies, ui.available_width()).show(ui, context, why_disabled);
        });
    }
}

/// Returns the heading with which `text` begins, as in "Bottoming: …", or else all of it.
fn first_words(text: &str) -> String {
    let heading = text.split_once(": ").map(|(heading, _)| heading);
    heading.filter(|heading| heading.chars().all(char::is_alphabetic)).unwrap_or(text).to_owned()
}

/// Returns the cures of `warning` or, where it has none, the way to the page on which it is cured.
fn remedies(context: &PanelContext, warning: &Warning) -> Vec<Remedy> {
    use DiagnosticKind::*;
    let document = context.editor.document();
    let cures = warning.evidence.iter().flat_map(|evidence| Cure::all_for(evidence, document));
    let mut remedies: Vec<Remedy> = cures.map(Remedy::of_cure).collect();
    if !remedies.is_empty() && warning.kind != Some(AboveStrength) {
        return remedies;
    }
    let names = |name: &str| {
        warning.key.0.iter().any(|step| matches!(step, KeyStep::Field(field) if field == name))
    };
    let is_about_mesh = names("refine") && !names("tolerance");
    let first_load =
        (!document.loads.is_empty()).then_some(ProblemSubject::Item(ModelItem::Load(0)));
    let subject = match ProblemSubject::of(&warning.key, document) {
        Some(ProblemSubject::Page(InspectorPage::Model)) if document.process.is_some() => {
            Some(ProblemSubject::Page(InspectorPage::Process))
        }
        None if warning.kind == Some(Unresolved) => {
            Some(ProblemSubject::Page(InspectorPage::Refinement))
        }
        _ if warning.kind == Some(LargeDeflection) && first_load.is_some() => first_load.clone(),
        subject => subject,
    };
    let command = |label, command| Remedy::of_action(context, label, Action::Edit(command));
    remedies.extend(match warning.kind {
        Some(Unresolved) if is_about_mesh => command("Refine the mesh", EditorCommand::RefineH),
        Some(RoundOff) if is_about_mesh => command("Coarsen the mesh", EditorCommand::Coarsen),
        Some(Unstable) if document.tools.is_empty() && document.process.is_none() => {
            Remedy::of_action(context, "Find the buckling load", Action::Study(Study::Buckling))
        }
        _ => None,
    });
    let load = first_load.filter(|_| warning.kind == Some(AboveStrength));
    remedies.extend(subject.into_iter().chain(load).filter_map(page_remedy));
    remedies
}

fn page_remedy(subject: ProblemSubject) -> Option<Remedy> {
    let label = match &subject {
        ProblemSubject::Page(InspectorPage::Results) => return None,
        ProblemSubject::Page(InspectorPage::Material(_)) => "Edit the material",
        ProblemSubject::Page(InspectorPage::Refinement) => "Edit the mesh",
        ProblemSubject::Page(InspectorPage::Import(_)) => "Open the import",
        ProblemSubject::Page(InspectorPage::Process) => "Edit the process",
        ProblemSubject::Page(_) => "Open the settings",
        ProblemSubject::Item(ModelItem::Load(_)) => "Edit the load",
        ProblemSubject::Item(ModelItem::Support(_)) => "Edit the support",
        ProblemSubject::Item(ModelItem::Tool(_)) => "Edit the rigid tool",
        ProblemSubject::Item(_) => "Select it",
    };
    Some(Remedy::of_subject(label, subject))
}

pub(super) fn stated_joint_rows(ui: &mut Ui, context: &PanelContext) {
    let joints = &context.editor.document().joints;
    if !joints.is_empty() {
        widgets::section(ui, "Stated joints");
    }
    for (index, joint) in joints.iter().enumerate() {
        let [a, b] = joint.between.each_ref().map(|name| context.editor.place_name_label(name));
        let state = if joint.join { "Joined" } else { "Kept apart" };
        ui.push_id(("joint", index), |ui| {
            ui.horizontal(|ui| {
                let name = "Remove the stated joint";
                if widgets::icon_button(ui, icons::X, name, "Let the geometry decide").clicked() {
                    context.edit(name, move |document| _ = document.joints.remove(index));
                }
                ui.add(egui::Label::new(format!("{state}: {a} and {b}")).wrap());
            });
        });
    }
}
