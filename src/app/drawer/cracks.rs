//! The plots of a crack: its opening, K along its front, and its path and K as it grows.

use eframe::egui::Ui;
use egui_plot::Corner;

use super::plot::{Chart, ChartSeries, SeriesStyle, csv_buttons, with_unit};
use crate::app::context::PanelContext;
use crate::app::widgets;
use crate::app::widgets::Property;
use crate::edit;
use crate::editor::with_quotation_marks;
use crate::model::figure::Figure;
use crate::render::theme::Theme;
use crate::scene::ModelItem;
use crate::studies::CrackTipStep;
use crate::text::escape_for_spreadsheet;
use crate::units::Quantity;

const MODES: [&str; 3] = ["KI", "KII", "KIII"];

#[derive(Default)]
pub(in crate::app) struct CracksTab {
    /// The index of the crack that is plotted.
    plotted_crack: usize,
}

impl CracksTab {
    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        let document = context.editor.document().clone();
        let theme = Theme::of(ui.ctx());
        let selected =
            context.editor.selection.iter().find_map(|item| match item.stroke(&document)? {
                (Figure::Crack(index), _) => Some(index),
                _ => None,
            });
        self.plotted_crack =
            selected.unwrap_or(self.plotted_crack).min(document.cracks.len().saturating_sub(1));
        let mut crack = self.plotted_crack;
        let charts = crack_charts(context, crack, &theme);
        widgets::toolbar(ui, |ui| {
            csv_buttons(ui, context, "crack", || csv_rows(&charts));
            widgets::from_left(ui, |ui| {
                let names =
                    (0..document.cracks.len()).map(|index| (index, document.crack_name(index)));
                let prop = Property::new("Crack to plot", "Whose opening and K");
                if document.cracks.len() > 1
                    && widgets::drop_down(ui, prop, 120.0, &mut crack, names)
                {
                    context.select(ModelItem::Crack(crack));
                }
                growth_buttons(ui, context);
                widgets::one_line(ui, &growth_text(context), theme.text_dim);
            });
        });
        if charts.is_empty() {
            return widgets::placeholder(ui, "The plots appear once the model is solved.");
        }
        ui.columns(charts.len(), |columns| {
            charts.into_iter().zip(columns).for_each(|(chart, ui)| chart.show(ui));
        });
    }
}

fn growth_text(context: &PanelContext) -> String {
    let checks = &context.editor.checks;
    match (&checks.grown, &checks.error) {
        (Some(grown), _) => {
            let steps = widgets::counted(grown.steps.len().saturating_sub(1), "step");
            grown
                .stop_reason
                .as_ref()
                .map_or(steps.clone(), |stop| format!("{steps}: {}", with_quotation_marks(stop)))
        }
        (_, Some(error)) => context.editor.error_text(error),
        _ if context
            .editor
            .document()
            .cracks
            .iter()
            .any(|crack| crack.path.is_some() && crack.growth.is_none()) =>
        {
            "Select a crack and turn on Grows to see its path.".to_owned()
        }
        _ => String::new(),
    }
}

/// Shows the buttons that write the computed growth into the model, so that the field becomes
/// that of the longer crack.
fn growth_buttons(ui: &mut Ui, context: &PanelContext) {
    if !context.editor.document().cracks.iter().any(|crack| crack.growth.is_some()) {
        return;
    }
    let grown = context.editor.checks.grown.clone().unwrap_or_default();
    let last = grown.steps.len().saturating_sub(1);
    let none = (last == 0).then_some("No step of growth has been computed");
    let one = none.or((last == 1).then_some("There is only one step: use Advance"));
    for (label, tip, steps, reason) in [
        ("Advance", "Make the next step part of the cracks, and solve them so", 1, none),
        ("Advance all", "Make every step part of the cracks", last, one),
    ] {
        if widgets::enabled_unless(ui, reason, |ui| widgets::button(ui, label, tip)).clicked() {
            let grown = grown.clone();
            context.edit("Advance the cracks", move |document| {
                for tip in &grown.steps[0] {
                    let points = grown.tip_history(tip).skip(1).take(steps);
                    let path = document.cracks[tip.crack].path.get_or_insert_default();
                    for point in points.map(|grown_tip| edit::coordinates(grown_tip.at)) {
                        path.insert(if tip.is_start { 0 } else { path.len() }, point);
                    }
                }
                for crack in &mut document.cracks {
                    crack.growth.take_if(|growth| growth.steps <= steps);
                    crack.growth.iter_mut().for_each(|growth| growth.steps -= steps);
                }
            });
        }
    }
}

