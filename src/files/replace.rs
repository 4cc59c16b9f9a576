//! Replacing a file whole or not at all, and leaving nothing else behind.

use crate::control::lock;
use std::fs::File;
use std::io::{BufWriter, Error, ErrorKind, Result, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use tempfile::NamedTempFile;

/// The hidden files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Ends the program from any thread, without the files that are half written.
pub(crate) fn exit_at_once(status: i32) -> ! {
    // The lock is held to the end, so that no other file is begun.
    let unfinished = lock(&UNFINISHED);
    for path in unfinished.iter() {
        _ = std::fs::remove_file(path);
    }
    std::process::exit(status)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

pub(super) fn check(path: &Path) -> Result<()> {
    hidden_beside(&target(path)?, |name| File::create_new(name)).map(drop)
}

pub(super) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let target = target(path)?;
    let complete = |file: &File| {
        if let Ok(earlier) = target.metadata() {
            file.set_permissions(earlier.permissions())?;
        }
        let mut writer = BufWriter::new(file);
        fill(&mut writer)?;
        writer.into_inner()?.sync_all()
    };
    // Linux can name a file after it is written. Then not even a kill leaves half of one.
    #[cfg(target_os = "linux")]
    if let Some(file) = nameless::create(folder_of(&target)) {
        complete(&file)?;
        let (hidden, _listed) = hidden_beside(&target, |name| nameless::link(&file, name))?;
        return Ok(hidden.persist(&target)?);
    }
    let (hidden, _listed) = hidden_beside(&target, |name| File::create_new(name))?;
    complete(hidden.as_file())?;
    hidden.persist(&target)?;
    Ok(())
}

/// Where the path leads, if a file may be put there.
fn target(path: &Path) -> Result<PathBuf> {
    match path.metadata() {
        Ok(earlier) if !earlier.is_file() => {
            return Err(Error::other("something other than a file has this name"));
        }
        // Renaming asks only the folder for permission, so the file is asked here.
        Ok(earlier) if earlier.permissions().readonly() => {
            return Err(Error::other("the file is write-protected"));
        }
        Ok(_) => drop(File::options().read(true).write(true).open(path)?),
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        // Such as a name that is too long, or links in a circle.
        Err(error) => return Err(error),
    }
    let target = end_of_links(path);
    // `Path` overlooks a last `/` or `/.`, but the system does not.
    let text = target.as_os_str().as_encoded_bytes();
    match target.file_name() {
        Some(name) if text.ends_with(name.as_encoded_bytes()) => Ok(target),
        _ => Err(Error::other("this names a folder, where a file is needed")),
    }
}

/// Follows links, also to a file that does not exist yet.
fn end_of_links(path: &Path) -> PathBuf {
    /// More than any system follows.
    const MOST_LINKS: usize = 64;
    let follow = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(MOST_LINKS).last().unwrap_or_default()
}

/// Keeps a file in [`UNFINISHED`] until it is dropped.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        lock(&UNFINISHED).retain(|path| *path != self.0);
    }
}

/// A file under a free hidden name, which is removed unless it is persisted.
fn hidden_beside<F>(
    target: &Path,
    make: impl FnMut(&Path) -> Result<F>,
) -> Result<(NamedTempFile<F>, Listed)> {
    let mut unfinished = lock(&UNFINISHED);
    let hidden = tempfile::Builder::new()
        .prefix(".stokescope-")
        .make_in(folder_of(target), make)?;
    let path = hidden.path().to_owned();
    unfinished.push(path.clone());
    Ok((hidden, Listed(path)))
}

#[cfg(target_os = "linux")]
mod nameless {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::fs::File;
    use std::io::{Result, Seek};
    use std::os::fd::AsRawFd;
    use std::path::Path;

    /// None where the file system has no such files.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666));
        file.ok().map(File::from)
    }

    pub fn link(mut file: &File, name: &Path) -> Result<()> {
        let handle = format!("/proc/self/fd/{}", file.as_raw_fd());
        if rustix::fs::linkat(CWD, handle, CWD, name, AtFlags::SYMLINK_FOLLOW).is_ok() {
            return Ok(());
        }
        // Without /proc, or without hard links, a copy has to do.
        let mut copy = File::create_new(name)?;
        let mut fill = || {
            copy.set_permissions(file.metadata()?.permissions())?;
            file.rewind()?;
            std::io::copy(&mut file, &mut copy)?;
            copy.sync_all()
        };
        fill().inspect_err(|_| _ = std::fs::remove_file(name))
    }
}
