//! The picture of the Teach card: a cubic B-spline with its control polygon, beside its basis.

use eframe::egui::{Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use crate::render::theme::Theme;
use crate::spline::{KnotVector, MAX_DEGREE};

const DEGREE: usize = 3;
/// The control points, as fractions of the picture's width and height from its top left corner.
const POINTS: [Vec2; 6] = [
    vec2(0.0, 0.9),
    vec2(0.08, 0.12),
    vec2(0.48, 0.04),
    vec2(0.42, 0.92),
    vec2(0.92, 0.96),
    vec2(1.0, 0.2),
];
const SAMPLES: usize = 72;
const POINT_RADIUS: f32 = 4.0;

/// Paints the curve in `curve_rect` and its basis in `basis_rect`. Each control point has the
/// colour of its function.
pub(super) fn paint(painter: &Painter, curve_rect: Rect, basis_rect: Rect) {
    let theme = Theme::of(painter.ctx());
    let Ok(axis) = KnotVector::uniform(DEGREE, POINTS.len()) else { return };
    let fractions = (0..=SAMPLES).map(|sample| sample as f64 / SAMPLES as f64);
    let samples: Vec<_> = fractions.map(|fraction| basis_at(&axis, fraction)).collect();

    let polygon = POINTS.map(|point| curve_rect.lerp_inside(point));
    painter.extend(Shape::dashed_line(&polygon, Stroke::new(1.0, theme.net), 4.0, 3.0));
    let on_curve = |values: &[f32; POINTS.len()]| -> Pos2 {
        let terms = POINTS.iter().zip(values).map(|(&point, &value)| point * value);
        curve_rect.lerp_inside(terms.fold(Vec2::ZERO, |sum, term| sum + term))
    };
    painter.line(samples.iter().map(on_curve).collect(), Stroke::new(2.5, theme.text_strong));

    let plot = basis_rect.shrink2(vec2(0.0, 0.06 * basis_rect.height()));
    painter.hline(plot.x_range(), plot.bottom(), Stroke::new(1.0, theme.ghost));
    for (function, &point) in polygon.iter().enumerate() {
        let colour = theme.series(function);
        painter.circle_filled(point, POINT_RADIUS, colour);
        let is_in_support = |&sample: &usize| {
            let around = &samples[sample.saturating_sub(1)..=(sample + 1).min(SAMPLES)];
            around.iter().any(|values| values[function] > 0.0)
        };
        let graph = (0..=SAMPLES).filter(is_in_support).map(|sample| {
            plot.lerp_inside(vec2(sample as f32 / SAMPLES as f32, 1.0 - samples[sample][function]))
        });
        painter.line(graph.collect(), Stroke::new(2.0, colour));
    }
}

/// Returns the value of every function at `fraction` of the domain.
fn basis_at(axis: &KnotVector, fraction: f64) -> [f32; POINTS.len()] {
    let t = axis.at_fraction(fraction);
    let span = axis.span_at(t);
    let mut nonzero = [[0.0; MAX_DEGREE + 1]];
    axis.evaluate(span, t, &mut nonzero);
    let mut values = [0.0; POINTS.len()];
    for (value, &found) in values[span - DEGREE..=span].iter_mut().zip(&nonzero[0]) {
        *value = found as f32;
    }
    values
}
