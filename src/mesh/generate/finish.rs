//! From a finished triangulation to a mesh, with its boundaries, regions, plates and curved walls.

use super::delaunay::{Inserted, Plane};
use super::plates::{self, Cells, sorted};
use super::segment::Segment;
use crate::error::Result;
use crate::geometry::{Point, Simplex};
use crate::linalg::sparse::Lists;
use crate::mesh::{Boundaries, Mesh, NONE, face_key};
use rustc_hash::FxHashMap;

/// Smoothing moves a vertex only if its worst triangle improves by this fraction.
const LEAST_GAIN: f64 = 1e-6;

pub(super) fn to_mesh(
    plane: &Plane,
    segments: &[Segment],
    inserted: &[Inserted],
    regions: Vec<String>,
) -> Result<Mesh> {
    let (mut cells, of_cells) = plane.filled_triangles(segments, inserted)?;
    let mut points = plane.points();
    let mut fixed = vec![false; points.len()];
    // The edges of the mesh that lie on segments, each with its vertices.
    let mut edges: Vec<(Segment, [usize; 2])> = Vec::new();
    for (i, segment) in segments.iter().enumerate() {
        let fractions: Vec<f64> = inserted[i].iter().map(|vertex| vertex.1).collect();
        for (edge, link) in segment
            .cut(&fractions)
            .into_iter()
            .zip(plane.chain(i, &inserted[i]).windows(2))
        {
            for (&vertex, end) in link.iter().zip(edge.ends) {
                points[vertex] = end;
                fixed[vertex] = true;
            }
            edges.push((edge, [link[0], link[1]]));
        }
    }
    smooth(&mut points, &fixed, &cells);

    // The mesher may have put vertices in the holes too.
    let mut used = Vec::new();
    let mut number = vec![NONE; points.len()];
    for vertex in cells.iter_mut().flat_map(|cell| &mut cell[..3]) {
        if number[*vertex as usize] == NONE {
            number[*vertex as usize] = used.len() as u32;
            used.push(points[*vertex as usize]);
        }
        *vertex = number[*vertex as usize];
    }
    let face_of = |[a, b]: [usize; 2]| sorted([number[a], number[b], NONE, NONE]);
    let mut loose = Cells {
        dim: 2,
        points: used,
        cells,
        elements: of_cells,
        groups: edges
            .iter()
            .zip(0..)
            .map(|(edge, i)| (face_of(edge.1), vec![i]))
            .collect(),
    };
    plates::cut(
        &mut loose,
        edges
            .iter()
            .filter(|edge| edge.0.is_plate())
            .map(|edge| face_of(edge.1))
            .collect(),
    );
    connected(
        loose,
        &edges.into_iter().map(|edge| edge.0).collect::<Vec<_>>(),
        regions,
    )
}

/// The `elements` of these cells are their regions, and the `groups` of their faces are numbers of `edges`.
fn connected(loose: Cells, edges: &[Segment], regions: Vec<String>) -> Result<Mesh> {
    let Cells {
        points,
        cells,
        elements,
        groups,
        ..
    } = loose;
    let edge_at = |[a, b, _]: [u32; 3]| {
        groups
            .get(&[a, b, NONE, NONE])
            .map(|numbers| edges[numbers[0] as usize])
    };
    let mut boundaries = Boundaries::default();
    let mut patches = FxHashMap::default();
    for side in edges
        .iter()
        .filter(|edge| edge.is_wall)
        .map(|edge| edge.chord.side)
    {
        patches
            .entry(&side.name)
            .or_insert_with(|| boundaries.patch(side.name.as_deref()));
    }
    let patch_of = |face, boundaries: &mut Boundaries| {
        let known = edge_at(face).and_then(|edge| patches.get(&edge.chord.side.name).copied());
        known.unwrap_or_else(|| boundaries.patch([]))
    };
    let mesh = Mesh::new(2, points, cells.iter().copied(), boundaries, patch_of)?;
    let bulge_of = |mesh: &Mesh, cell: usize, face: usize| {
        let edge = edge_at(face_key(&sorted(cells[cell]), face))
            .filter(|edge| !edge.chord.side.is_straight())?;
        let is_forwards = mesh.simplex(cell).face(face).corners[0] == edge.ends[0];
        Some(
            if is_forwards {
                edge.chord
            } else {
                edge.chord.reversed()
            }
            .bulge(),
        )
    };
    mesh.with_regions(regions, |cell| elements[cell] as u16)
        .with_bulges(bulge_of)
        .with_shallow_walls()
        .map_err(|fault| fault.with_cure("widen the gap there, or give a smaller `size`"))
}

/// Moves each free vertex to the middle of its neighbours, where that improves its worst triangle.
fn smooth(points: &mut [Point], fixed: &[bool], cells: &[[u32; 4]]) {
    let around =
        Lists::build(cells.len(), |i, list| list.extend(&cells[i][..3])).inverse(points.len());
    for vertex in (0..4)
        .flat_map(|_| 0..fixed.len())
        .filter(|&v| !fixed[v] && !around[v].is_empty())
    {
        let triangles = |points: &[Point]| -> Vec<Simplex> {
            let triangle =
                |&c: &u32| Simplex::new(cells[c as usize][..3].iter().map(|&v| points[v as usize]));
            around[vertex].iter().map(triangle).collect()
        };
        let worst = |of: &[Simplex]| {
            of.iter()
                .map(|t| t.signed_measure() / t.diameter().powi(2))
                .fold(1.0, f64::min)
        };
        let start = points[vertex];
        let before = triangles(points);
        points[vertex] = before.iter().map(Simplex::centre).sum::<Point>() / before.len() as f64;
        if worst(&triangles(points)) < worst(&before) * (1.0 + LEAST_GAIN) {
            points[vertex] = start;
        }
    }
}
