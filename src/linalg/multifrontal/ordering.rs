//! Fill-reducing orders of a graph, given as each vertex's sorted neighbours.

use crate::error::{Fault, Result};
use crate::geometry::{Bounds, Point};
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

/// Nested dissection that halves each part across its longest side. It has somewhat more fill.
pub(crate) fn dissection_by_planes(graph: &Lists, points: &[Point]) -> Vec<u32> {
    const SMALLEST_PART: usize = 8;
    // Built from its end, since a separator comes after the parts that it separates.
    let mut order = Vec::with_capacity(graph.len());
    let mut parts = vec![(0..graph.len() as u32).collect::<Vec<_>>()];
    let mut is_beyond = vec![false; graph.len()];
    while let Some(mut part) = parts.pop() {
        if part.len() <= SMALLEST_PART {
            order.extend(part);
            continue;
        }
        let place = |vertex: &u32| points[*vertex as usize];
        let axis = Bounds::around(part.iter().map(place)).size().max_position();
        part.sort_by(|a, b| place(a)[axis].total_cmp(&place(b)[axis]));
        let beyond = part.split_off(part.len() / 2);
        beyond
            .iter()
            .for_each(|&vertex| is_beyond[vertex as usize] = true);
        let touches = |vertex: &u32| {
            graph[*vertex as usize]
                .iter()
                .any(|&other| is_beyond[other as usize])
        };
        let (separator, before): (Vec<u32>, Vec<u32>) = part.into_iter().partition(touches);
        beyond
            .iter()
            .for_each(|&vertex| is_beyond[vertex as usize] = false);
        order.extend(separator);
        parts.extend([before, beyond]);
    }
    order.reverse();
    order
}
