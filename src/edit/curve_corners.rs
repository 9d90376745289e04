//! Rounding the corner at which two drawn curves meet, such as two lines of a die's profile.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::figure::{CornerLeg, check_fillet_radius, radius_too_large, tangent_circle};
use super::patch_draft::PatchDraft;
use super::places::unused_patch_name;
use crate::error::{Key, Result};
use crate::geometry::ProfileSegment;
use crate::model::figure::TANGENCY_TOLERANCE;
use crate::model::{CurveEntry, Design, Document, PatchEntry};
use crate::spline::{KnotTransfer, shape};

/// The direction of a curve at its end is that of the chord over this fraction of it.
const TANGENT_STEP: f64 = 1e-7;

/// An end of a drawn curve.
#[derive(Clone, Copy, Debug, PartialEq)]
struct DrawnCurveEnd {
    patch: usize,
    /// The fraction of the curve, 0 or 1, at which the end is.
    fraction: f64,
    point: DVec3,
    /// The unit direction along the curve, away from the end.
    leg: DVec3,
}

/// Two ends of different curves that meet at an angle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CurveCorner([DrawnCurveEnd; 2]);

impl CurveCorner {
    pub(crate) fn point(&self) -> DVec3 {
        self.0[0].point
    }

    pub(crate) fn legs(&self) -> [DVec3; 2] {
        self.0.map(|end| end.leg)
    }

    pub(crate) fn curves(&self) -> [usize; 2] {
        self.0.map(|end| end.patch)
    }
}

/// Returns the corners at which exactly two of the curves meet.
pub(crate) fn curve_corners(design: &Design) -> Vec<CurveCorner> {
    let curves = design.patches.iter().enumerate().filter(|(_, patch)| patch.dimension() == 1);
    let ends = curves.flat_map(|(patch, curve)| {
        [0.0, 1.0].map(|fraction| {
            let point = curve.point_at_fraction(fraction);
            let leg = (curve.point_at_fraction((fraction - TANGENT_STEP).abs()) - point)
                .normalize_or_zero();
            DrawnCurveEnd { patch, fraction, point, leg }
        })
    });
    let mut ends: Vec<DrawnCurveEnd> = ends.collect();
    ends.sort_by(|a, b| a.point.x.total_cmp(&b.point.x));
    let tolerance = design.tolerance();
    let corner_at = |end: &DrawnCurveEnd| {
        let first = ends.partition_point(|other| other.point.x < end.point.x - tolerance);
        let near =
            ends[first..].iter().take_while(|other| other.point.x <= end.point.x + tolerance);
        let met: Vec<_> =
            near.filter(|other| other.point.distance(end.point) <= tolerance).collect();
        let [&a, &b] = met[..] else { return None };
        let is_sharp = a.leg.cross(b.leg).length() > TANGENCY_TOLERANCE.max(100.0 * TANGENT_STEP);
        (a == *end && a.patch != b.patch && is_sharp).then_some(CurveCorner([a, b]))
    };
    ends.iter().filter_map(corner_at).collect()
}

/// Shortens the two curves of `corner`, and joins them by an arc of `radius` that is tangent to
/// both. If they are neighbours in the profile of a rigid tool, the arc joins that profile.
pub(crate) fn round_curve_corner(
    document: &mut Document,
    design: &Design,
    corner: &CurveCorner,
    radius: f64,
) -> Result<()> {
    check_fillet_radius(radius)?;
    let world_from_plane = corner_plane(corner);
    let leg = |end: DrawnCurveEnd| -> Result<CornerLeg> {
        let flat = design.patches[end.patch].transformed(world_from_plane.inverse())?;
        if flat.points().iter().any(|point| point.z.abs() > design.tolerance()) {
            let cure = "Round a corner between lines, arcs or curves of one plane.";
            return Err(Key::default().error_at(
                end.point,
                "these curves leave the plane of their corner",
                cure,
            ));
        }
        Ok(CornerLeg { segment: ProfileSegment::from_curve(flat), start: end.fraction })
    };
    let legs = [leg(corner.0[0])?, leg(corner.0[1])?];
    let (center, fractions) =
        tangent_circle(&legs, radius).ok_or_else(|| radius_too_large(corner.point()))?;
    let mut feet = [DVec3::ZERO; 2];
    for (k, end) in corner.0.into_iter().enumerate() {
        let foot =
            world_from_plane.transform_point3(legs[k].segment.at(fractions[k]).point.extend(0.0));
        feet[k] = shorten(document, design, end, foot)?;
    }
    let center = world_from_plane.transform_point3(center);
    let middle = center + (feet[0].midpoint(feet[1]) - center).normalize() * radius;
    // The arc runs on from the curve that ends at the corner, as a profile does.
    if corner.0[0].fraction == 0.0 {
        feet.reverse();
    }
    let name = unused_patch_name(document, "fillet");
    let arc = PatchEntry::new(&name, &shape::arc_through(feet[0], middle, feet[1])?);
    let construction = document.patches[corner.0[0].patch].construction;
    document.patches.push(Arc::new(PatchEntry { construction, ..arc }));
    insert_into_profiles(document, corner, &name);
    Ok(())
}

/// Returns the frame whose origin is the corner and whose xy plane holds both legs. A corner in a
/// plane of constant z keeps the world's axes, so that it gains no round-off in z.
fn corner_plane(corner: &CurveCorner) -> DAffine3 {
    let [first, second] = corner.legs();
    let normal = first.cross(second).normalize();
    let axes = match normal.truncate() == glam::DVec2::ZERO {
        true => DMat3::IDENTITY,
        false => DMat3::from_cols(first, normal.cross(first), normal),
    };
    DAffine3::from_mat3_translation(axes, corner.point())
}

/// Cuts a curve back from `end` to `foot`, and returns the point at which it then ends.
fn shorten(
    document: &mut Document,
    design: &Design,
    end: DrawnCurveEnd,
    foot: DVec3,
) -> Result<DVec3> {
    let mut draft = PatchDraft::of(document, design, end.patch);
    let cut = draft.patch.closest(foot).param[0];
    let (low, high) = draft.axis(0).domain();
    let (from, to) = if end.fraction == 0.0 { (cut, high) } else { (low, cut) };
    let restriction = KnotTransfer::restriction(draft.axis(0), from, to, &[])?;
    draft.transfer(0, &restriction, &design.scope)?;
    let reached = draft.patch.point_at_fraction(end.fraction);
    draft.store(document, end.patch);
    Ok(reached)
}

fn insert_into_profiles(document: &mut Document, corner: &CurveCorner, arc: &str) {
    let [before, after] = match corner.0 {
        [first, second] if first.fraction == 0.0 => [second, first],
        ends => ends,
    }
    .map(|end| Some(document.patch_name(end.patch)));
    for profile in document.tools.iter_mut().map(|tool| &mut tool.profile) {
        let position = profile.iter().position(|curve| curve.patch == before);
        if let Some(position) =
            position.filter(|_| profile.iter().any(|curve| curve.patch == after))
        {
            profile.insert(
                position + 1,
                CurveEntry { patch: Some(arc.to_owned()), ..CurveEntry::default() },
            );
        }
    }
}
