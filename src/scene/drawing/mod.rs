//! What is drawn over the picture of a model, as functions of a read-only [`ModelView`]. The
//! window, `knotwork render` and the report share it.

mod figures;
mod glyphs;
mod hidden;
mod nets;
mod peak_verdict;
mod peaks;
mod process_dimensions;
mod results;
mod rigid_tools;
mod snapshot;
mod springback;
mod tool_mesh;
mod view;
mod wireframe;

#[cfg(feature = "gui")]
pub(crate) use glyphs::ARROW_LENGTH;
#[cfg(feature = "gui")]
pub(crate) use nets::NetScope;
pub(crate) use peak_verdict::PeakVerdict;
pub(crate) use results::{ShownChecks, ShownResults};
#[cfg(feature = "gui")]
pub(crate) use rigid_tools::ToolOffsets;
pub(crate) use snapshot::{DocumentSnapshot, SnapshotCache};
pub(crate) use view::ModelView;
#[cfg(feature = "gui")]
pub(crate) use view::OverlayLayers;
#[cfg(feature = "gui")]
pub(crate) use wireframe::{
    outward_normal, places_of, polyline_in_space, sample_parameters, surface_normal,
};
