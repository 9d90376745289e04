//! The names of edges, by which supports and loads keep their place when edges come and go.

use std::sync::Arc;

use crate::edit::places::{ConditionPart, rewrite_places};
use crate::error::{Error, Key, Result};
use crate::model::figure::{Figure, FigureDraft, FigureStrokeKind};
use crate::model::{Design, Document, OneOrMany, Place};
use crate::spline::{Patch, Side};
use crate::text::unused_name;

/// Writes the name of every edge into its entry. An edge without a name is known by its position,
/// which is about to change.
pub(super) fn write_edge_names(document: &mut Document, patch: usize) {
    let entry = Arc::make_mut(&mut document.patches[patch]);
    let names: Vec<String> = entry.edge_names().collect();
    entry.curves_mut().zip(names).for_each(|(curve, name)| curve.name = name);
}

/// Returns a name that no edge of `patch` has, and that no support or load still refers to.
pub(super) fn unused_edge_name(document: &Document, patch: usize, stem: &str) -> String {
    let supports = document.supports.iter().filter_map(|support| support.on.as_ref());
    let lists = supports.chain(document.loads.iter().filter_map(|load| load.on.as_ref()));
    let wanted: Vec<&String> = lists.flat_map(OneOrMany::as_slice).collect();
    unused_name(stem, |name| {
        document.patches[patch].curves().any(|curve| curve.name == name)
            || wanted.contains(&&format!("{}.{name}", document.patch_name(patch)))
    })
}

pub(crate) fn rename_edge(
    document: &mut Document,
    patch: usize,
    edge: usize,
    name: &str,
) -> Result<()> {
    let older = document.clone();
    let name = name.trim();
    let names: Vec<String> = older.patches[patch].edge_names().collect();
    if name.is_empty() || Side::parse(name).is_some() {
        return Err(Error::input("a curve needs a name of its own", "Type one, like “root”."));
    } else if name != names[edge] && names.iter().any(|other| other == name) {
        return Err(Error::input(format!("`{name}` is taken"), "Choose another name."));
    }
    let curves = Arc::make_mut(&mut document.patches[patch]).curves_mut();
    curves.skip(edge).take(1).for_each(|curve| curve.name = name.to_owned());
    // What was on a name that several edges share stays on all of them.
    let sharing = (0..names.len()).filter(|&other| names[other] == names[edge]);
    rewrite_places(document, &older, |part| match part.place.edge {
        Some(old_edge) if part.place.patch == patch && names[old_edge] == names[edge] => sharing
            .clone()
            .map(|edge| ConditionPart { place: Place::of_edge(patch, edge), ..part.clone() })
            .collect(),
        _ => vec![part],
    });
    Ok(())
}

/// Names the curves of a hole after `name`. Curves that were one place stay so, and others are
/// numbered, so that nothing spreads from one curve to the whole hole.
pub(in crate::edit) fn rename_hole(
    document: &mut Document,
    patch: usize,
    hole: usize,
    name: &str,
) -> Result<()> {
    let older = document.clone();
    let old: Vec<String> = older.patches[patch].edge_names().collect();
    let first = Figure::Hole(patch, hole).first_edge(&older);
    let edges = first..first + older.patches[patch].holes[hole].len();
    let is_one_place = old[edges.clone()].iter().all(|other| *other == old[first]);
    let mut new = old.clone();
    for edge in edges.clone() {
        new[edge] =
            if is_one_place { name.to_owned() } else { format!("{name}-{}", edge - first + 1) };
    }
    let is_taken = |edge: usize| !edges.contains(&edge) && new[edges.clone()].contains(&new[edge]);
    if name.split('.').all(|word| Side::parse(word).is_some()) || (0..new.len()).any(is_taken) {
        return Err(Error::input(format!("`{name}` is taken"), "Choose another name."));
    }
    let curves = Arc::make_mut(&mut document.patches[patch]).holes[hole].iter_mut();
    curves.zip(&new[edges]).for_each(|(curve, name)| curve.name.clone_from(name));
    // What was on a name that several edges shared is now on each of their names, once.
    rewrite_places(document, &older, |part| {
        let Some(was) = part.place.edge.filter(|_| part.place.patch == patch) else {
            return vec![part];
        };
        let mut heirs: Vec<usize> = (0..old.len()).filter(|&edge| old[edge] == old[was]).collect();
        let mut names = std::collections::HashSet::new();
        heirs.retain(|&edge| names.insert(&new[edge]));
        let on_heir = |edge| ConditionPart { place: Place::of_edge(patch, edge), ..part.clone() };
        heirs.into_iter().map(on_heir).collect()
    });
    Ok(())
}

