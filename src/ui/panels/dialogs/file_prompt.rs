//! Asking for a file.

use crate::case::Case;
use crate::files;
use crate::platform::{self, Choice, IS_PAGE, Instant};
use crate::render::export::SIDES;
use crate::ui::commands::Command;
use crate::ui::model::questions::{FileQuestion, Purpose};
use crate::ui::widgets::button;
use crate::worker::Wake;
use egui::{Id, Ui};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

/// The sizes first offered, in pixels.
const PICTURE_SIZE: [u32; 2] = [1920, 1440];
const ANIMATION_SIZE: [u32; 2] = [960, 720];
/// Nobody cancels the desktop's dialog faster than this.
const QUICKEST_CANCEL: Duration = Duration::from_millis(700);

/// The desktop's own dialog, while it is open. It gives no path both when it is cancelled and when there is none.
pub(crate) struct Browsing {
    /// With the time that it took.
    pub answer: Receiver<(Option<PathBuf>, Duration)>,
    /// Whether the window has lost the keyboard since, as it does to a dialog.
    pub was_seen: bool,
}

pub(crate) struct FilePrompt {
    question: Arc<FileQuestion>,
    wake: Wake,
    path: String,
    size: [u32; 2],
    pub browsing: Option<Browsing>,
    /// Whether the path has yet to be given the keyboard's focus.
    fresh: bool,
}

impl FilePrompt {
    pub fn new(question: Arc<FileQuestion>, case: &Case, wake: &Wake, no_browser: bool) -> Self {
        let purpose = question.purpose;
        let name = Path::new(&case.name);
        let path = match purpose {
            Purpose::Open => String::new(),
            _ => std::path::absolute(name)
                .unwrap_or(name.into())
                .with_extension(purpose.extension())
                .display()
                .to_string(),
        };

        let size = if purpose == Purpose::Animation {
            ANIMATION_SIZE
        } else {
            PICTURE_SIZE
        };
        let mut prompt = Self {
            question,
            wake: wake.clone(),
            path,
            size,
            browsing: None,
            fresh: true,
        };
        if prompt.question.browse && !no_browser {
            prompt.browse();
        }
        prompt
    }

    pub fn asks(&self, question: &Arc<FileQuestion>) -> bool {
        Arc::ptr_eq(&self.question, question)
    }

    pub fn answer(&self) -> Command {
        Command::UseFile {
            question: self.question.clone(),
            path: self.target(),
            size: self.size,
        }
    }

    /// The path as typed or pasted, with the home folder for ~ and the extension that its purpose needs.
    fn target(&self) -> PathBuf {
        let text = self.path.trim().trim_matches(['"', '\'']);
        let extension = self.question.purpose.extension();
        let path = text
            .strip_prefix("~/")
            .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
            .unwrap_or(text.into());
        let has_it = extension.is_empty()
            || path
                .extension()
                .is_some_and(|found| found.eq_ignore_ascii_case(extension));
        if has_it {
            path
        } else {
            path.with_added_extension(extension)
        }
    }

    fn browse(&mut self) {
        let choice = match self.question.purpose {
            Purpose::Open => Choice::ExistingFile,
            Purpose::Results => Choice::Folder,
            _ => Choice::NewFile,
        };
        let (sender, answer) = std::sync::mpsc::channel();
        let (wake, started) = (self.wake.clone(), Instant::now());
        let done = move |path| {
            _ = sender.send((path, started.elapsed()));
            wake();
        };
        platform::window::choose_file(
            choice,
            self.question.purpose.title(),
            Path::new(&self.path),
            done,
        );
        self.browsing = Some(Browsing {
            answer,
            was_seen: false,
        });
    }

