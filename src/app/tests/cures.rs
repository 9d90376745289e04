//! Diagnostics are listed, marked and found, and gaps, overlaps and normals are cured by a click.

use super::*;
use crate::app::inspector::InspectorPage;
use crate::error::{DiagnosticKind, Warning};
use crate::scene::MarkRole;

const STRIPS: &str = "analysis.physics = 'plane-stress'
    material = [{ young = 210000, poisson = 0 }]
    refine = { degree = 3, split = [10, 2] }
    support = [{ on = ['a.u0', 'b.u0'], kind = 'clamped' }]
    load = [{ on = 'b.u1', force = [0, 1] }]\n";
/// The energy of a cantilever of 100 by 2 under a unit force. Twice the depth has an eighth of it.
const ONE_STRIP: f64 = 2e6 / (210_000.0 * 8.0);

fn patch(name: &str, points: [[f64; 3]; 4]) -> String {
    format!(
        "[[patch]]\nname = '{name}'\ndegree = [1, 1]\nknots = [[0, 0, 1, 1], [0, 0, 1, 1]]
        points = {points:?}\n"
    )
}

fn patch_strip(name: &str, low: f64, high: f64) -> String {
    patch(name, [[0.0, low, 0.0], [100.0, low, 0.0], [0.0, high, 0.0], [100.0, high, 0.0]])
}

fn region_strip(name: &str, low: f64, high: f64) -> String {
    format!(
        "[[region]]\nname = '{name}'\noutline = [
            {{ name = 'v0', line = [[0, {low}], [100, {low}]] }},
            {{ name = 'u1', line = [[100, {low}], [100, {high}]] }},
            {{ name = 'v1', line = [[100, {high}], [0, {high}]] }},
            {{ name = 'u0', line = [[0, {high}], [0, {low}]] }}]\n"
    )
}

impl TestWindow {
    /// Opens the model `text`, with its results in the inspector.
    fn with_results_of(text: &str) -> Self {
        let mut window = Self::of_text(text);
        window.0.state_mut().as_mut().unwrap().show_page(InspectorPage::Results);
        window.wait_until_idle();
        window
    }

    /// The diagnostics about joints.
    fn doubts(&mut self) -> Vec<Warning> {
        let kinds = [DiagnosticKind::Gap, DiagnosticKind::Overlap, DiagnosticKind::Normals];
        let warnings = self.wait_until_idle().app().model.warnings().iter();
        warnings
            .filter(|found| found.kind.is_some_and(|kind| kinds.contains(&kind)))
            .cloned()
            .collect()
    }

    /// Presses `button`, checks that it leaves no doubt and gives `energy`, and undoes it. Returns
    /// the cured document.
    #[track_caller]
    fn try_cure(&mut self, button: &str, energy: f64) -> Document {
        let before = self.document();
        assert_eq!(self.doubts().len(), 1);
        assert_eq!(self.press_button(button).doubts(), []);
        assert_near(self.results().solution.energy().unwrap(), energy, 0.01);
        let cured = self.document();
        assert_eq!(self.undo().document(), before);
        cured
    }
}

#[test]
fn a_gap_is_marked_found_and_cured_either_way() {
    for strip in [patch_strip, region_strip] {
        let strips = strip("a", 0.0, 2.0) + &strip("b", 2.01, 4.0);
        let mut window = TestWindow::with_results_of(&(STRIPS.to_owned() + &strips));
        let gap = window.doubts().remove(0);
        assert_eq!(window.label_text(MarkRole::Warning).to_lowercase().matches("gap").count(), 1);
        assert_eq!(Some(window.press_button("Gap").app().model.editor.camera.center), gap.at);
        assert!(window.label_text(MarkRole::Selected).contains("Gap"));
        assert_eq!(window.try_cure("Close the gap", ONE_STRIP / 8.0).joints, []);
        window.try_cure("Keep apart", ONE_STRIP * (2.0_f64 / 1.99).powi(3));
        window.press_button("Keep apart").press_button("Remove the stated joint");
        assert_eq!(window.doubts(), [gap]);
    }
}

#[test]
fn a_body_that_a_gap_leaves_free_is_offered_to_close_it() {
    let strips = patch_strip("a", 0.0, 2.0) + &region_strip("b", 2.01, 4.0);
    let mut window = TestWindow::with_results_of(&(STRIPS.replace(", 'b.u0'", "") + &strips));
    assert!(window.app().model.error().is_some() && window.doubts().len() == 1);
    assert_eq!(window.press_button("Close gaps").doubts(), []);
    assert!(window.results().solution.energy().is_some());
}

#[test]
fn an_overlap_is_trimmed_left_out_or_kept() {
    let thin = patch_strip("a", 0.0, 2.0) + &patch_strip("b", 1.99, 4.0);
    TestWindow::with_results_of(&(STRIPS.to_owned() + &thin))
        .try_cure("Make them meet", ONE_STRIP / 8.0);
    let doubled = patch_strip("b", 0.0, 2.0) + &patch_strip("a", 0.0, 2.0);
    let mut window = TestWindow::with_results_of(&(STRIPS.to_owned() + &doubled));
    window.try_cure("Leave it out", ONE_STRIP);
    window.try_cure("Keep both", ONE_STRIP / 2.0);
}

#[test]
fn a_web_that_stops_short_of_its_flange_is_extended() {
    let flange = [[0.0, -5.0, 0.0], [400.0, -5.0, 0.0], [0.0, 5.0, 0.0], [400.0, 5.0, 0.0]];
    let web = [[0.0, 0.0, -0.1], [400.0, 0.0, -0.1], [0.0, 0.0, -10.0], [400.0, 0.0, -10.0]];
    let head = STRIPS.replace("plane-stress", "shell").replace("[0, 1]", "[0, 0, 1]");
    let mut window = TestWindow::with_results_of(&(head + &patch("a", flange) + &patch("b", web)));
    let inertia = 1000.0 / 12.0 + 20.0 * 2.5 * 2.5 + 10.0 / 12.0;
    let energy = 400f64.powi(3) / (6.0 * 210_000.0 * inertia);
    assert_eq!(window.try_cure("Close the gap", energy).joints, []);
}

#[test]
fn opposed_normals_are_cured_by_the_face_or_by_the_pressure() {
    let head = "analysis.physics = 'shell'\nmaterial = [{ young = 12, poisson = 0 }]
        refine = { degree = 4, split = 2 }\nload = [{ pressure = 1e-3 }]
        support = [{ on = ['a.u0', 'b.u0'], kind = 'pinned' }]\n";
    let half = |name, x: f64| {
        patch(name, [[x, 0.0, 0.0], [5.0, 0.0, 0.0], [x, 1.0, 0.0], [5.0, 1.0, 0.0]])
    };
    let mut window =
        TestWindow::with_results_of(&(head.to_owned() + &half("a", 0.0) + &half("b", 10.0)));
    // A beam on two supports under an even load q has the energy q² L⁵ / 240 E I.
    let energy = 1e-6 * 1e5 / 240.0;
    assert_eq!(window.try_cure("Flip the face", energy).loads.len(), 1);
    assert_eq!(window.try_cure("Reverse the pressure", energy).loads.len(), 2);
}
