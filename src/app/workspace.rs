//! The three workspaces. Each shows its own tools, tree rows and drawer tabs over the same
//! document; the menus and the palette reach everything from any of them.

use super::drawer::DrawerTab;
use super::icons;
use super::labels::Caption;
use crate::formats::examples::EXAMPLES;
use crate::model::Document;

/// Splines in more patches than this are a part and no example, and their nets would bury it.
const MAX_TAUGHT_PATCHES: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Workspace {
    #[default]
    Design,
    Form,
    Teach,
}

impl Workspace {
    pub(super) const ALL: [Self; 3] = [Self::Design, Self::Form, Self::Teach];

    /// Returns the workspace that suits `document`.
    pub(super) fn of(document: &Document) -> Self {
        let is_bare_spline = document.analysis.is_none()
            && document.imports.is_empty()
            && (1..=MAX_TAUGHT_PATCHES).contains(&document.patches.len())
            && document.patches.iter().all(|entry| !entry.is_trimmed());
        // A textbook's model looks like any other, so it is known by its title.
        let is_for_class = EXAMPLES
            .iter()
            .any(|example| example.group == "Teaching" && example.title() == document.title);
        if document.process.is_some() || !document.tools.is_empty() {
            Self::Form
        } else if is_bare_spline || is_for_class {
            Self::Teach
        } else {
            Self::Design
        }
    }

    pub(super) fn caption(self) -> Caption {
        match self {
            Self::Design => Caption::new("Design", "Draw a part, load it, and read its stresses"),
            Self::Form => Caption::new("Form", "Bend or draw a sheet, and inspect its springback"),
            Self::Teach => Caption::new("Teach", "Show knots, basis functions and matrices"),
        }
    }

    pub(super) fn icon(self) -> char {
        match self {
            Self::Design => icons::PENCIL_RULER,
            Self::Form => icons::STAMP,
            Self::Teach => icons::GRADUATION_CAP,
        }
    }

    /// The tabs of the drawer, in order. Those that come and go with an edit stand last, so that
    /// the others keep their places.
    pub(super) fn tabs(self) -> &'static [DrawerTab] {
        use DrawerTab::*;
        match self {
            Self::Design => &[
                Timeline,
                Peak,
                Line,
                Diagrams,
                Convergence,
                Sweep,
                Spectrum,
                Cracks,
                Points,
                Tensile,
            ],
            Self::Form => &[Timeline, Line, Convergence, Sweep, Tensile, Points],
            Self::Teach => &[
                Basis,
                Recursion,
                Conics,
                Spaces,
                Points,
                Compare,
                Matrices,
                Convergence,
                Diagrams,
                Spectrum,
            ],
        }
    }

    /// Returns this workspace if it has `tab`, and otherwise the first that does.
    pub(super) fn with_tab(self, tab: DrawerTab) -> Self {
        let mut all = [self].into_iter().chain(Self::ALL);
        all.find(|workspace| workspace.tabs().contains(&tab)).unwrap_or(self)
    }
}
