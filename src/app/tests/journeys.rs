//! Whole jobs, from an empty window to a saved file.

use super::*;
use crate::Model;
use crate::Solver;
use crate::physics::Field;
use ToolKind::*;

fn reaction(window: &mut TestWindow) -> DVec3 {
    window.results().solution.reactions().iter().map(|reaction| reaction.total.force).sum()
}

#[test]
fn a_net_is_drawn_held_loaded_reshaped_refined_saved_and_opened() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window.key(Key::N).drag(at(0, 0), at(80, 40)).wait_until_idle();
    assert_eq!(window.patch(0).size(), [4, 3, 1]);
    assert!(window.shows("Nothing holds this body"));
    window
        .key(Key::S)
        .click(at(0, 10))
        .key(Key::A)
        .click(at(80, 10))
        .hover(at(95, 10))
        .enter("2 kN");
    assert!(reaction(&mut window).abs_diff_eq(at(-2000, 0), 1e-6));
    window.key(Key::V).key(Key::Escape);
    let plain = window.peak();
    let first = window.document();

    window.drag(window.patch(0).points()[9], at(20, 30));
    assert!(window.patch(0).points()[9].distance(at(20, 30)) < 0.6);
    let necked = window.peak();
    assert!(necked > plain, "{necked} against {plain}");
    let point = window.patch(0).points()[9];
    window.key(Key::W).click(point).enter("3");
    assert_eq!(window.patch(0).weights()[9], 3.0);
    assert!(window.peak() > necked);

    let unknowns = window.results().solution.dofs;
    window.key(Key::V).key(Key::H);
    assert!(window.results().solution.dofs > 3 * unknowns);
    assert_eq!(window.undo().results().solution.dofs, unknowns);

    let folder = tempfile::tempdir().unwrap();
    let last = window.document();
    let peak = window.peak();
    window.save_as(&folder.path().join("net.knot"));
    assert_eq!(window.undo().undo().document(), first);
    let mut reopened = TestWindow::example("refinement");
    assert_eq!(reopened.open(&folder.path().join("net.knot")).document(), last);
    assert_eq!(reopened.peak(), peak);
}

#[test]
fn a_bracket_built_by_mouse_gives_the_same_numbers_without_the_window() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window.tool(Sector).clicks(&[(40, 40), (30, 40)]).hover(at(10, 10)).click(at(40, 0));
    window.tool(Rectangle).drag(at(0, 40), at(30, 80)).drag(at(40, 0), at(100, 30));
    window.tool(Support).click(at(15, 80)).tool(Load).drag(at(100, 15), at(100, 5));
    assert_eq!(window.results().solution.mesh.space.joints().len(), 2);
    assert_near(window.measure(0), std::f64::consts::PI / 4.0 * (1600.0 - 100.0), 1e-9);
    assert!(reaction(&mut window).y > 0.0);

    let folder = tempfile::tempdir().unwrap();
    let shown = *window.results().extremes.as_ref().unwrap();
    window.save_as(&folder.path().join("bracket.knot"));
    let solved =
        Solver::default().solve(&Model::open(folder.path().join("bracket.knot")).unwrap()).unwrap();
    assert_eq!(solved.energy(), window.results().solution.energy());
    assert_near(
        window.patch(shown.max.patch).point(shown.max.param).distance(at(40, 40)),
        10.0,
        1e-6,
    );
}

