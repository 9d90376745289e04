//! The small widgets that the panels are made of. Each has a tooltip and an accessible name.

mod field;
mod fit;
mod form;
mod property;
mod stepper;
mod table;

use eframe::egui::accesskit::Role;
use eframe::egui::{
    self, Align, Align2, Button, Color32, Frame, Layout, Margin, Response, RichText, Sense, Ui,
    Vec2, WidgetInfo, vec2,
};

pub(crate) use crate::editor::error_text;
use crate::render::theme::{CORNER_RADIUS, GAP, ROW_HEIGHT, Theme};
pub(crate) use crate::text::capitalised;
use crate::text::significant;
pub(crate) use crate::text::value_text;
pub(crate) use field::TextField;
pub(crate) use fit::{elided, one_line, text_width};
pub(crate) use form::PropertyForm;
pub(crate) use property::{Property, parse_integer};
pub(crate) use stepper::stepper;
pub(crate) use table::table_row;

/// The significant digits of every value on show.
pub(crate) const DIGITS: usize = 4;
/// The width of a [`run_or_stop_button`].
pub(crate) const RUN_BUTTON_WIDTH: f32 = 56.0;
/// The opacity of results that belong to an older state of the model.
pub(crate) const STALE_OPACITY: f32 = 0.45;

/// A relative error or change below this is round-off.
const LEAST_FRACTION: f64 = 1e-9;

/// Formats `fraction` as a percentage with two significant digits. Round-off reads as zero.
pub(crate) fn percent(fraction: f64) -> String {
    let fraction = if fraction.abs() < LEAST_FRACTION { 0.0 } else { fraction };
    format!("{}%", significant(100.0 * fraction, 2))
}

/// Formats a count with its noun, as in `12,345 unknowns` or `1 unknown`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let mut digits = count.to_string();
    for comma in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(comma, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Turns a keyword such as `plane-stress` into a label such as `Plane stress`.
pub(crate) fn keyword_label(word: &str) -> String {
    capitalised(&word.replace(['-', '_'], " "))
}

/// Returns `text` with its keys named as this system names them.
pub(crate) fn with_platform_keys(ctx: &egui::Context, text: &str) -> String {
    if ctx.os().is_mac() { text.replace("Ctrl", "Cmd") } else { text.to_owned() }
}

/// Shows small, dim text that wraps.
pub(crate) fn note(ui: &mut Ui, text: impl Into<String>) {
    let theme = Theme::of(ui.ctx());
    let text = RichText::new(text).font(theme.font(12.0)).color(theme.text_dim);
    ui.add(egui::Label::new(text).wrap());
}

/// Shows the heading of a group of rows, with `controls` at its right.
pub(crate) fn section_with(ui: &mut Ui, title: &str, controls: impl FnOnce(&mut Ui)) {
    let theme = Theme::of(ui.ctx());
    ui.add_space(GAP);
    ui.horizontal(|ui| {
        ui.label(RichText::new(title).font(theme.strong_font(13.0)).color(theme.text_strong));
        ui.with_layout(Layout::right_to_left(Align::Center), controls);
    });
}

pub(crate) fn section(ui: &mut Ui, title: &str) {
    section_with(ui, title, |_| ());
}

/// Shows a row of full width that is filled from the right. End it with [`from_left`].
pub(crate) fn toolbar<R>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> R) -> R {
    let size = vec2(ui.available_width(), ui.spacing().interact_size.y);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        content(ui)
    });
    row.inner
}

/// Fills the rest of a [`toolbar`] from its left end.
pub(crate) fn from_left<R>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> R) -> R {
    let rest = ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = GAP;
        content(ui)
    });
    rest.inner
}

