//! Warnings, and the diagnostics among them, which say why a result may be wrong.

use glam::DVec3;

use super::{Key, worded};

/// Why a result may be wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// Sides nearly meet and were left apart, or were joined across a gap that may be meant.
    Gap,
    /// Bodies overlap.
    Overlap,
    /// One pressure acts on joined faces whose normals oppose.
    Normals,
    /// The mesh or the quadrature is too coarse for the geometry, the load or the result.
    Unresolved,
    /// Volumetric or membrane locking stiffens the answer.
    Locking,
    /// The conditioning has cost the answer its digits.
    RoundOff,
    /// A follower load has no potential, so a static buckling factor is only an approximation.
    NonConservative,
    /// A linear result is above the material's strength.
    AboveStrength,
    /// A linear result moves too far for linear theory.
    LargeDeflection,
    /// A formed sheet has no flow curve.
    NoYield,
    /// The strain is far past the measured part of the flow curve.
    Extrapolated,
    /// Vibration affects an explicit result.
    Inertia,
    /// A nonlinear study has followed an equilibrium from which the body would buckle.
    Unstable,
    /// A file holds something that the model does not get.
    NotKept,
    /// A file holds something that its author hid.
    Hidden,
}

impl DiagnosticKind {
    pub(crate) const ALL: [Self; 15] = [
        Self::Gap,
        Self::Overlap,
        Self::Normals,
        Self::Unresolved,
        Self::Locking,
        Self::RoundOff,
        Self::NonConservative,
        Self::AboveStrength,
        Self::LargeDeflection,
        Self::NoYield,
        Self::Extrapolated,
        Self::Inertia,
        Self::Unstable,
        Self::NotKept,
        Self::Hidden,
    ];

    /// Returns what follows a message of this kind in plain text, as in `Sides nearly meet. [gap]`.
    pub(crate) fn tag(self) -> String {
        format!(" [{}]", self.name())
    }

    /// What the window calls it.
    #[cfg(feature = "gui")]
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Gap => "Gap",
            Self::Overlap => "Overlap",
            Self::Normals => "Opposed normals",
            Self::Unresolved => "Not resolved by the mesh",
            Self::Locking => "Locking",
            Self::RoundOff => "Round-off",
            Self::NonConservative => "Non-conservative load",
            Self::AboveStrength => "Above the strength",
            Self::LargeDeflection => "Large deflection",
            Self::NoYield => "No flow curve",
            Self::Extrapolated => "Strain beyond the test",
            Self::Inertia => "Inertia matters",
            Self::Unstable => "Unstable equilibrium",
            Self::NotKept => "Not imported",
            Self::Hidden => "Hidden in the file",
        }
    }

    /// The name that the command line's JSON uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gap => "gap",
            Self::Overlap => "overlap",
            Self::Normals => "normals",
            Self::Unresolved => "unresolved",
            Self::Locking => "locking",
            Self::RoundOff => "round-off",
            Self::NonConservative => "non-conservative",
            Self::AboveStrength => "above-strength",
            Self::LargeDeflection => "large-deflection",
            Self::NoYield => "no-yield",
            Self::Extrapolated => "extrapolated",
            Self::Inertia => "inertia",
            Self::Unstable => "unstable",
            Self::NotKept => "not-kept",
            Self::Hidden => "hidden",
        }
    }
}

/// What the window needs to offer a cure for a diagnostic. Patches and loads have the indices of the
/// document.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum WarningEvidence {
    /// The names of the places on the two sides of a gap.
    Gap { places: [String; 2] },
    Overlap {
        patches: [usize; 2],
        /// If the overlap is a thin strip, the names of the places on its two sides.
        sides: Option<[String; 2]>,
        /// Whether the patches are surfaces that pass through each other.
        is_crossing: bool,
        is_joined: bool,
    },
    /// The `patches` on which the pressure of `loads` pushes the other way.
    OpposedNormals { loads: Vec<usize>, patches: Vec<usize> },
    /// The stated mesh of a surface is too coarse.
    CoarseSurface,
    /// The `patch` locks, and would not at this `degree`.
    Locking { patch: usize, degree: usize },
    /// The result lies outside linear theory, and the nonlinear study can solve the model.
    BeyondLinearTheory,
}

/// Something that the user should know, though the model was solved.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Warning {
    pub(crate) key: Key,
    /// The message in the terms of the model file.
    pub(crate) message: String,
    /// The same message in the terms of the window.
    pub(crate) window_message: String,
    /// A warning that has a kind is a diagnostic: it puts the results in doubt.
    pub(crate) kind: Option<DiagnosticKind>,
    /// The point of the model at which the cause lies.
    pub(crate) at: Option<DVec3>,
    pub(crate) evidence: Option<WarningEvidence>,
}

impl Warning {
    pub(crate) fn at(self, point: DVec3) -> Self {
        Self { at: Some(point), ..self }
    }

    /// Adds `sentence` to the end of the message.
    pub(crate) fn append(&mut self, sentence: &str) {
        for message in [&mut self.message, &mut self.window_message] {
            *message = format!("{message} {sentence}");
        }
    }

    /// Returns the message in both wordings, to be made part of another.
    pub(crate) fn worded_message(&self) -> String {
        worded(&self.message, &self.window_message)
    }

    /// Returns the message, with the tag of its kind if it has one.
    pub(crate) fn tagged_message(&self) -> String {
        self.message.clone() + &self.kind.map(DiagnosticKind::tag).unwrap_or_default()
    }
}
