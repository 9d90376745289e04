//! Chooses where the glyphs of a support or a load stand: a few points that are evenly spaced over
//! all of its places together, and the holes that are too small for glyphs.

use std::borrow::Cow;
use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::ModelView;
use super::wireframe::surface_normal;
use crate::error::Key;
use crate::model::{Design, Place, Placement};
use crate::resolved::Site;
use crate::spline::{Param, Patch, grid_indices};

/// The distance between glyphs along an edge and over a face, in screen points.
const EDGE_PITCH: f64 = 60.0;
const FACE_PITCH: f64 = 96.0;
const MOST_ALONG_EDGES: usize = 20;
pub(super) const MOST_ON_FACES: usize = 12;
/// Glyphs of different places keep this share of the pitch apart.
const LEAST_GAP: f64 = 0.55;
/// Of more places than this, only the largest get glyphs.
const MOST_SITES: usize = 96;
/// The number of chords by which the length of a place is measured.
const CHORDS: usize = 16;
/// A hole with a smaller radius than this on the screen is marked as a whole.
pub(super) const SMALL_HOLE_RADIUS: f64 = 34.0;
/// The points of a hole lie within this share of its radius from a cylinder.
const ROUNDNESS: f64 = 0.03;
/// A hole is whole if it has a point in each of this many sectors.
const SECTORS: usize = 8;

/// A point at which a glyph stands.
#[derive(Clone, Copy)]
pub(crate) struct GlyphAnchor {
    pub(crate) point: DVec3,
    /// The outward normal of the body, which is zero inside it.
    pub(super) outward: DVec3,
    /// The normal that a pressure acts against.
    pub(crate) normal: DVec3,
    /// The dimension of the place that the glyph is on.
    pub(crate) dimension: usize,
    /// The radius of the hollow in which the glyph stands, in screen points. It is infinite on a
    /// flat or convex place.
    pub(super) clearance: f64,
}

/// A round hole, or a part of one.
#[derive(Clone, Copy)]
pub(super) struct RoundHole {
    /// The centres of its two ends, which are the same in a plane body.
    pub(super) ends: [DVec3; 2],
    pub(super) axis: DVec3,
    pub(super) radius: f64,
}

impl RoundHole {
    /// Returns `count` unit vectors from the axis to the rim, evenly spaced.
    pub(super) fn spokes(&self, count: usize) -> impl Iterator<Item = DVec3> + Clone + use<> {
        let (first, second) = self.axis.any_orthonormal_pair();
        let turns = (0..count).map(move |k| DVec2::from_angle(TAU * k as f64 / count as f64));
        turns.map(move |turn| first * turn.x + second * turn.y)
    }

    fn offset_from_axis(&self, point: DVec3) -> DVec3 {
        (point - self.ends[0]).reject_from_normalized(self.axis)
    }

    fn is_part_of(&self, other: &Self) -> bool {
        let tolerance = ROUNDNESS * self.radius;
        (self.radius - other.radius).abs() < tolerance
            && self.axis.cross(other.axis).length() < ROUNDNESS
            && other.offset_from_axis(self.ends[0]).length() < tolerance
    }

    /// Returns this hole with its true ends, if `points` lie on its wall and go all round it.
    fn through(&self, points: &[DVec3]) -> Option<Self> {
        let offsets = points.iter().map(|&point| self.offset_from_axis(point) / self.radius);
        let is_round = offsets.clone().all(|offset| (offset.length() - 1.0).abs() < ROUNDNESS);
        let least_cosine = (TAU / SECTORS as f64 / 2.0).cos();
        let is_reached = |spoke: DVec3| offsets.clone().any(|it| it.dot(spoke) > least_cosine);
        let depths = points.iter().map(|&point| (point - self.ends[0]).dot(self.axis));
        let ends = [depths.clone().reduce(f64::min)?, depths.reduce(f64::max)?];
        (is_round && self.spokes(SECTORS).all(is_reached))
            .then(|| Self { ends: ends.map(|depth| self.ends[0] + self.axis * depth), ..*self })
    }
}

