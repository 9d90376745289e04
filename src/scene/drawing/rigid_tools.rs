//! Draws the rigid tools of a nonlinear study: where they stand, and where they press.

use glam::{DVec2, DVec3};

use super::framing::{curve_points, patch_points};
use super::tool_mesh::ToolMesh;
use super::wireframe::screen_polyline;
use super::{DocumentSnapshot, ModelView, ShownResults};
use crate::error::Result;
use crate::model::Design;
use crate::physics::Physics;
use crate::resolved::process::ProcessSetUp;
use crate::scene::overlay::clip_segment;
use crate::scene::picture::{Plane, Scene, SceneSettings, ToolBody, symmetry_planes};
use crate::scene::{MarkRole, ModelItem, Overlay, OverlayMark};
use crate::spline::{Patch, bounds_of};

const HATCH_PITCH: f64 = 7.0;
const HATCH_DEPTH: f64 = 7.0;
/// The length on the screen that stands for the highest contact pressure.
const PRESSURE_LENGTH: f64 = 30.0;
const REMOVED_OPACITY: f32 = 0.65;
const FILL_OPACITY: f32 = 0.2;
/// The least thickness of the body of a tool, in screen points.
const FILL_DEPTH: f64 = 10.0;

/// A curve of a tool's profile on the screen.
struct DrawnToolFace {
    points: Vec<DVec2>,
    /// The tool is solid on the side of the curve's perpendicular times this sign.
    side: f64,
}

/// The rigid tools of a document or of its process, in their starting positions.
#[derive(Default)]
pub(crate) struct RigidToolOverlay {
    pub(crate) set_up: Option<ProcessSetUp>,
    /// The name of each tool, including those that a process makes.
    pub(crate) names: Vec<String>,
    /// The profile curves of each tool. A tool whose profile is broken has none.
    profiles: Vec<Vec<Patch>>,
    /// The surface mesh of each tool. Tools in space have these in place of profile curves.
    meshes: Vec<Option<ToolMesh>>,
    /// Points all over the flat sheet of a process, as far as it is modelled.
    pub(super) sheet: Vec<DVec3>,
    /// The planes of symmetry that complete that sheet.
    pub(super) sheet_mirrors: Vec<Plane>,
}

impl RigidToolOverlay {
    pub(super) fn new(snapshot: &DocumentSnapshot) -> Result<Self> {
        let DocumentSnapshot { document, design, .. } = snapshot;
        let set_up = document.set_up()?;
        let expanded = set_up.map(|_| document.with_process_expanded()).transpose()?;
        let expanded_design = expanded.as_ref().map(Design::new).transpose()?;
        let document = expanded.as_ref().unwrap_or(document);
        let design = expanded_design.as_ref().unwrap_or(design);
        let is_shell = document.physics().is_some_and(Physics::is_shell);
        let has_surface = |tool: usize| is_shell || document.tools[tool].is_spatial();
        let mesh_of = |tool: usize| {
            let body = (0..design.patches.len()).filter(|&patch| document.is_analysed(patch));
            let (low, high) =
                bounds_of(body.flat_map(|patch| design.patches[patch].points()).copied());
            let mirrors = symmetry_planes(document, design);
            let images =
                mirrors.iter().flat_map(|mirror| [low, high].map(|at| mirror.image_of(at)));
            let previous = snapshot.rigid_tools.meshes.get(tool).and_then(Option::as_ref);
            ToolMesh::new(document, design, tool, bounds_of(images.chain([low, high])), previous)
        };
        let meshes = (0..document.tools.len())
            .map(|tool| has_surface(tool).then(|| mesh_of(tool)).flatten())
            .collect();
        let curves = |tool: usize| {
            let pieces = document
                .profile(design, tool)
                .ok()
                .filter(|_| !has_surface(tool))
                .unwrap_or_default();
            pieces.iter().filter_map(|piece| piece.to_patch().ok()).collect()
        };
        let names = (0..document.tools.len()).map(|tool| document.tool_name(tool)).collect();
        let sheet =
            (0..design.patches.len()).filter(|&it| set_up.is_some() && document.is_analysed(it));
        Ok(Self {
            set_up,
            sheet: sheet.flat_map(|patch| patch_points(design, patch)).collect(),
            sheet_mirrors: set_up.map(|_| symmetry_planes(document, design)).unwrap_or_default(),
            names,
            meshes,
            profiles: (0..document.tools.len()).map(curves).collect(),
        })
    }
}

/// How far each rigid tool has moved in the state that is shown.
#[derive(Default)]
pub(crate) struct ToolOffsets(Vec<Option<DVec3>>);

impl ToolOffsets {
    pub(crate) fn new(model: &DocumentSnapshot, results: Option<&ShownResults<'_>>) -> Self {
        let step = results.and_then(|shown| Some((shown.step()?, shown.deformation)));
        let offset = |tool: usize| match step {
            Some((step, scale)) if scale != 0.0 => {
                step.tools.get(tool).map(|state| state.offset * scale)
            }
            _ => Some(DVec3::ZERO),
        };
        Self((0..model.rigid_tools.profiles.len()).map(offset).collect())
    }

