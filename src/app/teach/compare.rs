//! Two ways to refine, in linked panes over one plot of their errors.

use std::sync::Arc;

use eframe::egui::{Align2, Rect, Ui, UiBuilder, pos2, vec2};
use egui_plot::Corner;

use super::basis_plot::{paint_frame, paint_graphs, summary};
use super::knot_axis;
use super::knot_axis::paint_knots;
use super::pen::{ChartAxes, FigurePainter, SpaceView, columns, inset, interactive_area, range_of};
use crate::analysis::Progress;
use crate::app::drawer::plot;
use crate::app::drawer::plot::{ChartSeries, SeriesStyle};
use crate::app::widgets;
use crate::app::widgets::Property;
use crate::editor::Editor;
use crate::error::Result;
use crate::live::{JobHandle, JobQueue, WakeWindow};
use crate::model::Document;
use crate::render::theme::Theme;
use crate::scene::Camera;
use crate::teaching::{
    ComparedMethod, ComparisonProblem, ErrorCurves, MethodPairing, PlottedBasis,
    RefinementComparison, RodCurves, iso_curve, knot_lines,
};
use crate::text::Keyword;

/// The comparison that was last handed to the job queue.
struct AskedComparison {
    comparison: RefinementComparison,
    document: Arc<Document>,
    progress: Arc<Progress>,
}

pub(in crate::app) struct CompareView {
    pub(in crate::app) comparison: RefinementComparison,
    queue: JobQueue,
    asked: Option<AskedComparison>,
    panes_job: Option<JobHandle<[ComparedMethod; 2]>>,
    errors_job: Option<JobHandle<ErrorCurves>>,
    panes: Option<Result<[ComparedMethod; 2]>>,
    errors: Option<Result<ErrorCurves>>,
}

impl CompareView {
    pub(super) fn new(wake: WakeWindow) -> Self {
        Self {
            comparison: RefinementComparison::default(),
            queue: JobQueue::new(wake),
            asked: None,
            panes_job: None,
            errors_job: None,
            panes: None,
            errors: None,
        }
    }

    pub(super) fn clear(&mut self) {
        self.asked.take().into_iter().for_each(|asked| asked.progress.cancel());
        self.comparison = RefinementComparison::default();
        self.panes_job = None;
        self.errors_job = None;
        self.panes = None;
        self.errors = None;
    }

    fn update(&mut self, document: &Arc<Document>) {
        self.panes = JobHandle::take(&mut self.panes_job).or(self.panes.take());
        self.errors = JobHandle::take(&mut self.errors_job).or(self.errors.take());
        let comparison = self.comparison;
        let is_asked = self.asked.as_ref().is_some_and(|asked| {
            asked.comparison == comparison && Arc::ptr_eq(&asked.document, document)
        });
        if is_asked || self.panes_job.is_some() {
            return;
        }
        let progress = Arc::new(Progress::default());
        let panes_document = document.clone();
        let errors_document = document.clone();
        let older = self.asked.replace(AskedComparison {
            comparison,
            document: document.clone(),
            progress: progress.clone(),
        });
        older.into_iter().for_each(|asked| asked.progress.cancel());
        self.panes_job = Some(self.queue.run(move || comparison.panes(&panes_document)));
        self.errors_job =
            Some(self.queue.run(move || comparison.errors(&errors_document, &progress)));
    }

