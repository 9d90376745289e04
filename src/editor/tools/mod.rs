//! The pointer tools. Each owns its state, reads the editor, and lists what it wants done.

mod analysis;
mod draw;
mod reshape;

pub(super) use reshape::select::SelectTool;

use glam::DVec3;

use super::actions::ActionList;
use super::{CursorShape, Editor, ToolKind};
use crate::error::Result;
use crate::scene::{ModelItem, Overlay, Selection};
use analysis::inspect::{MeasureTool, PlotLineTool, ProbeTool};
use analysis::refine_brush::RefineBrushTool;
use analysis::support_load::SupportLoadTool;
use draw::fill::FillTool;
use draw::hole::HoleTool;
use draw::outline::OutlineTool;
use draw::sketch::SketchTool;
use draw::solid_crack::SolidCrackTool;
use draw::sweep::SweepTool;
use reshape::fillet::FilletTool;
use reshape::knot_line::KnotLineTool;
use reshape::transform::TransformTool;
use reshape::weight::WeightTool;

/// An event that a tool receives. The tool reads the pointer position and the keys from
/// [`InputState`](super::input::InputState).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ToolEvent {
    /// The tool was chosen, perhaps with a selection to act on.
    Start,
    /// The pointer, a lock or the typed text has changed.
    Move,
    Press,
    /// The button went up where it went down.
    Click,
    /// The button went up after a drag.
    DragEnd,
    Enter,
    Backspace,
}

/// What the editor does after a tool has handled an event.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ToolFlow {
    Continue,
    /// The tool needs to see the result of its actions, and is then sent this event.
    Then(ToolEvent),
    /// The work is done, and the tool is ready for more.
    Restart,
    /// The work is done, and the editor returns to the select tool.
    Done,
}

/// A pointer tool: a state machine over [`ToolEvent`]s. It is created anew whenever anything else
/// changes the document, so it may keep indices. An error is shown to the user, and the tool goes
/// on.
pub(super) trait Tool {
    /// Lists in `actions` what the editor is to do about `event`. They are carried out even if an
    /// error follows them.
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow>;

    /// Returns the line of help that says what the mouse and keys do now.
    fn hint(&self, editor: &Editor) -> String;

    fn draw(&self, editor: &Editor, overlay: &mut Overlay);

    /// Whether the tool is half way through an operation, which Esc would cancel.
    fn is_busy(&self) -> bool;

    /// Returns the name of the value that can be typed now, if there is one.
    fn prompt(&self, _editor: &Editor) -> Option<&'static str> {
        None
    }

    /// Returns the point of the model that the typed value is about, if there is one.
    fn entry_point(&self) -> Option<DVec3> {
        None
    }

    /// Returns the value that holds unless another is typed.
    fn present_value(&self, _editor: &Editor) -> Option<String> {
        None
    }

    fn cursor(&self, _editor: &Editor) -> CursorShape {
        CursorShape::Crosshair
    }
}

impl ToolKind {
    /// Returns a new tool of this kind. A crack in a solid needs another tool than a crack in a
    /// surface.
    pub(super) fn create_tool(self, is_solid: bool) -> Box<dyn Tool> {
        use ToolKind::*;
        match self {
            Select => Box::new(SelectTool::default()),
            Weight => Box::new(WeightTool::default()),
            AddPoint | InsertKnot | RemoveKnot | Split => Box::new(KnotLineTool::new(self)),
            Outline => Box::new(OutlineTool::new(self)),
            Crack if is_solid => Box::new(SolidCrackTool::default()),
            Crack => Box::new(OutlineTool::new(self)),
            Circle | Inclusion => Box::new(HoleTool::new(self)),
            Round => Box::new(FilletTool::default()),
            Brush => Box::new(RefineBrushTool::default()),
            Line | Arc | Ellipse | Curve | CurveThrough | Net | Rectangle | Disc | Sector => {
                Box::new(SketchTool::new(self))
            }
            Ruled | Coons => Box::new(FillTool::new(self)),
            Extrude | Revolve | Thicken => Box::new(SweepTool::new(self)),
            Move | Rotate | Scale | Mirror => Box::new(TransformTool::new(self)),
            Support | Load => Box::new(SupportLoadTool::new(self)),
            Probe => Box::new(ProbeTool::default()),
            PlotLine => Box::new(PlotLineTool::default()),
            Measure => Box::new(MeasureTool::default()),
        }
    }

    /// Whether it makes new geometry out of points that the user places.
    pub(super) fn draws_geometry(self) -> bool {
        use ToolKind::*;
        matches!(
            self,
            Outline
                | Line
                | Arc
                | Circle
                | Ellipse
                | Curve
                | CurveThrough
                | Net
                | Rectangle
                | Disc
                | Sector
        )
    }

    pub(super) fn works_on_body(self) -> bool {
        use ToolKind::*;
        matches!(
            self,
            Support | Load | Probe | PlotLine | Brush | Ruled | Coons | Extrude | Revolve | Thicken
        )
    }
}

/// Returns `selection` without `item` if it holds all of it, and otherwise with `item` at its end.
fn toggled(selection: &Selection, item: ModelItem) -> Selection {
    let mut selection = selection.clone();
    let members = item.members();
    if members.iter().all(|member| selection.contains(member)) {
        selection.retain(|selected| !members.contains(selected));
    } else {
        selection.extend(members);
    }
    selection
}
