//! The background work behind the pictures of the runs on show.

use crate::error::{Fault, Result};
use crate::post::fields::quantity::Quantity;
use crate::post::scene::{Scene, SceneRequest};
use crate::post::streamlines::{StreamlineRequest, Streamlines};
use crate::render::camera::Lens;
use crate::render::export::Subject;
use crate::render::pane::Side;
use crate::render::view::View;
use crate::worker::{Job, Latest, Tracing, Wake};
use std::sync::Arc;

/// The streamlines of one run. They are a job of their own, so that a level never waits for them.
struct Tracer(Latest<Tracing, Streamlines>);

impl Tracer {
    fn new(wake: &Wake) -> Self {
        Self(Latest::new(wake, |wake, tracing, previous| {
            Job::start(
                wake,
                Tracing {
                    previous,
                    ..tracing
                },
            )
        }))
    }

    fn asked(&self) -> Option<&StreamlineRequest> {
        self.0.asked().map(|tracing| &tracing.request)
    }

    fn ask(&mut self, (level, case): &Subject, view: &View, quantities: &[Quantity], lens: &Lens) {
        let wanted = quantities.contains(&Quantity::Speed) && view.streamlines;
        let outdated = |asked: &StreamlineRequest| match wanted {
            true => {
                // With free bodies each level has a problem of its own, but all share their medium.
                !Arc::ptr_eq(&asked.level.problem.medium, &level.problem.medium)
                    || asked.level.settings != level.settings
            }
            false => !Arc::ptr_eq(&asked.level.0, level),
        };
        if self.asked().is_some_and(outdated) {
            self.0.abandon();
        }
        if wanted {
            let request = view.streamline_request(level, lens, self.asked());
            self.0.ask(Tracing {
                request,
                case: case.clone(),
                previous: None,
            });
        }
    }

    fn is_settled(&self) -> bool {
        self.asked() == self.0.result.as_ref().map(|lines| &lines.request)
    }
}

/// For the current run, and for the one beside it. Their scenes arrive together, so they always match.
pub(crate) struct Stages {
    wake: Wake,
    scenes: Latest<Vec<SceneRequest>, Vec<Scene>>,
    /// One for each run that is shown.
    tracings: Vec<Tracer>,
    /// How many of the scenes are shown in this frame.
    shown: usize,
    /// Whether the shape is changing, so that a scene and its lines must come together.
    in_step: bool,
    scenes_on_show: Option<Arc<Vec<Scene>>>,
    lines_on_show: Vec<Option<Arc<Streamlines>>>,
}

impl Stages {
    pub fn new(wake: &Wake) -> Self {
        Self {
            wake: wake.clone(),
            scenes: Latest::new(wake, |wake, requests, previous| {
                Job::beside(wake, || async { Ok(scenes(requests, previous)) })
            }),
            tracings: Vec::new(),
            shown: 0,
            in_step: false,
            scenes_on_show: None,
            lines_on_show: Vec::new(),
        }
    }

    /// Takes in what has arrived, and returns what went wrong.
    pub fn poll(&mut self) -> Vec<Fault> {
        self.shown = self.tracings.len();
        let lines = self.tracings.iter_mut().map(|tracing| tracing.0.poll());
        let outcomes = lines.chain([self.scenes.poll()]);
        let faults: Vec<Fault> = outcomes.filter_map(Result::err).collect();
        self.in_step &= faults.is_empty() && !self.has_arrived();
        if !self.in_step {
            self.show_arrivals();
        }
        faults
    }

    fn show_arrivals(&mut self) {
        let lines = self.tracings.iter().map(|tracing| tracing.0.result.clone());
        self.lines_on_show = lines.collect();
        self.scenes_on_show = self.scenes.result.clone();
    }

    pub fn clear(&mut self) {
        self.scenes.abandon();
        self.tracings.clear();
        self.in_step = false;
        self.show_arrivals();
    }

    /// As `ask`, for a flow that follows the pointer: it is skipped if the one before is still being drawn.
    pub fn ask_in_step(
        &mut self,
        subjects: &[Subject],
        view: &View,
        quantities: &[Quantity],
        lens: &Lens,
    ) {
        if !self.in_step {
            self.request(subjects, view, quantities, lens);
            self.in_step = !self.has_arrived();
        }
    }

    pub fn ask(&mut self, subjects: &[Subject], view: &View, quantities: &[Quantity], lens: &Lens) {
        // The last flow of a drag arrives whole too.
        if !self.in_step {
            self.request(subjects, view, quantities, lens);
            self.show_arrivals();
        }
    }

    fn request(&mut self, subjects: &[Subject], view: &View, quantities: &[Quantity], lens: &Lens) {
        let request = |(side, (level, _)): (usize, &Subject)| {
            let clip_box = (self.scenes.asked())
                .and_then(|asked| asked.get(side))
                .filter(|asked| asked.level.mesh.bounds == level.mesh.bounds)
                .map(|asked| asked.clip_box);
            view.scene_request(level, quantities, lens, clip_box)
        };
        let requests = subjects.iter().enumerate().map(request).collect();
        self.scenes.ask(requests);
        self.tracings
            .resize_with(subjects.len(), || Tracer::new(&self.wake));
        for (tracing, subject) in self.tracings.iter_mut().zip(subjects) {
            tracing.ask(subject, view, quantities, lens);
        }
    }

    pub fn drop_second(&mut self) {
        self.tracings.truncate(1);
        self.shown = self.shown.min(1);
    }

    /// Of the current run. The header, the timeline and the plots all show this scene's level.
    pub fn scene(&self) -> Option<&Scene> {
        self.scenes().next()
    }

    pub fn second_scene(&self) -> Option<&Scene> {
        self.scenes().nth(1)
    }

    pub fn scenes(&self) -> impl Iterator<Item = &Scene> {
        let arrived = self.scenes_on_show.as_deref();
        arrived.into_iter().flatten().take(self.shown)
    }

    pub fn sides(&self) -> Vec<Side<'_>> {
        let mut sides = Vec::new();
        for (i, scene) in self.scenes().enumerate() {
            // The lines of a level just before may stand in for a moment, since their absence would flicker.
            let lines = self.lines_on_show.get(i).and_then(Option::as_deref);
            let dim = scene.level().mesh.dim;
            let streamlines = lines.filter(|lines| lines.request.level.mesh.dim == dim);
            sides.push(Side { scene, streamlines });
        }
        sides
    }

    /// Whether all that was asked for is on show.
    pub fn is_settled(&self) -> bool {
        !self.in_step && self.has_arrived() && self.shown == self.tracings.len()
    }

    fn has_arrived(&self) -> bool {
        let asked = self.scenes.asked().into_iter().flatten();
        let arrived = self.scenes.result.as_deref().into_iter().flatten();
        asked.eq(arrived.map(|scene| &scene.request))
            && self.tracings.iter().all(Tracer::is_settled)
    }
}

fn scenes(requests: Vec<SceneRequest>, previous: Option<Arc<Vec<Scene>>>) -> Vec<Scene> {
    let scene = |(side, request): (usize, _)| {
        Scene::new(
            request,
            previous.as_ref().and_then(|scenes| scenes.get(side)),
        )
    };
    requests.into_iter().enumerate().map(scene).collect()
}
