//! Supports and loads on several places and on whole bores, changes of a load's kind, and the
//! thickness of new bodies.

use std::f64::consts::FRAC_1_SQRT_2;

use egui_kittest::kittest::NodeT;

use super::*;
use crate::analysis::{Progress, SolveOptions};
use crate::edit::{ConditionId, convert_load};
use crate::formats::ModelFile;
use crate::model::{Design, Number};
use crate::physics::LoadKind;
use crate::scene::ModelItem;
use crate::solve::Solver;
use ToolKind::*;

const STEEL: &str = "units = 'mm'\nmaterial = [{ young = 2e5, poisson = 0.3, density = 8e-9, conductivity = 50 }]\n";
const BOLTS: [(i32, i32); 4] = [(15, 15), (15, 45), (40, 15), (40, 45)];

/// Returns a plate of 100 x 60 x 4 with four bolt holes of Ø 10 and a pin hole of Ø 16 at (75, 30).
/// Each hole is two arcs, as a drawing would give it.
fn bolted_plate(conditions: &str) -> TestWindow {
    let hole = |(x, y): (i32, i32), r: i32| {
        let [left, right] = [x - r, x + r].map(|x| format!("[{x}, {y}]"));
        let [top, bottom] = [y + r, y - r].map(|y| format!("[{x}, {y}]"));
        format!("[{{ arc = [{right}, {top}, {left}] }}, {{ arc = [{left}, {bottom}, {right}] }}]")
    };
    let holes = BOLTS.map(|centre| hole(centre, 5)).join(", ") + ", " + &hole((75, 30), 8);
    TestWindow::of_text(&format!(
        "{STEEL}analysis.physics = 'plane-stress'\nrefine = {{ degree = 2, split = 12 }}\n{conditions}
[[region]]\nname = 'plate'\nthickness = 4\nholes = [{holes}]
outline = [{{ line = [[0, 0], [100, 0]] }}, {{ line = [[100, 0], [100, 60]] }},
  {{ name = 'top', line = [[100, 60], [0, 60]] }}, {{ line = [[0, 60], [0, 0]] }}]"
    ))
}

/// Returns a patch that sweeps a quarter circle. `layers` are the radius and the height of each
/// row of control points.
fn quarter(turn: usize, layers: &[[f64; 2]], keys: &str) -> String {
    let spokes = [at(1, 0), at(1, 1), at(0, 1)];
    let spokes = spokes.map(|spoke| (0..turn).fold(spoke, |spoke, _| at(-spoke.y, spoke.x)));
    let points: Vec<[f64; 3]> = (layers.iter())
        .flat_map(|&[radius, z]| spokes.map(|spoke| (spoke * radius).with_z(z).to_array()))
        .collect();
    let weights = [1.0, FRAC_1_SQRT_2, 1.0].repeat(layers.len());
    let (degree, knots) = match layers.len() {
        2 => ("[2, 1]", "[0, 0, 1, 1]"),
        _ => ("[2, 1, 1]", "[0, 0, 1, 1], [0, 0, 1, 1]"),
    };
    format!(
        "[[patch]]\nname = 'q{turn}'\ndegree = {degree}\nknots = [[0, 0, 0, 1, 1, 1], {knots}]\n\
         points = {points:?}\nweights = {weights:?}\n{keys}\n"
    )
}

impl TestWindow {
    fn shift_click(&mut self, point: DVec3) -> &mut Self {
        self.hold_modifiers(Modifiers::SHIFT).click(point).hold_modifiers(Modifiers::NONE)
    }

    fn place_count(&self, condition: ConditionId) -> usize {
        condition.places(&self.document()).len()
    }

    fn lit_count(&self) -> usize {
        self.app().model.editor.hover.as_ref().map_or(0, |item| item.members().len())
    }

    fn selected_count(&self) -> usize {
        self.app().model.editor.selection.len()
    }

    #[track_caller]
    fn assert_reaction(&mut self, expected: DVec3) -> &mut Self {
        let reactions = self.results().solution.reactions();
        let found: DVec3 = reactions.iter().map(|reaction| reaction.total.force).sum();
        assert!(found.distance(expected) < 1e-6 * expected.length(), "{found} is not {expected}");
        self
    }

