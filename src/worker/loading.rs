//! Opening a case, a saved run, a lesson or a link.

use super::job::{Work, pack_files, unpack_files};
use crate::case::parameters::Assignment;
use crate::case::sharing::lesson::Lesson;
use crate::case::sketch::Template;
use crate::case::{Case, MeshSource};
use crate::control::Control;
use crate::error::{Fault, Result};
use crate::io::Opened;
use crate::io::saved::parcel::{Parcel, Record, pack_case, pack_level, unpack_case, unpack_level};
use crate::platform;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Loading {
    /// A file, a link, or the name of something that is built in.
    pub source: PathBuf,
    /// In place of the case's own.
    pub mesh: Option<PathBuf>,
    pub set: Vec<Assignment>,
    /// What to build if the source is gone: the case's text, and its mesh file.
    pub remembered: Option<(String, Option<PathBuf>)>,
}

#[allow(clippy::large_enum_variant, reason = "there is only one at a time")]
pub(crate) enum Loaded {
    Case(Opened),
    Lesson(Lesson),
    /// The page has not been given this file.
    Missing(PathBuf),
}

impl Loading {
    pub fn of(source: impl Into<PathBuf>) -> Self {
        Self {
            source: source.into(),
            ..Self::default()
        }
    }

    fn load(&self) -> Result<Loaded> {
        let alone = |case| {
            Loaded::Case(Opened {
                case,
                levels: Vec::new(),
            })
        };
        if let Some(template) = self.source.to_str().and_then(Template::of_case) {
            return template.case().map(alone);
        }
        if let Some(lesson) = Lesson::open(&self.source)? {
            return Ok(Loaded::Lesson(lesson));
        }
        match Opened::open_with(&self.source, self.mesh.as_deref(), &self.set) {
            Ok(opened) => Ok(Loaded::Case(opened)),
            Err(fault) => self.as_remembered(fault).map(alone),
        }
    }

    fn as_remembered(&self, fault: Fault) -> Result<Case> {
        let Some((text, mesh)) = &self.remembered else {
            return Err(fault);
        };
        let name = self.source.display().to_string();
        let mesh = mesh.as_deref().map_or(MeshSource::Own, MeshSource::File);
        let mut case = Case::build(&name, text, None, mesh).map_err(|_| fault.clone())?;
        // A page forgets its files at each reload.
        if !platform::IS_PAGE {
            case.warnings.push(format!(
                "{fault}. This is the case as it was when it was edited."
            ));
        }
        Ok(case)
    }
}

impl Work for Loading {
    type News = Loaded;
    const NAME: &str = "loading";

    fn run(&self, _: &Arc<Control>, report: &mut dyn FnMut(Loaded)) -> Result<()> {
        platform::files::take_missing();
        let missing = |fault| {
            platform::files::take_missing()
                .map(Loaded::Missing)
                .ok_or(fault)
        };
        report(self.load().or_else(missing)?);
        Ok(())
    }

    fn pack(&self) -> Record {
        // Of saved runs, which are large, it needs only its own.
        let is_wanted = |file: &std::path::Path| {
            file.file_name() == self.source.file_name()
                || file.extension().is_none_or(|kind| kind != "stokes")
        };
        Record::new()
            .with("loading", self)
            .with("files", pack_files(is_wanted))
    }

    fn unpack(record: &Record) -> Result<Self> {
        unpack_files(record)?;
        record.get("loading")
    }

    fn pack_news(loaded: &Loaded) -> Record {
        match loaded {
            Loaded::Case(Opened { case, levels }) => {
                let levels: Vec<Parcel> = levels.iter().map(|level| pack_level(level)).collect();
                Record::new()
                    .with("case", pack_case(case))
                    .with("levels", levels)
            }
            Loaded::Missing(file) => Record::new().with("missing", file),
            // Reading a lesson again takes no longer than unpacking it.
            Loaded::Lesson(_) => Record::new(),
        }
    }

    fn unpack_news(&self, record: &Record) -> Result<Loaded> {
        if let Some(file) = record.optional("missing")? {
            return Ok(Loaded::Missing(file));
        }
        let Some(case) = record.optional::<Parcel>("case")? else {
            return self.load();
        };
        let case = unpack_case(&case)?;
        let levels: Vec<Parcel> = record.get("levels")?;
        let levels = levels.iter().map(|level| unpack_level(level, &case));
        Ok(Loaded::Case(Opened {
            levels: levels.collect::<Result<_>>()?,
            case,
        }))
    }
}
