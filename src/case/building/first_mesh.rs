//! A case's first mesh: made from its shape, read from a file, or there already.

use super::shape::{Geometry, choices};
use crate::case::file::spec::Spec;
use crate::case::file::value::Placed;
use crate::error::{Fault, Place, Result};
use crate::files;
use crate::formula::Scope;
use crate::gmsh::{self, Choices};
use crate::mesh::Mesh;
use crate::mesh::generate::extrude::extrude;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Where the first mesh comes from.
#[derive(Clone, Copy)]
pub(crate) enum MeshSource<'a> {
    /// The case's own `[mesh]` table.
    Own,
    File(&'a Path),
    Ready(&'a Arc<Mesh>),
}

pub(crate) struct FirstMesh {
    pub mesh: Arc<Mesh>,
    pub file: FileFacts,
    /// Whether it is a plane one with a depth.
    pub extruded: bool,
}

/// What was learnt from a mesh file, if one was read.
#[derive(Default)]
pub(crate) struct FileFacts {
    pub path: Option<PathBuf>,
    pub warnings: Vec<String>,
    pub inner_groups: Vec<String>,
    pub plates: Vec<String>,
    pub facet_warning: Option<String>,
}

impl FileFacts {
    fn read(&mut self, path: &Path, choices: &Choices) -> Result<Mesh> {
        let read = gmsh::read_with(path, choices)?;
        let of_file = |warning| format!("{}: {warning}", path.display());
        let mut warnings = read.notes;
        warnings.extend(read.facet_warning.iter().map(of_file));
        *self = Self {
            path: Some(path.to_owned()),
            warnings,
            inner_groups: read.inner_groups,
            plates: read.plates,
            facet_warning: read.facet_warning,
        };
        Ok(read.mesh)
    }
}

impl FirstMesh {
    /// `name` is the case's, and a file that it names is looked for from `folder`.
    pub fn new(
        name: &str,
        folder: &Path,
        spec: &Spec,
        scope: &mut Scope,
        source: MeshSource,
    ) -> Result<Self> {
        let choices = choices(spec, scope)?;
        let depth = spec.depth_in(scope)?;
        let domain = spec.domain.as_ref();
        let geometry = domain
            .map(|domain| Placed::<Geometry>::of(domain, scope))
            .transpose()?;
        let mut file = FileFacts::default();
        let mut mesh = match (source, geometry) {
            (MeshSource::Ready(mesh), _) => {
                let mesh = spec.join_periods(mesh.clone(), false)?;
                let extruded = depth.is_some();
                return Ok(Self {
                    mesh,
                    file,
                    extruded,
                });
            }
            (MeshSource::File(path), _) => file.read(path, &choices)?,
            (MeshSource::Own, Some(geometry)) => {
                let read = |path: &str| file.read(&files::resolve(folder, path), &choices);
                geometry.for_depth(depth).mesh(&spec.periods()?, read)?
            }
            (MeshSource::Own, None) => {
                let cause = "there is no [mesh] table; `stokescope cases cavity` prints an example";
                return Err(Fault::input(cause).placed(Place::in_file(name)));
            }
        };
        // A solid mesh in place of the case's own needs no depth.
        let is_solid_already = mesh.dim == 3 && matches!(source, MeshSource::File(_));
        let depth = spec.depth().zip(depth).filter(|_| !is_solid_already);
        if let Some((key, depth)) = depth {
            let size = domain.and_then(|domain| domain.content.size.as_ref());
            let size = size.filter(|_| file.path.is_none());
            let size = size.map(|size| size.positive(scope)).transpose()?;
            mesh = key.locate(extrude(
                &*spec.join_periods(Arc::new(mesh), true)?,
                depth,
                size,
            ))?;
        }
        Ok(Self {
            mesh: spec.join_periods(Arc::new(mesh), false)?,
            file,
            extruded: depth.is_some(),
        })
    }
}
