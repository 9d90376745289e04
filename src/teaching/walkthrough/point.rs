//! The pages about one Gauss point: its share of Ke, and the stress there.

use nalgebra::{DMatrix, DVector};

use super::{
    MatrixTable, TableAxis, Walkthrough, WalkthroughPage, bracketed, number_text, tuple_text,
};
use crate::fem::{Cell, DerivativeOrder, ElementValues, PointGeometry, ShapeValue};
use crate::physics::Stiffness;
use crate::spline::DIRECTION_NAMES;

const FACTORS_REMARK: &str = "J_p maps the parent element to the parameters, J maps those to space, and w is the Gauss weight.";

/// What the formulation has at a Gauss point.
struct GaussPointData {
    cell: Cell,
    at: PointGeometry,
    shapes: Vec<ShapeValue>,
    unknowns: TableAxis,
    /// The matrix B, which takes the element's control values to the strains.
    strain_operator: DMatrix<f64>,
    /// The moduli D, without the factor `section`.
    moduli: DMatrix<f64>,
    /// The symbol and the value of the section, if it is a plain factor on the moduli.
    section: Option<(&'static str, f64)>,
}

impl Walkthrough {
    fn gauss_point_data(&self, element: usize, point: usize) -> (GaussPointData, WalkthroughPage) {
        let space = &self.mesh.space;
        let (cell, mut page) = self.blank_page(element);
        let formulation = &self.mesh.formulations[cell.element.patch];
        let mut values = ElementValues::default();
        values.fill(space, cell.element, space.quadrature(&cell), formulation.order());
        page.points = values.iter().map(|(at, _)| at.position).collect();
        let (at, shapes) = values.get(point);
        let unknowns = TableAxis::unknowns_at(&page.nodes, &self.numbering);
        let count = formulation.strain_count();
        let mut rows = vec![0.0; count * unknowns.len()];
        formulation.strain_operator(at, shapes, &mut rows);
        let symbol = match self.mesh.dimension() {
            _ if self.mesh.physics.has_bending() => None,
            _ if self.mesh.physics.is_axisymmetric() => Some("2πr"),
            1 => Some("A"),
            2 => Some("t"),
            _ => None,
        };
        let section = symbol
            .map(|symbol| (symbol, formulation.section(at)))
            .filter(|&(_, value)| value > 0.0);
        let moduli = formulation.moduli(at).view((0, 0), (count, count))
            / section.map_or(1.0, |(_, value)| value);
        let moduli = DMatrix::from_column_slice(count, count, moduli.as_slice());
        let strain_operator = DMatrix::from_row_slice(count, unknowns.len(), &rows);
        (
            GaussPointData {
                cell,
                at: *at,
                shapes: shapes.to_vec(),
                unknowns,
                strain_operator,
                moduli,
                section,
            },
            page,
        )
    }

    pub(super) fn point_page(&self, element: usize, point: usize) -> WalkthroughPage {
        let (gauss_point, page) = self.gauss_point_data(element, point);
        let GaussPointData { cell, at, unknowns, .. } = &gauss_point;
        let dimension = self.mesh.dimension();
        let stiffness = Stiffness(self.mesh.body());
        let jacobian = MatrixTable::new(
            "J",
            "The Jacobian of the map from parameters to space",
            TableAxis::named(self.coordinate_names().iter().copied()),
            TableAxis::named(DIRECTION_NAMES[..dimension].iter().map(|name| format!("∂/∂{name}"))),
            |axis, d| at.tangents[d][axis],
        );
        let [strain_operator, moduli] = self.operator_tables(&gauss_point);
        let tables = vec![
            self.basis_function_table(&gauss_point, &page.nodes),
            jacobian,
            moduli,
            strain_operator,
            MatrixTable::square(
                "ΔK_e",
                "This point's share of the element's stiffness",
                unknowns,
                &stiffness.partial_tangent(cell, point..point + 1),
            ),
            MatrixTable {
                remark: Some(format!("Sum so far, {} of {}", point + 1, page.points.len())),
                ..MatrixTable::square(
                    "K_e",
                    "The sum of the shares so far",
                    unknowns,
                    &stiffness.partial_tangent(cell, 0..point + 1),
                )
            },
        ];
        let parent: f64 = (0..dimension).map(|d| cell.part.width(d) / 2.0).product();
        let factors = [("|J|", at.jacobian), ("|J_p|", parent), ("w", at.weight / parent)];
        let (symbols, values): (Vec<&str>, Vec<String>) = gauss_point
            .section
            .into_iter()
            .chain(factors)
            .map(|(name, v)| (name, number_text(v)))
            .unzip();
        let share =
            format!("ΔK_e = B^TDB · {}\n= B^TDB × {}", symbols.join(" "), values.join(" × "));
        WalkthroughPage {
            title: point_title(element, point, &page),
            lines: vec![share, self.location_text(&gauss_point), FACTORS_REMARK.into()],
            tables,
            ..page
        }
    }

