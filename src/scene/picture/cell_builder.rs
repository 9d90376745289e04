//! Divides patches into Bézier cells to draw: curves, surfaces and the faces of volumes, with their
//! outlines.

use std::sync::Arc;

use glam::DVec4;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::sampled::{PictureSample, SampleFn, SampledPatch};
use super::{Bicubic, CellRole, DrawnPatch, PictureCell, Plane, section};
use crate::fem::{CutSpecification, Space, SpaceCuts};
use crate::geometry::trim::Trim;
use crate::spline::{KnotVector, Param, ParamBox, Patch, Side, SpanValues, model_size};

/// Elements are split for as long as the picture stays under this many cells.
const CELL_BUDGET: usize = 600;
/// With more elements than this, cells are a few pixels wide, so the field is sampled only at their
/// corners.
const MANY_CELLS: usize = 12_000;
/// The counterpart of [`MANY_CELLS`] for a picture that changes during a drag.
const MANY_CELLS_IN_A_DRAG: usize = 2500;
const MAX_SPLITS: usize = 8;
/// A section lies this share of the model's size beyond its plane, so that a face or a knot
/// surface in that plane is clearly on one side.
const SECTION_CLEARANCE: f64 = 1e-7;

/// A function that evaluates the field at a parameter of one element. Each thread has its own.
pub(super) type FieldFn<'a> = Box<dyn FnMut(&DrawnPatch<'_>, [usize; 3], Param) -> f64 + 'a>;
pub(super) type FieldFnFactory<'a> = &'a (dyn Fn() -> FieldFn<'a> + Sync);

pub(super) struct CellBuilder<'a> {
    bodies: &'a [DrawnPatch<'a>],
    pub(super) section: Option<Plane>,
    new_field_fn: Option<FieldFnFactory<'a>>,
    /// The number of cells in each direction of an element.
    splits: usize,
    /// The number of field samples in each direction of a cell.
    samples: usize,
}

