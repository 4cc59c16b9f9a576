//! The graphics device, and the two pipelines that run on it.

pub(super) mod canvas;
pub(crate) mod health;
pub(super) mod uniforms;

use crate::control::reserve_memory;
use crate::error::{Fault, Result};
use crate::platform;
use crate::platform::window::{BACKENDS, DRIVER_ADVICE};
use crate::post::surfaces::clip_box::Segment;
use crate::post::surfaces::surface::Corner;
use crate::render::colours::Map;
use eframe::egui_wgpu::{RenderState, Renderer, RendererOptions};
use egui::mutex::{Mutex, RwLock};
use health::{Health, abandon, out_of_memory};
use std::sync::Arc;
use wgpu::util::DeviceExt;

/// Colours stay in gamma space, as `egui` has them.
pub(in crate::render) const COLOUR: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;
pub(in crate::render) const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

#[derive(Clone)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// Draws the titles and the controls, and shows our textures among them.
    pub renderer: Arc<RwLock<Renderer>>,
    pub health: Health,
    /// False in a benchmark, where a software adapter would take the cores that are being measured.
    pub rasterizes: bool,
    /// Why a view of this renderer was left blank, until someone asks.
    blank_view: Arc<Mutex<Option<Fault>>>,
}

pub(crate) fn no_adapter(cause: impl std::fmt::Display) -> Fault {
    Fault::failure(format!(
        "no graphics adapter was found. {DRIVER_ADVICE}. `stokescope solve` needs none. The cause: {cause}"
    ))
}

/// Asks for what the adapter has, since the OpenGL fallback has less than the defaults.
pub(crate) fn device_descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
    wgpu::DeviceDescriptor {
        required_limits: adapter.limits(),
        ..Default::default()
    }
}

impl Gpu {
    pub fn of_window(state: &RenderState, health: Health) -> Self {
        health.watch(&state.device);
        Self {
            device: state.device.clone(),
            queue: state.queue.clone(),
            renderer: state.renderer.clone(),
            health,
            rasterizes: true,
            blank_view: Arc::default(),
        }
    }

    /// Needs no display.
    pub fn headless() -> Result<Self> {
        // OpenGL is slow to start and noisy without a display, so it is asked only if nothing else answers.
        let adapter = |backends| {
            let descriptor = wgpu::InstanceDescriptor {
                backends,
                ..wgpu::InstanceDescriptor::new_without_display_handle()
            };
            pollster::block_on(
                wgpu::Instance::new(descriptor.with_env()).request_adapter(&Default::default()),
            )
        };
        let adapter = adapter(BACKENDS)
            .or_else(|_| adapter(wgpu::Backends::GL))
            .map_err(no_adapter)?;
        let (device, queue) =
            pollster::block_on(adapter.request_device(&device_descriptor(&adapter)))
                .map_err(no_adapter)?;
        let health = Health::default();
        health.watch(&device);
        health.guarded(|| Ok(Self::offscreen(device, queue, health.clone())))
    }

    /// For pictures that are drawn while the window goes on.
    pub fn for_export(&self) -> Result<Self> {
        match platform::HAS_THREADS {
            // The window's device must be idle whenever the window is resized, so another thread needs its own.
            true => Self::headless(),
            false => Ok(Self::offscreen(
                self.device.clone(),
                self.queue.clone(),
                self.health.clone(),
            )),
        }
    }

    fn offscreen(device: wgpu::Device, queue: wgpu::Queue, health: Health) -> Self {
        let renderer = Renderer::new(
            &device,
            COLOUR,
            RendererOptions {
                dithering: false,
                ..Default::default()
            },
        );
        Self {
            device,
            queue,
            renderer: Arc::new(RwLock::new(renderer)),
            health,
            rasterizes: true,
            blank_view: Arc::default(),
        }
    }

    /// Fails if a view could not be drawn since the last call.
    pub fn check_views(&self) -> Result<()> {
        self.blank_view.lock().take().map_or(Ok(()), Err)
    }

