//! The editor, which works without a window: pointer events go in, and edits, overlays and hints
//! come out.
//!
//! Only `state`, `input` and `commands` change an [`Editor`]. Tools, overlays and the pointer read
//! it through `queries`, and a tool lists what it wants done as `actions`.

mod actions;
mod commands;
mod conditions;
mod entry;
mod fit;
mod hiding;
mod input;
mod items;
mod overlays;
mod pointer;
mod queries;
mod selection_extent;
mod settings;
mod state;
mod tools;
mod wording;

pub(crate) use commands::{EditorCommand, ToolKind, unless};
pub(crate) use conditions::PlaceGroup;
pub(crate) use fit::ViewportFixtures;
pub(crate) use hiding::VisibilityChange;
pub(crate) use input::{CursorShape, InputEvent};
pub(crate) use settings::{PlacementExtent, SegmentKind};
pub(crate) use state::{Editor, Notice};
pub(crate) use wording::{error_text, file_error_text, with_quotation_marks};
