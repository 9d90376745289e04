//! Lays out and paints the blocks of a page.

use std::ops::Range;
use std::sync::Arc;

use eframe::egui::text::{CCursor, LayoutJob};
use eframe::egui::{
    self, Align, Align2, Color32, CursorIcon, FontId, Frame, Galley, Label, Pos2, Rect, Role,
    Sense, StrokeKind, TextFormat, Ui, UiBuilder, Vec2, WidgetInfo, vec2,
};

use super::pages::{ManualPlace, picture_file};
use super::parse::{ManualBlock, ManualBlockKind, RunStyle, StyledText};
use super::search::has_any;
use crate::app::pictures::PictureTextures;
use crate::app::{icons, widgets};
use crate::render::theme::{CORNER_RADIUS, GAP, MARGIN, ROW_HEIGHT, Theme};

const BODY_SIZE: f32 = 14.0;
const TABLE_SIZE: f32 = 13.0;
const CODE_SIZE: f32 = 13.5;
/// The sizes of the headings by level. Deeper ones have the last.
const HEADING_SIZES: [f32; 3] = [22.0, 17.0, 14.5];
/// The height of a line over the size of its type.
const LEADING: f32 = 1.5;
const LIST_INDENT: f32 = 28.0;
const CELL_PADDING: Vec2 = vec2(GAP, 5.0);
/// The width of a wide letter of a table, from which the widths of its columns are estimated.
const LETTER_WIDTH: f32 = 7.8;
/// A column of prose is never narrower than this many letters. The table scrolls instead.
const LEAST_PROSE_LETTERS: usize = 11;

const MISSING_SIGNS: [char; 5] = ['ᵀ', 'ᵉ', 'ʳ', 'ⱼ', '\u{304}'];
/// The size of a superscript or a subscript over that of its text.
const SCRIPT_SCALE: f32 = 0.72;
/// A macron moves back over its letter by this share of the size of the type.
const MACRON_SHIFT: f32 = 0.56;

#[derive(Clone, Copy)]
struct TypeStyle {
    size: f32,
    is_strong: bool,
}

/// Shows blocks one below another, and notes the link that is clicked.
pub(super) struct Typesetter<'a> {
    pub(super) pictures: &'a mut PictureTextures,
    /// The words that were searched for, which are marked.
    pub(super) marked: &'a [String],
    pub(super) followed: Option<ManualPlace>,
}

