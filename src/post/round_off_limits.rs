//! Tells a small result from round-off, by the problem's own scale and never by an absolute limit.
//!
//! A component is round-off if it is a tiny share of the largest of its kind. In a body that only
//! moves as a whole, or has one temperature, every stress is round-off and none can serve as the
//! scale. There the scale is the stress that the largest unknown U would cause over the size L of the
//! model, with a strain of U / L or a curvature of U / L².

use glam::DVec3;

use super::{FieldExtremes, PointResult, SolutionSampler};
use crate::analysis::{Resultant, StressIntensity};
use crate::physics::Field;
use crate::solve::Solution;
use crate::units::Quantity;

/// A value below this share of its scale is round-off.
const ROUND_OFF_SHARE: f64 = 1e-9;
/// The same share for a resultant, which also holds the error of integrating the loads.
const RESULTANT_SHARE: f64 = 1e-7;
/// The same share in a step of a drag, which is solved to five digits only.
const PROVISIONAL_SHARE: f64 = 1e-5;
/// A stress intensity factor below this share of the others at its tip is the error of their
/// integral.
const INTENSITY_SHARE: f64 = 1e-4;
/// A body that only moves as a whole takes less than this share of the work that would strain it as
/// far. The round-off of the work grows with the number of elements, so the share is generous.
const UNSTRAINED_WORK_SHARE: f64 = 1e-6;
/// The number of elements that are sampled to find the scales.
const SAMPLED_ELEMENTS: usize = 16;
/// The generalised strains of a shell that stretch it. Its curvatures follow them.
const MEMBRANE_STRAINS: usize = 3;

/// For each kind of result of one solution, the magnitude up to which it is round-off.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RoundOffLimits {
    /// The limit of each [`ResultKind`].
    by_kind: [f64; ResultKind::COUNT],
    force: f64,
    moment: f64,
    /// Whether the body only moves as a whole.
    is_unstrained: bool,
}

/// The fields that are components of one vector or tensor, and so share their round-off.
#[derive(Clone, Copy)]
enum ResultKind {
    Unknown,
    Slope,
    Strain,
    /// A stress, or the flux that stands for it in a scalar problem.
    Stress,
    SectionForce,
    SectionMoment,
}

impl ResultKind {
    const COUNT: usize = 6;

    fn of(field: Field) -> Option<Self> {
        use Field::*;
        Some(match (field, field.quantity()) {
            (SafetyFactor | Thickness | Formability | ErrorEstimate, _) => return None,
            (U, _) | (_, Quantity::Length) => Self::Unknown,
            (Flux | FluxX | FluxY | FluxZ, _) | (_, Quantity::Stress) => Self::Stress,
            (_, Quantity::Rotation) => Self::Slope,
            (_, Quantity::Force | Quantity::ForcePerLength) => Self::SectionForce,
            (_, Quantity::Moment | Quantity::MomentPerLength) => Self::SectionMoment,
            _ => Self::Strain,
        })
    }
}

/// The largest magnitudes among some points of a solution.
#[derive(Default)]
struct SampledScales {
    by_kind: [f64; ResultKind::COUNT],
    /// The generalised strain, with each curvature multiplied by the size of the model.
    strain: f64,
    /// The first modulus of the section, such as E t, E I or k t.
    stiffness: f64,
    /// Young's modulus, or the conductivity.
    modulus: f64,
    thickness: f64,
}

impl SampledScales {
    fn add_state(&mut self, solution: &Solution, state: usize, size: f64) {
        let physics = solution.physics;
        let space = &solution.mesh.space;
        let first_curvature = if physics.is_shell() { MEMBRANE_STRAINS } else { 0 };
        let mut sampler = SolutionSampler::new(solution, state);
        let stride = space.elements().len().div_ceil(SAMPLED_ELEMENTS).max(1);
        for cell in space.elements().iter().step_by(stride) {
            let reading = sampler.read(cell.element, space.interior_point(cell.element));
            for &field in physics.description().fields {
                let Some(kind) = ResultKind::of(field) else { continue };
                let largest = &mut self.by_kind[kind as usize];
                *largest = largest.max(reading.get(field).abs());
            }
            let (at, strains) = sampler.latest_strain();
            for (row, strain) in strains.iter().enumerate() {
                let is_curvature = physics.has_bending() && row >= first_curvature;
                self.strain = self.strain.max(strain.abs() * if is_curvature { size } else { 1.0 });
            }
            let formulation = solution.mesh.body().formulation(cell.element);
            let stiffness = formulation.moduli(at)[(0, 0)];
            let section = formulation.section(at);
            let young = formulation.elastic().map(|elastic| elastic.young);
            self.stiffness = self.stiffness.max(stiffness);
            self.modulus = self.modulus.max(young.unwrap_or(stiffness / section));
            self.thickness = self.thickness.max(if physics.is_shell() { section } else { 0.0 });
        }
    }
}

