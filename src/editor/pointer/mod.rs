//! What the pointer means: the part of the model under it, and the point that it snaps to.

pub(super) mod bores;
pub(super) mod hits;
pub(super) mod picking;
pub(super) mod point_input;
pub(super) mod snap;
