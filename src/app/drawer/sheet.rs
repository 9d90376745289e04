//! The plots of a formed shell beside the timeline, with their controls.

use eframe::egui::{self, Color32, Slider, SliderClamping, Ui};
use egui_plot::Corner;

use super::plot::{Chart, ChartSeries, SeriesStyle};
use crate::app::context::PanelContext;
use crate::app::live_model::DisplayChange;
use crate::app::widgets;
use crate::app::widgets::{Property, PropertyForm, counted, value_text};
use crate::editor::Notice;
use crate::formats::parse_number_pairs;
use crate::materials::FormingLimit;
use crate::render::theme::{GAP, Theme};
use crate::resolved::process::ProcessSetUp;
use crate::scene::picture::ZONE_COLOURS;
use crate::scene::plots::{MeasuredBend, NonlinearPlotKind, PlotData, SheetViews};
use crate::units::Quantity;

const SLIDER_WIDTH: f32 = 56.0;
const FIELD_WIDTH: f32 = 46.0;
const MAX_EXAGGERATION: f64 = 50.0;

/// The plot beside that of the force.
#[derive(Default)]
pub(super) struct SecondPlot {
    /// Thickness strains measured on a real part, each as a distance from its centre and a strain.
    measured_thickness_strains: Vec<[f64; 2]>,
}

impl SecondPlot {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        curve: NonlinearPlotKind,
        graph: PlotData,
    ) {
        let theme = Theme::of(ui.ctx());
        let is_sheet = sheet_views(context).is_some();
        let corner = match curve {
            NonlinearPlotKind::Section | NonlinearPlotKind::Trials | NonlinearPlotKind::Limit => {
                Corner::RightTop
            }
            NonlinearPlotKind::Pressure
            | NonlinearPlotKind::StressStrain
            | NonlinearPlotKind::Profile
            | NonlinearPlotKind::DrawIn => Corner::RightBottom,
            NonlinearPlotKind::Thickness | NonlinearPlotKind::Energy => Corner::LeftTop,
        };
        if curve == NonlinearPlotKind::Trials && graph.series.is_empty() {
            return widgets::placeholder(ui, "Each trial appears here once it has sprung back.");
        }
        let mut chart = Chart::of(graph, corner, &theme);
        match curve {
            NonlinearPlotKind::Thickness if is_sheet => {
                cut_angle_bar(ui, context, |ui| self.measurement_controls(ui, context));
                let points = self.measured_thickness_strains.clone();
                chart.legend = (!points.is_empty()).then_some(corner);
                chart.series.push(ChartSeries {
                    name: "Measured".to_owned(),
                    points,
                    colour: theme.series(1),
                    style: SeriesStyle::Points,
                });
                chart.show(ui);
            }
            NonlinearPlotKind::Profile if is_sheet => {
                cut_angle_bar(ui, context, |ui| exaggeration_slider(ui, context));
                bend_notes(ui, context);
                chart.show_to_scale(ui);
            }
            NonlinearPlotKind::Limit => {
                for series in &mut chart.series {
                    let zone = FormingLimit::ZONES.iter().position(|name| *name == series.name);
                    series.colour = match zone.map(|zone| ZONE_COLOURS[zone]) {
                        Some([r, g, b]) => Color32::from_rgb(r, g, b),
                        None if series.name == "Limit" => theme.text_dim,
                        None => theme.text_strong,
                    };
                }
                if let Some([x, y]) = chart.show_to_scale(ui) {
                    let points = sheet_views(context).into_iter().flat_map(|views| &views.points);
                    let distances = points.map(|point| {
                        ((point.strains[0] - x).hypot(point.strains[1] - y), point.location)
                    });
                    let nearest = distances.min_by(|(a, _), (b, _)| a.total_cmp(b));
                    context.change_display(DisplayChange::Picked(
                        nearest.map(|(_, location)| location),
                    ));
                }
            }
            _ => chart.show(ui),
        }
    }

    fn measurement_controls(&mut self, ui: &mut Ui, context: &PanelContext) {
        let pasted = |event: &egui::Event| {
            if let egui::Event::Paste(text) = event { Some(text.clone()) } else { None }
        };
        let text = ui.input(|input| input.events.iter().find_map(pasted));
        match text
            .filter(|_| !ui.ctx().text_edit_focused())
            .map(|pasted_text| parse_number_pairs(&pasted_text))
        {
            Some(Ok(points)) => {
                let text = format!("Pasted {}", counted(points.len(), "measurement"));
                self.measured_thickness_strains = points;
                context.notify(Notice { text, is_problem: false });
            }
            Some(Err(error)) => context.notify_error(&error),
            None => {}
        }
        if self.measured_thickness_strains.is_empty() {
            ui.add(
                egui::Label::new(
                    egui::RichText::new(widgets::with_platform_keys(
                        ui.ctx(),
                        "Ctrl+V: measured data",
                    ))
                    .weak(),
                )
                .truncate(),
            );
        } else if widgets::button(ui, "Clear measurements", "Take the pasted points away").clicked()
        {
            self.measured_thickness_strains.clear();
        }
    }
}

