//! The dimensioned drawing of a process.

use glam::{DVec2, DVec3, dvec2};

use super::ModelView;
use super::rigid_tools::ToolOffsets;
use crate::error::Key;
use crate::model::process::ProcessDimension;
use crate::resolved::process::{BendGoal, CupDrawing, DrawBend, ProcessSetUp, TensileSetUp, VBend};
use crate::scene::labels::{LabelPriority, LabelRules};
use crate::scene::{MarkRole, ModelItem, Overlay, OverlayMark};
use ProcessDimension::*;

/// The opacity of the lines and of the label of a dimension that stands back behind a result.
const FAINT_LINES: f32 = 0.65;
const FAINT_LABEL: f32 = 0.92;

/// Where a dimension is drawn. Its coordinates are those of the model, except where they are said
/// to be on the screen.
enum DimensionLayout {
    /// A dimension line between two points, offset from them by `aside`.
    Span { ends: [DVec2; 2], aside: DVec2 },
    /// A leader line from `at` to a label that is `away` on the screen, with y up.
    Leader { at: DVec2, away: DVec2 },
    /// A dimension line in plan, at this height.
    PlanSpan { ends: [DVec2; 2], aside: DVec2, height: f64 },
}

fn span(from: DVec2, to: DVec2, aside: DVec2) -> DimensionLayout {
    DimensionLayout::Span { ends: [from, to], aside }
}

/// Returns a leader from `at` to a label that is `right` and `up` from it, in screen points.
fn leader(at: DVec2, right: f64, up: f64) -> DimensionLayout {
    DimensionLayout::Leader { at, away: dvec2(right, up) }
}

impl ProcessSetUp {
    /// Returns the y of the upright plane in which the section of a process in space is drawn, or
    /// `None` for a plane process.
    pub(crate) fn section_y(&self) -> Option<f64> {
        match *self {
            Self::VBend(VBend { is_shell: true, width, .. })
            | Self::DrawBend(DrawBend { is_shell: true, width, .. }) => Some(-0.6 * width),
            Self::Cup(_) => Some(0.0),
            _ => None,
        }
    }

    /// Returns the box that a fitted view of the process shows.
    pub(super) fn view_bounds(&self) -> (DVec3, DVec3) {
        let (half, low, high) = match self {
            Self::Cup(cup) => {
                return (
                    (-cup.blank.half_size).extend(-cup.stroke),
                    cup.blank.half_size.extend(0.0),
                );
            }
            Self::VBend(bend) => {
                // The box holds the dimension of the opening below, and the arc of the angle above.
                let bottom = bend.groove_bottom().y.max(-bend.opening) - 0.06 * bend.opening;
                let top = 1.1 * bend.punch_top().y;
                (2.2 * bend.shoulder_centre().x, bottom, top)
            }
            Self::Tensile(test) => (
                0.5 * (test.length + test.stroke.unwrap_or(0.5 * test.length)),
                -test.width,
                test.width,
            ),
            Self::DrawBend(bend) => {
                (bend.holder_end(), -bend.stroke - 2.0 * bend.die_radius, 0.4 * bend.stroke)
            }
        };
        match self.section_y() {
            Some(front) => (DVec3::new(-half, front, low), DVec3::new(half, -front, high)),
            None => (DVec3::new(-half, low, 0.0), DVec3::new(half, high, 0.0)),
        }
    }
}

