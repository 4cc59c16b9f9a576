//! Views as PNG pictures, and runs as animated GIFs.

use super::banner;
use super::camera::Lens;
use super::figure::{Figure, caption};
use super::gpu::Gpu;
use super::layout::{Slot, slots};
use super::offscreen::Offscreen;
use super::pane::{Side, panes};
use super::theme::{Palette, bold};
use super::view::View;
use crate::adapt::Level;
use crate::control::Control;
use crate::error::{Fault, Result, refuse};
use crate::files;
use crate::post::quantity::Quantity;
use crate::post::scene::Scene;
use crate::post::streamlines::Streamlines;
use crate::stokes::Problem;
use egui::{Align2, FontId, Rect, vec2};
use image::{ImageEncoder, RgbaImage};
use std::path::Path;
use std::sync::Arc;

/// A level and the problem that it solves.
pub(crate) type Subject = (Arc<Level>, Arc<Problem>);

pub(crate) struct Picture {
    pub title: String,
    pub view: View,
    pub quantities: Vec<Quantity>,
    pub size: [u32; 2],
    pub dark: bool,
    /// The width and height of a view whose contents must all be in the picture, if the camera is not on the whole.
    pub covering: Option<[f64; 2]>,
}

pub(crate) const SIDES: std::ops::RangeInclusive<u32> = 16..=16_384;
const MOST_PIXELS: u64 = 64_000_000;

/// Whether the path asks for an animation.
pub(crate) fn is_animation(path: &Path) -> Result<bool> {
    match path
        .extension()
        .map(|extension| extension.to_string_lossy().to_lowercase())
        .as_deref()
    {
        Some("png") => Ok(false),
        Some("gif") => Ok(true),
        _ => refuse!(
            "{}: a picture's name must end in .png or .gif",
            path.display()
        ),
    }
}

pub(crate) fn check_size([width, height]: [u32; 2]) -> Result<()> {
    if !SIDES.contains(&width)
        || !SIDES.contains(&height)
        || u64::from(width) * u64::from(height) > MOST_PIXELS
    {
        let least = SIDES.start();
        let most = SIDES.end();
        refuse!(
            "{width}x{height} is past the limits: {least} to {most} pixels a side, and {} million in all",
            MOST_PIXELS / 1_000_000
        );
    }
    Ok(())
}

pub(crate) fn warning_about(subjects: &[Subject]) -> Option<String> {
    banner::warning(
        subjects
            .iter()
            .map(|(level, problem)| (&**level, &**problem)),
    )
}

const HEADER: f32 = 30.0;

/// The places of the views under the picture's heading.
pub(super) fn picture_slots(
    whole: Rect,
    quantities: usize,
    sides: usize,
    level: &Level,
    pixels_per_point: f32,
) -> Vec<Slot> {
    let area = Rect::from_min_max(
        whole.min + vec2(8.0, 6.0 + HEADER),
        whole.max - vec2(8.0, 8.0),
    );
    slots(
        area,
        quantities * sides,
        sides > 1,
        level.mesh.bounds,
        pixels_per_point,
    )
}

/// Draws the frames of one picture.
pub(crate) struct Studio {
    picture: Picture,
    offscreen: Offscreen,
    figure: Figure,
    /// Whether room is kept for a warning, so that the views of an animation stand still.
    warns: bool,
}

impl Studio {
    /// `gpu` must have a renderer of its own.
    pub fn new(gpu: Gpu, picture: Picture) -> Result<Self> {
        check_size(picture.size)?;
        let [width, height] = picture.size;
        if width.max(height) > gpu.longest_side() {
            refuse!(
                "{width}x{height} is too large: this graphics adapter draws at most {} pixels a side",
                gpu.longest_side()
            );
        }
        // Type and lines keep their fraction of the picture, whatever its pixels.
        let pixels_per_point = ((width as f32 * height as f32 / (1000.0 * 750.0)).sqrt())
            .max((width.min(height) as f32 / 400.0).min(1.0));

        Ok(Self {
            offscreen: Offscreen::new(gpu.clone(), picture.size, pixels_per_point, picture.dark),
            figure: Figure::new(gpu),
            picture,
            warns: false,
        })
    }

