//! The verdict on the peak, from the first corner of a bracket to its saved file.

use super::regions::BRACKET;
use super::*;
use crate::analysis::SingularityCause;
use crate::app::actions::Switch;
use crate::app::inspector::InspectorPage;
use crate::physics::Field;
use crate::scene::{Colouring, MarkRole};
use crate::studies::Verdict;

impl TestWindow {
    fn check_peaks(&mut self) -> &mut Self {
        self.run(Action::Toggle(Switch::PeakCheck))
    }

    #[track_caller]
    fn verdict(&mut self) -> (Verdict, DVec3, f64) {
        let ruling = self.wait_until_idle().app().model.peak_verdict().expect("no verdict");
        (ruling.verdict, ruling.at, ruling.value())
    }

    fn hole(&self) -> DVec3 {
        let design = self.app().model.editor.design().unwrap();
        design.trims[0].as_ref().unwrap().edges.last().unwrap().curve.points()[0] - at(6, 0)
    }
}

#[test]
fn a_bracket_is_outlined_found_singular_rounded_and_found_converged() {
    let mut window = TestWindow::example("refinement");
    window.run(Action::New(Some(Physics::PlaneStress))).fill("Thickness", "5");
    assert_eq!(window.check_peaks().document().material_name(0), "steel");

    window.outline(&BRACKET).key(Key::C).click(at(70, 15)).enter("12").wait_until_idle();
    assert!(window.app().model.picture().is_some() && window.hole() == at(70, 15));

    window.key(Key::S).click(at(15, 80)).press_button("Fixed");
    window.key(Key::A).drag(at(100, 15), at(100, 0)).enter("1 kN");
    assert!(window.results().solution.reactions()[0].total.force.abs_diff_eq(at(0, 1000), 1e-3));
    assert_eq!(window.label_text(MarkRole::Reaction), "Reaction 1000 N, 85000 N·mm");

    let (verdict, place, sharp) = window.verdict();
    assert!(
        verdict == Verdict::Singular && place.distance(at(30, 30)) < 0.1,
        "{verdict} at {place}"
    );
    assert!(window.rect_of("Singular").is_positive() && window.rect_of("Round").is_positive());
    assert!(window.app().model.legend_range().unwrap().1 < 0.8 * sharp);
    window.key(Key::R).click(at(30, 30)).enter("8").key(Key::V).wait_until_idle();

    let legend = window.app().model.legend_range();
    let first = window.results().solution.energy();
    window.start_drag(at(76, 15), at(56, 15)).wait_until_idle();
    assert!(
        window.hole().distance(at(50, 15)) < 0.3 && window.results().solution.energy() != first
    );
    assert!(
        window.shows("Checking") && window.label_text(MarkRole::Annotation).contains("Checking")
    );
    assert!(window.results().solution.applied().force.abs_diff_eq(at(0, -1000), 1e-6));
    let context = window.0.ctx.clone();
    assert_eq!(
        window.0.state_mut().as_mut().unwrap().model.scene(&context, None).unwrap().settings.range,
        legend
    );
    let valid = window.hole();
    assert!(
        window
            .hover(at(56, 2))
            .label_text(MarkRole::Error)
            .contains("The hole crosses the outline")
    );
    assert_eq!(window.end_drag().hole(), valid);

    let (verdict, place, peak) = window.verdict();
    assert!(verdict == Verdict::Converged && window.shows("Converged"), "{verdict} at {place}");
    assert_near(place.distance(at(38, 38)), 8.0, 1e-4);
    // The peak lies above the stress of the upright as a beam in bending and tension, by no more
    // than a fillet's factor.
    let nominal = 1000.0 * 85.0 / (5.0 * 900.0 / 6.0) + 1000.0 / 150.0;
    assert!((1.2..2.0).contains(&(peak / nominal)), "{peak}");
    let singular = &window.app().model.peak_verdict().unwrap().review.singular;
    assert!(
        singular.len() == 2
            && singular.iter().all(|place| place.candidate.cause == SingularityCause::SupportEnd)
    );
    assert!(window.key(Key::Escape).shows("Singular places") && window.shows("End of a support"));
    assert!(window.press_button("Evidence").shows("Finer meshes confirm it to within 2%"));

    let folder = tempfile::tempdir().unwrap();
    let saved = window.save_as(&folder.path().join("bracket.knot")).document();
    assert!(
        std::fs::read_to_string(folder.path().join("bracket.knot")).unwrap().contains("[[region]]")
    );
    assert_eq!(window.open(&folder.path().join("bracket.knot")).document(), saved);
    assert_near(window.verdict().2, peak, 1e-9);
}

