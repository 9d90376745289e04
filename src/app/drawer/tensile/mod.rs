//! The Tensile test tab, which turns pasted or opened test data into a material.

mod chart;
mod evaluation;
mod form;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{self, RichText, Ui, UiBuilder, ViewportCommand};

use super::DrawerTab;
use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::files::{FileRequest, file_name};
use crate::app::inspector::InspectorPage;
use crate::app::{icons, widgets};
use crate::editor::Notice;
use crate::error::Error;
use crate::formats::tensile;
use crate::formats::tensile::{TensileImportOptions, TensileTable};
use crate::live::{JobHandle, JobQueue, WakeWindow};
use crate::model::{Document, MaterialEntry, Number, Scope};
use crate::render::theme::{GAP, MARGIN, Theme};
use crate::units::{Quantity, Units};
use chart::TensileView;
use evaluation::{TensileEvaluation, TensileInputs, TestSource};

const EXTENSIONS: &[&str] = &["csv", "txt", "tsv", "dat", "tra", "asc", "prn", "xlsx", "xlsm"];
const FORM_WIDTH: f32 = 300.0;

pub(in crate::app) struct TensileTab {
    jobs: JobQueue,
    /// The files and pastes that are being read, each with its name.
    pending_reads: Vec<(String, Option<JobHandle<Vec<TensileTable>>>)>,
    /// Why the last read or evaluation failed.
    failure: Option<Error>,
    inputs: TensileInputs,
    /// The inputs that were last sent to be evaluated.
    submitted_inputs: TensileInputs,
    task: Option<JobHandle<TensileEvaluation>>,
    /// The newest evaluation, which may belong to older inputs.
    evaluation: TensileEvaluation,
    selected: usize,
    view: TensileView,
    /// The index of the material that the result is applied to: the one whose page was last open.
    target_material: usize,
}

