//! Draws charts in the theme's colours, and copies or saves their numbers as CSV.

use eframe::egui::{self, Color32, RichText, Ui};
use egui_plot::{
    AxisHints, Corner, GridInput, GridMark, HoverPosition, Legend, Line, LineStyle, Plot, Points,
};

use crate::app::actions::{OUT_OF_DATE, Request};
use crate::app::context::PanelContext;
use crate::app::widgets::DIGITS;
use crate::app::{icons, widgets};
use crate::editor::Notice;
use crate::render::theme::Theme;
use crate::scene::plots::PlotData;
pub(in crate::app) use crate::scene::plots::{SeriesStyle, with_unit};
use crate::text::{round_step, significant};

/// The usual spacing of the ticks on an x axis suits labels of up to this many characters.
const USUAL_TICK_LETTERS: f64 = 5.0;
/// A logarithmic axis of fewer decades than this may hold only one of the values 1, 2 and 5.
const NARROW_DECADES: f64 = 0.7;
/// What a legend needs beside its longest name, with an allowance for the y axis.
const LEGEND_PADDING: f32 = 56.0;

pub(in crate::app) type ChartSeries = crate::scene::plots::PlotSeries<Color32>;

/// A plot of curves over two labelled axes.
#[derive(Default)]
pub(in crate::app) struct Chart {
    /// The labels of the x and the y axis.
    pub(in crate::app) labels: [String; 2],
    pub(in crate::app) logarithmic: [bool; 2],
    /// The corner that holds the legend, or `None` for no legend.
    pub(in crate::app) legend: Option<Corner>,
    pub(in crate::app) series: Vec<ChartSeries>,
}

/// Returns an empty plot that fills `ui`. A drag pans, Ctrl and the wheel zoom, and a double click
/// resets.
pub(in crate::app) fn themed_plot<'a>(ui: &Ui, id: impl egui::AsIdSalt) -> Plot<'a> {
    let theme = Theme::of(ui.ctx());
    Plot::new(id)
        .grid_color(theme.border.lerp_to_gamma(theme.text_dim, 0.25))
        .cursor_color(theme.text_dim.gamma_multiply(0.5))
        .grid_spacing(24.0..=200.0)
        .set_margin_fraction(egui::vec2(0.03, 0.08))
        .min_size(egui::Vec2::splat(32.0))
        .allow_scroll(false)
}

impl Chart {
    pub(in crate::app) fn of(graph: PlotData, corner: Corner, theme: &Theme) -> Self {
        let legend = graph.needs_legend().then_some(corner);
        let coloured = |crate::scene::plots::PlotSeries { name, points, colour, style }| {
            ChartSeries { name, points, colour: theme.series(colour), style }
        };
        let series = graph.series.into_iter().map(coloured).collect();
        Self { labels: graph.labels, legend, series, ..Self::default() }
    }

    /// Shows the chart. Its pan and zoom are remembered by its labels, so a chart with other labels
    /// starts from the whole view.
    pub(in crate::app) fn show(self, ui: &mut Ui) {
        self.draw(ui, false, None);
    }

    /// Shows the chart with its x axis extended to the left, so that a legend there covers no curve.
    pub(in crate::app) fn show_beside_legend(self, ui: &mut Ui) {
        let font = egui::TextStyle::Small.resolve(ui.style());
        let names = self.series.iter().map(|series| widgets::text_width(ui, &series.name, &font));
        let width = names.fold(0.0, f32::max) + LEGEND_PADDING;
        let share = f64::from(width / ui.available_width()).min(0.5);
        let points = self.series.iter().flat_map(|series| &series.points);
        let along = points.map(|&[x, _]| if self.logarithmic[0] { x.log10() } else { x });
        let range = along.clone().reduce(f64::min).zip(along.reduce(f64::max));
        let left = range.map(|(low, high)| low - (high - low) * share / (1.0 - share));
        self.draw(ui, false, left);
    }

    /// Shows the chart with the same scale on both axes, and returns the point that was clicked.
    pub(in crate::app) fn show_to_scale(self, ui: &mut Ui) -> Option<[f64; 2]> {
        self.draw(ui, true, None)
    }

