//! Draws supports: a hatched wall along a fixed edge, a ring in a small hole, and a few triangles
//! elsewhere.

use glam::{DVec2, DVec3};

use super::ModelView;
use super::anchors::{GlyphAnchor, GlyphSite, MOST_ON_FACES, RoundHole, SMALL_HOLE_RADIUS};
use super::glyphs::EDGE_GAP;
use super::peaks::ExtremeFlag;
use crate::error::Key;
use crate::model::{Number, Support, SupportKind};
use crate::physics::Physics;
use crate::scene::labels::{LABEL_GAP, LabelPriority, LabelRules};
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::units::Quantity;

const TRIANGLE_HEIGHT: f64 = 10.0;
/// The length of a stroke of hatching away from its wall and along it, in screen points.
const STROKE: DVec2 = DVec2::new(7.0, 4.5);
const STROKE_PITCH: f64 = 8.0;
const MOST_STROKES: f64 = 400.0;
/// A glyph in a hollow takes at most this share of its radius.
const HOLLOW_SHARE: f64 = 0.35;
/// A ring with a smaller radius than this on the screen has no room for marks inside it.
const LEAST_MARKED_RADIUS: f64 = 7.0;

/// The kinds of support that are drawn differently.
#[derive(Clone, Copy, PartialEq)]
enum SupportSymbol {
    /// A given temperature or potential.
    Value,
    Wall,
    Pin,
    Roller,
}

impl SupportSymbol {
    fn of(support: &Support, physics: Physics) -> Self {
        let given = [&support.ux, &support.uy, &support.uz].map(Option::is_some);
        let is_pinned = support.kind == Some(SupportKind::Pinned)
            || physics.axes().iter().all(|&axis| given[axis]);
        if physics.is_scalar() {
            Self::Value
        } else if support.kind == Some(SupportKind::Clamped) || is_pinned && support.slope.is_some()
        {
            Self::Wall
        } else if is_pinned {
            Self::Pin
        } else {
            Self::Roller
        }
    }
}

/// Draws the parts of a symbol on the screen, at one size and in one role.
struct SymbolPen<'a> {
    overlay: &'a mut Overlay,
    role: MarkRole,
    /// The size, as a share of the usual one.
    size: f64,
}

impl SymbolPen<'_> {
    /// Draws a triangle with its tip at `at`, and returns the middle of its base.
    fn triangle(&mut self, at: DVec2, away: DVec2, is_solid: bool) -> DVec2 {
        let role = self.role;
        let base = at + away * TRIANGLE_HEIGHT * self.size;
        let wing = away.perp() * 0.55 * TRIANGLE_HEIGHT * self.size;
        let fill = if is_solid { 1.0 } else { 0.3 };
        self.overlay.faded(fill, |overlay| overlay.polygon([at, base + wing, base - wing], role));
        self.overlay.line([base, base + wing, at, base - wing, base], 1.25, role);
        base
    }

    /// Draws a line through `at` across `away`, which reaches `half` to each side.
    fn bar(&mut self, at: DVec2, away: DVec2, half: f64) {
        let along = away.perp() * half * self.size;
        self.overlay.line([at - along, at + along], 1.5, self.role);
    }

    /// Draws a piece of wall through `at`, hatched on the side `away`.
    fn hatch(&mut self, at: DVec2, away: DVec2, half: f64) {
        self.bar(at, away, half);
        let along = away.perp() * self.size;
        let count = (half / 2.5).round();
        for stroke in 0..count as usize {
            let foot = at + along * half * (2.0 * (stroke as f64 + 0.9) / count - 1.0);
            let end = foot + away * STROKE.x * self.size - along * STROKE.y;
            self.overlay.line([foot, end], 1.0, self.role);
        }
    }
}

