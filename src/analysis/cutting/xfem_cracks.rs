//! The geometry of XFEM cracks: where they cut the patches, which of their ends are tips, and how
//! much clearance each tip has.
//!
//! In the extended finite element method (XFEM) the mesh does not follow a crack. The space is
//! enriched instead, so that the displacement jumps across the crack and has the asymptotic field
//! near a tip:
//!
//! ```text
//! u = Σ N_A u_A + Σ N_A Σ_k F_k b_Ak
//! F_k = √r { sin θ/2, cos θ/2, sin θ/2 sin θ, cos θ/2 sin θ }
//! ```
//!
//! Here r and θ are polar coordinates about the tip, and a function N_A whose support the crack
//! parts has separate unknowns on each side. This file finds the cutting curves and the tips, and
//! `fem/cut_mesh` builds the enriched functions from them: the jump in `numbering.rs`, and the F_k,
//! with their unknowns b_Ak, in `tip_enrichment.rs`. An end is a tip if it lies inside the body and
//! meets no other crack. In a solid a crack is a plane polygon with one straight front, or two
//! parallel ones.
//!
//! Source: Moës, Dolbow and Belytschko (1999), "A finite element method for crack growth without
//! remeshing".

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::UncutBody;
use crate::analysis::point_locator::distance_to_path;
use crate::error::{Key, Result};
use crate::fem::{CutPlane, CutSpecification, TipEnrichment, TipPlace};
use crate::geometry::trim::{Bezier, CurveSegment, CutOwner};
use crate::math::root::bisect_boundary;
use crate::resolved::POINT_TOLERANCE;
use crate::spline::{Param, ParamBox, PatchSide, PointProjector, Side};
use crate::text::point_text;

/// A crack that turns by less than this many radians is straight.
const STRAIGHT_ANGLE: f64 = 0.01;
/// A segment is tested for lying in the body at this many points.
const SAMPLES: u32 = 200;
/// An element at a tip is at most this fraction of the tip's clearance.
const MAX_ELEMENT_PER_CLEARANCE: f64 = 0.63;
/// A side that lies in a direction whose cosine with the front is above this is where the front
/// ends, so it does not limit the clearance.
const ALONG_FRONT_COSINE: f64 = 0.9;

/// One tip of a crack, with what its enrichment and its interaction integral need.
#[derive(Clone, Debug)]
pub(crate) struct CrackTip {
    pub(crate) crack: usize,
    /// Whether it is at the start of the crack's path.
    pub(crate) is_start: bool,
    pub(crate) tip: TipEnrichment,
    /// The radius within which the body is whole and of one material, and the crack is straight.
    pub(crate) clearance: f64,
    /// In a solid, the ends of the front.
    pub(crate) front: Option<[DVec3; 2]>,
    /// The distance from the tip at which its enrichment functions first jump where there is no
    /// crack.
    enrichment_reach: f64,
}

impl CrackTip {
    /// Returns the largest element size with which the tip's functions stay within their reach, and
    /// the ring of its interaction integral is resolved.
    pub(super) fn largest_element(&self, degree: usize) -> f64 {
        (MAX_ELEMENT_PER_CLEARANCE * self.clearance)
            .min(self.enrichment_reach / (1.5 * (degree as f64 + 2.0)))
    }
}

/// A crack as a polyline: its path, or the trace of its face in a plane at right angles to the
/// front.
struct CrackTrace {
    points: Vec<DVec3>,
    /// Whether its start and its end are tips.
    is_tip: [bool; 2],
    /// The direction of the front.
    front_direction: DVec3,
}

