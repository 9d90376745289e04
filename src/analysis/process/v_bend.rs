//! V-bending to a stroke or to an angle, and the search for the stroke that gives an angle after
//! springback.

use std::sync::Arc;

use glam::DVec2;

use super::{ProcessResult, ProcessRun};
use crate::analysis::incremental::{IncrementalSolver, StepRecord, StopCondition};
use crate::analysis::progress::SolveContext;
use crate::analysis::{DiscreteSolution, Mesh};
use crate::error::{Error, ErrorKind, Result};
use crate::resolved::process::{BendGoal, ProcessSetUp, VBend};
use crate::text::significant;

/// The tolerances on the angle under load and on that after springback, in degrees.
const LOADED_TOLERANCE: f64 = 2e-3;
const FINAL_TOLERANCE: f64 = 1e-2;
const MAX_TRIALS: usize = 12;
/// Legs within this many degrees of the flanks lie on them.
const BOTTOMING_MARGIN: f64 = 0.5;

/// Two points of the outer face of a leg, clear of the bend.
fn leg_points(bend: &VBend, mesh: &Mesh, state: &[f64]) -> [DVec2; 2] {
    bend.leg_gauge_distances().map(|distance| {
        let (position, _) =
            mesh.position_and_displacement(state, [2.0 * distance / bend.length, 0.0]);
        position
    })
}

/// Returns the angle between the legs, in degrees.
pub(crate) fn included_angle(bend: &VBend, mesh: &Mesh, state: &[f64]) -> f64 {
    let [near, far] = leg_points(bend, mesh, state);
    180.0 - 2.0 * (far - near).to_angle().to_degrees()
}

/// Where the outer faces of the legs, continued, meet on the axis.
pub(crate) fn outer_apex(bend: &VBend, mesh: &Mesh, state: &[f64]) -> DVec2 {
    let [near, far] = leg_points(bend, mesh, state);
    DVec2::Y * (near.y - near.x * (far.y - near.y) / (far.x - near.x))
}

fn latest_angle(bend: &VBend, solution: &DiscreteSolution) -> f64 {
    included_angle(bend, &solution.mesh, &solution.states()[solution.final_state()])
}

fn bend_to_angle(
    bend: &VBend,
    angle: f64,
    solver: &mut IncrementalSolver<'_>,
    context: &mut SolveContext<'_>,
) -> Result<()> {
    let mesh = solver.solution.mesh.clone();
    let excess = |state: &[f64], _: &[Arc<StepRecord>]| angle - included_angle(bend, &mesh, state);
    let least = bend.die_angle.max(bend.punch_angle);
    if angle >= least
        && solver.run_stage(
            0,
            Some(&StopCondition { excess: &excess, tolerance: LOADED_TOLERANCE }),
            context,
        )?
    {
        return Ok(());
    }
    let [needed, reached] =
        [angle, if angle < least { least } else { latest_angle(bend, &solver.solution) }]
            .map(|angle| significant(angle, 4));
    let cause = format!(
        "the sheet must be bent to {needed}° under load, and these tools bottom at {reached}°"
    );
    Err(Error::new(
        ErrorKind::NoSolution,
        cause,
        "Take a sharper or a deeper die, or a sharper punch.",
    )
    .at(bend.goal_key()))
}

/// Finds by the secant method the stroke that leaves the angle `target` after springback, and
/// returns the angle under load. Each trial goes on from the sheet bent to the target itself, which
/// springback leaves too open.
fn find_stroke(
    bend: &VBend,
    target: f64,
    solver: &mut IncrementalSolver<'_>,
    context: &mut SolveContext<'_>,
) -> Result<f64> {
    if solver.solution.mesh.model.zones[0]
        .finite_strain
        .as_ref()
        .is_some_and(|material| material.plasticity.is_none())
    {
        let cause = "the material does not yield, so the sheet springs back flat from any stroke";
        return Err(Error::new(
            ErrorKind::NoSolution,
            cause,
            "Give it ⟦`hardening`‖a hardening law⟧.",
        )
        .at(bend.goal_key()));
    }
    bend_to_angle(bend, target, solver, context)?;
    let start = solver.clone();
    let mut trials = Vec::new();
    let mut loaded = target;
    let mut before = None::<[f64; 2]>;
    for _ in 0..MAX_TRIALS {
        *solver = start.clone();
        solver
            .results_mut()
            .process
            .iter_mut()
            .for_each(|process| process.trials.clone_from(&trials));
        bend_to_angle(bend, loaded, solver, context)?;
        loaded = latest_angle(bend, &solver.solution);
        solver.run_stage(1, None, context)?;
        let free = latest_angle(bend, &solver.solution);
        log::info!("stroke search: {loaded:.3}° under load springs back to {free:.3}°");
        trials.push([solver.solution.stroke_and_peak().0, free]);
        solver
            .results_mut()
            .process
            .iter_mut()
            .for_each(|process| process.trials.clone_from(&trials));
        if (free - target).abs() <= FINAL_TOLERANCE {
            return Ok(loaded);
        }
        let slope =
            before.replace([loaded, free]).map_or(1.0, |[old, was]| (free - was) / (loaded - old));
        loaded = (loaded - (free - target) / slope.clamp(0.2, 2.0)).min(target);
    }
    let cure = "The bend may be nearly all elastic. Take a narrower die.";
    Err(Error::new(ErrorKind::NoSolution, "no stroke was found that gives this angle", cure)
        .at(bend.goal_key()))
}

