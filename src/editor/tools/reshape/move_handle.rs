//! The move handle: an arrow for each axis and, in space, a square for each plane.

use glam::{DVec2, DVec3};

use crate::editor::Editor;
use crate::editor::pointer::point_input::{AxisLock, plane_axes};
use crate::scene::{MarkRole, Overlay, StyledMark};
use crate::spline::bounds_of;

/// Where an arrow starts and ends, and where a square does, in screen points from the centre of the
/// handle.
const ARROW_SPAN: [f64; 2] = [16.0, 58.0];
const SQUARE_SPAN: [f64; 2] = [22.0, 36.0];
/// An axis or a plane that is seen more nearly edge on than this is left out.
const EDGE_ON: f64 = 0.25;
/// How near the pointer must be to a part of the handle, in screen points.
const GRAB_RADIUS: f64 = 6.0;

pub(crate) struct MoveHandle {
    pub(crate) center: DVec3,
    parts: Vec<(AxisLock, Overlay)>,
}

impl MoveHandle {
    /// Returns the handle of the selection, if it holds any geometry that can be moved. An import
    /// follows its file.
    pub(crate) fn of(editor: &Editor) -> Option<Self> {
        let is_imported = |&patch: &usize| editor.document().import_of(patch).is_some();
        if editor.selected_patches().iter().any(is_imported) {
            return None;
        }
        let camera = &editor.camera;
        let design = &editor.current.design;
        let (low, high) = bounds_of(editor.selected_points().iter().map(|id| id.position(design)));
        let center = match editor.selected_places().next().filter(|_| editor.selection.len() == 1) {
            Some(place) if place.edge.is_none() => {
                design.patches[place.patch].point(place.site(design).part.center())
            }
            _ => low.midpoint(high),
        };
        if low.x > high.x {
            return None;
        }
        let at = camera.project(center);
        let mut parts = Vec::new();
        for (axis, role) in MarkRole::AXES.into_iter().enumerate().take(editor.free_axis_count()) {
            let along = DVec3::AXES[axis];
            let mut arrow = Overlay::default();
            let mut square = Overlay::default();
            if camera.project_direction(along).length() > EDGE_ON {
                let [tail, tip] = ARROW_SPAN
                    .map(|reach| at + camera.project_direction(along).normalize() * reach);
                arrow.arrow(tail, tip, 2.5, role);
                parts.push((AxisLock::Line(along), arrow));
            }
            let facing = camera.toward_eye()[axis].abs();
            if editor.free_axis_count() == 3 && EDGE_ON < facing && facing < 0.99 {
                let [right, up] = plane_axes(axis).map(|axis| camera.project_direction(axis));
                let corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)];
                let corners =
                    corners.map(|(a, b)| at + right * SQUARE_SPAN[a] + up * SQUARE_SPAN[b]);
                square.faded(0.45, |square| square.polygon(&corners[..4], role));
                square.line(corners, 1.0, role);
                parts.push((AxisLock::Plane(along), square));
            }
        }
        Some(Self { center, parts })
    }

    pub(crate) fn part_at(&self, screen: DVec2) -> Option<AxisLock> {
        let gaps = self.parts.iter().map(|(lock, marks)| (*lock, marks.distance(screen)));
        let near = gaps.filter(|&(_, gap)| gap < GRAB_RADIUS);
        near.min_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(lock, _)| lock)
    }

    pub(crate) fn draw(self, hovered: Option<AxisLock>, overlay: &mut Overlay) {
        for (lock, part) in self.parts {
            let highlighted = |mark: StyledMark| {
                let role = if hovered == Some(lock) { MarkRole::Hover } else { mark.role };
                StyledMark { role, ..mark }
            };
            overlay.marks.extend(part.marks.into_iter().map(highlighted));
        }
    }
}
