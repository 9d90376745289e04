//! Tells which marks go out of the view with the patches and the tools that the user has hidden.

use glam::DVec3;

use super::ModelView;
use crate::model::process::ProcessDimension;
use crate::scene::ModelItem;

/// A point is on a patch if it is within this share of the model's size of it.
const ON_PATCH_SHARE: f64 = 1e-3;
/// The box of a trimmed patch comes from samples, so it is grown by this share of its diagonal.
const BOX_GROWTH: f64 = 0.1;

impl ModelView<'_> {
    /// Whether `dimension` is that of a hidden tool of the process, or of its hidden sheet.
    pub(super) fn is_of_hidden_part(&self, dimension: ProcessDimension) -> bool {
        let tools = &self.model.rigid_tools.names;
        dimension.part().is_some_and(|part| match tools.iter().position(|name| name == part) {
            Some(tool) => self.is_item_hidden(&ModelItem::Tool(tool)),
            None => self.is_patch_hidden(0),
        })
    }

    /// Whether the undeformed `point` lies on a hidden patch, and on none that is in view.
    pub(crate) fn is_on_hidden_patch(&self, point: DVec3) -> bool {
        let Some(hidden) = self.hidden.filter(|hidden| !hidden.patches.is_empty()) else {
            return false;
        };
        // The sheet of a process is its only patch, and is not in the design.
        if self.document().process.is_some() {
            return true;
        }
        let design = &self.model.design;
        let summary = self.design_summary();
        let reach = ON_PATCH_SHARE * summary.bounds.0.distance(summary.bounds.1);
        let holds_point = |patch: usize| {
            let (low, high) = summary.patch_bounds[patch];
            point.max(low).min(high).distance(point) <= reach + BOX_GROWTH * low.distance(high)
                && design.closest(patch, point).distance <= reach
        };
        let count = design.patches.len().min(summary.patch_bounds.len());
        let mut holders = (0..count).filter(|&patch| holds_point(patch)).peekable();
        holders.peek().is_some() && holders.all(|patch| hidden.has_patch(patch))
    }
}
