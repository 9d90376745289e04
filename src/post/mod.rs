//! Post-processing of a solution: result fields, probes, extremes, error norms, crack openings and
//! the assembled matrices.

mod crack_opening;
mod exact;
mod extremes;
mod field;
#[cfg(feature = "gui")]
mod mass;
pub(crate) mod matrices;
mod nonlinear_result;
mod point_result;
mod round_off_limits;
mod sampler;

pub(crate) use crack_opening::{CrackOpening, crack_openings};
pub(crate) use exact::{ErrorNorms, error_norms, exact_frequency, exact_value};
pub(crate) use extremes::{FieldExtreme, FieldExtremes, extremes, extremes_in};
#[cfg(feature = "gui")]
pub(crate) use extremes::{SearchEffort, extremes_with};
#[cfg(feature = "gui")]
pub(crate) use mass::body_mass;
pub(crate) use point_result::{MAX_SAFETY_FACTOR, PointResult};
pub(crate) use round_off_limits::RoundOffLimits;
pub(crate) use sampler::{SolutionSampler, probes};
