//! Exchanges geometry with other programs: imports it, reads it again when its file changes, and
//! exports the body.

mod banners;
mod decisions;
mod model_setup;

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, LazyLock};

use super::actions::{ActionQueue, Request};
use super::context::PanelContext;
use super::files::{FileManager, FileRequest, FileWatch, file_name};
use super::inspector::InspectorPage;
use super::live_model::LiveModel;
use super::problems::ProblemSubject;
use crate::editor::{Editor, EditorCommand, Notice, unless};
use crate::error::Result;
use crate::formats::geometry;
use crate::formats::geometry::{GeometryExport, GeometryFormat, ImportOptions};
use crate::live::{JobHandle, JobQueue, WakeWindow};
use crate::model::Document;
use crate::teaching::Lesson;
pub(super) use banners::{ImportBanners, paint_import_faults};
pub(super) use decisions::{face_choice, face_choice_for_selection, fault_buttons, fault_text};
pub(super) use model_setup::set_up_imported_model;

/// The extensions that File > Open accepts. File > Import accepts those that follow
/// [`NATIVE_EXTENSIONS`].
pub(super) static EXTENSIONS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let foreign = GeometryFormat::readable().flat_map(|format| format.extensions);
    NATIVE_EXTENSIONS.iter().chain(foreign).copied().collect()
});
const NATIVE_EXTENSIONS: [&str; 3] = ["knot", "toml", Lesson::EXTENSION];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum GeometryTransfer {
    Import,
    /// Exports in the writable format with the index `format`, or as a model file if that is
    /// `None`.
    Export {
        format: Option<usize>,
        deformed: bool,
    },
}

impl GeometryTransfer {
    pub(super) fn why_disabled(self, model: &LiveModel) -> Option<&'static str> {
        let document = model.editor.document();
        match self {
            Self::Import => unless(
                document.process.is_none(),
                "A process makes its own sheet and tools. Unfold it first.",
            ),
            Self::Export { deformed: false, .. } => unless(
                document.process.is_some() || document.body().next().is_some(),
                "Draw or open a body first.",
            ),
            Self::Export { .. } => unless(
                model.results().is_some_and(|results| !results.solution.physics.is_scalar())
                    && !model.is_stale(),
                "It needs an up-to-date result with a displacement.",
            ),
        }
    }
}

pub(super) type ImportChange = Arc<dyn Fn(&Document) -> Result<Document> + Send + Sync>;

/// A change of the document that reads files, and so runs on the job queue.
struct PendingImport {
    label: &'static str,
    change: ImportChange,
    base: Arc<Document>,
    task: Option<JobHandle<Document>>,
}

pub(super) struct GeometryExchange {
    jobs: JobQueue,
    wake: WakeWindow,
    pending_import: Option<PendingImport>,
    watches: Vec<(PathBuf, FileWatch)>,
    /// Dropped `.txt` files, each with whether it is a geometry and not a tensile test.
    dropped: Vec<Option<JobHandle<(PathBuf, bool)>>>,
    /// The channel on which an export reports what its format could not hold.
    loss_sender: Sender<String>,
    loss_receiver: Receiver<String>,
}

impl GeometryExchange {
    pub(super) fn new(wake: WakeWindow) -> Self {
        let (pending_import, watches, dropped) = Default::default();
        let jobs = JobQueue::new(wake.clone());
        let (loss_sender, loss_receiver) = channel();
        Self { jobs, wake, pending_import, watches, dropped, loss_sender, loss_receiver }
    }

    /// Forgets the state that belongs to the previous model.
    pub(super) fn reset(&mut self) {
        self.pending_import = None;
        self.watches.clear();
    }

    /// Returns what the format of a finished export could not hold.
    pub(super) fn take_export_loss(&mut self) -> Option<String> {
        self.loss_receiver.try_recv().ok()
    }

    pub(super) fn transfer(
        &self,
        transfer: GeometryTransfer,
        model: &LiveModel,
        files: &mut FileManager,
    ) {
        let GeometryTransfer::Export { format, deformed } = transfer else {
            let extensions = &EXTENSIONS[NATIVE_EXTENSIONS.len()..];
            return files.choose_to_import(FileRequest {
                title: "Import",
                extensions,
                save_as: None,
            });
        };
        let format = format.and_then(|index| GeometryFormat::writable().nth(index));
        let extensions = format.map_or(&NATIVE_EXTENSIONS[..1], |format| format.extensions);
        let document = model.editor.document().clone();
        let losses = self.loss_sender.clone();
        let suffix = if deformed { "-deformed" } else { "" };
        let save_as = Some(format!("{}{suffix}.{}", files.file_stem(&document), extensions[0]));
        let state = model.results().filter(|_| deformed).map(|results| {
            let solution = results.solution.clone();
            let step = model.display.step.unwrap_or(solution.final_state());
            let state = if solution.study.has_modes() { model.display.state } else { step };
            (state.min(solution.state_count() - 1), solution)
        });
        files.export(FileRequest { title: "Export", extensions, save_as }, move |path| {
            document.check_not_imported(path)?;
            let export = match state {
                Some((state, solution)) => {
                    GeometryExport::deformed(&document, &solution, state, 1.0)
                }
                None => GeometryExport::undeformed(&document),
            };
            export?.write(path)?.into_iter().for_each(|loss| _ = losses.send(loss));
            Ok(())
        });
    }

