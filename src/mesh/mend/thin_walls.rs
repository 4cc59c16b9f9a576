//! Layers of cells along the walls of a body of revolution that lie close to the axis.
//!
//! Round a wire the velocity grows as ln r. Cells that follow it are as thin as the wire, and bisection would have to
//! make them as short too.

use crate::error::Result;
use crate::geometry::Point;
use crate::mesh::tag::{NONE, Tag};
use crate::mesh::topology::Mesh;
use rustc_hash::FxHashMap;

/// Each layer is so many times as thick as the one below it.
const GROWTH: f64 = 4.0;
/// A wall is thin if its cell is so many radii high.
const THIN: f64 = 8.0;
/// With more, the first cells would be too flat to solve on.
const MOST_LAYERS: f64 = 9.0;
/// A cell whose height is below this fraction of its wall is a layer already.
const LAYERED: f64 = 1e-3;

/// The vertices along an edge of the coarse mesh, each with its fraction of the way.
type Chain = Vec<(u32, f64)>;

struct Layering<'a> {
    mesh: &'a Mesh,
    /// For each vertex, how many layers lie round it.
    layers: Vec<i32>,
    points: Vec<Point>,
    /// By the edge's end on the thin wall and its other end.
    chains: FxHashMap<[u32; 2], Chain>,
}

impl Mesh {
    pub(crate) fn with_layers_along_thin_walls(self) -> Result<Self> {
        let layers = self.layers_at_vertices();
        if layers.iter().all(|&count| count == 0) {
            return Ok(self);
        }
        let mut layering = Layering {
            mesh: &self,
            layers,
            points: self.points.clone(),
            chains: FxHashMap::default(),
        };
        let cells = 0..self.cells.len();
        let (triangles, parents): (Vec<_>, Vec<_>) = cells
            .flat_map(|cell| {
                layering
                    .split(cell)
                    .into_iter()
                    .map(move |triangle| (triangle, cell))
            })
            .unzip();
        layering
            .into_mesh(&triangles, &parents)?
            .with_shallow_walls()
    }

    fn layers_at_vertices(&self) -> Vec<i32> {
        let mut layers = vec![0; self.points.len()];
        for (cell, face, _) in self.boundary_faces() {
            let wall = self.true_wall(cell, face);
            let height = wall.cell.height_over(face);
            let radii = height / wall.over(wall.flat.centre()).y;
            if self.is_on_axis(cell, face)
                || self.twin(cell, face).is_some()
                || radii < THIN
                || height < LAYERED * wall.flat.measure()
            {
                continue;
            }
            for vertex in self
                .face_vertices(cell, face)
                .flat_map(|vertex| self.copies_of(vertex as u32))
            {
                layers[vertex as usize] =
                    layers[vertex as usize].max(radii.log(GROWTH).min(MOST_LAYERS) as i32);
            }
        }
        layers
    }
}

impl Layering<'_> {
    /// A cell with one or two corners on a thin wall becomes a strip of triangles between two of its edges.
    fn split(&mut self, cell: usize) -> Vec<[u32; 3]> {
        let [a, b, c, _] = self.mesh.cells[cell].vertices;
        let (thin, others): (Vec<u32>, Vec<u32>) = [a, b, c]
            .into_iter()
            .partition(|&vertex| self.layers[vertex as usize] > 0);
        let edges = match (&thin[..], &others[..]) {
            (&[foot], &[left, right]) => [[foot, left], [foot, right]],
            (&[left, right], &[top]) => [[left, top], [right, top]],
            _ => return vec![[a, b, c]],
        };
        let [left, right] = edges.map(|edge| self.chain(cell, edge));
        let mut triangles = Vec::new();
        let (mut i, mut j) = (0, 0);
        while i + 1 < left.len() || j + 1 < right.len() {
            let next =
                |chain: &Chain, place: usize| chain.get(place + 1).map_or(2.0, |next| next.1);
            let base = [left[i].0, right[j].0];
            let apex = if next(&left, i) <= next(&right, j) {
                i += 1;
                left[i].0
            } else {
                j += 1;
                right[j].0
            };
            // The two edges share one end.
            if base[0] != base[1] && !base.contains(&apex) {
                triangles.push([base[0], base[1], apex]);
            }
        }
        triangles
    }

    fn chain(&mut self, cell: usize, [from, to]: [u32; 2]) -> Chain {
        let mesh = self.mesh;
        let is_edge = |&face: &usize| ![from, to].contains(&mesh.vertices(cell)[face]);
        let wall = (0..3)
            .filter(|&face| mesh.is_border(cell, face))
            .find(is_edge);
        let wall = wall.map(|face| mesh.true_wall(cell, face));
        let make = || {
            let mut chain = vec![(from, 0.0)];
            for layer in (1..=self.layers[from as usize]).rev() {
                let fraction = GROWTH.powi(-layer);
                let point = mesh.points[from as usize].lerp(mesh.points[to as usize], fraction);
                chain.push((self.points.len() as u32, fraction));
                self.points
                    .push(wall.map_or(point, |wall| wall.over(point)));
            }
            chain.push((to, 1.0));
            chain
        };
        self.chains.entry([from, to]).or_insert_with(make).clone()
    }

    fn into_mesh(self, triangles: &[[u32; 3]], parents: &[usize]) -> Result<Mesh> {
        let coarse = self.mesh;
        // By their vertices, the new boundary faces with their patches and bulges.
        let mut sides = FxHashMap::default();
        for (cell, face) in coarse.borders() {
            let patch = coarse.patch(cell, face).map_or(NONE, |patch| patch as u32);
            let [a, b, _] = crate::mesh::face_key(&coarse.cells[cell].vertices, face);
            let reversed =
                |chain: &Chain| chain.iter().map(|&(vertex, t)| (vertex, 1.0 - t)).collect();
            let chain = (self.chains.get(&[a, b]).cloned())
                .or_else(|| self.chains.get(&[b, a]).map(reversed))
                .unwrap_or_else(|| vec![(a, 0.0), (b, 1.0)]);
            let wall = coarse.true_wall(cell, face);
            for link in chain.windows(2) {
                let mut ends = [link[0], link[1]];
                ends.sort_by_key(|end| end.0);
                let corners = ends.map(|(_, t)| [1.0 - t, t, 0.0, 0.0]);
                let shifts =
                    [0, 1].map(|i| self.points[ends[i].0 as usize] - wall.flat.point(&corners[i]));
                let bulge = wall
                    .bulge
                    .map(|bulge| bulge.restricted(&corners).after_shifts(&shifts));
                sides.insert(ends.map(|end| end.0), (patch, bulge));
            }
        }
        let side = |cell: usize, opposite: u32| {
            let mut ends =
                triangles[cell].map(|vertex| if vertex == opposite { NONE } else { vertex });
            ends.sort_unstable();
            sides.get(&[ends[0], ends[1]])
        };
        let extent = coarse.bounds.extent();
        let tag = |&[a, b, c]: &[u32; 3]| Tag::first(2, [a, b, c, NONE], &self.points, extent);
        let tags = triangles.iter().map(tag).collect();
        let patch_of = |cell, opposite| side(cell, opposite).map_or(NONE, |side| side.0);
        let mesh = Mesh::connect(2, self.points, tags, coarse.boundaries.clone(), patch_of)?;
        let mesh = mesh.with_regions_of(coarse, |cell| parents[cell]);
        mesh.check()?;
        Ok(mesh.with_bulges(|mesh, cell, face| side(cell, mesh.vertices(cell)[face])?.1.clone()))
    }
}
