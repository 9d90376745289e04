//! The one primitive that is drawn: a rational Bézier piece of a surface or a curve, which carries
//! its displacement, a bicubic field and a bicubic clip.

#[cfg(feature = "gui")]
use glam::DVec2;
use glam::{DVec3, DVec4};

use crate::math::bernstein;
#[cfg(any(feature = "gui", test))]
use crate::math::bernstein::BernsteinCoefficient;
use crate::math::bernstein::cubic_through;
use crate::spline::{Side, bounds_of};

/// A cell is extended past its sides by at most this fraction of its size.
#[cfg(feature = "gui")]
const MAX_MARGIN: f64 = 0.1;

/// How a cell is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellRole {
    Face,
    /// A face or a curve that is hatched, clipped to where the patch folds over itself.
    Fold,
    /// A free edge, or construction geometry.
    Outline,
    /// An edge where patches are joined.
    Seam,
    /// A body that has one parametric direction, such as a bar or a beam.
    Curve,
}

/// A face that can light up: a surface, or one side of a volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FaceId {
    pub(crate) patch: usize,
    /// The side of a volume. Without one, this stands for all faces of the patch.
    pub(crate) side: Option<Side>,
}

/// The Bernstein coefficients of a number that varies over a cell, the first direction fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bicubic(pub(crate) [f64; 16]);

impl Bicubic {
    /// The interpolant of `samples` on an even grid of `counts` points, 1 to 4 each way.
    pub(crate) fn through(samples: &[f64], counts: [usize; 2]) -> Self {
        let mut rows = [[0.0; 4]; 4];
        for (row, samples) in rows.iter_mut().zip(samples.chunks(counts[0])) {
            *row = cubic_through(samples);
        }
        let columns = [0, 1, 2, 3].map(|i| cubic_through(&rows.map(|row| row[i])[..counts[1]]));
        Self(std::array::from_fn(|k| columns[k % 4][k / 4]))
    }

    pub(crate) fn at(&self, fractions: [f64; 2]) -> f64 {
        let row = |j: usize| DVec4::from_slice(&self.0[4 * j..]);
        let along = bernstein::evaluate((0..4).map(row), fractions[1]).to_array();
        bernstein::evaluate(along.into_iter(), fractions[0])
    }

    /// Returns a lower and an upper bound on the values, from the convex hull property.
    pub(crate) fn value_bounds(&self) -> (f64, f64) {
        min_max(self.0)
    }

    /// The counterpart of [`NetBounds::tessellation_bound`] for these values.
    pub(crate) fn tessellation_bound(&self) -> f64 {
        NetBounds::of(&self.0.map(|value| DVec4::new(value, 0.0, 0.0, 1.0)), [3, 3])
            .tessellation_bound
    }

    #[cfg(any(feature = "gui", test))]
    fn halved(mut self, direction: usize, upper: bool) -> Self {
        halve(&mut self.0, [3, 3], direction, upper);
        self
    }
}

/// Returns the least and the greatest of `values`, or (+∞, −∞) if there are none.
pub(super) fn min_max(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// Subdivides `net` at 1/2 by de Casteljau's algorithm, in place, and keeps one half.
#[cfg(any(feature = "gui", test))]
fn halve<T: BernsteinCoefficient>(
    net: &mut [T],
    degrees: [usize; 2],
    direction: usize,
    upper: bool,
) {
    let strides = [1, degrees[0] + 1];
    bernstein::keep_half(net, degrees[direction] + 1, strides[direction], upper);
}

/// What culling and tessellation need to know of a rational Bézier net.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NetBounds {
    pub(crate) center: DVec3,
    /// Half the sides of a box about the centre that holds the net.
    pub(crate) half_size: DVec3,
    /// An even tessellation of n steps strays from the shape by at most this divided by n² (Wang's
    /// bound).
    pub(crate) tessellation_bound: f64,
}

impl NetBounds {
    pub(crate) fn of(net: &[DVec4], degrees: [usize; 2]) -> Self {
        if net.is_empty() {
            return Self::default();
        }
        let (low, high) = bounds_of(net.iter().map(|point| point.truncate() / point.w));
        let center = (low + high) / 2.0;
        let half_size = (high - low) / 2.0;
        let [p, q] = degrees;
        let at = |i: usize, j: usize| net[i + (p + 1) * j];
        // These are the largest second differences of the net: along u, along v, and mixed.
        let mut largest = [DVec4::ZERO; 3];
        let mut note = |slot: usize, difference: DVec4| {
            let centred = difference - (center * difference.w).extend(0.0);
            largest[slot] = largest[slot].max(centred.abs());
        };
        for j in 0..=q {
            for i in 0..=p {
                if i >= 2 {
                    note(0, at(i, j) + at(i - 2, j) - at(i - 1, j) * 2.0);
                }
                if j >= 2 {
                    note(1, at(i, j) + at(i, j - 2) - at(i, j - 1) * 2.0);
                }
                if i >= 1 && j >= 1 {
                    note(2, at(i, j) + at(i - 1, j - 1) - at(i - 1, j) - at(i, j - 1));
                }
            }
        }
        let p = p as f64;
        let q = q as f64;
        let sum = largest[0] * (p * (p - 1.0))
            + largest[1] * (q * (q - 1.0))
            + largest[2] * (2.0 * p * q);
        let (min_weight, max_weight) = min_max(net.iter().map(|point| point.w));
        // Uneven weights make even a straight line run at an uneven speed, which shifts its colours.
        let unevenness = sum.w + (max_weight - min_weight).powi(2) * 4.0 / min_weight;
        let tessellation_bound =
            (sum.truncate().length() + half_size.length() * unevenness) / (8.0 * min_weight);
        Self { center, half_size, tessellation_bound }
    }
}

