//! The window. [`App`] composes the panels, runs the frame and carries out what the panels ask for.
//!
//! A panel is a struct that owns its state, or a function if it has none. It reads the model through
//! a [`PanelContext`], and changes the rest of the window only by queueing actions and requests.
//! The viewport, the tool options and the views of the basis are lent the editor instead, because
//! they must show an edit in the frame that makes it.
//!
//! A frame reads the keys, draws the panels, runs the actions that they queued, draws the viewport
//! with whatever result has arrived, and hands the newest document to the worker.

mod actions;
mod answer;
mod context;
mod discard_prompt;
mod drawer;
mod exchange;
mod export;
mod files;
#[cfg(feature = "bench")]
pub(crate) mod frame_time;
mod help;
pub(crate) mod icons;
mod input_throttle;
mod inspector;
mod labels;
mod launch;
mod layout;
mod live_model;
mod menus;
mod next_steps;
mod palette;
mod pictures;
mod problems;
mod remedies;
mod results_bar;
mod start;
mod status;
mod teach;
#[cfg(test)]
mod tests;
mod tool_options;
mod tool_rail;
mod tree;
mod viewport;
mod warning_list;
pub(crate) mod widgets;
mod workspace;

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{self, Ui, ViewportCommand};

use crate::editor::EditorCommand;
use crate::live::WakeWindow;
use crate::render::theme::Theme;
use crate::units::Units;
use actions::ActionQueue;
use answer::AnswerCard;
use context::{PanelContext, PossibleSteps, WindowSummary};
use drawer::{Drawer, DrawerTab, TensileTab};
use exchange::{GeometryExchange, ImportBanners};
use export::{FigureAreas, Recording};
use files::{FileManager, NextDocument, OpenedModel};
use help::HelpViews;
use inspector::Inspector;
pub(crate) use launch::run;
use live_model::LiveModel;
use palette::CommandPalette;
use start::StartPage;
use status::StatusBar;
use teach::{LessonPlayer, TeachingViews};
use tree::ModelTree;
use viewport::Viewport;
use workspace::Workspace;

/// How often the window polls a running solve, to show its progress or to cancel it.
const BUSY_POLL_SECONDS: f32 = 0.1;

/// The whole state of the window.
struct App {
    model: LiveModel,
    files: FileManager,
    geometry_exchange: GeometryExchange,
    panels: Panels,
    queue: ActionQueue,
    workspace: Workspace,
    shows_panels: bool,
    is_presenting: bool,
    /// The room between the side panels, as it was when they were last shown.
    centre_span: Option<egui::Rangef>,
    recording: Option<Recording>,
    figure_areas: FigureAreas,
    /// The theme of the last frame. It, the title and the units are kept to notice a change.
    theme: Option<Theme>,
    title: String,
    units: Units,
}

/// The panels that have state of their own.
struct Panels {
    viewport: Viewport,
    tree: ModelTree,
    inspector: Inspector,
    drawer: Drawer,
    teach: TeachingViews,
    status_bar: StatusBar,
    answer: AnswerCard,
    import_banners: ImportBanners,
    start_page: StartPage,
    help: HelpViews,
    palette: Option<CommandPalette>,
}

impl Panels {
    fn new(wake: &WakeWindow) -> Self {
        Self {
            viewport: Viewport::default(),
            tree: ModelTree::default(),
            inspector: Inspector::default(),
            drawer: Drawer::new(wake),
            teach: TeachingViews::new(wake),
            status_bar: StatusBar::default(),
            answer: AnswerCard::default(),
            import_banners: ImportBanners::default(),
            start_page: StartPage::new(wake.clone()),
            help: HelpViews::new(wake.clone()),
            palette: None,
        }
    }
}

