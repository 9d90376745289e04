//! Edits of figures. A [`FigureDraft`] is changed, and then applied to the document.

mod build;
mod corners;
mod cracks;
mod names;
mod reshape;
mod stroke;
mod surface;

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::anchors::Anchors;
use crate::error::Result;
use crate::model::figure::{
    Figure, FigureDraft, FigurePoint, FigureStroke, FigureVertex, without_round_off,
};
use crate::model::{CurveEntry, Design, Document, Number, PatchEntry, Scope};
pub(crate) use build::{
    add_crack, add_crack_face, add_inclusion, add_region, copy_figure, cut_hole, cut_round_hole,
    delete_figures, fill_loops, surface_containing,
};
pub(super) use corners::{CornerLeg, check_fillet_radius, tangent_circle};
pub(crate) use corners::{FigureCorner, fillet_radius_through, round_corner};
pub(crate) use names::rename_edge;
pub(super) use names::rename_hole;
pub(crate) use reshape::SizeKind;
pub(super) use reshape::radius_too_large;

impl Figure {
    /// Returns the entry of one curve of a loop, as the document holds it.
    pub(crate) fn entry_mut(
        self,
        document: &mut Document,
        stroke: usize,
    ) -> Option<&mut CurveEntry> {
        let edge = self.first_edge(document) + stroke;
        match self {
            Self::Inclusion(index) => document.inclusions[index].outline.get_mut(stroke),
            _ => Arc::make_mut(&mut document.patches[self.patch()?]).curves_mut().nth(edge),
        }
    }
}

impl FigurePoint {
    pub(crate) fn exists_in(self, document: &Document) -> bool {
        let scope = Scope::new(&document.parameters).unwrap_or_default();
        let strokes =
            self.figure.strokes(document, &scope).and_then(Result::ok).unwrap_or_default();
        strokes
            .get(self.vertex.stroke)
            .is_some_and(|stroke| self.vertex.point < stroke.points.len())
    }
}

/// Transforms the outline and the holes of `entry`, in the coordinates that they are written in.
pub(super) fn transform_loops(
    entry: &mut PatchEntry,
    new_from_old: DAffine3,
    scope: &Scope,
) -> Result<()> {
    entry.curves_mut().try_for_each(|curve| {
        let mut stroke = FigureStroke::of(curve, scope)?;
        stroke.transform(new_from_old, scope).map(|()| *curve = stroke.to_entry())
    })
}

impl FigureDraft {
    pub(crate) fn has_formula(&self) -> bool {
        let mut numbers = self.strokes.iter().flat_map(|stroke| &stroke.written).flatten();
        numbers.any(|number| matches!(number, Number::Formula(_)))
    }

    pub(crate) fn has_same_shape(&self, other: &Self) -> bool {
        let shape = |stroke: &FigureStroke| (stroke.points.clone(), stroke.radius);
        self.strokes.iter().map(shape).eq(other.strokes.iter().map(shape))
    }

    /// The ends of the straight piece of a line that is nearest to `point`.
    pub(crate) fn segment_at(&self, stroke: usize, point: DVec3) -> [FigureVertex; 2] {
        let count = self.strokes[stroke].points.len();
        let starts = 0..count - usize::from(!self.is_crack_face);
        let detour = |ends: &[FigureVertex; 2]| {
            let [a, b] = ends.map(|end| self.at(end));
            a.distance(point) + b.distance(point) - a.distance(b)
        };
        let pieces = starts.map(|start| {
            [
                FigureVertex { stroke, point: start },
                FigureVertex { stroke, point: (start + 1) % count },
            ]
        });
        pieces
            .min_by(|a, b| detour(a).total_cmp(&detour(b)))
            .unwrap_or([FigureVertex { stroke, point: 0 }; 2])
    }

    /// Inverts [`Self::to_world`], searching from `near`. For `metric`, see
    /// [`Patch::project_in_metric`].
    pub(crate) fn to_local(&self, point: DVec3, near: DVec3, metric: DMat3) -> DVec3 {
        self.surface.as_ref().map_or(point, |patch| surface::param_of(patch, point, near, metric))
    }

