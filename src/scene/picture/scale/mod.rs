//! The colour scale, which maps the values of a field to colours, and the round values that its
//! legend marks.
//!
//! The scale is linear in the values that the cells hold. For a safety factor n they hold −1/n,
//! which follows the stress and so can be interpolated, whereas n itself has no bound.

use super::colour_map::{self, ZONE_COLOURS};
use super::legend::{AMPLE_SAFETY_FACTOR, FieldLegend};
use super::{Scene, SceneSettings};
use crate::materials::FormingLimit;
use crate::physics::Field;
use crate::post::MAX_SAFETY_FACTOR;
use crate::text::{round_step, significant_in};

/// Iso-lines cut a smooth scale into about this many steps.
const SMOOTH_STEPS: u32 = 8;
/// Values that differ by less than this share of their size are one value.
const UNIFORM_TOLERANCE: f64 = 1e-7;
/// A value within this share of a step of a round value lies on it.
const ROUNDNESS_TOLERANCE: f64 = 1e-6;
/// A value below this share of the scale reads 0.
const NEGLIGIBLE_SHARE: f64 = 1e-6;
/// The leading digits that the width of a band may have.
const BAND_WIDTHS: [f64; 6] = [1.0, 2.0, 2.5, 4.0, 5.0, 10.0];
/// The ticks of a smooth scale are at least this share of it apart.
const LEAST_TICK_GAP: f64 = 0.11;
/// The scale of safety factors goes down to the inverse of this, which leaves room for its red.
const HIGHEST_UTILISATION: f64 = 1.2;
/// The safety factors that are marked, the most telling first.
const SAFETY_LEVELS: [f64; 8] = [1.0, 2.0, 5.0, 1.5, 3.0, 10.0, 20.0, 50.0];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ColourScale {
    /// The cells' value at the low end of the scale. It equals `high` for a uniform field.
    pub(crate) low: f64,
    pub(crate) high: f64,
    /// The extremes of the field, mirror images included.
    pub(crate) min: f64,
    pub(crate) max: f64,
    /// About how many bands there are, or 0 for smooth colours.
    bands: u32,
    map: ColourMap,
    pub(crate) stale: bool,
    /// The symbol of the unit, which decides how large values are written.
    unit: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum ColourMap {
    Sequential,
    /// For a field whose low end is the dangerous one.
    ReversedSequential,
    Diverging,
    /// Red below 1, and from amber at the safety factor `least` to blue at the top of the scale.
    Safety {
        least: f64,
    },
    Zones,
}

/// A labelled place on a colour scale.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ScaleTick {
    pub(crate) fraction: f64,
    pub(crate) text: String,
    /// Whether it marks a limit, which the eye should find first.
    pub(crate) is_strong: bool,
}

impl ColourScale {
    /// Returns the scale of `scene`, or `None` for bare geometry.
    pub(crate) fn of(scene: &Scene) -> Option<Self> {
        let legend = scene.picture.legend.as_ref()?;
        let FieldLegend { mut min, mut max, .. } = *legend;
        if scene.images().iter().any(|image| image.sign < 0.0) {
            (min, max) = (min.min(-max), max.max(-min));
        }
        let SceneSettings { range, bands, stale, .. } = scene.settings;
        let bands = bands.min(SceneSettings::MAX_BANDS);
        let locked = range.filter(|(low, high)| (high - low).is_finite() && low < high);
        let map = ColourMap::Zones;
        let zones = Self { low: 0.0, high: 4.0, min, max, bands: 4, map, stale, unit: "" };
        if legend.label == Field::Formability.label() {
            return Some(zones);
        }
        if legend.is_safety_factor() {
            let locked = locked.filter(|&(_, ample)| ample > 1.0);
            let (least, ample) = locked.unwrap_or((1.0, AMPLE_SAFETY_FACTOR));
            let map = ColourMap::Safety { least: least.max(1.0) };
            return Some(Self {
                low: -HIGHEST_UTILISATION,
                high: -1.0 / ample,
                bands,
                map,
                ..zones
            });
        }
        let (low, mut high) = locked.or(legend.span).unwrap_or((min, max));
        if high - low <= UNIFORM_TOLERANCE * low.abs().max(high.abs()) {
            high = low;
        }
        // Far from zero, a map about zero would be all one colour.
        let is_near_zero = low.abs().min(high.abs()) <= high - low;
        let map = if legend.signed && is_near_zero {
            ColourMap::Diverging
        } else if legend.low_is_critical || legend.signed && high < 0.0 {
            ColourMap::ReversedSequential
        } else {
            ColourMap::Sequential
        };
        Some(Self { low, high, bands: if low < high { bands } else { 0 }, map, ..zones })
    }

