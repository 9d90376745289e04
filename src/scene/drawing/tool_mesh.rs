//! The surfaces of rigid tools in space, as pictures that are shaded like the body.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};
use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::geometry::{ProfileSweep, ToolSurface};
use crate::model::{Design, Document, OneOrMany, PatchEntry};
use crate::scene::picture::{Picture, ToolPatch};
use crate::spline::{KnotVector, Patch};

/// An extruded tool reaches past the part by this share of its width.
const EXTRUSION_MARGIN: f64 = 0.1;

#[derive(Clone)]
pub(super) struct ToolMesh {
    pub(super) picture: Arc<Picture>,
    /// The patches of the document that make up the tool. A swept profile has none.
    pub(super) sources: Vec<ToolSource>,
}

#[derive(Clone, PartialEq)]
pub(super) struct ToolSource {
    pub(super) index: usize,
    entry: Arc<PatchEntry>,
    shape: Arc<Patch>,
}

impl ToolMesh {
    /// Meshes the tool `tool`, unless it is broken. An extruded profile reaches a little past
    /// `bounds`, the box of the whole part. Trimmed surfaces are slow to mesh, so the `previous`
    /// mesh is kept while they stay the same.
    pub(super) fn new(
        document: &Document,
        design: &Design,
        tool: usize,
        bounds: (DVec3, DVec3),
        previous: Option<&Self>,
    ) -> Option<Self> {
        if let ToolSurface::Swept(pieces, sweep) = document.tool_surface(design, tool).ok()? {
            let swept = pieces.iter().filter_map(|it| swept(&it.to_patch().ok()?, sweep, bounds));
            let shapes: Vec<Patch> = swept.collect();
            let is_closed = matches!(sweep, ProfileSweep::Around { .. });
            let index = design.patches.len();
            let patches =
                shapes.iter().map(|shape| ToolPatch { index, shape, trim: None, is_closed });
            let picture = Arc::new(Picture::of_tool(patches));
            return (!shapes.is_empty()).then_some(Self { picture, sources: Vec::new() });
        }
        let names = document.tools[tool].surface.iter().flat_map(OneOrMany::as_slice);
        let source = |index: usize| ToolSource {
            index,
            entry: document.patches[index].clone(),
            shape: design.patches[index].clone(),
        };
        let sources: Vec<_> =
            names.filter_map(|name| document.patch_index(name)).map(source).collect();
        if let Some(previous) = previous.filter(|previous| previous.sources == sources) {
            return Some(previous.clone());
        }
        let patches = sources.iter().map(|&ToolSource { index, ref shape, .. }| ToolPatch {
            index,
            shape,
            trim: design.trims[index].as_ref(),
            is_closed: false,
        });
        Some(Self { picture: Arc::new(Picture::of_tool(patches)), sources })
    }
}

/// Returns the surface that `profile` sweeps, with the direction of the sweep as its second.
fn swept(profile: &Patch, sweep: ProfileSweep, bounds: (DVec3, DVec3)) -> Option<Patch> {
    let mut points = Vec::new();
    let mut weights = Vec::new();
    let mut add_row = |weight: f64, place: &dyn Fn(DVec3) -> DVec3| {
        points.extend(profile.points().iter().map(|&point| place(point)));
        weights.extend(profile.weights().iter().map(|along| along * weight));
    };
    let path = match sweep {
        ProfileSweep::Straight(axis) => {
            let (low, high) = bounds;
            let [first, second] = ProfileSweep::plane(axis);
            let margin = EXTRUSION_MARGIN * (high - low)[axis];
            for end in [low[axis] - margin, high[axis] + margin] {
                add_row(1.0, &|point| first * point.x + second * point.y + DVec3::AXES[axis] * end);
            }
            KnotVector::new(1, vec![0.0, 0.0, 1.0, 1.0])
        }
        ProfileSweep::Around { center, core, radius } => {
            let rows = rounded_rectangle(core != DVec2::ZERO);
            for &ToolPathPoint { corner, outward, weight } in &rows {
                add_row(weight, &|point| {
                    let core = (core + (radius + point.x).min(0.0)).max(DVec2::ZERO);
                    (center + corner * core + outward * (radius + point.x).max(0.0)).extend(point.y)
                });
            }
            let last = (rows.len() / 2) as f64;
            let knots = (0..rows.len() + 3).map(|k| (k.saturating_sub(1) / 2) as f64);
            KnotVector::new(2, knots.map(|knot| knot.min(last)).collect())
        }
    };
    Patch::new(vec![profile.axes()[0].clone(), path.ok()?], points, Some(weights)).ok()
}

/// A control point of a rounded rectangle. It lies at `corner` times the half sides of the core,
/// plus `outward` times the radius.
#[derive(Clone, Copy)]
struct ToolPathPoint {
    corner: DVec2,
    outward: DVec2,
    weight: f64,
}

/// Returns the control points of quadratic pieces round a rounded rectangle, or without its
/// straight sides round a circle.
fn rounded_rectangle(has_sides: bool) -> Vec<ToolPathPoint> {
    let mut points = vec![ToolPathPoint { corner: DVec2::ONE, outward: DVec2::X, weight: 1.0 }];
    for quarter in 0..4 {
        let from = DVec2::from_angle(f64::from(quarter) * FRAC_PI_2).round();
        let outward = from.perp();
        let corner = from + outward;
        points.push(ToolPathPoint { corner, outward: corner, weight: FRAC_1_SQRT_2 });
        points.push(ToolPathPoint { corner, outward, weight: 1.0 });
        if has_sides {
            points.extend([outward, corner.perp()].map(|corner| ToolPathPoint {
                corner,
                outward,
                weight: 1.0,
            }));
        }
    }
    points
}
