//! The thread that solves the newest state of the document, and sleeps when there is none.
//!
//! A quick solve finishes even when a newer state waits, so that a drag shows results all along.
//! A long one is cancelled.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::job_queue::catch_panic;
use super::key_results::KeyResultsCache;
use crate::scene::plots::range_over_states;
use crate::scene::{DisplayRequest, DisplayedResults};

use super::{CheckedSolution, KeyResults, SolveOutcome, WakeWindow};
use crate::analysis::{Checkpoints, DiscreteSolution, Progress, SolveOptions};
use crate::error::{ErrorKind, Result};
use crate::model::{Design, Document};
use crate::physics::Field;
use crate::platform;
use crate::platform::Instant;
use crate::post::SearchEffort;
use crate::solve::{Solution, Solver};

/// How long a solve may go on once a newer state waits.
const CANCEL_AFTER: Duration = Duration::from_millis(250);
/// The same limit during a drag, where it is longer so that some results still appear.
const CANCEL_AFTER_IN_A_DRAG: Duration = Duration::from_millis(1500);
/// The mesh is coarsened during a drag until an update takes less than this many seconds.
const DRAG_SECONDS: f64 = 0.15;
/// The most times that a drag halves the number of elements along each direction.
const MOST_HALVINGS: usize = 6;

/// A state of the document to solve, with how to show it.
#[derive(Clone)]
pub(crate) struct SolveRequest {
    /// A number that changes when another model is opened.
    pub(crate) model: u64,
    pub(crate) document: Arc<Document>,
    pub(crate) design: Result<Arc<Design>>,
    pub(crate) dragging: bool,
    /// A counter that is raised to solve the same document again.
    pub(crate) attempt: u64,
    pub(crate) display: DisplayRequest,
    /// The result of the finer solves of this document. Its solution is shown in place of the
    /// first.
    pub(crate) checked: Option<Arc<CheckedSolution>>,
}

impl SolveRequest {
    fn has_same_solution(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.document, &other.document) && self.attempt == other.attempt
    }

    fn is_same(&self, other: &Self) -> bool {
        let [checked, other_checked] =
            [self, other].map(|request| request.checked.as_ref().map(Arc::as_ptr));
        self.has_same_solution(other)
            && checked == other_checked
            && self.dragging == other.dragging
            && self.display == other.display
    }
}

/// What the worker is doing.
pub(crate) struct WorkerActivity {
    pub(crate) stage: &'static str,
    pub(crate) fraction: f32,
    pub(crate) elapsed: Duration,
}

struct RunningSolve {
    request: SolveRequest,
    progress: Arc<Progress>,
    since: Instant,
    is_superseded: bool,
}

/// The time that a solve took which came to its end on the stated mesh.
#[derive(Clone)]
struct FinishedRun {
    document: Arc<Document>,
    spent: Duration,
}

/// The state that the window and the worker thread share under a lock.
#[derive(Default)]
struct WorkerState {
    waiting: Option<SolveRequest>,
    running: Option<RunningSolve>,
    finished: Option<SolveOutcome>,
    last_run: Option<FinishedRun>,
    is_closed: bool,
    checkpoints: Option<Checkpoints>,
}

#[derive(Default)]
struct SharedWorkerState {
    state: Mutex<WorkerState>,
    request_ready: Condvar,
}

impl SharedWorkerState {
    fn lock(&self) -> MutexGuard<'_, WorkerState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sleeps until there is a request, and marks it as running.
    fn wait_for_request(
        self: &Arc<Self>,
        wake: &WakeWindow,
    ) -> Option<(SolveRequest, Arc<Progress>)> {
        let is_idle = |state: &mut WorkerState| state.waiting.is_none() && !state.is_closed;
        let mut state = self.request_ready.wait_while(self.lock(), is_idle).ok()?;
        let request = state.waiting.take().filter(|_| !state.is_closed)?;
        let shared = Arc::downgrade(self);
        let wake = wake.clone();
        let progress = Arc::new(Progress::watched_by(move |solution| {
            shared.upgrade().into_iter().for_each(|shared| shared.publish_steps(solution));
            wake();
        }));
        state.running = Some(RunningSolve {
            request: request.clone(),
            progress: progress.clone(),
            since: Instant::now(),
            is_superseded: false,
        });
        Some((request, progress))
    }

    /// Publishes the steps solved so far, displayed as the user last asked. A drag shows only whole
    /// runs.
    fn publish_steps(&self, steps: &DiscreteSolution) {
        let state = self.lock();
        let running = state.running.as_ref().map(|running| &running.request);
        let newest = state.waiting.as_ref().or(running);
        let request =
            newest.filter(|new| running.is_some_and(|old| old.has_same_solution(new))).cloned();
        drop(state);
        if let Some(request) = request.filter(|request| !request.dragging)
            && let Ok(solution) = Solution::in_progress(&request.document, steps)
            && let Ok(mut outcome) =
                SolveOutcome::new(&request, Some(&Ok(Arc::new(solution))), false)
        {
            let key_results = KeyResults::new(&request, &outcome, SearchEffort::Rough);
            outcome.key_results = Some(Arc::new(key_results));
            self.lock().finished = Some(outcome);
        }
    }
}

