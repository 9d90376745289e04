//! A one-line text field that takes effect on Enter or when it loses the focus. Esc puts the old
//! value back. Text that cannot be parsed stays, outlined in red, with the reason. After Enter such
//! a field also keeps the keys, so that the correction is not taken for shortcuts.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{self, Align2, Color32, Id, Key, Margin, Response, Sense, TextEdit, Ui, vec2};

use super::error_text;
use super::fit::{cut_to_width, rounded_to_width, text_width};
use crate::error::{Error, Result};
use crate::render::theme::{CORNER_RADIUS, GAP, Theme};

/// The room between the edge of a field and its text.
const PADDING: i8 = 6;
const UNIT_FONT_SIZE: f32 = 11.5;
const MESSAGE_WIDTH: f32 = 240.0;
/// A field that is to take the keys must appear within this many passes of egui.
const FOCUS_PASSES: u64 = 4;

/// The field that takes the keys as soon as its page is shown.
#[derive(Clone, Copy, Default)]
struct AwaitedField {
    name: &'static str,
    asked_in_pass: u64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct TextField<'a> {
    /// The accessible name, which also gives the field its id.
    pub(crate) name: &'a str,
    pub(crate) tip: &'a str,
    /// The text shown while the field is not being edited, which may be rounded.
    pub(crate) shown: &'a str,
    /// The full text, which is shown for editing.
    pub(crate) full: &'a str,
    /// What an empty field means.
    pub(crate) hint: &'a str,
    /// The unit, which is shown if the text leaves room for it.
    pub(crate) unit: &'a str,
    pub(crate) colour: Option<Color32>,
    pub(crate) width: f32,
}

pub(crate) struct TextFieldResponse<T> {
    pub(crate) response: Response,
    /// The parsed value, in the frame in which it is entered.
    pub(crate) value: Option<T>,
    /// Why the text was refused, once the user has left the field. Until then the field says so
    /// itself.
    pub(crate) error: Option<String>,
    pub(super) entered: Option<EnteredText>,
}

/// The text that a field has just given up as its value.
pub(super) struct EnteredText {
    ctx: egui::Context,
    field: Id,
    typed: PendingText,
}

impl EnteredText {
    /// Puts the text back into its field, with the reason why it could not be used.
    pub(super) fn refuse(&self, error: &Error) {
        let error = Some(error_text(error));
        let typed = PendingText { error, is_open: false, ..self.typed.clone() };
        self.ctx.data_mut(|data| data.insert_temp(self.field, typed));
        if self.ctx.input(|input| input.key_pressed(Key::Enter)) {
            self.ctx.memory_mut(|memory| memory.request_focus(self.field));
        }
        self.ctx.request_repaint();
    }
}

/// Typed text that has not taken effect yet, with the `original` text that it replaces.
#[derive(Clone, Default)]
struct PendingText {
    text: String,
    original: String,
    error: Option<String>,
    /// Whether the text is still to be read when the field is left.
    is_open: bool,
}

