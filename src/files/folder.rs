//! A folder whose files are written again and again while a run goes on.

use crate::error::Result;
use crate::platform::files as system;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// On Windows a file that is open in Excel cannot be replaced. That must not end a run, so such a file gets another name.
pub(crate) struct Folder {
    path: PathBuf,
    /// By the name that was wanted.
    stand_ins: RefCell<BTreeMap<String, PathBuf>>,
}

impl Folder {
    pub fn create(path: &Path) -> Result<Self> {
        super::make_folder(path)?;
        Ok(Self {
            path: path.to_owned(),
            stand_ins: RefCell::default(),
        })
    }

    /// Where to write the file with this name.
    pub fn place(&self, name: &str) -> PathBuf {
        self.place_unless(name, system::is_locked)
    }

    fn place_unless(&self, name: &str, is_locked: impl Fn(&Path) -> bool) -> PathBuf {
        let mut stand_ins = self.stand_ins.borrow_mut();
        let place = stand_ins.get(name).cloned().unwrap_or(self.path.join(name));
        if !is_locked(&place) {
            return place;
        }
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
        let mut others = (2..).map(|number| self.path.join(format!("{stem}-{number}.{extension}")));
        let free = others.find(|other| !system::exists(other)).unwrap_or(place);
        stand_ins.insert(name.to_owned(), free.clone());
        free
    }

    /// The path of a file that is there.
    pub fn existing(&self, name: &str) -> Option<PathBuf> {
        Some(self.path.join(name)).filter(|path| system::exists(path))
    }

    /// One for each file that went under another name.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |(name, place): (&String, &PathBuf)| {
            format!(
                "{name} is open in another program, so its latest contents are in {}",
                place.display()
            )
        };
        self.stand_ins.borrow().iter().map(warning).collect()
    }
}
