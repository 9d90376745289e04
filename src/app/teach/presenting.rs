//! Leaves presentation mode with Esc.

use eframe::egui::{Context, Id, Key, Popup};

use crate::app::App;
use crate::app::actions::{Action, Switch};
use crate::app::drawer::DrawerTab;

impl App {
    /// Leaves presentation mode if Esc was pressed with nothing else to take back. Call this at the
    /// end of each frame. It judges by the frame before, since Esc has done its other work by now.
    pub(in crate::app) fn leave_presentation_on_escape(&self, ctx: &Context) {
        let id = Id::unique("Esc leaves the presentation");
        let was_free = ctx.data(|data| data.get_temp(id)).unwrap_or(false);
        let is_free = self.is_presenting && !self.has_use_for_escape(ctx);
        ctx.data_mut(|data| data.insert_temp(id, is_free));
        if was_free && is_free && ctx.input(|input| input.key_pressed(Key::Escape)) {
            self.context().queue(Action::Toggle(Switch::Presenting));
        }
    }

    fn has_use_for_escape(&self, ctx: &Context) -> bool {
        let panels = &self.panels;
        ctx.text_edit_focused()
            || Popup::is_any_open(ctx)
            || ctx.dragged_id().is_some()
            || ctx.memory(|memory| memory.top_modal_layer().is_some())
            || self.files.has_open_dialog()
            || panels.palette.is_some()
            || panels.start_page.is_open
            || panels.drawer.shown() == Some(DrawerTab::Matrices)
                && panels.teach.matrices.shows_one_matrix()
            || self.figure_areas.view.is_some() && self.model.editor.has_use_for_escape()
    }
}
