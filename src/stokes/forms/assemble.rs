//! Matrices of the forms, by quadrature of their terms.
//!
//! It serves any cell or face and any symmetric term, so a new kind of face needs no matrix of its
//! own. Only the inside of an affine cell, and the jumps in G, have a faster way.

use super::revolved::Ring;
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::reference::Reference;
use crate::fem::shapes::Shapes;
use crate::linalg::small::Small;
use crate::stokes::cell::Face;
use crate::stokes::discretization::Discretization;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::terms;
use std::borrow::Cow;

/// Basis functions at the points of a rule, as a [`Flow`] in a cell or a [`Trace`] on a face.
pub struct Functions<T> {
    /// Each one's row and column in the matrix.
    rows: Vec<usize>,
    /// All points of the first function, then those of the next.
    samples: Vec<T>,
}

impl<T> Functions<T> {
    pub fn new() -> Self {
        Self {
            rows: Vec::new(),
            samples: Vec::new(),
        }
    }

    pub fn push(&mut self, row: usize, samples: impl Iterator<Item = T>) {
        self.rows.push(row);
        self.samples.extend(samples);
    }

    /// Adds ∫ term(x, y) for each pair of functions of which one is among the `leading` first.
    pub fn integrate(
        &self,
        rule: &Rule,
        measure: f64,
        leading: usize,
        term: impl Fn(&T, &T) -> f64,
        matrix: &mut Small,
    ) {
        let functions = self
            .rows
            .iter()
            .zip(self.samples.chunks(rule.weights.len()));
        for (i, (&row, y)) in functions.clone().enumerate().take(leading) {
            for (&column, x) in functions.clone().skip(i) {
                let points = rule.weights.iter().zip(x).zip(y);
                let integral = measure
                    * points
                        .map(|((weight, x), y)| weight * term(x, y))
                        .sum::<f64>();
                matrix[(row, column)] += integral;
                if row != column {
                    matrix[(column, row)] += integral;
                }
            }
        }
    }
}

/// One side of a face, and the rows that its functions have in a matrix.
pub struct Side<'a> {
    pub cell: usize,
    /// The cell's number for the face.
    pub face: usize,
    /// The velocity's rows follow from here, one component after another.
    pub first_velocity: usize,
    /// The row of each of the pressure's nodes on the face, in turn.
    pub pressure_row: &'a dyn Fn(usize) -> usize,
}

/// Makes the matrices of c on faces, for a velocity in the test space's basis and any pressure.
pub struct FaceAssembler<'a> {
    d: &'a Discretization<'a>,
    pressure: &'static Reference,
    rule: Rule,
    velocity_shapes: Vec<Shapes>,
    pressure_shapes: Vec<Shapes>,
}

impl<'a> FaceAssembler<'a> {
    pub fn new(d: &'a Discretization<'a>, pressure: &'static Reference) -> Self {
        let rule = Rule::new(d.mesh.dim - 1, 2 * d.reference.basis.degree);
        Self {
            d,
            pressure,
            velocity_shapes: Shapes::on_faces(&d.reference.basis, &rule.points),
            pressure_shapes: Shapes::on_faces(&pressure.basis, &rule.points),
            rule,
        }
    }

    pub fn add_velocity_face(&self, side: Side, matrix: &mut Small) {
        self.add(&[side], terms::c_on_velocity_face, matrix);
    }

    pub fn add_interior_face(&self, sides: [Side; 2], with_s: bool, matrix: &mut Small) {
        if with_s {
            self.add(&sides, terms::c_on_interior_face, matrix);
        } else {
            self.add(&sides, terms::c_without_s_on_face, matrix);
        }
    }

    fn add(&self, sides: &[Side], term: impl Fn(&Face, &Trace, &Trace) -> f64, matrix: &mut Small) {
        const PRESSURE: usize = 3;
        let face = &self.d.cells[sides[0].cell].faces[sides[0].face];
        let nodes = &self.d.reference.basis.nodes;
        let zero = Flow::uniform(Value::ZERO);
        // A basis function is zero on the other side.
        let trace = |side: usize, flow: Flow| match (sides.len(), side) {
            (1, _) => Trace::on_boundary(&flow, face.normal),
            (_, 0) => Trace::between(&flow, &zero, face.normal),
            (_, _) => Trace::between(&zero, &flow, face.normal),
        };
        let samples = |side: usize, node: usize, component: usize| {
            let shapes = if component == PRESSURE {
                &self.pressure_shapes
            } else {
                &self.velocity_shapes
            };
            let gradients = &self.d.cells[sides[side].cell].gradients;
            let shapes = &shapes[sides[side].face];
            let basis = move |point| Flow::basis(&shapes.at(point)[node], component, gradients);
            (0..self.rule.weights.len()).map(move |point| trace(side, basis(point)))
        };
        let push_velocities = |functions: &mut Functions<Trace>, on_face: bool| {
            for (i, side) in sides.iter().enumerate() {
                for node in
                    (0..nodes.len()).filter(|&node| (nodes[node][side.face] == 0) == on_face)
                {
                    for component in 0..self.d.mesh.dim {
                        let row = side.first_velocity + component * nodes.len() + node;
                        functions.push(row, samples(i, node, component));
                    }
                }
            }
        };

        // Every term has a jump in it, so the functions that vanish on the face do not meet each other.
        let mut functions = Functions::new();
        push_velocities(&mut functions, true);
        for (i, side) in sides.iter().enumerate() {
            for (place, &node) in self.pressure.face_nodes[side.face].iter().enumerate() {
                functions.push((side.pressure_row)(place), samples(i, node, PRESSURE));
            }
        }
        let leading = functions.rows.len();
        push_velocities(&mut functions, false);
        let mut rule = Cow::Borrowed(&self.rule);
        if self.d.problem.axisymmetric {
            let ring = Ring::new(self.d, sides[0].cell);
            let Rule { points, weights } = rule.to_mut();
            for (weight, at) in weights.iter_mut().zip(points) {
                *weight *= ring.relative_weight(sides[0].face, at);
            }
        }
        functions.integrate(&rule, face.area, leading, |x, y| term(face, x, y), matrix);
    }
}
