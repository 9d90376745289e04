//! Works out which point the user means, from the pointer, axis locks, snaps and typed coordinates
//! together.

use glam::{DVec2, DVec3};

use super::picking::{PICK_RADIUS, PickRay};
use super::snap::{
    DRAGGING_GRID, DRAWING_GRID, SnapPoint, grid_step, remove_round_off, round_to_step, snap_points,
};
use crate::edit::PointDrag;
use crate::editor::Editor;
use crate::editor::overlays::guides::label_pointer;
use crate::error::{Error, Result};
use crate::scene::{MarkRole, Overlay};
use crate::units::Quantity;

/// How near, in screen points, the pointer must be to an axis-parallel line through a snap point to
/// be aligned with it.
const ALIGN_RADIUS: f64 = 5.0;

/// Confines a point to a line or a plane. Each variant holds a unit vector: the direction of the
/// line, or the normal of the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AxisLock {
    Line(DVec3),
    Plane(DVec3),
}

/// How a tool reads one point from the user.
#[derive(Clone, Default)]
pub(crate) struct PointInput {
    /// The previous point, or where a drag began.
    pub(crate) from: Option<DVec3>,
    /// The tool's own lock, which the keys X, Y and Z replace.
    pub(crate) lock: Option<AxisLock>,
    /// The offset on the screen from the pointer to the point that it holds.
    pub(crate) offset: DVec2,
    /// Whether typed coordinates are a size, with no `@` before them.
    pub(crate) takes_size: bool,
    pub(crate) snap_points: Vec<SnapPoint>,
    /// Whether this is a drag, which moves in fine steps from its start and does not snap to
    /// curves.
    pub(crate) is_drag: bool,
}

/// The point that the user means, with how it was snapped.
#[derive(Clone, Debug, Default)]
pub(crate) struct TargetPoint {
    pub(crate) point: DVec3,
    /// The name of what the point has snapped to.
    pub(crate) snap: Option<&'static str>,
    /// The points that it is aligned with, to which guide lines are drawn.
    pub(crate) guides: Vec<DVec3>,
}

impl PointInput {
    pub(crate) fn for_drawing(editor: &Editor, from: Option<DVec3>) -> Self {
        Self { from, snap_points: snap_points(editor, |_| true), ..Self::default() }
    }

    /// Returns the input for moving the point `from` with `point_drag`. Nothing that moves with
    /// the point is snapped to.
    pub(crate) fn for_moving(
        editor: &Editor,
        from: DVec3,
        point_drag: &PointDrag,
        is_drag: bool,
    ) -> Self {
        let design = &editor.current.design;
        let snap_points = snap_points(editor, |sampled| {
            !(point_drag.may_change(sampled.place.patch)
                && (sampled.part.dimension() > 0
                    || sampled
                        .place
                        .control_points(design)
                        .iter()
                        .any(|&id| point_drag.moves_point(id))))
        });
        Self { from: Some(from), snap_points, is_drag, ..Self::default() }
    }

    fn lock(&self, editor: &Editor) -> Option<AxisLock> {
        let along_x = (editor.free_axis_count() == 1).then_some(AxisLock::Line(DVec3::X));
        along_x.or(editor.input.lock.filter(|_| self.from.is_some())).or(self.lock)
    }

    /// Returns the point for a preview: the typed one if the text so far can be read, and otherwise
    /// the one under the pointer.
    pub(crate) fn target(&self, editor: &Editor) -> TargetPoint {
        let pointed = self.under_pointer(editor);
        match self.typed_point(editor, pointed.point) {
            Ok(Some(point)) => TargetPoint { point, ..TargetPoint::default() },
            _ => pointed,
        }
    }

    /// Returns the point now that the user has confirmed it. Typed text that cannot be read is an
    /// error.
    pub(crate) fn confirmed(&self, editor: &Editor) -> Result<DVec3> {
        let pointed = self.under_pointer(editor).point;
        Ok(self.typed_point(editor, pointed)?.unwrap_or(pointed))
    }

