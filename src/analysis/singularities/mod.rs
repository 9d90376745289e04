//! Stress singularities: the points of a surface and the edges of a solid where a stress is unbounded.
//!
//! They follow from the design and its conditions alone. Wherever a boundary, a material, a support
//! or a load may change, `fan` finds the sectors of the body round the place, `conditions` what acts
//! on their flanks, and `judge` puts Williams's problem for that physics to `wedge`. Crack tips and
//! concentrated loads and supports are known beforehand.

mod boundary;
mod conditions;
mod cuts;
mod fan;
mod judge;
mod site_geometry;
mod wedge;

use glam::DVec3;

use super::Mesh;
use super::point_locator::distance_to_path;
use crate::error::Result;
use crate::math::box_index::BoxIndex;
use crate::physics::PrescribedDirection;
use crate::resolved::Site;
use crate::text::{keywords, point_text};
use boundary::Apex;
use conditions::ConditionTable;
use fan::FanFinder;
use judge::{ApexFinding, FanJudge};

/// Directions that differ by less than this many radians are the same. The tangents of CAD faces that
/// are meant to meet smoothly differ by up to half a degree.
const ROUND_OFF_ANGLE: f64 = 0.75 * std::f64::consts::PI / 180.0;
/// The number of segments in the polyline that stands for an edge of a solid.
const EDGE_SEGMENTS: usize = 16;
/// An edge of a solid is judged in this many stretches of equal length.
const EDGE_STRETCHES: usize = 4;

keywords! {
    /// Why a stress may have no bound.
    SingularityCause {
        CrackTip = "crack-tip",
        PointLoad = "point-load",
        PointSupport = "point-support",
        Corner = "corner",
        SupportEnd = "support-end",
        Materials = "materials",
        LoadEnd = "load-end",
    }
}

impl SingularityCause {
    pub(crate) fn is_concentrated(self) -> bool {
        matches!(self, Self::PointLoad | Self::PointSupport)
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::CrackTip => "Crack tip",
            Self::PointLoad => "Concentrated load",
            Self::PointSupport => "Concentrated support",
            Self::Corner => "Sharp corner",
            Self::SupportEnd => "End of a support",
            Self::Materials => "Corner between materials",
            Self::LoadEnd => "End of a load",
        }
    }

    /// Says whether the unbounded stress at such a place may be ignored.
    #[cfg(feature = "gui")]
    pub(crate) fn advice(self) -> &'static str {
        match self {
            Self::SupportEnd => "No real support is so rigid: ignore it, unless the joint matters.",
            Self::Corner => "Do not ignore it: give the corner its true radius.",
            Self::CrackTip => "Judge the crack by its stress intensity.",
            Self::Materials => "Do not ignore it if the bond matters.",
            Self::PointLoad | Self::PointSupport | Self::LoadEnd => {
                "Real forces are spread: ignore it, unless this spot matters."
            }
        }
    }
}

/// A place where the stress may be unbounded.
#[derive(Clone, Debug)]
pub(crate) struct SingularityCandidate {
    /// One point, or a polyline in a solid.
    pub(crate) points: Vec<DVec3>,
    pub(crate) cause: SingularityCause,
    /// Whether theory says that the stress is unbounded here. If not, the stress jumps, as at the end
    /// of a pressure, or the theory is only approximate, as at the end of a fold.
    pub(crate) is_expected: bool,
    /// The stress grows as r to the minus this: 0.5 at a crack tip. It is 0 for a logarithm, and
    /// where the stress is bounded.
    pub(crate) exponent: f64,
}

impl SingularityCandidate {
    pub(crate) fn distance(&self, point: DVec3) -> f64 {
        distance_to_path(&self.points, point)
    }

    pub(crate) fn middle(&self) -> DVec3 {
        self.points[(self.points.len() - 1) / 2].midpoint(self.points[self.points.len() / 2])
    }
}

impl ApexFinding {
    fn at(self, points: Vec<DVec3>) -> SingularityCandidate {
        let Self { cause, is_unbounded, exponent } = self;
        SingularityCandidate { points, cause, is_expected: is_unbounded, exponent }
    }
}

