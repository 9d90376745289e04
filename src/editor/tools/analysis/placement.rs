//! Decides where a click of the Support or Load tool would put a support or a load.

use glam::DVec3;

use crate::edit::{ConditionId, coordinates};
use crate::editor::pointer::bores::{PlacedBore, hole_around_pointer};
use crate::editor::pointer::hits::{body_under, snap_hit_to_grid, trim_corner_under};
use crate::editor::pointer::picking::{PICK_RADIUS, PickHit};
use crate::editor::pointer::snap::round_to_step;
use crate::editor::{Editor, ToolKind};
use crate::model::{Design, Document, Place};
use crate::physics::LoadKind;
use crate::spline::ParamBox;

/// The range on an edge snaps to multiples of this fraction of the edge.
const RANGE_STEP: f64 = 0.01;

/// A part of the body as a support or a load would name it.
#[derive(Clone)]
pub(super) struct PickedPlacement {
    pub(super) hit: PickHit,
    /// The place of `hit`, or all the places of the bore that it is on.
    pub(super) places: Vec<Place>,
    pub(super) range: Option<[f64; 2]>,
    pub(super) at: Option<DVec3>,
    pub(super) is_hole: bool,
}

impl PickedPlacement {
    pub(super) fn of_hit(editor: &Editor, hit: PickHit) -> Self {
        let places = hit.place.clone().with_edges_of_same_name(editor.document());
        Self { hit, places, range: None, at: None, is_hole: false }
    }

    pub(super) fn of_bore(editor: &Editor, bore: &PlacedBore, hit: PickHit) -> Self {
        let hit = match bore.places.contains(&hit.place) {
            true => hit,
            false => PickHit {
                point: hit.point,
                ..PickHit::in_middle_of(&bore.places[0], &editor.current.design)
            },
        };
        let is_hole = bore.bore.is_hole();
        Self { hit, places: bore.places.clone(), range: None, at: None, is_hole }
    }

    pub(super) fn at_point(hit: PickHit, point: DVec3) -> Self {
        let hit = PickHit { point, ..hit };
        Self { hit, places: Vec::new(), range: None, at: Some(point), is_hole: false }
    }

    /// Whether it is neither a point nor a stretch, and so can be one of several places.
    pub(super) fn is_whole(&self) -> bool {
        self.range.is_none() && self.at.is_none()
    }

    /// Puts `condition` here, and nowhere else.
    pub(super) fn apply(&self, document: &mut Document, condition: ConditionId) {
        *condition.fields(document).on = None;
        condition.add_places(document, &self.places);
        let fields = condition.fields(document);
        *fields.at = self.at.map(coordinates);
        if let Some([a, b]) = self.range {
            *fields.range = Some(vec![a.min(b).into(), a.max(b).into()]);
        }
    }

    pub(super) fn part(&self, design: &Design) -> ParamBox {
        let whole = self.hit.place.site(design).part;
        match self.range {
            _ if self.at.is_some() => ParamBox::point(self.hit.param),
            Some([a, b]) => {
                ParamBox { low: whole.at([a.min(b); 3]), high: whole.at([a.max(b); 3]) }
            }
            None => whole,
        }
    }

    /// Returns how far along its edge the point of `hit` is, as a snapped fraction.
    pub(super) fn fraction(hit: &PickHit, design: &Design) -> f64 {
        let part = hit.place.site(design).part;
        let d = part.free_directions().next().unwrap_or(0);
        round_to_step((hit.param[d] - part.low[d]) / part.width(d), RANGE_STEP)
    }
}

/// Returns the chosen kind of load if it can act on a place of `dimension`. If none is chosen, it
/// is the first that can, and in a hole that is the force of a pin or a bolt.
pub(super) fn new_load_kind(editor: &Editor, dimension: usize, is_hole: bool) -> Option<LoadKind> {
    let physics = editor.document().physics().unwrap_or_default();
    let body_dimension = editor.document().body_dimension();
    let offered = physics.description().load_kinds;
    let fits = |kind: &LoadKind| kind.can_act_on(physics, body_dimension, dimension);
    match editor.settings.load.filter(|chosen| offered.contains(chosen)) {
        Some(chosen) => Some(chosen).filter(fits),
        None if is_hole && offered.contains(&LoadKind::Force) => Some(LoadKind::Force),
        None => offered.iter().copied().find(fits),
    }
}

/// Finds the placement under the pointer for the active tool.
pub(super) struct PlacementPicker<'a> {
    editor: &'a Editor,
    /// The support or load that the place is to be added to.
    target: Option<ConditionId>,
    /// The dimension of the places that `target` is on.
    target_dimension: Option<usize>,
}

impl<'a> PlacementPicker<'a> {
    pub(super) fn new(editor: &'a Editor, target: Option<ConditionId>) -> Self {
        let first = target.and_then(|target| target.places(editor.document()).into_iter().next());
        let target_dimension = first.map(|place| place.dimension(&editor.current.design));
        Self { editor, target, target_dimension }
    }

