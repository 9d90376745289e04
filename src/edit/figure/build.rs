//! Adding, copying and deleting regions, holes, inclusions and cracks.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::cracks::check_crack_path;
use super::names::{unused_edge_name, write_edge_names};
use super::surface;
use crate::edit::places::unused_patch_name;
use crate::edit::{coordinates, delete_patches, linear_combination};
use crate::error::{Error, Key, Result};
use crate::geometry::ProfileSegment;
use crate::geometry::trim::Trim;
use crate::model::figure::{Figure, FigureDraft, without_round_off};
use crate::model::{
    CrackEntry, CurveEntry, Design, Document, InclusionEntry, MaterialEntry, Number, PatchEntry,
    Refine, figure,
};
use crate::physics::Physics;
use crate::spline::{Param, Patch};
use crate::text::unused_name;

/// A point that is nearer to an edge than this share of the model's size is on it.
const ON_EDGE: f64 = 1e-6;
/// A new inclusion's stiffness differs from the body's by a factor of at least e to this power,
/// which is about 2.
const LEAST_LOG_CONTRAST: f64 = 0.7;

/// Returns the surface of the body that has `point` well within it, and the point's parameters
/// there.
pub(crate) fn surface_containing(
    document: &Document,
    design: &Design,
    point: DVec3,
) -> Option<(usize, Param)> {
    let tolerance = ON_EDGE * design.size();
    let is_surface = |&patch: &usize| document.is_analysed(patch) && document.body_dimension() == 2;
    (0..design.patches.len()).filter(is_surface).find_map(|patch| {
        let shape = &design.patches[patch];
        let (low, high) = design.patches[patch].net_bounds();
        (point.clamp(low, high).distance(point) <= tolerance).then_some(())?;
        let found = design.closest(patch, point);
        let is_within = |d: usize| {
            let axis = &shape.axes()[d];
            axis.at_fraction(ON_EDGE) < found.param[d]
                && found.param[d] < axis.at_fraction(1.0 - ON_EDGE)
        };
        let is_clear = design.trims[patch].as_ref().is_none_or(|trim| {
            let (edge, t) = trim.nearest(DVec3::from(found.param).truncate());
            shape.point(trim.edges[edge].param(t)).distance(point) > tolerance
        });
        (found.distance <= tolerance && (0..2).all(is_within) && is_clear)
            .then_some((patch, found.param))
    })
}

/// Returns an entry for `curve`: a line, an arc or a circle if it is exactly that, and otherwise a
/// spline.
fn curve_entry(curve: &Patch) -> CurveEntry {
    let at = |fraction: f64| curve.point_at_fraction(fraction);
    let through =
        ProfileSegment::arc_through([0.0, 0.3, 0.6].map(|fraction| at(fraction).truncate()));
    if let Ok(ProfileSegment::Arc { center, radius, .. }) = through {
        let center = center.extend(0.0);
        let is_on =
            |step: u8| (at(f64::from(step) / 23.0).distance(center) / radius - 1.0).abs() < 1e-10;
        if (0..=23).all(is_on) && at(0.0).distance(at(1.0)) < 1e-10 * radius {
            return CurveEntry::of_circle(
                without_round_off(center),
                without_round_off(DVec3::X * radius).x.into(),
            );
        } else if (0..=23).all(is_on) {
            return CurveEntry::of_arc(
                [0.0, 0.5, 1.0].map(|fraction| without_round_off(at(fraction))),
            );
        }
    }
    match curve.points() {
        [start, end] => CurveEntry::from_segment(
            "",
            &ProfileSegment::Line([start, end].map(|point| point.truncate())),
        ),
        _ => CurveEntry::of_spline(curve),
    }
}

fn plane_curve_entries(curves: &[Patch]) -> Result<Vec<CurveEntry>> {
    if curves.iter().flat_map(Patch::points).any(|point| point.z != 0.0) {
        return Err(Error::input("a region lies in the xy plane", "Draw it in the top view."));
    }
    Ok(curves.iter().map(curve_entry).collect())
}

