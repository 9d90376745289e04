//! Translates egui's events into the editor's. They are read one by one, so that a click is not
//! lost or misplaced when a slow frame holds several.

use eframe::egui::{
    Event, Key, Modifiers, MouseWheelUnit, PointerButton, Popup, Pos2, Response, Ui, Vec2,
};
use glam::DVec2;

use super::Viewport;
use crate::editor::{Editor, InputEvent};

/// The scroll distance, in points, of one notch of the wheel.
const POINTS_PER_NOTCH: f64 = 40.0;
/// The logarithm of the zoom factor for one point of scrolling.
const ZOOM_RATE: f64 = 0.005;

fn to_dvec2(vector: Vec2) -> DVec2 {
    DVec2::new(vector.x.into(), vector.y.into())
}

fn modifier_input(modifiers: Modifiers) -> InputEvent {
    InputEvent::Modifiers { shift: modifiers.shift, ctrl: modifiers.command }
}

/// Whether a list, a menu or a dialog has the pointer and the keys.
pub(super) fn is_covered(ui: &Ui) -> bool {
    Popup::is_any_open(ui.ctx())
        || !ui.is_enabled()
        || ui.memory(|memory| memory.top_modal_layer().is_some())
}

impl Viewport {
    pub(super) fn read_events(&mut self, ui: &Ui, response: &Response, editor: &mut Editor) {
        let ctx = ui.ctx();
        let rect = response.rect;
        let is_covered = is_covered(ui);
        let is_elsewhere = ctx.dragged_id().is_some_and(|id| id != response.id);
        let cube = self.cube_rect;
        let is_over = |at: Pos2| {
            let is_on_top = ctx.layer_id_at(at).is_none_or(|layer| layer == ui.layer_id());
            let is_on_cube = cube.is_some_and(|cube| cube.contains(at));
            rect.contains(at) && !is_on_cube && is_on_top && !is_covered && !is_elsewhere
        };
        // With several viewports on one editor, the keys go through the first.
        let keys_id = eframe::egui::Id::unique("viewport keys");
        let pass = ctx.cumulative_pass_nr();
        let (last_pass, was_typing) =
            ctx.data(|data| data.get_temp(keys_id)).unwrap_or((u64::MAX, false));
        let is_typing = ctx.text_edit_focused() || is_covered;
        ctx.data_mut(|data| data.insert_temp(keys_id, (pass, is_typing)));
        // The Enter or Esc that ends the typing in a field belongs to that field.
        let has_keys = last_pass != pass && !is_typing && !was_typing;

        let (events, mut modifiers) = ctx.input(|input| (input.events.clone(), input.modifiers));
        for (index, event) in events.iter().enumerate() {
            match *event {
                Event::PointerMoved(_)
                    if matches!(events.get(index + 1), Some(Event::PointerMoved(_))) => {}
                Event::PointerMoved(at) => {
                    self.move_pointer(to_dvec2(at - rect.min), is_over(at), modifiers, editor)
                }
                Event::PointerGone if !self.is_pressed => {
                    self.move_pointer(self.pointer, false, modifiers, editor)
                }
                Event::PointerButton { pos, button, pressed, modifiers } => {
                    if pressed && !is_over(pos) {
                        editor.leave_entry();
                    }
                    editor.handle(modifier_input(modifiers));
                    self.move_pointer(to_dvec2(pos - rect.min), is_over(pos), modifiers, editor);
                    self.press(button, pressed && is_over(pos), modifiers, editor);
                }
                Event::MouseWheel { unit, delta, modifiers, .. } if self.has_pointer => {
                    let step = if unit == MouseWheelUnit::Point { 1.0 } else { POINTS_PER_NOTCH };
                    self.scroll(to_dvec2(delta) * step, modifiers, editor);
                }
                Event::Zoom(factor) if self.has_pointer => {
                    editor.camera.zoom(self.pointer, factor.into())
                }
                Event::ModifiersChanged(now) => {
                    modifiers = now;
                    editor.handle(modifier_input(now));
                }
                Event::Text(ref text) if has_keys => {
                    text.chars().for_each(|letter| editor.handle(InputEvent::Letter(letter)));
                }
                Event::Key { key, pressed: true, .. } if has_keys => match key {
                    Key::Enter if ctx.memory(|memory| memory.focused()).is_none() => {
                        editor.handle(InputEvent::Enter)
                    }
                    Key::Escape => editor.handle(InputEvent::Escape),
                    Key::Backspace => editor.handle(InputEvent::Backspace),
                    _ => {}
                },
                _ => {}
            }
        }
        // The panels were drawn before the editor changed, so they need another frame.
        if !events.is_empty() && (self.has_pointer || has_keys) {
            ctx.request_repaint();
        }
    }

    fn move_pointer(
        &mut self,
        at: DVec2,
        is_over: bool,
        modifiers: Modifiers,
        editor: &mut Editor,
    ) {
        let motion = at - std::mem::replace(&mut self.pointer, at);
        match self.camera_pivot {
            Some(_) if motion == DVec2::ZERO => {}
            Some(pivot) if editor.orbits() && !modifiers.shift => {
                editor.camera.orbit(motion, pivot)
            }
            Some(_) => editor.camera.pan(motion),
            None if is_over || self.is_pressed => {
                self.has_pointer = true;
                editor.handle(InputEvent::Move(at));
            }
            None if std::mem::take(&mut self.has_pointer) => editor.handle(InputEvent::Leave),
            None => {}
        }
        if self.camera_pivot.is_some() && motion != DVec2::ZERO && !editor.is_busy() {
            editor.handle(InputEvent::Leave);
        }
    }

    fn press(
        &mut self,
        button: PointerButton,
        is_down: bool,
        modifiers: Modifiers,
        editor: &mut Editor,
    ) {
        // A touchpad can drag only with the primary button, so Alt makes that button move the
        // camera.
        let moves_camera = button != PointerButton::Primary || self.touchpad && modifiers.alt;
        if is_down && moves_camera {
            self.camera_pivot = Some(editor.orbit_pivot());
        } else if is_down {
            self.is_pressed = true;
            editor.handle(InputEvent::Press);
        } else if button == PointerButton::Primary && std::mem::take(&mut self.is_pressed) {
            editor.handle(InputEvent::Release);
        } else {
            self.camera_pivot = None;
        }
    }

    fn scroll(&self, delta: DVec2, modifiers: Modifiers, editor: &mut Editor) {
        if !self.touchpad || modifiers.command {
            editor.camera.zoom(self.pointer, (delta.y * ZOOM_RATE).exp());
        } else if modifiers.alt && editor.orbits() {
            let pivot = editor.orbit_pivot();
            editor.camera.orbit(delta, pivot);
        } else {
            editor.camera.pan(delta);
        }
        editor.handle(InputEvent::Move(self.pointer));
    }
}
