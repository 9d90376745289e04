//! Detects volumetric and membrane locking in a static, modal or buckling solution.
//!
//! Only nearly incompressible materials and thin curved walls can lock. If the stress oscillates
//! there, the same elements are solved at one degree more, which locks far less. The solution is
//! reported as locked if that changes a result, and the oscillation is large enough to be the cause.

mod oscillation;

use glam::DVec3;

use super::{PeakReview, Verdict};
use crate::analysis::{Progress, SingularityCandidate, StudySolver};
use crate::error::{DiagnosticKind, Result, Warning, WarningEvidence};
use crate::fem::Cell;
use crate::physics::Field;
use crate::post::{FieldExtreme, SolutionSampler, extremes_in};
use crate::solve::Solution;
use crate::spline::Patch;
use crate::text::{point_text, significant};
use oscillation::{LockingKind, StressOscillation, locking_kinds};

/// The higher degree is solved if the oscillation in some element is above this fraction of the
/// typical stress.
const SUSPECT_OSCILLATION: f64 = 0.01;
/// A result is locked if the higher degree changes it by more than this fraction. It is below 2%,
/// since the higher degree has an error too.
const MAX_CHANGE: f64 = 0.015;
/// The limit for the displacement and the energy of a body with singular places. They converge
/// slowly, so the higher degree removes only about half of their error.
const MAX_SINGULAR_CHANGE: f64 = 0.01;
/// Up to this degree, locking can push a mode out of the list, and leave only some that do not
/// oscillate. The higher degree is then always solved.
const MAX_MODE_HIDING_DEGREE: usize = 2;
/// A change above this fraction needs no oscillation to explain it, for the same reason.
const GROSS_CHANGE: f64 = 0.25;
/// Locking explains the change of a displacement, an energy or an eigenvalue if the square of the
/// overall oscillation is at least this share of that change.
const MIN_ENERGY_SHARE: f64 = 0.02;
/// It explains the change of a peak stress if the oscillation there is at least this share of it.
const MIN_STRESS_SHARE: f64 = 0.2;
/// A change counts as this much at most when it is to be explained, since the oscillation of a
/// fully locked body stops growing.
const MAX_EXPLAINED_CHANGE: f64 = 0.1;
/// Peaks are not compared within this fraction of the model's size from a singular place.
const EXCLUSION_RATIO: f64 = 0.1;
/// A peak within this many of those radii is only the flank of the singularity, which converges
/// slowly in any material.
const FLANK_RADII: f64 = 1.5;
/// Such a peak is locked only if it changes by more than this fraction.
const MAX_FLANK_CHANGE: f64 = 0.1;
/// The most unknowns of a surface and of a volume that are solved again.
const MAX_ELEVATED_UNKNOWNS: [usize; 2] = [200_000, 30_000];
/// Where the higher degree cannot be solved, an overall oscillation above this is reported.
const UNCONFIRMED_OSCILLATION: f64 = 0.1;

/// A result that the higher degree changes.
struct LockedResult {
    name: String,
    value: f64,
    elevated_value: f64,
    /// The index of the element in which to place the cause.
    cell: usize,
}

/// A solution beside that of one degree more.
struct DegreeComparison<'a> {
    solutions: [&'a Solution; 2],
    oscillations: &'a [StressOscillation],
}

/// Returns the diagnostic of a linear `solution` that locks. The time of any further solve is added
/// to its timings.
pub(super) fn locking_diagnostic(
    solution: &mut Solution,
    review: Option<&PeakReview>,
    progress: &Progress,
) -> Result<Option<Warning>> {
    if solution.study.is_incremental() || review.is_some_and(has_converged) {
        return Ok(None);
    }
    let Some(kinds) = locking_kinds(&solution.mesh) else { return Ok(None) };
    let oscillations = StressOscillation::of_states(solution, &kinds);
    let worst = oscillations.iter().max_by(|a, b| a.worst_ratio.total_cmp(&b.worst_ratio));
    let may_hide_modes = solution.study.has_modes()
        && solution
            .mesh
            .space
            .patches()
            .iter()
            .any(|patch| least_degree(patch) <= MAX_MODE_HIDING_DEGREE);
    let Some(worst) =
        worst.filter(|worst| may_hide_modes || worst.worst_ratio > SUSPECT_OSCILLATION)
    else {
        return Ok(None);
    };
    log::info!("the stress oscillates, so one degree more is solved to test for locking");
    let Some(elevated) = solve_elevated(solution, progress)? else {
        let evidence = format!(
            "The stress oscillates within the elements by {}% of its size.",
            significant(100.0 * worst.overall, 2)
        );
        let cell = worst.worst_element;
        let is_large = worst.overall > UNCONFIRMED_OSCILLATION;
        return Ok(kinds[cell]
            .filter(|_| is_large)
            .map(|kind| diagnostic(solution, cell, kind, &evidence)));
    };
    solution.timings += elevated.timings;
    let comparison =
        DegreeComparison { solutions: [solution, &elevated], oscillations: &oscillations };
    let locked = match solution.study.has_modes() {
        true => comparison.locked_eigenvalue(),
        false => comparison.locked_static_result()?,
    };
    Ok(locked.and_then(|LockedResult { name, value, elevated_value, cell }| {
        let [from, to] = [value, elevated_value].map(|value| significant(value, 4));
        let evidence = format!("One degree more changes {name} from {from} to {to}.");
        Some(diagnostic(solution, cell, kinds[cell]?, &evidence))
    }))
}

