//! A patch together with what its picture needs: its displacement, its joints and its folds.

use std::borrow::Cow;
use std::sync::Arc;

use glam::DVec3;

use super::{Bicubic, CellRole, PictureCell, ToolPatch};
use crate::geometry::trim::Trim;
use crate::model::{Design, Document};
use crate::spline::shape::{JacobianQuality, find_fold};
use crate::spline::{Joint, Param, ParamBox, Patch, PatchSide, PointProjector, Side, find_joints};

/// The Jacobian is read this far inside an element, because it may jump on a knot line.
const INSET: f64 = 1e-6;
/// A quality less than this far below zero is round-off on a collapsed side, and no fold.
const FOLD_TOLERANCE: f64 = 1e-6;

pub(super) struct DrawnPatch<'a> {
    /// The index of the patch in the document.
    pub(super) index: usize,
    /// The patch, refined to the knots that are to be shown.
    pub(super) patch: &'a Patch,
    /// The displacement of each control point, or empty if the patch does not move.
    pub(super) displacement: Vec<DVec3>,
    pub(super) is_analysed: bool,
    pub(super) is_construction: bool,
    pub(super) trim: Option<&'a Arc<Trim>>,
    pub(super) is_rational: bool,
    /// Whether the second direction of a tool's surface is a loop, whose ends are not drawn.
    pub(super) is_closed: bool,
    /// Whether its cells come from the samples of a solution, and not from `patch`.
    pub(super) is_sampled: bool,
    /// The unrefined patch of the design, which has the same shape with the fewest knots.
    design: &'a Patch,
    joined: Vec<JoinedSide<'a>>,
    /// The evaluator of the scaled Jacobian. It is built only if the quality is asked for or the
    /// patch folds.
    jacobian: Option<JacobianQuality<'a>>,
    is_folded: bool,
}

/// A side of the patch, with the other sides that lie on it.
struct JoinedSide<'a> {
    side: Side,
    others: Vec<PointProjector<'a>>,
    /// The patches that those sides belong to.
    neighbours: Vec<usize>,
    tolerance: f64,
    /// Whether the other sides cover all of this one.
    is_covered: bool,
}

impl JoinedSide<'_> {
    fn contains(&self, point: DVec3) -> bool {
        self.others.iter().any(|other| other.invert(point, self.tolerance).is_some())
    }
}

impl<'a> DrawnPatch<'a> {
    /// Returns one drawn patch for each patch of `design`. Each is shown with the corresponding one
    /// of `patches`.
    pub(super) fn all(
        document: &Document,
        design: &'a Design,
        patches: impl IntoIterator<Item = &'a Patch>,
    ) -> Vec<Self> {
        let analysed_indices = document.analysed_patches();
        let analysed: Vec<&Patch> =
            analysed_indices.iter().map(|&index| &*design.patches[index]).collect();
        let tolerance = design.tolerance();
        // Each joint is listed from both of its sides, in the order of the patches.
        let mut joints: Vec<Joint> = (find_joints(&analysed, tolerance).into_iter())
            .map(|joint| {
                joint.map(|side| PatchSide { patch: analysed_indices[side.patch], ..side })
            })
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .collect();
        joints.sort_unstable();
        let body = |(index, patch)| Self {
            index,
            patch,
            displacement: Vec::new(),
            is_analysed: analysed_indices.binary_search(&index).is_ok(),
            is_construction: document.patches[index].construction,
            trim: design.trims[index].as_ref(),
            is_rational: design.patches[index].is_rational(),
            is_closed: false,
            is_sampled: false,
            design: &design.patches[index],
            joined: joined_sides(design, index, &joints, tolerance),
            jacobian: None,
            is_folded: false,
        };
        patches.into_iter().enumerate().map(body).collect()
    }

