//! Gmsh's mesh files: versions 2.2 and 4.1, text and binary.

mod assemble;
mod bulges;
pub(crate) mod foreign;
mod groups;
mod kinds;
mod partitions;
mod scanner;
mod sections;
#[cfg(any(test, feature = "window"))]
pub(crate) mod write;

pub(crate) use assemble::{Choices, GmshMesh};

use crate::error::Result;
use crate::files;
use std::path::Path;

const MAX_MEGABYTES: u64 = 300;

#[cfg(test)]
pub(crate) fn read(path: &Path) -> Result<GmshMesh> {
    read_with(path, &Choices::default())
}

pub(crate) fn read_with(path: &Path, choices: &Choices) -> Result<GmshMesh> {
    let name = path.display().to_string();
    // A mesh that is too large is refused before it takes up memory.
    if let Some(after_nodes) = files::after_word(path, b"$EndNodes", MAX_MEGABYTES) {
        sections::check_count(&name, &files::head(path), &after_nodes)?;
    }
    files::read(path, MAX_MEGABYTES)
        .and_then(|bytes| parse(&name, &bytes, choices))
        .map_err(|fault| foreign::explain(path).unwrap_or(fault))
}

fn parse(name: &str, bytes: &[u8], choices: &Choices) -> Result<GmshMesh> {
    let narrow = crate::files::text::decode_wide(bytes);
    let bytes = narrow.as_ref().map_or(bytes, |text| text.as_bytes());
    let contents = sections::read(
        name,
        bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes),
    )?;
    let mut mesh =
        assemble::assemble(name, &contents, choices).map_err(|fault| match fault.place {
            Some(_) => fault,
            None => fault.at(name),
        })?;
    for note in &mut mesh.notes {
        *note = format!("{name}: {note}");
    }
    Ok(mesh)
}

#[cfg(test)]
mod tests;
