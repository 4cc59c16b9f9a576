//! Cells bent to fill the true domain, as VTK's Lagrange cells must be.
//!
//! A point moves by a sum over its cell's vertices, edges and faces. Each term vanishes on the faces that do not hold
//! its vertex, edge or face, so two cells agree on the face that they share, and no gap opens between them.

use crate::geometry::{Barycentric, Point, edges, from_face};
use crate::mesh::{Bulge, Mesh};
use rustc_hash::FxHashMap;

pub(crate) struct Bend<'a> {
    mesh: &'a Mesh,
    /// Of the vertices on curved faces. It is zero unless the vertex stopped short of the wall.
    offsets: FxHashMap<usize, Point>,
    /// By its two vertices, each edge of a curved face: that face's bulge, and the face's numbers for the vertices.
    edges: FxHashMap<[usize; 2], (&'a Bulge, [usize; 2])>,
}

impl<'a> Bend<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let mut bend = Self {
            mesh,
            offsets: FxHashMap::default(),
            edges: FxHashMap::default(),
        };
        for (cell, face) in mesh.curved_faces() {
            let bulge = &mesh.bulges()[&(cell, face)];
            let vertices: Vec<usize> = mesh.face_vertices(cell, face).collect();
            for (j, &vertex) in vertices.iter().enumerate() {
                bend.offsets.insert(vertex, bulge.at_corner(j));
                for (i, &lower) in vertices[..j].iter().enumerate() {
                    bend.edges.insert([lower, vertex], (bulge, [i, j]));
                }
            }
        }
        bend
    }

    /// The lowest degree, from `least` on, of cells that follow the walls closely.
    pub fn degree(&self, least: usize) -> usize {
        /// That of the highest elements. It follows 30° of a circle to a few millionths of the radius.
        const MOST: usize = 4;
        /// Of the domain's extent.
        const CLOSE: f64 = 1e-6;
        /// A lattice that shares only its corners with those of lower degrees.
        const SAMPLES: usize = 7;
        let dim = self.mesh.dim - 1;
        let slack = CLOSE * self.mesh.bounds.extent();
        let follows = |degree, bulge: &Bulge| {
            let drawn = Bulge::through(dim, degree, |at| bulge.at(at));
            Bulge::lattice(dim, SAMPLES).all(|at| drawn.at(&at).distance(bulge.at(&at)) <= slack)
        };
        let follows_all = |&degree: &usize| {
            let mut faces = self.mesh.curved_faces();
            faces.all(|face| follows(degree, &self.mesh.bulges()[&face]))
        };
        (least..MOST).find(follows_all).unwrap_or(MOST.max(least))
    }

    pub fn moves(&self, cell: usize) -> bool {
        let mut vertices = self.mesh.vertices(cell).iter();
        vertices.any(|&vertex| self.offsets.contains_key(&(vertex as usize)))
    }

    /// How far a point of a straight cell moves.
    pub fn shift(&self, cell: usize, at: &Barycentric) -> Point {
        let faces = (0..=self.mesh.dim).filter(|_| self.mesh.dim == 3);
        let by_faces: Point = faces.map(|face| self.by_face(cell, face, at)).sum();
        self.by_vertices_and_edges(cell, at) + by_faces
    }

    fn by_vertices_and_edges(&self, cell: usize, at: &Barycentric) -> Point {
        let vertex = |corner: usize| self.mesh.vertices(cell)[corner] as usize;
        let by_vertex = |corner: usize| Some(*self.offsets.get(&vertex(corner))? * at[corner]);
        let by_edge = |&(i, j): &(usize, usize)| {
            let (i, j) = (i.min(j), i.max(j));
            let &(bulge, [from, to]) = self.edges.get(&[vertex(i), vertex(j)])?;
            let along = (1.0 + at[j] - at[i]) / 2.0;
            let mut on_edge = [0.0; 4];
            (on_edge[from], on_edge[to]) = (1.0 - along, along);
            let ends = bulge.at_corner(from).lerp(bulge.at_corner(to), along);
            let fading = at[i] * at[j];
            (fading > 0.0).then(|| (bulge.at(&on_edge) - ends) * fading / (along * (1.0 - along)))
        };
        let by_vertices = (0..=self.mesh.dim).filter_map(by_vertex);
        let by_edges = edges(self.mesh.dim).iter().filter_map(by_edge);
        by_vertices.chain(by_edges).sum()
    }

    /// What a tetrahedron's curved face adds to its vertices and edges.
    fn by_face(&self, cell: usize, face: usize, at: &Barycentric) -> Point {
        let corners = [0, 1, 2].map(|i| i + usize::from(i >= face));
        let fading: f64 = corners.iter().map(|&corner| at[corner]).product();
        if fading == 0.0 || !self.mesh.is_curved(cell, face) {
            return Point::ZERO;
        }
        let [a, b, c] = corners.map(|corner| at[corner] + at[face] / 3.0);
        let on_face = [a, b, c, 0.0];
        let whole = self.mesh.bulges()[&(cell, face)].at(&on_face);
        let rest = whole - self.by_vertices_and_edges(cell, &from_face(&on_face, face));
        rest * fading / (a * b * c)
    }
}
