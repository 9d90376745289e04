//! The layout of the window: the bars, the side panels, the drawer and the viewport.

use eframe::egui::{self, Align2, CentralPanel, Frame, Margin, Panel, Rect, Ui, vec2};

use super::drawer::DrawerTab;
use super::viewport::ViewportOptions;
use super::{
    App, drawer, exchange, menus, next_steps, results_bar, teach, tool_options, tool_rail,
};
use crate::render::theme::{GAP, MARGIN, ROW_HEIGHT, Theme};

/// In a narrower window the model tree and the inspector share one panel.
const MIN_WIDTH_FOR_TWO_PANELS: f32 = 1100.0;

impl App {
    pub(super) fn show_panels(&mut self, ui: &mut Ui) {
        let theme = Theme::of(ui.ctx());
        let scale = theme.type_scale;
        let frame = |x, y| Frame::new().fill(theme.panel).inner_margin(Margin::symmetric(x, y));
        let top = Panel::top("top bar").exact_size(ROW_HEIGHT * scale + 12.0).frame(frame(6, 6));
        top.show(ui, |ui| self.panel(|_, context| menus::top_bar(ui, context)));
        let status = Panel::bottom("status bar").exact_size(ROW_HEIGHT * scale + 2.0);
        status.frame(frame(MARGIN, 0)).show(ui, |ui| {
            self.panel(|panels, context| {
                panels.status_bar.show(ui, context, panels.teach.hint(context.window.tab))
            })
        });
        self.panels.help.show_manual(ui);
        let width = ui.available_width();
        let is_covered = self.panels.start_page.is_open || self.panels.help.manual.fills_window();
        if is_covered || !self.shows_panels || self.is_presenting {
            self.centre_span = None;
            return;
        }
        let rail = Panel::left("tool rail").exact_size(tool_rail::BUTTON_SIZE.x * scale + GAP);
        rail.resizable(false)
            .frame(frame(4, 6))
            .show(ui, |ui| self.panel(|_, context| tool_rail::show(ui, context)));
        if !self.panels.drawer.fills_window() {
            self.show_side_panels(ui, width);
            self.centre_span = Some(ui.available_rect_before_wrap().x_range());
        }
    }

    /// Shows the tree and the inspector, in a window of `width`.
    fn show_side_panels(&mut self, ui: &mut Ui, width: f32) {
        let theme = Theme::of(ui.ctx());
        let scale = theme.type_scale;
        let frame = |x, y| Frame::new().fill(theme.panel).inner_margin(Margin::symmetric(x, y));
        if width < MIN_WIDTH_FOR_TWO_PANELS * scale {
            let both =
                Panel::right("tree and inspector").resizable(false).exact_size(240.0 * scale);
            both.frame(frame(0, 0)).show(ui, |ui| {
                self.panel(|panels, context| panels.answer.show(ui, context));
                let height = ui.available_height();
                let tree = Panel::top("short tree").resizable(true).default_size(0.33 * height);
                let tree = tree.size_range(2.0 * ROW_HEIGHT..=0.7 * height).frame(frame(0, 0));
                tree.show(ui, |ui| self.show_tree(ui));
                self.show_inspector(ui);
            });
            return;
        }
        let inspector = Panel::right("inspector").default_size((0.225 * width).min(310.0) * scale);
        let inspector = inspector.size_range(250.0 * scale..=0.4 * width).frame(frame(0, 0));
        inspector.show(ui, |ui| {
            self.panel(|panels, context| panels.answer.show(ui, context));
            self.show_inspector(ui);
        });
        let tree = Panel::left("tree").default_size((0.156 * width).min(230.0) * scale);
        let tree = tree.size_range(150.0 * scale..=0.3 * width).frame(frame(0, 0));
        tree.show(ui, |ui| self.show_tree(ui));
    }

    fn show_tree(&mut self, ui: &mut Ui) {
        padded_scroll_area(ui, 6, |ui| {
            self.panel(|panels, context| panels.tree.show(ui, context));
            self.panel(|panels, context| panels.tree.show_context_menus(context));
        });
    }

