//! Control nets, drawn by `net.wgsl` so that a large one costs the UI thread no shapes.

use std::sync::{Arc, OnceLock};

use eframe::egui::{self, Color32, Painter, Rect};
use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait, ScreenDescriptor};
use eframe::wgpu;
use glam::DVec2;

use super::gpu::RenderResources;
use crate::scene::overlay::HiddenNetParts;
use crate::scene::{Camera, handle_radius};
use crate::spline::{Patch, grid_indices};

/// One texel holds a control point's position and radius, one the offsets to its neighbours, and
/// one what the body hides of it.
const TEXELS_PER_POINT: usize = 3;
/// Each line and each handle is a quadrilateral of two triangles.
const VERTICES_PER_QUAD: u32 = 6;
/// The shader draws one quadrilateral for every control point in each of four rounds: the lines
/// along w, v and u, and then the handles.
const QUAD_ROUNDS: u32 = 4;

pub(super) struct DrawnNet {
    pub(super) patch: Arc<Patch>,
    /// The radius of the handles, in points.
    pub(super) radius: f32,
    pub(super) hidden: HiddenNetParts,
}

/// Control nets that are drawn together in one colour.
pub(super) struct NetBatch {
    pub(super) patches: Vec<DrawnNet>,
    pub(super) camera: Camera,
    /// The width of the lines between control points, in points.
    pub(super) line_width: f32,
    pub(super) line_colour: Color32,
    pub(super) handle_rim: Color32,
    pub(super) handle_fill: Color32,
}

impl NetBatch {
    pub(super) fn paint(self, painter: &Painter, rect: Rect) {
        let request = NetCallback { nets: self, origin: rect.min, prepared: OnceLock::new() };
        painter.add(Callback::new_paint_callback(rect, request));
    }
}

struct NetCallback {
    nets: NetBatch,
    origin: egui::Pos2,
    /// The bind group and the number of control points, once they have been uploaded.
    prepared: OnceLock<(wgpu::BindGroup, u32)>,
}

impl CallbackTrait for NetCallback {
    fn prepare(
        &self,
        _: &wgpu::Device,
        _: &wgpu::Queue,
        screen: &ScreenDescriptor,
        _: &mut wgpu::CommandEncoder,
        resources: &mut CallbackResources,
    ) -> Vec<wgpu::CommandBuffer> {
        let Some(RenderResources { gpu, .. }) = resources.get() else { return Vec::new() };
        let NetBatch { patches, camera, line_width, line_colour, handle_rim, handle_fill } =
            &self.nets;
        let pixels_per_point = screen.pixels_per_point;
        let origin = DVec2::new(self.origin.x.into(), self.origin.y.into());
        let count: usize = patches.iter().map(|net| net.patch.points().len()).sum();
        if TEXELS_PER_POINT * count > gpu.table_capacity() {
            return Vec::new();
        }
        let mut texels = Vec::with_capacity(TEXELS_PER_POINT * count);
        for DrawnNet { patch, radius, hidden } in patches {
            let mut masks = hidden.masks.iter().copied();
            let size = patch.size();
            let strides = [1, size[0], size[0] * size[1]];
            for (index, (&point, &weight)) in
                grid_indices(size).zip(patch.points().iter().zip(patch.weights()))
            {
                let at = (origin + camera.project(point)).as_vec2() * pixels_per_point;
                let next = |d: usize| if index[d] + 1 < size[d] { strides[d] as f32 } else { 0.0 };
                texels.push([at.x, at.y, handle_radius(*radius, weight) * pixels_per_point, 0.0]);
                texels.push([next(0), next(1), next(2), hidden.opacity]);
                texels.push(masks.next().unwrap_or_default().map(f32::from));
            }
        }
        let [width, height] = screen.size_in_pixels.map(|side| side as f32);
        // These are the rows of the `Net` uniform of `net.wgsl`.
        let uniform = [
            [width, height, line_width * pixels_per_point, count as f32],
            line_colour.to_normalized_gamma_f32(),
            handle_rim.to_normalized_gamma_f32(),
            handle_fill.to_normalized_gamma_f32(),
        ];
        let points = gpu.table_texture(texels, wgpu::TextureFormat::Rgba32Float);
        self.prepared.get_or_init(|| (gpu.bind(&uniform, &[&points]), count as u32));
        Vec::new()
    }

    fn paint(
        &self,
        info: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        resources: &CallbackResources,
    ) {
        let (Some(RenderResources { gpu, .. }), Some((bindings, count))) =
            (resources.get(), self.prepared.get())
        else {
            return;
        };
        let [width, height] = info.screen_size_px.map(|side| side as f32);
        let directions = self.nets.patches.iter().map(|net| net.patch.dimension()).max();
        // The lines along directions that no patch has come first, and are skipped.
        let skipped_rounds = 3 - directions.unwrap_or(0) as u32;
        pass.set_viewport(0.0, 0.0, width, height, 0.0, 1.0);
        pass.set_pipeline(&gpu.net);
        pass.set_bind_group(0, bindings, &[]);
        let vertices_per_round = VERTICES_PER_QUAD * count;
        pass.draw(vertices_per_round * skipped_rounds..vertices_per_round * QUAD_ROUNDS, 0..1);
    }
}
