//! The values of a document's parameters, and the evaluation of numbers over them.

use glam::DVec3;
use indexmap::{IndexMap, IndexSet};

use super::Number;
use crate::error::{Error, Key, Result};
use crate::math::formula::{Formula, FormulaError, is_reserved, names_in};
use crate::text::suggestion;

/// The evaluated parameters of a document, which its formulas may name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scope {
    values: IndexMap<String, f64>,
}

impl Scope {
    /// Evaluates `parameters`, which may refer to one another in any order.
    pub(crate) fn new(parameters: &IndexMap<String, Number>) -> Result<Self> {
        let key = |name: &str| Key::top("parameters").field(name);
        for name in parameters.keys() {
            Self::check_name(name).map_err(|error| error.at(key(name)))?;
        }
        let mut scope = Self::default();
        for first in parameters.keys() {
            // Each parameter on this stack needs the value of the one after it.
            let mut waiting = IndexSet::from([first.as_str()]);
            while let Some(&name) = waiting.last() {
                let number = &parameters[name];
                let names = match number {
                    Number::Value(_) => Vec::new(),
                    Number::Formula(text) => names_in(text),
                };
                let is_unknown =
                    |used: &&str| parameters.contains_key(*used) && scope.get(used).is_none();
                match names.into_iter().map(|(_, name)| name).find(is_unknown) {
                    Some(other) if !waiting.insert(other) => {
                        return Err(key(other).error(
                            "the formula depends on a circle of parameters",
                            "Give one parameter of the circle a plain value.",
                        ));
                    }
                    Some(_) => {}
                    None => {
                        scope.values.insert(name.to_owned(), scope.value(number, &key(name))?);
                        waiting.pop();
                    }
                }
            }
        }
        Ok(scope)
    }

    /// Checks that a formula could refer to a parameter called `name`.
    pub(crate) fn check_name(name: &str) -> Result<()> {
        if is_reserved(name) {
            Err(Error::input(
                format!("`{name}` already has a meaning in formulas"),
                "Give the parameter another name.",
            ))
        } else if names_in(name) != [(0, name)] {
            Err(Error::input(
                format!("`{name}` cannot stand in a formula"),
                "Use letters, digits and ⟦`_`‖underscores⟧, and start with a letter.",
            ))
        } else {
            Ok(())
        }
    }

    pub(crate) fn get(&self, name: &str) -> Option<f64> {
        self.values.get(name).copied()
    }

    /// Returns a copy of this scope with one more name.
    pub(crate) fn with(&self, name: &str, value: f64) -> Self {
        let mut scope = self.clone();
        scope.values.insert(name.to_owned(), value);
        scope
    }

    /// Parses `number` as a function of position. Errors are put at `key`.
    pub(crate) fn formula(&self, number: &Number, key: &Key) -> Result<Formula> {
        let formula = match number {
            Number::Value(value) => Formula::constant(*value),
            Number::Formula(text) => {
                Formula::parse(text, &|name| self.get(name)).map_err(|error| {
                    let cause = format!("in \"{}\", {error}", shortened(text));
                    match error {
                        FormulaError::UnknownName(name) => key.error(
                            cause,
                            suggestion(&name, self.values.keys().map(String::as_str)),
                        ),
                        FormulaError::Syntax { cure, .. } => key.error(cause, cure),
                    }
                })?
            }
        };
        match formula.as_constant() {
            Some(value) if !value.is_finite() => {
                let cause =
                    format!("\"{}\" is not a finite number", shortened(&number.to_string()));
                Err(key.error(
                    cause,
                    "Look for a division by zero, or the root or logarithm of a negative number.",
                ))
            }
            _ => Ok(formula),
        }
    }

    /// Evaluates `number`, which may not depend on position.
    pub(crate) fn value(&self, number: &Number, key: &Key) -> Result<f64> {
        match number {
            Number::Value(value) if value.is_finite() => Ok(*value),
            _ => self.formula(number, key)?.as_constant().ok_or_else(|| {
                key.error(
                    "this value cannot depend on x, y or z",
                    "Use numbers, parameters and ⟦`pi`‖pi⟧ here.",
                )
            }),
        }
    }

    /// Evaluates a point or vector of 1 to 3 coordinates; the missing ones are zero.
    pub(crate) fn vector(&self, numbers: &[Number], key: &Key) -> Result<DVec3> {
        if !(1..=3).contains(&numbers.len()) {
            return Err(key.error(
                format!("there are {} coordinates", numbers.len()),
                "Give 1 to 3: x, y and z.",
            ));
        }
        let mut vector = DVec3::ZERO;
        for (axis, number) in numbers.iter().enumerate() {
            vector[axis] = self.value(number, key)?;
        }
        Ok(vector)
    }
}

fn shortened(text: &str) -> String {
    const MAX_CHARACTERS: usize = 60;
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Whether `number` is a formula that names a parameter.
pub(crate) fn is_parametric(number: &Number, scope: &Scope) -> bool {
    match number {
        Number::Value(_) => false,
        Number::Formula(text) => names_in(text).iter().any(|(_, name)| scope.get(name).is_some()),
    }
}
