//! Unit systems. A document's numbers are all in its one consistent system; nothing is converted
//! when it is solved.

mod table;

use crate::text::keywords;
use table::{INCH, POUND_FORCE};
pub(crate) use table::{METRIC_PREFIXES, Unit};

keywords! {
    Units {
        Millimetre = "mm",
        Metre = "m",
        Inch = "in",
        None = "none",
    }
}

/// What a number measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Plain,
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
    /// An angle in radians, as slopes are.
    Rotation,
    /// An angle in degrees, as those of tools and processes are.
    Angle,
    Conductivity,
}

impl Units {
    /// Returns the unit of a stress intensity factor.
    pub(crate) fn stress_intensity_symbol(self) -> String {
        let [stress, length] =
            [Quantity::Stress, Quantity::Length].map(|quantity| self.symbol(quantity));
        if length.is_empty() { String::new() } else { format!("{stress}·√{length}") }
    }

    /// Returns `mass`, which is in this system, in the unit in which a person would give it.
    #[cfg(feature = "gui")]
    pub(crate) fn mass_for_display(self, mass: f64) -> (f64, &'static str) {
        let kilograms = mass * self.size([1, 0, 0]);
        match (self, kilograms) {
            (Self::None, _) => (mass, ""),
            (Self::Inch, _) => (kilograms / table::POUND, "lb"),
            (_, ..1e-3) => (1e6 * kilograms, "mg"),
            (_, ..1.0) => (1e3 * kilograms, "g"),
            (_, ..1e3) => (kilograms, "kg"),
            _ => (1e-3 * kilograms, "t"),
        }
    }

    /// Returns the unit in which a person would give `quantity`, after the factor that takes a value
    /// of this system to it.
    #[cfg(feature = "gui")]
    pub(crate) fn familiar_unit(self, quantity: Quantity) -> (f64, &'static str) {
        let in_si = self.size(quantity.dimension());
        match (self, quantity) {
            (Self::Millimetre, Quantity::Density) => (without_round_off(in_si), "kg/m³"),
            (Self::Inch, Quantity::Density) => (in_si * INCH.powi(3) / table::POUND, "lb/in³"),
            _ => (1.0, self.symbol(quantity)),
        }
    }

    /// The unit of `quantity` in this system; empty if it has none.
    pub(crate) fn symbol(self, quantity: Quantity) -> &'static str {
        let [millimetre, metre, inch] = match quantity {
            Quantity::Plain => [""; 3],
            Quantity::Length => ["mm", "m", "in"],
            Quantity::Area => ["mm²", "m²", "in²"],
            Quantity::Volume => ["mm³", "m³", "in³"],
            Quantity::SecondMoment => ["mm⁴", "m⁴", "in⁴"],
            Quantity::Force => ["N", "N", "lbf"],
            Quantity::ForcePerLength => ["N/mm", "N/m", "lbf/in"],
            Quantity::Stress => ["MPa", "Pa", "psi"],
            Quantity::ForcePerVolume => ["N/mm³", "N/m³", "lbf/in³"],
            Quantity::Moment => ["N·mm", "N·m", "lbf·in"],
            Quantity::MomentPerLength => ["N·mm/mm", "N·m/m", "lbf·in/in"],
            Quantity::Energy => ["mJ", "J", "lbf·in"],
            Quantity::Density => ["t/mm³", "kg/m³", "lbf·s²/in⁴"],
            Quantity::Speed => ["mm/s", "m/s", "in/s"],
            Quantity::Acceleration => ["mm/s²", "m/s²", "in/s²"],
            Quantity::Frequency => ["Hz"; 3],
            Quantity::Rotation => ["rad"; 3],
            Quantity::Angle => return "°",
            Quantity::Conductivity => ["mW/mm·K", "W/m·K", "lbf/s·K"],
        };
        match self {
            Self::Millimetre => millimetre,
            Self::Metre => metre,
            Self::Inch => inch,
            Self::None => "",
        }
    }
}

/// The powers of mass, length and time. Temperature is in kelvin in every system, so it is left out.
pub(crate) type UnitExponents = [i32; 3];

impl Quantity {
    pub(crate) const fn dimension(self) -> UnitExponents {
        match self {
            Self::Plain | Self::Rotation | Self::Angle => [0, 0, 0],
            Self::Length => [0, 1, 0],
            Self::Area => [0, 2, 0],
            Self::Volume => [0, 3, 0],
            Self::SecondMoment => [0, 4, 0],
            Self::Force | Self::MomentPerLength => [1, 1, -2],
            Self::ForcePerLength => [1, 0, -2],
            Self::Stress => [1, -1, -2],
            Self::ForcePerVolume => [1, -2, -2],
            Self::Moment | Self::Energy => [1, 2, -2],
            Self::Density => [1, -3, 0],
            Self::Speed => [0, 1, -1],
            Self::Acceleration => [0, 1, -2],
            Self::Frequency => [0, 0, -1],
            Self::Conductivity => [1, 1, -3],
        }
    }
}

impl Units {
    /// The size of this system's unit of length, measured in that of `other`.
    pub(crate) fn size_in(self, other: Self) -> f64 {
        without_round_off(
            self.size(Quantity::Length.dimension()) / other.size(Quantity::Length.dimension()),
        )
    }

    /// Returns the same as [`Self::size_in`], but 1 if either system has no units.
    pub(crate) fn length_factor_to(self, other: Self) -> f64 {
        if self == Self::None || other == Self::None { 1.0 } else { self.size_in(other) }
    }

    /// The size in SI of this system's unit of `dimension`. A model without units counts as SI.
    pub(crate) fn size(self, [mass, length, _]: UnitExponents) -> f64 {
        let (kilograms, metres): (f64, f64) = match self {
            Self::Millimetre => (1e3, 1e-3),
            Self::Inch => (POUND_FORCE / INCH, INCH),
            Self::Metre | Self::None => (1.0, 1.0),
        };
        kilograms.powi(mass) * metres.powi(length)
    }
}

/// Returns `value` without the round-off of a conversion, so that 0.25 in is 6.35 mm to the last
/// digit.
pub(crate) fn without_round_off(value: f64) -> f64 {
    let short = format!("{value:.11e}").parse().unwrap_or(value);
    if f64::abs(short - value) <= 8.0 * f64::EPSILON * value.abs() { short } else { value }
}
