//! Judges the peaks of a sequence of meshes, and says where the next mesh must be finer.

use std::sync::Arc;

use glam::DVec3;

use super::exclusion::RegularPart;
use super::{
    CandidatePlaces, FieldPeaks, HIGHEST, LOWEST, MeshSurvey, PeakConvergence, PeakReview,
    SingularPlace, Verdict, judged_fields,
};
use crate::error::Result;
use crate::physics::Field;
use crate::post::{FieldExtreme, FieldExtremes, RoundOffLimits, extremes};
use crate::solve::Solution;
use crate::spline::model_size;

/// The samples each way in an element, for a curve, a surface and a volume.
const SAMPLES: [usize; 3] = [5, 3, 2];
/// A change is measured against at least this share of the largest field of its kind.
const MIN_SCALE_RATIO: f64 = 0.05;
/// It is also measured against this many times the round-off, which no mesh settles.
const MIN_SCALE_IN_ROUND_OFFS: f64 = 1e3;
/// An extreme below this share of the largest value of its field is no peak. It is measured against
/// that value, and the mesh is not refined for it.
const MIN_PEAK_RATIO: f64 = 0.25;
/// The mesh is not refined for a stress component below this share of the main stress.
const MIN_FOLLOWED_RATIO: f64 = 0.2;
/// The radius that is left out round a singular place is this many elements.
const EXCLUSION_ELEMENTS: f64 = 2.5;
/// That radius is kept between these fractions of the model's size.
const MIN_EXCLUSION_RATIO: f64 = 0.04;
const MAX_EXCLUSION_RATIO: f64 = 0.12;
/// A place that theory is in doubt of must have the peak within this many diagonals of its elements.
const AT_PLACE_DIAGONALS: f64 = 1.5;
/// A peak that is not regular belongs to a singular place within this many such diagonals. Splines span
/// the tip of a narrow notch, so its stress peaks a few elements away.
const NEAR_PLACE_DIAGONALS: f64 = 4.0;
/// An element that reaches this share of a peak must be exact, since it may be above the truth.
const NEAR_PEAK_RATIO: f64 = 0.97;
/// It is exact if its error is below this fraction of the peak.
const NEAR_PEAK_TOLERANCE: f64 = 0.004;
/// The stress at a place grows if a halving adds this share of what theory says that it adds.
const GROWTH_SHARE: f64 = 0.3;
/// That rise is kept between these fractions.
const MIN_GROWTH: f64 = 0.004;
const MAX_GROWTH: f64 = 0.02;
/// A stress that has grown to this many times its first value is singular even if the last halving
/// left it alone, for the cut of the grid at a corner makes the growth uneven.
const DECISIVE_RISE: f64 = 1.15;
/// Where theory is in doubt, each of two halvings must multiply the peak by this.
const MIN_UNEXPECTED_RISE: f64 = 1.05;
/// A peak below this fraction of the highest one is never called singular.
const NEGLIGIBLE_PEAK_RATIO: f64 = 1e-4;

/// The survey of a mesh, with the extremes of the judged fields over the whole body.
pub(in crate::studies) struct JudgedMesh {
    pub(in crate::studies) survey: MeshSurvey,
    overall: Vec<FieldExtremes>,
}

impl JudgedMesh {
    /// The highest value of the main stress.
    pub(in crate::studies) fn highest(&self) -> Option<f64> {
        self.overall.first().map(|main| main.max.value)
    }
}

pub(in crate::studies) struct PeakJudge {
    pub(in crate::studies) fields: Vec<Field>,
    pub(in crate::studies) candidates: Arc<CandidatePlaces>,
    pub(in crate::studies) exclusion_radius: f64,
    round_off: RoundOffLimits,
    /// Which candidates have been seen to grow. It is `None` until there are three meshes.
    is_confirmed: Option<Vec<bool>>,
}

/// The regular extremes of the finest mesh, with the elements that could overtake them.
pub(in crate::studies) struct PeakOutlook {
    part: Arc<RegularPart>,
    regular: Option<Vec<FieldExtremes>>,
    /// There is an entry for the minimum and the maximum of each field.
    pub(in crate::studies) ends: Vec<[PeakContenders; 2]>,
}

/// One regular extreme of a field, and how far it could be overtaken.
#[derive(Default)]
pub(in crate::studies) struct PeakContenders {
    /// `None` if the mesh is not refined for this extreme.
    pub(in crate::studies) peak: Option<FieldExtreme>,
    /// The elements whose value and error add up to more than the peak, each with that excess as a
    /// fraction of the peak.
    pub(in crate::studies) elements: Vec<(usize, f64)>,
    /// The elements that are about as high as the peak, and not yet exact.
    pub(in crate::studies) inexact: Vec<usize>,
}

impl PeakContenders {
    fn largest_excess(&self) -> f64 {
        self.elements.iter().map(|&(_, excess)| excess).fold(0.0, f64::max)
    }
}

