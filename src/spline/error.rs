//! The errors of building or changing a spline, each with advice on how to cure it.

use super::MAX_DEGREE;

/// The reason why a spline cannot be built or changed. Positions in messages count from 1.
#[cfg_attr(
    not(any(feature = "gui", test)),
    expect(dead_code, reason = "only the window uses some parts")
)]
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum SplineError {
    #[error("degree {0} is outside 1 to {MAX_DEGREE}")]
    Degree(usize),
    #[error("a patch has 1 to 3 directions, not {0}")]
    Directions(usize),
    #[error("degree {degree} needs at least {} knots, but there are {found}", 2 * degree + 2)]
    TooFewKnots { degree: usize, found: usize },
    #[error("knot {} is not a finite number", .0 + 1)]
    KnotNotFinite(usize),
    #[error("the knots fall from {from} to {to} at knot {}", index + 1)]
    FallingKnots { index: usize, from: f64, to: f64 },
    #[error("knot {knot} stands more than {} times, the most for degree {degree}", degree + 1)]
    Multiplicity { knot: f64, degree: usize },
    #[error("the knots leave no span of any length")]
    EmptyDomain,
    #[error("the knots and degrees call for {expected} control points, but there are {found}")]
    PointCount { expected: usize, found: usize },
    #[error("there are {found} weights for {expected} control points")]
    WeightCount { expected: usize, found: usize },
    #[error("control point {} is not finite", .0 + 1)]
    PointNotFinite(usize),
    #[error("weight {} is {weight}, but weights must be above zero", index + 1)]
    Weight { index: usize, weight: f64 },
    #[error("{0} is not inside the parameter interval")]
    OutsideDomain(f64),
    #[error("{0} is not an inner knot")]
    NoSuchKnot(f64),
    #[error("continuity {continuity} is outside -1 to {} for degree {degree}", degree - 1)]
    Continuity { continuity: i64, degree: usize },
}

impl SplineError {
    pub(crate) fn cure(&self) -> &'static str {
        match self {
            Self::Degree(_) => "Use a degree in that range; 2 or 3 suits most work.",
            Self::Directions(_) => {
                "Give one degree and one list of knots for each of u, v and w that the patch has."
            }
            Self::TooFewKnots { .. } | Self::EmptyDomain => {
                "Repeat the first and the last knot degree + 1 times, as in ⟦[0, 0, 1, 1]‖0, 0, \
                 1, 1⟧ for degree 1."
            }
            Self::KnotNotFinite(_) | Self::PointNotFinite(_) => "Give an ordinary number there.",
            Self::FallingKnots { .. } => "List the knots in rising order.",
            Self::Multiplicity { .. } => "Remove a repeat, or raise the degree.",
            Self::PointCount { .. } => {
                "Each direction has knots - degree - 1 points; list them all, u fastest."
            }
            Self::WeightCount { .. } => "Give one weight for each point, or leave the weights out.",
            Self::Weight { .. } => "Use a positive weight; 1 is neutral.",
            Self::OutsideDomain(_) => "Pick a value between the first and the last knot.",
            Self::NoSuchKnot(_) => "Pick one of the knots between the ends.",
            Self::Continuity { .. } => "Lower the continuity, or raise the degree.",
        }
    }
}

impl From<SplineError> for crate::error::Error {
    fn from(error: SplineError) -> Self {
        Self::input(error.to_string(), error.cure())
    }
}