    /// Opens a dropped `.txt` file as geometry if it reads as such, and otherwise as a tensile
    /// test.
    pub(super) fn open_text_file(&mut self, path: PathBuf) {
        self.dropped.push(Some(self.jobs.run(move || {
            let is_geometry = geometry::read(&path, &ImportOptions::default()).is_ok();
            Ok((path, is_geometry))
        })));
    }

    /// Starts to apply `change` to `base` on the job queue.
    pub(super) fn start_import(
        &mut self,
        label: &'static str,
        change: ImportChange,
        base: &Arc<Document>,
    ) {
        let base = base.clone();
        let job = change.clone();
        let document = base.clone();
        let task = Some(self.jobs.run(move || job(&document)));
        self.pending_import = Some(PendingImport { label, change, base, task });
    }

    /// Starts requested imports, takes in finished ones, and watches the imported files. It runs
    /// once a frame.
    pub(super) fn update(
        &mut self,
        editor: &mut Editor,
        files: &mut FileManager,
        queue: &ActionQueue,
    ) {
        if let Some(path) = files.to_import.take() {
            editor.notice = Some(Notice {
                text: format!("Reading {}…", file_name(&path)),
                is_problem: false,
            });
            let import = move |old: &Document| {
                let mut new = old.clone();
                new.add_import(&path)?;
                if old.patches.is_empty() {
                    set_up_imported_model(&mut new);
                }
                let is_imported = |&patch: &usize| new.import_of(patch) == Some(old.imports.len());
                let imported: Vec<usize> = (0..new.patches.len()).filter(is_imported).collect();
                crate::edit::fill_missing_sections(&mut new, &imported);
                Ok(new)
            };
            self.start_import("Import", Arc::new(import), editor.document());
        }
        self.dropped.retain(Option::is_some);
        let sorted: Vec<_> =
            self.dropped.iter_mut().filter_map(JobHandle::take).flatten().collect();
        for (path, is_geometry) in sorted {
            if is_geometry {
                files.open(path)
            } else {
                queue.request(Request::OpenTensileTest(path))
            }
        }

        if editor.is_dragging() {
            return;
        }
        self.finish_import(editor, files, queue);
        let GeometryExchange { watches, wake, pending_import: reading, .. } = self;
        let paths = editor.document().imports.iter().map(|import| &import.source.path);
        if !paths.clone().eq(watches.iter().map(|(path, _)| path)) {
            *watches = paths
                .map(|path| (path.clone(), FileWatch::from_now(path.clone(), wake.clone())))
                .collect();
        }
        if reading.is_none() && watches.iter().filter(|(_, watch)| watch.take_change()).count() > 0
        {
            self.start_import(
                "Read the import again",
                Arc::new(|old| old.reimported(|_| ())),
                editor.document(),
            );
        }
    }

    fn finish_import(&mut self, editor: &mut Editor, files: &mut FileManager, queue: &ActionQueue) {
        let Some(result) =
            self.pending_import.as_mut().and_then(|pending| JobHandle::take(&mut pending.task))
        else {
            return;
        };
        let Some(PendingImport { label, change, base, .. }) = self.pending_import.take() else {
            return;
        };
        match result {
            Err(error) => files.show_error(error),
            // The user has edited the document meanwhile, so repeat the change on the new state.
            Ok(_) if !Arc::ptr_eq(&base, editor.document()) => {
                self.start_import(label, change, editor.document())
            }
            Ok(new) => {
                let count = new.imports.len();
                let is_another = new.imports.len() > base.imports.len();
                editor.selection.clear();
                editor.edit(label, |document| *document = new);
                editor.notice = None;
                if is_another {
                    editor.run(EditorCommand::Tool(crate::editor::ToolKind::Select));
                    editor.set_initial_view();
                    queue.request(Request::Show(ProblemSubject::Page(InspectorPage::Import(
                        count - 1,
                    ))));
                }
            }
        }
    }
}

/// Requests that `change` is applied to the document, and that the imported files are read again.
pub(super) fn reimport(
    context: &PanelContext,
    label: &'static str,
    change: impl Fn(&mut Document) + Send + Sync + 'static,
) {
    context
        .request(Request::Reimport { label, change: Arc::new(move |old| old.reimported(&change)) });
}
