//! Which pictures a study gets, and how each is framed.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::{DVec2, DVec3, dvec2};
use rayon::prelude::*;

use super::html::{Html, digits, note, text};
use super::overlay::{axes, fit_room, legend, overlay_svg, place_labels};
use super::{Report, raster};
use crate::error::Result;
use crate::physics::{Field, StressAssumption, Study};
use crate::scene::drawing::{DocumentSnapshot, FitRequest, ModelView, SnapshotCache, ToolOffsets};
use crate::scene::picture::{Scene, SceneSettings};
use crate::scene::{
    Camera, Colouring, DisplayRequest, MarkRole, ModelDisplay, OverlayMark, ScreenRect, StyledMark,
};
use crate::text::significant;
use crate::units::Quantity;

const WIDE: DVec2 = dvec2(920.0, 560.0);
const SMALL: DVec2 = dvec2(450.0, 300.0);
/// The height that is kept for glyphs and labels round a body that is long and flat.
const LABEL_ROOM: f64 = 220.0;
const MAX_MODES: usize = 12;
const MAX_STAGES: usize = 6;

const SATURATED_NOTE: &str = " The colours leave out the singular peaks.";

/// What one picture shows.
#[derive(Clone, Copy)]
struct ReportPictureView {
    /// The field that the colours show, or `None` for the picture of the set-up.
    field: Option<Field>,
    state: usize,
    is_deformed: bool,
    /// Whether a process is shown whole, and not close to its tools.
    is_whole: bool,
}

