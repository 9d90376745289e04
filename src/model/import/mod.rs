//! Geometry that a model takes from another file, and does not copy.
//!
//! In memory the imported patches are among the document's own, so everything else treats them
//! alike. An import knows them by their names and shapes. [`Document::without_imported_patches`]
//! takes them out again and turns what the user did to them, a thickness or a deletion, back into
//! keys of the import.

mod fingerprints;
mod hidden;
#[cfg(feature = "gui")]
mod renaming;
mod respellings;
mod section;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Document, Number, PatchEntry, Refine};
use crate::error::{DiagnosticKind, Error, Key, Result, Warning};
use crate::geometry::brep::EntityVisibility;
use crate::physics::Physics;
use crate::text::{Keyword, suggestion};
use crate::units::Units;
use fingerprints::Fingerprint;
pub(crate) use respellings::Respellings;
use section::ImportSection;

/// Names for sets of places, which `on` may use.
pub(crate) type Groups = IndexMap<String, Vec<String>>;

/// Geometry that is taken from another file each time that the model is opened.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ImportEntry {
    /// The path of the file, from the folder of the model file.
    pub(crate) file: String,
    /// A prefix for the names in the file, as in `lid.face-1`.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) name: String,
    /// The units of the file's numbers, in place of those that it states.
    pub(crate) units: Option<Units>,
    /// The layers of a drawing that are read.
    pub(crate) layers: Option<Vec<String>>,
    /// The widest gap in a drawing that is closed.
    pub(crate) close_gaps: Option<f64>,
    /// The patches to take; by default all.
    pub(crate) patches: Option<Vec<String>>,
    construction: Option<bool>,
    material: Option<String>,
    thickness: Option<Number>,
    area: Option<Number>,
    inertia: Option<Number>,
    depth: Option<Number>,
    refine: Option<Refine>,
    /// The material and the section of the patches that differ from the rest, by name.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, ImportSection>"))]
    #[serde(rename = "own")]
    exceptions: IndexMap<String, ImportSection>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    marks: Vec<Fingerprint>,
    #[serde(skip)]
    pub(crate) source: Arc<ImportSource>,
}

/// Why a part of a drawing is not a body.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DrawingFault {
    pub(crate) cause: String,
    pub(crate) at: DVec3,
    /// The width of a gap that is narrow enough to be closed.
    pub(crate) gap: Option<f64>,
}

/// What the file of an import held when it was read, in the model's units and names.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ImportSource {
    /// The absolute path of the file.
    pub(crate) path: PathBuf,
    /// All the file's patches, whether or not the import chooses them.
    pub(crate) patches: IndexMap<String, Arc<PatchEntry>>,
    pub(crate) groups: Groups,
    /// The `patches` that the file hides or marks as construction geometry.
    pub(crate) set_aside: IndexMap<String, EntityVisibility>,
    /// What the reader has to say about the file. The key of a note is empty, or is the key of the
    /// import that settles the doubt.
    pub(crate) notes: Vec<Warning>,
    pub(crate) faults: Vec<DrawingFault>,
    pub(crate) layers: Vec<String>,
    pub(crate) respellings: Respellings,
    pub(crate) solids: usize,
    /// Whether the patches are the faces of a STEP or IGES file.
    pub(crate) is_cad: bool,
    /// How many coordinates the file's points have.
    pub(crate) coordinates: usize,
    /// The units that the file states, and the factor from its numbers to the model's.
    pub(crate) scale: Option<(Units, f64)>,
    /// The error, if the file could not be read. There is then no geometry.
    pub(crate) failure: Option<Error>,
}

impl ImportEntry {
    pub(crate) fn new(file: String, name: String) -> Self {
        Self { file, name, ..Self::default() }
    }

    /// What the model calls the file's `name`.
    pub(crate) fn prefixed(&self, name: &str) -> String {
        if self.name.is_empty() { name.to_owned() } else { format!("{}.{name}", self.name) }
    }

