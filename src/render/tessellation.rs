//! Chooses the cells in view and how finely each is drawn, and packs them for `cells.wgsl`.
//!
//! Control points are moved to the camera's own space in f64, so that f32 only ever holds what is
//! near the screen. A cell too large or too curved for a small grid is halved until it is not.

use glam::{DAffine3, DMat3, DVec2, DVec3, DVec4};

use super::colours::ColourScale;
use super::{Scene, SceneSettings};
use crate::scene::Camera;
use crate::scene::picture::{
    Bicubic, CellRole, FaceId, FaceTint, MirrorImage, NetBounds, PictureCell, Plane, ToolBody,
};

/// How far a facet may stray from the true shape, in pixels.
const FACE_TOLERANCE: f64 = 0.3;
const LINE_TOLERANCE: f64 = 0.08;
/// Faces overlap by this many pixels, which closes the gaps between unequal grids.
const OVERLAP: f64 = 0.4;
const MAX_GRID_STEPS: f64 = 12.0;
/// A cell that reaches further than this many pixels is halved.
const LARGEST_CELL: f64 = 2000.0;
/// This limit and the next bound the work on a surface that is seen edge on or deformed beyond
/// reason.
const MAX_HALVINGS: usize = 20_000;
const MAX_VERTICES: usize = 4_000_000;
/// For a cell under this many pixels, the corners alone give good enough normals.
const TINY_CELL: f64 = 3.0;
/// Cells this near the view may reach into it with the width of their lines.
const VIEW_MARGIN: f64 = 24.0;
/// The zooms, relative to its own, at which a tessellation can be reused.
const REUSABLE_ZOOMS: std::ops::Range<f64> = 0.7..1.2;
/// A tessellation can be reused up to this many times its deformation, so that an animation keeps
/// it.
const DEFORMATION_HEADROOM: f64 = 1.5;
/// An edge within this fraction of the model's size of a mirror plane is a seam with its image.
const MIRROR_TOLERANCE: f64 = 1e-5;
/// A cell this many times smaller than its element is near round-off, and is not halved again.
const MAX_CELLS_PER_ELEMENT: f64 = 1e14;
/// The texels of a record beside its control points: two of header, four of field and four of clip.
const MAX_RECORD_OVERHEAD: usize = 10;

/// The flags of `cells.wgsl`.
mod flag {
    pub(super) const MOVES: u32 = 1;
    pub(super) const HAS_FIELD: u32 = 2;
    pub(super) const CLIPPED: u32 = 4;
    pub(super) const FOLD: u32 = 8;
    pub(super) const GHOST: u32 = 16;
    pub(super) const SEAM: u32 = 32;
    pub(super) const CURVE: u32 = 64;
    pub(super) const TOOL: u32 = 128;
    pub(super) const HOVERED: u32 = 256;
    pub(super) const SELECTED: u32 = 512;
}

/// A kind of geometry with an index buffer of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DrawLayer {
    Faces,
    ClippedFaces,
    /// The edges of a shaded body.
    Edges,
    /// All other lines of the body.
    Lines,
    ToolFaces,
    ToolEdges,
}

impl DrawLayer {
    pub(super) const COUNT: usize = 6;
}

/// The faces of one patch that can light up apart: the six sides of a volume, and all the rest.
pub(super) const FACES_PER_PATCH: usize = 7;

