//! The tools that span a surface between two curves, or inside four.

use crate::edit;
use crate::editor::actions::ActionList;
use crate::editor::tools::{Tool, ToolEvent, ToolFlow, toggled};
use crate::editor::{Editor, EditorCommand, ToolKind};
use crate::error::Result;
use crate::model::{Document, Place};
use crate::scene::{ModelItem, Overlay, Selection};
use crate::spline::{Patch, shape};

/// The tool for a ruled surface or a Coons patch. Its curves are the selection, so they can be
/// picked before the tool is chosen or after.
pub(crate) struct FillTool {
    kind: ToolKind,
    preview: Option<Patch>,
}

/// Deletes the loose curves among `places`, which a new surface has taken over as its sides.
pub(crate) fn consume_curves(document: &mut Document, places: &[Place]) {
    let is_loose = |place: &&Place| {
        let entry = &document.patches[place.patch];
        entry.knots.len() == 1 && !entry.construction
    };
    let loose: Vec<usize> = places.iter().filter(is_loose).map(|place| place.patch).collect();
    edit::delete_patches(document, &loose);
}

fn without_last(mut selection: Selection) -> Selection {
    selection.pop();
    selection
}

impl FillTool {
    pub(crate) fn new(kind: ToolKind) -> Self {
        Self { kind, preview: None }
    }

    fn curves_needed(&self) -> usize {
        if self.kind == ToolKind::Ruled { 2 } else { 4 }
    }

    fn surface(editor: &Editor, curves: &[Place]) -> Result<Patch> {
        let design = &editor.current.design;
        let curves: Vec<Patch> =
            curves.iter().map(|c| c.to_patch(design)).collect::<Result<_>>()?;
        Ok(match &curves[..] {
            [a, b, c, d] => shape::coons([a, b, c, d], design.tolerance())?,
            _ => shape::ruled_between(&curves[0], &curves[1])?,
        })
    }

    /// Selects `selection`, and spans the surface if it holds enough curves.
    fn finish(
        &self,
        editor: &Editor,
        actions: &mut ActionList,
        selection: Selection,
    ) -> Result<ToolFlow> {
        let place_of = |item: &ModelItem| match item {
            ModelItem::Place(place) => Some(place.clone()),
            _ => None,
        };
        let curves: Vec<Place> = selection.iter().filter_map(place_of).collect();
        actions.select_all(selection.clone());
        if curves.len() < self.curves_needed() {
            return Ok(ToolFlow::Continue);
        }
        let surface = Self::surface(editor, &curves)
            .inspect_err(|_| actions.select_all(without_last(selection)))?;
        actions.edit_geometry(EditorCommand::Tool(self.kind).label(), |document, design| {
            edit::add_patch(document, design, "patch", &surface, editor.thickness_for_new_region());
            consume_curves(document, &curves);
            Ok(())
        })?;
        actions.clear_selection();
        Ok(ToolFlow::Restart)
    }
}

impl Tool for FillTool {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        match event {
            ToolEvent::Start => {
                let design = &editor.current.design;
                let is_curve = |item: &ModelItem| matches!(item, ModelItem::Place(p) if p.dimension(design) == 1);
                let curves = editor.selection.iter().filter(|item| is_curve(item)).cloned();
                return self.finish(editor, actions, curves.take(self.curves_needed()).collect());
            }
            ToolEvent::Move => {
                let under =
                    editor.pick_geometry().pick(editor.pick_ray(), |_, dimension| dimension == 1);
                let hover = under.as_ref().map(|hit| ModelItem::Place(hit.place.clone()));
                if hover != editor.hover {
                    actions.hover(hover);
                    let picked = editor.selected_places().cloned();
                    let curves: Vec<Place> = picked.chain(under.map(|hit| hit.place)).collect();
                    let is_whole = curves.len() == self.curves_needed();
                    self.preview = is_whole.then(|| Self::surface(editor, &curves).ok()).flatten();
                }
            }
            ToolEvent::Click | ToolEvent::DragEnd => {
                self.preview = None;
                let selection = match editor.hover.clone() {
                    Some(item) => toggled(&editor.selection, item),
                    None => editor.selection.clone(),
                };
                return self.finish(editor, actions, selection);
            }
            ToolEvent::Backspace => actions.select_all(without_last(editor.selection.clone())),
            _ => {}
        }
        Ok(ToolFlow::Continue)
    }

    fn hint(&self, editor: &Editor) -> String {
        let next = editor.selection.len() + 1;
        let needed = self.curves_needed();
        format!("Click curve or edge {next} of {needed} · Backspace drops the last · Esc ends")
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        self.preview.iter().for_each(|patch| overlay.draw_preview(patch, &editor.camera));
    }

    fn is_busy(&self) -> bool {
        false
    }
}
