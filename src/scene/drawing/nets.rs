//! Draws the control nets, the highlighted parts of patches, and the gaps between patches.

use std::collections::HashSet;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{ModelView, ShownResults};
use crate::error::Key;
use crate::model::{Design, Placement};
use crate::resolved::Site;
use crate::scene::camera::is_spatial;
use crate::scene::picture::{FaceId, Scene};
use crate::scene::{MarkRole, ModelItem, Overlay, OverlayMark, handle_radius};
use crate::spline::Patch;
use crate::units::Quantity;

/// The radius of a control point of weight 1, in a net that leaves room for it.
const HANDLE_RADIUS: f32 = 4.0;

/// A refined net with more points than this is left out: it would be a grey wash.
const MOST_REFINED_POINTS: f64 = 40_000.0;
/// More control nets than this would bury the model, so they are not all shown unasked.
const MOST_NETS: usize = 12;
/// With more faces than this lit at once, they get no outlines.
const MOST_OUTLINED_FACES: usize = 24;
const HOVER_WIDTH: f32 = 1.5;
const SELECTED_FACE_WIDTH: f32 = 2.0;
const EDGE_WIDTH: f32 = 3.0;

/// The patches whose control nets are drawn.
#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window uses some parts"))]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum NetScope {
    /// Those that are selected and can be edited. A plane model or a few lone curves hide nothing
    /// behind their nets, and so show them all.
    #[default]
    Selected,
    Editable,
    All,
}

impl<'a> ModelView<'a> {
    /// Returns the patches whose control nets are drawn, and can be picked.
    pub(crate) fn shown_nets(&self) -> Vec<(usize, &'a Arc<Patch>)> {
        let summary = self.design_summary();
        let mut nets: Vec<_> = self.control_nets().filter(|_| self.layers.net).collect();
        if self.net_scope != NetScope::All {
            nets.retain(|&(patch, _)| summary.is_editable.get(patch) == Some(&true));
        }
        let is_plane = !is_spatial(summary.bounds)
            && (self.camera.is_plan_view() || self.scene.is_none_or(Scene::is_flat));
        let are_curves = || self.model.design.patches.iter().all(|patch| patch.dimension() == 1);
        if self.net_scope == NetScope::Selected
            && !(nets.len() <= MOST_NETS && (is_plane || are_curves()))
        {
            let is_few = self.selected().count() <= MOST_NETS;
            let patch_of = |item: &ModelItem| match item {
                &ModelItem::Point { patch, .. } => Some(patch),
                ModelItem::Place(place) => is_few.then_some(place.patch),
                _ => None,
            };
            // In a plane, the patch under the pointer offers its handles without a click.
            let wanted = self.selected().chain(self.hover.filter(|_| is_plane));
            let wanted: HashSet<usize> = wanted.filter_map(patch_of).collect();
            nets.retain(|(patch, _)| wanted.contains(patch));
        }
        nets
    }

    /// Draws the marks that belong to the shape: highlights, nets, gaps and figures.
    pub(crate) fn draw_geometry(&self, results: Option<&ShownResults<'_>>, overlay: &mut Overlay) {
        let design = &self.model.design;
        let hovered = self.hover.map(ModelItem::members).unwrap_or_default();
        let hovered = hovered.iter().filter(|item| !self.is_selected(item));
        let selected = self.selected().map(|item| (item, MarkRole::Selected));
        let highlighted = selected.chain(hovered.map(|item| (item, MarkRole::Hover)));
        let highlighted = highlighted.filter(|(item, _)| !self.is_item_hidden(item));
        let (points, places): (Vec<_>, Vec<_>) =
            highlighted.partition(|(item, _)| matches!(item, ModelItem::Point { .. }));
        // The outline of the design would stand apart from the faces of a body that has moved.
        let has_moved = results.is_some_and(|it| it.deformation != 0.0 || it.lift != DVec3::ZERO);
        let has_outlines = places.len() <= MOST_OUTLINED_FACES && !has_moved;
        for (item, role) in places {
            self.draw_place(item, role, has_outlines, overlay);
        }
        self.draw_nets(design, overlay);
        for (item, role) in points {
            self.draw_point(item, role, overlay);
        }
        self.draw_gaps(design, overlay);
        // The figures are faded on a deformed body, where they would hide the opening of a crack.
        let is_deformed = results.is_some_and(|results| results.deformation != 0.0);
        overlay.faded(if is_deformed { 0.35 } else { 1.0 }, |overlay| self.draw_figures(overlay));
    }

