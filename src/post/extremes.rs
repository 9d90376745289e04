//! Finds the minimum and maximum of result fields, wherever in the body they lie.
//!
//! Every element is sampled on a lattice. From the best sample of each of the best few elements, a
//! compass search climbs to the true extreme within that element.

use glam::DVec3;
use rayon::prelude::*;

use super::SolutionSampler;
use crate::fem::{Cell, IntegrationCell};
use crate::physics::Field;
use crate::solve::Solution;
use crate::spline::{Param, ParamBox};

/// About how many samples a mesh gets. It gets more if its elements have more corners than this.
const TOTAL_SAMPLES: f64 = 12_000.0;
/// The same number for a rough search.
const ROUGH_TOTAL_SAMPLES: f64 = 1_000.0;
/// How many elements are searched for each extreme.
const MAX_STARTS: usize = 6;
/// The search ends at steps of this fraction of the element.
const STEP_TOLERANCE: f64 = 1e-5;
/// Once the steps have shrunk to this fraction of the element, only the best candidate is searched
/// further.
const SELECTION_STEP: f64 = 2e-3;
/// The first step of a search, as a fraction of the element.
const FIRST_STEP: f64 = 0.25;
/// The factor on the step after a round that finds nothing better.
const STEP_SHRINKAGE: f64 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FieldExtreme {
    pub(crate) value: f64,
    pub(crate) at: DVec3,
    /// The index of the patch in the document.
    pub(crate) patch: usize,
    pub(crate) param: Param,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FieldExtremes {
    pub(crate) min: FieldExtreme,
    pub(crate) max: FieldExtreme,
}

#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window has to hurry"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SearchEffort {
    Thorough,
    /// Only a few samples of each element, to keep up with a drag.
    Rough,
}

/// The best point found in an integration cell. Its objective is the field's value, negated in the
/// search for a minimum.
#[derive(Clone, Copy)]
struct ExtremeCandidate {
    objective: f64,
    cell: usize,
    fractions: [f64; 3],
}

/// Returns the extremes of each of `fields` over the whole body.
pub(crate) fn extremes(solution: &Solution, state: usize, fields: &[Field]) -> Vec<FieldExtremes> {
    extremes_in(solution, state, fields, solution.mesh.space.elements(), &|_| true)
        .unwrap_or_default()
}

/// Like [`extremes`], with a choice of how hard to search.
#[cfg(feature = "gui")]
pub(crate) fn extremes_with(
    solution: &Solution,
    state: usize,
    fields: &[Field],
    effort: SearchEffort,
) -> Vec<FieldExtremes> {
    let cells = solution.mesh.space.elements();
    match effort {
        _ if fields.is_empty() => Vec::new(),
        SearchEffort::Thorough => extremes(solution, state, fields),
        SearchEffort::Rough => {
            searched_extremes(solution, state, fields, cells, &|_| true, effort).unwrap_or_default()
        }
    }
}

/// Returns the extremes of each of `fields` over the points of `cells` that `is_kept` accepts, or
/// `None` if there are no such points. The overshoot beside a jump in the stress is left out.
pub(crate) fn extremes_in(
    solution: &Solution,
    state: usize,
    fields: &[Field],
    cells: &[Cell],
    is_kept: &(dyn Fn(DVec3) -> bool + Sync),
) -> Option<Vec<FieldExtremes>> {
    let mut found =
        searched_extremes(solution, state, fields, cells, is_kept, SearchEffort::Thorough)?;
    let Some(overshoots) = solution.overshoots() else { return Some(found) };
    let is_overshoot = |end: &FieldExtreme| overshoots.reach(end.at, 0.0);
    let spoilt: Vec<usize> = (0..fields.len())
        .filter(|&index| {
            !fields[index].is_unknown()
                && (is_overshoot(&found[index].min) || is_overshoot(&found[index].max))
        })
        .collect();
    if !spoilt.is_empty() {
        let fields: Vec<Field> = spoilt.iter().map(|&index| fields[index]).collect();
        let is_kept = |point: DVec3| is_kept(point) && !overshoots.reach(point, 0.0);
        let outside =
            searched_extremes(solution, state, &fields, cells, &is_kept, SearchEffort::Thorough);
        spoilt
            .into_iter()
            .zip(outside.into_iter().flatten())
            .for_each(|(index, ends)| found[index] = ends);
    }
    Some(found)
}

