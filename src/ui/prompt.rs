//! The questions that the window has open.

use super::state::Action;
use crate::error::Result;
use crate::io::saved;
use std::path::PathBuf;
use std::sync::mpsc::Receiver;
use std::time::Instant;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    Open,
    SaveCase,
    SaveRun,
    Picture,
    Animation,
    Results,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        [
            "Open a case, saved run, mesh or lesson",
            "Save the case",
            "Save the run",
            "Export a picture",
            "Export an animation",
            "Export VTU and CSV files to a folder",
        ][self as usize]
    }

    pub fn extension(self) -> &'static str {
        ["", "toml", saved::EXTENSION, "png", "gif", ""][self as usize]
    }
}

pub(super) struct Prompt {
    pub purpose: Purpose,
    pub path: String,
    pub size: [u32; 2],
    /// The desktop's own dialog, while it is open, and since when.
    pub browsing: Option<(Receiver<Result<Option<PathBuf>>>, Instant)>,
    /// Whether to go on with the path as soon as the desktop's dialog gives one.
    pub direct: bool,
    pub fresh: bool,
    /// What waits for the case to be saved.
    pub then: Option<Action>,
}

impl Prompt {
    /// The path as typed or pasted, with the home folder for ~ and the extension that its purpose needs.
    pub fn target(&self) -> PathBuf {
        let (text, extension) = (
            self.path.trim().trim_matches(['"', '\'']),
            self.purpose.extension(),
        );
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
}

#[derive(Default)]
pub(super) struct Dialogs {
    pub prompt: Option<Prompt>,
    pub unsaved: Option<Action>,
    pub help: bool,
    /// Set once the desktop has shown that it has no file dialog.
    pub no_browser: bool,
}

impl Dialogs {
    pub fn any_open(&self) -> bool {
        self.prompt.is_some() || self.unsaved.is_some() || self.help
    }
}
