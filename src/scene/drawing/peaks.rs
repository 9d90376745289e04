//! Draws the extremes of a field with the verdict on the peak, and the results at cracks.

use glam::{DVec2, DVec3};

use super::{ModelView, PeakVerdict, ShownChecks, ShownResults};
use crate::error::Key;
use crate::physics::Field;
use crate::post::{FieldExtremes, SolutionSampler};
use crate::scene::{MarkRole, ModelItem, Overlay, OverlayMark};
use crate::studies::{CrackGrowth, Verdict};
use crate::text::significant;
use crate::units::Quantity;

/// With more tips than this, only those of a selected crack are labelled.
const MOST_TIP_LABELS: usize = 6;

impl ModelView<'_> {
    /// Where the undeformed `point` of the body is drawn.
    fn project_deformed(&self, results: &ShownResults<'_>, point: DVec3) -> DVec2 {
        let solution = results.solution;
        let is_still = results.deformation == 0.0 && results.lift == DVec3::ZERO;
        let locate = || solution.design.locate(&solution.document, point, &Key::default()).ok();
        let found = (!is_still).then(locate).flatten();
        let reading = found
            .map(|(patch, param)| SolutionSampler::new(solution, results.state).at(patch, param));
        self.camera.project(reading.map_or(point, |reading| results.drawn_position(&reading)))
    }

    fn draw_flag(&self, at: DVec2, text: String, role: MarkRole, overlay: &mut Overlay) {
        let away = DVec2::new(if at.x < self.camera.size.x / 2.0 { -1.0 } else { 1.0 }, 1.0);
        let end = at + away * 16.0;
        overlay.line([at, end], 1.0, role);
        overlay.handle(at, 2.5, true, role);
        overlay.label(end - away * 5.0, away, text, role);
    }

    pub(super) fn draw_extremes(
        &self,
        results: &ShownResults<'_>,
        checks: ShownChecks<'_>,
        overlay: &mut Overlay,
    ) {
        let Some(FieldExtremes { min, max }) = results.extremes else { return };
        let solution = results.solution;
        let size = max.value.abs().max(min.value.abs());
        if max.value - min.value <= 1e-9 * size {
            return;
        }
        let peak = checks.review.and_then(|review| PeakVerdict::new(review, results.field));
        let peak = peak.filter(|peak| peak.field == results.field);
        let role_of = |verdict| {
            if verdict == Verdict::Converged { MarkRole::Annotation } else { MarkRole::Warning }
        };
        for place in peak.iter().flat_map(|peak| &peak.review.singular) {
            match place.candidate.points[..] {
                [point] => {
                    overlay.ring(self.project_deformed(results, point), 7.0, 1.5, MarkRole::Warning)
                }
                ref line => {
                    let seen: Vec<DVec2> =
                        line.iter().map(|&point| self.project_deformed(results, point)).collect();
                    overlay.push(
                        OverlayMark::Line { points: seen, width: 2.0, dashed: true },
                        MarkRole::Warning,
                    );
                }
            }
        }
        let is_stress = solution.study.is_linear_static()
            && (results.field.quantity() == Quantity::Stress || results.field == Field::Flux);
        let mut sampler = SolutionSampler::new(solution, results.state);
        // For a magnitude, only one of the two extremes is of interest.
        let is_safety = results.field == Field::SafetyFactor;
        let ends = [("Max", max, !is_safety), ("Min", min, is_safety || results.field.is_signed())];
        for (name, extreme, _) in ends.into_iter().filter(|&(.., is_shown)| is_shown) {
            let mut at = self
                .camera
                .project(results.drawn_position(&sampler.at(extreme.patch, extreme.param)));
            let mut text = format!("{name} {}", self.value_text(results, extreme.value));
            let mut role = MarkRole::Annotation;
            match peak.as_ref().filter(|_| extreme.value.abs() == size) {
                Some(peak) => {
                    if (peak.value() - extreme.value).abs() > 1e-6 * size {
                        at = self.project_deformed(results, peak.at);
                        text = format!("Peak {}", self.value_text(results, peak.value()));
                    }
                    text = format!("{text} · {}", peak.verdict.label());
                    role = role_of(peak.verdict);
                }
                None if is_stress && extreme.value.abs() == size && checks.is_checking => {
                    text += " · Checking";
                }
                None => {}
            }
            self.draw_flag(at, text, role, overlay);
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
            for tip in grown.steps.first().into_iter().flatten() {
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
            if solution.mesh.crack_tips.len() > MOST_TIP_LABELS
                && !self.is_selected(&ModelItem::Crack(tip.crack))
            {
                continue;
            }
            let [opening, sliding, _] =
                results.round_off.stress_intensities(middle).map(|k| significant(k, 4));
            let at = self.project_deformed(results, middle.at);
            let away = DVec2::new(camera.project_direction(tip.tip.axes[0]).x.signum(), -1.0);
            overlay.line([at, at + away * 16.0], 1.0, MarkRole::Annotation);
            let text = format!("KI {opening}, KII {sliding} {unit}");
            overlay.label(at + away * 11.0, away, text.trim_end(), MarkRole::Annotation);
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
        let mut legend_at = DVec2::new(20.0, camera.size.y - 84.0);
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
