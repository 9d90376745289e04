//! The linear Kirchhoff plate and Kirchhoff-Love shell, without rotational unknowns.
//!
//! ```text
//! ε_ij = sym(e_i · ∂_j u)        κ_ij = n · ∇_i ∇_j u        strain at height z:  ε - z κ
//! ```
//!
//! e1, e2 and n are orthonormal axes of the undeformed midsurface, z runs along n, and ∇∇ is the
//! covariant Hessian of each Cartesian component. The membrane strain ε and the change of curvature
//! κ are the linearised changes of the first and second fundamental forms (Koiter), so a
//! large-strain shell can use the same shape function values.
//!
//! Source: Kiendl, Bletzinger, Linhard and Wüchner (2009), "Isogeometric shell analysis with
//! Kirchhoff-Love elements".

use glam::{DMat3, DVec3};
use nalgebra::{Matrix3, Matrix6, Vector3};

use crate::fem::{DerivativeOrder, PointGeometry, ShapeValue};
use crate::materials::Elastic;
use crate::math::formula::Formula;
use crate::math::tensor::symmetric_tensor;
use crate::physics::Field::*;
use crate::physics::description::Notation;
use crate::physics::formulation::{fill_operator, pad_moduli};
use crate::physics::{
    Embedding, Field, Formulation, LoadKind, Physics, PhysicsDescription, PointStresses,
    StressAssumption, Study, SupportPreset, field_strain,
};

#[rustfmt::skip]
const PLATE_FIELDS: &[Field] = &[
    Uz, VonMises, Mxx, Myy, Mxy, Sxx, Syy, Sxy, S1, S3, SxxBottom, SyyBottom, SxyBottom, Exx,
    Eyy, Exy, SafetyFactor,
];

pub(super) const PLATE: PhysicsDescription = PhysicsDescription {
    label: "Plate",
    summary: "A thin flat plate that bends in z",
    formulation: |zone, _| Box::new(Plate::new(zone.elastic, zone.thickness.clone())),
    axes: &[2],
    stress: Some(StressAssumption::PlaneStress),
    has_bending: true,
    patch_dimension: Some(2),
    embedding: Embedding::InXyPlane,
    section_keys: [&[], &["thickness"], &[]],
    studies: &[Study::Static, Study::Modal, Study::Buckling],
    prestress_physics: Some(Physics::PlaneStress),
    support_keys: &["uz", "slope", "kind"],
    support_presets: &[SupportPreset::Fixed, SupportPreset::Pinned, SupportPreset::Symmetry],
    load_keys: &["pressure", "traction", "line_force", "force", "moment", "body_force", "gravity"],
    load_kinds: &[
        LoadKind::Pressure,
        LoadKind::Force,
        LoadKind::Traction,
        LoadKind::LineForce,
        LoadKind::Moment,
        LoadKind::Gravity,
        LoadKind::BodyForce,
    ],
    load_direction_advice: Some(
        "A plate is loaded along z⟦, like [0, 0, -1]‖⟧; in its plane only in a buckling study.",
    ),
    fields: PLATE_FIELDS,
    summary_fields: &[Uz, VonMises, SafetyFactor],
    diagram_fields: &[],
    reaction_force_axes: &[2],
    reaction_moment_axes: &[0, 1],
    notation: Notation {
        strain_symbol: "κ",
        stress_symbol: "m",
        remark: Some("curvature and bending moment"),
        strains: &["κ_1_1", "κ_2_2", "2κ_1_2"],
        stresses: &["m_1_1", "m_2_2", "m_1_2"],
    },
};

#[rustfmt::skip]
const SHELL_FIELDS: &[Field] = &[
    VonMises, VonMisesBottom, Displacement, Ux, Uy, Uz, Sxx, Syy, Szz, Sxy, Syz, Szx, S1, S3,
    SxxBottom, SyyBottom, SzzBottom, SxyBottom, Mxx, Myy, Mzz, Mxy, Myz, Mzx, Nxx, Nyy, Nzz,
    Nxy, Nyz, Nzx, SafetyFactor,
];

pub(super) const SHELL: PhysicsDescription = PhysicsDescription {
    label: "Shell",
    summary: "A thin curved surface that bends and stretches",
    formulation: |zone, _| Box::new(Shell::new(zone.elastic, zone.thickness.clone())),
    axes: &[0, 1, 2],
    stress: Some(StressAssumption::PlaneStress),
    has_bending: true,
    patch_dimension: Some(2),
    embedding: Embedding::Anywhere,
    section_keys: [&[], &["thickness"], &[]],
    studies: &[Study::Static, Study::Modal, Study::Buckling, Study::Nonlinear],
    prestress_physics: None,
    support_keys: &["ux", "uy", "uz", "un", "slope", "kind"],
    support_presets: &[
        SupportPreset::Fixed,
        SupportPreset::Pinned,
        SupportPreset::Symmetry,
        SupportPreset::FixedAlong(0),
        SupportPreset::FixedAlong(1),
        SupportPreset::FixedAlong(2),
    ],
    load_keys: &["pressure", "traction", "line_force", "force", "moment", "body_force", "gravity"],
    load_kinds: &[
        LoadKind::Pressure,
        LoadKind::Force,
        LoadKind::Traction,
        LoadKind::LineForce,
        LoadKind::Moment,
        LoadKind::Gravity,
        LoadKind::BodyForce,
    ],
    load_direction_advice: None,
    fields: SHELL_FIELDS,
    summary_fields: &[VonMises, VonMisesBottom, Displacement, PlasticStrain, SafetyFactor],
    diagram_fields: &[],
    reaction_force_axes: &[0, 1, 2],
    reaction_moment_axes: &[0, 1, 2],
    notation: Notation {
        strain_symbol: "ε",
        stress_symbol: "s",
        remark: Some("forces and moments, in the surface's own axes"),
        strains: &["ε_1_1", "ε_2_2", "γ_1_2", "κ_1_1", "κ_2_2", "2κ_1_2"],
        stresses: &["n_1_1", "n_2_2", "n_1_2", "m_1_1", "m_2_2", "m_1_2"],
    },
};

