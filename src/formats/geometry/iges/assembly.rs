//! The structure of an IGES file: which entities are independent, and the groups, subfigures and
//! solids that hold the others.

use std::collections::HashSet;

use glam::{DAffine3, DVec3};

use super::super::cad::{BrepContents, SkippedRole};
use super::super::not_kept_without;
use super::curves::{curve_segments, is_curve};
use super::entity::{IgesEntity, IgesFile};
use super::entity_type;
use super::faces::IgesFaceReader;
use super::parse::IgesValue;
use super::surfaces::is_surface;
use crate::error::{Result, Warning};
use crate::geometry::brep::{BrepFace, BrepShell, EntityVisibility, OrientedFace};
use crate::units::Units;

/// The units of length in the order of the units flag of the global section, which counts from 1.
/// The flag 3 says that only the name gives the unit.
const UNITS: [&str; 11] = ["in", "mm", "", "ft", "mi", "m", "km", "mil", "um", "cm", "uin"];
/// The indices of the scale, the units flag and the name of the unit in the global section.
const GLOBAL_SCALE: usize = 12;
const GLOBAL_UNITS_FLAG: usize = 13;
const GLOBAL_UNITS_NAME: usize = 14;

/// Walks the independent entities and collects every body and curve with its placement.
pub(super) fn read_contents(file: &IgesFile, text: &str) -> Result<BrepContents> {
    let mut walker = IgesWalker {
        contents: BrepContents::new(text),
        faces: IgesFaceReader::default(),
        placed: HashSet::new(),
        visited: HashSet::new(),
    };
    let scale = DAffine3::from_scale(DVec3::splat(millimetres_per_unit(
        &file.global,
        &mut walker.contents.notes,
    )));
    let mut referenced = HashSet::new();
    for entity in file.entities() {
        referenced.extend(group_members(entity)?.into_iter().map(|member| member.entity.id));
        referenced.extend(constituent_ids(entity));
    }
    for entity in file.entities().filter(|entity| !referenced.contains(&entity.id)) {
        let is_face = matches!(
            entity.type_number(),
            entity_type::BOUNDED_SURFACE
                | entity_type::TRIMMED_SURFACE
                | entity_type::MANIFOLD_SOLID
                | entity_type::ASSOCIATIVITY
                | entity_type::FACE
                | entity_type::SHELL
        );
        // A subfigure appears only where it is placed.
        if is_face
            || !entity.is_dependent() && entity.type_number() != entity_type::SUBFIGURE_DEFINITION
        {
            walker
                .visit(entity, IgesContext { placement: scale, visibility: entity.visibility() })?;
        }
    }
    // A group that contains itself counts as referenced, so the loop above never reaches it. It is
    // reported here.
    for entity in file.entities().filter(|entity| {
        matches!(entity.type_number(), entity_type::ASSOCIATIVITY | entity_type::SUBFIGURE_INSTANCE)
            && !walker.visited.contains(&entity.id)
    }) {
        check_depth(entity)?;
    }
    Ok(walker.contents)
}

fn check_depth(entity: IgesEntity) -> Result<()> {
    entity.nested(|| {
        group_members(entity)?.into_iter().try_for_each(|member| check_depth(member.entity))
    })
}

/// Returns the size of the file's unit of length in millimetres.
fn millimetres_per_unit(global: &[IgesValue], notes: &mut Vec<Warning>) -> f64 {
    if let Some(&IgesValue::Number(scale)) =
        global.get(GLOBAL_SCALE).filter(|value| ![0.0, 1.0].map(IgesValue::Number).contains(value))
    {
        notes.push(not_kept_without("units", format!(
            "The file says that it is drawn at a scale of {scale}; it is read as drawn. Check its \
             size, and ⟦give the import its `units`‖choose the file's units on the import's page⟧."
        )));
    }
    let size = |symbol: &&str| Units::Millimetre.size_of(symbol);
    let named = match global.get(GLOBAL_UNITS_NAME) {
        Some(IgesValue::Text(name)) => {
            let name = name.trim().to_lowercase().replace("inch", "in");
            UNITS.iter().find(|&&symbol| symbol == name).and_then(size)
        }
        _ => None,
    };
    let unit = match global.get(GLOBAL_UNITS_FLAG) {
        Some(&IgesValue::Number(flag)) => {
            UNITS.get((flag as usize).wrapping_sub(1)).and_then(size).or(named)
        }
        _ => named.or(UNITS.first().and_then(size)),
    };
    if unit.is_none() {
        notes.push(not_kept_without(
            "units",
            "The file's unit of length is unknown; millimetres \
            are assumed. ⟦Give the import its `units`‖Choose the file's units on the import's \
            page⟧.",
        ));
    }
    unit.unwrap_or(1.0)
}

