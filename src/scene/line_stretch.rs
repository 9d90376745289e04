//! Cuts a line in space to the viewport, and where it passes behind the body.

use glam::{DVec2, DVec3};

use super::Camera;
use super::overlay::{clip_segment, nearest_on_segment};
use super::picture::Occluder;

/// A line is kept this many screen points beyond the viewport, so that its cut ends do not show.
const VIEW_MARGIN: f64 = 10.0;
/// The number of halvings by which the point where a line disappears is found.
const BISECTIONS: usize = 4;

/// A connected part of a line in space that lies within the viewport.
pub(super) struct LineStretch {
    pub(super) points: Vec<DVec3>,
    /// The distance on the screen along the line to each point.
    distances: Vec<f64>,
}

impl LineStretch {
    pub(super) fn in_view(line: &[DVec3], camera: &Camera) -> Vec<Self> {
        let margin = DVec2::splat(VIEW_MARGIN);
        let mut stretches: Vec<Self> = Vec::new();
        for &[from, to] in line.array_windows() {
            let [a, b] = [from, to].map(|end| camera.project(end));
            let Some(seen) = clip_segment(a, b, -margin, camera.size + margin) else { continue };
            let in_space = |at: DVec2| from.lerp(to, nearest_on_segment(a, b, at).0);
            let continues = stretches.last().is_some_and(|it| it.points.last() == Some(&from));
            if !continues {
                stretches.push(Self { points: vec![in_space(seen[0])], distances: vec![0.0] });
            }
            if let Some(stretch) = stretches.last_mut() {
                let is_cut = !camera.is_in_viewport(b, VIEW_MARGIN);
                stretch.points.push(if is_cut { in_space(seen[1]) } else { to });
                stretch.distances.push(stretch.length() + seen[0].distance(seen[1]));
            }
        }
        stretches
    }

    pub(super) fn length(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }

    fn at(&self, distance: f64) -> DVec3 {
        let next = self.distances.partition_point(|&it| it < distance);
        let next = next.clamp(1, self.points.len() - 1);
        let [from, to] = [next - 1, next].map(|index| self.distances[index]);
        self.points[next - 1].lerp(self.points[next], (distance - from) / (to - from).max(1e-300))
    }

    /// Cuts the line where it passes behind the body. Each part comes with whether it is hidden.
    pub(super) fn split(&self, occluder: &Occluder<'_>, step: f64) -> Vec<(Vec<DVec3>, bool)> {
        let count = (self.length() / step).ceil().max(1.0);
        let step = self.length() / count;
        let is_hidden = |distance: f64| occluder.blocks(self.at(distance));
        let between = |from: f64, to: f64| {
            let points = self.points.iter().zip(&self.distances);
            let inner = points.filter(|&(_, &at)| from < at && at < to).map(|(&point, _)| point);
            [self.at(from)].into_iter().chain(inner).chain([self.at(to)]).collect()
        };
        let mut parts = Vec::new();
        let mut start = 0.0;
        let mut was_hidden = is_hidden(0.5 * step);
        for distance in (1..count as usize).map(|k| (k as f64 + 0.5) * step) {
            if is_hidden(distance) == was_hidden {
                continue;
            }
            let mut cut = distance - 0.5 * step;
            for halving in 0..BISECTIONS {
                let shift = step / (4 << halving) as f64;
                cut += if is_hidden(cut) == was_hidden { shift } else { -shift };
            }
            parts.push((between(start, cut), was_hidden));
            start = cut;
            was_hidden = !was_hidden;
        }
        parts.push((between(start, self.length()), was_hidden));
        parts
    }
}
