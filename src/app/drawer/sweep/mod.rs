//! The Sweep tab: a result against one input, with a curve for each value of a second.

mod run;
mod view;

use eframe::egui::{self, Panel, RichText, Ui};

use super::plot::csv_buttons_unless;
use crate::app::context::PanelContext;
use crate::app::widgets;
use crate::app::widgets::{Property, PropertyForm};
use crate::error::Error;
use crate::live::{JobQueue, WakeWindow};
use crate::model::Document;
use crate::render::theme::{GAP, Theme};
use crate::studies::{ResultMeasure, Sweep, SweepInput, SweepVariation};
use crate::text::significant;
use crate::units::Quantity;
use run::SweepRun;

const TABLE_WIDTH: f32 = 250.0;
/// The width of the field for an end of a range.
const END_WIDTH: f32 = 64.0;
/// The default number of values of the first input, and of the second, which gives the curves.
const DEFAULT_COUNTS: [usize; 2] = [9, 3];
const MAX_COUNTS: [usize; 2] = [200, 7];
/// A new range extends this fraction of the present value to each side of it.
const DEFAULT_HALF_WIDTH: f64 = 0.2;

#[derive(Clone)]
struct SweepRange {
    input: SweepInput,
    ends: [f64; 2],
    count: usize,
}

pub(in crate::app) struct SweepTab {
    jobs: JobQueue,
    wake: WakeWindow,
    ranges: [Option<SweepRange>; 2],
    /// The index of the sweep's measure that is plotted.
    plotted_measure: usize,
    pub(in crate::app) run: Option<SweepRun>,
    error: Option<Error>,
}

impl SweepRange {
    fn around(input: SweepInput, document: &Document, count: usize) -> Self {
        let ends = match input.value(document).filter(|&value| value != 0.0) {
            Some(value) => [-1.0, 1.0].map(|side| {
                significant(value + side * DEFAULT_HALF_WIDTH * value.abs(), 3)
                    .parse()
                    .unwrap_or(value)
            }),
            None if matches!(input, SweepInput::Process(dimension) if dimension.is_angle()) => {
                [90.0, 150.0]
            }
            None => [0.0, 1.0],
        };
        Self { input, ends, count }
    }
}

fn input_label(input: &SweepInput) -> String {
    match input {
        SweepInput::Parameter(name) => name.clone(),
        SweepInput::Process(dimension) => dimension.label().to_owned(),
    }
}

fn input_quantity(input: &SweepInput) -> Quantity {
    if let SweepInput::Process(dimension) = input { dimension.quantity() } else { Quantity::Plain }
}

impl SweepTab {
    pub(super) fn new(wake: WakeWindow) -> Self {
        let (ranges, plotted_measure, run, error) = Default::default();
        Self { jobs: JobQueue::new(wake.clone()), wake, ranges, plotted_measure, run, error }
    }

    pub(super) fn clear(&mut self) {
        (self.ranges, self.plotted_measure, self.run, self.error) = Default::default();
    }

    /// Starts the sweep. One that was stopped is resumed if nothing has changed.
    fn start(&mut self, document: &Document) {
        let vary = |range: &SweepRange| {
            SweepVariation::evenly_spaced(range.input.clone(), range.ends, range.count)
        };
        let varies = self.ranges.iter().rev().flatten().map(vary).collect();
        match Sweep::new(document.clone(), varies, Vec::new(), false) {
            Ok(sweep) => {
                self.run.take_if(|run| *run.sweep != sweep);
                self.plotted_measure = if self.plotted_measure < sweep.measures.len() {
                    self.plotted_measure
                } else {
                    0
                };
                self.run
                    .get_or_insert_with(|| SweepRun::new(sweep))
                    .resume(&self.jobs, self.wake.clone());
                self.error = None;
            }
            Err(error) => self.error = Some(error),
        }
    }

    fn controls(&mut self, ui: &mut Ui, document: &Document, inputs: &[SweepInput]) {
        ui.spacing_mut().item_spacing.x = GAP / 2.0;
        let running = self.run.as_ref().filter(|run| run.is_running());
        let tip = "Solve every case, on all cores. A sweep that was stopped goes on";
        if widgets::run_or_stop_button(ui, running.is_some(), tip).clicked() {
            match running {
                Some(run) => run.stop(),
                None => self.start(document),
            }
        }
        ui.push_id(0, |ui| self.range_controls(ui, 0, document, inputs));
        if inputs.len() > 1 && self.ranges[1].is_none() {
            ui.push_id(1, |ui| self.range_controls(ui, 1, document, inputs));
        }
    }

