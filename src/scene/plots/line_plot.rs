//! Results along a path, for line plots and for the diagrams of bars and beams.

use glam::{DVec2, DVec3};

use crate::model::Place;
use crate::physics::Field;
use crate::post;
use crate::post::{PointResult, RoundOffLimits, SolutionSampler};
use crate::solve::Solution;
use crate::spline::{Patch, PointProjector, model_size};

/// The approximate number of samples in a plot.
const SAMPLE_COUNT: usize = 400;
/// A point counts as on the body if it is within this share of the model's size of it.
const ON_BODY: f64 = 1e-7;

/// Where the line plot runs.
#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window uses some parts"))]
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PlotPath {
    Edge(Place),
    Line(DVec3, DVec3),
}

pub(crate) struct LineSample {
    /// The distance from the start of the path; for diagrams, x.
    pub(crate) along: f64,
    pub(crate) point: DVec3,
    /// One value for each field of the plot.
    pub(crate) values: Vec<SampledValue>,
}

#[derive(Clone, Copy)]
pub(crate) struct SampledValue {
    pub(crate) computed: f64,
    /// The value that `[exact]` gives.
    pub(crate) exact: Option<f64>,
}

pub(crate) struct LinePlot {
    pub(crate) fields: Vec<Field>,
    /// The unbroken parts of the path: a line may cross a hole.
    pub(crate) runs: Vec<Vec<LineSample>>,
}

struct LineSampler<'a> {
    solution: &'a Solution,
    sampler: SolutionSampler<'a>,
    fields: Vec<Field>,
    round_off: RoundOffLimits,
}

impl LinePlot {
    /// Samples `field` along `path`. Returns `None` if the path misses the body.
    pub(crate) fn along(
        path: &PlotPath,
        solution: &Solution,
        state: usize,
        field: Field,
    ) -> Option<Self> {
        let mut sampler = LineSampler::new(solution, state, vec![field]);
        let runs = match path {
            PlotPath::Line(from, to) => sampler.line(*from, *to),
            PlotPath::Edge(place) if let Some(edge) = place.edge => {
                vec![sampler.trim_edge(place.patch, edge)?]
            }
            PlotPath::Edge(place) => {
                let (_, patch) = solution.patches().find(|(index, _)| *index == place.patch)?;
                vec![sampler.edge(place, patch)?]
            }
        };
        (!runs.is_empty()).then_some(Self { fields: sampler.fields, runs })
    }

    /// Samples the diagrams of a bar or a beam. Returns `None` unless the body is made of curves.
    pub(crate) fn diagrams(solution: &Solution, state: usize) -> Option<Self> {
        let mut fields = solution.physics.description().diagram_fields.to_vec();
        let available = Field::available(solution);
        fields.retain(|field| available.contains(field));
        let mut sampler = LineSampler::new(solution, state, fields);
        let run = |(index, patch)| {
            let mut run =
                sampler.edge(&Place { patch: index, sides: Vec::new(), edge: None }, patch)?;
            run.iter_mut().for_each(|sample| sample.along = sample.point.x);
            Some(run)
        };
        let runs = solution.patches().map(run).collect::<Option<_>>()?;
        Some(Self { fields: sampler.fields, runs })
    }
}

impl<'a> LineSampler<'a> {
    fn new(solution: &'a Solution, state: usize, fields: Vec<Field>) -> Self {
        let round_off = RoundOffLimits::new(solution, state);
        Self { solution, sampler: SolutionSampler::new(solution, state), fields, round_off }
    }

    fn sample_at(&self, along: f64, reading: &PointResult) -> LineSample {
        let value = |&field: &Field| {
            let is_static = self.solution.study.is_linear_static();
            let exact = is_static.then(|| post::exact_value(self.solution, field, reading.point));
            let exact = exact.flatten().filter(|exact| exact.is_finite());
            SampledValue { computed: self.round_off.read(reading, field), exact }
        };
        LineSample { along, point: reading.point, values: self.fields.iter().map(value).collect() }
    }

