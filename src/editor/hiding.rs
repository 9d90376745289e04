//! Hides parts of the model from the view, and keeps them hidden while the document changes.
//!
//! Like the camera, what is hidden stays outside the document and its history.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::DVec3;

use super::Editor;
use crate::error::Key;
use crate::model::figure::{Figure, FigureDraft};
use crate::model::{Document, PatchEntry, Placement};
use crate::scene::drawing::{DocumentSnapshot, ModelView};
use crate::scene::{HiddenItems, ModelItem};

/// What can be done to some items, to choose what is in the view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VisibilityChange {
    Hide,
    Show,
    Isolate,
}

#[derive(Default)]
pub(super) struct HidingState {
    /// What the user has hidden.
    chosen: HiddenItems,
    /// The same, with the faces of hidden tools and with whatever lies only on hidden patches.
    pub(super) all: Arc<HiddenItems>,
}

impl HidingState {
    /// Carries what is hidden over from the `older` document to its successor.
    pub(super) fn follow(&mut self, older: &Document, newer: &DocumentSnapshot) {
        if !self.chosen.is_empty() {
            self.chosen = self.chosen.followed(older, &newer.document);
            self.add_dependants(newer);
        }
    }

    fn add_dependants(&mut self, snapshot: &DocumentSnapshot) {
        let all = self.chosen.with_dependants(snapshot);
        // The window tells by the pointer whether it must cut the picture again.
        if all != *self.all {
            self.all = Arc::new(all);
        }
    }
}

impl Editor {
    /// Returns all that is out of the view, whether by itself or with what it lies on.
    pub(crate) fn hidden(&self) -> &Arc<HiddenItems> {
        &self.hiding.all
    }

    /// Returns the box round the whole model, whatever is hidden.
    pub(crate) fn bounds_with_hidden(&self) -> (DVec3, DVec3) {
        ModelView { hidden: None, ..self.view() }.bounds()
    }

    /// Returns how many things the user has hidden, without those that went with them.
    pub(crate) fn hidden_count(&self) -> usize {
        self.hiding.chosen.patches.len() + self.hiding.chosen.others.len()
    }

    /// Hides, shows or isolates `items`. A part of a patch stands for the patch, and a patch of a
    /// tool for the tool.
    pub(crate) fn change_visibility(&mut self, change: VisibilityChange, items: Vec<ModelItem>) {
        let owners = self.document().tool_of_each_patch();
        let whole = |item: ModelItem| {
            item.patch().and_then(|patch| *owners.get(patch)?).map_or(item, ModelItem::Tool)
        };
        let items: Vec<ModelItem> = items.into_iter().map(whole).collect();
        match change {
            VisibilityChange::Hide => self.hide(&items),
            VisibilityChange::Show => self.unhide(&items),
            VisibilityChange::Isolate => self.isolate(&items),
        }
    }

    /// Takes `items` out of the view and the selection.
    fn hide(&mut self, items: &[ModelItem]) {
        self.change_hidden(|chosen, _| items.iter().for_each(|item| chosen.insert(item)));
        let hidden = &self.hiding.all;
        self.selection.retain(|item| !hidden.contains(item));
    }

    /// Brings `items` back into the view, with the patches that they lie on.
    fn unhide(&mut self, items: &[ModelItem]) {
        let hidden = self.hiding.all.clone();
        self.change_hidden(|chosen, snapshot| {
            for item in items.iter().filter(|item| hidden.contains(item)) {
                chosen.remove(item);
                let hosts = host_patches(snapshot, item);
                if hosts.iter().all(|&patch| chosen.has_patch(patch)) {
                    hosts.iter().for_each(|patch| _ = chosen.patches.remove(patch));
                }
            }
        });
    }

    /// Hides every patch and tool but `items` and the patches that they lie on. Of the supports,
    /// loads and probes it leaves those among `items`, or all if there are none.
    fn isolate(&mut self, items: &[ModelItem]) {
        self.change_hidden(|chosen, snapshot| {
            let document = &snapshot.document;
            let owners = document.tool_of_each_patch();
            let mut kept = HiddenItems::default();
            for item in items {
                kept.insert(item);
                kept.patches.extend(host_patches(snapshot, item));
            }
            // A process makes its sheet, which is then the only patch.
            let patch_count = document.patches.len().max(usize::from(document.process.is_some()));
            let is_left = |patch: &usize| {
                kept.has_patch(*patch) || owners.get(*patch).is_some_and(Option::is_some)
            };
            let tools = (0..snapshot.rigid_tools.names.len()).map(ModelItem::Tool);
            let keeps_a_mark = marks(document).any(|mark| kept.contains(&mark));
            let others = tools.chain(marks(document).filter(|_| keeps_a_mark));
            *chosen = HiddenItems {
                patches: (0..patch_count).filter(|patch| !is_left(patch)).collect(),
                others: others.filter(|item| !kept.contains(item)).collect(),
            };
        });
        let hidden = &self.hiding.all;
        self.selection.retain(|item| !hidden.contains(item));
        self.fit_view();
    }