/// A rational Bézier face or line to draw.
#[derive(Clone, Debug)]
pub(crate) struct PictureCell {
    /// The index in the document of the patch that the cell is a piece of.
    pub(crate) patch: usize,
    /// The side of a volume that the cell lies on.
    pub(crate) side: Option<Side>,
    pub(crate) role: CellRole,
    /// The degree in each direction. The second is 0 for a line.
    pub(crate) degrees: [usize; 2],
    /// Control points (w x, w y, w z, w), the first direction fastest.
    pub(crate) shape: Vec<DVec4>,
    /// The displacement in the same form, with the same weights; empty if there is none.
    pub(crate) displacement: Vec<DVec4>,
    pub(crate) field: Option<Bicubic>,
    /// The cell shows only where this is not negative.
    pub(crate) clip: Option<Box<Bicubic>>,
    /// Whether the start and the end of each direction lie on a knot.
    pub(crate) on_knot: [[bool; 2]; 2],
    /// About how many such cells span an element in each direction.
    pub(crate) per_element: f64,
    pub(crate) bounds: NetBounds,
    pub(crate) displacement_bounds: NetBounds,
}

impl PictureCell {
    pub(crate) fn new(
        role: CellRole,
        degrees: [usize; 2],
        shape: Vec<DVec4>,
        displacement: Vec<DVec4>,
    ) -> Self {
        Self {
            patch: 0,
            side: None,
            role,
            degrees,
            bounds: NetBounds::of(&shape, degrees),
            displacement_bounds: NetBounds::of(&displacement, degrees),
            shape,
            displacement,
            field: None,
            clip: None,
            on_knot: [[false; 2]; 2],
            per_element: 1.0,
        }
    }

    #[cfg(any(feature = "gui", test))]
    pub(crate) fn is_line(&self) -> bool {
        self.degrees[1] == 0
    }

    /// The centre and half the sides of a box round the cell, when it is displaced `deformation`
    /// times and raised by `lift` for each unit of its field.
    pub(crate) fn displayed_bounds(&self, deformation: f64, lift: DVec3) -> (DVec3, DVec3) {
        let field = self.field.as_ref().filter(|_| lift != DVec3::ZERO);
        let (low, high) = field.map_or((0.0, 0.0), Bicubic::value_bounds);
        let shape = self.bounds;
        let motion = self.displacement_bounds;
        (
            shape.center + motion.center * deformation + lift * low.midpoint(high),
            shape.half_size
                + motion.half_size * deformation.abs()
                + lift.abs() * (high - low) / 2.0,
        )
    }

    /// Returns about the fractions of a face's two directions that are `length` long, up to
    /// [`MAX_MARGIN`].
    #[cfg(feature = "gui")]
    pub(crate) fn margin(&self, length: f64) -> DVec2 {
        let last = self.shape.len() - 1;
        let row = self.degrees[0];
        let [a, b, c, d] =
            [0, row, last - row, last].map(|k| self.shape[k].truncate() / self.shape[k].w);
        let sides = DVec2::new(a.distance(b).max(c.distance(d)), a.distance(c).max(b.distance(d)));
        (length / sides).min(DVec2::splat(MAX_MARGIN))
    }

    /// The two halves of a line, or the four quarters of a face.
    #[cfg(any(feature = "gui", test))]
    pub(crate) fn subdivided(&self) -> impl Iterator<Item = Self> + '_ {
        let directions = if self.is_line() { 1 } else { 2 };
        (0..1usize << directions).map(move |corner| {
            let mut part = self.clone();
            for direction in 0..directions {
                let upper = corner >> direction & 1 == 1;
                halve(&mut part.shape, self.degrees, direction, upper);
                halve(&mut part.displacement, self.degrees, direction, upper);
                for values in [part.field.as_mut(), part.clip.as_deref_mut()].into_iter().flatten()
                {
                    *values = values.halved(direction, upper);
                }
                part.on_knot[direction][usize::from(!upper)] = false;
            }
            part.per_element *= 2.0;
            part.bounds = NetBounds::of(&part.shape, self.degrees);
            part.displacement_bounds = NetBounds::of(&part.displacement, self.degrees);
            part
        })
    }

    /// Whether the clip leaves nothing. Such a cell is kept if it is an outline, to show the
    /// undeformed body.
    pub(crate) fn is_clipped_away(&self) -> bool {
        self.clip.as_ref().is_some_and(|clip| clip.value_bounds().1 < 0.0)
    }

    /// The point at `fractions` of the cell.
    pub(super) fn point(&self, fractions: [f64; 2]) -> DVec3 {
        self.in_net(&self.shape, fractions)
    }

    /// The point at `fractions` of the cell, with its displacement scaled by `deformation`.
    pub(crate) fn displaced(&self, fractions: [f64; 2], deformation: f64) -> DVec3 {
        match self.displacement.is_empty() || deformation == 0.0 {
            true => self.point(fractions),
            false => {
                self.point(fractions) + self.in_net(&self.displacement, fractions) * deformation
            }
        }
    }

    fn in_net(&self, net: &[DVec4], fractions: [f64; 2]) -> DVec3 {
        let rows = net.chunks(self.degrees[0] + 1);
        let point = bernstein::evaluate(
            rows.map(|row| bernstein::evaluate(row.iter().copied(), fractions[0])),
            fractions[1],
        );
        point.truncate() / point.w
    }
}
