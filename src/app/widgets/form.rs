//! Rows in two aligned columns, a name and a value, that edit parts of a document.

use eframe::egui::{self, Align, CursorIcon, Layout, Response, RichText, Sense, Ui, vec2};

use super::field::{EnteredText, TextFieldResponse};
use super::fit::{cut_to_width, rounded_to_width, text_width};
use super::property::bare_constant;
use super::{DIGITS, Property, TextField, drop_down, keyword_label, parse_integer, switch};
use crate::error::{Error, Key, Result};
use crate::model::{Document, Number, Scope};
use crate::render::theme::{GAP, Theme};
use crate::text::{Keyword, significant};
use crate::units::{Units, without_round_off};

/// The share of a row that its name takes.
const NAME_SHARE: f32 = 0.46;
/// Dragging a name this many points multiplies its value by e.
const SCRUB_POINTS: f64 = 200.0;

/// Shows the rows of one frame, and records what the user did to them.
pub(crate) struct PropertyForm {
    pub(crate) units: Units,
    pub(crate) scope: Scope,
    parameters: Vec<String>,
    /// The label of this frame's edit for the undo history, or `None` if nothing was edited.
    pub(crate) edit_label: Option<String>,
    /// Whether the edit is part of a drag.
    pub(crate) dragging: bool,
    /// A parameter that was made from a value, and that the document does not hold yet.
    pub(crate) new_parameter: Option<(String, Number)>,
    error: Option<String>,
    entered: Option<EnteredText>,
}

impl PropertyForm {
    pub(crate) fn new(document: &Document) -> Self {
        Self {
            units: document.units,
            scope: Scope::new(&document.parameters).unwrap_or_default(),
            parameters: document.parameters.keys().cloned().collect(),
            edit_label: None,
            dragging: false,
            new_parameter: None,
            error: None,
            entered: None,
        }
    }

    /// Records an edit of `what` if `changed` is true, and returns `changed`.
    pub(crate) fn record_edit(&mut self, what: &str, changed: bool) -> bool {
        if changed {
            self.edit_label = Some(format!("Change {}", what.to_lowercase()));
        }
        changed
    }

    pub(crate) fn value(&self, number: &Number) -> Option<f64> {
        self.scope.value(number, &Key::default()).ok()
    }

    /// Shows a row with the label in its first column. `content` is given the width of the second
    /// column and the label's response.
    pub(crate) fn row<R>(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        content: impl FnOnce(&mut Self, &mut Ui, f32, Response) -> R,
    ) -> R {
        self.row_needing(ui, prop, 0.0, content)
    }

    /// Like [`Self::row`], but the label stands above the content if the second column is narrower
    /// than `needed`.
    fn row_needing<R>(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        needed: f32,
        content: impl FnOnce(&mut Self, &mut Ui, f32, Response) -> R,
    ) -> R {
        let theme = Theme::of(ui.ctx());
        let whole = ui.available_width();
        let is_stacked = needed > value_width(ui);
        let name_width = if is_stacked { whole } else { (whole * NAME_SHARE).round() };
        let text = ui.painter().layout(prop.label.into(), theme.font(13.0), theme.text, name_width);
        let height = ui.spacing().interact_size.y.max(text.size().y);
        let show_name = |ui: &mut Ui, height: f32| {
            let (rect, name) = ui.allocate_exact_size(vec2(name_width, height), Sense::DRAG);
            let at = rect.left_center() - vec2(0.0, text.size().y / 2.0);
            ui.painter().galley(at, text.clone(), theme.text);
            name.on_hover_text(prop.tip)
        };
        let name_above = is_stacked.then(|| show_name(ui, text.size().y + GAP / 2.0));
        let layout = Layout::left_to_right(Align::Center);
        let row = ui.allocate_ui_with_layout(vec2(whole, height), layout, |ui| {
            ui.spacing_mut().item_spacing.x = GAP / 2.0;
            let name = name_above.unwrap_or_else(|| show_name(ui, height));
            let width = ui.available_width();
            content(self, ui, width, name)
        });
        self.show_error(ui);
        row.inner
    }

    /// Puts the text that was entered in this frame back into its field, because of `error`.
    pub(crate) fn refuse_entry(&self, error: &Error) {
        self.entered.iter().for_each(|entered| entered.refuse(error));
    }

    /// Keeps what a field has to say about its text.
    fn take_note_of<T>(&mut self, field: &mut TextFieldResponse<T>) {
        self.error = field.error.take().or(self.error.take());
        self.entered = field.entered.take().or(self.entered.take());
    }