    pub(crate) fn show_all(&mut self) {
        self.change_hidden(|chosen, _| *chosen = HiddenItems::default());
        if self.is_fitted() {
            self.fit_view();
        }
    }

    fn change_hidden(&mut self, change: impl FnOnce(&mut HiddenItems, &DocumentSnapshot)) {
        self.interrupt_tool();
        change(&mut self.hiding.chosen, &self.current);
        self.hiding.add_dependants(&self.current);
        self.hover = None;
        self.forget_shown_geometry();
    }
}

impl ModelItem {
    pub(crate) fn can_be_hidden(&self) -> bool {
        !matches!(self, Self::Stage(_) | Self::Dimension(_))
    }
}

impl HiddenItems {
    pub(crate) fn is_empty(&self) -> bool {
        self.patches.is_empty() && self.others.is_empty()
    }

    fn insert(&mut self, item: &ModelItem) {
        match (item.patch(), item) {
            (Some(patch), _) => _ = self.patches.insert(patch),
            (_, ModelItem::Node(node)) => self.others.extend(match node.figure {
                Figure::Crack(index) => Some(ModelItem::Crack(index)),
                Figure::Inclusion(index) => Some(ModelItem::Inclusion(index)),
                Figure::Outline(_) | Figure::Hole(..) => None,
            }),
            _ => _ = self.others.insert(item.clone()),
        }
    }

    fn remove(&mut self, item: &ModelItem) {
        match item.patch() {
            Some(patch) => self.patches.remove(&patch),
            None => self.others.remove(item),
        };
    }

    fn with_dependants(&self, snapshot: &DocumentSnapshot) -> Self {
        let document = &snapshot.document;
        let mut all = self.clone();
        if self.others.iter().any(|item| matches!(item, ModelItem::Tool(_))) {
            let is_hidden = |tool: usize| self.contains(&ModelItem::Tool(tool));
            let owners = document.tool_of_each_patch().into_iter().enumerate();
            all.patches
                .extend(owners.filter(|(_, tool)| tool.is_some_and(is_hidden)).map(|(at, _)| at));
        }
        if !self.patches.is_empty() {
            let cracks = (0..document.cracks.len()).map(ModelItem::Crack);
            let inclusions = (0..document.inclusions.len()).map(ModelItem::Inclusion);
            all.others.extend(marks(document).chain(cracks).chain(inclusions).filter(|item| {
                let hosts = host_patches(snapshot, item);
                !hosts.is_empty() && hosts.iter().all(|&patch| self.has_patch(patch))
            }));
        }
        all
    }

    /// Returns these items of the `older` document as the `newer` one numbers them.
    pub(crate) fn followed(&self, older: &Document, newer: &Document) -> Self {
        // A process numbers its sheet and its tools as it does when it is unfolded.
        if older.process.is_some() || newer.process.is_some() {
            let mut same = self.clone();
            if newer.process.is_none() {
                same.patches.retain(|&patch| patch < newer.patches.len());
                same.others.retain(|item| item.exists_in(newer));
            }
            return same;
        }
        let successor_of = |item: &ModelItem| {
            macro_rules! among {
                ($list:ident, $index:ident) => {
                    successor(&older.$list, &newer.$list, $index, |entry| &entry.name)
                };
            }
            match *item {
                ModelItem::Support(index) => among!(supports, index).map(ModelItem::Support),
                ModelItem::Load(index) => among!(loads, index).map(ModelItem::Load),
                ModelItem::Probe(index) => among!(probes, index).map(ModelItem::Probe),
                ModelItem::Crack(index) => among!(cracks, index).map(ModelItem::Crack),
                ModelItem::Inclusion(index) => among!(inclusions, index).map(ModelItem::Inclusion),
                ModelItem::Tool(index) => (0..newer.tools.len())
                    .find(|&tool| newer.tool_name(tool) == older.tool_name(index))
                    .or_else(|| among!(tools, index))
                    .map(ModelItem::Tool),
                _ => None,
            }
        };
        Self {
            patches: self.followed_patches(older, newer),
            others: self.others.iter().filter_map(successor_of).collect(),
        }
    }