    pub(super) fn stress_page(
        &self,
        element: usize,
        point: usize,
        state: &[f64],
    ) -> WalkthroughPage {
        let (gauss_point, page) = self.gauss_point_data(element, point);
        let mut control_values = Vec::new();
        self.mesh.body().gather(gauss_point.cell.element, state, &mut control_values);
        let strain = &gauss_point.strain_operator * DVector::from_column_slice(&control_values);
        let stress = &gauss_point.moduli * &strain;
        let [strains, stresses] = self.strain_names(gauss_point.strain_operator.nrows());
        let notation = &self.mesh.physics.description().notation;
        let strain_symbol = notation.strain_symbol;
        let stress_symbol = notation.stress_symbol;
        let remark = notation.remark.map(|remark| format!(":  {remark}")).unwrap_or_default();
        let [strain_operator, moduli] = self.operator_tables(&gauss_point);
        WalkthroughPage {
            title: point_title(element, point, &page),
            lines: vec![
                format!("{strain_symbol} = B d_e,   {stress_symbol} = D {strain_symbol}{remark}"),
                self.location_text(&gauss_point),
            ],
            tables: vec![
                strain_operator,
                MatrixTable::vector(
                    "d_e",
                    "The element's control values",
                    &gauss_point.unknowns,
                    &control_values,
                ),
                MatrixTable::vector(
                    strain_symbol,
                    "B times the control values",
                    &strains,
                    strain.as_slice(),
                ),
                moduli,
                MatrixTable::vector(stress_symbol, "D times that", &stresses, stress.as_slice()),
            ],
            ..page
        }
    }

    /// Describes where the point is: in the parent element, in the parameters and in space.
    fn location_text(&self, GaussPointData { cell, at, .. }: &GaussPointData) -> String {
        let dimension = self.mesh.dimension();
        let centre = cell.part.center();
        let parent = [0, 1, 2].map(|d| 2.0 * (at.param[d] - centre[d]) / cell.part.width(d));
        let parent = parent.map(|value| if value.abs() < 1e-9 { 0.0 } else { value });
        let named = |names: &[&str], values: &[f64]| {
            let list = names.iter().map(|&name| name.to_owned()).collect();
            format!("{} = {}", bracketed(list), tuple_text(&values[..names.len()]))
        };
        let places = [
            named(&["ξ", "η", "ζ"][..dimension], &parent),
            named(&["u", "v", "w"][..dimension], &at.param),
            named(self.coordinate_names(), &at.position.to_array()),
        ];
        places.join("\n")
    }

    /// The functions, and as many of their derivatives as the physics uses.
    fn basis_function_table(
        &self,
        GaussPointData { at, shapes, .. }: &GaussPointData,
        nodes: &[u32],
    ) -> MatrixTable {
        let mut rows: Vec<(String, Vec<f64>)> = Vec::new();
        let mut push = |name: String, value: &dyn Fn(&ShapeValue) -> f64| {
            rows.push((name, shapes.iter().map(value).collect()));
        };
        push("N".into(), &|shape| shape.value);
        for (name, tangent) in DIRECTION_NAMES.iter().zip(at.tangents).take(self.mesh.dimension()) {
            push(format!("∂/∂{name}"), &|shape| shape.gradient.dot(tangent));
        }
        for (axis, name) in self.coordinate_names().iter().enumerate() {
            push(format!("∂/∂{name}"), &|shape| shape.gradient[axis]);
        }
        let second: &[&str] = match (self.mesh.formulations[0].order(), self.mesh.dimension()) {
            (DerivativeOrder::First, _) => &[],
            (DerivativeOrder::Second, 1) => &["∂²/∂x²"],
            (DerivativeOrder::Second, _) => &["∇_1∇_1", "∇_2∇_2", "∇_1∇_2"],
        };
        for (index, &name) in second.iter().enumerate() {
            push(name.into(), &|shape| shape.hessian[index]);
        }
        let names = TableAxis::named(rows.iter().map(|(name, _)| name));
        MatrixTable::new(
            "N",
            "The functions and their derivatives",
            names,
            TableAxis::Nodes(nodes.into()),
            |row, node| {
                let (_, values) = &rows[row];
                values[node]
            },
        )
    }

    /// Returns the tables of the strain operator B and the moduli D.
    fn operator_tables(&self, gauss_point: &GaussPointData) -> [MatrixTable; 2] {
        let [strains, stresses] = self.strain_names(gauss_point.strain_operator.nrows());
        let unknowns = gauss_point.unknowns.clone();
        [
            MatrixTable::new(
                "B",
                "From control values to strains",
                strains.clone(),
                unknowns,
                |i, j| gauss_point.strain_operator[(i, j)],
            ),
            MatrixTable::new("D", "The moduli", stresses, strains, |i, j| {
                gauss_point.moduli[(i, j)]
            }),
        ]
    }

    /// The names of the `count` strains, and of the stresses that go with them.
    fn strain_names(&self, count: usize) -> [TableAxis; 2] {
        let notation = &self.mesh.physics.description().notation;
        [notation.strains, notation.stresses]
            .map(|names| TableAxis::named(names.iter().copied().take(count)))
    }
}

fn point_title(element: usize, point: usize, page: &WalkthroughPage) -> String {
    format!("Gauss point {} of {} in element {}", point + 1, page.points.len(), element + 1)
}
