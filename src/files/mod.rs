//! Reading files within limits, and writing them whole or not at all.

mod folder;
pub(crate) mod text;

pub(crate) use folder::Folder;

use crate::control::reserve_memory;
use crate::error::{Fault, Result, refuse};
use crate::platform::files as system;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

/// In bytes.
const MEGABYTE: u64 = 1_000_000;
/// The memory that reading takes, in sizes of the file: its bytes, and what they are parsed to.
const COPIES: f64 = 4.0;
/// Enough to tell a file's format.
const HEAD_BYTES: u64 = 64;
/// Enough for the counts that open a section of a mesh file.
const BYTES_AFTER_WORD: u64 = 128;
/// How much is read at once in a search.
const BUFFER_BYTES: usize = 1 << 16;

/// Opens a file that the user named.
pub(crate) fn open(path: &Path) -> Result<impl Read + use<>> {
    if path.is_dir() {
        refuse!("{}: this is a folder, not a file", path.display());
    }
    system::open(path).map_err(|error| cannot_read(path, &error))
}

pub(crate) fn is_file(path: &Path) -> bool {
    system::size(path).is_some()
}

#[cfg(feature = "window")]
pub(crate) fn folder_of(path: &Path) -> &Path {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

fn cannot_read(path: &Path, error: &std::io::Error) -> Fault {
    Fault::input(format!("{}: cannot be read: {error}", path.display()))
}

pub(crate) fn read(path: &Path, limit_in_megabytes: u64) -> Result<Vec<u8>> {
    let file = open(path)?;
    let limit = limit_in_megabytes * MEGABYTE;
    let mut bytes = Vec::new();
    let size = system::size(path).unwrap_or(0);
    if size <= limit {
        reserve_memory(COPIES * size as f64, None).map_err(|fault| fault.at(path.display()))?;
        bytes.reserve_exact(size as usize);
        // Pipes and devices state no size.
        file.take(limit + 1)
            .read_to_end(&mut bytes)
            .map_err(|error| cannot_read(path, &error))?;
    }
    if size.max(bytes.len() as u64) > limit {
        refuse!(
            "{}: the file is larger than the limit of {limit_in_megabytes} MB",
            path.display()
        );
    }
    Ok(bytes)
}

/// The first bytes of a regular file; none of anything else, since reading would use them up.
pub(crate) fn head(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    let read = is_file(path)
        && system::open(path)
            .and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut bytes))
            .is_ok();
    if read { bytes } else { Vec::new() }
}

/// A few bytes after the first place where a regular file has this word, found without keeping the file in memory.
pub(crate) fn after_word<const N: usize>(
    path: &Path,
    word: &[u8; N],
    limit_in_megabytes: u64,
) -> Option<Vec<u8>> {
    system::size(path).filter(|&size| size <= limit_in_megabytes * MEGABYTE)?;
    let mut file = BufReader::with_capacity(BUFFER_BYTES, system::open(path).ok()?);
    let mut found = *word;
    loop {
        file.skip_until(word[0]).ok()?;
        file.read_exact(&mut found[1..]).ok()?;
        if found == *word {
            let mut after = Vec::new();
            return file
                .take(BYTES_AFTER_WORD)
                .read_to_end(&mut after)
                .ok()
                .map(|_| after);
        }
    }
}

fn cannot_write(path: &Path, error: &std::io::Error) -> Fault {
    Fault::failure(format!("{}: cannot be written: {error}", path.display()))
}

pub(crate) fn make_folder(path: &Path) -> Result<()> {
    if is_file(path) {
        refuse!(
            "{}: this is a file, where a folder is needed",
            path.display()
        );
    }
    system::make_folder(path).map_err(|error| cannot_write(path, &error))
}

/// Finds out before long work whether its result will have a place.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    system::check_writable(path).map_err(|error| cannot_write(path, &error))
}

/// Replaces the file only once all of the new one is on the disk.
pub(crate) fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<()> {
    system::write(path, fill).map_err(|error| cannot_write(path, &error))
}

pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    write_with(path, |out| out.write_all(text.as_bytes()))
}

/// A path from a case file, which may have been written on Windows.
pub(crate) fn resolve(folder: &Path, path: &str) -> PathBuf {
    Some(folder.join(path))
        .filter(|path| system::exists(path))
        .unwrap_or_else(|| folder.join(path.replace('\\', "/")))
}
