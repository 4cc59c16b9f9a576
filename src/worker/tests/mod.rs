use super::job::{Work, receive, request_for};
use super::{Event, Job, Latest, Loaded, Loading, Solving, Sweeping, TrialRequest, Wake, Watcher};
use crate::testing::settings;
use crate::{Case, Level};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

/// A way to wake, and the place to wait for it.
fn alarm() -> (Wake, Receiver<()>) {
    let (sender, receiver) = channel();
    (Arc::new(move || _ = sender.send(())), receiver)
}

fn solving(case: &str, options: &str) -> Solving {
    let case = Arc::new(Case::load(case).unwrap());
    Solving {
        settings: settings(&case, options),
        case,
        last: None,
        solves_again: false,
    }
}

fn start(wake: &Wake, options: &str) -> Job<Arc<Level>> {
    Job::start(wake, solving("cavity", options))
}

fn until_ended<T>(job: &Job<T>, woken: &Receiver<()>) -> Vec<Event<T>> {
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
        matches!(&events[..], [Event::News(a), Event::News(b), Event::Ended(Ok(()))] if (a.number, b.number) == (0, 1))
    );
}

#[test]
fn cancelling_ends_an_endless_run_and_keeps_its_levels() {
    let (wake, woken) = alarm();
    let mut job = start(&wake, "levels=1000000");
    woken.recv().unwrap();
    job.cancel();
    assert!(matches!(
        until_ended(&job, &woken)[..],
        [Event::News(_), .., Event::Ended(Err(ref fault))] if fault.is_cancelled()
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
        &Job::<()>::beside(&wake, || async {
            std::panic::resume_unwind(Box::new("broken"))
        }),
        &woken,
    );
    assert!(
        matches!(&events[..], [Event::Ended(Err(fault))] if fault.cause == "internal error: broken")
    );
}

#[test]
fn the_last_result_is_reused_until_it_is_abandoned() {
    let (wake, woken) = alarm();
    let mut latest = Latest::new(&wake, |wake, number: u32, previous| {
        Job::beside(wake, move || async move {
            Ok(number + previous.map_or(0, |sum| *sum))
        })
    });
    for (number, abandoned, expected) in [
        (1, false, Some(1)),
        (10, false, Some(11)),
        (20, true, None),
        (100, false, Some(100)),
    ] {
        latest.ask(number);
        woken.recv().unwrap();
        if abandoned {
            latest.abandon();
        }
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

/// Does work as a worker of the page does it: the request and every answer travel as bytes.
fn as_bytes<W: Work>(work: &W) -> Vec<W::News> {
    thread_local!(static POSTED: std::cell::RefCell<Vec<Vec<u8>>> = Default::default());
    super::serve(&request_for(work), |message| {
        POSTED.with_borrow_mut(|posted| posted.push(message.to_vec()))
    });
    let posted = POSTED.take();
    let events = posted
        .iter()
        .filter_map(|bytes| receive(work, bytes, &Default::default()).unwrap());
    let news = |event| match event {
        Event::News(news) => Some(news),
        Event::Ended(outcome) => outcome.map(|()| None).unwrap(),
    };
    events.filter_map(news).collect()
}

fn report(level: &Level) -> String {
    let mut record = crate::io::report::record(level, &[]);
    record.remove("seconds");
    format!("{record:?}")
}

#[test]
fn a_run_that_travels_as_bytes_has_the_same_levels() {
    for (case, options) in [
        ("bubble", "goal=force_bubble_x levels=2"),
        ("chip", "element=P1P1 levels=1"),
    ] {
        let mut work = solving(case, options);
        let direct = crate::testing::levels(&work.case, options);
        let travelled = as_bytes(&work);
        assert!(
            direct
                .iter()
                .map(|level| report(level))
                .eq(travelled.iter().map(|level| report(level)))
        );
        assert!(Arc::ptr_eq(
            &travelled[1].mesh.boundaries,
            &work.case.mesh.boundaries
        ));
        work.last = Some(travelled[0].clone());
        let later = &as_bytes(&work)[0];
        assert_eq!(
            (later.cells(), &later.settings),
            (direct[1].cells(), &work.settings)
        );
    }
}

#[test]
fn loads_trials_and_sweeps_travel_as_bytes() {
    let [Loaded::Case(opened)] = &as_bytes(&Loading::of("bearing"))[..] else {
        panic!("no case")
    };
    assert!(matches!(
        as_bytes(&Loading::of("loop"))[..],
        [Loaded::Lesson(_)]
    ));
    let base = Arc::new(opened.case.clone());
    let settings = settings(&base, "levels=0");
    let trial = |text: String| {
        let (base, settings) = (base.clone(), Some(settings.clone()));
        as_bytes(&TrialRequest {
            number: 0,
            base,
            text,
            settings,
            coarse: false,
        })
        .remove(0)
        .outcome
    };
    let (case, first) = trial(format!("force = [0, 1]\n{}", base.text)).unwrap();
    assert!(Arc::ptr_eq(&case.mesh, &base.mesh));
    assert_eq!(
        report(&first.unwrap()),
        report(&crate::testing::last(&case, "levels=0"))
    );
    let fault = trial(format!("force = [0, 'sinn(x)']\n{}", base.text)).unwrap_err();
    assert_eq!(&*fault.key()[0], "force");

    let assignments = ["offset=0.1", "offset=9"]
        .map(|text| crate::case::parameters::Assignment::parse(text).unwrap());
    let swept = as_bytes(&Sweeping {
        case: base,
        settings,
        assignments: assignments.into(),
    });
    assert!(swept[0].level.is_some() && swept[1].level.is_none() && swept[1].doubt.is_some());
}