impl App {
    /// Creates the window's state. Preferences and copies of unsaved work go in `folder`. The
    /// theme's fonts must already be installed in `ctx`.
    fn new(ctx: &egui::Context, opened: OpenedModel, folder: Option<PathBuf>) -> Self {
        let waker = ctx.clone();
        let wake: WakeWindow = Arc::new(move || waker.request_repaint());
        ctx.options_mut(|options| options.zoom_with_keyboard = false);
        ctx.add_plugin(input_throttle::InputThrottle::default());
        let mut app = Self {
            model: LiveModel::new(&wake, folder.as_deref()),
            files: FileManager::new(folder, wake.clone()),
            geometry_exchange: GeometryExchange::new(wake.clone()),
            panels: Panels::new(&wake),
            queue: ActionQueue::default(),
            workspace: Workspace::default(),
            shows_panels: true,
            is_presenting: false,
            centre_span: None,
            recording: None,
            figure_areas: FigureAreas::default(),
            theme: None,
            title: String::new(),
            units: Units::None,
        };
        app.open(opened);
        app.apply_theme(ctx);
        app
    }

    fn open(&mut self, mut opened: OpenedModel) {
        let panels = &mut self.panels;
        panels.teach.reset();
        panels.teach.player =
            opened.lesson.take().map(|(title, steps)| LessonPlayer::new(title, steps));
        let example = opened.example;
        self.files.install(opened, &mut self.model.editor);
        self.model.editor.invited_point =
            example.and_then(|example| start::invitation(example, &self.files.preferences));
        panels.help.manual.make_room_for_model();
        self.model.reset();
        self.geometry_exchange.reset();
        let document = self.model.editor.document().clone();
        let is_empty = document.patches.is_empty() && document.imports.is_empty();
        self.units = document.units;
        let is_lesson = panels.teach.player.is_some();
        self.workspace = if is_lesson { Workspace::Teach } else { Workspace::of(&document) };
        panels.inspector = Inspector::new(&document);
        panels.import_banners = ImportBanners::default();
        panels.drawer.reset(&document);
        panels.start_page.is_open = is_empty && document.study().is_none();
        if let Some(physics) = document.physics().filter(|_| is_empty) {
            self.model.editor.run(EditorCommand::Tool(answer::first_tool(physics)));
        }
        self.step_lesson(1);
    }

    fn summary(&self) -> WindowSummary {
        let Panels { inspector, drawer, teach, start_page, .. } = &self.panels;
        let tab = drawer.shown();
        WindowSummary {
            workspace: self.workspace,
            page: inspector.page,
            tab,
            drawer_size: drawer.size(),
            shows_start_page: start_page.is_open,
            shows_panels: self.shows_panels,
            is_presenting: self.is_presenting,
            recording_progress: self
                .recording
                .as_ref()
                .map(|recording| recording.phase().unwrap_or(0.0)),
            has_demonstration: teach.has_demonstration(tab),
            has_tensile_tests: drawer.tensile.is_in_use(),
            lesson_steps: teach
                .player
                .as_ref()
                .map(|player| PossibleSteps::new(|by| player.can_step(by))),
            matrices_steps: (tab == Some(DrawerTab::Matrices))
                .then(|| PossibleSteps::new(|by| teach.matrices.stepped(by).is_some())),
        }
    }

