mod orders;

use super::dense_matrix::DenseMatrix;
use super::krylov::ConjugateGradients;
use super::multifrontal::Dissection;
use super::multifrontal::Plan;
use super::multifrontal::ordering;
use super::multifrontal::{Factor, Precision};
use super::multigrid::Multigrid;
use super::sparse::{Lists, Sparse, times};
use crate::control::Control;
use crate::error::{Fault, Kind};
use glam::DVec3;

/// A grid of squares with `depth` unknowns at each corner.
fn grid(side: usize, depth: usize) -> (Plan, Lists) {
    let corners = |square: usize| {
        [0, 1, side + 1, side + 2]
            .map(|step| (square / side * (side + 1) + square % side + step) as u32)
    };
    let squares = side * side;
    let vertices = (side + 1).pow(2);
    let around =
        Lists::build(squares, |square, list| list.extend(corners(square))).inverse(vertices);
    let graph = Lists::build(vertices, |vertex, list| {
        let others = around[vertex]
            .iter()
            .flat_map(|&square| corners(square as usize))
            .filter(|&other| other as usize != vertex);
        list.extend(others.collect::<std::collections::BTreeSet<_>>());
    });
    let neighbours = |s: usize| {
        [
            (s % side + 1 < side).then_some(s + 1),
            Some(s + side).filter(|&t| t < squares),
        ]
        .map(|t| Some([s as u32, t? as u32]))
    };
    let faces: Vec<[u32; 2]> = (0..squares).flat_map(neighbours).flatten().collect();
    let order = if depth > 1 {
        ordering::nested_dissection(&graph)
    } else {
        ordering::minimum_degree(&graph)
    };
    let tree = Dissection::new(&order.unwrap(), &around, squares, &faces).tree(depth as f64);
    let unknowns = Lists::build(squares, |square, list| {
        list.extend(
            (0..4 * depth).map(|i| corners(square)[i / depth] * depth as u32 + (i % depth) as u32),
        )
    });
    (Plan::new(tree, &unknowns, vertices * depth), unknowns)
}

/// Quasi-definite: every third unknown at a corner is in the negative block.
fn cell_matrix(number: usize, depth: usize, matrix: &mut DenseMatrix) {
    let n = 4 * depth;
    let diagonal = |i: usize| {
        if i % depth % 3 == 2 {
            -(n as f64)
        } else {
            n as f64
        }
    };
    *matrix = DenseMatrix::from_fn(n, n, |i, j| {
        if i == j {
            diagonal(i)
        } else {
            ((number + i * j + i + j) as f64).sin()
        }
    });
}

#[test]
fn factors_solve_small_and_tiled_fronts_in_each_precision() {
    for (side, depth) in [(1, 1), (7, 1), (9, 3), (36, 14)] {
        let (Plan { fronts, .. }, unknowns) = grid(side, depth);
        let exact: Vec<[f64; 2]> = (0..(side + 1).pow(2) * depth)
            .map(|i| [(i as f64).cos(), 1e-3 * i as f64 % 1.0])
            .collect();
        let mut rhs = vec![[0.0; 2]; exact.len()];
        let mut matrix = DenseMatrix::default();
        for number in 0..unknowns.len() {
            cell_matrix(number, depth, &mut matrix);
            for (i, &row) in unknowns[number].iter().enumerate() {
                for (entry, &column) in matrix.row(i).iter().zip(&unknowns[number]) {
                    (0..2).for_each(|r| rhs[row as usize][r] += entry * exact[column as usize][r]);
                }
            }
        }
        for (precision, tolerance) in [(Precision::Double, 1e-12), (Precision::Single, 1e-4)] {
            let factor = Factor::new(
                &fronts,
                &|number, m| cell_matrix(number, depth, m),
                precision,
                &Control::default(),
                1.0,
            )
            .unwrap();
            let solved = factor.solve(|i| rhs[i]);
            for (i, exact) in exact.iter().enumerate() {
                assert!(
                    (0..2).all(|r| (solved.get(i)[r] - exact[r]).abs() < tolerance),
                    "{side}, {depth}, {precision:?}: unknown {i}"
                );
            }
        }
    }
}

#[test]
fn a_factorization_can_be_cancelled_and_reports_a_singular_matrix() {
    let (Plan { fronts, .. }, _) = grid(8, 1);
    let control = Control::default();
    assert!(matches!(
        Factor::new(
            &fronts,
            &|_, m| m.reset(4),
            Precision::Double,
            &control,
            1.0
        ),
        Err(Fault {
            kind: Kind::Precision,
            ..
        })
    ));
    let cancelling = |number, m: &mut DenseMatrix| {
        control.cancel();
        cell_matrix(number, 1, m);
    };
    assert!(matches!(
        Factor::new(&fronts, &cancelling, Precision::Double, &control, 1.0),
        Err(Fault {
            kind: Kind::Cancelled,
            ..
        })
    ));
}

fn laplacian(side: usize) -> Sparse {
    let mut matrix = sprs::TriMatI::<f64, u32>::new((side * side, side * side));
    for i in 0..side * side {
        matrix.add_triplet(i, i, 4.0);
        for j in [(i % side > 0).then(|| i - 1), i.checked_sub(side)]
            .into_iter()
            .flatten()
        {
            matrix.add_triplet(i, j, -1.0);
            matrix.add_triplet(j, i, -1.0);
        }
    }
    matrix.to_csr()
}

#[test]
fn multigrid_has_a_hierarchy_and_iterations_that_do_not_grow() {
    for side in [40, 160] {
        let matrix = laplacian(side);
        let multigrid = Multigrid::new(laplacian(side)).unwrap();
        assert!(multigrid.levels() >= 3);
        let operator = |x: &[f64]| times(&matrix, x);
        let cycle = |r: &[f64]| {
            multigrid
                .cycle(&r.iter().map(|&r| DVec3::X * r).collect::<Vec<_>>())
                .iter()
                .map(|x| x.x)
                .collect()
        };
        let mut x = vec![0.0; side * side];
        let mut cg = ConjugateGradients::new(&cycle, vec![1.0; side * side]);
        for _ in 0..12 {
            let image = operator(&cg.direction);
            let step = cg.step(&mut x, &image);
            cg.turn(step, &image);
        }
        assert!(
            operator(&x).iter().all(|image| (image - 1.0).abs() < 1e-6),
            "side {side}"
        );
    }
}
