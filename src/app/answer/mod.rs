//! The answer card, which stands above the inspector whatever is selected. It shows the few figures
//! that sum up the model or, where there are none, what is missing or wrong.
//!
//! Its height is fixed, so nothing below it moves when a result arrives.

mod figure_rows;
mod figures;
mod forming_figures;
mod guidance;
mod guidance_view;
mod suggested_support;
mod verdict_line;

use eframe::egui::{self, Button, Frame, Panel, Rect, RichText, Ui, pos2, vec2};

use super::actions::Request;
use super::context::PanelContext;
use super::remedies::RemedyRows;
use super::widgets::{Banner, counted};
use super::workspace::Workspace;
use super::{icons, widgets};
use crate::render::theme::{GAP, MARGIN, Theme};
use figures::{AnswerFigures, PartState};
pub(super) use guidance::first_tool;
use guidance::{Guidance, GuidanceTone};
use suggested_support::SupportSuggestion;

const CARD_HEIGHT: f32 = 164.0;
/// The height of the first line, which holds a caption or a title, and the count of warnings.
const HEADER_HEIGHT: f32 = 20.0;
/// The share of red in the fill of a card that reports a failure.
const FAILURE_TINT: f32 = 0.13;

#[derive(Default)]
pub(super) struct AnswerCard {
    suggestion: SupportSuggestion,
    /// The last pass of egui in which the card was on show.
    shown_in_pass: Option<u64>,
}

enum CardContent {
    Figures(Box<AnswerFigures>),
    Guidance(Guidance),
}

impl AnswerCard {
    /// Shows the card at the top of `ui`. A bare spline that is being taught has none.
    pub(super) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        let is_analysed = context.editor.document().study().is_some();
        if context.window.workspace == Workspace::Teach && !is_analysed {
            return;
        }
        self.shown_in_pass = Some(ui.ctx().cumulative_pass_nr());
        let theme = Theme::of(ui.ctx());
        let content = match Guidance::new(context, &mut self.suggestion) {
            Some(guidance) => CardContent::Guidance(guidance),
            None => match AnswerFigures::new(context) {
                Some(figures) => CardContent::Figures(Box::new(figures)),
                None => CardContent::Guidance(Guidance::waiting(context)),
            },
        };
        let is_faded = context.model.is_faded(ui.ctx());
        let is_red = match &content {
            CardContent::Figures(figures) => {
                !is_faded && matches!(figures.part_state, Some(PartState::Fails { .. }))
            }
            CardContent::Guidance(guidance) => guidance.tone == GuidanceTone::Error,
        };
        let fill = theme.panel.lerp_to_gamma(theme.error, if is_red { FAILURE_TINT } else { 0.0 });
        let card = Panel::top("answer card").exact_size(CARD_HEIGHT * theme.type_scale);
        card.resizable(false).frame(Frame::new().fill(fill)).show(ui, |ui| {
            let (whole, response) =
                ui.allocate_exact_size(ui.available_size(), egui::Sense::hover());
            response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Group, true, "Answer"));
            if is_red {
                let widgets = &mut ui.visuals_mut().widgets;
                widgets.inactive.weak_bg_fill = fill.lerp_to_gamma(theme.error, FAILURE_TINT);
                widgets.hovered.weak_bg_fill = fill.lerp_to_gamma(theme.error, 2.0 * FAILURE_TINT);
            }
            let inner = whole.shrink2(vec2(MARGIN.into(), GAP));
            let (header, body) =
                inner.split_top_bottom_at_y(inner.top() + HEADER_HEIGHT * theme.type_scale);
            let header = match context.model.is_out_of_date() && context.model.results().is_some() {
                true => out_of_date_mark(ui, header),
                false => warning_count(ui, context, header),
            };
            match content {
                CardContent::Guidance(guidance) => guidance.show(ui, context, header, body),
                CardContent::Figures(figures) => {
                    ui.multiply_opacity(if is_faded { widgets::STALE_OPACITY } else { 1.0 });
                    figures.show(ui, context, header, body);
                }
            }
        });
    }

    /// Shows an error as a banner, if the card is not in view to show it.
    pub(super) fn show_banner(&mut self, ui: &mut Ui, context: &PanelContext) {
        if self.shown_in_pass == Some(ui.ctx().cumulative_pass_nr()) {
            return;
        }
        let Some(error) = context.model.reportable_error() else { return };
        let Guidance { text, tone, remedies, .. } =
            Guidance::of_error(context, error, &mut self.suggestion);
        let (icon, colour) = tone.icon_and_colour(&Theme::of(ui.ctx()));
        Banner { icon, colour, text: &text }.show(ui, |ui| {
            ui.vertical(|ui| {
                RemedyRows::new(ui, remedies, ui.available_width()).show(ui, context, None);
            });
        });
    }
}

/// Says at the right of `header` that the figures are old, and returns the room that is left.
fn out_of_date_mark(ui: &mut Ui, header: Rect) -> Rect {
    let theme = Theme::of(ui.ctx());
    let font = theme.strong_font(12.0);
    let at = header.right_center();
    let mark =
        ui.painter().text(at, egui::Align2::RIGHT_CENTER, "Out of date", font, theme.warning);
    header.with_max_x(mark.left() - GAP)
}

/// Shows how many warnings there are at the right of `header`, and returns the room that is left.
fn warning_count(ui: &mut Ui, context: &PanelContext, header: Rect) -> Rect {
    let count = context.model.warnings().len();
    if count == 0 {
        return header;
    }
    let theme = Theme::of(ui.ctx());
    let text = format!("{} {count}", icons::TRIANGLE_ALERT);
    let label = widgets::elided(ui, &text, theme.strong_font(12.0), theme.warning, f32::INFINITY);
    let left = header.right() - label.size().x - 2.0 * GAP;
    let text = RichText::new(text).font(theme.strong_font(12.0)).color(theme.warning);
    let fill = theme.warning.gamma_multiply(FAILURE_TINT);
    let name = format!("Show {}", counted(count, "warning"));
    let rect = Rect::from_min_max(pos2(left, header.top()), header.max);
    let button =
        ui.place(rect, Button::new(text).small().fill(fill).wrap_mode(egui::TextWrapMode::Extend));
    if button.accessible_name(&name).on_hover_text(name).clicked() {
        context.request(Request::ShowWarnings);
    }
    header.with_max_x(left - GAP / 2.0)
}
