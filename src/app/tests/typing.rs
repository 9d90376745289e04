//! Whatever takes typing has the keys, and reads formulas and units.

use super::*;
use crate::app::actions::{ACTIONS, Switch};
use crate::app::drawer::DrawerTab;
use crate::app::inspector::InspectorPage;
use crate::model::Number;
use crate::scene::{Camera, Colouring, Selection};
use eframe::egui::KeyboardShortcut;

/// All that a shortcut can change.
#[derive(PartialEq)]
struct WindowState {
    model: u64,
    document: Document,
    camera: Camera,
    selection: Selection,
    colouring: Colouring,
    /// The tool, the tab and every switch.
    actions_on: Vec<Option<bool>>,
    /// Whether the start page or a dialog about files is open.
    overlays: [bool; 2],
}

impl TestWindow {
    fn state(&self) -> WindowState {
        let app = self.app();
        let context = app.context();
        WindowState {
            model: app.model.number(),
            document: self.document(),
            camera: app.model.editor.camera,
            selection: app.model.editor.selection.clone(),
            colouring: app.model.display.colouring,
            actions_on: ACTIONS.iter().map(|entry| context.is_on(entry.action)).collect(),
            overlays: [context.window.shows_start_page, app.files.has_open_dialog()],
        }
    }

    /// Presses each of `shortcuts`, followed by `then`, and holds that the window stays as it is.
    #[track_caller]
    fn assert_ignores(&mut self, shortcuts: &[KeyboardShortcut], then: Option<Key>) -> &mut Self {
        let before = self.wait_until_idle().state();
        for keys in shortcuts {
            self.send(key_events(keys));
            then.into_iter().for_each(|key| _ = self.key(key));
            assert!(self.state() == before, "{keys:?} acted as a shortcut");
        }
        self
    }

    fn type_text(&mut self, text: &str) -> &mut Self {
        self.send([Event::Text(text.to_owned())]).send([])
    }

    /// Opens a plate with a hole of diameter 12 at (30, 20), and a parameter `radius` of 4.
    fn plate_with_parameter() -> Self {
        let mut window = Self::empty(Physics::PlaneStress);
        window.key(Key::L).clicks(&[(0, 0), (80, 0), (80, 40), (0, 40)]).key(Key::Enter);
        window.key(Key::C).click(at(30, 20)).enter("12").key(Key::V).key(Key::Escape);
        window.run(Action::AddParameter).fill("p", "4").fill("Name of p", "radius");
        window
    }
}

fn typed_letter(keys: &KeyboardShortcut) -> Option<String> {
    let symbol = keys.logical_key.symbol_or_name();
    let symbol = if keys.logical_key == Key::Space { " " } else { symbol };
    let letter = if keys.modifiers.shift { symbol.to_owned() } else { symbol.to_lowercase() };
    (letter.len() == 1 && !keys.modifiers.command).then_some(letter)
}

fn key_events(keys: &KeyboardShortcut) -> Vec<Event> {
    let KeyboardShortcut { modifiers, logical_key: key } = *keys;
    let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
    [event(true)]
        .into_iter()
        .chain(typed_letter(keys).map(Event::Text))
        .chain([event(false)])
        .collect()
}

/// The shortcuts that type a character.
fn letter_shortcuts() -> Vec<KeyboardShortcut> {
    let all = ACTIONS.iter().flat_map(|entry| entry.keys.clone());
    let letters: Vec<_> = all.filter(|keys| typed_letter(keys).is_some()).collect();
    assert!(letters.len() > 25);
    letters
}

/// Every shortcut, the letters first, but for those that are meant to work from within a field.
fn all_shortcuts() -> Vec<KeyboardShortcut> {
    use Action::*;
    let entries = ACTIONS.iter().filter(|entry| {
        !matches!(
            entry.action,
            Save | SaveAs | Open | Quit | Palette | ScaleInterface(_) | Toggle(Switch::Presenting)
        )
    });
    let others =
        entries.flat_map(|entry| entry.keys.clone()).filter(|keys| typed_letter(keys).is_none());
    letter_shortcuts().into_iter().chain(others).collect()
}

#[test]
fn no_shortcut_fires_in_a_field_a_list_or_a_dialog() {
    let all = all_shortcuts();
    let mut window = TestWindow::example("plate-3x3");
    window.run(Action::Page(InspectorPage::Model));
    window.press_button("Title").assert_ignores(&all, None).key(Key::Escape);
    window.fill("Gauss points", "many").assert_ignores(&all, None).key(Key::Escape);
    window.press_button("Units").assert_ignores(&all, None).key(Key::Escape).key(Key::Escape);
    window.press_button("File").assert_ignores(&letter_shortcuts(), None).key(Key::Escape);

    // These keys pile up behind a slow frame, while the focus moves on from a field and back.
    let before = window.press_button("Title").state();
    let keys = [
        (Modifiers::NONE, Key::Tab),
        (Modifiers::NONE, Key::H),
        (Modifiers::SHIFT, Key::Tab),
        (Modifiers::NONE, Key::W),
    ];
    window.send(
        keys.into_iter().flat_map(|(held, key)| key_events(&KeyboardShortcut::new(held, key))),
    );
    window.0.run_steps(3 * keys.len());
    assert!(window.key(Key::Escape).state() == before);

    window.chord(Modifiers::COMMAND, Key::P).assert_ignores(&all, None).key(Key::Escape).send([]);
    window.chord(Modifiers::COMMAND, Key::O).wait_until(|window| window.shows("File name"));
    window.assert_ignores(&all, None).key(Key::Escape).send([]);
    window.key(Key::N).press_button("Degree").assert_ignores(&all, None).key(Key::Escape);
    assert_eq!(window.key(Key::V).app().model.editor.tool(), ToolKind::Select);
}

