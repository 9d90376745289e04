//! Finds what a query of the palette asks for, among the actions, the fields and the headings of the
//! manual, and ranks it.

use std::sync::LazyLock;

use super::synonyms::{action_synonyms, field_synonyms};
use crate::app::actions::{ACTIONS, ActionEntry};
use crate::app::help::manual::ManualPlace;
use crate::physics::Field;
use crate::text::{Keyword, search_words};

const MOST_MANUAL_PLACES: usize = 4;
/// A shorter word is not looked for inside other words, and is never taken for a typing error.
const SHORTEST_LOOSE_WORD: usize = 4;
/// A word of this length may have two typing errors instead of one.
const LONG_WORD: usize = 8;
/// These words of a query need not match, as in `add a new hole`.
const FILLER_WORDS: [&str; 12] =
    ["a", "an", "the", "of", "to", "add", "apply", "make", "create", "insert", "show", "change"];

#[derive(Clone, Copy)]
pub(super) enum PaletteTarget {
    Action(&'static ActionEntry),
    /// Colours the body by this field.
    Field(Field),
    Manual(ManualPlace),
    /// Searches the whole text of the manual for the query.
    ManualSearch,
}

/// How a query matches, from the best way to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MatchKind {
    /// The query is the full label, letter for letter.
    FullLabel,
    /// The query is the label or a synonym.
    Name,
    /// Its words begin words of the label.
    LabelWords,
    /// Its words begin words of the label or of the synonyms.
    SynonymWords,
    /// Some of its words are only in the tooltip, or inside longer words.
    Description,
    /// The query is the label or a synonym, but for a typing error.
    MisspeltName,
    MisspeltWords,
    Manual,
}

pub(super) struct PaletteMatch {
    pub(super) target: PaletteTarget,
    pub(super) kind: MatchKind,
    /// The order among matches of one kind; lower is better.
    pub(super) cost: usize,
}

/// A target with the words by which it is found.
struct PaletteCandidate {
    target: PaletteTarget,
    full_label: String,
    /// The label without its submenu, and then the synonyms, each as its words.
    names: Vec<Vec<String>>,
    label_words: Vec<String>,
    description_words: Vec<String>,
}

static CANDIDATES: LazyLock<Vec<PaletteCandidate>> = LazyLock::new(|| {
    let actions = ACTIONS.iter().map(|entry| PaletteCandidate {
        description_words: search_words(&format!("{} {}", entry.menu, entry.tip)),
        ..PaletteCandidate::new(
            PaletteTarget::Action(entry),
            &entry.label,
            action_synonyms(entry.action),
        )
    });
    let fields = Field::ALL.iter().map(|&field| {
        PaletteCandidate::new(PaletteTarget::Field(field), field.label(), field_synonyms(field))
    });
    actions.chain(fields).collect()
});

static HEADINGS: LazyLock<Vec<PaletteCandidate>> = LazyLock::new(|| {
    let candidate =
        |place| PaletteCandidate::new(PaletteTarget::Manual(place), place.heading(), "");
    ManualPlace::headings().map(candidate).collect()
});

impl PaletteTarget {
    pub(super) fn label(self) -> String {
        match self {
            Self::Action(entry) => entry.full_label(),
            Self::Field(field) => format!("Field: {}", field.label()),
            Self::Manual(place) => place.title(),
            Self::ManualSearch => "Search the manual for these words".to_owned(),
        }
    }
}

impl PaletteCandidate {
    /// `synonyms` lists phrases with commas between them.
    fn new(target: PaletteTarget, name: &str, synonyms: &str) -> Self {
        let full_label = target.label().to_lowercase();
        let mut label_words = search_words(&full_label);
        // A hyphen may be left out, as in `isolines`.
        let hyphenated = full_label.split(' ').filter(|word| word.contains('-'));
        label_words.extend(hyphenated.map(|word| search_words(word).concat()));
        let names = std::iter::once(name).chain(synonyms.split(',')).map(search_words).collect();
        Self { target, full_label, names, label_words, description_words: Vec::new() }
    }

    fn matching(&self, query: &str, words: &[String]) -> Option<PaletteMatch> {
        let found = |kind, cost| Some(PaletteMatch { target: self.target, kind, cost });
        if self.full_label == query {
            return found(MatchKind::FullLabel, 0);
        }
        let joined = words.concat();
        if let Some(position) = self.names.iter().position(|name| name.concat() == joined) {
            return found(MatchKind::Name, position);
        }
        let is_filler = |word: &String| FILLER_WORDS.contains(&word.as_str());
        let has_other_words = !words.iter().all(is_filler);
        let mut kind = MatchKind::LabelWords;
        for word in words {
            let word_kind = self.word_match(word);
            kind = kind.max(if has_other_words && is_filler(word) {
                word_kind.unwrap_or(MatchKind::Description).min(MatchKind::SynonymWords)
            } else {
                word_kind?
            });
        }
        if kind == MatchKind::MisspeltWords
            && let Some(position) =
                self.names.iter().position(|name| is_misspelling(&joined, &name.concat()))
        {
            return found(MatchKind::MisspeltName, position);
        }
        found(kind, self.full_label.len())
    }

