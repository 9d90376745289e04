//! The control values that represent Dirichlet data on sides, edges and patches.
//!
//! ```text
//! Σ_B (∫ N_A N_B dΓ) g_B = ∫ N_A g dΓ      (L2 projection)
//! ```
//!
//! Control points do not lie on the shape, so data that varies is fitted. Constants are copied,
//! which is exact, and the method `least-squares` replaces the integrals by sums over evenly spaced
//! points. All the sites that share a direction and a method are fitted together, which keeps the
//! full order at their corners.
//!
//! N_A is the shape function of node A, g the prescribed value, and g_A its control value.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;

use super::Mesh;
use super::dirichlet::DirichletCondition;
use crate::error::{Result, Warning};
use crate::fem::{Cell, DerivativeOrder, ElementValues, PointGeometry};
use crate::spline::{FitRegularisation, FitSamples, LeastSquaresFit};

use crate::resolved::EnforcementMethod;
use crate::text::point_text;

/// Calls `visit` for each point of the fitting rule of `condition` with its weight, and with the
/// nodes and values of the functions that are not zero there.
fn for_each_fitting_point(
    mesh: &Mesh,
    condition: &DirichletCondition,
    mut visit: impl FnMut(&PointGeometry, f64, &[(u32, f64)]),
) {
    let space = &mesh.space;
    let mut values = ElementValues::default();
    let mut functions = Vec::new();
    let is_collocated = condition.method == EnforcementMethod::LeastSquares
        && condition.prescribed.value.as_constant().is_none();
    for cell in mesh.cells(condition.site) {
        if is_collocated {
            let counts =
                space.patches()[condition.site.patch].degrees().map(|degree| (degree + 1).max(4));
            values.fill(
                space,
                cell.element,
                cell.part.lattice(counts).map(|param| (param, 1.0)),
                DerivativeOrder::First,
            );
        } else {
            let extra = if condition.prescribed.value.as_constant().is_some() { 1 } else { 3 };
            values.fill(
                space,
                cell.element,
                space.fine_quadrature(&cell, extra),
                DerivativeOrder::First,
            );
        }
        for (at, shapes) in values.iter() {
            functions.clear();
            functions.extend(
                space
                    .element_nodes(cell.element)
                    .zip(shapes.iter().map(|shape| shape.value))
                    .filter(|&(node, value)| value > 0.0 && space.position(node).is_some()),
            );
            visit(at, if is_collocated { 1.0 } else { at.measure(&cell.part) }, &functions);
        }
    }
}

/// Returns the nodes whose functions are not zero on the site of `condition`, each with its
/// integral there.
pub(super) fn node_weights(mesh: &Mesh, condition: &DirichletCondition) -> BTreeMap<u32, f64> {
    let mut nodes = BTreeMap::new();
    for_each_fitting_point(mesh, condition, |_, weight, functions| {
        functions
            .iter()
            .for_each(|&(node, value)| *nodes.entry(node).or_default() += value * weight);
    });
    nodes
}

/// Returns the nodes of the XFEM crack-tip functions that are not zero on the site of `condition`.
pub(super) fn tip_enrichment_nodes(mesh: &Mesh, condition: &DirichletCondition) -> BTreeSet<u32> {
    let space = &mesh.space;
    let mut values = ElementValues::default();
    let mut nodes = BTreeSet::new();
    let is_enriched =
        |cell: &Cell| space.cut_element(cell.element).is_some_and(|element| element.is_enriched());
    for cell in mesh.cells(condition.site).into_iter().filter(is_enriched) {
        values.fill_cell(space, &cell, None, DerivativeOrder::First);
        for (_, shapes) in values.iter() {
            let functions = space.element_nodes(cell.element).zip(shapes);
            nodes.extend(
                functions
                    .filter(|(node, shape)| shape.value != 0.0 && space.position(*node).is_none())
                    .map(|(node, _)| node),
            );
        }
    }
    nodes
}