    fn show_inspector(&mut self, ui: &mut Ui) {
        padded_scroll_area(ui, MARGIN, |ui| {
            self.panel(|panels, context| panels.inspector.show(ui, context))
        });
    }

    pub(super) fn show_centre(&mut self, ui: &mut Ui) {
        let theme = Theme::of(ui.ctx());
        let bare = Frame::new().fill(theme.background);
        if self.panels.help.manual.fills_window() {
            return self.show_floating_banners(ui.ctx(), ui.ctx().content_rect());
        } else if self.panels.start_page.is_open {
            let page = CentralPanel::default()
                .frame(bare)
                .show(ui, |ui| self.panel(|panels, context| panels.start_page.show(ui, context)));
            return self.show_floating_banners(ui.ctx(), page.response.rect);
        }
        self.panel(|panels, context| panels.teach.lesson_bar(ui, context));
        let whole = ui.available_rect_before_wrap();
        self.show_drawer(ui);
        if self.panels.drawer.fills_window() {
            return self.show_floating_banners(ui.ctx(), whole);
        }
        let has_options = tool_options::has_options(&self.model.editor);
        if !self.is_presenting || self.model.results().is_some() || has_options {
            let bar = Panel::top("results bar").exact_size(ROW_HEIGHT * theme.type_scale + 10.0);
            let frame = Frame::new().fill(theme.panel).inner_margin(Margin::symmetric(8, 5));
            bar.frame(frame).show(ui, |ui| match has_options {
                true => tool_options::show(ui, &mut self.model.editor, &self.queue),
                false => self.panel(|_, context| results_bar::show(ui, context)),
            });
        }
        let view = CentralPanel::default().frame(bare).show(ui, |ui| self.show_viewport(ui));
        self.show_floating_banners(ui.ctx(), view.response.rect);
    }

    fn show_drawer(&mut self, ui: &mut Ui) {
        if let Some(path) = self.files.chosen.take() {
            self.open_tensile_test(path);
        }
        self.panels.drawer.update(&self.model.editor, self.panels.inspector.page);
        if let Some(tab) = self.panels.drawer.shown() {
            self.workspace = self.workspace.with_tab(tab);
        }
        let tabs = self.panel(|panels, context| panels.drawer.offered_tabs(context));
        let shown = self.panels.drawer.shown();
        self.panels.teach.update(ui.ctx(), &self.model.editor, shown);
        if !tabs.is_empty() {
            self.show_tab_strip(ui, &tabs);
        }
        let container = self.panels.drawer.container(ui, self.workspace);
        let Some((container, tab)) = container.zip(shown) else { return };
        container.show(ui, |ui| {
            ui.take_available_space();
            let mut body = tab.body(ui);
            self.figure_areas.plot = Some(tab.plot_area(&body));
            if self.model.is_out_of_date() && tab.plots_the_result() {
                body.multiply_opacity(super::widgets::STALE_OPACITY);
            }
            self.show_tab(&mut body, tab);
        });
    }

    fn show_tab_strip(&mut self, ui: &mut Ui, tabs: &[DrawerTab]) {
        let theme = Theme::of(ui.ctx());
        let strip = Panel::bottom("tab strip").exact_size(ROW_HEIGHT * theme.type_scale + GAP);
        strip.resizable(false).frame(Frame::new().fill(theme.panel)).show(ui, |ui| {
            ui.take_available_space();
            // The tabs keep their places when the side panels give way to a plot.
            let room = ui.max_rect();
            let span = self.centre_span.unwrap_or(room.x_range()).intersection(room.x_range());
            let rect = Rect::from_x_y_ranges(span, room.y_range()).shrink2(vec2(GAP, GAP / 2.0));
            let mut ui = ui.new_child(
                egui::UiBuilder::new().max_rect(rect).scope_id(egui::Id::unique("tabs")),
            );
            self.panel(|_, context| drawer::tab_strip(&mut ui, context, tabs));
        });
    }

