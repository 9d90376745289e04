//! The question that is asked before a long run is discarded, by an edit or by leaving the model.

use std::time::Duration;

use eframe::egui::{self, Align, Layout, Ui};

use super::status::duration_text;
use super::{App, widgets};
use crate::render::theme::{GAP, Theme};

const WIDTH: f32 = 480.0;

#[derive(Clone, Copy)]
enum DiscardAnswer {
    Discard,
    AlwaysDiscard,
    Pause,
    Cancel,
}

/// A button of the dialog.
struct DiscardChoice {
    answer: DiscardAnswer,
    label: &'static str,
    tip: &'static str,
}

const CHOICES_FOR_AN_EDIT: [DiscardChoice; 4] = [
    DiscardChoice {
        answer: DiscardAnswer::Discard,
        label: "Discard and solve again",
        tip: "Keep the edit, and start the run over",
    },
    DiscardChoice {
        answer: DiscardAnswer::Pause,
        label: "Keep editing, paused",
        tip: "Keep both the edit and the run, and solve only when you say so",
    },
    DiscardChoice {
        answer: DiscardAnswer::Cancel,
        label: "Cancel the edit",
        tip: "Take the edit back, and keep the run (Esc)",
    },
    DiscardChoice {
        answer: DiscardAnswer::AlwaysDiscard,
        label: "Don't ask again for this model",
        tip: "Solve again, now and after every edit until another model is opened",
    },
];

const CHOICES_FOR_LEAVING: [DiscardChoice; 2] = [
    DiscardChoice {
        answer: DiscardAnswer::Discard,
        label: "Discard and leave",
        tip: "Lose the results of this run",
    },
    DiscardChoice {
        answer: DiscardAnswer::Cancel,
        label: "Stay",
        tip: "Go back to the model and its run (Esc)",
    },
];

impl App {
    /// Asks about the edit or the departure that would discard a long run, if there is one.
    pub(super) fn ask_before_discarding(&mut self, ctx: &egui::Context) {
        let Self { model, files, .. } = self;
        let spent = model.long_run();
        let run = run_text(spent, model.activity().is_some());
        let answer = if let Some(edit) = model.undecided_edit() {
            let text =
                format!("“{edit}” changes the model, which would have to be solved again. {run}");
            let answer = ask(ctx, &text, &CHOICES_FOR_AN_EDIT);
            match answer {
                Some(DiscardAnswer::Discard) => model.solve_now(),
                Some(DiscardAnswer::AlwaysDiscard) => {
                    model.asks_about_edits = false;
                    model.solve_now();
                }
                Some(DiscardAnswer::Pause) => model.set_paused(true),
                Some(DiscardAnswer::Cancel) => model.cancel_held_edits(),
                None => {}
            }
            answer
        } else if spent.is_some() && files.awaits_leave() {
            let text = format!("Results are not saved with the model. {run}");
            let answer = ask(ctx, &text, &CHOICES_FOR_LEAVING);
            match answer {
                Some(DiscardAnswer::Discard) => files.may_discard_run = true,
                Some(_) => files.cancel_next(),
                None => {}
            }
            answer
        } else {
            None
        };
        if answer.is_some() {
            ctx.request_repaint();
        }
    }
}

fn run_text(spent: Option<Duration>, is_running: bool) -> String {
    let Some(spent) = spent else { return String::new() };
    let time = duration_text(spent.as_secs_f64().round());
    if is_running {
        format!("This run has taken {time} so far.")
    } else {
        format!("This run took {time}.")
    }
}

/// Shows the dialog. The first of `choices` goes on with what the user began, and Esc cancels.
fn ask(ctx: &egui::Context, text: &str, choices: &[DiscardChoice]) -> Option<DiscardAnswer> {
    let buttons = |ui: &mut Ui| {
        let mut answer = None;
        for (index, choice) in choices.iter().enumerate() {
            let button = if index == 0 { widgets::primary_button } else { widgets::button };
            answer =
                answer.or(button(ui, choice.label, choice.tip).clicked().then_some(choice.answer));
        }
        answer
    };
    let modal = widgets::modal(ctx, "discard the run").show(ctx, |ui| {
        ui.set_width(WIDTH * Theme::of(ctx).type_scale);
        ui.heading("Discard this run?");
        // The text keeps the room of its longest form, so that the buttons stay put when the run ends.
        let size = egui::vec2(ui.available_width(), 2.0 * ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::top_down(Align::Min), |ui| {
            ui.set_min_size(size);
            ui.label(text);
        });
        ui.add_space(GAP / 2.0);
        ui.horizontal_wrapped(buttons).inner
    });
    modal.inner.or(modal.should_close().then_some(DiscardAnswer::Cancel))
}