#[test]
fn no_shortcut_fires_while_a_tool_or_a_selection_awaits_a_value() {
    let mut window = TestWindow::plate_with_parameter();
    let try_all = |window: &mut TestWindow, prompt: &str| {
        assert!(window.shows(&format!("Entry of {prompt}")), "no box asks for {prompt}");
        window.assert_ignores(&letter_shortcuts(), Some(Key::Backspace));
        window.type_text("q").assert_ignores(&all_shortcuts(), None).key(Key::Escape);
    };
    try_all(window.click(at(36, 20)).type_text("="), "Diameter");
    assert!(!window.shows("Entry of") && !window.app().model.editor.selection.is_empty());
    try_all(window.key(Key::Escape).key(Key::A).drag(at(80, 20), at(90, 20)), "Force");
    window.key(Key::L).click(at(50, 10)).hover(at(60, 10));
    assert!(window.shows("Entry of Length"));
    window.type_text("q").assert_ignores(&all_shortcuts(), None);
    window.key(Key::Escape).key(Key::Escape);

    let mut window = TestWindow::example("plate-3x3");
    let point = window.patch(0).points()[3];
    try_all(window.key(Key::W).click(point), "Weight");
    window.click(point).enter("sqrt(0.5)");
    assert_near(window.patch(0).weights()[3], 0.5_f64.sqrt(), 1e-12);
    assert_eq!(window.key(Key::V).app().model.editor.tool(), ToolKind::Select);
}

#[test]
fn an_entry_takes_a_formula_that_begins_with_a_letter_and_keeps_a_wrong_one() {
    let mut window = TestWindow::plate_with_parameter();
    let has_formula =
        |window: &TestWindow| format!("{:?}", window.document().patches).contains("radius*2");
    window.click(at(36, 20)).enter("radiu*2");
    assert!(window.shows("Entry of Diameter: radiu*2 In") && !has_formula(&window));
    window.key(Key::Backspace).key(Key::Backspace).enter("s*2");
    assert!(has_formula(&window) && !window.shows("Entry of"));

    window.enter("sqrt(100)");
    assert!(format!("{:?}", window.document().patches).contains("sqrt(100)"));

    // A letter that nothing follows is a shortcut after all.
    let letter_s = key_events(&KeyboardShortcut::new(Modifiers::NONE, Key::S));
    window.key(Key::Escape).click(at(0, 20)).send(letter_s).0.run_steps(15);
    assert_eq!(window.document().supports.len(), 1);

    // Before a tool has begun, letters choose another tool, and `=` opens the entry.
    window.key(Key::Escape).key(Key::Escape).key(Key::L).key(Key::C).hover(at(60, 20));
    assert!(!window.shows("Entry of"));
    window.enter("=radius*15, 20");
    assert!(window.shows("Entry of Diameter"));
}

#[test]
fn fields_read_formulas_and_units_and_keep_what_they_refuse() {
    let mut window = TestWindow::plate_with_parameter();
    window.run(Action::Page(InspectorPage::Refinement)).fill("Degree", "radius - 1");
    assert_eq!(window.document().refine.unwrap().degree.unwrap().as_slice(), [3]);
    window.fill("Tolerance", "2%");
    assert_eq!(window.document().refine.unwrap().tolerance, Some(Number::Value(0.02)));
    let material = window.undo().document().material_name(0);
    window.press_button(&material).fill("Density", "2700 kg/m³");
    assert_eq!(window.document().materials[0].density, Some(Number::Value(2.7e-9)));

    // The text stays with the keys in it, so the correction follows at once.
    window.fill("Young's modulus", "70000 N/mm").send([]);
    assert!(window.shows("does not convert to MPa"));
    window.type_text("²").key(Key::Enter);
    assert_eq!(window.document().materials[0].young, Some(Number::Value(70e3)));
    assert!(!window.shows("does not convert"));

    window.key(Key::N).fill("Points along u", "2*3");
    assert_eq!(window.app().model.editor.settings.net_size[0], 6);
    assert!(window.fill("Points along u", "2.5").send([]).shows("Give a whole number from 2"));
}

#[test]
fn a_value_that_the_shape_refuses_stays_in_its_field_and_a_paste_error_goes() {
    let mut window = TestWindow::example("plate-3x3");
    let before = window.run(Action::Tab(DrawerTab::Points)).document();
    window.fill("Weight of point 1, 1", "-2").send([]);
    assert!(window.document() == before && window.0.ctx.text_edit_focused());
    window.type_text("*-1").key(Key::Enter);
    assert_eq!(window.patch(0).weights()[0], 2.0);
    assert!(window.send([]).app().model.editor.notice.is_none());

    assert!(window.send([Event::Paste("0\tabc".to_owned())]).send([]).shows("Row 1, column 2"));
    window.fill("Weight of point 1, 1", "1").send([]).send([]);
    assert!(!window.shows("Row 1, column 2"));
}
