//! Arranges the small matrices of a page in rows, in the largest type for which there is room.

use eframe::egui::{Ui, Vec2, vec2};

use super::entries::{NumberLayout, size_of};
use crate::render::theme::{GAP, Theme};
use crate::teaching::walkthrough::MatrixTable;

pub(super) const SPACING: f32 = 2.0 * GAP;
/// Six digits are enough to check homework by.
const ALL_DIGITS: usize = 6;
const FEW_DIGITS: usize = 4;
const SCALE_STEP: f32 = 0.05;
/// Type is made no smaller than this to fit, and the rest is scrolled to.
const LEAST_SCALE: f32 = 0.7;
/// How far a row of matrices may outgrow the type of the window.
const MOST_GROWTH: f32 = 1.3;
/// How far a matrix that is shown alone may outgrow it.
const MOST_GROWTH_ALONE: f32 = 2.5;

/// A matrix that has grown by this much can be read from the back of a room.
const LARGE_GROWTH: f32 = 1.5;

/// Matrices that stand side by side.
pub(super) struct MatrixRow<'a> {
    pub(super) tables: Vec<&'a MatrixTable>,
    pub(super) layout: NumberLayout,
    size: Vec2,
}

impl<'a> MatrixRow<'a> {
    fn new(ui: &Ui, tables: Vec<&'a MatrixTable>, layout: NumberLayout) -> Self {
        let sizes = tables.iter().map(|table| size_of(ui, table, layout));
        let size = sizes.reduce(|a, b| vec2(a.x + SPACING + b.x, a.y.max(b.y)));
        Self { tables, layout, size: size.unwrap_or_default() }
    }

    /// Returns the row in the largest type up to `most` that fits in `room`, or else as it is.
    fn grown(self, ui: &Ui, room: Vec2, most: f32) -> Self {
        let digits = self.layout.digits;
        let at = |scale| Self::new(ui, self.tables.clone(), NumberLayout { digits, scale });
        let fits = |row: &Self| row.size.x <= room.x && row.size.y <= room.y;
        let fitting = scales(most, self.layout.scale).map(at).find(fits);
        fitting.unwrap_or(self)
    }
}

/// The scales from `most` down to `least`.
fn scales(most: f32, least: f32) -> impl Iterator<Item = f32> {
    let all = (0u8..).map(move |step| most - f32::from(step) * SCALE_STEP);
    all.take_while(move |&scale| scale > least - SCALE_STEP / 2.0)
}

fn wrapped<'a>(
    ui: &Ui,
    tables: &'a [MatrixTable],
    layout: NumberLayout,
    width: f32,
) -> Vec<MatrixRow<'a>> {
    let mut rows: Vec<MatrixRow> = Vec::new();
    for table in tables {
        let alone = MatrixRow::new(ui, vec![table], layout);
        match rows.last_mut().filter(|row| row.size.x + SPACING + alone.size.x <= width) {
            Some(row) => {
                row.tables.push(table);
                row.size = vec2(row.size.x + SPACING + alone.size.x, row.size.y.max(alone.size.y));
            }
            None => rows.push(alone),
        }
    }
    rows
}

/// Arranges `tables` in `room`. Rows that are narrower than the others then grow into what is left.
pub(super) fn together<'a>(ui: &Ui, tables: &'a [MatrixTable], room: Vec2) -> Vec<MatrixRow<'a>> {
    let usual = Theme::of(ui.ctx()).type_scale;
    let rows_of = |digits, scale| wrapped(ui, tables, NumberLayout { digits, scale }, room.x);
    let height = |rows: &[MatrixRow]| rows.iter().map(|row| row.size.y).sum::<f32>();
    let is_narrow = |rows: &Vec<MatrixRow>| rows.iter().all(|row| row.size.x <= room.x);
    let precise = [usual, 1.0].into_iter().map(|scale| rows_of(ALL_DIGITS, scale));
    let short = || scales(1.0, LEAST_SCALE).map(|scale| rows_of(FEW_DIGITS, scale));
    let fitting = precise.chain(short()).find(|rows| is_narrow(rows) && height(rows) <= room.y);
    let Some(rows) = fitting else {
        return short().find(is_narrow).unwrap_or_else(|| rows_of(FEW_DIGITS, 1.0));
    };
    let share = (room.y - height(&rows)) / rows.len() as f32;
    let mut spare = 0.0;
    let grow = |row: MatrixRow<'a>| {
        spare += share + row.size.y;
        let row = row.grown(ui, vec2(room.x, spare), MOST_GROWTH * usual);
        spare -= row.size.y;
        row
    };
    rows.into_iter().map(grow).collect()
}

/// Arranges one matrix to fill `room`, in type that is no smaller than the window's. It gives
/// up digits only if all of them would keep it small.
pub(super) fn alone<'a>(ui: &Ui, table: &'a MatrixTable, room: Vec2) -> MatrixRow<'a> {
    let scale = Theme::of(ui.ctx()).type_scale;
    let [precise, short] = [ALL_DIGITS, FEW_DIGITS].map(|digits| {
        let row = MatrixRow::new(ui, vec![table], NumberLayout { digits, scale });
        row.grown(ui, room, MOST_GROWTH_ALONE * scale)
    });
    let is_large = precise.layout.scale > LARGE_GROWTH * scale;
    if is_large || short.layout.scale <= precise.layout.scale && precise.size.x <= room.x {
        precise
    } else {
        short
    }
}
