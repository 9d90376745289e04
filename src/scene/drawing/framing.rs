//! Finds what Fit must show of a model: its body and tools as they are drawn, its handles, and the
//! reach of its glyphs.

use glam::{DVec2, DVec3};

use super::ModelView;
use super::reactions::REACTION_REACH;
use super::rigid_tools::ToolOffsets;
use super::wireframe::{places_of, sample_parameters};
use crate::model::{Design, Place};
use crate::resolved::process::ProcessSetUp;
use crate::scene::camera::is_spatial;
use crate::scene::picture::{Plane, Scene};
use crate::scene::{
    Camera, FitRoom, FitSubject, MarkRole, ModelItem, Overlay, OverlayMark, ScreenRect,
};
use crate::spline::{ParamBox, Patch, bounds_of};

/// About how many points stand for the faces of a whole design.
const FACE_POINTS: f64 = 6000.0;
/// The points of a deformed body are this share of its size apart.
const SCENE_SPACING: f64 = 0.01;
/// The blank sheet of an empty model is fitted as if it were this much larger, which leaves room to
/// draw beyond it.
const BLANK_SHEET_GROWTH: f64 = 1.25;

/// The room that a label needs above or below its place, in screen points.
const LABEL_HEIGHT: f64 = 14.0;
/// A viewport of less than this height keeps no room for labels.
const LOW_VIEWPORT: f64 = 450.0;

/// What is fitted beside the design.
#[derive(Clone, Copy)]
pub(crate) struct FitRequest<'a> {
    /// The deformed or lifted shapes that are on show.
    pub(crate) scenes: &'a [Scene],
    pub(crate) offsets: &'a ToolOffsets,
    /// Whether a bend is shown with all of its sheet, and not close to its tools.
    pub(crate) shows_whole_sheet: bool,
    pub(crate) room: FitRoom,
}

/// Returns points all over the faces and edges of a patch, less what is trimmed away.
pub(super) fn patch_points(design: &Design, index: usize) -> Vec<DVec3> {
    let patch = &design.patches[index];
    let count = (FACE_POINTS / design.patches.len() as f64).sqrt().clamp(3.0, 25.0) as usize;
    let trim = design.trims[index].as_ref();
    let mut points = Vec::new();
    for (_, part) in places_of(index, patch) {
        if part.dimension() == 2 {
            let is_kept =
                |at: &[f64; 3]| trim.is_none_or(|trim| trim.contains(DVec2::from_slice(at)));
            points.extend(part.lattice([count; 3]).filter(is_kept).map(|at| patch.point(at)));
        } else if part.dimension() == 1 && design.has_sides(index) {
            points.extend(curve_points(patch, part, count));
        }
    }
    for edge in 0..trim.map_or(0, |trim| trim.edges.len()) {
        let site = Place::of_edge(index, edge).site(design);
        let params = site.part.lattice([count + 2; 3]).map(|at| design.site_param(site, at));
        points.extend(params.map(|at| patch.point(patch.domain().clamp(at))));
    }
    points
}

/// Returns about `count` even points of the curve `part`, and more where it has knots.
pub(super) fn curve_points(patch: &Patch, part: ParamBox, count: usize) -> Vec<DVec3> {
    let direction = part.free_directions().next().unwrap_or(0);
    let by_knots = sample_parameters(patch, part, direction, 8 * count);
    let by_knots = by_knots.into_iter().map(|t| part.with(direction, t, t).low);
    by_knots.chain(part.lattice([count; 3])).map(|at| patch.point(at)).collect()
}

/// Adds the images of `points` in `mirrors`.
fn add_mirror_images(points: &mut Vec<DVec3>, mirrors: &[Plane]) {
    for mirror in mirrors {
        let images: Vec<DVec3> = points.iter().map(|&point| mirror.image_of(point)).collect();
        points.extend(images);
    }
}

/// Returns the corners of a box, and the middles of its edges and faces.
fn box_points(low: DVec3, high: DVec3) -> Vec<DVec3> {
    let whole = ParamBox { low: low.into(), high: high.into() };
    whole.lattice([3; 3]).map(DVec3::from_array).collect()
}

impl ProcessSetUp {
    /// Whether the sheet is so much longer than the tools that Fit stays close to them.
    pub(crate) fn has_close_view(&self) -> bool {
        matches!(self, Self::VBend(_) | Self::DrawBend(_))
    }
}

