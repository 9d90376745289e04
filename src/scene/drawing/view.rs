//! The read-only view of a model from which everything over its picture is drawn.

use std::sync::Arc;

use glam::DVec3;

use super::nets::NetScope;
use super::snapshot::DesignSummary;
use super::{DocumentSnapshot, ShownChecks, ShownResults, SnapshotCache};
use crate::model::Document;
use crate::model::figure::FigureDraft;
use crate::physics::{Embedding, Physics};
use crate::scene::picture::{Plane, Scene};
use crate::scene::{Camera, HiddenItems, MarkRole, ModelItem, Overlay, Selection};
use crate::spline::{Patch, bounds_of};
use crate::text::value_text;
use crate::units::{Quantity, Units};

/// Which overlays are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OverlayLayers {
    pub(crate) net: bool,
    pub(crate) refined_net: bool,
    /// Whether the symbols of supports and loads are drawn.
    pub(crate) glyphs: bool,
    /// Whether the dimensions of a process, and those of selected curves, are drawn.
    pub(crate) dimensions: bool,
    pub(crate) probes: bool,
    pub(crate) reactions: bool,
    pub(crate) extremes: bool,
    pub(crate) flux_arrows: bool,
    pub(crate) principal_directions: bool,
    /// Whether the enriched control points are drawn, with the rings over which the stress
    /// intensity factors are integrated.
    pub(crate) enrichment: bool,
    /// Whether the marks behind the body are drawn faintly, and can be picked.
    pub(crate) sees_through: bool,
}

impl Default for OverlayLayers {
    fn default() -> Self {
        Self {
            net: true,
            refined_net: false,
            glyphs: true,
            dimensions: true,
            probes: true,
            reactions: true,
            extremes: true,
            flux_arrows: false,
            principal_directions: false,
            enrichment: false,
            sees_through: false,
        }
    }
}

/// A model, with where it is seen from and what is highlighted on it.
#[derive(Clone, Copy)]
pub(crate) struct ModelView<'a> {
    pub(crate) model: &'a DocumentSnapshot,
    pub(crate) cache: &'a SnapshotCache,
    pub(crate) camera: Camera,
    /// The body as it is drawn, which hides the marks behind it.
    pub(crate) scene: Option<&'a Scene>,
    pub(crate) layers: OverlayLayers,
    pub(crate) selection: Option<&'a Selection>,
    pub(crate) hover: Option<&'a ModelItem>,
    /// Whether the pointer is over the picture, and not over a panel.
    pub(crate) has_pointer: bool,
    /// What the user has hidden, if anything. It is neither drawn, picked nor fitted.
    pub(crate) hidden: Option<&'a HiddenItems>,
    /// The planes in which the body is shown mirrored.
    pub(crate) mirrors: &'a [Plane],
    /// The depth to which a plane body is shown extruded behind its plane.
    pub(crate) extrusion: f64,
    pub(crate) net_scope: NetScope,
    /// The opacity of control nets and of the handles of figures.
    pub(crate) handle_opacity: f32,
    /// Whether sides that nearly meet are marked.
    pub(crate) shows_gaps: bool,
}

impl<'a> ModelView<'a> {
    /// Returns a view with the usual layers, in which nothing is highlighted.
    pub(crate) fn new(model: &'a DocumentSnapshot, cache: &'a SnapshotCache) -> Self {
        Self {
            model,
            cache,
            camera: Camera::default(),
            scene: None,
            layers: OverlayLayers::default(),
            selection: None,
            hover: None,
            has_pointer: false,
            hidden: None,
            mirrors: &[],
            extrusion: 0.0,
            net_scope: NetScope::All,
            handle_opacity: 1.0,
            shows_gaps: true,
        }
    }

    /// Draws all that lies over a still picture of the model.
    pub(crate) fn overlay(&self, results: Option<&ShownResults<'_>>) -> Overlay {
        let mut overlay = Overlay::default();
        self.draw_geometry(results, &mut overlay);
        self.draw_analysis(results, ShownChecks::default(), &mut overlay);
        self.hide_marks_behind_body(&mut overlay);
        overlay
    }

