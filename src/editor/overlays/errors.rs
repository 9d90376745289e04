//! Marks on the model why a document is invalid, an edit was rejected or a solve failed, and where
//! a result is in doubt.

use glam::DVec2;

use crate::editor::Editor;
use crate::editor::actions::RejectedEdit;
use crate::error::{DiagnosticKind, Error, ErrorEvidence, Warning};
use crate::model::figure::FigureDraft;
use crate::scene::labels::{LabelPriority, LabelRules};
use crate::scene::{MarkRole, Overlay};

/// The radius of the ring round a place that is pointed at in a panel. It encloses a warning's ring.
const MARK_RADIUS: f64 = 15.0;
/// The distance of a label from the middle of its ring, in screen points.
const RING_LABEL_OFFSET: f64 = 14.0;

/// Draws in red the figures for which an edit was rejected, or all those of an invalid
/// document. If there are none, it marks the error of the last solve.
pub(crate) fn draw_errors(editor: &Editor, overlay: &mut Overlay) {
    let (drafts, error) = match (&editor.rejected_edit, editor.design()) {
        (_, Err(error)) => (editor.current.drafts_without_design(), error),
        (Some(RejectedEdit { document, error }), Ok(design)) => {
            let mut drafts = FigureDraft::all(document, design);
            drafts.retain(|new| {
                editor.figure_draft(new.figure).is_none_or(|old| !old.has_same_shape(new))
            });
            (drafts, error)
        }
        (None, Ok(_)) => {
            return editor.solve_error.iter().for_each(|error| mark_error(editor, error, overlay));
        }
    };
    for line in drafts.iter().flat_map(|draft| editor.view().screen_polylines(draft)) {
        overlay.line(line, 2.5, MarkRole::Error);
    }
    mark_error(editor, error, overlay);
}

/// Draws a ring round the point that `error` is about, labelled with its cause.
fn mark_error(editor: &Editor, error: &Error, overlay: &mut Overlay) {
    let Some(&ErrorEvidence::At(point)) = error.evidence() else { return };
    let at = editor.camera.project(point);
    overlay.ring(at, 9.0, 2.0, MarkRole::Error);
    let cause = editor.cause_text(error);
    let rules = LabelRules::beside(at, LabelPriority::Error);
    overlay.label_with(rules, DVec2::NEG_Y * RING_LABEL_OFFSET, cause, MarkRole::Error);
}

/// Draws a ring round the place of each diagnostic, labelled with its kind. One that has been
/// brought to the middle of the view stands out. In teaching, a solve that succeeds shows only that one.
pub(super) fn draw_diagnostics(editor: &Editor, warnings: &[Warning], overlay: &mut Overlay) {
    let placed = warnings.iter().filter_map(|warning| warning.kind.zip(warning.at));
    for (kind, point) in
        placed.filter(|&(_, at)| !editor.is_dragging() && !editor.view().is_on_hidden_patch(at))
    {
        let is_found = editor.camera.center == point;
        if editor.is_teaching && editor.solve_error.is_none() && !is_found {
            continue;
        }
        let role = if is_found { MarkRole::Selected } else { MarkRole::Warning };
        let at = editor.camera.project(point);
        let rules = LabelRules::beside(at, LabelPriority::Note);
        // The peak and a gap between patches have labels of their own.
        let has_label = match kind {
            DiagnosticKind::AboveStrength => true,
            DiagnosticKind::Gap => !editor.view().design_summary().gaps.is_empty(),
            _ => false,
        };
        overlay.at_depth_of(point, |overlay| {
            overlay.ring(at, 9.0, 2.0, role);
            if is_found || !has_label {
                overlay.label_with(rules, DVec2::Y * RING_LABEL_OFFSET, kind.title(), role);
            }
        });
    }
    if let Some(point) = editor.marked_point {
        overlay.ring(editor.camera.project(point), MARK_RADIUS, 3.0, MarkRole::Selected);
    }
}
