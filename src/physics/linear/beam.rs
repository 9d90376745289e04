//! The rotation-free Euler-Bernoulli beam along x, which bends in y.
//!
//! ```text
//! (E I uy'')'' = q        κ = uy''        M = E I κ
//! ```
//!
//! E is Young's modulus, I the second moment of area, q the load on a unit of length, κ the
//! curvature and M the bending moment.

use glam::DVec3;
use nalgebra::Matrix6;

use super::bar::along_x;
use crate::fem::{DerivativeOrder, PointGeometry, ShapeValue};
use crate::materials::Elastic;
use crate::math::formula::Formula;
use crate::physics::Field::*;
use crate::physics::description::Notation;
use crate::physics::formulation::fill_operator;
use crate::physics::{
    Embedding, Formulation, LoadKind, Physics, PhysicsDescription, PointStresses, StressAssumption,
    Study, SupportPreset,
};

pub(super) const BEAM: PhysicsDescription = PhysicsDescription {
    label: "Beam",
    summary: "A slender beam along x that bends in y",
    formulation: |zone, _| {
        Box::new(Beam {
            elastic: zone.elastic,
            area: zone.area.clone(),
            inertia: zone.inertia.clone(),
            depth: zone.depth.clone().unwrap_or(Formula::constant(0.0)),
        })
    },
    axes: &[1],
    stress: Some(StressAssumption::Uniaxial),
    has_bending: true,
    patch_dimension: Some(1),
    embedding: Embedding::AlongX,
    section_keys: [&["area", "inertia", "depth"], &[], &[]],
    studies: &[Study::Static, Study::Modal, Study::Buckling],
    prestress_physics: Some(Physics::Bar),
    support_keys: &["uy", "slope", "kind"],
    support_presets: &[SupportPreset::Fixed, SupportPreset::Pinned, SupportPreset::Symmetry],
    load_keys: &["force", "line_force", "moment", "body_force", "gravity"],
    load_kinds: &[
        LoadKind::Force,
        LoadKind::LineForce,
        LoadKind::Moment,
        LoadKind::Gravity,
        LoadKind::BodyForce,
    ],
    load_direction_advice: Some(
        "A beam is loaded along y⟦, like [0, -1]‖⟧; along x only in a buckling study.",
    ),
    fields: &[Uy, Slope, Moment, Shear, Sxx, SxxBottom, VonMises, SafetyFactor],
    summary_fields: &[Uy, Moment, VonMises, SafetyFactor],
    diagram_fields: &[Shear, Moment, Sxx, Slope, Uy],
    reaction_force_axes: &[1],
    reaction_moment_axes: &[2],
    notation: Notation {
        strain_symbol: "κ",
        stress_symbol: "m",
        remark: Some("curvature and bending moment"),
        strains: &["κ"],
        stresses: &["M"],
    },
};

/// The Euler-Bernoulli beam. Its one strain is the curvature.
pub(crate) struct Beam {
    pub(crate) elastic: Elastic,
    pub(crate) area: Formula,
    /// The second moment of area.
    pub(crate) inertia: Formula,
    /// The depth of the section. It is zero if it is not known, and then so is the stress.
    pub(crate) depth: Formula,
}

impl Formulation for Beam {
    fn axes(&self) -> &'static [usize] {
        BEAM.axes
    }

    fn strain_count(&self) -> usize {
        1
    }

    fn order(&self) -> DerivativeOrder {
        DerivativeOrder::Second
    }

    fn strain_operator(&self, _at: &PointGeometry, shapes: &[ShapeValue], rows: &mut [f64]) {
        fill_operator(shapes, rows, |shape| [[shape.hessian[0]]]);
    }

    fn moduli(&self, at: &PointGeometry) -> Matrix6<f64> {
        Matrix6::from_diagonal_element(self.elastic.young * self.inertia.value(at.position))
    }

    fn section(&self, at: &PointGeometry) -> f64 {
        self.area.value(at.position)
    }

    fn director(&self, _at: &PointGeometry) -> DVec3 {
        DVec3::Y
    }

    fn stresses(&self, at: &PointGeometry, field: &[ShapeValue]) -> PointStresses {
        let young = self.elastic.young;
        let inertia = self.inertia.jet(at.position);
        let curvature = field[0].hessian[0];
        let curvature_slope = field[0].third_derivative * at.axes[0].x;
        let stress = along_x(-0.5 * young * curvature * self.depth.value(at.position));
        PointStresses {
            stress,
            bottom_minus_top: stress * -2.0,
            moments: along_x(young * inertia.value * curvature),
            shear_force: young * (inertia.value * curvature_slope + inertia.gradient.x * curvature),
            ..PointStresses::ZERO
        }
    }

    fn elastic(&self) -> Option<Elastic> {
        Some(self.elastic)
    }
}
