//! The convergence study: a curve for each kind of refinement and of element, drawn as it is solved.

use std::sync::{Arc, mpsc};

use eframe::egui::{self, Panel, RichText, Ui};
use egui_plot::Corner;

use super::plot::{Chart, ChartSeries, SeriesStyle, csv_buttons_unless};
use crate::analysis::Progress;
use crate::app::actions::Action;
use crate::app::context::PanelContext;
use crate::app::status::duration_text;
use crate::app::widgets;
use crate::app::widgets::Property;
use crate::error::{Error, ErrorKind};
use crate::live::{JobHandle, JobQueue, WakeWindow};
use crate::model::Document;
use crate::physics::Physics;
use crate::render::theme::{GAP, Theme};
use crate::studies::{
    ConvergenceSample, ConvergenceStudy, ElementVariant, RefinementSequence, ResultMeasure,
};
use crate::text::{Keyword, significant};

const TABLE_WIDTH: f32 = 250.0;

/// The results of one refinement sequence with one kind of element.
pub(in crate::app) struct ConvergenceCurve {
    sequence: RefinementSequence,
    variant: ElementVariant,
    pub(in crate::app) samples: Vec<ConvergenceSample>,
    sample_receiver: mpsc::Receiver<ConvergenceSample>,
    task: Option<JobHandle<Vec<ConvergenceSample>>>,
    error: Option<Error>,
}

#[derive(Clone, Copy, PartialEq)]
enum ConvergenceView {
    ErrorByUnknowns,
    ErrorByTime,
    Value,
}

/// The state of the Convergence tab: its settings, and the curves so far.
pub(in crate::app) struct ConvergenceTab {
    jobs: JobQueue,
    wake: WakeWindow,
    sequences: Vec<RefinementSequence>,
    variants: Vec<ElementVariant>,
    measure: ResultMeasure,
    steps: usize,
    view: ConvergenceView,
    /// The document that the curves were computed for.
    document: Option<Arc<Document>>,
    progress: Arc<Progress>,
    pub(in crate::app) curves: Vec<ConvergenceCurve>,
}

impl ConvergenceCurve {
    fn name(&self) -> String {
        format!("{}, {}", self.variant.label(), self.sequence)
    }

    fn shown_samples(&self) -> impl Iterator<Item = ConvergenceSample> {
        self.samples.iter().map(ConvergenceSample::without_round_off)
    }
}

