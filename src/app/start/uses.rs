//! The three cards of the start page, one for each workspace, with the ways into it.

use eframe::egui::{
    self, Align2, CornerRadius, Popup, Rect, Response, RichText, Ui, UiBuilder, vec2,
};

use super::cards::{self, CARD_GAP, CARD_PADDING, CARD_RADIUS, CardColumns};
use super::curve_picture;
use crate::app::actions::Action;
use crate::app::context::PanelContext;
use crate::app::help::{HelpTopic, Tutorial};
use crate::app::icons;
use crate::app::pictures::PictureTextures;
use crate::app::widgets::{self, elided};
use crate::formats::examples::Example;
use crate::model::process::ProcessKind;
use crate::physics::Physics;
use crate::render::theme::{CORNER_RADIUS, GAP, Theme};
use crate::teaching::LESSONS;
use crate::text::Keyword;

/// In a page that gives each card less width than this, the cards stand one above another.
const LEAST_CARD_WIDTH: f32 = 180.0;
/// The picture takes this share of the window's height, within [`PICTURE_HEIGHTS`].
const PICTURE_SHARE: f32 = 0.21;
const PICTURE_HEIGHTS: egui::Rangef = egui::Rangef { min: 64.0, max: 190.0 };
const CAPTION_HEIGHT: f32 = 52.0;
const WAY_HEIGHT: f32 = 32.0;
const WAY_GAP: f32 = GAP / 2.0;
const WAYS_PER_CARD: usize = 3;

struct UseCard {
    title: &'static str,
    summary: &'static str,
    /// The examples whose pictures it shows. Without any, it shows a curve and its basis.
    examples: &'static [&'static str],
    tutorial: Tutorial,
    ways: [WayIn; WAYS_PER_CARD],
}

/// A button of a card. With one action it runs that, and with several it lists them.
struct WayIn {
    icon: char,
    label: &'static str,
    detail: &'static str,
    actions: Vec<Action>,
}

impl WayIn {
    fn new(
        icon: char,
        label: &'static str,
        detail: &'static str,
        actions: impl IntoIterator<Item = Action>,
    ) -> Self {
        Self { icon, label, detail, actions: actions.into_iter().collect() }
    }
}

#[rustfmt::skip]
fn use_cards() -> [UseCard; 3] {
    let new_model = |physics| Action::New(Some(physics));
    let models = Physics::ALL.iter().copied().map(new_model);
    let processes = ProcessKind::ALL.iter().copied().map(Action::NewProcess);
    let lessons = (0..LESSONS.len()).map(Action::Lesson);
    [
        UseCard {
            title: "Design",
            summary: "Analyse a part under its loads",
            examples: &["bracket", "pipe-elbow"],
            tutorial: Tutorial::Bracket,
            ways: [
                WayIn::new(icons::PEN_TOOL, "Draw a flat part", "A bracket, a lug, a link", Physics::parse("plane-stress").map(new_model)),
                WayIn::new(icons::FOLDER_OPEN, "Open a CAD file…", "STEP, IGES, DXF", [Action::Open]),
                WayIn::new(icons::BOX, "Other models", "Solid, shell, beam, heat", models),
            ],
        },
        UseCard {
            title: "Form",
            summary: "Sheet forming and springback",
            examples: &["v-bend", "cup"],
            tutorial: Tutorial::VBend,
            ways: [
                WayIn::new(icons::STAMP, "Bend a sheet", "V-bend and springback", [Action::NewProcess(ProcessKind::VBend)]),
                WayIn::new(icons::CYLINDER, "Deep-draw a cup", "Thinning and tearing", [Action::NewProcess(ProcessKind::Cup)]),
                WayIn::new(icons::ANVIL, "Other processes", "Draw-bend, tensile test", processes),
            ],
        },
        UseCard {
            title: "Teach",
            summary: "Splines, matrices and lessons",
            examples: &[],
            tutorial: Tutorial::Lecture,
            ways: [
                WayIn::new(icons::SPLINE, "Insert knots in a curve", "Beside its basis", Example::named("refinement").map(Action::Example)),
                WayIn::new(icons::PLAY, "Start the first lesson", LESSONS[0].title(), [Action::Lesson(0)]),
                WayIn::new(icons::GRADUATION_CAP, "Other lessons", "Weights, h, p and k", lessons),
            ],
        },
    ]
}

pub(super) fn show(ui: &mut Ui, context: &PanelContext, pictures: &mut PictureTextures) {
    let scale = Theme::of(ui.ctx()).type_scale;
    let uses = use_cards();
    let fit_side_by_side = CardColumns::fitting(ui, LEAST_CARD_WIDTH).count >= uses.len();
    let columns = CardColumns::of_count(ui, if fit_side_by_side { uses.len() } else { 1 });
    let picture_height =
        PICTURE_HEIGHTS.clamp(PICTURE_SHARE * ui.ctx().content_rect().height()).round();
    let ways_height = WAYS_PER_CARD as f32 * (WAY_HEIGHT * scale + WAY_GAP) - WAY_GAP;
    let height = picture_height + CAPTION_HEIGHT * scale + ways_height + 2.0 * CARD_PADDING;
    for row in uses.chunks(columns.count) {
        for (card, rect) in row.iter().zip(columns.row(ui, height)) {
            cards::paint_frame(ui, rect, false);
            let (picture, body) = rect.split_top_bottom_at_y(rect.top() + picture_height);
            card.paint_picture(ui, picture, pictures);
            card.body(ui, context, body.shrink(CARD_PADDING));
        }
        ui.add_space(CARD_GAP);
    }
}