    fn context(&self) -> PanelContext<'_> {
        PanelContext::new(&self.model, &self.files, self.summary(), &self.queue)
    }

    /// Calls `show`, which shows one panel, and then carries out that panel's requests.
    fn panel<R>(&mut self, show: impl FnOnce(&mut Panels, &PanelContext) -> R) -> R {
        let context = PanelContext::new(&self.model, &self.files, self.summary(), &self.queue);
        let shown = show(&mut self.panels, &context);
        self.carry_out_requests();
        shown
    }

    /// Runs one frame.
    fn show(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        self.apply_theme(ctx);
        ui.set_style(ctx.global_style());
        self.model.receive_outcome(ctx.input(|input| input.time));
        self.open_dropped_files(ctx);
        self.figure_areas = FigureAreas::default();
        self.model.editor.marked_point = None;
        if !self.files.has_open_dialog() && self.panels.palette.is_none() {
            actions::read_keys(ctx, &self.context());
        }
        self.panel(|panels, context| panels.palette.take_if(|palette| !palette.show(ctx, context)));
        self.panel(|panels, context| panels.help.show_dialog(ctx, context));
        self.show_panels(ui);
        self.run_queued_actions(ctx);
        self.show_centre(ui);
        self.leave_presentation_on_escape(ctx);
        self.run_queued_actions(ctx);
        start::notice_first_drag(&mut self.model.editor, &mut self.files.preferences);
        self.advance_recording(ctx);
        self.update_files(ctx);
        self.sync_with_document(ctx);
        self.ask_before_discarding(ctx);
    }

    fn open_dropped_files(&mut self, ctx: &egui::Context) {
        let dropped = ctx.input(|input| input.raw.dropped_files.clone());
        for (index, path) in dropped.iter().map(|file| file.path()).enumerate() {
            if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("txt")) {
                self.geometry_exchange.open_text_file(path.into());
            } else if TensileTab::is_test_file(path) {
                self.open_tensile_test(path.into());
            } else if index == 0 {
                self.files.open(path.into());
            }
        }
    }

    fn advance_recording(&mut self, ctx: &egui::Context) {
        let Self { model, files, panels, figure_areas, .. } = self;
        let tab = panels.drawer.shown();
        self.recording = self.recording.take().and_then(|recording| {
            recording.advance(ctx, *figure_areas, model, &mut panels.teach, tab, files)
        });
    }

    /// Takes in the files that have been read or written, and starts on those that were chosen.
    fn update_files(&mut self, ctx: &egui::Context) {
        let has_long_run = self.model.long_run().is_some();
        match self.files.update(ctx, &mut self.model.editor, has_long_run) {
            Some(NextDocument::Model(opened)) => {
                self.open(*opened);
                ctx.request_repaint();
            }
            Some(NextDocument::Quit) => ctx.send_viewport_cmd(ViewportCommand::Close),
            None => {}
        }
        self.geometry_exchange.update(&mut self.model.editor, &mut self.files, &self.queue);
        if let Some(loss) = self.geometry_exchange.take_export_loss() {
            self.panels.import_banners.export_loss = Some(loss);
        }
        self.carry_out_requests();
    }

    /// Holds back a request to close the window if that would lose edits or a long run, and asks.
    fn confirm_closing(&mut self, ctx: &egui::Context) {
        let loses_run = self.model.long_run().is_some() && !self.files.may_discard_run;
        if ctx.input(|input| input.viewport().close_requested())
            && (loses_run || self.files.has_edits(&self.model.editor))
        {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            self.files.request_next(NextDocument::Quit);
        }
    }

    fn apply_theme(&mut self, ctx: &egui::Context) {
        let desktop_is_dark = ctx.system_theme() != Some(egui::Theme::Light);
        let is_dark = self.files.preferences.dark.unwrap_or(desktop_is_dark);
        let theme = if is_dark { Theme::DARK } else { Theme::LIGHT };
        let theme =
            if self.is_presenting { theme.presenting(ctx.content_rect().height()) } else { theme };
        if self.theme.replace(theme) != Some(theme) {
            theme.apply(ctx);
        }
    }

    /// Updates the title and the view for the current document, and submits it to the worker.
    fn sync_with_document(&mut self, ctx: &egui::Context) {
        let model = &mut self.model;
        let document = model.editor.document().clone();
        if std::mem::replace(&mut self.units, document.units) != document.units {
            model.display.range = None;
            model.editor.plot_path = None;
            model.editor.fit_view();
        }
        let mark = if self.files.has_edits(&model.editor) { "• " } else { "" };
        let title = format!("{mark}{} – Knotwork", self.files.name(&document));
        if self.title != title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        let mut request = model.display_request();
        self.panels.drawer.add_needs(&mut request);
        request.spans_singular_places = self.workspace == Workspace::Teach;
        model.submit(request, !self.files.preferences.skips_checks);
        if model.is_solving() || model.is_checker_running() {
            ctx.request_repaint_after_secs(BUSY_POLL_SECONDS);
        }
    }
}