/// A square button that shows only `icon`. It is filled when hovered or `on`.
pub(crate) fn bare_icon_button(
    ui: &mut Ui,
    icon: char,
    name: &str,
    on: Option<bool>,
    side: f32,
) -> Response {
    let theme = Theme::of(ui.ctx());
    let (rect, response) =
        ui.allocate_exact_size(Vec2::splat(side * theme.type_scale), Sense::click());
    response.widget_info(|| WidgetInfo {
        selected: on,
        ..WidgetInfo::labeled(Role::Button, ui.is_enabled(), name)
    });
    let (fill, colour) = flat_colours(&theme, &response, on == Some(true));
    ui.painter().rect_filled(rect, CORNER_RADIUS, fill);
    let font = theme.font((side * 0.3 + 8.0).round());
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, icon, font, colour);
    response
}

pub(crate) fn icon_button(ui: &mut Ui, icon: char, name: &str, tip: &str) -> Response {
    bare_icon_button(ui, icon, name, None, ROW_HEIGHT).on_hover_text(tip)
}

/// The fill and the text colour of a flat control.
pub(crate) fn flat_colours(
    theme: &Theme,
    response: &Response,
    selected: bool,
) -> (Color32, Color32) {
    if selected {
        (theme.selected_fill(), theme.accent)
    } else if response.hovered() || response.has_focus() {
        (theme.raised, theme.text_strong)
    } else {
        (Color32::TRANSPARENT, theme.text)
    }
}

/// Adds `control`, which is disabled if there is a `reason`, and then gives that as its tooltip.
pub(crate) fn enabled_unless(
    ui: &mut Ui,
    reason: Option<&str>,
    control: impl FnOnce(&mut Ui) -> Response,
) -> Response {
    let response = ui.add_enabled_ui(reason.is_none(), control).inner;
    match reason {
        Some(reason) => response.on_disabled_hover_text(reason),
        None => response,
    }
}

pub(crate) fn button(ui: &mut Ui, label: &str, tip: &str) -> Response {
    ui.button(label).on_hover_text(tip)
}

/// Shows the highlighted button of a group: the one that most people want.
pub(crate) fn primary_button(ui: &mut Ui, label: &str, tip: &str) -> Response {
    let theme = Theme::of(ui.ctx());
    let text = RichText::new(label).font(theme.strong_font(13.0));
    // Faded text cannot be read on the faded accent, so a disabled button is a plain one.
    let button = match ui.is_enabled() {
        true => Button::new(text.color(theme.on_accent)).fill(theme.accent),
        false => Button::new(text),
    };
    ui.add(button).on_hover_text(tip)
}

/// Shows Run, or Stop in the same room while the work runs, so that nothing beside it moves.
pub(crate) fn run_or_stop_button(ui: &mut Ui, is_running: bool, tip: &str) -> Response {
    let theme = Theme::of(ui.ctx());
    let run = RichText::new("Run").font(theme.strong_font(13.0)).color(theme.on_accent);
    let button = if is_running { Button::new("Stop") } else { Button::new(run).fill(theme.accent) };
    ui.add_sized(vec2(RUN_BUTTON_WIDTH, ROW_HEIGHT) * theme.type_scale, button)
        .on_hover_text(if is_running { "Stop, and keep the results so far" } else { tip })
}

/// Shows a tab, or one of a few choices side by side.
pub(crate) fn tab(ui: &mut Ui, label: &str, tip: &str, selected: bool) -> Response {
    ui.add(Button::selectable(selected, label)).on_hover_text(tip)
}

/// A full-width row of a list, with an icon, a name and a dim detail at the right.
#[derive(Clone, Copy, Default)]
pub(crate) struct ListRow<'a> {
    pub(crate) icon: Option<char>,
    pub(crate) name: &'a str,
    pub(crate) detail: &'a str,
    pub(crate) selected: bool,
    pub(crate) indent: f32,
    pub(crate) strong: bool,
    /// Replaces the colour of the icon.
    pub(crate) tint: Option<Color32>,
}

