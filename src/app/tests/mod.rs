//! Tests that operate the window through pointer and key events, as a user would.

mod access;
mod answer;
mod cracks;
mod cures;
mod deep_drawing;
mod exchange;
mod files;
mod first_minutes;
mod forming;
mod journeys;
mod kills;
mod layout;
mod lecture;
mod material;
mod pausing;
mod picking;
mod random_walk;
mod regions;
mod results;
mod sketching;
mod solids;
mod steadiness;
mod tools;
mod tree;
mod typing;
mod verdicts;
mod view;
mod words;
mod workspaces;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::{DVec3, dvec3};

use super::App;
use super::actions::Action;
use super::files::OpenedModel;
use crate::editor::{EditorCommand, ToolKind};
use crate::formats::examples::Example;
use crate::model::Document;
use crate::physics::Physics;
use crate::render::theme::install_fonts;
use crate::scene::DisplayedResults;
use crate::spline::Patch;

/// Only a hang takes this long.
const TIMEOUT: Duration = Duration::from_secs(180);

struct TestWindow(Harness<'static, Option<App>>);

fn at(x: impl Into<f64>, y: impl Into<f64>) -> DVec3 {
    dvec3(x.into(), y.into(), 0.0)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs().max(1e-12),
        "{found} is not {expected}"
    );
}

impl TestWindow {
    fn with(opened: OpenedModel, size: Vec2, folder: Option<PathBuf>) -> Self {
        let mut opened = Some(opened);
        let show = move |ui: &mut eframe::egui::Ui, app: &mut Option<App>| {
            let app = app.get_or_insert_with(|| {
                let mut app = App::new(ui.ctx(), opened.take().unwrap(), folder.clone());
                // The tests of verdicts turn them on.
                app.files.preferences.skips_checks = true;
                // No test may depend on how long a solve takes.
                app.model.long_run_limit = Duration::MAX;
                app
            });
            app.files.preferences.own_chooser = true;
            let whole = eframe::egui::UiBuilder::new().max_rect(ui.ctx().content_rect());
            let mut ui = ui.new_child(whole);
            ui.set_clip_rect(ui.max_rect());
            app.show(&mut ui);
        };
        let builder =
            Harness::builder().with_size(size).with_step_dt(0.05).with_context_setup(install_fonts);
        let mut window = Self(builder.build_ui_state(show, None));
        window.wait_until_idle();
        window
    }

    fn example(name: &str) -> Self {
        let opened = OpenedModel::untitled(Example::named(name).unwrap().open().unwrap());
        Self::with(opened, vec2(1440.0, 900.0), None)
    }

    /// Opens the example of a V-bend with a short stroke, which is quick to run.
    fn shallow_bend(size: Vec2) -> Self {
        let mut document = Example::named("v-bend").unwrap().open().unwrap().document().clone();
        document.process.as_mut().unwrap().stroke = Some(0.8.into());
        let text = crate::formats::ModelFile::default().text_for(&document).unwrap();
        Self::with(
            OpenedModel::untitled(crate::formats::ModelFile::parse(&text, "").unwrap()),
            size,
            None,
        )
    }

    /// Opens a new model, with no tool active.
    fn empty(physics: Physics) -> Self {
        let mut window = Self::example("refinement");
        window.run(Action::New(Some(physics))).key(Key::Escape);
        window
    }

    fn app(&self) -> &App {
        self.0.state().as_ref().unwrap()
    }

    fn document(&self) -> Document {
        Document::clone(self.app().model.editor.document())
    }

    fn patch(&self, index: usize) -> Patch {
        Patch::clone(&self.app().model.editor.design().unwrap().patches[index])
    }

    fn measure(&self, index: usize) -> f64 {
        self.patch(index).measure(self.patch(index).domain())
    }

