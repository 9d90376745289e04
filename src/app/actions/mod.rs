//! Everything that the user can ask for. The menus, the command palette and the keyboard all read
//! the one table in [`table`]. [`availability`] says when each action applies, and [`run`] carries
//! out the actions and the [`Request`]s of the panels.

mod availability;
mod documents;
mod help_menu;
mod icon;
mod keys;
mod request;
mod run;
mod table;

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers};

use super::context::PanelContext;
use super::drawer::{DrawerSize, DrawerTab};
use super::export::{PictureExport, ResultFile};
use super::help::HelpTopic;
use super::inspector::InspectorPage;
use super::workspace::Workspace;
use crate::editor::EditorCommand;
use crate::formats::examples::Example;
use crate::model::process::ProcessKind;
use crate::physics::{Physics, Study};
use crate::teaching::MethodPairing;
use crate::units::Units;
pub(super) use availability::OUT_OF_DATE;
pub(super) use documents::{empty_model, set_physics};
pub(super) use keys::{action_of_letter, read_keys};
pub(super) use request::{ActionQueue, Request};
pub(super) use table::ACTIONS;

/// One thing that the user can ask for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Edit(EditorCommand),
    /// Opens an empty document, or the start page if no physics is given.
    New(Option<Physics>),
    NewProcess(ProcessKind),
    UnfoldProcess,
    Open,
    Transfer(super::exchange::GeometryTransfer),
    ToggleGallery,
    Example(Example),
    Save,
    SaveAs,
    Quit,
    Undo,
    Redo,
    Rename,
    /// Hides, shows or isolates the selection.
    Visibility(crate::editor::VisibilityChange),
    ShowAll,
    Palette,
    Help(HelpTopic),
    Page(InspectorPage),
    AddParameter,
    AddMaterial,
    Physics(Physics),
    Study(Study),
    Units(Units),
    RunConvergenceStudy,
    CancelSolve,
    SolveAgain,
    /// Solves the edits that were made while solving was paused.
    SolveNow,
    StepField(isize),
    /// Steps through the matrices if they are on show, else through the lesson, else through the
    /// steps or modes.
    Step(isize),
    /// Steps as a presenter's remote does: through the lesson if there is one, else like `Step`.
    StepLesson(isize),
    /// Opens the built-in lesson with this index.
    Lesson(usize),
    Compare(MethodPairing),
    Export(PictureExport),
    ExportResults(ResultFile),
    Toggle(Switch),
    Workspace(Workspace),
    Tab(DrawerTab),
    /// Gives the drawer this size, or its usual size if it has this one already.
    ResizeDrawer(DrawerSize),
    /// Chooses the dark or the light theme. `None` follows the desktop.
    DarkTheme(Option<bool>),
    /// Makes the interface larger (1) or smaller (-1), or restores the desktop's scale (0).
    ScaleInterface(i8),
}

/// A setting that is either on or off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Switch {
    Net,
    RefinedNet,
    SeeThrough,
    KnotLines,
    Glyphs,
    Dimensions,
    Quality,
    Deformed,
    UndeformedShape,
    Playing,
    Bands,
    IsoLines,
    LockedRange,
    AllSteps,
    Extruded,
    Extremes,
    Reactions,
    Principal,
    FluxArrows,
    Enrichment,
    PeakCheck,
    Paused,
    Height,
    Section,
    Mirror,
    Drawer,
    Panels,
    Presenting,
    Touchpad,
    BuiltInChooser,
}

/// An action with its place in the menus, its label, its tooltip and its shortcuts.
pub(super) struct ActionEntry {
    pub(super) action: Action,
    pub(super) menu: &'static str,
    pub(super) submenu: Option<&'static str>,
    /// Whether a separator is drawn above it in its menu.
    pub(super) starts_group: bool,
    pub(super) label: String,
    pub(super) tip: &'static str,
    /// The shortcuts. Menus show the first one.
    pub(super) keys: Vec<KeyboardShortcut>,
}

impl Action {
    pub(super) fn entry(self) -> &'static ActionEntry {
        ACTIONS.iter().find(|entry| entry.action == self).unwrap_or(&ACTIONS[0])
    }
}

impl ActionEntry {
    pub(super) fn key_text(&self, ctx: &egui::Context) -> String {
        let text = self.keys.first().map(|keys| ctx.format_shortcut(keys)).unwrap_or_default();
        let signs = [
            ("CloseBracket", "]"),
            ("OpenBracket", "["),
            ("Period", "."),
            ("Questionmark", "?"),
            ("Equals", "="),
            ("Minus", "-"),
        ];
        signs.into_iter().fold(text, |text, (name, sign)| text.replace(name, sign))
    }

    /// Returns the label prefixed with its submenu, for use outside the menu.
    pub(super) fn full_label(&self) -> String {
        self.submenu.map_or(self.label.clone(), |submenu| format!("{submenu}: {}", self.label))
    }

    pub(super) fn tooltip(&self, response: egui::Response) -> egui::Response {
        self.tooltip_unless(response, None)
    }

    /// Gives `response` the action's tooltip, with the `reason` why it is disabled if it is.
    pub(super) fn tooltip_unless(
        &self,
        response: egui::Response,
        reason: Option<&str>,
    ) -> egui::Response {
        let content = |ui: &mut egui::Ui| {
            ui.horizontal(|ui| {
                ui.strong(&self.label);
                ui.weak(self.key_text(ui.ctx()));
            });
            ui.label(self.tip);
            reason.iter().for_each(|&reason| _ = ui.strong(reason));
        };
        response.on_hover_ui(content).on_disabled_hover_ui(content)
    }
}

/// Parses a shortcut such as `Ctrl+Shift+Z`. Ctrl stands for ⌘ on a Mac.
fn shortcut(text: &str) -> Option<KeyboardShortcut> {
    let modifier = |word, modifier| if text.contains(word) { modifier } else { Modifiers::NONE };
    let modifiers = modifier("Ctrl+", Modifiers::COMMAND) | modifier("Shift+", Modifiers::SHIFT);
    Some(KeyboardShortcut::new(modifiers, Key::from_name(text.rsplit('+').next()?)?))
}

/// Adds a small button for `action`, which is filled while the action is on.
pub(super) fn action_button(
    ui: &mut egui::Ui,
    context: &PanelContext,
    icon: char,
    action: Action,
    side: f32,
) {
    let entry = action.entry();
    let on = context.is_on(action);
    let button = |ui: &mut _| super::widgets::bare_icon_button(ui, icon, &entry.label, on, side);
    let reason = context.why_disabled(action);
    if entry.tooltip_unless(ui.add_enabled_ui(reason.is_none(), button).inner, reason).clicked() {
        context.queue(action);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_actions_share_a_key_or_a_name() {
        for (index, entry) in ACTIONS.iter().enumerate() {
            assert!(!entry.tip.is_empty(), "{} has no tooltip", entry.label);
            for other in &ACTIONS[..index] {
                let clashes = entry.keys.iter().any(|keys| other.keys.contains(keys))
                    || entry.action == other.action
                    || entry.full_label() == other.full_label();
                assert!(!clashes, "{} against {}", entry.full_label(), other.full_label());
            }
        }
    }

    #[test]
    fn every_command_of_the_editor_is_listed_with_its_key() {
        for command in EditorCommand::all() {
            let entry = Action::Edit(command).entry();
            assert_eq!(entry.action, Action::Edit(command));
            assert_eq!(entry.keys.is_empty(), command.key().is_none(), "{}", entry.label);
        }
    }
}
