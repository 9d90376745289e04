//! The surface of a rigid tool in space, as the document holds it and as contact needs it.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec2, Vec3Swizzles, dvec2};
use serde::{Deserialize, Serialize};

use super::{Design, Document, Number, Scope, ToolEntry};
use crate::error::{Key, Result};
use crate::geometry::{ProfileSegment, ProfileSweep, ToolFace, ToolSurface};
use crate::spline::Patch;
use crate::text::{Keyword, keywords, suggestion};

keywords! {
    CoordinateAxis {
        X = "x",
        Y = "y",
        Z = "z",
    }
}

/// The rectangle in plan, with rounded corners, that a tool's profile is swept round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct AroundEntry {
    pub(crate) center: Option<[Number; 2]>,
    pub(crate) size: [Number; 2],
    pub(crate) corner: Option<Number>,
}

/// A solid block. `radius` rounds its level edges, and `corner` its upright ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct BoxEntry {
    pub(crate) center: [Number; 3],
    pub(crate) size: [Number; 3],
    pub(crate) radius: Number,
    pub(crate) corner: Option<Number>,
}

impl ToolEntry {
    /// Whether the tool is more than a profile in the xy plane.
    pub(crate) fn is_spatial(&self) -> bool {
        self.extrude.is_some_and(|axis| axis != CoordinateAxis::Z)
            || self.revolve.is_some()
            || self.around.is_some()
            || self.block.is_some()
            || self.surface.is_some()
    }

    /// Returns every length of the tool that is not part of its profile.
    pub(super) fn sweep_lengths_mut(&mut self) -> Vec<&mut Number> {
        let mut lengths: Vec<&mut Number> = self.revolve.iter_mut().flatten().collect();
        if let Some(AroundEntry { center, size, corner }) = &mut self.around {
            lengths.extend(center.iter_mut().flatten().chain(size).chain(corner));
        }
        if let Some(BoxEntry { center, size, radius, corner }) = &mut self.block {
            lengths.extend(center.iter_mut().chain(size).chain([radius]).chain(corner));
        }
        lengths
    }
}

impl Document {
    /// Returns the checked surface of tool number `tool`.
    pub(crate) fn tool_surface(&self, design: &Design, tool: usize) -> Result<ToolSurface> {
        let scope = &design.scope;
        let key = Key::entry("tool", tool);
        let entry = &self.tools[tool];
        let needs_no_profile = entry.block.is_some() || entry.surface.is_some();
        let shapes_given = [
            entry.extrude.is_some(),
            entry.revolve.is_some(),
            entry.around.is_some(),
            entry.block.is_some(),
            entry.surface.is_some(),
        ];
        if shapes_given.into_iter().filter(|&is| is).count() > 1
            || needs_no_profile && !entry.profile.is_empty()
        {
            let cure = "Give ⟦a `box`, a `surface`, or a `profile` with one of `extrude`, \
                `revolve` and `around`‖it a box, a surface, or a profile that is extruded, \
                revolved or led round a rectangle⟧.";
            return Err(key.error("the tool has more than one shape", cure));
        } else if entry.flip && entry.surface.is_none() {
            return Err(key
                .field("flip")
                .error("only a ⟦`surface`‖surface⟧ is flipped", "Run a profile the other way."));
        } else if entry.is_spatial()
            && self.physics().is_some_and(|physics| physics.axes().len() < 3)
        {
            let cure = "Give it a plain ⟦`profile`‖profile⟧, or make the body a shell or a solid.";
            return Err(key.error("a plane body cannot touch a tool in space", cure));
        } else if let Some(block) = &entry.block {
            return rounded_box(block, scope, &key.field("box"));
        } else if let Some(names) = &entry.surface {
            let face =
                |name: &String| self.tool_face(design, name, entry.flip, &key.field("surface"));
            let faces: Vec<ToolFace> = names.as_slice().iter().map(face).collect::<Result<_>>()?;
            let empty = || key.field("surface").error("the list is empty", "Name a surface.");
            return if faces.is_empty() { Err(empty()) } else { Ok(ToolSurface::Surfaces(faces)) };
        }
        let sweep = match (&entry.revolve, &entry.around) {
            (Some(center), _) => {
                let center = scope.vector(center, &key.field("revolve"))?.xy();
                ProfileSweep::Around { center, core: DVec2::ZERO, radius: 0.0 }
            }
            (_, Some(AroundEntry { center, size, corner })) => {
                let key = key.field("around");
                let center = center
                    .as_ref()
                    .map(|numbers| scope.vector(numbers, &key.field("center")))
                    .transpose()?;
                let radius = scope.at_least_zero(corner.as_ref(), &key.field("corner"))?;
                rounded_rectangle_sweep(center.unwrap_or_default().xy(), size, radius, scope, &key)?
            }
            _ => ProfileSweep::Straight(
                CoordinateAxis::ALL
                    .iter()
                    .position(|&axis| Some(axis) == entry.extrude)
                    .unwrap_or(2),
            ),
        };
        Ok(ToolSurface::Swept(self.profile(design, tool)?, sweep))
    }

