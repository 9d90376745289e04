//! Finds bores from their shape alone: the faces that make up one cylinder, and the arcs that make
//! up one circle.
//!
//! CAD files split a bore into two or more faces, and a body of patches has one side for each patch
//! round it. Nothing here knows where the pieces come from, so the caller only samples them.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2, DVec3};

use crate::math::disjoint_sets::DisjointSets;

/// A piece is round if it strays from its cylinder by less than this share of the radius. Splines
/// that approximate a circle, and round holes in curved shells, are not exact.
const ROUNDNESS: f64 = 0.01;
/// The normals of a cylindrical face are perpendicular to its axis to within this angle, and two
/// axes are parallel to within it.
const ANGLE_TOLERANCE: f64 = 0.01;
/// The rim of a hole in a curved shell may leave its plane by this share of its radius.
const RIM_WARP: f64 = 0.25;
/// Two exact pieces have the same radius and axis to within this share of the radius.
const SAME_SIZE: f64 = 1e-3;
/// The centre of an inexact piece may be wrong by this many times as much as the piece strays.
const MISFIT_MARGIN: f64 = 4.0;
/// A bore goes all round if no gap between its samples is wider than this angle. The slit of a
/// clamp and a keyway are narrower.
const WIDEST_GAP: f64 = TAU / 5.0;
/// A piece that turns by less than about this angle counts as straight or flat.
const LEAST_TURN: f64 = 0.05;
/// Pieces face the same way if their mean outward normals differ by less than this.
const SAME_FACING: f64 = 0.5;

/// A point of a face or a curve.
#[derive(Clone, Copy)]
pub(crate) struct BoreSample {
    pub(crate) point: DVec3,
    /// The unit normal of a face, in either sense. It is not read on a curve.
    pub(crate) normal: DVec3,
    /// The unit vector that leaves the body, or zero if the piece has no inside and outside.
    pub(crate) outward: DVec3,
}

/// A stretch of a circular cylinder. That of a circle has no length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BoreCylinder {
    pub(crate) centre: DVec3,
    pub(crate) axis: DVec3,
    pub(crate) radius: f64,
    pub(crate) half_length: f64,
    /// How far the radius and the axis may be wrong.
    tolerance: f64,
}

/// A face that is part of a cylinder, or a curve that is part of a circle.
pub(crate) struct RoundPiece {
    cylinder: BoreCylinder,
    points: Vec<DVec3>,
    is_face: bool,
    /// The mean of the outward normal's part that points away from the axis.
    radial_facing: f64,
    /// The mean of the outward normal's part along the axis.
    axial_facing: DVec3,
}

/// The pieces that make up one cylinder or one circle.
#[derive(Clone, Debug)]
pub(crate) struct Bore {
    pub(crate) cylinder: BoreCylinder,
    /// The positions of its pieces in the list that it was found in.
    pub(crate) pieces: Vec<usize>,
    /// Whether the pieces are faces rather than curves.
    pub(crate) is_face: bool,
    /// Whether it goes all round its axis.
    pub(crate) is_closed: bool,
    /// Whether the body lies outside it, with nothing inside.
    pub(crate) is_concave: bool,
}

impl BoreCylinder {
    /// Fits a cylinder along `axis` to `points` by least squares (Kåsa's method), if they lie on one.
    fn fit(points: &[DVec3], axis: DVec3) -> Option<Self> {
        let (right, up) = axis.any_orthonormal_pair();
        let mean = points.iter().sum::<DVec3>() / points.len() as f64;
        let mut moments = DMat2::ZERO;
        let mut right_side = DVec2::ZERO;
        for &point in points {
            let flat = DVec2::new((point - mean).dot(right), (point - mean).dot(up));
            moments += DMat2::from_cols(flat * flat.x, flat * flat.y);
            right_side += 0.5 * flat * flat.length_squared();
        }
        let offset = Some(moments.inverse() * right_side).filter(|offset| offset.is_finite())?;
        let centre = mean + right * offset.x + up * offset.y;
        let mut cylinder = Self { centre, axis, radius: 0.0, half_length: 0.0, tolerance: 0.0 };
        let radii: Vec<f64> = points.iter().map(|&point| cylinder.spoke(point).length()).collect();
        cylinder.radius = radii.iter().sum::<f64>() / radii.len() as f64;
        let misfit =
            radii.iter().map(|radius| (radius - cylinder.radius).abs()).fold(0.0, f64::max);
        cylinder.tolerance = (SAME_SIZE * cylinder.radius).max(MISFIT_MARGIN * misfit);
        (misfit < ROUNDNESS * cylinder.radius).then(|| cylinder.spanning(points))
    }

    /// Returns the stretch of this cylinder that reaches just as far as `points` do.
    fn spanning(self, points: &[DVec3]) -> Self {
        let heights = points.iter().map(|&point| self.height(point));
        let low = heights.clone().fold(f64::INFINITY, f64::min);
        let high = heights.fold(f64::NEG_INFINITY, f64::max);
        let centre = self.centre + self.axis * low.midpoint(high);
        Self { centre, half_length: 0.5 * (high - low), ..self }
    }

