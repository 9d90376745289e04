//! Decides which state of the document the worker is given.
//!
//! That is the newest state, with three exceptions. An edit that changes no result, such as a new
//! title, leaves the solve alone. While solving is paused, edits are held back. And an edit that
//! would discard a long run is held back until the user has decided about it.

use std::sync::Arc;
use std::time::Duration;

use super::LiveModel;
use crate::editor::Editor;
use crate::error::{ErrorKind, Result};
use crate::model::{Design, Document, Number};

/// A run that has taken longer than this is tiresome to repeat. A run of a few seconds stays below
/// it even on a busy machine.
pub(super) const LONG_RUN: Duration = Duration::from_secs(60);

/// A state of the document that the worker has been given.
pub(super) struct SubmittedState {
    pub(super) document: Arc<Document>,
    pub(super) design: Result<Arc<Design>>,
    /// Whether the drag that made this state is still going on.
    pub(super) is_of_drag: bool,
}

pub(super) struct SolveGate {
    pub(super) submitted: SubmittedState,
    /// The newest state that has been compared with the submitted one.
    newest: Arc<Document>,
    /// Whether the newest state needs a solve of its own, which it has not been given.
    is_holding: bool,
    is_paused: bool,
}

impl SolveGate {
    /// Returns a gate that has let the present state of `editor` through.
    pub(super) fn new(editor: &Editor) -> Self {
        let document = editor.document().clone();
        let design = editor.design().cloned().map_err(Clone::clone);
        Self {
            newest: document.clone(),
            submitted: SubmittedState { document, design, is_of_drag: editor.is_dragging() },
            is_holding: false,
            is_paused: false,
        }
    }

    /// Whether a solution of `solved` is one of `document`, which is the newest state.
    pub(super) fn shares_solution(&self, solved: &Arc<Document>, document: &Arc<Document>) -> bool {
        Arc::ptr_eq(solved, &self.submitted.document)
            && Arc::ptr_eq(document, &self.newest)
            && !self.is_holding
    }
}

fn target_angle(document: &Document) -> Option<&Number> {
    document.process.as_ref()?.target_angle.as_ref()
}

impl LiveModel {
    /// Lets the newest state through, unless it has to wait.
    pub(super) fn update_gate(&mut self) {
        let document = self.editor.document();
        if !Arc::ptr_eq(document, &self.gate.newest) {
            let submitted = &self.gate.submitted;
            // An error may be about the very entry that changes no result.
            let error = self.outcome.as_ref().and_then(|outcome| outcome.error.as_ref());
            let is_sound = submitted.design.is_ok()
                && error.is_none_or(|error| error.kind() == ErrorKind::Cancelled);
            let is_same = Arc::ptr_eq(document, &submitted.document)
                || is_sound && document.solves_same_as(&submitted.document);
            // Starting a search for the stroke, or applying its result, asks for a new run.
            let is_requested = target_angle(document) != target_angle(&submitted.document);
            if !is_same && self.shows_steps() {
                self.display.playing = None;
            }
            self.gate.is_holding = !is_same;
            self.gate.newest = document.clone();
            let asks = self.asks_about_edits && !is_requested && self.long_run().is_some();
            if self.gate.is_holding && !self.gate.is_paused && !asks {
                self.solve_now();
            } else {
                // No outcome will come to wake the window, and its panels have yet to see this.
                (self.wake)();
            }
        }
        self.gate.submitted.is_of_drag &= self.editor.is_dragging();
    }

    /// Returns the time that has gone into the run on show, if losing it is worth a question.
    pub(in crate::app) fn long_run(&self) -> Option<Duration> {
        let submitted = &self.gate.submitted;
        let spent = self.worker.time_spent_on(&submitted.document);
        (spent > self.long_run_limit && !submitted.is_of_drag).then_some(spent)
    }

    /// Whether edits are being held back, so that the results are out of date and will stay so.
    pub(in crate::app) fn is_out_of_date(&self) -> bool {
        self.gate.is_holding
    }

    /// Returns the name of the edit that waits for the user's decision. A drag is asked about once,
    /// when it ends.
    pub(in crate::app) fn undecided_edit(&self) -> Option<&str> {
        let waits = self.gate.is_holding && !self.gate.is_paused && !self.editor.is_dragging();
        waits.then(|| self.editor.label_of_change_from(&self.gate.submitted.document))
    }

    /// Takes back the edits that are being held back.
    pub(in crate::app) fn cancel_held_edits(&mut self) {
        self.editor.return_to(&self.gate.submitted.document);
        self.update_gate();
        // A state that the history has lost cannot be returned to, so the user keeps both.
        self.gate.is_paused |= self.gate.is_holding;
    }

    /// Solves the newest state, whatever that discards.
    pub(in crate::app) fn solve_now(&mut self) {
        self.gate = SolveGate { is_paused: self.gate.is_paused, ..SolveGate::new(&self.editor) };
    }

    pub(in crate::app) fn is_paused(&self) -> bool {
        self.gate.is_paused
    }

    /// Pauses automatic solving, or resumes it with the edits that were held back.
    pub(in crate::app) fn set_paused(&mut self, is_paused: bool) {
        self.gate.is_paused = is_paused;
        if self.gate.is_holding && !is_paused {
            self.solve_now();
        }
    }
}
