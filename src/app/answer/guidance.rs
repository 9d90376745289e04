//! What the card says where there is no answer: the next step to take, or what is wrong.

use eframe::egui::Color32;

use super::suggested_support::SupportSuggestion;
use crate::app::actions::{Action, Request};
use crate::app::context::PanelContext;
use crate::app::exchange::GeometryTransfer;
use crate::app::icons;
use crate::app::inspector::InspectorPage;
use crate::app::problems::ProblemSubject;
use crate::app::remedies::Remedy;
use crate::edit::Cure;
use crate::editor::{EditorCommand, ToolKind};
use crate::error::{DiagnosticKind, Error, ErrorEvidence, ErrorKind, Warning};
use crate::physics::{Field, Physics};
use crate::render::theme::Theme;
use crate::scene::{ModelItem, Selection};

pub(super) struct Guidance {
    pub(super) tone: GuidanceTone,
    pub(super) title: &'static str,
    pub(super) text: String,
    pub(super) remedies: Vec<Remedy>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GuidanceTone {
    /// The step with this number, out of body, support and load.
    Step(usize),
    Waiting,
    Stopped,
    Error,
}

impl GuidanceTone {
    pub(super) const STEP_COUNT: usize = 3;

    pub(super) fn icon_and_colour(self, theme: &Theme) -> (char, Color32) {
        match self {
            Self::Step(_) => (icons::ARROW_RIGHT, theme.accent),
            Self::Waiting => (icons::LOADER, theme.text_dim),
            Self::Stopped => (icons::INFO, theme.accent),
            Self::Error => (icons::CIRCLE_ALERT, theme.error),
        }
    }
}

/// Returns the tool with which a body for `physics` is begun.
pub(in crate::app) fn first_tool(physics: Physics) -> ToolKind {
    match physics.patch_dimension() {
        Some(1) => ToolKind::Line,
        Some(3) => ToolKind::Rectangle,
        _ if physics.is_shell() => ToolKind::Net,
        _ => ToolKind::Outline,
    }
}

fn tool_remedy(context: &PanelContext, label: &str, tool: ToolKind) -> Option<Remedy> {
    Remedy::of_action(context, label, Action::Edit(EditorCommand::Tool(tool)))
}

/// Collects the remedies that apply, and highlights the first.
fn with_primary(remedies: impl IntoIterator<Item = Option<Remedy>>) -> Vec<Remedy> {
    let mut remedies = remedies.into_iter().flatten();
    remedies.next().map(Remedy::primary).into_iter().chain(remedies).collect()
}

impl Guidance {
    /// Returns what stands between the model and its answer, if anything does.
    pub(super) fn new(context: &PanelContext, suggestion: &mut SupportSuggestion) -> Option<Self> {
        let model = context.model;
        let document = context.editor.document();
        let has_body = document.process.is_some()
            || (0..document.patches.len()).any(|patch| document.is_analysed(patch));
        let is_bare_shape = document.study().is_none() && !document.patches.is_empty();
        match (model.reportable_error(), model.error()) {
            (Some(error), _) => Some(Self::of_error(context, error, suggestion)),
            _ if !has_body && let Some(step) = Self::mending_step(context) => Some(step),
            _ if !has_body && !is_bare_shape => Some(Self::body_step(context)),
            (None, Some(error)) if model.lacks_first_support() => {
                Some(Self::support_step(context, error, suggestion))
            }
            (None, Some(_)) => Some(Self::waiting(context)),
            (None, None) => Self::load_step(context),
        }
    }

    /// Returns what is said until the model as it now stands has been solved.
    pub(super) fn waiting(context: &PanelContext) -> Self {
        let title = if context.model.is_paused() && !context.model.is_solving() {
            "Not solved yet"
        } else {
            "Solving…"
        };
        Self { tone: GuidanceTone::Waiting, title, text: String::new(), remedies: Vec::new() }
    }

