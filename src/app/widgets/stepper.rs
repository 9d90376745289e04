//! A whole number between two buttons that step it.

use std::ops::RangeInclusive;

use eframe::egui::{self, CursorIcon, RichText, Sense, Ui};

use super::{TextField, icon_button, parse_integer};
use crate::app::icons;
use crate::model::Scope;
use crate::render::theme::{GAP, Theme};

/// Dragging the name by this many points changes the number by one.
const DRAG_PER_STEP: f32 = 20.0;

/// Shows `value` with its name, which can be dragged. Returns whether the value changed.
pub(crate) fn stepper(
    ui: &mut Ui,
    name: &str,
    value: &mut usize,
    range: RangeInclusive<usize>,
) -> bool {
    let before = *value;
    let stepped =
        |from: usize, by| from.saturating_add_signed(by).min(*range.end()).max(*range.start());
    ui.add_space(GAP / 2.0);
    let label = ui.add(egui::Label::new(RichText::new(name).weak()).sense(Sense::DRAG));
    let label = label.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
    if label.drag_started() {
        ui.data_mut(|data| data.insert_temp(label.id, before));
    }
    let start = ui.data(|data| data.get_temp::<usize>(label.id));
    if let (Some(start), Some(moved)) = (start, label.total_drag_delta()) {
        *value = stepped(start, (moved.x / DRAG_PER_STEP) as isize);
    }
    if icon_button(ui, icons::CHEVRON_LEFT, &format!("{name}: less"), "One less").clicked() {
        *value = stepped(*value, -1);
    }
    let widest = "0".repeat(range.end().to_string().len().max(2));
    let width = TextField::width_for(ui, &widest).max(32.0 * Theme::of(ui.ctx()).type_scale);
    let text = &value.to_string();
    let tip = "Type a whole number, or drag its name";
    let field = TextField { name, tip, width, shown: text, full: text, ..TextField::default() };
    let typed = field.show(ui, |text| parse_integer(text, &range, &Scope::default()));
    *value = typed.value.unwrap_or(*value);
    if icon_button(ui, icons::CHEVRON_RIGHT, &format!("{name}: more"), "One more").clicked() {
        *value = stepped(*value, 1);
    }
    *value != before
}
