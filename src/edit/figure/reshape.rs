//! Moving the points of a figure and giving its curves a size. Its corners stay shut, and a
//! rounded corner stays tangent and keeps its radius.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use crate::edit::linear_combination;
use crate::model::figure::{
    FigureDraft, FigureStrokeKind, FigureVertex, Fillet, TANGENCY_TOLERANCE, without_round_off,
};
use crate::text::significant;

use crate::error::{Error, ErrorEvidence, Key, Result};
use crate::model::{Number, Scope};

/// What the size of a curve means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SizeKind {
    Length,
    Radius,
    Diameter,
}

impl SizeKind {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Length => "Length",
            Self::Radius => "Radius",
            Self::Diameter => "Diameter",
        }
    }

    /// Returns the symbol that stands before the value on a drawing.
    pub(crate) fn drawing_prefix(self) -> &'static str {
        match self {
            Self::Length => "",
            Self::Radius => "R ",
            Self::Diameter => "Ø ",
        }
    }
}

pub(in crate::edit) fn radius_too_large(corner: DVec3) -> Error {
    Error::input("the radius does not fit between these edges", "Give a smaller one.")
        .with_evidence(ErrorEvidence::At(corner))
}

impl FigureDraft {
    /// Returns the point where the legs of `fillet` would meet, and the direction of each leg from
    /// there.
    pub(crate) fn apex(&self, fillet: &Fillet) -> (DVec3, [DVec3; 2]) {
        let [a, b] = fillet.legs.map(|[far, near]| (self.at(far) - self.at(near)).normalize());
        let [first, second] = fillet.legs.map(|[_, near]| self.at(near));
        (without_round_off(first + a * (second - first).cross(b).z / a.cross(b).z), [a, b])
    }

    /// Makes each arc tangent to its legs, as they now run.
    fn refit_fillets(&mut self, fillets: &[(usize, Fillet)]) -> Result<()> {
        let apexes: Vec<_> = fillets.iter().map(|(_, fillet)| self.apex(fillet)).collect();
        for (&(stroke, Fillet { legs, radius }), &(corner, [a, b])) in fillets.iter().zip(&apexes) {
            let half = a.angle_between(b) / 2.0;
            let ends = [a, b].map(|along| without_round_off(corner + along * radius / half.tan()));
            let middle = corner + (a + b).normalize() * radius * (1.0 / half.sin() - 1.0);
            if !(middle.is_finite() && radius > 0.0) {
                return Err(radius_too_large(
                    self.to_world(self.at(FigureVertex { stroke, point: 1 })),
                ));
            }
            for (point, to) in [ends[0], middle, ends[1]].into_iter().enumerate() {
                self.strokes[stroke].move_point(point, to);
            }
            for ([_, near], to) in legs.into_iter().zip(ends) {
                self.strokes[near.stroke].move_point(near.point, to);
            }
        }
        for ((_, fillet), &(corner, directions)) in fillets.iter().zip(&apexes) {
            for ([far, near], along) in fillet.legs.into_iter().zip(directions) {
                if (self.at(far) - self.at(near)).dot(along) <= self.tolerance {
                    return Err(radius_too_large(self.to_world(corner)));
                }
            }
        }
        Ok(())
    }

    /// Moves each of `dragged` by its share of `motion`.
    pub(crate) fn shift(&mut self, dragged: &[(FigureVertex, f64)], motion: DVec3) -> Result<()> {
        let before = self.clone();
        let is_dragged = |vertex| dragged.iter().any(|&(other, _)| other == vertex);
        let arcs =
            (0..self.strokes.len()).filter(|&k| self.strokes[k].kind == FigureStrokeKind::Arc);
        let arcs: Vec<usize> =
            arcs.filter(|&stroke| !is_dragged(FigureVertex { stroke, point: 1 })).collect();
        let mut fillets: Vec<(usize, Fillet)> =
            arcs.iter().filter_map(|&stroke| Some((stroke, self.fillet(stroke)?))).collect();
        for &(vertex, share) in dragged {
            for moved in [vertex].into_iter().chain(before.adjoining_end(vertex)) {
                let from = before.at(moved);
                let to = without_round_off(before.at(moved) + motion * share);
                self.strokes[moved.stroke]
                    .move_point(moved.point, DVec3::select(motion.cmpeq(DVec3::ZERO), from, to));
            }
        }
        // An arc whose ends have moved keeps its angle.
        for stroke in arcs {
            let [a, middle, b] =
                [0, 1, 2].map(|point| before.at(FigureVertex { stroke, point }).truncate());
            let [new_a, _, new_b] =
                [0, 1, 2].map(|point| self.at(FigureVertex { stroke, point }).truncate());
            if (a, b) != (new_a, new_b) {
                // As complex numbers, the middle moves by the ratio of the new chord to the old.
                let inverse_chord = DVec2::new(b.x - a.x, a.y - b.y) / a.distance_squared(b);
                let to = new_a + (new_b - new_a).rotate(inverse_chord).rotate(middle - a);
                self.strokes[stroke].move_point(1, without_round_off(to.extend(0.0)));
            }
        }
        fillets.retain(|(_, fillet)| {
            fillet.legs.as_flattened().iter().any(|&vertex| self.at(vertex) != before.at(vertex))
        });
        self.refit_fillets(&fillets)
    }

