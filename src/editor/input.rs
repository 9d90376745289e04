//! Turns pointer and keyboard input into events for the active tool.

use glam::{DVec2, DVec3};

use super::pointer::point_input::{AxisLock, out_of_plane_error};
use super::tools::{SelectTool, Tool, ToolEvent, ToolFlow};
use super::{Editor, Notice, ToolKind};
use crate::scene::ModelItem;

/// A press that moves fewer screen points than this is a click, not a drag.
const DRAG_THRESHOLD: f64 = 4.0;

/// Raw input from the user. Presses are of the left button, because the others move the camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum InputEvent {
    Move(DVec2),
    Leave,
    Press,
    Release,
    Modifiers { shift: bool, ctrl: bool },
    Letter(char),
    Enter,
    Escape,
    Backspace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CursorShape {
    Arrow,
    Crosshair,
    Grab,
    Grabbing,
}

/// The state of the pointer and the keys, and the tool that they operate.
pub(super) struct InputState {
    /// The position of the pointer, in screen points.
    pub(super) pointer: DVec2,
    /// Whether the pointer is inside the viewport.
    pub(super) is_inside: bool,
    pub(super) pressed_at: Option<DVec2>,
    /// Whether the press has become a drag.
    pub(super) has_dragged: bool,
    pub(super) shift: bool,
    pub(super) ctrl: bool,
    pub(super) lock: Option<AxisLock>,
    pub(super) typed_text: String,
    /// Where the entry was opened, if it is open without an operation that keeps it so.
    pub(super) entry_anchor: Option<DVec2>,
    /// Whether the last letter opened the entry, and may yet have been meant as a shortcut.
    pub(super) is_letter_undecided: bool,
    /// Why the typed text was refused.
    pub(super) entry_error: Option<String>,
    tool_kind: ToolKind,
    /// The active tool. It is `None` while the tool handles an event.
    pub(super) tool: Option<Box<dyn Tool>>,
}

impl Default for InputState {
    fn default() -> Self {
        Self {
            pointer: DVec2::ZERO,
            is_inside: false,
            pressed_at: None,
            has_dragged: false,
            shift: false,
            ctrl: false,
            lock: None,
            typed_text: String::new(),
            entry_anchor: None,
            is_letter_undecided: false,
            entry_error: None,
            tool_kind: ToolKind::Select,
            tool: Some(Box::new(SelectTool::default())),
        }
    }
}

impl InputState {
    pub(super) fn close_entry(&mut self) {
        self.typed_text.clear();
        self.entry_anchor = None;
        self.entry_error = None;
    }
}

impl Editor {
    pub(crate) fn tool(&self) -> ToolKind {
        self.input.tool_kind
    }

    /// Returns the line of help that says what the mouse and keys do now.
    pub(crate) fn hint(&self) -> String {
        if self.input.typed_text.is_empty() {
            self.input.tool.as_ref().map(|tool| tool.hint(self)).unwrap_or_default()
        } else {
            "Enter accepts the value · Units and formulas work: 0.25 in, 40/3 · Esc clears".into()
        }
    }

    pub(crate) fn cursor(&self) -> CursorShape {
        self.input.tool.as_ref().map_or(CursorShape::Arrow, |tool| tool.cursor(self))
    }

    /// Whether a tool is half way through something.
    pub(crate) fn is_busy(&self) -> bool {
        self.input.tool.as_ref().is_some_and(|tool| tool.is_busy())
    }

    pub(crate) fn handle(&mut self, input: InputEvent) {
        let state = &mut self.input;
        match input {
            InputEvent::Move(at) => {
                state.pointer = at;
                state.is_inside = true;
                state.has_dragged |=
                    state.pressed_at.is_some_and(|p| p.distance(at) > DRAG_THRESHOLD);
                self.send_to_tool(ToolEvent::Move);
            }
            InputEvent::Leave => {
                if std::mem::take(&mut state.is_inside) {
                    self.refresh_tool();
                    self.hover = None;
                }
            }
            InputEvent::Press => {
                state.pressed_at = Some(state.pointer);
                state.has_dragged = false;
                state.entry_anchor = None;
                self.notice = None;
                self.rejected_edit = None;
                self.send_to_tool(ToolEvent::Press);
            }
            InputEvent::Release => {
                let was_dragged = state.has_dragged;
                if state.pressed_at.is_some() {
                    self.send_to_tool(if was_dragged {
                        ToolEvent::DragEnd
                    } else {
                        ToolEvent::Click
                    });
                    self.input.pressed_at = None;
                    self.input.has_dragged = false;
                }
                self.offer_entry(was_dragged);
            }
            InputEvent::Modifiers { shift, ctrl } => {
                if state.shift != shift || state.ctrl != ctrl {
                    state.shift = shift;
                    state.ctrl = ctrl;
                    self.refresh_tool();
                }
            }
            InputEvent::Letter(letter) => self.type_letter(letter),
            InputEvent::Backspace if state.typed_text.pop().is_some() => {
                state.entry_error = None;
                self.refresh_tool();
            }
            InputEvent::Backspace => self.send_to_tool(ToolEvent::Backspace),
            InputEvent::Enter => self.send_to_tool(ToolEvent::Enter),
            InputEvent::Escape => self.escape(),
        }
    }

