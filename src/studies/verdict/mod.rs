//! Whether the peaks of a solution can be trusted, from three meshes that are each finer than the
//! one before.
//!
//! A peak has converged if it changes little from each mesh to the next, and no element of the finest
//! has an error that could overtake it. It is singular if it keeps growing at a place where the
//! geometry or the conditions cause a singularity, such as a re-entrant corner. The regular peak is
//! the highest one that is not on the slope up to such a place.

mod candidates;
mod exclusion;
mod judge;
mod survey;

use std::sync::Arc;

use glam::DVec3;

pub(super) use candidates::CandidatePlaces;
pub(super) use judge::{JudgedMesh, PeakJudge, PeakOutlook};
pub(super) use survey::{MeshSurvey, PlaceReading};

use crate::analysis::SingularityCandidate;
use crate::physics::Field;
use crate::post::{FieldExtreme, RoundOffLimits};
use crate::solve::Solution;
use crate::text::keywords;
use crate::units::Quantity;

/// A peak has converged if its error, and its change in each refinement, are below this fraction.
pub(super) const CONVERGED_CHANGE: f64 = 0.02;
/// After a last change below this fraction, the one before may have been larger.
pub(super) const SETTLED_CHANGE: f64 = 0.005;
/// The changes that further meshes would bring are summed as a geometric series, whose ratio is
/// kept between these two.
const MIN_CHANGE_RATIO: f64 = 0.25;
const MAX_CHANGE_RATIO: f64 = 0.5;
/// The positions of the minimum and the maximum in the pairs of [`FieldPeaks`].
pub(crate) const LOWEST: usize = 0;
pub(crate) const HIGHEST: usize = 1;

keywords! {
    Verdict {
        Converged = "converged",
        Unconverged = "unconverged",
        Singular = "singular",
    }
}

/// An extreme of a field on each of the three meshes, with the verdict on its convergence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PeakConvergence {
    pub(crate) verdict: Verdict,
    pub(crate) by_mesh: [FieldExtreme; 3],
}

/// The least and the greatest value of one stress field, each with its verdict.
#[derive(Clone, Debug)]
pub(crate) struct FieldPeaks {
    pub(crate) field: Field,
    /// The extremes over the whole body, at [`LOWEST`] and [`HIGHEST`].
    pub(crate) overall: [PeakConvergence; 2],
    /// The same two values outside the radius of the singular places, if there are any.
    pub(crate) regular: Option<[PeakConvergence; 2]>,
}

/// A place where the stress was found to grow without bound.
#[derive(Clone, Debug)]
pub(crate) struct SingularPlace {
    pub(crate) candidate: SingularityCandidate,
    /// The peak there of the first field that is judged, on each mesh.
    pub(crate) values: [f64; 3],
}

/// The verdicts on the peak stresses of a solution, and its singular places.
#[derive(Clone, Debug)]
pub(crate) struct PeakReview {
    /// The number of unknowns of each of the three meshes, coarsest first.
    pub(crate) dofs: [usize; 3],
    /// Which of the three meshes the results are from.
    pub(crate) shown: usize,
    /// The peaks of each judged field. The first is the von Mises stress, or the flux.
    pub(crate) fields: Vec<FieldPeaks>,
    /// The singular places, that with the highest stress first.
    pub(crate) singular: Vec<SingularPlace>,
    pub(crate) exclusion_radius: f64,
    pub(crate) round_off: RoundOffLimits,
    regular_part: Arc<exclusion::RegularPart>,
}

impl PeakReview {
    pub(crate) fn peaks_of(&self, field: Field) -> Option<&FieldPeaks> {
        self.fields.iter().find(|peaks| peaks.field == field)
    }

    /// Whether `point` is clear of all singular places, or on a peak of its own beside one.
    pub(crate) fn is_regular(&self, point: DVec3) -> bool {
        self.regular_part.contains(point)
    }

    /// Whether the stress at `point` is a real one, which the material must bear. That holds closer to a
    /// singular place than the regular peak is sought, as at the root of a cantilever.
    pub(crate) fn is_real(&self, point: DVec3) -> bool {
        self.regular_part.is_real(point)
    }

    /// Whether a regular peak at `point` is only the slope up to a singular place.
    #[cfg(feature = "gui")]
    pub(crate) fn is_on_rim(&self, point: DVec3) -> bool {
        self.regular_part.is_on_rim(point)
    }

    /// Withdraws every verdict of convergence, for the solution as a whole has not converged.
    pub(super) fn doubt(&mut self) {
        let peaks = self
            .fields
            .iter_mut()
            .flat_map(|peaks| peaks.overall.iter_mut().chain(peaks.regular.iter_mut().flatten()));
        for peak in peaks.filter(|peak| peak.verdict == Verdict::Converged) {
            peak.verdict = Verdict::Unconverged;
        }
    }
}

impl PeakConvergence {
    /// Judges the value of the mesh `shown`. Changes are fractions of `scale`, and `excess` is the
    /// fraction by which the errors of the finest mesh could overtake its peak.
    fn new(by_mesh: [FieldExtreme; 3], shown: usize, scale: f64, excess: f64) -> Self {
        let change = |from: usize, to: usize| {
            (by_mesh[to].value - by_mesh[from].value).abs() / scale.max(f64::MIN_POSITIVE)
        };
        let [first, second] = [change(0, 1), change(1, 2)];
        let ratio =
            (second / first.max(f64::MIN_POSITIVE)).clamp(MIN_CHANGE_RATIO, MAX_CHANGE_RATIO);
        let error = change(shown, 2) + second * ratio / (1.0 - ratio);
        // The first mesh is of no account where only the finer ones are reported, and they agree well.
        let is_settled = first < CONVERGED_CHANGE || shown > 0 && second < SETTLED_CHANGE;
        let is_steady =
            is_settled && [second, error, excess].iter().all(|&share| share < CONVERGED_CHANGE);
        Self { verdict: if is_steady { Verdict::Converged } else { Verdict::Unconverged }, by_mesh }
    }
}

/// Whether `field` gets a verdict.
pub(super) fn is_judged(field: Field) -> bool {
    use Quantity::{Force, ForcePerLength, Moment, MomentPerLength, Stress};
    matches!(field.quantity(), Stress | Force | ForcePerLength | Moment | MomentPerLength)
        || matches!(field, Field::Flux | Field::FluxX | Field::FluxY | Field::FluxZ)
}

/// The fields that get verdicts, the main stress first.
pub(super) fn judged_fields(solution: &Solution) -> Vec<Field> {
    let mut fields = Field::available(solution);
    fields.retain(|&field| is_judged(field));
    fields.sort_by_key(|field| !matches!(field, Field::VonMises | Field::Flux));
    fields
}
