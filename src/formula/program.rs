//! Formulas compiled for evaluation at many points at once.

use super::graph::{CURVE_T, Formula, Graph, Node, Operation};
use super::interval::Interval;
use crate::geometry::{Bounds, Point};
use std::sync::Arc;

/// Points evaluated together, which spreads the cost of interpreting a step.
const POINTS_A_BATCH: usize = 16;

/// Several formulas, with their common parts computed once.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// Thousands of boundaries may hold the same.
    steps: Arc<[Node]>,
    outputs: Vec<usize>,
}

impl Program {
    pub fn new(graph: &Graph, formulas: &[Formula]) -> Self {
        let needed = graph.needed(formulas);
        let mut steps = Vec::new();
        let mut step_of = vec![0; needed.len()];
        for i in (0..needed.len()).filter(|&i| needed[i]) {
            step_of[i] = steps.len();
            steps.push(match graph.nodes[i] {
                Node::Apply(operation, a, b) => {
                    Node::Apply(operation, Formula(step_of[a.0]), Formula(step_of[b.0]))
                }
                // A curve's formulas have no x, so their t is passed in its place.
                CURVE_T => Node::Coordinate(0),
                leaf => leaf,
            });
        }
        Self {
            steps: steps.into(),
            outputs: formulas.iter().map(|f| step_of[f.0]).collect(),
        }
    }

    /// The work for each point.
    pub fn operations(&self) -> usize {
        self.steps.len()
    }

    pub fn uses_z(&self) -> bool {
        self.steps.contains(&Node::Coordinate(2))
    }

    /// The value of the first formula, if that does not depend on position.
    pub fn constant(&self) -> Option<f64> {
        match self.steps[*self.outputs.first()?] {
            Node::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.outputs
            .iter()
            .all(|&i| matches!(self.steps[i], Node::Number(bits) if f64::from_bits(bits) == 0.0))
    }

    /// The range of each formula in a box, unless all are so smooth there that a quadrature rule sees them whole.
    pub fn rough_ranges(&self, bounds: Bounds) -> Option<Vec<Interval>> {
        let mut ranges: Vec<Interval> = Vec::with_capacity(self.steps.len());
        let mut rough = false;
        for step in self.steps.iter() {
            ranges.push(match *step {
                Node::Number(bits) => Interval::around([f64::from_bits(bits)]),
                Node::Coordinate(axis) => Interval::around([bounds.min[axis], bounds.max[axis]]),
                Node::Apply(Operation::Multiply, a, b) if a == b => ranges[a.0].squared(),
                Node::Apply(operation, a, b) => {
                    rough |= operation.is_rough(ranges[a.0], ranges[b.0]);
                    operation.enclose(ranges[a.0], ranges[b.0])
                }
            });
        }
        rough.then(|| self.outputs.iter().map(|&step| ranges[step]).collect())
    }

    /// Whether no formula depends on the point.
    pub fn is_constant(&self) -> bool {
        !self
            .steps
            .iter()
            .any(|step| matches!(step, Node::Coordinate(_)))
    }

    /// The values of the formulas at each point, padded with zeros to `N`.
    pub fn evaluate<const N: usize>(&self, points: &[Point]) -> Vec<[f64; N]> {
        if points.len() == 1 {
            self.in_batches::<N, 1>(points)
        } else {
            self.in_batches::<N, POINTS_A_BATCH>(points)
        }
    }

    fn in_batches<const N: usize, const BATCH: usize>(&self, points: &[Point]) -> Vec<[f64; N]> {
        let mut values = Vec::with_capacity(points.len());
        let mut rows: Vec<[f64; BATCH]> = Vec::with_capacity(self.steps.len());
        for points in points.chunks(BATCH) {
            rows.clear();
            for step in self.steps.iter() {
                let mut row = [0.0; BATCH];
                match *step {
                    Node::Number(bits) => row.fill(f64::from_bits(bits)),
                    Node::Coordinate(axis) => row
                        .iter_mut()
                        .zip(points)
                        .for_each(|(value, p)| *value = p[axis]),
                    Node::Apply(operation, a, b) => {
                        let a = &rows[a.0];
                        let b = &rows[b.0];
                        match operation {
                            Operation::Add => row = std::array::from_fn(|i| a[i] + b[i]),
                            Operation::Subtract => row = std::array::from_fn(|i| a[i] - b[i]),
                            Operation::Multiply => row = std::array::from_fn(|i| a[i] * b[i]),
                            _ => {
                                (0..points.len()).for_each(|i| row[i] = operation.apply(a[i], b[i]))
                            }
                        }
                    }
                }
                rows.push(row);
            }
            let output = |i: usize| {
                std::array::from_fn(|n| self.outputs.get(n).map_or(0.0, |&step| rows[step][i]))
            };
            values.extend((0..points.len()).map(output));
        }
        values
    }
}
