//! The file system.

pub(crate) use super::replace::{check_writable, exit_at_once, is_locked, write};
use std::fs::File;
use std::io::{Read, Result};
use std::path::Path;
#[cfg(feature = "window")]
use std::path::PathBuf;

/// A path as unsaved edits store it.
#[cfg(feature = "window")]
pub(crate) type StoredPath = std::ffi::OsString;

pub(crate) fn open(path: &Path) -> Result<impl Read + use<>> {
    File::open(path)
}

/// None for anything but a regular file.
pub(crate) fn size(path: &Path) -> Option<u64> {
    path.metadata()
        .ok()
        .filter(|file| file.is_file())
        .map(|file| file.len())
}

pub(crate) fn exists(path: &Path) -> bool {
    path.exists()
}

pub(crate) fn make_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path)
}

/// The whole path of something that exists, as people write it: on Windows, with no `\\?\` before it.
#[cfg(feature = "window")]
pub(crate) fn whole_path(path: &Path) -> Option<PathBuf> {
    dunce::canonicalize(path).ok()
}

/// The last file that was asked for and that the user could still hand over. Here every file can be reached.
#[cfg(feature = "window")]
pub(crate) fn take_missing() -> Option<PathBuf> {
    None
}

/// Files that a worker needs to be given. Threads need none.
#[cfg(feature = "window")]
pub(crate) fn to_hand_over(_is_wanted: impl Fn(&Path) -> bool) -> Vec<(PathBuf, Vec<u8>)> {
    Vec::new()
}

/// Takes a file that the user or the page has handed over.
#[cfg(feature = "window")]
pub(crate) fn receive(_path: PathBuf, _bytes: Vec<u8>) {}
