//! Every action with its place in the menus, its label, its keys and its tooltip.

use std::sync::LazyLock;

use super::help_menu::help;
use super::{Action, ActionEntry, Switch, shortcut};
use crate::app::drawer::{DrawerSize, DrawerTab};
use crate::app::exchange::GeometryTransfer;
use crate::app::export::{PictureExport, ResultFile};
use crate::app::inspector::InspectorPage;
use crate::app::labels::{Caption, physics_caption, process_caption, study_caption, units_caption};
use crate::app::workspace::Workspace;
use crate::editor::{EditorCommand, ToolKind, VisibilityChange};
use crate::formats::examples::EXAMPLES;
use crate::formats::geometry::GeometryFormat;
use crate::physics::{Physics, Study};
use crate::scene::StandardView;
use crate::teaching::{LESSONS, MethodPairing};
use crate::text::Keyword;
use crate::units::Units;

pub(in crate::app) static ACTIONS: LazyLock<Vec<ActionEntry>> = LazyLock::new(|| {
    let mut table = ActionTableBuilder::default();
    for menu in [file, edit, draw, modify, analysis, results, view, teach, help] {
        menu(&mut table);
    }
    table.entries
});

#[derive(Default)]
pub(super) struct ActionTableBuilder {
    entries: Vec<ActionEntry>,
    menu: &'static str,
    submenu: Option<&'static str>,
    starts_group: bool,
}

impl ActionTableBuilder {
    pub(super) fn menu(&mut self, name: &'static str) {
        self.menu = name;
        self.starts_group = false;
    }

    fn submenu(&mut self, name: &'static str, fill: impl FnOnce(&mut Self)) {
        self.submenu = Some(name);
        fill(self);
        self.submenu = None;
    }

    pub(super) fn separator(&mut self) {
        self.starts_group = true;
    }

    /// Adds an action. `keys` lists its shortcuts with spaces between, like `Ctrl+Shift+Z Ctrl+Y`.
    pub(super) fn add(&mut self, action: Action, label: &str, keys: &str, tip: &'static str) {
        self.entries.push(ActionEntry {
            action,
            menu: self.menu,
            submenu: self.submenu,
            starts_group: std::mem::take(&mut self.starts_group),
            label: label.to_owned(),
            tip,
            keys: keys.split(' ').filter_map(shortcut).collect(),
        });
    }

    fn switch(&mut self, switch: Switch, label: &str, keys: &str, tip: &'static str) {
        self.add(Action::Toggle(switch), label, keys, tip);
    }

    fn words<K: Keyword>(&mut self, action: fn(K) -> Action, caption_of: fn(K) -> Caption) {
        for &keyword in K::ALL {
            let Caption { label, tip } = caption_of(keyword);
            self.add(action(keyword), label, "", tip);
        }
    }

    fn commands(&mut self, commands: &[EditorCommand]) {
        for &command in commands {
            let keys = command.key().unwrap_or_default();
            self.add(Action::Edit(command), command.label(), keys, command.description());
        }
    }

    fn tools(&mut self, tools: &[ToolKind]) {
        tools.iter().for_each(|&tool| self.commands(&[EditorCommand::Tool(tool)]));
    }
}

