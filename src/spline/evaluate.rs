//! Evaluates the points, derivatives and rational basis functions of a patch (Piegl and Tiller, The
//! NURBS Book, chapter 4).
//!
//! ```text
//! A = Σ N_i w_i P_i,    W = Σ N_i w_i,    x = A / W
//! ```
//!
//! N_i are the B-splines, P_i the control points and w_i their weights. The homogeneous map (A, W)
//! is piecewise polynomial; the derivatives of x follow from Leibniz's rule on A = W x.

use glam::{DVec3, DVec4};
use smallvec::{SmallVec, smallvec};

use super::{MAX_DEGREE, Param, ParamBox, Patch, SpanValues, flat_index, grid_indices};
use crate::math::bernstein::binomial;

/// A point of a patch with its first derivatives; those of absent directions are zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TangentFrame {
    pub(crate) point: DVec3,
    pub(crate) tangents: [DVec3; 3],
}

impl TangentFrame {
    /// The length, area or volume that a unit of parameter covers in the free directions of
    /// `within`.
    pub(crate) fn measure(&self, within: &ParamBox) -> f64 {
        let mut free = within.free_directions().map(|d| self.tangents[d]);
        match (free.next(), free.next(), free.next()) {
            (Some(a), Some(b), Some(c)) => a.cross(b).dot(c).abs(),
            (Some(a), Some(b), None) => a.cross(b).length(),
            (Some(a), None, _) => a.length(),
            (None, ..) => 1.0,
        }
    }
}

impl Patch {
    pub(crate) fn point(&self, param: Param) -> DVec3 {
        self.point_in(self.spans_at(param), param)
    }

    /// Returns the point at `fraction` of the way through the domain, in every direction.
    pub(crate) fn point_at_fraction(&self, fraction: f64) -> DVec3 {
        self.point(self.domain().at([fraction; 3]))
    }

    /// Evaluates the point in the element with knot spans `spans`. The choice of element matters at
    /// a discontinuity.
    pub(crate) fn point_in(&self, spans: [usize; 3], param: Param) -> DVec3 {
        let tables = self.basis_tables::<1>(spans, param);
        let (origin, value) = self.weighted_sum(spans, tables.each_ref().map(|table| &table[0]));
        origin + value.truncate() / value.w
    }

    /// The denominator W of the element with knot spans `spans`.
    pub(crate) fn weight_in(&self, spans: [usize; 3], param: Param) -> f64 {
        let tables = self.basis_tables::<1>(spans, param);
        let (_, value) = self.weighted_sum(spans, tables.each_ref().map(|table| &table[0]));
        value.w
    }

    pub(crate) fn frame(&self, param: Param) -> TangentFrame {
        self.frame_in(self.spans_at(param), param)
    }

    /// Evaluates the point and tangents in the element with knot spans `spans`. The choice of
    /// element matters at a kink.
    pub(crate) fn frame_in(&self, spans: [usize; 3], param: Param) -> TangentFrame {
        let [along_u, along_v, along_w] = &self.basis_tables::<2>(spans, param);
        let size = self.size();
        let degrees = self.degrees();
        let first = flat_index(size, [0, 1, 2].map(|d| spans[d] - degrees[d]));
        let origin = self.points()[first];
        let mut value = DVec4::ZERO;
        let mut slopes = [DVec4::ZERO; 3];
        for k in 0..=degrees[2] {
            for j in 0..=degrees[1] {
                let row = first + flat_index(size, [0, j, k]);
                let mut sum = DVec4::ZERO;
                let mut slope = DVec4::ZERO;
                for i in 0..=degrees[0] {
                    let point = self.homogeneous_from(origin, row + i);
                    sum += point * along_u[0][i];
                    slope += point * along_u[1][i];
                }
                let across = along_v[0][j] * along_w[0][k];
                value += sum * across;
                slopes[0] += slope * across;
                slopes[1] += sum * (along_v[1][j] * along_w[0][k]);
                slopes[2] += sum * (along_v[0][j] * along_w[1][k]);
            }
        }
        let point = value.truncate() / value.w;
        let tangents = slopes.map(|slope| (slope.truncate() - point * slope.w) / value.w);
        TangentFrame { point: origin + point, tangents }
    }

