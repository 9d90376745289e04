//! The few numbers that sum up a model, whichever field, mode or step is on show.

use std::sync::{Arc, Weak};

use glam::DVec3;

use super::{SolveOutcome, SolveRequest};
use crate::model::Document;
use crate::physics::{Field, Study};
use crate::post::{
    self, FieldExtreme, FieldExtremes, MAX_SAFETY_FACTOR, RoundOffLimits, SearchEffort,
};
use crate::resolved::Zone;
use crate::scene::DisplayedResults;
use crate::scene::drawing::PeakVerdict;
use crate::solve::Solution;
use crate::studies::{HIGHEST, PeakReview, Verdict};

/// The fields that may give the peak. The first kind that a solution has is taken, and of a shell's
/// two faces the more stressed.
const PEAK_FIELDS: [&[Field]; 3] =
    [&[Field::VonMises, Field::VonMisesBottom], &[Field::Moment], &[Field::Flux]];
/// The other fields whose extremes are found, where a solution has them.
const OTHER_FIELDS: [Field; 6] = [
    Field::U,
    Field::Moment,
    Field::PlasticStrain,
    Field::Thinning,
    Field::Formability,
    Field::Springback,
];
/// A safety factor must be this far below 1 to fail, which allows for round-off.
const FAILURE_TOLERANCE: f64 = 1e-6;

/// The results of the static state or of the last step that an engineer asks for first.
#[derive(Default)]
pub(crate) struct KeyResults {
    extremes: Vec<(Field, FieldExtremes)>,
    /// The peak stress, or the peak moment or flux where there is no stress.
    pub(crate) peak: Option<KeyPeak>,
    pub(crate) safety: Option<LeastSafetyFactor>,
    pub(crate) mass: Option<f64>,
    /// The length, area or volume of a body that is not analysed.
    pub(crate) measure: Option<f64>,
}

#[derive(Clone, Copy)]
pub(crate) struct KeyPeak {
    pub(crate) field: Field,
    pub(crate) value: f64,
    pub(crate) at: DVec3,
}

#[derive(Clone, Copy)]
pub(crate) struct LeastSafetyFactor {
    pub(crate) value: f64,
    pub(crate) at: DVec3,
    pub(crate) doubt: Option<SafetyDoubt>,
    /// Whether the stress is above the strength, leaving out the places known to be singular.
    pub(crate) fails: bool,
}

/// Why a safety factor would change on a finer mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SafetyDoubt {
    Singular,
    Unconverged,
    /// It is below 1, but finer meshes may yet find its peak to be singular.
    Unchecked,
    /// It is nearer to a singular place than the peak is sought, as at the root of a cantilever.
    NearSingularPlace,
}

/// The newest key results, which a change of the display leaves as they are.
#[derive(Default)]
pub(super) struct KeyResultsCache {
    document: Weak<Document>,
    solution: Weak<Solution>,
    effort: Option<SearchEffort>,
    results: Arc<KeyResults>,
    /// Whether the last check of this model found its highest stress not to be singular. If so, a
    /// part that an edit takes above its strength fails at once, without waiting for the next check.
    had_regular_peak: bool,
}

impl KeyResultsCache {
    pub(super) fn get(
        &mut self,
        request: &SolveRequest,
        outcome: &SolveOutcome,
    ) -> Arc<KeyResults> {
        let document = Arc::downgrade(&request.document);
        let solution = outcome.results.as_ref().map(|results| Arc::downgrade(&results.solution));
        let solution = solution.unwrap_or_default();
        let effort = if request.dragging { SearchEffort::Rough } else { SearchEffort::Thorough };
        let is_same = self.document.ptr_eq(&document) && self.solution.ptr_eq(&solution);
        if !is_same || self.effort != Some(effort) {
            let mut results = KeyResults::new(request, outcome, effort);
            let review = request.checked.as_ref().and_then(|checked| checked.review.as_ref());
            let had_regular_peak = review.map_or(self.had_regular_peak, has_regular_peak);
            let is_static = request.document.study().is_some_and(Study::is_linear_static);
            if is_static && review.is_none() && !had_regular_peak {
                for safety in results.safety.iter_mut().filter(|safety| safety.fails) {
                    safety.fails = false;
                    safety.doubt = Some(SafetyDoubt::Unchecked);
                }
            }
            let results = Arc::new(results);
            *self = Self { document, solution, effort: Some(effort), results, had_regular_peak };
        }
        self.results.clone()
    }
}

fn has_regular_peak(review: &PeakReview) -> bool {
    review.fields.first().is_some_and(|main| main.overall[HIGHEST].verdict != Verdict::Singular)
}

impl KeyResults {
    /// Sums up `outcome`, which answers `request`.
    pub(super) fn new(
        request: &SolveRequest,
        outcome: &SolveOutcome,
        effort: SearchEffort,
    ) -> Self {
        let document = &request.document;
        match (&outcome.results, &request.design) {
            (Some(results), _) => {
                let review = request.checked.as_ref().and_then(|checked| checked.review.as_ref());
                Self::of_results(results, review, effort)
            }
            (None, Ok(design)) if document.study().is_none() => {
                let measure = document.body().map(|patch| design.measure(patch)).sum();
                Self { measure: Some(measure), ..Self::default() }
            }
            (None, _) => Self::default(),
        }
    }