    fn draw(self, ui: &mut Ui, is_to_scale: bool, left_end: Option<f64>) -> Option<[f64; 2]> {
        let theme = Theme::of(ui.ctx());
        let logarithmic = self.logarithmic;
        let plot_width = f64::from(ui.available_width());
        let letter_width = f64::from(widgets::text_width(ui, "0", &theme.font(11.0)));
        let axis = |d: usize, hints: AxisHints<'static>| {
            let hints = hints
                .tick_label_font(theme.font(11.0))
                .tick_label_color(theme.text_dim)
                .formatter(move |mark, range| {
                    let text = tick_text(mark, logarithmic[d]);
                    // A label at the very end of the x axis would be cut by the edge of the plot.
                    let room =
                        (range.end() - mark.value) / (range.end() - range.start()) * plot_width;
                    let overhangs = d == 0 && room < 0.5 * letter_width * text.len() as f64;
                    if overhangs { String::new() } else { text }
                });
            vec![match self.labels[d].as_str() {
                "" => hints,
                label => hints.label(RichText::new(label).font(theme.font(11.5)).color(theme.text)),
            }]
        };
        let x = AxisHints::new_x().label_spacing(40.0 * theme.type_scale..=41.0 * theme.type_scale);
        // The plot learns the height of an axis a frame late, and its title would lie over the ticks.
        let x =
            if self.labels[0].is_empty() { x } else { x.min_thickness(30.0 * theme.type_scale) };
        let y = AxisHints::new_y().label_spacing(14.0 * theme.type_scale..=15.0 * theme.type_scale);
        let mut plot = themed_plot(ui, &self.labels)
            .custom_x_axes(axis(0, x))
            .custom_y_axes(axis(1, y.min_thickness(44.0 * theme.type_scale)))
            .x_grid_spacer(move |input| {
                // A label that is wider than its interval is left out, so long ones stand further apart.
                let spread = 1.45 * f64::from(theme.type_scale);
                let marks = grid_marks(&input, logarithmic[0], spread);
                let letters = marks.iter().map(|&mark| tick_text(mark, logarithmic[0]).len()).max();
                let widening = (letters.unwrap_or(0) as f64 / USUAL_TICK_LETTERS).max(1.0);
                grid_marks(&input, logarithmic[0], spread * widening)
            })
            .y_grid_spacer(move |input| grid_marks(&input, logarithmic[1], 1.0))
            .grid_spacing(12.0..=200.0)
            .label_formatter(move |hover| {
                let HoverPosition::NearDataPoint { plot_name, position, .. } = hover else {
                    return None;
                };
                let value = |d: usize, at: f64| {
                    significant(if logarithmic[d] { 10f64.powf(at) } else { at }, DIGITS)
                };
                Some(format!("{plot_name}\n{} at {}", value(1, position.y), value(0, position.x)))
            });
        plot = left_end.into_iter().fold(plot, Plot::include_x);
        if is_to_scale {
            plot = plot.data_aspect(1.0);
        }
        if let Some(corner) = self.legend {
            let legend = Legend::default().position(corner).follow_insertion_order(true);
            plot = plot.legend(legend.text_style(egui::TextStyle::Small));
        }
        if self.series.iter().any(|series| series.style == SeriesStyle::Filled) {
            plot = plot.include_y(0.0);
        }
        if !logarithmic[1] {
            plot = self.minimum_y_range().into_iter().flatten().fold(plot, Plot::include_y);
        }
        let shown = plot.show(ui, |plot| {
            for ChartSeries { name, points, colour, style } in self.series {
                let place = |point: [f64; 2]| {
                    [0, 1].map(|d| if logarithmic[d] { point[d].log10() } else { point[d] })
                };
                let mut points: Vec<_> = points.into_iter().map(place).collect();
                points.retain(|point| point.iter().all(|value| value.is_finite()));
                if style == SeriesStyle::Ringed {
                    let rings = Points::new(name, points).color(colour).filled(false);
                    plot.points(rings.radius(7.0 * theme.line_scale));
                    continue;
                } else if style == SeriesStyle::Points {
                    plot.points(
                        Points::new(name, points).color(colour).radius(2.0 * theme.line_scale),
                    );
                    continue;
                } else if style == SeriesStyle::LineWithMarkers {
                    let dots = Points::new(name.as_str(), points.clone()).color(colour);
                    plot.points(dots.radius(3.0 * theme.line_scale));
                }
                // A band would fill the corner of a curve that rises straight up.
                let line = Line::new(name, points)
                    .allow_band(false)
                    .color(colour)
                    .width(1.6 * theme.line_scale);
                plot.line(match style {
                    SeriesStyle::Filled => line.fill(0.0).fill_alpha(0.16),
                    SeriesStyle::Dashed => line.style(LineStyle::dashed_dense()),
                    _ => line,
                });
            }
        });
        let clicked = shown.response.interact_pointer_pos().filter(|_| shown.response.clicked());
        shown.response.accessible_name(format!("Plot of {}", self.labels[1]).trim_end());
        clicked.map(|at| shown.transform.value_from_position(at)).map(|at| [at.x, at.y])
    }

    /// Returns a range from zero if the values are constant, so that their round-off is not
    /// magnified into a curve.
    fn minimum_y_range(&self) -> Option<[f64; 2]> {
        let values = self.series.iter().flat_map(|series| &series.points).map(|point| point[1]);
        let low = values.clone().reduce(f64::min)?;
        let high = values.reduce(f64::max)?;
        (high - low <= 1e-7 * high.abs()).then_some([0.0, 1.25 * high])
    }
}

