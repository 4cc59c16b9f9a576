//! The pivot columns of a front, packed so that a solve reads them as one stream of vectors.
//!
//! Each group of four columns is stored as the matrix T for which I − T undoes it. So the triangle on the
//! diagonal needs no code of its own.

use super::dense::Real;
use pulp::{Simd, WithSimd};

pub(super) const LANES: usize = 8;
const GROUP: usize = 4;

/// Eight rows of each of `R` right-hand sides.
pub(super) type Block<T, const R: usize> = [[T; LANES]; R];

/// Eight rows of a group of columns.
pub(super) type Tile<T> = Block<T, GROUP>;

/// The tiles of a front: for each group of columns those from its diagonal down, then the inverse of D.
pub(super) fn tiles(order: usize, pivots: usize) -> usize {
    let of_l: usize = (0..pivots)
        .step_by(GROUP)
        .map(|first| order.div_ceil(LANES) - first / LANES)
        .sum();
    of_l + pivots.div_ceil(LANES * GROUP)
}

/// `columns` holds L and D by columns `stride` apart, with zeros after the front's last row.
pub(super) fn pack<T: Real>(columns: &mut [T], stride: usize, panel: &mut [Tile<T>]) {
    let pivots = columns.len() / stride.max(1);
    let zero = T::default();
    let (tiles, inverses) = panel.split_at_mut(panel.len() - pivots.div_ceil(LANES * GROUP));
    for (j, inverse) in inverses
        .as_flattened_mut()
        .as_flattened_mut()
        .iter_mut()
        .enumerate()
    {
        *inverse = T::narrow(1.0)
            / if j < pivots {
                columns[j * stride + j]
            } else {
                T::narrow(1.0)
            };
    }
    let mut tiles = tiles.iter_mut();
    let zeros = vec![
        zero;
        if pivots.is_multiple_of(GROUP) {
            0
        } else {
            stride
        }
    ];
    for first in (0..pivots).step_by(GROUP) {
        let top = first / LANES * LANES;
        (first..pivots.min(first + GROUP)).for_each(|j| columns[j * stride..][top..=j].fill(zero));
        let group: [&[T]; GROUP] = std::array::from_fn(|j| {
            columns
                .get((first + j) * stride..(first + j + 1) * stride)
                .unwrap_or(&zeros)
        });
        let l: [[T; GROUP]; GROUP] =
            std::array::from_fn(|j| std::array::from_fn(|i| group[j][first + i]));
        for (row, tile) in (top..stride).step_by(LANES).zip(&mut tiles) {
            for j in (0..GROUP).rev() {
                let mut column = [zero; LANES];
                column.copy_from_slice(&group[j][row..row + LANES]);
                for i in j + 1..GROUP {
                    column = std::array::from_fn(|lane| column[lane] - tile[i][lane] * l[j][i]);
                }
                tile[j] = column;
            }
        }
    }
}

/// One half of a solve on the rows `x` of a front.
pub(super) struct Sweep<'a, T, const R: usize> {
    pub panel: &'a [Tile<T>],
    pub pivots: usize,
    pub x: &'a mut [Block<T, R>],
    /// D⁻¹L⁻¹ if so, else L⁻ᵀ.
    pub forward: bool,
}

impl<T: Real, const R: usize> Sweep<'_, T, R> {
    pub fn run(self) {
        pulp::Arch::new().dispatch(self);
    }
}

impl<T: Real, const R: usize> WithSimd for Sweep<'_, T, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (mut tiles, inverses) = self
            .panel
            .split_at(self.panel.len() - self.pivots.div_ceil(LANES * GROUP));
        let groups = (0..self.pivots).step_by(GROUP);
        if self.forward {
            for first in groups {
                let x = &mut self.x[first / LANES..];
                let (group, rest) = tiles.split_at(x.len());
                subtract_columns(simd, group, first % LANES, x);
                tiles = rest;
            }
            for (block, inverses) in self.x.iter_mut().zip(inverses.as_flattened()) {
                block.iter_mut().for_each(|rows| {
                    *rows = T::mul_add(simd, *rows, *inverses, [T::default(); LANES])
                });
            }
        } else {
            for first in groups.rev() {
                let x = &mut self.x[first / LANES..];
                let (rest, group) = tiles.split_at(tiles.len() - x.len());
                subtract_rows(simd, group, first % LANES, x);
                tiles = rest;
            }
        }
    }
}

/// x ← x − T x, for the group of columns that starts at this lane of the first block.
#[inline(always)]
fn subtract_columns<S: Simd, T: Real, const R: usize>(
    simd: S,
    group: &[Tile<T>],
    lane: usize,
    x: &mut [Block<T, R>],
) {
    let mut known = [[[T::default(); LANES]; GROUP]; R];
    for r in 0..R {
        (0..GROUP).for_each(|j| known[r][j] = [T::default() - x[0][r][lane + j]; LANES]);
    }
    for (block, tile) in x.iter_mut().zip(group) {
        for (rows, known) in block.iter_mut().zip(&known) {
            let mut sum = *rows;
            for j in 0..GROUP {
                sum = T::mul_add(simd, tile[j], known[j], sum);
            }
            *rows = sum;
        }
    }
}

/// x ← x − Tᵀ x
#[inline(always)]
fn subtract_rows<S: Simd, T: Real, const R: usize>(
    simd: S,
    group: &[Tile<T>],
    lane: usize,
    x: &mut [Block<T, R>],
) {
    let mut sums = [[[T::default(); LANES]; GROUP]; R];
    for (block, tile) in x.iter().zip(group).rev() {
        for r in 0..R {
            for j in 0..GROUP {
                sums[r][j] = T::mul_add(simd, tile[j], block[r], sums[r][j]);
            }
        }
    }
    for (rows, sums) in x[0].iter_mut().zip(&sums) {
        for (x, s) in rows[lane..lane + GROUP].iter_mut().zip(sums) {
            *x -= ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]));
        }
    }
}
