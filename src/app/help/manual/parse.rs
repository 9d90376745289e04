//! Turns a Markdown page into a flat list of blocks: headings, paragraphs, code, tables and
//! pictures.

use std::ops::Range;

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

pub(super) struct ManualBlock {
    pub(super) kind: ManualBlockKind,
    /// The words of the block. A picture's are its caption, and a table has its own in its cells.
    pub(super) text: StyledText,
    /// The number of lists that the block lies in.
    pub(super) depth: usize,
    /// The bullet or the number of the list item that the block begins.
    pub(super) marker: Option<String>,
}

pub(super) enum ManualBlockKind {
    Heading {
        level: usize,
    },
    Paragraph,
    Code,
    /// The first row holds the headings of the columns.
    Table {
        rows: Vec<Vec<StyledText>>,
    },
    Picture {
        path: String,
    },
}

#[derive(Default)]
pub(super) struct StyledText {
    pub(super) plain: String,
    pub(super) runs: Vec<TextRun>,
    pub(super) links: Vec<TextLink>,
}

/// A stretch of text in one style. Its range counts bytes, as a link's does.
pub(super) struct TextRun {
    pub(super) range: Range<usize>,
    pub(super) style: RunStyle,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct RunStyle {
    pub(super) is_strong: bool,
    pub(super) is_emphasised: bool,
    pub(super) is_code: bool,
}

pub(super) struct TextLink {
    pub(super) range: Range<usize>,
    /// The path from the root of the project, with any anchor.
    pub(super) target: String,
}

impl ManualBlock {
    pub(super) fn heading(&self) -> Option<&str> {
        matches!(self.kind, ManualBlockKind::Heading { .. }).then_some(&self.text.plain)
    }

    /// Returns the block's own text, and that of each of its cells.
    pub(super) fn texts(&self) -> impl Iterator<Item = &StyledText> {
        let rows = match &self.kind {
            ManualBlockKind::Table { rows } => &rows[..],
            _ => &[],
        };
        std::iter::once(&self.text).chain(rows.iter().flatten())
    }
}

#[derive(Default)]
struct PageParser {
    path: &'static str,
    blocks: Vec<ManualBlock>,
    text: StyledText,
    style: RunStyle,
    /// The lists that are open, each with the number of its next item if it is numbered.
    lists: Vec<Option<u64>>,
    marker: Option<String>,
    rows: Vec<Vec<StyledText>>,
    picture: String,
    is_in_code: bool,
}

/// Parses the `markdown` of the page at `path`.
pub(super) fn parse(path: &'static str, markdown: &str) -> Vec<ManualBlock> {
    let mut parser = PageParser { path, ..PageParser::default() };
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
        let style = parser.style;
        match event {
            Event::Start(tag) => parser.start(tag),
            Event::End(tag) => parser.end(tag),
            Event::Text(text) | Event::InlineHtml(text) => parser.write_prose(&text),
            Event::Code(text) => parser.write(&text, RunStyle { is_code: true, ..style }),
            Event::SoftBreak => parser.write(" ", style),
            Event::HardBreak => parser.write("\n", style),
            _ => {}
        }
    }
    parser.blocks
}

impl PageParser {
    fn write(&mut self, words: &str, style: RunStyle) {
        let StyledText { plain, runs, .. } = &mut self.text;
        let start = plain.len();
        plain.push_str(words);
        match runs.last_mut().filter(|run| run.style == style) {
            Some(run) => run.range.end = plain.len(),
            None => runs.push(TextRun { range: start..plain.len(), style }),
        }
    }

    /// Writes `words`, and keeps coordinates such as `(100, 30)` on one line. Code stays as it is,
    /// because it may be copied.
    fn write_prose(&mut self, words: &str) {
        for part in words.split_inclusive(')') {
            let is_number = |letter: char| letter.is_ascii_digit() || ".,- )".contains(letter);
            match part.rfind('(').map(|start| part.split_at(start + 1)) {
                Some((before, point)) if !self.is_in_code && point.chars().all(is_number) => {
                    self.write(before, self.style);
                    self.write(&point.replace(' ', "\u{a0}"), self.style);
                }
                _ => self.write(part, self.style),
            }
        }
    }

