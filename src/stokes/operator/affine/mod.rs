//! A shortcut for straight cells with constant coefficients: the same numbers as `terms`, with no quadrature.
//!
//! It has the usual forms built in. If `terms.rs` states others, it is not taken.

mod kernel;

mod apply;

pub(super) use apply::{Form, apply};
pub(super) use kernel::Jumps;

use crate::fem::field::Value;
use crate::fem::reference::Reference;
use crate::linalg::dense_matrix::DenseMatrix;
use crate::stokes::point::Argument;
use crate::stokes::point::{Flow, PRESSURE, PointData, Trace, Weights};
use crate::stokes::terms::{Parts, c_in_cell, c_on_face, norm_in_cell, norm_on_face};
use crate::stokes::test_space::TestSpace;

/// Whether the terms are those that the shortcut has built in, when tried on two flows with no pattern.
pub(super) fn agrees_with_terms() -> bool {
    [false, true].into_iter().all(agrees_in)
}

fn agrees_in(is_stress_form: bool) -> bool {
    const NU: f64 = 1.5;
    let any = |seed: f64| Value::new(1.0, 2.0, 3.0, 5.0).map(|rate| (rate * seed).sin());
    let [x, y] = [1.0, 7.0]
        .map(|seed| Flow::new(any(seed), [1.3, 1.9, 2.3].map(|rate| any(rate * seed)), 0.0));
    let normal = any(11.0).truncate().normalize();
    let at = PointData {
        position: any(13.0).truncate(),
        viscosity: NU,
        drag: 0.4,
        effective_viscosity: 2.5,
        is_stress_form,
        normal,
        penalty: 3.0,
        size: 0.7,
        ..PointData::default()
    };
    let [u, v] = [x, y].map(|flow| {
        Trace::of(
            flow,
            Weights {
                in_mean: 0.5,
                in_slope: 0.5,
                ..Weights::ALONE
            },
            &at,
        )
    });

    let stress = NU * (x.gradient + f64::from(is_stress_form) * x.gradient.transpose());
    let viscous = (0..3)
        .map(|c| stress.col(c).dot(y.gradient.col(c)))
        .sum::<f64>()
        + at.drag * x.velocity.dot(y.velocity);
    let jumps = Parts::new(
        NU * at.penalty * u.jump.dot(v.jump),
        at.size / NU * u.pressure_jump * v.pressure_jump,
    );
    let traction = |trace: &Trace| NU * trace.mean_slope - trace.mean_pressure * normal;
    let differences = [
        c_in_cell(&at, &x, &y)
            - (viscous - x.pressure * y.divergence() - y.pressure * x.divergence()),
        c_on_face(&at, &u, &v)
            - (jumps.x - jumps.y - traction(&u).dot(v.jump) - traction(&v).dot(u.jump)),
        norm_in_cell(&at, &x, &y).distance(Parts::new(
            viscous,
            x.pressure * y.pressure / at.effective_viscosity,
        )),
        norm_on_face(&at, &u, &v).distance(jumps),
    ];
    differences
        .iter()
        .all(|difference| difference.abs() < 1e-13)
}

/// Writes the terms of c inside a cell of one open fluid into a matrix of zeros.
pub(super) fn write_stokes(space: &TestSpace, cell: usize, matrix: &mut DenseMatrix) {
    let geometry = &space.cells[cell];
    let reference = space.layout.reference(cell);
    let n = reference.len();
    let first_pressure = space.mesh.dim * n;
    reference.add_stiffness(matrix, 0, |a, b| geometry.metric(a, b));
    for component in 0..space.mesh.dim {
        let first = component * n;
        for i in 0..n {
            let source = i * matrix.columns;
            matrix
                .entries
                .copy_within(source..source + n, (first + i) * matrix.columns + first);
        }
        for (table, gradient) in reference.slope_moments.iter().zip(&geometry.gradients[1..]) {
            matrix.add_block(
                first_pressure,
                first,
                -geometry.volume * gradient[component],
                table,
            );
        }
    }
    for q in first_pressure..first_pressure + n {
        for v in 0..first_pressure {
            matrix[(v, q)] = matrix[(q, v)];
        }
    }
}

/// Adds the norm's terms inside a cell for one component, from row and column `first` on.
pub(super) fn add_norm(
    space: &TestSpace,
    cell: usize,
    component: usize,
    first: usize,
    matrix: &mut DenseMatrix,
) {
    let geometry = &space.cells[cell];
    let reference = space.layout.reference(cell);
    match component {
        PRESSURE => space.add_mass(cell, 1.0, first, matrix),
        _ => reference.add_stiffness(matrix, first, |a, b| geometry.metric(a, b)),
    }
}

/// The norm's terms of x on an interior face. None at a joint, or between cells of two orders.
pub(super) fn squared_jumps(
    space: &TestSpace,
    cell: usize,
    face: usize,
    x: &[Value],
) -> Option<Parts> {
    let layout = &space.layout;
    let geometry = &space.cells[cell].faces[face];
    let (other, their_face) = space.mesh.neighbour(cell, face)?;
    if geometry.is_joint || layout.order(other) != layout.order(cell) {
        return None;
    }
    let Reference {
        face_nodes,
        face_mass,
        ..
    } = layout.reference(cell);
    let [ours, theirs] = [cell, other].map(|cell| layout.on(cell, x));
    let jumps = || {
        let nodes = face_nodes[face].iter().zip(&face_nodes[their_face]);
        nodes.map(|(&our, &their)| ours[our] - theirs[their])
    };
    let moment = |i: usize| -> Value {
        jumps()
            .zip(face_mass.row(i))
            .map(|(jump, &mass)| jump * mass)
            .sum()
    };
    let squares: Value = jumps().enumerate().map(|(i, jump)| jump * moment(i)).sum();
    let terms = geometry.area * kernel::jump_weights(geometry) * squares;
    Some(Parts::new(terms.truncate().element_sum(), terms.w))
}
