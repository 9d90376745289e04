//! What a newcomer meets first: the start page, the invitation to drag, the manual, the palette and
//! the file dialogs.

use super::*;
use crate::app::actions::{ACTIONS, empty_model};
use crate::app::help::{HelpTopic, Tutorial};
use crate::app::workspace::Workspace;
use crate::formats::examples::EXAMPLES;
use crate::physics::Field;
use crate::scene::{Colouring, OverlayMark};

const SMALL_SCREEN: Vec2 = vec2(1280.0, 720.0);
const TRY_IT: &str = "Try it: drag a point and watch the stress";

impl TestWindow {
    /// Opens the window as a launch without a file does.
    fn launched(folder: Option<&Path>) -> Self {
        Self::with(empty_model(None).unwrap(), SMALL_SCREEN, folder.map(Path::to_owned))
    }

    fn ask_palette(&mut self, query: &str) -> &mut Self {
        self.chord(Modifiers::COMMAND, Key::P).send([Event::Text(query.to_owned())]).send([])
    }

    fn invites_a_drag(&self) -> bool {
        let marks = self.app().model.editor.overlay(None).marks;
        marks.iter().any(|styled| {
            matches!(&styled.mark, OverlayMark::Label { text, .. } if text.starts_with("Drag this"))
        })
    }

    #[track_caller]
    fn assert_in_view(&self, label: &str) {
        let window = self.0.ctx.content_rect();
        assert!(window.contains_rect(self.rect_of(label)), "{label} is out of view");
    }
}

#[test]
fn the_three_uses_are_in_view_and_lead_to_their_workspaces() {
    let mut window = TestWindow::launched(None);
    for label in [TRY_IT, "Bend a sheet", "Other models", "Other processes", "Other lessons"] {
        window.assert_in_view(label);
    }
    window.press_button("Draw a flat part");
    assert_eq!(window.document().physics(), Some(Physics::PlaneStress));
    assert_eq!(window.app().model.editor.tool(), ToolKind::Outline);
    window.chord(Modifiers::COMMAND, Key::N).send([]).press_button("Insert knots in a curve");
    assert_eq!(window.app().workspace, Workspace::Teach);
    assert!(window.shows("Knot axis"));
    window.chord(Modifiers::COMMAND, Key::N).send([]).press_button("Other models");
    window.press_button("Beam");
    assert_eq!(window.document().physics(), Some(Physics::Beam));
}

#[test]
fn the_gallery_opens_at_the_examples_and_lists_them_all() {
    let mut window = TestWindow::example("refinement");
    window.chord(Modifiers::COMMAND, Key::E).0.run_steps(4);
    assert!(EXAMPLES.iter().all(|example| window.shows(example.title())));
    window.assert_in_view("Quarter ring");
    window.press_button("Back to the model");
    assert!(window.shows("Viewport"));
}

#[test]
fn the_first_model_invites_a_drag_until_there_has_been_one() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = TestWindow::launched(Some(folder.path()));
    let peak = window.press_button(TRY_IT).peak();
    assert!(window.invites_a_drag());
    let point = window.app().model.editor.invited_point.unwrap();
    let from = window.patch(point.patch).points()[point.index];
    assert!(window.click(from).invites_a_drag(), "a click is no drag");
    window.key(Key::Escape).drag(from, from - at(0, 40));
    assert!(!window.invites_a_drag());
    let dragged_peak = window.peak();
    assert!((dragged_peak / peak - 1.0).abs() > 0.05, "{peak} became only {dragged_peak}");
    let app = window.undo().0.state_mut().as_mut().unwrap();
    app.files.finish(&app.model.editor);

    let mut next = TestWindow::launched(Some(folder.path()));
    assert!(!next.shows(TRY_IT));
    next.run(Action::Example(EXAMPLES[0])).results();
    assert!(!next.invites_a_drag());
}

#[test]
fn a_tutorial_stands_beside_a_model_that_can_be_edited() {
    let mut window = TestWindow::with(
        OpenedModel::example(Example::named("refinement").unwrap()).unwrap(),
        SMALL_SCREEN,
        None,
    );
    window.run(Action::Help(HelpTopic::Tutorial(Tutorial::Lecture))).0.run_steps(2);
    assert!(window.rect_of("Viewport").right() <= window.rect_of("A first lecture").left());
    window.drag(at(0.5, 0.5), at(0.5, 0.3));
    assert!(window.patch(0).points()[1].y < 0.4);
    window.press_button("Close the manual");
    assert!(!window.shows("A first lecture"));
}