/// Goes over the places of one mesh where the stress may not be smooth.
struct SingularitySurvey<'a> {
    mesh: &'a Mesh,
    table: &'a ConditionTable<'a>,
    finder: FanFinder<'a>,
    judge: FanJudge<'a>,
    found: Vec<SingularityCandidate>,
}

impl Mesh {
    /// Returns the places where the stress may be unbounded, those where theory expects it first.
    pub(crate) fn singularity_candidates(&self) -> Result<Vec<SingularityCandidate>> {
        if self.dimension() == 1 {
            return Ok(Vec::new());
        }
        let table = ConditionTable::new(self)?;
        let tip =
            ApexFinding { cause: SingularityCause::CrackTip, is_unbounded: true, exponent: 0.5 };
        let tips = (self.crack_tips.iter())
            .map(|crack_tip| tip.at(crack_tip.front.map_or(vec![crack_tip.tip.origin], Vec::from)));
        let mut survey = SingularitySurvey {
            mesh: self,
            table: &table,
            finder: FanFinder::new(self),
            judge: FanJudge::new(self, &table),
            found: tips.collect(),
        };
        survey.add_concentrated();
        let places = survey.places();
        match self.dimension() {
            2 => survey.add_points(&places),
            _ => places.into_iter().for_each(|place| survey.add_edge(place)),
        }
        let found = distinct(survey.found, self.space.tolerance());
        for candidate in &found {
            let SingularityCandidate { cause, is_expected, exponent, .. } = candidate;
            let bound = if *is_expected { "unbounded" } else { "bounded" };
            log::debug!(
                "{cause} at {}: {bound}, exponent {exponent}",
                point_text(candidate.middle())
            );
        }
        Ok(found)
    }

    fn points_along(&self, site: Site) -> Vec<DVec3> {
        let params = site.part.lattice([EDGE_SEGMENTS + 1; 3]);
        params.map(|param| self.site_frame(site, param).point).collect()
    }
}