    /// What the file calls the model's `name`.
    pub(crate) fn unprefixed<'a>(&self, name: &'a str) -> &'a str {
        if self.name.is_empty() { name } else { name.get(self.name.len() + 1..).unwrap_or(name) }
    }

    pub(crate) fn file_name(&self) -> &str {
        self.file.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// Whether `entry` is one of the file's patches, with its shape unchanged.
    fn supplies(&self, entry: &PatchEntry) -> bool {
        self.source.patches.get(&entry.name).is_some_and(|imported| {
            std::ptr::eq(&**imported, entry)
                || (
                    &imported.degree,
                    &imported.knots,
                    &imported.points,
                    &imported.weights,
                    &imported.outline,
                    &imported.holes,
                ) == (
                    &entry.degree,
                    &entry.knots,
                    &entry.points,
                    &entry.weights,
                    &entry.outline,
                    &entry.holes,
                )
        })
    }

    /// The file's patch `name` with the material and the section that the import gives it.
    pub(crate) fn patch(&self, name: &str) -> Option<Arc<PatchEntry>> {
        let section = self.exceptions.get(self.unprefixed(name)).cloned().unwrap_or_default();
        Some(section.or(self.section()).applied_to(self.source.patches.get(name)?))
    }

    /// Whether the file is a CAD solid whose faces are not chosen yet.
    pub(crate) fn is_whole_solid(&self) -> bool {
        self.source.solids > 0 && self.patches.is_none()
    }

    /// What the user must know before a solve.
    pub(crate) fn notes(&self) -> Vec<Warning> {
        let solid = self.is_whole_solid().then(|| {
            Key::default().warning(
                "This is a CAD solid. Its volume cannot be analysed yet; its faces can, as shells.",
            )
        });
        let faults = self.source.faults.iter().map(|fault| {
            let message = format!("A part is not kept: {}.", fault.cause);
            Key::top("patches").diagnostic(DiagnosticKind::NotKept, message).at(fault.at)
        });
        let faults = faults.map(|note| self.settled(note));
        solid.into_iter().chain(faults).chain(self.file_notes()).collect()
    }

    /// What the reader has to say about the file. A note without a kind leaves no doubt.
    pub(crate) fn file_notes(&self) -> impl Iterator<Item = Warning> {
        self.source.notes.iter().map(|note| self.settled(note.clone()))
    }

    fn settled(&self, note: Warning) -> Warning {
        Warning { kind: note.kind.filter(|_| !self.settles(&note.key)), ..note }
    }

    /// Whether the import states `key`, and so says what the file leaves in doubt.
    fn settles(&self, key: &Key) -> bool {
        let is_present = |name: &String| self.source.patches.contains_key(&self.prefixed(name));
        *key == Key::top("units") && self.units.is_some()
            || *key == Key::top("layers") && self.layers.is_some()
            || *key == Key::top("patches")
                && self.patches.as_ref().is_some_and(|names| names.iter().all(is_present))
    }
}

impl Document {
    /// Gives import `index` its `source`, and adds the patches that the import chooses.
    pub(crate) fn attach_source(&mut self, index: usize, mut source: ImportSource) {
        self.respell(index, &source.respellings);
        self.follow_fingerprints(index, &mut source);
        let unwanted = self.unwanted_patches(index, &source);
        let import = &mut self.imports[index];
        if import.patches.is_none() {
            source.note_patches_set_aside(&unwanted);
        }
        let mut named = import.patches.iter().flatten().chain(import.exceptions.keys());
        if source.is_intact()
            && let Some(name) =
                named.find(|name| !source.patches.contains_key(&import.prefixed(name)))
        {
            let known = source.patches.keys().map(|name| import.unprefixed(name));
            let cause = format!("{} has no patch `{name}`", import.file_name());
            let failure = Key::top("patches").error(cause, suggestion(name, known));
            source = ImportSource {
                path: source.path,
                failure: Some(failure),
                ..ImportSource::default()
            };
        }
        import.source = Arc::new(source);
        let choice: Option<HashSet<String>> = import
            .patches
            .as_ref()
            .map(|names| names.iter().map(|name| import.prefixed(name)).collect());
        // A part of a drawing that has a fault is imported as construction curves. If a chosen
        // patch is missing it may be such a part, so those curves are taken too.
        let is_choice_missing =
            choice.iter().flatten().any(|name| !import.source.patches.contains_key(name));
        let chosen = import.source.patches.iter().filter(|(name, entry)| {
            choice.as_ref().is_none_or(|all| all.contains(*name))
                || is_choice_missing && entry.construction
        });
        let chosen = chosen.filter(|(name, _)| !unwanted.contains(*name));
        self.patches.extend(chosen.filter_map(|(name, _)| import.patch(name)));
    }

    /// The import that patch `index` comes from.
    pub(crate) fn import_of(&self, index: usize) -> Option<usize> {
        self.imports.iter().position(|import| import.supplies(&self.patches[index]))
    }

