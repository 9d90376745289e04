//! The places of supports and loads as the user sees them: whole holes, the holes like them, and the
//! names that say where a support or a load is.

use indexmap::IndexSet;

use super::actions::{ActionList, EditorAction};
use super::pointer::bores::PlacedBore;
use super::{Editor, ToolKind};
use crate::edit::{ConditionId, named_places};
use crate::model::{Document, Place, Support, SupportKind};
use crate::physics::LoadKind;
use crate::scene::ModelItem;
use crate::units::Quantity;

/// The nouns of places, by their dimension.
const PLACE_NOUNS: [&str; 4] = ["corner", "edge", "face", "volume"];

/// What the user sees as one place: a side, a named group, or all the pieces of a bore.
pub(crate) struct PlaceGroup {
    pub(crate) label: String,
    /// The diameter of a bore, as text.
    pub(crate) diameter: Option<String>,
    /// There are none if the place no longer exists.
    pub(crate) places: Vec<Place>,
    /// The names by which a support or a load is on it.
    pub(crate) names: Vec<String>,
    is_hole: bool,
}

/// The holes that are like those of the selection, or like those of the selected support or load.
pub(crate) struct HoleOffer {
    /// The text of its button, such as "Add the 3 like it".
    pub(crate) label: String,
    pub(crate) places: Vec<Place>,
}

impl Editor {
    pub(crate) fn selected_condition(&self) -> Option<ConditionId> {
        ConditionId::of(self.sole_selection()?)
    }

    /// Returns the support or load that the active tool adds places to: the selected one, if it is
    /// of the tool's kind.
    pub(super) fn condition_of_tool(&self) -> Option<ConditionId> {
        self.selected_condition().filter(|condition| self.tool() == tool_of(*condition))
    }

    /// Whether a plain click adds a place to the selected support or load.
    pub(crate) fn is_adding_places(&self) -> bool {
        self.settings.adds_places && self.condition_of_tool().is_some()
    }

    /// Starts or ends the picking of further places for the selected support or load.
    pub(super) fn toggle_adding_places(&mut self) {
        let Some(condition) = self.selected_condition() else { return };
        self.commit_gesture();
        self.settings.adds_places = !self.is_adding_places();
        self.choose_tool(if self.settings.adds_places {
            tool_of(condition)
        } else {
            ToolKind::Select
        });
    }

    /// Sorts the places that `names` stand for into what the user sees as one place each.
    pub(crate) fn place_groups(&self, names: &[String]) -> Vec<PlaceGroup> {
        let document = self.document();
        let named: Vec<Vec<Place>> =
            names.iter().map(|name| named_places(document, name)).collect();
        let listed: IndexSet<&Place> = named.iter().flatten().collect();
        let mut groups: Vec<PlaceGroup> = Vec::new();
        for (name, places) in names.iter().zip(&named) {
            let is_group = document.group(name).is_some();
            let bore =
                places.first().and_then(|place| self.bores()?.of_place(place)).filter(|bore| {
                    bore.bore.is_closed
                        && !is_group
                        && places.iter().all(|place| bore.places.contains(place))
                        && bore.places.iter().all(|place| listed.contains(place))
                });
            let places = bore.map_or(places, |bore| &bore.places);
            match groups.iter_mut().find(|group| bore.is_some() && group.places == *places) {
                Some(group) => group.names.push(name.clone()),
                None => groups.push(PlaceGroup {
                    label: bore
                        .map_or_else(|| self.place_name_label(name), |bore| self.bore_label(bore)),
                    diameter: bore.map(|bore| self.diameter_text(bore)),
                    places: places.clone(),
                    names: vec![name.clone()],
                    is_hole: bore.is_some_and(|bore| bore.bore.is_hole()),
                }),
            }
        }
        groups
    }

    /// Sorts `places` as [`Self::place_groups`] does.
    pub(crate) fn groups_of_places(&self, places: &[Place]) -> Vec<PlaceGroup> {
        let names: IndexSet<String> =
            places.iter().map(|place| place.name(self.document())).collect();
        self.place_groups(&names.into_iter().collect::<Vec<_>>())
    }

    fn diameter_text(&self, bore: &PlacedBore) -> String {
        format!("Ø {}", self.format_quantity(2.0 * bore.bore.cylinder.radius, Quantity::Length))
    }