#[rustfmt::skip]
fn file(t: &mut ActionTableBuilder) {
    t.menu("File");
    t.add(Action::New(None), "Start page", "Ctrl+N", "Close this model, and draw or open another");
    t.submenu("New", |t| {
        t.words(|physics| Action::New(Some(physics)), physics_caption);
        t.separator();
        t.words(Action::NewProcess, process_caption);
    });
    examples(t);
    t.separator();
    t.add(Action::Open, "Open…", "Ctrl+O", "Open a model, a lesson, a drawing or a CAD file, or drop one on the window");
    t.add(Action::Transfer(GeometryTransfer::Import), "Import…", "Ctrl+I", "Add the geometry of another program's file to this model");
    t.separator();
    t.add(Action::Save, "Save", "Ctrl+S", "Save the model; your comments and formulas are kept");
    t.add(Action::SaveAs, "Save as…", "Ctrl+Shift+S", "Save the model under another name");
    t.submenu("Export", |t| {
        t.add(Action::ExportResults(ResultFile::Report), "Report…", "", "One HTML page with pictures, tables, plots and the model");
        t.add(Action::ExportResults(ResultFile::Vtu), "Results for ParaView…", "", "VTU with the exact shape, and a series of the steps or modes");
        t.add(Action::ExportResults(ResultFile::PlainVtu), "Results as simple VTU…", "", "A mesh of plain cells, for programs that know no curved ones");
        t.add(Action::ExportResults(ResultFile::Csv), "Fields at points as CSV…", "", "Every field at the corners and middles of the elements. The angles and forces of a process are on its page, beside Results");
        t.separator();
        t.add(Action::Export(PictureExport::ViewPng), "View as PNG…", "", "The viewport as it is on the screen");
        t.add(Action::Export(PictureExport::ViewSvg), "Curves and nets as SVG…", "", "The lines of the viewport, without its colours");
        t.add(Action::Export(PictureExport::PlotPng), "Plot as PNG…", "", "What the drawer shows");
        t.add(Action::Export(PictureExport::PlotSvg), "Plot as SVG…", "", "What the drawer shows, as lines and text");
        t.add(Action::Export(PictureExport::Gif), "Animation as GIF…", "", "One cycle of what Space plays");
    });
    for (name, deformed, tip) in [
        ("Export geometry", false, "The body as it is drawn"),
        ("Export deformed", true, "The body in the step or mode on show, at its true size"),
    ] {
        let formats = GeometryFormat::writable().enumerate().map(|(index, format)| (Some(index), format.name));
        t.submenu(name, |t| for (format, name) in formats.chain([(None, "Knotwork model")]) {
            t.add(Action::Transfer(GeometryTransfer::Export { format, deformed }), &format!("{name}…"), "", tip);
        });
    }
    t.separator();
    t.add(Action::Quit, "Quit", "Ctrl+Q", "Close the window");
}

#[rustfmt::skip]
fn edit(t: &mut ActionTableBuilder) {
    t.menu("Edit");
    t.add(Action::Undo, "Undo", "Ctrl+Z", "Take back the last edit, or the whole of the last drag");
    t.add(Action::Redo, "Redo", "Ctrl+Shift+Z Ctrl+Y", "Do again what was undone");
    t.separator();
    t.tools(&[ToolKind::Select]);
    t.commands(&[EditorCommand::SelectAll, EditorCommand::TakeLikeHoles, EditorCommand::Duplicate, EditorCommand::Delete]);
    t.add(Action::Rename, "Rename", "F2", "Type a new name in the tree; all that uses the name follows");
}

fn draw(t: &mut ActionTableBuilder) {
    use ToolKind::*;
    t.menu("Draw");
    t.tools(&[Outline, Round, Crack, Inclusion]);
    t.separator();
    t.tools(&[Net, Rectangle, Disc, Sector]);
    t.separator();
    t.tools(&[Line, Arc, Circle, Ellipse, Curve, CurveThrough]);
    t.separator();
    t.commands(&[EditorCommand::FillLoops]);
    t.tools(&[Ruled, Coons, Extrude, Revolve, Thicken]);
}

fn modify(t: &mut ActionTableBuilder) {
    use EditorCommand::*;
    use ToolKind::*;
    t.menu("Modify");
    t.tools(&[Weight, AddPoint, InsertKnot, RemoveKnot, Split]);
    t.commands(&[ElevateDegree, BezierSegments]);
    t.separator();
    t.tools(&[Move, Rotate, Scale, Mirror]);
    t.separator();
    t.commands(&[Reverse(0), Reverse(1), Reverse(2), Swap]);
    t.separator();
    t.commands(&[Unfold, CloseGaps, ToggleConstruction]);
    t.tools(&[Measure]);
}

