//! The force on each named boundary, and the flux through it.

use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::shapes::Shapes;
use crate::geometry::Point;
use crate::stokes::discretization::{Discretization, Face, FaceKind};
use crate::stokes::forms::load::Load;
use crate::stokes::forms::point::{Flow, Trace};
use crate::stokes::forms::terms::c_on_velocity_face;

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

/// Integrals over a boundary.
#[derive(Clone, Copy, Default)]
struct Totals {
    force: Point,
    flux: f64,
    /// ∫ n
    facing: Point,
    area: f64,
}

/// −( ∂u/∂n − p n − σ (u − g) ): the terms of c on the face, for a test function that moves it as a whole.
fn force_density(face: &Face, flow: &Flow, given: Point) -> Point {
    let mut x = Trace::on_boundary(flow, face.normal);
    x.jump -= given;
    let along = |axis: Value| c_on_velocity_face(face, &x, &Trace::of_jumps(axis));
    Point::new(along(Value::X), along(Value::Y), along(Value::Z))
}

/// The flow is in the discretization's units, and the results are in the user's.
pub fn boundary_results(d: &Discretization, flow: &[Value], load: &Load) -> Vec<BoundaryResult> {
    let mesh = d.mesh;
    let rule = Rule::new(mesh.dim - 1, d.reference.basis.degree);
    let shapes = Shapes::on_faces(&d.reference.basis, &rule.points);
    let mut totals = vec![Totals::default(); mesh.boundaries.names.len()];
    for ((cell, f, patch), &mean_of_data) in mesh.boundary_faces().zip(&load.boundary_means) {
        let geometry = &d.cells[cell];
        let face = &geometry.faces[f];
        let area = mesh.simplex(cell).face(f).measure();
        let mut force = Point::ZERO;
        let mut velocity = Point::ZERO;
        for (point, &weight) in rule.weights.iter().enumerate() {
            let flow = Flow::at(shapes[f].at(point), d.on(cell, flow), &geometry.gradients);
            // g enters linearly, so its mean will do. On Γ_N there is no g for u to differ from.
            let given = if face.kind == FaceKind::Velocity {
                mean_of_data
            } else {
                flow.velocity
            };
            force += weight * force_density(face, &flow, given);
            velocity += weight * given;
        }
        for &name in &mesh.boundaries.patches[patch].names {
            let total = &mut totals[name];
            total.force += area * d.unit().w * force;
            total.flux += area * velocity.dot(face.normal);
            total.facing += area * face.normal;
            total.area += area;
        }
    }
    let result = |(name, total): (&String, Totals)| BoundaryResult {
        name: name.clone(),
        force: (total.force + force_of_uniform_pressure(load.datum, &total)).to_array()[..mesh.dim]
            .to_vec(),
        flux: total.flux,
    };
    mesh.boundaries
        .names
        .iter()
        .zip(totals)
        .map(result)
        .collect()
}

/// It is none on a closed body, however large the pressure is beside round-off.
fn force_of_uniform_pressure(pressure: f64, total: &Totals) -> Point {
    const ROUND_OFF: f64 = 1e-12;
    let is_real = |component: f64| component.abs() >= ROUND_OFF * total.area;
    pressure
        * total
            .facing
            .map(|component| if is_real(component) { component } else { 0.0 })
}
