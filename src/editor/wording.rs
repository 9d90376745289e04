//! Errors, warnings and places in the words of the window.
//!
//! Every message that the window shows comes through here. It takes the window's wording, says what
//! the message is about, and turns the quoted names of places into their labels.

use super::Editor;
use crate::error::{Error, ErrorKind, Key, KeyStep, Warning, key_label};
use crate::model::{Document, OneOrMany, Place, Placement};
use crate::spline::Side;
use crate::text::capitalised;

/// Returns `text` with each of its parts in backticks replaced by what `quote` makes of it.
fn with_quotations(text: &str, quote: impl Fn(&str) -> String) -> String {
    let mut result = String::new();
    for (index, part) in text.trim_end().split('`').enumerate() {
        if index % 2 == 0 {
            result += part;
        } else if result.is_empty() || result.ends_with(". ") {
            result += &capitalised(&quote(part));
        } else {
            result += &quote(part);
        }
    }
    result
}

/// Quotes `name`. Without a design to ask, one that ends in side codes is only a side of its patch.
fn quoted_name(name: &str) -> String {
    let mut patch = name;
    while let Some((rest, _)) = patch.rsplit_once('.').filter(|end| Side::parse(end.1).is_some()) {
        patch = rest;
    }
    if patch == name { format!("“{name}”") } else { format!("a side of “{patch}”") }
}

/// Returns `text` with quotation marks in place of its backticks.
pub(crate) fn with_quotation_marks(text: &str) -> String {
    with_quotations(text, quoted_name)
}

fn cause_and_cure(error: &Error) -> String {
    format!("{}. {}", capitalised(error.window_cause()), error.window_cure())
}

/// Returns an error's cause and cure as sentences, where it is plain what they are about.
pub(crate) fn error_text(error: &Error) -> String {
    with_quotation_marks(&cause_and_cure(error))
}

/// Returns the error of reading or writing a file. The cure lies in that file, so its line, its key
/// and its faulty text are given as they stand there.
pub(crate) fn file_error_text(error: &Error) -> String {
    let line = error.line().map(|line| format!("line {line}"));
    let key = (!error.key().0.is_empty()).then(|| error.key().to_string());
    let parts: Vec<String> =
        error.file().map(str::to_owned).into_iter().chain(line).chain(key).collect();
    let text = with_quotations(&cause_and_cure(error), |text| format!("“{text}”"));
    if parts.is_empty() { text } else { format!("{}: {text}", parts.join(", ")) }
}

/// The entry of a document that a key leads to.
struct KeyedEntry<'a> {
    table: &'a str,
    index: usize,
}

impl<'a> KeyedEntry<'a> {
    fn of(key: &'a Key) -> Option<Self> {
        let [KeyStep::Field(table), KeyStep::Item(index), ..] = &key.0[..] else { return None };
        Some(Self { table, index: *index })
    }

    /// Returns `None` if the entry has gone from a newer document.
    fn name(&self, document: &Document) -> Option<String> {
        let (count, name): (usize, fn(&Document, usize) -> String) = match self.table {
            "support" => (document.supports.len(), Document::support_name),
            "load" => (document.loads.len(), Document::load_name),
            "probe" => (document.probes.len(), Document::probe_name),
            "crack" => (document.cracks.len(), Document::crack_name),
            "inclusion" => (document.inclusions.len(), Document::inclusion_name),
            "material" => (document.materials.len(), Document::material_name),
            "tool" => (document.tools.len(), Document::tool_name),
            "stage" => (document.stages.len(), Document::stage_name),
            "patch" => (document.patches.len(), Document::patch_name),
            _ => return None,
        };
        (self.index < count).then(|| name(document, self.index))
    }

    /// Returns where a support or a load is, if the user has not named it.
    fn unnamed_placement<'d>(&self, document: &'d Document) -> Option<Placement<'d>> {
        let (name, placement) = match self.table {
            "support" => document.supports.get(self.index).map(|it| (&it.name, it.placement()))?,
            "load" => document.loads.get(self.index).map(|it| (&it.name, it.placement()))?,
            _ => return None,
        };
        name.is_empty().then_some(placement)
    }
}

