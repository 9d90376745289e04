//! The tools that move, turn, scale and mirror the selection. The result follows the pointer.

use glam::{DAffine3, DMat3, DVec3};

use crate::edit;
use crate::edit::PointDrag;
use crate::editor::actions::{ActionList, EditorAction};
use crate::editor::pointer::point_input::{AxisLock, PointInput, TargetPoint, sin_cos_degrees};
use crate::editor::pointer::snap::{round_to_digits, round_to_step};
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{Editor, EditorCommand, ToolKind};
use crate::error::{Error, Result};
use crate::model::figure::Figure;
use crate::scene::{MarkRole, ModelItem, Overlay, Selection};
use crate::text::{point_text, significant};
use crate::units::Quantity;
use ToolKind::{Mirror, Move, Rotate, Scale};

/// The pointer turns in steps of this many degrees, unless it has snapped to something.
const ANGLE_STEP: f64 = 5.0;

#[derive(Default)]
pub(crate) struct TransformTool {
    kind: ToolKind,
    /// The base point and then, for a rotation or a scaling, the point that is dragged.
    points: Vec<DVec3>,
    point_input: Option<PointInput>,
    target: TargetPoint,
    point_drag: Option<PointDrag>,
    readout: String,
    /// Whether the button that is down has done something already.
    has_acted: bool,
}

impl TransformTool {
    pub(crate) fn new(kind: ToolKind) -> Self {
        Self { kind, ..Self::default() }
    }

    fn takes_number(&self) -> bool {
        matches!(self.kind, Rotate | Scale) && self.is_busy()
    }

    /// The map that the pointer or the typed value asks for, if it is known yet.
    fn map(&mut self, editor: &Editor) -> Result<Option<DAffine3>> {
        let base = self.points[0];
        let to = self.target.point;
        let normal = match editor.input.lock {
            Some(AxisLock::Line(axis) | AxisLock::Plane(axis)) if self.kind == Rotate => axis,
            _ => DVec3::AXES[editor.work_plane_normal(false)],
        };
        let quantity = if self.kind == Rotate { Quantity::Angle } else { Quantity::Plain };
        let typed = if self.takes_number() { editor.typed_value(quantity)? } else { None };
        let is_free = editor.input.ctrl || self.target.snap.is_some();
        let arms = self.points.get(1).map(|&held| (held - base, to - base));
        let linear = match self.kind {
            Rotate => {
                let pointed =
                    arms.map(|(a, b)| normal.dot(a.cross(b)).atan2(a.dot(b)).to_degrees());
                let pointed = pointed
                    .map(|angle| if is_free { angle } else { round_to_step(angle, ANGLE_STEP) });
                let Some(angle) = typed.or(pointed) else { return Ok(None) };
                self.readout = format!("{}°", significant(angle, 4));
                let (sine, cosine) = sin_cos_degrees(angle);
                matrix_of(|v| {
                    v * cosine + normal.cross(v) * sine + normal * normal.dot(v) * (1.0 - cosine)
                })
            }
            Scale => {
                let pointed = arms.map(|(a, b)| b.length() / a.length());
                let pointed =
                    pointed.map(|factor| if is_free { factor } else { round_to_digits(factor, 3) });
                let Some(factor) = typed.or(pointed) else { return Ok(None) };
                if !(factor > 0.0 && factor.is_finite()) {
                    return Err(Error::input(
                        "the factor must be above zero",
                        "To flip it, use Mirror.",
                    ));
                }
                self.readout = format!("× {}", significant(factor, 4));
                match editor.input.lock {
                    Some(AxisLock::Line(axis)) => {
                        matrix_of(|v| v + axis * axis.dot(v) * (factor - 1.0))
                    }
                    _ => DMat3::IDENTITY * factor,
                }
            }
            Mirror => {
                let across =
                    if editor.free_axis_count() == 1 { DVec3::X } else { normal.cross(to - base) };
                let Some(across) = across.try_normalize() else { return Ok(None) };
                matrix_of(|v| v - across * 2.0 * across.dot(v))
            }
            _ => {
                self.readout = format!("by {}", point_text(to - base));
                return Ok(Some(DAffine3::from_translation(to - base)));
            }
        };
        Ok(Some(DAffine3::from_mat3_translation(linear, base - linear * base)))
    }