/// Adds a region within `curves`, and returns its index. It takes the material of the last surface.
pub(crate) fn add_region(
    document: &mut Document,
    curves: &[Patch],
    thickness: Option<Number>,
) -> Result<usize> {
    Ok(push_region(document, plane_curve_entries(curves)?, thickness))
}

fn push_region(
    document: &mut Document,
    outline: Vec<CurveEntry>,
    thickness: Option<Number>,
) -> usize {
    let mut entry = PatchEntry::region(unused_patch_name(document, "body"), outline, Vec::new());
    let last_surface = document.patches.iter().rfind(|old| old.dimension() == 2);
    entry.material = last_surface.and_then(|last_surface| last_surface.material.clone());
    entry.thickness = thickness;
    // The recipe that a new model starts with is meant for patches with control nets. A region
    // finds its own mesh.
    if last_surface.is_none() && document.refine == document.physics().map(Refine::for_new_model) {
        document.refine = None;
    }
    document.patches.push(Arc::new(entry));
    write_edge_names(document, document.patches.len() - 1);
    document.patches.len() - 1
}

fn push_hole(document: &mut Document, patch: usize, curves: Vec<CurveEntry>) -> Figure {
    write_edge_names(document, patch);
    let stem = if curves.len() == 1 { "hole" } else { "edge" };
    let hole = document.patches[patch].holes.len();
    Arc::make_mut(&mut document.patches[patch]).holes.push(Vec::new());
    for curve in curves {
        let name = unused_edge_name(document, patch, stem);
        Arc::make_mut(&mut document.patches[patch]).holes[hole].push(CurveEntry { name, ..curve });
    }
    Figure::Hole(patch, hole)
}

/// Cuts a hole within `curves`, which lie in space and are projected onto `patch`.
pub(crate) fn cut_hole(
    document: &mut Document,
    design: &Design,
    patch: usize,
    curves: &[Patch],
) -> Result<Figure> {
    let entries = match document.patches[patch].is_region() {
        true => plane_curve_entries(curves)?,
        false => curves
            .iter()
            .map(|curve| {
                curve_entry(&surface::project_into_parameters(&design.patches[patch], curve))
            })
            .collect(),
    };
    Ok(push_hole(document, patch, entries))
}

/// Cuts a hole that is round in space, about the parameters `center` of `patch`.
pub(crate) fn cut_round_hole(
    document: &mut Document,
    design: &Design,
    patch: usize,
    center: Param,
    radius: Number,
) -> Result<Figure> {
    let center = without_round_off(center.into());
    let value = design.scope.value(&radius, &Key::default())?;
    let mut rim = figure::surface::round_hole(&design.patches[patch], center, value)?;
    if let Some(circle) = &mut rim.circle {
        let radius_in_params = design.scope.value(&circle.radius, &Key::default())?;
        circle.radius = linear_combination(
            [(without_round_off(DVec3::X * radius_in_params / value).x, &radius)],
            0.0,
        );
    }
    Ok(push_hole(document, patch, vec![rim]))
}

