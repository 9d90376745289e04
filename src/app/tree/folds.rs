//! Which rows are collapsed, and where the others stand.

use std::collections::HashSet;

use super::rows::{RowKey, TreeRow, TreeRows};
use crate::app::inspector::InspectorPage;
use crate::render::theme::{GAP, ROW_HEIGHT};

/// A list that gains more rows than this at once is collapsed, so that the lists below it stay in
/// view.
const MANY_ROWS: usize = 16;

/// A row that is not beneath a collapsed one.
#[derive(Clone, Copy)]
pub(super) struct PlacedRow {
    pub(super) index: usize,
    /// The distance from the top of the tree, before the theme's scale.
    pub(super) top: f32,
}

#[derive(Default)]
pub(super) struct TreeFolds {
    /// The rows that are not open or shut as they were at first.
    changed: HashSet<RowKey>,
    pub(super) placed: Vec<PlacedRow>,
}

impl TreeFolds {
    pub(super) fn is_open(&self, row: &TreeRow) -> bool {
        !row.can_collapse() || row.is_open_at_first() != self.changed.contains(&row.key)
    }

    pub(super) fn toggle(&mut self, rows: &TreeRows, index: usize) {
        let key = &rows.all[index].key;
        if !self.changed.remove(key) {
            self.changed.insert(key.clone());
        }
        self.place(rows);
    }

    /// Expands all that row `index` is beneath.
    pub(super) fn uncover(&mut self, rows: &TreeRows, index: usize) {
        for ancestor in rows.ancestors(index) {
            if !self.is_open(&rows.all[ancestor]) {
                self.toggle(rows, ancestor);
            }
        }
    }

    /// Takes on the `rows` that replace the `older` ones.
    pub(super) fn follow(&mut self, older: &TreeRows, rows: &TreeRows) {
        let can_collapse =
            |key: &RowKey| rows.index_of(key).is_some_and(|index| rows.all[index].can_collapse());
        self.changed.retain(can_collapse);
        for list in rows.all.iter().filter(|row| row.is_list()) {
            let before = older.index_of(&list.key).map_or(0, |index| older.all[index].child_count);
            if list.child_count > before + MANY_ROWS {
                self.changed.insert(list.key.clone());
            }
        }
        self.place(rows);
    }

    /// Returns the row that stands for row `index`: itself, or the collapsed row that covers it.
    pub(super) fn shown_for(&self, rows: &TreeRows, index: usize) -> usize {
        rows.ancestors(index).filter(|&row| !self.is_open(&rows.all[row])).last().unwrap_or(index)
    }

    pub(super) fn placed_row(&self, index: usize) -> Option<PlacedRow> {
        let position = self.placed.binary_search_by_key(&index, |placed| placed.index).ok()?;
        Some(self.placed[position])
    }

    pub(super) fn height(&self) -> f32 {
        self.placed.last().map_or(0.0, |last| last.top + ROW_HEIGHT)
    }

    fn place(&mut self, rows: &TreeRows) {
        self.placed.clear();
        let mut index = 0;
        let mut top = 0.0;
        while let Some(row) = rows.all.get(index) {
            if matches!(row.key, RowKey::Section(_) | RowKey::Page(InspectorPage::Refinement)) {
                top += GAP;
            }
            self.placed.push(PlacedRow { index, top });
            top += ROW_HEIGHT;
            index = if self.is_open(row) { index + 1 } else { row.end };
        }
    }
}
