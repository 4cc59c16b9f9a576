//! Saved runs: one file with the case, its mesh and every level.
//!
//! The file is [`MAGIC`], the version as four little-endian bytes, and a gzip stream whose checksum guards the
//! rest. That holds records in `postcard`'s format, each after its length in eight bytes: a [`StoredCase`], then
//! a [`StoredLevel`] for each level. These types are the format: to change one, add a version and keep this one.

use super::case::{Case, MeshSource};
use super::files;
use super::options::Options;
use crate::adapt::{Level, Settings};
use crate::control::reserve_memory;
use crate::error::{Error, Result, refuse};
use crate::fem::field::{Field, Value};
use crate::fem::reference::Reference;
use crate::geometry::{Circle, Point};
use crate::mesh::tag::Tag;
use crate::mesh::{Boundaries, Mesh, NONE, Patch};
use crate::stokes::errors::Errors;
use crate::stokes::forces::BoundaryResult;
use crate::stokes::solve::Solution;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::sync::Arc;

pub(crate) const EXTENSION: &str = "stokes";
const MAGIC: &[u8; 16] = b"\x89stokescope run\n";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct StoredCase {
    title: String,
    text: String,
    /// Whether the mesh comes from a file, not from a shape in the text.
    mesh_from_file: bool,
    names: Vec<String>,
    /// The names of each patch, and its circle's centre and radius.
    patches: Vec<(Vec<u32>, Option<[f64; 3]>)>,
    dim: u8,
    levels: u32,
}

#[derive(Serialize, Deserialize)]
struct StoredLevel {
    options: Vec<(String, String)>,
    points: Vec<[f64; 3]>,
    /// The bisection tag's vertices, apexes and flag.
    cells: Vec<([u32; 4], [u32; 2], bool)>,
    /// A cell, the vertex opposite the face, and the patch; sorted.
    boundary: Vec<[u32; 3]>,
    /// At each node of each cell, the velocity's components and the pressure.
    flow: Vec<f64>,
    residual: Vec<f64>,
    indicators: Vec<[f64; 2]>,
    trial_dofs: u64,
    iterations: u64,
    exact: bool,
    seconds: [f64; 4],
    /// The velocity's, the pressure's and the DG norm, and each cell's share of the last one's square.
    errors: Option<([f64; 3], Vec<f64>)>,
    /// The force and the flux at each named boundary.
    boundaries: Vec<(Vec<f64>, f64)>,
}

pub(crate) fn is_saved_run(head: &[u8]) -> bool {
    head.starts_with(&MAGIC[..8])
}

pub(crate) fn write(path: &Path, case: &Case, levels: &[Arc<Level>]) -> Result<()> {
    fn record(out: &mut impl Write, record: &impl Serialize) -> std::io::Result<()> {
        let bytes = postcard::to_stdvec(record).map_err(std::io::Error::other)?;
        out.write_all(&(bytes.len() as u64).to_le_bytes())?;
        out.write_all(&bytes)
    }
    let Boundaries { names, patches } = &*case.mesh.boundaries;
    let patch =
        |p: &Patch| (p.names.iter().map(|&n| n as u32).collect(), p.curve.map(|c| [c.centre.x, c.centre.y, c.radius]));
    let header = StoredCase {
        title: case.title.clone(),
        text: case.text.clone(),
        mesh_from_file: case.mesh_file.is_some() || case.mesh_replaced,
        names: names.clone(),
        patches: patches.iter().map(patch).collect(),
        dim: case.mesh.dim as u8,
        levels: levels.len() as u32,
    };
    files::write_with(path, |out| {
        out.write_all(MAGIC)?;
        out.write_all(&VERSION.to_le_bytes())?;
        let mut out = flate2::write::GzEncoder::new(out, flate2::Compression::fast());
        record(&mut out, &header)?;
        levels.iter().try_for_each(|level| record(&mut out, &store(level)))?;
        out.finish().map(drop)
    })
}

fn store(level: &Level) -> StoredLevel {
    let (mesh, solution) = (&level.mesh, &level.solution);
    let numbers = |field: &Field| {
        field.values.iter().flat_map(|value| value.to_array().into_iter().take(mesh.dim).chain([value.w])).collect()
    };
    // These two suit the machine, not the run.
    let settings = Settings { threads: None, max_memory: None, ..level.settings.clone() };
    StoredLevel {
        options: Options::between(&Settings::default(), &settings).0,
        points: mesh.points.iter().map(Point::to_array).collect(),
        cells: mesh.cells.iter().map(|cell| (cell.tag.vertices, cell.tag.apexes, cell.tag.flagged)).collect(),
        boundary: mesh
            .boundary_faces()
            .map(|(cell, face, patch)| [cell as u32, mesh.vertices(cell)[face], patch as u32])
            .collect(),
        flow: numbers(&solution.flow),
        residual: numbers(&solution.residual),
        indicators: solution.indicators.clone(),
        trial_dofs: solution.trial_dofs as u64,
        iterations: solution.iterations as u64,
        exact: solution.exact,
        seconds: solution.seconds,
        errors: level.errors.map(|e| ([e.velocity_l2, e.pressure_l2, e.dg], level.error_shares.clone())),
        boundaries: level.boundaries().iter().map(|result| (result.force.clone(), result.flux)).collect(),
    }
}

fn damaged() -> Error {
    Error::Input("the saved run is damaged or cut short".into())
}

fn ensure(sound: bool) -> Result<()> {
    if sound { Ok(()) } else { Err(damaged()) }
}

