//! When each command has something to act on, and why it has not.

use super::patches::loose_curves;
use super::{EditorCommand, ToolKind};
use crate::editor::Editor;
use crate::model::Document;
use crate::physics::Study;

const NO_GEOMETRY: &str = "Draw or open some geometry first.";
const ONLY_ALONG_X: &str = "A bar or a beam lies along x, so it is drawn with lines only.";

/// Returns `reason` unless the condition `is_met`.
pub(crate) fn unless(is_met: bool, reason: &'static str) -> Option<&'static str> {
    (!is_met).then_some(reason)
}

impl Editor {
    /// Whether `command` has anything to act on.
    pub(crate) fn can_run(&self, command: EditorCommand) -> bool {
        self.why_disabled(command).is_none()
    }

    /// Returns why `command` cannot run now, as a sentence for the user.
    pub(crate) fn why_disabled(&self, command: EditorCommand) -> Option<&'static str> {
        use {EditorCommand::*, ToolKind::*};
        let document = self.document();
        let has_patches = !document.patches.is_empty();
        let nets = |dimension| why_no_net(document, dimension);
        let in_plane = || unless(self.free_axis_count() > 1, ONLY_ALONG_X);
        match command {
            Fit | View(_) | Tool(Select) => None,
            Delete if self.selected_dimension().is_some() => {
                Some("A dimension of a process can be changed, but not deleted.")
            }
            Delete => unless(has_patches || !self.selection.is_empty(), "Select something first."),
            SelectAll => unless(has_patches, NO_GEOMETRY),
            _ if self.design().is_err() => Some("Correct the model's error first, or undo it."),
            RefineH | RefineP | RefineK | Coarsen | ResetRefinement => {
                why_no_body(document).filter(|_| document.process.is_none())
            }
            _ if document.process.is_some() => Some(
                "A process makes its own sheet and tools. Change its dimensions, or unfold it to \
                 edit it by hand.",
            ),
            MakeTool | Tool(Crack | Inclusion | Support | Load | Probe | PlotLine | Brush) => {
                why_no_body(document).or_else(|| self.why_physics_refuses(command))
            }
            AddPlaces => match self.selected_condition() {
                Some(condition) => unless(
                    condition.placement(document).range.is_none(),
                    "It is on a stretch of one edge. Make it go from 0 to 1 first.",
                ),
                None => Some("Select a support or a load first."),
            },
            TakeLikeHoles => unless(
                self.hole_offer().is_some(),
                "Select a hole that has others like it, or a support or a load on one.",
            ),
            AddStage => unless(
                document.study().is_some_and(Study::is_incremental),
                "Stages belong to a nonlinear study. Choose one, or make a rigid tool.",
            ),
            Tool(Round) => in_plane().or_else(|| {
                let curves = document.patches.iter().filter(|entry| entry.knots.len() == 1);
                let has_loop = self.view().figure_drafts().iter().any(|d| d.figure.is_loop());
                unless(
                    has_loop || curves.count() > 1,
                    "Draw an outline, or two curves that meet. The corners of a rectangle or a net \
                     cannot be rounded.",
                )
            }),
            FillLoops if document.body_dimension() == 3 => {
                Some("A solid is built by extruding rectangles, discs, sectors and nets.")
            }
            FillLoops => in_plane().or_else(|| {
                unless(!loose_curves(self).is_empty(), "Draw curves that form a closed loop first.")
            }),
            Tool(AddPoint | Move | Scale | Mirror) | Duplicate | ToggleConstruction => {
                unless(has_patches, NO_GEOMETRY)
            }
            Tool(Rotate) => unless(has_patches, NO_GEOMETRY).or_else(in_plane),
            Tool(Outline | Line | Curve | CurveThrough | Net | Measure) => None,
            Tool(Arc | Circle | Ellipse | Rectangle | Disc | Sector) => in_plane(),
            Tool(Extrude | Revolve | Thicken) if has_patches && nets(1).is_some() => Some(
                "A body that is drawn by its outline stays plane, and has a thickness instead. For a \
                 solid, extrude a rectangle, a disc, a sector or a net.",
            ),
            Tool(Ruled | Coons | Extrude | Revolve) => in_plane().or_else(|| nets(1)),
            Tool(Thicken) => unless(
                document.patches.iter().any(|entry| entry.knots.len() == 2),
                "Draw a surface first, such as a rectangle or a net.",
            ),
            Reverse(direction) => nets(direction + 1),
            Swap | Unfold => nets(2),
            ElevateDegree => nets(1),
            Tool(RemoveKnot) => nets(1).or_else(|| {
                unless(self.has_inner_knot(|_, _| true), "There is no inner knot to remove.")
            }),
            BezierSegments => nets(1).or_else(|| {
                unless(
                    self.has_inner_knot(|multiplicity, degree| multiplicity < degree),
                    "Every span is a Bézier segment already. Insert a knot first.",
                )
            }),
            CloseGaps => {
                unless(!self.view().design_summary().gaps.is_empty(), "No two sides nearly meet.")
            }
            Tool(_) => nets(1),
        }
    }

    /// Whether a control net has an inner knot whose multiplicity and degree `accepts` takes.
    fn has_inner_knot(&self, accepts: impl Fn(usize, usize) -> bool) -> bool {
        let patches = self.document().patches.iter().zip(&self.current.design.patches);
        let nets = patches.filter(|(entry, _)| !entry.is_region());
        nets.flat_map(|(_, patch)| patch.axes()).any(|axis| {
            axis.inner_knots().any(|(_, multiplicity)| accepts(multiplicity, axis.degree()))
        })
    }

    /// Returns why the physics has no use for `command`, which works on the body.
    fn why_physics_refuses(&self, command: EditorCommand) -> Option<&'static str> {
        use {EditorCommand::*, ToolKind::*};
        let dimension = self.document().body_dimension();
        let Some(physics) = self.document().physics() else {
            return Some("Choose a physics at the top of the window first.");
        };
        let is_continuum = dimension > 1 && !physics.has_bending();
        match command {
            MakeTool => unless(
                physics.is_shell() || is_continuum && !physics.is_scalar(),
                "Rigid tools press on plane bodies, solids and shells.",
            ),
            Tool(Crack) => unless(is_continuum, "Cracks go into plane bodies and solids."),
            Tool(Inclusion) => unless(
                is_continuum && dimension == 2 && self.is_flat(),
                "Inclusions go into plane bodies.",
            ),
            _ => None,
        }
    }
}

fn why_no_body(document: &Document) -> Option<&'static str> {
    let has_body = (0..document.patches.len()).any(|patch| document.is_analysed(patch));
    unless(has_body, "Draw or open a body first.")
}

/// Returns why no patch has a control net of at least `dimension` directions.
fn why_no_net(document: &Document, dimension: usize) -> Option<&'static str> {
    let most = document.patches.iter().map(|entry| entry.knots.len()).max();
    match most {
        None => Some(NO_GEOMETRY),
        Some(most) if most >= dimension => None,
        Some(0) => Some("A body that is drawn by its outline has no control points or knots."),
        Some(_) if dimension == 2 => Some("It needs a surface or a volume."),
        Some(_) => Some("It needs a volume."),
    }
}
