//! The window speaks in its own labels: no key of the model file and no side code is ever shown.

use std::collections::BTreeSet;

use eframe::egui::Shape;
use egui_kittest::kittest::NodeT;

use super::*;
use crate::app::actions::ACTIONS;
use crate::app::drawer::DrawerTab;
use crate::app::inspector::InspectorPage;
use crate::formats::project::ModelFile;
use crate::model::{Design, Place};
use crate::physics::Study;
use crate::scene::ModelItem;
use crate::spline::Side;
use crate::text::Keyword;

const STEEL: &str = "units = 'mm'\nmaterial = [{ young = 210000, poisson = 0.3 }]\n";
const PLANE: &str = "analysis.physics = 'plane-stress'\n";
const HELD: &str = "support = [{ on = 'a.u0', kind = 'clamped' }]\n";
const PULLED: &str = "load = [{ on = 'a.u1', force = [10, 0] }]\n";
/// Keys and keywords of the file that are no words of English.
const CODES: [&str; 16] = [
    "ux",
    "uy",
    "uz",
    "un",
    "sxx",
    "syy",
    "szz",
    "sxy",
    "syz",
    "szx",
    "young",
    "poisson",
    "robin",
    "nitsche",
    "plane-stress",
    "plane-strain",
];

fn rectangle(name: &str, left: f64, right: f64) -> String {
    format!(
        "[[patch]]\nname = '{name}'\ndegree = [1, 1]\nknots = [[0, 0, 1, 1], [0, 0, 1, 1]]
        points = [[{left}, 0], [{right}, 0], [{left}, 10], [{right}, 10]]\n"
    )
}

/// Whether `text` holds a backtick, a table, a key, a flag or a side code.
fn has_file_syntax(text: &str) -> bool {
    let is_key = |word: &str| {
        // A subscript such as `K_e` or `d_0` is mathematics.
        let is_snake_case = word.split_once('_').is_some_and(|(stem, rest)| {
            stem.len() > 1
                && stem.chars().all(|letter| letter.is_ascii_lowercase())
                && !rest.is_empty()
        });
        let is_flag =
            word.strip_prefix("--").is_some_and(|rest| rest.starts_with(char::is_alphabetic));
        let is_side = Side::parse(word).is_some() && word.starts_with(char::is_lowercase);
        is_snake_case || is_flag || is_side || CODES.contains(&word)
    };
    let is_table = |rest: &str| {
        let name = rest.split_once(']').map_or("", |(name, _)| name);
        name.len() > 2 && name.chars().all(|letter| letter.is_ascii_lowercase())
    };
    let mut words = text.split(|letter: char| !letter.is_alphanumeric() && !"_-".contains(letter));
    text.contains(['`', '⟦', '⟧'])
        || text.contains("= true")
        || text.split('[').skip(1).any(is_table)
        || words.any(is_key)
}

/// All the text that the window has shown.
#[derive(Default)]
struct ShownText(BTreeSet<String>);

impl ShownText {
    fn add_painted(&mut self, shape: &Shape) {
        match shape {
            Shape::Text(text) => _ = self.0.insert(text.galley.text().to_owned()),
            Shape::Vec(shapes) => shapes.iter().for_each(|shape| self.add_painted(shape)),
            _ => {}
        }
    }

    /// Reads what is painted and what a screen reader gets, with every tooltip and list open.
    fn read(&mut self, window: &mut TestWindow) {
        let reveal = |window: &TestWindow, is_visible| {
            window.0.ctx.memory_mut(|memory| memory.set_everything_is_visible(is_visible))
        };
        reveal(window.wait_until_idle(), true);
        window.0.run_steps(2);
        window.0.output().shapes.iter().for_each(|clipped| self.add_painted(&clipped.shape));
        for node in window.0.root().children_recursive() {
            self.0.extend(node.accesskit_node().label().into_iter().chain(node.value()));
        }
        reveal(window, false);
        let model = &window.app().model;
        self.0.extend(model.error().map(|error| model.editor.error_text(error)));
        self.0.extend(model.warnings().iter().map(|warning| model.editor.warning_text(warning)));
    }

