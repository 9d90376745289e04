//! Draws curves and patches as lines on the screen that are smooth at any zoom.

use std::borrow::Cow;

use glam::{DVec2, DVec3};

use crate::model::figure::surface::lift_onto_surface;
use crate::model::{Design, Place};
use crate::resolved::Site;
use crate::scene::overlay::{clip_segment, nearest_on_segment};
use crate::scene::picture::FaceId;
use crate::scene::{Camera, MarkRole, Overlay, OverlayMark};
use crate::spline::{Param, ParamBox, Patch, Side, grid_indices};

/// How far a drawn line may stray from its curve, in screen points.
const FLATNESS: f64 = 0.2;
const MOST_HALVINGS: usize = 12;

/// Returns the places of a patch: the patch itself, and its faces, edges and corners.
pub(crate) fn places_of(patch: usize, shape: &Patch) -> impl Iterator<Item = (Place, ParamBox)> {
    let domain = shape.domain();
    grid_indices(shape.per_axis(1, |_, _| 3)).map(move |choice| {
        let bounded = (0..3).filter(|&direction| choice[direction] > 0);
        let sides: Vec<Side> =
            bounded.map(|direction| Side { direction, at_end: choice[direction] == 2 }).collect();
        let part = sides.iter().fold(domain, |part, &side| part.side(side));
        (Place { patch, sides, edge: None }, part)
    })
}

/// Values of the parameter `direction` across `part`, about `most` at most. They include the knots
/// where there is room, so that corners stay sharp.
pub(crate) fn sample_parameters(
    patch: &Patch,
    part: ParamBox,
    direction: usize,
    most: usize,
) -> Vec<f64> {
    let low = part.low[direction];
    let high = part.high[direction];
    if low == high {
        return vec![low];
    }
    let axis = &patch.axes()[direction];
    let mut ends = axis.breaks();
    ends.retain(|&knot| low < knot && knot < high);
    let ends: Vec<f64> = ends.iter().copied().step_by(ends.len() / most + 1).collect();
    let parts = (most / (ends.len() + 1)).clamp(1, 4 * axis.degree());
    let ends = [&[low], &ends[..], &[high]].concat();
    let within = ends.array_windows().flat_map(|&[from, to]| {
        (0..parts).map(move |k| from + (to - from) * k as f64 / parts as f64)
    });
    within.chain([high]).collect()
}

/// Returns the edge or curve `part` of `patch` as a polyline on the screen.
pub(crate) fn screen_polyline(patch: &Patch, part: ParamBox, camera: &Camera) -> Vec<DVec2> {
    polyline_in_space(patch, part, camera).into_iter().map(|point| camera.project(point)).collect()
}

/// Returns points of the edge or curve `part` of `patch`, close enough to look smooth to `camera`.
pub(crate) fn polyline_in_space(patch: &Patch, part: ParamBox, camera: &Camera) -> Vec<DVec3> {
    let direction = part.free_directions().next().unwrap_or(0);
    let at = |t: f64| (t, patch.point(part.with(direction, t, t).low));
    let mut pending: Vec<_> = sample_parameters(patch, part, direction, 32)
        .into_iter()
        .rev()
        .map(|t| (at(t), 0))
        .collect();
    let mut done: Vec<(f64, DVec3)> = Vec::new();
    while let Some((next, halvings)) = pending.pop() {
        let bulge = done.last().filter(|_| halvings < MOST_HALVINGS).and_then(|&(last_t, from)| {
            let (next_t, to) = next;
            let middle @ (_, on_curve) = at(f64::midpoint(last_t, next_t));
            let [from, to, on_curve] = [from, to, on_curve].map(|point| camera.project(point));
            let (_, gap) = nearest_on_segment(from, to, on_curve);
            let margin = DVec2::splat(2.0 * gap);
            clip_segment(from, to, -margin, camera.size + margin).filter(|_| gap > FLATNESS)?;
            Some(middle)
        });
        match bulge {
            Some(middle) => pending.extend([(next, halvings + 1), (middle, halvings + 1)]),
            None => done.push(next),
        }
    }
    done.into_iter().map(|(_, at)| at).collect()
}

/// Returns the outward unit normal of the side of `patch` that `part` lies on. Where sides meet it
/// is their mean, and inside the patch it is zero.
pub(crate) fn outward_normal(patch: &Patch, part: ParamBox, param: Param) -> DVec3 {
    let domain = patch.domain();
    // The tangents are taken a little way in, because a collapsed side has none.
    let inside = DVec3::from_array(param).lerp(DVec3::from_array(domain.center()), 1e-6);
    let tangents = patch.frame(inside.to_array()).tangents.map(DVec3::normalize_or_zero);
    let normal = |d: usize| {
        let sense =
            f64::from(part.low[d] == domain.high[d]) - f64::from(part.high[d] == domain.low[d]);
        let first = tangents[(d + 1) % 3];
        let second = tangents[(d + 2) % 3];
        let second = second.reject_from_normalized(first).normalize_or_zero();
        let across = tangents[d].reject_from_normalized(first).reject_from_normalized(second);
        across.normalize_or_zero() * sense
    };
    (0..patch.dimension()).map(normal).sum::<DVec3>().normalize_or_zero()
}

