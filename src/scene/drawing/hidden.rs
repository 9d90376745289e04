//! Removes the marks that the body hides, or fades them when the user sees through it.

use glam::DVec3;
use rayon::prelude::*;

use super::ModelView;
use crate::scene::line_stretch::LineStretch;
use crate::scene::overlay::{HiddenNetParts, MarkDepth};
use crate::scene::picture::Occluder;
use crate::scene::{MarkRole, Overlay, OverlayMark, StyledMark};
use crate::spline::{Patch, grid_index};

/// The opacity of what is behind the body, where it is drawn at all.
const HIDDEN_OPACITY: f32 = 0.3;
/// A line is tested for visibility at intervals of this many screen points.
const LINE_STEP: f64 = 10.0;
/// The most tests along all lines together. Longer lines are tested less often.
const MOST_LINE_TESTS: f64 = 1500.0;
/// The most tests along the lines of one control net. In a larger net, each half of a line is
/// hidden with its control point.
const MOST_NET_TESTS: usize = 2500;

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
    #[cfg(feature = "gui")]
    pub(crate) fn shows(&self, point: DVec3) -> bool {
        self.layers.sees_through || !self.is_hidden(point)
    }

    /// Returns the opacity of hidden marks of `role`. What is selected, wrong, or hovered in a panel
    /// stays faintly in view, so that it can be found.
    pub(super) fn hidden_opacity(&self, role: MarkRole) -> f32 {
        let is_sought = matches!(role, MarkRole::Selected | MarkRole::Error)
            || role == MarkRole::Hover && !self.has_pointer;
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
                (_, OverlayMark::Net { patch, radius, .. }) => {
                    let hidden =
                        HiddenNetParts { masks: net_masks(patch, &occluder), opacity: faint };
                    let mark = OverlayMark::Net { patch: patch.clone(), radius: *radius, hidden };
                    keep(StyledMark { mark, depth: MarkDepth::InFront, ..styled }, false);
                }
                _ => keep(styled, false),
            }
        }
    }
}

/// Returns the masks of [`HiddenNetParts`] for the control net of `patch`.
fn net_masks(patch: &Patch, occluder: &Occluder<'_>) -> Vec<[u16; 4]> {
    let points = patch.points();
    let size = patch.size();
    let strides = [1, size[0], size[0] * size[1]];
    let tests = (MOST_NET_TESTS / (points.len() * patch.dimension())).min(u16::BITS as usize);
    let is_hidden =
        |&point: &DVec3| if tests > 0 { occluder.hides(point) } else { occluder.blocks(point) };
    let hidden: Vec<bool> = points.par_iter().with_min_len(64).map(is_hidden).collect();
    let line_mask = |from: usize, to: usize| {
        let along = (0..tests).map(|k| (k as f64 + 0.5) / tests as f64);
        let samples =
            along.map(|fraction| occluder.blocks(points[from].lerp(points[to], fraction)));
        let samples: Vec<bool> = match tests {
            0 | 1 => vec![hidden[from], hidden[to]],
            _ => samples.collect(),
        };
        let bits =
            (0..u16::BITS as usize).filter(|bit| samples[bit * samples.len() / u16::BITS as usize]);
        bits.map(|bit| 1u16 << bit).sum()
    };
    let masks = |index: usize| {
        let place = grid_index(size, index);
        let [u, v, w] = [0, 1, 2]
            .map(|d| if place[d] + 1 < size[d] { line_mask(index, index + strides[d]) } else { 0 });
        [u, v, w, u16::from(hidden[index])]
    };
    (0..points.len()).into_par_iter().with_min_len(16).map(masks).collect()
}
