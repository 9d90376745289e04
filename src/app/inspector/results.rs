//! The page of results: warnings, extremes, modes, reactions and their balance, and error norms.
//!
//! Its controls stand above all that changes length with a result, so none moves under the pointer.

use eframe::egui::{self, Ui};
use glam::DVec3;

use super::crack::stress_intensity_table;
use super::display::{contour_rows, section_plane_rows};
use super::page_title;
use super::parameters::ParameterSliders;
use super::sections::section_rows_of;
use super::verdict::{estimated_error_row, singular_place_rows};
use crate::analysis::Resultant;
use crate::app::actions::{Action, Request, Switch};
use crate::app::context::PanelContext;
use crate::app::live_model::DisplayChange;
use crate::app::warning_list::{WarningList, stated_joint_rows};
use crate::app::widgets::{DIGITS, ListRow, Property, PropertyForm, value_text};
use crate::app::{icons, widgets};
use crate::edit::ConditionId;
use crate::model::Document;
use crate::physics::Field;
use crate::scene::DisplayedResults;
use crate::solve::Solution;
use crate::studies::{ErrorNormKind, HIGHEST, LOWEST, Verdict};
use crate::text::{Keyword, significant};
use crate::units::Quantity;

/// One component of the force or the moment of a resultant.
struct ResultantComponent {
    name: String,
    unit: &'static str,
    of: Box<dyn Fn(&Resultant) -> f64>,
}

#[derive(Default)]
pub(in crate::app) struct ResultsPage {
    pub(in crate::app) warnings: WarningList,
    /// Whether the settings of the contours are unfolded.
    shows_contours: bool,
}

impl ResultsPage {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        form: &mut PropertyForm,
        draft: &mut Document,
        sliders: &mut ParameterSliders,
    ) {
        page_title(ui, icons::CHART_COLUMN, "Results", |ui| {
            let tip = "Set the range and the bands of the colours";
            self.shows_contours ^= widgets::tab(ui, "Contours", tip, self.shows_contours).clicked();
        });
        let body = draft.analysed_patches();
        ui.push_id("thickness", |ui| section_rows_of(ui, form, draft, &body, ""));
        // Each group has an id of its own, so that its controls keep theirs when another comes or goes.
        if self.shows_contours {
            ui.push_id("contours", |ui| contour_rows(ui, context, draft));
        }
        if context.applies(Action::Toggle(Switch::Section)) {
            ui.push_id("section", |ui| section_plane_rows(ui, context, draft));
        }
        ui.push_id("parameters", |ui| sliders.parameter_sliders(ui, form, draft));
        stated_joint_rows(ui, context);
        let is_faded = context.model.is_faded(ui.ctx());
        ui.push_id("results", |ui| {
            ui.multiply_opacity(if is_faded { widgets::STALE_OPACITY } else { 1.0 });
            mode_list(ui, context);
            self.warnings.show(ui, context);
            stress_intensity_table(ui, context, None);
            reaction_table(ui, context);
            extreme_rows(ui, context, form);
            singular_place_rows(ui, context);
            whole_body_rows(ui, context, form);
            error_norms(ui, context, form);
        });
    }
}

/// Shows the extremes of the field on show.
fn extreme_rows(ui: &mut Ui, context: &PanelContext, form: &mut PropertyForm) {
    let model = context.model;
    let Some(results) = model.results().filter(|_| !model.shows_modes()) else { return };
    let Some(found) = results.extremes else { return };
    widgets::section(ui, results.field.label());
    let review = model.mesh_check().and_then(|checked| checked.review.as_ref());
    let peaks = review.and_then(|review| review.peaks_of(results.field));
    for (label, extreme, end) in [("Highest", found.max, HIGHEST), ("Lowest", found.min, LOWEST)] {
        // The other end of a safety factor is only the value at which it is capped.
        if results.field == Field::SafetyFactor && end == HIGHEST {
            continue;
        }
        let is_singular = extreme.value != 0.0
            && peaks.is_some_and(|peaks| peaks.overall[end].verdict == Verdict::Singular);
        let value = value_text(extreme.value, model.unit_of(results.field));
        let text = value + if is_singular { ", singular" } else { "" };
        let tip = format!("At {}", model.point_text(extreme.at));
        let row = ui.scope(|ui| form.read_only(ui, Property::new(label, &tip), &text));
        if row.response.contains_pointer() {
            context.request(Request::MarkPoint(extreme.at));
        }
    }
}

fn whole_body_rows(ui: &mut Ui, context: &PanelContext, form: &mut PropertyForm) {
    let results = context.model.results();
    let Some(results) = results.filter(|results| results.solution.study.is_linear_static()) else {
        return;
    };
    widgets::section(ui, "Whole body");
    let is_unstrained = results.round_off.is_unstrained();
    let energy = results.solution.energy().filter(|_| !is_unstrained).unwrap_or(0.0);
    let (label, unit) = match results.solution.physics.is_scalar() {
        true => ("Energy", ""),
        false => ("Strain energy", results.solution.document.units.symbol(Quantity::Energy)),
    };
    form.read_only(
        ui,
        Property::new(label, "Of the body as it is modelled"),
        &value_text(energy, unit),
    );
    if !is_unstrained {
        estimated_error_row(ui, context, form);
    }
}

