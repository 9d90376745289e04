//! The tools that make a curve or a patch out of a few points.

use std::f64::consts::{FRAC_PI_8, TAU};

use glam::{DAffine3, DMat3, DVec3};

use crate::edit;
use crate::editor::actions::{ActionList, EditorAction};
use crate::editor::pointer::point_input::{PointInput, TargetPoint, plane_axes};
use crate::editor::pointer::snap::SnapPoint;
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{Editor, EditorCommand, ToolKind};
use crate::error::{Error, Result};
use crate::scene::{MarkRole, Overlay};
use crate::spline::{Patch, shape};
use crate::text::{point_text, significant};
use crate::units::Quantity;
use ToolKind::*;

#[derive(Default)]
pub(crate) struct SketchTool {
    kind: ToolKind,
    points: Vec<DVec3>,
    point_input: Option<PointInput>,
    target: TargetPoint,
    /// Whether the button that is down has placed a point already.
    has_placed: bool,
    /// Where a chain of lines began.
    chain_start: Option<DVec3>,
    /// The angle that the pointer has gone round a sector's centre.
    turn: f64,
}

impl SketchTool {
    pub(crate) fn new(kind: ToolKind) -> Self {
        Self { kind, ..Self::default() }
    }

    /// Returns the name of each point that the tool asks for. A free curve has none, and takes as
    /// many as it is given.
    fn steps(&self) -> &'static [&'static str] {
        match self.kind {
            Line => &["the start", "the end"],
            Arc => &["the start", "the end", "a point on the arc"],
            Circle | Disc => &["the centre", "a point on the rim"],
            Ellipse => &["the centre", "the end of one axis", "the end of the other axis"],
            Net | Rectangle => &["a corner", "the opposite corner"],
            Sector => &["the centre", "a corner", "the opposite corner"],
            _ => &[],
        }
    }

    fn new_point_input(&self, editor: &Editor) -> PointInput {
        let is_centred = matches!(self.kind, Ellipse | Sector);
        let from = if is_centred { self.points.first() } else { self.points.last() };
        let mut point_input = PointInput::for_drawing(editor, from.copied());
        point_input.takes_size =
            matches!(self.kind, Net | Rectangle) && editor.free_axis_count() > 1 && from.is_some();

        match (self.kind, &self.points[..]) {
            (Arc, &[start, end]) => {
                point_input.snap_points.extend(arc_snap_points(editor, start, end))
            }
            (Curve | CurveThrough, &[start, _, _, ..]) => {
                point_input.snap_points.push(SnapPoint { point: start, name: "Close" })
            }
            _ => {}
        }
        point_input
    }

    /// The next point. For a circle a typed number is its diameter, and for an arc its radius.
    fn next_point(&mut self, editor: &Editor) -> Result<TargetPoint> {
        let point_input = self.point_input.take().unwrap_or_else(|| self.new_point_input(editor));
        let point_input = self.point_input.insert(point_input);
        let is_single = !editor.input.typed_text.contains([',', '<', '@']);
        let length = || if is_single { editor.typed_value(Quantity::Length) } else { Ok(None) };
        let point = match (self.kind, &self.points[..]) {
            (Circle | Disc, &[center]) => {
                let [right, _] = plane_axes(editor.work_plane_normal(false));
                length()?.map(|diameter| center + right * diameter / 2.0)
            }
            (Arc, &[start, end]) => arc_point(editor, point_input, start, end)?,
            _ => None,
        };
        match point {
            Some(point) => Ok(TargetPoint { point, ..TargetPoint::default() }),
            None => point_input.confirmed(editor).map(|_| point_input.target(editor)),
        }
    }

    fn follow_pointer(&mut self, editor: &Editor) -> Result<()> {
        self.target = self.next_point(editor)?;
        if let (Sector, &[center, corner]) = (self.kind, &self.points[..]) {
            let flat =
                |point: DVec3| (work_plane_frame(editor).transpose() * (point - center)).truncate();
            let angle = flat(self.target.point).to_angle() - flat(corner).to_angle();
            let turn = angle + TAU * ((self.turn - angle) / TAU).round();
            self.turn = if turn.abs() > TAU + 1e-9 { turn % TAU } else { turn };
        }
        Ok(())
    }

    fn shape(&self, editor: &Editor, points: &[DVec3]) -> Result<Patch> {
        let world_from_flat = work_plane_frame(editor);
        let settings = &editor.settings;
        let flat: Vec<DVec3> = points.iter().map(|&at| world_from_flat.transpose() * at).collect();
        let along = |edge: DVec3, d: usize| shape::EvenNetDirection {
            edge,
            count: settings.net_size[d],
            degree: settings.net_degree,
        };
        let patch = match (self.kind, &flat[..]) {
            (Curve, _) => shape::control_curve(&flat, settings.curve_degree),
            (CurveThrough, _) => shape::curve_through(&flat, settings.curve_degree),
            (Arc, &[start, end, middle]) => shape::arc_through(start, middle, end),
            (Circle, &[center, rim]) => shape::circle(center, center.distance(rim)),
            (Disc, &[center, rim]) => shape::disc(center, center.distance(rim)),
            (Ellipse, &[center, first, second]) => {
                let across = DVec3::Z.cross(first - center).normalize_or_zero();
                shape::ellipse(center, first - center, across * across.dot(second - center).abs())
            }
            (Rectangle, &[corner, opposite]) => shape::rectangle(corner, opposite),
            (Net, &[start, end]) if editor.free_axis_count() == 1 => {
                shape::even_net(start.min(end), &[along((end - start).abs(), 0)])
            }
            (Net, &[corner, opposite]) => {
                let size = (opposite - corner).abs();
                let edges = [along(DVec3::X * size.x, 0), along(DVec3::Y * size.y, 1)];
                shape::even_net(corner.min(opposite).with_z(corner.z), &edges)
            }
            (Sector, &[center, first, second]) => {
                let [a, b] = [first, second].map(|corner| center.distance(corner));
                let turn = if self.turn.abs() < 1e-9 { TAU } else { self.turn };
                let from = (first - center).truncate().to_angle() + turn.min(0.0);
                shape::annular_sector(center, a.min(b), a.max(b), from, from + turn.abs())
            }
            _ => shape::line(flat[0], flat[flat.len() - 1]),
        };
        Ok(patch?.transformed(DAffine3::from_mat3(world_from_flat))?)
    }

    fn place_point(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<ToolFlow> {
        self.follow_pointer(editor)?;
        let point = self.target.point;
        let is_free = self.steps().is_empty();
        if self.points.last() == Some(&point) {
            // The same point again is the second click of a double click.
            return if is_free || self.chain_start.is_some() {
                self.finish(editor, actions)
            } else {
                Ok(ToolFlow::Continue)
            };
        }
        let points = [&self.points[..], &[point]].concat();
        let closes = is_free && points.len() > 3 && points[0] == point;
        if points.len() == self.steps().len() || closes {
            self.add(editor, actions, &points)?;
            let start = *self.chain_start.get_or_insert(points[0]);
            if self.kind == Net || editor.free_axis_count() == 1 {
                return Ok(ToolFlow::Done);
            } else if self.kind != Line || start == point {
                return Ok(ToolFlow::Restart);
            }
            self.points.clear();
        }
        self.points.push(point);
        self.point_input = None;
        self.turn = 0.0;
        actions.push(EditorAction::ClearLockAndText);
        Ok(ToolFlow::Continue)
    }

    fn finish(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<ToolFlow> {
        if self.points.is_empty() {
            return Ok(ToolFlow::Done);
        } else if self.steps().is_empty() {
            self.add(editor, actions, &self.points)?;
        }
        Ok(ToolFlow::Restart)
    }

    fn add(&self, editor: &Editor, actions: &mut ActionList, points: &[DVec3]) -> Result<()> {
        let patch = self.shape(editor, points)?;
        let stem = match self.kind {
            Line => "line",
            Arc => "arc",
            Circle => "circle",
            Ellipse => "ellipse",
            Rectangle => "rectangle",
            Disc => "disc",
            Sector => "sector",
            Net => "net",
            _ => "curve",
        };
        actions.clear_selection();
        actions.edit_geometry(EditorCommand::Tool(self.kind).label(), |document, design| {
            edit::add_patch(document, design, stem, &patch, editor.thickness_for_new_region());
            Ok(())
        })?;
        // A curve is often one of many, and the view must not change between their clicks.
        let is_seen = |&point: &DVec3| match patch.dimension() {
            1 => editor.camera.is_in_viewport(editor.camera.project(point), 0.0),
            _ => editor.is_in_clear_view(point),
        };
        if !points.iter().all(is_seen) {
            actions.push(EditorAction::FitView);
        }
        Ok(())
    }

    fn readout(&self, editor: &Editor) -> String {
        let to = self.target.point;
        let length = |size: f64| editor.format_quantity(size, Quantity::Length);
        match (self.kind, &self.points[..]) {
            (Circle | Disc, &[center]) => format!("Diameter {}", length(2.0 * center.distance(to))),
            (Net | Rectangle, &[corner]) if editor.free_axis_count() > 1 => {
                let size = (work_plane_frame(editor).transpose() * (to - corner)).abs();
                format!("{} × {}", significant(size.x, 4), length(size.y))
            }
            (Arc, &[a, b]) if let Some(radius) = arc_radius(a, b, to) => {
                format!("Radius {}", length(radius))
            }
            (Sector, &[center, _]) => {
                let turn = significant(self.turn.to_degrees().abs(), 4);
                format!("Radius {} · {turn}°", length(center.distance(to)))
            }
            (Sector, &[center]) => format!("Radius {}", length(center.distance(to))),
            (Line | Net | Arc | Ellipse, &[from]) => length(from.distance(to)),
            _ => point_text(to),
        }
    }
}

/// Returns the matrix whose columns are right, up and the normal of the plane that is drawn in.
fn work_plane_frame(editor: &Editor) -> DMat3 {
    let normal = editor.work_plane_normal(false);
    let [right, up] = plane_axes(normal);
    DMat3::from_cols(right, up, DVec3::AXES[normal])
}

/// Returns `vector` turned by a right angle within the plane that is drawn in.
fn across(editor: &Editor, vector: DVec3) -> DVec3 {
    DVec3::AXES[editor.work_plane_normal(false)].cross(vector)
}

/// The middles of the quarter and the half circles from `start` to `end`.
pub(crate) fn arc_snap_points(
    editor: &Editor,
    start: DVec3,
    end: DVec3,
) -> impl Iterator<Item = SnapPoint> + use<> {
    let middle = start.midpoint(end);
    let across = across(editor, end - start) / 2.0;
    let kinds = [("Quarter circle", FRAC_PI_8.tan()), ("Half circle", 1.0)].into_iter();
    kinds.flat_map(move |(name, rise)| {
        [rise, -rise].map(|signed_rise| SnapPoint { point: middle + across * signed_rise, name })
    })
}

/// The middle of the arc from `start` to `end` whose radius is being typed, on the pointer's side.
pub(crate) fn arc_point(
    editor: &Editor,
    point_input: &PointInput,
    start: DVec3,
    end: DVec3,
) -> Result<Option<DVec3>> {
    if editor.input.typed_text.contains([',', '<', '@']) {
        return Ok(None);
    }
    let middle = start.midpoint(end);
    let half = start.distance(end) / 2.0;
    let across = across(editor, end - start).normalize_or_zero();
    let side = across * across.dot(point_input.under_pointer(editor).point - middle).signum();
    let rise = |radius: f64| radius - (radius * radius - half * half).sqrt();
    match editor.typed_value(Quantity::Length)? {
        Some(radius) if radius < half => {
            let cure = format!("Give {} or more.", significant(half, 6));
            Err(Error::input("that radius cannot span the ends", cure))
        }
        radius => Ok(radius.map(|radius| middle + side * rise(radius))),
    }
}

/// Returns the radius of the circle through three points, unless they are in line.
pub(crate) fn arc_radius(a: DVec3, b: DVec3, c: DVec3) -> Option<f64> {
    let sides = a.distance(b) * a.distance(c) * b.distance(c);
    Some(sides / (2.0 * (b - a).cross(c - a).length())).filter(|radius| radius.is_finite())
}

impl Tool for SketchTool {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        match event {
            // Half-typed text is no error yet.
            ToolEvent::Move => _ = self.follow_pointer(editor),
            ToolEvent::Press => {
                self.has_placed = self.points.is_empty();
                if self.has_placed {
                    return self.place_point(editor, actions);
                }
            }
            ToolEvent::Click if self.has_placed => {}
            ToolEvent::Enter if editor.input.typed_text.is_empty() => {
                return self.finish(editor, actions);
            }
            ToolEvent::Click | ToolEvent::DragEnd | ToolEvent::Enter => {
                return self.place_point(editor, actions);
            }
            ToolEvent::Backspace => {
                self.points.pop();
                self.point_input = None;
            }
            ToolEvent::Start => {}
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, editor: &Editor) -> String {
        let step = self.steps().get(self.points.len()).unwrap_or(&"the next point");
        let typed = self.prompt(editor).unwrap_or_default().to_lowercase();
        let is_open_ended = self.steps().is_empty() || self.chain_start.is_some();
        let end = if is_open_ended && self.is_busy() { "Enter ends" } else { "Esc cancels" };
        format!("Click {step}, or type its {typed} · Ctrl: no snaps · {end}")
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        let camera = &editor.camera;
        let points = [&self.points[..], &[self.target.point]].concat();
        if let Ok(patch) = self.shape(editor, &points) {
            overlay.draw_preview(&patch, camera);
            if matches!(self.kind, Net | Curve) {
                overlay.net(patch.into(), 3.0, MarkRole::Net);
            }
        }
        for &point in &self.points {
            overlay.handle(camera.project(point), 2.5, true, MarkRole::Selected);
        }
        if let Some(point_input) = &self.point_input {
            point_input.draw(editor, &self.target, &self.readout(editor), overlay);
        }
    }

    fn is_busy(&self) -> bool {
        !self.points.is_empty()
    }

    fn prompt(&self, editor: &Editor) -> Option<&'static str> {
        Some(match (self.kind, self.points.len()) {
            (_, 0) if editor.free_axis_count() == 1 => "Position x",
            (_, 0) | (Curve | CurveThrough, _) => "Position x, y",
            (Circle | Disc, _) => "Diameter",
            (Net | Rectangle, _) if editor.free_axis_count() > 1 => "Width, height",
            (Arc, 2) => "Radius",
            (Sector, _) => "Radius < angle",
            _ => "Length, or x, y",
        })
    }
}
