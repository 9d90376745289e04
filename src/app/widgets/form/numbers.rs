//! The rows of a form that hold numbers: with their units and formulas, alone or as vectors.

use eframe::egui::{CursorIcon, Response, Ui};

use super::{PropertyForm, field, value_width};
use crate::app::widgets::fit::{cut_to_width, rounded_to_width, text_width};
use crate::app::widgets::property::bare_constant;
use crate::app::widgets::{self, DIGITS, Property, TextField, parse_integer};
use crate::error::{Error, Key, Result};
use crate::model::{Number, Scope};
use crate::render::theme::{GAP, Theme};
use crate::text::significant;
use crate::units::without_round_off;

/// Dragging a name this many points multiplies its value by e.
const SCRUB_POINTS: f64 = 200.0;

impl PropertyForm {
    /// Reads a number with its unit, or a formula.
    pub(crate) fn parse_number(&self, text: &str, prop: Property) -> Result<Number> {
        let number = self.units.read(text, prop.quantity, &self.scope)?;
        if !prop.varies {
            prop.limits.check(self.scope.value(&number, &Key::default())?)?;
        }
        Ok(number)
    }

    /// Shows the field of a number without its label, and returns whether it changed. It may be
    /// emptied if `prop` has a hint.
    pub(crate) fn number_cell(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        width: f32,
        number: &mut Option<Number>,
    ) -> bool {
        // A formula is in the model's own units, as the parameters that it names are.
        let (factor, familiar_unit) = self.units.familiar_unit(prop.quantity);
        let is_formula = matches!(number, Some(Number::Formula(_)));
        let unit = if is_formula { self.units.symbol(prop.quantity) } else { familiar_unit };
        let font = Theme::of(ui.ctx()).font(13.0);
        let room = TextField::room_in(width);
        let mut tip = prop.tip.to_owned();
        let mut colour = None;
        let (shown, full) = match &*number {
            None => Default::default(),
            Some(Number::Value(value)) => (
                rounded_to_width(ui, &significant(value * factor, DIGITS), &font, room, 1),
                significant(value * factor, if factor == 1.0 { 15 } else { 12 }),
            ),
            Some(formula) => {
                let value = self.value(formula);
                if let Some(value) = value {
                    tip = format!("{formula} = {}\n{tip}", widgets::value_text(value, unit));
                }
                colour = Some(Theme::of(ui.ctx()).accent);
                (formula_text(ui, &formula.to_string(), value, room), formula.to_string())
            }
        };
        let field =
            TextField { tip: &tip, shown: &shown, unit, colour, ..field(prop, width, &full) };
        let mut typed = field.show(ui, |text| match text {
            "" if !prop.hint.is_empty() => Ok(None),
            "" => Err(Error::input("this needs a value", "Type one, or press Esc.")),
            text if factor != 1.0
                && let Some(bare) = bare_constant(text) =>
            {
                self.parse_number(&format!("{:e}", without_round_off(bare / factor)), prop)
                    .map(Some)
            }
            text => self.parse_number(text, prop).map(Some),
        });
        self.take_note_of(&mut typed);
        let mut new = typed.value;
        typed.response.context_menu(|ui| {
            if let Some(tied) = self.tie_menu(ui, prop, number.as_ref()) {
                new = Some(Some(tied));
                typed.response.surrender_focus();
            }
        });
        self.record_edit(prop.label, new.map(|new| *number = new).is_some())
    }

    /// Shows the context menu that ties a field to a parameter or unties it, and returns the
    /// field's new content.
    fn tie_menu(&mut self, ui: &mut Ui, prop: Property, number: Option<&Number>) -> Option<Number> {
        let mut tied = None;
        if let Some((number, value)) = number.and_then(|number| Some((number, self.value(number)?)))
        {
            if widgets::button(ui, "Make a parameter", "Give this value a name and a slider")
                .clicked()
            {
                let name = self.parameter_name(prop.label);
                tied = Some(name.as_str().into());
                self.new_parameter = Some((name, number.clone()));
            }
            if matches!(number, Number::Formula(_))
                && widgets::button(ui, "Untie", "Replace the formula by its value").clicked()
            {
                tied = Some(value.into());
            }
        } else if self.parameters.is_empty() {
            widgets::note(ui, "Type a value first.");
        }
        for name in &self.parameters {
            if widgets::button(ui, &format!("Tie to {name}"), "Follow this parameter").clicked() {
                tied = Some(name.as_str().into());
            }
        }
        tied
    }

    /// Returns an unused parameter name that resembles `label`.
    pub(crate) fn parameter_name(&self, label: &str) -> String {
        let letters = label.to_lowercase().replace("'s", "");
        let stem = letters.replace(|letter: char| !letter.is_alphanumeric(), "_");
        let stem = if Scope::check_name(&stem).is_ok() { stem } else { format!("p_{stem}") };
        let numbered = (2..).map(|count| format!("{stem}{count}"));
        let mut names = std::iter::once(stem.clone()).chain(numbered);
        names.find(|name| !self.parameters.contains(name)).unwrap_or_default()
    }

    /// Shows a number that may be absent, and returns whether it changed. Dragging its label
    /// changes it smoothly.
    pub(crate) fn optional_number(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        number: &mut Option<Number>,
    ) -> bool {
        self.row(ui, prop, |form, ui, width, name| {
            form.scrub(prop, name, number) | form.number_cell(ui, prop, width, number)
        })
    }