    fn height(&self, point: DVec3) -> f64 {
        (point - self.centre).dot(self.axis)
    }

    /// Returns the shortest vector from the axis to `point`.
    pub(crate) fn spoke(&self, point: DVec3) -> DVec3 {
        (point - self.centre).reject_from_normalized(self.axis)
    }

    /// Whether `point` lies on the cylinder, its rims included.
    pub(crate) fn contains(&self, point: DVec3) -> bool {
        (self.spoke(point).length() - self.radius).abs() <= self.tolerance
            && self.height(point).abs() <= self.half_length + self.tolerance
    }

    /// Whether `other` has the same diameter and a parallel axis.
    fn is_like(&self, other: &Self) -> bool {
        (self.radius - other.radius).abs() <= self.tolerance.max(other.tolerance)
            && self.axis.cross(other.axis).length() <= ANGLE_TOLERANCE
    }

    /// Whether `other` is a stretch of the same cylinder that touches or overlaps this one.
    fn adjoins(&self, other: &Self) -> bool {
        let tolerance = self.tolerance.max(other.tolerance);
        self.is_like(other)
            && self.spoke(other.centre).length() <= tolerance
            && self.height(other.centre).abs() <= self.half_length + other.half_length + tolerance
    }

    /// Whether `points` surround the axis.
    fn is_surrounded_by(&self, points: &[DVec3]) -> bool {
        let (right, up) = self.axis.any_orthonormal_pair();
        let angle =
            |&point: &DVec3| (point - self.centre).dot(up).atan2((point - self.centre).dot(right));
        let mut angles: Vec<f64> = points.iter().map(angle).collect();
        angles.sort_by(f64::total_cmp);
        angles.push(angles[0] + TAU);
        angles.array_windows().all(|[from, to]| to - from < WIDEST_GAP)
    }
}

/// Returns the longest of `vectors`, or zero if there is none.
fn longest(vectors: impl Iterator<Item = DVec3>) -> DVec3 {
    vectors.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared())).unwrap_or_default()
}

impl RoundPiece {
    /// Returns the piece that the `samples` of a face make, if the face is cylindrical.
    pub(crate) fn of_face(samples: &[BoreSample]) -> Option<Self> {
        let first = samples.first()?.normal;
        let across = longest(samples.iter().map(|sample| first.cross(sample.normal)));
        let axis = (across.length() > LEAST_TURN).then(|| across.normalize())?;
        let is_across = |sample: &BoreSample| sample.normal.dot(axis).abs() < ANGLE_TOLERANCE;
        samples.iter().all(is_across).then(|| Self::along(samples, axis, true))?
    }

    /// Returns the piece that the `samples` of a curve make, if the curve is circular.
    pub(crate) fn of_curve(samples: &[BoreSample]) -> Option<Self> {
        let first = samples.first()?.point;
        let chord = longest(samples.iter().map(|sample| sample.point - first));
        // The area vector of the polygon is normal to the mean plane, even if the rim is warped.
        let fan = samples.array_windows().map(|[a, b]| (a.point - first).cross(b.point - first));
        let area: DVec3 = fan.sum();
        // An arc that turns by a small angle θ encloses θ c² / 12 with its chord c.
        let is_bent = 6.0 * area.length() > LEAST_TURN * chord.length_squared();
        let piece = is_bent.then(|| Self::along(samples, area.normalize(), false))??;
        (piece.cylinder.half_length < RIM_WARP * piece.cylinder.radius).then_some(piece)
    }

    fn along(samples: &[BoreSample], axis: DVec3, is_face: bool) -> Option<Self> {
        let points: Vec<DVec3> = samples.iter().map(|sample| sample.point).collect();
        let cylinder = BoreCylinder::fit(&points, axis)?;
        let count = samples.len() as f64;
        let radial = |sample: &BoreSample| sample.outward.dot(cylinder.spoke(sample.point));
        let radial_facing = samples.iter().map(radial).sum::<f64>() / (count * cylinder.radius);
        let axial = samples.iter().map(|sample| sample.outward.dot(axis)).sum::<f64>() / count;
        Some(Self { cylinder, points, is_face, radial_facing, axial_facing: axis * axial })
    }

    fn faces_as(&self, other: &Self) -> bool {
        (self.radial_facing - other.radial_facing).abs() < SAME_FACING
            && self.axial_facing.distance(other.axial_facing) < SAME_FACING
    }
}

impl Bore {
    /// Whether it goes all round, with the body outside it.
    pub(crate) fn is_hole(&self) -> bool {
        self.is_closed && self.is_concave
    }

    /// Whether both are holes with the same diameter and parallel axes.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.is_hole()
            && other.is_hole()
            && self.is_face == other.is_face
            && self.cylinder.is_like(&other.cylinder)
    }
}

