//! Evaluates the tensile tests for the Tensile test tab, off the UI thread.

use std::sync::Arc;

use crate::app::widgets::{capitalised, error_text};
use crate::editor::with_quotation_marks;
use crate::error::Result;
use crate::formats::tensile::{TensileImportOptions, TensileSetting, TensileTable};
use crate::studies::tensile::{
    CombineOptions, CombinedMaterial, OrientedTest, TensileTest, simulate_test,
};
use crate::units::Units;

/// A curve is drawn with about this many points, on each side of its yield.
const DRAWN_POINTS: usize = 600;

/// The table of one tensile test, with the user's choices of how to read it.
#[derive(Clone)]
pub(super) struct TestSource {
    /// A name that no other test has.
    pub(super) name: String,
    pub(super) table: Arc<TensileTable>,
    pub(super) choices: TensileImportOptions,
    pub(super) angle: f64,
    pub(super) r_value: Option<f64>,
}

impl PartialEq for TestSource {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.table, &other.table)
            && (self.choices, self.angle, self.r_value)
                == (other.choices, other.angle, other.r_value)
    }
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct TensileInputs {
    pub(super) sources: Vec<TestSource>,
    pub(super) options: CombineOptions,
}

pub(super) struct EvaluatedTest {
    pub(super) source: TestSource,
    /// The user's choices, completed by what the file itself determines.
    pub(super) resolved_choices: TensileImportOptions,
    /// The test, thinned to the points that are drawn.
    pub(super) test: Option<TensileTest>,
    /// Why the test could not be evaluated, and the setting that would help.
    pub(super) question: Option<(String, Option<TensileSetting>)>,
    pub(super) warnings: Vec<String>,
}

#[derive(Default)]
pub(super) struct TensileEvaluation {
    pub(super) tests: Vec<EvaluatedTest>,
    /// The combination of all tests that could be read.
    pub(super) combined: Option<CombinedMaterial>,
    /// One simulation for each direction that the material distinguishes: the index of the first
    /// test in that direction, and the simulated engineering curve.
    pub(super) simulations: Vec<(usize, Vec<[f64; 2]>)>,
}

impl TensileEvaluation {
    pub(super) fn of(inputs: &TensileInputs) -> Result<Self> {
        let tests: Vec<_> = inputs
            .sources
            .iter()
            .map(|source| EvaluatedTest::of(source, &inputs.options))
            .collect();
        let directed = tests.iter().filter_map(|EvaluatedTest { source, test, .. }| {
            Some(OrientedTest {
                test: test.as_ref()?,
                angle: source.angle,
                r_value: source.r_value,
            })
        });
        let directed: Vec<_> = directed.collect();
        let combined = CombinedMaterial::new(&directed, &inputs.options);
        let mut simulations = Vec::new();
        if let Some(combined) = &combined {
            let entry = combined.entry(Units::Millimetre);
            let end = directed
                .iter()
                .map(|directed_test| directed_test.test.uniform_strain())
                .fold(0.0, f64::max);
            let angle = |directed_test: &OrientedTest| {
                if entry.r_values.is_some() { directed_test.angle } else { 0.0 }
            };
            for (index, directed_test) in directed.iter().enumerate() {
                if directed[..index].iter().all(|earlier| angle(earlier) != angle(directed_test)) {
                    simulations.push((index, simulate_test(&entry, angle(directed_test), end)?));
                }
            }
        }
        Ok(Self { tests, combined, simulations })
    }

    pub(super) fn is_complete(&self) -> bool {
        self.combined.is_some() && self.tests.iter().all(|evaluated| evaluated.test.is_some())
    }
}

impl EvaluatedTest {
    fn of(source: &TestSource, options: &CombineOptions) -> Self {
        let mut resolved_choices = TensileImportOptions { young: options.young, ..source.choices };
        let mut warnings = Vec::new();
        let read = source.table.read_curve(&mut resolved_choices).map_err(|doubt| {
            (
                format!(
                    "{}. {}",
                    with_quotation_marks(&capitalised(&doubt.cause)),
                    advice_for(doubt.setting)
                ),
                Some(doubt.setting),
            )
        });
        let test = read.and_then(|reading| {
            warnings.extend(reading.warnings.iter().map(|text| with_quotation_marks(text)));
            TensileTest::new(reading.points, reading.is_crosshead)
                .map_err(|error| (error_text(&error), None))
        });
        if let Ok(test) = &test {
            let modulus = test.modulus_warning.iter().filter(|_| options.young.is_none());
            warnings
                .extend(modulus.map(|warning| format!("{warning} A known modulus replaces it.")));
            warnings.extend(test.end_warning().map(|warning| warning.window_message));
        }
        let question = test.as_ref().err().cloned();
        Self {
            source: source.clone(),
            resolved_choices,
            test: test.ok().map(thinned_for_drawing),
            question,
            warnings,
        }
    }
}

fn thinned_for_drawing(mut test: TensileTest) -> TensileTest {
    let knee = test.proof.map_or(0.0, |point| 3.0 * point[0]);
    let early = test.points.iter().take_while(|point| point[0] < knee).count();
    let [fine, coarse] =
        [early, test.points.len() - early].map(|count| count.div_ceil(DRAWN_POINTS).max(1));
    let is_kept = |&at: &usize| at == test.neck || at % if at < early { fine } else { coarse } == 0;
    let kept: Vec<usize> = (0..test.points.len()).filter(is_kept).collect();
    test.neck = kept.partition_point(|&at| at < test.neck);
    test.points = kept.into_iter().map(|at| test.points[at]).collect();
    test
}

fn advice_for(setting: TensileSetting) -> &'static str {
    match setting {
        TensileSetting::Load => "Choose the Load.",
        TensileSetting::Strain => "Choose the Strain.",
        TensileSetting::LoadUnit | TensileSetting::StrainUnit => "Choose the unit beside it.",
        TensileSetting::Measure => "Say under Curve what both are.",
        TensileSetting::Decimal => "Choose the Decimal mark.",
        TensileSetting::Area => "Type the Area.",
        TensileSetting::GaugeLength => "Type the Gauge length.",
        TensileSetting::Young => "Type the Known modulus.",
    }
}
