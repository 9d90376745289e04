//! The texture that each viewport's scene is drawn into. It is drawn again only when what it shows
//! has changed.

use std::time::Duration;

use eframe::egui::{self, Painter, Rect};
use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait, ScreenDescriptor};
use eframe::wgpu;
use glam::DVec2;

use super::Scene;
use super::colours::ColourScale;
use super::gpu::{COLOUR_FORMAT, CellStyle, DEPTH_FORMAT, Gpu, RenderResources};
use super::tessellation::{DrawLayer, Tessellation};
use super::theme::Theme;
use super::uniforms::{palette_table, view_uniform};
use crate::platform::Instant;
use crate::scene::Camera;

const MSAA_SAMPLES: u32 = 4;
/// Beyond this many pixels, multisampled targets take gigabytes.
const MAX_MSAA_PIXELS: u32 = 4096 * 4096;
/// A picture that has not changed for this long is at rest, and is drawn again with MSAA.
const DRAFT_DURATION: Duration = Duration::from_millis(350);
/// A canvas that has not been shown for this long is dropped.
const CANVAS_LIFETIME: Duration = Duration::from_secs(30);

/// Fills `rect` with `scene`. Each viewport needs an `id` of its own.
pub(crate) fn paint_scene(
    painter: &Painter,
    rect: Rect,
    id: egui::Id,
    scene: &Scene,
    camera: &Camera,
) {
    let context = painter.ctx().clone();
    let pixels_per_point = painter.pixels_per_point();
    let [min, max] = [rect.min, rect.max].map(|corner| (corner * pixels_per_point).round());
    let pixels = Rect { min, max };
    if !(pixels.is_finite() && pixels.is_positive()) {
        return;
    }
    // The texture covers whole pixels, and the overlay must still meet the body.
    let mut camera = *camera;
    let to_pixels = |at: egui::Pos2| DVec2::new(at.x.into(), at.y.into());
    let middle = (to_pixels(rect.min) + camera.size / 2.0) * f64::from(pixels_per_point);
    camera.scale *= f64::from(pixels_per_point);
    camera.size = to_pixels(pixels.max) - to_pixels(pixels.min);
    camera.pan(middle - to_pixels(pixels.center()));
    let theme = Theme::of(&context);
    let line_width = theme.line_scale * pixels_per_point;
    let content = CanvasContent { scene: scene.clone(), camera, theme, line_width };
    painter.add(Callback::new_paint_callback(
        rect,
        SceneCallback { id, origin: pixels.min, content, context },
    ));
}

/// Everything that the pixels depend on. The canvas is drawn again when this changes.
#[derive(Clone, PartialEq)]
pub(super) struct CanvasContent {
    pub(super) scene: Scene,
    /// The camera, scaled to pixels rather than points.
    pub(super) camera: Camera,
    pub(super) theme: Theme,
    pub(super) line_width: f32,
}

struct SceneCallback {
    id: egui::Id,
    /// The top left corner of the viewport, in pixels of egui's target.
    origin: egui::Pos2,
    content: CanvasContent,
    context: egui::Context,
}

