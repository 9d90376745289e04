//! The model tree: its rows, hiding, renaming, and its link with the picture.

use eframe::egui::Role;
use egui_kittest::kittest::NodeT;

use super::*;
use crate::app::workspace::Workspace;
use crate::formats::ModelFile;
use crate::scene::{ModelItem, OverlayMark};

/// Two plates that do not touch, each with its own support and load.
const PLATES: &str = "
    units = 'mm'
    analysis = { physics = 'plane-stress' }
    refine = { degree = 2, split = 4 }
    material = [{ name = 'steel', young = 210000, poisson = 0.3 }]
    support = [{ on = 'patch-1.u0', kind = 'clamped' }, { on = 'patch-2.u0', kind = 'clamped' }]
    load = [{ on = 'patch-1.u1', force = [0, -100] }, { on = 'patch-2.u1', force = [2000, 0] }]
    probe = [{ name = 'tip', at = [40, 60] }]
    [[patch]]
    degree = 1
    knots = [[0, 0, 1, 1], [0, 0, 1, 1]]
    points = [[0, 0], [40, 0], [0, 10], [40, 10]]
    thickness = 5
    [[patch]]
    degree = 1
    knots = [[0, 0, 1, 1], [0, 0, 1, 1]]
    points = [[0, 50], [40, 50], [0, 60], [40, 60]]
    thickness = 2
    material = 'steel'";

fn window_of(text: &str) -> TestWindow {
    let opened = OpenedModel::untitled(ModelFile::parse(text, "model").unwrap());
    TestWindow::with(opened, vec2(1440.0, 900.0), None)
}

/// Returns a GoTools file of squares of side 8, each with its lower left corner at one of `xs`.
fn squares(xs: impl IntoIterator<Item = u32>) -> String {
    let square = |x: u32| {
        let right = x + 8;
        format!("200 1 0 0\n2 0\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n{x} 0 {right} 0 {x} 8 {right} 8\n")
    };
    xs.into_iter().map(square).collect()
}

/// Opens a model in `folder` that imports `shapes`, and has the further tables `rest`.
fn importing(folder: &Path, shapes: &str, rest: &str) -> TestWindow {
    std::fs::write(folder.join("squares.g2"), shapes).unwrap();
    let path = folder.join("model.knot");
    std::fs::write(&path, format!("import = [{{ file = 'squares.g2' }}]\n{rest}")).unwrap();
    let mut window = TestWindow::example("refinement");
    window.open(&path);
    window
}

/// A row or a heading of the tree.
struct SeenRow {
    name: String,
    detail: String,
    rect: Rect,
}

impl TestWindow {
    /// Returns the rows that are laid out, without their arrows and eyes.
    fn rows(&self) -> Vec<SeenRow> {
        let corner = self.rect_of("Model").min - Vec2::splat(1.0);
        let panel = Rect::from_min_max(corner, Pos2::new(self.rect_of("Viewport").left(), 1e4));
        let nodes = self.0.root().children_recursive().filter(|node| {
            matches!(node.accesskit_node().role(), Role::Button | Role::Label)
                && panel.contains_rect(node.rect())
                && node.rect().width() > 100.0
        });
        let row = |node: egui_kittest::Node| {
            let value = node.accesskit_node().value().unwrap_or_default();
            match node.accesskit_node().label() {
                Some(name) => SeenRow { name, detail: value, rect: node.rect() },
                None => SeenRow { name: value, detail: String::new(), rect: node.rect() },
            }
        };
        nodes.map(row).collect()
    }

    fn row_names(&self) -> Vec<String> {
        self.rows().into_iter().map(|row| row.name).collect()
    }

    #[track_caller]
    fn row(&self, name: &str) -> SeenRow {
        let found = self.rows().into_iter().find(|row| row.name == name);
        found.unwrap_or_else(|| panic!("no row `{name}` among {:?}", self.row_names()))
    }

    #[track_caller]
    pub(super) fn click_row(&mut self, name: &str) -> &mut Self {
        // The pause keeps it from making a double click with the click before.
        self.wait_until_idle().0.run_steps(8);
        self.click_at(self.row(name).rect.center())
    }

    #[track_caller]
    fn rename_row(&mut self, name: &str, new: &str) -> &mut Self {
        self.click_row(name).key(Key::F2).enter(new).send([])
    }

