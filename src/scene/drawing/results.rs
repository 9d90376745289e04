//! Draws the set-up of an analysis and its results over the model: glyphs, probes, reactions and
//! extremes.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::ModelView;
use super::peaks::ExtremeFlag;
use super::rigid_tools::ToolOffsets;
use crate::analysis::StepRecord;
use crate::error::Key;
use crate::physics::Field;
use crate::post::{FieldExtremes, PointResult, RoundOffLimits};
use crate::scene::labels::{LabelPriority, LabelRules};
use crate::scene::{DisplayedResults, MarkRole, ModelItem, Overlay};
use crate::solve::Solution;
use crate::studies::{CrackGrowth, PeakReview};
use crate::units::Quantity;

/// Where the label of a probe would like to stand, on the screen.
const PROBE_OFFSET: DVec2 = DVec2::new(14.0, -20.0);
const PROBE_RADIUS: f64 = 4.5;
/// A probe repeats an extreme if it is this near on the screen, and its value within this share.
const SAME_SPOT: f64 = 12.0;
const SAME_VALUE: f64 = 5e-3;

/// A solution, with the choices of how it is shown.
pub(crate) struct ShownResults<'a> {
    pub(crate) solution: &'a Arc<Solution>,
    pub(crate) state: usize,
    pub(crate) field: Field,
    pub(crate) extremes: Option<&'a FieldExtremes>,
    pub(crate) round_off: RoundOffLimits,
    pub(crate) probes: &'a [(String, PointResult)],
    /// The scale factor on the displacement.
    pub(crate) deformation: f64,
    /// The offset at which the body is drawn for each unit of the field.
    pub(crate) lift: DVec3,
    /// The point whose history the timeline plots.
    pub(crate) picked: Option<&'a PointResult>,
    /// The line on a shell along which the timeline's curves are taken.
    pub(crate) line: &'a [DVec3],
}

/// What the checks that follow a solve have found so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct ShownChecks<'a> {
    /// The review of the peaks on finer meshes.
    pub(crate) review: Option<&'a PeakReview>,
    /// Whether a review is on its way.
    pub(crate) is_checking: bool,
    pub(crate) growth: Option<&'a CrackGrowth>,
}

impl DisplayedResults {
    /// Returns the results as they are drawn, over a body with this displacement scale and
    /// lift.
    pub(crate) fn as_shown(&self, deformation: f64, lift: DVec3) -> ShownResults<'_> {
        ShownResults {
            solution: &self.solution,
            state: self.state,
            field: self.field,
            extremes: self.extremes.as_ref(),
            round_off: self.round_off,
            probes: &self.probes,
            picked: self.timeline.as_ref().map(|timeline| &timeline.reading),
            line: self.timeline.as_ref().map_or(&[], |timeline| &timeline.line),
            deformation,
            lift,
        }
    }
}

impl ShownResults<'_> {
    /// The step of a nonlinear study that is shown.
    pub(super) fn step(&self) -> Option<&StepRecord> {
        self.solution.steps().get(self.state).map(|step| &**step)
    }

    /// Returns where the point of `reading` is drawn.
    pub(crate) fn drawn_position(&self, reading: &PointResult) -> DVec3 {
        reading.point
            + reading.displacement * self.deformation
            + self.lift * reading.get(self.field)
    }
}

impl ModelView<'_> {
    /// Draws the marks that belong to the analysis: its set-up and, if there are any, its results.
    pub(crate) fn draw_analysis(
        &self,
        results: Option<&ShownResults<'_>>,
        checks: ShownChecks<'_>,
        overlay: &mut Overlay,
    ) {
        if let Some(results) = results {
            self.draw_springback(results, overlay);
            self.draw_contact_pressures(results, overlay);
        }
        // Extremes are left out for a process, whose drawing has labels enough.
        let flagged = results.filter(|ShownResults { solution, .. }| {
            self.layers.extremes && !solution.study.has_modes() && solution.process().is_none()
        });
        let flags = flagged.map(|results| self.extreme_flags(results, checks)).unwrap_or_default();
        let glyphs = self.glyphs_beside(&flags, results, &ToolOffsets::new(self.model, results));
        overlay.marks.extend(glyphs.into_iter().flat_map(|(_, glyph)| glyph.marks));
        let Some(results) = results else { return };
        if self.layers.reactions && self.layers.glyphs {
            self.draw_reactions(results, overlay);
        }
        if let Some(picked) = results.picked.filter(|it| !self.is_on_hidden_patch(it.point)) {
            let point = results.drawn_position(picked);
            let at = self.camera.project(point);
            overlay.at_depth_of(point, |overlay| overlay.handle(at, 3.0, true, MarkRole::Selected));
        }
        self.draw_process_key(results, overlay);
        self.draw_extremes(&flags, results, checks, overlay);
        self.draw_fracture(results, checks.growth, overlay);
    }

    pub(crate) fn value_text(&self, results: &ShownResults<'_>, value: f64) -> String {
        let solution = results.solution;
        let is_mode = solution.study.has_modes();
        let quantity = if is_mode { Quantity::Plain } else { results.field.quantity() };
        self.format_quantity(results.round_off.value(results.field, value), quantity)
    }

    /// Draws a probe with its name and its value. Where one of `flags` gives that value already, the
    /// probe is a bare ring until it is hovered or selected.
    pub(super) fn probe_glyph(
        &self,
        index: usize,
        results: Option<&ShownResults<'_>>,
        flags: &[ExtremeFlag],
    ) -> Overlay {
        let mut overlay = Overlay::default();
        let document = self.document();
        let name = document.probe_name(index);
        let Ok(point) = self.model.design.scope.vector(&document.probes[index].at, &Key::default())
        else {
            return overlay;
        };
        let read = results.and_then(|results| {
            let (_, reading) = results.probes.iter().find(|(probe, _)| *probe == name)?;
            let value = reading.get(results.field);
            let drawn = point + results.drawn_position(reading) - reading.point;
            let is_repeated = flags.iter().any(|flag| {
                flag.point.distance(drawn) * self.camera.scale < SAME_SPOT
                    && (flag.value - value).abs() <= SAME_VALUE * flag.value.abs()
            });
            let with_value = format!("{name}  {}", self.value_text(results, value));
            Some((drawn, Some(with_value).filter(|_| !is_repeated)))
        });
        let (point, text) = read.unwrap_or((point, Some(name.clone())));
        let at = self.camera.project(point);
        let item = ModelItem::Probe(index);
        let role = self.role_of(&item, MarkRole::Annotation);
        overlay.faded(self.label_opacity(point), |overlay| {
            overlay.ring(at, PROBE_RADIUS, 1.25, role);
            let rules = LabelRules::leading_to(at, LabelPriority::Probe).owned_by(item);
            if let Some(text) = text.or((role != MarkRole::Annotation).then_some(name)) {
                overlay.label_with(rules, PROBE_OFFSET, text, role);
            }
        });
        overlay
    }
}