    pub(crate) fn written_coordinate(
        &self,
        FigureVertex { stroke, point }: FigureVertex,
        axis: usize,
    ) -> Number {
        self.strokes[stroke].written[point].get(axis).cloned().unwrap_or(0.0.into())
    }

    /// Writes one coordinate as it was typed, at both ends that meet there.
    pub(crate) fn set_coordinate(
        &mut self,
        vertex: FigureVertex,
        axis: usize,
        number: Number,
        scope: &Scope,
    ) -> Result<()> {
        let value = scope.value(&number, &Key::default())?;
        let twin = self.adjoining_end(vertex);
        self.shift(&[(vertex, 1.0)], DVec3::AXES[axis] * (value - self.at(vertex)[axis]))?;
        for FigureVertex { stroke, point } in [vertex].into_iter().chain(twin) {
            let figure_stroke = &mut self.strokes[stroke];
            if (figure_stroke.points[point][axis] - value).abs()
                <= self.tolerance.max(1e-12 * value.abs())
            {
                figure_stroke.written[point]
                    .iter_mut()
                    .skip(axis)
                    .take(1)
                    .for_each(|old| *old = number.clone());
            }
        }
        Ok(())
    }

    /// Returns the same as [`Self::size`], but keeps the formula of a circle's radius.
    pub(crate) fn written_size(&self, stroke: usize) -> Option<(SizeKind, Number)> {
        let (size, value) = self.size(stroke)?;
        let figure_stroke = &self.strokes[stroke];
        let circle_diameter = figure_stroke.entry.circle.as_ref().map(|circle| {
            linear_combination([(2.0 * self.radius_scale(figure_stroke), &circle.radius)], 0.0)
        });
        Some((size, circle_diameter.unwrap_or(value.into())))
    }

    /// Returns the size in space of a stroke that has one.
    pub(crate) fn size(&self, stroke: usize) -> Option<(SizeKind, f64)> {
        let figure_stroke = &self.strokes[stroke];
        match (figure_stroke.kind, &figure_stroke.points[..]) {
            (FigureStrokeKind::Circle, _) => Some((
                SizeKind::Diameter,
                2.0 * figure_stroke.radius * self.radius_scale(figure_stroke),
            )),
            _ if self.surface.is_some() => None,
            (FigureStrokeKind::Line, &[start, end]) => {
                Some((SizeKind::Length, start.distance(end)))
            }
            _ => figure_stroke.arc_geometry().map(|arc| (SizeKind::Radius, arc.radius)),
        }
    }

    pub(crate) fn resize(&mut self, stroke: usize, size: f64) -> Result<()> {
        let Some((kind, old)) = self.size(stroke) else { return Ok(()) };
        if !(size > 0.0 && size.is_finite()) {
            let cause = format!("the {} must be above zero", kind.label().to_lowercase());
            return Err(Error::input(cause, "Give a larger one."));
        }
        match (kind, self.fillet(stroke)) {
            (SizeKind::Diameter, _) => {
                let radius = size / 2.0 / self.radius_scale(&self.strokes[stroke]);
                self.strokes[stroke].set_radius(radius);
                Ok(())
            }
            (SizeKind::Radius, Some(fillet)) => {
                self.refit_fillets(&[(stroke, Fillet { radius: size, ..fillet })])
            }
            (SizeKind::Radius, None) => self.set_arc_radius(stroke, size),
            (SizeKind::Length, _) => {
                let (dragged, along) = self.free_end(stroke);
                let dragged: Vec<_> = dragged.into_iter().map(|vertex| (vertex, 1.0)).collect();
                self.shift(&dragged, along * (size - old))
            }
        }
    }

