//! An orthographic camera. Screen positions are in logical points from the viewport's top left
//! corner, y down; view space has x right, y up and z towards the eye.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DMat3, DVec2, DVec3};

#[cfg(feature = "gui")]
use crate::math::tensor::outer;
#[cfg(feature = "gui")]
use crate::spline::{bounds_of, grid_indices};

/// The orbit in radians for each screen point that the pointer moves.
#[cfg(feature = "gui")]
const ORBIT_RATE: f64 = 0.008;
/// The share of the viewport that a fitted box fills, which leaves its surroundings in view.
#[cfg(feature = "gui")]
const BOX_SHARE: DVec2 = DVec2::new(0.62, 0.68);
/// The yaw and the tilt of the view from a corner. They are not the true isometric angles, at which
/// the far corner of a cube hides behind the near one.
const CORNER_YAW: f64 = 0.6;
const CORNER_TILT: f64 = 1.05;
/// The yaw of each corner that a first view may take, with how much it is favoured.
const FIRST_VIEWS: [(f64, f64); 6] = [
    (CORNER_YAW, 1.0),
    (-CORNER_YAW, 0.88),
    (FRAC_PI_2 - CORNER_YAW, 0.84),
    (CORNER_YAW - FRAC_PI_2, 0.8),
    (PI - CORNER_YAW, 0.78),
    (CORNER_YAW - PI, 0.76),
];
/// A plane or a line within about this many radians of the line of sight is seen edge on.
#[cfg(feature = "gui")]
const EDGE_ON: f64 = 0.02;
/// Zooming stops where a point of the screen would be lost in the round-off of the coordinates.
#[cfg(feature = "gui")]
const FINEST_DETAIL: f64 = 1e-12;

#[cfg(feature = "gui")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StandardView {
    /// Looks along +y, with z up.
    Front,
    /// Looks along -x, with z up.
    Right,
    /// Looks down on the xy plane, which is the view of a plane model.
    Top,
    Isometric,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    /// The point of the model in the middle of the viewport.
    pub(crate) center: DVec3,
    /// The number of screen points for each unit of length.
    pub(crate) scale: f64,
    /// The size of the viewport, in screen points.
    pub(crate) size: DVec2,
    /// The view orbits like a turntable about z: `yaw` is the turn, and `tilt` is the angle away
    /// from looking straight down.
    yaw: f64,
    tilt: f64,
    /// Whether the turntable's axis is y instead, as for a section that is extruded along z.
    is_upright: bool,
    world_from_view: DMat3,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            center: DVec3::ZERO,
            scale: 5.0,
            size: DVec2::new(900.0, 700.0),
            yaw: 0.0,
            tilt: 0.0,
            is_upright: false,
            world_from_view: DMat3::IDENTITY,
        }
    }
}

impl Camera {
    /// A camera that shows the box `bounds`: from the top if it is flat in z, else isometric.
    #[cfg(all(test, feature = "gui"))]
    pub(crate) fn framing(bounds: (DVec3, DVec3), size: DVec2) -> Self {
        let mut camera = Self { size, ..Self::default() };
        if is_spatial(bounds) {
            camera.look(StandardView::Isometric);
        }
        camera.fit(bounds);
        camera
    }

    /// Returns the rotation from view space to model space. Its columns point right, up and towards
    /// the eye.
    #[cfg(feature = "gui")]
    pub(crate) fn world_from_view(&self) -> DMat3 {
        self.world_from_view
    }

    pub(crate) fn toward_eye(&self) -> DVec3 {
        self.world_from_view.z_axis
    }

    /// Whether it looks straight down on the xy plane, with x to the right.
    pub(crate) fn is_plan_view(&self) -> bool {
        self.yaw == 0.0 && self.tilt == 0.0 && !self.is_upright
    }

    pub(crate) fn project(&self, point: DVec3) -> DVec2 {
        self.size / 2.0 + self.project_vector(point - self.center)
    }

