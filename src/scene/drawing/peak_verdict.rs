//! Chooses the one peak whose convergence verdict is shown.

use glam::DVec3;

use crate::analysis::SingularityCause;
use crate::physics::Field;
use crate::studies::{PeakConvergence, PeakReview, SingularPlace, Verdict};

/// A peak of a field, with whether it converges under refinement.
pub(crate) struct PeakVerdict<'a> {
    pub(crate) review: &'a PeakReview,
    pub(crate) field: Field,
    pub(crate) verdict: Verdict,
    pub(crate) at: DVec3,
    /// The value of the peak on each mesh of the review.
    pub(crate) values: [f64; 3],
    /// Where the peak is on each mesh.
    #[cfg(feature = "gui")]
    pub(crate) positions: [DVec3; 3],
    /// The singular place that the peak is at, if any.
    pub(crate) place: Option<&'a SingularPlace>,
}

impl Verdict {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Converged => "Converged",
            Self::Unconverged => "Not converged",
            Self::Singular => "Singular: grows with refinement",
        }
    }
}

impl<'a> PeakVerdict<'a> {
    /// Returns the verdict on the value of `field` that is furthest from zero. For a field that
    /// gets no verdict, it is on the main stress instead. The end of a support is singular only in
    /// the model, so it gives way to the highest peak elsewhere. A field of round-off has no peak.
    pub(crate) fn new(review: &'a PeakReview, field: Field) -> Option<Self> {
        let field_peaks = review.peaks_of(field).or(review.fields.first())?;
        let shown = review.shown;
        let size = |peak: &PeakConvergence| peak.by_mesh[shown].value.abs();
        let furthest =
            |[low, high]: [PeakConvergence; 2]| if size(&low) > size(&high) { low } else { high };
        let of_peak = |peak: PeakConvergence| {
            let at = peak.by_mesh[shown].at;
            let near = review.singular.iter().filter(|_| peak.verdict == Verdict::Singular);
            let place =
                near.min_by(|a, b| a.candidate.distance(at).total_cmp(&b.candidate.distance(at)));
            let values = peak.by_mesh.map(|sample| sample.value);
            let singular_point = place.map(|place| place.candidate.middle());
            let at = singular_point
                .filter(|singular_point| singular_point.distance(at) < review.exclusion_radius)
                .unwrap_or(at);
            PeakVerdict {
                review,
                field: field_peaks.field,
                verdict: peak.verdict,
                at,
                values,
                #[cfg(feature = "gui")]
                positions: peak.by_mesh.map(|sample| sample.at),
                place,
            }
        };
        let highest = of_peak(furthest(field_peaks.overall));
        if review.round_off.value(highest.field, highest.value()) == 0.0 {
            return None;
        }
        let is_support =
            |place: &SingularPlace| place.candidate.cause == SingularityCause::SupportEnd;
        let Some(regular_peak) =
            field_peaks.regular.map(furthest).filter(|_| highest.place.is_some_and(is_support))
        else {
            return Some(highest);
        };
        let outranks = |place: &&SingularPlace| {
            field_peaks.field == review.fields[0].field
                && !is_support(place)
                && place.values[shown] > size(&regular_peak)
        };
        Some(match review.singular.iter().find(outranks) {
            Some(place) => PeakVerdict {
                at: place.candidate.middle(),
                values: place.values,
                #[cfg(feature = "gui")]
                positions: [place.candidate.middle(); 3],
                place: Some(place),
                ..highest
            },
            None => of_peak(regular_peak),
        })
    }

    /// Whether the peak is only the highest stress at some distance from a singular place.
    #[cfg(feature = "gui")]
    pub(crate) fn is_on_rim(&self) -> bool {
        self.verdict != Verdict::Singular && self.review.is_on_rim(self.at)
    }

    pub(crate) fn value(&self) -> f64 {
        self.values[self.review.shown]
    }
}