    /// Whether the support or load can be on a place of `dimension`.
    fn fits(&self, dimension: usize) -> bool {
        let document = self.editor.document();
        match (self.target, self.target_dimension) {
            // One value cannot be spread over both edges and faces.
            (Some(ConditionId::Load(_)), Some(needed)) => dimension == needed,
            (Some(ConditionId::Load(index)), None) => document.loads[index].kinds().all(|kind| {
                let physics = document.physics().unwrap_or_default();
                kind.can_act_on(physics, document.body_dimension(), dimension)
            }),
            _ if self.editor.tool() == ToolKind::Load => {
                new_load_kind(self.editor, dimension, false).is_some()
            }
            _ => true,
        }
    }

    /// Returns the start of a stretch of the edge under the pointer.
    pub(super) fn stretch(&self) -> Option<PickedPlacement> {
        let hit = body_under(self.editor, |dimension| dimension == 1 && self.fits(1))?;
        let range = Some([PickedPlacement::fraction(&hit, &self.editor.current.design); 2]);
        Some(PickedPlacement { range, ..PickedPlacement::of_hit(self.editor, hit) })
    }

    /// Returns the point under the pointer, or the whole place if the load cannot act at a point.
    pub(super) fn point(&self) -> Option<PickedPlacement> {
        if !self.fits(0) {
            return self.whole();
        }
        let editor = self.editor;
        let hit = body_under(editor, |_| true)?;
        Some(match trim_corner_under(editor, &hit) {
            Some(corner) => PickedPlacement::at_point(hit, corner),
            None if hit.dimension == 0 => PickedPlacement::of_hit(editor, hit),
            None => PickedPlacement::at_point(hit.clone(), snap_hit_to_grid(editor, &hit)),
        })
    }

    /// Returns the corner, edge, face or bore under the pointer. Inside a body it is a point, if a
    /// support or a force would go there. With Ctrl, it is only one piece of a bore.
    pub(super) fn whole(&self) -> Option<PickedPlacement> {
        let editor = self.editor;
        let body_dimension = editor.document().body_dimension();
        let Some(hit) = self.pick(|dimension| self.fits(dimension)) else {
            return self.hole_or_volume();
        };
        let bore = self.bore_near(&hit);
        if let Some((bore, hit)) = bore.clone().filter(|(bore, _)| bore.bore.is_hole()) {
            return Some(PickedPlacement::of_bore(editor, bore, hit));
        }
        let takes_points = self.fits(0) && self.target.is_none();
        if let Some(corner) = trim_corner_under(editor, &hit).filter(|_| takes_points) {
            return Some(PickedPlacement::at_point(hit, corner));
        } else if hit.dimension == body_dimension && self.acts_on_points(&hit) {
            return Some(PickedPlacement::at_point(hit.clone(), snap_hit_to_grid(editor, &hit)));
        }
        Some(match bore.filter(|_| hit.dimension > 0) {
            Some((bore, hit)) => PickedPlacement::of_bore(editor, bore, hit),
            None => PickedPlacement::of_hit(editor, hit),
        })
    }

    fn pick(&self, accepts: impl Fn(usize) -> bool) -> Option<PickHit> {
        let editor = self.editor;
        let document = editor.document();
        // A user who just misses a side of a surface did not mean a point beside it, so sides reach
        // further. The faces of a solid are places in their own right, and may be narrow.
        let has_solid = document.imports.iter().any(|import| import.source.solids > 0);
        let is_surface = document.body_dimension() == 2 && !has_solid;
        let reach = if is_surface { 2.0 * PICK_RADIUS } else { PICK_RADIUS };
        let accepts =
            |place: &Place, dimension| accepts(dimension) && document.is_analysed(place.patch);
        editor.pick_geometry().pick_within(editor.pick_ray(), reach, accepts)
    }

    /// Returns the bore that `hit` is on, with a hit on an edge or a face in place of a corner.
    fn bore_near(&self, hit: &PickHit) -> Option<(&'a PlacedBore, PickHit)> {
        let bores = self.editor.bores().filter(|_| !self.editor.input.ctrl)?;
        let hit = match hit.dimension {
            0 => self.pick(|dimension| dimension > 0)?,
            _ => hit.clone(),
        };
        Some((bores.at_hit(&hit, |dimension| self.fits(dimension))?, hit))
    }

    /// Returns what the pointer is within, since neither a hole nor a volume has an inside to hit.
    fn hole_or_volume(&self) -> Option<PickedPlacement> {
        let editor = self.editor;
        let body_dimension = editor.document().body_dimension();
        match body_under(editor, |_| true) {
            Some(mut hit) if self.fits(body_dimension) => {
                hit.place = Place { patch: hit.place.patch, sides: Vec::new(), edge: None };
                hit.dimension = body_dimension;
                Some(PickedPlacement::of_hit(editor, hit))
            }
            Some(_) => None,
            None => hole_around_pointer(editor)
                .filter(|(hole, _)| self.fits(hole.dimension()))
                .map(|(hole, hit)| PickedPlacement::of_bore(editor, hole, hit)),
        }
    }

    /// Whether a click inside the body at `hit` means that point rather than the whole patch.
    fn acts_on_points(&self, hit: &PickHit) -> bool {
        let editor = self.editor;
        if editor.document().is_face_of_cad_solid(hit.place.patch) {
            return false;
        }
        match self.target {
            Some(ConditionId::Load(_)) => false,
            Some(ConditionId::Support(_)) => self.target_dimension != Some(hit.dimension),
            None if editor.tool() == ToolKind::Load => {
                new_load_kind(editor, hit.dimension, false) == Some(LoadKind::Force)
            }
            None => true,
        }
    }
}
