//! Composes the overlay: what the scene draws of the model, with the marks that only editing needs.

pub(super) mod curve_dimensions;
mod errors;
pub(super) mod guides;
mod invitation;
mod lit_holes;
pub(super) mod readings;

use super::{Editor, ToolKind};
use crate::error::Error;
use crate::live::BackgroundChecks;
use crate::scene::Overlay;
use crate::scene::drawing::{ShownChecks, ShownResults, ToolOffsets};
use crate::solve::Solution;
use curve_dimensions::draw_sizes;
use errors::{draw_diagnostics, draw_errors};
use invitation::draw_invitation;
use readings::{draw_field_arrows, draw_plot_path, draw_pointer_reading};

/// Returns everything that is drawn over the model, in painting order.
pub(super) fn compose(editor: &Editor, results: Option<&ShownResults<'_>>) -> Overlay {
    let mut overlay = Overlay::default();
    if editor.design().is_err() {
        draw_errors(editor, &mut overlay);
        return overlay;
    }
    let view = editor.view();
    let input = &editor.input;
    if editor.tool().draws_geometry() {
        overlay.draw_grid(&editor.camera, editor.work_plane_normal(false));
    }
    if let Some(results) = results {
        draw_field_arrows(editor, results, &mut overlay);
    }
    view.draw_geometry(results, &mut overlay);
    draw_sizes(editor, results.is_some(), &mut overlay);
    draw_errors(editor, &mut overlay);
    lit_holes::ring_lit_holes(editor, &mut overlay);
    draw_plot_path(editor, &mut overlay);
    draw_invitation(editor, &mut overlay);
    editor.result_cache.tool_offsets.replace(ToolOffsets::new(&editor.current, results));
    editor.result_cache.pointed.set(None);
    let checks = results.map(|results| shown_checks(&editor.checks, results.solution));
    let mut checks = checks.unwrap_or_default();
    if editor.is_teaching {
        checks = ShownChecks { growth: checks.growth, ..ShownChecks::default() };
    }
    view.draw_analysis(results, checks, &mut overlay);
    let of_failure = editor.solve_error.as_ref().map(Error::warnings);
    let warnings = of_failure.or(results.map(|results| &results.solution.warnings[..]));
    draw_diagnostics(editor, warnings.unwrap_or_default(), &mut overlay);
    if let Some(results) = results {
        let is_reading = input.is_inside && editor.tool() == ToolKind::Select && !editor.is_busy();
        let explain = || view.singular_place_text(input.pointer, results, checks);
        match is_reading.then(explain).flatten() {
            Some(text) => guides::label_pointer(editor, text, &mut overlay),
            None => draw_pointer_reading(editor, results, &mut overlay),
        }
    }
    if let Some(tool) = &input.tool
        && (input.is_inside || tool.is_busy() || !editor.tool().draws_geometry())
    {
        tool.draw(editor, &mut overlay);
    }
    view.hide_marks_behind_body(&mut overlay);
    overlay
}

fn shown_checks<'a>(checks: &'a BackgroundChecks, solution: &Solution) -> ShownChecks<'a> {
    ShownChecks {
        review: checks.for_solution(solution).and_then(|checked| checked.review.as_ref()),
        is_checking: checks.is_checking(solution),
        growth: checks.grown.as_deref(),
    }
}
