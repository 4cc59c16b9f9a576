//! Places on the disk for what must outlive a crash.
//!
//! Each window with edits has a folder of its own, and holds a lock in it. The system lets go of the lock however the
//! program ends, so a folder whose lock is free is that of a window that is gone.

use super::replace;
use std::fs::{File, TryLockError};
use std::io::{Read, Result};
use std::path::{Path, PathBuf};

const LOCK: &str = "lock";
const EDITS: &str = "edits.json";

/// One window's place. Dropping this leaves it on the disk.
pub(crate) struct Shelf {
    folder: PathBuf,
    _lock: File,
}

impl Shelf {
    /// Where the shelves of this user are.
    pub fn usual_place() -> Option<PathBuf> {
        Some(eframe::storage_dir("stokescope")?.join("unsaved"))
    }

    pub fn create(parent: &Path) -> Result<Self> {
        std::fs::create_dir_all(parent)?;
        let folder = tempfile::Builder::new()
            .prefix("window-")
            .tempdir_in(parent)?
            .keep();
        let lock = File::create(folder.join(LOCK))?;
        // On a file system with no locks, edits offered twice are better than edits lost.
        _ = lock.lock();
        Ok(Self {
            folder,
            _lock: lock,
        })
    }

    pub fn write(&self, text: &str) -> Result<()> {
        replace::write(&self.folder.join(EDITS), |out| {
            out.write_all(text.as_bytes())
        })
    }

    pub fn remove(&self) {
        // Windows may keep the folder while its lock is open. At worst the edits are offered once more.
        _ = std::fs::remove_file(self.folder.join(EDITS));
        _ = std::fs::remove_dir_all(&self.folder);
    }

    /// Those of windows that are gone, the newest first, each with up to `most_bytes` of what it holds.
    pub fn abandoned(parent: &Path, most_bytes: u64) -> Vec<(Self, String)> {
        let entries = std::fs::read_dir(parent).into_iter().flatten().flatten();
        let mut folders: Vec<_> = entries
            .filter_map(|entry| {
                let written = entry.path().join(EDITS).metadata().ok()?.modified().ok()?;
                Some((written, entry.path()))
            })
            .collect();
        folders.sort();
        let newest_first = folders.into_iter().rev();
        newest_first
            .filter_map(|(_, folder)| Self::claim(folder, most_bytes))
            .collect()
    }

    fn claim(folder: PathBuf, most_bytes: u64) -> Option<(Self, String)> {
        let lock = File::options().write(true).open(folder.join(LOCK)).ok()?;
        if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            return None;
        }
        let mut text = String::new();
        let file = File::open(folder.join(EDITS)).ok()?;
        file.take(most_bytes).read_to_string(&mut text).ok()?;
        Some((
            Self {
                folder,
                _lock: lock,
            },
            text,
        ))
    }
}
