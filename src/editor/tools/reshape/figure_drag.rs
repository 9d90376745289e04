//! Dragging a corner, an edge, a radius or the whole of a figure. A shape that would be invalid is
//! drawn in red, and the last valid one stays.

use glam::DVec3;

use crate::edit::{FigureCorner, SizeKind, fillet_radius_through};
use crate::editor::actions::ActionList;
use crate::editor::pointer::hits::FigureHit;
use crate::editor::pointer::picking::SampledPlace;
use crate::editor::pointer::point_input::{AxisLock, PointInput, TargetPoint};
use crate::editor::pointer::snap::{round_size, snap_points};
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{CursorShape, Editor};
use crate::error::Result;
use crate::model::figure::{Figure, FigureDraft, FigurePoint, FigureStrokeKind, FigureVertex};
use crate::scene::drawing::DocumentSnapshot;
use crate::scene::{ModelItem, Overlay};
use crate::text::point_text;

/// A floor on the sum of the squared inner basis functions, so that a spline that is dragged near
/// its end does not fling its control points away.
const LEAST_BASIS_NORM: f64 = 0.05;

enum DraggedPart {
    /// Vertices, each with its share of the pointer's motion.
    Points(Vec<(FigureVertex, f64)>),
    /// The rim of a circle.
    Rim(usize),
    /// A fillet, with the corner that it replaces.
    Fillet(usize, FigureCorner),
}

pub(crate) struct FigureDrag {
    /// The figure and the document as they were before the drag. The document may already hold a
    /// new corner.
    draft: FigureDraft,
    start: DocumentSnapshot,
    part: DraggedPart,
    point_input: PointInput,
    target: TargetPoint,
    /// Whether the dragged point is a vertex or a centre of the figure, so that its position is
    /// shown instead of its displacement.
    is_figure_point: bool,
}

impl FigureDrag {
    fn new(editor: &Editor, draft: &FigureDraft, part: DraggedPart, from: DVec3) -> Self {
        let document = editor.document();
        let stays = |sampled: &SampledPlace| {
            ModelItem::Place(sampled.place.clone())
                .stroke(document)
                .is_none_or(|(figure, _)| figure != draft.figure)
        };
        let point_input = PointInput {
            from: Some(from),
            lock: draft.is_crack_face.then(|| AxisLock::Plane(draft.plane().1)),
            offset: editor.camera.project(from)
                - editor.input.pressed_at.unwrap_or(editor.input.pointer),
            snap_points: if draft.is_in_space() { snap_points(editor, stays) } else { Vec::new() },
            is_drag: true,
            ..PointInput::default()
        };
        let target = TargetPoint { point: from, ..TargetPoint::default() };
        let start = editor.current.clone();
        Self { draft: draft.clone(), start, part, point_input, target, is_figure_point: false }
    }

    /// Drags `node`, with the other selected points of its figure.
    pub(crate) fn of_node(editor: &Editor, node: FigurePoint) -> Option<Self> {
        let draft = editor.figure_draft(node.figure)?;
        let held = editor.selection.iter().filter_map(|item| match item {
            ModelItem::Node(selected) if selected.figure == node.figure => {
                Some((selected.vertex, 1.0))
            }
            _ => None,
        });
        let part = DraggedPart::Points(held.collect());
        let from = draft.to_world(draft.at(node.vertex));
        Some(Self { is_figure_point: true, ..Self::new(editor, draft, part, from) })
    }

    pub(crate) fn of_whole(editor: &Editor, hit: FigureHit) -> Option<Self> {
        let draft = editor.figure_draft(hit.figure)?;
        let all = draft.vertices().map(|vertex| (vertex, 1.0)).collect();
        let center = (draft.strokes[0].kind == FigureStrokeKind::Circle)
            .then(|| draft.at(FigureVertex { stroke: 0, point: 0 }));
        let from = center.map_or(hit.point, |center| draft.to_world(center));
        Some(Self {
            is_figure_point: center.is_some(),
            ..Self::new(editor, draft, DraggedPart::Points(all), from)
        })
    }

