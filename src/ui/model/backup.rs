//! Copies of unsaved edits on the disk.
//!
//! Each window with edits has a folder of its own, and holds a lock in it. The system lets go of the lock however the
//! program ends, so edits whose lock is free are those of a window that is gone.

use super::edits::Edits;
use crate::error::{Fault, Result};
use crate::files;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

const LOCK: &str = "lock";
const EDITS: &str = "edits.json";
/// A case's text with every character escaped, and as much again for the edits.
const MOST_MEGABYTES: u64 = 12 * crate::case::MAX_MEGABYTES;

/// One window's folder. Dropping this leaves it on the disk.
pub(crate) struct Backup {
    folder: PathBuf,
    _lock: File,
}

/// The edits of a window that is gone. No other window finds them while this is held.
pub(crate) struct Orphan {
    pub edits: Edits,
    pub backup: Backup,
}

impl Backup {
    pub fn create(parent: &Path) -> Result<Self> {
        files::make_folder(parent)?;
        let attempt = || {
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
        };
        attempt().map_err(|error: std::io::Error| {
            Fault::failure(format!("{}: cannot be written: {error}", parent.display()))
        })
    }

    pub fn write(&self, edits: &Edits) -> Result<()> {
        files::write_with(&self.folder.join(EDITS), |out| {
            Ok(serde_json::to_writer(out, edits)?)
        })
    }

    pub fn remove(&self) {
        // At worst the edits are offered once more.
        _ = std::fs::remove_dir_all(&self.folder);
    }
}

impl Orphan {
    /// The newest first.
    pub fn all_in(parent: &Path) -> Vec<Self> {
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
            .filter_map(|(_, folder)| Self::claim(folder))
            .collect()
    }

    fn claim(folder: PathBuf) -> Option<Self> {
        let lock = File::options().write(true).open(folder.join(LOCK)).ok()?;
        if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            return None;
        }
        let bytes = files::read(&folder.join(EDITS), MOST_MEGABYTES).ok()?;
        Some(Self {
            edits: serde_json::from_slice(&bytes).ok()?,
            backup: Backup {
                folder,
                _lock: lock,
            },
        })
    }
}