    fn followed_patches(&self, older: &Document, newer: &Document) -> HashSet<usize> {
        let is_untouched = |&patch: &usize| {
            let pair = older.patches.get(patch).zip(newer.patches.get(patch));
            pair.is_some_and(|(old, new)| Arc::ptr_eq(old, new))
        };
        let is_read_again = |&import: &usize| {
            let old = &older.imports[import].source;
            let new = newer.imports.get(import).map(|new| &new.source);
            new.is_some_and(|new| new.path == old.path && !Arc::ptr_eq(old, new))
        };
        let read_again: Vec<usize> = (0..older.imports.len()).filter(is_read_again).collect();
        if read_again.is_empty() && self.patches.iter().all(is_untouched) {
            return self.patches.clone();
        }
        let old_names = older.patch_names();
        let new_indices: HashMap<String, usize> =
            newer.patch_names().into_iter().zip(0..).collect();
        let successor = |&patch: &usize| {
            let old = older.patches.get(patch)?;
            let namesake = new_indices.get(&old_names[patch]).copied();
            let is_same = |&new: &usize| has_same_shape(old, &newer.patches[new]);
            // A file that is written again may number its faces anew.
            let twin = || {
                let is_imported = older.import_of(patch).is_some_and(|at| read_again.contains(&at));
                (0..newer.patches.len()).filter(|_| is_imported).find(is_same)
            };
            let is_renamed = older.patches.len() == newer.patches.len() && is_same(&patch);
            namesake.filter(is_same).or(is_renamed.then_some(patch)).or_else(twin).or(namesake)
        };
        let mut patches: HashSet<usize> = self.patches.iter().filter_map(successor).collect();
        // An import that was hidden whole stays so, whatever its file now holds.
        for import in read_again {
            let old = older.patches_of_import(import);
            if !old.is_empty() && old.iter().all(|&patch| self.has_patch(patch)) {
                patches.extend(newer.patches_of_import(import));
            }
        }
        patches
    }
}

fn has_same_shape(a: &PatchEntry, b: &PatchEntry) -> bool {
    a.points == b.points && a.outline == b.outline
}

/// Returns where entry `index` of the `older` list is in the `newer` one. An edit changes an entry
/// in its place, or adds or removes entries and leaves the others alone.
fn successor<T: PartialEq>(
    older: &[T],
    newer: &[T],
    index: usize,
    name: impl Fn(&T) -> &String,
) -> Option<usize> {
    let old = older.get(index)?;
    if older.len() == newer.len() || newer.get(index) == Some(old) {
        return Some(index);
    }
    newer.iter().position(|new| new == old || !name(old).is_empty() && name(new) == name(old))
}

/// Returns the supports, loads and probes.
fn marks(document: &Document) -> impl Iterator<Item = ModelItem> {
    let supports = (0..document.supports.len()).map(ModelItem::Support);
    let loads = (0..document.loads.len()).map(ModelItem::Load);
    supports.chain(loads).chain((0..document.probes.len()).map(ModelItem::Probe))
}

/// Returns the patches that a support, a load, a probe, a crack or an inclusion lies on.
fn host_patches(snapshot: &DocumentSnapshot, item: &ModelItem) -> Vec<usize> {
    let DocumentSnapshot { document, design, error: None, .. } = snapshot else {
        return Vec::new();
    };
    let key = Key::default();
    let of_placement = |placement: Placement<'_>| {
        let sites = placement.sites(document, design, &key).unwrap_or_default();
        sites.into_iter().map(|site| site.patch).collect()
    };
    let of_figure = |figure: Figure| {
        let draft = FigureDraft::of(document, design, figure).ok();
        let points = draft.iter().flat_map(|draft| &draft.strokes).flat_map(|curve| &curve.points);
        let locate = |&point: &DVec3| Some(design.locate(document, point, &key).ok()?.0);
        points.filter_map(locate).collect()
    };
    match *item {
        ModelItem::Support(index) => of_placement(document.supports[index].placement()),
        ModelItem::Load(index) => of_placement(document.loads[index].placement()),
        ModelItem::Probe(_) if document.process.is_some() => vec![0],
        ModelItem::Probe(index) => {
            of_placement(Placement { on: None, range: None, at: Some(&document.probes[index].at) })
        }
        ModelItem::Crack(index) => of_figure(Figure::Crack(index)),
        ModelItem::Inclusion(index) => of_figure(Figure::Inclusion(index)),
        _ => Vec::new(),
    }
}
