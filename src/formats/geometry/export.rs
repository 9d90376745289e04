//! Collects the body of a model, undeformed or deformed, into a [`GeometryExport`] and writes it to
//! a file.

use std::path::Path;

use glam::{DAffine3, DMat3, DVec3};

use super::displacement_fit::fit_displacement_net;
use super::edges::reversed_segment;
use super::topology::MultipatchTopology;
use super::{GeometryExport, GeometryFormat, NamedShape, make_names_unique};
use crate::error::{Error, Result};
use crate::formats::ModelFile;
use crate::geometry::ProfileSegment;
use crate::geometry::trim::Trim;
use crate::model::{CurveEntry, Design, Document, PatchEntry};
use crate::physics::Physics;
use crate::platform::write_atomically;
use crate::scene::picture::symmetry_planes;
use crate::solve::Solution;
use crate::spline::{Patch, join_tolerance, model_size};
use crate::text::significant;

/// How far a fitted edge may be from its surface, as a fraction of the model's size.
const FIT_TOLERANCE: f64 = 1e-8;

impl GeometryExport {
    /// Returns the undeformed body. For a process this is the whole sheet, mirrored in its symmetry
    /// planes.
    pub(crate) fn undeformed(document: &Document) -> Result<Self> {
        let expanded = &document.with_process_expanded()?;
        let design = Design::new(expanded)?;
        let body = expanded.body().map(|index| (index, Patch::clone(&design.patches[index])));
        Self::new(document, expanded, &design, body.collect())
    }

    /// Returns the body in `state` of its solution, with the displacements multiplied by `scale`.
    pub(crate) fn deformed(
        document: &Document,
        solution: &Solution,
        state: usize,
        scale: f64,
    ) -> Result<Self> {
        let mesh = &solution.mesh;
        if solution.physics.is_scalar() {
            let cure = "Write it undeformed.";
            return Err(Error::input("nothing moves in ⟦Poisson's equation‖a heat model⟧", cure));
        } else if !solution.document.cracks.is_empty() {
            let cause = "the opening of a crack is not a NURBS";
            return Err(Error::input(cause, "Write the results as VTU, or the body undeformed."));
        }
        let mut patches = Vec::new();
        let mut notes = Vec::new();
        for (index, patch) in solution.patches() {
            let net = if mesh.space.has_only_patch_functions(mesh.mesh_patch_index(index)) {
                solution.displacement_net(state, index)
            } else {
                let (net, fit_error) = fit_displacement_net(solution, state, index, patch)?;
                let name = solution.document.patch_name(index);
                let fit_error = significant(fit_error * scale.abs(), 2);
                notes.push(format!(
                    "`{name}` is solved on more than one net, so its NURBS is a fit, within {fit_error}."
                ));
                net
            };
            let points = patch
                .points()
                .iter()
                .zip(net)
                .map(|(point, displacement)| point + displacement * scale);
            patches.push((index, patch.with_points(points.collect())?));
        }
        Ok(Self { notes, ..Self::new(document, &solution.document, &solution.design, patches)? })
    }

    fn new(
        document: &Document,
        expanded: &Document,
        design: &Design,
        patches: Vec<(usize, Patch)>,
    ) -> Result<Self> {
        let mut shapes = Vec::new();
        for (index, patch) in patches {
            let trim = design.trims[index].as_deref();
            let loops = trim.map(|trim| trimming_loops(trim, &patch)).unwrap_or_default();
            shapes.push(NamedShape {
                name: expanded.patch_name(index),
                patch: patch.clamped()?,
                loops,
            });
        }
        if shapes.is_empty() {
            return Err(Error::input("there is no body to write", "Draw or import one first."));
        }
        let is_symmetric_part =
            document.process.is_some() && !expanded.physics().is_some_and(Physics::is_axisymmetric);
        for plane in symmetry_planes(expanded, design).into_iter().filter(|_| is_symmetric_part) {
            let mirror = DAffine3::from_translation(2.0 * plane.point.project_onto(plane.normal))
                * DAffine3::from_mat3(DMat3::from_diagonal(DVec3::ONE - 2.0 * plane.normal.abs()));
            for mut image in shapes.clone() {
                image.patch = image.patch.transformed(mirror)?;
                if image.loops.is_empty() {
                    image.patch = image.patch.reversed(0)?;
                }
                shapes.push(image);
            }
        }
        make_names_unique(shapes.iter_mut().map(|shape| &mut shape.name));
        let places = |name: &String| {
            Some((name.clone(), document.group(name)?.into_iter().cloned().collect()))
        };
        let groups = document.group_names().filter_map(places).collect();
        Ok(Self {
            title: document.title.clone(),
            units: document.units,
            shapes,
            notes: Vec::new(),
            groups,
        })
    }

