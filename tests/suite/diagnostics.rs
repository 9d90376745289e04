//! How every command passes diagnostics on, and `--strict`.

use std::fs;

use knotwork::{DiagnosticKind, Model, Solver};
use serde_json::{Value, json};

use crate::program::*;

/// A bar with too few Gauss points for its degree, which is `unresolved`.
fn under_integrated_bar() -> String {
    sound_bar().replace("physics = 'bar'", "physics = 'bar'\nquadrature = 2")
}

fn sound_bar() -> String {
    "[parameters]\nE = 1\n[analysis]\nphysics = 'bar'\n[[material]]\nyoung = 'E'\ndensity = 1\n\
     [[patch]]\nname = 'bar'\ndegree = [1]\nknots = [[0, 0, 1, 1]]\npoints = [[0], [1]]\narea = 1\n\
     [refine]\ndegree = 2\nsplit = 4\n[[support]]\non = 'bar.u0'\nux = 0\n\
     [[load]]\non = 'bar.u1'\nforce = [1e-4]\n"
        .to_owned()
}

#[track_caller]
pub fn kinds(report: &Value) -> Vec<&str> {
    let warnings = report["warnings"].as_array().expect("a list of warnings");
    let diagnostics = report["diagnostics"].as_array().expect("a list of diagnostics");
    assert!(diagnostics.iter().all(|entry| warnings.contains(&entry["message"])), "{report}");
    diagnostics.iter().map(|entry| entry["kind"].as_str().unwrap()).collect()
}

#[test]
fn strict_changes_the_status_and_nothing_that_is_printed() {
    for (command, result) in
        [("solve", "energy"), ("converge", "series"), ("spectrum", "frequencies")]
    {
        let lenient = run_on(command, &under_integrated_bar(), &["--json"]).succeeded();
        assert!(lenient.stderr.contains("no energy. [unresolved]\n"), "{lenient:?}");
        let strict = run_on(command, &under_integrated_bar(), &["--json", "--strict"]);
        let report = strict.json();
        assert!(strict.status == 1 && report.get(result).is_some(), "{strict:?}");
        assert_eq!(kinds(&report), ["unresolved"], "{command}");
        assert!(kinds(&json_of(command, &sound_bar(), &["--strict"])).is_empty(), "{command}");
    }
}

#[test]
fn a_convergence_study_judges_its_finest_mesh_as_a_solve_would() {
    let weak = sound_bar().replace("density = 1", "strength = 5e-5");
    assert_eq!(kinds(&json_of("converge", &weak, &[])), ["above-strength"]);
}

#[test]
fn the_manual_explains_every_kind() {
    let page = include_str!("../../docs/reference/diagnostics.md");
    let source = include_str!("../../src/error/warning.rs");
    let words = source.split("=> \"").skip(1).filter_map(|rest| rest.split('"').next());
    // The others are the titles that the window gives the kinds.
    let names: Vec<&str> = words.filter(|word| word.starts_with(char::is_lowercase)).collect();
    // Sweeps find the kinds in their rows through `DiagnosticKind::ALL`, so it must be as long.
    assert!(source.contains(&format!("ALL: [Self; {}]", names.len())), "{names:?}");
    for name in names {
        assert!(page.contains(&format!("\n| `{name}` |")), "{name}");
    }
}

#[test]
fn info_finds_a_gap_and_its_place_without_a_solve() {
    let block = |left: f64| {
        format!(
            "[[patch]]\ndegree = [1, 1]\nknots = [[0, 0, 1, 1], [0, 0, 1, 1]]\n\
             points = [[{left}, 0], [{0}, 0], [{left}, 1], [{0}, 1]]\n",
            left + 1.0
        )
    };
    let model = format!("[analysis]\nphysics = 'plane-stress'\n{}{}", block(0.0), block(1.001));
    let run = run_on("info", &model, &["--json", "--strict"]);
    assert_eq!((run.status, kinds(&run.json())), (1, vec!["gap"]));
    assert_close(&run.json()["diagnostics"][0]["at"][0], 1.0005, 6e-4);
}

