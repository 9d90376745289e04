//! Builds the cells of a patch that is cut or locally refined, by interpolating samples of it.
//!
//! The samples carry the weights of the curves that bound them, so the outline of a region is
//! exact.

use glam::{DVec2, DVec3, DVec4};
use rayon::prelude::*;

use super::{Bicubic, CellRole, DrawnPatch, PictureCell, Plane, section};
use crate::fem::{Element, IntegrationCell, Space};
use crate::geometry::trim::CutOwner;
use crate::math::bernstein;
use crate::spline::{MAX_DEGREE, Param, ParamBox, Side};

/// Integration cells are split for as long as the picture stays under this many cells.
const CELL_BUDGET: usize = 600;
const MAX_SPLITS: usize = 6;
/// The number of times that a cell is quartered towards the tip of a crack.
const TIP_SUBDIVISIONS: usize = 5;

/// The position, the displacement and the field's value at a point.
pub(super) struct PictureSample {
    pub(super) point: DVec3,
    pub(super) displacement: DVec3,
    pub(super) value: f64,
}

/// A function that samples an element at a parameter. Each thread has its own.
pub(super) type SampleFn<'a> = Box<dyn FnMut(Element, Param) -> PictureSample + 'a>;

pub(super) struct SampledPatch<'a> {
    pub(super) body: &'a DrawnPatch<'a>,
    pub(super) space: &'a Space,
    /// The index of the patch in `space`.
    pub(super) patch: usize,
    pub(super) section: Option<Plane>,
    pub(super) moves: bool,
    pub(super) has_field: bool,
    pub(super) new_sampler: &'a (dyn Fn() -> SampleFn<'a> + Sync),
}