    /// Returns the scale with its values written as every other value in `unit` is.
    pub(crate) fn in_unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub(crate) fn is_uniform(&self) -> bool {
        self.low == self.high
    }

    pub(crate) fn is_banded(&self) -> bool {
        self.bands > 0
    }

    /// Where a cell's `value` lies: 0 at the low end and 1 at the high end.
    pub(crate) fn fraction(&self, value: f64) -> f64 {
        if self.is_uniform() { 0.5 } else { (value - self.low) / (self.high - self.low) }
    }

    fn value(&self, fraction: f64) -> f64 {
        self.low + (self.high - self.low) * fraction
    }

    /// Whether the field passes the low end, and the high end. The scale of safety factors is open
    /// at both.
    pub(crate) fn is_clipped(&self) -> [bool; 2] {
        match self.map {
            ColourMap::Safety { .. } | ColourMap::Zones => [false; 2],
            _ => [self.fraction(self.min) < -1e-4, self.fraction(self.max) > 1.0 + 1e-4],
        }
    }

    #[cfg(feature = "gui")]
    pub(crate) fn is_reversed(&self) -> bool {
        self.map == ColourMap::ReversedSequential
    }

    /// Whether this is a scale of safety factors, and the least is below 1.
    #[cfg(feature = "gui")]
    pub(crate) fn shows_failure(&self) -> bool {
        matches!(self.map, ColourMap::Safety { .. }) && self.min < 1.0
    }

    /// The width of a band, or the interval of the iso-lines. A range that the wanted number of
    /// bands divides into round values gets exactly that many.
    fn level_step(&self) -> f64 {
        let wanted = if self.is_banded() { self.bands } else { SMOOTH_STEPS };
        let span = self.high - self.low;
        let exact = span / f64::from(wanted);
        let decade = 10f64.powf(exact.log10().floor());
        let is_whole = |number: f64| (number - number.round()).abs() < ROUNDNESS_TOLERANCE;
        if self.is_banded() && is_whole(10.0 * exact / decade) && is_whole(self.low / exact) {
            return exact;
        }
        let widths = BAND_WIDTHS.into_iter().map(|digits| digits * decade);
        let allowed = widths.filter(|width| span / width < f64::from(SceneSettings::MAX_BANDS - 1));
        let miss = |width: &f64| (width / exact).ln().abs();
        allowed.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(10.0 * decade)
    }

    /// The multiples of `step` on the scale, its ends included.
    fn multiples(&self, step: f64) -> impl Iterator<Item = f64> + use<> {
        let first = (self.low / step - ROUNDNESS_TOLERANCE).ceil() as i64;
        let last = (self.high / step + ROUNDNESS_TOLERANCE).floor() as i64;
        (first..=last).map(move |count| count as f64 * step)
    }

    /// The fractions of the scale at which bands meet and iso-lines run, in rising order. There are
    /// fewer than [`SceneSettings::MAX_BANDS`].
    pub(crate) fn levels(&self) -> Vec<f64> {
        let values: Vec<f64> = match self.map {
            _ if self.is_uniform() => Vec::new(),
            ColourMap::Safety { .. } => SAFETY_LEVELS.map(|factor| -1.0 / factor).into(),
            _ => self.multiples(self.level_step()).collect(),
        };
        let mut levels: Vec<f64> = values.into_iter().map(|value| self.fraction(value)).collect();
        levels.retain(|&level| level.min(1.0 - level) > ROUNDNESS_TOLERANCE);
        levels.sort_by(f64::total_cmp);
        levels
    }

    /// The colours of `count` evenly spaced places from one end of the scale to the other, in bands
    /// if it has any.
    pub(crate) fn palette(&self, count: usize) -> Vec<[u8; 3]> {
        let limits = [&[0.0], &self.levels()[..], &[1.0]].concat();
        let colour = |index: usize| {
            let fraction = index as f64 / (count - 1) as f64;
            let above = limits.partition_point(|&it| it <= fraction).min(limits.len() - 1);
            let band = limits[above - 1].midpoint(limits[above]);
            self.rgb(if self.is_banded() { band } else { fraction })
        };
        (0..count).map(colour).collect()
    }

