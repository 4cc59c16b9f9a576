//! Trying an edited text as a case, and solving its first level at once.

use super::job::{Work, case_in, guarded, pack_files, unpack_files};
use crate::adapt::{Level, Settings};
use crate::case::Case;
use crate::control::Control;
use crate::error::Result;
use crate::io::saved::parcel::{
    Parcel, Record, pack_case, pack_level, pack_settings, unpack_case, unpack_level,
    unpack_settings,
};
use std::path::Path;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct TrialRequest {
    /// Rises with each request.
    pub number: usize,
    /// The case whose text has been edited.
    pub base: Arc<Case>,
    pub text: String,
    /// Given if level 0 is to be solved too.
    pub settings: Option<Settings>,
    /// Whether a coarser mesh than the case asks for will do.
    pub coarse: bool,
}

impl PartialEq for TrialRequest {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

pub(crate) struct Trial {
    pub request: TrialRequest,
    pub outcome: Result<(Arc<Case>, Option<Arc<Level>>)>,
}

impl Work for TrialRequest {
    type News = Trial;
    const NAME: &str = "trying";

    fn run(&self, control: &Arc<Control>, report: &mut dyn FnMut(Trial)) -> Result<()> {
        let outcome = guarded(|| attempt(self, control));
        report(Trial {
            request: self.clone(),
            outcome,
        });
        Ok(())
    }

    fn pack(&self) -> Record {
        let mesh_file = self.base.mesh_file.as_deref().and_then(Path::file_name);
        Record::new()
            .with("case", pack_case(&self.base))
            .with("trial", (self.number, &self.text, self.coarse))
            .with("settings", self.settings.as_ref().map(pack_settings))
            .with("files", pack_files(|file| file.file_name() == mesh_file))
    }

    fn unpack(record: &Record) -> Result<Self> {
        unpack_files(record)?;
        let (number, text, coarse) = record.get("trial")?;
        let settings = record.get::<Option<_>>("settings")?.map(unpack_settings);
        Ok(Self {
            number,
            base: case_in(record)?,
            text,
            settings,
            coarse,
        })
    }

    fn pack_news(trial: &Trial) -> Record {
        let packed = |(case, first): &(Arc<Case>, Option<Arc<Level>>)| {
            (pack_case(case), first.as_deref().map(pack_level))
        };
        Record::new().with("outcome", trial.outcome.as_ref().map(packed))
    }

    fn unpack_news(&self, record: &Record) -> Result<Trial> {
        let unpacked = |(case, first): (Parcel, Option<Parcel>)| {
            let case = unpack_case(&case)?.sharing_mesh_with(&self.base);
            let first = first.map(|level| unpack_level(&level, &case)).transpose()?;
            Ok((Arc::new(case), first))
        };
        let outcome = record.get::<Result<_>>("outcome")?.and_then(unpacked);
        Ok(Trial {
            request: self.clone(),
            outcome,
        })
    }
}

fn attempt(
    request: &TrialRequest,
    control: &Arc<Control>,
) -> Result<(Arc<Case>, Option<Arc<Level>>)> {
    control.check()?;
    let case = match request.coarse {
        true => request.base.rewritten_coarsely(&request.text)?,
        false => request.base.rewritten(&request.text)?,
    };
    let mut first = None;
    if let Some(settings) = &request.settings {
        let run = case
            .start(&case.suited(settings))?
            .controlled_by(control.clone());
        first = run.levels().next().transpose()?;
    }
    Ok((Arc::new(case), first))
}
