//! Invites a newcomer to drag a control point, with a ring and a few words.

use glam::DVec2;

use crate::editor::{Editor, ToolKind};
use crate::scene::{MarkRole, ModelItem, Overlay};

const WORDS: &str = "Drag this point down";
const RING_RADIUS: f64 = 10.0;
const HALO_RADIUS: f64 = 15.0;
const HALO_OPACITY: f32 = 0.35;

/// Draws the invitation while the point is in view and a drag would move it.
pub(super) fn draw_invitation(editor: &Editor, overlay: &mut Overlay) {
    let Some(point) = editor.invited_point else { return };
    let can_drag = editor.tool() == ToolKind::Select
        && editor.layers.net
        && !editor.hidden().has_patch(point.patch)
        && ModelItem::from(point).exists_in(editor.document());
    if !can_drag {
        return;
    }
    let at = editor.camera.project(point.position(&editor.current.design));
    if editor.camera.is_in_viewport(at, 0.0) {
        overlay.ring(at, RING_RADIUS, 2.0, MarkRole::Selected);
        overlay
            .faded(HALO_OPACITY, |overlay| overlay.ring(at, HALO_RADIUS, 2.0, MarkRole::Selected));
        overlay.label(at - DVec2::Y * RING_RADIUS, DVec2::NEG_Y, WORDS, MarkRole::Selected);
    }
}
