//! The pages and pictures of `docs`, built into the program, and the places that links name.

use std::sync::LazyLock;

use super::parse::{ManualBlock, parse};

struct PageFile {
    group: &'static str,
    path: &'static str,
    text: &'static str,
}

macro_rules! page_files {
    ($($group:literal: $($path:literal)+;)+) => {
        &[$($(PageFile {
            group: $group,
            path: $path,
            text: include_str!(concat!("../../../../", $path)),
        },)+)+]
    };
}

macro_rules! picture_files {
    ($($path:literal)+) => {
        &[$(($path, include_bytes!(concat!("../../../../", $path))),)+]
    };
}

/// The pages in the order of the contents, each with its path from the root of the project.
static PAGE_FILES: &[PageFile] = page_files! {
    "Tutorials":
        "docs/tutorials/bracket.md"
        "docs/tutorials/lecture.md"
        "docs/tutorials/v-bend.md"
        "docs/tutorials/deep-drawing.md"
        "docs/tutorials/first-model.md";
    "Reference":
        "docs/reference/window.md"
        "docs/reference/drawing.md"
        "docs/reference/answer.md"
        "docs/reference/model-file.md"
        "docs/reference/command-line.md"
        "docs/reference/diagnostics.md"
        "docs/reference/regions.md"
        "docs/reference/forming.md"
        "docs/reference/deep-drawing.md"
        "docs/reference/materials.md"
        "docs/reference/teaching.md"
        "docs/reference/exchange.md"
        "docs/reference/cad.md"
        "docs/reference/results.md";
    "Methods":
        "docs/methods/discretisation.md"
        "docs/methods/weak-forms.md"
        "docs/methods/joints.md"
        "docs/methods/validity.md"
        "docs/methods/boundary-conditions.md"
        "docs/methods/cut-cells.md"
        "docs/methods/cracks.md"
        "docs/methods/plasticity.md"
        "docs/methods/contact.md"
        "docs/methods/shells.md"
        "docs/methods/explicit-dynamics.md"
        "docs/methods/solvers.md"
        "docs/methods/error-estimate.md"
        "docs/methods/quadrature.md"
        "docs/methods/singularities.md"
        "docs/methods/tensile-tests.md";
    "More":
        "README.md"
        "docs/validation.md"
        "docs/performance.md"
        "docs/glossary.md"
        "docs/architecture.md";
};

static PICTURE_FILES: &[(&str, &[u8])] = picture_files! {
    "docs/images/bracket.png"
    "docs/images/cup.png"
    "docs/images/drag.gif"
    "docs/images/knot-insertion.png"
    "docs/images/matrices.png"
    "docs/images/v-bend.png"
    "docs/images/window.png"
};

pub(super) static PAGES: LazyLock<Vec<ManualPage>> = LazyLock::new(|| {
    let page =
        |&PageFile { group, path, text }| ManualPage { group, path, blocks: parse(path, text) };
    PAGE_FILES.iter().map(page).collect()
});

pub(super) struct ManualPage {
    /// The heading under which the contents list it.
    pub(super) group: &'static str,
    path: &'static str,
    pub(super) blocks: Vec<ManualBlock>,
}

impl ManualPage {
    pub(super) fn title(&self) -> &str {
        self.blocks.iter().find_map(ManualBlock::heading).unwrap_or(self.path)
    }
}

/// A block of a page, by their indices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) struct ManualPlace {
    pub(super) page: usize,
    pub(super) block: usize,
}

impl ManualPlace {
    /// Finds the place of a path from the root of the project, which may end in `#anchor`.
    pub(in crate::app) fn of_path(target: &str) -> Option<Self> {
        let (path, anchor) = target.split_once('#').unwrap_or((target, ""));
        let page = PAGES.iter().position(|page| page.path == path)?;
        let is_named = |block: &ManualBlock| {
            anchor.is_empty() || block.heading().is_some_and(|heading| anchor_of(heading) == anchor)
        };
        Some(Self { page, block: PAGES[page].blocks.iter().position(is_named)? })
    }

    /// Returns the place of every heading of every page.
    pub(in crate::app) fn headings() -> impl Iterator<Item = Self> {
        PAGES.iter().enumerate().flat_map(|(page, content)| {
            let blocks = 0..content.blocks.len();
            let headings = blocks.filter(|&block| content.blocks[block].heading().is_some());
            headings.map(move |block| Self { page, block })
        })
    }

    /// Returns the heading under which the place lies.
    pub(in crate::app) fn heading(self) -> &'static str {
        let above = PAGES[self.page].blocks[..=self.block].iter().rev();
        above.filter_map(ManualBlock::heading).next().unwrap_or_default()
    }

    /// Names the page and the section, as in `The window › Tools`.
    pub(in crate::app) fn title(self) -> String {
        let page = PAGES[self.page].title();
        let heading = self.heading();
        if heading == page { page.to_owned() } else { format!("{page} › {heading}") }
    }
}

/// Returns the anchor that Markdown viewers give to `heading`.
fn anchor_of(heading: &str) -> String {
    let kept = heading.chars().filter(|&letter| letter.is_alphanumeric() || " -_".contains(letter));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

pub(super) fn picture_file(path: &str) -> Option<&'static [u8]> {
    PICTURE_FILES.iter().find(|(known, _)| *known == path).map(|&(_, file)| file)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;

    use super::super::parse::ManualBlockKind;
    use super::*;
    use crate::app::pictures::decode;

    const ROOT: &str = env!("CARGO_MANIFEST_DIR");

    fn files_in(folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap().flatten();
        let files = entries.flat_map(|entry| {
            let path = format!("{folder}/{}", entry.file_name().display());
            if entry.path().is_dir() { files_in(&path) } else { vec![path] }
        });
        files.collect()
    }

    #[test]
    fn every_page_of_the_docs_is_built_in() {
        let mut on_disk: BTreeSet<String> = files_in("docs").into_iter().collect();
        on_disk.retain(|path| path.ends_with(".md"));
        on_disk.insert("README.md".to_owned());
        let built_in: BTreeSet<String> = PAGES.iter().map(|page| page.path.to_owned()).collect();
        let differing: Vec<_> = on_disk.symmetric_difference(&built_in).collect();
        assert!(differing.is_empty(), "PAGE_FILES and docs differ in {differing:?}");
    }

    #[test]
    fn every_link_and_picture_resolves() {
        let mut link_count = 0;
        for (page, file) in PAGES.iter().zip(PAGE_FILES) {
            let mut targets = Vec::new();
            for block in &page.blocks {
                if let ManualBlockKind::Picture { path } = &block.kind {
                    let picture = picture_file(path).unwrap_or_else(|| panic!("no {path}"));
                    assert_eq!(decode(picture, 16).unwrap().width(), 16);
                    targets.push(path);
                }
                for link in block.texts().flat_map(|text| &text.links) {
                    // A link to a source file is shown as plain text.
                    let is_source =
                        !link.target.contains(".md") && Path::new(ROOT).join(&link.target).exists();
                    let resolves = ManualPlace::of_path(&link.target).is_some();
                    assert!(resolves || is_source, "{}: {}", page.path, link.target);
                    targets.push(&link.target);
                }
            }
            assert_eq!(targets.len(), file.text.matches("](").count(), "{}", page.path);
            link_count += targets.len();
        }
        assert!(link_count > 200, "{link_count}");
    }
}
