//! No number is clipped, and no control moves when a result arrives.

use std::collections::BTreeMap;

use eframe::egui::{Role, Shape};
use egui_kittest::kittest::NodeT;

use super::*;
use crate::app::actions::Switch;
use crate::app::drawer::DrawerTab;
use crate::app::inspector::InspectorPage;
use crate::formats::ModelFile;
use crate::scene::ModelItem;

const SMALL_SCREEN: Vec2 = vec2(1280.0, 720.0);

/// A plate in metres, whose numbers are all long.
const AWKWARD_PLATE: &str = "format = 1\nunits = 'm'\n\
    [parameters]\nunsupported_length_of_the_web = 1.234567e-3\nload = -23456789.1\n\
    [analysis]\nphysics = 'plane-stress'\n\
    [[material]]\nyoung = 2.0678e11\npoisson = 0.2987\ndensity = 7851.25\nstrength = 3.5512e8\n\
    [[patch]]\nname = 'web-20240117-rev-12345'\nthickness = 'unsupported_length_of_the_web*0.0123456 + 1e-7'\n\
    degree = [2, 1]\nknots = [[0, 0, 0, 0.3333333, 1, 1, 1], [0, 0, 1, 1]]\n\
    points = [[-0.00012345, 0], [0.0001111, 0], [0.0003333, 0], [0.00054321, 0], \
    [-0.00012345, 0.0002222], [0.0001111, 0.0002222], [0.0003333, 0.0002222], [0.00054321, 0.0002222]]\n\
    [[support]]\non = 'web-20240117-rev-12345.u0'\nkind = 'clamped'\n\
    [[load]]\non = 'web-20240117-rev-12345.u1'\ntraction = [-20000, 'load']\n\
    [[probe]]\nat = [0.00054321, 0.0001111]\n";

fn small_window(file: ModelFile) -> TestWindow {
    TestWindow::with(OpenedModel::untitled(file), SMALL_SCREEN, None)
}

fn small_example(name: &str) -> TestWindow {
    small_window(Example::named(name).unwrap().open().unwrap())
}

impl TestWindow {
    /// Returns the texts of the panels as they are seen, and holds that no number in them is cut.
    #[track_caller]
    fn whole_texts(&mut self) -> Vec<String> {
        fn visit(shape: &Shape, clip: Rect, texts: &mut Vec<String>) {
            match shape {
                Shape::Vec(shapes) => shapes.iter().for_each(|shape| visit(shape, clip, texts)),
                Shape::Text(text) if text.visual_bounding_rect().intersects(clip) => {
                    let glyphs = text.galley.rows.iter().flat_map(|row| &row.glyphs);
                    let seen: String = glyphs.map(|glyph| glyph.chr).collect();
                    // A name may be cut, even among its digits.
                    let ends_number = |start: &str| {
                        let word = start.rsplit(' ').next().unwrap_or_default();
                        word.trim_start_matches('-')
                            .starts_with(|first: char| first.is_ascii_digit())
                    };
                    let is_cut = seen.split_once('…').is_some_and(|(start, _)| ends_number(start));
                    let rect = text.visual_bounding_rect();
                    let is_clipped =
                        rect.left() < clip.left() - 0.5 || rect.right() > clip.right() + 0.5;
                    let has_digit = seen.contains(|letter: char| letter.is_ascii_digit());
                    assert!(
                        !(has_digit && (is_cut || is_clipped)),
                        "`{seen}` at {rect:?} is cut by {clip:?}"
                    );
                    texts.push(seen);
                }
                _ => {}
            }
        }
        self.point_at(Pos2::ZERO).wait_until_idle();
        let viewport =
            self.0.query_all_by_label("Viewport").last().map(|node| node.rect().expand(1.0));
        let mut texts = Vec::new();
        for clipped in &self.0.output().shapes {
            // The labels on the model move with the camera, and may leave the view.
            if !viewport.is_some_and(|viewport| viewport.contains_rect(clipped.clip_rect)) {
                visit(&clipped.shape, clipped.clip_rect, &mut texts);
            }
        }
        texts
    }

    /// Goes through the pages and the plots, and returns every text that they show.
    fn texts_of_all_pages(&mut self) -> Vec<String> {
        use InspectorPage::*;
        let mut texts = self.whole_texts();
        for page in [Model, Parameters, Material(0), Refinement, Results] {
            self.app_mut().show_page(page);
            texts.extend(self.whole_texts());
        }
        let items = [
            ModelItem::whole_patch(0),
            ModelItem::Point { patch: 0, index: 0 },
            ModelItem::Support(0),
            ModelItem::Load(0),
            ModelItem::Probe(0),
            ModelItem::Crack(0),
        ];
        let document = self.document();
        for item in items.into_iter().filter(|item| item.exists_in(&document)) {
            self.app_mut().model.editor.select(item);
            texts.extend(self.whole_texts());
        }
        use DrawerTab::*;
        for tab in [Points, Diagrams, Cracks, Sweep, Spectrum, Timeline] {
            if self.app().context().applies(Action::Tab(tab)) {
                texts.extend(self.run(Action::Tab(tab)).whole_texts());
            }
        }
        texts
    }

