//! Conforming refinement: bisect the marked cells, and their neighbours until no vertex hangs.

use super::follow_walls::follow_walls;
use crate::error::Result;
use crate::geometry::{Point, edges};
use crate::mesh::tag::Tag;
use crate::mesh::twins::Images;
use crate::mesh::{Mesh, NONE};
use rustc_hash::FxHashMap;

/// A refined mesh, and for each of its cells the one that it came from.
pub(crate) struct Refinement {
    pub mesh: Mesh,
    pub parents: Vec<u32>,
}

impl Refinement {
    /// From a mesh whose new vertices are at the middles of straight edges.
    pub(crate) fn new(coarse: &Mesh, fine: Mesh, parents: Vec<u32>) -> Self {
        let fine = fine.with_regions_of(coarse, |cell| parents[cell] as usize);
        let mesh = follow_walls(coarse, fine, &parents).with_room_for_walls();
        Self { mesh, parents }
    }

    /// A cut that halves a cell's height and not its wall makes the wall twice as deep, so such cells are bisected again.
    pub(super) fn with_shallow_walls(mut self) -> Result<Self> {
        const MOST_ROUNDS: usize = 6;
        for _ in 0..MOST_ROUNDS {
            let deep = self.mesh.cells_with_deep_walls();
            if deep.is_empty() {
                break;
            }
            let finer = self.mesh.bisect_once(&deep)?;
            // Where vertices cannot reach the wall, more cuts only make it worse.
            if finer.mesh.deepest_wall() > self.mesh.deepest_wall() && self.mesh.dim == 3 {
                break;
            }
            self = finer.after(&self.parents);
        }
        Ok(self)
    }

    /// As a refinement of the mesh before, from whose cells those of its own coarse mesh came.
    pub fn after(mut self, earlier_parents: &[u32]) -> Self {
        self.parents
            .iter_mut()
            .for_each(|parent| *parent = earlier_parents[*parent as usize]);
        self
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
    images: Images,
}

impl Mesh {
    /// Bisects each marked cell once, then as many others as conformity and curved walls need.
    pub fn bisect(&self, marked: &[u32]) -> Result<Refinement> {
        self.bisect_once(marked)?.with_shallow_walls()
    }

    /// The same, with a number of bisections for each cell.
    pub fn bisect_as_often(&self, owed: &[usize]) -> Result<Refinement> {
        self.refine(owed)?.with_shallow_walls()
    }

    pub(crate) fn bisect_once(&self, marked: &[u32]) -> Result<Refinement> {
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
            images: self.twins().images.clone(),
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
            let is_split = self.touched[a as usize]
                && self.touched[b as usize]
                && self.middles.contains_key(&(a.min(b), a.max(b)));
            is_split || self.middles_of_images(a, b).next().is_some()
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
        let middle = self.points.len() as u32;
        let known = *self.middles.entry((a.min(b), a.max(b))).or_insert(middle);
        if known != middle {
            return known;
        }
        self.points
            .push(self.points[a as usize].midpoint(self.points[b as usize]));
        self.touched[a as usize] = true;
        self.touched[b as usize] = true;
        self.touched.push(false);
        for (way, image) in self.middles_of_images(a, b).collect::<Vec<_>>() {
            self.images.entry(middle).or_default().push((way, image));
            self.images
                .entry(image)
                .or_default()
                .push((way ^ 1, middle));
        }
        middle
    }

    /// Where an edge is split on the other side of a period, each with the way there.
    fn middles_of_images(&self, a: u32, b: u32) -> impl Iterator<Item = (usize, u32)> {
        let images = |vertex: u32| self.images.get(&vertex).into_iter().flatten();
        images(a).flat_map(move |&(way, a)| {
            let same_way = images(b).filter(move |image| image.0 == way);
            same_way
                .filter_map(move |&(_, b)| Some((way, *self.middles.get(&(a.min(b), a.max(b)))?)))
        })
    }
}