    #[track_caller]
    fn wait_until(&mut self, is_done: impl Fn(&Self) -> bool) -> &mut Self {
        let start = Instant::now();
        self.0.run_steps(2);
        while !is_done(self) {
            assert!(start.elapsed() < TIMEOUT, "the window never got there");
            std::thread::sleep(Duration::from_millis(2));
            self.0.step();
        }
        self.0.run_steps(2);
        self
    }

    fn wait_until_idle(&mut self) -> &mut Self {
        self.wait_until(|window| {
            !(window.app().model.is_solving() || window.app().model.is_checker_running())
        })
    }

    #[track_caller]
    fn results(&mut self) -> &DisplayedResults {
        self.wait_until_idle();
        self.app()
            .model
            .results()
            .unwrap_or_else(|| panic!("no result: {:?}", self.app().model.error()))
    }

    fn peak(&mut self) -> f64 {
        self.results().extremes.as_ref().unwrap().max.value
    }

    fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    #[track_caller]
    fn rect_of(&self, label: &str) -> Rect {
        self.0
            .query_all_by_label(label)
            .last()
            .unwrap_or_else(|| panic!("no `{label}` is on show"))
            .rect()
    }

    fn screen(&self, point: DVec3) -> Pos2 {
        self.in_window(self.app().model.editor.camera.project(point))
    }

    /// The place in the window of the point `seen` of the viewport.
    fn in_window(&self, seen: glam::DVec2) -> Pos2 {
        self.rect_of("Viewport").min + vec2(seen.x as f32, seen.y as f32)
    }

    fn send(&mut self, events: impl IntoIterator<Item = Event>) -> &mut Self {
        self.0.input_mut().events.extend(events);
        self.0.step();
        self
    }

    fn point_at(&mut self, pos: Pos2) -> &mut Self {
        self.send([Event::PointerMoved(pos)])
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) -> &mut Self {
        let modifiers = self.0.ctx.input(|input| input.modifiers);
        self.send([Event::PointerButton { pos, button, pressed, modifiers }])
    }

    fn hold_modifiers(&mut self, modifiers: Modifiers) -> &mut Self {
        self.send([Event::ModifiersChanged(modifiers)])
    }

    fn click_at(&mut self, pos: Pos2) -> &mut Self {
        self.point_at(pos).button(pos, PointerButton::Primary, true);
        self.button(pos, PointerButton::Primary, false).send([])
    }

    fn drag_between(&mut self, from: Pos2, to: Pos2, button: PointerButton) -> &mut Self {
        self.point_at(from).button(from, button, true).point_at(from.lerp(to, 0.5)).point_at(to);
        self.button(to, button, false).send([])
    }

    fn hover(&mut self, point: DVec3) -> &mut Self {
        self.point_at(self.screen(point))
    }

    fn click(&mut self, point: DVec3) -> &mut Self {
        self.click_at(self.screen(point))
    }

    fn clicks(&mut self, points: &[(i32, i32)]) -> &mut Self {
        points.iter().fold(self, |window, &(x, y)| window.click(at(x, y)))
    }

    fn drag(&mut self, from: DVec3, to: DVec3) -> &mut Self {
        self.drag_between(self.screen(from), self.screen(to), PointerButton::Primary)
    }

    /// Clicks the control called `label` once the window is at rest. A result that arrived between
    /// aiming and clicking could move the control, so the test would depend on the machine's speed.
    #[track_caller]
    fn press_button(&mut self, label: &str) -> &mut Self {
        let middle = self.wait_until_idle().rect_of(label).center();
        self.click_at(middle).send([])
    }

    fn menu(&mut self, menu: &str, item: &str) -> &mut Self {
        let left = self.press_button(menu).rect_of(menu).left();
        let mut items = self.0.query_all_by_label_contains(item).map(|node| node.rect());
        let rect = items.find(|rect| (rect.left() - left).abs() < 20.0).unwrap();
        drop(items);
        self.click_at(rect.center()).send([])
    }

    fn chord(&mut self, modifiers: Modifiers, key: Key) -> &mut Self {
        let event =
            |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        self.send([event(true)]).send([event(false)])
    }

