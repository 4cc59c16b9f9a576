//! The pivot columns of a front, packed so that a solve reads them as one stream of vectors.
//!
//! Each group of four columns is stored as the matrix T for which I − T undoes it. So the triangle on the
//! diagonal needs no code of its own.

use super::precision::{LANES, Real};
use super::strip::Strip;
use pulp::{Simd, WithSimd};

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

/// Fills a front's panel, from one factored strip after another.
pub(super) struct Packer<'a, T> {
    tiles: std::slice::IterMut<'a, Tile<T>>,
    inverses: &'a mut [T],
}

impl<'a, T: Real> Packer<'a, T> {
    pub fn new(panel: &'a mut [Tile<T>], pivots: usize) -> Self {
        let (tiles, inverses) = panel.split_at_mut(panel.len() - pivots.div_ceil(LANES * GROUP));
        let inverses = inverses.as_flattened_mut().as_flattened_mut();
        inverses.fill(T::narrow(1.0));
        Self {
            tiles: tiles.iter_mut(),
            inverses,
        }
    }

    pub fn pack(&mut self, strip: Strip<T>) {
        let Strip {
            width,
            stride,
            mut entries,
            ..
        } = strip;
        let zero = T::default();
        for (j, column) in entries.chunks_mut(stride).enumerate() {
            self.inverses[strip.first + j] = T::narrow(1.0) / column[j];
            column[j / LANES * LANES..=j].fill(zero);
        }
        let zeros = vec![zero; if width % GROUP == 0 { 0 } else { stride }];
        let mut columns = entries.chunks(stride);
        for first in (0..width).step_by(GROUP) {
            let group: [_; GROUP] = std::array::from_fn(|_| columns.next().unwrap_or(&zeros));
            let l = group.map(|column| std::array::from_fn::<_, GROUP, _>(|i| column[first + i]));
            let group = group.map(|column| column.as_chunks::<LANES>().0);
            for (block, kept) in (first / LANES..stride / LANES).zip(&mut self.tiles) {
                let mut tile = group.map(|column| column[block]);
                for j in (0..GROUP).rev() {
                    for i in j + 1..GROUP {
                        tile[j] =
                            std::array::from_fn(|lane| tile[j][lane] - tile[i][lane] * l[j][i]);
                    }
                    kept[j] = tile[j];
                }
            }
        }
    }
}

/// One half of a solve on the rows `x` of a front.
pub(super) struct Sweep<'a, T: Real, const R: usize> {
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
