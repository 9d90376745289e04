//! The rows that say where a support, a load or a probe is.

use std::ops::Range;

use eframe::egui::Ui;

use crate::app::actions::Action;
use crate::app::context::PanelContext;
use crate::app::widgets::{ListRow, Property, PropertyForm};
use crate::app::{icons, widgets};
use crate::edit;
use crate::edit::{ConditionFields, ConditionId};
use crate::editor::{EditorCommand, PlaceGroup};
use crate::error::Key;
use crate::model::{Document, Number, OneOrMany, Place};
use crate::render::theme::{GAP, Theme};
use crate::resolved::Site;
use crate::scene::ModelItem;
use crate::spline::Side;
use crate::units::Quantity;

pub(super) const AT: Property =
    Property::new("At", "A point of the undeformed body").unit(Quantity::Length);

#[derive(Clone, Copy, PartialEq)]
enum PlacementMode {
    Named,
    Point,
    Everywhere,
}

/// Returns the axes along which a point that has `given` coordinates can lie.
pub(super) fn point_axes(document: &Document, given: usize) -> Range<usize> {
    0..given.min(3).max(match document.physics() {
        Some(physics) if physics.is_shell() => 3,
        _ => document.body_dimension().min(3),
    })
}

fn first_site(context: &PanelContext, document: &Document, condition: ConditionId) -> Option<Site> {
    let design = context.editor.design().ok()?;
    condition.placement(document).sites(document, design, &Key::default()).ok()?.first().copied()
}

pub(super) fn place_rows(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    condition: ConditionId,
) {
    widgets::section(ui, "Places");
    let groups = context.editor.place_groups(condition.names(draft));
    let removed = ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let is_removed = |&(index, group): &(usize, &PlaceGroup)| {
            ui.push_id(index, |ui| place_row(ui, context, group, groups.len() == 1)).inner
        };
        groups.iter().enumerate().filter(is_removed).last()
    });
    if let Some((_, group)) = removed.inner {
        let kept = condition.names(draft).iter().filter(|name| !group.names.contains(name));
        condition.set_names(draft, kept.cloned().collect());
        form.edit_label = Some("Remove place".to_owned());
    }
    if !groups.is_empty() {
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = GAP / 2.0;
            add_place_button(ui, context);
            hole_offer_button(ui, context);
        });
    }
    mode_row(ui, context, form, draft, condition);
    let is_one_curve = matches!(&groups[..], [only] if only.places.len() == 1 && only.diameter.is_none())
        && first_site(context, draft, condition).is_some_and(|site| site.part.dimension() == 1);
    let axes = point_axes(draft, condition.placement(draft).at.map_or(0, <[Number]>::len));
    let ConditionFields { range, at, .. } = condition.fields(draft);
    if is_one_curve || range.is_some() {
        range_rows(ui, form, range);
    }
    if let Some(at) = at {
        form.vector(ui, AT, axes, at);
    }
}

/// Shows one place, which lights up while the pointer is on it. Returns whether it is to be removed.
fn place_row(ui: &mut Ui, context: &PanelContext, group: &PlaceGroup, is_only: bool) -> bool {
    let name = widgets::capitalised(&group.label);
    let item = ModelItem::of_places(group.places.clone());
    let is_missing = group.places.is_empty();
    let (icon, detail) = match &group.diameter {
        _ if is_missing => (icons::CIRCLE_ALERT, "no longer there"),
        Some(diameter) => (icons::CIRCLE, diameter.as_str()),
        None => (icons::SLASH, ""),
    };
    let tint = is_missing.then(|| Theme::of(ui.ctx()).error);
    let (is_removed, row) = widgets::toolbar(ui, |ui| {
        let reason = is_only.then_some("This is its only place. Add another first");
        let remove = widgets::enabled_unless(ui, reason, |ui| {
            widgets::icon_button(
                ui,
                icons::X,
                &format!("Remove {}", group.label),
                "Take this place out",
            )
        });
        let row = ListRow { icon: Some(icon), name: &name, detail, tint, ..ListRow::default() };
        (remove.clicked(), widgets::from_left(ui, |ui| ui.add(row)))
    });
    let row = row.on_hover_text(format!("{name}: it lights up in the viewport"));
    context.light_while_hovered(row.hovered() && !is_removed, item);
    is_removed
}

