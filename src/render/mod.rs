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
pub(crate) use legend::{legend_room, paint_legend};
pub(crate) use offscreen::OffscreenRenderer;
pub(crate) use overlay::{paint_axes, paint_overlay, paint_overlay_beside_legend};

use eframe::egui::{Id, Painter, Rect};

pub(crate) use crate::scene::picture::{Scene, SceneSettings};
use crate::scene::{Camera, Overlay};
use crate::units::Units;

/// Fills `rect` with all that a viewport shows. Each viewport needs an `id` of its own.
pub(crate) fn paint_view(
    painter: &Painter,
    rect: Rect,
    id: Id,
    scene: Option<&Scene>,
    overlay: &Overlay,
    camera: &Camera,
    units: Units,
) {
    if let Some(scene) = scene {
        paint_scene(painter, rect, id, &overlay.applied_to(scene), camera);
    }
    paint_overlay_beside_legend(painter, rect, overlay, camera, legend_room(painter, rect, scene));
    paint_axes(painter, rect, camera);
    if let Some(scene) = scene {
        paint_legend(painter, rect, scene, units);
    }
}