    /// Sends the user to an imported drawing whose faults leave the model without a body.
    fn mending_step(context: &PanelContext) -> Option<Self> {
        let imports = &context.editor.document().imports;
        let index = imports.iter().position(|import| !import.source.faults.is_empty())?;
        let page = InspectorPage::Import(index);
        let show = Remedy::of_subject("Show the fault", ProblemSubject::Page(page));
        Some(Self {
            tone: GuidanceTone::Step(1),
            title: "Mend the drawing",
            text: "Its curves make no body yet. The places at fault are ringed.".to_owned(),
            remedies: with_primary([(!context.shows_page(page)).then_some(show)]),
        })
    }

    fn body_step(context: &PanelContext) -> Self {
        let document = context.editor.document();
        let tool = document.physics().map_or(ToolKind::Outline, first_tool);
        let has_dimension =
            |dimension: usize| document.patches.iter().any(|entry| entry.dimension() == dimension);
        let fill = Action::Edit(EditorCommand::FillLoops);
        let (text, remedy) = match tool {
            ToolKind::Line => (
                "Draw a line along x. It becomes the body.",
                tool_remedy(context, "Draw a line", tool),
            ),
            ToolKind::Rectangle if has_dimension(2) => (
                "A solid needs a volume. Extrude or revolve what you have drawn.",
                tool_remedy(context, "Extrude it", ToolKind::Extrude),
            ),
            ToolKind::Rectangle => (
                "Draw a flat shape, and then extrude or revolve it.",
                tool_remedy(context, "Draw a rectangle", tool),
            ),
            _ if has_dimension(1) && context.applies(fill) => (
                "Curves alone are only guides. A closed loop of them can become a body.",
                Remedy::of_action(context, "Make a body", fill),
            ),
            ToolKind::Net => {
                ("Draw a surface, or bring one from CAD.", tool_remedy(context, "Draw a net", tool))
            }
            _ => (
                "Click the corners of its outline, and press Enter to close it.",
                tool_remedy(context, "Draw an outline", tool),
            ),
        };
        let import = Action::Transfer(GeometryTransfer::Import);
        Self {
            tone: GuidanceTone::Step(1),
            title: "Draw a body",
            text: text.to_owned(),
            remedies: with_primary([remedy, Remedy::of_action(context, "From a file…", import)]),
        }
    }

    fn support_step(
        context: &PanelContext,
        error: &Error,
        suggestion: &mut SupportSuggestion,
    ) -> Self {
        Self {
            tone: GuidanceTone::Step(2),
            title: "Hold the body",
            text: "Nothing holds this body yet. Give it a support, and then a load.".to_owned(),
            remedies: with_primary(loose_body_remedies(context, error, suggestion)),
        }
    }

    /// Asks for a load if there is none, and nothing else strains the body either.
    fn load_step(context: &PanelContext) -> Option<Self> {
        let document = context.editor.document();
        let key = context.model.key_results()?;
        let motion = key.greatest(Field::Displacement).or(key.greatest(Field::U))?;
        let is_at_rest =
            motion.value == 0.0 && document.loads.is_empty() && document.tools.is_empty();
        is_at_rest.then(|| Self {
            tone: GuidanceTone::Step(3),
            title: "Load the body",
            text: "The body is held, but nothing acts on it yet. Its answer comes with the first load."
                .to_owned(),
            remedies: with_primary([tool_remedy(context, "Place a load", ToolKind::Load)]),
        })
    }