/// Sorts `pieces` into bores, in the order of their first pieces.
pub(crate) fn find_bores(pieces: &[RoundPiece]) -> Vec<Bore> {
    let mut sets = DisjointSets::new(pieces.len());
    let mut is_filled = vec![false; pieces.len()];
    let radius = |index: usize| pieces[index].cylinder.radius;
    let mut by_radius: Vec<usize> = (0..pieces.len()).collect();
    by_radius.sort_by(|&a, &b| radius(a).total_cmp(&radius(b)));
    for (position, &index) in by_radius.iter().enumerate() {
        let piece = &pieces[index];
        let widest = radius(index) * (1.0 + MISFIT_MARGIN * ROUNDNESS);
        for &other in by_radius[position + 1..].iter().take_while(|&&other| radius(other) <= widest)
        {
            let neighbour = &pieces[other];
            if piece.is_face != neighbour.is_face || !piece.cylinder.adjoins(&neighbour.cylinder) {
                continue;
            }
            if piece.faces_as(neighbour) {
                sets.merge(index, other);
            } else if piece.radial_facing * neighbour.radial_facing < -SAME_FACING {
                // The body lies on both sides, so this is a joint between patches and no hole.
                is_filled[index] = true;
                is_filled[other] = true;
            }
        }
    }
    let (labels, count) = sets.into_labels();
    let mut members = vec![Vec::new(); count];
    labels.into_iter().enumerate().for_each(|(index, label)| members[label].push(index));
    let bore = |members: Vec<usize>| {
        let first = &pieces[members[0]];
        let points: Vec<DVec3> =
            members.iter().flat_map(|&index| &pieces[index].points).copied().collect();
        let cylinder = BoreCylinder::fit(&points, first.cylinder.axis)
            .unwrap_or_else(|| first.cylinder.spanning(&points));
        Bore {
            cylinder,
            is_face: first.is_face,
            is_closed: cylinder.is_surrounded_by(&points),
            is_concave: first.radial_facing < -SAME_FACING
                && !members.iter().any(|&index| is_filled[index]),
            pieces: members,
        }
    };
    members.into_iter().map(bore).collect()
}

#[cfg(test)]
mod tests {
    use glam::{DQuat, dvec3};

    use super::*;

    /// Returns half of the wall of a hole along z, which is then turned and moved far away.
    fn half_wall(foot: DVec3, radius: f64, start: f64, taper: f64) -> Option<RoundPiece> {
        let turn = DQuat::from_axis_angle(dvec3(1.0, 2.0, 0.5).normalize(), 0.9);
        let sample = |index: i32| {
            let spoke = DVec2::from_angle(start + TAU / 16.0 * f64::from(index / 2)).extend(0.0);
            let height = f64::from(index % 2) * 10.0;
            let point = foot + spoke * (radius + taper * height) + DVec3::Z * height;
            let normal = turn * (spoke - DVec3::Z * taper).normalize();
            BoreSample { point: turn * point + DVec3::splat(1e3), normal, outward: -normal }
        };
        RoundPiece::of_face(&(0..18).map(sample).collect::<Vec<_>>())
    }

    #[test]
    fn halves_make_one_hole_and_coaxial_holes_stay_apart() {
        let holes = [(DVec3::ZERO, 4.0), (DVec3::Z * 30.0, 4.0), (DVec3::X * 20.0, 4.1)];
        let halves =
            |(foot, radius)| [0.3, 0.3 + TAU / 2.0].map(|at| half_wall(foot, radius, at, 0.0));
        let mut pieces: Vec<RoundPiece> = holes.into_iter().flat_map(halves).flatten().collect();
        pieces.extend(half_wall(DVec3::Y * 20.0, 4.0, 0.0, 0.0));
        let bores = find_bores(&pieces);
        let members: Vec<&[usize]> = bores.iter().map(|bore| &bore.pieces[..]).collect();
        assert_eq!(members, [&[0, 1][..], &[2, 3], &[4, 5], &[6]]);
        let like: Vec<bool> = bores.iter().map(|bore| bore.is_like(&bores[0])).collect();
        assert_eq!(like, [true, true, false, false]);
        assert!((bores[2].cylinder.radius - 4.1).abs() < 1e-9);
    }

    #[test]
    fn a_cone_and_an_ellipse_are_not_round_pieces() {
        assert!(half_wall(DVec3::ZERO, 4.0, 0.0, 0.2).is_none());
        let ellipse = |width: f64| {
            let sample = |step: i32| {
                let point =
                    DVec2::from_angle(TAU / 13.0 * f64::from(step)) * DVec2::new(width, 1.0);
                BoreSample { point: point.extend(0.0), normal: DVec3::ZERO, outward: DVec3::ZERO }
            };
            RoundPiece::of_curve(&(0..=13).map(sample).collect::<Vec<_>>())
        };
        assert!(ellipse(1.0).is_some() && ellipse(1.1).is_none());
    }
}