/// A member of a group, subfigure, shell or solid. Only the last two may reverse their members.
struct IgesMember<'a> {
    entity: IgesEntity<'a>,
    is_reversed: bool,
}

impl<'a> IgesMember<'a> {
    fn forward(entity: IgesEntity<'a>) -> Self {
        Self { entity, is_reversed: false }
    }
}

/// Returns the members of a group, subfigure, shell or solid.
fn group_members(entity: IgesEntity) -> Result<Vec<IgesMember>> {
    let plain = |index: usize| {
        Ok(entity.children(index, 1)?.into_iter().map(IgesMember::forward).collect())
    };
    let oriented = |index: usize| {
        Ok(IgesMember {
            entity: entity.child(index)?,
            is_reversed: entity.optional_number(index + 1)? == Some(0.0),
        })
    };
    match (entity.type_number(), entity.form()) {
        // These four forms are the groups: ordered or not, and with back pointers or without.
        (entity_type::ASSOCIATIVITY, 1 | 7 | 14 | 15) | (entity_type::SOLID_ASSEMBLY, _) => {
            plain(1)
        }
        (entity_type::SUBFIGURE_DEFINITION, _) => plain(3),
        (entity_type::SUBFIGURE_INSTANCE | entity_type::SOLID_INSTANCE, _) => {
            Ok(vec![IgesMember::forward(entity.child(1)?)])
        }
        (entity_type::SHELL, _) => (0..entity.count(1, 2)?).map(|i| oriented(2 + 2 * i)).collect(),
        (entity_type::MANIFOLD_SOLID, _) => [1]
            .into_iter()
            .chain((0..entity.count(3, 2)?).map(|i| 4 + 2 * i))
            .map(oriented)
            .collect(),
        _ => Ok(Vec::new()),
    }
}

/// Returns the ids of the surfaces and curves that a shape is made of, which some CAD programs mark
/// as independent.
fn constituent_ids(entity: IgesEntity) -> Vec<usize> {
    let counted = |count: usize, first: usize, each: usize| -> Vec<usize> {
        (0..entity.count(count, each).unwrap_or(0)).map(|i| first + i * each).collect()
    };
    // This reads a list in which each item has a list of its own, whose count stands at offset
    // `inner` in the item.
    let ragged = |count: usize, inner: usize, each: usize| {
        let mut next = count + 1;
        let mut places = Vec::new();
        for _ in 0..entity.count(count, inner).unwrap_or(0) {
            let inner_places = counted(next + inner, next + inner + each, each);
            places.extend((each == 1).then_some(next).iter().chain(&inner_places));
            next += inner + 1 + each * inner_places.len();
        }
        places
    };
    let places = match (entity.type_number(), entity.form()) {
        (entity_type::COMPOSITE_CURVE, _) => counted(1, 2, 1),
        (entity_type::PLANE, _) | (entity_type::OFFSET_SURFACE, _) => vec![5],
        (entity_type::RULED_SURFACE | entity_type::SURFACE_OF_REVOLUTION, _) => vec![1, 2],
        (
            entity_type::TABULATED_CYLINDER
            | entity_type::OFFSET_CURVE
            | entity_type::PLANE_SURFACE..=entity_type::TOROIDAL_SURFACE,
            _,
        ) => vec![1],
        (entity_type::BOUNDARY, _) => ragged(4, 2, 1),
        (entity_type::CURVE_ON_SURFACE, _) => vec![3, 4],
        (entity_type::BOUNDED_SURFACE, _) => [vec![2], counted(3, 4, 1)].concat(),
        (entity_type::TRIMMED_SURFACE, _) => [vec![1, 4], counted(3, 5, 1)].concat(),
        (entity_type::ASSOCIATIVITY, entity_type::SINGLE_PARENT_FORM) => {
            [vec![3], counted(2, 4, 1)].concat()
        }
        (entity_type::EDGE_LIST, _) => counted(1, 2, 5),
        (entity_type::LOOP, _) => ragged(1, 4, 2),
        (entity_type::FACE, _) => vec![1],
        _ => Vec::new(),
    };
    places.into_iter().filter_map(|place| entity.unsigned(place).ok()).collect()
}

