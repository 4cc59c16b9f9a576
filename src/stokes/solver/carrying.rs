//! F K⁻¹ Fᵀ on the trial pressure: the head that carries a source of fluid along narrow places.

use crate::linalg::sparse::{Sparse, times, transposed};
use crate::stokes::discretization::Discretization;
use crate::stokes::norm::Lubrication;
use crate::stokes::trial::Trial;

pub(super) struct Carrying {
    /// Takes a function of Z to the nodes of the trial pressure.
    from_linear: Sparse,
    to_linear: Sparse,
}

impl Carrying {
    pub fn new(d: &Discretization, trial: &Trial) -> Self {
        let space = &trial.pressure.space;
        let layout = &d.space.layout;
        let mut matrix = sprs::TriMatI::<f64, u32>::new((space.size, d.mesh.shared_points().len()));
        let mut done = vec![false; space.size];
        for cell in 0..d.space.cells.len() {
            for (&node, own) in space.nodes(cell).iter().zip(&space.in_cell(cell).nodes) {
                if std::mem::replace(&mut done[node as usize], true) {
                    continue;
                }
                let weights = layout.of_order(1).transfer(layout.of_order(own.order));
                for (&vertex, &weight) in d.mesh.vertices(cell).iter().zip(weights.row(own.number))
                {
                    if weight != 0.0 {
                        matrix.add_triplet(node as usize, d.mesh.shared(vertex) as usize, weight);
                    }
                }
            }
        }
        let from_linear = matrix.to_csr();
        Self {
            to_linear: transposed(&from_linear),
            from_linear,
        }
    }

    pub fn head(&self, lubrication: &Lubrication, source: &[f64]) -> Vec<f64> {
        times(
            &self.from_linear,
            &lubrication.solve(times(&self.to_linear, source)),
        )
    }
}
