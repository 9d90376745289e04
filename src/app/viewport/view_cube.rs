//! The view cube, which shows the direction of a view in space. A click on a face, an edge or a
//! corner turns the view there, and a drag orbits.

use std::sync::Arc;

use eframe::egui::{
    Align2, Color32, CursorIcon, Painter, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui,
    Vec2, WidgetInfo, vec2,
};
use glam::{DVec2, DVec3};

use crate::editor::Editor;
use crate::render::theme::Theme;
use crate::scene::Camera;

/// The side of the square that the cube and its axes take, in points.
const SIDE: f32 = 116.0;
/// Half the length of an edge of the cube, as a share of that side.
const HALF_EDGE: f32 = 0.22;
/// The cube takes at most this share of the viewport's shorter side.
const LARGEST_SHARE: f32 = 0.36;
/// Beyond this share of the way from the middle of a face lie its edges and corners.
const FACE_ZONE: f64 = 0.58;
/// A face is named, and reached by Tab, if the cosine between it and the eye is above this.
const LEAST_FACING: f64 = 0.25;
/// The distance of an axis from the centre of the cube, in half edges.
const AXIS_OFFSET: f64 = 1.1;
/// An axis is left out if the cosine between it and the eye is above this.
const STEEPEST_AXIS: f64 = 0.97;
/// A letter stands near the positive end of its axis, but short of the corner where two may meet.
const LETTER_REACH: f64 = 0.75;
const LETTER_GAP: f32 = 8.0;

struct CubeFace {
    name: &'static str,
    normal: DVec3,
    /// The direction in which its name is written.
    right: DVec3,
}

const FACES: [CubeFace; 6] = [
    CubeFace { name: "Top", normal: DVec3::Z, right: DVec3::X },
    CubeFace { name: "Front", normal: DVec3::NEG_Y, right: DVec3::X },
    CubeFace { name: "Right", normal: DVec3::X, right: DVec3::Y },
    CubeFace { name: "Back", normal: DVec3::Y, right: DVec3::NEG_X },
    CubeFace { name: "Left", normal: DVec3::NEG_X, right: DVec3::NEG_Y },
    CubeFace { name: "Bottom", normal: DVec3::NEG_Z, right: DVec3::X },
];

impl CubeFace {
    fn up(&self) -> DVec3 {
        self.normal.cross(self.right)
    }

    /// The point of the cube at these coordinates of the face, each from -1 to 1.
    fn point(&self, at: DVec2) -> DVec3 {
        self.normal + self.right * at.x + self.up() * at.y
    }
}

/// Returns the side of the square that the cube takes in a viewport of `size`.
pub(super) fn side(theme: &Theme, size: Vec2) -> f32 {
    (SIDE * theme.type_scale).min(LARGEST_SHARE * size.min_elem()).max(0.75 * SIDE)
}

/// The cube as the camera sees it, in the bottom left corner of a viewport.
pub(super) struct ViewCube {
    pub(super) rect: Rect,
    camera: Camera,
    theme: Theme,
}

impl ViewCube {
    pub(super) fn new(ui: &Ui, viewport: Rect, camera: Camera) -> Self {
        let theme = Theme::of(ui.ctx());
        let side = side(&theme, viewport.size());
        let rect = Rect::from_min_size(viewport.left_bottom() - vec2(0.0, side), Vec2::splat(side));
        Self { rect, camera, theme }
    }

    /// The part of the corner that takes the pointer away from the model.
    pub(super) fn active_rect(&self) -> Rect {
        let corners = FACES.iter().flat_map(|face| self.quad(face, DVec2::NEG_ONE, DVec2::ONE));
        Rect::from_points(&corners.collect::<Vec<_>>())
    }

    fn seen(&self, vector: DVec3) -> Vec2 {
        let seen = (self.camera.project_vector(vector) / self.camera.scale).as_vec2();
        vec2(seen.x, seen.y) * HALF_EDGE * self.rect.width()
    }

    fn project(&self, point: DVec3) -> Pos2 {
        self.rect.center() + self.seen(point)
    }