impl ModelView<'_> {
    fn drawn_physics(&self) -> Physics {
        self.document().physics().unwrap_or(Physics::default().for_volume())
    }

    /// The side of a beam, a plate or a shell on which its supports stand.
    pub(super) fn underside(&self) -> Option<DVec3> {
        let physics = self.drawn_physics();
        physics.axes().last().filter(|_| physics.has_bending()).map(|&up| -DVec3::AXES[up])
    }

    pub(super) fn support_glyph(&self, index: usize, flags: &[ExtremeFlag]) -> Overlay {
        let mut overlay = Overlay::default();
        let support = &self.document().supports[index];
        let item = ModelItem::Support(index);
        let role = self.role_of(&item, MarkRole::Support);
        let symbol = SupportSymbol::of(support, self.drawn_physics());
        let mut places = self.glyph_places(support.placement());
        if let Some(text) = self.support_text(support)
            && let anchors = places.spread(MOST_ON_FACES)
            && let Some(middle) = anchors.get(anchors.len() / 2)
        {
            let away = self.screen_direction(middle.outward, DVec2::Y);
            let rules = LabelRules::beside(self.camera.project(middle.point), LabelPriority::Load);
            let offset = away * 2.0 * LABEL_GAP;
            overlay.faded(self.label_opacity(middle.point), |overlay| {
                overlay.label_with(rules.owned_by(item), offset, text, role);
            });
        }
        for hole in places.take_holes(SMALL_HOLE_RADIUS) {
            self.draw_held_hole(&hole, symbol, role, &mut overlay);
        }
        if matches!(symbol, SupportSymbol::Wall | SupportSymbol::Value) {
            let edges: Vec<_> = places.sites.extract_if(.., |it| it.dimension() == 1).collect();
            let length: f64 = edges.iter().map(GlyphSite::seen_size).sum();
            let pitch = STROKE_PITCH.max(length / MOST_STROKES);
            for edge in edges {
                let count = (edge.seen_size() / pitch).round().max(2.0) as usize;
                self.draw_wall(&edge.lattice(count + 1), symbol, role, &mut overlay);
            }
        }
        let mut anchors = places.spread(MOST_ON_FACES);
        self.clear_extremes(&mut anchors, flags);
        for anchor in &anchors {
            let size = (HOLLOW_SHARE * anchor.clearance / TRIANGLE_HEIGHT).clamp(0.4, 1.0);
            overlay.at_depth_of(anchor.point, |overlay| {
                self.draw_support_symbol(support, anchor, &mut SymbolPen { overlay, role, size });
            });
        }
        overlay
    }

    /// Returns the values that `support` prescribes, apart from displacements of zero.
    fn support_text(&self, support: &Support) -> Option<String> {
        let Support { u, ux, uy, uz, un, slope, .. } = support;
        let value = |number: &Number, quantity| {
            self.number_text(number, quantity).unwrap_or_else(|| "a varying value".to_owned())
        };
        let is_given = |number: &&Number| **number != Number::Value(0.0);
        let moves = [(ux, "x"), (uy, "y"), (uz, "z"), (un, "the normal")];
        let moves = moves.into_iter().filter_map(|(number, axis)| {
            let distance = value(number.as_ref().filter(is_given)?, Quantity::Length);
            Some(format!("{distance} along {axis}"))
        });
        let turn = slope.iter().filter(is_given).map(|it| value(it, Quantity::Rotation));
        let motion = moves.chain(turn).collect::<Vec<_>>().join(", ");
        let held = u.as_ref().map(|number| format!("Held at {}", value(number, Quantity::Plain)));
        held.or((!motion.is_empty()).then(|| format!("Moved by {motion}")))
    }

    /// Draws a ring in `hole`, with a few short marks if the hole cannot slide.
    fn draw_held_hole(
        &self,
        hole: &RoundHole,
        symbol: SupportSymbol,
        role: MarkRole,
        overlay: &mut Overlay,
    ) {
        const MARKS: usize = 8;
        let (centres, radius) = self.draw_hole_rings(hole, role, overlay);
        let seen_radius = radius * self.camera.scale;
        let is_fixed = matches!(symbol, SupportSymbol::Wall | SupportSymbol::Pin);
        let inner = radius - (HOLLOW_SHARE * radius).min(STROKE.x / self.camera.scale);
        for centre in centres.into_iter().filter(|_| is_fixed && seen_radius > LEAST_MARKED_RADIUS)
        {
            for spoke in hole.spokes(MARKS) {
                let ends = [radius, inner].map(|reach| centre + spoke * reach);
                overlay.line_in_space(ends, &self.camera, 1.0, role);
            }
        }
    }

    /// Draws a line beside the edge through `anchors`, hatched on the outside if it is a wall.
    fn draw_wall(
        &self,
        anchors: &[GlyphAnchor],
        symbol: SupportSymbol,
        role: MarkRole,
        overlay: &mut Overlay,
    ) {
        let unit = 1.0 / self.camera.scale;
        // A curve has no outside, so the wall stands below it on the screen.
        let below = self.camera.unproject_vector(DVec2::Y) * self.camera.scale;
        let outward = |anchor: &GlyphAnchor| anchor.outward.normalize_or(below);
        let line: Vec<DVec3> =
            anchors.iter().map(|anchor| anchor.point + outward(anchor) * EDGE_GAP * unit).collect();
        let is_wall = symbol == SupportSymbol::Wall;
        for (&[before, foot], anchor) in line.array_windows().zip(&anchors[1..]).filter(|_| is_wall)
        {
            let size = (HOLLOW_SHARE * anchor.clearance / STROKE.x).min(1.0) * unit;
            let back = (before - foot).normalize_or_zero();
            let end = foot + (outward(anchor) * STROKE.x + back * STROKE.y) * size;
            overlay.at_depth_of(foot.midpoint(end), |overlay| {
                overlay.line([foot, end].map(|point| self.camera.project(point)), 1.0, role);
            });
        }
        overlay.line_in_space(line, &self.camera, if is_wall { 1.5 } else { 2.0 }, role);
    }

    fn draw_support_symbol(
        &self,
        support: &Support,
        anchor: &GlyphAnchor,
        pen: &mut SymbolPen<'_>,
    ) {
        let at = self.camera.project(anchor.point);
        let out = self.screen_direction(anchor.outward, DVec2::Y);
        match SupportSymbol::of(support, self.drawn_physics()) {
            SupportSymbol::Value => {
                let corners = [out, out.perp(), -out, -out.perp()];
                let corners = corners.map(|corner| at + (out * 6.0 + corner * 5.0) * pen.size);
                pen.overlay.polygon(corners, pen.role);
            }
            SupportSymbol::Wall if anchor.dimension == 0 => pen.hatch(at + out * 2.0, out, 11.0),
            SupportSymbol::Wall | SupportSymbol::Pin => {
                let away = self.underside().map_or(out, |down| self.screen_direction(down, out));
                // Hatching on a face would be lost in its colours, so there the triangle is solid.
                let is_on_face = anchor.dimension >= 2;
                let base = pen.triangle(at, away, is_on_face);
                if !is_on_face {
                    pen.hatch(base, away, 8.0);
                }
            }
            SupportSymbol::Roller => {
                let scope = &self.model.design.scope;
                let skew = support.normal.as_ref();
                let skew = skew.and_then(|normal| scope.vector(normal, &Key::default()).ok());
                let slides =
                    support.kind.is_some() || support.un.is_some() || support.slope.is_some();
                let given = [&support.ux, &support.uy, &support.uz].map(Option::is_some);
                let along_axes = (0..3).filter(|&axis| given[axis]).map(|axis| {
                    let along = self.screen_direction(-DVec3::AXES[axis], out);
                    if along.dot(out) < -0.3 { -along } else { along }
                });
                let across = skew.map_or(out, |skew| self.screen_direction(skew, out));
                for away in along_axes.chain(slides.then_some(across)) {
                    let base = pen.triangle(at, away, false);
                    pen.bar(base + away * 3.0 * pen.size, away, 8.0);
                }
            }
        }
    }
}
