//! The geometry of a design before any refinement, and the parts of it that conditions act on.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::RefinementRecipe;
use crate::error::Result;
use crate::geometry::trim::{Trim, TrimEdge};
use crate::spline::{ClosestPoint, Param, ParamBox, Patch, join_tolerance, model_size};

/// A point within this fraction of the model's size of the body is on it: people type few digits.
pub(crate) const POINT_TOLERANCE: f64 = 1e-4;

/// A part of a patch, given in parameters so that refinement does not change it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Site {
    pub(crate) patch: usize,
    /// The box of the patch's parameters. On an edge of a trim, it is in the parameter of that
    /// curve.
    pub(crate) part: ParamBox,
    pub(crate) edge: Option<usize>,
}

/// The evaluated patches, in the document's order, with their refinement recipes, trims, cracks and
/// inclusions.
#[derive(Clone, Debug, Default)]
pub(crate) struct DesignGeometry {
    pub(crate) patches: Vec<Arc<Patch>>,
    pub(crate) recipes: Vec<RefinementRecipe>,
    /// The outline and the holes of each patch that has any.
    pub(crate) trims: Vec<Option<Arc<Trim>>>,
    /// The points of each crack's path or face.
    pub(crate) cracks: Vec<Vec<DVec3>>,
    /// The boundary of each inclusion, in x and y.
    pub(crate) inclusions: Vec<Arc<Trim>>,
}

impl DesignGeometry {
    /// Returns patch `index` refined by its recipe.
    pub(crate) fn refined(&self, index: usize) -> Result<Patch> {
        self.recipes[index].apply(&self.patches[index])
    }

    /// Returns the size of the model: the diagonal of the box round all control points.
    pub(crate) fn size(&self) -> f64 {
        model_size(self.patches.iter().map(Arc::as_ref))
    }

    /// The distance within which points of the model count as the same.
    pub(crate) fn tolerance(&self) -> f64 {
        join_tolerance(self.patches.iter().map(Arc::as_ref))
    }

    /// Returns the spline that the parameters of `site` belong to: its patch, or the curve of its
    /// edge.
    pub(crate) fn site_geometry(&self, site: Site) -> &Patch {
        self.edge(site).map_or(&self.patches[site.patch], |edge| &edge.curve)
    }

    pub(super) fn edge(&self, site: Site) -> Option<&TrimEdge> {
        self.trims[site.patch].as_ref()?.edges.get(site.edge?)
    }

    /// Converts `param`, a parameter of `site`, to the parameters of the site's patch.
    pub(crate) fn site_param(&self, site: Site, param: Param) -> Param {
        self.edge(site).map_or(param, |edge| edge.param(param[0]))
    }

    /// The length, area or volume of `site`.
    pub(crate) fn site_measure(&self, site: Site) -> f64 {
        let patch = &self.patches[site.patch];
        match self.edge(site) {
            Some(edge) => edge.length(patch, [site.part.low[0], site.part.high[0]]),
            None if site.part == patch.domain() => self.measure(site.patch),
            None => patch.measure(site.part),
        }
    }

    /// Returns a quadrature rule over `site`: its parameters, each with the length, area or volume
    /// that it stands for. A point has the weight 1.
    #[cfg(feature = "gui")]
    pub(crate) fn site_quadrature(&self, site: Site) -> Vec<(Param, f64)> {
        /// A design has few elements, and a rational one needs many points.
        const EXTRA_POINTS: usize = 8;
        let patch = &self.patches[site.patch];
        if let Some(edge) = self.edge(site) {
            let rule = edge.quadrature(patch, [site.part.low[0], site.part.high[0]]);
            return rule.map(|(t, weight)| ([t, 0.0, 0.0], weight)).collect();
        }
        if let Some(trim) = self.trims[site.patch].as_ref().filter(|_| site.part == patch.domain())
        {
            return trim.quadrature(patch).collect();
        }
        let counts = patch.degrees().map(|degree| degree + EXTRA_POINTS);
        let on_element = |(spans, part): ([usize; 3], ParamBox)| {
            part.gauss(counts).map(move |(param, weight)| {
                (param, weight * patch.frame_in(spans, param).measure(&site.part))
            })
        };
        patch.elements_in(site.part).flat_map(on_element).collect()
    }

    /// The point of patch `index` that is nearest to `point` and is not trimmed away.
    pub(crate) fn closest(&self, index: usize, point: DVec3) -> ClosestPoint {
        let patch = &self.patches[index];
        let found = self.patches[index].closest(point);
        let at = DVec2::from_slice(&found.param);
        let Some(trim) = self.trims[index].as_ref().filter(|trim| !trim.contains(at)) else {
            return found;
        };
        let (edge, t) = trim.nearest(at);
        let param = patch.domain().clamp(trim.edges[edge].param(t));
        ClosestPoint {
            param,
            point: patch.point(param),
            distance: patch.point(param).distance(point),
        }
    }

    /// The length, area or volume of patch `index`, less what is trimmed away.
    pub(crate) fn measure(&self, index: usize) -> f64 {
        let patch = &self.patches[index];
        self.trims[index]
            .as_ref()
            .map_or_else(|| patch.measure(patch.domain()), |trim| trim.area(patch))
    }

    /// Whether the body is bounded by the sides of `patch`, rather than by an outline within them.
    pub(crate) fn has_sides(&self, patch: usize) -> bool {
        self.trims[patch].as_ref().is_none_or(|trim| !trim.has_outline())
    }

    /// Returns the pairs of sides that coincide, whether or not they are analysed.
    #[cfg(feature = "gui")]
    pub(crate) fn joints(&self) -> Vec<crate::spline::Joint> {
        let all: Vec<usize> = (0..self.patches.len()).collect();
        super::joints::coincident_sides(self, &all, self.tolerance())
    }

    /// Returns the least and greatest corner of the smallest box round patch `index`, less what is
    /// trimmed away.
    pub(crate) fn bounds(&self, index: usize) -> (DVec3, DVec3) {
        let patch = &self.patches[index];
        self.trims[index].as_ref().map_or_else(|| patch.bounds(), |trim| trim.bounds_on(patch))
    }
}
