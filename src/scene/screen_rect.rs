//! An upright rectangle of the viewport, in screen points.

use glam::DVec2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ScreenRect {
    /// The top left corner.
    pub(crate) low: DVec2,
    pub(crate) high: DVec2,
}

impl ScreenRect {
    /// The rectangle that holds nothing and overlaps nothing.
    pub(crate) const EMPTY: Self = Self { low: DVec2::INFINITY, high: DVec2::NEG_INFINITY };

    pub(crate) fn sized(low: DVec2, size: DVec2) -> Self {
        Self { low, high: low + size }
    }

    /// The square that reaches `reach` from `at` on every side.
    pub(crate) fn square(at: DVec2, reach: f64) -> Self {
        Self { low: at - reach, high: at + reach }
    }

    /// The smallest rectangle that holds `points`.
    pub(crate) fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, at| all.union(Self { low: at, high: at }))
    }

    pub(crate) fn size(self) -> DVec2 {
        self.high - self.low
    }

    pub(crate) fn center(self) -> DVec2 {
        self.low.midpoint(self.high)
    }

    pub(crate) fn expanded(self, by: f64) -> Self {
        Self { low: self.low - by, high: self.high + by }
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.low.cmplt(other.high).all() && other.low.cmplt(self.high).all()
    }

    pub(crate) fn contains(self, at: DVec2) -> bool {
        self.low.cmple(at).all() && at.cmple(self.high).all()
    }

    /// The point of the rectangle that is nearest to `at`.
    pub(crate) fn nearest(self, at: DVec2) -> DVec2 {
        at.min(self.high).max(self.low)
    }

    /// The shortest move that brings this rectangle inside `room`.
    pub(crate) fn shift_into(self, room: Self) -> DVec2 {
        (room.high - self.high).min(DVec2::ZERO).max(room.low - self.low)
    }

    pub(crate) fn translated(self, by: DVec2) -> Self {
        Self { low: self.low + by, high: self.high + by }
    }
}
