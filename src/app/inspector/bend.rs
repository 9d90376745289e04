//! The rows that only a V-bend has: the search for the stroke that gives an angle, and the
//! comparison with a measured angle.

use eframe::egui::{Align, Layout, Ui, vec2};

use super::process::{dimension_row, tooltip_and_hint, why_no_run};
use crate::analysis::process::{ProcessResult, ProcessRun};
use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::labels::process_figure_text;
use crate::app::widgets;
use crate::app::widgets::{Property, PropertyForm, value_text};
use crate::model::Number;
use crate::model::process::Process;
use crate::model::process::ProcessDimension::*;
use crate::scene::plots::NonlinearPlotKind;
use crate::text::significant;

/// The factors on the springback that a real part can plausibly call for.
const PLAUSIBLE_CALIBRATIONS: std::ops::RangeInclusive<f64> = 0.1..=2.5;
const TOO_CLOSED: &str = "It cannot be calibrated: a bend opens on release, but the measured angle is hardly above the loaded one.";
const TOO_OPEN: &str = "This would take far more springback than the sheet has. Check the stroke.";
const USUAL_TARGET: f64 = 90.0;
/// A final angle within this many degrees of the target meets it. A run to the stroke that was
/// found takes other steps than the search did, so its angle differs a little.
const TARGET_TOLERANCE: f64 = 0.1;

/// The angle to find a stroke for, which is kept here while the model has a stroke of its own.
#[derive(Default)]
pub(super) struct BendTarget {
    angle: Option<Number>,
}

impl BendTarget {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        form: &mut PropertyForm,
        process: &mut Process,
    ) {
        widgets::section(ui, "Bend to");
        let goal = |process: &Process| {
            [Stroke, TargetAngle, LoadedAngle].map(|dimension| process.get(dimension))
        };
        let before = goal(process);
        dimension_row(ui, form, process, Stroke);
        if process.loaded_angle.is_some()
            || process.stroke.is_none() && process.target_angle.is_none()
        {
            dimension_row(ui, form, process, LoadedAngle);
        }
        let known = process.target_angle.clone().or(self.angle.take());
        let mut target = known.unwrap_or(USUAL_TARGET.into());
        let [tip, _] = tooltip_and_hint(TargetAngle);
        let prop = Property::new(TargetAngle.label(), tip).unit(TargetAngle.quantity());
        let is_new = form.number(ui, prop, &mut target);
        self.angle = Some(target.clone());
        if process.target_angle.is_none() {
            target_note(ui, context, form.value(&target));
        }
        ui.horizontal_wrapped(|ui| {
            let is_set = process.target_angle.is_some();
            let reason = is_set.then_some("The run already finds the stroke for this angle.");
            let tip = "Try strokes until the angle after springback is the target";
            let find = widgets::enabled_unless(ui, reason, |ui| {
                widgets::primary_button(ui, "Find stroke", tip)
            });
            if is_set && is_new || find.clicked() {
                process.set(TargetAngle, Some(target.clone()));
                form.edit_label = Some("Find stroke".to_owned());
                context.request(Request::OpenTimeline(NonlinearPlotKind::Trials));
            }
            let reason =
                process.loaded_angle.is_some().then_some("It is already bent to a loaded angle.");
            let tip = "Stop the punch when the legs are at the target angle, and let them spring open from there";
            if widgets::enabled_unless(ui, reason, |ui| widgets::button(ui, "Bend to it under load", tip))
                .clicked()
            {
                process.set(LoadedAngle, Some(target));
                form.edit_label = Some("Bend to a loaded angle".to_owned());
            }
        });
        if process.stroke.is_none() {
            found_stroke_row(ui, context, form, process);
        }
        if process.stroke.is_none()
            && goal(process) != before
            && process.measured_angle.take().is_some()
        {
            let text = "The measured angle was of another stroke, so it was cleared.".to_owned();
            context.notify(crate::editor::Notice { text, is_problem: false });
        }
    }
}

/// Says how far the final angle is from `target`. It always takes one line.
fn target_note(ui: &mut Ui, context: &PanelContext, target: Option<f64>) {
    let run = context.model.finished_run().filter(|_| !context.model.is_stale());
    let reached = run.and_then(|run| run.get(ProcessResult::AngleFinal));
    let text = match reached.zip(target).map(|(reached, target)| reached - target) {
        None => "No final angle to compare yet".to_owned(),
        Some(miss) if miss.abs() <= TARGET_TOLERANCE => {
            "The final angle meets the target".to_owned()
        }
        Some(miss) => format!("{} than the target", opening_text(miss)),
    };
    widgets::note(ui, text);
}

