//! Numbers and points as a person reads them.

use glam::DVec3;

/// `value` to `digits` significant digits, without trailing zeros; very large and very small
/// values get an exponent.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let scientific = format!("{value:.*e}", digits.max(1) - 1);
    match scientific.parse::<f64>() {
        Ok(rounded) if (1e-4..1e7).contains(&rounded.abs()) => rounded.to_string(),
        Ok(rounded) => format!("{rounded:e}"),
        Err(_) => scientific,
    }
}

/// `value` to four significant digits, with its `unit`. The sign of degrees follows without a space.
pub(crate) fn value_text(value: f64, unit: &str) -> String {
    let space = if matches!(unit, "" | "°") { "" } else { " " };
    format!("{}{space}{unit}", significant_in(unit, value, 4))
}

/// Like [`significant`], for a value in `unit`, which is not written.
pub(crate) fn significant_in(unit: &str, value: f64, digits: usize) -> String {
    let text = significant(value, digits);
    // Pascals run into the millions, whose zeros are hard to count.
    match text.parse::<f64>() {
        Ok(rounded) if unit == "Pa" && rounded.abs() >= 1e6 => format!("{rounded:e}"),
        _ => text,
    }
}

/// Returns the smallest number of the form 1, 2 or 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= least).unwrap_or(10.0) * decade
}

/// A coordinate below this share of the largest of its point is round-off.
const COORDINATE_ROUND_OFF: f64 = 1e-9;

/// A point as `(x, y)`, or `(x, y, z)` off the plane. Round-off beside the largest coordinate
/// reads as zero.
pub(crate) fn point_text(point: DVec3) -> String {
    let is_in_plane = point.z.abs() <= COORDINATE_ROUND_OFF * point.abs().max_element();
    coordinates_text(point, if is_in_plane { 2 } else { 3 })
}

/// A point as `(x, y, z)`, even where z is zero.
#[cfg(feature = "gui")]
pub(crate) fn spatial_point_text(point: DVec3) -> String {
    coordinates_text(point, 3)
}

fn coordinates_text(point: DVec3, count: usize) -> String {
    let noise = COORDINATE_ROUND_OFF * point.abs().max_element();
    // Large coordinates get more digits, since a small part may lie far from the origin.
    let digits = |value: f64| if value.abs() < 1000.0 { 4 } else { 7 };
    let text =
        |value: f64| significant(if value.abs() < noise { 0.0 } else { value }, digits(value));
    format!("({})", point.to_array().map(text)[..count].join(", "))
}

#[cfg(test)]
mod tests {
    use crate::text::*;

    #[test]
    fn numbers_keep_their_significant_digits() {
        let shown =
            [0.0, 1234.567, -0.00123456, 2.1e11, 9.99996, 4.76e-8].map(|v| significant(v, 4));
        assert_eq!(shown, ["0", "1235", "-0.001235", "2.1e11", "10", "4.76e-8"]);
    }
}
