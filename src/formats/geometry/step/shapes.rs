//! Walks the assembly of a STEP file, and collects the solids, shells and curves of each instance
//! of each part.

use std::collections::HashSet;

use glam::DAffine3;

use super::super::cad::{BrepBuilder, BrepContents, SkippedRole};
use super::super::remark;
use super::assembly::{StepAssembly, representation_items};
use super::curves_and_surfaces::StepGeometryReader;
use super::entity::{StepEntity, StepFile};
use super::invisibility::InvisibleItems;
use super::units::StepUnits;
use crate::error::Result;
use crate::geometry::brep::{BrepShell, EntityVisibility, OrientedFace};

const SOLIDS: [&str; 3] = ["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP"];
const FACES: [&str; 3] = ["ADVANCED_FACE", "FACE_SURFACE", "FACE"];
const SHELLS: [&str; 4] =
    ["CONNECTED_FACE_SET", "CLOSED_SHELL", "OPEN_SHELL", "CONNECTED_FACE_SUB_SET"];
/// The entity types that stand for a face or a shell, which they may reverse.
const ORIENTED: [&str; 3] = ["ORIENTED_FACE", "ORIENTED_CLOSED_SHELL", "ORIENTED_OPEN_SHELL"];
/// The entity types besides shells that list their members in the attribute after their name.
const COLLECTIONS: [&str; 10] = [
    "SHELL_BASED_SURFACE_MODEL",
    "FACE_BASED_SURFACE_MODEL",
    "GEOMETRIC_SET",
    "GEOMETRIC_CURVE_SET",
    "EDGE_BASED_WIREFRAME_MODEL",
    "CONNECTED_EDGE_SET",
    "SHELL_BASED_WIREFRAME_MODEL",
    "WIRE_SHELL",
    "EDGE_LOOP",
    "PATH",
];
/// The entity types that a file may hold besides shapes, each with what users call it.
const NON_SHAPE_ENTITIES: [(&str, &str); 5] = [
    ("STYLED_ITEM", "colour or style"),
    ("PRESENTATION_LAYER_ASSIGNMENT", "layer"),
    ("DRAUGHTING_CALLOUT", "annotation"),
    ("DIMENSIONAL_CHARACTERISTIC_REPRESENTATION", "dimension"),
    ("CONSTRUCTIVE_GEOMETRY_REPRESENTATION_RELATIONSHIP", "set of construction geometry"),
];
/// Parts of the names of the entity types that are bodies and are not read: swept solids, and those
/// of constructive solid geometry.
const UNREAD_BODIES: [&str; 8] =
    ["SOLID", "BREP", "BOOLEAN_RESULT", "BLOCK", "SPHERE", "TORUS", "RIGHT_", "SHELL"];

/// Walks the assembly and collects every body and curve with its placement.
pub(super) fn read_contents<'a>(file: &'a StepFile<'a>, text: &str) -> Result<BrepContents> {
    let assembly = StepAssembly::new(file)?;
    let reader = StepGeometryReader { radians_per_unit: 1.0, surface_cache: Default::default() };
    let mut walker = AssemblyWalker {
        assembly: &assembly,
        reader,
        contents: BrepContents::new(text),
        hidden: InvisibleItems::new(file),
        path: Vec::new(),
        visited: HashSet::new(),
        allows_repeats: true,
        lacks_units: false,
    };
    // A representation that belongs to no product often only picks out faces of one, for a
    // tolerance or a colour. It is walked last, and its faces are not added again.
    for is_product in [true, false] {
        walker.allows_repeats = is_product;
        for (index, part) in assembly.parts.iter().enumerate() {
            if !part.is_placed && part.is_product == is_product {
                walker.visit_part(index, DAffine3::IDENTITY, EntityVisibility::Shown)?;
            }
        }
    }
    // Parts that are placed only in one another form a cycle, which the loop above never reaches.
    if let Some(lost) = (0..assembly.parts.len()).find(|part| !walker.visited.contains(part)) {
        return Err(assembly.parts[lost].representations[0]
            .error("is placed in a part that is placed in itself"));
    }
    if assembly.parts.is_empty() {
        let context = RepresentationContext {
            units: StepUnits::UNSTATED,
            placement: DAffine3::IDENTITY,
            visibility: EntityVisibility::Shown,
        };
        walker.lacks_units = true;
        for kinds in [SOLIDS, FACES] {
            for item in file.entities().filter(|entity| entity.is_any(&kinds)) {
                walker.visit_item(item, context, &mut HashSet::new())?;
            }
        }
    }
    for entity in file.entities() {
        if let Some((_, words)) = NON_SHAPE_ENTITIES.iter().find(|(kind, _)| entity.is(kind)) {
            walker.contents.count_skipped(*words, SkippedRole::Annotation);
        } else if entity.is("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT") {
            walker.contents.count_skipped("part in another file", SkippedRole::Body);
        }
    }
    if walker.lacks_units {
        walker
            .contents
            .notes
            .push(remark("The file states no unit of length; millimetres are assumed."));
    }
    Ok(walker.contents)
}

