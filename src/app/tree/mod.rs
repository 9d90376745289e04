//! The model tree. Its rows are data that is made when the document changes, and only those in
//! view are laid out, so a frame costs the same with thousands of faces as with ten.

mod details;
mod folds;
mod outline;
mod renaming;
mod row_menu;
mod row_widget;
mod rows;
mod visibility;

use std::collections::HashMap;
use std::sync::Arc;

use eframe::egui::{self, Rect, Response, Ui, vec2};

use super::actions::{Action, Request};
use super::context::PanelContext;
use super::inspector::InspectorPage;
use super::menus::scrolling_menu;
use super::problems::ProblemSubject;
use super::workspace::Workspace;
use super::{icons, widgets};
use crate::editor::{EditorCommand, ToolKind, VisibilityChange};
use crate::render::theme::{ROW_HEIGHT, Theme};
use crate::scene::{ModelItem, Selection};
use folds::{PlacedRow, TreeFolds};
use outline::OutlineOptions;
use renaming::Renaming;
use row_widget::{RowProblem, RowResponse, RowSelection, RowWidget};
use rows::{RowKey, TreeRows, TreeSection};
pub(super) use visibility::hidden_count_button;

pub(super) const PATCH_ICONS: [char; 3] = [icons::SPLINE, icons::VECTOR_SQUARE, icons::BOX];

/// What the rows were made from.
#[derive(Clone, Copy, PartialEq)]
struct RowSource {
    model: u64,
    revision: u64,
    options: OutlineOptions,
}

#[derive(Default)]
pub(super) struct ModelTree {
    source: Option<RowSource>,
    rows: Arc<TreeRows>,
    folds: TreeFolds,
    /// The selection of the last frame, which is kept to notice a new one.
    selection: Selection,
    /// The rows in view of that selection. It is `None` when it must be worked out again.
    selected_rows: Option<HashMap<usize, RowSelection>>,
    /// The row that is to be scrolled into view.
    sought: Option<usize>,
    /// What the tree has lit in the picture.
    hover: Option<ModelItem>,
    last_clicked: Option<RowKey>,
    renaming: Option<Renaming>,
    /// The row whose context menu is open or about to open.
    menu: Option<(RowKey, Response)>,
}

/// What marks the rows in one frame, by the index of the row.
struct RowMarks {
    lit: Option<usize>,
    page: Option<usize>,
    problems: HashMap<usize, RowProblem>,
}