    fn draw_nets(&self, design: &Design, overlay: &mut Overlay) {
        for patch in (0..design.patches.len())
            .filter(|&patch| self.layers.refined_net && !self.is_patch_hidden(patch))
        {
            let sizes =
                design.recipes[patch].refined_sizes(&design.patches[patch]).unwrap_or_default();
            if sizes.iter().map(|axis| axis.count).product::<f64>() <= MOST_REFINED_POINTS
                && let Ok(refined) = design.refined(patch)
            {
                overlay.net(Arc::new(refined), 1.5, MarkRole::RefinedNet);
            }
        }
        overlay.faded(self.handle_opacity, |overlay| {
            for (index, patch) in self.shown_nets() {
                overlay.net(patch.clone(), self.net_radius(design, index), MarkRole::Net);
            }
        });
    }

    /// Returns the radius of the handles of a patch. They shrink where they would crowd one
    /// another.
    fn net_radius(&self, design: &Design, patch: usize) -> f32 {
        let (low, high) = self.design_summary().bounds;
        let size = design.patches[patch].size();
        let spacing =
            low.distance(high) * self.camera.scale / size.into_iter().max().unwrap_or(1) as f64;
        (spacing as f32 / 6.0).clamp(1.25, HANDLE_RADIUS)
    }

    /// Draws a highlighted control point. It stays in front of the body, so that a drag never loses
    /// it.
    fn draw_point(&self, item: &ModelItem, role: MarkRole, overlay: &mut Overlay) {
        let &ModelItem::Point { patch, index } = item else { return };
        let design = &self.model.design;
        let shape = &design.patches[patch];
        let at = self.camera.project(shape.points()[index]);
        let radius = handle_radius(self.net_radius(design, patch), shape.weights()[index]);
        if self.camera.is_in_viewport(at, 8.0) {
            overlay.handle(at, radius + 1.0, true, role);
        }
    }

    /// Highlights a place, or the faces that a support or a load is on.
    fn draw_place(
        &self,
        item: &ModelItem,
        role: MarkRole,
        has_outline: bool,
        overlay: &mut Overlay,
    ) {
        let design = &self.model.design;
        let document = self.document();
        let sites_of = |placement: Option<Placement<'_>>| -> Vec<Site> {
            let on_places = placement.filter(|placement| placement.at.is_none());
            on_places
                .and_then(|it| it.sites(document, design, &Key::default()).ok())
                .unwrap_or_default()
        };
        let sites = match *item {
            // The sheet of a process is in the picture, but not in the design.
            ModelItem::Place(ref place) if place.patch >= design.patches.len() => {
                let face = FaceId { patch: place.patch, side: None };
                return overlay.push(OverlayMark::Face(face), role);
            }
            ModelItem::Place(ref place) => vec![place.site(design)],
            ModelItem::Support(index) => {
                sites_of(document.supports.get(index).map(|it| it.placement()))
            }
            ModelItem::Load(index) => sites_of(document.loads.get(index).map(|it| it.placement())),
            _ => return,
        };
        let has_outline = has_outline && sites.len() <= MOST_OUTLINED_FACES;
        for site in sites.into_iter().filter(|site| !self.is_patch_hidden(site.patch)) {
            let is_face = site.part.dimension() > 1;
            let width = match role {
                _ if !is_face => EDGE_WIDTH,
                MarkRole::Hover => HOVER_WIDTH,
                _ => SELECTED_FACE_WIDTH,
            };
            overlay.light_up(design, site, role);
            if has_outline || !is_face {
                overlay.draw_outline(design, site, &self.camera, width, role);
            }
        }
        if let ModelItem::Place(place) = item
            && place.is_whole()
            && design.has_sides(place.patch)
            && self.design_summary().is_editable.get(place.patch) == Some(&true)
            && self.selected().eq([item])
        {
            self.draw_directions(design, place.patch, overlay);
        }
    }

    /// Names the parametric directions at the first corner of a patch.
    fn draw_directions(&self, design: &Design, patch: usize, overlay: &mut Overlay) {
        let shape = &design.patches[patch];
        let frame = shape.frame(shape.domain().at([0.02; 3]));
        let at = self.camera.project(frame.point);
        for direction in 0..shape.dimension() {
            let along = self.camera.project_direction(frame.tangents[direction]);
            if along.length() > 0.2 {
                let name = crate::spline::DIRECTION_NAMES[direction];
                overlay.arrow(at, at + along * 34.0, 1.5, MarkRole::Annotation);
                overlay.label(at + along * 30.0, along, name, MarkRole::Annotation);
            }
        }
    }

    fn draw_gaps(&self, design: &Design, overlay: &mut Overlay) {
        for gap in self
            .design_summary()
            .gaps
            .iter()
            .filter(|gap| self.shows_gaps && !self.is_patch_hidden(gap.stretch.patch))
        {
            overlay.draw_site(design, gap.stretch, &self.camera, 2.0, MarkRole::Warning);
            let width = self.format_quantity(gap.width, Quantity::Length);
            let at = self.camera.project(gap.at) + DVec2::X * 8.0;
            let text = format!("Not joined: gap of {width}");
            overlay.at_depth_of(gap.at, |it| it.label(at, DVec2::X, text, MarkRole::Warning));
        }
    }
}
