//! Paints the marks of an [`Overlay`], and the coordinate axes, with egui.

use eframe::egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use glam::{DVec2, DVec3};

use super::net::{DrawnNet, NetBatch};
use super::theme::Theme;
use crate::scene::{Camera, MarkRole, Overlay, OverlayMark, StyledMark};

const DASH: f32 = 5.0;
const DASH_GAP: f32 = 3.5;
const LABEL_PADDING: Vec2 = vec2(5.0, 2.0);
const AXIS_LENGTH: f32 = 28.0;

/// Paints `overlay`, whose points count from the top left corner of `rect`.
pub(crate) fn paint_overlay(painter: &Painter, rect: Rect, overlay: &Overlay, camera: &Camera) {
    paint_overlay_beside_legend(painter, rect, overlay, camera, Rect::NOTHING);
}

/// Paints `overlay` like [`paint_overlay`], but keeps labels out of the `legend` rectangle.
pub(crate) fn paint_overlay_beside_legend(
    painter: &Painter,
    rect: Rect,
    overlay: &Overlay,
    camera: &Camera,
    legend: Rect,
) {
    let theme = Theme::of(painter.ctx());
    let painter = painter.with_clip_rect(rect);
    let place = |at: &DVec2| rect.min + vec2(at.x as f32, at.y as f32);
    let places = |points: &[DVec2]| -> Vec<Pos2> {
        points.iter().map(place).filter(|at| at.is_finite()).collect()
    };
    let mut label_boxes: Vec<Rect> = Vec::new();
    // Nets that follow one another are drawn together.
    let runs = overlay.marks.chunk_by(|a, b| {
        matches!((&a.mark, &b.mark), (OverlayMark::Net { .. }, OverlayMark::Net { .. }))
            && a.role == b.role
            && a.opacity == b.opacity
    });
    for run in runs {
        let StyledMark { mark, role, opacity, .. } = &run[0];
        let colour = role_colour(&theme, *role).gamma_multiply(*opacity);
        let stroke = |width: f32| Stroke::new(width * theme.line_scale, colour);
        match mark {
            OverlayMark::Line { points, width, dashed: false } => {
                painter.line(places(points), stroke(*width));
            }
            OverlayMark::Line { points, width, dashed: true } => {
                painter.extend(Shape::dashed_line(&places(points), stroke(*width), DASH, DASH_GAP));
            }
            OverlayMark::Polygon { points } => {
                painter.add(Shape::convex_polygon(places(points), colour, Stroke::NONE));
            }
            // These are drawn with the scene.
            OverlayMark::Face(_) | OverlayMark::Tool(_) => {}
            OverlayMark::Handle { at, radius, filled } => {
                let fill = if *filled { colour } else { theme.handle.gamma_multiply(*opacity) };
                painter.circle(place(at), radius * theme.type_scale, fill, stroke(1.25));
            }
            OverlayMark::Label { at, pivot, text } => {
                let galley = painter.layout_no_wrap(text.clone(), theme.font(12.0), colour);
                let size = galley.size() + 2.0 * LABEL_PADDING;
                let corner = place(at) - size * vec2(pivot.x as f32, pivot.y as f32);
                let label_box = Rect::from_min_size(corner, size);
                if label_box.intersects(rect) {
                    let is_cut = label_box.intersects(legend) && place(at).x < legend.left();
                    let within = if is_cut { rect.with_max_x(legend.left()) } else { rect };
                    let label_box = place_label(label_box, &label_boxes, within);
                    painter.rect_filled(
                        label_box,
                        4,
                        theme.background.gamma_multiply(0.85 * opacity),
                    );
                    painter.galley(label_box.min + LABEL_PADDING, galley, colour);
                    label_boxes.push(label_box);
                }
            }
            OverlayMark::Net { .. } => {
                let patches = run.iter().filter_map(|styled| match &styled.mark {
                    OverlayMark::Net { patch, radius, hidden } => Some(DrawnNet {
                        patch: patch.clone(),
                        radius: radius * theme.type_scale,
                        hidden: hidden.clone(),
                    }),
                    _ => None,
                });
                let rim = if *role == MarkRole::Net {
                    theme.free_side.gamma_multiply(*opacity)
                } else {
                    colour
                };

                NetBatch {
                    patches: patches.collect(),
                    camera: *camera,
                    line_width: theme.line_scale,
                    line_colour: colour.gamma_multiply(0.8),
                    handle_rim: rim,
                    handle_fill: theme.handle.gamma_multiply(*opacity),
                }
                .paint(&painter, rect);
            }
        }
    }
}

/// Returns `label_box` moved into `within`, and up or down a few rows if that takes it clear of the
/// `others`.
fn place_label(label_box: Rect, others: &[Rect], within: Rect) -> Rect {
    let inward =
        (within.min - label_box.min).max(Vec2::ZERO) + (within.max - label_box.max).min(Vec2::ZERO);
    let label_box = label_box.translate(inward);
    let is_free = |moved: &Rect| {
        within.expand(0.5).contains_rect(*moved)
            && !others.iter().any(|other| other.intersects(*moved))
    };
    let rows = [0.0, 0.5, -0.5, 1.0, -1.0, 1.5, -1.5, 2.0, -2.0];
    let moved = rows.map(|rows| label_box.translate(vec2(0.0, rows * (label_box.height() + 2.0))));
    moved.into_iter().find(is_free).unwrap_or(label_box)
}

fn role_colour(theme: &Theme, role: MarkRole) -> Color32 {
    match role {
        MarkRole::Net => theme.net,
        MarkRole::RefinedNet | MarkRole::Guide => theme.construction,

        MarkRole::Selected => theme.selection,
        MarkRole::Hover => theme.hover,
        MarkRole::Support | MarkRole::Reaction => theme.support,
        MarkRole::Load => theme.load,
        MarkRole::Annotation => theme.text_strong,
        MarkRole::Tool => theme.text,
        MarkRole::Dimension => theme.accent,
        MarkRole::Tension => theme.series(1),
        MarkRole::Compression => theme.series(6),
        MarkRole::Warning => theme.warning,
        MarkRole::Error => theme.error,

        MarkRole::AxisX => theme.axes[0],
        MarkRole::AxisY => theme.axes[1],
        MarkRole::AxisZ => theme.axes[2],
    }
}

/// Paints the directions of x, y and z in the bottom left corner of `rect`.
pub(crate) fn paint_axes(painter: &Painter, rect: Rect, camera: &Camera) {
    let theme = Theme::of(painter.ctx());
    let length = AXIS_LENGTH * theme.type_scale;
    let inset = if camera.is_plan_view() { 20.0 } else { length + 20.0 * theme.type_scale };
    let origin = rect.left_bottom() + vec2(inset, -inset);
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| camera.toward_eye()[a].total_cmp(&camera.toward_eye()[b]));
    for axis in order {
        let seen = (camera.project_vector(DVec3::AXES[axis]) / camera.scale).as_vec2();
        let seen = vec2(seen.x, seen.y);
        let colour = theme.axes[axis];
        if seen.length() > 0.15 {
            let tip = origin + seen * length;
            painter.line_segment([origin, tip], Stroke::new(1.5 * theme.line_scale, colour));
            let at = tip + seen.normalized() * 8.0 * theme.type_scale;
            painter.text(
                at,
                Align2::CENTER_CENTER,
                ["x", "y", "z"][axis],
                theme.strong_font(12.0),
                colour,
            );
        }
    }
    painter.circle_filled(origin, 2.0 * theme.line_scale, theme.text_dim);
}
