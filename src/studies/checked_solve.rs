//! A solve with what checks it: a cheap estimate of its error, finer meshes where they are asked
//! for, and adaptive refinement where the model leaves its mesh to the program.

use super::error_estimate::ErrorEstimate;
use super::jump_estimate::JumpEstimate;
use super::peak_refinement::{BLIND_EXCESS, RefinedPeaks, refine_peaks, relative_change};
use super::place_sizes::{SizingGoal, size_limits, worst_excess};
use super::refiner::{MeshRefiner, can_halve};
use super::resolution;
use super::verdict::{CandidatePlaces, JudgedMesh, PeakJudge, PeakReview};
use crate::analysis::{Progress, SolveOptions};
use crate::error::{DiagnosticKind, ErrorKind, Key, Result};
use crate::model::Document;
use crate::physics::Study;
use crate::resolved::RefinementRecipe;
use crate::solve::{Solution, Solver};
use crate::text::significant;

/// An automatic mesh is halved until no eigenvalue is off by more than this fraction.
const AUTOMATIC_EIGENVALUE_TOLERANCE: f64 = 0.003;
/// Further halvings would change an eigenvalue by at least this share of the latest change.
const MIN_EIGENVALUE_TAIL: f64 = 0.15;
/// Two halvings of the whole mesh do not see a feature whose elements are this many times too large.
const MAX_HALVED_EXCESS: f64 = 16.0;
const MAX_ADAPTIVE_ROUNDS: usize = 60;

/// A solution, with what is known of its accuracy.
#[derive(Clone)]
pub(crate) struct ReviewedSolution {
    pub(crate) solution: Solution,
    /// The verdicts on the peak stresses, for a static study that was checked.
    pub(crate) review: Option<PeakReview>,
    /// The estimated relative error in energy.
    pub(crate) estimated_error: Option<f64>,
}

impl ReviewedSolution {
    /// Solves the stated mesh. Finer solves follow if `is_checked`, or if the model asks for them.
    pub(crate) fn new(
        solver: &mut Solver,
        document: &Document,
        is_checked: bool,
        progress: &Progress,
    ) -> Result<Self> {
        let solution = solver.solve(document, &SolveOptions::default(), progress)?;
        Self::of_solution(solution, is_checked, progress)
    }

    /// Checks `first`, the solution of the stated mesh, and refines it if the model asks for that.
    /// If it `is_checked`, its peaks get verdicts in any case.
    pub(crate) fn of_solution(
        mut first: Solution,
        is_checked: bool,
        progress: &Progress,
    ) -> Result<Self> {
        let mut refiner = MeshRefiner::new(&first, progress);
        let is_automatic = is_automatic(&first);
        let mut reviewed = match (first.study, tolerance(&first)) {
            (Study::Nonlinear, tolerance) => {
                let message = "A nonlinear study is solved on the stated mesh alone.";
                let warning = tolerance.map(|_| tolerance_key(&first).warning(message));
                first.warnings.extend(warning);
                Self::unchecked(first)
            }
            (Study::Static, Some(tolerance)) => {
                refine_to_tolerance(&mut refiner, first, tolerance)?
            }
            (Study::Static, None) if is_automatic => refine_automatically(&mut refiner, first)?,
            (Study::Static, None) if is_checked => check(&mut refiner, first, None)?,
            (_, Some(tolerance)) => refine_modes(&mut refiner, first, tolerance)?,
            _ if is_automatic => refine_modes(&mut refiner, first, AUTOMATIC_EIGENVALUE_TOLERANCE)?,
            _ => resolution::estimate_cheaply(&mut refiner, first)?,
        };
        reviewed.solution.timings = refiner.timings;
        reviewed.with_validity_diagnostics(progress)
    }

    pub(super) fn unchecked(solution: Solution) -> Self {
        Self { solution, review: None, estimated_error: None }
    }

    /// Whether the model has a tolerance, or an automatic mesh.
    #[cfg(feature = "gui")]
    pub(crate) fn wants_refinement(solution: &Solution) -> bool {
        tolerance(solution).is_some() || is_automatic(solution)
    }
}

/// The recipes of the patches of the body.
pub(super) fn recipes(solution: &Solution) -> impl Iterator<Item = &RefinementRecipe> + Clone {
    let mesh = &solution.mesh;
    mesh.document_patches.iter().map(|&source| &mesh.model.geometry.recipes[source])
}

fn tolerance(solution: &Solution) -> Option<f64> {
    recipes(solution).filter_map(|recipe| recipe.tolerance).reduce(f64::min)
}

