//! How results are displayed: the user's settings, and the scene that is built from them in each
//! frame.

use std::f64::consts::TAU;

use eframe::egui;
use glam::DVec3;

use super::LiveModel;
use crate::editor::{EditorCommand, ToolKind};
use crate::physics::Physics;
use crate::render::{Scene, SceneSettings};
use crate::scene::picture::Plane;
use crate::scene::plots::BodyPoint;
use crate::scene::{Colouring, DisplayRequest, StandardView};
use crate::spline::bounds_of;

/// The duration of one cycle of an animation, in seconds.
const ANIMATION_PERIOD: f64 = 1.6;
/// The time that the timeline takes to play once, in seconds.
const TIMELINE_SECONDS: f64 = 5.0;
/// A result fades only after this many seconds without a newer one, so a drag does not flicker.
const FADE_AFTER: f64 = 0.3;

/// The user's settings for the section plane, which cuts the body open.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::app) struct SectionSettings {
    pub(in crate::app) is_on: bool,
    /// The normal of the plane. It points to the side that is cut away.
    pub(in crate::app) normal: DVec3,
    /// The position of the plane along its normal, as a fraction of the body's extent.
    pub(in crate::app) fraction: f64,
}

/// The user's choices of what the viewport shows and how.
pub(in crate::app) struct DisplayOptions {
    pub(in crate::app) colouring: Colouring,
    /// The index of the mode on show.
    pub(in crate::app) state: usize,
    /// The step on show, or `None` for the last one. This field and the next five are passed to the
    /// worker in a [`DisplayRequest`].
    pub(in crate::app) step: Option<usize>,
    pub(in crate::app) picked: Option<BodyPoint>,
    pub(in crate::app) spans_all_steps: bool,
    pub(in crate::app) is_extruded: bool,
    pub(in crate::app) cut_angle: f64,
    pub(in crate::app) exaggeration: f64,
    pub(in crate::app) is_banded: bool,
    pub(in crate::app) bands: usize,
    pub(in crate::app) iso_lines: bool,
    pub(in crate::app) knot_lines: bool,
    /// The range of the legend, if the user has locked it.
    pub(in crate::app) range: Option<(f64, f64)>,
    /// Whether the deformed shape is drawn. Until the user chooses, this and `playing` follow the
    /// kind of analysis.
    pub(in crate::app) deformed: Option<bool>,
    pub(in crate::app) playing: Option<bool>,
    /// The factor on the displacement. `None` chooses one that makes the displacement easy to see.
    pub(in crate::app) scale: Option<f64>,
    pub(in crate::app) shows_undeformed: bool,
    pub(in crate::app) shows_height_field: bool,
    pub(in crate::app) shows_mirror_images: bool,
    pub(in crate::app) section: SectionSettings,
    /// The automatic scaling of the last frame before a drag. It is frozen during the drag, so that
    /// the drag's effect is visible.
    auto_scaling: Option<AutoScaling>,
    /// The time at which the result on show last arrived or was still up to date.
    pub(super) fresh_at: f64,
}

/// A new value for one of the display settings.
pub(in crate::app) enum DisplayChange {
    Colouring(Colouring),
    Mode(usize),
    /// Shows this step of the timeline, and stops the playback.
    Step(usize),
    Picked(Option<BodyPoint>),
    CutAngle(f64),
    Exaggeration(f64),
    DeformationScale(Option<f64>),
    BandCount(usize),
    /// Locks the range of the legend.
    Range {
        low: f64,
        high: f64,
    },
    Section(SectionSettings),
}

/// The legend range and the scale factors that are chosen automatically for a picture.
#[derive(Clone, Copy)]
struct AutoScaling {
    /// The name of the quantity in the legend.
    label: Option<&'static str>,
    range: Option<(f64, f64)>,
    scale: f64,
    height: f64,
}

impl Default for DisplayOptions {
    fn default() -> Self {
        Self {
            colouring: Colouring::Usual,
            state: 0,
            step: None,
            picked: None,
            spans_all_steps: false,
            is_extruded: false,
            cut_angle: 0.0,
            exaggeration: 1.0,
            is_banded: false,
            bands: 12,
            iso_lines: false,
            knot_lines: true,
            range: None,
            deformed: None,
            playing: None,
            scale: None,
            shows_undeformed: true,
            shows_height_field: false,
            shows_mirror_images: false,
            section: SectionSettings { is_on: false, normal: DVec3::X, fraction: 0.5 },
            auto_scaling: None,
            fresh_at: 0.0,
        }
    }
}