/// Whether finer meshes have left all regular peaks as they were, which rules out
/// locking.
fn has_converged(review: &PeakReview) -> bool {
    let mut peaks = review.fields.iter().flat_map(|peaks| peaks.regular.unwrap_or(peaks.overall));
    peaks.all(|peak| peak.verdict == Verdict::Converged)
}

/// Solves the elements of `solution` at one degree more, unless that is too large or fails.
fn solve_elevated(solution: &Solution, progress: &Progress) -> Result<Option<Solution>> {
    if solution.dofs > MAX_ELEVATED_UNKNOWNS[solution.mesh.dimension() - 2] {
        return Ok(None);
    }
    let discrete = StudySolver::default().solve_elevated(&solution.mesh, progress);
    progress.check_cancelled()?;
    Ok(discrete.ok().map(|discrete| {
        let mut elevated = solution.clone();
        *elevated = discrete;
        elevated
    }))
}

fn least_degree(patch: &Patch) -> usize {
    patch.axes().iter().map(|axis| axis.degree()).min().unwrap_or(1)
}

fn diagnostic(solution: &Solution, cell: usize, kind: LockingKind, evidence: &str) -> Warning {
    let mesh = &solution.mesh;
    let element = mesh.space.elements()[cell].element;
    let patch = &mesh.space.patches()[element.patch];
    let point = patch.point(mesh.space.interior_point(element));
    let source = mesh.document_patches[element.patch];
    let name = &mesh.model.patch_names[source];
    let cause = match kind {
        LockingKind::Volumetric => "is nearly incompressible, and has volumetric locking",
        LockingKind::Membrane => "is thin and curved, and has membrane locking",
    };
    let degree = least_degree(patch);
    let message = format!(
        "`{name}` {cause} at degree {degree}, most of all at {}. {evidence} Raise ⟦`degree`‖the \
         degree⟧ to {}, which helps more than smaller elements.",
        point_text(point),
        degree + 2,
    );
    let key = mesh.model.geometry.recipes[source].key().field("degree");
    let evidence = Some(WarningEvidence::Locking { patch: source, degree: degree + 2 });
    Warning { evidence, ..key.diagnostic(DiagnosticKind::Locking, message).at(point) }
}

