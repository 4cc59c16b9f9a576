//! Copies of unsaved edits, which outlive a crash or a page's reload.

use super::edits::Edits;
use crate::error::{Fault, Result};
use crate::platform::Shelf;
use std::path::Path;

/// A case's text with every character escaped, and as much again for the edits.
const MOST_BYTES: u64 = 12 * crate::case::MAX_MEGABYTES * 1_000_000;

/// One window's copy. Dropping this leaves it where it is.
pub(crate) struct Backup(Shelf);

/// The edits of a window that is gone. No other window finds them while this is held.
pub(crate) struct Orphan {
    pub edits: Edits,
    pub backup: Backup,
}

impl Backup {
    pub fn create(parent: &Path) -> Result<Self> {
        let failed =
            |error| Fault::failure(format!("{}: cannot be written: {error}", parent.display()));
        Shelf::create(parent).map(Self).map_err(failed)
    }

    pub fn write(&self, edits: &Edits) -> Result<()> {
        let written = serde_json::to_string(edits)
            .map_err(std::io::Error::from)
            .and_then(|text| self.0.write(&text));
        written.map_err(|error| Fault::failure(format!("their copy cannot be written: {error}")))
    }

    pub fn remove(&self) {
        self.0.remove();
    }
}

impl Orphan {
    /// The newest first.
    pub fn all_in(parent: &Path) -> Vec<Self> {
        let orphan = |(shelf, text): (Shelf, String)| {
            Some(Self {
                edits: serde_json::from_str(&text).ok()?,
                backup: Backup(shelf),
            })
        };
        Shelf::abandoned(parent, MOST_BYTES)
            .into_iter()
            .filter_map(orphan)
            .collect()
    }
}
