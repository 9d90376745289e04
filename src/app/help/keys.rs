//! The sheet of keys and mouse buttons. Its shortcuts come from the table of actions, so it lists
//! every one of them.

use std::cmp::Reverse;

use eframe::egui::{self, Align2, Role, Sense, Ui, WidgetInfo, vec2};

use super::title_bar;
use crate::app::actions::ACTIONS;
use crate::app::context::PanelContext;
use crate::app::widgets::{self, elided};
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};

const LEAST_COLUMN_WIDTH: f32 = 280.0;
const MOST_COLUMNS: usize = 4;
const COLUMN_GAP: f32 = 3.0 * GAP;
const LINE_HEIGHT: f32 = 21.0;
/// A heading takes as much room as this many lines.
const HEADING_LINES: usize = 2;

const MOUSE: [(&str, &str); 6] = [
    ("Select", "Click"),
    ("Add to the selection", "Shift+click"),
    ("Move a point, a curve or a load", "Drag"),
    ("Select what a box encloses", "Drag right"),
    ("Select what a box touches", "Drag left"),
    ("Menu of what is there", "Right-click"),
];
const MOUSE_VIEW: [(&str, &str); 3] =
    [("Orbit, or pan a flat model", "Right-drag"), ("Pan", "Shift+right-drag"), ("Zoom", "Wheel")];
const TOUCHPAD_VIEW: [(&str, &str); 2] = [("Move the view", "Two fingers"), ("Zoom", "Pinch")];
const IN_A_TOOL: [(&str, &str); 11] = [
    ("Type a point", "40, 25"),
    ("Type a step from the last point", "@10, 0"),
    ("Type a length and an angle", "30<45"),
    ("Type a value with its unit", "2 kN"),
    ("Type a formula", "=2*radius"),
    ("Lock to an axis", "X, Y, Z"),
    ("Lock to a plane", "Shift+X, Y, Z"),
    ("Suspend snapping", "Hold Ctrl"),
    ("Take back the last point", "Backspace"),
    ("Finish", "Enter"),
    ("Cancel", "Esc"),
];

struct KeyGroup {
    title: &'static str,
    lines: Vec<KeyLine>,
}

struct KeyLine {
    effect: String,
    keys: String,
}

fn key_groups(ctx: &egui::Context, has_touchpad: bool) -> Vec<KeyGroup> {
    let stated = |title, lines: &[(&str, &str)]| {
        let line = |&(effect, keys): &(&str, &str)| KeyLine {
            effect: effect.to_owned(),
            keys: widgets::with_platform_keys(ctx, keys),
        };
        KeyGroup { title, lines: lines.iter().map(line).collect() }
    };
    let view: &[_] = if has_touchpad { &TOUCHPAD_VIEW } else { &MOUSE_VIEW };
    let mut groups = vec![
        stated("Mouse", &[&MOUSE[..], view].concat()),
        stated("In a tool or a drag", &IN_A_TOOL),
    ];
    for menu in ACTIONS.chunk_by(|a, b| a.menu == b.menu) {
        let entries = menu.iter().filter(|entry| !entry.keys.is_empty());
        let lines =
            entries.map(|entry| KeyLine { effect: entry.full_label(), keys: entry.key_text(ctx) });
        groups.push(KeyGroup { title: menu[0].menu, lines: lines.collect() });
    }
    groups.retain(|group| !group.lines.is_empty());
    groups
}

/// Shows the dialog's content, and returns whether the user closed it.
pub(super) fn show(ui: &mut Ui, context: &PanelContext) -> bool {
    let screen = ui.ctx().content_rect();
    let pitch = LEAST_COLUMN_WIDTH * Theme::of(ui.ctx()).type_scale + COLUMN_GAP / 2.0;
    let count = (((screen.width() - 2.0 * ROW_HEIGHT) / pitch) as usize).clamp(1, MOST_COLUMNS);
    ui.set_width(count as f32 * pitch);
    let is_closed = title_bar(ui, "Keys and mouse");
    let groups = key_groups(ui.ctx(), context.files.preferences.touchpad);
    let height = screen.height() - 4.0 * ROW_HEIGHT;
    egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
        ui.spacing_mut().item_spacing = vec2(COLUMN_GAP, 0.0);
        ui.columns(count, |columns| {
            for (ui, members) in columns.iter_mut().zip(balanced_columns(&groups, count)) {
                for group in members.into_iter().map(|index| &groups[index]) {
                    widgets::section(ui, group.title);
                    group.lines.iter().for_each(|line| line.show(ui));
                }
            }
        });
    });
    is_closed
}

/// Shares the indices of `groups` among `count` columns of about equal length. Placing the longest
/// groups first leaves the short ones to even them out.
fn balanced_columns(groups: &[KeyGroup], count: usize) -> Vec<Vec<usize>> {
    let length = |&index: &usize| groups[index].lines.len() + HEADING_LINES;
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|index| Reverse(length(index)));
    let mut columns = vec![Vec::new(); count];
    for index in order {
        let shortest =
            columns.iter_mut().min_by_key(|column| column.iter().map(length).sum::<usize>());
        shortest.into_iter().for_each(|column| column.push(index));
    }
    columns.iter_mut().for_each(|column| column.sort_unstable());
    columns.sort_unstable();
    columns
}

impl KeyLine {
    fn show(&self, ui: &mut Ui) {
        let theme = Theme::of(ui.ctx());
        let size = vec2(ui.available_width(), LINE_HEIGHT * theme.type_scale);
        let (rect, response) = ui.allocate_exact_size(size, Sense::hover());
        let name = || format!("{}: {}", self.effect, self.keys);
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, name()));
        let painter = ui.painter();
        let keys = painter.layout_no_wrap(self.keys.clone(), theme.font(12.0), theme.text_strong);
        let cap_size = vec2((keys.size().x + 1.5 * GAP).max(size.y), size.y - 3.0);
        let cap = Align2::RIGHT_CENTER.align_size_within_rect(cap_size, rect);
        painter.rect_filled(cap, 4, theme.raised);
        painter.galley(cap.center() - keys.size() / 2.0, keys, theme.text_strong);
        let room = cap.left() - rect.left() - GAP / 2.0;
        let effect = elided(ui, &self.effect, theme.font(13.0), theme.text, room);
        let place = Align2::LEFT_CENTER.align_size_within_rect(effect.size(), rect);
        painter.galley(place.min, effect, theme.text);
    }
}
