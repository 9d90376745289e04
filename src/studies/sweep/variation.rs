//! One input of a sweep, and the values that it takes.

use crate::error::{Error, Key, KeyStep, Result};
use crate::model::process::ProcessDimension;
use crate::model::{Document, Scope};
use crate::studies::set_parameter;
use crate::text::suggestion;

pub(super) const MAX_CASES: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SweepInput {
    Parameter(String),
    Process(ProcessDimension),
}

impl SweepInput {
    pub(crate) fn all(document: &Document) -> Vec<Self> {
        let dimensions = document.process.iter().flat_map(|process| process.kind.dimensions());
        let parameters = document.parameters.keys().cloned().map(Self::Parameter);
        parameters.chain(dimensions.copied().map(Self::Process)).collect()
    }

    fn named(name: &str, document: &Document) -> Result<Self> {
        let all = Self::all(document);
        all.iter().find(|input| input.name() == name).cloned().ok_or_else(|| {
            let names: Vec<String> = all.iter().map(Self::name).collect();
            let cure = match names.iter().find(|known| known.ends_with(&format!(".{name}"))) {
                Some(meant) => format!("Did you mean `{meant}`?"),
                None if all.is_empty() => {
                    "Add it to ⟦[parameters]‖the parameters⟧, and use it in the model.".to_owned()
                }
                None => suggestion(name, names.iter().map(String::as_str)),
            };
            Error::input(format!("no parameter is called `{name}`"), cure)
        })
    }

    /// Returns the name as the model file spells it: `radius`, or `process.die.opening`.
    pub(crate) fn name(&self) -> String {
        let word = |step: KeyStep| if let KeyStep::Field(word) = step { Some(word) } else { None };
        match self {
            Self::Parameter(name) => name.clone(),
            Self::Process(dimension) => {
                Vec::from_iter(dimension.key().0.into_iter().filter_map(word)).join(".")
            }
        }
    }

    #[cfg(feature = "gui")]
    pub(crate) fn value(&self, document: &Document) -> Option<f64> {
        let scope = Scope::new(&document.parameters).ok()?;
        match self {
            Self::Parameter(name) => scope.get(name),
            Self::Process(dimension) => {
                scope.value(&document.process.as_ref()?.get(*dimension)?, &Key::default()).ok()
            }
        }
    }

    pub(crate) fn set(&self, document: &mut Document, value: f64) -> Result<()> {
        match self {
            Self::Parameter(name) => set_parameter(document, name, value.into())?,
            Self::Process(dimension) => document
                .process
                .iter_mut()
                .for_each(|process| process.set(*dimension, Some(value.into()))),
        }
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SweepVariation {
    pub(crate) input: SweepInput,
    pub(crate) values: Vec<f64>,
}

impl SweepVariation {
    /// `count` values in even steps, without the round-off that would turn 0.3 into
    /// 0.30000000000000004.
    pub(crate) fn evenly_spaced(input: SweepInput, [from, to]: [f64; 2], count: usize) -> Self {
        let value = |k: usize| {
            let share = k as f64 / (count - 1).max(1) as f64;
            let value = from * (1.0 - share) + to * share;
            let noise = 8.0 * f64::EPSILON * from.abs().max(to.abs());
            let mut short = [0.0].into_iter().chain(format!("{value:.11e}").parse());
            short
                .find(|short| 0 < k && k + 1 < count && (short - value).abs() <= noise)
                .unwrap_or(value)
        };
        Self { input, values: (0..count).map(value).collect() }
    }

    /// Reads `NAME=A:B:N` or `NAME=A,B,C`. A value may be a formula over the model's parameters.
    pub(crate) fn parse(text: &str, document: &Document) -> Result<Self> {
        let wrong = |why: &str| {
            let cure = "Write it like radius=10:30:5 for five values from 10 to 30, or like radius=10,12,20.";
            Error::input(format!("`{text}` cannot be varied: {why}"), cure)
        };
        let (name, values) = text.split_once('=').ok_or_else(|| wrong("it has no `=`"))?;
        let input = SweepInput::named(name.trim(), document)?;
        let scope = Scope::new(&document.parameters)?;
        let value = |word: &str| {
            scope.value(&word.into(), &Key::default()).map_err(|error| wrong(error.cause()))
        };
        match values.split(':').collect::<Vec<_>>()[..] {
            [list] => {
                Ok(Self { input, values: list.split(',').map(value).collect::<Result<_>>()? })
            }
            [from, to, count] => {
                let count =
                    count.trim().parse().ok().filter(|count| (1..=MAX_CASES).contains(count));
                let count = count.ok_or_else(|| {
                    wrong(&format!("the count must be a whole number from 1 to {MAX_CASES}"))
                })?;
                Ok(Self::evenly_spaced(input, [value(from)?, value(to)?], count))
            }
            _ => Err(wrong("a range has three parts")),
        }
    }
}
