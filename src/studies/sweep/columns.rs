//! The results that a sweep keeps of each case.
//!
//! They follow from the model alone, so every part of a sweep that is split by `--shard` has the
//! same columns, whichever cases fail.

use crate::analysis::process::ProcessResult;
use crate::error::{Error, Result};
use crate::model::Document;
use crate::model::process::ProcessKind;
use crate::physics::{Field, Study};
use crate::post;
use crate::resolved::StudySettings;
use crate::studies::{HIGHEST, LOWEST, PeakConvergence, ResultMeasure, ReviewedSolution, Verdict};
use crate::text::suggestion;

/// The default columns hold this many modes, and this many points on a crack front. Later ones can
/// still be asked for by name.
const MAX_MODE_COLUMNS: usize = 100;
const POINTS_ON_A_FRONT: usize = 5;

/// Every number that `solve --json` has of the final state, the most telling first.
pub(super) fn all_measures(document: &Document, has_verdicts: bool) -> Vec<ResultMeasure> {
    let mut measures = Vec::new();
    if let Some(process) = &document.process {
        let more: &[ProcessResult] = match process.kind {
            ProcessKind::VBend => &[
                ProcessResult::AngleLoaded,
                ProcessResult::InnerRadius,
                ProcessResult::BendDeduction,
            ],
            ProcessKind::Tensile => {
                &[ProcessResult::TensileStrength, ProcessResult::UniformElongation]
            }
            _ => &[ProcessResult::DrawIn],
        };
        measures.extend(more.iter().copied().map(ResultMeasure::Process));
        measures.extend([Field::PlasticStrain, Field::VonMises].map(ResultMeasure::Peak));
        return distinct(ResultMeasure::choices(document).into_iter().chain(measures));
    }
    let Some(analysis) = &document.analysis else { return measures };
    let modes =
        1..=analysis.modes.unwrap_or(StudySettings::DEFAULT_MODE_COUNT).min(MAX_MODE_COLUMNS);
    match analysis.study {
        Study::Modal => return modes.map(ResultMeasure::Frequency).collect(),
        Study::Buckling => return modes.map(ResultMeasure::BucklingFactor).collect(),
        Study::Static | Study::Nonlinear => {}
    }
    let mut fields = analysis.physics.description().fields.to_vec();
    let has_strength = document.materials.iter().any(|material| material.strength.is_some());
    fields.retain(|&field| {
        field != Field::SafetyFactor || has_strength && analysis.study.is_linear_static()
    });
    fields.extend((analysis.study.is_incremental()).then_some(Field::PlasticStrain));
    let is_plane = !analysis.physics.is_three_dimensional();
    let crack_count = if analysis.study.is_linear_static() && !analysis.physics.is_scalar() {
        document.cracks.len()
    } else {
        0
    };
    for tip in 1..=crack_count * if is_plane { 2 } else { POINTS_ON_A_FRONT } {
        measures.extend(
            (1..=if is_plane { 2 } else { 3 })
                .map(|mode| ResultMeasure::StressIntensity { tip, mode }),
        );
    }
    let main = if analysis.physics.is_scalar() { Field::Flux } else { Field::VonMises };
    let is_signed = fields[0].is_signed();
    measures.extend(
        [ResultMeasure::Peak(fields[0])]
            .into_iter()
            .chain(is_signed.then_some(ResultMeasure::Lowest(fields[0]))),
    );
    measures.extend(
        has_verdicts
            .then_some([ResultMeasure::Peak(main), ResultMeasure::RegularPeak(main)])
            .into_iter()
            .flatten(),
    );
    measures.push(ResultMeasure::Energy);
    measures.extend(ResultMeasure::choices(document).into_iter().filter(ResultMeasure::is_error));
    for name in (0..document.probes.len()).map(|index| document.probe_name(index)) {
        measures
            .extend(fields.iter().map(|&field| ResultMeasure::Probe { name: name.clone(), field }));
    }
    measures.extend(fields.iter().copied().map(ResultMeasure::Peak));
    measures.extend(fields.iter().copied().map(ResultMeasure::Lowest));
    for name in (0..document.supports.len()).map(|index| document.support_name(index)) {
        let axes = analysis.physics.axes().iter();
        measures.extend(axes.map(|&axis| ResultMeasure::Reaction { name: name.clone(), axis }));
    }
    distinct(measures)
}

