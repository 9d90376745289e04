//! Paints the PNG and GIF files that are built into the program. They are decoded and scaled down
//! off the UI thread, and only once they come into view.

use std::collections::HashMap;
use std::io::Cursor;

use eframe::egui::epaint::RectShape;
use eframe::egui::{
    Color32, ColorImage, Pos2, Rect, TextureHandle, TextureOptions, Ui, Vec2, vec2,
};
use image::imageops::{self, FilterType};
use image::{ImageReader, RgbaImage};

use crate::error::{Error, Result};
use crate::live::{JobHandle, JobQueue, WakeWindow};
use crate::render::theme::CORNER_RADIUS;

/// A picture is kept at this many widths for each doubling, so that resizing the window seldom
/// decodes it again.
const WIDTHS_PER_OCTAVE: f32 = 3.0;

pub(super) struct PictureTextures {
    jobs: JobQueue,
    /// The pictures by the address of their bytes.
    pictures: HashMap<usize, LoadedPicture>,
}

struct LoadedPicture {
    /// The size of the file's picture in pixels, or `None` if it cannot be read.
    size: Option<Vec2>,
    copies: Vec<ScaledCopy>,
}

struct ScaledCopy {
    width: u32,
    job: Option<JobHandle<ColorImage>>,
    texture: Option<TextureHandle>,
}

impl PictureTextures {
    pub(super) fn new(wake: WakeWindow) -> Self {
        Self { jobs: JobQueue::new(wake), pictures: HashMap::new() }
    }

    /// Returns the size in pixels of the picture in `file`, which its header gives.
    pub(super) fn size(&mut self, file: &'static [u8]) -> Option<Vec2> {
        self.pictures.entry(file.as_ptr().addr()).or_insert_with(|| LoadedPicture::new(file)).size
    }

    /// Paints the picture in `file` as large as fits in the middle of `room`.
    pub(super) fn paint(&mut self, ui: &Ui, file: &'static [u8], room: Rect) {
        if !room.is_positive() || !ui.is_rect_visible(room) {
            return;
        }
        let Some(size) = self.size(file) else { return };
        let Some(picture) = self.pictures.get_mut(&file.as_ptr().addr()) else { return };
        let rect = Rect::from_center_size(room.center(), size * (room.size() / size).min_elem());
        let octaves = (rect.width() * ui.pixels_per_point()).max(1.0).log2();
        let width = ((octaves * WIDTHS_PER_OCTAVE).ceil() / WIDTHS_PER_OCTAVE).exp2();
        let width = width.min(size.x) as u32;
        if picture.copies.iter().all(|copy| copy.width != width) {
            let job = Some(self.jobs.run(move || decode(file, width)));
            picture.copies.push(ScaledCopy { width, job, texture: None });
        }
        for copy in &mut picture.copies {
            if let Some(Ok(image)) = JobHandle::take(&mut copy.job) {
                let texture = ui.ctx().load_texture("picture", image, TextureOptions::LINEAR);
                copy.texture = Some(texture);
            }
        }
        // Another width stands in until the right one has been decoded.
        let ready = picture.copies.iter().filter(|copy| copy.texture.is_some());
        let nearest = ready.min_by_key(|copy| copy.width.abs_diff(width));
        if let Some(texture) = nearest.and_then(|copy| copy.texture.as_ref()) {
            let whole = Rect::from_min_size(Pos2::ZERO, Vec2::ONE);
            let shape = RectShape::filled(rect, CORNER_RADIUS, Color32::WHITE);
            ui.painter().add(shape.with_texture(texture.id(), whole));
        }
    }
}

impl LoadedPicture {
    fn new(file: &[u8]) -> Self {
        let reader = ImageReader::new(Cursor::new(file)).with_guessed_format().ok();
        let size = reader.and_then(|reader| reader.into_dimensions().ok());
        let size = size.map(|(width, height)| vec2(width as f32, height as f32));
        Self { size, copies: Vec::new() }
    }
}

/// Decodes `file` to a picture of `width` pixels. Of an animation it takes the first frame.
pub(super) fn decode(file: &[u8], width: u32) -> Result<ColorImage> {
    let unreadable = |error| Error::input(format!("a picture cannot be read: {error}"), "");
    let mut full: RgbaImage = image::load_from_memory(file).map_err(unreadable)?.into_rgba8();
    // Averaging is right only for colours that have been multiplied by their opacity.
    for pixel in full.pixels_mut() {
        let [red, green, blue, opacity] = pixel.0;
        pixel.0 = Color32::from_rgba_unmultiplied(red, green, blue, opacity).to_array();
    }
    let height = (full.height() * width).div_ceil(full.width());
    let scaled = imageops::resize(&full, width, height, FilterType::Triangle);
    Ok(ColorImage::from_rgba_premultiplied([width as usize, height as usize], &scaled))
}
