//! The checked dimensions of the standard forming processes, from which their results are measured.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DVec2, dvec2};

use crate::error::Key;

/// A process with its numbers worked out and checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ProcessSetUp {
    VBend(VBend),
    Tensile(TensileSetUp),
    DrawBend(DrawBend),
    Cup(CupDrawing),
}

impl ProcessSetUp {
    /// Returns how many times the part that is solved goes into the whole sheet.
    pub(crate) fn symmetry_factor(&self) -> f64 {
        match self {
            Self::Cup(CupDrawing { is_full_model: true, .. }) => 1.0,
            Self::VBend(VBend { is_shell: false, .. })
            | Self::DrawBend(DrawBend { is_shell: false, .. }) => 2.0,
            _ => 4.0,
        }
    }

    pub(crate) fn symmetry_note(&self) -> &'static str {
        match (self, self.symmetry_factor()) {
            (Self::Tensile(_), _) => "Reactions are those of the quarter that is solved.",
            (_, 1.0) => "The whole blank is solved.",
            (_, 2.0) => {
                "Reactions and tool forces are those of the half that is solved. \
                 The greatest force is that on the whole part."
            }
            _ => {
                "Reactions and tool forces are those of the quarter that is solved. \
                 The greatest force is that on the whole part."
            }
        }
    }
}

/// What ends the stroke.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BendGoal {
    Stroke(f64),
    LoadedAngle(f64),
    FinalAngle(f64),
}

/// The checked dimensions of air bending in a V-die. Angles are included ones, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct VBend {
    pub(crate) length: f64,
    pub(crate) width: f64,
    pub(crate) thickness: f64,
    pub(crate) punch_radius: f64,
    pub(crate) punch_angle: f64,
    pub(crate) opening: f64,
    pub(crate) die_radius: f64,
    pub(crate) die_angle: f64,
    pub(crate) friction: f64,
    pub(crate) goal: BendGoal,
    pub(crate) measured_angle: Option<f64>,
    pub(crate) calibration: Option<f64>,
    pub(crate) is_shell: bool,
}

impl VBend {
    pub(crate) fn goal_key(&self) -> Key {
        Key::top("process").field(match self.goal {
            BendGoal::Stroke(_) => "stroke",
            BendGoal::LoadedAngle(_) => "loaded_angle",
            BendGoal::FinalAngle(_) => "target_angle",
        })
    }

    pub(crate) fn groove_bottom(&self) -> DVec2 {
        dvec2(0.0, -0.5 * self.opening / (0.5 * self.die_angle).to_radians().tan())
    }

    /// The centre of the right shoulder.
    pub(crate) fn shoulder_centre(&self) -> DVec2 {
        let turn = (90.0 - 0.5 * self.die_angle).to_radians();
        dvec2(0.5 * self.opening + self.die_radius * (0.5 * turn).tan(), -self.die_radius)
    }

    /// Returns the point where the flanks of the punch would meet, when it first touches the sheet.
    pub(crate) fn punch_apex(&self) -> DVec2 {
        dvec2(
            0.0,
            self.thickness + self.punch_radius * (1.0 - 1.0 / half_angle(self.punch_angle).y),
        )
    }

    /// Returns the upper end of the punch's right flank, when it first touches the sheet.
    pub(crate) fn punch_top(&self) -> DVec2 {
        let punch = half_angle(self.punch_angle);
        let apex = self.punch_apex();
        let rise = self.thickness + self.punch_radius + self.longest_stroke() + 0.1 * self.opening
            - apex.y;
        apex + dvec2(punch.y / punch.x, 1.0) * rise
    }

    /// The stroke at which one thickness is left between the nose and the groove, or between a
    /// flank of the punch and a shoulder.
    pub(crate) fn longest_stroke(&self) -> f64 {
        let die = half_angle(self.die_angle);
        let punch = half_angle(self.punch_angle);
        let outside = self.punch_radius + self.thickness;
        let at_nose = outside - outside / die.y - self.groove_bottom().y;
        let clearance = (self.shoulder_centre() - self.punch_apex()).dot(dvec2(punch.x, -punch.y))
            - self.die_radius;
        let at_flank = (clearance - self.thickness) / punch.y;
        if self.punch_angle > self.die_angle { at_nose.min(at_flank) } else { at_nose }
    }