    pub(crate) fn under_pointer(&self, editor: &Editor) -> TargetPoint {
        let camera = &editor.camera;
        let origin = self.from.unwrap_or_default();
        let screen = editor.input.pointer + self.offset;
        let lock = self.lock(editor);
        let plane = DVec3::AXES[editor.work_plane_normal(self.is_drag)];
        let constraint = lock.unwrap_or(AxisLock::Plane(plane));
        let free = match constraint {
            AxisLock::Line(along) => {
                origin + along * camera.unproject_onto_line(screen, origin, along)
            }
            AxisLock::Plane(normal) => camera.unproject_onto_plane(screen, origin, normal),
        };
        if editor.input.ctrl {
            return TargetPoint { point: free, ..TargetPoint::default() };
        }
        if let Some(SnapPoint { point, name }) = self.nearest_snap_point(editor, screen) {
            let point = match lock {
                Some(AxisLock::Line(along)) => origin + along * along.dot(point - origin),
                Some(AxisLock::Plane(normal)) => point - normal * normal.dot(point - origin),
                None => point,
            };
            return TargetPoint { point, snap: Some(name), guides: Vec::new() };
        }
        let step = grid_step(camera, if self.is_drag { DRAGGING_GRID } else { DRAWING_GRID });
        let axes: Vec<usize> = match constraint {
            AxisLock::Line(along) if along.abs().max_element() < 1.0 => {
                let point = origin + along * round_to_step(along.dot(free - origin), step);
                return TargetPoint { point, ..TargetPoint::default() };
            }
            AxisLock::Line(along) => vec![along.abs().max_position()],
            AxisLock::Plane(normal) => (0..3).filter(|&axis| normal[axis] == 0.0).collect(),
        };
        let mut target = TargetPoint { point: free, ..TargetPoint::default() };
        for axis in axes {
            let gap = |point: &DVec3| (point[axis] - free[axis]).abs() * camera.scale;
            let others = self.snap_points.iter().filter(|_| !self.is_drag).map(|snap| snap.point);
            let aligned_with =
                self.from.into_iter().chain(others).filter(|point| gap(point) < ALIGN_RADIUS);
            let aligned_with = aligned_with.min_by(|a, b| gap(a).total_cmp(&gap(b)));
            let start = if self.is_drag { origin[axis] } else { 0.0 };
            let on_grid = remove_round_off(start + round_to_step(free[axis] - start, step));
            target.point[axis] = aligned_with.map_or(on_grid, |point| point[axis]);
            target.guides.extend(aligned_with);
        }
        if lock.is_none() && !self.is_drag { self.snap_onto_curve(editor, target) } else { target }
    }

    fn nearest_snap_point(&self, editor: &Editor, screen: DVec2) -> Option<SnapPoint> {
        let gap = |snap: &SnapPoint| editor.camera.project(snap.point).distance(screen);
        let near = self.snap_points.iter().filter(|snap| gap(snap) <= PICK_RADIUS);
        // Of snap points that look equally near, the one nearest to the eye wins.
        let rank = |snap: &SnapPoint| {
            let behind = editor.camera.depth(snap.point) * editor.camera.scale;
            (64.0 * gap(snap) + behind).round()
        };
        near.min_by(|a, b| rank(a).total_cmp(&rank(b))).copied()
    }

    /// If a curve is under the pointer, returns the point of it that is nearest to `target`.
    fn snap_onto_curve(&self, editor: &Editor, target: TargetPoint) -> TargetPoint {
        if editor.is_dragging() {
            return target;
        }
        let on_edge = |ray| editor.pick_geometry().pick(ray, |_, dimension| dimension == 1);
        let Some(under) = on_edge(editor.pick_ray()) else { return target };
        let screen = editor.camera.project(target.point);
        let point = on_edge(PickRay { screen, ..editor.pick_ray() })
            .filter(|hit| hit.place == under.place)
            .map_or(under.point, |hit| hit.point);
        if point.distance(target.point) * editor.camera.scale < 1e-4 {
            TargetPoint { snap: Some("On the edge"), ..target }
        } else {
            TargetPoint { point, snap: Some("On the edge"), guides: Vec::new() }
        }
    }

