//! The document being edited, with its history, selection, camera and tool.
//!
//! Undo is by snapshots, which share their patches. A gesture is one step, however many edits it
//! holds. Camera and selection stay outside the history.

use std::cell::OnceCell;
use std::sync::Arc;

use super::actions::{ActionList, EditorAction, RejectedEdit};
use super::fit::FitState;
use super::hiding::HidingState;
use super::input::InputState;
use super::overlays::readings::ResultCache;
use super::pointer::bores::DesignBores;
use super::pointer::picking::PickGeometry;
use super::settings::ToolSettings;
use crate::edit::ControlPointId;
use crate::error::{Error, Result};
use crate::live::BackgroundChecks;
use crate::model::{Design, Document, Place};
use crate::scene::drawing::{DocumentSnapshot, OverlayLayers, SnapshotCache};
use crate::scene::labels::LabelLayout;
use crate::scene::picture::{Plane, Scene};
use crate::scene::plots::PlotPath;
use crate::scene::{Camera, ModelItem, Selection};

struct HistoryStep {
    label: String,
    snapshot: DocumentSnapshot,
}

/// A message to the user about the last action.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Notice {
    pub(crate) text: String,
    pub(crate) is_problem: bool,
}

impl Notice {
    pub(crate) fn of_error(error: &Error) -> Self {
        Self { text: super::error_text(error), is_problem: true }
    }
}

/// The state of an editing session: the document, its undo history, the selection, the camera and
/// the active tool.
#[derive(Default)]
pub(crate) struct Editor {
    pub(crate) camera: Camera,
    pub(crate) selection: Selection,
    pub(crate) hover: Option<ModelItem>,
    /// The place of the result or the warning that the pointer is on in a panel.
    pub(crate) marked_point: Option<glam::DVec3>,
    pub(crate) layers: OverlayLayers,
    pub(super) hiding: HidingState,
    /// Whether the model is shown to a class. Every editable patch then shows its control net, and
    /// verdicts and warnings are left to the panels.
    pub(crate) is_teaching: bool,
    pub(crate) plot_path: Option<PlotPath>,
    pub(crate) notice: Option<Notice>,
    /// The control point that a newcomer is invited to drag.
    pub(crate) invited_point: Option<ControlPointId>,
    /// The import whose shape the user has just tried to change.
    pub(crate) locked_import: Option<usize>,
    /// The section plane. What it cuts away cannot be picked.
    pub(crate) section: Option<Plane>,
    /// The body as the viewport draws it, which hides the marks behind it.
    pub(crate) scene: Option<Scene>,
    /// The planes in which the body is shown mirrored.
    pub(crate) mirrors: Vec<Plane>,
    /// The depth to which a plane body is shown extruded behind its plane.
    pub(crate) extrusion: f64,
    pub(crate) fit: FitState,
    /// Where the viewport last drew the labels, so that the pointer finds them there.
    pub(crate) label_layout: LabelLayout,
    pub(super) input: InputState,
    pub(crate) settings: ToolSettings,
    pub(super) result_cache: ResultCache,
    /// Why the last solve failed. An error about a point is marked on the model.
    pub(crate) solve_error: Option<Error>,
    pub(crate) checks: BackgroundChecks,
    pub(super) rejected_edit: Option<RejectedEdit>,
    /// The summary of the design is kept through a gesture, so that each frame of a drag does not
    /// search for joints.
    pub(super) cache: SnapshotCache,
    pick_geometry: OnceCell<PickGeometry>,
    bores: OnceCell<DesignBores>,
    /// The load that the Load tool has just made, until it is given a size.
    pub(super) unsized_load: Option<usize>,

    pub(super) current: DocumentSnapshot,
    revision: u64,
    undo: Vec<HistoryStep>,
    redo: Vec<HistoryStep>,
    /// The state before the open gesture, if one is open.
    gesture: Option<HistoryStep>,
}

impl Editor {
    /// Starts afresh on `document`: no history, no selection, the camera fitted.
    pub(crate) fn open(&mut self, document: Document) {
        let current = DocumentSnapshot::new(document);
        let size = self.camera.size;
        let layers = self.layers;
        let revision = self.revision + 1;
        let fit = self.fit.for_another_model();
        *self = Self { current, layers, revision, fit, ..Self::default() };
        self.camera.size = size;
        self.set_initial_view();
    }

    pub(crate) fn document(&self) -> &Arc<Document> {
        &self.current.document
    }

    pub(crate) fn design(&self) -> std::result::Result<&Arc<Design>, &Error> {
        self.current.error.as_ref().map_or(Ok(&self.current.design), Err)
    }

