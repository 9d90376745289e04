//! Zooms and centres a camera so that a model fills the room that the viewport has for it.

use glam::{DVec2, DVec3};

use super::{Camera, ScreenRect};
use crate::spline::bounds_of;

/// The share of the viewport's tighter side that a fitted model fills.
const FILLED_SHARE: f64 = 0.8;
/// The least distance from the body to the edge of its room, in screen points.
const BODY_MARGIN: DVec2 = DVec2::new(24.0, 12.0);
/// The least distance from a glyph or a handle to the edge of the room.
const MARK_MARGIN: f64 = 9.0;
/// However small the viewport, the legend takes at most this share of its width, and the body gets
/// at least this share of each side.
const SMALL_SHARE: f64 = 0.3;
/// The number of steps in which the body backs away from the view cube.
const CORNER_STEPS: u32 = 8;

/// The parts of the viewport that a fitted model keeps out of, in screen points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct FitRoom {
    /// The width of the column at the right that holds the legend.
    pub(crate) legend_width: f64,
    /// The side of the square at the bottom left that holds the view cube or the axes.
    pub(crate) corner: f64,
    /// The margin on every side that holds the names of control points.
    pub(crate) names: f64,
}

/// What a fitted view must show.
pub(crate) struct FitSubject<'a> {
    /// Points all over the body.
    pub(crate) body: &'a [DVec3],
    /// The handles that are on show. They must stay in view, but do not count as the body.
    pub(crate) handles: Vec<DVec3>,
    /// How far glyphs reach past the body to the left and upwards, in screen points.
    pub(crate) reach_before: DVec2,
    /// How far they reach to the right and downwards.
    pub(crate) reach_after: DVec2,
}

impl<'a> FitSubject<'a> {
    pub(crate) fn bare(body: &'a [DVec3]) -> Self {
        Self { body, handles: Vec::new(), reach_before: DVec2::ZERO, reach_after: DVec2::ZERO }
    }
}

/// A subject as it is seen, in the model's units from its middle.
struct SeenSubject {
    points: Vec<DVec2>,
    body: ScreenRect,
    with_handles: ScreenRect,
    margin_before: DVec2,
    margin_after: DVec2,
    viewport: DVec2,
}

/// The map from a [`SeenSubject`] to the screen.
#[derive(Clone, Copy)]
struct Magnification {
    scale: f64,
    origin: DVec2,
}

impl SeenSubject {
    /// Returns the largest picture in `room`, as near to its middle as the glyphs and handles allow.
    fn within(&self, room: ScreenRect) -> Magnification {
        let for_body =
            ScreenRect { low: room.low + self.margin_before, high: room.high - self.margin_after };
        let for_handles = room.expanded(-MARK_MARGIN);
        let limit = |length: DVec2, extent: DVec2| {
            (length.max(SMALL_SHARE * self.viewport) / extent).min_element()
        };
        let (body, all) = (self.body, self.with_handles);
        let scale = limit(FILLED_SHARE * self.viewport, body.size())
            .min(limit(for_body.size(), body.size()))
            .min(limit(for_handles.size(), all.size()))
            .min(limit(for_handles.high - for_body.low, all.high - body.low))
            .min(limit(for_body.high - for_handles.low, body.high - all.low));
        let mut origin = room.center() - body.center() * scale;
        for (rect, bounds) in [(body, for_body), (all, for_handles)] {
            let seen = ScreenRect { low: rect.low * scale, high: rect.high * scale };
            origin += seen.translated(origin).shift_into(bounds);
        }
        Magnification { scale, origin }
    }

    /// Returns the largest picture in `room` that leaves the square of side `corner` at its bottom
    /// left free. Most bodies leave it free as they are.
    fn clear_of_corner(&self, room: ScreenRect, corner: f64) -> Magnification {
        let square = ScreenRect::square(DVec2::new(0.0, self.viewport.y), corner);
        let is_clear = |fit: &Magnification| {
            !self.points.iter().any(|&point| square.contains(fit.origin + point * fit.scale))
        };
        let first_clear = |side: DVec2| {
            let step_back = |step: u32| {
                let cut = side * corner * f64::from(step) / f64::from(CORNER_STEPS);
                self.within(ScreenRect {
                    low: room.low + cut.with_y(0.0),
                    high: room.high - cut.with_x(0.0),
                })
            };
            (0..CORNER_STEPS).map(step_back).find(is_clear).unwrap_or(step_back(CORNER_STEPS))
        };
        let [beside, above] = DVec2::AXES.map(first_clear);
        if above.scale > beside.scale { above } else { beside }
    }
}

impl Camera {
    /// Centres `subject` in what `room` leaves of the viewport, and zooms to it. A subject of one
    /// point is only centred.
    pub(crate) fn fit_subject(&mut self, subject: &FitSubject<'_>, room: FitRoom) {
        let (low, high) = bounds_of(subject.body.iter().copied());
        if !(low.is_finite() && high.is_finite()) {
            return;
        }
        self.center = low.midpoint(high);
        let seen = |&point: &DVec3| self.project_vector(point - self.center) / self.scale;
        let mut points: Vec<DVec2> = subject.body.iter().map(seen).collect();
        let mut body = ScreenRect::around(points.iter().copied());
        // A line that points at the eye gets the room that it would need from the side.
        if body.size().max_element() <= 1e-6 * low.distance(high) {
            body = body.expanded(low.distance(high) / 2.0);
        }
        points.extend(subject.handles.iter().map(seen));
        let seen = SeenSubject {
            body,
            with_handles: body.union(ScreenRect::around(points.iter().copied())),
            points,
            margin_before: BODY_MARGIN.max(subject.reach_before + MARK_MARGIN),
            margin_after: BODY_MARGIN.max(subject.reach_after + MARK_MARGIN),
            viewport: self.size,
        };
        let legend = room.legend_width.min(SMALL_SHARE * self.size.x);
        let free = ScreenRect::sized(DVec2::ZERO, self.size - DVec2::X * legend);
        let free = free.expanded(-room.names.min(SMALL_SHARE * self.size.min_element() / 2.0));
        let Magnification { scale, origin } = seen.clear_of_corner(free, room.corner);
        if scale.is_normal() && scale > 0.0 && origin.is_finite() {
            self.scale = scale;
            self.pan(origin - self.size / 2.0);
        }
    }
}
