//! Draws supports, loads and reactions as glyphs of a fixed size on the screen.

use glam::{DVec2, DVec3};

use super::rigid_tools::ToolOffsets;
use super::wireframe::surface_normal;
use super::{ModelView, ShownResults};
use crate::error::Key;
use crate::model::{Load, Number, Placement, Support, SupportKind};
use crate::physics::{LoadKind, Physics};
use crate::resolved::Site;
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::spline::{Param, ParamBox, Patch, grid_indices};
use crate::units::Quantity;

/// The length of a load's longest arrow, in screen points.
pub(crate) const ARROW_LENGTH: f64 = 34.0;
/// The distance between glyphs along an edge, in screen points.
const GLYPH_SPACING: f64 = 38.0;
const MOST_ALONG_AN_EDGE: f64 = 40.0;
const TRIANGLE_HEIGHT: f64 = 10.0;
/// A unit vector that looks shorter than this on the screen is taken to point at the eye.
const LEAST_SEEN_LENGTH: f64 = 0.15;

/// A point at which a glyph stands.
#[derive(Clone, Copy)]
pub(crate) struct GlyphAnchor {
    pub(crate) point: DVec3,
    /// The outward normal of the body, which is zero inside it.
    outward: DVec3,
    /// The normal that a pressure acts against.
    pub(crate) normal: DVec3,
    /// The dimension of the place that the glyph is on.
    pub(crate) dimension: usize,
    /// Whether it is on the far side of a volume.
    is_behind: bool,
}

