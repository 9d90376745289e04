//! The page of a load.

use eframe::egui::{Key, Ui};
use glam::{DVec2, DVec3};

use super::place::place_rows;
use super::sections::section_rows_of;
use super::{name_row, selection_title};
use crate::app::context::PanelContext;
use crate::app::widgets::{Property, PropertyForm};
use crate::app::{icons, widgets};
use crate::edit;
use crate::edit::{ConditionId, ConversionRefusal, ConvertedLoad};
use crate::editor::Notice;
use crate::model::{Design, Document, Load, Number};
use crate::physics::{LoadKind, Physics};
use crate::units::Quantity;

const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// What came of choosing another kind. It is shown for as long as the load stays as it then was.
#[derive(Clone)]
struct KindChange {
    load: Load,
    outcome: KindOutcome,
}

#[derive(Clone)]
enum KindOutcome {
    /// The load was converted, as this message says.
    Converted(String),
    /// The load keeps its old kind until a value of the new one is typed.
    NeedsValue { kind: LoadKind, reason: ConversionRefusal, takes_focus: bool },
}

pub(super) fn load_page(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    index: usize,
) {
    selection_title(ui, context, icons::ARROW_DOWN_TO_LINE, "Load");
    if let Some(name) = name_row(ui, form, index, draft.loads.len(), |other| draft.load_name(other))
    {
        draft.loads[index].name = name;
    }
    let mut load = draft.loads[index].clone();
    let id = ui.scope_id().with("kind change");
    let is_current =
        |change: &KindChange| Load { name: load.name.clone(), ..change.load.clone() } == load;
    let mut outcome = ui
        .data(|data| data.get_temp::<KindChange>(id))
        .filter(is_current)
        .map(|change| change.outcome);
    if let Ok(design) = context.editor.design() {
        let kind_rows = KindRows { context, document: draft, design };
        kind_rows.show(ui, form, &mut load, &mut outcome);
    }
    let converted = load.clone();
    if !matches!(outcome, Some(KindOutcome::NeedsValue { .. })) {
        for kind in load.kinds().collect::<Vec<_>>() {
            ui.push_id(kind.key(), |ui| value_rows(ui, form, draft, &mut load, kind));
        }
    }
    if let Some(KindOutcome::Converted(message)) = &outcome {
        widgets::note(ui, message);
    }
    ui.data_mut(|data| match outcome {
        Some(outcome) => _ = data.insert_temp(id, KindChange { load: converted, outcome }),
        None => data.remove::<KindChange>(id),
    });
    draft.loads[index] = load;
    let condition = ConditionId::Load(index);
    let mut patches: Vec<usize> = condition.places(draft).iter().map(|place| place.patch).collect();
    if patches.is_empty() {
        patches = draft.analysed_patches();
    }
    ui.push_id("places", |ui| place_rows(ui, context, form, draft, condition));
    ui.push_id("section", |ui| section_rows_of(ui, form, draft, &patches, "Body"));
    if form.edit_label.is_some() {
        context.editor.update_default_name(draft, condition);
    }
}

/// The rows that change the kind of a load.
struct KindRows<'a> {
    context: &'a PanelContext<'a>,
    document: &'a Document,
    design: &'a Design,
}

impl KindRows<'_> {
    fn show(
        &self,
        ui: &mut Ui,
        form: &mut PropertyForm,
        load: &mut Load,
        outcome: &mut Option<KindOutcome>,
    ) {
        let Self { context, document, design } = *self;
        let physics = document.physics().unwrap_or_default();
        let old = load.kind();
        let dimension = load.dimension(document, design);
        let is_offered = |&kind: &LoadKind| {
            let fits = |dimension| kind.can_act_on(physics, document.body_dimension(), dimension);
            let is_volumetric =
                matches!(kind, LoadKind::Gravity | LoadKind::BodyForce | LoadKind::Source);
            Some(kind) == old
                || load.values(kind).is_empty() && (is_volumetric || dimension.is_none_or(fits))
        };
        let kinds = physics.description().load_kinds.iter().copied().filter(is_offered);
        let choices: Vec<_> = kinds.map(|kind| (Some(kind), kind.label().to_owned())).collect();
        let mut chosen = match outcome {
            Some(KindOutcome::NeedsValue { kind, .. }) => Some(*kind),
            _ => old,
        };
        let prop = Property::new("Kind", "What the value measures. Another kind keeps the total")
            .hint(old.map_or("Choose one", LoadKind::label));
        if form.choice(ui, prop, &mut chosen, choices) {
            let convert = |kind| match edit::convert_load(document, design, load, kind) {
                Ok(ConvertedLoad { load: converted, message }) => {
                    *load = converted;
                    context.notify(Notice { text: message.clone(), is_problem: false });
                    KindOutcome::Converted(message)
                }
                Err(reason) => KindOutcome::NeedsValue { kind, reason, takes_focus: true },
            };
            *outcome = chosen.filter(|_| chosen != old).map(convert);
            // The click that chose the kind would take the focus away again in this frame.
            return ui.ctx().request_repaint();
        }
        let Some(KindOutcome::NeedsValue { kind, reason, takes_focus }) = outcome else { return };
        let kind = *kind;
        let typed = ui
            .push_id("new value", |ui| new_value_row(ui, form, kind, std::mem::take(takes_focus)));
        widgets::note(ui, format!("{reason} The load stays as it was until you type a new value."));
        let is_cancelled = widgets::button(ui, "Cancel", "Keep the load as it is").clicked()
            || ui.input(|input| input.key_pressed(Key::Escape));
        if let Some(size) = typed.inner {
            let old_vector = old.filter(|old| old.is_vector());
            let direction = old_vector
                .and_then(|old| vector_of(form, load.values(old))?.try_normalize())
                .unwrap_or(edit::downward(document));
            let values = match kind.is_vector() {
                true => edit::load_components(document, &size, direction),
                false => vec![size],
            };
            *load = load.with_kind(kind, values, document, design);
            *outcome = None;
        } else if is_cancelled {
            *outcome = None;
        }
    }
}

