//! Each tool against the closed form of what it should make.

use std::f64::consts::PI;

use super::*;
use crate::model::Number;
use crate::scene::ModelItem;
use crate::scene::plots::PlotPath;
use ToolKind::*;

/// Opens a model with a rectangle from (0, 0) to (40, 20).
fn with_rectangle() -> TestWindow {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window.tool(Rectangle).clicks(&[(0, 0), (40, 20)]).key(Key::Escape);
    window
}

fn values(numbers: &Option<Vec<Number>>) -> Vec<f64> {
    numbers.iter().flatten().map(|number| number.to_string().parse().unwrap()).collect()
}

#[test]
fn curves_are_exact() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window.tool(Line).clicks(&[(0, 0), (30, 40)]).enter("@0, 1 in").key(Key::Enter);
    window.tool(Circle).click(at(70, 60)).enter("12");
    window.tool(Arc).clicks(&[(50, 10), (60, 20)]).hover(at(60, 10)).enter("10");
    window.tool(Ellipse).clicks(&[(80, 20), (95, 20), (80, 25)]);
    for (index, length) in [50.0, 25.4, 12.0 * PI, 5.0 * PI].into_iter().enumerate() {
        assert_near(window.measure(index), length, 1e-9);
    }
    let (low, high) = window.patch(4).bounds();
    assert!(low.abs_diff_eq(at(65, 15), 1e-6) && high.abs_diff_eq(at(95, 25), 1e-6));
}

#[test]
fn free_curves_go_by_or_through_their_points() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window
        .tool(Curve)
        .clicks(&[(0, 0), (20, 30), (40, 0), (90, 10)])
        .key(Key::Backspace)
        .key(Key::Enter);
    assert_eq!(window.patch(0).points(), [at(0, 0), at(20, 30), at(40, 0)]);
    window.tool(CurveThrough).clicks(&[(0, 50), (25, 70), (45, 55), (70, 75), (70, 75)]);
    assert!(window.patch(1).closest(at(45, 55)).distance < 1e-9);
}

#[test]
fn patches_have_their_areas() {
    let mut window = with_rectangle();
    window.tool(Disc).clicks(&[(70, 20), (80, 20)]);
    window.tool(Sector).click(at(20, 50)).enter("10<0").enter("20<90");
    window
        .tool(Net)
        .press_button("Points along u: more")
        .press_button("Degree: more")
        .click(at(60, 50))
        .enter("30, 10");
    for (index, area) in [800.0, 100.0 * PI, 75.0 * PI, 300.0].into_iter().enumerate() {
        assert_near(window.measure(index), area, 1e-9);
    }
    assert_eq!((window.patch(3).size(), window.patch(3).degrees()), ([5, 3, 1], [3, 2, 0]));
}

#[test]
fn curves_are_filled_and_used_up() {
    let mut window = with_rectangle();
    window.tool(Line).clicks(&[(60, 0), (60, 40)]).key(Key::Enter);
    window.tool(Ruled).clicks(&[(40, 10), (60, 10)]);
    assert_near(window.measure(1), 600.0, 1e-9);
    window.tool(Line).clicks(&[(0, 50), (40, 50), (30, 70), (0, 70), (0, 50)]);
    window.tool(Coons).clicks(&[(20, 50), (15, 70), (35, 60), (0, 60)]);
    assert_near(window.measure(2), 700.0, 1e-9);
    assert_eq!(window.document().patches.len(), 3);
}

#[test]
fn sweeps_have_their_volumes() {
    let mut window = with_rectangle();
    window.tool(Extrude).click(at(40, 10)).enter("15");
    assert_near(window.measure(1), 300.0, 1e-9);
    window.undo().tool(Thicken).click(at(20, 10)).enter("4");
    assert_near(window.measure(0), 3200.0, 1e-9);
    assert_eq!(window.document().physics(), Some(Physics::Solid));
    window
        .undo()
        .key(Key::Num7)
        .tool(Revolve)
        .click(at(20, 10))
        .enter("-10, 0")
        .enter("-10, 5")
        .enter("180");
    assert_near(window.measure(0), 800.0 * PI * 30.0, 1e-9);
}

