//! The dialog that names the program, its version and its licences.

use eframe::egui::{self, RichText, Ui, Vec2};

use super::title_bar;
use crate::app::launch::PROGRAM_ICON;
use crate::app::pictures::PictureTextures;
use crate::app::widgets;
use crate::render::theme::{GAP, Theme};

const WIDTH: f32 = 400.0;
const ICON_SIZE: f32 = 72.0;

/// Shows the dialog's content, and returns whether the user closed it.
pub(super) fn show(ui: &mut Ui, pictures: &mut PictureTextures) -> bool {
    let theme = Theme::of(ui.ctx());
    ui.set_width(WIDTH * theme.type_scale);
    let is_closed = title_bar(ui, "About Knotwork");
    ui.add_space(GAP);
    ui.horizontal_top(|ui| {
        let (_, icon) = ui.allocate_space(Vec2::splat(ICON_SIZE * theme.type_scale));
        pictures.paint(ui, PROGRAM_ICON, icon);
        ui.add_space(GAP);
        ui.vertical(|ui| {
            let version = RichText::new(concat!("Version ", env!("CARGO_PKG_VERSION")));
            let version = version.font(theme.strong_font(13.0)).color(theme.text_strong);
            ui.add(egui::Label::new(version).selectable(true));
            ui.label(concat!(env!("CARGO_PKG_DESCRIPTION"), "."));
            ui.add_space(GAP);
            widgets::note(
                ui,
                "You may use it under the MIT or the Apache-2.0 licence. Its type is Inter, under \
                 the SIL Open Font License, and its icons are Lucide, under the ISC and MIT licences.",
            );
        });
    });
    is_closed
}
