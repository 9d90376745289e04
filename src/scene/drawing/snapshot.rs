//! A document with its evaluated geometry, and the facts about it that are slow to compute.

use std::cell::OnceCell;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::rigid_tools::RigidToolOverlay;
use crate::error::Error;
use crate::model::figure::FigureDraft;
use crate::model::{Design, Document, Scope};
use crate::resolved::JointGap;
use crate::spline::{Patch, bounds_of};

/// A document with its evaluated geometry. If the evaluation fails, `design` is the last one that
/// succeeded.
#[derive(Clone, Default)]
pub(crate) struct DocumentSnapshot {
    pub(crate) document: Arc<Document>,
    pub(crate) design: Arc<Design>,
    pub(crate) error: Option<Error>,
    /// The rigid tools. Like `design`, they are the last that could be evaluated.
    pub(crate) rigid_tools: Arc<RigidToolOverlay>,
}

impl DocumentSnapshot {
    pub(crate) fn new(document: Document) -> Self {
        Self::default().followed_by(document)
    }

    /// Evaluates `document`, and reuses the patches that it shares with this snapshot.
    pub(crate) fn followed_by(&self, document: Document) -> Self {
        let design = match self.error {
            None => self.design.updated(&self.document, &document),
            Some(_) => Design::new(&document),
        };
        let mut next = Self { document: Arc::new(document), error: None, ..self.clone() };
        match design {
            Ok(design) => {
                next.design = Arc::new(design);
                next.rigid_tools =
                    RigidToolOverlay::new(&next).map_or(next.rigid_tools.clone(), Arc::new);
            }
            Err(error) => next.error = Some(error),
        }
        next
    }

    /// The figures of a document that has no design, as far as they can be worked out.
    pub(crate) fn drafts_without_design(&self) -> Vec<FigureDraft> {
        let scope = Scope::new(&self.document.parameters).unwrap_or_default();
        FigureDraft::all(&self.document, &Design { scope, ..Design::clone(&self.design) })
    }
}

/// What is worked out from a snapshot when it is first asked for.
#[derive(Default)]
pub(crate) struct SnapshotCache {
    pub(crate) drafts: OnceCell<Vec<FigureDraft>>,
    /// The drafts that are not hidden. It stays unset while nothing is hidden.
    pub(crate) shown_drafts: OnceCell<Vec<FigureDraft>>,
    pub(crate) summary: OnceCell<DesignSummary>,
}

/// The bounding box of a design, and the gaps between its patches.
pub(crate) struct DesignSummary {
    /// The bounding box of the control points, or of the outline for a patch that has one. If there
    /// are none, its lower corner lies above its upper one.
    pub(crate) bounds: (DVec3, DVec3),
    /// The same box for each patch.
    pub(super) patch_bounds: Vec<(DVec3, DVec3)>,
    /// Whether the control points of each patch can be moved, which those of an import and of a
    /// tool's surface cannot.
    pub(super) is_editable: Vec<bool>,
    /// Points all over each patch, which are found when Fit first needs them.
    pub(super) patch_points: OnceCell<Vec<Vec<DVec3>>>,
    /// The gaps that are not joined.
    pub(crate) gaps: Vec<JointGap>,
}

impl DesignSummary {
    pub(super) fn new(snapshot: &DocumentSnapshot) -> Self {
        let DocumentSnapshot { document, design, error, .. } = snapshot;
        let points = |(index, patch): (usize, &Arc<Patch>)| -> Vec<DVec3> {
            let Some(trim) = design.trims[index].as_ref().filter(|trim| trim.has_outline()) else {
                return patch.points().to_vec();
            };
            let inside =
                patch.domain().lattice([9; 3]).filter(|at| trim.contains(DVec2::from_slice(at)));
            let rims = trim
                .edges
                .iter()
                .flat_map(|edge| edge.curve.domain().lattice([9; 3]).map(|t| edge.param(t[0])));
            inside.chain(rims).map(|at| patch.point(patch.domain().clamp(at))).collect()
        };
        let patch_bounds: Vec<_> =
            design.patches.iter().enumerate().map(|patch| bounds_of(points(patch))).collect();
        let mut bounds = bounds_of(patch_bounds.iter().copied().flat_map(<[DVec3; 2]>::from));
        if design.patches.is_empty() && error.is_some() {
            let drafts = snapshot.drafts_without_design();
            let curves = drafts
                .iter()
                .flat_map(|draft| (0..draft.strokes.len()).filter_map(|k| draft.curve(k)));
            bounds = bounds_of(curves.flat_map(|curve| curve.points().to_vec()));
        }
        let joints = error.is_none().then(|| document.body_joints(design).ok()).flatten();
        let mut gaps = joints.unwrap_or_default().gaps;
        gaps.retain(|gap| !gap.is_joined);
        let is_editable =
            |patch: usize| document.import_of(patch).is_none() && !document.is_tool_surface(patch);
        let is_editable = (0..document.patches.len()).map(is_editable).collect();
        Self { bounds, patch_bounds, is_editable, patch_points: OnceCell::new(), gaps }
    }
}