/// Returns the label of the row that `key` leads to. The value of a support or a load needs none.
fn row_label(key: &Key) -> Option<String> {
    let fields = key.0.iter().filter_map(|step| match step {
        KeyStep::Field(name) => Some(name.as_str()),
        KeyStep::Item(_) => None,
    });
    match fields.collect::<Vec<_>>()[..] {
        ["parameters", name] => Some(format!("Parameter “{name}”")),
        ["exact", name] => Some(format!("Exact solution, {}", key_label(name))),
        ["process", part, name] => Some(key_label(&format!("{part} {name}"))),
        ["material", "hardening", .., name] if name != "yield" => Some(key_label("hardening")),
        ["support" | "load" | "probe" | "import" | "joint" | "analysis", ..] | [_] | [] => None,
        ["stage", name, ..] | ["patch", name @ ("outline" | "holes"), ..] | [.., name] => {
            Some(key_label(name))
        }
    }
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

    /// Returns the label of each curve of the outline and the holes of `patch`.
    pub(crate) fn edge_labels(&self, patch: usize) -> Vec<String> {
        self.current.design.edge_labels(self.document(), patch)
    }

    /// Returns `name` as it stands in a sentence: "the left edge", "hole 2" or "“plate”".
    fn name_in_sentence(&self, name: &str) -> String {
        let place = Place::parse(name, self.document(), &Key::default());
        place.map_or_else(
            |_| quoted_name(name),
            |place| place.label_in_sentence(self.document(), &self.current.design),
        )
    }

    /// Returns what the entry at `key` is called, unless `text` names it already.
    fn subject(&self, key: &Key, text: &str) -> Option<String> {
        let document = self.document();
        let entry = KeyedEntry::of(key)?;
        let name = entry.name(document).filter(|name| !text.contains(&format!("`{name}`")))?;
        let on = entry.unnamed_placement(document).and_then(|placement| placement.on);
        match (entry.table, on.map(OneOrMany::as_slice)) {
            ("patch", _) => (document.patches.len() > 1).then(|| format!("“{name}”")),
            (table, Some([on])) if Place::parse(on, document, key).is_ok() => {
                Some(format!("The {table} on {}", self.name_in_sentence(on)))
            }
            (table, _) if name == format!("{table}-{}", entry.index + 1) => {
                Some(format!("“{name}”"))
            }
            (table, _) => Some(format!("{} “{name}”", capitalised(table))),
        }
    }

    fn headed_text(&self, heading: &[String], text: &str) -> String {
        let text = with_quotations(text, |name| self.name_in_sentence(name));
        if heading.is_empty() { text } else { format!("{}: {text}", heading.join(", ")) }
    }

    /// Returns an error's cause alone, for a label beside the place that it is about.
    pub(super) fn cause_text(&self, error: &Error) -> String {
        self.headed_text(&[], &capitalised(error.window_cause()))
    }

    /// Returns an error of this document as sentences: what it is about, its cause and its cure.
    pub(crate) fn error_text(&self, error: &Error) -> String {
        let text = cause_and_cure(error);
        let is_new = |label: &String| {
            error.kind() == ErrorKind::Input && !text.to_lowercase().contains(&label.to_lowercase())
        };
        let subject = self.subject(error.key(), &text).into_iter();
        let heading: Vec<String> = subject.chain(row_label(error.key()).filter(is_new)).collect();
        self.headed_text(&heading, &text)
    }

    /// Returns a warning about this document as sentences.
    pub(crate) fn warning_text(&self, warning: &Warning) -> String {
        // A diagnostic gives its own place, and any other warning about a patch names that patch.
        let is_about_patch =
            KeyedEntry::of(&warning.key).is_some_and(|entry| entry.table == "patch");
        let text = capitalised(&warning.window_message);
        let subject = self.subject(&warning.key, &text);
        let subject = subject.filter(|_| warning.kind.is_none() && !is_about_patch);
        self.headed_text(subject.as_slice(), &text)
    }
}