/// One place of a support or a load, measured for its glyphs.
pub(super) struct GlyphSite<'a> {
    design: &'a Design,
    site: Site,
    shape: Cow<'a, Patch>,
    /// The length up to each chord's end, along the middle line of each direction.
    lengths: [[f64; CHORDS + 1]; 3],
    /// The cylinder that the middle of the place curves round, if it is hollow there.
    hollow: Option<RoundHole>,
    /// The camera's scale.
    scale: f64,
}

impl<'a> GlyphSite<'a> {
    fn new(design: &'a Design, site: Site, scale: f64) -> Self {
        let shape = design.shape_of(site);
        let mut lengths = [[0.0; CHORDS + 1]; 3];
        for direction in site.part.free_directions() {
            let at = |step: usize| {
                let mut fractions = [0.5; 3];
                fractions[direction] = step as f64 / CHORDS as f64;
                shape.point(site.part.at(fractions))
            };
            let points: [DVec3; CHORDS + 1] = std::array::from_fn(at);
            for (step, [from, to]) in points.array_windows().enumerate() {
                lengths[direction][step + 1] = lengths[direction][step] + from.distance(*to);
            }
        }
        let mut measured = Self { design, site, shape, lengths, hollow: None, scale };
        measured.hollow = measured.find_hollow();
        measured
    }

    pub(super) fn dimension(&self) -> usize {
        self.site.part.dimension()
    }

    /// The length or the area on the screen, were the place seen square on.
    pub(super) fn seen_size(&self) -> f64 {
        self.site.part.free_directions().map(|d| self.lengths[d][CHORDS] * self.scale).product()
    }

    fn anchor(&self, param: Param) -> GlyphAnchor {
        let dimension = self.dimension();
        let outward = self.design.outward_normal(self.site, param);
        let is_surface = self.shape.dimension() == 2 && dimension == 2;
        let normal = if is_surface { surface_normal(&self.shape, param) } else { outward };
        let hollow = self.hollow.filter(|_| !is_surface);
        let clearance = hollow.map_or(f64::INFINITY, |hollow| hollow.radius * self.scale);
        GlyphAnchor { point: self.shape.point(param), outward, normal, dimension, clearance }
    }

    /// Fits a circle that touches the middle of the place and passes through a point near it.
    fn find_hollow(&self) -> Option<RoundHole> {
        let middle = self.anchor(self.site.part.center());
        let circle = |direction: usize| {
            let mut fractions = [0.5; 3];
            fractions[direction] += 0.1;
            let chord = self.shape.point(self.site.part.at(fractions)) - middle.point;
            let radius = chord.length_squared() / (2.0 * chord.dot(middle.normal));
            // A surface has no inside, so it is hollow on one side or the other.
            let is_hollow = radius.is_normal() && (radius > 0.0 || middle.outward == DVec3::ZERO);
            let axis = middle.normal.cross(chord).try_normalize().filter(|_| is_hollow)?;
            let ends = [middle.point + middle.normal * radius; 2];
            Some(RoundHole { ends, axis, radius: radius.abs() })
        };
        let circles = self.site.part.free_directions().filter_map(circle);
        circles.min_by(|a, b| a.radius.total_cmp(&b.radius))
    }

    fn is_kept(&self, param: &Param) -> bool {
        let trim = self.design.trims[self.site.patch].as_ref().filter(|_| self.dimension() == 2);
        trim.is_none_or(|trim| trim.contains(DVec2::from_slice(param)))
    }

