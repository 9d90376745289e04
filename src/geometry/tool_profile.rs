//! A tool profile: a chain of lines, arcs and splines in the xy plane, and the signed distance from
//! it. The distance is positive on the left of the chain.

use std::f64::consts::TAU;

use glam::{DVec2, Vec3Swizzles};

use crate::spline::shape::{ShapeError, arc, line};
use crate::spline::{Patch, PointProjector};

/// A curve is an arc if it stays within this fraction of the radius from it.
const EXACT_ARC_TOLERANCE: f64 = 1e-10;
/// Two segments meet without a corner if their unit tangents differ by less than this.
const SMOOTH_JOINT_TOLERANCE: f64 = 1e-4;
/// The distance from the centre of curvature counts as at least this fraction of the radius.
const MIN_RADIUS_RATIO: f64 = 1e-3;

/// One segment of a profile.
#[derive(Clone, Debug)]
pub(crate) enum ProfileSegment {
    Line([DVec2; 2]),
    /// A circular arc that starts at the angle `start` and turns anticlockwise by `sweep`.
    Arc {
        center: DVec2,
        radius: f64,
        start: f64,
        sweep: f64,
    },
    Spline(Patch),
}

/// A point of a segment, with its unit tangent and its curvature, which is positive in a left turn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProfilePoint {
    pub(crate) point: DVec2,
    pub(crate) tangent: DVec2,
    pub(crate) curvature: f64,
}

impl ProfileSegment {
    pub(crate) fn arc_through([start, middle, end]: [DVec2; 3]) -> Result<Self, ShapeError> {
        let a = middle - start;
        let b = end - start;
        let turn = a.perp_dot(b);
        if turn.abs() <= 1e-12 * a.length() * b.length() {
            return Err(ShapeError::Collinear);
        }
        let center =
            start + (b * a.length_squared() - a * b.length_squared()).perp() / (-2.0 * turn);
        let from = start - center;
        let to = end - center;
        let sweep = (from.angle_to(to) * turn.signum()).rem_euclid(TAU).copysign(turn);
        Ok(Self::Arc { center, radius: from.length(), start: from.to_angle(), sweep })
    }

    /// Makes a segment of `curve`. An exact line or arc is recognised as such, since distances from
    /// those are far quicker to compute.
    pub(crate) fn from_curve(curve: Patch) -> Self {
        let at = |fraction: f64| curve.point_at_fraction(fraction).xy();
        if curve.points().len() == 2 {
            return Self::Line([at(0.0), at(1.0)]);
        }
        let is_exact = |arc: &Self| {
            let &Self::Arc { center, radius, .. } = arc else { return false };
            (0..=24).all(|step| {
                (at(f64::from(step) / 24.0).distance(center) / radius - 1.0).abs()
                    < EXACT_ARC_TOLERANCE
            })
        };
        let arc = Self::arc_through([0.0, 0.5, 1.0].map(at)).ok().filter(is_exact);
        arc.unwrap_or(Self::Spline(curve))
    }

    /// Returns the point at `fraction` of the segment's parameter range.
    pub(crate) fn at(&self, fraction: f64) -> ProfilePoint {
        match *self {
            Self::Line([start, end]) => ProfilePoint {
                point: start.lerp(end, fraction),
                tangent: (end - start).normalize_or_zero(),
                curvature: 0.0,
            },
            Self::Arc { center, radius, start, sweep } => on_circle(
                center,
                radius.copysign(sweep),
                DVec2::from_angle(start + fraction * sweep),
            ),
            Self::Spline(ref patch) => on_spline(patch, patch.axes()[0].at_fraction(fraction)),
        }
    }

    pub(crate) fn to_patch(&self) -> Result<Patch, ShapeError> {
        match *self {
            Self::Line([start, end]) => line(start.extend(0.0), end.extend(0.0)),
            Self::Arc { center, radius, start, sweep } => {
                arc(center.extend(0.0), radius, start, start + sweep)
            }
            Self::Spline(ref patch) => Ok(patch.clone()),
        }
    }
}

/// Returns the point of a circle in the direction `outward`. `radius` is negative if the circle
/// runs clockwise.
fn on_circle(center: DVec2, radius: f64, outward: DVec2) -> ProfilePoint {
    let point = center + outward * radius.abs();
    let tangent = outward.perp() * radius.signum();
    ProfilePoint { point, tangent, curvature: 1.0 / radius }
}

