//! Where the selection and the model lie on the screen, so that the window can keep clear of them.

use glam::{DVec2, DVec3};

use super::Editor;
use super::pointer::hits::sharp_corners;
use crate::model::figure::Figure;
use crate::scene::ModelItem;

/// Of a long selection, only the items that were picked last are measured.
const MAX_MEASURED_ITEMS: usize = 32;
/// The number of points along each direction of a place at which it is measured.
const SAMPLES: usize = 5;

impl Editor {
    /// Returns the top left and bottom right corners of the selected geometry, in screen points. It
    /// is `None` if no geometry is selected.
    pub(crate) fn selection_on_screen(&self) -> Option<[DVec2; 2]> {
        self.design().ok()?;
        let newest = self.selection.iter().rev().take(MAX_MEASURED_ITEMS);
        self.screen_corners(newest.flat_map(|item| self.points_of(item)))
    }

    /// Returns the corners of the box round the whole model, in screen points.
    pub(crate) fn model_on_screen(&self) -> [DVec2; 2] {
        let (low, high) = self.bounds();
        let corner = |bits: u8| {
            DVec3::select(glam::BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), high, low)
        };
        self.screen_corners((0..8).map(corner)).unwrap_or_default()
    }

    /// Whether the selection is one corner that can be rounded.
    pub(crate) fn selects_sharp_corner(&self) -> bool {
        sharp_corners(self).any(|(node, _)| self.sole_selection() == Some(&ModelItem::Node(node)))
    }

    /// Whether the selection holds a part of a hole.
    pub(crate) fn selects_hole(&self) -> bool {
        self.selected_figures().iter().any(|figure| matches!(figure, Figure::Hole(..)))
    }

    fn screen_corners(&self, points: impl Iterator<Item = DVec3>) -> Option<[DVec2; 2]> {
        let on_screen = points.map(|point| [self.camera.project(point); 2]);
        on_screen.reduce(|[low, high], [at, _]| [low.min(at), high.max(at)])
    }

    fn points_of(&self, item: &ModelItem) -> Vec<DVec3> {
        let design = &self.current.design;
        let draft = item.stroke(self.document()).and_then(|(figure, _)| self.figure_draft(figure));
        match (item, draft) {
            (&ModelItem::Point { patch, index }, _) => vec![design.patches[patch].points()[index]],
            (ModelItem::Place(place), _) => {
                let site = place.site(design);
                let shape = design.shape_of(site);
                site.part.lattice([SAMPLES; 3]).map(|param| shape.point(param)).collect()
            }
            // The centre of a round hole stands for all of it.
            (ModelItem::Node(_), Some(draft)) if draft.strokes.len() == 1 => {
                draft.curve(0).map_or(Vec::new(), |rim| rim.points().to_vec())
            }
            (ModelItem::Node(node), Some(draft)) => vec![draft.to_world(draft.at(node.vertex))],
            (_, Some(draft)) => {
                draft.vertices().map(|vertex| draft.to_world(draft.at(vertex))).collect()
            }
            _ => Vec::new(),
        }
    }
}
