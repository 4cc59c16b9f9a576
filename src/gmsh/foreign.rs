//! Files of other programs: what they are, and how to make a Gmsh mesh of them.

use crate::error::Fault;
use crate::files;
use std::path::Path;

/// A larger file is no case file, and only its head is looked at.
const MEGABYTES_SEARCHED: u64 = 2;

enum Converter {
    Gmsh,
    Meshio,
}

fn kind_of(extension: &str) -> Option<(&'static str, Converter)> {
    use Converter::{Gmsh, Meshio};
    Some(match extension {
        "geo" => ("a Gmsh script", Gmsh),
        "step" | "stp" => ("a STEP model", Gmsh),
        "iges" | "igs" => ("an IGES model", Gmsh),
        "brep" => ("an OpenCASCADE model", Gmsh),
        "vtu" | "vtk" => ("a VTK file", Meshio),
        "xdmf" | "xmf" => ("an XDMF file", Meshio),
        "vol" => ("a Netgen mesh", Meshio),
        "inp" => ("an Abaqus file", Meshio),
        _ => return None,
    })
}

/// For a file that could not be read: a better error, if it is in another program's format.
pub(crate) fn explain(path: &Path) -> Option<Fault> {
    let (what, converter) = kind_of(&path.extension()?.to_str()?.to_lowercase())?;
    // A mesh or a case under such a name keeps its own error.
    if !files::is_file(path) {
        return None;
    }
    let start = files::read(path, MEGABYTES_SEARCHED).unwrap_or_else(|_| files::head(path));
    let text = String::from_utf8_lossy(&start);
    let marks = ["$MeshFormat", "[mesh]", "[boundary."];
    if marks.iter().any(|mark| text.contains(mark)) {
        return None;
    }
    let [from, to] = [path, &path.with_extension("msh")].map(quoted);
    let cure = match converter {
        Converter::Gmsh => format!(
            "not a mesh. Name its boundaries with physical groups, and mesh it with `gmsh -3 {from} -o {to}`"
        ),
        Converter::Meshio => format!(
            "and only Gmsh's meshes are read. Convert it with `meshio convert {from} {to} --output-format gmsh22`, \
             which may lose the names of its boundaries"
        ),
    };
    let name = path.display();
    Some(Fault::input(format!("{name}: this is {what}, {cure}")))
}

/// As one word of a shell's command.
fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    let is_plain = |c: char| c.is_alphanumeric() || "._-/:".contains(c);
    match text {
        _ if text.chars().all(is_plain) => text,
        _ if cfg!(windows) => format!("\"{text}\""),
        _ => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