impl Report<'_> {
    pub(super) fn set_up_picture(&self) -> Result<Html> {
        self.figure(ReportPictureView {
            field: None,
            state: 0,
            is_deformed: false,
            is_whole: false,
        })
    }

    pub(super) fn pictures(&self) -> Result<Html> {
        let solution = self.solution;
        let fields = Field::available(self.solution);
        let Some(&first) = fields.first() else { return Ok(Html::default()) };
        let offered =
            |wanted: &[Field]| wanted.iter().copied().find(|field| fields.contains(field));
        let view = |field, state| ReportPictureView {
            field: Some(field),
            state,
            is_deformed: true,
            is_whole: false,
        };
        let views: Vec<ReportPictureView> = match solution.study {
            Study::Modal | Study::Buckling => {
                let field = offered(&[Field::Displacement]).unwrap_or(first);
                (0..solution.state_count().min(MAX_MODES)).map(|mode| view(field, mode)).collect()
            }
            Study::Nonlinear => {
                let ends: Vec<usize> = solution.stage_ends().collect();
                let ends = &ends[ends.len().saturating_sub(MAX_STAGES)..];
                let others = [Field::VonMises, Field::Thickness].into_iter();
                let others = others.filter(|field| *field != first && fields.contains(field));
                let last = |field| view(field, solution.final_state());
                let whole = ReportPictureView { is_whole: true, ..last(Field::Displacement) };
                ends.iter()
                    .map(|&end| view(first, end))
                    .chain(others.map(last))
                    .chain([whole])
                    .collect()
            }
            Study::Static => {
                let second =
                    offered(&[Field::Displacement, Field::Flux, Field::Moment, Field::VonMises]);
                // The diagrams of a bar already show its displacement.
                let is_bar = solution.physics.assumes(StressAssumption::Uniaxial)
                    && !solution.physics.has_bending();
                let second = second.filter(|_| !is_bar).map(|field| view(field, 0));
                [ReportPictureView {
                    is_deformed: solution.physics.has_bending(),
                    ..view(first, 0)
                }]
                .into_iter()
                .chain(second)
                .collect()
            }
        };
        let figures: Vec<Html> =
            views.par_iter().map(|&view| self.figure(view)).collect::<Result<_>>()?;
        let figures = Html::from_iter(figures);
        Ok(match solution.study.has_modes() {
            true if solution.state_count() > MAX_MODES => {
                figures.inside("div class=\"pair\"")
                    + note(format!("These are the first {MAX_MODES}."))
            }
            true => figures.inside("div class=\"pair\""),
            false => figures,
        })
    }

    pub(super) fn model_display(&self, colouring: Colouring, state: usize) -> Result<ModelDisplay> {
        let request = DisplayRequest {
            colouring,
            mode: state,
            step: Some(state),
            ..DisplayRequest::default()
        };
        ModelDisplay::of_solution(self.document, self.solution.clone(), &request)
    }

    fn figure(&self, view: ReportPictureView) -> Result<Html> {
        let display =
            self.model_display(view.field.map_or(Colouring::Plain, Colouring::Field), view.state)?;
        let picture = Arc::clone(&display.picture);
        let is_process = self.document.process.is_some();
        let is_mode = view.field.is_some() && self.solution.study.has_modes();
        let deformation =
            if view.is_deformed && picture.moves() { picture.auto_scale() } else { 0.0 };
        let mirrors = if is_process { display.mirrors.clone() } else { Vec::new() };
        let range = view.field.and_then(|field| self.regular_range(field));
        let scene = Scene {
            picture,
            settings: SceneSettings { deformation, range, mirrors, ..SceneSettings::default() },
        };
        let model = DocumentSnapshot::new(self.document.clone());
        let cache = SnapshotCache::default();
        let mut drawing = ModelView {
            scene: Some(&scene),
            mirrors: &scene.settings.mirrors,
            ..ModelView::new(&model, &cache)
        };
        let has_legend = view.field.is_some() && !is_mode;
        let layers = &mut drawing.layers;
        layers.net = false;
        layers.reactions = false;
        layers.probes = deformation == 0.0;
        layers.dimensions = view.field.is_none();
        let results = display.results.as_ref().filter(|_| view.field.is_some());
        let shown_results = results.map(|results| results.as_shown(deformation, DVec3::ZERO));
        let request = FitRequest {
            scenes: if deformation == 0.0 { &[] } else { std::slice::from_ref(&scene) },
            offsets: &ToolOffsets::new(&model, shown_results.as_ref()),
            shows_whole_sheet: view.is_whole,
            room: fit_room(has_legend),
        };
        drawing.camera = self.camera(drawing, &scene, if is_mode { SMALL } else { WIDE }, request);
        let mut overlay = drawing.overlay(shown_results.as_ref());
        // Some marks of the set-up are dropped, since they would hide a result or stand apart from
        // a body that has moved.
        let is_plan = drawing.camera.is_plan_view();
        overlay.marks.retain(|StyledMark { mark, role, .. }| match (mark, role) {
            _ if view.field.is_none() => true,
            (OverlayMark::Label { .. }, _) if is_mode => false,
            (_, MarkRole::Load) => {
                is_plan && (deformation == 0.0 || !self.solution.mesh.model.tools.is_empty())
            }
            (_, MarkRole::Support) => is_plan,
            _ => true,
        });
        let camera = &drawing.camera;
        place_labels(&mut overlay, &scene, camera, request.room);
        let legend = if has_legend {
            legend(&scene, camera.size, self.document.units)
        } else {
            String::new()
        };
        let caption = text(
            self.caption(view, deformation) + if range.is_some() { SATURATED_NOTE } else { "" },
        );
        let DVec2 { x: width, y: height } = camera.size;
        let pixels = raster::png(&overlay.applied_to(&scene), camera)?;
        Ok(Html::trusted(format!(
            "<figure><svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{caption}\">\
             <image width=\"{width}\" height=\"{height}\" href=\"data:image/png;base64,{}\"/>\n\
             {}{}{legend}</svg><figcaption>{caption}</figcaption></figure>\n",
            STANDARD.encode(pixels),
            overlay_svg(&overlay),
            axes(camera)
        )))
    }

    /// Fits `drawing` to a picture of `size`, which is made lower round a long, flat body.
    fn camera(
        &self,
        mut drawing: ModelView<'_>,
        scene: &Scene,
        size: DVec2,
        request: FitRequest<'_>,
    ) -> Camera {
        drawing.camera = drawing.still_camera(scene, size, self.solution.physics.is_thin_walled());
        drawing.camera = drawing.fitted_camera(request);
        let points = drawing.fit_points(request).into_iter();
        let seen = ScreenRect::around(points.map(|point| drawing.camera.project(point)));
        let needed = seen.size().y + LABEL_ROOM * size.y / WIDE.y;
        if drawing.camera.is_plan_view() && needed < size.y {
            drawing.camera.size.y = 2.0 * (needed / 2.0).ceil();
            return drawing.fitted_camera(request);
        }
        drawing.camera
    }

    fn caption(&self, view: ReportPictureView, deformation: f64) -> String {
        let solution = self.solution;
        let number = view.state + 1;
        let Some(field) = view.field else { return "The model as it is set up.".to_owned() };
        if let Some(&frequency) = solution.frequencies().get(view.state) {
            let hertz = self.unit(Quantity::Frequency);
            format!("Mode {number}: {} {hertz}", digits(frequency, 0.0))
        } else if let Some(&factor) = solution.buckling_factors().get(view.state) {
            format!("Mode {number}: load factor {}", digits(factor, 0.0))
        } else if let Some(step) = solution.steps().get(view.state) {
            let stage = solution.document.stage_name(step.stage);
            format!("{} at the end of “{stage}”, to scale.", field.label())
        } else if deformation == 0.0 {
            format!("{} on the undeformed body.", field.label())
        } else {
            format!("{}. The deformation is drawn ×{}.", field.label(), significant(deformation, 3))
        }
    }
}