/// The units of a representation, its placement in millimetres, and whether it is shown.
#[derive(Clone, Copy)]
struct RepresentationContext {
    units: StepUnits,
    placement: DAffine3,
    visibility: EntityVisibility,
}

impl RepresentationContext {
    fn millimetres_from_part(self) -> DAffine3 {
        self.placement * self.units.to_millimetres()
    }
}

/// A face or a shell, with the sense in which it is used.
struct OrientedEntity<'a> {
    entity: StepEntity<'a>,
    is_reversed: bool,
}

impl<'a> OrientedEntity<'a> {
    /// Returns what `item` stands for if it is of an oriented type, and otherwise `item` itself.
    fn of(item: StepEntity<'a>) -> Result<Self> {
        let kind = item.first_type_among(&ORIENTED);
        if kind.is_empty() {
            return Ok(Self { entity: item, is_reversed: false });
        }
        let mut inner = item.nested(|| Self::of(item.attribute(kind, 2, 0).entity()?))?;
        inner.is_reversed ^= !item.attribute(kind, 2, 1).boolean();
        Ok(inner)
    }
}

struct AssemblyWalker<'a> {
    assembly: &'a StepAssembly<'a>,
    reader: StepGeometryReader,
    contents: BrepContents,
    hidden: InvisibleItems,
    /// The ids of the representations and placements that lead to the instance that is visited.
    path: Vec<u64>,
    visited: HashSet<usize>,
    /// Whether a face that has been placed may be placed again.
    allows_repeats: bool,
    lacks_units: bool,
}

