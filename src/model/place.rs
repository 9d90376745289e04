//! Finds where a support, load or probe is, by turning names and coordinates into parameters of the
//! design.

use std::fmt::Write;

use glam::DVec3;

use super::{Design, Document, Load, Number, OneOrMany, Support};
use crate::error::{Key, Result};
use crate::resolved::{POINT_TOLERANCE, Site};
use crate::spline::{Param, ParamBox, Side};
use crate::text::{point_text, significant, suggestion};

/// A named part of the design: a patch, one of its sides, where sides meet, or an edge of its trim.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) patch: usize,
    pub(crate) sides: Vec<Side>,
    pub(crate) edge: Option<usize>,
}

/// The keys that say where a support or a load is.
#[derive(Clone, Copy)]
pub(crate) struct Placement<'a> {
    pub(crate) on: Option<&'a OneOrMany<String>>,
    pub(crate) range: Option<&'a [Number]>,
    pub(crate) at: Option<&'a [Number]>,
}

impl Support {
    pub(crate) fn placement(&self) -> Placement<'_> {
        Placement { on: self.on.as_ref(), range: self.range.as_deref(), at: self.at.as_deref() }
    }
}

impl Load {
    pub(crate) fn placement(&self) -> Placement<'_> {
        Placement { on: self.on.as_ref(), range: self.range.as_deref(), at: self.at.as_deref() }
    }
}

impl Place {
    pub(crate) fn of_edge(patch: usize, edge: usize) -> Self {
        Self { patch, sides: Vec::new(), edge: Some(edge) }
    }

    /// Whether the place is the whole of its patch.
    pub(crate) fn is_whole(&self) -> bool {
        self.sides.is_empty() && self.edge.is_none()
    }

    /// Reads `ring`, `ring.u0` or `ring.u0.w1`. A patch's name may itself hold dots.
    pub(crate) fn parse(name: &str, document: &Document, key: &Key) -> Result<Self> {
        let ends = name.match_indices('.').map(|(end, _)| end).chain([name.len()]);
        let Some((patch, end)) =
            ends.rev().find_map(|end| Some((document.patch_index(&name[..end])?, end)))
        else {
            let wanted = name.split('.').next().unwrap_or(name);
            let known: Vec<String> = (document.patch_names().into_iter())
                .chain(document.group_names().cloned())
                .collect();
            return Err(key.error(
                format!("no patch is called `{wanted}`"),
                suggestion(wanted, known.iter().map(String::as_str)),
            ));
        };
        let entry = &document.patches[patch];
        let word = name.get(end + 1..);
        if let Some(word) = word.filter(|_| entry.is_trimmed()) {
            let names: Vec<String> = entry.edge_names().collect();
            let edge = names.iter().position(|edge_name| edge_name == word);
            let is_side = word.split('.').all(|word| Side::parse(word).is_some());
            if edge.is_some() {
                return Ok(Self { patch, sides: Vec::new(), edge });
            } else if !(is_side && entry.outline.is_empty()) {
                return Err(key.error(
                    format!("`{}` has no curve `{word}`", &name[..end]),
                    suggestion(word, names.iter().map(String::as_str)),
                ));
            }
        }
        let dimension = entry.dimension();
        let mut sides: Vec<Side> = Vec::new();
        for word in name[end..].split('.').skip(1) {
            let Some(side) = Side::parse(word).filter(|side| side.direction < dimension) else {
                let known: Vec<String> =
                    Side::all(dimension).map(|side| side.to_string()).collect();
                return Err(key.error(
                    format!("`{}` has no ⟦side `{word}`‖such side⟧", &name[..end]),
                    format!("⟦Its sides are {}‖Choose another place⟧.", known.join(", ")),
                ));
            };
            if let Some(other) = sides.iter().find(|other| other.direction == side.direction) {
                return Err(key.error(
                    format!("⟦the sides {other} and {side}‖these sides⟧ do not meet"),
                    "To name both, list them apart.",
                ));
            }
            sides.push(side);
        }
        Ok(Self { patch, sides, edge: None })
    }

    /// Returns the name of the place, which is the inverse of [`Self::parse`].
    pub(crate) fn name(&self, document: &Document) -> String {
        let edge = self.edge.and_then(|edge| document.patches[self.patch].edge_names().nth(edge));
        let words = self.sides.iter().map(Side::to_string).chain(edge);
        words.fold(document.patch_name(self.patch), |mut name, side| {
            let _ = write!(name, ".{side}");
            name
        })
    }

    pub(crate) fn site(&self, design: &Design) -> Site {
        let whole = Site { patch: self.patch, part: ParamBox::point([0.0; 3]), edge: self.edge };
        let part = self
            .sides
            .iter()
            .fold(design.site_geometry(whole).domain(), |part, &side| part.side(side));
        Site { part, ..whole }
    }

