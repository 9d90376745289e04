//! The icon of each action that has a button.

use super::{Action, Switch};
use crate::app::drawer::DrawerTab;
use crate::app::icons;
use crate::editor::{EditorCommand, ToolKind, VisibilityChange};

impl Action {
    pub(in crate::app) fn icon(self) -> char {
        match self {
            Self::Edit(EditorCommand::Tool(tool)) => tool_icon(tool),
            Self::Edit(command) => command_icon(command),
            Self::NewProcess(_) => icons::STAMP,
            Self::Page(_) => icons::SLIDERS_HORIZONTAL,
            Self::Rename => icons::PENCIL,
            Self::Visibility(VisibilityChange::Hide) => icons::EYE_OFF,
            Self::Visibility(VisibilityChange::Isolate) => icons::FOCUS,
            Self::Visibility(VisibilityChange::Show) | Self::ShowAll => icons::EYE,
            Self::UnfoldProcess => icons::UNGROUP,
            Self::Lesson(_) => icons::BOOK_OPEN,
            Self::ExportResults(_) => icons::FILE_TEXT,
            Self::Tab(DrawerTab::Tensile) => icons::FLASK_CONICAL,
            Self::Toggle(Switch::Playing) => icons::PLAY,
            Self::Toggle(Switch::Presenting) => icons::PRESENTATION,
            _ => icons::CHEVRON_RIGHT,
        }
    }
}

fn command_icon(command: EditorCommand) -> char {
    use EditorCommand::*;
    match command {
        RefineH => 'h',
        RefineP => 'p',
        RefineK => 'k',
        ElevateDegree => icons::ARROW_UP,
        Coarsen => icons::GRID_2_X_2,
        Duplicate => icons::COPY,
        Delete => icons::TRASH_2,
        ToggleConstruction => icons::CIRCLE_DASHED,
        FillLoops => icons::PAINT_BUCKET,
        MakeTool => icons::STAMP,
        AddStage => icons::LIST_ORDERED,
        Fit => icons::SCAN,
        TakeLikeHoles => icons::CIRCLE_PLUS,
        _ => icons::MOUSE_POINTER_2,
    }
}

fn tool_icon(tool: ToolKind) -> char {
    use ToolKind::*;
    match tool {
        Select => icons::MOUSE_POINTER_2,
        Weight => icons::WEIGHT,
        AddPoint => icons::CIRCLE_PLUS,
        InsertKnot => icons::BETWEEN_VERTICAL_START,
        RemoveKnot => icons::ERASER,
        Split => icons::SCISSORS,
        Outline => icons::PENTAGON,
        Round => icons::SQUARE_ROUND_CORNER,
        Crack => icons::ZAP,
        Inclusion => icons::CIRCLE_DOT_DASHED,
        Brush => icons::BRUSH,
        Line => icons::SLASH,
        Arc => icons::SPLINE,
        Circle => icons::CIRCLE,
        Ellipse => icons::ELLIPSE,
        Curve => icons::PEN_TOOL,
        CurveThrough => icons::LINE_SQUIGGLE,
        Net => icons::VECTOR_SQUARE,
        Rectangle => icons::RECTANGLE_HORIZONTAL,
        Disc => icons::DISC,
        Sector => icons::RAINBOW,
        Ruled => icons::WAVES_HORIZONTAL,
        Coons => icons::FRAME,
        Extrude => icons::ARROW_UP_FROM_LINE,
        Revolve => icons::TORUS,
        Thicken => icons::LAYERS_2,
        Move => icons::MOVE,
        Rotate => icons::ROTATE_CW,
        Scale => icons::SCALING,
        Mirror => icons::FLIP_HORIZONTAL,
        Support => icons::TRIANGLE,
        Load => icons::ARROW_DOWN_TO_LINE,
        Probe => icons::CROSSHAIR,
        PlotLine => icons::CHART_SPLINE,
        Measure => icons::RULER,
    }
}
