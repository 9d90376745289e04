//! Adding places to a support or a load, and taking them out again.

use indexmap::IndexSet;

use crate::error::Key;
use crate::model::{Document, Load, Number, OneOrMany, Place, Placement, Support};
use crate::scene::ModelItem;

/// A support or a load, by its position in the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConditionId {
    Support(usize),
    Load(usize),
}

/// The keys that name a support or a load and say where it is.
pub(crate) struct ConditionFields<'a> {
    pub(crate) name: &'a mut String,
    pub(crate) on: &'a mut Option<OneOrMany<String>>,
    pub(crate) range: &'a mut Option<Vec<Number>>,
    pub(crate) at: &'a mut Option<Vec<Number>>,
}

impl ConditionId {
    pub(crate) fn of(item: &ModelItem) -> Option<Self> {
        match *item {
            ModelItem::Support(index) => Some(Self::Support(index)),
            ModelItem::Load(index) => Some(Self::Load(index)),
            _ => None,
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Support(_) => "support",
            Self::Load(_) => "load",
        }
    }

    pub(crate) fn placement(self, document: &Document) -> Placement<'_> {
        match self {
            Self::Support(index) => document.supports[index].placement(),
            Self::Load(index) => document.loads[index].placement(),
        }
    }

    pub(crate) fn fields(self, document: &mut Document) -> ConditionFields<'_> {
        match self {
            Self::Support(index) => {
                let Support { name, on, range, at, .. } = &mut document.supports[index];
                ConditionFields { name, on, range, at }
            }
            Self::Load(index) => {
                let Load { name, on, range, at, .. } = &mut document.loads[index];
                ConditionFields { name, on, range, at }
            }
        }
    }

    /// Returns the names of the places and groups that it is on.
    pub(crate) fn names(self, document: &Document) -> &[String] {
        self.placement(document).on.map_or(&[], OneOrMany::as_slice)
    }

    /// Returns those of its places that exist. A point and the whole body count as none.
    pub(crate) fn places(self, document: &Document) -> IndexSet<Place> {
        self.names(document).iter().flat_map(|name| named_places(document, name)).collect()
    }

    /// Adds those of `places` that it is not on yet. They replace a point or the whole body.
    pub(crate) fn add_places(self, document: &mut Document, places: &[Place]) {
        let present = self.places(document);
        let mut names: IndexSet<String> = self.names(document).iter().cloned().collect();
        let new = places.iter().filter(|&place| !present.contains(place));
        names.extend(new.map(|place| place.name(document)));
        self.set_names(document, names.into_iter().collect());
    }

    /// Takes `places` out. A group that holds one of them is replaced by its other members.
    pub(crate) fn remove_places(self, document: &mut Document, places: &[Place]) {
        let mut names = IndexSet::new();
        for name in self.names(document) {
            let members = named_places(document, name);
            if members.iter().any(|member| places.contains(member)) {
                let kept = members.iter().filter(|member| !places.contains(member));
                names.extend(kept.map(|member| member.name(document)));
            } else {
                names.insert(name.clone());
            }
        }
        self.set_names(document, names.into_iter().collect());
    }

    /// Puts it on `names`. An empty list changes nothing, because a load without a place would act
    /// on the whole body.
    pub(crate) fn set_names(self, document: &mut Document, names: Vec<String>) {
        if let Some(names) = OneOrMany::of(names) {
            let ConditionFields { on, at, .. } = self.fields(document);
            *on = Some(names);
            *at = None;
        }
    }
}

/// Returns the places that `name` stands for: those of a group, or all edges that share the name.
pub(crate) fn named_places(document: &Document, name: &str) -> Vec<Place> {
    let members = match document.group(name) {
        Some(members) => members.into_iter().map(String::as_str).collect(),
        None => vec![name],
    };
    let places = members.into_iter().flat_map(|name| Place::parse(name, document, &Key::default()));
    places.flat_map(|place| place.with_edges_of_same_name(document)).collect()
}