impl TensileTab {
    pub(super) fn new(wake: WakeWindow) -> Self {
        Self {
            jobs: JobQueue::new(wake),
            pending_reads: Vec::new(),
            failure: None,
            inputs: TensileInputs::default(),
            submitted_inputs: TensileInputs::default(),
            task: None,
            evaluation: TensileEvaluation::default(),
            selected: 0,
            view: TensileView::True,
            target_material: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        (self.pending_reads, self.failure, self.inputs, self.submitted_inputs) = Default::default();
        (self.task, self.evaluation, self.selected, self.target_material) = Default::default();
    }

    pub(in crate::app) fn is_in_use(&self) -> bool {
        !(self.pending_reads.is_empty() && self.inputs.sources.is_empty() && self.failure.is_none())
    }

    pub(in crate::app) fn is_test_file(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
    }

    pub(in crate::app) fn file_request() -> FileRequest {
        FileRequest { title: "Open a tensile test", extensions: EXTENSIONS, save_as: None }
    }

    pub(in crate::app) fn open(&mut self, path: PathBuf) {
        let name = file_name(&path);
        self.failure = None;
        self.pending_reads.push((name, Some(self.jobs.run(move || tensile::open(&path)))));
    }

    pub(in crate::app) fn paste(&mut self, text: String) {
        self.failure = None;
        let task = self.jobs.run(move || tensile::parse(text.as_bytes()));
        self.pending_reads.push(("Pasted".to_owned(), Some(task)));
    }

    /// Aims the tests at the material of `page`, if it has one, and takes in finished jobs.
    pub(super) fn follow_page(&mut self, page: InspectorPage) {
        if let InspectorPage::Material(index) = page {
            self.target_material = index;
        }
        self.update();
    }

    /// Forgets why the last read failed, when the user has left the tab.
    pub(super) fn forget_failure(&mut self) {
        self.failure = None;
    }

    fn update(&mut self) {
        for (name, mut task) in std::mem::take(&mut self.pending_reads) {
            match JobHandle::take(&mut task) {
                None => self.pending_reads.push((name, task)),
                Some(Ok(tables)) => self.add(&name, tables),
                Some(Err(error)) => self.failure = Some(error),
            }
        }
        match JobHandle::take(&mut self.task) {
            Some(Ok(found)) => self.evaluation = found,
            Some(Err(error)) => {
                (self.evaluation, self.failure) = (TensileEvaluation::default(), Some(error))
            }
            None => {}
        }
        if self.task.is_none() && self.submitted_inputs != self.inputs {
            self.submitted_inputs = self.inputs.clone();
            let inputs = self.inputs.clone();
            self.task = Some(self.jobs.run(move || TensileEvaluation::of(&inputs)));
        }
    }

    fn add(&mut self, name: &str, tables: Vec<TensileTable>) {
        let sources = &mut self.inputs.sources;
        let is_alone = tables.len() == 1;
        self.selected = sources.len();
        self.failure = None;
        for table in tables {
            let name = if is_alone { name } else { &table.name };
            let numbered = (2..).map(|count| format!("{name} {count}"));
            let mut names = std::iter::once(name.to_owned()).chain(numbered);
            sources.push(TestSource {
                name: names
                    .find(|name| sources.iter().all(|old| old.name != *name))
                    .unwrap_or_default(),
                angle: table.specimen.angle.unwrap_or(0.0),
                r_value: table.specimen.r_value,
                choices: TensileImportOptions::default(),
                table: Arc::new(table),
            });
        }
    }

    fn is_current(&self) -> bool {
        self.task.is_none() && self.submitted_inputs == self.inputs
    }

    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &PanelContext) {
        if let Some(text) = take_tensile_paste(ui, context) {
            self.paste(text);
        }
        let theme = Theme::of(ui.ctx());
        if self.inputs.sources.is_empty() {
            ui.horizontal(|ui| tensile_buttons(ui, context));
            let text = match &*self {
                TensileTab { pending_reads: arriving, .. } if !arriving.is_empty() => "Reading…".to_owned(),
                TensileTab { failure: Some(error), .. } => widgets::error_text(error),
                _ => "Copy the stress and strain, or the force and extension, with their headings, and paste them here.".to_owned(),
            };
            return widgets::placeholder(ui, &text);
        }
        let inputs_before = self.inputs.clone();
        self.tensile_bar(ui, context);
        let rect = ui.available_rect_before_wrap();
        let units = context.editor.document().units;
        let split = rect.left() + (FORM_WIDTH * theme.type_scale).min(0.5 * rect.width());
        let mut form = widgets::PropertyForm::new(context.editor.document());

        let left = UiBuilder::new().id_salt("form").max_rect(rect.with_max_x(split));
        egui::ScrollArea::vertical().auto_shrink(false).show(&mut ui.new_child(left), |ui| {
            ui.set_width(ui.available_width() - GAP);
            ui.push_id(self.selected, |ui| self.form(ui, &mut form));
        });
        let right =
            UiBuilder::new().id_salt("chart").max_rect(rect.with_min_x(split + f32::from(MARGIN)));
        self.chart(&mut ui.new_child(right), units);
        // The user has moved on from whatever failed.
        self.failure.take_if(|_| self.inputs != inputs_before);
        self.update();
    }

