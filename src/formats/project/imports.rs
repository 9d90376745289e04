//! Reads the geometry files that a model imports, and keeps their paths relative to the model's
//! folder.

use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Key, Result, worded};
use crate::formats::geometry;
use crate::formats::geometry::ImportOptions;
use crate::model::{Document, ImportEntry, ImportSource};
use crate::units::Units;

impl Document {
    /// Reads the file of each import. One that fails keeps its error, so that the model still opens.
    pub(super) fn read_imports(&mut self, folder: &Path) {
        for index in 0..self.imports.len() {
            let path = absolute_path(folder, &self.imports[index].file);
            let source =
                load_import(&self.imports[index], &path, self.units).unwrap_or_else(|error| {
                    let line = error
                        .line()
                        .map(|line| worded(format!(":{line}"), format!(", line {line}")))
                        .unwrap_or_default();
                    let cause =
                        format!("{}{line}: {}", self.imports[index].file, error.worded_cause());
                    let failure =
                        Error::new(error.kind(), cause, error.worded_cure()).at(Key::top("file"));
                    ImportSource { path, failure: Some(failure), ..ImportSource::default() }
                });
            self.attach_source(index, source);
        }
    }

    /// Returns this document with its imports read again from their files, after `change` is
    /// applied to their keys.
    #[cfg(feature = "gui")]
    pub(crate) fn reimported(&self, change: impl FnOnce(&mut Self)) -> Result<Self> {
        let mut file_form = self.without_imported_patches();
        file_form.rebase_import_paths(None);
        if file_form.imports.len() == self.imports.len() {
            change(&mut file_form);
        }
        file_form.read_imports(Path::new(""));
        file_form.check_sources().map_err(|error| error.at(Key::default())).map(|()| file_form)
    }

    /// Refuses to write over a file that is imported.
    pub(crate) fn check_not_imported(&self, path: &Path) -> Result<()> {
        let output_path = absolute_path(Path::new(""), path);
        if self.imports.iter().any(|import| {
            import.source.path == output_path
                || crate::platform::is_same_file(&import.source.path, path)
        }) {
            let error = Error::input("the model is read from this file", "Choose another name.");
            return Err(error.in_file(Some(path.display().to_string()), None));
        }
        Ok(())
    }

    /// Adds an import of the geometry file at `path`. A document without a body takes its units.
    pub(crate) fn add_import(&mut self, path: &Path) -> Result<()> {
        let absolute = absolute_path(Path::new(""), path);
        let mut import = ImportEntry::new(absolute.display().to_string(), String::new());
        let mut found = load_import(&import, path, self.units)?;
        if self.patches.is_empty() && self.materials.is_empty() && self.units == Units::None {
            self.units = found.scale.map_or(Units::None, |(stated, _)| stated);
        }
        let is_taken = |name: &String| self.patch_index(name).is_some();
        if !self.imports.is_empty()
            || !self.patches.is_empty() && found.patches.keys().any(is_taken)
        {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let is_taken = |name: &str| self.imports.iter().any(|other| other.name == name);
            import.name = crate::text::unused_name(&stem, is_taken);
            found = load_import(&import, path, self.units)?;
        }
        self.imports.push(import);
        self.attach_source(self.imports.len() - 1, ImportSource { path: absolute, ..found });
        Ok(())
    }

    /// Makes the paths of the imports relative to `folder`, or absolute if there is none.
    pub(super) fn rebase_import_paths(&mut self, folder: Option<&Path>) {
        for import in &mut self.imports {
            let path = &import.source.path;
            let is_right = |folder| absolute_path(folder, &import.file) == *path;
            if !folder.is_some_and(is_right) || Path::new(&import.file).is_absolute() {
                let relative =
                    folder.and_then(|folder| relative_path(path, &absolute_path(folder, "")));
                import.file = relative.unwrap_or_else(|| path.display().to_string());
            }
        }
    }
}

fn load_import(import: &ImportEntry, path: &Path, units: Units) -> Result<ImportSource> {
    let unit_scale = |stated: Units| import.units.unwrap_or(stated).length_factor_to(units);
    let gap = |stated: Units| import.close_gaps.unwrap_or(0.0) / unit_scale(stated);
    let found = geometry::read(
        path,
        &ImportOptions { layers: import.layers.as_deref(), gap_tolerance: &gap },
    )?;
    let set_aside = found.set_aside.iter();
    let set_aside =
        set_aside.map(|(&index, &state)| (import.prefixed(&found.patches[index].name), state));
    let set_aside = set_aside.collect();
    let patches = found.patches.into_iter().map(|mut entry| {
        entry.name = import.prefixed(&entry.name);
        (entry.name.clone(), entry.into())
    });
    let groups = found.groups.iter().map(|(name, places)| {
        (import.prefixed(name), places.iter().map(|place| import.prefixed(place)).collect())
    });
    let mut source = ImportSource {
        path: path.to_owned(),
        patches: patches.collect(),
        groups: groups.collect(),
        set_aside,
        notes: found.notes,
        faults: found.faults,
        layers: found.layers,
        respellings: found.respellings,
        solids: found.solid_count,
        is_cad: found.is_cad,
        coordinates: found.coordinate_count,
        scale: Some((found.units, 1.0)),
        failure: None,
    };
    if unit_scale(found.units) != 1.0 {
        source.convert_units(import.units.unwrap_or(found.units), units);
    }
    Ok(source)
}

/// Returns the absolute path of `file`, with the symbolic links among its folders resolved.
fn absolute_path(folder: &Path, file: impl AsRef<Path>) -> PathBuf {
    let path = Path::new(".").join(folder).join(file);
    let resolved = match path.file_name().filter(|_| !path.is_dir()) {
        Some(name) => path.with_file_name("").canonicalize().map(|folder| folder.join(name)),
        None => path.canonicalize(),
    };
    resolved.or_else(|_| std::path::absolute(&path)).unwrap_or(path)
}

/// Returns the path from `folder` to `path`, with `/` on every system, or `None` if they are on
/// different drives.
fn relative_path(path: &Path, folder: &Path) -> Option<String> {
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let steps = up.chain(path.components().skip(shared)).map(|step| step.as_os_str().to_str());
    steps.collect::<Option<Vec<_>>>().filter(|_| shared > 0).map(|steps| steps.join("/"))
}
