//! Taking work away: pictures, saved runs, and results for other programs.

use crate::error::Result;
use crate::io::vtu::Results;
use crate::io::{report, saved};
use crate::render::camera::Lens;
use crate::render::export::{Picture, Studio, Subject, is_animation};
use crate::render::gpu::Gpu;
use crate::ui::model::Model;
use crate::ui::model::notices::{Notices, Severity};
use crate::worker::Job;
use std::path::PathBuf;

/// The files that are being written, each by a job of its own.
pub(crate) struct Exports {
    gpu: Gpu,
    /// Each reports what it wrote.
    running: Vec<Job<String>>,
}

impl Exports {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            gpu,
            running: Vec::new(),
        }
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    /// Tells of those that have ended.
    pub fn report(&mut self, notices: &mut Notices) {
        self.running.retain(|export| {
            let Some(outcome) = export.outcome() else {
                return true;
            };
            match outcome {
                Ok(done) => notices.add(Severity::Note, done),
                Err(error) => notices.add(Severity::Error, error),
            }
            false
        });
    }

    /// Waits until every file is whole.
    pub fn finish(&mut self) {
        for export in self.running.drain(..) {
            _ = pollster::block_on(export.finished());
        }
    }

    fn export(
        &mut self,
        model: &mut Model,
        path: PathBuf,
        write: impl AsyncFnOnce(&std::path::Path) -> Result<()> + Send + 'static,
    ) {
        if model.session.current.levels.is_empty() {
            return model
                .notices
                .add(Severity::Error, "There is no level to save yet");
        }
        model
            .notices
            .add(Severity::Note, format!("Writing {}…", path.display()));
        self.running
            .push(Job::beside(&model.wake, move || async move {
                write(&path)
                    .await
                    .map(|()| format!("Saved {}", path.display()))
            }));
    }

    pub fn save_run(&mut self, model: &mut Model, path: PathBuf) {
        let case = model.session.current.case.clone();
        let levels = model.session.current.levels.clone();
        self.export(model, path, async move |path| {
            saved::write(path, &case, &levels)
        });
    }

    pub fn export_text(&mut self, model: &mut Model, path: PathBuf, text: String) {
        // Without this mark, Excel misreads any letter past ASCII.
        let text = format!("\u{feff}{text}");
        self.export(model, path, async move |path| {
            crate::files::write_with(path, |out| out.write_all(text.as_bytes()))
        });
    }

    pub fn export_results(&mut self, model: &mut Model, folder: PathBuf) {
        let levels = model.session.current.levels.clone();

        self.export(model, folder, async move |folder| {
            let mut results = Results::create(folder)?;
            levels
                .iter()
                .try_for_each(|level| results.add(level, report::record(level, &[])))
        });
    }

    /// The views as they are: a PNG of the level on show, or a GIF of the whole run.
    pub fn export_picture(
        &mut self,
        model: &mut Model,
        path: PathBuf,
        size: [u32; 2],
        dark: bool,
        lens: Option<Lens>,
    ) {
        let track = &model.session.current;
        let frames: Vec<Vec<Subject>> = track
            .levels
            .iter()
            .map(|level| model.session.subjects(&track.case, level))
            .collect();
        let picture = Picture {
            title: track.case.title.clone(),
            view: model.view.clone(),
            quantities: model.shown_quantities(),
            diagrams: model.diagrams(),
            size,
            dark,
            covering: lens.map(|lens| [lens.width(), lens.scale * f64::from(lens.rect.height())]),
        };

        let shown = model
            .session
            .playback
            .cursor
            .min(frames.len().saturating_sub(1));
        let dye = model.dyeing.frames().to_vec();
        let case = track.case.clone();
        let moments = model
            .released
            .as_ref()
            .map_or(Vec::new(), |released| released.moments().to_vec());
        let gpu = self.gpu.clone();
        self.export(model, path, async move |path| {
            let gpu = gpu.for_export()?;
            let draw = async {
                let mut studio = Studio::new(gpu.clone(), picture)?;
                if !moments.is_empty() {
                    studio
                        .write_release(path, &case, &moments, &Default::default())
                        .await
                } else if is_animation(path)? && dye.len() > 1 {
                    studio
                        .write_dye_gif(path, &frames[shown], &dye, &Default::default())
                        .await
                } else if is_animation(path)? {
                    studio.write_gif(path, &frames, &Default::default()).await
                } else {
                    studio.write_png(path, &frames[shown]).await
                }
            };
            gpu.health.guarded_async(draw).await
        });
    }
}
