//! The start page: the three uses of the program, then the recent files, the lessons and the
//! examples.

mod cards;
mod curve_picture;
mod gallery;
#[cfg(test)]
mod thumbnails;
mod uses;

use eframe::egui::style::ScrollAnimation;
use eframe::egui::{self, Align, Align2, Frame, Key, Margin, Rect, RichText, Ui, UiBuilder, vec2};

use super::actions::Action;
use super::context::PanelContext;
use super::files::Preferences;
use super::help::HelpTopic;
use super::pictures::PictureTextures;
use super::{icons, widgets};
use crate::edit::ControlPointId;
use crate::editor::Editor;
use crate::formats::examples::{EXAMPLES, Example};
use crate::live::WakeWindow;
use crate::render::theme::{GAP, MARGIN, Theme};
use cards::{CARD_GAP, CARD_PADDING, CARD_RADIUS};

const PAGE_WIDTH: f32 = 1120.0;
const TRY_IT_HEIGHT: f32 = 64.0;
const TRY_IT: &str = "Try it: drag a point and watch the stress";
/// The middle of the top edge of the first example. It reshapes the plate and moves the peak, and
/// it can go a long way before the patch folds.
const POINT_TO_DRAG: ControlPointId = ControlPointId { patch: 0, index: 11 };

pub(super) struct StartPage {
    pub(super) is_open: bool,
    pictures: PictureTextures,
    /// The frame in which the page was last shown. After a gap it opens at its top again.
    shown_frame: u64,
    scrolls_to_examples: bool,
}

/// Returns the control point of `example` that invites a drag, for a user who has never dragged.
pub(super) fn invitation(example: Example, preferences: &Preferences) -> Option<ControlPointId> {
    (example == EXAMPLES[0] && !preferences.has_dragged).then_some(POINT_TO_DRAG)
}

/// Withdraws the invitation for good once the user drags any part of any model.
pub(super) fn notice_first_drag(editor: &mut Editor, preferences: &mut Preferences) {
    if editor.is_dragging_model() {
        editor.invited_point = None;
        preferences.has_dragged = true;
    }
}

impl StartPage {
    pub(super) fn new(wake: WakeWindow) -> Self {
        let pictures = PictureTextures::new(wake);
        Self { is_open: false, pictures, shown_frame: 0, scrolls_to_examples: false }
    }

    /// Opens the page at its examples, or goes back from it to the model if there is one.
    pub(super) fn toggle_gallery(&mut self, editor: &Editor) {
        self.is_open = !(self.is_open && has_model(editor));
        self.scrolls_to_examples = self.is_open;
    }

    pub(super) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        let theme = Theme::of(ui.ctx());
        let side = ((ui.available_width() - PAGE_WIDTH * theme.type_scale) / 2.0).max(3.0 * GAP);
        if has_model(context.editor) {
            self.way_back(ui, context);
        }
        let mut area = egui::ScrollArea::vertical().id_salt("start page").auto_shrink(false);
        let frame = ui.ctx().cumulative_frame_nr();
        if std::mem::replace(&mut self.shown_frame, frame) + 1 < frame {
            area = area.vertical_scroll_offset(0.0);
        }
        area.show(ui, |ui| {
            let rect = ui.available_rect_before_wrap().shrink2(vec2(side.floor(), 0.0));
            ui.scope_builder(UiBuilder::new().max_rect(rect), |ui| self.page(ui, context));
        });
    }

    fn page(&mut self, ui: &mut Ui, context: &PanelContext) {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.add_space(2.5 * GAP);
        heading(ui, context);
        ui.add_space(2.0 * GAP);
        if !context.files.preferences.has_dragged {
            self.try_it(ui, context);
            ui.add_space(CARD_GAP);
        }
        uses::show(ui, context, &mut self.pictures);
        gallery::recent_files(ui, context);
        gallery::lessons(ui, context);
        if std::mem::take(&mut self.scrolls_to_examples) {
            ui.scroll_to_cursor_animation(Some(Align::TOP), ScrollAnimation::none());
        }
        gallery::examples(ui, context, &mut self.pictures);
        ui.add_space(3.0 * GAP);
    }

    fn way_back(&mut self, ui: &mut Ui, context: &PanelContext) {
        let label = format!("{} Back to the model", icons::ARROW_LEFT);
        let frame = Frame::new().inner_margin(Margin::symmetric(MARGIN, 6));
        let button = frame.show(ui, |ui| widgets::button(ui, &label, "Leave this page (Esc)"));
        let has_keys = !context.files.has_open_dialog() && !egui::Popup::is_any_open(ui.ctx());
        if button.inner.accessible_name("Back to the model").clicked()
            || has_keys && ui.input(|input| input.key_pressed(Key::Escape))
        {
            self.is_open = false;
        }
    }

    /// Shows the banner that leads a newcomer to the first model.
    fn try_it(&mut self, ui: &mut Ui, context: &PanelContext) {
        let theme = Theme::of(ui.ctx());
        let example = EXAMPLES[0];
        let (_, rect) =
            ui.allocate_space(vec2(ui.available_width(), TRY_IT_HEIGHT * theme.type_scale));
        let response = cards::clickable(ui, rect, TRY_IT, example.summary());
        let outline = if cards::is_lit(&response) { theme.accent } else { theme.selected_fill() };
        let stroke_kind = egui::StrokeKind::Inside;
        ui.painter().rect(rect, CARD_RADIUS, theme.selected_fill(), (1.0, outline), stroke_kind);
        let inner = rect.shrink2(vec2(CARD_PADDING, GAP));
        let picture = Rect::from_min_size(inner.min, vec2(1.2, 1.0) * inner.height());
        self.pictures.paint(ui, example.thumbnail(), picture);
        let arrow = ui.painter().text(
            inner.right_center(),
            Align2::RIGHT_CENTER,
            icons::ARROW_RIGHT,
            theme.font(20.0),
            theme.accent,
        );
        let text = inner.with_min_x(picture.right() + CARD_PADDING).with_max_x(arrow.left() - GAP);
        let detail = "A steel plate with a hole, already solved. There is no Solve button.";
        cards::paint_caption(
            ui,
            text.shrink2(vec2(0.0, 0.75 * GAP * theme.type_scale)),
            TRY_IT,
            detail,
            15.0,
        );
        if response.clicked() {
            context.queue(Action::Example(example));
        }
    }
}

fn has_model(editor: &Editor) -> bool {
    let document = editor.document();
    !document.patches.is_empty() || document.study().is_some()
}

fn heading(ui: &mut Ui, context: &PanelContext) {
    let theme = Theme::of(ui.ctx());
    ui.horizontal(|ui| {
        ui.label(RichText::new("Knotwork").font(theme.strong_font(24.0)).color(theme.text_strong));
        ui.with_layout(egui::Layout::right_to_left(Align::Center), |ui| {
            for (icon, action) in [
                (icons::BOOK_OPEN, Action::Help(HelpTopic::Manual)),
                (icons::FOLDER_OPEN, Action::Open),
            ] {
                let entry = action.entry();
                let button = ui.button(format!("{icon}  {}", entry.label));
                if entry.tooltip(button.accessible_name(&entry.label)).clicked() {
                    context.queue(action);
                }
            }
        });
    });
    ui.add_space(GAP / 4.0);
    let line = "Isogeometric analysis on the exact shape. You edit, and the answer follows.";
    ui.label(RichText::new(line).font(theme.font(14.0)).color(theme.text_dim));
}
