//! The affine kernel, applied to all cells of a mesh in batches.

use super::kernel::{Jumps, Kernel};
use crate::fem::field::{Value, combination};
use crate::fem::modes::Modes;
use crate::fem::reference::Reference;
use crate::linalg::sparse::ROWS_A_TASK;
use crate::mesh::Across;
use crate::stokes::test_space::TestSpace;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Stokes,
    Norm,
    /// The norm with no transposed gradient, which leaves each component to itself.
    Torsion,
}

/// None if no kernel is compiled for the cells' orders.
pub fn apply(space: &TestSpace, form: Form, jumps: Jumps, x: &[Value]) -> Option<Vec<Value>> {
    let TestSpace { mesh, layout, .. } = space;
    kernel_for(mesh.dim, layout.highest().basis.degree)?;
    // Each cell has this much room for the tractions on its faces, if they are needed.
    let is_shared = form == Form::Stokes && jumps.of_test;
    let room = usize::from(is_shared) * (mesh.dim + 1) * layout.highest().face_mass.rows;
    let mut y = zeros(x.len());
    let mut tractions = zeros(room * layout.cells());

    let mut rest = &mut tractions[..];
    let with_tractions =
        |(cells, y): (Range<usize>, _)| Some((rest.split_off_mut(..room * cells.len())?, cells, y));
    let batches: Vec<_> = layout
        .batches(&mut y)
        .into_iter()
        .filter_map(with_tractions)
        .collect();
    batches.into_par_iter().for_each(
        |(mut tractions, mut cells, mut y): (&mut [Value], _, &mut [Value])| {
            for orders in layout.orders()[cells.clone()].chunk_by(|a, b| a == b) {
                let (own_y, own_tractions);
                (own_y, y) = y.split_at_mut(orders.len() * layout.reference(cells.start).len());
                (own_tractions, tractions) = tractions.split_at_mut(orders.len() * room);
                let run = Run {
                    space,
                    form,
                    jumps,
                    x,
                    first: cells.start,
                    y: own_y,
                    tractions: own_tractions,
                    room,
                };
                if let Some(kernel) = kernel_for(mesh.dim, orders[0].into()) {
                    kernel(run);
                }
                cells.start += orders.len();
            }
        },
    );

    // The neighbour's half of −∫ {∇u n − p n}·[v]; its normal is the opposite one.
    if is_shared {
        layout.par_cells(&mut y).for_each(|(cell, y)| {
            let ours = layout.reference(cell);
            for (across, nodes) in mesh.cells[cell].across.iter().zip(&ours.face_nodes) {
                let Across::Cell { cell: other, face } = *across else {
                    continue;
                };
                let reference = if layout.is_uniform() {
                    ours
                } else {
                    layout.reference(other as usize)
                };
                let count = reference.face_mass.rows;
                let theirs =
                    &tractions[other as usize * room + usize::from(face) * count..][..count];
                if count == nodes.len() {
                    nodes
                        .iter()
                        .zip(theirs)
                        .for_each(|(&node, &traction)| y[node] += traction);
                    continue;
                }
                let projection = reference.face_projection(ours);
                for (i, &node) in nodes.iter().enumerate() {
                    y[node] += combination(theirs, (0..count).map(|j| projection[(j, i)]));
                }
            }
        });
    }
    Some(y)
}

fn zeros(count: usize) -> Vec<Value> {
    rayon::iter::repeat_n(Value::ZERO, count)
        .with_min_len(4 * ROWS_A_TASK)
        .collect()
}

fn kernel_for(dim: usize, order: usize) -> Option<fn(Run)> {
    // The dimension, then the numbers of a cell's nodes, of its modes, and of a face's nodes.
    Some(match (dim, order) {
        (2, 1) => SizedRun::<2, 3, 1, 2>::apply,
        (2, 2) => SizedRun::<2, 6, 3, 3>::apply,
        (2, 3) => SizedRun::<2, 10, 6, 4>::apply,
        (2, 4) => SizedRun::<2, 15, 10, 5>::apply,
        (2, 5) => SizedRun::<2, 21, 15, 6>::apply,
        (2, 6) => SizedRun::<2, 28, 21, 7>::apply,
        (2, 7) => SizedRun::<2, 36, 28, 8>::apply,
        (2, 8) => SizedRun::<2, 45, 36, 9>::apply,
        (3, 1) => SizedRun::<3, 4, 1, 3>::apply,
        (3, 2) => SizedRun::<3, 10, 4, 6>::apply,
        (3, 3) => SizedRun::<3, 20, 10, 10>::apply,
        (3, 4) => SizedRun::<3, 35, 20, 15>::apply,
        (3, 5) => SizedRun::<3, 56, 35, 21>::apply,
        (3, 6) => SizedRun::<3, 84, 56, 28>::apply,
        _ => return None,
    })
}

