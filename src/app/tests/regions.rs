//! Outlines and holes, drawn and edited by hand, against the closed forms of their areas.

use std::f64::consts::PI;

use super::*;
use crate::error::Key as ModelKey;
use crate::formats::ModelFile;
use crate::model::Number;
use crate::scene::{MarkRole, ModelItem, OverlayMark};
use ToolKind::*;

pub(super) const BRACKET: [(i32, i32); 6] =
    [(0, 0), (100, 0), (100, 30), (30, 30), (30, 80), (0, 80)];
const BRACKET_AREA: f64 = 4500.0;
/// What rounding a square corner with a radius of 1 adds or takes away.
const SPANDREL: f64 = 1.0 - PI / 4.0;

impl TestWindow {
    pub(super) fn of_text(text: &str) -> Self {
        Self::with(
            OpenedModel::untitled(ModelFile::parse(text, "").unwrap()),
            vec2(1440.0, 900.0),
            None,
        )
    }

    pub(super) fn outline(&mut self, corners: &[(i32, i32)]) -> &mut Self {
        self.key(Key::L).clicks(corners).key(Key::Enter)
    }

    #[track_caller]
    fn assert_area(&mut self, expected: f64) -> &mut Self {
        assert_near(self.app().model.editor.design().unwrap().measure(0), expected, 1e-8);
        self
    }

    /// Presses at `from`, and keeps the button down at `to`.
    pub(super) fn start_drag(&mut self, from: DVec3, to: DVec3) -> &mut Self {
        let start = self.screen(from);
        self.point_at(start)
            .button(start, PointerButton::Primary, true)
            .hover(from.midpoint(to))
            .hover(to)
    }

    pub(super) fn end_drag(&mut self) -> &mut Self {
        let pos = self.0.ctx.pointer_latest_pos().unwrap();
        self.button(pos, PointerButton::Primary, false).send([])
    }

    /// Drags from `from` towards `to`, and types how far.
    pub(super) fn drag_by(&mut self, from: DVec3, to: DVec3, typed: &str) -> &mut Self {
        self.start_drag(from, to).enter(typed).end_drag()
    }

    /// The labels in the viewport that have `role`.
    pub(super) fn label_text(&self, role: MarkRole) -> String {
        let findings = self.app().model.results().map(|results| results.as_shown(0.0, DVec3::ZERO));
        let marks = self.app().model.editor.overlay(findings.as_ref()).marks.into_iter();
        let texts = marks.filter_map(|styled| match styled.mark {
            OverlayMark::Label { text, .. } if styled.role == role => Some(text),
            _ => None,
        });
        texts.collect::<Vec<_>>().join(" | ")
    }

    /// The length of what the first support is on.
    fn supported_length(&self) -> f64 {
        let document = self.document();
        let design = self.app().model.editor.design().unwrap();
        let sites = document.supports[0].placement().sites(&document, design, &ModelKey::default());
        sites.unwrap().into_iter().map(|site| design.site_measure(site)).sum()
    }
}

fn bracket() -> TestWindow {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window.outline(&BRACKET).key(Key::V);
    window
}

#[test]
fn an_outline_has_lines_arcs_and_splines_and_is_a_hole_inside_a_body() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window
        .key(Key::L)
        .clicks(&[(0, 0), (60, 0)])
        .hold_modifiers(Modifiers::SHIFT)
        .click(at(60, 40));
    window.hold_modifiers(Modifiers::NONE).hover(at(70, 20)).enter("20").clicks(&[(0, 40), (0, 0)]);
    let slot = 2400.0 + 200.0 * PI;
    window.assert_area(slot).outline(&[(10, 10), (30, 10), (10, 30)]).assert_area(slot - 200.0);
    window.press_button("Spline").clicks(&[(50, 10), (60, 20), (50, 30), (40, 20), (50, 10)]);
    // The cubic loop through the ends of two equal axes encloses 61/20 of their half squared.
    window.assert_area(slot - 200.0 - 305.0);
    assert_eq!(window.document().patches.len(), 1);
}

#[test]
fn an_outline_that_crosses_itself_is_marked_and_can_be_mended() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window.outline(&[(0, 0), (60, 0), (0, 40), (60, 40)]);
    assert!(window.document().patches.is_empty());
    assert!(window.label_text(MarkRole::Error).contains("crosses itself at (30, 20)"));
    window.key(Key::Backspace).key(Key::Enter).assert_area(1200.0);
}

