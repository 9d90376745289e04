//! Edits of patches as wholes.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::figure::transform_loops;
use super::patch_draft::PatchDraft;
use super::places::{ConditionPart, rewrite_places, unused_patch_name};
use super::points::{carried_figures, transform_point};
use super::{copy_figure, fill_missing_sections, linear_combination};
use crate::error::{Error, Key, Result};
use crate::model::figure::Figure;
use crate::model::{Design, Document, Number, OneOrMany, PatchEntry, Place, Refine, is_parametric};
use crate::physics::Physics;
use crate::spline::{KnotTransfer, Patch, SplineError, flat_index, grid_indices};
use crate::text::unused_name;

/// Adds `patch` and returns its index. It takes the material and section of the last patch of its
/// kind, unless it is a surface and `thickness` is given. A point of it that lies on a formula's
/// point takes that formula.
pub(crate) fn add_patch(
    document: &mut Document,
    design: &Design,
    stem: &str,
    patch: &Patch,
    thickness: Option<Number>,
) -> usize {
    let mut entry =
        entry_with_shared_formulas(document, design, unused_patch_name(document, stem), patch);
    if let Some(last_alike) =
        document.patches.iter().rfind(|old| old.dimension() == patch.dimension())
    {
        entry.material.clone_from(&last_alike.material);
        entry.thickness.clone_from(&last_alike.thickness);
        entry.area.clone_from(&last_alike.area);
        entry.inertia.clone_from(&last_alike.inertia);
        entry.depth.clone_from(&last_alike.depth);
    }
    if let Some(thickness) = thickness.filter(|_| patch.dimension() == 2) {
        entry.thickness = Some(thickness);
    }
    let index = document.patches.len();
    document.patches.push(Arc::new(entry));
    fill_missing_sections(document, &[index]);
    index
}

fn entry_with_shared_formulas(
    document: &Document,
    design: &Design,
    name: String,
    patch: &Patch,
) -> PatchEntry {
    let mut entry = PatchEntry::new(name, patch);
    let round_off = 1e-12 * design.size();
    for (old, shape) in document.patches.iter().zip(&design.patches) {
        for (numbers, at) in old.points.iter().zip(shape.points()) {
            if numbers.iter().any(|number| is_parametric(number, &design.scope)) {
                let points = patch.points().iter().enumerate();
                for (index, _) in points.filter(|(_, point)| point.distance(*at) <= round_off) {
                    entry.points[index] = numbers.clone();
                }
            }
        }
    }
    entry
}

/// Puts the volume that each surface was swept into in its place. What was on an edge of the
/// surface is then on a face, and a structure becomes a solid.
pub(crate) fn replace_by_volume(
    document: &mut Document,
    design: &Design,
    volumes: &[(usize, Patch)],
) {
    let older = document.clone();
    for (index, volume) in volumes {
        let old = &older.patches[*index];
        let mut entry = entry_with_shared_formulas(&older, design, old.name.clone(), volume);
        entry.material = old.material.clone();
        entry.refine = old.refine.clone();
        entry.refine.iter_mut().for_each(add_third_direction);
        document.patches[*index] = Arc::new(entry);
    }
    if let Some(analysis) = &mut document.analysis {
        analysis.physics = analysis.physics.for_volume();
    }
    document.refine.iter_mut().for_each(add_third_direction);
}

fn add_third_direction(refine: &mut Refine) {
    fn extend<T: Clone>(list: &mut Option<OneOrMany<T>>, value: Option<T>) {
        if let Some(OneOrMany::Many(values)) = list
            && let Some(value) = value.or(values.first().cloned())
        {
            values.resize(3, value);
        }
    }
    extend(&mut refine.degree, None);
    extend(&mut refine.split, Some(2));
    extend(&mut refine.continuity, None);
    extend(&mut refine.grading, Some(1.0.into()));
    refine.steps.iter_mut().for_each(add_third_direction);
}

