//! Errors, warnings and places in the words of the window.

use super::Editor;
use crate::error::{Error, Key, Warning};
use crate::model::Place;

fn quoted(text: &str) -> String {
    let quote = |(index, part): (usize, &str)| {
        if index % 2 == 1 { format!("“{part}”") } else { part.to_owned() }
    };
    text.trim_end().split('`').enumerate().map(quote).collect()
}

impl Editor {
    /// Returns what the window calls `place`, such as "left edge" or "hole 2 of plate".
    pub(crate) fn place_label(&self, place: &Place) -> String {
        place.label(self.document(), &self.current.design)
    }

    /// Returns the label of the place or group that the model file calls `name`.
    pub(crate) fn place_name_label(&self, name: &str) -> String {
        let place = Place::parse(name, self.document(), &Key::default());
        place.map_or_else(|_| name.to_owned(), |place| self.place_label(&place))
    }

    /// Returns an error of this document as sentences: what it is about, its cause and its cure.
    pub(crate) fn error_text(&self, error: &Error) -> String {
        quoted(&super::Notice::of_error(error).text)
    }

    /// Returns a warning about this document as sentences.
    pub(crate) fn warning_text(&self, warning: &Warning) -> String {
        quoted(&warning.message)
    }
}