pub(super) fn run(
    bend: &VBend,
    solver: &mut IncrementalSolver<'_>,
    context: &mut SolveContext<'_>,
) -> Result<Vec<(ProcessResult, f64)>> {
    let loaded = if let BendGoal::FinalAngle(target) = bend.goal {
        find_stroke(bend, target, solver, context)?
    } else {
        match bend.goal {
            BendGoal::LoadedAngle(angle) => bend_to_angle(bend, angle, solver, context)?,
            _ => _ = solver.run_stage(0, None, context)?,
        }
        let loaded = latest_angle(bend, &solver.solution);
        solver.run_stage(1, None, context)?;
        loaded
    };
    if loaded < bend.die_angle.max(bend.punch_angle) + BOTTOMING_MARGIN {
        let message =
            "Bottoming: the legs have met the flanks of a tool, so this is no longer air bending.";
        solver.solution.warnings.push(bend.goal_key().warning(message));
    }
    Ok(figures(bend, &solver.solution, loaded))
}

fn figures(bend: &VBend, solution: &DiscreteSolution, loaded: f64) -> Vec<(ProcessResult, f64)> {
    let free = latest_angle(bend, solution);
    let (stroke, [_, force]) = solution.stroke_and_peak();
    let mut figures = vec![
        (ProcessResult::Stroke, stroke),
        (ProcessResult::AngleLoaded, loaded),
        (ProcessResult::AngleFinal, free),
        (ProcessResult::Springback, free - loaded),
        (ProcessResult::MaxForce, force),
    ];
    if let Some([[first_stroke, first_angle], .., [last_stroke, last_angle]]) =
        solution.process().map(|process| &process.trials[..])
    {
        let slope = (last_angle - first_angle) / (last_stroke - first_stroke);
        figures.push((ProcessResult::AnglePerStroke, slope));
    }
    // The inner arc is the one that touches the inner faces and passes through the middle of the bend.
    let apex = outer_apex(bend, &solution.mesh, &solution.states()[solution.final_state()]);
    let half_turn = (90.0 - free / 2.0).to_radians();
    let deduction = 2.0 * apex.distance(solution.final_position([1.0, 0.0])) - bend.length;
    let inner_apex = apex.y + bend.thickness / half_turn.cos();
    let radius =
        (solution.final_position([0.0, 1.0]).y - inner_apex) / (1.0 / half_turn.cos() - 1.0);
    if free < 175.0 {
        let allowance = 2.0 * (radius + bend.thickness) * half_turn.tan() - deduction;
        figures.extend([
            (ProcessResult::InnerRadius, radius),
            (ProcessResult::BendAllowance, allowance),
            (ProcessResult::BendDeduction, deduction),
        ]);
    }
    if bend.is_shell {
        let [middle, edge] = [0.0, 1.0]
            .map(|v| solution.sheet_point(solution.final_state(), [0.0, v, 0.0]).position.z);
        figures.push((ProcessResult::EdgeCurl, middle - edge));
    }
    figures
}

impl ProcessRun {
    /// Returns this run with the figures that the measured angle and the calibration of `set_up`
    /// give. Neither changes the run itself.
    pub(crate) fn compared_as(&self, set_up: ProcessSetUp) -> Self {
        let mut run = Self { set_up, ..self.clone() };
        run.figures.retain(|(figure, _)| !figure.is_comparison());
        let angles = self.get(ProcessResult::AngleLoaded).zip(self.get(ProcessResult::AngleFinal));
        let (ProcessSetUp::VBend(bend), Some((loaded, free))) = (set_up, angles) else {
            return run;
        };
        run.figures.extend(
            bend.measured_angle.map(|measured| (ProcessResult::AngleError, free - measured)),
        );
        if let Some(calibrated) = bend.calibration.map(|factor| loaded + factor * (free - loaded)) {
            let search =
                self.get(ProcessResult::Stroke).zip(self.get(ProcessResult::AnglePerStroke));
            let stroke = search.map(|(stroke, slope)| stroke + (free - calibrated) / slope);
            run.figures.push((ProcessResult::AngleCalibrated, calibrated));
            run.figures.extend(stroke.map(|stroke| (ProcessResult::StrokeCalibrated, stroke)));
        }
        run
    }

    /// The factor on the springback that would give the measured angle.
    #[cfg(feature = "gui")]
    pub(crate) fn fitted_calibration(&self) -> Option<f64> {
        Some(1.0 - self.get(ProcessResult::AngleError)? / self.get(ProcessResult::Springback)?)
            .filter(|factor| factor.is_finite())
    }
}
