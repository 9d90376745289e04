//! The workspaces, the drawer, the next steps of a selection, and the reasons of disabled actions.

use egui_kittest::kittest::NodeT;

use super::*;
use crate::app::actions::ACTIONS;
use crate::app::drawer::{DrawerSize, DrawerTab};
use crate::app::tool_rail::BUTTON_SIZE;
use crate::app::workspace::Workspace;

fn rail_buttons(window: &TestWindow) -> Vec<Rect> {
    let nodes = window.0.root().children_recursive();
    let buttons = nodes.filter(|node| node.accesskit_node().role() == eframe::egui::Role::Button);
    buttons.map(|node| node.rect()).filter(|rect| rect.size() == BUTTON_SIZE).collect()
}

#[test]
fn a_model_opens_in_the_workspace_that_suits_it() {
    for (name, workspace) in [
        ("bracket", Workspace::Design),
        ("pipe-elbow", Workspace::Design),
        ("v-bend", Workspace::Form),
        ("three-point-bend", Workspace::Form),
        ("refinement", Workspace::Teach),
        ("plate-3x3", Workspace::Teach),
    ] {
        let file = Example::named(name).unwrap().open().unwrap();
        assert_eq!(Workspace::of(file.document()), workspace, "{name}");
    }
}

#[test]
fn each_workspace_has_a_dozen_tools_that_fit_a_small_screen() {
    let opened = OpenedModel::untitled(Example::named("plate-with-hole").unwrap().open().unwrap());
    let mut window = TestWindow::with(opened, vec2(1280.0, 720.0), None);
    for name in ["Teach workspace", "Form workspace", "Design workspace"] {
        let buttons = rail_buttons(window.press_button(name));
        assert!((10..=13).contains(&buttons.len()), "{name}: {}", buttons.len());
        assert!(buttons.iter().all(|button| button.bottom() < 720.0 - 26.0), "{name}");
    }
    assert!(window.shows("Convergence") && !window.shows("Recursion"));
    // The palette reaches the tabs of every workspace, and the workspace follows.
    window.run(Action::Tab(DrawerTab::Recursion));
    assert_eq!(window.app().workspace, Workspace::Teach);
    assert!(!window.shows("Sweep"));
    window.press_button("Design workspace");
    assert_eq!(window.app().panels.drawer.shown(), None);
}

#[test]
fn every_tab_is_in_a_workspace() {
    for &tab in DrawerTab::ALL {
        assert!(Workspace::Design.with_tab(tab).tabs().contains(&tab), "{tab:?}");
    }
}

#[test]
fn the_tabs_keep_their_places_while_the_drawer_changes_size() {
    let mut window = TestWindow::example("plate-3x3");
    let place = window.rect_of("Convergence");
    let plot = |window: &TestWindow| window.app().figure_areas.plot.unwrap();
    for tab in ["Basis", "Matrices", "Weights", "Compare", "Convergence"] {
        assert_eq!(window.press_button(tab).rect_of("Convergence"), place, "{tab}");
    }
    let usual = plot(&window);
    window.press_button("Half the window");
    assert!((0.44..=0.5).contains(&(plot(&window).height() / 900.0)), "{:?}", plot(&window));
    window.press_button("Whole window");
    assert_eq!(window.app().panels.drawer.size(), Some(DrawerSize::Whole));
    assert!(plot(&window).area() > 0.75 * 1440.0 * 900.0);
    assert_eq!(window.rect_of("Convergence"), place);
    assert_eq!(plot(window.press_button("Whole window")), usual);
}

#[test]
fn a_selected_edge_offers_a_support_beside_it() {
    let mut window = TestWindow::example("bracket");
    let supports = window.document().supports.len();
    assert!(!window.shows("Next: "));
    window.click(at(50, 0)).send([]);
    let offer = window.rect_of("Next: Support");
    let edge = window.screen(at(50, 0));
    assert!(offer.top() > edge.y && offer.top() - edge.y < 60.0, "{offer:?} and {edge:?}");
    window.press_button("Next: Support");
    assert_eq!(window.document().supports.len(), supports + 1);
}

#[test]
fn a_disabled_action_says_why_in_a_sentence() {
    let mut window = TestWindow::example("bracket");
    let context = window.app().context();
    let reasons: Vec<_> = ACTIONS.iter().filter_map(|e| context.why_disabled(e.action)).collect();
    assert!(reasons.len() > 20 && reasons.iter().all(|reason| reason.ends_with('.')));
    let reason = context.why_disabled(Action::Redo).unwrap();
    let redo = window.rect_of("Redo").center();
    window.point_at(redo).0.run_steps(20);
    assert!(window.shows(reason));
}