impl ModelTree {
    pub(super) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        self.update_rows(context);
        self.follow_selection(context, ui.rect_contains_pointer(ui.clip_rect()));
        let scale = Theme::of(ui.ctx()).type_scale;
        let (_, area) = ui.allocate_space(vec2(ui.available_width(), self.folds.height() * scale));
        let rect_of = |placed: PlacedRow| {
            let corner = area.min + vec2(0.0, placed.top * scale);
            Rect::from_min_size(corner, vec2(area.width(), ROW_HEIGHT * scale))
        };
        if let Some(placed) = self.sought.take().and_then(|row| self.folds.placed_row(row)) {
            ui.scroll_to_rect(rect_of(placed).expand2(vec2(0.0, ROW_HEIGHT * scale)), None);
        }
        let marks = self.marks(context);
        let mut hovered = None;
        let seen = ui.clip_rect().translate(-area.min.to_vec2()) / scale;
        for placed in self.rows_to_lay_out(seen.y_range()) {
            if self.show_row(ui, context, placed.index, rect_of(placed), &marks) {
                hovered = Some(placed.index);
            }
        }
        self.light_geometry(context, hovered);
    }

    /// Lights in the picture the geometry of the `hovered` row.
    fn light_geometry(&mut self, context: &PanelContext, hovered: Option<usize>) {
        let item = hovered.and_then(|row| self.rows.all[row].hover_item());
        match (std::mem::replace(&mut self.hover, item), &self.hover) {
            (_, Some(item)) => context.request(Request::Hover(item.clone())),
            (Some(old), None) => context.request(Request::EndHover(old)),
            (None, None) => {}
        }
    }

    /// Shows the context menu of a row. It comes after the rows, because what it offers depends on
    /// the selection that the same click makes.
    pub(super) fn show_context_menus(&mut self, context: &PanelContext) {
        let Some((key, response)) = self.menu.take() else { return };
        self.update_rows(context);
        let row = self.rows.index_of(&key).map(|index| &self.rows.all[index]);
        if let Some(row) = row.filter(|row| row_menu::has_menu(row, context)) {
            response
                .context_menu(|ui| scrolling_menu(ui, |ui| row_menu::show_menu(ui, row, context)));
        }
    }

    /// Starts to rename what is selected, and brings its row into view.
    pub(super) fn begin_rename(&mut self, ctx: &egui::Context, context: &PanelContext) {
        self.update_rows(context);
        let Some(key) = context.current_row() else { return };
        let Some(index) = self.rows.index_of(&key) else { return };
        self.folds.uncover(&self.rows, index);
        self.selected_rows = None;
        self.sought = Some(index);
        self.renaming = Renaming::begin(ctx, context, key);
    }

    fn update_rows(&mut self, context: &PanelContext) {
        let options = OutlineOptions {
            workspace: context.window.workspace,
            shows_exact: context.window.page == InspectorPage::Exact,
        };
        let revision = context.editor.revision();
        let source = RowSource { model: context.model.number(), revision, options };
        if self.source == Some(source) {
            return;
        } else if self.source.is_some_and(|old| old.model != source.model) {
            *self = Self::default();
        }
        let rows = TreeRows::of(context.editor.document(), options);
        self.folds.follow(&self.rows, &rows);
        self.renaming.take_if(|typed| typed.revision != revision);
        self.rows = Arc::new(rows);
        self.source = Some(source);
        self.selected_rows = None;
        self.sought = None;
    }

    /// Returns the row in view that stands for `key`.
    fn shown_row(&self, key: &RowKey) -> Option<usize> {
        Some(self.folds.shown_for(&self.rows, self.rows.index_of(key)?))
    }

    /// Finds the rows of the selection. A new one is scrolled to, unless that would move the rows
    /// under the pointer.
    fn follow_selection(&mut self, context: &PanelContext, has_pointer: bool) {
        let document = context.editor.document();
        let selection = &context.editor.selection;
        if !self.selection.iter().eq(selection) {
            self.selection.clone_from(selection);
            self.selected_rows = None;
            if let Some(last) = selection.last().filter(|_| !has_pointer) {
                self.sought = self.shown_row(&RowKey::of_item(last, document));
            }
        }
        if self.selected_rows.is_none() {
            let mut rows = HashMap::new();
            for item in selection {
                let key = RowKey::of_item(item, document);
                let Some(row) = self.shown_row(&key) else { continue };
                let shown = &self.rows.all[row];
                let is_whole = shown.key == key
                    && (key == RowKey::Item(item.clone()) || shown.geometry.contains(item));
                let share = if is_whole { RowSelection::Whole } else { RowSelection::Partly };
                let known = rows.entry(row).or_insert(share);
                *known = share.max(*known);
            }
            self.selected_rows = Some(rows);
        }
    }

    fn marks(&self, context: &PanelContext) -> RowMarks {
        let document = context.editor.document();
        let hover = context.editor.hover.as_ref().filter(|_| self.hover.is_none());
        let lit = hover.and_then(|item| self.shown_row(&RowKey::of_item(item, document)));
        // The parts of a process share its page, so the one that was clicked stands for it.
        let page = context.window.page;
        let clicked = self.last_clicked.clone().filter(|key| key.page() == Some(page));
        let page = (clicked.and_then(|key| self.shown_row(&key)))
            .or_else(|| self.shown_row(&RowKey::Page(page)))
            .filter(|_| context.editor.selection.is_empty());

        let warnings = context.model.warnings().iter();
        let warnings = warnings.map(|warning| (&warning.key, RowProblem::Warning));
        let error = context.model.reportable_error().map(|error| (error.key(), RowProblem::Error));
        let problems = warnings.chain(error).filter_map(|(key, problem)| {
            let subject = ProblemSubject::of(key, document)?;
            Some((self.shown_row(&RowKey::of_subject(&subject, document))?, problem))
        });
        RowMarks { lit, page, problems: problems.collect() }
    }

    /// Returns the rows that reach into `span`, which is measured as [`PlacedRow::top`] is. One
    /// more on each side lets Tab go on to it, and a row that is being renamed keeps its field.
    fn rows_to_lay_out(&self, span: egui::Rangef) -> Vec<PlacedRow> {
        let placed = &self.folds.placed;
        let first = placed.partition_point(|row| row.top + ROW_HEIGHT <= span.min);
        let end = placed.partition_point(|row| row.top < span.max).max(first);
        let mut rows = placed[first.saturating_sub(1)..placed.len().min(end + 1)].to_vec();
        let renamed = self.renaming.as_ref().and_then(|typed| self.rows.index_of(&typed.key));
        let renamed = renamed.filter(|&index| rows.iter().all(|row| row.index != index));
        rows.extend(renamed.and_then(|index| self.folds.placed_row(index)));
        rows
    }

    /// Shows row `index` in `rect`, and returns whether the pointer is on it.
    fn show_row(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        index: usize,
        rect: Rect,
        marks: &RowMarks,
    ) -> bool {
        let theme = Theme::of(ui.ctx());
        let rows = self.rows.clone();
        let row = &rows.all[index];
        let hidden = context.editor.hidden();
        let selection = self.selected_rows.as_ref().and_then(|rows| rows.get(&index).copied());
        let widget = RowWidget {
            row,
            rect,
            id: egui::Id::unique("tree").with(&row.key),
            detail: &details::detail_of(row, context),
            is_open: self.folds.is_open(row),
            is_hidden: (row.has_eye || row.depth > 0 && !row.geometry.is_empty())
                && row.geometry.iter().all(|item| hidden.contains(item)),
            is_lit: marks.lit == Some(index),
            selection: selection.or((marks.page == Some(index)).then_some(RowSelection::Whole)),
            problem: marks.problems.get(&index).copied(),
        };
        if let RowKey::Section(section) = row.key {
            if widget.show_heading(ui) {
                self.toggle(ui, index);
            }
            add_button(ui, context, section, widget.button_rect(&theme));
            return false;
        } else if let Some(renaming) = self.renaming.as_mut().filter(|typed| typed.key == row.key) {
            widget.paint_icon(ui, &theme);
            if !renaming.show(ui, context, widget.name_rect(&theme)) {
                self.renaming = None;
                ui.ctx().request_repaint();
            }
            return false;
        }
        let tip = match row.key.named_entry(context.editor.document()) {
            Ok(_) => "Click to select it, or twice to rename it. A right click has more",
            Err(_) if row.has_eye => "Click to select it. A right click has more",
            Err(_) => "Show it in the inspector",
        };
        let RowResponse { body, is_toggled, is_eye_clicked, is_hovered } = widget.show(ui, tip);
        if is_toggled {
            self.toggle(ui, index);
        } else if is_eye_clicked {
            let change =
                if widget.is_hidden { VisibilityChange::Show } else { VisibilityChange::Hide };
            context.change_visibility(change, row.geometry.to_vec());
        }
        self.follow_clicks(ui, context, index, body);
        is_hovered
    }

    fn toggle(&mut self, ui: &Ui, index: usize) {
        self.folds.toggle(&self.rows, index);
        self.selected_rows = None;
        ui.ctx().request_repaint();
    }

    fn follow_clicks(&mut self, ui: &Ui, context: &PanelContext, index: usize, body: Response) {
        let key = self.rows.all[index].key.clone();
        let item = key.item(context.editor.document());
        let is_selected = item.as_ref().is_some_and(|item| context.editor.selection.contains(item));
        let is_plain = ui.input(|input| input.modifiers.is_none());
        if body.double_clicked() && is_plain {
            self.renaming = Renaming::begin(ui.ctx(), context, key.clone());
            if self.renaming.is_none() && self.rows.all[index].can_collapse() {
                self.toggle(ui, index);
            }
        }
        if body.clicked() || body.secondary_clicked() && !is_selected {
            item.into_iter().for_each(|item| context.select_on_click(item, ui));
            key.page().into_iter().for_each(|page| context.show_page(page));
            self.last_clicked = Some(key.clone());
        }
        if body.secondary_clicked() || body.context_menu_opened() && self.menu.is_none() {
            self.menu = Some((key, body));
        }
    }
}