    /// Returns the distances from the middle of the sheet to the two points between which a leg's
    /// direction is measured.
    pub(crate) fn leg_gauge_distances(&self) -> [f64; 2] {
        let half = self.length / 2.0;
        let near = (0.3 * half).max(1.6 * self.shoulder_centre().x).min(0.9 * half);
        [near, (0.8 * half).max(near.midpoint(half))]
    }
}

/// The cosine and the sine of half of `degrees`.
pub(crate) fn half_angle(degrees: f64) -> DVec2 {
    DVec2::from_angle((0.5 * degrees).to_radians())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TensileSetUp {
    pub(crate) length: f64,
    /// The width at the centre of the strip.
    pub(crate) width: f64,
    pub(crate) thickness: f64,
    /// The fraction by which the centre is narrower than the ends, which puts the neck there.
    pub(crate) taper: f64,
    pub(crate) stroke: Option<f64>,
    pub(crate) is_shell: bool,
}

/// The checked dimensions of a draw-bending process.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DrawBend {
    pub(crate) length: f64,
    pub(crate) width: f64,
    pub(crate) thickness: f64,
    pub(crate) punch_width: f64,
    pub(crate) punch_radius: f64,
    pub(crate) opening: f64,
    pub(crate) die_radius: f64,
    /// The force of the blank holder on both sides together.
    pub(crate) holder_force: f64,
    /// The length of the blank holder, outwards from where the die's shoulder ends.
    pub(crate) holder_length: f64,
    pub(crate) friction: f64,
    pub(crate) stroke: f64,
    pub(crate) is_shell: bool,
}

impl DrawBend {
    /// Returns how far from the middle of the strip its last point lies that can pass over the
    /// die's shoulder.
    pub(crate) fn drawn_length(&self) -> f64 {
        self.opening / 2.0 + self.die_radius + self.stroke
    }

    pub(crate) fn holder_end(&self) -> f64 {
        self.opening / 2.0 + self.die_radius + self.holder_length
    }
}

/// A rectangle with rounded corners about the origin. A circle is all corners.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RoundedRectangle {
    pub(crate) half_size: DVec2,
    pub(crate) corner_radius: f64,
}

impl RoundedRectangle {
    pub(crate) fn round(diameter: f64) -> Self {
        Self { half_size: DVec2::splat(diameter / 2.0), corner_radius: diameter / 2.0 }
    }

    pub(crate) fn is_round(&self) -> bool {
        self.half_size == DVec2::splat(self.corner_radius)
    }

    /// Returns how far the shape reaches along the unit vector `direction`.
    pub(crate) fn extent(&self, direction: DVec2) -> f64 {
        (self.half_size - self.corner_radius).dot(direction.abs()) + self.corner_radius
    }

    /// Returns the least clearance between this shape and one inside it.
    pub(crate) fn clearance(&self, inner: &Self) -> f64 {
        let directions = (0..=90).map(|degrees| DVec2::from_angle(f64::from(degrees).to_radians()));
        directions
            .map(|direction| self.extent(direction) - inner.extent(direction))
            .fold(f64::MAX, f64::min)
    }

    /// Returns the middle of the corner's arc in the first quadrant.
    pub(crate) fn corner_middle(&self) -> DVec2 {
        self.half_size - self.corner_radius * (1.0 - FRAC_1_SQRT_2)
    }
}

/// The checked dimensions of a cup-drawing process. The shapes are those seen from above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CupDrawing {
    pub(crate) blank: RoundedRectangle,
    pub(crate) thickness: f64,
    pub(crate) punch: RoundedRectangle,
    pub(crate) punch_radius: f64,
    pub(crate) die: RoundedRectangle,
    pub(crate) die_radius: f64,
    /// The force of the blank holder on the whole blank.
    pub(crate) holder_force: f64,
    pub(crate) friction: f64,
    pub(crate) stroke: f64,
    /// Whether the whole blank is solved rather than a quarter, because it is rolled along neither
    /// x nor y.
    pub(crate) is_full_model: bool,
}

impl CupDrawing {
    /// The points of the blank's rim along x, along the diagonal and along y.
    pub(crate) fn rim(&self) -> [DVec2; 3] {
        [
            self.blank.half_size.with_y(0.0),
            self.blank.corner_middle(),
            self.blank.half_size.with_x(0.0),
        ]
    }

    /// How far the die and the holder reach out from the opening.
    pub(crate) fn flange_reach(&self) -> f64 {
        1.05 * -self.die.clearance(&self.blank).min(-self.die_radius) + self.thickness
    }
}
