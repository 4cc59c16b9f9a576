//! The streamlines for one view of a level, with arrows and tracer particles.

mod seeding;
pub(super) mod stream_function;
pub(super) mod trace;
mod walls;

use crate::adapt::Level;
use crate::control::Control;
use crate::error::Result;
use crate::geometry::{Bounds, Point};
use crate::post::Same;
use crate::post::clip_box::{ClipBox, Lines, Segment};
use crate::post::streamlines::stream_function::StreamFunction;
use crate::post::streamlines::trace::{Streamline, Tracer};
use crate::stokes::Problem;
use std::sync::Arc;

#[derive(Clone, PartialEq)]
pub(crate) struct StreamlineRequest {
    pub level: Same<Level>,
    pub problem: Same<Problem>,
    pub region: Bounds,
    /// The length of one point of the screen.
    pub scale: f64,
    /// Points that the user picked; in space they take the place of the usual lines.
    pub seeds: Vec<Point>,
}

pub(crate) struct Streamlines {
    pub request: StreamlineRequest,
    pub lines: Vec<Streamline>,
    /// The lines, with arrows in the plane. Their values are speeds, as fractions of `fastest`.
    pub drawn: Arc<Lines>,
    pub fastest: f64,
    /// For each line, the seconds that a particle takes to each of its points.
    clocks: Vec<Vec<f64>>,
    psi: Option<Arc<StreamFunction>>,
}

impl Streamlines {
    /// Takes the stream function from the `previous` lines if they are of the same level.
    pub fn new(
        request: StreamlineRequest,
        previous: Option<&Self>,
        control: &Control,
    ) -> Result<Self> {
        let StreamlineRequest {
            level,
            problem,
            region,
            scale,
            seeds,
        } = &request;
        let plane = level.mesh.dim == 2;
        let psi = match previous.filter(|lines| lines.request.level == *level) {
            Some(previous) => previous.psi.clone(),
            None if !plane => None,
            None => match StreamFunction::new(level, problem, control) {
                Err(fault) if fault.is_cancelled() => return Err(fault),
                // Without one the velocity itself is traced.
                outcome => outcome.ok().flatten().map(Arc::new),
            },
        };
        // How far a line is followed each way, in widths of the region.
        let reach = region.extent()
            * if plane {
                12.0
            } else if seeds.is_empty() {
                1.8
            } else {
                10.0
            };
        let tracer = Tracer {
            level,
            psi: psi.as_ref().map(|psi| &psi.field),
            region: *region,
            step: 3.0 * scale,
            reach,
        };
        let mut lines = match plane {
            true => seeding::in_plane(
                &tracer,
                psi.as_ref().map_or(&[], |psi| &psi.centres),
                spacing(level, *scale),
                control,
            )?,
            false => seeding::in_space(&tracer, if seeds.is_empty() { 16 } else { 0 }, control)?,
        };
        lines.extend(seeds.iter().filter_map(|&seed| tracer.trace(seed)));

        let mut speeds: Vec<f64> = lines
            .iter()
            .flat_map(|line| &line.speeds)
            .copied()
            .collect();
        speeds.sort_by(f64::total_cmp);
        let [brisk, fastest] = [speeds.get(speeds.len() * 4 / 5), speeds.last()]
            .map(|speed| speed.copied().unwrap_or(1.0));
        let clip_box = ClipBox(*region);
        let mut segments = Vec::new();
        for (number, line) in lines.iter().enumerate() {
            let piece = |ends: [Point; 2], speeds: &[f64]| Segment {
                ends: ends.map(|end| clip_box.local(end)),
                values: [0, 1].map(|i| (speeds[i] / fastest) as f32),
            };
            segments.extend(
                line.points
                    .windows(2)
                    .zip(line.speeds.windows(2))
                    .map(|(ends, speeds)| piece([ends[0], ends[1]], speeds)),
            );
            segments.extend(
                arrows(line, number, *scale, plane)
                    .into_iter()
                    .map(|(ends, speed)| piece(ends, &[speed; 2])),
            );
        }
        let clock = |line: &Streamline| {
            // A brisk particle moves 70 points a second. The slowest crawl, so that they do not all gather at rest.
            let pace = |speed: f64| 70.0 * scale * (speed / brisk).max(0.04);
            let steps = line
                .points
                .windows(2)
                .zip(&line.speeds)
                .map(|(ends, &speed)| ends[0].distance(ends[1]) / pace(speed));
            running_sums(steps)
        };
        let clocks = lines.iter().map(clock).collect();
        Ok(Self {
            request,
            lines,
            drawn: Arc::new(Lines { clip_box, segments }),
            fastest,
            clocks,
            psi,
        })
    }

