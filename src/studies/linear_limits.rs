//! Says when a linear static result lies outside linear theory: above the material's strength, or
//! with strains, rotations or deflections that are too large.
//!
//! ```text
//! H = ∇u        ε = sym(P H)        θ² = ½ |skew(P H)|² + |(I - P) H|²
//! ```
//!
//! P projects onto the tangents of the body, so the strain ε and the rotation θ mean the same for a
//! solid, a shell and a beam.

use glam::{DMat3, DVec3};
use nalgebra::Matrix3;
use rayon::prelude::*;

use super::PeakReview;
use crate::analysis::Progress;
use crate::error::{DiagnosticKind, Key, Result, Warning, WarningEvidence};
use crate::fem::{Cell, FieldReader, PointGeometry, ShapeValue};
use crate::math::tensor::{double_contraction, outer};
use crate::physics::{Field, Study};
use crate::post::extremes_in;
use crate::solve::Solution;
use crate::text::{point_text, significant};
use crate::units::{Quantity, Units};

/// A stress counts as above a limit if it exceeds it by this fraction, which allows for round-off.
const STRENGTH_TOLERANCE: f64 = 1e-6;
/// The largest strain of linear theory. The measures of strain differ there by about as much again.
const MAX_STRAIN: f64 = 0.05;
/// The largest rotation in radians. A cantilever whose tip turns so far deflects 2% too much.
const MAX_ROTATION: f64 = 0.2;
/// A plate or shell that deflects by more than this many thicknesses may carry load by stretching.
const MAX_DEFLECTION: f64 = 0.5;
/// Such stretching matters if it changes the stiffness by more than this fraction.
const MAX_STIFFENING: f64 = 0.05;
/// A solid with more unknowns than this is not solved again to find its stretching.
const MAX_SECOND_ORDER_UNKNOWNS: usize = 50_000;
/// A solid whose strain is below this fraction of its rotation only turns as a rigid body.
const RIGID_STRAIN_RATIO: f64 = 1e-6;
/// Without a review, this share of the body is left out of the largest strain and rotation, since
/// they have no bound at a singular place.
const SINGULAR_SHARE: f64 = 0.005;
/// In a model without units, these values of Young's modulus stand for no material.
const PLACEHOLDER_MODULI: [f64; 4] = [1.0, 10.0, 100.0, 1000.0];

/// Returns the diagnostics of a static `solution` that lies outside linear theory. The places that
/// `review` has found to be singular are left out.
pub(super) fn linear_limit_diagnostics(
    solution: &Solution,
    review: Option<&PeakReview>,
    progress: &Progress,
) -> Result<Vec<Warning>> {
    if !solution.study.is_linear_static() || solution.physics.is_scalar() {
        return Ok(Vec::new());
    }
    let is_regular = |point: DVec3| review.is_none_or(|review| review.is_regular(point));
    let is_real = |point: DVec3| review.is_none_or(|review| review.is_real(point));
    let materials = 0..solution.document.materials.len();
    let mut found: Vec<Warning> =
        materials.filter_map(|material| above_strength(solution, material, &is_real)).collect();
    if has_real_magnitudes(solution) {
        let mut samples = deformation_samples(solution);
        samples.retain(|sample| is_regular(sample.point));
        let ignored_share = if review.is_some() { 0.0 } else { SINGULAR_SHARE };
        found.extend(match large_motion(solution, &samples, ignored_share) {
            None => membrane_action(solution, &samples, progress)?,
            some => some,
        });
    }
    Ok(found)
}

/// Whether the size of the displacements means anything. A textbook problem with no units, no
/// strength and a modulus such as 1 is meant to be scaled.
fn has_real_magnitudes(solution: &Solution) -> bool {
    let zones = &solution.mesh.model.zones;
    solution.document.units != Units::None
        || zones.iter().any(|zone| zone.strength.is_some())
        || !zones.iter().any(|zone| PLACEHOLDER_MODULI.contains(&zone.properties.elastic.young))
}

