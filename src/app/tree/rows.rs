//! The rows of the tree as data: what each stands for, and how they nest. They are made once for
//! each state of the document.

use std::collections::HashMap;
use std::sync::Arc;

use crate::app::inspector::InspectorPage;
use crate::app::problems::ProblemSubject;
use crate::model::figure::Figure;
use crate::model::{Document, PatchEntry};
use crate::scene::ModelItem;

/// A heading of the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum TreeSection {
    Geometry,
    Materials,
    Supports,
    Loads,
    Tools,
    Stages,
}

/// What a row stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum RowKey {
    Section(TreeSection),
    Page(InspectorPage),
    Patch(usize),
    Hole {
        patch: usize,
        hole: usize,
    },
    Fillet {
        patch: usize,
        edge: usize,
    },
    /// A support, a load, a probe, a tool, a stage, a crack or an inclusion.
    Item(ModelItem),
    /// The sheet, a tool or a stage that a process makes. The document does not hold it.
    OfProcess(ModelItem),
}

/// Whether `edge` of the outline of `entry` is an arc between two straight lines.
pub(super) fn is_fillet(entry: &PatchEntry, edge: usize) -> bool {
    let count = entry.outline.len();
    let is_line = |step: usize| entry.outline[(edge + step) % count].line.is_some();
    entry.outline.get(edge).is_some_and(|curve| curve.arc.is_some())
        && is_line(1)
        && is_line(count - 1)
}

impl RowKey {
    /// Returns the row of `item`, or of what it is a part of.
    pub(super) fn of_item(item: &ModelItem, document: &Document) -> Self {
        if let ModelItem::Places(places) = item
            && let Some(first) = places.first()
        {
            return Self::of_item(&ModelItem::Place(first.clone()), document);
        }
        match (item.stroke(document), item.patch(), item) {
            (Some((Figure::Hole(patch, hole), _)), ..) => Self::Hole { patch, hole },
            (Some((Figure::Outline(patch), edge)), ..)
                if is_fillet(&document.patches[patch], edge) =>
            {
                Self::Fillet { patch, edge }
            }
            (Some((Figure::Crack(index), _)), ..) => Self::Item(ModelItem::Crack(index)),
            (Some((Figure::Inclusion(index), _)), ..) => Self::Item(ModelItem::Inclusion(index)),
            (.., ModelItem::Dimension(_)) => Self::Page(InspectorPage::Process),
            (_, Some(patch), _) if document.process.is_some() => {
                Self::OfProcess(ModelItem::whole_patch(patch))
            }
            (.., ModelItem::Tool(_)) if document.process.is_some() => Self::OfProcess(item.clone()),
            (_, Some(patch), _) => Self::Patch(patch),
            _ => Self::Item(item.clone()),
        }
    }

    pub(super) fn of_subject(subject: &ProblemSubject, document: &Document) -> Self {
        match subject {
            ProblemSubject::Item(item) => Self::of_item(item, document),
            ProblemSubject::Page(page) => Self::Page(*page),
        }
    }

    /// Returns the item that a click on the row selects.
    pub(super) fn item(&self, document: &Document) -> Option<ModelItem> {
        match *self {
            Self::Patch(patch) => Some(ModelItem::whole_patch(patch)),
            Self::Hole { patch, hole } => {
                Some(ModelItem::of_stroke(document, Figure::Hole(patch, hole), 0))
            }
            Self::Fillet { patch, edge } => {
                Some(ModelItem::of_stroke(document, Figure::Outline(patch), edge))
            }
            Self::Item(ref item) => Some(item.clone()),
            Self::Section(_) | Self::Page(_) | Self::OfProcess(_) => None,
        }
    }

    /// Returns the page that a click on the row shows.
    pub(super) fn page(&self) -> Option<InspectorPage> {
        match *self {
            Self::Page(page) => Some(page),
            Self::OfProcess(_) => Some(InspectorPage::Process),
            _ => None,
        }
    }
}

