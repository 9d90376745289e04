//! Keeps supports and loads in place when an exported file numbers its faces or edges anew.
//!
//! A saved model records a fingerprint (the `marks` of the file) of each imported patch and curve
//! that it names: where it was, and how long. On reading, a name follows its fingerprint if another
//! patch or curve now lies exactly there; or, if there are now more or fewer of its kind, to the
//! one that is nearest. Otherwise it is taken for the same one with new dimensions.

use std::collections::HashMap;

use glam::DVec3;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{ImportEntry, ImportSource};
use crate::error::{DiagnosticKind, Key};
use crate::model::{Document, OneOrMany, PatchEntry, Scope};
use crate::spline::{ParamBox, Patch, Side};
use crate::text::significant;

/// Fingerprints that differ by less than this share of their length are the same.
const MATCH_TOLERANCE: f64 = 1e-3;
const CHORDS_PER_CURVE: usize = 48;
/// If the number of patches or curves has changed, a name follows the nearest one within this share
/// of its length.
const CHANGED_COUNT_TOLERANCE: f64 = 0.5;

/// The centroid and the length of a curve, or of the edges of a patch, by which it is recognised
/// when the file changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Fingerprint {
    on: String,
    at: [f64; 3],
    length: f64,
    /// How many patches the file had, or how many named curves the patch had.
    among: usize,
}

impl Fingerprint {
    /// Returns the fingerprint of the curves of `entry` that are called `edge`, or without an
    /// `edge` that of its outline.
    fn of(entry: &PatchEntry, edge: Option<&str>, among: usize) -> Option<Self> {
        let scope = Scope::default();
        let key = Key::default();
        let patch = if entry.is_region() { None } else { Some(entry.evaluate(&scope, &key).ok()?) };
        let along = |carrier: &Patch, part: ParamBox| -> Vec<DVec3> {
            (0..=CHORDS_PER_CURVE)
                .map(|k| carrier.point(part.at([k as f64 / CHORDS_PER_CURVE as f64; 3])))
                .collect()
        };
        let mut lines: Vec<Vec<DVec3>> = Vec::new();
        for (index, (curve, name)) in entry.curves().zip(entry.edge_names()).enumerate() {
            if edge.map_or(index < entry.outline.len(), |edge| edge == name) {
                let curve = curve.curve(&scope, &key).ok()?;
                let placed =
                    |at: DVec3| patch.as_ref().map_or(at, |surface| surface.point(at.into()));
                lines.push(along(&curve, curve.domain()).into_iter().map(placed).collect());
            }
        }
        if let Some(patch) = patch.as_ref().filter(|_| edge.is_none() && lines.is_empty()) {
            let sides = Side::all(patch.dimension()).map(|side| patch.domain().side(side));
            let parts = sides.chain((patch.dimension() == 1).then(|| patch.domain()));
            lines.extend(parts.map(|part| along(patch, part)));
        }
        let chords = lines.iter().flat_map(|line| line.array_windows());
        let (moment, length) = chords.fold((DVec3::ZERO, 0.0), |(moment, length), [a, b]| {
            (moment + a.midpoint(*b) * a.distance(*b), length + a.distance(*b))
        });
        let rounding_step = 10f64.powf((0.01 * MATCH_TOLERANCE * length).log10().floor());
        let short = |value: f64| {
            significant((value / rounding_step).round() * rounding_step, 12).parse().ok()
        };
        let [x, y, z] = (moment / length).to_array().map(short);
        (length > 0.0).then_some(Self {
            on: String::new(),
            at: [x?, y?, z?],
            length: short(length)?,
            among,
        })
    }

    fn distance(&self, other: &Self) -> f64 {
        DVec3::from(self.at).distance(other.at.into()) + (self.length - other.length).abs() / 2.0
    }

    /// Returns what `name`, which had this fingerprint, is now called among `names`.
    fn current_name<'a>(
        &self,
        name: &'a str,
        names: &[&'a str],
        fingerprint: impl Fn(&str) -> Option<Self>,
    ) -> &'a str {
        let distance =
            |name: &str| fingerprint(name).map_or(f64::INFINITY, |now| self.distance(&now));
        if distance(name) <= MATCH_TOLERANCE * self.length {
            return name;
        }
        let nearest = names.iter().map(|&other| (distance(other), other));
        let max_distance =
            if names.len() == self.among { MATCH_TOLERANCE } else { CHANGED_COUNT_TOLERANCE }
                * self.length;
        let nearest = nearest.filter(|(distance, _)| *distance <= max_distance);
        nearest.min_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(name, |(_, name)| name)
    }
}

