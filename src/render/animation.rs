//! Animated GIFs. All frames share one palette, so that a colour never flickers.

use crate::control::Control;
use crate::error::{Fault, Result};
use crate::files;
use glam::Vec3;
use image::RgbaImage;
use rustc_hash::FxHashMap;
use std::path::Path;

type Rgb = [u8; 3];

/// As many as a GIF can have.
const COLOURS: usize = 256;
/// In hundredths of a second: the whole run, the limits for one frame, and the pause on the last.
const WHOLE_RUN: usize = 900;
const SHORTEST: usize = 12;
const LONGEST: usize = 60;
const PAUSE: u16 = 200;
/// Bayer's thresholds, in sixteenths. They stay with their pixels, so the dither stands still.
const THRESHOLDS: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
/// The cost of the squared distance between two colours that are mixed, since far ones look grainy.
const GRAIN: f32 = 0.01;

/// How long each frame of a motion stays.
pub(super) const SMOOTH: u16 = 6;

/// How long each of so many levels stays.
pub(super) fn stepwise(count: usize) -> u16 {
    (WHOLE_RUN / count.max(1)).clamp(SHORTEST, LONGEST) as u16
}

/// Writes the frames that `draw` gives for 0 up to `count`, which is one or more.
pub(super) async fn write(
    path: &Path,
    count: usize,
    delay: u16,
    mut draw: impl AsyncFnMut(usize) -> Result<RgbaImage>,
    control: &Control,
) -> Result<()> {
    let failed = |cause: gif::EncodingError| Fault::failure(format!("{}: {cause}", path.display()));
    let last = count.saturating_sub(1);
    let sampled = [0, last / 2, last];
    let mut samples = Vec::new();
    for index in sampled {
        samples.push(draw(index).await?);
    }
    let mut inks = Inks::new(&samples);
    let width = samples[0].width() as u16;
    let height = samples[0].height() as u16;
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, inks.colours.as_flattened())
        .map_err(failed)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
    for index in 0..count {
        control.check()?;
        let indices = match sampled.iter().position(|&sample| sample == index) {
            Some(place) => inks.indices(&samples[place]),
            None => inks.indices(&draw(index).await?),
        };
        let mut frame = gif::Frame::from_indexed_pixels(width, height, indices, None);
        frame.delay = if index == last { PAUSE } else { delay };
        encoder.write_frame(&frame).map_err(failed)?;
    }
    let bytes = encoder.into_inner().map_err(failed)?;
    files::write_with(path, |out| out.write_all(&bytes))
}

/// Two places in the palette, and how many sixteenths of the pixels get the second.
#[derive(Clone, Copy)]
struct Mixture {
    nearest: u8,
    other: u8,
    sixteenths: u8,
}

/// A palette, and how it makes the colours that it lacks.
pub(crate) struct Inks {
    pub colours: Vec<Rgb>,
    mixtures: FxHashMap<Rgb, Mixture>,
}

pub(crate) fn vector(colour: Rgb) -> Vec3 {
    Vec3::from_array(colour.map(f32::from))
}

impl Inks {
    /// Adds the colour that is most missed, again and again. The colour bars bring in the whole of each map.
    pub fn new(samples: &[RgbaImage]) -> Self {
        let mut counts = FxHashMap::<Rgb, f32>::default();
        for pixel in samples.iter().flat_map(RgbaImage::pixels) {
            *counts.entry([pixel[0], pixel[1], pixel[2]]).or_default() += 1.0;
        }
        // Each colour with its weight, and its squared distance from the palette.
        let farthest = vector([u8::MAX; 3]).length_squared();
        let mut wanted: Vec<(Rgb, f32, f32)> = counts
            .into_iter()
            .map(|(colour, count)| (colour, count.powf(0.75), farthest))
            .collect();
        let mut colours = Vec::new();
        while colours.len() < COLOURS
            && let Some(&(chosen, ..)) =
                (wanted.iter()).max_by(|a, b| (a.1 * a.2).total_cmp(&(b.1 * b.2)))
        {
            colours.push(chosen);
            for (colour, _, gap) in &mut wanted {
                *gap = gap.min(vector(*colour).distance_squared(vector(chosen)));
            }
        }
        Self {
            colours,
            mixtures: FxHashMap::default(),
        }
    }

    pub fn indices(&mut self, image: &RgbaImage) -> Vec<u8> {
        let index = |(x, y, pixel): (u32, u32, &image::Rgba<u8>)| {
            let colour = [pixel[0], pixel[1], pixel[2]];
            let entry = self.mixtures.entry(colour);
            let mixture = entry.or_insert_with(|| mix(&self.colours, vector(colour)));
            if THRESHOLDS[y as usize % 4][x as usize % 4] < mixture.sixteenths {
                mixture.other
            } else {
                mixture.nearest
            }
        };
        image.enumerate_pixels().map(index).collect()
    }
}

fn mix(colours: &[Rgb], wanted: Vec3) -> Mixture {
    let cheapest = |cost: &dyn Fn(Vec3) -> f32| {
        let costs = colours.iter().map(|&colour| cost(vector(colour)));
        let best = costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        best.map_or(0, |(index, _)| index)
    };
    let nearest = cheapest(&|colour| colour.distance_squared(wanted));
    let start = vector(colours[nearest]);
    let fraction = |end: Vec3| {
        ((wanted - start).dot(end - start) / start.distance_squared(end).max(1.0)).clamp(0.0, 1.0)
    };
    let other = cheapest(&|end| {
        start.lerp(end, fraction(end)).distance_squared(wanted)
            + GRAIN * start.distance_squared(end)
    });
    Mixture {
        nearest: nearest as u8,
        other: other as u8,
        sixteenths: (16.0 * fraction(vector(colours[other]))).round() as u8,
    }
}
