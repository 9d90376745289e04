//! Reads DXF drawings, as text or binary, and chains their curves into regions with holes. The
//! `write` module exports them.

mod chain;
mod clipping;
mod curve;
mod drawing;
mod encoding;
mod group_code;
mod layer_names;
mod parts;
mod primitive;
mod records;
mod selection;
mod styles;
mod write;

use std::collections::HashSet;

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::{
    ImportOptions, ImportedGeometry, MAX_NUMBER, abbreviated_list, joined_messages, not_kept,
    not_kept_without, remark,
};
use crate::error::{Error, ErrorEvidence, Result, Warning};
use crate::model::{CurveEntry, Design, Document, DrawingFault, PatchEntry};
use crate::spline::bounds_of;
use crate::text::{point_text, significant};
use crate::units::Units;
use chain::CurveGraph;
use curve::{DrawingCurve, DrawingLoop};
use drawing::{DxfDrawing, PlacedPath};
use layer_names::{group_of_layer, respellings};
use parts::DrawingPart;
pub(super) use write::write;

/// Ends within this fraction of the drawing's size are the same point.
const POINT_TOLERANCE: f64 = 1e-6;
/// Gaps up to this fraction of the drawing's size come from a file with few digits, and are always
/// closed.
const ROUND_OFF_GAP: f64 = 1e-4;
/// A loop that lacks more than this fraction of its length may be meant to be open, like the arc
/// that marks a screw thread.
const MAX_MISSING_FRACTION: f64 = 0.1;

pub(super) fn read(bytes: &[u8], options: &ImportOptions<'_>) -> Result<ImportedGeometry> {
    let decoded = encoding::decode_dxf(bytes);
    let encoding = decoded.encoding;
    let text = decoded.into_plain();
    let mut drawing = DxfDrawing::read(&records::split_records(&records::parse_groups(&text)?))?;
    let layers: Vec<String> = drawing.layers.iter().cloned().collect();
    let respellings = respellings(&drawing, encoding, options.layers.unwrap_or_default());
    let chosen = options.layers.map(|names| respellings.respelt_layers(names));
    let mut geometry = ImportedGeometry {
        coordinate_count: 2,
        layers,
        respellings,
        ..ImportedGeometry::default()
    };
    let notes = &mut geometry.notes;
    notes.extend(selection::entity_notes(&drawing, chosen.as_deref()));
    let layer_count = selection::keep_layers(&mut drawing, chosen.as_deref())?;
    notes.extend(selection::keep_outlines(&mut drawing));
    notes.extend(selection::appearance_notes(&drawing));
    let (units, scale) = units_from_insunits(drawing.units, notes);
    let (size, view) = projection_to_xy(&drawing, scale, notes)?;
    for at in notes.iter_mut().flat_map(|note| &mut note.at) {
        *at = view.transform_point3(*at).with_z(0.0);
    }
    let tolerance = POINT_TOLERANCE * size;
    let (mut loops, loose) = closed_and_loose_curves(drawing.curves, view, tolerance)?;
    let mut graph = CurveGraph::new(loose, tolerance);
    let closed =
        graph.close_gaps((options.gap_tolerance)(units).max(ROUND_OFF_GAP * size).min(size));
    let width = |[from, to]: &[DVec2; 2]| from.distance(*to);
    if let Some(gap) = closed.iter().max_by(|a, b| width(a).total_cmp(&width(b))) {
        let width = significant(width(gap), 2);
        let at = point_text(gap[0].extend(0.0));
        notes.push(remark(format!(
            "Gaps are closed: {}. The widest was {width}, at {at}.",
            closed.len()
        )));
    }
    loops.extend(graph.take_loops());
    graph.bridge_gaps(size);
    let mut strays = accept_nearly_closed(graph.take_loops(), &mut loops);
    strays.extend(graph.into_remaining_curves());
    let parts = parts::group_into_parts(loops, ROUND_OFF_GAP * size);
    if parts.iter().any(|part| part.is_island) {
        let note = "Some parts lie in holes of others. If one is a frame, leave out its layer.";
        notes.push(remark(note));
    }
    geometry.units = units;
    for (part, number) in parts.iter().zip(1..) {
        add_part(&mut geometry, part, &format!("part-{number}"))?;
    }
    if parts.is_empty() {
        add_curves(&mut geometry, "curve", strays.iter(), false)?;
    } else if let Some(first) = strays.first() {
        let middle = |curve: &DrawingCurve| curve.at(0.5).extend(0.0);
        let places = abbreviated_list(strays.iter().map(|curve| point_text(middle(curve))));
        let cure =
            "Close or erase them, or ⟦give the import the `layers`‖choose the layers⟧ of the part.";
        let message = format!("Curves that bound no part are not kept: at {places}. {cure}");
        geometry.notes.push(not_kept(message).at(middle(first)));
    }
    if layer_count < 2 {
        geometry.groups.clear();
    }
    Ok(geometry)
}

