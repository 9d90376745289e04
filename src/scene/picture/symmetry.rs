//! Finds the symmetry planes of a model from its supports, so that the whole body can be shown.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::DVec3;

use super::Plane;
use crate::error::Key;
use crate::model::{Design, Document, Number, Support, SupportKind};
use crate::physics::{Field, Physics};
use crate::resolved::Site;

/// Returns at most one plane normal to each axis: one that bounds the body, where a support lets
/// the body slide along the plane but not leave it. A body of revolution is also mirrored in its
/// axis.
pub(crate) fn symmetry_planes(document: &Document, design: &Design) -> Vec<Plane> {
    let Some(physics) = document.physics() else { return Vec::new() };
    let sites = |support: &Support| {
        support.placement().sites(document, design, &Key::default()).unwrap_or_default()
    };
    let plane = |axis: usize| {
        let normal = DVec3::AXES[axis];
        if physics.is_axisymmetric() && axis == 0 {
            return Some(Plane { point: DVec3::ZERO, normal });
        }
        let sliding =
            document.supports.iter().filter(|it| is_symmetry_support(it, axis, physics, design));
        let level = sliding
            .flat_map(sites)
            .find_map(|site| plane_coordinate(document, design, site, axis))?;
        Some(Plane { point: normal * level, normal })
    };
    (0..3).filter_map(plane).collect()
}

/// Whether `support` constrains a side that is normal to `axis` as a mirror image would.
fn is_symmetry_support(support: &Support, axis: usize, physics: Physics, design: &Design) -> bool {
    let is_zero = |number: &Option<Number>| {
        number.as_ref().is_some_and(|it| design.scope.value(it, &Key::default()) == Ok(0.0))
    };
    let components = [&support.ux, &support.uy, &support.uz];
    let is_free_along = (0..3).all(|other| other == axis || components[other].is_none());
    let stays = is_zero(components[axis]) || is_zero(&support.un) && support.normal.is_none();
    // A plane of symmetry stops the motion across it, where the body has any, and the slope.
    let moves_across = physics.axes().len() > 1;
    let is_constrained = match physics.has_bending() {
        true => is_zero(&support.slope) && (stays || !moves_across),
        false => stays && moves_across,
    };
    is_free_along && support.kind.map_or(is_constrained, |kind| kind == SupportKind::Symmetry)
}

/// The coordinate along `axis` of the side `site`, if it has only one and the body ends there.
fn plane_coordinate(document: &Document, design: &Design, site: Site, axis: usize) -> Option<f64> {
    let patch = &design.patches[site.patch];
    let tolerance = design.tolerance();
    let level = patch.point(site.part.center())[axis];
    let is_flat = site.part.dimension() + 1 == patch.dimension()
        && site.part.lattice([5; 3]).all(|at| (patch.point(at)[axis] - level).abs() <= tolerance);
    let body = design.patches.iter().enumerate().filter(|&(index, _)| document.is_analysed(index));
    let offsets = body.flat_map(|(_, patch)| patch.points()).map(|point| point[axis] - level);
    let (least, most) = super::cell::min_max(offsets);
    // A straight edge lies in two planes. The one that touches its surface is no mirror.
    let [along_u, along_v, _] = patch.frame(site.part.center()).tangents;
    let is_tangent = patch.dimension() == 2
        && along_u.cross(along_v).normalize_or_zero()[axis].abs() > FRAC_1_SQRT_2;
    (is_flat && !is_tangent && (least < -tolerance) != (most > tolerance)).then_some(level)
}

/// Whether reflection in a plane normal to x, to y and to z changes the sign of `field`.
pub(super) fn antisymmetry(field: Field) -> [bool; 3] {
    use Field::*;
    match field {
        Ux | FluxX | Slope | Shear => [true, false, false],
        Uy | FluxY => [false, true, false],
        Uz | FluxZ => [false, false, true],
        Sxy | SxyBottom | Exy | Mxy | Nxy => [true, true, false],
        Syz | Eyz | Myz | Nyz => [false, true, true],
        Szx | Ezx | Mzx | Nzx => [true, false, true],
        _ => [false; 3],
    }
}