fn tolerance_key(solution: &Solution) -> Key {
    let recipe = recipes(solution).find(|recipe| recipe.tolerance.is_some());
    recipe.map_or_else(Key::default, |recipe| recipe.key().field("tolerance"))
}

/// How often the user has asked to halve the mesh that the program ends with.
fn final_halvings(solution: &Solution) -> usize {
    recipes(solution).map(|recipe| recipe.final_halvings).max().unwrap_or(0)
}

fn is_automatic(solution: &Solution) -> bool {
    recipes(solution).any(|recipe| recipe.is_automatic)
}

fn refine_automatically(
    refiner: &mut MeshRefiner<'_>,
    first: Solution,
) -> Result<ReviewedSolution> {
    let mut judge = PeakJudge::new(&first)?;
    let first = judge.survey(first, false);
    let refined = refine_peaks(refiner, &mut judge, first, false)?;
    Ok(resolution::conclude_automatic(refined, &judge.candidates))
}

/// Judges the stated mesh of `current` by finer ones. `halved` is the solution with all elements
/// halved, if it is known already.
fn check(
    refiner: &mut MeshRefiner<'_>,
    current: Solution,
    halved: Option<Solution>,
) -> Result<ReviewedSolution> {
    let mut judge = PeakJudge::new(&current)?;
    let stated = judge.survey(current, true);
    let mesh = &stated.survey.solution.mesh;
    let goal = SizingGoal::Peaks { exclusion_radius: judge.exclusion_radius };
    let limits = size_limits(mesh, &stated.survey.estimate.elements, &judge.candidates, goal);
    // Plain patches keep their shared nodes and their quick assembly only if they are halved whole.
    let is_local = mesh.dimension() == 2
        && (mesh.space.has_any_cut_mesh()
            || worst_excess(mesh, &limits).is_some_and(|(_, excess)| excess > MAX_HALVED_EXCESS));
    let (refined, estimate) = match is_local {
        true => {
            let estimate =
                halved.map(|halved| ErrorEstimate::new(&stated.survey.solution, &halved));
            (refine_peaks(refiner, &mut judge, stated, true)?, estimate)
        }
        false => halve_twice(refiner, &mut judge, stated, halved)?,
    };
    Ok(resolution::conclude_stated(refined, estimate, &judge.candidates))
}

/// Judges `stated` by two meshes that each halve all elements, or by coarser ones where those would
/// be too large.
fn halve_twice(
    refiner: &mut MeshRefiner<'_>,
    judge: &mut PeakJudge,
    stated: JudgedMesh,
    mut halved: Option<Solution>,
) -> Result<(RefinedPeaks, Option<ErrorEstimate>)> {
    let current = &stated.survey.solution;
    let can_coarsen = |times: i32| {
        let is_coarser = |recipe: &RefinementRecipe| {
            recipe.coarsened(2f64.powi(times)) != recipe.coarsened(2f64.powi(times - 1))
        };
        refiner.extra.marks.is_empty() && recipes(current).any(is_coarser)
    };
    // The place of `current` among the three meshes is the number of coarser ones.
    let shown =
        (0..2).take_while(|&k| !can_halve(current, 2 - k) && can_coarsen(k as i32 + 1)).count();
    let mut others = Vec::new();
    for step in (0..3).map(|k| k - shown as isize).filter(|&step| step != 0) {
        match halved.take_if(|_| step == 1).map_or_else(|| refiner.solve(step), Ok) {
            Err(error) if error.kind() != ErrorKind::Cancelled => {
                return Ok((
                    RefinedPeaks { failure: Some(error), ..RefinedPeaks::alone(stated) },
                    None,
                ));
            }
            solved => others.push(judge.survey(solved?, false)),
        }
    }
    let estimate =
        others.get(shown).map(|finer| ErrorEstimate::new(current, &finer.survey.solution));
    let mut all: Vec<&JudgedMesh> = others.iter().collect();
    all.insert(shown, &stated);
    let all = [all[0], all[1], all[2]];
    judge.confirm(all);
    let review = Some(judge.review(all, shown, &judge.outlook(all[2])));
    Ok((RefinedPeaks { review, ..RefinedPeaks::alone(stated) }, estimate))
}

/// Refines the mesh of `first` to the sizes that its curves and corners call for, and solves it again
/// if that has changed it.
fn resolve_features(
    refiner: &mut MeshRefiner<'_>,
    first: Solution,
    candidates: &CandidatePlaces,
) -> Result<Solution> {
    if first.state_count() == 0 {
        return Ok(first);
    }
    let elements = JumpEstimate::new(&first, 0, &[]).elements;
    let limits = size_limits(&first.mesh, &elements, candidates, SizingGoal::Energy);
    if worst_excess(&first.mesh, &limits).is_none_or(|(_, excess)| excess <= BLIND_EXCESS) {
        return Ok(first);
    }
    refiner.meet(&limits);
    refiner.solve(0)
}

