//! Exports what is on show as a picture: PNG and GIF from the window's pixels, and SVG from its
//! shapes.

mod results;
mod svg;

use std::io::Cursor;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use eframe::egui::{self, ColorImage, LayerId, Rect};
use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, Frame, ImageFormat, RgbaImage};

use super::drawer::DrawerTab;
use super::files::FileManager;
use super::live_model::LiveModel;
use super::teach::{TeachingViews, paint_wireframe};
use crate::editor::Editor;
use crate::error::{Error, ErrorKind};
use crate::model::Document;
use crate::platform::write_atomically;
use crate::render::theme::Theme;
use crate::render::{LabelSurroundings, paint_overlay, place_labels};
pub(super) use results::{ResultFile, export_results};

const GIF_FRAMES: usize = 40;
const FRAME_MILLISECONDS: u32 = 50;
/// An animation that has an end pauses there this long before it starts again.
const REST_MILLISECONDS: u32 = 1200;
/// The GIF encoder's speed, from 1 for the best palette to 30 for the quickest.
const GIF_SPEED: i32 = 20;
/// The number of frames that a menu needs to leave the screen.
const SETTLING_FRAMES: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PictureExport {
    ViewPng,
    ViewSvg,
    PlotPng,
    PlotSvg,
    Gif,
}

/// An export that is under way.
pub(super) struct Recording {
    export: PictureExport,
    frames_to_wait: u32,
    frames: Vec<RgbaImage>,
    screenshot_sender: Sender<Arc<ColorImage>>,
    screenshot_receiver: Receiver<Arc<ColorImage>>,
}

/// Where the viewport and the plot were drawn in this frame.
#[derive(Clone, Copy, Default)]
pub(super) struct FigureAreas {
    pub(super) view: Option<Rect>,
    pub(super) plot: Option<Rect>,
}

impl Recording {
    pub(super) fn new(export: PictureExport) -> Self {
        let (screenshot_sender, screenshot_receiver) = channel();
        Self {
            export,
            frames_to_wait: SETTLING_FRAMES,
            frames: Vec::new(),
            screenshot_sender,
            screenshot_receiver,
        }
    }

    /// Returns the fraction of its cycle at which the animation must be held for the next frame of
    /// a GIF.
    pub(super) fn phase(&self) -> Option<f64> {
        (self.export == PictureExport::Gif).then(|| self.frames.len() as f64 / GIF_FRAMES as f64)
    }

    /// Takes the export one step further, at the end of a frame. Returns it unless it has ended.
    pub(super) fn advance(
        mut self,
        ctx: &egui::Context,
        areas: FigureAreas,
        model: &LiveModel,
        teach: &mut TeachingViews,
        tab: Option<DrawerTab>,
        files: &mut FileManager,
    ) -> Option<Self> {
        let FigureAreas { view, plot } = areas;
        let document = model.editor.document();
        let demonstrates = teach.has_demonstration(tab);
        let rect = match self.export {
            PictureExport::ViewPng | PictureExport::ViewSvg => view,
            PictureExport::Gif if demonstrates => view.into_iter().chain(plot).reduce(Rect::union),
            PictureExport::Gif => view,
            PictureExport::PlotPng | PictureExport::PlotSvg => plot,
        };
        let rect = rect?;
        let drawing = match self.export {
            PictureExport::ViewSvg => Some(view_svg(ctx, rect, &model.editor, teach, tab)),
            PictureExport::PlotSvg => Some(svg::of_layer(ctx, LayerId::background(), rect)),
            _ => None,
        };
        if let Some(text) = drawing {
            save_svg(files, document, text);
            return None;
        }
        if let Ok(screen) = self.screenshot_receiver.try_recv() {
            let part = screen.region(&rect, Some(ctx.pixels_per_point()));
            let [width, height] = part.resolution().map(|side| side as u32);
            self.frames.extend(RgbaImage::from_raw(width, height, part.as_raw().into()));
            if self.export != PictureExport::Gif || self.frames.len() == GIF_FRAMES {
                save_frames(files, document, self.frames, demonstrates);
                return None;
            }
            self.frames_to_wait = 2;
        }
        if demonstrates && self.export == PictureExport::Gif {
            teach.pose_demonstration(tab, self.frames.len() as f64 / (GIF_FRAMES - 1) as f64);
        }
        // The worker prepares each step of the timeline, so wait for it before the screenshot.
        if model.shows_steps() && model.is_solving() {
            self.frames_to_wait += u32::from(self.frames_to_wait == 1);
        }
        if self.frames_to_wait == 1 {
            let sender = self.screenshot_sender.clone();
            ctx.request_screenshot(move |screen| _ = sender.send(screen));
        }
        self.frames_to_wait = self.frames_to_wait.saturating_sub(1);
        ctx.request_repaint();
        Some(self)
    }
}

/// Returns the curves, knot lines, nets and glyphs as SVG. They are drawn afresh on a layer
/// that is never shown.
fn view_svg(
    ctx: &egui::Context,
    rect: Rect,
    editor: &Editor,
    teach: &TeachingViews,
    tab: Option<DrawerTab>,
) -> String {
    let layer = LayerId::new(egui::Order::Debug, egui::Id::unique("drawing for SVG"));
    let painter = ctx.layer_painter(layer);
    painter.rect_filled(rect, 0, Theme::of(ctx).background);
    paint_wireframe(&painter, rect, editor, true);
    let mut overlay = editor.overlay(None);
    let camera = &editor.camera;
    let surroundings = LabelSurroundings { camera, scene: editor.scene.as_ref(), reserved: &[] };
    place_labels(&painter, rect, &mut overlay, &mut editor.label_layout.clone(), surroundings);
    paint_overlay(&painter, rect, &overlay, camera);
    teach.paint(&painter, rect, editor, tab);
    let text = svg::of_layer(ctx, layer, rect);
    ctx.graphics_mut(|layers| std::mem::take(layers.entry(layer)));
    text
}

fn save_svg(files: &mut FileManager, document: &Document, text: String) {
    files.export(files.export_request(document, &["svg"]), move |path| {
        write_atomically(path, text.as_bytes())
    });
}

fn save_frames(
    files: &mut FileManager,
    document: &Document,
    frames: Vec<RgbaImage>,
    pauses_at_end: bool,
) {
    let question =
        files.export_request(document, if frames.len() > 1 { &["gif"] } else { &["png"] });
    files.export(question, move |path| {
        let bytes = encode_picture(frames, pauses_at_end).map_err(|error| {
            Error::new(ErrorKind::Internal, format!("the picture cannot be encoded: {error}"), "")
        })?;
        write_atomically(path, &bytes)
    });
}

/// Encodes one frame as a PNG, and several as a GIF that loops.
fn encode_picture(frames: Vec<RgbaImage>, pauses_at_end: bool) -> image::ImageResult<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    if let [still] = &frames[..] {
        still.write_to(&mut bytes, ImageFormat::Png)?;
    } else {
        let mut encoder = GifEncoder::new_with_speed(&mut bytes, GIF_SPEED);
        let count = frames.len();
        encoder.set_repeat(Repeat::Infinite)?;
        encoder.encode_frames((1..).zip(frames).map(|(number, frame)| {
            let shown = if pauses_at_end && number == count {
                REST_MILLISECONDS
            } else {
                FRAME_MILLISECONDS
            };
            Frame::from_parts(frame, 0, 0, Delay::from_numer_denom_ms(shown, 1))
        }))?;
    }
    Ok(bytes.into_inner())
}
