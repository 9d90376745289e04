//! Draws one row of the tree, with its arrow at the left and its button at the right.

use eframe::egui::accesskit::Role;
use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{self, Align2, Color32, Id, Rect, Response, Sense, Ui, WidgetInfo, pos2};

use super::rows::{RowKey, TreeRow};
use crate::app::icons;
use crate::app::inspector::InspectorPage;
use crate::render::theme::{CORNER_RADIUS, GAP, Theme};

/// The width of the arrow that expands a row, and the indent of the rows beneath it.
const ARROW_WIDTH: f32 = 14.0;
const ICON_WIDTH: f32 = 20.0;
const BUTTON_WIDTH: f32 = 22.0;
/// A name gives way to its detail down to this width. A detail that needs more is left to the
/// tooltip, because it is never cut.
const LEAST_NAME_WIDTH: f32 = 44.0;
const HIDDEN_OPACITY: f32 = 0.55;

/// How a row is related to the selection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RowSelection {
    /// A part of it is selected, such as an edge of a body or a face of a collapsed import.
    Partly,
    Whole,
}

/// The worst problem of a row, or of those that it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RowProblem {
    Warning,
    Error,
}

pub(super) struct RowWidget<'a> {
    pub(super) row: &'a TreeRow,
    pub(super) rect: Rect,
    pub(super) id: Id,
    pub(super) detail: &'a str,
    pub(super) is_open: bool,
    pub(super) is_hidden: bool,
    /// Whether the pointer is on the row's geometry in the picture.
    pub(super) is_lit: bool,
    pub(super) selection: Option<RowSelection>,
    pub(super) problem: Option<RowProblem>,
}

pub(super) struct RowResponse {
    pub(super) body: Response,
    pub(super) is_toggled: bool,
    pub(super) is_eye_clicked: bool,
    /// Whether the pointer is on any part of the row.
    pub(super) is_hovered: bool,
}

