//! What the window calls a place: "left edge", "top face", "inner edge", "hole 2".
//!
//! A name that the user gave wins. Otherwise the words come from the way that the place faces, as
//! the standard views show it: y is up in a plane model, and z in any other.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

use super::{Design, Document, PatchEntry, Place};
use crate::geometry::trim::TrimEdge;
use crate::spline::{Patch, Side};

/// The fractions of a side or an edge at which the way that it faces is sampled.
const SAMPLES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
/// A side is curved if the mean of its unit normals is shorter than this, as for an arc of 60°.
const CURVED_BELOW: f64 = 0.955;
/// A direction is named after every axis along which it has this share of its largest component.
const DIAGONAL_SHARE: f64 = 0.75;
/// Two places lie apart along an axis if they differ by this share of their distance.
const APART_SHARE: f64 = 0.2;
/// The names that Knotwork gives to curves, before their numbers.
const DEFAULT_EDGE_STEMS: [&str; 3] = ["edge", "round", "hole"];

/// A point of the boundary, and the unit vector that leaves the body there.
#[derive(Clone, Copy)]
struct BoundarySample {
    point: DVec3,
    outward: DVec3,
}

/// Where a side or an edge lies, and the way that it faces.
struct Facing {
    centre: DVec3,
    outward: DVec3,
    words: String,
    /// The axes that `words` already speak of.
    axes: Vec<usize>,
}

/// The words for the directions of space.
#[derive(Clone, Copy)]
struct Compass {
    is_plane: bool,
}

impl Compass {
    fn of(design: &Design, patch: usize) -> Self {
        // A flat face of a spatial model is named as its neighbours are, so a few patches are asked.
        const PATCHES_ASKED: usize = 64;
        let is_flat = |patch: &Patch| patch.points().iter().all(|point| point.z == 0.0);
        let mut others = design.patches.iter().take(PATCHES_ASKED);
        Self { is_plane: is_flat(&design.patches[patch]) && others.all(|other| is_flat(other)) }
    }

    /// Returns the axes in the order in which they are spoken, as in "top front left".
    fn axes(self) -> &'static [usize] {
        if self.is_plane { &[1, 0] } else { &[2, 1, 0] }
    }

    fn word(self, axis: usize, component: f64) -> &'static str {
        let words = match axis {
            0 => ["left", "right"],
            1 if !self.is_plane => ["front", "back"],
            _ => ["bottom", "top"],
        };
        words[usize::from(component > 0.0)]
    }

    fn facing(self, samples: &[BoundarySample]) -> Facing {
        let mean = |of: fn(&BoundarySample) -> DVec3| {
            samples.iter().map(of).sum::<DVec3>() / samples.len() as f64
        };
        let centre = mean(|sample| sample.point);
        let outward = mean(|sample| sample.outward);
        if outward.length() < CURVED_BELOW {
            // The normals of a convex boundary spread as its points do.
            let spread = samples.iter().map(|sample| (sample.point - centre).dot(sample.outward));
            let words = if spread.sum::<f64>() < 0.0 { "inner" } else { "outer" };
            return Facing { centre, outward, words: words.to_owned(), axes: Vec::new() };
        }
        let least = DIAGONAL_SHARE * outward.abs().max_element();
        let axes: Vec<usize> =
            self.axes().iter().copied().filter(|&axis| outward[axis].abs() >= least).collect();
        let words: Vec<&str> = axes.iter().map(|&axis| self.word(axis, outward[axis])).collect();
        Facing { centre, outward, words: joined(words), axes }
    }

    /// Returns the words of each of `facings`. Two that face alike are told apart by where they lie.
    fn words_apart(self, facings: &[Facing]) -> Vec<String> {
        let mut alike: HashMap<&str, Vec<&Facing>> = HashMap::new();
        facings.iter().for_each(|facing| alike.entry(&facing.words).or_default().push(facing));
        let outermost: HashMap<&str, &Facing> = alike
            .iter()
            .filter_map(|(&words, group)| Some((words, outermost_of(group)?)))
            .collect();
        let words = |facing: &Facing| {
            if let Some(&outer) = outermost.get(facing.words.as_str()) {
                return (!std::ptr::eq(outer, facing)).then(|| format!("inner {}", facing.words));
            }
            let [first, second] = alike[facing.words.as_str()][..] else { return None };
            let offset = 2.0 * facing.centre - first.centre - second.centre;
            let free = self.axes().iter().copied().filter(|axis| !facing.axes.contains(axis));
            let axis = free.max_by(|&a, &b| offset[a].abs().total_cmp(&offset[b].abs()))?;
            let is_apart = offset[axis].abs() > APART_SHARE * offset.length()
                && offset.length() > 1e-9 * facing.centre.length();
            // The position comes first, so the "upper right" edge is not the "right top" one.
            let position = comparative(self.word(axis, offset[axis]));
            is_apart.then(|| format!("{position} {}", facing.words))
        };
        facings.iter().map(|facing| words(facing).unwrap_or_else(|| facing.words.clone())).collect()
    }
}

