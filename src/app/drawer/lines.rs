//! The Line plot tab, which shows the field along a path, and the Diagrams tab of a bar or a beam.

use eframe::egui::{self, Rect, RichText, Ui, vec2};
use egui_plot::Corner;

use super::plot::{Chart, ChartSeries, SeriesStyle, csv_buttons, with_unit};
use crate::app::actions::{Action, Request};
use crate::app::context::PanelContext;
use crate::app::widgets::value_text;
use crate::app::{icons, widgets};
use crate::editor::{EditorCommand, ToolKind};
use crate::render::theme::{GAP, Theme};
use crate::scene::plots::{LinePlot, LineSample, PlotPath};
use crate::text::point_text;
use crate::units::Quantity;

/// Diagrams stand side by side while each can be this wide.
const DIAGRAM_WIDTH: f32 = 210.0;
/// Two rows of this height fit the drawer of a small screen.
const LEAST_DIAGRAM_HEIGHT: f32 = 96.0;
/// The room between diagrams, which keeps the peak of one apart from the title of the next.
const DIAGRAM_GAP: f32 = 2.0 * GAP;
/// A curve whose values differ by less than this share of their size is level.
const LEVEL_TOLERANCE: f64 = 1e-9;

fn length_label(context: &PanelContext, name: &str) -> String {
    with_unit(name, context.editor.document().units.symbol(Quantity::Length))
}

pub(in crate::app) fn line_tab(ui: &mut Ui, context: &PanelContext) {
    let has_trace = context.model.results().is_some_and(|results| results.line_plot.is_some());
    let place = context.editor.plot_path.as_ref().map(|path| match path {
        PlotPath::Edge(place) if place.patch < context.editor.document().patches.len() => {
            format!("Along {}", context.editor.place_label(place))
        }
        PlotPath::Edge(_) => String::new(),
        PlotPath::Line(from, to) => {
            format!("From {} to {}", point_text(*from), point_text(*to))
        }
    });
    widgets::toolbar(ui, |ui| {
        if has_trace {
            csv_buttons(ui, context, "line", || {
                let trace = context.model.results().and_then(|results| results.line_plot.as_ref());
                trace.map(|trace| trace_rows(context, trace)).unwrap_or_default()
            });
        }
        if place.is_some()
            && widgets::icon_button(ui, icons::X, "Remove the path", "Remove the path").clicked()
        {
            context.request(Request::ClearPlotPath);
        }
        widgets::from_left(ui, |ui| {
            let pick = Action::Edit(EditorCommand::Tool(ToolKind::PlotLine));
            if widgets::button(ui, "Pick a path", pick.entry().tip).clicked() {
                context.queue(pick);
            }
            widgets::one_line(
                ui,
                place.as_deref().unwrap_or_default(),
                Theme::of(ui.ctx()).text_dim,
            );
        });
    });
    let Some(trace) = context.model.results().and_then(|results| results.line_plot.as_ref()) else {
        let text = match (&place, context.model.results()) {
            (None, _) => "Pick an edge, or drag a line across the body.",
            (_, None) => "There is no result to plot.",
            _ if context.model.is_solving() => "",
            _ => "This path misses the body.",
        };
        return widgets::placeholder(ui, text);
    };
    let field = trace.fields[0];
    let series = trace_curves(trace, 0, SeriesStyle::Solid, &Theme::of(ui.ctx()));
    let has_exact = series.iter().any(|series| series.style == SeriesStyle::Dashed);
    let labels =
        [length_label(context, "Distance"), with_unit(field.label(), context.model.unit_of(field))];
    let legend = has_exact.then_some(Corner::RightTop);
    Chart { labels, legend, series, ..Chart::default() }.show(ui);
}

pub(in crate::app) fn diagrams_tab(ui: &mut Ui, context: &PanelContext) {
    let Some(results) = context.model.results().filter(|results| results.diagrams.is_some()) else {
        return widgets::placeholder(ui, "The diagrams appear once the model is solved.");
    };
    let mut about = format!("Against {}.", length_label(context, "x"));
    if results.solution.physics.is_beam() && results.solution.study.is_linear_static() {
        about += " Sagging moments are positive.";
    }
    if context.editor.document().exact.is_some() && results.solution.study.is_linear_static() {
        about += " The exact solution is dashed.";
    }
    widgets::toolbar(ui, |ui| {
        csv_buttons(ui, context, "diagrams", || {
            let trace = context.model.results().and_then(|results| results.diagrams.as_ref());
            trace.map(|trace| trace_rows(context, trace)).unwrap_or_default()
        });
        widgets::from_left(ui, |ui| {
            ui.add(egui::Label::new(RichText::new(about).weak()).truncate())
        });
    });
    let Some(trace) = context.model.results().and_then(|results| results.diagrams.as_ref()) else {
        return;
    };
    let theme = Theme::of(ui.ctx());
    let room = ui.available_size();
    let count = trace.fields.len().max(1);
    let rows = count.div_ceil(((room.x / (DIAGRAM_WIDTH * theme.type_scale)) as usize).max(1));
    let columns = count.div_ceil(rows);
    let height = (room.y / rows as f32).max(LEAST_DIAGRAM_HEIGHT * theme.type_scale);
    let size = vec2((room.x + DIAGRAM_GAP - GAP) / columns as f32, height);
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let (whole, _) =
            ui.allocate_exact_size(vec2(room.x, size.y * rows as f32 - 1.0), egui::Sense::hover());
        for index in 0..trace.fields.len() {
            let corner =
                whole.min + size * vec2((index % columns) as f32, (index / columns) as f32);
            let rect = Rect::from_min_size(corner, size - vec2(DIAGRAM_GAP, 2.0));
            let cell = egui::UiBuilder::new().id_salt(trace.fields[index].label()).max_rect(rect);
            diagram(&mut ui.new_child(cell), context, trace, index, &theme);
        }
    });
}

