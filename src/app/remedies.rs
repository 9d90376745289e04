//! The buttons that cure an error or a diagnostic, or lead to where it is cured.

use eframe::egui::{Direction, Layout, Pos2, Rect, TextWrapMode, Ui, UiBuilder, vec2};

use super::actions::{Action, Request};
use super::context::PanelContext;
use super::problems::ProblemSubject;
use super::widgets;
use crate::edit::Cure;
use crate::editor::Notice;
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};
use crate::scene::ModelItem;

const BUTTON_GAP: f32 = GAP / 2.0;

/// One button. Its requests are carried out first, and then its action.
#[derive(Default)]
pub(super) struct Remedy {
    pub(super) label: String,
    pub(super) tip: &'static str,
    pub(super) requests: Vec<Request>,
    pub(super) action: Option<Action>,
    /// The item that lights up while the pointer is on the button.
    pub(super) item: Option<ModelItem>,
    /// Whether it is highlighted as the one that most people want.
    pub(super) is_primary: bool,
}

impl Remedy {
    /// Returns the remedy that runs `action`, unless the action is disabled.
    pub(super) fn of_action(context: &PanelContext, label: &str, action: Action) -> Option<Self> {
        context.applies(action).then(|| Self {
            label: label.to_owned(),
            tip: action.entry().tip,
            action: Some(action),
            ..Self::default()
        })
    }

    pub(super) fn of_request(
        label: impl Into<String>,
        tip: &'static str,
        request: Request,
    ) -> Self {
        Self { label: label.into(), tip, requests: vec![request], ..Self::default() }
    }

    pub(super) fn of_subject(label: &str, subject: ProblemSubject) -> Self {
        Self::of_request(label, "Open it in the inspector", Request::Show(subject))
    }

    pub(super) fn of_cure(cure: Cure) -> Self {
        let notice = cure.side_effect().map(|text| Notice { text: text.into(), is_problem: false });
        let notice = notice.map(|notice| Request::Notify(Some(notice)));
        Self {
            label: cure.label(),
            tip: cure.description(),
            requests: notice.into_iter().chain([Request::Cure(cure)]).collect(),
            ..Self::default()
        }
    }

    pub(super) fn primary(self) -> Self {
        Self { is_primary: true, ..self }
    }

    /// Does what a click on the button does.
    pub(super) fn apply(self, context: &PanelContext) {
        self.requests.into_iter().for_each(|request| context.request(request));
        self.action.into_iter().for_each(|action| context.queue(action));
    }

    /// The width of the button with its whole label.
    pub(super) fn width(&self, ui: &Ui) -> f32 {
        let theme = Theme::of(ui.ctx());
        let font = if self.is_primary { theme.strong_font(13.0) } else { theme.font(13.0) };
        let label = ui.painter().layout_no_wrap(self.label.clone(), font, theme.text);
        (label.size().x + 2.0 * ui.spacing().button_padding.x).ceil() + 1.0
    }

    /// Shows the button in `rect`, without taking room in `ui`.
    pub(super) fn show_in(
        self,
        ui: &mut Ui,
        context: &PanelContext,
        rect: Rect,
        why_disabled: Option<&str>,
    ) {
        let layout = Layout::centered_and_justified(Direction::TopDown);
        let mut slot = ui.new_child(UiBuilder::new().max_rect(rect).layout(layout));
        slot.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
        let button = if self.is_primary { widgets::primary_button } else { widgets::button };
        let response = widgets::enabled_unless(&mut slot, why_disabled, |ui| {
            button(ui, &self.label, self.tip)
        });
        if let Some(item) = &self.item {
            context.link_hover(ui, &response, item);
        }
        if response.clicked() {
            self.apply(context);
        }
    }
}

/// Buttons that wrap into rows. They are laid out before they are shown, so that a card of fixed
/// height knows how much room they leave.
pub(super) struct RemedyRows {
    /// Each remedy with its place, measured from the top left corner.
    placed: Vec<(Remedy, Rect)>,
}

impl RemedyRows {
    pub(super) fn new(ui: &Ui, remedies: Vec<Remedy>, width: f32) -> Self {
        let height = ROW_HEIGHT * Theme::of(ui.ctx()).type_scale;
        let mut corner = Pos2::ZERO;
        let place = |remedy: Remedy| {
            let size = vec2(remedy.width(ui).min(width), height);
            if corner.x > 0.0 && corner.x + size.x > width {
                corner = Pos2::new(0.0, corner.y + height + BUTTON_GAP);
            }
            let rect = Rect::from_min_size(corner, size);
            corner.x += size.x + BUTTON_GAP;
            (remedy, rect)
        };
        Self { placed: remedies.into_iter().map(place).collect() }
    }

    /// Drops the buttons that do not fit into `height`.
    pub(super) fn within(mut self, height: f32) -> Self {
        self.placed.retain(|(_, rect)| rect.bottom() <= height);
        self
    }

    pub(super) fn height(&self) -> f32 {
        self.placed.last().map_or(0.0, |(_, rect)| rect.bottom())
    }

    pub(super) fn show_at(
        self,
        ui: &mut Ui,
        context: &PanelContext,
        corner: Pos2,
        why_disabled: Option<&str>,
    ) {
        for (remedy, rect) in self.placed {
            remedy.show_in(ui, context, rect.translate(corner.to_vec2()), why_disabled);
        }
    }

    /// Shows the buttons at the cursor of `ui`.
    pub(super) fn show(self, ui: &mut Ui, context: &PanelContext, why_disabled: Option<&str>) {
        if !self.placed.is_empty() {
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), self.height()));
            self.show_at(ui, context, rect.min, why_disabled);
        }
    }
}
