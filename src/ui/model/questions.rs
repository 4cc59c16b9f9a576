//! The questions that the window has open.

use super::backup::Orphan;
use super::document::Action;
use crate::io::saved;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Open,
    SaveCase,
    SaveRun,
    Picture,
    Animation,
    Results,
    Numbers,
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
            "Export the plot's numbers",
        ][self as usize]
    }

    pub fn extension(self) -> &'static str {
        ["", "toml", saved::EXTENSION, "png", "gif", "", "csv"][self as usize]
    }
}

pub(crate) struct FileQuestion {
    pub purpose: Purpose,
    /// Whether to go straight to the desktop's dialog; a typed path is the fallback.
    pub browse: bool,
    /// What waits for the case to be saved.
    pub then: Option<Action>,
    /// The file that a case needs, and that the page has not been given. Then `then` opens the case again.
    pub wanted: Option<PathBuf>,
    /// The numbers to write.
    pub contents: String,
}

impl FileQuestion {
    pub fn new(purpose: Purpose, browse: bool) -> Self {
        Self {
            purpose,
            browse,
            then: None,
            wanted: None,
            contents: String::new(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Questions {
    pub file: Option<Arc<FileQuestion>>,
    /// What would drop the edits.
    pub unsaved: Option<Action>,
    /// Edits that a crash has left behind.
    pub orphans: Vec<Arc<Orphan>>,
    pub help: bool,
    pub licences: bool,
}

impl Questions {
    pub fn any_open(&self) -> bool {
        self.file.is_some()
            || self.unsaved.is_some()
            || !self.orphans.is_empty()
            || self.help
            || self.licences
    }
}
