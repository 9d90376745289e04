//! Dirichlet conditions: what the model's supports prescribe, as single values on single sites.
//!
//! ```text
//! u · d = g    on Γ_D     a displacement along a fixed direction d or the outward normal
//! ∂w/∂n = g    on Γ_D     the slope of a beam, plate or shell
//! ```
//!
//! One support gives a condition for each of its sites and each direction. A scalar unknown counts
//! as a displacement along x. This file lists and checks the conditions; `dirichlet_enforcement`
//! puts them into the equations.

use glam::DVec3;

use super::Mesh;
use crate::error::{Key, Result, Warning};
use crate::fem::{DerivativeOrder, ElementBorder, ElementValues, PointGeometry};
use crate::math::formula::Formula;
use crate::physics::{Body, PrescribedDirection, PrescribedValue};
use crate::resolved::{EnforcementMethod, NormalCondition, Site, SlopeCondition};
use crate::spline::Side;
use crate::text::point_text;

/// Unit vectors that differ by less than this are the same: files often carry six digits.
pub(super) const SAME_DIRECTION: f64 = 2e-6;
/// Prescribed values that differ by less than this fraction of the largest do not contradict.
const SAME_VALUE: f64 = 1e-4;

/// One value that one support prescribes on one site.
#[derive(Clone, Debug)]
pub(super) struct DirichletCondition {
    /// The index of the support in the document.
    pub(super) support: usize,
    pub(super) site: Site,
    pub(super) prescribed: PrescribedValue,
    pub(super) method: EnforcementMethod,
    pub(super) penalty: Option<f64>,
    /// Whether the condition comes from `clamped` or `pinned` rather than from a key of its own.
    pub(super) is_from_preset: bool,
}

impl DirichletCondition {
    pub(super) fn key(&self) -> Key {
        Key::entry("support", self.support)
    }

    /// Whether the condition prescribes anything that `body` has unknowns for.
    pub(super) fn acts_on(&self, body: Body<'_>) -> bool {
        match self.prescribed.direction {
            PrescribedDirection::Fixed(direction) => {
                body.axes().iter().any(|&axis| direction[axis].abs() > SAME_DIRECTION)
            }
            PrescribedDirection::Outward => body.dofs_per_node() > 1,
            PrescribedDirection::Slope(_) => {
                body.formulations[0].order() == DerivativeOrder::Second
            }
        }
    }

    /// Returns 1 if the condition prescribes the displacement along `direction`, -1 if against it,
    /// and `None` otherwise.
    pub(super) fn sign_along(&self, direction: DVec3) -> Option<f64> {
        let PrescribedDirection::Fixed(prescribed) = self.prescribed.direction else { return None };
        (prescribed.cross(direction).length() < SAME_DIRECTION)
            .then(|| prescribed.dot(direction).signum())
    }
}

impl Mesh {
    /// Returns the geometry at a few points of each element of `site`, each with the element's
    /// first node.
    pub(super) fn sample_points(&self, site: Site) -> Vec<(u32, PointGeometry)> {
        let mut values = ElementValues::default();
        let mut points = Vec::new();
        for cell in self.cells(site) {
            match self.space.cut_element(cell.element).is_some_and(|element| element.is_cut()) {
                true => values.fill_cell(&self.space, &cell, Some(1), self.formulations[0].order()),
                false => values.fill(
                    &self.space,
                    cell.element,
                    cell.part.gauss([3; 3]),
                    self.formulations[0].order(),
                ),
            }
            let node = self.space.element_nodes(cell.element).next().unwrap_or(0);
            points.extend(values.iter().map(|(at, _)| (node, *at)));
        }
        points
    }

    /// The unit vector that `direction` gives all over `site`, if it does not vary.
    pub(super) fn uniform_direction(
        &self,
        site: Site,
        direction: impl Fn(&PointGeometry) -> DVec3,
    ) -> Option<DVec3> {
        let directions: Vec<DVec3> =
            self.sample_points(site).iter().map(|(_, at)| direction(at)).collect();
        let mean = directions.iter().sum::<DVec3>().try_normalize()?;
        let rounded = DVec3::select(mean.abs().cmplt(DVec3::splat(1e-12)), DVec3::ZERO, mean);
        directions.iter().all(|local| local.distance(mean) < SAME_DIRECTION).then_some(rounded)
    }
}

