//! The lecture, the lessons, and the matrices that the panel displays.

use std::sync::Arc;

use eframe::egui::{OutputCommand, pos2};

use super::*;
use crate::app::drawer::DrawerTab;
use crate::app::export::PictureExport;
use crate::app::teach::ShownPage;
use crate::teaching::walkthrough::{MatrixTable, TableValues, WalkthroughStage};
use crate::teaching::{LESSONS, MethodPairing};

impl TestWindow {
    /// Every text that the last frame painted.
    fn painted(&self) -> String {
        fn texts(shape: &eframe::egui::Shape) -> String {
            match shape {
                eframe::egui::Shape::Text(text) => format!("{}\n", text.galley.text()),
                eframe::egui::Shape::Vec(shapes) => shapes.iter().map(texts).collect(),
                _ => String::new(),
            }
        }
        self.0.output().shapes.iter().map(|clipped| texts(&clipped.shape)).collect()
    }

    #[track_caller]
    fn assert_painted(&mut self, texts: &[&str]) {
        self.0.run_steps(40);
        let painted = self.painted();
        texts.iter().for_each(|text| assert!(painted.contains(text), "no `{text}` in:\n{painted}"));
    }

    fn page(&mut self) -> Arc<ShownPage> {
        self.wait_until_idle().wait_until(|window| window.app().panels.teach.matrices.is_current());
        self.app().panels.teach.matrices.shown.clone().unwrap().unwrap()
    }

    fn click_knot_axis(&mut self, fraction: f32) -> &mut Self {
        let axis = self.rect_of("Knot axis");
        self.click_at(axis.lerp_inside(vec2(fraction, 0.3)))
    }
}

fn table<'a>(shown: &'a ShownPage, name: &str) -> &'a MatrixTable {
    shown
        .page
        .tables
        .iter()
        .chain(&shown.page.system)
        .find(|table| table.name() == name)
        .expect(name)
}

#[test]
fn the_lecture_from_a_knot_to_the_stiffness_matrix() {
    let mut window = TestWindow::example("plate-with-hole");
    window.open_example("Refinement").key(Key::F11).wait_until_idle();
    assert!(window.app().theme.unwrap().type_scale > 1.0);
    window
        .point_at(window.rect_of("Basis plot").center())
        .assert_painted(&["3 functions", "N₂(0.5) = 0.5"]);

    window.key(Key::I).click_knot_axis(0.5);
    window.assert_painted(&[
        "4 functions  ·  C¹",
        "Shape change",
        "= (0.25, 0.25)",
        "= (0.75, 0.25)",
    ]);
    assert!(
        window.painted().contains("round-off") || window.painted().contains("Shape change 0\n")
    );
    window.click_knot_axis(0.5).assert_painted(&["5 functions  ·  C⁰"]);
    window.undo().key(Key::P).assert_painted(&["Degree 3  ·  6 functions  ·  C¹"]);

    window.run(Action::Compare(MethodPairing::PAgainstK));
    window
        .wait_until(|window| window.shows("insert: Degree 3") && window.shows("Plot of Relative"));
    window.assert_painted(&["13 functions  ·  C⁰", "7 functions  ·  C²", "the exact solution"]);
    window.press_button("Spans: more").press_button("Degree: more");
    window.wait_until(|window| window.shows("insert: Degree 4  ·  9 functions"));

    window
        .open_example("Plate 3x3")
        .wait_until(|window| window.shows("Don't save"))
        .press_button("Don't save")
        .wait_until_idle();
    window.press_button("Matrices").page();
    let point = window.click(at(15, 14)).page().page.points[0];
    assert!(window.click(point).page().page.title.contains("element 5"));
    let point = window.click(at(5, 5)).page().page.points[1];
    let shown = window.click(point).page();
    assert_eq!(table(&shown, "B").shape(), [3, 8]);
    window.assert_painted(&["0.0788675", "−0.0211325"]);
    window.key(Key::ArrowRight).key(Key::ArrowRight).page();
    window.assert_painted(&["98901.1", "35714.3", "−60439.6", "−2747.25"]);
    (0..9).for_each(|_| _ = window.key(Key::ArrowRight));
    let shown = window.page();
    assert_eq!(table(&shown, "K").shape(), [32, 32]);
    assert_near(table(&shown, "K").get(10, 10), 395604.0, 1e-5);
    let matrix = window.rect_of("Matrix K");
    window.point_at(matrix.lerp_inside(vec2(10.5, 2.5) / 32.0)).send([]);
    assert_eq!(window.app().panels.teach.matrices.highlighted_nodes, [Some(1), Some(5)]);

    let item = window.press_button("Copy K").rect_of("Copy as LaTeX").center();
    window.point_at(item).button(item, PointerButton::Primary, true).button(
        item,
        PointerButton::Primary,
        false,
    );
    let is_latex = |command: &OutputCommand| matches!(command, OutputCommand::CopyText(text) if text.contains("98901.1 & 35714.3"));
    assert!(window.0.output().platform_output.commands.iter().any(is_latex));
    while window.app().panels.teach.matrices.cursor.stage != WalkthroughStage::Supports {
        window.key(Key::PageDown);
    }
    assert_eq!(window.key(Key::ArrowRight).page().page.title, "22 equations are left");
}