    fn read_pages_and_items(&mut self, window: &mut TestWindow) {
        use InspectorPage::*;
        for page in [Model, Process, Parameters, Material(0), Refinement, Exact, Results] {
            window.app_mut().show_page(page);
            self.read(window);
        }
        for item in one_item_of_each_kind(&window.document()) {
            window.app_mut().model.editor.select(item);
            self.read(window);
        }
    }

    fn read_tabs(&mut self, window: &mut TestWindow, unread: &mut Vec<DrawerTab>) {
        let applies = |tab: &mut DrawerTab| window.app().context().applies(Action::Tab(*tab));
        for tab in unread.extract_if(.., applies).collect::<Vec<_>>() {
            self.read(window.queue(Action::Tab(tab)));
        }
    }

    fn has(&self, part: &str) -> bool {
        self.0.iter().any(|text| text.contains(part))
    }

    #[track_caller]
    fn assert_plain(&self) {
        let faults: Vec<&String> = self.0.iter().filter(|text| has_file_syntax(text)).collect();
        assert!(faults.is_empty(), "{faults:#?}");
    }
}

fn one_item_of_each_kind(document: &Document) -> Vec<ModelItem> {
    let first = |count: usize, item: fn(usize) -> ModelItem| (count > 0).then(|| item(0));
    let mut items = Vec::from_iter(
        [
            first(document.supports.len(), ModelItem::Support),
            first(document.loads.len(), ModelItem::Load),
            first(document.probes.len(), ModelItem::Probe),
            first(document.cracks.len(), ModelItem::Crack),
            first(document.inclusions.len(), ModelItem::Inclusion),
            first(document.tools.len(), ModelItem::Tool),
            first(document.stages.len(), ModelItem::Stage),
            first(document.patches.len(), ModelItem::whole_patch),
        ]
        .into_iter()
        .flatten(),
    );
    match document.patches.first() {
        Some(entry) if entry.is_trimmed() => items.push(ModelItem::Place(Place::of_edge(0, 0))),
        Some(_) => {
            let side = Place { patch: 0, sides: Side::all(1).take(1).collect(), edge: None };
            items.extend([ModelItem::Place(side), ModelItem::Point { patch: 0, index: 0 }]);
        }
        None => {}
    }
    items
}

impl TestWindow {
    pub(super) fn app_mut(&mut self) -> &mut App {
        self.0.state_mut().as_mut().unwrap()
    }

    fn queue(&mut self, action: Action) -> &mut Self {
        self.app().context().queue(action);
        self.wait_until_idle()
    }
}

#[test]
fn the_check_knows_the_syntax_of_the_file() {
    for text in
        ["`x`", "Fix rectangle-2.u1", "in [refine]", "a [[joint]]", "max.von_mises", "--set", "ux"]
    {
        assert!(has_file_syntax(text), "{text}");
    }
    for text in ["Degree u", "K_f d_f = F_f", "K[1, 2] = 3", "Heat (Poisson)", "a – b"] {
        assert!(!has_file_syntax(text), "{text}");
    }
}

#[test]
fn pages_tabs_and_tooltips_hold_no_syntax_of_the_file() {
    let mut shown = ShownText::default();
    let mut tabs = DrawerTab::ALL.to_vec();
    for name in [
        "plate-3x3",
        "edge-crack",
        "inclusion",
        "heated-rod",
        "stepped-beam",
        "bar-spectrum",
        "balcony",
        "flywheel",
        "snap-through",
    ] {
        let mut window = TestWindow::example(name);
        shown.read_pages_and_items(&mut window);
        shown.read_tabs(&mut window, &mut tabs);
    }
    shown.0.extend(ACTIONS.iter().flat_map(|entry| [entry.full_label(), entry.tip.to_owned()]));
    // One is a tooltip and one is in a closed list, so both kinds of text have been read.
    assert!(shown.has("How much it narrows when stretched") && shown.has("Least squares"));
    shown.assert_plain();
}

