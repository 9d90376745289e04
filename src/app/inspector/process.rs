//! The page of a forming process: its material, its dimensions and its results.
//!
//! Which rows it has depends on the inputs alone, down to the list of results at its end. So no
//! control moves when a run ends.

use eframe::egui::Ui;

use super::bend::{BendTarget, measurement_rows};
use super::forming::{LAYERS, SOLVER, stepping_label};
use super::page_title;
use super::sheet_material::material_row;
use crate::analysis::process::ProcessRun;
use crate::app::actions::{Action, OUT_OF_DATE, action_button};
use crate::app::context::PanelContext;
use crate::app::drawer::plot::csv_buttons_unless;
use crate::app::labels::process_caption;
use crate::app::labels::process_figure_text;
use crate::app::warning_list::WarningList;
use crate::app::widgets::{Property, PropertyForm, value_text};
use crate::app::{icons, widgets};
use crate::model::Document;
use crate::model::process::{Process, ProcessDimension, ProcessKind, SheetModel};
use crate::resolved::NonlinearSolverKind;
use crate::text::escape_for_spreadsheet;

use ProcessDimension::*;

/// Returns the tooltip of `dimension`, and what leaving it empty means.
pub(super) fn tooltip_and_hint(dimension: ProcessDimension) -> [&'static str; 2] {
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
        Stroke => ["From first touch", "searched"],
        TargetAngle => ["Between the legs after springback, in degrees", "none"],
        LoadedAngle => ["Between the legs under load, in degrees", "none"],
        MeasuredAngle => {
            ["Of a real part after springback, in degrees. It changes no result", "none"]
        }
        Calibration => ["A factor on the springback. The simulation stays as it is", "none"],
    }
}

pub(super) fn dimension_row(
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
        let prop = Property::new(
            "Simulate",
            "2D is quick: the section of a bend, or the face of a specimen. A shell is the whole sheet",
        );
        if form.choice(ui, prop, &mut is_shell, either("2D", "3D shell")) {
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
    target: BendTarget,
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
        let Some(process) = &draft.process else { return };
        page_title(ui, icons::STAMP, process_caption(process.kind).label, |ui| {
            action_button(
                ui,
                context,
                icons::UNGROUP,
                Action::UnfoldProcess,
                crate::render::theme::ROW_HEIGHT,
            );
        });
        material_row(ui, context, form, draft);
        let Some(process) = &mut draft.process else { return };
        let is_bend = process.kind == ProcessKind::VBend;
        let run = context.model.finished_run();
        if is_bend {
            self.target.show(ui, context, form, process);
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
}

fn result_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    run: Option<&ProcessRun>,
) {
    widgets::section_with(ui, "Results", |ui| {
        let reason = why_no_run(context, run);
        csv_buttons_unless(ui, context, reason, "report", "the inputs and these results", || {
            report_rows(context)
        });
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

/// Returns why `run` cannot be used as the result of the present inputs.
pub(super) fn why_no_run(context: &PanelContext, run: Option<&ProcessRun>) -> Option<&'static str> {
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
