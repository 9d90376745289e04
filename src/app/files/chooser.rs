//! Lets the user choose a file, in the desktop's dialog or, where the desktop has none, in the
//! window.

use std::path::{Path, PathBuf};
use std::time::Duration;

use eframe::egui::{self, Key, Ui};

use crate::app::widgets::ListRow;
use crate::app::{icons, widgets};
use crate::error::Result;
use crate::live::{JobHandle, JobQueue, WakeWindow};
use crate::platform::{Instant, io_error};
use crate::render::theme::{GAP, ROW_HEIGHT, Theme};

/// rfd returns no file both when the user cancels and when there is no dialog. Nobody cancels this
/// fast, so a quicker answer means that there is none.
const NO_DIALOG_WITHIN: Duration = Duration::from_millis(500);

/// The kind of file that the user is asked to choose.
#[derive(Clone)]
pub(crate) struct FileRequest {
    pub(crate) title: &'static str,
    /// The accepted extensions. The first is added to a name that has none.
    pub(crate) extensions: &'static [&'static str],
    /// The name to propose when saving, or `None` when opening.
    pub(crate) save_as: Option<String>,
}

pub(super) struct FileChooser {
    request: FileRequest,
    jobs: JobQueue,
    native: Option<JobHandle<NativeDialogResult>>,
    folder: PathBuf,
    /// The folder's entries, each as whether it is a file and its name, so that folders sort first.
    entries: Vec<(bool, String)>,
    name: String,
    lookup: Option<JobHandle<PathLookup>>,
    /// The file that the next click on Save replaces.
    to_replace: Option<PathBuf>,
    error: Option<String>,
    wants_focus: bool,
}

enum NativeDialogResult {
    Answered(Option<PathBuf>),
    Missing,
}

enum PathLookup {
    Folder(PathBuf, Vec<(bool, String)>),
    File { path: PathBuf, exists: bool },
}

impl FileChooser {
    pub(super) fn new(
        request: FileRequest,
        folder: PathBuf,
        built_in: bool,
        wake: WakeWindow,
    ) -> Self {
        let jobs = JobQueue::new(wake);
        let native = (!built_in).then(|| open_native_dialog(&jobs, &request, &folder));
        let name = request.save_as.clone().unwrap_or_default();
        let (entries, lookup, to_replace, error) = Default::default();
        let mut chooser = Self {
            request,
            jobs,
            native,
            folder,
            entries,
            name,
            lookup,
            to_replace,
            error,
            wants_focus: true,
        };
        let request = chooser.request.clone();
        let folder = chooser.folder.clone();
        // A remembered folder may have gone, and must not be taken for the name of a file.
        chooser.lookup = Some(chooser.jobs.run(move || {
            let nearest = folder.ancestors().find(|folder| folder.is_dir());
            look_up_path(nearest.unwrap_or(Path::new(".")).to_owned(), &request)
        }));
        chooser
    }

    fn start_lookup(&mut self, path: PathBuf) {
        let request = self.request.clone();
        self.lookup = Some(self.jobs.run(move || look_up_path(path, &request)));
    }

