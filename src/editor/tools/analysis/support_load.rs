//! The tools that put a support or a load on the body, and add further places to it.

use glam::DVec3;

use super::load_drag::{LoadDrag, size_request};
use super::placement::{PickedPlacement, PlacementPicker, new_load_kind};
use crate::edit::{ConditionId, coordinates};
use crate::editor::actions::{ActionList, EditorAction};
use crate::editor::overlays::guides::label_pointer;
use crate::editor::pointer::picking::PickHit;
use crate::editor::pointer::snap::round_to_digits;
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{Editor, Notice, PlacementExtent, ToolKind};
use crate::error::{Error, Result};
use crate::model::{Load, Place, Support};
use crate::physics::{LoadKind, Physics, SupportPreset};
use crate::resolved::Site;
use crate::scene::drawing::surface_normal;
use crate::scene::{MarkRole, ModelItem, Overlay};
use crate::text::point_text;
use crate::units::Quantity;

pub(crate) struct SupportLoadTool {
    kind: ToolKind,
    placement: Option<PickedPlacement>,
    /// Whether the press adds a place. It does so on release, because a drag with Shift picks a
    /// stretch instead.
    adds_on_release: bool,
    /// The stretch that a drag from the press would begin.
    stretch: Option<PickedPlacement>,
    /// Whether the first end of a range has been placed.
    is_picking_range: bool,
    load_drag: Option<LoadDrag>,
}

impl SupportLoadTool {
    pub(crate) fn new(kind: ToolKind) -> Self {
        Self {
            kind,
            placement: None,
            adds_on_release: false,
            stretch: None,
            is_picking_range: false,
            load_drag: None,
        }
    }

    fn physics(editor: &Editor) -> Physics {
        editor.document().physics().unwrap_or_default()
    }

    /// Returns the support or load that a click would add its place to. One on a stretch or at a
    /// point has no room for another place.
    fn target(editor: &Editor) -> Option<ConditionId> {
        let condition = editor.condition_of_tool()?;
        let placement = condition.placement(editor.document());
        let is_on_whole_places = placement.on.is_some() && placement.range.is_none();
        let is_picking_stretch = editor.settings.extent == PlacementExtent::Part;
        (editor.is_adding_places()
            || editor.input.shift && is_on_whole_places && !is_picking_stretch)
            .then_some(condition)
    }

    /// Finds what is under the pointer, and lights it.
    fn look(&mut self, editor: &Editor, actions: &mut ActionList) {
        let target = Self::target(editor);
        let picker = PlacementPicker::new(editor, target);
        self.placement = match editor.settings.extent {
            _ if target.is_some() => picker.whole(),
            PlacementExtent::Part => picker.stretch(),
            PlacementExtent::Point if !editor.input.shift => picker.point(),
            _ => picker.whole(),
        };
        let lit = self.placement.as_ref().filter(|placement| placement.is_whole());
        actions.hover(lit.map(|placement| ModelItem::of_places(placement.places.clone())));
    }

    /// Makes one support or load on all the selected places.
    fn add_on_selection(&mut self, editor: &Editor, actions: &mut ActionList) {
        let document = editor.document();
        let design = &editor.current.design;
        let is_meant = |place: &&Place| {
            let dimension = place.dimension(design);
            let is_bore = || editor.bores().is_some_and(|bores| bores.of_place(place).is_some());
            document.is_analysed(place.patch)
                && match self.kind {
                    ToolKind::Load => new_load_kind(editor, dimension, false).is_some(),
                    _ => {
                        dimension < document.body_dimension()
                            || document.is_face_of_cad_solid(place.patch)
                            || is_bore()
                    }
                }
        };
        let mut places: Vec<Place> = editor.selected_places().filter(is_meant).cloned().collect();
        let Some(first) = places.first().cloned() else { return };
        let hit = PickHit::in_middle_of(&first, design);
        let count = places.len();
        places.retain(|place| {
            self.kind != ToolKind::Load || place.dimension(design) == hit.dimension
        });
        if places.len() < count {
            let text = "One load cannot act on corners, edges and faces at once, so it is on \
                        those like the first that was selected.";
            actions.push(EditorAction::Notify(Notice { text: text.into(), is_problem: false }));
        }
        let bore = editor.bores().and_then(|bores| bores.of_place(&first));
        let is_hole = bore.is_some_and(|bore| bore.bore.is_hole());
        let placement = PickedPlacement { hit, places, range: None, at: None, is_hole };
        self.add(editor, actions, &placement);
        self.load_drag = None;
        actions.push(EditorAction::CommitGesture);
    }