    /// Drags one curve of a figure. A line moves perpendicular to itself, an arc or a spline bends,
    /// and a fillet changes its radius. A crack, and a loop that is one curve, move as wholes.
    pub(crate) fn of_stroke(editor: &Editor, hit: FigureHit) -> Option<Self> {
        let draft = editor.figure_draft(hit.figure)?;
        let stroke = hit.stroke;
        let dragged = &draft.strokes[stroke];
        let is_outline = matches!(hit.figure, Figure::Outline(_));
        let is_whole = draft.strokes.len() == 1 && !is_outline && !draft.is_crack_face;
        if dragged.kind == FigureStrokeKind::Circle && is_outline {
            return Self::of_dimension(editor, hit);
        } else if is_whole || dragged.kind == FigureStrokeKind::Circle {
            return Self::of_whole(editor, hit);
        } else if draft.fillet(stroke).is_some() {
            return Self::of_dimension(editor, hit);
        }
        let at = draft.to_local(
            hit.point,
            dragged.points.first().copied()?,
            editor.camera.view_plane_projector(),
        );
        let mut from = hit.point;
        let mut along = None;
        let held = match dragged.kind {
            FigureStrokeKind::Line => {
                let [start, end] = draft.segment_at(stroke, at);
                let run = (draft.at(end) - draft.at(start)).normalize_or_zero();
                along = draft.is_in_space().then(|| draft.plane().1.cross(run));
                vec![(start, 1.0), (end, 1.0)]
            }
            FigureStrokeKind::Arc => {
                from = draft.to_world(dragged.points[1]);
                let chord = (dragged.points[2] - dragged.points[0]).normalize_or_zero();
                along = draft.is_in_space().then(|| DVec3::Z.cross(chord));
                vec![(FigureVertex { stroke, point: 1 }, 1.0)]
            }
            _ => {
                // This is the least motion of the inner control points that makes the curve follow
                // the pointer.
                let curve = dragged.curve()?;
                let mut terms = curve.basis(curve.closest(at).param);
                terms.retain(|&(point, value)| {
                    0 < point && point + 1 < dragged.points.len() && value > 0.0
                });
                let norm =
                    terms.iter().map(|(_, value)| value * value).sum::<f64>().max(LEAST_BASIS_NORM);
                terms
                    .into_iter()
                    .map(|(point, value)| (FigureVertex { stroke, point }, value / norm))
                    .collect()
            }
        };
        let mut drag = Self::new(editor, draft, DraggedPart::Points(held), from);
        // Typed distances count rightwards and upwards, as they do along an axis.
        let signed = |way: DVec3| way * way[way.abs().max_position()].signum();
        drag.point_input.lock =
            along.map(|along| AxisLock::Line(signed(along))).or(drag.point_input.lock);
        Some(drag)
    }

    /// Drags the dimension of a curve, which changes its diameter or its fillet radius.
    pub(crate) fn of_dimension(editor: &Editor, hit: FigureHit) -> Option<Self> {
        let draft = editor.figure_draft(hit.figure)?;
        let stroke = hit.stroke;
        let (size_kind, _) = draft.size(stroke)?;
        let (part, from) = match (size_kind, draft.fillet(stroke)) {
            (SizeKind::Diameter, _) => (DraggedPart::Rim(stroke), hit.point),
            (_, Some(fillet)) => {
                let (point, legs) = draft.apex(&fillet);
                let corner =
                    FigureCorner { vertex: FigureVertex { stroke, point: 1 }, point, legs };
                (DraggedPart::Fillet(stroke, corner), draft.at(FigureVertex { stroke, point: 1 }))
            }
            _ => return Self::of_stroke(editor, hit),
        };
        let mut drag = Self::new(editor, draft, part, from);
        drag.point_input.snap_points.clear();
        Some(drag)
    }

