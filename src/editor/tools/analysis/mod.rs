//! The tools that set up an analysis and read its results.

pub(super) mod glyph_drag;
pub(super) mod inspect;
pub(super) mod load_drag;
mod placement;
pub(super) mod refine_brush;
pub(super) mod support_load;
