//! A run, whose levels are reported as they are finished.

use super::job::{Work, case_in};
use crate::adapt::{Level, Run, Settings};
use crate::case::Case;
use crate::control::Control;
use crate::error::Result;
use crate::io::saved::parcel::{
    Parcel, Record, pack_case, pack_level, pack_settings, unpack_level, unpack_settings,
};
use crate::platform;
use std::sync::Arc;
use std::time::Duration;

pub(crate) struct Solving {
    pub case: Arc<Case>,
    pub settings: Settings,
    /// The level to go on after. With none, the run starts from level 0.
    pub last: Option<Arc<Level>>,
    /// Whether that level's mesh is solved on once more.
    pub solves_again: bool,
}

impl Work for Solving {
    type News = Arc<Level>;
    const NAME: &str = "solving";

    fn run(&self, control: &Arc<Control>, report: &mut dyn FnMut(Arc<Level>)) -> Result<()> {
        /// A held key moves a slider faster than this, so the runs in between never begin.
        const SETTLE: Duration = Duration::from_millis(15);
        platform::jobs::sleep(SETTLE);
        control.check()?;
        let Self { case, settings, .. } = self;
        let run = match &self.last {
            None => case.start(settings),
            Some(last) if self.solves_again => {
                Run::new(&case.problem, &last.mesh, last.number, settings)
            }
            Some(last) => Run::after(last, settings),
        };
        for level in run?.controlled_by(control.clone()).levels() {
            report(level?);
        }
        Ok(())
    }

    fn pack(&self) -> Record {
        Record::new()
            .with("case", pack_case(&self.case))
            .with("settings", pack_settings(&self.settings))
            .with("last", self.last.as_deref().map(pack_level))
            .with("again", self.solves_again)
    }

    fn unpack(record: &Record) -> Result<Self> {
        let case = case_in(record)?;
        let last: Option<Parcel> = record.get("last")?;
        Ok(Self {
            settings: unpack_settings(record.get("settings")?),
            last: last.map(|last| unpack_level(&last, &case)).transpose()?,
            solves_again: record.get("again")?,
            case,
        })
    }

    fn pack_news(level: &Arc<Level>) -> Record {
        Record::new().with("level", pack_level(level))
    }

    fn unpack_news(&self, record: &Record) -> Result<Arc<Level>> {
        unpack_level(&record.get::<Parcel>("level")?, &self.case)
    }
}