    /// Returns this place, and any other edges of its patch that have the same name.
    pub(crate) fn with_edges_of_same_name(self, document: &Document) -> Vec<Self> {
        let Some(edge) = self.edge else { return vec![self] };
        let names: Vec<String> = document.patches[self.patch].edge_names().collect();
        let same = (0..names.len()).filter(|&other| names[other] == names[edge]);
        same.map(|edge| Self { edge: Some(edge), ..self.clone() }).collect()
    }
}

impl Placement<'_> {
    /// Whether both are on the same places, whatever the values of a range or a point.
    #[cfg(feature = "gui")]
    pub(crate) fn has_same_form(&self, other: &Placement<'_>) -> bool {
        self.on == other.on
            && self.range.is_some() == other.range.is_some()
            && self.at.is_some() == other.at.is_some()
    }

    /// Returns the sites that the keys name, each once. Without `on` and `at` they are all the
    /// patches of the body.
    pub(crate) fn sites(
        &self,
        document: &Document,
        design: &Design,
        key: &Key,
    ) -> Result<Vec<Site>> {
        let on_key = key.field("on");
        let mut sites = Vec::new();
        match (self.on, self.at) {
            (Some(_), Some(_)) => {
                return Err(key.field("at").error(
                    "⟦both `on` and `at` are given‖it has both a place and a point⟧",
                    "Keep one of them.",
                ));
            }
            (None, Some(at)) => {
                let key = key.field("at");
                let (patch, param) =
                    design.locate(document, design.scope.vector(at, &key)?, &key)?;
                sites.push(Site { patch, part: ParamBox::point(param), edge: None });
            }
            (Some(names), None) if names.as_slice().is_empty() => {
                return Err(on_key.error("the list of places is empty", "Name a patch or a side."));
            }
            (Some(names), None) => {
                let members = |name| document.group(String::as_str(name)).unwrap_or(vec![name]);
                for name in names.as_slice().iter().flat_map(members) {
                    let place = Place::parse(name, document, &on_key)?;
                    let site = place.site(design);
                    if !document.is_analysed(site.patch) {
                        return Err(on_key.error(
                            format!("`{name}` is not part of the body that is analysed"),
                            "Move this onto a patch of the body.",
                        ));
                    }
                    if sites.contains(&site) {
                        return Err(
                            on_key.error(format!("`{name}` is listed twice"), "Remove one.")
                        );
                    }
                    sites.extend(
                        place
                            .with_edges_of_same_name(document)
                            .iter()
                            .map(|edge_place| edge_place.site(design)),
                    );
                }
            }
            (None, None) => {
                let body = document.analysed_patches().into_iter();
                sites.extend(body.map(|patch| Site {
                    patch,
                    part: design.patches[patch].domain(),
                    edge: None,
                }));
            }
        }
        match self.range {
            Some(range) => sites
                .into_iter()
                .map(|site| narrow_to_range(site, range, design, &key.field("range")))
                .collect(),
            None => Ok(sites),
        }
    }
}

/// Returns the part of a curve's `site` that lies between the two fractions of `range`.
fn narrow_to_range(site: Site, range: &[Number], design: &Design, key: &Key) -> Result<Site> {
    let bad_range = || {
        key.error(
            "the range is not two rising fractions between 0 and 1",
            "⟦Write it like [0.25, 0.75]‖Give a From and a To like 0.25 and 0.75⟧.",
        )
    };
    let [from, to] = range else { return Err(bad_range()) };
    let from = design.scope.value(from, key)?;
    let to = design.scope.value(to, key)?;
    if !(0.0 <= from && from + 1e-9 < to && to <= 1.0) {
        return Err(bad_range());
    }
    let [direction] = site.part.free_directions().collect::<Vec<_>>()[..] else {
        return Err(key.error(
            "a range narrows a curve, and this place is not one",
            "Put it on an edge, or remove the range.",
        ));
    };
    let axis = &design.site_geometry(site).axes()[direction];
    Ok(Site {
        part: site.part.with(direction, axis.at_fraction(from), axis.at_fraction(to)),
        ..site
    })
}

impl Design {
    /// The patch of the body that holds `point`, and its parameters there.
    pub(crate) fn locate(
        &self,
        document: &Document,
        point: DVec3,
        key: &Key,
    ) -> Result<(usize, Param)> {
        let body = document.analysed_patches().into_iter();
        let round_off = 1e-10 * self.size();
        let nearest = body.map(|patch| (patch, self.closest(patch, point))).reduce(|best, next| {
            let [best_distance, next_distance] = [&best, &next].map(|(_, found)| found.distance);
            if next_distance < best_distance - round_off { next } else { best }
        });
        match nearest {
            Some((patch, found)) if found.distance <= POINT_TOLERANCE * self.size() => Ok((
                patch,
                self.patches[patch].per_axis(0.0, |d, axis| axis.snapped(found.param[d])),
            )),
            Some((_, found)) => Err(key.error(
                format!(
                    "{} is outside the body, by {}",
                    point_text(point),
                    significant(found.distance, 3)
                ),
                format!("The nearest point of the body is {}.", point_text(found.point)),
            )),
            None => Err(key.error("there is no body to put this on", "Add a patch.")),
        }
    }
}
