//! Makes rigid tools from drawn curves and the reverse, and expands a process into plain entries.

use std::sync::Arc;

use glam::DVec3;

use super::places::unused_patch_name;
use super::reverse_direction;
use crate::error::{Error, Key, Result};
use crate::geometry::{ProfileSegment, ToolDistance, ToolProfile};
use crate::model::process::ProcessDimension;
use crate::model::{CurveEntry, Design, Document, OneOrMany, PatchEntry, StageEntry, ToolEntry};
use crate::physics::Study;
use crate::spline::Patch;
use crate::text::unused_name;

/// Makes a tool of `curves`, which must join end to end. They are turned so that the body is on
/// their left.
pub(crate) fn make_tool(document: &mut Document, design: &Design, curves: &[usize]) -> Result<()> {
    let mut chain = order_end_to_end(design, curves)?;
    let pieces: Vec<ProfileSegment> = chain
        .iter()
        .map(|&ProfileLink { curve, is_reversed }| {
            let patch = &design.patches[curve];
            Ok(ProfileSegment::from_curve(if is_reversed {
                patch.reversed(0)?
            } else {
                Patch::clone(patch)
            }))
        })
        .collect::<Result<_>>()?;
    let profile = ToolProfile::new(&pieces, design.tolerance());
    let body = design.patches.iter().enumerate().filter(|&(index, _)| document.is_analysed(index));
    let inside =
        body.flat_map(|(_, patch)| patch.domain().lattice([9; 3]).map(|at| patch.point(at)));
    let gaps = inside
        .map(|point| profile.signed_distance(point.truncate()))
        .filter(|gap| !gap.is_past_end);
    // Most samples of the body must lie on the free side of the tool.
    if gaps.map(|gap| gap.distance.signum()).sum::<f64>() < 0.0 {
        chain.reverse();
        chain.iter_mut().for_each(|link| link.is_reversed ^= true);
    }
    let mut profile = Vec::new();
    for ProfileLink { curve, is_reversed } in chain {
        if is_reversed {
            reverse_direction(document, design, curve, 0)?;
        }
        let name = document.patch_name(curve);
        let entry = Arc::make_mut(&mut document.patches[curve]);
        entry.name = name.clone();
        entry.construction = true;
        profile.push(CurveEntry { patch: Some(name), ..CurveEntry::default() });
    }
    add_tool(document, ToolEntry { profile, ..ToolEntry::default() });
    Ok(())
}

fn add_tool(document: &mut Document, entry: ToolEntry) {
    let name = unused_name("tool", |name| {
        (0..document.tools.len()).any(|tool| document.tool_name(tool) == name)
    });
    document.tools.push(ToolEntry { name, ..entry });
    document.analysis.iter_mut().for_each(|analysis| analysis.study = Study::Nonlinear);
    if document.stages.is_empty() {
        document.stages.push(StageEntry::default());
    }
}

/// Makes a tool of the surfaces `faces`, with its free side toward the body.
pub(crate) fn make_surface_tool(
    document: &mut Document,
    design: &Design,
    faces: &[usize],
) -> Result<()> {
    let body: Vec<usize> = (0..design.patches.len())
        .filter(|index| document.is_analysed(*index) && !faces.contains(index))
        .collect();
    if body.is_empty() {
        return Err(Error::input(
            "nothing would be left for the tool to press on",
            "Select the tool's surfaces alone.",
        ));
    }
    let names = faces.iter().map(|&face| document.patch_name(face)).collect();
    add_tool(document, ToolEntry { surface: Some(OneOrMany::Many(names)), ..ToolEntry::default() });
    let tool = document.tools.len() - 1;
    let surface = document.tool_surface(design, tool)?;
    let tool_distance = ToolDistance::new(&surface, design.tolerance());
    let inside = body
        .iter()
        .map(|&index| &design.patches[index])
        .flat_map(|patch| patch.domain().lattice([7; 3]).map(|at| patch.point(at)));
    let gaps = inside.map(|point| tool_distance.signed_distance(point, &mut None).distance);
    document.tools[tool].flip = gaps.map(f64::signum).sum::<f64>() < 0.0;
    Ok(())
}

/// A curve of a profile, and whether it runs against the profile.
#[derive(Clone, Copy)]
struct ProfileLink {
    curve: usize,
    is_reversed: bool,
}

