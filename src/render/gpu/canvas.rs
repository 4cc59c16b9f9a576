//! Drawing surfaces and lines into textures, only when something has changed.

use crate::post::Same;
use crate::post::fields::values::Values;
use crate::post::surfaces::clip_box::Lines;
use crate::post::surfaces::surface::Surface;
use crate::render::gpu::uniforms::Uniforms;
use crate::render::gpu::{COLOUR, DEPTH, Gpu, Pipelines, SAMPLES_IN_SPACE};
use std::any::Any;
use std::sync::{Arc, Weak};

#[derive(Clone, PartialEq)]
pub(in crate::render) enum Draw {
    Surface(Same<Surface>, Same<Values>, Uniforms),
    Lines(Same<Lines>, Uniforms),
}

/// Everything that decides the pixels of one view.
#[derive(Clone, PartialEq)]
pub(in crate::render) struct Drawing {
    pub size: [u32; 2],
    pub spatial: bool,
    pub background: egui::Color32,
    pub draws: Vec<Draw>,
}

/// Copies on the device, which live as long as their originals do.
struct Uploads<T>(Vec<(Weak<dyn Any + Send + Sync>, T)>);

impl<T: Clone> Uploads<T> {
    fn get<S: Any + Send + Sync>(&mut self, source: &Arc<S>, upload: impl FnOnce() -> T) -> T {
        self.0.retain(|entry| entry.0.strong_count() > 0);
        if let Some(entry) = self
            .0
            .iter()
            .find(|entry| std::ptr::addr_eq(entry.0.as_ptr(), Arc::as_ptr(source)))
        {
            return entry.1.clone();
        }
        let (original, copy): (Weak<S>, T) = (Arc::downgrade(source), upload());
        self.0.push((original, copy.clone()));
        copy
    }
}

struct Canvas {
    texture: wgpu::TextureView,
    /// The multisampled colour and depth of a spatial view.
    spatial: Option<[wgpu::TextureView; 2]>,
    id: egui::TextureId,
    drawn: Drawing,
}

impl Canvas {
    fn new(gpu: &Gpu, drawing: Drawing) -> Self {
        let size = drawing.size.map(|side| side.clamp(1, gpu.longest_side()));
        let texture = gpu.target(size, COLOUR, 1);
        let spatial = drawing
            .spatial
            .then(|| [COLOUR, DEPTH].map(|format| gpu.target(size, format, SAMPLES_IN_SPACE)));
        let mut renderer = gpu.renderer.write();
        let id = renderer.register_native_texture(&gpu.device, &texture, wgpu::FilterMode::Nearest);
        Self {
            texture,
            spatial,
            id,
            drawn: drawing,
        }
    }
}

pub(in crate::render) struct Canvases {
    gpu: Gpu,
    /// For plane and for spatial views.
    pipelines: [Option<Pipelines>; 2],
    maps: wgpu::TextureView,
    buffers: Uploads<Vec<(wgpu::Buffer, u32)>>,
    tables: Uploads<wgpu::TextureView>,
    canvases: Vec<Option<Canvas>>,
    recorded: Vec<wgpu::CommandBuffer>,
}

