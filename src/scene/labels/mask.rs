//! A coarse bitmap of the viewport, which tells quickly how much of a rectangle is taken.

use std::ops::Range;

use glam::DVec2;

use crate::scene::ScreenRect;
use crate::scene::overlay::clip_segment;

const WORD_BITS: usize = u64::BITS as usize;

pub(super) struct ScreenMask {
    /// The side of the square that one bit stands for, in screen points.
    cell: f64,
    size: DVec2,
    columns: usize,
    rows: usize,
    /// The bits row by row. Each row starts a new word.
    words: Vec<u64>,
}

impl ScreenMask {
    pub(super) fn new(size: DVec2, cell: f64) -> Self {
        let [columns, rows] = (size / cell).to_array().map(|count| count as usize + 1);
        Self { cell, size, columns, rows, words: vec![0; rows * columns.div_ceil(WORD_BITS)] }
    }

    /// Returns the index of each word that `rect` touches, with the bits of it that it touches.
    fn words_under(&self, rect: ScreenRect) -> impl Iterator<Item = (usize, u64)> + use<> {
        let span = |axis: usize, count: usize| -> Range<usize> {
            let end = (rect.high[axis] / self.cell + 1.0) as usize;
            (rect.low[axis] / self.cell) as usize..end.min(count)
        };
        let Range { start, end } = span(0, self.columns);
        let rows = if start < end { span(1, self.rows) } else { 0..0 };
        let row_length = self.columns.div_ceil(WORD_BITS);
        rows.flat_map(move |row| {
            (start / WORD_BITS..end.div_ceil(WORD_BITS)).map(move |word| {
                let first = word * WORD_BITS;
                let from_start = u64::MAX << start.saturating_sub(first);
                let to_end = u64::MAX >> (first + WORD_BITS).saturating_sub(end);
                (row * row_length + word, from_start & to_end)
            })
        })
    }

    /// Returns the word and the bit of the point `at`, if it is in the viewport.
    fn bit_at(&self, at: DVec2) -> Option<(usize, u64)> {
        let [column, row] = (at / self.cell).to_array().map(|index| index as usize);
        (at.min_element() >= 0.0 && column < self.columns && row < self.rows).then(|| {
            let word = row * self.columns.div_ceil(WORD_BITS) + column / WORD_BITS;
            (word, 1 << (column % WORD_BITS))
        })
    }

    /// Returns the bits along the line from `from` to `to`.
    fn bits_along(&self, from: DVec2, to: DVec2) -> impl Iterator<Item = (usize, u64)> {
        let seen = clip_segment(from, to, DVec2::ZERO, self.size);
        seen.into_iter().filter(|[from, to]| from.is_finite() && to.is_finite()).flat_map(
            move |[from, to]| {
                let steps = ((to - from).abs().max_element() / self.cell) as usize + 1;
                (0..=steps).filter_map(move |k| self.bit_at(from.lerp(to, k as f64 / steps as f64)))
            },
        )
    }

    pub(super) fn fill(&mut self, rect: ScreenRect) {
        self.words_under(rect).for_each(|(word, bits)| self.words[word] |= bits);
    }

    pub(super) fn fill_line(&mut self, from: DVec2, to: DVec2) {
        let mut words = std::mem::take(&mut self.words);
        self.bits_along(from, to).for_each(|(word, bit)| words[word] |= bit);
        self.words = words;
    }

    /// Returns the share of `rect` that is filled.
    pub(super) fn share_of(&self, rect: ScreenRect) -> f64 {
        let mut filled = 0;
        let mut all = 0;
        for (word, bits) in self.words_under(rect) {
            filled += (self.words[word] & bits).count_ones();
            all += bits.count_ones();
        }
        f64::from(filled) / f64::from(all.max(1))
    }

    /// Returns about how much of the line from `from` to `to` is filled, in screen points.
    pub(super) fn length_along(&self, from: DVec2, to: DVec2) -> f64 {
        let filled = self.bits_along(from, to).filter(|&(word, bit)| self.words[word] & bit != 0);
        filled.count() as f64 * self.cell
    }
}
