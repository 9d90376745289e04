//! The lay-out of a page: its formulas, its small matrices, and the solution's graph.

use eframe::egui::{Align2, Key, Rect, ScrollArea, Ui, UiBuilder, vec2};
use glam::DVec2;

use super::arrangement::{MatrixRow, SPACING};
use super::entries::marked_up;
use super::{GraphChoice, MatricesView, ShownPage, arrangement, entries};
use crate::app::context::PanelContext;
use crate::app::teach::pen::{
    ChartAxes, FigurePainter, PICK_RADIUS, inset, interactive_area, range_of, ticks,
};
use crate::app::widgets;
use crate::physics::Field;
use crate::post::matrices::UnknownNumbering;
use crate::render::theme::{GAP, Theme};
use crate::scene::plots::with_unit;
use crate::teaching::notation::{decimal, decimal_at_scale};
use crate::teaching::walkthrough::{ControlPolygons, MatrixTable};
use crate::text::Keyword;

/// The share of the solution's page that its control values take, beside their graph.
const VALUES_SHARE: f32 = 0.3;

impl MatricesView {
    /// Shows the page. `main` takes its largest figure, and `aside` what is then left over.
    pub(super) fn show_page(
        &mut self,
        ui: &mut Ui,
        main: Rect,
        aside: Option<Rect>,
        context: &PanelContext,
    ) {
        let child = |ui: &mut Ui, name: &str, rect: Rect| {
            let mut child = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
            child.shrink_clip_rect(rect);
            child
        };
        let mut main = child(ui, "main", main);
        if ui.input(|input| input.key_pressed(Key::Escape)) && self.enlarged.0.take().is_some() {
            ui.ctx().request_repaint();
        }
        self.highlighted_nodes = [None; 2];
        let shown = match &self.shown {
            Some(Ok(shown)) => shown.clone(),
            Some(Err(error)) => {
                return widgets::placeholder(&mut main, &widgets::error_text(error));
            }
            None => return widgets::placeholder(&mut main, "Assembling…"),
        };
        let page = &shown.page;
        let theme = Theme::of(ui.ctx());
        let enlarged = page.tables.iter().chain(&page.system).find(|table| self.enlarged.is(table));
        if self.enlarged.0.take_if(|_| enlarged.is_none()).is_some() {
            ui.ctx().request_repaint();
        }
        main.label(marked_up(&page.title, theme.strong_font(16.0), theme.text_strong));
        if let Some(aside) = aside {
            ScrollArea::both().auto_shrink(false).show(&mut child(ui, "aside", aside), |ui| {
                let width = ui.clip_rect().width() - GAP;
                for line in &page.lines {
                    let mut job = marked_up(line, theme.font(13.0), theme.text);
                    job.wrap.max_width = width;
                    ui.label(ui.painter().layout_job(job));
                }
                if !page.system.is_empty() {
                    let room = vec2(width, ui.clip_rect().height() - ui.min_rect().height());
                    let rows = arrangement::together(ui, &page.tables, room);
                    self.show_rows(ui, rows, context);
                }
            });
        }
        let rest = main.available_rect_before_wrap();
        if let Some(table) = enlarged {
            let row = arrangement::alone(&main, table, rest.size() - vec2(SPACING, 0.0));
            let area = ScrollArea::both().id_salt("enlarged").auto_shrink(false);
            area.show(&mut main, |ui| self.show_rows(ui, vec![row], context));
        } else if let Some(polygons) = &page.polygons {
            let (values, graph) = rest.split_left_right_at_fraction(VALUES_SHARE);
            self.show_tables(&mut child(&mut main, "values", values), &page.tables, context);
            self.show_polygons(&mut child(&mut main, "graph", graph), polygons, &shown, context);
        } else if page.system.is_empty() {
            self.show_tables(&mut main, &page.tables, context);
        } else {
            self.highlighted_nodes = self
                .system
                .show(&mut main, &page.system, &self.queue, &mut self.enlarged, context)
                .unwrap_or(self.highlighted_nodes);
        }
    }

    /// Shows `tables` in all that is left of `ui`.
    fn show_tables(&mut self, ui: &mut Ui, tables: &[MatrixTable], context: &PanelContext) {
        let rows = arrangement::together(ui, tables, ui.available_size() - vec2(GAP, 0.0));
        ScrollArea::both().auto_shrink(false).show(ui, |ui| self.show_rows(ui, rows, context));
    }

    fn show_rows(&mut self, ui: &mut Ui, rows: Vec<MatrixRow>, context: &PanelContext) {
        for row in rows {
            ui.horizontal_top(|ui| {
                ui.spacing_mut().item_spacing.x = SPACING;
                for table in row.tables {
                    let enlarged = &mut self.enlarged;
                    let show = |ui: &mut Ui| {
                        ui.vertical(|ui| entries::show(ui, table, row.layout, enlarged, context))
                            .inner
                    };
                    self.highlighted_nodes =
                        ui.push_id(&table.symbol, show).inner.unwrap_or(self.highlighted_nodes);
                }
            });
        }
    }