    fn tensile_bar(&mut self, ui: &mut Ui, context: &PanelContext) {
        widgets::toolbar(ui, |ui| {
            let document = context.editor.document();

            let label = match self.target_material < document.materials.len() {
                true => format!("Apply to {}", document.material_name(self.target_material)),
                false => "Add as a material".to_owned(),
            };
            let reason = match (self.is_current(), self.evaluation.is_complete()) {
                (false, _) => Some("The test is still being evaluated"),
                (_, false) => Some("Answer the question about each test first"),
                _ => None,
            };
            let tip = "Give the material this modulus, yield stress and hardening";
            if widgets::enabled_unless(ui, reason, |ui| widgets::primary_button(ui, &label, tip))
                .clicked()
            {
                self.apply_tensile_tests(context);
            }
            ui.add_space(GAP);
            for (view, label, tip) in TensileView::ALL.into_iter().rev() {
                if widgets::tab(ui, label, tip, self.view == view).clicked() {
                    self.view = view;
                }
            }
            ui.add_space(GAP);
            widgets::from_left(ui, |ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                self.test_list(ui, context);
            });
        });
    }

    fn test_list(&mut self, ui: &mut Ui, context: &PanelContext) {
        let names = self.inputs.sources.iter().map(|source| source.name.clone()).enumerate();
        let prop = widgets::Property::new("Test", "The test whose columns are shown beneath");
        let width = (FORM_WIDTH * Theme::of(ui.ctx()).type_scale).min(ui.available_width()) - 90.0;
        widgets::drop_down(ui, prop, width.max(40.0), &mut self.selected, names);
        if widgets::icon_button(ui, icons::TRASH_2, "Remove the test", "Remove this test").clicked()
        {
            self.inputs.sources.remove(self.selected);
            self.selected = self.selected.saturating_sub(1);
            self.failure = None;
        }
        let tip = "Paste another test: a repeat, or another direction";
        if widgets::icon_button(ui, icons::PLUS, "Paste another test", tip).clicked() {
            ui.ctx().send_viewport_cmd(ViewportCommand::RequestPaste);
        }
        let tip = "Open another test: a repeat, or another direction";
        if widgets::icon_button(ui, icons::FOLDER, "Open another test", tip).clicked() {
            context.request(Request::ChooseTensileTest);
        }
    }

    fn apply_tensile_tests(&mut self, context: &PanelContext) {
        let Some(combined) = &self.evaluation.combined else { return };
        let document = context.editor.document();
        let index = self.target_material.min(document.materials.len());
        let new = combined.entry(document.units);
        let old = document.materials.get(index).cloned();
        let old = old.unwrap_or_default();
        let had_backstress =
            !old.kinematic.is_empty() || old.hardening.iter().any(|law| !law.kinematic.is_empty());
        let yields = new.hardening.is_some();
        let names: Vec<&str> = self.inputs.sources.iter().map(|test| test.name.as_str()).collect();
        let entry = MaterialEntry {
            test: Some(names.join(", ")),
            measured_to: new.measured_to,
            poisson: old.poisson.or(new.poisson),
            r_values: new.r_values.or(old.r_values).filter(|_| yields),
            young_decay: old.young_decay.filter(|_| yields),
            // The measured curve holds all of the hardening, so backstresses would add theirs twice.
            kinematic: Vec::new(),
            young: new.young,
            strength: new.strength,
            hardening: new.hardening,
            ..old
        };
        let store = move |document: &mut Document| {
            document
                .materials
                .resize_with(document.materials.len().max(index + 1), Default::default);
            document.materials[index] = entry;
        };
        let mut edited = Document::clone(document);
        store.clone()(&mut edited);
        context.edit("Apply tensile test", store);
        context.show_page(InspectorPage::Material(index));
        let name = edited.material_name(index);
        let loss = if had_backstress { ", in place of its backstresses" } else { "" };
        let text = format!("{name} now follows the test{loss}");
        context.notify(Notice { text, is_problem: false });
    }
}

/// Returns the factor that converts a value in newtons and millimetres to `units`.
fn unit_factor(units: Units, quantity: Quantity) -> f64 {
    // As in the library of materials, a model without units counts as SI.
    let units = if units == Units::None { Units::Metre } else { units };
    let one = format!("1 {}", Units::Millimetre.symbol(quantity));
    match units.read(&one, quantity, &Scope::default()) {
        Ok(Number::Value(factor)) => factor,
        _ => 1.0,
    }
}

fn coloured_note(ui: &mut Ui, text: &str, colour: egui::Color32) {
    let text = RichText::new(text).font(Theme::of(ui.ctx()).font(12.0)).color(colour);
    ui.add(egui::Label::new(text).wrap());
}

pub(in crate::app) fn tensile_buttons(ui: &mut Ui, context: &PanelContext) {
    let tip = "Copy two columns in a spreadsheet: stress and strain, or force and extension";
    if widgets::button(ui, "Paste a tensile test", tip).clicked() {
        ui.ctx().send_viewport_cmd(ViewportCommand::RequestPaste);
        // An empty clipboard sends nothing, and then the tab says what to copy.
        context.request(Request::OpenTab(DrawerTab::Tensile));
    }
    if widgets::button(ui, "Open a tensile test…", "What a test machine wrote: text, CSV or .xlsx")
        .clicked()
    {
        context.request(Request::ChooseTensileTest);
    }
}

/// Takes a paste out of the input as a tensile test, unless it is a single value for the text field
/// that has the focus.
pub(in crate::app) fn take_tensile_paste(ui: &Ui, context: &PanelContext) -> Option<String> {
    if context.files.has_open_dialog() || context.window.tab == Some(DrawerTab::Points) {
        return None;
    }
    super::points::take_pasted_table(ui)
}
