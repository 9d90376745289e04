//! Explicit time integration of a shell by central differences, slowly enough that inertia hardly
//! matters.
//!
//! ```text
//! v(n+½) = v(n-½) - Δt M⁻¹ r(u(n)),    u(n+1) = u(n) + Δt v(n+½)
//! ```
//!
//! u is the displacement, v the velocity, r the residual and M the lumped mass. `stable_time_step`
//! chooses Δt and the mass scaling, and `central_difference` takes the steps.
//!
//! A ramp starts and ends at rest, and is run in blocks of steps. Each block starts afresh from
//! what the solver holds, so a run that resumes from a checkpoint takes the very same steps.

mod central_difference;
mod checkpoint;
mod energy_balance;
mod stable_time_step;

use glam::DVec3;

use super::ramp::LoadRamp;
use super::{IncrementalSolver, NonlinearEquations};
use crate::analysis::progress::{SolveContext, SolvePhase};
use crate::analysis::statics::max_abs;
use crate::error::{Error, ErrorKind, Key, Result};
use crate::physics::{LargeStrainShell, SimdWidth};
use crate::text::{point_text, significant};
pub(crate) use checkpoint::Checkpoints;
pub(super) use checkpoint::ResumePoint;
pub(crate) use energy_balance::EnergyBalance;
use stable_time_step::{StableTimeStep, stable_masses};

/// How many blocks of a ramp are recorded as steps of the solution.
const RECORDED_BLOCKS: usize = 50;
/// Where no tool sets the distance, a load is applied in the time that a tool takes to travel this
/// fraction of the model's size.
const LOADING_TRAVEL: f64 = 0.25;
/// A blank holder closes in the time that a tool takes to travel this fraction of the model's size.
const CLOSING_TRAVEL: f64 = 0.01;
const MIN_STEPS: f64 = 600.0;
const MAX_STEPS: f64 = 2e7;
/// A sheet that has thinned to this fraction of its thickness has torn.
const TORN_THICKNESS_RATIO: f64 = 0.3;
/// A run is unstable once the energy that no work accounts for is above this share of the work.
const MAX_ENERGY_SURPLUS: f64 = 0.5;

#[derive(Clone, Debug, Default)]
pub(crate) struct ExplicitOptions {
    pub(crate) lanes: SimdWidth,
    pub(crate) checkpoints: Option<Checkpoints>,
}

/// What an explicit ramp carries from one block of steps to the next.
#[derive(Clone, Default)]
pub(super) struct ExplicitState {
    blocks_done: usize,
    /// The velocity of each unknown, as a distance per time step.
    velocities: Vec<f64>,
    /// The scaled mass of each node, over the square of the time step.
    scaled_masses_over_dt2: Vec<f64>,
    /// Each tool's move in the last step.
    tool_moves: Vec<DVec3>,
    /// How far a force has driven each tool since it last touched the sheet.
    free_travel: Vec<f64>,
}

/// How a ramp is divided into blocks of time steps.
struct BlockSchedule {
    blocks: usize,
    /// The number of time steps in each block.
    steps: usize,
    /// One in this many blocks is recorded as a step of the solution.
    blocks_per_record: usize,
    /// Whether the ramp only closes a blank holder.
    is_closing: bool,
}

impl NonlinearEquations<'_> {
    /// Refuses joints, kinks and weakly enforced supports, which an explicit run cannot have.
    pub(super) fn check_explicit(&self) -> Result<()> {
        let mesh = self.problem.mesh;
        let implicit = "or use the implicit solver.";
        let weak = self
            .problem
            .supports
            .weak_terms
            .iter()
            .map(|weak| weak.support)
            .chain(self.slopes.iter().map(|slope| slope.support));
        if !mesh.interfaces.is_empty() {
            let cure = format!("Make it one patch with no repeated knots, {implicit}");
            Err(Key::top("analysis")
                .field("solver")
                .error("an explicit run needs a shell without joints or kinks", cure))
        } else if let Some(support) = weak.min() {
            let cure = format!(
                "⟦Clamp‖Fix⟧ a flat edge or put a plane of symmetry square to the net, {implicit}"
            );
            Err(Key::entry("support", support)
                .error("an explicit run cannot impose this support", cure))
        } else {
            Ok(())
        }
    }
}

