//! The pages of a support, a load and a probe.

use eframe::egui::Ui;

use super::place::{AT, PlaceKeys, first_site_of, place_rows, point_axes};
use super::results::support_reaction_rows;
use super::{name_row, selection_title};
use crate::app::context::PanelContext;
use crate::app::live_model::DisplayChange;
use crate::app::widgets::{Property, PropertyForm, value_text};
use crate::app::{icons, widgets};
use crate::model::{Document, Load, Number, Support};
use crate::physics::{LoadKind, Physics, SupportPreset};
use crate::resolved::EnforcementMethod;
use crate::scene::Colouring;
use crate::units::{Quantity, Units};

const GRAVITY: &str = "-9.81 m/s^2";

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
    let prop = Property::new("Kind", "The usual supports; or give the values beneath").hint(&label);
    let choices = presets.iter().map(|&preset| (Some(preset), preset.label().to_owned()));
    if form.choice(ui, prop, &mut preset, choices) {
        preset.into_iter().for_each(|preset| preset.apply(&mut support));
    }
    prescribed_value_rows(ui, form, physics, &mut support);
    let Support { on, range, at, .. } = &mut support;
    place_rows(ui, context, form, draft, PlaceKeys { on, range, at });
    widgets::section(ui, "Imposed by");
    let prop =
        Property::new("Method", "How the values are imposed; the default is accurate for any");
    form.keyword(ui, prop.hint("Default"), &mut support.method);
    if support.penalty.is_some()
        || matches!(support.method, Some(EnforcementMethod::Penalty | EnforcementMethod::Nitsche))
    {
        let prop = Property::new("Penalty", "How stiffly the value is enforced").hint("automatic");
        form.optional_number(ui, prop, &mut support.penalty);
    }
    draft.supports[index] = support;
    support_reaction_rows(ui, context, form, index);
}

