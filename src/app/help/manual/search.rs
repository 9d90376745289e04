//! Finds the sections of the manual that hold all the words of a query.

use std::cmp::Reverse;
use std::sync::LazyLock;

use super::pages::{ManualPlace, PAGES};
use crate::text::search_words;

const MOST_HITS: usize = 40;
const ENDINGS: [&str; 5] = ["ions", "ion", "ing", "ed", "s"];
const SHORTEST_STEM: usize = 5;
/// An excerpt begins at most this many words before the first word that was asked for.
const WORDS_BEFORE: usize = 6;
const EXCERPT_WORDS: usize = 26;

/// The words of every block of every page.
static BLOCK_WORDS: LazyLock<Vec<Vec<Vec<String>>>> = LazyLock::new(|| {
    let words = |block: &super::parse::ManualBlock| {
        block.texts().flat_map(|text| search_words(&text.plain)).collect()
    };
    PAGES.iter().map(|page| page.blocks.iter().map(words).collect()).collect()
});

pub(super) struct SearchHit {
    pub(super) place: ManualPlace,
    pub(super) excerpt: String,
}

/// Returns the best block of each section that matches `query`. Sections that are named for it come
/// first, and then those that speak of it most.
pub(super) fn search(query: &str) -> Vec<SearchHit> {
    let wanted = stems(query);
    if wanted.is_empty() {
        return Vec::new();
    }
    let mut found = Vec::new();
    for heading in ManualPlace::headings() {
        let blocks = &PAGES[heading.page].blocks;
        let words = &BLOCK_WORDS[heading.page];
        let end = (heading.block + 1..blocks.len()).find(|&next| blocks[next].heading().is_some());
        let section = heading.block..end.unwrap_or(blocks.len());
        let count = |block: usize, word: &String| {
            words[block].iter().filter(|known| known.starts_with(word.as_str())).count()
        };
        let uses = |word| section.clone().map(|block| count(block, word)).sum::<usize>();
        let fewest_uses = wanted.iter().map(uses).min().unwrap_or(0);
        if fewest_uses == 0 {
            continue;
        }
        let matched = |block: usize| wanted.iter().filter(|word| count(block, word) > 0).count();
        let block = section.clone().min_by_key(|&block| Reverse(matched(block)));
        let block = block.unwrap_or(heading.block);
        let rank = Reverse((matched(heading.block), matched(block), fewest_uses));
        found.push((rank, ManualPlace { block, ..heading }));
    }
    found.sort_by_key(|&(rank, _)| rank);
    let hit = |(_, place)| SearchHit { place, excerpt: excerpt(place, &wanted) };
    found.into_iter().take(MOST_HITS).map(hit).collect()
}

/// Returns the words of `query` without their endings, so that `insertion` also finds `inserts`.
pub(super) fn stems(query: &str) -> Vec<String> {
    let stem = |word: String| {
        let mut stems = ENDINGS.iter().filter_map(|ending| word.strip_suffix(ending));
        stems.find(|stem| stem.len() >= SHORTEST_STEM).unwrap_or(&word).to_owned()
    };
    search_words(query).into_iter().map(stem).collect()
}

/// Whether `text` has a word that begins with one of the `wanted` words.
pub(super) fn has_any(text: &str, wanted: &[String]) -> bool {
    let is_wanted = |word: &String| wanted.iter().any(|start| word.starts_with(start.as_str()));
    search_words(text).iter().any(is_wanted)
}

/// Returns the words round the first match at `place`, or those that follow a heading.
fn excerpt(place: ManualPlace, wanted: &[String]) -> String {
    let mut blocks = PAGES[place.page].blocks[place.block..].iter();
    let Some(block) = blocks.find(|block| block.heading().is_none()) else { return String::new() };
    let words: Vec<&str> = block.texts().flat_map(|text| text.plain.split_whitespace()).collect();
    let first = words.iter().position(|word| has_any(word, wanted)).unwrap_or(0);
    let start = first.saturating_sub(WORDS_BEFORE);
    let end = (start + EXCERPT_WORDS).min(words.len());
    let dots = |is_cut| if is_cut { "…" } else { "" };
    format!("{}{}{}", dots(start > 0), words[start..end].join(" "), dots(end < words.len()))
}
