//! Opens the window, explains why if it cannot be opened, and opens it again if its graphics fail.

use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, OnceLock};

use eframe::{egui, wgpu};

use super::App;
use super::actions::empty_model;
use super::files::OpenedModel;
use crate::error::{Error, ErrorKind, Result};
use crate::render;
use crate::render::theme;

/// The environment variable that tells a replacement window why the previous one was lost.
const LOST_WINDOW_VARIABLE: &str = "KNOTWORK_LOST_WINDOW";
const DEVICE_LOST: &str = "The graphics device was lost";
/// No window is wider than this many pixels, so larger textures need no limit on its size.
const WIDEST_WINDOW: u32 = 8192;
/// The size of the first window in points, on a screen that has room for it.
const USUAL_SIZE: egui::Vec2 = egui::vec2(1440.0, 900.0);
const LEAST_SIZE: egui::Vec2 = egui::vec2(640.0, 360.0);
/// The room that the desktop needs for the window's frame and title, and for a bar of its own.
const DESKTOP_ALLOWANCE: egui::Vec2 = egui::vec2(16.0, 80.0);

pub(super) static PROGRAM_ICON: &[u8] = include_bytes!("../../assets/install/knotwork.png");

/// What a failed window passes to its replacement: the cause, and the file that was open.
#[derive(Default)]
struct WindowFailure {
    cause: OnceLock<String>,
    file: OnceLock<PathBuf>,
}

struct MainWindow {
    app: App,
    failure: Arc<WindowFailure>,
}

/// Runs the window on `file`, or on the start page, until it is closed.
pub(crate) fn run(file: Option<PathBuf>) -> Result<()> {
    let opened = match file {
        Some(path) => OpenedModel::read(&path)?,
        None => empty_model(None)?,
    };
    let folders = directories::ProjectDirs::from("", "", "Knotwork");
    let folder = folders.map(|folders| folders.data_local_dir().to_owned());
    let icon = eframe::icon_data::from_png_bytes(PROGRAM_ICON);
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("knotwork")
        .with_icon(icon.unwrap_or_default())
        .with_inner_size(USUAL_SIZE + DESKTOP_ALLOWANCE);
    let mut options = eframe::NativeOptions { viewport, ..eframe::NativeOptions::default() };
    options.window_builder = Some(Box::new(fit_to_screen));
    options.wgpu_options.wgpu_setup = render::device_setup();
    let failure = Arc::new(WindowFailure::default());
    let earlier_cause = std::env::var(LOST_WINDOW_VARIABLE).ok();
    let create: eframe::AppCreator = Box::new(|context| {
        if let Some(state) = &context.wgpu_render_state {
            watch_device(&state.device, &context.egui_ctx, &failure);
            render::install(state);
            limit_window_size(&state.device, &context.egui_ctx);
        }
        theme::install_fonts(&context.egui_ctx);
        let mut app = App::new(&context.egui_ctx, opened, folder);
        if let Some(cause) = &earlier_cause {
            let cure = "This window takes its place, and offers any unsaved work.";
            app.files.show_error(Error::new(ErrorKind::Unavailable, cause, cure));
        }
        Ok(Box::new(MainWindow { app, failure: failure.clone() }))
    });
    // egui's renderer panics on a device that is lost in the middle of a frame, before wgpu tells of it.
    match panic::catch_unwind(AssertUnwindSafe(|| eframe::run_native("Knotwork", options, create)))
    {
        Ok(ended) => ended.map_err(unavailable)?,
        Err(panic) => {
            let is_lost = panic
                .downcast_ref::<String>()
                .is_some_and(|message| message.contains("staging buffer"));
            let cause = if is_lost { DEVICE_LOST } else { "The window met a bug of Knotwork's" };
            _ = failure.cause.set(cause.to_owned());
        }
    }
    let Some(cause) = failure.cause.get() else { return Ok(()) };
    // Reopen only once, or a driver that always fails would open windows without end.
    if earlier_cause.is_none() {
        _ = writeln!(std::io::stderr(), "warning: {cause}; opening the window again.");
        reopen(cause, failure.file.get().map(PathBuf::as_path));
    }
    let cure = "Unsaved work is offered at the next start. WGPU_BACKEND=gl or vulkan tries another driver.";
    Err(Error::new(ErrorKind::Unavailable, cause, cure))
}