impl FigureDraft {
    /// Whether the strokes no longer match, one for one, the edges that they were read from.
    pub(super) fn has_new_edges(&self, older: &Document) -> bool {
        let first = self.figure.first_edge(older);
        let last = self.strokes.len() - 1;
        let after =
            self.figure.patch().and_then(|patch| Figure::of_edge(older, patch, first + last + 1));
        after.is_some_and(|(figure, _)| figure == self.figure)
            || self
                .strokes
                .iter()
                .zip(first..)
                .any(|(stroke, edge)| stroke.original_edges != [edge])
    }

    /// Names the edges of `patch` once this figure has been stored, moves the supports and loads
    /// over to them, and returns the new design.
    pub(super) fn pass_on_edge_names(
        &self,
        document: &mut Document,
        older: &Document,
        before: &Design,
        patch: usize,
    ) -> Result<Design> {
        let first = self.figure.first_edge(older);
        let names = older.patches[patch].edge_names();
        let names: Vec<String> = names.collect();
        let count = document.patches[patch].curves().count();
        let origins = |edge: usize| match edge
            .checked_sub(first)
            .map(|position| self.strokes.get(position))
        {
            None => vec![edge],
            Some(Some(stroke)) => stroke.original_edges.clone(),
            Some(None) => vec![edge + names.len() - count],
        };
        let is_shared = |old: usize| names.iter().filter(|other| **other == names[old]).count() > 1;
        let mut unnamed = Vec::new();
        for (edge, curve) in Arc::make_mut(&mut document.patches[patch]).curves_mut().enumerate() {
            let is_first = |old: &usize| edge == 0 || !origins(edge - 1).contains(old);
            let heir_of =
                origins(edge).first().copied().filter(|old| is_first(old) || is_shared(*old));
            curve.name = heir_of.map(|old| names[old].clone()).unwrap_or_default();
            unnamed.extend(heir_of.is_none().then_some(edge));
        }
        for edge in unnamed {
            let is_rounding = self.strokes[edge - first].kind == FigureStrokeKind::Arc;
            let name =
                unused_edge_name(document, patch, if is_rounding { "round" } else { "edge" });
            let curves = Arc::make_mut(&mut document.patches[patch]).curves_mut();
            curves.skip(edge).take(1).for_each(|curve| curve.name.clone_from(&name));
        }
        let after = before.updated(older, document)?;
        rewrite_places(document, older, |part| {
            let Some(old) = part.place.edge.filter(|_| part.place.patch == patch) else {
                return vec![part];
            };
            let heirs = (0..count).filter(|&edge| origins(edge).contains(&old));
            heirs
                .filter_map(|edge| {
                    part_on_new_edge(&part, Place::of_edge(patch, edge), before, &after)
                })
                .collect()
        });
        Ok(after)
    }
}

/// Moves `part` onto the edge `heir`, with a range that covers the same stretch as before. Returns
/// `None` if the edge has none of that stretch.
fn part_on_new_edge(
    part: &ConditionPart,
    heir: Place,
    before: &Design,
    after: &Design,
) -> Option<ConditionPart> {
    let old = before.site_geometry(part.place.site(before));
    let new = after.site_geometry(heir.site(after));
    let Some([from, to]) = part.range.as_deref().filter(|_| old.points() != new.points()) else {
        return Some(ConditionPart { place: heir, ..part.clone() });
    };
    let fraction_on = |curve: &Patch, end| {
        let point = old.point_at_fraction(before.scope.value(end, &Key::default()).ok()?);
        let fraction =
            (curve.closest(point).param[0] - curve.domain().low[0]) / curve.domain().width(0);
        Some((fraction * 1e9).round() / 1e9)
    };
    let [from, to] = [fraction_on(new, from)?, fraction_on(new, to)?];
    let range = ((from - to).abs() < 1.0).then(|| vec![from.min(to).into(), from.max(to).into()]);
    (from != to).then(|| ConditionPart { place: heir, range, ..part.clone() })
}