    fn start(&mut self, tag: Tag) {
        // The text of an item in a tight list has no paragraph, so the next block ends it.
        if matches!(tag, Tag::List(_) | Tag::CodeBlock(_) | Tag::Table(_) | Tag::Image { .. }) {
            self.end_paragraph();
        }
        match tag {
            Tag::List(first) => self.lists.push(first),
            Tag::Item => {
                let number = self.lists.last_mut().and_then(Option::as_mut);
                self.marker = Some(number.map_or("•".to_owned(), |next| {
                    *next += 1;
                    format!("{}.", *next - 1)
                }));
            }
            Tag::CodeBlock(_) => self.is_in_code = true,
            Tag::TableHead | Tag::TableRow => self.rows.push(Vec::new()),
            Tag::Strong => self.style.is_strong = true,
            Tag::Emphasis => self.style.is_emphasised = true,
            Tag::Link { dest_url, .. } => {
                let start = self.text.plain.len();
                let target = from_root(self.path, &dest_url);
                self.text.links.push(TextLink { range: start..start, target });
            }
            Tag::Image { dest_url, .. } => self.picture = from_root(self.path, &dest_url),
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Paragraph | TagEnd::Item => self.end_paragraph(),
            TagEnd::Heading(level) => {
                self.end_block(ManualBlockKind::Heading { level: level as usize })
            }
            TagEnd::CodeBlock => self.end_block(ManualBlockKind::Code),
            TagEnd::List(_) => _ = self.lists.pop(),
            TagEnd::TableCell => {
                if let Some(row) = self.rows.last_mut() {
                    row.push(std::mem::take(&mut self.text));
                }
            }
            TagEnd::Table => {
                let rows = std::mem::take(&mut self.rows);
                self.end_block(ManualBlockKind::Table { rows });
            }
            TagEnd::Strong => self.style.is_strong = false,
            TagEnd::Emphasis => self.style.is_emphasised = false,
            TagEnd::Link => {
                if let Some(link) = self.text.links.last_mut() {
                    link.range.end = self.text.plain.len();
                }
            }
            TagEnd::Image => {
                let path = std::mem::take(&mut self.picture);
                self.end_block(ManualBlockKind::Picture { path });
            }
            _ => {}
        }
    }

    fn end_paragraph(&mut self) {
        if !self.text.plain.is_empty() {
            self.end_block(ManualBlockKind::Paragraph);
        }
    }

    fn end_block(&mut self, kind: ManualBlockKind) {
        self.is_in_code = false;
        let text = std::mem::take(&mut self.text);
        let marker = self.marker.take();
        self.blocks.push(ManualBlock { kind, text, depth: self.lists.len(), marker });
    }
}

/// Turns a `link` on the page at `page` into a path from the root of the project.
fn from_root(page: &str, link: &str) -> String {
    if link.starts_with('#') {
        return format!("{page}{link}");
    }
    let mut parts: Vec<&str> = page.split('/').collect();
    parts.pop();
    for part in link.split('/') {
        if part == ".." {
            parts.pop();
        } else {
            parts.push(part);
        }
    }
    parts.join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_keep_their_numbers_and_links_their_words() {
        let page = "5. Press\n   **L** [here](../b/c.md#d).\n   - Inner\n6. Last\n\n| A |\n|---|\n| `x` |\n";
        let blocks = parse("docs/a/page.md", page);
        let outline: Vec<_> = blocks
            .iter()
            .map(|block| (block.depth, block.marker.as_deref(), &block.text.plain[..]))
            .collect();
        assert_eq!(
            outline,
            [
                (1, Some("5."), "Press L here."),
                (2, Some("•"), "Inner"),
                (1, Some("6."), "Last"),
                (0, None, "")
            ]
        );
        let text = &blocks[0].text;
        assert_eq!(&text.plain[text.links[0].range.clone()], "here");
        assert_eq!(text.links[0].target, "docs/b/c.md#d");
        assert!(text.runs[1].style.is_strong && !text.runs[2].style.is_strong);
        assert!(blocks[3].texts().last().unwrap().runs[0].style.is_code);
    }
}
