//! The kinds of load and the usual supports that a physics can offer.

#[cfg(feature = "gui")]
use super::Physics;
use crate::units::Quantity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoadKind {
    Force,
    Pressure,
    Traction,
    LineForce,
    Moment,
    Gravity,
    BodyForce,
    Flux,
    Source,
    Robin,
}

impl LoadKind {
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 10] = {
        use LoadKind::*;
        [Force, Pressure, Traction, LineForce, Moment, Gravity, BodyForce, Flux, Source, Robin]
    };

    /// The key of `[[load]]` that gives it.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Force => "force",
            Self::Pressure => "pressure",
            Self::Traction => "traction",
            Self::LineForce => "line_force",
            Self::Moment => "moment",
            Self::Gravity => "gravity",
            Self::BodyForce => "body_force",
            Self::Flux => "flux",
            Self::Source => "source",
            Self::Robin => "robin",
        }
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Force => "Force",
            Self::Pressure => "Pressure",
            Self::Traction => "Traction",
            Self::LineForce => "Line force",
            Self::Moment => "Moment",
            Self::Gravity => "Gravity",
            Self::BodyForce => "Body force",
            Self::Flux => "Flux",
            Self::Source => "Source",
            Self::Robin => "Convection",
        }
    }

    pub(crate) fn quantity(self) -> Quantity {
        match self {
            Self::Force => Quantity::Force,
            Self::Pressure | Self::Traction => Quantity::Stress,
            Self::LineForce => Quantity::ForcePerLength,
            Self::Moment => Quantity::Moment,
            Self::Gravity => Quantity::Acceleration,
            Self::BodyForce => Quantity::ForcePerVolume,
            Self::Flux | Self::Source | Self::Robin => Quantity::Plain,
        }
    }

    pub(crate) fn is_vector(self) -> bool {
        matches!(
            self,
            Self::Force | Self::Traction | Self::LineForce | Self::Gravity | Self::BodyForce
        )
    }

    /// Whether the load can act on a place of `dimension` in a body of dimension `body`.
    #[cfg(feature = "gui")]
    pub(crate) fn can_act_on(self, physics: Physics, body: usize, dimension: usize) -> bool {
        match self {
            Self::Force => true,
            Self::Pressure | Self::Traction if physics.has_bending() => dimension == 2,
            Self::LineForce => dimension == 1,
            Self::Gravity | Self::BodyForce | Self::Source => dimension == body,
            _ => dimension + 1 == body,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SupportPreset {
    Fixed,
    Pinned,
    Roller,
    Symmetry,
    /// Fixes the displacement along one coordinate axis.
    FixedAlong(usize),
    /// Prescribes the unknown u of Poisson's equation.
    Value,
}

impl SupportPreset {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Fixed => "Fixed",
            Self::Pinned => "Pinned",
            Self::Roller => "Roller",
            Self::Symmetry => "Symmetry",
            Self::FixedAlong(axis) => ["Fixed in x", "Fixed in y", "Fixed in z"][axis],
            Self::Value => "Temperature",
        }
    }
}
