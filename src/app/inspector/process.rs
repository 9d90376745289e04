//! The page of a forming process: the search for the stroke that gives an angle, the comparison
//! with a measured angle, its dimensions and its results.
//!
//! Which rows it has depends on the inputs alone, down to the list of results at its end. So no
//! control moves when a run ends.

use eframe::egui::{Align, Layout, Ui, vec2};

use super::forming::{LAYERS, SOLVER, stepping_label};
use super::{InspectorPage, page_title};
use crate::analysis::process::{ProcessResult, ProcessRun};
use crate::app::actions::{Action, OUT_OF_DATE, Request, action_button};
use crate::app::context::PanelContext;
use crate::app::drawer::plot::csv_buttons_unless;
use crate::app::labels::process_caption;
use crate::app::labels::process_figure_text;
use crate::app::warning_list::WarningList;
use crate::app::widgets::{Property, PropertyForm, value_text};
use crate::app::{icons, widgets};
use crate::model::process::{Process, ProcessDimension, ProcessKind, SheetModel};
use crate::model::{Document, Number};
use crate::resolved::NonlinearSolverKind;
use crate::scene::plots::NonlinearPlotKind;
use crate::text::{escape_for_spreadsheet, significant};

use ProcessDimension::*;

/// The factors on the springback that a real part can plausibly call for.
const PLAUSIBLE_CALIBRATIONS: std::ops::RangeInclusive<f64> = 0.1..=2.5;
const UNEXPLAINED: &str = "Springback cannot explain this. Was the part bent with this stroke?";

/// Returns the tooltip of `dimension`, and what leaving it empty means.
fn tooltip_and_hint(dimension: ProcessDimension) -> [&'static str; 2] {
    match dimension {
        Length => ["Of the flat blank; of a specimen, between its grips", ""],
        Width => ["Along the bend; of a specimen, at its centre", ""],
        Thickness => ["Of the flat blank", ""],
        RollingAngle => {
            ["From the length to the rolling direction, in degrees. It needs r-values", "0"]
        }
        PunchWidth => ["Between its walls", ""],
        PunchRadius => ["Of its nose", ""],
        PunchAngle | DieAngle => ["Between its flanks, in degrees", ""],
        Opening => ["Between its corners, before they are rounded", ""],
        DieRadius => ["Of its shoulders", ""],
        HolderForce => ["On the whole sheet", ""],
        HolderLength => ["Outwards from the end of the die's shoulder", ""],
        Diameter => ["Of the flat blank", ""],
        PunchDiameter => ["Between its walls", ""],
        PunchLength => ["Between its walls, along x", "as the width"],
        PunchCorner => ["The radius of its corners in plan", ""],
        DieCorner => ["The radius of its corners in plan", "an even gap"],
        Speed => {
            ["The highest of the punch. Halve it to see whether inertia matters", "0.1% of sound's"]
        }
        Friction => ["Coulomb's coefficient, on every tool", "0"],
        Taper => {
            ["The fraction by which the centre is narrower, which puts the neck there", "0.005"]
        }
        Stroke => ["From first touch", "found by the run"],
        TargetAngle => ["Between the legs after springback, in degrees", "none"],
        LoadedAngle => ["Between the legs under load, in degrees", "none"],
        MeasuredAngle => {
            ["Of a real part after springback, in degrees. It changes no result", "none"]
        }
        Calibration => ["A factor on the springback. The simulation stays as it is", "none"],
    }
}

fn dimension_row(
    ui: &mut Ui,
    form: &mut PropertyForm,
    process: &mut Process,
    dimension: ProcessDimension,
) {
    let [tip, hint] = tooltip_and_hint(dimension);
    let mut number = process.get(dimension);
    if form.optional_number(
        ui,
        Property::new(dimension.label(), tip).unit(dimension.quantity()).hint(hint),
        &mut number,
    ) {
        process.set(dimension, number);
    }
}

