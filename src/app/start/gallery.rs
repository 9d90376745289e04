//! The lists of the start page: the recent files, the lessons, and the examples by theme.

use std::path::Path;

use eframe::egui::{Align2, Rect, RichText, Ui, Vec2, vec2};

use super::cards::{self, CARD_GAP, CARD_PADDING, CardColumns};
use crate::app::actions::{Action, Request};
use crate::app::context::PanelContext;
use crate::app::files::file_name;
use crate::app::icons;
use crate::app::pictures::PictureTextures;
use crate::app::widgets::elided;
use crate::formats::ModelFile;
use crate::formats::examples::{EXAMPLES, Example};
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};
use crate::teaching::LESSONS;

const LEAST_TILE_WIDTH: f32 = 250.0;
const FILE_HEIGHT: f32 = 56.0;
/// File > Open recent lists the files that these rows have no room for.
const MOST_FILE_ROWS: usize = 2;
const LESSON_HEIGHT: f32 = 88.0;
const BADGE_RADIUS: f32 = 13.0;
const LEAST_EXAMPLE_WIDTH: f32 = 184.0;
/// The height of an example's picture over its width.
const PICTURE_ASPECT: f32 = 0.58;
const EXAMPLE_TITLE_HEIGHT: f32 = 32.0;

fn section(ui: &mut Ui, title: &str) {
    let theme = Theme::of(ui.ctx());
    ui.add_space(1.5 * GAP);
    ui.label(RichText::new(title).font(theme.strong_font(16.0)).color(theme.text_strong));
    ui.add_space(GAP);
}

/// A card with a round badge beside a title and a detail.
struct BadgeTile<'a> {
    badge: &'a str,
    title: &'a str,
    detail: &'a str,
    tip: &'a str,
}

impl BadgeTile<'_> {
    /// Returns whether it was clicked.
    fn show(&self, ui: &mut Ui, rect: Rect) -> bool {
        let theme = Theme::of(ui.ctx());
        let response = cards::clickable(ui, rect, self.title, self.tip);
        cards::paint_frame(ui, rect, cards::is_lit(&response));
        let inner = rect.shrink2(vec2(CARD_PADDING, CARD_PADDING - 1.0));
        let radius = BADGE_RADIUS * theme.type_scale;
        let centre = inner.min + Vec2::splat(radius) + vec2(0.0, 3.0);
        ui.painter().circle_filled(centre, radius, theme.selected_fill());
        let font = theme.strong_font(13.0);
        ui.painter().text(centre, Align2::CENTER_CENTER, self.badge, font, theme.accent);
        let text = inner.with_min_x(centre.x + radius + CARD_PADDING);
        cards::paint_caption(ui, text, self.title, self.detail, 13.0);
        response.clicked()
    }
}

pub(super) fn recent_files(ui: &mut Ui, context: &PanelContext) {
    let recent = &context.files.preferences.recent;
    if recent.is_empty() {
        return;
    }
    section(ui, "Recent files");
    let height = FILE_HEIGHT * Theme::of(ui.ctx()).type_scale;
    let columns = CardColumns::fitting(ui, LEAST_TILE_WIDTH);
    for row in recent.chunks(columns.count).take(MOST_FILE_ROWS) {
        for (path, rect) in row.iter().zip(columns.row(ui, height)) {
            let is_model = ModelFile::has_model_extension(path);
            let tile = BadgeTile {
                badge: &if is_model { icons::FILE } else { icons::FILE_BOX }.to_string(),
                title: &file_name(path),
                detail: &path.parent().map(folder_text).unwrap_or_default(),
                tip: &path.to_string_lossy(),
            };
            if tile.show(ui, rect) {
                context.request(Request::OpenFile(path.clone()));
            }
        }
        ui.add_space(CARD_GAP);
    }
}

/// Names `folder` by its last two parts, which tell folders apart better than the first ones do.
fn folder_text(folder: &Path) -> String {
    let hidden = folder.ancestors().nth(2).filter(|above| above.parent().is_some());
    match hidden.and_then(|above| folder.strip_prefix(above).ok()) {
        Some(tail) => Path::new("…").join(tail).display().to_string(),
        None => folder.display().to_string(),
    }
}

