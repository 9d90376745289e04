//! A bend from its drawing to the stroke for 90 degrees, and tools that are drawn by hand.

use super::*;
use crate::analysis::process::ProcessResult;
use crate::formats::tensile::tests::synthetic_test_text;
use crate::model::process::ProcessKind;
use crate::physics::Field;

impl TestWindow {
    /// The middle and the text of each label that is drawn in the viewport.
    pub(super) fn labels(&self) -> Vec<(Pos2, String)> {
        let placed = self.app().model.editor.label_layout.labels.iter();
        placed.map(|label| (self.in_window(label.rect.center()), label.text.clone())).collect()
    }

    /// Fits the view and places every label anew, so that neither depends on which steps of a run
    /// the machine had time to draw.
    fn fit_afresh(&mut self) -> &mut Self {
        self.app_mut().model.editor.fit_view();
        self.send([])
    }

    #[track_caller]
    pub(super) fn set_dimension(&mut self, label: &str, value: &str) -> &mut Self {
        let place = |window: &Self, label: &str| {
            window.labels().into_iter().find(|drawn| drawn.1.starts_with(label)).map(|(pos, _)| pos)
        };
        self.fit_afresh();
        // Beside a result, the lesser dimensions return only once another has been clicked.
        if place(self, label).is_none() {
            self.click_at(place(self, "Thickness").unwrap()).send([]);
        }
        self.click_at(place(self, label).unwrap()).enter(value)
    }

    pub(super) fn figure(&mut self, figure: ProcessResult) -> f64 {
        self.results().solution.process().unwrap().get(figure).unwrap()
    }
}

#[test]
fn a_bend_is_dimensioned_run_compared_and_aimed_at_90_degrees() {
    let mut window = TestWindow::example("refinement");
    window
        .run(Action::NewProcess(ProcessKind::VBend))
        .command(EditorCommand::Coarsen)
        .wait_until_idle();
    for (label, value) in [
        ("Thickness", "1.2"),
        ("Width", "5 cm"),
        ("Opening", "12"),
        ("R 1 ", "1.2"),
        ("Die", "76"),
        ("Friction", "0.1"),
        ("Stroke", "3.5"),
    ] {
        window.set_dimension(label, value).wait_until_idle();
    }
    let Some(crate::resolved::process::ProcessSetUp::VBend(bend)) =
        window.document().set_up().unwrap()
    else {
        panic!()
    };
    assert_eq!(
        [bend.thickness, bend.width, bend.opening, bend.punch_radius, bend.die_angle],
        [1.2, 50.0, 12.0, 1.2, 76.0]
    );
    window.set_dimension("Opening", "3").wait_until_idle();
    assert!(window.shows("The punch is too wide for the die"));
    let stainless = window.undo().figure(ProcessResult::Springback);

    let row =
        |strain: f64, stress: f64| format!("{:.6}%\t{stress:.4}", 100.0 * strain).replace('.', ",");
    window
        .run(Action::Tab(crate::app::drawer::DrawerTab::Tensile))
        .send([Event::Paste(synthetic_test_text("Strain\tStress (MPa)", row))]);
    window.wait_until(|window| window.shows("Plot of True stress")).press_button("Apply to 304");
    let [loaded, free] =
        [ProcessResult::AngleLoaded, ProcessResult::AngleFinal].map(|figure| window.figure(figure));
    assert!(free > loaded && (free - loaded - stainless).abs() > 0.1);
    let drawn =
        format!("Loaded {loaded:.2}°   Final {free:.2}°   Springback {:.2}°", free - loaded);
    assert!(window.labels().iter().any(|label| label.1 == drawn));

    let last = window.results().state;
    let peak = window.peak();
    let slider = window.press_button("Timeline").wait_until_idle().rect_of("Timeline slider");
    window.drag_between(
        slider.right_center() - vec2(4.0, 0.0),
        slider.center(),
        PointerButton::Primary,
    );
    let halfway = window.results();
    assert_eq!(halfway.field, Field::PlasticStrain);
    assert!(
        halfway.state.abs_diff(last / 2) <= 1
            && !halfway.solution.steps()[halfway.state].tools[0].pressures.is_empty()
    );
    assert!(window.peak() < peak && window.shows("Plot of Force"));
    window.fit_afresh().click(at(3.0, -0.2)).wait_until_idle();
    assert!(window.results().timeline.as_ref().unwrap().reading.point.x > 2.0);

    let solution = window.results().solution.clone();
    window
        .press_button("Process")
        .fill("Measured angle", &format!("{}", loaded + 0.8 * (free - loaded)))
        .wait_until_idle();
    assert!(window.shows(&format!("{:.2}° more open", 0.2 * (free - loaded))));
    assert_eq!(window.document().process.unwrap().calibration, None);
    assert!(
        window.press_button("Calibrate").wait_until_idle().shows("take the springback 0.8 times")
    );
    assert!(std::sync::Arc::ptr_eq(&solution, &window.results().solution));

    window.undo().fill("Target angle", "90").press_button("Find stroke");
    let stroke = window.figure(ProcessResult::Stroke);
    assert!(
        window.shows("Plot of Final angle") && window.figure(ProcessResult::AnglePerStroke) < 0.0
    );
    window.press_button(&format!("Apply {}", crate::app::widgets::value_text(stroke, "mm")));
    assert_near(window.figure(ProcessResult::AngleFinal), 90.0, 0.1 / 90.0);

    let folder = tempfile::tempdir().unwrap();
    let report = folder.path().join("bend.html");
    window.run(Action::ExportResults(crate::app::export::ResultFile::Report)).choose(&report);
    let peak = window.wait_until(|_| report.exists()).peak();
    assert!(std::fs::read_to_string(report).unwrap().contains("<span>Final angle</span>"));
    window.run(Action::UnfoldProcess);
    assert!(window.document().process.is_none() && window.document().tools.len() == 2);
    assert_near(window.peak(), peak, 1e-3);
}

