//! Picking: the corners, edges and faces of patches, sampled to find what is under the pointer. The
//! samples only give a starting guess, so the point that is found lies on the exact shape at any
//! zoom.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::geometry::trim::Trim;
use crate::model::figure::surface::lift_onto_surface;
use crate::model::{Design, Place};
use crate::scene::Camera;
use crate::scene::camera::is_spatial;
use crate::scene::drawing::{places_of, sample_parameters};
use crate::scene::overlay::{clip_segment, nearest_on_segment};
use crate::scene::picture::Plane;
use crate::spline::{Param, ParamBox, Patch, Side, bounds_of, grid_indices};

/// How near the pointer must be to pick something, in screen points.
pub(crate) const PICK_RADIUS: f64 = 8.0;
/// The most samples in a direction of a corner, an edge and a face.
const SAMPLES: [usize; 3] = [1, 96, 24];
/// A point this many screen points from the line of sight counts as on it.
const ON_RAY_TOLERANCE: f64 = 0.25;
/// A face hides a point only if it is this many screen points nearer to the eye.
const HIDING_DEPTH: f64 = 2.0;
/// The ball round the samples of a place is grown by this factor, to hold what bulges between them.
const BALL_GROWTH: f64 = 1.5;

/// A picked point, with the place that it lies on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PickHit {
    pub(crate) place: Place,
    /// The dimension of the place: 0 for a corner, 1 for an edge, 2 for a face and 3 for a volume.
    pub(crate) dimension: usize,
    /// The parameters of the point. On an edge of a trim, they are those of the edge's curve.
    pub(crate) param: Param,
    pub(crate) point: DVec3,
}

/// A corner, an edge or a face, with sample points on it.
pub(crate) struct SampledPlace {
    pub(crate) place: Place,
    /// The patch that the place is a part of or, for an edge of a trim, its curve in space.
    pub(crate) patch: Arc<Patch>,
    pub(crate) part: ParamBox,
    /// The trim that says what is left of a face.
    pub(crate) trim: Option<Arc<Trim>>,
    /// The parameters and the point of each sample, in rows of `row_length`.
    samples: Vec<(Param, DVec3)>,
    row_length: usize,
}

/// A ball that holds the place with this index. Most places are ruled out by their balls alone.
struct PlaceBall {
    index: usize,
    centre: DVec3,
    radius: f64,
}

/// The sampled corners, edges and faces of all patches.
pub(crate) struct PickGeometry {
    /// The places, in the order of their patches.
    pub(crate) places: Vec<SampledPlace>,
    /// The balls of the corners, of the edges and of the faces.
    balls: [Vec<PlaceBall>; 3],
    /// Whether one part can hide another.
    is_spatial: bool,
}

/// The line of sight through a point of the screen.
#[derive(Clone, Copy)]
pub(crate) struct PickRay<'a> {
    pub(crate) camera: &'a Camera,
    pub(crate) screen: DVec2,
    pub(crate) section: Option<Plane>,
    /// Whether corners and edges can be picked behind a face.
    pub(crate) sees_through: bool,
}

impl PickRay<'_> {
    fn is_kept_by_section(&self, point: DVec3) -> bool {
        self.section.is_none_or(|plane| plane.distance(point) * self.camera.scale < 0.5)
    }

    fn screen_distance(&self, point: DVec3) -> f64 {
        self.camera.project(point).distance(self.screen)
    }
}

impl SampledPlace {
    fn new(place: Place, patch: &Arc<Patch>, part: ParamBox) -> Self {
        let lists = [0, 1, 2].map(|d| sample_parameters(patch, part, d, SAMPLES[part.dimension()]));
        let params = grid_indices([0, 1, 2].map(|d| lists[d].len()))
            .map(|index| [0, 1, 2].map(|d| lists[d][index[d]]));
        let samples = params.map(|param| (param, patch.point(param))).collect();
        let row_length = part.free_directions().next().map_or(1, |d| lists[d].len());
        Self { place, patch: patch.clone(), part, trim: None, samples, row_length }
    }

    /// Returns the point of this place that looks nearest to `ray`, searching from `start`.
    fn hit(&self, ray: PickRay<'_>, start: Param) -> PickHit {
        let (target, _) = ray.camera.ray(ray.screen);
        let metric = ray.camera.view_plane_projector();
        let param = self.patch.project_in_metric(self.part, start, target, metric);
        let place = self.place.clone();
        let dimension = self.part.dimension();
        PickHit { place, dimension, param, point: self.patch.point(param) }
    }

