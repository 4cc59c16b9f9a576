//! The nodes of a level's Lagrange cells, and the flow at them.

use super::bend::Bend;
use crate::adapt::Level;
use crate::fem::field::Value;
use crate::fem::layout::Layout;
use crate::fem::space::Space;
use crate::geometry::Point;
use crate::mesh::Location;
use crate::stokes::VelocityGradient;
use glam::DMat3;

pub(crate) struct Nodes {
    /// Of the velocity's degree, or of a higher one if curved walls need it.
    pub space: Space,
    pub points: Vec<Point>,
    pub values: Vec<Value>,
    /// The mean over the cells that share the node.
    pub gradients: Vec<VelocityGradient>,
}

impl Nodes {
    pub fn new(level: &Level) -> Self {
        let mesh = &level.mesh;
        let element = level.settings.element;
        let bend = Bend::new(mesh);
        let degree = bend.degree(level.solution.flow.reference.basis.degree);
        let jumps = element.is_discontinuous() || element.pressure_order() == 0;
        let group = |cell| if jumps { cell } else { mesh.region(cell) };
        let space = Space::new(mesh, &Layout::uniform(mesh, degree), |_| degree, group);
        let mut points = vec![Point::ZERO; space.size];
        let mut values = vec![Value::ZERO; space.size];
        // Cells that share a moved node differ a little there. The one that it lies deepest in gives the value.
        let mut depths = vec![f64::MIN; space.size];
        let mut sums = vec![(DMat3::ZERO, 0.0); space.size];
        for cell in 0..mesh.cells.len() {
            let simplex = mesh.simplex(cell);
            let moves = bend.moves(cell);
            let positions = space.reference.basis.positions();
            for (&node, mut at) in space.nodes(cell).iter().zip(positions) {
                let node = node as usize;
                let mut point = simplex.point(&at);
                if moves {
                    point += bend.shift(cell, &at);
                    at = simplex.barycentric(point);
                }
                let location = Location { cell, at };
                sums[node].0 += level.velocity_gradient(&location).0;
                sums[node].1 += 1.0;
                let depth = at.into_iter().fold(0.0, f64::min);
                if depth > depths[node] {
                    depths[node] = depth;
                    points[node] = point;
                    values[node] = level.solution.flow.value(&location);
                }
            }
        }
        let mean = |(sum, count): (DMat3, f64)| VelocityGradient(sum / count);
        Self {
            space,
            points,
            values,
            gradients: sums.into_iter().map(mean).collect(),
        }
    }
}
