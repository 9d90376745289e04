//! The label and the tooltip that the window shows for each keyword of the model file, and the
//! label of the size of a curve.

use super::widgets::value_text;
use crate::analysis::process::ProcessResult;
use crate::editor::Editor;
use crate::model::figure::Figure;
use crate::model::process::ProcessKind;
use crate::physics::{Physics, Study};
use crate::units::{Quantity, Units};

/// The label of a choice, and its tooltip.
pub(super) struct Caption {
    pub(super) label: &'static str,
    pub(super) tip: &'static str,
}

impl Caption {
    pub(super) const fn new(label: &'static str, tip: &'static str) -> Self {
        Self { label, tip }
    }
}

pub(super) fn physics_caption(physics: Physics) -> Caption {
    Caption::new(physics.description().label, physics.description().summary)
}

pub(super) fn study_caption(study: Study) -> Caption {
    Caption::new(study.description().label, study.description().summary)
}

pub(super) fn process_caption(kind: ProcessKind) -> Caption {
    match kind {
        ProcessKind::VBend => Caption::new("V-bend", "Air bending in a V-die, with its springback"),
        ProcessKind::Tensile => {
            Caption::new("Tensile test", "A flat specimen, pulled until it necks")
        }
        ProcessKind::Cup => {
            Caption::new("Cup", "A square, rectangular or round cup, deep drawn as a shell")
        }
        ProcessKind::DrawBend => {
            Caption::new("Draw-bend", "A strip drawn into a U under a blank holder")
        }
    }
}

pub(super) fn units_caption(units: Units) -> Caption {
    match units {
        Units::Millimetre => {
            Caption::new("mm, N, MPa", "Convert every number to millimetres and newtons")
        }
        Units::Metre => Caption::new("m, N, Pa", "Convert every number to SI"),
        Units::Inch => Caption::new("in, lbf, psi", "Convert every number to inches and pounds"),
        Units::None => Caption::new("No units", "Keep the numbers, and show no units"),
    }
}

/// Returns every value of `K` with its label, for a drop-down list.
pub(super) fn labelled<K: crate::text::Keyword>(
    caption_of: fn(K) -> Caption,
) -> impl Iterator<Item = (K, String)> {
    K::ALL.iter().map(move |&keyword| (keyword, caption_of(keyword).label.to_owned()))
}

/// Returns the size of a curve as text, like `Ø 12 mm`, or an empty string if it has none.
pub(super) fn size_text(editor: &Editor, figure: Figure, stroke: usize) -> String {
    let size = editor.figure_draft(figure).and_then(|figure_draft| figure_draft.size(stroke));
    size.map_or(String::new(), |(size, value)| {
        let unit = editor.document().units.symbol(Quantity::Length);
        format!("{}{}", size.drawing_prefix(), value_text(value, unit))
    })
}

/// Returns the label of a figure of a process, and its value with its unit.
pub(super) fn process_figure_text(
    figure: ProcessResult,
    value: f64,
    units: Units,
) -> (&'static str, String) {
    let (label, value, unit) = figure.for_display(value, units);
    (label, if unit == "°" { format!("{value:.2}°") } else { value_text(value, unit) })
}
