//! Weights: a slider that takes an arc through the conics, and the plain B-spline in one more
//! dimension of which the curve is the projection.

use eframe::egui::{Align2, CursorIcon, Slider, SliderClamping, Ui, vec2};
use glam::{DVec2, DVec3};

use super::controls::report_edit_error;
use super::pen::{FigurePainter, SpaceView, inset, interactive_area, orbit};
use super::state::{HoveredPoint, TeachingState};
use crate::app::widgets;
use crate::app::widgets::{Property, PropertyForm};
use crate::edit;
use crate::edit::ControlPointId;
use crate::editor::Editor;
use crate::render::theme::Theme;
use crate::scene::{Camera, StandardView};
use crate::spline::{Patch, bounds_of, grid_index};
use crate::teaching::notation::indexed;
use crate::teaching::{ConicKind, NetChoice, arc_weight, complementary_arc, conic_of, polylines};
use crate::text::significant;

const WEIGHTS: std::ops::RangeInclusive<f64> = 0.1..=10.0;

pub(super) struct ConicsView {
    camera: Camera,
    is_sliding: bool,
}

impl Default for ConicsView {
    fn default() -> Self {
        let mut camera = Camera::default();
        camera.look(StandardView::Isometric);
        camera.orbit(DVec2::new(40.0, 5.0), DVec3::ZERO);
        Self { camera, is_sliding: false }
    }
}

impl ConicsView {
    pub(super) fn show(&mut self, ui: &mut Ui, state: &mut TeachingState, editor: &mut Editor) {
        state.show_net(NetChoice::Design);
        let Some(subject) = state.subject.clone() else {
            return widgets::placeholder(ui, "Draw an arc to see what its weights do.");
        };
        state.hovered = HoveredPoint::default();
        state.change = None;
        let middle = subject.design.size()[state.direction] / 2;
        let point = state
            .highlighted_point(editor)
            .unwrap_or_else(|| state.point_of(&subject.design, middle));
        let function = grid_index(subject.design.size(), point)[state.direction];
        state.go_to_row(&subject.design, point);
        let id = ControlPointId { patch: subject.index, index: point };
        ui.horizontal(|ui| {
            state.choose_direction(ui);
            self.weight_controls(ui, state, editor, id, function);
            ui.separator();
            state.parameter_slider(ui);
        });
        state.follow_editor(editor);
        let Some(patch) = state.patch() else { return };
        let curve = state.curve(patch);
        let t = state.param(patch)[state.direction];
        let figure = ui.available_rect_before_wrap();
        let pen = FigurePainter::new(ui.painter(), figure);
        pen.painter.rect_filled(figure, 5, pen.theme.background);
        orbit(
            &mut self.camera,
            &interactive_area(ui, figure, "Projection").on_hover_cursor(CursorIcon::Grab),
        );
        self.paint_projection(&pen, &curve, t);
        let kind = conic_of(&curve, t).map_or("Rational spline", ConicKind::label);
        let title =
            pen.heading(figure.min + vec2(pen.em(12.0), pen.em(6.0)), kind, pen.theme.text_strong);
        let about =
            "The plain B-spline through\n(w x, w y, w), seen from the\norigin on the plane w = 1";
        pen.text(
            title.left_bottom() + vec2(0.0, 4.0),
            Align2::LEFT_TOP,
            about,
            12.0,
            pen.theme.text_dim,
        );
    }

    fn weight_controls(
        &mut self,
        ui: &mut Ui,
        state: &TeachingState,
        editor: &mut Editor,
        id: ControlPointId,
        function: usize,
    ) {
        let Some(patch) = state.patch() else { return };
        let mut weight = patch.weights()[id.index];
        let scale = Theme::of(ui.ctx()).type_scale;
        ui.label(format!("{} =", indexed('w', id.index)));
        let prop = Property::new("Weight", "The weight of the selected control point");
        let is_typed = PropertyForm::new(editor.document()).view_cell(
            ui,
            prop.above(0.0),
            60.0 * scale,
            &mut weight,
        );
        let slider =
            Slider::new(&mut weight, WEIGHTS).logarithmic(true).clamping(SliderClamping::Edits);
        let response = widgets::slider(ui, prop, 150.0 * scale, slider);
        if response.is_pointer_button_down_on() && !std::mem::replace(&mut self.is_sliding, true) {
            editor.begin_gesture("Change weight");
        }
        let mut wanted = response
            .changed()
            .then(|| significant(weight, 3).parse().unwrap_or(weight))
            .or(is_typed.then_some(weight));
        for conic in [ConicKind::Circle, ConicKind::Parabola] {
            let Some(conic_weight) = arc_weight(&state.curve(patch), function, conic) else {
                continue;
            };
            if widgets::tab(
                ui,
                conic.label(),
                "Take the weight that makes this conic",
                (conic_weight / weight - 1.0).abs() < 1e-9,
            )
            .clicked()
            {
                wanted = Some(conic_weight);
            }
        }
        if let Some(weight) = wanted {
            let result = editor.edit_geometry("Change weight", |model, design| {
                edit::set_weight(model, design, id, weight.into())
            });
            report_edit_error(editor, result);
        }
        if !response.is_pointer_button_down_on() && std::mem::take(&mut self.is_sliding) {
            editor.commit_gesture();
        }
    }