/// Returns the one of `group` that lies clearly furthest along the axis that they all face.
fn outermost_of<'a>(group: &[&'a Facing]) -> Option<&'a Facing> {
    let [axis] = group.first()?.axes[..] else { return None };
    let reach = |facing: &Facing| facing.centre[axis] * facing.outward[axis].signum();
    let mut sorted = group.to_vec();
    sorted.sort_by(|a, b| reach(b).total_cmp(&reach(a)));
    let [first, second, ..] = sorted[..] else { return None };
    let lead = reach(first) - reach(second);
    (lead > APART_SHARE * first.centre.distance(second.centre)).then_some(first)
}

fn comparative(word: &str) -> &str {
    match word {
        "top" => "upper",
        "bottom" => "lower",
        word => word,
    }
}

/// Joins words of direction in the order in which they are spoken, as in "lower left".
fn joined(mut words: Vec<&str>) -> String {
    words.sort_by_key(|&word| match word {
        "top" | "bottom" => 0,
        "front" | "back" => 1,
        "left" | "right" => 2,
        _ => 3,
    });
    let is_compound = words.len() > 1;
    let spoken = words.into_iter().map(|word| if is_compound { comparative(word) } else { word });
    spoken.collect::<Vec<_>>().join(" ")
}

/// Numbers the labels that stand more than once, so that no two are alike.
fn numbered_apart(labels: Vec<String>) -> Vec<String> {
    let mut totals: HashMap<&str, usize> = HashMap::new();
    labels.iter().for_each(|label| *totals.entry(label).or_default() += 1);
    let mut counts: HashMap<&str, usize> = HashMap::new();
    let mut numbered = Vec::new();
    for label in &labels {
        let count = counts.entry(label).or_default();
        *count += 1;
        let is_alone = totals[label.as_str()] == 1;
        numbered.push(if is_alone { label.clone() } else { format!("{label} {count}") });
    }
    numbered
}

fn side_samples(patch: &Patch, side: Side) -> Vec<BoundarySample> {
    let part = patch.domain().side(side);
    let sign = if side.at_end { 1.0 } else { -1.0 };
    if patch.dimension() == 1 {
        let point = patch.point(part.center());
        let other_end = patch.point(patch.domain().side(Side { at_end: !side.at_end, ..side }).low);
        return vec![BoundarySample { point, outward: (point - other_end).normalize_or_zero() }];
    }
    let sample = |(index, &fraction): (usize, &f64)| {
        // The two directions of a face are sampled out of step, so that the samples cover it.
        let mut fractions = [fraction; 3];
        if let Some(second) = part.free_directions().nth(1) {
            fractions[second] = SAMPLES[(2 * index + 3) % SAMPLES.len()];
        }
        let frame = patch.frame(part.at(fractions));
        let across = sign * frame.tangents[side.direction];
        let mut along = part.free_directions().map(|direction| frame.tangents[direction]);
        let outward = match (along.next(), along.next()) {
            (Some(a), Some(b)) => a.cross(b) * a.cross(b).dot(across).signum(),
            (Some(a), None) => across.reject_from(a),
            _ => across,
        };
        let outward = outward.try_normalize().unwrap_or(across.normalize_or_zero());
        BoundarySample { point: frame.point, outward }
    };
    SAMPLES.iter().enumerate().map(sample).collect()
}

