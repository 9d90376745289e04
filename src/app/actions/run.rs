//! The one place where actions and requests are carried out.

use std::path::PathBuf;

use eframe::egui;

use super::documents::{add_material, empty_model, new_process, set_physics, set_units};
use super::{Action, Request, Switch};
use crate::app::App;
use crate::app::drawer::{DrawerTab, TensileTab};
use crate::app::export::{Recording, export_results};
use crate::app::files::{FileRequest, NextDocument, OpenedModel};
use crate::app::inspector::InspectorPage;
use crate::app::palette::CommandPalette;
use crate::app::problems::ProblemSubject;
use crate::app::widgets::PropertyForm;
use crate::app::workspace::Workspace;
use crate::edit;
use crate::editor::{EditorCommand, Notice};
use crate::error::Result;
use crate::model::{Design, Document};
use crate::platform::write_atomically;
use crate::scene::Colouring;
use crate::teaching::LESSONS;

impl App {
    pub(in crate::app) fn run_queued_actions(&mut self, ctx: &egui::Context) {
        for action in self.queue.take_actions() {
            if self.context().applies(action) {
                self.run_action(action, ctx);
            }
            ctx.request_repaint();
        }
    }

    pub(in crate::app) fn carry_out_requests(&mut self) {
        for request in self.queue.take_requests() {
            self.carry_out(request);
        }
    }

    fn run_action(&mut self, action: Action, ctx: &egui::Context) {
        let Self { model, files, panels, .. } = self;
        let editor = &mut model.editor;
        editor.leave_entry();
        match action {
            Action::Edit(command) => {
                panels.start_page.is_open = false;
                panels.help.manual.make_room_for_model();
                editor.run(command);
                if command == EditorCommand::MakeTool && !editor.document().tools.is_empty() {
                    self.workspace = Workspace::Form;
                }
            }
            Action::New(physics) => files.show_model(empty_model(physics)),
            Action::NewProcess(kind) => {
                files.show_model(new_process(kind).map(OpenedModel::untitled))
            }
            Action::UnfoldProcess => {
                let stroke = model.found_stroke();
                self.edit_geometry("Unfold the process", |new, _| {
                    edit::expand_process(new, stroke)
                });
            }
            Action::Open => files.choose_to_open(),
            Action::Transfer(transfer) => self.geometry_exchange.transfer(transfer, model, files),
            Action::ToggleGallery => panels.start_page.toggle_gallery(editor),
            Action::Example(example) => files.show_model(OpenedModel::example(example)),
            Action::Lesson(index) => files.show_model(LESSONS[index].open().map(OpenedModel::from)),
            Action::Compare(pairing) => {
                panels.teach.compare.comparison.pairing = pairing;
                self.reveal_tab(DrawerTab::Compare);
            }
            Action::ExportResults(kind) => export_results(kind, model, files),
            Action::Export(export) => self.recording = Some(Recording::new(export)),
            Action::Save => files.save(editor),
            Action::SaveAs => files.choose_to_save(editor),
            Action::Quit => files.request_next(NextDocument::Quit),
            Action::Undo => editor.undo(),
            Action::Redo => editor.redo(),
            Action::Rename => {
                self.shows_panels = true;
                self.panel(|panels, context| panels.tree.begin_rename(ctx, context));
            }
            Action::Visibility(change) => {
                let items = self.context().items_to_hide();
                self.model.editor.change_visibility(change, items);
            }
            Action::ShowAll => editor.show_all(),
            Action::Palette => panels.palette = Some(CommandPalette::default()),
            Action::Help(topic) => panels.help.open(topic),
            Action::Page(page) => self.show_page(page),
            Action::AddParameter => {
                let name = PropertyForm::new(editor.document()).parameter_name("p");
                editor.edit("Add parameter", |new| drop(new.parameters.insert(name, 1.0.into())));
                self.show_page(InspectorPage::Parameters);
            }
            Action::AddMaterial => {
                editor.edit("Add material", add_material);
                let index = editor.document().materials.len() - 1;
                self.show_page(InspectorPage::Material(index));
            }
            Action::Physics(physics) => {
                editor.edit("Change physics", |new| set_physics(new, physics))
            }
            Action::Study(study) => editor.edit("Change study", |new| {
                new.analysis.iter_mut().for_each(|analysis| analysis.study = study);
            }),
            Action::Units(units) => editor.edit("Change units", |new| set_units(new, units)),
            Action::RunConvergenceStudy => {
                panels.drawer.open(DrawerTab::Convergence);
                panels.drawer.convergence.start(editor.document());
            }
            Action::CancelSolve => model.cancel_solve(),
            Action::SolveAgain => model.solve_again(),
            Action::SolveNow => model.solve_now(),
            Action::StepField(by) => model.step_field(by),
            Action::StepLesson(by) if panels.teach.player.is_some() => self.step_lesson(by),
            Action::Step(by) | Action::StepLesson(by) => self.step(by),
            Action::Toggle(switch) => self.toggle(switch, ctx),
            Action::Workspace(workspace) => self.enter(workspace),
            Action::Tab(tab) => self.reveal_tab(tab),
            Action::ResizeDrawer(size) => panels.drawer.toggle_size(size),
            Action::DarkTheme(dark) => files.preferences.dark = dark,
            Action::ScaleInterface(0) => ctx.set_zoom_factor(1.0),
            Action::ScaleInterface(1) => egui::gui_zoom::zoom_in(ctx),
            Action::ScaleInterface(_) => egui::gui_zoom::zoom_out(ctx),
        }
    }

