//! A whole run for each of several values of a parameter.

use super::job::{Work, case_in, guarded};
use crate::adapt::{Level, Settings, doubts};
use crate::case::Case;
use crate::case::parameters::Assignment;
use crate::control::Control;
use crate::error::Result;
use crate::io::saved::parcel::{
    Parcel, Record, pack_case, pack_level, pack_settings, unpack_level, unpack_settings,
};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct SweptValue {
    pub value: f64,
    /// The run's last.
    pub level: Option<Arc<Level>>,
    /// Why there is none, or why it cannot be trusted.
    pub doubt: Option<String>,
}

pub(crate) struct Sweeping {
    pub case: Arc<Case>,
    pub settings: Settings,
    pub assignments: Vec<Assignment>,
}

impl Work for Sweeping {
    type News = SweptValue;
    const NAME: &str = "sweeping";

    fn run(&self, control: &Arc<Control>, report: &mut dyn FnMut(SweptValue)) -> Result<()> {
        for assignment in &self.assignments {
            let mut swept = SweptValue {
                value: assignment.value,
                level: None,
                doubt: None,
            };
            if let Err(fault) =
                guarded(|| swept.solve(&self.case, &self.settings, assignment.clone(), control))
            {
                swept.doubt = Some(fault.cause);
            }
            control.check()?;
            report(swept);
        }
        Ok(())
    }

    fn pack(&self) -> Record {
        Record::new()
            .with("case", pack_case(&self.case))
            .with("settings", pack_settings(&self.settings))
            .with("assignments", &self.assignments)
    }

    fn unpack(record: &Record) -> Result<Self> {
        Ok(Self {
            case: case_in(record)?,
            settings: unpack_settings(record.get("settings")?),
            assignments: record.get("assignments")?,
        })
    }

    fn pack_news(swept: &SweptValue) -> Record {
        Record::new().with(
            "swept",
            (
                swept.value,
                swept.level.as_deref().map(pack_level),
                &swept.doubt,
            ),
        )
    }

    fn unpack_news(&self, record: &Record) -> Result<SweptValue> {
        let (value, level, doubt): (_, Option<Parcel>, _) = record.get("swept")?;
        let level = level
            .map(|level| unpack_level(&level, &self.case))
            .transpose()?;
        Ok(SweptValue {
            value,
            level,
            doubt,
        })
    }
}

impl SweptValue {
    fn solve(
        &mut self,
        base: &Case,
        settings: &Settings,
        assignment: Assignment,
        control: &Arc<Control>,
    ) -> Result<()> {
        let case = base.with_assignments(&[assignment])?;
        for level in case
            .start(settings)?
            .controlled_by(control.clone())
            .levels()
        {
            self.level = Some(level?);
        }
        let lost = self
            .level
            .as_ref()
            .and_then(|level| doubts::doubt_about(level));
        let new_warning = case
            .warnings
            .iter()
            .find(|warning| !base.warnings.contains(warning));
        let shortfall = self
            .level
            .as_ref()
            .and_then(|level| level.shortfall(settings));
        self.doubt = lost.or(new_warning.cloned()).or(shortfall);
        Ok(())
    }
}
