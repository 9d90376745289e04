//! Post-processing of a solution: result fields, probes, extremes, error norms, crack openings and
//! the assembled matrices.

mod crack_opening;
mod exact;
mod extremes;
mod field;
pub(crate) mod matrices;
mod nonlinear_result;
mod point_result;
mod round_off_limits;
mod sampler;

pub(crate) use crack_opening::{CrackOpening, crack_openings};
pub(crate) use exact::{ErrorNorms, error_norms, exact_frequency, exact_value};
pub(crate) use extremes::{FieldExtreme, FieldExtremes, extremes, extremes_in};
pub(crate) use point_result::{MAX_SAFETY_FACTOR, PointResult};
pub(crate) use round_off_limits::RoundOffLimits;
pub(crate) use sampler::{SolutionSampler, probes};
