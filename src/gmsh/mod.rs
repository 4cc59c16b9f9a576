//! Gmsh's mesh files: versions 2.2 and 4.1, text and binary.

mod assemble;
mod scanner;
mod sections;
#[cfg(any(test, feature = "window"))]
pub(crate) mod write;

pub(crate) use assemble::GmshMesh;

use crate::error::Result;
use crate::files;
use std::path::Path;

const MAX_MEGABYTES: u64 = 300;

pub(crate) fn read(path: &Path) -> Result<GmshMesh> {
    let name = path.display().to_string();
    // A mesh that is too large is refused before it takes up memory.
    if let Some(elements) = files::after_word(path, b"$Elements", MAX_MEGABYTES) {
        sections::check_count(&name, &files::head(path), &elements)?;
    }
    parse(&name, &files::read(path, MAX_MEGABYTES)?)
}

pub(crate) fn parse(name: &str, bytes: &[u8]) -> Result<GmshMesh> {
    let narrow = crate::files::text::decode_wide(bytes);
    let bytes = narrow.as_ref().map_or(bytes, |text| text.as_bytes());
    let contents = sections::read(
        name,
        bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes),
    )?;
    let mut mesh = assemble::assemble(contents).map_err(|error| error.at(name))?;
    for note in &mut mesh.notes {
        *note = format!("{name}: {note}");
    }
    Ok(mesh)
}

#[cfg(test)]
mod tests;