#[rustfmt::skip]
fn analysis(t: &mut ActionTableBuilder) {
    use EditorCommand::*;
    t.menu("Analysis");
    t.submenu("Physics", |t| t.words::<Physics>(Action::Physics, physics_caption));
    t.submenu("Study", |t| t.words::<Study>(Action::Study, study_caption));
    t.submenu("Units", |t| t.words::<Units>(Action::Units, units_caption));
    t.submenu("Settings", |t| {
        t.add(Action::Page(InspectorPage::Model), "Model", "", "Title, units, physics and Gauss points");
        t.add(Action::Page(InspectorPage::Process), "Set-up of the process", "", "The dimensions of the sheet and the tools, and the stroke");
        t.add(Action::Page(InspectorPage::Parameters), "Parameters", "", "Named values, each with a slider");
        t.add(Action::Page(InspectorPage::Refinement), "Refinement", "", "How the mesh is made: its degree and the size of its elements");
        t.add(Action::Page(InspectorPage::Exact), "Exact solution", "", "Formulas to measure the error against");
    });
    t.separator();
    t.tools(&[ToolKind::Support, ToolKind::Load]);
    t.commands(&[EditorCommand::AddPlaces]);
    t.add(Action::AddMaterial, "Add material", "", "Add a material, to fill from the library or by hand");
    t.add(Action::AddParameter, "Add parameter", "", "Add a named value with a slider");
    t.submenu("Forming", |t| {
        t.commands(&[MakeTool, AddStage]);
        t.add(Action::UnfoldProcess, "Unfold the process", "", "Write it out as a patch, tools and stages, to edit by hand");
    });
    t.separator();
    t.commands(&[RefineH, RefineP, RefineK, Tool(ToolKind::Brush), Coarsen, ResetRefinement]);
    t.separator();
    t.switch(Switch::PeakCheck, "Check the peak", "", "In a pause, solve on finer meshes and judge the peak stress");
    t.add(Action::RunConvergenceStudy, "Convergence study", "Ctrl+R", "Solve on a sequence of meshes and plot the error");
    t.separator();
    t.switch(Switch::Paused, "Pause solving", "", "Edit without solving, until you choose Solve now or resume");
    t.add(Action::SolveNow, "Solve now", "F5", "Solve the edits that were made while solving was paused");
    t.add(Action::CancelSolve, "Cancel the solve", "Ctrl+Period", "Stop a long solve");
    t.add(Action::SolveAgain, "Solve again", "", "Start over a solve that was cancelled");
}

#[rustfmt::skip]
fn results(t: &mut ActionTableBuilder) {
    use Switch::*;
    t.menu("Results");
    t.add(Action::StepField(1), "Next field", "CloseBracket", "Colour the body by the next field");
    t.add(Action::StepField(-1), "Previous field", "OpenBracket", "Colour the body by the field before");
    t.submenu("Contours", |t| {
        t.switch(Bands, "Bands", "B", "Colour in steps instead of smoothly");
        t.switch(IsoLines, "Iso-lines", "", "Draw lines of equal value");
        t.switch(LockedRange, "Lock the range", "", "Keep the legend's range as the model changes");
        t.switch(AllSteps, "Span all steps", "", "Give every step of the timeline the same range");
    });
    t.submenu("Show", |t| {
        t.switch(Extremes, "Extremes", "", "Mark the highest and the lowest value");
        t.switch(Reactions, "Reactions", "", "Draw the force that each support puts on the body");
        t.switch(Principal, "Principal directions", "", "Draw the principal stresses as crosses");
        t.switch(FluxArrows, "Flux arrows", "", "Draw the direction and size of the flux");
        t.switch(Enrichment, "Enrichment", "", "Mark the enriched control points, and the rings that give K");
        t.switch(Extruded, "Extruded", "", "Draw the section out to its width");
        t.switch(Height, "Height field", "", "Lift the body by the value of the field");
    });
    t.separator();
    t.switch(Deformed, "Deformed shape", "D", "Draw the displacement, magnified");
    t.switch(UndeformedShape, "Undeformed ghost", "", "Keep the outline of the shape at rest");
    t.switch(Section, "Section plane", "", "Cut the body open to show the field inside");
    t.switch(Mirror, "Mirror images", "", "Complete the body across its planes of symmetry");
    t.separator();
    t.switch(Playing, "Animate", "Space", "Play the mode, the timeline, the deformation or the free motion");
    t.add(Action::Step(1), "Next", "ArrowRight", "The next mode, or the next step of the timeline or the matrices");
    t.add(Action::Step(-1), "Previous", "ArrowLeft", "The mode before, or the step before");
    t.separator();
    t.tools(&[ToolKind::Probe, ToolKind::PlotLine]);
}

#[rustfmt::skip]
fn teach(t: &mut ActionTableBuilder) {
    t.menu("Teach");
    t.switch(Switch::Presenting, "Present", "F11", "Large type, thick lines and no side panels");
    t.submenu("Compare", |t| {
        for &pairing in MethodPairing::ALL {
            t.add(Action::Compare(pairing), pairing.label(), "", "Their functions and their errors, side by side");
        }
    });
    t.separator();
    for (index, lesson) in LESSONS.iter().enumerate() {
        t.add(Action::Lesson(index), &format!("Lesson {}: {}", index + 1, lesson.title()), "", lesson.summary());
    }
    t.separator();
    t.add(Action::StepLesson(1), "Next step", "PageDown", "Go on with the lesson");
    t.add(Action::StepLesson(-1), "Previous step", "PageUp", "Go back in the lesson");
}

