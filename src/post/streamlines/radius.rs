//! What a body of revolution changes in a stream function. Stokes's has curl ψ = r u, where a plane one has curl ψ = u.

use crate::adapt::Level;
use crate::fem::field::Field;
use crate::fem::reference::Reference;
use crate::geometry::Point;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::mesh::{Location, Mesh};

/// The factor between the velocity and curl ψ.
pub(crate) fn depth(level: &Level, point: Point) -> f64 {
    if level.problem.axisymmetric {
        point.y
    } else {
        1.0
    }
}

/// The velocity that a stream function stands for, at a point with this location.
pub(crate) fn velocity_of(psi: &Field, level: &Level, point: Point, location: &Location) -> Point {
    let gradients = level.mesh.simplex(location.cell).gradients();
    let [x, y, _] = psi.gradient(location.cell, &location.at, &gradients);
    Point::new(y.x, -x.x, 0.0) / depth(level, point)
}

/// r u, which is a polynomial of one degree more than u. A swirl is no part of it.
pub(super) fn times_radius(mesh: &Mesh, flow: &Field) -> Field {
    let reference = Reference::get(2, flow.reference.basis.degree + 1);
    let on_cell = |cell: usize| {
        let simplex = mesh.simplex(cell);
        let nodes = reference.basis.positions();
        nodes.map(move |at| flow.value(&Location { cell, at }).with_z(0.0) * simplex.point(&at).y)
    };
    let values = (0..mesh.cells.len()).flat_map(on_cell).collect();
    Field { reference, values }
}

/// Adds a penalty on ∇ψ at a cell's nodes on the axis. Any slope that is left there is an infinite velocity.
pub(super) fn flatten_on_axis(
    matrix: &mut DenseMatrix,
    mesh: &Mesh,
    cell: usize,
    reference: &Reference,
    weight: f64,
) {
    const PENALTY: f64 = 1e5;
    let simplex = mesh.simplex(cell);
    let gradients = simplex.gradients();
    let basis = &reference.basis;
    for (node, at) in basis.nodes.iter().zip(basis.positions()) {
        if (0..3).any(|i| node[i] > 0 && simplex.corners[i].y != 0.0) {
            continue;
        }
        for axis in [Point::X, Point::Y] {
            let along_axis = |[a, b, _]: [f64; 3]| (gradients[1] * a + gradients[2] * b).dot(axis);
            let slopes: Vec<f64> = basis.slopes(&at).map(along_axis).collect();
            for (row, slope) in slopes.iter().enumerate() {
                matrix.add_to_row(row, PENALTY * weight * slope, &slopes);
            }
        }
    }
}
