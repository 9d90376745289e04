//! The rules of `docs/architecture.md`, checked on the text of the source.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The folders that may name a variant of `Physics`. A forming process chooses its own physics.
const MAY_NAME_PHYSICS: [&str; 2] = ["physics/linear/", "model/process/"];

/// A file of `src`, without its comments and its tests.
struct Source {
    /// The path below `src`, with forward slashes.
    path: String,
    code: String,
}

impl Source {
    fn is_in(&self, layer: &str) -> bool {
        self.path.split('/').next() == Some(layer)
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.code.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
    }

    /// Returns a fault for each of the `banned` texts that the code holds.
    fn uses_of(&self, banned: &[impl AsRef<str>]) -> Vec<String> {
        let used = banned.iter().map(AsRef::as_ref).filter(|text| self.code.contains(text));
        used.map(|text| format!("{} uses {text}", self.path)).collect()
    }
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

/// Tests are left out, since they may build their models with any layer.
fn sources() -> Vec<Source> {
    let read = |file: PathBuf| {
        let path = file.strip_prefix(root()).unwrap().to_string_lossy().replace('\\', "/");
        let is_test = path.split(['/', '.']).any(|part| part == "tests");
        if is_test || !path.ends_with(".rs") {
            return None;
        }
        let text = std::fs::read_to_string(&file).unwrap();
        let lines = text.lines().take_while(|line| !line.ends_with("mod tests {"));
        let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        Some(Source { path, code: code.join("\n") })
    };
    let sources: Vec<Source> = files_in(&root()).into_iter().filter_map(read).collect();
    assert!(sources.len() > 100, "the source was not found");
    sources
}

/// The folders of `src`, in the order of the page's table of layers.
fn layers() -> Vec<&'static str> {
    let page = include_str!("../../docs/architecture.md");
    let section = page.split("\n## ").find(|section| section.starts_with("Layers")).unwrap();
    section.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect()
}

fn position(layer: &str) -> usize {
    layers().iter().position(|&listed| listed == layer).unwrap()
}