    pub(super) fn of_error(
        context: &PanelContext,
        error: &Error,
        suggestion: &mut SupportSuggestion,
    ) -> Self {
        let document = context.editor.document();
        let subject = ProblemSubject::of(error.key(), document);
        let mut text = context.editor.error_text(error);
        if let Some(line) = context
            .files
            .line_of(error, context.editor)
            .filter(|_| subject.is_some() && error.kind() == ErrorKind::Input)
        {
            text += &format!(" (Line {line} of the file.)");
        }
        let is_scalar = document.physics().is_some_and(Physics::is_scalar);
        let title = match error.kind() {
            ErrorKind::Cancelled => "Stopped",
            ErrorKind::FreeToMove if is_scalar => "No temperature is held",
            ErrorKind::FreeToMove => "Free to move",
            ErrorKind::Folded => "The shape is folded",
            ErrorKind::TooLarge => "Too large to solve",
            _ if context.model.results().is_some() && context.editor.design().is_ok() => {
                "Stopped before the end"
            }
            _ => "Cannot be solved",
        };
        let is_cancelled = error.kind() == ErrorKind::Cancelled;
        let mut remedies = with_primary(cures(context, error, suggestion));
        if error.kind() != ErrorKind::FreeToMove {
            remedies.extend(subject.into_iter().flat_map(subject_remedies));
        }
        let undo = Remedy::of_action(context, "Undo the last edit", Action::Undo);
        remedies.extend(undo.filter(|_| !is_cancelled));
        let tone = if is_cancelled { GuidanceTone::Stopped } else { GuidanceTone::Error };
        Self { tone, title, text, remedies }
    }
}

/// Returns the remedies that end `error` with one click, the likeliest first.
fn cures(
    context: &PanelContext,
    error: &Error,
    suggestion: &mut SupportSuggestion,
) -> Vec<Option<Remedy>> {
    let document = context.editor.document();
    let lacks_material = document.materials.is_empty() && document.study().is_some();
    vec![match (error.evidence(), error.kind()) {
        (_, ErrorKind::FreeToMove) => return loose_body_remedies(context, error, suggestion),
        (Some(&ErrorEvidence::Fold { patch, .. }), _) => {
            let tip = EditorCommand::Unfold.description();
            Some(Remedy::of_request("Unfold", tip, Request::UnfoldPatch(patch)))
        }
        (Some(&ErrorEvidence::TooLittleContinuity { patch, degree }), _) => {
            Some(Remedy::of_cure(Cure::RaiseDegree { patch, degree }))
        }
        (_, ErrorKind::TooLarge) => {
            Remedy::of_action(context, "Coarsen", Action::Edit(EditorCommand::Coarsen))
        }
        (_, ErrorKind::Input) if lacks_material => {
            Remedy::of_action(context, "Add a material", Action::AddMaterial)
        }
        _ => Remedy::of_action(context, "Solve again", Action::SolveAgain),
    }]
}

fn loose_body_remedies(
    context: &PanelContext,
    error: &Error,
    suggestion: &mut SupportSuggestion,
) -> Vec<Option<Remedy>> {
    let patches = match error.evidence() {
        Some(ErrorEvidence::RigidBodyMotions(motions)) => motions.first(),
        _ => None,
    };
    let close = Remedy::of_action(context, "Close gaps", Action::Edit(EditorCommand::CloseGaps));
    let pick = tool_remedy(context, "Pick a place", ToolKind::Support);
    // A part that is loose across a gap needs the gap closed, and not a support.
    let is_gap = |warning: &Warning| warning.kind == Some(DiagnosticKind::Gap);
    if close.is_some() && error.warnings().iter().any(is_gap) {
        return vec![close, pick];
    }
    let suggested = patches.and_then(|motion| suggestion.remedy(context, &motion.patches));
    // Without a load, nothing hints at where the body is held.
    match context.editor.document().loads.is_empty() {
        true => vec![pick, suggested, close],
        false => vec![suggested, pick, close],
    }
}

fn subject_remedies(subject: ProblemSubject) -> Vec<Remedy> {
    use ModelItem::{Crack, Inclusion, Load, Probe, Support};
    let mut remedies = vec![Remedy::of_subject("Show", subject.clone())];
    if let ProblemSubject::Item(
        item @ (Support(_) | Load(_) | Probe(_) | Crack(_) | Inclusion(_)),
    ) = subject
    {
        let select = Request::Select(Selection::from([item]));
        remedies.push(Remedy {
            action: Some(Action::Edit(EditorCommand::Delete)),
            ..Remedy::of_request("Remove it", "Delete it from the model", select)
        });
    }
    remedies
}
