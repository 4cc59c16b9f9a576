//! The symbolic analysis of one matrix.

use super::dissection::Tree;
use super::fronts::Fronts;
use crate::linalg::sparse::Lists;
use std::sync::Arc;

pub(crate) struct Plan {
    pub tree: Tree,
    pub fronts: Arc<Fronts>,
}

impl Plan {
    /// `unknowns` lists those of each cell; together they are all of `0..size`.
    pub fn new(tree: Tree, unknowns: &Lists, size: usize) -> Self {
        Self {
            fronts: Arc::new(Fronts::new(&tree, unknowns, size)),
            tree,
        }
    }
}
