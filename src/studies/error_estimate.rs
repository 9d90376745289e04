//! An a posteriori error estimate in the energy norm, from the same solve with every element
//! halved.
//!
//! ```text
//! η = 1.3 ‖u_fine - u_coarse‖_E / ‖u_fine‖_E,    ‖u‖²_E = ∫ ε · D ε dΩ
//! ```
//!
//! The finer space contains the coarser, so the energy of their difference is the part of the error
//! that halving removes: nearly all where the solution is smooth, and 73% or more of its norm at a
//! corner or a crack.
//!
//! Here ε is the strain and D the matrix of moduli.

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::jump_estimate::JumpEstimate;
use crate::analysis::StudyResults;
use crate::fem::{Cell, Element, ElementValues};
use crate::physics::field_strain;
use crate::post::RoundOffLimits;
use crate::solve::Solution;

/// The assumed ratio of the true error to the difference between the two solutions.
const SAFETY_FACTOR: f64 = 1.3;
/// Elements are halved if their error is at least this share of the largest.
const MARKING_THRESHOLD: f64 = 0.25;

pub(super) struct ErrorEstimate {
    /// The relative error in the energy norm.
    pub(super) total: f64,
    /// There is an entry for each element of the coarse mesh.
    by_element: Vec<ElementError>,
}

#[derive(Clone, Copy, Default)]
struct ElementError {
    /// The element's part of the square of the total error.
    squared: f64,
    /// The element's share of the body's length, area or volume.
    measure_share: f64,
}

/// The integrals over one element of the fine mesh.
#[derive(Default)]
struct FineElementIntegrals {
    difference_energy: f64,
    energy: f64,
    measure: f64,
}

impl ErrorEstimate {
    pub(super) fn new(coarse: &Solution, fine: &Solution) -> Self {
        let spaces = [&coarse.mesh.space, &fine.mesh.space];
        let order = fine.mesh.formulations[0].order();
        let compare = |(values, coefficients): &mut ([ElementValues; 2], [Vec<f64>; 2]),
                       cell: &Cell| {
            let elements = [
                spaces[0].element_at(cell.element.patch, spaces[1].interior_point(cell.element)),
                cell.element,
            ];
            let rule: Vec<_> = spaces[1].quadrature(cell).collect();
            let body = fine.mesh.body();
            for (k, solution) in [coarse, fine].into_iter().enumerate() {
                values[k].fill(spaces[k], elements[k], rule.iter().copied(), order);
                solution.mesh.body().gather(
                    elements[k],
                    &solution.states()[0],
                    &mut coefficients[k],
                );
            }
            let formulation = body.formulation(cell.element);
            let mut sums = FineElementIntegrals::default();
            for ((_, coarse_shapes), (at, shapes)) in values[0].iter().zip(values[1].iter()) {
                let [coarse_strain, strain] =
                    [(coarse_shapes, &coefficients[0]), (shapes, &coefficients[1])].map(
                        |(shapes, element_coefficients)| {
                            field_strain(
                                formulation,
                                at,
                                &body.interpolate(shapes, element_coefficients),
                            )
                        },
                    );
                let moduli = formulation.moduli(at);
                let measure = at.weight * at.jacobian;
                sums.difference_energy +=
                    (strain - coarse_strain).dot(&(moduli * (strain - coarse_strain))) * measure;
                sums.energy += strain.dot(&(moduli * strain)) * measure;
                sums.measure += measure;
            }
            (elements[0], sums)
        };
        let found: Vec<(Element, FineElementIntegrals)> =
            spaces[1].elements().par_iter().map_init(Default::default, compare).collect();
        let total = |integral: fn(&FineElementIntegrals) -> f64| {
            found.iter().map(|(_, sums)| integral(sums)).sum::<f64>().max(f64::MIN_POSITIVE)
        };
        // A body that only moves as a whole has no error, and no energy to measure one against.
        let is_unstrained = RoundOffLimits::new(fine, 0).is_unstrained();
        let energy = if is_unstrained { f64::INFINITY } else { total(|sums| sums.energy) };
        let measure = total(|sums| sums.measure);
        let indices: HashMap<Element, usize> =
            spaces[0].elements().iter().map(|cell| cell.element).zip(0..).collect();
        let mut parts = vec![ElementError::default(); indices.len()];
        for (element, sums) in found {
            let part = &mut parts[indices[&element]];
            part.squared +=
                SAFETY_FACTOR * SAFETY_FACTOR * sums.difference_energy.max(0.0) / energy;
            part.measure_share += sums.measure / measure;
        }
        Self { total: parts.iter().map(|part| part.squared).sum::<f64>().sqrt(), by_element: parts }
    }

    pub(super) fn from_jumps(jumps: &JumpEstimate) -> Self {
        let measure: f64 = jumps.elements.iter().map(|element| element.measure).sum();
        let parts = jumps.elements.iter().map(|element| ElementError {
            squared: element.squared_error,
            measure_share: element.measure / measure,
        });
        Self { total: jumps.total(), by_element: parts.collect() }
    }

    /// Scales the estimate up to `least`, an error that finer meshes have shown.
    pub(super) fn at_least(mut self, least: f64) -> Self {
        if least > self.total && self.total > 0.0 {
            let factor = (least / self.total).powi(2);
            self.by_element.iter_mut().for_each(|part| part.squared *= factor);
            self.total = least;
        }
        self
    }

    /// Each element's part of the square of the total error.
    pub(super) fn squared_errors(&self) -> impl Iterator<Item = f64> + '_ {
        self.by_element.iter().map(|part| part.squared)
    }

    /// Stores the estimate as a field of the `coarse` solution that it is about.
    pub(super) fn attach(&self, coarse: &mut Solution) {
        let elements = coarse.mesh.space.elements().iter().map(|cell| cell.element);
        let local = self.by_element.iter().map(|part| {
            if part.measure_share > 0.0 { (part.squared / part.measure_share).sqrt() } else { 0.0 }
        });
        let estimate = Arc::new(elements.zip(local).collect());
        if let StudyResults::Static(results) = &mut coarse.results {
            results.error_estimate = Some(estimate);
        }
    }

    /// The elements of `coarse` that have most of the error.
    pub(super) fn worst_elements(&self, coarse: &Solution) -> Vec<Element> {
        let space = &coarse.mesh.space;
        let all = space
            .elements()
            .iter()
            .map(|cell| cell.element)
            .zip(self.by_element.iter().map(|part| part.squared));
        let least = MARKING_THRESHOLD.powi(2)
            * self.by_element.iter().map(|part| part.squared).fold(0.0, f64::max);
        all.filter(|&(_, squared)| squared >= least).map(|(element, _)| element).collect()
    }
}
