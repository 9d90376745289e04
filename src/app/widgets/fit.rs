//! Fits text into a width without ever showing a part of a number. A number gives up digits or
//! takes an exponent, and an ellipsis stands only where it cannot be mistaken for one.

use std::sync::Arc;

use eframe::egui::{self, Color32, FontId, Galley, Response, RichText, Ui};

use crate::text::significant;

/// No number on show has more significant digits than this.
const MOST_DIGITS: usize = 6;
/// Letters this near to a number may be its unit or its exponent.
const UNIT_LETTERS: usize = 7;

pub(crate) fn text_width(ui: &Ui, text: &str, font: &FontId) -> f32 {
    ui.painter().layout_no_wrap(text.to_owned(), font.clone(), Color32::PLACEHOLDER).size().x
}

/// Lays out one line of `text`, cut with an ellipsis at `width`.
pub(crate) fn elided(
    ui: &Ui,
    text: &str,
    font: FontId,
    colour: Color32,
    width: f32,
) -> Arc<Galley> {
    let cut = cut_to_width(ui, text, &font, width);
    let is_cut = cut != text;
    let mut galley = ui.painter().layout_no_wrap(cut, font, colour);
    if is_cut {
        Arc::make_mut(&mut galley).elided = true;
    }
    galley
}

/// Shows `text` on one line in the room that is left. If it is cut, its tooltip has all of it.
pub(crate) fn one_line(ui: &mut Ui, text: &str, colour: Color32) -> Response {
    let font = egui::FontSelection::Default.resolve(ui.style());
    let cut = cut_to_width(ui, text, &font, ui.available_width());
    let response = ui.add(egui::Label::new(RichText::new(&cut).color(colour)).extend());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Label, true, text));
    if cut == text { response } else { response.on_hover_text(text) }
}

/// Returns `text`, or as much of it as fits into `width` together with an ellipsis.
pub(super) fn cut_to_width(ui: &Ui, text: &str, font: &FontId, width: f32) -> String {
    let fits = |text: &str| text_width(ui, text, font) <= width;
    if text.is_empty() || fits(text) {
        return text.to_owned();
    }
    let ends: Vec<usize> = text.char_indices().map(|(end, _)| end).collect();
    let fitting = ends.partition_point(|&end| fits(&format!("{}…", &text[..end])));
    format!("{}…", &text[..end_outside_numbers(text, ends[fitting.saturating_sub(1)])])
}

/// Moves `end` back until a cut there leaves every number whole and with its unit.
fn end_outside_numbers(text: &str, mut end: usize) -> usize {
    while let Some(last_digit) = text[..end].rfind(|letter: char| letter.is_ascii_digit()) {
        let after = text[last_digit + 1..end].trim();
        let is_separated = after.starts_with([';', ':', ')', '*', '/', '+', '·'])
            || text[last_digit + 1..end].starts_with(", ");
        let has_whole_word = !after.is_empty() && text[end..].starts_with([' ', ',']);
        if is_separated || has_whole_word || after.chars().count() >= UNIT_LETTERS {
            break;
        }
        let is_numeric = |letter: char| letter.is_ascii_digit() || ".-−".contains(letter);
        end = text[..last_digit].trim_end_matches(is_numeric).len();
    }
    end
}

/// Returns `text` with its numbers rounded no further than is needed to fit into `width`, and to no
/// fewer than `least_digits`. The result may still be too wide.
pub(super) fn rounded_to_width(
    ui: &Ui,
    text: &str,
    font: &FontId,
    width: f32,
    least_digits: usize,
) -> String {
    let mut shown = text.to_owned();
    for digits in (least_digits..=MOST_DIGITS).rev() {
        if text_width(ui, &shown, font) <= width {
            break;
        }
        shown = text.split_inclusive(' ').map(|word| rounded_word(word, digits)).collect();
    }
    shown
}

/// Writes the number in `word`, if it is one, in the shortest form that has `digits` digits.
fn rounded_word(word: &str, digits: usize) -> String {
    let number = word.trim_start_matches('(').trim_end_matches([' ', ',', ';', ')', '%', '°']);
    let Some(value) = number.parse::<f64>().ok().filter(|value| value.is_finite()) else {
        return word.to_owned();
    };
    let plain = significant(value, digits);
    let with_exponent = format!("{:e}", plain.parse().unwrap_or(value));
    let shortest = [number, &plain, &with_exponent].into_iter().min_by_key(|form| form.len());
    word.replacen(number, shortest.unwrap_or(number), 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_leaves_numbers_whole_and_with_their_units() {
        for (kept, rest, expected) in [
            ("Force -2000", "0 N", "Force "),
            ("Force -20000", " N", "Force "),
            ("Force 2 k", "N", "Force "),
            ("Error 6.1e-", "6", "Error "),
            ("12,3", "45 unknowns", ""),
            ("0, 0.25, 0.", "5, 1", "0, 0.25, "),
            ("2 kN", " on the edge", "2 kN"),
            ("2*rad", "ius", "2*rad"),
            ("304 stainle", "ss", "304 stainle"),
        ] {
            let text = format!("{kept}{rest}");
            assert_eq!(&text[..end_outside_numbers(&text, kept.len())], expected);
        }
    }

    #[test]
    fn rounding_keeps_the_size_of_a_number() {
        let words = ["-20000", "6.05437e-6", "(0.000123456, ", "12.345%", "1,000", "DP600"];
        let rounded = words.map(|word| rounded_word(word, 3));
        assert_eq!(rounded, ["-2e4", "6.05e-6", "(1.23e-4, ", "12.3%", "1,000", "DP600"]);
    }
}