    /// Returns the parameters at these shares of the length in each direction.
    fn param_at(&self, shares: [f64; 3]) -> Param {
        self.site.part.at([0, 1, 2].map(|d| {
            let lengths = &self.lengths[d];
            let wanted = lengths[CHORDS] * shares[d];
            let step = lengths.partition_point(|&length| length < wanted).clamp(1, CHORDS);
            let chord = (lengths[step] - lengths[step - 1]).max(f64::MIN_POSITIVE);
            (step as f64 - 1.0 + (wanted - lengths[step - 1]) / chord) / CHORDS as f64
        }))
    }

    /// Returns `count` evenly spaced anchors in each direction, from end to end.
    pub(super) fn lattice(&self, count: usize) -> Vec<GlyphAnchor> {
        let counts = [0, 1, 2].map(|d| if self.site.part.width(d) > 0.0 { count } else { 1 });
        let shares = grid_indices(counts).map(|at| at.map(|k| k as f64 / (count - 1) as f64));
        let params = shares.map(|shares| self.param_at(shares));
        params.filter(|param| self.is_kept(param)).map(|param| self.anchor(param)).collect()
    }

    /// Returns anchors about `pitch` apart on the screen, at least `least` in each direction.
    fn grid(&self, pitch: f64, least: f64) -> Vec<GlyphAnchor> {
        let counts = self.lengths.map(|lengths| match lengths[CHORDS] * self.scale {
            0.0 => 1,
            length => (length / pitch).round().clamp(least, MOST_ALONG_EDGES as f64) as usize,
        });
        let shares = |at: [usize; 3]| [0, 1, 2].map(|d| (at[d] as f64 + 0.5) / counts[d] as f64);
        let params = grid_indices(counts).map(|at| self.param_at(shares(at)));
        let anchors: Vec<GlyphAnchor> =
            params.filter(|param| self.is_kept(param)).map(|param| self.anchor(param)).collect();
        if !anchors.is_empty() {
            return anchors;
        }
        // The grid has missed what the trim leaves of the face.
        let finer = self.lattice(CHORDS);
        finer.get(finer.len() / 2).into_iter().copied().collect()
    }

    /// Returns points that show how far the place reaches.
    fn rim_points(&self) -> Vec<DVec3> {
        const COUNT: usize = 13;
        let Site { patch, part, edge } = self.site;
        if edge.is_some() || self.design.has_sides(patch) {
            return part.lattice([COUNT; 3]).map(|param| self.shape.point(param)).collect();
        }
        let edges = self.design.trims[patch].as_ref().map_or(0, |trim| trim.edges.len());
        let sites = (0..edges).map(|edge| Place::of_edge(patch, edge).site(self.design));
        let params = sites.flat_map(|site| {
            site.part.lattice([COUNT; 3]).map(move |at| self.design.site_param(site, at))
        });
        params.map(|param| self.shape.point(self.shape.domain().clamp(param))).collect()
    }
}

/// All the places of one support or load.
#[derive(Default)]
pub(super) struct GlyphPlaces<'a> {
    /// The anchor of a support or a load that is given by its coordinates.
    point: Option<GlyphAnchor>,
    pub(super) sites: Vec<GlyphSite<'a>>,
}

