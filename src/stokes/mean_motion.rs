//! How much of each free rigid motion R a flow has.
//!
//! The residual hardly changes with that amount, so minimizing it would leave the amount to chance. It is given instead.
//! Where nothing resists R, the mean motion ∫ u·R is zero. Where walls have a slip length b, the equations are tested
//! with R itself, which leaves ∫ u·R / b = l(R) on those walls.

use super::cell::CellGeometry;
use super::frame::Frame;
use super::problem::{Condition, Freedom, Problem};
use super::special::WallRules;
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::reference::Reference;
use crate::geometry::{Barycentric, Point};
use crate::mesh::Mesh;

/// On the nodes of the test space. Each `weight` gives 1 on its own `shape`, and 0 on the others.
pub struct MeanMotion {
    /// R
    pub shape: Vec<Value>,
    /// Measures the amount of R.
    pub weight: Vec<Value>,
    pub is_resisted: bool,
}

impl MeanMotion {
    /// One for each of the problem's freedoms.
    pub fn all(
        mesh: &Mesh,
        problem: &Problem,
        reference: &Reference,
        cells: &[CellGeometry],
        frame: Frame,
    ) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for freedom in &problem.freedoms {
            let mut new = Self::new(mesh, problem, reference, cells, frame, freedom);
            for earlier in &all {
                let overlap = dot(&earlier.weight, &new.shape);
                subtract(&mut new.shape, overlap, &earlier.shape);
                subtract(&mut new.weight, overlap, &earlier.weight);
            }
            let size = dot(&new.weight, &new.shape).sqrt();
            for value in new.shape.iter_mut().chain(&mut new.weight) {
                *value /= size;
            }
            all.push(new);
        }
        all
    }

    fn new(
        mesh: &Mesh,
        problem: &Problem,
        reference: &Reference,
        cells: &[CellGeometry],
        frame: Frame,
        freedom: &Freedom,
    ) -> Self {
        let Freedom {
            piece,
            motion,
            is_resisted,
        } = *freedom;
        let basis = &reference.basis;
        let rule = Rule::new(mesh.dim, basis.degree + 2);
        let rules = WallRules::new(mesh, basis.degree, frame);
        let mut shape = vec![Value::ZERO; cells.len() * basis.len()];
        let mut weight = shape.clone();
        for cell in (0..cells.len()).filter(|&cell| mesh.pieces().of(cell) == piece) {
            let simplex = mesh.simplex(cell);
            let first = cell * basis.len();
            for (value, at) in shape[first..].iter_mut().zip(basis.positions()) {
                *value = motion.at(simplex.point(&at)).extend(0.0);
            }
            let mut add = |point: Point, at: &Barycentric, measure: f64| {
                for (row, value) in weight[first..].iter_mut().zip(basis.values(at)) {
                    *row += (measure * value * motion.at(point)).extend(0.0);
                }
            };
            for (face, patch) in mesh.boundary_of(cell) {
                let wall = mesh.wall(cell, face);
                let (sites, density) = match problem.conditions[patch] {
                    _ if !is_resisted => (rules.in_cap(&wall), 1.0),
                    Condition::Slip { length } => (rules.on_wall(&wall), frame.length / length),
                    _ => continue,
                };
                for site in sites {
                    add(site.point, &site.at, density * site.weight);
                }
            }
            if !is_resisted {
                let volume = cells[cell].volume / frame.sweep(simplex.centre());
                for (at, share) in rule.points.iter().zip(&rule.weights) {
                    let point = simplex.point(at);
                    add(point, at, share * volume * frame.sweep(point));
                }
            }
        }
        Self {
            shape,
            weight,
            is_resisted,
        }
    }

    /// l(R), and the same sum if none of its terms cancelled.
    pub fn work(&self, load: &[Value]) -> [f64; 2] {
        let sizes = self
            .shape
            .iter()
            .zip(load)
            .map(|(r, l)| r.length() * l.truncate().length());
        [dot(&self.shape, load), sizes.sum()]
    }

    /// The amount of R in the flow of a load. Work that counts as none is taken out of the load.
    pub fn amount(&self, load: &mut [Value]) -> f64 {
        /// Curved walls are no truer than this.
        const ROUND_OFF: f64 = 1e-11;
        let [work, scale] = self.work(load);
        if self.is_resisted && work.abs() > ROUND_OFF * scale {
            return work;
        }
        subtract(load, work, &self.weight);
        0.0
    }
}

fn dot(a: &[Value], b: &[Value]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum()
}

fn subtract(from: &mut [Value], factor: f64, other: &[Value]) {
    for (value, other) in from.iter_mut().zip(other) {
        *value -= factor * *other;
    }
}
