//! The automatic mesh, and the estimate that every stated mesh gets.

use serde_json::Value;

use crate::program::{assert_close, json_of, number, run_on, solve, vector};

const STEEL: &str = "[[material]]\nyoung = 210000\npoisson = 0.3\n";
const ON_TWO_PLANES: &str = "[[support]]\non = ['r.left', 'r.bottom']\nkind = 'symmetry'\n";

/// A plate of 200 by 100 under a tension of 100 along x. `top` lists the curves of its upper edge,
/// from right to left.
fn plate(top: &str, holes: &str, rest: &str) -> String {
    format!(
        "[analysis]\nphysics = 'plane-stress'\n{STEEL}[[region]]\nname = 'r'\nholes = [{holes}]\noutline = [\n\
         {{ name = 'bottom', line = [[0, 0], [200, 0]] }}, {{ name = 'right', line = [[200, 0], [200, 100]] }},\n\
         {top}, {{ name = 'left', line = [[0, 100], [0, 0]] }}]\n\
         [[load]]\non = 'r.right'\npressure = -100\n{rest}"
    )
}

const STRAIGHT: &str = "{ line = [[200, 100], [0, 100]] }";

fn hole(x: f64, y: f64, radius: f64) -> String {
    format!("[{{ circle = {{ center = [{x}, {y}], radius = {radius} }} }}],")
}

fn pinned_polygon(corners: &[[f64; 2]], probe: [f64; 2], rest: &str) -> String {
    let closed = [corners, &corners[..1]].concat();
    format!(
        "[analysis]\nphysics = 'plate'\n{STEEL}[[region]]\nname = 'r'\noutline = [{{ name = 'e', line = {closed:?} }}]\n\
         [[support]]\non = 'r.e'\nkind = 'pinned'\n[[load]]\non = 'r'\npressure = 1e-3\n[[probe]]\nname = 'p'\nat = {probe:?}\n{rest}"
    )
}

fn morley(rest: &str) -> String {
    let run = 50.0 * 3f64.sqrt();
    pinned_polygon(
        &[[0.0, 0.0], [100.0, 0.0], [100.0 + run, 50.0], [run, 50.0]],
        [50.0 + run / 2.0, 25.0],
        rest,
    )
}

/// A cylinder of radius 100 and thickness 1 under an inner pressure of 1, clamped at one end. A quarter
/// of it is modelled.
fn clamped_cylinder(rest: &str) -> String {
    format!(
        "[analysis]\nphysics = 'shell'\n{STEEL}[[patch]]\nname = 's'\nthickness = 1\ndegree = [2, 1]\n\
         knots = [[0, 0, 0, 1, 1, 1], [0, 0, 1, 1]]\nweights = [1, 0.7071067811865476, 1, 1, 0.7071067811865476, 1]\n\
         points = [[100, 0, 0], [100, 100, 0], [0, 100, 0], [100, 0, 2000], [100, 100, 2000], [0, 100, 2000]]\n\
         [[support]]\non = 's.v0'\nkind = 'clamped'\n[[support]]\non = ['s.u0', 's.u1']\nkind = 'symmetry'\n\
         [[load]]\npressure = -1\n{rest}"
    )
}

fn is_unresolved(results: &Value) -> bool {
    results["diagnostics"].as_array().unwrap().iter().any(|found| found["kind"] == "unresolved")
}

#[track_caller]
fn assert_converged(peak: &Value, expected: f64) {
    assert_eq!(peak["verdict"], "converged", "{peak}");
    assert_close(&peak["value"], expected, 0.02);
}

#[test]
fn a_hole_of_any_size_has_kirschs_peak() {
    for radius in [1.0, 0.002] {
        let results = solve(&plate(STRAIGHT, &hole(103.3, 47.1, radius), ON_TWO_PLANES));
        assert_converged(&results["max"]["von_mises"], 300.0);
        assert!(results["singular"].is_null() && !is_unresolved(&results), "{results}");
    }
}

#[test]
fn a_hole_beside_a_clamped_corner_keeps_its_peak() {
    let clamp = "[[support]]\non = 'r.left'\nkind = 'clamped'";
    let results = solve(&plate(STRAIGHT, &hole(6.0, 96.0, 1.0), clamp));
    // NGSolve gives this with elements of order 4 on a curved, graded mesh.
    assert_converged(&results["singular"]["max"]["von_mises"], 352.3);
    assert_eq!(results["singular"]["places"].as_array().unwrap().len(), 2);
}

#[test]
fn a_tiny_sharp_notch_is_singular() {
    let top = "{ line = [[200, 100], [103.325, 100], [103.3, 99.95], [103.275, 100], [0, 100]] }";
    let peak = &solve(&plate(top, "", ON_TWO_PLANES))["max"]["von_mises"];
    assert_eq!(peak["verdict"], "singular");
    assert!(vector(&peak["at"]).distance([103.3, 99.95, 0.0].into()) < 0.01, "{peak}");
}