fn diagram(ui: &mut Ui, context: &PanelContext, trace: &LinePlot, index: usize, theme: &Theme) {
    let field = trace.fields[index];
    let values = trace.runs.iter().flatten().map(|station| station.values[index].computed);
    let peak = values.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    ui.spacing_mut().interact_size.y = 16.0 * theme.type_scale;
    ui.spacing_mut().item_spacing.y = 1.0;
    widgets::toolbar(ui, |ui| {
        let value = value_text(peak, context.model.unit_of(field));
        let worded = format!("greatest {value}");
        let width = widgets::text_width(ui, &worded, &theme.font(11.5))
            + widgets::text_width(ui, field.label(), &theme.strong_font(12.0));
        // In a narrow diagram the word gives way to the title.
        let peak = if width + GAP <= ui.available_width() { worded } else { value };
        ui.label(RichText::new(peak).font(theme.font(11.5)).weak());
        let title = RichText::new(field.label()).font(theme.strong_font(12.0));
        widgets::from_left(ui, |ui| ui.add(egui::Label::new(title).truncate()));
    });
    Chart { series: trace_curves(trace, index, SeriesStyle::Filled, theme), ..Chart::default() }
        .show(ui);
}

fn trace_rows(context: &PanelContext, trace: &LinePlot) -> Vec<Vec<String>> {
    let stations = || trace.runs.iter().flatten();
    let has_exact: Vec<bool> = (0..trace.fields.len())
        .map(|index| stations().any(|station| station.values[index].exact.is_some()))
        .collect();
    let mut heading = ["along", "x", "y", "z"].map(|name| length_label(context, name)).to_vec();
    for (&field, &has_exact) in trace.fields.iter().zip(&has_exact) {
        heading.push(with_unit(&field.to_string(), context.model.unit_of(field)));
        heading.extend(
            has_exact.then(|| with_unit(&format!("exact {field}"), context.model.unit_of(field))),
        );
    }
    let row = |LineSample { along, point, values }: &LineSample| {
        let mut row = [*along, point.x, point.y, point.z].map(|value| value.to_string()).to_vec();
        for (value, &has_exact) in values.iter().zip(&has_exact) {
            row.push(value.computed.to_string());
            row.extend(
                has_exact.then(|| value.exact.map(|exact| exact.to_string()).unwrap_or_default()),
            );
        }
        row
    };
    std::iter::once(heading).chain(stations().map(row)).collect()
}

/// Returns only the ends of a level curve. Its short pieces would be rounded to pixels, and most of
/// its dashes would vanish.
fn ends_if_level(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let [first, .., last] = points[..] else { return points };
    let is_level =
        |point: &[f64; 2]| (point[1] - first[1]).abs() <= LEVEL_TOLERANCE * first[1].abs();
    if points.iter().all(is_level) { vec![first, last] } else { points }
}

/// Returns the computed and the exact curves of the `index`-th field of `trace`.
fn trace_curves(
    trace: &LinePlot,
    index: usize,
    style: SeriesStyle,
    theme: &Theme,
) -> Vec<ChartSeries> {
    let computed = trace.runs.iter().map(|run| ChartSeries {
        name: "Computed".to_owned(),
        points: run.iter().map(|at| [at.along, at.values[index].computed]).collect(),
        colour: theme.series(index),
        style,
    });
    let exact = trace.runs.iter().map(|run| ChartSeries {
        name: "Exact".to_owned(),
        points: ends_if_level(
            run.iter().filter_map(|at| Some([at.along, at.values[index].exact?])).collect(),
        ),
        colour: theme.text_strong,
        style: SeriesStyle::Dashed,
    });
    computed.chain(exact).filter(|series| !series.points.is_empty()).collect()
}