    fn range_controls(
        &mut self,
        ui: &mut Ui,
        axis: usize,
        document: &Document,
        inputs: &[SweepInput],
    ) {
        let theme = Theme::of(ui.ctx());
        let mut form = PropertyForm::new(document);
        let mut chosen = self.ranges[axis].as_ref().map(|range| range.input.clone());
        let was_chosen = chosen.is_some();
        let first = self.ranges[0].as_ref().map(|range| &range.input).filter(|_| axis == 1);
        let others = inputs.iter().filter(|&input| Some(input) != first);
        let choices = (axis == 1).then(|| (None, "One curve".to_owned()));
        let choices = choices
            .into_iter()
            .chain(others.map(|input| (Some(input.clone()), input_label(input))));
        let prop = [
            Property::new("Vary", "The input along the plot"),
            Property::new("Curves", "A second input, with a curve for each value"),
        ][axis];
        ui.add_space(GAP);
        if widgets::drop_down(ui, prop, 112.0 * theme.type_scale, &mut chosen, choices) {
            self.ranges[axis] =
                chosen.map(|input| SweepRange::around(input, document, DEFAULT_COUNTS[axis]));
        }
        let Some(range) = self.ranges[axis].as_mut().filter(|_| was_chosen) else { return };
        let names = [["From", "To", "Cases"], ["First curve", "Last curve", "Curve count"]][axis];
        let word = |ui: &mut Ui, word: &str| ui.label(RichText::new(word).color(theme.text_dim));
        for (end, value) in range.ends.iter_mut().enumerate() {
            let prop = Property::new(names[end], ["The first value", "The last value"][end]);
            let prop = prop.unit(input_quantity(&range.input));
            form.view_cell(ui, prop, END_WIDTH * theme.type_scale, value);
            word(ui, ["to", "in"][end]);
        }
        let prop = Property::new(names[2], "How many values");
        let scope = form.scope.clone();
        let read = |text: &str| widgets::parse_integer(text, &(1..=MAX_COUNTS[axis]), &scope);
        let typed =
            form.text_cell(ui, prop, 40.0 * theme.type_scale, &range.count.to_string(), read);
        range.count = typed.unwrap_or(range.count);
    }

    /// Drops the ranges of inputs that the document no longer has, proposes the most likely input
    /// if none is chosen, and collects finished cases.
    fn update(&mut self, document: &Document, inputs: &[SweepInput]) {
        for range in &mut self.ranges {
            range.take_if(|range| !inputs.contains(&range.input));
        }
        let is_stroke = |input: &&SweepInput| {
            input.name() == "process.stroke" && input.value(document).is_some()
        };
        if let Some(input) = inputs.iter().find(is_stroke).or(inputs.first()) {
            self.ranges[0].get_or_insert_with(|| {
                SweepRange::around(input.clone(), document, DEFAULT_COUNTS[0])
            });
        }
        let [first, second] = &mut self.ranges;
        second.take_if(|second| first.as_ref().is_some_and(|first| first.input == second.input));
        if let Some(Err(error)) = self.run.as_mut().map(SweepRun::receive_cases) {
            self.error = Some(error);
        }
    }

    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        let theme = Theme::of(ui.ctx());
        let document = context.editor.document().clone();
        let inputs = SweepInput::all(&document);
        if inputs.is_empty() {
            let text = "A sweep varies a parameter. Right-click any number in the inspector to make it one.";
            return widgets::placeholder(ui, text);
        }
        self.update(&document, &inputs);
        let has_curves = self.ranges[1].is_some();
        widgets::toolbar(ui, |ui| {
            let reason = self.run.is_none().then_some("Run the sweep first.");
            csv_buttons_unless(ui, context, reason, "sweep", "the results of the sweep", || {
                self.run.iter().flat_map(SweepRun::csv_rows).collect()
            });
            widgets::from_left(ui, |ui| {
                egui::ScrollArea::horizontal().show(ui, |ui| self.controls(ui, &document, &inputs));
            });
        });
        // Two ranges do not fit side by side on a small screen.
        if has_curves {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = GAP / 2.0;
                ui.add_space((widgets::RUN_BUTTON_WIDTH * theme.type_scale) + GAP / 2.0);
                self.range_controls(ui, 1, &document, &inputs);
            });
        }
        let SweepTab { run, plotted_measure: followed, error, .. } = self;
        if let Some(error) = error.as_ref() {
            return widgets::placeholder(ui, &widgets::error_text(error));
        }
        let Some(run) = run else {
            return widgets::placeholder(
                ui,
                "Run solves the model for each value, and plots any result.",
            );
        };
        let width = (TABLE_WIDTH * theme.type_scale).min(0.5 * ui.available_width());
        let frame =
            egui::Frame::new().inner_margin(egui::Margin { left: 12, ..Default::default() });
        let side = Panel::right("cases").exact_size(width).resizable(false).frame(frame);
        let shown = side.show_separator_line(false).show(ui, |ui| {
            let choices = run.sweep.measures.iter().map(ResultMeasure::label).enumerate();
            widgets::drop_down(
                ui,
                Property::new("Follow", "The result to plot"),
                ui.available_width(),
                followed,
                choices,
            );
            run.progress_row(ui);
            ui.spacing_mut().item_spacing.y = 0.0;
            let cases = egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                let clicked = run.table(ui, *followed);
                run.remarks(ui, *followed, &document);
                clicked
            });
            cases.inner
        });
        run.chart(*followed, &theme).into_iter().for_each(|chart| chart.show(ui));
        if let Some(case) = shown.inner {
            let mut changed = Document::clone(&document);
            match run.sweep.apply(case, &mut changed) {
                Ok(()) => context.edit("Take a case of the sweep", |document| *document = changed),
                Err(failure) => *error = Some(failure),
            }
        }
    }
}