impl UncutBody<'_> {
    /// An end of a crack that is this near to the boundary counts as on it.
    fn boundary_margin(&self) -> f64 {
        2.0 * POINT_TOLERANCE * self.locator.model_size
    }

    /// Adds every crack to the cut specifications of the patches, and returns the tips.
    pub(super) fn add_cracks(&self, specs: &mut [CutSpecification]) -> Result<Vec<CrackTip>> {
        let is_solid = self.patches[0].dimension() == 3;
        let trace = |(index, corners): (usize, &Vec<DVec3>)| {
            let key = Key::entry("crack", index);
            match (is_solid, self.model.crack_is_face[index]) {
                (false, false) => Ok(self.plane_trace(index)),
                (true, true) => self.solid_trace(corners, &key.field("face")),
                (true, false) => Err(key.error(
                    "a crack in a solid is a surface",
                    "⟦Give it a `face`‖Remove \
                        it, and draw it on a face of the solid⟧.",
                )),
                (false, true) => Err(key.error(
                    "a crack in a plane body is a line",
                    "⟦Give it a `path`‖Remove \
                        it, and draw it as a line⟧.",
                )),
            }
        };
        let traces: Vec<CrackTrace> =
            self.locator.design.cracks.iter().enumerate().map(trace).collect::<Result<_>>()?;
        let mut tips = Vec::new();
        for (crack, trace) in traces.iter().enumerate() {
            let key = Key::entry("crack", crack);
            if !trace.points.array_windows().any(|&ends| self.span_inside(ends).is_some()) {
                return Err(key.error_at(
                    trace.points[0],
                    "the crack is outside the body",
                    "Move it into the body.",
                ));
            }

            tips.extend(
                (0..2)
                    .filter(|&end| trace.is_tip[end])
                    .map(|end| self.make_tip(&traces, crack, end)),
            );
            for (patch, spec) in specs.iter_mut().enumerate() {
                self.cut_patch(patch, spec, crack, trace, &tips)?;
            }
        }
        Ok(tips)
    }

    /// Returns the trace of a crack in a plane body. An end that is not a tip is extended a little,
    /// so that it surely crosses the boundary or the crack that it meets.
    fn plane_trace(&self, index: usize) -> CrackTrace {
        let path = |index: usize| -> Vec<DVec3> {
            self.locator.design.cracks[index]
                .iter()
                .map(|point| self.at_body_height(point.xy()))
                .collect()
        };
        let mut points = path(index);
        let count = self.locator.design.cracks.len();
        let last = points.len() - 1;
        let is_tip = [(0, 1), (last, last - 1)].map(|(end, before)| {
            let beyond =
                points[end] + (points[end] - points[before]).normalize() * self.boundary_margin();
            let meets = |other: usize| {
                other != index
                    && distance_to_path(&path(other), points[end]) < 0.5 * self.boundary_margin()
            };
            let is_tip = self.locator.contains(points[end])
                && self.locator.contains(beyond)
                && !(0..count).any(meets);
            if !is_tip {
                points[end] = beyond;
            }
            is_tip
        });
        CrackTrace { points, is_tip, front_direction: DVec3::Z }
    }

    /// Returns the first and the last point of a segment that lie in the body.
    fn span_inside(&self, [from, to]: [DVec3; 2]) -> Option<[DVec3; 2]> {
        let is_inside = |share: f64| self.locator.contains(from.lerp(to, share));
        let step = 1.0 / f64::from(SAMPLES);
        let shares = || (0..=SAMPLES).map(|k| f64::from(k) * step);
        let first = shares().find(|&share| is_inside(share))?;
        let last = shares().rfind(|&share| is_inside(share))?;
        let ends = [
            bisect_boundary(first, (first - step).max(0.0), is_inside),
            bisect_boundary(last, (last + step).min(1.0), is_inside),
        ];
        Some(ends.map(|share| from.lerp(to, share)))
    }

    fn solid_trace(&self, corners: &[DVec3], key: &Key) -> Result<CrackTrace> {
        let edges = || (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]]);
        let normal = edges()
            .map(|[a, b]| (a - corners[0]).cross(b - corners[0]))
            .sum::<DVec3>()
            .normalize_or_zero();
        let is_off_plane = |corner: &&DVec3| {
            normal == DVec3::ZERO
                || (**corner - corners[0]).dot(normal).abs() > self.boundary_margin()
        };
        if let Some(&at) = corners.iter().find(is_off_plane) {
            return Err(key.error_at(
                at,
                "the corners are not those of a plane polygon",
                "List them in order round it.",
            ));
        }
        // A side of the polygon that runs through the body is a front. This gives its middle and
        // the direction ahead of it.
        let front = |[a, b]: [DVec3; 2]| {
            let ahead = (b - a).try_normalize()?.cross(normal);
            let [from, to] =
                self.span_inside([a, b].map(|end| end + ahead * self.boundary_margin()))?;
            (from.distance(to) > 4.0 * self.boundary_margin())
                .then(|| (from.midpoint(to) - ahead * self.boundary_margin(), ahead))
        };
        let fronts: Vec<(DVec3, DVec3)> = edges().filter_map(front).collect();
        let Some(&(middle, ahead)) = fronts.first() else {
            let centre = corners.iter().sum::<DVec3>() / corners.len() as f64;
            let cause =
                "no side of the crack is inside the body, so it cuts the body in two or misses it";
            return Err(key.error_at(centre, cause, "Let one side run through the body."));
        };
        if let Some(&(at, _)) = fronts[1..].iter().find(|(_, other)| other.dot(ahead) > -1.0 + 1e-9)
        {
            let cure =
                "Let the polygon reach through the body, with one front or two parallel ones.";
            return Err(key.error_at(
                at,
                format!("the front is not straight at {}", point_text(at)),
                cure,
            ));
        }
        let length = corners.iter().map(|corner| (middle - *corner).dot(ahead)).fold(0.0, f64::max);
        let behind = fronts
            .get(1)
            .map_or(length + self.boundary_margin(), |&(other, _)| (middle - other).dot(ahead));
        let front_direction = ahead.cross(normal * normal[normal.abs().max_position()].signum());
        Ok(CrackTrace {
            points: vec![middle - ahead * behind, middle],
            is_tip: [fronts.len() > 1, true],
            front_direction,
        })
    }

    /// Makes the tip at the start (`end` = 0) or the end (`end` = 1) of a crack.
    fn make_tip(&self, traces: &[CrackTrace], crack: usize, end: usize) -> CrackTip {
        let CrackTrace { points, is_tip, front_direction } = &traces[crack];
        let path: Vec<DVec3> =
            if end == 0 { points.clone() } else { points.iter().rev().copied().collect() };
        let tip = TipEnrichment::new(&path, *front_direction);
        let last = path.len() - 1;
        let is_turned =
            |k: usize| (path[k] - path[k + 1]).angle_between(tip.axes[0]) > STRAIGHT_ANGLE;
        let bend = (1..last).find(|&k| is_turned(k)).or(is_tip[1 - end].then_some(last));
        let in_trace_plane =
            |point: &DVec3| *point - *front_direction * (*point - tip.origin).dot(*front_direction);
        let others = traces
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != crack)
            .map(|(_, trace)| &trace.points[..]);
        let clearance = (others.chain(bend.map(|k| &path[k..])))
            .map(|polyline| {
                distance_to_path(
                    &polyline.iter().map(in_trace_plane).collect::<Vec<_>>(),
                    tip.origin,
                )
            })
            .fold(self.distance_to_boundary(tip.origin, *front_direction), f64::min);
        let backward = (path[last] - path[last - 1]).normalize() * self.locator.model_size;
        let reentry = self.span_inside([path[last], path[last] + backward]);
        let onward = *front_direction
            * self
                .locator
                .model_size
                .copysign(front_direction[front_direction.abs().max_position()]);
        let span = [tip.origin - onward, tip.origin + onward];
        CrackTip {
            enrichment_reach: reentry
                .map_or(f64::INFINITY, |segment| distance_to_path(&segment, tip.origin)),
            front: self.span_inside(span).filter(|_| self.patches[0].dimension() == 3),
            is_start: end == 0,
            crack,
            tip,
            clearance,
        }
    }

    /// Returns the distance from `point` to the nearest edge of the body or of a material, at right
    /// angles to `front_direction`.
    fn distance_to_boundary(&self, point: DVec3, front_direction: DVec3) -> f64 {
        let design = self.locator.design;
        let mut distance = self.locator.model_size;
        for (index, &source) in self.locator.document_patches.iter().enumerate() {
            let patch = &design.patches[source];
            let trim = design.trims[source].as_ref();
            let is_joined_alike = |side: Side| {
                self.joints.iter().any(|[a, b]| {
                    [a, b].contains(&&PatchSide { patch: index, side })
                        && self.model.are_alike(a.patch, b.patch)
                })
            };
            let sides = Side::all(patch.dimension())
                .filter(|_| trim.is_none_or(|trim| !trim.has_outline()));
            for side in sides.filter(|&side| !is_joined_alike(side)) {
                let offset =
                    PointProjector::new(patch, patch.domain().side(side)).closest(point).point
                        - point;
                if offset.dot(front_direction).abs() < ALONG_FRONT_COSINE * offset.length() {
                    distance = distance.min(offset.length());
                }
            }
            if let Some(trim) = trim {
                let (edge, t) = trim.nearest(DVec2::from_slice(&patch.closest(point).param));
                distance = distance.min(patch.point(trim.edges[edge].param(t)).distance(point));
            }
        }
        let to_inclusion = |inclusion: &std::sync::Arc<crate::geometry::trim::Trim>| {
            let (edge, t) = inclusion.nearest(point.xy());
            DVec2::from_slice(&inclusion.edges[edge].param(t)).distance(point.xy())
        };
        design.inclusions.iter().map(to_inclusion).fold(distance, f64::min)
    }

    /// Adds a crack, and those of `tips` that belong to it, to the cut specification of one patch.
    fn cut_patch(
        &self,
        index: usize,
        spec: &mut CutSpecification,
        crack: usize,
        trace: &CrackTrace,
        tips: &[CrackTip],
    ) -> Result<()> {
        let patch = &self.patches[index];
        let front_direction = trace.front_direction;
        let middle = patch.frame(patch.domain().center());
        let alignment =
            |d: &usize| middle.tangents[*d].normalize_or_zero().dot(front_direction).abs();
        let depth = (0..3)
            .max_by(|a, b| alignment(a).total_cmp(&alignment(b)))
            .filter(|_| patch.dimension() == 3);
        let plane = depth.map_or(CutPlane::default(), |depth| CutPlane { depth });
        let shift = front_direction * (middle.point - trace.points[0]).dot(front_direction);
        let mut curves = Vec::new();
        for &[from, to] in trace.points.array_windows() {
            let place = |at: DVec2| from.lerp(to, at.x) + shift;
            curves.extend(self.pulled_back(
                index,
                plane,
                &Bezier::line(DVec2::ZERO, DVec2::X),
                &place,
            ));
        }
        // In a volume the crack is swept along the third direction, which must follow the front.
        let [low, high] = plane.bounds(&patch.domain());
        let leaves_front = |at: DVec2| {
            let line = [0.0, 0.3, 1.0].map(|share| {
                patch.point(plane.lift(at, patch.domain().at([share; 3])[plane.depth]))
            });
            line.iter().any(|point| {
                (*point - line[0]).reject_from_normalized(front_direction).length()
                    > self.boundary_margin()
            })
        };
        let samples =
            curves.iter().flat_map(|curve| (0..=8).map(|k| curve.point(f64::from(k) / 8.0)));
        let is_misaligned = samples.filter(|at| at.clamp(low, high) == *at).any(leaves_front);
        if patch.dimension() == 3
            && (is_misaligned
                || !curves.is_empty()
                    && !spec.segments.is_empty()
                    && spec.plane.depth != plane.depth)
        {
            let name = &self.model.patch_names[self.locator.document_patches[index]];
            let cause = format!("the front does not run along the knot lines of `{name}`");
            let cure = "Make the patch by extruding along the front.";
            return Err(Key::entry("crack", crack).error_at(trace.points[1], cause, cure));
        }
        if curves.is_empty() {
            return Ok(());
        }
        spec.plane = plane;
        spec.segments.extend(curves.iter().flat_map(|curve| {
            CurveSegment::monotone_segments(curve, CutOwner::Crack(crack), [0.0, 1.0])
        }));
        let domain = patch.domain();
        for (number, crack_tip) in tips.iter().enumerate().filter(|(_, tip)| tip.crack == crack) {
            let param = self.locator.find_on_patch(
                index,
                crack_tip.tip.origin + shift,
                self.boundary_margin(),
            );
            let along_front = |param: Param| {
                ParamBox::point(param).with(
                    plane.depth,
                    domain.low[plane.depth],
                    domain.high[plane.depth],
                )
            };
            spec.tips
                .extend(param.map(|param| TipPlace { tip: number, place: along_front(param) }));
        }
        Ok(())
    }
}