    fn carry_out(&mut self, request: Request) {
        let Self { model, files, panels, .. } = self;
        let editor = &mut model.editor;
        match request {
            Request::Edit { label, change } => editor.edit(&label, change),
            Request::BeginGesture(label) => editor.begin_gesture(&label),
            Request::CommitGesture => editor.commit_gesture(),
            Request::AbortGesture => editor.abort_gesture(),
            Request::UnfoldPatch(patch) => {
                let label = EditorCommand::Unfold.label();
                self.edit_geometry(label, |new, design| edit::unfold(new, design, patch));
            }
            Request::Cure(cure) => {
                self.edit_geometry(&cure.label(), |new, design| cure.apply(new, design));
            }
            Request::Select(selection) => editor.selection = selection,
            Request::Hover(item) => editor.hover = Some(item),
            Request::EndHover(item) => _ = editor.hover.take_if(|hovered| *hovered == item),
            Request::ChangeVisibility { change, items } => editor.change_visibility(change, items),
            Request::Notify(notice) => editor.notice = notice,
            Request::CentreView(centre) => editor.camera.center = centre,
            Request::MarkPoint(point) => editor.marked_point = Some(point),
            Request::ShowWarnings => {
                panels.inspector.results.warnings.reveal();
                panels.drawer.is_open &= self.is_presenting || !panels.drawer.fills_window();
                self.show_page(InspectorPage::Results);
            }
            Request::FitView { low, high } => editor.camera.fit((low, high)),
            Request::LeaveEntry => editor.leave_entry(),
            Request::ClearPlotPath => editor.plot_path = None,
            Request::ChangeDisplay(change) => model.change_display(change),
            Request::Show(ProblemSubject::Item(item)) => {
                editor.select(item);
                self.shows_panels = true;
            }
            Request::Show(ProblemSubject::Page(page)) => self.show_page(page),
            Request::OpenTab(tab) => panels.drawer.open(tab),
            Request::OpenTimeline(plot) => {
                panels.drawer.timeline.plot = plot;
                panels.drawer.open(DrawerTab::Timeline);
            }
            Request::ShutDrawer => panels.drawer.is_open = false,
            Request::OpenManual(place) => panels.help.manual.open_at(place),
            Request::SearchManual(query) => panels.help.manual.open_search(query),
            Request::OpenFile(path) => files.open(path),
            Request::SaveCsv { name, text } => {
                let save_as = Some(format!("{}-{name}.csv", files.file_stem(editor.document())));
                let question = FileRequest { title: "Save CSV", extensions: &["csv"], save_as };
                files.export(question, move |path| write_atomically(path, text.as_bytes()));
            }
            Request::Reimport { label, change } => {
                self.geometry_exchange.start_import(label, change, editor.document());
            }
            Request::EmbedImport(index) => {
                editor.edit("Embed", |document| document.embed(index));
                editor.locked_import = None;
                editor.notice = None;
            }
            Request::KeepImportLinked => editor.locked_import = None,
            Request::ChooseTensileTest => files.choose(TensileTab::file_request()),
            Request::OpenTensileTest(path) => self.open_tensile_test(path),
            Request::PasteTensileTest(text) => {
                panels.drawer.tensile.paste(text);
                self.reveal_tab(DrawerTab::Tensile);
            }
        }
    }

