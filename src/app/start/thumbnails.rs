//! Draws and checks the pictures of `assets/thumbnails`. They are drawn ahead of time, so that the
//! start page solves nothing.
//!
//! `KNOTWORK_WRITE_THUMBNAILS=all cargo test --lib thumbnails` draws them again. In place of `all`
//! it takes the names of examples, with commas between them.

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{Color32, Id};
use glam::{DVec2, DVec3};
use image::codecs::png::{self, CompressionType, PngEncoder};
use image::imageops::{self, FilterType};
use image::{Rgba, RgbaImage};

use crate::analysis::{Progress, SolveOptions};
use crate::editor::Editor;
use crate::formats::examples::{EXAMPLES, Example};
use crate::physics::Physics;
use crate::render::theme::Theme;
use crate::render::{OffscreenRenderer, Scene, SceneSettings, paint_overlay, paint_scene};
use crate::scene::picture::Picture;
use crate::scene::{Camera, DisplayRequest, MarkRole, ModelDisplay, Overlay, OverlayMark};
use crate::solve::Solver;
use crate::spline::bounds_of;

/// A thumbnail fits in this many pixels, which is twice the size of the largest card's picture.
const LARGEST_SIZE: DVec2 = DVec2::new(380.0, 280.0);
/// It is drawn this large, cut to what it shows, and then scaled down.
const DRAWN_SIZE: [u32; 2] = [1200, 900];
const PIXELS_PER_POINT: f32 = 4.0;
/// This leaves room round the fitted body for its thick lines and its tools.
const ZOOM: f64 = 0.9;

fn path_of(example: &Example) -> PathBuf {
    // Cargo runs tests in the root of the package.
    format!("assets/thumbnails/{}.png", example.name).into()
}

/// All that one thumbnail draws.
struct ThumbnailView {
    scene: Scene,
    overlay: Overlay,
    camera: Camera,
}

fn view_of(example: &Example) -> ThumbnailView {
    let file = example.open().unwrap();
    let document = file.document();
    let points = DVec2::from_array(DRAWN_SIZE.map(f64::from)) / f64::from(PIXELS_PER_POINT);
    let mut editor = Editor::default();
    editor.open(document.clone());
    let mut settings = SceneSettings { undeformed_outline: false, ..SceneSettings::default() };
    let Some(study) = document.study() else {
        let picture = Arc::new(Picture::of_design(document, editor.design().unwrap(), None));
        editor.camera = Camera::framing(editor.bounds(), points);
        editor.camera.scale *= ZOOM;
        let scene = Scene { picture, settings };
        return ThumbnailView { scene, overlay: editor.overlay(None), camera: editor.camera };
    };
    // The draw-bend takes minutes on its own mesh, and so small a picture shows no difference.
    let options = SolveOptions { coarsen: if example.name == "draw-bend" { 2 } else { 0 } };
    let solution = Solver::default().attempt(document, &options, &Arc::new(Progress::default()));
    let solution = Arc::new(solution.unwrap());
    // A plane section says little without its tools, so it is shown where they have gone furthest.
    let is_section = !solution.physics.is_shell();
    let travel = |step: usize| -> f64 {
        solution.steps()[step].tools.iter().map(|tool| tool.offset.length()).sum()
    };
    let steps = (0..solution.steps().len()).rev().filter(|&step| is_section && travel(step) > 0.0);
    let step = steps.max_by(|&a, &b| travel(a).total_cmp(&travel(b)));
    let request = DisplayRequest { step, ..DisplayRequest::default() };
    let ModelDisplay { picture, mirrors, results, .. } =
        ModelDisplay::of_solution(document, solution.clone(), &request).unwrap();
    if document.physics().is_some_and(Physics::has_bending) || !study.is_linear_static() {
        settings.deformation = picture.auto_scale();
    }
    if study.is_incremental() {
        editor.mirrors.clone_from(&mirrors);
        settings.mirrors = mirrors;
        settings.knot_lines = false;
    }
    let scene = Scene { picture, settings };
    editor.camera = Camera::framing(scene.bounds(), points);
    editor.camera.scale *= ZOOM;
    let shown = results.as_ref().map(|it| it.as_shown(scene.settings.deformation, DVec3::ZERO));
    let tool_marks = |editor: &Editor| {
        let mut overlay = editor.overlay(shown.as_ref());
        overlay.marks.retain(|styled| step.is_some() && styled.role == MarkRole::Tool);
        overlay
    };
    if step.is_some() && document.process.is_some() {
        editor.camera = framing_lines(&tool_marks(&editor), &editor.camera);
    }
    ThumbnailView { overlay: tool_marks(&editor), scene, camera: editor.camera }
}