impl PeakJudge {
    pub(in crate::studies) fn new(first: &Solution) -> Result<Self> {
        let mesh = &first.mesh;
        let size = model_size(
            mesh.document_patches.iter().map(|&source| &*mesh.model.geometry.patches[source]),
        );
        let each_way = (mesh.space.elements().len() as f64).powf(1.0 / mesh.dimension() as f64);
        let side = size / (mesh.dimension() as f64).sqrt() / each_way;
        Ok(Self {
            fields: judged_fields(first),
            candidates: Arc::new(CandidatePlaces::new(mesh)?),
            exclusion_radius: (EXCLUSION_ELEMENTS * side)
                .clamp(MIN_EXCLUSION_RATIO * size, MAX_EXCLUSION_RATIO * size),
            round_off: RoundOffLimits::new(first, 0),
            is_confirmed: None,
        })
    }

    /// Surveys `solution`. Overshoot is kept in a mesh that the user stated, as it is in its picture.
    pub(in crate::studies) fn survey(&self, solution: Solution, is_stated: bool) -> JudgedMesh {
        let samples = SAMPLES[solution.mesh.dimension() - 1];
        let mut survey = MeshSurvey::new(solution, &self.fields, &self.candidates, samples);
        if !is_stated {
            survey.leave_out_overshoot(&self.candidates);
        }
        JudgedMesh { overall: extremes(&survey.solution, 0, &self.fields), survey }
    }

    /// Whether `place` is confirmed as singular or, until that can be known, expected to be.
    pub(in crate::studies) fn is_singular(&self, place: usize) -> bool {
        self.is_confirmed.as_ref().map_or(self.candidates.all[place].is_expected, |all| all[place])
    }

    /// Confirms the candidates whose stress grows over `meshes`, the coarsest first.
    pub(in crate::studies) fn confirm(&mut self, meshes: [&JudgedMesh; 3]) {
        let Some(main) = meshes[2].overall.first() else { return };
        let highest = main.max.value.max(-main.min.value);
        let negligible =
            (NEGLIGIBLE_PEAK_RATIO * highest).max(self.round_off.limit(self.fields[0]));
        let is_confirmed = |place: usize| {
            let candidate = &self.candidates.all[place];
            let readings = meshes.map(|mesh| &mesh.survey.places[place]);
            let [first, second, third] = readings.map(|reading| reading.peak);
            let growth =
                (GROWTH_SHARE * (candidate.exponent.exp2() - 1.0)).clamp(MIN_GROWTH, MAX_GROWTH);
            let grows = match candidate.is_expected {
                true => {
                    third > (1.0 + 2.0 * growth) * first.min(second)
                        && ((third / second - 1.0).abs() > growth || third > DECISIVE_RISE * first)
                }
                false => {
                    let is_at_peak =
                        candidate.distance(main.max.at) < AT_PLACE_DIAGONALS * readings[2].diagonal;
                    is_at_peak
                        && !self.candidates.is_jump(place)
                        && second > MIN_UNEXPECTED_RISE * first
                        && third > MIN_UNEXPECTED_RISE * second
                        && third - second >= 0.8 * (second - first)
                }
            };
            let was_confirmed = self.is_confirmed.as_ref().is_some_and(|all| all[place]);
            was_confirmed || grows && third > negligible
        };
        self.is_confirmed = Some((0..self.candidates.all.len()).map(is_confirmed).collect());
    }

    /// Finds the regular extremes of `finest`, and the elements that could overtake them.
    pub(in crate::studies) fn outlook(&self, finest: &JudgedMesh) -> PeakOutlook {
        let survey = &finest.survey;
        let is_singular = (0..self.candidates.all.len()).map(|place| self.is_singular(place));
        let main = self.fields.first().copied().unwrap_or(Field::VonMises);
        let part = RegularPart::new(
            self.candidates.clone(),
            is_singular.collect(),
            self.exclusion_radius,
            survey,
            main,
        );
        let regular = if part.is_whole() { None } else { part.extremes(survey, &self.fields) };
        let found = regular.as_ref().unwrap_or(&finest.overall);
        let overshoots = survey.solution.overshoots();
        // The forces in a bar or a beam truly jump at its loads, so only finer meshes judge them.
        let has_estimate = survey.solution.mesh.dimension() > 1;
        let elements: Vec<usize> = (survey.estimate.elements.iter().enumerate())
            .filter(|(_, element)| {
                has_estimate
                    && part.meets(element)
                    && !overshoots
                        .is_some_and(|balls| balls.reach(element.middle, element.diagonal))
            })
            .map(|(index, _)| index)
            .collect();
        let contenders = |position: usize, end: usize| {
            let peak = [found[position].min, found[position].max][end];
            let sign = if end == HIGHEST { 1.0 } else { -1.0 };
            let height = sign * peak.value;
            if height <= MIN_PEAK_RATIO * self.field_scale(found, position)
                || regular.is_none() && !part.is_whole()
            {
                return PeakContenders::default();
            }
            let excess = |&element: &usize| {
                // An element on the rim of the regular part may have higher samples outside it.
                let sample = (sign * survey.range(element, position)[end]).min(height);
                let excess = (sample + survey.error(element, position)) / height - 1.0;
                (excess > 0.0).then_some((element, excess))
            };
            let is_inexact = |&element: &usize| {
                survey.solution.mesh.dimension() == 2
                    && sign * survey.range(element, position)[end] > NEAR_PEAK_RATIO * height
                    && survey.error(element, position) > NEAR_PEAK_TOLERANCE * height
            };
            // The forces and moments of a shell matter only through the stresses that they cause, and
            // only for the main stress is the height of the slope at the rim worth another mesh.
            let is_stress = self.fields[position].quantity() == self.fields[0].quantity();
            let is_followed = position == 0
                || is_stress
                    && height > MIN_FOLLOWED_RATIO * self.field_scale(found, 0)
                    && !part.is_on_rim(peak.at);
            PeakContenders {
                peak: is_followed.then_some(peak),
                elements: elements.iter().filter_map(excess).collect(),
                inexact: elements.iter().copied().filter(is_inexact).collect(),
            }
        };
        let ends =
            (0..found.len()).map(|position| [LOWEST, HIGHEST].map(|end| contenders(position, end)));
        PeakOutlook { ends: ends.collect(), part: Arc::new(part), regular }
    }