pub(super) fn lessons(ui: &mut Ui, context: &PanelContext) {
    section(ui, "Lessons");
    let height = LESSON_HEIGHT * Theme::of(ui.ctx()).type_scale;
    let columns = CardColumns::fitting(ui, LEAST_TILE_WIDTH);
    for first in (0..LESSONS.len()).step_by(columns.count) {
        for (index, rect) in (first..LESSONS.len()).zip(columns.row(ui, height)) {
            let summary = LESSONS[index].summary();
            let tile = BadgeTile {
                badge: &(index + 1).to_string(),
                title: LESSONS[index].title(),
                detail: summary,
                tip: summary,
            };
            if tile.show(ui, rect) {
                context.queue(Action::Lesson(index));
            }
        }
        ui.add_space(CARD_GAP);
    }
}

/// Breaks the examples into rows of at most `columns`. Themes share a row if they fit in it whole.
fn example_rows(columns: usize) -> Vec<Vec<Example>> {
    let mut rows: Vec<Vec<Example>> = Vec::new();
    for part in EXAMPLES.chunk_by(|a, b| a.group == b.group).flat_map(|group| group.chunks(columns))
    {
        match rows.last_mut().filter(|row| row.len() + part.len() <= columns) {
            Some(row) => row.extend(part),
            None => rows.push(part.to_vec()),
        }
    }
    rows
}

pub(super) fn examples(ui: &mut Ui, context: &PanelContext, pictures: &mut PictureTextures) {
    let theme = Theme::of(ui.ctx());
    section(ui, "Examples");
    let columns = CardColumns::fitting(ui, LEAST_EXAMPLE_WIDTH);
    let heading_height = ROW_HEIGHT * theme.type_scale;
    let height = PICTURE_ASPECT * columns.width + EXAMPLE_TITLE_HEIGHT * theme.type_scale;
    for row in example_rows(columns.count) {
        let mut places = columns.row(ui, heading_height + height);
        for group in row.chunk_by(|a, b| a.group == b.group) {
            let mut heading = Rect::NOTHING;
            for (&example, place) in group.iter().zip(&mut places) {
                let (above, card) = place.split_top_bottom_at_y(place.top() + heading_height);
                heading = heading.union(above);
                example_card(ui, context, example, card, pictures);
            }
            paint_theme_heading(ui, heading.translate(vec2(0.0, -2.0)), group[0].group);
        }
        ui.add_space(CARD_GAP);
    }
}

/// Paints the name of a theme, and a rule as far as its cards reach.
fn paint_theme_heading(ui: &Ui, rect: Rect, name: &str) {
    let theme = Theme::of(ui.ctx());
    let name = elided(ui, name, theme.strong_font(12.0), theme.text_dim, rect.width());
    let place = Align2::LEFT_CENTER.align_size_within_rect(name.size(), rect);
    ui.painter().galley(place.min, name, theme.text_dim);
    let rule = (place.right() + GAP).min(rect.right())..=rect.right();
    ui.painter().hline(rule, rect.center().y.round() + 0.5, (1.0, theme.border));
}

fn example_card(
    ui: &mut Ui,
    context: &PanelContext,
    example: Example,
    rect: Rect,
    pictures: &mut PictureTextures,
) {
    let theme = Theme::of(ui.ctx());
    let response = cards::clickable(ui, rect, example.title(), example.summary());
    cards::paint_frame(ui, rect, cards::is_lit(&response));
    let title_top = rect.bottom() - EXAMPLE_TITLE_HEIGHT * theme.type_scale;
    let (picture, foot) = rect.shrink2(vec2(CARD_PADDING, 0.0)).split_top_bottom_at_y(title_top);
    pictures.paint(
        ui,
        example.thumbnail(),
        picture.with_min_y(rect.top() + CARD_PADDING).shrink(4.0),
    );
    let title = elided(ui, example.title(), theme.font(13.0), theme.text_strong, foot.width());
    let place = Align2::CENTER_CENTER.align_size_within_rect(title.size(), foot);
    ui.painter().galley(place.min, title, theme.text_strong);
    if response.clicked() {
        context.queue(Action::Example(example));
    }
}