    fn bore_label(&self, bore: &PlacedBore) -> String {
        let first = &bore.places[0];
        let label = self.place_label(first);
        let is_one_place = bore.places.len() == 1
            || first.clone().with_edges_of_same_name(self.document()).len() == bore.places.len();
        if is_one_place && (first.edge.is_some() || !bore.bore.is_hole()) {
            return label;
        } else if !bore.bore.is_hole() {
            return if bore.bore.is_face { "cylinder" } else { "rim" }.to_owned();
        }
        // The holes of one trimmed patch keep the numbers that their edges are known by.
        if let Some(start) = label.find(" of hole").filter(|_| first.edge.is_some()) {
            return label[start + " of ".len()..].to_owned();
        }
        let holes = self.bores().into_iter().flat_map(|bores| bores.holes());
        let alike: Vec<_> = holes.filter(|hole| hole.bore.is_face == bore.bore.is_face).collect();
        match alike.iter().position(|hole| hole.places == bore.places) {
            Some(index) if alike.len() > 1 => format!("hole {}", index + 1),
            _ => "hole".to_owned(),
        }
    }

    /// Returns the holes like those that are selected, or like those that the selected support or
    /// load is on. [`super::EditorCommand::TakeLikeHoles`] takes them.
    pub(crate) fn hole_offer(&self) -> Option<HoleOffer> {
        let document = self.document();
        let condition = self.selected_condition();
        let taken: IndexSet<Place> = match condition {
            Some(condition) if condition.placement(document).range.is_some() => return None,
            Some(condition) => condition.places(document),
            None => self.selected_places().cloned().collect(),
        };
        let bores = taken.first().and_then(|_| self.bores())?;
        let is_taken = |hole: &&PlacedBore| hole.places.iter().all(|place| taken.contains(place));
        let (whole, others): (Vec<_>, Vec<_>) = bores.holes().partition(is_taken);
        let is_like = |other: &&PlacedBore| whole.iter().any(|hole| hole.bore.is_like(&other.bore));
        let like: Vec<&PlacedBore> = others.into_iter().filter(is_like).collect();
        let verb = if condition.is_some() { "Add" } else { "Select" };
        let count = match like.len() {
            0 => return None,
            1 => "one".to_owned(),
            count => count.to_string(),
        };
        let pronoun = if whole.len() == 1 { "it" } else { "them" };
        Some(HoleOffer {
            label: format!("{verb} the {count} like {pronoun}"),
            places: like.into_iter().flat_map(|hole| hole.places.clone()).collect(),
        })
    }

    /// Returns the name that says what `condition` of `document` is and where, such as "Fixed support
    /// on the left edge". The document must have the editor's geometry.
    fn default_name(&self, document: &Document, condition: ConditionId) -> String {
        let kind = kind_noun(document, condition);
        let placement = condition.placement(document);
        let groups = self.place_groups(condition.names(document));
        let dimension =
            |group: &PlaceGroup| Some(group.places.first()?.dimension(self.design().ok()?));
        let place = match &groups[..] {
            [] if placement.at.is_some() => "at a point".to_owned(),
            [] if kind == LoadKind::Gravity.label() => return kind,
            [] => "on the whole body".to_owned(),
            [only] => {
                let preposition = match dimension(only) {
                    Some(0) => "at",
                    _ if placement.range.is_some() => "on part of",
                    _ => "on",
                };
                format!("{preposition} {}", with_article(&only.label))
            }
            [first, ..] => {
                let is_uniform = groups.iter().all(|group| dimension(group) == dimension(first));
                let noun = match dimension(first).filter(|_| is_uniform) {
                    _ if groups.iter().all(|group| group.is_hole) => "hole",
                    Some(0) if document.body_dimension() == 1 => "end",
                    Some(dimension) => PLACE_NOUNS[dimension],
                    None => "place",
                };
                format!("on {} {noun}s", groups.len())
            }
        };
        format!("{kind} {place}")
    }

    /// Gives `condition` of `document` its default name, with a number if another has that name.
    pub(super) fn give_default_name(&self, document: &mut Document, condition: ConditionId) {
        let stem = self.default_name(document, condition);
        condition.fields(document).name.clear();
        let is_taken = |name: &String| match condition {
            ConditionId::Support(_) => document.supports.iter().any(|other| other.name == *name),
            ConditionId::Load(_) => document.loads.iter().any(|other| other.name == *name),
        };
        let numbered = (2..).map(|number| format!("{stem} ({number})"));
        let name = std::iter::once(stem.clone()).chain(numbered).find(|name| !is_taken(name));
        *condition.fields(document).name = name.unwrap_or_default();
    }

