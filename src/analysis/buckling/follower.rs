//! The pressures that follow the surface as a body buckles, and whether they have a potential.
//!
//! ```text
//! s = λ √( (W x)ᵀ K⁻¹ (W x) / xᵀ K x ),    W = ½ (L - Lᵀ)
//! ```
//!
//! The eigenvalue problem holds only the symmetric part of the load stiffness L. s is the deflection
//! that the rest would cause in the mode x of the factor λ, relative to that mode, in the energy norm.
//! It changes λ by about s² if the next factor is far off, and by up to s if that is near.

use crate::analysis::Problem;
use crate::analysis::loads::AppliedLoad;
use crate::analysis::modal::Mode;
use crate::error::{DiagnosticKind, Key, Warning};
use crate::fem::LinearSystem;
use crate::math::sparse::{add_scaled, dot};
use crate::physics::{DeadLoad, LoadKind, LoadStiffness, SkewLoadForces};

/// The symmetric part of the load stiffness is good enough while s is below this.
const MAX_SKEW_RESPONSE: f64 = 0.1;

/// A pressure that follows the surface, with the key that gives it.
pub(super) struct BucklingPressure<'a> {
    key: &'a Key,
    pub(super) stiffness: LoadStiffness<'a>,
}

/// Returns the pressures on the sides of a continuum and on the faces of a shell. One on the edge of
/// a plate or a shell keeps its direction, and one on the face of a plate compresses nothing.
pub(super) fn follower_pressures<'a>(problem: &'a Problem<'_>) -> Vec<BucklingPressure<'a>> {
    let mesh = problem.mesh;
    let follows = |load: &&AppliedLoad<DeadLoad<'_>>| {
        load.key == Key::entry("load", load.load).field(LoadKind::Pressure.key())
            && match mesh.border_of(load.site) {
                Some(_) => !mesh.physics.has_bending(),
                None => mesh.physics.is_shell(),
            }
    };
    let is_axisymmetric = mesh.physics.is_axisymmetric();
    let pressures = problem.loads.forces.iter().filter(follows);
    pressures
        .map(|load| BucklingPressure {
            key: &load.key,
            stiffness: LoadStiffness { load: &load.term, is_axisymmetric },
        })
        .collect()
}

/// Returns a diagnostic for the first of `modes` that the unsymmetric part of the load stiffness
/// would change notably. `factors` are theirs, and `system` is the one that they were found with.
pub(super) fn check_symmetry(
    problem: &Problem<'_>,
    pressures: &[BucklingPressure<'_>],
    system: &LinearSystem,
    modes: &[Mode],
    factors: &[f64],
) -> Option<Warning> {
    pressures.first()?;
    let skew_forces = |pressure: &BucklingPressure<'_>, mode: &Mode| {
        problem.residual_of(&SkewLoadForces(pressure.stiffness), &mode.shape)
    };
    for (number, (mode, factor)) in (1..).zip(modes.iter().zip(factors)) {
        let mut forces = vec![0.0; problem.size()];
        for pressure in pressures {
            add_scaled(&mut forces, &skew_forces(pressure, mode), *factor);
        }
        let response = system.solve_homogeneous(forces.clone());
        let ratio = (dot(&forces, &response) / mode.stiffness).sqrt();
        log::debug!("the unsymmetric load stiffness deflects mode {number} by {ratio:.1e}");
        if ratio > MAX_SKEW_RESPONSE {
            let works = pressures
                .iter()
                .map(|pressure| (pressure, dot(&skew_forces(pressure, mode), &response)));
            let (worst, _) = works.max_by(|(_, a), (_, b)| a.total_cmp(b))?;
            let positions = problem.body.space.positions();
            let block = problem.body.dofs_per_node();
            let work = |unknown: usize| (forces[unknown] * response[unknown]).abs();
            let unknown =
                (0..positions.len() * block).max_by(|&a, &b| work(a).total_cmp(&work(b)))?;
            let message = format!(
                "The pressure follows the surface, and ends at an edge that moves or varies over \
                 it, so it is not conservative. Buckling factor {number} is only an \
                 approximation, and the body may flutter instead. If the load keeps its \
                 direction, give it as ⟦`traction` or `force`‖a traction or a force⟧; otherwise \
                 model what carries the pressure beyond that edge."
            );
            let diagnostic = worst.key.diagnostic(DiagnosticKind::NonConservative, message);
            return Some(diagnostic.at(positions[unknown / block]));
        }
    }
    None
}
