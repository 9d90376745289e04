//! The tools that act along a parameter line: insert or remove a knot, split a patch, add control
//! points.

use glam::{DMat3, DVec3};

use super::figure_drag::FigureDrag;
use super::point_drag::ControlPointDrag;
use crate::edit;
use crate::edit::ControlPointId;
use crate::editor::actions::{ActionList, EditorAction};
use crate::editor::overlays::guides::label_pointer;
use crate::editor::pointer::hits::{FigureHit, crack_or_inclusion_under};
use crate::editor::pointer::picking::{PICK_RADIUS, PickHit};
use crate::editor::pointer::snap::{remove_round_off, round_to_step};
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{Editor, EditorCommand, ToolKind};
use crate::error::Result;
use crate::model::figure::{FigurePoint, FigureStrokeKind, FigureVertex};
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::spline::DIRECTION_NAMES;
use crate::text::significant;
use crate::units::Quantity;

pub(crate) struct KnotLineTool {
    kind: ToolKind,
    knot_line: Option<KnotLineChoice>,
    /// The straight line of a figure that would get a corner.
    figure_line: Option<FigureHit>,
    /// The point that has just been added, until the editor has it and its drag can start.
    added: Option<AddedPoint>,
    /// The drag of a point that has just been added.
    drag: Option<Box<dyn Tool>>,
}

enum AddedPoint {
    /// A control point at this position.
    Control(DVec3),
    Corner(FigurePoint),
}

#[derive(Clone, Copy)]
struct KnotLineChoice {
    patch: usize,
    direction: usize,
    t: f64,
}

impl KnotLineTool {
    pub(crate) fn new(kind: ToolKind) -> Self {
        Self { kind, knot_line: None, figure_line: None, added: None, drag: None }
    }

    /// Returns the parameter line across the edge under the pointer. Inside a face, it is across
    /// the first direction or, with Shift, the second.
    fn knot_line_at(&self, editor: &Editor, hit: &PickHit) -> Option<KnotLineChoice> {
        let design = &editor.current.design;
        let patch = hit.place.patch;
        let shape = &design.patches[patch];
        let part = hit.place.site(design).part;
        let direction = part.free_directions().take(1 + usize::from(editor.input.shift)).last()?;
        let axis = &shape.axes()[direction];
        let pointed = hit.param[direction];
        if self.kind == ToolKind::RemoveKnot {
            let knots = axis.inner_knots().map(|(knot, _)| knot);
            let t = knots.min_by(|a, b| (a - pointed).abs().total_cmp(&(b - pointed).abs()))?;
            return Some(KnotLineChoice { patch, direction, t });
        }
        let is_near = |t: &f64, reach: f64| {
            let mut param = hit.param;
            param[direction] = *t;
            editor.camera.project_vector(shape.point(param) - hit.point).length() <= reach
        };
        let (start, end) = axis.domain();
        let (before, after) = axis.span_interval(axis.span_at(pointed));
        let mut knots = [before, after].into_iter().filter(|_| self.kind != ToolKind::AddPoint);
        let fraction = (pointed - start) / (end - start);
        // The candidates are ever finer round fractions, each with its reach in screen points.
        let mut round = [0.5, 0.25, 0.1, 0.01, 1e-3, 1e-4, 1e-6].into_iter().map(|step| {
            (
                remove_round_off(axis.at_fraction(round_to_step(fraction, step))),
                if step < 0.1 { 2.0 } else { 6.0 },
            )
        });
        let snapped = (knots.find(|knot| is_near(knot, PICK_RADIUS)))
            .or_else(|| round.find(|(t, reach)| is_near(t, *reach)).map(|(t, _)| t));
        let t = snapped.filter(|_| !editor.input.ctrl).unwrap_or(pointed);
        (start < t && t < end).then_some(KnotLineChoice { patch, direction, t })
    }

