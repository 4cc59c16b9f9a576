//! The force on each named boundary, and the flux through it.

use super::Discretization;
use super::load::Load;
use crate::fem::field::{Field, Value, combination};
use crate::geometry::Point;

/// What the flow does at one named boundary.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundaryResult {
    /// As the mesh spells it.
    pub name: String,
    /// The force of the fluid on the boundary, with a component for each dimension.
    pub force: Vec<f64>,
    /// The volume that leaves the fluid here in unit time.
    pub flux: f64,
}

impl Discretization<'_> {
    /// The flow's pressure is measured from the load's datum.
    pub(super) fn boundary_results(&self, flow: &Field, load: &Load) -> Vec<BoundaryResult> {
        let (mesh, reference, viscosity) = (self.mesh, self.reference, self.problem.viscosity);
        let mut sums = vec![(Point::ZERO, 0.0); mesh.boundaries.names.len()];
        // For each boundary, ∫ n and ∫ 1.
        let mut areas = vec![(Point::ZERO, 0.0); sums.len()];
        for ((number, f, patch), &given) in mesh.boundary_faces().zip(&load.boundary_means) {
            let (cell, values, side) = (
                &self.cells[number],
                flow.on(number),
                mesh.simplex(number).face(f),
            );
            let (normal, mut mean, mut slope) = (cell.faces[f].normal, Value::ZERO, Value::ZERO);
            for (i, &node) in reference.face_nodes[f].iter().enumerate() {
                let weight: f64 = reference.face_mass.row(i).iter().sum();
                mean += values[node] * weight;
                for (derivative, gradient) in reference.derivative.iter().zip(&cell.gradients[1..])
                {
                    slope += combination(values, derivative.row(node).iter().copied())
                        * (weight * gradient.dot(normal));
                }
            }
            let (mut slope, mut velocity) = (slope.truncate(), mean.truncate());
            if self.problem.velocity_on(patch).is_some() {
                slope -= (velocity - given) * cell.faces[f].penalty;
                velocity = given;
            }
            for &name in &mesh.boundaries.patches[patch].names {
                sums[name].0 -=
                    (slope * (viscosity / self.length) - normal * mean.w) * side.measure();
                sums[name].1 += velocity.dot(normal) * side.measure();
                areas[name].0 += normal * side.measure();
                areas[name].1 += side.measure();
            }
        }
        for ((force, _), (facing, area)) in sums.iter_mut().zip(areas) {
            // A uniform pressure puts no force on a closed body, however large it is beside round-off.
            *force += load.datum
                * facing.map(|component| {
                    if component.abs() < 1e-12 * area {
                        0.0
                    } else {
                        component
                    }
                });
        }
        let result = |(name, (force, flux)): (&String, (Point, f64))| BoundaryResult {
            name: name.clone(),
            force: force.to_array()[..mesh.dim].to_vec(),
            flux,
        };
        mesh.boundaries.names.iter().zip(sums).map(result).collect()
    }
}
