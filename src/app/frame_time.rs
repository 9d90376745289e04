//! Measures the time that the UI thread spends on each frame, for `benches/frame.rs`.

use eframe::egui::{Context, Event, PointerButton, Pos2, RawInput, Rect, vec2};

use super::App;
use super::files::OpenedModel;
use crate::error::Result;
use crate::formats::ModelFile;
use crate::platform::{self, Instant};
use crate::render::OffscreenRenderer;
use crate::render::theme::install_fonts;

const SIZE: [u32; 2] = [1440, 900];

/// A window without a screen, whose frames are timed.
struct TimedWindow {
    app: App,
    ctx: Context,
    offscreen: OffscreenRenderer,
}

impl TimedWindow {
    /// Opens `model`, and waits for its first result.
    fn open(model: &str) -> Result<Self> {
        let ctx = Context::default();
        let offscreen = OffscreenRenderer::new()?;
        install_fonts(&ctx);
        let app = App::new(&ctx, OpenedModel::untitled(ModelFile::parse(model, "model")?), None);
        let mut window = Self { app, ctx, offscreen };
        for _ in 0..3 {
            window.frame(Vec::new());
        }
        while window.app.model.is_solving() {
            window.frame(Vec::new());
        }
        Ok(window)
    }

    /// Runs a frame, and returns the seconds that it took. The time covers events, the edit, panels,
    /// overlay, tessellation and the writing of buffers.
    fn frame(&mut self, events: Vec<Event>) -> f64 {
        let size = vec2(SIZE[0] as f32, SIZE[1] as f32);
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, size));
        let start = Instant::now();
        let input = RawInput { screen_rect, events, ..RawInput::default() };
        let output = self.ctx.run_ui(input, |ui| self.app.show(ui));
        self.offscreen.prepare(&self.ctx, output, SIZE);
        start.elapsed().as_secs_f64()
    }

    fn viewport(&self) -> Rect {
        self.app.figure_areas.view.unwrap_or(Rect::ZERO)
    }
}

/// Drags control point `point` of the first patch of `model` for `frames` frames, and returns the
/// seconds that each took.
pub fn drag_frame_times(model: &str, point: usize, frames: usize) -> Result<Vec<f64>> {
    let mut window = TimedWindow::open(model)?;
    let editor = &window.app.model.editor;
    let on_screen =
        editor.camera.project(editor.design().map_err(Clone::clone)?.patches[0].points()[point]);
    let pos = window.viewport().min + vec2(on_screen.x as f32, on_screen.y as f32);
    let press = Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed: true,
        modifiers: Default::default(),
    };
    window.frame(vec![Event::PointerMoved(pos), press]);
    let revision = window.app.model.editor.revision();
    let times = (0..frames).map(|step| {
        // The last corner is dragged outwards, because that folds no control net, however fine.
        let to = pos + vec2(1.0, -1.0) * (6.0 + (step % 20) as f32 * 2.0);
        platform::sleep(std::time::Duration::from_millis(16));
        window.frame(vec![Event::PointerMoved(to)])
    });
    let times = times.collect();
    assert!(
        window.app.model.editor.revision() > revision + frames as u64 / 2,
        "the point was not dragged"
    );
    Ok(times)
}

/// Moves the pointer over the middle of `model` for `frames` frames, with the tree in view, and
/// returns the seconds that each took.
pub fn hover_frame_times(model: &str, frames: usize) -> Result<Vec<f64>> {
    let mut window = TimedWindow::open(model)?;
    let middle = window.viewport().center();
    let times = (0..frames).map(|step| {
        let to = middle + vec2((step % 20) as f32, (step % 7) as f32) * 3.0;
        window.frame(vec![Event::PointerMoved(to)])
    });
    let times = times.collect();
    assert!(window.app.model.editor.hover.is_some(), "the pointer was not on the model");
    Ok(times)
}
