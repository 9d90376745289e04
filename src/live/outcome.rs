//! Everything that the window shows of one state of the document, made off the UI thread.

use std::sync::Arc;

use super::{KeyResults, SolveRequest};
use crate::error::{Error, Key, Result, Warning};
use crate::model::{Design, Document};
use crate::scene::picture::{Picture, Plane};
use crate::scene::{DisplaySource, DisplayedResults, ModelDisplay};
use crate::solve::Solution;

/// Everything that the window shows of one state of the document.
pub(crate) struct SolveOutcome {
    /// The [`SolveRequest::model`] that this answers.
    pub(crate) model: u64,
    pub(crate) document: Arc<Document>,
    /// The picture of the model, or `None` if the geometry itself is invalid.
    pub(crate) picture: Option<Arc<Picture>>,
    pub(crate) error: Option<Error>,
    /// A picture for each way in which the body is free to move.
    pub(crate) rigid_body_modes: Vec<Arc<Picture>>,
    /// The planes of symmetry.
    pub(crate) mirrors: Vec<Plane>,
    pub(crate) results: Option<DisplayedResults>,
    /// The numbers that sum up the results. The worker adds them.
    pub(crate) key_results: Option<Arc<KeyResults>>,
}

impl SolveOutcome {
    pub(super) fn failed(request: &SolveRequest, error: Error) -> Self {
        Self { error: Some(error), ..Self::empty(request) }
    }

    /// Returns the warnings of the solution, or else what was noticed before the failure. A remark
    /// on an imported file, such as that its colours are not kept, is left to the import's page.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = &Warning> {
        let of_solution = self.results.as_ref().map(|results| &results.solution.warnings[..]);
        let all = of_solution.or(self.error.as_ref().map(Error::warnings)).unwrap_or_default();
        let imports = Key::top("import");
        all.iter().filter(move |it| it.kind.is_some() || !it.key.0.starts_with(&imports.0))
    }

    /// Returns the picture of the bare shape, without solving.
    pub(crate) fn unsolved(request: &SolveRequest) -> Result<Self> {
        Self::new(request, None, false)
    }

    fn empty(request: &SolveRequest) -> Self {
        Self {
            model: request.model,
            document: request.document.clone(),
            picture: None,
            error: None,
            rigid_body_modes: Vec::new(),
            mirrors: Vec::new(),
            results: None,
            key_results: None,
        }
    }

    pub(super) fn new(
        request: &SolveRequest,
        solved: Option<&Result<Arc<Solution>>>,
        is_coarse: bool,
    ) -> Result<Self> {
        let design: &Design = request.design.as_ref().map_err(Error::clone)?;
        let checked = request.checked.as_deref();
        let source = DisplaySource {
            document: &request.document,
            design,
            solved,
            wants_norms: !request.dragging,
            review: checked.and_then(|checked| checked.review.as_ref()),
        };
        let ModelDisplay { picture, error, rigid_body_modes, mirrors, results } =
            ModelDisplay::new(source, &request.display)?;
        let is_checked = checked.is_some();
        Ok(Self {
            picture: Some(picture),
            error,
            rigid_body_modes,
            mirrors,
            results: results.map(|results| DisplayedResults { is_coarse, is_checked, ..results }),
            ..Self::empty(request)
        })
    }
}
