//! Fit, the view cube, and the labels, glyphs and dimensions over the model.

use glam::{DVec2, dvec2};

use super::*;
use crate::app::actions::Switch;
use crate::formats::ModelFile;
use crate::scene::overlay::clip_segment;
use crate::scene::picture::Scene;
use crate::scene::{Camera, MarkRole, ModelItem, OverlayMark, ScreenRect, StyledMark};

const SIZES: [Vec2; 2] = [vec2(1280.0, 720.0), vec2(1440.0, 900.0)];
const STEEL: &str = "format = 1\nunits = 'mm'\n[[material]]\nyoung = 2e5\npoisson = 0.3\n";

/// A plate of 100 by 40 with three holes of radius 3, to which a test adds supports and loads.
fn plate(conditions: &str) -> String {
    let hole = |name: &str, x: u32| {
        format!("[{{ name = '{name}', circle = {{ center = [{x}, 20], radius = 3 }} }}]")
    };
    format!(
        "{STEEL}[analysis]\nphysics = 'plane-stress'\n[[region]]\nname = 'p'\nthickness = 2\n\
         outline = [{{ name = 'sole', line = [[0, 0], [100, 0]] }}, \
         {{ name = 'tip', line = [[100, 0], [100, 40]] }}, \
         {{ name = 'top', line = [[100, 40], [0, 40]] }}, \
         {{ name = 'root', line = [[0, 40], [0, 0]] }}]\n\
         holes = [{}, {}, {}]\n[refine]\ndegree = 2\nsplit = [16, 8]\n{conditions}",
        hole("a", 12),
        hole("b", 30),
        hole("pin", 88)
    )
}

/// A block that stands far from the origin, with its loads and probes crowded on one corner.
fn crowded_block() -> String {
    let probes =
        (0..6).map(|k| format!("[[probe]]\nname = 'gauge {k}'\nat = [5010, 10, {}]\n", 60 - k));
    format!(
        "{STEEL}[analysis]\nphysics = 'solid'\n[[patch]]\nname = 'b'\ndegree = [1, 1, 1]\n\
         knots = [[0, 0, 1, 1], [0, 0, 1, 1], [0, 0, 1, 1]]\n\
         points = [[5000, 0, 0], [5010, 0, 0], [5000, 10, 0], [5010, 10, 0], \
         [5000, 0, 60], [5010, 0, 60], [5000, 10, 60], [5010, 10, 60]]\n\
         [[support]]\non = 'b.w0'\nkind = 'clamped'\n[[load]]\non = 'b.w1'\nforce = [100, 0, 0]\n\
         [[load]]\non = ['b.u0', 'b.u1', 'b.v0', 'b.v1', 'b.w1']\npressure = 2\n{}",
        probes.collect::<String>()
    )
}

impl TestWindow {
    fn of_view_model(text: &str) -> Self {
        Self::with(OpenedModel::untitled(ModelFile::parse(text, "").unwrap()), SIZES[0], None)
    }

    fn view_camera(&self) -> Camera {
        self.app().model.editor.camera
    }

    /// The marks over the model, before their labels are placed.
    fn view_marks(&self) -> Vec<StyledMark> {
        let model = &self.app().model;
        let deformation = model.editor.scene.as_ref().map_or(0.0, |it| it.settings.deformation);
        let shown = model.results().map(|results| results.as_shown(deformation, DVec3::ZERO));
        model.editor.overlay(shown.as_ref()).marks
    }

    /// The lines of `role`, on the screen.
    fn view_lines(&self, role: MarkRole) -> Vec<Vec<DVec2>> {
        let marks = self.view_marks().into_iter().filter(|styled| styled.role == role);
        let line = |styled: StyledMark| match styled.mark {
            OverlayMark::Line { points, .. } => Some(points),
            _ => None,
        };
        marks.filter_map(line).collect()
    }

