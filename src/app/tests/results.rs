//! Results leave the window as files, and a sweep is plotted.

use super::*;
use crate::app::drawer::DrawerTab;
use crate::app::export::{ResultFile, export_results};

#[test]
fn an_export_is_of_the_model_as_it_was_when_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = TestWindow::example("tapered-bar");
    let app = window.0.state_mut().as_mut().unwrap();
    // Both happen in one frame, so that the old result is still on show.
    app.model.editor.edit("Pull", |document| document.parameters["pull"] = 777.0.into());
    export_results(ResultFile::Report, &app.model, &mut app.files);
    let report = folder.path().join("bar.html");
    window.choose(&report).undo();
    let files = [
        (ResultFile::Vtu, "bar.vtu", "RationalWeights"),
        (ResultFile::Csv, "bar.csv", "axial_force"),
    ];
    for (kind, name, _) in files {
        window.wait_until_idle().run(Action::ExportResults(kind)).choose(&folder.path().join(name));
    }
    window.wait_until(|_| folder.path().join("bar.csv").exists());
    assert!(std::fs::read_to_string(report).unwrap().contains(">-777<"));
    for (_, name, word) in files {
        assert!(std::fs::read_to_string(folder.path().join(name)).unwrap().contains(word));
    }
}

#[test]
fn a_sweep_is_plotted_with_its_failures_and_a_case_is_taken_by_a_click() {
    let mut window = TestWindow::example("quarter-ring");
    window.run(Action::Tab(DrawerTab::Sweep)).fill("From", "0").fill("To", "60").fill("Cases", "4");
    let is_done = |window: &TestWindow| {
        window.app().panels.drawer.sweep.run.as_ref().is_some_and(|run| !run.is_running())
    };
    window.press_button("Run").wait_until(is_done);
    assert!(window.shows("Plot of Von Mises stress, highest (MPa)"));
    let run = window.app().panels.drawer.sweep.run.as_ref().unwrap();
    let peak = run.cases[&3].as_ref().unwrap().values[0].unwrap();
    window.press_button(&format!("60 | {}", crate::text::significant(peak, 5)));
    assert_near(window.peak(), peak, 1e-9);
    assert!(!window.shows("The model has changed"));
    window.fill("From", "100").press_button("Run").wait_until(is_done);
    assert!(window.shows("1 failed") && window.shows("100 | Failed"));
}

#[test]
fn a_sweep_tells_round_off_from_a_result() {
    let mut window = TestWindow::example("plate-with-hole");
    window
        .run(Action::Tab(DrawerTab::Sweep))
        .fill("From", "20")
        .fill("To", "30")
        .fill("Cases", "2");
    window.press_button("Run").wait_until(|window| {
        window.app().panels.drawer.sweep.run.as_ref().is_some_and(|run| !run.is_running())
    });
    let run = window.app().panels.drawer.sweep.run.as_ref().unwrap();
    let is_round_off = |path: &str| {
        let column = run.sweep.measures.iter().position(|it| it.to_string() == path).unwrap();
        run.cases[&0].as_ref().unwrap().is_round_off[column]
    };
    assert!(is_round_off("reactions.bottom.y") && !is_round_off("reactions.left.x"));
}
