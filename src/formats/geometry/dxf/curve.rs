//! The plane curves of a DXF drawing, and the closed loops that they form.

use glam::DVec2;

use crate::geometry::ProfileSegment;

/// The angle between the vertices of the polygon that approximates an arc, in radians.
const ARC_STEP: f64 = 0.03;
const STEPS_PER_SPAN: usize = 12;

#[derive(Clone)]
pub(super) struct DrawingCurve {
    pub(super) piece: ProfileSegment,
    /// The index of its layer, or `None` for a line that bridges a gap and is not in the drawing.
    pub(super) layer: Option<usize>,
}

impl DrawingCurve {
    pub(super) fn is_line(&self) -> bool {
        matches!(self.piece, ProfileSegment::Line(_))
    }

    pub(super) fn at(&self, fraction: f64) -> DVec2 {
        match &self.piece {
            ProfileSegment::Spline(curve) => curve.point_at_fraction(fraction).truncate(),
            piece => piece.at(fraction).point,
        }
    }

    pub(super) fn reversed(&self) -> Self {
        Self { piece: crate::formats::geometry::edges::reversed_segment(&self.piece), ..*self }
    }

    /// Returns the curve with its ends moved to `ends`, which are close to them.
    pub(super) fn with_ends(&self, ends @ [from, to]: [DVec2; 2]) -> Self {
        let moved = from.distance(self.at(0.0)) + to.distance(self.at(1.0));
        let piece = match &self.piece {
            ProfileSegment::Line(_) => Some(ProfileSegment::Line(ends)),
            ProfileSegment::Arc { radius, .. } if moved <= 1e-9 * radius => None,
            &ProfileSegment::Arc { center, radius, start, sweep } if from == to => {
                Some(ProfileSegment::Arc {
                    center,
                    radius,
                    start,
                    sweep: std::f64::consts::TAU.copysign(sweep),
                })
            }
            ProfileSegment::Arc { .. } => {
                ProfileSegment::arc_through([from, self.at(0.5), to]).ok()
            }
            ProfileSegment::Spline(curve) => {
                let mut points = curve.points().to_vec();
                let last = curve.points().len() - 1;
                points[0] = from.extend(0.0);
                points[last] = to.extend(0.0);
                curve.with_points(points).ok().map(ProfileSegment::Spline)
            }
        };
        Self { piece: piece.unwrap_or_else(|| self.piece.clone()), ..*self }
    }

    /// Returns the vertices of a polygon that approximates the curve, without its end point.
    fn polygon_vertices(&self) -> impl Iterator<Item = DVec2> {
        let count = match &self.piece {
            ProfileSegment::Line(_) => 1,
            ProfileSegment::Arc { sweep, .. } => 2 + (sweep.abs() / ARC_STEP) as usize,
            ProfileSegment::Spline(curve) => STEPS_PER_SPAN * (1 + curve.axes()[0].spans().count()),
        };
        (0..count).map(move |step| self.at(step as f64 / count as f64))
    }
}

/// A closed loop that runs anticlockwise. Its area, length and bounds are those of an approximating
/// polygon.
pub(super) struct DrawingLoop {
    pub(super) curves: Vec<DrawingCurve>,
    pub(super) was_clockwise: bool,
    pub(super) area: f64,
    pub(super) length: f64,
    pub(super) bounds: [DVec2; 2],
}

impl DrawingLoop {
    pub(super) fn new(mut curves: Vec<DrawingCurve>) -> Self {
        let polygon = polygon(&curves);
        let mut area = 0.0;
        let mut length = 0.0;
        let mut bounds = [DVec2::INFINITY, DVec2::NEG_INFINITY];
        for &[a, b] in polygon.array_windows() {
            area += (a - polygon[0]).perp_dot(b - polygon[0]) / 2.0;
            length += a.distance(b);
            bounds = [bounds[0].min(a), bounds[1].max(a)];
        }
        if area < 0.0 {
            curves = curves.iter().rev().map(DrawingCurve::reversed).collect();
        }
        Self { curves, was_clockwise: area < 0.0, area: f64::abs(area), length, bounds }
    }

    pub(super) fn has_area(&self) -> bool {
        self.area > 1e-9 * self.length * self.length
    }

    /// Returns the approximating polygon, whose last vertex repeats its first.
    pub(super) fn polygon(&self) -> Vec<DVec2> {
        polygon(&self.curves)
    }

    /// Returns a point just inside the loop, so that it does not lie on another loop that touches
    /// this one.
    pub(super) fn inner_point(&self) -> DVec2 {
        // The fraction is an uneven one, since other loops tend to touch at the ends or the middle.
        let on_curve = self.curves[0].piece.at(0.382);
        on_curve.point + on_curve.tangent.perp() * 0.01 * self.area / self.length
    }

    /// Returns the two ends of each gap that was bridged.
    pub(super) fn gaps(&self) -> impl Iterator<Item = [DVec2; 2]> {
        let missing = self.curves.iter().filter(|curve| curve.layer.is_none());
        missing.map(|curve| [curve.at(0.0), curve.at(1.0)])
    }
}

fn polygon(curves: &[DrawingCurve]) -> Vec<DVec2> {
    let mut corners: Vec<DVec2> = curves.iter().flat_map(DrawingCurve::polygon_vertices).collect();
    corners.extend(corners.first().copied());
    corners
}
