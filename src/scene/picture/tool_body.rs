//! The picture of a rigid tool, and where it stands in a scene.
//!
//! Tools enclose the part that they form, so the part and its marks are always drawn through them.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::{CellBuilder, DrawnPatch, FaceTint, Picture};
use crate::geometry::trim::Trim;
use crate::spline::Patch;

/// One surface of a tool.
pub(crate) struct ToolPatch<'a> {
    /// The index of the patch in the document, or one past the last if it is not there.
    pub(crate) index: usize,
    pub(crate) shape: &'a Patch,
    pub(crate) trim: Option<&'a Arc<Trim>>,
    /// Whether its second direction is a loop, whose ends are not edges.
    pub(crate) is_closed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ToolBody {
    pub(crate) picture: Arc<Picture>,
    /// How far the tool has moved from its start.
    pub(crate) offset: DVec3,
    pub(crate) tint: Option<FaceTint>,
}

impl PartialEq for ToolBody {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.picture, &other.picture)
            && self.offset == other.offset
            && self.tint == other.tint
    }
}

impl Picture {
    pub(crate) fn of_tool<'a>(patches: impl Iterator<Item = ToolPatch<'a>>) -> Self {
        let cells_of = |patch: ToolPatch<'a>| {
            let body = [DrawnPatch::of_tool(&patch)];
            let mut cells = CellBuilder::new(&body, None, None).without_splits().cells();
            cells.iter_mut().for_each(|cell| cell.on_knot = [[false; 2]; 2]);
            cells
        };
        let patches: Vec<_> = patches.collect();
        Self::new(patches.into_par_iter().flat_map_iter(cells_of).collect())
    }
}
