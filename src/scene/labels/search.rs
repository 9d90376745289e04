//! Searches for the best free place for one label after another. Costs are in screen points, so
//! each says how far a label would go to avoid the thing that it is for.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use glam::DVec2;

use super::mask::ScreenMask;
use super::{LABEL_GAP, LabelPriority, LabelRoom, LabelRules};
use crate::scene::overlay::clip_segment;
use crate::scene::picture::Scene;
use crate::scene::{Camera, MarkRole, Overlay, OverlayMark, ScreenRect, handle_radius};
use crate::spline::{Patch, flat_index, grid_indices};

/// The distances from its target at which a label is tried.
const DISTANCES: [f64; 14] =
    [8.0, 13.0, 20.0, 28.0, 38.0, 50.0, 64.0, 80.0, 100.0, 124.0, 152.0, 186.0, 228.0, 280.0];
const DIRECTIONS: u32 = 16;
/// The least distance from a label to the edge of the viewport, and to another label.
const CLEARANCE: f64 = 3.0;
/// The radius round the target of a leader that no label covers.
const SPOT_RADIUS: f64 = 9.0;
/// A label that stands further than this from its target gets a leader.
const LONGEST_BARE_GAP: f64 = 2.0 * LABEL_GAP;
/// Fainter marks, such as a grid, are no obstacle.
const LEAST_OPACITY: f32 = 0.2;
const MARK_CELL: f64 = 2.0;
const BODY_CELL: f64 = 5.0;
/// The distance between the points by which the body is found.
const BODY_SPACING: f64 = 13.0;
/// The lines of a net with more points than this lie so close to the body that they add nothing.
const MOST_NET_POINTS: usize = 400;
/// The cost of leaving the place of the last frame, and its growth with the distance.
const MOVE_COST: f64 = 30.0;
const MOVE_RATE: f64 = 0.4;
/// The cost of covering other marks, which only a label that is never dropped may do.
const COVERING_COST: f64 = 2000.0;
/// The cost for each point of a leader that runs over another mark.
const CROSSING_RATE: f64 = 4.0;
/// The cost of crossing another leader, and of taking the place that a later label has asked for.
const INTRUDING_COST: f64 = 45.0;

impl LabelPriority {
    /// The cost of lying on the body.
    fn body_cost(self) -> f64 {
        match self {
            Self::Peak => 420.0,
            Self::Probe | Self::Reading | Self::Error => 200.0,
            Self::Load | Self::Reaction | Self::Dimension | Self::CrackTip => 130.0,
            Self::Note => 40.0,
            Self::Pointer => 0.0,
        }
    }
}

/// Where a label stands relative to its target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct LabelAttachment {
    pub(super) offset: DVec2,
    /// The point of the plate that lies at the offset, in fractions of its size.
    pub(super) pivot: DVec2,
}

impl LabelAttachment {
    /// Stands a label at `offset`, on the far side from its target.
    pub(super) fn at(offset: DVec2) -> Self {
        let pivot = DVec2::splat(0.5) - offset / (2.0 * offset.abs().max_element()).max(1e-9);
        Self { offset, pivot }
    }
}

pub(super) struct WantedLabel<'a> {
    pub(super) rules: &'a LabelRules,
    pub(super) size: DVec2,
    pub(super) preferred: LabelAttachment,
    pub(super) previous: Option<LabelAttachment>,
}

#[derive(Clone, Copy)]
pub(super) struct LabelPlace {
    pub(super) attachment: LabelAttachment,
    pub(super) rect: ScreenRect,
    pub(super) leader: Option<[DVec2; 2]>,
}

/// What is taken of the viewport so far.
pub(super) struct LabelSearch {
    viewport: ScreenRect,
    /// The labels and the reserved parts, which neither a label nor a leader may touch.
    plates: Vec<ScreenRect>,
    /// The targets of leaders.
    spots: Vec<ScreenRect>,
    leaders: Vec<[DVec2; 2]>,
    /// The places that the labels still to come have asked for, in their order.
    claims: VecDeque<ScreenRect>,
    marks: ScreenMask,
    /// The lines that come and go with the pointer. A label does not move onto them, but neither
    /// does it flee from them.
    passing_marks: ScreenMask,
    body: ScreenMask,
}