/// Where an entity is placed, in millimetres, and whether it is shown there.
#[derive(Clone, Copy)]
struct IgesContext {
    placement: DAffine3,
    visibility: EntityVisibility,
}

impl IgesContext {
    fn moved(self, inner: DAffine3) -> Self {
        Self { placement: self.placement * inner, ..self }
    }
}

struct IgesWalker {
    contents: BrepContents,
    faces: IgesFaceReader,
    /// The shapes that have been added, with their placements, since one shape may be in several
    /// groups.
    placed: HashSet<(usize, [u64; 12])>,
    visited: HashSet<usize>,
}

/// Returns whether `entity` is a surface together with its boundaries.
fn is_face(entity: IgesEntity) -> Result<bool> {
    Ok(match (entity.type_number(), entity.form()) {
        (entity_type::BOUNDED_SURFACE | entity_type::TRIMMED_SURFACE | entity_type::FACE, _) => {
            true
        }
        (entity_type::ASSOCIATIVITY, entity_type::SINGLE_PARENT_FORM) => {
            entity.child(3)?.type_number() == entity_type::PLANE
        }
        _ => false,
    })
}

/// Returns whether `entity` is a face, a surface or a curve.
fn is_shape(entity: IgesEntity) -> Result<bool> {
    Ok(is_face(entity)? || is_surface(entity) || is_curve(entity))
}

impl IgesWalker {
    /// Adds the bodies and curves of `entity`, in the space that `outer` places.
    fn visit(&mut self, entity: IgesEntity, outer: IgesContext) -> Result<()> {
        self.visited.insert(entity.id);
        if entity.type_number() == entity_type::MANIFOLD_SOLID {
            let members = group_members(entity)?;
            let context = outer.moved(entity.placement()?);
            let mut shells = Vec::new();
            for member in members {
                shells.push(entity.nested(|| self.shell(member, context))?);
            }
            self.contents.add_solid(shells)
        } else if entity.type_number() == entity_type::SHELL || is_shape(entity)? {
            let shell = self.shell(IgesMember::forward(entity), outer)?;
            self.contents.add_shell(shell)
        } else {
            self.visit_members(entity, outer)
        }
    }

    /// Reads a shell (entity 514), or a single face as a shell. A member that is no face is added
    /// by itself.
    fn shell(&mut self, shell: IgesMember, outer: IgesContext) -> Result<BrepShell> {
        let (members, context) = match shell.entity.type_number() {
            entity_type::SHELL => {
                (group_members(shell.entity)?, outer.moved(shell.entity.placement()?))
            }
            _ => (vec![IgesMember::forward(shell.entity)], outer),
        };
        let mut faces = Vec::new();
        for mut member in members {
            member.is_reversed ^= shell.is_reversed;
            if is_shape(member.entity)? {
                faces.extend(self.visit_shape(member, context)?);
            } else {
                shell.entity.nested(|| self.visit(member.entity, context))?;
            }
        }
        Ok(BrepShell { faces, millimetres_from_part: context.placement })
    }

