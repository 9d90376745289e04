//! The tools that go from point to point: an outline of lines, arcs and splines, which is a new
//! body or a hole in one, and the path of a crack.

use glam::DVec3;

use super::sketch::{arc_point, arc_radius, arc_snap_points};
use crate::edit;
use crate::editor::actions::{ActionList, EditorAction};
use crate::editor::pointer::hits::{host_surface, target_on_body};
use crate::editor::pointer::picking::PICK_RADIUS;
use crate::editor::pointer::point_input::{PointInput, TargetPoint};
use crate::editor::pointer::snap::SnapPoint;
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{Editor, SegmentKind, ToolKind};
use crate::error::{Error, Result};
use crate::model::figure::Figure;
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::spline::{Patch, shape};
use crate::text::point_text;
use crate::units::Quantity;

/// A point of the path, and how the path gets there.
#[derive(Clone, Copy)]
struct PathPoint {
    point: DVec3,
    segment: SegmentKind,
    /// A point on the arc, once that is known.
    through: Option<DVec3>,
}

#[derive(Default)]
pub(crate) struct OutlineTool {
    is_crack: bool,
    path: Vec<PathPoint>,
    point_input: Option<PointInput>,
    target: TargetPoint,
    /// Whether the button that is down has placed a point already.
    has_placed: bool,
}

impl OutlineTool {
    pub(crate) fn new(kind: ToolKind) -> Self {
        Self { is_crack: kind == ToolKind::Crack, ..Self::default() }
    }

    fn segment(&self, editor: &Editor) -> SegmentKind {
        match editor.settings.segment {
            _ if self.is_crack || self.path.is_empty() => SegmentKind::Line,
            _ if editor.input.shift => SegmentKind::Arc,
            chosen => chosen,
        }
    }

    /// The ends of the arc that waits for a point on it.
    fn open_arc(&self) -> Option<[DVec3; 2]> {
        match self.path[..] {
            [.., start, PathPoint { point, segment: SegmentKind::Arc, through: None }] => {
                Some([start.point, point])
            }
            _ => None,
        }
    }

    fn new_point_input(&self, editor: &Editor) -> PointInput {
        let mut point_input =
            PointInput::for_drawing(editor, self.path.last().map(|path_point| path_point.point));
        if let Some([start, end]) = self.open_arc() {
            point_input.snap_points.extend(arc_snap_points(editor, start, end));
            return point_input;
        }
        // Later corners line up with earlier ones.
        for (index, path_point) in self.path.iter().enumerate() {
            let name = if index == 0 && !self.is_crack && self.path.len() > 1 {
                "Close"
            } else {
                "Corner"
            };
            point_input.snap_points.insert(index, SnapPoint { point: path_point.point, name });
        }
        point_input
    }

    fn follow_pointer(&mut self, editor: &Editor) -> Result<()> {
        let point_input = self.point_input.take().unwrap_or_else(|| self.new_point_input(editor));
        let ends = self.open_arc();
        let point_input = self.point_input.insert(point_input);
        if let Some(point) =
            ends.map(|[a, b]| arc_point(editor, point_input, a, b)).transpose()?.flatten()
        {
            self.target = TargetPoint { point, ..TargetPoint::default() };
            return Ok(());
        }
        self.target = target_on_body(editor, point_input);
        // On a surface in space only the first point can be snapped to.
        let seen = |path_point: &&PathPoint| {
            editor.camera.project(path_point.point).distance(editor.input.pointer) < PICK_RADIUS
        };
        if let Some(first) = self.path.first().filter(|_| !editor.is_flat()).filter(seen) {
            self.target.point = first.point;
        }
        point_input.confirmed(editor).map(drop)
    }

    /// Returns the points of the path so far, with the one that the pointer stands for.
    fn with_target(&self, editor: &Editor) -> Vec<PathPoint> {
        let mut path = self.path.clone();
        let point = self.target.point;
        match (self.open_arc(), path.last_mut()) {
            (Some(_), Some(last)) => last.through = Some(point),
            (_, Some(last)) if last.point == point => {}
            _ => path.push(PathPoint { point, segment: self.segment(editor), through: None }),
        }
        path
    }

