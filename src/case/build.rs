//! A case: a problem, its first mesh and its settings, built from the text of a case file.

use super::building::definitions::definitions;
use super::building::first_mesh::{FirstMesh, MeshSource};
use super::building::physics::Physics;
use super::file::read;
use super::file::value::Value;
use super::options::Options;
use super::parameters::Assignment;
use super::strays::strays;
use crate::adapt::{Run, Settings};
use crate::error::{Error, Result};
use crate::files::text;
use crate::mesh::{Domain, Mesh, Roughness};
use crate::stokes::{Problem, checks};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A Stokes problem with its first mesh.
#[derive(Clone)]
pub struct Case {
    /// As the user gave it: a path, or the name of a built-in case.
    pub(crate) name: String,
    pub(crate) text: String,
    /// The case file, unless the case is built in, is a bare mesh or comes from a saved run.
    pub(crate) file: Option<PathBuf>,
    /// The link that it was opened from, until it is saved.
    pub(crate) link: Option<String>,
    pub(crate) mesh_file: Option<PathBuf>,
    /// Whether the mesh is another than the text describes.
    pub(crate) mesh_replaced: bool,
    /// Whether the mesh is a plane one with a depth.
    pub(crate) extruded: bool,
    /// Those that were made when it was opened. The text has them already.
    pub(crate) assignments: Vec<Assignment>,
    /// The names of `[define]` that no formula has used.
    pub(crate) unused: Vec<String>,
    /// The boundaries that were cut into the inside of a file's mesh.
    pub(crate) plates: Vec<String>,
    pub(crate) title: String,
    pub(crate) description: String,
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) problem: Arc<Problem>,
    /// The `[run]` table.
    pub(crate) options: Options,
    pub(crate) warnings: Vec<String>,
    /// That the mesh file's flat faces stand for a curve. It holds for every result, so saved runs keep it.
    pub(crate) facet_warning: Option<String>,
}

impl Case {
    /// Reads the text of a case file. A mesh file that it names is looked for from the current folder.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Ok(Self::build(
            "case",
            &text::decode(text.as_bytes()).0,
            None,
            MeshSource::Own,
        )?)
    }

    /// The case's own title, or else its name.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.mesh.dim
    }

    /// Whether the plane shape turns about the x axis. Points and velocities are then axial and radial.
    pub fn is_axisymmetric(&self) -> bool {
        self.problem.axisymmetric
    }

    /// What opens it again.
    #[cfg(feature = "window")]
    pub(crate) fn source(&self) -> &Path {
        Path::new(self.link.as_ref().unwrap_or(&self.name))
    }

    pub(crate) fn domain(&self) -> Domain<'_> {
        Domain {
            mesh: &self.mesh,
            axisymmetric: self.problem.axisymmetric,
        }
    }

    /// Doubts about the case that do not stop it from being solved.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The defaults, changed by the case's `[run]` table.
    pub fn settings(&self) -> Settings {
        Options::default().over(&self.options)
    }

    /// Starts a run from level 0. Fails if the settings are out of range.
    pub fn run(&self, settings: &Settings) -> Result<Run, Error> {
        Ok(self.start(settings)?)
    }

    pub(crate) fn start(&self, settings: &Settings) -> Result<Run> {
        Run::new(&self.problem, &self.mesh, 0, settings)
    }

    /// For a case whose mesh was read from a file earlier, with this warning.
    pub(crate) fn with_mesh_read_earlier(mut self, warning: Option<String>) -> Self {
        let problem = Arc::make_mut(&mut self.problem);
        problem.roughness = Arc::new(Roughness::new(&self.mesh, true));
        problem.is_faceted = warning.is_some();
        if let Some(warning) = &warning {
            self.warnings.push(format!("{}: {warning}", self.name));
        }
        self.facet_warning = warning;
        self
    }

    /// These settings, less a goal or a focus that this case cannot have.
    #[cfg(feature = "window")]
    pub(crate) fn suited(&self, settings: &Settings) -> Settings {
        let mut settings = settings.clone();
        let is_goal = |name: &String| {
            crate::stokes::GoalEstimator::target(name, &self.mesh, &self.problem).is_ok()
        };
        settings.goal = settings.goal.filter(is_goal);
        settings.goal_tolerance = settings.goal_tolerance.filter(|_| settings.goal.is_some());
        settings.focus = settings
            .focus
            .filter(|focus| focus.point.len() == self.mesh.dim);
        settings
    }

    pub(crate) fn build(
        name: &str,
        text: &str,
        file: Option<&Path>,
        source: MeshSource,
    ) -> Result<Self> {
        let text = text::plain_signs(text);
        let spec = read::spec(name, &text)?.with_run_assignments()?;
        let spec = spec.with_solid_vectors();
        let (mut scope, viscosity) = definitions(&spec)?;
        let folder = file.map_or(Path::new(""), |file| file.parent().unwrap_or(file));
        let options = Options::from_entries(&spec.run, folder)?;
        let source = match (source, options.get("mesh")) {
            (MeshSource::Own, Some(path)) => MeshSource::File(Path::new(path)),
            _ => source,
        };

        let FirstMesh {
            mut mesh,
            file: mesh_file,
            extruded,
        } = FirstMesh::new(name, folder, &spec, &mut scope, source)?;
        let mut warnings = mesh_file.warnings;

        let mut axisymmetric = false;
        if let Some(value) = &spec.axisymmetric
            && value.truth()?
        {
            axisymmetric = true;
            mesh = Arc::new(value.locate(mesh.with_axis_apart())?);
        }
        let mut problem = Physics {
            scope: &mut scope,
            mesh: &mesh,
            inner_groups: &mesh_file.inner_groups,
            axisymmetric,
            is_from_file: mesh_file.path.is_some(),
            notes: &mut warnings,
            swirls: false,
        }
        .problem(&spec, viscosity)?;
        problem.is_faceted = mesh_file.facet_warning.is_some();
        for stray in strays(&spec, &scope) {
            // A saved run must still open, with the flow that it was solved for.
            if stray.is_refused && !matches!(source, MeshSource::Ready(_)) {
                return Err(stray.fault);
            }
            warnings.push(stray.fault.to_string());
        }
        warnings.extend(
            checks::check(name, &mesh, &problem)?
                .iter()
                .map(|warning| format!("{name}: {warning}")),
        );
        let words = |value: &Option<Value>| value.as_ref().map(Value::text).transpose();
        let stem = || {
            Path::new(name)
                .file_stem()
                .map_or(name.into(), |stem| stem.to_string_lossy().into_owned())
        };
        let title = words(&spec.title)?.unwrap_or_else(stem);
        let description = words(&spec.description)?.unwrap_or_default();
        let mesh_replaced = matches!(source, MeshSource::File(_));
        let name = name.to_owned();
        let file = file.map(Path::to_owned);
        let problem = Arc::new(problem);
        let names = spec.definitions.iter().map(|(name, _)| name);
        Ok(Self {
            name,
            text: text.clone(),
            file,
            link: None,
            mesh_file: mesh_file.path,
            mesh_replaced,
            extruded,
            assignments: Vec::new(),
            unused: names
                .filter(|name| scope.unused(name).is_some())
                .cloned()
                .collect(),
            plates: mesh_file.plates,
            title,
            description,
            mesh,
            problem,
            options,
            warnings,
            facet_warning: mesh_file.facet_warning,
        })
    }
}

impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Case")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