impl ModelView<'_> {
    /// Returns the camera of this view, zoomed and centred on the model.
    pub(crate) fn fitted_camera(&self, request: FitRequest<'_>) -> Camera {
        let body = self.fit_points(request);
        let mut view = Self { hover: None, ..*self };
        view.camera.fit_subject(&FitSubject::bare(&body), request.room);
        // A faulty document has no design of its own on which to place glyphs and handles.
        if self.model.error.is_some() {
            return view.camera;
        }
        // Glyphs have a fixed size on the screen, so their reach is known only after a first fit.
        let seen = ScreenRect::around(body.iter().map(|&point| view.camera.project(point)));
        let with_glyphs = seen.union(view.glyph_extent(request));
        let subject = FitSubject {
            body: &body,
            handles: view.shown_handles(),
            reach_before: seen.low - with_glyphs.low,
            reach_after: with_glyphs.high - seen.high,
        };
        view.camera.fit_subject(&subject, request.room);
        view.camera
    }

    /// Returns points all over what Fit shows of the model.
    pub(crate) fn fit_points(&self, request: FitRequest<'_>) -> Vec<DVec3> {
        let set_up = self.model.rigid_tools.set_up;
        let (low, high) = self.bounds();
        if set_up.is_some_and(|set_up| set_up.has_close_view()) && !request.shows_whole_sheet {
            return box_points(low, high);
        }
        let mut points = self.design_points();
        points.extend(self.tool_points(request.offsets));
        // The mirror planes of a process are known before its first result is.
        let of_process = &self.model.rigid_tools.sheet_mirrors[..];
        add_mirror_images(&mut points, if set_up.is_some() { of_process } else { self.mirrors });
        // A process is fitted to the shape that it will reach, so the view holds still in a run.
        match set_up {
            Some(ProcessSetUp::Cup(cup)) => {
                let bottom = cup.punch.half_size - cup.punch_radius;
                let depth = -cup.stroke;
                points.extend(box_points((-bottom).extend(depth), bottom.extend(depth)));
            }
            Some(ProcessSetUp::Tensile(_)) if request.scenes.is_empty() => {
                points.extend([low, high].map(|end| end.with_y(0.0)));
            }
            _ => {}
        }
        if self.extrusion != 0.0 {
            let behind: Vec<DVec3> =
                points.iter().map(|&point| point - DVec3::Z * self.extrusion).collect();
            points.extend(behind);
        }
        for scene in request.scenes {
            let spacing = SCENE_SPACING * scene.picture.size();
            scene.visit_points(spacing, |_, _| true, |point| points.push(point));
        }
        if points.is_empty() {
            let [low, high] = [low, high].map(|at| low.midpoint(high).lerp(at, BLANK_SHEET_GROWTH));
            return box_points(low, high);
        }
        points
    }

    /// Returns points all over the patches that are not hidden, or over the sheet of a process.
    fn design_points(&self) -> Vec<DVec3> {
        let design = &self.model.design;
        let of_all =
            || (0..design.patches.len()).map(|patch| patch_points(design, patch)).collect();
        let by_patch = self.design_summary().patch_points.get_or_init(of_all).iter().enumerate();
        let shown = by_patch.filter(|&(patch, _)| !self.is_patch_hidden(patch));
        let sheet = self.model.rigid_tools.sheet.iter().filter(|_| !self.is_patch_hidden(0));
        shown.flat_map(|(_, points)| points).chain(sheet).copied().collect()
    }

    /// Returns a camera of `size` for a still picture of `scene`, which is not yet fitted. It looks
    /// from a corner if anything leaves the xy plane, or if `bends_out` says that it would.
    pub(crate) fn still_camera(&self, scene: &Scene, size: DVec2, bends_out: bool) -> Camera {
        let mut camera = Camera::default();
        camera.size = size;
        if bends_out || is_spatial(scene.bounds()) || is_spatial(self.bounds()) {
            self.turn_to_best_corner(&mut camera);
        }
        camera
    }

    /// Turns `camera` to the corner from which the model shows most of itself. A process is seen
    /// from the front, because its dimensions are laid out there.
    pub(crate) fn turn_to_best_corner(&self, camera: &mut Camera) {
        let is_process = self.model.rigid_tools.set_up.is_some();
        let mut points = if is_process { Vec::new() } else { self.design_points() };
        let (low, high) = bounds_of(points.iter().copied());
        points.iter_mut().for_each(|point| *point = (*point - low) / low.distance(high));
        camera.look_at_widest(&points);
    }

    fn shown_handles(&self) -> Vec<DVec3> {
        let mut overlay = Overlay::default();
        self.draw_geometry(None, &mut overlay);
        let mut handles = Vec::new();
        for styled in &overlay.marks {
            match &styled.mark {
                OverlayMark::Net { patch, .. } => handles.extend(patch.points()),
                OverlayMark::Handle { at, .. } if styled.role != MarkRole::Warning => {
                    let offset = self.camera.unproject_vector(*at - self.camera.size / 2.0);
                    handles.push(self.camera.center + offset);
                }
                _ => {}
            }
        }
        handles
    }

    /// Returns the part of the screen that supports, loads and dimensions take, with room for the
    /// reactions that are still to come.
    fn glyph_extent(&self, request: FitRequest<'_>) -> ScreenRect {
        let has_reactions = self.layers.reactions
            && self.document().study().is_some_and(|study| !study.has_modes())
            && self.document().physics().is_some_and(|physics| !physics.is_scalar());
        let dimensions = self.dimension_glyphs(request.offsets, !request.scenes.is_empty());
        let mut extent = ScreenRect::EMPTY;
        for (item, glyph) in self.condition_glyphs(&[]).into_iter().chain(dimensions) {
            let points = glyph.marks.iter().flat_map(|styled| match &styled.mark {
                OverlayMark::Line { points, .. } | OverlayMark::Polygon { points } => &points[..],
                _ => &[],
            });
            let is_reacting = has_reactions && matches!(item, ModelItem::Support(_));
            let reach = if is_reacting { REACTION_REACH } else { 0.0 };
            extent = extent.union(ScreenRect::around(points.copied()).expanded(reach));
            // A label above or below its glyph costs little room, unless the viewport is low. One
            // beside its glyph finds its own.
            if self.camera.size.y < LOW_VIEWPORT {
                continue;
            }
            let far_sides = glyph.marks.iter().filter_map(|styled| match styled.mark {
                OverlayMark::Label { at, pivot, .. } if matches!(item, ModelItem::Load(_)) => {
                    Some(at + DVec2::Y * (1.0 - 2.0 * pivot.y) * LABEL_HEIGHT)
                }
                _ => None,
            });
            let labels = ScreenRect::around(far_sides);
            extent.low.y = extent.low.y.min(labels.low.y);
            extent.high.y = extent.high.y.max(labels.high.y);
        }
        extent
    }
}