    fn projected_samples(&self, camera: &Camera) -> Vec<DVec2> {
        self.samples.iter().map(|&(_, point)| camera.project(point)).collect()
    }

    /// The point of a corner or an edge that looks nearest, if it may be within `reach`.
    pub(crate) fn nearest(&self, ray: PickRay<'_>, reach: f64) -> Option<PickHit> {
        let projected = self.projected_samples(ray.camera);
        if projected.len() == 1 {
            return Some(self.hit(ray, self.part.low));
        }
        let gaps = projected
            .array_windows()
            .map(|&[a, b]| nearest_on_segment(a, b, ray.screen))
            .enumerate();
        let (index, (fraction, gap)) = gaps.min_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b))?;
        let [from, to] = [index, index + 1].map(|k| DVec3::from_array(self.samples[k].0));
        (gap - reach <= 0.25 * projected[index].distance(projected[index + 1]))
            .then(|| self.hit(ray, from.lerp(to, fraction).to_array()))
    }

    /// Where the line of sight passes through a face.
    fn crossings(&self, ray: PickRay<'_>) -> Vec<PickHit> {
        let projected = self.projected_samples(ray.camera);
        let row = self.row_length;
        let cells = (0..projected.len() - row).filter(|first| first % row + 1 < row);
        let hits = cells.filter_map(|first| {
            let corners = [first + 1, first + row, first + row + 1].map(|k| projected[k]);
            let low = corners.into_iter().fold(projected[first], DVec2::min);
            let high = corners.into_iter().fold(projected[first], DVec2::max);
            let gap = ray.screen.clamp(low, high).distance(ray.screen);
            let [from, to] = [first, first + row + 1].map(|k| DVec3::from_array(self.samples[k].0));
            (gap <= 0.1 * low.distance(high)).then(|| self.hit(ray, from.midpoint(to).to_array()))
        });
        let is_kept = |hit: &PickHit| {
            self.trim.as_ref().is_none_or(|trim| trim.contains(DVec2::from_slice(&hit.param)))
        };
        hits.filter(|hit| ray.screen_distance(hit.point) < ON_RAY_TOLERANCE && is_kept(hit))
            .collect()
    }

    /// Whether a corner or an edge passes through the box from `low` to `high` on the screen.
    pub(crate) fn crosses_box(&self, camera: &Camera, low: DVec2, high: DVec2) -> bool {
        self.projected_samples(camera)
            .array_windows()
            .any(|&[a, b]| clip_segment(a, b, low, high).is_some())
    }

    pub(crate) fn is_within_box(&self, camera: &Camera, low: DVec2, high: DVec2) -> bool {
        self.projected_samples(camera).into_iter().all(|at| at.clamp(low, high) == at)
    }
}

impl PickGeometry {
    /// Samples `patches`, which are those of `design`, or others with the same parameters, such as
    /// deformed ones.
    pub(crate) fn new(design: &Design, patches: impl Iterator<Item = (usize, Arc<Patch>)>) -> Self {
        let mut sampled_places = Vec::new();
        for (index, patch) in patches {
            let places = places_of(index, &patch).filter(|(_, part)| part.dimension() < 3);
            for (place, part) in
                places.filter(|(place, _)| design.has_sides(index) || place.is_whole())
            {
                let trim = design.trims[index].clone().filter(|_| place.is_whole());
                sampled_places
                    .push(SampledPlace { trim, ..SampledPlace::new(place, &patch, part) });
            }
            for (edge, trim_edge) in
                design.trims[index].iter().flat_map(|trim| &trim.edges).enumerate()
            {
                let curve = Arc::new(lift_onto_surface(&patch, &trim_edge.curve));
                sampled_places.push(SampledPlace::new(
                    Place::of_edge(index, edge),
                    &curve,
                    curve.domain(),
                ));
            }
        }
        let points = sampled_places
            .iter()
            .flat_map(|sampled| sampled.samples.iter().map(|&(_, point)| point));
        let mut balls: [Vec<PlaceBall>; 3] = Default::default();
        for (index, sampled) in sampled_places.iter().enumerate() {
            let (low, high) = bounds_of(sampled.samples.iter().map(|&(_, point)| point));
            let radius = BALL_GROWTH * low.distance(high) / 2.0;
            let ball = PlaceBall { index, centre: low.midpoint(high), radius };
            balls[sampled.part.dimension()].push(ball);
        }
        Self { is_spatial: is_spatial(bounds_of(points)), balls, places: sampled_places }
    }