/// Deletes patches. The supports and loads on them stay in the document, where the analysis reports
/// them.
pub(crate) fn delete_patches(document: &mut Document, patches: &[usize]) {
    let older = document.clone();
    let is_deleted = |name: &String| {
        Place::parse(name, &older, &Key::default()).is_ok_and(|at| patches.contains(&at.patch))
    };
    document.joints.retain(|joint| !joint.between.iter().any(is_deleted));
    // A patch without a name is known by its position, which is about to change.
    for index in patches.iter().copied().min().unwrap_or(usize::MAX)..document.patches.len() {
        if document.patches[index].name.is_empty() {
            Arc::make_mut(&mut document.patches[index]).name = document.patch_name(index);
        }
    }
    let mut indices = 0..;
    document.patches.retain(|_| indices.next().is_some_and(|index| !patches.contains(&index)));
}

pub(crate) fn rename_patch(document: &mut Document, patch: usize, name: &str) -> Result<()> {
    let name = name.trim();
    if name.is_empty() {
        return Err(Error::input("a patch needs a name", "Type one."));
    }
    if Place::parse(name, document, &Key::default()).is_ok_and(|place| place.patch != patch) {
        return Err(Error::input(format!("`{name}` is taken"), "Choose another name."));
    }
    let older = document.clone();
    Arc::make_mut(&mut document.patches[patch]).name = name.to_owned();
    rewrite_places(document, &older, |part| vec![part]);
    let curves = document
        .tools
        .iter_mut()
        .flat_map(|tool| &mut tool.profile)
        .flat_map(|curve| &mut curve.patch);
    curves
        .filter(|used| **used == older.patch_name(patch))
        .for_each(|used| *used = name.to_owned());
    for names in document.tools.iter_mut().flat_map(|tool| &mut tool.surface) {
        let renamed = |used: &String| {
            if *used == older.patch_name(patch) { name.to_owned() } else { used.clone() }
        };
        *names = match &*names {
            crate::model::OneOrMany::One(only) => crate::model::OneOrMany::One(renamed(only)),
            crate::model::OneOrMany::Many(all) => {
                crate::model::OneOrMany::Many(all.iter().map(renamed).collect())
            }
        };
    }
    Ok(())
}

/// Adds a transformed copy of each of `patches`, with the inclusions and cracks in them, and
/// returns the indices of the copies.
pub(crate) fn copy_patches(
    document: &mut Document,
    design: &Design,
    patches: &[usize],
    new_from_old: DAffine3,
) -> Result<Vec<usize>> {
    let first = document.patches.len();
    for draft in carried_figures(document, design, patches) {
        if let figure @ (Figure::Inclusion(_) | Figure::Crack(_)) = draft.figure {
            copy_figure(document, design, figure, new_from_old)?;
        }
    }
    for &patch in patches {
        let mut entry = PatchEntry::clone(&document.patches[patch]);
        entry.name = unused_patch_name(document, &document.patch_name(patch));
        for (numbers, &at) in entry.points.iter_mut().zip(design.patches[patch].points()) {
            transform_point(numbers, at, new_from_old, &design.scope);
        }
        if entry.is_region() {
            transform_loops(&mut entry, new_from_old, &design.scope)?;
        }
        document.patches.push(Arc::new(entry));
    }
    Ok((first..document.patches.len()).collect())
}

/// Copies `patches` by `offset`, with the supports and loads that are on them.
pub(crate) fn duplicate_patches(
    document: &mut Document,
    design: &Design,
    patches: &[usize],
    offset: DVec3,
) -> Result<Vec<usize>> {
    let older = document.clone();
    let shift = DAffine3::from_translation(offset);
    let copies = copy_patches(document, design, patches, shift)?;
    let named = document.clone();
    let key = Key::default();
    let copy_of = |patch: usize| Some(copies[patches.iter().position(|&p| p == patch)?]);
    let carry = |on: &mut Option<OneOrMany<String>>, at: &mut Option<Vec<Number>>| {
        if let Some(at) = at {
            let point = design.scope.vector(at, &key).ok()?;
            copy_of(design.locate(&older, point, &key).ok()?.0)?;
            transform_point(at, point, shift, &design.scope);
            return Some(());
        }
        let names = on.as_ref()?.as_slice().iter().filter_map(|name| {
            let place = Place::parse(name, &older, &key).ok()?;
            Some(Place { patch: copy_of(place.patch)?, ..place }.name(&named))
        });
        let mut names: Vec<String> = names.collect();
        *on = Some(if names.len() > 1 {
            OneOrMany::Many(names)
        } else {
            OneOrMany::One(names.pop()?)
        });
        Some(())
    };
    for mut support in older.supports.iter().cloned() {
        if carry(&mut support.on, &mut support.at).is_some() {
            let taken = |name: &str| document.supports.iter().any(|other| other.name == name);
            if !support.name.is_empty() {
                support.name = unused_name(&support.name, taken);
            }
            document.supports.push(support);
        }
    }
    for mut load in older.loads.iter().cloned() {
        if carry(&mut load.on, &mut load.at).is_some() {
            let taken = |name: &str| document.loads.iter().any(|other| other.name == name);
            if !load.name.is_empty() {
                load.name = unused_name(&load.name, taken);
            }
            document.loads.push(load);
        }
    }
    Ok(copies)
}