    /// Shows the chooser. Returns `Some` once the user has answered, with a path or with `None` for
    /// a cancel.
    pub(super) fn show(&mut self, ctx: &egui::Context) -> Option<Option<PathBuf>> {
        if let Some(Ok(NativeDialogResult::Answered(path))) = JobHandle::take(&mut self.native) {
            return Some(path);
        } else if self.native.is_some() {
            return None;
        }
        let is_saving = self.request.save_as.is_some();
        match JobHandle::take(&mut self.lookup) {
            Some(Ok(PathLookup::Folder(folder, entries))) => {
                if !self.name.is_empty() && self.typed_path() == folder {
                    self.name = self.request.save_as.clone().unwrap_or_default();
                }
                self.folder = folder;
                self.entries = entries;
                self.error = None;
            }
            Some(Ok(PathLookup::File { path, exists })) => {
                if exists != is_saving || self.to_replace.as_ref() == Some(&path) {
                    return Some(Some(path));
                } else if is_saving {
                    self.to_replace = Some(path);
                } else {
                    self.error = Some(format!("There is no file {}.", path.display()));
                }
            }
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        let modal = widgets::modal(ctx, "file chooser").show(ctx, |ui| self.body(ui));
        (modal.inner || modal.should_close()).then_some(None)
    }

    fn typed_path(&self) -> PathBuf {
        let in_home = self.name.strip_prefix("~/").zip(std::env::home_dir());
        in_home.map_or_else(|| self.folder.join(self.name.trim()), |(rest, home)| home.join(rest))
    }

    /// Returns whether the user cancelled.
    fn body(&mut self, ui: &mut Ui) -> bool {
        let theme = Theme::of(ui.ctx());
        let screen = ui.ctx().content_rect();
        ui.set_width((screen.width() - 4.0 * ROW_HEIGHT).min(520.0));
        ui.heading(self.request.title);
        ui.horizontal(|ui| {
            let up = widgets::icon_button(ui, icons::ARROW_UP, "Up", "The folder above");
            if let Some(parent) = self.folder.parent().filter(|_| up.clicked()) {
                self.start_lookup(parent.to_owned());
            }
            let home = widgets::icon_button(ui, icons::HOUSE, "Home", "Your home folder");
            if let Some(home) = std::env::home_dir().filter(|_| home.clicked()) {
                self.start_lookup(home);
            }
            ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
        });
        let mut accept =
            self.list(ui, (screen.height() - 10.0 * ROW_HEIGHT).clamp(2.0 * ROW_HEIGHT, 300.0));
        let edit = egui::TextEdit::singleline(&mut self.name).margin(egui::vec2(6.0, 4.0));
        let name = ui.add(edit.hint_text("File name or path").desired_width(f32::INFINITY));
        let name = name.accessible_name("File name");
        if name.changed() {
            self.to_replace = None;
            self.error = None;
        }
        let entered = name.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if self.wants_focus
            && let Some(mut state) = egui::TextEdit::load_state(ui.ctx(), name.id)
        {
            // Select the stem, so that typing replaces the proposed name and keeps its extension.
            let stem = self.name.rsplit_once('.').map_or(&self.name[..], |(stem, _)| stem);
            let [start, end] = [0, stem.chars().count()].map(egui::text::CCursor::new);
            state.cursor.set_char_range(Some(egui::text::CCursorRange::two(start, end)));
            state.store(ui.ctx(), name.id);
        }
        if std::mem::take(&mut self.wants_focus) || entered {
            name.request_focus();
        }
        if let Some(error) = &self.error {
            ui.colored_label(theme.error, error);
        } else if self.to_replace.is_some() {
            ui.colored_label(theme.warning, "That file exists. Replace it?");
        }
        ui.add_space(GAP);
        let verb = match (&self.request.save_as, &self.to_replace) {
            (None, _) => "Open",
            (_, None) => "Save",
            _ => "Replace",
        };
        let buttons = |ui: &mut Ui| {
            accept |= widgets::primary_button(ui, verb, self.request.title).clicked();
            widgets::button(ui, "Cancel", "Choose no file").clicked()
        };
        let ((), cancelled) = egui::Sides::new().show(ui, |_| (), buttons);
        if (accept || entered) && !self.name.trim().is_empty() {
            self.start_lookup(self.typed_path());
        }
        cancelled
    }

    /// Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui, height: f32) -> bool {
        let mut picked = None;
        let frame = egui::Frame::new().fill(Theme::of(ui.ctx()).background).corner_radius(5);
        frame.inner_margin(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let area = egui::ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            let area = area.max_height(height).min_scrolled_height(height);
            area.show_rows(ui, ROW_HEIGHT, self.entries.len(), |ui, rows| {
                for (is_file, name) in &self.entries[rows] {
                    let icon = Some(if *is_file { icons::FILE } else { icons::FOLDER });
                    let selected = *name == self.name;
                    let row = ui.add(ListRow { icon, name, selected, ..ListRow::default() });
                    if row.clicked() {
                        picked = Some((*is_file, name.clone(), row.double_clicked()));
                    }
                }
            });
        });
        match picked {
            Some((true, name, twice)) => {
                self.name = name;
                self.to_replace = None;
                return twice;
            }
            // Double clicks on a folder are ignored, because the second click would land in the new
            // folder.
            Some((false, name, false)) => self.start_lookup(self.folder.join(name)),
            _ => {}
        }
        false
    }
}

