//! The pivot columns of a front, packed so that a solve reads them as one stream of vectors.
//!
//! Each group of four columns is stored as the matrix T for which I − T undoes it. So the triangle on the
//! diagonal needs no code of its own.

use super::dense::Real;

pub(super) const LANES: usize = 8;
const GROUP: usize = 4;

/// Eight rows of each of `R` right-hand sides.
pub(super) type Block<T, const R: usize> = [[T; LANES]; R];

pub(super) struct Panel<T> {
    /// For each group of columns, the blocks of rows from its diagonal down.
    tiles: Vec<[[T; LANES]; GROUP]>,
    inverse_diagonal: Vec<T>,
}

/// The numbers stored for a front of this order.
pub(super) fn entries(order: usize, pivots: usize) -> usize {
    (0..pivots).step_by(GROUP).map(|first| (order.div_ceil(LANES) - first / LANES) * LANES * GROUP).sum()
}

impl<T: Real> Panel<T> {
    /// `columns` holds L and D by columns `stride` apart, with zeros after the front's last row.
    #[inline(always)]
    pub fn pack(columns: &mut [T], stride: usize) -> Self {
        let (pivots, zero) = (columns.len() / stride.max(1), T::default());
        let inverse_diagonal = (0..pivots).map(|j| T::narrow(1.0) / columns[j * stride + j]).collect();
        let mut tiles = Vec::with_capacity(entries(stride, pivots) / (LANES * GROUP));
        let zeros = vec![zero; if pivots % GROUP == 0 { 0 } else { stride }];
        for first in (0..pivots).step_by(GROUP) {
            let top = first / LANES * LANES;
            (first..pivots.min(first + GROUP)).for_each(|j| columns[j * stride..][top..=j].fill(zero));
            let group: [&[T]; GROUP] =
                std::array::from_fn(|j| columns.get((first + j) * stride..(first + j + 1) * stride).unwrap_or(&zeros));
            let l: [[T; GROUP]; GROUP] = std::array::from_fn(|j| std::array::from_fn(|i| group[j][first + i]));
            for row in (top..stride).step_by(LANES) {
                let mut tile = [[zero; LANES]; GROUP];
                for j in (0..GROUP).rev() {
                    tile[j].copy_from_slice(&group[j][row..row + LANES]);
                    for i in j + 1..GROUP {
                        for lane in 0..LANES {
                            tile[j][lane] -= tile[i][lane] * l[j][i];
                        }
                    }
                }
                tiles.push(tile);
            }
        }
        Self { tiles, inverse_diagonal }
    }

    /// Applies D⁻¹L⁻¹ to the front's rows.
    #[inline(always)]
    pub fn forward<const R: usize>(&self, x: &mut [Block<T, R>]) {
        let mut tiles = self.tiles.as_slice();
        for first in (0..self.inverse_diagonal.len()).step_by(GROUP) {
            let (x, lane) = (&mut x[first / LANES..], first % LANES);
            let known: [[T; GROUP]; R] = std::array::from_fn(|r| std::array::from_fn(|j| x[0][r][lane + j]));
            let (group, rest) = tiles.split_at(x.len());
            for (block, tile) in x.iter_mut().zip(group) {
                for (rows, k) in block.iter_mut().zip(&known) {
                    for i in 0..LANES {
                        rows[i] -= (tile[0][i] * k[0] + tile[1][i] * k[1]) + (tile[2][i] * k[2] + tile[3][i] * k[3]);
                    }
                }
            }
            tiles = rest;
        }
        for (block, inverses) in x.iter_mut().zip(self.inverse_diagonal.chunks(LANES)) {
            block.iter_mut().for_each(|rows| rows.iter_mut().zip(inverses).for_each(|(x, &d)| *x = *x * d));
        }
    }

    /// Applies L⁻ᵀ to the front's rows.
    #[inline(always)]
    pub fn backward<const R: usize>(&self, x: &mut [Block<T, R>]) {
        let mut tiles = self.tiles.as_slice();
        for first in (0..self.inverse_diagonal.len()).step_by(GROUP).rev() {
            let (x, lane) = (&mut x[first / LANES..], first % LANES);
            let (rest, group) = tiles.split_at(tiles.len() - x.len());
            let mut sums = [[[T::default(); LANES]; GROUP]; R];
            for (block, tile) in x.iter().zip(group).rev() {
                for r in 0..R {
                    for j in 0..GROUP {
                        for i in 0..LANES {
                            sums[r][j][i] += tile[j][i] * block[r][i];
                        }
                    }
                }
            }
            for (rows, sums) in x[0].iter_mut().zip(&std::hint::black_box(sums)) {
                for (x, s) in rows[lane..].iter_mut().zip(sums) {
                    *x -= ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]));
                }
            }
            tiles = rest;
        }
    }
}
