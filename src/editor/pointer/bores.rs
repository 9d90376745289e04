//! The bores of a design as places, so that one click takes all of a hole or a pipe.

use std::collections::HashMap;

use glam::DVec3;

use super::picking::PickHit;
use crate::editor::Editor;
use crate::geometry::bore::{Bore, BoreCylinder, BoreSample, RoundPiece, find_bores};
use crate::model::{Design, Document, Place};
use crate::scene::drawing::surface_normal;
use crate::spline::{Param, Side};

/// The samples in each direction of a place. The count of intervals is prime, so that the samples
/// of a square or a hexagon do not all fall on one circle.
const SAMPLES: usize = 14;
/// The samples of a trimmed face are this many on each curve of its trim.
const TRIM_SAMPLES: usize = 8;
/// A bore is seen through only if the cosine between its axis and the line of sight is above this.
const LEAST_FACING: f64 = 0.2;

/// A bore with the places that make it up.
pub(crate) struct PlacedBore {
    pub(crate) bore: Bore,
    pub(crate) places: Vec<Place>,
}

/// The bores of the analysed body.
#[derive(Default)]
pub(crate) struct DesignBores {
    bores: Vec<PlacedBore>,
    bore_of_place: HashMap<Place, usize>,
}

impl DesignBores {
    pub(crate) fn new(document: &Document, design: &Design) -> Self {
        let body = document.analysed_patches().into_iter();
        let (places, pieces): (Vec<Place>, Vec<RoundPiece>) = body
            .flat_map(|patch| candidate_places(design, patch))
            .filter_map(|place| round_piece(document, design, &place).map(|piece| (place, piece)))
            .unzip();
        let mut found = Self::default();
        // Part of a hole counts, as in a model that is cut by symmetry. A convex arc does not.
        for bore in find_bores(&pieces).into_iter().filter(|bore| bore.is_closed || bore.is_concave)
        {
            let places: Vec<Place> =
                bore.pieces.iter().map(|&piece| places[piece].clone()).collect();
            found
                .bore_of_place
                .extend(places.iter().map(|place| (place.clone(), found.bores.len())));
            found.bores.push(PlacedBore { bore, places });
        }
        found
    }

    pub(crate) fn holes(&self) -> impl Iterator<Item = &PlacedBore> {
        self.bores.iter().filter(|placed| placed.bore.is_hole())
    }

    /// Returns the bore that `place` is a piece of.
    pub(crate) fn of_place(&self, place: &Place) -> Option<&PlacedBore> {
        self.bore_of_place.get(place).map(|&index| &self.bores[index])
    }

    /// Returns the bore that a click on `hit` means, of the dimensions that `accepts` takes. The
    /// rims and seams of a small hole are all that can be hit of it, so they stand for its wall.
    pub(crate) fn at_hit(
        &self,
        hit: &PickHit,
        accepts: impl Fn(usize) -> bool,
    ) -> Option<&PlacedBore> {
        let is_wall =
            |placed: &&PlacedBore| placed.bore.is_face && placed.bore.cylinder.contains(hit.point);
        let wall = || self.holes().find(is_wall).filter(|_| hit.dimension < 2 && accepts(2));
        wall().or_else(|| self.of_place(&hit.place).filter(|_| accepts(hit.dimension)))
    }
}

impl PlacedBore {
    pub(crate) fn dimension(&self) -> usize {
        if self.bore.is_face { 2 } else { 1 }
    }
}

/// Returns the places of `patch` that can be pieces of a bore: the faces of a volume, or a surface
/// and its edges.
fn candidate_places(design: &Design, patch: usize) -> Vec<Place> {
    let dimension = design.patches[patch].dimension();
    let sides = Side::all(dimension).filter(|_| dimension > 1 && design.has_sides(patch));
    let edge_count = design.trims[patch].as_ref().map_or(0, |trim| trim.edges.len());
    sides
        .map(|side| vec![side])
        .chain((dimension == 2).then(Vec::new))
        .map(|sides| Place { patch, sides, edge: None })
        .chain((0..edge_count).map(|edge| Place::of_edge(patch, edge)))
        .collect()
}