/// Reads the Dirichlet conditions of all supports, and checks that they are finite and do not
/// contradict one another.
pub(super) fn read_conditions(
    mesh: &Mesh,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<DirichletCondition>> {
    let mut conditions = Vec::new();
    for (index, support) in mesh.model.supports.iter().enumerate() {
        let key = Key::entry("support", index);
        for whole in mesh.sites(&support.sites, &key)? {
            let site = mesh.without_collapsed_directions(whole);
            let mut push =
                |direction: PrescribedDirection, value: &Formula, is_from_preset: bool| {
                    conditions.push(DirichletCondition {
                        support: index,
                        site,
                        prescribed: PrescribedValue { direction, value: value.clone() },
                        method: support.method,
                        penalty: support.penalty,
                        is_from_preset,
                    })
                };
            for component in &support.components {
                push(
                    PrescribedDirection::Fixed(DVec3::AXES[component.axis]),
                    &component.value,
                    component.is_from_preset,
                );
            }
            // An edge that has collapsed to a point has neither an outward normal nor a slope.
            let is_collapsed = site != whole;
            if let Some(normal) = &support.normal
                && (!is_collapsed || normal.direction.is_some())
            {
                push(normal_direction(mesh, normal, whole, &key)?, &normal.value, false);
            }
            if is_collapsed {
                continue;
            }
            match &support.slope {
                Some(slope) if can_hold_slope(mesh, slope, whole, &key, warnings)? => {
                    push(PrescribedDirection::Slope(1.0), &slope.value, false)
                }
                _ if support.components.is_empty() && support.normal.is_none() => {
                    return Err(
                        key.error("the support holds nothing", mesh.physics.support_advice())
                    );
                }
                _ => {}
            }
        }
    }
    warnings.dedup();
    for (index, condition) in conditions.iter().enumerate() {
        check_finite(mesh, condition)?;
        conditions[..index]
            .iter()
            .try_for_each(|earlier| check_consistent(mesh, earlier, condition))?;
    }
    Ok(conditions)
}

/// Whether `site` is a place where a slope has a meaning. A clamp elsewhere only pins.
fn can_hold_slope(
    mesh: &Mesh,
    slope: &SlopeCondition,
    site: Site,
    key: &Key,
    warnings: &mut Vec<Warning>,
) -> Result<bool> {
    let is_whole = site.part.dimension() == mesh.dimension();
    let can_hold = match mesh.dimension() {
        1 => !is_whole,
        _ => mesh.border_of(site).is_some(),
    };
    if !can_hold && !slope.is_from_clamp {
        return Err(key.error(
            "a slope is held on an edge, or at a point of a beam",
            "Move the support there.",
        ));
    }
    if !can_hold && !is_whole {
        warnings.push(key.field("kind").warning(
            "A point cannot ⟦clamp‖stop the rotation of⟧ a plate or a \
                shell, so it is pinned.",
        ));
    }
    Ok(can_hold)
}

/// Returns the direction of a normal displacement (the key `un`): the given one, the constant
/// normal of a flat site, or else the varying outward normal.
fn normal_direction(
    mesh: &Mesh,
    normal: &NormalCondition,
    site: Site,
    key: &Key,
) -> Result<PrescribedDirection> {
    let sides: Vec<Side> = mesh.sides_under(site).collect();
    let uniform = normal.direction.or_else(|| match sides[..] {
        _ if site.edge.is_some() => {
            mesh.uniform_direction(site, |at| at.outward_normal(ElementBorder::Cut))
        }
        [side] => mesh.uniform_direction(site, |at| at.outward_normal(side)),
        [] if mesh.physics.is_shell() => mesh.uniform_direction(site, PointGeometry::normal),
        _ => None,
    });
    let outward = mesh.border_of(site).map(|_| PrescribedDirection::Outward);
    uniform.map(PrescribedDirection::Fixed).or(outward).ok_or_else(|| {
        key.error(
            "this place has no single outward normal",
            "Put the support on a side, or give ⟦its `normal`‖it a direction of its own⟧.",
        )
    })
}

fn check_finite(mesh: &Mesh, condition: &DirichletCondition) -> Result<()> {
    let value = &condition.prescribed.value;
    if value.as_constant().is_some() {
        return Ok(());
    }
    match mesh
        .sample_points(condition.site)
        .iter()
        .find(|(_, at)| !value.value(at.position).is_finite())
    {
        Some((_, at)) => Err(condition.key().error(
            format!("the value is not a finite number at {}", point_text(at.position)),
            "Look for a division by zero, or the root or logarithm of a negative number.",
        )),
        None => Ok(()),
    }
}

/// Refuses two different values for the same direction, where one site lies on the other.
fn check_consistent(
    mesh: &Mesh,
    first: &DirichletCondition,
    second: &DirichletCondition,
) -> Result<()> {
    let sign = match second.prescribed.direction {
        PrescribedDirection::Fixed(direction) => first.sign_along(direction),
        direction => (direction == first.prescribed.direction).then_some(1.0),
    };
    let Some(sign) = sign
        .filter(|_| (first.site.patch, first.site.edge) == (second.site.patch, second.site.edge))
    else {
        return Ok(());
    };
    let a = first.site.part;
    let b = second.site.part;
    let common =
        (0..3).fold(a, |part, d| part.with(d, a.low[d].max(b.low[d]), a.high[d].min(b.high[d])));
    if (0..3).any(|d| common.width(d) < 0.0)
        || common.dimension() < a.dimension().min(b.dimension())
    {
        return Ok(());
    }
    let patch = &mesh.space.patches()[first.site.patch];
    let site = Site { patch: mesh.document_patches[first.site.patch], ..first.site };
    let place = |param| patch.point(mesh.model.geometry.site_param(site, param));
    let point = place(common.at([0.4; 3]));
    let values = |point: DVec3| {
        (first.prescribed.value.value(point) * sign, second.prescribed.value.value(point))
    };
    let sizes = a.gauss([2; 3]).chain(b.gauss([2; 3])).map(|(param, _)| values(place(param)));
    let size = sizes.map(|(one, other)| one.abs().max(other.abs())).fold(0.0, f64::max);
    let (one, other) = values(point);
    if (one - other).abs() <= SAME_VALUE * size {
        return Ok(());
    }
    let cause = format!(
        "it contradicts `{}` at {}",
        mesh.model.supports[first.support].name,
        point_text(point)
    );
    Err(second.key().error(cause, "Give both the same value there, or move one."))
}
