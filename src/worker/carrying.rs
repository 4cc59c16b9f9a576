//! The frames of the dye, which are reported as they are made.

use super::job::{Work, case_in};
use crate::adapt::Level;
use crate::case::Case;
use crate::case::sharing::dye;
use crate::control::Control;
use crate::error::Result;
use crate::io::saved::parcel::{Parcel, Record, pack_case, pack_level, unpack_level};
use crate::post::dye::script::Script;
use crate::post::dye::{Carrier, Film, Frame};
use std::sync::{Arc, OnceLock};

pub(crate) struct Carrying {
    pub case: Arc<Case>,
    pub level: Arc<Level>,
    /// Shared by the jobs for one level, since it takes a solve.
    pub carrier: Arc<OnceLock<Carrier>>,
    pub script: Script,
    /// The frame to go on after, and the number of the last one to make.
    pub after: Option<Arc<Frame>>,
    pub last: usize,
}

impl Work for Carrying {
    type News = Arc<Frame>;
    const NAME: &str = "carrying";

    fn run(&self, control: &Arc<Control>, report: &mut dyn FnMut(Arc<Frame>)) -> Result<()> {
        let carrier = match self.carrier.get() {
            Some(carrier) => carrier,
            None => {
                let carrier = Carrier::new(&self.level, control)?;
                self.carrier.get_or_init(|| carrier)
            }
        };
        let film = Film::new(carrier, &self.script);
        let mut before = self.after.clone();
        while before.as_ref().is_none_or(|frame| frame.number < self.last) {
            control.check()?;
            let frame = Arc::new(film.after(before.as_deref())?);
            report(frame.clone());
            before = Some(frame);
        }
        Ok(())
    }

    fn pack(&self) -> Record {
        Record::new()
            .with("case", pack_case(&self.case))
            .with("level", pack_level(&self.level))
            .with("script", dye::text(&self.script))
            .with("after", &self.after)
            .with("last", self.last)
    }

    fn unpack(record: &Record) -> Result<Self> {
        let case = case_in(record)?;
        Ok(Self {
            level: unpack_level(&record.get::<Parcel>("level")?, &case)?,
            carrier: Arc::default(),
            script: dye::parse(&record.get::<String>("script")?)?,
            after: record.get("after")?,
            last: record.get("last")?,
            case,
        })
    }

    fn pack_news(frame: &Arc<Frame>) -> Record {
        Record::new().with("frame", frame)
    }

    fn unpack_news(&self, record: &Record) -> Result<Arc<Frame>> {
        record.get("frame")
    }
}
