//! What the sweep tools make of drawn curves: the direction in which they go, and when a loop of
//! them stands for the face that it encloses.

use glam::DVec3;

use crate::editor::Editor;
use crate::error::{Error, Result};
use crate::model::Place;
use crate::spline::{Patch, shape};

/// Returns the normal of the plane that holds all `curves`, unless they are in one line or leave
/// every plane. It points towards the positive side of the axis that it is nearest to.
pub(super) fn common_normal(editor: &Editor, curves: &[Place]) -> Option<DVec3> {
    let design = &editor.current.design;
    let points = || curves.iter().flat_map(|curve| design.patches[curve.patch].points());
    let origin = *points().next()?;
    let longest = |a: &DVec3, b: &DVec3| a.length().total_cmp(&b.length());
    let along = points().map(|&point| point - origin).max_by(longest)?.try_normalize()?;
    let across = points().map(|&point| along.cross(point - origin)).max_by(longest)?;
    let normal = across.normalize_or_zero();
    let is_plane = across.length() > design.tolerance()
        && points().all(|&point| normal.dot(point - origin).abs() <= design.tolerance());
    is_plane.then(|| normal * normal[normal.abs().max_position()].signum())
}

/// Whether `profiles` are whole curves, each end of which meets another end.
fn are_closed_curves(editor: &Editor, profiles: &[Place]) -> bool {
    let design = &editor.current.design;
    let is_curve = |place: &Place| place.is_whole() && design.patches[place.patch].dimension() == 1;
    let ends = profiles.iter().flat_map(|place| {
        let curve = &design.patches[place.patch];
        [0.0, 1.0].map(|fraction| curve.point_at_fraction(fraction))
    });
    let ends: Vec<DVec3> = ends.collect();
    let is_met = |end: &DVec3| {
        ends.iter().filter(|other| other.distance(*end) <= design.tolerance()).count() > 1
    };
    profiles.iter().all(is_curve) && ends.iter().all(is_met)
}

/// Returns the face within `profiles` if they are a closed loop in a solid model. Sweeping the
/// curves themselves would give sheets there, and no body. In a plane model they would overlap.
pub(super) fn enclosed_face(editor: &Editor, profiles: &[Place]) -> Result<Option<Patch>> {
    let design = &editor.current.design;
    let is_solid = editor.document().body_dimension() == 3;
    if !(is_solid || editor.free_axis_count() < 3) || !are_closed_curves(editor, profiles) {
        return Ok(None);
    }
    let curves: Vec<&Patch> = profiles.iter().map(|place| &*design.patches[place.patch]).collect();
    match curves[..] {
        _ if !is_solid => Err(Error::input(
            "a closed loop that is swept in its own plane would overlap itself",
            "To fill it, choose Build > Make a region or hole.",
        )),
        [a, b, c, d] => Ok(Some(shape::coons([a, b, c, d], design.tolerance())?)),
        _ => Err(Error::input(
            "only a loop of four curves can be swept into a solid",
            "Cover this shape with rectangles, discs or sectors that share whole sides, and sweep those.",
        )),
    }
}
