//! Each piece of dye as it is when it is painted.

use super::carrier::{Carrier, Speck};
use super::script::{COLOURS, Shape};
use crate::geometry::{Bounds, Point};
use crate::post::surfaces::conditions::{Face, borders};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::ops::Range;

/// Across each inlet, and the part of its period that each one fills.
const STRIPES: usize = 6;
const DYED: Range<f64> = 0.3..0.7;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Form {
    /// Its markers are a closed outline.
    Area,
    Thread,
    /// Its markers are particles.
    Cloud,
    /// A cloud that an inlet keeps adding to.
    Feed,
}

pub(super) struct Stain {
    pub form: Form,
    pub colour: usize,
    pub origin: Vec<Speck>,
    /// The longest piece of its outline.
    pub gap: f64,
}

/// Three numbers from 0 to 1 that depend on the seed alone, by the SplitMix64 hash.
pub(super) fn random(seed: [usize; 3]) -> Point {
    const BITS: u32 = 21;
    let mix = |state: u64, part: usize| {
        let z = (state ^ part as u64).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    };
    let hash = seed.into_iter().fold(0, mix);
    let fraction = |i: u32| ((hash >> (BITS * i)) % (1 << BITS)) as f64 / f64::from(1 << BITS);
    Point::from_array([0, 1, 2].map(fraction))
}

pub(super) struct Painter<'a> {
    pub carrier: &'a Carrier,

    /// An outline cannot diffuse, bound a solid or cross a period.
    pub as_particles: bool,
    /// How long an inlet goes on feeding.
    pub longest_time: f64,
}