impl Typesetter<'_> {
    pub(super) fn block(&mut self, ui: &mut Ui, block: &ManualBlock) {
        let theme = Theme::of(ui.ctx());
        let mut rect = ui.available_rect_before_wrap();
        rect.min.x += block.depth as f32 * LIST_INDENT * theme.type_scale;
        if let Some(marker) = &block.marker {
            let style = TypeStyle { size: BODY_SIZE, is_strong: false };
            let mut format = text_format(&theme, style, RunStyle::default());
            format.color = theme.text_dim;
            let marker = ui.painter().layout_job(LayoutJob::single_section(marker.clone(), format));
            let place = Align2::RIGHT_TOP.anchor_size(rect.min - vec2(GAP, 0.0), marker.size());
            ui.painter().galley(place.min, marker, theme.text_dim);
        }
        ui.scope_builder(UiBuilder::new().max_rect(rect), |ui| match &block.kind {
            ManualBlockKind::Heading { level } => {
                ui.add_space(if *level > 1 { 1.5 * GAP } else { 0.0 });
                let size = HEADING_SIZES[(*level).min(HEADING_SIZES.len()) - 1];
                self.paragraph(ui, &block.text, TypeStyle { size, is_strong: true });
            }
            ManualBlockKind::Paragraph => {
                self.paragraph(ui, &block.text, TypeStyle { size: BODY_SIZE, is_strong: false });
            }
            ManualBlockKind::Code => code(ui, block.text.plain.trim_end()),
            ManualBlockKind::Table { rows } => self.table(ui, rows),
            ManualBlockKind::Picture { path } => self.picture(ui, path, &block.text.plain),
        });
        ui.add_space(if block.depth > 0 { GAP } else { 1.25 * GAP });
    }

    fn paragraph(&mut self, ui: &mut Ui, text: &StyledText, style: TypeStyle) {
        let galley = self.lay_out(ui, text, style, ui.available_width());
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), galley.size().y));
        self.place_text(ui, rect.min, text, galley);
    }

    fn lay_out(&self, ui: &Ui, text: &StyledText, style: TypeStyle, width: f32) -> Arc<Galley> {
        let theme = Theme::of(ui.ctx());
        let live_links: Vec<&Range<usize>> = (text.links.iter())
            .filter(|link| ManualPlace::of_path(&link.target).is_some())
            .map(|link| &link.range)
            .collect();
        let mut job = LayoutJob::default();
        job.wrap.max_width = width.max(1.0);
        for run in &text.runs {
            let link_ends = live_links.iter().flat_map(|link| [link.start, link.end]);
            let inner_ends = link_ends.filter(|end| run.range.contains(end));
            let mut start = run.range.start;
            for end in inner_ends.chain([run.range.end]) {
                let mut format = text_format(&theme, style, run.style);
                if live_links.iter().any(|link| link.contains(&start)) {
                    format.color = theme.accent;
                }
                append_marked(&mut job, &text.plain[start..end], &format, self.marked, &theme);
                start = end;
            }
        }
        ui.painter().layout_job(job)
    }

    /// Shows `galley` with its corner `at`, as text that can be selected and whose links work.
    fn place_text(&mut self, ui: &mut Ui, at: Pos2, text: &StyledText, galley: Arc<Galley>) {
        let theme = Theme::of(ui.ctx());
        let rect = Rect::from_min_size(at, galley.size());
        let layout = egui::Layout::top_down(Align::Min);
        let mut child = ui.new_child(UiBuilder::new().max_rect(rect).layout(layout));
        let label = child.add(Label::new(galley.clone()).selectable(true));
        for link in &text.links {
            let Some(place) = ManualPlace::of_path(&link.target) else { continue };
            let lines = lines_of(&galley, &text.plain, &link.range);
            for (index, line) in lines.into_iter().enumerate() {
                let line = line.translate(at.to_vec2());
                // Tab stops only at the first line of a link.
                let sense = if index == 0 { Sense::click() } else { Sense::CLICK };
                let response = ui.interact(line, label.id.with((link.range.start, index)), sense);
                let words = &text.plain[link.range.clone()];
                response.widget_info(|| WidgetInfo::labeled(Role::Link, true, words));
                if response.gained_focus() {
                    response.scroll_to_me(None);
                }
                if response.hovered() || response.has_focus() {
                    ui.painter().hline(line.x_range(), line.bottom() - 3.0, (1.0, theme.accent));
                }
                let response = response.on_hover_cursor(CursorIcon::PointingHand);
                if response.on_hover_ui(|ui| _ = ui.label(place.title())).clicked() {
                    self.followed = Some(place);
                }
            }
        }
    }

    fn table(&mut self, ui: &mut Ui, rows: &[Vec<StyledText>]) {
        let theme = Theme::of(ui.ctx());
        let widths = column_widths(rows, ui.available_width(), theme.type_scale);
        egui::ScrollArea::horizontal().id_salt(rows.as_ptr().addr()).show(ui, |ui| {
            for (index, row) in rows.iter().enumerate() {
                let style = TypeStyle { size: TABLE_SIZE, is_strong: index == 0 };
                let cells: Vec<Arc<Galley>> = (row.iter().zip(&widths))
                    .map(|(cell, width)| {
                        self.lay_out(ui, cell, style, width - 2.0 * CELL_PADDING.x)
                    })
                    .collect();
                let height = cells.iter().map(|cell| cell.size().y).fold(0.0, f32::max);
                let size = vec2(widths.iter().sum(), height + 2.0 * CELL_PADDING.y);
                let (_, rect) = ui.allocate_space(size);
                if index == 0 {
                    ui.painter().rect_filled(rect, CORNER_RADIUS, theme.raised);
                } else {
                    ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, (1.0, theme.border));
                }
                let mut corner = rect.min + CELL_PADDING;
                for ((cell, galley), width) in row.iter().zip(cells).zip(&widths) {
                    self.place_text(ui, corner, cell, galley);
                    corner.x += width;
                }
            }
        });
        ui.add_space(GAP / 2.0);
    }

    fn picture(&mut self, ui: &mut Ui, path: &str, caption: &str) {
        let theme = Theme::of(ui.ctx());
        if let Some(file) = picture_file(path)
            && let Some(size) = self.pictures.size(file)
        {
            let (_, rect) = ui.allocate_space(size * (ui.available_width() / size.x).min(1.0));
            self.pictures.paint(ui, file, rect);
            ui.painter().rect_stroke(rect, CORNER_RADIUS, (1.0, theme.border), StrokeKind::Inside);
            ui.add_space(GAP / 2.0);
        }
        widgets::note(ui, caption);
    }
}

fn text_format(theme: &Theme, style: TypeStyle, run: RunStyle) -> TextFormat {
    let is_strong = style.is_strong || run.is_strong;
    let font_id = if run.is_code {
        FontId::monospace((style.size - 1.5) * theme.type_scale)
    } else if is_strong {
        theme.strong_font(style.size)
    } else {
        theme.font(style.size)
    };
    TextFormat {
        font_id,
        color: if is_strong || run.is_code { theme.text_strong } else { theme.text },
        line_height: Some((LEADING * style.size * theme.type_scale).round()),
        italics: run.is_emphasised,
        ..TextFormat::default()
    }
}

/// Appends `text` to `job`, with a tint behind the words that begin with one of `marked`.
pub(super) fn append_marked(
    job: &mut LayoutJob,
    text: &str,
    format: &TextFormat,
    marked: &[String],
    theme: &Theme,
) {
    if marked.is_empty() {
        return append_signs(job, text, format);
    }
    for piece in text.split_inclusive(' ') {
        let word = piece.trim_end();
        let is_marked = has_any(word, marked);
        let background = if is_marked { theme.selected_fill() } else { Color32::TRANSPARENT };
        append_signs(job, word, &TextFormat { background, ..format.clone() });
        job.append(&piece[word.len()..], 0.0, format.clone());
    }
}

