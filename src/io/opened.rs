//! Opening whatever the user names: a case file, a saved run, a bare mesh or a built-in case.

use super::saved;
use crate::adapt::{Level, Run, Settings};
use crate::case::options::Options;
use crate::case::parameters::{Assignment, assigned};
use crate::case::{Case, MAX_MEGABYTES, MeshSource, builtin};
use crate::error::{Error, Result, refuse, suggestion};
use crate::files::text;
use crate::gmsh::foreign;
use crate::{files, platform};
use std::path::Path;
use std::sync::Arc;

/// A case, with the levels that were stored with it if it is a saved run.
#[derive(Clone)]
pub(crate) struct Opened {
    pub case: Case,
    pub levels: Vec<Arc<Level>>,
}

impl Opened {
    /// A case file, a saved run, a bare mesh, a link or the name of a built-in case.
    pub fn open(path: &Path, mesh: Option<&Path>) -> Result<Self> {
        Self::open_with(path, mesh, &[])
    }

    /// With other values for numbers of the case's `[define]` table.
    pub fn open_with(path: &Path, mesh: Option<&Path>, set: &[Assignment]) -> Result<Self> {
        let name = path.display().to_string();
        #[cfg(feature = "window")]
        if let Some(link) = crate::case::sharing::link::Link::at(path)? {
            let case = link.case(&name, mesh, set)?;
            return Ok(Self {
                case,
                levels: Vec::new(),
            });
        }
        let head = files::head(path);
        let source = mesh.map_or(MeshSource::Own, MeshSource::File);
        let has_extension = |wanted: &str| {
            path.extension()
                .is_some_and(|found| found.eq_ignore_ascii_case(wanted))
        };
        let mut case = match builtin::case(&name) {
            Some(text) if !files::is_file(path) => {
                Case::build(&name, &assigned(&name, text, set)?, None, source)?
            }
            _ if !platform::files::exists(path)
                && path.extension().is_none()
                && path.components().count() == 1 =>
            {
                refuse!(
                    "`{name}` is neither a file nor a built-in case{}",
                    suggestion(&name, builtin::CASES.map(|case| case.0))
                )
            }
            _ if saved::is_saved_run(&head) || has_extension(saved::EXTENSION) => match mesh {
                Some(_) => {
                    refuse!("{name}: a saved run has its own meshes, which --mesh cannot replace")
                }
                None if !set.is_empty() => {
                    refuse!(
                        "{name}: a saved run goes on with the problem that it has, which --set cannot change"
                    )
                }
                None => return saved::read(path).map(|(case, levels)| Self { case, levels }),
            },
            _ if has_extension("msh") || head.starts_with(b"$MeshFormat") => {
                let mut case = Case::build(
                    &name,
                    &assigned(&name, "", set)?,
                    None,
                    MeshSource::File(mesh.unwrap_or(path)),
                )?;
                case.description =
                    "A bare mesh. Every boundary is a wall until it is given a condition.".into();
                case
            }
            _ => read_case(&name, path, source, set)
                .map_err(|fault| foreign::explain(path).unwrap_or(fault))?,
        };
        case.assignments = set.to_vec();
        Ok(Self {
            case,
            levels: Vec::new(),
        })
    }

    /// For a bare mesh in the terminal, where nothing else shows how to go on.
    pub fn advice(&self) -> Option<String> {
        const MOST_LISTED: usize = 12;
        let Case { text, mesh, .. } = &self.case;
        let file = self.case.mesh_file.as_ref().filter(|_| text.is_empty())?;
        let rest = ", 0".repeat(mesh.dim - 1);
        let names = &mesh.boundaries.names;
        let boundaries = match names.len() {
            0 => "The mesh names no boundaries: put them in physical groups first".to_owned(),
            1..=MOST_LISTED => format!("Its boundaries are {}", names.join(", ")),
            _ => format!("Its boundaries are {}, …", names[..MOST_LISTED].join(", ")),
        };
        Some(format!(
            "{0}: a bare mesh has no flow yet, since every boundary is a wall. Write a case file with conditions, \
             such as velocity = [1{rest}] under [boundary.NAME] for an inlet and traction = [0{rest}] for an outlet, \
             and run `stokescope solve CASE.toml --mesh {0}`. {boundaries}",
            file.display()
        ))
    }

    /// Those that the stored levels were computed with, or else the case's own.
    #[cfg(feature = "window")]
    pub fn settings(&self) -> Settings {
        self.settings_with(&Options::default())
    }

    /// The same, changed by these options.
    pub fn settings_with(&self, options: &Options) -> Settings {
        match self.levels.last() {
            Some(level) => options.applied_to(level.settings.clone()),
            None => options.over(&self.case.options),
        }
    }

    /// The levels that follow the stored ones.
    pub fn run(&self, settings: &Settings) -> Result<Run> {
        match self.levels.last() {
            Some(last) => Run::after(last, settings),
            None => self.case.start(settings),
        }
    }
}

fn read_case(name: &str, path: &Path, source: MeshSource, set: &[Assignment]) -> Result<Case> {
    let (text, guessed) = text::decode(&files::read(path, MAX_MEGABYTES)?);
    let mut case = Case::build(name, &assigned(name, &text, set)?, Some(path), source)?;
    let note = |page| format!("{name}: the file is not UTF-8, and was read as {page}");
    case.warnings.extend(guessed.map(note));
    Ok(case)
}

impl Case {
    /// Loads a case file, the case of a saved run, or a built-in case by its name.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Opened::open(path.as_ref(), None)?.case)
    }
}
