//! The picture of a model as plain data: its cells, the camera, and what is drawn over it.

pub(crate) mod camera;
mod display;
pub(crate) mod drawing;
mod fit;
mod hidden;
mod item;
pub(crate) mod labels;
mod line_stretch;
pub(crate) mod overlay;
pub(crate) mod picture;
pub(crate) mod plots;
mod screen_rect;

pub(crate) use camera::Camera;
#[cfg(feature = "gui")]
pub(crate) use camera::StandardView;
#[cfg(feature = "gui")]
pub(crate) use display::DisplaySource;
pub(crate) use display::{Colouring, DisplayRequest, DisplayedResults, ModelDisplay};
pub(crate) use fit::{FitRoom, FitSubject};
pub(crate) use hidden::HiddenItems;
pub(crate) use item::{ModelItem, Selection};
pub(crate) use overlay::{MarkRole, Overlay, OverlayMark, StyledMark, handle_radius};
pub(crate) use screen_rect::ScreenRect;
