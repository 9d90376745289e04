//! Leaves the hidden patches out of a picture. This is done in the window and not by the worker, so
//! that hiding never waits for a solve.

use std::sync::Arc;

use super::LiveModel;
use crate::scene::HiddenItems;
use crate::scene::picture::Picture;

/// A picture without its hidden patches, with what it was made from.
pub(super) struct ShownPicture {
    whole: Arc<Picture>,
    hidden: Arc<HiddenItems>,
    shown: Arc<Picture>,
}

impl LiveModel {
    /// Returns the hidden volumes. The faces between them and their neighbours are in no picture
    /// until the worker is asked for them.
    pub(super) fn hidden_volumes(&self) -> Vec<usize> {
        let patches = &self.editor.document().patches;
        let is_volume = |&patch: &usize| patches.get(patch).is_some_and(|it| it.dimension() == 3);
        let mut volumes: Vec<usize> =
            self.editor.hidden().patches.iter().copied().filter(is_volume).collect();
        volumes.sort_unstable();
        volumes
    }

    /// Returns what is in view of `whole`, which is a picture of the newest outcome.
    pub(super) fn without_hidden(&mut self, whole: Arc<Picture>) -> Arc<Picture> {
        let hidden = self.editor.hidden();
        self.shown_picture
            .take_if(|old| !(Arc::ptr_eq(&old.whole, &whole) && Arc::ptr_eq(&old.hidden, hidden)));
        let pictured = self.shape_preview.outcome.as_ref().or(self.outcome.as_ref());
        let Some(outcome) = pictured.filter(|_| !hidden.patches.is_empty()) else {
            return whole;
        };
        let cut = || {
            // The picture may be of an older state, in which the patches had other numbers.
            let in_picture = hidden.followed(self.editor.document(), &outcome.document);
            let shown = Arc::new(whole.without(&in_picture));
            ShownPicture { whole, hidden: hidden.clone(), shown }
        };
        self.shown_picture.get_or_insert_with(cut).shown.clone()
    }
}
