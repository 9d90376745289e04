//! Rounding the corners of a figure, and adding and removing them.

use glam::{DMat2, DVec2, DVec3};

use super::reshape::radius_too_large;
use crate::error::{Error, Key, Result};
use crate::geometry::ProfileSegment;
use crate::model::figure::{
    FigureDraft, FigureStroke, FigureStrokeKind, FigureVertex, TANGENCY_TOLERANCE,
    without_round_off,
};
use crate::model::{CurveEntry, Design, Document, Number, Scope};
use crate::spline::KnotTransfer;

/// The number of Newton steps that find the centre of a fillet.
const NEWTON_STEPS: usize = 40;

/// A corner that can be rounded, in the coordinates of its figure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FigureCorner {
    pub(crate) vertex: FigureVertex,
    pub(crate) point: DVec3,
    /// The unit directions along the two edges, away from the corner.
    pub(crate) legs: [DVec3; 2],
}

/// Returns the radius of the fillet that passes through the point at `offset` from a corner with
/// the unit directions `legs`.
pub(crate) fn fillet_radius_through(legs: [DVec3; 2], offset: DVec3) -> f64 {
    let [a, b] = legs;
    offset.dot((a + b).normalize()) / (1.0 / (a.angle_between(b) / 2.0).sin() - 1.0)
}

pub(in crate::edit) fn check_fillet_radius(radius: f64) -> Result<()> {
    match radius > 0.0 && radius.is_finite() {
        true => Ok(()),
        false => Err(Error::input("the radius must be above zero", "Give a larger one.")),
    }
}

/// One of the two curves that meet at a corner.
pub(in crate::edit) struct CornerLeg {
    pub(in crate::edit) segment: ProfileSegment,
    /// The fraction of the curve, 0 or 1, at which the corner is.
    pub(in crate::edit) start: f64,
}

impl FigureDraft {
    /// Returns the curve that ends at `end`.
    fn leg(&self, end: FigureVertex) -> Option<CornerLeg> {
        let stroke = &self.strokes[end.stroke];
        let fraction = f64::from(end.point > 0);
        Some(match (stroke.kind, &stroke.points[..]) {
            (FigureStrokeKind::Line, _) => {
                let ends =
                    [end, self.inner_neighbour(end)].map(|vertex| self.at(vertex).truncate());
                CornerLeg { segment: ProfileSegment::Line(ends), start: 0.0 }
            }
            (FigureStrokeKind::Arc, &[a, b, c]) => {
                let segment = ProfileSegment::arc_through([a, b, c].map(DVec3::truncate)).ok()?;
                CornerLeg { segment, start: fraction }
            }
            _ => CornerLeg { segment: ProfileSegment::Spline(stroke.curve()?), start: fraction },
        })
    }

    /// Returns the corner at `vertex`, or `None` where the figure runs on smoothly or ends.
    pub(crate) fn corner(&self, vertex: FigureVertex) -> Option<FigureCorner> {
        let stroke = &self.strokes[vertex.stroke];
        let point = self.at(vertex);
        let away = |end: FigureVertex| {
            let CornerLeg { segment, start } = self.leg(end)?;
            Some(segment.at(start).tangent.extend(0.0) * (1.0 - 2.0 * start))
        };
        let legs = match stroke.ends()?.contains(&vertex.point) {
            true => [away(vertex)?, away(self.adjoining_end(vertex)?)?],
            false if stroke.kind == FigureStrokeKind::Line => [vertex.point - 1, vertex.point + 1]
                .map(|neighbour| (stroke.points[neighbour] - point).normalize()),
            false => return None,
        };
        (legs[0].cross(legs[1]).length() > TANGENCY_TOLERANCE).then_some(FigureCorner {
            vertex,
            point,
            legs,
        })
    }

    /// Splits a polyline into two strokes at one of its inner points.
    fn split_line(&mut self, FigureVertex { stroke, point }: FigureVertex) {
        let mut second = self.strokes[stroke].clone();
        second.points.drain(..point);
        second.written.drain(..point);
        self.strokes[stroke].points.truncate(point + 1);
        self.strokes[stroke].written.truncate(point + 1);
        self.strokes.insert(stroke + 1, second);
    }

