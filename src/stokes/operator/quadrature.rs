//! The one way in which a term is integrated: evaluate at the points, apply the term there, and test.
//!
//! A term is linear in its test function, and sees only its value and its gradient at a point. So it is tried on each
//! of those parts alone, and what it gives is the factor of that part of every basis function.

use crate::fem::field::{Value, gradient};
use crate::fem::shapes::Shapes;
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::stokes::point::{Argument, Flow, PRESSURE, PointData, Weights};
use crate::stokes::terms::Parts;
use crate::stokes::units::Units;
use glam::DMat3;
use std::borrow::Cow;
use std::ops::Range;

/// The points of a cell, a face, a cap or a seam, with the basis of each cell that meets there.
pub struct Quadrature {
    pub(super) dim: usize,
    pub points: Vec<PointData>,
    /// On a face, the normal points away from the first.
    pub(super) sides: Vec<Side>,
}

pub(super) struct Side {
    pub nodes: Range<usize>,
    pub shapes: Cow<'static, Shapes>,
    /// The gradients of the cell's barycentric coordinates.
    pub gradients: [Point; 4],
    pub weights: Weights,
}

impl Quadrature {
    pub fn positions(&self) -> Vec<Point> {
        self.points.iter().map(|at| at.position).collect()
    }

    /// What a term sees of a function of the test space, at each point.
    pub fn evaluate<T: Argument>(&self, x: &[Value]) -> Vec<T> {
        let mut seen: Vec<T> = Vec::with_capacity(self.points.len());
        for side in &self.sides {
            let jets = side.shapes.evaluate(&x[side.nodes.clone()], self.dim);
            for (q, (at, jet)) in self
                .points
                .iter()
                .zip(jets.chunks(1 + self.dim))
                .enumerate()
            {
                let slopes = [jet[1], jet[2], *jet.get(3).unwrap_or(&Value::ZERO)];
                let flow = Flow::new(jet[0], gradient(slopes, &side.gradients), at.hoop);
                let part = T::of(flow, side.weights, at);
                match seen.get_mut(q) {
                    Some(sum) => sum.join(part),
                    None => seen.push(part),
                }
            }
        }
        seen
    }

    /// ∫ term(x, x), from the values of x at the points.
    pub fn square<T>(&self, x: &[T], term: impl Fn(&PointData, &T, &T) -> Parts) -> Parts {
        let points = self.points.iter().zip(x);
        points.map(|(at, x)| at.weight * term(at, x, x)).sum()
    }

    /// Adds ∫ term(x, v) to the row of each basis function v of one side, from the values of x at the points.
    #[inline(always)]
    pub fn test<X, T: Argument>(
        &self,
        side: usize,
        x: &[X],
        term: impl Fn(&PointData, &X, &T) -> f64,
        rows: &mut [Value],
    ) {
        let side = &self.sides[side];
        let mut factors = Vec::with_capacity(side.shapes.table.rows);
        for (at, x) in self.points.iter().zip(x) {
            let probe = Probe {
                at,
                x,
                term: &term,
                side: side.weights,
                dim: self.dim,
            };
            factors.push(probe.velocity(0).extend(probe.part(PRESSURE, 0)) * at.weight);
            let along_z = if self.dim == 3 {
                probe.velocity(3)
            } else {
                Point::ZERO
            };
            let of_gradient = DMat3::from_cols(probe.velocity(1), probe.velocity(2), along_z);
            for gradient in &side.gradients[1..=self.dim] {
                factors.push((of_gradient * *gradient * at.weight).extend(0.0));
            }
        }
        side.shapes.test(&factors, rows);
    }

    /// The matrix of a symmetric term. Its rows go side by side, and within a side component by component.
    pub fn matrix<T: Argument>(
        &self,
        components: &[usize],
        term: impl Fn(&PointData, &T, &T) -> f64,
    ) -> DenseMatrix {
        let mut blocks = Vec::new();
        let mut order = 0;
        for side in &self.sides {
            for &component in components {
                blocks.push((order, side, self.unit_parts::<T>(side, component)));
                order += side.nodes.len();
            }
        }
        let mut matrix = DenseMatrix::zeros(order);
        let parts = 1 + self.dim;
        for (i, (row, test, test_parts)) in blocks.iter().enumerate() {
            for (column, trial, trial_parts) in &blocks[i..] {
                // For each point and each part of the test function, its factor for each trial function.
                let table = &trial.shapes.table;
                let mut factors = None;
                for (q, at) in self.points.iter().enumerate() {
                    for (a, y) in self.at_point(q, test_parts) {
                        for (b, x) in self.at_point(q, trial_parts) {
                            let factor = at.weight * term(at, x, y);
                            if factor != 0.0 {
                                let zeros =
                                    || DenseMatrix::from_fn(table.rows, table.columns, |_, _| 0.0);
                                factors.get_or_insert_with(zeros).add_to_row(
                                    q * parts + a,
                                    factor,
                                    table.row(q * parts + b),
                                );
                            }
                        }
                    }
                }
                if let Some(factors) = factors {
                    matrix.add_product(
                        [*row, *column],
                        test.shapes.table.view().transpose(),
                        factors.view(),
                    );
                }
            }
        }
        matrix.mirror();
        matrix
    }

