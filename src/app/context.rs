//! What a panel is given: the model to read, and a queue for whatever it wants done.

use eframe::egui::{Response, Ui};

use super::actions::{Action, ActionQueue, Request};
use super::drawer::{DrawerSize, DrawerTab};
use super::files::FileManager;
use super::inspector::InspectorPage;
use super::live_model::{DisplayChange, LiveModel};
use super::problems::ProblemSubject;
use super::workspace::Workspace;
use crate::editor::{Editor, Notice, unless};
use crate::error::Error;
use crate::model::Document;
use crate::scene::{ModelItem, Selection};

/// A panel's view of the window. Nothing in it changes while the panel is shown.
pub(super) struct PanelContext<'a> {
    pub(super) model: &'a LiveModel,
    /// The editor of `model`.
    pub(super) editor: &'a Editor,
    pub(super) files: &'a FileManager,
    pub(super) window: WindowSummary,
    queue: &'a ActionQueue,
}

/// All that one panel may know about the others.
#[derive(Clone, Copy)]
pub(super) struct WindowSummary {
    pub(super) workspace: Workspace,
    pub(super) page: InspectorPage,
    /// The tab on show, or `None` while the drawer is shut.
    pub(super) tab: Option<DrawerTab>,
    /// The size of the drawer, or `None` while it is shut.
    pub(super) drawer_size: Option<DrawerSize>,
    pub(super) shows_start_page: bool,
    pub(super) shows_panels: bool,
    pub(super) is_presenting: bool,
    /// The fraction that is done, if a picture is being exported.
    pub(super) recording_progress: Option<f64>,
    pub(super) has_demonstration: bool,
    pub(super) has_tensile_tests: bool,
    /// The steps through the lesson, if there is one.
    pub(super) lesson_steps: Option<PossibleSteps>,
    /// The steps through the matrices, if they are on show.
    pub(super) matrices_steps: Option<PossibleSteps>,
}

/// Whether a sequence has a step before the present one, and whether it has one after.
#[derive(Clone, Copy)]
pub(super) struct PossibleSteps {
    back: bool,
    forward: bool,
}

impl PossibleSteps {
    pub(super) fn new(can_step: impl Fn(isize) -> bool) -> Self {
        Self { back: can_step(-1), forward: can_step(1) }
    }

    /// Returns why there is no step in the direction of `by`.
    pub(super) fn why_not(self, by: isize) -> Option<&'static str> {
        match by {
            ..0 => unless(self.back, "This is the first step."),
            _ => unless(self.forward, "This is the last step."),
        }
    }
}

impl<'a> PanelContext<'a> {
    pub(super) fn new(
        model: &'a LiveModel,
        files: &'a FileManager,
        window: WindowSummary,
        queue: &'a ActionQueue,
    ) -> Self {
        Self { model, editor: &model.editor, files, window, queue }
    }

    /// Asks for `action` to be run, as if it had been chosen from its menu.
    pub(super) fn queue(&self, action: Action) {
        self.queue.push(action);
    }

    /// Asks for `request` to be carried out as soon as this panel has been shown.
    pub(super) fn request(&self, request: Request) {
        self.queue.request(request);
    }

    /// Requests `change` as a step of history with the name `label`.
    pub(super) fn edit(&self, label: &str, change: impl FnOnce(&mut Document) + 'static) {
        self.request(Request::Edit { label: label.to_owned(), change: Box::new(change) });
    }

    pub(super) fn change_display(&self, change: DisplayChange) {
        self.request(Request::ChangeDisplay(change));
    }

    pub(super) fn show_page(&self, page: InspectorPage) {
        self.request(Request::Show(ProblemSubject::Page(page)));
    }

    /// Whether the inspector shows `page`, which it does only while nothing is selected.
    pub(super) fn shows_page(&self, page: InspectorPage) -> bool {
        self.editor.selection.is_empty() && self.window.page == page
    }

    pub(super) fn notify(&self, notice: Notice) {
        self.request(Request::Notify(Some(notice)));
    }

    pub(super) fn notify_error(&self, error: &Error) {
        self.notify(Notice::of_error(error));
    }

    pub(super) fn select(&self, item: ModelItem) {
        self.request(Request::Select(Selection::from([item])));
    }

    /// Selects `item`; with Shift or Ctrl, adds it to the selection or takes it out.
    pub(super) fn select_on_click(&self, item: ModelItem, ui: &Ui) {
        if !ui.input(|input| input.modifiers.shift || input.modifiers.command) {
            return self.select(item);
        }
        let mut selection = self.editor.selection.clone();
        if !selection.shift_remove(&item) {
            selection.insert(item);
        }
        self.request(Request::Select(selection));
    }

    /// Highlights `item` in the viewport while a control `is_hovered`.
    pub(super) fn light_while_hovered(&self, is_hovered: bool, item: ModelItem) {
        if is_hovered {
            self.request(Request::Hover(item));
        } else if self.editor.hover.as_ref() == Some(&item) && !self.editor.has_pointer() {
            self.request(Request::EndHover(item));
        }
    }

    /// Highlights `item` in the viewport for as long as the pointer is on its `row` of a list.
    pub(super) fn link_hover(&self, ui: &Ui, row: &Response, item: &ModelItem) {
        if row.hovered() {
            self.request(Request::Hover(item.clone()));
        } else if self.editor.hover.as_ref() == Some(item) && ui.ui_contains_pointer() {
            self.request(Request::EndHover(item.clone()));
        }
    }
}
