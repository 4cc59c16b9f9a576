//! Sparse matrices (`sprs`) and lists of lists.

use rayon::prelude::*;
use std::ops::{Add, Mul};

/// Stored by rows.
pub(crate) type Sparse = sprs::CsMatI<f64, u32>;

/// The least number of rows worth a task of their own.
pub(crate) const ROWS_A_TASK: usize = 2048;

/// Row `row` of `matrix` times the vector whose entries `x` gives.
#[inline(always)]
pub(crate) fn row_times<V>(matrix: &Sparse, row: usize, x: impl Fn(usize) -> V) -> V
where
    V: Default + Add<Output = V> + Mul<f64, Output = V>,
{
    let range = matrix.indptr().outer_inds_sz(row);
    let entries = matrix.indices()[range.clone()]
        .iter()
        .zip(&matrix.data()[range]);
    entries.fold(V::default(), |sum, (&column, &entry)| {
        sum + x(column as usize) * entry
    })
}

pub(crate) fn times<V>(matrix: &Sparse, x: &[V]) -> Vec<V>
where
    V: Default + Copy + Send + Sync + Add<Output = V> + Mul<f64, Output = V>,
{
    (0..matrix.rows())
        .into_par_iter()
        .with_min_len(ROWS_A_TASK)
        .map(|i| row_times(matrix, i, |j| x[j]))
        .collect()
}

pub(crate) fn transposed(matrix: &Sparse) -> Sparse {
    matrix.transpose_view().to_csr()
}

/// Lists of numbers, stored end to end.
#[derive(Clone, Debug)]
pub(crate) struct Lists {
    starts: Vec<usize>,
    items: Vec<u32>,
}

impl Lists {
    /// `fill` appends the items of one list.
    pub fn build(count: usize, mut fill: impl FnMut(usize, &mut Vec<u32>)) -> Self {
        let mut lists = Self {
            starts: Vec::with_capacity(count + 1),
            items: Vec::new(),
        };
        lists.starts.push(0);
        for i in 0..count {
            fill(i, &mut lists.items);
            lists.starts.push(lists.items.len());
        }
        lists
    }

    /// Sorts pairs of a list's number and an item into `count` lists, keeping their order.
    pub fn group(count: usize, pairs: impl Iterator<Item = (usize, u32)> + Clone) -> Self {
        let mut starts = vec![0; count + 1];
        pairs.clone().for_each(|(list, _)| starts[list + 1] += 1);
        (0..count).for_each(|i| starts[i + 1] += starts[i]);
        let mut next = starts.clone();
        let mut items = vec![0; starts[count]];
        pairs.for_each(|(list, item)| {
            items[next[list]] = item;
            next[list] += 1;
        });
        Self { starts, items }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    pub fn items(&self) -> &[u32] {
        &self.items
    }

    /// For each of `count` items, the lists that hold it.
    pub fn inverse(&self, count: usize) -> Self {
        Self::group(
            count,
            (0..self.len())
                .flat_map(|i| self[i].iter().map(move |&item| (item as usize, i as u32))),
        )
    }
}

impl std::ops::Index<usize> for Lists {
    type Output = [u32];
    #[inline(always)]
    fn index(&self, i: usize) -> &[u32] {
        &self.items[self.starts[i]..self.starts[i + 1]]
    }
}
