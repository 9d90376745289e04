//! Rows of read-only tables, whose columns are as wide as their contents.
//!
//! Rows are shown one at a time, so each is laid out by the widths that its table had in the last
//! frame. In too little room numbers give up digits, and at last a row takes several lines.

use std::sync::Arc;

use eframe::egui::{Galley, Response, Role, Sense, Ui, WidgetInfo, vec2};

use super::fit::{elided, rounded_to_width, text_width};
use crate::render::theme::{GAP, Theme};

const LINE_HEIGHT: f32 = 19.0;
/// A column that is squeezed keeps this width, which holds any number to [`LEAST_DIGITS`].
const LEAST_COLUMN_WIDTH: f32 = 56.0;
const LEAST_DIGITS: usize = 3;

/// The widest cell of each column of one table.
#[derive(Clone, Default)]
struct ColumnWidths {
    pass: u64,
    in_this_pass: Vec<f32>,
    in_last_pass: Vec<f32>,
}

/// The room of one cell within its row.
struct CellSlot {
    line: usize,
    left: f32,
    width: f32,
}

/// Shows a row of a table. Its first column is aligned left and the others right.
pub(crate) fn table_row(ui: &mut Ui, cells: &[impl AsRef<str>], is_heading: bool) -> Response {
    let theme = Theme::of(ui.ctx());
    let font = theme.font(12.0);
    let cells: Vec<&str> = cells.iter().map(AsRef::as_ref).collect();
    let own_widths: Vec<f32> =
        cells.iter().map(|cell| text_width(ui, cell, &font).ceil()).collect();
    let least_width = LEAST_COLUMN_WIDTH * theme.type_scale;
    let slots = cell_slots(&column_widths(ui, &own_widths), ui.available_width(), least_width);
    let lay_out = |column: usize| {
        let (cell, width) = (cells[column], slots[column].width);
        let colour = match (is_heading, column) {
            (true, _) => theme.text_dim,
            (false, 0) => theme.text,
            (false, _) => theme.text_strong,
        };
        if column == 0 && !is_heading && cell.starts_with(char::is_alphabetic) {
            return elided(ui, cell, font.clone(), colour, width);
        }
        let text = rounded_to_width(ui, cell, &font, width, LEAST_DIGITS);
        ui.painter().layout(text, font.clone(), colour, width + 1.0)
    };
    let texts: Vec<Arc<Galley>> = (0..cells.len()).map(lay_out).collect();
    let tallest = texts.iter().map(|text| text.size().y + GAP / 4.0).fold(0.0, f32::max);
    let line_height = tallest.max(LINE_HEIGHT * theme.type_scale);
    let lines = slots.last().map_or(1, |slot| slot.line + 1);
    let size = vec2(ui.available_width(), lines as f32 * line_height);
    let (rect, response) = ui.allocate_exact_size(size, Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, cells.join(" | ")));
    for (column, (text, slot)) in texts.into_iter().zip(slots).enumerate() {
        let left = if column == 0 { 0.0 } else { slot.left + slot.width - text.size().x };
        let top = (slot.line as f32 + 0.5) * line_height - text.size().y / 2.0;
        ui.painter().galley(rect.min + vec2(left, top), text, theme.text);
    }
    response
}

/// Records the widths of one row's cells, and returns the widths of its table's columns.
fn column_widths(ui: &Ui, own_widths: &[f32]) -> Vec<f32> {
    let id = ui.make_persistent_id(("table", own_widths.len()));
    let pass = ui.ctx().cumulative_pass_nr();
    let mut table: ColumnWidths = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    if std::mem::replace(&mut table.pass, pass) != pass {
        table.in_last_pass = std::mem::take(&mut table.in_this_pass);
    }
    let widest = |known: &[f32]| -> Vec<f32> {
        let known = known.iter().chain(std::iter::repeat(&0.0));
        own_widths.iter().zip(known).map(|(own, known)| own.max(*known)).collect()
    };
    table.in_this_pass = widest(&table.in_this_pass);
    let widths = widest(&table.in_last_pass);
    if widths != table.in_last_pass {
        ui.ctx().request_repaint();
    }
    ui.data_mut(|data| data.insert_temp(id, table));
    widths
}

/// Shares the width `total` among columns that would like `widths`.
fn cell_slots(widths: &[f32], total: f32, least_width: f32) -> Vec<CellSlot> {
    let room = total - GAP * widths.len().saturating_sub(1) as f32;
    let needed = |limit: f32| widths.iter().map(|width| width.min(limit)).sum::<f32>();
    if needed(least_width) > room {
        return stacked_slots(widths.len(), total, least_width);
    }
    // The widest columns give way first.
    let mut limit = widths.iter().copied().fold(0.0, f32::max);
    while needed(limit) > room {
        limit = (limit - 1.0).max(least_width);
    }
    let spare = (room - needed(limit)) / widths.len() as f32;
    let mut next = 0.0;
    let slot = |width: &f32| {
        let slot = CellSlot { line: 0, left: next, width: width.min(limit) + spare };
        next += slot.width + GAP;
        slot
    };
    widths.iter().map(slot).collect()
}

/// Gives the first cell a line of its own, and spreads the others evenly over further lines.
fn stacked_slots(count: usize, total: f32, least_width: f32) -> Vec<CellSlot> {
    let others = count.saturating_sub(1).max(1);
    let most_on_a_line = (((total + GAP) / (least_width + GAP)) as usize).max(1);
    let on_a_line = others.div_ceil(others.div_ceil(most_on_a_line));
    let pitch = (total + GAP) / on_a_line as f32;
    let slot = |index: usize| CellSlot {
        line: 1 + index / on_a_line,
        left: (index % on_a_line) as f32 * pitch,
        width: pitch - GAP,
    };
    let first = CellSlot { line: 0, left: 0.0, width: total };
    std::iter::once(first).chain((0..others).map(slot)).take(count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_keep_apart_and_hold_a_number_in_any_room() {
        for widths in [&[40.0, 70.0, 30.0, 25.0][..], &[200.0, 60.0, 60.0], &[60.0; 7]] {
            for total in [130.0, 238.0, 600.0] {
                let slots = cell_slots(widths, total, LEAST_COLUMN_WIDTH);
                for (slot, width) in slots.iter().zip(widths) {
                    assert!(slot.width >= width.min(LEAST_COLUMN_WIDTH));
                    assert!(slot.left + slot.width <= total + 0.01);
                }
                for pair in slots.windows(2).filter(|pair| pair[0].line == pair[1].line) {
                    assert!(pair[0].left + pair[0].width + GAP <= pair[1].left + 0.01);
                }
            }
        }
    }
}