    /// Shows the choice of the graph, and returns the title of the one that is chosen.
    fn choose_graph(
        &mut self,
        ui: &mut Ui,
        polygons: &ControlPolygons,
        shown: &ShownPage,
        context: &PanelContext,
    ) -> String {
        let names = UnknownNumbering::components(&shown.mesh);
        let label =
            |&name: &&str| Field::parse(name).map_or(name, |field| field.label()).to_owned();
        let components = Vec::from_iter(names.iter().map(label));
        let rows = Vec::from_iter(polygons.abscissae.iter().map(|name| format!("Along {name}")));
        let GraphChoice { direction, component } = &mut self.graph_choice;
        *direction = (*direction).min(polygons.graphs.len() - 1);
        *component = (*component).min(components.len() - 1);
        ui.horizontal_wrapped(|ui| {
            for (chosen, names, tip) in [
                (&mut *component, &components, "The unknown to plot"),
                (&mut *direction, &rows, "The row of control points to follow"),
            ] {
                for (index, name) in names.iter().enumerate().filter(|_| names.len() > 1) {
                    if widgets::tab(ui, name, tip, index == *chosen).clicked() {
                        *chosen = index;
                    }
                }
                ui.add_space(SPACING);
            }
        });
        // A mode has a shape but no size.
        let has_modes = context.editor.document().study().is_some_and(|study| study.has_modes());
        let field = Field::parse(names[*component]).ok().filter(|_| !has_modes);
        with_unit(&components[*component], field.map_or("", |field| context.model.unit_of(field)))
    }

    fn show_polygons(
        &mut self,
        ui: &mut Ui,
        polygons: &ControlPolygons,
        shown: &ShownPage,
        context: &PanelContext,
    ) {
        let title = self.choose_graph(ui, polygons, shown, context);
        widgets::note(ui, "Dots are control values. Rings are values of the field.");
        let GraphChoice { direction, component } = self.graph_choice;
        let graph = &polygons.graphs[direction][component];
        let figure = ui.available_rect_before_wrap().intersect(ui.clip_rect());
        let pen = FigurePainter::new(ui.painter(), figure);
        pen.painter.rect_filled(figure, 5, pen.theme.background);
        let [curve, polygon, under] = [&graph.curve, &graph.polygon, &graph.field_at_corners]
            .map(|points| points.iter().map(|&at| DVec2::from(at)).collect::<Vec<_>>());
        let all = || curve.iter().chain(&polygon);
        let x = all().fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at.x), high.max(at.x)));
        let chart = ChartAxes {
            rect: inset(figure, [70.0, 40.0, 24.0, 44.0].map(|m| pen.em(m))),
            x,
            y: range_of(all().map(|at| at.y)),
        };
        pen.heading(figure.min + vec2(pen.em(12.0), pen.em(6.0)), title, pen.theme.text);
        chart.paint_grid(&pen);
        for tick in ticks(x, chart.rect.width() / pen.em(80.0)) {
            pen.text(
                chart.at(tick, chart.y.0) + vec2(0.0, 8.0),
                Align2::CENTER_TOP,
                decimal(tick),
                11.0,
                pen.theme.text_dim,
            );
        }
        pen.text(
            figure.center_bottom(),
            Align2::CENTER_BOTTOM,
            polygons.abscissae[direction],
            13.0,
            pen.theme.text,
        );
        pen.line(chart.path(&curve), 2.2, pen.theme.text_strong);
        pen.dashed(chart.path(&polygon), 1.2, pen.theme.accent);
        let pointer = interactive_area(ui, figure, "Control polygon of the solution").hover_pos();
        for ((&node, corner), below) in graph.nodes.iter().zip(&polygon).zip(&under) {
            let at = chart.at(corner.x, corner.y);
            pen.ring(chart.at(below.x, below.y), 3.0, pen.theme.text_strong);
            pen.dot(at, 4.5, pen.theme.accent);
            if self.highlighted_nodes[0].is_none()
                && pointer.is_some_and(|pointer| pointer.distance(at) <= PICK_RADIUS)
            {
                let [control, field] =
                    [corner, below].map(|at| decimal_at_scale(at.y, chart.y.1 - chart.y.0));
                pen.label(
                    at - vec2(0.0, 10.0),
                    Align2::CENTER_BOTTOM,
                    format!("Point {}: {control}, field {field}", node + 1),
                    pen.theme.text_strong,
                );
                self.highlighted_nodes[0] = Some(node);
            }
        }
    }
}