impl<'a> CellBuilder<'a> {
    pub(super) fn new(
        bodies: &'a [DrawnPatch<'a>],
        section: Option<Plane>,
        new_field_fn: Option<FieldFnFactory<'a>>,
    ) -> Self {
        let elements: usize = bodies.iter().map(|body| drawn_elements(body.patch)).sum();
        let clearance = SECTION_CLEARANCE * model_size(bodies.iter().map(|body| body.patch));
        let section = section.and_then(|Plane { point, normal }| {
            let normal = normal.try_normalize()?;
            Some(Plane { point: point + normal * clearance, normal })
        });
        Self {
            bodies,
            section,
            new_field_fn,
            splits: (CELL_BUDGET / elements.max(1)).isqrt().clamp(1, MAX_SPLITS),
            // Few elements get a cubic field, many a quadratic one, and the most a linear one.
            samples: 2 + usize::from(elements <= MANY_CELLS) + usize::from(elements <= CELL_BUDGET),
        }
    }

    /// Makes one cell of each element, which is enough for a picture without a field.
    pub(super) fn without_splits(self) -> Self {
        Self { splits: 1, ..self }
    }

    pub(super) fn use_drag_sampling(&mut self) {
        if self.bodies.iter().map(|body| drawn_elements(body.patch)).sum::<usize>()
            > MANY_CELLS_IN_A_DRAG
        {
            self.samples = 2;
        }
    }

    pub(super) fn cells(&self) -> Vec<PictureCell> {
        let mut cells = Vec::new();
        for body in self.bodies {
            let first = cells.len();
            let weighted = body.displacement.iter().zip(body.patch.weights());
            let displacement = weighted.map(|(&shift, &weight)| (shift * weight).extend(weight));
            let nets = ControlNets {
                size: body.patch.size(),
                shape: body.patch.homogeneous(),
                displacement: displacement.collect(),
            };
            if let Some(trim) = body.trim.filter(|_| !body.is_sampled) {
                cells.extend(self.trimmed(body, trim));
            }
            for (role, part) in
                drawn_parts(body).into_iter().filter(|_| !body.is_sampled && body.trim.is_none())
            {
                self.append_cells(body, &nets, role, part, &mut cells);
            }
            let is_volume = body.patch.dimension() == 3 && !body.is_construction;
            if let Some(plane) = self.section.filter(|_| is_volume) {
                cells.extend(section::cap(body, plane, self.field_fn_for(body)));
            }
            cells[first..].iter_mut().for_each(|cell| cell.patch = body.index);
        }
        cells
    }

    /// The cells of a trimmed surface that has no solution.
    fn trimmed(&self, body: &DrawnPatch<'_>, trim: &Arc<Trim>) -> Vec<PictureCell> {
        let specification =
            CutSpecification { trim: Some(Arc::clone(trim)), ..CutSpecification::default() };
        let specifications = SpaceCuts { patches: vec![specification], ..SpaceCuts::default() };
        let space = body
            .patch
            .clamped()
            .and_then(|patch| Space::with_cuts(vec![patch], specifications, &[], 0.0, None));
        let (Ok(space), new_field_fn) = (space, self.field_fn_for(body)) else { return Vec::new() };
        let new_sampler = || -> SampleFn<'_> {
            let mut field_fn = new_field_fn.map(|new| new());
            Box::new(move |_, param| {
                let terms =
                    if body.displacement.is_empty() { Vec::new() } else { body.patch.basis(param) };
                let displacement =
                    terms.into_iter().map(|(point, share)| body.displacement[point] * share).sum();
                let value = field_fn
                    .as_mut()
                    .map_or(0.0, |evaluate| evaluate(body, body.patch.spans_at(param), param));
                PictureSample { point: body.patch.point(param), displacement, value }
            })
        };
        let moves = !body.displacement.is_empty();
        let has_field = new_field_fn.is_some();
        SampledPatch {
            body,
            space: &space,
            patch: 0,
            section: self.section,
            moves,
            has_field,
            new_sampler: &new_sampler,
        }
        .cells()
    }

    fn field_fn_for(&self, body: &DrawnPatch<'_>) -> Option<FieldFnFactory<'a>> {
        self.new_field_fn.filter(|_| body.is_analysed)
    }

    /// Appends the cells of `whole`, which has one or two free directions.
    fn append_cells(
        &self,
        body: &DrawnPatch<'_>,
        nets: &ControlNets,
        role: CellRole,
        whole: ParamBox,
        out: &mut Vec<PictureCell>,
    ) {
        let axes = body.patch.axes();
        let spans = body.patch.spans_at(whole.low);
        let mut nets = std::borrow::Cow::Borrowed(nets);
        for d in (0..axes.len()).filter(|&d| whole.width(d) <= 0.0) {
            let layer = SpanSlice::new(&axes[d], spans[d], whole.low[d], whole.low[d], [false; 2]);
            nets = std::borrow::Cow::Owned(nets.restricted(d, &layer));
        }
        let mut free = whole.free_directions();
        let Some(first) = free.next() else { return };
        let second = free.next().map(|d| (d, slices(&axes[d], self.splits)));
        let strip = |field_fn: &mut Option<FieldFn<'a>>, along: &SpanSlice| {
            let nets = nets.restricted(first, along);
            let mut spans = spans;
            spans[first] = along.span;
            let part = whole.with(first, along.low, along.high);
            let mut cells = Vec::new();
            let mut add = |nets: ControlNets, spans, part, across: Option<&SpanSlice>| {
                let degrees = [along.rows.len() - 1, across.map_or(0, |it| it.rows.len() - 1)];
                let mut cell = PictureCell::new(role, degrees, nets.shape, nets.displacement);
                cell.on_knot = [along.on_knot, across.map_or([false; 2], |it| it.on_knot)];
                cell.per_element = self.splits as f64;
                self.finish(cell, body, spans, part, field_fn, &mut cells);
            };
            match &second {
                None => add(nets, spans, part, None),
                Some((d, slices)) => slices.iter().for_each(|across| {
                    spans[*d] = across.span;
                    let part = part.with(*d, across.low, across.high);
                    add(nets.restricted(*d, across), spans, part, Some(across));
                }),
            }
            cells
        };
        let strips = slices(&axes[first], self.splits);
        let new_field_fn = || self.field_fn_for(body).map(|new| new());
        let strips: Vec<_> =
            strips.par_iter().with_min_len(4).map_init(new_field_fn, strip).collect();
        out.extend(strips.into_iter().flatten());
    }

    /// Clips `cell`, samples its field and appends it, with the hatching of any fold.
    fn finish(
        &self,
        mut cell: PictureCell,
        body: &DrawnPatch<'_>,
        spans: [usize; 3],
        part: ParamBox,
        field_fn: &mut Option<FieldFn<'a>>,
        out: &mut Vec<PictureCell>,
    ) {
        cell.side = body.side_under(part);
        cell.clip = self.section.and_then(|plane| section::clip(&cell, plane));
        if cell.is_clipped_away() && cell.role != CellRole::Outline {
            return;
        }
        if cell.role == CellRole::Outline {
            cell.role = body.edge_role(part);
        }
        if let Some(field_fn) = field_fn {
            let params = part.lattice([self.samples; 3]);
            let values: SmallVec<[f64; 16]> = params.map(|at| field_fn(body, spans, at)).collect();
            cell.field =
                Some(Bicubic::through(&values, [self.samples, values.len() / self.samples]));
        }
        let fold = body.fold_hatching(&cell, spans, part);
        out.push(cell);
        out.extend(fold);
    }
}

