//! Says how far a solution's mesh can be trusted: its estimated error, and an `unresolved`
//! diagnostic with the place and the cure where that is poor.

use glam::DVec3;

use super::ReviewedSolution;
use super::checked_solve::recipes;
use super::error_estimate::ErrorEstimate;
use super::jump_estimate::JumpEstimate;
use super::peak_refinement::{RefinedPeaks, relative_change};
use super::place_sizes::slowly_lost_energy;
use super::refiner::MeshRefiner;
use super::short_loads::unresolved_load;
use super::size_errors::SizeErrorCause;
use super::verdict::{
    CandidatePlaces, HIGHEST, MeshSurvey, PeakConvergence, PeakReview, Verdict, judged_fields,
};
use crate::analysis::SingularityCandidate;
use crate::error::{DiagnosticKind, ErrorKind, Key, Result, Warning, WarningEvidence};
use crate::physics::Field;
use crate::post::extremes;
use crate::solve::Solution;
use crate::text::{point_text, significant};

/// An error in the energy norm above this is poor. Deflections and eigenvalues are then off by about
/// its square, and stresses by about as much as itself.
const POOR_NORM_ERROR: f64 = 0.13;
/// The same for a mode, of which only the eigenvalue counts.
const POOR_MODE_ERROR: f64 = 0.2;
/// An estimated error of the highest stress above this fraction is poor.
const POOR_PEAK_ERROR: f64 = 0.08;
/// A result is poor if it lacks this share of the energy.
const POOR_ENERGY_ERROR: f64 = 0.015;
/// An element is too large for what it holds if that causes this relative error.
const POOR_SIZE_ERROR: f64 = 0.2;
/// A peak is poor if halving the elements changes it by this fraction.
const POOR_PEAK_CHANGE: f64 = 0.04;
/// A stated mesh is poor if it loses this share of the energy at a corner. The share is known only
/// roughly there.
const POOR_CORNER_ERROR: f64 = 0.03;
/// The stress within this many element diagonals of a singular place is not estimated.
const SINGULAR_DIAGONALS: f64 = 2.0;
/// A patch with fewer elements than this in some direction has too few jumps for an estimate.
const MIN_JUMP_ELEMENTS: usize = 3;
/// Such a mesh is compared with the halved one, if it has no more unknowns than this.
const MAX_HALVED_UNKNOWNS: usize = 600;

/// Estimates the error of a stated mesh at a small part of the cost of its solve.
pub(super) fn estimate_cheaply(
    refiner: &mut MeshRefiner<'_>,
    solution: Solution,
) -> Result<ReviewedSolution> {
    let candidates = CandidatePlaces::new(&solution.mesh)?;
    if solution.study.has_modes() {
        return Ok(estimate_modes(solution, &candidates));
    }
    let fields = judged_fields(&solution);
    let survey = MeshSurvey::new(solution, &fields[..fields.len().min(1)], &candidates, 2);
    let solution = &survey.solution;
    let mut axes = solution.mesh.space.patches().iter().flat_map(|patch| patch.axes());
    // A curve has true jumps at its loads, so it is always compared.
    let is_compared = solution.dofs <= MAX_HALVED_UNKNOWNS
        && (solution.mesh.dimension() == 1
            || axes.any(|axis| axis.spans().count() < MIN_JUMP_ELEMENTS));
    let halved = match is_compared.then(|| refiner.solve(1)) {
        Some(Err(error)) if error.kind() == ErrorKind::Cancelled => return Err(error),
        solved => solved.and_then(Result::ok),
    };
    let estimate = match &halved {
        Some(halved) => ErrorEstimate::new(solution, halved),
        None => ErrorEstimate::from_jumps(&survey.estimate),
    };
    // A body that only moves as a whole has stresses of round-off, which change with any mesh.
    let has_regular_peak = survey.estimate.total() > 0.0 && candidates.all.is_empty();
    let cause =
        poor_mesh(&survey, &estimate, &candidates).or_else(|| match (fields.first(), &halved) {
            (None, _) => None,
            (Some(&field), Some(halved)) if has_regular_peak => {
                changed_peak(solution, halved, field)
            }
            _ => poor_peak(&survey, &candidates),
        });
    let warning = section_jump_warning(&survey).or_else(|| Some(cause?.warning(solution)));
    // The estimate of each element is too rough to be a field of every result file.
    let mut solution = survey.solution;
    solution.warnings.extend(warning);
    Ok(ReviewedSolution { solution, review: None, estimated_error: Some(estimate.total) })
}

