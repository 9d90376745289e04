//! Reads what people type in a field: `2 kN`, `0.25 in`, `40/3`, `2*p`.

use crate::error::{Error, Key, Result};
use crate::math::formula::is_reserved;
use crate::model::{Number, Scope};
use crate::units::{Quantity, Unit, Units, without_round_off};

const ANGLE_UNITS: [&str; 3] = ["°", "deg", "rad"];

impl Units {
    /// Reads a number or a formula over `scope`, with or without a unit after it. A formula stays
    /// one. A plain quantity, such as a parameter, takes a unit of any dimension.
    pub(crate) fn read(self, text: &str, quantity: Quantity, scope: &Scope) -> Result<Number> {
        let text = text.trim().trim_start_matches('=').trim_start();
        let text = text.replace('−', "-").replace('×', "*").replace('π', "pi");
        self.read_term(&text, quantity, scope).or_else(|error| match sum_terms(&text)[..] {
            [_] | [.., ""] => Err(error),
            ref terms => self.read_sum(terms, quantity, scope),
        })
    }

    /// Reads a sum whose terms have units of their own, such as `1 in + 3 mm`.
    fn read_sum(self, terms: &[&str], quantity: Quantity, scope: &Scope) -> Result<Number> {
        let read = |term: &&str| self.read_term(term.trim(), quantity, scope);
        let terms: Vec<Number> = terms.iter().map(read).collect::<Result<_>>()?;
        let texts: Vec<String> = terms.iter().map(Number::to_string).collect();
        let sum = Number::from(texts.join(" + ").as_str());
        let formula = scope.formula(&sum, &Key::default())?;
        let is_plain = terms.iter().all(|term| matches!(term, Number::Value(_)));
        Ok(formula
            .as_constant()
            .filter(|_| is_plain)
            .map_or(sum, |sum| without_round_off(sum).into()))
    }

    /// Reads a number or a formula with at most one unit, which stands last and applies to all of it.
    fn read_term(self, text: &str, quantity: Quantity, scope: &Scope) -> Result<Number> {
        let bare_error = match parse_number(text, scope) {
            Ok(number) => return Ok(number),
            Err(error) => error,
        };
        if let Some(number) = read_ratio_or_temperature(text, quantity, scope) {
            return Ok(number);
        }
        let with_unit = text.char_indices().skip(1).find_map(|(split, _)| {
            let (amount, symbol) = text.split_at(split);
            Some((Unit::parse(symbol)?, parse_number(amount.trim(), scope).ok()?, symbol.trim()))
        });
        let Some((unit, amount, symbol)) = with_unit else {
            return Err(self.unknown_unit_error(text, quantity, scope).unwrap_or(bare_error));
        };
        if self == Self::None && unit.dimension != Quantity::Plain.dimension() {
            return Err(Error::input(
                format!("the model has no units, so `{symbol}` cannot be converted"),
                "Choose the model's units, or leave the unit out.",
            ));
        }
        let is_angle = matches!(quantity, Quantity::Angle | Quantity::Rotation);
        if quantity != Quantity::Plain && unit.dimension != quantity.dimension()
            || is_angle && !ANGLE_UNITS.contains(&symbol)
        {
            let wanted = if self == Self::None { Self::Metre } else { self }.unit_name(quantity);
            return Err(Error::input(
                format!("`{symbol}` does not convert to {wanted}"),
                format!("Give the value in {wanted} or a unit of that kind."),
            ));
        }
        let size = unit.size_in(self);
        let size =
            if quantity == Quantity::Angle { without_round_off(size.to_degrees()) } else { size };
        let converted = amount.times(size);
        scope.formula(&converted, &Key::default())?;
        Ok(converted)
    }

    /// Returns the unit of `quantity` as it reads within a sentence.
    fn unit_name(self, quantity: Quantity) -> &'static str {
        if quantity == Quantity::Angle { "degrees" } else { self.symbol(quantity) }
    }

    /// Returns the error for a number that is followed by a word which is neither a unit nor a name.
    fn unknown_unit_error(self, text: &str, quantity: Quantity, scope: &Scope) -> Option<Error> {
        let (amount, word) = text.split_at(text.rfind(|letter: char| letter.is_ascii_digit())? + 1);
        let word = word.trim();
        let is_word = word.chars().all(|letter| letter.is_alphabetic() || "%°".contains(letter));
        let is_name = word.is_empty() || is_reserved(word) || scope.get(word).is_some();
        let cure = match self.unit_name(quantity) {
            "" => "Leave it out.".to_owned(),
            wanted => format!("Give the value in {wanted} or a unit of that kind."),
        };
        (amount.parse::<f64>().is_ok() && is_word && !is_name)
            .then(|| Error::input(format!("`{word}` is not a unit of this value"), cure))
    }
}

/// Reads a plain quantity that is given in percent, or as a temperature. Temperatures have no unit in
/// a model, so degrees Celsius are kept as they are and degrees Fahrenheit become those.
fn read_ratio_or_temperature(text: &str, quantity: Quantity, scope: &Scope) -> Option<Number> {
    let before = |symbol| {
        let amount = text.strip_suffix(symbol).filter(|_| quantity == Quantity::Plain)?;
        parse_number(amount.trim(), scope).ok()
    };
    let from_fahrenheit = |number| match number {
        Number::Value(value) => without_round_off((value - 32.0) / 1.8).into(),
        Number::Formula(text) => format!("({text} - 32)/1.8").as_str().into(),
    };
    let from_percent = |number: Number| number.times(0.01);
    before("%").map(from_percent).or(before("°C")).or(before("°F").map(from_fahrenheit))
}