    /// The corners of the cells that are drawn, undeformed and at the ends of their swing.
    fn body_on_screen(&self) -> Vec<DVec2> {
        let model = &self.app().model;
        let shown = model.editor.scene.clone().unwrap();
        let mut undeformed = shown.clone();
        undeformed.settings.deformation = 0.0;
        let mut points = Vec::new();
        for scene in model.scenes_to_fit(&shown).iter().chain([&undeformed]) {
            let Scene { picture, settings } = scene;
            for (image, cell) in scene
                .images()
                .iter()
                .flat_map(|it| picture.cells.iter().map(move |cell| (it, cell)))
            {
                let corners = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]].into_iter();
                let kept =
                    corners.filter(|&at| cell.clip.as_ref().is_none_or(|it| it.at(at) >= 0.0));
                points.extend(kept.map(|at| {
                    let point = cell.displaced(at, settings.deformation);
                    self.view_camera().project(image.world_from_body.transform_point3(point))
                }));
            }
        }
        points
    }

    #[track_caller]
    fn assert_fitted(&self, least_share: f64, what: &str) {
        let camera = self.view_camera();
        let body = self.body_on_screen();
        let share = (ScreenRect::around(body.iter().copied()).size() / camera.size).max_element();
        assert!((least_share..0.82).contains(&share), "{what} fills {share} of {}", camera.size);
        let cube = self.0.query_by_label("View cube").map(|node| node.rect());
        for &at in &body {
            assert!(camera.is_in_viewport(at, -4.0), "{what} leaves the viewport at {at}");
            assert!(cube.is_none_or(|cube| !cube.contains(self.in_window(at))), "{what}");
        }
        for role in [MarkRole::Support, MarkRole::Load, MarkRole::Reaction] {
            let is_inside = |&at: &DVec2| camera.is_in_viewport(at, 0.0);
            assert!(self.view_lines(role).iter().flatten().all(is_inside), "{what}: {role:?}");
        }
    }

    #[track_caller]
    fn assert_labels_clear(&self, what: &str) {
        let camera = self.view_camera();
        let labels = &self.app().model.editor.label_layout.labels;
        let roles = [MarkRole::Support, MarkRole::Load, MarkRole::Reaction, MarkRole::Warning];
        let lines: Vec<_> = roles.into_iter().flat_map(|role| self.view_lines(role)).collect();
        let cube = self.0.query_by_label("View cube").map(|node| node.rect());
        for label in labels {
            let rect = label.rect;
            let what = format!("{what}: {}", label.text);
            let is_struck = |&[a, b]: &[DVec2; 2]| {
                clip_segment(a, b, rect.low + 1.0, rect.high - 1.0).is_some()
            };
            assert!(
                [rect.low, rect.high].iter().all(|&at| camera.is_in_viewport(at, 0.0)),
                "{what}"
            );
            assert!(!lines.iter().flat_map(|line| line.array_windows()).any(is_struck), "{what}");
            let in_window = Rect::from_min_max(self.in_window(rect.low), self.in_window(rect.high));
            assert!(cube.is_none_or(|cube| !cube.intersects(in_window)), "{what}");
            for other in labels.iter().filter(|other| other.key != label.key) {
                assert!(!rect.overlaps(other.rect), "{what} is over {}", other.text);
                assert!(!other.leader.iter().any(is_struck), "{what} is struck by {}", other.text);
            }
        }
    }

    /// Checks the fit and the labels at both sizes of window, and in each of `views`.
    #[track_caller]
    fn assert_tidy_views(&mut self, views: &[Key], least_share: f64, name: &str) {
        for size in SIZES {
            self.0.set_size(size);
            for &key in views {
                self.send([]).key(key).send([]);
                let what = format!("{name}, {key:?}, {size}");
                self.assert_fitted(least_share, &what);
                self.assert_labels_clear(&what);
            }
        }
    }

    #[track_caller]
    fn label_middle(&self, start: &str) -> Pos2 {
        let found = self.labels().into_iter().find(|(_, text)| text.starts_with(start));
        found.unwrap_or_else(|| panic!("no `{start}` in {:?}", self.labels())).0
    }
}

#[test]
fn plane_examples_fill_the_viewport_and_their_labels_keep_clear() {
    for name in
        ["plate-with-hole", "bracket", "cantilever", "stepped-beam", "cooling-fin", "edge-crack"]
    {
        let mut window = TestWindow::example(name);
        assert!(!window.shows("View cube"));
        window.assert_tidy_views(&[Key::F], 0.66, name);
        window.label_middle("Peak");
    }
}

#[test]
fn models_in_space_fill_the_viewport_in_every_view() {
    let views = [Key::F, Key::Num1, Key::Num3, Key::Num7, Key::Num0];
    for name in ["pipe-elbow", "half-cylinder", "balcony"] {
        TestWindow::example(name).assert_tidy_views(&views, 0.66, name);
    }
    let mut window = TestWindow::of_view_model(&crowded_block());
    window.assert_tidy_views(&views, 0.66, "block");
    window.label_middle("Peak");
    let arrows = window.view_lines(MarkRole::Load).len();
    assert!((3..=16).contains(&arrows), "{arrows}");
}

