//! The one dialog that is in front: about unsaved edits, for a file, or a page of the help.

pub(crate) mod file_prompt;
mod help;
mod licences;
mod orphans;

use crate::case::Case;
use crate::ui::commands::{Command, Commands};
use crate::ui::model::document::Action;
use crate::ui::model::questions::Questions;
use crate::ui::widgets::button;
use crate::worker::Wake;
use egui::{Context, Id, Modal, Ui};
use file_prompt::FilePrompt;
use help::help_ui;
use licences::licences_ui;
use orphans::orphans_ui;

#[derive(Default)]
pub(crate) struct Dialogs {
    prompt: Option<FilePrompt>,
    /// Set once the desktop has shown that it has no file dialog.
    no_browser: bool,
}

impl Dialogs {
    #[cfg(test)]
    pub fn without_browser() -> Self {
        Self {
            prompt: None,
            no_browser: true,
        }
    }

    pub fn show(
        &mut self,
        context: &Context,
        commands: &mut Commands,
        questions: &Questions,
        case: &Case,
        wake: &Wake,
    ) {
        // A command may have withdrawn the question.
        self.prompt.take_if(|_| questions.file.is_none());
        if let Some(action) = &questions.unsaved {
            let modal = Modal::new(Id::unique("unsaved"))
                .show(context, |ui| unsaved_ui(ui, commands, action));
            if modal.inner || modal.should_close() {
                commands.push(Command::CloseUnsavedQuestion);
            }
        } else if let Some(question) = &questions.file {
            let open = self.prompt.take().filter(|prompt| prompt.asks(question));
            let mut prompt = open
                .unwrap_or_else(|| FilePrompt::new(question.clone(), case, wake, self.no_browser));
            let modal = Modal::new(Id::unique("prompt"))
                .show(context, |ui| prompt.show(ui, &mut self.no_browser));
            match modal.inner {
                Some(true) => commands.extend([Command::CloseFileQuestion, prompt.answer()]),
                None if !modal.should_close() => self.prompt = Some(prompt),
                _ => commands.push(Command::CloseFileQuestion),
            }
        } else if !questions.orphans.is_empty() {
            let modal = Modal::new(Id::unique("orphans"))
                .show(context, |ui| orphans_ui(ui, commands, &questions.orphans));
            if modal.inner || modal.should_close() {
                commands.push(Command::CloseOrphans);
            }
        } else if questions.licences {
            let modal = Modal::new(Id::unique("licences")).show(context, licences_ui);
            if modal.inner || modal.should_close() {
                commands.push(Command::ShowLicences(false));
            }
        } else if questions.help {
            let modal = Modal::new(Id::unique("help")).show(context, help_ui);
            if modal.inner || modal.should_close() {
                commands.push(Command::ShowHelp(false));
            }
        }
    }
}

/// Returns whether the user has answered.
fn unsaved_ui(ui: &mut Ui, commands: &mut Commands, action: &Action) -> bool {
    ui.heading("Save your edits to the case?");
    let (reason, saving) = match action {
        Action::Reload => (
            "Loading the case again would drop them.",
            "Choose a file for them, and stay with it",
        ),
        _ => ("They will be lost otherwise.", "Save the case, then go on"),
    };
    ui.label(reason);
    ui.add_space(8.0);
    let answers = [
        ("Save edits", saving),
        ("Discard edits", "Go on without saving"),
        ("Cancel", "Keep the edits, and stay"),
    ];
    let [save, discard, cancel] = ui
        .horizontal(|ui| answers.map(|(label, tip)| button(ui, label, tip)))
        .inner;
    if save {
        commands.push(Command::SaveCase(Some(action.clone())));
    } else if discard {
        commands.push(Command::Perform(action.clone()));
    }
    save || discard || cancel
}