    /// The corners on the screen of the part of `face` from `low` to `high`, clockwise.
    fn quad(&self, face: &CubeFace, low: DVec2, high: DVec2) -> Vec<Pos2> {
        let corners = [low, low.with_y(high.y), high, low.with_x(high.x)];
        corners.map(|at| self.project(face.point(at))).into()
    }

    fn facing(&self, face: &CubeFace) -> f64 {
        face.normal.dot(self.camera.toward_eye())
    }

    fn faces_in_view(&self) -> impl Iterator<Item = &'static CubeFace> {
        FACES.iter().filter(|face| self.facing(face) > 1e-3)
    }

    /// Returns the direction of the face, the edge or the corner at `pointer`. Each of its
    /// components is -1, 0 or 1.
    fn direction_at(&self, pointer: Pos2) -> Option<DVec3> {
        let cross = |a: Vec2, b: Vec2| f64::from(a.x * b.y - a.y * b.x);
        self.faces_in_view().find_map(|face| {
            let [right, up] = [face.right, face.up()].map(|side| self.seen(side));
            let offset = pointer - self.project(face.normal);
            let at = DVec2::new(cross(offset, up), cross(right, offset)) / cross(right, up);
            let zone = at.map(|share| if share.abs() > FACE_ZONE { share.signum() } else { 0.0 });
            (at.abs().max_element() <= 1.0).then(|| face.point(zone))
        })
    }

    /// Lets the pointer and the keyboard turn the view of `editor`, and returns the direction that
    /// is to light up.
    pub(super) fn interact(&self, ui: &Ui, editor: &mut Editor) -> Option<DVec3> {
        let id = ui.scope_id().with("view cube");
        let cube = ui.interact(self.active_rect(), id, Sense::CLICK | Sense::DRAG);
        cube.widget_info(|| WidgetInfo::labeled(Role::Group, true, "View cube"));
        let mut lit = self.respond(cube, None, editor);
        for face in self.faces_in_view().filter(|face| self.facing(face) > LEAST_FACING) {
            let size = Vec2::splat(0.5 * HALF_EDGE * self.rect.width());
            let rect = Rect::from_center_size(self.project(face.normal), size);
            let button = ui.interact(rect, id.with(face.name), Sense::click());
            let name = view_name(face.normal);
            button.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
            lit = self.respond(button, Some(face.normal), editor).or(lit);
        }
        lit
    }

    /// Handles the `response` of the whole cube, or of the button of the face with this `normal`.
    fn respond(
        &self,
        response: Response,
        normal: Option<DVec3>,
        editor: &mut Editor,
    ) -> Option<DVec3> {
        if response.dragged() {
            let motion = response.drag_delta();
            let (low, high) = editor.bounds();
            editor.camera.orbit(DVec2::new(motion.x.into(), motion.y.into()), low.midpoint(high));
            response.ctx.set_cursor_icon(CursorIcon::Grabbing);
            return None;
        }
        let pointer = response.interact_pointer_pos().or(response.hover_pos());
        let direction = normal.or_else(|| self.direction_at(pointer?))?;
        if response.clicked() {
            editor.look_from(direction);
            response.ctx.request_repaint();
        }
        let is_lit = response.hovered() || response.has_focus();
        let response = response.on_hover_cursor(CursorIcon::PointingHand);
        response.on_hover_text(format!("{}. Drag the cube to orbit.", view_name(direction)));
        is_lit.then_some(direction)
    }

    pub(super) fn paint(&self, painter: &Painter, lit: Option<DVec3>) {
        let theme = &self.theme;
        for face in self.faces_in_view() {
            let light = self.facing(face) as f32;
            let fill = match theme.is_dark {
                true => theme.panel.lerp_to_gamma(theme.body, 0.25 + 0.55 * light),
                false => theme.body.lerp_to_gamma(theme.panel, light),
            };
            let quad = self.quad(face, DVec2::NEG_ONE, DVec2::ONE);
            painter.add(Shape::convex_polygon(quad, fill, Stroke::NONE));
        }
        for face in self.faces_in_view() {
            if let Some(direction) = lit.filter(|direction| direction.dot(face.normal) > 0.0) {
                let zone = DVec2::new(direction.dot(face.right), direction.dot(face.up()));
                let bound = |side: f64| {
                    zone.map(|at| if at == side { side } else { FACE_ZONE * (side + 2.0 * at) })
                };
                let is_whole = zone == DVec2::ZERO;
                let [low, high] =
                    [-1.0, 1.0].map(|s| if is_whole { DVec2::splat(s) } else { bound(s) });
                let quad = self.quad(face, low, high);
                painter.add(Shape::convex_polygon(quad, theme.accent, Stroke::NONE));
            }
            let quad = self.quad(face, DVec2::NEG_ONE, DVec2::ONE);
            for (&from, &to) in quad.iter().zip(quad.iter().cycle().skip(1)) {
                painter.line_segment([from, to], Stroke::new(1.0, theme.ghost));
            }
            if self.facing(face) > LEAST_FACING {
                let is_lit = lit == Some(face.normal);
                self.paint_name(
                    painter,
                    face,
                    if is_lit { theme.on_accent } else { theme.text_strong },
                );
            }
        }
        self.paint_axes(painter);
    }

    /// Writes the name of `face` in its plane.
    fn paint_name(&self, painter: &Painter, face: &CubeFace, colour: Color32) {
        let size = 11.5 * self.rect.width() / SIDE / self.theme.type_scale;
        let mut galley =
            painter.layout_no_wrap(face.name.into(), self.theme.strong_font(size), colour);
        let half_edge = HALF_EDGE * self.rect.width();
        let [right, down] = [face.right, -face.up()].map(|side| self.seen(side) / half_edge);
        let middle = (galley.size() / 2.0).round();
        for placed in &mut Arc::make_mut(&mut galley).rows {
            let offset = placed.pos.to_vec2() - middle;
            for vertex in &mut Arc::make_mut(&mut placed.row).visuals.mesh.vertices {
                let flat = vertex.pos + offset;
                vertex.pos = (right * flat.x + down * flat.y - offset).to_pos2();
            }
        }
        painter.galley(self.project(face.normal) - middle, galley, colour);
    }

    /// Paints each axis along an edge of the cube's outline, where it covers no face.
    fn paint_axes(&self, painter: &Painter) {
        let eye = self.camera.toward_eye();
        for (axis, letter) in ["x", "y", "z"].into_iter().enumerate() {
            if eye[axis].abs() > STEEPEST_AXIS {
                continue;
            }
            let along = DVec3::AXES[axis];
            // Of the two edges on the outline this is the lower one, or the left one if they are level.
            let across = eye.cross(along);
            let seen = self.seen(across);
            let outwards = across * f64::from(seen.y - 0.1 * seen.x).signum();
            // In a square view two edges coincide, and the nearer one is taken.
            let edge = (outwards + 1e-6 * eye).signum() * (1.0 - along) * AXIS_OFFSET;
            let at = |reach: f64| self.project(edge + along * reach);
            let colour = self.theme.axes[axis];
            let stroke = Stroke::new(1.5 * self.theme.line_scale, colour);
            painter.line_segment([at(-1.0), at(1.0)], stroke);
            let gap = LETTER_GAP * self.rect.width() / SIDE;
            let letter_at = at(LETTER_REACH) + self.seen(outwards).normalized() * gap;
            painter.text(
                letter_at,
                Align2::CENTER_CENTER,
                letter,
                self.theme.strong_font(11.0),
                colour,
            );
        }
    }
}

/// Returns a name such as "View from the top front" for the view from `direction`.
fn view_name(direction: DVec3) -> String {
    let word = |axis: usize| {
        let is_that = |face: &&CubeFace| face.normal[axis] * direction[axis] > 0.0;
        FACES.iter().find(is_that).map(|face| face.name.to_lowercase())
    };
    let words: Vec<String> = [2, 1, 0].into_iter().filter_map(word).collect();
    format!("View from the {}", words.join(" "))
}
