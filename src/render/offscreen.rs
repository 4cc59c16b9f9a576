//! Running `egui` with no window, into pixels.

use super::gpu::{COLOUR, Gpu};
use super::theme;
use crate::error::{Fault, Result};
use crate::platform;
use eframe::egui_wgpu::ScreenDescriptor;

pub(crate) struct Offscreen {
    pub gpu: Gpu,
    pub context: egui::Context,
    screen: ScreenDescriptor,
    target: wgpu::TextureView,
}

impl Offscreen {
    /// `gpu` must have a renderer of its own.
    pub fn new(gpu: Gpu, size: [u32; 2], pixels_per_point: f32, dark: bool) -> Self {
        let context = egui::Context::default();
        theme::install(&context);
        platform::window::add_system_fonts(&context);
        context.set_theme(egui::Theme::from_dark_mode(dark));
        Self {
            target: gpu.target(size, COLOUR, 1),
            gpu,
            context,
            screen: ScreenDescriptor {
                size_in_pixels: size,
                pixels_per_point,
            },
        }
    }

    pub fn pixels_per_point(&self) -> f32 {
        self.screen.pixels_per_point
    }

    /// In points.
    pub fn area(&self) -> egui::Rect {
        let pixels = egui::Vec2::from(self.screen.size_in_pixels.map(|side| side as f32));
        egui::Rect::from_min_size(egui::Pos2::ZERO, pixels / self.pixels_per_point())
    }

    /// Runs one frame as far as its triangles.
    pub fn frame(
        &self,
        events: Vec<egui::Event>,
        show: impl FnMut(&mut egui::Ui),
    ) -> Vec<egui::ClippedPrimitive> {
        let pixels_per_point = self.pixels_per_point();
        let max_texture_side = Some(self.gpu.longest_side().min(8192) as usize);
        let mut input = egui::RawInput {
            screen_rect: Some(self.area()),
            events,
            max_texture_side,
            ..Default::default()
        };
        input
            .viewports
            .entry(egui::ViewportId::ROOT)
            .or_default()
            .native_pixels_per_point = Some(pixels_per_point);
        let mut output = self.context.run_ui(input, show);
        for (id, changes) in &output.textures_delta.set {
            for change in changes.iter() {
                self.gpu.renderer.write().update_texture(
                    &self.gpu.device,
                    &self.gpu.queue,
                    *id,
                    change,
                )
            }
        }
        output.textures_delta.clear();
        self.context.tessellate(output.shapes, pixels_per_point)
    }

    /// Draws a frame into a buffer, and returns that with the bytes of each row.
    fn draw(&self, triangles: &[egui::ClippedPrimitive]) -> Result<(wgpu::Buffer, u32)> {
        let Gpu {
            device,
            queue,
            renderer,
            ..
        } = &self.gpu;
        self.gpu.check_views()?;
        let [width, height] = self.screen.size_in_pixels;
        let mut renderer = renderer.write();
        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = renderer.update_buffers(device, queue, &mut encoder, triangles, &self.screen);
        let attachment = wgpu::RenderPassColorAttachment {
            view: &self.target,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        renderer.render(&mut pass.forget_lifetime(), triangles, &self.screen);

        let row = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        self.gpu.make_room(f64::from(row * height));
        let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(row * height),
            usage,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(row),
            ..Default::default()
        };
        let texture = self.target.texture();
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo {
                buffer: &buffer,
                layout,
            },
            texture.size(),
        );
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        Ok((buffer, row))
    }

    pub async fn pixels(&self, triangles: &[egui::ClippedPrimitive]) -> Result<image::RgbaImage> {
        let [width, height] = self.screen.size_in_pixels;
        let (buffer, row) = self.draw(triangles)?;

        let failed = |cause: &dyn std::fmt::Display| {
            Fault::failure(format!("the picture cannot be read back: {cause}"))
        };
        let (sender, mapped) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |outcome| {
            _ = sender.send(outcome)
        });
        // In a browser the device gets on only while the page waits.
        loop {
            self.gpu
                .device
                .poll(wgpu::PollType::Poll)
                .map_err(|cause| failed(&cause))?;
            match mapped.try_recv() {
                Ok(outcome) => break outcome.map_err(|cause| failed(&cause))?,
                Err(std::sync::mpsc::TryRecvError::Empty) => platform::jobs::pause().await,
                Err(cause) => return Err(failed(&cause)),
            }
        }
        let bytes = buffer
            .get_mapped_range(..)
            .map_err(|cause| failed(&cause))?;
        let mut pixels = Vec::new();
        pixels
            .try_reserve_exact(bytes.len())
            .map_err(|_| failed(&"out of memory; try a smaller one"))?;
        for row in bytes.chunks(row as usize) {
            pixels.extend_from_slice(&row[..4 * width as usize]);
        }
        image::RgbaImage::from_raw(width, height, pixels)
            .ok_or_else(|| failed(&"it has the wrong size"))
    }

    /// Waits for the device.
    pub fn finish(&self) -> Result<()> {
        self.gpu.check_views()?;
        let waited = self.gpu.device.poll(wgpu::PollType::wait_indefinitely());
        waited
            .map(drop)
            .map_err(|cause| Fault::failure(format!("the graphics device failed: {cause}")))
    }
}