    fn add(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        placement: &PickedPlacement,
    ) -> ToolFlow {
        let design = &editor.current.design;
        let physics = Self::physics(editor);
        let dimension = placement.part(design).dimension();
        let patch = &design.patches[placement.hit.place.patch];
        let site = placement.hit.place.site(design);
        let mut normal = design.outward_normal(site, placement.hit.param);
        if self.kind == ToolKind::Support {
            let mut support = Support::default();
            let preset = editor.settings.support_for(physics);
            preset.apply(&mut support);
            if preset == SupportPreset::Roller && dimension + 1 != patch.dimension() {
                // A point has no normal of its own.
                support.normal =
                    Some(coordinates(normal.normalize_or(DVec3::Y).map(|x| round_to_digits(x, 6))));
            }
            let index = actions.document().supports.len();
            actions.edit("Add support", |document| {
                document.supports.push(support);
                placement.apply(document, ConditionId::Support(index));
                editor.give_default_name(document, ConditionId::Support(index));
            });
            actions.select(ModelItem::Support(index));
            return ToolFlow::Restart;
        }
        let Some(kind) = new_load_kind(editor, dimension, placement.is_hole) else {
            return ToolFlow::Restart;
        };
        if physics.has_bending() && patch.dimension() == 2 {
            normal = surface_normal(patch, design.site_param(site, placement.hit.param));
        }
        let index = actions.document().loads.len();
        let hit = PickHit { dimension, ..placement.hit.clone() };
        let load_drag = LoadDrag::of_new(editor, index, kind, &hit, normal);
        let mut load = Load::default();
        load.set(kind, load_drag.start.clone());
        actions.begin_gesture("Add load");
        actions.edit("Add load", |document| {
            document.loads.push(load);
            placement.apply(document, ConditionId::Load(index));
            editor.give_default_name(document, ConditionId::Load(index));
        });
        actions.select(ModelItem::Load(index));
        actions.push(EditorAction::AwaitLoadSize(Some(index)));
        self.load_drag = Some(load_drag);
        self.placement = None;
        actions.hover(None);
        ToolFlow::Continue
    }

    /// Whether `condition` is on all of `placement` already.
    fn covers(editor: &Editor, condition: ConditionId, placement: &PickedPlacement) -> bool {
        let present = condition.places(editor.document());
        placement.is_whole() && placement.places.iter().all(|place| present.contains(place))
    }

    /// Adds the place under the pointer to the target or takes it out, or else starts a new support
    /// or load there.
    fn toggle_place(&mut self, editor: &Editor, actions: &mut ActionList) -> Result<ToolFlow> {
        let Some(placement) = self.placement.clone() else { return Ok(ToolFlow::Restart) };
        let Some(target) = Self::target(editor).filter(|_| placement.is_whole()) else {
            if let Some(condition) = editor.condition_of_tool() {
                let noun = condition.noun();
                let text =
                    format!("This is a new {noun}, because a point or a stretch cannot share one.");
                actions.push(EditorAction::Notify(Notice { text, is_problem: false }));
            }
            self.add(editor, actions, &placement);
            return Ok(ToolFlow::Restart);
        };
        let removes = Self::covers(editor, target, &placement);
        let mut changed = actions.document().clone();
        match removes {
            true => target.remove_places(&mut changed, &placement.places),
            false => target.add_places(&mut changed, &placement.places),
        }
        if target.names(&changed) == target.names(actions.document()) {
            let cause = format!("this is the only place of the {}", target.noun());
            return Err(Error::input(cause, "Add another first, or press Delete."));
        }
        editor.update_default_name(&mut changed, target);
        let label = if removes { "Remove place" } else { "Add place" };
        actions.edit(label, |document| *document = changed);
        Ok(ToolFlow::Restart)
    }

