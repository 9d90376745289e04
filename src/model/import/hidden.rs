//! The patches that a CAD file hides or marks as construction geometry.
//!
//! They keep their names and numbers in the source of the import, but the model gets one only if it
//! asks for it: by `patches`, or by naming it anywhere else.

use std::collections::HashSet;
use std::sync::Arc;

use super::{ImportEntry, ImportSource};
use crate::error::{DiagnosticKind, Key, Warning};
use crate::geometry::brep::EntityVisibility;
use crate::model::{Document, OneOrMany, PatchEntry};
use crate::text::abbreviated_list;

impl Document {
    /// Returns the patches of `source` that are set aside by its file, and that neither this
    /// document nor its import `index` names.
    pub(super) fn unwanted_patches(&self, index: usize, source: &ImportSource) -> HashSet<String> {
        let import = &self.imports[index];
        let surfaces =
            self.tools.iter().flat_map(|tool| &tool.surface).flat_map(OneOrMany::as_slice);
        let profiles =
            self.tools.iter().flat_map(|tool| &tool.profile).flat_map(|curve| &curve.patch);
        let places = self.places_in_use().chain(surfaces).chain(profiles).cloned();
        let listed = import.patches.iter().flatten().chain(import.exceptions.keys());
        let mut unwanted: HashSet<String> = source.set_aside.keys().cloned().collect();
        for place in places.chain(listed.map(|name| import.prefixed(name))) {
            let is_patch = |name: &str| source.patches.contains_key(name);
            if let Some((name, _)) = ImportSource::split_place(is_patch, &place) {
                unwanted.remove(name);
            }
        }
        unwanted
    }
}

impl ImportSource {
    /// Adds the notes on the patches that are set aside, of which the model does not get the
    /// `unwanted` ones.
    pub(super) fn note_patches_set_aside(&mut self, unwanted: &HashSet<String>) {
        const CURE: &str = "⟦List the `patches` that the import is to take‖Check that the model \
            has the right parts⟧.";
        for visibility in [EntityVisibility::Hidden, EntityVisibility::Construction] {
            for is_unwanted in [true, false] {
                let names = self.set_aside.iter().filter(|&(name, &state)| {
                    state == visibility && unwanted.contains(name) == is_unwanted
                });
                let names: Vec<&String> = names.map(|(name, _)| name).collect();
                let Some(&first) = names.first() else { continue };
                let list = abbreviated_list(names.iter().map(|name| format!("`{name}`")));
                let is_hidden = visibility == EntityVisibility::Hidden;
                let what = if is_hidden { "What the file hides" } else { "Construction geometry" };
                let fate =
                    if is_unwanted { "is left out" } else { "is taken, as the model names it" };
                let message = format!("{what} {fate}: {list}.");
                let note = if is_hidden {
                    Key::default().diagnostic(DiagnosticKind::Hidden, format!("{message} {CURE}"))
                } else {
                    Key::default().warning(message)
                };
                self.notes.push(Warning { at: self.centroid_of(first), ..note });
            }
        }
    }
}

impl ImportEntry {
    /// Whether `taken` are the patches that the import gives without a key `patches`.
    pub(super) fn is_default_choice(&self, taken: &[Arc<PatchEntry>]) -> bool {
        let ImportSource { patches, set_aside, .. } = &*self.source;
        taken.len() >= patches.len() - set_aside.len()
            && taken.iter().all(|entry| !set_aside.contains_key(&entry.name))
    }
}
