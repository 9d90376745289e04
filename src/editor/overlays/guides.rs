//! Draws the aids of the pointer tools: the grid, previews, and the label beside the pointer.

use glam::{DVec2, DVec3};

use crate::editor::Editor;
use crate::editor::pointer::snap::{DRAWING_GRID, grid_step};
use crate::scene::drawing::places_of;
use crate::scene::labels::{LabelPriority, LabelRules};
use crate::scene::{Camera, MarkRole, Overlay};
use crate::spline::Patch;
use crate::text::significant;

/// The most grid lines in each direction, which bounds the work when the plane is seen edge on.
const MOST_GRID_LINES: usize = 400;
/// One grid line in this many is numbered.
const LINES_PER_NUMBER: i64 = 5;
const NUMBER_OFFSET: f64 = 6.0;
/// Nearer than this to the end of its axis, a number would be pushed off its line.
const NUMBER_MARGIN: f64 = 80.0;

/// Puts `text` beside the pointer, unless a value is being typed there.
pub(crate) fn label_pointer(editor: &Editor, text: String, overlay: &mut Overlay) {
    if editor.input.typed_text.is_empty() && editor.input.is_inside && !text.is_empty() {
        let rules = LabelRules::beside(editor.input.pointer, LabelPriority::Pointer);
        overlay.label_with(rules, DVec2::splat(16.0), text, MarkRole::Annotation);
    }
}

impl Overlay {
    /// Draws a faint grid on the plane through the origin that is perpendicular to the axis
    /// `normal`.
    pub(crate) fn draw_grid(&mut self, camera: &Camera, normal: usize) {
        let step = grid_step(camera, DRAWING_GRID);
        let step = if step * camera.scale < 20.0 { grid_step(camera, 40.0) } else { step };
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|corner| {
            camera.unproject_onto_plane(corner * camera.size, DVec3::ZERO, DVec3::AXES[normal])
        });
        let (low, high) = crate::spline::bounds_of(corners);
        for (across, along) in [(1, 2), (2, 1)].map(|(a, b)| ((normal + a) % 3, (normal + b) % 3)) {
            let lines = (low[across] / step).ceil() as i64..=(high[across] / step).floor() as i64;
            for line in lines.take(MOST_GRID_LINES) {
                let ends = [low, high].map(|mut end| {
                    end[across] = line as f64 * step;
                    end
                });
                let (opacity, role) =
                    if line == 0 { (0.45, MarkRole::AXES[along]) } else { (0.1, MarkRole::Net) };
                self.faded(opacity, |overlay| overlay.line_in_space(ends, camera, 1.0, role));
                if line != 0 && line % LINES_PER_NUMBER == 0 && camera.is_plan_view() {
                    self.number_grid_line(camera, across, line as f64 * step);
                }
            }
        }
    }

    /// Writes `value` where the grid crosses `axis`, if that is in view.
    fn number_grid_line(&mut self, camera: &Camera, axis: usize, value: f64) {
        let at = camera.project(DVec3::AXES[axis] * value);
        let margin = NUMBER_MARGIN * if axis == 0 { DVec2::X } else { DVec2::Y };
        if at.cmpge(margin).all() && at.cmple(camera.size - margin).all() {
            let offset = NUMBER_OFFSET * if axis == 0 { DVec2::Y } else { DVec2::NEG_X };
            let rules = LabelRules::beside(at, LabelPriority::Reaction);
            let text = significant(value, 6);
            self.faded(0.7, |overlay| overlay.label_with(rules, offset, text, MarkRole::Net));
        }
    }

    /// Draws a patch that a tool is about to make.
    pub(crate) fn draw_preview(&mut self, patch: &Patch, camera: &Camera) {
        self.draw_edges(patch, patch.domain(), camera, 2.0, MarkRole::Selected);
        for (_, face) in places_of(0, patch).filter(|(_, part)| part.dimension() == 2) {
            self.faded(0.3, |overlay| {
                overlay.draw_iso_lines(patch, face, camera, MarkRole::Selected)
            });
        }
    }
}
