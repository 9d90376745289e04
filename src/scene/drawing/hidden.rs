//! Removes the marks that the body hides, or fades them when the user sees through it.

use glam::DVec3;

use super::ModelView;
use crate::scene::line_stretch::LineStretch;
use crate::scene::overlay::MarkDepth;
use crate::scene::picture::Occluder;
use crate::scene::{MarkRole, Overlay, OverlayMark, StyledMark};

/// The opacity of what is behind the body, where it is drawn at all.
const HIDDEN_OPACITY: f32 = 0.3;
/// A line is tested for visibility at intervals of this many screen points.
const LINE_STEP: f64 = 10.0;
/// The most tests along all lines together. Longer lines are tested less often.
const MOST_LINE_TESTS: f64 = 1500.0;

impl ModelView<'_> {
    pub(super) fn occluder(&self) -> Option<Occluder<'_>> {
        self.scene?.occluder(&self.camera)
    }

    /// Whether the body, as it is drawn, stands between `point` and the eye. A point on its surface
    /// or its silhouette is not hidden.
    pub(crate) fn is_hidden(&self, point: DVec3) -> bool {
        self.occluder().is_some_and(|occluder| occluder.hides(point))
    }

    /// Whether a mark at `point` is drawn, so that the pointer can pick it.
    pub(crate) fn shows(&self, point: DVec3) -> bool {
        self.layers.sees_through || !self.is_hidden(point)
    }

    /// Returns the opacity of hidden marks of `role`. What is highlighted or wrong stays faintly
    /// in view, so that it can be found.
    pub(super) fn hidden_opacity(&self, role: MarkRole) -> f32 {
        let is_sought = matches!(role, MarkRole::Selected | MarkRole::Hover | MarkRole::Error);
        if self.layers.sees_through || is_sought { HIDDEN_OPACITY } else { 0.0 }
    }

    /// Removes or fades those marks of `overlay` that have a place in space and lie behind the
    /// body. Marks are tested only once, so this may be called again after more are added.
    pub(crate) fn hide_marks_behind_body(&self, overlay: &mut Overlay) {
        let Some(occluder) = self.occluder() else { return };
        let stretches_of = |styled: &StyledMark| match &styled.depth {
            MarkDepth::Along(points) => LineStretch::in_view(points, &self.camera),
            _ => Vec::new(),
        };
        let stretches: Vec<Vec<LineStretch>> = overlay.marks.iter().map(stretches_of).collect();
        let length: f64 = stretches.iter().flatten().map(LineStretch::length).sum();
        let step = LINE_STEP.max(length / MOST_LINE_TESTS);
        // The marks of one glyph follow one another and share their point.
        let mut last_tested: Option<(DVec3, bool)> = None;
        for (mut styled, stretches) in std::mem::take(&mut overlay.marks).into_iter().zip(stretches)
        {
            let faint = self.hidden_opacity(styled.role);
            let mut keep = |mut styled: StyledMark, is_hidden: bool| {
                styled.opacity *= if is_hidden { faint } else { 1.0 };
                overlay.marks.extend((styled.opacity > 0.0).then_some(styled));
            };
            match (std::mem::take(&mut styled.depth), &styled.mark) {
                (MarkDepth::At(point), _) => {
                    let known = last_tested.filter(|&(tested, _)| tested == point);
                    let is_hidden = known.map_or_else(|| occluder.hides(point), |(_, it)| it);
                    last_tested = Some((point, is_hidden));
                    keep(styled, is_hidden);
                }
                (MarkDepth::Along(_), &OverlayMark::Line { width, dashed, .. }) => {
                    let parts = stretches.iter().flat_map(|it| it.split(&occluder, step));
                    for (part, is_hidden) in parts {
                        let points = part.iter().map(|&at| self.camera.project(at)).collect();
                        let mark = OverlayMark::Line { points, width, dashed };
                        keep(StyledMark { mark, depth: MarkDepth::InFront, ..styled }, is_hidden);
                    }
                }
                _ => keep(styled, false),
            }
        }
    }
}