fn add_place_button(ui: &mut Ui, context: &PanelContext) {
    let action = Action::Edit(EditorCommand::AddPlaces);
    let button = widgets::enabled_unless(ui, context.why_disabled(action), |ui| {
        match context.editor.is_adding_places() {
            true => widgets::primary_button(ui, "Done", "Stop adding places"),
            false => widgets::button(ui, "Add", EditorCommand::AddPlaces.description()),
        }
    });
    if button.clicked() {
        context.queue(action);
    }
}

/// Shows the button that takes the holes like those of the selection, if there are any.
pub(super) fn hole_offer_button(ui: &mut Ui, context: &PanelContext) {
    let Some(offer) = context.editor.hole_offer() else { return };
    let command = EditorCommand::TakeLikeHoles;
    let button = widgets::primary_button(ui, &offer.label, command.description());
    context.light_while_hovered(button.hovered(), ModelItem::of_places(offer.places));
    if button.clicked() {
        context.queue(Action::Edit(command));
    }
}

/// Shows the choice between named places, a point and the whole body.
fn mode_row(
    ui: &mut Ui,
    context: &PanelContext,
    form: &mut PropertyForm,
    draft: &mut Document,
    condition: ConditionId,
) {
    let placement = condition.placement(draft);
    let mut mode = match (placement.on, placement.at) {
        (Some(_), _) => PlacementMode::Named,
        (None, Some(_)) => PlacementMode::Point,
        (None, None) => PlacementMode::Everywhere,
    };
    let is_load = matches!(condition, ConditionId::Load(_));
    let modes = [(PlacementMode::Named, "Edges or faces"), (PlacementMode::Point, "A point")]
        .into_iter()
        .chain(is_load.then_some((PlacementMode::Everywhere, "The whole body")));
    let prop = Property::new("Where", "How its place is given").hint("Nowhere yet");
    if !form.choice(ui, prop, &mut mode, modes.map(|(choice, label)| (choice, label.to_owned()))) {
        return;
    }
    let site = first_site(context, draft, condition);
    let patch = site.map_or(0, |site| site.patch);
    let side = draft.patches.get(patch).map(|entry| match entry.outline.is_empty() {
        true => Place { patch, sides: Side::all(1).take(1).collect(), edge: None },
        false => Place::of_edge(patch, 0),
    });
    let name = side.filter(|_| mode == PlacementMode::Named).map(|side| side.name(draft));
    let centre = site.zip(context.editor.design().ok()).map(|(site, design)| {
        design.closest(patch, design.shape_of(site).point(site.part.center())).point
    });
    let ConditionFields { on, range, at, .. } = condition.fields(draft);
    *on = name.map(OneOrMany::One);
    *at = (mode == PlacementMode::Point).then(|| edit::coordinates(centre.unwrap_or_default()));
    *range = None;
}

fn range_rows(ui: &mut Ui, form: &mut PropertyForm, range: &mut Option<Vec<Number>>) {
    let whole = [0.0, 1.0].map(Number::from);
    let mut ends = [0, 1]
        .map(|end| range.as_ref().and_then(|range| range.get(end)).unwrap_or(&whole[end]).clone());
    let tip = "A fraction of the way along the edge, in its parameter";
    widgets::note(ui, "To use part of the edge: 0 is its start, and 1 its end.");
    if form.number(ui, Property::new("Starts at", tip), &mut ends[0])
        | form.number(ui, Property::new("Ends at", tip), &mut ends[1])
    {
        *range = (ends != whole).then(|| ends.to_vec());
    }
}
