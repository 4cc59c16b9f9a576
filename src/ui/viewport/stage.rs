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

/// Streamlines have a thread of their own, so that a level never waits for them.
pub(crate) struct Stage {
    scenes: Latest<SceneRequest, Scene>,
    streamlines: Latest<StreamlineRequest, Streamlines>,
}

impl Stage {
    pub fn new(wake: &Wake) -> Self {
        Self {
            scenes: Latest::new(wake, |request, previous, _| {
                Ok(Scene::new(request, previous))
            }),
            streamlines: Latest::new(wake, Streamlines::new),
        }
    }

    pub fn poll(&mut self) -> Result<()> {
        self.scenes.poll().and(self.streamlines.poll())
    }

    pub fn ask(
        &mut self,
        (level, problem): &Subject,
        view: &View,
        quantities: &[Quantity],
        lens: &Lens,
    ) {
        let same_domain = |other: &crate::Level| other.mesh.bounds == level.mesh.bounds;
        let clip_box = self
            .scenes
            .asked()
            .filter(|asked| same_domain(&asked.level))
            .map(|asked| asked.clip_box);
        self.scenes
            .ask(view.scene_request(level, problem, quantities, lens, clip_box));
        let wanted = quantities.contains(&Quantity::Speed) && (view.streamlines || view.particles);
        let outdated = |asked: &StreamlineRequest| match wanted {
            true => {
                !Arc::ptr_eq(&asked.problem.0, problem) || asked.level.settings != level.settings
            }
            false => !Arc::ptr_eq(&asked.level.0, level),
        };
        if self.streamlines.asked().is_some_and(outdated) {
            self.streamlines.abandon();
        }
        if wanted {
            self.streamlines.ask(view.streamline_request(
                level,
                problem,
                lens,
                self.streamlines.asked(),
            ));
        }
    }

    pub fn scene(&self) -> Option<&Scene> {
        self.scenes.result.as_deref()
    }

    /// The lines of a level just before may stand in for a moment, since their absence would flicker.
    pub fn side(&self) -> Option<Side<'_>> {
        let scene = self.scene()?;
        let streamlines = self
            .streamlines
            .result
            .as_deref()
            .filter(|lines| lines.request.level.mesh.dim == scene.level().mesh.dim);
        Some(Side { scene, streamlines })
    }

    /// Whether all that was asked for has arrived.
    pub fn is_settled(&self) -> bool {
        self.scenes.asked() == self.scene().map(|scene| &scene.request)
            && self.streamlines.asked().is_none_or(|asked| {
                self.streamlines
                    .result
                    .as_ref()
                    .is_some_and(|lines| lines.request == *asked)
            })
    }
}

/// For the current run, and for the one beside it.
pub(crate) struct Stages {
    wake: Wake,
    first: Stage,
    second: Option<Stage>,
}

impl Stages {
    pub fn new(wake: &Wake) -> Self {
        Self {
            wake: wake.clone(),
            first: Stage::new(wake),
            second: None,
        }
    }

    fn iter(&self) -> impl Iterator<Item = &Stage> {
        [&self.first].into_iter().chain(&self.second)
    }

    /// Takes in what has arrived, and returns what went wrong.
    pub fn poll(&mut self) -> Vec<Fault> {
        let stages = self.second.iter_mut().chain([&mut self.first]);
        stages.filter_map(|stage| stage.poll().err()).collect()
    }

    pub fn ask(&mut self, subjects: &[Subject], view: &View, quantities: &[Quantity], lens: &Lens) {
        self.first.ask(&subjects[0], view, quantities, lens);
        if let Some(subject) = subjects.get(1) {
            let second = self.second.get_or_insert_with(|| Stage::new(&self.wake));
            second.ask(subject, view, quantities, lens);
        }
    }

    pub fn drop_second(&mut self) {
        self.second = None;
    }

    /// Of the current run.
    pub fn scene(&self) -> Option<&Scene> {
        self.first.scene()
    }

    pub fn second_scene(&self) -> Option<&Scene> {
        self.second.as_ref()?.scene()
    }

    pub fn scenes(&self) -> impl Iterator<Item = &Scene> {
        self.iter().filter_map(Stage::scene)
    }

    pub fn sides(&self) -> Vec<Side<'_>> {
        self.iter().map_while(Stage::side).collect()
    }

    pub fn is_settled(&self) -> bool {
        self.iter().all(Stage::is_settled)
    }
}