    fn show_tab(&mut self, ui: &mut Ui, tab: DrawerTab) {
        let teach = &mut self.panels.teach;
        let editor = &mut self.model.editor;
        match tab {
            DrawerTab::Basis => teach.basis_tab(ui, editor),
            DrawerTab::Conics => teach.conics_tab(ui, editor),
            DrawerTab::Recursion => teach.recursion_tab(ui),
            DrawerTab::Spaces => teach.spaces_tab(ui, editor.camera),
            DrawerTab::Compare => teach.compare.show(ui, editor),
            DrawerTab::Matrices => {
                let inset = self.panel(|panels, context| panels.teach.matrices.show(ui, context));
                if let Some(mut inset) = inset {
                    self.show_viewport(&mut inset);
                }
            }
            DrawerTab::Timeline => {
                self.panel(|panels, context| panels.drawer.timeline.show(ui, context))
            }
            DrawerTab::Tensile => {
                self.panel(|panels, context| panels.drawer.tensile.show(ui, context))
            }
            DrawerTab::Cracks => {
                self.panel(|panels, context| panels.drawer.cracks.show(ui, context))
            }
            DrawerTab::Convergence => {
                self.panel(|panels, context| panels.drawer.convergence.show(ui, context))
            }
            DrawerTab::Sweep => self.panel(|panels, context| panels.drawer.sweep.show(ui, context)),
            DrawerTab::Spectrum => {
                self.panel(|panels, context| panels.drawer.spectrum.show(ui, context))
            }
            DrawerTab::Points => self.panel(|_, context| drawer::points_tab(ui, context)),
            DrawerTab::Line => self.panel(|_, context| drawer::line_tab(ui, context)),
            DrawerTab::Diagrams => self.panel(|_, context| drawer::diagrams_tab(ui, context)),
            DrawerTab::Peak => self.panel(|_, context| drawer::peak_tab(ui, context)),
        }
    }

    /// Shows the viewport, and all that is drawn or floats over it.
    fn show_viewport(&mut self, ui: &mut Ui) {
        let Self { model, panels, .. } = self;
        let tab = panels.drawer.shown();
        let is_inset = panels.drawer.fills_window();
        model.editor.is_teaching = self.workspace == super::Workspace::Teach;
        model.editor.keep_room_for_names(teach::room_for_names(ui.ctx(), &model.editor, tab));
        let phase = self.recording.as_ref().and_then(|recording| recording.phase());
        let options = ViewportOptions {
            is_inset,
            hides_scene: teach::paints_whole_model(model, tab),
            recorded_phase: phase.filter(|_| !panels.teach.has_demonstration(tab)),
            touchpad: self.files.preferences.touchpad,
        };
        let response = panels.viewport.show(ui, model, options);
        let rect = response.rect;
        self.panel(|_, context| next_steps::context_menu(&response, context));
        let editor = &mut self.model.editor;
        self.panels.teach.follow_viewport(&response, editor, tab);
        self.panels.teach.paint(ui.painter(), rect, editor, tab);
        exchange::paint_import_faults(ui.painter(), rect, editor);
        if !is_inset {
            self.panel(|_, context| next_steps::show_bar(ui.ctx(), context, rect));
        }
        self.figure_areas.view = Some(rect);
    }

    /// Shows the banners floating over the bottom of `rect`, so that nothing moves when one
    /// appears.
    fn show_floating_banners(&mut self, ctx: &egui::Context, rect: Rect) {
        let width = (rect.width() - 2.0 * ROW_HEIGHT).min(520.0 * Theme::of(ctx).type_scale);
        let area = egui::Area::new(egui::Id::unique("banners")).pivot(Align2::CENTER_BOTTOM);
        area.fixed_pos(rect.center_bottom() - vec2(0.0, 1.5 * GAP)).show(ctx, |ui| {
            ui.set_max_width(width);
            ui.spacing_mut().item_spacing.y = GAP / 2.0;
            self.files.show_banners(ui, &mut self.model.editor);
            if !self.panels.start_page.is_open
                && !self.panel(|panels, context| panels.import_banners.show(ui, context))
            {
                self.panel(|panels, context| panels.answer.show_banner(ui, context));
            }
        });
    }
}

/// Shows `content` in a scroll area, with the scroll bar in the margin.
fn padded_scroll_area(ui: &mut Ui, margin: i8, content: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical().id_salt(margin).auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(Margin::symmetric(margin, 6)).show(ui, content);
    });
}