#[test]
fn strict_still_writes_the_files() {
    let folder = tempfile::tempdir().unwrap();
    let [table, shape] =
        ["out.csv", "out.g2"].map(|name| folder.path().join(name).display().to_string());
    for (command, [flag, path]) in
        [("solve", ["--csv", &table]), ("convert", ["--deformed", &shape])]
    {
        assert_eq!(run_on(command, &under_integrated_bar(), &[flag, path, "--strict"]).status, 1);
        assert!(!fs::read(path).unwrap().is_empty());
    }
}

#[test]
fn a_remark_is_no_diagnostic() {
    let report = json_of("solve", &example("quarter-ring"), &["--strict", "--checkpoint", "none"]);
    assert!(kinds(&report).is_empty() && report["warnings"].to_string().contains("checkpoint"));
}

#[test]
fn a_failure_keeps_the_diagnostics_that_came_before_it() {
    let loose = under_integrated_bar().replace("[[support]]\non = 'bar.u0'\nux = 0\n", "");
    let report = run_on("solve", &loose, &["--json"]).json();
    assert_eq!(report["error"]["kind"], "free-to-move");
    assert_eq!(kinds(&report), ["unresolved"]);
    let error = Solver::default().solve(&Model::parse(&loose).unwrap()).err().unwrap();
    assert_eq!(error.diagnostics()[0].kind, DiagnosticKind::Unresolved);
}

#[test]
fn every_json_object_has_both_lists() {
    let test = "Extension (mm),Force (kN)\n0,0\n0.05,4\n1,4.6\n5,5.6\n10,6\n12,5.5\n";
    for run in [
        run_on("info", &sound_bar(), &["--json"]),
        run_on("material", test, &["--area", "20", "--gauge", "50", "--json"]),
        run_on("solve", "no model", &["--json"]),
        knotwork(&["solve", "--no-such-flag", "--json"]),
        knotwork(&["verify", "--list", "--json"]),
    ] {
        assert!(kinds(&run.json()).is_empty(), "{run:?}");
    }
}

#[test]
fn a_benchmark_names_its_diagnostics() {
    let run = knotwork(&["--strict", "verify", "--case", "loaded-bar/quadrature=1", "--json"]);
    assert_eq!((run.status, &run.json()["missed"]), (1, &json!(0)));
    assert!(kinds(&run.json()).contains(&"unresolved"));
}

#[test]
fn what_an_import_loses_is_a_diagnostic_of_every_command() {
    let folder = tempfile::tempdir().unwrap();
    let [drawing, out] =
        ["in.dxf", "out.step"].map(|name| folder.path().join(name).display().to_string());
    let circle_and_stray_line =
        "0 SECTION 2 ENTITIES 0 CIRCLE 10 0 20 0 40 5 0 LINE 10 20 20 0 11 30 21 0 0 ENDSEC 0 EOF ";
    fs::write(&drawing, circle_and_stray_line.replace(' ', "\n")).unwrap();
    for arguments in [&["info", &drawing][..], &["convert", &drawing, &out]] {
        let run = knotwork(&[arguments, &["--strict"]].concat());
        assert!(run.status == 1 && run.stderr.contains("[not-kept]"), "{run:?}");
    }
}

#[test]
fn a_sweep_shows_the_kind_in_its_rows_and_is_strict_about_earlier_ones() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv").display().to_string();
    let flags = ["--vary", "E=1,2", "--strict", "-o", &path];
    for _ in 0..2 {
        let run = run_on("sweep", &under_integrated_bar(), &flags);
        assert!(run.status == 1 && run.stderr.contains("2 of 2 cases may be wrong"), "{run:?}");
        assert_eq!(fs::read_to_string(&path).unwrap().matches("[unresolved]").count(), 2);
    }
    assert_eq!(run_on("sweep", &under_integrated_bar(), &flags[..3]).status, 1);
    run_on("sweep", &sound_bar(), &flags[..3]).succeeded();
}

#[test]
fn the_library_has_the_diagnostics_of_a_solution() {
    let solved = |text: String| Solver::default().solve(&Model::parse(&text).unwrap()).unwrap();
    assert!(solved(sound_bar()).diagnostics().is_empty());
    let solution = solved(under_integrated_bar());
    let [diagnostic] = &solution.diagnostics()[..] else { panic!("{:?}", solution.warnings()) };
    assert_eq!((diagnostic.kind.name(), diagnostic.at), ("unresolved", None));
    assert!(solution.warnings().contains(&diagnostic.message));
}