fn assert_none(faults: impl IntoIterator<Item = String>) {
    let faults: Vec<String> = faults.into_iter().collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_page_lists_every_folder() {
    let entries = std::fs::read_dir(root()).unwrap().flatten();
    let folders = entries.filter(|entry| entry.path().is_dir());
    let mut folders: Vec<_> =
        folders.map(|entry| entry.file_name().into_string().unwrap()).collect();
    let mut listed = layers();
    folders.sort();
    listed.sort();
    assert_eq!(folders, listed);
}

#[test]
fn each_layer_uses_only_those_before_it() {
    let layers = layers();
    let mut faults = Vec::new();
    for source in sources() {
        let Some(index) = layers.iter().position(|layer| source.is_in(layer)) else { continue };
        for (start, _) in source.code.match_indices("crate::") {
            let rest = &source.code[start + "crate::".len()..];
            let name = rest.split(|letter: char| !letter.is_alphanumeric()).next().unwrap();
            // A list in braces would hide the names of layers from this test.
            if name.is_empty() || layers[index + 1..].contains(&name) {
                faults.push(format!("{} uses crate::{name}", source.path));
            }
        }
        if !source.is_in("render") && !source.is_in("app") {
            let graphics = source.words().filter(|word| ["egui", "eframe", "wgpu"].contains(word));
            faults.extend(graphics.map(|word| format!("{} uses {word}", source.path)));
        }
    }
    assert_none(faults);
}

#[test]
fn the_analysis_never_sees_the_document() {
    assert!(
        position("resolved") < position("analysis") && position("analysis") < position("model")
    );
    let sources = sources();
    let below =
        sources.iter().filter(|source| source.is_in("analysis") || source.is_in("resolved"));
    let faults = below.filter(|source| source.words().any(|word| word == "Document"));
    assert_none(faults.map(|source| format!("{} names Document", source.path)));
}

#[test]
fn only_a_few_files_name_a_physics() {
    let names_variant = |source: &&Source| {
        let mut after = source.code.split("Physics::").skip(1);
        // A variant is in camel case, unlike a method or the constant `ALL`. A `*` or a brace imports some.
        after.any(|rest| !rest.starts_with("ALL") && !rest.starts_with(char::is_lowercase))
    };
    let sources = sources();
    let (allowed, faults): (Vec<&Source>, Vec<&Source>) = sources
        .iter()
        .filter(names_variant)
        .partition(|source| MAY_NAME_PHYSICS.iter().any(|folder| source.path.starts_with(folder)));
    assert_none(faults.iter().map(|source| format!("{} names a physics", source.path)));
    assert!((1..=8).contains(&allowed.len()), "{} files name a physics", allowed.len());
}

#[test]
fn below_formats_only_platform_touches_files_clocks_and_threads() {
    let banned = [
        "fs::",
        "File::",
        "tempfile",
        "memmap2",
        "sysinfo",
        "std::env",
        "std::process",
        "thread::",
        "ThreadPoolBuilder",
        "SystemTime",
        "time::Instant",
        "time::{",
    ];
    let below = &layers()[..position("formats")];
    let is_below = |source: &&Source| {
        !source.is_in("platform") && below.iter().any(|layer| source.is_in(layer))
    };
    assert_none(sources().iter().filter(is_below).flat_map(|source| source.uses_of(&banned)));
}

#[test]
fn one_type_name_means_one_thing() {
    let mut files_by_name: BTreeMap<String, Vec<String>> = BTreeMap::new();
    // The public types wrap inner ones of the same name.
    for source in sources().iter().filter(|source| source.path != "api.rs") {
        for line in source.code.lines() {
            let item = line.trim_start_matches("pub(crate) ").trim_start_matches("pub(super) ");
            let rest =
                ["struct ", "enum ", "trait "].iter().find_map(|kind| item.strip_prefix(kind));
            if let Some(name) =
                rest.and_then(|rest| rest.split(|letter: char| !letter.is_alphanumeric()).next())
            {
                files_by_name.entry(name.to_owned()).or_default().push(source.path.clone());
            }
        }
    }
    assert!(files_by_name.len() > 100);
    let repeated = files_by_name.iter().filter(|(_, files)| files.len() > 1);
    assert_none(repeated.map(|(name, files)| format!("{name} is defined in {files:?}")));
}

/// The sources whose messages never reach the window, or quote a file or a formula that the user
/// must mend.
const MAY_QUOTE_SYNTAX: [&str; 12] = [
    "cli/",
    "app/launch.rs",
    "formats/project/",
    "formats/results/",
    "formats/geometry/geomdl.rs",
    "formats/geometry/mfem/",
    "math/formula/",
    "model/schema.rs",
    "app/start/thumbnails.rs",
    "render/adapter.rs",
    "report/",
    "teaching/lesson.rs",
];

/// Returns the string literals of `code`, less the parts that are worded for the command line.
fn window_strings(code: &str) -> Vec<String> {
    let code = code.replace("\\\\", "").replace("'\"'", "").replace("\\\"", "");
    let for_window = |literal: &str| {
        let mut parts = literal.split('⟦');
        let start = parts.next().unwrap_or_default();
        let rests = parts.map(|part| part.split_once('‖').map_or("", |(_, rest)| rest));
        [start].into_iter().chain(rests).collect()
    };
    code.split('"').skip(1).step_by(2).map(for_window).collect()
}

#[test]
fn a_message_that_names_a_key_has_a_wording_for_the_window() {
    let starts_word = |rest: &str| rest.starts_with(|letter: char| letter.is_ascii_lowercase());
    let names_syntax = |text: &String| {
        text.split('`').skip(1).step_by(2).any(starts_word)
            || text.split(" [").skip(1).any(|rest| starts_word(rest.trim_start_matches('[')))
            || text.split(" --").skip(1).any(starts_word)
    };
    assert!(names_syntax(&window_strings(r#"error("Lower `speed`.")"#)[0]));
    assert!(!names_syntax(&window_strings(r#"error("Lower ⟦`speed`‖the speed⟧.")"#)[0]));
    let is_shown =
        |source: &Source| !MAY_QUOTE_SYNTAX.iter().any(|start| source.path.starts_with(start));
    assert_none(sources().into_iter().filter(is_shown).flat_map(|source| {
        let faults = window_strings(&source.code).into_iter().filter(names_syntax);
        faults.map(move |text| format!("{}: {text}", source.path))
    }));
}
