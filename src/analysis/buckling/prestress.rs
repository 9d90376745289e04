//! The static state whose stresses a buckling study multiplies.

use nalgebra::Matrix3;

use crate::analysis::dirichlet::DirichletCondition;
use crate::analysis::dirichlet_enforcement::ConstraintRow;
use crate::analysis::progress::SolveContext;
use crate::analysis::rigid_modes::{FreeRigidMode, free_rigid_modes, free_to_move_error};
use crate::analysis::state_maximum::{StateMaximum, state_maximum, tensor_norm};
use crate::analysis::statics::solve_direct;
use crate::analysis::{Mesh, Problem};
use crate::error::{Result, Warning};
use crate::physics::Body;

/// The loads drive a rigid-body mode if their work on it is above this fraction of their total
/// size.
const RIGID_WORK_TOLERANCE: f64 = 1e-6;
/// A compression below this fraction of the greatest stress is the error of the static solve.
const MIN_COMPRESSION: f64 = 1e-6;
/// A continuum is not searched for modes past the factor at which its stress is this fraction of
/// Young's modulus. Nor is a shell under pressure. Not far beyond, the linearised equations have
/// modes of the material and of inflation, which mean nothing.
const MAX_STRAIN: f64 = 0.3;

/// A static state with the body that it strains.
#[derive(Clone, Copy)]
pub(super) struct Prestress<'a> {
    pub(super) body: Body<'a>,
    pub(super) state: &'a [f64],
}

impl Prestress<'_> {
    /// Returns the greatest principal compression as a fraction of the greatest stress, or `None` if
    /// nothing is compressed.
    pub(super) fn greatest_compression(self) -> Option<StateMaximum> {
        let stress = state_maximum(self.body, self.state, |form, at, field| {
            tensor_norm(&form.stresses(at, field).forces)
        })
        .value;
        if !stress.is_normal() {
            return None;
        }
        let compression = state_maximum(self.body, self.state, |form, at, field| {
            let forces = form.stresses(at, field).forces * stress.recip();
            -Matrix3::from_column_slice(&forces.to_cols_array()).symmetric_eigenvalues().min()
        });
        (compression.value > MIN_COMPRESSION).then_some(compression)
    }

    /// The factor at which the mean stress over the section first reaches [`MAX_STRAIN`].
    pub(super) fn small_strain_limit(self) -> f64 {
        let strain = state_maximum(self.body, self.state, |form, at, field| {
            let young = form.elastic().map_or(f64::INFINITY, |elastic| elastic.young);
            tensor_norm(&form.stresses(at, field).forces) / (young * form.section(at))
        });
        MAX_STRAIN / strain.value
    }
}

/// Solves for the state of `body` under the loads along a beam or in the plane of a plate.
///
/// A `clamped` or `pinned` support lets it slide, or no load could compress it. If the loads do not
/// balance, such supports hold it after all, except those that are loaded themselves.
pub(super) fn prestress_state(
    mesh: &Mesh,
    body: Body<'_>,
    conditions: &[DirichletCondition],
    context: &mut SolveContext<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<f64>> {
    let without_presets: Vec<DirichletCondition> =
        conditions.iter().filter(|condition| !condition.is_from_preset).cloned().collect();
    let mut problem = Problem::with_conditions(mesh, body, &without_presets, warnings)?;
    let loads = problem.load_vector()?;
    let is_driven = |mode: &FreeRigidMode| {
        let work: Vec<f64> =
            mode.unknowns(body).iter().zip(&loads).map(|(motion, load)| motion * load).collect();
        work.iter().sum::<f64>().abs()
            > RIGID_WORK_TOLERANCE * loads.iter().map(|load| load.abs()).sum::<f64>()
    };
    if free_rigid_modes(&problem).iter().any(is_driven) {
        let is_loaded = |condition: &DirichletCondition| {
            problem.loads.forces.iter().any(|load| load.site == condition.site)
        };
        let anchors: Vec<DirichletCondition> = conditions
            .iter()
            .filter(|condition| !condition.is_from_preset || !is_loaded(condition))
            .cloned()
            .collect();
        problem = Problem::with_conditions(mesh, body, &anchors, warnings)?;
        let mut presets: Vec<&DirichletCondition> = problem
            .supports
            .conditions
            .iter()
            .filter(|condition| condition.is_from_preset)
            .collect();
        presets.dedup_by_key(|condition| condition.site);
        if let [first, _, ..] = presets[..] {
            warnings.push(first.key().warning(
                "The loads do not balance, so every \
                ⟦clamped‖fixed⟧ or pinned support that is not loaded resists them. To choose \
                which, ⟦give it `ux` or `uy`‖fix it in x or in y⟧.",
            ));
        }
    }
    let modes = free_rigid_modes(&problem);
    if modes.iter().any(is_driven) {
        return Err(free_to_move_error(mesh, modes));
    }
    fix_rigid_modes(&mut problem, modes.iter().map(|mode| mode.unknowns(body)).collect());
    let solved = solve_direct(&problem, &loads, context)?.solved;
    warnings.extend(solved.round_off);
    Ok(solved.state)
}

/// Fixes one unknown for each of the `motions`, on which the loads do no work.
fn fix_rigid_modes(problem: &mut Problem<'_>, mut motions: Vec<Vec<f64>>) {
    while let Some(motion) = motions.pop() {
        let unknown = (0..motion.len())
            .max_by(|&a, &b| motion[a].abs().total_cmp(&motion[b].abs()))
            .unwrap_or(0);
        problem.supports.add_constraint(
            ConstraintRow { coefficients: vec![(unknown, 1.0)], support: None },
            0.0,
        );
        for other in &mut motions {
            let share = other[unknown] / motion[unknown];
            other
                .iter_mut()
                .zip(&motion)
                .for_each(|(value, pivot_value)| *value -= share * pivot_value);
        }
    }
}
