//! Turns the keys that were pressed into actions. Whatever takes typing has the keys first.

use eframe::egui::{self, Event, Key, KeyboardShortcut, Modifiers, Popup};

use super::{ACTIONS, Action, Request, Switch};
use crate::app::context::PanelContext;

/// A letter that may begin a formula is a shortcut if no other follows it for this many seconds.
const LETTER_PAUSE: f64 = 0.5;

/// Who has the first claim on the keys.
#[derive(Clone, Copy, PartialEq)]
enum KeyOwner {
    /// A field, an open list or menu, or an entry with text in it.
    Typing,
    /// A tool that is half way through an operation.
    BusyTool,
    /// An empty entry, or a control that the user has reached with Tab.
    Waiting,
    Window,
}

impl KeyOwner {
    fn of(ctx: &egui::Context, context: &PanelContext) -> Self {
        let editor = context.editor;
        let via = ctx.memory(|memory| memory.focused_via());
        let was_tabbed_to = via.is_some_and(|via| via != egui::FocusDirection::None);
        if ctx.text_edit_focused() || Popup::is_any_open(ctx) || editor.has_typed_text() {
            Self::Typing
        } else if editor.wants_keys() && editor.is_busy() {
            Self::BusyTool
        } else if editor.wants_keys() || was_tabbed_to {
            Self::Waiting
        } else {
            Self::Window
        }
    }

    /// Whether `keys` may run `action`.
    fn lets_through(self, keys: &KeyboardShortcut, action: Action) -> bool {
        let key = keys.logical_key;
        let is_character = !keys.modifiers.command
            && (key == Key::Space || key.symbol_or_name().len() == 1 || key == Key::Minus);
        match self {
            Self::Typing => !is_character && leaves_model_and_view_alone(action),
            Self::BusyTool => {
                !is_character && !matches!(key, Key::Delete | Key::ArrowLeft | Key::ArrowRight)
            }
            Self::Waiting => !is_character,
            Self::Window => true,
        }
    }
}

/// Whether `action` is one of those that people expect to work from within a field.
fn leaves_model_and_view_alone(action: Action) -> bool {
    use Action::*;
    matches!(
        action,
        Save | SaveAs | Open | Quit | Palette | ScaleInterface(_) | Toggle(Switch::Presenting)
    )
}

fn action_of_keys(key: Key, modifiers: Modifiers) -> Option<(Action, &'static KeyboardShortcut)> {
    ACTIONS.iter().find_map(|entry| {
        let is_pressed = |keys: &&KeyboardShortcut| {
            keys.logical_key == key && modifiers.matches_exact(keys.modifiers)
        };
        Some((entry.action, entry.keys.iter().find(is_pressed)?))
    })
}

/// Returns the action whose shortcut types `letter`.
pub(in crate::app) fn action_of_letter(letter: char) -> Option<Action> {
    let modifiers = if letter.is_uppercase() { Modifiers::SHIFT } else { Modifiers::NONE };
    let (action, _) = action_of_keys(Key::from_name(&letter.to_string())?, modifiers)?;
    Some(action)
}

/// Queues the actions whose keys were pressed, and takes those presses out of the input.
pub(in crate::app) fn read_keys(ctx: &egui::Context, context: &PanelContext) {
    if ctx.memory(|memory| memory.top_modal_layer().is_some()) {
        return;
    }
    let owner = KeyOwner::of(ctx, context);
    let focused = ctx.memory(|memory| memory.focused());
    let is_mac = ctx.os().is_mac();
    let typed = ctx.input(|input| {
        input.events.iter().find_map(|event| match event {
            Event::Text(text) => text.chars().next(),
            _ => None,
        })
    });
    let may_be_formula = typed.is_some_and(|letter| context.editor.may_begin_formula(letter));
    run_lone_letter(ctx, context, typed.is_some());
    let action_of = |event: &Event| {
        let &Event::Key { key, modifiers, pressed: true, .. } = event else { return None };
        if may_be_formula && !modifiers.command {
            return None;
        }
        let key = match key {
            Key::Enter if focused.is_none() => {
                return context.editor.lone_letter().and_then(action_of_letter);
            }
            Key::Space | Key::ArrowLeft | Key::ArrowRight if focused.is_some() => return None,
            Key::Num0 | Key::Num1 | Key::Num3 | Key::Num7
                if !modifiers.command && context.editor.wants_digits() =>
            {
                return None;
            }
            // Backspace is the key that a Mac calls Delete.
            Key::Backspace if is_mac => Key::Delete,
            key => key,
        };
        let (action, keys) = action_of_keys(key, modifiers)?;
        owner.lets_through(keys, action).then_some(action)
    };
    let mut pressed = Vec::new();
    ctx.input_mut(|input| {
        input.events.retain(|event| action_of(event).map(|action| pressed.push(action)).is_none());
        if !pressed.is_empty() {
            input.events.retain(|event| !matches!(event, Event::Text(_)));
        }
    });
    // Leave the text field, so that a half-typed value takes effect before the action does.
    if let Some(field) = focused.filter(|_| !pressed.is_empty()) {
        ctx.memory_mut(|memory| memory.surrender_focus(field));
    }
    pressed.into_iter().for_each(|action| context.queue(action));
}

/// Runs the shortcut of a letter that could have begun a formula, once nothing has followed it.
fn run_lone_letter(ctx: &egui::Context, context: &PanelContext, is_followed: bool) {
    let id = egui::Id::unique("time of the lone letter");
    let letter = context.editor.undecided_letter().filter(|_| !is_followed);
    let Some(letter) = letter else { return ctx.data_mut(|data| data.remove::<f64>(id)) };
    let now = ctx.input(|input| input.time);
    let left = ctx.data_mut(|data| *data.get_temp_mut_or(id, now)) + LETTER_PAUSE - now;
    if left > 0.0 {
        return ctx.request_repaint_after_secs(left as f32);
    }
    context.request(Request::LeaveEntry);
    action_of_letter(letter).into_iter().for_each(|action| context.queue(action));
}
