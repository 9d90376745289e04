//! The pages of a support and of a probe.

use eframe::egui::Ui;

use super::place::{AT, place_rows, point_axes};
use super::results::support_reaction_rows;
use super::{name_row, selection_title};
use crate::app::context::PanelContext;
use crate::app::live_model::DisplayChange;
use crate::app::widgets::{Property, PropertyForm, value_text};
use crate::app::{icons, widgets};
use crate::edit::ConditionId;
use crate::model::{Document, Number, Support};
use crate::physics::{Physics, SupportPreset};
use crate::resolved::EnforcementMethod;
use crate::scene::Colouring;
use crate::units::Quantity;

pub(super) fn support_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    index: usize,
) {
    selection_title(ui, context, icons::TRIANGLE, "Support");
    let physics = draft.physics().unwrap_or_default();
    let mut support = draft.supports[index].clone();
    if let Some(name) =
        name_row(ui, form, index, draft.supports.len(), |other| draft.support_name(other))
    {
        support.name = name;
    }
    let presets = physics.description().support_presets;
    let mut preset = presets.iter().copied().find(|preset| {
        let mut with_preset = support.clone();
        preset.apply(&mut with_preset);
        with_preset == support
    });
    let label = support.kind_label(draft);
    let prop =
        Property::new("Kind", "The usual supports. The displacements beneath can give any other")
            .hint(&label);
    let choices = presets.iter().map(|&preset| (Some(preset), preset.label().to_owned()));
    if form.choice(ui, prop, &mut preset, choices) {
        preset.into_iter().for_each(|preset| preset.apply(&mut support));
    }
    prescribed_value_rows(ui, form, physics, &mut support);
    draft.supports[index] = support;
    let condition = ConditionId::Support(index);
    ui.push_id("places", |ui| place_rows(ui, context, form, draft, condition));
    ui.push_id("method", |ui| method_rows(ui, form, &mut draft.supports[index]));
    support_reaction_rows(ui, context, form, index);
    if form.edit_label.is_some() {
        context.editor.update_default_name(draft, condition);
    }
}

fn method_rows(ui: &mut Ui, form: &mut PropertyForm, support: &mut Support) {
    widgets::section(ui, "Advanced");
    let prop =
        Property::new("Method", "How the solver enforces the support. The default suits any");
    form.keyword(ui, prop.hint("Default"), &mut support.method);
    if support.penalty.is_some()
        || matches!(support.method, Some(EnforcementMethod::Penalty | EnforcementMethod::Nitsche))
    {
        let prop = Property::new("Penalty", "How stiffly the value is enforced").hint("automatic");
        form.optional_number(ui, prop, &mut support.penalty);
    }
}

pub(super) fn probe_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    index: usize,
) {
    selection_title(ui, context, icons::CROSSHAIR, "Probe");
    let old_name = draft.probe_name(index);
    if let Some(name) =
        name_row(ui, form, index, draft.probes.len(), |other| draft.probe_name(other))
    {
        draft.probes[index].name = name;
    }
    let axes = point_axes(draft, draft.probes[index].at.len());
    let probe = &mut draft.probes[index];
    form.vector(ui, AT, axes.clone(), &mut probe.at);
    let prop = Property::new("One side", "On a jump, read one side of it instead of the mean");
    direction_rows(ui, form, prop, "Toward", axes, &mut probe.toward);
    let Some(results) = context.model.results() else { return };
    let Some((_, reading)) = results.probes.iter().find(|(name, _)| *name == old_name) else {
        return;
    };
    widgets::section(ui, "Readings");
    ui.spacing_mut().item_spacing.y = 0.0;
    let mut chosen = None;
    for &field in &results.fields {
        let name = field.label();
        let value = results.round_off.read(reading, field);
        let detail = &value_text(value, context.model.unit_of(field));
        let row = widgets::ListRow {
            name,
            detail,
            selected: field == results.field,
            ..Default::default()
        };
        if ui.add(row).on_hover_text(format!("{name}: {value}")).clicked() {
            chosen = Some(field);
        }
    }
    if let Some(field) = chosen {
        context.change_display(DisplayChange::Colouring(Colouring::Field(field)));
    }
}

fn prescribed_value_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    physics: Physics,
    support: &mut Support,
) {
    let has_no_preset = support.kind.is_none();
    if !has_no_preset
        && widgets::button(ui, "Set displacements", "Fix, free or move each direction separately")
            .clicked()
    {
        form.edit_label = Some("Change support".to_owned());
        SupportPreset::FixedAlong(physics.axes()[0]).apply(support);
    }
    let is_heat = physics.is_scalar();
    let moves = |axis| !is_heat && physics.axes().contains(&axis);
    let Support { u, ux, uy, uz, un, normal, slope, .. } = support;
    for (label, tip, quantity, applies, number) in [
        ("Temperature", "The temperature that is held", Quantity::Plain, is_heat, u),
        (
            "Displacement x",
            "0 fixes it along x, and an empty field leaves it free",
            Quantity::Length,
            moves(0),
            ux,
        ),
        (
            "Displacement y",
            "0 fixes it along y, and an empty field leaves it free",
            Quantity::Length,
            moves(1),
            uy,
        ),
        (
            "Displacement z",
            "0 fixes it along z, and an empty field leaves it free",
            Quantity::Length,
            moves(2),
            uz,
        ),
        (
            "Along the normal",
            "The displacement along the outward normal; 0 makes a roller",
            Quantity::Length,
            physics.axes().len() > 1,
            &mut *un,
        ),
        (
            "Rotation",
            "The rotation about the edge; 0 prevents it",
            Quantity::Rotation,
            physics.has_bending(),
            slope,
        ),
    ] {
        if has_no_preset && applies || number.is_some() {
            form.optional_number(
                ui,
                Property::new(label, tip).unit(quantity).hint("Free").varying(),
                number,
            );
        }
    }
    if un.is_some() || normal.is_some() {
        let prop =
            Property::new("Skew", "Hold along a direction of your own instead of the normal");
        direction_rows(ui, form, prop, "Normal", 0..physics.axes().len(), normal);
    }
}

/// Shows a switch and, while it is on, the components of a direction.
fn direction_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    prop: Property,
    label: &str,
    axes: std::ops::Range<usize>,
    direction: &mut Option<Vec<Number>>,
) {
    let mut is_on = direction.is_some();
    if form.switch(ui, prop, &mut is_on) {
        *direction = is_on.then(|| axes.clone().map(|_| 1.0.into()).collect());
    }
    if let Some(direction) = direction {
        form.vector(ui, Property::new(label, "A direction, of any length"), axes, direction);
    }
}