    /// Returns those of the usual entries that the menu of a row has.
    #[track_caller]
    fn menu_of_row(&mut self, name: &str) -> Vec<&'static str> {
        let place = self.wait_until_idle().row(name).rect.center();
        self.point_at(place).button(place, PointerButton::Secondary, true);
        self.button(place, PointerButton::Secondary, false).0.run_steps(3);
        let is_in_menu = |label: &&str| {
            let mut rects = self.0.query_all_by_label(label).map(|node| node.rect());
            rects.any(|rect| (rect.left() - place.x).abs() < 20.0 && rect.top() >= place.y)
        };
        let entries = ["Hide", "Isolate", "Rename", "Duplicate", "Construction geometry", "Delete"];
        let found = entries.into_iter().filter(is_in_menu).collect();
        self.key(Key::Escape);
        found
    }

    /// Returns the patches that the viewport is given to draw.
    fn drawn_patches(&mut self) -> Vec<usize> {
        let ctx = self.wait_until_idle().0.ctx.clone();
        let scene = self.0.state_mut().as_mut().unwrap().model.scene(&ctx, None).unwrap();
        let patches = scene.picture.cells.iter().map(|cell| cell.patch);
        patches.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    fn is_hidden(&self, item: ModelItem) -> bool {
        self.app().model.editor.hidden().contains(&item)
    }
}

#[test]
fn a_hidden_body_leaves_the_picture_the_pointer_and_fit_but_not_the_analysis() {
    let mut window = window_of(PLATES);
    let solution = window.results().solution.clone();
    window.press_button("Hide patch-2");
    assert_eq!(window.drawn_patches(), [0]);
    assert!(window.shows("1 hidden") && window.app().model.editor.undo_label().is_none());
    assert!(std::sync::Arc::ptr_eq(&solution, &window.results().solution));
    let marks = [ModelItem::Support(1), ModelItem::Load(1), ModelItem::Probe(0)];
    assert!(marks.into_iter().all(|mark| window.is_hidden(mark)));
    assert!(!window.is_hidden(ModelItem::Load(0)));
    assert!(window.click(at(20, 55)).app().model.editor.selection.is_empty());
    window.key(Key::F);
    assert!(!window.rect_of("Viewport").contains(window.screen(at(20, 55))));

    window.press_button("1 hidden · Show all");
    assert_eq!(window.drawn_patches(), [0, 1]);
    window.click(at(20, 55)).chord(Modifiers::SHIFT, Key::I);
    assert_eq!(window.drawn_patches(), [1]);
    window.chord(Modifiers::SHIFT, Key::A).chord(Modifiers::SHIFT, Key::V);
    assert_eq!(window.drawn_patches(), [0]);
}

#[test]
fn the_peak_goes_with_its_body_and_a_box_does_not_select_that() {
    let mut window = window_of(PLATES);
    let has_peak_label = |window: &mut TestWindow| {
        window.wait_until_idle();
        let model = &window.app().model;
        let overlay =
            model.editor.overlay(Some(&model.results().unwrap().as_shown(0.0, DVec3::ZERO)));
        let mut marks = overlay.marks.iter().map(|styled| &styled.mark);
        marks
            .any(|mark| matches!(mark, OverlayMark::Label { text, .. } if text.starts_with("Peak")))
    };
    assert!(window.results().extremes.as_ref().unwrap().max.at.y >= 50.0);
    assert!(has_peak_label(window.press_button("Hide patch-1")));
    window.press_button("Show patch-1");
    assert!(!has_peak_label(window.press_button("Hide patch-2")));
    window.drag(at(15, 30), at(25, 40));
    assert!(window.app().model.editor.selection.is_empty());
}

#[test]
fn a_volume_shows_the_face_that_its_hidden_neighbour_covered() {
    let cube = |x: u32| {
        let corners = (0..8).map(|k| [x + k % 2, k / 2 % 2, k / 4]).collect::<Vec<_>>();
        let knots = [[0, 0, 1, 1]; 3];
        format!("[[patch]]\ndegree = 1\nknots = {knots:?}\npoints = {corners:?}\n")
    };
    let mut window = window_of(&(cube(0) + &cube(1)));
    let side_count = |window: &mut TestWindow| {
        let cells = &window.wait_until_idle().app().model.picture().unwrap().cells;
        let sides = cells.iter().filter(|cell| cell.patch == 0).filter_map(|cell| cell.side);
        sides.collect::<std::collections::HashSet<_>>().len()
    };
    assert_eq!(side_count(&mut window), 5);
    assert_eq!(side_count(window.press_button("Hide patch-2")), 6);
}