/// Compares the peak von Mises stress in `material` with the lower of its strength and its yield
/// stress.
fn above_strength(
    solution: &Solution,
    material: usize,
    is_regular: &(dyn Fn(DVec3) -> bool + Sync),
) -> Option<Warning> {
    let mesh = &solution.mesh;
    let key = Key::entry("material", material);
    let strength = mesh.model.zones.iter().find(|zone| zone.material == material)?.strength;
    let plasticity = solution.document.materials[material].plasticity(&solution.design.scope, &key);
    let yield_stress = plasticity.ok().flatten().map(|law| law.hardening.yield_stress(0.0));
    let (limit, name, field) = match (strength, yield_stress) {
        (Some(strength), None) => (strength, "strength", "strength"),
        (Some(strength), Some(stress)) if strength <= stress => (strength, "strength", "strength"),
        (_, stress) => (stress?, "yield stress", "hardening"),
    };
    let is_of_material =
        |cell: &&Cell| mesh.model.zones[mesh.space.zone(cell.element)].material == material;
    let cells: Vec<Cell> = mesh.space.elements().iter().filter(is_of_material).copied().collect();
    let mut fields = Field::available(solution);
    fields.retain(|field| matches!(field, Field::VonMises | Field::VonMisesBottom));
    let peaks = extremes_in(solution, 0, &fields, &cells, is_regular)?;
    let peak = peaks.iter().map(|range| range.max).max_by(|a, b| a.value.total_cmp(&b.value))?;
    let stress = |value: f64| {
        let unit = solution.document.units.symbol(Quantity::Stress);
        format!("{} {unit}", significant(value, 4)).trim_end().to_owned()
    };
    let cure = match nonlinear_evidence(solution).is_some() {
        true => {
            "Lower the load, thicken the part, or use the nonlinear study with ⟦`hardening`‖a \
            hardening law⟧."
        }
        false => "Lower the load, or thicken the part.",
    };
    (peak.value > limit * (1.0 + STRENGTH_TOLERANCE)).then(|| {
        let message = format!(
            "The von Mises stress is {} at {}, above the {name} of {}. A static study does not simulate yielding. {cure}",
            stress(peak.value),
            point_text(peak.at),
            stress(limit),
        );
        let warning = key.field(field).diagnostic(DiagnosticKind::AboveStrength, message);
        Warning { evidence: yield_stress.and(nonlinear_evidence(solution)), ..warning.at(peak.at) }
    })
}

/// Returns the evidence that offers the nonlinear study, if that study takes this model.
fn nonlinear_evidence(solution: &Solution) -> Option<WarningEvidence> {
    let is_taken = solution.physics.has_study(Study::Nonlinear) && !is_trimmed(solution);
    is_taken.then_some(WarningEvidence::BeyondLinearTheory)
}

/// Whether the body has an outline, a hole, a crack or an inclusion, which the nonlinear study refuses.
fn is_trimmed(solution: &Solution) -> bool {
    let mesh = &solution.mesh;
    let design = &mesh.model.geometry;
    mesh.document_patches.iter().any(|&source| design.trims[source].is_some())
        || !design.cracks.is_empty()
        || !design.inclusions.is_empty()
}

/// How the body deforms at one point.
struct DeformationSample {
    point: DVec3,
    /// The length, area or volume that the point stands for.
    measure: f64,
    /// The largest principal strain in size, or a bound on it where that is small.
    strain: f64,
    rotation: f64,
    /// The deflection of a plate or shell in thicknesses, and zero for any other body.
    deflection: f64,
}

/// Samples every element but those with crack tip functions.
fn deformation_samples(solution: &Solution) -> Vec<DeformationSample> {
    let body = solution.mesh.body();
    let space = body.space;
    let counts = [if solution.physics.has_bending() { 3 } else { 2 }; 3];
    let of_cells = |cells: &[Cell]| {
        let mut reader = FieldReader::default();
        let mut coefficients = Vec::new();
        let mut at = PointGeometry::default();
        let mut field = [ShapeValue::default(); 3];
        let mut samples = Vec::new();
        for cell in cells {
            body.gather(cell.element, &solution.states()[0], &mut coefficients);
            reader.load(space, cell.element, &coefficients, body.dofs_per_node());
            let cut = space.cut_element(cell.element).filter(|element| element.is_cut());
            for (param, weight) in cell.part.gauss(if cut.is_some() { [1; 3] } else { counts }) {
                let param = cut.map_or(param, |_| space.interior_point(cell.element));
                if reader.read(param, &mut at, &mut field) {
                    at.weight = weight * cut.map_or(1.0, |element| element.piece.volume_fraction);
                    samples.push(DeformationSample::new(solution, cell, &at, &field));
                }
            }
        }
        samples
    };
    space.elements().par_chunks(256).flat_map_iter(of_cells).collect()
}

impl DeformationSample {
    fn new(solution: &Solution, cell: &Cell, at: &PointGeometry, field: &[ShapeValue; 3]) -> Self {
        let body = solution.mesh.body();
        let unknowns = body.axes().iter().zip(field);
        let gradient: DMat3 =
            unknowns.map(|(&axis, unknown)| outer(DVec3::AXES[axis], unknown.gradient)).sum();
        let projector: DMat3 = (0..3).map(|d| outer(at.tangents[d], at.dual_basis[d])).sum();
        let along = projector * gradient;
        let square = |tensor: DMat3| double_contraction(&tensor, &tensor);
        let mut strain = (along + along.transpose()) * 0.5;
        let rotation = (0.5 * square(along - strain) + square(gradient - along)).sqrt();
        if solution.physics.is_axisymmetric() {
            strain.z_axis.z = field[0].value / at.position.x;
        }
        let bound = square(strain).sqrt();
        let principal =
            || Matrix3::from_column_slice(&strain.to_cols_array()).symmetric_eigenvalues().amax();
        let displacement = body.vector(field.iter().map(|unknown| unknown.value));
        Self {
            point: at.position,
            measure: at.weight * at.jacobian,
            strain: if bound > MAX_STRAIN && bound.is_finite() { principal() } else { bound },
            rotation,
            deflection: match solution.physics.is_thin_walled() {
                true => {
                    displacement.dot(at.normal()).abs() / body.formulation(cell.element).section(at)
                }
                false => 0.0,
            },
        }
    }
}