impl LabelSearch {
    pub(super) fn new(overlay: &Overlay, room: &LabelRoom<'_>) -> Self {
        let camera = room.camera;
        let mut search = Self {
            viewport: ScreenRect::sized(DVec2::ZERO, camera.size).expanded(-CLEARANCE),
            plates: room.reserved.clone(),
            spots: Vec::new(),
            leaders: Vec::new(),
            claims: VecDeque::new(),
            marks: ScreenMask::new(camera.size, MARK_CELL),
            passing_marks: ScreenMask::new(camera.size, MARK_CELL),
            body: ScreenMask::new(camera.size, BODY_CELL),
        };
        room.scene.iter().for_each(|scene| search.add_body(scene, camera));
        for styled in overlay.marks.iter().filter(|styled| styled.opacity >= LEAST_OPACITY) {
            match &styled.mark {
                OverlayMark::Line { points, .. } => {
                    let is_passing = matches!(styled.role, MarkRole::Hover | MarkRole::Selected);
                    let mask =
                        if is_passing { &mut search.passing_marks } else { &mut search.marks };
                    points.array_windows().for_each(|&[from, to]| mask.fill_line(from, to));
                }
                OverlayMark::Polygon { points } => {
                    let next = points.iter().cycle().skip(1);
                    points.iter().zip(next).for_each(|(&a, &b)| search.marks.fill_line(a, b));
                }
                OverlayMark::Handle { at, radius, .. } => {
                    search.marks.fill(ScreenRect::square(*at, f64::from(*radius) + 1.0));
                }
                OverlayMark::Net { patch, radius, .. } if styled.role != MarkRole::RefinedNet => {
                    search.add_net(patch, *radius, camera);
                }
                _ => {}
            }
        }
        search
    }

    fn add_body(&mut self, scene: &Scene, camera: &Camera) {
        let is_in_view = |center, radius: f64| {
            camera.is_in_viewport(camera.project(center), radius * camera.scale + BODY_SPACING)
        };
        scene.visit_points(BODY_SPACING / camera.scale, is_in_view, |point| {
            self.body.fill(ScreenRect::square(camera.project(point), BODY_SPACING / 2.0));
        });
    }

    /// Adds the handles of a net as marks. Its dashed lines count as the body does.
    fn add_net(&mut self, patch: &Patch, radius: f32, camera: &Camera) {
        let seen: Vec<DVec2> = patch.points().iter().map(|&point| camera.project(point)).collect();
        for (&at, &weight) in seen.iter().zip(patch.weights()) {
            self.marks.fill(ScreenRect::square(at, f64::from(handle_radius(radius, weight)) + 2.0));
        }
        let size = patch.size();
        for (from, index) in
            grid_indices(size).enumerate().filter(|_| seen.len() <= MOST_NET_POINTS)
        {
            for direction in (0..3).filter(|&d| index[d] + 1 < size[d]) {
                let mut next = index;
                next[direction] += 1;
                self.body.fill_line(seen[from], seen[flat_index(size, next)]);
            }
        }
    }

    /// Makes a label known before any is placed. `wish` is the place that it asks for. Labels must
    /// then be placed in the same order.
    pub(super) fn announce(&mut self, rules: &LabelRules, wish: ScreenRect) {
        // A label with a leader can stand anywhere, and the one at the pointer claims nothing.
        let is_bound = !rules.has_leader && rules.priority != LabelPriority::Pointer;
        self.claims.push_back(if is_bound { wish.expanded(CLEARANCE) } else { ScreenRect::EMPTY });
        if rules.has_leader {
            self.spots.push(ScreenRect::square(rules.target, SPOT_RADIUS));
        }
    }