    /// The patches that come from import `index`.
    #[cfg(feature = "gui")]
    pub(crate) fn patches_of_import(&self, index: usize) -> Vec<usize> {
        (0..self.patches.len()).filter(|&patch| self.import_of(patch) == Some(index)).collect()
    }

    /// Whether import `index` is a solid that no tool is made of, and whose faces are not chosen.
    #[cfg(feature = "gui")]
    pub(crate) fn awaits_choice_of_faces(&self, index: usize) -> bool {
        let import = &self.imports[index];
        let mut faces =
            self.tools.iter().flat_map(|tool| &tool.surface).flat_map(super::OneOrMany::as_slice);
        import.is_whole_solid() && !faces.any(|name| import.source.patches.contains_key(name))
    }

    /// Returns the document as its file holds it, without imported patches. A patch whose shape has
    /// changed is no longer imported, so it stays.
    pub(crate) fn without_imported_patches(&self) -> Self {
        let mut file_form = self.clone();
        for index in (0..self.imports.len()).rev() {
            let Some((stated, factor)) = self.imports[index].source.scale else { continue };
            let mut choices = [self.imports[index].units, None]
                .into_iter()
                .chain(Units::ALL.iter().copied().map(Some));
            let fits = |units: &Option<Units>| {
                (units.unwrap_or(stated).length_factor_to(self.units) / factor - 1.0).abs() < 1e-9
            };
            match choices.find(fits) {
                Some(units) => {
                    file_form.remove_imported_patches(index, self);
                    file_form.imports[index].units = units;
                }
                // No choice of units converts the file's numbers to the model as it is now.
                None => file_form.embed(index),
            }
        }
        file_form
    }

    fn remove_imported_patches(&mut self, index: usize, whole: &Self) {
        let import = &mut self.imports[index];
        let taken: Vec<_> = self.patches.extract_if(.., |entry| import.supplies(entry)).collect();
        // The keys about a part with a fault are kept until the drawing is mended.
        let old = import.clone();
        let is_unavailable = |name: &String| !old.source.patches.contains_key(&old.prefixed(name));
        let body_patches =
            taken.iter().filter(|entry| !old.source.patches[&entry.name].construction);
        let names: Vec<String> =
            body_patches.map(|entry| old.unprefixed(&entry.name).to_owned()).collect();
        if old.patches.is_some()
            || !old.is_default_choice(&taken) && (old.source.is_intact() || !names.is_empty())
        {
            let unavailable =
                old.patches.iter().flatten().filter(|name| is_unavailable(name)).cloned();
            import.patches = Some(names.into_iter().chain(unavailable).collect());
        }
        import.set_sections_from(&taken);
        import
            .exceptions
            .extend(old.exceptions.clone().into_iter().filter(|(name, _)| is_unavailable(name)));
        if old.source.is_intact() || old.marks.is_empty() {
            import.marks = import.fingerprints_for(whole);
        }
    }

    /// Makes the patches of import `index` the document's own.
    pub(crate) fn embed(&mut self, index: usize) {
        // Faces are meshed by default only while it is known where they came from.
        for patch in 0..self.patches.len() {
            if self.import_of(patch) == Some(index) && self.is_cad_face(patch) {
                let shared = self.shared_recipe();
                let entry = Arc::make_mut(&mut self.patches[patch]);
                let recipe = entry.refine.as_ref().unwrap_or(&shared);
                entry.refine = Some(recipe.with_even_defaults(entry.dimension()));
            }
        }
        let source = self.imports.remove(index).source;
        for (name, places) in &source.groups {
            let places = places.iter().filter(|place| self.has_place(place)).cloned().collect();
            self.groups.entry(name.clone()).or_insert(places);
        }
        self.groups.retain(|_, places| !places.is_empty());
    }

