//! Factors of matrices on the nodes of the trial velocity, which are far fewer than those of the test space.

use crate::control::Control;
use crate::error::Result;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::multifrontal::{Dissection, Factor, Fronts, Plan, Precision};
use crate::linalg::sparse::Lists;
use crate::stokes::discretization::Discretization;
use crate::stokes::operator::owned_faces;
use crate::stokes::trial::Trial;
use std::sync::Arc;

/// Writes the matrix of a cell, and returns the trial unknown of each row. Several rows may have the same one.
pub type OnUnknowns<'a> = &'a (dyn Fn(usize, &mut DenseMatrix) -> Vec<usize> + Sync);

pub struct NodalPlan {
    /// For each cell, its own nodes and those of the cells across the joints that it owns.
    nodes: Lists,
    size: usize,
    /// The number of the velocity's components.
    components: usize,
    /// The plan for one unknown at each node.
    pub scalar: Plan,
}

impl NodalPlan {
    pub fn new(d: &Discretization, trial: &Trial, dissection: &Dissection) -> Self {
        let space = &trial.velocity.space;
        let dim = d.mesh.dim as i32;
        let nodes_a_face = (space.reference.basis.degree as f64).powi(dim - 1) / f64::from(dim - 1);
        let tree = dissection.tree(nodes_a_face);
        let nodes = Lists::build(d.space.cells.len(), |cell, list| {
            let first = list.len();
            list.extend(space.nodes(cell));
            let joints = owned_faces(d.mesh, cell, &tree.rank)
                .filter(|&(face, ..)| d.space.cells[cell].faces[face].is_joint);
            for &node in joints.flat_map(|(_, other, _)| space.nodes(other)) {
                if !list[first..].contains(&node) {
                    list.push(node);
                }
            }
        });
        Self {
            scalar: Plan::new(tree, &nodes, space.size),
            size: space.size,
            components: trial.components,
            nodes,
        }
    }

    /// The ranks by which a cell owns faces. Away from joints, continuous functions have no terms on faces.
    pub fn rank_at_joints(&self, d: &Discretization, cell: usize) -> &[u32] {
        match d.space.cells[cell].faces.iter().any(|face| face.is_joint) {
            true => &self.scalar.tree.rank,
            false => &[],
        }
    }

    /// Factors the block of one component of the velocity, or of all. It advances the progress by `fraction`.
    pub fn factor(
        &self,
        components: &[usize],
        matrix: OnUnknowns,
        precision: Precision,
        control: &Control,
        fraction: f64,
    ) -> Result<Factor> {
        let count = components.len();
        let of_cell = |cell: usize, block: &mut DenseMatrix| {
            let nodes = &self.nodes[cell];
            let place = |unknown: usize| {
                let component = components
                    .iter()
                    .position(|&c| c == unknown % self.components)?;
                let node = nodes
                    .iter()
                    .position(|&node| node as usize == unknown / self.components)?;
                Some(node * count + component)
            };
            let mut whole = DenseMatrix::default();
            let unknowns = matrix(cell, &mut whole);
            block.reset(count * nodes.len());
            block.add_block_at(unknowns.into_iter().map(place), &whole);
        };
        Factor::new(&self.fronts(count), &of_cell, precision, control, fraction)
    }

    /// For so many unknowns at each node.
    fn fronts(&self, count: usize) -> Arc<Fronts> {
        if count == 1 {
            return self.scalar.fronts.clone();
        }
        let count = count as u32;
        let unknowns = Lists::build(self.nodes.len(), |cell, list| {
            list.extend(
                self.nodes[cell]
                    .iter()
                    .flat_map(|node| node * count..(node + 1) * count),
            )
        });
        Arc::new(Fronts::new(
            &self.scalar.tree,
            &unknowns,
            count as usize * self.size,
        ))
    }
}
