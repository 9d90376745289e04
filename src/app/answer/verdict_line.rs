//! The line of the card that says whether finer meshes confirm the peak, with its remedy.
//!
//! It is about the mesh alone, so it has the mesh's icon and never a tick.

use eframe::egui::{Rect, Role, Sense, Ui, UiBuilder, WidgetInfo};

use super::figure_rows::paint_from_left;
use crate::analysis::SingularityCause;
use crate::app::actions::{Action, Request, Switch};
use crate::app::context::PanelContext;
use crate::app::drawer::{DrawerTab, verdict_advice};
use crate::app::live_model::DisplayChange;
use crate::app::remedies::Remedy;
use crate::app::{icons, widgets};
use crate::editor::{EditorCommand, ToolKind};
use crate::error::{DiagnosticKind, Warning};
use crate::physics::Field;
use crate::render::theme::{GAP, Theme};
use crate::scene::drawing::PeakVerdict;
use crate::scene::{Colouring, ModelItem, Selection};
use crate::studies::Verdict;

/// Shows the verdict on the peak of `field` in `line`.
pub(super) fn verdict_line(ui: &mut Ui, context: &PanelContext, field: Field, line: Rect) {
    let theme = Theme::of(ui.ctx());
    let model = context.model;
    let peak = model.verdict_on(field);
    let is_unstrained = model.results().is_some_and(|results| results.round_off.is_unstrained());
    let is_held_back = model.is_stale() && model.is_paused() && !model.is_solving();
    let (word, tip) = match &peak {
        Some(peak) if peak.verdict == Verdict::Singular => {
            ("Singular", format!("{}. {}", peak.verdict.label(), verdict_advice(context, peak)))
        }
        Some(peak) => (peak.verdict.label(), verdict_advice(context, peak)),
        None if is_held_back => ("Out of date", "Solving is paused".to_owned()),
        None if is_unstrained => return,
        None if model.is_checking() => ("Checking…", "Finer meshes are being solved".to_owned()),
        None => ("Not checked", "No finer mesh has confirmed the peak".to_owned()),
    };
    let (icon, colour) = match peak.as_ref().map(|peak| peak.verdict) {
        None if model.is_checking() && !is_held_back => (icons::LOADER, theme.text_dim),
        None => (icons::GRID_3_X_3, theme.text_dim),
        Some(Verdict::Converged) => (icons::GRID_3_X_3, theme.text),
        Some(_) => (icons::GRID_3_X_3, theme.warning),
    };
    // The headline of a scalar problem is not the peak that is judged.
    let name = if field == Field::Flux { format!("Flux: {word}") } else { word.to_owned() };
    let text = format!("{icon} {name}");
    let galley = widgets::elided(ui, &text, theme.font(12.0), colour, line.width());
    let words = line.with_max_x(line.left() + galley.size().x);
    paint_from_left(ui, line, galley);
    let response = ui.interact(words, ui.scope_id().with("verdict"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &name));
    response.on_hover_text(tip);

    let room = line.with_min_x(words.right() + GAP / 2.0);
    match &peak {
        Some(peak) => {
            buttons(ui, context, room, remedy(context, peak), Some(evidence(context, field)))
        }
        None if context.files.preferences.skips_checks && !model.is_checking() => {
            let check = Remedy::of_action(context, "Check", Action::Toggle(Switch::PeakCheck));
            buttons(ui, context, room, check, None);
        }
        None => {}
    }
}

/// Fills `room` from the right. Where it is short, Evidence shrinks to its icon.
fn buttons(
    ui: &mut Ui,
    context: &PanelContext,
    mut room: Rect,
    remedy: Option<Remedy>,
    evidence: Option<Remedy>,
) {
    let remedy_width = remedy.as_ref().map_or(0.0, |remedy| remedy.width(ui));
    if let Some(evidence) = evidence {
        let width = evidence.width(ui);
        let fits = width + GAP / 2.0 + remedy_width <= room.width();
        let rect = room.with_min_x(room.right() - if fits { width } else { room.height() });
        room = room.with_max_x(rect.left() - GAP / 2.0);
        if fits {
            evidence.show_in(ui, context, rect, None);
        } else {
            let mut slot = ui.new_child(UiBuilder::new().max_rect(rect));
            let button =
                widgets::icon_button(&mut slot, icons::CHART_SPLINE, &evidence.label, evidence.tip);
            if button.clicked() {
                evidence.apply(context);
            }
        }
    }
    if let Some(remedy) = remedy {
        remedy.show_in(ui, context, room.with_min_x(room.right() - remedy_width), None);
    }
}

/// The Peak tab is about the stress on show, so this shows `field` if another is being judged.
fn evidence(context: &PanelContext, field: Field) -> Remedy {
    let is_other = context.model.peak_verdict().is_none_or(|shown| shown.field != field);
    let show = Request::ChangeDisplay(DisplayChange::Colouring(Colouring::Field(field)));
    Remedy {
        label: "Evidence".to_owned(),
        tip: DrawerTab::Peak.caption().tip,
        requests: is_other.then_some(show).into_iter().collect(),
        action: Some(Action::Tab(DrawerTab::Peak)),
        ..Remedy::default()
    }
}

fn remedy(context: &PanelContext, peak: &PeakVerdict<'_>) -> Option<Remedy> {
    if peak.verdict == Verdict::Unconverged {
        let refine = Action::Edit(EditorCommand::RefineH);
        return Remedy::of_action(context, "Refine", refine).map(Remedy::primary);
    }
    let sharp = peak.place.filter(|place| place.candidate.cause == SingularityCause::Corner)?;
    let corner =
        context.editor.corner_at(sharp.candidate.middle(), peak.review.exclusion_radius)?;
    // The corners of bodies that overlap are not corners of the part.
    let is_overlap = |warning: &Warning| warning.kind == Some(DiagnosticKind::Overlap);
    if context.model.warnings().iter().any(is_overlap) {
        return None;
    }
    let round =
        Remedy::of_action(context, "Round", Action::Edit(EditorCommand::Tool(ToolKind::Round)))?;
    let select = Request::Select(Selection::from([ModelItem::Node(corner)]));
    Some(Remedy { requests: vec![select], ..round.primary() })
}