impl TextField<'_> {
    /// Gives the keys to the field called `name`, on the page that is about to be shown.
    pub(crate) fn focus_when_shown(ctx: &egui::Context, name: &'static str) {
        let awaited = AwaitedField { name, asked_in_pass: ctx.cumulative_pass_nr() };
        ctx.data_mut(|data| data.insert_temp(Id::NULL, awaited));
        ctx.request_repaint();
    }

    fn take_awaited_focus(&self, ui: &Ui, id: Id) {
        let Some(awaited) = ui.data(|data| data.get_temp::<AwaitedField>(Id::NULL)) else { return };
        let age = ui.ctx().cumulative_pass_nr().saturating_sub(awaited.asked_in_pass);
        if awaited.name == self.name && (1..=FOCUS_PASSES).contains(&age) {
            ui.data_mut(|data| data.remove_temp::<AwaitedField>(Id::NULL));
            ui.memory_mut(|memory| memory.request_focus(id));
        }
    }

    /// Returns the width of a field that shows all of `text`.
    pub(crate) fn width_for(ui: &Ui, text: &str) -> f32 {
        text_width(ui, text, &Theme::of(ui.ctx()).font(13.0)).ceil() + 2.0 * f32::from(PADDING)
    }

    /// Returns the room for text in a field of `width`.
    pub(super) fn room_in(width: f32) -> f32 {
        width - 2.0 * f32::from(PADDING)
    }

    pub(crate) fn show<T>(
        self,
        ui: &mut Ui,
        read: impl FnOnce(&str) -> Result<T>,
    ) -> TextFieldResponse<T> {
        let theme = Theme::of(ui.ctx());
        let id = ui.make_persistent_id(self.name);
        self.take_awaited_focus(ui, id);
        let was_editing = ui.memory(|memory| memory.has_focus(id));
        let stored = ui.data_mut(|data| data.remove_temp::<PendingText>(id));
        // A result may change the value while the user types, and that must not cost the text.
        let mut pending = stored.filter(|pending| {
            pending.original == self.full || pending.is_open && pending.text != pending.original
        });
        if pending.is_none() && was_editing {
            pending = Some(self.begin_edit(ui, id));
        }
        let mut at_rest =
            cut_to_width(ui, self.shown, &theme.font(13.0), Self::room_in(self.width));
        let is_cut = at_rest != self.shown;
        let is_wrong = pending.as_ref().is_some_and(|pending| pending.error.is_some());
        let text = pending.as_mut().map_or(&mut at_rest, |pending| &mut pending.text);
        let mut response = self.paint(ui, &theme, id, text, is_wrong);

        if response.has_focus() && pending.is_none() {
            pending = Some(self.begin_edit(ui, id));
            ui.ctx().request_repaint();
        }
        if let Some(typed) = &mut pending {
            typed.is_open |= response.has_focus() || response.changed();
            typed.error.take_if(|_| response.changed());
        }
        // Give up the focus on the press, before the pressed control changes the selection and
        // removes this field.
        if ui.input(|input| input.pointer.any_pressed()) && !response.contains_pointer() {
            response.surrender_focus();
        }
        let mut value = None;
        let mut entered = None;
        match pending {
            Some(typed) if response.has_focus() => {
                _ = ui.data_mut(|data| data.insert_temp(id, typed))
            }
            Some(typed)
                if typed.text == self.full || ui.input(|input| input.key_pressed(Key::Escape)) => {}
            Some(typed) if typed.is_open => {
                let parsed = read(typed.text.trim());
                let typed = PendingText { original: self.full.to_owned(), ..typed };
                let text = EnteredText { ctx: ui.ctx().clone(), field: id, typed };
                match parsed {
                    Ok(parsed) => (value, entered) = (Some(parsed), Some(text)),
                    Err(error) => text.refuse(&error),
                }
            }
            Some(refused) => _ = ui.data_mut(|data| data.insert_temp(id, refused)),
            None => {}
        }
        let mut error = ui.data(|data| data.get_temp::<PendingText>(id)?.error);
        if response.has_focus() {
            error.take().into_iter().for_each(|error| show_message(&response, &error, &theme));
        } else {
            let tip = if is_cut { &format!("{}\n{}", self.full, self.tip) } else { self.tip };
            response = response.on_hover_text(error.as_deref().unwrap_or(tip));
        }
        TextFieldResponse { response, value, error, entered }
    }

    /// Starts an edit with all of the text selected, so that typing replaces it.
    fn begin_edit(&self, ui: &Ui, id: Id) -> PendingText {
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        let end = CCursor::new(self.full.chars().count());
        state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), end)));
        state.store(ui.ctx(), id);
        let text = self.full.to_owned();
        PendingText { original: text.clone(), text, error: None, is_open: true }
    }

    fn paint(
        &self,
        ui: &mut Ui,
        theme: &Theme,
        id: Id,
        text: &mut String,
        wrong: bool,
    ) -> Response {
        let size = vec2(self.width, ui.spacing().interact_size.y);
        let (rect, _) = ui.allocate_exact_size(size, Sense::hover());
        let is_editing = ui.memory(|memory| memory.has_focus(id));
        let outline = match (wrong, is_editing) {
            (true, _) => theme.error,
            (_, true) => theme.accent,
            _ => Color32::TRANSPARENT,
        };
        ui.painter().rect(
            rect,
            CORNER_RADIUS,
            theme.raised,
            (1.0, outline),
            egui::StrokeKind::Inside,
        );
        let font = theme.font(13.0);
        let room = Self::room_in(self.width);
        let unit_font = theme.font(UNIT_FONT_SIZE);
        let written = if text.is_empty() { self.hint } else { text.as_str() };
        let needed =
            text_width(ui, written, &font) + GAP / 2.0 + text_width(ui, self.unit, &unit_font);
        // A hint such as "1 mm assumed" has its unit in it.
        let is_said = text.is_empty() && self.hint.split(' ').any(|word| word == self.unit);
        if needed <= room && !is_said {
            let at = rect.right_center() - vec2(PADDING.into(), 0.0);
            ui.painter().text(at, Align2::RIGHT_CENTER, self.unit, unit_font, theme.text_dim);
        }
        let hint = cut_to_width(ui, &rounded_to_width(ui, self.hint, &font, room, 1), &font, room);
        let edit = TextEdit::singleline(text)
            .id(id)
            .frame(egui::Frame::NONE.inner_margin(Margin::symmetric(PADDING, 0)))
            .hint_text(hint)
            .text_color(self.colour.unwrap_or(theme.text_strong))
            .align(Align2::LEFT_CENTER)
            .desired_width(rect.width())
            .min_size(size);
        let scoped = ui.new_child(egui::UiBuilder::new().max_rect(rect)).scope(|ui| {
            ui.visuals_mut().selection.bg_fill = theme.accent.gamma_multiply(0.4);
            ui.visuals_mut().selection.stroke.color = theme.text_strong;
            ui.add(edit)
        });
        scoped.inner.accessible_name(self.name)
    }
}

/// Shows `message` beneath `field`. It floats, so that no row moves while the user corrects the
/// text.
fn show_message(field: &Response, message: &str, theme: &Theme) {
    let popup = egui::Popup::from_response(field).id(field.id.with("message"));
    let popup = popup.kind(egui::PopupKind::Tooltip).gap(2.0).interactable(false);
    popup.width(MESSAGE_WIDTH * theme.type_scale).show(|ui| {
        ui.set_max_width(MESSAGE_WIDTH * theme.type_scale);
        let text = egui::RichText::new(message).font(theme.font(12.0)).color(theme.error);
        ui.add(egui::Label::new(text).wrap());
    });
}
