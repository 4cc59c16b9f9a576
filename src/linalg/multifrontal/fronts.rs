//! The structure of a multifrontal factorization: which unknowns meet in each dense front.

use super::dissection::Tree;
use super::precision::LANES;
use super::strip;
use crate::linalg::sparse::Lists;
use rayon::prelude::*;
use std::ops::Range;

/// A subtree with fewer tiles than this is one task.
pub(super) const TILES_A_TASK: usize = 1_000;

/// The rows of a front are its pivots, then the rim that it shares with the rest of the domain.
pub(super) struct Front {
    pub children: Vec<Front>,
    /// A range of `Fronts::pivots`.
    pub pivots: Range<usize>,
    /// For each row of the rim, its row in the parent.
    pub rim: Vec<u32>,
    /// Each cell with its number of unknowns.
    pub cells: Vec<(u32, u32)>,
    /// For each cell in turn, pairs of a row of the front and a row of the cell, by the former.
    pub cell_rows: Vec<(u32, u32)>,
    /// The blocks of work space and the tiles of the factor, with all descendants.
    pub total_blocks: usize,
    pub total_tiles: usize,
}

impl Front {
    pub fn order(&self) -> usize {
        self.pivots.len() + self.rim.len()
    }

    pub fn blocks(&self) -> usize {
        self.order().div_ceil(LANES)
    }

    /// The tiles of its descendants, which come before its own.
    pub fn tiles_below(&self) -> usize {
        self.children.iter().map(|child| child.total_tiles).sum()
    }

    pub fn flops(&self) -> f64 {
        ((self.order() as f64).powi(3) - (self.rim.len() as f64).powi(3)) / 3.0
    }

    fn total_flops(&self) -> f64 {
        self.flops() + self.children.iter().map(Self::total_flops).sum::<f64>()
    }

    /// The most entries in dense work space at once, if the children are factored one after another.
    fn peak(&self) -> usize {
        let mut waiting = 0;
        let mut peak = 0;
        for child in &self.children {
            peak = peak.max(waiting + child.peak());
            waiting += strip::entries(child.rim.len());
        }
        peak.max(waiting + strip::entries(self.order()))
    }
}

/// The symbolic analysis of a symmetric matrix that is a sum of cell matrices.
pub(crate) struct Fronts {
    pub(super) root: Front,
    /// The unknowns in their order of elimination.
    pub(super) pivots: Vec<u32>,
    /// For each unknown, the row of the work space where a solve leaves it.
    pub(super) slots: Vec<u32>,
}

impl Fronts {
    /// `unknowns` lists those of each cell; together they are all of `0..size`.
    pub fn new(tree: &Tree, unknowns: &Lists, size: usize) -> Self {
        let count = tree.children.len();
        let mut parent = vec![0; count];
        let mut first_descendant = vec![0; count];
        let mut span = vec![(u32::MAX, 0); size];
        for front in 0..count {
            tree.children[front]
                .iter()
                .for_each(|&child| parent[child as usize] = front);
            first_descendant[front] = tree.children[front]
                .first()
                .map_or(front, |&c| first_descendant[c as usize]);
            for &unknown in tree.cells[front]
                .iter()
                .flat_map(|&cell| &unknowns[cell as usize])
            {
                let span = &mut span[unknown as usize];
                *span = (span.0.min(front as u32), front as u32);
            }
        }
        for (first, last) in &mut span {
            while first_descendant[*last as usize] > *first as usize {
                *last = parent[*last as usize] as u32;
            }
        }
        let pivots = Lists::group(
            count,
            span.iter()
                .enumerate()
                .map(|(unknown, s)| (s.1 as usize, unknown as u32)),
        );
        let mut place = vec![0; size];
        pivots
            .items()
            .iter()
            .enumerate()
            .for_each(|(i, &unknown)| place[unknown as usize] = i as u32);
        let root = Analysis {
            tree,
            unknowns,
            pivots: &pivots,
            place: &place,
        }
        .front(count - 1);
        let mut fronts = Self {
            root,
            pivots: pivots.items().to_vec(),
            slots: place,
        };
        assign_slots(&fronts.root, 0, &fronts.pivots, &mut fronts.slots);
        fronts
    }

    /// The entries of the factor.
    pub fn entries(&self) -> usize {
        self.root.total_tiles * size_of::<super::panel::Tile<u8>>()
    }

    /// The entries of work space that a factorization needs besides.
    pub fn work_entries(&self) -> usize {
        self.root.peak()
    }

    pub fn flops(&self) -> f64 {
        self.root.total_flops()
    }
}

struct Analysis<'a> {
    tree: &'a Tree,
    unknowns: &'a Lists,
    pivots: &'a Lists,
    /// Each unknown's place in the order of elimination.
    place: &'a [u32],
}

/// A subtree with fewer fronts than this is one task.
const FRONTS_A_TASK: usize = 16;

impl Analysis<'_> {
    /// Leaves the front's own `rim` as places in the order of elimination, for its parent to translate.
    fn front(&self, number: usize) -> Front {
        let below = &self.tree.children[number];
        let mut children: Vec<Front> = if below
            .first()
            .is_some_and(|&first| number - first as usize > FRONTS_A_TASK)
        {
            below
                .par_iter()
                .map(|&child| self.front(child as usize))
                .collect()
        } else {
            below
                .iter()
                .map(|&child| self.front(child as usize))
                .collect()
        };
        let pivots = self.pivots.starts()[number]..self.pivots.starts()[number + 1];
        let mut cells = Vec::new();
        let mut cell_rows = Vec::new();
        for &cell in &self.tree.cells[number] {
            let unknowns = &self.unknowns[cell as usize];
            let start = cell_rows.len();
            cell_rows.extend(
                unknowns
                    .iter()
                    .zip(0..)
                    .map(|(&unknown, row)| (self.place[unknown as usize], row)),
            );
            cell_rows[start..].sort_unstable_by_key(|rows| rows.0);
            cells.push((cell, unknowns.len() as u32));
        }
        let places = children
            .iter()
            .flat_map(|child| child.rim.iter().copied())
            .chain(cell_rows.iter().map(|r| r.0));
        let mut rim: Vec<u32> = places
            .filter(|&place| place as usize >= pivots.end)
            .collect();
        rim.sort();
        rim.dedup();
        rim.shrink_to_fit();
        let row = |place: u32| match place as usize {
            pivot if pivot < pivots.end => (pivot - pivots.start) as u32,
            _ => (pivots.len() + rim.partition_point(|&other| other < place)) as u32,
        };
        children
            .iter_mut()
            .flat_map(|child| &mut child.rim)
            .for_each(|place| *place = row(*place));
        cell_rows.iter_mut().for_each(|rows| rows.0 = row(rows.0));
        let p = pivots.len();
        let order = pivots.len() + rim.len();
        let total_blocks =
            order.div_ceil(LANES) + children.iter().map(|c| c.total_blocks).sum::<usize>();
        let total_tiles =
            super::panel::tiles(order, p) + children.iter().map(|c| c.total_tiles).sum::<usize>();
        Front {
            children,
            pivots,
            rim,
            cells,
            cell_rows,
            total_blocks,
            total_tiles,
        }
    }
}

/// The work space of a subtree holds its children's in turn, then the front's own rows.
fn assign_slots(front: &Front, mut block: usize, pivots: &[u32], slots: &mut [u32]) {
    for child in &front.children {
        assign_slots(child, block, pivots, slots);
        block += child.total_blocks;
    }
    for (row, &unknown) in pivots[front.pivots.clone()].iter().enumerate() {
        slots[unknown as usize] = (block * LANES + row) as u32;
    }
}
