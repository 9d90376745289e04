//! Cracks and inclusions. Both are given in x, y and z, and cut whatever patches they meet.

use glam::{DVec2, DVec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::document::name_or_number;
use super::region::{KeyedLoop, checked_trim};
use super::{CircleEntry, CurveEntry, Design, Document, Number, Scope};
use crate::error::{Key, Result};
use crate::geometry::trim::Trim;
use crate::text::point_text;

/// A crack, which is modelled by enrichment (XFEM), so the mesh need not follow it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CrackEntry {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) name: String,
    /// The points of a crack in a plane body. Each end that is inside the body is a tip.
    pub(crate) path: Option<Vec<Vec<Number>>>,
    /// The corners of a crack in a solid, which is a plane polygon.
    pub(crate) face: Option<Vec<Vec<Number>>>,
    pub(crate) growth: Option<CrackGrowthEntry>,
}

/// The growth of a crack: each tip advances by `step`, `steps` times.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct CrackGrowthEntry {
    pub(crate) step: Number,
    pub(crate) steps: usize,
}

/// A part of the body that is of another material. It has a `circle` or an `outline`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct InclusionEntry {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) name: String,
    pub(crate) circle: Option<CircleEntry>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) outline: Vec<CurveEntry>,
    pub(crate) material: Option<String>,
}

impl Document {
    pub(crate) fn crack_name(&self, index: usize) -> String {
        name_or_number(&self.cracks[index].name, "crack", index)
    }

    pub(crate) fn inclusion_name(&self, index: usize) -> String {
        name_or_number(&self.inclusions[index].name, "inclusion", index)
    }

    /// Returns every number of the cracks and the inclusions. All of them are lengths.
    pub(super) fn crack_and_inclusion_lengths_mut(&mut self) -> Vec<&mut Number> {
        let mut lengths = Vec::new();
        for CrackEntry { path, face, growth, .. } in &mut self.cracks {
            lengths.extend(path.iter_mut().chain(face).flatten().flatten());
            lengths.extend(growth.iter_mut().map(|growth| &mut growth.step));
        }
        for InclusionEntry { circle, outline, .. } in &mut self.inclusions {
            for CircleEntry { center, radius } in circle.iter_mut() {
                lengths.extend(center.iter_mut().chain([radius]));
            }
            lengths.extend(outline.iter_mut().flat_map(CurveEntry::lengths_mut));
        }
        lengths
    }
}

impl InclusionEntry {
    pub(super) fn evaluate(&self, scope: &Scope, key: &Key) -> Result<Trim> {
        match (&self.circle, &self.outline[..]) {
            (Some(circle), []) => {
                let curve = CurveEntry { circle: Some(circle.clone()), ..CurveEntry::default() };
                curve.curve(scope, key)?;
                checked_trim(
                    &[KeyedLoop { curves: &[curve], key: key.field("circle") }],
                    None,
                    scope,
                )
            }
            (None, [_, ..]) => checked_trim(
                &[KeyedLoop { curves: &self.outline, key: key.field("outline") }],
                None,
                scope,
            ),
            _ => Err(key.error(
                "an inclusion needs one shape",
                "Give it ⟦`circle` or `outline`‖a \
                circle or an outline⟧.",
            )),
        }
    }
}

impl CrackEntry {
    /// Returns the points of the crack's path, or the corners of its face.
    pub(super) fn evaluate(&self, scope: &Scope, key: &Key) -> Result<Vec<DVec3>> {
        let (numbers, key, min_points) = match (&self.path, &self.face) {
            (Some(path), None) => (path, key.field("path"), 2),
            (None, Some(face)) => (face, key.field("face"), 3),
            _ => {
                let cure =
                    "Give it a ⟦`path`‖path⟧ in a plane body, or a ⟦`face`‖face⟧ in a solid.";
                return Err(key.error("a crack needs one shape", cure));
            }
        };
        let point = |(index, coordinates): (usize, &Vec<Number>)| {
            scope.vector(coordinates, &key.item(index))
        };
        let mut points: Vec<DVec3> =
            numbers.iter().enumerate().map(point).collect::<Result<_>>()?;
        points.dedup();
        if points.len() < min_points {
            return Err(key.error(
                "the crack has no size",
                format!("Give it {min_points} different points."),
            ));
        }
        let self_crossing =
            (2..points.len()).find_map(|i| polyline_crossing(&points[..i - 1], &points[i - 1..=i]));
        match self_crossing.filter(|_| self.path.is_some()) {
            Some(at) => {
                let cause = format!("the crack crosses itself at {}", point_text(at));
                Err(key.error_at(at, cause, "Move its points apart."))
            }
            None => Ok(points),
        }
    }
}

/// Returns a point where two polylines in the xy plane meet, if they do.
fn polyline_crossing(first: &[DVec3], second: &[DVec3]) -> Option<DVec3> {
    let segment_crossing = |&[a, b]: &[DVec3; 2], &[c, d]: &[DVec3; 2]| {
        let [along, other, offset]: [DVec2; 3] = [b - a, d - c, c - a].map(Vec3Swizzles::xy);
        let shares =
            [other, along].map(|direction| offset.perp_dot(direction) / along.perp_dot(other));
        shares.iter().all(|share| (0.0..=1.0).contains(share)).then(|| a.lerp(b, shares[0]))
    };
    first.array_windows().find_map(|a| second.array_windows().find_map(|b| segment_crossing(a, b)))
}

impl Design {
    pub(super) fn add_cracks_and_inclusions(&mut self, document: &Document) -> Result<()> {
        for (index, crack) in document.cracks.iter().enumerate() {
            let key = Key::entry("crack", index);
            self.geometry.cracks.push(crack.evaluate(&self.scope, &key)?);
            if let Some(growth) = &crack.growth {
                self.scope.positive(&growth.step, &key.field("growth").field("step"))?;
            }
        }
        for (index, inclusion) in document.inclusions.iter().enumerate() {
            let key = Key::entry("inclusion", index);
            let boundary = inclusion.evaluate(&self.scope, &key)?;
            if let Some((other, at)) = (0..index)
                .find_map(|other| Some((other, boundary.overlap(&self.inclusions[other])?)))
            {
                let name = document.inclusion_name(other);
                let at = at.extend(0.0);
                let cause = format!("the inclusion overlaps `{name}` at {}", point_text(at));
                return Err(key.error_at(at, cause, "Move them apart."));
            }
            self.geometry.inclusions.push(boundary.into());
        }
        Ok(())
    }
}
