//! Modal analysis: the natural frequencies and mode shapes of free vibration.
//!
//! ```text
//! K x = ω² M x,   solved as   M x = θ (K + σ M) x   for the largest θ = 1 / (ω² + σ)
//! ```
//!
//! K is the stiffness, M the consistent mass and x a mode shape. The shift σ is zero unless the
//! body has rigid-body modes, which make K singular. Frequencies are ω / 2π.

use std::f64::consts::TAU;

use super::checks::CoarseningAdvice;
use super::problem::StudyEquations;
use super::progress::{SolveContext, SolvePhase};
use super::rigid_modes::free_rigid_modes;
use super::solution::ModalResults;
use super::{Mesh, Problem, Progress, round_off};
use crate::error::{Error, ErrorKind, Key, Result, Warning};
use crate::fem::{ConstrainedEquations, LinearSystem, MatrixStructure, StructureCache};
use crate::math::eigen::{EigenError, EigenGoal, Eigenpairs, all_eigenvalues, largest_eigenpairs};
use crate::math::sparse::{FactorError, SparseMatrix};
use crate::physics::Mass;
use crate::resolved::StudySettings;

/// The largest number of unknowns for which every frequency is found, by a dense method.
const MAX_SPECTRUM_UNKNOWNS: usize = 3000;

/// The stiffness and mass matrices, with the constraints condensed into them.
struct ModalMatrices {
    structure: MatrixStructure,
    /// The shifted stiffness K + σ M.
    stiffness: ConstrainedEquations,
    mass: SparseMatrix,
    shift: SpectralShift,
}

/// The shift σ, and the number of rigid-body modes that call for it.
struct SpectralShift {
    sigma: f64,
    rigid_modes: usize,
}

impl ModalMatrices {
    fn new(
        problem: &Problem<'_>,
        densities: &[f64],
        context: &mut SolveContext<'_>,
    ) -> Result<Self> {
        let mesh = problem.mesh;
        let rigid_modes = free_rigid_modes(problem).len();
        let structure = problem.checked_structure(context)?;
        let StudyEquations { constrained: mut stiffness, stiffness_trace, .. } =
            problem.constrained_equations(&structure.pattern, context)?;
        let mass =
            problem.assemble_condensed(&structure.pattern, context, |matrix, keep_going| {
                Mass { body: problem.body, densities }.add_to(matrix, keep_going);
            })?;
        let mut sigma = 0.0;
        if rigid_modes > 0 {
            // The shift is well below the lowest elastic eigenvalue, as estimated from the mesh,
            // and above round-off.
            let order = if mesh.physics.has_bending() { 4.0 } else { 2.0 };
            let lowest_eigenvalue_ratio =
                (mesh.space.node_count() as f64).powf(-order / mesh.dimension() as f64);
            sigma = (1e-4 * lowest_eigenvalue_ratio).max(1e-11) * stiffness_trace / mass.trace();
            log::info!("{rigid_modes} rigid-body modes: the stiffness is shifted by {sigma:.2e} M");
            stiffness.shift(&mass, sigma);
        }
        Ok(Self { structure, stiffness, mass, shift: SpectralShift { sigma, rigid_modes } })
    }
}

impl SpectralShift {
    /// Converts the eigenvalues θ, in descending order, to frequencies. Rigid-body modes get
    /// exactly zero.
    fn frequencies(&self, eigenvalues: &[f64]) -> Vec<f64> {
        let frequency = |(mode, eigenvalue): (usize, &f64)| {
            if mode < self.rigid_modes {
                0.0
            } else {
                (1.0 / eigenvalue - self.sigma).max(0.0).sqrt() / TAU
            }
        };
        eigenvalues
            .iter()
            .take_while(|&&eigenvalue| eigenvalue > 0.0)
            .enumerate()
            .map(frequency)
            .collect()
    }
}