pub(super) struct TreeRow {
    pub(super) key: RowKey,
    pub(super) icon: char,
    pub(super) name: String,
    /// The dim text at the right, unless it follows the values of the model and is made in each
    /// frame.
    pub(super) detail: Option<String>,
    /// What lights up in the picture while the pointer is on the row.
    pub(super) geometry: Arc<[ModelItem]>,
    /// Whether the row has an eye, which hides its `geometry`.
    pub(super) has_eye: bool,
    pub(super) parent: Option<usize>,
    /// How far the row is indented. The rows of a section are not.
    pub(super) depth: usize,
    pub(super) child_count: usize,
    /// The index of the first row that follows all of those beneath this one.
    pub(super) end: usize,
}

impl TreeRow {
    /// A list with more rows than this can be collapsed.
    const LONG_LIST: usize = 5;
    /// A body with no more fillets and holes than this shows them at first.
    const FEW_PARTS: usize = 4;

    pub(super) fn new(key: RowKey, icon: char, name: impl Into<String>) -> Self {
        Self {
            key,
            icon,
            name: name.into(),
            detail: None,
            geometry: Arc::default(),
            has_eye: false,
            parent: None,
            depth: 0,
            child_count: 0,
            end: 0,
        }
    }

    pub(super) fn with_detail(self, detail: impl Into<String>) -> Self {
        Self { detail: Some(detail.into()), ..self }
    }

    pub(super) fn lighting(self, items: impl IntoIterator<Item = ModelItem>) -> Self {
        Self { geometry: items.into_iter().collect(), ..self }
    }

    pub(super) fn with_eye(self, has_eye: bool) -> Self {
        Self { has_eye: has_eye && !self.geometry.is_empty(), ..self }
    }

    /// Returns the one item that lights all of the row's geometry.
    pub(super) fn hover_item(&self) -> Option<ModelItem> {
        let place = |item: &ModelItem| match item {
            ModelItem::Place(place) => Some(place.clone()),
            _ => None,
        };
        let places: Vec<_> = self.geometry.iter().filter_map(place).collect();
        if places.is_empty() {
            self.geometry.first().cloned()
        } else {
            Some(ModelItem::of_places(places))
        }
    }

    /// Whether the rows beneath this one are a list of the model, which is open at first, and not
    /// the parts of one thing.
    pub(super) fn is_list(&self) -> bool {
        matches!(self.key, RowKey::Section(_) | RowKey::Page(InspectorPage::Results))
    }

    pub(super) fn is_open_at_first(&self) -> bool {
        self.is_list()
            || matches!(self.key, RowKey::Patch(_)) && self.child_count <= Self::FEW_PARTS
    }

    pub(super) fn can_collapse(&self) -> bool {
        self.child_count > if self.is_list() { Self::LONG_LIST } else { 0 }
    }
}

/// All rows in order, each followed by those beneath it.
#[derive(Default)]
pub(super) struct TreeRows {
    pub(super) all: Vec<TreeRow>,
    indices: HashMap<RowKey, usize>,
}

impl TreeRows {
    pub(super) fn index_of(&self, key: &RowKey) -> Option<usize> {
        self.indices.get(key).copied()
    }

    /// Adds `row` beneath `parent`, which must be the last row or one that it is beneath. Returns
    /// its index.
    pub(super) fn push(&mut self, parent: Option<usize>, row: TreeRow) -> usize {
        let index = self.all.len();
        let depth = parent.map_or(0, |parent| {
            let parent = &mut self.all[parent];
            parent.child_count += 1;
            parent.depth + usize::from(!matches!(parent.key, RowKey::Section(_)))
        });
        self.indices.insert(row.key.clone(), index);
        self.all.push(TreeRow { parent, depth, ..row });
        let mut holder = Some(index);
        while let Some(row) = holder.map(|holder| &mut self.all[holder]) {
            row.end = index + 1;
            holder = row.parent;
        }
        index
    }

    /// Returns the rows that row `index` is beneath, the nearest first.
    pub(super) fn ancestors(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.all[index].parent, |&row| self.all[row].parent)
    }
}