#[test]
fn corners_and_edges_are_dragged_and_roundings_stay_tangent() {
    let mut window = bracket();
    window.key(Key::R).click(at(30, 30)).enter("8").click(at(0, 0)).enter("5").key(Key::V);
    let rounded = BRACKET_AREA + (64.0 - 25.0) * SPANDREL;
    window.assert_area(rounded).drag_by(at(80, 30), at(85, 40), "10").assert_area(rounded + 700.0);
    window.undo().drag_by(at(100, 0), at(110, 0), "110, 0").assert_area(rounded + 150.0);
    let middle = 38.0 - 8.0 * 0.5f64.sqrt();
    window.undo().drag_by(at(middle, middle), at(36, 36), "12");
    window.assert_area(BRACKET_AREA + (144.0 - 25.0) * SPANDREL);
    window.key(Key::Delete).assert_area(BRACKET_AREA - 25.0 * SPANDREL);
    window.key(Key::R).click(at(30, 30)).enter("60");
    assert!(window.label_text(MarkRole::Error).contains("does not fit"));
}

#[test]
fn a_line_is_rounded_into_an_arc() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window
        .key(Key::L)
        .clicks(&[(10, 10), (90, 10)])
        .hold_modifiers(Modifiers::SHIFT)
        .click(at(10, 10));
    window.hold_modifiers(Modifiers::NONE).click(at(50, 50)).assert_area(800.0 * PI);
    window.key(Key::R).click(at(90, 10)).enter("10");
    // The centre is 30 from that of the half disc and 10 above its base.
    let angle = (1.0f64 / 3.0).asin();
    let lost = 800.0 * angle - 0.5 * 10.0 * 800f64.sqrt() - 50.0 * (PI / 2.0 + angle);
    window.assert_area(800.0 * PI - lost);
}

#[test]
fn sizes_are_typed_beside_their_curves_and_formulas_stay_tied() {
    let mut window = bracket();
    window.key(Key::C).click(at(70, 15)).enter("12").key(Key::V).click(at(76, 15));
    assert_eq!(window.label_text(MarkRole::Dimension), "Ø 12 mm");
    window.enter("10").click(at(50, 0)).enter("120").assert_area(BRACKET_AREA + 600.0 - 25.0 * PI);

    window.run(Action::AddParameter).key(Key::R).click(at(30, 30)).enter("8*p").key(Key::V);
    window.click(at(75, 15)).fill("Diameter", "10*p").key(Key::Escape);
    window.drag_by(at(90, 30), at(90, 40), "5").drag_by(at(70, 15), at(60, 15), "60, 18");
    let mut document = window.document();
    document.parameters["p"] = Number::Value(1.5);
    let expected = BRACKET_AREA + 600.0 + 450.0 + 144.0 * SPANDREL - 7.5 * 7.5 * PI;
    assert_near(crate::model::Design::new(&document).unwrap().measure(0), expected, 1e-9);
}

#[test]
fn supports_keep_their_place_while_corners_come_and_go() {
    let mut window = bracket();
    window.key(Key::S).click(at(60, 0)).tool(Probe).click(at(100, 30)).key(Key::V);
    window.tool(AddPoint).drag_by(at(50, 0), at(50, -10), "0, -10").key(Key::V);
    assert_near(window.supported_length(), 10.0 + 100f64.hypot(10.0), 1e-9);
    window.key(Key::Delete).assert_area(BRACKET_AREA).drag_by(at(100, 15), at(110, 15), "10");
    assert_near(window.supported_length(), 110.0, 1e-9);
    assert_eq!(window.document().probes[0].at, [110.0.into(), 30.0.into()]);
    window.fill("Name", "tip").key(Key::Escape).press_button("body");
    // The support's row in the tree has the same name as the edge's in the inspector.
    let rows = window.0.query_all_by_label("Bottom edge").map(|row| row.rect().center());
    let in_inspector = rows.max_by(|a, b| a.x.total_cmp(&b.x)).unwrap();
    window.click_at(in_inspector).fill("Name", "sole").press_button("body").fill("Name", "angle");
    assert_eq!(window.document().supports[0].on.as_ref().unwrap().as_slice(), ["angle.sole"]);

    let mut window = bracket();
    window
        .key(Key::S)
        .hold_modifiers(Modifiers::SHIFT)
        .drag(at(20, 0), at(50, 0))
        .hold_modifiers(Modifiers::NONE);
    assert_near(window.key(Key::R).click(at(0, 0)).enter("10").supported_length(), 30.0, 1e-8);
}

