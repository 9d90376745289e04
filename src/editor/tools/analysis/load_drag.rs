//! Giving a load its size and direction, by dragging its arrow or by typing.

use glam::{DVec2, DVec3};

use crate::edit::{ConditionId, downward, linear_combination, load_axes, load_components};
use crate::editor::actions::{ActionList, EditorAction};
use crate::editor::overlays::guides::label_pointer;
use crate::editor::pointer::picking::PickHit;
use crate::editor::pointer::point_input::{AxisLock, comma_separated, sin_cos_degrees};
use crate::editor::pointer::snap::{round_to_digits, round_to_step};
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{CursorShape, Editor, Notice};
use crate::error::{Key, Result};
use crate::model::{Document, Number};
use crate::physics::{LoadKind, Physics};
use crate::scene::drawing::ARROW_LENGTH;
use crate::scene::{MarkRole, Overlay};
use crate::units::{Quantity, Units};

/// Directions snap to multiples of this many degrees.
const ANGLE_STEP: f64 = 15.0;
/// The pointer gives no direction while it is nearer than this to the foot of the arrow.
const DEAD_ZONE: f64 = 10.0;
/// The same after a click, when the hand may still move the pointer a little without meaning to.
const AIMING_DEAD_ZONE: f64 = 24.0;
/// The axes that are drawn round a load that is being aimed reach this far on the screen.
const COMPASS_RADIUS: f64 = 64.0;

#[derive(Clone)]
pub(crate) struct LoadDrag {
    index: usize,
    kind: LoadKind,
    /// The values before the drag.
    pub(crate) start: Vec<Number>,
    /// The point of the body at which the arrow stands.
    foot: DVec3,
    normal: DVec3,
    /// The dimension of the place that the load is on.
    dimension: usize,
    /// The offset on the screen from the foot of the arrow to where it was grabbed. It is `None`
    /// for a load that is being made.
    grab_offset: Option<DVec2>,
    /// Whether the pointer steers the load. It does not when a size is only typed.
    is_steered: bool,
    /// Whether the press that made the load is over.
    is_released: bool,
}

/// Returns a size that is usual for a load of `kind`, with its unit.
fn usual_size_text(editor: &Editor, kind: LoadKind) -> &'static str {
    match (kind, editor.document().physics().is_some_and(Physics::has_bending)) {
        (LoadKind::Force, false) => "1 kN",
        (LoadKind::Force, true) => "100 N",
        (LoadKind::Pressure | LoadKind::Traction, false) => "10 MPa",
        (LoadKind::Pressure | LoadKind::Traction, true) => "10 kPa",
        (LoadKind::LineForce, _) => "1 N/mm",
        (LoadKind::Moment, _) => "1 Nm",
        (LoadKind::Gravity, _) => "9.81 m/s^2",
        (LoadKind::BodyForce, _) => "0.01 N/mm^3",
        _ => "1",
    }
}

fn usual_size(editor: &Editor, kind: LoadKind) -> f64 {
    let size = editor.evaluate_text(usual_size_text(editor, kind), kind.quantity());
    round_to_digits(size.unwrap_or(1.0), 3)
}

/// Returns the values of a load of `kind` with its usual size. A vector points along `direction`.
fn usual_values(editor: &Editor, kind: LoadKind, direction: DVec3) -> Vec<Number> {
    let size = Number::Value(usual_size(editor, kind));
    if kind.is_vector() { load_components(editor.document(), &size, direction) } else { vec![size] }
}

/// Returns the words that ask for the size of a load, such as "Type the force, like 2 kN".
pub(super) fn size_request(editor: &Editor, kind: LoadKind) -> String {
    let name = match kind {
        LoadKind::Robin => "heat transfer coefficient".to_owned(),
        kind => kind.label().to_lowercase(),
    };
    match kind {
        _ if editor.document().units == Units::None || kind.quantity() == Quantity::Plain => {
            format!("Type the {name}")
        }
        LoadKind::Force => format!("Type the {name}, like 2 kN"),
        _ => format!("Type the {name}, like {}", usual_size_text(editor, kind)),
    }
}

impl Editor {
    /// Returns the kind that the Load tool shows as chosen: that of the load which waits for its
    /// size, or else that of the next one.
    pub(crate) fn shown_load_kind(&self, physics: Physics) -> LoadKind {
        let waiting = self.unsized_load.filter(|&index| {
            self.settings.load.is_none()
                && self.condition_of_tool() == Some(ConditionId::Load(index))
        });
        let kind = waiting.and_then(|index| self.document().loads[index].kind());
        kind.unwrap_or_else(|| self.settings.load_for(physics))
    }

