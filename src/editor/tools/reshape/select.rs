//! The select tool: clicks, boxes, and the start of every drag.

use glam::DVec2;

use super::figure_drag::FigureDrag;
use super::move_handle::MoveHandle;
use super::point_drag::ControlPointDrag;
use super::target::PointerTarget;
use crate::editor::actions::{ActionList, EditorAction};
use crate::editor::pointer::hits::shown_points;
use crate::editor::pointer::picking::PickRay;
use crate::editor::pointer::point_input::AxisLock;
use crate::editor::tools::analysis::glyph_drag::GlyphDrag;
use crate::editor::tools::analysis::load_drag::LoadDrag;
use crate::editor::tools::{Tool, ToolEvent, ToolFlow, toggled};
use crate::editor::{CursorShape, Editor};
use crate::error::{Key, Result};
use crate::model::Number;
use crate::model::figure::FigurePoint;
use crate::model::process::ProcessDimension;
use crate::scene::{MarkRole, ModelItem, Overlay, OverlayMark};

#[derive(Default)]
pub(crate) struct SelectTool {
    hovered: Option<PointerTarget>,
    /// Whether a drag has begun, and waits for the editor to select what it holds.
    is_drag_pending: bool,
    is_box_selecting: bool,
    drag: Option<Box<dyn Tool>>,
}

impl SelectTool {
    /// Whether the selection holds what is under the pointer.
    fn is_selected(editor: &Editor, under: &PointerTarget) -> bool {
        under.item().is_some_and(|item| {
            let whole = item
                .patch()
                .filter(|_| matches!(under, PointerTarget::Shape(_)))
                .map(ModelItem::whole_patch);
            [Some(item), whole].iter().flatten().any(|item| editor.selection.contains(item))
        })
    }

    /// Selects what a drag from the hovered target is to hold.
    fn select_for_drag(&self, editor: &Editor, actions: &mut ActionList) {
        let Some(under) = &self.hovered else { return };
        let is_selected = Self::is_selected(editor, under);
        match under {
            PointerTarget::Point(_) | PointerTarget::Node(_)
                if is_selected || editor.input.shift =>
            {
                actions.select_all(editor.selection.iter().cloned().chain(under.item()));
            }
            PointerTarget::Shape(hit) if !is_selected && hit.dimension == 1 => {
                actions.clear_selection();
            }
            PointerTarget::Handle(..)
            | PointerTarget::Shape(_)
            | PointerTarget::Glyph(ModelItem::Tool(_) | ModelItem::Dimension(_)) => {}
            _ => actions.select_all(under.item()),
        }
    }

    /// Returns the drag of the hovered target with the label of its gesture, or `None` for a
    /// selection box.
    fn new_drag(&self, editor: &Editor) -> Option<(&'static str, Box<dyn Tool>)> {
        let under = self.hovered.as_ref()?;
        let of_selection =
            |from, lock| Box::new(ControlPointDrag::of_selection(editor, from, lock));
        let of_figure = |drag: FigureDrag| (drag.label(), Box::new(drag) as Box<dyn Tool>);
        Some(match *under {
            PointerTarget::Handle(lock, from) => ("Move", of_selection(from, Some(lock))),
            PointerTarget::Point(id) => {
                ("Move points", of_selection(id.position(&editor.current.design), None))
            }
            PointerTarget::Node(node) => of_figure(FigureDrag::of_node(editor, node)?),
            PointerTarget::FigureCurve(hit, _) => of_figure(FigureDrag::of_stroke(editor, hit)?),
            PointerTarget::CurveDimension(hit, _) => {
                of_figure(FigureDrag::of_dimension(editor, hit)?)
            }
            PointerTarget::LoopInterior(hit, _) => of_figure(FigureDrag::of_whole(editor, hit)?),
            PointerTarget::Shape(ref hit) if Self::is_selected(editor, under) => {
                ("Move", of_selection(hit.point, None))
            }
            PointerTarget::Shape(ref hit) if hit.dimension == 1 => {
                ("Drag curve", Box::new(ControlPointDrag::of_curve(editor, hit)))
            }
            PointerTarget::Shape(_)
            | PointerTarget::Glyph(ModelItem::Tool(_) | ModelItem::Dimension(_)) => return None,
            PointerTarget::Glyph(ModelItem::Load(index)) => {
                ("Change load", Box::new(LoadDrag::of_load(editor, index)?))
            }
            PointerTarget::Glyph(ref item) => {
                let is_probe = matches!(item, ModelItem::Probe(_));
                let label = if is_probe { "Move probe" } else { "Change support" };
                (label, Box::new(GlyphDrag::new(editor, item.clone())))
            }
        })
    }