impl egui::Widget for ListRow<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let theme = Theme::of(ui.ctx());
        let size = vec2(ui.available_width(), ROW_HEIGHT * theme.type_scale);
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        response.widget_info(|| {
            WidgetInfo::selected(Role::Button, ui.is_enabled(), self.selected, self.name)
        });
        if !ui.is_rect_visible(rect) {
            return response;
        }
        let (fill, colour) = flat_colours(&theme, &response, self.selected);
        let painter = ui.painter();
        painter.rect_filled(rect, CORNER_RADIUS, fill);
        let mut left = rect.left() + 6.0 + self.indent;
        let right = rect.right() - 6.0;
        if let Some(icon) = self.icon {
            let tint = self.tint.unwrap_or(if self.selected { colour } else { theme.text_dim });
            let at = egui::pos2(left, rect.center().y);
            painter.text(at, Align2::LEFT_CENTER, icon, theme.font(14.0), tint);
            left += 21.0 * theme.type_scale;
        }
        let font = if self.strong { theme.strong_font(13.0) } else { theme.font(13.0) };
        let colour = if self.selected || self.strong { theme.text_strong } else { colour };
        let name = elided(ui, self.name, font, colour, right - left);
        let room = right - left - name.size().x - GAP;
        painter.galley(egui::pos2(left, rect.center().y - name.size().y / 2.0), name, colour);
        let detail = elided(ui, self.detail, theme.font(12.0), theme.text_dim, room);
        if !detail.elided || room > 2.0 * ROW_HEIGHT {
            let at = egui::pos2(right - detail.size().x, rect.center().y - detail.size().y / 2.0);
            painter.galley(at, detail, theme.text_dim);
        }
        response
    }
}

/// A drop-down list of `(value, label)`. Returns whether `value` changed.
pub(crate) fn drop_down<T: PartialEq>(
    ui: &mut Ui,
    prop: Property,
    width: f32,
    value: &mut T,
    choices: impl IntoIterator<Item = (T, String)>,
) -> bool {
    let choices: Vec<(T, String)> = choices.into_iter().collect();
    let shown = choices.iter().find(|(choice, _)| choice == value);
    let whole = shown.map_or(prop.hint, |(_, label)| label);
    let spacing = ui.spacing();
    let room = width - 2.0 * spacing.button_padding.x - spacing.icon_width - spacing.icon_spacing;
    let shown = fit::cut_to_width(ui, whole, &egui::TextStyle::Button.resolve(ui.style()), room);
    let tip = if shown == whole { prop.tip.to_owned() } else { format!("{whole}\n{}", prop.tip) };
    let mut changed = false;
    ui.allocate_ui(vec2(width, ui.spacing().interact_size.y), |ui| {
        let list = egui::ComboBox::from_id_salt(prop.label).width(width).truncate().icon(chevron);
        let shown = list.selected_text(shown).show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for (choice, label) in choices {
                if ui.selectable_label(choice == *value, label).clicked() && choice != *value {
                    *value = choice;
                    changed = true;
                }
            }
        });
        shown.response.accessible_name(prop.label).on_hover_text(tip);
    });
    changed
}

fn chevron(ui: &Ui, rect: egui::Rect, _: &egui::style::WidgetVisuals, _: bool) {
    let theme = Theme::of(ui.ctx());
    let icon = super::icons::CHEVRON_DOWN;
    let font = theme.font(13.0);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, icon, font, theme.text_dim);
}

/// A switch that shows `on`; the caller flips it when clicked.
pub(crate) fn switch(ui: &mut Ui, name: &str, tip: &str, on: bool) -> Response {
    let theme = Theme::of(ui.ctx());
    let (rect, response) =
        ui.allocate_exact_size(vec2(28.0, ROW_HEIGHT) * theme.type_scale, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Switch, ui.is_enabled(), on, name));
    let track = rect.shrink2(vec2(0.0, rect.height() / 6.0));
    let radius = track.height() / 2.0;
    let slid = ui.ctx().animate_bool(response.id, on);
    let off = ui.style().interact(&response).bg_fill;
    ui.painter().rect_filled(track, radius, off.lerp_to_gamma(theme.accent, slid));
    let x = egui::lerp(track.left() + radius..=track.right() - radius, slid);
    let knob = theme.text_dim.lerp_to_gamma(theme.on_accent, slid);
    ui.painter().circle_filled(egui::pos2(x, track.center().y), radius - 3.0, knob);
    response.on_hover_text(tip)
}