impl DegreeComparison<'_> {
    /// Judges a result of the whole body in `state` by its two values, which may differ by the
    /// fraction `limit`.
    fn locked_integral(
        &self,
        name: &str,
        state: usize,
        values: [f64; 2],
        limit: f64,
    ) -> Option<LockedResult> {
        let [value, elevated_value] = values;
        let oscillation = &self.oscillations[state];
        let change = (value / elevated_value - 1.0).abs();
        let is_explained = change > GROSS_CHANGE
            || oscillation.overall.powi(2) > MIN_ENERGY_SHARE * change.min(MAX_EXPLAINED_CHANGE);
        (change > limit && is_explained).then(|| LockedResult {
            name: name.to_owned(),
            value,
            elevated_value,
            cell: oscillation.worst_element,
        })
    }

    /// Returns the lowest frequency or buckling factor that is locked.
    fn locked_eigenvalue(&self) -> Option<LockedResult> {
        let [values, elevated] = (self.solutions)
            .map(|solution| [solution.frequencies(), solution.buckling_factors()].concat());
        let noun = if self.solutions[0].study.has_mass() { "frequency" } else { "buckling factor" };
        values.iter().zip(&elevated).enumerate().find_map(|(mode, (&value, &elevated_value))| {
            let name = format!("the {noun} of mode {}", mode + 1);
            self.locked_integral(&name, mode, [value, elevated_value], MAX_CHANGE)
        })
    }

    /// Returns the first that is locked of the displacement, the energy and the peak stresses.
    fn locked_static_result(&self) -> Result<Option<LockedResult>> {
        let mesh = &self.solutions[0].mesh;
        let mut singular = mesh.singularity_candidates()?;
        singular.retain(|place| place.is_expected);
        let radius = EXCLUSION_RATIO * mesh.model.geometry.size();
        let clearance = |point: DVec3| {
            singular
                .iter()
                .map(|place| place.distance(point) / radius)
                .fold(f64::INFINITY, f64::min)
        };
        // Under a concentrated load, a solid's displacement and energy have no bound.
        let is_concentrated = |place: &SingularityCandidate| place.cause.is_concentrated();
        let is_bounded = mesh.physics.is_shell() || !singular.iter().any(is_concentrated);
        let displacement =
            self.peaks(Field::Displacement, &|point| is_bounded || clearance(point) > 1.0);
        let limit = if singular.is_empty() { MAX_CHANGE } else { MAX_SINGULAR_CHANGE };
        let energies = self.solutions.map(|solution| solution.energy().unwrap_or(0.0));
        Ok(displacement
            .map(|peaks| peaks.map(|peak| peak.value))
            .and_then(|values| self.locked_integral("the largest displacement", 0, values, limit))
            .or_else(|| {
                self.locked_integral("the energy", 0, energies, limit).filter(|_| is_bounded)
            })
            .or_else(|| self.locked_stress(&clearance)))
    }

    /// Returns the first peak stress that is locked. Changes are measured against the highest peak.
    /// `clearance` gives a point's distance from the singular places, in radii of exclusion.
    fn locked_stress(&self, clearance: &(dyn Fn(DVec3) -> f64 + Sync)) -> Option<LockedResult> {
        let mesh = &self.solutions[0].mesh;
        let fields = [
            (Field::VonMises, "the peak von Mises stress"),
            (Field::VonMisesBottom, "the peak von Mises stress on the bottom"),
            (Field::S1, "the ⟦highest‖greatest⟧ principal stress"),
            (Field::S3, "the ⟦lowest‖least⟧ principal stress"),
        ];
        let found: Vec<(&str, [FieldExtreme; 2])> = (fields.into_iter())
            .filter(|(field, _)| mesh.physics.description().fields.contains(field))
            .filter_map(|(field, name)| {
                Some((name, self.peaks(field, &|point| clearance(point) > 1.0)?))
            })
            .collect();
        let scale = found.iter().map(|(_, [_, peak])| peak.value.abs()).fold(0.0, f64::max);
        let by_element = &self.oscillations[0].by_element;
        let cell_of = |peak: &FieldExtreme| {
            let element = mesh.space.element_at(mesh.mesh_patch_index(peak.patch), peak.param);
            mesh.space.elements().iter().position(|cell: &Cell| cell.element == element)
        };
        found.into_iter().find_map(|(name, peaks)| {
            let [value, elevated_value] = peaks.map(|peak| peak.value);
            let change = (value - elevated_value).abs() / scale;
            let cells = peaks.iter().filter_map(cell_of);
            let cell = cells.max_by(|&a, &b| by_element[a].total_cmp(&by_element[b]))?;
            let is_explained =
                by_element[cell] / scale > MIN_STRESS_SHARE * change.min(MAX_EXPLAINED_CHANGE);
            let is_flank = peaks.iter().any(|peak| clearance(peak.at) < FLANK_RADII);
            let limit = if is_flank { MAX_FLANK_CHANGE } else { MAX_CHANGE };
            (change > limit && is_explained).then(|| LockedResult {
                name: name.to_owned(),
                value,
                elevated_value,
                cell,
            })
        })
    }

    /// The elements of `solution` that have crack tip functions at neither degree. Those reach
    /// further at the higher one, and have errors of their own.
    fn spline_cells(&self, solution: &Solution) -> Vec<Cell> {
        let space = &solution.mesh.space;
        let has_only_splines = |cell: &&Cell| {
            self.solutions.iter().map(|other| &other.mesh.space).all(|other| {
                other.tips().is_empty()
                    || !other.is_enriched(
                        other.element_at(cell.element.patch, space.interior_point(cell.element)),
                    )
            })
        };
        space.elements().iter().filter(has_only_splines).copied().collect()
    }

    /// Returns the peak of `field` in both solutions, among the points that `is_kept` accepts. That
    /// of the least principal stress is its minimum.
    fn peaks(
        &self,
        field: Field,
        is_kept: &(dyn Fn(DVec3) -> bool + Sync),
    ) -> Option<[FieldExtreme; 2]> {
        let is_minimum = field == Field::S3;
        let [first, second] = self.solutions.map(|solution| {
            let range =
                extremes_in(solution, 0, &[field], &self.spline_cells(solution), is_kept)?[0];
            Some(if is_minimum { range.min } else { range.max })
        });
        let peaks = [first?, second?];
        // A search can stop short at the edge of a place that is left out, so each solution is also
        // read where the other has its peak.
        Some([0, 1].map(|index| {
            let other = peaks[1 - index];
            let mut sampler = SolutionSampler::new(self.solutions[index], 0);
            let value = sampler.at(other.patch, other.param).get(field);
            let is_better = (value > peaks[index].value) != is_minimum;
            if is_better { FieldExtreme { value, ..other } } else { peaks[index] }
        }))
    }
}
