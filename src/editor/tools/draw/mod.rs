//! The tools that make new geometry.

mod curve_sweep;
pub(super) mod fill;
pub(super) mod hole;
pub(super) mod outline;
pub(super) mod sketch;
pub(super) mod solid_crack;
pub(super) mod sweep;
