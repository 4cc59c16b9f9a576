//! A case again, after its text was changed. Its mesh is made anew only if the shape is another.

use crate::case::build::Case;
use crate::case::building::definitions::definitions;
use crate::case::building::first_mesh::MeshSource;
use crate::case::building::shape::choices;
use crate::case::file::read;
use crate::case::file::spec::{Shape, Spec};
use crate::case::parameters::{Assignment, assigned};
use crate::error::{Error, Result, refuse};
use crate::files;
use std::sync::Arc;

impl Case {
    /// The same case, with another value for a number of its `[define]` table.
    pub fn with_parameter(&self, name: &str, value: f64) -> Result<Self, Error> {
        let name = name.to_owned();
        Ok(self.with_assignments(&[Assignment { name, value }])?)
    }

    pub(crate) fn with_assignments(&self, assignments: &[Assignment]) -> Result<Self> {
        self.rewritten(&assigned(&self.name, &self.text, assignments)?)
    }

    pub(crate) fn rewritten(&self, text: &str) -> Result<Self> {
        let old = read::spec(&self.name, &self.text)?.with_run_assignments()?;
        let new = read::spec(&self.name, text)?.with_run_assignments()?;
        let source = self.mesh_source(&old, &new)?;
        let mut case = Self::build(&self.name, text, self.file.as_deref(), source)?;
        if matches!(source, MeshSource::Ready(_)) {
            if !self.is_drawn() {
                case = case.with_mesh_read_earlier(self.facet_warning.clone());
            }
            case.extruded = self.extruded;
        }

        Ok(Self {
            mesh_file: self.mesh_file.clone(),
            mesh_replaced: self.mesh_replaced,
            assignments: self.assignments.clone(),
            plates: self.plates.clone(),
            link: self.link.clone(),
            ..case.sharing_mesh_with(self)
        })
    }

    /// Runs on one mesh can be compared, and they know it by its address.
    pub(crate) fn sharing_mesh_with(mut self, other: &Self) -> Self {
        if self.mesh.is_same_as(&other.mesh) {
            self.mesh = Arc::clone(&other.mesh);
        }
        self
    }

    /// With the default size of cells, for a flow that has to keep up with the pointer.
    #[cfg(feature = "window")]
    pub(crate) fn rewritten_coarsely(&self, text: &str) -> Result<Self> {
        let mut spec = read::spec(&self.name, text)?;
        if let Some(domain) = &mut spec.domain {
            domain.content.size = None;
        }
        let case = self.rewritten(&crate::case::file::write::text(&self.name, text, &spec)?)?;
        let text = text.to_owned();
        Ok(Self { text, ..case })
    }

    /// Whether its mesh may come of a shape that can be sketched.
    pub(crate) fn is_drawn(&self) -> bool {
        !self.mesh_replaced && self.mesh_file.is_none()
    }

    fn mesh_source(&self, old: &Spec, new: &Spec) -> Result<MeshSource<'_>> {
        let kept = MeshSource::Ready(&self.mesh);
        // The axis gives thin walls their layers, and the regions of a mesh file are the groups that have a material.
        let names = |spec: &Spec| {
            spec.materials
                .iter()
                .map(|(name, _)| name.clone())
                .collect::<Vec<_>>()
        };
        let is_same_file =
            old.axisymmetric == new.axisymmetric && (self.is_drawn() || names(old) == names(new));
        let is_same_shape =
            old.domain == new.domain && is_same_file && old.periods()? == new.periods()?;
        if is_same_shape && old.definitions == new.definitions {
            return Ok(kept);
        }
        let shape = new.domain.as_ref().map(|domain| &domain.content.shape);
        if !self.mesh_replaced && !matches!(shape, Some(Shape::File(_))) {
            return Ok(MeshSource::Own);
        }
        match &self.mesh_file {
            Some(file) if !is_same_file && files::is_file(file) => Ok(MeshSource::File(file)),
            _ if file_sizes(old)? == file_sizes(new)? => Ok(kept),
            Some(file) => Ok(MeshSource::File(file)),
            None => refuse!(
                "{}: a saved run's mesh from a file cannot change its size",
                self.name
            ),
        }
    }
}

/// What a case does to the coordinates of a mesh file.
fn file_sizes(spec: &Spec) -> Result<[Option<f64>; 2]> {
    let mut scope = definitions(spec)?.0;
    Ok([choices(spec, &mut scope)?.scale, spec.depth_in(&mut scope)?])
}
