//! The tabs of the drawer: their names, and when each has something to show.

use eframe::egui::{self, Margin, Rect, Ui};

use crate::app::context::PanelContext;
use crate::app::inspector::InspectorPage;
use crate::app::labels::Caption;
use crate::app::workspace::Workspace;
use crate::editor::unless;
use crate::physics::Study;
use crate::render::theme::{MARGIN, ROW_HEIGHT, Theme};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum DrawerTab {
    Timeline,
    Basis,
    Points,
    Line,
    Diagrams,
    Peak,
    Cracks,
    Convergence,
    Sweep,
    Spectrum,
    Matrices,
    Compare,
    Spaces,
    Recursion,
    Conics,
    Tensile,
}

impl DrawerTab {
    pub(in crate::app) const ALL: &[Self] = &[
        Self::Timeline,
        Self::Basis,
        Self::Points,
        Self::Line,
        Self::Diagrams,
        Self::Peak,
        Self::Cracks,
        Self::Convergence,
        Self::Sweep,
        Self::Spectrum,
        Self::Matrices,
        Self::Compare,
        Self::Spaces,
        Self::Recursion,
        Self::Conics,
        Self::Tensile,
    ];

    /// Whether the tab plots the result on show, rather than the model or solves of its own.
    pub(in crate::app) fn plots_the_result(self) -> bool {
        matches!(self, Self::Timeline | Self::Line | Self::Diagrams | Self::Cracks)
    }

    /// Whether the tab takes the place of the viewport and the side panels.
    pub(in crate::app) fn fills_window(self) -> bool {
        matches!(self, Self::Matrices | Self::Compare | Self::Spaces)
    }

    pub(in crate::app) fn caption(self) -> Caption {
        match self {
            Self::Timeline => {
                Caption::new("Timeline", "The steps of a nonlinear study, with forces and stresses")
            }
            Self::Points => {
                Caption::new("Points", "The control points and weights of a patch, as a table")
            }
            Self::Basis => {
                Caption::new("Basis", "The basis functions, over an axis on which knots are edited")
            }
            Self::Matrices => Caption::new(
                "Matrices",
                "The stiffness matrix, from one Gauss point to the stresses",
            ),
            Self::Compare => Caption::new("Compare", "Two ways to refine, side by side"),
            Self::Spaces => Caption::new("Spaces", "Index, parameter, parent and physical space"),
            Self::Recursion => Caption::new("Recursion", "The Cox-de Boor triangle, from degree 0"),
            Self::Conics => {
                Caption::new("Weights", "What a weight does, and the projection that explains it")
            }
            Self::Tensile => Caption::new("Tensile test", "A material from measured curves"),
            Self::Line => Caption::new("Line plot", "The field along an edge or a drawn line"),
            Self::Diagrams => Caption::new("Diagrams", "Forces, moments and deflection along x"),
            Self::Peak => {
                Caption::new("Peak", "The peak on three meshes, which its verdict rests on")
            }
            Self::Cracks => Caption::new("Cracks", "The opening of a crack, and K as it grows"),
            Self::Convergence => {
                Caption::new("Convergence", "How the answer settles as the mesh is refined")
            }
            Self::Sweep => {
                Caption::new("Sweep", "A result against a parameter, solved for many values")
            }
            Self::Spectrum => Caption::new("Spectrum", "Every natural frequency of the mesh"),
        }
    }

    /// Returns why the tab has nothing to show for the open model.
    pub(in crate::app) fn why_disabled(self, context: &PanelContext) -> Option<&'static str> {
        let document = context.editor.document();
        let study = document.study();
        let is_curve = document.body_dimension() == 1;
        let is_cut = document.patches.iter().any(|entry| entry.is_trimmed())
            || document.cracks.len() + document.inclusions.len() > 0;
        let cut = unless(!is_cut, "It needs whole patches, with no outlines, holes or cracks.");
        match self {
            Self::Basis | Self::Points | Self::Spaces | Self::Recursion | Self::Conics => unless(
                document.patches.iter().any(|entry| !entry.is_region()),
                "It needs a curve or a patch with control points.",
            ),
            Self::Timeline => {
                unless(study.is_some_and(Study::is_incremental), "It needs a nonlinear study.")
            }
            Self::Compare => {
                cut.or(unless(document.process.is_none(), "It does not suit a process."))
            }
            Self::Tensile => None,
            Self::Matrices => cut.or(unless(
                study.is_some_and(|study| !study.is_incremental())
                    && (0..document.patches.len()).any(|patch| document.is_analysed(patch)),
                "It needs a body with a linear study.",
            )),
            Self::Line => unless(
                document.analysis.is_some() && !is_curve,
                "It needs a surface or a solid to solve.",
            ),
            Self::Diagrams => unless(study.is_some() && is_curve, "It needs a bar or a beam."),
            Self::Peak => {
                unless(study.is_some_and(Study::is_linear_static), "It needs a static study.")
            }
            Self::Cracks => unless(
                !document.cracks.is_empty()
                    && document.physics().is_some_and(|physics| !physics.is_scalar()),
                "It needs an elastic body with a crack.",
            ),
            Self::Convergence | Self::Sweep => unless(study.is_some(), "Choose a physics first."),
            Self::Spectrum => unless(study.is_some_and(Study::has_mass), "It needs a modal study."),
        }
    }

    /// Whether the strip shows the tab. One that is seldom wanted for this model is left out until
    /// the menu opens it.
    pub(super) fn is_offered(self, context: &PanelContext) -> bool {
        let document = context.editor.document();
        let window = &context.window;
        let is_wanted = match self {
            Self::Tensile => {
                matches!(window.page, InspectorPage::Material(_))
                    || window.workspace == Workspace::Form
                    || window.has_tensile_tests
            }
            Self::Points => {
                let mut patches = document.patches.iter().enumerate();
                patches
                    .any(|(index, entry)| !entry.is_region() && document.import_of(index).is_none())
            }
            _ => true,
        };
        (is_wanted || window.tab == Some(self)) && self.why_disabled(context).is_none()
    }

    /// Returns the `Ui` for the tab's content. It is a child, so that the content never resizes the
    /// drawer.
    pub(in crate::app) fn body(self, ui: &mut Ui) -> Ui {
        let rect = ui.available_rect_before_wrap();
        let inner = rect - Margin { left: MARGIN, right: MARGIN, top: 6, bottom: 4 };
        let mut body =
            ui.new_child(egui::UiBuilder::new().id_salt(self.caption().label).max_rect(inner));
        body.shrink_clip_rect(rect);
        body
    }

    /// Returns the part of the empty `body` that an export takes, which leaves out the controls.
    pub(in crate::app) fn plot_area(self, body: &Ui) -> Rect {
        let row = ROW_HEIGHT * Theme::of(body.ctx()).type_scale + 3.0;
        let controls = if self == Self::Diagrams { 0.0 } else { row };
        body.max_rect().with_min_y(body.max_rect().top() + controls)
    }
}