impl CallbackTrait for SceneCallback {
    fn prepare(
        &self,
        _: &wgpu::Device,
        _: &wgpu::Queue,
        _: &ScreenDescriptor,
        encoder: &mut wgpu::CommandEncoder,
        resources: &mut CallbackResources,
    ) -> Vec<wgpu::CommandBuffer> {
        if let Some(RenderResources { gpu, canvases }) = resources.get_mut() {
            canvases
                .retain(|&id, canvas| id == self.id || canvas.shown_at.elapsed() < CANVAS_LIFETIME);
            let size = self.content.camera.size.as_uvec2().to_array();
            let size = size.map(|side| side.min(gpu.device.limits().max_texture_dimension_2d));
            let canvas = canvases.entry(self.id).or_insert_with(|| ViewportCanvas::new(gpu, size));
            if canvas.size != size {
                *canvas = ViewportCanvas {
                    changed_at: canvas.changed_at,
                    ..ViewportCanvas::new(gpu, size)
                };
            }
            canvas.update(gpu, encoder, self);
        }
        Vec::new()
    }

    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        resources: &CallbackResources,
    ) {
        let Some(RenderResources { gpu, canvases }) = resources.get() else { return };
        if let Some(canvas) = canvases.get(&self.id) {
            pass.set_pipeline(&gpu.copy);
            pass.set_bind_group(0, &canvas.copy, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}

pub(super) struct ViewportCanvas {
    size: [u32; 2],
    colour: wgpu::TextureView,
    /// The render targets for drawing without MSAA and with it.
    targets: [Option<RenderTargets>; 2],
    cells: Option<UploadedCells>,
    /// What `colour` holds, and with how many samples it was drawn.
    drawn: Option<(CanvasContent, u32)>,
    /// The bindings with which `colour` is copied into egui's target.
    copy: Option<wgpu::BindGroup>,
    changed_at: Option<Instant>,
    shown_at: Instant,
}

struct RenderTargets {
    depth: wgpu::TextureView,
    multisampled: Option<wgpu::TextureView>,
}

/// A tessellation whose buffers have been uploaded to the graphics adapter.
struct UploadedCells {
    tessellation: Tessellation,
    records: wgpu::TextureView,
    vertices: wgpu::Buffer,
    /// The index buffer of each layer that is not empty, with the number of indices in it.
    layers: [Option<(wgpu::Buffer, u32)>; DrawLayer::COUNT],
}

impl UploadedCells {
    fn new(gpu: &Gpu, CanvasContent { scene, camera, .. }: &CanvasContent) -> Self {
        let (tessellation, buffers) = Tessellation::new(scene, camera, gpu.table_capacity());
        let upload = |indices: &Vec<u32>| {
            let count = indices.len() as u32;
            (count > 0).then(|| (gpu.buffer(indices, wgpu::BufferUsages::INDEX), count))
        };
        Self {
            tessellation,
            layers: buffers.indices.each_ref().map(upload),
            vertices: gpu.buffer(&buffers.vertices, wgpu::BufferUsages::VERTEX),
            records: gpu.table_texture(buffers.records, wgpu::TextureFormat::Rgba32Float),
        }
    }
}

impl ViewportCanvas {
    fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING;
        Self {
            size,
            colour: gpu.texture(size, COLOUR_FORMAT, 1, usage).create_view(&Default::default()),
            targets: [None, None],
            cells: None,
            drawn: None,
            copy: None,
            changed_at: None,
            shown_at: Instant::now(),
        }
    }

    fn update(
        &mut self,
        gpu: &mut Gpu,
        encoder: &mut wgpu::CommandEncoder,
        request: &SceneCallback,
    ) {
        let SceneCallback { content, origin, context, .. } = request;
        let drawn_samples =
            self.drawn.as_ref().filter(|(drawn, _)| drawn == content).map(|&(_, samples)| samples);
        self.shown_at = Instant::now();
        if drawn_samples.is_none() {
            self.changed_at = Some(self.shown_at);
        }
        // A flat body needs no MSAA, because each of its edges lies under an outline that is
        // smoothed anyway.
        let skips_msaa = gpu.uses_drafts && content.scene.is_flat()
            || self.size[0] * self.size[1] > MAX_MSAA_PIXELS;
        let is_draft = gpu.uses_drafts
            && self.changed_at.is_some_and(|changed| changed.elapsed() < DRAFT_DURATION);
        if is_draft && !skips_msaa {
            context.request_repaint_after(DRAFT_DURATION);
        }
        let samples = if skips_msaa || is_draft { 1 } else { MSAA_SAMPLES };
        if drawn_samples != Some(samples) {
            self.draw(gpu, encoder, content, samples);
            self.drawn = Some((content.clone(), samples));
        }
        self.copy = Some(gpu.bind(&[[origin.x, origin.y, 0.0, 0.0]], &[&self.colour]));
    }

    fn draw(
        &mut self,
        gpu: &mut Gpu,
        encoder: &mut wgpu::CommandEncoder,
        content: &CanvasContent,
        samples: u32,
    ) {
        self.cells
            .take_if(|cells| !cells.tessellation.can_reuse_for(&content.scene, &content.camera));
        let cells = self.cells.get_or_insert_with(|| UploadedCells::new(gpu, content));
        let targets = self.targets[usize::from(samples > 1)].get_or_insert_with(|| {
            let target = |format| {
                let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
                gpu.texture(self.size, format, samples, usage).create_view(&Default::default())
            };
            RenderTargets {
                depth: target(DEPTH_FORMAT),
                multisampled: (samples > 1).then(|| target(COLOUR_FORMAT)),
            }
        });
        let scale = ColourScale::of(&content.scene);
        let palette = gpu.table_texture(palette_table(&content.scene, scale), COLOUR_FORMAT);
        let view = view_uniform(content, &cells.tessellation, scale);

        let [r, g, b, _] = content.theme.background.to_normalized_gamma_f32().map(f64::from);
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: targets.multisampled.as_ref().unwrap_or(&self.colour),
                resolve_target: targets.multisampled.as_ref().map(|_| &self.colour),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a: 0.0 }),
                    store: wgpu::StoreOp::Store,
                },
                depth_slice: None,
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &targets.depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(1.0),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_bind_group(0, &gpu.bind(&view, &[&cells.records, &palette]), &[]);
        let [width, height] = self.size.map(|side| side as f32);
        for DrawStep { layer, style, depths: [near, far] } in draw_steps(&content.scene) {
            let Some((indices, count)) = &cells.layers[layer as usize] else { continue };
            pass.set_viewport(0.0, 0.0, width, height, near, far);
            pass.set_pipeline(gpu.cell_pipeline(style, samples));
            pass.set_vertex_buffer(0, cells.vertices.slice(..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..*count, 0, 0..1);
        }
    }
}

/// One layer, drawn in one style.
struct DrawStep {
    layer: DrawLayer,
    style: CellStyle,
    /// The part of the depth buffer's range that it is drawn in.
    depths: [f32; 2],
}

/// Returns what is drawn, in order. The tools are drawn twice: as a veil at their true depth, and
/// opaque behind all of the body, so that the body shows through them.
fn draw_steps(scene: &Scene) -> Vec<DrawStep> {
    let split = if scene.settings.tools.is_empty() { 1.0 } else { 0.5 };
    let with_body = |layer, style| DrawStep { layer, style, depths: [0.0, split] };
    let behind_body = |layer, style| DrawStep { layer, style, depths: [split, 1.0] };
    let mut steps = vec![
        with_body(DrawLayer::Faces, CellStyle::Face),
        with_body(DrawLayer::ClippedFaces, CellStyle::ClippedFace),
        with_body(DrawLayer::ToolFaces, CellStyle::Veil),
        with_body(DrawLayer::ToolEdges, CellStyle::FaintEdge),
        behind_body(DrawLayer::ToolFaces, CellStyle::Face),
        behind_body(DrawLayer::ToolEdges, CellStyle::Edge),
        with_body(DrawLayer::Edges, CellStyle::Edge),
    ];
    if scene.settings.sees_through {
        steps.push(with_body(DrawLayer::Edges, CellStyle::HiddenEdge));
        steps.push(behind_body(DrawLayer::ToolEdges, CellStyle::HiddenEdge));
    }
    steps.push(with_body(DrawLayer::Lines, CellStyle::Line));
    steps
}
