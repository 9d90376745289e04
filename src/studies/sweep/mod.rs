//! A parameter sweep: one solve for each combination of the values of its inputs.

mod columns;
mod variation;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::verdict::is_judged;
use super::{ResultMeasure, ReviewedSolution, Verdict};
use crate::analysis::Progress;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::model::{Design, Document};
use crate::physics::Study;
use crate::platform;
use crate::post::RoundOffLimits;
use crate::resolved::RefinementRecipe;
use crate::solve::Solver;
use variation::MAX_CASES;
#[cfg(feature = "gui")]
pub(crate) use variation::SweepInput;
pub(crate) use variation::SweepVariation;

/// How soon a stop reaches the solves that are under way.
const STOP_POLL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sweep {
    pub(crate) document: Document,
    /// The inputs that are varied. The last changes fastest.
    pub(crate) variations: Vec<SweepVariation>,
    pub(crate) measures: Vec<ResultMeasure>,
    /// Whether finer solves check each case, because the user or the model asks for that.
    pub(crate) has_verdicts: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct SolvedCase {
    pub(crate) dofs: usize,
    /// The value of each measure, where the case has one.
    pub(crate) values: Vec<Option<f64>>,
    /// Whether each value cannot be told from zero. Files keep such a value, and the window shows 0.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) is_round_off: Vec<bool>,
    pub(crate) verdicts: Vec<Option<Verdict>>,
    /// The messages, each with the tag of its kind if it is a diagnostic.
    pub(crate) warnings: Vec<Warning>,
}

impl Sweep {
    /// Makes a sweep. If `measures` is empty, it keeps all the results that the model has.
    pub(crate) fn new(
        document: Document,
        variations: Vec<SweepVariation>,
        measures: Vec<ResultMeasure>,
        is_checked: bool,
    ) -> Result<Self> {
        if document.study().is_none() {
            return Err(Error::input(
                "the model has nothing to solve",
                "Give it ⟦an [analysis]‖a physics⟧.",
            ));
        }
        let is_repeat =
            |&k: &usize| variations[..k].iter().any(|other| other.input == variations[k].input);
        if let Some(repeat) = (0..variations.len()).find(is_repeat) {
            let cause = format!("`{}` is varied twice", variations[repeat].input.name());
            return Err(Error::input(cause, "Give all its values at once."));
        }
        let count: f64 = variations.iter().map(|variation| variation.values.len() as f64).product();
        if count > MAX_CASES as f64 {
            let cure = format!("Take fewer values: at most {MAX_CASES} cases are solved.");
            return Err(Error::input(format!("the sweep has {count} cases"), cure));
        }
        let wants_refinement =
            |recipe: &RefinementRecipe| recipe.is_automatic || recipe.tolerance.is_some();
        let is_asked_for =
            Design::new(&document).is_ok_and(|design| design.recipes.iter().any(wants_refinement));
        let has_verdicts =
            document.study().is_some_and(Study::is_linear_static) && (is_checked || is_asked_for);
        let all = columns::all_measures(&document, has_verdicts);
        measures.iter().try_for_each(|measure| columns::check_measure(measure, &all))?;
        Ok(Self {
            document,
            variations,
            has_verdicts,
            measures: if measures.is_empty() { all } else { measures },
        })
    }

    /// Whether `measure` comes with a verdict.
    pub(crate) fn has_verdict_for(&self, measure: &ResultMeasure) -> bool {
        let (ResultMeasure::Peak(field)
        | ResultMeasure::Lowest(field)
        | ResultMeasure::RegularPeak(field)) = *measure
        else {
            return false;
        };
        self.has_verdicts && self.document.physics().is_some() && is_judged(field)
    }

    pub(crate) fn case_count(&self) -> usize {
        self.variations.iter().map(|variation| variation.values.len()).product()
    }

    /// The value of each input in `case`, which counts from 0.
    pub(crate) fn inputs(&self, case: usize) -> Vec<f64> {
        let mut stride = self.case_count();
        let value = |variation: &SweepVariation| {
            stride /= variation.values.len();
            variation.values[case / stride % variation.values.len()]
        };
        self.variations.iter().map(value).collect()
    }

    /// Gives `document` the inputs of `case`.
    pub(crate) fn apply(&self, case: usize, document: &mut Document) -> Result<()> {
        self.variations
            .iter()
            .zip(self.inputs(case))
            .try_for_each(|(variation, value)| variation.input.set(document, value))
    }

    fn solve(&self, case: usize, solver: &mut Solver, progress: &Progress) -> Result<SolvedCase> {
        let mut document = self.document.clone();
        self.apply(case, &mut document)?;
        let reviewed = ReviewedSolution::new(solver, &document, self.has_verdicts, progress)?;
        let solution = &reviewed.solution;
        let values = columns::read_values(&self.measures, &reviewed);
        let limits = RoundOffLimits::at_end(solution);
        let is_round_off = self.measures.iter().zip(&values).map(|(measure, value)| {
            value.is_some_and(|value| measure.is_round_off(value, solution, &limits))
        });
        Ok(SolvedCase {
            dofs: solution.dofs,
            is_round_off: is_round_off.collect(),
            values,
            verdicts: columns::verdicts(&self.measures, &reviewed),
            warnings: solution.warnings.clone(),
        })
    }

    /// Solves `cases` on `threads` threads and hands each to `on_case` as it ends, in any order. It
    /// stops when `stop` is cancelled or `on_case` fails.
    ///
    /// Whole cases run side by side, which scales better than the parts of one solve do.
    pub(crate) fn run(
        &self,
        cases: &[usize],
        threads: usize,
        stop: &Progress,
        mut on_case: impl FnMut(usize, Result<SolvedCase>) -> Result<()>,
    ) -> Result<()> {
        let workers = threads.min(cases.len());
        let next = &AtomicUsize::new(0);
        let pool = |_| Ok((platform::ThreadPool::new(threads / workers)?, Progress::default()));
        let pools = (0..workers).map(pool).collect::<Result<Vec<_>>>()?;
        platform::scope(|scope| {
            let (sender, ended) = mpsc::channel();
            for (pool, progress) in &pools {
                let sender = sender.clone();
                let work = move || {
                    self.work(
                        || cases.get(next.fetch_add(1, Ordering::Relaxed)).copied(),
                        progress,
                        &sender,
                    )
                };
                scope.spawn(move || pool.install(work));
            }
            drop(sender);
            let mut outcome = Ok(());
            while outcome.is_ok() && !stop.is_cancelled() {
                match ended.recv_timeout(STOP_POLL_INTERVAL) {
                    Ok((case, solved)) => outcome = on_case(case, solved),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
            pools.iter().for_each(|(_, progress)| progress.cancel());
            outcome
        })
    }

    fn work(
        &self,
        next: impl Fn() -> Option<usize>,
        progress: &Progress,
        ended: &mpsc::Sender<(usize, Result<SolvedCase>)>,
    ) {
        let mut solver = Solver::default();
        while let Some(case) = next() {
            let solved = catch_unwind(AssertUnwindSafe(|| self.solve(case, &mut solver, progress)));
            let solved = solved.unwrap_or_else(|_| {
                solver = Solver::default();
                let cure = "Please report it, with the model.";
                Err(Error::new(ErrorKind::Internal, "Knotwork met a bug of its own", cure))
            });
            if progress.is_cancelled() || ended.send((case, solved)).is_err() {
                return;
            }
        }
    }
}