#[test]
fn the_manual_follows_links_and_anchors_goes_back_and_searches() {
    let mut window = TestWindow::launched(None);
    window.menu("Help", "Manual").press_button("The window").0.run_steps(2);
    assert!(!window.shows("Glossary"), "the contents are still on show");
    window.press_button("Back").press_button("Search the manual");
    window.send([Event::Text("Okabe colour-blind".to_owned())]).send([]);
    window.press_button("Teaching views and lessons").0.run_steps(2);
    window.press_button("lecture tutorial").0.run_steps(2);
    window.assert_in_view("A first lecture");
    window.press_button("Back").0.run_steps(2);
    assert!(window.shows("lecture tutorial") && !window.shows("A first lecture"));
    window.press_button("Forward");
    assert!(window.shows("A first lecture"));

    window.ask_palette("Architecture › Adding a physics").key(Key::Enter).0.run_steps(4);
    window.assert_in_view("Adding a physics");
    assert!(window.rect_of("Layers").bottom() < 0.0);
    window.ask_palette("Architecture").key(Key::Enter).0.run_steps(4);
    window.press_button("methods pages").0.run_steps(4);
    assert!(window.rect_of("Limits").bottom() < 0.0, "the link did not go to its anchor");
}

#[test]
fn a_question_mark_shows_every_key_on_one_small_screen() {
    let mut window = TestWindow::launched(None);
    window.chord(Modifiers::SHIFT, Key::Questionmark).0.run_steps(3);
    for entry in ACTIONS.iter().filter(|entry| !entry.keys.is_empty()) {
        window.assert_in_view(&format!(
            "{}: {}",
            entry.full_label(),
            entry.key_text(&window.0.ctx)
        ));
    }
    window.key(Key::L);
    assert_eq!(window.app().model.editor.tool(), ToolKind::Select);
    assert!(!window.key(Key::Escape).send([]).shows("Suspend snapping"));
}

#[test]
fn the_palette_elevates_extracts_and_removes_knots_by_the_words_of_the_field() {
    let mut window = TestWindow::example("refinement");
    let arc = window.patch(0);
    let middle = arc.point([0.5, 0.0, 0.0]);
    let reason = window.app().context().why_disabled(Action::Edit(EditorCommand::BezierSegments));
    assert!(window.ask_palette("Split into Bézier segments").shows(reason.unwrap()));
    window.key(Key::Escape).command(EditorCommand::Tool(ToolKind::InsertKnot)).click(middle);
    window.key(Key::Escape).ask_palette("elevate").key(Key::Enter).send([]);
    let inner_knots =
        |window: &TestWindow| window.patch(0).axes()[0].inner_knots().collect::<Vec<_>>();
    assert_eq!(window.patch(0).axes()[0].degree(), 3);
    assert_eq!(inner_knots(&window), [(0.5, 2)]);
    window.ask_palette("bezier").key(Key::Enter).send([]);
    assert_eq!(inner_knots(&window), [(0.5, 3)]);
    window.ask_palette("knot removal").key(Key::Enter).send([]).click(arc.point([0.4, 0.0, 0.0]));
    assert_eq!(inner_knots(&window), [(0.5, 2)]);
    for t in [0.1, 0.5, 0.8] {
        assert!(window.patch(0).point([t, 0.0, 0.0]).distance(arc.point([t, 0.0, 0.0])) < 1e-12);
    }
}

#[test]
fn the_palette_shows_a_field() {
    let mut window = TestWindow::example("plate-with-hole");
    window.ask_palette("FoS").key(Key::Enter);
    assert_eq!(window.app().model.display.colouring, Colouring::Field(Field::SafetyFactor));
}

#[test]
fn save_as_opens_where_models_are_kept_and_never_beside_an_import() {
    let root = tempfile::tempdir().unwrap();
    let [models, drawings] = ["models", "drawings"].map(|name| root.path().join(name));
    [&models, &drawings].iter().for_each(|folder| std::fs::create_dir(folder).unwrap());
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/geometry/bracket.dxf");
    for name in ["upper.DXF", "mixed.Dxf"] {
        std::fs::copy(fixture, drawings.join(name)).unwrap();
    }
    let mut window = TestWindow::example("refinement");
    window.save_as(&models.join("arc.knot")).open(&drawings.join("upper.DXF"));
    window.chord(Modifiers::COMMAND, Key::O).wait_until(|window| window.shows("mixed.Dxf"));
    window.press_button("Cancel").chord(Modifiers::COMMAND, Key::S).choose(Path::new("upper.knot"));
    window.wait_until(|window| window.app().files.path().is_some());
    assert!(models.join("upper.knot").exists());

    // A folder that has gone gives way to the nearest one above it.
    window.open(&drawings.join("mixed.Dxf"));
    std::fs::remove_dir_all(&models).unwrap();
    window
        .chord(Modifiers::COMMAND, Key::S)
        .wait_until(|window| window.0.query_by_label("drawings").is_some());
    assert!(window.app().files.has_open_dialog());
}
