//! The page of a crack: its path or face, its growth settings, and the stress intensity factors at
//! its tips.

use eframe::egui::Ui;

use super::figures::stroke_rows;
use super::{command_buttons, name_row, selection_title};
use crate::analysis::StressIntensity;
use crate::app::actions::{Action, Switch};
use crate::app::context::PanelContext;
use crate::app::drawer::DrawerTab;
use crate::app::widgets::{DIGITS, Property, PropertyForm};
use crate::app::{icons, widgets};
use crate::editor::EditorCommand;
use crate::model::figure::Figure;
use crate::model::{CrackGrowthEntry, Document};
use crate::render::theme::GAP;
use crate::text::significant;
use crate::units::Quantity;

const MAX_GROWTH_STEPS: usize = 200;

pub(super) fn crack_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    index: usize,
) {
    selection_title(ui, context, icons::ZAP, "Crack");
    if let Some(name) =
        name_row(ui, form, index, draft.cracks.len(), |other| draft.crack_name(other))
    {
        draft.cracks[index].name = name;
    }
    stroke_rows(ui, context, form, draft, Figure::Crack(index), 0);
    let crack = &mut draft.cracks[index];
    if context.editor.figure_draft(Figure::Crack(index)).is_none() {
        for (number, point) in crack.path.iter_mut().chain(&mut crack.face).flatten().enumerate() {
            let label = &format!("Point {}", number + 1);
            let prop = Property::new(label, "A number or a formula").unit(Quantity::Length);
            form.vector(ui, prop, 0..point.len().clamp(2, 3), point);
        }
    }
    if crack.path.is_some() {
        growth_rows(ui, context, form, &mut crack.growth);
    }
    ui.add_space(GAP / 2.0);
    ui.horizontal_wrapped(|ui| {
        for (label, action) in [
            ("Plots", Action::Tab(DrawerTab::Cracks)),
            ("Enrichment", Action::Toggle(Switch::Enrichment)),
        ] {
            if context.applies(action) && widgets::button(ui, label, action.entry().tip).clicked() {
                context.queue(action);
            }
        }
    });
    command_buttons(ui, context, &[EditorCommand::Duplicate]);
    // The table comes and goes with the result. It is last, so that no control moves under the
    // pointer when a solve ends.
    stress_intensity_table(ui, context, Some(index));
}

/// Shows K at the tips of `crack`, or of all cracks if that is `None`.
pub(super) fn stress_intensity_table(ui: &mut Ui, context: &PanelContext, crack: Option<usize>) {
    let Some(results) = context.model.results() else { return };
    let solution = &results.solution;
    let is_wanted = |intensity: &&StressIntensity| {
        crack.is_none_or(|crack| solution.mesh.crack_tips[intensity.tip].crack == crack)
    };
    let found: Vec<&StressIntensity> =
        solution.stress_intensities().iter().filter(is_wanted).collect();
    if found.is_empty() {
        return;
    }
    let unit = solution.document.units.stress_intensity_symbol();
    widgets::section_with(ui, "Stress intensity", |ui| drop(ui.weak(unit)));
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let modes = solution.mesh.dimension();
        widgets::table_row(ui, &["At", "KI", "KII", "KIII"][..=modes], true);
        for intensity in found {
            let factors = results.round_off.stress_intensities(intensity);
            let values = factors[..modes].iter().map(|&k| significant(k, DIGITS));
            let place = context.model.point_text(intensity.at);
            let cells: Vec<String> = [place].into_iter().chain(values).collect();
            widgets::table_row(ui, &cells, false).on_hover_text(&cells[0]);
        }
    });
}

fn growth_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    growth: &mut Option<CrackGrowthEntry>,
) {
    widgets::section(ui, "Growth");
    let mut grows = growth.is_some();
    if form.switch(
        ui,
        Property::new("Grows", "Each tip advances where the hoop stress is highest"),
        &mut grows,
    ) {
        let (low, high) = context.editor.bounds();
        let step = significant(low.distance(high) / 50.0, 1).parse().unwrap_or(1.0);
        if grows {
            context.queue(Action::Tab(DrawerTab::Cracks));
        }
        *growth = grows.then(|| CrackGrowthEntry { step: f64::into(step), steps: 8 });
    }
    let Some(CrackGrowthEntry { step, steps }) = growth else { return };
    form.number(
        ui,
        Property::new("Step", "How far a tip advances at a time").unit(Quantity::Length),
        step,
    );
    let mut count = Some(*steps);
    form.integer(
        ui,
        Property::new("Steps", "How often it advances"),
        1..=MAX_GROWTH_STEPS,
        &mut count,
    );
    *steps = count.unwrap_or(*steps);
}