#[test]
fn the_fit_follows_the_drawer_presenting_and_mirror_images_but_not_a_result_or_a_drag() {
    let mut window = TestWindow::example("quarter-ring");
    for switch in [Switch::Drawer, Switch::Presenting, Switch::Presenting, Switch::Mirror] {
        let before = window.view_camera();
        window.run(Action::Toggle(switch)).wait_until_idle();
        assert_ne!(window.view_camera(), before);
        window.assert_fitted(0.62, &format!("{switch:?}"));
        window.assert_labels_clear(&format!("{switch:?}"));
    }

    let mut window = TestWindow::example("stepped-beam");
    let camera = window.view_camera();
    let label = window.label_middle("15000 N");
    window.drag_between(label, label + vec2(0.0, 25.0), PointerButton::Primary).wait_until_idle();
    assert!(!window.label_text(MarkRole::Selected).contains("15000 N"));
    assert_eq!(window.app().model.editor.selection.first(), Some(&ModelItem::Load(1)));
    assert_eq!(window.view_camera(), camera);
}

#[test]
fn the_cube_turns_the_view_by_its_faces_edges_and_corners_and_orbits() {
    let mut window = TestWindow::of_view_model(&crowded_block());
    let is_from = |window: &TestWindow, eye: DVec3| {
        window.view_camera().toward_eye().abs_diff_eq(eye.normalize(), 1e-12)
    };
    assert!(is_from(window.press_button("View from the front"), DVec3::NEG_Y));
    assert!(!window.shows("View from the top"));
    let cube = window.rect_of("View cube");
    assert!(is_from(window.click_at(cube.right_center() - vec2(3.0, 0.0)), dvec3(1.0, -1.0, 0.0)));
    assert!(is_from(window.press_button("View from the right"), DVec3::X));
    assert!(is_from(window.click_at(cube.right_top() + vec2(-3.0, 3.0)), DVec3::ONE));
    window.assert_fitted(0.66, "corner");
    assert!(window.press_button("View from the top").view_camera().is_plan_view());

    window.key(Key::Num1);
    window.drag_between(cube.center(), cube.center() + vec2(60.0, 0.0), PointerButton::Primary);
    let eye = window.view_camera().toward_eye();
    assert!(eye.x < -0.2 && eye.y < 0.0 && eye.z.abs() < 1e-12, "{eye}");
    assert!(window.app().model.editor.selection.is_empty());
}

#[test]
fn a_reaction_lies_on_its_line_of_action_or_shows_its_moment() {
    let load = "[[load]]\nat = [70, 40]\nforce = [300, 1000]\n";
    let window = TestWindow::of_view_model(&plate(&format!(
        "[[support]]\non = 'p.sole'\nkind = 'clamped'\n{load}"
    )));
    // One force balances another only on the same line, which meets the sole at x = 58.
    let [foot, loaded] = [at(58, 0), at(70, 40)].map(|point| window.view_camera().project(point));
    let along = (foot - loaded).normalize();
    let [shaft] = &window.view_lines(MarkRole::Reaction)[..] else { panic!() };
    for &end in shaft {
        assert!((end - foot).perp_dot(along).abs() < 0.1 && (end - foot).dot(along) > 0.0);
    }
    assert!((shaft[1] - shaft[0]).dot(along) > 0.0);
    assert_eq!(window.label_text(MarkRole::Reaction), "Reaction 1044 N");

    // About the middle of the root, the load has the moment 70 × 1000 − 20 × 300.
    let window = TestWindow::of_view_model(&plate(&format!(
        "[[support]]\non = 'p.root'\nkind = 'clamped'\n{load}"
    )));
    assert_eq!(window.label_text(MarkRole::Reaction), "Reaction 1044 N, 64000 N·mm");
    let lines = window.view_lines(MarkRole::Reaction);
    let arc = lines.iter().max_by_key(|line| line.len()).unwrap();
    let middle = window.view_camera().project(at(0, 20));
    // The screen's y runs down, so a clockwise turn is positive.
    assert!((arc[0] - middle).perp_dot(arc[1] - middle) > 0.0);

    let window = TestWindow::of_view_model(&plate(
        "[[support]]\non = 'p.root'\nkind = 'clamped'\n[[load]]\non = 'p.pin'\npressure = 10\n",
    ));
    assert!(window.view_marks().iter().all(|styled| styled.role != MarkRole::Reaction));
}

