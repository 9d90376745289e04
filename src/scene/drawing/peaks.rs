//! Draws the extremes of a field with the verdict on the peak, and the results at cracks.

use glam::{DVec2, DVec3};

use super::{ModelView, PeakVerdict, ShownChecks, ShownResults};
use crate::analysis::SingularityCause;
use crate::error::Key;
use crate::physics::Field;
use crate::post::{FieldExtreme, FieldExtremes, SolutionSampler};
use crate::scene::labels::{LabelPriority, LabelRules};
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::studies::{CrackGrowth, Verdict};
use crate::text::significant;
use crate::units::Quantity;

/// With more tips than this, only those of a selected crack are labelled.
const MOST_TIP_LABELS: usize = 6;
/// The key to the enrichment stands this far above the bottom of the viewport, clear of the view cube.
const ENRICHMENT_KEY_HEIGHT: f64 = 112.0;
/// The other end of a signed field gets no label if it is less than this share of the peak.
const LEAST_OTHER_END: f64 = 0.02;
/// How far the label of a result would like to stand from its point, across and along the screen.
const FLAG_OFFSET: f64 = 18.0;
const SINGULAR_RING_RADIUS: f64 = 7.0;

/// A marked extreme of the field.
pub(super) struct ExtremeFlag {
    /// Where it is drawn.
    pub(super) point: DVec3,
    /// Where it is on the undeformed body.
    at: DVec3,
    pub(super) value: f64,
    text: String,
    role: MarkRole,
    priority: LabelPriority,
}

/// Returns where the undeformed `point` of the body is drawn.
fn deformed_point(results: &ShownResults<'_>, point: DVec3) -> DVec3 {
    let solution = results.solution;
    let is_still = results.deformation == 0.0 && results.lift == DVec3::ZERO;
    let locate = || solution.design.locate(&solution.document, point, &Key::default()).ok();
    let found = (!is_still).then(locate).flatten();
    let reading =
        found.map(|(patch, param)| SolutionSampler::new(solution, results.state).at(patch, param));
    reading.map_or(point, |reading| results.drawn_position(&reading))
}

/// Returns the verdict on the peak of the field that is shown, if there is one.
fn shown_verdict<'a>(
    results: &ShownResults<'_>,
    checks: ShownChecks<'a>,
) -> Option<PeakVerdict<'a>> {
    PeakVerdict::new(checks.review?, results.field).filter(|peak| peak.field == results.field)
}

/// Whether `peak` is that of the top face of a shell whose bottom face is more stressed. The answer
/// card then gives the other number.
fn is_below_bottom_face(peak: &PeakVerdict<'_>) -> bool {
    let is_higher = |bottom: PeakVerdict<'_>| {
        bottom.field == Field::VonMisesBottom && bottom.value() > (1.0 + 1e-6) * peak.value()
    };
    peak.field == Field::VonMises
        && PeakVerdict::new(peak.review, Field::VonMisesBottom).is_some_and(is_higher)
}

