//! The viewport: the scene with the editor's overlay, and the mouse and keys that work on them.

mod entry_box;
mod events;

use eframe::egui::{CursorIcon, Rect, Response, Role, Sense, Ui, WidgetInfo};
use glam::{DVec2, DVec3};

use super::live_model::LiveModel;
use super::teach::paint_wireframe;
use crate::editor::{CursorShape, Editor};
use crate::render::{
    Scene, legend_room, paint_axes, paint_legend, paint_overlay_beside_legend, paint_scene,
};
use crate::scene::DisplayedResults;

/// What a viewport shows beside the editor's own marks.
struct ViewportContent<'a> {
    scene: Option<Scene>,
    results: Option<&'a DisplayedResults>,
    has_legend: bool,
}

/// What the rest of the window asks of the viewport in one frame.
pub(super) struct ViewportOptions {
    /// Whether the viewport is a small picture within a tab, which shows the shape alone.
    pub(super) is_inset: bool,
    /// Whether a teaching view paints the whole model, in place of the scene.
    pub(super) hides_scene: bool,
    /// The fraction of its cycle at which the animation is held while it is recorded.
    pub(super) recorded_phase: Option<f64>,
    pub(super) touchpad: bool,
}

#[derive(Default)]
pub(super) struct Viewport {
    /// Whether scrolling pans and only a pinch zooms, as suits a touchpad. Otherwise the wheel
    /// zooms.
    touchpad: bool,
    /// Whether the editor has been told that the pointer is over this viewport.
    has_pointer: bool,
    /// Whether the editor has been told of a press that has not been released.
    is_pressed: bool,
    /// The point that the camera orbits, while a button that moves the view is down.
    camera_pivot: Option<DVec3>,
    /// The last position of the pointer, measured from the top left corner.
    pointer: DVec2,
}

impl Viewport {
    /// Shows `model` over all of `ui`, and lets the pointer and the keys work on it.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        model: &mut LiveModel,
        options: ViewportOptions,
    ) -> Response {
        let ViewportOptions { is_inset, hides_scene, recorded_phase, touchpad } = options;
        self.touchpad = touchpad;
        let mut scene = model.scene(ui.ctx(), recorded_phase).filter(|_| !hides_scene);
        // A new mesh is drawn at once, over the result of the old one.
        let has_new_mesh = model.has_new_mesh();
        for scene in scene.iter_mut() {
            scene.settings.knot_lines &= !has_new_mesh;
            if is_inset {
                scene.settings.deformation = 0.0;
                scene.settings.height = 0.0;
            }
        }
        model.editor.layers.probes = !is_inset;
        model.editor.section = model.section_plane();
        model.editor.solve_error =
            model.error().cloned().filter(|_| !model.is_stale() || model.editor.is_dragging());
        model.editor.mirrors =
            scene.as_ref().map(|scene| scene.settings.mirrors.clone()).unwrap_or_default();
        model.editor.scene = scene.clone();

        let (editor, results) = model.editor_and_results();
        let shown = ViewportContent {
            scene,
            results: results.filter(|_| !is_inset),
            has_legend: !is_inset,
        };
        let response = self.interact_and_paint(ui, editor, &shown);
        if has_new_mesh && model.display.knot_lines {
            paint_wireframe(ui.painter(), response.rect, &model.editor, false);
        }
        if let Some(point) = model.editor.solved_point_under().filter(|_| response.clicked()) {
            model.display.picked = Some(point);
        }
        if response.secondary_clicked() {
            select_for_context_menu(&mut model.editor);
        }
        response
    }

    fn interact_and_paint(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        shown: &ViewportContent<'_>,
    ) -> Response {
        let size = ui.available_size().max(eframe::egui::Vec2::splat(1.0));
        let (rect, response) = ui.allocate_exact_size(size, Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Viewport"));
        editor.resize(DVec2::new(size.x.into(), size.y.into()));
        self.read_events(ui, &response, editor);
        if self.camera_pivot.is_some() && response.dragged() {
            ui.ctx().set_cursor_icon(CursorIcon::Move);
        } else if self.has_pointer {
            ui.ctx().set_cursor_icon(match editor.cursor() {
                CursorShape::Arrow => CursorIcon::Default,
                CursorShape::Crosshair => CursorIcon::Crosshair,
                CursorShape::Grab => CursorIcon::Grab,
                CursorShape::Grabbing => CursorIcon::Grabbing,
            });
        }
        paint(ui, rect, &response, editor, shown);
        if !(ui.ctx().text_edit_focused() || events::is_covered(ui)) {
            entry_box::show(ui, rect, editor);
        }
        response
    }
}

/// Selects the item under the pointer, so that the context menu is about that item.
fn select_for_context_menu(editor: &mut Editor) {
    let hovered = editor.hover.clone().filter(|_| !editor.is_busy());
    if let Some(item) = hovered
        .filter(|item| !item.members().iter().all(|member| editor.selection.contains(member)))
    {
        editor.select(item);
    }
}

fn paint(ui: &Ui, rect: Rect, response: &Response, editor: &Editor, shown: &ViewportContent<'_>) {
    let painter = ui.painter_at(rect);
    let camera = &editor.camera;
    let findings = shown.results.zip(shown.scene.as_ref()).map(|(results, scene)| {
        results.as_shown(scene.settings.deformation, scene.picture.up() * scene.settings.height)
    });
    let overlay = editor.overlay(findings.as_ref());
    if let Some(scene) = &shown.scene {
        paint_scene(&painter, rect, response.id, &overlay.applied_to(scene), camera);
    }
    let scene_with_legend = shown.scene.as_ref().filter(|_| shown.has_legend);
    let legend = legend_room(&painter, rect, scene_with_legend);
    paint_overlay_beside_legend(&painter, rect, &overlay, camera, legend);
    paint_axes(&painter, rect, camera);
    if let Some(scene) = scene_with_legend {
        paint_legend(&painter, rect, scene, editor.document().units);
    }
}
