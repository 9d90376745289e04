//! The fillet tool, which rounds a corner of an outline, a hole or an inclusion, or one between two
//! drawn curves.

use std::cell::OnceCell;

use glam::{DVec2, DVec3};

use crate::edit;
use crate::edit::{CurveCorner, FigureCorner};
use crate::editor::actions::ActionList;
use crate::editor::overlays::guides::label_pointer;
use crate::editor::pointer::hits::sharp_corners;
use crate::editor::pointer::picking::PICK_RADIUS;
use crate::editor::pointer::snap::{round_size, round_to_digits};
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{Editor, EditorCommand, ToolKind};
use crate::error::{Error, Key, Result};
use crate::model::Number;
use crate::model::figure::{FigureDraft, FigurePoint};
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::units::Quantity;

/// The pointer gives the radius once it is this far from where it picked the corner.
const DEAD_ZONE: f64 = 12.0;
/// No more corners than this are marked with a ring.
const MOST_MARKED_CORNERS: usize = 200;

/// A corner that can be rounded.
#[derive(Clone, Copy, PartialEq)]
enum SharpCorner {
    OfFigure(FigurePoint),
    OfCurves(CurveCorner),
}

/// A corner that is being rounded, as it was before the rounding.
enum CornerShape {
    OfFigure { draft: FigureDraft, corner: FigureCorner },
    OfCurves(CurveCorner),
}

impl CornerShape {
    /// Returns the corner and the directions of its legs, in the coordinates that its radius is
    /// measured in.
    fn point_and_legs(&self) -> (DVec3, [DVec3; 2]) {
        match self {
            Self::OfFigure { corner, .. } => (corner.point, corner.legs),
            Self::OfCurves(corner) => (corner.point(), corner.legs()),
        }
    }

    /// Whether the radius is a length. That of a hole in a patch is in the patch's parameters.
    fn is_in_space(&self) -> bool {
        !matches!(self, Self::OfFigure { draft, .. } if !draft.is_in_space())
    }

    /// Returns a radius that is small enough to fit between the corner and its nearest neighbour.
    fn first_radius(&self, editor: &Editor) -> f64 {
        let (point, [a, b]) = self.point_and_legs();
        let design = &editor.current.design;
        let (others, tolerance): (Vec<DVec3>, f64) = match self {
            Self::OfFigure { draft, .. } => {
                (draft.vertices().map(|vertex| draft.at(vertex)).collect(), draft.tolerance)
            }
            Self::OfCurves(corner) => {
                let nets = corner.curves().map(|curve| design.patches[curve].points());
                (nets.concat(), design.tolerance())
            }
        };
        let gaps = others.into_iter().map(|other| other.distance(point));
        let room = gaps.filter(|&gap| gap > tolerance).fold(f64::MAX, f64::min);
        round_to_digits(0.15 * room * (a.angle_between(b) / 2.0).tan().min(1.0), 1)
    }

    /// Returns the radius of the fillet that passes under the pointer.
    fn radius_under_pointer(&self, editor: &Editor) -> f64 {
        let (point, [a, b]) = self.point_and_legs();
        let camera = &editor.camera;
        let pointed = match self {
            Self::OfFigure { draft, .. } => {
                let (origin, normal) = draft.plane();
                let in_plane = camera.unproject_onto_plane(editor.input.pointer, origin, normal);
                draft.to_local(in_plane, point, camera.view_plane_projector())
            }
            Self::OfCurves(_) => {
                camera.unproject_onto_plane(editor.input.pointer, point, a.cross(b).normalize())
            }
        };
        edit::fillet_radius_through([a, b], pointed - point)
    }
}

struct PickedCorner {
    shape: CornerShape,
    /// Where the pointer stood when it picked the corner.
    pointer: DVec2,
}

#[derive(Default)]
pub(crate) struct FilletTool {
    curve_corners: OnceCell<Vec<CurveCorner>>,
    under: Option<SharpCorner>,
    picked: Option<PickedCorner>,
    radius: f64,
    /// Whether the button that is down has picked the corner.
    has_picked: bool,
    /// Whether the tool was chosen for one selected corner, and so ends with it.
    is_for_selection: bool,
}

