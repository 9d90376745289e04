//! What can be done with drawn curves: rounding their corners, and sweeping them.

use std::f64::consts::PI;

use super::*;
use crate::editor::ToolKind::{Arc, Extrude, Line, Rectangle, Round};

const L_SHAPE: [(i32, i32); 7] = [(0, 0), (60, 0), (60, 20), (20, 20), (20, 50), (0, 50), (0, 0)];

fn with_lines(physics: Physics, points: &[(i32, i32)]) -> TestWindow {
    let mut window = TestWindow::empty(physics);
    window.tool(Line).clicks(points).key(Key::Escape).key(Key::Escape);
    window
}

fn notice(window: &TestWindow) -> String {
    window.app().model.editor.notice.clone().map(|notice| notice.text).unwrap_or_default()
}

#[test]
fn a_corner_between_lines_is_rounded() {
    let mut window = with_lines(Physics::PlaneStress, &L_SHAPE);
    window.tool(Round).click(at(20, 20)).enter("2*4");
    assert_near(window.measure(6), PI * 8.0 / 2.0, 1e-9);
    assert_near(window.measure(2), 32.0, 1e-9);
    assert_near(window.measure(3), 22.0, 1e-9);
    // The loop is still closed, so it can be filled.
    window.key(Key::Escape).command(EditorCommand::FillLoops);
    assert!(matches!(&window.document().patches[..], [body] if body.outline.len() == 7));
}

#[test]
fn a_fillet_is_tangent_to_an_arc_and_refuses_a_radius_that_does_not_fit() {
    let mut window = with_lines(Physics::PlaneStress, &[(10, 10), (50, 10)]);
    window.tool(Arc).clicks(&[(50, 10), (30, 30)]).enter("30+20*cos(pi/4), 10+20*sin(pi/4)");
    let drawn = window.document();
    window.key(Key::Escape).tool(Round).click(at(50, 10)).enter("500");
    assert!(notice(&window).contains("radius"), "{}", notice(&window));
    assert_eq!(window.key(Key::Escape).key(Key::Escape).document(), drawn);
    window.tool(Round).click(at(50, 10)).enter("5");
    // The fillet's centre is 5 above the line, and 15 from the arc's centre at (30, 10).
    let centre = at(30.0 + 200f64.sqrt(), 15);
    let fillet = window.patch(2);
    for param in fillet.domain().lattice([7; 3]) {
        assert_near(fillet.point(param).distance(centre), 5.0, 1e-8);
    }
}

#[test]
fn a_fillet_joins_the_profile_of_a_rigid_tool() {
    let mut window = with_lines(Physics::PlaneStrain, &[(10, 70), (40, 40), (70, 70)]);
    window.tool(Rectangle).clicks(&[(0, 0), (80, 20)]).key(Key::Escape);
    window.command(EditorCommand::MakeTool);
    assert_eq!(window.app().workspace, crate::app::workspace::Workspace::Form);
    window.tool(Round).click(at(40, 40)).enter("6");
    let document = window.document();
    let curves = document.tools[0]
        .profile
        .iter()
        .map(|curve| window.patch(document.patch_index(curve.patch.as_ref().unwrap()).unwrap()));
    let curves: Vec<Patch> = curves.collect();
    assert_eq!(curves.len(), 3);
    for [before, after] in curves.array_windows() {
        assert!(before.points().last().unwrap().distance(after.points()[0]) < 1e-9);
    }
}

#[test]
fn a_loop_in_a_solid_model_becomes_a_volume_or_says_why_not() {
    let mut window = with_lines(Physics::Solid, &[(0, 0), (60, 0), (40, 20), (0, 20), (0, 0)]);
    window.chord(Modifiers::COMMAND, Key::A).key(Key::E).enter("20");
    assert_eq!(window.document().patches.len(), 1);
    assert_near(window.measure(0), 50.0 * 20.0 * 20.0, 1e-9);

    let mut window = with_lines(Physics::Solid, &L_SHAPE);
    let drawn = window.document();
    window.chord(Modifiers::COMMAND, Key::A).tool(Extrude);
    assert!(notice(&window).contains("four curves"), "{}", notice(&window));
    assert_eq!(window.document(), drawn);
}

#[test]
fn open_curves_are_extruded_out_of_their_plane() {
    let mut window = with_lines(Physics::Solid, &L_SHAPE[..3]);
    window.chord(Modifiers::COMMAND, Key::A).tool(Extrude).enter("20");
    assert_near(window.measure(0) + window.measure(1), 80.0 * 20.0, 1e-9);
    assert!(notice(&window).contains("no body"), "{}", notice(&window));
}
