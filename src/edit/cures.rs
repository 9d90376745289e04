//! The edits that cure a diagnostic in one step, such as a gap, an overlap or a coarse mesh.

use std::sync::Arc;

use glam::DVec3;

use super::anchors::Anchors;
use super::joints::{DirectedJoint, side_size};
use super::patches::update_places_after_flip;
use super::places::rewrite_places;
use super::{ControlPointId, move_points, reverse_direction};
use crate::error::{Result, WarningEvidence};
use crate::geometry::BoundaryKind;
use crate::model::figure::{Figure, FigureDraft};
use crate::model::{Design, Document, JointEntry, OneOrMany, Place};
use crate::physics::Study;
use crate::resolved::{BodyJoints, JointGap, JointPlace};
use crate::spline::PointProjector;
use crate::studies::change_recipes;

/// When a gap is closed, a side counts as the longer only if it is longer by this factor.
const LONGER_SIDE_RATIO: f64 = 1.02;
/// The points that close a gap lie within this many times its width of their targets.
const MOTION_PER_GAP: f64 = 2.0;

/// An edit that answers a diagnostic.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cure {
    /// Closes the gap between the places with these names.
    CloseGap([String; 2]),
    KeepApart([String; 2]),
    /// Takes back two boundaries that have passed each other, so that they meet.
    TrimOverlap([String; 2]),
    /// Makes a patch construction geometry.
    LeaveOut(usize),
    /// States the joint of two patches as it is.
    KeepBoth {
        patches: [usize; 2],
        join: bool,
    },
    FlipFaces(Vec<usize>),
    /// Gives the pressure of `loads` the other sign on `patches`.
    ReversePressure {
        loads: Vec<usize>,
        patches: Vec<usize>,
    },
    MakeAutomatic,
    /// Makes the refinement of `patch` start by elevating to at least `degree`.
    RaiseDegree {
        patch: usize,
        degree: usize,
    },
    UseNonlinearStudy,
}

impl Cure {
    /// The cures for `evidence` about `document`, the likeliest first.
    pub(crate) fn all_for(evidence: &WarningEvidence, document: &Document) -> Vec<Self> {
        match evidence.clone() {
            WarningEvidence::Gap { places } => {
                vec![Self::CloseGap(places.clone()), Self::KeepApart(places)]
            }
            WarningEvidence::Overlap { patches, sides, is_crossing, is_joined } => {
                // Sides that are joined past each other give false stresses, so they may not stay.
                let may_stay = sides.is_none() || !is_joined;
                let removal = sides.map_or(Self::LeaveOut(patches[1]), Self::TrimOverlap);
                let keeping = Self::KeepBoth { patches, join: is_joined };
                if is_crossing {
                    vec![keeping]
                } else {
                    [removal].into_iter().chain(may_stay.then_some(keeping)).collect()
                }
            }
            WarningEvidence::CoarseSurface => vec![Self::MakeAutomatic],
            WarningEvidence::Locking { patch, degree } => vec![Self::RaiseDegree { patch, degree }],
            WarningEvidence::BeyondLinearTheory => vec![Self::UseNonlinearStudy],
            WarningEvidence::OpposedNormals { loads, patches } => {
                // An imported face follows its file, so it cannot be flipped.
                let is_own = |&patch: &usize| {
                    document.patches.get(patch).is_some_and(|entry| !entry.is_region())
                        && document.import_of(patch).is_none()
                };
                let flip = patches.iter().all(is_own).then(|| Self::FlipFaces(patches.clone()));
                flip.into_iter().chain([Self::ReversePressure { loads, patches }]).collect()
            }
        }
    }

    pub(crate) fn label(&self) -> String {
        let label = match self {
            Self::RaiseDegree { degree, .. } => return format!("Refine to degree {degree}"),
            Self::UseNonlinearStudy => "Use the nonlinear study",
            Self::CloseGap(_) => "Close the gap",
            Self::KeepApart(_) => "Keep apart",
            Self::MakeAutomatic => "Use the automatic mesh",
            Self::TrimOverlap(_) => "Make them meet",
            Self::LeaveOut(_) => "Leave it out",
            Self::KeepBoth { .. } => "Keep both",
            Self::FlipFaces(patches) if patches.len() > 1 => "Flip the faces",
            Self::FlipFaces(_) => "Flip the face",
            Self::ReversePressure { .. } => "Reverse the pressure",
        };
        label.to_owned()
    }

