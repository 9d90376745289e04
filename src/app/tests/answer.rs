//! The answer card: its figures against closed forms, its guidance, and the warnings below it.

use std::f64::consts::PI;

use super::*;
use crate::app::actions::Switch;
use crate::app::workspace::Workspace;
use crate::error::DiagnosticKind;
use crate::physics::Field;
use crate::scene::MarkRole;

const STEEL: &str = "[[material]]\nname = 'steel'\nyoung = 2e5\npoisson = 0\ndensity = 8e-9\n\
    strength = 200\nconductivity = 50\n";
const STRIP: &str = "[[patch]]\nname = 's'\ndegree = [1, 1]\nknots = [[0, 0, 1, 1], [0, 0, 1, 1]]\n\
    points = [[10, 0], [110, 0], [10, 20], [110, 20]]\n";
const ROD: &str =
    "[[patch]]\nname = 's'\ndegree = [1]\nknots = [[0, 0, 1, 1]]\npoints = [[0], [100]]\n";
const BLOCK: &str = "[[patch]]\nname = 's'\ndegree = [1, 1, 1]\n\
    knots = [[0, 0, 1, 1], [0, 0, 1, 1], [0, 0, 1, 1]]\npoints = [[0, 0, 0], [1000, 0, 0], \
    [0, 500, 0], [1000, 500, 0], [0, 0, 500], [1000, 0, 500], [0, 500, 500], [1000, 500, 500]]\n";
const CLAMP: &str = "[[support]]\non = 's.u0'\nkind = 'clamped'\n";

/// Returns a model in millimetres of `physics`, with a coarse mesh and the given `tables`.
fn model(physics: &str, tables: &[&str]) -> String {
    let head = "format = 1\nunits = 'mm'\nrefine = { degree = 3, split = 2 }\n";
    format!("{head}analysis.physics = '{physics}'\n{}", tables.concat())
}

fn force(vector: &str) -> String {
    format!("[[load]]\nname = 'pull'\non = 's.u1'\nforce = {vector}\n")
}

/// A strip of 100 by 20 by 5 in even tension, with a stress of a hundredth of `newtons`.
fn pulled_strip(newtons: f64) -> String {
    let load = force(&format!("[{newtons:e}, 0]"));
    model("plane-stress", &[STEEL, STRIP, "thickness = 5\n", CLAMP, &load])
}

impl TestWindow {
    /// Checks that each of `labels` is on show within the card.
    #[track_caller]
    fn assert_card(&mut self, labels: &[&str]) -> &mut Self {
        let card = self.wait_until_idle().rect_of("Answer");
        for label in labels {
            let is_shown =
                self.0.query_all_by_label(label).any(|node| card.contains_rect(node.rect()));
            assert!(is_shown, "the card lacks `{label}`: {:?}", self.app().model.error());
        }
        self
    }

    fn mass(&mut self) -> f64 {
        self.results();
        self.app().model.key_results().unwrap().mass.unwrap()
    }
}

#[test]
fn the_card_keeps_its_figures_and_its_place_whatever_is_selected_or_shown() {
    let figures = [
        "Peak stress: 100 MPa",
        "Deflection: 0.05 mm",
        "Safety factor: 2",
        "Mass: 80 g",
        "Converged",
        "Holds",
    ];
    for size in [vec2(1280.0, 720.0), vec2(900.0, 600.0)] {
        let file = crate::formats::ModelFile::parse(&pulled_strip(1e4), "").unwrap();
        let mut window = TestWindow::with(OpenedModel::untitled(file), size, None);
        let card = window.rect_of("Answer");
        window.press_button("Check").assert_card(&figures).press_button("Deflection: 0.05 mm");
        assert_eq!(window.results().field, Field::Displacement);
        window.click(at(60, 10)).assert_card(&figures);
        assert!(!window.app().model.editor.selection.is_empty() && !window.shows("Fails"));
        assert_eq!(window.rect_of("Answer"), card);
    }
}

