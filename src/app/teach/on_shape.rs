//! What the basis plot draws over the viewport: the support of the highlighted function, the net in
//! the functions' colours, corner cutting, de Boor's construction and the curvature comb.

use eframe::egui::{Align2, Color32, Pos2, Vec2, pos2, vec2};
use glam::DVec3;

use super::pen::{FigurePainter, PICK_RADIUS, SpaceView};
use super::state::TeachingState;
use super::surface_function::support;
use crate::scene::handle_radius;
use crate::spline::{ParamBox, Patch, flat_index, grid_index, grid_indices};
use crate::teaching::notation::{decimal, fraction_text, indexed};
use crate::teaching::{BasisExtra, CornerCut, curvature_comb, de_boor, knot_lines, polylines};
use crate::text::point_text;

/// Beyond these numbers of control points, their names and then their colours would be clutter.
const MOST_NAMED: usize = 16;
const MOST_COLOURED: usize = 80;
const RADIUS: f32 = 5.5;
/// The longest tooth of the comb, as a share of the size of the curve.
const TOOTH: f64 = 0.16;

/// The control point of `patch` under `pointer`.
pub(super) fn point_under(view: &SpaceView, patch: &Patch, pointer: Pos2) -> Option<usize> {
    let distances =
        patch.points().iter().map(|&point| view.at(point).distance(pointer)).enumerate();
    let near = distances.filter(|&(_, distance)| distance <= PICK_RADIUS);
    near.min_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(point, _)| point)
}

pub(super) fn paint(
    pen: &FigurePainter,
    view: &SpaceView,
    state: &TeachingState,
    highlighted: Option<usize>,
) {
    let Some(patch) = state.patch() else { return };
    let is_curve = patch.dimension() == 1;
    let colour = |point: usize| pen.colour(grid_index(patch.size(), point)[state.direction]);
    if let Some(change) = state.change.as_ref().filter(|change| !change.keeps_shape) {
        let lines = knot_lines(&change.before, &change.before, change.before.domain());
        for (line, _) in lines.iter().filter(|(_, is_edge)| *is_edge) {
            pen.dashed(view.path(line), 1.2, pen.theme.warning);
        }
    }
    let curve = state.curve(patch);
    if state.has(BasisExtra::Comb) {
        paint_comb(pen, view, &curve);
    }
    if is_curve || state.has(BasisExtra::Comb) || state.has(BasisExtra::DeBoor) {
        paint_curve(pen, view, &curve);
    }
    if let Some(point) = highlighted {
        paint_region(pen, view, patch, support(patch, point), colour(point));
    }
    let cutting = state.change.as_ref().and_then(|change| change.cut_at(state.cut_progress));
    let cutting = cutting
        .filter(|_| !state.has(BasisExtra::DeBoor) && (is_curve || state.cut_progress < 1.0));
    if let Some((cut, fraction)) = cutting {
        paint_cut(pen, view, cut, fraction);
    } else if is_curve && patch.points().len() <= MOST_COLOURED {
        let net = view.path(patch.points());
        if state.shows_refined() {
            pen.line(net.clone(), 1.0, pen.theme.accent);
        }
        paint_points(pen, &net, patch.weights(), 'P');
    } else if state.shows_refined() && !is_curve {
        // This is the row of control points that the plot stands for.
        let count = patch.size()[state.direction];
        let row: Vec<DVec3> =
            (0..count).map(|i| patch.points()[state.point_of(patch, i)]).collect();
        if count <= MOST_COLOURED {
            view.path(&row)
                .into_iter()
                .enumerate()
                .for_each(|(i, at)| pen.dot(at, 3.0, pen.colour(i)));
        }
    }
    if state.has(BasisExtra::DeBoor) {
        let t = state.param(patch)[state.direction];
        paint_de_boor(pen, view, &curve, t, &state.parameter_text(patch));
    }
    if let Some(point) = highlighted {
        let at = view.at(patch.points()[point]);
        let weight = patch.weights()[point];
        let radius = handle_radius(RADIUS, weight);
        pen.painter.circle_filled(at, pen.em(radius + 7.0), colour(point).gamma_multiply(0.35));
        pen.dot(at, radius + 1.5, colour(point));
    }
    if state.has(BasisExtra::Coordinates) || cutting.is_some() && is_curve {
        paint_list(
            pen,
            cutting.map_or(patch, |(cut, _)| &cut.to),
            cutting.map(|(cut, _)| cut),
            state,
        );
    }
}

