//! The area and the bounding box of a trimmed surface, and the lengths of its edges.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{CellCutter, SubCell, Trim, TrimEdge};
use crate::math::quadrature::gauss;
use crate::spline::{Param, Patch, bounds_of};

/// The least number of boxes each way that a surface is measured on.
const MIN_BOXES: usize = 16;

impl Trim {
    /// Sub-cells that cover the body, each within one element of `patch`.
    fn sub_cells(&self, patch: &Patch) -> Vec<SubCell> {
        let lines = [0, 1].map(|d| {
            let breaks = patch.axes()[d].breaks();
            let parts = MIN_BOXES.div_ceil(breaks.len() - 1);
            let within =
                |&[a, b]: &[f64; 2]| (0..parts).map(move |k| a + (b - a) * k as f64 / parts as f64);
            breaks
                .array_windows()
                .flat_map(within)
                .chain(breaks.last().copied())
                .collect::<Vec<_>>()
        });
        self.sub_cells_on_grid(patch, [&lines[0], &lines[1]])
    }

    /// Sub-cells that cover the body, each within one box of the grid with these `lines`.
    pub(crate) fn sub_cells_on_grid(&self, patch: &Patch, lines: [&[f64]; 2]) -> Vec<SubCell> {
        let domain = patch.domain();
        let whole = [domain.low, domain.high].map(|corner| DVec2::from_slice(&corner));
        let cutter = CellCutter::new(self.segments().to_vec(), whole);
        let mut sub_cells = Vec::new();
        for (index, parts) in cutter.distribute(lines).iter().enumerate() {
            let i = index % (lines[0].len() - 1);
            let j = index / (lines[0].len() - 1);
            let bounds = [0, 1].map(|end| DVec2::new(lines[0][i + end], lines[1][j + end]));
            for cut_cell in cutter.cut(bounds, parts, &|point| self.contains(point)) {
                sub_cells.extend(cut_cell.sub_cells.is_empty().then(|| SubCell::of_box(bounds)));
                sub_cells.extend(cut_cell.sub_cells);
            }
        }
        sub_cells
    }

    pub(crate) fn area(&self, patch: &Patch) -> f64 {
        self.quadrature(patch).map(|(_, weight)| weight).sum()
    }

    /// Returns a quadrature rule over the body on `patch`: parameters, each with the area that it
    /// stands for.
    pub(crate) fn quadrature(&self, patch: &Patch) -> impl Iterator<Item = (Param, f64)> {
        let count = patch.degrees().into_iter().max().unwrap_or(1) + 3;
        let mut rule = Vec::new();
        self.sub_cells(patch).iter().for_each(|sub_cell| sub_cell.quadrature(count, &mut rule));
        let density = move |at: DVec2| patch.frame([at.x, at.y, 0.0]).measure(&patch.domain());
        rule.into_iter().map(move |(at, weight)| ([at.x, at.y, 0.0], density(at) * weight))
    }

    /// The least and greatest corner of the box round the body on `patch`.
    pub(crate) fn bounds_on(&self, patch: &Patch) -> (DVec3, DVec3) {
        const STEPS: u32 = 4;
        let sub_cells = self.sub_cells(patch);
        let place = |sub_cell: &SubCell, local: DVec2| {
            patch.point(sub_cell.point(local.x, local.y).extend(0.0).into())
        };
        let lattice =
            (0..=STEPS).flat_map(|i| (0..=STEPS).map(move |j| DVec2::new(i.into(), j.into())));
        let lattice_points: Vec<DVec2> = lattice.map(|index| index / f64::from(STEPS)).collect();
        let samples: Vec<(&SubCell, DVec2, DVec3)> = (sub_cells.iter())
            .flat_map(|sub_cell| {
                lattice_points.iter().map(move |&local| (sub_cell, local, place(sub_cell, local)))
            })
            .collect();
        let farthest = |direction: DVec3| {
            let best = samples
                .iter()
                .max_by(|(.., a), (.., b)| a.dot(direction).total_cmp(&b.dot(direction)));
            let &(sub_cell, mut local, mut point) = best?;
            // A compass search with shrinking steps improves the best sample.
            for step in (0..24).map(|round| 0.125 * 0.6f64.powi(round)) {
                for shift in [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y] {
                    let next = (local + shift * step).clamp(DVec2::ZERO, DVec2::ONE);
                    if (place(sub_cell, next) - point).dot(direction) > 0.0 {
                        local = next;
                        point = place(sub_cell, next);
                    }
                }
            }
            Some(point)
        };
        bounds_of(DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).filter_map(farthest))
    }
}

impl TrimEdge {
    /// The length on `patch` between two parameters of the curve.
    pub(crate) fn length(&self, patch: &Patch, range: [f64; 2]) -> f64 {
        self.quadrature(patch, range).map(|(_, weight)| weight).sum()
    }

    /// Returns a quadrature rule between two parameters of the curve: its parameters, each with the
    /// length on `patch` that it stands for.
    pub(crate) fn quadrature(
        &self,
        patch: &Patch,
        [from, to]: [f64; 2],
    ) -> impl Iterator<Item = (f64, f64)> {
        const PARTS: u32 = 4;
        let spans = self.curve.elements_in(self.curve.domain().with(0, from, to));
        let parts = spans.flat_map(|(_, span)| {
            (0..PARTS).map(move |k| {
                [k, k + 1].map(|end| span.at([f64::from(end) / f64::from(PARTS); 3])[0])
            })
        });
        let speed = move |t: f64| {
            let on_curve = self.curve.frame([t, 0.0, 0.0]);
            let rate = on_curve.tangents[0].xy();
            let frame = patch.frame(on_curve.point.into());
            (frame.tangents[0] * rate.x + frame.tangents[1] * rate.y).length()
        };
        parts.flat_map(|[a, b]| gauss(8, a, b)).map(move |(t, weight)| (t, speed(t) * weight))
    }
}
