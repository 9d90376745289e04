//! The top bar: menus, undo, the workspaces, and the choices that concern the whole model.

use eframe::egui::{self, Align, Button, Layout, RichText, Ui, vec2};

use super::actions::{ACTIONS, Action, ActionEntry, Request, Switch, action_button};
use super::context::PanelContext;
use super::files::file_name;
use super::labels::{labelled, physics_caption, study_caption, units_caption};
use super::widgets::Property;
use super::workspace::Workspace;
use super::{icons, widgets};
use crate::render::theme::{CORNER_RADIUS, GAP, ROW_HEIGHT, Theme};

const WORKSPACE_WIDTH: f32 = 80.0;
/// The room that the lists of physics, study and units need.
const CHOICES_WIDTH: f32 = 410.0;
/// The room that the button to leave a presentation needs.
const LEAVE_WIDTH: f32 = 140.0;

pub(super) fn top_bar(ui: &mut Ui, context: &PanelContext) {
    ui.horizontal_centered(|ui| {
        let style = ui.style().clone();
        egui::MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = GAP;
            ui.spacing_mut().item_spacing.x = 0.0;
            for menu in ACTIONS.chunk_by(|a, b| a.menu == b.menu) {
                ui.menu_button(menu[0].menu, |ui| {
                    scrolling_menu(ui, |ui| menu_rows(ui, context, menu))
                });
            }
            ui.set_style(style);
            ui.spacing_mut().item_spacing.x = GAP / 2.0;
            ui.add_space(GAP);
            action_button(ui, context, icons::UNDO_2, Action::Undo, ROW_HEIGHT);
            action_button(ui, context, icons::REDO_2, Action::Redo, ROW_HEIGHT);
            workspace_switch(ui, context);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| model_choices(ui, context));
        });
    });
}

/// Shows the three workspaces side by side, in the middle of the window if there is room.
fn workspace_switch(ui: &mut Ui, context: &PanelContext) {
    let theme = Theme::of(ui.ctx());
    let width = WORKSPACE_WIDTH * theme.type_scale;
    let whole = width * Workspace::ALL.len() as f32;
    let leave = if context.window.is_presenting { LEAVE_WIDTH * theme.type_scale } else { 0.0 };
    if context.window.shows_start_page || ui.available_width() < whole + leave + 2.0 * ROW_HEIGHT {
        return;
    }
    let before_middle = ui.ctx().content_rect().center().x - whole / 2.0 - ui.cursor().left();
    let spare = ui.available_width() - whole - CHOICES_WIDTH * theme.type_scale;
    ui.add_space(before_middle.min(spare).max(GAP));
    let well = egui::Frame::new().fill(theme.background).corner_radius(CORNER_RADIUS);
    well.show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for workspace in Workspace::ALL {
            let action = Action::Workspace(workspace);
            let label = workspace.caption().label;
            let is_on = context.window.workspace == workspace;
            let button = Button::selectable(is_on, format!("{}  {label}", workspace.icon()));
            let button = ui.add_sized(vec2(width, ROW_HEIGHT * theme.type_scale), button);
            let button = button.accessible_name(format!("{label} workspace"));
            if action.entry().tooltip(button).clicked() {
                context.queue(action);
            }
        }
    });
}

fn menu_rows(ui: &mut Ui, context: &PanelContext, entries: &[ActionEntry]) {
    for group in entries.chunk_by(|a, b| a.submenu.is_some() && a.submenu == b.submenu) {
        if group[0].starts_group {
            ui.separator();
        }
        let Some(name) = group[0].submenu else {
            menu_item(ui, context, &group[0]);
            if group[0].action == Action::Open {
                recent_menu(ui, context);
            }
            continue;
        };
        submenu(ui, name, |ui| {
            for (index, entry) in group.iter().enumerate() {
                if entry.starts_group && index > 0 {
                    ui.separator();
                }
                menu_item(ui, context, entry);
            }
        });
    }
}

