//! The numbers of a process, and which of them each kind has.

use super::ProcessKind;
use crate::error::Key;
use crate::units::Quantity;

/// One number of a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ProcessDimension {
    Length,
    Width,
    Thickness,
    RollingAngle,
    PunchWidth,
    PunchRadius,
    PunchAngle,
    Opening,
    DieRadius,
    DieAngle,
    HolderForce,
    HolderLength,
    Friction,
    Taper,
    Stroke,
    TargetAngle,
    LoadedAngle,
    MeasuredAngle,
    Calibration,
    Diameter,
    PunchLength,
    PunchCorner,
    PunchDiameter,
    DieCorner,
    Speed,
}

use ProcessDimension::*;

pub(super) struct DimensionDescription {
    pub(super) dimension: ProcessDimension,
    /// Its keys below `process`, joined by dots.
    path: &'static str,
    label: &'static str,
    pub(super) quantity: Quantity,
}

/// The description of each dimension, in the order of the enum.
#[rustfmt::skip]
pub(super) const DIMENSIONS: [DimensionDescription; 25] = [
    DimensionDescription { dimension: Length, path: "sheet.length", label: "Length", quantity: Quantity::Length },
    DimensionDescription { dimension: Width, path: "sheet.width", label: "Width", quantity: Quantity::Length },
    DimensionDescription { dimension: Thickness, path: "sheet.thickness", label: "Thickness", quantity: Quantity::Length },
    DimensionDescription { dimension: RollingAngle, path: "sheet.rolling_angle", label: "Rolling angle", quantity: Quantity::Angle },
    DimensionDescription { dimension: PunchWidth, path: "punch.width", label: "Punch width", quantity: Quantity::Length },
    DimensionDescription { dimension: PunchRadius, path: "punch.radius", label: "Punch radius", quantity: Quantity::Length },
    DimensionDescription { dimension: PunchAngle, path: "punch.angle", label: "Punch angle", quantity: Quantity::Angle },
    DimensionDescription { dimension: Opening, path: "die.opening", label: "Die opening", quantity: Quantity::Length },
    DimensionDescription { dimension: DieRadius, path: "die.radius", label: "Die radius", quantity: Quantity::Length },
    DimensionDescription { dimension: DieAngle, path: "die.angle", label: "Die angle", quantity: Quantity::Angle },
    DimensionDescription { dimension: HolderForce, path: "holder.force", label: "Holder force", quantity: Quantity::Force },
    DimensionDescription { dimension: HolderLength, path: "holder.length", label: "Holder length", quantity: Quantity::Length },
    DimensionDescription { dimension: Friction, path: "friction", label: "Friction", quantity: Quantity::Plain },
    DimensionDescription { dimension: Taper, path: "taper", label: "Taper", quantity: Quantity::Plain },
    DimensionDescription { dimension: Stroke, path: "stroke", label: "Stroke", quantity: Quantity::Length },
    DimensionDescription { dimension: TargetAngle, path: "target_angle", label: "Target angle", quantity: Quantity::Angle },
    DimensionDescription { dimension: LoadedAngle, path: "loaded_angle", label: "Loaded angle", quantity: Quantity::Angle },
    DimensionDescription { dimension: MeasuredAngle, path: "measured_angle", label: "Measured angle", quantity: Quantity::Angle },
    DimensionDescription { dimension: Calibration, path: "calibration", label: "Calibration", quantity: Quantity::Plain },
    DimensionDescription { dimension: Diameter, path: "sheet.diameter", label: "Diameter", quantity: Quantity::Length },
    DimensionDescription { dimension: PunchLength, path: "punch.length", label: "Punch length", quantity: Quantity::Length },
    DimensionDescription { dimension: PunchCorner, path: "punch.corner", label: "Punch corner", quantity: Quantity::Length },
    DimensionDescription { dimension: PunchDiameter, path: "punch.diameter", label: "Punch diameter", quantity: Quantity::Length },
    DimensionDescription { dimension: DieCorner, path: "die.corner", label: "Die corner", quantity: Quantity::Length },
    DimensionDescription { dimension: Speed, path: "speed", label: "Speed", quantity: Quantity::Speed },
];

impl ProcessDimension {
    pub(crate) fn key(self) -> Key {
        DIMENSIONS[self as usize]
            .path
            .split('.')
            .fold(Key::top("process"), |key, name| key.field(name))
    }

    /// The name of the sheet or the tool that the dimension is of, if it is of one.
    pub(crate) fn part(self) -> Option<&'static str> {
        Some(DIMENSIONS[self as usize].path.split_once('.')?.0)
    }

    pub(crate) fn label(self) -> &'static str {
        DIMENSIONS[self as usize].label
    }

    pub(crate) fn quantity(self) -> Quantity {
        DIMENSIONS[self as usize].quantity
    }

    #[cfg(feature = "gui")]
    pub(crate) fn is_angle(self) -> bool {
        self.quantity() == Quantity::Angle
    }
}

impl ProcessKind {
    pub(crate) fn dimensions(self) -> &'static [ProcessDimension] {
        match self {
            Self::VBend => &[
                Length,
                Width,
                Thickness,
                RollingAngle,
                PunchRadius,
                PunchAngle,
                Opening,
                DieRadius,
                DieAngle,
                Friction,
                Stroke,
                TargetAngle,
                LoadedAngle,
                MeasuredAngle,
                Calibration,
            ],
            Self::Tensile => &[Length, Width, Thickness, RollingAngle, Taper, Stroke],
            Self::DrawBend => &[
                Length,
                Width,
                Thickness,
                RollingAngle,
                PunchWidth,
                PunchRadius,
                Opening,
                DieRadius,
                HolderForce,
                HolderLength,
                Friction,
                Stroke,
                Speed,
            ],
            Self::Cup => &[
                Diameter,
                Length,
                Width,
                Thickness,
                RollingAngle,
                PunchDiameter,
                PunchLength,
                PunchWidth,
                PunchCorner,
                PunchRadius,
                Opening,
                DieCorner,
                DieRadius,
                HolderForce,
                Friction,
                Stroke,
                Speed,
            ],
        }
    }
}