impl DisplayOptions {
    /// Chooses the colouring. This unlocks the range, because a locked range suits only its own
    /// field.
    pub(in crate::app) fn colour_by(&mut self, colouring: Colouring) {
        self.colouring = colouring;
        self.range = None;
    }
}

impl LiveModel {
    pub(in crate::app) fn change_display(&mut self, change: DisplayChange) {
        let display = &mut self.display;
        match change {
            DisplayChange::Colouring(colouring) => display.colour_by(colouring),
            DisplayChange::Mode(mode) => display.state = mode,
            DisplayChange::Step(step) => {
                display.playing = None;
                self.show_step(step);
            }
            DisplayChange::Picked(point) => display.picked = point,
            DisplayChange::CutAngle(angle) => display.cut_angle = angle,
            DisplayChange::Exaggeration(factor) => display.exaggeration = factor,
            DisplayChange::DeformationScale(scale) => display.scale = scale,
            DisplayChange::BandCount(count) => display.bands = count,
            DisplayChange::Range { low, high } => display.range = Some((low, high)),
            DisplayChange::Section(section) => display.section = section,
        }
    }

    /// Colours the body by the field that is `by` places further on in the list.
    pub(in crate::app) fn step_field(&mut self, by: isize) {
        let Some(results) = self.results() else { return };
        let now = results.fields.iter().position(|&field| field == results.field);
        let next = results.fields[step_cyclically(now.unwrap_or(0), by, results.fields.len())];
        self.display.colour_by(Colouring::Field(next));
    }

    /// Moves `by` steps along the timeline, or else `by` modes.
    pub(in crate::app) fn step_state(&mut self, by: isize) {
        let solution = self.results().map(|results| &results.solution);
        if self.shows_steps() {
            let shown = self.display.step.or(solution.map(|solution| solution.final_state()));
            self.show_step(shown.unwrap_or(0).saturating_add_signed(by));
        } else {
            let count = solution.map_or(1, |solution| solution.state_count());
            self.display.state = step_cyclically(self.display.state.min(count - 1), by, count);
        }
    }

    /// Whether the result is a plane section that can be drawn out to its width.
    pub(in crate::app) fn can_extrude(&self) -> bool {
        self.shows_steps()
            && self.results().is_some_and(|results| results.solution.physics.is_plane_continuum())
    }

    /// Shows `step`. Choosing the last step keeps the display on the last one as more arrive.
    fn show_step(&mut self, step: usize) {
        let last = self.results().map_or(0, |results| results.solution.final_state());
        self.display.step = (step < last).then_some(step);
    }

    /// Shows the step that playback has reached after `cycles` runs. Each run pauses briefly on the
    /// last step.
    fn play_steps(&mut self, cycles: f64, ctx: &egui::Context) {
        let last = self.results().map_or(0, |results| results.solution.final_state());
        self.show_step((cycles.fract() * 1.2 * last as f64) as usize);
        ctx.request_repaint_after_secs(1.0 / 60.0);
    }

    /// Turns the camera to suit the extruded view of a plane section, or back to the top view.
    pub(in crate::app) fn aim_camera_for_extrusion(&mut self, is_on: bool) {
        let solution = self.results().map(|results| &results.solution).filter(|_| is_on);
        self.editor.extrusion = solution.map_or(0.0, |solution| {
            let mesh = &solution.mesh;
            let middle = mesh.model.geometry.patches[mesh.document_patches[0]].points()[0];
            solution.document.patches[mesh.document_patches[0]]
                .thickness_at(&solution.design.scope, middle)
        });
        match is_on {
            true => self.editor.camera.look_along_section(),
            false => self.editor.camera.look(StandardView::Top),
        }
        self.editor.fit_view();
    }