fn edge_samples(patch: &Patch, edge: &TrimEdge) -> Vec<BoundarySample> {
    let sample = |fraction: f64| {
        let on_curve = edge.curve.frame(edge.curve.domain().at([fraction; 3]));
        let frame = patch.frame(patch.domain().clamp(on_curve.point.to_array()));
        let in_space = |step: DVec2| step.x * frame.tangents[0] + step.y * frame.tangents[1];
        let along = on_curve.tangents[0].truncate();
        let across = if edge.has_body_on_left { -along.perp() } else { along.perp() };
        let outward = in_space(across).reject_from(in_space(along)).normalize_or_zero();
        BoundarySample { point: frame.point, outward }
    };
    SAMPLES.map(sample).to_vec()
}

fn is_default_edge_name(name: &str) -> bool {
    let numbered = name.rsplit_once('-').filter(|(_, number)| number.parse::<u32>().is_ok());
    DEFAULT_EDGE_STEMS.contains(&numbered.map_or(name, |(stem, _)| stem))
        || Side::parse(name).is_some()
}

/// Returns what a place of `dimension` is called, in a patch of `patch_dimension`.
fn noun(dimension: usize, patch_dimension: usize) -> &'static str {
    match dimension {
        0 if patch_dimension == 1 => "end",
        0 => "corner",
        1 => "edge",
        _ => "face",
    }
}

impl Design {
    /// Whether this design has evaluated `patch` as `document` has it. That of a faulty document
    /// may be empty or old.
    fn has_evaluated(&self, document: &Document, patch: usize) -> bool {
        let entry = &document.patches[patch];
        self.patches.len() == document.patches.len()
            && self.patches[patch].dimension() == entry.dimension()
            && self.trims[patch].as_ref().map_or(0, |trim| trim.edges.len())
                == entry.curves().count()
    }

    /// Returns the label of each side of `patch`, in the order of [`Side::all`].
    fn side_labels(&self, document: &Document, patch: usize) -> Vec<String> {
        let dimension = document.patches[patch].dimension();
        let noun = noun(dimension.saturating_sub(1), dimension);
        if !self.has_evaluated(document, patch) {
            return numbered_apart(vec![noun.to_owned(); 2 * dimension]);
        }
        let compass = Compass::of(self, patch);
        let facing = |side| compass.facing(&side_samples(&self.patches[patch], side));
        let words = compass.words_apart(&Side::all(dimension).map(facing).collect::<Vec<_>>());
        numbered_apart(words.into_iter().map(|words| format!("{words} {noun}")).collect())
    }

    /// Returns the label of each curve of the outline and the holes of `patch`. Curves that share a
    /// name are one place, and share a label.
    pub(crate) fn edge_labels(&self, document: &Document, patch: usize) -> Vec<String> {
        let entry = &document.patches[patch];
        let names: Vec<String> = entry.edge_names().collect();
        let mut labels = names.clone();
        let unnamed: Vec<usize> =
            (0..entry.outline.len()).filter(|&edge| is_default_edge_name(&names[edge])).collect();
        let trim = self.has_evaluated(document, patch).then(|| self.trims[patch].as_ref());
        let outline_labels = match trim.flatten() {
            Some(trim) if entry.outline.len() > 1 => {
                let compass = Compass::of(self, patch);
                let facing = |&edge: &usize| {
                    compass.facing(&edge_samples(&self.patches[patch], &trim.edges[edge]))
                };
                let words = compass.words_apart(&unnamed.iter().map(facing).collect::<Vec<_>>());
                words.into_iter().map(|words| format!("{words} edge")).collect()
            }
            Some(_) => vec!["outer edge".to_owned(); unnamed.len()],
            None => vec!["edge".to_owned(); unnamed.len()],
        };
        for (&edge, label) in unnamed.iter().zip(numbered_apart(outline_labels)) {
            labels[edge] = label;
        }
        let mut first = entry.outline.len();
        for (hole, curves) in entry.holes.iter().enumerate() {
            let hole_label = entry.hole_number_label(hole);
            let hole_names = &names[first..first + curves.len()];
            let is_one_place = hole_names.iter().all(|name| *name == hole_names[0]);
            for (position, name) in hole_names.iter().enumerate() {
                labels[first + position] = match is_default_edge_name(name) {
                    true if is_one_place => hole_label.clone(),
                    true => format!("edge {} of {hole_label}", position + 1),
                    false => name.clone(),
                };
            }
            first += curves.len();
        }
        let mut by_name: HashMap<&str, String> = HashMap::new();
        let shared = names.iter().zip(labels);
        shared.map(|(name, label)| by_name.entry(name).or_insert(label).clone()).collect()
    }
}