    /// The largest magnitude of the field at `position`, or a share of that of its kind.
    fn field_scale(&self, found: &[FieldExtremes], position: usize) -> f64 {
        let size = |range: &FieldExtremes| range.max.value.max(-range.min.value);
        let quantity = self.fields[position].quantity();
        let same_kind =
            found.iter().zip(&self.fields).filter(|(_, other)| other.quantity() == quantity);
        let largest = same_kind.map(|(range, _)| size(range)).fold(0.0, f64::max);
        let least = MIN_SCALE_IN_ROUND_OFFS * self.round_off.limit(self.fields[position]);
        size(&found[position]).max(MIN_SCALE_RATIO * largest).max(least)
    }

    /// Judges three `meshes`, the coarsest first. `shown` is the index of the one that is reported,
    /// and `outlook` is that of the finest.
    pub(in crate::studies) fn review(
        &self,
        meshes: [&JudgedMesh; 3],
        shown: usize,
        outlook: &PeakOutlook,
    ) -> PeakReview {
        let singular_place = |place: usize| SingularPlace {
            candidate: self.candidates.all[place].clone(),
            values: meshes.map(|mesh| mesh.survey.places[place].peak),
        };
        let places = (0..self.candidates.all.len()).filter(|&place| self.is_singular(place));
        let mut singular: Vec<SingularPlace> = places.map(singular_place).collect();
        singular.sort_by(|a, b| b.values[shown].total_cmp(&a.values[shown]));
        let regular = outlook.regular.clone().and_then(|finest| {
            let [first, second] =
                [0, 1].map(|k| outlook.part.extremes(&meshes[k].survey, &self.fields));
            Some([first?, second?, finest])
        });
        let judged = |(position, &field): (usize, &Field)| {
            let peaks = |found: [&Vec<FieldExtremes>; 3]| {
                let field_scale = self.field_scale(found[2], position);
                [LOWEST, HIGHEST].map(|end| {
                    let by_mesh =
                        found.map(|ranges| [ranges[position].min, ranges[position].max][end]);
                    let own = by_mesh[2].value.abs();
                    let scale = if own > MIN_PEAK_RATIO * field_scale { own } else { field_scale };
                    PeakConvergence::new(
                        by_mesh,
                        shown,
                        scale,
                        outlook.ends[position][end].largest_excess(),
                    )
                })
            };
            let regular = regular.as_ref().map(|found| peaks(found.each_ref()));
            let mut overall = peaks(meshes.map(|mesh| &mesh.overall));
            for (end, peak) in overall.iter_mut().enumerate() {
                let at = peak.by_mesh[shown].at;
                let [first, second, third] = peak.by_mesh.map(|extreme| extreme.value.abs());
                let is_main = position == 0 && end == HIGHEST;
                let rises = third > first
                    && (peak.verdict != Verdict::Converged || third > (1.0 + MIN_GROWTH) * second);
                let is_regular = outlook.part.contains(at);
                let is_at_place = !is_regular && self.is_near_singular_place(meshes[shown], at);
                match regular.map(|regular_peaks| regular_peaks[end]) {
                    _ if is_at_place && (is_main || rises) => peak.verdict = Verdict::Singular,
                    // A singular place that overtakes it on a finer mesh says nothing about it.
                    Some(regular_peak) if is_regular => *peak = regular_peak,
                    _ => {}
                }
            }
            FieldPeaks { field, overall, regular }
        };
        PeakReview {
            dofs: meshes.map(|mesh| mesh.survey.solution.dofs),
            shown,
            fields: self.fields.iter().enumerate().map(judged).collect(),
            singular,
            exclusion_radius: self.exclusion_radius,
            round_off: self.round_off,
            regular_part: outlook.part.clone(),
        }
    }

    fn is_near_singular_place(&self, mesh: &JudgedMesh, point: DVec3) -> bool {
        let mut places = mesh.survey.places.iter().zip(&self.candidates.all).enumerate();
        places.any(|(place, (reading, candidate))| {
            self.is_singular(place)
                && candidate.distance(point) < NEAR_PLACE_DIAGONALS * reading.diagonal
        })
    }
}
