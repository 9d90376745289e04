//! Rigid tools, and the stages of a nonlinear study, as the document holds them.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec3Swizzles};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::document::is_default;
use super::tool_surface::{AroundEntry, BoxEntry, CoordinateAxis};
use super::{Design, Document, Number, OneOrMany, PatchEntry, Scope};
use crate::error::{Error, Key, Result};
use crate::geometry::ProfileSegment;
use crate::spline::shape::{arc_through, circle};
use crate::spline::{KnotVector, Patch};
use crate::text::{point_text, suggestion};

/// Ends within this fraction of a profile's size meet: people type few digits.
const END_TOLERANCE: f64 = 1e-4;

/// A rigid tool. The body is on the left of the tool's profile.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ToolEntry {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) name: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) profile: Vec<CurveEntry>,
    /// The axis that the profile is extruded along; by default z.
    pub(crate) extrude: Option<CoordinateAxis>,
    /// The x and y of the upright axis that the profile is revolved about.
    pub(crate) revolve: Option<[Number; 2]>,
    pub(crate) around: Option<AroundEntry>,
    #[serde(rename = "box")]
    pub(crate) block: Option<BoxEntry>,
    /// The names of the patches that are the tool's surface. The body is on the side that their
    /// normals point to, unless they are flipped.
    pub(crate) surface: Option<OneOrMany<String>>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) flip: bool,
    pub(crate) friction: Option<Number>,
}

/// A curve, which is exactly one of `line`, `arc`, `circle`, `spline` and `patch`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct CurveEntry {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) name: String,
    pub(crate) line: Option<Vec<[Number; 2]>>,
    /// A circular arc: its start, a point on it, and its end.
    pub(crate) arc: Option<[[Number; 2]; 3]>,
    pub(crate) circle: Option<CircleEntry>,
    pub(crate) spline: Option<SplineEntry>,
    /// The name of a curve among the patches, where it can be edited by hand.
    pub(crate) patch: Option<String>,
}

/// A circle. As the profile of a tool it is a solid roller.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct CircleEntry {
    pub(crate) center: [Number; 2],
    pub(crate) radius: Number,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct SplineEntry {
    pub(crate) degree: OneOrMany<usize>,
    /// The knots, as one list, or as a list of one list as a patch has them.
    pub(crate) knots: Vec<OneOrMany<Number>>,
    pub(crate) points: Vec<[Number; 2]>,
    pub(crate) weights: Option<Vec<Number>>,
}

/// One stage of a nonlinear study.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct StageEntry {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) name: String,
    /// For each tool by name, how far it moves from where the stage before left it.
    #[serde(rename = "move", skip_serializing_if = "IndexMap::is_empty")]
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, Vec<Number>>"))]
    pub(crate) moves: IndexMap<String, Vec<Number>>,
    /// For each tool by name, the force that drives it from this stage until a later one moves it.
    #[serde(rename = "force", skip_serializing_if = "IndexMap::is_empty")]
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, Vec<Number>>"))]
    pub(crate) forces: IndexMap<String, Vec<Number>>,
    pub(crate) load_factor: Option<Number>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) release: bool,
}

