//! The errors of a goal that no estimator sees, and that no finer mesh takes away.
//!
//! The flow is x and the influence is z. Each function gives a bound in the discretization's units.

use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::geometry::Point;
use crate::stokes::adjoint::AdjointProblem;
use crate::stokes::discretization::Discretization;
use crate::stokes::load::Load;
use crate::stokes::point::{Flow, PointData};
use crate::stokes::problem::{Condition, Problem};
use crate::stokes::test_space::Face;
use std::collections::BTreeMap;

/// The loads are those of the two problems.
pub(super) fn round_off(d: &Discretization, loads: [&Load; 2], [x, z]: [&[Value]; 2]) -> f64 {
    const ROUNDINGS: f64 = 100.0;
    // The terms of l*(x) are far larger than their sum.
    let terms = loads[1]
        .values
        .iter()
        .zip(x)
        .map(|(l, x)| l.abs().dot(x.abs()));
    let of_sum = ROUNDINGS * f64::EPSILON * terms.sum::<f64>();
    // The correction is c(x, z) less a term as large, and the given pressures were rounded with their datum.
    let datum = Value::W * loads[0].datum / d.space.units.stress();
    let whole: Vec<Value> = x.iter().map(|&value| value + datum).collect();
    let of_product =
        d.space.round_off(&whole) * d.operator.norm(z) + d.space.round_off(z) * d.operator.norm(x);
    d.far_from_origin() * (of_sum + of_product)
}

/// A wall that slips may move far faster than the fluid. Its terms then cancel, and leave their round-off.
/// The problems must have the motions of their free bodies.
pub(super) fn of_sliding(d: &Discretization, problems: [&Problem; 2]) -> f64 {
    /// That of the wall's slopes, which are differences. It is ten times what a turning disc shows.
    const ROUND_OFF: f64 = 3e-12;
    let of_face = |(cell, face, patch): (usize, usize, usize)| {
        let flat = d.mesh.simplex(cell).face(face);
        let speed = |problem: &Problem| match &problem.conditions[patch] {
            Condition::Slip {
                velocity: Some(g), ..
            } => g.finite_at(flat.centre()).length(),
            _ => 0.0,
        };
        let Face {
            area, viscosity, ..
        } = d.space.cells[cell].faces[face];
        let size = flat.diameter() / d.space.units.length;
        area * viscosity * speed(problems[0]) * speed(problems[1]) / size
    };
    d.far_from_origin() * ROUND_OFF * d.mesh.boundary_faces().map(of_face).sum::<f64>()
}

/// How much the goal would change if each wall moved by its own error.
pub(super) fn of_walls(d: &Discretization, adjoint: &AdjointProblem, [x, z]: [&[Value]; 2]) -> f64 {
    let mut bound = 0.0;
    let mut loose_faces: BTreeMap<usize, LooseFace> = BTreeMap::new();
    for (cell, face, patch) in d.mesh.boundary_faces() {
        let wall = d.mesh.wall(cell, face);
        let error = d.problem.roughness.of(&wall, patch);
        if error.kink == 0.0 {
            continue;
        }
        let (gap, bend) = (
            error.gap / d.space.units.length,
            error.bend * d.space.units.length,
        );
        let condition = &d.problem.conditions[patch];
        // Both sides of a period have the same error, and the fluid between the true ones is the same.
        if condition.is_periodic() {
            continue;
        }
        let rule = Rule::get(d.mesh.dim - 1, 2 * d.space.layout.order(cell));
        let quadrature = d.space.on_wall(cell, face, rule);
        let flows = [x, z].map(|values| quadrature.evaluate::<Flow>(values));
        for (q, curvature) in wall.curvatures(&rule.points).into_iter().enumerate() {
            let at = &quadrature.points[q];
            let [x, mut z] = [flows[0][q], flows[1][q]];
            // What counts of z is how it differs from the motion of the goal's boundary.
            if adjoint.target.covers(d.mesh, patch) {
                z.velocity -= adjoint.motion.at(at.position);
            }
            let force = d.problem.forces[d.mesh.region(cell)].finite_at(at.position)
                * d.space.units.length
                / d.space.units.stress();
            let speed = z.velocity.length() + adjoint.motion.at(at.position).length();
            bound += at.weight * gap * force.length() * speed;
            if let Some(g) = condition.velocity() {
                let step = 1e-6 * wall.flat.diameter();
                let change = g.finite_at(at.position) - g.finite_at(at.position - step * at.normal);
                let shear = x.gradient * at.normal - change * d.space.units.length / step;
                bound += at.weight * gap * shear.dot(traction(&z, at)).abs();
                continue;
            }
            if condition.slips() {
                bound +=
                    at.weight * at.viscosity * bend * x.velocity.length() * z.velocity.length();
            }
            let sums = loose_faces.entry(error.face).or_default();
            sums.add(
                at,
                gap,
                d.space.units.length * magnitude(curvature),
                [&x, &z],
            );
        }
    }
    bound + loose_faces.values().map(LooseFace::bound).sum::<f64>()
}