    fn choose_kind(&mut self, kind: &str) -> &mut Self {
        // The bar of the Load tool has a tab of the same name, further left.
        let choices = self.press_button("Kind").0.get_all_by_label(kind).map(|node| node.rect());
        let choice = choices.max_by(|a, b| a.left().total_cmp(&b.left())).unwrap();
        self.click_at(choice.center()).send([]).send([])
    }
}

#[test]
fn four_bolt_holes_make_one_support_that_reopens_the_same() {
    const SUPPORT: ConditionId = ConditionId::Support(0);
    let mut window = bolted_plate("");
    assert_eq!(window.key(Key::S).hover(at(15, 20)).lit_count(), 2);
    assert_eq!(window.click(at(15, 20)).place_count(SUPPORT), 2);
    assert_eq!(window.document().supports[0].name, "Fixed support on hole 1");
    assert_eq!(window.shift_click(at(15, 45)).place_count(SUPPORT), 4);
    assert_eq!(window.shift_click(at(15, 45)).place_count(SUPPORT), 2);
    assert_eq!(window.shift_click(at(15, 15)).place_count(SUPPORT), 2);

    let offer = window.wait_until_idle().rect_of("Add the 3 like it").center();
    assert_eq!(window.point_at(offer).send([]).lit_count(), 6);
    assert_eq!(window.press_button("Add the 3 like it").place_count(SUPPORT), 8);
    assert_eq!(window.document().supports[0].name, "Fixed support on 4 holes");
    assert_eq!(window.press_button("Remove hole 2").place_count(SUPPORT), 6);
    assert_eq!(
        window.fill("Name", "bolts").press_button("Add").click(at(15, 45)).place_count(SUPPORT),
        8
    );
    let supports = window.press_button("Done").document().supports;
    assert_eq!((supports.len(), supports[0].name.as_str()), (1, "bolts"));

    // The pointer leaves for the second place before a size is typed, and must not turn the load.
    window.key(Key::A).click(at(75, 38)).shift_click(at(100, 30)).enter("2 kN");
    assert_eq!(window.assert_reaction(at(0, 2000)).place_count(ConditionId::Load(0)), 3);
    let text = ModelFile::default().text_for(&window.document()).unwrap();
    assert_eq!(*ModelFile::parse(&text, "").unwrap().document(), window.document());
}

#[test]
fn the_select_tool_takes_a_hole_then_one_arc_and_offers_its_like() {
    let mut window = bolted_plate("");
    assert_eq!(window.click(at(15, 20)).selected_count(), 2);
    assert_eq!(window.click(at(15, 20)).selected_count(), 1);
    window.key(Key::Escape).key(Key::Escape).hold_modifiers(Modifiers::COMMAND).click(at(40, 20));
    assert_eq!(window.hold_modifiers(Modifiers::NONE).selected_count(), 1);
    assert!(!window.click(at(75, 38)).shows("like it"));
    window.click(at(15, 50)).press_button("Select the 3 like it").tool(Support);
    assert_eq!(window.document().supports.len(), 1);
    assert_eq!(window.place_count(ConditionId::Support(0)), 8);
}

#[test]
fn a_click_takes_the_sides_of_all_patches_round_a_pipe() {
    let wall = [[30.0, 0.0], [40.0, 0.0], [30.0, 10.0], [40.0, 10.0]];
    let tube = [[30.0, 0.0], [30.0, 40.0]];
    let far_side = |window: &TestWindow, z| {
        let eye = window.app().model.editor.camera.toward_eye().with_z(0.0).normalize();
        (eye * -30.0).with_z(z)
    };
    for (physics, layers, keys, z) in [
        ("plane-stress", &[[30.0, 0.0], [40.0, 0.0]][..], "thickness = 1", 0.0),
        ("solid", &wall, "", 5.0),
        ("shell", &tube, "thickness = 1", 40.0),
    ] {
        let patches: String = (0..4).map(|turn| quarter(turn, layers, keys)).collect();
        let mut window =
            TestWindow::of_text(&format!("{STEEL}analysis.physics = '{physics}'\n{patches}"));
        let point = if z == 0.0 { at(18, 24) } else { far_side(&window, z) };
        assert_eq!(
            window.key(Key::S).click(point).place_count(ConditionId::Support(0)),
            4,
            "{physics}"
        );
    }
}