    fn key(&mut self, key: Key) -> &mut Self {
        self.chord(Modifiers::NONE, key)
    }

    /// Types `text`, key by key, and Enter.
    fn enter(&mut self, text: &str) -> &mut Self {
        for letter in text.chars().map(String::from) {
            let press = |pressed| {
                let key = Key::from_name(&letter)?;
                let modifiers = Modifiers::NONE;
                Some(Event::Key { key, physical_key: None, pressed, repeat: false, modifiers })
            };
            self.send(
                press(true).into_iter().chain([Event::Text(letter.clone())]).chain(press(false)),
            );
        }
        self.key(Key::Enter)
    }

    /// Replaces the text of the field called `name`.
    #[track_caller]
    fn fill(&mut self, name: &str, text: &str) -> &mut Self {
        self.press_button(name).chord(Modifiers::COMMAND, Key::A).enter(text)
    }

    /// Runs `action` as the command palette would.
    fn run(&mut self, action: Action) -> &mut Self {
        self.chord(Modifiers::COMMAND, Key::P).send([Event::Text(action.entry().full_label())]);
        self.send([]).key(Key::Enter).send([])
    }

    fn command(&mut self, command: EditorCommand) -> &mut Self {
        self.run(Action::Edit(command))
    }

    /// Chooses `tool` from the tool rail, or from the palette if the workspace does not show it.
    #[track_caller]
    fn tool(&mut self, tool: ToolKind) -> &mut Self {
        let command = EditorCommand::Tool(tool);
        let group = super::tool_rail::group_of(&self.app().context(), Action::Edit(command));
        if let Some(group) = group {
            let group = self.rect_of(&group).center();
            let choice = self.click_at(group).send([]).rect_of(command.label()).center();
            return self.click_at(choice);
        }
        let buttons = self.0.query_all_by_label(command.label()).map(|node| node.rect());
        let rail = super::tool_rail::BUTTON_SIZE.x;
        match buttons
            .filter(|rect| rect.center().x < rail)
            .max_by(|a, b| a.area().total_cmp(&b.area()))
        {
            Some(button) => self.click_at(button.center()),
            None => self.command(command),
        }
    }

    /// Opens the example with `title` from the File menu.
    fn open_example(&mut self, title: &str) -> &mut Self {
        self.menu("File", "Examples").send([]);
        // The tree and the panels may hold the title too, so the item is sought beside its menu.
        let menu = self.0.query_all_by_label_contains("Examples").map(|node| node.rect().right());
        let edge = menu.fold(f32::INFINITY, f32::min);
        let gap = |rect: &Rect| (rect.left() - edge).abs();
        let items = self.0.query_all_by_label_contains(title).map(|node| node.rect());
        let item = items.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap().center();
        self.click_at(item).send([])
    }

    fn undo(&mut self) -> &mut Self {
        self.chord(Modifiers::COMMAND, Key::Z)
    }

    /// Answers the file chooser that is open.
    fn choose(&mut self, path: &Path) -> &mut Self {
        self.wait_until(|window| window.shows("File name")).press_button("File name");
        self.chord(Modifiers::COMMAND, Key::A).send([Event::Text(path.display().to_string())]);
        self.key(Key::Enter).wait_until(|window| !window.app().files.has_open_dialog())
    }

    fn save_as(&mut self, path: &Path) -> &mut Self {
        self.chord(Modifiers::COMMAND | Modifiers::SHIFT, Key::S).choose(path);
        self.wait_until(|window| {
            path.exists() && !window.app().files.has_edits(&window.app().model.editor)
        })
    }

    fn open(&mut self, path: &Path) -> &mut Self {
        let model = self.app().model.number();
        self.chord(Modifiers::COMMAND, Key::O).choose(path);
        self.wait_until(|window| window.app().model.number() > model).wait_until_idle()
    }
}
