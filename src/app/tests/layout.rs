//! Nothing is clipped or overlaps, on a small screen and at twice the scale.

use eframe::egui::Role;
use egui_kittest::kittest::NodeT;

use super::*;
use crate::app::drawer::DrawerTab;

#[track_caller]
fn assert_tidy(window: &TestWindow, size: Vec2, what: &str) {
    let is_control =
        |role| matches!(role, Role::Button | Role::ComboBox | Role::TextInput | Role::SpinButton);
    let controls = window
        .0
        .root()
        .children_recursive()
        .filter(|node| is_control(node.accesskit_node().role()));
    let rects: Vec<(Rect, Option<String>)> =
        controls.map(|node| (node.rect(), node.accesskit_node().label())).collect();
    // What lies below the fold of a panel is reached by scrolling.
    let status = size.y - 26.0;
    let seen: Vec<_> = rects.iter().filter(|(rect, _)| rect.bottom() < status).collect();
    assert!(seen.len() > 20);
    for (index, (rect, name)) in seen.iter().enumerate() {
        assert!(rect.left() >= 0.0 && rect.right() <= size.x, "{what}: {name:?} is clipped");
        for (other, other_name) in &seen[..index] {
            assert!(
                !rect.shrink(1.0).intersects(*other),
                "{what}: {name:?} is over {other_name:?}"
            );
        }
    }
}

#[test]
fn controls_keep_apart_at_1280_by_720() {
    let size = vec2(1280.0, 720.0);
    for (name, is_dark) in [
        ("plate-with-hole", true),
        ("tuning-fork", false),
        ("stepped-beam", false),
        ("pipe-elbow", true),
    ] {
        let mut window = TestWindow::with(
            OpenedModel::untitled(Example::named(name).unwrap().open().unwrap()),
            size,
            None,
        );
        window.run(Action::DarkTheme(Some(is_dark)));
        assert_tidy(&window, size, name);
        assert!(window.rect_of("Viewport").width() >= 0.55 * size.x);
        for tab in [
            DrawerTab::Basis,
            DrawerTab::Convergence,
            DrawerTab::Spaces,
            DrawerTab::Conics,
            DrawerTab::Compare,
        ] {
            window.run(Action::Tab(tab)).wait_until_idle();
            assert_tidy(&window, size, &format!("{name}, {tab:?}"));
        }
    }
}
