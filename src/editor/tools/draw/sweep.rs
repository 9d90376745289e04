//! The tools that give a curve or a surface one more direction: extrude, revolve and thicken.

use glam::DVec3;

use super::curve_sweep::{common_normal, enclosed_face};
use super::fill::consume_curves;
use crate::edit;
use crate::editor::actions::{ActionList, EditorAction};
use crate::editor::overlays::guides::label_pointer;
use crate::editor::pointer::point_input::{AxisLock, PointInput, TargetPoint};
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{Editor, EditorCommand, Notice, ToolKind};
use crate::error::{Error, Result};
use crate::model::Place;
use crate::physics::Physics;
use crate::scene::drawing::{outward_normal, surface_normal};
use crate::scene::{MarkRole, ModelItem, Overlay, StandardView};
use crate::spline::{Param, Patch, shape};
use crate::units::Quantity;

#[derive(Default)]
pub(crate) struct SweepTool {
    kind: ToolKind,
    profiles: Vec<Place>,
    /// The face that is swept in place of the curves round it.
    face: Option<Patch>,
    /// The points of a revolution's axis so far.
    axis: Vec<DVec3>,
    point_input: PointInput,
    target: TargetPoint,
    /// Whether the button that is down has picked the profile.
    has_picked: bool,
}

impl SweepTool {
    pub(crate) fn new(kind: ToolKind) -> Self {
        Self { kind, ..Self::default() }
    }

    fn accepts_profile(&self, editor: &Editor, place: &Place) -> bool {
        let patch_dimension = editor.current.design.patches[place.patch].dimension();
        match (self.kind, place.dimension(&editor.current.design)) {
            _ if place.edge.is_some() => false,
            (ToolKind::Thicken, dimension) => dimension == 2 && patch_dimension == 2,
            (_, dimension) => dimension == 2 || dimension == 1 && patch_dimension < 3,
        }
    }

    /// Takes `profiles` to be swept. The view may turn, so the tool must then look at the pointer
    /// again.
    fn begin(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        mut profiles: Vec<Place>,
        param: Param,
    ) -> Result<()> {
        self.face = enclosed_face(editor, &profiles)?;
        let document = editor.document().clone();
        let design = editor.current.design.clone();
        let first = profiles[0].clone();
        let patch = &design.patches[first.patch];
        let is_curve = first.dimension(&design) == 1;
        if !is_curve && patch.dimension() == 2 && document.is_analysed(first.patch) {
            // A part of a body cannot become a solid alone, so all its patches are swept.
            let body = (0..design.patches.len()).filter(|&patch| document.is_analysed(patch));
            profiles = body.map(|patch| Place { patch, sides: Vec::new(), edge: None }).collect();
        }
        let along = match (is_curve, first.sides.is_empty()) {
            (_, false) => Some(outward_normal(patch, first.site(&design).part, param)),
            (false, true) => Some(surface_normal(patch, param)),
            // Curves that are swept within their own plane would give sheets that overlap.
            (true, true) => common_normal(editor, &profiles)
                .filter(|_| editor.free_axis_count() == 3)
                .or(document.physics().is_some_and(Physics::is_shell).then_some(DVec3::Z)),
        };
        self.point_input = PointInput::for_drawing(editor, None);
        if self.kind != ToolKind::Revolve {
            self.point_input.from = Some(patch.point(param));
            self.point_input.lock = along.map(AxisLock::Line);
            self.point_input.snap_points.retain(|snap| snap.name == "Corner" && is_curve);
            if along.is_some_and(|along| editor.camera.project_direction(along).length() < 0.2) {
                actions.push(EditorAction::Look(StandardView::Isometric));
            }
        }
        actions.select_all(profiles.iter().cloned().map(ModelItem::Place));
        self.profiles = profiles;
        actions.hover(None);
        Ok(())
    }

    /// Returns how many points define the axis. A curve of a plane body can turn only about z,
    /// which one point fixes.
    fn axis_points(&self, editor: &Editor) -> usize {
        let is_curve = self.profiles[0].dimension(&editor.current.design) == 1;
        if is_curve && editor.free_axis_count() < 3 { 1 } else { 2 }
    }

    fn is_asking_angle(&self, editor: &Editor) -> bool {
        self.is_busy()
            && self.kind == ToolKind::Revolve
            && self.axis.len() == self.axis_points(editor)
    }

    fn angle(&self, editor: &Editor) -> Result<f64> {
        let typed =
            if self.is_asking_angle(editor) { editor.typed_value(Quantity::Angle)? } else { None };
        Ok(typed.unwrap_or(editor.settings.revolve_angle))
    }

    fn offset(&self) -> DVec3 {
        self.target.point - self.point_input.from.unwrap_or_default()
    }

    fn shapes(&self, editor: &Editor) -> Result<Vec<Patch>> {
        let points = [&self.axis[..], &[self.target.point]].concat();
        let axis =
            points.get(1).filter(|_| self.axis_points(editor) == 2).map(|&end| end - points[0]);
        let profile = |place: &Place| {
            if place.is_whole() && editor.document().patches[place.patch].is_trimmed() {
                return Err(Error::input(
                    "a surface with an outline or holes cannot become a volume",
                    "Build a solid from whole patches.",
                ));
            }
            place.to_patch(&editor.current.design)
        };
        let swept = |profile: Patch| -> Result<Patch> {
            Ok(match self.kind {
                ToolKind::Extrude => shape::extrude(&profile, self.offset())?,
                ToolKind::Thicken => shape::thicken(&profile, self.offset().length())?,
                _ => {
                    let angle = self.angle(editor)?.to_radians();
                    shape::revolve(&profile, points[0], axis.unwrap_or(DVec3::Z), angle)?
                }
            })
        };
        match &self.face {
            Some(face) => Ok(vec![swept(face.clone())?]),
            None => self.profiles.iter().map(|place| swept(profile(place)?)).collect(),
        }
    }

