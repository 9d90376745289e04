//! A matrix with its name, and with what each of its rows and columns stands for.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::SparseSubmatrix;
use crate::post::matrices::UnknownNumbering;

/// An entry below this fraction of the largest is round-off, and reads as zero.
const ROUND_OFF: f64 = 1e-13;

/// What the rows, or the columns, of a table stand for.
#[derive(Clone, Debug)]
pub(crate) enum TableAxis {
    Named(Vec<String>),
    /// The functions of these nodes.
    Nodes(Arc<[u32]>),
    /// These unknowns. Those past the numbering's last are Lagrange multipliers.
    Unknowns(Arc<[u32]>, Arc<UnknownNumbering>),
}

impl TableAxis {
    pub(super) fn named(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Named(names.into_iter().map(Into::into).collect())
    }

    /// The one column of a vector.
    pub(super) fn single() -> Self {
        Self::named([""])
    }

    pub(super) fn unknowns_at(nodes: &[u32], numbering: &Arc<UnknownNumbering>) -> Self {
        let dofs_per_node = numbering.components.len() as u32;
        let unknowns =
            nodes.iter().flat_map(|node| node * dofs_per_node..(node + 1) * dofs_per_node);
        Self::Unknowns(unknowns.collect(), numbering.clone())
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Named(names) => names.len(),
            Self::Nodes(list) | Self::Unknowns(list, _) => list.len(),
        }
    }

    /// Returns the label of a row or column. Control points count from 1, and `7y` is the unknown
    /// uy of the seventh.
    pub(crate) fn label(&self, index: usize) -> String {
        match self {
            Self::Named(names) => names[index].clone(),
            Self::Nodes(nodes) => (nodes[index] + 1).to_string(),
            Self::Unknowns(unknowns, numbering) => {
                let unknown = unknowns[index] as usize;
                let dofs_per_node = numbering.components.len();
                let letter = if dofs_per_node > 1 {
                    &numbering.components[unknown % dofs_per_node][1..]
                } else {
                    ""
                };
                match (unknown / dofs_per_node).checked_sub(numbering.points.len()) {
                    Some(multiplier) => format!("λ{}", multiplier + 1),
                    None => format!("{}{letter}", unknown / dofs_per_node + 1),
                }
            }
        }
    }

    pub(crate) fn node(&self, index: usize) -> Option<u32> {
        match self {
            Self::Named(_) => None,
            Self::Nodes(nodes) => Some(nodes[index]),
            Self::Unknowns(unknowns, numbering) => {
                let node = unknowns[index] / numbering.components.len() as u32;
                ((node as usize) < numbering.points.len()).then_some(node)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum TableValues {
    Dense(DMatrix<f64>),
    Sparse(Arc<SparseSubmatrix>),
}

/// The entries to draw attention to, by rows that ascend. A square table has the same columns.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum TableHighlight {
    #[default]
    None,
    /// Where these rows and columns cross, the step has added to the table.
    Added(Vec<usize>),
    /// The supports constrain these rows and columns.
    Constrained(Vec<usize>),
}

#[derive(Clone, Debug)]
pub(crate) struct MatrixTable {
    /// The matrix's symbol, in which `_` lowers the letter after it and `^` raises it.
    pub(crate) symbol: String,
    /// What it is, in a few words.
    pub(crate) meaning: &'static str,
    /// What its heading says in place of its size.
    pub(crate) remark: Option<String>,
    pub(crate) rows: TableAxis,
    pub(crate) columns: TableAxis,
    pub(crate) values: TableValues,
    /// The size of the largest entry.
    pub(crate) largest: f64,
    pub(crate) highlight: TableHighlight,
}

impl MatrixTable {
    pub(super) fn new(
        symbol: impl Into<String>,
        meaning: &'static str,
        rows: TableAxis,
        columns: TableAxis,
        entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut values = DMatrix::from_fn(rows.len(), columns.len(), entry);
        // Named rows may differ in their units, so each is judged alone.
        let largest = values.amax();
        let is_mixed = matches!(rows, TableAxis::Named(_));
        for mut row in values.row_iter_mut() {
            let noise = ROUND_OFF * if is_mixed && row.len() > 3 { row.amax() } else { largest };
            row.apply(|value| *value = if value.abs() <= noise { 0.0 } else { *value });
        }
        let symbol = symbol.into();
        let values = TableValues::Dense(values);
        Self {
            symbol,
            meaning,
            remark: None,
            rows,
            columns,
            values,
            largest,
            highlight: TableHighlight::None,
        }
    }

    /// Makes a square table from `entries`, which are stored by columns.
    pub(super) fn square(
        symbol: &str,
        meaning: &'static str,
        axis: &TableAxis,
        entries: &[f64],
    ) -> Self {
        let size = axis.len();
        Self::new(symbol, meaning, axis.clone(), axis.clone(), |i, j| entries[j * size + i])
    }

    pub(super) fn vector(
        symbol: &str,
        meaning: &'static str,
        axis: &TableAxis,
        entries: &[f64],
    ) -> Self {
        Self::new(symbol, meaning, axis.clone(), TableAxis::single(), |row, _| entries[row])
    }

    pub(super) fn sparse(
        symbol: &str,
        meaning: &'static str,
        axis: &TableAxis,
        sparse: Arc<SparseSubmatrix>,
    ) -> Self {
        let rows = axis.clone();
        let columns = axis.clone();
        let largest = sparse.largest;
        let symbol = symbol.into();
        let values = TableValues::Sparse(sparse);
        Self {
            symbol,
            meaning,
            remark: None,
            rows,
            columns,
            values,
            largest,
            highlight: TableHighlight::None,
        }
    }

    pub(super) fn highlighted(self, highlight: TableHighlight) -> Self {
        Self { highlight, ..self }
    }

    pub(crate) fn shape(&self) -> [usize; 2] {
        [self.rows.len(), self.columns.len()]
    }

    pub(crate) fn get(&self, row: usize, column: usize) -> f64 {
        match &self.values {
            TableValues::Dense(values) => values[(row, column)],
            TableValues::Sparse(sparse) => sparse.get(row, column),
        }
    }

    pub(crate) fn is_highlighted(&self, row: usize, column: usize) -> bool {
        let is_vector = self.columns.len() == 1;
        let has = |list: &[usize], index| list.binary_search(&index).is_ok();
        match &self.highlight {
            TableHighlight::None => false,
            TableHighlight::Added(list) => has(list, row) && (is_vector || has(list, column)),
            TableHighlight::Constrained(list) => {
                has(list, row) || (!is_vector && has(list, column))
            }
        }
    }

    /// The symbol in plain letters: `Ke`.
    pub(crate) fn name(&self) -> String {
        self.symbol.replace(['_', '^'], "")
    }
}