impl UseCard {
    fn paint_picture(&self, ui: &Ui, rect: Rect, pictures: &mut PictureTextures) {
        let theme = Theme::of(ui.ctx());
        let corners = CornerRadius { sw: 0, se: 0, ..CornerRadius::same(CARD_RADIUS - 1) };
        let fill = theme.panel.lerp_to_gamma(theme.raised, 0.55);
        ui.painter().rect_filled(rect.shrink(1.0), corners, fill);
        let margin = (0.12 * rect.height()).round();
        let (left, right) = rect.shrink(margin).split_left_right_at_fraction(0.5);
        let halves = [left, right].map(|half| half.shrink2(vec2(GAP, 0.0)));
        if self.examples.is_empty() {
            curve_picture::paint(ui.painter(), halves[0], halves[1]);
        }
        for (example, half) in
            self.examples.iter().flat_map(|name| Example::named(name)).zip(halves)
        {
            pictures.paint(ui, example.thumbnail(), half);
        }
    }

    fn body(&self, ui: &mut Ui, context: &PanelContext, rect: Rect) {
        let theme = Theme::of(ui.ctx());
        let (caption, ways) =
            rect.split_top_bottom_at_y(rect.top() + CAPTION_HEIGHT * theme.type_scale);
        cards::paint_caption(ui, caption.with_max_y(caption.top()), self.title, self.summary, 17.0);
        for (index, way) in self.ways.iter().enumerate() {
            let height = WAY_HEIGHT * theme.type_scale;
            let corner = ways.min + vec2(0.0, index as f32 * (height + WAY_GAP));
            way.show(ui, context, Rect::from_min_size(corner, vec2(ways.width(), height)));
        }
        let action = Action::Help(HelpTopic::Tutorial(self.tutorial));
        let layout = egui::Layout::right_to_left(egui::Align::Min);
        let mut corner = ui.new_child(UiBuilder::new().max_rect(caption).layout(layout));
        let text = RichText::new("Tutorial").color(theme.accent);
        let link = corner.add(egui::Button::new(text).frame_when_inactive(false));
        let entry = action.entry();
        if link.accessible_name(&entry.label).on_hover_text(entry.tip).clicked() {
            context.queue(action);
        }
    }
}

impl WayIn {
    fn show(&self, ui: &mut Ui, context: &PanelContext, rect: Rect) {
        if let [action] = self.actions[..] {
            let response = cards::clickable(ui, rect, self.label, action.entry().tip);
            self.paint(ui, &response, icons::CHEVRON_RIGHT);
            if response.clicked() {
                context.queue(action);
            }
            return;
        }
        let response = cards::clickable(ui, rect, self.label, "Choose from the whole list");
        self.paint(ui, &response, icons::CHEVRON_DOWN);
        Popup::menu(&response).width(rect.width()).show(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for entry in self.actions.iter().map(|action| action.entry()) {
                let row = widgets::ListRow { name: &entry.label, ..Default::default() };
                if ui.add(row).on_hover_text(entry.tip).clicked() {
                    context.queue(entry.action);
                }
            }
        });
    }

    fn paint(&self, ui: &Ui, response: &Response, chevron: char) {
        let theme = Theme::of(ui.ctx());
        let painter = ui.painter();
        let fill = if cards::is_lit(response) { theme.selected_fill() } else { theme.raised };
        painter.rect_filled(response.rect, CORNER_RADIUS, fill);
        let inner = response.rect.shrink2(vec2(GAP + 2.0, 0.0));
        let icon_font = theme.font(15.0);
        let icon = painter.text(
            inner.left_center(),
            Align2::LEFT_CENTER,
            self.icon,
            icon_font,
            theme.accent,
        );
        let font = theme.font(13.0);
        let end =
            painter.text(inner.right_center(), Align2::RIGHT_CENTER, chevron, font, theme.text_dim);
        let room = inner.with_min_x(icon.right() + GAP).with_max_x(end.left() - GAP / 2.0);
        let label = elided(ui, self.label, theme.font(13.0), theme.text_strong, room.width());
        let spare = room.width() - label.size().x - GAP;
        let place = Align2::LEFT_CENTER.align_size_within_rect(label.size(), room);
        painter.galley(place.min, label, theme.text_strong);
        let detail = elided(ui, self.detail, theme.font(12.0), theme.text_dim, spare);
        if !detail.elided {
            let place = Align2::RIGHT_CENTER.align_size_within_rect(detail.size(), room);
            painter.galley(place.min, detail, theme.text_dim);
        }
    }
}
