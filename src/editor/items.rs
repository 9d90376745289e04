//! What the editor needs to know of the items that can be selected.

use std::cmp::Reverse;

use crate::edit::ControlPointId;
use crate::error::Result;
use crate::model::{Design, Document, Place};
use crate::scene::ModelItem;
use crate::spline::{Patch, grid_index};

impl ModelItem {
    pub(crate) fn whole_patch(patch: usize) -> Self {
        Self::Place(Place { patch, sides: Vec::new(), edge: None })
    }

    /// Returns the item that stands for all of `places`.
    pub(crate) fn of_places(places: Vec<Place>) -> Self {
        match <[Place; 1]>::try_from(places) {
            Ok([only]) => Self::Place(only),
            Err(places) => Self::Places(places),
        }
    }

    /// Returns the patch that this item is, or is a part of.
    pub(crate) fn patch(&self) -> Option<usize> {
        match self {
            Self::Point { patch, .. } | Self::Place(Place { patch, .. }) => Some(*patch),
            Self::Node(node) => node.figure.patch(),
            _ => None,
        }
    }

    pub(crate) fn exists_in(&self, document: &Document) -> bool {
        match self {
            Self::Point { patch, index } => {
                document.patches.get(*patch).is_some_and(|entry| *index < entry.points.len())
            }
            Self::Place(place) => document.patches.get(place.patch).is_some_and(|entry| {
                place.sides.iter().all(|side| side.direction < entry.knots.len())
                    && place.edge.is_none_or(|edge| edge < entry.curves().count())
            }),
            Self::Places(_) => self.members().iter().all(|member| member.exists_in(document)),
            Self::Node(node) => node.exists_in(document),
            Self::Crack(index) => *index < document.cracks.len(),
            Self::Inclusion(index) => *index < document.inclusions.len(),
            Self::Support(index) => *index < document.supports.len(),
            Self::Load(index) => *index < document.loads.len(),
            Self::Probe(index) => *index < document.probes.len(),
            Self::Tool(index) => *index < document.tools.len(),
            Self::Stage(index) => *index < document.stages.len(),
            Self::Dimension(_) => document.process.is_some(),
        }
    }
}

impl From<ControlPointId> for ModelItem {
    fn from(ControlPointId { patch, index }: ControlPointId) -> Self {
        Self::Point { patch, index }
    }
}

impl Place {
    pub(super) fn dimension(&self, design: &Design) -> usize {
        self.site(design).part.dimension()
    }

    /// Returns the control points that shape this place. For a region, the corners of its box stand
    /// in for them.
    pub(super) fn control_points(&self, design: &Design) -> Vec<ControlPointId> {
        let patch = self.patch;
        let size = design.patches[self.patch].size();
        let is_on = |&index: &usize| {
            self.edge.is_none()
                && self.sides.iter().all(|side| {
                    let row = if side.at_end { size[side.direction] - 1 } else { 0 };
                    grid_index(size, index)[side.direction] == row
                })
        };
        (0..size.iter().product())
            .filter(is_on)
            .map(|index| ControlPointId { patch, index })
            .collect()
    }

    /// Returns the place as a patch of its own.
    pub(super) fn to_patch(&self, design: &Design) -> Result<Patch> {
        let mut sides = self.sides.clone();
        sides.sort_by_key(|side| Reverse(side.direction));
        let whole =
            design.shape_of(Self { sides: Vec::new(), ..self.clone() }.site(design)).into_owned();
        Ok(sides.into_iter().try_fold(whole, |shape, side| shape.side_patch(side))?)
    }
}
