//! Regular refinement, which joins the middles of each cell's edges.

use super::bisect::Refinement;
use crate::error::Result;
use crate::geometry::{Point, edges};
use crate::mesh::tag::Tag;
use crate::mesh::{Mesh, NONE};
use rustc_hash::FxHashMap;

/// The middle of two corners of a cell, or a corner if they are the same.
type Node = [usize; 2];

/// The inner octahedron's three diagonals: [a, b, c, d] joins the middle of ab to that of cd.
const DIAGONALS: [[usize; 4]; 3] = [[0, 2, 1, 3], [0, 3, 1, 2], [0, 1, 2, 3]];

struct Child {
    parent: usize,
    /// A triangle uses the first three.
    nodes: [Node; 4],
    vertices: [u32; 4],
}

impl Mesh {
    /// Splits each triangle into four similar ones, and each tetrahedron into eight.
    pub fn refine_regularly(&self) -> Result<Refinement> {
        let mut points = self.points.clone();
        let mut middles = FxHashMap::default();
        let mut children = Vec::with_capacity(self.cells.len() << self.dim);
        for parent in 0..self.cells.len() {
            let corners = self.vertices(parent);
            let mut vertex_at = self.cells[parent].vertices.map(|corner| [corner; 4]);
            for &(i, j) in edges(self.dim) {
                let ends = [corners[i], corners[j]];
                let middle = *middles.entry(ends).or_insert_with(|| {
                    let [a, b] = ends.map(|end| self.points[end as usize]);
                    points.push(a.midpoint(b));
                    points.len() as u32 - 1
                });
                vertex_at[i][j] = middle;
                vertex_at[j][i] = middle;
            }
            for nodes in self.children(parent) {
                let mut vertices = nodes.map(|[i, j]| vertex_at[i][j]);
                vertices[self.dim + 1..].fill(NONE);
                children.push(Child {
                    parent,
                    nodes,
                    vertices,
                });
            }
        }

        // Fresh marks, so that bisection can go on from this mesh.
        let extent = self.bounds.extent();
        let tag = |child: &Child| Tag::first(self.dim, child.vertices, &points, extent);
        let tags = children.iter().map(tag).collect();
        let patch_of = |c: usize, opposite| self.inherited_patch(&children[c], opposite);
        let mesh = Mesh::connect(self.dim, points, tags, self.boundaries.clone(), patch_of)?;
        let parents = children.iter().map(|child| child.parent as u32).collect();
        Ok(Refinement::new(self, mesh.with_marks_alike(), parents))
    }

    /// A half-size copy of the cell at each corner, and what is left between them.
    fn children(&self, cell: usize) -> Vec<[Node; 4]> {
        let at_corner = |corner| [0, 1, 2, 3].map(|other| [corner, other]);
        let mut pieces: Vec<[Node; 4]> = (0..=self.dim).map(at_corner).collect();
        if self.dim == 2 {
            pieces.push([[0, 1], [1, 2], [0, 2], [0, 0]]);
        } else {
            let [a, b, c, d] = shortest_diagonal(&self.simplex(cell).corners);
            let ring = [[a, c], [a, d], [b, d], [b, c]];
            pieces.extend((0..4).map(|i| [[a, b], [c, d], ring[i], ring[(i + 1) % 4]]));
        }
        pieces
    }

    /// A child's face lies in the parent's face opposite the one corner that none of its nodes touches.
    fn inherited_patch(&self, child: &Child, opposite: u32) -> u32 {
        let touches = |corner: usize| {
            (0..=self.dim)
                .any(|i| child.vertices[i] != opposite && child.nodes[i].contains(&corner))
        };
        self.boundary_of(child.parent)
            .find(|&(face, _)| !touches(face))
            .map_or(NONE, |(_, patch)| patch as u32)
    }
}

/// Cutting along the shortest keeps the shapes bounded, however often it is repeated.
fn shortest_diagonal(corners: &[Point; 4]) -> [usize; 4] {
    // Rounding makes lengths that are equal but for round-off tie.
    let scale = corners[0].distance(corners[1]);
    let length = |&[a, b, c, d]: &[usize; 4]| {
        let twice = (corners[a] - corners[c]) + (corners[b] - corners[d]);
        ((twice.length() / scale) as f32).to_bits()
    };
    DIAGONALS
        .into_iter()
        .min_by_key(length)
        .unwrap_or(DIAGONALS[0])
}