    fn apply(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<ToolFlow> {
        let Some(KnotLineChoice { patch, direction, t }) = self.knot_line else {
            return Ok(ToolFlow::Continue);
        };
        let t = editor.typed_value(Quantity::Plain)?.unwrap_or(t);
        let label = EditorCommand::Tool(self.kind).label();
        let change = match self.kind {
            ToolKind::Split => edit::split_patch,
            ToolKind::RemoveKnot => edit::remove_knot,
            _ => edit::insert_knot,
        };
        actions.clear_selection();
        actions.begin_gesture(label);
        let changed = actions
            .edit_geometry(label, |document, design| change(document, design, patch, direction, t));
        changed.inspect_err(|_| actions.push(EditorAction::AbortGesture))?;
        if self.kind != ToolKind::AddPoint {
            return Ok(ToolFlow::Restart);
        }
        let points = actions.design().patches[patch].points();
        let gap =
            |&index: &usize| editor.camera.project(points[index]).distance(editor.input.pointer);
        let index = (0..points.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
        let from = points[index];
        actions.select(ControlPointId { patch, index }.into());
        self.added = Some(AddedPoint::Control(from));
        Ok(ToolFlow::Then(ToolEvent::Start))
    }

    fn line_under(editor: &Editor, hit: Option<&PickHit>) -> Option<FigureHit> {
        let line = crack_or_inclusion_under(editor).or_else(|| FigureHit::of(editor, hit?))?;
        let draft = editor.figure_draft(line.figure)?;
        (draft.strokes[line.stroke].kind == FigureStrokeKind::Line).then_some(line)
    }

    fn add_corner(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        line: FigureHit,
    ) -> Result<ToolFlow> {
        let Some(mut draft) = editor.figure_draft(line.figure).cloned() else {
            return Ok(ToolFlow::Continue);
        };
        let point = draft.to_local(
            line.point,
            draft.at(FigureVertex { stroke: line.stroke, point: 0 }),
            DMat3::IDENTITY,
        );
        let vertex = draft.add_corner(draft.segment_at(line.stroke, point)[0], point);
        actions.begin_gesture("Add corner");
        actions
            .edit_geometry("", |document, design| draft.apply(document, design))
            .inspect_err(|_| actions.push(EditorAction::AbortGesture))?;
        let node = FigurePoint { figure: line.figure, vertex };
        actions.select(ModelItem::Node(node));
        self.added = Some(AddedPoint::Corner(node));
        Ok(ToolFlow::Then(ToolEvent::Start))
    }
}

impl Tool for KnotLineTool {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        if let Some(added) = self.added.take() {
            self.drag = match added {
                AddedPoint::Control(from) => {
                    Some(Box::new(ControlPointDrag::of_selection(editor, from, None)))
                }
                AddedPoint::Corner(node) => {
                    FigureDrag::of_node(editor, node).map(|drag| Box::new(drag) as Box<dyn Tool>)
                }
            };
            return Ok(ToolFlow::Continue);
        }
        if let Some(drag) = &mut self.drag {
            let is_still = event == ToolEvent::Move && !editor.input.has_dragged;
            return if is_still {
                Ok(ToolFlow::Continue)
            } else {
                drag.handle(editor, actions, event)
            };
        }
        match event {
            ToolEvent::Move => {
                let hit =
                    editor.pick_geometry().pick(editor.pick_ray(), |_, dimension| dimension > 0);
                self.figure_line = Self::line_under(editor, hit.as_ref())
                    .filter(|_| self.kind == ToolKind::AddPoint);
                let has_net = |hit: &PickHit| {
                    hit.place.edge.is_none()
                        && !editor.document().patches[hit.place.patch].is_region()
                };
                self.knot_line = hit
                    .filter(|hit| self.figure_line.is_none() && has_net(hit))
                    .and_then(|hit| self.knot_line_at(editor, &hit));
                Ok(ToolFlow::Continue)
            }
            ToolEvent::Press if let Some(line) = self.figure_line => {
                self.add_corner(editor, actions, line)
            }
            ToolEvent::Press if self.kind == ToolKind::AddPoint => self.apply(editor, actions),
            ToolEvent::Click | ToolEvent::DragEnd | ToolEvent::Enter
                if self.kind != ToolKind::AddPoint =>
            {
                self.apply(editor, actions)
            }
            _ => Ok(ToolFlow::Continue),
        }
    }

    fn hint(&self, editor: &Editor) -> String {
        let what = match (&self.drag, self.kind) {
            (Some(drag), _) => return drag.hint(editor),
            _ if self.figure_line.is_some() => "Click to add a corner, or drag the new corner out",
            (_, ToolKind::AddPoint) => {
                "Click an edge to add a row of points there, or drag the new point out"
            }
            (_, ToolKind::Split) => "Click to cut the patch there",
            (_, ToolKind::RemoveKnot) => "Click near a knot to remove it, or one repeat of it",
            _ => "Click to insert a knot, or on a knot to repeat it",
        };
        format!("{what} · Shift: the other direction · Ctrl: no snaps · Esc ends")
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        if let Some(drag) = &self.drag {
            return drag.draw(editor, overlay);
        }
        if let Some(line) = self.figure_line {
            overlay.handle(editor.camera.project(line.point), 4.0, true, MarkRole::Hover);
        }
        let Some(KnotLineChoice { patch, direction, t }) = self.knot_line else { return };
        let shape = &editor.current.design.patches[patch];
        overlay.draw_edges(
            shape,
            shape.domain().with(direction, t, t),
            &editor.camera,
            2.0,
            MarkRole::Selected,
        );
        label_pointer(
            editor,
            format!("{} = {}", DIRECTION_NAMES[direction], significant(t, 6)),
            overlay,
        );
    }

    fn is_busy(&self) -> bool {
        self.drag.is_some()
    }

    fn prompt(&self, editor: &Editor) -> Option<&'static str> {
        match &self.drag {
            Some(drag) => drag.prompt(editor),
            None => self.knot_line.filter(|_| self.kind != ToolKind::AddPoint).map(|_| "Knot"),
        }
    }
}
