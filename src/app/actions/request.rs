//! What a panel can ask for besides the actions of the menus, and the queue that holds both.

use std::cell::RefCell;
use std::path::PathBuf;

use glam::DVec3;

use super::Action;
use crate::app::drawer::DrawerTab;
use crate::app::exchange::ImportChange;
use crate::app::help::manual::ManualPlace;
use crate::app::live_model::DisplayChange;
use crate::app::problems::ProblemSubject;
use crate::edit::Cure;
use crate::editor::Notice;
use crate::model::Document;
use crate::scene::plots::NonlinearPlotKind;
use crate::scene::{ModelItem, Selection};

/// A change that comes with its own data, and so has no menu item and no key.
pub(in crate::app) enum Request {
    /// Changes the document, as a step of history or as part of the open gesture.
    Edit {
        label: String,
        change: Box<dyn FnOnce(&mut Document)>,
    },
    /// Opens a gesture with this label. Its edits make one step of history.
    BeginGesture(String),
    CommitGesture,
    AbortGesture,
    /// Removes the fold from the patch with this index.
    UnfoldPatch(usize),
    Cure(Cure),
    Select(Selection),
    Hover(ModelItem),
    /// Ends the hover, unless it has passed to another item.
    EndHover(ModelItem),
    ChangeVisibility {
        change: crate::editor::VisibilityChange,
        items: Vec<ModelItem>,
    },
    /// Replaces the notice in the status bar, or removes it.
    Notify(Option<Notice>),
    CentreView(DVec3),
    /// Marks this point in the viewport, for the present frame only.
    MarkPoint(DVec3),
    /// Opens the results page at its warnings.
    ShowWarnings,
    FitView {
        low: DVec3,
        high: DVec3,
    },
    /// Closes the box into which a value is typed in the viewport.
    LeaveEntry,
    ClearPlotPath,
    ChangeDisplay(DisplayChange),
    /// Opens the inspector on an item or a page.
    Show(ProblemSubject),
    OpenTab(DrawerTab),
    /// Opens the timeline with this plot beside the force.
    OpenTimeline(NonlinearPlotKind),
    ShutDrawer,
    OpenManual(ManualPlace),
    /// Opens the manual on the sections that have these words.
    SearchManual(String),
    OpenFile(PathBuf),
    /// Asks where to save `text`. The suggested file name ends in `name`.
    SaveCsv {
        name: &'static str,
        text: String,
    },
    /// Changes the document on the job queue, because the imported files are read again.
    Reimport {
        label: &'static str,
        change: ImportChange,
    },
    /// Copies the shape of the import with this index into the model.
    EmbedImport(usize),
    /// Withdraws the offer to embed an import.
    KeepImportLinked,
    ChooseTensileTest,
    OpenTensileTest(PathBuf),
    PasteTensileTest(String),
}

/// What has been asked for and is not done yet.
///
/// Requests are carried out as soon as their panel has been shown, while actions wait for the
/// other panels. A value that was being typed therefore takes effect before a shortcut does.
#[derive(Default)]
pub(in crate::app) struct ActionQueue {
    actions: RefCell<Vec<Action>>,
    requests: RefCell<Vec<Request>>,
}

impl ActionQueue {
    pub(in crate::app) fn push(&self, action: Action) {
        self.actions.borrow_mut().push(action);
    }

    pub(in crate::app) fn request(&self, request: Request) {
        self.requests.borrow_mut().push(request);
    }

    pub(super) fn take_actions(&self) -> Vec<Action> {
        self.actions.take()
    }

    pub(super) fn take_requests(&self) -> Vec<Request> {
        self.requests.take()
    }
}