impl RoundOffLimits {
    /// Finds the limits at `state` from a few points, so it is quick on any mesh.
    pub(crate) fn new(solution: &Solution, state: usize) -> Self {
        use ResultKind::*;
        let size = solution.mesh.model.geometry.size();
        let mut sampled = SampledScales::default();
        sampled.add_state(solution, state, size);
        // What is left after unloading is judged against the step that strained the body most.
        let steps = solution.steps().iter().enumerate();
        let most_strained = steps.max_by(|(_, a), (_, b)| a.energy.total_cmp(&b.energy));
        most_strained.iter().for_each(|&(step, _)| sampled.add_state(solution, step, size));

        let mut scales = sampled.by_kind;
        let motion = scales[Unknown as usize];
        let strain = motion / size;
        let only_bends = solution.physics.has_bending() && !solution.physics.is_shell();
        let section_force = sampled.stiffness * strain / if only_bends { size * size } else { 1.0 };
        let straining_force = section_force * size.powi(solution.mesh.dimension() as i32 - 1);
        let work = 2.0 * solution.energy().unwrap_or(0.0);
        // The samples may all miss a small part that is strained, but the work does not.
        let is_unstrained = sampled.strain <= ROUND_OFF_SHARE * strain
            && work <= UNSTRAINED_WORK_SHARE * straining_force * motion;
        // Loads that balance each other have no resultant, but they do work.
        let mut force =
            solution.largest_force().max(if motion > 0.0 { work / motion } else { 0.0 });
        if is_unstrained {
            scales[Strain as usize] = strain;
            scales[Stress as usize] = sampled.modulus * strain;
            scales[SectionForce as usize] = section_force;
            scales[SectionMoment as usize] = section_force * size;
            force = force.max(straining_force);
        }
        let [section_force, section_moment] =
            [SectionForce, SectionMoment].map(|kind| scales[kind as usize]);
        scales[SectionForce as usize] = section_force.max(section_moment / size);
        scales[SectionMoment as usize] = section_moment.max(section_force * sampled.thickness);
        scales[Slope as usize] = scales[Slope as usize].max(strain);

        let least_share = if solution.is_provisional() { PROVISIONAL_SHARE } else { 0.0 };
        let force = force * RESULTANT_SHARE.max(least_share);
        Self {
            by_kind: scales.map(|scale| scale * ROUND_OFF_SHARE.max(least_share)),
            force,
            moment: force * size,
            is_unstrained,
        }
    }

    /// Finds the limits at the final state. Modes have no such state, and get limits of zero.
    pub(crate) fn at_end(solution: &Solution) -> Self {
        match solution.study.has_modes() {
            true => Self::default(),
            false => Self::new(solution, solution.final_state()),
        }
    }

    /// Whether the body only moves as a whole, or has the same temperature everywhere.
    pub(crate) fn is_unstrained(&self) -> bool {
        self.is_unstrained
    }

    /// The magnitude up to which `field` is round-off.
    pub(crate) fn limit(&self, field: Field) -> f64 {
        match ResultKind::of(field) {
            Some(kind) => self.by_kind[kind as usize],
            None if field == Field::ErrorEstimate && self.is_unstrained => f64::INFINITY,
            None => 0.0,
        }
    }

    /// Returns `value` of `field`, or zero if it is round-off.
    pub(crate) fn value(&self, field: Field, value: f64) -> f64 {
        zero_up_to(self.limit(field), value)
    }

    /// Returns `field` of `reading`, or zero if it is round-off.
    pub(crate) fn read(&self, reading: &PointResult, field: Field) -> f64 {
        self.value(field, reading.get(field))
    }

    /// Returns the extremes `found` of `field`, with zero for either that is round-off.
    pub(crate) fn extremes(&self, field: Field, mut found: FieldExtremes) -> FieldExtremes {
        found.min.value = self.value(field, found.min.value);
        found.max.value = self.value(field, found.max.value);
        found
    }

    /// Returns the three factors of `intensity`, with zero for each that is round-off.
    pub(crate) fn stress_intensities(&self, intensity: &StressIntensity) -> [f64; 3] {
        let limit = INTENSITY_SHARE * DVec3::from(intensity.k).length();
        intensity.k.map(|k| if self.is_unstrained { 0.0 } else { zero_up_to(limit, k) })
    }

    /// Returns the component `value` of a resultant force, or zero if it is round-off.
    pub(crate) fn force(&self, value: f64) -> f64 {
        zero_up_to(self.force, value)
    }

    /// Returns `total` with zero for each component that is round-off.
    pub(crate) fn resultant(&self, total: Resultant) -> Resultant {
        let above = |limit: f64, vector: DVec3| vector.map(|value| zero_up_to(limit, value));
        Resultant {
            force: above(self.force, total.force),
            moment: above(self.moment, total.moment),
        }
    }
}

fn zero_up_to(limit: f64, value: f64) -> f64 {
    if value.abs() <= limit { 0.0 } else { value }
}
