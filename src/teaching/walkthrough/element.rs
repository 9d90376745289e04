//! The pages about one whole element: its connectivity and stiffness, and its Bézier form.

use glam::DVec4;
use nalgebra::DMatrix;

use super::{MatrixTable, TableAxis, Walkthrough, WalkthroughPage, number_text};
use crate::fem::{Cell, CellSystem, Scratch, Term, evaluate_cell};
use crate::physics::Stiffness;
use crate::spline::{DIRECTION_NAMES, grid_index};

impl Walkthrough {
    /// Returns the residual and tangent that the assembler gets from `cell` of `term`, at rest.
    pub(super) fn evaluated_cell(&self, term: &dyn Term, cell: usize) -> CellSystem {
        let dofs_per_node = self.mesh.body().dofs_per_node();
        let mut local = CellSystem::default();
        let state = vec![0.0; self.mesh.space.node_count() * dofs_per_node];
        evaluate_cell(term, cell, dofs_per_node, &state, &mut Scratch::default(), &mut local);
        local
    }

    pub(super) fn element_page(&self, element: usize) -> WalkthroughPage {
        let mesh = &self.mesh;
        let (cell, page) = self.blank_page(element);
        let patch = &mesh.space.patches()[cell.element.patch];
        let points: Vec<usize> = patch.element_points(cell.element.spans).collect();
        let dimension = patch.dimension();
        let components = &self.numbering.components;
        let indices =
            ["index i", "index j", "index k"][..dimension].iter().map(|&name| name.into());
        let unknown = |name: &&str| match name.trim_start_matches('u') {
            "" => "unknown".to_owned(),
            axis => format!("unknown in {axis}"),
        };
        let rows = indices.chain(components.iter().map(unknown));
        let functions = TableAxis::Nodes(page.nodes.as_slice().into());
        let connectivity = MatrixTable::new(
            "Connectivity",
            "Each control point's place in the net, and its rows in K",
            TableAxis::named(rows),
            functions.clone(),
            |row, function| match row.checked_sub(dimension) {
                None => grid_index(patch.size(), points[function])[row] + 1,
                Some(component) => page.nodes[function] as usize * components.len() + component + 1,
            } as f64,
        );
        let stiffness = MatrixTable::square(
            "K_e",
            "The element's stiffness",
            &TableAxis::unknowns_at(&page.nodes, &self.numbering),
            &self.evaluated_cell(&Stiffness(mesh.body()), element).tangent,
        );
        let span = |d: usize| {
            let [low, high] = [cell.part.low[d], cell.part.high[d]].map(number_text);
            format!("{low} ≤ {} ≤ {high}", DIRECTION_NAMES[d])
        };
        let spans: Vec<String> = (0..dimension).map(span).collect();
        let name = &mesh.model.patch_names[mesh.document_patches[cell.element.patch]];
        let net = self.control_point_table(
            "P",
            "The control points",
            functions,
            &self.control_points_of(cell),
        );
        WalkthroughPage {
            title: format!(
                "Element {} of {}, in {name}",
                element + 1,
                self.outline.element_count()
            ),
            lines: vec![format!(
                "{} functions are not zero on\n{}",
                points.len(),
                spans.join("\n")
            )],
            tables: vec![connectivity, net, stiffness],
            points: mesh.space.quadrature(&cell).map(|(param, _)| patch.point(param)).collect(),
            ..page
        }
    }

    pub(super) fn bezier_page(&self, element: usize) -> WalkthroughPage {
        let (cell, page) = self.blank_page(element);
        let axes = self.mesh.space.patches()[cell.element.patch].axes();
        let numbered = |letter: char, numbers: std::ops::Range<usize>| {
            TableAxis::named(numbers.map(|number| format!("{letter}{}", number + 1)))
        };
        let mut tables = Vec::new();
        let mut whole = DMatrix::identity(1, 1);
        for (d, (axis, span)) in axes.iter().zip(cell.element.spans).enumerate() {
            let operator = axis.extraction(span);
            let degree = axis.degree();
            if axes.len() > 1 {
                tables.push(MatrixTable::new(
                    format!("C_{}", DIRECTION_NAMES[d]),
                    "The extraction operator of one direction",
                    numbered('N', span - degree..span + 1),
                    numbered('b', 0..degree + 1),
                    |row, column| operator[(row, column)],
                ));
            }
            whole = operator.kronecker(&whole);
        }
        let net = self.control_points_of(cell);
        let bernstein = numbered('b', 0..whole.ncols());
        let blended = |k: usize| {
            let homogeneous = net.iter().map(|point| point.truncate().extend(1.0) * point.w);
            let sum: DVec4 = homogeneous.zip(whole.column(k)).map(|(p, share)| p * share).sum();
            (sum.truncate() / sum.w).extend(sum.w)
        };
        let points: Vec<DVec4> = (0..whole.ncols()).map(blended).collect();
        tables.push(MatrixTable::new(
            "C",
            "The element's extraction operator",
            TableAxis::Nodes(page.nodes.as_slice().into()),
            bernstein.clone(),
            |row, column| whole[(row, column)],
        ));
        tables.push(self.control_point_table("Q", "The Bézier points", bernstein, &points));
        let product = ["", ",   C = C_v ⊗ C_u", ",   C = C_w ⊗ C_v ⊗ C_u"][axes.len() - 1];
        WalkthroughPage {
            title: format!("Bézier extraction of element {}", element + 1),
            lines: vec![
                format!("N = C b{product},   Q = P C in homogeneous coordinates"),
                "The Bernstein polynomials b are the same on every element; only C differs.".into(),
            ],
            tables,
            points: points.iter().map(|point| point.truncate()).collect(),
            ..page
        }
    }

    /// The element's control points, each with its weight.
    fn control_points_of(&self, cell: Cell) -> Vec<DVec4> {
        let patch = &self.mesh.space.patches()[cell.element.patch];
        let points = patch.element_points(cell.element.spans);
        points.map(|point| patch.points()[point].extend(patch.weights()[point])).collect()
    }

    fn control_point_table(
        &self,
        symbol: &str,
        meaning: &'static str,
        columns: TableAxis,
        net: &[DVec4],
    ) -> MatrixTable {
        let names = self.coordinate_names();
        let rows = TableAxis::named(names.iter().copied().chain(["weight"]));
        MatrixTable::new(symbol, meaning, rows, columns, |row, point| {
            net[point][if row < names.len() { row } else { 3 }]
        })
    }
}
