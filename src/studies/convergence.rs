//! A convergence study: one model on a sequence of meshes, and the rate at which its error falls.
//!
//! The rate r is that of error ∝ hʳ. Where the degree rises instead, h stands for N^(-1/d), with N
//! unknowns in d directions.

use super::overrides::change_recipes;
use super::{ElementVariant, ResultMeasure};
use crate::analysis::{Progress, SolveOptions};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Design, Document, OneOrMany, Refine};
use crate::physics::Physics;
use crate::post::RoundOffLimits;
use crate::solve::{Solution, Solver};
use crate::spline::MAX_DEGREE;
use crate::text::keywords;

/// A relative error below this is round-off, which has no rate.
const ROUND_OFF: f64 = 1e-13;

keywords! {
    RefinementSequence {
        H = "h",
        P = "p",
        K = "k",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ConvergenceStudy {
    /// H halves the elements at each step, and ends one step beyond the model's own mesh where
    /// that leaves room for the coarser ones. P and K keep the model's mesh and raise the degree
    /// from the design's: P with the continuity fixed, K with the highest.
    pub(crate) sequence: RefinementSequence,
    pub(crate) variant: ElementVariant,
    pub(crate) measure: ResultMeasure,
    pub(crate) steps: usize,
}

/// The result of a convergence study on one mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ConvergenceSample {
    pub(crate) degree: usize,
    /// The most parts that any span of the design is split in.
    pub(crate) split: usize,
    pub(crate) elements: usize,
    pub(crate) dofs: usize,
    pub(crate) seconds: f64,
    pub(crate) value: f64,
    /// The error norm; or the relative distance from the exact value; or, where the model gives
    /// none, the relative change from the step before.
    pub(crate) error: Option<f64>,
    pub(crate) rate: Option<f64>,
    /// Whether the value cannot be told from zero. Files keep such a value, and the window shows 0.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    is_round_off: bool,
}

#[cfg(feature = "gui")]
impl ConvergenceSample {
    /// Returns the sample with zero for a value that is round-off. Its error is then a ratio of
    /// round-off, which has no meaning and no rate.
    pub(crate) fn without_round_off(&self) -> Self {
        match self.is_round_off {
            true => Self { value: 0.0, error: None, rate: None, ..*self },
            false => *self,
        }
    }
}

impl ConvergenceStudy {
    /// Solves each step in turn and hands its sample and its solution to `on_step`, so that a study
    /// which fails or is cancelled has still shown the steps before.
    pub(crate) fn run(
        &self,
        document: &Document,
        progress: &Progress,
        mut on_step: impl FnMut(&ConvergenceSample, Solution),
    ) -> Result<Vec<ConvergenceSample>> {
        let meshes = self.meshes(document)?;
        let mut solver = Solver::default();
        let mut samples = Vec::new();
        for (step, mesh) in meshes.iter().enumerate() {
            let solved =
                solver.solve(&self.variant.apply(mesh)?, &SolveOptions::default(), progress);
            // The coarsest meshes may have too few unknowns for the supports or the modes.
            let may_skip = samples.is_empty() && step + 1 < meshes.len();
            let solution = match solved {
                Err(error) if may_skip && is_cured_by_refining(&error) => continue,
                solved => solved?,
            };
            let sample = self.sample(mesh, &solution, samples.last())?;
            on_step(&sample, solution);
            samples.push(sample);
        }
        Ok(samples)
    }

    fn meshes(&self, document: &Document) -> Result<Vec<Document>> {
        if self.variant == ElementVariant::Faceted && self.sequence != RefinementSequence::H {
            return Err(Error::input("faceted elements are always linear", "Refine them in h."));
        }
        // A process has a recipe of its own, unless the document gives one.
        let expanded = document.with_process_expanded()?;
        let design = Design::new(&expanded)?;
        let mut document = Document { refine: expanded.refine.clone(), ..document.clone() };
        change_recipes(&mut document, flatten_steps);
        if let (
            Some(analysis),
            ResultMeasure::Frequency(number) | ResultMeasure::BucklingFactor(number),
        ) = (&mut document.analysis, &self.measure)
        {
            analysis.modes = Some(*number);
        }
        let with_recipes = |change: &dyn Fn(&mut Refine)| {
            let mut mesh = document.clone();
            change_recipes(&mut mesh, change);
            mesh
        };
        if self.sequence == RefinementSequence::H {
            let halvings =
                self.steps.saturating_sub(2).min(largest_split(&document).ilog2() as usize);
            let mesh = |step: usize| {
                with_recipes(&|refine| {
                    for split in refine.split.get_or_insert(OneOrMany::One(1)).as_mut_slice() {
                        let growth = 2_usize.saturating_pow(step as u32);
                        *split = split.div_ceil(1 << halvings).saturating_mul(growth);
                    }
                })
            };
            return Ok((0..self.steps).map(mesh).collect());
        }
        let body = design.patches.iter().enumerate().filter(|&(i, _)| expanded.is_analysed(i));
        let lowest = if document.physics().is_some_and(Physics::has_bending) { 2 } else { 1 };
        let first_degree = body.flat_map(|(_, patch)| patch.degrees()).fold(lowest, usize::max);
        let mesh = |degree| {
            with_recipes(&|refine| {
                refine.degree = Some(OneOrMany::One(degree));
                refine.continuity = (self.sequence == RefinementSequence::P)
                    .then_some(OneOrMany::One(first_degree as i64 - 1));
            })
        };
        Ok((first_degree..=MAX_DEGREE).take(self.steps).map(mesh).collect())
    }

    fn sample(
        &self,
        mesh: &Document,
        solution: &Solution,
        last: Option<&ConvergenceSample>,
    ) -> Result<ConvergenceSample> {
        let value = self.measure.read(solution)?;
        let relative = |from: f64, scale: f64| {
            Some((value - from).abs() / scale.abs()).filter(|error| error.is_finite())
        };
        let error = match self.measure.exact(solution) {
            _ if self.measure.is_error() => Some(value),
            Some(exact) => relative(exact, if exact == 0.0 { 1.0 } else { exact }),
            None => last.and_then(|last| relative(last.value, value)),
        };
        let log_size_ratio = |last: &ConvergenceSample| match self.sequence {
            RefinementSequence::H => 2_f64.ln(),
            _ => (solution.dofs as f64 / last.dofs as f64).ln() / mesh.body_dimension() as f64,
        };
        let rate = last.and_then(|last| {
            let (before, now) = last.error.zip(error).filter(|(a, b)| a.min(*b) > ROUND_OFF)?;
            Some((before / now).ln() / log_size_ratio(last)).filter(|rate| rate.is_finite())
        });
        let limits = RoundOffLimits::at_end(solution);
        let patches = || solution.patches().map(|(_, patch)| patch);
        Ok(ConvergenceSample {
            degree: patches().flat_map(|patch| patch.degrees()).max().unwrap_or(0),
            split: largest_split(mesh),
            elements: patches()
                .map(|patch| {
                    patch.axes().iter().map(|axis| axis.spans().count()).product::<usize>()
                })
                .sum(),
            dofs: solution.dofs,
            seconds: solution.timings.total,
            value,
            error,
            rate,
            is_round_off: self.measure.is_round_off(value, solution, &limits),
        })
    }
}

fn is_cured_by_refining(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Input | ErrorKind::NoSolution | ErrorKind::Folded)
}

