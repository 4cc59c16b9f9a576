//! A section, and what the boundaries beside it do to the flow through it.

use crate::geometry::Point;
use crate::mesh::Mesh;
use crate::stokes::problem::{Condition, Problem};
use rustc_hash::FxHashMap;

pub(super) struct Opening<'a> {
    pub mesh: &'a Mesh,
    pub problem: &'a Problem,
    /// Each as a cell and its face.
    pub faces: Vec<(usize, usize)>,
    /// Into the fluid.
    pub direction: Point,
    /// The patch of the other boundary face at each ridge.
    neighbours: FxHashMap<[u32; 3], usize>,
}

impl<'a> Opening<'a> {
    pub fn new(
        mesh: &'a Mesh,
        problem: &'a Problem,
        faces: Vec<(usize, usize)>,
        is_section: impl Fn(usize) -> bool,
        direction: Point,
    ) -> Self {
        let mut neighbours = FxHashMap::default();
        for (cell, face, patch) in mesh
            .boundary_faces()
            .filter(|&(_, _, patch)| !is_section(patch))
        {
            neighbours.extend((0..mesh.dim).map(|corner| (mesh.ridge(cell, face, corner), patch)));
        }
        Self {
            mesh,
            problem,
            faces,
            direction,
            neighbours,
        }
    }

    /// None inside the section.
    pub fn neighbour(&self, ridge: [u32; 3]) -> Option<usize> {
        self.neighbours.get(&ridge).copied()
    }

    /// It is zero for a wall, and infinite where nothing drags.
    pub fn slip_length(&self, patch: usize) -> f64 {
        match self.problem.conditions[patch] {
            Condition::Velocity(_) | Condition::Inflow { .. } => 0.0,
            Condition::Slip { length, .. } => length,
            _ => f64::INFINITY,
        }
    }

    /// How fast a neighbour moves in the flow's direction.
    pub fn speed_of(&self, patch: usize, point: Point) -> f64 {
        let (Condition::Velocity(g)
        | Condition::Slip {
            velocity: Some(g), ..
        }) = &self.problem.conditions[patch]
        else {
            return 0.0;
        };
        g.finite_at(point).dot(self.direction)
    }
}