    /// Finds the cheapest free place for `wanted`, and marks it as taken.
    pub(super) fn take_best_place(&mut self, wanted: &WantedLabel<'_>) -> Option<LabelPlace> {
        self.claims.pop_front();
        let preferred = self.place_at(wanted, wanted.preferred);
        let previous = wanted.previous.filter(|_| wanted.rules.priority != LabelPriority::Pointer);
        let previous = previous.map(|attachment| self.place_at(wanted, attachment));
        let away = wanted.preferred.offset.normalize_or_zero();
        let nudged = [0.0, 2.0, 4.0, 7.0].map(|by| LabelAttachment {
            offset: wanted.preferred.offset + away * by,
            ..wanted.preferred
        });
        let all_round = DISTANCES.into_iter().flat_map(|distance| {
            let turn = |step| DVec2::from_angle(TAU * f64::from(step) / f64::from(DIRECTIONS));
            (0..DIRECTIONS).map(move |step| LabelAttachment::at(turn(step) * distance))
        });
        let attachments = previous.map(|place| place.attachment).into_iter();
        let mut best = None;
        let mut least = f64::INFINITY;
        for (index, attachment) in attachments.chain(nudged).chain(all_round).enumerate() {
            let place = self.place_at(wanted, attachment);
            let from = |other: LabelPlace| place.rect.center().distance(other.rect.center());
            let stays = index == 0 && previous.is_some();
            let moving = previous.filter(|_| !stays).map(|old| MOVE_COST + MOVE_RATE * from(old));
            let target = wanted.rules.target;
            let travel = 0.4 * from(preferred)
                + 0.6 * place.rect.nearest(target).distance(target)
                + moving.unwrap_or(0.0);
            if travel < least
                && let Some(cost) = self.obstacle_cost(wanted.rules, &place, stays)
                && travel + cost < least
            {
                least = travel + cost;
                best = Some(place);
            }
        }
        let place = best?;
        self.plates.push(place.rect);
        if let Some([from, to]) = place.leader {
            self.leaders.push([from, to]);
            self.marks.fill_line(from, to);
        }
        Some(place)
    }

    fn place_at(&self, wanted: &WantedLabel<'_>, attachment: LabelAttachment) -> LabelPlace {
        let LabelRules { target, priority, has_leader, .. } = *wanted.rules;
        let corner = target + attachment.offset - attachment.pivot * wanted.size;
        let rect = ScreenRect::sized(corner, wanted.size);
        let rect = rect.translated(rect.shift_into(self.viewport));
        let end = rect.nearest(target);
        let is_far = end.distance(target) > LONGEST_BARE_GAP && priority != LabelPriority::Pointer;
        LabelPlace { attachment, rect, leader: (has_leader || is_far).then_some([target, end]) }
    }

    /// Returns the cost of what `place` covers and crosses, or `None` if it is not allowed. `stays`
    /// says that the label had this place in the last frame.
    fn obstacle_cost(&self, rules: &LabelRules, place: &LabelPlace, stays: bool) -> Option<f64> {
        let rect = place.rect;
        let crosses = |[from, to]: [DVec2; 2], plate: ScreenRect| {
            clip_segment(from, to, plate.low, plate.high).is_some()
        };
        // A leader must leave the legend if its target lies under it.
        let is_in_the_way = |&plate: &ScreenRect| {
            plate.overlaps(rect.expanded(CLEARANCE))
                || !plate.contains(rules.target)
                    && place.leader.is_some_and(|it| crosses(it, plate))
        };
        if self.plates.iter().any(is_in_the_way) || self.spots.iter().any(|it| it.overlaps(rect)) {
            return None;
        }
        if rules.priority == LabelPriority::Pointer {
            return (!rect.contains(rules.target)).then_some(0.0);
        }
        if self.leaders.iter().any(|&leader| crosses(leader, rect)) {
            return None;
        }
        let passing = if stays { 0.0 } else { self.passing_marks.share_of(rect) };
        let covered = self.marks.share_of(rect) + passing;
        if covered > 0.0 && rules.priority > LabelPriority::Note {
            return None;
        }
        let covering = if covered > 0.0 { COVERING_COST * (1.0 + covered) } else { 0.0 };
        let crossing = place.leader.map_or(0.0, |[from, to]| {
            self.marks.length_along(from.move_towards(to, SPOT_RADIUS), to)
        });
        let on_body = rules.priority.body_cost() * self.body.share_of(rect).sqrt();
        let is_crossed =
            |other: &&[DVec2; 2]| place.leader.is_some_and(|it| lines_cross(it, **other));
        let intrusions = self.leaders.iter().filter(is_crossed).count()
            + self.claims.iter().filter(|claim| claim.overlaps(rect)).count();
        Some(covering + CROSSING_RATE * crossing + on_body + INTRUDING_COST * intrusions as f64)
    }
}

fn lines_cross(first: [DVec2; 2], second: [DVec2; 2]) -> bool {
    let straddles = |[a, b]: [DVec2; 2], ends: [DVec2; 2]| {
        let [from, to] = ends.map(|end| (b - a).perp_dot(end - a));
        from * to < 0.0
    };
    straddles(first, second) && straddles(second, first)
}
