//! Meshes of rectangles and boxes.

use crate::control::reserve_memory;
use crate::digits::short;
use crate::error::{Result, refuse};
use crate::geometry::{Bounds, Point};
use crate::mesh::{Boundaries, MAX_CELLS, Mesh, NONE};

/// Keeps round-off from deciding a count that lies half way between two.
const TIE: f64 = 1e-6;
/// The memory that meshing takes.
const BYTES_A_CELL: f64 = 200.0;

/// The names of the sides at the low and the high end of each axis.
pub(crate) fn side_names(dim: usize) -> &'static [[&'static str; 2]] {
    match dim {
        2 => &[["left", "right"], ["bottom", "top"]],
        _ => &[["left", "right"], ["front", "back"], ["bottom", "top"]],
    }
}

/// Refuses a `size` that would give too many cells, or more than there is memory to make.
pub(crate) fn check_cell_count(cells: f64, size: f64, bytes_a_cell: f64) -> Result<()> {
    let outcome = format!(
        "a size of {} gives about {} cells",
        short(size, 3),
        short(cells, 2)
    );
    if cells > MAX_CELLS as f64 {
        refuse!("{outcome}; the limit for level 0 is {MAX_CELLS}");
    }
    reserve_memory(cells * bytes_a_cell, None).map_err(|fault| fault.at(outcome))
}

/// Cuts a grid of boxes into simplices, mirrored about the middle so that diagonals run into the corners.
pub(crate) fn grid(dim: usize, bounds: Bounds, size: Option<f64>) -> Result<Mesh> {
    let sides = &bounds.size().to_array()[..dim];
    let size = size.unwrap_or_else(|| {
        let mean = sides.iter().product::<f64>().powf(1.0 / dim as f64);
        let shortest = sides.iter().copied().fold(f64::MAX, f64::min);
        // Boxes along each side of a square or a cube.
        let across = if dim == 2 { 9.0 } else { 3.0 };
        // A thin domain gets smaller boxes, to have two across it, but only by this factor.
        let most_shrinking = if dim == 2 { 4.0 } else { 1.7 };
        (mean / across)
            .min(shortest / 2.0)
            .max(mean / across / most_shrinking)
    });
    let orders: &[[usize; 3]] = match dim {
        2 => &[[0, 1, 2], [1, 0, 2]],
        _ => &[
            [0, 1, 2],
            [0, 2, 1],
            [1, 0, 2],
            [1, 2, 0],
            [2, 0, 1],
            [2, 1, 0],
        ],
    };
    let counts: Vec<f64> = sides
        .iter()
        .map(|side| (side / size + TIE).round().max(1.0))
        .collect();
    check_cell_count(
        counts.iter().product::<f64>() * orders.len() as f64,
        size,
        BYTES_A_CELL,
    )?;
    let n: [usize; 3] =
        std::array::from_fn(|axis| counts.get(axis).map_or(0, |&count| count as usize));
    let strides = [1, n[0] + 1, (n[0] + 1) * (n[1] + 1)];
    let index = |vertex: usize, axis: usize| vertex / strides[axis] % (n[axis] + 1);
    let point = |vertex: usize| {
        Point::from_array(std::array::from_fn(|axis| match index(vertex, axis) {
            last if last == n[axis] => bounds.max[axis],
            i => bounds.min[axis] + bounds.size()[axis] * i as f64 / n[axis] as f64,
        }))
    };
    let points: Vec<Point> = (0..strides[2] * (n[2] + 1)).map(point).collect();
    let mut cells = Vec::new();
    for low in
        (0..points.len()).filter(|&vertex| (0..dim).all(|axis| index(vertex, axis) < n[axis]))
    {
        let mirrored = |axis: usize| 2 * index(low, axis) >= n[axis];
        let start = low
            + (0..dim)
                .filter(|&axis| mirrored(axis))
                .map(|axis| strides[axis])
                .sum::<usize>();
        for order in orders {
            let mut cell = [start as u32, NONE, NONE, NONE];
            for (i, &axis) in order[..dim].iter().enumerate() {
                let stride = strides[axis] as u32;
                cell[i + 1] = if mirrored(axis) {
                    cell[i] - stride
                } else {
                    cell[i] + stride
                };
            }
            cells.push(cell);
        }
    }
    let mut boundaries = Boundaries::default();
    let patches: Vec<u32> = side_names(dim)
        .as_flattened()
        .iter()
        .map(|&name| boundaries.patch([name]))
        .collect();
    Mesh::new(dim, points, cells, boundaries, |face, _| {
        let on = |side: &usize| {
            face[..dim]
                .iter()
                .all(|&v| index(v as usize, side / 2) == side % 2 * n[side / 2])
        };
        patches[(0..2 * dim).find(on).unwrap_or(0)]
    })
}
