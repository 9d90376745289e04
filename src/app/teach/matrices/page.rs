//! The lay-out of a page: its formulas, its small matrices, and the solution's graph.

use eframe::egui::{Align2, Rect, ScrollArea, Ui, UiBuilder, Vec2, vec2};
use glam::DVec2;

use super::entries::{NumberLayout, marked_up};
use super::{GraphChoice, MatricesView, ShownPage, entries};
use crate::app::context::PanelContext;
use crate::app::teach::pen::{
    ChartAxes, FigurePainter, PICK_RADIUS, inset, interactive_area, range_of, ticks,
};
use crate::app::widgets;
use crate::physics::Field;
use crate::post::matrices::UnknownNumbering;
use crate::render::theme::{GAP, Theme};
use crate::teaching::notation::{decimal, decimal_at_scale};
use crate::teaching::walkthrough::{ControlPolygons, MatrixTable};
use crate::text::Keyword;

const SPACING: f32 = 2.0 * GAP;

impl MatricesView {
    /// Shows the page. `main` takes its largest figure, and `aside` what is then left over.
    pub(super) fn show_page(
        &mut self,
        ui: &mut Ui,
        main: Rect,
        aside: Rect,
        context: &PanelContext,
    ) {
        let child = |ui: &mut Ui, name: &str, rect: Rect| {
            let mut child = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
            child.shrink_clip_rect(rect);
            child
        };
        let mut main = child(ui, "main", main);
        let mut aside = child(ui, "aside", aside);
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
        let has_figure = !page.system.is_empty() || page.polygons.is_some();
        main.label(marked_up(&page.title, theme.strong_font(16.0), theme.text_strong));
        ScrollArea::both().auto_shrink(false).show(&mut aside, |ui| {
            let width = ui.clip_rect().width() - 2.0 * GAP;
            for line in &page.lines {
                let mut job = marked_up(line, theme.font(13.0), theme.text);
                job.wrap.max_width = width;
                ui.label(ui.painter().layout_job(job));
            }
            if has_figure {
                self.show_tables(ui, &shown, width, context);
            }
        });
        if let Some(polygons) = &page.polygons {
            self.show_polygons(&mut main, polygons, &shown);
        } else if has_figure {
            self.highlighted_nodes = self
                .system
                .show(&mut main, &page.system, &self.queue, context)
                .unwrap_or(self.highlighted_nodes);
        } else {
            let width = main.available_width() - 2.0 * GAP;
            ScrollArea::both()
                .auto_shrink(false)
                .show(&mut main, |ui| self.show_tables(ui, &shown, width, context));
        }
    }

    /// Shows the small matrices in rows no wider than `width`, in the largest font that lets them
    /// all be seen.
    fn show_tables(&mut self, ui: &mut Ui, shown: &ShownPage, width: f32, context: &PanelContext) {
        let tables = &shown.page.tables;
        let scale = Theme::of(ui.ctx()).type_scale;
        let height = ui.clip_rect().height() - ui.min_rect().height();
        let laid_out = |layout: NumberLayout| {
            let mut rows: Vec<(Vec<&MatrixTable>, Vec2)> = Vec::new();
            for (table, size) in
                tables.iter().map(|table| (table, entries::size_of(ui, table, layout)))
            {
                match rows.last_mut().filter(|(_, used)| used.x + SPACING + size.x <= width) {
                    Some((row, used)) => {
                        row.push(table);
                        *used = vec2(used.x + SPACING + size.x, used.y.max(size.y));
                    }
                    None => rows.push((vec![table], size)),
                }
            }
            let fits = rows.iter().all(|(_, size)| size.x <= width)
                && rows.iter().map(|(_, size)| size.y).sum::<f32>() <= height;
            (layout, rows, fits)
        };
        // Six digits are enough to check homework by.
        let layouts = [(6, scale), (6, 1.0), (4, scale), (4, 1.0), (4, 0.9)]
            .map(|(digits, scale)| NumberLayout { digits, scale });
        let fitting = layouts.into_iter().map(laid_out).find(|&(.., fits)| fits);
        let (layout, rows, _) =
            fitting.unwrap_or_else(|| laid_out(NumberLayout { digits: 4, scale: 0.8 }));
        for (row, _) in rows {
            ui.horizontal_top(|ui| {
                ui.spacing_mut().item_spacing.x = SPACING;
                for table in row {
                    let show = |ui: &mut Ui| {
                        ui.vertical(|ui| entries::show(ui, table, layout, context)).inner
                    };
                    self.highlighted_nodes =
                        ui.push_id(&table.symbol, show).inner.unwrap_or(self.highlighted_nodes);
                }
            });
        }
    }

    fn show_polygons(&mut self, ui: &mut Ui, polygons: &ControlPolygons, shown: &ShownPage) {
        let label = |name| Field::parse(name).map_or(name, |field| field.label());
        let components =
            Vec::from_iter(UnknownNumbering::components(&shown.mesh).into_iter().map(label));
        let GraphChoice { direction, component } = &mut self.graph_choice;
        *direction = (*direction).min(polygons.graphs.len() - 1);
        *component = (*component).min(components.len() - 1);
        ui.horizontal(|ui| {
            for (chosen, names, tip) in [(&mut *component, &components, "The unknown to plot"), (&mut *direction, &polygons.abscissae, "The row of control points to follow")] {
                for (index, name) in names.iter().enumerate().filter(|_| names.len() > 1) {
                    if widgets::tab(ui, name, tip, index == *chosen).clicked() {
                        *chosen = index;
                    }
                }
            }
            ui.weak("Control values (dots) are not values of the field (rings), unless the basis is C⁰ there.");
        });
        let graph = &polygons.graphs[*direction][*component];
        let figure = ui.available_rect_before_wrap().intersect(ui.clip_rect());
        let pen = FigurePainter::new(ui.painter(), figure);
        pen.painter.rect_filled(figure, 5, pen.theme.background);
        let [curve, polygon, under] = [&graph.curve, &graph.polygon, &graph.field_at_corners]
            .map(|points| points.iter().map(|&at| DVec2::from(at)).collect::<Vec<_>>());
        let all = || curve.iter().chain(&polygon);
        let x = all().fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at.x), high.max(at.x)));
        let chart = ChartAxes {
            rect: inset(figure, [70.0, 24.0, 24.0, 44.0].map(|m| pen.em(m))),
            x,
            y: range_of(all().map(|at| at.y)),
        };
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
            polygons.abscissae[*direction],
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