    /// Returns what a click would select. That is all of a bore, unless Ctrl is held or the click
    /// would narrow a selected bore down to one piece.
    fn clicked_item(editor: &Editor, under: &PointerTarget) -> Option<ModelItem> {
        let item = under.item()?;
        let Some(bore) = under.bore(editor).filter(|_| !editor.input.ctrl) else {
            return Some(item);
        };
        let whole = ModelItem::of_places(bore.places.clone());
        let is_narrowing =
            editor.selection.iter().eq(&whole.members()) || editor.sole_selection() == Some(&item);
        Some(if is_narrowing && !editor.input.shift { item } else { whole })
    }

    fn click(&self, editor: &Editor, actions: &mut ActionList) {
        match self.hovered.as_ref().map(|under| Self::clicked_item(editor, under)) {
            Some(Some(item)) if editor.input.shift => {
                actions.select_all(toggled(&editor.selection, item));
            }
            // A second click on a side takes the whole patch, which in a volume has no inside to click.
            Some(Some(ModelItem::Place(place)))
                if place.edge.is_none() && editor.selected_places().eq([&place]) =>
            {
                actions.select(ModelItem::whole_patch(place.patch));
            }
            Some(Some(item)) => actions.select_all(item.members()),
            None if !editor.input.shift => actions.clear_selection(),
            _ => {}
        }
    }
}

