//! Chooses how each Dirichlet condition is enforced: strongly wherever control points can carry it,
//! and weakly elsewhere or where the user asks for that.

use glam::DVec3;

use crate::analysis::Mesh;
use crate::analysis::dirichlet::DirichletCondition;
use crate::error::Warning;
use crate::fem::{Cell, ElementBorder};
use crate::physics::PrescribedDirection;
use crate::resolved::EnforcementMethod;
use crate::spline::Side;

/// How one Dirichlet condition is enforced.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Enforcement {
    /// The control points of the site are fixed to copied or projected values.
    ControlPoints,
    /// One exact linear constraint fixes the value at a point.
    PointConstraint,
    /// A clamped edge with uniform deflection: the second row of control points is fixed as well,
    /// along this direction and to this value.
    ClampSecondRow {
        side: Side,
        direction: DVec3,
        value: f64,
    },
    /// A plane of symmetry, with its normal, of a shell under large rotations: the second row of
    /// control points follows the first within that plane.
    SymmetryPlane {
        side: Side,
        normal: DVec3,
    },
    /// Nitsche's method or a penalty on this border. A nonlinear study always uses the penalty.
    Weak(ElementBorder),
    LagrangeMultipliers,
}

/// Chooses how to enforce `condition`, and warns where the method that the user asked for cannot be
/// used.
pub(super) fn choose_enforcement(
    mesh: &Mesh,
    condition: &DirichletCondition,
    all: &[DirichletCondition],
    warnings: &mut Vec<Warning>,
) -> Enforcement {
    let enforcement = enforcement_of(mesh, condition, all);
    if let Some(message) = substitution_message(mesh, condition, enforcement) {
        let warning = condition.key().field("method").warning(message);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    enforcement
}

/// Says what is used in place of the method that `condition` asks for, if `enforcement` is not that.
fn substitution_message(
    mesh: &Mesh,
    condition: &DirichletCondition,
    enforcement: Enforcement,
) -> Option<String> {
    use EnforcementMethod::{Lagrange, Nitsche, Penalty, Projection};
    let is_nonlinear = mesh.study.is_incremental();
    let weak_method = if is_nonlinear { "a penalty" } else { "Nitsche's method" };
    let is_slope = matches!(condition.prescribed.direction, PrescribedDirection::Slope(_));
    let message = match (enforcement, condition.method) {
        (_, Projection) | (Enforcement::Weak(_), Penalty) => return None,
        (Enforcement::Weak(_), Nitsche) if !is_nonlinear => return None,
        (Enforcement::Weak(_), Nitsche) => {
            "Nitsche's method holds at small strain only, so a nonlinear study uses a penalty."
        }
        (Enforcement::Weak(ElementBorder::Cut), _) => {
            return Some(format!("On a cut edge the value is imposed by {weak_method}."));
        }
        (Enforcement::Weak(_), _) if !is_slope => {
            return Some(format!(
                "On a curved side ⟦`un`‖the normal displacement⟧ is imposed by {weak_method}."
            ));
        }
        (Enforcement::ControlPoints | Enforcement::PointConstraint, Lagrange)
            if !is_slope && mesh.side_of(condition.site).is_some() =>
        {
            "Lagrange multipliers work in a linear static study only, so here the control points are fixed."
        }
        (_, Lagrange) if is_slope => return None,
        (
            Enforcement::ControlPoints | Enforcement::PointConstraint,
            Lagrange | Nitsche | Penalty,
        ) => "This method works on a side, so here the value is imposed exactly.",
        _ => return None,
    };
    Some(message.to_owned())
}

fn enforcement_of(
    mesh: &Mesh,
    condition: &DirichletCondition,
    all: &[DirichletCondition],
) -> Enforcement {
    let side = mesh.side_of(condition.site);
    let method = condition.method;
    let is_weak = matches!(method, EnforcementMethod::Penalty | EnforcementMethod::Nitsche);
    let strong = if condition.site.part.dimension() == 0 {
        Enforcement::PointConstraint
    } else {
        Enforcement::ControlPoints
    };
    let is_cut_or_enriched = |cell: &Cell| {
        mesh.space
            .cut_element(cell.element)
            .is_some_and(|element| element.is_cut() || element.is_enriched())
    };
    // Data that varies cannot be fitted on slivers of cut elements, nor by the splines alone round
    // a crack tip.
    let cannot_be_fitted = || {
        condition.prescribed.value.as_constant().is_none()
            && mesh.cells(condition.site).iter().any(is_cut_or_enriched)
    };
    match (condition.prescribed.direction, side) {
        _ if condition.site.edge.is_some() => Enforcement::Weak(ElementBorder::Cut),
        (_, Some(side))
            if is_weak || method == EnforcementMethod::Projection && cannot_be_fitted() =>
        {
            Enforcement::Weak(side.into())
        }
        (PrescribedDirection::Slope(_), Some(side)) if mesh.dimension() == 2 => {
            uniform_clamped_deflection(mesh, condition, all)
                .map(|(direction, value)| Enforcement::ClampSecondRow { side, direction, value })
                .or_else(|| {
                    let normal = symmetry_plane_normal(mesh, condition, side, all)?;
                    Some(Enforcement::SymmetryPlane { side, normal })
                })
                .unwrap_or(Enforcement::Weak(side.into()))
        }
        (PrescribedDirection::Outward, Some(side)) => Enforcement::Weak(side.into()),
        // Multipliers make the matrix indefinite, so they are used only in linear statics. Every
        // other study fixes the control points instead.
        (PrescribedDirection::Fixed(_), Some(_))
            if method == EnforcementMethod::Lagrange && mesh.study.is_linear_static() =>
        {
            Enforcement::LagrangeMultipliers
        }
        _ => strong,
    }
}

/// Returns the direction and the value of the deflection along an edge whose `slope` is zero, if
/// both are uniform.
fn uniform_clamped_deflection(
    mesh: &Mesh,
    slope: &DirichletCondition,
    all: &[DirichletCondition],
) -> Option<(DVec3, f64)> {
    if !slope.prescribed.value.is_zero() || mesh.space.has_cut_mesh(slope.site.patch) {
        return None;
    }
    let director =
        mesh.uniform_direction(slope.site, |at| mesh.formulations[slope.site.patch].director(at))?;
    let deflection = |axis: usize| {
        let mut on_same_site = all.iter().filter(|condition| condition.site == slope.site);
        on_same_site.find_map(|condition| {
            Some(
                condition.sign_along(DVec3::AXES[axis])?
                    * condition.prescribed.value.as_constant()?
                    * director[axis],
            )
        })
    };
    Some((
        director,
        (0..3).filter(|&axis| director[axis] != 0.0).map(deflection).sum::<Option<f64>>()?,
    ))
}

/// Returns the normal of the plane of symmetry on which `slope` is prescribed in a nonlinear study,
/// if the control net meets that plane at right angles.
fn symmetry_plane_normal(
    mesh: &Mesh,
    slope: &DirichletCondition,
    side: Side,
    all: &[DirichletCondition],
) -> Option<DVec3> {
    let index = slope.site.patch;
    let patch = &mesh.space.patches()[slope.site.patch];
    let is_whole = slope.site.part == patch.domain().side(side) && slope.prescribed.value.is_zero();
    let normal = (mesh.study.is_incremental() && is_whole)
        .then(|| mesh.uniform_direction(slope.site, |at| at.outward_normal(side)))??;
    let mut on_same_site = all.iter().filter(|condition| {
        condition.site == slope.site && condition.prescribed.direction != slope.prescribed.direction
    });
    let is_free_in_plane = on_same_site.clone().count() == 1
        && on_same_site.all(|condition| {
            condition.sign_along(normal).is_some()
                && condition.prescribed.value.as_constant().is_some()
        });
    let weight_ratio = |[edge, inner]: [usize; 2]| patch.weights()[inner] / patch.weights()[edge];
    let first_ratio = weight_ratio(mesh.space.boundary_row_pairs(index, side).next()?);
    let is_perpendicular = mesh.space.boundary_row_pairs(index, side).all(|pair| {
        let offset = patch.points()[pair[1]] - patch.points()[pair[0]];
        offset.cross(normal).length() <= 1e-6 * offset.length() + 1e-12 * mesh.model.geometry.size()
            && (weight_ratio(pair) / first_ratio - 1.0).abs() < 1e-6
    });
    (is_free_in_plane && is_perpendicular).then_some(normal)
}

/// Returns the indices of the conditions that are enforced by `method`, grouped by their direction.
pub(super) fn group_by_direction(
    conditions: &[DirichletCondition],
    methods: &[Enforcement],
    method: Enforcement,
) -> Vec<(DVec3, Vec<usize>)> {
    let mut groups: Vec<(DVec3, Vec<usize>)> = Vec::new();
    for (index, condition) in
        conditions.iter().enumerate().filter(|&(index, _)| methods[index] == method)
    {
        match (
            groups.iter_mut().find(|(direction, _)| condition.sign_along(*direction).is_some()),
            condition.prescribed.direction,
        ) {
            (Some((_, group)), _) => group.push(index),
            (None, PrescribedDirection::Fixed(direction)) => groups.push((direction, vec![index])),
            (None, _) => {}
        }
    }
    groups
}
