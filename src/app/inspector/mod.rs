//! The inspector: the selection's values, or a page about the whole model when nothing is selected.
//!
//! Its rows edit a draft of the document. If one changed, the draft becomes the document: as a step
//! of history, or as part of one while a slider or a name is dragged.

mod bend;
mod conditions;
mod crack;
mod display;
mod figures;
mod forming;
mod import;
mod load;
mod material;
mod model;
mod parameters;
mod patch;
mod place;
mod plasticity;
mod points;
mod process;
mod refinement;
mod results;
mod sections;
mod sheet_material;
mod tooling;
mod verdict;

use eframe::egui::{self, Key, RichText, Ui};

use super::actions::{Action, Request, action_button};
use super::context::PanelContext;
use super::widgets::{PropertyForm, counted};
use super::{icons, widgets};
use crate::edit::ControlPointId;
use crate::editor::{EditorCommand, PlaceGroup};
use crate::error::{Error, Result};
use crate::model::{Design, Document, Place};
use crate::render::theme::{GAP, Theme};
use crate::scene::ModelItem;
use conditions::{probe_page, support_page};
use crack::crack_page;
use figures::{edge_page, inclusion_page, node_page};
use import::import_page;
use load::load_page;
use material::material_page;
use model::{exact_page, model_page};
use parameters::ParameterSliders;
use patch::{patch_page, size_reading};
use points::points_page;
pub(super) use points::{EnteredCell, POINT_COLUMNS, cell_of, write_cells};
use process::ProcessPage;
use refinement::refinement_page;
use results::ResultsPage;
use tooling::{stage_page, tool_page};

/// A larger selection is only counted, because naming its places in every frame would be slow.
const MOST_NAMED_PLACES: usize = 64;

/// A page about the model as a whole, which is shown while nothing is selected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum InspectorPage {
    Model,
    Process,
    Parameters,
    Material(usize),
    Import(usize),
    Refinement,
    Exact,
    #[default]
    Results,
}

#[derive(Default)]
pub(super) struct Inspector {
    pub(super) page: InspectorPage,
    pub(super) results: ResultsPage,
    sliders: ParameterSliders,
    process: ProcessPage,
    /// Whether the editor's open gesture is a drag within the inspector.
    is_dragging: bool,
}

impl Inspector {
    /// Returns the inspector for a model that has just been opened, on the page that suits it.
    pub(super) fn new(document: &Document) -> Self {
        let page = if !document.imports.is_empty()
            && document.supports.is_empty()
            && document.tools.is_empty()
        {
            InspectorPage::Import(0)
        } else if document.process.is_some() {
            InspectorPage::Process
        } else {
            InspectorPage::Results
        };
        Self { page, ..Self::default() }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        let mut draft = Document::clone(context.editor.document());
        let mut form = PropertyForm::new(&draft);
        let selection = &context.editor.selection;
        // The id changes with the selection, so that text half typed for one item does not turn up
        // in another's field.
        let subject =
            (context.model.number(), self.page, selection.first().cloned(), selection.len());
        super::exchange::face_choice_for_selection(ui, context);
        ui.push_id(subject, |ui| self.selection_page(ui, context, &mut form, &mut draft));
        if self.is_dragging && ui.input(|input| input.key_pressed(Key::Escape)) {
            ui.ctx().stop_dragging();
            self.is_dragging = false;
            return context.request(Request::AbortGesture);
        }
        let was_dragging = self.is_dragging;
        let ends = was_dragging && !form.dragging;
        if let Some(label) = form.edit_label.as_ref().filter(|_| form.dragging && !was_dragging) {
            self.is_dragging = true;
            context.request(Request::BeginGesture(label.clone()));
        }
        apply_draft(context, form, draft);
        if ends {
            self.is_dragging = false;
            context.request(Request::CommitGesture);
        }
    }

