//! The drawer beneath the viewport: the plot or table of the open tab, over the strip of tabs.

mod convergence;
mod cracks;
mod lines;
mod peak;
pub(super) mod plot;
mod points;
mod sheet;
mod spectrum;
mod strip;
mod sweep;
mod tabs;
mod tensile;
mod timeline;

use eframe::egui::{Frame, Panel, Ui};

use super::context::PanelContext;
use super::inspector::InspectorPage;
use super::workspace::Workspace;
use crate::editor::Editor;
use crate::live::WakeWindow;
use crate::model::Document;
use crate::physics::Study;
use crate::render::theme::{ROW_HEIGHT, Theme};
use crate::scene::plots::PlotPath;
use crate::scene::{Colouring, DisplayRequest};
use convergence::ConvergenceTab;
use cracks::CracksTab;
pub(super) use lines::{diagrams_tab, line_tab};
pub(super) use peak::{peak_tab, singular_advice, verdict_advice};
pub(super) use points::points_tab;
use spectrum::SpectrumTab;
pub(super) use strip::tab_strip;
use sweep::SweepTab;
pub(super) use tabs::DrawerTab;
pub(super) use tensile::{TensileTab, take_tensile_paste, tensile_buttons};
use timeline::TimelineTab;

/// The shares of the window's height that the drawer has at first.
const USUAL_SHARE: f32 = 0.33;
const TALL_SHARE: f32 = 0.42;

/// How much of the window the open drawer takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DrawerSize {
    /// The height to which the user has dragged it.
    Usual,
    Half,
    /// The place of the viewport and of the side panels too.
    Whole,
}

pub(super) struct Drawer {
    pub(super) is_open: bool,
    tab: DrawerTab,
    size: DrawerSize,
    pub(super) timeline: TimelineTab,
    pub(super) tensile: TensileTab,
    pub(super) cracks: CracksTab,
    pub(super) convergence: ConvergenceTab,
    pub(super) sweep: SweepTab,
    pub(super) spectrum: SpectrumTab,
    /// The plot path of the last frame. When it changes, the line plot opens.
    previous_plot_path: Option<PlotPath>,
}

impl Drawer {
    pub(super) fn new(wake: &WakeWindow) -> Self {
        Self {
            is_open: false,
            tab: DrawerTab::Basis,
            size: DrawerSize::Usual,
            timeline: TimelineTab::default(),
            tensile: TensileTab::new(wake.clone()),
            cracks: CracksTab::default(),
            convergence: ConvergenceTab::new(wake.clone()),
            sweep: SweepTab::new(wake.clone()),
            spectrum: SpectrumTab::new(wake.clone()),
            previous_plot_path: None,
        }
    }

    pub(super) fn shown(&self) -> Option<DrawerTab> {
        self.is_open.then_some(self.tab)
    }

    /// Returns the size of the drawer, unless it is shut.
    pub(super) fn size(&self) -> Option<DrawerSize> {
        self.shown().map(|tab| if tab.fills_window() { DrawerSize::Whole } else { self.size })
    }

    pub(super) fn fills_window(&self) -> bool {
        self.size() == Some(DrawerSize::Whole)
    }

    /// Takes `size`, or the usual size if the drawer has that one already.
    pub(super) fn toggle_size(&mut self, size: DrawerSize) {
        self.size = if self.size == size { DrawerSize::Usual } else { size };
    }

    pub(super) fn open(&mut self, tab: DrawerTab) {
        self.is_open = true;
        self.tab = tab;
    }

    /// Clears the tabs for a model that has just been opened, and opens the one that suits it, such
    /// as the diagrams for a bar or a beam.
    pub(super) fn reset(&mut self, document: &Document) {
        self.size = DrawerSize::Usual;
        self.timeline.clear();
        self.tensile.clear();
        self.convergence.clear();
        self.sweep.clear();
        self.spectrum.clear();
        if document.exact.as_ref().is_some_and(|exact| exact.frequency.is_some()) {
            self.open(DrawerTab::Spectrum);
        } else if document.study().is_some_and(Study::is_incremental) {
            self.timeline.plot = timeline::first_plot(document);
            self.open(DrawerTab::Timeline);
        } else if document.analysis.is_some() && document.body_dimension() == 1 {
            self.open(DrawerTab::Diagrams);
        } else if document.cracks.iter().any(|crack| crack.growth.is_some()) {
            self.open(DrawerTab::Cracks);
        } else if document.analysis.is_none() && Workspace::of(document) == Workspace::Teach {
            self.open(DrawerTab::Basis);
        } else {
            self.is_open = false;
        }
    }

    /// Keeps up with the editor and with the inspector's `page`. Call this once in each frame,
    /// before the drawer is shown.
    pub(super) fn update(&mut self, editor: &Editor, page: InspectorPage) {
        if self.shown() != Some(DrawerTab::Tensile) {
            self.tensile.forget_failure();
        }
        self.tensile.follow_page(page);
        if self.previous_plot_path != editor.plot_path {
            self.previous_plot_path.clone_from(&editor.plot_path);
            if self.previous_plot_path.is_some() {
                self.open(DrawerTab::Line);
            }
        }
    }

    /// Returns the workspace's tabs that apply, and shuts the drawer if its own tab is not among
    /// them.
    pub(super) fn offered_tabs(&mut self, context: &PanelContext) -> Vec<DrawerTab> {
        let tabs = context.window.workspace.tabs().iter().copied();
        let tabs: Vec<DrawerTab> = tabs.filter(|tab| tab.is_offered(context)).collect();
        if !tabs.contains(&self.tab) {
            self.tab = tabs.first().copied().unwrap_or(self.tab);
            self.is_open = false;
        }
        tabs
    }

    /// Returns the egui panel that holds the open tab, above the strip of tabs.
    pub(super) fn container(&self, ui: &Ui, workspace: Workspace) -> Option<Panel> {
        let theme = Theme::of(ui.ctx());
        let room = ui.available_height();
        let window = ui.ctx().content_rect().height();
        let least = (3.0 * ROW_HEIGHT * theme.type_scale).min(0.5 * room);
        // The figures of a lecture and the form of a tensile test need more room than a plot.
        let is_tall = workspace == Workspace::Teach || self.tab == DrawerTab::Tensile;
        let (name, share) =
            if is_tall { ("tall drawer", TALL_SHARE) } else { ("drawer", USUAL_SHARE) };
        let panel = match self.size()? {
            DrawerSize::Whole => Panel::bottom("whole drawer").resizable(false).exact_size(room),
            DrawerSize::Half => Panel::bottom("half drawer")
                .resizable(false)
                .exact_size((0.5 * window).min(0.8 * room)),
            DrawerSize::Usual => {
                // A window of another height starts from the usual share again.
                let panel = Panel::bottom((name, window.round() as i32))
                    .resizable(true)
                    .default_size(share * window);
                panel.size_range(least..=0.8 * room)
            }
        };
        Some(panel.frame(Frame::new().fill(theme.panel)))
    }

    /// Adds to `request` what the open tab needs from the worker.
    pub(super) fn add_needs(&self, request: &mut DisplayRequest) {
        if self.shown().is_some_and(DrawerTab::fills_window) {
            request.colouring = Colouring::Plain;
        }
        request.shows_cut = self.shown() == Some(DrawerTab::Timeline)
            && self.timeline.shows_cut(request.exaggeration);
        request.has_openings = self.shown() == Some(DrawerTab::Cracks);
    }
}