#[test]
fn a_short_load_has_the_stress_of_a_strip_on_a_half_plane() {
    let top = "{ line = [[200, 100], [103.2, 100]] }, { name = 'f', line = [[103.2, 100], [103, 100]] }, \
               { line = [[103, 100], [0, 100]] }";
    let results =
        solve(&plate(top, "", &format!("{ON_TWO_PLANES}[[load]]\non = 'r.f'\npressure = 1000")));
    assert_converged(&results["min"]["syy"], -1000.0);
}

#[test]
fn the_corner_of_a_sheared_end_keeps_the_largest_displacement() {
    let rest = "[[support]]\non = 'r.left'\nkind = 'clamped'\n[[load]]\non = 'r.right'\nforce = [0, 5000]\n\
                [[probe]]\nname = 'corner'\nat = [200, 0]";
    let results = solve(&plate(STRAIGHT, "", rest));
    assert_close(&results["max"]["ux"]["value"], number(&results["probes"]["corner"]["ux"]), 1e-9);
}

#[test]
fn the_obtuse_corners_of_a_pinned_plate_are_graded() {
    let results = solve(&morley(""));
    // Morley (1963) gives w = 0.000408 q a⁴ / D.
    let rigidity = 210_000.0 / (12.0 * 0.91);
    assert_close(&results["probes"]["p"]["uz"], -0.000408 * 1e-3 * 1e8 / rigidity, 0.01);
    assert_eq!(results["max"]["von_mises"]["verdict"], "singular");
    assert!(!is_unresolved(&results) && is_unresolved(&solve(&morley("[refine]\nsplit = 30"))));
}

#[test]
fn a_shell_without_a_recipe_resolves_the_bending_at_its_edge() {
    // Timoshenko gives an edge stress of 1.816 p R / t along the axis, and ν times that round it.
    assert_converged(&solve(&clamped_cylinder(""))["max"]["von_mises"], 181.6 * 0.79f64.sqrt());
    let coarse = clamped_cylinder("[refine]\ndegree = 3\nsplit = 8");
    assert!(is_unresolved(&solve(&coarse)));
    assert_eq!(
        json_of("solve", &coarse, &["--check"])["max"]["von_mises"]["verdict"],
        "unconverged"
    );
}

#[test]
fn a_stated_mesh_that_misses_a_hole_says_so() {
    let model = |radius: f64| {
        plate(STRAIGHT, &hole(103.3, 47.1, radius), &format!("{ON_TWO_PLANES}[refine]\nsplit = 32"))
    };
    let missed = solve(&model(0.1));
    assert!(is_unresolved(&missed));
    assert!(vector(&missed["diagnostics"][0]["at"]).distance([103.3, 47.1, 0.0].into()) < 0.11);
    assert_eq!(run_on("solve", &model(0.1), &["--strict"]).status, 1);
    let checked = &json_of("solve", &model(0.1), &["--check"])["max"]["von_mises"];
    assert_eq!(checked["verdict"], "unconverged");
    assert_close(&checked["values"][2], 300.0, 0.05);
    assert!(!is_unresolved(&solve(&model(25.0))));
}

#[test]
fn the_estimate_from_jumps_is_within_a_factor_of_two() {
    for degree in 1..=4 {
        let results = solve(&format!(
            "[analysis]\nphysics = 'poisson'\n[[patch]]\nname = 'a'\ndegree = 1\nknots = [[0, 0, 1, 1], [0, 0, 1, 1]]\n\
             points = [[0, 0], [1, 0], [0, 1], [1.3, 1.1]]\n[refine]\ndegree = {degree}\nsplit = 10\n\
             [[support]]\non = ['a.u0', 'a.u1', 'a.v0', 'a.v1']\nu = 'exp(3*x)*sin(3*y)'\n[exact]\nu = 'exp(3*x)*sin(3*y)'"
        ));
        let ratio = number(&results["estimated_error"]) / number(&results["errors"]["energy"]);
        assert!((0.5..2.0).contains(&ratio), "degree {degree}: {ratio}");
    }
}

#[test]
fn the_unknowns_grow_in_proportion_to_the_holes() {
    let dofs = |rows: u32| {
        let centres =
            (0..4 * rows).map(|k| (20.0 + 43.0 * f64::from(k % 4), 7.0 + 12.0 * f64::from(k / 4)));
        let holes: String = centres.map(|(x, y)| hole(x, y, 1.0)).collect();
        number(&solve(&plate(STRAIGHT, &holes, ON_TWO_PLANES))["dofs"])
    };
    let [few, many] = [1, 4].map(dofs);
    assert!(many < 4.0 * few && many < 16.0 * 1500.0, "{few} and {many}");
}

