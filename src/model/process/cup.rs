//! Deep drawing of a square, rectangular or round cup under a blank holder, as a shell.
//!
//! The blank lies on z = 0 and the punch goes down. Where the rolling direction allows, one quarter
//! is solved.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DVec2, DVec3, dvec2};

use super::ProcessDimension::*;
use super::parts::{
    ProcessParts, ProfileCorner, flat_blank, form_and_release, rounded_polygon_tool, symmetry,
    uniform_breaks,
};
use super::{DimensionReader, ProcessDimension};
use crate::error::{Key, Result};
use crate::model::tool_surface::AroundEntry;
use crate::model::{Number, ToolEntry};
use crate::physics::Physics;
use crate::resolved::process::{CupDrawing, RoundedRectangle};
use crate::spline::{KnotVector, Patch};
use crate::text::significant;

/// The spans of the design are split in this many.
const SPLIT: usize = 4;
const MAX_SPANS: f64 = 24.0;

/// Reads a shape from a diameter, or from a width along y and a length along x, which may be left
/// out.
fn read_rounded_rectangle(
    reader: &DimensionReader<'_>,
    [diameter, length, width]: [ProcessDimension; 3],
    corner: Option<ProcessDimension>,
) -> Result<RoundedRectangle> {
    let Some(size) = reader.optional(diameter)? else {
        let width = reader.positive(width)?;
        let half = dvec2(reader.optional(length)?.unwrap_or(width), width) / 2.0;
        return Ok(RoundedRectangle {
            half_size: half,
            corner_radius: corner.map_or(Ok(0.0), |dimension| reader.positive(dimension))?,
        });
    };
    match [length, width]
        .into_iter()
        .chain(corner)
        .find(|&dimension| reader.process.get(dimension).is_some())
    {
        Some(other) => Err(other
            .key()
            .error("this means nothing beside a ⟦`diameter`‖diameter⟧", "Take one of them out.")),
        None => Ok(RoundedRectangle::round(size)),
    }
}

impl CupDrawing {
    pub(super) fn read(reader: &DimensionReader<'_>) -> Result<Self> {
        let blank = read_rounded_rectangle(reader, [Diameter, Length, Width], None)?;
        let punch = read_rounded_rectangle(
            reader,
            [PunchDiameter, PunchLength, PunchWidth],
            Some(PunchCorner),
        )?;
        let gap = reader.positive(Opening)? / 2.0 - punch.half_size.y;
        let cup = Self {
            blank,
            thickness: reader.positive(Thickness)?,
            punch,
            punch_radius: reader.positive(PunchRadius)?,
            die: RoundedRectangle {
                half_size: punch.half_size + gap,
                corner_radius: reader.optional(DieCorner)?.unwrap_or(punch.corner_radius + gap),
            },
            die_radius: reader.positive(DieRadius)?,
            holder_force: reader.positive(HolderForce)?,
            friction: reader.or_zero(Friction)?,
            stroke: reader.positive(Stroke)?,
            is_full_model: reader.rolling_angle % 90.0 != 0.0,
        };
        cup.check_fit(gap).map(|()| cup)
    }

    fn check_fit(&self, gap: f64) -> Result<()> {
        let rounded = |value: f64| significant(value, 4);
        let wrong = |dimension: ProcessDimension, cause: String, cure: String| {
            Err(dimension.key().error(cause, cure))
        };
        let corner_gap = self.die.clearance(&self.punch);
        let flange = self.blank.clearance(&self.die) - self.die_radius;
        let thickness = rounded(self.thickness);
        let smaller = || "Make it smaller.".to_owned();
        if self.punch.corner_radius > self.punch.half_size.min_element() {
            wrong(
                PunchCorner,
                "the corner's radius is more than half the punch's width".to_owned(),
                smaller(),
            )
        } else if self.punch_radius > self.punch.half_size.min_element() {
            wrong(
                PunchRadius,
                "the radius is more than half the punch's width".to_owned(),
                smaller(),
            )
        } else if gap < self.thickness * (1.0 - 1e-9) {
            let cause = format!(
                "the gap of {} between punch and die is thinner than the sheet of {thickness}",
                rounded(gap)
            );
            wrong(
                Opening,
                cause,
                format!(
                    "Open the die to {} or more.",
                    rounded(2.0 * self.punch.half_size.y + 2.6 * self.thickness)
                ),
            )
        } else if self.die.corner_radius > self.die.half_size.min_element() * (1.0 + 1e-9) {
            wrong(
                DieCorner,
                "the corner's radius is more than half the opening".to_owned(),
                smaller(),
            )
        } else if corner_gap < self.thickness * (1.0 - 1e-9) {
            let cause = format!(
                "in the corners, the gap of {} is thinner than the sheet of {thickness}",
                rounded(corner_gap)
            );
            wrong(DieCorner, cause, smaller())
        } else if flange <= 0.0 {
            let narrow = if self.blank.half_size.x - self.die.half_size.x
                < self.blank.half_size.y - self.die.half_size.y
            {
                Length
            } else {
                Width
            };
            let cause = "the blank is smaller than the die with its shoulders, so the holder has nothing to hold";
            let cure = format!("Make it larger by more than {}.", rounded(-2.0 * flange));
            wrong(if self.blank.is_round() { Diameter } else { narrow }, cause.to_owned(), cure)
        } else if self.is_full_model && self.blank.is_round() {
            let cause = "a round blank must be rolled along x or y".to_owned();
            wrong(RollingAngle, cause, "Make the angle 0 or 90.".to_owned())
        } else if self.stroke > 4.0 * self.blank.half_size.length() {
            let cause = "the stroke is far longer than any cup that this blank can give".to_owned();
            wrong(Stroke, cause, "Shorten it.".to_owned())
        } else {
            Ok(())
        }
    }