    pub(in crate::app) fn show(&mut self, ui: &mut Ui, editor: &Editor) {
        ui.horizontal_wrapped(|ui| self.controls(ui, editor.document()));
        self.update(editor.document());
        let figure = ui.available_rect_before_wrap();
        let theme = Theme::of(ui.ctx());
        let (upper, lower) = figure.split_top_bottom_at_fraction(0.6);
        let panes = match &self.panes {
            Some(Ok(panes)) => panes,
            Some(Err(error)) => return widgets::placeholder(ui, &widgets::error_text(error)),
            None => return,
        };
        let rects = columns(upper, [1.0; 2], 8.0);
        let hovers = [0, 1].map(|k| {
            let name = format!("{}: {}", panes[k].method.label(), summary(&panes[k].patch, 0));
            interactive_area(ui, rects[k], &name).hover_pos().map(|at| at.x - rects[k].left())
        });
        for k in 0..2 {
            let pointer = hovers[0].or(hovers[1]).map(|x| rects[k].left() + x);
            paint_pane(
                &FigurePainter::new(ui.painter(), rects[k]),
                &panes[k],
                k,
                pointer,
                editor.camera,
            );
        }
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(inset(lower, [0.0, 8.0, 0.0, 0.0])));
        ui.shrink_clip_rect(lower);
        let errors = match &self.errors {
            Some(Ok(errors)) => errors,
            Some(Err(error)) => return widgets::placeholder(ui, &widgets::error_text(error)),
            None => return widgets::placeholder(ui, "Solving…"),
        };
        let series = errors.curves.iter().enumerate().flat_map(|(k, samples)| {
            [SeriesStyle::LineWithMarkers, SeriesStyle::Ringed].map(|style| ChartSeries {
                name: panes[k].method.label().to_owned(),
                points: (samples
                    .iter()
                    .filter(|sample| sample.is_shown || style == SeriesStyle::LineWithMarkers))
                .map(|sample| [sample.unknowns as f64, sample.error])
                .collect(),
                colour: theme.series(k),
                style,
            })
        });
        let labels = ["Unknowns".to_owned(), errors.label.clone()];
        plot::Chart {
            labels,
            logarithmic: [true; 2],
            legend: Some(Corner::RightTop),
            series: series.collect(),
        }
        .show(ui);
    }

    fn controls(&mut self, ui: &mut Ui, document: &Document) {
        let comparison = &mut self.comparison;
        let scale = Theme::of(ui.ctx()).type_scale;
        ui.spacing_mut().item_spacing.x = 4.0;
        let pairings =
            MethodPairing::ALL.iter().map(|&pairing| (pairing, pairing.label().to_owned()));
        widgets::drop_down(
            ui,
            Property::new("Methods", "What to compare"),
            190.0 * scale,
            &mut comparison.pairing,
            pairings,
        );
        let offered = ComparisonProblem::ALL
            .iter()
            .filter(|&&problem| problem != ComparisonProblem::Model || document.analysis.is_some());
        let problems = offered.map(|&problem| (problem, problem.label().to_owned()));
        widgets::drop_down(
            ui,
            Property::new("Problem", "What to solve"),
            160.0 * scale,
            &mut comparison.problem,
            problems,
        );
        widgets::stepper(ui, "Spans", &mut comparison.spans, 1..=RefinementComparison::MAX_SPANS);
        widgets::stepper(
            ui,
            "Degree",
            &mut comparison.degree,
            1..=RefinementComparison::MAX_DEGREE,
        );
    }
}

/// Paints one method: its solution, or its mesh, above its basis. `pointer` is the pointer's x on
/// the screen.
fn paint_pane(
    pen: &FigurePainter,
    pane: &ComparedMethod,
    side: usize,
    pointer: Option<f32>,
    camera: Camera,
) {
    let rect = pen.painter.clip_rect();
    let patch = &pane.patch;
    pen.painter.rect_filled(rect, 5, pen.theme.background);
    let title = pen.heading(
        rect.min + vec2(pen.em(12.0), pen.em(6.0)),
        pane.method.label(),
        pen.colour(side),
    );
    pen.text(
        pos2(rect.right() - pen.em(12.0), title.top()),
        Align2::RIGHT_TOP,
        summary(patch, 0),
        14.0,
        pen.theme.text_strong,
    );
    let room = inset(rect, [44.0, 36.0, 16.0, knot_axis::HEIGHT].map(|margin| pen.em(margin)));
    let (upper, lower) = room.split_top_bottom_at_fraction(0.45);
    let upper: Rect = inset(upper, [0.0, 0.0, 0.0, pen.em(14.0)]);
    let curve = iso_curve(patch, 0, patch.domain().center());
    let axis = &curve.axes()[0];
    let basis = PlottedBasis::of(&curve);
    let chart = ChartAxes { rect: lower, x: axis.domain(), y: (0.0, 1.0) };
    paint_frame(pen, chart, axis);
    paint_graphs(pen, chart, &basis.graphs(chart.x, 0).0, None, None);
    paint_knots(pen, chart, axis, |_| pen.theme.text_strong);
    if let Some(RodCurves { computed, exact }) = &pane.solution {
        let (low, high) = range_of(exact.iter().map(|point| point.y));
        let chart = ChartAxes { rect: upper, x: chart.x, y: (1.2 * low, 1.2 * high) };
        chart.paint_grid(pen);
        pen.dashed(chart.path(exact), 1.2, pen.theme.text);
        let above = upper.right_top() + vec2(0.0, pen.em(4.0));
        pen.text(above, Align2::RIGHT_BOTTOM, "Dashed: the exact solution", 12.0, pen.theme.text);
        pen.within(upper.expand(6.0)).line(chart.path(computed), 2.2, pen.colour(side));
    } else {
        let view = SpaceView::fitted(
            camera,
            upper,
            patch.domain().lattice([9; 3]).map(|at| patch.point(at)),
        );
        knot_lines(patch, patch, patch.domain())
            .iter()
            .for_each(|(line, _)| pen.line(view.path(line), 1.0, pen.colour(side)));
    }
    if let Some(t) = pointer.map(|x| chart.value(pos2(x, 0.0)).x) {
        pen.line([chart.at(t, 0.0), pos2(chart.screen_x(t), room.top())], 0.8, pen.theme.text_dim);
        basis
            .at(t, 0)
            .into_iter()
            .for_each(|(function, value)| pen.dot(chart.at(t, value), 3.5, pen.colour(function)));
    }
}
