//! What an import gives its patches beside their shape: material, section and refinement.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::ImportEntry;
use crate::model::{Number, PatchEntry, Refine};

/// The material, section and refinement of one imported patch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct ImportSection {
    construction: Option<bool>,
    pub(super) material: Option<String>,
    thickness: Option<Number>,
    area: Option<Number>,
    inertia: Option<Number>,
    depth: Option<Number>,
    refine: Option<Refine>,
}

/// Runs `$body` for each key that a section, an import and a patch have in common.
macro_rules! each_key {
    ($body:ident) => {
        $body!(material);
        $body!(thickness);
        $body!(area);
        $body!(inertia);
        $body!(depth);
        $body!(refine);
    };
}

impl ImportSection {
    pub(super) fn or(mut self, defaults: Self) -> Self {
        macro_rules! fill {
            ($key:ident) => {
                self.$key = self.$key.or(defaults.$key)
            };
        }
        each_key!(fill);
        fill!(construction);
        self
    }

    pub(super) fn applied_to(self, bare: &Arc<PatchEntry>) -> Arc<PatchEntry> {
        let mut patch = bare.clone();
        if self != Self::default() {
            let entry = Arc::make_mut(&mut patch);
            macro_rules! give {
                ($key:ident) => {
                    entry.$key = self.$key
                };
            }
            each_key!(give);
            entry.construction = self.construction.unwrap_or(entry.construction);
        }
        patch
    }
}

/// The value that most of `values` have, if all have one.
fn most_common<T: Clone + PartialEq>(values: impl Iterator<Item = Option<T>>) -> Option<T> {
    let mut counts: Vec<(T, usize)> = Vec::new();
    for value in values {
        let value = value?;
        match counts.iter_mut().find(|(known, _)| *known == value) {
            Some((_, count)) => *count += 1,
            None => counts.push((value, 1)),
        }
    }
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}

impl ImportEntry {
    pub(super) fn section(&self) -> ImportSection {
        let mut section =
            ImportSection { construction: self.construction, ..ImportSection::default() };
        macro_rules! copy {
            ($key:ident) => {
                section.$key.clone_from(&self.$key)
            };
        }
        each_key!(copy);
        section
    }

    /// Sets the import's keys so that they give `patches` the sections that those have now.
    pub(super) fn set_sections_from(&mut self, patches: &[Arc<PatchEntry>]) {
        // The curves of a part with a gap stand in for it, and have no section.
        let is_body = |patch: &&Arc<PatchEntry>| !self.source.patches[&patch.name].construction;
        let patches: Vec<&Arc<PatchEntry>> = patches.iter().filter(is_body).collect();
        if patches.is_empty() {
            return;
        }
        let mut exceptions = vec![ImportSection::default(); patches.len()];
        macro_rules! share {
            ($key:ident) => {
                self.$key = most_common(patches.iter().map(|patch| patch.$key.clone()));
                for (section, patch) in exceptions.iter_mut().zip(&patches) {
                    section.$key = patch.$key.clone().filter(|_| patch.$key != self.$key);
                }
            };
        }
        each_key!(share);
        self.construction = patches.iter().all(|patch| patch.construction).then_some(true);
        for (section, patch) in exceptions.iter_mut().zip(&patches) {
            section.construction =
                (patch.construction && self.construction.is_none()).then_some(true);
        }
        let names = patches.iter().map(|patch| self.unprefixed(&patch.name).to_owned());
        self.exceptions = names
            .zip(exceptions)
            .filter(|(_, section)| *section != ImportSection::default())
            .collect();
    }
}