fn estimate_modes(mut solution: Solution, candidates: &CandidatePlaces) -> ReviewedSolution {
    // The last mode is the hardest, and the first is the one that is looked at most.
    let last = solution.state_count().saturating_sub(1);
    let mut modes = vec![0, last];
    modes.dedup();
    let cause = modes.into_iter().take(solution.state_count()).find_map(|mode| {
        let estimate = JumpEstimate::new(&solution, mode, &[]);
        let total = estimate.total();
        let worst =
            estimate.elements.iter().max_by(|a, b| a.squared_error.total_cmp(&b.squared_error))?;
        let text = format!(
            "The mesh is too coarse for mode {}: its estimated error in energy is {}",
            mode + 1,
            percent(total)
        );
        let coarse =
            (total > POOR_MODE_ERROR).then_some(UnresolvedCause { text, at: worst.middle });
        coarse.or_else(|| slow_place(&solution, &estimate, candidates))
    });
    let warning = cause.map(|cause| cause.warning(&solution));
    solution.warnings.extend(warning);
    ReviewedSolution::unchecked(solution)
}

/// Concludes the check of a stated mesh. `estimate` is that from the halved mesh, if there was one.
pub(super) fn conclude_stated(
    refined: RefinedPeaks,
    estimate: Option<ErrorEstimate>,
    candidates: &CandidatePlaces,
) -> ReviewedSolution {
    let RefinedPeaks { shown, review, energy_change, failure, .. } = refined;
    let survey = shown.survey;
    let estimate = estimate.unwrap_or_else(|| {
        let is_bounded = !candidates.all.iter().any(SingularityCandidate::has_unbounded_energy);
        let least =
            if is_bounded && survey.estimate.total() > 0.0 { energy_change.sqrt() } else { 0.0 };
        ErrorEstimate::from_jumps(&survey.estimate).at_least(least)
    });
    // Finer meshes that confirm the highest regular stress overrule the signs of a poor mesh.
    let main = review.as_ref().and_then(|review| review.fields.first());
    let regular = main.map(|peaks| peaks.regular.unwrap_or(peaks.overall)[HIGHEST]);
    let is_confirmed = regular.is_some_and(|peak| peak.verdict != Verdict::Unconverged);
    let is_far_off = |peak: &PeakConvergence| {
        let [stated, finest] = [0, 2].map(|mesh| peak.by_mesh[mesh].value);
        review.as_ref().is_some_and(|review| review.shown == 0)
            && relative_change(stated, finest) > POOR_PEAK_ERROR
    };
    let cause = (review.as_ref().and_then(unconverged_peak))
        .or_else(|| regular.filter(is_far_off).and_then(doubtful_peak))
        .or_else(|| {
            poor_mesh(&survey, &estimate, candidates)
                .filter(|_| !is_confirmed || estimate.total > POOR_NORM_ERROR)
        });
    let warning = section_jump_warning(&survey).or_else(|| Some(cause?.warning(&survey.solution)));
    let mut reviewed = concluded(survey.solution, review, &estimate, warning);
    if let (Some(error), None) = (failure, &reviewed.review) {
        let message = format!("There is no verdict, for on another mesh {}.", error.worded_cause());
        reviewed
            .solution
            .warnings
            .push(error.key().diagnostic(DiagnosticKind::Unresolved, message));
    }
    reviewed
}