    /// Returns how far `tool` has moved, or `None` once it has been removed.
    pub(super) fn get(&self, tool: usize) -> Option<DVec3> {
        self.0.get(tool).copied().unwrap_or(Some(DVec3::ZERO))
    }
}

impl ModelView<'_> {
    /// Returns the bounding box of the rigid tools. If there are none, its lower corner lies above
    /// its upper one.
    pub(super) fn tool_bounds(&self) -> (DVec3, DVec3) {
        let RigidToolOverlay { profiles, meshes, names, .. } = &*self.model.rigid_tools;
        let shown = (0..names.len()).filter(|&tool| !self.is_item_hidden(&ModelItem::Tool(tool)));
        let points = shown.flat_map(|tool| {
            let corners =
                meshes[tool].iter().flat_map(|it| <[DVec3; 2]>::from(it.picture.bounds()));
            profiles[tool].iter().flat_map(Patch::points).copied().chain(corners)
        });
        bounds_of(points)
    }

    /// Returns the surface of tool `index` where it stands, unless it is removed, hidden or a plane
    /// profile.
    fn tool_body(&self, index: usize, offsets: &ToolOffsets) -> Option<ToolBody> {
        let item = ModelItem::Tool(index);
        let ToolMesh { picture, sources } = self.model.rigid_tools.meshes[index].as_ref()?;
        let has_hidden_patches =
            !sources.is_empty() && sources.iter().all(|source| self.is_patch_hidden(source.index));
        let offset =
            offsets.get(index).filter(|_| !has_hidden_patches && !self.is_item_hidden(&item))?;
        let tint = self.role_of(&item, MarkRole::Tool).tint();
        Some(ToolBody { picture: picture.clone(), offset, tint })
    }

    /// Returns the tool in space that is seen at `screen`. The body shows through the tools, so there
    /// is none where the body is.
    #[cfg(feature = "gui")]
    pub(crate) fn tool_at(&self, screen: DVec2, offsets: &ToolOffsets) -> Option<usize> {
        let depth = |index: usize| {
            Some((index, self.tool_body(index, offsets)?.depth_at(&self.camera, screen)?))
        };
        let met = (0..self.model.rigid_tools.meshes.len()).filter_map(depth);
        let (nearest, _) = met.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        (!self.scene.is_some_and(|scene| scene.covers(&self.camera, screen))).then_some(nearest)
    }

    /// Returns points along the rigid tools that are drawn, where they stand at `offsets`.
    pub(super) fn tool_points(&self, offsets: &ToolOffsets) -> Vec<DVec3> {
        const PROFILE_POINTS: usize = 9;
        const SURFACE_SPACING: f64 = 0.03;
        let RigidToolOverlay { profiles, names, .. } = &*self.model.rigid_tools;
        let mut points = Vec::new();
        for tool in (0..names.len()).filter(|&tool| !self.is_item_hidden(&ModelItem::Tool(tool))) {
            let offset = offsets.get(tool).unwrap_or_default();
            let along = |curve: &Patch| curve_points(curve, curve.domain(), PROFILE_POINTS);
            points.extend(profiles[tool].iter().flat_map(along).map(|point| point + offset));
            if let Some(ToolBody { picture, .. }) = self.tool_body(tool, offsets) {
                let spacing = SURFACE_SPACING * picture.size();
                let surface = Scene { picture, settings: SceneSettings::default() };
                surface.visit_points(spacing, |_, _| true, |point| points.push(point + offset));
            }
        }
        points
    }

    /// Returns `point`, followed by its images in the mirror planes that are shown.
    pub(crate) fn mirror_images(&self, point: DVec3) -> Vec<DVec3> {
        let add = |mut images: Vec<DVec3>, mirror: &Plane| {
            images.extend(images.clone().into_iter().map(|image| mirror.image_of(image)));
            images
        };
        self.mirrors.iter().fold(vec![point], add)
    }

    /// Returns `patch` and its images in those mirrors that `whole` does not cross, each with
    /// whether it is turned over.
    pub(super) fn mirrored(&self, patch: Patch, whole: &[DVec3]) -> Vec<(Patch, bool)> {
        let mut images = vec![(patch, false)];
        for mirror in self.mirrors {
            let (low, high) = bounds_of(whole.iter().map(|&at| DVec3::splat(mirror.distance(at))));
            if (-low.x).min(high.x) <= 1e-6 * (high.x - low.x) {
                let image = |(patch, is_flipped): &(Patch, bool)| {
                    let points = patch.points().iter().map(|&point| mirror.image_of(point));
                    Some((patch.with_points(points.collect()).ok()?, !is_flipped))
                };
                images.extend(images.iter().filter_map(image).collect::<Vec<_>>());
            }
        }
        images
    }

    /// Each tool with its marks: its profile, filled or hatched on the side where it is solid.
    pub(super) fn tool_glyphs(&self, offsets: &ToolOffsets) -> Vec<(ModelItem, Overlay)> {
        let glyph = |(index, curves): (usize, &Vec<Patch>)| {
            let item = ModelItem::Tool(index);
            let offset = offsets.get(index);
            let mut overlay = Overlay::default();
            let role = self.role_of(&item, MarkRole::Tool);
            let whole: Vec<DVec3> = curves.iter().flat_map(Patch::points).copied().collect();
            let is_from_behind = self.camera.toward_eye().z < 0.0;
            let shift = self.camera.project_vector(offset.unwrap_or_default());
            if let Some(body) = self.tool_body(index, offsets) {
                overlay.push(OverlayMark::Tool(body), role);
            }
            let mut camera = self.camera;
            camera.pan(shift);
            let images = curves.iter().flat_map(|curve| self.mirrored(curve.clone(), &whole));
            let faces: Vec<DrawnToolFace> = images
                .map(|(curve, is_flipped)| DrawnToolFace {
                    points: screen_polyline(&curve, curve.domain(), &camera),
                    side: if is_flipped == is_from_behind { 1.0 } else { -1.0 },
                })
                .collect();
            let is_filled = self.model.rigid_tools.set_up.is_some() && camera.is_plan_view();
            overlay.faded(if offset.is_some() { 1.0 } else { REMOVED_OPACITY }, |overlay| {
                if is_filled {
                    overlay.faded(FILL_OPACITY, |overlay| self.fill_behind(&faces, role, overlay));
                }
                for DrawnToolFace { points, side } in faces {
                    if !is_filled {
                        overlay.faded(0.45, |it| self.hatch_beside(&points, side, role, it));
                    }
                    overlay.line(points, if is_filled { 1.25 } else { 1.75 }, role);
                }
            });
            (item, overlay)
        };
        self.model.rigid_tools.profiles.iter().enumerate().map(glyph).collect()
    }

    /// Fills a tool of a process from its `faces` to a level back. Such a tool lies wholly above or
    /// below the sheet and has no undercut, which need not hold for one that is drawn by hand.
    fn fill_behind(&self, faces: &[DrawnToolFace], role: MarkRole, overlay: &mut Overlay) {
        let up = self.camera.project_direction(DVec3::Y).normalize_or(DVec2::NEG_Y);
        let solid_above = |face: &DrawnToolFace| {
            Some((*face.points.last()? - *face.points.first()?).perp().dot(up) * face.side)
        };
        let inwards = up * faces.iter().filter_map(solid_above).sum::<f64>().signum();
        let depths = faces.iter().flat_map(|face| &face.points).map(|at| at.dot(inwards));
        let (front, deepest) = bounds_of(depths.map(DVec3::splat));
        // A punch ends where its flanks do, while a die needs a floor under its groove.
        let floor = if inwards.dot(up) < 0.0 { FILL_DEPTH } else { 0.0 };
        let back = (deepest.x + floor).max(front.x + FILL_DEPTH);
        for face in faces {
            let rung = |&at: &DVec2| [at, at + inwards * (back - at.dot(inwards))];
            overlay.push(OverlayMark::Band { rungs: face.points.iter().map(rung).collect() }, role);
        }
    }

    fn hatch_beside(&self, line: &[DVec2], side: f64, role: MarkRole, overlay: &mut Overlay) {
        let margin = DVec2::splat(2.0 * HATCH_DEPTH);
        let mut next_stroke = HATCH_PITCH / 2.0;
        let seen = line
            .array_windows()
            .filter_map(|&[from, to]| clip_segment(from, to, -margin, self.camera.size + margin));
        for [from, to] in seen {
            let along = (to - from).normalize_or_zero();
            let length = from.distance(to);
            while next_stroke < length {
                let foot = from + along * next_stroke;
                overlay.line(
                    [foot, foot + (along.perp() * side + along * 0.6) * HATCH_DEPTH],
                    1.0,
                    role,
                );
                next_stroke += HATCH_PITCH;
            }
            next_stroke -= length;
        }
    }

    /// Draws a line into the tool from each contact point, with a length in proportion to the
    /// pressure.
    pub(super) fn draw_contact_pressures(&self, results: &ShownResults<'_>, overlay: &mut Overlay) {
        let tools = results
            .step()
            .filter(|step| results.deformation == 1.0 && step.shell_results.is_empty())
            .map_or(&[][..], |step| &step.tools);
        let contacts = || tools.iter().flat_map(|tool| &tool.pressures);
        let highest = contacts().map(|contact| contact.pressure).fold(f64::MIN_POSITIVE, f64::max);
        let has_body = results.solution.patches().any(|(patch, _)| !self.is_patch_hidden(patch));
        let is_shown = |tool: usize| has_body && !self.is_item_hidden(&ModelItem::Tool(tool));
        for contact in
            (0..tools.len()).filter(|&tool| is_shown(tool)).flat_map(|tool| &tools[tool].pressures)
        {
            let point = contact.point;
            let end = point
                - contact.normal
                    * (PRESSURE_LENGTH * contact.pressure / highest / self.camera.scale);
            for (from, to) in self.mirror_images(point).into_iter().zip(self.mirror_images(end)) {
                overlay.line_in_space([from, to], &self.camera, 1.5, MarkRole::Load);
            }
        }
    }
}