    pub(super) fn document(&self) -> &'a Document {
        &self.model.document
    }

    /// Whether `item` is hidden, by itself or with the patches that it lies on.
    pub(crate) fn is_item_hidden(&self, item: &ModelItem) -> bool {
        self.hidden.is_some_and(|hidden| hidden.contains(item))
    }

    pub(crate) fn is_patch_hidden(&self, patch: usize) -> bool {
        self.hidden.is_some_and(|hidden| hidden.has_patch(patch))
    }

    /// Returns those of [`Self::all_figure_drafts`] that are not hidden.
    pub(crate) fn figure_drafts(&self) -> &'a [FigureDraft] {
        let all = self.all_figure_drafts();
        let Some(hidden) = self.hidden else { return all };
        let shown = all.iter().filter(|draft| !hidden.has_figure(draft.figure));
        self.cache.shown_drafts.get_or_init(|| shown.cloned().collect())
    }

    /// Returns the outlines, holes, inclusions and cracks, or none while the document is invalid.
    pub(crate) fn all_figure_drafts(&self) -> &'a [FigureDraft] {
        self.cache.drafts.get_or_init(|| match self.model.error {
            None => FigureDraft::all(self.document(), &self.model.design),
            Some(_) => Vec::new(),
        })
    }

    pub(crate) fn design_summary(&self) -> &'a DesignSummary {
        self.cache.summary.get_or_init(|| DesignSummary::new(self.model))
    }

    /// Returns the bounding box of the patches that are not hidden. If there are none, its lower
    /// corner lies above its upper one.
    fn shown_patch_bounds(&self) -> (DVec3, DVec3) {
        let summary = self.design_summary();
        let Some(hidden) = self.hidden else { return summary.bounds };
        let boxes = summary.patch_bounds.iter().enumerate();
        let shown = boxes.filter(|&(patch, _)| !hidden.has_patch(patch));
        bounds_of(shown.flat_map(|(_, &(low, high))| [low, high]))
    }

    /// The patches in view that have control points, which regions do not.
    pub(crate) fn control_nets(&self) -> impl Iterator<Item = (usize, &'a Arc<Patch>)> + use<'a> {
        let entries = &self.document().patches;
        let view = *self;
        let has_net = move |index: usize| {
            entries.get(index).is_some_and(|entry| !entry.is_region())
                && !view.is_patch_hidden(index)
        };
        self.model.design.patches.iter().enumerate().filter(move |&(index, _)| has_net(index))
    }

    pub(super) fn selected(&self) -> impl Iterator<Item = &'a ModelItem> + use<'a> {
        self.selection.into_iter().flatten()
    }

    pub(super) fn is_selected(&self, item: &ModelItem) -> bool {
        self.selection.is_some_and(|selection| selection.contains(item))
    }

    pub(super) fn role_of(&self, item: &ModelItem, usual: MarkRole) -> MarkRole {
        match self.hover {
            _ if self.is_selected(item) => MarkRole::Selected,
            Some(hovered) if hovered == item => MarkRole::Hover,
            _ => usual,
        }
    }

    /// Returns the bounding box of the control points, or a blank sheet to draw on if there are
    /// none.
    pub(crate) fn bounds(&self) -> (DVec3, DVec3) {
        let width = match self.document().units {
            Units::Millimetre => 100.0,
            Units::Metre => 1.0,
            Units::Inch => 5.0,
            Units::None => 10.0,
        };
        let sheet = (
            DVec3::ZERO,
            DVec3::new(width, if self.free_axis_count() == 1 { 0.0 } else { 0.8 * width }, 0.0),
        );
        let (low, high) = self.shown_patch_bounds();
        let (least, most) = self.tool_bounds();
        let drawn = Some((low.min(least), high.max(most))).filter(|(low, high)| low.x <= high.x);
        let (low, high) = self
            .model
            .rigid_tools
            .set_up
            .map(|set_up| set_up.view_bounds())
            .or(drawn)
            .unwrap_or(sheet);
        (low - DVec3::Z * self.extrusion, high)
    }

    /// How many of x, y and z the physics lets the geometry use.
    pub(crate) fn free_axis_count(&self) -> usize {
        match self.document().physics().map(Physics::embedding) {
            Some(Embedding::AlongX) => 1,
            Some(Embedding::InXyPlane) => 2,
            Some(Embedding::Anywhere) | None => 3,
        }
    }

    /// Formats `value` with its unit.
    pub(crate) fn format_quantity(&self, value: f64, quantity: Quantity) -> String {
        value_text(value, self.document().units.symbol(quantity))
    }
}
