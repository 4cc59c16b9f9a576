//! Places in the browser's own storage for what must outlive a reload.

use super::host;
use std::io::{Error, Result};
use std::path::{Path, PathBuf};

pub(crate) struct Shelf(String);

impl Shelf {
    pub fn usual_place() -> Option<PathBuf> {
        Some("the browser's storage".into())
    }

    pub fn create(_parent: &Path) -> Result<Self> {
        Ok(Self(host::new_shelf()))
    }

    pub fn write(&self, text: &str) -> Result<()> {
        host::put_on_shelf(&self.0, Some(text)).map_or(Ok(()), |cause| Err(Error::other(cause)))
    }

    pub fn remove(&self) {
        host::put_on_shelf(&self.0, None);
    }

    pub fn abandoned(_parent: &Path, _most_bytes: u64) -> Vec<(Self, String)> {
        let shelves = host::abandoned_shelves();
        let shelf = |[key, text]: &[String; 2]| (Self(key.clone()), text.clone());
        shelves.as_chunks().0.iter().map(shelf).collect()
    }
}
