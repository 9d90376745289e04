//! What is drawn over the model, as plain data in screen points (see [`super::Camera`]).
//!
//! Arrows and glyphs are made of a few primitives, so a painter needs to know no more.
//!
//! A mark lies in front of the body unless it is given a place in space, by
//! [`Overlay::at_depth_of`] or [`Overlay::line_in_space`]. `ModelView::hide_marks_behind_body`
//! then removes what the body hides, before the overlay is painted.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::Camera;
use super::labels::{LABEL_GAP, LabelPriority, LabelRules};
use super::line_stretch::LineStretch;
use super::picture::{FaceId, FaceTint, Scene, ToolBody};
use crate::spline::Patch;

/// What a mark means. The theme gives each role its colour.
#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window uses some parts"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MarkRole {
    /// The design net and its handles.
    Net,
    RefinedNet,

    /// Construction geometry and guides.
    Guide,
    /// What is selected, and what a tool is making.
    Selected,
    Hover,
    Support,
    Load,
    Reaction,
    Tool,
    Dimension,
    /// Probes, extremes, measures and field arrows.
    Annotation,
    Tension,
    Compression,
    Warning,
    /// An invalid shape.
    Error,

    AxisX,
    AxisY,
    AxisZ,
}

impl MarkRole {
    pub(crate) const AXES: [Self; 3] = [Self::AxisX, Self::AxisY, Self::AxisZ];

