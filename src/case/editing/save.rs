//! Saving a case as a file, with its settings and a way to its mesh.

use super::draft::{put, value_of};
use crate::adapt::Settings;
use crate::case::build::Case;
use crate::case::file::spec::{Domain, MeshFile, Shape, Spec};
use crate::case::file::value::Literal;
use crate::case::file::{read, write};
use crate::case::options::Options;
use crate::error::{Fault, Result};
use crate::platform::files::{exists, whole_path};
use crate::{files, gmsh};
use std::path::{Path, PathBuf};

/// Writes a case file that opens by itself to the same case and settings, and returns the case as that file.
pub(crate) fn save(case: &Case, settings: &Settings, path: &Path) -> Result<Case> {
    let mut spec = read::spec(&case.name, &case.text)?;
    let mut mesh_file = case.mesh_file.clone();
    if names_mesh_anew(case, path) {
        // A mesh that is written out is scaled already, and all fluid.
        spec = spec.with_solid_vectors();
        let (mesh, old) = match mesh_file.and_then(|file| whole_path(&file)) {
            Some(file) => (file, spec.domain.map(|domain| domain.content)),
            None => (write_mesh_beside(case, path)?, None),
        };
        let depth = old.as_ref().and_then(|old| old.depth.clone());
        let domain = Domain {
            depth: depth.filter(|_| case.extruded),
            ..domain_in_file(&mesh, path, old.map(|old| old.shape))
        };
        spec.domain = Some(domain.into());
        put(&mut spec.run, "mesh", None);
        mesh_file = Some(mesh);
    }
    let changes = put_settings(&mut spec, case, settings);
    let text = write::text(&case.name, &case.text, &spec)?;
    files::write(path, &text)?;
    Ok(Case {
        name: path.display().to_string(),
        text,
        file: Some(path.to_owned()),
        mesh_file,
        mesh_replaced: false,
        link: None,
        assignments: Vec::new(),
        options: Options([case.options.0.clone(), changes.0].concat()),
        ..case.clone()
    })
}

/// Puts the settings in which the window differs from the case into its `[run]` table, and returns them.
pub(crate) fn put_settings(spec: &mut Spec, case: &Case, settings: &Settings) -> Options {
    let own = case.settings();
    // These two suit the machine, not the case.
    let settings = Settings {
        threads: own.threads,
        max_memory: own.max_memory,
        ..settings.clone()
    };
    let changes = Options::between(&own, &settings);
    put_options(spec, &changes);
    changes
}

pub(crate) fn put_options(spec: &mut Spec, options: &Options) {
    for (key, text) in &options.0 {
        put(&mut spec.run, key, (text != "none").then(|| value_of(text)));
    }
}

/// Whether saving there rewrites `[mesh]`, to lead to the mesh's file.
pub(crate) fn names_mesh_anew(case: &Case, path: &Path) -> bool {
    case.mesh_replaced || (case.mesh_file.is_some() && case.file.as_deref() != Some(path))
}

/// Names the mesh from the case file's folder if it lies there, so that the two can move together.
fn domain_in_file(mesh: &Path, case_file: &Path, old: Option<Shape>) -> Domain {
    let folder = whole_path(files::folder_of(case_file));
    let near = folder.and_then(|folder| mesh.strip_prefix(folder).ok());
    let path = near.unwrap_or(mesh).to_string_lossy().into_owned();
    let (scale, regions) = match old {
        Some(Shape::File(file)) => (file.scale, file.regions),
        _ => (None, None),
    };
    let path = Literal::Text(path).into();
    Domain::of(Shape::File(Box::new(MeshFile {
        path,
        scale,
        regions,
    })))
}

/// For a mesh whose own file is gone, as that of a saved run may be. It never replaces a file.
fn write_mesh_beside(case: &Case, path: &Path) -> Result<PathBuf> {
    const MOST_TRIES: usize = 1000;
    let mut names = (1..MOST_TRIES).map(|n| {
        path.with_extension(if n == 1 {
            "msh".into()
        } else {
            format!("{n}.msh")
        })
    });
    let free = names
        .find(|name| !exists(name))
        .ok_or_else(|| Fault::failure(format!("{}: no free name for the mesh", path.display())))?;
    files::write(&free, &gmsh::write::text_of(&case.mesh))?;
    Ok(whole_path(&free).unwrap_or(free))
}

pub(crate) fn put_probes<'a>(spec: &mut Spec, probes: impl Iterator<Item = &'a str>) {
    let probes: Vec<_> = probes
        .map(|probe| Literal::Text(probe.into()).into())
        .collect();
    if !probes.is_empty() {
        put(&mut spec.run, "probe", Some(Literal::List(probes).into()));
    }
}
