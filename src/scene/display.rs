//! Turns a model and its solution into what is displayed of them: a picture, and the values and
//! curves that go with it.

use std::sync::Arc;

use super::picture::{Cutaway, Picture, Plane, symmetry_planes};
use super::plots::{BodyPoint, LinePlot, PlotPath, Timeline};
use crate::analysis::StudyResults;
use crate::error::{Error, ErrorEvidence, Result};
use crate::model::{Design, Document};
use crate::physics::Field;
use crate::post;
use crate::post::{CrackOpening, ErrorNorms, FieldExtremes, PointResult, RoundOffLimits};
use crate::solve::Solution;
use crate::studies::PeakReview;

/// The most rigid-body modes that are shown in turn: those of one body in space.
const MOST_RIGID_BODY_MODES: usize = 6;

#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window uses some parts"))]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Colouring {
    /// The field that tells most about this kind of analysis.
    #[default]
    Usual,
    Field(Field),
    Quality,
    Plain,
}

/// How the user wants to see a solution. Changing it solves nothing again.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DisplayRequest {
    pub(crate) colouring: Colouring,
    /// The index of the mode that is shown.
    pub(crate) mode: usize,
    /// The step of a nonlinear study that is shown. `None` means the last.
    pub(crate) step: Option<usize>,
    /// The point whose history the timeline plots.
    pub(crate) picked: Option<BodyPoint>,
    /// Whether the colours span the field's range over all steps, and not over the one shown.
    pub(crate) ranges_over_all_steps: bool,
    /// Whether a plane body is shown extruded to its thickness.
    pub(crate) is_extruded: bool,
    /// For a formed shell, the angle of its cut from x in degrees. `shows_cut` says whether to draw
    /// the cut on the part.
    pub(crate) cut_angle: f64,
    pub(crate) shows_cut: bool,
    /// The factor by which the springback of a shell is exaggerated, if it is above 1.
    pub(crate) exaggeration: f64,
    pub(crate) section: Option<Plane>,
    /// The volumes that the window leaves out of the picture, in rising order.
    pub(crate) hidden_volumes: Vec<usize>,
    pub(crate) path: Option<PlotPath>,
    /// Whether the opening along each crack is wanted.
    pub(crate) has_openings: bool,
    /// Whether the colours span the values at singular places too, which are otherwise grey.
    pub(crate) spans_singular_places: bool,
}

impl DisplayRequest {
    fn cutaway(&self) -> Cutaway<'_> {
        Cutaway { section: self.section, hidden_volumes: &self.hidden_volumes }
    }
}

/// What a display is made from.
#[derive(Clone, Copy)]
pub(crate) struct DisplaySource<'a> {
    /// The document as the user has it, with any process not yet expanded.
    pub(crate) document: &'a Document,
    pub(crate) design: &'a Design,
    /// The result of the solve, or `None` for the bare shape.
    pub(crate) solved: Option<&'a Result<Arc<Solution>>>,
    /// Whether to integrate the error against the exact solution, which is too slow for a drag.
    pub(crate) wants_norms: bool,
    /// What finer meshes found. The colours leave out the peaks that it calls singular.
    pub(crate) review: Option<&'a PeakReview>,
}

/// The picture of one state of a model, with the results that go with it.
#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window uses some parts"))]
pub(crate) struct ModelDisplay {
    pub(crate) picture: Arc<Picture>,
    /// Why the solve failed or stopped early.
    pub(crate) error: Option<Error>,
    /// A picture for each way in which the body is free to move.
    pub(crate) rigid_body_modes: Vec<Arc<Picture>>,
    /// The planes of symmetry.
    pub(crate) mirrors: Vec<Plane>,
    pub(crate) results: Option<DisplayedResults>,
}

/// A solution, with the values read from it for display.
#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window uses some parts"))]
pub(crate) struct DisplayedResults {
    pub(crate) solution: Arc<Solution>,
    /// Whether the mesh is coarser than the document's, to keep up with a drag.
    pub(crate) is_coarse: bool,
    /// Whether the solution is the one that finer solves have handed back.
    pub(crate) is_checked: bool,
    pub(crate) state: usize,
    pub(crate) fields: Vec<Field>,
    pub(crate) field: Field,
    /// The extremes of the field, with zero for round-off.
    pub(crate) extremes: Option<FieldExtremes>,
    pub(crate) round_off: RoundOffLimits,
    pub(crate) probes: Vec<(String, PointResult)>,
    pub(crate) norms: Option<ErrorNorms>,
    /// The results along the path that was requested.
    pub(crate) line_plot: Option<LinePlot>,
    /// The diagrams along a bar or a beam.
    pub(crate) diagrams: Option<LinePlot>,
    pub(crate) timeline: Option<Timeline>,
    /// The opening along each crack, if that was requested.
    pub(crate) openings: Vec<Vec<CrackOpening>>,
    /// The least and greatest value of the field over all steps, if that was requested.
    pub(crate) field_range: Option<(f64, f64)>,
}

impl ModelDisplay {
    /// Displays `solution`, which is that of `document`, without the error norms.
    pub(crate) fn of_solution(
        document: &Document,
        solution: Arc<Solution>,
        display: &DisplayRequest,
    ) -> Result<Self> {
        let design = &Design::new(document)?;
        let solved = Some(&Ok(solution));
        Self::new(
            DisplaySource { document, design, solved, wants_norms: false, review: None },
            display,
        )
    }

