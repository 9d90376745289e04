//! Two ways to refine one model, side by side: their functions, and their errors from real solves.

use std::sync::Arc;

use glam::DVec2;

use crate::analysis::{Progress, SolveOptions};
use crate::error::{Error, ErrorKind, Result};
use crate::formats::ModelFile;
use crate::model::{Design, Document, OneOrMany, Refine};
use crate::physics::Field;
use crate::post;
use crate::solve::{Solution, Solver};
use crate::spline::Patch;
use crate::studies::{ElementVariant, ErrorNormKind, ResultMeasure};
use crate::text::keywords;

/// A solve of more control points than this would keep a class waiting.
const MAX_POINTS: f64 = 6000.0;
/// An error below this is round-off, which has no place on a logarithmic plot.
const ROUND_OFF: f64 = 1e-14;
const SOLUTION_SAMPLES: usize = 400;
/// Without an exact solution, errors are taken against the finest affordable mesh of this degree.
const REFERENCE_DEGREE: usize = 5;

keywords! {
    #[derive(Default)]
    MethodPairing {
        #[default]
        PAgainstK = "p-k",
        HAgainstP = "h-p",
        HAgainstK = "h-k",
        SplinesAgainstElements = "splines-elements",
    }
}

keywords! {
    #[derive(Default)]
    ComparisonProblem {
        #[default]
        Wave = "wave",
        Front = "front",
        Model = "model",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RefinementMethod {
    H,
    P,
    K,
    Splines,
    Elements,
}

impl MethodPairing {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::PAgainstK => "p against k",
            Self::HAgainstP => "h against p",
            Self::HAgainstK => "h against k",
            Self::SplinesAgainstElements => "Splines against elements",
        }
    }

    pub(crate) fn methods(self) -> [RefinementMethod; 2] {
        match self {
            Self::PAgainstK => [RefinementMethod::P, RefinementMethod::K],
            Self::HAgainstP => [RefinementMethod::H, RefinementMethod::P],
            Self::HAgainstK => [RefinementMethod::H, RefinementMethod::K],
            Self::SplinesAgainstElements => [RefinementMethod::Splines, RefinementMethod::Elements],
        }
    }
}

impl ComparisonProblem {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Wave => "Rod, smooth wave",
            Self::Front => "Rod, steep front",
            Self::Model => "The open model",
        }
    }

    /// Returns the model to solve: -u″ = f on one linear span, or else the open document.
    fn document(self, open: &Document) -> Result<Document> {
        let (exact, source) = match self {
            Self::Wave => ("sin(3*pi*x)", "9*pi^2*sin(3*pi*x)"),
            Self::Front => ("tanh(12*(x - 0.4))", "288*tanh(12*(x - 0.4))/cosh(12*(x - 0.4))^2"),
            Self::Model => return Ok(open.clone()),
        };
        let text = format!(
            r#"analysis = {{ physics = "poisson", quadrature = 12 }}
            material = [{{ conductivity = 1 }}]
            patch = [{{ name = "rod", degree = 1, knots = [[0, 0, 1, 1]], points = [[0], [1]] }}]
            support = [{{ on = ["rod.u0", "rod.u1"], u = "{exact}" }}]
            load = [{{ on = "rod", source = "{source}" }}]
            exact = {{ u = "{exact}" }}"#
        );
        Ok(ModelFile::parse(&text, self.label())?.document().clone())
    }
}

