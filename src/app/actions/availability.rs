//! When each action applies, why it does not, and whether it is on.

use super::{Action, Switch};
use crate::app::context::PanelContext;
use crate::app::drawer::{DrawerSize, DrawerTab};
use crate::app::export::PictureExport;
use crate::app::inspector::InspectorPage;
use crate::editor::{EditorCommand, unless};
use crate::error::ErrorKind;
use crate::physics::{Field, Physics, Study};
use crate::scene::Colouring;

const NO_RESULT: &str = "There is no result yet.";
pub(in crate::app) const OUT_OF_DATE: &str = "The results are out of date. Choose Solve now.";
const SHUT_DRAWER: &str = "Open a tab of the drawer first.";

impl PanelContext<'_> {
    /// Whether `action` can run now. It is disabled in the menus otherwise.
    pub(in crate::app) fn applies(&self, action: Action) -> bool {
        self.why_disabled(action).is_none()
    }

    /// Returns why `action` cannot run now, as a sentence for the user.
    pub(in crate::app) fn why_disabled(&self, action: Action) -> Option<&'static str> {
        let document = self.editor.document();
        let results = self.model.results();
        match action {
            Action::Edit(command) => self.editor.why_disabled(command),
            Action::Undo => unless(
                self.editor.undo_label().is_some() || self.editor.is_dragging(),
                "There is nothing to undo.",
            ),
            Action::Redo => unless(self.editor.redo_label().is_some(), "Nothing has been undone."),
            Action::Study(_) if document.process.is_some() && document.analysis.is_none() => {
                Some("A process chooses its own study.")
            }
            Action::Study(_) => unless(document.analysis.is_some(), "Choose a physics first."),
            Action::Physics(_) => {
                unless(document.process.is_none(), "A process chooses its own physics.")
            }
            Action::UnfoldProcess | Action::Page(InspectorPage::Process) => {
                unless(document.process.is_some(), "This model is not a ready-made process.")
            }
            Action::RunConvergenceStudy | Action::StepField(_) => {
                unless(results.is_some(), NO_RESULT)
            }
            Action::Rename => self.why_no_rename(),
            Action::Visibility(change) => self.why_no_change_of(change),
            Action::ShowAll => unless(self.editor.hidden_count() > 0, "Nothing is hidden."),
            Action::CancelSolve => unless(self.model.is_solving(), "No solve is running."),
            Action::SolveNow if !self.model.is_paused() => Some("Solving is not paused."),
            Action::SolveNow => {
                unless(self.model.is_out_of_date(), "Nothing has changed since the last solve.")
            }
            Action::SolveAgain => unless(
                self.model.error().is_some_and(|error| {
                    matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Internal)
                }),
                "No solve was cancelled.",
            ),
            Action::Step(by) if let Some(steps) = self.window.matrices_steps => steps.why_not(by),
            Action::Step(by) | Action::StepLesson(by)
                if let Some(steps) = self.window.lesson_steps =>
            {
                steps.why_not(by)
            }
            Action::Step(_) => unless(
                results.is_some_and(|results| results.solution.state_count() > 1),
                "There are no modes or steps to go through.",
            ),
            Action::StepLesson(by) => self.why_disabled(Action::Step(by)),
            Action::ExportResults(_) => unless(
                results.is_some() || self.model.is_solving() && document.study().is_some(),
                NO_RESULT,
            ),
            Action::Export(export) => self.why_no_picture(export),
            Action::Transfer(transfer) => transfer.why_disabled(self.model),
            Action::Toggle(switch) => self.why_no_effect(switch),
            Action::Tab(tab) => tab.why_disabled(self),
            Action::ResizeDrawer(_) => match self.window.tab {
                Some(tab) => unless(!tab.fills_window(), "This tab always takes the whole window."),
                None => Some(SHUT_DRAWER),
            },
            _ => None,
        }
    }

    fn why_no_picture(&self, export: PictureExport) -> Option<&'static str> {
        let window = &self.window;
        let view_is_covered = "The drawer covers the view. Make it smaller, or export the plot.";
        match export {
            _ if window.shows_start_page => Some("Open a model first."),
            _ if window.recording_progress.is_some() => Some("Another picture is being exported."),
            _ if self.model.results().is_some() && self.model.is_out_of_date() => Some(OUT_OF_DATE),
            PictureExport::PlotPng | PictureExport::PlotSvg => {
                unless(window.tab.is_some(), SHUT_DRAWER)
            }
            PictureExport::Gif if window.has_demonstration => None,
            PictureExport::Gif => self
                .why_no_effect(Switch::Playing)
                .or(unless(window.drawer_size != Some(DrawerSize::Whole), view_is_covered)),
            // The matrices keep a small view beside them.
            _ if window.tab == Some(DrawerTab::Matrices) => None,
            _ => unless(window.drawer_size != Some(DrawerSize::Whole), view_is_covered),
        }
    }

    /// Returns why `switch` would change nothing in this model.
    fn why_no_effect(&self, switch: Switch) -> Option<&'static str> {
        let results = self.model.results();
        let has = |field| results.is_some_and(|results| results.fields.contains(&field));
        let picture = self.model.picture();
        let moves = picture.is_some_and(|picture| picture.moves());
        let document = self.editor.document();
        match switch {
            Switch::Deformed | Switch::UndeformedShape => {
                unless(moves, "There is no displacement to show.")
            }
            Switch::Playing => unless(
                self.window.has_demonstration
                    || moves
                    || !self.model.rigid_body_motions().is_empty(),
                "There is no motion to play.",
            ),
            Switch::Bands | Switch::IsoLines | Switch::LockedRange => unless(
                picture.is_some_and(|picture| picture.legend.is_some()),
                "The body is not coloured by a field.",
            ),
            Switch::AllSteps => unless(self.model.shows_steps(), "It needs a nonlinear study."),
            Switch::Extruded => {
                unless(self.model.can_extrude(), "It needs the plane section of a process.")
            }
            Switch::SeeThrough => unless(
                self.editor.layers.sees_through || self.editor.orbits(),
                "A flat model hides nothing.",
            ),
            Switch::Net => unless(document.process.is_none(), "A process has no net to edit."),
            Switch::Extremes => unless(results.is_some(), NO_RESULT)
                .or(unless(document.process.is_none(), "A process marks its own results.")),
            Switch::Reactions => unless(
                results.is_some_and(|results| !results.solution.reactions().is_empty()),
                "This result has no reactions.",
            ),
            Switch::Principal => unless(has(Field::S1), "This result has no principal stresses."),
            Switch::FluxArrows => unless(has(Field::Flux), "It needs the result of a heat model."),
            Switch::Enrichment => unless(
                document.cracks.len() + document.inclusions.len() > 0,
                "The model has no cracks or inclusions.",
            ),
            Switch::PeakCheck => unless(
                document.study().is_some_and(Study::is_linear_static),
                "Only the peak of a static study is checked.",
            ),
            Switch::Height => unless(
                has(Field::U) && picture.is_some_and(|picture| picture.is_flat()),
                "It needs the result of a plane heat model.",
            ),
            Switch::Section => unless(
                document.body_dimension() == 3 || document.physics().is_some_and(Physics::is_shell),
                "Only solids and shells can be cut open.",
            ),
            Switch::Mirror => unless(
                self.model.outcome().is_some_and(|shown| !shown.mirrors.is_empty()),
                "The model has no plane of symmetry.",
            ),
            _ => None,
        }
    }

    /// Returns whether `action` is on, or `None` if it has no on and off state.
    pub(in crate::app) fn is_on(&self, action: Action) -> Option<bool> {
        let document = self.editor.document();
        Some(match action {
            Action::Edit(EditorCommand::Tool(tool)) => self.editor.tool() == tool,
            Action::Physics(physics) => document.physics() == Some(physics),
            Action::Study(study) => {
                document.analysis.as_ref().is_some_and(|analysis| analysis.study == study)
            }
            Action::Units(units) => document.units == units,
            Action::Workspace(workspace) => self.window.workspace == workspace,
            Action::ResizeDrawer(size) => self.window.drawer_size == Some(size),
            Action::Tab(tab) => self.window.tab == Some(tab),
            Action::DarkTheme(dark) => self.files.preferences.dark == dark,
            Action::Toggle(switch) => self.is_switched_on(switch),
            _ => return None,
        })
    }

    pub(in crate::app) fn is_switched_on(&self, switch: Switch) -> bool {
        let layers = &self.editor.layers;
        let display = &self.model.display;
        let preferences = &self.files.preferences;
        match switch {
            Switch::Net => layers.net,
            Switch::SeeThrough => layers.sees_through,
            Switch::RefinedNet => layers.refined_net,
            Switch::Glyphs => layers.glyphs,
            Switch::Dimensions => layers.dimensions,
            Switch::Extremes => layers.extremes,
            Switch::Reactions => layers.reactions,
            Switch::Principal => layers.principal_directions,
            Switch::FluxArrows => layers.flux_arrows,
            Switch::Enrichment => layers.enrichment,
            Switch::KnotLines => display.knot_lines,
            Switch::UndeformedShape => display.shows_undeformed,
            Switch::Bands => display.is_banded,
            Switch::IsoLines => display.iso_lines,
            Switch::AllSteps => display.spans_all_steps,
            Switch::Extruded => display.is_extruded,
            Switch::Height => display.shows_height_field,
            Switch::Section => display.section.is_on,
            Switch::Mirror => display.shows_mirror_images,
            Switch::Quality => display.colouring == Colouring::Quality,
            Switch::LockedRange => display.range.is_some(),
            Switch::Deformed => self.model.is_deformed(),
            Switch::Playing => self.model.is_playing(),
            Switch::Drawer => self.window.tab.is_some(),
            Switch::Panels => self.window.shows_panels,
            Switch::Presenting => self.window.is_presenting,
            Switch::PeakCheck => !preferences.skips_checks,
            Switch::Paused => self.model.is_paused(),
            Switch::Touchpad => preferences.touchpad,
            Switch::BuiltInChooser => preferences.own_chooser,
        }
    }
}