/// Shows the choices of how the sheet is modelled and solved, and of the shapes of a cup.
fn kind_rows(ui: &mut Ui, form: &mut PropertyForm, process: &mut Process) {
    let either = |no: &str, yes: &str| [(false, no.to_owned()), (true, yes.to_owned())];
    if process.kind == ProcessKind::Cup {
        for (label, diameter) in [("Blank", Diameter), ("Punch", PunchDiameter)] {
            let mut is_round = process.get(diameter).is_some();
            if form.choice(
                ui,
                Property::new(label, "Its shape in plan"),
                &mut is_round,
                either("Rectangular", "Round"),
            ) {
                process.make_round(diameter, is_round);
            }
        }
    } else {
        let mut is_shell = process.is_shell();
        let prop = Property::new("Model", "A shell has its width, and free edges");
        if form.choice(ui, prop, &mut is_shell, either("Plane", "Shell")) {
            process.model = is_shell.then_some(SheetModel::Shell);
            (process.solver, process.layers, process.speed) = Default::default();
        }
    }
    let mut solver = process.solver_kind();
    let solvers = [NonlinearSolverKind::Implicit, NonlinearSolverKind::Explicit];
    if process.is_drawing() && form.choice(ui, SOLVER, &mut solver, solvers.map(stepping_label)) {
        process.solver = Some(solver);
        process.speed = None;
    }
    if process.is_shell() {
        form.integer(ui, LAYERS, 3..=41, &mut process.layers);
    }
}

#[derive(Default)]
pub(super) struct ProcessPage {
    /// The angle to find a stroke for, kept here until the user starts the search.
    target_angle: Option<Number>,
    warnings: WarningList,
}

impl ProcessPage {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        form: &mut PropertyForm,
        draft: &mut Document,
    ) {
        let material = (!draft.materials.is_empty()).then(|| draft.material_name(0));
        let Some(process) = &mut draft.process else { return };
        page_title(ui, icons::STAMP, process_caption(process.kind).label, |ui| {
            action_button(
                ui,
                context,
                icons::UNGROUP,
                Action::UnfoldProcess,
                crate::render::theme::ROW_HEIGHT,
            );
        });
        material_row(ui, context, form, material);
        let is_bend = process.kind == ProcessKind::VBend;
        let run = context.model.finished_run();
        if is_bend {
            self.bend_target_rows(ui, context, form, process);
            measurement_rows(ui, context, form, process, run.as_ref());
            widgets::section(ui, "Sheet and tools");
        }
        let shown_above = [Stroke, TargetAngle, LoadedAngle, MeasuredAngle, Calibration];
        kind_rows(ui, form, process);
        for &dimension in process
            .kind
            .dimensions()
            .iter()
            .filter(|dimension| !(is_bend && shown_above.contains(dimension)))
        {
            if process.uses_dimension(dimension) || process.get(dimension).is_some() {
                dimension_row(ui, form, process, dimension);
            }
        }
        result_rows(ui, context, form, run.as_ref());
        self.warnings.show(ui, context);
    }

    fn bend_target_rows(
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
        let mut target = process.target_angle.clone().or(self.target_angle.clone());
        let [tip, _] = tooltip_and_hint(TargetAngle);
        let is_new = form.optional_number(
            ui,
            Property::new(TargetAngle.label(), tip).unit(TargetAngle.quantity()).hint("90"),
            &mut target,
        );
        self.target_angle.clone_from(&target);
        let target = target.unwrap_or(90.0.into());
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
            let tip = "Bend to the target angle under load, and let it spring back from there";
            if widgets::enabled_unless(ui, reason, |ui| widgets::button(ui, "Under load", tip))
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

fn found_stroke_row(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    process: &mut Process,
) {
    let found = context.model.found_stroke();
    let label = match found {
        Some(stroke) => {
            format!("Apply {}", value_text(stroke, form.units.symbol(Stroke.quantity())))
        }
        None if context.model.is_solving() => "Searching…".to_owned(),
        None => "Not found".to_owned(),
    };
    let prop = Property::new("Found stroke", "Keep the stroke that was found");
    let reason = found.is_none().then_some("The run has not found a stroke yet.");
    let apply = form.row(ui, prop, |_, ui, width, _| {
        widgets::enabled_unless(ui, reason, |ui| {
            ui.spacing_mut().button_padding.x = 0.0;
            let layout = Layout::top_down_justified(Align::Center);
            let size = vec2(width, ui.spacing().interact_size.y);
            ui.allocate_ui_with_layout(size, layout, |ui| {
                widgets::primary_button(ui, &label, prop.tip)
            })
            .inner
        })
    });
    if let Some(stroke) = found.filter(|_| apply.clicked()) {
        process.set(Stroke, significant(stroke, 6).parse::<f64>().ok().map(Number::from));
        form.edit_label = Some("Apply stroke".to_owned());
    }
}

/// Shows the button that leads to the `material` with this name, or adds one if there is none.
fn material_row(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    material: Option<String>,
) {
    form.row(ui, Property::new("Material", "The first of the model's materials"), |_, ui, _, _| {
        if widgets::button(
            ui,
            material.as_deref().unwrap_or("Add one"),
            "Edit it, or make it from a tensile test",
        )
        .clicked()
        {
            context.queue(if material.is_some() {
                Action::Page(InspectorPage::Material(0))
            } else {
                Action::AddMaterial
            });
        }
    });
}

fn result_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    run: Option<&ProcessRun>,
) {
    widgets::section_with(ui, "Results", |ui| {
        let reason = why_no_run(context, run);
        csv_buttons_unless(ui, context, reason, "report", || report_rows(context));
    });
    let figures = run.map_or(&[][..], |run| &run.figures);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().interact_size.y *= 0.85;
        if context.model.is_stale() {
            ui.multiply_opacity(0.5);
        }
        for &(figure, value) in figures.iter().filter(|(figure, _)| !figure.is_comparison()) {
            let (label, text) = process_figure_text(figure, value, form.units);
            form.read_only(ui, Property::new(label, label), &text);
        }
    });
    if let Some((energies, inertia)) =
        context.model.results().and_then(|results| results.solution.energy_balance())
    {
        widgets::section(ui, "Explicit run");
        for (label, value, unit) in energies.rows(inertia, form.units) {
            form.read_only(ui, Property::new(label, label), &value_text(value, unit));
        }
    }
    if figures.is_empty() {
        widgets::note(
            ui,
            if context.model.is_solving() {
                "Running…"
            } else {
                "The run has not come to its end."
            },
        );
    }
}

