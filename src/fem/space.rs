//! The numbering of the nodes of a scalar space.

use super::reference::Reference;
use crate::linalg::small::Small;
use crate::linalg::sparse::Sparse;
use crate::mesh::{Mesh, NONE};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub reference: &'static Reference,
    /// The number of nodes.
    pub size: usize,
    nodes: Vec<u32>,
}

impl Space {
    pub fn broken(mesh: &Mesh, degree: usize) -> Self {
        let reference = Reference::get(mesh.dim, degree);
        let size = mesh.cells.len() * reference.len();
        Self {
            reference,
            size,
            nodes: (0..size as u32).collect(),
        }
    }

    /// Degree 0 has one node in each cell.
    pub fn continuous(mesh: &Mesh, degree: usize) -> Self {
        if degree == 0 {
            return Self::broken(mesh, 0);
        }
        let reference = Reference::get(mesh.dim, degree);
        // Each vertex, edge, face and the cell itself, with the nodes inside it.
        let entity = |mask: usize| {
            let inside = |&i: &usize| {
                (0..4).all(|v| (reference.basis.nodes[i][v] > 0) == (mask >> v & 1 == 1))
            };
            let corners: Vec<usize> = (0..4).filter(|v| mask >> v & 1 == 1).collect();
            (
                corners,
                (0..reference.len()).filter(inside).collect::<Vec<_>>(),
            )
        };
        let entities: Vec<_> = (1..2 << mesh.dim)
            .map(entity)
            .filter(|(_, inside)| !inside.is_empty())
            .collect();
        let mut at_vertex = vec![NONE; mesh.points.len()];
        let mut on_edge = FxHashMap::default();
        let mut on_face = vec![[NONE; 4]; mesh.cells.len()];
        let mut nodes = vec![0; mesh.cells.len() * reference.len()];
        let mut size = 0;
        for (cell, nodes) in nodes.chunks_mut(reference.len()).enumerate() {
            let vertices = mesh.vertices(cell);
            let mut own = NONE;
            for (corners, inside) in &entities {
                let first = match *corners.as_slice() {
                    [v] => &mut at_vertex[vertices[v] as usize],
                    _ if corners.len() == mesh.dim => {
                        let face = (0..=mesh.dim).sum::<usize>() - corners.iter().sum::<usize>();
                        let (cell, face) = mesh
                            .neighbour(cell, face)
                            .unwrap_or((cell, face))
                            .min((cell, face));
                        &mut on_face[cell][face]
                    }
                    [a, b] => on_edge.entry((vertices[a], vertices[b])).or_insert(NONE),
                    _ => &mut own,
                };
                if *first == NONE {
                    *first = size;
                    size += inside.len() as u32;
                }
                inside
                    .iter()
                    .zip(*first..)
                    .for_each(|(&i, node)| nodes[i] = node);
            }
        }
        Self {
            reference,
            size: size as usize,
            nodes,
        }
    }

    #[inline(always)]
    pub fn nodes(&self, cell: usize) -> &[u32] {
        &self.nodes[cell * self.reference.len()..][..self.reference.len()]
    }

    /// The matrix that applies `local` to the nodal values of each cell in turn.
    pub fn embedding(&self, local: &Small) -> Sparse {
        let mut starts = vec![0];
        let mut columns = Vec::new();
        let mut entries = Vec::new();
        let mut row = Vec::new();
        let nonzeros = |i| {
            local
                .row(i)
                .iter()
                .copied()
                .enumerate()
                .filter(|entry| entry.1 != 0.0)
                .collect()
        };
        let local: Vec<Vec<(usize, f64)>> = (0..local.rows).map(nonzeros).collect();
        for nodes in self.nodes.chunks(self.reference.len()) {
            for local in &local {
                row.extend(local.iter().map(|&(j, entry)| (nodes[j], entry)));
                row.sort_unstable_by_key(|entry| entry.0);
                for (column, entry) in row.drain(..) {
                    columns.push(column);
                    entries.push(entry);
                }
                starts.push(columns.len() as u32);
            }
        }
        Sparse::new((starts.len() - 1, self.size), starts, columns, entries)
    }
}
