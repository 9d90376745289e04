//! The model that is open: its editor, the workers that solve it, and their newest results.

mod display;
mod shape_preview;
mod shown_picture;
mod solve_gate;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use glam::DVec3;

use super::widgets::value_text;
use crate::analysis::process::{ProcessResult, ProcessRun};
use crate::editor::Editor;
use crate::error::{Error, ErrorKind, Warning};
use crate::live::{
    BackgroundChecker, BackgroundChecks, CheckedSolution, KeyResults, SolveOutcome, SolveRequest,
    SolveWorker, WakeWindow, WorkerActivity,
};
use crate::model::process::ProcessKind;
use crate::physics::{Field, Physics};
use crate::scene::drawing::PeakVerdict;
use crate::scene::picture::Picture;
use crate::scene::{DisplayRequest, DisplayedResults};
use crate::text::{point_text, spatial_point_text};
use crate::units::Quantity;
pub(super) use display::DisplayChange;
use display::DisplayOptions;
use shape_preview::ShapePreview;
use solve_gate::{LONG_RUN, SolveGate};

/// The document under its editor, with the results that follow it and the way they are displayed.
pub(super) struct LiveModel {
    pub(super) editor: Editor,
    pub(super) display: DisplayOptions,
    /// The user is asked before a run is discarded that has taken longer than this.
    pub(super) long_run_limit: Duration,
    /// Whether an edit of this model asks before it discards such a run.
    pub(super) asks_about_edits: bool,
    gate: SolveGate,
    shape_preview: ShapePreview,
    wake: WakeWindow,
    worker: SolveWorker,
    checker: BackgroundChecker,
    /// The worker's newest outcome, which may belong to an older state of the document.
    outcome: Option<SolveOutcome>,
    /// The warnings of that outcome.
    warnings: Vec<Warning>,
    shown_picture: Option<shown_picture::ShownPicture>,
    /// The number of models opened so far. It tells this model's outcomes from those of earlier
    /// ones.
    number: u64,
    /// The number of times that the user has asked to solve again.
    solve_attempt: u64,
}

impl LiveModel {
    /// Creates an empty model. Checkpoints of long runs are kept under `folder`.
    pub(super) fn new(wake: &WakeWindow, folder: Option<&Path>) -> Self {
        let worker = SolveWorker::new(wake.clone());
        folder.iter().for_each(|folder| worker.keep_checkpoints(folder.join("checkpoints")));
        let editor = Editor::default();
        Self {
            gate: SolveGate::new(&editor),
            editor,
            long_run_limit: LONG_RUN,
            asks_about_edits: true,
            shape_preview: ShapePreview::new(wake.clone()),
            wake: wake.clone(),
            display: DisplayOptions::default(),
            worker,
            checker: BackgroundChecker::new(wake.clone()),
            outcome: None,
            warnings: Vec::new(),
            shown_picture: None,
            number: 0,
            solve_attempt: 0,
        }
    }

    /// Forgets the results and the display settings, after the editor has opened another document.
    pub(super) fn reset(&mut self) {
        self.number += 1;
        self.gate = SolveGate::new(&self.editor);
        self.shape_preview.clear();
        self.outcome = None;
        self.warnings.clear();
        self.display = DisplayOptions::default();
        self.asks_about_edits = true;
        let is_process = self.editor.document().process.is_some();
        self.display.shows_mirror_images = is_process;
        self.display.spans_all_steps = is_process;
        // The outline of the flat blank would run through the tools and dimensions of a bend.
        let kind = self.editor.document().process.as_ref().map(|process| process.kind);
        self.display.shows_undeformed =
            !matches!(kind, Some(ProcessKind::VBend | ProcessKind::DrawBend));
    }

    /// Takes in the worker's newest outcome, if one has arrived by the time `now`.
    pub(super) fn receive_outcome(&mut self, now: f64) {
        self.shape_preview.receive();
        let Some(outcome) = self.worker.take_outcome().filter(|new| new.model == self.number)
        else {
            return;
        };
        // A step number means nothing in a different run, so go back to showing the last step.
        let is_another_run = |old: &SolveOutcome| !old.document.solves_same_as(&outcome.document);
        if self.display.step.is_some() && self.outcome.as_ref().is_some_and(is_another_run) {
            self.display.step = None;
        }
        self.warnings = outcome.warnings().cloned().collect();
        self.outcome = Some(outcome);
        if !self.is_out_of_date() {
            self.shape_preview.clear();
        }
        self.display.fresh_at = now;
    }

