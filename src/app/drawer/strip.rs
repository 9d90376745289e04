//! The strip of tabs along the bottom of the drawer, with the buttons that set its size. It keeps
//! its place whatever the drawer does.

use eframe::egui::{self, Align, Layout, Ui};

use super::{DrawerSize, DrawerTab};
use crate::app::actions::{Action, Switch, action_button};
use crate::app::context::PanelContext;
use crate::app::labels::Caption;
use crate::app::{icons, widgets};
use crate::render::theme::ROW_HEIGHT;

pub(in crate::app) fn tab_strip(ui: &mut Ui, context: &PanelContext, tabs: &[DrawerTab]) {
    let toggle = Action::Toggle(Switch::Drawer);
    widgets::toolbar(ui, |ui| {
        let icon =
            if context.window.tab.is_some() { icons::CHEVRON_DOWN } else { icons::CHEVRON_UP };
        let button = widgets::bare_icon_button(ui, icon, &toggle.entry().label, None, ROW_HEIGHT);
        if toggle.entry().tooltip(button).clicked() {
            context.queue(toggle);
        }
        if context.window.tab.is_some() {
            for (size, icon) in
                [(DrawerSize::Whole, icons::MAXIMIZE_2), (DrawerSize::Half, icons::ROWS_2)]
            {
                action_button(ui, context, icon, Action::ResizeDrawer(size), ROW_HEIGHT);
            }
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            // When room is short, the tabs lose padding before they start to scroll.
            let font = egui::TextStyle::Button.resolve(ui.style());
            let all_labels = tabs.iter().map(|tab| tab.caption().label).collect();
            let width = ui.painter().layout_no_wrap(all_labels, font, Default::default()).size().x;
            let size_buttons =
                if context.window.tab.is_some() { 0.0 } else { 2.0 * (ROW_HEIGHT + 2.0) };
            let spare = (ui.available_width() - size_buttons - width) / tabs.len() as f32;
            let padding = &mut ui.spacing_mut().button_padding.x;
            *padding = (spare / 2.0 - 2.0).floor().max(3.0).min(*padding);
            egui::ScrollArea::horizontal().show(ui, |ui| {
                for &tab in tabs {
                    let Caption { label, tip } = tab.caption();
                    let is_on = context.window.tab == Some(tab);
                    if widgets::tab(ui, label, tip, is_on).clicked() {
                        context.queue(if is_on { toggle } else { Action::Tab(tab) });
                    }
                }
            });
        });
    });
}