impl IncrementalSolver<'_> {
    /// Runs `ramp` by central differences. `resumed_state` is what a checkpoint left of it.
    pub(super) fn run_ramp_explicitly(
        &mut self,
        shell: &LargeStrainShell,
        ramp: &LoadRamp,
        resumed_state: Option<ExplicitState>,
        context: &mut SolveContext<'_>,
    ) -> Result<()> {
        context.charge_time_to(SolvePhase::Assemble);
        let equations = self.equations;
        let mesh = self.equations.problem.mesh;
        let time_step = StableTimeStep::new(mesh, shell)?;
        let tools = equations.tools.len();
        let BlockSchedule { blocks, steps, blocks_per_record, is_closing } =
            self.schedule(ramp, &time_step)?;
        let stage = &equations.stages[ramp.stage].name;
        log::info!(
            "stage `{stage}`: {} explicit steps, with a stable time step of {:.3e}",
            blocks * steps,
            time_step.dt
        );
        let mut explicit_state = resumed_state.unwrap_or_else(|| ExplicitState {
            blocks_done: 0,
            velocities: vec![0.0; equations.size],
            scaled_masses_over_dt2: time_step.unscaled_masses_over_dt2.clone(),
            tool_moves: vec![DVec3::ZERO; tools],
            free_travel: vec![0.0; tools],
        });
        let mut kernel = shell.explicit(tools, context.explicit.lanes);
        while explicit_state.blocks_done < blocks {
            let needed = stable_masses(mesh, shell, &self.state);
            explicit_state
                .scaled_masses_over_dt2
                .iter_mut()
                .zip(needed)
                .for_each(|(mass, needed)| *mass = needed.max(*mass));
            let first = explicit_state.blocks_done * steps;
            let block = central_difference::StepBlock {
                ramp,
                time_step: &time_step,
                steps: first..first + steps,
                total: blocks * steps,
            };
            let progress = context.progress;

            // This runs inside the thread pool, so that a step does not wait for a sleeping thread
            // to be woken.
            let residual = rayon::scope(|_| {
                self.run_block(&block, &mut *kernel, &mut explicit_state, progress)
            })?;
            let elastic = shell
                .updated_histories(&self.state, &self.history.histories)
                .map_or(f64::NAN, |(_, energy)| energy);
            let added_mass = explicit_state.scaled_masses_over_dt2.iter().sum::<f64>()
                / time_step.unscaled_masses_over_dt2.iter().sum::<f64>()
                - 1.0;
            self.energy_balance = EnergyBalance { elastic, added_mass, ..self.energy_balance };
            log::info!(
                "stage `{stage}`, explicit step {}: mass scaling adds {:.2}%",
                first + steps,
                100.0 * added_mass
            );
            log::debug!("stage `{stage}`: {:?}", self.energy_balance);
            explicit_state.blocks_done += 1;
            let done = explicit_state.blocks_done as f64 / blocks as f64;
            self.check_block(shell, ramp, done)?;
            if explicit_state.blocks_done == blocks
                || !is_closing && explicit_state.blocks_done.is_multiple_of(blocks_per_record)
            {
                self.record_step(ramp.stage, &residual, elastic);
            }
            if !is_closing {
                self.save_checkpoint(ramp, &explicit_state, context)?;
                context.step_done(equations.study_fraction(ramp.stage, done), &self.solution);
            }
        }
        Ok(())
    }

    /// Divides `ramp` into blocks of time steps.
    fn schedule(&self, ramp: &LoadRamp, time_step: &StableTimeStep) -> Result<BlockSchedule> {
        let (travel, is_closing) = self.travel(ramp);
        let steps = travel / (central_difference::MEAN_SPEED * time_step.tool_travel);
        if steps > MAX_STEPS {
            let cause = format!("the run would take {} steps", significant(steps, 2));
            return Err(Key::top("analysis")
                .field("speed")
                .error(cause, "Raise the speed, and check the density."));
        }
        // No element may shrink much within a block, since the masses are only updated between
        // blocks.
        let element_size = self.equations.contact_surface.min_element_size;
        let needed_blocks = (2.0 * travel / element_size) as usize;
        let blocks_per_record = (needed_blocks / RECORDED_BLOCKS).min(3) + 1;
        let blocks = if is_closing { 2 } else { RECORDED_BLOCKS * blocks_per_record };
        let steps = (steps.max(MIN_STEPS) / blocks as f64).ceil() as usize;
        Ok(BlockSchedule { blocks, steps, blocks_per_record, is_closing })
    }

    /// Returns the distance that sets the duration of `ramp`, and whether the ramp only closes a
    /// blank holder.
    fn travel(&self, ramp: &LoadRamp) -> (f64, bool) {
        let mesh = self.equations.problem.mesh;
        let [from, to] = &ramp.ends;
        let size = mesh.model.geometry.size();
        let load_change = (to.load_factor - from.load_factor).abs();
        let is_closing = from.forces != to.forces;
        let is_moved = self.equations.stages[ramp.stage].moves.iter().any(|&by| by != DVec3::ZERO);
        let is_loaded =
            is_closing && !is_moved || load_change > 0.0 && !mesh.model.loads.is_empty();

        let prescribed =
            load_change * max_abs(&ramp.constraints.particular_solution(self.equations.size));
        let least = size * if is_loaded { LOADING_TRAVEL } else { CLOSING_TRAVEL };
        (from.tool_travel_to(to).max(prescribed.max(least)), is_closing)
    }

    /// Ends a run that has become unstable, or whose sheet has torn.
    fn check_block(&self, shell: &LargeStrainShell, ramp: &LoadRamp, done: f64) -> Result<()> {
        let mesh = &self.solution.mesh;
        let balance = self.energy_balance;
        let (place, thickness_ratio) = shell.thinnest_point(&self.state);
        let max_work = self
            .solution
            .steps()
            .iter()
            .filter_map(|step| step.energy_balance)
            .fold(balance.work, |max_work, earlier| earlier.work.max(max_work));
        let is_stable = balance.surplus()
            <= MAX_ENERGY_SURPLUS * max_work.abs() + 1e-8 * shell.reference_energy();
        let (what, cure) = match (is_stable, thickness_ratio < TORN_THICKNESS_RATIO) {
            (true, false) => return Ok(()),
            (true, true) => (
                format!("the sheet tears near {}", point_text(place)),
                "Let it flow more: lower the holder's force or the friction, round the tools more, or stop earlier.",
            ),
            (false, _) => (
                "the run becomes unstable, and its energy grows by itself,".to_owned(),
                "Lower ⟦`speed`‖the speed⟧, and look for a part that is pinched between tools or \
                 torn.",
            ),
        };
        let cause = format!(
            "{what} at {}% of the time of stage `{}`",
            significant(100.0 * done, 3),
            mesh.model.stages[ramp.stage].name
        );
        let key = mesh.model.stages[ramp.stage].key.clone();
        Err(Error::new(ErrorKind::NoSolution, cause, cure).at(key))
    }
}