    fn place_point(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<ToolFlow> {
        self.follow_pointer(editor)?;
        if self.open_arc().is_none()
            && self.path.last().is_some_and(|last| last.point == self.target.point)
        {
            // The same point again is the second click of a double click.
            return if self.path.len() > 1 {
                self.finish(editor, actions)
            } else {
                Ok(ToolFlow::Continue)
            };
        }
        let path = self.with_target(editor);
        curves(editor, &path)?;
        let before = std::mem::replace(&mut self.path, path);
        let is_closed = matches!(self.path[..], [first, _, .., last] if first.point == last.point);
        if is_closed && !self.is_crack && self.open_arc().is_none() {
            return self.finish(editor, actions).inspect_err(|_| self.path = before);
        }
        self.point_input = None;
        actions.push(EditorAction::ClearLockAndText);
        Ok(ToolFlow::Continue)
    }

    fn finish(&self, editor: &Editor, actions: &mut ActionList) -> Result<ToolFlow> {
        let (Some(&first), Some(&last)) = (self.path.first(), self.path.last()) else {
            return Ok(ToolFlow::Done);
        };
        let mut path = self.path.clone();
        if self.is_crack && path.len() > 1 {
            let crack_path: Vec<DVec3> = path.iter().map(|path_point| path_point.point).collect();
            let index = actions.edit_geometry("Add crack", |document, design| {
                edit::add_crack(document, design, &crack_path)
            })?;
            actions.select(ModelItem::Crack(index));
            return Ok(ToolFlow::Done);
        } else if self.is_crack {
            return Err(Error::input("a crack needs two points", "Click where its tip is."));
        } else if path.len() < 3 && path.iter().all(|path_point| path_point.through.is_none()) {
            return Err(Error::input("an outline needs three corners", "Click more of them."));
        } else if first.point != last.point {
            let segment = if last.segment == SegmentKind::Spline && path[1].segment == last.segment
            {
                last.segment
            } else {
                SegmentKind::Line
            };
            path.push(PathPoint { segment, ..first });
        }
        let curves = curves(editor, &path)?;
        let host = host_surface(editor, first.point);
        let thickness = editor.thickness_for_new_region();
        actions.clear_selection();
        let label = if host.is_some() { "Cut a hole" } else { "Outline" };
        let figure = actions.edit_geometry(label, |document, design| match host {
            Some((patch, _)) => edit::cut_hole(document, design, patch, &curves),
            None => edit::add_region(document, &curves, thickness).map(Figure::Outline),
        })?;
        let is_seen = |path_point: &PathPoint| editor.is_in_clear_view(path_point.point);
        if matches!(figure, Figure::Outline(_)) && !path.iter().all(is_seen) {
            actions.push(EditorAction::FitView);
        }
        Ok(ToolFlow::Restart)
    }

    fn readout(&self, editor: &Editor) -> String {
        let to = self.target.point;
        let length = |size: f64| editor.format_quantity(size, Quantity::Length);
        match (self.open_arc(), self.path.last()) {
            (Some([a, b]), _) => {
                arc_radius(a, b, to).map(|r| format!("Radius {}", length(r))).unwrap_or_default()
            }
            (_, Some(last)) => format!("{} · {}", length(last.point.distance(to)), point_text(to)),
            _ => point_text(to),
        }
    }
}

/// Returns one curve for each line and each arc, and one for each run of spline points.
fn curves(editor: &Editor, path: &[PathPoint]) -> Result<Vec<Patch>> {
    let mut curves = Vec::new();
    let mut start = 0;
    for (index, path_point) in path.iter().enumerate().skip(1) {
        let goes_on = path.get(index + 1).is_some_and(|next| next.segment == SegmentKind::Spline);
        if path_point.segment == SegmentKind::Spline && goes_on {
            continue;
        }
        let points: Vec<DVec3> = path[start..=index].iter().map(|passed| passed.point).collect();
        curves.push(match path_point.through {
            Some(middle) => shape::arc_through(points[0], middle, path_point.point)?,
            None if points.len() > 3 && points[0] == path_point.point => {
                shape::loop_through(&points[1..])?
            }
            None => shape::curve_through(&points, editor.settings.curve_degree)?,
        });
        start = index;
    }
    Ok(curves)
}

impl Tool for OutlineTool {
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
                self.has_placed = self.path.is_empty();
                if self.has_placed {
                    return self.place_point(editor, actions);
                }
            }
            ToolEvent::Click if self.has_placed => {}
            ToolEvent::Enter if editor.input.typed_text.is_empty() && self.open_arc().is_none() => {
                return self.finish(editor, actions);
            }
            ToolEvent::Click | ToolEvent::DragEnd | ToolEvent::Enter => {
                return self.place_point(editor, actions);
            }
            ToolEvent::Backspace => {
                self.path.pop();
                self.point_input = None;
                actions.push(EditorAction::ForgetRejection);
            }
            ToolEvent::Start => {}
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, _: &Editor) -> String {
        match (self.is_crack, self.path.len()) {
            (true, 0) => "Click where the crack starts: on an edge, or inside for two tips · Esc cancels",
            (true, _) => "Click the next point, or type a length · Enter ends · Backspace drops the last",
            (_, 0) => "Click the first corner, or type its x, y · Inside a body it cuts a hole",
            _ if self.open_arc().is_some() => "Click a point on the arc, or type its radius",
            _ => "Click the next corner, or type a length · Shift-click: an arc · Enter closes the outline",
        }
        .into()
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        let camera = &editor.camera;
        let path = self.with_target(editor);
        for curve in curves(editor, &path).or_else(|_| curves(editor, &self.path)).iter().flatten()
        {
            overlay.draw_preview(curve, camera);
        }
        if let [first, _, .., last] = path[..]
            && !self.is_crack
        {
            let [from, to] = [last, first].map(|path_point| camera.project(path_point.point));
            overlay.faded(0.6, |overlay| overlay.dashed_line(from, to, camera, MarkRole::Selected));
        }
        for path_point in &self.path {
            overlay.handle(camera.project(path_point.point), 2.5, true, MarkRole::Selected);
        }
        if let Some(point_input) = &self.point_input {
            point_input.draw(editor, &self.target, &self.readout(editor), overlay);
        }
    }

    fn is_busy(&self) -> bool {
        !self.path.is_empty()
    }

    fn prompt(&self, _: &Editor) -> Option<&'static str> {
        Some(match self.open_arc() {
            _ if self.path.is_empty() => "Position x, y",
            Some(_) => "Radius",
            None => "Length, or x, y",
        })
    }
}
