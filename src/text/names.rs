//! Makes up names that are not taken yet, and lists names.

/// The first of `stem`, `stem-2`, `stem-3` … that is not taken.
pub(crate) fn unused_name(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = stem.rsplit_once('-').filter(|(_, number)| number.parse::<u32>().is_ok());
    let stem = numbered.map_or(stem, |(stem, _)| stem);
    let names = (1..).map(|n| if n == 1 { stem.to_owned() } else { format!("{stem}-{n}") });
    names.take(1 << 20).find(|name| !is_taken(name)).unwrap_or_default()
}

/// Joins the first few `items` with commas, and says how many more there are.
pub(crate) fn abbreviated_list(mut items: impl Iterator<Item = String>) -> String {
    const SHOWN: usize = 6;
    let shown = items.by_ref().take(SHOWN).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

#[cfg(feature = "gui")]
pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map(|first| first.to_uppercase().chain(letters).collect()).unwrap_or_default()
}
