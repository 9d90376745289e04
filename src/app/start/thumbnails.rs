//! Draws and checks the pictures of `assets/thumbnails`. They are drawn ahead of time, so that the
//! start page solves nothing.
//!
//! `KNOTWORK_WRITE_THUMBNAILS=all cargo test --lib thumbnails` draws them again. In place of `all`
//! it takes the names of examples, with commas between them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{Color32, Id};
use glam::DVec2;
use image::codecs::png::{self, CompressionType, PngEncoder};
use image::imageops::{self, FilterType};
use image::{Rgba, RgbaImage};

use crate::analysis::{Progress, SolveOptions};
use crate::formats::examples::{EXAMPLES, Example};
use crate::model::Design;
use crate::physics::Physics;
use crate::render::theme::Theme;
use crate::render::{OffscreenRenderer, Scene, SceneSettings, paint_scene};
use crate::scene::picture::Picture;
use crate::scene::{Camera, DisplayRequest, ModelDisplay};
use crate::solve::Solver;

/// A thumbnail fits in this many pixels, which is twice the size of the largest card's picture.
const LARGEST_SIZE: DVec2 = DVec2::new(380.0, 280.0);
/// It is drawn this large, cut to what it shows, and then scaled down.
const DRAWN_SIZE: [u32; 2] = [1200, 900];
const PIXELS_PER_POINT: f32 = 4.0;

fn path_of(example: &Example) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("assets/thumbnails/{}.png", example.name))
}

fn scene_of(example: &Example) -> Scene {
    let file = example.open().unwrap();
    let document = file.document();
    let mut settings = SceneSettings { undeformed_outline: false, ..SceneSettings::default() };
    let Some(study) = document.study() else {
        let picture = Picture::of_design(document, &Design::new(document).unwrap(), None);
        return Scene { picture: Arc::new(picture), settings };
    };
    let options = SolveOptions { coarsen: 0 };
    let solution = Solver::default().attempt(document, &options, &Arc::new(Progress::default()));
    let solution = Arc::new(solution.unwrap());
    let ModelDisplay { picture, mirrors, .. } =
        ModelDisplay::of_solution(document, solution, &DisplayRequest::default()).unwrap();
    if document.physics().is_some_and(Physics::has_bending) || !study.is_linear_static() {
        settings.deformation = picture.auto_scale();
    }
    if study.is_incremental() {
        settings.mirrors = mirrors;
        settings.knot_lines = false;
    }
    Scene { picture, settings }
}

/// Draws `scene` on black and on white. The difference between the two gives each pixel's opacity,
/// so one picture serves both themes.
fn draw(offscreen: &OffscreenRenderer, scene: &Scene) -> RgbaImage {
    let points = DVec2::from_array(DRAWN_SIZE.map(f64::from)) / f64::from(PIXELS_PER_POINT);
    let camera = Camera::framing(scene.bounds(), points);
    let [on_black, on_white] = [Color32::BLACK, Color32::WHITE].map(|background| {
        let mut theme = Theme::DARK;
        theme.background = background;
        theme.free_side = theme.ghost;
        let paint = |ui: &mut eframe::egui::Ui| {
            paint_scene(ui.painter(), ui.max_rect(), Id::unique(background), scene, &camera);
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
        let picture = draw(&offscreen, &scene_of(example));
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
