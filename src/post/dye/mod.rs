//! Dye that the flow carries, frame by frame in true time.
//!
//! In the plane a piece of dye is its outline, so its edge stays sharp. Where the outline stretches it gets more
//! markers, and each new one is carried from where it would have been painted, so nothing is interpolated.
//! With diffusion, in space and in a periodic cell, dye is particles.

mod carrier;
pub(crate) mod script;
mod stain;

pub(crate) use carrier::Carrier;
pub(crate) use stain::Form;

use super::Same;
use super::fields::floor::is_at_rest;
use super::surfaces::clip_box::ClipBox;
use crate::adapt::Level;

use crate::error::{Result, refuse};
use crate::geometry::Point;
use carrier::Speck;
use rayon::prelude::*;
use script::{Act, Script};
use serde::{Deserialize, Serialize};
use stain::{Painter, Stain, random};

pub(crate) const MOST_TICKS: usize = 6000;
const MOST_MARKERS: usize = 60_000;

/// The time from one frame to the next.
pub(crate) fn tick(level: &Level) -> f64 {
    match is_at_rest(level) {
        true => 1.0,
        false => level.tick(),
    }
}

/// The number of the frame that is nearest to a time.
pub(crate) fn ticks(level: &Level, time: f64) -> usize {
    (time / tick(level)).round() as usize
}

/// A speck in single precision, since every frame is kept.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Marker {
    /// In the frame's [`clip_box`].
    pub place: [f32; 3],
    cell: u32,
    away: f32,
    /// Where it lies among the stain's first specks.
    pub(super) along: f64,
}

impl Marker {
    pub fn is_in_fluid(&self) -> bool {
        self.away == 0.0
    }

    fn distance(&self, other: &Self) -> f32 {
        glam::Vec3::from(self.place).distance(other.place.into())
    }
}

pub(crate) fn clip_box(level: &Level) -> ClipBox {
    ClipBox::whole(level.mesh.bounds)
}

/// A stain at some time.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Patch {
    pub form: Form,
    pub colour: usize,
    pub markers: Vec<Marker>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub number: usize,
    pub time: f64,
    pub is_reversed: bool,
    pub patches: Vec<Patch>,
}

impl Frame {
    pub fn markers(&self) -> usize {
        self.patches.iter().map(|patch| patch.markers.len()).sum()
    }
}

/// A frame, and the level whose flow made it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dyed {
    pub level: Same<Level>,
    pub frame: Same<Frame>,
}

/// Makes each frame from the one before.
pub(crate) struct Film<'a> {
    carrier: &'a Carrier,
    /// Each with the number of its first frame.
    stains: Vec<(usize, Stain)>,
    /// The frames from which the flow runs the other way.
    reversals: Vec<usize>,
    tick: f64,
    diffusion: f64,
    clip_box: ClipBox,
}

impl<'a> Film<'a> {
    pub fn new(carrier: &'a Carrier, script: &Script) -> Self {
        let level = &carrier.level;
        let painter = Painter {
            carrier,
            as_particles: script.diffusion > 0.0 || level.mesh.dim == 3 || level.mesh.is_periodic(),
            longest_time: tick(level) * MOST_TICKS as f64,
        };
        let (mut stains, mut reversals) = (Vec::new(), Vec::new());
        for (time, act) in &script.acts {
            let number = ticks(level, *time);
            match act {
                Act::Paint(shape, colour) => stains.extend(
                    painter
                        .stains(shape, *colour)
                        .into_iter()
                        .map(|stain| (number, stain)),
                ),
                Act::Reverse => reversals.push(number),
            }
        }
        Self {
            carrier,
            stains,
            reversals,
            tick: tick(level),
            diffusion: script.diffusion,
            clip_box: clip_box(level),
        }
    }

    /// The first frame, if there is none before.
    pub fn after(&self, before: Option<&Frame>) -> Result<Frame> {
        let number = before.map_or(0, |before| before.number + 1);
        if number > MOST_TICKS {
            refuse!("the dye's clock ends after {MOST_TICKS} frames");
        }
        let mut patches = Vec::new();
        let mut room = MOST_MARKERS;
        for (index, (born, stain)) in self
            .stains
            .iter()
            .enumerate()
            .filter(|stain| stain.1.0 <= number)
        {
            let mut markers = match before.and_then(|before| before.patches.get(index)) {
                Some(patch) => self.carried(&patch.markers, [index, number - 1]),
                None if stain.form == Form::Feed => Vec::new(),
                None => (0..)
                    .zip(&stain.origin)
                    .map(|(i, &speck)| self.marker(speck, f64::from(i)))
                    .collect(),
            };
            match stain.form {
                Form::Area | Form::Thread => {
                    markers = self.resolved(markers, stain, *born..number, room)
                }
                Form::Feed => self.feed(&mut markers, stain, [index, number]),
                Form::Cloud => {}
            }
            room = match room.checked_sub(markers.len()) {
                Some(room) => room,
                None => refuse!("the dye needs more than {MOST_MARKERS} markers from here on"),
            };
            patches.push(Patch {
                form: stain.form,
                colour: stain.colour,
                markers,
            });
        }
        Ok(Frame {
            number,
            time: self.tick * number as f64,
            is_reversed: self.span(number) < 0.0,
            patches,
        })
    }