    /// Makes `kind` that of the next load. A load that was just made and has no size of its own yet
    /// takes the kind too, and waits for a value of it. Any other load stays as it is.
    pub(crate) fn choose_load_kind(&mut self, kind: LoadKind) {
        self.settings.load = Some(kind);
        let Some(ConditionId::Load(index)) = self.condition_of_tool() else { return };
        let document = self.document();
        let design = &self.current.design;
        let load = &document.loads[index];
        let Some(old) = load.kind().filter(|&old| old != kind && !self.is_busy()) else { return };
        let vector = design.scope.vector(load.values(old), &Key::default()).unwrap_or_default();
        let is_unsized = self.unsized_load == Some(index)
            && round_to_digits(vector.length(), 6) == usual_size(self, old);
        let name = kind.label().to_lowercase();
        let text = if is_unsized && load.has_place_for(kind, document, design) {
            let direction = if old.is_vector() { vector.normalize() } else { downward(document) };
            let mut changed = Document::clone(document);
            changed.loads[index] =
                load.with_kind(kind, usual_values(self, kind, direction), document, design);
            self.update_default_name(&mut changed, ConditionId::Load(index));
            self.edit("Change kind", |document| *document = changed);
            size_request(self, kind)
        } else {
            format!(
                "The next load has the kind {name}. To convert this one, choose Kind on its page."
            )
        };
        self.notice = Some(Notice { text, is_problem: false });
    }
}

impl LoadDrag {
    /// Starts the drag of a load that is about to be added at `hit`, with a size that is usual for
    /// its kind.
    pub(crate) fn of_new(
        editor: &Editor,
        index: usize,
        kind: LoadKind,
        hit: &PickHit,
        normal: DVec3,
    ) -> Self {
        let document = editor.document();
        let is_along_bar = load_axes(document) == [0] && normal.x != 0.0;
        Self {
            index,
            kind,
            start: usual_values(
                editor,
                kind,
                if is_along_bar { normal } else { downward(document) },
            ),
            foot: hit.point,
            normal,
            dimension: hit.dimension,
            grab_offset: None,
            is_steered: kind.is_vector(),
            is_released: false,
        }
    }

    /// Whether the load was made by a click, and the pointer now gives only its direction.
    pub(super) fn is_aiming(&self) -> bool {
        self.grab_offset.is_none() && self.is_released
    }

    /// Returns this drag for the kind of load that the typed unit belongs to, so that `2 kN` makes
    /// a force and `5 MPa` a pressure whichever kind the load had.
    fn of_typed_unit(&self, editor: &Editor) -> Self {
        let document = editor.document();
        let physics = document.physics().unwrap_or_default();
        let text = comma_separated(&editor.input.typed_text).next().unwrap_or_default();
        let scope = &editor.current.design.scope;
        let reads = |kind: &LoadKind| document.units.read(text, kind.quantity(), scope).is_ok();
        let can_change = !reads(&self.kind) && document.loads[self.index].kinds().count() == 1;
        let fits =
            |kind: &LoadKind| kind.can_act_on(physics, document.body_dimension(), self.dimension);
        let kinds = physics.description().load_kinds.iter().copied();
        let Some(kind) = kinds.filter(|kind| can_change && fits(kind)).find(reads) else {
            return self.clone();
        };
        let inward = (-self.normal).round();
        let direction = match self.start_vector().and_then(DVec3::try_normalize) {
            Some(direction) if self.kind.is_vector() => direction,
            _ if inward.is_normalized() && inward.abs_diff_eq(-self.normal, 1e-9) => inward,
            _ => downward(document),
        };
        Self { kind, start: usual_values(editor, kind, direction), ..self.clone() }
    }

