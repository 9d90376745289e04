//! Opens and saves the document's file, and makes sure that no work is lost. Reading and writing
//! run in order on a job queue.

mod autosave;
mod chooser;
mod opened;
mod prompts;
mod store;
mod watch;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use eframe::egui;

use crate::editor::{Editor, Notice};
use crate::error::{Error, ErrorKind, Result};
use crate::formats::ModelFile;
use crate::live::{JobHandle, JobQueue, WakeWindow};
use crate::model::Document;
use chooser::FileChooser;
pub(crate) use chooser::FileRequest;
pub(crate) use opened::OpenedModel;
pub(crate) use store::Preferences;
use store::{FileStamp, RecoverableWork, RecoveryCopy};
pub(super) use watch::FileWatch;

const MODEL_EXTENSIONS: &[&str] = &["knot", "toml"];

/// What follows the present document. It waits until the user has decided about unsaved work.
pub(crate) enum NextDocument {
    Model(Box<OpenedModel>),
    Quit,
}

type ExportJob = Box<dyn FnOnce(&Path) -> Result<()> + Send>;

enum ChooserPurpose {
    Open,
    Save,
    Export(ExportJob),
    Choose,
    Import,
}

/// The document's file, the preferences, the recovery copy, and all reads and writes that are under
/// way.
pub(crate) struct FileManager {
    pub(crate) preferences: Preferences,
    /// The answer to [`Self::choose`], which the caller takes from here.
    pub(crate) chosen: Option<PathBuf>,
    /// The answer to [`Self::choose_to_import`], which the caller takes from here.
    pub(crate) to_import: Option<PathBuf>,
    /// Whether the user has agreed that what follows this document discards a long run.
    pub(crate) may_discard_run: bool,
    saved_preferences: Preferences,
    /// The folder for preferences and copies of unsaved work.
    folder: Option<PathBuf>,
    jobs: JobQueue,
    /// Exports have a queue of their own, because one may have to solve and no save should wait for
    /// that.
    export_jobs: JobQueue,
    wake: WakeWindow,
    file: ModelFile,
    path: Option<PathBuf>,
    /// The stamp of the version of the file that saving may replace.
    stamp: FileStamp,
    /// The state of the document that needs no saving. It is `None` after a recovery.
    saved: Option<Arc<Document>>,
    chooser: Option<(FileChooser, ChooserPurpose)>,
    opening: Option<JobHandle<OpenedModel>>,
    saving: Option<JobHandle<(OpenedModel, Arc<Document>)>>,
    exports: Vec<Option<JobHandle<PathBuf>>>,
    next: Option<NextDocument>,
    watch: Option<FileWatch>,
    rereading: Option<JobHandle<(FileStamp, ModelFile)>>,
    /// What another program wrote while this window had edits.
    on_disk: Option<(FileStamp, ModelFile)>,
    recovery_copy: Arc<Mutex<Option<RecoveryCopy>>>,
    /// The state of the document that the recovery copy holds.
    copied: Option<Arc<Document>>,
    copying: Option<JobHandle<()>>,
    recovery_search: Option<JobHandle<Vec<RecoverableWork>>>,
    recoverable: Vec<RecoverableWork>,
    /// The error that is shown until the user dismisses it.
    failure: Option<Error>,
}

impl FileManager {
    pub(crate) fn new(folder: Option<PathBuf>, wake: WakeWindow) -> Self {
        let preferences = folder.as_deref().map(Preferences::load).unwrap_or_default();
        let jobs = JobQueue::new(wake.clone());
        Self {
            recovery_search: folder
                .clone()
                .map(|folder| jobs.run(move || Ok(store::find_recoverable_work(&folder)))),
            saved_preferences: preferences.clone(),
            preferences,
            folder,
            jobs,
            export_jobs: JobQueue::new(wake.clone()),
            wake,
            file: ModelFile::default(),
            path: None,
            stamp: None,
            saved: None,
            chooser: None,
            chosen: None,
            to_import: None,
            may_discard_run: false,
            opening: None,
            saving: None,
            exports: Vec::new(),
            next: None,
            watch: None,
            rereading: None,
            on_disk: None,
            recovery_copy: Arc::default(),
            copied: None,
            copying: None,
            recoverable: Vec::new(),
            failure: None,
        }
    }

    pub(crate) fn has_edits(&self, editor: &Editor) -> bool {
        let now = editor.document();
        !self.saved.as_ref().is_some_and(|saved| Arc::ptr_eq(saved, now) || saved == now)
    }

    /// Returns the name that the window shows for the document.
    pub(crate) fn name(&self, document: &Document) -> String {
        match self.path.as_deref() {
            Some(path) => file_name(path),
            None if document.title.is_empty() => "Untitled".to_owned(),
            None => document.title.clone(),
        }
    }

    pub(crate) fn model_file(&self) -> &ModelFile {
        &self.file
    }

    /// Returns the line of the user's file that `error` is about, provided that the file is up to
    /// date.
    pub(crate) fn line_of(&self, error: &Error, editor: &Editor) -> Option<usize> {
        self.path.as_ref().filter(|_| !self.has_edits(editor))?;
        self.file.line_of(error.key())
    }

