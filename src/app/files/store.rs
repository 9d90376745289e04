//! What the program keeps between runs: preferences, recent files, and copies of unsaved work.
//!
//! Each window holds a lock on a file beside its copy. A copy whose lock is free was left by a
//! window that did not close in the ordinary way.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::formats::ModelFile;
use crate::platform::{io_error, write_atomically};

const MAX_RECENT_FILES: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    /// Whether the theme is dark. `None` follows the desktop.
    pub(crate) dark: Option<bool>,
    pub(crate) touchpad: bool,
    /// Whether files are chosen in the window rather than in the desktop's dialog.
    pub(crate) own_chooser: bool,
    /// Whether finer solves run only where the model asks for them.
    pub(crate) skips_checks: bool,
    pub(crate) recent: Vec<PathBuf>,
    /// The folder in which a model was last opened or saved. Imported files do not change it.
    pub(super) model_folder: Option<PathBuf>,
    /// Whether the user has ever dragged a part of a model. Until then, the window invites a drag.
    pub(crate) has_dragged: bool,
}

impl Preferences {
    pub(crate) fn load(folder: &Path) -> Self {
        let text = fs::read_to_string(folder.join("window.json")).unwrap_or_default();
        serde_json::from_str(&text).unwrap_or_default()
    }

    pub(super) fn save(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).map_err(|error| io_error(folder, "written", &error))?;
        let text = serde_json::to_string_pretty(self).unwrap_or_default();
        write_atomically(&folder.join("window.json"), text.as_bytes())
    }

    pub(super) fn remember(&mut self, path: &Path) {
        // JSON cannot hold a path that is not Unicode.
        if path.to_str().is_some() {
            self.recent.retain(|known| known != path);
            self.recent.insert(0, path.to_owned());
            self.recent.truncate(MAX_RECENT_FILES);
            if ModelFile::has_model_extension(path) {
                self.model_folder = path.parent().map(Path::to_owned);
            }
        }
    }
}

/// One window's copy on disk of its unsaved work.
pub(super) struct RecoveryCopy {
    path: PathBuf,
    /// The lock file, which is held while the window lives. It contains `origin`.
    lock: File,
    /// The path of the user's own file, or an empty string if there is none.
    origin: String,
}

impl RecoveryCopy {
    pub(super) fn new(folder: &Path) -> Result<Self> {
        let folder = folder.join("unsaved");
        let path = folder.join(format!("{:016x}.knot", fastrand::u64(..)));
        let create = || {
            fs::create_dir_all(&folder)?;
            let lock =
                File::options().append(true).create(true).open(path.with_extension("lock"))?;
            lock.lock().map(|()| lock)
        };
        let lock = create().map_err(|error| io_error(&folder, "written", &error))?;
        Ok(Self { lock, path, origin: String::new() })
    }

    pub(super) fn write(&mut self, text: &str, origin: Option<&Path>) -> Result<()> {
        let origin = origin.and_then(Path::to_str).unwrap_or_default();
        // Rewrite the origin only when it changes, because a kill between these two calls would
        // lose it.
        if self.origin != origin {
            let noted = self.lock.set_len(0).and_then(|()| self.lock.write_all(origin.as_bytes()));
            noted.map_err(|error| io_error(&self.path, "written", &error))?;
            origin.clone_into(&mut self.origin);
        }
        write_atomically(&self.path, text.as_bytes())
    }

    pub(super) fn remove(self) {
        let _ = fs::remove_file(&self.path);
        drop(self.lock);
        let _ = fs::remove_file(self.path.with_extension("lock"));
    }
}

/// Unsaved work that a crash left behind.
pub(super) struct RecoverableWork {
    pub(super) copy: RecoveryCopy,
    pub(super) file: ModelFile,
    pub(super) origin: Option<PathBuf>,
    pub(super) stamp: FileStamp,
}

/// Returns the unsaved work left in `folder`, the newest last. The copies stay locked, so that no
/// other window offers them.
pub(super) fn find_recoverable_work(folder: &Path) -> Vec<RecoverableWork> {
    let entries = fs::read_dir(folder.join("unsaved")).into_iter().flatten().flatten();
    let mut copies: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    copies.retain(|path| path.extension().is_some_and(|extension| extension == "knot"));
    copies.sort_by_key(|path| stamp(path));
    let adopt = |path: PathBuf| {
        let mut options = File::options();
        let lock = options.read(true).append(true).create(true);
        let lock = lock.open(path.with_extension("lock")).ok()?;
        lock.try_lock().ok()?;
        let noted = std::io::read_to_string(&lock).unwrap_or_default();
        let origin = (!noted.is_empty()).then(|| PathBuf::from(&noted));
        let file = ModelFile::open_copy(&path, origin.as_deref()).ok()?;
        let stamp = origin.as_deref().and_then(stamp);
        Some(RecoverableWork {
            copy: RecoveryCopy { path, lock, origin: noted },
            file,
            origin,
            stamp,
        })
    };
    copies.into_iter().filter_map(adopt).collect()
}

/// The modification time and the size of a file, which change when it is written. It is `None` for
/// a missing file.
pub(super) type FileStamp = Option<(SystemTime, u64)>;

pub(super) fn stamp(path: &Path) -> FileStamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