    /// Starts the drag of the load `index`, by its arrow nearest to the press if there is one.
    pub(crate) fn of_load(editor: &Editor, index: usize) -> Option<Self> {
        let load = &editor.document().loads[index];
        let kind = load.kind()?;
        let pressed = editor.input.pressed_at;
        let arms = editor.view().load_anchors(load, kind).into_iter().map(|anchor| {
            let arm = pressed.unwrap_or_default() - editor.camera.project(anchor.point);
            let seen = editor.camera.project_direction(
                editor.view().load_vector(load, kind, &anchor).normalize_or_zero(),
            );
            (arm.perp_dot(seen).abs() + 0.1 * arm.length(), arm, anchor)
        });
        let (_, arm, anchor) = arms.min_by(|(a, ..), (b, ..)| a.total_cmp(b))?;
        let start = load.values(kind).to_vec();
        let grab_offset = Some(arm);
        let foot = anchor.point;
        let normal = anchor.normal;
        Some(Self {
            index,
            kind,
            start,
            foot,
            normal,
            dimension: anchor.dimension,
            grab_offset,
            is_steered: pressed.is_some(),
            is_released: true,
        })
    }

    /// Returns the starting values as a vector, if none of them is a formula.
    fn start_vector(&self) -> Option<DVec3> {
        let value = |axis: usize| match self.start.get(axis) {
            Some(Number::Value(value)) => Some(*value),
            Some(Number::Formula(_)) => None,
            None => Some(0.0),
        };
        Some(DVec3::new(value(0)?, value(1)?, value(2)?))
    }

    /// Returns the permitted direction that looks most like `arm` on the screen.
    fn direction(&self, editor: &Editor, arm: DVec2) -> DVec3 {
        let axes = load_axes(editor.document());
        let camera = &editor.camera;
        let choices: Vec<DVec3> = match editor.input.lock {
            Some(AxisLock::Line(along)) if axes.contains(&along.abs().max_position()) => {
                vec![along]
            }
            _ if axes == [0, 1] => {
                let flat = camera.unproject_onto_plane(
                    camera.project(self.foot) + arm,
                    self.foot,
                    DVec3::Z,
                ) - self.foot;
                let step = if editor.input.ctrl { 0.1 } else { ANGLE_STEP };
                let (sine, cosine) =
                    sin_cos_degrees(round_to_step(flat.truncate().to_angle().to_degrees(), step));
                return DVec3::new(cosine, sine, 0.0);
            }
            _ => axes.iter().map(|&axis| DVec3::AXES[axis]).collect(),
        };
        // An axis that points at the eye counts as up.
        let seen = |along: DVec3| {
            camera
                .project_direction(along)
                .try_normalize()
                .unwrap_or(DVec2::NEG_Y * along.element_sum())
        };
        let both = choices.into_iter().flat_map(|along| [along, -along]);
        both.max_by(|a, b| seen(*a).dot(arm).total_cmp(&seen(*b).dot(arm))).unwrap_or(self.normal)
    }

    /// Returns the way from the foot of the arrow to the pointer, if that steers the load. A pointer
    /// on its way to a panel, or to another place with Shift, does not.
    fn arm(&self, editor: &Editor) -> Option<DVec2> {
        let input = &editor.input;
        let is_elsewhere = !input.is_inside || input.shift && input.typed_text.is_empty();
        let least = match self.is_aiming() {
            true if is_elsewhere => return None,
            true => AIMING_DEAD_ZONE,
            false => DEAD_ZONE,
        };
        let arm = input.pointer - editor.camera.project(self.foot);
        Some(arm).filter(|arm| self.is_steered && arm.length() > least)
    }

    /// Returns the values of the load that the typed text and the pointer ask for.
    fn values(&self, editor: &Editor) -> Result<Vec<Number>> {
        let units = editor.document().units;
        let scope = &editor.current.design.scope;
        let read = |text| units.read(text, self.kind.quantity(), scope);
        let typed =
            comma_separated(&editor.input.typed_text).filter(|text| !text.trim().is_empty());
        let typed: Vec<Number> = typed.map(read).collect::<Result<_>>()?;
        let arm = self.arm(editor);
        let reach = self.grab_offset.map_or(ARROW_LENGTH, DVec2::length).max(DEAD_ZONE);
        if typed.len() > 1 || !typed.is_empty() && !self.kind.is_vector() {
            return Ok(typed);
        }
        let Some(start) = self.start_vector().filter(|_| self.kind.is_vector()) else {
            let along = self.grab_offset.unwrap_or_default().normalize_or_zero();
            let factor = arm.map_or(1.0, |arm| arm.dot(along) / reach);
            let scaled = |number: &Number| match number {
                Number::Value(value) if factor != 1.0 => {
                    Number::Value(round_to_digits(value * factor, 2))
                }
                _ => linear_combination([(round_to_digits(factor, 2), number)], 0.0),
            };
            return Ok(if typed.is_empty() {
                self.start.iter().map(scaled).collect()
            } else {
                typed
            });
        };
        // An arrow that pushes on the body is held by its tail.
        let pushes =
            self.grab_offset.is_some() && start.normalize_or_zero().dot(self.normal) < -0.2;
        let sense = if pushes { -1.0 } else { 1.0 };
        let seen = editor.camera.project_direction(start.normalize_or_zero());
        // Wherever on its shaft the arrow was grabbed, its end moves as the pointer does.
        let (arm, reach) = match self.grab_offset {
            Some(grab_offset) if seen.length() > 0.15 => (
                arm.map(|arm| arm - grab_offset + seen.normalize() * sense * ARROW_LENGTH),
                ARROW_LENGTH,
            ),
            _ => (arm, reach),
        };
        let direction =
            arm.map_or(start.normalize_or(self.normal), |arm| self.direction(editor, arm * sense));
        let size = match (typed.first(), arm) {
            (Some(size), _) => size.clone(),
            (None, Some(_)) if self.is_aiming() => start.length().into(),
            (None, Some(arm)) => round_to_digits(start.length() * arm.length() / reach, 2).into(),
            (None, None) => return Ok(self.start.clone()),
        };
        Ok(load_components(editor.document(), &size, direction))
    }