pub(crate) struct SolveWorker {
    shared: Arc<SharedWorkerState>,
    newest: Option<SolveRequest>,
}

impl SolveWorker {
    pub(crate) fn new(wake: WakeWindow) -> Self {
        let shared = Arc::new(SharedWorkerState::default());
        let thread_shared = shared.clone();
        platform::spawn(move || run_worker(&thread_shared, &wake));
        Self { shared, newest: None }
    }

    /// Keeps checkpoints in `folder`, from which an explicit run that is stopped will go on.
    pub(crate) fn keep_checkpoints(&self, folder: std::path::PathBuf) {
        self.shared.lock().checkpoints = Some(Checkpoints::Folder(folder));
    }

    /// Call this every frame while the worker is busy. A request that is not new costs nothing.
    pub(crate) fn submit(&mut self, request: SolveRequest) {
        let mut state = self.shared.lock();
        let WorkerState { waiting, running, .. } = &mut *state;
        if !self.newest.as_ref().is_some_and(|newest| newest.is_same(&request)) {
            self.newest = Some(request.clone());
            *waiting = Some(request);
            self.shared.request_ready.notify_one();
        }
        if let (Some(waiting), Some(running)) = (waiting, running)
            && !waiting.has_same_solution(&running.request)
            && running.since.elapsed() > cancel_after(waiting, &running.request)
        {
            running.is_superseded = true;
            running.progress.cancel();
        }
    }

    pub(crate) fn take_outcome(&self) -> Option<SolveOutcome> {
        self.shared.lock().finished.take()
    }

    /// Whether an outcome is still to be taken, now or later.
    pub(crate) fn is_busy(&self) -> bool {
        let state = self.shared.lock();
        state.waiting.is_some() || state.running.is_some() || state.finished.is_some()
    }

    pub(crate) fn activity(&self) -> Option<WorkerActivity> {
        self.shared.lock().running.as_ref().map(|running| {
            let (stage, fraction) = running.progress.current();
            WorkerActivity { stage, fraction, elapsed: running.since.elapsed() }
        })
    }

    /// Returns the time that has gone into solving `document`, which another state would discard.
    pub(crate) fn time_spent_on(&self, document: &Arc<Document>) -> Duration {
        let state = self.shared.lock();
        let running = state.running.as_ref().filter(|running| {
            Arc::ptr_eq(&running.request.document, document) && !running.progress.is_cancelled()
        });
        let finished = state.last_run.as_ref().filter(|run| Arc::ptr_eq(&run.document, document));
        let so_far = running.map(|running| running.since.elapsed());
        so_far.max(finished.map(|run| run.spent)).unwrap_or_default()
    }

    /// Stops the solve. Its outcome says so.
    pub(crate) fn cancel(&self) {
        self.shared.lock().running.iter().for_each(|running| running.progress.cancel());
    }
}

impl Drop for SolveWorker {
    fn drop(&mut self) {
        self.shared.lock().is_closed = true;
        self.cancel();
        self.shared.request_ready.notify_one();
    }
}

/// Returns how long the solve of `running` may go on while `waiting` waits.
fn cancel_after(waiting: &SolveRequest, running: &SolveRequest) -> Duration {
    if waiting.dragging && running.dragging { CANCEL_AFTER_IN_A_DRAG } else { CANCEL_AFTER }
}

fn run_worker(shared: &Arc<SharedWorkerState>, wake: &WakeWindow) {
    let mut session = SolveSession::default();
    let mut model = None;
    while let Some((request, progress)) = shared.wait_for_request(wake) {
        if model.replace(request.model) != Some(request.model) {
            session = SolveSession::default();
            // The bare shape is shown while its first solve runs.
            let preview = catch_panic(|| SolveOutcome::unsolved(&request)).ok();
            shared.lock().finished = preview;
            wake();
        }
        session.solver.explicit_options().checkpoints.clone_from(&shared.lock().checkpoints);
        let outcome = catch_panic(|| session.summed_up_outcome(&request, &progress))
            .unwrap_or_else(|error| {
                session = SolveSession::default();
                SolveOutcome::failed(&request, error)
            });
        let mut state = shared.lock();
        state.last_run = session.last.as_ref().and_then(|last| last.run.clone());
        let is_superseded = state.running.take().is_some_and(|running| running.is_superseded);
        if is_superseded && outcome.error.as_ref().is_some_and(|e| e.kind() == ErrorKind::Cancelled)
        {
            session.last = None;
        } else {
            state.finished = Some(outcome);
        }
        drop(state);
        wake();
    }
}

struct CachedSolve {
    request: SolveRequest,
    result: Result<Arc<Solution>>,
    is_coarse: bool,
    run: Option<FinishedRun>,
    /// The range of a field over all steps, which is slow to find.
    field_range: Option<(Field, (f64, f64))>,
}

