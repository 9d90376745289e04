//! The picture of the bare shape, which follows the edits that the worker is not given. It is made
//! on a thread of its own, because the worker may be busy with the run that is being kept.

use std::sync::Arc;

use crate::live::{JobHandle, JobQueue, SolveOutcome, SolveRequest, WakeWindow};
use crate::model::Document;

pub(super) struct ShapePreview {
    jobs: JobQueue,
    job: Option<JobHandle<SolveOutcome>>,
    /// The request that was last looked at.
    request: Option<SolveRequest>,
    pub(super) outcome: Option<SolveOutcome>,
}

impl ShapePreview {
    pub(super) fn new(wake: WakeWindow) -> Self {
        Self { jobs: JobQueue::new(wake), job: None, request: None, outcome: None }
    }

    pub(super) fn clear(&mut self) {
        self.job = None;
        self.request = None;
        self.outcome = None;
    }

    pub(super) fn is_running(&self) -> bool {
        self.job.is_some()
    }

    /// Takes in a finished picture. An invalid shape has none, and leaves the last one on show.
    pub(super) fn receive(&mut self) {
        if let Some(Ok(outcome)) = JobHandle::take(&mut self.job) {
            self.outcome = Some(outcome);
        }
    }

    /// Pictures `request`, unless its shape is that of `solved`, whose results then stay on show.
    pub(super) fn follow(&mut self, request: SolveRequest, solved: &Document) {
        let is_known = self.request.as_ref().is_some_and(|known| {
            Arc::ptr_eq(&known.document, &request.document) && known.display == request.display
        });
        if is_known || self.is_running() {
            return;
        }
        self.request = Some(request.clone());
        if has_same_shape(&request.document, solved) {
            self.outcome = None;
        } else {
            self.job = Some(self.jobs.run(move || SolveOutcome::unsolved(&request)));
        }
    }
}

fn has_same_shape(new: &Document, old: &Document) -> bool {
    new.patches == old.patches
        && new.parameters == old.parameters
        && new.process == old.process
        && new.cracks == old.cracks
        && new.inclusions == old.inclusions
}
