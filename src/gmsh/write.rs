//! A mesh as a text file of version 2.2.

use crate::mesh::{Mesh, face_key};

pub(crate) fn text_of(mesh: &Mesh) -> String {
    let dim = mesh.dim;
    let names = &mesh.boundaries.names;
    let element = |kind: usize, group: usize, vertices: &[u32]| {
        format!(
            "{kind} 2 {group} {group}{}",
            vertices
                .iter()
                .map(|v| format!(" {}", v + 1))
                .collect::<String>()
        )
    };
    // Gmsh's types 1, 2 and 4 are the line, the triangle and the tetrahedron.
    let mut elements = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let vertices = face_key(&mesh.cells[cell].vertices, face);
        elements.extend(
            mesh.boundaries.patches[patch]
                .names
                .iter()
                .map(|name| element(dim - 1, name + 1, &vertices[..dim])),
        );
    }
    elements.extend(
        (0..mesh.cells.len())
            .map(|cell| element(2 * dim - 2, names.len() + 1, mesh.vertices(cell))),
    );
    let section = |name: &str, lead: &str, rows: Vec<String>| {
        let numbered: String = rows
            .iter()
            .zip(1..)
            .map(|(row, number)| format!("{lead}{number} {row}\n"))
            .collect();
        format!("${name}\n{}\n{numbered}$End{name}\n", rows.len())
    };
    let names = section(
        "PhysicalNames",
        &format!("{} ", dim - 1),
        names.iter().map(|name| format!("\"{name}\"")).collect(),
    );
    let nodes = section(
        "Nodes",
        "",
        mesh.points
            .iter()
            .map(|p| format!("{:?} {:?} {:?}", p.x, p.y, p.z))
            .collect(),
    );
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{names}{nodes}{}",
        section("Elements", "", elements)
    )
}