    pub(crate) fn label(&self) -> &'static str {
        match (&self.part, self.draft.figure) {
            (DraggedPart::Rim(_), _) => "Change diameter",
            (DraggedPart::Fillet(..), _) => "Change radius",
            (_, Figure::Outline(_)) => "Reshape outline",
            (_, Figure::Hole(..)) => "Move hole",
            (_, Figure::Inclusion(_)) => "Move inclusion",
            (_, Figure::Crack(_)) => "Move crack",
        }
    }

    fn follow_pointer(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<()> {
        let mut draft = self.draft.clone();
        let metric = editor.camera.view_plane_projector();
        let pointed = editor.input.pointer + self.point_input.offset;
        let (stroke, size) = match &self.part {
            DraggedPart::Points(held) => {
                self.target = self.point_input.target(editor);
                let near = held.first().map_or(DVec3::ZERO, |&(vertex, _)| draft.at(vertex));
                let from = draft.to_local(self.point_input.from.unwrap_or_default(), near, metric);
                let shaped =
                    draft.shift(held, draft.to_local(self.target.point, from, metric) - from);
                return self.apply(actions, &draft, shaped);
            }
            &DraggedPart::Rim(stroke) => {
                let center = draft.to_world(draft.at(FigureVertex { stroke, point: 0 }));
                let rim = editor.camera.unproject_onto_plane(pointed, center, draft.plane().1);
                (stroke, 2.0 * rim.distance(center))
            }
            DraggedPart::Fillet(stroke, corner) => {
                let point = editor.camera.unproject_onto_plane(pointed, corner.point, DVec3::Z);
                (*stroke, fillet_radius_through(corner.legs, point - corner.point))
            }
        };
        let shaped = match editor.typed_length()? {
            Some(typed) => draft.set_typed_size(stroke, &typed, &editor.current.design.scope),
            None => draft.resize(stroke, round_size(editor, size)),
        };
        self.apply(actions, &draft, shaped)
    }

    fn apply(
        &self,
        actions: &mut ActionList,
        draft: &FigureDraft,
        shaped: Result<()>,
    ) -> Result<()> {
        actions.replace_gesture_edit(|document, _| {
            document.clone_from(&self.start.document);
            draft.apply_if(shaped, document, &self.start.design)
        })
    }
}

impl Tool for FigureDrag {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        match event {
            // Half-typed text is no error yet.
            ToolEvent::Move if !editor.input.typed_text.is_empty() => {
                _ = self.follow_pointer(editor, actions)
            }
            ToolEvent::Move => self.follow_pointer(editor, actions)?,
            ToolEvent::Enter | ToolEvent::Click | ToolEvent::DragEnd => {
                if event == ToolEvent::Enter && !editor.input.typed_text.is_empty() {
                    self.point_input.confirmed(editor)?;
                    self.follow_pointer(editor, actions)?;
                }
                return Ok(ToolFlow::Restart);
            }
            _ => {}
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, _: &Editor) -> String {
        let keys = match self.part {
            DraggedPart::Points(_) => "X, Y lock an axis · Type a distance, or x, y",
            _ => "Or type the size",
        };
        let has_formula = self.draft.has_formula();
        let rule = if has_formula { "Formulas stay, and gain an offset · " } else { "" };
        format!("{rule}{keys} · Ctrl: no snaps · Esc cancels")
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        if let DraggedPart::Points(_) = self.part {
            let motion = self.target.point - self.point_input.from.unwrap_or_default();
            let readout = match self.is_figure_point {
                true => point_text(self.target.point),
                false => format!("by {}", point_text(motion)),
            };
            self.point_input.draw(editor, &self.target, &readout, overlay);
        }
    }

    fn is_busy(&self) -> bool {
        true
    }

    fn prompt(&self, _: &Editor) -> Option<&'static str> {
        Some(match self.part {
            DraggedPart::Points(_) => "Distance or point",
            DraggedPart::Rim(_) => "Diameter",
            DraggedPart::Fillet(..) => "Radius",
        })
    }

    fn cursor(&self, _: &Editor) -> CursorShape {
        CursorShape::Grabbing
    }
}