impl RowWidget<'_> {
    /// Returns where the name stands, which is also where it is typed.
    pub(super) fn name_rect(&self, theme: &Theme) -> Rect {
        self.rect.with_min_x(self.arrow_rect(theme).right() + ICON_WIDTH * theme.type_scale)
    }

    fn arrow_rect(&self, theme: &Theme) -> Rect {
        let width = ARROW_WIDTH * theme.type_scale;
        let left = self.rect.left() + width * self.row.depth as f32;
        self.rect.with_min_x(left).with_max_x(left + width)
    }

    /// Returns where the eye of a row stands, or the plus of a heading.
    pub(super) fn button_rect(&self, theme: &Theme) -> Rect {
        self.rect.with_min_x(self.rect.right() - BUTTON_WIDTH * theme.type_scale)
    }

    /// Adds a button within the row. It is painted by the caller, over the row's fill.
    fn part(&self, ui: &Ui, rect: Rect, salt: &str, verb: &str) -> Response {
        let response = ui.interact(rect, self.id.with(salt), Sense::click());
        let name = || format!("{verb} {}", self.row.name);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name()));
        response
    }

    fn arrow_verb(&self) -> &'static str {
        if self.is_open { "Collapse" } else { "Expand" }
    }

    fn paint_arrow(&self, ui: &Ui, theme: &Theme, is_active: bool) {
        let icon = if self.is_open { icons::CHEVRON_DOWN } else { icons::CHEVRON_RIGHT };
        let colour = if is_active { theme.text_strong } else { theme.text_dim };
        let at = self.arrow_rect(theme).center();
        ui.painter().text(at, Align2::CENTER_CENTER, icon, theme.font(12.0), colour);
    }

    fn paint_fill(&self, ui: &Ui, theme: &Theme, is_active: bool) {
        let fill = match self.selection {
            Some(RowSelection::Whole) => theme.selected_fill(),
            _ if is_active || self.is_lit => theme.raised,
            Some(RowSelection::Partly) => theme.selected_fill().gamma_multiply(0.5),
            None => return,
        };
        ui.painter().rect_filled(self.rect, CORNER_RADIUS, fill);
    }

    fn icon_and_colour(&self, theme: &Theme) -> (char, Color32) {
        match self.problem {
            Some(RowProblem::Error) => (icons::CIRCLE_ALERT, theme.error),
            Some(RowProblem::Warning) => (icons::TRIANGLE_ALERT, theme.warning),
            None if self.selection.is_some() || self.is_lit => (self.row.icon, theme.accent),
            None => (self.row.icon, theme.text_dim),
        }
    }

    pub(super) fn paint_icon(&self, ui: &Ui, theme: &Theme) {
        let (icon, colour) = self.icon_and_colour(theme);
        let at = self.arrow_rect(theme).right_center();
        ui.painter().text(at, Align2::LEFT_CENTER, icon, theme.font(14.0), self.faded(colour));
    }

    fn faded(&self, colour: Color32) -> Color32 {
        if self.is_hidden { colour.gamma_multiply(HIDDEN_OPACITY) } else { colour }
    }

    /// Shows the heading of a section, and returns whether it is to be collapsed or expanded.
    pub(super) fn show_heading(&self, ui: &Ui) -> bool {
        let theme = Theme::of(ui.ctx());
        let rect = self.rect.with_max_x(self.button_rect(&theme).left());
        let button = self.row.can_collapse().then(|| self.part(ui, rect, "", self.arrow_verb()));
        let is_active = button.as_ref().is_some_and(is_active);
        self.paint_fill(ui, &theme, is_active);
        if button.is_some() {
            self.paint_arrow(ui, &theme, is_active);
        } else {
            let label = ui.interact(rect, self.id, Sense::hover());
            label.widget_info(|| WidgetInfo::labeled(Role::Label, true, &self.row.name));
        }
        let left = self.arrow_rect(&theme).right();
        let count = if self.is_open { String::new() } else { self.row.child_count.to_string() };
        let colour = self.problem.map_or(theme.text_dim, |_| self.icon_and_colour(&theme).1);
        let title = RowTexts {
            name: &self.row.name,
            detail: &count,
            colour,
            font: theme.strong_font(11.5),
            least_name_width: 0.0,
        };
        title.paint(ui, &theme, rect.with_min_x(left), theme.text_dim);
        let tip = if self.is_open { "Collapse this list" } else { "Show this list" };
        button.is_some_and(|button| button.on_hover_text(tip).clicked())
    }

    pub(super) fn show(&self, ui: &Ui, tip: &str) -> RowResponse {
        let theme = Theme::of(ui.ctx());
        let row = self.row;
        let arrow_rect = self.arrow_rect(&theme);
        let eye_rect = self.button_rect(&theme);
        let arrow =
            row.can_collapse().then(|| self.part(ui, arrow_rect, "arrow", self.arrow_verb()));
        let left = if arrow.is_some() { arrow_rect.right() } else { self.rect.left() };
        let right = if row.has_eye { eye_rect.left() } else { self.rect.right() };
        let body =
            ui.interact(self.rect.with_min_x(left).with_max_x(right), self.id, Sense::click());
        let is_selected = self.selection == Some(RowSelection::Whole);
        body.widget_info(|| WidgetInfo {
            current_text_value: Some(self.detail.to_owned()),
            ..WidgetInfo::selected(Role::Button, true, is_selected, &row.name)
        });
        let eye_verb = if self.is_hidden { "Show" } else { "Hide" };
        let eye = row.has_eye.then(|| self.part(ui, eye_rect, "eye", eye_verb));

        let parts = || arrow.iter().chain([&body]).chain(&eye);
        let is_hovered = parts().any(Response::hovered);
        let is_in_use = parts().any(is_active) || body.context_menu_opened();
        if parts().any(Response::gained_focus) {
            ui.scroll_to_rect(self.rect, None);
        }
        self.paint_fill(ui, &theme, is_in_use);
        if let Some(arrow) = &arrow {
            self.paint_arrow(ui, &theme, is_active(arrow));
        }
        self.paint_icon(ui, &theme);
        let mut room = self.name_rect(&theme).with_max_x(self.rect.right() - 0.75 * GAP);
        if let Some(eye) = eye.as_ref().filter(|_| is_in_use || self.is_hidden) {
            let icon = if self.is_hidden { icons::EYE_OFF } else { icons::EYE };
            let colour = if is_active(eye) { theme.text_strong } else { theme.text_dim };
            let at = eye_rect.center();
            ui.painter().text(at, Align2::CENTER_CENTER, icon, theme.font(14.0), colour);
            room.max.x = eye_rect.left();
        }
        let is_strong = is_in_use || is_selected || self.is_lit;
        let colour = self.faded(if is_strong { theme.text_strong } else { theme.text });
        // The name of a file says more than the count of its faces.
        let is_import = matches!(row.key, RowKey::Page(InspectorPage::Import(_)));
        let least_name_width =
            if is_import { f32::INFINITY } else { LEAST_NAME_WIDTH * theme.type_scale };
        let font = theme.font(13.0);
        let texts =
            RowTexts { name: &row.name, detail: self.detail, colour, font, least_name_width };
        let is_whole = texts.paint(ui, &theme, room, self.faded(theme.text_dim));

        // The tooltip stands beside the row, where it covers none of the rows below.
        let mut tooltip = egui::Tooltip::for_enabled(&body);
        tooltip.popup = tooltip.popup.anchor(self.rect).align(egui::RectAlign::RIGHT_START);
        tooltip.gap(1.5 * GAP).show(|ui| self.tooltip(ui, is_whole, tip));
        let arrow_tip = if self.is_open { "Collapse it" } else { "List its parts" };
        let eye_tip =
            if self.is_hidden { "Show it again" } else { "Hide it. The analysis stays the same" };
        RowResponse {
            body,
            is_toggled: arrow.is_some_and(|arrow| arrow.on_hover_text(arrow_tip).clicked()),
            is_eye_clicked: eye.is_some_and(|eye| eye.on_hover_text(eye_tip).clicked()),
            is_hovered,
        }
    }

    /// Shows `tip`, after the name and the detail unless the row `is_whole`.
    fn tooltip(&self, ui: &mut Ui, is_whole: bool, tip: &str) {
        if !is_whole {
            ui.strong(&self.row.name);
            if !self.detail.is_empty() {
                ui.label(self.detail);
            }
        }
        if matches!(self.row.key, RowKey::Patch(_)) && self.detail.starts_with("p = ") {
            ui.label("The degree is p, and the number of control points is n.");
        }
        ui.weak(tip);
    }
}

