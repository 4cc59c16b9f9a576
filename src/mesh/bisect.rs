//! Conforming refinement: bisect the marked cells, and their neighbours until no vertex hangs.

use super::follow_walls::follow_walls;
use super::tag::Tag;
use super::{Mesh, NONE};
use crate::error::Result;
use crate::geometry::{Point, edges};
use rustc_hash::FxHashMap;

/// A refined mesh, and for each of its cells the one that it came from.
pub(crate) struct Refinement {
    pub mesh: Mesh,
    pub parents: Vec<u32>,
}

impl Refinement {
    /// From a mesh whose new vertices are at the middles of straight edges.
    pub(super) fn new(coarse: &Mesh, fine: Mesh, parents: Vec<u32>) -> Self {
        let mesh = follow_walls(coarse, fine, &parents).with_room_for_walls();
        Self { mesh, parents }
    }
}

#[derive(Clone, Copy)]
struct Piece {
    tag: Tag,
    /// Of the face opposite each of `tag.vertices`.
    patches: [u32; 4],
    parent: u32,
    /// Bisections still owed.
    owed: usize,
}

struct Bisection<'a> {
    mesh: &'a Mesh,
    points: Vec<Point>,
    middles: FxHashMap<(u32, u32), u32>,
    /// Whether a vertex ends a split edge; it spares most cells any look-up.
    touched: Vec<bool>,
}

impl Mesh {
    /// Bisects each marked cell once, then as many others as conformity and curved walls need.
    pub fn bisect(&self, marked: &[u32]) -> Result<Refinement> {
        const MOST_ROUNDS: usize = 6;
        let mut refinement = self.bisect_once(marked)?;
        // A cut that halves a cell's height and not its wall makes the wall twice as deep.
        for _ in 0..MOST_ROUNDS {
            let deep = refinement.mesh.cells_with_deep_walls();
            if deep.is_empty() {
                break;
            }
            let Refinement { mesh, parents } = refinement.mesh.bisect_once(&deep)?;
            // Where vertices cannot reach the wall, more cuts only make it worse.
            if mesh.deepest_wall() > refinement.mesh.deepest_wall() && self.dim == 3 {
                break;
            }
            let grandparent = |&parent: &u32| refinement.parents[parent as usize];
            let parents = parents.iter().map(grandparent).collect();
            refinement = Refinement { mesh, parents };
        }
        Ok(refinement)
    }

    pub(super) fn bisect_once(&self, marked: &[u32]) -> Result<Refinement> {
        let mut owed = vec![0; self.cells.len()];
        for &cell in marked.iter() {
            owed[cell as usize] = 1;
        }
        self.refine(&owed)
    }

    /// Halves every edge.
    pub fn refine_uniformly(&self) -> Result<Refinement> {
        self.refine(&vec![self.dim; self.cells.len()])
    }

    fn refine(&self, owed: &[usize]) -> Result<Refinement> {
        let piece = |c: usize| {
            let cell = &self.cells[c];
            let mut patches = [NONE; 4];
            for (face, patch) in self.boundary_of(c) {
                patches[position(&cell.tag.vertices, cell.vertices[face])] = patch as u32;
            }
            Piece {
                tag: cell.tag,
                patches,
                parent: c as u32,
                owed: owed[c],
            }
        };
        let mut pieces: Vec<Piece> = (0..self.cells.len()).map(piece).collect();
        let points = self.points.clone();
        let touched = vec![false; self.points.len()];
        let mut state = Bisection {
            mesh: self,
            points,
            touched,
            middles: FxHashMap::default(),
        };
        let mut finer = Vec::new();
        loop {
            let before = state.points.len();
            for piece in pieces.drain(..) {
                state.split(piece, &mut finer);
            }
            std::mem::swap(&mut pieces, &mut finer);
            if state.points.len() == before {
                break;
            }
        }
        let tags = pieces.iter().map(|piece| piece.tag).collect();
        let patch_of = |c: usize, opposite: u32| {
            pieces[c].patches[position(&pieces[c].tag.vertices, opposite)]
        };
        let mesh = Mesh::connect(
            self.dim,
            state.points,
            tags,
            self.boundaries.clone(),
            patch_of,
        )?;
        let parents = pieces.iter().map(|piece| piece.parent).collect();
        Ok(Refinement::new(self, mesh, parents))
    }
}

fn position(vertices: &[u32; 4], vertex: u32) -> usize {
    vertices.iter().position(|&v| v == vertex).unwrap_or(3)
}

impl Bisection<'_> {
    fn split(&mut self, piece: Piece, into: &mut Vec<Piece>) {
        let vertices = piece.tag.vertices;
        let hangs = |&(i, j): &(usize, usize)| {
            let a = vertices[i];
            let b = vertices[j];
            self.touched[a as usize]
                && self.touched[b as usize]
                && self.middles.contains_key(&(a.min(b), a.max(b)))
        };
        if piece.owed == 0 && !edges(self.mesh.dim).iter().any(hangs) {
            return into.push(piece);
        }
        let middle = self.middle(&piece);
        for end in 0..2 {
            let tag = piece.tag.child(end, middle);
            let patches = tag.vertices.map(|opposite| match opposite {
                _ if opposite == middle => piece.patches[1 - end],
                _ if opposite == vertices[end] => NONE,
                _ => piece.patches[position(&vertices, opposite)],
            });
            self.split(
                Piece {
                    tag,
                    patches,
                    owed: piece.owed.saturating_sub(1),
                    ..piece
                },
                into,
            );
        }
    }

    fn middle(&mut self, piece: &Piece) -> u32 {
        let [a, b, ..] = piece.tag.vertices;
        *self.middles.entry((a.min(b), a.max(b))).or_insert_with(|| {
            let middle = self.points.len() as u32;
            self.points
                .push(self.points[a as usize].midpoint(self.points[b as usize]));
            self.touched[a as usize] = true;
            self.touched[b as usize] = true;
            self.touched.push(false);
            middle
        })
    }
}