/// Cuts a patch in two at `t`. The second part is added last.
pub(crate) fn split_patch(
    document: &mut Document,
    design: &Design,
    patch: usize,
    direction: usize,
    t: f64,
) -> Result<()> {
    if document.patches[patch].is_trimmed() {
        return Err(Error::input(
            "a patch with an outline or holes cannot be split",
            "Split it before they are cut.",
        ));
    }
    let older = document.clone();
    let whole = PatchDraft::of(document, design, patch);
    let axis = whole.axis(direction);
    let (start, end) = axis.domain();
    let t = axis.snapped(t);
    if !(start < t && t < end) {
        return Err(SplineError::OutsideDomain(t).into());
    }
    let [mut before, mut after] = [whole.clone(), whole.clone()];
    before.transfer(direction, &KnotTransfer::restriction(axis, start, t, &[])?, &design.scope)?;
    after.transfer(direction, &KnotTransfer::restriction(axis, t, end, &[])?, &design.scope)?;
    after.entry.name = unused_patch_name(document, &document.patch_name(patch));
    before.store(document, patch);
    document.patches.push(Arc::new(after.entry));
    let cut = (t - start) / (end - start);
    let second = document.patches.len() - 1;
    rewrite_places(document, &older, |part| {
        if part.place.patch != patch {
            return vec![part];
        }
        let on = |patch: usize| ConditionPart {
            place: Place { patch, ..part.place.clone() },
            ..part.clone()
        };
        if let Some(side) = part.place.sides.iter().find(|side| side.direction == direction) {
            return vec![on(if side.at_end { second } else { patch })];
        }
        let value = |number| design.scope.value(number, &Key::default()).ok();
        let Some([from, to]) = part.range.as_deref() else { return vec![on(patch), on(second)] };
        let (Some(low), Some(high)) = (value(from), value(to)) else { return vec![part] };
        let pieces = [(patch, 0.0, cut), (second, cut, 1.0)].into_iter();
        let pieces = pieces.filter(|&(_, start, end)| high.min(end) - low.max(start) > 1e-8);
        let pieces = pieces.map(|(patch, start, end)| {
            let scaled = |number| {
                linear_combination([(1.0 / (end - start), number)], -start / (end - start))
            };
            let from_start = low <= start + 1e-12;
            let to_end = high >= end - 1e-12;
            let from = if from_start { 0.0.into() } else { scaled(from) };
            let to = if to_end { 1.0.into() } else { scaled(to) };
            ConditionPart { range: (!(from_start && to_end)).then(|| vec![from, to]), ..on(patch) }
        });
        pieces.collect()
    });
    Ok(())
}

/// Runs `direction` the other way. The body, its mesh and what is on it stay as they are.
pub(crate) fn reverse_direction(
    document: &mut Document,
    design: &Design,
    patch: usize,
    direction: usize,
) -> Result<()> {
    let mut draft = PatchDraft::of(document, design, patch);
    let size = draft.patch.size();
    let dimension = draft.patch.dimension();
    let order = grid_indices(size).map(|mut index| {
        index[direction] = size[direction] - 1 - index[direction];
        flat_index(size, index)
    });
    draft.rearrange(draft.patch.reversed(direction)?, &order.collect::<Vec<_>>());
    let across = DVec3::AXES[direction];
    let (start, end) = draft.axis(direction).domain();
    let flip = DAffine3::from_translation(across * (start + end))
        * DAffine3::from_scale(1.0 - 2.0 * across);
    transform_loops(&mut draft.entry, flip, &design.scope)?;
    draft.store(document, patch);
    change_recipe_steps(document, patch, &|step| {
        if let Some(grading) = &step.grading {
            let mut list: Vec<Number> =
                (0..dimension).filter_map(|d| grading.along(d).cloned()).collect();
            if let Some(ratio) = list.get_mut(direction) {
                *ratio = match &*ratio {
                    Number::Value(value) => (1.0 / value).into(),
                    Number::Formula(text) => format!("1/({text})").as_str().into(),
                };
            }
            step.grading = Some(OneOrMany::Many(list));
        }
    });
    update_places_after_flip(document, &[patch], |part| {
        if part.runs_along(direction)
            && let Some(range) = &mut part.range
        {
            *range = range.iter().rev().map(|end| linear_combination([(-1.0, end)], 1.0)).collect();
        }
        let sides = part.place.sides.iter_mut();
        sides.for_each(|side| side.at_end ^= side.direction == direction);
    });
    Ok(())
}

