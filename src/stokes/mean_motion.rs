//! How much of each free rigid motion R a flow has.
//!
//! The residual hardly changes with that amount, so minimizing it would leave the amount to chance. It is given instead.
//! Where nothing resists R, the mean motion ∫ u·R is zero. Where walls have a slip length b, the equations are tested
//! with R itself, which leaves ∫ u·R / b = l(R) on those walls.

use super::operator::Quadrature;
use super::point::{Flow, PointData};
use super::problem::{Freedom, Problem};
use super::test_space::{FaceKind, TestSpace};
use crate::fem::field::Value;
use crate::geometry::Point;
use crate::linalg::krylov::{combine, dot};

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
    pub fn all(space: &TestSpace, problem: &Problem) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for freedom in &problem.freedoms {
            let mut new = Self::new(space, freedom);
            for earlier in &all {
                let overlap = dot(&earlier.weight, &new.shape).element_sum();
                combine(
                    Value::ONE,
                    &mut new.shape,
                    -Value::splat(overlap),
                    &earlier.shape,
                );
                combine(
                    Value::ONE,
                    &mut new.weight,
                    -Value::splat(overlap),
                    &earlier.weight,
                );
            }
            let size = dot(&new.weight, &new.shape).element_sum().sqrt();
            for value in new.shape.iter_mut().chain(&mut new.weight) {
                *value /= size;
            }
            all.push(new);
        }
        all
    }

    fn new(space: &TestSpace, freedom: &Freedom) -> Self {
        let TestSpace { mesh, layout, .. } = space;
        let mut shape = vec![Value::ZERO; layout.len()];
        let mut weight = shape.clone();
        for cell in (0..mesh.cells.len()).filter(|&cell| mesh.pieces().of(cell) == freedom.piece) {
            let nodes = layout.nodes(cell);
            for (node, at) in nodes.clone().zip(layout.reference(cell).basis.positions()) {
                shape[node] = freedom.motion.at(mesh.simplex(cell).point(&at)).extend(0.0);
            }
            let places: Vec<Quadrature> = if freedom.is_resisted {
                let walls = space.faces(cell, FaceKind::Wall);
                walls
                    .map(|face| space.on_wall(cell, face, space.wall_rule(cell)))
                    .collect()
            } else {
                space
                    .in_caps(cell)
                    .chain([space.in_cell(cell, 0)])
                    .collect()
            };
            let term = |at: &PointData, &point: &Point, v: &Flow| {
                let density = at.slip.map_or(f64::from(!freedom.is_resisted), |slip| {
                    at.viscosity_at_wall() * slip.friction
                });
                density * freedom.motion.at(point).dot(v.velocity)
            };
            for place in places {
                place.test(0, &place.positions(), term, &mut weight[nodes.clone()]);
            }
        }
        Self {
            shape,
            weight,
            is_resisted: freedom.is_resisted,
        }
    }

    /// l(R), and the same sum if none of its terms cancelled.
    pub fn work(&self, load: &[Value]) -> [f64; 2] {
        let sizes = self
            .shape
            .iter()
            .zip(load)
            .map(|(r, l)| r.length() * l.truncate().length());
        [dot(&self.shape, load).element_sum(), sizes.sum()]
    }

    /// The amount of R in the flow of a load. Work that counts as none is taken out of the load.
    pub fn amount(&self, load: &mut [Value]) -> f64 {
        /// Curved walls are no truer than this.
        const ROUND_OFF: f64 = 1e-11;
        let [work, scale] = self.work(load);
        if self.is_resisted && work.abs() > ROUND_OFF * scale {
            return work;
        }
        combine(Value::ONE, load, -Value::splat(work), &self.weight);
        0.0
    }
}
