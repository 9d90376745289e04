//! Tests of the legend's values and of the colour maps.

use glam::{DMat3, DVec3};

use super::*;

fn linear(low: f64, high: f64, bands: u32, map: ColourMap) -> ColourScale {
    ColourScale { low, high, min: low, max: high, bands, map, stale: false, unit: "" }
}

#[test]
fn ticks_and_band_limits_are_round_and_the_extremes_are_given() {
    let mut random = fastrand::Rng::with_seed(16);
    for _ in 0..2000 {
        let span = 10f64.powf(24.0 * random.f64() - 12.0);
        let low = span * (2.0 * random.f64() - 1.0) * [0.0, 1.0, 3000.0][random.usize(..3)];
        let bands = if random.bool() { random.u32(2..=SceneSettings::MAX_BANDS) } else { 0 };
        let scale = linear(low, low + span, bands, ColourMap::Sequential);
        let is_multiple =
            |value: f64, unit: f64| (value / unit - (value / unit).round()).abs() < 1e-4;

        let levels = scale.levels();
        let count = f64::from(if bands > 0 { bands } else { SMOOTH_STEPS });
        assert!(levels.len() < SceneSettings::MAX_BANDS as usize, "{scale:?}");
        let found = levels.len() as f64 + 1.0;
        assert!((count / 2.1..=1.5 * count + 2.0).contains(&found), "{found} for {scale:?}");
        // Two digits are enough for the step between round values.
        let unit = 10f64.powf((span / count).log10().floor() - 1.0) * 5.0;
        assert!(levels.iter().all(|&level| is_multiple(scale.value(level), unit)), "{scale:?}");

        let ticks = scale.ticks(0.08, false);
        assert!(bands > 0 || (3..=10).contains(&ticks.len()), "{ticks:?}");
        for tick in &ticks {
            let value: f64 = tick.text.parse().unwrap();
            assert!(is_multiple(value, unit), "{value} in {scale:?}");
            assert!((scale.fraction(value) - tick.fraction).abs() < 1e-5, "{value} in {scale:?}");
        }
        for (text, extreme) in scale.extreme_texts().into_iter().zip([scale.min, scale.max]) {
            let value: f64 = text.unwrap()[4..].parse().unwrap();
            assert!((value - extreme).abs() <= 5e-3 * span, "{value} for {extreme}");
        }
    }
}

#[test]
fn millions_of_pascals_are_written_as_on_the_card() {
    let scale = linear(0.0, 1.358e6, 0, ColourMap::Sequential).in_unit("Pa");
    assert_eq!(scale.extreme_texts()[1].as_deref(), Some("Max 1.358e6"));
    assert_eq!(crate::text::value_text(scale.max, "Pa"), "1.358e6 Pa");
}

#[test]
fn a_round_range_gets_exactly_the_bands_that_were_asked_for() {
    let scale = linear(0.0, 90.0, 6, ColourMap::Sequential);
    let limits: Vec<f64> = scale.levels().iter().map(|&level| scale.value(level).round()).collect();
    assert_eq!(limits, [15.0, 30.0, 45.0, 60.0, 75.0]);
}

#[test]
fn safety_factors_are_red_below_one_and_nowhere_else() {
    for bands in [0, 12] {
        let map = ColourMap::Safety { least: 1.0 };
        let scale = ColourScale { min: 0.86, ..linear(-HIGHEST_UTILISATION, -0.1, bands, map) };
        let palette = scale.palette(1001);
        for factor in [0.1, 0.86, 0.99, 1.01, 1.5, 4.0, 100.0] {
            let place = scale.fraction(-1.0 / factor).clamp(0.0, 1.0);
            let [red, green, _] = palette[(1000.0 * place).round() as usize];
            assert_eq!(red > 200 && green < 150, factor < 1.0, "{factor}");
        }
        let ticks = scale.ticks(0.08, false);
        let text_at = |fraction: f64| {
            ticks.iter().find(|tick| (tick.fraction - fraction).abs() < 1e-9).map(|it| &*it.text)
        };
        assert_eq!(text_at(scale.fraction(-1.0)), Some("1"));
        assert_eq!(text_at(1.0), Some("≥ 10"));
        assert_eq!(scale.extreme_texts(), [Some("Min 0.86".to_owned()), None]);
    }
}

/// The projections of Viénot, Brettel and Mollon (1999) act on linear red, green and blue.
#[test]
fn distant_values_stay_apart_under_red_green_colour_blindness() {
    let protanopia = [[0.1124, 0.8876, 0.0], [0.1124, 0.8876, 0.0], [0.004, -0.004, 1.0]];
    let deuteranopia = [[0.2928, 0.7072, 0.0], [0.2928, 0.7072, 0.0], [-0.0223, 0.0223, 1.0]];
    for rows in [protanopia, deuteranopia] {
        let seen = |rgb: [u8; 3]| {
            let linear = DVec3::from_array(rgb.map(|part| (f64::from(part) / 255.0).powf(2.2)));
            let projected = DMat3::from_cols_array_2d(&rows).transpose() * linear;
            projected.max(DVec3::ZERO).powf(1.0 / 2.2) * 255.0
        };
        for map in [ColourMap::Sequential, ColourMap::Diverging] {
            let palette = linear(-1.0, 1.0, 0, map).palette(21);
            for (index, &first) in palette.iter().enumerate() {
                for &second in palette.iter().skip(index + 4) {
                    assert!(seen(first).distance(seen(second)) > 45.0, "{first:?} {second:?}");
                }
            }
        }
    }
}
