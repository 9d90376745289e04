//! Names what makes the equations of a problem ill-conditioned.
//!
//! The condition number of the scaled stiffness is roughly a product of factors: one for the mesh,
//! one for a slender or thin body, one for the contrast between its parts, and one for a nearly
//! incompressible material. The largest factor is blamed. These are orders of magnitude, which
//! choose the words of a message; `round_off` measures the error itself.

use super::Problem;
use super::checks::CoarseningAdvice;
use crate::error::{Error, ErrorKind, Key};
use crate::fem::{DerivativeOrder, ElementValues};
use crate::text::significant;

/// Round-off can explain a failed factorisation if the estimated condition number is above this.
const MIN_FATAL_CONDITION: f64 = 1e13;

/// One reason why the equations are ill-conditioned.
pub(super) struct ConditioningCause {
    /// What it multiplies the condition number by.
    factor: f64,
    pub(super) key: Key,
    /// A clause that follows "because".
    pub(super) reason: String,
    pub(super) cure: String,
}

/// What the elements of a body are like.
struct ElementSurvey {
    /// The length, area or volume of the body.
    measure: f64,
    /// The width of an element is its least extent.
    least_width: f64,
    mean_width: f64,
    least_section: f64,
    /// The greatest modulus of the section over the least.
    contrast: f64,
}

impl ElementSurvey {
    fn new(problem: &Problem<'_>) -> Self {
        let body = problem.body;
        let mut values = ElementValues::default();
        let mut survey = Self {
            measure: 0.0,
            least_width: f64::INFINITY,
            mean_width: 0.0,
            least_section: f64::INFINITY,
            contrast: 1.0,
        };
        let mut softest = f64::INFINITY;
        let mut stiffest = 0.0;
        for cell in body.space.elements() {
            let form = body.formulation(cell.element);
            let bounds = body.space.element_box(cell.element);
            values.fill_cell(body.space, cell, None, form.order());
            for (at, _) in values.iter().filter(|(at, _)| at.jacobian > 0.0) {
                let extent = |d: usize| at.tangents[d].length() * bounds.width(d);
                let width = bounds.free_directions().map(extent).fold(f64::INFINITY, f64::min);
                let modulus = form.moduli(at)[(0, 0)];
                survey.measure += at.weight * at.jacobian;
                survey.mean_width += width * at.weight * at.jacobian;
                survey.least_width = survey.least_width.min(width);
                survey.least_section = survey.least_section.min(form.section(at));
                softest = modulus.min(softest);
                stiffest = modulus.max(stiffest);
            }
        }
        survey.mean_width /= survey.measure;
        survey.contrast = stiffest / softest;
        survey
    }
}

/// Returns the factors of the condition number, the largest first.
fn causes(problem: &Problem<'_>) -> Vec<ConditioningCause> {
    let mesh = problem.mesh;
    let body = problem.body;
    let survey = ElementSurvey::new(problem);
    let size = mesh.model.geometry.size();
    let dimension = mesh.dimension() as f64;
    let bends =
        mesh.physics.has_bending() && body.formulations[0].order() == DerivativeOrder::Second;
    let cause = |factor: f64, reason: String, cure: &str| ConditioningCause {
        factor,
        key: Key::default(),
        reason,
        cure: cure.to_owned(),
    };
    let uniform = (body.space.elements().len() as f64).powf(2.0 / dimension);
    let fineness = size / survey.least_width;
    let CoarseningAdvice { key, cure } = CoarseningAdvice::new(&mesh.model);
    let mut causes = vec![
        ConditioningCause {
            factor: if bends { uniform * fineness.powi(2) } else { uniform },
            key,
            reason: format!(
                "the model is {} times as large as its smallest element",
                significant(fineness, 2)
            ),
            cure,
        },
        cause(
            survey.contrast,
            format!("one part is {} times as stiff as another", significant(survey.contrast, 2)),
            "Bring them closer: a ratio of 1e6 already makes a part as good as rigid.",
        ),
    ];
    if mesh.physics.is_shell() {
        let ratio = size / survey.least_section;
        let reason =
            format!("the shell is {} times as large as it is thick", significant(ratio, 2));
        causes.push(cause(ratio.powi(2), reason, "Check the thickness, or use fewer elements."));
    } else if !bends && dimension > 1.0 {
        let aspect = (size.powf(dimension) / survey.measure).powf(2.0 / (dimension - 1.0));
        let bending = if body.dofs_per_node() > 1 { aspect } else { 1.0 };
        causes.push(cause(
            bending * (size / survey.mean_width).powi(2) / uniform,
            "the body is very slender".to_owned(),
            "Model it as a bar, a beam, a plate or a shell, or use fewer elements across it.",
        ));
    }
    if mesh.physics.is_confined() {
        let materials = body.formulations.iter().filter_map(|form| form.elastic());
        causes.push(cause(
            materials.map(|elastic| (1.0 - 2.0 * elastic.poisson).recip()).fold(1.0, f64::max),
            "a material is very nearly incompressible".to_owned(),
            "Lower ⟦`poisson`‖Poisson's ratio⟧: 0.4999 gives much the same result.",
        ));
    }
    causes.sort_by(|a, b| b.factor.total_cmp(&a.factor));
    causes
}

/// Returns a setting of the model that can leave a motion with next to no stiffness, if it has one.
fn suspect_setting(problem: &Problem<'_>) -> Option<ConditioningCause> {
    let setting = |key: Key, reason: &str, cure: &str| ConditioningCause {
        factor: f64::INFINITY,
        key,
        reason: reason.to_owned(),
        cure: cure.to_owned(),
    };
    if problem.body.space.is_under_integrated() {
        let key = Key::top("analysis").field("quadrature");
        return Some(setting(key, "there are too few Gauss points", "Use more Gauss points."));
    }
    let condition =
        problem.supports.conditions.iter().find(|condition| condition.penalty.is_some())?;
    Some(setting(
        condition.key().field("penalty"),
        "the penalty is out of scale with the body's stiffness",
        "Leave the penalty out to get a sound one.",
    ))
}

pub(super) fn likeliest_cause(problem: &Problem<'_>) -> ConditioningCause {
    suspect_setting(problem).unwrap_or_else(|| causes(problem).swap_remove(0))
}

/// Returns the error for a matrix that is singular to working precision, though the supports leave
/// no rigid-body mode.
pub(super) fn singular_error(problem: &Problem<'_>) -> Error {
    let singular = |cure: &str| {
        let cause = "the equations are singular: some motion costs no energy";
        Error::new(ErrorKind::NoSolution, cause, cure)
    };
    if let Some(setting) = suspect_setting(problem) {
        return singular(&setting.cure).at(setting.key);
    }
    let mut causes = causes(problem);
    let condition: f64 = causes.iter().map(|cause| cause.factor).product();
    if condition.is_finite() && condition > MIN_FATAL_CONDITION {
        let ConditioningCause { key, reason, cure, .. } = causes.swap_remove(0);
        let cause = format!("round-off leaves the solution no digits, because {reason}");
        return Error::new(ErrorKind::RoundOff, cause, cure).at(key);
    }
    singular(
        "Look for a patch with no area, a part held at one point, or values of wildly different sizes.",
    )
}