/// Returns the number by which the shader finds the tint of a face.
pub(super) fn face_number(FaceId { patch, side }: FaceId) -> usize {
    FACES_PER_PATCH * patch
        + side.map_or(0, |side| 1 + 2 * side.direction + usize::from(side.at_end))
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct CellVertex {
    record: u32,
    uv: [f32; 2],
}

/// The data that is uploaded to the graphics adapter.
#[derive(Default)]
pub(super) struct CellBuffers {
    pub(super) records: Vec<[f32; 4]>,
    pub(super) vertices: Vec<CellVertex>,
    /// The triangle indices of each layer.
    pub(super) indices: [Vec<u32>; DrawLayer::COUNT],
}

/// The scene and the camera that a set of [`CellBuffers`] was made for.
pub(super) struct Tessellation {
    pub(super) scene: Scene,
    /// The camera, scaled to pixels. The records are in its view space.
    pub(super) camera: Camera,
    /// A box round the cells that were kept, in that space.
    pub(super) bounds: (DVec3, DVec3),
    /// Whether no cell was dropped for being out of view.
    has_all_cells: bool,
}

/// Returns the map from world coordinates about the camera's centre to pixels from the middle of
/// the view, with y up and z towards the eye.
pub(super) fn view_matrix(camera: &Camera) -> DMat3 {
    camera.world_from_view().transpose() * camera.scale
}

impl Tessellation {
    /// Packs the cells in view, as long as their records fit in `capacity` texels.
    pub(super) fn new(scene: &Scene, camera: &Camera, capacity: usize) -> (Self, CellBuffers) {
        let mut packer = CellPacker {
            settings: &scene.settings,
            scale: ColourScale::of(scene),
            up: scene.picture.up(),
            size: scene.picture.size(),
            is_lit: !scene.is_flat(),
            camera,
            view_from_body: DAffine3::IDENTITY,
            sign: 1.0,
            tool: None,
            halvings: 0,
            capacity,
            has_all_cells: true,
            bounds: (DVec3::INFINITY, DVec3::NEG_INFINITY),
            out: CellBuffers::default(),
        };
        let is_moved = scene.settings.height != 0.0 || scene.settings.deformation != 0.0;
        for image in scene.images() {
            packer.set_mirror_image(image);
            for cell in scene.picture.cells.iter().filter(|_| scene.settings.undeformed_outline) {
                let is_edge =
                    matches!(cell.role, CellRole::Outline | CellRole::Seam | CellRole::Curve);
                if is_edge && (is_moved || cell.clip.is_some()) {
                    packer.add(cell, true);
                }
            }
            for cell in &scene.picture.cells {
                packer.add(cell, false);
            }
        }
        for tool in &scene.settings.tools {
            let world_from_body = DAffine3::from_translation(tool.offset);
            packer.set_mirror_image(MirrorImage { world_from_body, sign: 1.0 });
            packer.tool = Some(tool);
            tool.picture.cells.iter().for_each(|cell| packer.add(cell, false));
        }
        let CellPacker { bounds, has_all_cells, out, .. } = packer;
        (Self { scene: scene.clone(), camera: *camera, bounds, has_all_cells }, out)
    }

    /// Whether the same buffers can show `scene` to `camera`, with only the uniforms changed.
    pub(super) fn can_reuse_for(&self, scene: &Scene, camera: &Camera) -> bool {
        let old = &self.scene.settings;
        let new = &scene.settings;
        let has_same_cells = std::sync::Arc::ptr_eq(&self.scene.picture, &scene.picture)
            && (old.height, old.range, old.undeformed_outline)
                == (new.height, new.range, new.undeformed_outline)
            && old.mirrors == new.mirrors
            && old.tools == new.tools;
        let is_near = REUSABLE_ZOOMS.contains(&(camera.scale / self.camera.scale))
            && new.deformation.abs() <= DEFORMATION_HEADROOM * old.deformation.abs()
            && (new.deformation == 0.0) == (old.deformation == 0.0);
        let is_same = self.camera == *camera && old.deformation == new.deformation;
        has_same_cells && (is_same || self.has_all_cells && is_near)
    }
}

struct CellPacker<'a> {
    settings: &'a SceneSettings,
    scale: Option<ColourScale>,
    up: DVec3,
    /// The length of the diagonal of the model's bounding box.
    size: f64,
    is_lit: bool,
    camera: &'a Camera,
    view_from_body: DAffine3,
    /// This is -1 if the mirror image that is being packed changes the field's sign, and otherwise
    /// 1.
    sign: f64,
    /// The rigid tool whose cells are being packed, after those of the body.
    tool: Option<&'a ToolBody>,
    halvings: usize,
    /// The most texels that the records may take.
    capacity: usize,
    has_all_cells: bool,
    bounds: (DVec3, DVec3),
    out: CellBuffers,
}