/// Lays out the dimensions of a V-bend. `punch` is how far the punch has moved.
fn v_bend_dimensions(bend: &VBend, punch: DVec2) -> Vec<(ProcessDimension, DimensionLayout)> {
    let thickness = bend.thickness;
    let shoulder = bend.shoulder_centre();
    let bottom = bend.groove_bottom();
    let edge = 2.0 * shoulder.x;
    let corner = dvec2(bend.opening / 2.0, 0.0);
    let mirror_x = dvec2(-1.0, 1.0);
    let round =
        shoulder + DVec2::from_angle((135.0 - bend.die_angle / 4.0).to_radians()) * bend.die_radius;
    let (goal, depth) = match bend.goal {
        BendGoal::Stroke(stroke) => (Stroke, Some(stroke)),
        BendGoal::LoadedAngle(_) => (LoadedAngle, None),
        BendGoal::FinalAngle(_) => (TargetAngle, None),
    };
    let flank = bend.punch_apex().lerp(bend.punch_top(), 0.62);
    let wall = dvec2(-edge, 0.0);
    // The sheet rolls over the shoulder, so this point lies in it at every stroke.
    let over_shoulder = shoulder
        + (round - shoulder).normalize_or_zero().midpoint(DVec2::Y).normalize_or_zero()
            * (bend.die_radius + 0.6 * thickness);
    // The leader starts beside the tip, where it does not cross the contact pressure.
    let nose = DVec2::Y * thickness
        + (DVec2::Y + DVec2::from_angle(-(bend.punch_angle / 2.0).to_radians()))
            * bend.punch_radius;
    vec![
        (Thickness, leader(over_shoulder, 30.0, -22.0)),
        (Length, leader(over_shoulder * mirror_x, -52.0, 20.0)),
        (Width, leader(over_shoulder, 52.0, 20.0)),
        (PunchRadius, leader(nose + punch, -14.0, 44.0)),
        (PunchAngle, leader(flank * mirror_x + punch, 14.0, 22.0)),
        (
            Opening,
            span(
                corner * mirror_x,
                corner,
                DVec2::Y * (bottom.y.max(-bend.opening) - 0.12 * bend.opening),
            ),
        ),
        (DieRadius, leader(round * mirror_x, -16.0, -34.0)),
        (DieAngle, leader(corner.lerp(bottom, 0.7), 52.0, -12.0)),
        (Friction, leader(round, 30.0, -44.0)),
        (
            goal,
            depth.map_or(leader(wall, -14.0, -22.0), |depth| {
                span(wall, wall - DVec2::Y * depth, DVec2::NEG_X * 0.05 * edge)
            }),
        ),
    ]
}

fn tensile_dimensions(test: &TensileSetUp) -> Vec<(ProcessDimension, DimensionLayout)> {
    let end = dvec2(test.length, -test.width) / 2.0;
    let mirror_x = dvec2(-1.0, 1.0);
    vec![
        (Length, span(end * mirror_x, end, DVec2::NEG_Y * 0.5 * test.width)),
        (Width, leader(-end * dvec2(0.7, 1.0), -10.0, 30.0)),
        (Thickness, leader(-end * dvec2(-0.7, 1.0), 10.0, 30.0)),
        (Taper, leader(DVec2::NEG_Y * end.y, 0.0, 50.0)),
        (Stroke, leader(end, 24.0, -24.0)),
    ]
}

fn draw_bend_dimensions(bend: &DrawBend, punch: DVec2) -> Vec<(ProcessDimension, DimensionLayout)> {
    let thickness = bend.thickness;
    let mirror_x = dvec2(-1.0, 1.0);
    let far = bend.holder_end();
    let side = dvec2(bend.punch_width / 2.0, thickness) + punch;
    let wall = dvec2(bend.opening / 2.0, 0.0);
    let near = wall.x + bend.die_radius;
    let foot = wall - DVec2::Y * (bend.stroke + bend.die_radius);
    let rounding = |radius: f64| (1.0 - 0.5f64.sqrt()) * radius;
    let across = side + DVec2::Y * 0.3 * bend.stroke;
    vec![
        (Thickness, leader(dvec2(-far, 0.0), -16.0, -26.0)),
        (Length, leader(dvec2(far, 0.0), 16.0, -26.0)),
        (Width, leader(dvec2(far, thickness), 26.0, 0.0)),
        (PunchWidth, span(across * mirror_x, across, DVec2::Y * 1e-6 * thickness)),
        (PunchRadius, leader(side + mirror_x * rounding(bend.punch_radius), 40.0, 14.0)),
        (Opening, span(foot * mirror_x, foot, DVec2::NEG_Y * 2.0 * bend.die_radius)),
        (DieRadius, leader(wall * mirror_x - rounding(bend.die_radius), -16.0, -30.0)),
        (HolderForce, leader(dvec2(-near.midpoint(far), thickness), 0.0, 36.0)),
        (
            HolderLength,
            span(dvec2(near, thickness), dvec2(far, thickness), DVec2::Y * 0.2 * bend.stroke),
        ),
        (Friction, leader(wall - mirror_x * rounding(bend.die_radius), 24.0, -30.0)),
        (
            Stroke,
            span(
                wall * mirror_x,
                wall * mirror_x - DVec2::Y * bend.stroke,
                DVec2::NEG_X * 0.8 * bend.holder_length,
            ),
        ),
    ]
}

