//! Draws loads as a few arrows that stand outside the body, with one label.

use glam::{DVec2, DVec3};

use super::ModelView;
use super::anchors::{GlyphAnchor, MOST_ON_FACES, RoundHole, SMALL_HOLE_RADIUS};
use super::glyphs::LEAST_SEEN_LENGTH;
use super::peaks::ExtremeFlag;
use crate::error::Key;
use crate::model::{Load, Number};
use crate::physics::LoadKind;
use crate::scene::labels::{HIDDEN_LABEL_OPACITY, LABEL_GAP, LabelPriority, LabelRules};
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::units::Quantity;

/// The length of a load's longest arrow, in screen points.
pub(crate) const ARROW_LENGTH: f64 = 34.0;
/// An arrow in a hollow takes at most this share of its radius.
const HOLLOW_SHARE: f64 = 0.6;
/// Where a load is less than this share of its largest value, it has no arrow.
const LEAST_SHARE: f64 = 0.03;
/// A load that acts all through the body has at most about this many arrows on a surface.
const MOST_THROUGH_BODY: usize = 3;
/// A force on a hole with a smaller radius than this on the screen is drawn as one arrow.
const PINNED_HOLE_RADIUS: f64 = 90.0;
/// A hole with a smaller radius than this on the screen has room for one arrow only.
const LEAST_HOLLOW: f64 = 12.0;

/// The outer end of a load's symbol, where its label may stand.
#[derive(Clone, Copy)]
struct SymbolEnd {
    point: DVec3,
    /// The direction on the screen that leads away from the symbol.
    away: DVec2,
}

