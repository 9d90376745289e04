//! Draws the reaction of each support.
//!
//! A force F with a moment M about a point c acts along the line through c + F × M / |F|², and
//! leaves a couple M · F / |F| about that line. The arrow lies on this line if the line meets the
//! support and the couple is negligible. Otherwise no single force on the support can stand for the
//! reaction, as at the wall of a cantilever, and it is drawn as a force and a moment at c.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::anchors::GlyphAnchor;
use super::glyphs::LEAST_SEEN_LENGTH;
use super::{ModelView, ShownResults};
use crate::analysis::Resultant;
use crate::scene::labels::{LABEL_GAP, LabelPriority, LabelRules};
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::spline::bounds_of;
use crate::units::Quantity;

const ARROW_LENGTH: f64 = 28.0;
/// The distance from a support to the arrow, in screen points, which clears the support's glyph.
const ARROW_GAP: f64 = 17.0;
/// How far a reaction reaches past the glyph of its support.
pub(super) const REACTION_REACH: f64 = 32.0;
const MOMENT_RADIUS: f64 = 28.0;
/// A lever arm shorter than this share of the model's size is negligible.
const NEGLIGIBLE_ARM: f64 = 2e-3;
/// A force below this share of the largest gets no arrow.
const NEGLIGIBLE_FORCE: f64 = 1e-6;
/// A force whose cosine with a normal is below this acts along the support.
const GRAZING: f64 = 0.3;
const HIDDEN_OPACITY: f32 = 0.45;

/// A force through a point, with the moment that is left about that point.
struct ReducedReaction {
    through: DVec3,
    force: DVec3,
    moment: DVec3,
}

impl ReducedReaction {
    /// Reduces `total` for the support through `samples`. `tolerance` is a negligible lever arm.
    fn new(total: Resultant, samples: &[GlyphAnchor], tolerance: f64) -> Self {
        let force = total.force;
        let centre = middle_of(samples);
        let moment = total.moment - centre.cross(force);
        let at_centre = Self { through: centre, force, moment };
        let Some(along) = force.try_normalize() else { return at_centre };
        let offset = along.cross(moment) / force.length();
        let aside = offset.normalize_or_zero();
        let reach = samples.iter().map(|it| (it.point - centre).dot(aside)).fold(0.0, f64::max);
        let twists = moment.dot(along).abs() > tolerance * force.length();
        if twists || offset.length() > reach + tolerance {
            return at_centre;
        }
        Self { through: centre + offset, force, moment: DVec3::ZERO }
    }
}

fn middle_of(samples: &[GlyphAnchor]) -> DVec3 {
    let (low, high) = bounds_of(samples.iter().map(|sample| sample.point));
    low.midpoint(high)
}

/// The mean of the outward normals. It is short for a hole, or for a support all round a body.
fn mean_outward(samples: &[GlyphAnchor]) -> DVec3 {
    samples.iter().map(|sample| sample.outward).sum::<DVec3>() / samples.len() as f64
}

