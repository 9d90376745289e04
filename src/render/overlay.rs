//! Paints the marks of an [`Overlay`], and the coordinate axes, with egui.

use std::sync::Arc;

use eframe::egui::{Align2, Color32, Galley, Painter, Pos2, Rect, Shape, Stroke, Vec2, vec2};
use glam::{DVec2, DVec3};

use super::Scene;
use super::net::{DrawnNet, NetBatch};
use super::theme::Theme;
use crate::scene::labels::{LabelLayout, LabelRoom};
use crate::scene::{Camera, MarkRole, Overlay, OverlayMark, ScreenRect, StyledMark};

const DASH: f32 = 5.0;
const DASH_GAP: f32 = 3.5;
const LABEL_PADDING: Vec2 = vec2(5.0, 2.0);
const WIDEST_LABEL: f32 = 400.0;
const HALO_WIDTH: f32 = 2.0;
const HALO_OPACITY: f32 = 0.55;
const PLATE_OPACITY: f32 = 0.88;
const AXIS_LENGTH: f32 = 28.0;

/// Paints `overlay`, whose points count from the top left corner of `rect`.
pub(crate) fn paint_overlay(painter: &Painter, rect: Rect, overlay: &Overlay, camera: &Camera) {
    let theme = Theme::of(painter.ctx());
    let painter = painter.with_clip_rect(rect);
    let place = |at: &DVec2| rect.min + vec2(at.x as f32, at.y as f32);
    let places = |points: &[DVec2]| -> Vec<Pos2> {
        points.iter().map(place).filter(|at| at.is_finite()).collect()
    };
    // A rim in the background's colour sets a glyph off from a body of any colour.
    for StyledMark { mark, role, opacity, .. } in &overlay.marks {
        let colour = theme.background.gamma_multiply(HALO_OPACITY * opacity);
        let halo = |width: f32| Stroke::new(width * theme.line_scale + HALO_WIDTH, colour);
        match mark {
            _ if !matches!(role, MarkRole::Support | MarkRole::Load | MarkRole::Reaction) => {}
            OverlayMark::Line { points, width, dashed: false } => {
                painter.line(places(points), halo(*width));
            }
            OverlayMark::Polygon { points } => {
                painter.add(Shape::closed_line(places(points), halo(0.0)));
            }
            _ => {}
        }
    }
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
            OverlayMark::Band { rungs } => {
                // A mesh has no soft edges, which would show as seams between its pieces.
                let mut mesh = eframe::egui::Mesh::default();
                rungs.iter().flatten().for_each(|at| mesh.colored_vertex(place(at), colour));
                for last in 2..mesh.vertices.len() as u32 {
                    mesh.add_triangle(last - 2, last - 1, last);
                }
                painter.add(Shape::mesh(mesh));
            }
            // These are drawn with the scene.
            OverlayMark::Face(_) | OverlayMark::Tool(_) => {}
            OverlayMark::Handle { at, radius, filled } => {
                let fill = if *filled { colour } else { theme.handle.gamma_multiply(*opacity) };
                painter.circle(place(at), radius * theme.type_scale, fill, stroke(1.25));
            }
            OverlayMark::Label { at, pivot, text, .. } => {
                let galley = label_galley(&painter, rect, text);
                let size = galley.size() + 2.0 * LABEL_PADDING;
                let corner = place(at) - size * vec2(pivot.x as f32, pivot.y as f32);
                // The plate of a faint label is no fainter, or the text would be lost on the body.
                let plate = theme.background.gamma_multiply(PLATE_OPACITY);
                painter.rect_filled(Rect::from_min_size(corner, size), 4, plate);
                painter.galley(corner + LABEL_PADDING, galley, colour);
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

/// Lays out the text of a label in the viewport `rect`. A long one wraps.
fn label_galley(painter: &Painter, rect: Rect, text: &str) -> Arc<Galley> {
    let theme = Theme::of(painter.ctx());
    let width = (WIDEST_LABEL * theme.type_scale).min(0.7 * rect.width());
    painter.layout(text.to_owned(), theme.font(12.0), Color32::PLACEHOLDER, width)
}

/// What the labels of a viewport keep off.
pub(crate) struct LabelSurroundings<'a> {
    pub(crate) camera: &'a Camera,
    pub(crate) scene: Option<&'a Scene>,
    /// The parts of the window that no label may cover, such as the legend.
    pub(crate) reserved: &'a [Rect],
}

/// Places the labels of `overlay` in the viewport `rect`, at the size at which they are painted.
pub(crate) fn place_labels(
    painter: &Painter,
    rect: Rect,
    overlay: &mut Overlay,
    layout: &mut LabelLayout,
    surroundings: LabelSurroundings<'_>,
) {
    let LabelSurroundings { camera, scene, reserved } = surroundings;
    let to_points = |vector: Vec2| DVec2::new(vector.x.into(), vector.y.into());
    let reserved = reserved.iter().filter(|part| part.is_positive()).map(|part| ScreenRect {
        low: to_points(part.min - rect.min),
        high: to_points(part.max - rect.min),
    });
    let room = LabelRoom { camera, scene, reserved: reserved.collect() };
    let measure = |text: &str| label_galley(painter, rect, text).size() + 2.0 * LABEL_PADDING;
    layout.place(overlay, &room, |text| to_points(measure(text)));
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

/// Returns the square in the bottom left corner of `rect` that [`paint_axes`] draws in.
pub(crate) fn axes_room(theme: &Theme, rect: Rect, camera: &Camera) -> Rect {
    let side = axes_side(theme, camera);
    Rect::from_min_size(rect.left_bottom() - vec2(0.0, side), Vec2::splat(side))
}

/// Returns the side of that square.
pub(crate) fn axes_side(theme: &Theme, camera: &Camera) -> f32 {
    axes_inset(theme, camera) + (AXIS_LENGTH + 16.0) * theme.type_scale
}

/// The distance of the origin of the axes from the two nearest edges of the viewport.
fn axes_inset(theme: &Theme, camera: &Camera) -> f32 {
    if camera.is_plan_view() { 20.0 } else { (AXIS_LENGTH + 20.0) * theme.type_scale }
}

/// Paints the directions of x, y and z in the bottom left corner of `rect`.
pub(crate) fn paint_axes(painter: &Painter, rect: Rect, camera: &Camera) {
    let theme = Theme::of(painter.ctx());
    let length = AXIS_LENGTH * theme.type_scale;
    let inset = axes_inset(&theme, camera);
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