/// Exchanges u and v. The body, its mesh and what is on it stay as they are.
pub(crate) fn swap_directions(
    document: &mut Document,
    design: &Design,
    patch: usize,
) -> Result<()> {
    fn exchange<T>(list: &mut Option<OneOrMany<T>>) {
        if let Some([u, v, ..]) = list.as_mut().map(OneOrMany::as_mut_slice) {
            std::mem::swap(u, v);
        }
    }
    let mut draft = PatchDraft::of(document, design, patch);
    let swapped = draft.patch.swapped(0, 1)?;
    let size = draft.patch.size();
    let order = grid_indices(swapped.size()).map(|[i, j, k]| flat_index(size, [j, i, k]));
    let mut knots = draft.entry.knots.clone();
    knots.swap(0, 1);
    draft.rearrange(swapped, &order.collect::<Vec<_>>());
    draft.entry.knots = knots;
    transform_loops(
        &mut draft.entry,
        DAffine3::from_cols(DVec3::Y, DVec3::X, DVec3::Z, DVec3::ZERO),
        &design.scope,
    )?;
    draft.store(document, patch);
    change_recipe_steps(document, patch, &|step| {
        exchange(&mut step.degree);
        exchange(&mut step.split);
        exchange(&mut step.continuity);
        exchange(&mut step.grading);
    });
    update_places_after_flip(document, &[patch], |part| {
        part.place.sides.iter_mut().for_each(|side| side.direction = [1, 0, 2][side.direction]);
    });
    Ok(())
}

/// Applies `change` to the places on `patches`, whose handedness has changed.
pub(super) fn update_places_after_flip(
    document: &mut Document,
    patches: &[usize],
    change: impl Fn(&mut ConditionPart),
) {
    let has_normal = document.physics().is_some_and(Physics::is_thin_walled);
    if has_normal && patches.iter().any(|&patch| document.is_analysed(patch)) {
        // A pressure on the whole body has to name its patches, for one of them to differ.
        let body = (0..document.patches.len()).filter(|&index| document.is_analysed(index));
        let names: Vec<String> = body.map(|index| document.patch_name(index)).collect();
        for load in document.loads.iter_mut().filter(|l| l.pressure.is_some() && l.at.is_none()) {
            load.on.get_or_insert_with(|| OneOrMany::Many(names.clone()));
        }
    }
    rewrite_places(document, &document.clone(), |mut part| {
        if patches.contains(&part.place.patch) && part.place.edge.is_none() {
            change(&mut part);
            part.is_flipped = has_normal && part.place.sides.is_empty();
        }
        vec![part]
    });
}

/// Changes every step of the recipe of one patch. If other patches share the document's recipe,
/// this one gets a recipe of its own.
fn change_recipe_steps(document: &mut Document, patch: usize, change: &dyn Fn(&mut Refine)) {
    let shares =
        |index: usize| document.is_analysed(index) && document.patches[index].refine.is_none();
    let is_alone = shares(patch) && (0..document.patches.len()).filter(|&i| shares(i)).count() == 1;
    let old = if shares(patch) { &document.refine } else { &document.patches[patch].refine };
    let Some(mut new) = old.clone() else { return };
    change(&mut new);
    new.steps.iter_mut().for_each(change);
    if Some(&new) == old.as_ref() {
        return;
    }
    if is_alone {
        document.refine = Some(new);
    } else {
        Arc::make_mut(&mut document.patches[patch]).refine = Some(new);
    }
}
