//! The questions that tools, commands and the window ask of the editor.

use glam::DVec3;
use indexmap::IndexSet;

use super::overlays::compose;
use super::pointer::hits::sharp_corners;
use super::pointer::picking::PickRay;
use super::{Editor, ToolKind};
use crate::edit::{ControlPointId, PointDrag, SizeKind, inherited_thickness};
use crate::error::{Key, Result};
use crate::model::figure::{Figure, FigureDraft, FigurePoint};
use crate::model::process::ProcessDimension;
use crate::model::{Number, Place};
use crate::scene::camera::is_spatial;
use crate::scene::drawing::{ModelView, NetScope, OverlayLayers, ShownResults};
use crate::scene::plots::BodyPoint;
use crate::scene::{ModelItem, Overlay};
use crate::spline::Param;
use crate::units::Quantity;

/// Points are placed in the xy plane while the cosine between z and the line of sight is above
/// this.
const LEAST_PLAN_FACING: f64 = 0.3;

impl Editor {
    /// Returns the model as it is drawn now.
    pub(super) fn view(&self) -> ModelView<'_> {
        // The tools that work on control points show the net whatever the layers say.
        let works_on_points = matches!(self.tool(), ToolKind::Weight | ToolKind::AddPoint);
        let net = self.layers.net || works_on_points;
        let shows_all = works_on_points || self.is_teaching;
        ModelView {
            model: &self.current,
            cache: &self.cache,
            camera: self.camera,
            scene: self.scene.as_ref(),
            layers: OverlayLayers { net, ..self.layers },
            selection: Some(&self.selection),
            hover: self.hover.as_ref(),
            has_pointer: self.input.is_inside,
            hidden: Some(&**self.hidden()).filter(|hidden| !hidden.is_empty()),
            mirrors: &self.mirrors,
            extrusion: self.extrusion,
            net_scope: if shows_all { NetScope::Editable } else { NetScope::Selected },
            // Tools that pick sides have no use for handles.
            handle_opacity: if self.tool().works_on_body() { 0.35 } else { 1.0 },
            shows_gaps: !self.is_dragging(),
        }
    }

    /// Returns everything that is drawn over the model.
    pub(crate) fn overlay(&self, results: Option<&ShownResults<'_>>) -> Overlay {
        compose(self, results)
    }

    /// Returns the box that a fitted view shows.
    pub(crate) fn bounds(&self) -> (DVec3, DVec3) {
        self.view().bounds()
    }

    /// How many of x, y and z the physics lets the geometry use.
    pub(super) fn free_axis_count(&self) -> usize {
        self.view().free_axis_count()
    }

    /// Formats `value` with its unit.
    pub(super) fn format_quantity(&self, value: f64, quantity: Quantity) -> String {
        self.view().format_quantity(value, quantity)
    }

    /// The line of sight under the pointer.
    pub(super) fn pick_ray(&self) -> PickRay<'_> {
        PickRay {
            camera: &self.camera,
            screen: self.input.pointer,
            section: self.section,
            sees_through: self.layers.sees_through,
        }
    }

    /// Whether the model, with the tools of its process, lies in a plane of constant z.
    pub(super) fn is_flat(&self) -> bool {
        !is_spatial(self.view().design_summary().bounds)
            && self.current.rigid_tools.set_up.is_none_or(|set_up| set_up.section_y().is_none())
    }

    /// Whether dragging the view turns it. A plane model seen from above is panned instead.
    pub(crate) fn orbits(&self) -> bool {
        let physics = self.document().physics();
        physics.is_some_and(|physics| physics.axes().contains(&2))
            || !(self.is_flat() && self.camera.is_plan_view())
    }

    /// The point to turn the view about, for a drag that starts at the pointer.
    pub(crate) fn orbit_pivot(&self) -> DVec3 {
        let (low, high) = self.bounds();
        let fills_view =
            low.distance(high) * self.camera.scale > 1.5 * self.camera.size.max_element();
        let under = fills_view.then(|| self.pick_geometry().front_hit(self.pick_ray())).flatten();
        under.map_or(low.midpoint(high), |hit| hit.point)
    }

    /// Returns the axis perpendicular to the plane in which points move: z if that plane can be
    /// seen, and otherwise the axis that faces the eye most.
    pub(super) fn work_plane_normal(&self, is_drag: bool) -> usize {
        let eye = self.camera.toward_eye().abs();
        let prefers_z = (!is_drag || self.is_flat()) && eye.z > LEAST_PLAN_FACING;
        if self.free_axis_count() < 3 || prefers_z { 2 } else { eye.max_position() }
    }

    pub(super) fn evaluate_text(&self, text: &str, quantity: Quantity) -> Result<f64> {
        let scope = &self.current.design.scope;
        scope.value(&self.document().units.read(text, quantity, scope)?, &Key::default())
    }

    /// The value that is being typed, if any is.
    pub(super) fn typed_value(&self, quantity: Quantity) -> Result<Option<f64>> {
        let typed = Some(self.input.typed_text.trim()).filter(|text| !text.is_empty());
        typed.map(|text| self.evaluate_text(text, quantity)).transpose()
    }

    /// Returns the length that is being typed, if any is. A formula is kept as a formula.
    pub(super) fn typed_length(&self) -> Result<Option<Number>> {
        let text = self.input.typed_text.trim();
        let scope = &self.current.design.scope;
        let read = || self.document().units.read(text, Quantity::Length, scope);
        (!text.is_empty()).then(read).transpose()
    }

    /// Returns the editable form of `figure`, or `None` while the document is invalid.
    pub(crate) fn figure_draft(&self, figure: Figure) -> Option<&FigureDraft> {
        self.view().all_figure_drafts().iter().find(|draft| draft.figure == figure)
    }

    pub(super) fn sole_selection(&self) -> Option<&ModelItem> {
        self.selection.first().filter(|_| self.selection.len() == 1)
    }

    /// The selected control points, and those of the selected places.
    pub(super) fn selected_points(&self) -> Vec<ControlPointId> {
        let Ok(design) = self.design() else { return Vec::new() };
        let points = self.selection.iter().flat_map(|item| match item {
            &ModelItem::Point { patch, index } => vec![ControlPointId { patch, index }],
            ModelItem::Place(place) => place.control_points(design),
            _ => Vec::new(),
        });
        points.collect::<IndexSet<_>>().into_iter().collect()
    }

    pub(super) fn selected_places(&self) -> impl Iterator<Item = &Place> {
        self.selection.iter().filter_map(|item| match item {
            ModelItem::Place(place) => Some(place),
            _ => None,
        })
    }

    /// Returns the patches of which anything but a hole is selected.
    pub(super) fn selected_patches(&self) -> Vec<usize> {
        let is_of_hole =
            |item: &&ModelItem| matches!(item.stroke(self.document()), Some((Figure::Hole(..), _)));
        let patches =
            self.selection.iter().filter(|item| !is_of_hole(item)).filter_map(ModelItem::patch);
        patches.collect::<IndexSet<_>>().into_iter().collect()
    }

    /// The holes, inclusions and cracks of which anything is selected, without those of the
    /// patches that are selected whole.
    pub(super) fn selected_figures(&self) -> Vec<Figure> {
        let mut figures = Vec::new();
        for (figure, _) in self.selection.iter().filter_map(|item| item.stroke(self.document())) {
            let is_carried = figure
                .patch()
                .is_some_and(|patch| self.selection.contains(&ModelItem::whole_patch(patch)));
            if !(is_carried || matches!(figure, Figure::Outline(_)) || figures.contains(&figure)) {
                figures.push(figure);
            }
        }
        figures
    }

    pub(super) fn selected_dimension(&self) -> Option<ProcessDimension> {
        match self.sole_selection() {
            Some(&ModelItem::Dimension(dimension)) => Some(dimension),
            _ => None,
        }
    }

    /// The one selected stroke, if it has a size.
    pub(super) fn sized_stroke(&self) -> Option<(&FigureDraft, usize, SizeKind)> {
        let item = self.sole_selection()?;
        let (figure, stroke) = item.stroke(self.document())?;
        let draft = self.figure_draft(figure)?;
        let (size, _) = draft.size(stroke)?;
        (size == SizeKind::Diameter || !matches!(item, ModelItem::Node(_)))
            .then_some((draft, stroke, size))
    }

    /// Whether the selection holds anything that can be moved.
    pub(super) fn has_selected_shape(&self) -> bool {
        !(self.selected_patches().is_empty() && self.selected_figures().is_empty())
    }

    /// Prepares the drag of all selected points and figures.
    pub(super) fn drag_of_selection(&self) -> PointDrag {
        let document = self.document();
        let design = &self.current.design;
        let point_drag = PointDrag::new(
            document,
            design,
            &self.selected_points(),
            self.selection_keeps_joints(),
        );
        point_drag.with_figures(document, design, &self.selected_figures())
    }

    /// Whether moving the selection keeps its joints closed. Whole patches move away from their
    /// neighbours, whereas points and sides take the neighbours along.
    pub(super) fn selection_keeps_joints(&self) -> bool {
        let is_part = |item: &ModelItem| {
            item.patch().is_some_and(|patch| *item != ModelItem::whole_patch(patch))
        };
        self.selection.iter().any(is_part)
    }

    /// The patch under the pointer, and its parameters there.
    pub(crate) fn patch_point_under(&self) -> Option<(usize, Param)> {
        let geometry = self.pick_geometry();
        let hit = geometry
            .front_hit(self.pick_ray())
            .or_else(|| geometry.pick(self.pick_ray(), |_, _| true))?;
        Some((
            hit.place.patch,
            self.current.design.site_param(hit.place.site(&self.current.design), hit.param),
        ))
    }

    /// The point of the solved body, as it is drawn, that is under the pointer.
    pub(crate) fn solved_point_under(&self) -> Option<BodyPoint> {
        self.result_cache.pointed.get()
    }

    /// The corner that can be rounded within `reach` of `point`.
    pub(crate) fn corner_at(&self, point: DVec3, reach: f64) -> Option<FigurePoint> {
        let near = sharp_corners(self).filter(|(_, at)| at.distance(point) <= reach);
        near.min_by(|(_, a), (_, b)| a.distance(point).total_cmp(&b.distance(point)))
            .map(|(corner, _)| corner)
    }

    /// The thickness that a surface would be drawn with, if its physics has one.
    pub(crate) fn thickness_for_new_region(&self) -> Option<Number> {
        let document = self.document();
        let thickness =
            || self.settings.thickness.clone().unwrap_or_else(|| inherited_thickness(document));
        document.section_keys().contains(&"thickness").then(thickness)
    }

    /// Whether the pointer is in the viewport.
    pub(crate) fn has_pointer(&self) -> bool {
        self.input.is_inside
    }
}