    /// Returns the default name of `support`, which is about to be added.
    pub(crate) fn name_for_new_support(&self, support: &Support) -> String {
        let mut document = Document::clone(self.document());
        let index = document.supports.len();
        document.supports.push(support.clone());
        self.give_default_name(&mut document, ConditionId::Support(index));
        document.supports.swap_remove(index).name
    }

    /// Brings a default name up to date after `condition` has changed in `changed`, which is a
    /// copy of the editor's document. A name that the user gave stays.
    pub(crate) fn update_default_name(&self, changed: &mut Document, condition: ConditionId) {
        let document = self.document();
        let old = match condition {
            ConditionId::Support(index) => &document.supports[index].name,
            ConditionId::Load(index) => &document.loads[index].name,
        };
        let has_same_kind_and_place = kind_noun(document, condition)
            == kind_noun(changed, condition)
            && condition.placement(document).has_same_form(&condition.placement(changed));
        if has_same_kind_and_place || old != condition.fields(changed).name {
            return;
        }
        let stem = old.rsplit_once(" (").map_or(old.as_str(), |(stem, _)| stem);
        // "The hole" is known by a number as soon as a second one is drawn.
        let was_only_hole = stem == format!("{} on the hole", kind_noun(document, condition));
        if was_only_hole || stem == self.default_name(document, condition) {
            self.give_default_name(changed, condition);
        }
    }
}

impl ConditionId {
    /// Returns its name for a list that shows its kind anyway: "Top edge" for "Fixed support on the
    /// top edge". Any other name is returned whole.
    pub(crate) fn short_name(self, document: &Document) -> String {
        let name = match self {
            Self::Support(index) => document.support_name(index),
            Self::Load(index) => document.load_name(index),
        };
        let place = name.strip_prefix(&kind_noun(document, self)).and_then(|rest| {
            [" on the ", " at the ", " on "].into_iter().find_map(|link| rest.strip_prefix(link))
        });
        place.map_or(name.clone(), crate::text::capitalised)
    }
}

fn tool_of(condition: ConditionId) -> ToolKind {
    match condition {
        ConditionId::Support(_) => ToolKind::Support,
        ConditionId::Load(_) => ToolKind::Load,
    }
}

/// Returns the words with which the default name of `condition` begins. They hold no value, because
/// that would soon be out of date.
fn kind_noun(document: &Document, condition: ConditionId) -> String {
    let support: &Support = match condition {
        ConditionId::Support(index) => &document.supports[index],
        ConditionId::Load(index) => {
            return document.loads[index].kind().map_or("Load", LoadKind::label).to_owned();
        }
    };
    match support.kind_label(document).as_str() {
        _ if support.u.is_some() => "Temperature".to_owned(),
        _ if support.kind == Some(SupportKind::Symmetry) => "Symmetry".to_owned(),
        label @ ("Fixed" | "Pinned" | "Roller") => format!("{label} support"),
        _ => "Support".to_owned(),
    }
}

/// Returns "the left edge" for "left edge of plate". A label such as "hole 2", or a name that the
/// user gave, takes no article.
fn with_article(label: &str) -> String {
    let head = label.split(" of ").next().unwrap_or(label);
    let noun = head.rsplit(' ').next().unwrap_or(head);
    match PLACE_NOUNS.contains(&noun) || ["end", "hole", "rim", "cylinder"].contains(&noun) {
        true => format!("the {head}"),
        false => label.to_owned(),
    }
}

/// Takes the offer of [`Editor::hole_offer`].
pub(super) fn take_like_holes(editor: &Editor, actions: &mut ActionList) {
    let Some(offer) = editor.hole_offer() else { return };
    // A load that is still being aimed would otherwise be taken back by the edit.
    actions.push(EditorAction::CommitGesture);
    match editor.selected_condition() {
        Some(condition) => actions.edit("Add holes", |document| {
            condition.add_places(document, &offer.places);
            editor.update_default_name(document, condition);
        }),
        None => {
            let like = offer.places.into_iter().map(ModelItem::Place);
            actions.select_all(editor.selection.iter().cloned().chain(like));
        }
    }
    actions.hover(None);
}
