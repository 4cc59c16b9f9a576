//! More penalty in C, on the walls where the method's own is too weak to keep the form a coercive.
//!
//! That happens beside a low cell, of which bisecting tetrahedra makes many. The discontinuous test functions make up for
//! it, so the method does not mind. But C lacks them, and would be nearly singular. Each such cell would cost an iteration.

use crate::linalg::dense_matrix::DenseMatrix;
use crate::stokes::terms::norm_on_wall;
use crate::stokes::test_space::{Hold, TestSpace};

/// `matrix` is that of c on a cell, with the velocity first.
pub(super) fn stiffen_walls(space: &TestSpace, cell: usize, matrix: &mut DenseMatrix) {
    /// Tuned for few iterations. Twice as much takes C so far from the method that they double.
    const MARGIN: f64 = 1.25;
    let geometry = &space.cells[cell];
    let order = space.layout.order(cell);
    let in_form = if space.is_stress_form() { 2.0 } else { 1.0 };
    for face in 0..=space.mesh.dim {
        // By the trace inequality for gradients, a is coercive from this penalty on.
        let height = geometry.gradients[face].length().recip();
        let least = in_form * (order * (order + space.mesh.dim - 1)) as f64 / height;
        let lack = MARGIN * least / geometry.faces[face].penalty - 1.0;
        if lack > 0.0
            && space
                .hold(cell, face)
                .is_some_and(|hold| hold != Hold::Nothing)
        {
            let wall = space.on_wall(cell, face, space.wall_rule(cell));
            let penalty = wall.matrix(space.velocities(), |at, x, y| norm_on_wall(at, x, y).x);
            matrix.add_block(0, 0, lack, &penalty);
        }
    }
}
