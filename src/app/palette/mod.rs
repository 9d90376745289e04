//! The command palette: every action with its key, the fields and the manual, found by typing.

mod ranking;
mod synonyms;

use eframe::egui::{self, Align2, Key, Modifiers, RichText, Ui, vec2};

use super::actions::Request;
use super::context::PanelContext;
use super::live_model::DisplayChange;
use super::widgets::ListRow;
use super::{icons, widgets};
use crate::physics::Field;
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};
use crate::scene::Colouring;
use ranking::{MatchKind, PaletteMatch, PaletteTarget};
use synonyms::field_synonyms;

const WIDTH: f32 = 560.0;
const MOST_ROWS: f32 = 14.0;
/// The height of the note below the list. It holds two lines, so that the palette keeps its size.
const NOTE_HEIGHT: f32 = 32.0;

pub(super) struct CommandPalette {
    query: String,
    cursor: usize,
    /// What matches the query, which is found again only when the query changes.
    matches: Vec<PaletteMatch>,
}

/// A match as it stands for the open model.
struct PaletteRow {
    target: PaletteTarget,
    kind: MatchKind,
    why_disabled: Option<&'static str>,
}

impl Default for CommandPalette {
    fn default() -> Self {
        Self { query: String::new(), cursor: 0, matches: ranking::find("") }
    }
}

impl CommandPalette {
    /// Shows the palette, and returns whether it stays open.
    pub(super) fn show(&mut self, ctx: &egui::Context, context: &PanelContext) -> bool {
        let id = egui::Id::unique("palette");
        let area =
            egui::Modal::default_area(id).anchor(Align2::CENTER_TOP, vec2(0.0, 2.0 * ROW_HEIGHT));
        let modal =
            egui::Modal::new(id).area(area).backdrop_color(egui::Color32::from_black_alpha(50));
        let shown = modal.show(ctx, |ui| self.palette_body(ui, context));
        match shown.inner {
            Some(PaletteTarget::Action(entry)) => context.queue(entry.action),
            Some(PaletteTarget::Field(field)) => {
                context.change_display(DisplayChange::Colouring(Colouring::Field(field)));
            }
            Some(PaletteTarget::Manual(place)) => context.request(Request::OpenManual(place)),
            Some(PaletteTarget::ManualSearch) => {
                context.request(Request::SearchManual(self.query.trim().to_owned()));
            }
            None => return !shown.should_close(),
        }
        false
    }

    /// Returns the rows in their order. Among matches of one kind, those that can run come first.
    fn rows(&self, context: &PanelContext) -> Vec<PaletteRow> {
        let row = |&PaletteMatch { target, kind, .. }: &PaletteMatch| {
            let why_disabled = match target {
                PaletteTarget::Action(entry) => context.why_disabled(entry.action),
                PaletteTarget::Field(field) => match why_field_is_missing(context, field) {
                    // Of the many fields that a model lacks, only the well-known ones are listed.
                    Some(_) if field_synonyms(field).is_empty() => return None,
                    reason => reason,
                },
                PaletteTarget::Manual(_) | PaletteTarget::ManualSearch => None,
            };
            Some(PaletteRow { target, kind, why_disabled })
        };
        let mut rows: Vec<PaletteRow> = self.matches.iter().filter_map(row).collect();
        rows.sort_by_key(|row| (row.kind, row.why_disabled.is_some()));
        rows
    }

    fn palette_body(&mut self, ui: &mut Ui, context: &PanelContext) -> Option<PaletteTarget> {
        let scale = Theme::of(ui.ctx()).type_scale;
        let screen = ui.ctx().content_rect();
        ui.set_width((screen.width() - 4.0 * ROW_HEIGHT).min(WIDTH * scale));
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
            .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        let hint = "Find an action, a field or a page of the manual";
        let edit = egui::TextEdit::singleline(&mut self.query).hint_text(hint);
        let field = ui.add(edit.margin(vec2(GAP, 6.0)).desired_width(f32::INFINITY));
        let field = field.accessible_name("Find an action");
        if !field.has_focus() {
            field.request_focus();
        }
        if field.changed() {
            self.matches = ranking::find(&self.query);
            self.cursor = 0;
        }
        let rows = self.rows(context);
        let cursor = (self.cursor + usize::from(down)).saturating_sub(usize::from(up));
        self.cursor = cursor.min(rows.len().saturating_sub(1));
        let mut chosen = rows.get(self.cursor).filter(|row| enter && row.why_disabled.is_none());
        ui.add_space(GAP / 2.0);
        let room = screen.height() - (7.0 * ROW_HEIGHT * scale);
        let height = room.clamp(2.0 * ROW_HEIGHT, MOST_ROWS * ROW_HEIGHT * scale);
        let area = egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height);
        area.show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            if rows.first().is_some_and(|row| row.kind == MatchKind::Manual) {
                widgets::note(ui, "No action matches.");
                ui.add_space(GAP / 2.0);
            }
            for (index, row) in rows.iter().enumerate() {
                let response = row.show(ui, index == self.cursor);
                if index == self.cursor && (up || down || field.changed()) {
                    response.scroll_to_me(None);
                }
                if response.clicked() {
                    chosen = Some(row);
                }
            }
        });
        ui.separator();
        ui.scope(|ui| {
            ui.set_min_height(NOTE_HEIGHT * scale);
            rows.get(self.cursor).into_iter().for_each(|row| row.explain(ui));
        });
        chosen.map(|row| row.target)
    }
}

impl PaletteRow {
    fn show(&self, ui: &mut Ui, selected: bool) -> egui::Response {
        let detail = match (self.why_disabled, self.target) {
            (Some(reason), _) => reason.to_owned(),
            (None, PaletteTarget::Action(entry)) => entry.key_text(ui.ctx()),
            (None, PaletteTarget::Manual(_)) => "Manual".to_owned(),
            (None, _) => String::new(),
        };
        let icon = match self.target {
            PaletteTarget::Manual(_) => Some(icons::BOOK_OPEN),
            PaletteTarget::ManualSearch => Some(icons::SEARCH),
            _ => None,
        };
        let name = &self.target.label();
        let row = ListRow { icon, name, detail: &detail, selected, ..ListRow::default() };
        widgets::enabled_unless(ui, self.why_disabled, |ui| ui.add(row).on_hover_text(self.tip()))
    }

    fn tip(&self) -> &'static str {
        match self.target {
            PaletteTarget::Action(entry) => entry.tip,
            PaletteTarget::Field(_) => "Colour the body by this field",
            PaletteTarget::Manual(_) => "Open the manual at this section",
            PaletteTarget::ManualSearch => "List the sections that have all of these words",
        }
    }

    /// Says what the row does, and why it cannot be done now.
    fn explain(&self, ui: &mut Ui) {
        let theme = Theme::of(ui.ctx());
        ui.spacing_mut().item_spacing.y = 2.0;
        widgets::note(ui, self.tip());
        if let Some(reason) = self.why_disabled {
            ui.label(RichText::new(reason).font(theme.font(12.0)).color(theme.text_strong));
        }
    }
}

fn why_field_is_missing(context: &PanelContext, field: Field) -> Option<&'static str> {
    match context.model.results() {
        None => Some("There is no result yet."),
        Some(results) if results.fields.contains(&field) => None,
        Some(_) if field == Field::SafetyFactor => {
            Some("It needs a stress, and a material with a strength.")
        }
        Some(_) => Some("This analysis does not give that field."),
    }
}
