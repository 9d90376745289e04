//! The standard views and Fit, and when the editor fits again by itself.

use glam::{DVec2, DVec3};

use super::Editor;
use crate::physics::Physics;
use crate::scene::drawing::{FitRequest, ToolOffsets};
use crate::scene::labels::LabelLayout;
use crate::scene::picture::Scene;
use crate::scene::{Camera, FitRoom, StandardView};

/// The room that the fixtures of a viewport need where they are shown, in screen points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ViewportFixtures {
    pub(crate) legend_width: f64,
    pub(crate) cube_side: f64,
    pub(crate) axes_side: f64,
}

#[derive(Default)]
pub(crate) struct FitState {
    pub(crate) fixtures: ViewportFixtures,
    /// The deformed or lifted shapes of the current document, at the ends of their swing.
    pub(crate) scenes: Vec<Scene>,
    /// The camera as the last fit left it. Until the camera is moved, it is fitted again whenever
    /// the viewport changes size.
    camera: Option<Camera>,
    shows_whole_sheet: bool,
    /// The margin for the names of control points, in screen points.
    room_for_names: f64,
}

impl FitState {
    pub(super) fn for_another_model(&self) -> Self {
        Self { fixtures: self.fixtures, ..Self::default() }
    }
}

impl Editor {
    /// Looks from `view`, and fits the model.
    pub(super) fn look(&mut self, view: StandardView) {
        self.camera.look(view);
        self.fit_view();
    }

    /// Puts the eye in `direction` from the model, and fits it.
    pub(crate) fn look_from(&mut self, direction: DVec3) {
        self.camera.look_from(direction);
        self.fit_view();
    }

    pub(crate) fn set_initial_view(&mut self) {
        let document = self.document();
        let bends_out = document.physics().is_some_and(Physics::is_thin_walled);
        if !self.is_flat() || bends_out && !document.patches.is_empty() {
            let mut camera = self.camera;
            self.view().turn_to_best_corner(&mut camera);
            self.camera = camera;
        }
        self.fit_view();
    }

    /// Fits the model. If a bend is fitted already, it changes between its tools and its whole sheet.
    pub(super) fn fit_on_request(&mut self) {
        let set_up = self.current.rigid_tools.set_up;
        self.fit.shows_whole_sheet ^=
            self.is_fitted() && set_up.is_some_and(|set_up| set_up.has_close_view());
        self.fit_view();
    }

    pub(crate) fn fit_view(&mut self) {
        let ViewportFixtures { legend_width, cube_side, axes_side } = self.fit.fixtures;
        // The legend has its room before there is a result, so that nothing moves when one arrives.
        let is_solved = self.document().analysis.is_some() || self.document().process.is_some();
        let room = FitRoom {
            legend_width: if is_solved { legend_width } else { 0.0 },
            corner: if self.orbits() { cube_side } else { axes_side },
            names: self.fit.room_for_names,
        };
        let drawn_offsets = self.result_cache.tool_offsets.borrow();
        let at_start = ToolOffsets::default();
        let camera = self.view().fitted_camera(FitRequest {
            scenes: &self.fit.scenes,
            offsets: if self.fit.scenes.is_empty() { &at_start } else { &drawn_offsets },
            shows_whole_sheet: self.fit.shows_whole_sheet,
            room,
        });
        self.camera = camera;
        self.fit.camera = Some(camera);
        self.label_layout = LabelLayout::default();
    }

    /// Whether `point` is in the viewport, and clear of the room that the legend needs.
    pub(super) fn is_in_clear_view(&self, point: DVec3) -> bool {
        let at = self.camera.project(point);
        let legend =
            if self.document().analysis.is_some() { self.fit.fixtures.legend_width } else { 0.0 };
        self.camera.is_in_viewport(at, 0.0) && at.x <= self.camera.size.x - legend
    }

    /// Fits the model again, unless the user has moved the camera or is half way through something.
    pub(crate) fn refit(&mut self) {
        if self.is_fitted() && !self.is_busy() && !self.is_dragging() {
            self.fit_view();
        }
    }

    /// Tidies the view at the end of a nonlinear run. The labels forget the places to which its steps
    /// drove them, and a body that has grown out of a fitted view is fitted again.
    pub(crate) fn settle_after_run(&mut self) {
        const POINT_SPACING: f64 = 0.03;
        if self.is_busy() || self.is_dragging() {
            return;
        }
        self.label_layout = LabelLayout::default();
        // The legs of a bend are meant to leave its close view.
        if self.current.rigid_tools.set_up.is_some_and(|set_up| set_up.has_close_view()) {
            return;
        }
        let mut is_inside = true;
        for scene in &self.fit.scenes {
            let check = |at| is_inside &= self.camera.is_in_viewport(self.camera.project(at), 0.0);
            scene.visit_points(POINT_SPACING * scene.picture.size(), |_, _| true, check);
        }
        if !is_inside {
            self.refit();
        }
    }

    /// Sets the margin that a fit leaves for the names of control points.
    pub(crate) fn keep_room_for_names(&mut self, room: f64) {
        if std::mem::replace(&mut self.fit.room_for_names, room) != room {
            self.refit();
        }
    }

    /// Follows the drawing of a process, which changes size with its dimensions.
    pub(super) fn refit_process(&mut self) {
        if self.current.rigid_tools.set_up.is_some() && self.is_fitted() && !self.is_dragging() {
            self.fit_view();
        }
    }

    /// Whether the camera is still as a fit left it.
    pub(crate) fn is_fitted(&self) -> bool {
        self.fit.camera == Some(self.camera)
    }

    /// Sets the size of the viewport.
    pub(crate) fn resize(&mut self, size: DVec2) {
        if size != self.camera.size {
            let was_fitted = self.is_fitted();
            self.camera.size = size;
            if was_fitted {
                self.fit.camera = Some(self.camera);
                self.refit();
            }
        }
    }
}