/// Adds a round inclusion. It has the material of the last inclusion, or else a material other than
/// the body's.
pub(crate) fn add_inclusion(document: &mut Document, center: DVec3, radius: Number) -> Figure {
    if document.materials.len() < 2 {
        let library = MaterialEntry::library().iter().map(|known| known.entry(document.units));
        // A material that is much like the body's would have no visible effect.
        let is_heat = document.physics().is_some_and(Physics::is_scalar);
        let log_stiffness = |material: &MaterialEntry| match if is_heat {
            &material.conductivity
        } else {
            &material.young
        } {
            Some(Number::Value(value)) => Some(value.ln()),
            _ => None,
        };
        let is_unlike = |new: f64, old: &MaterialEntry| {
            log_stiffness(old).is_none_or(|old| (new - old).abs() > LEAST_LOG_CONTRAST)
        };
        let differs = |new: &MaterialEntry| {
            log_stiffness(new).is_some_and(|new_stiffness| {
                document
                    .materials
                    .iter()
                    .all(|old| old.name != new.name && is_unlike(new_stiffness, old))
            })
        };
        let other = library.into_iter().find(differs);
        document.materials.extend(other);
    }
    let last = document.inclusions.last().and_then(|last| last.material.clone());
    let material =
        last.or_else(|| Some(document.material_name(document.materials.len().checked_sub(1)?)));
    let name = unused_inclusion_name(document);
    let circle = CurveEntry::of_circle(center, radius).circle;
    document.inclusions.push(InclusionEntry {
        name,
        circle,
        material,
        ..InclusionEntry::default()
    });
    Figure::Inclusion(document.inclusions.len() - 1)
}

fn unused_inclusion_name(document: &Document) -> String {
    let count = document.inclusions.len();
    unused_name("inclusion", |name| (0..count).any(|index| document.inclusion_name(index) == name))
}

fn push_crack(document: &mut Document, crack: CrackEntry) -> usize {
    let count = document.cracks.len();
    let name =
        unused_name("crack", |name| (0..count).any(|index| document.crack_name(index) == name));
    document.cracks.push(CrackEntry { name, ..crack });
    count
}

pub(crate) fn add_crack(
    document: &mut Document,
    design: &Design,
    points: &[DVec3],
) -> Result<usize> {
    let path = Some(points.iter().map(|&point| coordinates(without_round_off(point))).collect());
    let index = push_crack(document, CrackEntry { path, ..CrackEntry::default() });
    check_crack_path(document, design, index, points).map(|()| index)
}

/// Adds a crack to a solid.
pub(crate) fn add_crack_face(document: &mut Document, corners: &[DVec3]) -> usize {
    let numbers = |&corner: &DVec3| without_round_off(corner).to_array().map(Number::from).to_vec();
    let face = Some(corners.iter().map(numbers).collect());
    push_crack(document, CrackEntry { face, ..CrackEntry::default() })
}

/// Adds a transformed copy of a hole, an inclusion or a crack.
pub(crate) fn copy_figure(
    document: &mut Document,
    design: &Design,
    figure: Figure,
    new_from_old: DAffine3,
) -> Result<Figure> {
    let mut draft = FigureDraft::of(document, design, figure)?;
    draft.transform(new_from_old, &design.scope)?;
    draft.figure = match figure {
        Figure::Outline(patch) | Figure::Hole(patch, _) => {
            let curves = draft.strokes.iter().map(|stroke| draft.entry(stroke));
            return Ok(push_hole(document, patch, curves.collect::<Result<_>>()?));
        }
        Figure::Inclusion(index) => {
            let name = unused_inclusion_name(document);
            document.inclusions.push(InclusionEntry { name, ..document.inclusions[index].clone() });
            Figure::Inclusion(document.inclusions.len() - 1)
        }
        Figure::Crack(index) => Figure::Crack(push_crack(document, document.cracks[index].clone())),
    };
    draft.store(document).map(|()| draft.figure)
}

/// Deletes holes, inclusions and cracks. Supports and loads that were on them stay, and the
/// analysis reports them.
pub(crate) fn delete_figures(document: &mut Document, figures: &[Figure]) {
    let mut figures = figures.to_vec();
    figures.sort_unstable();
    figures.dedup();
    for figure in figures.into_iter().rev() {
        match figure {
            Figure::Hole(patch, hole) => {
                write_edge_names(document, patch);
                Arc::make_mut(&mut document.patches[patch]).holes.remove(hole);
            }
            Figure::Inclusion(index) => drop(document.inclusions.remove(index)),
            Figure::Crack(index) => drop(document.cracks.remove(index)),
            Figure::Outline(_) => {}
        }
    }
}

