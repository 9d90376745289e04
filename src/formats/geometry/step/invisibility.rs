//! Finds the shapes that the author of a STEP file hid.
//!
//! An INVISIBILITY seldom names a shape itself. It names the styled items, layers or
//! representations that present the shape (ISO 10303-46).

use std::collections::{HashMap, HashSet};

use super::entity::{StepAttribute, StepEntity, StepFile};

const CONTEXT_DEPENDENT_STYLE: &str = "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM";

#[derive(Default)]
pub(super) struct InvisibleItems {
    /// For the id of each hidden item, the sets of contexts in which it is hidden. An empty set
    /// hides it everywhere.
    contexts: HashMap<u64, Vec<Vec<u64>>>,
}

impl InvisibleItems {
    /// Reads what is hidden. The shapes do not depend on their presentation, so a fault in it is
    /// passed over.
    pub(super) fn new<'a>(file: &'a StepFile<'a>) -> Self {
        // What is invisible only in a context is hidden in one saved view, and not in the model.
        let lists = file.entities().filter(|entity| {
            entity.is("INVISIBILITY") && !entity.is("CONTEXT_DEPENDENT_INVISIBILITY")
        });
        let mut pending: Vec<_> =
            lists.flat_map(|list| members(list.attribute("INVISIBILITY", 0, 0))).collect();
        let mut hidden = Self::default();
        if pending.is_empty() {
            return hidden;
        }
        let placements = placements_by_context(file);
        let mut seen = HashSet::new();
        while let Some(entity) = pending.pop() {
            if !seen.insert(entity.id()) {
                continue;
            }
            if entity.type_names().any(|kind| kind.starts_with("PRESENTATION_LAYER_")) {
                pending.extend(members(entity.at(2)));
            } else if entity.type_names().any(|kind| kind.ends_with("STYLED_ITEM")) {
                let Some(item) = entity.attribute("STYLED_ITEM", 1, 1).id() else { continue };
                let contexts = style_contexts(entity).map(|id| *placements.get(&id).unwrap_or(&id));
                hidden.contexts.entry(item).or_default().push(contexts.collect());
            } else if entity.type_name().ends_with("PRESENTATION_REPRESENTATION") {
                pending.extend(members(entity.attribute("REPRESENTATION", 0, 1)));
            } else {
                hidden.contexts.entry(entity.id()).or_default().push(Vec::new());
            }
        }
        hidden
    }

    /// Returns whether `item` is hidden in the instance that is reached through the representations
    /// and placements of `path`.
    pub(super) fn contains(&self, item: StepEntity, path: &[u64]) -> bool {
        let mut sets = self.contexts.get(&item.id()).into_iter().flatten();
        sets.any(|contexts| contexts.iter().all(|context| path.contains(context)))
    }
}

fn members(list: StepAttribute<'_>) -> Vec<StepEntity<'_>> {
    list.entities().unwrap_or_default()
}

/// Returns the ids of the contexts to which a styled item is limited.
fn style_contexts(styled: StepEntity<'_>) -> impl Iterator<Item = u64> {
    let stated = members(styled.attribute(CONTEXT_DEPENDENT_STYLE, 4, 0));
    let styles = members(styled.attribute("STYLED_ITEM", 1, 0));
    let by_style = styles.into_iter().filter(|style| style.is("PRESENTATION_STYLE_BY_CONTEXT"));
    stated.into_iter().map(StepEntity::id).chain(by_style.filter_map(|style| style.at(1).id()))
}

/// Maps the entities by which a style may name one instance of a part to the relationship that
/// places that instance.
fn placements_by_context<'a>(file: &'a StepFile<'a>) -> HashMap<u64, u64> {
    let mut placements = HashMap::new();
    for link in file.entities().filter(|link| link.is("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")) {
        let Some(relationship) = link.at(0).id() else { continue };
        placements.insert(link.id(), relationship);
        placements.extend(link.at(1).id().map(|instance| (instance, relationship)));
    }
    for link in file.entities().filter(|link| link.is("SHAPE_DEFINITION_REPRESENTATION")) {
        let relationship = link.at(0).id().and_then(|instance| placements.get(&instance).copied());
        placements.extend(link.at(1).id().zip(relationship));
    }
    placements
}
