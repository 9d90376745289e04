//! Standard forming processes and tests. A `[process]` stands for the analysis, the patches, the
//! tools and the stages.

mod cup;
mod dimension;
mod draw_bend;
mod parts;
mod tensile;
mod v_bend;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{AnalysisEntry, Document, Number, OneOrMany, PatchEntry, Refine, Scope};
use crate::error::{Error, Key, Result};
use crate::physics::Study;
use crate::resolved::NonlinearSolverKind;
use crate::resolved::process::{CupDrawing, DrawBend, ProcessSetUp, TensileSetUp, VBend};
use crate::text::keywords;
use crate::units::Quantity;
pub(crate) use dimension::ProcessDimension;
use dimension::ProcessDimension::*;
use dimension::{DIMENSIONS, DimensionDescription};

/// The name of the one patch of a set-up.
const SHEET: &str = "sheet";

keywords! {
    ProcessKind {
        VBend = "v-bend",
        Tensile = "tensile",
        DrawBend = "draw-bend",
        Cup = "cup",
    }
}

keywords! {
    SheetModel {
        PlaneStrain = "plane-strain",
        Shell = "shell",
    }
}

/// A standard forming process or test, which stands for the analysis, the patches, the tools and
/// the stages.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Process {
    pub(crate) kind: ProcessKind,
    pub(crate) model: Option<SheetModel>,
    pub(crate) solver: Option<NonlinearSolverKind>,
    pub(crate) layers: Option<usize>,
    pub(crate) sheet: Option<SheetEntry>,
    pub(crate) punch: Option<PunchEntry>,
    pub(crate) die: Option<DieEntry>,
    pub(crate) holder: Option<HolderEntry>,
    pub(crate) friction: Option<Number>,
    pub(crate) stroke: Option<Number>,
    pub(crate) target_angle: Option<Number>,
    pub(crate) loaded_angle: Option<Number>,
    /// The angle of a real part, to compare with. It changes no result.
    pub(crate) measured_angle: Option<Number>,
    /// A factor on the springback, fitted to a measurement. It gives results of its own.
    pub(crate) calibration: Option<Number>,
    pub(crate) taper: Option<Number>,
    pub(crate) speed: Option<Number>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SheetEntry {
    diameter: Option<Number>,
    length: Option<Number>,
    width: Option<Number>,
    thickness: Option<Number>,
    rolling_angle: Option<Number>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PunchEntry {
    diameter: Option<Number>,
    length: Option<Number>,
    width: Option<Number>,
    corner: Option<Number>,
    radius: Option<Number>,
    angle: Option<Number>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DieEntry {
    opening: Option<Number>,
    corner: Option<Number>,
    radius: Option<Number>,
    angle: Option<Number>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(crate) struct HolderEntry {
    force: Option<Number>,
    length: Option<Number>,
}

impl Process {
    pub(crate) fn is_shell(&self) -> bool {
        self.kind == ProcessKind::Cup || self.model == Some(SheetModel::Shell)
    }

    /// Whether the process draws a shell, and so can be run explicitly. The others end where a goal
    /// is met.
    pub(crate) fn is_drawing(&self) -> bool {
        self.is_shell() && matches!(self.kind, ProcessKind::Cup | ProcessKind::DrawBend)
    }

    /// Whether `dimension`, one of those of its kind, is used with the shapes and the solver that
    /// the process has.
    #[cfg(feature = "gui")]
    pub(crate) fn uses_dimension(&self, dimension: ProcessDimension) -> bool {
        match dimension {
            Speed => self.solver_kind() == NonlinearSolverKind::Explicit,
            Diameter | PunchDiameter => self.get(dimension).is_some(),
            Length | Width => self.get(Diameter).is_none(),
            PunchLength | PunchWidth | PunchCorner | DieCorner => self.get(PunchDiameter).is_none(),
            _ => true,
        }
    }

    /// Makes the blank or the punch of a cup round or rectangular, at the same width. `diameter`
    /// says which of the two is meant.
    #[cfg(feature = "gui")]
    pub(crate) fn make_round(&mut self, diameter: ProcessDimension, is_round: bool) {
        let sides: &[ProcessDimension] = if diameter == Diameter {
            &[Width, Length]
        } else {
            &[PunchWidth, PunchLength, PunchCorner, DieCorner]
        };
        let size = self.get(diameter).or(self.get(sides[0]));
        sides.iter().chain([&diameter]).for_each(|&dimension| self.set(dimension, None));
        self.set(if is_round { diameter } else { sides[0] }, size.clone());
        if !is_round && diameter == PunchDiameter {
            self.set(PunchCorner, size.map(|width| width.times(0.2)));
        }
    }

    pub(crate) fn solver_kind(&self) -> NonlinearSolverKind {
        self.solver.unwrap_or(if self.is_drawing() {
            NonlinearSolverKind::Explicit
        } else {
            NonlinearSolverKind::Implicit
        })
    }

    fn dimension_mut(&mut self, dimension: ProcessDimension) -> &mut Option<Number> {
        match dimension {
            Length => &mut self.sheet.get_or_insert_default().length,
            Width => &mut self.sheet.get_or_insert_default().width,
            Thickness => &mut self.sheet.get_or_insert_default().thickness,
            RollingAngle => &mut self.sheet.get_or_insert_default().rolling_angle,
            PunchWidth => &mut self.punch.get_or_insert_default().width,
            PunchRadius => &mut self.punch.get_or_insert_default().radius,
            PunchAngle => &mut self.punch.get_or_insert_default().angle,
            Opening => &mut self.die.get_or_insert_default().opening,
            DieRadius => &mut self.die.get_or_insert_default().radius,
            DieAngle => &mut self.die.get_or_insert_default().angle,
            HolderForce => &mut self.holder.get_or_insert_default().force,
            HolderLength => &mut self.holder.get_or_insert_default().length,
            Friction => &mut self.friction,
            Taper => &mut self.taper,
            Stroke => &mut self.stroke,
            TargetAngle => &mut self.target_angle,
            LoadedAngle => &mut self.loaded_angle,
            MeasuredAngle => &mut self.measured_angle,
            Calibration => &mut self.calibration,
            Diameter => &mut self.sheet.get_or_insert_default().diameter,
            PunchLength => &mut self.punch.get_or_insert_default().length,
            PunchCorner => &mut self.punch.get_or_insert_default().corner,
            PunchDiameter => &mut self.punch.get_or_insert_default().diameter,
            DieCorner => &mut self.die.get_or_insert_default().corner,
            Speed => &mut self.speed,
        }
    }

    pub(crate) fn get(&self, dimension: ProcessDimension) -> Option<Number> {
        self.clone().dimension_mut(dimension).take()
    }

    /// Sets a dimension. A stroke or an angle to bend to replaces whichever of those was given
    /// before.
    pub(crate) fn set(&mut self, dimension: ProcessDimension, number: Option<Number>) {
        if number.is_some() && [Stroke, TargetAngle, LoadedAngle].contains(&dimension) {
            self.stroke = None;
            self.target_angle = None;
            self.loaded_angle = None;
        }
        if number.is_some() || self.get(dimension).is_some() {
            *self.dimension_mut(dimension) = number;
        }
    }

    pub(super) fn convert(&mut self, for_each_dimension: impl Fn(Quantity, &mut Option<Number>)) {
        for DimensionDescription { dimension, quantity, .. } in DIMENSIONS {
            if self.get(dimension).is_some() {
                for_each_dimension(quantity, self.dimension_mut(dimension));
            }
        }
    }

    /// Evaluates and checks the process. `rolling_angle` is that of the material.
    fn set_up(&self, scope: &Scope, rolling_angle: Option<&Number>) -> Result<ProcessSetUp> {
        let is_stray = |dimension: &ProcessDimension| {
            self.get(*dimension).is_some() && !self.kind.dimensions().contains(dimension)
        };
        let stray = DIMENSIONS
            .into_iter()
            .map(|row| row.dimension)
            .find(is_stray)
            .map(ProcessDimension::key);
        let is_section = matches!(self.kind, ProcessKind::VBend | ProcessKind::DrawBend);
        let inapplicable_keys = [
            ("model", self.model == Some(SheetModel::PlaneStrain) && !is_section),
            (
                "solver",
                self.solver_kind() != NonlinearSolverKind::Implicit
                    && !(self.is_drawing() && self.solver_kind() == NonlinearSolverKind::Explicit),
            ),
            ("layers", self.layers.is_some() && !self.is_shell()),
            ("speed", self.speed.is_some() && self.solver_kind() != NonlinearSolverKind::Explicit),
        ];
        let inapplicable = inapplicable_keys
            .into_iter()
            .find(|&(_, is_inapplicable)| is_inapplicable)
            .map(|(name, _)| Key::top("process").field(name));
        if let Some(key) = stray.or(inapplicable) {
            return Err(key.error(
                format!("this means nothing in this ⟦{} ‖⟧process", self.kind),
                "Take it out.",
            ));
        }
        self.layers
            .map_or(Ok(()), |layers| AnalysisEntry::check_layers(layers, &Key::top("process")))?;
        let angle = self.get(RollingAngle).or(rolling_angle.cloned());
        let rolling_angle =
            angle.map_or(Ok(0.0), |number| scope.value(&number, &RollingAngle.key()))?;
        let reader = DimensionReader { process: self, scope, rolling_angle };
        reader.optional(Speed)?;
        Ok(match self.kind {
            ProcessKind::VBend => ProcessSetUp::VBend(VBend::read(&reader)?),
            ProcessKind::Tensile => ProcessSetUp::Tensile(TensileSetUp::read(&reader)?),
            ProcessKind::DrawBend => ProcessSetUp::DrawBend(DrawBend::read(&reader)?),
            ProcessKind::Cup => ProcessSetUp::Cup(CupDrawing::read(&reader)?),
        })
    }
}

/// Evaluates the dimensions of a process, with errors at their keys.
struct DimensionReader<'a> {
    process: &'a Process,
    scope: &'a Scope,
    rolling_angle: f64,
}

impl DimensionReader<'_> {
    fn optional(&self, dimension: ProcessDimension) -> Result<Option<f64>> {
        self.process
            .get(dimension)
            .map(|number| self.scope.positive(&number, &dimension.key()))
            .transpose()
    }

    fn positive(&self, dimension: ProcessDimension) -> Result<f64> {
        let missing = || {
            dimension
                .key()
                .error(format!("the {} is not given", dimension.label().to_lowercase()), "Add it.")
        };
        self.optional(dimension)?.ok_or_else(missing)
    }

    fn or_zero(&self, dimension: ProcessDimension) -> Result<f64> {
        self.scope.at_least_zero(self.process.get(dimension).as_ref(), &dimension.key())
    }

    /// Reads an included angle in degrees, which must be less than 180.
    fn angle(&self, dimension: ProcessDimension) -> Result<f64> {
        Some(self.positive(dimension)?).filter(|&angle| angle < 180.0).ok_or_else(|| {
            dimension
                .key()
                .error("the angle is 180° or more", "Give the included angle in degrees.")
        })
    }
}

impl Document {
    /// Whether the document differs from `other` at most in what no solve depends on.
    #[cfg(feature = "gui")]
    pub(crate) fn solves_same_as(&self, other: &Self) -> bool {
        let bare = |document: &Self| {
            let mut bare = Self { title: String::new(), ..document.clone() };
            bare.process
                .iter_mut()
                .for_each(|process| (process.measured_angle, process.calibration) = (None, None));
            bare
        };
        bare(self) == bare(other)
    }
    pub(crate) fn set_up(&self) -> Result<Option<ProcessSetUp>> {
        self.process
            .as_ref()
            .map(|process| {
                let angle =
                    self.materials.first().and_then(|material| material.rolling_angle.as_ref());
                process.set_up(&Scope::new(&self.parameters)?, angle)
            })
            .transpose()
    }

    /// Returns this document with its process written out as plain entries. A stroke that is still
    /// to be found is the longest that the tools allow.
    pub(crate) fn with_process_expanded(&self) -> Result<Self> {
        let (Some(set_up), Some(process)) = (self.set_up()?, &self.process) else {
            return Ok(self.clone());
        };
        let given_tables = [
            ("analysis", self.analysis.is_some()),
            ("patch", !self.patches.is_empty()),
            ("tool", !self.tools.is_empty()),
            ("stage", !self.stages.is_empty()),
        ];
        if let Some((name, _)) = given_tables.into_iter().find(|&(_, is_given)| is_given) {
            let cause = format!("the model has both a process and its own ⟦`{name}`‖{name}⟧");
            return Err(Error::input(cause, "A process stands for that. Keep one of them.")
                .at(Key::top(name)));
        }
        let parts = match set_up {
            ProcessSetUp::VBend(bend) => bend.parts()?,
            ProcessSetUp::Tensile(test) => test.parts()?,
            ProcessSetUp::DrawBend(bend) => bend.parts()?,
            ProcessSetUp::Cup(cup) => cup.parts()?,
        };
        let mut document =
            Self { process: None, tools: parts.tools, stages: parts.stages, ..self.clone() };
        document.analysis = Some(AnalysisEntry {
            study: Study::Nonlinear,
            solver: process.solver_kind(),
            layers: process.layers,
            speed: process.speed.clone(),
            ..AnalysisEntry::new(parts.physics)
        });
        let sheet = PatchEntry {
            thickness: Some(parts.thickness.into()),
            ..PatchEntry::new(SHEET, &parts.sheet)
        };
        document.patches.push(Arc::new(sheet));
        document.supports.extend(parts.supports);
        let refine = document.refine.get_or_insert_with(Refine::default);
        refine.degree.get_or_insert(OneOrMany::One(parts.sheet.degrees()[0]));
        refine.split.get_or_insert(OneOrMany::Many(parts.split.into()));
        if let Some(material) = document.materials.first_mut() {
            material.rolling_angle = process.get(RollingAngle).or(material.rolling_angle.take());
        }
        Ok(document)
    }
}