    /// Does a view's work. If the device refuses it, the frame goes on without that view.
    fn for_view<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let outcome = self.health.guarded(|| Ok(work()));
        outcome
            .map_err(|fault| _ = self.blank_view.lock().get_or_insert(fault))
            .ok()
    }

    /// Asks for a view that no device can make.
    #[cfg(test)]
    pub fn fail_a_view(&self) {
        self.for_view(|| self.target([self.longest_side() + 1, 1], COLOUR, 1));
    }

    pub fn longest_side(&self) -> u32 {
        self.device.limits().max_texture_dimension_2d
    }

    /// A software driver takes the program's own memory, and crashes where a small request of its own fails.
    /// So a large one that would leave it too little is refused, as a graphics card would refuse it.
    pub(in crate::render) fn make_room(&self, bytes: f64) {
        /// For compiling shaders, and for the lists of triangles.
        const DRIVERS_OWN: f64 = 64e6;
        /// Asking takes time, and each frame makes a few small buffers.
        const SMALL: f64 = 1e5;
        // In a browser the driver is another process.
        let in_software = || {
            !platform::IS_PAGE && self.device.adapter_info().device_type == wgpu::DeviceType::Cpu
        };
        if bytes > SMALL && in_software() && reserve_memory(bytes + DRIVERS_OWN, None).is_err() {
            abandon(out_of_memory());
        }
    }

    fn texture_descriptor(
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::TextureDescriptor<'static> {
        let size = wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers: 1,
        };
        let dimension = wgpu::TextureDimension::D2;
        wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension,
            format,
            usage,
            view_formats: &[],
        }
    }

    /// A texture to draw to.
    pub(in crate::render) fn target(
        &self,
        size: [u32; 2],
        format: wgpu::TextureFormat,
        samples: u32,
    ) -> wgpu::TextureView {
        use wgpu::TextureUsages as Usage;
        /// Of both formats.
        const BYTES_A_SAMPLE: f64 = 4.0;
        let [width, height] = size.map(f64::from);
        self.make_room(BYTES_A_SAMPLE * width * height * f64::from(samples));
        let read = if samples == 1 && format == COLOUR {
            Usage::TEXTURE_BINDING | Usage::COPY_SRC
        } else {
            Usage::empty()
        };
        let descriptor = wgpu::TextureDescriptor {
            sample_count: samples,
            ..Self::texture_descriptor(size, format, Usage::RENDER_ATTACHMENT | read)
        };
        self.device
            .create_texture(&descriptor)
            .create_view(&Default::default())
    }

    /// A texture for shaders to read. Unlike storage buffers, these work on every backend and at any size.
    pub(in crate::render) fn table(
        &self,
        size: [u32; 2],
        format: wgpu::TextureFormat,
        bytes: &[u8],
    ) -> wgpu::TextureView {
        // One copy is on its way, and one stays.
        self.make_room(2.0 * bytes.len() as f64);
        let descriptor =
            Self::texture_descriptor(size, format, wgpu::TextureUsages::TEXTURE_BINDING);
        self.device
            .create_texture_with_data(&self.queue, &descriptor, Default::default(), bytes)
            .create_view(&Default::default())
    }

    pub(in crate::render) fn buffer(
        &self,
        usage: wgpu::BufferUsages,
        contents: &[u8],
    ) -> wgpu::Buffer {
        self.make_room(2.0 * contents.len() as f64);
        self.device
            .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents,
                usage,
            })
    }

    pub(in crate::render) fn colour_maps(&self) -> wgpu::TextureView {
        let texels: Vec<u8> = Map::ALL
            .iter()
            .flat_map(|map| (0..256).flat_map(|i| map.colour(f64::from(i) / 255.0).to_array()))
            .collect();
        self.table([256, Map::ALL.len() as u32], COLOUR, &texels)
    }
}

/// For plane views, or for spatial ones, which have depth and multisampling.
pub(in crate::render) struct Pipelines {
    pub layout: wgpu::BindGroupLayout,
    pub surface: wgpu::RenderPipeline,
    pub lines: wgpu::RenderPipeline,
}

pub(in crate::render) const SAMPLES_IN_SPACE: u32 = 4;

impl Pipelines {
    pub fn new(device: &wgpu::Device, spatial: bool) -> Self {
        let uniforms = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let sample_type = wgpu::TextureSampleType::Float { filterable: false };
        let table = wgpu::BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let entry = |binding, ty| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
            ty,
            count: None,
        };
        let entries = &[entry(0, uniforms), entry(1, table), entry(2, table)];
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries,
        });
        let bindings = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&layout)],
            ..Default::default()
        });
        let pipeline =
            |source: &str, buffer: wgpu::VertexBufferLayout, topology, soft_edges: bool| {
                let source = wgpu::ShaderSource::Wgsl(
                    [include_str!("../../../assets/view.wgsl"), source]
                        .concat()
                        .into(),
                );
                let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
                    label: None,
                    source,
                });
                // In space a blended fringe would hide what is behind it, so there it covers some samples instead.
                let blend = (soft_edges && !spatial).then_some(wgpu::BlendState::ALPHA_BLENDING);
                let count = if spatial { SAMPLES_IN_SPACE } else { 1 };
                let alpha_to_coverage_enabled = soft_edges && spatial;
                let targets = &[Some(wgpu::ColorTargetState {
                    format: COLOUR,
                    blend,
                    write_mask: wgpu::ColorWrites::COLOR,
                })];
                device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                    label: None,
                    layout: Some(&bindings),
                    vertex: wgpu::VertexState {
                        module,
                        entry_point: None,
                        compilation_options: Default::default(),
                        buffers: &[Some(buffer)],
                    },
                    fragment: Some(wgpu::FragmentState {
                        module,
                        entry_point: None,
                        compilation_options: Default::default(),
                        targets,
                    }),
                    primitive: wgpu::PrimitiveState {
                        topology,
                        ..Default::default()
                    },
                    depth_stencil: spatial.then(|| wgpu::DepthStencilState {
                        format: DEPTH,
                        depth_write_enabled: Some(true),
                        depth_compare: Some(wgpu::CompareFunction::LessEqual),
                        stencil: Default::default(),
                        bias: Default::default(),
                    }),
                    multisample: wgpu::MultisampleState {
                        count,
                        alpha_to_coverage_enabled,
                        ..Default::default()
                    },
                    multiview_mask: None,
                    cache: None,
                })
            };
        let corners = wgpu::VertexBufferLayout {
            array_stride: size_of::<Corner>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Uint32, 2 => Float32x4, 3 => Unorm16x4, 4 => Snorm8x4],
        };
        let segments = wgpu::VertexBufferLayout {
            array_stride: size_of::<Segment>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Float32x2],
        };
        let surface = pipeline(
            include_str!("../../../assets/surface.wgsl"),
            corners,
            wgpu::PrimitiveTopology::TriangleList,
            false,
        );
        let lines = pipeline(
            include_str!("../../../assets/lines.wgsl"),
            segments,
            wgpu::PrimitiveTopology::TriangleStrip,
            true,
        );
        Self {
            layout,
            surface,
            lines,
        }
    }
}