fn crack_charts(context: &PanelContext, crack: usize, theme: &Theme) -> Vec<Chart> {
    let Some(results) = context.model.results() else { return Vec::new() };
    let solution = &results.solution;
    let units = context.editor.document().units;
    let length = |name: &str| with_unit(name, units.symbol(Quantity::Length));
    let intensity = with_unit("K", &units.stress_intensity_symbol());
    let series = |name: &str, colour: usize, style, points| ChartSeries {
        name: name.to_owned(),
        points,
        colour: theme.series(colour),
        style,
    };
    let chart = |labels, series: Vec<ChartSeries>| {
        let legend =
            series.iter().any(|curve| curve.name != series[0].name).then_some(Corner::RightTop);
        Chart { labels, legend, series, ..Chart::default() }
    };
    let openings = results.openings.get(crack).map_or(&[][..], Vec::as_slice);
    let mut charts = vec![chart(
        [length("Along the crack"), length("Opening")],
        vec![
            series(
                "Opening",
                0,
                SeriesStyle::Filled,
                openings.iter().map(|opening| [opening.along, opening.normal]).collect(),
            ),
            series(
                "Sliding",
                1,
                SeriesStyle::Solid,
                openings.iter().map(|opening| [opening.along, opening.sliding]).collect(),
            ),
        ],
    )];
    let mut along_front = Vec::new();
    for stations in solution.stress_intensities().chunk_by(|a, b| a.tip == b.tip) {
        let tip = &solution.mesh.crack_tips[stations[0].tip];
        for (mode, [start, _]) in
            (0..3).zip(tip.front.into_iter().cycle()).filter(|_| tip.crack == crack)
        {
            let points = stations
                .iter()
                .map(|station| [station.at.distance(start), station.k[mode]])
                .collect();
            along_front.push(series(MODES[mode], mode, SeriesStyle::LineWithMarkers, points));
        }
    }
    charts.push(chart([length("Along the front"), intensity.clone()], along_front));
    for grown in context.editor.checks.grown.iter() {
        let tips = || grown.steps.iter().take(1).flatten().filter(|tip| tip.crack == crack);
        let of_tips =
            |name, colour, point: &dyn Fn(&CrackTipStep) -> [f64; 2]| -> Vec<ChartSeries> {
                tips()
                    .map(|tip| {
                        series(
                            name,
                            colour,
                            SeriesStyle::LineWithMarkers,
                            grown.tip_history(tip).map(point).collect(),
                        )
                    })
                    .collect()
            };
        let modes = (0..2).flat_map(|mode| {
            of_tips(MODES[mode], mode, &|grown_tip| [grown_tip.length, grown_tip.k[mode]])
        });
        let growing = chart([length("Length of the crack"), intensity.clone()], modes.collect());
        charts.push(Chart { legend: Some(Corner::LeftTop), ..growing });
        charts.push(chart(
            [length("x"), length("Path, y")],
            of_tips("Tip", 0, &|grown_tip| [grown_tip.at.x, grown_tip.at.y]),
        ));
    }
    charts.retain(|chart| chart.series.iter().any(|series| !series.points.is_empty()));
    charts
}

/// Returns the numbers of `charts` as one table, with one plot beneath the other.
fn csv_rows(charts: &[Chart]) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for Chart { labels: [x, y], series, .. } in charts {
        rows.push(vec!["Curve".to_owned(), x.clone(), y.clone()]);
        for curve in series {
            let name = escape_for_spreadsheet(curve.name.clone());
            rows.extend(
                curve.points.iter().map(|[x, y]| vec![name.clone(), x.to_string(), y.to_string()]),
            );
        }
    }
    rows
}
