//! The status bar: a hint about what the mouse does, the progress of the solve, and the pausing of
//! it. Each control has a room of its own, so none moves when a result arrives.

use std::time::Duration;

use eframe::egui::{self, Align, Layout, RichText, Ui};

use super::actions::{Action, Request, Switch};
use super::context::PanelContext;
use super::widgets::counted;
use super::{icons, widgets};
use crate::editor::Notice;
use crate::render::theme::{GAP, Theme};
use crate::text::significant;

/// A solve shows its progress once it has run this long.
const LONG_SOLVE: Duration = Duration::from_millis(400);
const MAX_WARNINGS_IN_TOOLTIP: usize = 3;
/// How long a notice replaces the hint, in seconds.
const NOTICE_SECONDS: f64 = 6.0;
/// The width of the count of problems and of the button that pauses, whatever they say.
const SLOT_WIDTH: f32 = 108.0;

pub(super) fn duration_text(seconds: f64) -> String {
    match seconds {
        ..1.0 => format!("{} ms", significant(1e3 * seconds, 2)),
        _ => format!("{} s", significant(seconds, 3)),
    }
}

#[derive(Default)]
pub(super) struct StatusBar {
    /// The notice that was last seen, so that a new one can be told from it.
    notice: Option<Notice>,
    /// The time at which that notice expires.
    expires_at: f64,
    /// The revision of the document when that notice appeared.
    revision: u64,
}

impl StatusBar {
    /// Shows the bar. A `teaching_hint` takes the place of the editor's hint.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        teaching_hint: Option<String>,
    ) {
        let theme = Theme::of(ui.ctx());
        ui.style_mut().override_font_id = Some(theme.font(12.0));
        ui.spacing_mut().interact_size.y = 20.0 * theme.type_scale;
        ui.spacing_mut().item_spacing.x = 1.5 * GAP;
        ui.spacing_mut().button_padding.y = 1.0;
        let notice = self.current_notice(ui.ctx(), context);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            problem_count(ui, context, &theme);
            pause_controls(ui, context, &theme);
            solve_status(ui, context, &theme);
            let (text, colour) = match notice {
                Some(notice) if notice.is_problem => (notice.text.clone(), theme.warning),
                Some(notice) => (notice.text.clone(), theme.text_strong),
                None if context.window.shows_start_page => (String::new(), theme.text_dim),
                None if let Some(fraction) = context.window.recording_progress => {
                    let done = 100.0 * fraction;
                    (format!("Recording… {done:.0}%"), theme.text_strong)
                }
                None => (teaching_hint.unwrap_or_else(|| context.editor.hint()), theme.text_dim),
            };
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                super::tree::hidden_count_button(ui, context);
                let text = widgets::with_platform_keys(ui.ctx(), &text);
                widgets::one_line(ui, &text, colour);
            });
        });
    }

    /// Returns the editor's notice until its time is up, and then asks for it to be removed. A
    /// problem also goes as soon as a later edit has worked.
    fn current_notice(&mut self, ctx: &egui::Context, context: &PanelContext) -> Option<Notice> {
        let now = ctx.input(|input| input.time);
        if self.notice != context.editor.notice {
            self.notice.clone_from(&context.editor.notice);
            self.expires_at = now + NOTICE_SECONDS;
            self.revision = context.editor.revision();
        }
        let notice = self.notice.clone()?;
        if now >= self.expires_at || notice.is_problem && self.revision != context.editor.revision()
        {
            context.request(Request::Notify(None));
            return None;
        }
        ctx.request_repaint_after_secs((self.expires_at - now) as f32);
        Some(notice)
    }
}

fn slot_size(ui: &Ui, theme: &Theme) -> egui::Vec2 {
    egui::vec2(SLOT_WIDTH * theme.type_scale, ui.spacing().interact_size.y)
}