fn open_native_dialog(
    jobs: &JobQueue,
    request: &FileRequest,
    folder: &Path,
) -> JobHandle<NativeDialogResult> {
    let dialog = rfd::AsyncFileDialog::new()
        .set_title(request.title)
        .set_directory(folder)
        .add_filter(request.extensions.join(", "), &filter_patterns(request.extensions))
        .add_filter("All files", &["*"]);
    // macOS wants the dialog started on the UI thread; only the waiting is moved off it.
    let answer: std::pin::Pin<Box<dyn Future<Output = _> + Send>> = match &request.save_as {
        Some(name) => Box::pin(dialog.set_file_name(name).save_file()),
        None => Box::pin(dialog.pick_file()),
    };
    let request = request.clone();
    jobs.run(move || {
        let asked = Instant::now();
        let path = pollster::block_on(answer).map(|file| file.path().to_owned());
        // The dialog has asked about replacing only the name as typed, so add the extension only if
        // that replaces no file.
        let complete = |path: PathBuf| {
            Some(with_extension(path.clone(), &request)).filter(|new| !new.exists()).unwrap_or(path)
        };
        Ok(match path {
            None if asked.elapsed() < NO_DIALOG_WITHIN => NativeDialogResult::Missing,
            path if request.save_as.is_some() => NativeDialogResult::Answered(path.map(complete)),
            path => NativeDialogResult::Answered(path),
        })
    })
}

/// Returns what the desktop's dialog needs to match `extensions` in any case. Windows and macOS
/// ignore the case. Other desktops take each as a glob, so it is also given as `[sS][tT][pP]`.
fn filter_patterns(extensions: &[&str]) -> Vec<String> {
    let either_case = |letter: char| format!("[{letter}{}]", letter.to_ascii_uppercase());
    let globs = extensions.iter().map(|extension| extension.chars().map(either_case).collect());
    let takes_globs = !cfg!(any(windows, target_os = "macos"));
    // The plain ones come first, because a dialog may add the first to a name that is typed.
    let plain = extensions.iter().map(|&extension| extension.to_owned());
    plain.chain(globs.filter(|_| takes_globs)).collect()
}

fn with_extension(path: PathBuf, request: &FileRequest) -> PathBuf {
    match (path.extension(), request.extensions.first()) {
        (None, Some(extension)) => path.with_extension(extension),
        _ => path,
    }
}

fn look_up_path(path: PathBuf, request: &FileRequest) -> Result<PathLookup> {
    if !path.is_dir() {
        let is_complete = request.save_as.is_none() && path.exists();
        let path = if is_complete { path } else { with_extension(path, request) };
        return Ok(PathLookup::File { exists: path.exists(), path });
    }
    let listing = std::fs::read_dir(&path).map_err(|error| io_error(&path, "read", &error))?;
    let named = |entry: std::fs::DirEntry| {
        Some((!entry.path().is_dir(), entry.file_name().into_string().ok()?))
    };
    let is_wanted = |(is_file, name): &(bool, String)| {
        let extension = name.rsplit('.').next().unwrap_or_default().to_lowercase();
        !name.starts_with('.') && (!is_file || request.extensions.contains(&extension.as_str()))
    };
    let mut entries: Vec<_> = listing.flatten().filter_map(named).filter(is_wanted).collect();
    entries.sort_by_key(|(is_file, name)| (*is_file, name.to_lowercase()));
    Ok(PathLookup::Folder(path, entries))
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_desktop_is_asked_for_extensions_in_any_case() {
        assert_eq!(
            filter_patterns(&["stp", "dxf"]),
            ["stp", "dxf", "[sS][tT][pP]", "[dD][xX][fF]"]
        );
    }
}