/// Halves the elements with the largest errors until the estimated error in the energy norm is
/// below `tolerance`.
fn refine_to_tolerance(
    refiner: &mut MeshRefiner<'_>,
    first: Solution,
    tolerance: f64,
) -> Result<ReviewedSolution> {
    let candidates = CandidatePlaces::new(&first.mesh)?;
    let mut current = resolve_features(refiner, first, &candidates)?;
    let mut round = 0;
    let mut halvings = final_halvings(&current);
    loop {
        round += 1;
        let halved = refiner.solve(1)?;
        let estimate = ErrorEstimate::new(&current, &halved);
        let before = refiner.extra.clone();
        let may_go_on = round < MAX_ADAPTIVE_ROUNDS && can_halve(&current, 1);
        if estimate.total > tolerance
            && may_go_on
            && refiner.halve(&current, estimate.worst_elements(&current))
        {
            current = refiner.solve(0)?;
            continue;
        }
        refiner.extra = before;
        if halvings > 0 {
            refiner.extra.halvings += std::mem::take(&mut halvings);
            current = refiner.solve(0)?;
            continue;
        }
        if estimate.total > tolerance {
            let message = format!(
                "Refinement stopped at {} unknowns and an estimated error of {}. Under a concentrated load the energy has no bound.",
                current.dofs,
                significant(estimate.total, 2)
            );
            let warning = tolerance_key(&current).diagnostic(DiagnosticKind::Unresolved, message);
            current.warnings.push(warning);
        }
        if current.mesh.dimension() == 2 || can_halve(&current, 2) || refiner.extra.marks.is_empty()
        {
            return check(refiner, current, Some(halved));
        }
        estimate.attach(&mut current);
        return Ok(ReviewedSolution {
            estimated_error: Some(estimate.total),
            ..ReviewedSolution::unchecked(current)
        });
    }
}

/// Halves all elements until no frequency or load factor changes by more than `tolerance`.
fn refine_modes(
    refiner: &mut MeshRefiner<'_>,
    first: Solution,
    tolerance: f64,
) -> Result<ReviewedSolution> {
    let values =
        |solution: &Solution| [solution.frequencies(), solution.buckling_factors()].concat();
    let candidates = CandidatePlaces::new(&first.mesh)?;
    let mut current = resolve_features(refiner, first, &candidates)?;
    let mut change = None;
    let mut previous: Option<f64> = None;
    while can_halve(&current, 1) && change.is_none_or(|change| change > tolerance) {
        refiner.extra.halvings += 1;
        let before = values(&current);
        let dofs_before = current.dofs;
        current = refiner.solve(0)?;
        // The frequency of a rigid motion is round-off, so changes are measured against a share of
        // the highest.
        let after = values(&current);
        let least = 1e-4 * after.iter().fold(0.0, |most, value| value.abs().max(most));
        let changes = before
            .iter()
            .zip(after)
            .map(|(&old, new)| relative_change(old.abs().max(least), new.abs().max(least)));
        // A buckling study halves a mesh that holds no mode, so it may give the same one twice.
        let is_comparable = current.dofs > dofs_before && values(&current).len() == before.len();
        let latest = is_comparable.then(|| changes.fold(0.0, f64::max));
        // Where the changes shrink quickly, what is still to come is a small part of the latest.
        let ratio = latest
            .zip(previous)
            .filter(|_| is_automatic(&current))
            .map(|(latest, previous)| latest / previous);
        let share = ratio.map_or(1.0, |ratio| (2.0 * ratio).clamp(MIN_EIGENVALUE_TAIL, 1.0));
        previous = latest;
        change = latest.map(|latest| share * latest);
    }
    let halvings = final_halvings(&current);
    if halvings > 0 {
        current = refiner.solve(halvings as isize)?;
    }
    let Some(change) = change else { return resolution::estimate_cheaply(refiner, current) };
    if change > tolerance {
        let message = format!(
            "At {} unknowns, the modes may still be {}% off. Ask for fewer modes, or simplify the model.",
            current.dofs,
            significant(100.0 * change, 2)
        );
        let warning = tolerance_key(&current).diagnostic(DiagnosticKind::Unresolved, message);
        current.warnings.push(warning);
    } else {
        let warning = resolution::slow_modes_warning(&current, &candidates);
        current.warnings.extend(warning);
    }
    Ok(ReviewedSolution::unchecked(current))
}
