//! The rigid-body modes that the supports leave free, found from the geometry before any matrix is
//! made.
//!
//! ```text
//! G = Σ w c cᵀ,    c = ((x - x₀) × d / L, d)    for a point x held along d
//! ```
//!
//! Each row c, with the weight w, measures how far the rigid motions of a connected component, with
//! centre x₀ and size L, move one supported point. The free modes are the null space of the Gram
//! matrix G.

use std::collections::BTreeMap;

use glam::DVec3;
use nalgebra::{DMatrix, DVector};

use super::loads::AppliedLoad;
use super::{Mesh, Problem};
use crate::error::{Error, ErrorEvidence, ErrorKind, Key, Result, RigidBodyMotion};
use crate::geometry::PatchBoundary;
use crate::geometry::trim::CutOwner;
use crate::math::disjoint_sets::DisjointSets;
use crate::physics::{Body, Physics, PrescribedDirection};
use crate::spline::bounds_of;
use crate::text::{point_text, significant};

/// A mode is free if its eigenvalue of the Gram matrix is below this fraction of the trace. A unit
/// motion in that mode then moves the supports by no more than about the square root of this.
const NULL_SPACE_TOLERANCE: f64 = 1e-11;
/// A supported side counts as at least this fraction of the body's size.
const MIN_LEVER: f64 = 1e-3;

/// A rigid-body mode that no support stops, with the nodes that it moves.
pub(super) struct FreeRigidMode {
    pub(super) motion: RigidBodyMotion,
    nodes: Vec<usize>,
}

impl FreeRigidMode {
    /// The motion as unknowns of `body`.
    pub(super) fn unknowns(&self, body: Body<'_>) -> Vec<f64> {
        self.unknowns_at(body, body.space.positions())
    }

    /// The motion as unknowns of `body`, once its nodes have moved to `positions`.
    pub(super) fn unknowns_at(&self, body: Body<'_>, positions: &[DVec3]) -> Vec<f64> {
        let RigidBodyMotion { translation, rotation, center, .. } = self.motion;
        let mut unknowns = vec![0.0; body.space.node_count() * body.dofs_per_node()];
        for &node in &self.nodes {
            let moved = translation + rotation.cross(positions[node] - center);
            body.dofs_along(node as u32, moved)
                .for_each(|(unknown, value)| unknowns[unknown] = value);
        }
        unknowns
    }
}

/// A connected part of the model, which moves as one rigid body.
struct ConnectedComponent {
    nodes: Vec<usize>,
    center: DVec3,
    size: f64,
    gram: DMatrix<f64>,
}

impl ConnectedComponent {
    /// The motion of the document's `patches` that has these `shares` of the rigid `motions`.
    fn motion(
        &self,
        motions: &[usize],
        shares: &DVector<f64>,
        patches: Vec<usize>,
    ) -> RigidBodyMotion {
        let mut all = [0.0; 6];
        for (&motion, &share) in motions.iter().zip(shares) {
            all[motion] = if share.abs() < 1e-7 { 0.0 } else { share };
        }
        let rotation = DVec3::from_slice(&all) / self.size;
        let translation = DVec3::from_slice(&all[3..]);
        // About the point of its axis that is nearest, a rotation needs no translation across it.
        let shift = rotation.cross(translation) / rotation.length_squared().max(f64::MIN_POSITIVE);
        let center = self.center + shift;
        let is_round_off = center.abs().cmplt(DVec3::splat(1e-7 * self.size));
        let center = DVec3::select(is_round_off, DVec3::ZERO, center);
        RigidBodyMotion {
            patches,
            translation: translation + rotation.cross(shift),
            rotation,
            center,
        }
    }
}

