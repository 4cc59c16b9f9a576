//! The axis of a body of revolution: the sides of a plane mesh that lie on y = 0.

use super::topology::{Across, Mesh};
use crate::error::{Result, refuse};
use crate::geometry::describe;
use std::sync::Arc;

/// Of the mesh's extent. A vertex that is nearer lies on the axis.
const ON_AXIS: f64 = 1e-11;

impl Mesh {
    pub fn is_on_axis(&self, cell: usize, face: usize) -> bool {
        let wall = self.true_wall(cell, face);
        wall.bulge.is_none() && wall.flat.vertices().iter().all(|vertex| vertex.y == 0.0)
    }

    /// The same mesh, with the vertices on the axis exactly there, and no patch that is only partly on it.
    /// Walls close to the axis get layers of thin cells.
    pub fn with_axis_apart(&self) -> Result<Self> {
        if self.dim != 2 {
            refuse!("only a plane shape can turn about the axis, and this one is in 3D");
        }
        let tolerance = ON_AXIS * self.bounds.extent();
        let on_walls = self
            .bulges
            .keys()
            .flat_map(|&(cell, face)| self.true_wall(cell, face).nodes());
        if let Some(below) = self
            .points
            .iter()
            .copied()
            .chain(on_walls)
            .find(|point| point.y < -tolerance)
        {
            refuse!(
                "y is the distance from the axis, so the shape must have y ≥ 0, but it reaches {}. Give the upper half only",
                describe(below, 2)
            );
        }
        let mut mesh = self.clone();
        // Vertices inside a finely graded mesh may be as near, so only those of flat faces along the axis move.
        for (cell, face, _) in self.boundary_faces() {
            let is_near = |vertex: usize| self.points[vertex].y.abs() <= tolerance;
            let along = self.face_vertices(cell, face).all(is_near);
            for vertex in self.face_vertices(cell, face) {
                if along || self.points[vertex].y < 0.0 {
                    mesh.points[vertex].y = 0.0;
                }
            }
        }
        // A `curve` has a bulge even if it runs along the axis.
        mesh.bulges.retain(|&(cell, face), _| {
            let nodes = self.true_wall(cell, face).nodes();
            nodes.into_iter().any(|node| node.y > tolerance)
        });
        let (on_axis, off_axis): (Vec<_>, Vec<_>) = self
            .boundary_faces()
            .partition(|&(cell, face, _)| mesh.is_on_axis(cell, face));
        let mut boundaries = (*self.boundaries).clone();
        let mut is_off_axis = vec![false; boundaries.patches.len()];
        off_axis
            .into_iter()
            .for_each(|(_, _, patch)| is_off_axis[patch] = true);
        let mut twins = vec![None; boundaries.patches.len()];
        for (cell, face, patch) in on_axis
            .into_iter()
            .filter(|&(_, _, patch)| is_off_axis[patch])
        {
            let twin = *twins[patch].get_or_insert_with(|| {
                boundaries.patches.push(boundaries.patches[patch].clone());
                boundaries.patches.len() as u32 - 1
            });
            mesh.cells[cell].across[face] = Across::Boundary { patch: twin };
        }
        mesh.boundaries = Arc::new(boundaries);
        mesh.measure_anew();
        mesh.with_layers_along_thin_walls()
    }
}
