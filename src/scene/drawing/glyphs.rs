//! Gathers the glyphs of a model, and holds what those of supports, loads and reactions share. A
//! glyph has a fixed size on the screen.

use glam::{DVec2, DVec3};

use super::anchors::{GlyphAnchor, RoundHole};
use super::peaks::ExtremeFlag;
use super::rigid_tools::ToolOffsets;
use super::{ModelView, ShownResults};
use crate::error::Key;
use crate::model::Number;
use crate::scene::labels::HIDDEN_LABEL_OPACITY;
use crate::scene::overlay::MarkDepth;
use crate::scene::{MarkRole, ModelItem, Overlay, OverlayMark};
use crate::units::Quantity;

/// A unit vector that looks shorter than this on the screen is taken to point at the eye.
pub(super) const LEAST_SEEN_LENGTH: f64 = 0.15;
/// The gap between an edge and the line that marks it, in screen points. It leaves the colour of
/// the edge in view, and the edge free to be picked.
pub(super) const EDGE_GAP: f64 = 2.75;
/// No glyph stands on the body within this many screen points of the peak.
const PEAK_CLEARANCE: f64 = 22.0;
const RING_SEGMENTS: usize = 32;

impl ModelView<'_> {
    /// Returns every rigid tool, process dimension, support, load and probe with its marks.
    #[cfg(feature = "gui")]
    pub(crate) fn glyphs(
        &self,
        results: Option<&ShownResults<'_>>,
        offsets: &ToolOffsets,
    ) -> Vec<(ModelItem, Overlay)> {
        self.glyphs_beside(&[], results, offsets)
    }

    /// Returns the glyphs, which neither hide nor repeat the extremes that `flags` mark.
    pub(super) fn glyphs_beside(
        &self,
        flags: &[ExtremeFlag],
        results: Option<&ShownResults<'_>>,
        offsets: &ToolOffsets,
    ) -> Vec<(ModelItem, Overlay)> {
        let probes = (0..self.document().probes.len())
            .filter(|_| self.layers.probes)
            .map(|index| (ModelItem::Probe(index), self.probe_glyph(index, results, flags)));
        let tools = self.tool_glyphs(offsets).into_iter();
        tools
            .chain(self.dimension_glyphs(offsets, results.is_some()))
            .chain(self.condition_glyphs(flags))
            .chain(probes)
            .filter(|(item, _)| !self.is_item_hidden(item))
            .collect()
    }

    /// Returns the glyphs of the supports and the loads.
    pub(super) fn condition_glyphs(&self, flags: &[ExtremeFlag]) -> Vec<(ModelItem, Overlay)> {
        let document = self.document();
        let shown = |count: usize, item: fn(usize) -> ModelItem| {
            (0..count)
                .filter(move |&index| self.layers.glyphs && !self.is_item_hidden(&item(index)))
        };
        let supports = shown(document.supports.len(), ModelItem::Support)
            .map(|index| (ModelItem::Support(index), self.support_glyph(index, flags)));
        let loads = shown(document.loads.len(), ModelItem::Load)
            .map(|index| (ModelItem::Load(index), self.load_glyph(index, flags)));
        supports.chain(loads).collect()
    }

    /// Removes the anchors on faces whose glyphs would lie over an extreme. One is always left.
    pub(super) fn clear_extremes(&self, anchors: &mut Vec<GlyphAnchor>, flags: &[ExtremeFlag]) {
        let is_clear = |anchor: &GlyphAnchor| {
            let gap = |flag: &ExtremeFlag| flag.point.distance(anchor.point) * self.camera.scale;
            anchor.dimension != 2 || flags.iter().all(|flag| gap(flag) > PEAK_CLEARANCE)
        };
        if anchors.iter().any(is_clear) {
            anchors.retain(is_clear);
        }
    }

    /// Returns `direction` as a unit vector on the screen, or `otherwise` if it points at the eye.
    pub(super) fn screen_direction(&self, direction: DVec3, otherwise: DVec2) -> DVec2 {
        let seen = self.camera.project_direction(direction);
        if seen.length() > LEAST_SEEN_LENGTH { seen.normalize() } else { otherwise }
    }

    /// The opacity of a label about `point`, which is dimmed while the body hides the point.
    pub(super) fn label_opacity(&self, point: DVec3) -> f32 {
        if self.is_hidden(point) { HIDDEN_LABEL_OPACITY } else { 1.0 }
    }

    /// Draws an arrow between two points in space, of which the body hides what lies behind it.
    pub(super) fn draw_arrow_in_space(
        &self,
        ends: [DVec3; 2],
        width: f32,
        role: MarkRole,
        overlay: &mut Overlay,
    ) {
        let [tail, tip] = ends.map(|end| self.camera.project(end));
        let first = overlay.marks.len();
        overlay.arrow(tail, tip, width, role);
        if let [shaft, head] = &mut overlay.marks[first..]
            && let OverlayMark::Line { points, .. } = &shaft.mark
        {
            let neck = ends[0].lerp(ends[1], points[1].distance(tail) / tip.distance(tail));
            shaft.depth = MarkDepth::Along(vec![ends[0], neck]);
            head.depth = MarkDepth::At(neck);
        }
    }

    /// Draws a ring just inside each end of `hole`, and returns the centres and the radius.
    pub(super) fn draw_hole_rings(
        &self,
        hole: &RoundHole,
        role: MarkRole,
        overlay: &mut Overlay,
    ) -> (Vec<DVec3>, f64) {
        let radius = (hole.radius - EDGE_GAP / self.camera.scale).max(0.6 * hole.radius);
        let is_flat = hole.ends[0].distance(hole.ends[1]) * self.camera.scale < 1.0;
        let centres = &hole.ends[..if is_flat { 1 } else { 2 }];
        for &centre in centres {
            let spokes = hole.spokes(RING_SEGMENTS).cycle().take(RING_SEGMENTS + 1);
            let ring: Vec<DVec3> = spokes.map(|spoke| centre + spoke * radius).collect();
            overlay.line_in_space(ring, &self.camera, 1.5, role);
        }
        (centres.to_vec(), radius)
    }

    /// Returns the centre of the end of `hole` that faces the eye.
    pub(super) fn near_end(&self, hole: &RoundHole) -> DVec3 {
        let [first, second] = hole.ends;
        if self.camera.depth(second) < self.camera.depth(first) { second } else { first }
    }

    /// Returns the value of `number` with its unit, or its formula. A formula that is too long for
    /// a label gives `None`.
    pub(super) fn number_text(&self, number: &Number, quantity: Quantity) -> Option<String> {
        const LONGEST: usize = 22;
        match self.model.design.scope.value(number, &Key::default()) {
            Ok(value) => Some(self.format_quantity(value, quantity)),
            Err(_) => Some(number.to_string()).filter(|text| text.chars().count() <= LONGEST),
        }
    }
}