/// Leaves the desktop its allowance, before the window is first shown. eframe has already cut the
/// size that was asked for down to the screen's.
fn fit_to_screen(viewport: egui::ViewportBuilder) -> egui::ViewportBuilder {
    let room = viewport.inner_size.unwrap_or(USUAL_SIZE);
    let size = (room - DESKTOP_ALLOWANCE).max(room / 2.0);
    viewport.with_inner_size(size).with_min_inner_size(LEAST_SIZE.min(size))
}

/// Opens the window again in a new process, since a failed driver may not work again in this one.
/// Returns only if that process cannot be started.
fn reopen(cause: &str, file: Option<&Path>) {
    let run = |program| Command::new(program).args(file).env(LOST_WINDOW_VARIABLE, cause).status();
    if let Ok(status) = std::env::current_exe().and_then(run) {
        std::process::exit(status.code().unwrap_or(1));
    }
}

/// Records device errors in `failure`. Without this, wgpu panics at an error and draws nothing
/// after a loss.
fn watch_device(device: &wgpu::Device, ctx: &egui::Context, failure: &Arc<WindowFailure>) {
    let ctx = ctx.clone();
    let failure = failure.clone();
    let fail = move |cause: &str| {
        _ = failure.cause.set(cause.to_owned());
        ctx.request_repaint();
    };
    let lose = fail.clone();
    device.set_device_lost_callback(move |_, _| lose(DEVICE_LOST));
    device.on_uncaptured_error(Arc::new(move |error| match error {
        wgpu::Error::OutOfMemory { .. } => fail("The graphics device ran out of memory"),
        _ => fail("The graphics device failed"),
    }));
}

/// Keeps the window within the adapter's largest texture, since a larger one cannot be drawn.
fn limit_window_size(device: &wgpu::Device, ctx: &egui::Context) {
    let side = device.limits().max_texture_dimension_2d;
    if side < WIDEST_WINDOW {
        let points = egui::Vec2::splat(side as f32 / ctx.pixels_per_point());
        ctx.send_viewport_cmd(egui::ViewportCommand::MaxInnerSize(points));
    }
}

fn unavailable(error: eframe::Error) -> Error {
    match error {
        eframe::Error::Wgpu(error) => render::device_error(&error),
        _ => Error::new(
            ErrorKind::Unavailable,
            "there is no display to open the window on",
            "Run it on a desktop, or set DISPLAY or WAYLAND_DISPLAY. `knotwork solve`, `render`, \
             `info` and `example` need no display.",
        ),
    }
}

impl eframe::App for MainWindow {
    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut eframe::Frame) {
        self.app.show(ui);
        // No driver loses its device on request. So that the recovery can be tested, a debug build
        // destroys the device once the path in this variable exists.
        let exists = |path| Path::new(&path).exists();
        if cfg!(debug_assertions) && std::env::var_os("KNOTWORK_LOSE_DEVICE").is_some_and(exists) {
            frame.wgpu_render_state().iter().for_each(|state| state.device.destroy());
        }
    }

    /// This runs for a hidden window too, which can be asked to close.
    fn logic(&mut self, ctx: &egui::Context, _: &mut eframe::Frame) {
        match self.failure.cause.get() {
            Some(_) => ctx.send_viewport_cmd(egui::ViewportCommand::Close),
            None => self.app.confirm_closing(ctx),
        }
    }
}

/// Keeps unsaved work and records the open file. It is done on drop so that it also happens after a
/// panic.
impl Drop for MainWindow {
    fn drop(&mut self) {
        let App { files, model, .. } = &mut self.app;
        files.finish(&model.editor);
        files.path().into_iter().for_each(|path| _ = self.failure.file.set(path.to_owned()));
    }
}