pub(super) fn menu_item(ui: &mut Ui, context: &PanelContext, entry: &ActionEntry) {
    let step = match entry.action {
        Action::Undo => context.editor.undo_label(),
        Action::Redo => context.editor.redo_label(),
        _ => None,
    };
    let label = step.map_or(entry.label.clone(), |step| format!("{}: {step}", entry.label));
    let button = Button::new((tick_space(), label)).shortcut_text(entry.key_text(ui.ctx()));
    let reason = context.why_disabled(entry.action);
    let response = ui.add_enabled(reason.is_none(), button);
    let response = response.on_disabled_hover_text(reason.unwrap_or_default());
    if context.is_on(entry.action) == Some(true) {
        let theme = Theme::of(ui.ctx());
        let at = response.rect.left_center() + vec2(5.0, 0.0);
        let colour = if response.enabled() { theme.accent } else { theme.text_dim };
        ui.painter().text(at, egui::Align2::LEFT_CENTER, icons::CHECK, theme.font(13.0), colour);
    }
    if response.on_hover_text(entry.tip).clicked() {
        context.queue(entry.action);
    }
}

fn recent_menu(ui: &mut Ui, context: &PanelContext) {
    let recent = context.files.preferences.recent.clone();
    if recent.is_empty() {
        return;
    }
    submenu(ui, "Open recent", |ui| {
        for path in recent {
            if widgets::button(ui, &file_name(&path), &path.to_string_lossy()).clicked() {
                context.request(Request::OpenFile(path));
            }
        }
    });
}

/// Shows the drop-down lists for units, study and physics from the right, as many as there is
/// room for. All of them are in the menus too.
fn model_choices(ui: &mut Ui, context: &PanelContext) {
    let theme = Theme::of(ui.ctx());
    action_button(ui, context, icons::SEARCH, Action::Palette, ROW_HEIGHT);
    let tip = "Bring back the tools and the panels (Esc or F11)";
    if context.window.is_presenting && widgets::button(ui, "Leave presentation", tip).clicked() {
        context.queue(Action::Toggle(Switch::Presenting));
    }
    let document = context.editor.document().clone();
    let fits = |ui: &Ui, width: f32| {
        Some(width * theme.type_scale).filter(|width| ui.available_width() > width + GAP)
    };
    if fits(ui, 350.0).is_some() {
        let mut units = document.units;
        let prop = Property::new("Units", "Converts every number");
        let width = 116.0 * theme.type_scale;
        if widgets::drop_down(ui, prop, width, &mut units, labelled(units_caption)) {
            context.queue(Action::Units(units));
        }
        let analysis = document.analysis.as_ref().filter(|analysis| !analysis.physics.is_scalar());
        if let Some(mut study) = analysis.map(|analysis| analysis.study) {
            let prop = Property::new("Study", "What to find");
            let width = 96.0 * theme.type_scale;
            if widgets::drop_down(ui, prop, width, &mut study, labelled(study_caption)) {
                context.queue(Action::Study(study));
            }
        }
    }
    if let Some(width) = fits(ui, 130.0).filter(|_| document.process.is_none()) {
        let prop =
            Property::new("Physics", "What kind of body it is, and the equation that is solved")
                .hint("Geometry only");
        let choices = labelled(physics_caption).map(|(physics, label)| (Some(physics), label));
        let mut physics = document.physics();
        if widgets::drop_down(ui, prop, width, &mut physics, choices) {
            physics.into_iter().for_each(|physics| context.queue(Action::Physics(physics)));
        }
    }
    if fits(ui, 80.0).is_some() {
        let edited = if context.files.has_edits(context.editor) { " (edited)" } else { "" };
        let name = RichText::new(context.files.name(&document) + edited).color(theme.text_dim);
        ui.centered_and_justified(|ui| ui.add(egui::Label::new(name).truncate()));
    }
}

/// Returns a blank as wide as a tick, so that the labels of a menu line up whether or not they are
/// ticked.
fn tick_space() -> egui::Atom<'static> {
    egui::AtomExt::atom_size(egui::Atom::default(), vec2(12.0, 12.0))
}

fn submenu(ui: &mut Ui, name: &str, content: impl FnOnce(&mut Ui)) {
    egui::containers::menu::SubMenuButton::new((tick_space(), name))
        .ui(ui, |ui| scrolling_menu(ui, content));
}

/// Shows the rows of a menu, with scrolling if the window is too low for them.
pub(super) fn scrolling_menu(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    let height = ui.ctx().content_rect().height() - 2.5 * ROW_HEIGHT;
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().button_padding.x = 6.0;
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.set_min_width(170.0);
    egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, content);
}
