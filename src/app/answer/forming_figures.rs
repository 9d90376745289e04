//! The figures of the card for a nonlinear study and for a forming process.

use super::figures::{AnswerFigure, AnswerFigures, FigureSource, PartState, Subline};
use crate::analysis::process::{ProcessResult, ProcessRun};
use crate::app::labels::process_figure_text;
use crate::app::widgets::value_text;
use crate::materials::FormingLimit;
use crate::physics::Field;
use crate::resolved::process::{BendGoal, ProcessSetUp, VBend};
use crate::units::Quantity;

pub(super) fn process_figures(source: &FigureSource<'_>, run: &ProcessRun) -> AnswerFigures {
    use ProcessResult::*;
    let of_value = |result: ProcessResult, value: f64| {
        let (label, text) = process_figure_text(result, value, source.units);
        AnswerFigure::new(label, text, "Of the whole part")
    };
    let (subline, wanted): (&str, &[ProcessResult]) = match run.set_up {
        ProcessSetUp::VBend(VBend { goal: BendGoal::FinalAngle(_), .. }) => (
            "This stroke leaves the target angle",
            &[Stroke, AngleFinal, AngleLoaded, Springback, MaxForce],
        ),
        ProcessSetUp::VBend(_) => (
            "The bend opens by this on release",
            &[Springback, AngleFinal, AngleLoaded, MaxForce, Stroke],
        ),
        ProcessSetUp::DrawBend(_) => {
            ("After springback", &[FlangeAngle, WallAngle, CurlRadius, MaxForce])
        }
        ProcessSetUp::Tensile(_) => (
            "The greatest force over the original area",
            &[TensileStrength, UniformElongation, MaxForce, Stroke],
        ),
        ProcessSetUp::Cup(_) => {
            ("At the thinnest place", &[SpringbackDistance, MaxForce, LimitMargin, DrawInX])
        }
    };
    let measured = wanted.iter().filter_map(|&result| Some(of_value(result, run.get(result)?)));
    let is_drawn = matches!(run.set_up, ProcessSetUp::Cup(_)) && !run.figures.is_empty();
    let mut figures = thinning(source).filter(|_| is_drawn).into_iter().chain(measured);
    let Some(headline) = figures.next() else {
        let [stroke, force] = source.solution.force_stroke_curve().pop().unwrap_or_default();
        let force = value_text(force, source.units.symbol(Quantity::Force));
        return AnswerFigures {
            headline: of_value(Stroke, stroke),
            subline: Subline::Text("Still running…".to_owned()),
            rows: vec![AnswerFigure::new("Force", force, "At this stroke, on the whole part")],
            part_state: None,
        };
    };
    let is_past_limit = run.get(LimitMargin).is_some_and(|margin| margin < 0.0);
    AnswerFigures {
        headline,
        subline: Subline::Text(subline.to_owned()),
        rows: figures.collect(),
        part_state: split_state(source).or(is_past_limit.then_some(SPLITS)),
    }
}

const SPLITS: PartState =
    PartState::Fails { word: "Splits", reason: "The sheet passes its forming limit" };

pub(super) fn nonlinear_figures(source: &FigureSource<'_>) -> Option<AnswerFigures> {
    let solution = source.solution;
    let is_formed = !solution.mesh.model.tools.is_empty();
    let tool_forces = solution.steps().iter().flat_map(|step| &step.tools);
    let force = tool_forces.map(|tool| tool.force.length()).reduce(f64::max).map(|force| {
        let value = value_text(force, source.units.symbol(Quantity::Force));
        AnswerFigure::new("Greatest force", value, "Of any tool, on the piece that is modelled")
    });
    let limit_load = solution.limit_points().first().filter(|_| !is_formed).map(|&factor| {
        let tip = "The load at which the path first turns back";
        AnswerFigure::new("Limit load", value_text(factor, "× load"), tip)
    });
    let is_nonzero = |field| source.key.greatest(field).is_some_and(|end| end.value != 0.0);
    let if_nonzero = |label, field| source.greatest(label, field).filter(|_| is_nonzero(field));
    let figures = [
        if_nonzero("Springback", Field::Springback),
        source.peak(),
        source.deflection(),
        limit_load,
        force,
        thinning(source).filter(|_| is_formed),
        if_nonzero("Plastic strain", Field::PlasticStrain),
        source.key.safety.and_then(|_| source.safety_factor()),
        source.key.mass.and_then(|_| source.mass()),
    ];
    let mut figures = figures.into_iter().flatten();
    Some(AnswerFigures {
        headline: figures.next()?,
        subline: Subline::Text(format!("At the last of {} steps", solution.final_state())),
        rows: figures.collect(),
        part_state: split_state(source).or(source.strength_state()),
    })
}

fn thinning(source: &FigureSource<'_>) -> Option<AnswerFigure> {
    let thinnest = source.key.extremes(Field::Thinning)?.max;
    let figure = source.field_figure("Thinning", Field::Thinning, thinnest.value, thinnest.at);
    Some(AnswerFigure { value: value_text(100.0 * thinnest.value, "") + "%", ..figure })
}

fn split_state(source: &FigureSource<'_>) -> Option<PartState> {
    let last_zone = (FormingLimit::ZONES.len() - 1) as f64;
    (source.key.extremes(Field::Formability)?.max.value >= last_zone).then_some(SPLITS)
}