/// The material and thickness of a thin wall.
struct ShellSection {
    elastic: Elastic,
    thickness: Formula,
}

impl ShellSection {
    /// The moduli for stretching and for bending.
    fn moduli(&self, at: &PointGeometry) -> (Matrix3<f64>, Matrix3<f64>) {
        let moduli = self.elastic.plane_stress();
        let thickness = self.thickness.value(at.position);
        (moduli * thickness, moduli * (thickness.powi(3) / 12.0))
    }

    fn stresses(
        &self,
        at: &PointGeometry,
        membrane_strain: Vector3<f64>,
        curvature: Vector3<f64>,
    ) -> PointStresses {
        let axes = DMat3::from_cols(at.axes[0], at.axes[1], at.axes[2]);
        let global = |local: Vector3<f64>| {
            axes * symmetric_tensor([local[0], local[1], 0.0, local[2], 0.0, 0.0])
                * axes.transpose()
        };
        let (stretching, bending) = self.moduli(at);
        let thickness = self.thickness.value(at.position);
        let forces = global(stretching * membrane_strain);
        let moments = global(bending * curvature);
        let from_bending = moments * (6.0 / (thickness * thickness));
        PointStresses {
            stress: forces * (1.0 / thickness) - from_bending,
            bottom_minus_top: from_bending * 2.0,
            forces,
            moments,
            ..PointStresses::ZERO
        }
    }
}

/// The Kirchhoff plate, which lies in the xy plane and deflects along z. Its strains are κ11, κ22
/// and 2 κ12.
pub(crate) struct Plate {
    section: ShellSection,
}

impl Plate {
    pub(crate) fn new(elastic: Elastic, thickness: Formula) -> Self {
        Self { section: ShellSection { elastic, thickness } }
    }
}

impl Formulation for Plate {
    fn axes(&self) -> &'static [usize] {
        PLATE.axes
    }

    fn strain_count(&self) -> usize {
        3
    }

    fn order(&self) -> DerivativeOrder {
        DerivativeOrder::Second
    }

    fn strain_operator(&self, _at: &PointGeometry, shapes: &[ShapeValue], rows: &mut [f64]) {
        fill_operator(shapes, rows, |&ShapeValue { hessian: h, .. }| {
            [[h[0]], [h[1]], [2.0 * h[2]]]
        });
    }

    fn moduli(&self, at: &PointGeometry) -> Matrix6<f64> {
        let (_, bending) = self.section.moduli(at);
        pad_moduli(&bending)
    }

    fn section(&self, at: &PointGeometry) -> f64 {
        self.section.thickness.value(at.position)
    }

    fn director(&self, _at: &PointGeometry) -> DVec3 {
        DVec3::Z
    }

    fn stresses(&self, at: &PointGeometry, field: &[ShapeValue]) -> PointStresses {
        self.section.stresses(
            at,
            Vector3::zeros(),
            field_strain(self, at, field).fixed_rows::<3>(0).into(),
        )
    }

    fn elastic(&self) -> Option<Elastic> {
        Some(self.section.elastic)
    }
}

/// The Kirchhoff-Love shell. Its strains are ε11, ε22, 2 ε12, κ11, κ22 and 2 κ12.
pub(crate) struct Shell {
    section: ShellSection,
}

impl Shell {
    pub(crate) fn new(elastic: Elastic, thickness: Formula) -> Self {
        Self { section: ShellSection { elastic, thickness } }
    }
}

impl Formulation for Shell {
    fn axes(&self) -> &'static [usize] {
        SHELL.axes
    }

    fn strain_count(&self) -> usize {
        6
    }

    fn order(&self) -> DerivativeOrder {
        DerivativeOrder::Second
    }

    fn strain_operator(&self, at: &PointGeometry, shapes: &[ShapeValue], rows: &mut [f64]) {
        let [e1, e2, n] = at.axes;
        fill_operator(shapes, rows, |&ShapeValue { gradient, hessian: h, .. }| {
            let d1 = gradient.dot(e1);
            let d2 = gradient.dot(e2);
            [e1 * d1, e2 * d2, e1 * d2 + e2 * d1, n * h[0], n * h[1], n * (2.0 * h[2])]
                .map(|row| row.to_array())
        });
    }

    fn moduli(&self, at: &PointGeometry) -> Matrix6<f64> {
        let (stretching, bending) = self.section.moduli(at);
        let mut moduli = pad_moduli(&stretching);
        moduli.fixed_view_mut::<3, 3>(3, 3).copy_from(&bending);
        moduli
    }

    fn section(&self, at: &PointGeometry) -> f64 {
        self.section.thickness.value(at.position)
    }

    fn director(&self, at: &PointGeometry) -> DVec3 {
        at.axes[2]
    }

    fn stresses(&self, at: &PointGeometry, field: &[ShapeValue]) -> PointStresses {
        let strain = field_strain(self, at, field);
        self.section.stresses(
            at,
            strain.fixed_rows::<3>(0).into(),
            strain.fixed_rows::<3>(3).into(),
        )
    }

    fn elastic(&self) -> Option<Elastic> {
        Some(self.section.elastic)
    }
}