fn searched_extremes(
    solution: &Solution,
    state: usize,
    fields: &[Field],
    cells: &[Cell],
    is_kept: &(dyn Fn(DVec3) -> bool + Sync),
    effort: SearchEffort,
) -> Option<Vec<FieldExtremes>> {
    let mesh = &solution.mesh;
    let integration_cells: Vec<IntegrationCell<'_>> =
        cells.iter().flat_map(|&cell| mesh.space.integration_cells(cell)).collect();
    let unit = (0..mesh.dimension())
        .fold(ParamBox::point([0.0; 3]), |unit_box, d| unit_box.with(d, 0.0, 1.0));
    let parts =
        sampled_candidates(solution, state, fields, &integration_cells, &unit, is_kept, effort);
    // Search 2i is for the minimum of field i, and search 2i + 1 for its maximum.
    let search = |end: usize| {
        let field = fields[end / 2];
        let sign = if end.is_multiple_of(2) { -1.0 } else { 1.0 };
        let mut starts = Vec::new();
        parts.iter().flat_map(|part| &part[end]).for_each(|&start| keep_best(&mut starts, start));
        let mut sampler = SolutionSampler::new(solution, state);
        let mut best =
            *starts.first().filter(|candidate| candidate.objective > f64::NEG_INFINITY)?;
        let mut searched_from = |start: ExtremeCandidate, first_step: f64, last_step: f64| {
            let integration_cell = &integration_cells[start.cell];
            compass_search(start, &unit, first_step, last_step, |fractions| {
                let result = sampler
                    .read(integration_cell.cell.element, integration_cell.at_off_crack(fractions));
                if is_kept(result.point) { sign * result.get(field) } else { f64::NEG_INFINITY }
            })
        };
        if effort == SearchEffort::Thorough {
            for start in starts {
                let found = searched_from(start, FIRST_STEP, SELECTION_STEP);
                best = if found.objective > best.objective { found } else { best };
            }
            best = searched_from(best, SELECTION_STEP, STEP_TOLERANCE);
        }
        let element = integration_cells[best.cell].cell.element;
        let param = integration_cells[best.cell].at_off_crack(best.fractions);
        Some(FieldExtreme {
            value: sign * best.objective + 0.0,
            at: sampler.read(element, param).point,
            patch: mesh.document_patches[element.patch],
            param,
        })
    };
    let found: Vec<FieldExtreme> =
        (0..2 * fields.len()).into_par_iter().map(search).collect::<Option<_>>()?;
    Some(found.chunks_exact(2).map(|ends| FieldExtremes { min: ends[0], max: ends[1] }).collect())
}

/// Samples every cell on a lattice of the `unit` box. For each chunk of cells it returns the best
/// few candidates for the minimum and the maximum of each field, in that order.
fn sampled_candidates(
    solution: &Solution,
    state: usize,
    fields: &[Field],
    integration_cells: &[IntegrationCell<'_>],
    unit: &ParamBox,
    is_kept: &(dyn Fn(DVec3) -> bool + Sync),
    effort: SearchEffort,
) -> Vec<Vec<Vec<ExtremeCandidate>>> {
    let mesh = &solution.mesh;
    let total = if effort == SearchEffort::Thorough { TOTAL_SAMPLES } else { ROUGH_TOTAL_SAMPLES };
    let each_way =
        (total / integration_cells.len() as f64).powf(1.0 / mesh.dimension() as f64) as usize;
    let cells_are_few = integration_cells.len() < 8;
    let sample = |first: usize, integration_cells: &[IntegrationCell<'_>]| {
        let mut sampler = SolutionSampler::new(solution, state);
        let mut best = vec![Vec::new(); 2 * fields.len()];
        for (index, integration_cell) in (first..).zip(integration_cells) {
            let counts = mesh.space.patches()[integration_cell.cell.element.patch]
                .degrees()
                .map(|degree| each_way.clamp(2, if cells_are_few { 4 } else { 2 } * degree + 3));
            let nowhere =
                ExtremeCandidate { objective: f64::NEG_INFINITY, cell: index, fractions: [0.0; 3] };
            let mut cell_best = vec![nowhere; best.len()];
            for fractions in unit.lattice(counts) {
                let result = sampler
                    .read(integration_cell.cell.element, integration_cell.at_off_crack(fractions));
                for (ends, &field) in
                    cell_best.chunks_exact_mut(2).zip(fields).filter(|_| is_kept(result.point))
                {
                    let value = result.get(field);
                    for (end, objective) in ends
                        .iter_mut()
                        .zip([-value, value])
                        .filter(|(end, objective)| *objective > end.objective)
                    {
                        *end = ExtremeCandidate { objective, cell: index, fractions };
                    }
                }
            }
            best.iter_mut().zip(cell_best).for_each(|(starts, start)| keep_best(starts, start));
        }
        best
    };
    let chunk = integration_cells.len().div_ceil(8).clamp(1, 128);
    integration_cells
        .par_chunks(chunk)
        .enumerate()
        .map(|(part, part_cells)| sample(part * chunk, part_cells))
        .collect()
}

/// Inserts `start` into the best few `starts`, which are in descending order. The earlier of two
/// equals comes first.
fn keep_best(starts: &mut Vec<ExtremeCandidate>, start: ExtremeCandidate) {
    let place = starts.partition_point(|other| other.objective >= start.objective);
    if place < MAX_STARTS {
        starts.truncate(MAX_STARTS - 1);
        starts.insert(place, start);
    }
}

fn compass_search(
    mut best: ExtremeCandidate,
    unit: &ParamBox,
    mut step: f64,
    last_step: f64,
    mut objective: impl FnMut([f64; 3]) -> f64,
) -> ExtremeCandidate {
    /// Bounds the work on a narrow oblique ridge, which would take a compass search very long.
    const MAX_ITERATIONS: usize = 200;
    for _ in 0..MAX_ITERATIONS {
        let before = best.objective;
        for (d, sense) in unit.free_directions().flat_map(|d| [(d, -1.0), (d, 1.0)]) {
            let mut fractions = best.fractions;
            fractions[d] += sense * step;
            let fractions = unit.clamp(fractions);
            let found =
                if fractions == best.fractions { best.objective } else { objective(fractions) };
            if found > best.objective + 1e-14 * best.objective.abs() {
                best = ExtremeCandidate { objective: found, fractions, ..best };
            }
        }
        if best.objective == before {
            step *= STEP_SHRINKAGE;
        }
        if step < last_step {
            break;
        }
    }
    best
}
