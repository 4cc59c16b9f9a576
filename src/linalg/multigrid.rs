//! Smoothed-aggregation algebraic multigrid for a scalar Laplacian, applied to three components at once.

use super::sparse::{Sparse, row_times, times, transposed};
use crate::error::{Fault, Result};
use faer::linalg::solvers::{Llt, Solve};
use glam::DVec3;

/// Unknowns that are solved for directly.
const COARSEST: usize = 60;
/// A coupling is strong above this fraction of the diagonal; half as much on each coarser grid.
const STRONG: f64 = 0.06;

struct Grid {
    matrix: Sparse,
    diagonal: Vec<f64>,
    prolongation: Sparse,
    restriction: Sparse,
}

pub(crate) struct Multigrid {
    grids: Vec<Grid>,
    coarsest: Llt<f64>,
}

impl Multigrid {
    pub fn new(mut matrix: Sparse) -> Result<Self> {
        let mut grids = Vec::new();
        while matrix.rows() > COARSEST {
            let diagonal: Vec<f64> = matrix.diag().data().to_vec();
            let tentative = aggregate(&matrix, &diagonal, STRONG * 0.5f64.powi(grids.len() as i32));
            let prolongation = smooth(&matrix, &diagonal, &tentative);
            let restriction = transposed(&prolongation);
            let coarse = &restriction * &(&matrix * &prolongation);
            grids.push(Grid {
                matrix: std::mem::replace(&mut matrix, coarse),
                diagonal,
                prolongation,
                restriction,
            });
        }
        let dense = faer::Mat::from_fn(matrix.rows(), matrix.rows(), |i, j| {
            matrix.get(i, j).copied().unwrap_or(0.0)
        });
        let coarsest = dense
            .llt(faer::Side::Lower)
            .map_err(|_| Fault::precision("multigrid broke down"))?;
        Ok(Self { grids, coarsest })
    }

    #[cfg(test)]
    pub fn levels(&self) -> usize {
        self.grids.len() + 1
    }

    /// One symmetric W-cycle from a zero guess.
    pub fn cycle(&self, rhs: &[DVec3]) -> Vec<DVec3> {
        let mut x = vec![DVec3::ZERO; rhs.len()];
        self.improve(0, rhs, &mut x);
        x
    }

    fn improve(&self, level: usize, rhs: &[DVec3], x: &mut [DVec3]) {
        let Some(grid) = self.grids.get(level) else {
            let solved = self
                .coarsest
                .solve(faer::Mat::from_fn(rhs.len(), 3, |i, c| rhs[i][c]));
            x.iter_mut()
                .enumerate()
                .for_each(|(i, x)| *x = DVec3::new(solved[(i, 0)], solved[(i, 1)], solved[(i, 2)]));
            return;
        };
        let gauss_seidel = |x: &mut [DVec3]| {
            for i in (0..rhs.len()).chain((0..rhs.len()).rev()) {
                x[i] += (rhs[i] - row_times(&grid.matrix, i, |j| x[j])) / grid.diagonal[i];
            }
        };
        gauss_seidel(x);
        let residual: Vec<DVec3> = times(&grid.matrix, x)
            .iter()
            .zip(rhs)
            .map(|(image, rhs)| *rhs - *image)
            .collect();
        let coarse_rhs = times(&grid.restriction, &residual);
        let mut correction = vec![DVec3::ZERO; coarse_rhs.len()];
        (0..2).for_each(|_| self.improve(level + 1, &coarse_rhs, &mut correction));
        x.iter_mut()
            .zip(times(&grid.prolongation, &correction))
            .for_each(|(x, change)| *x += change);
        gauss_seidel(x);
    }
}

/// Groups strongly coupled unknowns, and returns the prolongation that is constant on each group.
/// Unknowns with no strong coupling, such as those under a large penalty, are left to the smoother.
fn aggregate(matrix: &Sparse, diagonal: &[f64], threshold: f64) -> Sparse {
    let n = matrix.rows();
    let strong = |i: usize| {
        let range = matrix.indptr().outer_inds_sz(i);
        let entries = matrix.indices()[range.clone()]
            .iter()
            .zip(&matrix.data()[range]);
        entries
            .map(|(&j, &a)| (j as usize, -a))
            .filter(move |&(j, a)| a > threshold * (diagonal[i] * diagonal[j]).sqrt())
    };
    let mut group = vec![None; n];
    let mut count = 0;
    for i in 0..n {
        if group[i].is_none()
            && strong(i).next().is_some()
            && strong(i).all(|(j, _)| group[j].is_none())
        {
            strong(i)
                .map(|(j, _)| j)
                .chain([i])
                .for_each(|j| group[j] = Some(count));
            count += 1;
        }
    }
    let mut tentative = sprs::TriMatI::<f64, u32>::new((n, count.max(1)));
    if count == 0 {
        tentative.add_triplet(0, 0, 1.0);
    }
    for i in 0..n {
        let nearest = || {
            strong(i)
                .filter_map(|(j, a)| Some((group[j]?, a)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
        };
        if let Some(column) = group[i].or_else(|| nearest().map(|found| found.0)) {
            tentative.add_triplet(i, column, 1.0);
        }
    }
    tentative.to_csr()
}

/// One step of damped Jacobi on the columns of a prolongation.
fn smooth(matrix: &Sparse, diagonal: &[f64], tentative: &Sparse) -> Sparse {
    /// Of the power method, for the spectral radius that sets the damping.
    const POWER_STEPS: usize = 15;
    let mut x: Vec<f64> = (0..diagonal.len())
        .map(|i| ((i * i) as f64).sin())
        .collect();
    let mut radius = 1.0;
    for _ in 0..POWER_STEPS {
        x = times(matrix, &x)
            .iter()
            .zip(diagonal)
            .map(|(y, d)| y / d / radius)
            .collect();
        radius = super::krylov::dot(&x, &x).sqrt();
    }
    let mut step = matrix * tentative;
    for (mut row, d) in step.outer_iterator_mut().zip(diagonal) {
        row.map_inplace(|a| a * 4.0 / (3.0 * radius * d));
    }
    tentative - &step
}
