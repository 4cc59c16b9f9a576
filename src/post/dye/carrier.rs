//! How the flow carries one speck of dye.

use crate::adapt::Level;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::geometry::{Bounds, Point};
use crate::mesh::Location;
use crate::post::streamlines::radius::{depth, velocity_of};
use crate::post::streamlines::stream_function::StreamFunction;
use crate::post::surfaces::conditions::{Face, faces, kind_of};
use std::sync::Arc;

#[derive(Clone, Copy)]
pub(super) struct Speck {
    pub point: Point,
    pub cell: usize,
    /// Zero in the fluid. Otherwise it is at an opening, and this is the time since it left, or minus the time until
    /// it enters. So what has flowed out comes back when the flow is reversed.
    pub away: f64,
}

pub(crate) struct Carrier {
    pub(super) level: Arc<Level>,
    /// Its curl keeps areas and runs along the walls, which the computed velocity does only nearly.
    psi: Option<StreamFunction>,
    /// For each boundary that fluid passes, its faces.
    pub(super) openings: Vec<Vec<Face>>,
    /// For each vertex.
    is_at_opening: Vec<bool>,
}

impl Carrier {
    pub fn new(level: &Arc<Level>, control: &Control) -> Result<Self> {
        let mesh = &level.mesh;
        let mut all = faces(mesh, &level.problem);
        all.sort_by_key(|face| face.patch);
        let patches = all.chunk_by(|a, b| a.patch == b.patch);
        let is_open =
            |faces: &&[Face]| kind_of(faces, &level.problem, level.fastest).lets_fluid_pass();
        let openings: Vec<Vec<Face>> = patches.filter(is_open).map(<[Face]>::to_vec).collect();
        let drifts = |body| level.motion_of(body).drift.length() > 1e-3 * level.fastest;
        if level.problem.bodies.iter().any(drifts)
            || openings.iter().any(|faces| is_moving_body(faces, level))
        {
            refuse!(
                "a body moves through this fluid, so the flow holds for an instant only. For dye, hold the body and move the walls"
            );
        }
        let psi = (mesh.dim == 2).then(|| StreamFunction::new(level, control).ok()?);
        control.check()?;
        let mut is_at_opening = vec![false; mesh.points.len()];
        for face in openings.iter().flatten() {
            for (corner, &vertex) in mesh.vertices(face.cell).iter().enumerate() {
                is_at_opening[vertex as usize] |= corner != face.face;
            }
        }
        Ok(Self {
            level: level.clone(),
            psi: psi.flatten(),
            openings,
            is_at_opening,
        })
    }

    /// None outside the fluid.
    pub(super) fn speck(&self, point: Point, away: f64) -> Option<Speck> {
        let cell = self.level.mesh.locate(point)?.cell;
        Some(Speck { point, cell, away })
    }

    /// None if a wall is in the way. What leaves through a period comes in on its other side.
    pub(super) fn moved(&self, speck: Speck, by: Point) -> Option<Speck> {
        let point = speck.point + by;
        let near = self
            .level
            .mesh
            .walk(speck.cell, point)
            .map(|location| (point, location));
        let (point, Location { cell, .. }) = near.or_else(|| self.level.domain().wrapped(point))?;
        Some(Speck {
            point,
            cell,
            ..speck
        })
    }

    pub(super) fn velocity(&self, Speck { point, cell, .. }: Speck) -> Point {
        /// Of a cell. Nearer to the axis, dividing by the radius loses the digits.
        const NEAR_AXIS: f64 = 1e-3;
        let simplex = self.level.mesh.simplex(cell);
        let at = simplex.barycentric(point);
        let location = Location { cell, at };
        let is_at_axis =
            self.level.problem.axisymmetric && point.y <= NEAR_AXIS * simplex.diameter();
        match &self.psi {
            Some(psi) if !is_at_axis => velocity_of(&psi.field, &self.level, point, &location),
            _ => self.level.velocity_in_mesh(&location),
        }
    }

    /// The classical Runge-Kutta step, given its first slope.
    fn step(&self, speck: Speck, first: Point, time: f64) -> Option<Speck> {
        let slope = |by: Point| Some(self.velocity(self.moved(speck, by * time)?));
        let second = slope(first / 2.0)?;
        let third = slope(second / 2.0)?;
        let fourth = slope(third)?;
        self.moved(
            speck,
            (first + 2.0 * (second + third) + fourth) * time / 6.0,
        )
    }

    /// For a time that is negative if the flow is reversed.
    pub(super) fn carry(&self, mut speck: Speck, time: f64) -> Speck {
        /// A step crosses at most this part of its cell, unless it would be shorter than the next part of the time.
        const OF_CELL: f64 = 0.4;
        const SHORTEST: f64 = 1.0 / 64.0;
        let mut left = speck.away + time;
        if left * speck.away > 0.0 {
            return Speck {
                away: left,
                ..speck
            };
        }
        speck.away = 0.0;
        let mesh = &self.level.mesh;
        let shortest = SHORTEST * time.abs();
        while left != 0.0 {
            let velocity = self.velocity(speck);
            let cell = mesh.simplex(speck.cell);
            let longest = (OF_CELL * cell.diameter() / velocity.length()).max(shortest);
            let mut span = left.clamp(-longest, longest);
            let mut next = self.step(speck, velocity, span);
            while next.is_none() && span.abs() > shortest / 4.0 {
                span /= 4.0;
                next = self.step(speck, velocity, span);
            }
            let is_at_opening = |&vertex: &u32| self.is_at_opening[vertex as usize];
            speck = match next {
                Some(next) => next,
                None if mesh.vertices(speck.cell).iter().any(is_at_opening) => {
                    return Speck {
                        away: left,
                        ..speck
                    };
                }
                // Only the flow's error presses on a wall, so the speck is put back a little.
                None => self
                    .moved(speck, 1e-3 * (cell.centre() - speck.point))
                    .unwrap_or(speck),
            };
            left -= span;
        }
        speck
    }

    /// A step of a random walk, which does not pass a wall. Round an axis it is a step in space.
    pub(super) fn jostle(&self, speck: Speck, mut by: Point) -> Speck {
        if self.level.problem.axisymmetric {
            by.y = (speck.point.y + by.y).hypot(by.z) - speck.point.y;
        }
        if self.level.mesh.dim == 2 {
            by.z = 0.0;
        }
        let halfway = self.moved(speck, by / 2.0).filter(|_| speck.away == 0.0);
        halfway
            .and_then(|halfway| self.moved(halfway, by / 2.0))
            .unwrap_or(speck)
    }
}

/// Whether these faces, which fluid passes, enclose a hole that is no source or sink.
fn is_moving_body(faces: &[Face], level: &Level) -> bool {
    const SLIGHT: f64 = 0.1;
    let sum = |of: &dyn Fn(&Face) -> f64| -> f64 {
        faces
            .iter()
            .map(|face| depth(level, face.centre) * face.measure * of(face))
            .sum()
    };
    let centre = Bounds::around(faces.iter().map(|face| face.centre)).centre();
    let arm = |face: &Face| face.centre - centre;
    let is_hole =
        sum(&|face| face.outward.dot(arm(face))) < -SLIGHT * sum(&|face| arm(face).length());
    let flux = |face: &Face| face.velocity.dot(face.outward);
    is_hole && sum(&flux).abs() < SLIGHT * sum(&|face| flux(face).abs())
}
