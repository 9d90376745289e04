//! The table of units: the size and the dimension of every unit that is typed in a field or named
//! by a file.

use std::f64::consts::PI;

use super::{Quantity, UnitExponents, Units, without_round_off};

/// The international inch in metres.
pub(super) const INCH: f64 = 0.0254;
/// The avoirdupois pound in kilograms.
pub(super) const POUND: f64 = 0.453_592_37;
/// Standard gravity in m/s².
const GRAVITY: f64 = 9.806_65;
pub(super) const POUND_FORCE: f64 = POUND * GRAVITY;
const PSI: f64 = POUND_FORCE / (INCH * INCH);

const PLAIN: UnitExponents = Quantity::Plain.dimension();
const LENGTH: UnitExponents = Quantity::Length.dimension();
const FORCE: UnitExponents = Quantity::Force.dimension();
const STRESS: UnitExponents = Quantity::Stress.dimension();
const ENERGY: UnitExponents = Quantity::Energy.dimension();
const FREQUENCY: UnitExponents = Quantity::Frequency.dimension();
const MASS: UnitExponents = [1, 0, 0];
const TIME: UnitExponents = [0, 0, 1];
const POWER: UnitExponents = [1, 2, -3];

#[derive(Clone, Copy)]
pub(crate) struct Unit {
    /// The size of the unit in SI.
    size: f64,
    pub(crate) dimension: UnitExponents,
}

/// The symbols of the units that take a prefix.
const METRIC_UNITS: [(&str, Unit); 8] = [
    ("m", Unit { size: 1.0, dimension: LENGTH }),
    ("g", Unit { size: 1e-3, dimension: MASS }),
    ("s", Unit { size: 1.0, dimension: TIME }),
    ("N", Unit { size: 1.0, dimension: FORCE }),
    ("Pa", Unit { size: 1.0, dimension: STRESS }),
    ("J", Unit { size: 1.0, dimension: ENERGY }),
    ("W", Unit { size: 1.0, dimension: POWER }),
    ("Hz", Unit { size: 1.0, dimension: FREQUENCY }),
];

const UNPREFIXED_UNITS: [(&str, Unit); 22] = [
    ("uin", Unit { size: 1e-6 * INCH, dimension: LENGTH }),
    ("mil", Unit { size: 1e-3 * INCH, dimension: LENGTH }),
    ("in", Unit { size: INCH, dimension: LENGTH }),
    ("\"", Unit { size: INCH, dimension: LENGTH }),
    ("ft", Unit { size: 12.0 * INCH, dimension: LENGTH }),
    ("yd", Unit { size: 36.0 * INCH, dimension: LENGTH }),
    ("mi", Unit { size: 63_360.0 * INCH, dimension: LENGTH }),
    ("t", Unit { size: 1e3, dimension: MASS }),
    ("lb", Unit { size: POUND, dimension: MASS }),
    ("lbf", Unit { size: POUND_FORCE, dimension: FORCE }),
    ("kip", Unit { size: 1e3 * POUND_FORCE, dimension: FORCE }),
    ("kgf", Unit { size: GRAVITY, dimension: FORCE }),
    ("Nm", Unit { size: 1.0, dimension: ENERGY }),
    ("Nmm", Unit { size: 1e-3, dimension: ENERGY }),
    ("kNm", Unit { size: 1e3, dimension: ENERGY }),
    ("psi", Unit { size: PSI, dimension: STRESS }),
    ("ksi", Unit { size: 1e3 * PSI, dimension: STRESS }),
    ("bar", Unit { size: 1e5, dimension: STRESS }),
    ("K", Unit::ONE),
    ("rad", Unit::ONE),
    ("deg", Unit { size: PI / 180.0, dimension: PLAIN }),
    ("°", Unit { size: PI / 180.0, dimension: PLAIN }),
];

pub(crate) struct MetricPrefix {
    pub(crate) name: &'static str,
    symbols: &'static [&'static str],
    /// The power of ten that it multiplies by.
    pub(crate) power: i32,
}