fn on_spline(patch: &Patch, t: f64) -> ProfilePoint {
    let [point, first, second] = [0, 1, 2].map(|k| patch.derivative([t, 0.0, 0.0], [k, 0, 0]).xy());
    match first.try_normalize() {
        Some(tangent) => ProfilePoint {
            point,
            tangent,
            curvature: tangent.perp_dot(second) / first.length_squared(),
        },
        // At a repeated control point the curve leaves along its second derivative.
        None => {
            let sense = if t < patch.domain().high[0] { 1.0 } else { -1.0 };
            ProfilePoint { point, tangent: second.normalize_or_zero() * sense, curvature: 0.0 }
        }
    }
}

/// The signed distance of a point from a profile, which is positive on its left, with its
/// derivatives.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ProfileDistance {
    pub(crate) distance: f64,
    /// The gradient of the distance.
    pub(crate) normal: DVec2,
    /// The rate at which `normal` turns as the point moves at right angles to it, positive towards
    /// the motion.
    pub(crate) normal_rate: f64,
    /// Whether the point is past an end of the profile, in which case the distance is from the
    /// tangent there.
    pub(crate) is_past_end: bool,
}

/// The point of one segment that is nearest to a target.
struct ProfileProjection {
    /// The index of the segment.
    index: usize,
    foot: ProfilePoint,
    /// This is 0 if the foot is the segment's start, and 1 if it is its end.
    end: Option<usize>,
}

/// A chain of segments, each starting where the last one ends, prepared for distance queries.
pub(crate) struct ToolProfile<'a> {
    segments: &'a [ProfileSegment],
    ends: Vec<[ProfilePoint; 2]>,
    projectors: Vec<Option<PointProjector<'a>>>,
    is_closed: bool,
}