fn pause_controls(ui: &mut Ui, context: &PanelContext, theme: &Theme) {
    let is_paused = context.model.is_paused();
    if context.window.shows_start_page || context.editor.document().study().is_none() && !is_paused
    {
        return;
    }
    let pause = Action::Toggle(Switch::Paused);
    let (icon, label, tip) = match is_paused {
        true => (icons::PLAY, "Resume", "Solve after every edit again"),
        false => (icons::PAUSE, "Pause solving", pause.entry().tip),
    };
    let button = egui::Button::new(format!("{icon} {label}")).frame_when_inactive(is_paused);
    let button = ui.add_sized(slot_size(ui, theme), button);
    if button.accessible_name(label).on_hover_text(tip).clicked() {
        context.queue(pause);
    }
    if !is_paused {
        return;
    }
    let entry = Action::SolveNow.entry();
    let text = RichText::new(&entry.label).font(theme.strong_font(12.0)).color(theme.on_accent);
    let button =
        |ui: &mut Ui| ui.add(egui::Button::new(text).fill(theme.accent)).on_hover_text(entry.tip);
    if widgets::enabled_unless(ui, context.why_disabled(entry.action), button).clicked() {
        context.queue(entry.action);
    }
    let (text, colour) = match context.model.is_out_of_date() {
        true => ("Paused: results are out of date", theme.warning),
        false => ("Paused", theme.text_strong),
    };
    ui.label(RichText::new(text).font(theme.strong_font(12.0)).color(colour));
}

fn solve_status(ui: &mut Ui, context: &PanelContext, theme: &Theme) {
    if let Some(activity) = context.model.activity().filter(|now| now.elapsed > LONG_SOLVE) {
        if widgets::button(ui, "Cancel", Action::CancelSolve.entry().tip).clicked() {
            context.queue(Action::CancelSolve);
        }
        widgets::progress_bar(ui, activity.fraction);
        let stage = widgets::capitalised(activity.stage);
        let left = crate::analysis::time_left(activity.stage, activity.fraction, activity.elapsed);
        let left = left.map(|text| format!(", {text}")).unwrap_or_default();
        ui.label(format!("{stage} {} s{left}", activity.elapsed.as_secs()));
    } else if let Some(results) = context.model.results() {
        let colour = if context.model.is_stale() { theme.text_dim } else { theme.text };
        let time = duration_text;
        let timings = &results.solution.timings;
        let parts = [timings.setup, timings.assemble, timings.solve].map(time);
        let size = egui::vec2(48.0 * theme.type_scale, ui.available_height());
        ui.add_sized(size, egui::Label::new(RichText::new(time(timings.total)).color(colour)))
            .on_hover_text(format!(
                "Set-up {}, assembly {}, solve {}",
                parts[0], parts[1], parts[2]
            ));
        ui.colored_label(colour, counted(results.solution.dofs, "unknown"));
        if results.is_coarse {
            ui.colored_label(theme.text_dim, "Preview on a coarser mesh");
        }
    }
}

fn problem_count(ui: &mut Ui, context: &PanelContext, theme: &Theme) {
    let warnings = context.model.warnings().len();
    let size = slot_size(ui, theme);
    let (icon, text, colour) = match (context.model.reportable_error(), warnings) {
        (Some(_), _) => (icons::CIRCLE_ALERT, "Not solved".to_owned(), theme.error),
        (None, _) if context.model.results().is_none() || context.model.is_out_of_date() => {
            ui.allocate_space(size);
            return;
        }
        (None, 0) => (icons::CIRCLE_CHECK, "No warnings".to_owned(), theme.text_dim),
        (None, count) => (icons::TRIANGLE_ALERT, counted(count, "warning"), theme.warning),
    };
    let button = egui::Button::new(RichText::new(format!("{icon} {text}")).color(colour));
    if ui
        .add_sized(size, button.frame_when_inactive(false))
        .on_hover_ui(|ui| {
            // A lecture has no Results page to read them on.
            for warning in context.model.warnings().iter().take(MAX_WARNINGS_IN_TOOLTIP) {
                ui.label(context.editor.warning_text(warning));
            }
            ui.weak("Click to show the results");
        })
        .clicked()
    {
        context.request(Request::ShowWarnings);
    }
}
