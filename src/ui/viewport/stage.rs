//! The background work behind the pictures of the runs on show.

use crate::error::{Fault, Result};
use crate::post::quantity::Quantity;
use crate::post::scene::{Scene, SceneRequest};
use crate::post::streamlines::{StreamlineRequest, Streamlines};
use crate::render::camera::Lens;
use crate::render::export::Subject;
use crate::render::pane::Side;
use crate::render::view::View;
use crate::worker::{Latest, Wake};
use std::sync::Arc;

/// The streamlines of one run. They have a thread of their own, so that a level never waits for them.
struct Tracing(Latest<StreamlineRequest, Streamlines>);

impl Tracing {
    fn ask(
        &mut self,
        (level, problem): &Subject,
        view: &View,
        quantities: &[Quantity],
        lens: &Lens,
    ) {
        let lines = &mut self.0;
        let wanted = quantities.contains(&Quantity::Speed) && (view.streamlines || view.particles);
        let outdated = |asked: &StreamlineRequest| match wanted {
            true => {
                !Arc::ptr_eq(&asked.problem.0, problem) || asked.level.settings != level.settings
            }
            false => !Arc::ptr_eq(&asked.level.0, level),
        };
        if lines.asked().is_some_and(outdated) {
            lines.abandon();
        }
        if wanted {
            lines.ask(view.streamline_request(level, problem, lens, lines.asked()));
        }
    }

    /// The lines of a level just before may stand in for a moment, since their absence would flicker.
    fn lines_for(&self, scene: &Scene) -> Option<&Streamlines> {
        let lines = self.0.result.as_deref()?;
        (lines.request.level.mesh.dim == scene.level().mesh.dim).then_some(lines)
    }

    fn is_settled(&self) -> bool {
        self.0.asked() == self.0.result.as_ref().map(|lines| &lines.request)
    }
}

/// For the current run, and for the one beside it. Their scenes arrive together, so they always match.
pub(crate) struct Stages {
    wake: Wake,
    scenes: Latest<Vec<SceneRequest>, Vec<Scene>>,
    /// One for each run that is shown.
    tracings: Vec<Tracing>,
    /// How many of the scenes are shown in this frame.
    shown: usize,
}

impl Stages {
    pub fn new(wake: &Wake) -> Self {
        Self {
            wake: wake.clone(),
            scenes: Latest::new(
                wake,
                |requests: Vec<SceneRequest>, previous: Option<&Vec<Scene>>, _| {
                    let scene = |(side, request)| {
                        Scene::new(
                            request,
                            previous.and_then(|scenes| scenes.get::<usize>(side)),
                        )
                    };
                    Ok(requests.into_iter().enumerate().map(scene).collect())
                },
            ),
            tracings: Vec::new(),
            shown: 0,
        }
    }

    /// Takes in what has arrived, and returns what went wrong.
    pub fn poll(&mut self) -> Vec<Fault> {
        self.shown = self.tracings.len();
        let lines = self.tracings.iter_mut().map(|tracing| tracing.0.poll());
        let outcomes = lines.chain([self.scenes.poll()]);
        outcomes.filter_map(Result::err).collect()
    }

    pub fn ask(&mut self, subjects: &[Subject], view: &View, quantities: &[Quantity], lens: &Lens) {
        let request = |(side, (level, problem)): (usize, &Subject)| {
            let clip_box = (self.scenes.asked())
                .and_then(|asked| asked.get(side))
                .filter(|asked| asked.level.mesh.bounds == level.mesh.bounds)
                .map(|asked| asked.clip_box);
            view.scene_request(level, problem, quantities, lens, clip_box)
        };
        let requests = subjects.iter().enumerate().map(request).collect();
        self.scenes.ask(requests);
        self.tracings.resize_with(subjects.len(), || {
            Tracing(Latest::new(&self.wake, Streamlines::new))
        });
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
        let arrived = self.scenes.result.as_deref();
        arrived.into_iter().flatten().take(self.shown)
    }

    pub fn sides(&self) -> Vec<Side<'_>> {
        self.scenes()
            .zip(&self.tracings)
            .map(|(scene, tracing)| Side {
                scene,
                streamlines: tracing.lines_for(scene),
            })
            .collect()
    }

    /// Whether all that was asked for has arrived.
    pub fn is_settled(&self) -> bool {
        let asked = self.scenes.asked().into_iter().flatten();
        asked.eq(self.scenes().map(|scene| &scene.request))
            && self.tracings.iter().all(Tracing::is_settled)
    }
}