#[test]
fn the_verdict_offers_to_round_a_corner_and_to_refine_a_coarse_mesh() {
    let mut window = TestWindow::example("bracket");
    let middle = 38.0 - 8.0 * 0.5f64.sqrt();
    let rounded = window.check_peaks().verdict().2;
    window.click(at(middle, middle)).key(Key::Delete);
    assert_eq!(window.verdict().0, Verdict::Singular);
    assert_near(window.press_button("Round").enter("8").verdict().2, rounded, 0.01);

    window.key(Key::V).press_button("Refinement").fill("Degree", "2").fill("Split", "10");
    assert_eq!(window.verdict().0, Verdict::Unconverged);
    let unknowns = window.results().solution.dofs;
    assert!(
        window.shows("Not converged")
            && window.press_button("Refine").results().solution.dofs > 2 * unknowns
    );
}

#[test]
fn an_edit_cancels_the_check_and_undo_gives_the_first_answer_again() {
    let mut window = TestWindow::example("bracket");
    let first = window.check_peaks().verdict();
    window
        .drag_by(at(76, 15), at(66, 15), "10")
        .wait_until(|window| window.app().model.is_checker_running());
    assert!(window.undo().app().model.is_checking() || window.app().model.peak_verdict().is_some());
    assert_eq!(window.verdict(), first);
}

#[test]
fn a_tolerance_is_met_and_the_estimate_is_a_field() {
    let mut window = TestWindow::example("plate-with-hole");
    window
        .press_button("Refinement")
        .fill("Split", "2")
        .fill("Tolerance", "0.002")
        .wait_until_idle();
    assert!(window.app().model.mesh_check().unwrap().error_estimate.unwrap() <= 0.002);
    window.key(Key::OpenBracket);
    assert_eq!(window.app().model.display.colouring, Colouring::Field(Field::ErrorEstimate));
    assert!(window.results().field == Field::ErrorEstimate && window.peak() > 0.0);
}

#[test]
fn the_brush_refines_where_it_paints_and_erases_with_shift() {
    let mut window = TestWindow::example("plate-with-hole");
    window.press_button("Refinement").fill("Split", "4");
    let plain = window.document();
    let first = window.results().solution.clone();
    let once = window.tool(ToolKind::Brush).drag(at(2, 27), at(18, 20)).results().solution.clone();
    let twice = window.drag(at(2, 27), at(18, 20)).results().solution.clone();
    assert!(first.dofs < once.dofs && once.dofs < twice.dofs && twice.dofs < 6 * first.dofs);
    // Each space holds the one before, so under a given load the energy rises.
    assert!(first.energy() < once.energy() && once.energy() < twice.energy());
    window
        .hold_modifiers(Modifiers::SHIFT)
        .drag(at(2, 27), at(18, 20))
        .hold_modifiers(Modifiers::NONE);
    assert_eq!(window.document(), plain);
}

#[test]
fn h_p_and_k_refine_an_automatic_mesh() {
    let mut window = TestWindow::example("bracket");
    let peak = window.check_peaks().verdict().2;
    let first = window.document();
    let unknowns = window.results().solution.dofs;
    assert_near(window.key(Key::H).verdict().2, peak, 0.01);
    assert!(window.results().solution.dofs > 3 * unknowns);
    for key in [Key::P, Key::K] {
        assert_eq!(window.undo().document(), first);
        let (verdict, _, raised) = window.key(key).verdict();
        assert_near(raised, peak, 0.01);
        let mesh = window.results().solution.mesh.clone();
        assert!(verdict == Verdict::Converged && mesh.model.geometry.recipes[0].is_automatic);
        assert_eq!(mesh.space.patches()[0].degrees()[0], 4);
    }
}

#[test]
fn a_coarse_mesh_is_made_automatic_by_one_click() {
    let mut window = TestWindow::example("bracket");
    let peak = window.check_peaks().verdict().2;
    window.press_button("Refinement").fill("Split", "5").wait_until_idle();
    assert_eq!(window.verdict().0, Verdict::Unconverged);
    window.0.state_mut().as_mut().unwrap().show_page(InspectorPage::Results);
    let (verdict, _, cured) =
        window.wait_until_idle().press_button("Use the automatic mesh").verdict();
    assert!(verdict == Verdict::Converged && window.results().solution.warnings.is_empty());
    assert_near(cured, peak, 0.01);
}

#[test]
fn the_label_of_a_shell_names_its_face_when_the_card_gives_the_other() {
    let mut window = TestWindow::example("half-cylinder");
    window.check_peaks().verdict();
    assert!(window.shows("Peak stress, bottom face"));
    assert!(window.label_text(MarkRole::Annotation).contains("Pa, top face · Converged"));
}
