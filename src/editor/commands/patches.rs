//! The commands on whole patches, and the prompt that asks for one.

use glam::DVec3;

use crate::edit;
use crate::editor::actions::{ActionList, EditorAction};
use crate::editor::overlays::guides::label_pointer;
use crate::editor::pointer::snap::round_to_digits;
use crate::editor::tools::{Tool, ToolEvent, ToolFlow};
use crate::editor::{Editor, EditorCommand, Notice, ToolKind};
use crate::error::{Error, Result};
use crate::model::{Design, Document};
use crate::scene::{ModelItem, Overlay};
use crate::spline::bounds_of;
use crate::spline::shape::find_fold;

pub(super) fn run_on_patches(
    actions: &mut ActionList,
    command: EditorCommand,
    patches: &[usize],
) -> Result<()> {
    let label = command.label();
    let selected = actions.edit_geometry(label, |document, design| {
        match command {
            EditorCommand::Duplicate => {
                let points = patches.iter().flat_map(|&patch| design.patches[patch].points());
                let (low, _) = bounds_of(points.copied());
                let (_, high) = bounds_of(design.patches.iter().map(|p| p.net_bounds().1));
                let beside = round_to_digits(high.x - low.x + 0.15 * design.size(), 2);
                return edit::duplicate_patches(document, design, patches, DVec3::X * beside);
            }
            EditorCommand::Delete => {
                edit::delete_patches(document, patches);
                return Ok(Vec::new());
            }
            _ => for_each_patch(document, design, patches, |document, design, patch| {
                change_patch(command, document, design, patch)
            })?,
        }
        Ok(patches.to_vec())
    })?;
    actions.select_all(selected.into_iter().map(ModelItem::whole_patch));
    Ok(())
}

/// Returns the selected curves, or all curves if no patch is selected. Those of a rigid tool
/// are left out.
pub(super) fn loose_curves(editor: &Editor) -> Vec<usize> {
    let document = editor.document();
    let selected = editor.selected_patches();
    let is_chosen = |&patch: &usize| {
        document.patches[patch].knots.len() == 1
            && !document.is_tool_curve(patch)
            && (selected.is_empty() || selected.contains(&patch))
    };
    (0..document.patches.len()).filter(is_chosen).collect()
}

pub(super) fn fill_loops(editor: &Editor, actions: &mut ActionList) -> Result<()> {
    let curves = loose_curves(editor);
    let thickness = editor.thickness_for_new_region();
    actions.edit_geometry(EditorCommand::FillLoops.label(), |document, design| {
        edit::fill_loops(document, design, &curves, thickness)
    })?;
    actions.clear_selection();
    Ok(())
}

pub(super) fn make_rigid_tool(editor: &Editor, actions: &mut ActionList) -> Result<()> {
    let is_spatial = editor.document().physics().is_some_and(|physics| physics.axes().len() == 3);
    let mut faces: Vec<usize> = editor.selection.iter().filter_map(ModelItem::patch).collect();
    faces.retain(|&patch| is_spatial && editor.current.design.patches[patch].dimension() == 2);
    faces.dedup();
    if !faces.is_empty() {
        actions.edit_geometry(EditorCommand::MakeTool.label(), |document, design| {
            edit::make_surface_tool(document, design, &faces)
        })?;
        actions.select(ModelItem::Tool(actions.document().tools.len() - 1));
        return Ok(());
    }
    let curves = loose_curves(editor);
    if curves.is_empty() {
        return Err(Error::input(
            "a rigid tool needs a profile",
            "Draw it from lines, arcs or curves first.",
        ));
    }
    actions.edit_geometry(EditorCommand::MakeTool.label(), |document, design| {
        edit::make_tool(document, design, &curves)
    })?;
    actions.push(EditorAction::ChooseTool(ToolKind::Select));
    actions.select(ModelItem::Tool(actions.document().tools.len() - 1));
    Ok(())
}

/// Smooths the selected patches, or else all that are folded.
pub(super) fn unfold(editor: &Editor, actions: &mut ActionList) -> Result<()> {
    let design = &editor.current.design;
    let selected = editor.selected_patches();
    let is_chosen = |&patch: &usize| {
        (selected.is_empty() || selected.contains(&patch))
            && design.patches[patch].dimension() > 1
            && find_fold(&design.patches[patch]).is_some()
    };
    let folded: Vec<usize> = (0..design.patches.len()).filter(is_chosen).collect();
    if folded.is_empty() {
        let text = "Nothing is folded.".to_owned();
        actions.push(EditorAction::Notify(Notice { text, is_problem: false }));
    }
    actions.edit_geometry(EditorCommand::Unfold.label(), |document, design| {
        for_each_patch(document, design, &folded, edit::unfold)
    })
}

fn change_patch(
    command: EditorCommand,
    document: &mut Document,
    design: &Design,
    patch: usize,
) -> Result<()> {
    let dimension = document.patches[patch].knots.len();
    match command {
        EditorCommand::Reverse(direction) if direction < dimension => {
            edit::reverse_direction(document, design, patch, direction)
        }
        EditorCommand::Swap if dimension > 1 => edit::swap_directions(document, design, patch),
        EditorCommand::ElevateDegree if dimension > 0 => {
            edit::elevate_all_directions(document, design, patch)
        }
        EditorCommand::BezierSegments if dimension > 0 => {
            edit::extract_bezier_segments(document, design, patch)
        }
        EditorCommand::ToggleConstruction => {
            std::sync::Arc::make_mut(&mut document.patches[patch]).construction ^= true;
            Ok(())
        }
        _ => Err(Error::input(
            format!("`{}` does not have that direction", document.patch_name(patch)),
            "Select another patch.",
        )),
    }
}

/// Applies `change` to one patch after another, each time with the design as it then is.
pub(super) fn for_each_patch(
    document: &mut Document,
    design: &Design,
    patches: &[usize],
    change: impl Fn(&mut Document, &Design, usize) -> Result<()>,
) -> Result<()> {
    let mut design = design.clone();
    for &patch in patches {
        let older = document.clone();
        change(document, &design, patch)?;
        design = design.updated(&older, document)?;
    }
    Ok(())
}

/// Asks for the patch of a command that was given with none selected.
pub(super) struct PickPatchPrompt(pub(super) EditorCommand);

impl Tool for PickPatchPrompt {
    fn handle(
        &mut self,
        editor: &Editor,
        actions: &mut ActionList,
        event: ToolEvent,
    ) -> Result<ToolFlow> {
        let under =
            editor.pick_geometry().pick(editor.pick_ray(), |_, _| true).map(|hit| hit.place.patch);
        actions.hover(under.map(ModelItem::whole_patch));
        if event != ToolEvent::Click {
            return Ok(ToolFlow::Continue);
        }
        under.map_or(Ok(()), |patch| run_on_patches(actions, self.0, &[patch]))?;
        Ok(ToolFlow::Done)
    }

    fn hint(&self, _: &Editor) -> String {
        format!("{}: click a patch · Esc cancels", self.0.label())
    }

    fn draw(&self, editor: &Editor, overlay: &mut Overlay) {
        label_pointer(editor, self.0.label().to_owned(), overlay);
    }

    fn is_busy(&self) -> bool {
        true
    }
}
