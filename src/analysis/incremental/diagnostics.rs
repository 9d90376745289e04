//! Why a nonlinear study stopped, and the warnings about one that has ended.

use std::sync::Arc;

use super::ramp::LoadRamp;
use super::{IncrementalSolver, max_plastic_strain};
use crate::analysis::DiscreteSolution;
use crate::error::{DiagnosticKind, Error, ErrorKind, Key, Result};
use crate::resolved::{NonlinearSolverKind, ResolvedTool};
use crate::text::{point_text, significant};

/// Inertia matters where the kinetic energy is more than this share of the internal one.
const MAX_KINETIC_RATIO: f64 = 0.05;
/// A shell that is bent to a thickness over radius above this is no longer thin.
const MAX_BEND_SHARPNESS: f64 = 0.25;
/// The body cannot follow a tool if its elements are longer than this many of the tool's radii.
const MAX_ELEMENT_PER_TOOL_RADIUS: f64 = 2.0;

impl IncrementalSolver<'_> {
    /// Returns the error for a ramp that cannot go on, with how far it came and the likeliest cure.
    pub(super) fn no_convergence_error(&self, ramp: &LoadRamp) -> Error {
        let mesh = &self.solution.mesh;
        let [from, to] = &ramp.ends;
        let model = &mesh.model;
        let mut cause = format!(
            "no equilibrium was found past {}% of stage `{}`",
            significant(100.0 * ramp.done, 3),
            model.stages[ramp.stage].name
        );
        let is_loading = from.load_factor != to.load_factor
            && (!model.loads.is_empty() || model.tools.is_empty());
        if is_loading {
            cause += &format!(
                "; the last load factor reached is {}",
                significant(self.loading.load_factor, 4)
            );
        }
        let plastic_strains = self.history.histories.iter().map(max_plastic_strain);
        if let Some((cell, plastic_strain)) = mesh
            .space
            .elements()
            .iter()
            .zip(plastic_strains)
            .max_by(|(_, a), (_, b)| a.total_cmp(b))
            .filter(|&(_, plastic_strain)| plastic_strain > 0.0)
        {
            let place = mesh.space.patches()[cell.element.patch].point(cell.part.center());
            cause += &format!(
                "; the plastic strain is highest, {}, near {}",
                significant(plastic_strain, 3),
                point_text(place)
            );
        }
        let force_driven_tool =
            (0..from.forces.len()).find(|&tool| from.forces[tool] != to.forces[tool]);
        if let Some(tool) = force_driven_tool {
            let force = significant(self.loading.forces[tool].length(), 4);
            cause +=
                &format!("; the last force reached on `{}` is {force}", model.tools[tool].name);
        }
        let cure = match (is_loading && !model.loads.is_empty(), model.tools.is_empty()) {
            _ if force_driven_tool.is_some() && self.loading.forces == from.forces => {
                "Check that the force pushes the tool toward the body."
            }
            _ if force_driven_tool.is_some() => {
                "The force is probably more than the body can bear. Lower it, or drive the tool \
                 by ⟦`move`‖its motion⟧."
            }
            (true, true)
                if mesh.physics.is_shell()
                    && self.equations.stepping == NonlinearSolverKind::Implicit =>
            {
                "The load is probably above collapse. Lower it, or follow a snap-through with \
                 ⟦`solver = \"arc-length\"`‖the arc-length solver⟧."
            }
            (true, _) => {
                "The load is probably above collapse. Lower it, or prescribe a displacement to follow the body further."
            }
            (_, false) => {
                "Look for a part that is pinched between tools, slips off them or tears, or refine the mesh there."
            }
            _ => {
                "The body may be tearing or snapping through. Refine the mesh there, or stop earlier."
            }
        };
        let key = model.stages[ramp.stage].key.clone();
        Error::new(ErrorKind::NoSolution, cause, cure).at(key)
    }

    fn warn_of_tools(&mut self) {
        let model = Arc::clone(&self.solution.mesh.model);
        let element_size = self.equations.contact_surface.min_element_size;
        for (tool, ResolvedTool { name, surface, .. }) in model.tools.iter().enumerate() {
            let key = Key::entry("tool", tool);
            let max_curvature = -surface.curvatures().into_iter().fold(0.0, f64::min);
            let has_pressed = self
                .solution
                .steps()
                .iter()
                .filter_map(|step| step.tools.get(tool))
                .any(|state| !state.pressures.is_empty());
            // A tool that a force drives holds the body down, and nothing is bent round its edge.
            let is_holder = model.stages.iter().any(|stage| stage.forces[tool].is_some());
            if max_curvature * element_size > MAX_ELEMENT_PER_TOOL_RADIUS && !is_holder {
                let [radius, element_size] =
                    [1.0 / max_curvature, element_size].map(|length| significant(length, 3));
                let message = format!(
                    "`{name}` has a radius of {radius}, and the elements are {element_size} long or more, so the body cannot follow it. Refine the mesh."
                );
                self.solution.warnings.push(key.diagnostic(DiagnosticKind::Unresolved, message));
            } else if !has_pressed && self.solution.failure().is_none() {
                self.solution
                    .warnings
                    .push(key.warning(format!("`{name}` never touches the body.")));
            }
        }
    }

    fn warn_of_shell(&mut self) {
        let solution = &mut self.solution;
        let key = Key::top("analysis");
        if let Some((_, ratio)) =
            solution.energy_balance().filter(|&(_, ratio)| ratio > MAX_KINETIC_RATIO)
        {
            let percent = significant(100.0 * ratio, 2);
            solution.warnings.push(key.diagnostic(DiagnosticKind::Inertia, format!(
                "Inertia matters: the kinetic energy reaches {percent}% of the internal energy. \
                 Lower ⟦`speed`‖the speed⟧."
            )));
        }
        let patches = solution.mesh.space.patches();
        let sharpnesses = solution.steps().iter().flat_map(|step| {
            let points = patches.iter().flat_map(|patch| patch.points());
            step.shell_results.iter().map(|results| results.bend_sharpness).zip(points)
        });
        if let Some((sharpest, &at)) = sharpnesses.max_by(|(a, _), (b, _)| a.total_cmp(b))
            && sharpest > MAX_BEND_SHARPNESS
        {
            let message = format!(
                "The shell is bent to a radius of {} times its thickness near {}. Below 5, a thin shell is only a rough model. Refine the mesh there, or model the bend in plane strain or as a solid.",
                significant(1.0 / sharpest, 2),
                point_text(at)
            );
            solution.warnings.push(key.diagnostic(DiagnosticKind::Unresolved, message).at(at));
        }
    }

    /// Returns the solution, with the failure in it if the study did not converge or was cancelled.
    /// Any other error leaves no solution.
    pub(in crate::analysis) fn finish(mut self, outcome: Result<()>) -> Result<DiscreteSolution> {
        match outcome {
            Err(error) if matches!(error.kind(), ErrorKind::NoSolution | ErrorKind::Cancelled) => {
                self.results_mut().failure = Some(error)
            }
            other => other?,
        }
        self.warn_of_tools();
        self.warn_of_shell();
        if self.is_unstable && self.solution.failure().is_none() {
            let message = "Some steps are unstable: the body would buckle. A small load or offset to one side lets it.";
            let warning = Key::top("analysis").diagnostic(DiagnosticKind::Unstable, message);
            self.solution.warnings.push(warning);
        }
        let no_yield = self.no_yield_diagnostics();
        if !no_yield.is_empty() {
            self.blame_failure_on_missing_hardening();
        }
        let warnings = [no_yield, self.extrapolation_warnings(), self.bend_diagnostics()];
        self.solution.warnings.extend(warnings.into_iter().flatten());
        Ok(self.solution)
    }

    /// A sheet that cannot yield may snap, slip or tear where the real one would form, so the usual
    /// cures would mislead.
    fn blame_failure_on_missing_hardening(&mut self) {
        let failure = self.results_mut().failure.as_mut();
        if let Some(error) = failure.filter(|error| error.kind() == ErrorKind::NoSolution) {
            let cure =
                "Give the material ⟦`hardening`‖a hardening law⟧: without it, it cannot yield.";
            *error = Error::new(error.kind(), error.worded_cause(), cure).at(error.key().clone());
        }
    }
}