impl Tool for SelectTool {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        if std::mem::take(&mut self.is_drag_pending) {
            match self.new_drag(editor) {
                Some((label, drag)) => {
                    actions.begin_gesture(label);
                    self.drag = Some(drag);
                }
                None => self.is_box_selecting = true,
            }
            actions.hover(None);
            return Ok(ToolFlow::Then(ToolEvent::Move));
        } else if event == ToolEvent::Move && editor.input.has_dragged && !self.is_busy() {
            self.select_for_drag(editor, actions);
            self.is_drag_pending = true;
            return Ok(ToolFlow::Then(ToolEvent::Move));
        }
        if let Some(drag) = &mut self.drag {
            return drag.handle(editor, actions, event);
        }
        match event {
            ToolEvent::Move if editor.input.pressed_at.is_some() => {}
            ToolEvent::Move | ToolEvent::Press => {
                self.hovered = PointerTarget::find(editor);
                actions.hover(
                    self.hovered.as_ref().and_then(|under| Self::clicked_item(editor, under)),
                );
            }
            ToolEvent::Click => {
                actions.push(EditorAction::ClearTypedText);
                self.click(editor, actions);
            }
            ToolEvent::Enter if let Some(dimension) = editor.selected_dimension() => {
                if !editor.input.typed_text.is_empty() {
                    apply_typed_dimension(editor, actions, dimension)?;
                }
                actions.clear_selection();
                return Ok(ToolFlow::Restart);
            }
            ToolEvent::Enter
                if editor.sized_stroke().is_some() && !editor.input.typed_text.is_empty() =>
            {
                apply_typed_size(editor, actions)?;
                return Ok(ToolFlow::Restart);
            }
            ToolEvent::DragEnd => {
                select_box(editor, actions);
                return Ok(ToolFlow::Restart);
            }
            _ => {}
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, editor: &Editor) -> String {
        if let Some(drag) = &self.drag {
            return drag.hint(editor);
        }
        let view = if editor.orbits() { "orbits, with Shift pans" } else { "pans" };
        match self.hovered.as_ref().filter(|_| editor.input.is_inside) {
            _ if self.is_box_selecting => {
                "Rightwards takes what is inside the box · Leftwards takes every patch it touches"
                    .into()
            }
            _ if editor.selected_dimension().is_some() => {
                "Type the new value, and press Enter".into()
            }
            Some(PointerTarget::Glyph(ModelItem::Dimension(_))) => {
                "Click, and type a new value".into()
            }
            Some(PointerTarget::Glyph(ModelItem::Tool(_))) => "Click to edit the rigid tool".into(),
            _ if editor.document().process.is_some() => {
                format!(
                    "Click a dimension to change it, or the part to plot there · Right-drag {view}"
                )
            }
            Some(PointerTarget::Handle(AxisLock::Line(_), _)) => {
                "Drag to move along this axis".into()
            }
            Some(PointerTarget::Handle(..)) => "Drag to move in this plane".into(),
            Some(PointerTarget::Glyph(ModelItem::Load(_))) => {
                "Drag to change its size and direction · Click to edit it".into()
            }
            Some(PointerTarget::Glyph(_)) => {
                "Drag to move it, or to turn a roller · Click to edit it".into()
            }
            _ if let Some((.., size)) = editor.sized_stroke() => {
                format!(
                    "Type the {}, and press Enter · Or drag it · Esc lets go",
                    size.label().to_lowercase()
                )
            }
            Some(under) if under.bore(editor).is_some() && editor.hover != under.item() => {
                "Click to select all of it, and again for one piece · Shift-click adds it".into()
            }
            Some(PointerTarget::CurveDimension(..)) => "Click, and type a new value".into(),
            Some(PointerTarget::FigureCurve(..) | PointerTarget::LoopInterior(..)) => {
                "Drag to move it · Click to select it, and type its size".into()
            }
            Some(PointerTarget::Point(_) | PointerTarget::Node(_)) => {
                "Drag to move the point · Shift-click adds it to the selection".into()
            }
            Some(PointerTarget::Shape(hit)) if hit.dimension == 1 => {
                "Drag to reshape the curve · Click to select it, and again for its patch".into()
            }
            _ if editor.layers.net
                && !editor.is_flat()
                && editor.view().shown_nets().is_empty() =>
            {
                format!(
                    "Click a face to select it, or drag a box · Right-drag {view} · The wheel zooms"
                )
            }
            _ => format!("Drag a point, or a box to select · Right-drag {view} · The wheel zooms"),
        }
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        if let Some(drag) = &self.drag {
            return drag.draw(editor, overlay);
        }
        if let Some(from) = editor.input.pressed_at.filter(|_| self.is_box_selecting) {
            let to = editor.input.pointer;
            let corners = [from, from.with_x(to.x), to, from.with_y(to.y), from];
            overlay.faded(0.12, |overlay| overlay.polygon(&corners[..4], MarkRole::Selected));
            let rim =
                OverlayMark::Line { points: corners.into(), width: 1.0, dashed: to.x < from.x };
            return overlay.push(rim, MarkRole::Selected);
        }
        let hovered = match self.hovered {
            Some(PointerTarget::Handle(lock, _)) => Some(lock),
            _ => None,
        };
        MoveHandle::of(editor).into_iter().for_each(|handle| handle.draw(hovered, overlay));
    }

    fn is_busy(&self) -> bool {
        self.is_box_selecting || self.drag.is_some()
    }

