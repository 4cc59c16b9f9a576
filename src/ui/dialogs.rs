//! Asking for a file, and about unsaved edits.

use super::app::App;
use super::prompt::{Prompt, Purpose};
use super::state::{Action, Severity};
use super::widgets::button;
use crate::files;
use crate::io::saved;
use crate::render::export::SIDES;
use crate::worker;
use egui::{Id, Modal, Ui};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

impl App {
    /// With `browse`, goes straight to the desktop's dialog; a typed path is the fallback.
    pub fn ask_for_file(&mut self, purpose: Purpose, browse: bool) {
        let name = Path::new(&self.session.current.case.name);
        let path = match purpose {
            Purpose::Open => String::new(),
            _ => std::path::absolute(name)
                .unwrap_or_default()
                .with_extension(purpose.extension())
                .display()
                .to_string(),
        };
        let size = if purpose == Purpose::Animation {
            [960, 720]
        } else {
            [1920, 1440]
        };
        let mut prompt = Prompt {
            purpose,
            path,
            size,
            browsing: None,
            direct: browse,
            fresh: true,
            then: None,
        };
        if browse && !self.dialogs.no_browser {
            self.browse(&mut prompt);
        }
        self.dialogs.prompt = Some(prompt);
    }

    /// To its own file, if it has one.
    pub fn save_case_then(&mut self, then: Option<Action>) {
        // On a reload the file has someone else's changes, which must not be lost either.
        match self
            .session
            .current
            .case
            .file
            .clone()
            .filter(|_| !matches!(then, Some(Action::Reload)))
        {
            Some(file) => self
                .save_case(&file)
                .then_some(then)
                .flatten()
                .into_iter()
                .for_each(|action| self.perform(action)),
            None => {
                self.ask_for_file(Purpose::SaveCase, true);
                self.dialogs.prompt.iter_mut().for_each(|prompt| {
                    prompt.then = then.clone().filter(|then| !matches!(then, Action::Reload))
                });
            }
        }
    }

    fn browse(&self, prompt: &mut Prompt) {
        let path = Path::new(&prompt.path);
        let dialog = rfd::AsyncFileDialog::new()
            .set_title(prompt.purpose.title())
            .set_directory(files::folder_of(path));
        // Some desktops want the dialog made on the window's thread; only the waiting is done elsewhere.
        let chosen: std::pin::Pin<Box<dyn Future<Output = _> + Send>> = match prompt.purpose {
            Purpose::Open => Box::pin(
                dialog
                    .add_filter(
                        "Cases, runs, meshes and lessons",
                        &["toml", saved::EXTENSION, "msh"],
                    )
                    .add_filter("All files", &["*"])
                    .pick_file(),
            ),
            Purpose::Results => Box::pin(dialog.pick_folder()),
            _ => Box::pin(
                dialog
                    .set_file_name(path.file_name().unwrap_or_default().to_string_lossy())
                    .save_file(),
            ),
        };
        prompt.browsing = Some((
            worker::spawn(&self.wake, || {
                Ok(pollster::block_on(chosen).map(PathBuf::from))
            }),
            Instant::now(),
        ));
    }

    pub fn dialogs_ui(&mut self) {
        let context = self.context.clone();
        if let Some(action) = self.dialogs.unsaved.take() {
            let modal =
                Modal::new(Id::unique("unsaved")).show(&context, |ui| self.unsaved_ui(ui, &action));
            self.dialogs.unsaved = (!modal.inner && !modal.should_close()).then_some(action);
        } else if let Some(mut prompt) = self.dialogs.prompt.take() {
            let modal = Modal::new(Id::unique("prompt"))
                .show(&context, |ui| self.prompt_ui(ui, &mut prompt));
            match modal.inner {
                Some(true) => self.use_path(prompt),
                None if !modal.should_close() => self.dialogs.prompt = Some(prompt),
                _ => {}
            }
        } else if self.dialogs.help {
            let modal = Modal::new(Id::unique("help")).show(&context, super::keys::help_ui);
            self.dialogs.help = !modal.inner && !modal.should_close();
        }
    }

