//! Draws the control nets, the highlighted parts of patches, and the gaps between patches.

use std::sync::Arc;

use glam::DVec2;

use super::{ModelView, ShownResults};
use crate::model::Design;
use crate::scene::{MarkRole, ModelItem, Overlay, OverlayMark, handle_radius};
use crate::units::Quantity;

/// The radius of a control point of weight 1, in a net that leaves room for it.
const HANDLE_RADIUS: f32 = 4.0;

/// A refined net with more points than this is left out: it would be a grey wash.
const MOST_REFINED_POINTS: f64 = 40_000.0;

impl ModelView<'_> {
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
        for (item, role) in places {
            self.draw_item(design, item, role, overlay);
        }
        self.draw_nets(design, overlay);
        for (item, role) in points {
            self.draw_item(design, item, role, overlay);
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
                overlay.push(
                    OverlayMark::Net { patch: Arc::new(refined), radius: 1.5 },
                    MarkRole::RefinedNet,
                );
            }
        }
        if self.layers.net {
            overlay.faded(self.handle_opacity, |overlay| {
                for (index, patch) in self.control_nets() {
                    let radius = self.net_radius(design, index);
                    overlay.push(OverlayMark::Net { patch: patch.clone(), radius }, MarkRole::Net);
                }
            });
        }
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

    fn draw_item(&self, design: &Design, item: &ModelItem, role: MarkRole, overlay: &mut Overlay) {
        match item {
            &ModelItem::Point { patch, index } => {
                let shape = &design.patches[patch];
                let at = self.camera.project(shape.points()[index]);
                let radius = handle_radius(self.net_radius(design, patch), shape.weights()[index]);
                if self.camera.is_in_viewport(at, 8.0) {
                    overlay.handle(at, radius + 1.0, true, role);
                }
            }
            ModelItem::Place(place) => {
                let site = place.site(design);
                // The pointer is over a face most of the time, so a hovered face is highlighted
                // only lightly.
                let width =
                    if role == MarkRole::Hover && site.part.dimension() > 1 { 1.25 } else { 3.0 };
                overlay.draw_site(design, site, &self.camera, width, role);
                if place.is_whole() && design.has_sides(place.patch) && self.selected().eq([item]) {
                    self.draw_directions(design, place.patch, overlay);
                }
            }
            _ => {}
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
            overlay.label(at, DVec2::X, format!("Not joined: gap of {width}"), MarkRole::Warning);
        }
    }
}