    /// Whether the deformed shape is drawn. By default a static body that does not bend is drawn
    /// undeformed, so that it matches its control net.
    pub(in crate::app) fn is_deformed(&self) -> bool {
        let bends = self.editor.document().physics().is_some_and(Physics::has_bending);
        let by_default =
            bends || self.shows_modes() || self.shows_steps() || self.display.playing == Some(true);
        self.display.deformed.unwrap_or(by_default)
    }

    /// Whether the animation runs. By default it does not for the rigid-body motions of a body
    /// without supports or loads, which is still being drawn.
    pub(in crate::app) fn is_playing(&self) -> bool {
        let document = self.editor.document();
        let has_conditions = !(document.supports.is_empty() && document.loads.is_empty());
        self.display.playing.unwrap_or(
            self.shows_modes() || has_conditions && !self.rigid_body_motions().is_empty(),
        )
    }

    /// Whether the results have been out of date for long enough to be shown faded.
    pub(in crate::app) fn is_faded(&self, ctx: &egui::Context) -> bool {
        let time_left = self.display.fresh_at + FADE_AFTER - ctx.input(|input| input.time);
        if self.is_stale() && time_left > 0.0 {
            ctx.request_repaint_after_secs(time_left as f32);
        }
        self.is_stale() && time_left <= 0.0 || self.is_out_of_date()
    }

    pub(in crate::app) fn deformation_scale(&self) -> f64 {
        self.display.scale.or(self.display.auto_scaling.map(|scaling| scaling.scale)).unwrap_or(1.0)
    }

    /// Switches between the isometric and the top view, because a height field cannot be seen from
    /// above, while a flat body is best edited from there.
    pub(in crate::app) fn aim_camera_for_height_field(&mut self, is_lifted: bool) {
        if is_lifted == self.editor.camera.is_plan_view() {
            let view = if is_lifted { StandardView::Isometric } else { StandardView::Top };
            self.editor.run(EditorCommand::View(view));
        }
    }

    /// Returns what the worker should prepare for the viewport. The drawer adds its own needs.
    pub(in crate::app) fn display_request(&self) -> DisplayRequest {
        DisplayRequest {
            colouring: self.display.colouring,
            mode: self.display.state,
            step: self.display.step,
            picked: self.display.picked,
            ranges_over_all_steps: self.display.spans_all_steps && self.shows_steps(),
            is_extruded: self.display.is_extruded && self.can_extrude(),
            cut_angle: self.display.cut_angle,
            shows_cut: false,
            exaggeration: self.display.exaggeration,
            section: self.section_plane(),
            hidden_volumes: self.hidden_volumes(),
            path: self.editor.plot_path.clone(),
            has_openings: false,
            spans_singular_places: false,
        }
    }

    /// Returns the least and the greatest coordinate of the model along `direction`.
    pub(in crate::app) fn extent_along(&self, direction: DVec3) -> Option<[f64; 2]> {
        let points = self.editor.design().ok()?.patches.iter().flat_map(|patch| patch.points());
        let (low, high) = bounds_of(points.map(|point| DVec3::splat(point.dot(direction))));
        Some([low.x, high.x])
    }

    pub(in crate::app) fn section_plane(&self) -> Option<Plane> {
        let SectionSettings { is_on, normal, fraction } = self.display.section;
        let normal = normal.try_normalize().filter(|_| is_on)?;
        let [low, high] = self.extent_along(normal)?;
        Some(Plane { point: normal * glam::FloatExt::lerp(low, high, fraction), normal })
            .filter(|plane| plane.point.is_finite())
    }

