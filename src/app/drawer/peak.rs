//! The Peak tab: the peak on three meshes, which is the evidence for its verdict.

use eframe::egui::{Frame, Margin, Panel, Ui};
use egui_plot::Corner;

use super::plot::{Chart, ChartSeries, SeriesStyle, csv_buttons, with_unit};
use crate::analysis::SingularityCause;
use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::widgets;
use crate::app::widgets::{DIGITS, percent};
use crate::physics::Physics;
use crate::render::theme::Theme;
use crate::scene::drawing::PeakVerdict;
use crate::studies::{SingularPlace, Verdict};
use crate::text::significant_in;

/// The greatest number of singular places that are plotted beside the peak.
const MAX_PLOTTED_PLACES: usize = 4;
const TABLE_WIDTH: f32 = 240.0;

pub(in crate::app) fn peak_tab(ui: &mut Ui, context: &PanelContext) {
    let Some(peak) = context.model.peak_verdict() else {
        let text = match &context.editor.checks.error {
            _ if context.model.is_checking() => "Checking the peak on finer meshes…".to_owned(),
            Some(error) => context.editor.error_text(error),
            None if context.files.preferences.skips_checks => {
                "Turn on Analysis > Check the peak.".to_owned()
            }
            None => "There is no peak to judge.".to_owned(),
        };
        return widgets::placeholder(ui, &text);
    };
    let theme = Theme::of(ui.ctx());
    let review = peak.review;
    let unit = context.model.unit_of(peak.field);
    let curve = |name: String, values: [f64; 3], colour, style| {
        let points = (0..3).map(|mesh| [review.dofs[mesh] as f64, values[mesh]]).collect();
        ChartSeries { name, points, colour, style }
    };
    let point_text = |point| context.model.point_text(point);
    let [.., finest_at] = peak.positions;
    let stays = peak.positions.iter().all(|at| at.distance(finest_at) < review.exclusion_radius);
    let mut series = vec![curve(
        if stays {
            format!("Peak near {}", point_text(finest_at))
        } else {
            "Peak of each mesh".to_owned()
        },
        peak.values,
        theme.series(0),
        SeriesStyle::LineWithMarkers,
    )];
    let is_other = |place: &&_| {
        peak.field == review.fields[0].field
            && !peak.place.is_some_and(|peak_place| std::ptr::eq(peak_place, *place))
    };
    let others: Vec<_> = review.singular.iter().filter(is_other).take(MAX_PLOTTED_PLACES).collect();
    for (index, place) in others.iter().enumerate() {
        let name =
            format!("{} {}", place.candidate.cause.label(), point_text(place.candidate.middle()));
        series.push(curve(name, place.values, theme.series(index + 1), SeriesStyle::Dashed));
    }
    let labels = ["Unknowns".to_owned(), with_unit(peak.field.label(), unit)];
    let reason = format!("{}. {}", peak.verdict.label(), verdict_advice(context, &peak));
    let dofs = review.dofs;
    let rows = || {
        let heading =
            [labels[0].clone()].into_iter().chain(series.iter().map(|curve| curve.name.clone()));
        let row = |mesh: usize| {
            [dofs[mesh].to_string()]
                .into_iter()
                .chain(series.iter().map(|curve| curve.points[mesh][1].to_string()))
                .collect()
        };
        [heading.collect()].into_iter().chain((0..3).map(row)).collect()
    };
    widgets::toolbar(ui, |ui| {
        csv_buttons(ui, context, "peak", rows);
        widgets::from_left(ui, |ui| widgets::one_line(ui, &reason, theme.text));
    });
    peak_table(ui, context, &peak, &others);
    Chart { labels, logarithmic: [true, false], legend: Some(Corner::LeftTop), series }
        .show_beside_legend(ui);
}

/// Lists the value and the place of the peak on each mesh, and explains the `dashed` places.
fn peak_table(
    ui: &mut Ui,
    context: &PanelContext,
    peak: &PeakVerdict<'_>,
    dashed: &[&SingularPlace],
) {
    let PeakVerdict { review, values, positions, .. } = *peak;
    let width = TABLE_WIDTH * Theme::of(ui.ctx()).type_scale;
    let table = Panel::right("peak table").exact_size(width).resizable(false);
    table.frame(Frame::new().inner_margin(Margin::symmetric(8, 0))).show(ui, |ui| {
        let heading = with_unit("Peak", context.model.unit_of(peak.field));
        widgets::table_row(ui, &["Unknowns", &heading, "Change"], true);
        for mesh in 0..values.len() {
            let change = mesh
                .checked_sub(1)
                .map(|before| percent((values[mesh] - values[before]) / values[before]));
            let dot = if mesh == review.shown { " •" } else { "" };
            let cells = [
                format!("{}{dot}", review.dofs[mesh]),
                significant_in(context.model.unit_of(peak.field), values[mesh], DIGITS),
                change.unwrap_or_default(),
            ];
            let place = format!("At {}", context.model.point_text(positions[mesh]));
            if widgets::table_row(ui, &cells, false).on_hover_text(place).hovered() {
                context.request(Request::MarkPoint(positions[mesh]));
            }
        }
        // There is room for one explanation, and the dashed lines need it more.
        if dashed.is_empty() {
            let text = "Each mesh is finer at the peak than the one before. The dot marks the one on show.";
            widgets::note(ui, text);
        } else {
            let advice = singular_advice(dashed.iter().copied());
            ui.label(format!(
                "Dashed lines are singular places, which climb on every finer mesh. {advice}"
            ));
        }
    });
}

/// Returns what the verdict on `peak` means, and what to do about it.
pub(in crate::app) fn verdict_advice(context: &PanelContext, peak: &PeakVerdict<'_>) -> String {
    let advice = match (peak.verdict, peak.place.map(|place| place.candidate.cause)) {
        (Verdict::Converged, _) => "Finer meshes confirm it to within 2%.",
        (Verdict::Unconverged, _) => &format!(
            "The finest mesh gives {} at {}. Refine the mesh.",
            widgets::value_text(peak.values[2], context.model.unit_of(peak.field)),
            context.model.point_text(peak.positions[2])
        ),
        (_, Some(SingularityCause::CrackTip))
            if !context.editor.document().physics().is_some_and(Physics::is_scalar) =>
        {
            "At a crack's tip it has no bound. Judge the crack by K."
        }
        (_, Some(SingularityCause::Corner)) => {
            "At a sharp inner corner it has no bound. Give the corner its true radius."
        }
        (_, Some(SingularityCause::PointLoad | SingularityCause::PointSupport)) => {
            "At a point it has no bound. Spread the load or the support over an edge."
        }
        _ => "It has no bound here, so no mesh gives its value.",
    };
    advice.to_owned()
}

/// Says whether `places` may be ignored, by kind if they are of several.
pub(in crate::app) fn singular_advice<'a>(
    places: impl IntoIterator<Item = &'a SingularPlace>,
) -> String {
    let mut causes: Vec<SingularityCause> = Vec::new();
    for place in places {
        if !causes.contains(&place.candidate.cause) {
            causes.push(place.candidate.cause);
        }
    }
    let named = |cause: &SingularityCause| format!("\n{}. {}", cause.label(), cause.advice());
    match causes[..] {
        [only] => only.advice().to_owned(),
        _ => causes.iter().map(named).collect(),
    }
}