    pub(crate) fn of_patch(&self, patch: usize) -> &[SampledPlace] {
        let first = self.places.partition_point(|sampled| sampled.place.patch < patch);
        let end = self.places.partition_point(|sampled| sampled.place.patch <= patch);
        &self.places[first..end]
    }

    /// Returns the places of `dimension` that may come within `reach` of the line of sight.
    fn near_ray(&self, dimension: usize, ray: PickRay<'_>, reach: f64) -> Vec<&SampledPlace> {
        let is_near = |ball: &&PlaceBall| {
            ray.screen_distance(ball.centre) <= ball.radius * ray.camera.scale + reach
        };
        self.balls[dimension].iter().filter(is_near).map(|ball| &self.places[ball.index]).collect()
    }

    pub(crate) fn of_dimension(&self, dimension: usize) -> impl Iterator<Item = &SampledPlace> {
        self.places.iter().filter(move |sampled| sampled.part.dimension() == dimension)
    }

    /// Picks the corner, else the edge, else the face under the pointer, of those that `accepts`
    /// takes. `accepts` is given each place with its dimension.
    pub(crate) fn pick(
        &self,
        ray: PickRay<'_>,
        accepts: impl Fn(&Place, usize) -> bool,
    ) -> Option<PickHit> {
        self.pick_within(ray, PICK_RADIUS, accepts)
    }

    /// As [`Self::pick`], with edges taken from as far as `reach`.
    pub(crate) fn pick_within(
        &self,
        ray: PickRay<'_>,
        reach: f64,
        accepts: impl Fn(&Place, usize) -> bool,
    ) -> Option<PickHit> {
        let near = |dimension: usize| {
            let radius = if dimension == 0 { PICK_RADIUS } else { reach };
            let candidates = self
                .near_ray(dimension, ray, radius)
                .into_iter()
                .filter(|sampled| accepts(&sampled.place, dimension));
            let hits = candidates.filter_map(|sampled| sampled.nearest(ray, radius));
            // Distances are rounded, so that round-off does not choose between two places that
            // coincide.
            let rank = |hit: &PickHit| (ray.screen_distance(hit.point) * 64.0).round();
            hits.filter(|hit| {
                ray.screen_distance(hit.point) <= radius && self.is_visible(ray, hit.point)
            })
            .min_by(|a, b| rank(a).total_cmp(&rank(b)))
        };
        let face = || self.front_hit(ray).filter(|hit| accepts(&hit.place, hit.dimension));
        near(0).or_else(|| near(1)).or_else(face)
    }

    /// The nearest point of a face on the line of sight, or of the section through a volume.
    pub(crate) fn front_hit(&self, ray: PickRay<'_>) -> Option<PickHit> {
        let hits = self
            .near_ray(2, ray, ON_RAY_TOLERANCE)
            .into_iter()
            .flat_map(|face| face.crossings(ray));
        let depth = |hit: &PickHit| ray.camera.depth(hit.point);
        (hits.filter(|hit| ray.is_kept_by_section(hit.point)).chain(self.on_section(ray)))
            .min_by(|a, b| depth(a).total_cmp(&depth(b)))
    }

    fn on_section(&self, ray: PickRay<'_>) -> Option<PickHit> {
        let plane = ray.section?;
        let point =
            ray.camera.unproject_onto_plane(ray.screen, plane.point, plane.normal.try_normalize()?);
        let first_face = [Side { direction: 0, at_end: false }];
        let mut volumes = self.of_dimension(2).filter(|face| face.place.sides == first_face);
        volumes.find_map(|face| {
            let (low, high) = face.patch.net_bounds();
            let found = (point.clamp(low, high) == point).then(|| face.patch.closest(point))?;
            let place = Place { patch: face.place.patch, sides: Vec::new(), edge: None };
            (found.distance * ray.camera.scale < ON_RAY_TOLERANCE
                && ray.screen_distance(point) < ON_RAY_TOLERANCE)
                .then_some(PickHit { place, dimension: 3, param: found.param, point })
        })
    }

    /// Whether nothing stands between the eye and `point`.
    pub(crate) fn is_visible(&self, ray: PickRay<'_>, point: DVec3) -> bool {
        let camera = ray.camera;
        let hides = |hit: PickHit| {
            (camera.depth(point) - camera.depth(hit.point)) * camera.scale > HIDING_DEPTH
        };
        let ray = PickRay { screen: camera.project(point), ..ray };
        ray.is_kept_by_section(point)
            && !(self.is_spatial && !ray.sees_through && self.front_hit(ray).is_some_and(hides))
    }
}