fn mode_list(ui: &mut Ui, context: &PanelContext) {
    let Some(DisplayedResults { solution, state, .. }) = context.model.results() else { return };
    if !solution.study.has_modes() {
        return;
    }
    let count = solution.state_count();
    let state = *state;
    widgets::section(ui, "Modes");
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for mode in 0..count {
            let name = &format!("Mode {}", mode + 1);
            let detail = &context.model.mode_text(mode);
            if ui
                .add(ListRow { name, detail, selected: mode == state, ..ListRow::default() })
                .on_hover_text("Show this mode. The arrow keys step through them")
                .clicked()
            {
                context.change_display(DisplayChange::Mode(mode));
            }
        }
    });
}

fn reaction_table(ui: &mut Ui, context: &PanelContext) {
    let Some(DisplayedResults { solution, state, round_off, .. }) = context.model.results() else {
        return;
    };
    if solution.reactions().is_empty() {
        return;
    }
    let components = resultant_components(solution, false);
    let unit = components.first().map_or("", |component| component.unit);
    widgets::section_with(ui, "Reactions", |ui| drop(ui.weak(unit)));
    solution.process().into_iter().for_each(|run| widgets::note(ui, run.set_up.symmetry_note()));
    let tools = solution.steps().get(*state).into_iter().flat_map(|step| &step.tools).enumerate();
    let tools = tools.map(|(tool, tool_state)| {
        (
            solution.document.tool_name(tool),
            Resultant { force: tool_state.force, ..Resultant::default() },
        )
    });
    // The supports that a process makes are not in the document.
    let name_of = |index: usize, name: &str| match solution.document.supports.get(index) {
        Some(support) if support.name == name => {
            ConditionId::Support(index).short_name(&solution.document)
        }
        _ => name.to_owned(),
    };
    let supports = solution
        .reactions_at(*state)
        .iter()
        .map(|reaction| (name_of(reaction.support, &reaction.name), reaction.total));
    let totals: Vec<_> = supports.chain(tools).collect();
    let applied = solution.applied_at(*state);
    let sum = totals.iter().fold(applied, |sum, (_, total)| Resultant {
        force: sum.force + total.force,
        moment: sum.moment + total.moment,
    });
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let heading = components.iter().map(|component| component.name.as_str());
        widgets::table_row(ui, &[""].into_iter().chain(heading).collect::<Vec<_>>(), true);
        let row = |ui: &mut Ui, name: &str, total: &Resultant| {
            let total = round_off.resultant(*total);
            let values =
                components.iter().map(|component| significant((component.of)(&total), DIGITS));
            widgets::table_row(
                ui,
                &[name.to_owned()].into_iter().chain(values).collect::<Vec<_>>(),
                false,
            )
        };
        totals.iter().for_each(|(name, total)| drop(row(ui, name, total)));
        row(ui, "Loads", &applied);
        ui.add(egui::Separator::default().spacing(5.0));
        row(ui, "Balance", &sum).on_hover_text("The sum of the loads and the reactions");
    });
}

/// Shows the force and the moment that support `index` puts on the body.
pub(super) fn support_reaction_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    index: usize,
) {
    let Some(DisplayedResults { solution, state, round_off, .. }) = context.model.results() else {
        return;
    };
    let Some(reaction) =
        solution.reactions_at(*state).iter().find(|reaction| reaction.support == index)
    else {
        return;
    };
    widgets::section(ui, "Reaction");
    for ResultantComponent { name, unit, of } in resultant_components(solution, true) {
        let is_moment = name.starts_with('M');
        let tip = if is_moment { "About the origin" } else { "What the support puts on the body" };
        let value = of(&round_off.resultant(reaction.total));
        form.read_only(ui, Property::new(&name, tip), &value_text(value, unit));
    }
}

pub(super) fn error_norms(ui: &mut Ui, context: &PanelContext, form: &mut PropertyForm) {
    let Some(norms) = context.model.results().and_then(|results| results.norms) else { return };
    widgets::section(ui, "Error");
    for &norm in ErrorNormKind::ALL {
        let label = match norm {
            ErrorNormKind::L2 => "L2, relative",
            ErrorNormKind::Energy => "Energy, relative",
            ErrorNormKind::L2Absolute => "L2",
            ErrorNormKind::H1Absolute => "H1 seminorm",
            ErrorNormKind::EnergyAbsolute => "Energy norm",
            ErrorNormKind::StressAbsolute => "Stress, L2",
        };
        if let Some(value) = norm.of(&norms) {
            form.read_only(ui, Property::new(label, norm.label()), &value_text(value, ""));
        }
    }
}

/// Returns the components that have a meaning in the physics of `solution`.
fn resultant_components(solution: &Solution, with_moments: bool) -> Vec<ResultantComponent> {
    let physics = solution.physics;
    let units = solution.document.units;
    if physics.is_scalar() {
        return vec![ResultantComponent {
            name: "Inflow".to_owned(),
            unit: "",
            of: Box::new(|total| total.force.x),
        }];
    }
    let forces = physics.description().reaction_force_axes;
    let moments = physics.description().reaction_moment_axes;
    let component = |name, quantity, of: fn(&Resultant) -> DVec3| {
        move |&axis: &usize| -> ResultantComponent {
            let name = format!("{name} {}", ["x", "y", "z"][axis]);
            ResultantComponent {
                name,
                unit: units.symbol(quantity),
                of: Box::new(move |total| of(total)[axis]),
            }
        }
    };
    let moments = moments.iter().filter(|_| with_moments).map(component(
        "Moment",
        Quantity::Moment,
        |total| total.moment,
    ));
    forces
        .iter()
        .map(component("Force", Quantity::Force, |total| total.force))
        .chain(moments)
        .collect()
}