fn cup_dimensions(cup: &CupDrawing, punch: DVec2) -> Vec<(ProcessDimension, DimensionLayout)> {
    let thickness = cup.thickness;
    let mirror_x = dvec2(-1.0, 1.0);
    let blank = cup.blank.half_size;
    let side = cup.punch.half_size;
    let wall = cup.die.half_size;
    let top = punch.y + cup.stroke + cup.die_radius + cup.punch_radius + thickness;
    let rounding = 1.0 - 0.5f64.sqrt();
    let plan_span = |end: DVec2, aside: DVec2, height: f64| DimensionLayout::PlanSpan {
        ends: [-end, end],
        aside,
        height,
    };
    let along = |half: DVec2| half.with_y(0.0);
    let across = |half: DVec2| half.with_x(0.0);
    let mut layouts = vec![
        (Thickness, leader(dvec2(-blank.x, thickness), -30.0, 22.0)),
        (HolderForce, leader(dvec2(-blank.x.midpoint(wall.x), thickness), -36.0, 56.0)),
        (Friction, leader(dvec2(blank.x, 0.0), 40.0, -50.0)),
        (DieRadius, leader(dvec2(wall.x, 0.0) - mirror_x * rounding * cup.die_radius, 70.0, -70.0)),
        (
            PunchRadius,
            leader(
                dvec2(side.x, thickness) + punch + mirror_x * rounding * cup.punch_radius,
                30.0,
                -70.0,
            ),
        ),
        (
            Opening,
            plan_span(
                across(wall),
                DVec2::X * 1e-6 * thickness,
                -cup.stroke - cup.die_radius - cup.punch_radius,
            ),
        ),
        (
            Stroke,
            span(dvec2(-blank.x, 0.0), dvec2(-blank.x, -cup.stroke), DVec2::NEG_X * 0.05 * blank.x),
        ),
    ];
    layouts.extend(match cup.blank.is_round() {
        true => vec![(Diameter, plan_span(along(blank), across(-1.15 * blank), 0.0))],
        false => vec![
            (Length, plan_span(along(blank), across(-1.15 * blank), 0.0)),
            (Width, plan_span(across(blank), along(1.15 * blank), 0.0)),
        ],
    });
    layouts.extend(match cup.punch.is_round() {
        true => vec![(PunchDiameter, plan_span(along(side), across(1.2 * side), top))],
        false => vec![
            (PunchWidth, plan_span(across(side), along(-1.2 * side), top)),
            (PunchLength, plan_span(along(side), across(1.2 * side), top)),
        ],
    });
    layouts
}

impl ProcessSetUp {
    /// Whether `dimension` stays on the drawing when there is a result. A section has room for all
    /// that can be seen in it, and a part in space only for its stroke and its size.
    fn keeps_beside_result(&self, dimension: ProcessDimension) -> bool {
        match self {
            Self::Tensile(_) => matches!(dimension, Length | Width | Stroke),
            _ if self.section_y().is_none() => !matches!(dimension, Length | Width | Friction),
            Self::Cup(_) => matches!(dimension, Stroke | Thickness | Length | Diameter),
            _ => matches!(dimension, Stroke | Thickness | LoadedAngle | TargetAngle),
        }
    }
}

impl Overlay {
    /// Draws a dimension with `draw`. If it `stands_back`, it is faint, and its lines more so than
    /// its label.
    pub(crate) fn dimension(&mut self, stands_back: bool, draw: impl FnOnce(&mut Self)) {
        let first = self.marks.len();
        draw(self);
        for styled in self.marks[first..].iter_mut().filter(|_| stands_back) {
            let is_label = matches!(styled.mark, OverlayMark::Label { .. });
            styled.opacity *= if is_label { FAINT_LABEL } else { FAINT_LINES };
        }
    }
}

