//! Draws the card's guidance: a title, as much of its text as fits, and its buttons.

use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{
    Align2, Button, Label, Popup, PopupCloseBehavior, Rect, RichText, Role, Sense, TextWrapMode,
    Ui, WidgetInfo, pos2, vec2,
};

use super::guidance::{Guidance, GuidanceTone};
use crate::app::context::PanelContext;
use crate::app::remedies::RemedyRows;
use crate::app::widgets;
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};

/// The buttons take at most this height, which is two rows.
const MAX_BUTTONS_HEIGHT: f32 = 2.0 * ROW_HEIGHT + GAP;
const ICON_WIDTH: f32 = 21.0;
const MORE_BUTTON_WIDTH: f32 = 62.0;
/// The width of the popup that holds a long text.
const FULL_TEXT_WIDTH: f32 = 380.0;

impl Guidance {
    pub(super) fn show(self, ui: &mut Ui, context: &PanelContext, header: Rect, body: Rect) {
        let scale = Theme::of(ui.ctx()).type_scale;
        self.show_title(ui, header);
        let buttons =
            RemedyRows::new(ui, self.remedies, body.width()).within(MAX_BUTTONS_HEIGHT * scale);
        let top = body.bottom() - buttons.height();
        let text_room = body.with_min_y(body.top() + GAP / 2.0).with_max_y(top - GAP / 2.0);
        show_text(ui, &self.text, text_room);
        buttons.show_at(ui, context, pos2(body.left(), top), None);
    }

    fn show_title(&self, ui: &Ui, header: Rect) {
        let theme = Theme::of(ui.ctx());
        let (icon, colour) = self.tone.icon_and_colour(&theme);
        let painter = ui.painter();
        painter.text(header.left_center(), Align2::LEFT_CENTER, icon, theme.font(15.0), colour);
        let mut room = header.with_min_x(header.left() + ICON_WIDTH * theme.type_scale);
        if let GuidanceTone::Step(number) = self.tone {
            let text = format!("Step {number} of {}", GuidanceTone::STEP_COUNT);
            let font = theme.font(12.0);
            let step =
                painter.text(room.right_center(), Align2::RIGHT_CENTER, text, font, theme.text_dim);
            room = room.with_max_x(step.left());
        }
        let colour = match self.tone {
            GuidanceTone::Error | GuidanceTone::Waiting => colour,
            GuidanceTone::Step(_) | GuidanceTone::Stopped => theme.text_strong,
        };
        let title = widgets::elided(ui, self.title, theme.strong_font(14.0), colour, room.width());
        painter.galley(room.left_center() - vec2(0.0, title.size().y / 2.0), title, colour);
        let response = ui.interact(room, ui.scope_id().with("title"), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, self.title));
    }
}

/// Shows as much of `text` as fits into `room`, with a button for the whole if some is left out.
fn show_text(ui: &mut Ui, text: &str, room: Rect) {
    let theme = Theme::of(ui.ctx());
    let font = theme.font(12.0);
    let line_height = ui.fonts_mut(|fonts| fonts.row_height(&font));
    let lay_out = |max_rows: usize| {
        let mut job = LayoutJob::simple(text.to_owned(), font.clone(), theme.text, room.width());
        job.wrap = TextWrapping { max_rows: max_rows.max(1), ..job.wrap };
        ui.painter().layout_job(job)
    };
    let lines = (room.height() / line_height) as usize;
    let whole = lay_out(lines);
    let is_cut = whole.elided;
    let shown = if is_cut { lay_out(lines.saturating_sub(1)) } else { whole };
    let rect = Rect::from_min_size(room.min, shown.size());
    ui.painter().galley(room.min, shown, theme.text);
    let response = ui.interact(rect, ui.scope_id().with("text"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    if !is_cut {
        return;
    }
    let size = vec2(MORE_BUTTON_WIDTH * theme.type_scale, line_height);
    let label = RichText::new("Read all").font(font).color(theme.accent);
    let button =
        Button::new(label).small().frame_when_inactive(false).wrap_mode(TextWrapMode::Extend);
    let more = ui.place(Rect::from_min_size(rect.left_bottom() - vec2(GAP, 0.0), size), button);
    Popup::from_toggle_button_response(&more)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .width(FULL_TEXT_WIDTH * theme.type_scale)
        .show(|ui| ui.add(Label::new(text).wrap().selectable(true)));
    more.on_hover_text("Show the whole message");
}