impl Painter<'_> {
    pub fn stains(&self, shape: &Shape, colour: usize) -> Vec<Stain> {
        let mut stains = match *shape {
            Shape::Blob { centre, radius } => self.blob(centre, radius).into_iter().collect(),
            Shape::Line(ref points) => self.line(points),
            Shape::Grid => self.grid(),
            Shape::Stripes if self.as_particles => self
                .carrier
                .openings
                .iter()
                .flat_map(|faces| self.feeds(faces))
                .collect(),
            Shape::Stripes => self.stripes(),
        };
        stains.retain(|stain| stain.origin.len() > 1);
        for stain in &mut stains {
            stain.colour = (stain.colour + colour) % COLOURS;
        }
        stains
    }

    fn bounds(&self) -> Bounds {
        self.carrier.level.mesh.bounds
    }

    /// The least side of the domain, but no less than a fifth of the longest.
    fn breadth(&self) -> f64 {
        let sides = self
            .bounds()
            .size()
            .to_array()
            .into_iter()
            .filter(|&side| side > 0.0);
        sides
            .fold(f64::MAX, f64::min)
            .max(self.bounds().extent() / 5.0)
    }

    fn stain(&self, form: Form, origin: Vec<Speck>) -> Stain {
        Stain {
            form,
            colour: 0,
            origin,
            gap: self.breadth() / 100.0,
        }
    }

    /// As far along a ray as the fluid goes.
    fn reach(&self, from: Speck, ray: Point) -> Speck {
        const STEPS: f64 = 32.0;
        const SHORTEST: f64 = 1e-4;
        let (mut speck, mut gone, mut step) = (from, 0.0, 1.0 / STEPS);
        while gone < 1.0 && step > SHORTEST {
            match self.carrier.moved(speck, ray * step) {
                Some(next) => (speck, gone) = (next, gone + step),
                None => step /= 2.0,
            }
        }
        speck
    }

    /// What of it can be seen from its centre, so that it ends at a wall.
    fn blob(&self, centre: Point, radius: f64) -> Option<Stain> {
        const CORNERS: usize = 128;
        const PARTICLES: usize = 3000;
        let level = &self.carrier.level;
        let centre = self.carrier.speck(level.domain().folded(centre), 0.0)?;
        if self.as_particles {
            let flat = Point::ONE.with_z(level.mesh.dim as f64 - 2.0);
            let rays = (0..).map(|i| (2.0 * random([i, 0, 0]) - 1.0) * flat);
            let rays = rays
                .filter(|ray| ray.length() < 1.0)
                .map(|ray| radius * ray)
                .take(PARTICLES);
            let is_whole = |speck: &Speck, ray: Point| {
                let end = centre.point + ray;
                speck
                    .point
                    .distance(level.domain().wrapped(end).map_or(end, |image| image.0))
                    < 1e-6 * radius
            };
            let particles = rays.filter_map(|ray| {
                Some(self.reach(centre, ray)).filter(|speck| is_whole(speck, ray))
            });
            return Some(self.stain(Form::Cloud, particles.collect()));
        }
        let corner = |i: usize| {
            let (sin, cos) = (TAU * (i % CORNERS) as f64 / CORNERS as f64).sin_cos();
            self.reach(centre, radius * Point::new(cos, sin, 0.0))
        };
        let stain = self.stain(Form::Area, (0..=CORNERS).map(corner).collect());
        Some(Stain {
            gap: stain.gap.min(radius / 5.0),
            ..stain
        })
    }

    /// A stain for each piece that is in the fluid.
    fn line(&self, points: &[Point]) -> Vec<Stain> {
        const MOST_STEPS: f64 = 2000.0;
        let step = self.breadth() / if self.as_particles { 200.0 } else { 100.0 };
        let mut pieces: Vec<Vec<Speck>> = Vec::new();
        let mut last: Option<Speck> = None;
        for ends in points.windows(2) {
            let steps = (ends[0].distance(ends[1]) / step)
                .ceil()
                .clamp(1.0, MOST_STEPS);
            for i in 0..=steps as usize {
                let point = self
                    .carrier
                    .level
                    .domain()
                    .folded(ends[0].lerp(ends[1], i as f64 / steps));
                let next = last.and_then(|last| self.carrier.moved(last, point - last.point));
                last = next.or_else(|| self.carrier.speck(point, 0.0));
                match (next, pieces.last_mut()) {
                    (Some(next), Some(piece)) => piece.push(next),
                    _ => pieces.extend(last.map(|start| vec![start])),
                }
            }
        }
        let form = if self.as_particles {
            Form::Cloud
        } else {
            Form::Thread
        };
        pieces
            .into_iter()
            .map(|piece| self.stain(form, piece))
            .collect()
    }

    /// The lines along each axis have a colour of their own.
    fn grid(&self) -> Vec<Stain> {
        let dim = self.carrier.level.mesh.dim;
        let Bounds { min, max } = self.bounds();
        let spacing = self.breadth() / if dim == 2 { 8.0 } else { 3.0 };
        let counts = ((max - min) / spacing).round().max(Point::ONE);
        let mut stains = Vec::new();
        for axis in 0..dim {
            let [a, b] = [(axis + 1) % 3, (axis + 2) % 3];
            for i in 0..(counts[a] * counts[b]) as usize {
                let mut place = Point::splat(0.5);
                place[a] += (i % counts[a] as usize) as f64;
                place[b] += (i / counts[a] as usize) as f64;
                let mut ends = [min + (max - min) * place / counts; 2];
                (ends[0][axis], ends[1][axis]) = (min[axis], max[axis]);
                stains.extend(self.line(&ends).into_iter().map(|stain| Stain {
                    colour: axis,
                    ..stain
                }));
            }
        }
        stains
    }

    /// Each stripe is a long rectangle of fluid that waits before the inlet.
    fn stripes(&self) -> Vec<Stain> {
        const PIECES: usize = 8;
        let inside = 1e-5 * self.breadth();
        let borders = borders(&self.carrier.level);
        let mut stains = Vec::new();
        for border in borders
            .iter()
            .filter(|border| border.kind.lets_fluid_pass())
        {
            for stripe in 0..STRIPES {
                let entering = |piece: usize| {
                    let within =
                        DYED.start + (DYED.end - DYED.start) * piece as f64 / PIECES as f64;
                    let station =
                        border.at(border.length() * (stripe as f64 + within) / STRIPES as f64);
                    let speck = self
                        .carrier
                        .speck(station.point - inside * station.outward, 0.0)?;
                    (self.carrier.velocity(speck).dot(station.outward) < 0.0).then_some(speck)
                };
                let Some(front) = (0..=PIECES).map(entering).collect::<Option<Vec<Speck>>>() else {
                    continue;
                };
                let back = front.iter().rev().map(|&speck| Speck {
                    away: -self.longest_time,
                    ..speck
                });
                let outline = front
                    .iter()
                    .copied()
                    .chain(back)
                    .chain([front[0]])
                    .collect();
                stains.push(Stain {
                    colour: stripe,
                    ..self.stain(Form::Area, outline)
                });
            }
        }
        stains
    }

    /// For each of an inlet's stripes, places on it: more of them where more fluid enters.
    fn feeds(&self, faces: &[Face]) -> Vec<Stain> {
        const TRIES: f64 = 8000.0;
        let level = &self.carrier.level;
        let side = |face: &Face| level.mesh.wall(face.cell, face.face).flat;
        let inlet = Bounds::around(faces.iter().flat_map(|face| side(face).vertices().to_vec()));
        let axis = inlet.size().max_position();
        let whole: f64 = faces.iter().map(|face| face.measure).sum();
        let mut entering = Vec::new();
        for (number, face) in faces.iter().enumerate() {
            let [a, b, c, _] = side(face).corners;
            for i in 0..(TRIES * face.measure / whole).round() as usize {
                let luck = random([number, i, 1]);
                let mut point = a.lerp(b, luck.x);
                if level.mesh.dim == 3 {
                    point = c.lerp(point, luck.y.sqrt());
                }
                let across = STRIPES as f64 * (point - inlet.min)[axis] / inlet.size()[axis];
                let point = point.lerp(level.mesh.simplex(face.cell).centre(), 1e-3);
                let speck = self
                    .carrier
                    .speck(point, 0.0)
                    .filter(|_| DYED.contains(&across.fract()));
                entering.extend(speck.map(|speck| {
                    (
                        speck,
                        -self.carrier.velocity(speck).dot(face.outward),
                        luck.z,
                        across as usize,
                    )
                }));
            }
        }
        let fastest = entering.iter().map(|entry| entry.1).fold(0.0, f64::max);
        let feed = |stripe: usize| {
            let kept = entering
                .iter()
                .filter(|&&(_, speed, luck, own)| own == stripe && speed > luck * fastest);
            Stain {
                colour: stripe,
                ..self.stain(Form::Feed, kept.map(|entry| entry.0).collect())
            }
        };
        (0..STRIPES).map(feed).collect()
    }
}
