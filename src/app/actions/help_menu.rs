//! The actions of the Help menu.

use super::Action;
use super::table::ActionTableBuilder;
use crate::app::help::{HelpTopic, Tutorial};

#[rustfmt::skip]
pub(super) fn help(t: &mut ActionTableBuilder) {
    let tutorial = |tutorial| Action::Help(HelpTopic::Tutorial(tutorial));
    t.menu("Help");
    t.add(Action::Help(HelpTopic::Manual), "Manual", "", "Read and search the whole manual, beside the model");
    // Most keyboards need Shift to type a question mark.
    t.add(Action::Help(HelpTopic::Keys), "Keys and mouse", "Questionmark Shift+Questionmark", "Every shortcut, and what the mouse does");
    t.add(Action::Palette, "Find an action…", "Ctrl+P F1", "Search every action and the manual, in your own words");
    t.separator();
    t.add(tutorial(Tutorial::Bracket), "Tutorial: a bracket", "", "Draw a part, and find a peak stress that can be trusted");
    t.add(tutorial(Tutorial::VBend), "Tutorial: a V-bend", "", "Predict springback, and find the stroke for 90°");
    t.add(tutorial(Tutorial::Lecture), "Tutorial: a lecture", "", "Show knot insertion, k-refinement and the stiffness matrix");
    t.separator();
    t.add(Action::Help(HelpTopic::About), "About Knotwork", "", "The version and the licences");
}