impl GlyphPlaces<'_> {
    /// Removes the sites that make up round holes of less than `radius` on the screen, and returns
    /// those holes. A bore from CAD often comes as two halves.
    pub(super) fn take_holes(&mut self, radius: f64) -> Vec<RoundHole> {
        let small =
            |site: &GlyphSite<'_>| site.hollow.filter(|hollow| hollow.radius * site.scale < radius);
        let mut guesses: Vec<RoundHole> = Vec::new();
        for hollow in self.sites.iter().filter_map(small) {
            if !guesses.iter().any(|guess| hollow.is_part_of(guess)) {
                guesses.push(hollow);
            }
        }
        let whole = |guess: RoundHole| {
            let is_part =
                |site: &GlyphSite<'_>| small(site).is_some_and(|it| it.is_part_of(&guess));
            let parts = self.sites.iter().filter(|site| is_part(site));
            let hole = guess.through(&parts.flat_map(GlyphSite::rim_points).collect::<Vec<_>>())?;
            self.sites.retain(|site| !is_part(site));
            Some(hole)
        };
        guesses.into_iter().filter_map(whole).collect()
    }

    /// Returns a few anchors that are evenly spaced over all the places. They depend on the zoom but
    /// not on the direction of the view, so they hold still in an orbit.
    pub(super) fn spread(&self, most_on_faces: usize) -> Vec<GlyphAnchor> {
        let mut anchors: Vec<GlyphAnchor> = self.point.into_iter().collect();
        for dimension in 0..=3 {
            let sites = || self.sites.iter().filter(|site| site.dimension() == dimension);
            let (least_pitch, most) = match dimension {
                0 => (0.0, MOST_SITES),
                1 => (EDGE_PITCH, MOST_ALONG_EDGES),
                2 => (FACE_PITCH, most_on_faces),
                _ => (f64::MAX, 1),
            };
            let size_of_each = sites().map(GlyphSite::seen_size).sum::<f64>() / most as f64;
            let pitch = least_pitch.max(size_of_each.powf(1.0 / dimension.max(1) as f64));
            let least = if dimension == 1 && self.sites.len() == 1 { 2.0 } else { 1.0 };
            let mut kept: Vec<GlyphAnchor> = Vec::new();
            for site in sites() {
                let gap = LEAST_GAP * pitch / site.scale;
                let mut grid = site.grid(pitch, least);
                grid.retain(|new| kept.iter().all(|old| old.point.distance(new.point) > gap));
                kept.extend(grid);
            }
            // Rounding may give a grid a few too many, which is better than a gap in it.
            let stride = (2 * kept.len()).div_ceil(3 * most).max(1);
            anchors.extend(kept.into_iter().step_by(stride));
        }
        anchors
    }

    /// Returns points from end to end of all the places.
    pub(super) fn samples(&self) -> Vec<GlyphAnchor> {
        let count = if self.sites.len() <= SECTORS { 9 } else { 5 };
        self.sites.iter().flat_map(|site| site.lattice(count)).chain(self.point).collect()
    }
}

impl<'a> ModelView<'a> {
    /// Returns the places of `placement` that are in view. There are none if it names a place that
    /// no longer exists.
    pub(super) fn glyph_places(&self, placement: Placement<'_>) -> GlyphPlaces<'a> {
        let design: &'a Design = &self.model.design;
        if let Some(Ok(point)) = placement.at.map(|at| design.scope.vector(at, &Key::default())) {
            // The normal is guessed from the bounding box, since locating the point in the body
            // would be a search in every frame.
            let (low, high) = self.bounds();
            let outward = (point - low.midpoint(high)).normalize_or_zero();
            let clearance = f64::INFINITY;
            let anchor = GlyphAnchor { point, outward, normal: outward, dimension: 0, clearance };
            return GlyphPlaces { point: Some(anchor), sites: Vec::new() };
        }
        let sites = placement.sites(self.document(), design, &Key::default());
        let mut sites = sites.unwrap_or_default();
        sites.retain(|site| !self.is_patch_hidden(site.patch));
        if sites.len() > MOST_SITES {
            let boxes = &self.design_summary().patch_bounds;
            let size = |site: &Site| boxes.get(site.patch).map_or(0.0, |(a, b)| a.distance(*b));
            sites.sort_by(|a, b| size(b).total_cmp(&size(a)));
            sites.truncate(MOST_SITES);
        }
        let measured =
            sites.into_iter().map(|site| GlyphSite::new(design, site, self.camera.scale));
        GlyphPlaces { point: None, sites: measured.collect() }
    }

    /// Returns evenly spaced points of `placement`, from which a drag of its glyph starts.
    #[cfg(feature = "gui")]
    pub(crate) fn glyph_anchors(&self, placement: Placement<'_>) -> Vec<GlyphAnchor> {
        self.glyph_places(placement).spread(MOST_ON_FACES)
    }
}
