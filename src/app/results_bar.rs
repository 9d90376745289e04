//! The bar above the viewport, which chooses the field, the deformation scale, the mode and what
//! else is drawn.

use eframe::egui::{Align, Button, Layout, Popup, PopupCloseBehavior, RectAlign, RichText, Ui};

use super::actions::{ACTIONS, Action, ActionEntry, Switch, action_button};
use super::context::PanelContext;
use super::live_model::DisplayChange;
use super::menus::{menu_item, scrolling_menu};
use super::widgets::{Property, PropertyForm, value_text};
use super::{icons, widgets};
use crate::editor::EditorCommand;
use crate::model::Number;
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};
use crate::scene::Colouring;

pub(super) const DEFORMATION_SCALE: Property =
    Property::new("Deformation scale", "The factor on the displacement; empty chooses one");

/// The switches that have a button of their own, because they are the ones most often wanted.
const LABELLED_SWITCHES: [(Switch, &str, char); 3] = [
    (Switch::KnotLines, "Mesh", icons::GRID_3_X_3),
    (Switch::Section, "Section", icons::SLICE),
    (Switch::Extruded, "Extruded", icons::BOX),
];
/// The room that a labelled button needs, in points.
const BUTTON_ROOM: f32 = 96.0;

pub(super) fn show(ui: &mut Ui, context: &PanelContext) {
    let theme = Theme::of(ui.ctx());
    ui.spacing_mut().item_spacing.x = GAP / 2.0;
    ui.horizontal_centered(|ui| {
        let width = (0.35 * ui.available_width()).min(176.0 * theme.type_scale);
        field_picker(ui, context, width);
        if context.applies(Action::Toggle(Switch::Deformed)) {
            ui.add_space(GAP / 2.0);
            deformation_controls(ui, context, &theme);
        }
        mode_stepper(ui, context, &theme);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let fits = |ui: &Ui| ui.available_width() > BUTTON_ROOM * theme.type_scale;
            show_menu(ui, context);
            if fits(ui) {
                labelled_button(ui, context, Action::Edit(EditorCommand::Fit), icons::SCAN, "Fit");
            }
            for (switch, label, icon) in LABELLED_SWITCHES {
                if fits(ui) && context.applies(Action::Toggle(switch)) {
                    labelled_button(ui, context, Action::Toggle(switch), icon, label);
                }
            }
        });
    });
}

fn labelled_button(ui: &mut Ui, context: &PanelContext, action: Action, icon: char, label: &str) {
    let entry = action.entry();
    let is_on = context.is_on(action) == Some(true);
    let button = ui.add(Button::selectable(is_on, format!("{icon} {label}")));
    if entry.tooltip(button.accessible_name(&entry.label)).clicked() {
        context.queue(action);
    }
}

/// Shows the list of all that can be drawn on this model. It stays open, so that several switches
/// can be tried.
fn show_menu(ui: &mut Ui, context: &PanelContext) {
    let button =
        ui.add(Button::selectable(false, format!("{} Show {}", icons::EYE, icons::CHEVRON_DOWN)));
    let button = button.accessible_name("What to show").on_hover_text("Choose what is drawn");
    let is_listed = |entry: &&ActionEntry| {
        use Switch::{BuiltInChooser, Deformed, Drawer, Panels, Playing, Touchpad};
        matches!(entry.menu, "View" | "Results")
            && matches!(entry.action, Action::Toggle(switch) if !matches!(switch, Deformed | Playing | Panels | Drawer | Touchpad | BuiltInChooser))
            && context.applies(entry.action)
    };
    let list = Popup::menu(&button).align(RectAlign::BOTTOM_END);
    list.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        let entries: Vec<&ActionEntry> = ACTIONS.iter().filter(is_listed).collect();
        scrolling_menu(ui, |ui| {
            for (index, group) in entries.chunk_by(|a, b| a.menu == b.menu).rev().enumerate() {
                if index > 0 {
                    ui.separator();
                }
                group.iter().for_each(|entry| menu_item(ui, context, entry));
            }
        });
    });
}

fn field_picker(ui: &mut Ui, context: &PanelContext, width: f32) {
    let fields = context.model.results().map_or(&[][..], |results| &results.fields);
    let fields = fields.iter().map(|&field| (Colouring::Field(field), field.label()));
    let others = [(Colouring::Quality, "Jacobian quality"), (Colouring::Plain, "Shape only")];
    let choices = fields.chain(others).map(|(choice, label)| (choice, label.to_owned()));
    let document = context.editor.document();
    let is_solved = document.analysis.is_some() || document.process.is_some();
    let mut colouring = match (context.model.display.colouring, context.model.results()) {
        (chosen @ (Colouring::Quality | Colouring::Plain), _) => chosen,
        (_, Some(results)) => Colouring::Field(results.field),
        (_, None) if !is_solved => Colouring::Plain,
        (_, None) => Colouring::Usual,
    };
    let waiting = (is_solved && context.model.results().is_none())
        .then(|| (Colouring::Usual, "No result yet".into()));
    let prop = Property::new("Field", "What the colours show");
    if widgets::drop_down(ui, prop, width, &mut colouring, waiting.into_iter().chain(choices)) {
        context.change_display(DisplayChange::Colouring(colouring));
    }
}

fn deformation_controls(ui: &mut Ui, context: &PanelContext, theme: &Theme) {
    let action = Action::Toggle(Switch::Deformed);
    let is_deformed = context.model.is_deformed();
    if action.entry().tooltip(ui.selectable_label(is_deformed, "Deformed")).clicked() {
        context.queue(action);
    }
    if is_deformed {
        ui.weak("×");
        let mut form = PropertyForm::new(context.editor.document());
        let mut scale = context.model.display.scale.map(Number::from);
        let automatic = value_text(context.model.deformation_scale(), "");
        if form.number_cell(
            ui,
            DEFORMATION_SCALE.hint(&automatic),
            62.0 * theme.type_scale,
            &mut scale,
        ) {
            let scale = scale.and_then(|scale| form.value(&scale));
            context.change_display(DisplayChange::DeformationScale(scale));
        }
    }
    let icon = if context.model.is_playing() { icons::PAUSE } else { icons::PLAY };
    action_button(ui, context, icon, Action::Toggle(Switch::Playing), ROW_HEIGHT);
}

fn mode_stepper(ui: &mut Ui, context: &PanelContext, theme: &Theme) {
    let Some(results) =
        context.model.results().filter(|results| results.solution.study.has_modes())
    else {
        return;
    };
    if ui.available_width() < 220.0 * theme.type_scale {
        return;
    }
    let text = format!("Mode {}: {}", results.state + 1, context.model.mode_text(results.state));
    ui.add_space(GAP / 2.0);
    action_button(ui, context, icons::CHEVRON_LEFT, Action::Step(-1), ROW_HEIGHT);
    action_button(ui, context, icons::CHEVRON_RIGHT, Action::Step(1), ROW_HEIGHT);
    ui.label(RichText::new(text).color(theme.text_strong));
}
