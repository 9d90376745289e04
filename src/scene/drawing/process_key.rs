//! The key to the marks on the section of a process, in a corner of the viewport.

use glam::{DVec2, dvec2};

use super::{ModelView, ShownResults};
use crate::scene::labels::{LabelPriority, LabelRules};
use crate::scene::{MarkRole, Overlay, OverlayMark};

/// The key starts this far from the lower right corner, in screen points.
const INSET: DVec2 = dvec2(150.0, 20.0);
const ROW_PITCH: f64 = 26.0;
const SAMPLE_LENGTH: f64 = 18.0;
const SAMPLE_GAP: f64 = 4.0;
/// A smaller viewport has no room for the key.
const LEAST_VIEWPORT: DVec2 = dvec2(600.0, 320.0);

impl ModelView<'_> {
    /// Names the dot at which the plots are read, and the contact pressure or the loaded shape.
    pub(super) fn draw_process_key(&self, results: &ShownResults<'_>, overlay: &mut Overlay) {
        let solution = results.solution;
        let is_section = self.model.rigid_tools.set_up.is_some_and(|it| it.section_y().is_none());
        let has_body = solution.patches().any(|(patch, _)| !self.is_patch_hidden(patch));
        let has_room = self.camera.size.cmpge(LEAST_VIEWPORT).all();
        if !(is_section && has_body && has_room && results.deformation == 1.0) {
            return;
        }
        let mut left = self.camera.size - INSET;
        let mut row = |overlay: &mut Overlay, text: &str| {
            let ends = [left, left + DVec2::X * SAMPLE_LENGTH];
            // Only labels of this priority never leave their place, so the rows stay aligned.
            let rules = LabelRules::beside(ends[1], LabelPriority::Pointer);
            overlay.label_with(rules, DVec2::X * SAMPLE_GAP, text, MarkRole::Annotation);
            left.y -= ROW_PITCH;
            ends
        };
        if results.picked.is_some() {
            let [from, to] = row(overlay, "Plotted point");
            overlay.handle(from.midpoint(to), 3.0, true, MarkRole::Selected);
        }
        let mut tools = results.step().into_iter().flat_map(|step| &step.tools);
        if solution.loaded_state().is_some_and(|loaded| loaded < results.state) {
            let points = row(overlay, "Loaded shape").into();
            overlay
                .push(OverlayMark::Line { points, width: 1.0, dashed: true }, MarkRole::Annotation);
        } else if tools.any(|tool| !tool.pressures.is_empty()) {
            let ends = row(overlay, "Contact pressure");
            overlay.line(ends, 1.5, MarkRole::Load);
        }
    }
}
