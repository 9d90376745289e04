//! The document that a model file holds, and its evaluation into checked geometry.

mod conditions;
mod cracks_and_inclusions;
mod design;
mod document;

mod even_mesh;
pub(crate) mod figure;
mod import;
mod joints;
mod load_values;
mod number;
#[cfg(any(feature = "gui", test))]
mod parameters;
mod patch_entry;
mod place;
#[cfg(feature = "gui")]
mod place_label;
pub(crate) mod plasticity;
pub(crate) mod process;
mod recipe;
mod region;
mod resolve;
#[cfg(test)]
pub(crate) mod schema;
mod scope;
pub(crate) mod tool_surface;
mod tooling;
mod units;

pub(crate) use conditions::{Load, ProbeEntry, RobinEntry, Support, SupportKind};
#[cfg(feature = "gui")]
pub(crate) use cracks_and_inclusions::CrackGrowthEntry;
pub(crate) use cracks_and_inclusions::{CrackEntry, InclusionEntry};
pub(crate) use design::Design;
#[cfg(feature = "gui")]
pub(crate) use document::ExactSolutionEntry;
pub(crate) use document::{AnalysisEntry, Document, FORMAT, MaterialEntry};
pub(crate) use import::{DrawingFault, Groups, ImportEntry, ImportSource, Respellings};
pub(crate) use joints::JointEntry;
pub(crate) use number::{Number, OneOrMany};
pub(crate) use patch_entry::{Coordinates, PatchEntry};
pub(crate) use place::{Place, Placement};
#[cfg(feature = "gui")]
pub(crate) use recipe::MAX_FINAL_HALVINGS;
pub(crate) use recipe::Refine;
pub(crate) use scope::{Scope, is_parametric};
#[cfg(feature = "gui")]
pub(crate) use tooling::SplineEntry;
pub(crate) use tooling::{CircleEntry, CurveEntry, StageEntry, ToolEntry};