impl SampledPatch<'_> {
    pub(super) fn cells(&self) -> Vec<PictureCell> {
        let space = self.space;
        let patch = self.patch;
        let mut cells = Vec::new();
        for (role, part) in super::cell_builder::drawn_parts(self.body) {
            let is_side = Side::all(2).any(|side| part == self.body.patch.domain().side(side));
            if !(is_side && space.has_outline(patch)) {
                let role =
                    |part| if role == CellRole::Outline { self.body.edge_role(part) } else { role };
                cells.extend(space.cells(patch, part).map(|cell| (role(cell.part), cell)));
            }
        }
        for cell in space.face_cells(patch) {
            match space.cut_face(&cell).map(|face| face.owner).zip(cell.face_side) {
                _ if cell.part.dimension() == 2 => cells.push((CellRole::Face, cell)),
                Some((CutOwner::Inclusion(_) | CutOwner::Joint(_), side)) => {
                    cells.extend(side.is_behind.then_some((CellRole::Seam, cell)))
                }
                _ => cells.push((CellRole::Outline, cell)),
            }
        }
        let splits = (CELL_BUDGET / space.elements().len().max(1)).isqrt().clamp(1, MAX_SPLITS);
        let draw = |sampler: &mut SampleFn<'_>, &(role, cell): &(CellRole, crate::fem::Cell)| {
            let mut drawn = Vec::new();
            let rows = if cell.part.dimension() == 2 { splits } else { 1 };
            for (integration_cell, k) in space
                .integration_cells(cell)
                .flat_map(|integration_cell| (0..splits * rows).map(move |k| (integration_cell, k)))
            {
                let low = DVec2::new((k % splits) as f64, (k / splits) as f64);
                let size = DVec2::new(splits as f64, rows as f64);
                self.draw(
                    role,
                    &integration_cell,
                    [low / size, (low + 1.0) / size],
                    sampler,
                    &mut drawn,
                );
            }
            drawn
        };
        cells.par_iter().with_min_len(16).map_init(self.new_sampler, draw).flatten_iter().collect()
    }

    /// Appends the cells that draw the part `window` of `integration_cell`.
    fn draw(
        &self,
        role: CellRole,
        integration_cell: &IntegrationCell<'_>,
        window: [DVec2; 2],
        sampler: &mut SampleFn<'_>,
        out: &mut Vec<PictureCell>,
    ) {
        let element = integration_cell.cell.element;
        let patch = &self.space.patches()[self.patch];
        let [low, high] = window;
        let mut free = integration_cell.cell.part.free_directions();
        let (Some(first), second) = (free.next(), free.next()) else { return };
        let fractions = |share: DVec2| {
            let mut all = [0.0; 3];
            let position = low + (high - low) * share;
            all[first] = position.x;
            second.into_iter().for_each(|d| all[d] = position.y);
            all
        };
        let corners = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE]
            .map(|share| integration_cell.at(fractions(share)));
        if high.x - low.x > 0.5f64.powi(TIP_SUBDIVISIONS as i32)
            && self.is_at_a_tip(element, &corners)
        {
            let size = (high - low) / 2.0;
            for corner in [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE]
                .into_iter()
                .take(2 << usize::from(second.is_some()))
            {
                self.draw(
                    role,
                    integration_cell,
                    [low + size * corner, low + size * (corner + 1.0)],
                    sampler,
                    out,
                );
            }
            return;
        }
        let boundary_degree = integration_cell.degree();
        let highest = patch.degrees().into_iter().fold(3, usize::max);
        let degrees = [
            highest.max(boundary_degree.unwrap_or(0)).min(MAX_DEGREE),
            second.map_or(0, |_| highest),
        ];
        let mut lattice = |[p, q]: [usize; 2]| -> Vec<([f64; 3], PictureSample)> {
            let shares = (0..=q).flat_map(|j| {
                (0..=p).map(move |i| DVec2::new(i as f64 / p as f64, j as f64 / q.max(1) as f64))
            });
            shares
                .map(fractions)
                .map(|at| (at, sampler(element, integration_cell.at_off_crack(at))))
                .collect()
        };
        let samples = lattice(degrees);
        let weight = |at: [f64; 3]| match integration_cell.weight(at) {
            Some(weight) => weight,
            None if !self.body.is_rational => 1.0,
            None => patch.weight_in(element.spans, integration_cell.at(at)),
        };
        let weights: Vec<f64> = samples.iter().map(|&(at, _)| weight(at)).collect();
        let net = |pick: fn(&PictureSample) -> DVec3| {
            let values = samples
                .iter()
                .zip(&weights)
                .map(|((_, sample), &weight)| pick(sample).extend(1.0) * weight);
            interpolated(values.collect(), degrees)
        };
        let mut cell = PictureCell::new(
            role,
            degrees,
            net(|sample| sample.point),
            if self.moves { net(|sample| sample.displacement) } else { Vec::new() },
        );
        cell.patch = self.body.index;
        cell.side = self.body.side_under(integration_cell.cell.part);
        cell.clip = self.section.and_then(|plane| section::clip(&cell, plane));
        if cell.is_clipped_away() && role != CellRole::Outline {
            return;
        }
        if self.has_field {
            let cubic = degrees.map(|degree| degree.min(3));
            let field_samples = if cubic == degrees { samples } else { lattice(cubic) };
            let values: Vec<f64> = field_samples.iter().map(|(_, sample)| sample.value).collect();
            cell.field = Some(Bicubic::through(&values, cubic.map(|degree| degree + 1)));
        }
        let bounds = self.space.element_box(element);
        let on_knot = |ends: [usize; 2]| {
            role != CellRole::Outline
                && lies_on_a_side(&bounds, integration_cell.cell.part, ends.map(|k| corners[k]))
        };
        cell.on_knot = [[[0, 2], [1, 3]], [[0, 1], [2, 3]]].map(|sides| sides.map(on_knot));
        let reach = bounds.free_directions().map(|d| {
            (corners[1][d] - corners[0][d]).abs().max((corners[2][d] - corners[0][d]).abs())
                / bounds.width(d)
        });
        cell.per_element = 1.0 / reach.fold(1e-3, f64::max);
        out.push(cell);
    }

    fn is_at_a_tip(&self, element: Element, corners: &[Param; 4]) -> bool {
        self.space.cut_element(element).is_some_and(|cut_element| cut_element.is_enriched()) && {
            let points = corners
                .map(|param| self.space.patches()[self.patch].point_in(element.spans, param));
            self.space.tips().iter().any(|tip| {
                let [a, b, c, d] = points.map(|point| tip.local_coordinates(point));
                ((a + b + c + d) / 4.0).length() < a.distance(d).max(b.distance(c))
            })
        }
    }
}

/// Whether both `ends` lie on one side of `bounds`, other than one that all of `part` lies on.
fn lies_on_a_side(bounds: &ParamBox, part: ParamBox, ends: [Param; 2]) -> bool {
    let across = bounds.free_directions().filter(|&d| part.width(d) > 0.0);
    across
        .flat_map(|d| [(d, bounds.low[d]), (d, bounds.high[d])])
        .any(|(d, knot)| ends.iter().all(|end| (end[d] - knot).abs() < 1e-9 * bounds.width(d)))
}

/// The Bézier net through `values` on an even grid.
fn interpolated(mut values: Vec<DVec4>, degrees: [usize; 2]) -> Vec<DVec4> {
    let mut stride = 1;
    for degree in degrees.into_iter().filter(|&degree| degree > 0) {
        let matrix = bernstein::even_interpolation_matrix(degree).as_slice();
        let control = |place: usize| {
            let k = place / stride % (degree + 1);
            let first = place - k * stride;
            (0..=degree).map(|i| values[first + i * stride] * matrix[k + i * (degree + 1)]).sum()
        };
        values = (0..values.len()).map(control).collect();
        stride *= degree + 1;
    }
    values
}
