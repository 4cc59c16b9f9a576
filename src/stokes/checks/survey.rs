//! The boundary faces that have a given velocity, ready to be sampled.

use crate::error::Result;
use crate::fem::quadrature::Rule;
use crate::geometry::{Point, Simplex};
use crate::mesh::{Mesh, Wall, face_key};
use crate::stokes::data::Data;
use crate::stokes::problem::Problem;

/// Moving walls are cut into this many pieces at least, which is fine enough to notice a narrow jet.
const FEWEST_PIECES: usize = 400;
/// The quadrature rule whose points sample the speed.
const SPEED_RULE: usize = 5;

/// A boundary face with a given velocity.
#[derive(Clone, Copy)]
pub(super) struct VelocityFace<'a> {
    pub velocity: &'a Data,
    pub shape: Wall<'a>,
    pub patch: usize,
    pub cell: usize,
}

impl VelocityFace<'_> {
    /// The true wall's points over those of the flat face.
    pub fn over(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.shape.over(point)).collect()
    }
}

/// The faces with a given velocity.
pub(super) struct Survey<'a> {
    pub walls: Vec<(VelocityFace<'a>, Simplex, [u32; 3])>,
    /// Those that are not at rest, and the walls that slip and move, in small pieces.
    pub moving: Vec<(VelocityFace<'a>, Simplex)>,
    pub fastest: f64,
}

impl<'a> Survey<'a> {
    pub fn new(mesh: &'a Mesh, problem: &'a Problem) -> Result<Self> {
        let wall = |(cell, face, patch): (usize, usize, usize)| {
            let simplex = mesh.simplex(cell);
            let wall = VelocityFace {
                velocity: problem.conditions[patch].own_velocity()?,
                shape: mesh.true_wall(cell, face),
                patch,
                cell,
            };
            Some((
                wall,
                simplex.face(face),
                face_key(&mesh.cells[cell].vertices, face),
            ))
        };
        let mut walls: Vec<(VelocityFace, Simplex, [u32; 3])> =
            mesh.boundary_faces().filter_map(wall).collect();
        let mut moving: Vec<(VelocityFace, Simplex)> = walls
            .iter()
            .filter(|w| !w.0.velocity.is_zero())
            .map(|w| (w.0, w.1))
            .collect();
        walls.retain(|(wall, ..)| !problem.conditions[wall.patch].slips());
        let costs = moving
            .iter()
            .map(|(wall, _)| wall.velocity.program.operations());
        let fewest = affordable(FEWEST_PIECES, costs.max().unwrap_or(0));
        while !moving.is_empty() && moving.len() < fewest {
            moving = moving
                .iter()
                .flat_map(|(wall, piece)| piece.halves().map(|half| (*wall, half)))
                .collect();
        }
        let rule = Rule::for_faces(mesh.dim, SPEED_RULE);
        let mut fastest = 0.0f64;
        for (wall, face) in &moving {
            let velocities = wall.velocity.vectors(&wall.over(&rule.points_in(face)))?;
            fastest = velocities
                .iter()
                .fold(fastest, |most, g| most.max(g.length()));
        }
        Ok(Self {
            walls,
            moving,
            fastest,
        })
    }
}

/// Fewer samples of a huge formula, so that a case opens at once.
pub(super) fn affordable(samples: usize, operations: usize) -> usize {
    const OF_A_LONG_FORMULA: usize = 2000;
    (samples * OF_A_LONG_FORMULA).div_ceil(operations.max(OF_A_LONG_FORMULA))
}