#[test]
fn a_renamed_hole_keeps_each_load_on_its_own_curves() {
    let line = |name: &str, from: [u32; 2], to: [u32; 2]| {
        format!("{{ name = '{name}', line = [{from:?}, {to:?}] }}")
    };
    let triangle = |x: u32, [a, b, c]: [&str; 3]| {
        [line(a, [x, 0], [x + 2, 0]), line(b, [x + 2, 0], [x, 2]), line(c, [x, 2], [x, 0])]
            .join(",")
    };
    let mut window = window_of(&format!(
        "load = [{{ on = 'plate.edge-7', pressure = 1 }}, {{ on = 'plate.hole-2', pressure = 1 }}]
        [[region]]
        name = 'plate'
        outline = [{{ circle = {{ center = [5, 0], radius = 10 }} }}]
        holes = [[{}], [{}]]",
        triangle(0, ["edge-6", "edge-7", "edge-8"]),
        triangle(5, ["hole-2"; 3]),
    ));
    window.rename_row("hole 1", "slot").rename_row("hole 2", "vent");
    let loads = window.document().loads.into_iter();
    let places: Vec<String> = loads.flat_map(|load| load.on.unwrap().as_slice().to_vec()).collect();
    assert_eq!(places, ["plate.slot-2", "plate.vent"]);
    assert!(window.row_names().array_windows().any(|pair| *pair == ["slot", "vent"]));
}

#[test]
fn what_is_hidden_stays_so_when_others_are_deleted_renamed_or_brought_back() {
    let mut window = window_of(PLATES);
    window.press_button("Hide load-2").click_row("load-1").key(Key::Delete);
    assert!(window.is_hidden(ModelItem::Load(0)));
    window.undo();
    assert!(window.is_hidden(ModelItem::Load(1)) && !window.is_hidden(ModelItem::Load(0)));

    window.press_button("Hide patch-2").rename_row("patch-2", "lid");
    assert_eq!(window.drawn_patches(), [0]);
    window.click_row("patch-1").key(Key::Delete);
    assert!(window.document().patches.len() == 1 && window.drawn_patches().is_empty());
    assert_eq!(window.undo().undo().drawn_patches(), [0]);
    assert_eq!(window.document().patch_name(1), "patch-2");
}

#[test]
fn a_hidden_face_stays_hidden_when_its_file_numbers_it_anew() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = importing(folder.path(), &squares([0, 10, 20]), "");
    window.press_button("Expand squares.g2").press_button("Hide patch-1");
    assert_eq!(window.drawn_patches(), [1, 2]);
    window.wait_until(|window| {
        std::fs::write(folder.path().join("squares.g2"), squares([30, 20, 0, 10])).unwrap();
        window.document().patches.len() == 4
    });
    assert_eq!(window.drawn_patches(), [0, 1, 3]);
}

#[test]
fn references_follow_a_new_name_which_is_one_step_and_is_saved() {
    let mut window = TestWindow::example("bracket");
    let first = window.document();
    let peak = window.peak();
    // Each of these letters is a shortcut outside the field.
    window.rename_row("bracket", "shelf");
    let hole = window.row("hole").rect.center();
    window.click_row("hole").click_at(hole).enter("pin");
    window.rename_row("wall", "plank").rename_row("steel", "S235");
    let renamed = window.document();
    assert_eq!(renamed.supports[0].on.as_ref().unwrap().as_slice(), ["shelf.root"]);
    assert_eq!(renamed.patches[0].holes[0][0].name, "pin");
    assert_eq!([renamed.support_name(0), renamed.material_name(0)], ["plank", "S235"]);
    assert_near(window.peak(), peak, 1e-9);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("shelf.knot");
    window.save_as(&path);
    assert_eq!(*ModelFile::open(&path).unwrap().document(), renamed);
    assert_eq!(window.undo().undo().undo().undo().document(), first);
}

#[test]
fn a_name_that_is_taken_is_refused_and_esc_keeps_the_old_one() {
    let mut window = window_of(PLATES);
    window.rename_row("load-1", "load-2");
    assert!(window.shows("is taken") && window.shows("New name"));
    window.key(Key::Escape).send([]);
    assert!(!window.shows("New name") && window.app().model.editor.undo_label().is_none());
    window.rename_row("steel", "iron");
    assert_eq!(window.document().patches[1].material.as_deref(), Some("iron"));
}

#[test]
fn a_renamed_import_takes_its_supports_and_tools_along() {
    let folder = tempfile::tempdir().unwrap();
    let rest = "support = [{ on = 'patch-1.u0', kind = 'clamped' }]
        tool = [{ name = 'die', surface = ['patch-2', 'patch-3'] }]
        stage = [{ move = { die = [0, 0, 1] } }]";
    let mut window = importing(folder.path(), &squares([0, 10, 20]), rest);
    window.press_button("Expand squares.g2").press_button("Expand die");
    let names = window.row_names();
    let listed = names.iter().filter(|name| name.starts_with("patch-") || *name == "die");
    assert_eq!(listed.collect::<Vec<_>>(), ["patch-1", "die", "patch-2", "patch-3"]);

    window.rename_row("squares.g2", "set").rename_row("die", "anvil");
    let path = folder.path().join("renamed.knot");
    window.save_as(&path);
    let saved = ModelFile::open(&path).unwrap().document().clone();
    assert!(!std::fs::read_to_string(&path).unwrap().contains("points"));
    assert_eq!(saved.patch_names(), ["set.patch-1", "set.patch-2", "set.patch-3"]);
    assert_eq!(saved.supports[0].on.as_ref().unwrap().as_slice(), ["set.patch-1.u0"]);
    assert_eq!(saved.tool_of_each_patch(), [None, Some(0), Some(0)]);
    assert!(saved.stages[0].moves.contains_key("anvil"));
}

