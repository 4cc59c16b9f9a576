//! Views as PNG pictures, and runs as animated GIFs.

use super::camera::Lens;
use super::diagram::{Diagrams, paint_title};
use super::figure::{Figure, caption};
use super::gpu::Gpu;
use super::layout::{Contents, Layout, fields};
use super::offscreen::Offscreen;
use super::pane::{Side, panes};
use super::theme::{Palette, bold};
use super::view::View;
use super::{animation, banner};
use crate::adapt::Level;
use crate::case::Case;
use crate::case::release::Moment;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::files;
use crate::post::Same;
use crate::post::dye::{Dyed, Frame};
use crate::post::fields::quantity::Quantity;
use crate::post::paths::Paths;
use crate::post::scene::Scene;
use crate::post::streamlines::Streamlines;
use crate::worker::{Job, Tracing, Wake};
use egui::{Align2, FontId, Painter, Rect, vec2};
use image::{ImageEncoder, RgbaImage};
use std::path::Path;
use std::sync::Arc;

/// A level and the case that it solves.
pub(crate) type Subject = (Arc<Level>, Arc<Case>);

/// What the views show of one subject.
type Made = (Scene, Option<Streamlines>);

pub(crate) struct Picture {
    pub title: String,
    pub view: View,
    pub quantities: Vec<Quantity>,
    pub diagrams: Diagrams,
    pub size: [u32; 2],
    pub dark: bool,
    /// The width and height of a view whose contents must all be in the picture, if the camera is not on the whole.
    pub covering: Option<[f64; 2]>,
}

pub(crate) const SIDES: std::ops::RangeInclusive<u32> = 16..=16_384;
pub(crate) const MOST_DYE_FRAMES: usize = 170;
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
    let levels: Vec<_> = subjects.iter().map(|(level, _)| &**level).collect();
    banner::warning(&levels)
}

const HEADER: f32 = 30.0;

/// The room for the views under the picture's heading.
pub(super) fn below_heading(whole: Rect) -> Rect {
    Rect::from_min_max(
        whole.min + vec2(8.0, 6.0 + HEADER),
        whole.max - vec2(8.0, 8.0),
    )
}

pub(crate) fn check_fits(gpu: &Gpu, size: [u32; 2]) -> Result<()> {
    check_size(size)?;
    let [width, height] = size;
    if width.max(height) > gpu.longest_side() {
        refuse!(
            "{width}x{height} is too large: this graphics adapter draws at most {} pixels a side",
            gpu.longest_side()
        );
    }
    Ok(())
}

pub(crate) fn write_image(path: &Path, image: &RgbaImage) -> Result<()> {
    files::write_with(path, |out| {
        let encoder = image::codecs::png::PngEncoder::new(out);
        let colours = image::ExtendedColorType::Rgba8;
        encoder
            .write_image(image, image.width(), image.height(), colours)
            .map_err(std::io::Error::other)
    })
}

impl Picture {
    fn paint_heading(&self, painter: &Painter, whole: Rect, subjects: &[Subject]) {
        let palette = Palette::of(painter.ctx());
        let line = whole.top() + 6.0 + HEADER / 2.0;
        // Two runs are named over their own pictures.
        let details = if let [(level, _)] = subjects {
            caption(level)
        } else {
            String::new()
        };
        let end = egui::pos2(whole.right() - 14.0, line);
        let place = painter.text(
            end,
            Align2::RIGHT_CENTER,
            details,
            FontId::proportional(13.5),
            palette.faint,
        );
        let mut heading =
            egui::text::LayoutJob::simple_singleline(self.title.clone(), bold(17.0), palette.ink);
        heading.wrap = egui::text::TextWrapping::truncate_at_width(place.left() - 28.0);
        let heading = painter.layout_job(heading);
        painter.galley(
            egui::pos2(14.0, line - heading.size().y / 2.0),
            heading,
            palette.ink,
        );
    }

    /// Lays the views out in this area, and makes what they show.
    async fn prepare(
        &mut self,
        area: Rect,
        pixels_per_point: f32,
        subjects: &[Subject],
    ) -> Result<(Layout, Vec<Made>)> {
        let domain = subjects[0].0.domain().bounds();
        let contents = Contents {
            quantities: &self.quantities,
            sides: subjects.len(),
            domain,
            is_tiled: subjects[0].0.domain().is_tiled(),
            camera: &self.view.camera,
            pixels_per_point,
        };
        let layout = Layout::new(area, contents);
        if let (Some((_, width)), Some([across, up])) =
            (&mut self.view.camera.target, self.covering)
        {
            *width = across.max(up * f64::from(layout.first_field().aspect_ratio()));
        }
        let view = &self.view;
        let lens = Lens::new(&view.camera, domain, layout.first_field());
        let mut needed = fields(&self.quantities);
        let has_lines = needed.contains(&Quantity::Speed);
        if self.quantities.contains(&Quantity::Profile) {
            needed.push(self.diagrams.profiled());
        }
        let nobody: Wake = Arc::new(|| {});
        let mut made = Vec::new();
        for (level, case) in subjects {
            let request = view.streamline_request(level, &lens, None);
            let tracing = Tracing {
                request,
                case: case.clone(),
                previous: None,
            };
            let lines = match has_lines {
                true => Some(Job::start(&nobody, tracing).finished().await?),
                false => None,
            };
            let request = view.scene_request(level, &needed, &lens, None);
            made.push((Scene::new(request, None), lines));
        }
        Ok((layout, made))
    }

