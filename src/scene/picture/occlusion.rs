//! Finds whether the faces of a picture stand between a point and the eye.
//!
//! A line of sight is cast through a hierarchy of bounding boxes. The boxes depend on neither the
//! camera nor the scale of the deformation, so orbiting and animating rebuild nothing.

use glam::{DVec2, DVec3};
use smallvec::SmallVec;

use super::{CellRole, MirrorImage, NetBounds, Picture, PictureCell, Plane, Scene};
use crate::scene::Camera;

/// The number of boxes, or of cells, that one box of the next level holds. Cells are built in
/// strips, so those that follow one another are neighbours and need no sorting.
const BRANCHING: usize = 6;
/// How far the facets that stand in for a cell may stray from it, in screen points.
const FACET_TOLERANCE: f64 = 0.5;
const MAX_FACET_STEPS: f64 = 6.0;
/// A face hides only what lies more than this many screen points off it, so that it never hides
/// the marks that stand on it.
const SURFACE_CLEARANCE: f64 = 1.0;
/// Facets overlap by this share of their size, which closes the gaps between unequal grids.
const FACET_OVERLAP: f64 = 0.01;

/// The bounding boxes of a picture's faces.
#[derive(Clone, Debug, Default)]
pub(super) struct FaceHierarchy {
    /// The indices of the cells that are faces.
    faces: Vec<usize>,
    /// The first level bounds groups of faces, and each later one groups of the level before it.
    levels: Vec<Vec<CellExtent>>,
}

/// The ranges of position, displacement and field over some cells.
#[derive(Clone, Copy, Debug)]
struct CellExtent {
    shape: [DVec3; 2],
    motion: [DVec3; 2],
    field: [f64; 2],
}

impl CellExtent {
    fn of(cell: &PictureCell) -> Self {
        let corners = |net: NetBounds| [net.center - net.half_size, net.center + net.half_size];
        Self {
            shape: corners(cell.bounds),
            motion: corners(cell.displacement_bounds),
            field: cell.field.as_ref().map_or([0.0; 2], |field| field.value_bounds().into()),
        }
    }

    fn union(self, other: Self) -> Self {
        let both = |a: [DVec3; 2], b: [DVec3; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        Self {
            shape: both(self.shape, other.shape),
            motion: both(self.motion, other.motion),
            field: [self.field[0].min(other.field[0]), self.field[1].max(other.field[1])],
        }
    }
}

impl FaceHierarchy {
    fn new(cells: &[PictureCell]) -> Self {
        let faces: Vec<usize> =
            (0..cells.len()).filter(|&index| cells[index].role == CellRole::Face).collect();
        let of_faces = |group: &[usize]| {
            group.iter().map(|&index| CellExtent::of(&cells[index])).reduce(CellExtent::union)
        };
        let mut levels: Vec<Vec<_>> = vec![faces.chunks(BRANCHING).filter_map(of_faces).collect()];
        while let Some(last) = levels.last().filter(|last| last.len() > 1) {
            let of_boxes = |group: &[CellExtent]| group.iter().copied().reduce(CellExtent::union);
            levels.push(last.chunks(BRANCHING).filter_map(of_boxes).collect());
        }
        Self { faces, levels }
    }

    /// Whether a face under box `index` of `level` blocks `sight`.
    fn blocks(&self, cells: &[PictureCell], sight: &SightLine, level: usize, index: usize) -> bool {
        if !self.levels[level].get(index).is_some_and(|extent| sight.meets_extent(extent)) {
            return false;
        }
        let mut children = index * BRANCHING..(index + 1) * BRANCHING;
        match level {
            0 => children
                .filter_map(|child| self.faces.get(child))
                .any(|&face| sight.is_blocked_by(&cells[face])),
            _ => children.any(|child| self.blocks(cells, sight, level - 1, child)),
        }
    }
}

/// The line from a point to the eye, in the space of one mirror image of the body.
struct SightLine {
    from: DVec3,
    toward_eye: DVec3,
    /// The length of one screen point.
    point_size: f64,
    deformation: f64,
    /// The offset at which the body is drawn for each unit of the field.
    lift: DVec3,
}

impl SightLine {
    fn meets_extent(&self, extent: &CellExtent) -> bool {
        let [a, b] = extent.motion.map(|motion| motion * self.deformation);
        let [c, d] = extent.field.map(|value| self.lift * value);
        self.meets_box(extent.shape[0] + a.min(b) + c.min(d), extent.shape[1] + a.max(b) + c.max(d))
    }

    fn meets_box(&self, low: DVec3, high: DVec3) -> bool {
        let margin = FACET_TOLERANCE * self.point_size;
        let rate = self.toward_eye.recip();
        let first = (low - margin - self.from) * rate;
        let second = (high + margin - self.from) * rate;
        first.min(second).max_element().max(0.0) <= first.max(second).min_element()
    }

