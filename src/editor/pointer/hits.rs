//! Finds the part of the model that is under the pointer.

use glam::{DVec2, DVec3};

use super::picking::{PICK_RADIUS, PickHit};
use super::point_input::{PointInput, TargetPoint};
use crate::edit;
use crate::edit::ControlPointId;
use crate::editor::Editor;
use crate::model::figure::{Figure, FigureDraft, FigurePoint};
use crate::scene::ModelItem;
use crate::scene::overlay::nearest_on_segment;
use crate::spline::Param;

/// How far snapping may move a point that was picked on the body, in screen points.
const GRID_SNAP_REACH: f64 = 16.0;

/// A point of a stroke that the pointer is on.
#[derive(Clone, Copy)]
pub(crate) struct FigureHit {
    pub(crate) figure: Figure,
    pub(crate) stroke: usize,
    pub(crate) point: DVec3,
}

impl FigureHit {
    /// Returns the figure that `hit` is on, or `None` unless it is on an edge of a trim.
    pub(crate) fn of(editor: &Editor, hit: &PickHit) -> Option<Self> {
        let (figure, stroke) =
            Figure::of_edge(editor.document(), hit.place.patch, hit.place.edge?)?;
        Some(Self { figure, stroke, point: hit.point })
    }
}

/// The control points of the nets that are drawn, each with its position.
pub(crate) fn shown_points(editor: &Editor) -> impl Iterator<Item = (ControlPointId, DVec3)> {
    editor.view().shown_nets().into_iter().flat_map(|(patch, shape)| {
        shape
            .points()
            .iter()
            .enumerate()
            .map(move |(index, &at)| (ControlPointId { patch, index }, at))
    })
}

/// Returns the control point within `radius` of the pointer. Of several in one spot it prefers
/// a selected one, and then the nearest to the eye.
pub(crate) fn control_point_under(editor: &Editor, radius: f64) -> Option<ControlPointId> {
    let gap = |at: DVec3| editor.camera.project(at).distance(editor.input.pointer);
    let rank = |&(id, at): &(ControlPointId, DVec3)| {
        let is_selected = editor.selection.contains(&ModelItem::from(id));
        (gap(at).round() - f64::from(is_selected) / 2.0, editor.camera.depth(at))
    };
    let near = shown_points(editor).filter(|&(_, at)| gap(at) <= radius && editor.view().shows(at));
    near.reduce(|best, next| if rank(&next) < rank(&best) { next } else { best }).map(|(id, _)| id)
}

/// The part of the analysed body under the pointer, of the dimensions that `accepts` takes.
pub(crate) fn body_under(editor: &Editor, accepts: impl Fn(usize) -> bool) -> Option<PickHit> {
    let is_body = |patch: usize| editor.document().is_analysed(patch);
    editor
        .pick_geometry()
        .pick(editor.pick_ray(), |place, dimension| is_body(place.patch) && accepts(dimension))
}

/// Returns the end of a trim edge that the pointer is on. Such a corner has no name, so it is
/// given by its point.
pub(crate) fn trim_corner_under(editor: &Editor, hit: &PickHit) -> Option<DVec3> {
    let site = Some(hit.place.site(&editor.current.design)).filter(|site| site.edge.is_some())?;
    let curve = editor.current.design.shape_of(site);
    let ends = [site.part.low, site.part.high].map(|end| curve.point(end));
    let [first, last] = ends.map(|end| editor.camera.project(end));
    // The reach shrinks with the distance between the ends: otherwise a short edge would be all
    // corners, and a closed circle has none.
    let reach = (first.distance(last) / 4.0).min(PICK_RADIUS);
    ends.into_iter().find(|&end| editor.camera.project(end).distance(editor.input.pointer) < reach)
}

/// Returns the point of `hit`, snapped to the drawing grid if the snapped point is on the body
/// too.
pub(crate) fn snap_hit_to_grid(editor: &Editor, hit: &PickHit) -> DVec3 {
    let design = &editor.current.design;
    let snapped = PointInput::for_drawing(editor, None).under_pointer(editor).point;
    let site = hit.place.site(design);
    let patch = design.shape_of(site);
    let param = patch.project_in_metric(site.part, hit.param, snapped, glam::DMat3::IDENTITY);
    let trim = design.trims[site.patch].as_ref().filter(|_| hit.place.is_whole());
    let is_on = patch.point(param).distance(snapped) <= 1e-9 * design.size()
        && trim.is_none_or(|trim| trim.contains(DVec2::from_slice(&param)));
    let is_near = snapped.distance(hit.point) * editor.camera.scale < GRID_SNAP_REACH;
    if is_on && is_near { snapped } else { hit.point }
}

