//! What a body of revolution changes in a stream function. Stokes's has curl ψ = r u, where a plane one has curl ψ = u.

use crate::adapt::Level;
use crate::fem::field::Field;
use crate::fem::reference::Reference;
use crate::geometry::Point;
use crate::linalg::small::Small;
use crate::mesh::{Location, Mesh};

/// The factor between the velocity and curl ψ.
pub(super) fn depth(level: &Level, point: Point) -> f64 {
    if level.axisymmetric { point.y } else { 1.0 }
}

/// r u, which is a polynomial of one degree more than u.
pub(super) fn times_radius(mesh: &Mesh, flow: &Field) -> Field {
    let reference = Reference::get(2, flow.reference.basis.degree + 1);
    let on_cell = |cell: usize| {
        let simplex = mesh.simplex(cell);
        let nodes = reference.basis.positions();
        nodes.map(move |at| flow.value(&Location { cell, at }) * simplex.point(&at).y)
    };
    let values = (0..mesh.cells.len()).flat_map(on_cell).collect();
    Field { reference, values }
}

/// Adds a penalty on ∇ψ at a cell's nodes on the axis. Any slope that is left there is an infinite velocity.
pub(super) fn flatten_on_axis(
    matrix: &mut Small,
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
            let weighted: Vec<f64> = slopes.iter().map(|s| PENALTY * weight * s).collect();
            matrix.add_outer_product([0, 0], &weighted, &slopes);
        }
    }
}
