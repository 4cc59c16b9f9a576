//! Taking work away: pictures, saved runs, results for other programs, and the command line.

use super::app::App;
use super::state::Severity;
use crate::adapt::Settings;
use crate::case::options::{Options, SETTINGS};
use crate::error::Result;
use crate::io::report;
use crate::io::saved;
use crate::io::vtu::Results;
use crate::render::export::{Picture, Studio, Subject, is_animation};
use crate::render::gpu::Gpu;
use crate::worker;
use std::path::PathBuf;

impl App {
    fn export(
        &mut self,
        path: PathBuf,
        write: impl FnOnce(&std::path::Path) -> Result<()> + Send + 'static,
    ) {
        if self.session.current.levels.is_empty() {
            return self.notify(Severity::Error, "There is no level to save yet");
        }
        self.notify(Severity::Note, format!("Writing {}…", path.display()));
        self.exports.push(worker::spawn(&self.wake, move || {
            write(&path).map(|()| format!("Saved {}", path.display()))
        }));
    }

    pub fn save_run(&mut self, path: PathBuf) {
        let (case, levels) = (
            self.session.current.case.clone(),
            self.session.current.levels.clone(),
        );
        self.export(path, move |path| saved::write(path, &case, &levels));
    }

    pub fn export_results(&mut self, folder: PathBuf) {
        let levels = self.session.current.levels.clone();
        self.export(folder, move |folder| {
            let mut results = Results::create(folder)?;
            levels
                .iter()
                .try_for_each(|level| results.add(level, report::record(level, &[])))
        });
    }

    /// The views as they are: a PNG of the level on show, or a GIF of the whole run.
    pub fn export_picture(&mut self, path: PathBuf, size: [u32; 2]) {
        let track = &self.session.current;
        let frames: Vec<Vec<Subject>> = track
            .levels
            .iter()
            .map(|level| self.subjects(&track.case, level))
            .collect();
        let picture = Picture {
            title: track.case.title.clone(),
            view: self.view.clone(),
            quantities: self.shown_quantities(),
            size,
            dark: self.context.theme() == egui::Theme::Dark,
            covering: self
                .lens
                .map(|lens| [lens.width(), lens.scale * f64::from(lens.rect.height())]),
        };
        let (gpu, shown) = (
            self.gpu.clone(),
            self.session.cursor.min(frames.len().saturating_sub(1)),
        );
        self.export(path, move |path| {
            let mut studio = Studio::new(Gpu::offscreen(gpu.device, gpu.queue), picture)?;
            if is_animation(path)? {
                studio.write_gif(path, &frames, &Default::default())
            } else {
                studio.write_png(path, &frames[shown])
            }
        });
    }

    /// The command that computes the current run as far as the level on show, and what it leaves out, if anything.
    pub fn command_line(&self) -> (String, Option<&'static str>) {
        let (track, case) = (&self.session.current, &self.session.current.case);
        let settings = Settings {
            levels: Some(self.session.cursor),
            max_dofs: None,
            tolerance: None,
            ..track.settings.clone()
        };
        let from_saved_run = case.file.is_none()
            && case.mesh_file.is_none()
            && crate::case::builtin::case(&case.name).is_none();
        let base = track
            .levels
            .last()
            .filter(|_| from_saved_run)
            .map_or_else(|| case.settings(), |last| last.settings.clone());
        let mut words = vec!["stokescope".into(), "solve".into(), quoted(&case.name)];
        if let Some(mesh) = case
            .mesh_file
            .as_ref()
            .filter(|_| case.mesh_replaced && !case.text.is_empty())
        {
            words.extend(["--mesh".into(), quoted(&mesh.to_string_lossy())]);
        }
        for (key, value) in Options::between(&base, &settings).0 {
            let flag = format!("--{}", key.replace('_', "-"));
            match (
                SETTINGS
                    .iter()
                    .any(|option| option.0 == key && option.1.is_empty()),
                value.as_str(),
            ) {
                (true, "true") => words.push(flag),
                (true, _) => words.push(format!("{flag}={value}")),
                (_, "none") if key == "max_dofs" || key == "tolerance" => {}
                _ => words.extend([flag, value]),
            }
        }
        let mixed = track
            .levels
            .first()
            .is_some_and(|first| first.settings.label() != settings.label());
        let caveat = match (self.document.edited, mixed) {
            (true, _) => Some("Save the case first: the command does not have your edits."),
            (_, true) => Some(
                "It uses the present settings from level 0; save the run to keep the mixed one.",
            ),
            _ => None,
        };
        (words.join(" "), caveat)
    }
}

/// One word for the shell.
fn quoted(word: &str) -> String {
    match word
        .chars()
        .all(|c| c.is_alphanumeric() || "-_./:".contains(c))
    {
        true => word.to_owned(),
        false if cfg!(windows) => format!("\"{word}\""),
        false => format!("'{}'", word.replace('\'', "'\\''")),
    }
}