#[test]
fn imports_and_their_notes_hold_no_syntax_of_the_file() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/geometry");
    let mut shown = ShownText::default();
    for name in ["bracket.dxf", "construction.igs", "cylinder.g2", "ring.mesh", "trimmed.json"] {
        let opened = OpenedModel::read(&folder.join(name)).unwrap();
        shown.read(&mut TestWindow::with(opened, vec2(1440.0, 900.0), None));
        assert!(shown.has(name));
    }
    shown.assert_plain();
}

#[test]
fn the_pages_of_a_forming_model_hold_no_syntax_of_the_file() {
    let mut document = Example::named("v-bend").unwrap().open().unwrap().document().clone();
    // Without a stiffness nothing is solved, so the pages are there at once.
    document.materials[0].young = None;
    let mut shown = ShownText::default();
    for document in [document.with_process_expanded().unwrap(), document] {
        let opened = OpenedModel::untitled(ModelFile::unsaved(document));
        shown.read_pages_and_items(&mut TestWindow::with(opened, vec2(1440.0, 900.0), None));
    }
    assert!(shown.has("The material has no “Young's modulus”"));
    shown.assert_plain();
}

#[test]
fn the_hints_of_the_tools_name_places_as_they_lie() {
    let mut window = TestWindow::of_text(&[PLANE, STEEL, &rectangle("a", 0.0, 20.0)].concat());
    let mut shown = ShownText::default();
    for command in EditorCommand::all().filter(|command| matches!(command, EditorCommand::Tool(_)))
    {
        shown.read(window.queue(Action::Edit(command)).hover(at(0, 5)));
    }
    assert!(shown.has("left edge") || shown.has("Left edge"));
    shown.assert_plain();
}

#[test]
fn another_physics_says_which_support_or_load_no_longer_fits() {
    let mut window =
        TestWindow::of_text(&[PLANE, STEEL, HELD, PULLED, &rectangle("a", 0.0, 20.0)].concat());
    window.run(Action::Physics(Physics::Poisson)).wait_until_idle();
    assert!(window.shows(
        "The support on the left edge: This heat model has no displacement to hold. Change its \
         kind to “Temperature”, or remove it."
    ));
    let mut shown = ShownText::default();
    for &physics in Physics::ALL {
        shown.read(window.queue(Action::Physics(physics)));
    }
    window.queue(Action::Physics(Physics::PlaneStress));
    for &study in Study::ALL {
        shown.read(window.queue(Action::Study(study)));
    }
    assert!(shown.has("which a vibration study needs"));
    shown.assert_plain();
}

#[test]
fn faulty_models_are_explained_in_the_labels_of_the_window() {
    let one = rectangle("a", 0.0, 20.0);
    let two = one.clone() + &rectangle("b", 20.01, 40.0);
    let mut shown = ShownText::default();
    for (parts, expected) in [
        (
            [PLANE, STEEL, HELD, PULLED, &two],
            "The right edge of “a” and the left edge of “b” nearly meet",
        ),
        ([PLANE, "", HELD, PULLED, &one], "The model has no material. Add one"),
        (
            [
                PLANE,
                "material = [{ name = 'foam', young = -1, poisson = 0.3 }]\n",
                HELD,
                PULLED,
                &one,
            ],
            "Material “foam”, Young's modulus: ",
        ),
        (
            [PLANE, STEEL, HELD, "load = [{ on = 'a.u1.v1', pressure = 1 }]\n", &one],
            "The load on the upper right corner: This plane stress model takes no pressure at a point",
        ),
        (
            [PLANE, STEEL, "support = [{ on = 'a.w0', ux = 0 }]\n", PULLED, &one],
            "“a” has no such side",
        ),
        (
            [PLANE, STEEL, HELD, "refine = { halvings = 1 }\n", &one],
            "Turn on “Automatic”, or raise “Split” instead.",
        ),
        (
            [PLANE, STEEL, HELD, PULLED, &(one.clone() + "inertia = 2")],
            "This plane stress model does not use “Second moment”.",
        ),
    ] {
        let mut window = TestWindow::of_text(&parts.concat());
        shown.read(&mut window);
        assert!(shown.has(expected), "{expected}: {:?}", window.app().model.error());
    }
    shown.assert_plain();
}