#[test]
fn halvings_and_a_higher_degree_keep_the_mesh_automatic() {
    let model = |refine: &str| {
        plate(STRAIGHT, &hole(103.3, 47.1, 1.0), &format!("{ON_TWO_PLANES}{refine}"))
    };
    let plain = solve(&model(""));
    let halved = solve(&model("[refine]\nautomatic = true\nhalvings = 1"));
    assert!(number(&halved["dofs"]) > 3.0 * number(&plain["dofs"]));
    for results in [halved, json_of("solve", &model(""), &["--degree", "4"])] {
        assert_converged(&results["max"]["von_mises"], 300.0);
    }
    let [met, met_and_halved] = [0, 1].map(|halvings| {
        let refine = format!("[refine]\nautomatic = true\ntolerance = 0.01\nhalvings = {halvings}");
        number(&solve(&model(&refine))["dofs"])
    });
    assert!(met_and_halved > 2.0 * met, "{met} and {met_and_halved}");
    let stray = run_on("solve", &model("[refine]\nhalvings = 1"), &[]);
    assert!(stray.status == 2 && stray.stderr.contains("only an automatic mesh"), "{stray:?}");
}

#[test]
fn a_narrow_change_of_section_is_resolved_or_reported() {
    let model = |thickness: &str, refine: &str| {
        let thickness = format!("name = 'r'\nthickness = '{thickness}'");
        plate(STRAIGHT, "", &format!("{ON_TWO_PLANES}{refine}")).replace("name = 'r'", &thickness)
    };
    // The whole force passes through a band of half the thickness.
    let band = "1 - 0.5*exp(-((x - 83.3)/1.5)^2)";
    assert_close(&solve(&model(band, ""))["max"]["sxx"]["value"], 200.0, 0.05);
    assert!(is_unresolved(&solve(&model(band, "[refine]\nsplit = 10"))));
    assert!(!is_unresolved(&solve(&model("1 + x/200", "[refine]\nsplit = 10"))));
    let step = run_on("solve", &model("2 - step(x - 83.3)", ""), &["--strict"]);
    assert!(step.status == 1 && step.stderr.contains("thickness: The value jumps"), "{step:?}");
}

#[test]
fn a_load_shorter_than_the_stated_elements_is_unresolved() {
    let model = |load: &str| {
        let top = "{ name = 'top', line = [[200, 100], [0, 100]] }";
        plate(
            top,
            "",
            &format!("{ON_TWO_PLANES}[refine]\nsplit = 20\n[[load]]\non = 'r.top'\n{load}"),
        )
    };
    for load in
        ["range = [0.5, 0.51]\npressure = 200", "pressure = '200*step(x - 92)*step(94 - x)'"]
    {
        assert!(is_unresolved(&solve(&model(load))), "{load}");
    }
    assert!(!is_unresolved(&solve(&model("range = [0.3, 0.7]\npressure = 20"))));
}

#[test]
fn a_high_degree_does_not_hide_the_bending_at_a_clamped_edge() {
    for degree in [4, 7] {
        let results =
            solve(&clamped_cylinder(&format!("[refine]\ndegree = [4, {degree}]\nsplit = [4, 24]")));
        assert!(is_unresolved(&results), "degree {degree}");
    }
    let graded =
        solve(&clamped_cylinder("[refine]\ndegree = 4\nsplit = [4, 40]\ngrading = [1, 200]"));
    assert_close(&graded["max"]["von_mises"]["value"], 181.6 * 0.79f64.sqrt(), 0.02);
    assert!(!is_unresolved(&graded), "{graded}");
}

#[test]
fn a_singular_corner_does_not_hide_a_hole_that_the_stated_mesh_misses() {
    let rest = "[[support]]\non = 'r.left'\nkind = 'clamped'\n[refine]\nsplit = 20";
    let checked = json_of("solve", &plate(STRAIGHT, &hole(103.3, 47.1, 0.05), rest), &["--check"]);
    assert!(is_unresolved(&checked), "{checked}");
    assert!(vector(&checked["diagnostics"][0]["at"]).distance([103.3, 47.1, 0.0].into()) < 0.06);
}

#[test]
fn the_root_of_a_cantilever_is_held_against_the_strength() {
    // Beam theory gives 6 F L / h² = 600 at the root, and 540 at a tenth of the length from it.
    let is_above = |strength: f64| {
        let rest = "[[support]]\non = 'r.left'\nkind = 'clamped'";
        let model = plate(STRAIGHT, "", rest)
            .replace("pressure = -100", "force = [0, 5000]")
            .replace("poisson = 0.3", &format!("poisson = 0.3\nstrength = {strength}"));
        solve(&model)["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .any(|found| found["kind"] == "above-strength")
    };
    assert!(is_above(560.0) && !is_above(750.0));
}