    /// Gives an arc another radius between the same ends.
    fn set_arc_radius(&mut self, stroke: usize, radius: f64) -> Result<()> {
        let [start, middle, end] = [0, 1, 2].map(|point| self.at(FigureVertex { stroke, point }));
        let foot = start.midpoint(end);
        let half = start.distance(end) / 2.0;
        if radius < half * (1.0 - 1e-12) {
            let cure = format!("Give {} or more.", significant(half, 6));
            return Err(Error::input("that radius cannot span the ends", cure));
        }
        let side = (middle - foot).reject_from(end - start).normalize();
        let is_major = self.strokes[stroke]
            .arc_geometry()
            .is_some_and(|arc| arc.sweep.abs() > PI + TANGENCY_TOLERANCE);
        let depth = (radius * radius - half * half).max(0.0).sqrt();
        let rise = if is_major { radius + depth } else { radius - depth };
        self.strokes[stroke].move_point(1, without_round_off(foot + side * rise));
        Ok(())
    }

    /// Returns the points that move when a line gets longer, and their direction. They are its end
    /// that is further right or up, and the curve there if that crosses it squarely. A crack grows
    /// at its last point.
    fn free_end(&self, stroke: usize) -> (Vec<FigureVertex>, DVec3) {
        let run = (self.at(FigureVertex { stroke, point: 1 })
            - self.at(FigureVertex { stroke, point: 0 }))
        .normalize();
        let is_last = self.adjoining_end(FigureVertex { stroke, point: 1 }).is_none()
            || run[run.abs().max_position()] > 0.0;
        let end = FigureVertex { stroke, point: usize::from(is_last) };
        let along = if is_last { run } else { -run };
        let Some(next) = self.adjoining_end(end) else { return (vec![end], along) };
        let with = match (self.fillet(next.stroke), self.strokes[next.stroke].kind) {
            (Some(fillet), _) => fillet.legs[usize::from(next.point == 0)].to_vec(),
            (_, FigureStrokeKind::Line) => {
                let across = (self.at(self.inner_neighbour(next)) - self.at(next)).normalize();
                (across.dot(along).abs() < TANGENCY_TOLERANCE)
                    .then(|| self.inner_neighbour(next))
                    .into_iter()
                    .collect()
            }
            _ => (0..self.strokes[next.stroke].points.len())
                .map(|point| FigureVertex { stroke: next.stroke, point })
                .collect(),
        };
        ([vec![end], with].concat(), along)
    }

    /// Does the same as [`Self::resize`], for a size as it was typed. In the points that the size
    /// moves, the typed size replaces the formulas that gave the size before.
    pub(crate) fn set_typed_size(
        &mut self,
        stroke: usize,
        size: &Number,
        scope: &Scope,
    ) -> Result<()> {
        let value = scope.value(size, &Key::default())?;
        self.resize(stroke, value)?;

        let stretch = self.radius_scale(&self.strokes[stroke]);
        if let Some(circle) = &mut self.strokes[stroke].entry.circle {
            circle.radius = linear_combination([(0.5 / stretch, size)], 0.0);
            return Ok(());
        }
        let resized = self.strokes[stroke].clone();
        // A copy at three quarters of the size gives the rate at which each point moves with it.
        let mut smaller = self.clone();
        let is_linear = resized.kind == FigureStrokeKind::Line || self.fillet(stroke).is_some();
        let Some([first, last]) = resized.ends().filter(|_| is_linear) else { return Ok(()) };
        let is_plain = matches!(size, Number::Value(_)) && !self.has_formula();
        if is_plain || smaller.resize(stroke, 0.75 * value).is_err() {
            return Ok(());
        }
        // The size that the points' formulas now give is subtracted, and the typed one is added.
        let chord = resized.points[last] - resized.points[first];
        let factors = chord * value / chord.length_squared();
        let spelled = |axis: usize| {
            [
                (-factors[axis], &resized.written[last][axis]),
                (factors[axis], &resized.written[first][axis]),
            ]
        };
        let change =
            linear_combination([(1.0, size)].into_iter().chain((0..2).flat_map(spelled)), 0.0);
        for (new, small) in self.strokes.iter_mut().zip(&smaller.strokes) {
            for (point, numbers) in new.written.iter_mut().enumerate() {
                let slopes = (new.points[point] - small.points[point]) / (0.25 * value);
                for axis in (0..2).filter(|&axis| slopes[axis].abs() > 1e-9) {
                    let parts = [(1.0, &numbers[axis]), (without_round_off(slopes)[axis], &change)];
                    numbers[axis] = linear_combination(parts, 0.0);
                }
            }
        }
        Ok(())
    }
}