    /// Where the tracer particles are at this time, as segments with no length.
    pub fn particles(&self, seconds: f64) -> Lines {
        let mut dots = Vec::new();
        for (number, (line, clock)) in self.lines.iter().zip(&self.clocks).enumerate() {
            let count = line.points.len().div_ceil(18);
            let period = clock[clock.len() - 1];
            for particle in 0..count {
                let time = (seconds + period * (particle as f64 + stagger(number)) / count as f64)
                    % period;
                let i = clock
                    .partition_point(|&passed| passed <= time)
                    .clamp(1, clock.len() - 1);
                dots.push(
                    [line.points[i - 1].lerp(
                        line.points[i],
                        (time - clock[i - 1]) / (clock[i] - clock[i - 1]),
                    ); 2],
                );
            }
        }
        Lines::new(self.drawn.clip_box, dots)
    }
}

/// Closer in a domain that is narrow on the screen, so that a channel still gets several lines.
fn spacing(level: &Level, scale: f64) -> f64 {
    let mesh = &level.mesh;
    let area: f64 = (0..level.cells())
        .map(|cell| mesh.simplex(cell).measure())
        .sum();
    let perimeter: f64 = mesh
        .boundary_faces()
        .map(|(cell, face, _)| mesh.simplex(cell).face(face).measure())
        .sum();
    // About seven lines across a channel, but 11 to 26 points apart.
    (area / perimeter / 3.6).clamp(11.0 * scale, 26.0 * scale)
}

/// From zero on.
fn running_sums(steps: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    for step in steps {
        sums.push(sums[sums.len() - 1] + step);
    }
    sums
}

/// A fraction that differs from each line to the next.
fn stagger(line: usize) -> f64 {
    // Steps of the golden section spread evenly.
    (0.3 + 0.382 * line as f64).fract()
}

/// The barbs of arrows along a line, each with the speed there.
fn arrows(line: &Streamline, number: usize, scale: f64, plane: bool) -> Vec<([Point; 2], f64)> {
    let along = running_sums(
        line.points
            .windows(2)
            .map(|ends| ends[0].distance(ends[1]) / scale),
    );
    let length = along[along.len() - 1];
    // In points: an arrow for every 240, and none on a very short line.
    let count = if length < 55.0 {
        0.0
    } else {
        (length / 240.0).ceil()
    };
    let arrow = |arrow: usize| {
        let i = along
            .partition_point(|&gone| gone < (arrow as f64 + stagger(number)) * length / count)
            .clamp(1, along.len() - 1);
        let tip = line.points[i];
        let ahead = (line.points[i] - line.points[i - 1]).normalize_or(Point::X);
        let (first, second) = ahead.any_orthonormal_pair();
        let sides = if plane {
            vec![Point::Z.cross(ahead)]
        } else {
            vec![first, second]
        };
        sides
            .into_iter()
            .flat_map(|side| [side, -side])
            .map(move |side| {
                (
                    [tip + (side * 3.0 - ahead * 5.5) * scale, tip],
                    line.speeds[i],
                )
            })
    };
    (0..count as usize).flat_map(arrow).collect()
}