    pub(super) fn pick_geometry(&self) -> &PickGeometry {
        let design = &self.current.design;
        let patches = design.patches.iter().cloned().enumerate();
        let shown = patches.filter(|&(patch, _)| !self.hidden().has_patch(patch));
        self.pick_geometry.get_or_init(|| PickGeometry::new(design, shown))
    }

    /// Returns the bores of the body. They are not searched for in each frame of a drag that
    /// changes its shape, nor in an invalid model.
    pub(super) fn bores(&self) -> Option<&DesignBores> {
        let design = self.design().ok()?;
        let find = || DesignBores::new(self.document(), design);
        let is_reshaping = |step: &HistoryStep| !has_same_body(&step.snapshot, &self.current);
        match self.bores.get() {
            None if self.gesture.as_ref().is_some_and(is_reshaping) => None,
            _ => Some(self.bores.get_or_init(find)),
        }
    }

    /// Forgets what was worked out from the parts that were in the view.
    pub(super) fn forget_shown_geometry(&mut self) {
        self.pick_geometry.take();
        self.cache.shown_drafts.take();
        self.result_cache = ResultCache::default();
    }

    /// Returns a counter that rises with every change of the document, undo and redo included.
    pub(crate) fn revision(&self) -> u64 {
        self.revision
    }

    /// Changes the document, as one step of history or as a part of the open gesture.
    pub(crate) fn edit(&mut self, label: &str, change: impl FnOnce(&mut Document)) {
        self.act(|_, actions| actions.edit(label, change));
    }

    /// Like [`Self::edit`] for a change of geometry, which may fail and then changes nothing.
    pub(crate) fn edit_geometry<T>(
        &mut self,
        label: &str,
        change: impl FnOnce(&mut Document, &Design) -> Result<T>,
    ) -> Result<T> {
        self.act(|_, actions| actions.edit_geometry(label, change))
    }

    /// Lets `plan` read the editor and list actions, and then carries them out in order.
    pub(super) fn act<T>(&mut self, plan: impl FnOnce(&Self, &mut ActionList) -> T) -> T {
        let gesture_start = self.gesture.as_ref().map(|step| step.snapshot.clone());
        let mut actions = ActionList::new(self.current.clone(), gesture_start, self.is_busy());
        let planned = plan(self, &mut actions);
        for action in actions.into_actions() {
            self.carry_out(action);
        }
        planned
    }

    fn carry_out(&mut self, action: EditorAction) {
        match action {
            EditorAction::Apply { label, snapshot } => self.advance(&label, snapshot),
            EditorAction::Reject(edit) => self.rejected_edit = Some(*edit),
            EditorAction::ForgetRejection => self.rejected_edit = None,
            EditorAction::WithdrawRejection => {
                if self.rejected_edit.take().is_some() {
                    self.notice = None;
                }
            }
            EditorAction::LockImport(index) => self.locked_import = Some(index),
            EditorAction::BeginGesture(label) => self.begin_gesture(label),
            EditorAction::CommitGesture => self.commit_gesture(),
            EditorAction::AbortGesture => self.abort_gesture(),
            EditorAction::InterruptTool => _ = self.interrupt_tool(),
            EditorAction::ChooseTool(kind) => self.choose_tool(kind),
            EditorAction::Select(selection) => self.selection = selection,
            EditorAction::Hover(item) => self.hover = item,
            EditorAction::AwaitLoadSize(load) => self.unsized_load = load,
            EditorAction::Plot(path) => self.plot_path = Some(path),
            EditorAction::Notify(notice) => self.notice = Some(notice),
            EditorAction::ClearTypedText => self.input.close_entry(),
            EditorAction::ClearLockAndText => {
                self.input.lock = None;
                self.input.close_entry();
            }
            EditorAction::FitView => self.fit_view(),
            EditorAction::Look(view) => self.look(view),
            EditorAction::LookIntoSpace => {
                if !self.is_flat() {
                    self.set_initial_view();
                }
            }
        }
    }

    fn advance(&mut self, label: &str, next: DocumentSnapshot) {
        let before = self.replace_current(next);
        if self.gesture.is_none() {
            self.record(HistoryStep { label: label.to_owned(), snapshot: before });
        }
    }

    fn record(&mut self, step: HistoryStep) {
        self.undo.push(step);
        self.redo.clear();
    }

