//! Draws the card's figures: the headline in large type, the line under it, and a row for each
//! further figure.

use std::sync::Arc;

use eframe::egui::{Color32, FontId, Galley, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::figures::{AnswerFigure, AnswerFigures, FigureTone, PartState, Subline};
use super::verdict_line::verdict_line;
use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::{icons, widgets};
use crate::render::theme::{CORNER_RADIUS, GAP, ROW_HEIGHT, Theme};

const HEADLINE_HEIGHT: f32 = 30.0;
const HEADLINE_TYPE_SIZE: f32 = 25.0;
/// The rows share their room, but none is higher than this.
const MAX_FIGURE_HEIGHT: f32 = 23.0;
/// A row that is lower than this gets smaller type.
const TIGHT_FIGURE_HEIGHT: f32 = 20.0;
const BADGE_HEIGHT: f32 = 22.0;
const BELOW_STRENGTH_TIP: &str = "Under these loads the peak stays below the material's strength. \
    Buckling, fatigue and the margin that you need are not judged";

impl AnswerFigures {
    pub(super) fn show(self, ui: &mut Ui, context: &PanelContext, header: Rect, body: Rect) {
        let Self { mut headline, subline, rows, part_state } = self;
        let theme = Theme::of(ui.ctx());
        let scale = theme.type_scale;
        let (mut large, rest) = body.split_top_bottom_at_y(body.top() + HEADLINE_HEIGHT * scale);
        let (line, rest) = rest.split_top_bottom_at_y(rest.top() + ROW_HEIGHT * scale);
        if let Some(state) = part_state {
            large = part_state_badge(ui, state, large);
        }
        if matches!(part_state, Some(PartState::Fails { .. })) {
            headline.tone = FigureTone::Failing;
        }
        headline.show_as_headline(ui, context, header, large);
        match subline {
            Subline::Verdict(field) => verdict_line(ui, context, field, line),
            Subline::Text(text) => {
                let galley =
                    widgets::elided(ui, &text, theme.font(12.0), theme.text_dim, line.width());
                paint_from_left(ui, line, galley);
                let response = ui.interact(line, ui.scope_id().with("subline"), Sense::hover());
                response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &text));
            }
        }
        let rest = rest.with_min_y(rest.top() + GAP).with_max_y(rest.bottom() + GAP / 2.0);
        let height = (rest.height() / rows.len() as f32).min(MAX_FIGURE_HEIGHT * scale).floor();
        for (index, figure) in rows.into_iter().enumerate() {
            let corner = rest.min + vec2(0.0, index as f32 * height);
            figure.show_as_row(
                ui,
                context,
                Rect::from_min_size(corner, vec2(rest.width(), height)),
            );
        }
    }
}

impl AnswerFigure {
    fn colour(&self, theme: &Theme) -> Color32 {
        match self.tone {
            FigureTone::Plain => theme.text_strong,
            FigureTone::Missing => theme.accent,
            FigureTone::Provisional => theme.text_dim,
            FigureTone::Doubtful => theme.warning,
            FigureTone::Failing => theme.error,
        }
    }

    fn show_as_headline(self, ui: &Ui, context: &PanelContext, header: Rect, room: Rect) {
        let theme = Theme::of(ui.ctx());
        let caption = match self.note {
            "" => self.label.clone(),
            note => format!("{}, {note}", self.label),
        };
        let caption =
            widgets::elided(ui, &caption, theme.font(12.0), theme.text_dim, header.width());
        paint_from_left(ui, header, caption);
        let font = theme.strong_font(HEADLINE_TYPE_SIZE);
        let value = fitted(ui, &self.value, font, self.colour(&theme), room.width());
        let rect = room.with_max_x(room.left() + value.size().x);
        self.interact(ui, context, rect);
        paint_from_left(ui, room, value);
    }

