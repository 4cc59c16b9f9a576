//! The background work behind the picture of one run.

use crate::error::Result;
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
pub(super) struct Stage {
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
        let frame = self
            .scenes
            .asked()
            .filter(|asked| same_domain(&asked.level))
            .map(|asked| asked.frame);
        self.scenes
            .ask(view.scene_request(level, quantities, lens, frame));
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

    pub fn scene(&self) -> Option<&Arc<Scene>> {
        self.scenes.result.as_ref()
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