    fn selection_page(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        form: &mut PropertyForm,
        draft: &mut Document,
    ) {
        let point = |item: &ModelItem| match *item {
            ModelItem::Point { patch, index } => Some(ControlPointId { patch, index }),
            _ => None,
        };
        let selection = &context.editor.selection;
        // The wall of a hole from CAD is shown as a hole, whether it has one face or several.
        let is_imported_bore = |place: &Place| {
            let groups = || context.editor.groups_of_places(std::slice::from_ref(place));
            context.editor.document().import_of(place.patch).is_some()
                && groups().iter().any(|group| group.diameter.is_some())
        };
        let points: Option<Vec<ControlPointId>> = selection.iter().map(point).collect();
        match (selection.first().cloned(), selection.len(), points) {
            (None, ..) => self.model_level_page(ui, context, form, draft),
            (.., Some(points)) => points_page(ui, context, form, draft, &points),
            (Some(ModelItem::Place(place)), 1, _) if let Some(edge) = place.edge => {
                edge_page(ui, context, form, draft, place.patch, edge)
            }
            (Some(ModelItem::Node(node)), 1, _) => node_page(ui, context, form, draft, node),
            (Some(ModelItem::Crack(index)), 1, _) => crack_page(ui, context, form, draft, index),
            (Some(ModelItem::Inclusion(index)), 1, _) => {
                inclusion_page(ui, context, form, draft, index)
            }
            (Some(ModelItem::Place(place)), 1, _)
                if place.is_whole() && !is_imported_bore(&place) =>
            {
                patch_page(ui, context, form, draft, place.patch);
            }
            (Some(ModelItem::Support(index)), 1, _) => {
                support_page(ui, context, form, draft, index)
            }
            (Some(ModelItem::Load(index)), 1, _) => load_page(ui, context, form, draft, index),
            (Some(ModelItem::Probe(index)), 1, _) => probe_page(ui, context, form, draft, index),
            (Some(ModelItem::Tool(index)), 1, _) => tool_page(ui, context, form, draft, index),
            (Some(ModelItem::Stage(index)), 1, _) => stage_page(ui, context, form, draft, index),
            (Some(ModelItem::Dimension(_)), ..) => self.process.show(ui, context, form, draft),
            _ => places_page(ui, context, form, draft),
        }
    }

    fn model_level_page(
        &mut self,
        ui: &mut Ui,
        context: &PanelContext,
        form: &mut PropertyForm,
        draft: &mut Document,
    ) {
        match self.page {
            InspectorPage::Model => model_page(ui, context, form, draft),
            InspectorPage::Parameters => self.sliders.parameters_page(ui, context, form, draft),
            InspectorPage::Material(index) if index < draft.materials.len() => {
                self.page = material_page(ui, context, form, draft, index);
            }
            InspectorPage::Import(index) if index < draft.imports.len() => {
                import_page(ui, context, form, draft, index)
            }
            InspectorPage::Refinement => refinement_page(ui, context, form, draft),
            InspectorPage::Exact => exact_page(ui, context, form, draft),
            InspectorPage::Process if draft.process.is_some() => {
                self.process.show(ui, context, form, draft)
            }
            // A lone spline has no results, and its knots are what there is to see.
            InspectorPage::Results if draft.study().is_none() && draft.patches.len() == 1 => {
                patch_page(ui, context, form, draft, 0)
            }
            InspectorPage::Results
            | InspectorPage::Material(_)
            | InspectorPage::Import(_)
            | InspectorPage::Process => {
                self.results.show(ui, context, form, draft, &mut self.sliders)
            }
        }
    }
}

/// Makes `draft` the document, if `form` changed it.
pub(super) fn apply_draft(context: &PanelContext, form: PropertyForm, mut draft: Document) {
    if let Some(label) = form.edit_label {
        draft.parameters.extend(form.new_parameter);
        context.edit(&label, |document| *document = draft);
    }
}

/// Runs an edit of geometry on `draft`. If it fails, `draft` is left unchanged and the user is
/// told why.
pub(super) fn try_edit_draft(
    context: &PanelContext,
    draft: &mut Document,
    form: &PropertyForm,
    change: impl FnOnce(&mut Document, &Design) -> Result<()>,
) {
    let mut new = draft.clone();
    new.parameters.extend(form.new_parameter.clone());
    let attempt = || {
        let design = context
            .editor
            .design()
            .map_err(Error::clone)?
            .updated(context.editor.document(), &new)?;
        let before = new.clone();
        change(&mut new, &design)?;
        design.updated(&before, &new)
    };
    match { attempt }() {
        Ok(_) => *draft = new,
        Err(error) => {
            form.refuse_entry(&error);
            context.notify_error(&error);
        }
    }
}

/// Shows the heading of a page about the selection, with the button that deletes it.
fn selection_title(ui: &mut Ui, context: &PanelContext, icon: char, text: &str) {
    let delete = Action::Edit(EditorCommand::Delete);
    page_title(ui, icon, text, |ui| {
        if context.applies(delete) {
            action_button(ui, context, icons::TRASH_2, delete, crate::render::theme::ROW_HEIGHT);
        }
    });
}

