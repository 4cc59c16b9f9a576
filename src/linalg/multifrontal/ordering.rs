//! Fill-reducing orders of a graph, given as each vertex's sorted neighbours.

use crate::error::{Fault, Result};
use crate::linalg::sparse::Lists;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::{SymbolicSparseColMatRef, linalg::amd};

fn failed(cause: impl std::fmt::Debug) -> Fault {
    Fault::failure(format!(
        "cannot order the mesh for factorization: {cause:?}"
    ))
}

/// Approximate minimum degree: quick, and as good as any in the plane.
pub(crate) fn minimum_degree(graph: &Lists) -> Result<Vec<u32>> {
    let n = graph.len();
    let starts: Vec<u32> = graph.starts().iter().map(|&s| s as u32).collect();
    let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, graph.items());
    let mut order = vec![0; n];
    let mut inverse = vec![0; n];
    let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(n, graph.items().len()));
    amd::order(
        &mut order,
        &mut inverse,
        pattern,
        Default::default(),
        MemStack::new(&mut scratch),
    )
    .map_err(failed)?;
    Ok(order)
}

/// Multilevel nested dissection: less fill in space, and a balanced tree.
pub(crate) fn nested_dissection(graph: &Lists) -> Result<Vec<u32>> {
    let starts: Vec<i32> = graph.starts().iter().map(|&s| s as i32).collect();
    let neighbours: Vec<i32> = graph.items().iter().map(|&v| v as i32).collect();
    let pattern = feral_metis::CscPattern::new(graph.len(), &starts, &neighbours)
        .ok_or_else(|| failed("bad graph"))?;
    // Each vertex stands for dozens of unknowns, so dissecting small parts pays too.
    let options = feral_metis::MetisOptions {
        nd_to_amd_switch: 20,
        ..Default::default()
    };
    Ok(feral_metis::metis_order_full(&pattern, &options)
        .map_err(failed)?
        .0
        .into_iter()
        .map(|v| v as u32)
        .collect())
}