    fn toggle(&mut self, switch: Switch, ctx: &egui::Context) {
        let tab = self.panels.drawer.shown();
        if switch == Switch::Playing && self.panels.teach.has_demonstration(tab) {
            return self.panels.teach.play_demonstration(tab);
        }
        let on = !self.context().is_switched_on(switch);
        let legend_range = self.model.legend_range();
        let layers = &mut self.model.editor.layers;
        let display = &mut self.model.display;
        let preferences = &mut self.files.preferences;
        match switch {
            Switch::Net => layers.net = on,
            Switch::SeeThrough => layers.sees_through = on,
            Switch::RefinedNet => layers.refined_net = on,
            Switch::Glyphs => layers.glyphs = on,
            Switch::Dimensions => layers.dimensions = on,
            Switch::Extremes => layers.extremes = on,
            Switch::Reactions => layers.reactions = on,
            Switch::Principal => layers.principal_directions = on,
            Switch::FluxArrows => layers.flux_arrows = on,
            Switch::Enrichment => layers.enrichment = on,
            Switch::KnotLines => display.knot_lines = on,
            Switch::UndeformedShape => display.shows_undeformed = on,
            Switch::Bands => display.is_banded = on,
            Switch::IsoLines => display.iso_lines = on,
            Switch::AllSteps => display.spans_all_steps = on,
            Switch::Extruded => display.is_extruded = on,
            Switch::Height => display.shows_height_field = on,
            Switch::Section => display.section.is_on = on,
            Switch::Mirror => display.shows_mirror_images = on,
            Switch::Quality if on => display.colour_by(Colouring::Quality),
            Switch::Quality => display.colour_by(Colouring::Usual),
            Switch::LockedRange => display.range = legend_range.filter(|_| on),
            Switch::Deformed => display.deformed = Some(on),
            Switch::Playing => display.playing = Some(on),
            Switch::Drawer => self.panels.drawer.is_open = on,
            Switch::Panels => self.shows_panels = on,
            Switch::Presenting => self.is_presenting = on,
            Switch::PeakCheck => preferences.skips_checks = !on,
            Switch::Paused => self.model.set_paused(on),
            Switch::Touchpad => preferences.touchpad = on,
            Switch::BuiltInChooser => preferences.own_chooser = on,
        }
        match switch {
            Switch::Height => self.model.aim_camera_for_height_field(on),
            Switch::Extruded => self.model.aim_camera_for_extrusion(on),
            Switch::Presenting => ctx.send_viewport_cmd(egui::ViewportCommand::Fullscreen(on)),
            _ => {}
        }
    }

    fn step(&mut self, by: isize) {
        if self.panels.drawer.shown() == Some(DrawerTab::Matrices) {
            let matrices = &mut self.panels.teach.matrices;
            matrices.cursor = matrices.stepped(by).unwrap_or(matrices.cursor);
        } else if self.panels.teach.player.is_some() {
            self.step_lesson(by);
        } else {
            self.model.step_state(by);
        }
    }

    pub(in crate::app) fn step_lesson(&mut self, by: isize) {
        if !self.panels.teach.player.as_ref().is_some_and(|player| player.can_step(by)) {
            return;
        }
        let editor = &mut self.model.editor;
        let was_untouched = !self.files.has_edits(editor);
        self.panels.teach.step_lesson(by, editor, &self.queue);
        // A lesson's edits are not the user's work, so they do not count as unsaved changes.
        if was_untouched {
            self.files.count_as_saved(editor);
        }
        self.carry_out_requests();
    }

    /// Makes an edit of geometry, or tells the user why it cannot be made.
    fn edit_geometry<T>(
        &mut self,
        label: &str,
        change: impl FnOnce(&mut Document, &Design) -> Result<T>,
    ) {
        let editor = &mut self.model.editor;
        if let Err(error) = editor.edit_geometry(label, change) {
            editor.notice = Some(Notice::of_error(&error));
        }
    }

    /// Changes the workspace. A drawer whose tab does not belong there is shut, except that Teach
    /// opens on the basis.
    fn enter(&mut self, workspace: Workspace) {
        self.panels.start_page.is_open = false;
        if std::mem::replace(&mut self.workspace, workspace) == workspace {
            return;
        }
        let has_basis = self.context().applies(Action::Tab(DrawerTab::Basis));
        let drawer = &mut self.panels.drawer;
        drawer.is_open = drawer.shown().is_some_and(|tab| workspace.tabs().contains(&tab));
        if workspace == Workspace::Teach && has_basis && !drawer.is_open {
            drawer.open(DrawerTab::Basis);
        }
    }

    pub(in crate::app) fn show_page(&mut self, page: InspectorPage) {
        self.model.editor.selection.clear();
        self.panels.inspector.page = page;
        self.panels.start_page.is_open = false;
        self.shows_panels = true;
    }

    pub(in crate::app) fn open_tensile_test(&mut self, path: PathBuf) {
        self.panels.drawer.tensile.open(path);
        self.reveal_tab(DrawerTab::Tensile);
    }

    /// Opens `tab`, and leaves the start page, which would hide it.
    fn reveal_tab(&mut self, tab: DrawerTab) {
        self.panels.start_page.is_open = false;
        self.panels.drawer.open(tab);
    }
}