/// Shows the plus of a heading in `rect`.
fn add_button(ui: &mut Ui, context: &PanelContext, section: TreeSection, rect: Rect) {
    let document = context.editor.document();
    let tool = |tool| Action::Edit(EditorCommand::Tool(tool));
    let (label, action) = match section {
        TreeSection::Geometry
            if context.window.workspace == Workspace::Teach && document.analysis.is_none() =>
        {
            ("Draw a curve", tool(ToolKind::Curve))
        }
        TreeSection::Geometry => {
            let tools = [ToolKind::Line, ToolKind::Outline, ToolKind::Net];
            ("Draw a body", tool(tools[document.body_dimension().clamp(1, 3) - 1]))
        }
        TreeSection::Materials => ("Add a material", Action::AddMaterial),
        TreeSection::Supports => ("Add a support", tool(ToolKind::Support)),
        TreeSection::Loads => ("Add a load", tool(ToolKind::Load)),
        TreeSection::Tools => ("Make a rigid tool", Action::Edit(EditorCommand::MakeTool)),
        TreeSection::Stages => ("Add a stage", Action::Edit(EditorCommand::AddStage)),
    };
    let reason = context.why_disabled(action);
    // A process makes its own parts, so their lists cannot be added to.
    if document.process.is_some() && reason.is_some() {
        return;
    }
    let side = rect.width() / Theme::of(ui.ctx()).type_scale;
    let square = Rect::from_center_size(rect.center(), egui::Vec2::splat(rect.width()));
    let scope = egui::UiBuilder::new().max_rect(square).scope_id(egui::Id::unique(section));
    let plus = |ui: &mut Ui| widgets::bare_icon_button(ui, icons::PLUS, label, None, side);
    let button = ui.new_child(scope).add_enabled_ui(reason.is_none(), plus).inner;
    if action.entry().tooltip_unless(button, reason).clicked() {
        context.queue(action);
    }
}
