//! Saved runs: one file with the case, its mesh and every level.
//!
//! The file is [`MAGIC`], the version as four little-endian bytes, and a gzip stream whose checksum guards the
//! rest. That holds a [`Record`] for the case and one for each level, each after its length in eight bytes.
//! `contents.rs` and `meshes.rs` say which fields they have, and `format_1.rs` turns the first format's records into these.
//! `earlier.rs` works out the numbers that earlier releases did not store.

pub(crate) mod contents;
mod earlier;
mod format_1;
mod meshes;
#[cfg(feature = "window")]
pub(crate) mod parcel;
pub(crate) mod record;

use crate::adapt::Level;
use crate::case::file::read;
use crate::case::{Case, MeshSource};
use crate::control::reserve_memory;
use crate::error::{Result, refuse};
use crate::files;
use crate::mesh::Mesh;
use meshes::{restore_boundaries, restore_mesh};
use record::{Record, damaged, ensure};
use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::sync::Arc;

pub(crate) const EXTENSION: &str = "stokes";
pub(crate) const MAGIC: &[u8; 16] = b"\x89stokescope run\n";
const VERSION: u32 = 2;

pub(crate) fn is_saved_run(head: &[u8]) -> bool {
    head.starts_with(&MAGIC[..8])
}

pub(crate) fn write(path: &Path, case: &Case, levels: &[Arc<Level>]) -> Result<()> {
    let of_levels = levels.iter().map(|level| contents::store_level(level));
    let records = [contents::store_case(case, levels.len())]
        .into_iter()
        .chain(of_levels);
    files::write_with(path, |out| write_records(out, records))
}

pub(crate) fn write_records(
    out: &mut dyn Write,
    records: impl IntoIterator<Item = Record>,
) -> std::io::Result<()> {
    out.write_all(MAGIC)?;
    out.write_all(&VERSION.to_le_bytes())?;
    let mut out = flate2::write::GzEncoder::new(out, flate2::Compression::fast());
    for record in records {
        let bytes = record.into_bytes().map_err(std::io::Error::other)?;
        out.write_all(&(bytes.len() as u64).to_le_bytes())?;
        out.write_all(&bytes)?;
    }
    out.finish().map(drop)
}

pub(crate) fn read(path: &Path) -> Result<(Case, Vec<Arc<Level>>)> {
    let name = path.display().to_string();
    let file = BufReader::new(files::open(path)?);
    let (header, records) = read_records(file).map_err(|error| error.at(&name))?;
    let stored = StoredCase::new(&header, &records[0]).map_err(|error| error.at(&name))?;
    let case = stored.build(&name)?;
    let mut levels = Vec::new();
    for (number, record) in records.into_iter().enumerate() {
        let restore = || {
            let mesh = restore_mesh(&header, &record, &case.mesh.boundaries, number == 0)?;
            contents::restore_level(number, &record, mesh, &case.problem)
        };
        let mut level = restore().map_err(|error| error.at(&name))?;
        earlier::add_mass_balance(&mut level, levels.last());
        if !record
            .optional("full_stress")
            .is_ok_and(|stated| stated == Some(true))
        {
            earlier::add_full_stress(&mut level)?;
        }
        levels.push(Arc::new(level));
    }
    Ok((case, levels))
}

struct StoredCase {
    title: String,
    text: String,
    mesh: Arc<Mesh>,
    /// Whether the mesh comes from a file, not from a shape in the text.
    mesh_from_file: bool,
    facet_warning: Option<String>,
}

impl StoredCase {
    fn new(header: &Record, first_level: &Record) -> Result<Self> {
        let mesh = restore_mesh(
            header,
            first_level,
            &Arc::new(restore_boundaries(header)?),
            true,
        )?;
        let mesh_from_file: bool = header.get("mesh_from_file")?;
        // The mesh file also told which corners are the model's own. For an older run the mesh alone must do.
        let found_anew = || mesh_from_file.then(|| mesh.facet_warning(|_| None))?;
        Ok(Self {
            title: header.get("title")?,
            text: header.get("text")?,
            facet_warning: header.optional("facet_warning")?.unwrap_or_else(found_anew),
            mesh_from_file,
            mesh: Arc::new(mesh),
        })
    }

    fn build(self, name: &str) -> Result<Case> {
        // The release that saved the text could read it, and later ones read all that earlier ones did.
        if let Err(fault) = read::spec(name, &self.text) {
            refuse!("{fault}. The run seems to have been saved by a newer stokescope");
        }
        let mut case = Case::build(name, &self.text, None, MeshSource::Ready(&self.mesh))?;
        // Where the first run put its output is no part of this one.
        case.options
            .0
            .retain(|option| !["out", "save", "mesh"].contains(&option.0.as_str()));
        if self.mesh_from_file {
            case = case.with_mesh_read_earlier(self.facet_warning);
        }
        Ok(Case {
            title: self.title,
            mesh_replaced: self.mesh_from_file,
            ..case
        })
    }
}

/// The case's record, and those of one or more levels.
pub(crate) fn read_records(mut file: impl Read) -> Result<(Record, Vec<Record>)> {
    let mut magic = [0; MAGIC.len()];
    let mut version = [0; 4];
    file.read_exact(&mut magic)
        .and_then(|()| file.read_exact(&mut version))
        .map_err(|_| damaged())?;
    type Decode = fn(&[u8]) -> Result<Record>;
    let [decode_case, decode_level]: [Decode; 2] = match u32::from_le_bytes(version) {
        _ if magic != *MAGIC => refuse!("this is not a saved run, or its start is damaged"),
        0 => return Err(damaged()),
        1 => [format_1::case, format_1::level],
        VERSION => [Record::from_bytes; 2],
        newer => {
            refuse!(
                "the run was saved in format {newer} by a newer stokescope; this one reads up to format {VERSION}"
            )
        }
    };
    let mut input = flate2::read::GzDecoder::new(file);
    let header = decode_case(&next_bytes(&mut input)?)?;
    let mut levels = Vec::new();
    for _ in 0..header.get::<u32>("levels")? {
        levels.push(decode_level(&next_bytes(&mut input)?)?);
    }
    // Reading to the end verifies the checksum.
    ensure(input.read(&mut [0]).is_ok_and(|more| more == 0) && !levels.is_empty())?;
    Ok((header, levels))
}

fn next_bytes(input: &mut impl Read) -> Result<Vec<u8>> {
    /// 16 GB, far more than a level that can be solved.
    const LONGEST: u64 = 1 << 34;
    /// The bytes, the record's fields, and what they are decoded to.
    const COPIES: f64 = 4.0;
    let mut length = [0; 8];
    input.read_exact(&mut length).map_err(|_| damaged())?;
    let length = u64::from_le_bytes(length);
    ensure(length < LONGEST)?;
    reserve_memory(COPIES * length as f64, None)?;
    let mut bytes = Vec::new();
    input
        .take(length)
        .read_to_end(&mut bytes)
        .map_err(|_| damaged())?;
    Ok(bytes)
}