    fn accept(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<ToolFlow> {
        if !self.is_asking_angle(editor) {
            self.target.point = self.point_input.confirmed(editor)?;
            if self.kind == ToolKind::Revolve {
                self.axis.push(self.target.point);
                self.point_input.from = self.axis.first().copied();
                actions.push(EditorAction::ClearLockAndText);
                return Ok(ToolFlow::Continue);
            }
        }
        let shapes = self.shapes(editor)?;
        let gives_sheets = editor.document().body_dimension() == 3
            && shapes.iter().any(|shape| shape.dimension() == 2);

        actions.edit_geometry(EditorCommand::Tool(self.kind).label(), |document, design| {
            let mut volumes = Vec::new();
            for (place, shape) in self.profiles.iter().zip(shapes) {
                if place.sides.is_empty() && shape.dimension() == 3 && self.face.is_none() {
                    volumes.push((place.patch, shape));
                } else {
                    edit::add_patch(
                        document,
                        design,
                        "patch",
                        &shape,
                        editor.thickness_for_new_region(),
                    );
                }
            }
            if !volumes.is_empty() {
                edit::replace_by_volume(document, design, &volumes);
            }
            consume_curves(document, &self.profiles);
            Ok(())
        })?;
        actions.clear_selection();
        if gives_sheets {
            let text = "A curve sweeps out a surface, which is no body in a solid model. Extrude or \
                        thicken that surface to make one.";
            actions.push(EditorAction::Notify(Notice { text: text.to_owned(), is_problem: true }));
        }
        if editor.is_flat() {
            actions.push(EditorAction::LookIntoSpace);
        }
        Ok(ToolFlow::Done)
    }
}

impl Tool for SweepTool {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        if self.is_busy() {
            match event {
                ToolEvent::Move if !self.is_asking_angle(editor) => {
                    self.target = self.point_input.target(editor)
                }
                ToolEvent::Press => self.has_picked = false,
                ToolEvent::Click if self.has_picked => {}
                ToolEvent::Click | ToolEvent::DragEnd | ToolEvent::Enter => {
                    return self.accept(editor, actions);
                }
                _ => {}
            }
            return Ok(ToolFlow::Continue);
        }
        let design = editor.current.design.clone();
        if event == ToolEvent::Start {
            let mut chosen: Vec<Place> = editor
                .selected_places()
                .filter(|place| self.accepts_profile(editor, place))
                .cloned()
                .collect();
            if let Some(first) = chosen.first().cloned() {
                chosen.retain(|place| place.dimension(&design) == first.dimension(&design));
                self.begin(editor, actions, chosen, first.site(&design).part.center())?;
                return Ok(ToolFlow::Then(ToolEvent::Move));
            }
            return Ok(ToolFlow::Continue);
        }
        let under = editor
            .pick_geometry()
            .pick(editor.pick_ray(), |place, _| self.accepts_profile(editor, place));
        actions.hover(under.as_ref().map(|hit| ModelItem::Place(hit.place.clone())));
        if let Some(hit) = under.filter(|_| event == ToolEvent::Press) {
            self.begin(editor, actions, vec![hit.place], hit.param)?;
            self.has_picked = true;
            return Ok(ToolFlow::Then(ToolEvent::Move));
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, editor: &Editor) -> String {
        let what = match self.kind {
            ToolKind::Thicken if !self.is_busy() => "Click a surface",
            _ if !self.is_busy() => "Click a curve, an edge or a surface",
            ToolKind::Revolve if self.is_asking_angle(editor) => {
                "Click to accept, or type another angle"
            }
            ToolKind::Revolve if self.axis_points(editor) == 1 => "Click the centre",
            ToolKind::Revolve => {
                ["Click a point of the axis", "Click another point of the axis"][self.axis.len()]
            }
            ToolKind::Thicken => "Click to set the thickness, or type it",
            _ => "Click where it ends, or type a distance · X, Y, Z lock an axis",
        };
        format!("{what} · Esc cancels")
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        if !self.is_busy() {
            return;
        }
        let camera = &editor.camera;
        let is_revolving = self.kind == ToolKind::Revolve;
        if !is_revolving || self.axis.len() + 1 >= self.axis_points(editor) {
            self.shapes(editor)
                .iter()
                .flatten()
                .for_each(|patch| overlay.draw_preview(patch, camera));
        }
        if let Some(&first) = self.axis.first() {
            let second = self.axis.get(1).copied().unwrap_or(self.target.point);
            let reach = camera.project_direction((second - first).normalize_or_zero()) * 1e4;
            overlay.dashed_line(
                camera.project(first) - reach,
                camera.project(first) + reach,
                camera,
                MarkRole::Guide,
            );
        }
        if self.is_asking_angle(editor) {
            label_pointer(editor, format!("{}°", editor.settings.revolve_angle), overlay);
        } else if is_revolving {
            self.point_input.draw(
                editor,
                &self.target,
                &crate::text::point_text(self.target.point),
                overlay,
            );
        } else {
            let length = editor.format_quantity(self.offset().length(), Quantity::Length);
            self.point_input.draw(editor, &self.target, &length, overlay);
        }
    }

    fn is_busy(&self) -> bool {
        !self.profiles.is_empty()
    }

    fn prompt(&self, editor: &Editor) -> Option<&'static str> {
        self.is_busy().then(|| match self.kind {
            ToolKind::Revolve if self.is_asking_angle(editor) => "Angle in degrees",
            ToolKind::Revolve => "Point",
            ToolKind::Thicken => "Thickness",
            _ => "Distance",
        })
    }
}