#[test]
fn a_failed_open_names_the_line_and_quotes_what_stands_there() {
    let error = ModelFile::parse("units = 'mm'\ntittle = 'a'", "part.knot").err().unwrap();
    let text = crate::editor::file_error_text(&error);
    assert!(text.starts_with("part.knot, line 2"), "{text}");
    assert!(text.ends_with("The key “tittle” is not known here. Did you mean “title”?"), "{text}");
}

/// Returns the labels of the sides, or else of the curves, of the first patch of `document`.
fn boundary_labels(document: &Document) -> Vec<String> {
    let design = Design::new(document).unwrap();
    let sides = Side::all(document.patches[0].dimension());
    let label = |side| Place { patch: 0, sides: vec![side], edge: None }.label(document, &design);
    match design.has_sides(0) {
        true => sides.map(label).collect(),
        false => design.edge_labels(document, 0),
    }
}

#[test]
fn places_are_called_as_they_lie_whichever_way_their_parameters_run() {
    let labels = |text: &str| boundary_labels(ModelFile::parse(text, "").unwrap().document());
    assert_eq!(
        labels(&rectangle("a", 5.0, 0.0)),
        ["right edge", "left edge", "bottom edge", "top edge"]
    );
    let ring = "[[patch]]\ndegree = [2, 1]\nknots = [[0, 0, 0, 1, 1, 1], [0, 0, 1, 1]]
        points = [[1, 0], [1, 1], [0, 1], [2, 0], [2, 2], [0, 2]]";
    assert_eq!(labels(ring), ["bottom edge", "left edge", "inner edge", "outer edge"]);
    let rod = "[[patch]]\ndegree = [1]\nknots = [[0, 0, 1, 1]]\npoints = [[9, 0], [0, 0]]";
    assert_eq!(labels(rod), ["right end", "left end"]);
    let block = "[[patch]]\ndegree = [1, 1, 1]\nknots = [[0, 0, 1, 1], [0, 0, 1, 1], [0, 0, 1, 1]]
        points = [[0, 0, 1], [0, 0, 0], [1, 0, 1], [1, 0, 0], [0, 1, 1], [0, 1, 0], [1, 1, 1], [1, 1, 0]]";
    let faces =
        ["top", "bottom", "left", "right", "front", "back"].map(|word| format!("{word} face"));
    assert_eq!(labels(block), faces);
    let angle = "[[region]]\noutline = [
        { line = [[0, 0], [9, 0]] }, { line = [[9, 0], [9, 3]] }, { line = [[9, 3], [3, 3]] },
        { line = [[3, 3], [3, 9]] }, { line = [[3, 9], [0, 9]] }, { name = 'root', line = [[0, 9], [0, 0]] }]
        holes = [[{ circle = { center = [1, 1], radius = 0.5 } }], [{ circle = { center = [7, 1], radius = 0.5 } }]]";
    assert_eq!(
        labels(angle),
        [
            "bottom edge",
            "right edge",
            "inner top edge",
            "inner right edge",
            "top edge",
            "root",
            "hole 1",
            "hole 2"
        ]
    );
}

#[test]
fn no_two_places_of_a_body_share_a_label() {
    for example in crate::formats::examples::EXAMPLES {
        let document = example.open().unwrap().document().with_process_expanded().unwrap();
        let design = Design::new(&document).unwrap();
        for patch in (0..document.patches.len()).filter(|&patch| design.has_sides(patch)) {
            let mut places = vec![Vec::new()];
            for direction in 0..document.patches[patch].dimension() {
                let sides = [false, true].map(|at_end| Side { direction, at_end });
                let with = |known: &Vec<Side>| sides.map(|side| [&known[..], &[side]].concat());
                places.extend(places.iter().flat_map(with).collect::<Vec<_>>());
            }
            let label = |sides: &Vec<Side>| {
                Place { patch, sides: sides.clone(), edge: None }.label(&document, &design)
            };
            let labels: BTreeSet<String> = places.iter().map(label).collect();
            assert_eq!(labels.len(), places.len(), "{}: {labels:?}", example.title());
        }
    }
}