/// Folds the steps of a recipe into one that has their final degree and as many elements.
fn flatten_steps(refine: &mut Refine) {
    refine.automatic = false;
    refine.halvings = None;
    let combine = |a: &mut Option<OneOrMany<usize>>, b, with: fn(usize, usize) -> usize| {
        *a = match (a.take(), b) {
            (Some(OneOrMany::Many(a)), Some(OneOrMany::Many(b))) => {
                Some(OneOrMany::Many(a.into_iter().zip(b).map(|(a, b)| with(a, b)).collect()))
            }
            (Some(mut list), Some(OneOrMany::One(one)))
            | (Some(OneOrMany::One(one)), Some(mut list)) => {
                list.as_mut_slice().iter_mut().for_each(|value| *value = with(*value, one));
                Some(list)
            }
            (a, b) => a.or(b),
        };
    };
    for step in std::mem::take(&mut refine.steps) {
        combine(&mut refine.degree, step.degree, usize::max);
        combine(&mut refine.split, step.split, usize::saturating_mul);
        refine.faceted |= step.faceted;
    }
}

fn largest_split(document: &Document) -> usize {
    let recipes =
        document.patches.iter().map(|entry| entry.refine.as_ref().or(document.refine.as_ref()));
    let of_process = document.process.as_ref().and(document.refine.as_ref());
    let splits = recipes
        .flatten()
        .chain(of_process)
        .flat_map(|refine| &refine.split)
        .flat_map(OneOrMany::as_slice);
    splits.copied().fold(1, usize::max)
}
