//! The parts of a model that the user has taken out of the view. The analysis knows nothing of them.

use std::collections::HashSet;

use super::ModelItem;
use crate::model::Place;
use crate::model::figure::Figure;

/// The patches, tools, supports, loads, probes, cracks and inclusions that are neither drawn,
/// picked nor fitted.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct HiddenItems {
    pub(crate) patches: HashSet<usize>,
    /// The hidden items that are no part of a patch.
    pub(crate) others: HashSet<ModelItem>,
}

impl HiddenItems {
    pub(crate) fn has_patch(&self, patch: usize) -> bool {
        self.patches.contains(&patch)
    }

    pub(crate) fn has_figure(&self, figure: Figure) -> bool {
        match figure {
            Figure::Outline(patch) | Figure::Hole(patch, _) => self.has_patch(patch),
            Figure::Inclusion(index) => self.others.contains(&ModelItem::Inclusion(index)),
            Figure::Crack(index) => self.others.contains(&ModelItem::Crack(index)),
        }
    }

    /// Whether `item` is hidden, or is a part of something that is.
    pub(crate) fn contains(&self, item: &ModelItem) -> bool {
        match item {
            &ModelItem::Point { patch, .. } | &ModelItem::Place(Place { patch, .. }) => {
                self.has_patch(patch)
            }
            ModelItem::Node(node) => self.has_figure(node.figure),
            _ => self.others.contains(item),
        }
    }
}