/// Splits `text` before each sign that adds or subtracts outside all brackets.
fn sum_terms(text: &str) -> Vec<&str> {
    let mut terms = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (at, letter) in text.char_indices() {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        let before = &text[start..at];
        let is_in_exponent = before.strip_suffix(['e', 'E']).is_some_and(|mantissa| {
            mantissa.ends_with(|letter: char| letter.is_ascii_digit() || letter == '.')
        });
        let has_operand = before.trim_end().ends_with(|letter| !"+-*/^".contains(letter));
        if "+-".contains(letter) && depth == 0 && has_operand && !is_in_exponent {
            terms.push(before);
            start = if letter == '+' { at + 1 } else { at };
        }
    }
    terms.push(&text[start..]);
    terms
}

impl Number {
    pub(in crate::model) fn times(&self, factor: f64) -> Self {
        match self {
            Self::Value(value) => without_round_off(value * factor).into(),
            Self::Formula(_) if factor == 1.0 => self.clone(),
            Self::Formula(text) => format!("({text})*{factor}").as_str().into(),
        }
    }
}

fn parse_number(text: &str, scope: &Scope) -> Result<Number> {
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value.into()),
        _ => scope.formula(&text.into(), &Key::default()).map(|_| text.into()),
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use Quantity::*;

    fn value(units: Units, text: &str, quantity: Quantity) -> Result<f64> {
        let scope = Scope::default().with("p", 3.0);
        scope.value(&units.read(text, quantity, &scope)?, &Key::default())
    }

    #[test]
    fn typed_values_arrive_in_the_model_s_units() {
        for (units, text, quantity, expected) in [
            (Units::Millimetre, "2 kN", Force, 2000.0),
            (Units::Millimetre, "0.25in", Length, 6.35),
            (Units::Millimetre, "1/4 in", Length, 6.35),
            (Units::Millimetre, "40/3", Length, 40.0 / 3.0),
            (Units::Millimetre, "5mm", Length, 5.0),
            (Units::Millimetre, "210 GPa", Stress, 210e3),
            (Units::Millimetre, "7.85 g/cm3", Density, 7.85e-9),
            (Units::Millimetre, "50 W/(m·K)", Conductivity, 50.0),
            (Units::Millimetre, "2*p kN/m", ForcePerLength, 6.0),
            (Units::Millimetre, "1.5e-3 MN", Plain, 1500.0),
            (Units::Metre, "−3 N/mm^2", Stress, -3e6),
            (Units::Inch, "30 ksi", Stress, 30e3),
            (Units::Inch, "1 ft", Length, 12.0),
            (Units::None, "180 deg", Rotation, PI),
            (Units::None, "90°", Angle, 90.0),
            (Units::Inch, "30 deg", Angle, 30.0),
            (Units::Millimetre, "π/4 rad", Angle, 45.0),
            (Units::Millimetre, "2.5 %", Plain, 0.025),
            (Units::Metre, "20 °C", Plain, 20.0),
            (Units::Inch, "212°F", Plain, 100.0),
            (Units::Millimetre, "7850 kg/m³", Density, 7.85e-9),
            (Units::Millimetre, "=2×p", Length, 6.0),
            (Units::Millimetre, "1 in + 3 mm - 1e-1 cm", Length, 27.4),
            (Units::Millimetre, "1 cm - p", Length, 7.0),
        ] {
            let found = value(units, text, quantity).unwrap();
            assert!((found / expected - 1.0).abs() < 1e-14, "{text} gave {found}");
        }
    }

    #[test]
    fn every_unit_that_is_shown_reads_back_as_one() {
        for units in [Units::Millimetre, Units::Metre, Units::Inch] {
            for quantity in [
                Length,
                Area,
                Volume,
                SecondMoment,
                Force,
                ForcePerLength,
                Stress,
                ForcePerVolume,
                Moment,
                MomentPerLength,
                Energy,
                Density,
                Speed,
                Acceleration,
                Frequency,
                Rotation,
                Angle,
                Conductivity,
            ] {
                let text = format!("1 {}", units.symbol(quantity));
                assert!((value(units, &text, quantity).unwrap() - 1.0).abs() < 1e-14, "{text}");
            }
        }
    }

    #[test]
    fn nonsense_and_wrong_dimensions_are_refused() {
        for text in ["", "kN", "2 kN", "2 furlong", "1,5", "nan", "inf", "1/0", "q", "1e308 km"] {
            assert!(value(Units::Millimetre, text, Length).is_err(), "{text}");
        }
        assert!(value(Units::None, "2 mm", Length).is_err());
        for (text, quantity) in
            [("5%", Length), ("20 K", Angle), ("1 mm + 1 N", Length), ("1 +", Plain)]
        {
            assert!(value(Units::Millimetre, text, quantity).is_err(), "{text}");
        }
        let unknown = value(Units::Millimetre, "2 furlong", Length).unwrap_err();
        assert!(unknown.cause().starts_with("`furlong` is not a unit"));
    }
}