    /// Builds the scene for this frame, and advances any animation. While one is being recorded,
    /// it is held at the fraction `recorded` of its cycle.
    pub(in crate::app) fn scene(
        &mut self,
        ctx: &egui::Context,
        recorded: Option<f64>,
    ) -> Option<Scene> {
        let picture = self.picture()?.clone();
        let now = ctx.input(|input| input.time);
        let is_dragging = self.editor.is_dragging();
        if !self.is_stale() {
            self.display.fresh_at = now;
        }
        let current = AutoScaling {
            label: picture.legend.as_ref().map(|legend| legend.label),
            range: self.legend_range(),
            scale: picture.auto_scale(),
            height: picture.auto_height(),
        };
        let frozen = self.display.auto_scaling.filter(|frozen| {
            is_dragging
                && frozen.range.is_some()
                && current.label.is_none_or(|label| frozen.label == Some(label))
        });
        self.display.auto_scaling = Some(frozen.unwrap_or(current));
        let display = &self.display;
        let mirrors = self
            .outcome
            .as_ref()
            .filter(|_| display.shows_mirror_images)
            .map(|outcome| outcome.mirrors.clone());
        // Supports and loads are picked on the body at rest, so their tools show it there.
        let is_at_rest = matches!(self.editor.tool(), ToolKind::Support | ToolKind::Load);
        let is_deformed = self.is_deformed() && !is_at_rest;
        let settings = SceneSettings {
            deformation: if is_deformed { self.deformation_scale() } else { 0.0 },
            height: if display.shows_height_field { frozen.unwrap_or(current).height } else { 0.0 },
            range: display.range.or(frozen
                .or(display.spans_all_steps.then_some(current))
                .and_then(|scaling| scaling.range)),
            spans_all_steps: display.spans_all_steps && display.range.is_none(),
            bands: if display.is_banded { display.bands as u32 } else { 0 },
            iso_lines: display.iso_lines,
            knot_lines: display.knot_lines,
            undeformed_outline: display.shows_undeformed && !display.is_extruded,
            stale: self.shape_preview.outcome.is_none() && self.is_faded(ctx)
                || self.editor.design().is_err(),
            mirrors: mirrors.unwrap_or_default(),
            section: self.section_plane(),
            sees_through: self.editor.layers.sees_through,
            ..SceneSettings::default()
        };
        let mut scene = Scene { picture, settings };

        if self.shows_steps() && (self.is_playing() || recorded.is_some()) {
            self.play_steps(recorded.unwrap_or(now / TIMELINE_SECONDS), ctx);
        } else if self.is_playing() || recorded.is_some() {
            if recorded.is_some() && scene.settings.deformation == 0.0 {
                scene.settings.deformation = self.deformation_scale();
            }
            self.animate(&mut scene, recorded.unwrap_or(now / ANIMATION_PERIOD), ctx);
        }
        scene.picture = self.without_hidden(scene.picture);
        Some(scene)
    }

    /// Returns the shapes beside the design that Fit must show: `scene` at the ends of its swing. A
    /// result that is out of date or still growing gives none.
    pub(in crate::app) fn scenes_to_fit(&self, scene: &Scene) -> Vec<Scene> {
        let amplitude = if self.is_deformed() { self.deformation_scale() } else { 0.0 };
        let is_final = self.results().is_some() && !(self.is_stale() || self.is_solving());
        if !is_final || amplitude == 0.0 && scene.settings.height == 0.0 {
            return Vec::new();
        }
        let senses: &[f64] = if self.shows_modes() { &[1.0, -1.0] } else { &[1.0] };
        let at_end = |sense: &f64| Scene {
            picture: scene.picture.clone(),
            settings: SceneSettings { deformation: sense * amplitude, ..scene.settings.clone() },
        };
        senses.iter().map(at_end).collect()
    }

    /// Scales the deformation for the time `cycles`: a mode swings both ways, and a static result
    /// goes from zero to full load.
    fn animate(&self, scene: &mut Scene, cycles: f64, ctx: &egui::Context) {
        let motions = self.rigid_body_motions();
        let is_placing = self.editor.is_dragging() || self.editor.wants_keys();
        // Tools pick the body where it rests, so a small hole would swing away from its place.
        let has_tool = self.editor.tool() != ToolKind::Select;
        if !motions.is_empty() && !is_placing && !has_tool {
            scene.picture = motions[cycles as usize % motions.len()].clone();
            scene.settings.deformation = 0.5 * scene.picture.auto_scale();
        }
        if scene.picture.moves() && scene.settings.deformation != 0.0 {
            let is_loading = self.results().is_some() && !self.shows_modes();
            let angle = TAU * cycles;
            scene.settings.deformation *=
                if is_loading { 0.5 - 0.5 * angle.cos() } else { angle.sin() };
            ctx.request_repaint_after_secs(1.0 / 60.0);
        }
    }
}

fn step_cyclically(index: usize, step: isize, count: usize) -> usize {
    (index + count).wrapping_add_signed(step) % count
}