    /// Whether a dialog is open and has the keyboard.
    pub(crate) fn has_open_dialog(&self) -> bool {
        self.chooser.is_some() || self.next.is_some()
    }

    pub(crate) fn request_next(&mut self, next: NextDocument) {
        self.next = Some(next);
        self.may_discard_run = false;
    }

    /// Marks an untitled document as saved, for edits that the user did not make.
    pub(crate) fn count_as_saved(&mut self, editor: &Editor) {
        if self.path.is_none() {
            self.saved = Some(editor.document().clone());
        }
    }

    pub(crate) fn show_model(&mut self, opened: Result<OpenedModel>) {
        match opened {
            Ok(opened) => self.request_next(NextDocument::Model(Box::new(opened))),
            Err(error) => self.failure = Some(error),
        }
    }

    pub(crate) fn open(&mut self, path: PathBuf) {
        self.opening = Some(self.jobs.run(move || OpenedModel::read(&path)));
    }

    pub(crate) fn choose_to_open(&mut self) {
        let request =
            FileRequest { title: "Open", extensions: &super::exchange::EXTENSIONS, save_as: None };
        self.open_chooser(request, ChooserPurpose::Open);
    }

    pub(crate) fn save(&mut self, editor: &Editor) {
        match self.path.clone() {
            Some(path) => self.save_to(path, Some(self.stamp), editor),
            None => self.choose_to_save(editor),
        }
    }

    pub(crate) fn choose_to_save(&mut self, editor: &Editor) {
        let name = self.path.as_deref().map(file_name);
        let save_as = name.or_else(|| Some(format!("{}.knot", self.file_stem(editor.document()))));
        self.open_chooser(
            FileRequest { title: "Save as", extensions: MODEL_EXTENSIONS, save_as },
            ChooserPurpose::Save,
        );
    }

    /// Returns a name without extension for files made from `document`.
    pub(crate) fn file_stem(&self, document: &Document) -> String {
        if let Some(stem) = self.path.as_deref().and_then(Path::file_stem) {
            return stem.to_string_lossy().into_owned();
        }
        let name = self.name(document).to_lowercase();
        let words = name.split(|letter: char| !letter.is_alphanumeric());
        words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
    }

