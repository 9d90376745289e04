//! Chooses the figures of the card for each kind of model, and words them.

use glam::DVec3;

use super::forming_figures::{nonlinear_figures, process_figures};
use crate::analysis::StressIntensity;
use crate::app::actions::Request;
use crate::app::context::PanelContext;
use crate::app::inspector::InspectorPage;
use crate::app::live_model::DisplayChange;
use crate::app::problems::ProblemSubject;
use crate::app::widgets::{counted, value_text};
use crate::error::DiagnosticKind;
use crate::live::{KeyResults, SafetyDoubt};
use crate::model::SupportKind;
use crate::physics::Field;
use crate::post::{FieldExtreme, MAX_SAFETY_FACTOR};
use crate::resolved::Zone;
use crate::scene::{Colouring, DisplayedResults, ModelItem};
use crate::solve::Solution;
use crate::studies::Verdict;
use crate::units::{Quantity, Units};

/// The most rows that fit under the headline.
const MAX_ROWS: usize = 4;
/// The number of modes that are listed after the first.
const FURTHER_MODES: usize = 2;

/// All that the card shows of a model that has an answer.
pub(super) struct AnswerFigures {
    pub(super) headline: AnswerFigure,
    pub(super) subline: Subline,
    pub(super) rows: Vec<AnswerFigure>,
    pub(super) part_state: Option<PartState>,
}

/// What stands under the headline.
pub(super) enum Subline {
    /// The verdict of the finer meshes on the peak of this field.
    Verdict(Field),
    Text(String),
}

/// A judgement of the part, as opposed to one of the mesh.
#[derive(Clone, Copy)]
pub(super) enum PartState {
    Fails {
        word: &'static str,
        reason: &'static str,
    },
    /// Only a peak that is singular, or may prove to be, is above the strength.
    MayFail {
        reason: &'static str,
    },
    /// The peak has converged, and nothing casts doubt on a safety factor of 1 or more.
    BelowStrength,
}

#[derive(Default)]
pub(super) struct AnswerFigure {
    pub(super) label: String,
    /// The value with its unit or, if it is missing, what it needs.
    pub(super) value: String,
    /// A few words that qualify the value.
    pub(super) note: &'static str,
    pub(super) tone: FigureTone,
    pub(super) tip: String,
    pub(super) at: Option<DVec3>,
    pub(super) on_click: Option<Request>,
    /// The field that takes the keys after the click.
    pub(super) field_to_fill: Option<&'static str>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum FigureTone {
    #[default]
    Plain,
    Missing,
    /// A finer mesh is about to replace the value.
    Provisional,
    Doubtful,
    Failing,
}

impl AnswerFigure {
    pub(super) fn new(label: impl Into<String>, value: String, tip: impl Into<String>) -> Self {
        Self { label: label.into(), value, tip: tip.into(), ..Self::default() }
    }

    /// Returns a figure that cannot be given until `field` is filled on the page of `subject`.
    fn missing(label: &str, field: &'static str, subject: ProblemSubject) -> Self {
        let need = format!("a {}", field.to_lowercase());
        Self {
            field_to_fill: Some(field),
            tone: FigureTone::Missing,
            on_click: Some(Request::Show(subject)),
            ..Self::new(label, format!("Needs {need}"), format!("Click to enter {need}"))
        }
    }
}

/// The results that the figures are read from.
pub(super) struct FigureSource<'a> {
    context: &'a PanelContext<'a>,
    results: &'a DisplayedResults,
    pub(super) solution: &'a Solution,
    pub(super) key: &'a KeyResults,
    pub(super) units: Units,
}

impl AnswerFigures {
    /// Returns the figures of the newest outcome, if it has any.
    pub(super) fn new(context: &PanelContext) -> Option<Self> {
        let key = context.model.key_results()?;
        let Some(results) = context.model.results() else {
            return shape_figures(context, key.measure?);
        };
        let solution = &*results.solution;
        let source =
            FigureSource { context, results, solution, key, units: solution.document.units };
        let mut figures = if let Some(run) = solution.process() {
            process_figures(&source, run)
        } else if solution.study.is_incremental() {
            nonlinear_figures(&source)?
        } else if solution.study.has_modes() {
            source.mode_figures()
        } else if solution.physics.is_scalar() {
            source.heat_figures()?
        } else {
            source.crack_figures().or_else(|| source.elastic_figures())?
        };
        figures.rows.truncate(MAX_ROWS);
        if results.is_coarse || context.model.is_checking() {
            let all = figures.rows.iter_mut().chain([&mut figures.headline]);
            for figure in all.filter(|figure| figure.tone == FigureTone::Plain) {
                figure.tone = FigureTone::Provisional;
            }
        }
        Some(figures)
    }
}