#[test]
fn a_part_above_its_strength_fails_though_its_mesh_has_converged() {
    let mut window = TestWindow::of_text(&pulled_strip(2.5e4));
    window.press_button("Check").assert_card(&["Fails", "Converged", "Safety factor: 0.8"]);
    assert!(!window.press_button("Show 1 warning").shows("Holds"));
    assert!(window.shows("above the strength of 200 MPa"));
    let place = window.app().model.warnings()[0].at;
    window.point_at(window.rect_of("Above the strength").center()).send([]);
    assert!(place.is_some() && window.app().model.editor.marked_point == place);
    window.press_button("Edit the material").fill("Strength", "500");
    assert!(!window.assert_card(&["Safety factor: 2"]).shows("Fails"));
    assert_eq!(window.app().model.editor.marked_point, None);
}

#[test]
fn a_safety_factor_on_a_singular_peak_says_so() {
    let load = "[[load]]\nat = [110, 10]\nforce = [500, 0]\n";
    let text = model("plane-stress", &[STEEL, STRIP, "thickness = 5\n", CLAMP, load]);
    let mut window = TestWindow::of_text(&text);
    window.press_button("Check").assert_card(&["Singular"]);
    let name = window.0.get_by_label_contains("Safety factor: ");
    assert!(
        egui_kittest::kittest::NodeT::accesskit_node(&name)
            .label()
            .unwrap()
            .ends_with(", singular")
    );
}

#[test]
fn a_missing_figure_leads_to_what_it_needs() {
    let bare = pulled_strip(1e4).replace("density = 8e-9\n", "").replace("strength = 200\n", "");
    let mut window = TestWindow::of_text(&bare);
    window.press_button("Safety factor: Needs a strength").send([]).enter("300");
    window.key(Key::Escape).press_button("Mass: Needs a density").fill("Density", "1000");
    window.assert_card(&["Safety factor: 3", "Mass: 10 g"]);

    let beam = model("beam", &[STEEL, ROD, "inertia = 100\n", CLAMP, &force("[0, 6]")]);
    TestWindow::of_text(&beam).assert_card(&[
        "Peak bending moment: 600 N·mm",
        "Deflection: 0.1 mm",
        "Safety factor: Needs a depth",
        "Mass: Needs a section area",
    ]);
}

#[test]
fn the_mass_is_that_of_the_closed_form_in_every_physics() {
    let ring = PI * (110.0 * 110.0 - 10.0 * 10.0) * 20.0;
    for (physics, body, load, volume, shown) in [
        ("axisymmetric", STRIP.to_owned(), "[0, 1]", ring, "Mass: 6.032 kg"),
        ("plane-strain", STRIP.to_owned(), "[0, 1]", 2e3, "Mass: 16 g, unit thickness"),
        ("plate", format!("{STRIP}thickness = 'x/20'\n"), "[0, 0, 1]", 6e3, "Mass: 48 g"),
        ("shell", format!("{STRIP}thickness = 2\n"), "[0, 0, 1]", 4e3, "Mass: 32 g"),
        ("bar", format!("{ROD}area = '1 + x/50'\n"), "[1]", 200.0, "Mass: 1.6 g"),
        ("beam", format!("{ROD}area = 1\ninertia = 9\n"), "[0, 1]", 100.0, "Mass: 800 mg"),
        ("solid", BLOCK.to_owned(), "[1, 0, 0]", 2.5e8, "Mass: 2 t"),
    ] {
        let mut window = TestWindow::of_text(&model(physics, &[STEEL, &body, CLAMP, &force(load)]));
        assert_near(window.assert_card(&[shown]).mass(), 8e-9 * volume, 1e-10);
    }
}

#[test]
fn the_mass_counts_holes_inclusions_units_and_symmetry() {
    let lead = "[[material]]\nname = 'lead'\nyoung = 2e4\npoisson = 0.3\ndensity = 11e-9\n";
    let hole = "thickness = 5\nholes = [[{ circle = { center = [0.3, 0.5], radius = 0.1 } }]]\n";
    let inclusion =
        "[[inclusion]]\ncircle = { center = [80, 10], radius = 6 }\nmaterial = 'lead'\n";
    let tables = [STEEL, lead, STRIP, hole, inclusion, CLAMP, &force("[1, 0]")];
    let mut window =
        TestWindow::of_text(&model("plane-stress", &tables).replace("split = 2", "split = 8"));
    let disc = PI * 36.0;
    let steel = 2000.0 - PI * 10.0 * 2.0 - disc;
    assert_near(window.mass(), 5.0 * (8e-9 * steel + 11e-9 * disc), 1e-5);

    let half = pulled_strip(1e4) + "[[support]]\non = 's.v0'\nkind = 'symmetry'\n";
    let mut window = TestWindow::of_text(&half);
    window.assert_card(&["Mass: 80 g, modelled piece"]);
    window
        .run(Action::Units(crate::units::Units::Inch))
        .assert_card(&["Mass: 0.1764 lb, modelled piece"]);
}