impl ModelView<'_> {
    /// Returns the load at `anchor` as a vector. A positive scalar load, such as a pressure or an
    /// inflow, points inwards.
    pub(crate) fn load_vector(&self, load: &Load, kind: LoadKind, anchor: &GlyphAnchor) -> DVec3 {
        let value = |number: &Number| {
            let formula = self.model.design.scope.formula(number, &Key::default());
            formula
                .map(|formula| formula.value(anchor.point))
                .ok()
                .filter(|v| v.is_finite())
                .unwrap_or(0.0)
        };
        let values = load.values(kind);
        let vector = DVec3::from_array([0, 1, 2].map(|axis| values.get(axis).map_or(0.0, value)));
        if kind.is_vector() { vector } else { -anchor.normal.normalize_or(DVec3::Y) * vector.x }
    }

    /// Returns the points at which the arrows of `load` stand, and the small holes that it is on.
    fn load_places(&self, load: &Load, kind: LoadKind) -> (Vec<GlyphAnchor>, Vec<RoundHole>) {
        let mut places = self.glyph_places(load.placement());
        let radius = if kind == LoadKind::Force { PINNED_HOLE_RADIUS } else { SMALL_HOLE_RADIUS };
        let holes = places.take_holes(radius);
        let is_through_body =
            matches!(kind, LoadKind::Gravity | LoadKind::BodyForce | LoadKind::Source);
        let mut anchors =
            places.spread(if is_through_body { MOST_THROUGH_BODY } else { MOST_ON_FACES });
        for hole in &holes {
            let point = self.near_end(hole);
            let centre = GlyphAnchor {
                point,
                outward: DVec3::ZERO,
                normal: DVec3::ZERO,
                dimension: 0,
                clearance: f64::INFINITY,
            };
            let clearance = hole.radius * self.camera.scale;
            if kind.is_vector() {
                // One arrow pulls from the centre, as a pin would.
                let outward = self.load_vector(load, kind, &centre).normalize_or_zero();
                anchors.push(GlyphAnchor { outward, normal: outward, ..centre });
            } else {
                let count = if clearance < LEAST_HOLLOW { 1 } else { 6 };
                anchors.extend(hole.spokes(count).map(|spoke| GlyphAnchor {
                    point: point + spoke * hole.radius,
                    outward: -spoke,
                    normal: -spoke,
                    dimension: 1,
                    clearance: clearance.max(LEAST_HOLLOW),
                }));
            }
        }
        (anchors, holes)
    }

    /// Returns the points at which the arrows of `load` stand.
    #[cfg(feature = "gui")]
    pub(crate) fn load_anchors(&self, load: &Load, kind: LoadKind) -> Vec<GlyphAnchor> {
        let (anchors, _) = self.load_places(load, kind);
        anchors
    }

    pub(super) fn load_glyph(&self, index: usize, flags: &[ExtremeFlag]) -> Overlay {
        let mut overlay = Overlay::default();
        let load = &self.document().loads[index];
        let item = ModelItem::Load(index);
        let role = self.role_of(&item, MarkRole::Load);
        for kind in load.kinds() {
            let (mut anchors, holes) = self.load_places(load, kind);
            self.clear_extremes(&mut anchors, flags);
            holes.iter().for_each(|hole| _ = self.draw_hole_rings(hole, role, &mut overlay));
            let vectors: Vec<DVec3> =
                anchors.iter().map(|anchor| self.load_vector(load, kind, anchor)).collect();
            let largest = vectors.iter().map(|vector| vector.length()).fold(0.0, f64::max);
            let mut ends = Vec::new();
            for (anchor, vector) in anchors.iter().zip(&vectors) {
                if vector.length() >= LEAST_SHARE * largest {
                    let share = *vector / largest.max(f64::MIN_POSITIVE);
                    ends.push(self.draw_load_symbol(kind, anchor, share, role, &mut overlay));
                }
            }
            // The label stands at the middle of an edge, and at a corner of a face, from where it
            // is not far to the background.
            if anchors.first().is_some_and(|anchor| anchor.dimension < 2) {
                let middle = ends.len() / 2;
                ends.rotate_left(middle);
            }
            let seen = ends.iter().find(|end| !self.is_hidden(end.point));
            let Some(end) = seen.or(ends.first()) else { continue };
            let rules = LabelRules::beside(self.camera.project(end.point), LabelPriority::Load);
            overlay.faded(if seen.is_some() { 1.0 } else { HIDDEN_LABEL_OPACITY }, |overlay| {
                let text = self.load_text(load, kind);
                overlay.label_with(rules.owned_by(item.clone()), end.away * LABEL_GAP, text, role);
            });
        }
        overlay
    }

    /// Draws the symbol of a load at one anchor. `share` is the load there over the largest, so it
    /// is at most 1 long.
    fn draw_load_symbol(
        &self,
        kind: LoadKind,
        anchor: &GlyphAnchor,
        share: DVec3,
        role: MarkRole,
        overlay: &mut Overlay,
    ) -> SymbolEnd {
        let is_seen = self.camera.project_direction(share).length() > LEAST_SEEN_LENGTH;
        if is_seen && !matches!(kind, LoadKind::Moment | LoadKind::Robin | LoadKind::Source) {
            return self.draw_load_arrow(anchor, share, role, overlay);
        }
        let at = self.camera.project(anchor.point);
        let out = self.screen_direction(anchor.outward, DVec2::NEG_Y);
        let draw = |overlay: &mut Overlay| match kind {
            LoadKind::Moment => {
                let sense = -share.dot(anchor.normal).signum() * out.x.signum();
                let point =
                    |step: i32| at + DVec2::from_angle(0.8 - sense * 0.3 * f64::from(step)) * 13.0;
                overlay.line((0..=13).map(point).collect::<Vec<_>>(), 1.5, role);
                overlay.arrow(point(12), point(15), 1.5, role);
                14.0
            }
            LoadKind::Robin => {
                let size = (HOLLOW_SHARE * anchor.clearance / 23.0).min(1.0);
                let point = |step: i32| {
                    let wave = out.perp() * 3.0 * f64::from(step).sin();
                    at + (out * f64::from(3 + 2 * step) + wave) * size
                };
                overlay.line((0..=10).map(point).collect::<Vec<_>>(), 1.5, role);
                23.0 * size
            }
            _ => {
                overlay.handle(at, 4.0, false, role);
                if kind == LoadKind::Source || share.dot(self.camera.toward_eye()) > 0.0 {
                    overlay.handle(at, 1.0, true, role);
                } else {
                    for arm in [DVec2::ONE, DVec2::new(1.0, -1.0)] {
                        overlay.line([at - arm * 2.8, at + arm * 2.8], 1.0, role);
                    }
                }
                4.0
            }
        };
        // The body would always hide the symbol of a load in its volume.
        let reach = match anchor.dimension {
            3 => draw(overlay),
            _ => overlay.at_depth_of(anchor.point, draw),
        };
        SymbolEnd { point: anchor.point + self.camera.unproject_vector(out * reach), away: out }
    }

    /// Draws an arrow that stands outside the body: a push ends on the body, and a pull starts there.
    fn draw_load_arrow(
        &self,
        anchor: &GlyphAnchor,
        share: DVec3,
        role: MarkRole,
        overlay: &mut Overlay,
    ) -> SymbolEnd {
        let camera = &self.camera;
        let direction = share.normalize_or_zero();
        let outside = if anchor.outward != DVec3::ZERO {
            anchor.outward
        } else if direction.dot(anchor.normal).abs() > 0.2 {
            anchor.normal * anchor.normal.dot(camera.toward_eye()).signum()
        } else {
            camera.unproject_vector(DVec2::NEG_Y).normalize()
        };
        let outwardness = direction.dot(outside);
        let is_point = anchor.dimension == 0;
        let length = if is_point { 1.5 * ARROW_LENGTH } else { ARROW_LENGTH };
        // A small value keeps a third of the length, so that its head can be told.
        let length = length.min(HOLLOW_SHARE * anchor.clearance) * share.length().max(0.33);
        let arm = direction * length / camera.scale;
        let lift = if outwardness.abs() < 0.2 && !is_point { 6.0 / camera.scale } else { 0.0 };
        let foot = anchor.point + outside * lift;
        let pulls = outwardness > -0.2;
        let ends = if pulls { [foot, foot + arm] } else { [foot - arm, foot] };
        let width = if is_point { 2.25 } else { 1.5 };
        if anchor.dimension == 3 {
            overlay.arrow(camera.project(ends[0]), camera.project(ends[1]), 2.25, role);
        } else {
            self.draw_arrow_in_space(ends, width, role, overlay);
        }
        let end = ends[usize::from(pulls)];
        let out = self.screen_direction(outside, DVec2::NEG_Y);
        if anchor.outward != DVec3::ZERO && outwardness.abs() < 0.5 {
            SymbolEnd { point: foot.midpoint(end), away: out }
        } else {
            SymbolEnd { point: end, away: self.screen_direction(end - foot, out) }
        }
    }

    fn load_text(&self, load: &Load, kind: LoadKind) -> String {
        let values = load.values(kind);
        let size = if kind.is_vector() {
            let vector = self.model.design.scope.vector(values, &Key::default()).ok();
            vector.map(|vector| self.format_quantity(vector.length(), kind.quantity()))
        } else {
            self.number_text(&values[0], kind.quantity())
        };
        match size {
            None => format!("{}, varying", kind.label()),
            Some(size) if kind.quantity() == Quantity::Plain => format!("{} {size}", kind.label()),
            Some(size) => size,
        }
    }
}