impl CellPacker<'_> {
    fn set_mirror_image(&mut self, MirrorImage { world_from_body, sign }: MirrorImage) {
        let centred = DAffine3::from_translation(-self.camera.center) * world_from_body;
        self.view_from_body = DAffine3::from_mat3(view_matrix(self.camera)) * centred;
        self.sign = sign;
    }

    /// Packs `cell` if it is in view. A ghost is drawn undeformed, as a part of the body's outline.
    fn add(&mut self, cell: &PictureCell, is_ghost: bool) {
        // A shaded body runs on into its mirror image, so it has no edge or side there.
        let is_boundary = self.layer_of(cell, is_ghost) == DrawLayer::Edges
            || cell.side.is_some() && cell.role == CellRole::Face && self.tool.is_none();
        if is_boundary && self.is_in_a_mirror(cell) || !is_ghost && cell.is_clipped_away() {
            return;
        }
        let (deformation, height) = match is_ghost {
            true => (0.0, 0.0),
            false => (self.settings.deformation, self.settings.height * self.sign),
        };
        let (center, half_size) = cell.displayed_bounds(deformation, self.up * height);
        let center = self.view_from_body.transform_point3(center);
        let half_size = self.view_from_body.matrix3.abs() * half_size;
        let gap = center.truncate().abs() - half_size.truncate() - self.camera.size / 2.0;
        if !(gap.is_finite() && gap.max_element() < VIEW_MARGIN) {
            self.has_all_cells = false;
            return;
        }
        let tessellation_bound = cell.bounds.tessellation_bound
            + cell.displacement_bounds.tessellation_bound
                * deformation.abs()
                * DEFORMATION_HEADROOM
            + cell
                .field
                .filter(|_| height != 0.0)
                .map_or(0.0, |field| field.tessellation_bound() * height.abs());
        let tolerance = if cell.is_line() { LINE_TOLERANCE } else { FACE_TOLERANCE };
        let steps = (tessellation_bound * self.camera.scale / tolerance).sqrt().ceil().max(1.0);
        let needs_halving =
            steps > MAX_GRID_STEPS || half_size.truncate().max_element() > LARGEST_CELL;
        if needs_halving && self.halvings < MAX_HALVINGS && cell.per_element < MAX_CELLS_PER_ELEMENT
        {
            self.halvings += 1;
            return cell.subdivided().for_each(|part| self.add(&part, is_ghost));
        }
        if self.out.records.len() + 2 * cell.shape.len() + MAX_RECORD_OVERHEAD > self.capacity {
            return;
        }
        // An animation moves the cell without a new tessellation, so the bounds allow for its whole
        // swing.
        let motion =
            cell.displacement_bounds.center.length() + cell.displacement_bounds.half_size.length();
        let swing = motion * deformation.abs() * (1.0 + DEFORMATION_HEADROOM) * self.camera.scale;
        let (low, high) = self.bounds;
        self.bounds = (low.min(center - half_size - swing), high.max(center + half_size + swing));

        let has_room = self.out.vertices.len() < MAX_VERTICES;
        let steps = if has_room { steps.min(MAX_GRID_STEPS) as u32 } else { 1 };
        let needs_normals = self.is_lit && half_size.max_element() > TINY_CELL;
        let record =
            self.push_record(cell, is_ghost, steps == 1 && !cell.is_line() && !needs_normals);
        let layer = self.layer_of(cell, is_ghost);
        if cell.is_line() {
            self.push_grid(layer, record, [steps, 1], DVec2::NEG_Y, DVec2::ONE);
        } else {
            let overlap = cell.margin(OVERLAP / self.camera.scale);
            self.push_grid(layer, record, [steps; 2], -overlap, overlap + 1.0);
        }
    }

    fn layer_of(&self, cell: &PictureCell, is_ghost: bool) -> DrawLayer {
        let is_edge = matches!(cell.role, CellRole::Outline | CellRole::Seam) && !is_ghost;
        match (cell.is_line(), self.tool.is_some()) {
            (true, true) => DrawLayer::ToolEdges,
            (false, true) => DrawLayer::ToolFaces,
            (true, false) if is_edge && self.is_lit => DrawLayer::Edges,
            (true, false) => DrawLayer::Lines,
            (false, false) if cell.clip.is_some() => DrawLayer::ClippedFaces,
            (false, false) => DrawLayer::Faces,
        }
    }

    fn is_in_a_mirror(&self, cell: &PictureCell) -> bool {
        let NetBounds { center, half_size, .. } = cell.bounds;
        let furthest =
            |plane: &Plane| plane.distance(center).abs() + half_size.dot(plane.normal.abs());
        self.settings.mirrors.iter().any(|plane| furthest(plane) < MIRROR_TOLERANCE * self.size)
    }

    /// Appends the record of `cell`, and returns its index.
    fn push_record(&mut self, cell: &PictureCell, is_ghost: bool, corners_only: bool) -> u32 {
        let is_seam = cell.role == CellRole::Seam || cell.is_line() && self.is_in_a_mirror(cell);
        let records = &mut self.out.records;
        let rows = |Bicubic(values): Bicubic| {
            [0, 4, 8, 12].map(|k| DVec4::from_slice(&values[k..]).as_vec4().to_array())
        };
        let clip = cell.clip.as_deref().filter(|_| !is_ghost);
        if let Some(clip) = clip {
            let (least, most) = clip.value_bounds();
            let size = most.max(-least).max(f64::MIN_POSITIVE);
            records.extend(rows(Bicubic(clip.0.map(|value| value / size))));
        }
        let field = cell.field.zip(self.scale).filter(|_| !is_ghost);
        let moves = !is_ghost && !cell.displacement.is_empty() && self.settings.deformation != 0.0;
        let tint = self.tool.and_then(|tool| tool.tint);
        let flags = [
            (moves, flag::MOVES),
            (field.is_some(), flag::HAS_FIELD),
            (clip.is_some(), flag::CLIPPED),
            (is_ghost, flag::GHOST),
            (cell.role == CellRole::Fold, flag::FOLD),
            (is_seam, flag::SEAM),
            (cell.role == CellRole::Curve, flag::CURVE),
            (self.tool.is_some(), flag::TOOL),
            (tint == Some(FaceTint::Hover), flag::HOVERED),
            (tint == Some(FaceTint::Selected), flag::SELECTED),
        ];
        let flags: u32 =
            flags.into_iter().filter(|&(is_set, _)| is_set).map(|(_, flag)| flag).sum();
        let [p, q] = if corners_only { [1, 1] } else { cell.degrees };
        let record = records.len() as u32;
        let face = face_number(FaceId { patch: cell.patch, side: cell.side });
        records.push([(p + 64 * q) as f32, face as f32, flags as f32, cell.per_element as f32]);
        records.push(std::array::from_fn(|k| f32::from(cell.on_knot[k / 2][k % 2])));
        records.extend(rows(field.map_or(Bicubic([0.0; 16]), |(field, scale)| {
            Bicubic(field.0.map(|value| scale.fraction(value * self.sign).clamp(-1e9, 1e9)))
        })));

        // The shader lifts by the fraction of the scale, so its low end is lifted here.
        let base = self.up * field.map_or(0.0, |(_, scale)| scale.low * self.settings.height);
        let DAffine3 { matrix3, translation } = self.view_from_body;
        let translation = translation + matrix3 * base;
        let last = cell.shape.len() - 1;
        let row = cell.degrees[0];
        let corners = [0, row, last - row, last];
        let count = (p + 1) * (q + 1);
        let chosen = (0..count).map(|k| if corners_only { corners[k] } else { k });
        let weight = |k: usize| cell.shape[if corners_only { k } else { 0 }].w;
        let motion = |k: usize| matrix3 * cell.displacement[k].truncate();
        records.extend(chosen.clone().map(|k| {
            let shift = if moves { motion(k) * self.settings.deformation } else { DVec3::ZERO };
            let DVec4 { w, .. } = cell.shape[k];
            let point = matrix3 * cell.shape[k].truncate() + translation * w + shift;
            (point.extend(w) / weight(k)).as_vec4().to_array()
        }));
        if moves {
            // The displacements are stored in units of this deformation, which keeps any of them
            // within f32.
            let unit = |k| motion(k) * (self.settings.deformation / weight(k));
            records.extend(chosen.map(|k| unit(k).extend(0.0).as_vec4().to_array()));
        }
        record
    }

    fn push_grid(
        &mut self,
        layer: DrawLayer,
        record: u32,
        steps: [u32; 2],
        low: DVec2,
        high: DVec2,
    ) {
        let first = self.out.vertices.len() as u32;
        let step = (high - low) / DVec2::from_array(steps.map(f64::from));
        let row = steps[0] + 1;
        for j in 0..=steps[1] {
            for i in 0..row {
                let uv = low + step * DVec2::new(i.into(), j.into());
                self.out.vertices.push(CellVertex { record, uv: uv.as_vec2().to_array() });
                if i > 0 && j > 0 {
                    let last = first + j * row + i;
                    let back = [row + 1, row, 1, 1, row, 0];
                    self.out.indices[layer as usize].extend(back.map(|back| last - back));
                }
            }
        }
    }
}