/// Presents the example `name` on a small projector.
fn presented(name: &str) -> TestWindow {
    let opened = OpenedModel::untitled(Example::named(name).unwrap().open().unwrap());
    let mut window = TestWindow::with(opened, vec2(1280.0, 720.0), None);
    window.run(Action::Workspace(crate::app::workspace::Workspace::Teach));
    window.key(Key::F11).wait_until_idle();
    window
}

#[test]
fn a_presented_curve_has_room_for_its_names_and_is_refined_without_the_tools() {
    let mut window = presented("refinement");
    window.assert_painted(&["Click the axis to insert a knot", "0.75"]);
    let room = window.rect_of("Viewport").shrink(34.0);
    assert!(window.patch(0).points().iter().all(|&point| room.contains(window.screen(point))));
    window.press_button("Elevate the degree").assert_painted(&["Degree 3  ·  4 functions"]);
    window.command(EditorCommand::ElevateDegree).assert_painted(&["Degree 4  ·  5 functions"]);
    assert!(window.app().model.editor.selection.is_empty());
    window.undo().undo().click_knot_axis(0.5).click_knot_axis(0.5);
    window.assert_painted(&["\nP₂\n", "\nP₃\n"]);
}

#[test]
fn escape_leaves_a_presentation_when_it_has_nothing_else_to_take_back() {
    let mut window = presented("refinement");
    assert!(window.key(Key::I).key(Key::Escape).app().is_presenting);
    assert!(window.press_button("File").key(Key::Escape).send([]).app().is_presenting);
    assert!(!window.key(Key::Escape).app().is_presenting);
    assert!(!window.key(Key::F11).press_button("Leave presentation").app().is_presenting);
}

#[test]
fn a_click_shows_one_matrix_large_and_the_solution_is_seen_whole() {
    let mut window = presented("plate-3x3");
    window.press_button("Matrices").page();
    window.press_button("Gauss point").page();
    window.assert_painted(&["Sum so far, 1 of 4"]);
    let screen = Rect::from_min_size(Pos2::ZERO, vec2(1280.0, 655.0));
    let small = window.rect_of("Matrix Ke");
    assert!(screen.contains_rect(small));
    let large = window.press_button("Matrix Ke").send([]).rect_of("Matrix Ke");
    assert!(large.height() > 1.3 * small.height() && screen.contains_rect(large));
    assert!(!window.shows("Matrix B"));
    assert!(window.key(Key::Escape).send([]).shows("Matrix B") && window.app().is_presenting);
    let small = window.rect_of("Matrix B");
    let large = window.press_button("Enlarge B").send([]).rect_of("Matrix B");
    assert!(large.height() > 1.2 * small.height() && screen.contains_rect(large));

    window.press_button("Solution").page();
    window.assert_painted(&["Along u", "Displacement x (mm)"]);
    assert!(screen.contains_rect(window.rect_of("Matrix d")));
}