/// Returns the sample with the largest `value` above `limit`, after those with the very largest
/// values are left out for `ignored_share` of the body.
fn worst_above(
    samples: &[DeformationSample],
    value: fn(&DeformationSample) -> f64,
    limit: f64,
    ignored_share: f64,
) -> Option<&DeformationSample> {
    let mut above: Vec<_> = samples.iter().filter(|sample| value(sample) > limit).collect();
    above.sort_by(|a, b| value(b).total_cmp(&value(a)));
    let mut ignored = ignored_share * samples.iter().map(|sample| sample.measure).sum::<f64>();
    above.into_iter().find(|sample| {
        ignored -= sample.measure;
        ignored < 0.0
    })
}

/// Reports a strain or a rotation that is too large for any body.
fn large_motion(
    solution: &Solution,
    samples: &[DeformationSample],
    ignored_share: f64,
) -> Option<Warning> {
    let at = |sample: &DeformationSample| point_text(sample.point);
    if let Some(worst) = worst_above(samples, |sample| sample.strain, MAX_STRAIN, ignored_share) {
        let cause = format!(
            "The strain is {}% at {}, and linear theory holds to about {}%.",
            significant(100.0 * worst.strain, 2),
            at(worst),
            significant(100.0 * MAX_STRAIN, 2),
        );
        return Some(large_deflection(solution, &cause, worst));
    }
    let worst = worst_above(samples, |sample| sample.rotation, MAX_ROTATION, ignored_share)?;
    let cause = format!(
        "The body turns by {} rad at {}, and linear theory holds to about {MAX_ROTATION} rad.",
        significant(worst.rotation, 2),
        at(worst),
    );
    Some(large_deflection(solution, &cause, worst))
}

/// Reports a thin body that would stretch as it deflects. One that only bends, as a cantilever
/// does, may deflect by many thicknesses.
fn membrane_action(
    solution: &Solution,
    samples: &[DeformationSample],
    progress: &Progress,
) -> Result<Option<Warning>> {
    let physics = solution.physics;
    let worst = match physics.is_thin_walled() {
        true => worst_above(samples, |sample| sample.deflection, MAX_DEFLECTION, 0.0),
        false if solution.mesh.dimension() == 1 || solution.dofs > MAX_SECOND_ORDER_UNKNOWNS => {
            None
        }
        false => slender_rotation(samples),
    };
    let Some(worst) = worst else { return Ok(None) };
    let stiffening = solution.second_order_stiffening(progress);
    progress.check_cancelled()?;
    log::info!("stretching at large deflections changes the stiffness by {stiffening:?}");
    let change = match stiffening {
        Ok(change) if change > MAX_STIFFENING && change.is_finite() => match change < 1.0 {
            true => {
                format!("would change the stiffness by about {}%", significant(100.0 * change, 2))
            }
            false => "would outweigh the bending".to_owned(),
        },
        Err(_) if physics.is_thin_walled() => "may matter".to_owned(),
        _ => return Ok(None),
    };
    let motion = match physics.is_thin_walled() {
        true => {
            format!("The deflection is {} times the thickness", significant(worst.deflection, 2))
        }
        false => {
            format!("The body is slender, and turns by {} rad", significant(worst.rotation, 2))
        }
    };
    let premise = match physics.is_thin_walled() && !physics.is_shell() {
        true => " if the supports hold the plate in its plane",
        false => "",
    };
    let cause = format!(
        "{motion} at {}. Linear theory ignores the membrane action, which {change}{premise}.",
        point_text(worst.point)
    );
    Ok(Some(large_deflection(solution, &cause, worst)))
}

/// Returns the sample that turns most, if the square of its rotation exceeds the body's typical
/// strain. In a solid plate, that is when it deflects by about half its thickness.
fn slender_rotation(samples: &[DeformationSample]) -> Option<&DeformationSample> {
    let measure: f64 = samples.iter().map(|sample| sample.measure).sum();
    let squares: f64 = samples.iter().map(|sample| sample.strain.powi(2) * sample.measure).sum();
    let strain = (squares / measure).sqrt();
    worst_above(samples, |sample| sample.rotation, strain.sqrt(), SINGULAR_SHARE)
        .filter(|worst| strain > RIGID_STRAIN_RATIO * worst.rotation)
}

fn large_deflection(solution: &Solution, cause: &str, sample: &DeformationSample) -> Warning {
    let cure = match solution.physics.has_study(Study::Nonlinear) {
        _ if is_trimmed(solution) => {
            "Lower the load, or make the body of plain patches and use the nonlinear study."
        }
        true => "Use the nonlinear study.",
        false if solution.physics.is_thin_walled() => "Model it as a shell in the nonlinear study.",
        false => "Model it in plane stress in the nonlinear study.",
    };
    let key = Key::top("analysis").field("study");
    let warning = key.diagnostic(DiagnosticKind::LargeDeflection, format!("{cause} {cure}"));
    Warning { evidence: nonlinear_evidence(solution), ..warning.at(sample.point) }
}