/// A slider without a number, `width` wide.
pub(crate) fn slider(ui: &mut Ui, prop: Property, width: f32, slider: egui::Slider) -> Response {
    let theme = Theme::of(ui.ctx());
    let scoped = ui.scope(|ui| {
        ui.spacing_mut().slider_width = width.max(ROW_HEIGHT);
        ui.spacing_mut().interact_size.y = 16.0 * theme.type_scale;
        let visuals = ui.visuals_mut();
        visuals.selection.bg_fill = theme.accent;
        visuals.widgets.inactive.fg_stroke.color = theme.accent;
        ui.add(slider.show_value(false))
    });
    scoped.inner.accessible_name(format!("{} slider", prop.label)).on_hover_text(prop.tip)
}

/// A message that floats over the viewport, with buttons beneath it.
pub(crate) struct Banner<'a> {
    pub(crate) icon: char,
    pub(crate) colour: Color32,
    pub(crate) text: &'a str,
}

impl Banner<'_> {
    pub(crate) fn show<R>(self, ui: &mut Ui, buttons: impl FnOnce(&mut Ui) -> R) -> R {
        let theme = Theme::of(ui.ctx());
        let frame = Frame::popup(ui.style())
            .fill(theme.panel.lerp_to_gamma(self.colour, 0.08))
            .stroke((1.0, theme.panel.lerp_to_gamma(self.colour, 0.45)))
            .inner_margin(Margin::symmetric(12, 9));
        let content = |ui: &mut Ui| {
            ui.spacing_mut().interact_size.y = 0.0;
            ui.label(RichText::new(self.icon).font(theme.font(16.0)).color(self.colour));
            let message = ui.vertical(|ui| {
                ui.set_width(ui.available_width());
                ui.add(egui::Label::new(RichText::new(self.text).color(theme.text_strong)).wrap());
                ui.spacing_mut().interact_size.y = ROW_HEIGHT * theme.type_scale;
                ui.add_space(2.0);
                ui.horizontal_wrapped(buttons).inner
            });
            message.inner
        };
        frame.show(ui, |ui| ui.horizontal_top(content).inner).inner
    }
}

/// A thin bar, filled to `fraction`.
pub(crate) fn progress_bar(ui: &mut Ui, fraction: f32) {
    let theme = Theme::of(ui.ctx());
    let (mut rect, response) = ui.allocate_exact_size(vec2(72.0, 4.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::ProgressIndicator, true, "Progress"));
    ui.painter().rect_filled(rect, 2, theme.border);
    rect.set_width(rect.width() * fraction.clamp(0.05, 1.0));
    ui.painter().rect_filled(rect, 2, theme.accent);
}

/// Shows dim text in the middle of an area that has nothing to show yet.
pub(crate) fn placeholder(ui: &mut Ui, text: &str) {
    let text = RichText::new(text).color(Theme::of(ui.ctx()).text_dim);
    ui.centered_and_justified(|ui| ui.add(egui::Label::new(text).wrap()));
}

/// Returns a modal dialog, which keeps the keyboard until it is answered.
pub(crate) fn modal(ctx: &egui::Context, name: &str) -> egui::Modal {
    let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(2.0 * GAP);
    egui::Modal::new(egui::Id::unique(name)).frame(frame)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_grouped_in_thousands() {
        let shown = [1, 999, 1000, 1234567].map(|count| counted(count, "knot"));
        assert_eq!(shown, ["1 knot", "999 knots", "1,000 knots", "1,234,567 knots"]);
    }
}