/// Lays `paths` in the xy plane by `view`. Returns those that are loops by themselves, and the
/// curves of the others.
fn closed_and_loose_curves(
    paths: Vec<PlacedPath>,
    view: DAffine3,
    tolerance: f64,
) -> Result<(Vec<DrawingLoop>, Vec<DrawingCurve>)> {
    let mut loops = Vec::new();
    let mut loose = Vec::new();
    for drawn in paths {
        let path = drawn.path.transformed(view)?;
        let layer = Some(drawn.layer);
        let curves = path
            .primitives
            .into_iter()
            .map(|primitive| Ok(DrawingCurve { piece: primitive.project_to_xy()?, layer }));
        let mut curves = curves.collect::<Result<Vec<DrawingCurve>>>()?;
        curves.retain(|curve| {
            [0.5, 1.0].iter().any(|&to| curve.at(0.0).distance(curve.at(to)) > tolerance)
        });
        match path.is_closed.then(|| DrawingLoop::new(curves.clone())).filter(DrawingLoop::has_area)
        {
            Some(closed) => loops.push(closed),
            None => loose.append(&mut curves),
        }
    }
    Ok((loops, loose))
}

/// Returns the units for the `$INSUNITS` value `code`, and the size of one drawing unit in them.
fn units_from_insunits(code: i64, notes: &mut Vec<Warning>) -> (Units, f64) {
    let (name, symbol, units) = match code {
        0 => return (Units::None, 1.0),
        1 => return (Units::Inch, 1.0),
        4 => return (Units::Millimetre, 1.0),
        6 => return (Units::Metre, 1.0),
        2 => ("feet", "ft", Units::Inch),
        5 => ("centimetres", "cm", Units::Millimetre),
        7 => ("kilometres", "km", Units::Metre),
        8 => ("microinches", "uin", Units::Inch),
        9 => ("mils", "mil", Units::Inch),
        10 => ("yards", "yd", Units::Inch),
        12 => ("nanometres", "nm", Units::Millimetre),
        13 => ("micrometres", "um", Units::Millimetre),
        14 => ("decimetres", "dm", Units::Millimetre),
        _ => {
            let cure =
                "⟦Give the import its `units`‖Choose the file's units on the import's page⟧.";
            let message = format!("The drawing's unit, number {code}, is not kept. {cure}");
            notes.push(not_kept_without("units", message));
            return (Units::None, 1.0);
        }
    };
    notes.push(remark(format!("The drawing is in {name}, and is converted to {units}.")));
    (units, units.size_of(symbol).unwrap_or(1.0))
}

/// Returns the size of the drawing, and the transformation that lays it in the xy plane at `scale`.
fn projection_to_xy(
    drawing: &DxfDrawing,
    scale: f64,
    notes: &mut Vec<Warning>,
) -> Result<(f64, DAffine3)> {
    let points = || drawing.curves.iter().flat_map(|curve| curve.path.bounding_points());
    if !points().all(|point| point.abs().cmplt(DVec3::splat(MAX_NUMBER)).all()) {
        return Err(super::number_too_large_error("the drawing"));
    }
    let (low, high) = bounds_of(points());
    let size = low.distance(high);
    if !(size.is_finite() && size > 1.0 / MAX_NUMBER) {
        let cause = format!("the drawing has no curves. {}", joined_messages(notes));
        let cure = "Save its outline as lines, arcs, polylines or splines.";
        return Err(Error::input(cause.trim_end_matches(['.', ' ']), cure));
    }
    let x = DVec3::X;
    let y = DVec3::Y;
    let z = DVec3::Z;
    let (axes, note) = match (high - low).to_array().map(|extent| extent <= POINT_TOLERANCE * size)
    {
        [_, _, true] => ([x, y, z], None),
        [_, true, _] => {
            ([x, z, y], Some(remark("The drawing lies in the xz plane; its z is now y.")))
        }
        [true, _, _] => {
            ([z, x, y], Some(remark("The drawing lies in the yz plane, and is laid in xy.")))
        }
        _ => (
            [x, y, z],
            Some(not_kept("The drawing is not flat. Its heights in z are not kept. Flatten it.")),
        ),
    };
    notes.extend(note);
    Ok((size * scale, DAffine3::from_mat3(DMat3::from_cols(axes[0], axes[1], axes[2]) * scale)))
}