/// Concludes the refinement of an automatic mesh.
pub(super) fn conclude_automatic(
    refined: RefinedPeaks,
    candidates: &CandidatePlaces,
) -> ReviewedSolution {
    let RefinedPeaks { shown, mut review, missing_energy, failure, .. } = refined;
    let survey = shown.survey;
    let solution = &survey.solution;
    let mut estimate = ErrorEstimate::from_jumps(&survey.estimate);
    let worst = worst_element(&survey, &estimate, candidates).0;
    let stopped = |UnresolvedCause { text, at }| {
        let why =
            failure.as_ref().map(|error| format!(", for on a finer mesh {}", error.worded_cause()));
        let message = format!(
            "{text}. Refinement stopped at {} unknowns{}. Leave out detail, or model a part by symmetry.",
            solution.dofs,
            why.unwrap_or_default()
        );
        Key::default().diagnostic(DiagnosticKind::Unresolved, message).at(at)
    };
    let at_corner = slowly_lost_energy(&solution.mesh, &survey.estimate.elements, candidates);
    let missing_energy = at_corner.map_or(missing_energy, |(_, share)| share.max(missing_energy));
    let warning = if let Some(warning) = section_jump_warning(&survey) {
        Some(warning)
    } else if missing_energy > POOR_ENERGY_ERROR {
        estimate = estimate.at_least(missing_energy.sqrt());
        review.iter_mut().for_each(PeakReview::doubt);
        let text = format!(
            "The energy still changes with the mesh, and may be {} off",
            percent(missing_energy)
        );
        at_corner
            .and_then(stiff_corner_warning)
            .or_else(|| Some(stopped(UnresolvedCause { text, at: worst })))
    } else if let Some(review) = &review {
        unconverged_peak(review).map(stopped)
    } else {
        let text = "There were too few meshes for a verdict".to_owned();
        Some(stopped(UnresolvedCause { text, at: worst }))
    };
    concluded(survey.solution, review, &estimate, warning)
}

/// Warns of a corner that stiffens the modes of an automatic mesh.
pub(super) fn slow_modes_warning(
    solution: &Solution,
    candidates: &CandidatePlaces,
) -> Option<Warning> {
    let has_corners = candidates.all.iter().any(|place| place.energy_ratio().is_some());
    let last = solution.state_count().checked_sub(1).filter(|_| has_corners)?;
    let estimate = JumpEstimate::new(solution, last, &[]);
    stiff_corner_warning(slowly_lost_energy(&solution.mesh, &estimate.elements, candidates)?)
}

/// Warns if the corner `at` loses a poor `share` of the energy even on the finest mesh.
fn stiff_corner_warning((at, share): (DVec3, f64)) -> Option<Warning> {
    let message = format!(
        "The corner at {} makes the body about {} too stiff even on the smallest elements. If the edge is meant to be round there, draw it as an arc.",
        point_text(at),
        percent(share)
    );
    (share > POOR_ENERGY_ERROR)
        .then(|| Key::default().diagnostic(DiagnosticKind::Unresolved, message).at(at))
}

fn concluded(
    mut solution: Solution,
    review: Option<PeakReview>,
    estimate: &ErrorEstimate,
    warning: Option<Warning>,
) -> ReviewedSolution {
    estimate.attach(&mut solution);
    solution.warnings.extend(warning);
    ReviewedSolution { solution, review, estimated_error: Some(estimate.total) }
}

/// Why a mesh is too coarse, as a sentence without its full stop, and where.
struct UnresolvedCause {
    text: String,
    at: DVec3,
}

