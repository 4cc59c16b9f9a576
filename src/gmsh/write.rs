//! A mesh as a text file of version 2.2. With curved walls, its cells are of their order.

use super::kinds::{self, Shape};
use crate::geometry::{Barycentric, Point};
use crate::mesh::{Bulge, Mesh, NONE, face_key};
use rustc_hash::FxHashMap;

/// The nodes that have been given a number. The mesh's vertices come first.
struct Nodes<'a> {
    mesh: &'a Mesh,
    order: usize,
    points: Vec<Point>,
    /// By the vertices that a node lies between, each with its weight.
    numbers: FxHashMap<[(u32, usize); 4], usize>,
}

impl Nodes<'_> {
    /// An element's type and nodes. Those on a bulge move onto it.
    fn element(&mut self, vertices: &[u32], bulge: Option<&Bulge>) -> (i64, String) {
        let shape = [Shape::Line, Shape::Triangle, Shape::Tetrahedron][vertices.len() - 2];
        let mut list = String::new();
        for weights in kinds::lattice(shape, self.order) {
            let at: Barycentric = weights.map(|weight| weight as f64 / self.order as f64);
            let corners = vertices
                .iter()
                .map(|&vertex| self.mesh.points[vertex as usize]);
            let flat: Point = corners.zip(at).map(|(corner, at)| corner * at).sum();
            let mut key: [_; 4] = std::array::from_fn(|i| match weights[i] {
                0 => (NONE, 0),
                weight => (vertices[i], weight),
            });
            key.sort_unstable();
            let number = match key {
                [(vertex, _), (NONE, _), ..] => vertex as usize,
                _ => *self.numbers.entry(key).or_insert_with(|| {
                    self.points.push(flat);
                    self.points.len() - 1
                }),
            };
            if let Some(bulge) = bulge {
                self.points[number] = flat + bulge.at(&at);
            }
            list += &format!(" {}", number + 1);
        }
        (kinds::number(shape, self.order), list)
    }
}

pub(crate) fn text_of(mesh: &Mesh) -> String {
    let dim = mesh.dim;
    let names = &mesh.boundaries.names;
    let mut nodes = Nodes {
        mesh,
        order: mesh.bulges().values().map(Bulge::degree).max().unwrap_or(1),
        points: mesh.points.clone(),
        numbers: FxHashMap::default(),
    };
    let row =
        |(kind, nodes): &(i64, String), group: usize| format!("{kind} 2 {group} {group}{nodes}");
    let mut elements = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let vertices = face_key(&mesh.cells[cell].vertices, face);
        let element = nodes.element(&vertices[..dim], mesh.bulges().get(&(cell, face)));
        let groups = mesh.boundaries.patches[patch].names.iter();
        elements.extend(groups.map(|name| row(&element, name + 1)));
    }
    for (cell, face) in mesh.interfaces() {
        nodes.element(
            &face_key(&mesh.cells[cell].vertices, face)[..dim],
            mesh.bulges().get(&(cell, face)),
        );
    }
    for cell in 0..mesh.cells.len() {
        elements.push(row(
            &nodes.element(mesh.vertices(cell), None),
            names.len() + 1 + mesh.region(cell),
        ));
    }
    let section = |name: &str, rows: Vec<String>| {
        let numbered: String = rows
            .iter()
            .zip(1..)
            .map(|(row, number)| format!("{number} {row}\n"))
            .collect();
        format!("${name}\n{}\n{numbered}$End{name}\n", rows.len())
    };
    let of_faces = names
        .iter()
        .zip(1..)
        .map(|(name, group)| (dim - 1, group, name));
    let of_cells = mesh
        .boundaries
        .regions
        .iter()
        .zip(names.len() + 2..)
        .map(|(name, group)| (dim, group, name));
    let groups: Vec<String> = of_faces
        .chain(of_cells)
        .map(|(dim, group, name)| format!("{dim} {group} \"{name}\"\n"))
        .collect();
    let names = format!(
        "$PhysicalNames\n{}\n{}$EndPhysicalNames\n",
        groups.len(),
        groups.concat()
    );
    let nodes = section(
        "Nodes",
        nodes
            .points
            .iter()
            .map(|p| format!("{:?} {:?} {:?}", p.x, p.y, p.z))
            .collect(),
    );
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{names}{nodes}{}",
        section("Elements", elements)
    )
}