/// Returns `curves` in order from end to end.
fn order_end_to_end(design: &Design, curves: &[usize]) -> Result<Vec<ProfileLink>> {
    let end = |ProfileLink { curve, is_reversed }: ProfileLink, is_last: bool| -> DVec3 {
        let patch = &design.patches[curve];
        patch.point_at_fraction(f64::from(is_last != is_reversed))
    };
    let mut remaining = curves.to_vec();
    let mut chain: Vec<ProfileLink> = remaining
        .pop()
        .map(|curve| ProfileLink { curve, is_reversed: false })
        .into_iter()
        .collect();
    while !remaining.is_empty() {
        let meet = |a, b| end(a, true).distance(end(b, false)) <= design.tolerance();
        let links = remaining
            .iter()
            .flat_map(|&curve| [false, true].map(|is_reversed| ProfileLink { curve, is_reversed }));
        let first = chain[0];
        let last = chain[chain.len() - 1];
        let Some(link) = links.into_iter().find(|&link| meet(last, link) || meet(link, first))
        else {
            return Err(Error::input(
                "the curves do not join end to end",
                "Select one unbroken profile.",
            ));
        };
        chain.insert(if meet(last, link) { chain.len() } else { 0 }, link);
        remaining.retain(|&curve| curve != link.curve);
    }
    Ok(chain)
}

/// Replaces the profile of `tool` by curves among the patches, where they can be dragged.
pub(crate) fn make_profile_editable(
    document: &mut Document,
    design: &Design,
    tool: usize,
) -> Result<()> {
    let mut profile = Vec::new();
    for index in 0..document.tools[tool].profile.len() {
        let curve = document.tools[tool].profile[index].clone();
        if curve.patch.is_some() {
            profile.push(curve);
            continue;
        }
        for piece in curve.profile_segments(document, design, &Key::entry("tool", tool))? {
            let name = unused_patch_name(document, &format!("{}-curve", document.tool_name(tool)));
            let entry =
                PatchEntry { construction: true, ..PatchEntry::new(&name, &piece.to_patch()?) };
            document.patches.push(Arc::new(entry));
            profile.push(CurveEntry { patch: Some(name), ..CurveEntry::default() });
        }
    }
    document.tools[tool].profile = profile;
    Ok(())
}

/// Runs the profile the other way, which puts the tool on its other side.
pub(crate) fn flip_tool(document: &mut Document, design: &Design, tool: usize) -> Result<()> {
    make_profile_editable(document, design, tool)?;
    let design = Design::new(document)?;
    document.tools[tool].profile.reverse();
    for curve in document.tools[tool].profile.clone() {
        if let Some(patch) = curve.patch.and_then(|name| document.patch_index(&name)) {
            reverse_direction(document, &design, patch, 0)?;
        }
    }
    Ok(())
}

/// Gives `tool` another name, or deletes it if `name` is `None`. The stages are updated to match.
pub(crate) fn rename_tool(document: &mut Document, tool: usize, name: Option<&str>) {
    // A tool without a name is known by its position, which may be about to change.
    (0..document.tools.len())
        .for_each(|index| document.tools[index].name = document.tool_name(index));
    let old = document.tool_name(tool);
    for drives in document.stages.iter_mut().flat_map(|stage| [&mut stage.moves, &mut stage.forces])
    {
        let drive = drives.shift_remove(&old);
        drives.extend(name.map(str::to_owned).zip(drive));
    }
    match name {
        Some(name) => document.tools[tool].name = name.to_owned(),
        None => drop(document.tools.remove(tool)),
    }
}

/// Writes a process out as a patch, tools of drawn curves, and stages. `stroke` is the one that
/// its run found.
pub(crate) fn expand_process(document: &mut Document, stroke: Option<f64>) -> Result<()> {
    if let Some(process) = document.process.as_mut().filter(|process| process.stroke.is_none()) {
        let missing = || Error::input("the stroke is not known yet", "Let the run finish first.");
        process.set(ProcessDimension::Stroke, Some(stroke.ok_or_else(missing)?.into()));
    }
    *document = document.with_process_expanded()?;
    let design = Design::new(document)?;
    let flat: Vec<usize> =
        (0..document.tools.len()).filter(|&tool| !document.tools[tool].is_spatial()).collect();
    flat.into_iter().try_for_each(|tool| make_profile_editable(document, &design, tool))
}