/// Appends `text` to `job`. The signs of equations that no bundled font has are set from letters
/// that they do have, one for one, so that the positions of links stay right.
fn append_signs(job: &mut LayoutJob, text: &str, format: &TextFormat) {
    let mut rest = text;
    while let Some((before, after)) = rest.split_once(MISSING_SIGNS) {
        job.append(before, 0.0, format.clone());
        let size = format.font_id.size;
        let mut script = format.clone();
        script.font_id.size *= SCRIPT_SCALE;
        match &rest[before.len()..rest.len() - after.len()] {
            "ᵀ" => job.append("T", 0.0, script),
            "ᵉ" => job.append("e", 0.0, script),
            "ʳ" => job.append("r", 0.0, script),
            "ⱼ" => {
                // A shorter line stands at the bottom of the row, which lowers the letter.
                script.line_height = script.line_height.map(|height| height - size / 2.0);
                job.append("j", 0.0, script);
            }
            _ => job.append("¯", -MACRON_SHIFT * size, format.clone()),
        }
        rest = after;
    }
    job.append(rest, 0.0, format.clone());
}

/// Returns the part of each line of `galley` that the bytes `range` of its `text` take.
fn lines_of(galley: &Galley, text: &str, range: &Range<usize>) -> Vec<Rect> {
    let caret = |byte: usize, prefer_next_row| {
        let cursor = CCursor::new(text[..byte].chars().count());
        galley.pos_from_cursor(CCursor { prefer_next_row, ..cursor }).center()
    };
    let start = caret(range.start, true);
    let end = caret(range.end, false);
    let rows = galley.rows.iter().map(|row| row.rect());
    let part = |row: Rect| {
        let left = if row.y_range().contains(start.y) { start.x } else { row.left() };
        let right = if row.y_range().contains(end.y) { end.x } else { row.right() };
        Rect::from_x_y_ranges(left..=right, row.y_range())
    };
    rows.filter(|row| row.bottom() > start.y && row.top() < end.y).map(part).collect()
}

/// Gives each column room for its longest word, and shares out the rest of `room` among those whose
/// cells would wrap.
fn column_widths(rows: &[Vec<StyledText>], room: f32, scale: f32) -> Vec<f32> {
    let width_of = |letters: usize| letters as f32 * LETTER_WIDTH * scale + 2.0 * CELL_PADDING.x;
    let mut least = Vec::new();
    let mut most = Vec::new();
    for column in 0..rows.first().map_or(0, Vec::len) {
        let cells = || rows.iter().filter_map(|row| row.get(column)).map(|cell| &cell.plain);
        let longest_cell = cells().map(|cell| cell.chars().count()).max().unwrap_or(0);
        let words = cells().flat_map(|cell| cell.split(' '));
        let longest_word = words.map(|word| word.chars().count()).max().unwrap_or(0);
        least.push(width_of(longest_word.max(longest_cell.min(LEAST_PROSE_LETTERS))));
        most.push(width_of(longest_cell.max(1)));
    }
    let spare = (room - least.iter().sum::<f32>()).max(0.0);
    let wants: Vec<f32> = least.iter().zip(&most).map(|(least, most)| most - least + 1.0).collect();
    let total: f32 = wants.iter().sum();
    least.iter().zip(wants).map(|(least, want)| (least + spare * want / total).floor()).collect()
}

fn code(ui: &mut Ui, text: &str) {
    let theme = Theme::of(ui.ctx());
    let frame = Frame::new().fill(theme.panel).stroke((1.0, theme.border)).inner_margin(MARGIN);
    let shown = frame.corner_radius(CORNER_RADIUS).show(ui, |ui| {
        let area = egui::ScrollArea::horizontal().id_salt(text.as_ptr().addr());
        area.auto_shrink([false, true]).show(ui, |ui| {
            let style = TypeStyle { size: CODE_SIZE, is_strong: false };
            let run = RunStyle { is_code: true, ..RunStyle::default() };
            let mut job = LayoutJob::default();
            append_signs(&mut job, text, &text_format(&theme, style, run));
            ui.add(Label::new(job).extend().selectable(true));
        });
    });
    let rect = shown.response.rect;
    let size = Vec2::splat(ROW_HEIGHT * theme.type_scale);
    let corner = Align2::RIGHT_TOP.align_size_within_rect(size, rect.shrink(GAP / 2.0));
    let mut child = ui.new_child(UiBuilder::new().max_rect(corner));
    child.painter().rect_filled(corner, CORNER_RADIUS, theme.panel);
    if widgets::icon_button(&mut child, icons::COPY, "Copy the text", "Copy this text").clicked() {
        ui.ctx().copy_text(text.to_owned());
    }
}
