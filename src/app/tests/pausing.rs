//! Pausing automatic solving, and the question before a long run is discarded.

use std::sync::Arc;

use super::*;
use crate::analysis::process::ProcessResult;
use crate::app::actions::Switch;
use crate::app::export::PictureExport;
use crate::app::inspector::InspectorPage;
use crate::solve::Solution;

const QUESTION: &str = "Discard this run?";

impl TestWindow {
    /// Makes every run count as long.
    fn with_long_runs(mut self) -> Self {
        self.app_mut().model.long_run_limit = Duration::ZERO;
        self
    }

    fn solution(&mut self) -> Arc<Solution> {
        self.results().solution.clone()
    }

    fn asks(&mut self) -> bool {
        self.wait_until_idle().shows(QUESTION)
    }

    fn keeps(&mut self, solution: &Arc<Solution>) -> bool {
        Arc::ptr_eq(&self.solution(), solution)
    }
}

#[test]
fn while_paused_the_shape_follows_and_the_results_wait() {
    let mut window = TestWindow::example("plate-3x3");
    let first = window.press_button("Pause solving").solution();
    assert!(window.shows("Paused") && !window.shows("out of date"));
    let picture = window.app().model.picture().unwrap().clone();

    let corner = *window.patch(0).points().last().unwrap();
    window.drag(corner, 1.1 * corner).wait_until_idle();
    assert!(window.keeps(&first) && window.shows("results are out of date") && !window.asks());
    let shape = window.app().model.picture().unwrap();
    assert!(!Arc::ptr_eq(shape, &picture) && shape.legend.is_none());
    assert!(!window.app().context().applies(Action::Export(PictureExport::ViewPng)));

    // Undo makes the results true again.
    assert!(!window.undo().wait_until_idle().shows("out of date"));
    assert!(Arc::ptr_eq(window.app().model.picture().unwrap(), &picture));

    let moved = window.run(Action::Redo).press_button("Solve now").solution();
    assert!(moved.document.patches == window.document().patches && window.app().model.is_paused());
    assert!(window.key(Key::H).keeps(&moved));
    assert!(window.press_button("Resume").solution().dofs > moved.dofs && !window.shows("Paused"));
}

#[test]
fn an_edit_from_any_source_asks_before_it_discards_a_long_run() {
    let mut window = TestWindow::example("plate-3x3").with_long_runs();
    let first = window.solution();
    assert!(window.key(Key::H).asks() && window.key(Key::P).keeps(&first));
    let run = window.press_button("Discard and solve again").solution();
    assert!(run.dofs > first.dofs && !window.asks());

    let document = window.document();
    let corner = *window.patch(0).points().last().unwrap();
    let edits: [&dyn Fn(&mut TestWindow); 5] = [
        &|window| _ = window.key(Key::K),
        &|window| _ = window.undo(),
        &|window| _ = window.menu("Analysis", "Add material"),
        &|window| {
            _ = window.press_button(&document.material_name(0)).fill("Poisson's ratio", "0.1")
        },
        &|window| {
            let [from, to] = [corner, 1.1 * corner].map(|point| window.screen(point));
            window.point_at(from).button(from, PointerButton::Primary, true).point_at(to);
            assert!(!window.asks() && window.document() != document);
            window.button(to, PointerButton::Primary, false);
        },
    ];
    for edit in edits {
        edit(&mut window);
        assert!(window.asks() && window.document() != document);
        window.press_button("Cancel the edit");
        assert!(!window.asks() && window.document() == document && window.keeps(&run));
        assert!(!window.app().model.is_stale());
    }

    assert!(window.key(Key::Escape).key(Key::H).asks());
    window.press_button("Keep editing, paused").key(Key::P);
    assert!(!window.asks() && window.keeps(&run) && window.shows("results are out of date"));
    assert!(window.run(Action::Toggle(Switch::Paused)).solution().dofs > run.dofs);
}

#[test]
fn what_changes_no_result_never_asks_and_leaving_does() {
    let mut window = TestWindow::shallow_bend(vec2(1440.0, 900.0)).with_long_runs();
    let run = window.solution();
    let measured = window.figure(ProcessResult::AngleFinal) - 0.1;
    window.fill("Measured angle", &measured.to_string()).press_button("Calibrate").key(Key::B);
    window.run(Action::Page(InspectorPage::Model)).fill("Title", "Trial 2");
    assert!(!window.asks() && window.keeps(&run) && !window.app().model.is_stale());
    assert!(window.document().process.unwrap().calibration.is_some());

    let model = window.app().model.number();
    let another = Action::New(Some(Physics::PlaneStress));
    assert!(window.run(another).asks());
    assert!(!window.key(Key::Escape).asks() && window.keeps(&run));
    window.run(another).press_button("Discard and leave").press_button("Don't save");
    assert!(window.app().model.number() > model);
}

#[test]
fn a_search_for_the_stroke_never_asks_and_the_question_can_be_turned_off() {
    let mut window = TestWindow::shallow_bend(vec2(1440.0, 900.0)).with_long_runs();
    window.fill("Target angle", "165").run(Action::Toggle(Switch::Playing));
    assert!(window.app().model.is_playing());
    let find = window.rect_of("Find stroke").center();
    window.click_at(find).send([]).send([]);
    assert!(!window.app().model.is_playing() && !window.asks());
    assert!(window.shows("This stroke leaves the target angle"));
    let stroke = crate::app::widgets::value_text(window.figure(ProcessResult::Stroke), "mm");
    assert!(!window.press_button(&format!("Apply {stroke}")).asks());
    assert!(window.shows("meets the target"));

    assert!(window.fill("Width", "30").asks());
    assert!(!window.press_button("Don't ask again for this model").fill("Width", "20").asks());
    assert!(!window.app().model.is_stale());
}