/// Returns the figures of a shape that is not analysed, whose size is `measure`.
fn shape_figures(context: &PanelContext, measure: f64) -> Option<AnswerFigures> {
    let document = &context.model.outcome()?.document;
    let (label, quantity) = match document.body_dimension() {
        1 => ("Length", Quantity::Length),
        2 => ("Area", Quantity::Area),
        _ => ("Volume", Quantity::Volume),
    };
    let value = value_text(measure, document.units.symbol(quantity));
    let (low, high) = context.editor.bounds_with_hidden();
    let next_step = match (0..document.imports.len()).any(|at| document.awaits_choice_of_faces(at))
    {
        true => "Choose faces of the solid to analyse it",
        false => "Choose a physics to analyse it",
    };
    let extent = |axis: usize| {
        let length = value_text(high[axis] - low[axis], document.units.symbol(Quantity::Length));
        let label = format!("Extent in {}", ["x", "y", "z"][axis]);
        AnswerFigure::new(label, length, "Of a box that holds the shape and its control points")
    };
    Some(AnswerFigures {
        headline: AnswerFigure::new(label, value, "Of the whole body"),
        subline: Subline::Text(next_step.to_owned()),
        rows: (0..3).filter(|&axis| high[axis] > low[axis]).map(extent).collect(),
        part_state: None,
    })
}