    /// The smooth colour at `fraction` of the scale.
    pub(crate) fn rgb(&self, fraction: f64) -> [u8; 3] {
        let value = self.value(fraction);
        let fraction = match self.is_uniform() {
            true if value == 0.0 => 0.0,
            true => 0.5,
            false => fraction,
        };
        match self.map {
            ColourMap::Zones => ZONE_COLOURS[(value as usize).min(3)],
            ColourMap::Sequential => colour_map::sequential(fraction),
            ColourMap::ReversedSequential => colour_map::sequential(1.0 - fraction),
            ColourMap::Diverging => {
                colour_map::diverging(value / self.high.max(-self.low).max(f64::MIN_POSITIVE))
            }
            ColourMap::Safety { .. } if value < -1.0 => colour_map::FAILING,
            ColourMap::Safety { least } => {
                colour_map::safe((self.high - value) / (self.high + 1.0 / least))
            }
        }
    }

    /// Formats `value` with four digits, or with as many more as tell the ends of the scale apart.
    fn value_text(&self, value: f64) -> String {
        let needed = (value.abs() / (self.high - self.low)).log10().ceil() + 3.0;
        let is_linear = !(self.is_uniform() || matches!(self.map, ColourMap::Safety { .. }));
        let is_negligible = is_linear
            && value.abs() < NEGLIGIBLE_SHARE * (self.max - self.min).min(self.high - self.low);
        significant_in(
            self.unit,
            if is_negligible { 0.0 } else { value },
            if is_linear { needed.clamp(4.0, 11.0) as usize } else { 4 },
        )
    }

    /// Returns the texts that give the least and the greatest value, where they say something.
    pub(crate) fn extreme_texts(&self) -> [Option<String>; 2] {
        let text = |name: &str, value: f64| Some(format!("{name} {}", self.value_text(value)));
        match self.map {
            ColourMap::Zones => [None, None],
            ColourMap::Safety { .. }
                if self.min >= MAX_SAFETY_FACTOR * (1.0 - UNIFORM_TOLERANCE) =>
            {
                [text("Min ≥", MAX_SAFETY_FACTOR), None]
            }
            ColourMap::Safety { .. } => [text("Min", self.min), None],
            _ if self.is_uniform() => [None, None],
            _ => [text("Min", self.min), text("Max", self.max)],
        }
    }

    /// Returns the ticks of the legend, at least `least_gap` of the scale apart. They lie on
    /// [`Self::levels`] if the picture shows those.
    pub(crate) fn ticks(&self, least_gap: f64, has_iso_lines: bool) -> Vec<ScaleTick> {
        let tick = |value: f64, text: String| {
            let fraction = self.fraction(value).clamp(0.0, 1.0);
            ScaleTick { fraction, text, is_strong: false }
        };
        let numbered = |value: f64| tick(value, self.value_text(value));
        let wanted: Vec<ScaleTick> = match self.map {
            _ if self.is_uniform() => vec![ScaleTick { is_strong: true, ..numbered(self.low) }],
            ColourMap::Zones => {
                let zones = FormingLimit::ZONES.into_iter().zip(0..);
                zones.map(|(name, zone)| tick(f64::from(zone) + 0.5, name.to_owned())).collect()
            }
            ColourMap::Safety { .. } => {
                let factor = |factor: f64| tick(-1.0 / factor, self.value_text(factor));
                let limits = [
                    ScaleTick { is_strong: true, ..factor(1.0) },
                    tick(self.high, format!("≥ {}", self.value_text(-1.0 / self.high))),
                    tick(self.low + 0.25 * (HIGHEST_UTILISATION - 1.0), "Fails".to_owned()),
                ];
                let on_scale = SAFETY_LEVELS.into_iter().filter(|factor| -1.0 / factor < self.high);
                limits.into_iter().chain(on_scale.map(factor)).collect()
            }
            _ => {
                // An end that the field passes is a limit of the colours, so its value is given.
                let ends = [self.low, self.high].into_iter().zip(self.is_clipped());
                let limits = ends.filter_map(|(end, is_clipped)| is_clipped.then_some(end));
                let step = self.tick_step(least_gap, has_iso_lines);
                limits.chain(self.multiples(step)).map(numbered).collect()
            }
        };
        let mut ticks: Vec<ScaleTick> = Vec::new();
        for tick in wanted {
            let gap = |other: &ScaleTick| (other.fraction - tick.fraction).abs();
            if ticks.iter().all(|other| gap(other) >= least_gap - ROUNDNESS_TOLERANCE) {
                ticks.push(tick);
            }
        }
        ticks
    }

    fn tick_step(&self, least_gap: f64, has_iso_lines: bool) -> f64 {
        let span = self.high - self.low;
        if !(self.is_banded() || has_iso_lines) {
            return round_step(least_gap.max(LEAST_TICK_GAP) * span);
        }
        let step = self.level_step();
        step * round_step((least_gap * span / step).max(1.0))
    }
}

#[cfg(test)]
mod tests;