    /// Returns those of [`Self::all`] that are not drawn as the surfaces of a rigid tool.
    pub(super) fn of_design(
        document: &Document,
        design: &'a Design,
        patches: &'a [Cow<'_, Patch>],
    ) -> Vec<Self> {
        let mut bodies = Self::all(document, design, patches.iter().map(Cow::as_ref));
        let is_whole = |tool: usize| {
            document.tools[tool].surface.is_none() || document.tool_surface(design, tool).is_ok()
        };
        if (0..document.tools.len()).all(is_whole) {
            bodies.retain(|body| !document.is_tool_surface(body.index));
        }
        bodies
    }

    pub(super) fn of_tool(tool: &ToolPatch<'a>) -> Self {
        Self {
            index: tool.index,
            patch: tool.shape,
            displacement: Vec::new(),
            is_analysed: false,
            is_construction: false,
            trim: tool.trim,
            is_rational: tool.shape.is_rational(),
            is_closed: tool.is_closed,
            is_sampled: false,
            design: tool.shape,
            joined: Vec::new(),
            jacobian: None,
            is_folded: false,
        }
    }

    /// Returns the side that the face `part` of a volume lies on.
    pub(super) fn side_under(&self, part: ParamBox) -> Option<Side> {
        let domain = self.patch.domain();
        let is_face = self.patch.dimension() == 3 && part.dimension() == 2;
        Side::all(3).filter(|_| is_face).find(|&side| {
            let d = side.direction;
            part.width(d) == 0.0 && part.low[d] == domain.side(side).low[d]
        })
    }

    /// Frees the sides that are joined to one of the `hidden` patches, so that they are drawn.
    pub(super) fn part_from(&mut self, hidden: &[usize]) {
        self.joined.retain(|side| !side.neighbours.iter().any(|patch| hidden.contains(patch)));
    }

    pub(super) fn look_for_folds(&mut self) {
        self.is_folded = self.is_analysed && find_fold(self.design).is_some();
        if self.is_folded {
            self.measure_quality();
        }
    }

    pub(super) fn measure_quality(&mut self) {
        self.jacobian.get_or_insert_with(|| JacobianQuality::of(self.design));
    }

    /// The scaled Jacobian at `param` of the element `spans`, after [`Self::measure_quality`].
    pub(super) fn quality(&self, spans: [usize; 3], param: Param) -> f64 {
        let inside = self.patch.element_box(spans).center();
        let param = std::array::from_fn(|d| param[d] + INSET * (inside[d] - param[d]));
        self.jacobian.as_ref().map_or(1.0, |jacobian| jacobian.quality(param))
    }

    /// Whether other patches cover all of `side`.
    pub(super) fn is_covered(&self, side: Side) -> bool {
        self.joined.iter().any(|joined| joined.side == side && joined.is_covered)
    }

    /// How to draw the piece `part` of the patch's edge.
    pub(super) fn edge_role(&self, part: ParamBox) -> CellRole {
        let domain = self.design.domain();
        let is_joined = self.joined.iter().any(|joined| {
            let d = joined.side.direction;
            let side = domain.side(joined.side);
            (part.low[d], part.high[d]) == (side.low[d], side.high[d])
                && (joined.is_covered || joined.contains(self.design.point(part.center())))
        });
        if is_joined { CellRole::Seam } else { CellRole::Outline }
    }

    /// The hatching for `cell`, which covers `part` of the element `spans`, if it folds.
    pub(super) fn fold_hatching(
        &self,
        cell: &PictureCell,
        spans: [usize; 3],
        part: ParamBox,
    ) -> Option<PictureCell> {
        if !self.is_folded || !matches!(cell.role, CellRole::Face | CellRole::Curve) {
            return None;
        }
        // The clip uses the determinant, which unlike the quality passes smoothly through zero.
        let depth = |param| {
            let tangents = &self.patch.frame_in(spans, param).tangents[..self.patch.dimension()];
            let lengths: f64 = tangents.iter().map(|tangent| tangent.length()).product();
            -(self.quality(spans, param) + FOLD_TOLERANCE) * lengths
        };
        let depths: Vec<f64> = part.lattice([4; 3]).map(depth).collect();
        depths.iter().any(|&depth| depth > 0.0).then(|| PictureCell {
            role: CellRole::Fold,
            clip: Some(Box::new(Bicubic::through(&depths, [4, depths.len() / 4]))),
            ..cell.clone()
        })
    }
}

fn joined_sides<'a>(
    design: &'a Design,
    index: usize,
    joints: &[Joint],
    tolerance: f64,
) -> Vec<JoinedSide<'a>> {
    let patch = &design.patches[index];
    let joined = |side: Side| {
        let this = PatchSide { patch: index, side };
        let first = joints.partition_point(|joint| joint[0] < this);
        let others = joints[first..].iter().take_while(|joint| joint[0] == this);
        let neighbours = others.clone().map(|[_, other]| other.patch).collect();
        let others = others.map(|[_, other]| {
            let patch = &design.patches[other.patch];
            PointProjector::new(patch, patch.domain().side(other.side))
        });
        let mut joined =
            JoinedSide { side, others: others.collect(), neighbours, tolerance, is_covered: false };
        let mut samples = patch.domain().side(side).lattice([5; 3]);
        joined.is_covered = samples.all(|param| joined.contains(patch.point(param)));
        (!joined.others.is_empty()).then_some(joined)
    };
    Side::all(patch.dimension()).filter_map(joined).collect()
}
