//! Tests of the cells against the geometry and the solution that they were built from.

use super::*;
use crate::analysis::{Progress, SolveOptions};
use crate::error::ErrorEvidence;
use crate::formats::ModelFile;
use crate::formats::examples::Example;
use crate::solve::Solver;

/// The unit cube with u = x + 2y + 3z.
pub(crate) const CUBE: &str = r#"
    format = 1
    analysis = { physics = "poisson" }
    material = [{ name = "any", conductivity = 1 }]
    refine = { degree = 2, split = 3 }
    support = [{ on = ["c.u0", "c.u1", "c.v0", "c.v1", "c.w0", "c.w1"], u = "x + 2*y + 3*z" }]
    [[patch]]
    name = "c"
    degree = [1, 1, 1]
    knots = [[0, 0, 1, 1], [0, 0, 1, 1], [0, 0, 1, 1]]
    points = [[0,0,0], [1,0,0], [0,1,0], [1,1,0], [0,0,1], [1,0,1], [0,1,1], [1,1,1]]
"#;

/// A folded patch with x = 6u - 4u², which turns back at 2.25 and ends at 2.
#[cfg(feature = "gui")]
pub(crate) const FOLDED: &str = r#"
    format = 1
    analysis = { physics = "plane-stress" }
    [[patch]]
    degree = [2, 1]
    knots = [[0, 0, 0, 1, 1, 1], [0, 0, 1, 1]]
    points = [[0, 0], [3, 0], [2, 0], [0, 1], [3, 1], [2, 1]]
"#;

/// A tall patch, and a short one that meets the lower half of its right side.
const STEP: &str = r#"
    format = 1
    [[patch]]
    degree = [1, 1]
    knots = [[0, 0, 1, 1], [0, 0, 1, 1]]
    points = [[0, 0], [1, 0], [0, 2], [1, 2]]
    [[patch]]
    degree = [1, 1]
    knots = [[0, 0, 1, 1], [0, 0, 1, 1]]
    points = [[1, 0], [2, 0], [1, 1], [2, 1]]
"#;

pub(crate) fn example(name: &str) -> String {
    Example::named(name).unwrap().text.to_owned()
}

pub(crate) fn document(text: &str) -> Document {
    ModelFile::parse(text, "test").unwrap().document().clone()
}

pub(crate) fn solved(text: &str) -> Solution {
    Solver::default()
        .solve(&document(text), &SolveOptions::default(), &Progress::default())
        .unwrap()
}

fn bare(text: &str, section: Option<Plane>) -> Picture {
    let document = document(text);
    Picture::of_design(&document, &Design::new(&document).unwrap(), section)
}

#[test]
fn cells_and_their_parts_lie_on_the_exact_circle() {
    let picture = bare(&example("quarter-ring"), None);
    let is_on_rim = |cell: &&PictureCell| cell.is_line() && cell.point([0.5, 0.0]).length() > 99.9;
    let rim: Vec<_> =
        picture.cells.iter().filter(is_on_rim).flat_map(PictureCell::subdivided).collect();
    assert!(rim.len() >= 16);
    assert!(rim.iter().all(|cell| (cell.point([0.37, 0.0]).length() - 100.0).abs() < 1e-12));
}

#[test]
fn a_side_is_a_seam_only_where_it_is_joined() {
    let picture = bare(STEP, None);
    let length = |role: CellRole| -> f64 {
        let cells = picture.cells.iter().filter(|cell| cell.role == role);
        cells.map(|cell| cell.point([0.0; 2]).distance(cell.point([1.0, 0.0]))).sum()
    };
    assert!((length(CellRole::Seam) - 2.0).abs() < 1e-12);
    assert!((length(CellRole::Outline) - 8.0).abs() < 1e-12);
}

#[test]
fn the_diagonal_section_of_a_cube_is_a_regular_hexagon() {
    let plane = Plane { point: DVec3::splat(0.5), normal: DVec3::ONE };
    let picture = bare(CUBE, Some(plane));
    let corners = |cell: &PictureCell| {
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|at| cell.point(at))
    };
    let faces = picture.cells.iter().filter(|cell| cell.role == CellRole::Face).map(corners);
    let cap = faces.filter(|corners| corners.iter().all(|&at| plane.distance(at).abs() < 1e-6));
    let area: f64 = cap.map(|[a, b, c, d]| (c - a).cross(d - b).length() / 2.0).sum();
    assert!((area - 0.75 * 3f64.sqrt()).abs() < 1e-5, "{area}");
}

#[test]
fn only_sliding_supports_on_a_bounding_plane_are_mirrors() {
    let normals = |text: &str| -> Vec<DVec3> {
        let document = document(text);
        let planes = symmetry_planes(&document, &Design::new(&document).unwrap());
        planes.into_iter().map(|plane| plane.normal).collect()
    };
    let ring = example("quarter-ring");
    assert_eq!(normals(&ring), [DVec3::X, DVec3::Y]);
    assert_eq!(normals(&ring.replace("kind = \"symmetry\"", "uy = 0")), [DVec3::Y]);
    assert_eq!(normals(&ring.replace("kind = \"symmetry\"", "uy = 1")), []);
    assert_eq!(normals(&ring.replace("symmetry", "clamped")), []);
    assert_eq!(normals(&example("snap-through")), [DVec3::X, DVec3::Y]);
}

#[test]
fn round_off_is_shown_as_zero() {
    let solution = solved(&CUBE.replace("x + 2*y + 3*z", "x"));
    let legend = Picture::of_solution(&solution, 0, Field::FluxY, None).legend.unwrap();
    assert_eq!((legend.min, legend.max), (0.0, 0.0));
}

#[test]
fn a_free_body_moves_as_the_solver_says() {
    let document = document(&example("quarter-ring").replace("kind = \"symmetry\"", "uy = 0"));
    let failed = Solver::default().solve(&document, &SolveOptions::default(), &Progress::default());
    let Some(ErrorEvidence::RigidBodyMotions(motions)) = failed.unwrap_err().evidence().cloned()
    else {
        panic!()
    };
    let picture = Picture::of_free_motion(&document, &Design::new(&document).unwrap(), &motions[0]);
    let slides =
        |cell: &PictureCell| cell.displacement_bounds.center.normalize().x.abs() > 1.0 - 1e-9;
    assert!(picture.moves() && picture.cells.iter().all(slides));
}

#[test]
fn an_absurd_recipe_still_gives_a_picture() {
    let picture = bare(&example("quarter-ring").replace("split = 8", "split = 700"), None);
    assert!((1..1000).contains(&picture.cells.len()));
}
