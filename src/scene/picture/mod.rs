//! The picture that the renderer draws, as Bézier cells in `f64` that do not depend on the graphics
//! adapter.
//!
//! Shape and displacement are exact. A field is sampled and interpolated by a bicubic in each cell.
//! Where elements are few, each is divided into many cells, so that its curved contours show.

mod body;
mod cell;
mod cell_builder;
mod colour_map;
mod legend;
mod occlusion;
mod points;
mod sampled;
mod scale;
mod scene;
mod section;
mod symmetry;
#[cfg(test)]
pub(crate) mod tests;
mod tool_body;

use std::borrow::Cow;
use std::sync::OnceLock;

use glam::DVec3;

use body::DrawnPatch;
pub(crate) use cell::{Bicubic, CellRole, FaceId, NetBounds, PictureCell};
use cell_builder::{CellBuilder, FieldFn};
#[cfg(feature = "gui")]
pub(crate) use colour_map::ZONE_COLOURS;
pub(crate) use legend::FieldLegend;
use legend::cell_value;
use occlusion::FaceHierarchy;
pub(crate) use occlusion::Occluder;
use sampled::{PictureSample, SampleFn, SampledPatch};
pub(crate) use scale::ColourScale;
pub(crate) use scene::{FaceTint, MirrorImage, Scene, SceneSettings};
pub(crate) use symmetry::symmetry_planes;
pub(crate) use tool_body::{ToolBody, ToolPatch};

use crate::error::{Key, RigidBodyMotion};
use crate::fem::Element;
use crate::model::{Design, Document};
use crate::physics::{Field, Physics};
use crate::post::{FieldExtreme, FieldExtremes, SolutionSampler};
use crate::solve::Solution;
use crate::spline::shape::extrude;
use crate::spline::{Patch, bounds_of};

/// An unsolved patch with more control points than this is shown with the knots of its design.
const MAX_POINTS: f64 = 300_000.0;
/// The share of the model's size that an automatic scale gives the largest displacement.
const DEFORMATION_SHARE: f64 = 0.08;
/// The share of the model's size that an automatic scale gives the highest point of a height field.
#[cfg(feature = "gui")]
const HEIGHT_SHARE: f64 = 0.3;
/// A body thinner in z than this share of its size is flat.
const FLATNESS_TOLERANCE: f64 = 1e-9;
/// The positions in a [`Bicubic`] of its values at the four corners of the cell.
const CORNER_COEFFICIENTS: [usize; 4] = [0, 3, 12, 15];

/// A section plane or a mirror plane. A section keeps the side that the normal points away from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub(crate) point: DVec3,
    pub(crate) normal: DVec3,
}

impl Plane {
    /// How far `point` lies on the side that the normal points to.
    pub(crate) fn distance(&self, point: DVec3) -> f64 {
        (point - self.point).dot(self.normal.normalize_or_zero())
    }

    pub(crate) fn image_of(&self, point: DVec3) -> DVec3 {
        point - self.normal.normalize_or_zero() * 2.0 * self.distance(point)
    }
}

/// What lays the inside of a body bare.
#[derive(Clone, Copy)]
pub(crate) struct Cutaway<'a> {
    pub(crate) section: Option<Plane>,
    /// The volumes that will be left out of the picture. Their neighbours get the faces between.
    pub(crate) hidden_volumes: &'a [usize],
}

impl From<Option<Plane>> for Cutaway<'_> {
    fn from(section: Option<Plane>) -> Self {
        Self { section, hidden_volumes: &[] }
    }
}

/// The cells to draw for a design or a solution, with their legend and bounds.
#[derive(Clone, Debug)]
pub(crate) struct Picture {
    pub(crate) cells: Vec<PictureCell>,
    /// The legend of the field, or `None` for bare geometry.
    pub(crate) legend: Option<FieldLegend>,
    bounds: (DVec3, DVec3),
    max_displacement: f64,
    up: DVec3,
    is_flat: bool,
    /// Whether the displacement is that of a nonlinear study, which is not to be magnified.
    is_true_scale: bool,
    /// It is built when the first mark is tested for being hidden.
    face_hierarchy: OnceLock<FaceHierarchy>,
}