pub(super) fn load_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    index: usize,
) {
    selection_title(ui, context, icons::ARROW_DOWN_TO_LINE, "Load");
    let physics = draft.physics().unwrap_or_default();
    let mut load = draft.loads[index].clone();
    if let Some(name) = name_row(ui, form, index, draft.loads.len(), |other| draft.load_name(other))
    {
        load.name = name;
    }
    let dimension = match load.at {
        Some(_) => Some(0),
        None => first_site_of(context, draft, load.placement()).map(|site| site.part.dimension()),
    };
    let fits = |kind: LoadKind| {
        dimension.is_none_or(|site_dimension| {
            kind.can_act_on(physics, draft.body_dimension(), site_dimension)
        })
    };
    let is_volumetric =
        |kind| matches!(kind, LoadKind::Gravity | LoadKind::BodyForce | LoadKind::Source);
    let old = load.kind();
    let mut kind = load.kind();
    let kinds =
        physics.description().load_kinds.iter().copied().filter(|&candidate| {
            fits(candidate) || is_volumetric(candidate) || Some(candidate) == old
        });
    let prop = Property::new("Kind", "What the value measures")
        .hint(old.map_or("Choose one", LoadKind::label));
    if form.choice(ui, prop, &mut kind, kinds.map(|kind| (Some(kind), kind.label().to_owned())))
        && let Some(kind) = kind
    {
        change_load_kind(&mut load, kind, physics, form);
        if !fits(kind) {
            load.on = None;
            load.range = None;
            load.at = None;
        }
    }
    for kind in load.kinds().collect::<Vec<_>>() {
        load_value_rows(ui, form, draft, &mut load, kind);
    }
    let Load { on, range, at, .. } = &mut load;
    place_rows(ui, context, form, draft, PlaceKeys { on, range, at });
    draft.loads[index] = load;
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
        && widgets::button(ui, "Give values instead", "Prescribe each component").clicked()
    {
        form.edit_label = Some("Change support".to_owned());
        SupportPreset::FixedAlong(physics.axes()[0]).apply(support);
    }
    let is_heat = physics.is_scalar();
    let moves = |axis| !is_heat && physics.axes().contains(&axis);
    let Support { u, ux, uy, uz, un, normal, slope, .. } = support;
    for (label, tip, quantity, applies, number) in [
        ("u", "The value that is held", Quantity::Plain, is_heat, u),
        ("ux", "The displacement along x", Quantity::Length, moves(0), ux),
        ("uy", "The displacement along y", Quantity::Length, moves(1), uy),
        ("uz", "The displacement along z", Quantity::Length, moves(2), uz),
        (
            "un",
            "The displacement along the outward normal",
            Quantity::Length,
            physics.axes().len() > 1,
            &mut *un,
        ),
        ("Slope", "The rotation about the edge", Quantity::Rotation, physics.has_bending(), slope),
    ] {
        if has_no_preset && applies || number.is_some() {
            form.optional_number(
                ui,
                Property::new(label, tip).unit(quantity).hint("free").varying(),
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

fn load_value_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    document: &Document,
    load: &mut Load,
    kind: LoadKind,
) {
    let tip = match kind {
        LoadKind::Force => "The total, spread evenly over its place",
        LoadKind::Pressure => "Positive into the body; on a plate or a shell, against the normal",
        LoadKind::Traction => "Force for each unit of area",
        LoadKind::LineForce => "Force for each unit of length",
        LoadKind::Moment => "About the edge",
        LoadKind::Gravity => "The acceleration, which acts on the material's density",
        LoadKind::BodyForce => "Force for each unit of volume",
        LoadKind::Flux => "What flows in: k ∂u/∂n",
        LoadKind::Source => "f in −∇·(k∇u) = f",
        LoadKind::Robin => "h in k ∂u/∂n = h (ambient − u)",
    };
    let prop = Property::new(kind.label(), tip).unit(kind.quantity()).varying();
    let mut values = load.values(kind).to_vec();
    let changed = if kind.is_vector() {
        let physics = document.physics().unwrap_or(Physics::default().for_volume());
        // A flat beam or plate buckles under loads in its own line or plane.
        let buckles =
            document.analysis.as_ref().is_some_and(|analysis| analysis.study.has_prestress());
        let applies = |&axis: &usize| {
            physics.axes().contains(&axis)
                || buckles && axis < physics.axes()[0]
                || values.get(axis).is_some_and(|value| *value != 0.0.into())
        };
        let axes: Vec<usize> = (0..3).filter(applies).collect();
        form.vector(ui, prop, axes, &mut values)
    } else {
        form.number(ui, prop, &mut values[0])
    };
    if changed {
        load.set(kind, values);
    }
    if let Some(robin) = load.robin.as_mut().filter(|_| kind == LoadKind::Robin) {
        let prop = Property::new("Ambient", "The value of the surroundings").hint("0").varying();
        form.optional_number(ui, prop, &mut robin.ambient);
    }
}

/// Changes the kind of `load`. The numbers carry over, except that gravity starts as the Earth's.
fn change_load_kind(load: &mut Load, kind: LoadKind, physics: Physics, form: &PropertyForm) {
    let old = load.kind();
    let values = old.map(|old| load.values(old).to_vec()).unwrap_or_default();
    let size = values.iter().find(|value| **value != 0.0.into()).cloned().unwrap_or(1.0.into());
    let along_last = |size: Number| {
        let mut vector = vec![0.0.into(); physics.axes().last().copied().unwrap_or(0)];
        vector.push(size);
        vector
    };
    let values = match kind {
        LoadKind::Gravity => {
            let units = if form.units == Units::None { Units::Metre } else { form.units };
            along_last(units.read(GRAVITY, kind.quantity(), &form.scope).unwrap_or(size))
        }
        _ if !kind.is_vector() => vec![size],
        _ if old.is_some_and(LoadKind::is_vector) => values,
        _ => along_last(size),
    };
    old.into_iter().for_each(|old| load.set(old, Vec::new()));
    load.set(kind, values);
}
