//! Collects the B-rep and the loose curves of a STEP or IGES file, counts what is skipped, and
//! converts the result to patches.

use std::collections::HashMap;

use glam::DAffine3;
use indexmap::IndexMap;
use rayon::prelude::*;

use super::super::{ImportedGeometry, error_at_line, not_kept_without, remark};
use super::BrepBuilder;
use crate::error::{DiagnosticKind, Error, Key, Result, Warning};
use crate::geometry::ProfileSegment;
use crate::geometry::brep::nurbs::map_control_points;
use crate::geometry::brep::{
    Brep, BrepBody, BrepError, BrepFace, BrepResult, BrepShell, BrepSolid, EntityVisibility,
    NamedTrimmingCurve, PlacedFace, TrimmedFacePatch,
};
use crate::model::{CurveEntry, PatchEntry};
use crate::spline::Patch;
use crate::units::Units;

/// The memory that a placed face or curve takes besides its control points, counted in control
/// points.
const FACE_COST: usize = 20;
/// Faces that are left out are listed one by one up to this many.
const MAX_LISTED: usize = 20;
/// The angles, in radians, of the arcs that three points define well.
const ARC_SWEEPS: std::ops::Range<f64> = 0.05..6.0;

/// The entity of the file that a face or a curve comes from.
#[derive(Clone, Debug)]
pub(in super::super) struct EntityOrigin {
    /// The entity's identifier as the format writes it, such as `#12`.
    pub(in super::super) entity: String,
    pub(in super::super) line: usize,
    /// The name that the exporting program gave it.
    pub(in super::super) label: String,
}

/// A placed curve that belongs to no face.
struct LooseCurve {
    origin: EntityOrigin,
    curve: Patch,
    visibility: EntityVisibility,
}

/// What an entity that is not read is to the model.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in super::super) enum SkippedRole {
    /// It is a body, or may hold one.
    Body,
    /// It is a curve, which matters only in a file without faces.
    Curve,
    /// It is a colour, a dimension, a datum or the like.
    Annotation,
}

/// The faces and curves of a file as patches, with how the file presents each.
#[derive(Default)]
struct PresentedPatches {
    entries: Vec<PatchEntry>,
    visibilities: Vec<EntityVisibility>,
}

/// The bodies and curves that have been read from a STEP or IGES file.
pub(in super::super) struct BrepContents {
    pub(super) builder: BrepBuilder,
    /// The origin of each face of the B-rep, in the same order, by its entity's identifier.
    face_origins: IndexMap<String, EntityOrigin>,
    curves: Vec<LooseCurve>,
    /// The number of skipped entities of each kind.
    skipped_counts: IndexMap<(String, SkippedRole), usize>,
    /// The number of control points that may still be created. It is limited because assemblies
    /// multiply them.
    point_budget: usize,
    pub(in super::super) notes: Vec<Warning>,
}

impl BrepContents {
    pub(in super::super) fn new(text: &str) -> Self {
        Self {
            builder: BrepBuilder::default(),
            face_origins: IndexMap::new(),
            curves: Vec::new(),
            skipped_counts: IndexMap::new(),
            point_budget: 1_000_000 + text.len(),
            notes: Vec::new(),
        }
    }

    pub(in super::super) fn has_face(&self, entity: &str) -> bool {
        self.face_origins.contains_key(entity)
    }

    /// Returns the index of a face that a shell uses. `read` is called only the first time that the
    /// face is met.
    pub(in super::super) fn face(
        &mut self,
        origin: EntityOrigin,
        read: impl FnOnce(&mut BrepBuilder) -> BrepResult<BrepFace>,
    ) -> Result<usize> {
        if let Some(known) = self.face_origins.get_index_of(&origin.entity) {
            return Ok(known);
        }
        match read(&mut self.builder) {
            Err(BrepError::Malformed(error)) => return Err(error),
            face => self.builder.brep.faces.push(face),
        }
        self.face_origins.insert(origin.entity.clone(), origin);
        Ok(self.face_origins.len() - 1)
    }