    /// Hands the state that the gate lets through to the checker and to the worker.
    pub(super) fn submit(&mut self, display: DisplayRequest, checks_peak: bool) {
        self.update_gate();
        let checks = self.update_checks(checks_peak);
        let submitted = &self.gate.submitted;
        let request = SolveRequest {
            model: self.number,
            document: submitted.document.clone(),
            design: submitted.design.clone(),
            dragging: submitted.is_of_drag,
            attempt: self.solve_attempt,
            display,
            checked: checks.checked.clone(),
        };
        if self.is_out_of_date() {
            let document = self.editor.document().clone();
            let design = self.editor.design().cloned().map_err(Clone::clone);
            let newest = SolveRequest { document, design, checked: None, ..request.clone() };
            self.shape_preview.follow(newest, &submitted.document);
        } else if !self.is_stale() {
            self.shape_preview.clear();
        }
        self.worker.submit(request);
        // A verdict says nothing about a model that has changed since.
        self.editor.checks =
            if self.is_out_of_date() { BackgroundChecks::default() } else { checks };
    }

    /// Passes the submitted state to the checker, and returns its findings.
    fn update_checks(&mut self, checks_peak: bool) -> BackgroundChecks {
        let submitted = &self.gate.submitted;
        let outcome = self.outcome.as_ref();
        let results = outcome.and_then(|outcome| outcome.results.as_ref());
        let is_final = outcome
            .is_some_and(|outcome| Arc::ptr_eq(&outcome.document, &submitted.document))
            && !(submitted.is_of_drag
                || results.is_some_and(|results| results.is_coarse || results.is_checked));
        let solution = results.map(|results| &results.solution);
        self.checker.update(&submitted.document, solution, is_final, checks_peak)
    }

    pub(super) fn cancel_solve(&mut self) {
        self.worker.cancel();
    }

    pub(super) fn solve_again(&mut self) {
        self.solve_attempt += 1;
    }

    /// Returns a number that changes whenever another model is opened.
    pub(super) fn number(&self) -> u64 {
        self.number
    }

    pub(super) fn is_solving(&self) -> bool {
        self.worker.is_busy() || self.shape_preview.is_running()
    }

    /// Returns the stage and the progress of the solve that is running.
    pub(super) fn activity(&self) -> Option<WorkerActivity> {
        self.worker.activity()
    }

    /// Whether the checker is at work, on the solution on show or on any other.
    pub(super) fn is_checker_running(&self) -> bool {
        self.checker.is_running()
    }

    pub(super) fn outcome(&self) -> Option<&SolveOutcome> {
        self.outcome.as_ref()
    }

    /// Returns the editor, to be changed, together with the results that it marks in the viewport.
    pub(super) fn editor_and_results(&mut self) -> (&mut Editor, Option<&DisplayedResults>) {
        let pictured = self.shape_preview.outcome.as_ref().or(self.outcome.as_ref());
        (&mut self.editor, pictured.and_then(|outcome| outcome.results.as_ref()))
    }

    /// Returns what the viewport shows: the bare shape if that has changed and is not being solved,
    /// and otherwise the newest outcome.
    fn pictured(&self) -> Option<&SolveOutcome> {
        self.shape_preview.outcome.as_ref().or(self.outcome.as_ref())
    }

    pub(super) fn results(&self) -> Option<&DisplayedResults> {
        self.outcome.as_ref()?.results.as_ref()
    }

    pub(super) fn picture(&self) -> Option<&Arc<Picture>> {
        self.pictured()?.picture.as_ref()
    }

    /// Returns a picture of each rigid-body motion that the supports leave free.
    pub(super) fn rigid_body_motions(&self) -> &[Arc<Picture>] {
        let outcome = self.outcome.as_ref().filter(|_| !self.is_out_of_date());
        outcome.map_or(&[], |outcome| &outcome.rigid_body_modes)
    }

    /// Returns the error that prevents a result, if there is one.
    pub(super) fn error(&self) -> Option<&Error> {
        let outcome = self.outcome.as_ref().filter(|_| !self.is_out_of_date());
        self.editor.design().err().or_else(|| outcome?.error.as_ref())
    }

    /// Returns the warnings of the solution on show, or else what was noticed before the failure.
    pub(super) fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Whether what is on show belongs to an older state of the document.
    pub(super) fn is_stale(&self) -> bool {
        let shown = self.outcome.as_ref().map(|outcome| &outcome.document);
        let newest = self.editor.document();
        !shown.is_some_and(|shown| {
            Arc::ptr_eq(shown, newest) || self.gate.shares_solution(shown, newest)
        })
    }

