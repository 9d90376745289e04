//! The colour bar, with the field's name, its unit and its extremes.

use std::sync::Arc;

use eframe::egui::{Color32, Galley, Mesh, Painter, Pos2, Rect, Stroke, Vec2, pos2, vec2};

use super::Scene;
use super::colours::ColourScale;
use super::theme::{CORNER_RADIUS, GAP, Theme};
use crate::units::Units;

/// The legend's width in points, at a type scale of 1. It grows only for a number that would not
/// fit, so that nothing jumps as values change.
const WIDTH: f32 = 108.0;
const PADDING: f32 = 8.0;
const BAR_WIDTH: f32 = 12.0;
/// The distance from the bar to the text beside it.
const TEXT_GAP: f32 = 8.0;
const TICK_LENGTH: f32 = 4.0;
const LONGEST_BAR: f32 = 200.0;
/// The largest share of the viewport's height that the bar takes.
const BAR_SHARE: f32 = 0.38;
const ROW: f32 = 16.0;
/// The number of rows beside the bar: two for the name, the unit, and the two extremes.
const OTHER_ROWS: f32 = 7.0;
/// The number of strips in which the bar is drawn for each point of its length.
const STRIPS_PER_POINT: f32 = 2.0;

/// Returns the width of the column at the right of a viewport that the legend stands in.
pub(crate) fn legend_width(theme: &Theme) -> f32 {
    WIDTH * theme.type_scale + GAP
}

/// Returns the largest part of `rect` that the legend is likely to cover, so that labels can keep
/// out of it.
pub(crate) fn legend_room(painter: &Painter, rect: Rect, scene: Option<&Scene>) -> Rect {
    if scene.is_none_or(|scene| scene.picture.legend.is_none()) {
        return Rect::NOTHING;
    }
    let scale = Theme::of(painter.ctx()).type_scale;
    let height = bar_length(rect, scale) + OTHER_ROWS * ROW * scale + GAP;
    let corner = rect.right_top() - vec2(legend_width(&Theme::of(painter.ctx())), 0.0);
    Rect::from_min_max(corner, rect.right_top() + vec2(0.0, height))
}

fn bar_length(rect: Rect, type_scale: f32) -> f32 {
    let row = ROW * type_scale;
    let left_over = rect.height() - OTHER_ROWS * row - 2.0 * GAP;
    (rect.height() * BAR_SHARE).min(LONGEST_BAR * type_scale).min(left_over).max(2.0 * row)
}

/// Paints the legend in the top right corner of `rect`, and returns its place. Bare geometry has none.
pub(crate) fn paint_legend(
    painter: &Painter,
    rect: Rect,
    scene: &Scene,
    units: Units,
) -> Option<Rect> {
    let legend = scene.picture.legend.as_ref()?;
    let scale = ColourScale::of(scene)?.in_unit(units.symbol(legend.quantity));
    let theme = Theme::of(painter.ctx());
    let mut layout = LegendLayout::new(painter, theme);
    layout.heading(legend.label, true);
    let lock = match scene.settings.range {
        Some(_) if scene.settings.spans_all_steps => "all steps",
        Some(_) => "locked",
        None => "",
    };
    let notes = [units.symbol(legend.quantity), lock];
    let notes: Vec<_> = notes.into_iter().filter(|note| !note.is_empty()).collect();
    if !notes.is_empty() {
        layout.heading(&notes.join(" · "), false);
    }
    let [least, greatest] = scale.extreme_texts();
    let [below, above] = scale.clip_colours();
    if let Some(text) = greatest {
        layout.extreme(text, above, theme.text_strong);
    }
    let length = if scale.is_uniform() { 0.0 } else { bar_length(rect, theme.type_scale) };
    layout.colour_bar(&scale, length, scene.settings.iso_lines);
    if let Some(text) = least {
        layout.extreme(text, below, if scale.shows_failure() { theme.error } else { theme.text });
    }
    if scale.is_uniform() {
        layout.heading("everywhere", false);
    }
    Some(layout.paint(rect.right_top() + vec2(-GAP, GAP)))
}

/// The parts of a legend, placed from the top left corner of its content. They are collected before
/// they are painted, because the widest decides where that corner is.
struct LegendLayout<'a> {
    painter: &'a Painter,
    theme: Theme,
    texts: Vec<(Pos2, Arc<Galley>)>,
    fills: Mesh,
    /// The size of what has been added so far.
    size: Vec2,
}