    fn show_as_row(self, ui: &Ui, context: &PanelContext, row: Rect) {
        let theme = Theme::of(ui.ctx());
        let is_tight = row.height() < TIGHT_FIGURE_HEIGHT * theme.type_scale;
        let label_size = if is_tight { 12.0 } else { 13.0 };
        let font = match self.tone {
            FigureTone::Missing => theme.font(label_size),
            _ => theme.strong_font(if is_tight { 13.0 } else { 15.0 }),
        };
        let label =
            widgets::elided(ui, &self.label, theme.font(label_size), theme.text, row.width());
        let room = row.with_min_x(row.left() + label.size().x + 0.75 * GAP);
        let value = fitted(ui, &self.value, font, self.colour(&theme), room.width());
        let value_rect = room.with_min_x(room.right() - value.size().x);
        let note_room = room.with_max_x(value_rect.left() - GAP / 2.0);
        let note =
            widgets::elided(ui, self.note, theme.font(11.0), theme.text_dim, note_room.width());
        self.interact(ui, context, row);
        paint_from_left(ui, row, label);
        paint_from_left(ui, note_room, note);
        paint_from_left(ui, value_rect, value);
    }

    /// Makes `rect` answer the pointer: it marks the figure's place, and a click follows its link.
    fn interact(self, ui: &Ui, context: &PanelContext, rect: Rect) {
        let is_link = self.on_click.is_some();
        let rect = rect.expand2(vec2(GAP / 2.0, 0.0));
        let sense = if is_link { Sense::click() } else { Sense::hover() };
        let response = ui.interact(rect, ui.scope_id().with(("figure", &self.label)), sense);
        let note = if self.note.is_empty() { String::new() } else { format!(", {}", self.note) };
        let name = format!("{}: {}{note}", self.label, self.value);
        let role = if is_link { Role::Button } else { Role::Label };
        response.widget_info(|| WidgetInfo::labeled(role, true, &name));
        if response.hovered() || response.has_focus() {
            if is_link {
                ui.painter().rect_filled(
                    rect,
                    CORNER_RADIUS,
                    ui.visuals().widgets.inactive.weak_bg_fill,
                );
            }
            self.at.into_iter().for_each(|point| context.request(Request::MarkPoint(point)));
        }
        if response.on_hover_text(self.tip).clicked() {
            if let Some(name) = self.field_to_fill {
                widgets::TextField::focus_when_shown(ui.ctx(), name);
            }
            self.on_click.into_iter().for_each(|request| context.request(request));
        }
    }
}

/// Shows the word that judges the part at the right of `room`, and returns the room that is left.
fn part_state_badge(ui: &Ui, state: PartState, room: Rect) -> Rect {
    let theme = Theme::of(ui.ctx());
    let (icon, word, fill, tip) = match state {
        PartState::Fails { word, reason } => (Some(icons::OCTAGON_X), word, theme.error, reason),
        PartState::MayFail { reason } => {
            (Some(icons::TRIANGLE_ALERT), "May fail", theme.warning, reason)
        }
        PartState::BelowStrength => (None, "Holds", theme.raised, BELOW_STRENGTH_TIP),
    };
    let (text, font, colour) = match icon {
        Some(icon) => (format!("{icon} {word}"), theme.strong_font(13.0), theme.on_accent),
        None => (word.to_owned(), theme.strong_font(13.0), theme.text_strong),
    };
    let galley = widgets::elided(ui, &text, font, colour, room.width());
    let size = vec2(galley.size().x + 2.0 * GAP, BADGE_HEIGHT * theme.type_scale);
    let rect = Rect::from_min_size(room.right_center() - vec2(size.x, size.y / 2.0), size);
    ui.painter().rect_filled(rect, size.y / 2.0, fill);
    paint_from_left(ui, rect.shrink2(vec2(GAP, 0.0)), galley);
    let response = ui.interact(rect, ui.scope_id().with("part state"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, word));
    response.on_hover_text(tip);
    room.with_max_x(rect.left() - GAP)
}

/// Lays out `text` in `font`, or in smaller type if it would be wider than `width`. A number is
/// never cut.
fn fitted(ui: &Ui, text: &str, font: FontId, colour: Color32, width: f32) -> Arc<Galley> {
    let lay_out = |font: FontId| ui.painter().layout_no_wrap(text.to_owned(), font, colour);
    let whole = lay_out(font.clone());
    if whole.size().x <= width {
        return whole;
    }
    lay_out(FontId { size: (font.size * width / whole.size().x).floor().max(1.0), ..font })
}

/// Paints `galley` at the left of `rect`, in the middle of its height.
pub(super) fn paint_from_left(ui: &Ui, rect: Rect, galley: Arc<Galley>) {
    let corner = pos2(rect.left(), rect.center().y - galley.size().y / 2.0);
    ui.painter().galley(corner, galley, Color32::PLACEHOLDER);
}
