//! The errors of a goal that no estimator sees, and that no finer mesh takes away.
//!
//! Each function takes the flow x and the influence z, and gives a bound in the discretization's units.

use super::second_problem::SecondProblem;
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::sites::Site;
use crate::geometry::Point;
use crate::stokes::discretization::Discretization;
use crate::stokes::forms::fast_apply::norm;
use crate::stokes::forms::load::Load;
use crate::stokes::norm;
use crate::stokes::point::Flow;
use crate::stokes::special::{Jets, WallRules};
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
    let datum = Value::W * loads[0].datum / d.unit().w;
    let whole: Vec<Value> = x.iter().map(|&value| value + datum).collect();
    let of_product = norm::round_off(d, &whole) * norm(d, z) + norm::round_off(d, z) * norm(d, x);
    let far_from_origin = (d.mesh.bounds.reach() / d.length).max(1.0);
    far_from_origin * (of_sum + of_product)
}

/// How much the goal would change if each wall moved by its own error.
pub(super) fn of_walls(d: &Discretization, second: &SecondProblem, [x, z]: [&[Value]; 2]) -> f64 {
    let rules = WallRules::new(d.mesh, d.reference.basis.degree, d.frame());
    let rule = Rule::new(d.mesh.dim - 1, 2 * d.reference.basis.degree);
    let mut bound = 0.0;
    let mut loose_faces: BTreeMap<usize, LooseFace> = BTreeMap::new();
    for (cell, face, patch) in d.mesh.boundary_faces() {
        let wall = d.mesh.wall(cell, face);
        let error = d.problem.roughness.of(&wall, patch);
        if error.kink == 0.0 {
            continue;
        }
        let (gap, bend) = (error.gap / d.length, error.bend * d.length);
        let condition = &d.problem.conditions[patch];
        let curvatures = wall.curvatures(&rule.points);
        for (site, curvature) in rules.on_wall_with(&wall, &rule).iter().zip(curvatures) {
            let jets = Jets::new(&d.reference.basis, &site.at, &d.cells[cell].gradients);
            let [x, mut z] = [x, z].map(|values| jets.flow(d.on(cell, values)));
            // What counts of z is how it differs from the motion of the goal's boundary.
            if second.target.covers(d.mesh, patch) {
                z.velocity -= second.motion.at(site.point);
            }
            let force = d.problem.force.finite_at(site.point) * d.length / d.unit().w;
            let speed = z.velocity.length() + second.motion.at(site.point).length();
            bound += site.weight * gap * force.length() * speed;
            if let Some(g) = condition.velocity() {
                let step = 1e-6 * wall.flat.diameter();
                let change = g.finite_at(site.point) - g.finite_at(site.point - step * site.normal);
                let shear = x.gradient * site.normal - change * d.length / step;
                bound += site.weight * gap * shear.dot(traction(&z, site)).abs();
                continue;
            }
            if condition.slips() {
                bound += site.weight * bend * x.velocity.length() * z.velocity.length();
            }
            let sums = loose_faces.entry(error.face).or_default();
            sums.add(site, gap, d.length * magnitude(curvature), [&x, &z]);
        }
    }
    bound + loose_faces.values().map(LooseFace::bound).sum::<f64>()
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
    fn add(&mut self, site: &Site, gap: f64, curvature: f64, flows: [&Flow; 2]) {
        self.gap = gap;
        self.area += site.weight;
        for (sizes, flow) in self.sizes.iter_mut().zip(flows) {
            let turning = curvature * flow.velocity.length();
            *sizes += site.weight
                * Point::new(
                    turning,
                    magnitude(flow.gradient),
                    traction(flow, site).length(),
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
fn traction(flow: &Flow, site: &Site) -> Point {
    (flow.gradient + flow.gradient.transpose()) * site.normal - flow.pressure * site.normal
}

fn magnitude(matrix: glam::DMat3) -> f64 {
    matrix
        .to_cols_array()
        .iter()
        .map(|entry| entry * entry)
        .sum::<f64>()
        .sqrt()
}
