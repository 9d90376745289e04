//! The documents that File > New makes, and the edits of the Analysis menu that change several keys.

use crate::app::files::OpenedModel;
use crate::edit::fill_missing_sections;
use crate::error::Result;
use crate::formats::ModelFile;
use crate::formats::examples::Example;
use crate::model::process::ProcessKind;
use crate::model::{AnalysisEntry, Document, MaterialEntry, Refine};
use crate::physics::{Physics, Study};
use crate::text::Keyword;
use crate::units::Units;

/// Returns an empty model that solves as soon as it has a body, a support and a load.
fn new_document(physics: Option<Physics>) -> Document {
    let mut document = Document { units: Units::Millimetre, ..Document::default() };
    let Some(physics) = physics else { return document };
    document.refine = Some(Refine::for_new_model(physics));
    set_physics(&mut document, physics);
    document
}

/// Opens an empty model of `physics`. Without a physics, the window shows its start page.
pub(in crate::app) fn empty_model(physics: Option<Physics>) -> Result<OpenedModel> {
    let text = ModelFile::default().text_for(&new_document(physics))?;
    ModelFile::parse(&text, "").map(OpenedModel::untitled)
}

/// Returns the built-in example of the process `kind`, without its comments.
pub(super) fn new_process(kind: ProcessKind) -> Result<ModelFile> {
    let name = if kind == ProcessKind::Tensile { "tensile-test" } else { kind.name() };
    ModelFile::parse(&ModelFile::default().text_for(Example::named(name)?.open()?.document())?, "")
}

pub(in crate::app) fn set_physics(document: &mut Document, physics: Physics) {
    // Between two like physics, such as plane stress and plane strain, even an assumed section stays.
    let section_of =
        |document: &Document| (document.section_keys(), document.physics().map(Physics::is_scalar));
    let old_section = section_of(document);
    let analysis = document.analysis.get_or_insert(AnalysisEntry::new(physics));
    analysis.physics = physics;
    if physics.is_scalar() {
        analysis.study = Study::Static;
    }
    if document.materials.is_empty() {
        add_material(document);
    }
    if section_of(document) != old_section {
        fill_missing_sections(document, &document.analysed_patches());
    }
}

/// Adds the first material of the library that the model does not have yet.
pub(super) fn add_material(document: &mut Document) {
    let mut library = MaterialEntry::library().iter().map(|known| known.entry(document.units));
    let suits = |entry: &MaterialEntry| {
        !document.physics().is_some_and(Physics::is_scalar) || entry.conductivity.is_some()
    };
    let is_new = |entry: &MaterialEntry| {
        suits(entry) && document.materials.iter().all(|old| old.name != entry.name)
    };
    let entry = library.find(is_new).unwrap_or_default();
    document.materials.push(entry);
}

/// Converts every number to `units`. Going to or from no units keeps the numbers.
pub(super) fn set_units(document: &mut Document, units: Units) {
    if units == Units::None || document.units == Units::None {
        document.units = units;
    } else {
        document.convert_units(units);
    }
}