/// The same for the interfaces, where what moves is the jump in the materials and the force.
pub(super) fn of_interfaces(d: &Discretization, [x, z]: [&[Value]; 2]) -> f64 {
    let units = &d.space.units;
    let of_side = |(cell, face): (usize, usize)| {
        let gap = d.problem.roughness.of(&d.mesh.wall(cell, face), None).gap / units.length;
        let side = d.space.on_wall(
            cell,
            face,
            Rule::get(d.mesh.dim - 1, 2 * d.space.layout.order(cell)),
        );
        let mean = d.space.cells[cell].mean;
        let density = |(at, (x, z)): (&PointData, (Flow, Flow))| {
            let force = d.problem.forces[d.mesh.region(cell)].finite_at(at.position) * units.length
                / units.stress();
            let [of_x, of_z] =
                [x, z].map(|flow| magnitude(flow.gradient + flow.gradient.transpose()));
            at.weight
                * (mean.viscosity * of_x * of_z
                    + (force - mean.drag * x.velocity).length() * z.velocity.length())
        };
        let flows = side.evaluate(x).into_iter().zip(side.evaluate(z));
        gap * side.points.iter().zip(flows).map(density).sum::<f64>()
    };
    d.mesh
        .borders()
        .filter(|&(cell, face)| d.mesh.is_interface(cell, face))
        .map(of_side)
        .sum()
}

/// Integrals over a face of the first mesh that has no given velocity. At its kinks the stress is singular, which
/// that of the true wall is not, so the bound takes products of means.
#[derive(Default)]
struct LooseFace {
    gap: f64,
    area: f64,
    /// Of x and of z: the velocity times the curvature, the gradient, and the traction.
    sizes: [Point; 2],
}

impl LooseFace {
    fn add(&mut self, at: &PointData, gap: f64, curvature: f64, flows: [&Flow; 2]) {
        self.gap = gap;
        self.area += at.weight;
        for (sizes, flow) in self.sizes.iter_mut().zip(flows) {
            let turning = curvature * flow.velocity.length();
            *sizes += at.weight
                * Point::new(
                    turning,
                    at.viscosity.sqrt() * magnitude(flow.gradient),
                    traction(flow, at).length(),
                );
        }
    }

    fn bound(&self) -> f64 {
        let [[turning, gradient, traction], of_z] = self.sizes.map(|sizes| sizes.to_array());
        let products = turning * of_z[2] + 2.0 * gradient * of_z[1] + traction * of_z[0];
        self.gap * products / self.area
    }
}

/// That of the full stress.
fn traction(flow: &Flow, at: &PointData) -> Point {
    at.viscosity * (flow.gradient + flow.gradient.transpose()) * at.normal
        - flow.pressure * at.normal
}

fn magnitude(matrix: glam::DMat3) -> f64 {
    matrix
        .to_cols_array()
        .iter()
        .map(|entry| entry * entry)
        .sum::<f64>()
        .sqrt()
}
