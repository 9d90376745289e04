//! Draws the readings that need picking: the value under the pointer, the arrows of a field on a
//! grid of the screen, and the path of the line plot.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Weak};

use glam::{DVec2, DVec3};

use super::guides::label_pointer;
use crate::editor::pointer::picking::{PickGeometry, PickHit, PickRay};
use crate::editor::{Editor, ToolKind};
use crate::physics::Field;
use crate::post::{PointResult, SolutionSampler};
use crate::scene::drawing::{ShownResults, ToolOffsets, polyline_in_space};
use crate::scene::picture::Plane;
use crate::scene::plots::{BodyPoint, PlotPath};
use crate::scene::{Camera, MarkRole, ModelItem, Overlay};
use crate::solve::Solution;
use crate::spline::grid_indices;

/// The distance between the arrows of a field on the screen.
const ARROW_SPACING: f64 = 34.0;

/// What the arrows of a field depend on, beside the drawn shape.
#[derive(Clone, Copy, PartialEq)]
struct ViewKey {
    camera: Camera,
    section: Option<Plane>,
}

/// What the drawn shape of a solution depends on.
#[derive(PartialEq)]
struct ShapeKey {
    state: usize,
    field: Field,
    deformation: f64,
    lift: DVec3,
}

/// What was computed for the solution that is shown, kept from frame to frame.
#[derive(Default)]
pub(crate) struct ResultCache {
    entry: RefCell<Option<ResultCacheEntry>>,
    /// Where the rigid tools were last drawn, so that the pointer finds them there.
    pub(crate) tool_offsets: RefCell<ToolOffsets>,
    /// The point of the body that was last under the pointer.
    pub(crate) pointed: Cell<Option<BodyPoint>>,
}

struct ResultCacheEntry {
    solution: Weak<Solution>,
    key: ShapeKey,
    pick_geometry: Option<PickGeometry>,
    arrows: Option<(ViewKey, Vec<PointResult>)>,
}

impl ResultCache {
    /// Returns the face that `ray` meets first on a body that is drawn deformed, once it has been
    /// sampled for a reading.
    pub(crate) fn deformed_face(&self, ray: PickRay<'_>) -> Option<PickHit> {
        let entry = self.entry.borrow();
        entry
            .as_ref()
            .filter(|it| it.key.deformation != 0.0)?
            .pick_geometry
            .as_ref()?
            .front_hit(ray)
    }

    /// Calls `read` with the entry for `results`, and with whether the deformation is being
    /// animated.
    fn with<T>(
        &self,
        results: &ShownResults<'_>,
        read: impl FnOnce(&mut ResultCacheEntry, bool) -> T,
    ) -> T {
        let mut entry = self.entry.borrow_mut();
        let solution = Arc::downgrade(results.solution);
        let ShownResults { state, field, deformation, lift, .. } = *results;
        let key = ShapeKey { state, field, deformation, lift };
        let old = entry.take_if(|cached| !cached.solution.ptr_eq(&solution) || cached.key != key);
        let is_animating = old.is_some_and(|old| {
            old.solution.ptr_eq(&solution) && old.key.deformation != deformation
        });
        let new = || ResultCacheEntry { solution, key, pick_geometry: None, arrows: None };
        read(entry.get_or_insert_with(new), is_animating)
    }
}

/// Samples the body for picking as it is drawn: deformed and lifted.
fn drawn_geometry(editor: &Editor, results: &ShownResults<'_>) -> PickGeometry {
    let solution = results.solution;
    let mut sampler = SolutionSampler::new(results.solution, results.state);
    PickGeometry::new(
        &solution.design,
        solution.patches().filter_map(|(index, patch)| {
            if editor.hidden().has_patch(index) {
                return None;
            }
            if results.deformation == 0.0 && results.lift == DVec3::ZERO {
                return Some((index, solution.design.patches[index].clone()));
            }
            let motions = solution.displacement_net(results.state, index);
            let net = patch.points().iter().zip(motions).zip(grid_indices(patch.size()));
            let points = net.map(|((&point, motion), at)| {
                let near = patch.per_axis(0.0, |d, axis| axis.greville(at[d]));
                let lifted = (results.lift != DVec3::ZERO)
                    .then(|| sampler.at(index, near).get(results.field));
                point + motion * results.deformation + results.lift * lifted.unwrap_or(0.0)
            });
            Some((index, Arc::new(patch.with_points(points.collect()).ok()?)))
        }),
    )
}

/// Labels the pointer with the value of the field under it, and remembers the point.
pub(crate) fn draw_pointer_reading(
    editor: &Editor,
    results: &ShownResults<'_>,
    overlay: &mut Overlay,
) {
    let is_reading = matches!(editor.tool(), ToolKind::Select | ToolKind::Probe);
    let is_on_body =
        matches!(editor.hover, None | Some(ModelItem::Place(_) | ModelItem::Places(_)));
    if !(is_reading && is_on_body && editor.input.is_inside) || editor.is_busy() {
        return;
    }
    let camera = &editor.camera;
    let pointer = editor.input.pointer;
    let under = editor.result_cache.with(results, |cached, is_animating| {
        (!is_animating).then_some(())?;
        let geometry = cached.pick_geometry.get_or_insert_with(|| drawn_geometry(editor, results));
        let flat = camera.unproject_onto_plane(pointer, DVec3::ZERO, DVec3::Z);
        let count = if camera.is_plan_view() { usize::MAX } else { 1 };
        let images = editor.view().mirror_images(flat).into_iter().skip(1);
        let screens = [pointer].into_iter().chain(images.map(|image| camera.project(image)));
        screens.take(count).find_map(|screen| {
            let ray = PickRay { screen, ..editor.pick_ray() };
            geometry.front_hit(ray).or_else(|| geometry.pick(ray, |_, _| true))
        })
    });
    let Some(PickHit { place, param, .. }) = under else { return };
    let design = &results.solution.design;
    let param = design.site_param(place.site(design), param);
    editor.result_cache.pointed.set(Some(BodyPoint { patch: place.patch, param }));
    let reading = SolutionSampler::new(results.solution, results.state).at(place.patch, param);
    label_pointer(editor, editor.view().value_text(results, reading.get(results.field)), overlay);
}