impl ConvergenceTab {
    pub(super) fn new(wake: WakeWindow) -> Self {
        Self {
            jobs: JobQueue::new(wake.clone()),
            wake,
            sequences: vec![RefinementSequence::H],
            variants: vec![ElementVariant::Splines],
            measure: ResultMeasure::Energy,
            steps: 4,
            view: ConvergenceView::ErrorByUnknowns,
            document: None,
            progress: Arc::default(),
            curves: Vec::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.progress.cancel();
        self.curves.clear();
        self.document = None;
    }

    pub(in crate::app) fn is_running(&self) -> bool {
        self.curves.iter().any(|curve| curve.task.is_some())
    }

    /// Returns the measures that `document` offers. Until a study has run, it also selects the
    /// first, which is the most telling one.
    fn measure_choices(&mut self, document: &Document) -> Vec<ResultMeasure> {
        let choices = ResultMeasure::choices(document);
        if self.document.is_none() || !choices.contains(&self.measure) {
            self.clear();
            self.measure = choices.first().cloned().unwrap_or(ResultMeasure::Energy);
            self.view = if document.process.is_some() {
                ConvergenceView::Value
            } else {
                ConvergenceView::ErrorByUnknowns
            };
        }
        choices
    }

    pub(in crate::app) fn start(&mut self, document: &Arc<Document>) {
        self.measure_choices(document);
        self.restart(document);
    }

    fn restart(&mut self, document: &Arc<Document>) {
        self.clear();
        self.document = Some(document.clone());
        self.progress = Arc::default();
        for (&sequence, &variant) in
            self.sequences.iter().flat_map(|a| self.variants.iter().map(move |b| (a, b)))
        {
            // Faceted elements stay linear, so they are only ever h-refined.
            let sequence =
                if variant == ElementVariant::Faceted { RefinementSequence::H } else { sequence };
            if self.curves.iter().any(|old| (old.sequence, old.variant) == (sequence, variant)) {
                continue;
            }
            let measure = self.measure.clone();
            let steps = self.steps;
            let document = document.clone();
            let progress = self.progress.clone();
            let wake = self.wake.clone();
            let (sender, sample_receiver) = mpsc::channel();
            let task = Some(self.jobs.run(move || {
                ConvergenceStudy { sequence, variant, measure, steps }.run(
                    &document,
                    &progress,
                    |sample, _| {
                        if sender.send(*sample).is_ok() {
                            wake();
                        }
                    },
                )
            }));
            let (samples, error) = Default::default();
            self.curves.push(ConvergenceCurve {
                sequence,
                variant,
                samples,
                sample_receiver,
                task,
                error,
            });
        }
    }

    fn receive_samples(&mut self) {
        for curve in &mut self.curves {
            if let Some(Err(error)) = JobHandle::take(&mut curve.task) {
                curve.error = Some(error).filter(|error| error.kind() != ErrorKind::Cancelled);
            }
            curve.samples.extend(curve.sample_receiver.try_iter());
        }
    }

    /// Shows the study's settings, and returns whether they changed.
    fn settings_controls(&mut self, ui: &mut Ui, document: &Document, scale: f32) -> bool {
        let choices = self.measure_choices(document).into_iter().map(|measure| {
            let label = measure.label();
            (measure, label)
        });
        let prop = Property::new("Follow", "The result to follow");
        let mut changed = widgets::drop_down(ui, prop, 156.0 * scale, &mut self.measure, choices);
        for &sequence in RefinementSequence::ALL {
            let tip = match sequence {
                RefinementSequence::H => "Halve the elements at each step",
                RefinementSequence::P => "Raise the degree at each step, and keep the continuity",
                RefinementSequence::K => "Raise the degree and the continuity at each step",
            };
            changed |= multi_select_tab(ui, &mut self.sequences, sequence, sequence.name(), tip);
        }
        ui.add_space(GAP);
        let bends = document.physics().is_some_and(Physics::has_bending);
        for &variant in
            ElementVariant::ALL.iter().filter(|&&kind| !bends || kind != ElementVariant::Faceted)
        {
            let (label, tip) = match variant {
                ElementVariant::Splines => ("Splines", "The model's own smooth functions"),
                ElementVariant::C0 => {
                    ("Finite elements", "Classical finite elements on the exact geometry")
                }
                ElementVariant::Faceted => {
                    ("Faceted", "Linear finite elements on straight-sided geometry")
                }
            };
            changed |= multi_select_tab(ui, &mut self.variants, variant, label, tip);
        }
        let steps = (3..=8).map(|steps| (steps, format!("{steps} steps")));
        let prop = Property::new("Steps", "How many meshes to solve");
        changed | widgets::drop_down(ui, prop, 86.0 * scale, &mut self.steps, steps)
    }

    fn chart(&self, theme: &Theme) -> Chart {
        let point = |sample: ConvergenceSample| match self.view {
            ConvergenceView::ErrorByUnknowns => Some([sample.dofs as f64, sample.error?]),
            ConvergenceView::ErrorByTime => Some([sample.seconds, sample.error?]),
            ConvergenceView::Value => Some([sample.elements as f64, sample.value]),
        };
        let series = self.curves.iter().enumerate().map(|(index, curve)| ChartSeries {
            name: curve.name(),
            points: curve.shown_samples().filter_map(point).collect(),
            colour: theme.series(index),
            style: SeriesStyle::LineWithMarkers,
        });
        let x = match self.view {
            ConvergenceView::ErrorByUnknowns => "Unknowns",
            ConvergenceView::ErrorByTime => "Seconds",
            ConvergenceView::Value => "Elements",
        };
        let y = match self.view {
            ConvergenceView::Value => self.measure.label(),
            _ if self.measure.is_error() => self.measure.label(),
            _ => format!("Relative {}", self.error_label().to_lowercase()),
        };
        Chart {
            labels: [x.to_owned(), y],
            logarithmic: [true, self.view != ConvergenceView::Value],
            legend: (self.curves.len() > 1).then_some(Corner::RightTop),
            series: series.collect(),
        }
    }

    /// Returns "Error", or "Change" if there is no exact value. The first step then has nothing to
    /// be compared with, which is how that case is recognised.
    fn error_label(&self) -> &'static str {
        let first = self.curves.iter().find_map(|curve| curve.samples.first());
        if first.is_some_and(|sample| sample.error.is_none()) { "Change" } else { "Error" }
    }

