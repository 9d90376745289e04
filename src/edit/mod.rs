//! Edits of a document. Each takes the document with its design and may fail half way, so the
//! caller works on a copy.
//!
//! Three things hold through every edit: formulas stay tied to their parameters, joints stay shut,
//! and supports, loads and probes keep their place.

mod anchors;
mod condition_places;
mod cures;
mod curve_corners;
mod figure;
mod imports;
mod joints;
mod kinds;
mod knots;
mod linear_combination;
mod load_conversion;
mod patch_draft;
mod patches;
mod places;
mod points;
mod refine;
mod rename;
mod sections;
#[cfg(test)]
mod tests;
mod tools;

pub(crate) use condition_places::{ConditionFields, ConditionId, named_places};
pub(crate) use cures::{Cure, close_gaps};
pub(crate) use curve_corners::{CurveCorner, curve_corners, round_curve_corner};
pub(crate) use figure::{
    FigureCorner, SizeKind, add_crack, add_crack_face, add_inclusion, add_region, copy_figure,
    cut_hole, cut_round_hole, delete_figures, fill_loops, fillet_radius_through, rename_edge,
    round_corner, surface_containing,
};
pub(crate) use imports::{remove_import, restore_imported};
pub(crate) use knots::{
    delete_rows, elevate_all_directions, elevate_degree, extract_bezier_segments, insert_knot,
    move_knot, remove_knot, set_knots, unfold,
};
pub(crate) use linear_combination::linear_combination;
pub(crate) use load_conversion::{
    ConversionRefusal, ConvertedLoad, convert_load, downward, load_axes, load_components,
};
pub(crate) use patch_draft::{coordinates, write_point};
pub(crate) use patches::{
    add_patch, copy_patches, delete_patches, duplicate_patches, rename_patch, replace_by_volume,
    reverse_direction, split_patch, swap_directions,
};

pub(crate) use points::{ControlPointId, PointDrag, move_points, set_weight};
pub(crate) use refine::{RecipeChange, change_recipe, refine_near};
pub(crate) use rename::{NamedEntry, reassign_material, rename};
pub(crate) use sections::{fill_missing_sections, inherited_thickness};
pub(crate) use tools::{
    expand_process, flip_tool, make_profile_editable, make_surface_tool, make_tool, rename_tool,
};
