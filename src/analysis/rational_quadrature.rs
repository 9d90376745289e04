//! Raises the Gauss rule where strong weights make the shape functions far from polynomials.
//!
//! ```text
//! g_A = ∫ ∇R_A dΩ
//! ```
//!
//! These integrals are the nodal forces of a uniform stress, so a body passes the patch test as far
//! as its rule gets them right. The rule is compared with itself on halved cells, on the few
//! elements and trimmed edges over which a denominator varies most.

use glam::DVec3;

use crate::error::{DiagnosticKind, Key, Warning};
use crate::fem::{Cell, DerivativeOrder, ElementValues, Space};
use crate::geometry::trim::CutOwner;
use crate::math::quadrature::MAX_GAUSS_POINTS;
use crate::resolved::ResolvedModel;
use crate::spline::{ParamBox, Patch};

/// The weights of circles, spheres and tori are within this ratio, and need no more than the usual rule.
const ORDINARY_WEIGHT_RATIO: f64 = 2.05;
/// The number of cells on which a rule is tested.
const TESTED_CELLS: usize = 6;
/// The rules that are tried have the degree plus this many points in each direction.
const EXTRA_POINTS: [usize; 9] = [1, 2, 3, 5, 8, 12, 17, 23, 30];
/// The usual rule is kept up to this relative error on the worst element.
const USUAL_RULE_ERROR: f64 = 1e-3;
/// A raised rule aims at this error.
const RAISED_RULE_ERROR: f64 = 1e-4;
/// Above this error the stresses of the element are in doubt.
const TRUSTED_ERROR: f64 = 1e-2;
/// A rule is not raised beyond this many points in an element, or in the whole body.
const MAX_ELEMENT_POINTS: usize = 2000;
const MAX_BODY_POINTS: usize = 4_000_000;

/// The relative error of a rule on the element where it is greatest.
#[derive(Clone, Copy)]
struct RuleError {
    error: f64,
    cell: Cell,
}

/// Raises the rule of `space` if its weights call for that and the model leaves the choice open.
/// Returns a diagnostic if the rule is still too coarse.
pub(super) fn fit_rule_to_weights(space: &mut Space, model: &ResolvedModel) -> Option<Warning> {
    let cells = most_rational_cells(space, model);
    let degrees = space.patches().iter().flat_map(Patch::degrees);
    let degree = degrees.max().filter(|_| !cells.is_empty())?;
    let dimension = space.patches()[0].dimension() as u32;
    // A shell at large strain has a rule of its own.
    let is_open = model.settings.quadrature.is_none()
        && !(model.study.is_incremental() && model.physics.is_shell());
    let is_affordable = |extra: usize| {
        let points = (degree + extra).pow(dimension);
        degree + extra < MAX_GAUSS_POINTS
            && points <= MAX_ELEMENT_POINTS
            && points * space.elements().len() <= MAX_BODY_POINTS
    };
    let stated = model.settings.quadrature.map_or(0, |points| points.saturating_sub(degree));
    let mut extra = stated.max(1);
    let mut worst = rule_error(space, &cells, extra)?;
    if is_open && worst.error > USUAL_RULE_ERROR {
        for more in EXTRA_POINTS[1..].iter().copied().take_while(|&more| is_affordable(more)) {
            extra = more;
            worst = rule_error(space, &cells, extra)?;
            if worst.error <= RAISED_RULE_ERROR {
                break;
            }
        }
        log::info!("strong weights take {} Gauss points in each direction", degree + extra);
        space.set_gauss_points(degree + extra);
    }
    let patch = worst.cell.element.patch;
    let place = space.patches()[patch].point(space.interior_point(worst.cell.element));
    let message = format!(
        "The weights vary too strongly for {} Gauss points, so loads and stresses may be wrong. \
         Refine the mesh there, bring the weights nearer to one another, or ⟦raise \
         `quadrature`‖use more Gauss points⟧.",
        degree + extra
    );
    let key = Key::entry("patch", model.body[patch]);
    (worst.error > TRUSTED_ERROR)
        .then(|| key.diagnostic(DiagnosticKind::Unresolved, message).at(place))
}

