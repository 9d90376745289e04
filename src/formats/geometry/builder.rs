//! What the readers of spline formats share: validation of raw knots and control points, and a
//! builder that collects patches, groups and interfaces into an [`ImportedGeometry`].

use std::collections::{HashMap, HashSet};

use glam::{DVec3, I64Vec3};
use indexmap::IndexMap;

use super::words::DAMAGED_FILE_ADVICE;
use super::{ImportedGeometry, NamedShape, abbreviated_list, error_at_line, not_kept};
use crate::error::{Result, Warning, worded};
use crate::spline::{
    Joint, KnotVector, Patch, PatchSide, PointProjector, RawAxis, Side, SplineError, grid_indices,
    join_tolerance,
};

/// An unchecked spline as a file gives it, with its control points listed u fastest.
#[derive(Default)]
pub(super) struct RawSpline {
    pub(super) axes: Vec<RawAxis>,
    pub(super) points: Vec<DVec3>,
    pub(super) weights: Option<Vec<f64>>,
}

impl RawSpline {
    /// Returns the number of basis functions in each direction, and 1 for a direction that the
    /// spline lacks.
    pub(super) fn size(&self) -> [usize; 3] {
        let count = |RawAxis { degree, knots }: &RawAxis| {
            knots.len().saturating_sub(degree.saturating_add(1))
        };
        [0, 1, 2].map(|d| self.axes.get(d).map_or(1, count))
    }

    pub(super) fn point_count(&self) -> usize {
        self.size().into_iter().fold(1, usize::saturating_mul)
    }

    /// Divides each point by its weight, for formats that store homogeneous coordinates.
    pub(super) fn divided_by_weights(mut self) -> Self {
        let weights = self.weights.iter().flatten();
        self.points.iter_mut().zip(weights).for_each(|(point, weight)| *point /= *weight);
        self
    }

    /// Validates the spline and returns it as a patch. Errors call it `what` and point to `line`.
    pub(super) fn into_patch(mut self, what: &str, line: Option<usize>) -> Result<Patch> {
        let failure = |error: SplineError| {
            error_at_line(0, format!("in {what}, {error}"), DAMAGED_FILE_ADVICE).in_file(None, line)
        };
        self.drop_empty_functions();
        let axes =
            self.axes.into_iter().map(|RawAxis { degree, knots }| KnotVector::new(degree, knots));
        let axes = axes.collect::<std::result::Result<_, _>>().map_err(failure)?;
        Patch::new(axes, self.points, self.weights).map_err(failure)
    }

    /// Removes the basis functions that are zero everywhere, which arise where a knot is repeated
    /// more than degree + 1 times.
    fn drop_empty_functions(&mut self) {
        let size = self.size();
        let count = self.point_count();
        let is_empty = |d: usize, i: usize| {
            self.axes
                .get(d)
                .is_some_and(|RawAxis { degree, knots }| knots[i] == knots[i + degree + 1])
        };
        let empty = [0, 1, 2].map(|d| (0..size[d]).map(|i| is_empty(d, i)).collect::<Vec<_>>());
        let weights = self.weights.as_ref().map_or(count, Vec::len);
        if !empty.iter().any(|list| list.contains(&true))
            || [self.points.len(), weights] != [count; 2]
        {
            return;
        }
        fn keep<T>(list: &mut Vec<T>, mut is_dropped: impl Iterator<Item = bool>) {
            list.retain(|_| is_dropped.next() != Some(true));
        }
        let dropped = grid_indices(size).map(|index| (0..3).any(|d| empty[d][index[d]]));
        self.weights.iter_mut().for_each(|weights| keep(weights, dropped.clone()));
        keep(&mut self.points, dropped);
        for (RawAxis { knots, .. }, empty) in self.axes.iter_mut().zip(&empty) {
            keep(knots, empty.iter().copied());
        }
    }
}

/// Returns the point with up to three `coordinates`. Missing ones are zero.
pub(super) fn point_from_coordinates(coordinates: &[f64]) -> DVec3 {
    DVec3::from_array([0, 1, 2].map(|axis| coordinates.get(axis).copied().unwrap_or(0.0)))
}

/// Returns side `number` of a patch, where 1 to 6 are u0, u1, v0, v1, w0 and w1.
pub(super) fn side_from_number(number: usize) -> Option<Side> {
    let index = number.checked_sub(1)?;
    Some(Side { direction: index / 2, at_end: index % 2 == 1 })
}

/// The inverse of [`side_from_number`].
pub(super) fn side_number(side: Side) -> usize {
    2 * side.direction + usize::from(side.at_end) + 1
}

/// Turns a label in the file into a name: `BOUNDARY 1` becomes `boundary-1`.
pub(super) fn name_from_label(label: &str) -> String {
    let words = label.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_lowercase()
}

/// A member of a group: the index of a patch, and one of its sides unless the whole patch is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct GroupMember {
    patch: usize,
    side: Option<Side>,
}