    /// Writes the format that the extension of `path` names, and returns notes on what the file
    /// cannot hold.
    pub(crate) fn write(mut self, path: &Path) -> Result<Vec<String>> {
        let with_file_name = |error: Error| error.in_file(Some(path.display().to_string()), None);
        let mut notes = std::mem::take(&mut self.notes);
        if ModelFile::has_model_extension(path) {
            let patches = self.shapes.iter().map(|shape| shape.to_patch_entry().into()).collect();
            let Self { title, units, groups, .. } = self;
            let document = Document { title, units, patches, groups, ..Document::default() };
            return ModelFile::default().save(&document, path).map(|_| notes);
        }
        let (format, write) = GeometryFormat::writer_for(path).map_err(with_file_name)?;
        let format_is_one_of = |extensions: &[&str]| extensions.contains(&format.extensions[0]);
        if self.dimension() == 3 && !format_is_one_of(&["xml", "txt", "g2"]) {
            self.shapes = self.boundary_faces().map_err(with_file_name)?;
            if !format_is_one_of(&["stl"]) {
                notes.push(format!("{} has no spline volumes: it gets their skin.", format.name));
            }
        }
        if format_is_one_of(&["dxf"]) && self.coordinate_count() == 3 && self.dimension() == 2 {
            notes.push("The body is not flat in xy, so the drawing has only its edges.".to_owned());
        } else if format_is_one_of(&["xml", "txt"])
            && !MultipatchTopology::of(&self).partial_joints.is_empty()
        {
            notes.push(format!("{} cannot join sides that meet only in part.", format.name));
        }
        if !self.groups.is_empty() && !format_is_one_of(&["xml", "txt"]) {
            notes.push(format!("{} does not keep the names of groups.", format.name));
        }
        write_atomically(path, write(&self).map_err(with_file_name)?.as_bytes())?;
        Ok(notes)
    }

    /// Returns the faces of the volumes that join no other volume, with their normals pointing
    /// outwards.
    fn boundary_faces(&self) -> Result<Vec<NamedShape>> {
        let mut faces = Vec::new();
        let tolerance = join_tolerance(self.patches());
        for free in MultipatchTopology::of(self).free_sides {
            let NamedShape { name, patch, .. } = &self.shapes[free.patch];
            let side = free.side;
            if patch.is_collapsed(side, tolerance) {
                continue;
            }
            let [u, v, w] = patch.frame(patch.domain().at([0.4; 3])).tangents;
            let is_outward = (u.cross(v).dot(w) > 0.0) == (side.at_end != (side.direction == 1));
            let face = patch.side_patch(side)?;
            let patch = if is_outward { face } else { face.reversed(0)? };
            faces.push(NamedShape { name: format!("{name}-{side}"), patch, loops: Vec::new() });
        }
        Ok(faces)
    }

    fn patches(&self) -> impl Iterator<Item = &Patch> {
        self.shapes.iter().map(|shape| &shape.patch)
    }

    /// Returns the highest parametric dimension among the shapes.
    pub(super) fn dimension(&self) -> usize {
        self.patches().map(Patch::dimension).max().unwrap_or(1)
    }

    /// Returns 2 if every control point lies in the xy plane, and otherwise 3.
    pub(super) fn coordinate_count(&self) -> usize {
        if self.patches().flat_map(Patch::points).all(|point| point.z == 0.0) { 2 } else { 3 }
    }

    pub(super) fn size(&self) -> f64 {
        model_size(self.patches())
    }

    pub(super) fn fit_tolerance(&self) -> f64 {
        FIT_TOLERANCE * self.size()
    }
}

/// Converts the loops of `trim` to the form of [`NamedShape::loops`].
fn trimming_loops(trim: &Trim, patch: &Patch) -> Vec<Vec<ProfileSegment>> {
    let mut loops = Vec::new();
    if trim.edges.first().is_none_or(|edge| edge.loop_index > 0) {
        loops.push(super::domain_boundary_loop(patch.domain()));
    }
    for loop_edges in trim.edges.chunk_by(|a, b| a.loop_index == b.loop_index) {
        let mut curves: Vec<Vec<ProfileSegment>> = Vec::new();
        for edge in loop_edges {
            let mut pieces = match edge.curve.degrees()[0] {
                1 => {
                    let ends = edge.curve.points().array_windows().filter(|[a, b]| a != b);
                    ends.map(|ends| ProfileSegment::Line(ends.map(DVec3::truncate))).collect()
                }
                _ => vec![ProfileSegment::Spline(edge.curve.clone())],
            };
            if !edge.has_body_on_left {
                pieces = pieces.iter().rev().map(reversed_segment).collect();
            }
            curves.push(pieces);
        }
        // The curves now all run the same way, but they may be listed in the opposite order.
        let end = |curve: &[ProfileSegment]| {
            curve.last().map(|piece| piece.at(1.0).point).unwrap_or_default()
        };
        let start = |curve: &[ProfileSegment]| {
            curve.first().map(|piece| piece.at(0.0).point).unwrap_or_default()
        };
        if let [first, second, ..] = &curves[..]
            && end(first).distance(start(second)) > end(second).distance(start(first))
        {
            curves.reverse();
        }
        loops.push(curves.concat());
    }
    loops
}

impl NamedShape {
    /// Converts the shape to an entry of the model file. A trimmed part of the xy plane with x and
    /// y as its parameters becomes a region.
    pub(super) fn to_patch_entry(&self) -> PatchEntry {
        let curves = |pieces: &Vec<ProfileSegment>| -> Vec<CurveEntry> {
            let plain = |piece: &ProfileSegment| match piece {
                ProfileSegment::Spline(curve) if curve.is_rational() => {
                    ProfileSegment::from_curve(curve.clone())
                }
                _ => piece.clone(),
            };
            pieces.iter().map(|piece| CurveEntry::from_segment("", &plain(piece))).collect()
        };
        let mut loops = self.loops.iter().map(curves);
        let outline = loops.next().unwrap_or_default();
        let holes = loops.collect();
        let corners = self.patch.domain().lattice([2; 3]).map(DVec3::from);
        if !self.loops.is_empty() && corners.eq(self.patch.points().iter().copied()) {
            return PatchEntry::region(&self.name, outline, holes);
        }
        PatchEntry { outline, holes, ..PatchEntry::new(&self.name, &self.patch) }
    }
}
