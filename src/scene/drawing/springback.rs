//! Draws springback: the loaded shape as a dashed outline, and the angles of a bend before and
//! after release.

use glam::{DVec2, DVec3};

use super::wireframe::{places_of, sample_parameters};
use super::{ModelView, ShownResults};
use crate::analysis::process::{included_angle, outer_apex};
use crate::resolved::process::{ProcessSetUp, VBend};
use crate::scene::labels::{LABEL_GAP, LabelPriority, LabelRules};
use crate::scene::{MarkRole, Overlay};

/// The most points along an edge of the loaded shape.
const OUTLINE_POINTS: usize = 256;

impl ModelView<'_> {
    pub(super) fn draw_springback(&self, results: &ShownResults<'_>, overlay: &mut Overlay) {
        let solution = results.solution;
        let is_shown = |patch: usize| !self.is_patch_hidden(patch);
        let has_body = solution.patches().any(|(patch, _)| is_shown(patch));
        if results.step().is_none() || results.deformation == 0.0 || !has_body {
            return;
        }
        if results.deformation == 1.0 && !results.line.is_empty() {
            overlay.line_in_space(results.line, &self.camera, 2.0, MarkRole::Selected);
        }
        let loaded = solution.loaded_state().filter(|&loaded| loaded < results.state);
        for (index, patch) in solution.patches().filter(|&(patch, _)| is_shown(patch)) {
            let Some(motions) = loaded.map(|state| solution.displacement_net(state, index)) else {
                break;
            };
            let moved =
                patch.points().iter().zip(motions).map(|(&at, by)| at + by * results.deformation);
            let Ok(loaded_shape) = patch.with_points(moved.collect()) else { continue };
            for (image, _) in self.mirrored(loaded_shape, patch.points()) {
                for (_, edge) in places_of(0, &image).filter(|(_, part)| part.dimension() == 1) {
                    let along = edge.free_directions().next().unwrap_or(0);
                    let params = sample_parameters(&image, edge, along, OUTLINE_POINTS).into_iter();
                    let points: Vec<DVec3> =
                        params.map(|t| image.point(edge.with(along, t, t).low)).collect();
                    overlay.faded(0.7, |it| {
                        it.dashed_line_in_space(points, &self.camera, 1.0, MarkRole::Annotation);
                    });
                }
            }
        }
        if let Some(ProcessSetUp::VBend(bend)) = solution.process().map(|process| process.set_up)
            && results.deformation == 1.0
        {
            self.draw_angles(&bend, results, loaded, overlay);
        }
    }

    /// Draws an arc between the legs of the bend, above the punch, labelled with the angles.
    fn draw_angles(
        &self,
        bend: &VBend,
        results: &ShownResults<'_>,
        loaded: Option<usize>,
        overlay: &mut Overlay,
    ) {
        const SEGMENTS: i32 = 48;
        let solution = results.solution;
        let angle_at =
            |state: usize| included_angle(bend, &solution.mesh, &solution.states()[state]);
        let angle = angle_at(results.state);
        let apex = outer_apex(bend, &solution.mesh, &solution.states()[results.state]);
        let radius = (bend.punch_top().y - apex.y).min(0.45 * bend.length) * 1.08;
        let on_arc = |share: f64| {
            let direction = DVec2::from_angle((90.0 + share * angle / 2.0).to_radians());
            self.camera.project(self.section_point_in_space(apex + direction * radius))
        };
        let points: Vec<DVec2> =
            (-SEGMENTS..=SEGMENTS).map(|k| on_arc(f64::from(k) / f64::from(SEGMENTS))).collect();
        overlay.line(points, 1.25, MarkRole::Annotation);
        for side in [-1.0, 1.0] {
            let tip = on_arc(side);
            let before = on_arc(0.95 * side);
            overlay.arrow(
                tip + (before - tip).normalize_or_zero() * 14.0,
                tip,
                1.25,
                MarkRole::Annotation,
            );
        }
        let text = match loaded.map(angle_at) {
            Some(loaded_angle) => {
                format!(
                    "Loaded {loaded_angle:.2}°   Final {angle:.2}°   Springback {:.2}°",
                    angle - loaded_angle
                )
            }
            None => format!("{angle:.2}°"),
        };
        let up = self.camera.project_direction(if bend.is_shell { DVec3::Z } else { DVec3::Y });
        let rules = LabelRules::beside(on_arc(0.0), LabelPriority::Peak);
        overlay.label_with(
            rules,
            up.normalize_or(DVec2::NEG_Y) * LABEL_GAP,
            text,
            MarkRole::Annotation,
        );
    }
}