    /// Makes `snapshot` the current state, and returns the previous one.
    fn replace_current(&mut self, snapshot: DocumentSnapshot) -> DocumentSnapshot {
        self.revision += 1;
        self.selection.retain(|item| item.exists_in(&snapshot.document));
        self.hover.take_if(|item| !item.exists_in(&snapshot.document));
        let is_lost =
            |place: &Place| !ModelItem::Place(place.clone()).exists_in(&snapshot.document);
        self.plot_path.take_if(|path| matches!(path, PlotPath::Edge(place) if is_lost(place)));
        let old = &self.current.design.patches;
        let new = &snapshot.design.patches;
        let are_alike = old.iter().map(|p| p.dimension()).eq(new.iter().map(|p| p.dimension()));
        if self.gesture.is_none() || !are_alike {
            self.cache.summary.take();
        }
        self.pick_geometry.take();
        if self.bores.get().is_some() && !has_same_body(&self.current, &snapshot) {
            self.bores.take();
        }
        if snapshot.document.units != self.current.document.units {
            self.settings.thickness = None;
        }
        self.cache.drafts.take();
        self.cache.shown_drafts.take();
        self.hiding.follow(&self.current.document, &snapshot);
        self.rejected_edit = None;
        let before = std::mem::replace(&mut self.current, snapshot);
        self.fit.scenes.clear();
        self.refit_process();
        before
    }

    /// Opens a gesture, such as the drag of a slider. One that is still open is committed.
    pub(crate) fn begin_gesture(&mut self, label: &str) {
        self.interrupt_tool();
        self.commit_gesture();
        self.gesture =
            Some(HistoryStep { label: label.to_owned(), snapshot: self.current.clone() });
    }

    pub(crate) fn commit_gesture(&mut self) {
        if let Some(step) = self.gesture.take()
            && step.snapshot.document != self.current.document
        {
            self.cache.summary.take();
            self.record(step);
            self.refit_process();
        }
    }

    /// Closes the gesture and takes back what it did.
    pub(crate) fn abort_gesture(&mut self) {
        if let Some(step) = self.gesture.take()
            && !Arc::ptr_eq(&step.snapshot.document, &self.current.document)
        {
            self.replace_current(step.snapshot);
        }
    }

    pub(crate) fn is_dragging(&self) -> bool {
        self.gesture.is_some()
    }

    /// Whether the pointer is dragging a part of the model in the viewport.
    pub(crate) fn is_dragging_model(&self) -> bool {
        self.is_dragging() && self.input.has_dragged
    }

    pub(crate) fn undo_label(&self) -> Option<&str> {
        self.undo.last().map(|step| step.label.as_str())
    }

    pub(crate) fn redo_label(&self) -> Option<&str> {
        self.redo.last().map(|step| step.label.as_str())
    }

    pub(crate) fn undo(&mut self) {
        // While a tool is half way through an operation, undo cancels that operation.
        if self.interrupt_tool() {
            return;
        }
        self.commit_gesture();
        if let Some(HistoryStep { label, snapshot }) = self.undo.pop() {
            let snapshot = self.replace_current(snapshot);
            self.redo.push(HistoryStep { label, snapshot });
        }
    }

    pub(crate) fn redo(&mut self) {
        self.interrupt_tool();
        self.commit_gesture();
        if let Some(HistoryStep { label, snapshot }) = self.redo.pop() {
            let snapshot = self.replace_current(snapshot);
            self.undo.push(HistoryStep { label, snapshot });
        }
    }

    /// Returns the name of the edit that has led from `document` to the present state.
    pub(crate) fn label_of_change_from(&self, document: &Arc<Document>) -> &str {
        let was_undone =
            self.redo.iter().any(|step| Arc::ptr_eq(&step.snapshot.document, document));
        self.undo_label().filter(|_| !was_undone).unwrap_or("Undo")
    }

    /// Undoes or redoes as many steps as lead to `document`, if it is a state of the history.
    pub(crate) fn return_to(&mut self, document: &Arc<Document>) {
        self.interrupt_tool();
        self.commit_gesture();
        let distance = |steps: &[HistoryStep]| {
            steps.iter().rev().position(|step| Arc::ptr_eq(&step.snapshot.document, document))
        };
        match (distance(&self.undo), distance(&self.redo)) {
            (Some(last), _) => (0..=last).for_each(|_| self.undo()),
            (_, Some(last)) => (0..=last).for_each(|_| self.redo()),
            (None, None) => {}
        }
    }

    /// Makes `item` the whole selection.
    pub(crate) fn select(&mut self, item: ModelItem) {
        self.selection = item.members().into_iter().collect();
    }

    pub(super) fn show_error(&mut self, error: &Error) {
        self.notice = Some(Notice::of_error(error));
    }
}

/// Whether both snapshots have the very same patches, of which the same ones are analysed.
fn has_same_body(a: &DocumentSnapshot, b: &DocumentSnapshot) -> bool {
    a.design.patches.iter().map(Arc::as_ptr).eq(b.design.patches.iter().map(Arc::as_ptr))
        && a.document.analysed_patches() == b.document.analysed_patches()
}
