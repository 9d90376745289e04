//! The viewport: the scene with the editor's overlay, and the mouse and keys that work on them.

mod entry_box;
mod events;
mod view_cube;

use std::sync::{Arc, Weak};

use eframe::egui::{CursorIcon, Order, Rect, Response, Role, Sense, Ui, WidgetInfo};
use glam::{DVec2, DVec3};

use super::live_model::LiveModel;
use super::teach::paint_wireframe;
use crate::editor::{CursorShape, Editor, ViewportFixtures};
use crate::render::theme::Theme;
use crate::render::{
    LabelSurroundings, Scene, axes_room, axes_side, legend_room, legend_width, paint_axes,
    paint_legend, paint_overlay, paint_scene, place_labels,
};
use crate::scene::{Camera, DisplayedResults};
use crate::solve::Solution;
use view_cube::ViewCube;

/// What a viewport shows beside the editor's own marks.
struct ViewportContent<'a> {
    scene: Option<Scene>,
    results: Option<&'a DisplayedResults>,
    /// Whether the legend and the view cube are shown, for which an inset has no room.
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
    /// Where the view cube takes the pointer, if it is shown.
    cube_rect: Option<Rect>,
    /// Whether mirror images, the height field and the extrusion were on in the last frame.
    shape_switches: [bool; 3],
    /// The last nonlinear run that was seen to end.
    finished_run: Weak<Solution>,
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
        self.follow_shape(model, scene.as_ref().filter(|_| !is_inset));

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

    /// Tells the editor what Fit must show of `scene`, and fits again if the user has just switched
    /// on or off something that changes the shape. It also tells the editor when a run has ended.
    fn follow_shape(&mut self, model: &mut LiveModel, scene: Option<&Scene>) {
        model.editor.fit.scenes = scene.map(|it| model.scenes_to_fit(it)).unwrap_or_default();
        let display = &model.display;
        let switches =
            [display.shows_mirror_images, display.shows_height_field, display.is_extruded];
        if std::mem::replace(&mut self.shape_switches, switches) != switches {
            model.editor.refit();
        }
        let is_final = !model.editor.fit.scenes.is_empty();
        let run = model.results().filter(|results| is_final && results.timeline.is_some());
        if let Some(run) = run.map(|results| Arc::downgrade(&results.solution))
            && !run.ptr_eq(&self.finished_run)
        {
            self.finished_run = run;
            model.editor.settle_after_run();
        }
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
        let theme = Theme::of(ui.ctx());
        let axes_side = axes_side(&theme, &Camera::default());
        editor.fit.fixtures = ViewportFixtures {
            legend_width: if shown.has_legend { legend_width(&theme).into() } else { 0.0 },
            cube_side: view_cube::side(&theme, size).into(),
            axes_side: axes_side.into(),
        };
        editor.resize(DVec2::new(size.x.into(), size.y.into()));
        let cube_of = |editor: &Editor| {
            (shown.has_legend && editor.orbits()).then(|| ViewCube::new(ui, rect, editor.camera))
        };
        let cube = cube_of(editor);
        self.cube_rect = cube.as_ref().map(ViewCube::active_rect);
        let lit = cube.and_then(|cube| cube.interact(ui, editor));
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
        let cube = cube_of(editor);
        paint(ui, &response, editor, shown, cube.as_ref().map(|cube| cube.rect));
        match cube {
            Some(cube) => cube.paint(&ui.painter_at(rect), lit),
            None => paint_axes(&ui.painter_at(rect), rect, &editor.camera),
        }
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

/// Returns the places of the bars and banners that float over the window.
fn floating_rects(ui: &Ui) -> Vec<Rect> {
    ui.memory(|memory| {
        let layers = memory.areas().visible_layer_ids().into_iter();
        let floating = layers.filter(|layer| layer.order == Order::Middle);
        floating.filter_map(|layer| memory.area_rect(layer.id)).collect()
    })
}

/// Paints the scene, the overlay and the legend. Labels keep off the `cube`, or else off the axes.
fn paint(
    ui: &Ui,
    response: &Response,
    editor: &mut Editor,
    shown: &ViewportContent<'_>,
    cube: Option<Rect>,
) {
    let rect = response.rect;
    let painter = ui.painter_at(rect);
    let camera = &editor.camera;
    let findings = shown.results.zip(shown.scene.as_ref()).map(|(results, scene)| {
        results.as_shown(scene.settings.deformation, scene.picture.up() * scene.settings.height)
    });
    let mut overlay = editor.overlay(findings.as_ref());
    if let Some(scene) = &shown.scene {
        paint_scene(&painter, rect, response.id, &overlay.applied_to(scene), camera);
    }
    let scene_with_legend = shown.scene.as_ref().filter(|_| shown.has_legend);
    let mut reserved = floating_rects(ui);
    reserved.push(legend_room(&painter, rect, scene_with_legend));
    reserved.push(cube.unwrap_or(axes_room(&Theme::of(ui.ctx()), rect, camera)));
    let surroundings =
        LabelSurroundings { camera, scene: shown.scene.as_ref(), reserved: &reserved };
    place_labels(&painter, rect, &mut overlay, &mut editor.label_layout, surroundings);
    paint_overlay(&painter, rect, &overlay, camera);
    if let Some(scene) = scene_with_legend {
        paint_legend(&painter, rect, scene, editor.document().units);
    }
}