#[test]
fn patches_are_moved_turned_scaled_mirrored_and_copied() {
    let mut window = with_rectangle();
    window.tool(Move).clicks(&[(0, 0), (50, 30)]);
    assert_eq!(window.patch(0).net_bounds(), (at(50, 30), at(90, 50)));
    window.tool(Rotate).click(at(50, 30)).enter("90");
    assert_eq!(window.patch(0).net_bounds(), (at(30, 30), at(50, 70)));
    window.tool(Scale).click(at(50, 30)).enter("1/2");
    window.tool(Mirror).clicks(&[(50, 30), (50, 50)]);
    assert_eq!(window.patch(1).net_bounds(), (at(50, 30), at(60, 50)));
    window.chord(Modifiers::COMMAND, Key::D);
    assert_near(window.measure(2), 200.0, 1e-9);
    assert_eq!(window.key(Key::Delete).document().patches.len(), 2);
}

#[test]
fn knots_and_points_are_added_and_taken_away() {
    let mut window = with_rectangle();
    window.key(Key::I).click(at(20, 0));
    assert_eq!(window.patch(0).axes()[0].knots(), [0.0, 0.0, 0.5, 1.0, 1.0]);
    window.tool(AddPoint).drag(at(40, 10), at(50, 10));
    assert_near(window.measure(0), 900.0, 1e-2);
    window.key(Key::V).key(Key::Delete);
    assert_near(window.measure(0), 800.0, 1e-9);
    window.tool(Split).click(at(10, 20));
    assert_eq!([0, 1].map(|patch| window.measure(patch).round()), [200.0, 600.0]);
    window
        .key(Key::V)
        .click(at(5, 10))
        .command(EditorCommand::Swap)
        .command(EditorCommand::Reverse(0));
    assert_eq!(window.patch(0).points()[..2], [at(0, 20), at(0, 0)]);
}

#[test]
fn a_drag_takes_locks_and_values_and_keeps_a_joint_shut() {
    let mut window = with_rectangle();
    window.tool(Rectangle).clicks(&[(40, 0), (70, 20)]).key(Key::V);
    let from = window.screen(at(40, 20));
    let before = window.document();
    window.point_at(from).button(from, PointerButton::Primary, true).hover(at(47, 33));
    assert_eq!(
        window.key(Key::Escape).button(from, PointerButton::Primary, false).document(),
        before
    );
    window.point_at(from).button(from, PointerButton::Primary, true).hover(at(47, 33)).enter("y5");
    window.button(from, PointerButton::Primary, false);
    assert_eq!(
        (window.patch(0).points()[3], window.patch(1).points()[2]),
        (at(40, 25), at(40, 25))
    );
    assert_eq!(window.undo().document(), before);
}

#[test]
fn a_curve_follows_the_pointer_and_a_weight_the_drag() {
    let mut window = TestWindow::example("refinement");
    let target = at(0.5, 0.4);
    window.drag(at(0.5, 0.25), target);
    assert!(window.key(Key::F).patch(0).closest(target).distance < 0.01);
    let corner = window.screen(window.patch(0).points()[1]);
    window.key(Key::W).drag_between(corner, corner + vec2(0.0, 31.0), PointerButton::Primary);
    assert_eq!(window.patch(0).weights()[1], 0.5f64.sqrt());
}

#[test]
fn a_box_encloses_rightwards_and_crosses_leftwards() {
    let mut window = with_rectangle();
    window.drag(at(30, -5), at(50, 30));
    assert_eq!(window.app().model.editor.selection.len(), 2);
    window.key(Key::Escape).drag(at(50, 30), at(30, 10));
    assert_eq!(window.app().model.editor.selection.first(), Some(&ModelItem::whole_patch(0)));
}

#[test]
fn supports_and_loads_go_on_sides_stretches_and_points_and_are_dragged() {
    let mut window = with_rectangle();
    window
        .tool(Support)
        .click(at(0, 10))
        .press_button("Roller")
        .press_button("Point")
        .click(at(30, 0));
    let roller = window.document().supports[1].clone();
    assert_eq!((values(&roller.at), values(&roller.normal)), (vec![30.0, 0.0], vec![0.0, -1.0]));
    window.tool(Load).press_button("Whole").press_button("Pressure");
    window
        .hold_modifiers(Modifiers::SHIFT)
        .drag(at(10, 20), at(30, 20))
        .hold_modifiers(Modifiers::NONE)
        .enter("5 MPa");
    assert_eq!(values(&window.document().loads[0].range), [0.25, 0.75]);
    assert!(window.results().solution.applied().force.abs_diff_eq(at(0, -500), 1e-9));

    window.press_button("Force").click(at(40, 20)).hover(at(55, 20)).enter("100").key(Key::V);
    let corner = window.screen(at(40, 20));
    window.drag_between(
        corner + vec2(40.0, 0.0),
        corner + vec2(6.0, -68.0),
        PointerButton::Primary,
    );
    assert_eq!(values(&window.document().loads[1].force), [0.0, 200.0]);
    let foot = window.screen(at(30, 0));
    window.drag_between(foot + vec2(0.0, 13.0), foot + vec2(40.0, 40.0), PointerButton::Primary);
    let skew = values(&window.document().supports[1].normal);
    assert!(at(skew[0], skew[1]).abs_diff_eq(at(1, -1).normalize(), 1e-6));
    assert!(window.key(Key::H).results().solution.applied().force.abs_diff_eq(at(0, -300), 1e-9));
}