fn examples(t: &mut ActionTableBuilder) {
    t.add(Action::ToggleGallery, "Example gallery", "Ctrl+E", "See every built-in model");
    t.submenu("Examples", |t| {
        // In large type the menu scrolls, so the teaching examples come first.
        let mut groups: Vec<_> = EXAMPLES.chunk_by(|a, b| a.group == b.group).collect();
        groups.sort_by_key(|group| group[0].group != "Teaching");
        for (index, group) in groups.into_iter().enumerate() {
            t.starts_group = index > 0;
            group.iter().for_each(|example| {
                t.add(Action::Example(*example), example.title(), "", example.summary())
            });
        }
    });
}

#[rustfmt::skip]
fn view(t: &mut ActionTableBuilder) {
    use StandardView::*;
    use Switch::*;
    t.menu("View");
    t.submenu("Workspace", |t| for (workspace, keys) in Workspace::ALL.into_iter().zip(["Ctrl+1", "Ctrl+2", "Ctrl+3"]) {
        t.add(Action::Workspace(workspace), workspace.caption().label, keys, workspace.caption().tip);
    });
    t.separator();
    t.commands(&[EditorCommand::Fit]);
    t.commands(&[Front, Right, Top, Isometric].map(EditorCommand::View));
    t.separator();
    t.submenu("Hide and show", |t| {
        t.add(Action::Visibility(VisibilityChange::Hide), "Hide", "Shift+V", "Take the selection out of the view; the analysis stays the same");
        t.add(Action::Visibility(VisibilityChange::Show), "Show", "", "Bring the selection back into the view");
        t.add(Action::Visibility(VisibilityChange::Isolate), "Isolate", "Shift+I", "Hide everything but the selection");
        t.add(Action::ShowAll, "Show all", "Shift+A", "Bring back all that is hidden. It was analysed all along");
    });
    t.switch(SeeThrough, "See through", "X", "Show faintly the edges, handles and symbols behind the body, and let them be picked");
    t.switch(Net, "Control net", "Shift+N", "Show the design net and its handles. In space, the selected patch shows them");
    t.switch(RefinedNet, "Refined net", "Shift+R", "Show the control net of the mesh that is solved");
    t.switch(KnotLines, "Mesh", "Shift+K", "Show the knot lines, which are the edges of the elements");
    t.switch(Glyphs, "Supports and loads", "", "Show their symbols and arrows");
    t.switch(Dimensions, "Dimensions", "", "Show the dimensions of a process, and of what is selected");
    t.switch(Quality, "Jacobian map", "J", "Colour the body by the quality of its parametrisation");
    t.separator();
    t.switch(Panels, "Side panels", "Ctrl+B", "Show the model tree and the inspector");
    t.switch(Drawer, "Bottom drawer", "Ctrl+J", "Show the plots beneath the viewport");
    t.submenu("Drawer", |t| {
        DrawerTab::ALL.iter().for_each(|&tab| t.add(Action::Tab(tab), tab.caption().label, "", tab.caption().tip));
        t.separator();
        t.add(Action::ResizeDrawer(DrawerSize::Half), "Half the window", "", "Give the plot half of the window, or its usual size again");
        t.add(Action::ResizeDrawer(DrawerSize::Whole), "Whole window", "Ctrl+Shift+J", "Give the plot all of the window, or its usual size again");
    });
    t.submenu("Theme", |t| {
        t.add(Action::DarkTheme(Some(false)), "Light", "", "Dark marks on white");
        t.add(Action::DarkTheme(Some(true)), "Dark", "", "Light marks on near black");
        t.add(Action::DarkTheme(None), "As the desktop", "", "Follow the desktop's setting");
    });
    t.submenu("Interface", |t| {
        t.add(Action::ScaleInterface(1), "Larger", "Ctrl+Equals Ctrl+Plus", "Magnify type and controls");
        t.add(Action::ScaleInterface(-1), "Smaller", "Ctrl+Minus", "Shrink type and controls");
        t.add(Action::ScaleInterface(0), "Usual size", "Ctrl+0", "Use the desktop's scale");
        t.separator();
        t.switch(Touchpad, "Touchpad navigation", "", "Two fingers move the view, and a pinch zooms");
        t.switch(BuiltInChooser, "Built-in file chooser", "", "Choose files in the window, not in the desktop's dialog");
    });
}
