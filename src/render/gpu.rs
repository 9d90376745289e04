//! What all viewports share on the graphics adapter: shaders, pipelines and small helpers.
//!
//! Everything stays within the limits of OpenGL ES 3, which has no storage buffers: tables of
//! numbers go in float textures.

use std::collections::HashMap;

use eframe::egui_wgpu::RenderState;
use eframe::wgpu::util::DeviceExt;
use eframe::{egui, wgpu};

use super::canvas::ViewportCanvas;
use super::tessellation::CellVertex;

/// The number of texels in one row of a table. Every adapter has textures this wide.
const TABLE_WIDTH: usize = 2048;
/// The most rows of a table on any adapter. More would not fit in the buffer that uploads them.
const MAX_TABLE_ROWS: u32 = 8192;
/// The number of colours at which a colour scale is sampled for the shader.
pub(super) const PALETTE_SIZE: usize = 1024;
pub(super) const COLOUR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub(super) const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// Lets egui's renderer draw scenes and nets. Its own pass must have neither MSAA nor depth.
pub(crate) fn install(state: &RenderState) {
    let is_software = state.adapter.get_info().device_type == wgpu::DeviceType::Cpu;
    install_with(state, is_software);
}

pub(super) fn install_with(state: &RenderState, uses_drafts: bool) {
    let shared = RenderResources { gpu: Gpu::new(state, uses_drafts), canvases: HashMap::new() };
    state.renderer.write().callback_resources.insert(shared);
}

/// The renderer's state, which is stored among egui's callback resources.
pub(super) struct RenderResources {
    pub(super) gpu: Gpu,
    pub(super) canvases: HashMap<egui::Id, ViewportCanvas>,
}

/// A way of drawing cells, which has a pipeline of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum CellStyle {
    Face,
    ClippedFace,
    /// A translucent face.
    Veil,
    Line,
    /// A line that is dark on a face and has the outline's colour on the background, so that it
    /// shows on both.
    Edge,
    FaintEdge,
    /// A faint edge that is drawn only where a face hides it.
    HiddenEdge,
}

/// The blending of a [`CellStyle::Edge`]. The target's alpha says where the faces are, and is kept.
const EDGE_BLENDING: wgpu::BlendState = wgpu::BlendState {
    color: wgpu::BlendComponent {
        src_factor: wgpu::BlendFactor::OneMinusDstAlpha,
        dst_factor: wgpu::BlendFactor::OneMinusSrcAlpha,
        operation: wgpu::BlendOperation::Add,
    },
    alpha: wgpu::BlendComponent {
        src_factor: wgpu::BlendFactor::Zero,
        dst_factor: wgpu::BlendFactor::One,
        operation: wgpu::BlendOperation::Add,
    },
};
const PREMULTIPLIED: wgpu::BlendState = wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING;

pub(super) struct Gpu {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    /// Whether MSAA is so slow on this adapter that a moving picture is drawn without it.
    pub(super) uses_drafts: bool,
    pub(super) copy: wgpu::RenderPipeline,
    pub(super) net: wgpu::RenderPipeline,
    /// The bind group layouts for a uniform with one texture, and with two.
    layouts: [wgpu::BindGroupLayout; 2],
    cell_shader: wgpu::ShaderModule,
    /// The pipelines for cells, by style and sample count. Each is compiled when first needed.
    cell_pipelines: HashMap<(CellStyle, u32), wgpu::RenderPipeline>,
}

impl Gpu {
    fn new(state: &RenderState, uses_drafts: bool) -> Self {
        let RenderState { device, queue, target_format, .. } = state;
        let shader = |source: &str| {
            let source = format!(
                "const TABLE_WIDTH = {TABLE_WIDTH}u;\nconst PALETTE_SIZE = {PALETTE_SIZE}.0;\n\
                 const TARGET_IS_SRGB = {};\n{}{source}",
                target_format.is_srgb(),
                include_str!("../../shaders/target.wgsl"),
            );
            let source = wgpu::ShaderSource::Wgsl(source.into());
            device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
        };
        let layouts = [1, 2].map(|textures| bind_group_layout(device, textures));
        let pipeline_for_egui_pass = |source, entry_points, blend| {
            let module = &shader(source);
            let format = *target_format;
            PipelineSpec {
                module,
                entry_points,
                layout: &layouts[0],
                format,
                blend,
                cell_samples: None,
                depth_compare: wgpu::CompareFunction::Always,
            }
            .build(device)
        };
        Self {
            copy: pipeline_for_egui_pass(
                include_str!("../../shaders/copy.wgsl"),
                ["cover", "copy"],
                None,
            ),
            net: pipeline_for_egui_pass(
                include_str!("../../shaders/net.wgsl"),
                ["quad", "paint"],
                Some(PREMULTIPLIED),
            ),
            cell_shader: shader(include_str!("../../shaders/cells.wgsl")),
            cell_pipelines: HashMap::new(),
            device: device.clone(),
            queue: queue.clone(),
            uses_drafts,
            layouts,
        }
    }