#[test]
fn every_physics_is_created_held_loaded_and_dragged() {
    for &physics in <Physics as crate::text::Keyword>::ALL {
        let mut window = TestWindow::empty(physics);
        let is_line = physics.patch_dimension() == Some(1);
        if is_line {
            window.tool(Line).clicks(&[(10, 0), (80, 0)]);
        } else {
            window.tool(Rectangle).clicks(&[(10, 0), (80, 40)]);
        }
        if physics.is_three_dimensional() {
            window.tool(Extrude).click(at(40, 20)).enter("10");
        }
        let [held, loaded] = match physics {
            _ if is_line => [at(10, 0), at(80, 0)],
            Physics::Solid => [dvec3(45.0, 0.0, 5.0), dvec3(45.0, 20.0, 10.0)],
            _ => [at(10, 20), at(80, 20)],
        };
        window.tool(Support).click(held).tool(Load).click(loaded).enter("5").key(Key::V);
        let energy = window.results().solution.energy().unwrap();
        assert!(energy > 0.0, "{physics}");
        window.key(Key::Escape);
        window.drag(window.patch(0).points()[1], at(90, 0));
        assert_ne!(window.results().solution.energy().unwrap(), energy, "{physics}");
    }
}

#[test]
fn a_beam_drawn_by_hand_deflects_as_the_textbook_says() {
    let mut window = TestWindow::empty(Physics::Beam);
    window.tool(Line).enter("0").enter("100").tool(Support).click(at(0, 0));
    window.tool(Load).click(at(100, 0)).enter("3");
    let section = window.document().patches[0].inertia.clone();
    let inertia = section.map_or(1.0, |number| number.to_string().parse().unwrap());
    let young: f64 =
        window.document().materials[0].young.as_ref().unwrap().to_string().parse().unwrap();
    let tip = crate::post::SolutionSampler::new(&window.results().solution, 0)
        .at(0, [1.0, 0.0, 0.0])
        .get(Field::Uy);
    assert_near(tip, -3.0 * 1e6 / (3.0 * young * inertia), 1e-8);
}

#[test]
fn a_loose_body_shows_its_motion_and_is_offered_a_support() {
    let mut window = TestWindow::example("plate-with-hole");
    window.press_button("left").key(Key::Delete).wait_until_idle();
    assert!(
        window.app().model.results().is_none()
            && window.app().model.rigid_body_motions().len() == 1
    );
    let offer = window.0.get_by_label_contains("Fix the ").rect();
    assert!(window.click_at(offer.center()).peak() > 0.0);
}

#[test]
fn a_fold_shows_no_stress_and_one_action_undoes_it() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window
        .key(Key::N)
        .drag(at(0, 0), at(80, 40))
        .key(Key::S)
        .click(at(0, 10))
        .key(Key::V)
        .key(Key::Escape);
    window.drag(window.patch(0).points()[5], at(-5, 85)).wait_until_idle();
    assert_eq!(window.app().model.error().map(crate::Error::kind), Some(crate::ErrorKind::Folded));
    assert!(window.app().model.results().is_none());
    window.command(EditorCommand::Unfold).results();
    assert_near(window.measure(0), 3200.0, 1e-9);
}

#[test]
fn a_new_mesh_is_on_show_before_its_result() {
    let mut window = TestWindow::example("plate-with-hole");
    let press = Event::Key {
        key: Key::H,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::NONE,
    };
    assert!(window.send([press]).app().model.has_new_mesh());
    assert!(!window.wait_until_idle().app().model.has_new_mesh());
}

#[test]
fn keys_that_arrive_in_one_slow_frame_are_read_in_order() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window.tool(Rectangle).drag(at(0, 0), at(80, 40)).tool(Support).click(at(0, 20));
    let recipe = window.tool(Load).drag(at(80, 20), at(80, 10)).document().refine;
    let typed = |(key, text): (Key, &str)| {
        let modifiers = Modifiers::NONE;
        let press =
            |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        [press(true), Event::Text(text.to_owned()), press(false)]
    };
    let keys =
        [(Key::Num1, "1"), (Key::Space, " "), (Key::K, "k"), (Key::N, "N"), (Key::Enter, "")];
    window.send(keys.into_iter().flat_map(typed)).0.run_steps(keys.len());
    assert!(reaction(&mut window).abs_diff_eq(at(0, 1000), 1e-6));
    assert_eq!(window.document().refine, recipe);
}
