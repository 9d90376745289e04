//! `knotwork converge`: a convergence study as a table.

use serde_json::json;

use super::diagnostics::{PlacedWarning, WarningLog};
use super::model_args::{from_one_to, keyword};
use super::output::{TextTable, number};
use super::progress::with_progress_bar;
use super::{ModelArgs, output};
use crate::error::Result;
use crate::studies::{
    ConvergenceSample, ConvergenceStudy, ElementVariant, RefinementSequence, ResultMeasure,
    ReviewedSolution,
};
use crate::text::{Keyword, significant};

const MAX_STEPS: u64 = 16;

#[derive(clap::Args)]
pub(super) struct ConvergeArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Halve the elements (h), raise the degree (p), or raise degree and continuity (k)
    #[arg(long, default_value = "h", value_parser = keyword::<RefinementSequence>())]
    by: RefinementSequence,
    /// The number of meshes
    #[arg(long, value_name = "N", default_value = "4", value_parser = from_one_to(MAX_STEPS))]
    steps: usize,
    /// The result to follow, such as errors.l2, probes.NAME.ux, max.von_mises or frequencies.1
    #[arg(long, value_name = "RESULT")]
    of: Option<String>,
    /// The kinds of element to compare, with commas between
    #[arg(long, default_value = "splines", value_delimiter = ',', value_parser = keyword::<ElementVariant>())]
    with: Vec<ElementVariant>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &ConvergeArgs, log: &mut WarningLog) -> Result<()> {
    let (file, document) = args.model.load(log)?;
    let measure = match &args.of {
        Some(path) => ResultMeasure::parse(path)?,
        None => ResultMeasure::choices(&document).swap_remove(0),
    };
    let mut series = serde_json::Map::new();
    for (index, &variant) in args.with.iter().enumerate() {
        let study = ConvergenceStudy {
            sequence: args.by,
            variant,
            measure: measure.clone(),
            steps: args.steps,
        };
        let mut samples = Vec::new();
        // The coarse meshes are meant to be poor, so only the finest one's warnings count.
        let mut finest = None;
        let outcome = with_progress_bar(|progress| {
            study.run(&document, progress, |sample, solution| {
                samples.push(*sample);
                finest = Some(solution);
            })
        });
        if !args.json && !samples.is_empty() {
            let gap = if index == 0 { "" } else { "\n" };
            let heading = output::printable(&format!("{}: {}", variant.label(), measure.label()));
            output::print(&format!("{gap}{heading}\n{}", table(&samples)))?;
        }
        let judge = |solution| {
            with_progress_bar(|progress| ReviewedSolution::validity_warnings(solution, progress))
        };
        let warnings = finest.map(judge).transpose().map_err(|error| file.locate(error))?;
        for warning in warnings.iter().flatten() {
            let mut placed = PlacedWarning::in_file(&file, &document, warning);
            if args.with.len() > 1 && !log.contains(&placed) {
                placed.message = format!("with {}: {}", variant.name(), placed.message);
            }
            log.add(placed);
        }
        log.locate_failure(&file, &document, outcome)?;
        series.insert(variant.name().to_owned(), samples.iter().map(sample_json).collect());
    }
    if args.json {
        log.print_json(json!({ "of": measure.to_string(), "by": args.by, "series": series }))?;
    }
    Ok(())
}

fn table(samples: &[ConvergenceSample]) -> TextTable {
    let mut table = TextTable::new(">");
    table.row(["degree", "split", "elements", "unknowns", "seconds", "value", "error", "rate"]);
    for sample in samples {
        let counts = [sample.degree, sample.split, sample.elements, sample.dofs];
        table.row(counts.map(|count| count.to_string()).into_iter().chain([
            significant(sample.seconds, 2),
            number(sample.value),
            sample.error.map(|error| format!("{error:.2e}")).unwrap_or_default(),
            sample.rate.map(|rate| format!("{rate:.2}")).unwrap_or_default(),
        ]));
    }
    table
}

fn sample_json(sample: &ConvergenceSample) -> serde_json::Value {
    let ConvergenceSample { degree, split, elements, dofs, seconds, value, error, rate, .. } =
        sample;
    json!({
        "degree": degree, "split": split, "elements": elements, "dofs": dofs,
        "seconds": seconds, "value": value, "error": error, "rate": rate,
    })
}
