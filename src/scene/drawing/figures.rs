//! Draws figures: outlines, holes, inclusions and cracks, with their handles.

use glam::DVec3;

use super::ModelView;
use super::nets::NetScope;
use super::wireframe::polyline_in_space;
use crate::model::figure::{Figure, FigureDraft, FigurePoint, FigureStrokeKind, FigureVertex};
use crate::scene::camera::is_spatial;
use crate::scene::{MarkRole, ModelItem, Overlay};

/// A drawing with more curves than this shows the handles of the selected figure only.
const MOST_HANDLED_CURVES: usize = 200;

const HANDLE_RADIUS: f32 = 3.5;

impl ModelView<'_> {
    fn is_stroke_selected(&self, figure: Figure, stroke: Option<usize>) -> bool {
        let mut strokes = self.selected().filter_map(|item| item.stroke(self.document()));
        strokes.any(|(selected_figure, selected_stroke)| {
            selected_figure == figure && stroke.is_none_or(|stroke| stroke == selected_stroke)
        })
    }

    /// Returns the points that have a handle: corners and centres, and the control points of a
    /// selected spline. The ends of a fillet follow from its radius, so they have none.
    pub(crate) fn nodes(&self) -> Vec<(FigurePoint, DVec3)> {
        let count: usize = self.figure_drafts().iter().map(|draft| draft.strokes.len()).sum();
        let mut nodes = Vec::new();
        for draft in self.figure_drafts() {
            let figure = draft.figure;
            let is_selected = self.is_stroke_selected(draft.figure, None);
            let is_plain = draft.is_in_space() || !matches!(figure, Figure::Outline(_));
            let is_offered = self.layers.net && is_plain && count <= MOST_HANDLED_CURVES;
            let is_locked = figure
                .patch()
                .is_some_and(|patch| self.design_summary().is_editable.get(patch) == Some(&false));
            // In space, the trimming curves of a patch get their handles when its net would.
            let has_net = || match figure.patch() {
                Some(patch) if is_spatial(self.design_summary().bounds) => {
                    self.net_scope != NetScope::Selected
                        || self
                            .selected()
                            .any(|it| matches!(it, ModelItem::Place(place) if place.patch == patch))
                }
                _ => true,
            };
            if is_locked || !(is_selected || is_offered && has_net()) {
                continue;
            }
            let is_shown = |&FigureVertex { stroke, point }: &FigureVertex| {
                let curve = &draft.strokes[stroke];
                curve.kind != FigureStrokeKind::Spline
                    || [0, curve.points.len() - 1].contains(&point)
                    || self.is_stroke_selected(figure, Some(stroke))
            };
            let shown = draft.handles().into_iter().filter(is_shown);
            nodes.extend(
                shown.map(|vertex| {
                    (FigurePoint { figure, vertex }, draft.to_world(draft.at(vertex)))
                }),
            );
        }
        nodes
    }

    /// Each stroke of `draft` as points in space.
    pub(crate) fn polylines_in_space(&self, draft: &FigureDraft) -> Vec<Vec<DVec3>> {
        let traced = |stroke| {
            draft.curve(stroke).map(|curve| polyline_in_space(&curve, curve.domain(), &self.camera))
        };
        (0..draft.strokes.len()).map(|stroke| traced(stroke).unwrap_or_default()).collect()
    }

    /// Each stroke of `draft` as it is on the screen.
    #[cfg(feature = "gui")]
    pub(crate) fn screen_polylines(&self, draft: &FigureDraft) -> Vec<Vec<glam::DVec2>> {
        let project =
            |line: Vec<DVec3>| line.into_iter().map(|at| self.camera.project(at)).collect();
        self.polylines_in_space(draft).into_iter().map(project).collect()
    }

    pub(super) fn draw_figures(&self, overlay: &mut Overlay) {
        for draft in self.figure_drafts().iter().filter(|draft| draft.figure.patch().is_none()) {
            let item = ModelItem::of_stroke(self.document(), draft.figure, 0);
            let role = self.role_of(&item, MarkRole::Annotation);
            let width =
                if draft.figure.is_loop() && role == MarkRole::Annotation { 1.25 } else { 2.5 };
            for line in self.polylines_in_space(draft) {
                // A crack lies within a solid, where it would never be seen, so a faint face stands
                // for it in front of the body.
                if draft.is_crack_face {
                    let face: Vec<_> = line.iter().map(|&at| self.camera.project(at)).collect();
                    overlay.faded(0.25, |overlay| {
                        overlay.polygon(face.clone(), role);
                        overlay.line(face, width, role);
                    });
                }
                overlay.line_in_space(line, &self.camera, width, role);
            }
        }
        for draft in self.figure_drafts() {
            let splines = draft.strokes.iter().enumerate().filter(|(stroke, curve)| {
                curve.kind == FigureStrokeKind::Spline
                    && self.is_stroke_selected(draft.figure, Some(*stroke))
            });
            for (_, spline) in splines {
                let points: Vec<_> = spline.points.iter().map(|&at| draft.to_world(at)).collect();
                overlay.dashed_line_in_space(points, &self.camera, 1.0, MarkRole::Net);
            }
        }

        overlay.faded(self.handle_opacity, |overlay| {
            for (node, point) in self.nodes() {
                let at = self.camera.project(point);
                let role = self.role_of(&ModelItem::Node(node), MarkRole::Net);
                let is_highlighted = role != MarkRole::Net;
                let radius = HANDLE_RADIUS + f32::from(is_highlighted);
                overlay.at_depth_of(point, |it| it.handle(at, radius, is_highlighted, role));
            }
        });
    }
}