    fn is_blocked_by(&self, cell: &PictureCell) -> bool {
        let (center, half_size) = cell.displayed_bounds(self.deformation, self.lift);
        if !self.meets_box(center - half_size, center + half_size) {
            return false;
        }
        let field = cell.field.as_ref().filter(|_| self.lift != DVec3::ZERO);
        let bound = cell.bounds.tessellation_bound
            + cell.displacement_bounds.tessellation_bound * self.deformation.abs()
            + field.map_or(0.0, |field| field.tessellation_bound() * self.lift.length());
        let steps = (bound / (FACET_TOLERANCE * self.point_size)).sqrt().ceil();
        let steps = steps.clamp(1.0, MAX_FACET_STEPS);
        let clearance = SURFACE_CLEARANCE * self.point_size + bound / (steps * steps);
        let row = steps as usize + 1;
        let fractions = |k: usize| DVec2::new((k % row) as f64, (k / row) as f64) / steps;
        let vertex = |k: usize| {
            let at = fractions(k).to_array();
            cell.displaced(at, self.deformation) + self.lift * field.map_or(0.0, |it| it.at(at))
        };
        let grid: SmallVec<[DVec3; 16]> = (0..row * row).map(vertex).collect();
        let quads = (0..row * (row - 1)).filter(|first| first % row + 1 < row);
        let mut facets = quads.flat_map(|k| [[k, k + 1, k + row], [k + row + 1, k + row, k + 1]]);
        facets.any(|facet| {
            self.crossing(facet.map(|k| grid[k]), clearance).is_some_and(|along| {
                let [a, b, c] = facet.map(fractions);
                let at = a + (b - a) * along.x + (c - a) * along.y;
                cell.clip.as_ref().is_none_or(|clip| clip.at(at.to_array()) >= 0.0)
            })
        })
    }

    /// Returns the fractions of its first two sides at which the line crosses `triangle`, if the
    /// line starts more than `clearance` behind its plane (Möller and Trumbore's test).
    fn crossing(&self, triangle: [DVec3; 3], clearance: f64) -> Option<DVec2> {
        let [a, b, c] = triangle;
        let normal = (b - a).cross(c - a);
        let facing = normal.dot(self.toward_eye);
        let behind = (a - self.from).dot(normal) * facing.signum();
        let across = (a - self.from).cross(self.toward_eye);
        let along = DVec2::new(across.dot(c - a), -across.dot(b - a)) / facing;
        let is_inside =
            along.min_element() >= -FACET_OVERLAP && along.element_sum() <= 1.0 + FACET_OVERLAP;
        (is_inside && behind > clearance * normal.length()).then_some(along)
    }
}

/// A scene as one camera sees it, which tells what its faces hide.
pub(crate) struct Occluder<'a> {
    scene: &'a Scene,
    images: Vec<MirrorImage>,
    camera: Camera,
}

impl Picture {
    fn blocks(&self, sight: &SightLine) -> bool {
        let hierarchy = self.face_hierarchy.get_or_init(|| FaceHierarchy::new(&self.cells));
        hierarchy.blocks(&self.cells, sight, hierarchy.levels.len() - 1, 0)
    }
}

#[cfg(feature = "gui")]
impl super::ToolBody {
    /// Returns about the depth at which the line of sight through `screen` first meets the tool.
    pub(crate) fn depth_at(&self, camera: &Camera, screen: DVec2) -> Option<f64> {
        const BISECTIONS: usize = 12;
        let (on_sight, away) = camera.ray(screen);
        let is_behind = |depth: f64| {
            self.picture.blocks(&SightLine {
                from: on_sight + away * depth - self.offset,
                toward_eye: -away,
                point_size: 1.0 / camera.scale,
                deformation: 0.0,
                lift: DVec3::ZERO,
            })
        };
        let (low, high) = self.picture.bounds();
        let mut depth = camera.depth(low.midpoint(high) + self.offset);
        let mut reach = self.picture.size();
        is_behind(depth + reach).then_some(())?;
        for _ in 0..BISECTIONS {
            reach /= 2.0;
            depth += if is_behind(depth) { -reach } else { reach };
        }
        Some(depth)
    }
}

impl Scene {
    /// Whether the body is drawn at `screen`.
    #[cfg(feature = "gui")]
    pub(crate) fn covers(&self, camera: &Camera, screen: DVec2) -> bool {
        let (low, high) = self.bounds();
        let (on_sight, away) = camera.ray(screen);
        let behind = on_sight + away * (camera.depth(low.midpoint(high)) + low.distance(high));
        Occluder { scene: self, images: self.images(), camera: *camera }.is_covered(behind)
    }

    /// Returns what hides things from `camera`. A flat scene hides nothing.
    pub(crate) fn occluder(&self, camera: &Camera) -> Option<Occluder<'_>> {
        (!self.is_flat()).then(|| Occluder { scene: self, images: self.images(), camera: *camera })
    }
}

impl Occluder<'_> {
    /// Whether `point` is behind a face, or in the part that a section cuts away. The plane cuts the
    /// body at rest, so it says nothing about the marks on a deformed one.
    pub(crate) fn blocks(&self, point: DVec3) -> bool {
        let settings = &self.scene.settings;
        let is_beyond =
            |plane: Plane| plane.distance(point) * self.camera.scale > SURFACE_CLEARANCE;
        settings.deformation == 0.0 && settings.section.is_some_and(is_beyond)
            || self.is_covered(point)
    }

    /// Whether a face crosses the line from `point` to the eye.
    fn is_covered(&self, point: DVec3) -> bool {
        let Scene { picture, settings } = self.scene;
        self.images.iter().any(|image| {
            // Reflections in planes that are normal to different axes are their own inverse.
            let sight = SightLine {
                from: image.world_from_body.transform_point3(point),
                toward_eye: image.world_from_body.transform_vector3(self.camera.toward_eye()),
                point_size: 1.0 / self.camera.scale,
                deformation: settings.deformation,
                lift: picture.up() * settings.height * image.sign,
            };
            picture.blocks(&sight)
        })
    }

    /// Whether `point` is hidden with a little room round it, so that a mark on the body's
    /// silhouette counts as seen.
    pub(crate) fn hides(&self, point: DVec3) -> bool {
        const REACH: f64 = 2.0;
        let offsets = [DVec2::ZERO, DVec2::X, DVec2::new(-0.5, 0.87), DVec2::new(-0.5, -0.87)];
        offsets.iter().all(|&by| self.blocks(point + self.camera.unproject_vector(by * REACH)))
    }
}