/// Returns the rigid-body motions that the unknowns of `problem` can make. They are numbered as the
/// rotations about x, y and z, and then the translations along them.
pub(super) fn rigid_motions(problem: &Problem<'_>) -> &'static [usize] {
    match problem.body.axes() {
        _ if problem.mesh.physics.is_axisymmetric() => &[4],
        [0] => &[3],
        [1] => &[2, 4],
        [2] => &[0, 1, 5],
        [0, 1] => &[2, 3, 4],
        _ => &[0, 1, 2, 3, 4, 5],
    }
}

pub(super) fn free_rigid_modes(problem: &Problem<'_>) -> Vec<FreeRigidMode> {
    let mesh = problem.mesh;
    let body = problem.body;
    let motions = rigid_motions(problem);
    let (component_of, mut components) = connected_components(mesh, motions.len());
    let mut add_gram_row = |node: u32, point: DVec3, force: DVec3, couple: DVec3, weight: f64| {
        let component = &mut components[component_of[node as usize]];
        let moment = (point - component.center).cross(force) / component.size + couple;
        let row = DVector::from_iterator(
            motions.len(),
            motions.iter().map(|&m| if m < 3 { moment[m] } else { force[m - 3] }),
        );
        component.gram.ger(weight, &row, &row, 1.0);
    };
    for condition in &problem.supports.conditions {
        let points = mesh.sample_points(condition.site);
        let border = mesh.border_of(condition.site);
        for (node, at) in &points {
            let outward = border.map_or(DVec3::X, |border| at.outward_normal(border));
            let (force, couple) = match condition.prescribed.direction {
                PrescribedDirection::Fixed(direction) => (direction, DVec3::ZERO),
                PrescribedDirection::Outward => (outward, DVec3::ZERO),
                PrescribedDirection::Slope(_) => (
                    DVec3::ZERO,
                    outward.cross(body.formulations[condition.site.patch].director(at)),
                ),
            };
            add_gram_row(*node, at.position, force, couple, 1.0 / points.len() as f64);
        }
        // A side that is held along a direction stops a rotation, however short it is beside the
        // body. The differences between its rows say so, once they are scaled to its own length.
        let (low, high) = bounds_of(points.iter().map(|(_, at)| at.position));
        if let PrescribedDirection::Fixed(direction) = condition.prescribed.direction
            && let Some((first_node, first)) = points.first()
            && low.distance(high) > mesh.space.tolerance()
        {
            let component = component_of[*first_node as usize];
            for (node, at) in
                points.iter().filter(|(node, _)| component_of[*node as usize] == component)
            {
                let lever = (at.position - first.position) * (MIN_LEVER / low.distance(high));
                let weight = 1.0 / points.len() as f64;
                add_gram_row(*node, at.position, DVec3::ZERO, lever.cross(direction), weight);
            }
        }
    }
    for AppliedLoad { site, term, .. } in &problem.loads.convection {
        for (node, at) in mesh
            .sample_points(*site)
            .iter()
            .filter(|(_, at)| term.coefficient.value(at.position) > 0.0)
        {
            add_gram_row(*node, at.position, DVec3::X, DVec3::ZERO, 1.0);
        }
    }
    let mut modes = Vec::new();
    for (index, component) in components.iter().enumerate() {
        let has_nodes = |&patch: &usize| {
            let cells = mesh.space.elements().iter().filter(|cell| cell.element.patch == patch);
            cells
                .flat_map(|cell| mesh.space.element_nodes(cell.element).take(1))
                .any(|node| component_of[node as usize] == index)
        };
        for free in null_space(&component.gram) {
            let patches = (0..mesh.document_patches.len())
                .filter(has_nodes)
                .map(|patch| mesh.document_patches[patch])
                .collect();
            let motion = component.motion(motions, &free, patches);
            modes.push(FreeRigidMode { motion, nodes: component.nodes.clone() });
        }
    }
    modes
}

/// Returns the index of each node's connected component, and the components.
fn connected_components(mesh: &Mesh, motions: usize) -> (Vec<usize>, Vec<ConnectedComponent>) {
    let space = &mesh.space;
    let mut sets = DisjointSets::new(mesh.space.node_count());
    let mut join = |nodes: &mut dyn Iterator<Item = u32>| {
        if let Some(first) = nodes.next() {
            nodes.for_each(|node| sets.merge(first as usize, node as usize));
        }
    };
    for (index, patch) in space.patches().iter().enumerate() {
        if space.has_cut_mesh(index)
            || patch
                .axes()
                .iter()
                .any(|axis| axis.inner_knots().any(|(_, times)| times > axis.degree()))
        {
            space
                .cells(index, patch.domain())
                .for_each(|cell| join(&mut space.element_nodes(cell.element)));
        } else {
            join(&mut space.patch_nodes(index).iter().copied());
        }
    }
    for cell in &mesh.interfaces {
        join(&mut cell.facets.iter().flat_map(|facet| space.element_nodes(facet.element)));
    }
    let (component_of, count) = sets.into_labels();
    let mut members = vec![Vec::new(); count];
    component_of
        .iter()
        .enumerate()
        .take(space.positions().len())
        .for_each(|(node, &component)| members[component].push(node));
    let make_component = |nodes: Vec<usize>| {
        let (low, high) = bounds_of(nodes.iter().map(|&node| space.positions()[node]));
        ConnectedComponent {
            nodes,
            center: low.midpoint(high),
            size: low.distance(high).max(space.tolerance()),
            gram: DMatrix::zeros(motions, motions),
        }
    };
    (component_of, members.into_iter().map(make_component).collect())
}

/// Refuses a crack whose faces belong to different connected components.
pub(super) fn check_cracks_do_not_split(mesh: &Mesh) -> Result<()> {
    if mesh.model.geometry.cracks.is_empty() {
        return Ok(());
    }
    let space = &mesh.space;
    let (component_of, _) = connected_components(mesh, 0);
    let mut seen = BTreeMap::new();
    for cell in (0..mesh.document_patches.len()).flat_map(|patch| space.face_cells(patch)) {
        let Some(face) =
            space.cut_face(&cell).filter(|face| matches!(face.owner, CutOwner::Crack(_)))
        else {
            continue;
        };
        let component =
            space.element_nodes(cell.element).next().map(|node| component_of[node as usize]);
        if *seen.entry(face.owner).or_insert(component) != component {
            let at = space
                .integration_cells(cell)
                .map(|part| space.patches()[cell.element.patch].point(part.at([0.5; 3])));
            let key = Key::entry("crack", face.owner.index());
            let cure = "End it inside the body.";
            return Err(key.error_at(at.sum(), "the crack cuts the body in two", cure));
        }
    }
    Ok(())
}

/// Returns a basis of the null space in reduced echelon form, so that rotations come apart from
/// translations and follow the axes.
fn null_space(gram: &DMatrix<f64>) -> Vec<DVector<f64>> {
    let eigen = gram.clone().symmetric_eigen();
    let is_null = |&index: &usize| eigen.eigenvalues[index] <= NULL_SPACE_TOLERANCE * gram.trace();
    let mut basis: Vec<DVector<f64>> = (0..gram.nrows())
        .filter(is_null)
        .map(|index| eigen.eigenvectors.column(index).into())
        .collect();
    let mut done = 0;
    for column in 0..gram.nrows() {
        let largest = (done..basis.len())
            .max_by(|&a, &b| basis[a][column].abs().total_cmp(&basis[b][column].abs()));
        let Some(row) = largest.filter(|&row| basis[row][column].abs() > 1e-4) else { continue };
        basis.swap(done, row);
        let pivot = &basis[done] / basis[done][column];
        basis.iter_mut().for_each(|other| *other -= &pivot * other[column]);
        basis[done] = pivot;
        done += 1;
    }
    basis.iter().rev().map(DVector::normalize).collect()
}

/// Returns the error for a body that is free to move in `modes`, which must not be empty.
pub(super) fn free_to_move_error(mesh: &Mesh, modes: Vec<FreeRigidMode>) -> Error {
    let first = &modes[0];
    let mut name = first
        .motion
        .patches
        .iter()
        .take(3)
        .map(|&patch| format!("`{}`", mesh.model.patch_names[patch]))
        .collect::<Vec<_>>()
        .join(", ");
    if first.motion.patches.len() > 3 {
        name += ", …";
    }
    let (cause, remedy) = if mesh.physics.is_scalar() {
        (
            format!("nothing fixes the level of ⟦u on‖the temperature of⟧ {name}"),
            "a support with ⟦`u`, or a `robin` load‖a temperature, or a convection load⟧",
        )
    } else {
        let same_component = modes.iter().filter(|other| other.nodes == first.nodes);
        let motions: Vec<String> =
            same_component.map(|mode| describe_motion(&mode.motion, mesh.physics)).collect();
        let listed = match motions.split_last() {
            Some((last, others)) if !others.is_empty() => {
                format!("{} and {last}", others.join(", "))
            }
            _ => motions.concat(),
        };
        (
            format!("⟦the body ‖⟧{name} is free to move: it can {listed}"),
            "a support that stops this",
        )
    };
    let joints = &mesh.model.joints;
    let is_loose = |patch: usize| first.motion.patches.contains(&patch);
    let gaps = joints.gaps.iter().chain(joints.overlaps.iter().flat_map(|overlap| &overlap.strip));
    let mut gaps =
        gaps.filter(|gap| !gap.is_joined && gap.places.iter().any(|place| is_loose(place.patch)));
    let cure = match gaps.next() {
        Some(gap) => {
            let [a, b] = gap.places.map(|place| {
                let side = place.as_boundary().and_then(PatchBoundary::side);
                let side = side.map(|found| format!(".{}", found.side)).unwrap_or_default();
                format!("{}{side}", mesh.model.patch_names[place.patch])
            });
            format!(
                "`{a}` and `{b}` nearly meet at {}, but are {} apart and not joined. Close that gap, or add {remedy}.",
                point_text(gap.at),
                significant(gap.width, 3)
            )
        }
        None if first.motion.patches.len() < mesh.document_patches.len() => {
            format!(
                "Add {remedy}. To join it to another patch, let a side of one lie on the other."
            )
        }
        None => format!("Add {remedy}."),
    };
    let key = Key::entry("patch", first.motion.patches[0]);
    let evidence =
        ErrorEvidence::RigidBodyMotions(modes.into_iter().map(|mode| mode.motion).collect());
    Error::new(ErrorKind::FreeToMove, cause, cure).at(key).with_evidence(evidence)
}

fn describe_motion(motion: &RigidBodyMotion, physics: Physics) -> String {
    let direction = |vector: DVec3| {
        let unit = vector.normalize();
        (0..3)
            .find(|&axis| unit[axis].abs() > 1.0 - 1e-9)
            .map_or_else(|| point_text(unit), |axis| ["x", "y", "z"][axis].to_owned())
    };
    if motion.rotation == DVec3::ZERO {
        format!("⟦translate‖slide⟧ along {}", direction(motion.translation))
    } else if physics.axes().contains(&2) {
        format!("rotate about {} through {}", direction(motion.rotation), point_text(motion.center))
    } else {
        format!("rotate about {}", point_text(motion.center))
    }
}