    /// One level, or two side by side.
    pub fn draw(&mut self, subjects: &[Subject]) -> Result<RgbaImage> {
        let Self {
            picture:
                Picture {
                    title,
                    view,
                    quantities,
                    covering,
                    ..
                },
            offscreen,
            figure,
            warns,
        } = self;
        let warning = warning_about(subjects);
        *warns |= warning.is_some();
        let level = &subjects[0].0;
        view.settle(level);
        let mut outcome = Ok(());
        let triangles = offscreen.frame(Vec::new(), |ui| {
            let whole = ui.max_rect();
            let painter = ui.painter();
            let palette = Palette::of(ui.ctx());
            painter.rect_filled(whole.expand(2.0), 0.0, palette.paper);
            let (above, below) = whole
                .split_top_bottom_at_y(whole.bottom() - if *warns { banner::HEIGHT } else { 0.0 });
            if let Some(warning) = &warning {
                banner::paint(
                    painter,
                    below.shrink2(vec2(8.0, 0.0)).translate(vec2(0.0, -4.0)),
                    warning,
                );
            }
            let slots = picture_slots(
                above,
                quantities.len(),
                subjects.len(),
                level,
                ui.pixels_per_point(),
            );
            if let (Some((_, width)), Some([across, up])) = (&mut view.camera.target, *covering) {
                *width = across.max(up * f64::from(slots[0].field.aspect_ratio()));
            }
            let lens = Lens::new(&view.camera, level.mesh.bounds, slots[0].field);
            let prepare = |(level, problem): &Subject| {
                let lines = || {
                    Streamlines::new(
                        view.streamline_request(level, problem, &lens, None),
                        None,
                        &Control::default(),
                    )
                };
                let lines = quantities
                    .contains(&Quantity::Speed)
                    .then(lines)
                    .transpose()?;
                Ok((
                    Scene::new(
                        view.scene_request(level, problem, quantities, &lens, None),
                        None,
                    ),
                    lines,
                ))
            };
            match subjects.iter().map(prepare).collect::<Result<Vec<_>>>() {
                Ok(made) => {
                    let sides: Vec<Side> = made
                        .iter()
                        .map(|(scene, lines)| Side {
                            scene,
                            streamlines: lines.as_ref(),
                        })
                        .collect();
                    figure.paint(painter, view, &panes(view, quantities, &sides), &slots, 0.0);
                }
                Err(error) => outcome = Err(error),
            }
            let line = whole.top() + 6.0 + HEADER / 2.0;
            let details = painter.layout_no_wrap(
                if subjects.len() == 1 {
                    caption(level)
                } else {
                    String::new()
                },
                FontId::proportional(13.5),
                palette.faint,
            );
            let place = Align2::RIGHT_CENTER
                .anchor_size(egui::pos2(whole.right() - 14.0, line), details.size());
            painter.galley(place.min, details, palette.faint);
            let mut heading =
                egui::text::LayoutJob::simple_singleline(title.clone(), bold(17.0), palette.ink);
            heading.wrap = egui::text::TextWrapping::truncate_at_width(place.left() - 28.0);
            let heading = painter.layout_job(heading);
            painter.galley(
                egui::pos2(14.0, line - heading.size().y / 2.0),
                heading,
                palette.ink,
            );
        });
        outcome.and_then(|()| offscreen.pixels(&triangles))
    }

    pub fn write_png(&mut self, path: &Path, subjects: &[Subject]) -> Result<()> {
        let image = self.draw(subjects)?;
        let encode = |out: &mut dyn std::io::Write| {
            image::codecs::png::PngEncoder::new(out).write_image(
                &image,
                image.width(),
                image.height(),
                image::ExtendedColorType::Rgba8,
            )
        };
        files::write_with(path, |out| encode(out).map_err(std::io::Error::other))
    }

    /// A frame for each entry. The last one stays longer before the loop starts again.
    pub fn write_gif(
        &mut self,
        path: &Path,
        frames: &[Vec<Subject>],
        control: &Control,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        let failed =
            |cause: image::ImageError| Fault::failure(format!("{}: {cause}", path.display()));
        let mut encoder = image::codecs::gif::GifEncoder::new_with_speed(&mut bytes, 10);
        encoder
            .set_repeat(image::codecs::gif::Repeat::Infinite)
            .map_err(failed)?;
        self.warns = frames
            .iter()
            .any(|subjects| warning_about(subjects).is_some());
        for (i, subjects) in frames.iter().enumerate() {
            control.check()?;
            let milliseconds = if i + 1 == frames.len() {
                2000
            } else {
                (9000 / frames.len() as u32).clamp(120, 600)
            };
            let delay = image::Delay::from_numer_denom_ms(milliseconds, 1);
            encoder
                .encode_frame(image::Frame::from_parts(self.draw(subjects)?, 0, 0, delay))
                .map_err(failed)?;
        }
        drop(encoder);
        files::write_with(path, |out| out.write_all(&bytes))
    }
}