#[test]
fn supports_and_loads_on_small_holes_stay_inside_them() {
    let mut window = TestWindow::of_view_model(&plate(
        "[[support]]\non = ['p.a', 'p.b']\nkind = 'clamped'\n[[load]]\non = 'p.pin'\nforce = [0, -500]\n",
    ));
    window.assert_tidy_views(&[Key::F], 0.66, "holes");
    let camera = window.view_camera();
    let centres = [at(12, 20), at(30, 20)].map(|centre| camera.project(centre));
    let lines = window.view_lines(MarkRole::Support);
    assert!(lines.len() >= 2);
    for &point in lines.iter().flatten() {
        let radius = centres[0].distance(point).min(centres[1].distance(point)) / camera.scale;
        assert!((1.5..3.0).contains(&radius), "{radius}");
    }
    let pin = camera.project(at(88, 20));
    let [_ring, arrow] = &window.view_lines(MarkRole::Load)[..] else { panic!() };
    assert!(
        arrow[0].distance(pin) < 0.1
            && (arrow[1] - pin).normalize().abs_diff_eq(dvec2(0.0, 1.0), 1e-3)
    );
}

#[test]
fn a_probe_on_the_peak_does_not_repeat_it() {
    let mut window = TestWindow::example("plate-with-hole");
    let name = window.document().probe_name(0);
    let (_, reading) = &window.results().probes[0];
    let probed = reading.point;
    assert!(window.results().extremes.as_ref().unwrap().max.at.distance(probed) < 0.1);
    window.label_middle("Peak");
    assert!(!window.labels().iter().any(|(_, text)| text.starts_with(&name)));
    window.press_button(&name);
    assert!(window.labels().iter().any(|(_, text)| *text == name), "{:?}", window.labels());
}

#[test]
fn a_body_that_a_run_stretches_out_of_the_view_is_fitted_again() {
    let window = TestWindow::of_view_model(&format!(
        "{STEEL}[analysis]\nphysics = 'plane-strain'\nstudy = 'nonlinear'\n[[patch]]\nname = 'b'\n\
         degree = [1, 1]\nknots = [[0, 0, 1, 1], [0, 0, 1, 1]]\n\
         points = [[0, 0], [10, 0], [0, 40], [10, 40]]\n\
         [[support]]\non = 'b.v0'\nkind = 'clamped'\n[[support]]\non = 'b.v1'\nuy = 20\n"
    ));
    let camera = window.view_camera();
    let body = window.body_on_screen();
    let height = ScreenRect::around(body.iter().copied()).size().y / camera.scale;
    assert_near(height, 60.0, 1e-3);
    assert!(body.iter().all(|&at| camera.is_in_viewport(at, 0.0)));
    assert!(!window.shows("Needs a density"));
}

#[test]
fn dimensions_step_back_behind_a_result_and_have_their_own_switch() {
    let text = Example::named("v-bend").unwrap().text.replace("stroke = 4", "stroke = 0.3");
    let mut window = TestWindow::of_view_model(&text);
    let dimensions = |window: &TestWindow| window.label_text(MarkRole::Dimension);
    window.assert_labels_clear("v-bend");
    assert!(dimensions(&window).contains("Stroke") && !dimensions(&window).contains("Friction"));
    // The lines step well back, and the text only so far that it is still easy to read.
    for styled in window.view_marks().iter().filter(|styled| styled.role == MarkRole::Dimension) {
        let is_label = matches!(styled.mark, OverlayMark::Label { .. });
        let faint = if is_label { 0.85..0.95 } else { 0.2..0.8 };
        assert!(faint.contains(&styled.opacity), "{}", styled.opacity);
    }

    window.click_at(window.label_middle("Opening"));
    assert_eq!(window.label_text(MarkRole::Selected), "Opening 11 mm");
    window.label_middle("Friction");
    assert!(window.labels().iter().any(|(_, text)| text == "Die 80°"));
    window.assert_labels_clear("v-bend with all dimensions");
    window.key(Key::Escape).run(Action::Toggle(Switch::Glyphs)).label_middle("Stroke");
    assert_eq!(dimensions(window.run(Action::Toggle(Switch::Dimensions))), "");

    let close = window.view_camera();
    window.key(Key::F).assert_fitted(0.66, "the whole sheet");
    assert_eq!(window.key(Key::F).view_camera().scale, close.scale);
}