/// Returns grid lines at 1, 2 or 5 times a power of ten. On a logarithmic axis they lie at whole
/// decades, and at 2 and 5 where there is room. Wide labels need a `spread` above 1.
fn grid_marks(input: &GridInput, is_logarithmic: bool, spread: f64) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    if is_logarithmic && high - low < NARROW_DECADES {
        return narrow_logarithmic_marks(low, high);
    }
    let least = if is_logarithmic { 1.5 } else { 2.5 * spread } * input.base_step_size;
    let least = least.max((high - low) / 10.0);
    let step = round_step(least);
    if !(step.is_normal() && (high / step).abs() < 1e15) {
        return Vec::new();
    }
    let multiples = |step: f64| {
        ((low / step).floor() as i64..=(high / step).ceil() as i64).map(move |n| n as f64 * step)
    };
    let marks: Vec<f64> = match is_logarithmic {
        true if least < 0.3 => multiples(1.0)
            .flat_map(|power| [1.0, 2.0, 5.0].map(|m: f64| power + m.log10()))
            .collect(),
        true => multiples(step.max(1.0)).collect(),
        false => multiples(step).collect(),
    };
    let step_size =
        if is_logarithmic { step.max(if least < 0.3 { 0.3 } else { 1.0 }) } else { step };
    marks
        .into_iter()
        .filter(|value| (low..=high).contains(value))
        .map(|value| GridMark { value, step_size })
        .collect()
}

/// Returns evenly stepped values between the powers of ten `low` and `high`.
fn narrow_logarithmic_marks(low: f64, high: f64) -> Vec<GridMark> {
    let [least, greatest] = [low, high].map(|power| 10f64.powf(power));
    let step = round_step((greatest - least) / 4.0);
    if !(step.is_normal() && greatest / step < 1e6) {
        return Vec::new();
    }
    let step_size = (1.0 + step / greatest).log10();
    let multiples = (least / step).ceil() as i64..=(greatest / step).floor() as i64;
    multiples.map(|n| GridMark { value: (n as f64 * step).log10(), step_size }).collect()
}

fn tick_text(mark: GridMark, is_logarithmic: bool) -> String {
    match is_logarithmic {
        true => significant(10f64.powf(mark.value), 7),
        false => significant(mark.value, 10),
    }
}

/// Joins rows of cells into text with `delimiter` between them, quoted where need be.
pub(in crate::app) fn delimited_text(rows: &[Vec<String>], delimiter: u8) -> String {
    let mut writer =
        csv::WriterBuilder::new().delimiter(delimiter).flexible(true).from_writer(Vec::new());
    for row in rows {
        // Writing to memory cannot fail.
        let _ = writer.write_record(row);
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// Shows the buttons that copy and save the table that `rows` makes. `name` ends the suggested
/// file name.
pub(in crate::app) fn csv_buttons(
    ui: &mut Ui,
    context: &PanelContext,
    name: &'static str,
    rows: impl Fn() -> Vec<Vec<String>>,
) {
    let reason = context.model.is_out_of_date().then_some(OUT_OF_DATE);
    csv_buttons_unless(ui, context, reason, name, "the numbers shown here", rows);
}

/// Like [`csv_buttons`], for numbers that are withheld only if there is a `reason`.
pub(in crate::app) fn csv_buttons_unless(
    ui: &mut Ui,
    context: &PanelContext,
    reason: Option<&str>,
    name: &'static str,
    content: &str,
    rows: impl Fn() -> Vec<Vec<String>>,
) {
    let mut is_clicked = |icon, label, verb| {
        let tip = format!("{verb} {content} as CSV");
        widgets::enabled_unless(ui, reason, |ui| widgets::icon_button(ui, icon, label, &tip))
            .clicked()
    };
    if is_clicked(icons::DOWNLOAD, "Save CSV", "Save") {
        let text = delimited_text(&rows(), b',');
        context.request(Request::SaveCsv { name, text });
    }
    if is_clicked(icons::COPY, "Copy CSV", "Copy") {
        copy_rows(ui.ctx(), context, &rows(), b',');
    }
}

/// Puts a heading and the rows beneath it on the clipboard.
pub(super) fn copy_rows(
    ctx: &egui::Context,
    context: &PanelContext,
    rows: &[Vec<String>],
    delimiter: u8,
) {
    ctx.copy_text(delimited_text(rows, delimiter));
    let text = format!("Copied {}", widgets::counted(rows.len().saturating_sub(1), "row"));
    context.notify(Notice { text, is_problem: false });
}