fn drawn_elements(patch: &Patch) -> usize {
    let [a, b, c] = patch.per_axis(1, |_, axis| axis.spans().count());
    if patch.dimension() == 3 { 2 * (a * b + b * c + c * a) } else { a * b }
}

pub(super) fn drawn_parts(body: &DrawnPatch<'_>) -> Vec<(CellRole, ParamBox)> {
    let whole = body.patch.domain();
    let dimension = body.patch.dimension();
    let sides = Side::all(dimension);
    let edges_after = |side: Side| {
        let later = Side::all(3).filter(move |other| other.direction > side.direction);
        later.map(move |other| whole.side(side).side(other))
    };
    let (edges, mut faces): (Vec<_>, Vec<_>) = match dimension {
        1 if body.is_analysed => return vec![(CellRole::Curve, whole)],
        1 => (vec![whole], Vec::new()),
        2 => {
            let edges = sides.filter(|side| !(body.is_closed && side.direction == 1));
            (edges.map(|side| whole.side(side)).collect(), vec![whole])
        }
        _ => (
            sides.clone().flat_map(edges_after).collect(),
            sides.filter(|&side| !body.is_covered(side)).map(|side| whole.side(side)).collect(),
        ),
    };
    faces.retain(|_| !body.is_construction);
    let edges = edges.into_iter().map(|edge| (CellRole::Outline, edge));
    edges.chain(faces.into_iter().map(|face| (CellRole::Face, face))).collect()
}

/// An interval of one knot span, or a single parameter, with its Bézier extraction.
struct SpanSlice {
    span: usize,
    low: f64,
    high: f64,
    on_knot: [bool; 2],
    degree: usize,
    /// Each Bézier point as a blend of the span's control points.
    rows: Vec<SpanValues>,
}

impl SpanSlice {
    fn new(axis: &KnotVector, span: usize, low: f64, high: f64, on_knot: [bool; 2]) -> Self {
        let degree = axis.degree();
        let row = |k: usize| {
            axis.blossom(span, (0..degree).map(|i| if i + k < degree { low } else { high }))
        };
        let rows = (0..=if low < high { degree } else { 0 }).map(row).collect();
        Self { span, low, high, on_knot, degree, rows }
    }
}

fn slices(axis: &KnotVector, splits: usize) -> Vec<SpanSlice> {
    let of_span = |span| {
        let (start, end) = axis.span_interval(span);
        let at = move |k: usize| match k == splits {
            true => end,
            false => start + (end - start) * k as f64 / splits as f64,
        };
        (0..splits)
            .map(move |k| SpanSlice::new(axis, span, at(k), at(k + 1), [k == 0, k + 1 == splits]))
    };
    axis.spans().flat_map(of_span).filter(|slice| slice.low < slice.high).collect()
}

/// Homogeneous control data on a grid.
#[derive(Clone)]
struct ControlNets {
    size: [usize; 3],
    shape: Vec<DVec4>,
    displacement: Vec<DVec4>,
}

impl ControlNets {
    /// The same functions on `slice` of `direction`, in Bézier form there.
    fn restricted(&self, direction: usize, slice: &SpanSlice) -> Self {
        let mut size = self.size;
        size[direction] = slice.rows.len();
        let stride: usize = self.size[..direction].iter().product();
        let blend = |net: &[DVec4]| {
            if net.is_empty() {
                return Vec::new();
            }
            let mut blended = Vec::with_capacity(size.iter().product());
            for slab in net.chunks_exact(stride * self.size[direction]) {
                let span_points =
                    &slab[(slice.span - slice.degree) * stride..][..(slice.degree + 1) * stride];
                for row in &slice.rows {
                    blended.extend((0..stride).map(|place| {
                        (1..=slice.degree).fold(span_points[place] * row[0], |sum, i| {
                            sum + span_points[place + i * stride] * row[i]
                        })
                    }));
                }
            }
            blended
        };
        Self { size, shape: blend(&self.shape), displacement: blend(&self.displacement) }
    }
}
