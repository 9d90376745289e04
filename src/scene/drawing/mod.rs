//! What is drawn over the picture of a model, as functions of a read-only [`ModelView`]. The
//! window, `knotwork render` and the report share it.

mod anchors;
mod figures;
mod framing;
mod glyphs;
mod hidden;
mod hidden_patches;
mod loads;
mod nets;
mod peak_verdict;
mod peaks;
mod process_dimensions;
mod process_key;
mod reactions;
mod results;
mod rigid_tools;
mod snapshot;
mod springback;
mod supports;
mod tool_mesh;
mod view;
mod wireframe;

pub(crate) use framing::FitRequest;
#[cfg(feature = "gui")]
pub(crate) use loads::ARROW_LENGTH;
#[cfg(feature = "gui")]
pub(crate) use nets::NetScope;
pub(crate) use peak_verdict::PeakVerdict;
pub(crate) use results::{ShownChecks, ShownResults};
pub(crate) use rigid_tools::ToolOffsets;
pub(crate) use snapshot::{DocumentSnapshot, SnapshotCache};
pub(crate) use view::ModelView;
#[cfg(feature = "gui")]
pub(crate) use view::OverlayLayers;
#[cfg(feature = "gui")]
pub(crate) use wireframe::{
    outward_normal, places_of, polyline_in_space, sample_parameters, surface_normal,
};