    /// Returns a sentence on what the cure takes away besides, which the user must not overlook.
    pub(crate) fn side_effect(&self) -> Option<&'static str> {
        matches!(self, Self::LeaveOut(_)).then_some(
            "The body is now construction geometry, and its supports and loads are removed.",
        )
    }

    pub(crate) fn description(&self) -> &'static str {
        match self {
            Self::CloseGap(_) | Self::TrimOverlap(_) => {
                "Move one onto the other. If neither can move, join them where they are"
            }
            Self::MakeAutomatic => "Refine the mesh where it needs it, until the results converge",
            Self::KeepApart(_) => "The gap is meant: no load passes it",
            Self::LeaveOut(_) => {
                "Make the first of the two construction geometry. Its supports and loads are removed"
            }
            Self::RaiseDegree { .. } => "Raise the degree of the mesh. The shape stays as it is",
            Self::UseNonlinearStudy => {
                "Solve with large deflections, and let the material yield if it can"
            }
            Self::KeepBoth { .. } => "This is meant: leave them as they are",
            Self::FlipFaces(_) => "Turn the normal round. The shape stays as it is",
            Self::ReversePressure { .. } => "Give the pressure the other sign on these faces",
        }
    }

    pub(crate) fn apply(&self, document: &mut Document, design: &Design) -> Result<()> {
        match self {
            Self::CloseGap(names) | Self::TrimOverlap(names) => {
                let joints = document.body_joints(design)?;
                let named =
                    gaps_and_strips(&joints).filter(|gap| names_of(document, gap) == *names);
                close_each(document, design, &named.collect::<Vec<_>>())?;
            }
            Self::MakeAutomatic => change_recipes(document, |refine| refine.automatic = true),
            &Self::RaiseDegree { patch, degree } => raise_degree(document, patch, degree),
            Self::UseNonlinearStudy => {
                document.analysis.iter_mut().for_each(|analysis| analysis.study = Study::Nonlinear);
            }
            Self::KeepApart(names) => {
                document.joints.push(JointEntry { between: names.clone(), join: false });
            }
            &Self::KeepBoth { patches, join } => {
                let between = patches.map(|patch| document.patch_name(patch));
                // Later entries overrule earlier ones, and those about single sides must stand.
                document.joints.insert(0, JointEntry { between, join });
            }
            &Self::LeaveOut(patch) => {
                let older = document.clone();
                Arc::make_mut(&mut document.patches[patch]).construction = true;
                rewrite_places(document, &older, |part| {
                    if part.place.patch == patch { Vec::new() } else { vec![part] }
                });
            }
            Self::FlipFaces(patches) => sparing_pressures(document, &[], |document| {
                patches.iter().try_for_each(|&patch| reverse_direction(document, design, patch, 0))
            })?,
            Self::ReversePressure { loads, patches } => {
                sparing_pressures(document, loads, |document| {
                    update_places_after_flip(document, patches, |_| ());
                    Ok(())
                })?;
            }
        }
        Ok(())
    }
}

fn raise_degree(document: &mut Document, patch: usize, degree: usize) {
    let shared = document.shared_recipe();
    let with_own_refinement =
        document.patches.get_mut(patch).filter(|entry| entry.refine.is_some());
    let refine = match with_own_refinement {
        Some(entry) => &mut Arc::make_mut(entry).refine,
        None => &mut document.refine,
    };
    let refine = refine.get_or_insert(shared);
    let degrees = refine.degree.get_or_insert(OneOrMany::One(degree)).as_mut_slice();
    degrees.iter_mut().for_each(|current| *current = degree.max(*current));
    refine.faceted = false;
    refine.steps.iter_mut().for_each(|step| step.faceted = false);
}

/// Makes a `change` that reverses the pressures on faces, and lets it reach only the `loads`.
fn sparing_pressures(
    document: &mut Document,
    loads: &[usize],
    change: impl FnOnce(&mut Document) -> Result<()>,
) -> Result<()> {
    let all = document.loads.iter_mut().enumerate();
    let spared = all.filter(|(index, load)| !loads.contains(index) && load.range.is_none());
    let pressures: Vec<_> = spared.map(|(index, load)| (index, load.pressure.take())).collect();
    change(document)?;
    pressures.into_iter().for_each(|(index, pressure)| document.loads[index].pressure = pressure);
    Ok(())
}

/// Closes every gap of the body.
pub(crate) fn close_gaps(document: &mut Document, design: &Design) -> Result<()> {
    let gaps = document.body_joints(design)?.gaps;
    close_each(document, design, &gaps)
}

