//! The parts of a squared test norm that lie in a cell and on a face, by quadrature of its terms.

use crate::fem::basis::Basis;
use crate::fem::field::Value;
use crate::fem::quadrature::Rule;
use crate::fem::reference::tabulate;
use crate::fem::shapes::Shapes;
use crate::linalg::small::Small;
use crate::stokes::cell::{Face, FaceKind};
use crate::stokes::discretization::Discretization;
use crate::stokes::point::{Flow, Trace};
use crate::stokes::terms::{Parts, norm_in_cell, norm_on_interior_face, norm_on_velocity_face};

pub struct SquaredNorm<'a> {
    d: &'a Discretization<'a>,
    cell_rule: Rule,
    shapes: Shapes,
    pub face_rule: Rule,
    /// The face's own basis at the points of its rule.
    face_values: Small,
}

impl<'a> SquaredNorm<'a> {
    /// With rules that are exact to this degree.
    pub fn new(d: &'a Discretization<'a>, degree: usize) -> Self {
        let basis = &d.reference.basis;
        let cell_rule = Rule::new(basis.dim, degree);
        let face_rule = Rule::new(basis.dim - 1, degree);
        Self {
            d,
            shapes: Shapes::new(basis, cell_rule.points.iter().copied()),
            face_values: tabulate(
                &Basis::new(basis.dim - 1, basis.degree),
                face_rule.points.iter().copied(),
            ),
            cell_rule,
            face_rule,
        }
    }

    /// ‖∇v‖² and ‖q‖² over a cell, of a function of the test space.
    pub fn in_cell(&self, cell: usize, values: &[Value]) -> Parts {
        let geometry = &self.d.cells[cell];
        let mut mean = Parts::ZERO;
        for (point, weight) in self.cell_rule.weights.iter().enumerate() {
            let flow = Flow::at(
                self.shapes.at(point),
                self.d.on(cell, values),
                &geometry.gradients,
            );
            mean += *weight * norm_in_cell(&flow, &flow);
        }
        geometry.volume * mean
    }

    /// σ ‖[v]‖² and h ‖[q]‖² over a face, from the jumps at the points of the rule.
    pub fn on_face(&self, face: &Face, jumps: impl Iterator<Item = Value>) -> Parts {
        let term = |jump: Trace| match face.kind {
            FaceKind::Interior { .. } => norm_on_interior_face(face, &jump, &jump),
            FaceKind::Velocity => norm_on_velocity_face(face, &jump, &jump),
            FaceKind::Traction | FaceKind::Special => Parts::ZERO,
        };
        let points = jumps.map(Trace::of_jumps).zip(&self.face_rule.weights);
        face.area
            * points
                .map(|(jump, weight)| *weight * term(jump))
                .sum::<Parts>()
    }

    /// Of a function of the test space, at the points of the rule on a cell's face.
    pub fn jumps(&self, cell: usize, face: usize, values: &[Value]) -> impl Iterator<Item = Value> {
        /// On the face of a tetrahedron of the highest order.
        const MOST_NODES: usize = 15;
        let face_nodes = &self.d.reference.face_nodes;
        let mut nodal = [Value::ZERO; MOST_NODES];
        for (jump, &node) in nodal.iter_mut().zip(&face_nodes[face]) {
            *jump = self.d.on(cell, values)[node];
        }
        if let Some((other, face)) = self.d.mesh.neighbour(cell, face) {
            for (jump, &node) in nodal.iter_mut().zip(&face_nodes[face]) {
                *jump -= self.d.on(other, values)[node];
            }
        }
        let rows = self.face_values.entries.chunks(self.face_values.columns);
        rows.map(move |basis| crate::fem::field::combination(&nodal, basis.iter().copied()))
    }
}