pub(crate) fn read(path: &Path) -> Result<(Case, Vec<Arc<Level>>)> {
    let (file, name) = (files::open(path)?, path.display().to_string());
    let (header, levels) = read_records(BufReader::new(file)).map_err(|error| error.at(&name))?;
    let mut case = Case::build(&name, &header.text, None, MeshSource::Ready(&levels[0].mesh))?;
    // Where the first run put its output is no part of this one.
    case.options.0.retain(|option| !["out", "save", "mesh"].contains(&option.0.as_str()));
    Ok((Case { title: header.title, mesh_replaced: header.mesh_from_file, ..case }, levels))
}

fn read_records(mut file: impl Read) -> Result<(StoredCase, Vec<Arc<Level>>)> {
    fn record<T: DeserializeOwned>(input: &mut impl Read) -> Result<T> {
        let (mut length, mut bytes) = ([0; 8], Vec::new());
        input.read_exact(&mut length).map_err(|_| damaged())?;
        let length = u64::from_le_bytes(length);
        ensure(length < 1 << 34)?;
        reserve_memory(4.0 * length as f64, None)?;
        input.take(length).read_to_end(&mut bytes).map_err(|_| damaged())?;
        postcard::from_bytes(&bytes).map_err(|_| damaged())
    }
    let (mut magic, mut version) = ([0; MAGIC.len()], [0; 4]);
    file.read_exact(&mut magic).and_then(|()| file.read_exact(&mut version)).map_err(|_| damaged())?;
    match u32::from_le_bytes(version) {
        _ if magic != *MAGIC => refuse!("this is not a saved run, or its start is damaged"),
        VERSION => {}
        0 => return Err(damaged()),
        newer => refuse!("the run was saved in format {newer} by a newer stokescope; this one reads format {VERSION}"),
    }
    let mut input = flate2::read::GzDecoder::new(file);
    let header: StoredCase = record(&mut input)?;
    let stored = (0..header.levels).map(|_| record(&mut input)).collect::<Result<Vec<StoredLevel>>>()?;
    // Reading to the end verifies the checksum.
    ensure(input.read(&mut [0]).is_ok_and(|more| more == 0) && !stored.is_empty() && (2..=3).contains(&header.dim))?;
    ensure(header.patches.iter().flat_map(|patch| &patch.0).all(|&name| (name as usize) < header.names.len()))?;
    let patch = |(names, circle): &(Vec<u32>, Option<[f64; 3]>)| Patch {
        names: names.iter().map(|&name| name as usize).collect(),
        curve: circle.map(|[x, y, radius]| Circle { centre: Point::new(x, y, 0.0), radius }),
    };
    let boundaries =
        Arc::new(Boundaries { names: header.names.clone(), patches: header.patches.iter().map(patch).collect() });
    let levels =
        stored.into_iter().enumerate().map(|(number, level)| restore(number, level, header.dim.into(), &boundaries));
    let levels = levels.collect::<Result<_>>()?;
    Ok((header, levels))
}

fn restore(number: usize, stored: StoredLevel, dim: usize, boundaries: &Arc<Boundaries>) -> Result<Arc<Level>> {
    let mut options = Options::default();
    stored.options.iter().try_for_each(|(key, value)| options.add(key, value)).map_err(|_| damaged())?;
    let settings = options.applied_to(Settings::default());
    let tags: Vec<Tag> =
        stored.cells.iter().map(|&(vertices, apexes, flagged)| Tag { vertices, apexes, flagged }).collect();
    let sound = |tag: &Tag| {
        let on_face = |end: usize| {
            dim == 2 || (tag.vertices.contains(&tag.apexes[end]) && tag.apexes[end] != tag.vertices[1 - end])
        };
        (0..4)
            .all(|i| if i <= dim { (tag.vertices[i] as usize) < stored.points.len() } else { tag.vertices[i] == NONE })
            && on_face(0)
            && on_face(1)
    };
    ensure(tags.iter().all(sound))?;
    let patch_of = |cell: usize, opposite: u32| {
        let found = stored.boundary.binary_search_by_key(&[cell as u32, opposite], |face| [face[0], face[1]]);
        found.map_or(NONE, |i| stored.boundary[i][2])
    };
    let points = stored.points.iter().copied().map(Point::from_array).collect();
    let mesh = Mesh::connect(dim, points, tags, boundaries.clone(), patch_of).map_err(|_| damaged())?;
    let (reference, cells) = (Reference::get(dim, settings.element.velocity_order()), mesh.cells.len());
    ensure(
        mesh.boundary_faces().all(|face| face.2 < boundaries.patches.len()) && (number > 0 || mesh.check().is_ok()),
    )?;
    ensure([&stored.flow, &stored.residual].iter().all(|values| values.len() == cells * reference.len() * (dim + 1)))?;
    ensure(stored.indicators.len() == cells && stored.errors.as_ref().is_none_or(|errors| errors.1.len() == cells))?;

    let field = |numbers: &[f64]| {
        let value = |n: &[f64]| Value::new(n[0], n[1], if dim == 3 { n[2] } else { 0.0 }, n[dim]);
        Field { reference, values: numbers.chunks(dim + 1).map(value).collect() }
    };
    let results = boundaries.names.iter().zip(stored.boundaries);
    let solution = Solution {
        boundaries: results.map(|(name, (force, flux))| BoundaryResult { name: name.clone(), force, flux }).collect(),
        flow: field(&stored.flow),
        residual: field(&stored.residual),
        indicators: stored.indicators,
        trial_dofs: stored.trial_dofs as usize,
        iterations: stored.iterations as usize,
        exact: stored.exact,
        seconds: stored.seconds,
    };
    let errors =
        stored.errors.map(|([velocity_l2, pressure_l2, dg], shares)| (Errors { velocity_l2, pressure_l2, dg }, shares));
    Ok(Arc::new(Level::assemble(number, &settings, &Arc::new(mesh), solution, errors)))
}