impl UnresolvedCause {
    fn warning(self, solution: &Solution) -> Warning {
        let recipe = recipes(solution).next();
        let cure = match solution.mesh.dimension() {
            _ if recipe.is_some_and(|recipe| recipe.is_automatic) => {
                "Solve a smaller part of the model."
            }
            2 => {
                "Refine the mesh, or leave it to the program ⟦with `automatic = true` in \
                [refine]‖by turning on “Automatic” under Refinement⟧."
            }
            _ => "Raise ⟦`split` or `degree` in [refine]‖“Split” or “Degree” under Refinement⟧.",
        };
        let key = recipe.map_or_else(Key::default, |recipe| recipe.key().clone());
        let warning = key.diagnostic(DiagnosticKind::Unresolved, format!("{}. {cure}", self.text));
        let is_stated_surface =
            solution.mesh.dimension() == 2 && !recipe.is_some_and(|recipe| recipe.is_automatic);
        Warning {
            evidence: is_stated_surface.then_some(WarningEvidence::CoarseSurface),
            ..warning.at(self.at)
        }
    }
}

fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 2))
}

fn unconverged_peak(review: &PeakReview) -> Option<UnresolvedCause> {
    doubtful_peak(review.fields.first()?.overall[HIGHEST])
}

fn doubtful_peak(peak: PeakConvergence) -> Option<UnresolvedCause> {
    let finest = peak.by_mesh[2];
    let [first, second, third] = peak.by_mesh.map(|extreme| significant(extreme.value, 4));
    let text = format!(
        "The peak at {} may be over 2% off: three meshes give {first}, {second} and {third}",
        point_text(finest.at)
    );
    (peak.verdict == Verdict::Unconverged).then_some(UnresolvedCause { text, at: finest.at })
}

/// The middle of the element with the largest error, and the error of all elements, leaving out those
/// at which the energy has no bound.
fn worst_element(
    survey: &MeshSurvey,
    estimate: &ErrorEstimate,
    candidates: &CandidatePlaces,
) -> (DVec3, f64) {
    let errors = survey.without_unbounded_places(estimate.squared_errors(), candidates);
    let worst =
        survey.estimate.elements.iter().zip(&errors).max_by(|(_, a), (_, b)| a.total_cmp(b));
    (worst.map_or(DVec3::ZERO, |(element, _)| element.middle), errors.iter().sum::<f64>().sqrt())
}

/// Looks for a curve, a corner or a solution as a whole that the mesh does not follow.
fn poor_mesh(
    survey: &MeshSurvey,
    estimate: &ErrorEstimate,
    candidates: &CandidatePlaces,
) -> Option<UnresolvedCause> {
    if survey.estimate.total() == 0.0 && survey.solution.energy() == Some(0.0) {
        return None;
    }
    let (at, error) = worst_element(survey, estimate, candidates);
    let text = format!(
        "The mesh is too coarse: the estimated error in energy is {}, and is largest at {}",
        percent(error),
        point_text(at)
    );
    oversized_element(survey)
        .or_else(|| short_load(survey, candidates))
        .or_else(|| slow_place(&survey.solution, &survey.estimate, candidates))
        .or((error > POOR_NORM_ERROR).then_some(UnresolvedCause { text, at }))
}

/// Finds an element that is too large for a curve, a section or a shell's edge, and could hold the peak.
fn oversized_element(survey: &MeshSurvey) -> Option<UnresolvedCause> {
    let index = survey.oversized_element(|error| error.share > POOR_SIZE_ERROR)?;
    let mesh = &survey.solution.mesh;
    let cell = mesh.space.elements()[index];
    let element = survey.estimate.elements[index];
    let mut on_curves = mesh.curve_sizes[cell.element.patch].iter().map(|limit| limit.param);
    let on_curve = on_curves.find(|&param| cell.part.clamp(param) == param);
    let at = on_curve
        .map_or(element.middle, |param| mesh.space.patches()[cell.element.patch].point(param));
    let what = match element.size_error.cause {
        SizeErrorCause::Curve => "the curve",
        SizeErrorCause::Section | SizeErrorCause::SectionJump => "the change of section",
        SizeErrorCause::EdgeBending => "the bending at the shell's edge",
    };
    let text = format!(
        "The elements are too large for {what} at {}, so the stress there is wrong",
        point_text(at)
    );
    Some(UnresolvedCause { text, at })
}