fn measurement_rows(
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
            why_no_run(context, run).or(Some(UNEXPLAINED))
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
    let comparison_row = |ui: &mut Ui, form: &mut PropertyForm, figure: ProcessResult, tip| {
        let value = run.filter(|_| !context.model.is_out_of_date()).and_then(|run| run.get(figure));
        let text = value
            .map_or("–".to_owned(), |value| process_figure_text(figure, value, form.units).1);
        form.read_only(ui, Property::new(figure.label_and_quantity().0, tip), &text);
    };
    if process.measured_angle.is_some() {
        comparison_row(
            ui,
            form,
            ProcessResult::AngleError,
            "The final angle less the measured one",
        );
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
            if reason != Some(UNEXPLAINED) {
                ui.set_invisible();
            }
            widgets::note(ui, UNEXPLAINED);
        });
    }
}

/// Returns why `run` cannot be used as the result of the present inputs.
fn why_no_run(context: &PanelContext, run: Option<&ProcessRun>) -> Option<&'static str> {
    match run {
        _ if context.model.is_out_of_date() => Some(OUT_OF_DATE),
        Some(_) if !context.model.is_stale() => None,
        _ => Some("The run has not come to its end."),
    }
}

/// Returns the inputs and the results of the process as rows of CSV.
fn report_rows(context: &PanelContext) -> Vec<Vec<String>> {
    let document = context.editor.document();
    let mut rows = vec![["Quantity", "Value", "Unit"].map(str::to_owned).into()];
    let form = PropertyForm::new(document);
    let units = document.units;
    if !document.materials.is_empty() {
        rows.push(vec![
            "Material".to_owned(),
            escape_for_spreadsheet(document.material_name(0)),
            String::new(),
        ]);
    }
    let given = document.process.iter().flat_map(|process| {
        process.kind.dimensions().iter().filter_map(|&dimension| {
            let unit = units.symbol(dimension.quantity());
            Some((dimension.label(), form.value(&process.get(dimension)?)?, unit))
        })
    });
    let figures = context.model.finished_run().map(|run| run.figures).unwrap_or_default();
    let found = figures.into_iter().map(|(figure, value)| figure.for_display(value, units));
    rows.extend(
        given
            .chain(found)
            .map(|(label, value, unit)| vec![label.to_owned(), value.to_string(), unit.to_owned()]),
    );
    rows
}
