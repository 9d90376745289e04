//! The table of every tool and every command on geometry, refinement and the view, with its label,
//! shortcut and description.

use crate::scene::StandardView;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum ToolKind {
    #[default]
    Select,
    Weight,
    AddPoint,
    InsertKnot,
    RemoveKnot,
    Split,
    Outline,
    Round,
    Crack,
    Inclusion,
    Brush,
    Line,
    Arc,
    Circle,
    Ellipse,
    Curve,
    CurveThrough,
    Net,
    Rectangle,
    Disc,
    Sector,
    Ruled,
    Coons,
    Extrude,
    Revolve,
    Thicken,
    Move,
    Rotate,
    Scale,
    Mirror,
    Support,
    Load,
    Probe,
    PlotLine,
    Measure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum EditorCommand {
    Tool(ToolKind),
    RefineH,
    RefineP,
    RefineK,
    Coarsen,
    ResetRefinement,
    /// Reverses the parametric direction with this index: u, v or w.
    Reverse(usize),
    Swap,
    ElevateDegree,
    BezierSegments,
    Duplicate,
    Delete,
    Unfold,
    CloseGaps,
    ToggleConstruction,
    FillLoops,
    MakeTool,
    AddStage,
    SelectAll,
    /// Starts or ends the picking of further places for the selected support or load.
    AddPlaces,
    /// Selects the holes like the selected ones, or adds them to the selected support or load.
    TakeLikeHoles,
    Fit,
    View(StandardView),
}

struct CommandRow {
    command: EditorCommand,
    label: &'static str,
    /// The keyboard shortcut, which is empty if there is none.
    key: &'static str,
    description: &'static str,
}

const fn row(
    command: EditorCommand,
    label: &'static str,
    key: &'static str,
    description: &'static str,
) -> CommandRow {
    CommandRow { command, label, key, description }
}

#[rustfmt::skip]
const TABLE: &[CommandRow] = {
    use EditorCommand::*;
    use ToolKind::*;
    &[
        row(Tool(Select), "Select", "V", "Select and drag points, curves, patches, supports and loads"),
        row(Tool(Weight), "Weight", "W", "Drag on a control point to change its weight"),
        row(Tool(AddPoint), "Add control point", "", "Add a control point, or a row of them, and drag it"),
        row(Tool(InsertKnot), "Insert knot", "I", "Insert a knot in the design net; the shape stays"),
        row(Tool(RemoveKnot), "Remove knot", "", "Remove a knot from the design net; the shape moves unless it is smooth enough there"),
        row(Tool(Split), "Split", "", "Cut a patch in two along a knot line"),
        row(Tool(Outline), "Outline", "L", "Draw a plane body by its outline, or a hole inside one. Its corners can be rounded"),
        row(Tool(Round), "Round a corner", "R", "Put an arc in place of a corner of an outline, or of two curves that meet"),
        row(Tool(Crack), "Crack", "", "Draw a crack into the body"),
        row(Tool(Inclusion), "Inclusion", "", "Put a disc of another material into the body"),
        row(Tool(Brush), "Refine locally", "", "Paint where the elements are to be smaller"),
        row(Tool(Line), "Line", "", "Draw straight lines, to fill, to extrude, or to make a rigid tool of"),
        row(Tool(Arc), "Arc", "", "Draw an exact arc from its ends and a point on it"),
        row(Tool(Circle), "Circle", "C", "Draw an exact circle; inside a body, it is a hole"),
        row(Tool(Ellipse), "Ellipse", "", "Draw an exact ellipse"),
        row(Tool(Curve), "Curve by control points", "", "Draw a spline by its control points"),
        row(Tool(CurveThrough), "Curve through points", "", "Draw a spline that passes through points"),
        row(Tool(Net), "Net", "N", "Drag out a control net of any size and degree, to shape by its points"),
        row(Tool(Rectangle), "Rectangle", "", "Draw a rectangular patch. It can be extruded to a solid, but not rounded"),
        row(Tool(Disc), "Disc", "", "Draw an exact disc. It can be extruded to a solid"),
        row(Tool(Sector), "Annular sector", "", "Draw a sector of a ring. It can be extruded to a solid"),
        row(Tool(Ruled), "Between two curves", "", "Fill the space between two curves or edges"),
        row(Tool(Coons), "Inside four curves", "", "Fill a loop of four curves or edges with a Coons patch"),
        row(Tool(Extrude), "Extrude", "E", "Pull a curve or an edge into a surface, or a surface into a volume"),
        row(Tool(Revolve), "Revolve", "", "Turn a curve into a surface, or a surface into a volume, about an axis"),
        row(Tool(Thicken), "Thicken", "", "Give a surface a thickness along its normal"),
        row(Tool(Move), "Move", "G", "Move the selection from one point to another"),
        row(Tool(Rotate), "Rotate", "", "Turn the selection about a point"),
        row(Tool(Scale), "Scale", "", "Scale the selection about a point"),
        row(Tool(Mirror), "Mirror", "", "Reflect patches in a line"),
        row(Tool(Support), "Support", "S", "Hold edges, faces, holes or a point"),
        row(Tool(Load), "Load", "A", "Load edges, faces, holes, a point or the body"),
        row(Tool(Probe), "Probe", "", "Pin a reading of the result to a point"),
        row(Tool(PlotLine), "Plot along a line", "", "Plot the result along an edge or a drawn line"),
        row(Tool(Measure), "Measure", "M", "Measure distance, angle, length and area"),
        row(RefineH, "Refine h", "H", "Split every element in two"),
        row(RefineP, "Refine p", "P", "Raise the degree and keep the continuity at every knot"),
        row(RefineK, "Refine k", "K", "Raise the degree and the continuity together"),
        row(Coarsen, "Coarsen", "Shift+H", "Halve the number of elements in each direction"),
        row(ResetRefinement, "Reset refinement", "", "Solve on the design net itself"),
        row(Reverse(0), "Reverse u", "", "Run u the other way"),
        row(Reverse(1), "Reverse v", "", "Run v the other way"),
        row(Reverse(2), "Reverse w", "", "Run w the other way"),
        row(Swap, "Swap u and v", "", "Exchange the first two directions"),
        row(ElevateDegree, "Elevate the degree", "", "Raise the degree of the design net by one; the shape stays"),
        row(BezierSegments, "Split into Bézier segments", "", "Repeat every knot until each span has Bézier points of its own; the shape stays"),
        row(Duplicate, "Duplicate", "Ctrl+D", "Copy the selected patches with their supports and loads"),
        row(Delete, "Delete", "Delete", "Delete what is selected"),
        row(Unfold, "Smooth inner points", "", "Move the inner control points to unfold a patch"),
        row(CloseGaps, "Close gaps", "", "Join the sides that nearly meet"),
        row(ToggleConstruction, "Construction geometry", "", "Leave the selected patches out of the analysis, or take them in"),
        row(FillLoops, "Make a region or hole", "", "Turn closed loops of curves into a body, or into holes in one"),
        row(MakeTool, "Make a rigid tool", "", "Turn the selected curves into a tool that presses on the body"),
        row(AddStage, "Add stage", "", "Add a stage to the nonlinear study: a move, a load or a release"),
        row(SelectAll, "Select all", "Ctrl+A", "Select every patch"),
        row(AddPlaces, "Add places", "", "Click further edges, faces or holes for this support or load; Shift-click does the same"),
        row(TakeLikeHoles, "Holes like it", "", "Take every hole with the same diameter and a parallel axis"),
        row(Fit, "Fit", "F", "Show the whole model"),
        row(View(StandardView::Front), "Front view", "1", "Look along y"),
        row(View(StandardView::Right), "Right view", "3", "Look along x"),
        row(View(StandardView::Top), "Top view", "7", "Look down on the xy plane"),
        row(View(StandardView::Isometric), "Isometric view", "0", "Look from a corner"),
    ]
};

impl EditorCommand {
    #[cfg(test)]
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.command)
    }

    fn row(self) -> &'static CommandRow {
        TABLE.iter().find(|row| row.command == self).unwrap_or(&TABLE[0])
    }

    pub(crate) fn label(self) -> &'static str {
        self.row().label
    }

    /// Returns the keyboard shortcut, such as `H`, `Shift+H`, `Ctrl+D` or `Delete`.
    pub(crate) fn key(self) -> Option<&'static str> {
        Some(self.row().key).filter(|key| !key.is_empty())
    }

    pub(crate) fn description(self) -> &'static str {
        self.row().description
    }
}
