//! What the window remembers. `eframe` adds its size and place, the theme and the width of the side panel.

use crate::files;
use crate::platform::{self, files::whole_path};
use crate::post::fields::quantity::Quantity;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

const MOST_RECENT_FILES: usize = 8;
const KEY: &str = "preferences";
/// The range of the speed of playback, in levels a second.
pub(crate) const PACES: std::ops::RangeInclusive<f64> = 0.5..=12.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Tab {
    Run,
    Settings,
    View,
    Problem,
    Results,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Preferences {
    pub sidebar: bool,
    pub tab: Tab,
    /// The names of the quantities in the views.
    pub fields: String,
    pub levels_a_second: f64,
    pub recent: Vec<PathBuf>,
    /// Until a lesson or another case has been opened.
    pub is_newcomer: bool,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            sidebar: true,
            tab: Tab::Run,
            fields: "all".into(),
            levels_a_second: 3.0,
            recent: Vec::new(),
            is_newcomer: true,
        }
    }
}

impl Preferences {
    /// A damaged record gives the defaults.
    pub fn load(storage: Option<&dyn eframe::Storage>) -> Self {
        let stored = storage.and_then(|storage| eframe::get_value::<Self>(storage, KEY));
        stored
            .filter(|stored| PACES.contains(&stored.levels_a_second))
            .unwrap_or_default()
    }

    pub fn store(&self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, KEY, self);
    }

    pub fn quantities(&self) -> Vec<Quantity> {
        crate::case::sharing::views::quantities(&self.fields).unwrap_or(Quantity::MAIN.to_vec())
    }

    pub fn remember(&mut self, path: &Path) {
        if let Some(path) = whole_path(path)
            .filter(|path| !platform::IS_PAGE && files::is_file(path) && path.to_str().is_some())
        {
            self.recent.retain(|known| *known != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT_FILES);
        }
    }
}