/// Shows the empty field for the value of a new kind, and returns the value once it is entered.
fn new_value_row(
    ui: &mut Ui,
    form: &mut PropertyForm,
    kind: LoadKind,
    takes_focus: bool,
) -> Option<Number> {
    let label = format!("New {}", kind.label().to_lowercase());
    let hint = &match form.units.symbol(kind.quantity()) {
        "" => "Type it".to_owned(),
        unit => format!("Type it in {unit}"),
    };
    let prop = Property::new(&label, value_tip(kind)).unit(kind.quantity()).hint(hint).varying();
    let mut number = None;
    form.row(ui, prop, |form, ui, width, _| {
        if takes_focus {
            let field = ui.make_persistent_id(prop.label);
            ui.memory_mut(|memory| memory.request_focus(field));
        }
        form.number_cell(ui, prop, width, &mut number)
    });
    number
}

fn value_tip(kind: LoadKind) -> &'static str {
    match kind {
        LoadKind::Force => "The total, spread evenly over all its places",
        LoadKind::Pressure => "Positive into the body; on a plate or a shell, against the normal",
        LoadKind::Traction => "Force for each unit of area",
        LoadKind::LineForce => "Force for each unit of length",
        LoadKind::Moment => "The total, about the edge",
        LoadKind::Gravity => "The acceleration, which acts on the material's density",
        LoadKind::BodyForce => "Force for each unit of volume",
        LoadKind::Flux => "The heat that flows in through each unit of area",
        LoadKind::Source => "The heat that arises in each unit of volume",
        LoadKind::Robin => {
            "The heat transfer coefficient: the inflow for each degree below the ambient"
        }
    }
}

/// Returns `values` as a vector, unless they vary from place to place.
fn vector_of(form: &PropertyForm, values: &[Number]) -> Option<DVec3> {
    form.scope.vector(values, &Default::default()).ok()
}

fn value_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    document: &Document,
    load: &mut Load,
    kind: LoadKind,
) {
    let prop = Property::new(kind.label(), value_tip(kind)).unit(kind.quantity()).varying();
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
        let aimed = ui.push_id("aim", |ui| size_and_direction_rows(ui, form, prop, &axes, &values));
        if let Some((size, direction)) = &aimed.inner {
            values = edit::load_components(document, size, *direction);
        }
        form.vector(ui, prop, axes, &mut values) || aimed.inner.is_some()
    } else {
        form.number(ui, prop, &mut values[0])
    };
    if changed {
        load.set(kind, values);
    }
    if let Some(robin) = load.robin.as_mut().filter(|_| kind == LoadKind::Robin) {
        let prop =
            Property::new("Ambient", "The temperature of the surroundings").hint("0").varying();
        form.optional_number(ui, prop, &mut robin.ambient);
    }
}

/// Shows a uniform vector as its size and its direction. Returns both if either was changed.
fn size_and_direction_rows(
    ui: &mut Ui,
    form: &mut PropertyForm,
    prop: Property,
    axes: &[usize],
    values: &[Number],
) -> Option<(Number, DVec3)> {
    let vector = vector_of(form, values)?;
    let mut direction = vector.normalize_or(-DVec3::AXES[*axes.last()?]);
    // Along an axis the size is that component, which keeps a formula tied to its parameters.
    let axis = direction.abs().max_position();
    let is_along_axis = (0..3).all(|other| other == axis || direction[other] == 0.0);
    let mut size = match values.get(axis).filter(|_| is_along_axis) {
        Some(component) => {
            direction = direction.round();
            edit::linear_combination([(direction[axis], component)], 0.0)
        }
        None => Number::Value(vector.length()),
    };
    let mut changed = form.number(ui, Property { label: "Size", ..prop }, &mut size);
    let choices = axes.iter().flat_map(|&axis| {
        let senses = match axis {
            0 => ["right", "left"],
            1 if axes.contains(&2) => ["back", "front"],
            _ => ["up", "down"],
        };
        let name = AXIS_NAMES[axis];
        [
            (DVec3::AXES[axis], format!("+{name}, {}", senses[0])),
            (-DVec3::AXES[axis], format!("−{name}, {}", senses[1])),
        ]
    });
    let tip = "The way that it acts. You can also drag its arrow, or type the components";
    changed |=
        form.choice(ui, Property::new("Direction", tip).hint("Oblique"), &mut direction, choices);
    if axes == [0, 1] {
        let mut angle = direction.truncate().to_angle().to_degrees();
        if form.view_number(
            ui,
            Property::new("Angle", "In degrees, anticlockwise from +x").unit(Quantity::Angle),
            &mut angle,
        ) {
            direction = DVec2::from_angle(angle.to_radians()).extend(0.0);
            changed = true;
        }
    }
    changed.then_some((size, direction))
}
