//! A cup from its drawing to its forming limit diagram and its springback.

use super::*;
use crate::analysis::process::ProcessResult;
use crate::physics::Field;
use crate::scene::OverlayMark;

#[test]
fn a_cup_is_dimensioned_drawn_and_inspected() {
    let text = crate::formats::examples::Example::named("cup").unwrap().text;
    let text = text.replace("\"stroke\"", "8") + "[refine]\nsplit = 2";
    let file = crate::formats::ModelFile::parse(&text, "cup").unwrap();
    let mut window = TestWindow::with(OpenedModel::untitled(file), vec2(1440.0, 900.0), None);
    window.wait_until_idle().set_dimension("Stroke", "10").wait_until_idle();
    assert!((window.figure(ProcessResult::Stroke) - 10.0).abs() < 1e-9);
    assert_eq!(window.results().field, Field::Thinning);
    let marks = window.app().model.editor.overlay(None).marks;
    assert_eq!(marks.iter().filter(|it| matches!(it.mark, OverlayMark::Tool(_))).count(), 3);

    window.send([Event::Paste("mm\tstrain\n10\t-0,01\n30\t-0,02\n".to_owned())]);
    window.wait_until_idle().press_button("Clear measurements").wait_until_idle();
    assert!(!window.shows("Clear measurements"));

    window.press_button("Limit").wait_until_idle();
    assert_eq!(window.results().field, Field::Formability);
    let plot = window.rect_of("Plot of Major strain");
    let before = window.app().model.display.picked;
    window.click_at(plot.center()).wait_until_idle();
    let picked = window.app().model.display.picked.filter(|_| before.is_none()).unwrap();
    let views = window.results().timeline.as_ref().unwrap().sheet.as_ref().unwrap();
    let point = views.points.iter().find(|point| point.location == picked).unwrap();
    assert_eq!(views.path.last(), Some(&point.strains));
    assert!(!views.bends.is_empty() && views.profiles[0] != views.profiles[1]);
}