/// Warns of a section that jumps inside the elements, where smooth functions overshoot on any mesh.
fn section_jump_warning(survey: &MeshSurvey) -> Option<Warning> {
    let index = survey.section_jump()?;
    let mesh = &survey.solution.mesh;
    let zone = &mesh.model.zones[mesh.space.zone(mesh.space.elements()[index].element)];
    let (key, _) = zone.varying.iter().find(|(_, formula)| formula.can_jump())?;
    let at = survey.estimate.elements[index].middle;
    let message = format!(
        "The value jumps inside an element near {}, so the stress beside the jump is wrong on any mesh. Split the body there into two patches or regions, each with its own value.",
        point_text(at)
    );
    Some(key.diagnostic(DiagnosticKind::Unresolved, message).at(at))
}

/// Finds a loaded stretch that is shorter than its elements.
fn short_load(survey: &MeshSurvey, candidates: &CandidatePlaces) -> Option<UnresolvedCause> {
    let at = unresolved_load(&survey.solution.mesh, &survey.places, candidates)?;
    let text = format!(
        "The load at {} is shorter than the elements, so the stress under it is too low",
        point_text(at)
    );
    Some(UnresolvedCause { text, at })
}

/// Finds a highest stress that is not singular, and that the `halved` mesh changes.
fn changed_peak(solution: &Solution, halved: &Solution, field: Field) -> Option<UnresolvedCause> {
    let [before, after] = [solution, halved].map(|solution| {
        let found = extremes(solution, 0, &[field]).pop()?;
        Some(if found.max.value >= -found.min.value { found.max } else { found.min })
    });
    let (before, after) = before.zip(after)?;
    let change = relative_change(before.value.abs(), after.value.abs());
    let text = format!(
        "Halving the elements changes the peak at {} by {}",
        point_text(after.at),
        percent(change)
    );
    (change > POOR_PEAK_CHANGE).then_some(UnresolvedCause { text, at: after.at })
}

/// Finds a corner that stiffens the whole body unless the elements shrink towards it.
fn slow_place(
    solution: &Solution,
    estimate: &JumpEstimate,
    candidates: &CandidatePlaces,
) -> Option<UnresolvedCause> {
    let (at, share) = slowly_lost_energy(&solution.mesh, &estimate.elements, candidates)?;
    let text = format!(
        "The corner at {} makes the body too stiff unless the elements shrink steeply towards it",
        point_text(at)
    );
    (share > POOR_CORNER_ERROR).then_some(UnresolvedCause { text, at })
}

/// Finds a highest stress, away from the singular places, whose estimated error is poor.
fn poor_peak(survey: &MeshSurvey, candidates: &CandidatePlaces) -> Option<UnresolvedCause> {
    let elements = &survey.estimate.elements;
    let highest = (0..elements.len()).map(|element| survey.largest(element)).fold(0.0, f64::max);
    let excesses = elements.iter().enumerate().map(|(index, element)| {
        (element, (survey.largest(index) + survey.error(index, 0)) / highest - 1.0)
    });
    let (element, excess) = excesses
        .filter(|&(element, excess)| {
            excess > POOR_PEAK_ERROR
                && candidates
                    .within(element.middle, SINGULAR_DIAGONALS * element.diagonal)
                    .next()
                    .is_none()
        })
        .max_by(|(_, a), (_, b)| a.total_cmp(b))?;
    let text = format!(
        "The mesh is too coarse for the peak at {}, which may be {} off",
        point_text(element.middle),
        percent(excess)
    );
    (survey.solution.mesh.dimension() > 1).then_some(UnresolvedCause { text, at: element.middle })
}