impl GroupMember {
    pub(super) fn whole(patch: usize) -> Self {
        Self { patch, side: None }
    }
}

impl From<PatchSide> for GroupMember {
    fn from(PatchSide { patch, side }: PatchSide) -> Self {
        Self { patch, side: Some(side) }
    }
}

/// Collects the shapes, groups and notes of a file while it is read.
#[derive(Default)]
pub(super) struct GeometryBuilder {
    pub(super) shapes: Vec<NamedShape>,
    pub(super) notes: Vec<Warning>,
    pub(super) groups: IndexMap<String, Vec<GroupMember>>,
    /// The interfaces that the file declares, or `None` if it does not say how its patches are
    /// joined.
    pub(super) interfaces: Option<Vec<Joint>>,
    /// The most coordinates that a point has in the file.
    pub(super) coordinate_count: usize,
}

impl GeometryBuilder {
    pub(super) fn add_patch(&mut self, patch: Patch, coordinates: usize) -> &mut NamedShape {
        let index = self.shapes.len();
        self.coordinate_count = self.coordinate_count.max(coordinates);
        self.shapes.push(NamedShape {
            name: format!("patch-{}", index + 1),
            patch,
            loops: Vec::new(),
        });
        &mut self.shapes[index]
    }

    /// Returns side `number` of the patch at `index`, if both exist.
    pub(super) fn side(&self, index: usize, number: usize) -> Option<PatchSide> {
        let dimension = self.shapes.get(index)?.patch.dimension();
        let side = side_from_number(number).filter(|side| side.direction < dimension)?;
        Some(PatchSide { patch: index, side })
    }

    pub(super) fn finish(mut self) -> ImportedGeometry {
        super::make_names_unique(self.shapes.iter_mut().map(|shape| &mut shape.name));
        let differences =
            self.interfaces.as_deref().map(|declared| self.interface_mismatch_notes(declared));
        self.notes.extend(differences.into_iter().flatten().map(not_kept));
        let groups = self.groups.iter().filter(|(_, members)| !members.is_empty());
        let places = |members: &Vec<GroupMember>| {
            let mut seen = HashSet::new();
            members
                .iter()
                .filter(|&&member| seen.insert(member))
                .map(|&member| self.member_name(member))
                .collect()
        };
        ImportedGeometry {
            patches: self.shapes.iter().map(NamedShape::to_patch_entry).collect(),
            groups: groups.map(|(name, members)| (name.clone(), places(members))).collect(),
            coordinate_count: self.coordinate_count,
            notes: self.notes,
            ..ImportedGeometry::default()
        }
    }

    fn member_name(&self, GroupMember { patch, side }: GroupMember) -> String {
        let name = &self.shapes[patch].name;
        side.map_or(name.clone(), |side| format!("{name}.{side}"))
    }

    /// Returns notes on where the `declared` interfaces disagree with the geometry. Patches are
    /// always joined where they meet, whatever the file declares.
    fn interface_mismatch_notes(&self, declared: &[Joint]) -> Vec<String> {
        let patch = |side: PatchSide| &self.shapes[side.patch].patch;
        let tolerance = join_tolerance(self.shapes.iter().map(|shape| &shape.patch));
        let part = |side: PatchSide| patch(side).domain().side(side.side);
        let middle = |side: PatchSide| patch(side).point(part(side).center());
        let middle_lies_on = |a: PatchSide, b: PatchSide| {
            middle(a).distance(middle(b)) <= tolerance
                || PointProjector::new(patch(b), part(b)).invert(middle(a), tolerance).is_some()
        };
        let apart: Vec<Joint> = declared
            .iter()
            .copied()
            .filter(|&[a, b]| !middle_lies_on(a, b) && !middle_lies_on(b, a))
            .collect();
        let joined: HashSet<PatchSide> = declared.iter().flatten().copied().collect();
        let mut free = HashMap::<I64Vec3, PatchSide>::new();
        let mut slits = Vec::new();
        for (index, shape) in self.shapes.iter().enumerate() {
            for side in Side::all(shape.patch.dimension()) {
                let side = PatchSide { patch: index, side };
                if joined.contains(&side) || shape.patch.is_collapsed(side.side, tolerance) {
                    continue;
                }
                let cell = (middle(side) / tolerance).round().as_i64vec3();
                slits.extend(free.insert(cell, side).map(|other| [other, side]));
            }
        }
        let name = |side: PatchSide| {
            let name = self.member_name(side.into());
            worded(&name, format!("`{name}`"))
        };
        let names = |joints: &[Joint]| {
            abbreviated_list(joints.iter().map(|joint| joint.map(name).join(" with ")))
        };
        let mut notes = Vec::new();
        if !apart.is_empty() {
            let sides = names(&apart);
            notes.push(format!("Interfaces whose sides lie apart are not kept: {sides}."));
        }
        if !slits.is_empty() {
            let sides = names(&slits);
            notes.push(format!("Sides that meet are joined, though the file does not: {sides}."));
        }
        notes
    }
}