    pub(crate) fn project_vector(&self, vector: DVec3) -> DVec2 {
        let axes = &self.world_from_view;
        DVec2::new(axes.x_axis.dot(vector), -axes.y_axis.dot(vector)) * self.scale
    }

    /// The vector in the plane of the screen that projects to `offset`.
    pub(crate) fn unproject_vector(&self, offset: DVec2) -> DVec3 {
        self.world_from_view * DVec3::new(offset.x, -offset.y, 0.0) / self.scale
    }

    /// Returns the matrix that removes from a vector its component along the line of sight.
    #[cfg(feature = "gui")]
    pub(crate) fn view_plane_projector(&self) -> DMat3 {
        let eye = self.toward_eye();
        DMat3::IDENTITY - outer(eye, eye)
    }

    /// Projects `direction` onto the screen. The result has length 1 for a direction in the plane
    /// of the screen, and 0 for one towards the eye.
    pub(crate) fn project_direction(&self, direction: DVec3) -> DVec2 {
        self.project_vector(direction.normalize_or_zero()) / self.scale
    }

    /// How far `point` is behind the centre, in the model's units.
    pub(crate) fn depth(&self, point: DVec3) -> f64 {
        (self.center - point).dot(self.toward_eye())
    }

    /// The line of sight at `screen`: a point on it at the depth of the centre, and its direction.
    #[cfg(feature = "gui")]
    pub(crate) fn ray(&self, screen: DVec2) -> (DVec3, DVec3) {
        (self.center + self.unproject_vector(screen - self.size / 2.0), -self.toward_eye())
    }

    /// Where the line of sight meets the plane through `origin`; if the plane is seen edge on, the
    /// point of it that looks nearest.
    #[cfg(feature = "gui")]
    pub(crate) fn unproject_onto_plane(
        &self,
        screen: DVec2,
        origin: DVec3,
        normal: DVec3,
    ) -> DVec3 {
        let (_, sight) = self.ray(screen);
        let offset = self.unproject_vector(screen - self.project(origin));
        let along = if sight.dot(normal).abs() < EDGE_ON { normal } else { sight };
        origin + (offset - along * (offset.dot(normal) / along.dot(normal)))
    }

    /// The multiple of `direction` from `origin` that looks nearest to `screen`.
    #[cfg(feature = "gui")]
    pub(crate) fn unproject_onto_line(
        &self,
        screen: DVec2,
        origin: DVec3,
        direction: DVec3,
    ) -> f64 {
        let projected = self.project_vector(direction);
        let offset = screen - self.project(origin);
        if projected.length() < EDGE_ON * self.scale * direction.length() {
            // The line points at the eye, so up the screen stands for it.
            return -offset.y / self.scale;
        }
        offset.dot(projected) / projected.length_squared()
    }

    /// Moves the picture by `offset`.
    pub(crate) fn pan(&mut self, offset: DVec2) {
        self.center -= self.unproject_vector(offset);
    }

    /// Magnifies by `factor`, keeping what is at `screen` in its place.
    #[cfg(feature = "gui")]
    pub(crate) fn zoom(&mut self, screen: DVec2, factor: f64) {
        let (anchor, _) = self.ray(screen);
        let finest = 1.0 / (FINEST_DETAIL * anchor.abs().max_element().max(1e-6));
        self.scale = (self.scale * factor).min(finest).max(1e-12);
        self.pan(screen - self.project(anchor));
    }

    /// Turns the model with a pointer that moved by `offset`, about `pivot`.
    #[cfg(feature = "gui")]
    pub(crate) fn orbit(&mut self, offset: DVec2, pivot: DVec3) {
        let anchor = self.project(pivot);
        let tilt = (self.tilt - offset.y * ORBIT_RATE).clamp(0.0, PI);
        self.set_orientation(self.yaw - offset.x * ORBIT_RATE, tilt);
        self.center = pivot;
        self.pan(anchor - self.size / 2.0);
    }

    /// Looks from the front, a little above and to the right, with y up.
    #[cfg(feature = "gui")]
    pub(crate) fn look_along_section(&mut self) {
        self.is_upright = true;
        self.set_orientation(0.3, 1.05);
    }