    /// Adds an instance of a solid, whose outer shell is the first of `shells`.
    pub(in super::super) fn add_solid(&mut self, mut shells: Vec<BrepShell>) -> Result<()> {
        let outer = shells.remove(0);
        self.add_body(BrepBody::Solid(BrepSolid { outer, voids: shells }))
    }

    /// Adds an instance of a shell that bounds no solid, unless it only repeats earlier faces.
    pub(in super::super) fn add_shell(&mut self, shell: BrepShell) -> Result<()> {
        if shell.faces.iter().all(|oriented| oriented.is_repeat) {
            return Ok(());
        }
        self.add_body(BrepBody::Shell(shell))
    }

    fn add_body(&mut self, body: BrepBody) -> Result<()> {
        for oriented in body.shells().flat_map(|shell| &shell.faces) {
            spend_points(&mut self.point_budget, FACE_COST, &self.face_origins[oriented.face])?;
        }
        self.builder.brep.bodies.push(body);
        Ok(())
    }

    pub(in super::super) fn add_curves(
        &mut self,
        origin: EntityOrigin,
        millimetres_from_local: DAffine3,
        curves: BrepResult<Vec<Patch>>,
        visibility: EntityVisibility,
    ) -> Result<()> {
        let place = |curve: &Patch| Ok(curve.transformed(millimetres_from_local)?);
        match curves.and_then(|curves| curves.iter().map(place).collect::<BrepResult<Vec<_>>>()) {
            Err(BrepError::Malformed(error)) => return Err(error),
            Err(BrepError::Skipped(reason)) => {
                self.count_skipped(format!("curve ({reason})"), SkippedRole::Curve)
            }
            Ok(curves) => {
                for curve in curves {
                    spend_points(
                        &mut self.point_budget,
                        FACE_COST + curve.points().len(),
                        &origin,
                    )?;
                    self.curves.push(LooseCurve { origin: origin.clone(), curve, visibility });
                }
            }
        }
        Ok(())
    }

    /// Counts one more entity of a `kind` that is not read.
    pub(in super::super) fn count_skipped(&mut self, kind: impl Into<String>, role: SkippedRole) {
        *self.skipped_counts.entry((kind.into(), role)).or_default() += 1;
    }

    /// Converts the faces to trimmed patches and places them. Faces that fail are left out with a
    /// note, unless all of them fail.
    fn face_entries(&mut self) -> Result<PresentedPatches> {
        let brep = &self.builder.brep;
        let origins = &self.face_origins;
        let trimmed_patches: Vec<BrepResult<Vec<TrimmedFacePatch>>> =
            (0..brep.faces.len()).into_par_iter().map(|face| brep.trimmed_patches(face)).collect();
        let instances = brep.placed_faces();
        for instance in &instances {
            let points = trimmed_patches[instance.face].iter().flatten().map(control_point_count);
            spend_points(&mut self.point_budget, points.sum(), &origins[instance.face])?;
        }
        let mut patches = PresentedPatches::default();
        let mut failures = Vec::new();
        let face_names =
            labels_or_numbers("face", instances.iter().map(|instance| &origins[instance.face]));
        for (instance, name) in instances.iter().zip(face_names) {
            let entries = trimmed_patches[instance.face].clone().and_then(|face_patches| {
                let part = |index: usize| {
                    if index == 0 { name.clone() } else { format!("{name}-{}", index + 1) }
                };
                let entries = face_patches
                    .into_iter()
                    .enumerate()
                    .map(|(index, trimmed)| placed_patch_entry(part(index), trimmed, instance));
                entries.collect::<BrepResult<Vec<_>>>()
            });
            match entries {
                Ok(entries) => {
                    patches.entries.extend(entries);
                    patches.visibilities.resize(patches.entries.len(), instance.visibility);
                }
                Err(BrepError::Malformed(error)) => return Err(error),
                Err(BrepError::Skipped(reason)) => {
                    failures.push((name, &origins[instance.face], reason))
                }
            }
        }
        if let (true, Some((_, origin, reason))) = (patches.entries.is_empty(), failures.first()) {
            let cause = format!("the face {} cannot be read: {reason}", origin.entity);
            return Err(error_at_line(origin.line, cause, "Export the faces as NURBS surfaces."));
        }
        for (name, EntityOrigin { entity, line, .. }, reason) in failures.iter().take(MAX_LISTED) {
            let message = format!("`{name}` ({entity}, line {line}) is left out: {reason}.");
            self.notes.push(not_kept_without("patches", message));
        }
        if failures.len() > MAX_LISTED {
            let message = format!("{} more faces are left out.", failures.len() - MAX_LISTED);
            self.notes.push(not_kept_without("patches", message));
        }
        Ok(patches)
    }