    /// The time from a frame to the next, which is negative while the flow is reversed.
    fn span(&self, frame: usize) -> f64 {
        let turns = self.reversals.iter().filter(|&&from| from <= frame).count();
        if turns % 2 == 0 {
            self.tick
        } else {
            -self.tick
        }
    }

    fn marker(&self, speck: Speck, along: f64) -> Marker {
        Marker {
            place: self.clip_box.local(speck.point),
            cell: speck.cell as u32,
            away: speck.away as f32,
            along,
        }
    }

    fn carried(&self, markers: &[Marker], [stain, frame]: [usize; 2]) -> Vec<Marker> {
        // Each coordinate of a step that is even over this width has the variance 2 D t.
        let width = (24.0 * self.diffusion * self.tick).sqrt();
        let carry = |(i, marker): (usize, &Marker)| {
            let speck = Speck {
                point: self.clip_box.world(marker.place),
                cell: marker.cell as usize,
                away: marker.away.into(),
            };
            let mut speck = self.carrier.carry(speck, self.span(frame));
            if width > 0.0 {
                speck = self.carrier.jostle(
                    speck,
                    width * (random([stain, frame, i]) - Point::splat(0.5)),
                );
            }
            self.marker(speck, marker.along)
        };
        markers
            .par_iter()
            .enumerate()
            .with_min_len(64)
            .map(carry)
            .collect()
    }

    /// Drops the particles that have left, and lines up those that enter before the next frame.
    fn feed(&self, markers: &mut Vec<Marker>, stain: &Stain, [index, frame]: [usize; 2]) {
        const EACH_FRAME: usize = 20;
        markers.retain(Marker::is_in_fluid);
        for i in (0..EACH_FRAME).filter(|_| self.span(frame) > 0.0) {
            let luck = random([index, frame, usize::MAX - i]);
            let speck = stain.origin[(luck.x * stain.origin.len() as f64) as usize];
            markers.push(self.marker(
                Speck {
                    away: -luck.y * self.tick,
                    ..speck
                },
                0.0,
            ));
        }
    }

    /// The marker that was painted at this place along a stain, after it has been carried through these frames.
    fn traced(&self, stain: &Stain, along: f64, frames: std::ops::Range<usize>) -> Option<Marker> {
        let [from, to] = [along.floor(), along.ceil()].map(|i| stain.origin[i as usize]);
        let away = from.away + along.fract() * (to.away - from.away);
        let start = self
            .carrier
            .speck(from.point.lerp(to.point, along.fract()), away)?;
        let speck = frames.fold(start, |speck, frame| {
            self.carrier.carry(speck, self.span(frame))
        });
        Some(self.marker(speck, along))
    }

    /// Halves the pieces of an outline that have grown too long.
    fn resolved(
        &self,
        markers: Vec<Marker>,
        stain: &Stain,
        frames: std::ops::Range<usize>,
        room: usize,
    ) -> Vec<Marker> {
        const MOST_HALVINGS: usize = 40;

        let gap = (stain.gap / self.clip_box.0.extent()) as f32;
        let mut markers = thinned(markers, gap);
        for _ in 0..MOST_HALVINGS {
            let long = markers
                .par_windows(2)
                .filter(|ends| ends[0].distance(&ends[1]) > gap);
            let middle = |ends: &[Marker]| {
                let along = ends[0].along.midpoint(ends[1].along);
                let is_new = ends[0].along < along && along < ends[1].along;
                is_new.then(|| self.traced(stain, along, frames.clone()))?
            };
            let middles: Vec<Marker> = long.filter_map(middle).collect();
            if middles.is_empty() || markers.len() > room {
                break;
            }
            markers.extend(middles);
            markers.sort_by(|a, b| a.along.total_cmp(&b.along));
        }
        markers
    }
}

/// Without the markers that wait close together at an opening. They are traced again if they come back.
fn thinned(markers: Vec<Marker>, gap: f32) -> Vec<Marker> {
    let mut kept: Vec<Marker> = Vec::with_capacity(markers.len());
    for next in markers {
        if let [.., before, middle] = kept[..] {
            let is_between = (middle.away - before.away) * (next.away - middle.away) > 0.0;
            if before.away * next.away > 0.0 && is_between && before.distance(&next) < gap / 2.0 {
                kept.pop();
            }
        }
        kept.push(next);
    }
    kept
}
