//! A tree that joins cells into ever larger patches, from an order of their vertices.
//!
//! Eliminating a vertex joins all the patches around it. An unknown is later eliminated in the first patch
//! that holds all of its cells, so one order of the small graph of vertices serves every matrix on a
//! mesh, and the nodes inside a cell are condensed as a matter of course.

use crate::linalg::sparse::Lists;

const NONE: u32 = u32::MAX;

/// Patches, each numbered after those that it contains; the last is the whole.
#[derive(Clone, Debug)]
pub(crate) struct Dissection {
    parent: Vec<u32>,
    /// For each cell, the smallest patch that holds it.
    home: Vec<u32>,
    /// For each patch, the faces that become interior in it, and those on its rim.
    closed: Vec<f64>,
    rim: Vec<f64>,
}

/// A dissection with its small patches merged, in depth-first order.
pub(crate) struct Tree {
    pub children: Lists,
    /// The cells that belong to a patch and to none of its children.
    pub cells: Lists,
    /// The place of each cell when `cells` is read from end to end.
    pub rank: Vec<u32>,
}

impl Dissection {
    /// `around` lists the cells at each vertex, and `faces` the pairs of neighbours.
    pub fn new(order: &[u32], around: &Lists, cells: usize, faces: &[[u32; 2]]) -> Self {
        let mut parent = Vec::<u32>::new();
        let mut root = Vec::<u32>::new();
        let mut home = vec![NONE; cells];
        let mut joined = Vec::new();
        for &vertex in order {
            let next = parent.len() as u32;
            let mut grew = false;
            joined.clear();
            for &cell in &around[vertex as usize] {
                match home[cell as usize] {
                    NONE => (home[cell as usize], grew) = (next, true),
                    patch => joined.push(find(&mut root, patch)),
                }
            }
            if grew || joined.iter().any(|&patch| patch != joined[0]) {
                joined.iter().for_each(|&patch| {
                    (parent[patch as usize], root[patch as usize]) = (next, next)
                });
                parent.push(NONE);
                root.push(next);
            }
        }
        // A mesh in several pieces needs one more patch to hold them all.
        if parent.iter().filter(|&&parent| parent == NONE).count() > 1 {
            let whole = parent.len() as u32;
            for parent in parent.iter_mut().filter(|parent| **parent == NONE) {
                *parent = whole;
            }
            parent.push(NONE);
        }
        let mut closed = vec![0.0; parent.len()];
        let mut rim = vec![0.0; parent.len()];
        for face in faces {
            let [mut a, mut b] = face.map(|cell| home[cell as usize] as usize);
            while a != b {
                let lower = if a < b { &mut a } else { &mut b };
                rim[*lower] += 1.0;
                *lower = parent[*lower] as usize;
            }
            closed[a] += 1.0;
        }
        Self {
            parent,
            home,
            closed,
            rim,
        }
    }

    /// Proportional to the arithmetic of a factorization.
    pub fn cost(&self) -> f64 {
        self.closed
            .iter()
            .zip(&self.rim)
            .map(|(closed, rim)| (closed + rim).powi(3) - rim.powi(3))
            .sum()
    }

    pub fn height(&self) -> usize {
        let mut depth = vec![0; self.parent.len()];
        for patch in (0..self.parent.len() - 1).rev() {
            depth[patch] = depth[self.parent[patch] as usize] + 1;
        }
        depth.into_iter().max().unwrap_or(0)
    }

    /// The tree for a matrix with about `weight` unknowns on each face.
    pub fn tree(&self, weight: f64) -> Tree {
        let count = self.parent.len();
        let keeper = self.merge_small_patches(weight);
        let kept = (0..count - 1).filter(|&patch| keeper[patch] == patch);
        let children = Lists::group(
            count,
            kept.map(|patch| (keeper[self.parent[patch] as usize], patch as u32)),
        );
        let mut order = Vec::new();
        let mut stack = vec![count as u32 - 1];
        while let Some(patch) = stack.pop() {
            order.push(patch as usize);
            stack.extend(&children[patch as usize]);
        }
        order.reverse();
        let mut number = vec![0; count];
        order
            .iter()
            .enumerate()
            .for_each(|(i, &patch)| number[patch] = i);
        let homes = self
            .home
            .iter()
            .enumerate()
            .map(|(cell, &patch)| (number[keeper[patch as usize]], cell as u32));
        let cells = Lists::group(order.len(), homes);
        let mut rank = vec![0; self.home.len()];
        cells
            .items()
            .iter()
            .enumerate()
            .for_each(|(i, &cell)| rank[cell as usize] = i as u32);
        let children = Lists::build(order.len(), |i, list| {
            list.extend(
                children[order[i]]
                    .iter()
                    .map(|&child| number[child as usize] as u32),
            );
        });
        Tree {
            children,
            cells,
            rank,
        }
    }

    /// For each patch, the one that takes over its work. A merge stores some zeros to save a front.
    fn merge_small_patches(&self, weight: f64) -> Vec<usize> {
        const ZEROS_A_FRONT: f64 = 400.0;
        const ZEROS_AN_UPDATE_ENTRY: f64 = 0.03;
        let mut closed = self.closed.clone();
        let mut keeper: Vec<usize> = (0..closed.len()).collect();
        for patch in 0..closed.len() - 1 {
            let parent = self.parent[patch] as usize;
            let zeros = closed[patch] * (closed[parent] + self.rim[parent] - self.rim[patch]);
            if zeros
                <= ZEROS_A_FRONT / weight.powi(2) + ZEROS_AN_UPDATE_ENTRY * self.rim[patch].powi(2)
            {
                closed[parent] += closed[patch];
                keeper[patch] = parent;
            }
        }
        (0..keeper.len())
            .rev()
            .for_each(|patch| keeper[patch] = keeper[keeper[patch]]);
        keeper
    }
}

/// The representative of a set in a union-find forest.
fn find(root: &mut [u32], mut item: u32) -> u32 {
    while root[item as usize] != item {
        root[item as usize] = root[root[item as usize] as usize];
        item = root[item as usize];
    }
    item
}