impl ModelView<'_> {
    /// Returns the extremes of the field that are worth a label. A uniform field has none.
    pub(super) fn extreme_flags(
        &self,
        results: &ShownResults<'_>,
        checks: ShownChecks<'_>,
    ) -> Vec<ExtremeFlag> {
        let Some(FieldExtremes { min, max }) = results.extremes else { return Vec::new() };
        let size = max.value.abs().max(min.value.abs());
        if max.value - min.value <= 1e-9 * size {
            return Vec::new();
        }
        let solution = results.solution;
        let mut sampler = SolutionSampler::new(solution, results.state);
        let mut flag = |name: &str, extreme: &FieldExtreme, priority| ExtremeFlag {
            point: results.drawn_position(&sampler.at(extreme.patch, extreme.param)),
            at: extreme.at,
            value: extreme.value,
            text: format!("{name} {}", self.value_text(results, extreme.value)),
            role: MarkRole::Annotation,
            priority,
        };
        let is_shown = |flag: &ExtremeFlag| !self.is_on_hidden_patch(flag.at);
        if results.field == Field::SafetyFactor {
            return [flag("Lowest", min, LabelPriority::Peak)]
                .into_iter()
                .filter(is_shown)
                .collect();
        }
        // The peak is the value furthest from zero. Only a signed field has another end of interest.
        let is_negative = min.value.abs() > max.value.abs();
        let (furthest, other) = if is_negative { (min, max) } else { (max, min) };
        let mut peak = flag("Peak", furthest, LabelPriority::Peak);
        let is_stress = solution.study.is_linear_static()
            && (results.field.quantity() == Quantity::Stress || results.field == Field::Flux);
        if let Some(judged) = shown_verdict(results, checks) {
            if (judged.value() - peak.value).abs() > 1e-6 * size {
                peak.point = deformed_point(results, judged.at);
                peak.at = judged.at;
                peak.value = judged.value();
            }
            let value = self.value_text(results, peak.value);
            let face = if is_below_bottom_face(&judged) { ", top face" } else { "" };
            // A tip lies within the body and has a label of its own, so there is little room.
            let verdict = match judged.place.map(|place| place.candidate.cause) {
                Some(SingularityCause::CrackTip) => "Singular",
                _ => judged.verdict.label(),
            };
            peak.text = format!("Peak {value}{face} · {verdict}");
            if judged.verdict != Verdict::Converged {
                peak.role = MarkRole::Warning;
            }
        } else if is_stress && checks.is_checking {
            peak.text += " · Checking";
        }
        let name = if is_negative { "Highest" } else { "Lowest" };
        let is_notable = results.field.is_signed() && other.value.abs() > LEAST_OTHER_END * size;
        let other = is_notable.then(|| flag(name, other, LabelPriority::Reading));
        [peak].into_iter().chain(other).filter(is_shown).collect()
    }

    /// Explains the singular place whose ring is under `screen`.
    #[cfg(feature = "gui")]
    pub(crate) fn singular_place_text(
        &self,
        screen: DVec2,
        results: &ShownResults<'_>,
        checks: ShownChecks<'_>,
    ) -> Option<String> {
        let judged = shown_verdict(results, checks).filter(|_| self.layers.extremes)?;
        let is_under = |at: DVec3| {
            let ring = self.camera.project(deformed_point(results, at));
            ring.distance(screen) <= SINGULAR_RING_RADIUS + 2.0 && !self.is_on_hidden_patch(at)
        };
        let mut places = judged.review.singular.iter().map(|place| &place.candidate);
        let cause = places.find(|place| matches!(place.points[..], [at] if is_under(at)))?.cause;
        Some(format!("{}: grows on every finer mesh.\n{}", cause.label(), cause.advice()))
    }

    /// Draws the singular places, and then `flags`. A flag behind the body is dimmed.
    pub(super) fn draw_extremes(
        &self,
        flags: &[ExtremeFlag],
        results: &ShownResults<'_>,
        checks: ShownChecks<'_>,
        overlay: &mut Overlay,
    ) {
        let camera = &self.camera;
        let judged = shown_verdict(results, checks).filter(|_| !flags.is_empty());
        for place in judged.iter().flat_map(|peak| &peak.review.singular) {
            if place.candidate.points.iter().all(|&at| self.is_on_hidden_patch(at)) {
                continue;
            }
            let points = place.candidate.points.iter().map(|&at| deformed_point(results, at));
            match points.collect::<Vec<_>>()[..] {
                [point] => overlay.at_depth_of(point, |overlay| {
                    overlay.ring(
                        camera.project(point),
                        SINGULAR_RING_RADIUS,
                        1.5,
                        MarkRole::Warning,
                    );
                }),
                ref line => overlay.dashed_line_in_space(line, camera, 1.5, MarkRole::Warning),
            }
        }
        for flag in flags {
            let at = camera.project(flag.point);
            let offset = (at - camera.size / 2.0).signum() * FLAG_OFFSET;
            overlay.faded(self.label_opacity(flag.point), |overlay| {
                overlay.handle(at, 2.5, true, flag.role);
                let rules = LabelRules::leading_to(at, flag.priority);
                overlay.label_with(rules, offset, flag.text.clone(), flag.role);
            });
        }
    }

    /// Draws the stress intensity factors at each tip, the path of growth and, when asked for, how
    /// the basis is enriched.
    pub(super) fn draw_fracture(
        &self,
        results: &ShownResults<'_>,
        growth: Option<&CrackGrowth>,
        overlay: &mut Overlay,
    ) {
        let solution = results.solution;
        let camera = &self.camera;
        if self.layers.enrichment {
            self.draw_enrichment(results, overlay);
        }
        for grown in growth.iter().filter(|_| results.deformation == 0.0) {
            let tips = grown.steps.first().into_iter().flatten();
            for tip in tips.filter(|tip| !self.is_on_hidden_patch(tip.at)) {
                let points: Vec<DVec2> =
                    grown.tip_history(tip).map(|step| camera.project(step.at)).collect();
                points
                    .iter()
                    .skip(1)
                    .for_each(|&at| overlay.handle(at, 1.25, true, MarkRole::Annotation));
                overlay.line(points, 1.25, MarkRole::Annotation);
            }
        }
        let unit = self.document().units.stress_intensity_symbol();
        for along_front in solution
            .stress_intensities()
            .chunk_by(|a, b| a.tip == b.tip)
            .filter(|_| self.layers.extremes)
        {
            let middle = &along_front[along_front.len() / 2];
            let tip = &solution.mesh.crack_tips[along_front[0].tip];
            let crack = ModelItem::Crack(tip.crack);
            if self.is_item_hidden(&crack)
                || solution.mesh.crack_tips.len() > MOST_TIP_LABELS && !self.is_selected(&crack)
            {
                continue;
            }
            let [opening, sliding, _] =
                results.round_off.stress_intensities(middle).map(|k| significant(k, 4));
            let point = deformed_point(results, middle.at);
            let away = DVec2::new(camera.project_direction(tip.tip.axes[0]).x.signum(), -1.0);
            let text = format!("KI {opening}, KII {sliding} {unit}");
            let rules = LabelRules::leading_to(camera.project(point), LabelPriority::CrackTip);
            overlay.faded(self.label_opacity(point), |overlay| {
                overlay.label_with(
                    rules,
                    away * FLAG_OFFSET,
                    text.trim_end(),
                    MarkRole::Annotation,
                );
            });
        }
    }

    fn draw_enrichment(&self, results: &ShownResults<'_>, overlay: &mut Overlay) {
        let solution = results.solution;
        let camera = &self.camera;
        let [jump_points, tip_points] = solution.mesh.space.enriched_points();
        let jump_name = match (
            solution.mesh.model.geometry.cracks.is_empty(),
            solution.mesh.model.geometry.inclusions.is_empty(),
        ) {
            (false, true) => "Jump (Heaviside)",
            (true, false) => "Kink",
            _ => "Jump or kink",
        };
        let square = |at: DVec2| {
            [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
                .map(|corner| at + DVec2::from(corner) * 2.5)
        };
        let mut legend_at = DVec2::new(20.0, camera.size.y - ENRICHMENT_KEY_HEIGHT);
        let mut add_legend_entry = |name: &str, role, overlay: &mut Overlay| {
            legend_at.y -= 22.0;
            overlay.label(legend_at + DVec2::X * 4.0, DVec2::X, name, role);
            legend_at
        };
        if !jump_points.is_empty() {
            let sample = add_legend_entry(jump_name, MarkRole::Compression, overlay);
            let points = jump_points.iter().map(|&point| camera.project(point));
            points
                .chain([sample])
                .for_each(|at| overlay.polygon(square(at), MarkRole::Compression));
        }
        if !tip_points.is_empty() {
            let sample = add_legend_entry("Four tip functions", MarkRole::Tension, overlay);
            let points = tip_points.iter().map(|&point| camera.project(point));
            points.chain([sample]).for_each(|at| overlay.handle(at, 2.5, true, MarkRole::Tension));
        }
        for intensity in solution.stress_intensities() {
            let [ahead, left] = solution.mesh.crack_tips[intensity.tip].tip.axes;
            for radius in intensity.ring {
                let turn = |step: i32| DVec2::from_angle(f64::from(6 * step).to_radians()) * radius;
                let points = (0..=60)
                    .map(turn)
                    .map(|arm| camera.project(intensity.at + ahead * arm.x + left * arm.y));
                overlay.line(points.collect::<Vec<_>>(), 1.0, MarkRole::Annotation);
            }
        }
        if !solution.stress_intensities().is_empty() {
            let sample = add_legend_entry("Integration ring", MarkRole::Annotation, overlay);
            overlay.ring(sample, 5.0, 1.0, MarkRole::Annotation);
        }
    }
}