#[test]
fn an_import_is_one_row_and_only_the_rows_in_view_are_laid_out() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = importing(folder.path(), &squares((0..300).map(|k| 10 * k)), "");
    assert_eq!(window.row("squares.g2").detail, "300 faces");
    assert!(!window.shows("patch-1"));
    window.point_at(window.row("squares.g2").rect.center()).send([]);
    assert_eq!(window.app().model.editor.hover.as_ref().unwrap().members().len(), 300);

    window.press_button("Expand squares.g2");
    assert!((30..45).contains(&window.rows().len()), "{:?}", window.row_names());
    assert!(!window.shows("patch-300"));
    let view = window.rect_of("Viewport");
    window.point_at(view.center()).chord(Modifiers::COMMAND, Key::A).0.run_steps(20);
    let last = window.rect_of("Hide patch-300");
    assert!(last.top() > 0.0 && last.bottom() < 900.0, "{last:?}");
}

#[test]
fn a_row_lights_its_geometry_while_the_pointer_is_on_it() {
    let mut window = window_of(PLATES);
    window.point_at(window.row("load-2").rect.center()).send([]);
    assert_eq!(window.app().model.editor.hover, Some(ModelItem::Load(1)));
    window.point_at(window.row("Model").rect.center()).send([]);
    assert_eq!(window.app().model.editor.hover, None);
}

#[test]
fn the_sheet_and_the_tools_of_a_process_light_up_and_hide_with_their_dimensions() {
    // Without a material there is no run to wait for.
    let mut window = window_of(
        "units = 'mm'
        [process]
        kind = 'v-bend'
        sheet = { length = 100, width = 40, thickness = 1 }
        punch = { radius = 1, angle = 60 }
        die = { opening = 11, radius = 1.5, angle = 80 }
        stroke = 4",
    );
    let marks = |window: &TestWindow| window.app().model.editor.overlay(None).marks;
    let has_label = |window: &TestWindow, start: &str| {
        marks(window).iter().any(|styled| {
            matches!(&styled.mark, OverlayMark::Label { text, .. } if text.starts_with(start))
        })
    };
    assert_eq!(window.row("Sheet").detail, "1 mm");
    window.point_at(window.row("Sheet").rect.center()).send([]);
    assert!(marks(&window).iter().any(|styled| matches!(styled.mark, OverlayMark::Face(_))));
    assert!(has_label(&window, "Punch"));
    window.press_button("Hide punch");
    assert!(!has_label(&window, "Punch") && has_label(&window, "Die"));
    assert_eq!(window.drawn_patches(), [0]);
    assert!(window.press_button("Hide Sheet").drawn_patches().is_empty());
}

#[test]
fn rows_speak_the_users_words_and_offer_what_applies() {
    let mut window = window_of(PLATES);
    let details = ["patch-1", "support-1", "load-2"].map(|name| window.row(name).detail);
    assert_eq!(details, ["5 mm", "Fixed", "2000 N"]);
    assert_eq!(window.menu_of_row("load-1"), ["Hide", "Isolate", "Rename", "Delete"]);
    assert_eq!(window.menu_of_row("steel"), ["Rename"]);
    assert_eq!(window.menu_of_row("patch-1").len(), 6);
    window.run(Action::Workspace(Workspace::Teach));
    assert_eq!(window.row("patch-1").detail, "p = 1×1, n = 2×2");

    let mut window = TestWindow::example("bracket");
    assert_eq!(window.menu_of_row("hole"), ["Rename", "Duplicate", "Delete"]);
}

#[test]
fn each_workspace_has_its_own_rows_and_loses_nothing() {
    let window = TestWindow::example("refinement");
    assert_eq!(window.row_names(), ["Model", "Curves and patches", "arc", "Refinement"]);

    let mut window = TestWindow::example("three-point-bend");
    let held = ["strip", "punch", "rest", "press", "release", "2024-T3", "middle", "Results"];
    let mut names = window.row_names();
    assert!(!names.contains(&"Loads".to_owned()));
    names.retain(|name| held.contains(&name.as_str()));
    assert_eq!(names, held);
    for workspace in Workspace::ALL {
        let names = window.run(Action::Workspace(workspace)).row_names();
        assert!(held.iter().all(|&name| names.contains(&name.to_owned())), "{names:?}");
    }
}
