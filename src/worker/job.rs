//! A piece of work in the background, which streams its results over a channel.
//!
//! On the desktop it has a thread. On the web page, heavy work goes to a worker, and so has to travel as bytes.

use crate::case::Case;
use crate::control::{Control, Progress};
use crate::error::{Fault, Result};
use crate::io::saved::parcel::{Parcel, Record, sealed, unpack_case};
use crate::platform::files;
use crate::platform::jobs::{self, Worker};
use crate::stokes::PHASES;
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::task::Poll;

/// Tells the window that there is something new.
pub(crate) type Wake = Arc<dyn Fn() + Send + Sync>;

/// Work that must not hold up the window's thread on any system.
pub(crate) trait Work: Sized + Send + Sync + 'static {
    /// What it reports, once or again and again.
    type News: Send + 'static;
    const NAME: &str;

    fn run(&self, control: &Arc<Control>, report: &mut dyn FnMut(Self::News)) -> Result<()>;

    fn pack(&self) -> Record;
    fn unpack(record: &Record) -> Result<Self>;
    fn pack_news(news: &Self::News) -> Record;
    fn unpack_news(&self, record: &Record) -> Result<Self::News>;
}

#[derive(Debug)]
pub(crate) enum Event<T> {
    News(T),
    /// The last, unless the work has only one result and that has come.
    Ended(Result<()>),
}

/// Dropping it abandons the work, and nothing more arrives.
pub(crate) struct Job<T> {
    events: Receiver<Event<T>>,
    control: Arc<Control>,
    /// With a way to say that it was stopped, which it cannot say itself.
    worker: Option<(Worker, Outbox<T>)>,
}

struct Outbox<T> {
    sender: Sender<Event<T>>,
    wake: Wake,
}

impl<T> Outbox<T> {
    fn send(&self, event: Event<T>) {
        if self.sender.send(event).is_ok() {
            (self.wake)();
        }
    }

    fn twin(&self) -> Self {
        Self {
            sender: self.sender.clone(),
            wake: self.wake.clone(),
        }
    }
}

/// From a worker.
#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    Progress(usize, String, f64),
    News(Parcel),
    Ended(Result<()>),
}

impl<T: Send + 'static> Job<T> {
    fn new(wake: &Wake) -> (Self, Outbox<T>) {
        let (sender, events) = channel();
        let job = Self {
            events,
            control: Arc::default(),
            worker: None,
        };
        (
            job,
            Outbox {
                sender,
                wake: wake.clone(),
            },
        )
    }

    pub fn start<W: Work<News = T>>(wake: &Wake, work: W) -> Self {
        let (mut job, outbox) = Self::new(wake);
        let work = Arc::new(work);
        let listen = {
            let (work, outbox, control) = (work.clone(), outbox.twin(), job.control.clone());
            move |message: Result<&[u8], &str>| {
                let message = message.map_err(Fault::failure);
                let event = message.and_then(|bytes| receive(&*work, bytes, &control));
                if let Some(event) = event.unwrap_or_else(|fault| Some(Event::Ended(Err(fault)))) {
                    outbox.send(event);
                }
            }
        };
        match Worker::start(W::NAME, || request_for(&*work), listen) {
            Some(worker) => job.worker = Some((worker, outbox)),
            None => {
                let control = job.control.clone();
                jobs::beside(move || async move {
                    let outcome =
                        guarded(|| work.run(&control, &mut |news| outbox.send(Event::News(news))));
                    // What it held is free before the window hears that it has ended.
                    drop(work);
                    outbox.send(Event::Ended(outcome));
                });
            }
        }
        job
    }

    /// For lighter work with one result, which needs the window's own memory or its graphics device.
    pub fn beside<F: Future<Output = Result<T>> + 'static>(
        wake: &Wake,
        work: impl FnOnce() -> F + Send + 'static,
    ) -> Self {
        let (job, outbox) = Self::new(wake);
        jobs::beside(move || async move {
            let mut work = Box::pin(work());
            let outcome =
                std::future::poll_fn(
                    |context| match guarded(|| Ok(work.as_mut().poll(context))) {
                        Ok(poll) => poll,
                        Err(fault) => Poll::Ready(Err(fault)),
                    },
                );
            let outcome = outcome.await;
            drop(work);
            outbox.send(outcome.map_or_else(|fault| Event::Ended(Err(fault)), Event::News));
        });
        job
    }
}

impl<T> Job<T> {
    pub fn events(&self) -> Vec<Event<T>> {
        self.events.try_iter().collect()
    }