    fn sheet(&self) -> Result<Patch> {
        let half = self.blank.half_size;
        let height = self.thickness / 2.0;
        let element_size = (0.5 * self.die_radius.min(self.punch_radius)).max(self.thickness);
        let spans = |length: f64| {
            (length / (element_size * SPLIT as f64)).ceil().clamp(2.0, MAX_SPANS) as usize
        };
        if !self.blank.is_round() {
            let [along, across] = half.to_array().map(|end| match self.is_full_model {
                true => uniform_breaks(-end, end, 2 * spans(end)),
                false => uniform_breaks(0.0, end, spans(end)),
            });
            return flat_blank([&along, &across], 2, height);
        }
        // A round blank is meshed in rings and spokes, so that the net favours no direction.
        let radial = KnotVector::uniform(2, spans(half.x) + 2)?;
        let spokes = [DVec2::X, DVec2::ONE, DVec2::Y];
        let radii: Vec<f64> =
            (0..radial.count()).map(|index| radial.greville(index) * half.x).collect();
        let points: Vec<DVec3> = spokes
            .iter()
            .flat_map(|spoke| radii.iter().map(move |radius| (spoke * radius).extend(height)))
            .collect();
        let weights = [1.0, FRAC_1_SQRT_2, 1.0]
            .iter()
            .flat_map(|&weight| vec![weight; radii.len()])
            .collect();
        let quarter = Patch::new(vec![radial, KnotVector::uniform(2, 3)?], points, Some(weights))?;
        let count = spans(if self.punch.is_round() { 0.7 } else { 1.3 } * half.x);
        Ok(quarter.with_knots(1, &uniform_breaks(0.0, 1.0, count)[1..count])?)
    }

    pub(super) fn parts(&self) -> Result<ProcessParts> {
        let t = self.thickness;
        let depth = self.stroke + self.die_radius + self.punch_radius;
        let flange_end = self.flange_reach();
        let lip_radius = self.die_radius / 2.0;
        let tool = |name: &str, plan: RoundedRectangle, corners: &[ProfileCorner]| {
            let size = (2.0 * plan.half_size).to_array().map(Number::from);
            let around =
                Some(AroundEntry { center: None, size, corner: Some(plan.corner_radius.into()) });
            ToolEntry { around, ..rounded_polygon_tool(name, self.friction, corners) }
        };
        // The x of a profile is measured outwards from the outline that it is swept round. This one
        // is past the axis, so that the face of the punch is closed.
        let middle = -self.punch.half_size.min_element() - t;
        let mut stages = form_and_release(self.stroke, DVec3::Z);
        let share = if self.is_full_model { 1.0 } else { 0.25 };
        stages[0].forces.insert(
            "holder".to_owned(),
            [0.0, 0.0, -share * self.holder_force].map(Number::from).into(),
        );
        let sides = if self.blank.is_round() { ["v1", "v0"] } else { ["u0", "v0"] };
        let mirrors = [symmetry("mirror-x", sides[0]), symmetry("mirror-y", sides[1])];
        Ok(ProcessParts {
            physics: Physics::Shell,
            sheet: self.sheet().map_err(|error| error.at(Key::top("process")))?,
            thickness: t,
            split: [SPLIT; 2],
            supports: mirrors.into_iter().filter(|_| !self.is_full_model).collect(),
            tools: vec![
                tool(
                    "punch",
                    self.punch,
                    &[
                        ProfileCorner::sharp(dvec2(0.0, t + depth)),
                        ProfileCorner::rounded(dvec2(0.0, t), self.punch_radius),
                        ProfileCorner::sharp(dvec2(middle, t)),
                    ],
                ),
                tool(
                    "die",
                    self.die,
                    &[
                        ProfileCorner::sharp(dvec2(0.0, -depth)),
                        ProfileCorner::rounded(dvec2(0.0, 0.0), self.die_radius),
                        ProfileCorner::sharp(dvec2(flange_end, 0.0)),
                    ],
                ),
                tool(
                    "holder",
                    self.die,
                    &[
                        ProfileCorner::sharp(dvec2(flange_end, t)),
                        ProfileCorner::rounded(dvec2(0.0, t), lip_radius.min(t)),
                        ProfileCorner::sharp(dvec2(0.0, t + 2.0 * lip_radius + t)),
                    ],
                ),
            ],
            stages,
        })
    }
}