    /// Returns whether to go on, once the dialog has settled that.
    fn take_answer(&mut self, ui: &Ui, no_browser: &mut bool) -> Option<bool> {
        let browsing = self.browsing.as_mut()?;
        let lost_focus = egui::Event::WindowFocused(false);
        browsing.was_seen |= ui.input(|input| input.events.contains(&lost_focus));
        let was_seen = browsing.was_seen;
        let (path, took) = browsing.answer.try_recv().ok()?;
        self.browsing = None;
        let is_all = self.question.browse || IS_PAGE;
        match path {
            Some(path) => {
                self.path = path.display().to_string();
                // The desktop has asked about replacing this very name only.
                (is_all && (self.target() == path || !files::is_file(&self.target())))
                    .then_some(true)
            }
            // A browser always has a dialog.
            None if IS_PAGE => self.question.browse.then_some(false),
            // It came back at once, so there was none.
            None if took < QUICKEST_CANCEL => {
                *no_browser = true;
                None
            }
            // In doubt, the path can still be typed.
            None => (was_seen && is_all).then_some(false),
        }
    }

    /// On the page, for a file that a case names.
    fn ask_for(&mut self, ui: &mut Ui, wanted: &Path) -> Option<bool> {
        ui.heading(format!(
            "This needs the file {}",
            files::text::printable(&wanted.display().to_string())
        ));
        ui.label(
            "A page can read only the files that it is given. Choose this one, or drop it here.",
        );
        let buttons = |ui: &mut Ui| {
            if button(ui, "Choose the file…", "It stays on this computer") {
                self.browse();
            }
            button(ui, "Cancel", "Close this without opening anything").then_some(false)
        };
        ui.horizontal(buttons).inner
    }

    /// Returns whether to go on, once the user has said.
    pub fn show(&mut self, ui: &mut Ui, no_browser: &mut bool) -> Option<bool> {
        if let Some(answer) = self.take_answer(ui, no_browser) {
            return Some(answer);
        }
        if let Some(wanted) = self.question.wanted.clone() {
            return self.ask_for(ui, &wanted);
        }
        ui.heading(self.question.purpose.title());
        if *no_browser {
            let or_drop = if self.question.purpose == Purpose::Open {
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
                egui::TextEdit::singleline(&mut self.path)
                    .id(Id::unique("path"))
                    .hint_text(match (IS_PAGE, self.question.purpose) {
                        (false, _) => "Path",
                        (true, Purpose::Open) => "Link",
                        (true, _) => "Name",
                    })
                    .desired_width(520.0),
            )
            .accessible_name("Path");
        if std::mem::take(&mut self.fresh) {
            field.request_focus();
        }
        if matches!(self.question.purpose, Purpose::Picture | Purpose::Animation) {
            ui.horizontal(|ui| {
                for (side, name) in self.size.iter_mut().zip(["Width", "Height"]) {
                    let label = ui.label(name);
                    ui.add(egui::DragValue::new(side).range(SIDES))
                        .labelled_by(label.id)
                        .on_hover_text("In pixels; type and lines scale with them");
                }
            });
        }
        let (taken, warning) = match self.question.purpose {
            Purpose::Results => (
                self.target().join("run.pvd"),
                "This folder has the results of another run.",
            ),
            _ => (self.target(), "A file with this name exists."),
        };
        let replaces = self.question.purpose != Purpose::Open && !IS_PAGE && files::is_file(&taken);
        if replaces {
            ui.colored_label(ui.visuals().warn_fg_color, warning);
        }
        let entered = field.lost_focus()
            && ui.input(|input| input.key_pressed(egui::Key::Enter))
            && !replaces;
        let buttons = |ui: &mut Ui| {
            let verb = if replaces {
                "Replace"
            } else if self.question.purpose == Purpose::Open {
                "Open"
            } else {
                "Save"
            };
            let go = button(ui, verb, "Use this path") || entered;
            if !*no_browser
                && !IS_PAGE
                && button(ui, "Browse…", "Choose in the desktop's own dialog")
            {
                self.browse();
            }
            let cancel = button(ui, "Cancel", "Close this without doing anything");
            (cancel || (go && !self.path.trim().is_empty())).then_some(go)
        };
        ui.horizontal(buttons).inner
    }
}