    /// Applies the map that the pointer or the typed value asks for. Returns whether there was one.
    fn follow_pointer(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<bool> {
        let takes_number = self.takes_number();
        let point_input =
            self.point_input.get_or_insert_with(|| PointInput::for_drawing(editor, None));
        self.target = if takes_number {
            point_input.under_pointer(editor)
        } else {
            point_input.target(editor)
        };
        if !takes_number {
            point_input.confirmed(editor)?;
        }
        self.readout = point_text(self.target.point);
        let Some(map) = (if self.is_busy() { self.map(editor)? } else { None }) else {
            return Ok(false);
        };
        let copies = if self.kind == Mirror {
            editor.settings.mirrors_copy
        } else {
            editor.settings.transforms_copy
        };
        let patches = editor.selected_patches();
        let figures = editor.selected_figures();
        actions.replace_gesture_edit(|document, design| match &self.point_drag {
            Some(point_drag) if !copies => point_drag.transform(document, design, map),
            _ => {
                edit::copy_patches(document, design, &patches, map)?;
                figures.iter().try_for_each(|&figure| {
                    edit::copy_figure(document, design, figure, map).map(drop)
                })
            }
        })?;
        Ok(true)
    }

    fn accept(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<ToolFlow> {
        if self.follow_pointer(editor, actions)? {
            return Ok(ToolFlow::Done);
        } else if self.points.last() == Some(&self.target.point) {
            return Ok(ToolFlow::Continue);
        }
        if !self.is_busy() {
            self.point_input = Some(PointInput::for_drawing(editor, Some(self.target.point)));
            self.point_drag = Some(editor.drag_of_selection());
            actions.begin_gesture(EditorCommand::Tool(self.kind).label());
        }
        self.points.push(self.target.point);
        actions.push(EditorAction::ClearLockAndText);
        Ok(ToolFlow::Continue)
    }
}

fn matrix_of(map: impl Fn(DVec3) -> DVec3) -> DMat3 {
    DMat3::from_cols(map(DVec3::X), map(DVec3::Y), map(DVec3::Z))
}

impl Tool for TransformTool {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        if !self.is_busy() {
            // A part of an outline stands for its patch.
            let document = editor.document().clone();
            let widened = |item: &ModelItem| match item.stroke(&document) {
                Some((Figure::Outline(patch), _)) => ModelItem::whole_patch(patch),
                _ => item.clone(),
            };
            let selection: Selection = editor.selection.iter().map(widened).collect();
            if selection != editor.selection {
                actions.select_all(selection);
                return Ok(ToolFlow::Then(event));
            }
        }
        if !editor.has_selected_shape() {
            let under = editor.pick_geometry().pick(editor.pick_ray(), |_, _| true);
            let mut hover = under.map(|hit| ModelItem::whole_patch(hit.place.patch));
            let only = (editor.document().patches.len() == 1).then(|| ModelItem::whole_patch(0));
            let clicked = if event == ToolEvent::Click { hover.take() } else { None };
            actions.hover(hover);
            actions.select_all(editor.selection.iter().cloned().chain(only.or(clicked)));
            return Ok(ToolFlow::Continue);
        }
        match event {
            // Half-typed text is no error yet.
            ToolEvent::Move => _ = self.follow_pointer(editor, actions),
            ToolEvent::Press => {
                self.has_acted = !self.is_busy();
                if self.has_acted {
                    return self.accept(editor, actions);
                }
            }
            ToolEvent::Click if self.has_acted => {}
            ToolEvent::Click | ToolEvent::DragEnd | ToolEvent::Enter => {
                return self.accept(editor, actions);
            }
            _ => {}
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, editor: &Editor) -> String {
        let what = match (self.kind, self.points.len()) {
            _ if !editor.has_selected_shape() => "Click a patch",
            (Move, 0) => "Click the point to move from",
            (Move, _) => "Click the point to move to, or type @dx, dy · X, Y, Z lock an axis",
            (Mirror, 0) => "Click a point of the mirror line",
            (Mirror, _) => "Click another point of the mirror line",
            (_, 0) => "Click the point that stays",
            (Rotate, 1) => "Click a point to turn by, or type the angle · X, Y, Z choose the axis",
            (_, 1) => "Click a point to pull by, or type the factor · X, Y, Z scale one way",
            _ => "Click where that point goes, or type the value",
        };
        format!("{what} · Esc cancels")
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        let (Some(point_input), camera) = (&self.point_input, &editor.camera) else { return };
        if let Some(base) = self.points.first().map(|&base| camera.project(base)) {
            for &end in self.points[1..].iter().chain([&self.target.point]) {
                overlay.dashed_line(base, camera.project(end), camera, MarkRole::Selected);
            }
            overlay.handle(base, 3.0, true, MarkRole::Selected);
        }
        point_input.draw(editor, &self.target, &self.readout, overlay);
    }

    fn is_busy(&self) -> bool {
        !self.points.is_empty()
    }

    fn prompt(&self, editor: &Editor) -> Option<&'static str> {
        editor.has_selected_shape().then(|| match self.kind {
            Rotate if self.is_busy() => "Angle in degrees",
            Scale if self.is_busy() => "Factor",
            _ => "Point",
        })
    }
}