    /// Samples an edge element by element, so that a jump at a knot is drawn as one.
    fn edge(&mut self, place: &Place, patch: &Patch) -> Option<Vec<LineSample>> {
        if place.sides.iter().any(|side| side.direction >= patch.dimension()) {
            return None;
        }
        let part = place.sides.iter().fold(patch.domain(), |part, &side| part.side(side));
        let [direction] = part.free_directions().collect::<Vec<_>>()[..] else { return None };
        let axis = &patch.axes()[direction];
        let mut param = part.center();
        let spans = patch.spans_at(param);
        let mut element =
            patch.per_axis(0, |d, axis| axis.spans().take_while(|&span| span < spans[d]).count());
        let steps = SAMPLE_COUNT.div_ceil(axis.spans().count());
        let mut run: Vec<LineSample> = Vec::new();
        for (index, span) in axis.spans().enumerate() {
            let (low, high) = axis.span_interval(span);
            element[direction] = index;
            for step in 0..=steps {
                param[direction] = (low + (high - low) * step as f64 / steps as f64).min(high);
                let reading = self.sampler.in_element(place.patch, element, param);
                let along = run.last().map(|last| last.along + last.point.distance(reading.point));
                run.push(self.sample_at(along.unwrap_or(0.0), &reading));
            }
        }
        Some(run)
    }

    fn trim_edge(&mut self, patch: usize, edge: usize) -> Option<Vec<LineSample>> {
        let solution = self.solution;
        let (_, shape) = solution.patches().find(|&(index, _)| index == patch)?;
        let edge = solution.mesh.model.geometry.trims[patch].as_ref()?.edges.get(edge)?;
        let mut run: Vec<LineSample> = Vec::new();
        for t in edge.curve.domain().lattice([SAMPLE_COUNT + 1; 3]) {
            let reading = self.sampler.at(patch, shape.domain().clamp(edge.param(t[0])));
            let along = run.last().map(|last| last.along + last.point.distance(reading.point));
            run.push(self.sample_at(along.unwrap_or(0.0), &reading));
        }
        Some(run)
    }

    /// Samples a straight line. Where it passes over a curved surface, it is read at its projection
    /// onto the surface.
    fn line(&mut self, from: DVec3, to: DVec3) -> Vec<Vec<LineSample>> {
        let solution = self.solution;
        let tolerance = ON_BODY * model_size(solution.patches().map(|(_, patch)| patch));
        let projector = |(index, patch): (usize, &'a Patch)| {
            (index, patch, PointProjector::new(patch, patch.domain()))
        };
        let projectors: Vec<_> = solution.patches().map(projector).collect();
        let mut runs = vec![Vec::new()];
        for fraction in (0..=SAMPLE_COUNT).map(|step| step as f64 / SAMPLE_COUNT as f64) {
            let target = from.lerp(to, fraction);
            let hits = projectors.iter().filter_map(|(index, patch, projector)| {
                let found = projector.closest(target);
                let is_inside = patch.axes().iter().zip(found.param).all(|(axis, t)| {
                    axis.at_fraction(ON_BODY) < t && t < axis.at_fraction(1.0 - ON_BODY)
                });
                let is_kept =
                    solution.mesh.model.geometry.trims[*index].as_ref().is_none_or(|trim| {
                        let at = DVec2::from_slice(&found.param);
                        let (edge, t) = trim.nearest(at);
                        trim.contains(at)
                            || patch.point(trim.edges[edge].param(t)).distance(found.point)
                                <= tolerance
                    });
                ((found.distance <= tolerance || is_inside) && is_kept).then_some((*index, found))
            });
            match (hits.min_by(|(_, a), (_, b)| a.distance.total_cmp(&b.distance)), runs.last_mut())
            {
                (Some((index, found)), Some(run)) => {
                    let reading = self.sampler.at(index, found.param);
                    run.push(self.sample_at(fraction * from.distance(to), &reading));
                }
                _ => runs.push(Vec::new()),
            }
        }
        runs.retain(|run| !run.is_empty());
        runs
    }
}