    fn word_match(&self, word: &str) -> Option<MatchKind> {
        let is_loose = word.len() >= SHORTEST_LOOSE_WORD;
        let singular = word.strip_suffix('s').filter(|_| is_loose);
        let begins = |known: &String| known.starts_with(word) || Some(known.as_str()) == singular;
        let synonym_words = || self.names.iter().flatten();
        if self.label_words.iter().any(begins) {
            Some(MatchKind::LabelWords)
        } else if synonym_words().any(begins) {
            Some(MatchKind::SynonymWords)
        } else if self.description_words.iter().any(begins)
            || is_loose && self.full_label.contains(word)
        {
            Some(MatchKind::Description)
        } else {
            let mut known_words = self.label_words.iter().chain(synonym_words());
            known_words.any(|known| is_misspelling(word, known)).then_some(MatchKind::MisspeltWords)
        }
    }
}

fn is_misspelling(typed: &str, known: &str) -> bool {
    let errors = if typed.len() >= LONG_WORD { 2 } else { 1 };
    typed.len() >= SHORTEST_LOOSE_WORD
        && known.len().abs_diff(typed.len()) <= errors
        && strsim::osa_distance(known, typed) <= errors
}

/// Returns all that matches `query`, the best first. An empty query gives every action.
pub(super) fn find(query: &str) -> Vec<PaletteMatch> {
    let query = query.trim().to_lowercase();
    let words = search_words(&query);
    if words.is_empty() {
        let listed = |entry| PaletteMatch {
            target: PaletteTarget::Action(entry),
            kind: MatchKind::Name,
            cost: 0,
        };
        return ACTIONS.iter().map(listed).collect();
    }
    let ranked = |candidates: &[PaletteCandidate]| {
        let mut found: Vec<_> =
            candidates.iter().filter_map(|candidate| candidate.matching(&query, &words)).collect();
        found.sort_by_key(|found| (found.kind, found.cost));
        found
    };
    let mut found = ranked(&CANDIDATES);
    let mut places = ranked(&HEADINGS);
    // A word that something has as it was typed is no typing error.
    if found.iter().chain(&places).any(|found| found.kind < MatchKind::Description) {
        found.retain(|found| found.kind < MatchKind::MisspeltName);
        places.retain(|place| place.kind < MatchKind::MisspeltName);
    }
    let targets = places.into_iter().map(|place| place.target).take(MOST_MANUAL_PLACES);
    let in_manual = |target| PaletteMatch { target, kind: MatchKind::Manual, cost: 0 };
    found.extend(targets.chain([PaletteTarget::ManualSearch]).map(in_manual));
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::actions::{Action, Switch};
    use crate::app::help::HelpTopic;
    use crate::editor::{EditorCommand, ToolKind};
    use crate::physics::Study;

    fn best(query: &str) -> String {
        find(query)[0].target.label()
    }

    #[test]
    fn every_full_label_finds_its_own_action_first() {
        for entry in ACTIONS.iter() {
            assert_eq!(best(&entry.full_label()), entry.full_label());
        }
    }

    #[test]
    fn the_words_of_the_field_find_what_does_the_job() {
        let tool = |tool| Action::Edit(EditorCommand::Tool(tool));
        for (queries, action) in [
            ("elevate, degree elevation, elevaet", Action::Edit(EditorCommand::ElevateDegree)),
            ("remove knot, knot removal, delete knots", tool(ToolKind::RemoveKnot)),
            ("bezier, Bézier, bezeir", Action::Edit(EditorCommand::BezierSegments)),
            ("nurbs, b-spline, bspline", tool(ToolKind::Curve)),
            ("help, documentation", Action::Help(HelpTopic::Manual)),
            ("shortcuts, hotkeys", Action::Help(HelpTopic::Keys)),
            ("fillet, filet, add a fillet", tool(ToolKind::Round)),
            ("constraint, boundary condition, clamp, fixture, bc", tool(ToolKind::Support)),
            ("force, pressure, apply a force", tool(ToolKind::Load)),
            ("eigenfrequency, modal analysis, natural frequencies", Action::Study(Study::Modal)),
            ("section, clip", Action::Toggle(Switch::Section)),
            ("zoom, center, centre", Action::Edit(EditorCommand::Fit)),
            ("dark mode", Action::DarkTheme(Some(true))),
            ("isolines", Action::Toggle(Switch::IsoLines)),
        ] {
            for query in queries.split(", ") {
                assert_eq!(best(query), action.entry().full_label(), "{query}");
            }
        }
        assert_eq!(best("FoS"), "Field: Safety factor");
        assert!(best("export STEP").contains("STEP"));
    }

    #[test]
    fn what_the_program_cannot_do_finds_no_action() {
        assert!(find("chamfer").iter().all(|found| found.kind == MatchKind::Manual));
    }
}
