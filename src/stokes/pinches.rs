//! Points at which materials meet as the squares of a chessboard do.
//!
//! With a great contrast, nearly all of the flow's energy lies nearer to such a point than any mesh can reach. So the
//! estimator sees little of the error.

use crate::geometry::Point;
use crate::mesh::Mesh;

/// A chessboard with a contrast of ten still keeps its error bars.
const MOST_CONTRAST: f64 = 12.0;

/// A vertex at which two stiff sectors are parted by soft ones, or two soft sectors by stiff ones.
/// `stiffness` gives a positive coefficient of a cell, at one of its points.
pub(super) fn find_pinch(mesh: &Mesh, stiffness: impl Fn(usize, Point) -> f64) -> Option<Point> {
    if !mesh.has_regions() {
        return None;
    }
    let around = mesh.shared_corners().inverse(mesh.shared_points().len());
    let is_pinched = |&vertex: &usize| {
        let cells: Vec<usize> = around[vertex].iter().map(|&cell| cell as usize).collect();
        if cells
            .iter()
            .all(|&cell| mesh.region(cell) == mesh.region(cells[0]))
        {
            return false;
        }
        let at_vertex = |&cell: &usize| {
            let corner = mesh
                .shared_vertices(cell)
                .iter()
                .position(|&own| own as usize == vertex);
            stiffness(cell, mesh.simplex(cell).corners[corner.unwrap_or(0)])
        };
        let stiff: Vec<f64> = cells.iter().map(at_vertex).collect();
        let soft: Vec<f64> = stiff.iter().map(|value| value.recip()).collect();
        has_two_peaks(mesh, &cells, &stiff) || has_two_peaks(mesh, &cells, &soft)
    };
    let vertex = (0..around.len()).find(is_pinched)?;
    Some(mesh.shared_points()[vertex])
}

/// Whether some cell has no way to the highest value but through one that is far lower than its own.
fn has_two_peaks(mesh: &Mesh, cells: &[usize], values: &[f64]) -> bool {
    let Some(top) = (0..cells.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])) else {
        return false;
    };
    // For each cell, the lowest value on its best way to the top.
    let mut passes = vec![0.0; cells.len()];
    let mut waiting = vec![(top, values[top])];
    while let Some((i, pass)) = waiting.pop() {
        if pass <= passes[i] {
            continue;
        }
        passes[i] = pass;
        let neighbours = (0..=mesh.dim).filter_map(|face| mesh.joined(cells[i], face));
        let places =
            neighbours.filter_map(|(other, _)| cells.iter().position(|&cell| cell == other));
        waiting.extend(places.map(|j| (j, pass.min(values[j]))));
    }
    // A cell that is not reached at all lies behind a wall.
    let is_cut_off = |(&value, pass): (&f64, f64)| pass > 0.0 && value > MOST_CONTRAST * pass;
    values.iter().zip(passes).any(is_cut_off)
}
