//! Draws pictures without a window, with the same painting code on a graphics device of its own.

use eframe::egui_wgpu::{self, RenderState, ScreenDescriptor, WgpuConfiguration, WgpuSetup};
use eframe::{egui, wgpu};
use image::RgbaImage;

use super::gpu::{RenderResources, install_with};
use super::theme::{Theme, install_fonts};
use super::{device_error, device_setup};
use crate::error::{Error, ErrorKind, Result};

pub(crate) struct OffscreenRenderer {
    state: RenderState,
    context: egui::Context,
}

impl OffscreenRenderer {
    /// The most pixels along a side of an image, on any adapter.
    pub(crate) const LARGEST_SIDE: u32 = 8192;

    pub(crate) fn new() -> Result<Self> {
        Self::with_setup(device_setup())
    }

    pub(super) fn with_setup(wgpu_setup: WgpuSetup) -> Result<Self> {
        let instance = pollster::block_on(wgpu_setup.new_instance());
        let configuration = WgpuConfiguration { wgpu_setup, ..Default::default() };
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let state = RenderState::create(&configuration, &instance, None, options);
        let state = pollster::block_on(state).map_err(|error| device_error(&error))?;
        install_with(&state, false);
        let context = egui::Context::default();
        install_fonts(&context);
        Ok(Self { state, context })
    }

    /// Refuses a size of image that the adapter's textures cannot hold.
    pub(crate) fn check_size(&self, [width, height]: [u32; 2]) -> Result<()> {
        let most = Self::LARGEST_SIDE.min(self.state.device.limits().max_texture_dimension_2d);
        if [width, height].iter().all(|side| (1..=most).contains(side)) {
            return Ok(());
        }
        Err(Error::input(
            format!("a picture cannot be {width}x{height} pixels on this graphics adapter"),
            format!("Keep each side between 1 and {most}."),
        ))
    }

    /// Returns what `paint` draws on the theme's background, as an image of `size` pixels.
    pub(crate) fn image(
        &self,
        size: [u32; 2],
        pixels_per_point: f32,
        theme: &Theme,
        mut paint: impl FnMut(&mut egui::Ui),
    ) -> Result<RgbaImage> {
        let [width, height] = size;
        self.check_size(size)?;
        let points = egui::vec2(width as f32, height as f32) / pixels_per_point;
        let rect = egui::Rect::from_min_size(egui::Pos2::ZERO, points);
        let mut input = egui::RawInput { screen_rect: Some(rect), ..Default::default() };
        input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point =
            Some(pixels_per_point);
        theme.apply(&self.context);
        let mut output = self.context.run_ui(input, |ui| {
            ui.painter().rect_filled(rect.expand(2.0), 0, theme.background);
            paint(ui);
        });
        let shapes = self.context.tessellate(std::mem::take(&mut output.shapes), pixels_per_point);

        let RenderState { device, queue, renderer, .. } = &self.state;
        let mut renderer = renderer.write();
        let scopes = [wgpu::ErrorFilter::Validation, wgpu::ErrorFilter::OutOfMemory]
            .map(|filter| device.push_error_scope(filter));
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| renderer.update_texture(device, queue, id, delta));
        }
        let screen = ScreenDescriptor { size_in_pixels: size, pixels_per_point };
        let pixels = self.draw(&mut renderer, &shapes, &screen);
        output.textures_delta.free.drain().for_each(|id| renderer.free_texture(&id));
        let errors: Vec<_> =
            scopes.into_iter().rev().filter_map(|scope| pollster::block_on(scope.pop())).collect();
        pixels.filter(|_| errors.is_empty()).ok_or_else(|| {
            let detail = errors.first().map_or(String::new(), |error| format!(" ({error})"));
            Error::new(
                ErrorKind::Unavailable,
                format!("the graphics adapter could not draw {width}x{height} pixels{detail}"),
                "Try a smaller picture.",
            )
        })
    }

    /// Does all of the processor's work for a frame of `ctx`, but gives the adapter nothing to
    /// draw.
    #[cfg(feature = "bench")]
    pub(crate) fn prepare(
        &self,
        ctx: &egui::Context,
        mut output: egui::FullOutput,
        size: [u32; 2],
    ) {
        let RenderState { device, queue, renderer, .. } = &self.state;
        let mut renderer = renderer.write();
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| renderer.update_texture(device, queue, id, delta));
        }
        output.textures_delta.free.drain().for_each(|id| renderer.free_texture(&id));
        let shapes = ctx.tessellate(std::mem::take(&mut output.shapes), 1.0);
        let screen = ScreenDescriptor { size_in_pixels: size, pixels_per_point: 1.0 };
        let mut encoder = device.create_command_encoder(&Default::default());
        renderer.update_buffers(device, queue, &mut encoder, &shapes, &screen);
        queue.submit([]);
    }

    fn draw(
        &self,
        renderer: &mut egui_wgpu::Renderer,
        shapes: &[egui::ClippedPrimitive],
        screen: &ScreenDescriptor,
    ) -> Option<RgbaImage> {
        let RenderState { device, queue, target_format, .. } = &self.state;
        let [width, height] = screen.size_in_pixels;
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
        let RenderResources { gpu, .. } = renderer.callback_resources.get()?;
        let target = gpu.texture(screen.size_in_pixels, *target_format, 1, usage);
        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = renderer.update_buffers(device, queue, &mut encoder, shapes, screen);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &target.create_view(&Default::default()),
                resolve_target: None,
                ops: Default::default(),
                depth_slice: None,
            })],
            ..Default::default()
        });
        renderer.render(&mut pass.forget_lifetime(), shapes, screen);

        let row = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(row * height),
            usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row), ..Default::default() };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(target.as_image_copy(), destination, target.size());
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        // The result of the mapping can be ignored, because if it fails, so does the read below.
        buffer.slice(..).map_async(wgpu::MapMode::Read, drop);
        device.poll(wgpu::PollType::wait_indefinitely()).ok()?;
        let bytes = buffer.slice(..).get_mapped_range().ok()?;
        let rows: Vec<_> =
            bytes.chunks(row as usize).map(|row| &row[..4 * width as usize]).collect();
        RgbaImage::from_raw(width, height, rows.concat())
    }
}