    fn table(&self, ui: &mut Ui, theme: &Theme) {
        let digits = |value: Option<f64>, n| value.map_or("–".to_owned(), |v| significant(v, n));
        for (index, curve) in self.curves.iter().enumerate() {
            ui.label(
                RichText::new(curve.name())
                    .font(theme.strong_font(12.0))
                    .color(theme.series(index)),
            );
            widgets::table_row(ui, &["Unknowns", "Value", self.error_label(), "Rate"], true);
            for sample in curve.shown_samples() {
                let dofs = sample.dofs.to_string();
                let value = significant(sample.value, 6);
                let row = [dofs, value, digits(sample.error, 2), digits(sample.rate, 3)];
                widgets::table_row(ui, &row, false).on_hover_text(format!(
                    "Degree {}, {}, solved in {}",
                    sample.degree,
                    widgets::counted(sample.elements, "element"),
                    duration_text(sample.seconds)
                ));
            }
            if let Some(error) = &curve.error {
                ui.colored_label(theme.warning, widgets::error_text(error));
            }
            ui.add_space(GAP);
        }
    }

    fn csv_rows(&self) -> Vec<Vec<String>> {
        let heading = "elements refinement degree unknowns seconds value error rate";
        let mut rows = vec![heading.split(' ').map(str::to_owned).collect()];
        let text = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
        for curve in &self.curves {
            rows.extend(curve.samples.iter().map(|sample| {
                let words = [curve.variant.name(), curve.sequence.name()].map(str::to_owned);
                let counts = [sample.degree, sample.dofs].map(|count| count.to_string());
                let reals = [Some(sample.seconds), Some(sample.value), sample.error, sample.rate];
                [&words[..], &counts, &reals.map(text)].concat()
            }));
        }
        rows
    }

    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        let theme = Theme::of(ui.ctx());
        let document = context.editor.document().clone();
        self.receive_samples();
        widgets::toolbar(ui, |ui| {
            let reason = self.curves.is_empty().then_some("Run the study first.");
            csv_buttons_unless(
                ui,
                context,
                reason,
                "convergence",
                "the results on each mesh",
                || self.csv_rows(),
            );
            widgets::from_left(ui, |ui| {
                egui::ScrollArea::horizontal()
                    .show(ui, |ui| self.convergence_controls(ui, context, &document, &theme));
            });
        });

        if self.curves.is_empty() {
            let text = "This tab compares ways of refining: Run solves the model on a sequence of meshes, and \
                plots how fast the error falls.\nThe card's verdict does not need it. Its evidence is in the Peak tab.";
            return widgets::placeholder(ui, text);
        }
        let width = (TABLE_WIDTH * theme.type_scale).min(0.5 * ui.available_width());
        let frame =
            egui::Frame::new().inner_margin(egui::Margin { left: 12, ..Default::default() });
        let table = Panel::right("rates").exact_size(width).resizable(false).frame(frame);
        table.show_separator_line(false).show(ui, |ui| {
            let views = [
                (ConvergenceView::ErrorByUnknowns, "Error against unknowns"),
                (ConvergenceView::ErrorByTime, "Error against time"),
                (ConvergenceView::Value, "Value against elements"),
            ];
            let prop = Property::new("Axes", "What to plot");
            let views = views.map(|(v, l)| (v, l.to_owned()));
            widgets::drop_down(ui, prop, ui.available_width(), &mut self.view, views);
            ui.spacing_mut().item_spacing.y = 0.0;
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                if self.document.as_ref().is_some_and(|studied| *studied != document) {
                    ui.colored_label(theme.warning, "The model has changed since this ran.");
                }
                self.table(ui, &theme);
            });
        });
        self.chart(&theme).show(ui);
    }

    fn convergence_controls(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        document: &Arc<Document>,
        theme: &Theme,
    ) {
        ui.spacing_mut().item_spacing.x = GAP / 2.0;
        let action = Action::RunConvergenceStudy;
        let is_running = self.is_running();
        let reason = context.why_disabled(action).filter(|_| !is_running);
        let button = |ui: &mut Ui| widgets::run_or_stop_button(ui, is_running, action.entry().tip);
        if widgets::enabled_unless(ui, reason, button).clicked() {
            match is_running {
                true => self.progress.cancel(),
                false => self.start(document),
            }
        }
        if self.settings_controls(ui, document, theme.type_scale) {
            self.restart(document);
        }
    }
}

impl Drop for ConvergenceTab {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// Shows a tab that adds `value` to `chosen` or removes it, and returns whether it did. The last
/// value cannot be removed.
fn multi_select_tab<T: PartialEq>(
    ui: &mut Ui,
    chosen: &mut Vec<T>,
    value: T,
    label: &str,
    tip: &str,
) -> bool {
    let is_on = chosen.contains(&value);
    if !widgets::tab(ui, label, tip, is_on).clicked() || is_on && chosen.len() == 1 {
        return false;
    }
    if is_on {
        chosen.retain(|other| *other != value)
    } else {
        chosen.push(value)
    }
    true
}