    fn paint_projection(&self, pen: &FigurePainter, curve: &Patch, t: f64) {
        // The curve is drawn in its own plane, centred and scaled to a size of 2.
        let (low, high) = bounds_of(curve.points().iter().copied());
        let flat = |point: DVec3| {
            let at = (point - low.midpoint(high)) * 2.0 / (high - low).max_element().max(1e-300);
            match (high - low).min_position() {
                _ if high.z == low.z => at.with_z(1.0),
                axis => DVec3::new(at[(axis + 1) % 3], at[(axis + 2) % 3], 1.0),
            }
        };
        let net: Vec<DVec3> = curve.points().iter().map(|&point| flat(point)).collect();
        let lifted: Vec<DVec3> = net.iter().zip(curve.weights()).map(|(&at, &w)| at * w).collect();
        let Ok(plain) = Patch::new(curve.axes().to_vec(), lifted.clone(), None) else { return };
        let (near, far) = bounds_of(net.iter().copied());
        let near = near - DVec3::new(0.25, 0.25, 0.0);
        let far = far + DVec3::new(0.25, 0.25, 0.0);
        let plane = [near, near.with_x(far.x), far, near.with_y(far.y)];
        let room = inset(pen.painter.clip_rect(), [pen.em(20.0); 4]);
        let view = SpaceView::fitted(
            self.camera,
            room,
            lifted.iter().copied().chain(plane).chain([DVec3::ZERO]),
        );
        let [a, b, c, d] = plane.map(|corner| view.at(corner));
        let origin = view.at(DVec3::ZERO);
        pen.band([[a, b], [d, c]], pen.theme.raised.gamma_multiply(0.7));
        pen.label_beside(c, vec2(2.0, 0.0), "w = 1", pen.theme.text_dim);
        let ray = |on_plane: DVec3, above: DVec3| {
            [origin, view.at(if above.z > 1.0 { above } else { on_plane })]
        };
        net.iter().zip(&lifted).for_each(|(&a, &b)| pen.line(ray(a, b), 0.6, pen.theme.ghost));
        for (polygon, colour) in [(&net, pen.theme.net), (&lifted, pen.theme.accent)] {
            pen.dashed(view.path(polygon), 1.0, colour);
        }
        for line in polylines(&plain, plain.domain()) {
            pen.line(
                line.iter().map(|&point| view.at(point / point.z)),
                2.2,
                pen.theme.text_strong,
            );
            pen.line(view.path(&line), 2.2, pen.theme.accent);
        }
        for (index, (&below, &above)) in net.iter().zip(&lifted).enumerate() {
            pen.ring(view.at(below), 3.5, pen.colour(index));
            pen.dot(view.at(above), 4.5, pen.colour(index));
        }
        let point = plain.point([t, 0.0, 0.0]);
        pen.line(ray(point / point.z, point), 1.2, pen.theme.text);
        pen.dot(view.at(point), 4.0, pen.theme.accent);
        pen.dot(view.at(point / point.z), 4.0, pen.theme.text_strong);
        pen.dot(origin, 3.0, pen.theme.text_dim);
    }
}

/// Paints the rest of the ellipse that the marked span is a part of.
pub(super) fn paint_on_shape(pen: &FigurePainter, view: &SpaceView, state: &TeachingState) {
    let Some(patch) = state.patch() else { return };
    let rest = complementary_arc(&state.curve(patch), state.param(patch)[state.direction]);
    pen.dashed(view.path(&rest), 1.0, pen.theme.construction);
}