    /// Returns the import of which `newer` has changed a patch in a way that the import's keys
    /// cannot express.
    #[cfg(feature = "gui")]
    pub(crate) fn import_edited_in(&self, newer: &Self) -> Option<usize> {
        let is_kept = |&index: &usize| {
            let source = &self.imports[index].source;
            newer.imports.get(index).is_some_and(|other| Arc::ptr_eq(source, &other.source))
        };
        let is_edited = |index: &usize| {
            let import = &self.imports[*index];
            let pairs = self.patches.iter().zip(&newer.patches);
            if self.patches.len() == newer.patches.len() {
                let mut changed = pairs.filter(|(old, new)| !Arc::ptr_eq(old, new));
                return changed.any(|(old, new)| import.supplies(old) && !import.supplies(new));
            }
            let was_supplied = |name: &str| {
                self.patches.iter().any(|old| old.name == name && import.supplies(old))
            };
            let mut namesakes = newer.patches.iter().filter(|new| !import.supplies(new));
            namesakes
                .any(|new| import.source.patches.contains_key(&new.name) && was_supplied(&new.name))
        };
        (0..self.imports.len()).filter(is_kept).find(is_edited)
    }

    /// Fails at the first import whose file could not be read.
    pub(crate) fn check_sources(&self) -> Result<()> {
        self.imports.iter().enumerate().try_for_each(|(index, import)| {
            let Some(failure) = &import.source.failure else { return Ok(()) };
            Err(failure
                .clone()
                .at(Key([&Key::entry("import", index).0[..], &failure.key().0].concat())))
        })
    }

    /// Checks that the imports give a body that can be analysed.
    pub(crate) fn check_imports(&self) -> Result<()> {
        for (index, import) in self.imports.iter().enumerate() {
            let key = Key::entry("import", index);
            let source = &import.source;
            let is_empty = source.patches.values().all(|entry| entry.construction);
            if let Some(fault) = source.faults.first().filter(|_| is_empty) {
                let cure = match fault.gap {
                    Some(_) => {
                        "Mend the drawing, or ⟦give its import a `close_gaps` of that \
                        width‖close its gaps⟧."
                    }
                    None => {
                        "Mend the drawing, or ⟦give its import the `layers`‖choose the \
                        layers⟧ of the part."
                    }
                };
                return Err(key.error_at(fault.at, &fault.cause, cure));
            } else if source.solids > 0
                && self.physics().is_some_and(Physics::is_three_dimensional)
                && self.body().next().is_none()
            {
                let cure = "Analyse some of its faces as shells, or one as a plane body.";
                return Err(key.error("the volume of a CAD solid cannot be analysed yet", cure));
            }
        }
        Ok(())
    }

    /// Returns the notes on whatever the imports do not keep, each with the key of its import.
    pub(crate) fn import_notes(&self) -> Vec<Warning> {
        let notes = self.imports.iter().enumerate().flat_map(|(index, import)| {
            import
                .notes()
                .into_iter()
                .map(move |note| Warning { key: Key::entry("import", index), ..note })
        });
        notes.collect()
    }

    /// The places of the group `name`: the document's own, or that of an import.
    pub(crate) fn group(&self, name: &str) -> Option<Vec<&String>> {
        let imported = || {
            let import =
                self.imports.iter().find(|import| import.source.groups.contains_key(name))?;
            let is_taken = |place: &&String| import.patches.is_none() || self.has_place(place);
            Some(import.source.groups[name].iter().filter(is_taken).collect::<Vec<_>>())
        };
        let places = self.groups.get(name).map(|places| places.iter().collect()).or_else(imported);
        places.filter(|places| !places.is_empty())
    }

    pub(crate) fn group_names(&self) -> impl Iterator<Item = &String> {
        self.groups.keys().chain(self.imports.iter().flat_map(|import| import.source.groups.keys()))
    }

    fn has_place(&self, name: &str) -> bool {
        super::Place::parse(name, self, &Key::default()).is_ok()
    }
}

impl ImportSource {
    /// Whether the file was read, and has no part with a fault.
    fn is_intact(&self) -> bool {
        self.failure.is_none() && self.faults.is_empty()
    }

    /// Converts the geometry from the units `from` to the units `to`.
    pub(crate) fn convert_units(&mut self, from: Units, to: Units) {
        let patches = self.patches.values().cloned().collect();
        let mut holder = Document { units: from, patches, ..Document::default() };
        // Without an analysis, no patch is given a thickness.
        holder.convert_units(to);
        self.patches.values_mut().zip(holder.patches).for_each(|(old, new)| *old = new);
        let length_factor = from.size_in(to);
        self.scale.iter_mut().for_each(|(_, factor)| *factor *= length_factor);
        self.notes.iter_mut().flat_map(|note| &mut note.at).for_each(|at| *at *= length_factor);
        for fault in &mut self.faults {
            fault.at *= length_factor;
            fault.gap = fault.gap.map(|gap| gap * length_factor);
        }
    }
}