#[test]
fn another_kind_keeps_the_total_or_asks_for_a_value() {
    let mut window = bolted_plate("support = [{ on = 'plate.top', kind = 'clamped' }]");
    window.key(Key::A).click(at(50, 0)).enter("20 kN").choose_kind("Pressure");
    assert_eq!(window.document().loads[0].pressure, Some((-50.0).into()));
    assert!(window.shows("total force stays 20000 N"));
    assert_eq!(window.document().loads[0].name, "Pressure on the bottom edge");
    window.assert_reaction(at(0, 20000)).choose_kind("Force");
    assert_eq!(window.document().loads[0].force, Some(vec![0.0.into(), (-20000.0).into()]));

    let before = window.key(Key::Delete).key(Key::A).click(at(79, 30)).enter("20 kN").document();
    assert_eq!(before.loads[0].force, Some(vec![0.0.into(), (-20000.0).into()]));
    assert_eq!(window.choose_kind("Pressure").document(), before);
    assert!(window.shows("no total force"));
    let load = window.enter("3").document().loads[0].clone();
    assert_eq!((load.pressure, load.force), (Some(3.0.into()), None));
}

#[test]
fn a_new_load_takes_its_kind_from_the_tool_and_the_unit_and_its_direction_from_the_page() {
    let mut window = bolted_plate("support = [{ on = 'plate.top', kind = 'clamped' }]");
    let tab = window.key(Key::A).rect_of("Traction").center();
    window.click(at(100, 30)).hover(at(90, 50)).click_at(tab);
    assert_eq!(window.document().loads[0].traction, Some(vec![0.0.into(), (-10.0).into()]));
    window.hover(at(90, 10)).enter("2 kN").assert_reaction(at(0, 2000));
    window.press_button("Direction").press_button("+x, right").assert_reaction(at(-2000, 0));
    window
        .fill("Size", "4 kN")
        .fill("Angle", "30")
        .assert_reaction(at(-2000.0 * 3f64.sqrt(), -2000));
    let sized = window.document();
    assert_eq!(window.click_at(tab).document(), sized);
}

#[test]
fn every_physics_keeps_the_reaction_through_every_kind() {
    let ring = [[30.0, 0.0], [40.0, 0.0]];
    let line = "[[patch]]\nname = 'q0'\ndegree = 1\nknots = [[0, 0, 1, 1]]\npoints = [[0], [80]]\narea = '30 + x'\n";
    let wall = [[30.0, 0.0], [40.0, 0.0], [30.0, 10.0], [40.0, 10.0]];
    let fixed = "kind = 'clamped'";
    let cases = [
        (
            "plane-stress",
            quarter(0, &ring, "thickness = '2 + x/20'"),
            fixed,
            "on = 'q0.v0', pressure = 'p'",
        ),
        (
            "plane-strain",
            quarter(0, &ring, ""),
            fixed,
            "on = 'q0.v1', range = [0.2, 0.7], pressure = 3",
        ),
        ("axisymmetric", quarter(0, &ring, ""), fixed, "on = 'q0.v0', pressure = 3"),
        ("solid", quarter(0, &wall, ""), fixed, "on = ['q0.v0', 'q0.w1'], pressure = 3"),
        ("plate", quarter(0, &ring, "thickness = 2"), fixed, "on = 'q0', pressure = 3"),
        (
            "shell",
            quarter(0, &[[30.0, 0.0], [30.0, 20.0]], "thickness = 2"),
            fixed,
            "on = 'q0', pressure = 3",
        ),
        (
            "shell",
            quarter(0, &ring, "thickness = 2"),
            fixed,
            "on = 'q0.v1', line_force = [1, 2, 3]",
        ),
        ("bar", line.to_owned(), fixed, "gravity = [9810]"),
        ("beam", format!("{line}inertia = 100\n"), fixed, "line_force = [0, -2]"),
        ("poisson", quarter(0, &ring, "thickness = 2"), "u = 0", "on = 'q0.v0', flux = 3"),
    ];
    for (physics, patch, support, load) in cases {
        let text = format!(
            "{STEEL}parameters.p = 3\nanalysis.physics = '{physics}'\nrefine = {{ degree = 3, split = 3 }}
support = [{{ on = 'q0.u0', {support} }}]\nload = [{{ {load} }}]\n{patch}"
        );
        let document = ModelFile::parse(&text, "").unwrap().document().clone();
        let design = Design::new(&document).unwrap();
        let reaction = |document: &Document| {
            let solved =
                Solver::default().solve(document, &SolveOptions::default(), &Progress::default());
            // A ring carries radial loads by itself, so only the axial reaction balances them.
            let axes = document.physics().unwrap().description().reaction_force_axes;
            let force = solved.unwrap().reactions()[0].total.force;
            axes.iter().map(|&axis| DVec3::AXES[axis] * force[axis]).sum::<DVec3>()
        };
        let expected = reaction(&document);
        let mut converted = 0;
        let mut changed = document.clone();
        for &kind in document.physics().unwrap().description().load_kinds {
            if matches!(kind, LoadKind::Moment | LoadKind::Robin) {
                assert!(convert_load(&document, &design, &document.loads[0], kind).is_err());
            } else if kind == LoadKind::Source
                || kind == LoadKind::BodyForce
                || kind != LoadKind::Gravity
                    && document.loads[0].has_place_for(kind, &document, &design)
            {
                changed.loads[0] =
                    convert_load(&document, &design, &document.loads[0], kind).unwrap().load;
                assert_eq!(changed.loads[0].kinds().collect::<Vec<_>>(), [kind]);
                let found = reaction(&changed);
                assert!(
                    found.distance(expected) < 1e-6 * expected.length(),
                    "{physics}, {kind:?}: {found}, {expected}"
                );
                converted += 1;
            }
        }
        assert!(converted >= 2, "{physics}");
        let kind = changed.loads[0].kind().unwrap();
        changed.loads[0].set(kind, vec!["x".into()]);
        assert!(convert_load(&changed, &design, &changed.loads[0], LoadKind::Force).is_err());
    }
}