    /// Lists the skipped entities whose role `is_listed`, if there are any.
    fn skipped_list(&self, is_listed: impl Fn(SkippedRole) -> bool) -> Option<String> {
        let counts = self.skipped_counts.iter().filter(|((_, role), _)| is_listed(*role));
        let each = counts.take(MAX_LISTED).map(|((kind, _), count)| format!("{count} × {kind}"));
        Some(each.collect::<Vec<_>>().join(", ")).filter(|list| !list.is_empty())
    }

    fn note_skipped(&mut self, has_faces: bool) {
        let is_shape = |role| role == SkippedRole::Body || role == SkippedRole::Curve && !has_faces;
        self.notes.extend(self.skipped_list(is_shape).map(|list| {
            let cure = "Export the part as one file of NURBS⟦, or list the import's `patches`‖⟧.";
            not_kept_without("patches", format!("Not kept: {list}. {cure}"))
        }));
        let others = self.skipped_list(|role| !is_shape(role));
        self.notes.extend(others.map(|list| remark(format!("Not kept: {list}."))));
    }

    /// Returns the faces and then the curves as patches, with notes on what is not kept.
    pub(in super::super) fn into_geometry(mut self) -> Result<ImportedGeometry> {
        log_topology(&self.builder.brep);
        let PresentedPatches { entries: mut patches, mut visibilities } = self.face_entries()?;
        // The body is what the file shows. If it shows no face, its hidden faces are taken, since
        // it was exported for their sake. Construction faces give way even to curves.
        let of_faces = visibilities.iter().copied().min();
        let of_curves = self.curves.iter().map(|loose| loose.visibility).min();
        let has_faces = of_faces.is_some_and(|best| {
            best != EntityVisibility::Construction || of_curves.is_none_or(|other| other == best)
        });
        let Some(taken) = (if has_faces { of_faces } else { of_curves }) else {
            let found = self.skipped_list(|_| true).map(|list| format!(", only {list}"));
            let cause = format!("the file has no faces and no curves{}", found.unwrap_or_default());
            let cure = "Export the part as surfaces or as a solid, not as a mesh.";
            return Err(Error::input(cause, cure));
        };
        let curve_names = labels_or_numbers("curve", self.curves.iter().map(|loose| &loose.origin));
        for (loose, name) in self.curves.iter().zip(curve_names) {
            patches.push(PatchEntry {
                construction: has_faces,
                ..PatchEntry::new(name, &loose.curve)
            });
            visibilities.extend((!has_faces).then_some(loose.visibility));
        }
        if taken == EntityVisibility::Hidden {
            let message = "The file hides the whole part, which is taken all the same. ⟦List the \
                `patches` that the import is to take‖Check that the model has the right parts⟧.";
            self.notes.push(Key::top("patches").diagnostic(DiagnosticKind::Hidden, message));
        }
        self.note_skipped(has_faces);
        let is_taken =
            |solid: &&BrepSolid| solid.outer.faces.iter().any(|face| face.visibility <= taken);
        let set_aside = visibilities.into_iter().enumerate().filter(|&(_, state)| state > taken);
        Ok(ImportedGeometry {
            patches,
            units: Units::Millimetre,
            notes: self.notes,
            set_aside: set_aside.collect(),
            solid_count: self.builder.brep.solids().filter(is_taken).count(),
            is_cad: true,
            ..ImportedGeometry::default()
        })
    }
}