    fn type_letter(&mut self, letter: char) {
        let axis = "xyz".find(letter.to_ascii_lowercase());
        let is_empty = self.input.typed_text.is_empty() && self.input.entry_anchor.is_none();
        match axis.filter(|_| is_empty && self.wants_keys()) {
            Some(axis) => self.toggle_lock(axis, letter.is_uppercase()),
            None if self.type_into_entry(letter) => {}
            None => return,
        }
        self.send_to_tool(ToolEvent::Move);
    }

    fn toggle_lock(&mut self, axis: usize, is_plane: bool) {
        let is_load = matches!(self.sole_selection(), Some(ModelItem::Load(_)));
        if self.free_axis_count() < 3 && (axis == 2) != is_plane && !is_load {
            return self.show_error(&out_of_plane_error(self));
        }
        let lock = if is_plane { AxisLock::Plane } else { AxisLock::Line }(DVec3::AXES[axis]);
        self.input.lock = Some(lock).filter(|&lock| self.input.lock != Some(lock));
    }

    /// Whether Esc has anything to take back.
    pub(crate) fn has_use_for_escape(&self) -> bool {
        self.has_typed_text()
            || self.is_busy()
            || self.tool() != ToolKind::Select
            || !self.selection.is_empty()
    }

    /// Handles Esc. Each press takes back one thing: the typed text, the operation in progress, the
    /// tool, and at last the selection.
    fn escape(&mut self) {
        if !self.input.typed_text.is_empty() && self.input.pressed_at.is_none() {
            self.input.close_entry();
        } else if !self.interrupt_tool() {
            if self.tool() == ToolKind::Select {
                self.selection.clear();
            }
            self.reset_tool(ToolKind::Select);
        }
        self.refresh_tool();
    }

    /// Lets the tool see what is under the pointer now.
    pub(super) fn refresh_tool(&mut self) {
        if self.input.is_inside || self.is_busy() {
            self.send_to_tool(ToolEvent::Move);
        }
    }

    pub(super) fn choose_tool(&mut self, kind: ToolKind) {
        self.interrupt_tool();
        self.reset_tool(kind);
        self.send_to_tool(ToolEvent::Start);
        self.refresh_tool();
        if self.tool() != ToolKind::Select {
            self.offer_entry(false);
        }
    }

    fn reset_tool(&mut self, kind: ToolKind) {
        let tool = kind.create_tool(self.document().body_dimension() == 3);
        let state = &mut self.input;
        state.tool_kind = kind;
        state.tool = Some(tool);
        self.rejected_edit = None;
        state.lock = None;
        state.pressed_at = None;
        state.has_dragged = false;
        state.close_entry();
    }

    /// Cancels the operation that the tool is half way through, unless the tool itself is calling.
    /// Returns whether there was one.
    pub(super) fn interrupt_tool(&mut self) -> bool {
        let was_busy = self.is_busy();
        if was_busy {
            self.abort_gesture();
        }
        if self.input.tool.is_some() {
            self.reset_tool(self.tool());
        }
        was_busy
    }

    fn send_to_tool(&mut self, event: ToolEvent) {
        if let Err(error) = self.design() {
            if event == ToolEvent::Press {
                self.show_error(&error.clone());
            }
            return;
        }
        let Some(mut tool) = self.input.tool.take() else { return };
        let mut flow = Ok(ToolFlow::Then(event));
        while let Ok(ToolFlow::Then(next)) = flow {
            flow = self.act(|editor, actions| tool.handle(editor, actions, next));
        }
        self.input.tool = Some(tool);
        match flow {
            Ok(ToolFlow::Continue) => {}
            Ok(flow) => {
                self.commit_gesture();
                self.hover = None;
                self.reset_tool(if flow == ToolFlow::Done {
                    ToolKind::Select
                } else {
                    self.tool()
                });
                if event != ToolEvent::Move {
                    self.refresh_tool();
                }
            }
            Err(error) => {
                if event == ToolEvent::Enter && self.has_typed_text() {
                    self.input.entry_error = Some(Notice::of_error(&error).text);
                }
                self.show_error(&error);
            }
        }
    }
}