fn sheet_views<'a>(context: &PanelContext<'a>) -> Option<&'a SheetViews> {
    context.model.results()?.timeline.as_ref()?.sheet.as_ref()
}

/// Shows the slider for the angle of the cut, followed by `more_controls`.
fn cut_angle_bar(ui: &mut Ui, context: &PanelContext, more_controls: impl FnOnce(&mut Ui)) {
    let run = context.model.results().and_then(|results| results.solution.process());
    let is_quarter =
        run.is_some_and(|run| !matches!(run.set_up, ProcessSetUp::Cup(cup) if cup.is_full_model));
    let greatest = if is_quarter { 90.0 } else { 360.0 };
    let prop = Property::new("Line", "The angle from x of the line from the centre");
    ui.horizontal(|ui| {
        let angle = context.model.display.cut_angle;
        if let Some(angle) = setting(ui, context, prop.unit(Quantity::Angle), angle, 0.0..=greatest)
        {
            context.change_display(DisplayChange::CutAngle(angle));
        }
        more_controls(ui);
    });
}

fn exaggeration_slider(ui: &mut Ui, context: &PanelContext) {
    if sheet_views(context).is_some_and(|views| views.profiles[0] != views.profiles[1]) {
        let prop = Property::new("Exaggerate", "The factor on the springback, here and in its map");
        let factor = context.model.display.exaggeration;
        if let Some(factor) = setting(ui, context, prop, factor, 1.0..=MAX_EXAGGERATION) {
            context.change_display(DisplayChange::Exaggeration(factor));
        }
    }
}

/// Shows the name, the slider and the field of a setting, and returns its new value.
fn setting(
    ui: &mut Ui,
    context: &PanelContext,
    prop: Property,
    mut value: f64,
    range: std::ops::RangeInclusive<f64>,
) -> Option<f64> {
    ui.spacing_mut().item_spacing.x = GAP / 2.0;
    ui.weak(prop.label);
    let prop = prop.within(*range.start(), *range.end());
    let mut slid = value;
    let slider = Slider::new(&mut slid, range).clamping(SliderClamping::Edits).step_by(1.0);
    let has_slid = widgets::slider(ui, prop, SLIDER_WIDTH, slider).changed();
    let width = FIELD_WIDTH * Theme::of(ui.ctx()).type_scale;
    let is_typed =
        PropertyForm::new(context.editor.document()).view_cell(ui, prop, width, &mut value);
    has_slid.then_some(slid).or(is_typed.then_some(value))
}

fn bend_notes(ui: &mut Ui, context: &PanelContext) {
    let Some(SheetViews { bends, profiles, .. }) = sheet_views(context) else { return };
    let unit = context.editor.document().units.symbol(Quantity::Length);
    let describe =
        |bend: &MeasuredBend| format!("{:.2}°, R {}", bend.angle, value_text(bend.radius, unit));
    for (count, [loaded, free]) in (1..=3).zip(bends) {
        let free = if profiles[0] == profiles[1] {
            String::new()
        } else {
            format!("; free {}", describe(free))
        };
        let text =
            egui::RichText::new(format!("Bend {count}: loaded {}{free}", describe(loaded))).small();
        ui.add(egui::Label::new(text).wrap());
    }
}