    /// The places of the controls of the inspector, the drawer and the status bar, by name.
    fn control_places(&self) -> BTreeMap<String, Vec<Rect>> {
        use Role::*;
        let viewport = self.rect_of("Viewport");
        let mut places = BTreeMap::<_, Vec<_>>::new();
        let roles = [Button, ComboBox, Slider, Switch, TextInput];
        let nodes = self.0.root().children_recursive();
        for node in nodes.filter(|node| roles.contains(&node.accesskit_node().role())) {
            let rect = node.rect();
            let is_beside = rect.left() >= viewport.right() && rect.top() > viewport.top();
            let is_below = rect.top() >= viewport.bottom() && rect.left() >= viewport.left();
            if is_beside || is_below {
                let name = node.accesskit_node().label().unwrap_or_default();
                places.entry(name).or_default().push(rect);
            }
        }
        places
    }

    /// Solves the model from nothing, and holds that the controls called `names` are there all along
    /// and in the same place in every frame.
    #[track_caller]
    fn assert_steady_through_a_solve(&mut self, names: &[&str]) {
        let places = |window: &Self| {
            let all = window.control_places();
            names.iter().map(|&name| (name, all.get(name).cloned())).collect::<Vec<_>>()
        };
        let solved = places(self.wait_until_idle());
        assert!(solved.iter().all(|(_, place)| place.is_some()), "{solved:?}");
        self.app_mut().model.reset();
        self.app_mut().model.solve_again();
        assert!(self.send([]).app().model.results().is_none());
        assert_eq!(places(self), solved);
        self.wait_until(|window| {
            assert_eq!(places(window), solved);
            !(window.app().model.is_solving() || window.app().model.is_checker_running())
        });
        assert!(self.app().model.results().is_some());
    }
}

#[test]
fn no_number_is_clipped_on_a_small_screen() {
    let mut window = small_window(ModelFile::parse(AWKWARD_PLATE, "").unwrap());
    let texts = window.texts_of_all_pages();
    assert!(texts.iter().any(|text| text == "-20000"));
    assert!(
        texts.iter().any(|text| text.ends_with("… = 1.534e-5")),
        "the long formula has no value"
    );
    window.run(Action::Tab(DrawerTab::Sweep)).press_button("Curves").press_button("load");
    assert!(window.whole_texts().iter().any(|text| text == "-2.81e7"));
    window.run(Action::RunConvergenceStudy);
    window.wait_until(|window| !window.app().panels.drawer.convergence.is_running());
    let value = window.app().panels.drawer.convergence.curves[0].samples[0].value;
    let is_value =
        |text: &String| text.parse::<f64>().is_ok_and(|shown| (shown / value - 1.0).abs() < 5e-3);
    assert!(window.whole_texts().iter().any(is_value));
    for name in ["stepped-beam", "edge-crack", "tuning-fork"] {
        small_example(name).texts_of_all_pages();
    }
}

#[test]
fn the_components_of_a_vector_take_a_row_each_when_one_is_long() {
    let mut window = TestWindow::shallow_bend(SMALL_SCREEN);
    window.run(Action::Toggle(Switch::Paused)).run(Action::UnfoldProcess);
    window.app_mut().model.editor.select(ModelItem::Stage(0));
    let tops = |window: &TestWindow| ["By x", "By y"].map(|name| window.rect_of(name).top());
    let [x, y] = tops(window.send([]));
    assert_eq!(x, y);
    let [x, y] = tops(window.fill("By y", "-1.2345e-6").send([]));
    assert!(
        x < y
            && window
                .whole_texts()
                .iter()
                .any(|text| text.starts_with("-1.23") && text.ends_with("e-6"))
    );
    window.app_mut().model.editor.select(ModelItem::Tool(0));
    window.whole_texts();
}

#[test]
fn the_page_of_a_bend_stays_still_when_its_run_ends() {
    let mut window = TestWindow::shallow_bend(SMALL_SCREEN);
    window.fill("Measured angle", "165 deg");
    let sought = ["Target angle", "Find stroke", "Measured angle", "Calibrate"];
    let status_bar = window.rect_of("Pause solving");
    assert!(sought.iter().all(|name| window.rect_of(name).bottom() < status_bar.top()));
    window.assert_steady_through_a_solve(
        &[&sought[..], &["Thickness", "Friction", "Pause solving"]].concat(),
    );
    window.whole_texts();
}

#[test]
fn pages_and_toolbars_stay_still_when_a_result_arrives() {
    let mut window = small_example("edge-crack");
    window.run(Action::Tab(DrawerTab::Cracks)).run(Action::Page(InspectorPage::Refinement));
    window.assert_steady_through_a_solve(&[
        "Degree",
        "Add a step",
        "Refine h",
        "Save CSV",
        "Pause solving",
    ]);
    window.app_mut().model.editor.select(ModelItem::Crack(0));
    window.assert_steady_through_a_solve(&["Name", "Grows", "Plots", "Duplicate"]);

    let mut window = small_example("plate-3x3");
    let names = ["Follow", "Splines", "Steps", "Save CSV"];
    let places = |window: &TestWindow| names.map(|name| window.rect_of(name));
    let before = places(window.run(Action::Tab(DrawerTab::Convergence)).wait_until_idle());
    window.press_button("Run").wait_until(|window| {
        assert_eq!(places(window), before);
        !window.app().panels.drawer.convergence.is_running()
    });
    assert_eq!(places(&window), before);
}