pub(crate) fn draw_plot_path(editor: &Editor, overlay: &mut Overlay) {
    let design = &editor.current.design;
    let camera = &editor.camera;
    let points = match &editor.plot_path {
        Some(PlotPath::Line(from, to)) => vec![*from, *to],
        Some(PlotPath::Edge(place)) if place.dimension(design) == 1 => {
            let site = place.site(design);
            polyline_in_space(&design.shape_of(site), site.part, camera)
        }
        _ => return,
    };
    let [first, .., last] = points[..] else { return };
    let role = MarkRole::Annotation;
    let tip = camera.project(last);
    let seen: Vec<DVec2> = points.iter().map(|&point| camera.project(point)).collect();
    let before = *seen.iter().rfind(|at| at.distance(tip) > 8.0).unwrap_or(&seen[0]);
    let tail = tip - (tip - before).normalize_or_zero() * 18.0;
    overlay.at_depth_of(last, |overlay| overlay.arrow(tail, tip, 3.0, role));
    overlay.at_depth_of(first, |overlay| overlay.handle(seen[0], 3.0, true, role));
    // A path through a solid is plotted all along, so it shows faintly within the body too.
    overlay.faded(0.3, |overlay| overlay.line(seen, 2.0, role));
    overlay.line_in_space(points, camera, 2.0, role);
}

/// Draws flux arrows or principal directions on an even grid of the screen.
pub(crate) fn draw_field_arrows(
    editor: &Editor,
    results: &ShownResults<'_>,
    overlay: &mut Overlay,
) {
    let is_flux = results.solution.physics.is_scalar();
    let is_on =
        if is_flux { editor.layers.flux_arrows } else { editor.layers.principal_directions };
    if !is_on || results.solution.study.has_modes() || results.round_off.is_unstrained() {
        return;
    }
    let camera = &editor.camera;
    let view = ViewKey { camera: editor.camera, section: editor.section };
    let readings = editor.result_cache.with(results, |cached, _| {
        cached.arrows.take_if(|(known, _)| *known != view);
        let geometry = cached.pick_geometry.get_or_insert_with(|| drawn_geometry(editor, results));
        let sample = || (view, sample_screen_grid(editor, results, geometry));
        let (_, readings) = cached.arrows.get_or_insert_with(sample);
        readings.clone()
    });
    let vectors = |reading: &PointResult| match is_flux {
        true => vec![(reading.flux.length(), reading.flux)],
        false => reading.principal().into(),
    };
    let all = readings.iter().flat_map(vectors);
    let largest = all.map(|(size, _)| size.abs()).fold(0.0, f64::max);
    for reading in &readings {
        let at = camera.project(results.drawn_position(reading));
        for (size, direction) in
            vectors(reading).into_iter().filter(|(size, _)| size.abs() > 0.01 * largest)
        {
            // The length goes with the square root, so that a peak does not shrink all the
            // others to dots.
            let half = camera.project_direction(direction)
                * 0.45
                * ARROW_SPACING
                * (size.abs() / largest).sqrt();
            match (is_flux, size > 0.0) {
                (true, _) => overlay.arrow(at - half, at + half, 1.25, MarkRole::Annotation),
                (_, true) => overlay.line([at - half, at + half], 1.75, MarkRole::Tension),
                _ => overlay.line([at - half, at + half], 1.75, MarkRole::Compression),
            }
        }
    }
}

fn sample_screen_grid(
    editor: &Editor,
    results: &ShownResults<'_>,
    geometry: &PickGeometry,
) -> Vec<PointResult> {
    let mut sampler = SolutionSampler::new(results.solution, results.state);
    let counts = (editor.camera.size / ARROW_SPACING).as_uvec2();
    // The grid moves with the model, so that the arrows do not slide over it in a pan.
    let first = editor.camera.project(DVec3::ZERO).rem_euclid(DVec2::splat(ARROW_SPACING));
    let grid = grid_indices([counts.x as usize + 1, counts.y as usize + 1, 1]);
    let screens =
        grid.map(|[i, j, _]| first + DVec2::new(i as f64 - 0.5, j as f64 - 0.5) * ARROW_SPACING);
    let hits =
        screens.filter_map(|screen| geometry.front_hit(PickRay { screen, ..editor.pick_ray() }));
    let on_faces: Vec<_> = hits.map(|hit| (hit.place.patch, hit.param)).collect();
    let curves = geometry.of_dimension(1).filter(|curve| curve.place.is_whole());
    let on_curves =
        curves.flat_map(|curve| curve.part.lattice([12; 3]).map(|at| (curve.place.patch, at)));
    on_faces.into_iter().chain(on_curves).map(|(patch, param)| sampler.at(patch, param)).collect()
}