#[test]
fn heat_modes_buckling_and_a_bare_shape_have_their_own_figures() {
    let ends = "[[support]]\non = 's.u0'\nu = 20\n[[support]]\non = 's.u1'\nu = 120\n";
    TestWindow::of_text(&model("poisson", &[STEEL, STRIP, "thickness = 5\n", ends])).assert_card(
        &["Highest temperature: 120", "Lowest: 20", "Peak flux: 50", "Flow at supports: 5000"],
    );
    let fine = |text: String, study: &str| {
        format!("analysis.study = '{study}'\n") + &text.replace("split = 2", "split = 16")
    };
    // A rod that is held at one end rings at √(E / ρ) / 4 L.
    let rod = model("bar", &[STEEL, ROD, "area = 10\n", CLAMP]);
    TestWindow::of_text(&fine(rod, "modal")).assert_card(&[
        "Lowest natural frequency: 12500 Hz",
        "Mode 2: 37500 Hz",
        "Mass: 8 g",
    ]);
    // Euler's load of this cantilever is π² E I / 4 L² = 4935 N.
    let column =
        model("beam", &[STEEL, ROD, "area = 10\ninertia = 100\n", CLAMP, &force("[-1e4, 0]")]);
    TestWindow::of_text(&fine(column, "buckling"))
        .assert_card(&["Buckles at: 0.4935 × load", "Buckles"]);

    let mut window = TestWindow::of_text(&format!("format = 1\nunits = 'mm'\n{STRIP}"));
    assert!(window.0.query_by_label("Answer").is_none());
    window.run(Action::Workspace(Workspace::Design)).assert_card(&["Area: 2000 mm²"]);
}

#[test]
fn the_card_leads_from_an_empty_model_to_an_answer() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    let card = window.rect_of("Answer");
    window.assert_card(&["Draw a body"]).press_button("Draw an outline");
    window.outline(&[(0, 0), (80, 0), (80, 40), (0, 40)]).assert_card(&["Hold the body"]);
    window.press_button("Fix the left edge").assert_card(&["Load the body"]);
    window.press_button("Place a load").click(at(80, 10)).hover(at(95, 10)).enter("2 kN");
    assert!(window.wait_until_idle().shows("Peak stress") && window.rect_of("Answer") == card);
}

#[test]
fn an_error_is_seen_without_the_panels_and_is_dropped_by_the_edit_that_cures_it() {
    let sliding = pulled_strip(1e4).replace("kind = 'clamped'", "ux = 0");
    let mut window = TestWindow::of_text(&sliding);
    window.assert_card(&["Free to move", "Pick a place"]);
    let text = window.app().model.editor.error_text(window.app().model.error().unwrap());
    assert!(window.run(Action::Toggle(Switch::Panels)).wait_until_idle().shows(&text));
    assert!(window.0.query_by_label("Answer").is_none());
    window.run(Action::Toggle(Switch::Panels));

    // No frame runs between the edit and the question, so its result cannot have arrived.
    let model = &mut window.0.state_mut().as_mut().unwrap().model;
    model.editor.edit("Hold", |document| document.supports[0].uy = Some(0.0.into()));
    assert!(model.error().is_some() && model.reportable_error().is_none());
    window.assert_card(&["Peak stress: 100 MPa"]);
}

#[test]
fn a_long_error_opens_in_full() {
    let name = "a very long name ".repeat(20);
    let mut window =
        TestWindow::of_text(&pulled_strip(1e4).replace("'s.u1'", &format!("'{name}'")));
    let count = |window: &TestWindow| window.0.query_all_by_label_contains(name.trim()).count();
    let before = count(window.assert_card(&["Cannot be solved", "Read all", "Remove it"]));
    assert_eq!(count(window.press_button("Read all")), before + 1);
}