/// Returns a camera that is filled by the lines of `overlay`, which `camera` has drawn.
fn framing_lines(overlay: &Overlay, camera: &Camera) -> Camera {
    let lines = overlay.marks.iter().filter_map(|styled| match &styled.mark {
        OverlayMark::Line { points, .. } => Some(points),
        _ => None,
    });
    let in_model = |&at: &DVec2| camera.unproject_onto_plane(at, DVec3::ZERO, DVec3::Z);
    Camera::framing(bounds_of(lines.flatten().map(in_model)), camera.size)
}

/// Draws `view` on black and on white. The difference between the two gives each pixel's opacity,
/// so one picture serves both themes.
fn draw(offscreen: &OffscreenRenderer, view: &ThumbnailView) -> RgbaImage {
    let ThumbnailView { scene, overlay, camera } = view;
    let [on_black, on_white] = [Color32::BLACK, Color32::WHITE].map(|background| {
        let mut theme = Theme::DARK;
        theme.background = background;
        theme.free_side = theme.ghost;
        theme.text = theme.text_dim;
        theme.net = theme.text_dim;
        theme.handle = theme.accent;
        theme.body = theme.accent;
        let paint = |ui: &mut eframe::egui::Ui| {
            paint_scene(ui.painter(), ui.max_rect(), Id::unique(background), scene, camera);
            paint_overlay(ui.painter(), ui.max_rect(), overlay, camera);
        };
        offscreen.image(DRAWN_SIZE, PIXELS_PER_POINT, &theme, paint).unwrap()
    });
    let whole = RgbaImage::from_fn(DRAWN_SIZE[0], DRAWN_SIZE[1], |x, y| {
        let [red, green, blue, _] = on_black[(x, y)].0;
        Rgba([red, green, blue, u8::MAX - on_white[(x, y)][1].saturating_sub(green)])
    });
    let drawn = || whole.enumerate_pixels().filter(|(_, _, pixel)| pixel[3] > 0);
    let left = drawn().map(|(x, _, _)| x).min().unwrap();
    let top = drawn().map(|(_, y, _)| y).min().unwrap();
    let width = drawn().map(|(x, _, _)| x).max().unwrap() + 1 - left;
    let height = drawn().map(|(_, y, _)| y).max().unwrap() + 1 - top;
    let size = DVec2::new(width.into(), height.into());
    let size = (size * (LARGEST_SIZE / size).min_element()).round().as_uvec2();
    let cut = imageops::crop_imm(&whole, left, top, width, height).to_image();
    let mut scaled = imageops::resize(&cut, size.x, size.y, FilterType::Triangle);
    for pixel in scaled.pixels_mut() {
        let [red, green, blue, opacity] = pixel.0;
        pixel.0 =
            Color32::from_rgba_premultiplied(red, green, blue, opacity).to_srgba_unmultiplied();
    }
    scaled
}

fn write(names: &str) {
    let offscreen = OffscreenRenderer::new().unwrap();
    let is_named =
        |example: &&Example| names.split(',').any(|name| ["all", example.name].contains(&name));
    for example in EXAMPLES.iter().filter(is_named) {
        let picture = draw(&offscreen, &view_of(example));
        let file = std::fs::File::create(path_of(example)).unwrap();
        let encoder =
            PngEncoder::new_with_quality(file, CompressionType::Best, png::FilterType::Adaptive);
        picture.write_with_encoder(encoder).unwrap();
    }
}

#[test]
fn every_example_has_a_thumbnail_that_fits() {
    if let Ok(names) = std::env::var("KNOTWORK_WRITE_THUMBNAILS") {
        write(&names);
    }
    let folder = path_of(&EXAMPLES[0]).with_file_name("");
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), EXAMPLES.len());
    for example in EXAMPLES {
        let cure =
            format!("run: KNOTWORK_WRITE_THUMBNAILS={} cargo test --lib thumbnails", example.name);
        let picture = image::open(path_of(example)).expect(&cure).into_rgba8();
        let size = DVec2::new(picture.width().into(), picture.height().into());
        assert_eq!((size / LARGEST_SIZE).max_element(), 1.0, "{cure}");
        assert!(picture.pixels().filter(|pixel| pixel[3] > 128).count() > 200, "{cure}");
    }
}