impl Document {
    pub(crate) fn tool_name(&self, index: usize) -> String {
        Some(self.tools[index].name.clone())
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| format!("tool-{}", index + 1))
    }

    pub(crate) fn stage_name(&self, index: usize) -> String {
        let name = self.stages.get(index).map(|stage| stage.name.clone());
        name.filter(|name| !name.is_empty()).unwrap_or_else(|| format!("stage-{}", index + 1))
    }

    /// Whether patch `index` is a curve or a surface of a tool.
    pub(crate) fn is_tool_curve(&self, index: usize) -> bool {
        let mut curves = self.tools.iter().flat_map(|tool| &tool.profile);
        curves.any(|curve| curve.patch.as_ref() == Some(&self.patch_name(index)))
            || self.is_tool_surface(index)
    }

    /// Returns, for each patch, the first tool that it is a curve or a surface of.
    #[cfg(feature = "gui")]
    pub(crate) fn tool_of_each_patch(&self) -> Vec<Option<usize>> {
        let mut owners = std::collections::HashMap::new();
        for (index, tool) in self.tools.iter().enumerate().rev() {
            let curves = tool.profile.iter().flat_map(|curve| &curve.patch);
            let names = curves.chain(tool.surface.iter().flat_map(OneOrMany::as_slice));
            owners.extend(names.map(|name| (name, index)));
        }
        self.patch_names().iter().map(|name| owners.get(name).copied()).collect()
    }

    pub(crate) fn is_tool_surface(&self, index: usize) -> bool {
        let mut names =
            self.tools.iter().flat_map(|tool| &tool.surface).flat_map(OneOrMany::as_slice);
        names.any(|name| *name == self.patch_name(index))
    }

    /// Returns the segments of a tool's profile, each starting where the one before ends.
    pub(crate) fn profile(&self, design: &Design, tool: usize) -> Result<Vec<ProfileSegment>> {
        let key = Key::entry("tool", tool).field("profile");
        let mut segments = Vec::new();
        for (index, curve) in self.tools[tool].profile.iter().enumerate() {
            segments.extend(
                curve
                    .profile_segments(self, design, &key.item(index))?
                    .into_iter()
                    .map(|segment| (index, segment)),
            );
        }
        if segments.is_empty() {
            return Err(key.error(
                "the tool has no profile",
                "Give it a line, an arc, a circle or a spline.",
            ));
        }
        let length: f64 = segments
            .iter()
            .map(|(_, segment)| segment.at(0.0).point.distance(segment.at(0.5).point))
            .sum();
        for [(_, before), (index, segment)] in segments.array_windows() {
            let [end, start] = [before.at(1.0), segment.at(0.0)].map(|foot| foot.point.extend(0.0));
            if end.distance(start) > END_TOLERANCE * length {
                let cause = format!(
                    "the curve starts at {}, and the one before ends at {}",
                    point_text(start),
                    point_text(end)
                );
                return Err(key
                    .item(*index)
                    .error(cause, "Let each start where the last one ends."));
            }
        }
        Ok(segments.into_iter().map(|(_, segment)| segment).collect())
    }
}

impl CurveEntry {
    /// Returns an entry of plain numbers for `segment`.
    pub(crate) fn from_segment(name: impl Into<String>, segment: &ProfileSegment) -> Self {
        let numbers = |point: DVec2| [point.x.into(), point.y.into()];
        let mut entry = Self { name: name.into(), ..Self::default() };
        match *segment {
            ProfileSegment::Line(ends) => entry.line = Some(ends.map(numbers).into()),
            ProfileSegment::Arc { center, radius, sweep, .. } if sweep.abs() > TAU - 1e-9 => {
                entry.circle = Some(CircleEntry { center: numbers(center), radius: radius.into() })
            }
            ProfileSegment::Arc { .. } => {
                entry.arc = Some([0.0, 0.5, 1.0].map(|share| numbers(segment.at(share).point)))
            }
            ProfileSegment::Spline(ref curve) => {
                let PatchEntry { weights, .. } = PatchEntry::new("", curve);
                let knots = curve.axes()[0].knots().iter();
                entry.spline = Some(SplineEntry {
                    degree: OneOrMany::One(curve.degrees()[0]),
                    knots: knots.map(|&knot| OneOrMany::One(knot.into())).collect(),
                    points: curve.points().iter().map(|point| numbers(point.xy())).collect(),
                    weights: weights.map(|weights| weights.iter().cloned().collect()),
                });
            }
        }
        entry
    }

    /// Evaluates the entry as one clamped curve. The parameter of a polyline runs from 0 to 1 at an
    /// even speed.
    pub(crate) fn curve(&self, scope: &Scope, key: &Key) -> Result<Patch> {
        let point = |numbers: &[Number; 2]| scope.vector(numbers, key);
        let curve = match (&self.line, &self.arc, &self.circle, &self.spline, &self.patch) {
            (Some(line), None, None, None, None) => {
                let corners: Vec<DVec3> = line.iter().map(point).collect::<Result<_>>()?;
                if corners.len() < 2 || corners.array_windows().any(|[a, b]| a == b) {
                    let cause = "the line has no length";
                    let cure = "Give it two different points.";
                    return Err(key.error_at(
                        corners.first().copied().unwrap_or_default(),
                        cause,
                        cure,
                    ));
                }
                let mut knots = vec![0.0; 2];
                for [a, b] in corners.array_windows() {
                    knots.push(knots[knots.len() - 1] + a.distance(*b));
                }
                let length = knots[knots.len() - 1];
                let knots = knots.iter().map(|knot| knot / length).chain([1.0]).collect();
                KnotVector::new(1, knots)
                    .and_then(|axis| Patch::new(vec![axis], corners, None))
                    .map_err(Error::from)
            }
            (None, Some([start, middle, end]), None, None, None) => {
                arc_through(point(start)?, point(middle)?, point(end)?).map_err(Error::from)
            }
            (None, None, Some(CircleEntry { center, radius }), None, None) => {
                let radius = scope.positive(radius, &key.field("circle").field("radius"))?;
                circle(point(center)?, radius).map_err(Error::from)
            }
            (None, None, None, Some(spline), None) => spline
                .as_patch()
                .evaluate(scope, &key.field("spline"))?
                .clamped()
                .map_err(Error::from),
            _ => {
                let cure = "Give ⟦one of `line`, `arc`, `circle` and `spline`; in a tool, also \
                     `patch`‖it a line, an arc, a circle or a spline⟧.";
                Err(Error::input("a curve needs exactly one shape", cure))
            }
        };
        curve.map_err(|error| error.at(key.clone()))
    }

