//! Reads a model, a lesson or a geometry file into what the window opens.

use std::path::{Path, PathBuf};

use super::store::{self, FileStamp, RecoveryCopy};
use crate::app::exchange::set_up_imported_model;
use crate::error::Result;
use crate::formats::ModelFile;
use crate::formats::examples::Example;
use crate::teaching::{Lesson, LessonStep};

/// A model that has been read and is about to replace the window's document.
#[derive(Default)]
pub(crate) struct OpenedModel {
    pub(super) file: ModelFile,
    pub(super) path: Option<PathBuf>,
    pub(super) stamp: FileStamp,
    /// The geometry file that the model was made from.
    pub(super) geometry: Option<PathBuf>,
    /// The copy of unsaved work that the model was recovered from.
    pub(super) recovery_copy: Option<RecoveryCopy>,
    /// The built-in example that the model is.
    pub(in crate::app) example: Option<Example>,
    /// The title and the steps of the lesson that the model belongs to.
    pub(in crate::app) lesson: Option<(String, Vec<LessonStep>)>,
}

impl OpenedModel {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        if path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case(Lesson::EXTENSION))
        {
            return Lesson::open(path).map(Self::from);
        }
        let stamp = store::stamp(path);
        let file = ModelFile::open(path)?;
        if ModelFile::is_geometry(path) {
            let mut document = file.document().clone();
            document.title = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            set_up_imported_model(&mut document);
            let geometry = std::path::absolute(path).ok();
            return Ok(Self { geometry, ..Self::untitled(ModelFile::unsaved(document)) });
        }
        Ok(Self { file, path: std::path::absolute(path).ok(), stamp, ..Self::default() })
    }

    pub(crate) fn example(example: Example) -> Result<Self> {
        Ok(Self { example: Some(example), ..Self::untitled(example.open()?) })
    }

    /// Wraps a model that the user has not saved to a file yet.
    pub(crate) fn untitled(file: ModelFile) -> Self {
        Self { file, ..Self::default() }
    }
}

impl From<Lesson> for OpenedModel {
    fn from(Lesson { title, model, steps }: Lesson) -> Self {
        Self { lesson: Some((title, steps)), ..Self::untitled(model) }
    }
}