/// Logs how the faces of each shell are joined, which shows whether a solid has been read whole.
fn log_topology(brep: &Brep) {
    if !log::log_enabled!(log::Level::Debug) {
        return;
    }
    for (number, body) in (1..).zip(&brep.bodies) {
        for (index, shell) in body.shells().enumerate() {
            let role = match body {
                BrepBody::Solid(_) if index == 0 => "solid",
                BrepBody::Solid(_) => "void",
                BrepBody::Shell(_) => "shell",
            };
            let joined = brep.connectivity(shell);
            log::debug!(
                "body {number}: {} {role}; faces {}, edges {} ({} free), vertices {}",
                if joined.is_closed { "closed" } else { "open" },
                shell.faces.len(),
                joined.edge_count,
                joined.free_edge_count,
                joined.vertex_count,
            );
        }
    }
}

fn control_point_count(trimmed: &TrimmedFacePatch) -> usize {
    let on_curves = trimmed.loops.iter().flatten().map(|named| named.curve.points().len());
    trimmed.patch.points().len() + on_curves.sum::<usize>()
}

fn spend_points(budget: &mut usize, points: usize, origin: &EntityOrigin) -> Result<()> {
    let cause = || {
        format!(
            "at {}, the assembly has more copies of its parts than can be analysed",
            origin.entity
        )
    };
    *budget = budget
        .checked_sub(points)
        .ok_or_else(|| error_at_line(origin.line, cause(), "Export a single part."))?;
    Ok(())
}

/// Names each source by its label if that is unique and not blank, and otherwise by `kind` and its
/// position in the list.
fn labels_or_numbers<'a>(
    kind: &str,
    sources: impl Iterator<Item = &'a EntityOrigin> + Clone,
) -> Vec<String> {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    sources.clone().for_each(|origin| *uses.entry(&origin.label).or_default() += 1);
    let name = |(index, origin): (usize, &EntityOrigin)| {
        let label = origin.label.trim();
        let is_blank = label.eq_ignore_ascii_case("none") || !label.contains(char::is_alphabetic);
        match is_blank || uses[&*origin.label] > 1 {
            true => format!("{kind}-{}", index + 1),
            // Full stops are replaced because one separates the name of a patch from that of its
            // edge.
            false => label.replace('.', "-"),
        }
    };
    sources.enumerate().map(name).collect()
}

fn placed_patch_entry(
    name: String,
    trimmed: TrimmedFacePatch,
    instance: &PlacedFace,
) -> BrepResult<PatchEntry> {
    let trimmed = if instance.is_flipped { trimmed.flipped()? } else { trimmed };
    let patch = trimmed.patch.transformed(instance.millimetres_from_face)?;
    // Round-off must not keep a face in the xy plane from being a plane body.
    let flat = 1e-12 * crate::spline::model_size([&patch]);
    let patch =
        map_control_points(&patch, |point| point.map(|x| if x.abs() < flat { 0.0 } else { x }))?;
    let curve = |named: NamedTrimmingCurve| {
        CurveEntry::from_segment(named.name, &simplest_segment(named.curve))
    };
    let mut loops = trimmed.loops.into_iter().map(|curves| curves.into_iter().map(curve).collect());
    let outline = loops.next().unwrap_or_default();
    Ok(PatchEntry { outline, holes: loops.collect(), ..PatchEntry::new(name, &patch) })
}

/// Returns `curve` as a line or an arc where it is one. An arc that is nearly straight or nearly
/// closed stays a spline, because three points would define it poorly.
fn simplest_segment(curve: Patch) -> ProfileSegment {
    match ProfileSegment::from_curve(curve.clone()) {
        ProfileSegment::Arc { sweep, .. } if !ARC_SWEEPS.contains(&sweep.abs()) => {
            ProfileSegment::Spline(curve)
        }
        plain => plain,
    }
}
