//! Keeps the supports, loads and probes that are `at` a point, and the mouths of cracks, on the
//! body while an edit changes its shape.

use glam::{DAffine3, DMat3, DVec3};

use super::points::transform_point;
use super::write_point;
use crate::error::Key;
use crate::model::figure::surface::lift_onto_surface;
use crate::model::{Coordinates, Design, Document};
use crate::resolved::POINT_TOLERANCE;

/// A fraction this near to 0 or 1 stands for that end.
const END_TOLERANCE: f64 = 1e-4;
/// A point is still on its side if its distance from it is under this share of the material's
/// motion.
const STAY_TOLERANCE: f64 = 1e-7;
/// A motion under this share of a point's distance from the origin is round-off.
const ROUND_OFF: f64 = 1e-13;

/// Where on the body one point of the document lies.
struct Anchor {
    /// The position of the point among [`anchored_points_mut`].
    number: usize,
    at: DVec3,
    patch: usize,
    /// The point's parameters, as fractions of the patch's domain.
    fractions: [f64; 3],
    /// The edge of the trim that the point is on, and the fraction of the way along it.
    edge: Option<(usize, f64)>,
    is_in_region: bool,
    /// Whether this is the point at which a crack meets the boundary.
    is_crack_mouth: bool,
}

/// Where on the body each point was before an edit.
#[derive(Default)]
pub(super) struct Anchors(Vec<Anchor>);

fn anchored_points_mut(document: &mut Document) -> impl Iterator<Item = &mut Coordinates> {
    let supports = document.supports.iter_mut().filter_map(|support| support.at.as_mut());
    let loads = document.loads.iter_mut().filter_map(|load| load.at.as_mut());
    let probes = document.probes.iter_mut().map(|probe| &mut probe.at);
    let cracks = document.cracks.iter_mut().flat_map(|crack| crack.path.iter_mut().flatten());
    supports.chain(loads).chain(probes).chain(cracks)
}

/// Rounds a fraction that is nearly 0 or 1. Typed points have few digits, and one that is meant for
/// an end must count as on it.
fn snap_to_ends(fraction: f64) -> f64 {
    if (fraction - fraction.round()).abs() < END_TOLERANCE { fraction.round() } else { fraction }
}

impl Anchors {
    pub(super) fn of(document: &Document, design: &Design) -> Self {
        let key = Key::default();
        let mut copy = document.clone();
        let crack_point_count: usize =
            document.cracks.iter().flat_map(|crack| &crack.path).map(Vec::len).sum();
        let first_crack_point = anchored_points_mut(&mut copy).count() - crack_point_count;
        let anchor = |(number, at): (usize, &mut Coordinates)| {
            let at = design.scope.vector(at, &key).ok()?;
            let (patch, param) = design.locate(document, at, &key).ok()?;
            let domain = design.patches[patch].domain();
            let fractions = design.patches[patch]
                .per_axis(0.0, |d, _| snap_to_ends((param[d] - domain.low[d]) / domain.width(d)));
            let edge = design.trims[patch].as_ref().and_then(|trim| {
                let (edge, t) = trim.nearest(DVec3::from(param).truncate());
                let trim_edge = &trim.edges[edge];
                let span = trim.edges[edge].curve.domain();
                let gap = design.patches[patch].point(trim_edge.param(t)).distance(at);
                (gap <= POINT_TOLERANCE * design.size())
                    .then(|| (edge, snap_to_ends((t - span.low[0]) / span.width(0))))
            });
            let is_in_region = document.patches[patch].is_region();
            let is_crack_mouth = number >= first_crack_point;
            let is_on_boundary =
                edge.is_some() || fractions[..2].iter().any(|fraction| fraction.fract() == 0.0);
            (is_on_boundary || !is_crack_mouth).then_some(Anchor {
                number,
                at,
                patch,
                fractions,
                edge,
                is_in_region,
                is_crack_mouth,
            })
        };
        Self(anchored_points_mut(&mut copy).enumerate().filter_map(anchor).collect())
    }

    /// Applies `new_from_old` to the points that lie in the `carried` regions, which are moved as
    /// wholes.
    pub(super) fn move_with_regions(
        &self,
        document: &mut Document,
        design: &Design,
        carried: &[usize],
        new_from_old: DAffine3,
    ) {
        let mut points: Vec<&mut Coordinates> = anchored_points_mut(document).collect();
        for anchor in self.0.iter().filter(|anchor| {
            anchor.is_in_region && !anchor.is_crack_mouth && carried.contains(&anchor.patch)
        }) {
            transform_point(points[anchor.number], anchor.at, new_from_old, &design.scope);
        }
    }

    /// Puts each point that was on an edge where the boundary now is, as when its corner is rounded.
    pub(super) fn project_onto_boundary(&self, document: &mut Document, after: &Design) {
        let mut points: Vec<&mut Coordinates> = anchored_points_mut(document).collect();
        for anchor in self.0.iter().filter(|anchor| anchor.edge.is_some()) {
            let Some(trim) = &after.trims[anchor.patch] else { continue };
            let surface = &after.patches[anchor.patch];
            let (edge, t) = trim.nearest(DVec3::from(surface.closest(anchor.at).param).truncate());
            let to = surface.point(trim.edges[edge].param(t));
            if to.distance(anchor.at) > POINT_TOLERANCE * after.size() {
                write_point(points[anchor.number], anchor.at, to);
            }
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Moves the points after an edit. A point stays put while it is still inside the body, or
    /// still on its side. Otherwise it goes with the material, as do all points of the patches that
    /// were `carried` as wholes.
    pub(super) fn follow_edit(
        &self,
        document: &mut Document,
        before: &Design,
        after: &Design,
        carried: &[usize],
    ) {
        let mut points: Vec<&mut Coordinates> = anchored_points_mut(document).collect();
        for anchor in &self.0 {
            let is_carried = carried.contains(&anchor.patch);
            if is_carried && (anchor.is_in_region || anchor.is_crack_mouth) {
                continue;
            } else if let Some((edge, fraction)) = anchor.edge {
                let curve = |design: &Design| {
                    let trim_edge = design.trims[anchor.patch].as_ref()?.edges.get(edge)?;
                    Some(lift_onto_surface(&design.patches[anchor.patch], &trim_edge.curve))
                };
                let (Some(old), Some(new)) = (curve(before), curve(after)) else { continue };
                let [from, to] =
                    [&old, &new].map(|edge_curve| edge_curve.point_at_fraction(fraction));
                let slides = !is_carried && fraction.fract() != 0.0;
                let stays =
                    slides && new.closest(from).distance <= STAY_TOLERANCE * to.distance(from);
                if !stays && to.distance(from) > ROUND_OFF * from.length() {
                    write_point(points[anchor.number], anchor.at, to);
                }
                continue;
            } else if anchor.is_in_region {
                continue;
            }
            let old = &before.patches[anchor.patch];
            let new = &after.patches[anchor.patch];
            let domain = new.domain();
            let from = old.point(old.domain().at(anchor.fractions));
            let param = domain.at(anchor.fractions);
            let to = new.point(param);
            let on_sides = (0..3).filter(|&d| anchor.fractions[d].fract() == 0.0);
            let part = on_sides.fold(domain, |part, d| part.with(d, param[d], param[d]));
            let stays = || {
                let nearest = new.point(new.project_in_metric(part, param, from, DMat3::IDENTITY));
                nearest.distance(from) <= STAY_TOLERANCE * to.distance(from)
            };
            if to.distance(from) > ROUND_OFF * from.length() && (is_carried || !stays()) {
                write_point(points[anchor.number], anchor.at, to);
            }
        }
    }
}
