//! Renames what a row stands for, in a field that takes the place of its name.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{self, Align2, Id, Key, Margin, Rect, TextEdit, Ui};

use super::rows::RowKey;
use crate::app::context::PanelContext;
use crate::app::inspector::InspectorPage;
use crate::edit::{self, NamedEntry};
use crate::model::Document;
use crate::render::theme::{CORNER_RADIUS, Theme};
use crate::scene::ModelItem;

const NOTHING_TO_RENAME: &str = "Select one thing that has a name first.";

impl RowKey {
    /// Returns the entry that the row names, or why it cannot be renamed.
    pub(super) fn named_entry(&self, document: &Document) -> Result<NamedEntry, &'static str> {
        Ok(match *self {
            Self::Patch(patch) | Self::Hole { patch, .. }
                if document.import_of(patch).is_some() =>
            {
                return Err(
                    "The parts of an import are named by its file. Embed it to rename them.",
                );
            }
            Self::Patch(patch) => NamedEntry::Patch(patch),
            Self::Hole { patch, hole } => NamedEntry::Hole { patch, hole },
            Self::Page(InspectorPage::Import(index)) if index < document.imports.len() => {
                NamedEntry::Import(index)
            }
            Self::Page(InspectorPage::Material(index)) if index < document.materials.len() => {
                NamedEntry::Material(index)
            }
            Self::Item(ModelItem::Support(index)) => NamedEntry::Support(index),
            Self::Item(ModelItem::Load(index)) => NamedEntry::Load(index),
            Self::Item(ModelItem::Probe(index)) => NamedEntry::Probe(index),
            Self::Item(ModelItem::Tool(index)) => NamedEntry::Tool(index),
            Self::Item(ModelItem::Stage(index)) => NamedEntry::Stage(index),
            Self::Item(ModelItem::Crack(index)) => NamedEntry::Crack(index),
            Self::Item(ModelItem::Inclusion(index)) => NamedEntry::Inclusion(index),
            Self::OfProcess(_) | Self::Page(InspectorPage::Process) => {
                return Err("A process names its own parts. Unfold it to rename them.");
            }
            _ => return Err(NOTHING_TO_RENAME),
        })
    }
}

impl PanelContext<'_> {
    /// Returns the one row of the selection, or that of the page on show.
    pub(super) fn current_row(&self) -> Option<RowKey> {
        let document = self.editor.document();
        let mut rows = self.editor.selection.iter().map(|item| RowKey::of_item(item, document));
        let first = rows.next().unwrap_or(RowKey::Page(self.window.page));
        rows.all(|row| row == first).then_some(first)
    }

    pub(in crate::app) fn why_no_rename(&self) -> Option<&'static str> {
        let Some(row) = self.current_row() else { return Some(NOTHING_TO_RENAME) };
        row.named_entry(self.editor.document()).err()
    }
}

/// A name that is being typed.
pub(super) struct Renaming {
    pub(super) key: RowKey,
    entry: NamedEntry,
    /// The state of the document that `entry` is of.
    pub(super) revision: u64,
    text: String,
    is_refused: bool,
}

fn field_id() -> Id {
    Id::unique("new name")
}

impl Renaming {
    /// Starts to rename the row `key`, with its name selected. The field has the focus from now
    /// on, so that the first letter is not taken for a shortcut.
    pub(super) fn begin(ctx: &egui::Context, context: &PanelContext, key: RowKey) -> Option<Self> {
        let document = context.editor.document();
        let entry = key.named_entry(document).ok()?;
        let text = entry.name_in(document);
        let mut state = egui::text_edit::TextEditState::default();
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        state.cursor.set_char_range(Some(all));
        state.store(ctx, field_id());
        ctx.memory_mut(|memory| memory.request_focus(field_id()));
        ctx.request_repaint();
        Some(Self { key, entry, revision: context.editor.revision(), text, is_refused: false })
    }

    /// Shows the field in `rect`. Returns whether the typing goes on.
    pub(super) fn show(&mut self, ui: &mut Ui, context: &PanelContext, rect: Rect) -> bool {
        const PADDING: i8 = 4;
        let theme = Theme::of(ui.ctx());
        let rect = rect.with_min_x(rect.left() - f32::from(PADDING));
        let outline = if self.is_refused { theme.error } else { theme.accent };
        let inside = egui::StrokeKind::Inside;
        ui.painter().rect(rect, CORNER_RADIUS, theme.raised, (1.0, outline), inside);
        let field = TextEdit::singleline(&mut self.text)
            .id(field_id())
            .frame(egui::Frame::NONE.inner_margin(Margin::symmetric(PADDING, 0)))
            .text_color(theme.text_strong)
            .align(Align2::LEFT_CENTER)
            .desired_width(rect.width())
            .min_size(rect.size());
        let mut within = ui.new_child(egui::UiBuilder::new().max_rect(rect));
        within.visuals_mut().selection.bg_fill = theme.accent.gamma_multiply(0.4);
        within.visuals_mut().selection.stroke.color = theme.text_strong;
        let response = within.add(field).accessible_name("New name");
        self.is_refused &= !response.changed();
        if ui.input(|input| input.pointer.any_pressed()) && !response.contains_pointer() {
            response.surrender_focus();
        }
        if response.has_focus() {
            return true;
        } else if ui.input(|input| input.key_pressed(Key::Escape)) {
            return false;
        }
        // After Enter, a name that is refused stays to be corrected.
        self.is_refused = !self.apply(context) && ui.input(|input| input.key_pressed(Key::Enter));
        if self.is_refused {
            response.request_focus();
        }
        self.is_refused
    }

    /// Requests the new name, or tells the user why it is refused. Returns whether it is taken.
    fn apply(&self, context: &PanelContext) -> bool {
        let mut renamed = Document::clone(context.editor.document());
        let outcome = edit::rename(&mut renamed, self.entry, &self.text);
        match &outcome {
            Ok(()) => context.edit("Rename", |document| *document = renamed),
            Err(error) => context.notify_error(error),
        }
        outcome.is_ok()
    }
}
