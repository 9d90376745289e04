//! Air bending in a V-die: half of the section, in plane strain, or a quarter of the shell.
//! In the section, the sheet lies on y = 0.

use glam::{DVec3, dvec2};

use super::DimensionReader;
use super::ProcessDimension::*;
use super::parts::{
    ProcessParts, ProfileCorner, form_and_release, graded_breaks, rounded_polygon_tool, strip,
    symmetry,
};
use crate::error::{Error, ErrorKind, Key, Result};
use crate::physics::Physics;
use crate::resolved::process::{BendGoal, VBend, half_angle};
use crate::text::significant;

/// The elements in each span of the section: along the sheet, and through its thickness.
const SECTION_SPLIT: [usize; 2] = [4, 4];
/// The mesh is fine out to this multiple of the distance to the die's shoulder.
const FINE_LENGTH_RATIO: f64 = 1.3;
/// Beyond that, each span is this many times the last: in the section, and in the shell.
const SECTION_SPAN_GROWTH: f64 = 2.0;
const SHELL_SPAN_GROWTH: f64 = 3.0;
/// To stay on the die, the sheet must be this many times as long as the distance to a shoulder.
const MIN_LENGTH_RATIO: f64 = 2.5;

impl VBend {
    pub(super) fn read(reader: &DimensionReader<'_>) -> Result<Self> {
        let angle =
            |dimension| reader.optional(dimension)?.map(|_| reader.angle(dimension)).transpose();
        let goal = match (reader.optional(Stroke)?, angle(LoadedAngle)?, angle(TargetAngle)?) {
            (Some(stroke), None, None) => BendGoal::Stroke(stroke),
            (None, Some(angle), None) => BendGoal::LoadedAngle(angle),
            (None, None, Some(angle)) => BendGoal::FinalAngle(angle),
            _ => {
                return Err(Key::top("process").error(
                    "the bend needs exactly one end",
                    "Give ⟦one of `stroke`, `loaded_angle` and `target_angle`‖a stroke, a loaded \
                     angle or a target angle⟧.",
                ));
            }
        };
        let bend = Self {
            length: reader.positive(Length)?,
            width: reader.positive(Width)?,
            thickness: reader.positive(Thickness)?,
            punch_radius: reader.positive(PunchRadius)?,
            punch_angle: reader.angle(PunchAngle)?,
            opening: reader.positive(Opening)?,
            die_radius: reader.positive(DieRadius)?,
            die_angle: reader.angle(DieAngle)?,
            friction: reader.or_zero(Friction)?,
            goal,
            measured_angle: angle(MeasuredAngle)?,
            calibration: reader.optional(Calibration)?,
            is_shell: reader.process.is_shell(),
        };
        bend.check_fit().map(|()| bend)
    }

    fn check_fit(&self) -> Result<()> {
        let rounded = |value| significant(value, 4);
        let flank = self.groove_bottom().distance(dvec2(self.opening / 2.0, 0.0));
        let widest = self.opening / (2.0 * half_angle(self.die_angle).x) - self.thickness;
        if self.shoulder_centre().x - self.opening / 2.0 >= flank {
            return Err(DieRadius.key().error(
                "the shoulder's radius takes up the whole flank of the die",
                "Make it smaller.",
            ));
        } else if self.punch_radius >= widest {
            let cause = format!(
                "the punch is too wide for the die: with the sheet round it, its radius of {} does not enter the opening",
                rounded(self.punch_radius)
            );
            let cure = if widest > 0.0 {
                format!("Keep the radius below {}, or open the die.", rounded(widest))
            } else {
                "Open the die.".to_owned()
            };
            return Err(PunchRadius.key().error(cause, cure));
        } else if self.length <= MIN_LENGTH_RATIO * self.shoulder_centre().x {
            let cure = format!(
                "Make it longer than {}.",
                rounded(MIN_LENGTH_RATIO * self.shoulder_centre().x)
            );
            return Err(Length
                .key()
                .error("the sheet is too short to stay on the die's shoulders", cure));
        }
        Ok(())
    }

    /// Refuses a goal that these tools cannot reach, as far as their shapes alone tell.
    pub(crate) fn check_goal(&self) -> Result<()> {
        let (tool, least) = if self.die_angle >= self.punch_angle {
            ("die", self.die_angle)
        } else {
            ("punch", self.punch_angle)
        };
        match self.goal {
            BendGoal::Stroke(stroke) if stroke > self.longest_stroke() => Err(Stroke.key().error(
                format!(
                    "the stroke bottoms: at {} the tools close on the sheet",
                    significant(self.longest_stroke(), 4)
                ),
                "Shorten the stroke, or take a deeper die.",
            )),
            BendGoal::LoadedAngle(angle) | BendGoal::FinalAngle(angle) if angle < least => {
                let cause = format!(
                    "the legs meet the flanks of the {tool} at {least}°, and bottom before {angle}°"
                );
                Err(Error::new(ErrorKind::NoSolution, cause, format!("Take a sharper {tool}."))
                    .at(self.goal_key()))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn parts(&self) -> Result<ProcessParts> {
        let shoulder = self.shoulder_centre().x;
        let stroke = self.longest_stroke();
        let fine_span = (0.8 * self.thickness.max(self.opening / 40.0)).min(self.opening / 8.0);
        let ends = graded_breaks(
            fine_span,
            FINE_LENGTH_RATIO * shoulder,
            self.length / 2.0,
            SECTION_SPAN_GROWTH,
        );
        let top = self.punch_top();
        let edge = dvec2(2.0 * shoulder, 0.0);
        let corner = dvec2(self.opening / 2.0, 0.0);
        let mirror = dvec2(-1.0, 1.0);
        let die = [
            ProfileCorner::sharp(edge * mirror),
            ProfileCorner::rounded(corner * mirror, self.die_radius),
            ProfileCorner::sharp(self.groove_bottom()),
            ProfileCorner::rounded(corner, self.die_radius),
            ProfileCorner::sharp(edge),
        ];
        let section = ProcessParts {
            physics: Physics::PlaneStrain,
            sheet: strip(&ends, |_| self.thickness)?,
            // In plane strain, `thickness` is the depth out of the plane, which is the width of the
            // sheet.
            thickness: self.width,
            split: SECTION_SPLIT,
            supports: vec![symmetry("middle", "u0")],
            tools: vec![
                rounded_polygon_tool(
                    "punch",
                    self.friction,
                    &[
                        ProfileCorner::sharp(top),
                        ProfileCorner::rounded(self.punch_apex(), self.punch_radius),
                        ProfileCorner::sharp(top * mirror),
                    ],
                ),
                rounded_polygon_tool("die", self.friction, &die),
            ],
            stages: form_and_release(
                if let BendGoal::Stroke(given) = self.goal { given } else { stroke },
                DVec3::Y,
            ),
        };
        if !self.is_shell {
            return Ok(section);
        }
        let radius = self.punch_radius + self.thickness / 2.0;
        let fine_span = radius.min(self.opening / 10.0).max(1.6 * self.thickness);
        let ends = graded_breaks(
            fine_span,
            FINE_LENGTH_RATIO * shoulder,
            self.length / 2.0,
            SHELL_SPAN_GROWTH,
        );
        section.into_shell(
            &ends,
            self.thickness,
            3.0 * (radius.max(self.opening / 6.0) * self.thickness).sqrt(),
        )
    }
}
