//! Moving new vertices from the chords of a curved boundary onto its curves.

use crate::geometry::{Circle, Point, Simplex};
use crate::linalg::sparse::Lists;

/// Moving a vertex towards its curve must leave each cell this fraction of its area.
const LEAST_AREA_KEPT: f64 = 0.25;

/// A vertex stops short of its curve only if a triangle would otherwise lose most of its area.
pub(super) fn move_onto_curves(
    points: &mut [Point],
    on_curves: &[(u32, Circle)],
    cells: usize,
    vertices_of: impl Fn(usize) -> [u32; 4] + Sync,
) {
    if on_curves.is_empty() {
        return;
    }
    let corners = Lists::build(cells, |cell, list| list.extend(&vertices_of(cell)[..3]));
    let around = corners.inverse(points.len());
    for &(vertex, curve) in on_curves {
        let vertex = vertex as usize;
        let areas = |points: &[Point]| -> Vec<f64> {
            let area = |&cell: &u32| {
                Simplex::new(corners[cell as usize].iter().map(|&v| points[v as usize]))
                    .signed_measure()
            };
            around[vertex].iter().map(area).collect()
        };
        let start = points[vertex];
        let before = areas(points);
        // As far towards the curve as the cells allow.
        for fraction in [1.0, 0.5, 0.25, 0.125, 0.0] {
            points[vertex] = start.lerp(curve.project(start), fraction);
            if areas(points)
                .iter()
                .zip(&before)
                .all(|(now, before)| now / before > LEAST_AREA_KEPT)
            {
                break;
            }
        }
    }
}
