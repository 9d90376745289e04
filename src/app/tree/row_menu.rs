//! The context menu of a row, which offers only what applies to it.

use eframe::egui::{Button, RichText, Ui};

use super::rows::{RowKey, TreeRow};
use crate::app::actions::{Action, Request};
use crate::app::context::PanelContext;
use crate::app::icons;
use crate::app::inspector::InspectorPage;
use crate::edit;
use crate::editor::{EditorCommand, VisibilityChange};
use crate::render::theme::Theme;
use crate::scene::ModelItem;

/// An entry of the menu.
#[derive(Clone, Copy)]
enum RowCommand {
    Run(Action),
    Visibility(VisibilityChange),
    Embed(usize),
    RemoveImport(usize),
}

impl RowCommand {
    /// Shows the entry, and returns whether it was chosen.
    fn button(self, ui: &mut Ui, context: &PanelContext) -> bool {
        let action = match self {
            Self::Run(action) => Some(action),
            Self::Visibility(change) => Some(Action::Visibility(change)),
            Self::Embed(_) | Self::RemoveImport(_) => None,
        };
        let entry = action.map(Action::entry);
        let (icon, label, tip) = match (self, entry) {
            (Self::Run(Action::Edit(EditorCommand::ToggleConstruction)), Some(entry))
                if is_construction(context) =>
            {
                (entry.action.icon(), "Take into the analysis", entry.tip)
            }
            (_, Some(entry)) => (entry.action.icon(), entry.label.as_str(), entry.tip),
            (Self::Embed(_), _) => {
                (icons::DOWNLOAD, "Embed", "Copy the shape into the model, to edit it here")
            }
            _ => (icons::TRASH_2, "Remove the import", "Take it and its shape out of the model"),
        };
        let icon = RichText::new(icon).color(Theme::of(ui.ctx()).text_dim);
        let keys = entry.map(|entry| entry.key_text(ui.ctx())).unwrap_or_default();
        let button = ui.add(Button::new((icon, label)).shortcut_text(keys));
        button.accessible_name(label).on_hover_text(tip).clicked()
    }

    fn run(self, context: &PanelContext, row: &TreeRow) {
        match self {
            Self::Run(action) => context.queue(action),
            Self::Visibility(change) => context.change_visibility(change, items_of(row, context)),
            Self::Embed(index) => context.request(Request::EmbedImport(index)),
            Self::RemoveImport(index) => context
                .edit("Remove the import", move |document| edit::remove_import(document, index)),
        }
    }
}

/// Whether the first patch of the selection is construction geometry.
fn is_construction(context: &PanelContext) -> bool {
    let patch = context.editor.selection.iter().find_map(ModelItem::patch);
    patch.is_some_and(|patch| context.editor.document().patches[patch].construction)
}

/// Returns what the menu of `row` hides. The click that opens the menu has selected its row.
fn items_of(row: &TreeRow, context: &PanelContext) -> Vec<ModelItem> {
    match row.key.page() {
        Some(_) => row.geometry.to_vec(),
        None => context.items_to_hide(),
    }
}

/// Returns the entries for `row`, in the groups that separators divide.
fn commands(row: &TreeRow, context: &PanelContext) -> [Vec<RowCommand>; 2] {
    use EditorCommand::{Delete, Duplicate, ToggleConstruction};
    let document = context.editor.document();
    let mut view = Vec::new();
    if row.has_eye {
        let is_hidden = row.geometry.iter().all(|item| context.editor.hidden().contains(item));
        let change = if is_hidden { VisibilityChange::Show } else { VisibilityChange::Hide };
        view.extend([change, VisibilityChange::Isolate].map(RowCommand::Visibility));
        view.extend(context.applies(Action::ShowAll).then_some(RowCommand::Run(Action::ShowAll)));
    }
    let is_imported = |patch: usize| document.import_of(patch).is_some();
    let edits: &[EditorCommand] = match row.key {
        RowKey::Patch(patch) if document.is_tool_curve(patch) => &[],
        RowKey::Patch(patch) if is_imported(patch) => &[ToggleConstruction, Delete],
        RowKey::Patch(_) => &[Duplicate, ToggleConstruction, Delete],
        RowKey::Hole { patch, .. } if is_imported(patch) => &[],
        RowKey::Hole { .. } | RowKey::Item(ModelItem::Crack(_) | ModelItem::Inclusion(_)) => {
            &[Duplicate, Delete]
        }
        RowKey::Item(_) => &[Delete],
        _ => &[],
    };
    let actions = [Action::Rename].into_iter().chain(edits.iter().copied().map(Action::Edit));
    let mut changes: Vec<RowCommand> =
        actions.filter(|&action| context.applies(action)).map(RowCommand::Run).collect();
    if let RowKey::Page(InspectorPage::Import(index)) = row.key {
        changes.extend((!row.geometry.is_empty()).then_some(RowCommand::Embed(index)));
        changes.push(RowCommand::RemoveImport(index));
    }
    [view, changes]
}

pub(super) fn has_menu(row: &TreeRow, context: &PanelContext) -> bool {
    commands(row, context).iter().any(|group| !group.is_empty())
}

pub(super) fn show_menu(ui: &mut Ui, row: &TreeRow, context: &PanelContext) {
    let groups = commands(row, context).into_iter().filter(|group| !group.is_empty());
    for (number, group) in groups.enumerate() {
        if number > 0 {
            ui.separator();
        }
        for command in group {
            if command.button(ui, context) {
                command.run(context, row);
            }
        }
    }
}