    pub(crate) fn profile_segments(
        &self,
        document: &Document,
        design: &Design,
        key: &Key,
    ) -> Result<Vec<ProfileSegment>> {
        if let Self {
            patch: Some(name), line: None, arc: None, circle: None, spline: None, ..
        } = self
        {
            let curves =
                (0..design.patches.len()).filter(|&index| design.patches[index].dimension() == 1);
            let Some(index) = curves.clone().find(|&index| document.patch_name(index) == *name)
            else {
                let names: Vec<String> = curves.map(|index| document.patch_name(index)).collect();
                return Err(key.error(
                    format!("no curve is called `{name}`"),
                    suggestion(name, names.iter().map(String::as_str)),
                ));
            };
            return Ok(vec![ProfileSegment::from_curve(Patch::clone(&design.patches[index]))]);
        }
        let curve = self.curve(&design.scope, key)?;
        let point = |numbers: &[Number; 2]| design.scope.vector(numbers, key).map(Vec3Swizzles::xy);
        Ok(match (&self.line, &self.arc, &self.circle) {
            (Some(_), ..) => curve
                .points()
                .array_windows()
                .map(|ends| ProfileSegment::Line(ends.map(DVec3::xy)))
                .collect(),
            (_, Some([start, middle, end]), _) => {
                let arc = ProfileSegment::arc_through([point(start)?, point(middle)?, point(end)?]);
                vec![arc.map_err(|error| key.error(error.to_string(), error.cure()))?]
            }
            (.., Some(CircleEntry { center, radius })) => {
                let center = point(center)?;
                let radius = design.scope.value(radius, key)?;
                let half = -0.5 * TAU;
                [0.0, half]
                    .map(|start| ProfileSegment::Arc { center, radius, start, sweep: half })
                    .into()
            }
            _ => vec![ProfileSegment::from_curve(curve)],
        })
    }

    /// Returns every number of the curve that is a length.
    pub(crate) fn lengths_mut(&mut self) -> impl Iterator<Item = &mut Number> {
        let points = (self.line.iter_mut().flatten())
            .chain(self.arc.iter_mut().flatten())
            .chain(self.spline.iter_mut().flat_map(|spline| &mut spline.points));
        points.flatten().chain(
            self.circle
                .iter_mut()
                .flat_map(|circle| circle.center.iter_mut().chain([&mut circle.radius])),
        )
    }

    /// Returns every number of the curve that has no unit: the knots and weights of a spline.
    #[cfg(any(feature = "gui", test))]
    pub(super) fn ratios_mut(&mut self) -> impl Iterator<Item = &mut Number> {
        self.spline.iter_mut().flat_map(|SplineEntry { knots, weights, .. }| {
            knots.iter_mut().flat_map(OneOrMany::as_mut_slice).chain(weights.iter_mut().flatten())
        })
    }
}

impl SplineEntry {
    pub(super) fn as_patch(&self) -> PatchEntry {
        PatchEntry {
            degree: self.degree.clone(),
            knots: vec![self.knots.iter().flat_map(OneOrMany::as_slice).cloned().collect()],
            points: self.points.iter().map(|point| point.to_vec()).collect(),
            weights: self.weights.as_ref().map(|weights| weights.iter().cloned().collect()),
            ..PatchEntry::empty()
        }
    }
}