pub(super) fn study(
    mesh: &Mesh,
    context: &mut SolveContext<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<ModalResults> {
    let problem = Problem::new(mesh, warnings)?;
    let densities = mesh.model.densities()?;
    let count = mode_count(&problem)?;
    if let Some(first) = problem.loads.forces.first() {
        warnings.push(
            Key::entry("load", first.load)
                .warning("A ⟦modal‖vibration⟧ study does not use the loads."),
        );
    }
    let ModalMatrices { structure, stiffness, mass, shift } =
        ModalMatrices::new(&problem, &densities, context)?;
    let system = problem.factorise(stiffness, &structure, context)?;
    context.enter(SolvePhase::Modes)?;
    let mut modes =
        largest_modes(&system, &mass, EigenGoal::largest(count), shift.sigma, context.progress)
            .map_err(|error| modes_not_found_error(&problem, error))?;
    let eigenvalues: Vec<f64> = modes.iter().map(|mode| mode.eigenvalue).collect();
    let frequencies = shift.frequencies(&eigenvalues);
    modes.truncate(frequencies.len());
    let elastic_modes = modes.get(shift.rigid_modes..).unwrap_or_default();
    warnings.extend(round_off::check_modes(&problem, system.matrix(), elastic_modes));
    let shapes = modes.into_iter().map(|mode| mode.shape).collect();
    Ok(ModalResults { frequencies, shapes })
}

/// Returns how many modes to find. Asking for more than there are free unknowns is an error.
pub(super) fn mode_count(problem: &Problem<'_>) -> Result<usize> {
    let free = problem.size() - problem.constraints().count();
    let asked = problem.mesh.model.settings.mode_count;
    let count = asked.unwrap_or(StudySettings::DEFAULT_MODE_COUNT.min(free).max(1));
    if count > free {
        let cause = format!("{count} modes are asked for, but the supports leave {free} unknowns");
        return Err(Key::top("analysis")
            .field("modes")
            .error(cause, "Ask for fewer modes, or refine the mesh."));
    }
    Ok(count)
}

/// An eigenpair of B x = θ (K + σ B) x.
pub(super) struct Mode {
    pub(super) eigenvalue: f64,
    /// The unknowns x, scaled so that their largest control value is 1.
    pub(super) shape: Vec<f64>,
    /// The product xᵀ K x, as the eigenvalue implies it.
    pub(super) stiffness: f64,
}

/// Returns the modes of the largest θ in descending order. `other` is B, and the matrix of `system`
/// is K + `sigma` B.
pub(super) fn largest_modes(
    system: &LinearSystem,
    other: &SparseMatrix,
    goal: EigenGoal,
    sigma: f64,
    progress: &Progress,
) -> std::result::Result<Vec<Mode>, EigenError> {
    let stiffness = system.matrix();
    let Eigenpairs { values, vectors } = largest_eigenpairs(
        stiffness.size(),
        goal,
        &|columns| system.solve_condensed(columns),
        &|x, y| stiffness.times_columns(x, y),
        &|x, y| other.times_columns(x, y),
        &|done| progress.report(SolvePhase::Modes, done),
    )?;
    let mode = |(index, &eigenvalue): (usize, &f64)| {
        let mut shape: Vec<f64> = vectors.col(index).iter().copied().collect();
        system.constraints().distribute(&mut shape);
        let length = |node: &[f64]| node.iter().map(|value| value * value).sum::<f64>().sqrt();
        let size = shape
            .chunks_exact(stiffness.pattern.block_size())
            .map(length)
            .fold(f64::MIN_POSITIVE, f64::max);
        // The sign of a broad sum changes seldom during a drag, so the picture does not flip.
        let signed_sum: f64 =
            shape.iter().zip(1u32..).map(|(value, place)| value * f64::from(place).powi(2)).sum();
        shape.iter_mut().for_each(|value| *value /= size.copysign(signed_sum));
        Mode { eigenvalue, shape, stiffness: (1.0 - sigma * eigenvalue) / (size * size) }
    };
    Ok(values.iter().enumerate().map(mode).collect())
}

pub(super) fn modes_not_found_error(problem: &Problem<'_>, error: EigenError) -> Error {
    match error {
        EigenError::Cancelled => Error::new(ErrorKind::Cancelled, "the solve was cancelled", ""),
        EigenError::NotDefinite => problem.unsolvable(FactorError::Singular),
        _ => Error::new(
            ErrorKind::NoSolution,
            format!("the modes were not found: {error}"),
            "Ask for fewer modes, or change the mesh.",
        ),
    }
}

/// Every natural frequency of a small model, ascending.
pub(crate) fn spectrum(mesh: &Mesh, warnings: &mut Vec<Warning>) -> Result<Vec<f64>> {
    warnings.extend_from_slice(&mesh.warnings);
    let problem = Problem::new(mesh, warnings)?;
    let free: Vec<usize> =
        (0..problem.size()).filter(|&unknown| problem.constraints().is_free(unknown)).collect();
    if free.len() > MAX_SPECTRUM_UNKNOWNS {
        let cause = format!(
            "the whole spectrum is found for up to {MAX_SPECTRUM_UNKNOWNS} unknowns, and there are {}",
            free.len()
        );
        return Err(Error::new(
            ErrorKind::TooLarge,
            cause,
            CoarseningAdvice::new(&mesh.model).cure,
        ));
    }
    let progress = Progress::default();
    let mut structures = StructureCache::default();
    let matrices = ModalMatrices::new(
        &problem,
        &mesh.model.densities()?,
        &mut SolveContext::start(&progress, &mut structures),
    )?;
    let eigenvalues = all_eigenvalues(
        matrices.stiffness.matrix().dense(&free).as_ref(),
        matrices.mass.dense(&free).as_ref(),
    );
    Ok(matrices
        .shift
        .frequencies(&eigenvalues.map_err(|error| modes_not_found_error(&problem, error))?))
}
