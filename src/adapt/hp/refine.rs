//! The next mesh and its orders.

use super::step::{Step, TIP_ORDER, order_in_layer};
use super::treatment::{Diagnosis, Treatment};
use crate::error::Result;
use crate::mesh::refine::bisect::Refinement;
use crate::mesh::{Mesh, NONE};
use crate::stokes::MAX_ORDER;

use std::collections::BTreeMap;

/// `target` is the share that each piece of a marked cell should get. With none, each takes the least step.
/// No cell is split that is below the diameter `smallest`.
pub(crate) fn refine(
    coarse: &Mesh,
    cells: &[Diagnosis],
    marked: &[u32],
    target: Option<f64>,
    smallest: f64,
) -> Result<(Refinement, Vec<u8>)> {
    let mut steps: Vec<Option<Step>> = vec![None; cells.len()];
    for &cell in marked {
        steps[cell as usize] = Some(cells[cell as usize].step(coarse.dim, target));
    }
    // All cells at a singular vertex are cut together, as deeply as the worst of them needs.
    let mut layers: BTreeMap<u32, usize> = BTreeMap::new();
    let mut bisections = vec![0; cells.len()];
    for (cell, step) in steps.iter().enumerate() {
        match (cells[cell].treatment, step) {
            (_, None) => {}
            (Treatment::Grade(vertex), Some(step)) => {
                for copy in coarse.copies_of(vertex) {
                    let most = layers.entry(copy).or_default();
                    *most = step.cuts.max(*most);
                }
            }
            (_, Some(step)) => bisections[cell] = step.cuts,
        }
    }

    let mut fine = coarse.bisect_as_often(&bisections)?;
    let mut pieces = vec![0; cells.len()];
    fine.parents
        .iter()
        .for_each(|&parent| pieces[parent as usize] += 1);
    let order_of = |&parent: &u32| {
        let parent = parent as usize;
        let cell = &cells[parent];
        let order = match (cell.treatment, steps[parent]) {
            (Treatment::Raise | Treatment::Split, Some(step)) => step.order,
            _ => cell.order,
        };
        // A cut for the sake of conformity gains as much as an order does.
        let is_cut_more = pieces[parent] >= 2 << bisections[parent];
        let may_fall = cell.is_smooth && order > TIP_ORDER + 1;
        order as u8 - u8::from(is_cut_more && may_fall)
    };
    let mut orders: Vec<u8> = fine.parents.iter().map(order_of).collect();

    // Two vertices of one cell take turns, so there may be more rounds than layers.
    while !layers.is_empty() {
        let mesh = &fine.mesh;
        let around = mesh.cells_at_vertices();
        let has_room = |vertex: u32| {
            around[vertex as usize]
                .iter()
                .all(|&cell| mesh.simplex(cell as usize).diameter() > smallest)
        };
        layers.retain(|&vertex, &mut left| {
            left > 0 && mesh.copies_of(vertex).into_iter().all(has_room)
        });
        let (finer, tips) = mesh.grade(&layers.keys().copied().collect::<Vec<_>>())?;
        let order_of = |(piece, &parent): (usize, &u32)| match tips[parent as usize] {
            NONE => orders[parent as usize],
            tip if finer.mesh.vertices(piece).contains(&tip) => TIP_ORDER as u8,
            tip => order_in_layer(layers[&tip] - 1) as u8,
        };
        orders = finer.parents.iter().enumerate().map(order_of).collect();
        for (vertex, left) in &mut layers {
            *left -= usize::from(tips.contains(vertex));
        }
        fine = finer.after(&fine.parents);
    }
    even_out(&fine.mesh, &mut orders);
    Ok((fine, orders))
}

/// A face has the lower order of its two cells, so a cell gains little unless its neighbours keep up with it.
fn even_out(mesh: &Mesh, orders: &mut [u8]) {
    /// The most by which the orders of two neighbours differ.
    const LAG: u8 = 2;
    for _ in 0..MAX_ORDER {
        for (cell, _, other, _) in mesh.joined_faces() {
            let least = orders[cell].max(orders[other]).saturating_sub(LAG);
            orders[cell] = orders[cell].max(least);
            orders[other] = orders[other].max(least);
        }
    }
}
