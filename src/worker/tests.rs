use super::{Event, Job, Latest, Wake, Watcher};
use crate::Case;
use crate::testing::settings;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

/// A way to wake, and the place to wait for it.
fn alarm() -> (Wake, Receiver<()>) {
    let (sender, receiver) = channel();
    (Arc::new(move || _ = sender.send(())), receiver)
}

fn start(wake: &Wake, options: &'static str) -> Job {
    Job::start(wake, move || {
        Case::load("cavity")
            .map(|case| case.start(&settings(&case, options)))
            .unwrap()
    })
}

fn until_ended(job: &Job, woken: &Receiver<()>) -> Vec<Event> {
    let mut events = Vec::new();
    while !matches!(events.last(), Some(Event::Ended(_))) {
        woken.recv().unwrap();
        events.extend(job.events());
    }
    events
}

#[test]
fn levels_stream_in_order() {
    let (wake, woken) = alarm();
    let events = until_ended(&start(&wake, "levels=1"), &woken);
    assert!(
        matches!(&events[..], [Event::Level(a), Event::Level(b), Event::Ended(Ok(()))] if (a.number, b.number) == (0, 1))
    );
}

#[test]
fn cancelling_ends_an_endless_run_and_keeps_its_levels() {
    let (wake, woken) = alarm();
    let job = start(&wake, "levels=1000000");
    woken.recv().unwrap();
    job.cancel();
    assert!(matches!(
        until_ended(&job, &woken)[..],
        [Event::Level(_), .., Event::Ended(Err(ref fault))] if fault.is_cancelled()
    ));
}

#[test]
fn dropping_a_job_ends_its_thread() {
    let (wake, woken) = alarm();
    let job = start(&wake, "levels=1000000");
    woken.recv().unwrap();
    drop((job, wake));
    woken.try_iter().for_each(drop);
    // The channel closes when the thread lets go of the last way to wake. One level may have been all but done.
    assert!(woken.iter().count() <= 1);
}

#[test]
fn a_panic_becomes_a_message() {
    let (wake, woken) = alarm();
    let events = until_ended(
        &Job::start(&wake, || std::panic::resume_unwind(Box::new("broken"))),
        &woken,
    );
    assert!(
        matches!(&events[..], [Event::Ended(Err(fault))] if fault.cause == "internal error: broken")
    );
}

#[test]
fn the_last_result_is_reused_until_it_is_abandoned() {
    let (wake, woken) = alarm();
    let mut latest = Latest::new(&wake, |number: u32, previous: Option<&u32>, _| {
        Ok(number + previous.unwrap_or(&0))
    });
    for (number, abandoned, expected) in [
        (1, false, Some(1)),
        (10, false, Some(11)),
        (20, true, None),
        (100, false, Some(100)),
    ] {
        latest.ask(number);
        if abandoned {
            latest.abandon();
        }
        woken.recv().unwrap();
        latest.poll().unwrap();
        assert_eq!(latest.result.as_deref().copied(), expected);
    }
}

#[test]
fn a_changed_file_is_noticed() {
    let (wake, woken) = alarm();
    let file = tempfile::NamedTempFile::new().unwrap();
    let watcher = Watcher::new(&wake, vec![file.path().to_owned()]);
    assert!(!watcher.changed());
    std::fs::write(&file, "new").unwrap();
    woken.recv().unwrap();
    assert!(watcher.changed());
}