fn distinct(measures: impl IntoIterator<Item = ResultMeasure>) -> Vec<ResultMeasure> {
    let mut seen = std::collections::HashSet::new();
    measures.into_iter().filter(|measure| seen.insert(measure.to_string())).collect()
}

/// Refuses, before any solve, a result of a kind or a place that the model does not have.
pub(super) fn check_measure(measure: &ResultMeasure, all: &[ResultMeasure]) -> Result<()> {
    let is_alike = |known: &ResultMeasure| match (known, measure) {
        (ResultMeasure::Probe { name: a, .. }, ResultMeasure::Probe { name: b, .. })
        | (ResultMeasure::Reaction { name: a, .. }, ResultMeasure::Reaction { name: b, .. }) => {
            a == b
        }
        (ResultMeasure::Peak(_), ResultMeasure::Lowest(_) | ResultMeasure::Energy) => true,
        _ => std::mem::discriminant(known) == std::mem::discriminant(measure),
    };
    all.iter().any(is_alike).then_some(()).ok_or_else(|| {
        let names: Vec<String> = all.iter().map(ResultMeasure::to_string).collect();
        let cure = suggestion(&measure.to_string(), names.iter().map(String::as_str));
        let cure = if matches!(measure, ResultMeasure::RegularPeak(_)) {
            "⟦Add --check‖It takes a check of the peak⟧.".to_owned()
        } else {
            cure
        };
        Error::input(format!("this model has no result `{measure}`"), cure)
    })
}

/// Reads the value of each measure, with one search for all the extremes.
pub(super) fn read_values(
    measures: &[ResultMeasure],
    reviewed: &ReviewedSolution,
) -> Vec<Option<f64>> {
    let solution = &reviewed.solution;
    let mut fields = Field::available(solution);
    fields.retain(|&field| {
        measures.contains(&ResultMeasure::Peak(field))
            || measures.contains(&ResultMeasure::Lowest(field))
    });
    let found = match fields.is_empty() {
        true => Vec::new(),
        false => post::extremes(solution, solution.final_state(), &fields),
    };
    let extremes = |field: &Field| found.get(fields.iter().position(|other| other == field)?);
    let read = |measure: &ResultMeasure| match measure {
        ResultMeasure::Peak(field) => Some(extremes(field)?.max.value),
        ResultMeasure::Lowest(field) => Some(extremes(field)?.min.value),
        ResultMeasure::RegularPeak(_) => {
            Some(peak(measure, reviewed)?.by_mesh[reviewed.review.as_ref()?.shown].value)
        }
        _ => measure.read(solution).ok(),
    };
    measures.iter().map(read).collect()
}

pub(super) fn verdicts(
    measures: &[ResultMeasure],
    reviewed: &ReviewedSolution,
) -> Vec<Option<Verdict>> {
    measures.iter().map(|measure| Some(peak(measure, reviewed)?.verdict)).collect()
}

fn peak(measure: &ResultMeasure, reviewed: &ReviewedSolution) -> Option<PeakConvergence> {
    let review = reviewed.review.as_ref()?;
    match *measure {
        ResultMeasure::Lowest(field) => Some(review.peaks_of(field)?.overall[LOWEST]),
        ResultMeasure::Peak(field) => Some(review.peaks_of(field)?.overall[HIGHEST]),
        ResultMeasure::RegularPeak(field) => {
            review.peaks_of(field).map(|peaks| peaks.regular.unwrap_or(peaks.overall)[HIGHEST])
        }
        _ => None,
    }
}
