//! Renames an import. Its name is the prefix of every name that its file gives, so those follow.

use std::sync::Arc;

use super::{ImportEntry, ImportSource};
use crate::error::{Error, Result};
use crate::model::{Document, OneOrMany, PatchEntry};

impl ImportEntry {
    /// What the window calls the import: its name, or else that of its file.
    pub(crate) fn label(&self) -> &str {
        if self.name.is_empty() { self.file_name() } else { &self.name }
    }

    /// The keys that name a material: that of the import, and those of its single patches.
    pub(crate) fn materials_mut(&mut self) -> impl Iterator<Item = &mut Option<String>> {
        let of_patches = self.exceptions.values_mut().map(|section| &mut section.material);
        [&mut self.material].into_iter().chain(of_patches)
    }
}

impl ImportSource {
    fn renamed(&self, new_name: impl Fn(&str) -> String) -> Self {
        let patches = self.patches.iter().map(|(name, entry)| {
            let entry = PatchEntry { name: new_name(name), ..PatchEntry::clone(entry) };
            (entry.name.clone(), Arc::new(entry))
        });
        let groups = self.groups.iter().map(|(name, places)| {
            (new_name(name), places.iter().map(|place| new_name(place)).collect())
        });
        let set_aside = self.set_aside.iter().map(|(name, &state)| (new_name(name), state));
        Self {
            patches: patches.collect(),
            groups: groups.collect(),
            set_aside: set_aside.collect(),
            ..self.clone()
        }
    }
}

impl Document {
    pub(crate) fn rename_import(&mut self, index: usize, name: &str) -> Result<()> {
        let old = self.imports[index].clone();
        let new_name = |known: &str| format!("{name}.{}", old.unprefixed(known));
        let source = old.source.renamed(new_name);
        let imported = self.patches_of_import(index);
        let is_own = |patch: &usize| imported.binary_search(patch).is_err();
        let names = self.patch_names();
        let own_patches = (0..names.len()).filter(is_own).map(|patch| names[patch].as_str());
        let own: std::collections::HashSet<&str> =
            own_patches.chain(self.groups.keys().map(String::as_str)).collect();
        if source.patches.keys().chain(source.groups.keys()).any(|new| own.contains(new.as_str())) {
            return Err(Error::input(format!("`{name}` is taken"), "Choose another name."));
        }
        let is_known = |patch: &str| own.contains(patch) || old.source.patches.contains_key(patch);
        let is_imported = |place: &str| match ImportSource::split_place(is_known, place) {
            _ if own.contains(place) => false,
            _ if old.source.groups.contains_key(place) => true,
            found => found.is_some_and(|(patch, _)| !own.contains(patch)),
        };
        let mut renamed = self.clone();
        let follow = |place: &mut String| {
            if is_imported(place) {
                *place = new_name(place);
            }
        };
        renamed.places_in_use_mut().for_each(follow);
        for tool in &mut renamed.tools {
            tool.surface.iter_mut().flat_map(OneOrMany::as_mut_slice).for_each(follow);
            tool.profile.iter_mut().flat_map(|curve| &mut curve.patch).for_each(follow);
        }
        for patch in imported.iter().copied() {
            Arc::make_mut(&mut renamed.patches[patch]).name = new_name(&names[patch]);
        }
        renamed.imports[index].name = name.to_owned();
        renamed.imports[index].source = Arc::new(source);
        *self = renamed;
        Ok(())
    }
}