impl AssemblyWalker<'_> {
    /// Returns the visibility of `item`, which is part of something with the visibility `outer`.
    fn visibility_of(&self, item: StepEntity, outer: EntityVisibility) -> EntityVisibility {
        if self.hidden.contains(item, &self.path) { EntityVisibility::Hidden } else { outer }
    }

    fn visit_part(
        &mut self,
        index: usize,
        placement: DAffine3,
        outer: EntityVisibility,
    ) -> Result<()> {
        let part = &self.assembly.parts[index];
        let mut listed = HashSet::new();
        self.visited.insert(index);
        let depth = self.path.len();
        self.path.extend(part.representations.iter().map(|representation| representation.id()));
        // The representations of one part are views of one shape, so hiding one hides all.
        let representations = part.representations.iter();
        let visibility =
            representations.fold(outer, |outer, &shape| self.visibility_of(shape, outer));
        for &representation in &part.representations {
            let context = RepresentationContext {
                units: StepUnits::of(representation)?,
                placement,
                visibility,
            };
            for item in representation_items(representation)? {
                self.visit_item(item, context, &mut listed)?;
            }
        }
        let repeats = self.allows_repeats;
        for child in &part.children {
            self.allows_repeats = true;
            let placement = placement * child.parent_from_part;
            self.path.push(child.relationship.id());
            child.relationship.nested(|| self.visit_part(child.part, placement, visibility))?;
            self.path.pop();
        }
        self.path.truncate(depth);
        self.allows_repeats = repeats;
        Ok(())
    }

    /// Adds the bodies and curves of `item`. `listed` holds the items already met in this instance
    /// of the part, which may list one twice.
    fn visit_item(
        &mut self,
        item: StepEntity,
        context: RepresentationContext,
        listed: &mut HashSet<u64>,
    ) -> Result<()> {
        if listed.contains(&item.id()) {
            return Ok(());
        }
        let visibility = self.visibility_of(item, context.visibility);
        let context = RepresentationContext { visibility, ..context };
        if item.is_any(&ORIENTED) || item.is_any(&SHELLS) || is_face_or_surface(item) {
            let shell = self.shell(item, context, listed)?;
            return self.contents.add_shell(shell);
        }
        listed.insert(item.id());
        self.reader.radians_per_unit = context.units.radians;
        let millimetres_from_part = context.millimetres_from_part();
        if item.is_any(&SOLIDS) {
            self.visit_solid(item, context, listed)?;
        } else if item.is_any(&COLLECTIONS) {
            for member in item.attribute(item.first_type_among(&COLLECTIONS), 1, 0).entities()? {
                item.nested(|| self.visit_item(member, context, listed))?;
            }
        } else if item.is("MAPPED_ITEM") {
            self.visit_mapped_item(item, context)?;
        } else if is_triangle_mesh(item) {
            self.contents.count_skipped("triangle mesh", SkippedRole::Body);
        } else if item.is("EDGE_CURVE") || item.is("ORIENTED_EDGE") {
            let curves = self.reader.edge_curve(item).map(|curve| vec![curve]);
            self.contents.add_curves(item.origin(), millimetres_from_part, curves, visibility)?;
        } else if ["CURVE", "CURVE_WITH_KNOTS", "CURVE_ON_SURFACE", "CIRCLE", "ELLIPSE", "POLYLINE"]
            .into_iter()
            .any(|ending| type_ends_with(item, ending))
        {
            self.lacks_units |= context.units.millimetres.is_none();
            self.contents.add_curves(
                item.origin(),
                millimetres_from_part,
                self.reader.curve_segments(item),
                visibility,
            )?;
        } else if !item
            .type_names()
            .any(|kind| kind.contains("PLACEMENT") || kind.ends_with("_ITEM"))
        {
            let kind = item.type_name().to_lowercase().replace('_', " ");
            let is_body = UNREAD_BODIES.iter().any(|part| item.type_name().contains(part));
            let role = if is_body { SkippedRole::Body } else { SkippedRole::Annotation };
            self.contents.count_skipped(format!("{kind:.60}"), role);
        }
        Ok(())
    }

    fn visit_solid(
        &mut self,
        solid: StepEntity,
        context: RepresentationContext,
        listed: &mut HashSet<u64>,
    ) -> Result<()> {
        let mut members = vec![solid.attribute("MANIFOLD_SOLID_BREP", 1, 0).entity()?];
        if solid.is("BREP_WITH_VOIDS") {
            members.extend(solid.attribute("BREP_WITH_VOIDS", 2, 0).entities()?);
        }
        let is_new = self.allows_repeats || !self.contents.has_face(&first_face_id(members[0]));
        let mut shells = Vec::new();
        for member in members {
            shells.push(solid.nested(|| self.shell(member, context, listed))?);
        }
        if is_new {
            self.contents.add_solid(shells)
        } else {
            shells.into_iter().try_for_each(|shell| self.contents.add_shell(shell))
        }
    }

    /// Reads a shell, or a single face as a shell. A member that is no face is added by itself.
    fn shell(
        &mut self,
        item: StepEntity,
        context: RepresentationContext,
        listed: &mut HashSet<u64>,
    ) -> Result<BrepShell> {
        let shell = OrientedEntity::of(item)?;
        let visibility =
            self.visibility_of(shell.entity, self.visibility_of(item, context.visibility));
        let context = RepresentationContext { visibility, ..context };
        let members = match shell.entity.first_type_among(&SHELLS) {
            "" => vec![shell.entity],
            kind => {
                listed.insert(shell.entity.id());
                shell.entity.attribute(kind, 1, 0).entities()?
            }
        };
        let mut faces = Vec::new();
        for member in members {
            let OrientedEntity { entity, is_reversed } = OrientedEntity::of(member)?;
            if !is_face_or_surface(entity) {
                item.nested(|| self.visit_item(entity, context, listed))?;
                continue;
            }
            self.reader.radians_per_unit = context.units.radians;
            self.lacks_units |= context.units.millimetres.is_none();
            let source = entity.origin();
            let is_repeat = !listed.insert(entity.id())
                || !self.allows_repeats && self.contents.has_face(&source.entity);
            let read = |builder: &mut BrepBuilder| match entity.is_any(&FACES) {
                true => self.reader.face(entity, builder),
                false => self.reader.bounded_surface(entity, builder),
            };
            let face = self.contents.face(source, read)?;
            let is_reversed = is_reversed != shell.is_reversed;
            let visibility = self.visibility_of(entity, self.visibility_of(member, visibility));
            faces.push(OrientedFace { face, is_reversed, is_repeat, visibility });
        }
        Ok(BrepShell { faces, millimetres_from_part: context.millimetres_from_part() })
    }

    fn visit_mapped_item(
        &mut self,
        item: StepEntity,
        context: RepresentationContext,
    ) -> Result<()> {
        let source = item.attribute("MAPPED_ITEM", 1, 0).entity()?;
        let representation = source.at(1).entity()?;
        let Some(&part) = self.assembly.part_of.get(&representation.id()) else {
            self.contents.count_skipped("mapped item", SkippedRole::Body);
            return Ok(());
        };
        let origin = StepUnits::of(representation)?.placement(source.at(0))?;
        let target = context.units.placement(item.attribute("MAPPED_ITEM", 1, 1))?;
        let repeats = std::mem::replace(&mut self.allows_repeats, true);
        let placement = context.placement * target * origin.inverse();
        self.path.push(item.id());
        item.nested(|| self.visit_part(part, placement, context.visibility))?;
        self.path.pop();
        self.allows_repeats = repeats;
        Ok(())
    }
}

/// Returns the identifier of the first face of `shell`, such as `#12`.
fn first_face_id(shell: StepEntity) -> String {
    let first = shell
        .attribute("CONNECTED_FACE_SET", 1, 0)
        .items()
        .ok()
        .and_then(|mut faces| faces.next()?.id());
    format!("#{}", first.unwrap_or_default())
}

fn type_ends_with(item: StepEntity, ending: &str) -> bool {
    item.type_names().any(|kind| kind.ends_with(ending))
}

fn is_triangle_mesh(item: StepEntity) -> bool {
    item.type_names().any(|kind| kind.contains("TESSELLATED") || kind.contains("TRIANGULATED"))
}

fn is_face_or_surface(item: StepEntity) -> bool {
    !is_triangle_mesh(item)
        && (item.is_any(&FACES)
            || type_ends_with(item, "SURFACE") && !type_ends_with(item, "CURVE_ON_SURFACE")
            || type_ends_with(item, "SURFACE_WITH_KNOTS")
            || item.type_name().starts_with("SURFACE_OF"))
}