    /// Of work with one result, once it is there.
    pub fn outcome(&self) -> Option<Result<T>> {
        self.events.try_iter().find_map(Event::into_outcome)
    }

    /// The same, waiting for it between frames.
    pub async fn finished(self) -> Result<T> {
        loop {
            match self.outcome() {
                Some(outcome) => return outcome,
                None => jobs::pause().await,
            }
        }
    }

    pub fn progress(&self) -> Progress {
        self.control.progress()
    }

    /// Stops the work; what it has finished still arrives.
    pub fn cancel(&mut self) {
        self.control.cancel();
        if let Some((_, outbox)) = self.worker.take() {
            outbox.send(Event::Ended(Err(Fault::cancelled())));
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.control.cancel();
    }
}

impl<T> Event<T> {
    fn into_outcome(self) -> Option<Result<T>> {
        match self {
            Self::News(news) => Some(Ok(news)),
            Self::Ended(outcome) => outcome.err().map(Err),
        }
    }
}

/// Turns a panic into a message, so that a fault in one job does not take the user's work with it.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str);
        let cause = cause.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(Fault::failure(format!(
            "internal error: {}",
            cause.unwrap_or("unknown")
        )))
    })
}

pub(super) fn request_for<W: Work>(work: &W) -> Vec<u8> {
    [W::NAME.as_bytes(), b":", &sealed(work.pack())].concat()
}

/// Takes in a worker's message. Progress is no event.
pub(super) fn receive<W: Work>(
    work: &W,
    bytes: &[u8],
    control: &Control,
) -> Result<Option<Event<W::News>>> {
    let message = postcard::from_bytes(bytes)
        .map_err(|cause| Fault::failure(format!("internal error: {cause}")))?;
    Ok(match message {
        Message::Progress(level, phase, fraction) => {
            let mut phases = PHASES.into_iter().chain(["measuring"]);
            let phase = phases.find(|&known| known == phase).unwrap_or("starting");
            control.update(|progress| {
                *progress = Progress {
                    level,
                    phase,
                    fraction,
                }
            });
            None
        }
        Message::News(parcel) => Some(Event::News(
            work.unpack_news(&Record::from_bytes(&parcel)?)?,
        )),
        Message::Ended(outcome) => Some(Event::Ended(outcome)),
    })
}

/// In a worker: carries out the request, if it is for this kind of work.
pub(super) fn serve<W: Work>(request: &[u8], post: fn(&[u8])) {
    /// Of a phase. Smaller steps are not worth a message.
    const STEP: f64 = 0.05;
    let Some(record) = request
        .strip_prefix(W::NAME.as_bytes())
        .and_then(|rest| rest.strip_prefix(b":"))
    else {
        return;
    };
    let send = move |message: Message| post(&postcard::to_stdvec(&message).unwrap_or_default());
    let mut told = Progress::default();
    let control = Arc::new(Control::telling(move |now| {
        if (now.level, now.phase) != (told.level, told.phase)
            || now.fraction >= told.fraction + STEP
        {
            told = now;
            send(Message::Progress(now.level, now.phase.into(), now.fraction));
        }
    }));
    let mut report = |news| send(Message::News(sealed(W::pack_news(&news))));
    let run = |work: W| work.run(&control, &mut report);
    send(Message::Ended(
        Record::from_bytes(record)
            .and_then(|record| W::unpack(&record))
            .and_then(run),
    ));
}

/// In a worker: the case of a request. Most requests are for the case of the one before, which is not built again.
pub(super) fn case_in(record: &Record) -> Result<Arc<Case>> {
    thread_local! {
        static LAST: RefCell<Option<(Parcel, Arc<Case>)>> = RefCell::default();
    }
    let parcel: Parcel = record.get("case")?;
    let case = match LAST.take() {
        Some((last, case)) if last == parcel => case,
        _ => Arc::new(unpack_case(&parcel)?),
    };
    LAST.set(Some((parcel, case.clone())));
    Ok(case)
}

/// The files that the user has handed to the page, of which a worker needs these.
pub(super) fn pack_files(is_wanted: impl Fn(&Path) -> bool) -> Vec<(PathBuf, Parcel)> {
    let files = files::to_hand_over(is_wanted).into_iter();
    files.map(|(path, bytes)| (path, bytes.into())).collect()
}

pub(super) fn unpack_files(record: &Record) -> Result<()> {
    for (path, bytes) in record.get::<Vec<(PathBuf, Parcel)>>("files")? {
        files::receive(path, bytes.into_vec());
    }
    Ok(())
}