    /// Puts an arc of `radius` in place of the corner at `vertex`, and returns its stroke.
    fn insert_fillet(&mut self, vertex: FigureVertex, radius: f64, scope: &Scope) -> Result<usize> {
        let no_corner = || Error::input("there is no corner here", "Click where two edges meet.");
        let corner = self.corner(vertex).ok_or_else(no_corner)?;
        check_fillet_radius(radius)?;
        if self.strokes[vertex.stroke].ends().is_some_and(|ends| !ends.contains(&vertex.point)) {
            self.split_line(vertex);
        }
        let twin = self.adjoining_end(vertex).ok_or_else(no_corner)?;
        let ends = if vertex.point == 0 { [twin, vertex] } else { [vertex, twin] };
        let legs =
            [self.leg(ends[0]).ok_or_else(no_corner)?, self.leg(ends[1]).ok_or_else(no_corner)?];
        let (center, fractions) = tangent_circle(&legs, radius)
            .ok_or_else(|| radius_too_large(self.to_world(corner.point)))?;
        let feet =
            [0, 1].map(|k| without_round_off(legs[k].segment.at(fractions[k]).point.extend(0.0)));
        let middle = center + (feet[0].midpoint(feet[1]) - center).normalize() * radius;
        // The arc's points start as copies of the corner, so that they keep its formulas.
        let mut arc = FigureStroke::of(&CurveEntry::of_arc([corner.point; 3]), scope)?;
        arc.written = vec![self.strokes[vertex.stroke].written[vertex.point].clone(); 3];
        for (point, to) in [feet[0], middle, feet[1]].into_iter().enumerate() {
            arc.move_point(point, to);
        }
        for (k, FigureVertex { stroke, point }) in ends.into_iter().enumerate() {
            let CornerLeg { segment, start } = &legs[k];
            let leg_stroke = &mut self.strokes[stroke];
            match segment {
                ProfileSegment::Line(_) => {}
                ProfileSegment::Arc { .. } => leg_stroke.move_point(
                    1,
                    segment.at(fractions[k].midpoint(1.0 - start)).point.extend(0.0),
                ),
                ProfileSegment::Spline(whole) => {
                    let curve = leg_stroke.curve().ok_or_else(no_corner)?;
                    let cut = whole.axes()[0].at_fraction(fractions[k]);
                    let axis = &curve.axes()[0];
                    let (low, high) = curve.axes()[0].domain();
                    let kept = if point == 0 { (cut, high) } else { (low, cut) };
                    let (from, to) = kept;
                    let shorter =
                        curve.transferred(0, &KnotTransfer::restriction(axis, from, to, &[])?)?;
                    leg_stroke.replace(CurveEntry::of_spline(&shorter), scope)?;
                }
            }
            leg_stroke
                .move_point(if point == 0 { 0 } else { leg_stroke.points.len() - 1 }, feet[k]);
        }
        // The curves of a loop may run either way.
        let [a, b] = ends.map(|end| end.stroke);
        let follows = ends[0].point > 0 && b == (a + 1) % self.strokes.len();
        let place = match a.abs_diff(b) {
            _ if follows => a + 1,
            1 => a.max(b),
            _ => self.strokes.len(),
        };
        self.strokes.insert(place, arc);
        Ok(place)
    }

    /// Adds a corner at `point` to the line that starts at `before`, and returns it. In a loop the
    /// line becomes two.
    pub(crate) fn add_corner(&mut self, before: FigureVertex, point: DVec3) -> FigureVertex {
        let line = &mut self.strokes[before.stroke];
        let added = before.point + 1;
        let is_single = line.points.len() == 2;
        line.points.insert(added, point);
        line.written.insert(added, crate::edit::coordinates(point));
        if is_single && self.figure.is_loop() {
            self.split_line(FigureVertex { stroke: before.stroke, point: added });
        }
        FigureVertex { stroke: before.stroke, point: added }
    }