    /// For each point, the functions of one component in which the value alone is 1, or the slope along one edge.
    fn unit_parts<T: Argument>(&self, side: &Side, component: usize) -> Vec<T> {
        let count = if component == PRESSURE {
            1
        } else {
            1 + self.dim
        };
        let axis = Value::AXES[component];
        let mut parts = Vec::with_capacity(count * self.points.len());
        for at in &self.points {
            let slope = |edge: usize| {
                Flow::new(
                    Value::ZERO,
                    side.gradients[edge].to_array().map(|rate| rate * axis),
                    0.0,
                )
            };
            let flows = [Flow::new(axis, [Value::ZERO; 3], at.hoop)]
                .into_iter()
                .chain((1..count).map(slope));
            parts.extend(flows.map(|flow| T::of(flow, side.weights, at)));
        }
        parts
    }

    fn at_point<'p, T>(
        &self,
        point: usize,
        parts: &'p [T],
    ) -> impl Iterator<Item = (usize, &'p T)> {
        let count = parts.len() / self.points.len();
        parts[point * count..][..count].iter().enumerate()
    }
}

/// A term at one point, with its first argument given. It is all inlined, so that the compiler drops most of the zeros.
struct Probe<'a, X, F> {
    at: &'a PointData,
    x: &'a X,
    term: &'a F,
    side: Weights,
    dim: usize,
}

impl<X, F> Probe<'_, X, F> {
    /// The term for a test function with a single 1: in a component's value (part 0), or in its slope along x, y or z.
    #[inline(always)]
    fn part<T: Argument>(&self, component: usize, part: usize) -> f64
    where
        F: Fn(&PointData, &X, &T) -> f64,
    {
        let mut jet = [Value::ZERO; 4];
        jet[part] = Value::AXES[component];
        let flow = Flow::new(
            jet[0],
            [jet[1], jet[2], jet[3]],
            if part == 0 { self.at.hoop } else { 0.0 },
        );
        (self.term)(self.at, self.x, &T::of(flow, self.side, self.at))
    }

    /// The same for each component of the velocity.
    #[inline(always)]
    fn velocity<T: Argument>(&self, part: usize) -> Point
    where
        F: Fn(&PointData, &X, &T) -> f64,
    {
        let third = if self.dim == 3 || self.at.swirls {
            self.part(2, part)
        } else {
            0.0
        };
        Point::new(self.part(0, part), self.part(1, part), third)
    }
}

/// Variants of a place.
impl Quadrature {
    /// Adds the cell on the other side. `lean` is the weight of the first in the mean of the pressure.
    pub(super) fn facing(mut self, other: Self, lean: f64) -> Self {
        self.sides.extend(other.sides);
        self.sides[0].weights = Weights {
            in_jump: 1.0,
            in_mean: lean,
            in_slope: 0.5,
            side: 0,
        };
        self.sides[1].weights = Weights {
            in_jump: -1.0,
            in_mean: 1.0 - lean,
            in_slope: 0.5,
            side: 1,
        };
        self
    }

    /// The same points, as if the face were on the boundary of its first cell.
    pub fn first_side_alone(mut self) -> Self {
        self.sides.truncate(1);
        self.sides[0].weights = Weights::ALONE;
        self
    }

    /// For the norm of a body of revolution, the weight 2πr is replaced by its mean, which is equivalent.
    /// The hoop strain's square keeps the true weight.
    pub fn with_mean_weight(self, units: &Units) -> Self {
        let sum = |of: fn(&PointData) -> f64| self.points.iter().map(of).sum::<f64>();
        let mean_radius = || sum(|at| at.weight) / sum(|at| at.weight / at.position.y);
        let radius = if units.revolved { mean_radius() } else { 1.0 };
        self.with_radius(units, radius)
    }

    pub(super) fn with_radius(mut self, units: &Units, radius: f64) -> Self {
        for at in self.points.iter_mut().filter(|_| units.revolved) {
            let ratio = at.position.y / radius;
            at.weight /= ratio;
            at.hoop *= ratio.sqrt();
        }
        self
    }

    /// One component by itself has no transposed gradient.
    pub fn for_a_scalar(mut self) -> Self {
        self.points
            .iter_mut()
            .for_each(|at| at.is_stress_form = false);
        self
    }

    /// The trial spaces `PkPr` leave s out of N.
    pub fn with_s(mut self, with_s: bool) -> Self {
        if !with_s {
            self.points.iter_mut().for_each(|at| at.size = 0.0);
        }
        self
    }
}