#[test]
fn round_off_reads_zero_and_a_truly_small_result_stays() {
    let even = "[[support]]\non = ['s.u0', 's.u1']\nu = 293.15\n";
    let mut window = TestWindow::of_text(&model("poisson", &[STEEL, STRIP, even]));
    window
        .run(Action::Toggle(Switch::PeakCheck))
        .assert_card(&["Peak flux: 0", "Flow at supports: 0"]);
    assert!(window.app().model.peak_verdict().is_none() && !window.shows("converged"));

    let turned = "[[support]]\non = 's.u0'\nux = '0.7 - 0.001*y'\nuy = '0.001*x'\n";
    let mut window = TestWindow::of_text(&model("plane-stress", &[STEEL, STRIP, turned]));
    window.run(Action::Toggle(Switch::PeakCheck));
    window.assert_card(&["Peak stress: 0 MPa", "Safety factor: over 100"]);
    assert!(window.shows("Balance | 0 | 0") && window.label_text(MarkRole::Reaction).is_empty());
    assert_eq!(window.app().model.warnings(), []);

    let squeezed = "[[load]]\non = ['s.v0', 's.v1']\npressure = 33.3\n";
    let mut window = TestWindow::of_text(&model("plane-stress", &[STEEL, STRIP, CLAMP, squeezed]));
    assert!(window.wait_until_idle().shows("support-1 | 0 | 0") && window.shows("Loads | 0 | 0"));

    let mut window = TestWindow::of_text(&pulled_strip(1e-15));
    assert!(window.assert_card(&["Peak stress: 1e-17 MPa"]).shows("Loads | 1e-15 | 0"));
}

#[test]
fn a_large_deflection_and_locking_are_cured_by_a_click() {
    let kinds = |window: &mut TestWindow| -> Vec<DiagnosticKind> {
        let warnings = window.wait_until_idle().app().model.warnings();
        warnings.iter().filter_map(|warning| warning.kind).collect()
    };
    let soft = pulled_strip(1e4).replace("young = 2e5", "young = 1e3");
    let mut window = TestWindow::of_text(&soft);
    assert_eq!(kinds(&mut window), [DiagnosticKind::LargeDeflection]);
    assert_eq!(kinds(window.press_button("Use the nonlinear study")), []);
    assert!(window.assert_card(&["Safety factor: 2"]).shows("At the last of"));

    let rubber = model("plane-strain", &[STEEL, STRIP, CLAMP, &force("[0, 1]")])
        .replace("poisson = 0\n", "poisson = 0.4999\n")
        .replace("degree = 3, split = 2", "degree = 1, split = 8");
    let mut window = TestWindow::of_text(&rubber);
    assert!(kinds(&mut window).contains(&DiagnosticKind::Locking));
    let solution = &window.press_button("Refine to degree 3").results().solution;
    assert_eq!(solution.mesh.space.patches()[0].degrees()[0], 3);
}

#[test]
fn a_slider_keeps_its_place_when_a_warning_arrives() {
    let text =
        pulled_strip(1e4).replace("[1e4, 0]", "['newtons', 0]") + "[parameters]\nnewtons = 1e4\n";
    let mut window = TestWindow::of_text(&text);
    let controls = |window: &TestWindow| ["newtons slider", "Top"].map(|name| window.rect_of(name));
    let before = controls(window.press_button("Contours"));
    assert_eq!(controls(window.fill("newtons", "3e4").assert_card(&["Show 1 warning"])), before);
}

#[test]
fn a_place_in_a_solid_has_three_coordinates() {
    let window = TestWindow::of_text(&model("solid", &[STEEL, BLOCK, CLAMP]));
    assert_eq!(window.app().model.point_text(at(1, 2)), "(1, 2, 0)");
}

#[test]
fn a_round_asks_for_its_radius_at_the_corner_and_gets_a_row() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window.press_button("Draw an outline");
    window.outline(&[(0, 0), (100, 0), (100, 30), (30, 30), (30, 80), (0, 80)]);
    window.key(Key::S).click(at(15, 80)).key(Key::Escape).key(Key::Escape).wait_until_idle();
    assert_eq!(window.document().supports[0].name, "Fixed support on the top edge");
    assert!(window.shows("Top edge"));

    let corner = window.key(Key::R).click(at(30, 30)).rect_of("Entry of Radius: ").min;
    assert_eq!(window.hover(at(35, 35)).rect_of("Entry of Radius: ").min, corner);
    assert!(window.enter("8").key(Key::Escape).wait_until_idle().shows("round"));
}