    /// Returns whether the user has answered.
    fn unsaved_ui(&mut self, ui: &mut Ui, action: &Action) -> bool {
        ui.heading("Save your edits to the case?");
        ui.label(if matches!(action, Action::Reload) {
            "Loading the case again would drop them."
        } else {
            "They will be lost otherwise."
        });
        ui.add_space(8.0);
        let answers = [
            ("Save edits", "Save the case, then go on"),
            ("Discard edits", "Go on without saving"),
            ("Cancel", "Keep the edits, and stay"),
        ];
        let [save, discard, cancel] = ui
            .horizontal(|ui| answers.map(|(label, tip)| button(ui, label, tip)))
            .inner;
        if save {
            self.save_case_then(Some(action.clone()));
        } else if discard {
            self.perform(action.clone());
        }
        save || discard || cancel
    }

    /// Returns whether to go on, once the user has said.
    fn prompt_ui(&mut self, ui: &mut Ui, prompt: &mut Prompt) -> Option<bool> {
        ui.heading(prompt.purpose.title());
        if let Some((chosen, since)) = prompt.browsing.take() {
            match chosen.try_recv() {
                Ok(Ok(Some(path))) => {
                    prompt.path = path.display().to_string();
                    // The desktop has asked about replacing this very name only.
                    if prompt.direct && (prompt.target() == path || !prompt.target().exists()) {
                        return Some(true);
                    }
                }
                // Nobody cancels this fast, so there was no dialog.
                Ok(_) if since.elapsed() < Duration::from_millis(700) => {
                    self.dialogs.no_browser = true
                }
                Ok(_) if prompt.direct => return Some(false),
                Ok(_) => {}
                Err(_) => prompt.browsing = Some((chosen, since)),
            }
        }
        if self.dialogs.no_browser {
            let or_drop = if prompt.purpose == Purpose::Open {
                ", or drop a file on the window"
            } else {
                ""
            };
            ui.weak(format!(
                "This desktop offers no file dialog. Type the path{or_drop}."
            ));
        }
        let field = ui
            .add(
                egui::TextEdit::singleline(&mut prompt.path)
                    .id(Id::unique("path"))
                    .hint_text("Path")
                    .desired_width(520.0),
            )
            .accessible_name("Path");
        if std::mem::take(&mut prompt.fresh) {
            field.request_focus();
        }
        if matches!(prompt.purpose, Purpose::Picture | Purpose::Animation) {
            ui.horizontal(|ui| {
                for (side, name) in prompt.size.iter_mut().zip(["Width", "Height"]) {
                    let label = ui.label(name);
                    ui.add(egui::DragValue::new(side).range(SIDES))
                        .labelled_by(label.id)
                        .on_hover_text("In pixels; type and lines scale with them");
                }
            });
        }
        let replaces = prompt.purpose != Purpose::Open && prompt.target().is_file();
        if replaces {
            ui.colored_label(ui.visuals().warn_fg_color, "A file with this name exists.");
        }
        let entered = field.lost_focus()
            && ui.input(|input| input.key_pressed(egui::Key::Enter))
            && !replaces;
        let buttons = |ui: &mut Ui| {
            let verb = if replaces {
                "Replace"
            } else if prompt.purpose == Purpose::Open {
                "Open"
            } else {
                "Save"
            };
            let go = button(ui, verb, "Use this path") || entered;
            if !self.dialogs.no_browser
                && button(ui, "Browse…", "Choose in the desktop's own dialog")
            {
                self.browse(prompt);
            }
            let cancel = button(ui, "Cancel", "Close this without doing anything");
            (cancel || (go && !prompt.path.trim().is_empty())).then_some(go)
        };
        ui.horizontal(buttons).inner
    }

    fn use_path(&mut self, prompt: Prompt) {
        let path = prompt.target();
        match prompt.purpose {
            Purpose::Open => self.request(Action::Open(path)),
            Purpose::SaveCase => self
                .save_case(&path)
                .then_some(prompt.then)
                .flatten()
                .into_iter()
                .for_each(|action| self.perform(action)),
            Purpose::SaveRun => self.save_run(path),
            Purpose::Results => self.export_results(path),
            Purpose::Picture | Purpose::Animation => {
                match crate::render::export::check_size(prompt.size) {
                    Ok(()) => self.export_picture(path, prompt.size),
                    Err(error) => self.notify(Severity::Error, error),
                }
            }
        }
    }
}