fn gaps_and_strips(joints: &BodyJoints) -> impl Iterator<Item = JointGap> + '_ {
    joints.gaps.iter().copied().chain(joints.overlaps.iter().filter_map(|overlap| overlap.strip))
}

fn names_of(document: &Document, gap: &JointGap) -> [String; 2] {
    gap.places.map(|place| Place::from(place).name(document))
}

/// Moves one side of each gap onto the other. Where neither can be moved so, it states the joint.
fn close_each(document: &mut Document, design: &Design, gaps: &[JointGap]) -> Result<()> {
    let mut current = design.clone();
    let mut open: Vec<JointGap> = gaps_and_strips(&document.body_joints(design)?).collect();
    for gap in gaps {
        let [a, b] = gap.places;
        let is_this = |other: &JointGap| other.places == [a, b] || other.places == [b, a];
        if !open.iter().any(is_this) {
            continue;
        }
        // The shorter side, or else the later, is the first to try.
        let size = |place: JointPlace| match place.as_boundary().and_then(|found| found.side()) {
            Some(side) => side_size(&current, side),
            None => current.site_measure(Place::from(place).site(&current)),
        };
        let [first, second] = [a.min(b), a.max(b)];
        let mut orders = [[first, second], [second, first]];
        if size(second) > LONGER_SIDE_RATIO * size(first) {
            orders.reverse();
        }
        let attempt = |places: [JointPlace; 2]| {
            let mut trial = document.clone();
            move_onto(&mut trial, &current, places, MOTION_PER_GAP * gap.width).ok()?;
            let after = current.updated(document, &trial).ok()?;
            let left: Vec<JointGap> = gaps_and_strips(&trial.body_joints(&after).ok()?).collect();
            let is_closed = !left.iter().any(is_this) && left.len() <= open.len();
            (is_closed && document.import_edited_in(&trial).is_none())
                .then_some((trial, after, left))
        };
        match orders.into_iter().find_map(attempt) {
            Some(closed) => (*document, current, open) = closed,
            None => {
                let between = names_of(document, gap);
                document.joints.push(JointEntry { between, join: true });
            }
        }
    }
    Ok(())
}

/// Moves what of `follower` is within `reach` of `leader` onto it.
fn move_onto(
    document: &mut Document,
    design: &Design,
    [leader, follower]: [JointPlace; 2],
    reach: f64,
) -> Result<()> {
    let side = |place: JointPlace| place.as_boundary()?.side();
    let sides = side(leader).zip(side(follower));
    if let Some(joint) = sides.and_then(|(a, b)| DirectedJoint::new(design, [a, b], reach)) {
        let anchors = Anchors::of(document, design);
        let after = joint.close(document, design)?;
        anchors.follow_edit(document, design, &after, &[]);
        return Ok(());
    }
    let target = |point: DVec3| {
        Some(nearest_point(design, leader, point)).filter(|foot| foot.distance(point) <= reach)
    };
    let patch = follower.patch;
    match follower.boundary {
        Some(BoundaryKind::Side(side)) => {
            let ids = design.patches[patch].side_points(side);
            let moves = ids
                .map(|index| ControlPointId { patch, index })
                .filter_map(|id| Some((id, target(id.position(design))?)));
            move_points(document, design, &moves.collect::<Vec<_>>())
        }
        Some(BoundaryKind::Cut(owner)) if document.patches[patch].is_region() => {
            let Some((figure, stroke)) = Figure::of_edge(document, patch, owner.index()) else {
                return Ok(());
            };
            let mut draft = FigureDraft::of(document, design, figure)?;
            let vertices = draft.vertices().filter(|vertex| vertex.stroke == stroke);
            for vertex in vertices.collect::<Vec<_>>() {
                let from = draft.at(vertex);
                target(from).map_or(Ok(()), |to| draft.shift(&[(vertex, 1.0)], to - from))?;
            }
            draft.apply(document, design)
        }
        _ => Ok(()),
    }
}

fn nearest_point(design: &Design, place: JointPlace, point: DVec3) -> DVec3 {
    let site = Place::from(place).site(design);
    let patch = &design.patches[site.patch];
    let target = if site.edge.is_some() { patch.closest(point).param.into() } else { point };
    let found = PointProjector::new(design.site_geometry(site), site.part).closest(target);
    patch.point(patch.domain().clamp(design.site_param(site, found.param)))
}