impl ModelView<'_> {
    pub(super) fn draw_reactions(&self, results: &ShownResults<'_>, overlay: &mut Overlay) {
        let solution = results.solution;
        let size = solution.mesh.model.geometry.size();
        let least = NEGLIGIBLE_FORCE * solution.largest_force();
        for reaction in solution.reactions_at(results.state) {
            let Some(support) = self.document().supports.get(reaction.support) else { continue };
            let samples = self.glyph_places(support.placement()).samples();
            if samples.is_empty() || self.is_item_hidden(&ModelItem::Support(reaction.support)) {
                continue;
            }
            let mut total = results.round_off.resultant(reaction.total);
            if total.force.length() <= least {
                total.force = DVec3::ZERO;
            }
            if solution.physics.is_scalar() {
                self.draw_inflow(total.force.x, &samples, overlay);
                continue;
            }
            // A bar or a ring has no moment, so its force stands at the middle of the support.
            if solution.physics.moment_components().is_empty() {
                total.moment = middle_of(&samples).cross(total.force);
            }
            let mut reduced = ReducedReaction::new(total, &samples, NEGLIGIBLE_ARM * size);
            if reduced.moment.length() <= least * size {
                reduced.moment = DVec3::ZERO;
            }
            self.draw_reaction(&reduced, &samples, overlay);
        }
    }

    fn draw_inflow(&self, inflow: f64, samples: &[GlyphAnchor], overlay: &mut Overlay) {
        let anchor = &samples[samples.len() / 4];
        let rules = LabelRules::beside(self.camera.project(anchor.point), LabelPriority::Reaction);
        let offset = self.screen_direction(anchor.outward, DVec2::Y) * 2.0 * LABEL_GAP;
        let word = if inflow < 0.0 { "Outflow" } else { "Inflow" };
        let text = format!("{word} {}", self.format_quantity(inflow.abs(), Quantity::Plain));
        if inflow != 0.0 {
            overlay.faded(self.label_opacity(anchor.point), |overlay| {
                overlay.label_with(rules, offset, text, MarkRole::Reaction);
            });
        }
    }

    fn draw_reaction(
        &self,
        reaction: &ReducedReaction,
        samples: &[GlyphAnchor],
        overlay: &mut Overlay,
    ) {
        let camera = &self.camera;
        let ReducedReaction { through, force, moment } = *reaction;
        let outward = mean_outward(samples);
        let mut marks = Overlay::default();
        let mut values = Vec::new();
        let mut end = through;
        if force != DVec3::ZERO {
            let [near, far] = self.reaction_arrow(reaction, samples);
            let [tail, tip] = if (far - near).dot(force) > 0.0 { [near, far] } else { [far, near] };
            if camera.project_direction(force).length() > LEAST_SEEN_LENGTH {
                marks.arrow(camera.project(tail), camera.project(tip), 2.25, MarkRole::Reaction);
            } else {
                marks.ring(camera.project(far), 4.0, 1.5, MarkRole::Reaction);
            }
            values.push(self.format_quantity(force.length(), Quantity::Force));
            end = far;
        }
        if moment != DVec3::ZERO {
            let outermost = self.draw_moment(reaction, outward, &mut marks);
            values.push(self.format_quantity(moment.length(), Quantity::Moment));
            if force.normalize_or_zero().dot(outward).abs() < GRAZING {
                end = outermost;
            }
        }
        if values.is_empty() {
            return;
        }
        let is_flat_side = outward.length() > GRAZING && self.underside().is_none();
        let away = if is_flat_side { outward } else { end - through };
        let offset = self.screen_direction(away, DVec2::Y) * LABEL_GAP;
        let rules = LabelRules::beside(camera.project(end), LabelPriority::Reaction);
        let text = format!("Reaction {}", values.join(", "));
        let opacity = if self.is_hidden(end) { HIDDEN_OPACITY } else { 1.0 };
        overlay.faded(opacity, |overlay| overlay.marks.extend(marks.marks));
        overlay.faded(self.label_opacity(end), |overlay| {
            overlay.label_with(rules, offset, text, MarkRole::Reaction);
        });
    }

    /// Returns the end of the arrow that is nearer to the support, and the other. The arrow slides
    /// along its line to the outside of the body, where the support has an outside.
    fn reaction_arrow(&self, reaction: &ReducedReaction, samples: &[GlyphAnchor]) -> [DVec3; 2] {
        let through = reaction.through;
        let along = reaction.force.normalize();
        let unit = 1.0 / self.camera.scale;
        // In a view from a corner the arrow keeps most of its length on the screen.
        let step = along * unit / self.camera.project_direction(along).length().max(0.6);
        let outward = mean_outward(samples);
        let gap = |sample: &GlyphAnchor| (sample.point - through).cross(along).length();
        let nearest =
            samples.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(&samples[0]);
        let crosses = |side: &DVec3| side.dot(along).abs() > GRAZING;
        let from_side = |side: DVec3, on_support: DVec3| {
            let foot = through + along * (on_support - through).dot(side) / along.dot(side);
            let out = step * along.dot(side).signum();
            [ARROW_GAP, ARROW_GAP + ARROW_LENGTH].map(|distance| foot + out * distance)
        };
        if outward.length() > GRAZING && crosses(&nearest.outward) {
            from_side(nearest.outward, nearest.point)
        } else if let Some(down) = self.underside().filter(crosses) {
            from_side(down, nearest.point)
        } else if outward.length() > GRAZING {
            // Beside a moment the arrow is a symbol, and may leave its line for the sake of the wall.
            let aside = if reaction.moment == DVec3::ZERO { 0.0 } else { ARROW_GAP * unit };
            let middle = through + outward.normalize() * aside;
            [-0.5, 0.5].map(|share| middle + step * ARROW_LENGTH * share)
        } else {
            [through, through + step * (ARROW_GAP + ARROW_LENGTH)]
        }
    }

    /// Draws the moment as an arc round its axis, on the `outward` side, and returns its middle.
    fn draw_moment(
        &self,
        reaction: &ReducedReaction,
        outward: DVec3,
        overlay: &mut Overlay,
    ) -> DVec3 {
        const STEPS: i32 = 16;
        // Seen at a slant, a short arc would not read as a turn.
        let is_square_on = self.camera.is_plan_view();
        let sweep = if is_square_on { 0.7 * PI } else { 1.5 * PI };
        let radius = if is_square_on { MOMENT_RADIUS } else { 0.7 * MOMENT_RADIUS };
        let axis = reaction.moment.normalize();
        // Where the support has no outside, the arc keeps behind the arrow of the force.
        let side =
            if outward.length() > GRAZING { outward } else { -reaction.force.normalize_or_zero() };
        let sideways = side.reject_from_normalized(axis);
        let first = match sideways.length() > GRAZING {
            true => sideways.normalize(),
            false => {
                axis.cross(self.camera.toward_eye()).normalize_or(axis.any_orthonormal_vector())
            }
        };
        let point = |step: i32| {
            let turn = DVec2::from_angle(sweep * (f64::from(step) / f64::from(STEPS) - 0.5));
            let arm = first * turn.x + axis.cross(first) * turn.y;
            reaction.through + arm * radius / self.camera.scale
        };
        let seen = |step: i32| self.camera.project(point(step));
        overlay.line((0..=STEPS - 3).map(seen).collect::<Vec<_>>(), 1.5, MarkRole::Reaction);
        overlay.arrow(seen(STEPS - 4), seen(STEPS), 1.5, MarkRole::Reaction);
        point(STEPS / 2)
    }
}