    /// Reads `x, y`, `@dx, dy`, `distance < angle`, or a distance alone, which goes along the lock
    /// or else towards `pointed`.
    fn typed_point(&self, editor: &Editor, pointed: DVec3) -> Result<Option<DVec3>> {
        let text = editor.input.typed_text.trim();
        let from = self.from.unwrap_or_default();
        if text.is_empty() {
            return Ok(None);
        }
        let is_relative = text.starts_with('@') || self.takes_size;
        let text = text.trim_start_matches('@');
        let normal = editor.work_plane_normal(self.is_drag);
        let [right, up] = plane_axes(normal);
        if let Some((distance, angle)) = text.split_once('<') {
            let (sine, cosine) = sin_cos_degrees(editor.evaluate_text(angle, Quantity::Angle)?);
            let distance = editor.evaluate_text(distance, Quantity::Length)?;
            return Ok(Some(from + (right * cosine + up * sine) * distance));
        }
        let length = |text| editor.evaluate_text(text, Quantity::Length);
        let values: Vec<f64> = comma_separated(text).map(length).collect::<Result<_>>()?;
        let vector = match (&values[..], self.lock(editor)) {
            (&[distance], Some(AxisLock::Line(along))) if self.from.is_some() => {
                // In the plane, a direction that the tool chose runs to the side that the pointer is on.
                let is_chosen =
                    editor.input.lock.is_some() || self.is_drag || editor.free_axis_count() == 1;
                let is_behind = along.dot(pointed - from) * editor.camera.scale < -1.0;
                let is_back = is_behind && !is_chosen && along.z == 0.0;
                return Ok(Some(from + along * if is_back { -distance } else { distance }));
            }
            (&[x], _) if editor.free_axis_count() == 1 => DVec3::X * x,
            (&[side], _) if self.takes_size => (right + up) * side,
            (&[distance], _) if self.from.is_some() => {
                return Ok(Some(from + (pointed - from).normalize_or(right) * distance));
            }
            (&[first, second], _) => right * first + up * second,
            (&[x, y, z], _) => DVec3::new(x, y, z),
            _ => return Err(Error::input("that is not a point", "Type it like 40, 25.")),
        };
        if (editor.free_axis_count()..3).any(|axis| vector[axis] != 0.0) {
            return Err(out_of_plane_error(editor));
        }
        let depth = DVec3::AXES[normal] * if values.len() == 2 { from[normal] } else { 0.0 };
        Ok(Some(if is_relative { (from + vector).map(remove_round_off) } else { depth + vector }))
    }

    /// Draws the lock, the guides and the snap, with `readout` beside the pointer.
    pub(crate) fn draw(
        &self,
        editor: &Editor,
        target: &TargetPoint,
        readout: &str,
        overlay: &mut Overlay,
    ) {
        let camera = &editor.camera;
        let at = editor.camera.project(target.point);
        let lines = match self.lock(editor) {
            Some(AxisLock::Line(along)) => vec![along],
            Some(AxisLock::Plane(normal)) => plane_axes(normal.abs().max_position()).into(),
            None => Vec::new(),
        };
        for along in lines {
            let origin = self.from.unwrap_or_default();
            let reach = camera.project_direction(along) * 1e4;
            let is_axis = along.abs().max_element() == 1.0;
            let role =
                if is_axis { MarkRole::AXES[along.abs().max_position()] } else { MarkRole::Guide };
            overlay.dashed_line(
                camera.project(origin) - reach,
                camera.project(origin) + reach,
                camera,
                role,
            );
        }
        for &guide in &target.guides {
            overlay
                .faded(0.7, |o| o.dashed_line(camera.project(guide), at, camera, MarkRole::Guide));
        }
        if target.snap.is_some() {
            let corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)];
            let corners = corners.map(|(x, y)| at + DVec2::new(x.into(), y.into()) * 6.0);
            overlay.line(corners, 1.5, MarkRole::Hover);
        }
        if !self.is_drag {
            overlay.handle(at, 2.5, true, MarkRole::Selected);
        }
        let words: Vec<&str> = [readout].into_iter().chain(target.snap).collect();
        label_pointer(editor, words.join(" · "), overlay);
    }
}

/// Returns the axes that point right and up in the plane perpendicular to the axis `normal`.
pub(crate) fn plane_axes(normal: usize) -> [DVec3; 2] {
    [[1, 2], [0, 2], [0, 1]][normal].map(|axis| DVec3::AXES[axis])
}

/// Returns the sine and cosine of an angle in degrees. They are exact at multiples of 90°.
pub(crate) fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sine.round(), cosine.round()) } else { (sine, cosine) }
}

/// The parts of `text` between its commas, but not between those of a function's arguments.
pub(crate) fn comma_separated(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0 && letter == ','
    })
}

pub(crate) fn out_of_plane_error(editor: &Editor) -> Error {
    let place = if editor.free_axis_count() == 1 { "along x" } else { "in the xy plane" };
    Error::input(format!("this kind of body lies {place}"), "Change the physics to leave it.")
}