#[test]
fn every_new_body_has_the_thickness_on_show_and_a_missing_one_is_declared() {
    let thicknesses = |window: &mut TestWindow| -> Vec<Option<Number>> {
        window.document().patches.iter().map(|entry| entry.thickness.clone()).collect()
    };
    let [five, two] = [5.0, 2.0].map(|value| Some(Number::Value(value)));
    let mut window = TestWindow::empty(Physics::PlaneStress);
    for tool in [Net, Rectangle, Disc] {
        window.tool(tool).clicks(&[(30, 30), (50, 40)]);
        assert_eq!(thicknesses(&mut window), std::slice::from_ref(&five), "{tool:?}");
        window.undo();
    }
    window.tool(Rectangle).fill("Thickness", "2").clicks(&[(30, 30), (50, 40)]);
    assert_eq!(thicknesses(&mut window), [two]);

    let mut window = TestWindow::empty(Physics::Axisymmetric);
    window.tool(Rectangle).clicks(&[(30, 30), (50, 40)]).run(Action::Physics(Physics::PlaneStress));
    assert_eq!(thicknesses(&mut window), [five]);

    let patch = quarter(0, &[[30.0, 0.0], [40.0, 0.0]], "");
    let mut window =
        TestWindow::of_text(&format!("{STEEL}analysis.physics = 'plane-stress'\n{patch}"));
    window.run(Action::Physics(Physics::PlaneStrain)).click(at(35, 0));
    assert!(matches!(window.app().model.editor.selection[0], ModelItem::Place(_)));
    let hint = window.0.get_by_label("Thickness").accesskit_node().placeholder().map(str::to_owned);
    assert_eq!(hint.as_deref(), Some("1 mm assumed"));
}

#[test]
fn the_support_and_load_tools_show_the_body_where_they_pick_it() {
    let mut window = TestWindow::example("balcony");
    let deformation = |window: &mut TestWindow| {
        window.wait_until_idle().app().model.editor.scene.as_ref().unwrap().settings.deformation
    };
    let magnified = deformation(&mut window);
    assert!(magnified > 1.0);
    for tool in [Support, Load] {
        assert_eq!(deformation(window.tool(tool)), 0.0);
        assert_eq!(deformation(window.key(Key::Escape)), magnified);
    }
}
