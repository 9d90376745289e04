//! The entry: the box in the viewport into which a tool's value is typed.
//!
//! While it is open it takes every letter, so a formula may begin with one and no letter is a
//! shortcut. It is open while a tool is half way through an operation, and after a click on
//! a dimension, a weight or a new load. Elsewhere a digit or `=` opens it, if the tool takes a
//! value. A curve is as often selected for the next tool as for its size, so there the letters stay
//! shortcuts until they spell the start of a formula.

use glam::DVec2;

use super::{Editor, ToolKind};
use crate::math::formula::function_names;
use crate::physics::Physics;

/// What the open entry shows.
pub(crate) struct ValueEntry<'a> {
    /// The name of the value that is awaited.
    pub(crate) prompt: &'static str,
    pub(crate) text: &'a str,
    /// The value that the text will replace, with its unit, where there is one.
    pub(crate) present: Option<String>,
    /// Why the text was refused.
    pub(crate) error: Option<&'a str>,
    /// The point of the viewport beside which it stands.
    pub(crate) at: DVec2,
    /// Whether it stands on that point instead, in place of the label that was clicked.
    pub(crate) covers_label: bool,
}

impl Editor {
    /// Whether plain keys now set axis locks and type values, instead of running commands.
    pub(crate) fn wants_keys(&self) -> bool {
        self.has_typed_text()
            || (self.is_busy() || self.input.entry_anchor.is_some()) && self.wants_digits()
    }

    /// Whether a digit would begin a typed value, instead of choosing a standard view.
    pub(crate) fn wants_digits(&self) -> bool {
        self.prompt().is_some()
    }

    pub(crate) fn has_typed_text(&self) -> bool {
        !self.input.typed_text.is_empty()
    }

    fn prompt(&self) -> Option<&'static str> {
        self.input.tool.as_ref()?.prompt(self)
    }

    /// Returns the entry if it is open. An empty one keeps out of the way of a drag.
    pub(crate) fn entry(&self) -> Option<ValueEntry<'_>> {
        let input = &self.input;
        let is_shown = self.wants_keys()
            && self.undecided_letter().is_none()
            && (self.has_typed_text() || input.pressed_at.is_none());
        let of_tool = || input.tool.as_ref()?.present_value(self);
        is_shown.then(|| ValueEntry {
            prompt: self.prompt().unwrap_or("Value"),
            text: &input.typed_text,
            present: of_tool().or_else(|| self.view().dimension_amount(self.selected_dimension()?)),
            error: input.entry_error.as_deref(),
            at: self.entry_position(),
            covers_label: self.selected_dimension().is_some(),
        })
    }

    /// A tool that was chosen in a panel finds the pointer gone, so its entry stands by the selection.
    fn entry_position(&self) -> DVec2 {
        let input = &self.input;
        let of_tool = input.tool.as_ref().and_then(|tool| tool.entry_point());
        let anchor = input.entry_anchor.filter(|_| !self.is_busy());
        let of_selection = || {
            let [low, high] = (!input.is_inside).then(|| self.selection_on_screen())??;
            Some(low.midpoint(high))
        };
        let of_tool = of_tool.map(|point| self.camera.project(point));
        of_tool.or(anchor).or_else(of_selection).unwrap_or(input.pointer)
    }

    /// Returns the letter in the entry if it stands alone and names no parameter. It cannot be a
    /// value, so it was probably meant as a shortcut.
    pub(crate) fn lone_letter(&self) -> Option<char> {
        let text = &self.input.typed_text;
        let is_name = self.document().parameters.contains_key(text);
        text.parse()
            .ok()
            .filter(|letter: &char| letter.is_ascii_alphabetic() && !is_name && !self.is_busy())
    }

    /// Whether `letter` could be the start of a formula for the size of the selected curve, while
    /// the entry is still shut.
    pub(crate) fn may_begin_formula(&self, letter: char) -> bool {
        let begins = |name: &str| name.starts_with(letter);
        self.tool() == ToolKind::Select
            && self.wants_digits()
            && !self.wants_keys()
            && (self.document().parameters.keys().any(|name| begins(name))
                || function_names().any(begins))
    }

    /// Returns the letter that has opened the entry, while it may still turn out to be a shortcut.
    pub(crate) fn undecided_letter(&self) -> Option<char> {
        self.lone_letter().filter(|_| self.input.is_letter_undecided)
    }

    /// Closes the entry, unless it belongs to an operation that is under way.
    pub(crate) fn leave_entry(&mut self) {
        if !self.is_busy() {
            self.input.close_entry();
        }
    }

    /// Opens the entry if the tool has just been given something whose value it sets.
    pub(super) fn offer_entry(&mut self, was_dragged: bool) {
        let awaits_value = match self.tool() {
            // A drag has already given the value. That of a load only aims it.
            ToolKind::Select => !was_dragged && self.selected_dimension().is_some(),
            ToolKind::Weight => !was_dragged,
            ToolKind::Load => true,
            // A temperature has to be given, while a displacement is nearly always left at zero.
            ToolKind::Support => self.document().physics().is_some_and(Physics::is_scalar),
            _ => false,
        };
        if awaits_value && !self.is_busy() && self.wants_digits() {
            self.input.entry_anchor = Some(self.input.pointer);
        }
    }

    /// Adds `letter` to the entry, which it may open. Returns whether it was taken.
    pub(super) fn type_into_entry(&mut self, letter: char) -> bool {
        let opens =
            letter.is_ascii_digit() || "-.@(=".contains(letter) || self.may_begin_formula(letter);
        if !(self.wants_keys() || opens && self.wants_digits()) {
            return false;
        }
        let is_busy = self.is_busy();
        let is_undecided = self.may_begin_formula(letter);
        let input = &mut self.input;
        input.is_letter_undecided = is_undecided;
        if letter == '=' || !is_busy {
            input.entry_anchor.get_or_insert(input.pointer);
        }
        if !(input.typed_text.is_empty() && "= ".contains(letter)) {
            input.typed_text.push(letter);
        }
        input.entry_error = None;
        true
    }
}