impl CachedSolve {
    fn is_provisional(&self) -> bool {
        self.is_coarse || self.result.as_ref().is_ok_and(|solution| solution.is_provisional())
    }
}

/// What the thread keeps from one request to the next.
#[derive(Default)]
struct SolveSession {
    /// The solver for the mesh that the document states.
    solver: Solver,
    /// The solver for the coarse mesh of a drag. It is separate so that each keeps its sparsity
    /// pattern.
    coarse_solver: Solver,
    last: Option<CachedSolve>,
    key_results: KeyResultsCache,
    /// How many times the number of elements along each direction is halved for the next drag.
    halvings: usize,
}

impl SolveSession {
    fn summed_up_outcome(
        &mut self,
        request: &SolveRequest,
        progress: &Progress,
    ) -> Result<SolveOutcome> {
        let outcome = self.outcome_for(request, progress)?;
        Ok(SolveOutcome { key_results: Some(self.key_results.get(request, &outcome)), ..outcome })
    }

    fn outcome_for(&mut self, request: &SolveRequest, progress: &Progress) -> Result<SolveOutcome> {
        let document = &request.document;
        let has_body = (0..document.patches.len()).any(|patch| document.is_analysed(patch));
        let is_posed = has_body && document.analysis.is_some() || document.process.is_some();
        let Some(design) = request.design.as_ref().ok().filter(|_| is_posed) else {
            return SolveOutcome::unsolved(request);
        };
        if let Some(checked) = &request.checked {
            return SolveOutcome::new(request, Some(&Ok(checked.solution.clone())), false);
        }
        let is_reusable = |last: &CachedSolve| {
            let solves_the_same = || {
                let is_complete =
                    last.result.as_ref().is_ok_and(|solution| solution.failure().is_none());
                is_complete
                    && document.set_up().is_ok_and(|set_up| set_up.is_some())
                    && document.solves_same_as(&last.request.document)
            };
            (last.request.has_same_solution(request) || solves_the_same())
                && (request.dragging || !last.is_provisional())
        };
        let started = Instant::now();
        let known = self.last.take().filter(is_reusable);
        let is_new = known.is_none();
        let mut solved = known.unwrap_or_else(|| self.solve(request, design, progress));
        solved.run.iter_mut().for_each(|run| run.document = document.clone());
        let mut outcome = SolveOutcome::new(request, Some(&solved.result), solved.is_coarse);
        let results = outcome.iter_mut().flat_map(|outcome| &mut outcome.results);
        for DisplayedResults { solution, field, field_range, .. } in
            results.filter(|_| request.display.ranges_over_all_steps)
        {
            solved.field_range.take_if(|(known, _)| known != field);
            let find = || (*field, range_over_states(solution, *field));
            let (_, range) = solved.field_range.get_or_insert_with(find);
            *field_range = Some(*range);
        }
        if is_new && (solved.result.is_ok() || progress.is_cancelled()) {
            let more = halvings_for(started.elapsed().as_secs_f64(), document.body_dimension());
            // A solve that was stopped would have taken longer, by an unknown amount, so the mesh
            // is halved at least once.
            let more = more.max(usize::from(progress.is_cancelled()));
            let so_far = if request.dragging { self.halvings } else { 0 };
            self.halvings = (so_far + more).min(MOST_HALVINGS);
        }
        self.last = Some(solved);
        outcome
    }

    fn solve(
        &mut self,
        request: &SolveRequest,
        design: &Design,
        progress: &Progress,
    ) -> CachedSolve {
        let mut solve = |coarsen: usize| {
            let solver = if coarsen > 0 { &mut self.coarse_solver } else { &mut self.solver };
            solver.set_dragging(request.dragging);
            let started = Instant::now();
            let result = solver.attempt(&request.document, &SolveOptions { coarsen }, progress);
            let is_whole = result.is_ok() && coarsen == 0 && !progress.is_cancelled();
            let run = FinishedRun { document: request.document.clone(), spent: started.elapsed() };
            CachedSolve {
                run: is_whole.then_some(run),
                request: request.clone(),
                result: result.map(Arc::new),
                is_coarse: coarsen > 0,
                field_range: None,
            }
        };
        let can_coarsen = request.document.process.is_some()
            || design.recipes.iter().any(|recipe| recipe.coarsened(2.0) != *recipe);
        let solved = solve(if request.dragging && can_coarsen { self.halvings } else { 0 });
        // A coarse mesh may lack the unknowns that the supports or the modes need.
        match solved.result.as_ref().map_err(|error| error.kind()) {
            Err(ErrorKind::Input | ErrorKind::NoSolution) if solved.is_coarse => solve(0),
            _ => solved,
        }
    }
}

/// Returns how many halvings of a mesh bring an update of `seconds` down to `DRAG_SECONDS`.
pub(super) fn halvings_for(seconds: f64, dimension: usize) -> usize {
    ((seconds / DRAG_SECONDS).log2() / dimension as f64).ceil().max(0.0) as usize
}