/// Returns the point that `point_input` gives. For a body in space, that is on its surface.
pub(crate) fn target_on_body(editor: &Editor, point_input: &PointInput) -> TargetPoint {
    let is_pointed = !editor.is_flat() && editor.input.typed_text.is_empty();
    let hit = is_pointed.then(|| editor.pick_geometry().front_hit(editor.pick_ray())).flatten();
    hit.map_or_else(
        || point_input.target(editor),
        |hit| TargetPoint { point: hit.point, ..TargetPoint::default() },
    )
}

/// The surface of the body that has `point` well within it, and its parameters there.
pub(crate) fn host_surface(editor: &Editor, point: DVec3) -> Option<(usize, Param)> {
    edit::surface_containing(editor.document(), &editor.current.design, point)
}

/// Returns the nearest handle of a figure within `radius` of the pointer.
pub(crate) fn node_under(editor: &Editor, radius: f64) -> Option<FigurePoint> {
    let gap = |at: DVec3| editor.camera.project(at).distance(editor.input.pointer);
    let near = editor
        .view()
        .nodes()
        .into_iter()
        .filter(|&(_, at)| gap(at) <= radius && editor.view().shows(at));
    near.min_by(|(_, a), (_, b)| gap(*a).total_cmp(&gap(*b))).map(|(node, _)| node)
}

/// Returns the crack, or the rim of an inclusion, under the pointer. All other edges are in the
/// pick geometry.
pub(crate) fn crack_or_inclusion_under(editor: &Editor) -> Option<FigureHit> {
    let mut least_gap = PICK_RADIUS;
    let mut nearest = None;
    for draft in editor.view().figure_drafts().iter().filter(|draft| draft.figure.patch().is_none())
    {
        for (stroke, line) in editor.view().screen_polylines(draft).into_iter().enumerate() {
            let gaps = line
                .array_windows()
                .map(|&[a, b]| nearest_on_segment(a, b, editor.input.pointer).1);
            let gap = gaps.fold(f64::MAX, f64::min);
            if gap <= least_gap {
                least_gap = gap;
                nearest = Some((draft, stroke));
            }
        }
    }
    let (draft, stroke) = nearest?;
    let point = draft.curve(stroke)?.closest(pointer_in_plane_of(editor, draft)).point;
    Some(FigureHit { figure: draft.figure, stroke, point })
}

/// The innermost hole or inclusion that the pointer is within, of those that `accepts` takes.
pub(crate) fn loop_around_pointer(
    editor: &Editor,
    accepts: impl Fn(Figure) -> bool,
) -> Option<FigureHit> {
    let at = editor.input.pointer;
    let encloses_pointer = |draft: &&FigureDraft| {
        let lines = editor.view().screen_polylines(draft);
        let passes = |&&[a, b]: &&[DVec2; 2]| {
            (a.x <= at.x) != (b.x <= at.x) && a.lerp(b, (at.x - a.x) / (b.x - a.x)).y < at.y
        };
        lines.iter().flat_map(|line| line.array_windows()).filter(passes).count() % 2 == 1
    };
    let draft = editor
        .view()
        .figure_drafts()
        .iter()
        .rev()
        .filter(|draft| accepts(draft.figure))
        .find(encloses_pointer)?;
    Some(FigureHit { figure: draft.figure, stroke: 0, point: pointer_in_plane_of(editor, draft) })
}

/// The point under the pointer in the plane of `draft`.
fn pointer_in_plane_of(editor: &Editor, draft: &FigureDraft) -> DVec3 {
    let (origin, normal) = draft.plane();
    editor.camera.unproject_onto_plane(editor.input.pointer, origin, normal)
}

/// The corners that can be rounded, each with its point in space.
pub(crate) fn sharp_corners(editor: &Editor) -> impl Iterator<Item = (FigurePoint, DVec3)> {
    editor.view().figure_drafts().iter().filter(|draft| draft.figure.is_loop()).flat_map(|draft| {
        let corners = draft.handles().into_iter().filter_map(|vertex| draft.corner(vertex));
        corners.map(|corner| {
            (
                FigurePoint { figure: draft.figure, vertex: corner.vertex },
                draft.to_world(corner.point),
            )
        })
    })
}