#[test]
fn knots_are_moved_and_removed_on_the_axis() {
    let mut window = TestWindow::example("refinement");
    let axis = window.click_knot_axis(0.5).rect_of("Knot axis");
    let [from, to] = [0.5, 0.25].map(|fraction| axis.lerp_inside(vec2(fraction, 0.3)));
    window.drag_between(from, to, PointerButton::Primary);
    assert_eq!(window.patch(0).axes()[0].breaks(), [0.0, 0.25, 1.0]);
    window.button(to, PointerButton::Secondary, true).button(to, PointerButton::Secondary, false);
    window.assert_painted(&["3 functions", "Shape change 0.1"]);
}

#[test]
fn every_lesson_plays_to_its_end_and_back() {
    for (index, lesson) in LESSONS.iter().enumerate() {
        let mut window = TestWindow::example("refinement");
        let first = window.run(Action::Lesson(index)).wait_until_idle().document();
        let lesson = lesson.open().unwrap();
        for step in &lesson.steps {
            if window.wait_until_idle().app().panels.drawer.shown() == Some(DrawerTab::Matrices) {
                window.page();
            }
            assert!(window.shows(&step.caption), "{}", step.caption);
            assert!(
                window.app().model.editor.notice.is_none() && window.app().model.error().is_none()
            );
            window.key(Key::PageDown);
        }
        lesson.steps.iter().for_each(|_| _ = window.key(Key::PageUp));
        assert_eq!(window.document(), first);
        assert!(!window.app().files.has_edits(&window.app().model.editor));
    }
}

#[test]
fn every_page_of_every_physics_is_shown() {
    for name in [
        "cooling-fin",
        "tapered-bar",
        "stepped-beam",
        "flywheel",
        "balcony",
        "channel",
        "busbar",
        "column",
        "tuning-fork",
    ] {
        let mut window = TestWindow::example(name);
        let stages = window.run(Action::Tab(DrawerTab::Matrices)).page().outline.stages.clone();
        for stage in stages {
            let matrices = &mut window.0.state_mut().as_mut().unwrap().panels.teach.matrices;
            matrices.cursor = matrices.cursor.at_opening_of(stage);
            let title = window.page().page.title.replace(['_', '^'], "");
            assert!(window.shows(&title), "{name}: {title}");
        }
    }
}

#[test]
fn a_hundred_thousand_unknowns_stay_sparse() {
    let text = Example::named("plate-3x3").unwrap().text.replace("split = 3", "split = 224");
    let opened = OpenedModel::untitled(crate::formats::ModelFile::parse(&text, "fine").unwrap());
    let mut window = TestWindow::with(opened, vec2(1440.0, 900.0), None);
    window.press_button("Matrices").page();
    let shown = window.press_button("K").page();
    let TableValues::Sparse(sparse) = &table(&shown, "K").values else { panic!("K is dense") };
    assert_eq!((sparse.size(), sparse.half_bandwidth), (101_250, 453));
    window.point_at(pos2(900.0, 500.0));
    assert!(window.0.output().shapes.len() < 20_000);
}

#[test]
fn the_view_and_a_plot_are_exported_as_svg() {
    let mut window = TestWindow::example("refinement");
    let folder = tempfile::tempdir().unwrap();
    for (export, name, text) in [
        (PictureExport::ViewSvg, "view.svg", ">P₂</text>"),
        (PictureExport::PlotSvg, "plot.svg", ">N₂</text>"),
    ] {
        let path = folder.path().join(name);
        window.run(Action::Export(export)).choose(&path).wait_until(|_| path.exists());
        let svg = std::fs::read_to_string(path).unwrap();
        assert!(svg.contains(text) && svg.contains("<path") && svg.ends_with("</svg>\n"), "{svg}");
    }
}