/// Paints the curve, with a tick at each knot.
fn paint_curve(pen: &FigurePainter, view: &SpaceView, curve: &Patch) {
    for line in polylines(curve, curve.domain()) {
        pen.line(view.path(&line), 2.2, pen.theme.text_strong);
    }
    let axis = &curve.axes()[0];
    for (knot, _) in axis.inner_knots().filter(|_| axis.count() <= MOST_COLOURED) {
        let frame = curve.frame([knot, 0.0, 0.0]);
        let along = view.camera.project_vector(frame.tangents[0]).normalize_or_zero();
        let across = vec2(-along.y as f32, along.x as f32) * pen.em(6.0);
        pen.line([-across, across].map(|to| view.at(frame.point) + to), 1.5, pen.theme.text_strong);
    }
}

/// Highlights the part `within` of a patch of any dimension.
pub(super) fn paint_region(
    pen: &FigurePainter,
    view: &SpaceView,
    patch: &Patch,
    within: ParamBox,
    colour: Color32,
) {
    const STRIPS: usize = 24;
    if let [along, across] = within.free_directions().collect::<Vec<_>>()[..] {
        let at = |i: usize, j: usize| {
            let mut fractions = [0.0; 3];
            fractions[along] = i as f64 / STRIPS as f64;
            fractions[across] = j as f64 / STRIPS as f64;
            view.at(patch.point(within.at(fractions.map(|f| f * (1.0 - 1e-9)))))
        };
        for j in 0..STRIPS {
            pen.band((0..=STRIPS).map(|i| [at(i, j), at(i, j + 1)]), colour.gamma_multiply(0.4));
        }
    }
    let width = if within.dimension() == 1 { 4.0 } else { 2.0 };
    for (line, _) in knot_lines(patch, patch, within).iter().filter(|(_, is_edge)| *is_edge) {
        pen.line(view.path(line), width, colour);
    }
}

/// Returns the direction away from the control polygon at its corner `index`.
fn outward(net: &[Pos2], index: usize) -> Vec2 {
    let here = net[index];
    let apart = |other: &&Pos2| other.distance(here) > 0.5;
    let sides = [net[..index].iter().rev().find(apart), net[index + 1..].iter().find(apart)];
    let away: Vec2 =
        sides.iter().flatten().fold(Vec2::ZERO, |sum, &&other| sum + (here - other).normalized());
    match sides {
        // Points that coincide are named on either side.
        [Some(before), _] if net.get(index + 1).is_some_and(|next| !apart(&next)) => {
            (*before - here).normalized() - Vec2::Y
        }
        [_, Some(after)] if index > 0 && !apart(&&net[index - 1]) => {
            (*after - here).normalized() - Vec2::Y
        }
        [Some(before), Some(after)] if away.length() < 0.05 => (*after - *before).rot90(),
        _ => away,
    }
}

pub(super) fn paint_points(pen: &FigurePainter, net: &[Pos2], weights: &[f64], letter: char) {
    for (index, &at) in net.iter().enumerate() {
        pen.dot(at, handle_radius(RADIUS, weights[index]), pen.colour(index));
        if net.len() <= MOST_NAMED {
            pen.label_beside(at, outward(net, index), indexed(letter, index), pen.colour(index));
        }
    }
}

/// Returns the polyline of each row of a net of `size`, in each direction.
pub(super) fn net_lines(size: [usize; 3], net: &[Pos2]) -> Vec<Vec<Pos2>> {
    let mut lines = Vec::new();
    for d in (0..3).filter(|&d| size[d] > 1) {
        for mut index in grid_indices(size).filter(|index| index[d] == 0) {
            let point = |along| {
                index[d] = along;
                net[flat_index(size, index)]
            };
            lines.push((0..size[d]).map(point).collect());
        }
    }
    lines
}

fn paint_cut(pen: &FigurePainter, view: &SpaceView, cut: &CornerCut, fraction: f64) {
    let eased = fraction * fraction * (3.0 - 2.0 * fraction);
    let old = view.path(cut.from.points());
    let new = view.path(&cut.net_at(eased));
    for line in net_lines(cut.from.size(), &old) {
        pen.dashed(line, 1.0, pen.theme.ghost);
    }
    for line in net_lines(cut.to.size(), &new) {
        pen.line(line, 1.2, pen.theme.accent);
    }
    if cut.to.dimension() > 1 || new.len() > MOST_COLOURED {
        return new.iter().for_each(|&at| pen.dot(at, 3.0, pen.theme.accent));
    }
    for (index, &at) in old.iter().enumerate() {
        pen.ring(at, 4.0, pen.theme.ghost);
        let is_clear = new.iter().all(|other| other.distance(at) > pen.em(26.0));
        let mut mixed = cut.blends.iter().filter(|blend| blend.len() > 1).flatten();
        if new.len() <= MOST_NAMED && (is_clear || mixed.any(|&(point, _)| point == index)) {
            // Under a new point, an old one that a formula names has its name beyond the new name.
            let away = outward(&old, index).normalized();
            let beyond = away * pen.em(if is_clear { 0.0 } else { 22.0 });
            pen.label_beside(at + beyond, away, indexed('P', index), pen.theme.text_dim);
        }
    }
    // A point that is a blend of two divides their leg in the ratio of the shares.
    let ends = view.path(cut.to.points());
    for (blend, &end) in cut.blends.iter().zip(&ends) {
        let [(first, a), (second, b)] = blend[..] else { continue };
        let is_alone =
            cut.blends.iter().filter(|other| other.len() > 1 && other[0].0 == first).count() == 1;
        for (corner, share) in [(old[first], b), (old[second], a)] {
            if is_alone && corner.distance(end) > pen.em(56.0) {
                let colour = pen.theme.text.gamma_multiply(eased as f32);
                // The label goes outside the net, clear of the curve.
                let across = (end - corner).rot90();
                let out = outward(&old, first) + outward(&old, second);
                let away = across * across.dot(out).signum();
                pen.label_beside(corner.lerp(end, 0.5), away, fraction_text(share), colour);
            }
        }
    }
    paint_points(pen, &new, cut.to.weights(), 'Q');
}