impl<'a> ToolProfile<'a> {
    /// Prepares `segments`, which must not be empty. The profile is closed if its ends are within
    /// `tolerance`.
    pub(crate) fn new(segments: &'a [ProfileSegment], tolerance: f64) -> Self {
        let ends: Vec<[ProfilePoint; 2]> =
            segments.iter().map(|segment| [segment.at(0.0), segment.at(1.0)]).collect();
        let projector = |segment: &'a ProfileSegment| match segment {
            ProfileSegment::Spline(patch) => Some(PointProjector::new(patch, patch.domain())),
            _ => None,
        };
        let is_closed = ends[0][0].point.distance(ends[ends.len() - 1][1].point) <= tolerance;
        Self { segments, ends, projectors: segments.iter().map(projector).collect(), is_closed }
    }

    /// Returns the nearest point of segment `index`. Lines and arcs have closed forms.
    fn nearest(&self, index: usize, point: DVec2) -> ProfileProjection {
        let ends = &self.ends[index];
        let [past_start, past_end] = ends.map(|end| (point - end.point).dot(end.tangent));
        let inside = match (&self.segments[index], &self.projectors[index]) {
            (&ProfileSegment::Arc { center, radius, sweep, .. }, _) => {
                let after = past_start >= 0.0;
                let before = past_end <= 0.0;
                let is_in = if sweep.abs() < 0.5 * TAU { after && before } else { after || before };
                let outward = (point - center).normalize_or(DVec2::X);
                is_in.then(|| on_circle(center, radius.copysign(sweep), outward))
            }
            (ProfileSegment::Spline(patch), Some(projector)) => {
                let t = projector.closest(point.extend(0.0)).param[0];
                let domain = patch.domain();
                (domain.low[0] < t && t < domain.high[0]).then(|| on_spline(patch, t))
            }
            _ => (past_start >= 0.0 && past_end <= 0.0).then(|| ProfilePoint {
                point: ends[0].point + ends[0].tangent * past_start,
                ..ends[0]
            }),
        };
        let [to_start, to_end] = ends.map(|end| end.point.distance_squared(point));
        let end = usize::from(to_end < to_start);
        ProfileProjection {
            index,
            foot: inside.unwrap_or(ends[end]),
            end: inside.is_none().then_some(end),
        }
    }

    pub(crate) fn signed_distance(&self, point: DVec2) -> ProfileDistance {
        let count = self.segments.len();
        let squared_distance = |found: &ProfileProjection| found.foot.point.distance_squared(point);
        let ProfileProjection { index, foot, end } = (0..count)
            .map(|index| self.nearest(index, point))
            .min_by(|a, b| squared_distance(a).total_cmp(&squared_distance(b)))
            .expect("a profile has a segment");
        let offset = point - foot.point;
        let normal = foot.tangent.perp();
        let distance = offset.dot(normal);
        let Some(end) = end else {
            // Near the centre of curvature the normal turns without bound.
            let normal_rate =
                -foot.curvature / (1.0 - foot.curvature * distance).max(MIN_RADIUS_RATIO);
            return ProfileDistance { distance, normal, normal_rate, is_past_end: false };
        };
        let is_past_end = !self.is_closed && index == end * (count - 1);
        let neighbour = self.ends[(index + if end == 1 { 1 } else { count - 1 }) % count][1 - end];
        if is_past_end
            || neighbour.tangent.distance(foot.tangent) < SMOOTH_JOINT_TOLERANCE
            || offset == DVec2::ZERO
        {
            return ProfileDistance { distance, normal, normal_rate: 0.0, is_past_end };
        }
        let distance = offset.length().copysign(offset.dot(normal + neighbour.tangent.perp()));
        ProfileDistance {
            distance,
            normal: offset / distance,
            normal_rate: 1.0 / distance,
            is_past_end,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::geometry::tool_profile::*;

    /// A floor, a rounded step up and a sharp step down, with the free side above.
    fn steps() -> Vec<ProfileSegment> {
        let point = DVec2::new;
        let shoulder =
            [point(0.0, 0.0), point(1.0 - 0.5f64.sqrt(), 0.5f64.sqrt()), point(1.0, 1.0)];
        vec![
            ProfileSegment::Line([point(-2.0, -1.0), point(0.0, -1.0)]),
            ProfileSegment::Line([point(0.0, -1.0), point(0.0, 0.0)]),
            ProfileSegment::arc_through(shoulder).unwrap(),
            ProfileSegment::Line([point(1.0, 1.0), point(3.0, 1.0)]),
            ProfileSegment::Line([point(3.0, 1.0), point(3.0, -1.0)]),
        ]
    }

    #[test]
    fn distances_are_those_of_the_drawing() {
        let segments = steps();
        let profile = ToolProfile::new(&segments, 1e-9);
        for (x, y, distance, is_past_end) in [
            (-1.0, -0.8, 0.2, false),
            (-0.2, 1.6, 1.0, false),
            (0.7, 0.4, -0.5, false),
            (3.3, 1.4, 0.5, false),
            (0.3, -1.4, -0.5, false),
            (-3.0, -1.1, -0.1, true),
        ] {
            let gap = profile.signed_distance(DVec2::new(x, y));
            assert!((gap.distance - distance).abs() < 1e-12, "{x} {y}: {gap:?}");
            assert_eq!(gap.is_past_end, is_past_end);
        }
    }

    #[test]
    fn splines_measure_as_exact_pieces_do_and_derivatives_match_differences() {
        let exact = steps();
        let mut rng = fastrand::Rng::with_seed(6);
        let splines: Vec<_> = exact
            .iter()
            .map(|segment| ProfileSegment::Spline(segment.to_patch().unwrap()))
            .collect();
        let [exact, splines] = [&exact, &splines].map(|segments| ToolProfile::new(segments, 1e-9));
        for _ in 0..200 {
            let point = DVec2::new(5.0 * rng.f64() - 1.0, 2.0 * rng.f64());
            let gap = exact.signed_distance(point);
            let other = splines.signed_distance(point);
            assert!((gap.distance - other.distance).abs() < 1e-9);
            assert!(
                (gap.normal_rate - other.normal_rate).abs() < 1e-5 * (1.0 + gap.normal_rate.abs())
            );
            let across = gap.normal.perp();
            let moved = exact.signed_distance(point + across * 1e-7 + gap.normal * 1e-7);
            assert!(((moved.distance - gap.distance) / 1e-7 - 1.0).abs() < 1e-5);
            assert!((moved.normal.dot(across) / 1e-7 - gap.normal_rate).abs() < 1e-4);
        }
    }
}
