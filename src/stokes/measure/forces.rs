//! The force on each named boundary, and the flux through it.

use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::geometry::Point;
use crate::stokes::cell::Face;
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::load::Load;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::special::{Jets, WallRules};
use crate::stokes::terms::c_on_velocity_face;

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
    let rules = WallRules::new(mesh, d.reference.basis.degree, d.length);
    let plain = Rule::new(mesh.dim - 1, d.reference.basis.degree);
    let unit_area = d.length.powi(mesh.dim as i32 - 1);
    let mut totals = vec![Totals::default(); mesh.boundaries.names.len()];
    for ((cell, f, patch), given) in mesh.boundary_faces().zip(&load.given) {
        let geometry = &d.cells[cell];
        let wall = mesh.wall(cell, f);
        let is_open = d.problem.conditions[patch].is_open();
        let mut of_face = Totals {
            force: -geometry.faces[f].penalty * given.total,
            flux: given.flux,
            ..Totals::default()
        };
        for site in rules.on_wall_with(
            &wall,
            if wall.bulge.is_some() {
                &rules.face
            } else {
                &plain
            },
        ) {
            let flow =
                Jets::new(&d.reference.basis, &site.at, &geometry.gradients).flow(d.on(cell, flow));
            let face = Face {
                normal: site.normal,
                ..geometry.faces[f]
            };
            // On Γ_D the part of g is in already. On Γ_N there is no g for u to differ from.
            let given = if is_open { flow.velocity } else { Point::ZERO };
            of_face.force += site.weight * force_density(&face, &flow, given);
            of_face.flux += site.weight * given.dot(site.normal);
            of_face.facing += site.weight * site.normal;
            of_face.area += site.weight;
        }
        for &name in &mesh.boundaries.patches[patch].names {
            let total = &mut totals[name];
            total.force += unit_area * d.unit().w * of_face.force;
            total.flux += unit_area * of_face.flux;
            total.facing += unit_area * of_face.facing;
            total.area += unit_area * of_face.area;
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