/// Adds to `loops` those `open` loops that are meant to be closed, and returns the curves of the
/// others. A loop round the largest closed loop counts as an outline if less than half of it is
/// missing.
fn accept_nearly_closed(open: Vec<DrawingLoop>, loops: &mut Vec<DrawingLoop>) -> Vec<DrawingCurve> {
    let largest =
        loops.iter().max_by(|a, b| a.area.total_cmp(&b.area)).map(|closed_loop| closed_loop.bounds);
    let mut strays = Vec::new();
    for open_loop in open {
        let missing: f64 = open_loop.gaps().map(|[from, to]| from.distance(to)).sum();
        let surrounds = |[low, high]: [DVec2; 2]| {
            open_loop.bounds[0].cmplt(low).all() && open_loop.bounds[1].cmpgt(high).all()
        };
        let is_outline = largest.is_some_and(surrounds) && missing < 0.5 * open_loop.length;
        if missing > 0.0 && (missing < MAX_MISSING_FRACTION * open_loop.length || is_outline) {
            loops.push(open_loop);
        } else {
            strays.extend(open_loop.curves.into_iter().filter(|curve| curve.layer.is_some()));
        }
    }
    strays
}

/// Adds `part` as a region. If it has a fault, its curves are added as construction curves instead,
/// for the user to inspect.
fn add_part(geometry: &mut ImportedGeometry, part: &DrawingPart, name: &str) -> Result<()> {
    let boundaries = part.loops().enumerate();
    let labelled = boundaries.map(|(loop_index, boundary)| {
        boundary.curves.iter().zip(1..).map(move |(curve, number)| match loop_index {
            0 => (curve, format!("edge-{number}")),
            _ => (curve, format!("hole-{loop_index}")),
        })
    });
    let labelled: Vec<Vec<(&DrawingCurve, String)>> = labelled.map(Iterator::collect).collect();
    let mut loops = labelled.iter().map(|curves| {
        curves.iter().map(|(curve, label)| CurveEntry::from_segment(label, &curve.piece)).collect()
    });
    let region = PatchEntry::region(name, loops.next().unwrap_or_default(), loops.collect());
    let faults = find_faults(part, &region);
    if !faults.is_empty() {
        geometry.faults.extend(faults);
        let curves = part
            .loops()
            .flat_map(|boundary| &boundary.curves)
            .filter(|curve| curve.layer.is_some());
        return add_curves(geometry, &format!("{name}-curve"), curves, true);
    }
    let mut seen = HashSet::new();
    for (curve, label) in labelled.iter().flatten() {
        if let Some(layer) = curve.layer.filter(|&layer| seen.insert((layer, label))) {
            let group = group_of_layer(&geometry.layers[layer]);
            geometry.groups.entry(group).or_default().push(format!("{name}.{label}"));
        }
    }
    geometry.patches.push(region);
    Ok(())
}

/// Returns the gaps of `part`. If it has none, returns any other reason why `region` is invalid,
/// such as curves that cross.
fn find_faults(part: &DrawingPart, region: &PatchEntry) -> Vec<DrawingFault> {
    let mut faults = Vec::new();
    for (loop_index, boundary) in part.loops().enumerate() {
        for [from, to] in boundary.gaps().map(|ends| ends.map(|end| end.extend(0.0))) {
            let width = from.distance(to);
            let what = if loop_index == 0 { "the outline" } else { "a hole" };
            let from_text = point_text(from);
            let to_text = point_text(to);
            let size = significant(width, 3);
            faults.push(DrawingFault {
                cause: format!("{what} has a gap of {size}, from {from_text} to {to_text}"),
                at: from.midpoint(to),
                gap: (width < MAX_MISSING_FRACTION * boundary.length).then_some(width),
            });
        }
    }
    let alone = || Document { patches: vec![region.clone().into()], ..Document::default() };
    if faults.is_empty()
        && let Err(error) = Design::new(&alone())
    {
        let at = match error.evidence() {
            Some(&ErrorEvidence::At(at)) => at,
            _ => part.outline.inner_point().extend(0.0),
        };
        faults.push(DrawingFault { cause: error.cause().to_owned(), at, gap: None });
    }
    faults
}

fn add_curves<'a>(
    geometry: &mut ImportedGeometry,
    stem: &str,
    curves: impl Iterator<Item = &'a DrawingCurve>,
    construction: bool,
) -> Result<()> {
    for (curve, number) in curves.zip(1..) {
        let mut entry = PatchEntry::new(format!("{stem}-{number}"), &curve.piece.to_patch()?);
        entry.construction = construction;
        geometry.patches.push(entry);
    }
    Ok(())
}