    fn tool_face(
        &self,
        design: &Design,
        name: &str,
        is_flipped: bool,
        key: &Key,
    ) -> Result<ToolFace> {
        let is_surface = |&index: &usize| design.patches[index].dimension() == 2;
        let Some(index) = self.patch_index(name).filter(is_surface) else {
            let names: Vec<String> = (0..design.patches.len())
                .filter(is_surface)
                .map(|index| self.patch_name(index))
                .collect();
            let cure = suggestion(name, names.iter().map(String::as_str));
            return Err(key.error(format!("no surface is called `{name}`"), cure));
        };

        Ok(ToolFace {
            patch: Patch::clone(&design.patches[index]),
            normal_sign: if is_flipped { -1.0 } else { 1.0 },
            trim: design.trims[index].clone(),
        })
    }
}

fn rounded_rectangle_sweep(
    center: DVec2,
    size: &[Number],
    radius: f64,
    scope: &Scope,
    key: &Key,
) -> Result<ProfileSweep> {
    let [x, y] = [0, 1].map(|axis| scope.positive(&size[axis], &key.field("size")));
    let core = dvec2(x?, y?) / 2.0 - radius;
    if core.min_element() < -1e-9 * radius {
        return Err(key.error("the corner's radius is more than half a side", "Make it smaller."));
    }
    Ok(ProfileSweep::Around { center, core: core.max(DVec2::ZERO), radius })
}

fn rounded_box(entry: &BoxEntry, scope: &Scope, key: &Key) -> Result<ToolSurface> {
    let center = scope.vector(&entry.center, &key.field("center"))?;
    let radius = scope.positive(&entry.radius, &key.field("radius"))?;
    let corner = entry
        .corner
        .as_ref()
        .map_or(Ok(radius), |number| scope.positive(number, &key.field("corner")))?;
    let sweep = rounded_rectangle_sweep(center.xy(), &entry.size, corner, scope, key)?;
    let half = scope.positive(&entry.size[2], &key.field("size"))? / 2.0;
    if radius > corner.min(half) {
        let cause = "the radius is more than the corner's, or than half the height";
        return Err(key.field("radius").error(cause, "Make it smaller."));
    }
    let inside = -scope.vector(&entry.size, key)?.xy().min_element() / 2.0 - radius;
    let at = |x: f64, z: f64| dvec2(x, center.z + z);
    let arc = |z: f64, start: f64| ProfileSegment::Arc {
        center: at(-radius, z),
        radius,
        start,
        sweep: -FRAC_PI_2,
    };
    let mut segments = vec![
        ProfileSegment::Line([at(inside, half), at(-radius, half)]),
        arc(half - radius, FRAC_PI_2),
        ProfileSegment::Line([at(0.0, half - radius), at(0.0, radius - half)]),
        arc(radius - half, 0.0),
        ProfileSegment::Line([at(-radius, -half), at(inside, -half)]),
    ];
    segments.retain(|segment| !matches!(segment, ProfileSegment::Line([from, to]) if from == to));
    Ok(ToolSurface::Swept(segments, sweep))
}
