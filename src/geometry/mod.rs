//! Geometry that is built on patches: trimming curves, the boundary representation of CAD parts,
//! and the surfaces of rigid tools.

#[cfg(feature = "gui")]
pub(crate) mod bore;
pub(crate) mod brep;
mod patch_boundary;
mod tool_profile;
mod tool_surface;
pub(crate) mod trim;

pub(crate) use patch_boundary::{
    BoundaryKind, JoiningDistances, MEETING_TOLERANCES, PatchBoundary, lie_at_opposite_ends,
};
pub(crate) use tool_profile::{ProfileSegment, ToolProfile};
pub(crate) use tool_surface::{ProfileSweep, ProjectionHint, ToolDistance, ToolFace, ToolSurface};