/// The ratio of the greatest of `weights` to the least.
fn spread(weights: impl Iterator<Item = f64> + Clone) -> f64 {
    weights.clone().fold(0.0, f64::max) / weights.fold(f64::INFINITY, f64::min)
}

/// The elements and the cells of trimmed edges over which a denominator varies most, if any spline has unusual weights.
fn most_rational_cells(space: &Space, model: &ResolvedModel) -> Vec<Cell> {
    let is_unusual =
        |spline: &Patch| spread(spline.weights().iter().copied()) > ORDINARY_WEIGHT_RATIO;
    let mut spreads: Vec<(f64, Cell)> = Vec::new();
    for (index, (patch, &source)) in space.patches().iter().zip(&model.body).enumerate() {
        if is_unusual(&model.geometry.patches[source]) {
            spreads.extend(space.cells(index, patch.domain()).map(|cell| {
                let weight = |param| patch.weight_in(cell.element.spans, param);
                (spread(cell.part.lattice([2; 3]).chain([cell.part.center()]).map(weight)), cell)
            }));
        }
        let edges = model.geometry.trims[source].iter().flat_map(|trim| &trim.edges);
        let unusual: Vec<bool> = edges.map(|edge| is_unusual(&edge.curve)).collect();
        let is_on_unusual_edge = |cell: &Cell| {
            let owner = space.cut_face(cell).map(|face| face.owner);
            matches!(owner, Some(CutOwner::Edge(edge)) if unusual[edge])
        };
        if unusual.contains(&true) {
            let faces = space.face_cells(index).filter(is_on_unusual_edge);
            spreads.extend(faces.flat_map(|cell| space.integration_cells(cell)).map(|face| {
                let weights = [0.0, 0.5, 1.0].map(|share| face.weight([share; 3]).unwrap_or(1.0));
                (spread(weights.into_iter()), face.cell)
            }));
        }
    }
    // The functions of a crack tip are singular, and have a rule of their own.
    spreads
        .retain(|(_, cell)| !space.cut_element(cell.element).is_some_and(|cut| cut.is_enriched()));
    spreads.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    spreads.into_iter().take(TESTED_CELLS).map(|(_, cell)| cell).collect()
}

/// Compares the rule of degree + `extra` points on each of `cells` with the same rule on its halves.
fn rule_error(space: &Space, cells: &[Cell], extra: usize) -> Option<RuleError> {
    let mut values = ElementValues::default();
    let on_cell = |&cell: &Cell| {
        let halve = |parts: Vec<ParamBox>, d: usize| {
            let [low, high] = [cell.part.low[d], cell.part.high[d]];
            let middle = low.midpoint(high);
            parts
                .iter()
                .flat_map(|part| [part.with(d, low, middle), part.with(d, middle, high)])
                .collect()
        };
        let halves = cell.part.free_directions().fold(vec![cell.part], halve);
        let [coarse, fine] = [vec![cell.part], halves].map(|parts| {
            let mut sums = vec![DVec3::ZERO; space.element_nodes(cell.element).count()];
            for part in parts {
                values.fill_cell(
                    space,
                    &Cell { part, ..cell },
                    Some(extra),
                    DerivativeOrder::First,
                );
                for (at, shapes) in values.iter() {
                    for (sum, shape) in sums.iter_mut().zip(shapes) {
                        *sum += shape.gradient * at.measure(&part);
                    }
                }
            }
            sums
        });
        let change = coarse.iter().zip(&fine).map(|(a, b)| a.distance(*b)).fold(0.0, f64::max);
        let size = fine.iter().map(|sum| sum.length()).fold(f64::MIN_POSITIVE, f64::max);
        RuleError { error: change / size, cell }
    };
    cells.iter().map(on_cell).max_by(|a, b| a.error.total_cmp(&b.error))
}