impl RefinementMethod {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::H => "h: insert only",
            Self::P => "p: insert, then elevate",
            Self::K => "k: elevate, then insert",
            Self::Splines => "Splines",
            Self::Elements => "Finite elements",
        }
    }

    /// Whether its error is followed as the degree rises, and not as the spans shrink.
    pub(crate) fn raises_degree(self) -> bool {
        matches!(self, Self::P | Self::K)
    }

    fn applied(self, base: &Document, spans: usize, degree: usize) -> Result<Document> {
        let split = Refine { split: Some(OneOrMany::One(spans)), ..Refine::default() };
        let degree = Some(OneOrMany::One(degree));
        let refine = match self {
            Self::H => split,
            Self::P => Refine { steps: vec![Refine { degree, ..Refine::default() }], ..split },
            Self::K | Self::Splines | Self::Elements => Refine { degree, ..split },
        };
        let mut document = Document { refine: Some(refine), ..base.clone() };
        document.patches.iter_mut().for_each(|entry| Arc::make_mut(entry).refine = None);
        if self == Self::Elements { ElementVariant::C0.apply(&document) } else { Ok(document) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RefinementComparison {
    pub(crate) pairing: MethodPairing,
    pub(crate) problem: ComparisonProblem,
    /// The number of parts that each span of the design is split into.
    pub(crate) spans: usize,
    pub(crate) degree: usize,
}

impl Default for RefinementComparison {
    fn default() -> Self {
        Self {
            pairing: MethodPairing::default(),
            problem: ComparisonProblem::default(),
            // On one linear span every method gives the same basis.
            spans: 4,
            degree: 3,
        }
    }
}

/// One method, applied with the spans and the degree of the comparison.
pub(crate) struct ComparedMethod {
    pub(crate) method: RefinementMethod,
    /// The first patch of the body, refined.
    pub(crate) patch: Patch,
    /// The solution is plotted only for the built-in rods.
    pub(crate) solution: Option<RodCurves>,
}

/// The graphs of u against x along a rod.
pub(crate) struct RodCurves {
    pub(crate) computed: Vec<DVec2>,
    pub(crate) exact: Vec<DVec2>,
}

/// For each method, the error against the number of unknowns.
pub(crate) struct ErrorCurves {
    pub(crate) label: String,
    pub(crate) curves: [Vec<ErrorSample>; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ErrorSample {
    pub(crate) unknowns: usize,
    pub(crate) error: f64,
    /// Whether this is the mesh that the comparison shows.
    pub(crate) is_shown: bool,
}

impl RefinementComparison {
    pub(crate) const MAX_SPANS: usize = 32;
    pub(crate) const MAX_DEGREE: usize = 8;

    /// Applies each of the two methods, for the two panes of the view.
    pub(crate) fn panes(&self, open: &Document) -> Result<[ComparedMethod; 2]> {
        let base = self.problem.document(open)?;
        let pane = |method: RefinementMethod| -> Result<ComparedMethod> {
            let document = method.applied(&base, self.spans, self.degree)?;
            let first = (0..document.patches.len()).find(|&index| document.is_analysed(index));
            let first = first.ok_or_else(|| Error::input("the model has no body", "Draw one."))?;
            let patch = design_within_budget(&document)?.refined(first)?;
            let solved = (self.problem != ComparisonProblem::Model)
                .then(|| solve(&document, &Progress::default()));
            let solution = solved.transpose()?.map(|solution| rod_curves(&solution, &patch));
            Ok(ComparedMethod { method, patch, solution })
        };
        let [left, right] = self.pairing.methods().map(pane);
        Ok([left?, right?])
    }

    pub(crate) fn errors(&self, open: &Document, progress: &Progress) -> Result<ErrorCurves> {
        let base = self.problem.document(open)?;
        let choices = ResultMeasure::choices(&base);
        let is_norm = choices[0].is_error();
        let measure = if !is_norm && choices.contains(&ResultMeasure::Energy) {
            &ResultMeasure::Energy
        } else {
            &choices[0]
        };
        let read = |method: RefinementMethod, spans, degree| -> Result<(usize, f64)> {
            let solution = solve(&method.applied(&base, spans, degree)?, progress)?;
            Ok((solution.dofs, measure.read(&solution)?))
        };
        let (label, reference) = match measure {
            ResultMeasure::Error(norm) => (ErrorNormKind::label(*norm).to_owned(), None),
            _ => {
                let mut finest = [64, 32, 16, 8, 4, 2, 1]
                    .into_iter()
                    .map(|spans| read(RefinementMethod::K, spans, REFERENCE_DEGREE));
                let found = finest.find(
                    |read| !matches!(read, Err(error) if error.kind() == ErrorKind::TooLarge),
                );
                let (unknowns, value) = found.unwrap_or_else(|| Err(too_large()))?;
                (format!("{}, against {unknowns} unknowns", measure.label()), Some(value))
            }
        };
        let curve = |method: RefinementMethod| -> Result<Vec<ErrorSample>> {
            let mut samples = Vec::<ErrorSample>::new();
            let mut failure = None;
            for (spans, degree) in self.sequence(method) {
                let (unknowns, value) = match read(method, spans, degree) {
                    Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                    // A mesh that cannot be solved is skipped, such as one whose degree is too low
                    // for bending.
                    Err(error) => {
                        failure.get_or_insert(error);
                        continue;
                    }
                    Ok(read) => read,
                };
                let error = reference.map_or(value, |best| (value / best - 1.0).abs());
                let is_shown = (spans, degree) == (self.spans, self.degree);
                match samples.last_mut() {
                    // A degree below the design's changes nothing.
                    Some(last) if last.unknowns == unknowns => last.is_shown |= is_shown,
                    _ if error > ROUND_OFF => {
                        samples.push(ErrorSample { unknowns, error, is_shown })
                    }
                    _ => {}
                }
            }
            failure.filter(|_| samples.is_empty()).map_or(Ok(samples), Err)
        };
        let [left, right] = self.pairing.methods().map(curve);
        Ok(ErrorCurves { label, curves: [left?, right?] })
    }

    /// The spans and degrees along which `method` is followed. They include the comparison's own.
    fn sequence(&self, method: RefinementMethod) -> Vec<(usize, usize)> {
        if method.raises_degree() {
            return (1..=Self::MAX_DEGREE).map(|degree| (self.spans, degree)).collect();
        }
        let doubled = (0..).map(|step| (self.spans >> self.spans.trailing_zeros()) << step);
        let spans = doubled.take_while(|&spans| spans <= 2 * Self::MAX_SPANS);
        spans.map(|spans| (spans, self.degree)).collect()
    }
}

fn too_large() -> Error {
    let cause = "this mesh is too fine to be compared while you wait";
    Error::new(ErrorKind::TooLarge, cause, "Take fewer spans or a lower degree.")
}

fn design_within_budget(document: &Document) -> Result<Design> {
    let design = Design::new(document)?;
    let mut points = 0.0;
    for (patch, recipe) in design.patches.iter().zip(&design.recipes) {
        // Each control point of a volume couples to many more.
        let cost = if patch.dimension() == 3 { 4.0 } else { 1.0 };
        points +=
            cost * recipe.refined_sizes(patch)?.iter().map(|axis| axis.count).product::<f64>();
    }
    if points > MAX_POINTS { Err(too_large()) } else { Ok(design) }
}

fn solve(document: &Document, progress: &Progress) -> Result<Solution> {
    design_within_budget(document)?;
    Solver::default().solve(document, &SolveOptions::default(), progress)
}

fn rod_curves(solution: &Solution, rod: &Patch) -> RodCurves {
    let values = solution.value_net(0, 0, 0);
    let params = rod.domain().lattice([SOLUTION_SAMPLES + 1; 3]);
    let computed = params.clone().map(|param| {
        let value = rod.basis(param).iter().map(|&(point, share)| share * values[point]).sum();
        DVec2::new(rod.point(param).x, value)
    });
    let exact = params.map(|param| rod.point(param)).filter_map(|point| {
        Some(DVec2::new(point.x, post::exact_value(solution, Field::U, point)?))
    });
    RodCurves { computed: computed.collect(), exact: exact.collect() }
}