impl ModelView<'_> {
    /// Returns the points at which the glyphs of `placement` stand, evenly spaced on the screen.
    /// There are none if the place no longer exists.
    pub(crate) fn glyph_anchors(&self, placement: Placement<'_>) -> Vec<GlyphAnchor> {
        let document = self.document();
        let design = &self.model.design;
        if let Some(Ok(point)) = placement.at.map(|at| design.scope.vector(at, &Key::default())) {
            // The normal is guessed from the bounding box, since locating the point in the body
            // would be a search in every frame.
            let (low, high) = self.bounds();
            let outward = (point - low.midpoint(high)).normalize_or_zero();
            return vec![GlyphAnchor {
                point,
                outward,
                normal: outward,
                dimension: 0,
                is_behind: false,
            }];
        }
        let sites = placement.sites(document, design, &Key::default()).unwrap_or_default();
        let on_site = |site: Site| {
            let patch = design.shape_of(site);
            let dimension = site.part.dimension();
            let mut params = self.evenly_spaced_params(&patch, site.part);
            if let Some(trim) = design.trims[site.patch].as_ref().filter(|_| dimension == 2) {
                params.retain(|param| trim.contains(DVec2::from_slice(param)));
            }
            params.into_iter().map(move |param| {
                let outward = design.outward_normal(site, param);
                let is_surface = patch.dimension() == 2 && dimension == 2;
                let normal = if is_surface { surface_normal(&patch, param) } else { outward };
                let is_behind =
                    patch.dimension() == 3 && outward.dot(self.camera.toward_eye()) < -0.05;
                GlyphAnchor { point: patch.point(param), outward, normal, dimension, is_behind }
            })
        };
        sites
            .into_iter()
            .filter(|site| !self.is_patch_hidden(site.patch))
            .flat_map(on_site)
            .collect()
    }

    fn evenly_spaced_params(&self, patch: &Patch, part: ParamBox) -> Vec<Param> {
        const SAMPLES: usize = 24;

        let fractions = [0, 1, 2].map(|d| {
            if part.width(d) == 0.0 {
                return vec![0.0];
            }
            let at = |step: usize| {
                let mut fractions = [0.5; 3];
                fractions[d] = step as f64 / SAMPLES as f64;
                patch.point(part.at(fractions))
            };
            let mut lengths = vec![0.0];
            (0..SAMPLES)
                .for_each(|step| lengths.push(lengths[step] + at(step).distance(at(step + 1))));
            // These are the spacing and the greatest count on an edge, on a face and in a volume.
            let (pitch, most) = [
                (GLYPH_SPACING, MOST_ALONG_AN_EDGE),
                (2.0 * GLYPH_SPACING, 6.0),
                (4.0 * GLYPH_SPACING, 3.0),
            ][part.dimension() - 1];
            let count = (lengths[SAMPLES] * self.camera.scale / pitch).round().clamp(2.0, most);
            let fraction = |k: usize| {
                let wanted = lengths[SAMPLES] * (k as f64 + 0.5) / count;
                let step = lengths.partition_point(|&length| length < wanted).clamp(1, SAMPLES);
                let within =
                    (wanted - lengths[step - 1]) / (lengths[step] - lengths[step - 1]).max(1e-300);
                (step as f64 - 1.0 + within) / SAMPLES as f64
            };
            (0..count as usize).map(fraction).collect()
        });
        let grid = grid_indices(fractions.each_ref().map(Vec::len));
        grid.map(|index| part.at([0, 1, 2].map(|d| fractions[d][index[d]]))).collect()
    }

    /// Returns every rigid tool, process dimension, support, load and probe with its marks.
    pub(crate) fn glyphs(
        &self,
        results: Option<&ShownResults<'_>>,
        offsets: &ToolOffsets,
    ) -> Vec<(ModelItem, Overlay)> {
        let document = self.document();
        let shown = |count: usize| 0..if self.layers.glyphs { count } else { 0 };
        let supports =
            shown(document.supports.len()).map(|i| (ModelItem::Support(i), self.support_glyph(i)));
        let loads = shown(document.loads.len()).map(|i| (ModelItem::Load(i), self.load_glyph(i)));
        let probes = (0..document.probes.len())
            .filter(|_| self.layers.probes)
            .map(|i| (ModelItem::Probe(i), self.probe_glyph(i, results)));
        let tools = self.tool_glyphs(offsets).into_iter();
        tools
            .chain(self.dimension_glyphs(offsets))
            .chain(supports)
            .chain(loads)
            .chain(probes)
            .filter(|(item, _)| !self.is_item_hidden(item))
            .collect()
    }

    /// Returns `direction` as a unit vector on the screen, or `otherwise` if it points at the eye.
    fn screen_direction(&self, direction: DVec3, otherwise: DVec2) -> DVec2 {
        let seen = self.camera.project_direction(direction.normalize_or_zero());
        if seen.length() > LEAST_SEEN_LENGTH { seen.normalize() } else { otherwise }
    }

    fn support_glyph(&self, index: usize) -> Overlay {
        let mut overlay = Overlay::default();
        let support = &self.document().supports[index];
        let role = self.role_of(&ModelItem::Support(index), MarkRole::Support);
        let anchors = self.glyph_anchors(support.placement());
        for anchor in &anchors {
            overlay.faded(if anchor.is_behind { 0.3 } else { 1.0 }, |overlay| {
                self.draw_support_symbol(support, anchor, role, overlay);
            });
        }
        let Support { u, ux, uy, uz, un, slope, .. } = support;
        let values = [("u", u), ("ux", ux), ("uy", uy), ("uz", uz), ("un", un), ("slope", slope)];
        let labels = values.into_iter().filter_map(|(name, value)| {
            let value =
                value.as_ref().filter(|&value| name == "u" || *value != Number::Value(0.0))?;
            let quantity =
                if name == "u" || name == "slope" { Quantity::Plain } else { Quantity::Length };
            Some(format!("{name} = {}", self.number_text(value, quantity)))
        });
        let text = labels.collect::<Vec<_>>().join(", ");
        if let Some(middle) = anchors.get(anchors.len() / 2).filter(|_| !text.is_empty()) {
            let away = self.screen_direction(middle.outward, DVec2::Y);
            overlay.label(self.camera.project(middle.point) + away * 12.0, away, text, role);
        }
        overlay
    }

    fn draw_support_symbol(
        &self,
        support: &Support,
        anchor: &GlyphAnchor,
        role: MarkRole,
        overlay: &mut Overlay,
    ) {
        let physics = self.document().physics().unwrap_or(Physics::default().for_volume());
        let at = self.camera.project(anchor.point);
        let out = self.screen_direction(anchor.outward, DVec2::Y);
        let given = [&support.ux, &support.uy, &support.uz].map(Option::is_some);
        let is_pinned = support.kind == Some(SupportKind::Pinned)
            || physics.axes().iter().all(|&axis| given[axis]);
        if physics.is_scalar() {
            let corners =
                [out, out.perp(), -out, -out.perp()].map(|corner| at + out * 6.0 + corner * 5.0);
            overlay.polygon(corners, role);
        } else if support.kind == Some(SupportKind::Clamped) || is_pinned && support.slope.is_some()
        {
            let half = if anchor.dimension == 1 { GLYPH_SPACING / 2.0 - 4.0 } else { 11.0 };
            hatch(overlay, at + out * 2.0, out, half, role);
        } else if is_pinned {
            let down = -DVec3::AXES[physics.axes()[physics.axes().len() - 1]];
            let away = if physics.has_bending() { self.screen_direction(down, out) } else { out };
            triangle(overlay, at, away, role);
            hatch(overlay, at + away * TRIANGLE_HEIGHT, away, 8.0, role);
        } else {
            let skew = support
                .normal
                .as_ref()
                .and_then(|n| self.model.design.scope.vector(n, &Key::default()).ok());
            let slides = support.kind.is_some() || support.un.is_some() || support.slope.is_some();
            let along_axes = (0..3).filter(|&axis| given[axis]).map(|axis| {
                let along = self.screen_direction(-DVec3::AXES[axis], out);
                if along.dot(out) < -0.3 { -along } else { along }
            });
            for away in along_axes
                .chain(slides.then(|| skew.map_or(out, |skew| self.screen_direction(skew, out))))
            {
                triangle(overlay, at, away, role);
                let base = at + away * (TRIANGLE_HEIGHT + 3.0);
                overlay.line([base - away.perp() * 8.0, base + away.perp() * 8.0], 1.5, role);
            }
        }
    }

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

    fn load_glyph(&self, index: usize) -> Overlay {
        let mut overlay = Overlay::default();
        let load = &self.document().loads[index];
        let role = self.role_of(&ModelItem::Load(index), MarkRole::Load);
        let anchors = self.glyph_anchors(load.placement());
        for kind in load.kinds() {
            let vectors: Vec<DVec3> =
                anchors.iter().map(|anchor| self.load_vector(load, kind, anchor)).collect();
            let largest =
                vectors.iter().map(|vector| vector.length()).fold(f64::MIN_POSITIVE, f64::max);
            let mut label = None;
            for (number, (anchor, vector)) in anchors.iter().zip(&vectors).enumerate() {
                let mut marks = Overlay::default();
                let end = self.draw_load_symbol(kind, anchor, *vector / largest, role, &mut marks);
                overlay.faded(if anchor.is_behind { 0.3 } else { 1.0 }, |all| {
                    all.marks.extend(marks.marks)
                });
                label = label.or((number == anchors.len() / 2).then_some(end));
            }
            if let Some((at, away)) = label {
                overlay.label(at, away, self.load_text(load, kind), role);
            }
        }
        overlay
    }

    /// Draws the symbol of a load at one anchor. `share` is the load there over the largest, so it
    /// is at most 1 long. Returns the outer end of the symbol, and the way out from there.
    fn draw_load_symbol(
        &self,
        kind: LoadKind,
        anchor: &GlyphAnchor,
        share: DVec3,
        role: MarkRole,
        overlay: &mut Overlay,
    ) -> (DVec2, DVec2) {
        let at = self.camera.project(anchor.point);
        let out = self.screen_direction(anchor.outward, DVec2::NEG_Y);
        let length = if anchor.dimension == 0 { 1.5 * ARROW_LENGTH } else { ARROW_LENGTH };
        let arm = self.camera.project_direction(share) * length;
        let is_seen =
            self.camera.project_direction(share.normalize_or_zero()).length() > LEAST_SEEN_LENGTH;
        match kind {
            LoadKind::Moment => {
                let sense = -share.dot(anchor.normal).signum() * out.x.signum();
                let point =
                    |step: i32| at + DVec2::from_angle(0.8 - sense * 0.3 * f64::from(step)) * 13.0;
                overlay.line((0..=13).map(point).collect::<Vec<_>>(), 1.5, role);
                overlay.arrow(point(12), point(15), 1.5, role);
            }
            LoadKind::Robin => {
                let point = |step: i32| {
                    at + out * f64::from(3 + 2 * step) + out.perp() * 3.0 * f64::from(step).sin()
                };
                overlay.line((0..=10).map(point).collect::<Vec<_>>(), 1.5, role);
            }
            _ if kind == LoadKind::Source || !is_seen => {
                overlay.handle(at, 4.0, false, role);
                if kind == LoadKind::Source || share.dot(self.camera.toward_eye()) > 0.0 {
                    overlay.handle(at, 1.0, true, role);
                } else {
                    [DVec2::ONE, DVec2::new(1.0, -1.0)]
                        .into_iter()
                        .for_each(|arm| overlay.line([at - arm * 2.8, at + arm * 2.8], 1.0, role));
                }
            }
            _ => {
                // The arrow stands outside the body: a push ends on the body, and a pull starts
                // there.
                let pulls = arm.normalize_or_zero().dot(out)
                    > if anchor.outward == DVec3::ZERO { 0.0 } else { -0.2 };
                let at = if anchor.dimension == 1 && arm.normalize_or_zero().dot(out).abs() < 0.2 {
                    at + out * 6.0
                } else {
                    at
                };
                let (tail, tip) = if pulls { (at, at + arm) } else { (at - arm, at) };
                overlay.arrow(tail, tip, if anchor.dimension == 0 { 2.25 } else { 1.5 }, role);
                let end = if pulls { tip } else { tail };
                let is_along =
                    anchor.outward != DVec3::ZERO && arm.normalize_or_zero().dot(out).abs() < 0.5;
                return if is_along {
                    (at.midpoint(end), out)
                } else {
                    (end, (end - at).normalize_or(out))
                };
            }
        }
        (at + out * 20.0, out)
    }

    fn number_text(&self, number: &Number, quantity: Quantity) -> String {
        const LONGEST: usize = 22;
        match self.model.design.scope.value(number, &Key::default()) {
            Ok(value) => self.format_quantity(value, quantity),
            Err(_) if number.to_string().chars().count() > LONGEST => "f(x, y, z)".to_owned(),
            Err(_) => number.to_string(),
        }
    }

    fn load_text(&self, load: &Load, kind: LoadKind) -> String {
        let values = load.values(kind);
        let size = match self.model.design.scope.vector(values, &Key::default()) {
            Ok(vector) if kind.is_vector() => {
                self.format_quantity(vector.length(), kind.quantity())
            }
            _ if kind.is_vector() => return format!("{}, varying", kind.label()),
            _ => self.number_text(&values[0], kind.quantity()),
        };
        if kind.quantity() == Quantity::Plain { format!("{} {size}", kind.label()) } else { size }
    }

    pub(super) fn draw_reactions(&self, results: &ShownResults<'_>, overlay: &mut Overlay) {
        let solution = results.solution;
        let reactions = solution.reactions_at(results.state);
        let largest = solution.largest_force();
        for reaction in reactions {
            if self.is_item_hidden(&ModelItem::Support(reaction.support)) {
                continue;
            }
            let Some(support) = self.document().supports.get(reaction.support) else { continue };
            let anchors = self.glyph_anchors(support.placement());
            let force = results.round_off.resultant(reaction.total).force;
            let Some(middle) =
                anchors.get(anchors.len() / 3).filter(|_| force.length() > 1e-6 * largest)
            else {
                continue;
            };
            // Outwards from a beam is along it, where the force would seem to act somewhere else.
            let is_beam = solution.physics.is_beam();
            let out =
                if is_beam { DVec2::Y } else { self.screen_direction(middle.outward, DVec2::Y) };
            let at = self.camera.project(middle.point) + out * 36.0;
            let (text, reach) = if solution.physics.is_scalar() {
                (format!("Inflow {}", self.format_quantity(force.x, Quantity::Plain)), -20.0)
            } else {
                let half = self.screen_direction(force, DVec2::ZERO) * 15.0;
                overlay.arrow(at - half, at + half, 2.25, MarkRole::Reaction);
                (self.format_quantity(force.length(), Quantity::Force), half.dot(out).abs())
            };
            overlay.label(at + out * reach, out, text, MarkRole::Reaction);
        }
    }
}

/// Draws the triangle of a support, with its tip at `at`.
fn triangle(overlay: &mut Overlay, at: DVec2, away: DVec2, role: MarkRole) {
    let base = at + away * TRIANGLE_HEIGHT;
    let wing = away.perp() * 0.55 * TRIANGLE_HEIGHT;
    overlay.faded(0.25, |overlay| overlay.polygon([at, base + wing, base - wing], role));
    overlay.line([base, base + wing, at, base - wing, base], 1.25, role);
}

/// Draws a piece of wall through `at`, hatched on the side `away`.
fn hatch(overlay: &mut Overlay, at: DVec2, away: DVec2, half: f64, role: MarkRole) {
    let along = away.perp();
    let count = (half / 2.5).round();
    overlay.line([at - along * half, at + along * half], 1.75, role);
    for stroke in 0..count as usize {
        let foot = at + along * half * (2.0 * (stroke as f64 + 0.9) / count - 1.0);
        overlay.line([foot, foot + away * 7.0 - along * 4.5], 1.0, role);
    }
}
