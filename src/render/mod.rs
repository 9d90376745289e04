//! Drawing: the scene on the graphics adapter, and what egui paints over it.
//!
//! A scene is drawn into a texture of its own, which is kept until the scene or the camera changes.
//! The window and [`OffscreenRenderer`] share all of this.

mod adapter;
mod canvas;
mod colours;
mod gpu;
mod legend;
mod net;
mod offscreen;
mod overlay;
mod tessellation;
#[cfg(test)]
mod tests;
pub(crate) mod theme;
mod uniforms;

pub(crate) use adapter::{device_error, device_setup};
pub(crate) use canvas::paint_scene;
pub(crate) use gpu::install;
pub(crate) use legend::{legend_room, legend_width, paint_legend};
pub(crate) use offscreen::OffscreenRenderer;
pub(crate) use overlay::{
    LabelSurroundings, axes_room, axes_side, paint_axes, paint_overlay, place_labels,
};

use eframe::egui::{Id, Painter, Rect};

use crate::scene::labels::LabelLayout;
pub(crate) use crate::scene::picture::{Scene, SceneSettings};
use crate::scene::{Camera, Overlay};
use crate::units::Units;

/// Fills `rect` with all that a viewport shows. Each viewport needs an `id` of its own.
pub(crate) fn paint_view(
    painter: &Painter,
    rect: Rect,
    id: Id,
    scene: Option<&Scene>,
    mut overlay: Overlay,
    camera: &Camera,
    units: Units,
) {
    if let Some(scene) = scene {
        paint_scene(painter, rect, id, &overlay.applied_to(scene), camera);
    }
    let axes = axes_room(&theme::Theme::of(painter.ctx()), rect, camera);
    let reserved = &[legend_room(painter, rect, scene), axes];
    let surroundings = LabelSurroundings { camera, scene, reserved };
    place_labels(painter, rect, &mut overlay, &mut LabelLayout::default(), surroundings);
    paint_overlay(painter, rect, &overlay, camera);
    paint_axes(painter, rect, camera);
    if let Some(scene) = scene {
        paint_legend(painter, rect, scene, units);
    }
}