impl FigureSource<'_> {
    /// Returns the figure for `value` of `field` at the point `at`. A click shows that field.
    pub(super) fn field_figure(
        &self,
        label: &str,
        field: Field,
        value: f64,
        at: DVec3,
    ) -> AnswerFigure {
        let mut tip = format!("{} at {}", field.label(), self.context.model.point_text(at));
        // A beam or a plate has only one component of its displacement to show.
        let shown = match field {
            Field::Displacement => vec![field, Field::Uy, Field::Uz, Field::Ux],
            _ => vec![field],
        };
        let shown = shown.into_iter().find(|field| self.results.fields.contains(field));
        tip += if shown.is_some() { ". Click to show this field" } else { "" };
        let show =
            |field| Request::ChangeDisplay(DisplayChange::Colouring(Colouring::Field(field)));
        AnswerFigure {
            at: Some(at),
            on_click: shown.map(show),
            ..AnswerFigure::new(label, value_text(value, self.units.symbol(field.quantity())), tip)
        }
    }

    /// Returns the figure for the greatest magnitude of `field`, if it was searched.
    pub(super) fn greatest(&self, label: &str, field: Field) -> Option<AnswerFigure> {
        let FieldExtreme { value, at, .. } = self.key.greatest(field)?;
        Some(self.field_figure(label, field, value.abs(), at))
    }

    pub(super) fn deflection(&self) -> Option<AnswerFigure> {
        self.greatest("Deflection", Field::Displacement)
    }

    pub(super) fn peak(&self) -> Option<AnswerFigure> {
        let peak = self.key.peak?;
        let label = match peak.field {
            Field::Moment => "Peak bending moment",
            Field::Flux => "Peak flux",
            // The picture shows the top face at first, whose peak is then the lower one.
            Field::VonMisesBottom => "Peak stress, bottom face",
            _ => "Peak stress",
        };
        let mut figure = self.field_figure(label, peak.field, peak.value.abs(), peak.at);
        let verdict = self.context.model.verdict_on(peak.field);
        if verdict.as_ref().is_some_and(|peak| peak.verdict == Verdict::Singular) {
            figure.note = "grows with every finer mesh";
        }
        if let Some(verdict) = verdict.filter(|verdict| verdict.is_on_rim()) {
            let unit = self.units.symbol(Quantity::Length);
            figure.note = "away from the support";
            figure.tip += &format!(
                ".\nThis is {} from a singular place. The stress rises further towards it, and has no bound there",
                value_text(verdict.review.exclusion_radius, unit)
            );
        }
        Some(figure)
    }

    /// Returns the page of the first material that `lacks` something.
    fn material_page(&self, lacks: impl Fn(&Zone) -> bool) -> Option<ProblemSubject> {
        let zone = self.solution.mesh.model.zones.iter().find(|zone| lacks(zone))?;
        Some(ProblemSubject::Page(InspectorPage::Material(zone.material)))
    }

    /// Returns the first patch of the body that does not state the section value `name`, if the
    /// physics uses one.
    fn patch_without(&self, name: &str) -> Option<ProblemSubject> {
        let Solution { document, .. } = self.solution;
        let mesh = &self.solution.mesh;
        let is_used = mesh.physics.section_keys(mesh.dimension()).contains(&name);
        let lacks = |&patch: &usize| {
            let entry = &document.patches[patch];
            let stated =
                [("thickness", &entry.thickness), ("area", &entry.area), ("depth", &entry.depth)];
            stated.iter().any(|&(key, value)| key == name && value.is_none())
        };
        let patch = mesh.document_patches.iter().copied().find(lacks).filter(|_| is_used)?;
        Some(ProblemSubject::Item(ModelItem::whole_patch(patch)))
    }

    pub(super) fn safety_factor(&self) -> Option<AnswerFigure> {
        const LABEL: &str = "Safety factor";
        let Some(safety) = self.key.safety else {
            let depth = self.patch_without("depth");
            let strength = self.material_page(|zone| zone.strength.is_none());
            return depth
                .map(|patch| AnswerFigure::missing(LABEL, "Depth", patch))
                .or(strength.map(|material| AnswerFigure::missing(LABEL, "Strength", material)));
        };
        let mut figure = self.field_figure(LABEL, Field::SafetyFactor, safety.value, safety.at);
        if safety.value >= MAX_SAFETY_FACTOR {
            figure.value = format!("over {}", figure.value);
        }
        let (note, reason) = match safety.doubt {
            None => ("", "It is the strength over the von Mises stress"),
            Some(SafetyDoubt::Singular) => {
                ("singular", "It rests on a singular peak, so it falls with every finer mesh")
            }
            Some(SafetyDoubt::Unconverged) => {
                ("not converged", "It rests on a peak that has not converged")
            }
            Some(SafetyDoubt::Unchecked) => {
                ("not checked", "No finer mesh has yet shown whether its peak is singular")
            }
            Some(SafetyDoubt::NearSingularPlace) => (
                "near singularity",
                "It is read nearer to a singular place than the peak is, where the stress is higher",
            ),
        };
        figure.note = note;
        figure.tip += &format!(".\n{reason}");
        let fails = matches!(self.strength_state(), Some(PartState::Fails { .. }));
        figure.tone = match safety.doubt {
            _ if fails && safety.value < 1.0 => FigureTone::Failing,
            None | Some(SafetyDoubt::NearSingularPlace) => FigureTone::Plain,
            Some(_) => FigureTone::Doubtful,
        };
        Some(figure)
    }

    pub(super) fn strength_state(&self) -> Option<PartState> {
        let mut warnings = self.solution.warnings.iter();
        if self.key.safety.is_some_and(|safety| safety.fails)
            || warnings.any(|warning| warning.kind == Some(DiagnosticKind::AboveStrength))
        {
            let reason = "The stress is above what the material can bear";
            return Some(PartState::Fails { word: "Fails", reason });
        }
        let reason = match self.key.safety.filter(|safety| safety.value < 1.0)?.doubt? {
            SafetyDoubt::Singular => {
                "Only the singular peak is above the strength. Model that place as it really is"
            }
            SafetyDoubt::Unchecked => {
                "The peak is above the strength, and finer meshes will show whether it is singular"
            }
            SafetyDoubt::Unconverged | SafetyDoubt::NearSingularPlace => return None,
        };
        Some(PartState::MayFail { reason })
    }

    pub(super) fn mass(&self) -> Option<AnswerFigure> {
        const LABEL: &str = "Mass";
        let Some(mass) = self.key.mass else {
            let material = self.material_page(|zone| !zone.has_density)?;
            return Some(AnswerFigure::missing(LABEL, "Density", material));
        };
        if let Some(patch) = self.patch_without("area") {
            return Some(AnswerFigure::missing(LABEL, "Section area", patch));
        }
        let (value, unit) = self.units.mass_for_display(mass);
        let (note, tip) = match (self.is_symmetric_piece(), self.patch_without("thickness")) {
            (true, Some(_)) => (
                "piece, unit thick",
                "Of the piece that is modelled, without its mirror images, for a thickness of 1",
            ),
            (true, None) => (
                "modelled piece",
                "Of the piece that is modelled. Its supports are those of symmetry, and the mirror images are not counted",
            ),
            (false, Some(_)) => ("unit thickness", "No thickness is given, so it is taken to be 1"),
            (false, None) => ("", "Of the whole body"),
        };
        Some(AnswerFigure { note, ..AnswerFigure::new(LABEL, value_text(value, unit), tip) })
    }

    fn is_symmetric_piece(&self) -> bool {
        let mirrors = self.context.model.outcome().map_or(0, |outcome| outcome.mirrors.len());
        // A body of revolution is mirrored in its axis, though its mass is that of the whole ring.
        let mut supports = self.solution.document.supports.iter();
        mirrors > usize::from(self.solution.physics.is_axisymmetric())
            || supports.any(|support| support.kind == Some(SupportKind::Symmetry))
    }

    fn elastic_figures(&self) -> Option<AnswerFigures> {
        let field = self.key.peak?.field;
        let moment =
            self.greatest("Bending moment", Field::Moment).filter(|_| field != Field::Moment);
        let rows = [self.deflection(), moment, self.safety_factor(), self.mass()];
        Some(AnswerFigures {
            headline: self.peak()?,
            subline: Subline::Verdict(field),
            rows: rows.into_iter().flatten().collect(),
            part_state: self.strength_state().or_else(|| self.sound_state(field)),
        })
    }

    /// Says that the stress is below the strength, once finer meshes have confirmed its peak.
    fn sound_state(&self, field: Field) -> Option<PartState> {
        let safety = self.key.safety?;
        let peak = self.context.model.verdict_on(field)?;
        let is_certain =
            peak.verdict == Verdict::Converged && !peak.is_on_rim() && safety.doubt.is_none();
        (is_certain && safety.value >= 1.0).then_some(PartState::BelowStrength)
    }

    /// The stress at a crack's tip has no bound, so the stress intensity takes its place.
    fn crack_figures(&self) -> Option<AnswerFigures> {
        let size = |intensity: &&StressIntensity| DVec3::from(intensity.k).length();
        let worst =
            self.solution.stress_intensities().iter().max_by(|a, b| size(a).total_cmp(&size(b)))?;
        let factors = self.results.round_off.stress_intensities(worst);
        let unit = self.units.stress_intensity_symbol();
        let figure = |label: &str, mode: usize, motion: &str| AnswerFigure {
            at: Some(worst.at),
            ..AnswerFigure::new(
                label,
                value_text(factors[mode], &unit),
                format!("The stress intensity factor of {motion}, at the most loaded tip"),
            )
        };
        let has_tearing = self.solution.physics.is_three_dimensional();
        let tearing = has_tearing.then(|| figure("KIII", 2, "tearing"));
        let rows = [Some(figure("KII", 1, "sliding")), tearing, self.deflection(), self.mass()];
        Some(AnswerFigures {
            headline: figure("Stress intensity KI", 0, "opening"),
            subline: Subline::Text(format!(
                "At the tip at {}",
                self.context.model.point_text(worst.at)
            )),
            rows: rows.into_iter().flatten().collect(),
            part_state: self
                .strength_state()
                .filter(|state| !matches!(state, PartState::MayFail { .. })),
        })
    }

    fn heat_figures(&self) -> Option<AnswerFigures> {
        let range = self.key.extremes(Field::U)?;
        let end =
            |word: &str, end: FieldExtreme| self.field_figure(word, Field::U, end.value, end.at);
        let reactions = self.solution.reactions().iter();
        let inflows =
            reactions.map(|reaction| self.results.round_off.resultant(reaction.total).force.x);
        let inflow: f64 = inflows.clone().map(|flow| flow.max(0.0)).sum();
        let outflow: f64 = inflows.map(|flow| (-flow).max(0.0)).sum();
        let flow = (!self.solution.reactions().is_empty()).then(|| {
            let tip = "What enters or leaves through the supports, whichever is more";
            AnswerFigure::new("Flow at supports", value_text(inflow.max(outflow), ""), tip)
        });
        let mass = self.mass().filter(|figure| figure.tone != FigureTone::Missing);
        let rows = [Some(end("Lowest", range.min)), self.peak(), flow, mass];
        Some(AnswerFigures {
            headline: end("Highest temperature", range.max),
            subline: Subline::Verdict(Field::Flux),
            rows: rows.into_iter().flatten().collect(),
            part_state: None,
        })
    }

    fn mode_figures(&self) -> AnswerFigures {
        let solution = self.solution;
        let figure = |label: String, mode: usize| AnswerFigure {
            on_click: Some(Request::ChangeDisplay(DisplayChange::Mode(mode))),
            ..AnswerFigure::new(
                label,
                self.context.model.mode_text(mode),
                "Click to show this mode",
            )
        };
        let rigid =
            solution.frequencies().iter().take_while(|&&frequency| frequency == 0.0).count();
        let first = rigid.min(solution.state_count() - 1);
        let (label, subline) = match solution.study.has_mass() {
            true if rigid > 0 => {
                ("Lowest natural frequency", format!("After {}", counted(rigid, "rigid-body mode")))
            }
            true => (
                "Lowest natural frequency",
                format!("Of {}", counted(solution.state_count(), "mode")),
            ),
            false => ("Buckles at", "For a perfect, elastic body".to_owned()),
        };
        let further = (first + 1..solution.state_count()).take(FURTHER_MODES);
        let rows =
            further.map(|mode| figure(format!("Mode {}", mode + 1), mode)).chain(self.mass());
        let buckles = solution.buckling_factors().iter().any(|factor| (0.0..1.0).contains(factor));
        let reason = "The loads are above the buckling load";
        AnswerFigures {
            headline: figure(label.to_owned(), first),
            subline: Subline::Text(subline),
            rows: rows.collect(),
            part_state: buckles.then_some(PartState::Fails { word: "Buckles", reason }),
        }
    }
}
