//! What the cards of the start page share: their grid, their frame and their caption.

use eframe::egui::text::LayoutJob;
use eframe::egui::{
    CursorIcon, Rect, Response, Role, Sense, StrokeKind, Ui, WidgetInfo, pos2, vec2,
};

use crate::app::widgets::elided;
use crate::render::theme::{GAP, Theme};

pub(super) const CARD_GAP: f32 = 1.5 * GAP;
pub(super) const CARD_PADDING: f32 = 1.5 * GAP;
pub(super) const CARD_RADIUS: u8 = 6;

/// Equal columns across the page.
#[derive(Clone, Copy)]
pub(super) struct CardColumns {
    pub(super) count: usize,
    pub(super) width: f32,
}

impl CardColumns {
    /// Returns as many columns as fit, each at least `least_width` wide at the usual size of type.
    pub(super) fn fitting(ui: &Ui, least_width: f32) -> Self {
        let pitch = least_width * Theme::of(ui.ctx()).type_scale + CARD_GAP;
        Self::of_count(ui, (((ui.available_width() + CARD_GAP) / pitch) as usize).max(1))
    }

    pub(super) fn of_count(ui: &Ui, count: usize) -> Self {
        Self { count, width: (ui.available_width() + CARD_GAP) / count as f32 - CARD_GAP }
    }

    /// Takes a row of `height` from the page, and returns the place of each card in it.
    pub(super) fn row(self, ui: &mut Ui, height: f32) -> impl Iterator<Item = Rect> + use<> {
        let (_, row) = ui.allocate_space(vec2(ui.available_width(), height.round()));
        (0..self.count).map(move |column| {
            let left = row.left() + column as f32 * (self.width + CARD_GAP);
            Rect::from_x_y_ranges(left.round()..=(left + self.width).round(), row.y_range())
        })
    }
}

/// Makes `rect` a button called `name`, without painting it.
pub(super) fn clickable(ui: &mut Ui, rect: Rect, name: &str, tip: &str) -> Response {
    let id = ui.next_auto_id();
    ui.skip_ahead_auto_ids(1);
    let response = ui.interact(rect, id, Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text(tip)
}

pub(super) fn is_lit(response: &Response) -> bool {
    response.hovered() || response.has_focus()
}

pub(super) fn paint_frame(ui: &Ui, rect: Rect, is_lit: bool) {
    let theme = Theme::of(ui.ctx());
    let outline = if is_lit { theme.accent } else { theme.border };
    ui.painter().rect(rect, CARD_RADIUS, theme.panel, (1.0, outline), StrokeKind::Inside);
}

/// Paints `title` in type of `size` at the top of `rect`, and as much of `detail` as fits below it.
pub(super) fn paint_caption(ui: &Ui, rect: Rect, title: &str, detail: &str, size: f32) {
    let theme = Theme::of(ui.ctx());
    let title = elided(ui, title, theme.strong_font(size), theme.text_strong, rect.width());
    let below = pos2(rect.left(), rect.top() + title.size().y + GAP / 4.0);
    ui.painter().galley(rect.min, title, theme.text_strong);
    let font = theme.font((size - 3.0).max(12.0));
    let line_height = ui.ctx().fonts_mut(|fonts| fonts.row_height(&font));
    let mut job = LayoutJob::simple(detail.to_owned(), font, theme.text_dim, rect.width().max(1.0));
    job.wrap.max_rows = (((rect.bottom() - below.y) / line_height) as usize).max(1);
    ui.painter().galley(below, ui.painter().layout_job(job), theme.text_dim);
}
