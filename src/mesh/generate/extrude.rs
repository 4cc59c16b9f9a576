//! A plane mesh with a depth: each triangle becomes a column of prisms, and each prism three tetrahedra.

use super::grid::check_cell_count;
use crate::error::{Result, refuse};
use crate::geometry::{Barycentric, Point};
use crate::mesh::{Bulge, Mesh, NONE, face_key};
use rustc_hash::FxHashMap;

/// The names of the boundaries at z = 0 and at z = depth.
pub(crate) const LIDS: [&str; 2] = ["floor", "ceiling"];

/// The memory that meshing takes.
const BYTES_A_CELL: f64 = 250.0;
/// Of the curved faces. With it, 30° of a circle are right to 1e-9 of the radius.
const DEGREE: usize = 6;

/// The default size of the triangles, for a plane shape of this area.
pub(crate) fn plane_size(area: f64, depth: f64) -> f64 {
    /// So many cubes of that size fill a solid that is not thin.
    const CUBES: f64 = 60.0;
    /// A thin one gets flat cells, and no more squares than this.
    const MOST_SQUARES: f64 = 100.0;
    (area * depth / CUBES)
        .cbrt()
        .max((area / MOST_SQUARES).sqrt())
}

/// From z = 0 to `depth`. The layers are `size` high, or by default as high as the triangles are wide.
pub(crate) fn extrude(plane: &Mesh, depth: f64, size: Option<f64>) -> Result<Mesh> {
    if plane.dim != 2 {
        refuse!("only a plane shape can be given a depth, and this one is in 3D");
    }
    let is_lid = |name: &&String| LIDS.iter().any(|lid| lid.eq_ignore_ascii_case(name));
    if let Some(name) = plane.boundaries.names.iter().find(is_lid) {
        refuse!(
            "with a depth, `floor` and `ceiling` are the two flat ends, so the side `{name}` needs another name"
        );
    }
    let layers = size.map_or_else(
        || default_layers(plane, depth),
        |size| (depth / size).round().max(1.0),
    );
    check_cell_count(
        3.0 * layers * plane.cells.len() as f64,
        depth / layers,
        BYTES_A_CELL,
    )?;
    Columns::new(plane, layers as usize).mesh(depth)
}

fn default_layers(plane: &Mesh, depth: f64) -> f64 {
    /// A long pipe gets long cells instead.
    const MOST: f64 = 16.0;
    // Weighted by area, so that a few tiny cells do not count.
    let areas = (0..plane.cells.len()).map(|cell| plane.simplex(cell).measure());
    let mean_area = areas.clone().map(|area| area * area).sum::<f64>() / areas.sum::<f64>();
    let width = (2.0 * mean_area).sqrt();
    (depth / width).round().clamp(1.0, MOST)
}

/// Vertex v of the plane has the number v + i × stride on the i-th plane from the floor.
struct Columns<'a> {
    plane: &'a Mesh,
    layers: usize,
    stride: u32,
    /// The plane's boundary edges and interfaces by their vertices, with their patches.
    sides: FxHashMap<[u32; 2], Side<'a>>,
    /// From each vertex to its wall. Few are not on it.
    offsets: Vec<Point>,
}

struct Side<'a> {
    patch: u32,
    bulge: Option<&'a Bulge>,
}

impl<'a> Columns<'a> {
    fn new(plane: &'a Mesh, layers: usize) -> Self {
        let mut sides = FxHashMap::default();
        let mut offsets = vec![Point::ZERO; plane.points.len()];
        for (cell, face) in plane.borders() {
            let [a, b, _] = face_key(&plane.cells[cell].vertices, face);
            let bulge = plane.bulges.get(&(cell, face));
            if let Some(bulge) = bulge {
                offsets[a as usize] = bulge.at_corner(0);
                offsets[b as usize] = bulge.at_corner(1);
            }
            let patch = plane.patch(cell, face).map_or(NONE, |patch| patch as u32);
            sides.insert([a, b], Side { patch, bulge });
        }
        Self {
            plane,
            layers,
            stride: plane.points.len() as u32,
            sides,
            offsets,
        }
    }

