//! The streamlines for one view of a level, with their arrows.

mod caps;
mod crowd;
pub(super) mod radius;
mod seeding;
pub(super) mod stream_function;
mod strokes;
pub(super) mod trace;
mod walls;

use super::fields::floor::is_at_rest;
use super::surfaces::clip_box::{ClipBox, Lines};
use super::surfaces::conditions::borders;
use crate::adapt::Level;
use crate::control::Control;
use crate::error::Result;
use crate::geometry::{Bounds, Point};
use crate::post::Same;
use crate::post::streamlines::stream_function::StreamFunction;
use crate::post::streamlines::strokes::Strokes;
use crate::post::streamlines::trace::{Streamline, Tracer};
use std::sync::Arc;

#[derive(Clone, PartialEq)]
pub(crate) struct StreamlineRequest {
    pub level: Same<Level>,
    pub region: Bounds,
    /// The length of one point of the screen.
    pub scale: f64,
    /// Points that the user picked; in space they take the place of the usual lines.
    pub seeds: Vec<Point>,
}

#[derive(Clone)]
pub(crate) struct Streamlines {
    pub request: StreamlineRequest,
    pub lines: Vec<Streamline>,
    /// The lines, with arrows in the plane. Their values are speeds, as fractions of `fastest`.
    pub drawn: Arc<Lines>,
    /// Likewise, those through the seeds.
    pub seeded: Arc<Lines>,
    pub fastest: f64,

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
            region,
            scale,
            seeds,
        } = &request;
        let plane = level.mesh.dim == 2;
        let psi = match previous.filter(|lines| lines.request.level == *level) {
            Some(previous) => previous.psi.clone(),
            None if !plane => None,
            None => match StreamFunction::new(level, control) {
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
        let at_rest = is_at_rest(level) || only_swirls(level);
        let mut lines = match plane {
            _ if at_rest => Vec::new(),
            true => seeding::in_plane(
                &tracer,
                psi.as_deref(),
                &borders(level),
                spacing(level, *scale),
                control,
            )?,
            false => seeding::in_space(&tracer, if seeds.is_empty() { 12 } else { 0 }, control)?,
        };
        let usual = lines.len();
        lines.extend(
            seeds
                .iter()
                .filter(|_| !at_rest)
                .filter_map(|&seed| tracer.trace(level.domain().folded(seed))),
        );

        let speeds = lines.iter().flat_map(|line| &line.speeds);
        let fastest = speeds.copied().reduce(f64::max).unwrap_or(1.0);
        let strokes = Strokes {
            clip_box: ClipBox(*region),
            // In space, arrows must fit into a thin duct.
            scale: if plane {
                *scale
            } else {
                scale.min(level.mesh.bounds.size().min_element() / 60.0)
            },
            fastest,
            plane,
        };
        let drawn = Arc::new(strokes.of(&lines[..usual]));
        let seeded = Arc::new(strokes.of(&lines[usual..]));

        Ok(Self {
            request,
            lines,
            drawn,
            seeded,
            fastest,

            psi,
        })
    }
}

/// Streamlines as plain numbers, for the way from a worker.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct Numbers {
    /// The points of each, their speeds, and whether it is closed.
    lines: Vec<(Vec<[f64; 3]>, Vec<f64>, bool)>,
    /// The segments of the usual lines, and of those through the seeds.
    segments: [Vec<f32>; 2],
    fastest: f64,
}

impl Streamlines {
    pub fn to_numbers(&self) -> Numbers {
        let plain = |line: &Streamline| {
            (
                line.points.iter().map(Point::to_array).collect(),
                line.speeds.clone(),
                line.closed,
            )
        };
        Numbers {
            lines: self.lines.iter().map(plain).collect(),
            segments: [&self.drawn, &self.seeded]
                .map(|lines| bytemuck::cast_slice(&lines.segments).to_vec()),
            fastest: self.fastest,
        }
    }

    pub fn from_numbers(request: StreamlineRequest, numbers: Numbers) -> Self {
        let line = |(points, speeds, closed): (Vec<_>, _, _)| Streamline {
            points: points.into_iter().map(Point::from_array).collect(),
            speeds,
            closed,
        };
        let [drawn, seeded] = numbers.segments.map(|floats| {
            Arc::new(Lines {
                clip_box: ClipBox(request.region),
                segments: bytemuck::cast_slice(&floats).to_vec(),
            })
        });
        Self {
            request,
            lines: numbers.lines.into_iter().map(line).collect(),
            drawn,
            seeded,
            fastest: numbers.fastest,

            psi: None,
        }
    }
}

/// Whether what moves in the plane of a body of revolution is no more than round-off.
fn only_swirls(level: &Level) -> bool {
    const ROUND_OFF: f64 = 1e-6;
    level.problem.swirls
        && level
            .solution
            .flow
            .values
            .iter()
            .all(|value| value.x.hypot(value.y) < ROUND_OFF * level.fastest)
}

/// Closer in a domain that is narrow on the screen, so that a channel still gets several lines.
fn spacing(level: &Level, scale: f64) -> f64 {
    let mesh = &level.mesh;
    let area: f64 = (0..level.cells())
        .map(|cell| mesh.simplex(cell).measure())
        .sum();
    let perimeter: f64 = mesh
        .boundary_faces()
        .filter(|&(cell, face, _)| !(level.problem.axisymmetric && mesh.is_on_axis(cell, face)))
        .map(|(cell, face, _)| mesh.simplex(cell).face(face).measure())
        .sum();
    // About seven lines across a channel, but 11 to 22 points apart.
    (area / perimeter / 3.6).clamp(11.0 * scale, 22.0 * scale)
}
