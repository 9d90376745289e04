//! The plot and the table of a sweep.

use eframe::egui::{self, Sense, Ui};
use egui_plot::Corner;

use super::{SweepRun, input_label, input_quantity};
use crate::app::drawer::plot::{Chart, ChartSeries, SeriesStyle, with_unit};
use crate::app::widgets;
use crate::app::widgets::DIGITS;
use crate::editor::with_quotation_marks;
use crate::model::Document;
use crate::render::theme::Theme;
use crate::studies::{ResultMeasure, Sweep, Verdict};
use crate::text::significant;
use crate::units::Quantity;

impl SweepRun {
    fn value(&self, case: usize, plotted_measure: usize) -> Option<f64> {
        let solved = self.cases.get(&case)?.as_ref().ok()?;
        let value = (*solved.values.get(plotted_measure)?)?;
        Some(if solved.is_round_off[plotted_measure] { 0.0 } else { value })
    }

    /// Returns the chart of the plotted measure. A curve has a gap where a case failed.
    pub(super) fn chart(&self, plotted_measure: usize, theme: &Theme) -> Option<Chart> {
        let Sweep { document, variations: varies, measures, .. } = &*self.sweep;
        let (along, others) = varies.split_last()?;
        let measure = measures.get(plotted_measure)?;
        let count = along.values.len();
        let mut series = Vec::new();
        for curve in 0..self.sweep.case_count() / count {
            let name = others.first().map_or(measure.label(), |other| {
                format!(
                    "{} {}",
                    input_label(&other.input),
                    significant(other.values[curve], DIGITS)
                )
            });
            let point =
                |k: usize| Some([along.values[k], self.value(curve * count + k, plotted_measure)?]);
            let points: Vec<Option<[f64; 2]>> = (0..count).map(point).collect();
            series.extend(points.split(Option::is_none).filter(|run| !run.is_empty()).map(|run| {
                ChartSeries {
                    name: name.clone(),
                    points: run.iter().flatten().copied().collect(),
                    colour: theme.series(curve),
                    style: SeriesStyle::LineWithMarkers,
                }
            }));
        }
        let unit = document.units.symbol(input_quantity(&along.input));
        Some(Chart {
            labels: [
                with_unit(&input_label(&along.input), unit),
                with_unit(&measure.label(), &unit_of(measure, document)),
            ],
            legend: (!others.is_empty()).then_some(Corner::LeftTop),
            series,
            ..Chart::default()
        })
    }

    /// Shows how many cases are solved, in a row that is always there so that the table stays put.
    pub(super) fn progress_row(&self, ui: &mut Ui) {
        let finished = self.cases.len();
        let count = self.sweep.case_count();
        let failed = self.cases.values().filter(|case| case.is_err()).count();
        ui.horizontal(|ui| {
            ui.weak(format!("{finished} of {}", widgets::counted(count, "case")));
            if failed > 0 {
                ui.colored_label(Theme::of(ui.ctx()).warning, format!("{failed} failed"));
            }
            if self.is_running() {
                widgets::progress_bar(ui, finished as f32 / count as f32);
            }
        });
    }

    /// Shows what casts doubt on the plotted measure, now that the model is `document`.
    pub(super) fn remarks(&self, ui: &mut Ui, plotted_measure: usize, document: &Document) {
        let colour = Theme::of(ui.ctx()).warning;
        for verdict in [Verdict::Singular, Verdict::Unconverged] {
            let solved = self.cases.values().flatten();
            let count = solved
                .filter(|case| case.verdicts.get(plotted_measure) == Some(&Some(verdict)))
                .count();
            if count > 0 {
                let text = format!("It is {verdict} in {}", widgets::counted(count, "case"));
                ui.colored_label(colour, text);
            }
        }
        if !self.is_of(document) {
            ui.colored_label(colour, "The model has changed since this ran.");
        }
    }

    /// Shows the table of cases, and returns the case that was clicked.
    pub(super) fn table(&self, ui: &mut Ui, plotted_measure: usize) -> Option<usize> {
        let titles = self.sweep.variations.iter().map(|vary| input_label(&vary.input));
        widgets::table_row(ui, &Vec::from_iter(titles.chain(["Result".to_owned()])), true);
        let mut clicked = None;
        for (&case, solved) in &self.cases {
            let mut cells: Vec<String> =
                self.sweep.inputs(case).iter().map(|&value| significant(value, DIGITS)).collect();
            let (result, remark) = match solved {
                Ok(solved) => {
                    let value =
                        self.value(case, plotted_measure).map(|value| significant(value, 5));
                    let verdict = solved.verdicts.get(plotted_measure).copied().flatten();
                    let verdict =
                        verdict.map(|verdict| format!("It is {verdict}. ")).unwrap_or_default();
                    let messages = solved.warnings.iter().map(|warning| &*warning.window_message);
                    let warnings = with_quotation_marks(&messages.collect::<Vec<_>>().join(" "));
                    (value.unwrap_or("–".to_owned()), verdict + &warnings)
                }
                Err(error) => ("Failed".to_owned(), widgets::error_text(error)),
            };
            cells.push(result);
            let row = widgets::table_row(ui, &cells, false).interact(Sense::click());
            let tip = format!("{remark}\nClick to give the model these values.");
            if row
                .on_hover_cursor(egui::CursorIcon::PointingHand)
                .on_hover_text(tip.trim())
                .clicked()
            {
                clicked = Some(case);
            }
        }
        clicked
    }
}

fn unit_of(measure: &ResultMeasure, document: &Document) -> String {
    let physics = document.physics().unwrap_or_default();
    document
        .units
        .symbol(match measure {
            ResultMeasure::Process(figure) => match figure.label_and_quantity().1 {
                Some(quantity) => quantity,
                None => return "°".to_owned(),
            },
            ResultMeasure::StressIntensity { .. } => {
                return document.units.stress_intensity_symbol();
            }
            ResultMeasure::Probe { field, .. }
            | ResultMeasure::Peak(field)
            | ResultMeasure::RegularPeak(field)
            | ResultMeasure::Lowest(field) => field.quantity(),
            ResultMeasure::Frequency(_) => Quantity::Frequency,
            _ if physics.is_scalar() => Quantity::Plain,
            ResultMeasure::Energy => Quantity::Energy,
            ResultMeasure::Reaction { .. } => Quantity::Force,
            _ => Quantity::Plain,
        })
        .to_owned()
}
