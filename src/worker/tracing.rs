//! The streamlines for one view of a level.

use super::job::{Work, case_in};
use crate::case::Case;
use crate::control::Control;
use crate::error::Result;
use crate::geometry::{Bounds, Point};
use crate::io::saved::parcel::{Parcel, Record, pack_case, pack_level, unpack_level};
use crate::post::Same;
use crate::post::streamlines::{StreamlineRequest, Streamlines};
use std::cell::RefCell;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Tracing {
    pub request: StreamlineRequest,
    /// The case whose problem the request has.
    pub case: Arc<Case>,
    /// Lines of the same level lend their stream function.
    pub previous: Option<Arc<Streamlines>>,
}

thread_local! {
    /// In a worker: the level of the last request as it came, and then the lines that were made for it.
    static LAST_LEVEL: RefCell<Option<Parcel>> = RefCell::default();
    static LAST_LINES: RefCell<Option<Arc<Streamlines>>> = RefCell::default();
}

impl PartialEq for Tracing {
    fn eq(&self, other: &Self) -> bool {
        self.request == other.request
    }
}

impl Work for Tracing {
    type News = Streamlines;
    const NAME: &str = "tracing";

    fn run(&self, control: &Arc<Control>, report: &mut dyn FnMut(Streamlines)) -> Result<()> {
        report(Streamlines::new(
            self.request.clone(),
            self.previous.as_deref(),
            control,
        )?);
        Ok(())
    }

    fn pack(&self) -> Record {
        let StreamlineRequest {
            level,
            region,
            scale,
            seeds,
            ..
        } = &self.request;
        Record::new()
            .with("case", pack_case(&self.case))
            .with("level", pack_level(level))
            .with(
                "view",
                (region.min.to_array(), region.max.to_array(), scale),
            )
            .with(
                "seeds",
                seeds.iter().map(Point::to_array).collect::<Vec<_>>(),
            )
    }

    fn unpack(record: &Record) -> Result<Self> {
        let case = case_in(record)?;
        let parcel: Parcel = record.get("level")?;
        let is_same = LAST_LEVEL.take().is_some_and(|last| last == parcel);
        let previous = LAST_LINES.take().filter(|_| is_same);
        let level = match &previous {
            Some(lines) => lines.request.level.clone(),
            None => Same(unpack_level(&parcel, &case)?),
        };
        LAST_LEVEL.set(Some(parcel));
        let (min, max, scale) = record.get("view")?;
        let seeds: Vec<[f64; 3]> = record.get("seeds")?;
        let request = StreamlineRequest {
            level,
            region: Bounds {
                min: Point::from_array(min),
                max: Point::from_array(max),
            },
            scale,
            seeds: seeds.into_iter().map(Point::from_array).collect(),
        };
        Ok(Self {
            request,
            case,
            previous,
        })
    }

    fn pack_news(lines: &Streamlines) -> Record {
        LAST_LINES.set(Some(Arc::new(lines.clone())));
        Record::new().with("lines", lines.to_numbers())
    }

    fn unpack_news(&self, record: &Record) -> Result<Streamlines> {
        Ok(Streamlines::from_numbers(
            self.request.clone(),
            record.get("lines")?,
        ))
    }
}
