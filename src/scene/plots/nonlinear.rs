//! The plots of a nonlinear study.

use std::sync::Arc;

use super::sheet::is_blank;
use super::{PlotData, PlotSeries, SeriesStyle, Timeline, with_unit};
use crate::analysis::{StepRecord, ToolState};
use crate::resolved::process::{BendGoal, ProcessSetUp};
use crate::scene::DisplayedResults;
use crate::solve::Solution;
#[cfg(feature = "gui")]
use crate::text::escape_for_spreadsheet;
use crate::units::Quantity;

/// The choices for the second of the two plots.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum NonlinearPlotKind {
    #[default]
    Section,
    Pressure,
    StressStrain,
    Trials,
    Thickness,
    DrawIn,
    Limit,
    Profile,
    Energy,
}

impl NonlinearPlotKind {
    /// Each kind, with its label and its tooltip.
    pub(crate) const ALL: [(Self, &str, &str); 9] = [
        (Self::Thickness, "Thickness", "The thickness strain along a line from the centre"),
        (Self::Limit, "Limit", "The forming limit diagram. Click a point here or on the part"),
        (Self::DrawIn, "Draw-in", "How far the rim has come in"),
        (Self::Profile, "Springback", "A cut under the tools and free, with its angles and radii"),
        (Self::Energy, "Energy", "The energy balance of the explicit run"),
        (
            Self::Section,
            "Section",
            "The stress through the thickness. Click the part to choose where",
        ),
        (Self::Pressure, "Contact", "The pressure of each tool"),
        (
            Self::StressStrain,
            "Stress–strain",
            "True stress against strain. Click the part to choose where",
        ),
        (Self::Trials, "Trials", "The strokes that were tried, and their final angles"),
    ];

    pub(crate) fn applies(self, solution: &Solution) -> bool {
        let is_shell = solution.physics.is_shell();
        let has_tools = !solution.mesh.model.tools.is_empty();
        let set_up = solution.process().map(|run| run.set_up);
        match self {
            Self::Section => !is_shell,
            Self::Pressure => has_tools && !is_shell,
            Self::Thickness => is_blank(solution),
            Self::Profile => has_tools && is_blank(solution),
            Self::Limit => {
                solution.mesh.model.zones.iter().any(|zone| zone.forming_limit.is_some())
            }
            Self::DrawIn => matches!(set_up, Some(ProcessSetUp::Cup(_))),
            Self::Energy => solution.energy_balance().is_some(),
            Self::Trials => target_angle(solution).is_some(),
            _ => true,
        }
    }
}

fn target_angle(solution: &Solution) -> Option<f64> {
    let ProcessSetUp::VBend(bend) = solution.process()?.set_up else { return None };
    if let BendGoal::FinalAngle(angle) = bend.goal { Some(angle) } else { None }
}

pub(crate) struct NonlinearPlots<'a> {
    pub(super) solution: &'a Solution,
    pub(super) timeline: &'a Timeline,
    state: usize,
}

