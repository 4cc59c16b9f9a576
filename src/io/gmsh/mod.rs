//! Gmsh's mesh files: versions 2.2 and 4.1, text and binary.

mod assemble;
mod scanner;
mod sections;

use crate::error::Result;
use crate::mesh::Mesh;
use std::path::Path;

const MAX_MEGABYTES: u64 = 300;

pub(crate) struct GmshMesh {
    pub mesh: Mesh,
    /// What was changed to make the mesh usable.
    pub notes: Vec<String>,
    /// Named groups that have no face on the boundary.
    pub inner_groups: Vec<String>,
}

pub(crate) fn read(path: &Path) -> Result<GmshMesh> {
    parse(&path.display().to_string(), &super::files::read(path, MAX_MEGABYTES)?)
}

pub(crate) fn parse(name: &str, bytes: &[u8]) -> Result<GmshMesh> {
    let narrow = super::text::decode_wide(bytes);
    let bytes = narrow.as_ref().map_or(bytes, |text| text.as_bytes());
    let contents = sections::read(name, bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes))?;
    let mut mesh = assemble::assemble(contents).map_err(|error| error.at(name))?;
    mesh.notes.iter_mut().for_each(|note| *note = format!("{name}: {note}"));
    Ok(mesh)
}

/// A mesh as a text file of version 2.2.
#[cfg(any(test, feature = "window"))]
pub(crate) fn text_of(mesh: &Mesh) -> String {
    let (dim, names) = (mesh.dim, &mesh.boundaries.names);
    let element = |kind: usize, group: usize, vertices: &[u32]| {
        format!("{kind} 2 {group} {group}{}", vertices.iter().map(|v| format!(" {}", v + 1)).collect::<String>())
    };
    let mut elements = Vec::new();
    for (cell, face, patch) in mesh.boundary_faces() {
        let vertices = crate::mesh::face_key(&mesh.cells[cell].vertices, face);
        elements.extend(
            mesh.boundaries.patches[patch].names.iter().map(|name| element(dim - 1, name + 1, &vertices[..dim])),
        );
    }
    elements.extend((0..mesh.cells.len()).map(|cell| element(2 * dim - 2, names.len() + 1, mesh.vertices(cell))));
    let section = |name: &str, lead: &str, rows: Vec<String>| {
        let numbered: String = rows.iter().zip(1..).map(|(row, number)| format!("{lead}{number} {row}\n")).collect();
        format!("${name}\n{}\n{numbered}$End{name}\n", rows.len())
    };
    let names =
        section("PhysicalNames", &format!("{} ", dim - 1), names.iter().map(|name| format!("\"{name}\"")).collect());
    let nodes = section("Nodes", "", mesh.points.iter().map(|p| format!("{:?} {:?} {:?}", p.x, p.y, p.z)).collect());
    format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{names}{nodes}{}", section("Elements", "", elements))
}