impl FilletTool {
    fn corners<'a>(&'a self, editor: &'a Editor) -> impl Iterator<Item = (SharpCorner, DVec3)> {
        let of_figures = sharp_corners(editor).map(|(node, at)| (SharpCorner::OfFigure(node), at));
        let of_curves =
            self.curve_corners.get_or_init(|| edit::curve_corners(&editor.current.design));
        of_figures
            .chain(of_curves.iter().map(|&corner| (SharpCorner::OfCurves(corner), corner.point())))
    }

    fn find(&self, editor: &Editor) -> Option<SharpCorner> {
        let gap = |at: DVec3| editor.camera.project(at).distance(editor.input.pointer);
        let near = self.corners(editor).filter(|&(_, at)| gap(at) <= 2.0 * PICK_RADIUS);
        near.min_by(|(_, a), (_, b)| gap(*a).total_cmp(&gap(*b))).map(|(corner, _)| corner)
    }

    fn pick(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        corner: SharpCorner,
    ) -> Result<()> {
        let shape = match corner {
            SharpCorner::OfCurves(corner) => CornerShape::OfCurves(corner),
            SharpCorner::OfFigure(node) => {
                let Some(draft) = editor.figure_draft(node.figure).cloned() else { return Ok(()) };
                let Some(corner) = draft.corner(node.vertex) else { return Ok(()) };
                CornerShape::OfFigure { draft, corner }
            }
        };
        self.radius = shape.first_radius(editor);
        self.picked = Some(PickedCorner { shape, pointer: editor.input.pointer });
        actions.clear_selection();
        actions.hover(None);
        actions.begin_gesture(EditorCommand::Tool(ToolKind::Round).label());
        self.follow_pointer(editor, actions)
    }

    fn follow_pointer(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<()> {
        let Some(PickedCorner { shape, pointer }) = &self.picked else { return Ok(()) };
        let typed = editor.typed_length()?;
        if typed.is_none()
            && editor.input.is_inside
            && editor.input.pointer.distance(*pointer) > DEAD_ZONE
        {
            let radius = shape.radius_under_pointer(editor);
            if radius > 0.0 {
                self.radius = if shape.is_in_space() { round_size(editor, radius) } else { radius };
            }
        }
        let radius = typed.unwrap_or(Number::Value(self.radius));
        actions.replace_gesture_edit(|document, design| match shape {
            CornerShape::OfFigure { draft, corner } => {
                edit::round_corner(document, design, draft, corner.vertex, &radius)
            }
            CornerShape::OfCurves(corner) => {
                let radius = design.scope.value(&radius, &Key::default())?;
                edit::round_curve_corner(document, design, corner, radius)
            }
        })
    }
}

impl Tool for FilletTool {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        match (event, self.is_busy()) {
            (ToolEvent::Start, _) => {
                if let Some(&ModelItem::Node(node)) = editor.sole_selection() {
                    self.pick(editor, actions, SharpCorner::OfFigure(node))?;
                    self.is_for_selection = self.is_busy();
                }
            }
            (ToolEvent::Move, false) => self.under = self.find(editor),
            (ToolEvent::Press, false) => {
                let node = self.find(editor).ok_or_else(|| {
                    Error::input(
                        "there is no corner here that can be rounded",
                        "Click a marked corner.",
                    )
                })?;
                self.has_picked = true;
                self.pick(editor, actions, node)?;
            }
            (ToolEvent::Enter, false) => return Ok(ToolFlow::Done),
            // A radius that does not fit is marked in the overlay, and half-typed text is no error
            // yet.
            (ToolEvent::Move, true) => _ = self.follow_pointer(editor, actions),
            (ToolEvent::Press, true) => self.has_picked = false,
            (ToolEvent::Click, true) if self.has_picked => {}
            (ToolEvent::Click | ToolEvent::DragEnd | ToolEvent::Enter, true) => {
                self.follow_pointer(editor, actions)?;
                return Ok(if self.is_for_selection { ToolFlow::Done } else { ToolFlow::Restart });
            }
            _ => {}
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, _: &Editor) -> String {
        match self.is_busy() {
            true => "Type the radius, or pull the arc out and click · Esc cancels".into(),
            false => "Click a corner to round it · Esc ends".into(),
        }
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        if let Some(radius) = self.present_value(editor) {
            if editor.entry().is_none() {
                label_pointer(editor, format!("Radius {radius}"), overlay);
            }
            return;
        }
        for (node, point) in self.corners(editor).take(MOST_MARKED_CORNERS) {
            let (radius, role) = if self.under == Some(node) {
                (9.0, MarkRole::Hover)
            } else {
                (6.5, MarkRole::Selected)
            };
            overlay
                .at_depth_of(point, |it| it.ring(editor.camera.project(point), radius, 1.5, role));
        }
    }

    fn is_busy(&self) -> bool {
        self.picked.is_some()
    }

    fn entry_point(&self) -> Option<DVec3> {
        Some(match &self.picked.as_ref()?.shape {
            CornerShape::OfFigure { draft, corner } => draft.to_world(corner.point),
            CornerShape::OfCurves(corner) => corner.point(),
        })
    }

    fn present_value(&self, editor: &Editor) -> Option<String> {
        let shape = &self.picked.as_ref()?.shape;
        let quantity = if shape.is_in_space() { Quantity::Length } else { Quantity::Plain };
        Some(editor.format_quantity(self.radius, quantity))
    }

    fn prompt(&self, _: &Editor) -> Option<&'static str> {
        self.is_busy().then_some("Radius")
    }
}
