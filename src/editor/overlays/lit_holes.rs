//! Marks the holes that a row or a button of a panel points at.

use std::f64::consts::TAU;

use glam::DVec2;

use crate::editor::Editor;
use crate::model::Place;
use crate::scene::{MarkRole, ModelItem, Overlay, Selection};

const RING_SEGMENTS: u32 = 48;
const RING_WIDTH: f32 = 2.5;

/// Draws both rims of each lit hole in front of the body. Little of a hole's wall can be seen, and
/// none of it if the hole is on the far side.
pub(super) fn ring_lit_holes(editor: &Editor, overlay: &mut Overlay) {
    let is_on_places =
        |item: &&ModelItem| matches!(item, ModelItem::Place(_) | ModelItem::Places(_));
    let Some(item) = editor.hover.as_ref().filter(is_on_places).filter(|_| !editor.has_pointer())
    else {
        return;
    };
    let lit: Selection = item.members().into_iter().collect();
    let is_lit = |place: &Place| lit.contains(&ModelItem::Place(place.clone()));
    let holes = editor.bores().into_iter().flat_map(|bores| bores.holes());
    let walls: Vec<_> =
        holes.filter(|hole| hole.bore.is_face && hole.places.iter().all(is_lit)).collect();
    // A row that lights other faces too, as that of an import does, points at no hole in particular.
    if walls.iter().map(|hole| hole.places.len()).sum::<usize>() < lit.len() {
        return;
    }
    for hole in walls {
        let cylinder = &hole.bore.cylinder;
        let (right, up) = cylinder.axis.any_orthonormal_pair();
        for end in [-1.0, 1.0] {
            let centre = cylinder.centre + cylinder.axis * end * cylinder.half_length;
            let on_rim = |step: u32| {
                let spoke = DVec2::from_angle(TAU * f64::from(step) / f64::from(RING_SEGMENTS));
                editor.camera.project(centre + (right * spoke.x + up * spoke.y) * cylinder.radius)
            };
            overlay.line(
                (0..=RING_SEGMENTS).map(on_rim).collect::<Vec<_>>(),
                RING_WIDTH,
                MarkRole::Hover,
            );
        }
    }
}