    /// Returns a face or a surface for its shell. Anything else is added as a curve or is counted
    /// as skipped.
    fn visit_shape(
        &mut self,
        member: IgesMember,
        outer: IgesContext,
    ) -> Result<Option<OrientedFace>> {
        let IgesMember { entity, is_reversed } = member;
        let is_face = is_face(entity)?;
        let IgesContext { placement, visibility } = outer;
        let is_repeat =
            !self.placed.insert((entity.id, placement.to_cols_array().map(f64::to_bits)));
        let skipped = if !entity.is_geometry() && !is_face {
            Some("annotation")
        } else {
            (entity.type_number() == entity_type::PLANE && entity.unsigned(5)? == 0)
                .then_some("endless plane")
        };
        match skipped {
            None if !is_curve(entity) => {
                // The matrix of a bare surface is applied when the surface is read.
                let part_from_face = if is_face { entity.placement()? } else { DAffine3::IDENTITY };
                let face = self.contents.face(entity.origin(), |builder| {
                    Ok(BrepFace { part_from_face, ..self.faces.face(entity, builder)? })
                })?;
                return Ok(Some(OrientedFace { face, is_reversed, is_repeat, visibility }));
            }
            _ if is_repeat => {}
            None => self.contents.add_curves(
                entity.origin(),
                placement,
                curve_segments(entity),
                visibility,
            )?,
            Some(kind) => self.contents.count_skipped(kind, SkippedRole::Annotation),
        }
        Ok(None)
    }

    /// Visits the members of a group or a subfigure, or counts an entity that is not read.
    fn visit_members(&mut self, entity: IgesEntity, outer: IgesContext) -> Result<()> {
        let members = group_members(entity)?;
        let skipped = match entity.type_number() {
            _ if !members.is_empty() => None,
            entity_type::NULL
            | entity_type::DIRECTION
            | entity_type::TRANSFORMATION_MATRIX
            | entity_type::BOUNDARY
            | entity_type::SUBFIGURE_DEFINITION
            | entity_type::ASSOCIATIVITY
            | entity_type::PROPERTY
            | entity_type::VERTEX_LIST..=entity_type::SHELL => None,
            entity_type::COPIOUS_DATA | entity_type::POINT => {
                Some("point or set of points".to_owned())
            }
            // The types in this range are all dimensions, notes and symbols.
            entity_type::ANGULAR_DIMENSION..=entity_type::SECTIONED_AREA => {
                Some("annotation".to_owned())
            }
            entity_type::COLOUR_DEFINITION => Some("colour".to_owned()),
            entity_type::DRAWING | entity_type::VIEW => Some("drawing or view".to_owned()),
            entity_type::EXTERNAL_REFERENCE => Some("part in another file".to_owned()),
            kind => Some(format!("entity of type {kind}")),
        };
        let role = match entity.type_number() {
            // The types in this range are those of constructive solid geometry.
            entity_type::BLOCK..entity_type::SOLID_ASSEMBLY
            | entity_type::RECTANGULAR_ARRAY
            | entity_type::CIRCULAR_ARRAY
            | entity_type::EXTERNAL_REFERENCE => SkippedRole::Body,
            _ => SkippedRole::Annotation,
        };
        skipped.into_iter().for_each(|kind| self.contents.count_skipped(kind, role));
        if members.is_empty() {
            return Ok(());
        }
        let mut placement = outer.placement * entity.placement()?;
        if entity.type_number() == entity_type::SUBFIGURE_INSTANCE {
            let scale = entity.optional_number(5)?.filter(|&scale| scale != 0.0).unwrap_or(1.0);
            placement = placement
                * DAffine3::from_translation(entity.point(2)?)
                * DAffine3::from_scale(DVec3::splat(scale));
        }

        let count = members.len();
        for (index, member) in members.into_iter().enumerate() {
            let matrix = if entity.type_number() == entity_type::SOLID_ASSEMBLY {
                entity.optional_child(2 + count + index)?
            } else {
                None
            };
            let placement =
                placement * matrix.map_or(Ok(DAffine3::IDENTITY), IgesEntity::matrix)?;
            // CAD programs blank what exists only as part of another entity, so only a group and a
            // subfigure heed the status of their members.
            let visibility = match entity.type_number() {
                entity_type::ASSOCIATIVITY | entity_type::SUBFIGURE_DEFINITION => {
                    outer.visibility.max(member.entity.visibility())
                }
                _ => outer.visibility,
            };
            entity.nested(|| self.visit(member.entity, IgesContext { placement, visibility }))?;
        }
        Ok(())
    }
}