    #[cfg(feature = "gui")]
    pub(crate) fn look(&mut self, view: StandardView) {
        self.is_upright = false;
        match view {
            StandardView::Top => self.set_orientation(0.0, 0.0),
            StandardView::Front => self.set_orientation(0.0, FRAC_PI_2),
            StandardView::Right => self.set_orientation(FRAC_PI_2, FRAC_PI_2),
            StandardView::Isometric => self.set_orientation(CORNER_YAW, CORNER_TILT),
        }
    }

    /// Puts the eye in `direction` from the model, with z up. From straight above or below, x points
    /// to the right.
    #[cfg(feature = "gui")]
    pub(crate) fn look_from(&mut self, direction: DVec3) {
        let level = direction.truncate();
        let yaw = if level == DVec2::ZERO { 0.0 } else { level.x.atan2(-level.y) };
        self.is_upright = false;
        self.set_orientation(yaw, level.length().atan2(direction.z));
    }

    /// Looks from the corner at which `points`, of a body of unit size, spread over the largest
    /// area. The isometric view is kept unless another is clearly better.
    pub(crate) fn look_at_widest(&mut self, points: &[DVec3]) {
        self.is_upright = false;
        let count = points.len().max(1) as f64;
        let mean = points.iter().sum::<DVec3>() / count;
        let mut best_yaw = CORNER_YAW;
        let mut best_area = 1e-6;
        for (yaw, favour) in FIRST_VIEWS {
            self.set_orientation(yaw, CORNER_TILT);
            let seen = points.iter().map(|&point| self.project_vector(point - mean) / self.scale);
            let moments = seen.map(|at| (at * at).extend(at.x * at.y)).sum::<DVec3>() / count;
            let area = favour * (moments.x * moments.y - moments.z * moments.z).sqrt();
            if area > best_area {
                best_area = area;
                best_yaw = yaw;
            }
        }
        self.set_orientation(best_yaw, CORNER_TILT);
    }

    fn set_orientation(&mut self, yaw: f64, tilt: f64) {
        self.yaw = yaw;
        self.tilt = tilt;
        let turntable = DMat3::from_rotation_x(if self.is_upright { -FRAC_PI_2 } else { 0.0 });
        let axes = (turntable * DMat3::from_rotation_z(yaw) * DMat3::from_rotation_x(tilt))
            .to_cols_array();
        // Round-off is set to exact zeros, so that a drag in a standard view leaves the third
        // coordinate alone.
        self.world_from_view =
            DMat3::from_cols_array(&axes.map(|x| if x.abs() < 1e-15 { 0.0 } else { x }));
    }

    /// Centres the box `bounds` and zooms to it. An empty box changes nothing.
    #[cfg(feature = "gui")]
    pub(crate) fn fit(&mut self, bounds: (DVec3, DVec3)) {
        let (low, high) = bounds;
        if !(low.is_finite() && high.is_finite()) {
            return;
        }
        self.center = low.midpoint(high);
        let corners = grid_indices([2; 3]).map(|corner| {
            let corner = DVec3::from_array([0, 1, 2].map(|d| [low, high][corner[d]][d]));
            self.world_from_view.transpose() * (corner - self.center)
        });
        let (least, most) = bounds_of(corners);
        let scale = (self.size * BOX_SHARE / (most - least).truncate()).min_element();
        if scale.is_finite() && scale > 0.0 {
            self.scale = scale;
        }
    }

    /// Whether `screen` is in the viewport, or within `margin` of it.
    pub(crate) fn is_in_viewport(&self, screen: DVec2, margin: f64) -> bool {
        screen.min_element() >= -margin && (screen - self.size).max_element() <= margin
    }
}

/// Whether the box has a depth in z, so that it is not flat and parallel to the xy plane.
pub(crate) fn is_spatial(bounds: (DVec3, DVec3)) -> bool {
    let (low, high) = bounds;
    high.z - low.z > 1e-9 * low.distance(high)
}
