//! Hands on keys and clicks one at a time when they pile up behind a slow frame.
//!
//! What a key means depends on those before it: after `1`, a `k` begins `kN` and does not refine.

use eframe::egui::{Context, Event, Key, Plugin, RawInput};

/// An egui plugin that defers events to later frames.
#[derive(Default)]
pub(super) struct InputThrottle {
    waiting: Vec<Event>,
    /// Whether the last frame had a key that moves the focus, which may take a frame to arrive.
    is_focus_moving: bool,
}

impl Plugin for InputThrottle {
    fn debug_name(&self) -> &'static str {
        "input throttle"
    }

    fn input_hook(&mut self, ctx: &Context, input: &mut RawInput) {
        input.events.splice(..0, self.waiting.drain(..));
        let mut count = events_for_this_frame(&input.events, ctx.text_edit_focused());
        if self.is_focus_moving {
            let is_typed =
                |event: &Event| matches!(event, Event::Key { pressed: true, .. } | Event::Text(_));
            count = input.events[..count].iter().position(is_typed).unwrap_or(count);
        }
        self.waiting = input.events.split_off(count);
        self.is_focus_moving = input.events.iter().any(|event| {
            matches!(event, Event::Key { key: Key::Tab | Key::Enter, pressed: true, .. })
        });
    }

    fn on_end_pass(&mut self, ui: &mut eframe::egui::Ui) {
        if !self.waiting.is_empty() {
            ui.ctx().request_repaint();
        }
    }
}

/// Returns how many of `events` one frame can handle without misreading any.
fn events_for_this_frame(events: &[Event], is_in_field: bool) -> usize {
    let mut last_key = None;
    let mut has_clicked = false;
    let must_wait = |event: &Event| match *event {
        Event::Key { key, modifiers, pressed: true, .. } => {
            let is_text = is_in_field
                && !modifiers.command
                && !matches!(key, Key::Enter | Key::Tab | Key::Escape);
            // Repeats of one key share a frame, so that a held key does not run on after it is
            // released.
            let follows = last_key
                .replace((key, is_text))
                .is_some_and(|(last, was_text)| last != key && !(was_text && is_text));
            follows || has_clicked
        }
        Event::PointerButton { .. } => {
            has_clicked = true;
            last_key.is_some()
        }
        _ => false,
    };
    events.iter().position(must_wait).unwrap_or(events.len())
}