impl Picture {
    /// Returns the picture of the bare geometry, with its folds hatched.
    pub(crate) fn of_design<'a>(
        document: &Document,
        design: &Design,
        cutaway: impl Into<Cutaway<'a>>,
    ) -> Self {
        let Cutaway { section, hidden_volumes } = cutaway.into();
        let patches = refined_patches(design);
        let mut bodies = DrawnPatch::of_design(document, design, &patches);
        bodies.iter_mut().for_each(|body| body.part_from(hidden_volumes));
        bodies.iter_mut().for_each(DrawnPatch::look_for_folds);
        let mut picture = Self::new(CellBuilder::new(&bodies, section, None).cells());
        // The knots of a CAD part's faces are no mesh until it is analysed, so it is shown plain.
        if document.analysis.is_none() && document.process.is_none() && !picture.is_flat {
            let is_plain = |patch: usize| {
                design.patches[patch].dimension() == 2 && document.import_of(patch).is_some()
            };
            let plain: Vec<bool> = (0..design.patches.len()).map(is_plain).collect();
            let of_plain = picture.cells.iter_mut().filter(|cell| plain[cell.patch]);
            of_plain.for_each(|cell| cell.on_knot = [[false; 2]; 2]);
        }
        picture
    }

    /// Returns the picture of the scaled Jacobian, which is 1 where knot lines cross at right
    /// angles, and 0 or less in a fold.
    pub(crate) fn of_quality<'a>(
        document: &Document,
        design: &Design,
        cutaway: impl Into<Cutaway<'a>>,
    ) -> Self {
        let Cutaway { section, hidden_volumes } = cutaway.into();
        let patches = refined_patches(design);
        let mut bodies = DrawnPatch::of_design(document, design, &patches);
        bodies.iter_mut().for_each(|body| body.part_from(hidden_volumes));
        bodies.iter_mut().for_each(DrawnPatch::look_for_folds);
        bodies.iter_mut().for_each(DrawnPatch::measure_quality);
        let field_fn =
            || -> FieldFn<'_> { Box::new(|body, spans, param| body.quality(spans, param)) };
        Self::new(CellBuilder::new(&bodies, section, Some(&field_fn)).cells())
            .with_legend(FieldLegend::QUALITY)
    }

    /// Returns the picture of the bare geometry with the rigid-body `motion` as its displacement.
    pub(crate) fn of_free_motion(
        document: &Document,
        design: &Design,
        motion: &RigidBodyMotion,
    ) -> Self {
        let patches = refined_patches(design);
        let mut bodies = DrawnPatch::of_design(document, design, &patches);
        // The free mode of Poisson's equation is a constant potential, which moves nothing.
        let moves = !document.physics().is_some_and(Physics::is_scalar);
        let shift = |&at: &DVec3| motion.translation + motion.rotation.cross(at - motion.center);
        for body in bodies.iter_mut().filter(|body| moves && motion.patches.contains(&body.index)) {
            body.displacement = body.patch.points().iter().map(shift).collect();
        }
        Self::new(CellBuilder::new(&bodies, None, None).cells())
    }

    pub(crate) fn of_solution<'a>(
        solution: &Solution,
        state: usize,
        field: Field,
        cutaway: impl Into<Cutaway<'a>>,
    ) -> Self {
        Self::of_bodies(solution, state, field, cutaway.into(), solution.patches())
    }

    /// Returns the picture of a plane body extruded behind its plane to its thickness.
    pub(crate) fn of_extrusion(solution: &Solution, state: usize, field: Field) -> Self {
        let volume = |(index, patch): (usize, &Patch)| {
            let middle = patch.point(patch.domain().center());
            let depth =
                solution.document.patches[index].thickness_at(&solution.design.scope, middle);
            Some((index, extrude(patch, DVec3::NEG_Z * depth).ok()?))
        };
        let volumes: Vec<(usize, Patch)> = solution.patches().filter_map(volume).collect();
        Self::of_bodies(
            solution,
            state,
            field,
            Cutaway::from(None),
            volumes.iter().map(|(index, patch)| (*index, patch)),
        )
    }

    fn of_bodies<'a>(
        solution: &'a Solution,
        state: usize,
        field: Field,
        cutaway: Cutaway<'_>,
        shapes: impl Iterator<Item = (usize, &'a Patch)>,
    ) -> Self {
        let Cutaway { section, hidden_volumes } = cutaway;
        let mesh = &*solution.mesh;
        let is_plane = solution.document.body_dimension() < 3;
        let mut patches: Vec<&Patch> =
            mesh.model.geometry.patches.iter().map(|patch| &**patch).collect();
        shapes.for_each(|(index, patch)| patches[index] = patch);
        let mut bodies = DrawnPatch::all(&solution.document, &solution.design, patches);
        bodies.iter_mut().for_each(|body| body.part_from(hidden_volumes));
        let moves = !solution.physics.is_scalar();
        for (index, _) in solution.patches() {
            bodies[index].is_sampled = mesh.space.has_cut_mesh(mesh.mesh_patch_index(index));
            // A sampled patch needs the displacement of its control points only for the cap of a
            // section.
            if !moves || bodies[index].is_sampled && section.is_none() {
                continue;
            }
            let net = solution.displacement_net(state, index);
            let count = bodies[index].patch.points().len();
            bodies[index].displacement = net.into_iter().cycle().take(count).collect();
        }
        // Tools are left out: they move, so they have pictures of their own.
        bodies.retain(|body| !solution.document.is_tool_curve(body.index));
        let field_fn = || -> FieldFn<'_> {
            let mut sampler = SolutionSampler::new(solution, state);
            Box::new(move |body, mut spans, mut param| {
                if is_plane {
                    spans[2] = 0;
                    param[2] = 0.0;
                }
                let patch = mesh.mesh_patch_index(body.index);
                let element = match body.is_sampled {
                    true => mesh.space.element_at(patch, param),
                    false => Element::whole(patch, spans),
                };
                cell_value(field, sampler.read(element, param).get(field))
            })
        };
        let mut builder = CellBuilder::new(&bodies, section, Some(&field_fn));
        if solution.is_provisional() {
            builder.use_drag_sampling();
        }
        let mut cells = builder.cells();
        let section = builder.section;
        let space = &mesh.space;
        let new_sampler = || -> SampleFn<'_> {
            let mut sampler = SolutionSampler::new(solution, state);
            Box::new(move |element, param| {
                let reading = sampler.read(element, param);
                let value = cell_value(field, reading.get(field));
                PictureSample { point: reading.point, displacement: reading.displacement, value }
            })
        };
        for body in bodies.iter().filter(|body| body.is_sampled) {
            let patch = mesh.mesh_patch_index(body.index);
            let new_sampler = &new_sampler;
            cells.extend(
                SampledPatch { body, space, patch, section, moves, has_field: true, new_sampler }
                    .cells(),
            );
        }
        let picture = Self { is_true_scale: !solution.steps().is_empty(), ..Self::new(cells) };
        picture.with_legend(FieldLegend::of(solution, state, field))
    }

    fn new(cells: Vec<PictureCell>) -> Self {
        let corners = |net: NetBounds| [net.center - net.half_size, net.center + net.half_size];
        let bounds = match cells.is_empty() {
            true => (DVec3::ZERO, DVec3::ZERO),
            false => bounds_of(cells.iter().flat_map(|cell| corners(cell.bounds))),
        };
        let motion = |cell: &PictureCell| {
            cell.displacement_bounds.center.abs() + cell.displacement_bounds.half_size
        };
        let max_displacement = cells.iter().map(|cell| motion(cell).length()).fold(0.0, f64::max);
        let leaves_plane = |NetBounds { center, half_size, .. }: NetBounds| {
            center.z.abs() + half_size.z > FLATNESS_TOLERANCE * max_displacement
        };
        let (low, high) = bounds;
        let is_flat = high.z - low.z <= FLATNESS_TOLERANCE * low.distance(high)
            && !cells.iter().any(|cell| leaves_plane(cell.displacement_bounds));
        let is_line = cells.iter().any(|cell| cell.role == CellRole::Curve);
        let up = if is_line { DVec3::Y } else { DVec3::Z };
        Self {
            cells,
            legend: None,
            bounds,
            max_displacement,
            up,
            is_flat,
            is_true_scale: false,
            face_hierarchy: OnceLock::new(),
        }
    }

    /// Returns this picture without the patches that are `hidden`. Its legend and its scales stay
    /// those of the whole.
    #[cfg(feature = "gui")]
    pub(crate) fn without(&self, hidden: &crate::scene::HiddenItems) -> Self {
        let cells = self.cells.iter().filter(|cell| !hidden.has_patch(cell.patch));
        let Self { max_displacement, up, is_flat, is_true_scale, .. } = *self;
        let legend = self.legend.clone();
        let shown = Self::new(cells.cloned().collect());
        Self { legend, max_displacement, up, is_flat, is_true_scale, ..shown }
    }

    /// Attaches `legend`, with the range of the field at the corners of the cells, where it is
    /// exact.
    fn with_legend(mut self, legend: FieldLegend) -> Self {
        let fields = self.cells.iter().filter_map(|cell| cell.field.as_ref());
        let (min, max) =
            cell::min_max(fields.flat_map(|field| CORNER_COEFFICIENTS.map(|k| field.0[k])));
        let [least, greatest] = [min, max].map(|end| legend.field_value(end));
        self.legend = (min <= max).then_some(legend);
        self.with_range(least, greatest)
    }

    /// The extremes among the corners of the cells. They take no search, but miss what lies between.
    pub(crate) fn corner_extremes(&self, solution: &Solution) -> Option<FieldExtremes> {
        let corners = self
            .cells
            .iter()
            .filter_map(|cell| Some((cell, cell.field.as_ref()?)))
            .flat_map(|(cell, field)| CORNER_COEFFICIENTS.map(|k| (field.0[k], cell, k)));
        let extreme = |sign: f64| {
            let (value, cell, k) =
                corners.clone().max_by(|(a, ..), (b, ..)| (sign * a).total_cmp(&(sign * b)))?;
            let at = cell.point([(k % 4 / 3) as f64, (k / 12) as f64]);
            let (patch, param) =
                solution.design.locate(&solution.document, at, &Key::default()).ok()?;
            Some(FieldExtreme { value: self.legend.as_ref()?.field_value(value), at, patch, param })
        };
        Some(FieldExtremes { min: extreme(-1.0)?, max: extreme(1.0)? })
    }

    /// This picture with the field's true extremes in its legend, in place of the sampled ones.
    pub(crate) fn with_range(mut self, min: f64, max: f64) -> Self {
        if let Some(legend) = &mut self.legend {
            legend.set_range(min, max);
        }
        self
    }

    /// The least and greatest corner of a box round the undeformed body.
    pub(crate) fn bounds(&self) -> (DVec3, DVec3) {
        self.bounds
    }

    pub(crate) fn size(&self) -> f64 {
        let (low, high) = self.bounds;
        low.distance(high)
    }

    /// Whether the body lies in a plane of constant z, and moves only in that plane.
    pub(crate) fn is_flat(&self) -> bool {
        self.is_flat
    }

    /// The direction in which a height field rises.
    pub(crate) fn up(&self) -> DVec3 {
        self.up
    }

    pub(crate) fn moves(&self) -> bool {
        self.max_displacement > 0.0 || self.is_true_scale
    }

    /// A round deformation scale that makes the displacement plain to see.
    pub(crate) fn auto_scale(&self) -> f64 {
        if self.is_true_scale {
            1.0
        } else {
            round_down(DEFORMATION_SHARE * self.size() / self.max_displacement)
        }
    }

    /// A round length per unit of the field for a height field. A safety factor has no bound, so it
    /// lifts nothing.
    #[cfg(feature = "gui")]
    pub(crate) fn auto_height(&self) -> f64 {
        if self.legend.as_ref().is_some_and(FieldLegend::is_safety_factor) {
            return 0.0;
        }
        let largest = self.legend.as_ref().map_or(0.0, |legend| legend.max.max(-legend.min));
        round_down(HEIGHT_SHARE * self.size() / largest)
    }
}

/// Returns each patch refined by its recipe, or unrefined where that fails or would be too large.
fn refined_patches(design: &Design) -> Vec<Cow<'_, Patch>> {
    let refined = |(index, patch): (usize, &Patch)| {
        let sizes = design.recipes[index].refined_sizes(patch).ok()?;
        let points: f64 = sizes.iter().map(|axis| axis.count).product();
        (points <= MAX_POINTS).then(|| design.refined(index).ok())?
    };
    let patches = design.patches.iter().map(|patch| &**patch).enumerate();
    patches
        .map(|(index, patch)| refined((index, patch)).map_or(Cow::Borrowed(patch), Cow::Owned))
        .collect()
}

/// The nearest of 1, 2, 5, 10, 20 … that is not above `value`; 1 if there is none.
fn round_down(value: f64) -> f64 {
    if !(value.is_normal() && value > 0.0) {
        return 1.0;
    }
    let decade = 10f64.powf(value.log10().floor());
    [5.0, 2.0].into_iter().find(|step| step * decade <= value).unwrap_or(1.0) * decade
}
