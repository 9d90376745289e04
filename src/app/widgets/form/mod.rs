//! Rows in two aligned columns, a name and a value, that edit parts of a document.

mod numbers;

use eframe::egui::{self, Align, Layout, Response, RichText, Sense, Ui, vec2};

use super::field::{EnteredText, TextFieldResponse};
use super::{Property, TextField, drop_down, keyword_label, switch};
use crate::error::{Error, Key, Result};
use crate::model::{Document, Number, Scope};
use crate::render::theme::{GAP, Theme};
use crate::text::Keyword;
use crate::units::Units;

/// The share of a row that its name takes.
const NAME_SHARE: f32 = 0.46;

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