    /// Says why the last field's text could not be read.
    pub(crate) fn show_error(&mut self, ui: &mut Ui) {
        if let Some(error) = self.error.take() {
            let theme = Theme::of(ui.ctx());
            let text = RichText::new(error).font(theme.font(12.0)).color(theme.error);
            ui.add(egui::Label::new(text).wrap());
        }
    }

    /// Shows a value that cannot be edited.
    pub(crate) fn read_only(&mut self, ui: &mut Ui, prop: Property, text: &str) {
        self.row(ui, prop, |_, ui, _, _| {
            let text = RichText::new(text).color(Theme::of(ui.ctx()).text_strong);
            ui.add(egui::Label::new(text).wrap().selectable(true));
        });
    }

    /// Shows a text field without its label. Returns what `read` makes of newly entered text.
    pub(crate) fn text_cell<T>(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        width: f32,
        text: &str,
        read: impl FnOnce(&str) -> Result<T>,
    ) -> Option<T> {
        let mut typed = field(prop, width, text).show(ui, read);
        self.take_note_of(&mut typed);
        self.record_edit(prop.label, typed.value.is_some());
        typed.value
    }

    pub(crate) fn text<T>(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        text: &str,
        read: impl FnOnce(&str) -> Result<T>,
    ) -> Option<T> {
        let needed = TextField::width_for(ui, text);
        self.row_needing(ui, prop, needed, |form, ui, width, _| {
            form.text_cell(ui, prop, width, text, read)
        })
    }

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
                    tip = format!("{formula} = {}\n{tip}", super::value_text(value, unit));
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
            if super::button(ui, "Make a parameter", "Give this value a name and a slider")
                .clicked()
            {
                let name = self.parameter_name(prop.label);
                tied = Some(name.as_str().into());
                self.new_parameter = Some((name, number.clone()));
            }
            if matches!(number, Number::Formula(_))
                && super::button(ui, "Untie", "Replace the formula by its value").clicked()
            {
                tied = Some(value.into());
            }
        } else if self.parameters.is_empty() {
            super::note(ui, "Type a value first.");
        }
        for name in &self.parameters {
            if super::button(ui, &format!("Tie to {name}"), "Follow this parameter").clicked() {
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

    pub(crate) fn choice<T: PartialEq>(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        value: &mut T,
        choices: impl IntoIterator<Item = (T, String)>,
    ) -> bool {
        let changed =
            self.row(ui, prop, |_, ui, width, _| drop_down(ui, prop, width, value, choices));
        self.record_edit(prop.label, changed)
    }

    /// Like [`Self::choice`], but the list takes the whole width, beneath its label.
    pub(crate) fn wide_choice<T: PartialEq>(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        value: &mut T,
        choices: impl IntoIterator<Item = (T, String)>,
    ) -> bool {
        let changed = self.row_needing(ui, prop, f32::INFINITY, |_, ui, width, _| {
            drop_down(ui, prop, width, value, choices)
        });
        self.record_edit(prop.label, changed)
    }

    /// Shows a drop-down list of the keywords of `K`. If `prop` has a hint, it is the label of a
    /// further choice, `None`.
    pub(crate) fn keyword<K: Keyword>(
        &mut self,
        ui: &mut Ui,
        prop: Property,
        value: &mut Option<K>,
    ) -> bool {
        let none = (!prop.hint.is_empty()).then(|| (None, prop.hint.to_owned()));
        let words = K::ALL.iter().map(|&word| (Some(word), keyword_label(word.name())));
        self.choice(ui, prop, value, none.into_iter().chain(words))
    }

    pub(crate) fn switch(&mut self, ui: &mut Ui, prop: Property, on: &mut bool) -> bool {
        let clicked =
            self.row(ui, prop, |_, ui, _, _| switch(ui, prop.label, prop.tip, *on).clicked());
        *on ^= clicked;
        self.record_edit(prop.label, clicked)
    }
}

fn field<'a>(prop: Property<'a>, width: f32, text: &'a str) -> TextField<'a> {
    let Property { label: name, tip, hint, .. } = prop;
    TextField { name, tip, hint, width, shown: text, full: text, ..TextField::default() }
}

/// Returns the width of the second column of a row.
fn value_width(ui: &Ui) -> f32 {
    let whole = ui.available_width();
    whole - (whole * NAME_SHARE).round() - GAP / 2.0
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