fn curve_names(entry: &PatchEntry) -> Vec<String> {
    entry.edge_names().collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

impl ImportSource {
    /// Splits `place` into the name of its patch and what follows that name.
    pub(super) fn split_place(patches: impl Fn(&str) -> bool, place: &str) -> Option<(&str, &str)> {
        let ends = place.match_indices('.').map(|(end, _)| end).chain([place.len()]);
        let end = ends.rev().find(|&end| patches(&place[..end]))?;
        Some((&place[..end], place.get(end + 1..).unwrap_or_default()))
    }
}

impl Document {
    pub(super) fn places_in_use(&self) -> impl Iterator<Item = &String> {
        let supports = self.supports.iter().flat_map(|support| &support.on);
        let lists = supports.chain(self.loads.iter().flat_map(|load| &load.on));
        let joined = self.joints.iter().flat_map(|joint| &joint.between);
        lists.flat_map(OneOrMany::as_slice).chain(self.groups.values().flatten()).chain(joined)
    }

    pub(super) fn places_in_use_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let supports = self.supports.iter_mut().flat_map(|support| &mut support.on);
        let lists = supports.chain(self.loads.iter_mut().flat_map(|load| &mut load.on));
        let joined = self.joints.iter_mut().flat_map(|joint| &mut joint.between);
        lists
            .flat_map(OneOrMany::as_mut_slice)
            .chain(self.groups.values_mut().flatten())
            .chain(joined)
    }

    /// Renames the places that the document uses on import `index` to suit `source`, and adds a
    /// note to `source` for each change.
    pub(super) fn follow_fingerprints(&mut self, index: usize, source: &mut ImportSource) {
        let import = &mut self.imports[index];
        let patches: Vec<&str> = source.patches.keys().map(String::as_str).collect();
        let mut renamed = HashMap::<String, String>::new();
        let mut notes = Vec::new();
        // A patch comes before its curves.
        for fingerprint in import.marks.iter().filter(|_| source.is_intact()) {
            let old = import.prefixed(&fingerprint.on);
            let (new, among) =
                match ImportSource::split_place(|name| renamed.contains_key(name), &old) {
                    None => {
                        let now = |name: &str| Fingerprint::of(source.patches.get(name)?, None, 0);
                        (fingerprint.current_name(&old, &patches, now).to_owned(), patches.len())
                    }
                    Some((patch, edge)) => {
                        let patch = &renamed[patch];
                        let Some(entry) = source.patches.get(patch) else { continue };
                        let names = curve_names(entry);
                        let names: Vec<&str> = names.iter().map(String::as_str).collect();
                        let edge = fingerprint.current_name(edge, &names, |name| {
                            Fingerprint::of(entry, Some(name), 0)
                        });
                        (format!("{patch}.{edge}"), names.len())
                    }
                };
            if new != old {
                let message = format!(
                    "What was ⟦{old} is now {new}‖`{old}` is now `{new}`⟧, and \
                    keeps what is on it."
                );
                notes.push(Key::default().warning(message));
            } else if among != fingerprint.among && !source.matches_fingerprint(&new, fingerprint) {
                let message = format!(
                    "The file has changed at ⟦{old}‖`{old}`⟧. Check what is on it, and save the \
                     model."
                );
                notes.push(Key::default().diagnostic(DiagnosticKind::NotKept, message));
            }
            renamed.insert(old, new);
        }
        source.notes.extend(notes);
        let new_name =
            |old: &str| match ImportSource::split_place(|name| renamed.contains_key(name), old) {
                Some((known, "")) => renamed[known].clone(),
                Some((known, rest)) => format!("{}.{rest}", renamed[known]),
                None => old.to_owned(),
            };
        let bare = |old: &String| import.unprefixed(&new_name(&import.prefixed(old))).to_owned();
        let chosen = import.patches.as_ref().map(|names| names.iter().map(bare).collect());
        let exceptions =
            import.exceptions.iter().map(|(name, section)| (bare(name), section.clone())).collect();
        import.patches = chosen;
        import.exceptions = exceptions;
        self.places_in_use_mut().for_each(|place| *place = new_name(place));
    }
}

impl ImportSource {
    /// Returns the centroid of the outline of the patch `name`.
    pub(super) fn centroid_of(&self, name: &str) -> Option<DVec3> {
        Some(Fingerprint::of(self.patches.get(name)?, None, 0)?.at.into())
    }

    fn matches_fingerprint(&self, place: &str, fingerprint: &Fingerprint) -> bool {
        let now = Self::split_place(|name| self.patches.contains_key(name), place).and_then(
            |(patch, edge)| {
                Fingerprint::of(&self.patches[patch], Some(edge).filter(|edge| !edge.is_empty()), 0)
            },
        );
        now.is_some_and(|now| fingerprint.distance(&now) <= MATCH_TOLERANCE * fingerprint.length)
    }
}

impl ImportEntry {
    /// Returns the fingerprints of every imported patch and curve that `document`, or this entry,
    /// names.
    pub(super) fn fingerprints_for(&self, document: &Document) -> Vec<Fingerprint> {
        let patches = &self.source.patches;
        let named = self.patches.iter().flatten().chain(self.exceptions.keys());
        let mut marks = IndexMap::new();
        for place in named.map(|name| self.prefixed(name)).chain(document.places_in_use().cloned())
        {
            let Some((name, edge)) =
                ImportSource::split_place(|name| patches.contains_key(name), &place)
            else {
                continue;
            };
            let entry = &patches[name];
            let name = self.unprefixed(name);
            let Some(whole) = Fingerprint::of(entry, None, patches.len()) else { continue };
            marks.insert(name.to_owned(), whole);
            let fingerprint = Fingerprint::of(entry, Some(edge), curve_names(entry).len());
            marks.extend(fingerprint.map(|fingerprint| (format!("{name}.{edge}"), fingerprint)));
        }
        marks.into_iter().map(|(on, fingerprint)| Fingerprint { on, ..fingerprint }).collect()
    }
}
