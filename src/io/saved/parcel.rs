//! Cases and levels as bytes, for the way between the web page and its workers.
//!
//! A parcel is a record of a saved run with what else the window knows. It is never stored, so it may change freely.

use super::contents::{restore_level, store_level};
use super::meshes::{restore_boundaries, restore_mesh, store_boundaries, store_mesh};
use crate::adapt::{Level, Settings};
use crate::case::options::Options;
use crate::case::parameters::Assignment;
use crate::case::{Case, MeshSource};
use crate::error::Result;
use crate::stokes::{Body, Place};
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use super::record::Record;

/// One record as a field of another.
pub(crate) type Parcel = serde_bytes::ByteBuf;

pub(crate) fn sealed(record: Record) -> Parcel {
    // Only a path that is no text can fail. Whoever opens the parcel then finds it damaged.
    record.into_bytes().unwrap_or_default().into()
}

pub(crate) fn pack_settings(settings: &Settings) -> Vec<(String, String)> {
    Options::in_full(settings).0
}

pub(crate) fn unpack_settings(options: Vec<(String, String)>) -> Settings {
    Options(options).applied_to(Settings::default())
}

pub(crate) fn pack_case(case: &Case) -> Parcel {
    let record = store_mesh(store_boundaries(Record::new(), &case.mesh), &case.mesh)
        .with(
            "texts",
            [&case.name, &case.text, &case.title, &case.description],
        )
        .with("files", [&case.file, &case.mesh_file])
        .with("link", &case.link)
        .with("mesh", [case.mesh_replaced, case.extruded])
        .with("assignments", &case.assignments)
        .with("plates", &case.plates)
        .with("options", &case.options.0)
        .with("warnings", &case.warnings)
        .with("facet_warning", &case.facet_warning);
    sealed(record)
}

pub(crate) fn unpack_case(parcel: &[u8]) -> Result<Case> {
    let record = Record::from_bytes(parcel)?;
    let boundaries = Arc::new(restore_boundaries(&record)?);
    let mesh = Arc::new(restore_mesh(&record, &record, &boundaries, false)?);
    let [name, text, title, description]: [String; 4] = record.get("texts")?;
    let [file, mesh_file]: [Option<PathBuf>; 2] = record.get("files")?;
    let [mesh_replaced, extruded] = record.get("mesh")?;
    let mut case = Case::build(&name, &text, file.as_deref(), MeshSource::Ready(&mesh))?;
    if mesh_replaced || mesh_file.is_some() {
        case = case.with_mesh_read_earlier(record.get("facet_warning")?);
    }
    Ok(Case {
        title,
        description,
        mesh_file,
        mesh_replaced,
        extruded,
        link: record.get("link")?,
        assignments: record.get::<Vec<Assignment>>("assignments")?,
        plates: record.get("plates")?,
        options: Options(record.get("options")?),
        warnings: record.get("warnings")?,
        ..case
    })
}

pub(crate) fn pack_level(level: &Level) -> Parcel {
    let record = store_boundaries(store_level(level), &level.mesh)
        .with("number", level.number)
        .with(
            "places",
            level
                .problem
                .bodies
                .iter()
                .map(|body| body.place().to_array())
                .collect::<Vec<_>>(),
        )
        .with("reversed", level.problem.is_reversed)
        .with("all_settings", pack_settings(&level.settings));
    sealed(record)
}

/// If the level has the boundaries of the case's mesh, it shares them. That is how the window knows it for one of its levels.
pub(crate) fn unpack_level(parcel: &[u8], case: &Case) -> Result<Arc<Level>> {
    let first = &case.mesh;
    let record = Record::from_bytes(parcel)?;
    let boundaries = match restore_boundaries(&record)? {
        own if own == *first.boundaries => first.boundaries.clone(),
        own => Arc::new(own),
    };
    let mesh = restore_mesh(&record, &record, &boundaries, false)?;
    let places: Vec<Place> = record
        .get::<Vec<[f64; 3]>>("places")?
        .into_iter()
        .map(Place::from_array)
        .collect();
    let mut problem = case.problem.clone();
    // Released bodies are not where the case draws them.
    if !problem
        .bodies
        .iter()
        .map(Body::place)
        .eq(places.iter().copied())
    {
        problem = Arc::new(problem.placed(&mesh, &places));
    }
    if record.get("reversed")? {
        problem = Arc::new(Arc::unwrap_or_clone(problem).reversed());
    }
    let mut level = restore_level(record.get("number")?, &record, mesh, &problem)?;
    level.settings = unpack_settings(record.get("all_settings")?);

    Ok(Arc::new(level))
}