/// Sorts `curves` into closed loops, each in order but with its curves running either way.
fn sort_into_loops(design: &Design, curves: &[usize]) -> Result<Vec<Vec<usize>>> {
    let ends = |curve: usize| {
        let patch = &design.patches[curve];
        [0.0, 1.0].map(|end| patch.point_at_fraction(end))
    };
    let meet = |a: DVec3, b: DVec3| a.distance(b) <= ON_EDGE * design.size();
    let mut remaining = curves.to_vec();
    let mut loops = Vec::new();
    while !remaining.is_empty() {
        let mut chain = vec![remaining.remove(0)];
        let [start, mut end] = ends(chain[0]);
        while !meet(start, end) {
            let goes_on = |&curve: &usize| ends(curve).into_iter().any(|point| meet(point, end));
            let next = remaining.iter().position(goes_on).ok_or_else(|| {
                let cure = "Draw a curve across the gap, or select only curves that close.";
                Key::default().error_at(end, "the curves do not close", cure)
            })?;
            chain.push(remaining.remove(next));
            let [first, last] = ends(chain[chain.len() - 1]);
            end = if meet(first, end) { last } else { first };
        }
        loops.push(chain);
    }
    Ok(loops)
}

/// Turns a drawn curve into an entry of a loop. A line, a spline and the ends of an arc keep their
/// formulas.
fn loop_entry_from_drawn_curve(entry: &PatchEntry, curve: &Patch) -> CurveEntry {
    let pair =
        |point: &Vec<Number>| [0, 1].map(|axis| point.get(axis).cloned().unwrap_or(0.0.into()));
    let mut new = curve_entry(curve);
    let points = entry.points.iter().map(pair).collect::<Vec<_>>();
    if let Some(arc) = new.arc.as_mut().filter(|_| curve.axes()[0].is_clamped()) {
        arc[0] = points[0].clone();
        arc[2] = points[points.len() - 1].clone();
    } else if let Some(written) =
        new.line.as_mut().or(new.spline.as_mut().map(|spline| &mut spline.points))
    {
        *written = points;
    }
    new
}

/// Replaces the drawn `curves` by the loops that they form. A loop becomes a hole if it lies in a
/// body, and otherwise a new region.
pub(crate) fn fill_loops(
    document: &mut Document,
    design: &Design,
    curves: &[usize],
    thickness: Option<Number>,
) -> Result<()> {
    let shapes = |chain: &[usize]| -> Result<Vec<Patch>> {
        chain.iter().map(|&curve| Ok(design.patches[curve].clamped()?)).collect()
    };
    let mut loops = sort_into_loops(design, curves)?;
    let extent = |chain: &Vec<usize>| {
        let bounds = shapes(chain)
            .ok()
            .and_then(|outline| Trim::new(vec![outline], None).ok())
            .map(|trim| trim.bounds());
        bounds.map_or(0.0, |[low, high]| low.distance(high))
    };
    loops.sort_by(|a, b| extent(b).total_cmp(&extent(a)));
    let drawn = document.clone();
    let mut current = design.clone();
    for chain in loops {
        let older = document.clone();
        let shapes = shapes(&chain)?;
        let written = || {
            let entry = |&curve: &usize| {
                loop_entry_from_drawn_curve(&drawn.patches[curve], &design.patches[curve])
            };
            plane_curve_entries(&shapes).map(|_| chain.iter().map(entry).collect())
        };
        match surface_containing(document, &current, shapes[0].points()[0]) {
            None => _ = push_region(document, written()?, thickness.clone()),
            Some((patch, _)) if older.patches[patch].is_region() => {
                _ = push_hole(document, patch, written()?)
            }
            Some((patch, _)) => drop(cut_hole(document, &current, patch, &shapes)?),
        }
        current = current.updated(&older, document)?;
    }
    delete_patches(document, curves);
    Ok(())
}
