//! One number of a solution, named by its path in the JSON results: `probes.tip.uy`.

use std::fmt;

use crate::analysis::process::ProcessResult;
use crate::error::{Error, Result, worded};
use crate::model::Document;
use crate::model::process::ProcessKind;
use crate::physics::{Field, Study};
use crate::post;
use crate::post::{ErrorNorms, RoundOffLimits};
use crate::solve::Solution;
use crate::text::{Keyword, keywords, suggestion};

const AXES: [&str; 3] = ["x", "y", "z"];

keywords! {
    ErrorNormKind {
        L2 = "l2",
        Energy = "energy",
        L2Absolute = "l2_abs",
        H1Absolute = "h1_abs",
        EnergyAbsolute = "energy_abs",
        StressAbsolute = "stress_l2_abs",
    }
}

impl ErrorNormKind {
    pub(crate) fn of(self, norms: &ErrorNorms) -> Option<f64> {
        match self {
            Self::L2 => norms.l2,
            Self::Energy => norms.energy,
            Self::L2Absolute => norms.l2_abs,
            Self::H1Absolute => norms.h1_abs,
            Self::EnergyAbsolute => norms.energy_abs,
            Self::StressAbsolute => norms.stress_l2_abs,
        }
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::L2 => "Relative L2 error",
            Self::Energy => "Relative energy error",
            Self::L2Absolute => "L2 error",
            Self::H1Absolute => "H1 seminorm error",
            Self::EnergyAbsolute => "Energy error",
            Self::StressAbsolute => "L2 error of the stress",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ResultMeasure {
    Energy,
    Error(ErrorNormKind),
    Probe {
        name: String,
        field: Field,
    },
    Peak(Field),
    Lowest(Field),
    /// The peak away from the singular places. Only finer solves tell where those are.
    RegularPeak(Field),
    Reaction {
        name: String,
        axis: usize,
    },
    /// A natural frequency. Its number counts from 1, as do those of the next two variants.
    Frequency(usize),
    BucklingFactor(usize),
    LimitPoint(usize),
    Process(ProcessResult),
    /// A stress intensity factor. The tip and the mode both count from 1.
    StressIntensity {
        tip: usize,
        mode: usize,
    },
}

impl ResultMeasure {
    /// Returns the measures that are worth following as `document` is refined, the most telling
    /// first.
    pub(crate) fn choices(document: &Document) -> Vec<Self> {
        const MODES_OFFERED: usize = 6;
        if let Some(process) = &document.process {
            let figures: &[ProcessResult] = match process.kind {
                ProcessKind::VBend => &[
                    ProcessResult::Springback,
                    ProcessResult::AngleFinal,
                    ProcessResult::Stroke,
                    ProcessResult::MaxForce,
                ],
                ProcessKind::Cup => &[
                    ProcessResult::ThinnestDiagonal,
                    ProcessResult::DrawInX,
                    ProcessResult::DrawInDiagonal,
                    ProcessResult::LimitMargin,
                    ProcessResult::MaxForce,
                ],
                ProcessKind::Tensile => &[ProcessResult::MaxForce],
                ProcessKind::DrawBend => &[
                    ProcessResult::FlangeAngle,
                    ProcessResult::CurlRadius,
                    ProcessResult::MaxForce,
                ],
            };
            return figures.iter().copied().map(Self::Process).collect();
        }
        let Some(analysis) = &document.analysis else { return vec![Self::Energy] };
        let modes = 1..=analysis.modes.unwrap_or(MODES_OFFERED).clamp(1, MODES_OFFERED);
        match analysis.study {
            Study::Modal => return modes.map(Self::Frequency).collect(),
            Study::Buckling => return modes.map(Self::BucklingFactor).collect(),
            Study::Static | Study::Nonlinear => {}
        }
        let mut choices = Vec::new();
        if let Some(exact) = &document.exact {
            if [&exact.u, &exact.ux, &exact.uy, &exact.uz].iter().any(|value| value.is_some()) {
                choices
                    .extend([Self::Error(ErrorNormKind::L2), Self::Error(ErrorNormKind::Energy)]);
            } else if exact.sxx.is_some() {
                choices.push(Self::Error(ErrorNormKind::Energy));
            }
        }
        let is_cracked = !document.cracks.is_empty() && !analysis.physics.is_scalar();
        choices.extend(
            [1, 2]
                .map(|mode| Self::StressIntensity { tip: 1, mode })
                .into_iter()
                .filter(|_| is_cracked),
        );
        let fields = analysis.physics.description().fields;
        for index in 0..document.probes.len() {
            let name = document.probe_name(index);
            choices.extend(fields.iter().map(|&field| Self::Probe { name: name.clone(), field }));
        }
        choices.push(Self::Energy);
        choices.extend(fields.first().copied().map(Self::Peak));
        choices
    }

    /// The inverse of `to_string`.
    pub(crate) fn parse(path: &str) -> Result<Self> {
        let unknown = || {
            Error::input(
                format!("`{path}` names no result"),
                "Write it like energy, errors.l2, probes.NAME.ux, max.von_mises, \
                 reactions.NAME.x, frequencies.1 or buckling_factors.1.",
            )
        };
        let number = |text: &str| text.parse().ok().filter(|&n| n > 0).ok_or_else(unknown);
        let (table, rest) = path.split_once('.').unwrap_or((path, ""));
        Ok(match (table, rest.rsplit_once('.')) {
            ("energy", _) if rest.is_empty() => Self::Energy,
            ("errors", None) => Self::Error(keyword(rest)?),
            ("process", None) => Self::Process(keyword(rest)?),
            ("max", None) => Self::Peak(keyword(rest)?),
            ("min", None) => Self::Lowest(keyword(rest)?),
            ("singular", Some(("max", field))) => Self::RegularPeak(keyword(field)?),
            ("frequencies", None) => Self::Frequency(number(rest)?),
            ("buckling_factors", None) => Self::BucklingFactor(number(rest)?),
            ("cracks", Some((tip, mode @ ("k1" | "k2" | "k3")))) => {
                Self::StressIntensity { tip: number(tip)?, mode: number(&mode[1..])? }
            }
            ("limit_points", None) => Self::LimitPoint(number(rest)?),
            ("probes", Some((name, field))) => {
                Self::Probe { name: name.into(), field: keyword(field)? }
            }
            ("reactions", Some((name, axis))) => {
                let axis = AXES.iter().position(|&known| known == axis).ok_or_else(unknown)?;
                Self::Reaction { name: name.into(), axis }
            }
            _ => return Err(unknown()),
        })
    }

    pub(crate) fn label(&self) -> String {
        match self {
            Self::Energy => "Strain energy".to_owned(),
            Self::Process(figure) => figure.label_and_quantity().0.to_owned(),
            Self::Error(norm) => norm.label().to_owned(),
            Self::Probe { name, field } => format!("{} at {name}", field.label()),
            Self::Peak(field) => format!("{}, highest", field.label()),
            Self::RegularPeak(field) => format!("{}, highest regular", field.label()),
            Self::Lowest(field) => format!("{}, lowest", field.label()),
            Self::Reaction { name, axis } => format!("Reaction {} at {name}", AXES[*axis]),
            Self::StressIntensity { tip, mode } => format!("K{} at tip {tip}", "I".repeat(*mode)),
            Self::Frequency(number) => format!("Frequency {number}"),
            Self::LimitPoint(number) => format!("Limit point {number}"),
            Self::BucklingFactor(number) => format!("Buckling factor {number}"),
        }
    }

    pub(crate) fn is_error(&self) -> bool {
        matches!(self, Self::Error(_))
    }

    pub(crate) fn read(&self, solution: &Solution) -> Result<f64> {
        let missing = |cure: &str| {
            Error::input(format!("the results have no `{}`", worded(self, self.label())), cure)
        };
        let extremes = |field: Field| {
            let field = field_named(field.name(), solution)?;
            post::extremes(solution, solution.final_state(), &[field])
                .pop()
                .ok_or_else(|| missing(""))
        };
        let mode = |values: &[f64], number: usize, study: Study| {
            let label = study.description().label.to_lowercase();
            let study = worded(format!("study = \"{study}\""), format!("a {label} study"));
            let cure = format!("It needs {study} and at least {number} ⟦`modes`‖modes⟧.");
            values.get(number - 1).copied().ok_or_else(|| missing(&cure))
        };
        match self {
            Self::Energy => solution.energy().ok_or_else(|| missing("It needs a static study.")),
            Self::StressIntensity { tip, mode } => (solution.stress_intensities().get(tip - 1))
                .map(|factors| factors.k[mode - 1])
                .ok_or_else(|| missing("It needs a static study with that many crack tips.")),
            Self::Error(norm) => {
                post::error_norms(solution)?.and_then(|norms| norm.of(&norms)).ok_or_else(|| {
                    missing("Give the solution that it needs ⟦in [exact]‖under Exact solution⟧.")
                })
            }
            Self::Probe { name, field } => {
                let field = field_named(field.name(), solution)?;
                let probes = post::probes(solution, solution.final_state());
                let found = probes.iter().find(|(known, _)| known == name);
                let names = || probes.iter().map(|(name, _)| name.as_str());
                let (_, result) = found.ok_or_else(|| missing(&suggestion(name, names())))?;
                Ok(result.get(field))
            }
            Self::Process(figure) => {
                let found = solution.process().and_then(|process| process.get(*figure));
                found.ok_or_else(|| missing("It needs a process that gives it."))
            }
            Self::LimitPoint(number) => {
                let found = solution.limit_points().get(number - 1).copied();
                found.ok_or_else(|| {
                    missing("It needs a path that turns, and the arc-length solver.")
                })
            }
            Self::Peak(field) => Ok(extremes(*field)?.max.value),
            Self::RegularPeak(_) => {
                Err(missing("A sweep ⟦with --check‖that checks the peak⟧ gives it."))
            }
            Self::Lowest(field) => Ok(extremes(*field)?.min.value),
            Self::Reaction { name, axis } => {
                let found = solution.reactions().iter().find(|reaction| reaction.name == *name);
                let names = || solution.reactions().iter().map(|reaction| reaction.name.as_str());
                Ok(found.ok_or_else(|| missing(&suggestion(name, names())))?.total.force[*axis])
            }
            Self::Frequency(number) => mode(solution.frequencies(), *number, Study::Modal),
            Self::BucklingFactor(number) => {
                mode(solution.buckling_factors(), *number, Study::Buckling)
            }
        }
    }

    /// Whether `value`, as read from `solution`, cannot be told from zero.
    pub(super) fn is_round_off(
        &self,
        value: f64,
        solution: &Solution,
        limits: &RoundOffLimits,
    ) -> bool {
        match self {
            Self::Probe { field, .. }
            | Self::Peak(field)
            | Self::Lowest(field)
            | Self::RegularPeak(field) => limits.value(*field, value) == 0.0,
            Self::Reaction { .. } => limits.force(value) == 0.0,
            Self::StressIntensity { tip, mode } => (solution.stress_intensities().get(tip - 1))
                .is_some_and(|found| limits.stress_intensities(found)[mode - 1] == 0.0),
            Self::Energy => limits.is_unstrained(),
            _ => false,
        }
    }

    /// The value that the model's `[exact]` gives, if any.
    pub(super) fn exact(&self, solution: &Solution) -> Option<f64> {
        match self {
            Self::Probe { name, field } if solution.study.is_linear_static() => {
                let probes = post::probes(solution, 0);
                let (_, result) = probes.iter().find(|(known, _)| known == name)?;
                post::exact_value(solution, *field, result.point)
            }
            Self::Frequency(number) => post::exact_frequency(solution, *number),
            _ => None,
        }
    }
}

impl fmt::Display for ResultMeasure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Energy => write!(f, "energy"),
            Self::Process(figure) => write!(f, "process.{figure}"),
            Self::Error(norm) => write!(f, "errors.{norm}"),
            Self::Probe { name, field } => write!(f, "probes.{name}.{}", field.name()),
            Self::Peak(field) => write!(f, "max.{}", field.name()),
            Self::RegularPeak(field) => write!(f, "singular.max.{}", field.name()),
            Self::Lowest(field) => write!(f, "min.{}", field.name()),
            Self::Reaction { name, axis } => write!(f, "reactions.{name}.{}", AXES[*axis]),
            Self::StressIntensity { tip, mode } => write!(f, "cracks.{tip}.k{mode}"),
            Self::Frequency(number) => write!(f, "frequencies.{number}"),
            Self::LimitPoint(number) => write!(f, "limit_points.{number}"),
            Self::BucklingFactor(number) => write!(f, "buckling_factors.{number}"),
        }
    }
}

fn keyword<K: Keyword>(word: &str) -> Result<K> {
    K::parse(word).map_err(|message| {
        let (cause, cure) = message.rsplit_once('\n').unwrap_or((&message, ""));
        Error::input(cause, cure)
    })
}

/// The field called `name`, if `solution` has it.
pub(crate) fn field_named(name: &str, solution: &Solution) -> Result<Field> {
    let fields = Field::available(solution);
    Field::parse(name).ok().filter(|field| fields.contains(field)).ok_or_else(|| {
        let cure = suggestion(name, fields.iter().map(|field| field.name()));
        let name = worded(name, Field::parse(name).map_or(name, |field| field.label()));
        Error::input(
            format!("this solution has no field `{name}`"),
            worded(cure, "Choose another."),
        )
    })
}