fn round_piece(document: &Document, design: &Design, place: &Place) -> Option<RoundPiece> {
    let site = place.site(design);
    let patch = &design.patches[place.patch];
    let is_straight = |direction: usize| patch.size()[direction] == 2;
    if place.edge.is_none() && site.part.free_directions().all(is_straight) {
        return None;
    }
    let lattice = site.part.lattice([SAMPLES; 3]);
    if !place.is_whole() {
        let sample = |param: Param| {
            let outward = design.outward_normal(site, param);
            let point = patch.point(patch.domain().clamp(design.site_param(site, param)));
            BoreSample { point, normal: outward, outward }
        };
        let samples: Vec<BoreSample> = lattice.map(sample).collect();
        return match site.part.dimension() {
            1 => RoundPiece::of_curve(&samples),
            _ => RoundPiece::of_face(&samples),
        };
    }
    // Only the face of a solid has an outside. The normal of any other surface is arbitrary.
    let has_outside = document.is_face_of_cad_solid(place.patch);
    let sample = |param: Param| {
        let normal = surface_normal(patch, param);
        let outward = if has_outside { normal } else { DVec3::ZERO };
        BoreSample { point: patch.point(param), normal, outward }
    };
    let samples: Vec<BoreSample> = match &design.trims[place.patch] {
        Some(trim) if trim.has_outline() => (trim.edges.iter())
            .flat_map(|edge| {
                edge.curve.domain().lattice([TRIM_SAMPLES; 3]).map(|t| edge.param(t[0]))
            })
            .map(|param| sample(patch.domain().clamp(param)))
            .collect(),
        _ => lattice.map(sample).collect(),
    };
    RoundPiece::of_face(&samples)
}

impl Document {
    /// Whether `patch` is a face of a solid from a STEP or IGES file.
    pub(in crate::editor) fn is_face_of_cad_solid(&self, patch: usize) -> bool {
        self.import_of(patch).is_some_and(|import| self.imports[import].source.solids > 0)
    }
}

/// Returns the hole through which the pointer looks, and a hit that stands for it. The wall of a
/// hole cannot be hit from along its axis, nor can the void in a plane body.
pub(crate) fn hole_around_pointer(editor: &Editor) -> Option<(&PlacedBore, PickHit)> {
    let camera = &editor.camera;
    let pointed = |cylinder: &BoreCylinder| {
        camera.unproject_onto_plane(editor.input.pointer, cylinder.centre, cylinder.axis)
    };
    let is_seen_through = |placed: &&PlacedBore| {
        let cylinder = &placed.bore.cylinder;
        cylinder.axis.dot(camera.toward_eye()).abs() > LEAST_FACING
            && cylinder.spoke(pointed(cylinder)).length() < cylinder.radius
    };
    // A wall is preferred to its own rims, and a small hole to a large one round it.
    let order = |a: &&PlacedBore, b: &&PlacedBore| {
        let by_radius = a.bore.cylinder.radius.total_cmp(&b.bore.cylinder.radius);
        b.bore.is_face.cmp(&a.bore.is_face).then(by_radius)
    };
    let hole = editor.bores()?.holes().filter(is_seen_through).min_by(order)?;
    let hit = PickHit::in_middle_of(&hole.places[0], &editor.current.design);
    Some((hole, PickHit { point: pointed(&hole.bore.cylinder), ..hit }))
}

impl PickHit {
    pub(crate) fn in_middle_of(place: &Place, design: &Design) -> Self {
        let site = place.site(design);
        let param = site.part.center();
        let point = design.shape_of(site).point(param);
        Self { place: place.clone(), dimension: site.part.dimension(), param, point }
    }
}
