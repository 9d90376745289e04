//! The dialogs and banners about files: unsaved edits, changes on disk, and recovery.

use eframe::egui::{self, Key, Ui};

use super::{FileManager, NextDocument, OpenedModel, file_name, store};
use crate::app::widgets::Banner;
use crate::app::{icons, widgets};
use crate::editor::{Editor, file_error_text};
use crate::render::theme::{GAP, Theme};

impl FileManager {
    /// Returns whether the user chose to lose the edits.
    pub(super) fn ask_about_edits(&mut self, ctx: &egui::Context, editor: &Editor) -> bool {
        let name = self.name(editor.document());
        let modal = widgets::modal(ctx, "unsaved edits").show(ctx, |ui| {
            ui.set_width(360.0 * Theme::of(ctx).type_scale);
            ui.heading("Save your changes?");
            ui.label(format!("“{name}” has changes that are not saved."));
            ui.add_space(1.5 * GAP);
            let discard =
                |ui: &mut Ui| widgets::button(ui, "Don't save", "Lose the changes").clicked();
            egui::Sides::new().show(ui, discard, |ui| {
                let save = widgets::primary_button(ui, "Save", "Save, then go on").clicked();
                (save, widgets::button(ui, "Cancel", "Go back to the model").clicked())
            })
        });
        let (discard, (save, cancel)) = modal.inner;
        if cancel || modal.should_close() {
            self.cancel_next();
        } else if !discard && (save || ctx.input(|input| input.key_pressed(Key::Enter))) {
            self.save(editor);
        }
        discard
    }

    /// Whether something is to follow the document, and the user has not agreed to lose its run.
    pub(crate) fn awaits_leave(&self) -> bool {
        self.next.is_some() && self.chooser.is_none() && !self.may_discard_run
    }

    /// Stays with the present document. Work that was about to be recovered stays on offer.
    pub(crate) fn cancel_next(&mut self) {
        self.may_discard_run = false;
        if let Some(NextDocument::Model(opened)) = self.next.take()
            && let OpenedModel { file, path: origin, recovery_copy: Some(copy), stamp, .. } =
                *opened
        {
            self.recoverable.push(store::RecoverableWork { copy, file, origin, stamp });
        }
    }

    pub(crate) fn show_banners(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let theme = Theme::of(ui.ctx());
        if let Some(error) = &self.failure {
            let banner =
                Banner { icon: icons::FILE_X, colour: theme.error, text: &file_error_text(error) };
            if banner.show(ui, |ui| widgets::button(ui, "Dismiss", "Hide this message").clicked()) {
                self.failure = None;
            }
        }
        if self.on_disk.is_some() && self.has_edits(editor) {
            let text = "Another program has changed this file, and you have edits here.";
            Banner { icon: icons::FILE_DIFF, colour: theme.warning, text }.show(ui, |ui| {
                if widgets::button(ui, "Reload", "Take the file; Undo brings yours back").clicked()
                {
                    self.reload(editor);
                }
                if widgets::button(ui, "Keep mine", "Saving will replace the file").clicked() {
                    self.stamp = self.on_disk.take().and_then(|(stamp, _)| stamp);
                    self.failure = None;
                }
            });
        }
        self.offer_recovery(ui, &theme);
    }

    fn offer_recovery(&mut self, ui: &mut Ui, theme: &Theme) {
        let Some(orphan) = self.recoverable.last() else { return };
        let title = Some(orphan.file.document().title.clone()).filter(|title| !title.is_empty());
        let name = orphan.origin.as_deref().map(file_name).or(title);
        let name = name.map_or("an untitled model".to_owned(), |name| format!("“{name}”"));
        let text = &format!("Knotwork stopped before the changes to {name} were saved.");
        let banner = Banner { icon: icons::LIFE_BUOY, colour: theme.accent, text };
        let (recover, discard) = banner.show(ui, |ui| {
            let recover = widgets::primary_button(ui, "Recover", "Open the model as it last was");
            (recover.clicked(), widgets::button(ui, "Discard", "Delete those changes").clicked())
        });
        match self.recoverable.pop_if(|_| recover || discard) {
            Some(store::RecoverableWork { copy, file, origin, stamp }) if recover => {
                let opened = OpenedModel {
                    file,
                    path: origin,
                    stamp,
                    recovery_copy: Some(copy),
                    ..OpenedModel::default()
                };
                self.request_next(NextDocument::Model(Box::new(opened)));
            }
            Some(orphan) => drop(self.jobs.run(move || {
                orphan.copy.remove();
                Ok(())
            })),
            None => {}
        }
    }
}
