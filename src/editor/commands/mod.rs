//! Runs the editor's commands. Those that edit the document only read the editor, and list what they
//! want done.

mod availability;
mod delete;
mod figures;
mod patches;
mod table;

pub(crate) use availability::unless;
pub(crate) use table::{EditorCommand, ToolKind};

use super::Editor;
use crate::edit;
use crate::edit::RecipeChange;
use crate::error::Result;
use crate::model::StageEntry;
use crate::physics::Physics;
use crate::scene::ModelItem;
use patches::PickPatchPrompt;

impl Editor {
    pub(crate) fn run(&mut self, command: EditorCommand) {
        if !self.can_run(command) {
            return;
        }
        self.notice = None;
        if let Err(error) = self.try_run(command) {
            self.show_error(&error);
        }
    }

    fn try_run(&mut self, command: EditorCommand) -> Result<()> {
        use EditorCommand::*;
        let label = command.label();
        let mut refine = |change| {
            self.edit_geometry(label, |document, design| {
                edit::change_recipe(document, design, change)
            })
        };
        match command {
            RefineH => refine(RecipeChange::H)?,
            RefineP => refine(RecipeChange::P)?,
            RefineK => refine(RecipeChange::K)?,
            Coarsen => refine(RecipeChange::Coarsen)?,
            ResetRefinement => refine(RecipeChange::Reset)?,
            AddPlaces => self.toggle_adding_places(),
            TakeLikeHoles => self.act(super::conditions::take_like_holes),
            Tool(kind) => {
                self.settings.adds_places = false;
                // A bar, a beam and a solid have no outline, so the same shortcut draws lines there.
                let dimension = self.document().physics().and_then(Physics::patch_dimension);
                let draws_lines = kind == ToolKind::Outline && dimension.is_some_and(|d| d != 2);
                self.choose_tool(if draws_lines { ToolKind::Line } else { kind });
            }
            Fit => self.fit_on_request(),
            View(view) => self.look(view),
            SelectAll => {
                self.interrupt_tool();
                let patches = (0..self.document().patches.len()).map(ModelItem::whole_patch);
                self.selection = patches.filter(|item| !self.hidden().contains(item)).collect();
            }
            FillLoops => self.act(patches::fill_loops)?,
            CloseGaps => self.edit_geometry(label, edit::close_gaps)?,
            Unfold => self.act(patches::unfold)?,
            MakeTool => self.act(patches::make_rigid_tool)?,
            AddStage => {
                self.edit(label, |document| document.stages.push(StageEntry::default()));
                self.select(ModelItem::Stage(self.document().stages.len() - 1));
            }
            Duplicate
                if self.selected_patches().is_empty() && !self.selected_figures().is_empty() =>
            {
                self.act(figures::duplicate_figures)?
            }
            Delete if !self.selection.is_empty() => self.act(delete::delete)?,
            Reverse(_) | Swap | ElevateDegree | BezierSegments | Duplicate | ToggleConstruction
            | Delete => self.run_on_selected_patches(command)?,
        }
        Ok(())
    }

    /// Runs `command` on the selected patches, or on the only one. Otherwise it asks for a patch.
    fn run_on_selected_patches(&mut self, command: EditorCommand) -> Result<()> {
        self.interrupt_tool();
        let mut chosen = self.selected_patches();
        if chosen.is_empty()
            && command != EditorCommand::Delete
            && self.document().patches.len() == 1
        {
            chosen.push(0);
        }
        if chosen.is_empty() {
            self.choose_tool(ToolKind::Select);
            self.input.tool = Some(Box::new(PickPatchPrompt(command)));
            return Ok(());
        }
        // A selection would put its handles over the corner cutting that a class is to see.
        let stays_unselected = self.is_teaching
            && self.selection.is_empty()
            && matches!(command, EditorCommand::ElevateDegree | EditorCommand::BezierSegments);
        self.act(|_, actions| patches::run_on_patches(actions, command, &chosen))?;
        if stays_unselected {
            self.selection.clear();
        }
        Ok(())
    }
}
