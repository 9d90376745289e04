//! The banners about imports. An import's page says all that they do, so a banner comes up only for
//! trouble that the user has not seen there.

use std::collections::HashSet;

use eframe::egui::{Align2, Painter, Rect, Ui, vec2};

use super::decisions::{face_choice_buttons, fault_buttons, fault_text};
use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::inspector::InspectorPage;
use crate::app::widgets::{Banner, value_text};
use crate::app::{icons, widgets};
use crate::editor::Editor;
use crate::model::ImportEntry;
use crate::render::theme::Theme;
use crate::units::Quantity;

#[derive(Default)]
pub(in crate::app) struct ImportBanners {
    /// What the format of the last export could not hold.
    pub(in crate::app) export_loss: Option<String>,
    /// The texts that the user has dismissed, or has seen on the page of their import.
    seen: HashSet<String>,
}

impl ImportBanners {
    /// Shows the banners of all imports. Returns whether the user must decide something before the
    /// body can be solved.
    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &PanelContext) -> bool {
        let theme = Theme::of(ui.ctx());
        if let Some(text) = &self.export_loss.clone() {
            let banner = Banner { icon: icons::TRIANGLE_ALERT, colour: theme.warning, text };
            if banner.show(ui, |ui| widgets::button(ui, "Dismiss", "Hide this message").clicked()) {
                self.export_loss = None;
            }
        }
        offer_embedding(ui, context);
        let mut needs_decision = false;
        for (index, import) in context.editor.document().imports.iter().enumerate() {
            if context.editor.document().awaits_choice_of_faces(index) {
                needs_decision = true;
                solid_banner(ui, context, index, import);
            } else {
                self.trouble_banner(ui, context, index, import);
            }
        }
        needs_decision
    }

    fn trouble_banner(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        index: usize,
        import: &ImportEntry,
    ) {
        let theme = Theme::of(ui.ctx());
        let has_faults = !import.source.faults.is_empty();
        let mut doubts = import.file_notes().filter(|note| note.kind.is_some());
        let text = match doubts.next() {
            _ if has_faults => fault_text(context, import),
            Some(first) => {
                let text =
                    format!("{}: {}", import.file_name(), context.editor.warning_text(&first));
                if doubts.next().is_some() { text + " There is more to check." } else { text }
            }
            None => return,
        };
        let page = InspectorPage::Import(index);
        if has_inspector(context) && context.shows_page(page) || self.seen.contains(&text) {
            self.seen.insert(text);
            return;
        }
        let (icon, colour) = match has_faults {
            true => (icons::CIRCLE_ALERT, theme.error),
            false => (icons::TRIANGLE_ALERT, theme.warning),
        };
        let is_dismissed = Banner { icon, colour, text: &text }.show(ui, |ui| {
            if has_faults {
                fault_buttons(ui, context, index);
            }
            if widgets::button(ui, "Details", "Open the import in the inspector").clicked() {
                context.show_page(page);
            }
            widgets::button(ui, "Dismiss", "The import's page keeps this").clicked()
        });
        if is_dismissed {
            self.seen.insert(text);
        }
    }
}

fn has_inspector(context: &PanelContext) -> bool {
    context.window.shows_panels && !context.window.is_presenting
}

fn offer_embedding(ui: &mut Ui, context: &PanelContext) {
    let document = context.editor.document().clone();
    let Some(index) = context.editor.locked_import else { return };
    let Some(import) = document.imports.get(index) else { return };
    let text = &format!(
        "This shape comes from {}, and follows that file. To edit it here, embed it in the model.",
        import.file_name()
    );
    Banner { icon: icons::LOCK, colour: Theme::of(ui.ctx()).accent, text }.show(ui, |ui| {
        if widgets::primary_button(ui, "Embed", "The model then keeps a copy of its own").clicked()
        {
            context.request(Request::EmbedImport(index));
        }
        if widgets::button(ui, "Keep the link", "Edit it where it was made").clicked() {
            context.request(Request::KeepImportLinked);
        }
    });
}

/// Offers the faces of a solid that the user has picked, where no inspector does.
fn solid_banner(ui: &mut Ui, context: &PanelContext, index: usize, import: &ImportEntry) {
    if has_inspector(context) || context.editor.selection.is_empty() {
        return;
    }
    let text = &format!("The faces of {} can be analysed as a shell.", import.file_name());
    Banner { icon: icons::BOX, colour: Theme::of(ui.ctx()).accent, text }
        .show(ui, |ui| face_choice_buttons(ui, context, index));
}

/// Paints a ring round each gap or crossing in an imported drawing.
pub(in crate::app) fn paint_import_faults(painter: &Painter, rect: Rect, editor: &Editor) {
    const MAX_LABELS: usize = 12;
    let theme = Theme::of(painter.ctx());
    let document = editor.document();
    let painter = painter.with_clip_rect(rect);
    let unit = document.units.symbol(Quantity::Length);
    for (number, fault) in
        document.imports.iter().flat_map(|import| &import.source.faults).enumerate()
    {
        let on_screen = editor.camera.project(fault.at);
        let centre = rect.min + vec2(on_screen.x as f32, on_screen.y as f32);
        let width = editor.camera.project_vector(glam::DVec3::X * fault.gap.unwrap_or(0.0));
        let radius = 10.0 * theme.type_scale + 0.5 * width.length() as f32;
        painter.circle(centre, radius, theme.error.gamma_multiply(0.15), (2.0, theme.error));
        if let Some(gap) = fault.gap.filter(|_| number < MAX_LABELS) {
            let at = centre + vec2(0.8, -0.8) * radius;
            let text = format!("Gap of {}", value_text(gap, unit));
            painter.text(at, Align2::LEFT_BOTTOM, text, theme.strong_font(12.0), theme.error);
        }
    }
}
