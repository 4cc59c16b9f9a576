//! The moments of released bodies, which are reported as they are solved.

use super::job::{Work, case_in};
use crate::adapt::Settings;
use crate::case::Case;
use crate::case::release::{Moment, Release};
use crate::control::Control;
use crate::error::Result;
use crate::io::saved::parcel::{
    Parcel, Record, pack_case, pack_level, pack_settings, unpack_level, unpack_settings,
};
use std::sync::Arc;

pub(crate) struct Releasing {
    pub case: Arc<Case>,
    pub settings: Settings,
    /// The last two so far, or as many as there are.
    pub latest: Vec<Moment>,
    /// The longest step, and how many to take.
    pub tick: f64,
    pub steps: usize,
    pub is_reversed: bool,
}

fn pack(moment: &Moment) -> (f64, Parcel) {
    (moment.time, pack_level(&moment.level))
}

fn unpack((time, level): (f64, Parcel), case: &Case) -> Result<Moment> {
    Ok(Moment {
        time,
        level: unpack_level(&level, case)?,
    })
}

impl Work for Releasing {
    type News = Moment;
    const NAME: &str = "releasing";

    fn run(&self, control: &Arc<Control>, report: &mut dyn FnMut(Moment)) -> Result<()> {
        let release = Release::new(&self.case, &self.settings, control)?;
        let mut latest = self.latest.clone();
        for _ in 0..self.steps {
            let next = release.after(&latest, self.tick, self.is_reversed)?;
            report(next.clone());
            latest = latest.pop().into_iter().chain([next]).collect();
        }
        Ok(())
    }

    fn pack(&self) -> Record {
        Record::new()
            .with("case", pack_case(&self.case))
            .with("settings", pack_settings(&self.settings))
            .with("latest", self.latest.iter().map(pack).collect::<Vec<_>>())
            .with("steps", (self.tick, self.steps, self.is_reversed))
    }

    fn unpack(record: &Record) -> Result<Self> {
        let case = case_in(record)?;
        let (tick, steps, is_reversed) = record.get("steps")?;
        let latest = record.get::<Vec<(f64, Parcel)>>("latest")?.into_iter();
        Ok(Self {
            settings: unpack_settings(record.get("settings")?),
            latest: latest
                .map(|moment| unpack(moment, &case))
                .collect::<Result<_>>()?,
            case,
            tick,
            steps,
            is_reversed,
        })
    }

    fn pack_news(moment: &Moment) -> Record {
        Record::new().with("moment", pack(moment))
    }

    fn unpack_news(&self, record: &Record) -> Result<Moment> {
        unpack(record.get("moment")?, &self.case)
    }
}