/// Words an angle that is `excess` degrees greater than another.
fn opening_text(excess: f64) -> String {
    format!("{:.2}° more {}", excess.abs(), if excess < 0.0 { "closed" } else { "open" })
}

fn found_stroke_row(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    process: &mut Process,
) {
    let prop = Property::new("Found stroke", "Keep the stroke that was found");
    let Some(stroke) = context.model.found_stroke() else {
        let state = match context.model {
            model if model.is_out_of_date() => "Not started",
            model if model.is_solving() || model.is_stale() => "Searching…",
            _ => "Not found",
        };
        return form.read_only(ui, prop, state);
    };
    let label = format!("Apply {}", value_text(stroke, form.units.symbol(Stroke.quantity())));
    let apply = form.row(ui, prop, |_, ui, width, _| {
        ui.spacing_mut().button_padding.x = 0.0;
        let layout = Layout::top_down_justified(Align::Center);
        let size = vec2(width, ui.spacing().interact_size.y);
        let button = |ui: &mut Ui| widgets::primary_button(ui, &label, prop.tip);
        ui.allocate_ui_with_layout(size, layout, button).inner
    });
    if apply.clicked() {
        process.set(Stroke, significant(stroke, 6).parse::<f64>().ok().map(Number::from));
        form.edit_label = Some("Apply stroke".to_owned());
    }
}

pub(super) fn measurement_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    process: &mut Process,
    run: Option<&ProcessRun>,
) {
    let factor = run.and_then(ProcessRun::fitted_calibration);
    let reason = match factor {
        _ if process.calibration.is_some() => Some("Clear the calibration to fit it again."),
        _ if process.measured_angle.is_none() => Some("Type the measured angle first."),
        Some(factor) if !PLAUSIBLE_CALIBRATIONS.contains(&factor) => {
            why_no_run(context, run).or(Some(if factor < 1.0 { TOO_CLOSED } else { TOO_OPEN }))
        }
        _ => why_no_run(context, run),
    };
    widgets::section_with(ui, "A real part", |ui| {
        let tip = "Fit one factor on the springback to this measurement";
        let button =
            widgets::enabled_unless(ui, reason, |ui| widgets::button(ui, "Calibrate", tip));
        if let Some(factor) = factor.filter(|_| button.clicked()) {
            process.set(Calibration, significant(factor, 4).parse::<f64>().ok().map(Number::from));
            form.edit_label = Some("Calibrate".to_owned());
        }
    });
    dimension_row(ui, form, process, MeasuredAngle);
    let value_of = |figure| run.filter(|_| !context.model.is_out_of_date())?.get(figure);
    let comparison_row = |ui: &mut Ui, form: &mut PropertyForm, figure: ProcessResult, tip| {
        let text = value_of(figure)
            .map_or("–".to_owned(), |value| process_figure_text(figure, value, form.units).1);
        form.read_only(ui, Property::new(figure.label_and_quantity().0, tip), &text);
    };
    if process.measured_angle.is_some() {
        let text = value_of(ProcessResult::AngleError).map_or("–".to_owned(), opening_text);
        let tip = "The simulated final angle, compared with the measured one";
        form.read_only(ui, Property::new("The simulation is", tip), &text);
    }
    if process.calibration.is_some() {
        dimension_row(ui, form, process, Calibration);
        comparison_row(
            ui,
            form,
            ProcessResult::AngleCalibrated,
            "The final angle with the calibration",
        );
        if process.target_angle.is_some() {
            comparison_row(
                ui,
                form,
                ProcessResult::StrokeCalibrated,
                "The stroke that then gives the target angle",
            );
        }
    }
    if let Some(factor) = process.calibration.as_ref().and_then(|number| form.value(number)) {
        let factor = significant(factor, 3);
        let text = format!(
            "Calibrated figures take the springback {factor} times. The simulation is unchanged."
        );
        widgets::note(ui, text);
    } else if process.measured_angle.is_some() {
        // The remark has its room whether it is made or not.
        ui.scope(|ui| {
            let remark = reason.filter(|reason| [TOO_CLOSED, TOO_OPEN].contains(reason));
            if remark.is_none() {
                ui.set_invisible();
            }
            widgets::note(ui, remark.unwrap_or(TOO_CLOSED));
        });
    }
}