#[test]
fn a_sheet_is_chosen_on_the_page_which_says_how_far_the_target_is_missed() {
    let mut window = TestWindow::shallow_bend(vec2(1440.0, 900.0));
    let stainless = window.figure(ProcessResult::AngleFinal);
    assert!(window.shows(&format!("{:.2}° more open than the target", stainless - 90.0)));
    assert!(window.labels().iter().any(|label| label.1 == "Loaded shape"));
    window.fill("Measured angle", "90").wait_until_idle();
    assert!(window.shows("a bend opens on release"));

    window.press_button("Material");
    assert!(window.shows("AISI 304 stainless sheet") && !window.shows("Aluminium 6061"));
    window.press_button("Mild steel sheet, NUMISHEET'93");
    assert!((window.figure(ProcessResult::AngleFinal) - stainless).abs() > 0.1);
    window.press_button("Material").press_button("304 (this model)");
    assert_near(window.figure(ProcessResult::AngleFinal), stainless, 1e-6);
    assert!(window.press_button("Material").press_button("Edit…").shows("Young's modulus"));
}

#[test]
fn a_tool_is_drawn_driven_and_reshaped_by_hand() {
    let mut window = TestWindow::empty(Physics::PlaneStrain);
    window.tool(ToolKind::Rectangle).enter("0, 0").enter("100, 20").key(Key::Escape);
    window.tool(ToolKind::Support).click(at(50, 0)).key(Key::Escape).key(Key::Escape);
    // Left to right, so that the body is on the wrong side until the tool is turned.
    window.tool(ToolKind::Line).enter("20, 21").enter("50, 20").enter("80, 21").key(Key::Enter);
    window.key(Key::Escape).key(Key::Escape).command(EditorCommand::MakeTool).fill("Name", "wedge");
    window.press_button("stage-1").press_button("Drive").press_button("Moves").fill("By y", "-0.1");
    let force = |window: &mut TestWindow| {
        window.results().solution.steps().last().unwrap().tools[0].force.y
    };
    let before = force(&mut window);
    assert!(before < 0.0 && window.app().model.error().is_none());
    assert_near(window.results().solution.reactions()[0].total.force.y, -before, 1e-3);

    window.key(Key::Escape).drag(at(50, 20), at(50, 30));
    assert_eq!(force(&mut window), 0.0);
    window.undo().press_button("wedge").key(Key::Delete);
    assert!(window.document().tools.is_empty() && window.document().stages[0].moves.is_empty());
}

#[test]
fn a_run_that_collapses_keeps_its_good_steps() {
    let model = "format = 1\n[analysis]\nphysics = 'plane-stress'\nstudy = 'nonlinear'\n\
        [[material]]\nyoung = 2e5\npoisson = 0.3\nhardening = { linear = { yield = 300 } }\n\
        [[patch]]\nname = 's'\ndegree = [1, 1]\nknots = [[0, 0, 1, 1], [0, 0, 1, 1]]\npoints = [[0, 0], [1, 0], [0, 1], [1, 1]]\n\
        [[support]]\non = ['s.u0', 's.v0']\nkind = 'symmetry'\n[[load]]\non = 's.u1'\ntraction = [400, 0]\n";
    let opened = OpenedModel::untitled(crate::formats::ModelFile::parse(model, "").unwrap());
    let mut window = TestWindow::with(opened, vec2(1440.0, 900.0), None);
    assert_near(window.results().solution.steps().last().unwrap().load_factor, 0.75, 5e-3);
    assert!(window.shows("last load factor reached") && window.shows("Plot of Load factor"));
}