    /// Whether the knots of the document are no longer those of the picture.
    pub(super) fn has_new_mesh(&self) -> bool {
        let shown = self.pictured().filter(|_| self.is_stale() && !self.editor.is_dragging());
        shown.is_some_and(|shown| {
            let old = &shown.document;
            let new = self.editor.document();
            let mut pairs = old.patches.iter().zip(&new.patches);
            old.refine != new.refine
                || pairs.any(|(a, b)| a.knots != b.knots || a.refine != b.refine)
        })
    }

    pub(super) fn legend_range(&self) -> Option<(f64, f64)> {
        let legend = self.picture()?.legend.as_ref()?;
        let range_of_all_steps = self
            .results()
            .and_then(|results| results.field_range)
            .filter(|_| legend.span.is_none());
        let (low, high) = legend.span.or(range_of_all_steps).unwrap_or((legend.min, legend.max));
        Some(if range_of_all_steps.is_some() {
            (low.min(legend.min), high.max(legend.max))
        } else {
            (low, high)
        })
    }

    pub(super) fn shows_steps(&self) -> bool {
        self.results().is_some_and(|results| results.timeline.is_some())
    }

    pub(super) fn shows_modes(&self) -> bool {
        self.results().is_some_and(|results| results.solution.study.has_modes())
    }

    /// Whether the error only says that a body which is still being drawn has no support yet.
    pub(super) fn lacks_first_support(&self) -> bool {
        self.editor.document().supports.is_empty()
            && self.error().is_some_and(|error| error.kind() == ErrorKind::FreeToMove)
    }

    /// Returns the error, unless it only asks for a first support, or an edit since may have cured
    /// it. In a drag every result is a little old, so there it stands until the next one.
    pub(super) fn reportable_error(&self) -> Option<&Error> {
        let is_outdated =
            self.is_stale() && self.editor.design().is_ok() && !self.editor.is_dragging();
        self.error().filter(|_| !is_outdated && !self.lacks_first_support())
    }

    pub(super) fn key_results(&self) -> Option<&KeyResults> {
        self.outcome.as_ref()?.key_results.as_deref()
    }

    /// Returns `point` as text, with three coordinates in a solid or a shell even where z is 0.
    pub(super) fn point_text(&self, point: DVec3) -> String {
        let document = self.editor.document();
        let is_spatial =
            document.body_dimension() == 3 || document.physics().is_some_and(Physics::is_shell);
        if is_spatial { spatial_point_text(point) } else { point_text(point) }
    }

    /// Returns the unit of `field` in the result on show. It is empty for a mode, whose amplitude
    /// is arbitrary.
    pub(super) fn unit_of(&self, field: Field) -> &'static str {
        let solution = self.results().map(|results| &results.solution);
        solution
            .filter(|solution| !solution.study.has_modes())
            .map_or("", |solution| solution.document.units.symbol(field.quantity()))
    }

    /// Returns the frequency or the buckling factor of mode `state`, as text.
    pub(super) fn mode_text(&self, state: usize) -> String {
        let Some(solution) = self.results().map(|results| &results.solution) else {
            return String::new();
        };
        let unit = self.editor.document().units.symbol(Quantity::Frequency);
        let frequency = solution.frequencies().get(state).map(|&value| value_text(value, unit));
        let factor =
            solution.buckling_factors().get(state).map(|&value| value_text(value, "× load"));
        frequency.or(factor).unwrap_or_default()
    }

    /// Returns what the checks on finer meshes found for the solution on show.
    pub(super) fn mesh_check(&self) -> Option<&CheckedSolution> {
        self.editor.checks.for_solution(&self.results()?.solution)
    }

    pub(super) fn peak_verdict(&self) -> Option<PeakVerdict<'_>> {
        self.verdict_on(self.results()?.field)
    }

    /// Returns the verdict on the peak of `field`, whichever field is on show.
    pub(super) fn verdict_on(&self, field: Field) -> Option<PeakVerdict<'_>> {
        self.mesh_check()?.peak_verdict(field)
    }

    pub(super) fn is_checking(&self) -> bool {
        self.results().is_some_and(|results| self.editor.checks.is_checking(&results.solution))
    }

    /// Returns the run on show if it has finished, compared with the measurement that the document
    /// now gives.
    pub(super) fn finished_run(&self) -> Option<ProcessRun> {
        let run = self.results()?.solution.process().filter(|run| !run.figures.is_empty())?;
        Some(run.compared_as(self.editor.document().set_up().ok()??))
    }

    pub(super) fn found_stroke(&self) -> Option<f64> {
        self.finished_run().filter(|_| !self.is_stale())?.get(ProcessResult::Stroke)
    }
}