    /// Returns a point and the unit normal of the plane that the figure lies in or touches.
    pub(crate) fn plane(&self) -> (DVec3, DVec3) {
        let points = &self.strokes[0].points;
        let normal = match &self.surface {
            Some(surface) => {
                let [u, v, _] = surface.frame(surface.domain().clamp(points[0].into())).tangents;
                u.cross(v)
            }
            None if self.is_crack_face => {
                points.array_windows().map(|&[a, b]| (a - points[0]).cross(b - points[0])).sum()
            }
            None => DVec3::Z,
        };
        (self.to_world(points[0]), normal.normalize_or(DVec3::Z))
    }

    /// Returns the length in space of one unit of the radius of `circle`.
    fn radius_scale(&self, circle: &FigureStroke) -> f64 {
        let center = circle.points[0];
        let reach = DVec3::X * circle.radius;
        match self.surface.is_some() && !self.is_round_in_space {
            true => self.to_world(center + reach).distance(self.to_world(center)) / circle.radius,
            false => 1.0,
        }
    }

    /// Moves, turns, scales or mirrors the figure in space, and its formulas with it.
    pub(super) fn transform(&mut self, new_from_old: DAffine3, scope: &Scope) -> Result<()> {
        if self.is_in_space() {
            return self
                .strokes
                .iter_mut()
                .try_for_each(|stroke| stroke.transform(new_from_old, scope));
        }
        let moved = |vertex: FigureVertex| {
            let to = new_from_old.transform_point3(self.to_world(self.at(vertex)));
            (vertex, self.to_local(to, self.at(vertex), DMat3::IDENTITY))
        };
        for (FigureVertex { stroke, point }, to) in self.vertices().map(moved).collect::<Vec<_>>() {
            self.strokes[stroke].move_point(point, without_round_off(to));
        }
        let scale = new_from_old.matrix3.x_axis.length();
        self.strokes.iter_mut().for_each(|stroke| stroke.set_radius(stroke.radius * scale));
        Ok(())
    }

    /// Writes the figure into the document, without moving the supports and loads that are on it.
    pub(super) fn store(&self, document: &mut Document) -> Result<()> {
        let entries =
            || self.strokes.iter().map(|stroke| self.entry(stroke)).collect::<Result<Vec<_>>>();
        match self.figure {
            Figure::Outline(patch) => {
                Arc::make_mut(&mut document.patches[patch]).outline = entries()?
            }
            Figure::Hole(patch, hole) => {
                Arc::make_mut(&mut document.patches[patch]).holes[hole] = entries()?
            }
            Figure::Inclusion(index) => {
                let inclusion = &mut document.inclusions[index];
                let mut curves = entries()?;
                inclusion.circle = inclusion.circle.take().and_then(|_| curves[0].circle.take());
                inclusion.outline = if inclusion.circle.is_some() { Vec::new() } else { curves };
            }
            Figure::Crack(index) => {
                let crack = &mut document.cracks[index];
                *if self.is_crack_face { &mut crack.face } else { &mut crack.path } =
                    Some(self.strokes[0].written.clone());
            }
        }
        Ok(())
    }

    /// Writes the figure into the document that it was read from. Whatever is on its edges stays on
    /// them.
    pub(crate) fn apply(&self, document: &mut Document, design: &Design) -> Result<()> {
        let older = document.clone();
        self.store(document)?;
        let patch = match self.figure {
            Figure::Crack(index) if !self.is_crack_face => {
                return cracks::check_crack_path(document, design, index, &self.strokes[0].points);
            }
            Figure::Crack(_) | Figure::Inclusion(_) => return Ok(()),
            Figure::Outline(patch) | Figure::Hole(patch, _) => patch,
        };
        let anchors = Anchors::of(&older, design);
        if self.has_new_edges(&older) {
            let after = self.pass_on_edge_names(document, &older, design, patch)?;
            anchors.project_onto_boundary(document, &after);
        } else if !anchors.is_empty() {
            let after = design.updated(&older, document)?;
            anchors.follow_edit(document, design, &after, &[]);
        }
        Ok(())
    }

    /// Applies the figure if `shaped` says that the edit succeeded. Otherwise it stores the figure
    /// only so that it can be shown, and returns the error.
    pub(crate) fn apply_if(
        &self,
        shaped: Result<()>,
        document: &mut Document,
        design: &Design,
    ) -> Result<()> {
        shaped.inspect_err(|_| _ = self.store(document))?;
        self.apply(document, design)
    }
}