/// Lists the control points down the left of the view, each with the blend that made it.
fn paint_list(pen: &FigurePainter, patch: &Patch, cut: Option<&CornerCut>, state: &TeachingState) {
    let room = pen.painter.clip_rect();
    let pitch = pen.em(19.0);
    let count = patch.points().len();
    let rows = ((room.height() - pen.em(30.0)) / pitch).max(2.0) as usize;
    if count > rows && !state.has(BasisExtra::Coordinates) {
        return;
    }
    let place = |row: usize| {
        pos2(room.left() + pen.em(12.0), room.top() + pen.em(12.0) + row as f32 * pitch)
    };
    let shown = if count > rows { rows - 1 } else { count };
    for (index, (&point, &weight)) in
        patch.points().iter().zip(patch.weights()).enumerate().take(shown)
    {
        let name = indexed(if cut.is_some() { 'Q' } else { 'P' }, index);
        let blend =
            cut.and_then(|cut| cut.formula(index)).map_or(String::new(), |blend| blend + " = ");
        let weight = if patch.is_rational() {
            format!(", weight {}", decimal(weight))
        } else {
            String::new()
        };
        let text = format!("{name} = {blend}{}{weight}", point_text(point).replace('-', "−"));
        let colour = pen.colour(grid_index(patch.size(), index)[state.direction]);
        pen.label(place(index), Align2::LEFT_TOP, text, colour);
    }
    if shown < count {
        pen.label(
            place(shown),
            Align2::LEFT_TOP,
            format!("and {} more", count - shown),
            pen.theme.text_dim,
        );
    }
}

fn paint_de_boor(pen: &FigurePainter, view: &SpaceView, curve: &Patch, t: f64, parameter: &str) {
    let rounds = de_boor(curve, t);
    for (round, points) in rounds.iter().enumerate() {
        let points = view.path(points);
        let colour = if round == 0 { pen.theme.net } else { pen.colour(round - 1) };
        match points[..] {
            [point] => {
                pen.dot(point, 6.5, pen.theme.text_strong);
                let leg = view.path(&rounds[round - 1]);
                let away = (leg[1] - leg[0]).rot90();
                let inward = (view.at(curve.point_at_fraction(0.0)) - point).dot(away).signum();
                pen.label_beside(
                    point + away.normalized() * inward * pen.em(12.0),
                    away * inward,
                    parameter,
                    pen.theme.text_strong,
                );
            }
            _ => {
                pen.line(points.clone(), 1.5, colour);
                points.iter().filter(|_| round > 0).for_each(|&point| pen.ring(point, 3.5, colour));
            }
        }
    }
}

fn paint_comb(pen: &FigurePainter, view: &SpaceView, curve: &Patch) {
    let spans = curvature_comb(curve);
    let (low, high) = curve.net_bounds();
    let mut sizes: Vec<f64> =
        spans.iter().flatten().map(|(_, curvature)| curvature.length()).collect();
    sizes.sort_by(f64::total_cmp);
    // The scale follows the 95th percentile, so that a cusp does not shrink all the other teeth. It
    // has a floor, so that round-off gives a straight line no teeth.
    let Some(&usual) = sizes.get(sizes.len() * 19 / 20) else { return };
    let size = low.distance(high);
    let scale = TOOTH * size / usual.max(1e-3 / size);
    let colour = pen.theme.construction;
    for teeth in spans {
        let ends = |&(point, curvature): &(DVec3, DVec3)| {
            [point, point - (curvature * scale).clamp_length_max(2.0 * TOOTH * size)]
                .map(|end| view.at(end))
        };
        teeth.iter().for_each(|tooth| pen.line(ends(tooth), 0.6, colour.gamma_multiply(0.6)));
        pen.line(teeth.iter().map(|tooth| ends(tooth)[1]), 1.4, colour);
    }
}