impl ModelView<'_> {
    /// Places a point of the section of a process in space.
    pub(super) fn section_point_in_space(&self, point: DVec2) -> DVec3 {
        let front = self.model.rigid_tools.set_up.and_then(|set_up| set_up.section_y());
        front.map_or(point.extend(0.0), |front| DVec3::new(point.x, front, point.y))
    }

    /// Returns the dimensions of a process. With a result they are faint and few, but all return
    /// while one is selected.
    pub(super) fn dimension_glyphs(
        &self,
        offsets: &ToolOffsets,
        has_result: bool,
    ) -> Vec<(ModelItem, Overlay)> {
        let Some(set_up) = self.model.rigid_tools.set_up.as_ref() else { return Vec::new() };
        let is_spatial = set_up.section_y().is_some();
        if !self.layers.dimensions || self.camera.is_plan_view() == is_spatial {
            return Vec::new();
        }
        let moved = offsets.get(0).unwrap_or_default();
        let punch = DVec2::Y * if is_spatial { moved.z } else { moved.y };
        let layouts = match set_up {
            ProcessSetUp::VBend(bend) => v_bend_dimensions(bend, punch),
            ProcessSetUp::Tensile(test) => tensile_dimensions(test),
            ProcessSetUp::DrawBend(bend) => draw_bend_dimensions(bend, punch),
            ProcessSetUp::Cup(cup) => cup_dimensions(cup, punch),
        };
        let shows_all =
            !has_result || self.selected().any(|item| matches!(item, ModelItem::Dimension(_)));
        let glyph = |(dimension, layout): (ProcessDimension, DimensionLayout)| {
            let item = ModelItem::Dimension(dimension);
            let role = self.role_of(&item, MarkRole::Dimension);
            let is_strong = role != MarkRole::Dimension;
            let mut overlay = Overlay::default();
            (shows_all || is_strong || set_up.keeps_beside_result(dimension)).then(|| {
                overlay.dimension(has_result && !is_strong, |overlay| {
                    self.draw_dimension(dimension, &layout, role, overlay);
                });
                (item, overlay)
            })
        };
        let shown =
            layouts.into_iter().filter(|&(dimension, _)| !self.is_of_hidden_part(dimension));
        shown.filter_map(glyph).collect()
    }

    fn draw_dimension(
        &self,
        dimension: ProcessDimension,
        layout: &DimensionLayout,
        role: MarkRole,
        overlay: &mut Overlay,
    ) {
        const SPAN_LABEL_GAP: f64 = 4.0;
        let camera = &self.camera;
        let in_space = |point: DVec2| match *layout {
            DimensionLayout::PlanSpan { height, .. } => point.extend(height),
            _ => self.section_point_in_space(point),
        };
        let (rules, offset) = match *layout {
            DimensionLayout::Span { ends, aside }
            | DimensionLayout::PlanSpan { ends, aside, .. } => {
                let [from, to] = ends.map(|end| in_space(end + aside));
                let middle = from.midpoint(to);
                for (end, tip) in ends.into_iter().zip([from, to]) {
                    let extension = [in_space(end), tip];
                    overlay.faded(0.55, |faded| faded.line_in_space(extension, camera, 1.0, role));
                    self.draw_arrow_in_space([middle, tip], 1.0, role, overlay);
                }
                let away = camera.project_direction(from - in_space(ends[0])).normalize_or_zero();
                let rules = LabelRules::beside(camera.project(middle), LabelPriority::Dimension);
                (rules, away * SPAN_LABEL_GAP)
            }
            DimensionLayout::Leader { at, away } => {
                let point = in_space(at);
                let at = camera.project(point);
                overlay.at_depth_of(point, |overlay| overlay.handle(at, 1.25, true, role));
                (LabelRules::leading_to(at, LabelPriority::Dimension), away * dvec2(1.0, -1.0))
            }
        };
        let rules = rules.owned_by(ModelItem::Dimension(dimension));
        overlay.label_with(rules, offset, self.dimension_text(dimension), role);
    }

    /// Returns the value of `dimension` with its unit, if it is set.
    pub(crate) fn dimension_amount(&self, dimension: ProcessDimension) -> Option<String> {
        let number = self.document().process.as_ref()?.get(dimension)?;
        let value = self.model.design.scope.value(&number, &Key::default()).ok()?;
        Some(self.format_quantity(value, dimension.quantity()))
    }

    fn dimension_text(&self, dimension: ProcessDimension) -> String {
        let unset = match dimension {
            Stroke => "until it necks",
            Length | PunchLength => "as the width",
            _ => "not set",
        };
        let amount = self.dimension_amount(dimension).unwrap_or_else(|| unset.to_owned());
        let name = match dimension {
            PunchRadius | DieRadius => "R",
            PunchAngle => "Punch",
            DieAngle => "Die",
            Opening => "Opening",
            _ => dimension.label(),
        };
        format!("{name} {amount}")
    }
}