/// Returns the displacement along `direction` of each node that `conditions` reach. Each condition
/// comes with its [`node_weights`].
pub(super) fn control_values(
    mesh: &Mesh,
    direction: DVec3,
    conditions: &[(&DirichletCondition, BTreeMap<u32, f64>)],
    warnings: &mut Vec<Warning>,
) -> Result<BTreeMap<u32, f64>> {
    let value = |condition: &DirichletCondition, point: DVec3| {
        condition.prescribed.value.value(point) * condition.sign_along(direction).unwrap_or(1.0)
    };
    let is_copied = |condition: &DirichletCondition| {
        condition.method == EnforcementMethod::Direct
            || condition.prescribed.value.as_constant().is_some()
    };
    let mut copied_values: BTreeMap<u32, Vec<f64>> = BTreeMap::new();
    for (condition, nodes) in conditions.iter().filter(|(condition, _)| is_copied(condition)) {
        let mut conflict_at = None;
        for &node in nodes.keys() {
            let position = mesh.space.positions()[node as usize];
            let copied = value(condition, position);
            let all = copied_values.entry(node).or_default();
            if all.iter().any(|other| {
                (copied - other).abs()
                    > 1e-9 * copied.abs().max(other.abs()).max(1e-6 * mesh.model.geometry.size())
            }) {
                conflict_at = Some(position);
            }
            all.push(copied);
        }
        warnings.extend(conflict_at.map(|point| {
            condition.key().warning(format!(
                "Supports with different values meet at {}, where their mean is taken.",
                point_text(point)
            ))
        }));
    }
    let mut known: BTreeMap<u32, f64> = copied_values
        .into_iter()
        .map(|(node, all)| (node, all.iter().sum::<f64>() / all.len() as f64))
        .collect();
    for dimension in (1..=3).rev() {
        for is_collocated in [false, true] {
            let belongs = |condition: &DirichletCondition| {
                condition.site.part.dimension() == dimension
                    && (condition.method == EnforcementMethod::LeastSquares) == is_collocated
            };
            let fitted: Vec<&DirichletCondition> = conditions
                .iter()
                .map(|&(condition, _)| condition)
                .filter(|condition| !is_copied(condition) && belongs(condition))
                .collect();
            fit_least_squares(mesh, &fitted, value, &mut known)?;
        }
    }
    match conditions.iter().find(|(_, nodes)| nodes.keys().any(|node| !known[node].is_finite())) {
        Some((condition, _)) => Err(condition.key().error(
            "the value is not a finite number at every point that the method reads",
            "Use the method ⟦`projection`‖“Projection”⟧.",
        )),
        None => Ok(known),
    }
}

/// Adds to `known` the values of the remaining nodes of `conditions` that fit the data best.
fn fit_least_squares(
    mesh: &Mesh,
    conditions: &[&DirichletCondition],
    value: impl Fn(&DirichletCondition, DVec3) -> f64,
    known: &mut BTreeMap<u32, f64>,
) -> Result<()> {
    let mut numbers: BTreeMap<u32, u32> = BTreeMap::new();
    let mut samples = FitSamples::default();
    let mut targets = Vec::new();
    let mut unknowns = Vec::new();
    let mut basis = Vec::new();
    for condition in conditions {
        for_each_fitting_point(mesh, condition, |at, weight, functions| {
            let mut target = value(condition, at.position);
            unknowns.clear();
            basis.clear();
            for &(node, share) in functions {
                if let Some(value) = known.get(&node) {
                    target -= share * value;
                } else {
                    let next = numbers.len() as u32;
                    unknowns.push(*numbers.entry(node).or_insert(next));
                    basis.push(share);
                }
            }
            samples.push(&unknowns, &basis, weight);
            targets.push(target);
        });
    }
    if !numbers.is_empty() {
        let fit = LeastSquaresFit::new(numbers.len(), samples, FitRegularisation::None).map_err(
            |_| {
                conditions[0].key().error(
                    "the value cannot be fitted on this place",
                    "Use the method \
                        ⟦`nitsche`‖“Nitsche”⟧.",
                )
            },
        )?;
        let values = fit.coefficients(targets);
        known.extend(numbers.into_iter().map(|(node, number)| (node, values[number as usize])));
    }
    Ok(())
}