impl Canvases {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            maps: gpu.colour_maps(),
            gpu,
            pipelines: [None, None],
            buffers: Uploads(Vec::new()),
            tables: Uploads(Vec::new()),
            canvases: Vec::new(),
            recorded: Vec::new(),
        }
    }

    /// The texture of the view with this number, which holds the drawing after [`submit`](Self::submit).
    /// There is none if the device refuses, and [`Gpu::check_views`] then says why.
    pub fn draw(&mut self, number: usize, drawing: Drawing) -> Option<egui::TextureId> {
        self.canvases
            .resize_with(self.canvases.len().max(number + 1), || None);
        let gpu = self.gpu.clone();
        let canvas = match self.canvases[number].take() {
            Some(canvas) if canvas.drawn == drawing => {
                return Some(self.canvases[number].insert(canvas).id);
            }
            Some(canvas)
                if (canvas.drawn.size, canvas.drawn.spatial) == (drawing.size, drawing.spatial) =>
            {
                Canvas {
                    drawn: drawing,
                    ..canvas
                }
            }
            old => {
                if let Some(old) = old {
                    gpu.renderer.write().free_texture(&old.id);
                }
                gpu.for_view(|| Canvas::new(&gpu, drawing))?
            }
        };
        if gpu.for_view(|| self.render(&canvas)).is_none() {
            gpu.renderer.write().free_texture(&canvas.id);
            return None;
        }
        Some(self.canvases[number].insert(canvas).id)
    }

    /// All views go in one submission, since some drivers make a second wait for the first.
    pub fn submit(&mut self) {
        if !self.recorded.is_empty() {
            let mut recorded = std::mem::take(&mut self.recorded);
            recorded.retain(|_| self.gpu.rasterizes);
            self.gpu.for_view(|| self.gpu.queue.submit(recorded));
        }
    }

    /// Lets go of the views from this number on, and of the levels that they showed.
    pub fn release_from(&mut self, number: usize) {
        let released = self
            .canvases
            .drain(number.min(self.canvases.len())..)
            .flatten();
        for canvas in released {
            self.gpu.renderer.write().free_texture(&canvas.id);
        }
    }

    fn render(&mut self, canvas: &Canvas) {
        let Self {
            gpu,
            maps,
            buffers,
            tables,
            ..
        } = self;
        let pipelines = self.pipelines[usize::from(canvas.drawn.spatial)]
            .get_or_insert_with(|| Pipelines::new(&gpu.device, canvas.drawn.spatial));
        let [r, g, b, a] = canvas
            .drawn
            .background
            .to_normalized_gamma_f32()
            .map(f64::from);
        let (view, resolve_target) = canvas
            .spatial
            .as_ref()
            .map_or((&canvas.texture, None), |[colour, _]| {
                (colour, Some(&canvas.texture))
            });
        let ops = wgpu::Operations {
            load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
            store: wgpu::StoreOp::Store,
        };
        let depth_ops = Some(wgpu::Operations {
            load: wgpu::LoadOp::Clear(1.0),
            store: wgpu::StoreOp::Discard,
        });
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target,
                ops,
            })],
            depth_stencil_attachment: canvas.spatial.as_ref().map(|[_, view]| {
                wgpu::RenderPassDepthStencilAttachment {
                    view,
                    depth_ops,
                    stencil_ops: None,
                }
            }),
            ..Default::default()
        });
        for draw in &canvas.drawn.draws {
            let (pipeline, uniforms, table, parts) = match draw {
                Draw::Surface(surface, values, uniforms) => {
                    let table = tables.get(&values.0, || upload_values(gpu, values));
                    (
                        &pipelines.surface,
                        uniforms,
                        table,
                        buffers.get(&surface.0, || upload_vertices(gpu, &surface.corners)),
                    )
                }
                Draw::Lines(lines, uniforms) => (
                    &pipelines.lines,
                    uniforms,
                    maps.clone(),
                    buffers.get(&lines.0, || upload_vertices(gpu, &lines.segments)),
                ),
            };
            let uniforms = gpu.buffer(wgpu::BufferUsages::UNIFORM, bytemuck::bytes_of(uniforms));
            let resources = [
                uniforms.as_entire_binding(),
                wgpu::BindingResource::TextureView(maps),
                wgpu::BindingResource::TextureView(&table),
            ];
            let entries: Vec<_> = resources
                .into_iter()
                .zip(0..)
                .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
                .collect();
            pass.set_pipeline(pipeline);
            pass.set_bind_group(
                0,
                &gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
                    label: None,
                    layout: &pipelines.layout,
                    entries: &entries,
                }),
                &[],
            );
            for (buffer, count) in parts {
                pass.set_vertex_buffer(0, buffer.slice(..));
                if matches!(draw, Draw::Surface(..)) {
                    pass.draw(0..count, 0..1)
                } else {
                    pass.draw(0..4, 0..count)
                }
            }
        }
        drop(pass);
        self.recorded.push(encoder.finish());
    }
}

/// In parts that every device can hold, each with its count.
fn upload_vertices<T: bytemuck::Pod>(gpu: &Gpu, vertices: &[T]) -> Vec<(wgpu::Buffer, u32)> {
    vertices
        // A multiple of three, so that no triangle is split.
        .chunks(3 << 20)
        .map(|part| {
            (
                gpu.buffer(wgpu::BufferUsages::VERTEX, bytemuck::cast_slice(part)),
                part.len() as u32,
            )
        })
        .collect()
}

fn upload_values(gpu: &Gpu, values: &Values) -> wgpu::TextureView {
    let side = ((values.nodal.len() as f64).sqrt().ceil() as u32).clamp(1, gpu.longest_side());
    let mut texels = values.nodal.clone();
    texels.resize((side * side) as usize, [0.0; 4]);
    gpu.table(
        [side; 2],
        wgpu::TextureFormat::Rgba32Float,
        bytemuck::cast_slice(&texels),
    )
}