    /// Returns how a face in this role lights up, if it does.
    pub(crate) fn tint(self) -> Option<FaceTint> {
        match self {
            Self::Selected => Some(FaceTint::Selected),
            Self::Hover => Some(FaceTint::Hover),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum OverlayMark {
    /// A polyline. Dashed ones are already cut to the viewport.
    Line { points: Vec<DVec2>, width: f32, dashed: bool },
    /// The control net of `patch`, in the model's space: dashed lines, and at each point a handle
    /// of [`handle_radius`].
    Net { patch: Arc<Patch>, radius: f32, hidden: HiddenNetParts },
    /// A filled convex polygon.
    Polygon { points: Vec<DVec2> },
    /// The filled area between two polylines, given as pairs of their points.
    Band { rungs: Vec<[DVec2; 2]> },
    /// A face of the body that lights up. It is drawn with the scene, as the next is.
    Face(FaceId),
    /// The surface of a rigid tool in space.
    Tool(ToolBody),
    /// A circle outlined in the role's colour; `filled` with it too, or else with the background.
    Handle { at: DVec2, radius: f32, filled: bool },
    /// Text on a small plate of the background. `pivot` is the point of the plate that lies on
    /// `at`, in fractions of its size: (0, 0) is its top left corner, (0.5, 0.5) its middle. These
    /// are only a wish until `LabelLayout::place` has applied the `rules`.
    Label { at: DVec2, pivot: DVec2, text: String, rules: LabelRules },
}

/// What the body hides of a control net.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct HiddenNetParts {
    /// For each control point, a mask of the hidden sixteenths of its line along u, v and w, and
    /// then whether its handle is hidden. The list is empty if nothing is.
    pub(crate) masks: Vec<[u16; 4]>,
    /// The opacity of the hidden parts.
    pub(crate) opacity: f32,
}

/// Where a mark lies in space, which decides whether the body hides it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum MarkDepth {
    /// Nothing hides the mark.
    #[default]
    InFront,
    /// All of the mark is hidden when this point is.
    At(DVec3),
    /// The mark is the line through these points, and is cut where it passes behind the body.
    Along(Vec<DVec3>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StyledMark {
    pub(crate) mark: OverlayMark,
    pub(crate) role: MarkRole,
    /// The opacity, from 0 to 1.
    pub(crate) opacity: f32,
    pub(crate) depth: MarkDepth,
}

/// Marks in painting order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Overlay {
    pub(crate) marks: Vec<StyledMark>,
}

/// Returns the radius of a control point's handle, which shows its weight. A weight of 1 has
/// `radius`.
pub(crate) fn handle_radius(radius: f32, weight: f64) -> f32 {
    radius * weight.sqrt().clamp(0.45, 2.6) as f32
}

const ARROW_HEAD: f64 = 8.0;

impl Overlay {
    pub(crate) fn push(&mut self, mark: OverlayMark, role: MarkRole) {
        self.marks.push(StyledMark { mark, role, opacity: 1.0, depth: MarkDepth::InFront });
    }

    pub(crate) fn line(&mut self, points: impl Into<Vec<DVec2>>, width: f32, role: MarkRole) {
        self.push(OverlayMark::Line { points: points.into(), width, dashed: false }, role);
    }

    /// Adds a polyline in the model's space. The body hides the parts of it that lie behind it.
    pub(crate) fn line_in_space(
        &mut self,
        points: impl Into<Vec<DVec3>>,
        camera: &Camera,
        width: f32,
        role: MarkRole,
    ) {
        self.push_line_in_space(points.into(), camera, width, false, role);
    }

    /// Adds a dashed polyline in the model's space, as [`Self::line_in_space`] does a solid one.
    pub(crate) fn dashed_line_in_space(
        &mut self,
        points: impl Into<Vec<DVec3>>,
        camera: &Camera,
        width: f32,
        role: MarkRole,
    ) {
        for stretch in LineStretch::in_view(&points.into(), camera) {
            self.push_line_in_space(stretch.points, camera, width, true, role);
        }
    }

    fn push_line_in_space(
        &mut self,
        in_space: Vec<DVec3>,
        camera: &Camera,
        width: f32,
        dashed: bool,
        role: MarkRole,
    ) {
        let points = in_space.iter().map(|&point| camera.project(point)).collect();
        let mark = OverlayMark::Line { points, width, dashed };
        self.marks.push(StyledMark { mark, role, opacity: 1.0, depth: MarkDepth::Along(in_space) });
    }

    /// Draws with `draw` marks that the body hides when it hides `point`. Marks that `draw` itself
    /// places in space keep their own place.
    pub(crate) fn at_depth_of<T>(&mut self, point: DVec3, draw: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.marks.len();
        let drawn = draw(self);
        let unplaced = self.marks[first..].iter_mut().filter(|it| it.depth == MarkDepth::InFront);
        unplaced.for_each(|styled| styled.depth = MarkDepth::At(point));
        drawn
    }

    /// Adds a dashed straight line, clipped to the viewport.
    #[cfg(feature = "gui")]
    pub(crate) fn dashed_line(&mut self, from: DVec2, to: DVec2, camera: &Camera, role: MarkRole) {
        if let Some(ends) = clip_segment(from, to, DVec2::ZERO, camera.size) {
            self.push(OverlayMark::Line { points: ends.into(), width: 1.0, dashed: true }, role);
        }
    }

    pub(crate) fn polygon(&mut self, points: impl Into<Vec<DVec2>>, role: MarkRole) {
        self.push(OverlayMark::Polygon { points: points.into() }, role);
    }

    pub(crate) fn net(&mut self, patch: Arc<Patch>, radius: f32, role: MarkRole) {
        self.push(OverlayMark::Net { patch, radius, hidden: HiddenNetParts::default() }, role);
    }

    /// Returns `scene` with the lit faces and the rigid tools that are among these marks.
    pub(crate) fn applied_to(&self, scene: &Scene) -> Scene {
        let mut scene = scene.clone();
        for StyledMark { mark, role, .. } in &self.marks {
            match mark {
                &OverlayMark::Face(face) => {
                    scene.settings.tints.extend(role.tint().map(|it| (face, it)))
                }
                OverlayMark::Tool(body) => scene.settings.tools.push(body.clone()),
                _ => {}
            }
        }
        scene
    }

    pub(crate) fn handle(&mut self, at: DVec2, radius: f32, filled: bool, role: MarkRole) {
        self.push(OverlayMark::Handle { at, radius, filled }, role);
    }

    /// Adds text beside `at`, on the side that `away` points to.
    pub(crate) fn label(
        &mut self,
        at: DVec2,
        away: DVec2,
        text: impl Into<String>,
        role: MarkRole,
    ) {
        let priority =
            if role == MarkRole::Error { LabelPriority::Error } else { LabelPriority::Note };
        let offset = away.normalize_or_zero() * LABEL_GAP;
        self.label_with(LabelRules::beside(at, priority), offset, text, role);
    }

    pub(crate) fn arrow(&mut self, tail: DVec2, tip: DVec2, width: f32, role: MarkRole) {
        let Some(along) = (tip - tail).try_normalize() else { return };
        let head = (ARROW_HEAD + f64::from(width)).min(0.6 * tip.distance(tail));
        let neck = tip - along * head;
        let wing = along.perp() * head * 0.38;
        self.line([tail, neck], width, role);
        self.polygon([tip, neck + wing, neck - wing], role);
    }

    /// Adds an open circle, through which the body shows.
    pub(crate) fn ring(&mut self, at: DVec2, radius: f64, width: f32, role: MarkRole) {
        let on_rim = |step: i32| at + DVec2::from_angle(f64::from(step * 15).to_radians()) * radius;
        self.push(
            OverlayMark::Line { points: (0..=24).map(on_rim).collect(), width, dashed: false },
            role,
        );
    }

    /// Draws with `draw` at `opacity`.
    pub(crate) fn faded(&mut self, opacity: f32, draw: impl FnOnce(&mut Self)) {
        let first = self.marks.len();
        draw(self);
        self.marks[first..].iter_mut().for_each(|mark| mark.opacity *= opacity);
    }

    /// Returns the distance from `screen` to the nearest mark. Labels do not count, because only
    /// their layout knows where they are.
    #[cfg(feature = "gui")]
    pub(crate) fn distance(&self, screen: DVec2) -> f64 {
        let distance = |styled: &StyledMark| match &styled.mark {
            OverlayMark::Line { points, .. } | OverlayMark::Polygon { points } => {
                let gaps = points.array_windows().map(|&[a, b]| nearest_on_segment(a, b, screen).1);
                gaps.fold(f64::MAX, f64::min)
            }
            OverlayMark::Handle { at, radius, .. } => at.distance(screen) - f64::from(*radius),
            OverlayMark::Label { .. }
            | OverlayMark::Band { .. }
            | OverlayMark::Net { .. }
            | OverlayMark::Face(_)
            | OverlayMark::Tool(_) => f64::MAX,
        };
        self.marks.iter().map(distance).fold(f64::MAX, f64::min)
    }
}

/// The fraction of the way from `a` to `b` that is nearest to `point`, and the distance there.
pub(crate) fn nearest_on_segment(a: DVec2, b: DVec2, point: DVec2) -> (f64, f64) {
    let fraction = ((point - a).dot(b - a) / a.distance_squared(b).max(1e-300)).clamp(0.0, 1.0);
    (fraction, a.lerp(b, fraction).distance(point))
}

/// The part of the line from `a` to `b` that is in the box from `low` to `high`.
pub(crate) fn clip_segment(a: DVec2, b: DVec2, low: DVec2, high: DVec2) -> Option<[DVec2; 2]> {
    let mut enters = 0.0f64;
    let mut leaves = 1.0f64;
    for axis in 0..2 {
        let run = b[axis] - a[axis];
        if run == 0.0 {
            (low[axis]..=high[axis]).contains(&a[axis]).then_some(())?;
            continue;
        }
        let [first, second] = [low, high].map(|wall| (wall[axis] - a[axis]) / run);
        enters = enters.max(first.min(second));
        leaves = leaves.min(first.max(second));
    }
    (enters <= leaves).then(|| [a.lerp(b, enters), a.lerp(b, leaves)])
}