pub(crate) const METRIC_PREFIXES: [MetricPrefix; 12] = [
    MetricPrefix { name: "giga", symbols: &["G"], power: 9 },
    MetricPrefix { name: "mega", symbols: &["M"], power: 6 },
    MetricPrefix { name: "kilo", symbols: &["k"], power: 3 },
    MetricPrefix { name: "hecto", symbols: &["h"], power: 2 },
    MetricPrefix { name: "deca", symbols: &["da"], power: 1 },
    MetricPrefix { name: "", symbols: &[""], power: 0 },
    MetricPrefix { name: "deci", symbols: &["d"], power: -1 },
    MetricPrefix { name: "centi", symbols: &["c"], power: -2 },
    MetricPrefix { name: "milli", symbols: &["m"], power: -3 },
    MetricPrefix { name: "micro", symbols: &["u", "µ", "μ"], power: -6 },
    MetricPrefix { name: "nano", symbols: &["n"], power: -9 },
    MetricPrefix { name: "pico", symbols: &["p"], power: -12 },
];

impl MetricPrefix {
    fn factor(&self) -> f64 {
        // A whole power of ten is exact, so its reciprocal is the nearest number to the decimal.
        let whole = 10_u64.pow(self.power.unsigned_abs()) as f64;
        if self.power < 0 { 1.0 / whole } else { whole }
    }
}

impl Unit {
    const ONE: Self = Self { size: 1.0, dimension: PLAIN };

    /// Parses a symbol like `kN/m`, `mm^4` or `W/(m·K)`. Everything after the first slash divides.
    pub(crate) fn parse(symbol: &str) -> Option<Self> {
        let (above, below) = symbol.split_once('/').unwrap_or((symbol, ""));
        let mut total = None;
        for (side, sign) in [(above, 1), (below, -1)] {
            for word in side.split([' ', '*', '·', '/', '(', ')']).filter(|word| !word.is_empty())
            {
                let name = word.trim_end_matches(['^', '2', '3', '4', '²', '³', '⁴']);
                let power = match word[name.len()..].trim_start_matches('^') {
                    "" => 1,
                    "2" | "²" => 2,
                    "3" | "³" => 3,
                    "4" | "⁴" => 4,
                    _ => return None,
                };
                total = Some(total.unwrap_or(Self::ONE).times(Self::named(name)?, sign * power));
            }
        }
        total
    }

    fn named(name: &str) -> Option<Self> {
        let unprefixed = UNPREFIXED_UNITS.into_iter().find(|&(symbol, _)| symbol == name);
        unprefixed.map(|(_, unit)| unit).or_else(|| {
            METRIC_UNITS.into_iter().find_map(|(symbol, unit)| {
                let start = name.strip_suffix(symbol)?;
                let prefix =
                    METRIC_PREFIXES.iter().find(|prefix| prefix.symbols.contains(&start))?;
                Some(Self { size: prefix.factor() * unit.size, ..unit })
            })
        })
    }

    /// Returns this unit times `other` to the `power`.
    fn times(self, other: Self, power: i32) -> Self {
        Self {
            size: self.size * other.size.powi(power),
            dimension: [0, 1, 2].map(|i| self.dimension[i] + power * other.dimension[i]),
        }
    }

    /// Returns the size of this unit in the system `units`.
    pub(crate) fn size_in(self, units: Units) -> f64 {
        without_round_off(self.size / units.size(self.dimension))
    }
}

impl Units {
    /// Returns the size in this system of the unit `symbol`, if the table has it.
    pub(crate) fn size_of(self, symbol: &str) -> Option<f64> {
        Unit::parse(symbol).map(|unit| unit.size_in(self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_have_their_defined_sizes_to_the_last_bit() {
        let in_millimetres = [
            ("nm", 1e-6),
            ("um", 1e-3),
            ("mm", 1.0),
            ("cm", 10.0),
            ("dm", 100.0),
            ("m", 1e3),
            ("km", 1e6),
            ("uin", 25.4e-6),
            ("mil", 0.0254),
            ("in", 25.4),
            ("ft", 304.8),
            ("mi", 1_609_344.0),
        ];
        for (symbol, size) in in_millimetres {
            assert_eq!(Units::Millimetre.size_of(symbol), Some(size), "{symbol}");
        }
        for (symbol, size) in [("uin", 1e-6), ("mil", 1e-3), ("ft", 12.0), ("yd", 36.0)] {
            assert_eq!(Units::Inch.size_of(symbol), Some(size), "{symbol}");
        }
        assert_eq!(Units::Metre.size_of("km"), Some(1e3));
        assert_eq!(Units::Inch.size_in(Units::Millimetre), 25.4);
    }
}
