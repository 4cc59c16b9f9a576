//! G, the matrix of the paper's norm, cell by cell.

use crate::linalg::dense_matrix::DenseMatrix;
use crate::linalg::sparse::Lists;
use crate::stokes::discretization::Discretization;
use crate::stokes::point::PRESSURE;

pub struct GramMatrix<'a> {
    pub d: &'a Discretization<'a>,
    /// Each cell's place in the factorization.
    pub rank: &'a [u32],
}

impl<'a> GramMatrix<'a> {
    /// Continuous functions have no jumps, so no cell owns a face.
    pub fn continuous(d: &'a Discretization) -> Self {
        Self { d, rank: &[] }
    }

    /// The unknowns of each cell's matrix, if each node has so many components.
    pub fn unknowns(&self, components: usize) -> Lists {
        Lists::build(self.d.mesh.cells.len(), |cell, list| {
            for component in 0..components {
                let nodes = self.d.operator.norm_nodes(cell, self.rank);
                nodes.for_each(|node| list.push((node * components + component) as u32));
            }
        })
    }

    /// The matrix has a block of rows for each of these components.
    pub fn of_cell(&self, components: &[usize], cell: usize, matrix: &mut DenseMatrix) {
        let block = self.off_the_walls(components, cell, matrix);
        let Some(wall) = self.d.operator.walls.of(cell) else {
            return;
        };
        let n = self.d.space.layout.reference(cell).len();
        let rows_of = |component| {
            let place = components.iter().position(|wanted| wanted == component);
            (0..n).map(move |node| Some(place? * block + node))
        };
        let rows = self.d.space.components().iter().flat_map(rows_of);
        matrix.add_block_at(rows.take(wall.norm.rows), &wall.norm);
    }

    /// The matrix of one component that slips wherever a wall does.
    pub fn for_torsion(&self, cell: usize, matrix: &mut DenseMatrix) {
        self.off_the_walls(&[0], cell, matrix);
        if let Some(wall) = self.d.operator.walls.of(cell) {
            matrix.add_block(0, 0, 1.0, &wall.torsion);
        }
    }

    fn off_the_walls(&self, components: &[usize], cell: usize, matrix: &mut DenseMatrix) -> usize {
        /// A free drift has no norm. The residual does no work on it, so any small norm will do.
        const OF_A_DRIFT: f64 = 1e-6;
        let block = self
            .d
            .operator
            .norm_matrix(components, cell, self.rank, matrix);
        for (i, &component) in components.iter().enumerate() {
            if component != PRESSURE && self.d.is_loose(cell) {
                self.d.space.add_mass(
                    cell,
                    OF_A_DRIFT * self.d.space.cells[cell].mean.viscosity,
                    i * block,
                    matrix,
                );
            }
        }
        block
    }
}