impl SingularitySurvey<'_> {
    /// Adds the loads and supports at points and, in a solid, along lines.
    fn add_concentrated(&mut self) {
        let mesh = self.mesh;
        let is_concentrated = |site: &Site| site.part.dimension() + 2 <= mesh.dimension();
        for load in &self.table.loads.forces {
            let site = mesh.without_collapsed_directions(load.site);
            if is_concentrated(&site) {
                let params = site.part.gauss([3; 3]);
                let forces = params.map(|(param, _)| {
                    mesh.along_unknowns((load.term.intensity)(&mesh.geometry_at(site, param)).force)
                });
                let force = forces.max_by(|a, b| a.length().total_cmp(&b.length()));
                self.add_force(site, force.unwrap_or_default(), SingularityCause::PointLoad);
            }
        }
        for held in self.table.supports.iter().filter(|held| is_concentrated(&held.site)) {
            if let PrescribedDirection::Fixed(direction) = held.prescribed.direction {
                self.add_force(held.site, direction, SingularityCause::PointSupport);
            }
        }
    }

    /// Adds a force along `direction` that is concentrated on `site`.
    fn add_force(&mut self, site: Site, direction: DVec3, cause: SingularityCause) {
        let mesh = self.mesh;
        let Some(direction) = direction.try_normalize() else { return };
        let points = mesh.points_along(site);
        let point = points[0];
        let is_across_wall = mesh.physics.has_bending() && {
            let normal = mesh.geometry_at(site, site.part.low).normal();
            direction.cross(normal).length() < ROUND_OFF_ANGLE
        };
        let is_on_axis = mesh.physics.is_axisymmetric() && point.x <= mesh.space.tolerance();
        let exponent = match mesh.dimension() - site.part.dimension() {
            _ if is_across_wall => 0.0,
            2 if !is_on_axis => 1.0,
            _ => 2.0,
        };
        // A free corner of a plate carries a force by a finite twisting moment.
        let is_bounded = is_across_wall && {
            let fan = self.finder.fan_at(Apex { patch: site.patch, point, edge: None });
            self.judge.is_free_corner(fan, point)
        };
        self.found.push(ApexFinding { cause, is_unbounded: !is_bounded, exponent }.at(points));
    }

    /// The points, or the lines of a solid, where the boundary may turn or its conditions may change.
    /// Control points that coincide can make a corner on any knot.
    fn places(&self) -> Vec<Site> {
        let mut places = Vec::new();
        for &border in &self.finder.boundary.borders {
            for d in border.part.free_directions() {
                let knots = self.mesh.site_spline(border).axes()[d].breaks().into_iter();
                let within =
                    knots.filter(|t| (border.part.low[d]..=border.part.high[d]).contains(t));
                places.extend(within.map(|t| Site { part: border.part.with(d, t, t), ..border }));
            }
        }
        places.extend(self.table.ends_and_jumps(&self.finder.boundary.borders));
        let mut seen = std::collections::HashSet::new();
        places.retain(|site| {
            let corners = [site.part.low, site.part.high].map(|corner| corner.map(f64::to_bits));
            seen.insert((site.patch, site.edge, corners))
        });
        places
    }

    fn add_points(&mut self, places: &[Site]) {
        let apex_at = |site: &Site| Apex {
            patch: site.patch,
            point: self.mesh.site_frame(*site, site.part.low).point,
            edge: None,
        };
        let mut apexes: Vec<Apex> = places.iter().map(apex_at).collect();
        apexes.extend(self.finder.cuts.apexes(&self.finder.boundary));
        let index = BoxIndex::new(apexes.iter().map(|apex| (apex.point, apex.point)));
        let mut is_done = vec![false; apexes.len()];
        for (number, &apex) in apexes.iter().enumerate() {
            if is_done[number] {
                continue;
            }
            let fan = self.finder.fan_at(apex);
            let flanks = fan.rays.iter().flat_map(|ray| &ray.flanks);
            let copies = flanks.map(|flank| (flank.piece.site.patch, flank.apex));
            for (patch, point) in copies.chain([(apex.patch, apex.point)]) {
                for other in index.within(point, self.finder.boundary.own_tolerance) {
                    is_done[other] |= apexes[other].patch == patch;
                }
            }
            let finding = self.judge.judge(fan, apex.point);
            self.found.extend(finding.map(|finding| finding.at(vec![apex.point])));
        }
    }

    /// Adds those stretches of a line on a solid's faces along which the stress is not smooth.
    fn add_edge(&mut self, line: Site) {
        let Some(d) = self.mesh.without_collapsed_directions(line).part.free_directions().next()
        else {
            return;
        };
        let judge_stretch = |stretch: usize| {
            // The point is not at a simple fraction, where another edge is likely to cross.
            let share = (stretch as f64 + 0.47) / EDGE_STRETCHES as f64;
            let frame = self.mesh.site_frame(line, line.part.at([share; 3]));
            let edge = Some(frame.tangents[d].try_normalize()?);
            let fan = self.finder.fan_at(Apex { patch: line.patch, point: frame.point, edge });
            self.judge.judge(fan, frame.point)
        };
        let findings: Vec<Option<ApexFinding>> = (0..EDGE_STRETCHES).map(judge_stretch).collect();
        let kind = |finding: &Option<ApexFinding>| finding.map(|at| (at.cause, at.is_unbounded));
        let mut first = 0;
        for run in findings.chunk_by(|a, b| kind(a) == kind(b)) {
            let last = first + run.len() * EDGE_SEGMENTS / EDGE_STRETCHES;
            let worst = run.iter().flatten().max_by(|a, b| a.exponent.total_cmp(&b.exponent));
            let points = || self.mesh.points_along(line)[first..=last].to_vec();
            self.found.extend(worst.map(|finding| finding.at(points())));
            first = last;
        }
    }
}

/// Keeps the strongest of the candidates at each place, and puts the expected ones first.
fn distinct(mut found: Vec<SingularityCandidate>, tolerance: f64) -> Vec<SingularityCandidate> {
    found.sort_by_key(|candidate| !candidate.is_expected);
    let index = BoxIndex::new(found.iter().map(|one| (one.middle(), one.middle())));
    let is_outranked = |number: usize| {
        let candidate = &found[number];
        let rank = |k: usize| (found[k].is_expected, found[k].exponent, std::cmp::Reverse(k));
        index.within(candidate.middle(), tolerance).any(|other| {
            (found[other].points.len() > 1) == (candidate.points.len() > 1)
                && rank(other) > rank(number)
        })
    };
    (0..found.len()).filter(|&number| !is_outranked(number)).map(|k| found[k].clone()).collect()
}
