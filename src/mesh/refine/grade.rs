//! Geometric refinement of a plane mesh: one more layer of cells round a vertex.

use super::bisect::Refinement;
use crate::error::Result;
use crate::mesh::tag::{NONE, Tag};
use crate::mesh::topology::Mesh;
use rustc_hash::FxHashMap;

/// The size of the cells at the vertex, over what it was. With less, the layers need higher orders than we have.
pub(crate) const GRADING: f64 = 0.3125;

impl Mesh {
    /// Cuts each edge from these vertices, so that each triangle there leaves a small copy of itself and two others.
    /// No other edge is cut, so the mesh stays conforming. A vertex is passed over if an earlier one is next to it.
    /// This also returns, for each cell of this mesh, the vertex that it was cut round, or `NONE`.
    pub fn grade(&self, vertices: &[u32]) -> Result<(Refinement, Vec<u32>)> {
        let around = self.cells_at_vertices();
        let mut tips = vec![NONE; self.cells.len()];
        for &vertex in vertices {
            let copies = self.copies_of(vertex);
            let cells = || {
                copies.iter().flat_map(|&copy| {
                    around[copy as usize]
                        .iter()
                        .map(move |&cell| (cell as usize, copy))
                })
            };
            if cells().all(|(cell, _)| tips[cell] == NONE) {
                cells().for_each(|(cell, copy)| tips[cell] = copy);
            }
        }

        let mut points = self.points.clone();
        // For each new vertex, the far end of its edge.
        let mut far_ends = FxHashMap::default();
        let mut cuts = FxHashMap::default();
        let mut tags = Vec::new();
        let mut parents = Vec::new();
        for (cell, &tip) in tips.iter().enumerate() {
            let others: Vec<u32> = self
                .vertices(cell)
                .iter()
                .copied()
                .filter(|&vertex| vertex != tip)
                .collect();
            if let [a, b] = others[..] {
                let [near_a, near_b] = [a, b].map(|end| {
                    *cuts.entry((tip, end)).or_insert_with(|| {
                        points.push(points[tip as usize].lerp(points[end as usize], GRADING));
                        far_ends.insert(points.len() as u32 - 1, end);
                        points.len() as u32 - 1
                    })
                });
                // Rounding makes lengths that are equal but for round-off tie.
                let length =
                    |from: u32, to: u32| points[from as usize].distance(points[to as usize]) as f32;
                let pieces = match length(near_a, b) <= length(near_b, a) {
                    true => [[tip, near_a, near_b], [near_a, a, b], [near_a, b, near_b]],
                    false => [[tip, near_a, near_b], [near_b, b, a], [near_b, a, near_a]],
                };
                tags.extend(pieces.map(|[a, b, c]| {
                    Tag::first(2, [a, b, c, NONE], &points, self.bounds.extent())
                }));
            } else {
                tags.push(self.cells[cell].tag);
            }
            parents.resize(tags.len(), cell as u32);
        }

        // A piece's face lies in the face of its parent that has the far ends of both its vertices, or the tip for one.
        let patch_of = |piece: usize, opposite: u32| {
            let ends = tags[piece].vertices[..3]
                .iter()
                .filter(|&&vertex| vertex != opposite);
            let mut ends: Vec<u32> = ends
                .map(|vertex| *far_ends.get(vertex).unwrap_or(vertex))
                .collect();
            let parent = parents[piece] as usize;
            if ends[0] == ends[1] {
                ends[0] = tips[parent];
            }
            let mut faces = self.boundary_of(parent);
            faces
                .find(|&(face, _)| !ends.contains(&self.vertices(parent)[face]))
                .map_or(NONE, |(_, patch)| patch as u32)
        };
        let mesh = Mesh::connect(2, points, tags.clone(), self.boundaries.clone(), patch_of)?;
        Ok((
            Refinement::new(self, mesh, parents).with_shallow_walls()?,
            tips,
        ))
    }
}
