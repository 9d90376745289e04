//! The actions that hide and show parts of the model, and the button that says that some are hidden.

use eframe::egui::{Button, RichText, Ui};

use crate::app::actions::{Action, Request};
use crate::app::context::PanelContext;
use crate::app::icons;
use crate::app::inspector::InspectorPage;
use crate::editor::{VisibilityChange, unless};
use crate::render::theme::Theme;
use crate::scene::ModelItem;

impl PanelContext<'_> {
    /// Returns what Hide and Isolate act on: the selection, else what the pointer is on, else the
    /// import whose page is on show.
    pub(in crate::app) fn items_to_hide(&self) -> Vec<ModelItem> {
        let editor = self.editor;
        let mut items: Vec<ModelItem> = editor.selection.iter().cloned().collect();
        if items.is_empty() {
            items.extend(editor.hover.iter().flat_map(ModelItem::members));
        }
        if let (true, InspectorPage::Import(index)) = (items.is_empty(), self.window.page) {
            let patches = editor.document().patches_of_import(index);
            items.extend(patches.into_iter().map(ModelItem::whole_patch));
        }
        items.retain(ModelItem::can_be_hidden);
        items
    }

    pub(in crate::app) fn why_no_change_of(
        &self,
        change: VisibilityChange,
    ) -> Option<&'static str> {
        let hidden = self.editor.hidden();
        let items = self.items_to_hide();
        let has_items =
            unless(!items.is_empty(), "Select a body, a rigid tool, a support or a load first.");
        match change {
            VisibilityChange::Hide => has_items.or(unless(
                !items.iter().all(|item| hidden.contains(item)),
                "It is hidden already.",
            )),
            VisibilityChange::Show => has_items
                .or(unless(items.iter().any(|item| hidden.contains(item)), "It is not hidden.")),
            VisibilityChange::Isolate => has_items,
        }
    }

    pub(super) fn change_visibility(&self, change: VisibilityChange, items: Vec<ModelItem>) {
        self.request(Request::ChangeVisibility { change, items });
    }
}

/// While anything is hidden, shows a button that says so and brings it all back.
pub(in crate::app) fn hidden_count_button(ui: &mut Ui, context: &PanelContext) {
    let count = context.editor.hidden_count();
    if count == 0 {
        return;
    }
    let theme = Theme::of(ui.ctx());
    let text = format!("{count} hidden · Show all");
    let label = RichText::new(format!("{} {text}", icons::EYE_OFF)).color(theme.on_accent);
    let button = ui.add(Button::new(label).fill(theme.accent)).accessible_name(text);
    if Action::ShowAll.entry().tooltip(button).clicked() {
        context.queue(Action::ShowAll);
    }
}