/// Cells of one order that follow each other from `first` on, with their rows `y`.
struct Run<'a> {
    space: &'a TestSpace<'a>,
    form: Form,
    jumps: Jumps,
    x: &'a [Value],
    first: usize,
    y: &'a mut [Value],
    tractions: &'a mut [Value],
    room: usize,
}

impl Run<'_> {
    /// The neighbour's values on a face, projected onto this cell's order. Its test functions see no more of them.
    #[inline(always)]
    fn fetch(&self, ours: &Reference, other: usize, face: usize, outside: &mut [Value]) {
        let layout = &self.space.layout;
        let (theirs, first) = match layout.is_uniform() {
            true => (ours, other * ours.len()),
            false => (layout.reference(other), layout.nodes(other).start),
        };
        let values = theirs.face_nodes[face]
            .iter()
            .map(|node| self.x[first + node]);
        if theirs.len() == ours.len() {
            return outside
                .iter_mut()
                .zip(values)
                .for_each(|(outside, value)| *outside = value);
        }
        // A constant is taken out first, so that it leaves no jump from round-off.
        let origin = self.x[first + theirs.face_nodes[face][0]];
        let projection = ours.face_projection(theirs);
        for (i, outside) in outside.iter_mut().enumerate() {
            *outside = origin
                + values
                    .clone()
                    .zip(projection.row(i))
                    .map(|(value, &weight)| (value - origin) * weight)
                    .sum::<Value>();
        }
    }
}

struct SizedRun<'a, const D: usize, const N: usize, const M: usize, const F: usize>(Run<'a>);

impl<const D: usize, const N: usize, const M: usize, const F: usize> SizedRun<'_, D, N, M, F> {
    fn apply(run: Run) {
        pulp::Arch::new().dispatch(SizedRun::<D, N, M, F>(run));
    }
}

impl<const D: usize, const N: usize, const M: usize, const F: usize> WithSimd
    for SizedRun<'_, D, N, M, F>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Run {
            space,
            form,
            jumps,
            x,
            first,
            room,
            ..
        } = self.0;
        let reference = space.layout.reference(first);
        let modes = Modes::get(reference);
        let x = x[space.layout.nodes(first).start..][..self.0.y.len()]
            .as_chunks::<N>()
            .0;
        let mut outside =
            vec![[Value::ZERO; F]; usize::from(jumps.of_argument) * x.len() * (D + 1)];
        // Fetching all of the neighbours' values in one short loop lets the cache misses overlap.
        for (outside, cell) in outside.chunks_mut(D + 1).zip(&space.mesh.cells[first..]) {
            for (outside, across) in outside.iter_mut().zip(&cell.across) {
                if let Across::Cell { cell, face } = *across {
                    self.0.fetch(reference, cell as usize, face.into(), outside);
                }
            }
        }
        for (i, y) in self.0.y.as_chunks_mut::<N>().0.iter_mut().enumerate() {
            let kernel = Kernel::<S, D, N, M, F> {
                simd,
                reference,
                modes,
                cell: &space.cells[first + i],
                is_stress_form: space.is_stress_form() && form != Form::Torsion,
                x: &x[i],
                outside: outside
                    .get(i * (D + 1)..(i + 1) * (D + 1))
                    .unwrap_or_default(),
            };
            *y = match form {
                Form::Stokes => kernel.stokes(
                    jumps,
                    self.0.tractions[i * room..][..room].as_chunks_mut().0,
                ),
                Form::Norm | Form::Torsion => kernel.gram(jumps),
            };
        }
    }
}
