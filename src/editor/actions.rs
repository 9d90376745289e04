//! What tools and commands ask the editor to do.
//!
//! They only read the editor, and list [`EditorAction`]s that it carries out afterwards. An edit is
//! tried on a copy of the document when it is listed, so its caller knows at once whether it works.

use super::{Notice, ToolKind};
use crate::error::{Error, ErrorEvidence, Result};
use crate::model::{Design, Document};
use crate::scene::drawing::DocumentSnapshot;
use crate::scene::plots::PlotPath;
use crate::scene::{ModelItem, Selection, StandardView};

/// An edit that would have left a figure invalid, and was not made.
pub(super) struct RejectedEdit {
    pub(super) document: Document,
    pub(super) error: Error,
}

pub(super) enum EditorAction {
    /// Makes `snapshot` the current state, as one step of history or as a part of the open gesture.
    Apply {
        label: String,
        snapshot: DocumentSnapshot,
    },
    /// Marks on the model why an edit was not made.
    Reject(Box<RejectedEdit>),
    /// Takes away the marks of a rejected edit.
    ForgetRejection,
    /// Takes away the marks of a rejected edit and its message, because a later edit has worked.
    WithdrawRejection,
    /// Records that the user has tried to change the shape of this import.
    LockImport(usize),
    BeginGesture(&'static str),
    CommitGesture,
    AbortGesture,
    /// Cancels what the active tool is half way through, unless that tool is the one that asks.
    InterruptTool,
    ChooseTool(ToolKind),
    Select(Selection),
    Hover(Option<ModelItem>),
    /// Records which load has only its usual size so far, if any has.
    AwaitLoadSize(Option<usize>),
    Plot(PlotPath),
    Notify(Notice),
    ClearTypedText,
    /// Prepares for a tool's next step, to which the axis lock and the typed text of the last step
    /// do not apply.
    ClearLockAndText,
    FitView,
    /// Looks from this side, and fits the model.
    Look(StandardView),
    /// Looks from a corner if the model is not flat.
    LookIntoSpace,
}

/// Actions in order, with the state of the document that they lead to.
pub(super) struct ActionList {
    actions: Vec<EditorAction>,
    current: DocumentSnapshot,
    /// The state before the open gesture, if one is open.
    gesture_start: Option<DocumentSnapshot>,
    /// Whether an edit first takes back the gesture of a tool that is half way through.
    is_tool_busy: bool,
}

impl ActionList {
    pub(super) fn new(
        current: DocumentSnapshot,
        gesture_start: Option<DocumentSnapshot>,
        is_tool_busy: bool,
    ) -> Self {
        Self { actions: Vec::new(), current, gesture_start, is_tool_busy }
    }

    pub(super) fn into_actions(self) -> Vec<EditorAction> {
        self.actions
    }

    /// The document as the actions so far will leave it.
    pub(super) fn document(&self) -> &Document {
        &self.current.document
    }

    /// The design as the actions so far will leave it.
    pub(super) fn design(&self) -> &Design {
        &self.current.design
    }

    pub(super) fn push(&mut self, action: EditorAction) {
        match &action {
            EditorAction::Apply { snapshot, .. } => self.current = snapshot.clone(),
            EditorAction::BeginGesture(_) => self.gesture_start = Some(self.current.clone()),
            EditorAction::CommitGesture => self.gesture_start = None,
            EditorAction::AbortGesture => self.rewind_gesture(),
            EditorAction::InterruptTool if self.is_tool_busy => {
                self.is_tool_busy = false;
                self.rewind_gesture();
            }
            _ => {}
        }
        self.actions.push(action);
    }

    fn rewind_gesture(&mut self) {
        if let Some(start) = self.gesture_start.take() {
            self.current = start;
        }
    }

    /// Makes `item` the whole selection.
    pub(super) fn select(&mut self, item: ModelItem) {
        self.select_all([item]);
    }

    /// Makes `items` the whole selection.
    pub(super) fn select_all(&mut self, items: impl IntoIterator<Item = ModelItem>) {
        self.push(EditorAction::Select(items.into_iter().collect()));
    }

    pub(super) fn clear_selection(&mut self) {
        self.select_all([]);
    }

    pub(super) fn hover(&mut self, item: Option<ModelItem>) {
        self.push(EditorAction::Hover(item));
    }

    pub(super) fn begin_gesture(&mut self, label: &'static str) {
        self.push(EditorAction::BeginGesture(label));
    }

    /// Changes the document, even if it is then invalid.
    pub(super) fn edit(&mut self, label: &str, change: impl FnOnce(&mut Document)) {
        self.push(EditorAction::InterruptTool);
        let mut document = self.document().clone();
        change(&mut document);
        if let Err(error) = self.check_imports(&document) {
            self.push(EditorAction::Notify(Notice::of_error(&error)));
        } else if document != *self.document() {
            let snapshot = self.current.followed_by(document);
            self.push(EditorAction::Apply { label: label.to_owned(), snapshot });
        }
    }

    /// Changes the geometry. If that fails, or leaves the document invalid, nothing changes.
    pub(super) fn edit_geometry<T>(
        &mut self,
        label: &str,
        change: impl FnOnce(&mut Document, &Design) -> Result<T>,
    ) -> Result<T> {
        self.push(EditorAction::InterruptTool);
        self.try_change(self.current.clone(), label, change)
    }

    /// Replaces all that the open gesture has done by `change`.
    pub(super) fn replace_gesture_edit(
        &mut self,
        change: impl FnOnce(&mut Document, &Design) -> Result<()>,
    ) -> Result<()> {
        let start = self.gesture_start.as_ref().unwrap_or(&self.current);
        self.try_change(start.clone(), "", change)
    }

    fn try_change<T>(
        &mut self,
        start: DocumentSnapshot,
        label: &str,
        change: impl FnOnce(&mut Document, &Design) -> Result<T>,
    ) -> Result<T> {
        start.error.clone().map_or(Ok(()), Err)?;
        let mut document = Document::clone(&start.document);
        let made = change(&mut document, &start.design).and_then(|made| {
            self.check_imports(&document)?;
            let is_changed = document != *self.document();
            let next = is_changed.then(|| self.current.followed_by(document.clone()));
            next.as_ref().and_then(|next| next.error.clone()).map_or(Ok(()), Err)?;
            self.push(EditorAction::WithdrawRejection);
            if let Some(snapshot) = next {
                self.push(EditorAction::Apply { label: label.to_owned(), snapshot });
            }
            Ok(made)
        });
        if let Err(error) = &made
            && matches!(error.evidence(), Some(ErrorEvidence::At(_)))
        {
            let edit = RejectedEdit { document, error: error.clone() };
            self.push(EditorAction::Reject(Box::new(edit)));
        }
        made
    }

    /// Refuses a change to an imported shape: the shape follows its file, so the edit would be
    /// lost.
    fn check_imports(&mut self, changed: &Document) -> Result<()> {
        let Some(index) = self.document().import_edited_in(changed) else { return Ok(()) };
        self.push(EditorAction::LockImport(index));
        let cause = format!("this shape comes from {}", changed.imports[index].file_name());
        Err(Error::input(cause, "Embed it to edit it here."))
    }
}