    fn mesh(&self, depth: f64) -> Result<Mesh> {
        let heights = (0..=self.layers).map(|i| depth * i as f64 / self.layers as f64);
        let points =
            heights.flat_map(|z| self.plane.points.iter().map(move |point| point.with_z(z)));
        let cells = self.tetrahedra();
        let mut boundaries = (*self.plane.boundaries).clone();
        let lids = LIDS.map(|name| boundaries.patch([name]));
        let patch_of = |face: [u32; 3], _: &mut _| match self.side_under(face) {
            Some((_, side)) => side.patch,
            None => lids[usize::from(face[0] >= self.stride)],
        };
        let mesh = Mesh::new(
            3,
            points.collect(),
            cells.iter().copied(),
            boundaries,
            patch_of,
        )?;
        let mesh = mesh.with_regions_of(self.plane, |cell| cell / 3 % self.plane.cells.len());
        let mesh = mesh.with_marks_alike();
        let bulge_of = |_: &Mesh, cell: usize, face| self.bulge(face_key(&cells[cell], face));
        mesh.with_bulges(bulge_of)
            .with_shallow_walls()
            .map_err(|fault| fault.with_cure("make the plane mesh finer there"))
    }

    /// Each diagonal runs from the lower number below to the higher one above, so that neighbours and twins agree on it.
    fn tetrahedra(&self) -> Vec<[u32; 4]> {
        let mut cells = Vec::new();
        for layer in 0..self.layers as u32 {
            for triangle in &self.plane.cells {
                let mut feet = triangle.vertices;
                feet.sort_by_key(|&foot| self.plane.shared(foot));
                let below = |corner: usize| feet[corner] + layer * self.stride;
                let [a, b, c] = [0, 1, 2].map(below);
                let [a_up, b_up, c_up] = [a, b, c].map(|vertex| vertex + self.stride);
                cells.extend([[a, b, c, c_up], [a, b, b_up, c_up], [a, a_up, b_up, c_up]]);
            }
        }
        cells.iter_mut().for_each(|cell| cell.sort_unstable());
        cells
    }

    /// The edge of the plane that a boundary face stands on. None for the floor and the ceiling.
    fn side_under(&self, face: [u32; 3]) -> Option<([u32; 2], &Side<'a>)> {
        let mut feet = face.map(|vertex| vertex % self.stride);
        feet.sort_unstable();
        let edge = [feet[0], feet[2]];
        let is_upright = edge.contains(&feet[1]);
        Some((edge, self.sides.get(&edge).filter(|_| is_upright)?))
    }

    /// The floor and the ceiling stay flat, but bulge within their planes to meet the curved sides.
    fn bulge(&self, face: [u32; 3]) -> Option<Bulge> {
        let feet = face.map(|vertex| vertex % self.stride);
        let corners = feet.map(|foot| self.offsets[foot as usize]);
        let linear = |at: &Barycentric| (0..3).map(|i| at[i] * corners[i]).sum::<Point>();
        if let Some((
            [_, end],
            Side {
                bulge: Some(bulge), ..
            },
        )) = self.side_under(face)
        {
            return Some(Bulge::through(2, DEGREE.min(bulge.degree()), |at| {
                let t: f64 = (0..3).filter(|&i| feet[i] == end).map(|i| at[i]).sum();
                bulge.at(&[1.0 - t, t, 0.0, 0.0])
            }));
        }
        let curved_edge = |(from, to): (usize, usize)| {
            let bulge = self.sides.get(&[feet[from], feet[to]])?.bulge?;
            Some((from, to, bulge.after_shifts(&[corners[from], corners[to]])))
        };
        let edges: Vec<_> = [(0, 1), (0, 2), (1, 2)]
            .into_iter()
            .filter_map(curved_edge)
            .collect();
        if edges.is_empty() && corners == [Point::ZERO; 3] {
            return None;
        }
        let degree = edges.iter().map(|edge| edge.2.degree()).fold(1, usize::max);
        let offset = |at: &Barycentric| linear(at) + Bulge::blend(&edges, at);
        Some(Bulge::through(2, DEGREE.min(degree), offset))
    }
}