    /// Takes the corner at `vertex` out from between two straight lines.
    pub(crate) fn remove_corner(&mut self, vertex: FigureVertex) -> Result<()> {
        let is_line = |end: FigureVertex| self.strokes[end.stroke].kind == FigureStrokeKind::Line;
        let twin = self.adjoining_end(vertex);
        if !is_line(vertex) || !twin.is_none_or(is_line) {
            return Err(Error::input(
                "only a corner between straight lines can be deleted",
                "Drag this point instead.",
            ));
        }
        let Some(twin) = twin else {
            self.strokes[vertex.stroke].points.remove(vertex.point);
            self.strokes[vertex.stroke].written.remove(vertex.point);
            return Ok(());
        };
        let [kept, lost] = if vertex.point == 0 { [twin, vertex] } else { [vertex, twin] };
        let far = self.inner_neighbour(lost);
        let other = self.strokes[lost.stroke].clone();
        self.strokes[kept.stroke].points[kept.point] = other.points[far.point];
        self.strokes[kept.stroke].written[kept.point] = other.written[far.point].clone();
        if other.points.len() > 2 {
            self.strokes[lost.stroke].points.remove(lost.point);
            self.strokes[lost.stroke].written.remove(lost.point);
        } else {
            self.strokes[kept.stroke].original_edges.extend(other.original_edges);
            self.strokes.remove(lost.stroke);
        }
        Ok(())
    }

    /// Removes a fillet, so that its legs meet in a sharp corner again.
    pub(crate) fn remove_fillet(&mut self, stroke: usize) {
        let Some(fillet) = self.fillet(stroke) else { return };
        let (corner, _) = self.apex(&fillet);
        fillet
            .legs
            .iter()
            .for_each(|&[_, near]| self.strokes[near.stroke].move_point(near.point, corner));
        self.strokes.remove(stroke);
    }
}

/// Rounds the corner `vertex` of `draft`. A radius that is a formula is written into the arc.
pub(crate) fn round_corner(
    document: &mut Document,
    design: &Design,
    draft: &FigureDraft,
    vertex: FigureVertex,
    radius: &Number,
) -> Result<()> {
    let mut draft = draft.clone();
    let scope = &design.scope;
    let arc = draft.insert_fillet(vertex, scope.value(radius, &Key::default())?, scope)?;
    if draft.fillet(arc).is_some() && matches!(radius, Number::Formula(_)) {
        draft.set_typed_size(arc, radius, scope)?;
    }
    draft.apply(document, design)
}

/// Returns the centre of the circle of `radius` that lies between two curves and touches both, and
/// the fractions of the curves at which it does. It applies Newton's method to the two offset
/// curves, starting from their common end.
pub(in crate::edit) fn tangent_circle(
    legs: &[CornerLeg; 2],
    radius: f64,
) -> Option<(DVec3, [f64; 2])> {
    let away = legs
        .each_ref()
        .map(|CornerLeg { segment, start }| segment.at(*start).tangent * (1.0 - 2.0 * start));
    let offset = |k: usize, fraction: f64| {
        let CornerLeg { segment, start } = &legs[k];
        let foot = segment.at(fraction);
        let side = segment.at(*start).tangent.perp_dot(away[1 - k]);
        foot.point + foot.tangent.perp() * radius.copysign(side)
    };
    let mut at = DVec2::new(legs[0].start, legs[1].start);
    for _ in 0..NEWTON_STEPS {
        let gap = offset(0, at.x) - offset(1, at.y);
        let slope = |k: usize| {
            let step = if at[k] < 0.5 { 1e-6 } else { -1e-6 };
            (offset(k, at[k] + step) - offset(k, at[k])) / step
        };
        let next = at - DMat2::from_cols(slope(0), -slope(1)).inverse() * gap;
        at = Some(next).filter(|next| next.is_finite())?.clamp(DVec2::ZERO, DVec2::ONE);
    }
    let touches = offset(0, at.x).distance(offset(1, at.y)) < 1e-8 * radius;
    let leaves_some = (0..2).all(|k| (at[k] - legs[k].start).abs() < 1.0 - 1e-6);
    (touches && leaves_some).then(|| (offset(0, at.x).extend(0.0), at.to_array()))
}