impl<'a> LegendLayout<'a> {
    fn new(painter: &'a Painter, theme: Theme) -> Self {
        let size = vec2((WIDTH - 2.0 * PADDING) * theme.type_scale, 0.0);
        Self { painter, theme, texts: Vec::new(), fills: Mesh::default(), size }
    }

    fn scaled(&self, length: f32) -> f32 {
        length * self.theme.type_scale
    }

    /// Adds text that wraps at the legend's width.
    fn heading(&mut self, text: &str, is_strong: bool) {
        let (font, colour) = match is_strong {
            true => (self.theme.strong_font(12.0), self.theme.text_strong),
            false => (self.theme.font(11.0), self.theme.text_dim),
        };
        let galley = self.painter.layout(text.to_owned(), font, colour, self.size.x + 4.0);
        let top = self.size.y;
        self.size.y += galley.size().y + 1.0;
        self.texts.push((pos2(0.0, top), galley));
    }

    /// Adds one line of text, whose left end has its middle at `at`.
    fn label(&mut self, at: Pos2, text: String, is_strong: bool, colour: Color32) {
        let font = if is_strong { self.theme.strong_font(11.5) } else { self.theme.font(11.5) };
        let galley = self.painter.layout_no_wrap(text, font, colour);
        self.size.x = self.size.x.max(at.x + galley.size().x);
        self.texts.push((at - vec2(0.0, galley.size().y / 2.0), galley));
    }

    /// Adds the row of an extreme, with a swatch if it has a colour that is not on the bar.
    fn extreme(&mut self, text: String, swatch: Option<Color32>, colour: Color32) {
        let side = self.scaled(BAR_WIDTH);
        let middle = self.size.y + self.scaled(ROW) / 2.0 + 2.0;
        if let Some(fill) = swatch {
            let square = Rect::from_center_size(pos2(side / 2.0, middle), Vec2::splat(side));
            self.fills.add_colored_rect(square, fill);
        }
        let left = if swatch.is_some() { side + self.scaled(TEXT_GAP) } else { 0.0 };
        self.label(pos2(left, middle), text, false, colour);
        self.size.y += self.scaled(ROW) + 2.0;
    }

    /// Adds the bar with its ticks. That of a uniform field has no `length`, and is a square.
    fn colour_bar(&mut self, scale: &ColourScale, length: f32, has_iso_lines: bool) {
        let width = self.scaled(BAR_WIDTH);
        let row = self.scaled(ROW);
        let length = length.max(width);
        let margin = if scale.is_uniform() { 0.25 * row } else { 0.5 * row };
        let bottom = (self.size.y + margin + length).round();
        let colours = scale.colours((length * STRIPS_PER_POINT) as usize);
        let strip = length / colours.len() as f32;
        for (index, colour) in colours.into_iter().enumerate() {
            let low = bottom - index as f32 * strip;
            self.fills
                .add_colored_rect(Rect::from_x_y_ranges(0.0..=width, low - strip..=low), colour);
        }
        for tick in scale.ticks(f64::from(row / length), has_iso_lines) {
            let y = bottom - length * tick.fraction as f32;
            let colour = if tick.is_strong { self.theme.text_strong } else { self.theme.text };
            // A name stands for a stretch of the bar, and not for one place on it.
            if !(scale.is_uniform() || tick.text.starts_with(char::is_alphabetic)) {
                let start = if tick.is_strong { 0.0 } else { width };
                let line = Rect::from_x_y_ranges(start..=width + TICK_LENGTH, y - 0.5..=y + 0.5);
                self.fills.add_colored_rect(line, colour);
            }
            self.label(pos2(width + self.scaled(TEXT_GAP), y), tick.text, tick.is_strong, colour);
        }
        self.size.y = bottom + margin - 2.0;
    }

    /// Paints the legend with its top right corner at `corner`, and returns its place.
    fn paint(mut self, corner: Pos2) -> Rect {
        let padding = Vec2::splat(self.scaled(PADDING));
        let size = self.size + 2.0 * padding;
        let whole = Rect::from_min_size(corner - vec2(size.x, 0.0), size);
        let origin = (whole.min + padding).round().to_vec2();
        let plate = self.theme.background.gamma_multiply(0.88);
        self.painter.rect(
            whole,
            CORNER_RADIUS,
            plate,
            Stroke::NONE,
            eframe::egui::StrokeKind::Inside,
        );
        self.fills.translate(origin);
        self.painter.add(self.fills);
        for (at, galley) in self.texts {
            self.painter.galley(at + origin, galley, self.theme.text);
        }
        whole
    }
}
