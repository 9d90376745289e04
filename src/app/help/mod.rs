//! What the Help menu opens: the manual, the sheet of keys, and the facts about the program.

mod about;
mod keys;
pub(super) mod manual;

use eframe::egui::{self, Key, Ui};

use super::context::PanelContext;
use super::pictures::PictureTextures;
use super::{icons, widgets};
use crate::live::WakeWindow;
use manual::{ManualPanel, ManualPlace};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum HelpTopic {
    Manual,
    Tutorial(Tutorial),
    Keys,
    About,
}

/// The tutorial of each use of the program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tutorial {
    Bracket,
    VBend,
    Lecture,
}

impl Tutorial {
    fn path(self) -> &'static str {
        match self {
            Self::Bracket => "docs/tutorials/bracket.md",
            Self::VBend => "docs/tutorials/v-bend.md",
            Self::Lecture => "docs/tutorials/lecture.md",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum HelpDialog {
    Keys,
    About,
}

pub(super) struct HelpViews {
    pub(super) manual: ManualPanel,
    dialog: Option<HelpDialog>,
    pictures: PictureTextures,
}

impl HelpViews {
    pub(super) fn new(wake: WakeWindow) -> Self {
        Self { manual: ManualPanel::default(), dialog: None, pictures: PictureTextures::new(wake) }
    }

    pub(super) fn open(&mut self, topic: HelpTopic) {
        match topic {
            HelpTopic::Manual => self.manual.open(),
            HelpTopic::Tutorial(tutorial) => {
                if let Some(place) = ManualPlace::of_path(tutorial.path()) {
                    self.manual.open_at(place);
                    self.manual.make_room_for_model();
                }
            }
            HelpTopic::Keys => self.dialog = Some(HelpDialog::Keys),
            HelpTopic::About => self.dialog = Some(HelpDialog::About),
        }
    }

    /// Shows the manual at the right of `ui`, if it is open.
    pub(super) fn show_manual(&mut self, ui: &mut Ui) {
        self.manual.show(ui, &mut self.pictures);
    }

    pub(super) fn show_dialog(&mut self, ctx: &egui::Context, context: &PanelContext) {
        let Some(dialog) = self.dialog else { return };
        let name = if dialog == HelpDialog::Keys { "keys and mouse" } else { "about" };
        let modal = widgets::modal(ctx, name).show(ctx, |ui| match dialog {
            HelpDialog::Keys => keys::show(ui, context),
            HelpDialog::About => about::show(ui, &mut self.pictures),
        });
        let is_toggled = ctx.input(|input| input.key_pressed(Key::Questionmark));
        if modal.inner || modal.should_close() || is_toggled {
            self.dialog = None;
        }
    }
}

/// Shows the title of a dialog with its Close button, and returns whether that was clicked.
fn title_bar(ui: &mut Ui, title: &str) -> bool {
    widgets::toolbar(ui, |ui| {
        let close = widgets::icon_button(ui, icons::X, "Close", "Close this (Esc)");
        widgets::from_left(ui, |ui| ui.heading(title));
        close.clicked()
    })
}