    fn of_results(
        results: &DisplayedResults,
        review: Option<&PeakReview>,
        effort: SearchEffort,
    ) -> Self {
        let solution = &*results.solution;
        let state = solution.final_state();
        let fields = searched_fields(solution, &results.fields);
        let round_off = RoundOffLimits::new(solution, state);
        let found = post::extremes_with(solution, state, &fields, effort);
        let of_field = |(field, found): (Field, FieldExtremes)| {
            // The field on show keeps the values that the viewport gives it.
            let shown =
                results.extremes.filter(|_| results.field == field && results.state == state);
            (field, shown.unwrap_or(round_off.extremes(field, found)))
        };
        let mut key = Self {
            extremes: fields.into_iter().zip(found).map(of_field).collect(),
            mass: post::body_mass(&solution.mesh, effort),
            ..Self::default()
        };
        key.peak = key.find_peak(review);
        key.safety = key.find_safety_factor(solution, review);
        key
    }

    pub(crate) fn extremes(&self, field: Field) -> Option<FieldExtremes> {
        self.extremes.iter().find_map(|&(known, found)| (known == field).then_some(found))
    }

    /// The value of `field` that is furthest from zero.
    pub(crate) fn greatest(&self, field: Field) -> Option<FieldExtreme> {
        self.extremes(field).map(
            |FieldExtremes { min, max }| {
                if min.value.abs() > max.value.abs() { min } else { max }
            },
        )
    }

    fn find_peak(&self, review: Option<&PeakReview>) -> Option<KeyPeak> {
        let of_field = |&field: &Field| {
            let FieldExtreme { value, at, .. } = self.greatest(field)?;
            let judged = review.and_then(|review| PeakVerdict::new(review, field));
            Some(match judged.filter(|peak| peak.field == field) {
                Some(peak) => KeyPeak { field, value: peak.value(), at: peak.at },
                None => KeyPeak { field, value, at },
            })
        };
        let higher = |a: KeyPeak, b: KeyPeak| if b.value.abs() > a.value.abs() { b } else { a };
        PEAK_FIELDS.iter().find_map(|fields| fields.iter().filter_map(of_field).reduce(higher))
    }

    fn find_safety_factor(
        &self,
        solution: &Solution,
        review: Option<&PeakReview>,
    ) -> Option<LeastSafetyFactor> {
        let overall = self.extremes(Field::SafetyFactor)?.min;
        let peak = self.peak?;
        let zones = &solution.mesh.model.zones;
        let strength = zones[0]
            .strength
            .filter(|&first| zones.iter().all(|zone| zone.strength == Some(first)));
        let at_peak = strength.map_or(overall, |strength| FieldExtreme {
            value: (strength / peak.value).min(MAX_SAFETY_FACTOR),
            at: peak.at,
            ..overall
        });
        let with_singular_places = review.filter(|review| !review.singular.is_empty());
        let real = with_singular_places.and_then(|review| {
            let cells = solution.mesh.space.elements();
            let is_real = |point: DVec3| review.is_real(point);
            Some(post::extremes_in(solution, 0, &[Field::SafetyFactor], cells, &is_real)?[0].min)
        });
        let real = real.unwrap_or(at_peak);
        let verdict = review.and_then(|review| PeakVerdict::new(review, peak.field));
        let doubt = match verdict.map(|peak| peak.verdict) {
            Some(Verdict::Singular) => Some(SafetyDoubt::Singular),
            Some(Verdict::Unconverged) => Some(SafetyDoubt::Unconverged),
            _ => with_singular_places
                .filter(|review| !review.is_regular(real.at))
                .map(|_| SafetyDoubt::NearSingularPlace),
        };
        let is_singular = doubt == Some(SafetyDoubt::Singular);
        let least = if is_singular && at_peak.value < real.value { at_peak } else { real };
        let fails = real.value < 1.0 - FAILURE_TOLERANCE;
        Some(LeastSafetyFactor { value: least.value, at: least.at, doubt, fails })
    }
}

/// Returns the fields whose extremes sum up `solution`, out of those that are `available`.
fn searched_fields(solution: &Solution, available: &[Field]) -> Vec<Field> {
    let is_available = |field: &Field| available.contains(field);
    if solution.study.has_modes() {
        return Vec::new();
    } else if solution.process().is_some() {
        // A process measures its other figures itself.
        return [Field::Thinning, Field::Formability].into_iter().filter(is_available).collect();
    }
    let mut fields = OTHER_FIELDS.to_vec();
    fields.extend([Field::VonMises, Field::VonMisesBottom, Field::Flux]);
    fields.retain(is_available);
    fields.extend((!solution.physics.is_scalar()).then_some(Field::Displacement));
    // At large strain a strength is still a limit for a material that does not yield.
    let is_elastic_with_strength = |zone: &Zone| {
        let material = zone.finite_strain.as_ref();
        zone.strength.is_some() && material.is_some_and(|material| material.plasticity.is_none())
    };
    if is_available(&Field::SafetyFactor)
        || solution.mesh.model.zones.iter().all(is_elastic_with_strength)
    {
        fields.push(Field::SafetyFactor);
    }
    fields
}
