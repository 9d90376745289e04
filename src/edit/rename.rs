//! Gives an entry of the document another name, and brings every reference to it along.

use std::sync::Arc;

use super::figure::rename_hole;
use super::{rename_patch, rename_tool};
use crate::error::{Error, Result};
use crate::model::Document;

/// An entry that has a name, by its index in the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NamedEntry {
    Patch(usize),
    Hole { patch: usize, hole: usize },
    Import(usize),
    Crack(usize),
    Inclusion(usize),
    Material(usize),
    Support(usize),
    Load(usize),
    Probe(usize),
    Tool(usize),
    Stage(usize),
}

impl NamedEntry {
    pub(crate) fn name_in(self, document: &Document) -> String {
        match self {
            Self::Patch(index) => document.patch_name(index),
            Self::Hole { patch, hole } => document.patches[patch].hole_label(hole),
            Self::Import(index) => document.imports[index].label().to_owned(),
            Self::Crack(index) => document.crack_name(index),
            Self::Inclusion(index) => document.inclusion_name(index),
            Self::Material(index) => document.material_name(index),
            Self::Support(index) => document.support_name(index),
            Self::Load(index) => document.load_name(index),
            Self::Probe(index) => document.probe_name(index),
            Self::Tool(index) => document.tool_name(index),
            Self::Stage(index) => document.stage_name(index),
        }
    }

    /// Returns the entries of the same kind, no two of which may share a name.
    fn peers(self, document: &Document) -> Vec<Self> {
        let all = |entry: fn(usize) -> Self, count: usize| (0..count).map(entry).collect();
        match self {
            // The name of a patch also must not be that of a place, which `rename_patch` checks.
            Self::Patch(_) => Vec::new(),
            Self::Hole { patch, .. } => (0..document.patches[patch].holes.len())
                .map(|hole| Self::Hole { patch, hole })
                .collect(),
            Self::Import(_) => all(Self::Import, document.imports.len()),
            Self::Crack(_) => all(Self::Crack, document.cracks.len()),
            Self::Inclusion(_) => all(Self::Inclusion, document.inclusions.len()),
            Self::Material(_) => all(Self::Material, document.materials.len()),
            Self::Support(_) => all(Self::Support, document.supports.len()),
            Self::Load(_) => all(Self::Load, document.loads.len()),
            Self::Probe(_) => all(Self::Probe, document.probes.len()),
            Self::Tool(_) => all(Self::Tool, document.tools.len()),
            Self::Stage(_) => all(Self::Stage, document.stages.len()),
        }
    }
}

pub(crate) fn rename(document: &mut Document, entry: NamedEntry, name: &str) -> Result<()> {
    let name = name.trim();
    let old = entry.name_in(document);
    let is_taken = || match entry {
        NamedEntry::Patch(_) => document.group_names().any(|group| group == name),
        _ => entry.peers(document).into_iter().any(|peer| peer.name_in(document) == name),
    };
    if name == old {
        return Ok(());
    } else if name.is_empty() {
        return Err(Error::input("the name is empty", "Type one."));
    } else if is_taken() {
        return Err(Error::input(format!("`{name}` is taken"), "Choose another name."));
    }
    match entry {
        NamedEntry::Patch(index) => rename_patch(document, index, name)?,
        NamedEntry::Hole { patch, hole } => rename_hole(document, patch, hole, name)?,
        NamedEntry::Import(index) => document.rename_import(index, name)?,
        NamedEntry::Tool(index) => rename_tool(document, index, Some(name)),
        NamedEntry::Material(index) => {
            document.materials[index].name = name.to_owned();
            reassign_material(document, &old, Some(name.to_owned()));
        }
        NamedEntry::Crack(index) => document.cracks[index].name = name.to_owned(),
        NamedEntry::Inclusion(index) => document.inclusions[index].name = name.to_owned(),
        NamedEntry::Support(index) => document.supports[index].name = name.to_owned(),
        NamedEntry::Load(index) => document.loads[index].name = name.to_owned(),
        NamedEntry::Probe(index) => document.probes[index].name = name.to_owned(),
        NamedEntry::Stage(index) => document.stages[index].name = name.to_owned(),
    }
    Ok(())
}

/// Gives the material `new`, or the default one, to everything that names the material `old`.
pub(crate) fn reassign_material(document: &mut Document, old: &str, new: Option<String>) {
    let is_old = |material: &Option<String>| material.as_deref() == Some(old);
    let of_patches = document.patches.iter_mut().filter(|entry| is_old(&entry.material));
    let of_patches = of_patches.map(|entry| &mut Arc::make_mut(entry).material);
    let of_inclusions = document.inclusions.iter_mut().map(|inclusion| &mut inclusion.material);
    let of_imports = document.imports.iter_mut().flat_map(|import| import.materials_mut());
    for material in of_patches.chain(of_inclusions).chain(of_imports) {
        if is_old(material) {
            material.clone_from(&new);
        }
    }
}