    fn extend_range(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> ToolFlow {
        let Some(placement) = self.placement.as_mut() else { return ToolFlow::Restart };
        let edge = editor
            .pick_geometry()
            .places
            .iter()
            .find(|sampled| sampled.place == placement.hit.place);
        if let (Some(hit), Some(range)) =
            (edge.and_then(|edge| edge.nearest(editor.pick_ray(), 1e6)), &mut placement.range)
        {
            range[1] = PickedPlacement::fraction(&hit, &editor.current.design);
            placement.hit = hit;
        }
        if matches!(event, ToolEvent::Click | ToolEvent::DragEnd)
            && placement.range.is_some_and(|[a, b]| a != b)
        {
            let placement = placement.clone();
            self.add(editor, actions, &placement);
            return ToolFlow::Restart;
        }
        ToolFlow::Continue
    }

    /// Returns the support that was just made, if it prescribes a single value, which can then be
    /// typed.
    fn typed_support(editor: &Editor) -> Option<usize> {
        let ConditionId::Support(index) = editor.condition_of_tool()? else { return None };
        let Support { u, ux, uy, uz, un, .. } = &editor.document().supports[index];
        ([u, ux, uy, uz, un].into_iter().flatten().count() == 1).then_some(index)
    }

    /// Returns the load that was just made, whose size can be typed, and its kind.
    fn typed_load(editor: &Editor) -> Option<(usize, LoadKind)> {
        let ConditionId::Load(index) = editor.condition_of_tool()? else { return None };
        Some((index, editor.document().loads[index].kind()?))
    }

    fn apply_typed_text(editor: &Editor, actions: &mut ActionList) -> Result<ToolFlow> {
        let text = &editor.input.typed_text;
        if text.is_empty() {
            return Ok(ToolFlow::Done);
        }
        let Some(index) = Self::typed_support(editor) else {
            let load_drag =
                Self::typed_load(editor).and_then(|(index, _)| LoadDrag::of_load(editor, index));
            return load_drag.map_or(Ok(ToolFlow::Done), |mut drag| {
                drag.handle(editor, actions, ToolEvent::Enter)
            });
        };
        let quantity =
            if Self::physics(editor).is_scalar() { Quantity::Plain } else { Quantity::Length };
        let value = editor.document().units.read(text, quantity, &editor.current.design.scope)?;
        actions.edit("Change support", |document| {
            let Support { u, ux, uy, uz, un, .. } = &mut document.supports[index];
            [u, ux, uy, uz, un]
                .into_iter()
                .flatten()
                .for_each(|prescribed| *prescribed = value.clone());
            editor.update_default_name(document, ConditionId::Support(index));
        });
        Ok(ToolFlow::Restart)
    }

    /// Returns the label beside the pointer, which says what a click on `placement` would take.
    fn placement_label(editor: &Editor, placement: &PickedPlacement) -> String {
        match (placement.at, placement.range) {
            (Some(at), _) => return point_text(at),
            (_, Some([a, b])) if a != b => return format!("{} to {}", a.min(b), a.max(b)),
            (_, Some([a, _])) => return format!("From {a}"),
            _ => {}
        }
        let groups = editor.groups_of_places(&placement.places);
        let Some(group) = groups.first() else { return String::new() };
        let verb = match Self::target(editor) {
            Some(target) if Self::covers(editor, target, placement) => "Take out ",
            Some(_) => "Add ",
            None => "",
        };
        let diameter = group.diameter.as_ref().map_or(String::new(), |text| format!(", {text}"));
        format!("{verb}{}{diameter}", group.label)
    }
}

impl Tool for SupportLoadTool {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        if let Some(load_drag) = &mut self.load_drag {
            let wants_more_places = load_drag.is_aiming() && editor.input.shift;
            if !(wants_more_places && event == ToolEvent::Press) {
                let flow = load_drag.handle(editor, actions, event);
                if wants_more_places && editor.input.typed_text.is_empty() {
                    self.look(editor, actions);
                } else if self.placement.take().is_some() {
                    actions.hover(None);
                }
                return flow;
            }
            self.load_drag = None;
            actions.push(EditorAction::CommitGesture);
            self.look(editor, actions);
        } else if self.is_picking_range {
            return Ok(self.extend_range(editor, actions, event));
        }
        let is_adding = editor.input.shift || editor.is_adding_places();
        match (event, self.placement.clone()) {
            (ToolEvent::Start, _) => self.add_on_selection(editor, actions),
            (ToolEvent::Move, _) if editor.input.pressed_at.is_none() => self.look(editor, actions),
            (ToolEvent::Move, _) if editor.input.has_dragged && self.stretch.is_some() => {
                self.placement = self.stretch.take();
                self.is_picking_range = true;
                actions.hover(None);
                return Ok(self.extend_range(editor, actions, event));
            }
            (ToolEvent::Press, Some(placement)) if placement.range.is_some() => {
                self.is_picking_range = true
            }
            (ToolEvent::Press, _) if is_adding => {
                self.adds_on_release = true;
                self.stretch =
                    PlacementPicker::new(editor, None).stretch().filter(|_| editor.input.shift);
            }
            (ToolEvent::Press, Some(placement)) => return Ok(self.add(editor, actions, &placement)),
            (ToolEvent::Click | ToolEvent::DragEnd, _) if self.adds_on_release => {
                self.adds_on_release = false;
                self.stretch = None;
                return self.toggle_place(editor, actions);
            }
            (ToolEvent::Enter, _) => return Self::apply_typed_text(editor, actions),
            _ => {}
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, editor: &Editor) -> String {
        const MORE: &str = "Shift-click adds a place · Click for another";
        const STRETCH: &str = "Shift-drag for a stretch of an edge · Esc ends";
        let is_scalar = Self::physics(editor).is_scalar();
        let places = match editor.document().body_dimension() {
            1 => "an end or a point",
            2 if editor.is_flat() => "an edge, a hole or a point",
            _ => "a face, a hole or an edge",
        };
        let is_on_bore =
            self.placement.as_ref().is_some_and(|placement| placement.places.len() > 1);
        match &self.load_drag {
            Some(load_drag) => load_drag.hint(editor),
            _ if self.is_picking_range => {
                "Let go, or click, where the stretch ends · Esc cancels".into()
            }
            _ if editor.is_adding_places() => {
                "Click a place to add it, or to take it out · Esc ends".into()
            }
            _ if let Some((index, kind)) = Self::typed_load(editor) => {
                match editor.unsized_load == Some(index) {
                    true => format!("{} · {MORE} load · Esc ends", size_request(editor, kind)),
                    false => format!("{MORE} load · Type to change its size · Esc ends"),
                }
            }
            _ if Self::typed_support(editor).is_some() && is_scalar => {
                format!("Type the temperature · {MORE} support · Esc ends")
            }
            _ if Self::typed_support(editor).is_some() => {
                format!("{MORE} support · Type a displacement to move it · Esc ends")
            }
            _ if editor.condition_of_tool().is_some() => format!("{MORE} support · Esc ends"),
            _ if is_on_bore => {
                "Click to take all of it · Ctrl-click takes one piece · Esc ends".into()
            }
            _ if self.kind == ToolKind::Load => format!("Click {places} to load it · {STRETCH}"),
            _ if is_scalar => format!("Click {places} to give it a temperature · {STRETCH}"),
            _ => format!("Click {places} to hold it · {STRETCH}"),
        }
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        let Some(placement) = self.placement.as_ref().filter(|_| editor.input.is_inside) else {
            return self.load_drag.iter().for_each(|load_drag| load_drag.draw(editor, overlay));
        };
        let design = &editor.current.design;
        let camera = &editor.camera;
        let site = Site { part: placement.part(design), ..placement.hit.place.site(design) };
        match placement.at {
            Some(at) => overlay.handle(camera.project(at), 5.0, true, MarkRole::Hover),
            None if placement.is_whole() => {}
            None => overlay.draw_site(design, site, camera, 4.0, MarkRole::Hover),
        }
        // A pressure has no arrow to aim, so its size is asked for while the pointer is still on it.
        let waiting = Self::typed_load(editor).filter(|&(index, _)| {
            editor.unsized_load == Some(index)
                && !editor.input.shift
                && Self::covers(editor, ConditionId::Load(index), placement)
        });
        let label = match waiting {
            Some((_, kind)) => size_request(editor, kind),
            None => Self::placement_label(editor, placement),
        };
        label_pointer(editor, label, overlay);
    }

    fn is_busy(&self) -> bool {
        self.is_picking_range || self.load_drag.is_some()
    }

    fn prompt(&self, editor: &Editor) -> Option<&'static str> {
        let prescribed =
            if Self::physics(editor).is_scalar() { "Temperature" } else { "Displacement" };
        let of_load = Self::typed_load(editor).map(|(_, kind)| kind.label());
        of_load.or(Self::typed_support(editor).map(|_| prescribed))
    }
}
