//! The legend of a picture: the field that its colours stand for, and its range.

use super::Picture;
use super::symmetry::antisymmetry;
use crate::physics::Field;
use crate::post::{RoundOffLimits, extremes_in};
use crate::solve::Solution;
use crate::units::Quantity;

/// Safety factors above this all get the same colour.
pub(super) const AMPLE_SAFETY_FACTOR: f64 = 10.0;
/// The share of the model's size round a crack's tip that the colours leave out.
const TIP_RADIUS: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FieldLegend {
    pub(crate) label: &'static str,
    pub(crate) quantity: Quantity,
    /// Whether the sign means something, so that colours should diverge about zero.
    pub(crate) signed: bool,
    /// Whether the strong colours belong at the low end.
    pub(crate) low_is_critical: bool,
    /// Whether reflection in a plane normal to x, to y and to z changes the field's sign.
    pub(crate) antisymmetric: [bool; 3],
    pub(crate) min: f64,
    pub(crate) max: f64,
    /// The values that the colours span, if not `min` to `max`.
    pub(crate) span: Option<(f64, f64)>,
    /// A value up to this magnitude is round-off, and reads as zero.
    noise: f64,
}

impl FieldLegend {
    pub(super) const QUALITY: Self = Self {
        label: "Jacobian quality",
        quantity: Quantity::Plain,
        signed: false,
        low_is_critical: true,
        antisymmetric: [false; 3],
        min: 0.0,
        max: 1.0,
        span: Some((0.0, 1.0)),
        noise: 0.0,
    };

    pub(super) fn of(solution: &Solution, state: usize, field: Field) -> Self {
        let is_mode = solution.study.has_modes();
        Self {
            label: field.label(),
            // A mode has a shape but no amplitude, so its values have no unit.
            quantity: if is_mode { Quantity::Plain } else { field.quantity() },
            // The sign of a potential such as a temperature means little, except in a mode, which
            // swings about zero.
            signed: field.is_signed() && (field != Field::U || is_mode),
            low_is_critical: matches!(field, Field::SafetyFactor | Field::Thickness),
            antisymmetric: antisymmetry(field),
            min: 0.0,
            max: 0.0,
            span: (field == Field::SafetyFactor).then_some((1.0, AMPLE_SAFETY_FACTOR)),
            noise: RoundOffLimits::new(solution, state).limit(field),
        }
    }

    pub(super) fn set_range(&mut self, min: f64, max: f64) {
        [self.min, self.max] =
            [min, max].map(|end| if end.abs() <= self.noise { 0.0 } else { end });
    }

    pub(super) fn is_safety_factor(&self) -> bool {
        self.label == Field::SafetyFactor.label()
    }

    /// Returns the field's value where a cell holds `value`.
    pub(super) fn field_value(&self, value: f64) -> f64 {
        if self.is_safety_factor() { -1.0 / value } else { value }
    }
}

/// Returns what a cell holds where `field` has `value`. A safety factor has no bound, so a cubic
/// through it would swing below 1 beside an unstressed place. Its negative inverse is smooth.
pub(super) fn cell_value(field: Field, value: f64) -> f64 {
    if field == Field::SafetyFactor { -1.0 / value } else { value }
}

impl Picture {
    /// Lets the colours span only what lies clear of the tips of cracks, where a stress has no bound.
    pub(crate) fn with_range_clear_of_tips(
        mut self,
        solution: &Solution,
        state: usize,
        field: Field,
    ) -> Self {
        let mesh = &solution.mesh;
        let reach = TIP_RADIUS * solution.mesh.model.geometry.size();
        let is_unbounded = |legend: &&mut FieldLegend| {
            !mesh.crack_tips.is_empty()
                && (legend.quantity == Quantity::Stress || field == Field::Flux)
        };
        if let Some(legend) = self.legend.as_mut().filter(is_unbounded) {
            let is_clear = |point| {
                mesh.crack_tips
                    .iter()
                    .all(|crack_tip| crack_tip.tip.local_coordinates(point).length() > reach)
            };
            let found = extremes_in(solution, state, &[field], mesh.space.elements(), &is_clear);
            legend.span = found
                .map(|extremes| (extremes[0].min.value, extremes[0].max.value))
                .filter(|(low, high)| low < high);
        }
        self
    }
}