    pub(super) fn cell_pipeline(
        &mut self,
        style: CellStyle,
        samples: u32,
    ) -> &wgpu::RenderPipeline {
        self.cell_pipelines.entry((style, samples)).or_insert_with(|| {
            let (entry_points, blend) = match style {
                CellStyle::Face => (["face_vertex", "face"], None),
                CellStyle::ClippedFace => (["face_vertex", "clipped_face"], None),
                CellStyle::Veil => (["face_vertex", "veil"], Some(PREMULTIPLIED)),
                CellStyle::Line => (["line_vertex", "line"], Some(PREMULTIPLIED)),
                CellStyle::Edge => (["line_vertex", "line"], Some(EDGE_BLENDING)),
                CellStyle::FaintEdge | CellStyle::HiddenEdge => {
                    (["line_vertex", "faint_line"], Some(EDGE_BLENDING))
                }
            };
            let spec = PipelineSpec {
                module: &self.cell_shader,
                entry_points,
                layout: &self.layouts[1],
                format: COLOUR_FORMAT,
                blend,
                cell_samples: Some(samples),
                depth_compare: match style {
                    CellStyle::HiddenEdge => wgpu::CompareFunction::Greater,
                    _ => wgpu::CompareFunction::LessEqual,
                },
            };
            spec.build(&self.device)
        })
    }

    pub(super) fn buffer(
        &self,
        data: &[impl bytemuck::Pod],
        usage: wgpu::BufferUsages,
    ) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(data);
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    }

    pub(super) fn texture(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        sample_count: u32,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        })
    }

    /// The greatest size of a table, in texels.
    pub(super) fn table_capacity(&self) -> usize {
        TABLE_WIDTH * MAX_TABLE_ROWS.min(self.device.limits().max_texture_dimension_2d) as usize
    }

    /// Uploads `texels` to a texture, in rows of [`TABLE_WIDTH`].
    pub(super) fn table_texture<T: bytemuck::Pod>(
        &self,
        mut texels: Vec<T>,
        format: wgpu::TextureFormat,
    ) -> wgpu::TextureView {
        let width = texels.len().clamp(1, TABLE_WIDTH);
        let height = texels.len().div_ceil(width).max(1);
        texels.resize(width * height, T::zeroed());
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let texture = self.texture([width as u32, height as u32], format, 1, usage);
        let bytes_per_row = Some((width * size_of::<T>()) as u32);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
        let bytes = bytemuck::cast_slice(&texels);
        self.queue.write_texture(texture.as_image_copy(), bytes, layout, texture.size());
        texture.create_view(&Default::default())
    }

    /// Binds `uniform` and one or two textures.
    pub(super) fn bind(
        &self,
        uniform: &[[f32; 4]],
        textures: &[&wgpu::TextureView],
    ) -> wgpu::BindGroup {
        let uniform = self.buffer(uniform, wgpu::BufferUsages::UNIFORM);
        let views = textures.iter().map(|view| wgpu::BindingResource::TextureView(view));
        let resources = [uniform.as_entire_binding()].into_iter().chain(views);
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layouts[textures.len() - 1],
            entries: &(0..).zip(resources).map(entry).collect::<Vec<_>>(),
        })
    }
}

fn bind_group_layout(device: &wgpu::Device, textures: u32) -> wgpu::BindGroupLayout {
    let entry = |binding| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
        ty: match binding {
            0 => wgpu::BindingType::Buffer {
                ty: wgpu::BufferBindingType::Uniform,
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            _ => wgpu::BindingType::Texture {
                sample_type: wgpu::TextureSampleType::Float { filterable: false },
                view_dimension: wgpu::TextureViewDimension::D2,
                multisampled: false,
            },
        },
        count: None,
    };
    let entries = &(0..=textures).map(entry).collect::<Vec<_>>();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}

/// The settings in which the render pipelines differ.
struct PipelineSpec<'a> {
    module: &'a wgpu::ShaderModule,
    /// The entry points of the vertex and the fragment stage.
    entry_points: [&'a str; 2],
    layout: &'a wgpu::BindGroupLayout,
    format: wgpu::TextureFormat,
    /// What is blended leaves the depth alone.
    blend: Option<wgpu::BlendState>,
    /// The sample count of a pipeline for cells, which also has vertices and a depth test. It is
    /// `None` for the others.
    cell_samples: Option<u32>,
    depth_compare: wgpu::CompareFunction,
}

impl PipelineSpec<'_> {
    fn build(&self, device: &wgpu::Device) -> wgpu::RenderPipeline {
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(self.layout)],
            immediate_size: 0,
        });
        let vertices = [Some(wgpu::VertexBufferLayout {
            array_stride: size_of::<CellVertex>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &wgpu::vertex_attr_array![0 => Uint32, 1 => Float32x2],
        })];
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.entry_points[1]),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: self.module,
                entry_point: Some(self.entry_points[0]),
                compilation_options: Default::default(),
                buffers: if self.cell_samples.is_some() { &vertices } else { &[] },
            },
            primitive: Default::default(),
            depth_stencil: self.cell_samples.map(|_| wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(self.blend.is_none()),
                depth_compare: Some(self.depth_compare),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState {
                count: self.cell_samples.unwrap_or(1),
                ..Default::default()
            },
            fragment: Some(wgpu::FragmentState {
                module: self.module,
                entry_point: Some(self.entry_points[1]),
                compilation_options: Default::default(),
                targets: &[Some(wgpu::ColorTargetState {
                    format: self.format,
                    blend: self.blend,
                    write_mask: wgpu::ColorWrites::ALL,
                })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
