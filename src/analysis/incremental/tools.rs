//! What the incremental solver does with the tools between increments: checking where they start,
//! closing them on the body, and releasing them.

use glam::DVec3;

use super::IncrementalSolver;
use super::equations::ResidualAndTangent;
use super::loading::PrescribedLoading;
use crate::error::{Key, Result};
use crate::geometry::ToolSurface;
use crate::physics::ContactState;
use crate::text::{point_text, significant};

/// A tool that closes moves by its least gap, at most this many times.
const MAX_CLOSING_MOVES: usize = 40;
/// A tool may start this fraction of the thickness inside the body.
const MAX_INITIAL_PENETRATION: f64 = 1e-3;

impl IncrementalSolver<'_> {
    pub(super) fn contacts_of_tool(&self, tool: usize) -> impl Iterator<Item = &ContactState> {
        self.history.contact_states.iter().skip(tool).step_by(self.equations.tools.len())
    }

    /// Returns how far `tool` now is from its start.
    pub(super) fn tool_offset(&self, tool: usize) -> DVec3 {
        self.equations.contact(&self.loading, &self.history).offset(tool, &self.state)
    }

    /// Refuses a tool that starts inside the body.
    pub(super) fn check_initial_penetration(&self) -> Result<()> {
        let allowed = MAX_INITIAL_PENETRATION * self.equations.contact_surface.min_thickness;
        for tool in 0..self.equations.tools.len() {
            let facing = || self.contacts_of_tool(tool).filter(|contact| !contact.is_beyond);
            let Some(deepest) = facing()
                .min_by(|a, b| a.gap.total_cmp(&b.gap))
                .filter(|contact| contact.gap < -allowed)
            else {
                continue;
            };
            let is_surface =
                matches!(self.solution.mesh.model.tools[tool].surface, ToolSurface::Surfaces(_));
            let is_reversed = facing().all(|contact| contact.gap < allowed)
                && (self.equations.body.shell().is_none()
                    || deepest.gap < -0.5 * self.equations.contact_surface.min_thickness);
            let cure = match is_reversed {
                true if is_surface => {
                    "The body must be where the normals point: ⟦change `flip`‖flip the tool⟧."
                }
                true => {
                    "The body must be on the left of the profile: ⟦run the profile the other \
                     way‖flip the tool⟧."
                }
                false if self.equations.body.shell().is_some() => {
                    "Keep it half the thickness clear of the shell's surface, at least."
                }
                false => "Move it clear, so that it touches at most.",
            };
            let name = &self.solution.mesh.model.tools[tool].name;
            let cause = format!(
                "`{name}` starts inside the body, by {} at {}",
                significant(-deepest.gap, 3),
                point_text(deepest.point)
            );
            return Err(Key::entry("tool", tool).field("profile").error(cause, cure));
        }
        Ok(())
    }

    /// Moves a tool along its `force` until nothing is left between it and the body.
    pub(super) fn move_tool_into_contact(&mut self, tool: usize, force: DVec3) {
        if force == DVec3::ZERO {
            return;
        }
        for _ in 0..MAX_CLOSING_MOVES {
            let gaps = self
                .contacts_of_tool(tool)
                .filter(|contact| !contact.is_beyond)
                .map(|contact| contact.gap);
            let Some(gap) = gaps
                .reduce(f64::min)
                .filter(|&gap| gap > 0.0 && gap < 1e3 * self.solution.mesh.model.geometry.size())
            else {
                return;
            };
            self.loading.offsets[tool] += force.normalize() * gap;
            self.history.contact_states =
                self.equations.contact(&self.loading, &self.history).updated_states(&self.state);
        }
    }

    /// Updates the contact states with the present thickness of a shell.
    pub(super) fn update_contact_thickness(&mut self) {
        let equations = self.equations;
        let contacts = &mut self.history.contact_states;
        if let Some(shell) = equations.body.shell().filter(|_| !contacts.is_empty()) {
            for (at_point, thickness) in
                contacts.chunks_mut(equations.tools.len()).zip(shell.thicknesses(&self.state))
            {
                at_point.iter_mut().for_each(|contact| contact.set_thickness(thickness));
            }
        }
    }

    /// Replaces the tools by their present forces, which the stage then lets fade to zero.
    pub(super) fn release_tools(&mut self) {
        let equations = self.equations;
        self.history.release_residual = match equations.body.shell() {
            None => equations
                .problem
                .residual_of(&equations.contact(&self.loading, &self.history), &self.state),
            // An explicit run ends a little out of balance, so the whole residual without the tools
            // is faded out, rather than the contact forces alone.
            Some(_) => {
                let without_tools =
                    PrescribedLoading { released_share: Some(0.0), ..self.loading.clone() };
                let ResidualAndTangent { residual, force_scale, .. } =
                    equations.assemble(&self.state, &without_tools, &self.history, &|_| true);
                self.force_scale = self.force_scale.max(force_scale);
                residual.into_iter().map(|force| -force).collect()
            }
        };
        self.loading.released_share = Some(1.0);
    }
}