    fn paint_views(&self, painter: &Painter, layout: &Layout, figure: &mut Figure, made: &[Made]) {
        let view = &self.view;
        let fields = fields(&self.quantities);
        let sides: Vec<Side> = made
            .iter()
            .map(|(scene, lines)| Side {
                scene,
                streamlines: lines.as_ref(),
            })
            .collect();
        figure.paint(
            painter,
            view,
            &panes(view, &fields, &sides),
            &layout.pictures,
        );

        let scenes: Vec<&Scene> = sides.iter().map(|side| side.scene).collect();
        let diagrams = self
            .quantities
            .iter()
            .filter(|quantity| quantity.is_diagram());
        for (&quantity, slot) in diagrams.zip(&layout.diagrams) {
            paint_title(painter, slot.title, quantity);
            self.diagrams
                .paint(painter, slot.field, quantity, &scenes, view);
        }
    }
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
        check_fits(&gpu, picture.size)?;
        let [width, height] = picture.size;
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
    pub async fn draw(&mut self, subjects: &[Subject]) -> Result<RgbaImage> {
        let warning = warning_about(subjects);
        self.warns |= warning.is_some();
        self.picture.view.settle(&subjects[0].0);
        let whole = self.offscreen.area();
        let for_warning = if self.warns { banner::HEIGHT } else { 0.0 };
        let (above, below) = whole.split_top_bottom_at_y(whole.bottom() - for_warning);
        let pixels_per_point = self.offscreen.pixels_per_point();
        let (layout, made) = self
            .picture
            .prepare(below_heading(above), pixels_per_point, subjects)
            .await?;
        let triangles = self.offscreen.frame(Vec::new(), |ui| {
            let painter = ui.painter();
            painter.rect_filled(whole.expand(2.0), 0.0, Palette::of(ui.ctx()).paper);
            if let Some(warning) = &warning {
                banner::paint(
                    painter,
                    below.shrink2(vec2(8.0, 0.0)).translate(vec2(0.0, -4.0)),
                    warning,
                );
            }
            self.picture.paint_heading(painter, whole, subjects);
            self.picture
                .paint_views(painter, &layout, &mut self.figure, &made);
        });
        self.offscreen.pixels(&triangles).await
    }

    pub async fn write_png(&mut self, path: &Path, subjects: &[Subject]) -> Result<()> {
        write_image(path, &self.draw(subjects).await?)
    }

    /// The dye in time, on one level. A long run of frames is thinned out.
    pub async fn write_dye_gif(
        &mut self,
        path: &Path,
        subjects: &[Subject],
        frames: &[Arc<Frame>],
        control: &Control,
    ) -> Result<()> {
        let count = frames.len().min(MOST_DYE_FRAMES);
        let draw = async |index: usize| {
            let frame = frames[index * (frames.len() - 1) / (count - 1).max(1)].clone();
            self.picture.view.dye = Some(Dyed {
                level: Same(subjects[0].0.clone()),
                frame: Same(frame),
            });
            self.draw(subjects).await
        };
        animation::write(path, count, animation::SMOOTH, draw, control).await
    }

    /// Released bodies: a picture of the last moment, or an animation of them all, evenly in time.
    pub async fn write_release(
        &mut self,
        path: &Path,
        case: &Arc<Case>,
        moments: &[Moment],
        control: &Control,
    ) -> Result<()> {
        let count = moments.len().min(MOST_DYE_FRAMES);
        let end = moments.last().map_or(0.0, |moment| moment.time);
        self.warns = moments
            .iter()
            .any(|moment| banner::warning(&[&moment.level]).is_some());
        let mut draw = async |index: usize| {
            let time = end * (index + 1) as f64 / count as f64;
            let last = moments
                .partition_point(|moment| moment.time < time)
                .min(moments.len() - 1);
            self.picture.view.paths = Some(Paths::of(&moments[..=last]));
            self.draw(&[(moments[last].level.clone(), case.clone())])
                .await
        };
        match is_animation(path)? {
            true => animation::write(path, count, animation::SMOOTH, draw, control).await,
            false => write_image(path, &draw(count).await?),
        }
    }

    /// A frame for each entry. The last one stays longer before the loop starts again.
    pub async fn write_gif(
        &mut self,
        path: &Path,
        frames: &[Vec<Subject>],
        control: &Control,
    ) -> Result<()> {
        self.picture.view.fit_each_level = false;
        self.warns = frames
            .iter()
            .any(|subjects| warning_about(subjects).is_some());
        let draw = async |frame: usize| self.draw(&frames[frame]).await;
        animation::write(
            path,
            frames.len(),
            animation::stepwise(frames.len()),
            draw,
            control,
        )
        .await
    }
}
