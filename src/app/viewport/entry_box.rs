//! Draws the editor's entry as a field with a caret, so that the user sees where the keys go.

use eframe::egui::{Id, LayerId, Order, Rect, Role, Sense, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use crate::app::actions::action_of_letter;
use crate::editor::Editor;
use crate::render::theme::{CORNER_RADIUS, GAP, ROW_HEIGHT, Theme};

/// The distance of the box from its point, which clears the pointer's crosshair.
const CLEARANCE: f32 = 14.0;
/// The room that an empty entry keeps for its text.
const LEAST_TEXT_WIDTH: f32 = 44.0;
const MESSAGE_WIDTH: f32 = 260.0;

/// Shows the entry of `editor` within `viewport`, if it is open.
pub(super) fn show(ui: &Ui, viewport: Rect, editor: &Editor) {
    let Some(entry) = editor.entry() else { return };
    let theme = Theme::of(ui.ctx());
    let scale = theme.type_scale;
    let id = Id::unique("value entry");
    let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, id));
    let prompt = painter.layout_no_wrap(entry.prompt.into(), theme.font(12.0), theme.text_dim);
    let room = (viewport.width() - prompt.size().x - 5.0 * GAP).max(LEAST_TEXT_WIDTH);
    let text = painter.layout(entry.text.into(), theme.font(13.0), theme.text_strong, room);
    let present = entry.present.clone().filter(|_| entry.text.is_empty());
    let present = present.map(|it| painter.layout_no_wrap(it, theme.font(13.0), theme.text_strong));
    let text_width = present.as_ref().unwrap_or(&text).size().x;
    let shortcut = editor.lone_letter().and_then(action_of_letter);
    let offer = shortcut.map(|action| format!("Enter: {}", action.entry().label));
    let message = entry.error.map(|error| (error.to_owned(), theme.error));
    let message = message.or(offer.map(|offer| (offer, theme.text_dim))).map(|(text, colour)| {
        painter.layout(text, theme.font(12.0), colour, MESSAGE_WIDTH * scale)
    });

    let line_width = prompt.size().x + GAP + text_width.max(LEAST_TEXT_WIDTH * scale);
    let line_height = (ROW_HEIGHT * scale).max(text.size().y + GAP);
    let below = message.as_ref().map_or(vec2(0.0, 0.0), |text| text.size() + vec2(0.0, GAP / 2.0));
    let size = vec2(line_width.max(below.x) + 2.0 * GAP, line_height + below.y);
    // The tool's own reading stands below the pointer, so the box stands above it.
    let point = viewport.min + vec2(entry.at.x as f32, entry.at.y as f32);
    let wanted = match entry.covers_label {
        true => point - vec2(size.x, line_height) / 2.0,
        false => point + vec2(CLEARANCE, -CLEARANCE - size.y),
    };
    let inside = viewport.shrink(GAP / 2.0);
    let rect = Rect::from_min_size(wanted.min(inside.max - size).max(inside.min), size);
    let outline = if entry.error.is_some() { theme.error } else { theme.accent };
    painter.rect(rect, CORNER_RADIUS, theme.raised, (1.0, outline), StrokeKind::Inside);

    let middle = rect.top() + line_height / 2.0;
    let text_at = pos2(rect.left() + 2.0 * GAP + prompt.size().x, middle - text.size().y / 2.0);
    let caret = text.pos_from_cursor(text.end()).translate(text_at.to_vec2());
    painter.galley(pos2(rect.left() + GAP, middle - prompt.size().y / 2.0), prompt, theme.text);
    painter.galley(text_at, text, theme.text);
    // The present value looks selected, since typing replaces it.
    if let Some(present) = present {
        let behind = Rect::from_min_size(text_at, present.size());
        painter.rect_filled(behind, 0.0, ui.visuals().selection.bg_fill);
        painter.galley(text_at, present, theme.text);
    }
    painter.vline(caret.left() + 1.0, caret.y_range(), (1.5, theme.accent));
    if let Some(message) = message {
        painter.galley(rect.min + vec2(GAP, line_height), message, theme.text);
    }
    let error = entry.error.map(|error| format!(" {error}")).unwrap_or_default();
    let name = format!("Entry of {}: {}{error}", entry.prompt, entry.text);
    ui.interact(rect, id, Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Label, true, &name));
}