    pub(crate) fn new(source: DisplaySource<'_>, display: &DisplayRequest) -> Result<Self> {
        let DisplaySource { document, design, solved, wants_norms, review } = source;
        let expanded =
            document.process.as_ref().map(|_| document.with_process_expanded()).transpose()?;
        let expanded_design = expanded.as_ref().map(Design::new).transpose()?;
        let document = expanded.as_ref().unwrap_or(document);
        let design = expanded_design.as_ref().unwrap_or(design);
        let (mut results, error) = match solved {
            Some(Ok(solution)) => (
                DisplayedResults::new(solution, display, wants_norms)?,
                solution.failure().cloned(),
            ),
            Some(Err(error)) => (None, Some(error.clone())),
            None => (None, None),
        };
        let rigid_body_modes = match error.as_ref().and_then(Error::evidence) {
            Some(ErrorEvidence::RigidBodyMotions(motions)) => {
                let picture = |motion| Arc::new(Picture::of_free_motion(document, design, motion));
                motions.iter().take(MOST_RIGID_BODY_MODES).map(picture).collect()
            }
            _ => Vec::new(),
        };
        let picture = match (display.colouring, &mut results) {
            (Colouring::Quality, _) => Picture::of_quality(document, design, display.cutaway()),
            (Colouring::Plain, _) | (_, None) => {
                Picture::of_design(document, design, display.cutaway())
            }
            (_, Some(results)) => results.picture(display, review),
        };
        let mirrors = symmetry_planes(document, design);
        Ok(Self { picture: Arc::new(picture), error, rigid_body_modes, mirrors, results })
    }
}

impl DisplayedResults {
    fn new(
        solution: &Arc<Solution>,
        display: &DisplayRequest,
        wants_norms: bool,
    ) -> Result<Option<Self>> {
        let fields = Field::available(solution);
        let wanted = match display.colouring {
            Colouring::Field(field) => Some(field),
            _ if solution.study.has_modes() => Some(Field::Displacement),
            _ => None,
        };
        let field = wanted.filter(|field| fields.contains(field)).or(fields.first().copied());
        let (Some(field), Some(last)) = (field, solution.state_count().checked_sub(1)) else {
            return Ok(None);
        };
        let state =
            if solution.steps().is_empty() { display.mode } else { display.step.unwrap_or(last) }
                .min(last);
        let cracks =
            (0..solution.mesh.model.geometry.cracks.len()).filter(|_| display.has_openings);
        let wants_norms = solution.study.is_linear_static() && wants_norms;
        let shows_all = display.section.is_none()
            && !display.is_extruded
            && !matches!(display.colouring, Colouring::Quality | Colouring::Plain);
        // In a drag, the picture's own samples stand in for the search for extremes.
        let is_searched = !(solution.is_provisional() && shows_all);
        let extremes = is_searched.then(|| post::extremes(solution, state, &[field]).pop());
        let round_off = RoundOffLimits::new(solution, state);
        Ok(Some(Self {
            extremes: extremes.flatten().map(|found| round_off.extremes(field, found)),
            round_off,
            probes: post::probes(solution, state),
            norms: if wants_norms { post::error_norms(solution)? } else { None },
            line_plot: display
                .path
                .as_ref()
                .and_then(|path| LinePlot::along(path, solution, state, field)),
            diagrams: LinePlot::diagrams(solution, state),
            timeline: Timeline::new(solution, state, display),
            openings: cracks.map(|crack| post::crack_openings(solution, state, crack)).collect(),
            field_range: None,
            solution: solution.clone(),
            is_coarse: false,
            is_checked: false,
            state,
            fields,
            field,
        }))
    }

    /// Draws the field. If the search for extremes was skipped, the picture's samples supply them.
    fn picture(&mut self, display: &DisplayRequest, review: Option<&PeakReview>) -> Picture {
        let Self { state, field, .. } = *self;
        let sprung = with_scaled_springback(&self.solution, state, display.exaggeration)
            .filter(|_| field == Field::Springback);
        let solution: &Solution = sprung.as_ref().unwrap_or(&self.solution);
        let picture = match display.is_extruded {
            true => Picture::of_extrusion(solution, state, field),
            false => Picture::of_solution(solution, state, field, display.cutaway()),
        };
        if self.extremes.is_none() {
            let sampled = picture.corner_extremes(solution);
            self.extremes = sampled.map(|found| self.round_off.extremes(field, found));
        }
        let mut picture = match self.extremes {
            Some(found) => picture.with_range(found.min.value, found.max.value),
            None => picture,
        };
        let review = review.filter(|_| !display.spans_singular_places);
        let regular = review.and_then(|review| regular_range(review, field));
        match (regular, &mut picture.legend) {
            (Some(_), Some(legend)) => {
                legend.span = regular;
                picture
            }
            _ => picture.with_range_clear_of_tips(solution, state, field),
        }
    }
}

/// The least and greatest value of `field` away from the singular places, if there are any.
fn regular_range(review: &PeakReview, field: Field) -> Option<(f64, f64)> {
    let [low, high] = review.peaks_of(field)?.regular?.map(|peak| peak.by_mesh[review.shown].value);
    (low < high).then_some((low, high))
}

/// `solution` with `factor` times its springback at `state`, if that changes it.
fn with_scaled_springback(solution: &Solution, state: usize, factor: f64) -> Option<Solution> {
    let loaded = solution.loaded_state().filter(|&loaded| loaded < state && factor > 1.0)?;
    let mut sprung = solution.clone();
    let StudyResults::Nonlinear(results) = &mut sprung.results else { return None };
    let pairs = results.states[state].iter_mut().zip(&solution.states()[loaded]);
    pairs.for_each(|(now, was)| *now = was + factor * (*now - was));
    Some(sprung)
}