#[test]
fn a_region_is_moved_turned_scaled_mirrored_and_copied_with_all_that_is_in_it() {
    let mut window = bracket();
    window.key(Key::C).click(at(70, 15)).enter("12").tool(Probe).click(at(50, 10));
    window.tool(Crack).clicks(&[(0, 50), (10, 50)]).key(Key::Enter).key(Key::Escape);
    let area = BRACKET_AREA - 36.0 * PI;
    window
        .tool(Rotate)
        .click(at(0, 0))
        .enter("90")
        .key(Key::F)
        .tool(Scale)
        .click(at(0, 0))
        .enter("2");
    window.assert_area(4.0 * area).key(Key::F).tool(Move).click(at(0, 0)).enter("@10, 0");
    assert_eq!(window.patch(0).net_bounds(), (at(-150, 0), at(10, 200)));
    assert_eq!(window.document().probes[0].at, [(-10.0).into(), 100.0.into()]);
    assert_eq!(window.app().model.editor.design().unwrap().cracks[0], [at(-90, 0), at(-90, 20)]);
    window.tool(Mirror).enter("20, 0").enter("20, 5").chord(Modifiers::COMMAND, Key::D);
    let design = window.app().model.editor.design().unwrap().clone();
    assert_eq!((design.patches.len(), design.cracks.len()), (3, 3));
    assert_near(design.measure(1), 4.0 * area, 1e-9);
    assert_eq!(window.key(Key::Delete).document().patches.len(), 2);
    for command in [
        EditorCommand::Swap,
        EditorCommand::Tool(InsertKnot),
        EditorCommand::Tool(Weight),
        EditorCommand::Tool(Extrude),
    ] {
        assert!(!window.app().model.editor.can_run(command), "{command:?}");
    }
}

#[test]
fn holes_are_copied_and_deleted() {
    let mut window = bracket();
    window.key(Key::C).click(at(50, 15)).enter("10").key(Key::V).click(at(55, 15));
    window.chord(Modifiers::COMMAND, Key::D).assert_area(BRACKET_AREA - 50.0 * PI);
    window.tool(Mirror).enter("75, 0").enter("75, 5").assert_area(BRACKET_AREA - 75.0 * PI);
    window
        .key(Key::Escape)
        .click(at(52, 15))
        .key(Key::Delete)
        .assert_area(BRACKET_AREA - 50.0 * PI);
    assert_eq!(
        window.document().patches[0].edge_names().skip(6).collect::<Vec<_>>(),
        ["hole-2", "hole-3"]
    );
}

#[test]
fn drawn_curves_become_a_region_with_a_hole_and_a_gap_is_marked() {
    let mut window = TestWindow::empty(Physics::PlaneStress);
    window.key(Key::C).click(at(30, 20)).enter("10");
    window.tool(Line).clicks(&[(60, 0), (0, 0), (0, 40), (60, 40)]).key(Key::Enter);
    assert!(
        window
            .command(EditorCommand::FillLoops)
            .label_text(MarkRole::Error)
            .contains("do not close")
    );
    window.tool(Arc).clicks(&[(60, 0), (60, 40), (80, 20)]).command(EditorCommand::FillLoops);
    window.assert_area(2400.0 + 175.0 * PI);
    assert_eq!(window.document().patches.len(), 1);
}

#[test]
fn a_hole_in_a_patch_is_round_in_space_wherever_it_is_dragged() {
    for is_curved in [false, true] {
        let mut window = TestWindow::empty(Physics::PlaneStress);
        let whole = match is_curved {
            true => window.tool(Sector).click(at(0, 0)).enter("20<0").enter("80<90"),
            false => window.tool(Rectangle).clicks(&[(0, 0), (90, 60)]),
        };
        let whole = whole.measure(0);
        window.key(Key::C).click(at(40, 25)).enter("12").key(Key::V);
        window.drag_by(at(46, 25), at(36, 45), "30, 45").enter("16");
        let design = window.app().model.editor.design().unwrap().clone();
        assert_near(whole - design.measure(0), 64.0 * PI, 2e-4);
        assert_near(design.closest(0, at(30, 45)).distance, 8.0, 2e-4);
        window
            .key(Key::Escape)
            .click(at(60, 20))
            .command(EditorCommand::Swap)
            .command(EditorCommand::Reverse(0));
        assert_near(
            window.app().model.editor.design().unwrap().closest(0, at(30, 45)).distance,
            8.0,
            2e-4,
        );
    }
}

#[test]
fn a_hole_is_cut_from_a_shell_where_it_is_clicked() {
    let mut window = TestWindow::example("half-cylinder");
    let whole = window.measure(0);
    let (low, high) = window.patch(0).net_bounds();
    let center = window.patch(0).point([0.5, 0.5, 0.0]);
    let diameter = (0.05 * low.distance(high)).round();
    window.key(Key::C).click(center).enter(&diameter.to_string());
    let cut = whole - window.app().model.editor.design().unwrap().measure(0);
    assert_near(cut, PI * diameter * diameter / 4.0, 2e-3);
}

#[test]
fn a_file_with_an_open_outline_is_marked_and_mended_in_the_inspector() {
    let mut window = TestWindow::of_text(
        "format = 1\n[[region]]\noutline = [{ line = [[0, 0], [4, 0], [4, 3]] }, { line = [[4, 3], [0, 1]] }]",
    );
    assert!(window.label_text(MarkRole::Error).contains("is open"));
    window.press_button("Show");
    assert!(
        matches!(window.app().model.editor.selection.first(), Some(ModelItem::Place(place)) if place.edge == Some(1))
    );
    window.fill("to y", "0").assert_area(6.0);
}
