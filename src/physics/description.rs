//! All that the rest of the program needs to know about a physics, beside its weak form.
//!
//! Callers ask a [`Physics`] for a property and never compare it with a variant, so a new physics
//! needs only its own module and a row in the table of `linear`.

use std::ops::Range;

use super::{
    BodyShape, Field, Formulation, LoadKind, Physics, Study, SupportPreset, ZoneProperties,
};
use crate::error::worded;
use crate::text::alternatives;

#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window uses some parts"))]
pub(crate) struct PhysicsDescription {
    /// The name in menus.
    pub(crate) label: &'static str,
    /// What it is for, in one line.
    pub(crate) summary: &'static str,
    /// Builds the weak form of one material zone.
    pub(crate) formulation: fn(&ZoneProperties, BodyShape) -> Box<dyn Formulation>,

    /// The coordinate axis of each unknown at a control point. A scalar unknown counts as x.
    pub(crate) axes: &'static [usize],
    /// What is assumed of the stress. It is `None` if the unknown is a scalar such as a
    /// temperature, which moves nothing and has a conductivity in place of elastic moduli.
    pub(crate) stress: Option<StressAssumption>,
    /// Whether the strains hold second derivatives, as those of a beam, plate or shell do.
    pub(crate) has_bending: bool,
    /// The parametric dimension that the patches must have, or `None` if any will do.
    pub(crate) patch_dimension: Option<usize>,
    pub(crate) embedding: Embedding,
    /// The keys of a patch that give its cross-section, for a curve, a surface and a volume.
    pub(crate) section_keys: [&'static [&'static str]; 3],

    pub(crate) studies: &'static [Study],
    /// The physics that gives the prestress of a buckling study, if this one cannot. A beam or a
    /// plate buckles under loads in its own line or plane, for which it has no unknowns.
    pub(crate) prestress_physics: Option<Physics>,

    /// The keys of `[[support]]` that have a meaning.
    pub(crate) support_keys: &'static [&'static str],
    /// The supports that the window offers, the most usual first.
    pub(crate) support_presets: &'static [SupportPreset],
    /// The keys of `[[load]]` that have a meaning.
    pub(crate) load_keys: &'static [&'static str],
    /// The loads that the window offers, the most usual first.
    pub(crate) load_kinds: &'static [LoadKind],
    /// The advice for a load along an axis that has no unknown, if there is any in particular.
    pub(crate) load_direction_advice: Option<&'static str>,

    /// All result fields. The first is the one to show first.
    pub(crate) fields: &'static [Field],
    /// The fields whose extremes sum up a result.
    pub(crate) summary_fields: &'static [Field],
    /// The fields that are plotted along a body that is a curve.
    pub(crate) diagram_fields: &'static [Field],
    /// The axes along which a reaction has a force, and those about which it has a moment.
    pub(crate) reaction_force_axes: &'static [usize],
    pub(crate) reaction_moment_axes: &'static [usize],
    pub(crate) notation: Notation,
}

/// What a theory assumes about the stresses and strains in the directions that it leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StressAssumption {
    Uniaxial,
    PlaneStress,
    PlaneStrain,
    Axisymmetric,
    ThreeDimensional,
}

/// Where in space the patches may lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Embedding {
    AlongX,
    InXyPlane,
    Anywhere,
}

/// How the teaching views write the generalised strains and stresses. An `_` starts a subscript.
#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window uses some parts"))]
pub(crate) struct Notation {
    pub(crate) strain_symbol: &'static str,
    pub(crate) stress_symbol: &'static str,
    /// What the two symbols stand for, if they are not plainly strain and stress.
    pub(crate) remark: Option<&'static str>,
    /// The names of the rows of B.
    pub(crate) strains: &'static [&'static str],
    /// The names of the rows of D B.
    pub(crate) stresses: &'static [&'static str],
}

fn advice(conditions: &str, keys: &[&str], kinds: &[&str]) -> String {
    worded(
        format!("Its {conditions} take {}.", alternatives(keys)),
        format!("Change its kind to {}, or remove it.", alternatives(kinds)),
    )
}

