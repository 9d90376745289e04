//! The walkthrough of a solve, as if by hand and a page at a time: from one Gauss point to the
//! stresses.
//!
//! No matrix here has a formula of its own. Each is what the formulations and the assembler give
//! the solver, for fewer points or fewer cells.

mod cursor;
mod element;
mod global;
pub(crate) mod matrix_text;
mod point;
mod polygon;
mod sparse;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::DVec3;

use crate::analysis::{Mesh, Problem, Progress};
use crate::error::{Error, Result};
use crate::fem::Cell;
use crate::physics::Stiffness;
use crate::post::matrices::{TermSequence, UnknownNumbering};
use crate::solve::Solution;
use crate::text::significant;
pub(crate) use cursor::{WalkthroughCue, WalkthroughCursor, WalkthroughOutline, WalkthroughStage};
pub(crate) use polygon::ControlPolygons;
pub(crate) use sparse::{MatrixRaster, MatrixWindow, SparseSubmatrix};
pub(crate) use table::{MatrixTable, TableAxis, TableHighlight, TableValues};

/// What there is to see at one step of the walkthrough.
#[derive(Default)]
pub(crate) struct WalkthroughPage {
    pub(crate) title: String,
    /// Formulas and remarks, in which `_` lowers the next letter and `^` raises it.
    pub(crate) lines: Vec<String>,
    pub(crate) tables: Vec<MatrixTable>,
    /// A global matrix, then the vectors that stand beside it.
    pub(crate) system: Vec<MatrixTable>,
    pub(crate) polygons: Option<ControlPolygons>,
    /// The element, or the piece of a side, that the page is about.
    pub(crate) cell: Option<Cell>,
    /// The control points that it is about.
    pub(crate) nodes: Vec<u32>,
    /// The Gauss points of the cell, or its Bézier points.
    pub(crate) points: Vec<DVec3>,
}

/// The pages of one mesh. It keeps the last global matrices, so a step costs only what is new.
pub(crate) struct Walkthrough {
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) numbering: Arc<UnknownNumbering>,
    pub(crate) outline: WalkthroughOutline,
    /// The last stiffness matrix K that was shown, with the number of cells summed into it.
    stiffness: Option<(usize, Arc<SparseSubmatrix>)>,
    mass: Option<Arc<SparseSubmatrix>>,
}

impl Walkthrough {
    pub(crate) fn new(mesh: Arc<Mesh>) -> Result<Self> {
        if mesh.space.has_any_cut_mesh() {
            let cause = "the matrices of cut or locally refined elements are not laid open";
            return Err(Error::input(
                cause,
                "Use plain patches. The command line can write the matrices of any model to files.",
            ));
        }
        let outline = build_outline(&mesh)?;
        let numbering = Arc::new(UnknownNumbering::new(&mesh));
        Ok(Self { mesh, numbering, outline, stiffness: None, mass: None })
    }

    /// Returns the page at `cursor`. `solved` is a solution on this mesh, and which of its states
    /// to show.
    pub(crate) fn page(
        &mut self,
        cursor: WalkthroughCursor,
        solved: Option<(&Solution, usize)>,
        progress: &Progress,
    ) -> Result<WalkthroughPage> {
        let WalkthroughCursor { stage, element, step } = self.outline.clamped(cursor);
        Ok(match (stage, solved) {
            (WalkthroughStage::Element, _) => self.element_page(element),
            (WalkthroughStage::Point, _) => self.point_page(element, step),
            (WalkthroughStage::Stiffness, _) => self.stiffness_page(step, progress)?,
            (WalkthroughStage::Loads, _) => self.loads_page(step, progress)?,
            (WalkthroughStage::Supports, _) => self.supports_page(step > 0, progress)?,
            (WalkthroughStage::Mass, _) => self.mass_page(element, progress)?,
            (WalkthroughStage::Bezier, _) => self.bezier_page(element),
            (WalkthroughStage::Solve, Some((solution, state))) => {
                self.solve_page(element, solution, state)
            }
            (WalkthroughStage::Stress, Some((solution, state))) => {
                self.stress_page(element, step, &solution.states()[state])
            }
            (WalkthroughStage::Solve | WalkthroughStage::Stress, None) => WalkthroughPage {
                title: "No solution".into(),
                lines: vec![
                    "The equations have not been solved. The earlier pages show them.".into(),
                ],
                ..WalkthroughPage::default()
            },
        })
    }

    /// A page about `element`, with nothing on it yet.
    fn blank_page(&self, element: usize) -> (Cell, WalkthroughPage) {
        let space = &self.mesh.space;
        let cell = space.elements()[element];
        let nodes = space.element_nodes(cell.element).collect();
        (cell, WalkthroughPage { cell: Some(cell), nodes, ..WalkthroughPage::default() })
    }

    /// The names of the coordinates that the body extends in.
    fn coordinate_names(&self) -> &'static [&'static str] {
        &["x", "y", "z"][..self.mesh.coordinate_count().max(self.mesh.dimension())]
    }
}

fn build_outline(mesh: &Mesh) -> Result<WalkthroughOutline> {
    let problem = Problem::new(mesh, &mut Vec::new())?;
    // This is called for its error, which names a load that is not finite.
    problem.load_vector()?;
    let load_cells = TermSequence::loads(&problem).cell_count();
    let space = &mesh.space;
    let has_mass = mesh.model.has_density();
    let is_modal = mesh.study.has_mass();
    let stages = [
        (WalkthroughStage::Element, true),
        (WalkthroughStage::Point, true),
        (WalkthroughStage::Stiffness, true),
        (WalkthroughStage::Mass, has_mass && is_modal),
        (WalkthroughStage::Loads, mesh.study.is_linear_static() && load_cells > 0),
        (WalkthroughStage::Supports, problem.has_supports()),
        (WalkthroughStage::Solve, true),
        (WalkthroughStage::Stress, true),
        (WalkthroughStage::Mass, has_mass && !is_modal),
        (WalkthroughStage::Bezier, true),
    ];
    let patch = |index: usize| {
        let end = space.elements().partition_point(|cell| cell.element.patch <= index);
        let points_per_element = space.quadrature(&space.elements()[end - 1]).count();
        cursor::PatchOutline { element_end: end, points_per_element }
    };
    Ok(WalkthroughOutline {
        stages: stages
            .into_iter()
            .filter_map(|(stage, is_shown)| is_shown.then_some(stage))
            .collect(),
        patches: (0..space.patches().len()).map(patch).collect(),
        stiffness_cells: TermSequence::stiffness(&problem, &Stiffness(problem.body)).cell_count(),
        load_cells,
    })
}

/// Formats a number for a line of a page.
fn number_text(value: f64) -> String {
    significant(value, 6).replace('-', "−")
}

/// Formats values as `(1, 2)`, or `1` alone. Round-off beside the largest reads as zero.
fn tuple_text(values: &[f64]) -> String {
    let noise = 1e-13 * values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    let text = |&value: &f64| number_text(if value.abs() < noise { 0.0 } else { value });
    bracketed(values.iter().map(text).collect())
}

fn bracketed(parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(", ")) }
}