impl NonlinearPlots<'_> {
    pub(crate) fn of(results: &DisplayedResults) -> Option<NonlinearPlots<'_>> {
        let DisplayedResults { solution, state, timeline, .. } = results;
        Some(NonlinearPlots { solution, timeline: timeline.as_ref()?, state: *state })
    }

    pub(super) fn label(&self, name: &str, quantity: Quantity) -> String {
        with_unit(name, self.solution.document.units.symbol(quantity))
    }

    pub(super) fn series(
        &self,
        name: &str,
        points: Vec<[f64; 2]>,
        colour: usize,
        style: SeriesStyle,
    ) -> PlotSeries {
        PlotSeries { name: name.to_owned(), points, colour, style }
    }

    /// Returns a curve with a point for each state, and a ring on the state that is shown.
    fn with_current_marked(
        &self,
        name: &str,
        points: Vec<[f64; 2]>,
        colour: usize,
    ) -> [PlotSeries; 2] {
        let now = points.get(self.state).copied().into_iter().collect();
        [
            self.series(name, points, colour, SeriesStyle::Solid),
            self.series(name, now, colour, SeriesStyle::Ringed),
        ]
    }

    /// Plots force against stroke. If no tool moves, it plots the load factor or the largest
    /// reaction against the largest displacement.
    pub(crate) fn force_plot(&self) -> PlotData {
        let solution = self.solution;
        let mut curves = Vec::new();
        if solution.process().is_some() {
            let mut points = solution.force_stroke_curve();
            points.resize(solution.state_count(), [points.last().map_or(0.0, |last| last[0]), 0.0]);
            curves.push(("Force".to_owned(), points));
        }
        for tool in (0..solution.mesh.model.tools.len()).filter(|_| solution.process().is_none()) {
            let states = solution.steps().iter().map_while(|step| step.tools.get(tool));
            let farthest = states
                .clone()
                .map(|state| state.offset)
                .max_by(|a, b| a.length().total_cmp(&b.length()));
            let direction = farthest.unwrap_or_default().normalize_or_zero();
            let points: Vec<[f64; 2]> = states
                .map(|state| [state.offset, state.force].map(|vector| vector.dot(direction)))
                .collect();
            if points.iter().any(|point| point[0] > 0.0) {
                curves.push((solution.document.tool_name(tool), points));
            }
        }
        let x = if curves.is_empty() { "Largest displacement" } else { "Stroke" };
        let mut y = self.label("Force", Quantity::Force);
        if curves.is_empty() {
            let is_loaded = !solution.document.loads.is_empty();
            let point = |(state, step): (usize, &Arc<StepRecord>)| {
                let motions = solution
                    .patches()
                    .flat_map(|(patch, _)| solution.displacement_net(state, patch));
                let force = step
                    .reactions
                    .iter()
                    .map(|reaction| reaction.total.force.length())
                    .fold(0.0, f64::max);
                [
                    motions.map(|by| by.length()).fold(0.0, f64::max),
                    if is_loaded { step.load_factor } else { force },
                ]
            };
            y = if is_loaded {
                "Load factor".to_owned()
            } else {
                self.label("Largest reaction", Quantity::Force)
            };
            curves.push((y.clone(), solution.steps().iter().enumerate().map(point).collect()));
        }
        PlotData {
            labels: [self.label(x, Quantity::Length), y],
            series: (0..)
                .zip(curves)
                .flat_map(|(colour, (name, points))| {
                    self.with_current_marked(&name, points, colour)
                })
                .collect(),
        }
    }

    pub(crate) fn second_plot(&self, kind: NonlinearPlotKind) -> PlotData {
        if let Some(plot) =
            self.timeline.sheet.as_ref().and_then(|views| self.sheet_plot(kind, views))
        {
            return plot;
        }
        let solution = self.solution;
        let Timeline { stress_strain, flow_curve, section: [now, loaded], .. } = self.timeline;
        let length = Quantity::Length;
        let stress = Quantity::Stress;
        let (labels, mut series) = match kind {
            NonlinearPlotKind::Section => {
                let series = vec![
                    self.series("Now", now.clone(), 0, SeriesStyle::Filled),
                    self.series("Loaded", loaded.clone(), 1, SeriesStyle::Dashed),
                ];
                let [across, along] = match solution.process().map(|run| run.set_up) {
                    Some(ProcessSetUp::Tensile(_)) => ["Across the width", "Stress"],
                    Some(_) => ["Through the thickness", "Stress"],
                    None => ["Across the body", "Stress along it"],
                };
                ([self.label(across, length), self.label(along, stress)], series)
            }
            NonlinearPlotKind::Pressure => {
                let state =
                    solution.loaded_state().map_or(self.state, |loaded| loaded.min(self.state));
                let of_tool = |(tool, tool_state): (usize, &ToolState)| {
                    let points = tool_state
                        .pressures
                        .iter()
                        .map(|contact| [contact.point.x, contact.pressure]);
                    self.series(
                        &solution.document.tool_name(tool),
                        points.collect(),
                        tool,
                        SeriesStyle::Points,
                    )
                };
                let name = if state == self.state { "Pressure" } else { "Pressure, loaded" };
                let series =
                    solution.steps()[state].tools.iter().enumerate().map(of_tool).collect();
                ([self.label("x", length), self.label(name, stress)], series)
            }
            NonlinearPlotKind::StressStrain => {
                // A point that never yields has no flow curve.
                let yields = flow_curve.iter().any(|&[plastic_strain, _]| plastic_strain > 0.0);
                let flow_curve = if yields { flow_curve.clone() } else { Vec::new() };
                let series = [
                    self.with_current_marked("Along the body", stress_strain.clone(), 0),
                    self.with_current_marked("Von Mises, on plastic strain", flow_curve, 1),
                ];
                (
                    ["True strain".to_owned(), self.label("True stress", stress)],
                    series.into_iter().flatten().collect(),
                )
            }
            _ => {
                let trials = solution
                    .process()
                    .into_iter()
                    .flat_map(|process| process.trials.iter().copied());
                let target = trials
                    .clone()
                    .filter_map(|[stroke, _]| Some([stroke, target_angle(solution)?]));
                let series = vec![
                    self.series("Trial", trials.collect(), 0, SeriesStyle::LineWithMarkers),
                    self.series("Target", target.collect(), 1, SeriesStyle::Dashed),
                ];
                ([self.label("Stroke", length), with_unit("Final angle", "°")], series)
            }
        };
        series.retain(|curve: &PlotSeries| !curve.points.is_empty());
        PlotData { labels, series }
    }

    /// Returns both plots as the rows of one table, one plot beneath the other.
    #[cfg(feature = "gui")]
    pub(crate) fn table_rows(&self, kind: NonlinearPlotKind) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        for PlotData { labels: [x, y], series } in [self.force_plot(), self.second_plot(kind)] {
            rows.push(vec!["Curve".to_owned(), x, y]);
            for curve in series.iter().filter(|curve| curve.style != SeriesStyle::Ringed) {
                let name = escape_for_spreadsheet(curve.name.clone());
                rows.extend(
                    curve
                        .points
                        .iter()
                        .map(|[x, y]| vec![name.clone(), x.to_string(), y.to_string()]),
                );
            }
        }
        rows
    }
}
