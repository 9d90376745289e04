//! What a field holds, and how the text that is typed into it is read.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::DIGITS;
use crate::error::{Error, Key, Result};
use crate::model::Scope;
use crate::text::significant;
use crate::units::{Quantity, Units};

/// A formula that comes this near to a whole number stands for it.
const WHOLE_TOLERANCE: f64 = 1e-9;

/// The description of one row: its label, its tooltip and the quantity that it holds.
#[derive(Clone, Copy)]
pub(crate) struct Property<'a> {
    pub(crate) label: &'a str,
    pub(crate) tip: &'a str,
    /// What an empty field means.
    pub(crate) hint: &'a str,
    pub(crate) quantity: Quantity,
    /// Whether a formula may depend on x, y and z.
    pub(crate) varies: bool,
    pub(crate) limits: ValueLimits,
}

/// The values that a field accepts.
#[derive(Clone, Copy)]
pub(crate) enum ValueLimits {
    Any,
    Above(f64),
    Below(f64),
    /// Both ends are accepted.
    Within {
        low: f64,
        high: f64,
    },
}

impl<'a> Property<'a> {
    pub(crate) const fn new(label: &'a str, tip: &'a str) -> Self {
        let limits = ValueLimits::Any;
        Self { label, tip, hint: "", quantity: Quantity::Plain, varies: false, limits }
    }

    pub(crate) const fn unit(self, quantity: Quantity) -> Self {
        Self { quantity, ..self }
    }

    pub(crate) const fn hint(self, hint: &'a str) -> Self {
        Self { hint, ..self }
    }

    pub(crate) const fn varying(self) -> Self {
        Self { varies: true, ..self }
    }

    pub(crate) const fn above(self, low: f64) -> Self {
        Self { limits: ValueLimits::Above(low), ..self }
    }

    pub(crate) const fn below(self, high: f64) -> Self {
        Self { limits: ValueLimits::Below(high), ..self }
    }

    pub(crate) const fn within(self, low: f64, high: f64) -> Self {
        Self { limits: ValueLimits::Within { low, high }, ..self }
    }
}

impl ValueLimits {
    pub(super) fn check(self, value: f64) -> Result<()> {
        let text = |value| significant(value, DIGITS);
        let wanted = match self {
            Self::Above(low) if value <= low => format!("above {}", text(low)),
            Self::Below(high) if value >= high => format!("below {}", text(high)),
            Self::Within { low, high } if !(low..=high).contains(&value) => {
                format!("from {} to {}", text(low), text(high))
            }
            _ => return Ok(()),
        };
        Err(Error::input(
            format!("{} is out of range", text(value)),
            format!("Give a value {wanted}."),
        ))
    }
}

/// Reads a whole number in `range`, which may be given as a formula over `scope`.
pub(crate) fn parse_integer<T>(text: &str, range: &RangeInclusive<T>, scope: &Scope) -> Result<T>
where
    T: TryFrom<i64> + PartialOrd + Display,
{
    let cure = format!("Give a whole number from {} to {}.", range.start(), range.end());
    if text.is_empty() {
        return Err(Error::input("this needs a value", cure));
    }
    let value = scope.value(&Units::None.read(text, Quantity::Plain, scope)?, &Key::default())?;
    let is_whole = (value - value.round()).abs() <= WHOLE_TOLERANCE;
    let count =
        T::try_from(value.round() as i64).ok().filter(|count| is_whole && range.contains(count));
    count.ok_or_else(|| Error::input(format!("`{text}` does not fit here"), cure))
}

/// Returns the value of `text` if it names neither a unit nor a parameter.
pub(super) fn bare_constant(text: &str) -> Option<f64> {
    let scope = Scope::default();
    scope.value(&Units::None.read(text, Quantity::Plain, &scope).ok()?, &Key::default()).ok()
}