#[test]
fn results_are_probed_plotted_and_measured() {
    let mut window = TestWindow::example("plate-with-hole");
    window.tool(Probe).click(at(60, 50));
    assert_eq!(window.results().probes[1].1.point.round(), at(60, 50));
    window.tool(PlotLine).click(at(0, 80));
    assert!(matches!(window.app().model.editor.plot_path, Some(PlotPath::Edge(_))));
    assert!(window.results().line_plot.is_some());
    window.press_button("Copy CSV");
    window.tool(PlotLine).drag(at(40, 20), at(100, 20));
    assert_near(
        window.results().line_plot.as_ref().unwrap().runs[0].last().unwrap().along,
        60.0,
        1e-9,
    );

    let labels = |window: &TestWindow| {
        format!(
            "{:?}",
            window
                .app()
                .model
                .editor
                .overlay(None)
                .marks
                .iter()
                .filter(|mark| matches!(mark.mark, crate::scene::OverlayMark::Label { .. }))
                .collect::<Vec<_>>()
        )
    };
    window.key(Key::M).hover(at(3, 4) * 5.0);
    assert!(labels(&window).contains("Length 39.27 mm · Radius 25 mm"), "{}", labels(&window));
    window.clicks(&[(40, 30), (70, 30), (70, 70)]);
    assert!(["30 mm", "40 mm", "90°"].iter().all(|text| labels(&window).contains(text)));
}

#[test]
fn the_inspector_takes_units_formulas_and_pasted_tables() {
    let mut window = with_rectangle();
    window.click(at(20, 10)).fill("Thickness", "0.25 in");
    assert_near(
        window.document().patches[0].thickness.as_ref().unwrap().to_string().parse().unwrap(),
        6.35,
        1e-12,
    );
    let before = window.document();
    assert_eq!(window.fill("Thickness", "2 kN").key(Key::Escape).document(), before);
    window.press_button("Points").send([Event::Paste("0\t0\n50\t0\n0\t20\n50\t30\n".into())]);
    assert_near(window.measure(0), 1250.0, 1e-12);
}

#[test]
fn a_solid_is_orbited_and_moved_by_its_handle() {
    let mut window = with_rectangle();
    window.tool(Extrude).click(at(20, 10)).enter("10");
    let middle = window.rect_of("Viewport").center();
    let eye = window.app().model.editor.camera.toward_eye();
    window.drag_between(middle, middle + vec2(30.0, 10.0), PointerButton::Secondary);
    assert!(window.app().model.editor.camera.toward_eye().angle_between(eye) > 0.1);
    // A click on a face brings the handles of its patch.
    let corner = window.click(dvec3(12.0, 13.0, 10.0)).screen(dvec3(40.0, 0.0, 10.0));
    window.click_at(corner).drag_between(
        corner - vec2(0.0, 40.0),
        corner - vec2(25.0, 90.0),
        PointerButton::Primary,
    );
    let moved = window.patch(0).points()[5];
    assert!((moved.x, moved.y) == (40.0, 0.0) && moved.z > 11.0, "{moved}");
}

#[test]
fn a_right_click_on_a_row_selects_it_and_offers_to_delete_it() {
    let mut window = TestWindow::example("plate-with-hole");
    let supports = window.document().supports.len();
    let row = window.rect_of("left").center();
    window.point_at(row).button(row, PointerButton::Secondary, true);
    window.button(row, PointerButton::Secondary, false).send([]);
    // The inspector, further right, has a button of the same name.
    let offers = window.0.query_all_by_label_contains("Delete").map(|node| node.rect());
    let offer = offers.min_by(|a, b| a.left().total_cmp(&b.left())).unwrap();
    assert!(offer.distance_to_pos(row) < 100.0 && offer.height() < 30.0, "{offer:?}");
    assert_eq!(window.click_at(offer.center()).document().supports.len(), supports - 1);
}