/// The unit normal ∂u × ∂v of a surface.
pub(crate) fn surface_normal(patch: &Patch, param: Param) -> DVec3 {
    let [u, v, _] = patch.frame(param).tangents;
    u.cross(v).normalize_or(DVec3::Z)
}

impl Design {
    /// Returns the shape that maps the parameters of `site` to points in space: its patch, or the
    /// curve of its trim edge.
    pub(crate) fn shape_of(&self, site: Site) -> Cow<'_, Patch> {
        match site.edge {
            Some(_) => {
                Cow::Owned(lift_onto_surface(&self.patches[site.patch], self.site_geometry(site)))
            }
            None => Cow::Borrowed(&self.patches[site.patch]),
        }
    }

    /// Returns the same as [`outward_normal`], but for an edge of a trim too.
    pub(crate) fn outward_normal(&self, site: Site, param: Param) -> DVec3 {
        let patch = &self.patches[site.patch];
        let trim = self.trims[site.patch].as_ref();
        let Some(edge) = trim.zip(site.edge).map(|(trim, edge)| &trim.edges[edge]) else {
            return outward_normal(patch, site.part, param);
        };
        let edge_frame = edge.curve.frame(param);
        let [u, v, _] = patch.frame(patch.domain().clamp(edge_frame.point.into())).tangents;
        let right = (u * edge_frame.tangents[0].x + v * edge_frame.tangents[0].y).cross(u.cross(v));
        right.normalize_or_zero() * if edge.has_body_on_left { 1.0 } else { -1.0 }
    }
}

impl Overlay {
    /// Lights up `site` if it is a face or a whole patch, and draws its outline.
    pub(crate) fn draw_site(
        &mut self,
        design: &Design,
        site: Site,
        camera: &Camera,
        width: f32,
        role: MarkRole,
    ) {
        self.light_up(design, site, role);
        self.draw_outline(design, site, camera, width, role);
    }

    /// Lights up `site` if it is a whole patch, or a whole side of a volume.
    pub(crate) fn light_up(&mut self, design: &Design, site: Site, role: MarkRole) {
        let shape = &design.patches[site.patch];
        let domain = shape.domain();
        let side = Side::all(shape.dimension()).find(|&side| domain.side(side) == site.part);
        let is_face = site.edge.is_none() && site.part.dimension() >= 2;
        if is_face && (side.is_some() || site.part == domain) {
            self.push(OverlayMark::Face(FaceId { patch: site.patch, side }), role);
        }
    }

    /// Draws the edges of `site`, with the curves of a trim in place of the sides that they cut
    /// away.
    pub(super) fn draw_outline(
        &mut self,
        design: &Design,
        site: Site,
        camera: &Camera,
        width: f32,
        role: MarkRole,
    ) {
        let is_face = site.edge.is_none() && site.part.dimension() == 2;
        if !is_face || design.has_sides(site.patch) {
            self.draw_rim(&design.shape_of(site), site.part, camera, width, role);
        }
        let trim = design.trims[site.patch].as_ref().filter(|_| is_face);
        for edge in 0..trim.map_or(0, |trim| trim.edges.len()) {
            let edge = Place::of_edge(site.patch, edge).site(design);
            self.draw_outline(design, edge, camera, width, role);
        }
    }

    /// Draws a point, an edge, or the edges of a face or volume. A surface within a volume also gets
    /// parameter lines, to show where it runs.
    #[cfg(feature = "gui")]
    pub(crate) fn draw_edges(
        &mut self,
        patch: &Patch,
        part: ParamBox,
        camera: &Camera,
        width: f32,
        role: MarkRole,
    ) {
        self.draw_rim(patch, part, camera, width, role);
        if part.dimension() == 2 && patch.dimension() == 3 {
            self.faded(0.55, |overlay| overlay.draw_iso_lines(patch, part, camera, role));
        }
    }

    fn draw_rim(
        &mut self,
        patch: &Patch,
        part: ParamBox,
        camera: &Camera,
        width: f32,
        role: MarkRole,
    ) {
        if part.dimension() == 0 {
            let point = patch.point(part.low);
            return self.at_depth_of(point, |it| it.handle(camera.project(point), 5.0, true, role));
        }
        let within =
            |edge: ParamBox| ParamBox { low: part.clamp(edge.low), high: part.clamp(edge.high) };
        let mut edges: Vec<ParamBox> = Vec::new();
        for (_, edge) in places_of(0, patch).filter(|(_, edge)| edge.dimension() == 1) {
            if within(edge).dimension() == 1 && !edges.contains(&within(edge)) {
                edges.push(within(edge));
            }
        }
        for edge in edges {
            self.line_in_space(polyline_in_space(patch, edge, camera), camera, width, role);
        }
    }

    /// Draws a few parameter lines each way across a face.
    #[cfg(feature = "gui")]
    pub(crate) fn draw_iso_lines(
        &mut self,
        patch: &Patch,
        face: ParamBox,
        camera: &Camera,
        role: MarkRole,
    ) {
        for direction in face.free_directions() {
            for fraction in [0.25, 0.5, 0.75] {
                let t = face.at([fraction; 3])[direction];
                let points = polyline_in_space(patch, face.with(direction, t, t), camera);
                self.line_in_space(points, camera, 1.0, role);
            }
        }
    }
}