impl Physics {
    pub(crate) fn axes(self) -> &'static [usize] {
        self.description().axes
    }

    pub(crate) fn has_bending(self) -> bool {
        self.description().has_bending
    }

    pub(crate) fn patch_dimension(self) -> Option<usize> {
        self.description().patch_dimension
    }

    pub(crate) fn embedding(self) -> Embedding {
        self.description().embedding
    }

    /// Whether its patches may have the parametric `dimension`.
    pub(crate) fn takes_dimension(self, dimension: usize) -> bool {
        self.patch_dimension().is_none_or(|needed| needed == dimension)
    }

    /// Whether the unknown is a scalar such as a temperature, and not a displacement.
    pub(crate) fn is_scalar(self) -> bool {
        self.description().stress.is_none()
    }

    pub(crate) fn assumes(self, assumption: StressAssumption) -> bool {
        self.description().stress == Some(assumption)
    }

    /// Whether the body is a section that is revolved about the y axis.
    pub(crate) fn is_axisymmetric(self) -> bool {
        self.assumes(StressAssumption::Axisymmetric)
    }

    /// Whether the body is an elastic volume, with all six stresses.
    pub(crate) fn is_three_dimensional(self) -> bool {
        self.assumes(StressAssumption::ThreeDimensional)
    }

    /// Whether the material is not free to thin in any direction. Such a body locks as Poisson's
    /// ratio nears 0.5.
    pub(crate) fn is_confined(self) -> bool {
        self.assumes(StressAssumption::PlaneStrain)
            || self.is_axisymmetric()
            || self.is_three_dimensional()
    }

    /// Whether the body is a curve that bends.
    pub(crate) fn is_beam(self) -> bool {
        self.has_bending() && self.patch_dimension() == Some(1)
    }

    /// Whether the body is a surface that bends: a plate or a shell.
    pub(crate) fn is_thin_walled(self) -> bool {
        self.has_bending() && self.patch_dimension() == Some(2)
    }

    /// Whether the body is a surface in space that both bends and stretches.
    pub(crate) fn is_shell(self) -> bool {
        self.is_thin_walled() && self.embedding() == Embedding::Anywhere
    }

    /// Whether the body is a flat surface that deforms in its own plane and is not revolved.
    pub(crate) fn is_plane_continuum(self) -> bool {
        self.axes() == [0, 1] && !self.is_axisymmetric()
    }

    /// Returns its name for a message: the file's keyword, and in the window "plane stress" or "heat".
    pub(crate) fn worded_name(self) -> String {
        let label = self.description().label;
        worded(self, label.split_once(" (").map_or(label, |(name, _)| name).to_lowercase())
    }

    /// Returns it as the subject of a message, which in the window is like "this heat model".
    pub(crate) fn worded_model(self) -> String {
        worded(self, format!("this {} model", self.worded_name()))
    }

    /// Returns a sentence that lists the keys of a support, or in the window its kinds.
    pub(crate) fn support_advice(self) -> String {
        let description = self.description();
        let kinds = description.support_presets.iter().map(|preset| preset.label());
        advice("supports", description.support_keys, &kinds.collect::<Vec<_>>())
    }

    /// Returns a sentence that lists the keys of a load, or in the window its kinds.
    pub(crate) fn load_advice(self) -> String {
        let description = self.description();
        let kinds = description.load_kinds.iter().map(|kind| kind.label());
        advice("loads", description.load_keys, &kinds.collect::<Vec<_>>())
    }

    pub(crate) fn has_study(self, study: Study) -> bool {
        self.description().studies.contains(&study)
    }

    /// Returns the other physics that `study` solves first for its prestress, if it needs one.
    pub(crate) fn prestress_physics(self, study: Study) -> Option<Self> {
        self.description().prestress_physics.filter(|_| study.has_prestress())
    }

    /// Whether supports and loads along `axis` have a meaning in `study`.
    pub(crate) fn moves_along(self, axis: usize, study: Study) -> bool {
        let has_axis = |physics: Self| physics.axes().contains(&axis);
        has_axis(self) || self.prestress_physics(study).is_some_and(has_axis)
    }

    /// Returns the keys that give the cross-section of a patch of the parametric `dimension`.
    pub(crate) fn section_keys(self, dimension: usize) -> &'static [&'static str] {
        self.description().section_keys[dimension - 1]
    }

    /// Returns the components of a moment that are reported: none, the one about z, or all three.
    pub(crate) fn moment_components(self) -> Range<usize> {
        match self.description().reaction_moment_axes {
            [] => 0..0,
            [2] => 2..3,
            _ => 0..3,
        }
    }

    /// Returns how many modes of fracture a crack has: opening, sliding and, in a volume, tearing.
    pub(crate) fn fracture_modes(self) -> usize {
        if self.is_three_dimensional() { 3 } else { 2 }
    }
}