    fn follow_pointer(&self, editor: &Editor, actions: &mut ActionList) -> Result<()> {
        let drag = self.of_typed_unit(editor);
        let values = drag.values(editor)?;
        // The length of a load such as 1e300 overflows, and infinity must not reach the model.
        for value in &values {
            editor.current.design.scope.formula(value, &Key::default())?;
        }
        actions.edit("Change load", |document| {
            let load = &mut document.loads[self.index];
            load.kind().into_iter().for_each(|old| load.set(old, Vec::new()));
            load.set(drag.kind, values);
            editor.update_default_name(document, ConditionId::Load(self.index));
        });
        Ok(())
    }
}

impl Tool for LoadDrag {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        match event {
            // Half-typed text is no error yet.
            ToolEvent::Move => {
                _ = self.follow_pointer(editor, actions);
                // The load is complete once the pointer leaves for its page.
                if self.is_aiming() && !editor.input.is_inside {
                    actions.push(EditorAction::CommitGesture);
                    if editor.input.typed_text.is_empty() {
                        return Ok(ToolFlow::Restart);
                    }
                }
            }
            ToolEvent::Click if self.is_steered && !self.is_released => self.is_released = true,
            ToolEvent::Click | ToolEvent::DragEnd | ToolEvent::Enter => {
                self.follow_pointer(editor, actions)?;
                if event == ToolEvent::DragEnd || !editor.input.typed_text.is_empty() {
                    actions.push(EditorAction::AwaitLoadSize(None));
                }
                return Ok(ToolFlow::Restart);
            }
            _ => {}
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, editor: &Editor) -> String {
        let request = size_request(editor, self.kind);
        match self.is_aiming() {
            true => format!(
                "{request} · Point the way that it acts · Enter or a click accepts · Shift-click adds a place"
            ),
            false => format!(
                "Pull for direction and size · {request} · X, Y, Z lock an axis · Esc cancels"
            ),
        }
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        let camera = &editor.camera;
        let foot = camera.project(self.foot);
        if self.arm(editor).is_some() {
            overlay.dashed_line(foot, editor.input.pointer, camera, MarkRole::Selected);
        }
        if !self.is_aiming() {
            return;
        }
        for &axis in load_axes(editor.document()) {
            let reach = camera.project_direction(DVec3::AXES[axis]) * COMPASS_RADIUS;
            if reach.length() > AIMING_DEAD_ZONE {
                let role = MarkRole::AXES[axis];
                overlay.faded(0.6, |overlay| overlay.arrow(foot - reach, foot + reach, 1.0, role));
                overlay.label(foot + reach, reach.normalize(), ["x", "y", "z"][axis], role);
            }
        }
        // An open entry asks for the size itself, and the hint would lie across the arrows.
        if editor.entry().is_none() {
            let hint = format!("{} · Point to aim it", size_request(editor, self.kind));
            label_pointer(editor, hint, overlay);
        }
    }

    fn is_busy(&self) -> bool {
        true
    }

    fn prompt(&self, _: &Editor) -> Option<&'static str> {
        Some(self.kind.label())
    }

    fn cursor(&self, _: &Editor) -> CursorShape {
        CursorShape::Grabbing
    }
}