/// Shows a button for each of `commands` that applies.
fn command_buttons(ui: &mut Ui, context: &PanelContext, commands: &[EditorCommand]) {
    ui.add_space(GAP / 2.0);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = GAP / 2.0;
        for action in commands.iter().map(|&command| Action::Edit(command)) {
            let entry = action.entry();
            if context.applies(action) && entry.tooltip(ui.button(&entry.label)).clicked() {
                context.queue(action);
            }
        }
    });
}

/// Shows the page for selected sides, edges and corners, or for a selection of several items.
fn places_page(ui: &mut Ui, context: &PanelContext, form: &mut PropertyForm, draft: &mut Document) {
    use crate::editor::ToolKind::{Extrude, Load, PlotLine, Support};
    let selection = context.editor.selection.clone();
    let place = |item: &ModelItem| {
        if let ModelItem::Place(place) = item { Some(place.clone()) } else { None }
    };
    let places: Vec<_> = selection.iter().map(place).collect::<Option<_>>().unwrap_or_default();
    let groups = context.editor.groups_of_places(&places[..places.len().min(MOST_NAMED_PLACES)]);
    let text = match &groups[..] {
        [only] => widgets::capitalised(&only.label),
        [_, ..] if places.len() <= MOST_NAMED_PLACES => {
            format!("{} selected", counted(groups.len(), "place"))
        }
        _ => format!("{} selected", counted(selection.len(), "item")),
    };
    selection_title(ui, context, icons::MOUSE_POINTER_2, &text);
    place::hole_offer_button(ui, context);
    if let [PlaceGroup { diameter: Some(diameter), .. }] = &groups[..] {
        form.read_only(ui, widgets::Property::new("Diameter", "Of the whole bore"), diameter);
    }
    size_reading(ui, context, form, &places);
    let patches: Vec<usize> = places.iter().map(|place| place.patch).collect();
    if places.iter().any(|place| !place.is_whole()) {
        sections::section_rows_of(ui, form, draft, &patches, "");
        command_buttons(ui, context, &[Support, Load, PlotLine, Extrude].map(EditorCommand::Tool));
    } else {
        patch::shared_section_rows(ui, form, draft, &patches);
        if groups.iter().any(|group| group.diameter.is_some()) {
            return command_buttons(ui, context, &[Support, Load].map(EditorCommand::Tool));
        }
        command_buttons(
            ui,
            context,
            &[EditorCommand::Duplicate, EditorCommand::ToggleConstruction],
        );
        if patches.iter().any(|&patch| draft.patches[patch].knots.len() == 1) {
            command_buttons(ui, context, &[EditorCommand::FillLoops, EditorCommand::MakeTool]);
        }
    }
}

/// Shows the heading of a page, with `controls` at its right.
fn page_title(ui: &mut Ui, icon: char, text: &str, controls: impl FnOnce(&mut Ui)) {
    let theme = Theme::of(ui.ctx());
    widgets::toolbar(ui, |ui| {
        controls(ui);
        widgets::from_left(ui, |ui| {
            ui.label(RichText::new(icon).font(theme.font(15.0)).color(theme.text_dim));
            ui.add(
                egui::Label::new(RichText::new(text).heading().color(theme.text_strong)).truncate(),
            );
        });
    });
    ui.add_space(GAP / 2.0);
}

/// Shows the name of item `index`, and returns a new one if it was typed. None of the other `count`
/// items may have that name.
fn name_row(
    ui: &mut Ui,
    form: &mut PropertyForm,
    index: usize,
    count: usize,
    name_of: impl Fn(usize) -> String,
) -> Option<String> {
    let prop = widgets::Property::new("Name", "What the tree and the results call it");
    form.text(ui, prop, &name_of(index), |name| {
        if (0..count).any(|other| other != index && name_of(other) == name) {
            return Err(Error::input(format!("`{name}` is taken"), "Choose another name."));
        }
        Ok(name.to_owned())
    })
}

/// Splits a typed list at its commas, except for those within brackets.
fn list_items(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let parts = text.trim().trim_start_matches('[').trim_end_matches(']').split(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0 && matches!(letter, ',' | ';' | '\t')
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).collect()
}

/// Splits a list like [`list_items`], but also accepts plain numbers with only spaces between them.
fn number_items(text: &str) -> Vec<&str> {
    let words: Vec<&str> = text.split_whitespace().collect();
    if words.iter().all(|word| word.parse::<f64>().is_ok()) { words } else { list_items(text) }
}

fn comma_separated<T: ToString>(items: &[T]) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(", ")
}