    /// Returns the question for an export of `document`, with a suggested file name.
    pub(crate) fn export_request(
        &self,
        document: &Document,
        extensions: &'static [&'static str],
    ) -> FileRequest {
        let save_as = Some(format!("{}.{}", self.file_stem(document), extensions[0]));
        FileRequest { title: "Export", extensions, save_as }
    }

    /// Asks for a file, then runs `write` off the UI thread and reports how it went.
    pub(crate) fn export(
        &mut self,
        request: FileRequest,
        write: impl FnOnce(&Path) -> Result<()> + Send + 'static,
    ) {
        self.open_chooser(request, ChooserPurpose::Export(Box::new(write)));
    }

    /// Asks for a file to read that is not a model.
    pub(crate) fn choose(&mut self, request: FileRequest) {
        self.open_chooser(request, ChooserPurpose::Choose);
    }

    pub(crate) fn choose_to_import(&mut self, request: FileRequest) {
        self.open_chooser(request, ChooserPurpose::Import);
    }

    /// Shows `error` until it is dismissed.
    pub(crate) fn show_error(&mut self, error: Error) {
        self.failure = Some(error);
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    fn open_chooser(&mut self, request: FileRequest, purpose: ChooserPurpose) {
        // The last file that was read may be another program's, and its folder is no place to save.
        let last_used = match request.save_as {
            Some(_) => self.preferences.model_folder.as_deref(),
            None => self.preferences.recent.first().and_then(|path| path.parent()),
        };
        let folder = self.path.as_deref().and_then(Path::parent).or(last_used).map(Path::to_owned);
        let folder = folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let built_in = self.preferences.own_chooser;
        self.chooser =
            Some((FileChooser::new(request, folder, built_in, self.wake.clone()), purpose));
    }

    /// Saves to `path`. If a stamp is `known`, it saves only if no other program has written the
    /// file since.
    fn save_to(&mut self, path: PathBuf, known: Option<FileStamp>, editor: &Editor) {
        // The stamp of a save that is under way is not known yet.
        let known = known.filter(|_| self.saving.is_none());
        let file = self.file.clone();
        let document = editor.document().clone();
        self.saving = Some(self.jobs.run(move || {
            if store::stamp(&path).zip(known).is_some_and(|(now, known)| Some(now) != known) {
                let cause = "Not saved: another program has written this file";
                let cure = "Choose Reload or Keep mine, or use Save as.";
                return Err(Error::new(ErrorKind::Io, cause, cure));
            }
            let file = file.save(&document, &path)?;
            Ok((
                OpenedModel {
                    file,
                    stamp: store::stamp(&path),
                    path: Some(path),
                    ..OpenedModel::default()
                },
                document,
            ))
        }));
    }

    /// Makes `opened` the window's document, without asking about the present one.
    pub(crate) fn install(&mut self, mut opened: OpenedModel, editor: &mut Editor) {
        editor.open(opened.file.document().clone());
        self.saved = opened.recovery_copy.is_none().then(|| editor.document().clone());
        if let Some(recovered) = opened.recovery_copy.take() {
            self.copying = Some(self.with_recovery_copy(move |copy| {
                copy.replace(recovered).into_iter().for_each(RecoveryCopy::remove);
                Ok(())
            }));
            self.copied = Some(editor.document().clone());
        }
        self.attach_to_file(opened);
    }

    fn attach_to_file(&mut self, OpenedModel { file, path, stamp, geometry, .. }: OpenedModel) {
        path.iter().chain(&geometry).for_each(|path| self.preferences.remember(path));
        self.watch = path.clone().map(|path| FileWatch::new(path, stamp, self.wake.clone()));
        self.file = file;
        self.path = path;
        self.stamp = stamp;
        self.rereading = None;
        self.on_disk = None;
        self.failure = None;
    }

    /// Takes in finished jobs and shows any dialog. Returns what follows the present document once
    /// neither unsaved work nor a long run stands in the way.
    pub(crate) fn update(
        &mut self,
        ctx: &egui::Context,
        editor: &mut Editor,
        has_long_run: bool,
    ) -> Option<NextDocument> {
        if let Some(answer) = self.chooser.as_mut().and_then(|(chooser, _)| chooser.show(ctx)) {
            match (answer, self.chooser.take().map(|(_, purpose)| purpose)) {
                (Some(path), Some(ChooserPurpose::Open)) => self.open(path),
                (Some(path), Some(ChooserPurpose::Save)) => self.save_to(path, None, editor),
                (Some(path), Some(ChooserPurpose::Export(write))) => {
                    notify(editor, format!("Writing {}…", file_name(&path)));
                    self.exports
                        .push(Some(self.export_jobs.run(move || write(&path).map(|()| path))));
                }
                (Some(path), Some(ChooserPurpose::Choose)) => {
                    self.chosen = Some(path);
                    ctx.request_repaint();
                }
                (Some(path), Some(ChooserPurpose::Import)) => self.to_import = Some(path),
                _ => self.next = None,
            }
        }
        if let Err(error) = self.collect_finished_jobs(editor) {
            self.failure = Some(error);
        }
        self.autosave(editor);
        if self.next.is_none() || self.chooser.is_some() || self.saving.is_some() {
            return None;
        }
        if has_long_run && !self.may_discard_run
            || self.has_edits(editor) && !self.ask_about_edits(ctx, editor)
        {
            return None;
        }
        // Discarded edits count as saved, so that they are not offered for recovery at the next
        // start.
        self.saved = Some(editor.document().clone());
        self.next.take()
    }

    fn collect_finished_jobs(&mut self, editor: &mut Editor) -> Result<()> {
        if let Some(saved) = JobHandle::take(&mut self.saving) {
            let (opened, document) = saved.inspect_err(|_| self.next = None)?;
            self.saved = Some(document);
            self.attach_to_file(opened);
            notify(editor, format!("Saved {}", self.name(editor.document())));
        }
        if let Some(opened) = JobHandle::take(&mut self.opening) {
            self.request_next(NextDocument::Model(Box::new(opened?)));
        }
        self.exports.retain(Option::is_some);
        for path in self.exports.iter_mut().filter_map(JobHandle::take) {
            notify(editor, format!("Wrote {}", path?.display()));
        }
        self.recoverable
            .extend(JobHandle::take(&mut self.recovery_search).transpose()?.unwrap_or_default());
        JobHandle::take(&mut self.copying).transpose()?;
        self.check_for_external_change(editor)
    }

    fn check_for_external_change(&mut self, editor: &mut Editor) -> Result<()> {
        if let Some(path) = self.path.clone()
            && self.watch.as_ref().is_some_and(FileWatch::take_change)
        {
            let reread = move || Ok((store::stamp(&path), ModelFile::open(&path)?));
            self.rereading = Some(self.jobs.run(reread));
        }
        if let Some((stamp, file)) = JobHandle::take(&mut self.rereading).transpose()? {
            self.on_disk = (file.text() != self.file.text()).then_some((stamp, file));
            self.stamp = if self.on_disk.is_none() { stamp } else { self.stamp };
            self.failure = None;
        }
        if !self.has_edits(editor) && !editor.is_dragging() {
            self.reload(editor);
        }
        Ok(())
    }

    /// Loads the version on disk as one step of history, so that it can be undone.
    fn reload(&mut self, editor: &mut Editor) {
        let Some((stamp, file)) = self.on_disk.take() else { return };
        editor.edit("Reload", |document| document.clone_from(file.document()));
        self.file = file;
        self.stamp = stamp;
        self.saved = Some(editor.document().clone());
        notify(editor, format!("Reloaded {}", self.name(editor.document())));
    }
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn notify(editor: &mut Editor, text: String) {
    editor.notice = Some(Notice { text, is_problem: false });
}