fn is_active(response: &Response) -> bool {
    response.hovered() || response.has_focus()
}

/// The name at the left of a row, and the detail at its right.
struct RowTexts<'a> {
    name: &'a str,
    detail: &'a str,
    colour: Color32,
    font: egui::FontId,
    /// The width down to which the name gives way to the detail.
    least_name_width: f32,
}

impl RowTexts<'_> {
    /// Paints both within `room`, and returns whether they are whole.
    fn paint(&self, ui: &Ui, theme: &Theme, room: Rect, detail_colour: Color32) -> bool {
        // The digits of a name, such as a part number, are no quantity, so it is cut anywhere.
        let name_within = |width: f32| {
            let mut job =
                LayoutJob::simple_singleline(self.name.to_owned(), self.font.clone(), self.colour);
            job.wrap = TextWrapping::truncate_at_width(width.max(1.0));
            ui.painter().layout_job(job)
        };
        let detail =
            ui.painter().layout_no_wrap(self.detail.to_owned(), theme.font(12.0), detail_colour);
        let whole_name = name_within(room.width());
        let rest = room.width() - detail.size().x - GAP;
        let has_detail =
            !self.detail.is_empty() && rest >= whole_name.size().x.min(self.least_name_width);
        let name = match has_detail && rest < whole_name.size().x {
            true => name_within(rest),
            false => whole_name,
        };
        let is_whole = !name.elided && (has_detail || self.detail.is_empty());
        let top = |galley: &egui::Galley| room.center().y - galley.size().y / 2.0;
        if has_detail {
            let at = pos2(room.right() - detail.size().x, top(&detail));
            ui.painter().galley(at, detail, detail_colour);
        }
        ui.painter().galley(pos2(room.left(), top(&name)), name, self.colour);
        is_whole
    }
}