    /// The mixed derivative with `orders` in u, v and w. Any order is allowed.
    pub(crate) fn derivative(&self, param: Param, orders: [usize; 3]) -> DVec3 {
        let spans = self.spans_at(param);
        let tables: [SmallVec<[SpanValues; 3]>; 3] = std::array::from_fn(|d| {
            let mut table = smallvec![[0.0; MAX_DEGREE + 1]; orders[d] + 1];
            self.fill_table(d, spans[d], param[d], &mut table);
            table
        });
        let size = orders.map(|order| order + 1);
        let mut weights = SmallVec::<[f64; 9]>::new();
        let mut derivatives = SmallVec::<[DVec3; 9]>::new();
        let mut offset = DVec3::ZERO;
        for order in grid_indices(size) {
            let (origin, value) = self.weighted_sum(spans, [0, 1, 2].map(|d| &tables[d][order[d]]));
            weights.push(value.w);
            let mut rest = value.truncate();
            for part in grid_indices(order.map(|k| k + 1)).skip(1) {
                let factor: f64 = (0..3).map(|d| binomial(order[d], part[d])).product();
                let other = [0, 1, 2].map(|d| order[d] - part[d]);
                rest -= derivatives[flat_index(size, other)]
                    * (factor * weights[flat_index(size, part)]);
            }
            derivatives.push(rest / weights[0]);
            offset = if order == [0; 3] { origin } else { DVec3::ZERO };
        }
        offset + derivatives[derivatives.len() - 1]
    }

    /// The control points that act at `param`, each with the value of its rational function.
    pub(crate) fn basis(&self, param: Param) -> Vec<(usize, f64)> {
        let spans = self.spans_at(param);
        let tables = self.basis_tables::<1>(spans, param);
        let locals = grid_indices(self.degrees().map(|degree| degree + 1));
        let product = |[i, j, k]: [usize; 3]| tables[0][0][i] * tables[1][0][j] * tables[2][0][k];
        let mut basis: Vec<(usize, f64)> = self
            .element_points(spans)
            .zip(locals)
            .map(|(point, local)| (point, product(local) * self.weights()[point]))
            .collect();
        let total: f64 = basis.iter().map(|&(_, value)| value).sum();
        basis.iter_mut().for_each(|(_, value)| *value /= total);
        basis
    }

    /// Returns, for each direction, the B-spline functions' derivatives of the orders below
    /// `ORDERS`.
    pub(super) fn basis_tables<const ORDERS: usize>(
        &self,
        spans: [usize; 3],
        param: Param,
    ) -> [[SpanValues; ORDERS]; 3] {
        let mut tables = [[[0.0; MAX_DEGREE + 1]; ORDERS]; 3];
        for d in 0..3 {
            self.fill_table(d, spans[d], param[d], &mut tables[d]);
        }
        tables
    }

    /// Fills `table`, which must start as zeros, with the functions of one direction and their
    /// derivatives. A direction that the patch lacks has one constant function.
    fn fill_table(&self, direction: usize, span: usize, t: f64, table: &mut [SpanValues]) {
        match self.axes().get(direction) {
            Some(axis) => axis.evaluate(span, t, table),
            None => table[0][0] = 1.0,
        }
    }

    /// A control point as (w x, w y, w z, w), measured from `origin`.
    #[inline]
    pub(super) fn homogeneous_from(&self, origin: DVec3, point: usize) -> DVec4 {
        (self.points()[point] - origin).extend(1.0) * self.weights()[point]
    }

    /// Returns an origin, and the element's homogeneous points relative to it summed with
    /// `factors`. The origin is one of those points, so that a model far from (0, 0, 0) keeps its
    /// digits.
    fn weighted_sum(&self, spans: [usize; 3], factors: [&SpanValues; 3]) -> (DVec3, DVec4) {
        let size = self.size();
        let degrees = self.degrees();
        let first = flat_index(size, [0, 1, 2].map(|d| spans[d] - degrees[d]));
        let origin = self.points()[first];
        let mut sum = DVec4::ZERO;
        for k in 0..=degrees[2] {
            for j in 0..=degrees[1] {
                let row = first + flat_index(size, [0, j, k]);
                let across = factors[1][j] * factors[2][k];
                for i in 0..=degrees[0] {
                    sum += self.homogeneous_from(origin, row + i) * (across * factors[0][i]);
                }
            }
        }
        (origin, sum)
    }
}