impl PatchEntry {
    fn hole_number_label(&self, hole: usize) -> String {
        if self.holes.len() == 1 { "hole".to_owned() } else { format!("hole {}", hole + 1) }
    }

    /// Returns what the window calls a whole hole: the name that the user gave to its curves, without
    /// the numbers that tell them apart, or else "hole 2".
    pub(crate) fn hole_label(&self, hole: usize) -> String {
        let curves = &self.holes[hole];
        let Some(first) = curves.first() else { return self.hole_number_label(hole) };
        let stem = first.name.strip_suffix("-1").unwrap_or_default();
        let mut numbered = curves.iter().zip(1..);
        let name = match curves.iter().all(|curve| curve.name == first.name) {
            true => first.name.as_str(),
            false if numbered.all(|(curve, k)| curve.name == format!("{stem}-{k}")) => stem,
            false => "",
        };
        let is_given = !(name.is_empty() || is_default_edge_name(name));
        if is_given { name.to_owned() } else { self.hole_number_label(hole) }
    }
}

impl Place {
    /// Returns what the window calls this place, in lower case and without an article: "left edge",
    /// or "left edge of plate" where there are several bodies. A whole patch goes by its name.
    pub(crate) fn label(&self, document: &Document, design: &Design) -> String {
        let label = self.label_within_body(document, design);
        self.body_to_name(document).map_or(label.clone(), |body| format!("{label} of {body}"))
    }

    /// Returns the label as it stands in a sentence, with an article or in quotation marks where it
    /// needs them: "the left edge of “plate”", "hole 2" or "“root”".
    pub(crate) fn label_in_sentence(&self, document: &Document, design: &Design) -> String {
        let label = self.label_within_body(document, design);
        let name = self.edge.and_then(|edge| document.patches[self.patch].edge_names().nth(edge));
        let label = if self.is_whole() || name.is_some_and(|name| !is_default_edge_name(&name)) {
            format!("“{label}”")
        } else if label.ends_with(char::is_numeric)
            || label.starts_with("edge ") && self.edge.is_some()
        {
            label
        } else {
            format!("the {label}")
        };
        let body = self.body_to_name(document);
        body.map_or(label.clone(), |body| format!("{label} of “{body}”"))
    }

    /// Returns the name of the place's patch, if it could be a place of another one.
    fn body_to_name(&self, document: &Document) -> Option<String> {
        let is_only_body = || document.is_analysed(self.patch) && document.body().nth(1).is_none();
        let is_among_several = document.patches.len() > self.patch.max(1) && !is_only_body();
        (is_among_several && !self.is_whole()).then(|| document.patch_name(self.patch))
    }

    /// Returns the label without the name of the body, for where that is already in view.
    pub(crate) fn label_within_body(&self, document: &Document, design: &Design) -> String {
        let Some(entry) = document.patches.get(self.patch) else { return "place".to_owned() };
        if let Some(edge) = self.edge {
            let label = design.edge_labels(document, self.patch).into_iter().nth(edge);
            return label.unwrap_or_else(|| "edge".to_owned());
        } else if self.sides.is_empty() {
            return document.patch_name(self.patch);
        }
        let all = design.side_labels(document, self.patch);
        let label_of = |side: &Side| all.get(2 * side.direction + usize::from(side.at_end));
        let labels: Vec<&str> =
            self.sides.iter().filter_map(label_of).map(String::as_str).collect();
        if let [label] = labels[..] {
            return label.to_owned();
        }
        let dimension = entry.dimension();
        let side_noun = format!(" {}", noun(dimension.saturating_sub(1), dimension));
        let noun = noun(dimension.saturating_sub(labels.len()), dimension);
        let single_word = |label: &&'_ str| {
            label.strip_suffix(&side_noun).is_some_and(|word| !word.contains(' '))
        };
        if labels.iter().all(single_word) {
            let words = labels.iter().filter_map(|label| label.strip_suffix(&side_noun));
            format!("{} {noun}", joined(words.collect()))
        } else {
            format!("{noun} between {}", labels.join(" and "))
        }
    }
}