    fn prompt(&self, editor: &Editor) -> Option<&'static str> {
        match &self.drag {
            Some(drag) => drag.prompt(editor),
            None => editor
                .selected_dimension()
                .map(ProcessDimension::label)
                .or_else(|| editor.sized_stroke().map(|(.., size)| size.label())),
        }
    }

    fn cursor(&self, editor: &Editor) -> CursorShape {
        match (&self.drag, &self.hovered) {
            (Some(drag), _) => drag.cursor(editor),
            (
                _,
                None
                | Some(
                    PointerTarget::Shape(_)
                    | PointerTarget::Glyph(ModelItem::Tool(_) | ModelItem::Dimension(_)),
                ),
            ) => CursorShape::Arrow,
            _ => CursorShape::Grab,
        }
    }
}

/// Selects what the box from the press to the pointer takes.
fn select_box(editor: &Editor, actions: &mut ActionList) {
    let from = editor.input.pressed_at.unwrap_or_default();
    let to = editor.input.pointer;
    let low = from.min(to);
    let high = from.max(to);
    let camera = &editor.camera;
    let geometry = editor.pick_geometry();
    let crosses = to.x < from.x;
    let behind = geometry.front_hit(PickRay { screen: from, ..editor.pick_ray() });
    let is_taken = |&patch: &usize| {
        let mut places = geometry.of_patch(patch).iter();
        if crosses {
            behind.as_ref().is_some_and(|hit| hit.place.patch == patch)
                || places.any(|sampled| {
                    sampled.part.dimension() == 1 && sampled.crosses_box(camera, low, high)
                })
        } else {
            places.all(|sampled| sampled.trim.is_some() || sampled.is_within_box(camera, low, high))
        }
    };
    let patches: Vec<usize> = (0..editor.current.design.patches.len())
        .filter(|&patch| !editor.hidden().has_patch(patch))
        .filter(is_taken)
        .collect();
    let is_inside = |at: DVec2| at.clamp(low, high) == at;
    let points = shown_points(editor).filter(|&(id, at)| {
        !crosses
            && !patches.contains(&id.patch)
            && is_inside(camera.project(at))
            && editor.view().shows(at)
    });
    let mut items: Vec<ModelItem> = points.map(|(id, _)| id.into()).collect();
    let is_loose = |node: &FigurePoint| {
        !crosses && node.figure.patch().is_none_or(|patch| !patches.contains(&patch))
    };
    let nodes = editor.view().nodes().into_iter().filter(|(node, at)| {
        is_loose(node) && is_inside(camera.project(*at)) && editor.view().shows(*at)
    });
    items.extend(nodes.map(|(node, _)| ModelItem::Node(node)));
    items.extend(patches.into_iter().map(ModelItem::whole_patch));
    let kept = editor.selection.iter().filter(|_| editor.input.shift).cloned();
    actions.select_all(kept.chain(items));
}

/// Gives `dimension` the value that has been typed.
fn apply_typed_dimension(
    editor: &Editor,
    actions: &mut ActionList,
    dimension: ProcessDimension,
) -> Result<()> {
    let scope = &editor.current.design.scope;
    let text = &editor.input.typed_text;
    let number: Number = editor.document().units.read(text, dimension.quantity(), scope)?;
    scope.value(&number, &Key::default())?;

    actions.edit(&format!("Change {}", dimension.label().to_lowercase()), |document| {
        document
            .process
            .iter_mut()
            .for_each(|process| process.set(dimension, Some(number.clone())));
    });
    Ok(())
}

/// Gives the selected stroke the size that has been typed.
fn apply_typed_size(editor: &Editor, actions: &mut ActionList) -> Result<()> {
    let Some((draft, stroke, size)) = editor.sized_stroke() else { return Ok(()) };
    let mut draft = draft.clone();
    let scope = &editor.current.design.scope;
    let Some(typed) = editor.typed_length()? else { return Ok(()) };
    draft.set_typed_size(stroke, &typed, scope)?;
    let label = format!("Change {}", size.label().to_lowercase());
    actions.edit_geometry(&label, |document, design| draft.apply(document, design))
}