    pub(crate) fn number(&mut self, ui: &mut Ui, prop: Property, number: &mut Number) -> bool {
        let mut edited = Some(number.clone());
        self.optional_number(ui, prop, &mut edited) && edited.map(|new| *number = new).is_some()
    }

    /// Shows a setting of the view rather than of the document, so a formula is evaluated at once.
    pub(crate) fn view_number(&mut self, ui: &mut Ui, prop: Property, value: &mut f64) -> bool {
        let mut number = Number::from(*value);
        self.number(ui, prop, &mut number) && self.value(&number).map(|new| *value = new).is_some()
    }

    /// Shows the field of a view's setting without its label, and returns whether it changed.
    pub(crate) fn view_cell(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        width: f32,
        value: &mut f64,
    ) -> bool {
        let text = significant(*value, 15);
        let font = Theme::of(ui.ctx()).font(13.0);
        let shown = significant(*value, DIGITS);
        let shown = &rounded_to_width(ui, &shown, &font, TextField::room_in(width), 1);
        let unit = self.units.symbol(prop.quantity);
        let mut typed = TextField { shown, unit, ..field(prop, width, &text) }
            .show(ui, |text| self.scope.value(&self.parse_number(text, prop)?, &Key::default()));
        self.take_note_of(&mut typed);
        typed.value.map(|typed| *value = typed).is_some()
    }

    /// Scales `number` while its label is dragged sideways, and returns whether it changed.
    fn scrub(&mut self, prop: Property, name: Response, number: &mut Option<Number>) -> bool {
        let Some(Number::Value(value)) = number.as_mut().filter(|number| **number != 0.0.into())
        else {
            return false;
        };
        let name = name.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        if name.drag_started() {
            name.ctx.data_mut(|data| data.insert_temp(name.id, *value));
        }
        let start = name.ctx.data(|data| data.get_temp::<f64>(name.id));
        let (Some(start), Some(moved)) = (start, name.total_drag_delta()) else { return false };
        let scaled = start * (f64::from(moved.x) / SCRUB_POINTS).exp();
        let new =
            if moved.x == 0.0 { start } else { significant(scaled, 3).parse().unwrap_or(start) };
        self.dragging = true;
        let is_new = prop.limits.check(new).is_ok() && std::mem::replace(value, new) != new;
        self.record_edit(prop.label, is_new)
    }

    /// Shows one row for each component of `vector` on `axes`. Missing components are zero.
    pub(crate) fn vector(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        axes: impl IntoIterator<Item = usize>,
        vector: &mut Vec<Number>,
    ) -> bool {
        let mut changed = false;
        for axis in axes {
            let label = format!("{} {}", prop.label, ["x", "y", "z"][axis]);
            let mut number = vector.get(axis).cloned().unwrap_or(0.0.into());
            if self.number(ui, Property { label: label.trim(), ..prop }, &mut number) {
                vector.resize(vector.len().max(axis + 1), 0.0.into());
                vector[axis] = number;
                changed = true;
            }
        }
        changed
    }

    /// Shows `numbers` side by side, or in a row each if one of them would not fit. `names` are
    /// those of the components. Returns the index of the one that changed.
    pub(crate) fn components(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        names: &[&str],
        numbers: &mut [Number],
    ) -> Option<usize> {
        let width = (value_width(ui) + GAP / 2.0) / numbers.len() as f32 - GAP / 2.0;
        let fits = numbers.iter().all(|number| match number {
            Number::Value(value) => TextField::width_for(ui, &significant(*value, DIGITS)) <= width,
            Number::Formula(text) => TextField::width_for(ui, text) <= width,
        });
        let mut changed = None;
        let mut show_all = |form: &mut Self, ui: &mut Ui| {
            for (index, (number, name)) in numbers.iter_mut().zip(names).enumerate() {
                let prop = Property { label: &format!("{} {name}", prop.label), ..prop };
                let mut edited = Some(number.clone());
                let is_new = match fits {
                    true => form.number_cell(ui, prop, width, &mut edited),
                    false => form.optional_number(ui, prop, &mut edited),
                };
                if is_new {
                    *number = edited.unwrap_or(0.0.into());
                    changed = Some(index);
                }
            }
        };
        match fits {
            true => self.row(ui, prop, |form, ui, _, _| show_all(form, ui)),
            false => show_all(self, ui),
        }
        changed
    }

    /// Shows a whole number in `range`. It may be emptied if `prop` has a hint.
    pub(crate) fn integer(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        range: std::ops::RangeInclusive<usize>,
        count: &mut Option<usize>,
    ) -> bool {
        let text = count.map(|count| count.to_string()).unwrap_or_default();
        let scope = self.scope.clone();
        let typed = self.text(ui, prop, &text, |text| match text {
            "" if !prop.hint.is_empty() => Ok(None),
            text => parse_integer(text, &range, &scope).map(Some),
        });
        typed.map(|typed| *count = typed).is_some()
    }
}

/// Returns `formula` if it fits into `room`, and otherwise its start, an ellipsis and its value.
fn formula_text(ui: &Ui, formula: &str, value: Option<f64>, room: f32) -> String {
    let font = Theme::of(ui.ctx()).font(13.0);
    let Some(value) = value.filter(|_| text_width(ui, formula, &font) > room) else {
        return formula.to_owned();
    };
    let shortest =
        rounded_to_width(ui, &format!("… = {}", significant(value, DIGITS)), &font, room, 2);
    let ending = shortest.trim_start_matches('…');
    // Kerning across the joint may widen the whole a little.
    let start = cut_to_width(ui, formula, &font, room - text_width(ui, ending, &font) - 1.0);
    format!("{start}{ending}")
}
