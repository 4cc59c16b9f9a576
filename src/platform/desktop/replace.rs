//! Replacing a file whole or not at all, and leaving nothing else behind.

#[cfg(unix)]
use rustix::io::Errno;
use std::fs::File;
use std::io::{BufWriter, Error, ErrorKind, Result, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use tempfile::NamedTempFile;

/// The hidden files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the program from any thread, without the files that are half written.
pub(crate) fn exit_at_once(status: i32) -> ! {
    // The lock is held to the end, so that no other file is begun.
    let unfinished = lock(&UNFINISHED);
    for path in unfinished.iter() {
        _ = std::fs::remove_file(path);
    }
    std::process::exit(status)
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

pub(crate) fn check_writable(path: &Path) -> Result<()> {
    hidden_beside(&target(path)?, |name| File::create_new(name)).map(drop)
}

pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let target = target(path)?;
    let complete = |file: &File| {
        if let Ok(earlier) = target.metadata() {
            file.set_permissions(earlier.permissions())?;
        }
        let mut writer = BufWriter::new(file);
        fill(&mut writer)?;
        flush(writer.into_inner()?)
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
    let mut hidden = Some(hidden.into_temp_path());
    patiently(|| match hidden.take().map(|name| name.persist(&target)) {
        Some(Err(refused)) => {
            hidden = Some(refused.path);
            Err(refused.error)
        }
        _ => Ok(()),
    })
}

/// A network share may not know how to do this, and the file is written all the same.
fn flush(file: &File) -> Result<()> {
    let outcome = file.sync_all();
    // macOS asks the disk itself to flush. The plain call is known to more file systems.
    #[cfg(unix)]
    let outcome = outcome.or_else(|_| match rustix::fs::fsync(file) {
        Err(Errno::NOTSUP | Errno::INVAL | Errno::NOTTY) => Ok(()),
        other => other.map_err(Error::from),
    });
    match outcome {
        Err(error) if error.kind() == ErrorKind::Unsupported => Ok(()),
        other => other,
    }
}

/// Whether Windows refuses because another program has the file open.
fn is_lock(error: &Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    cfg!(windows)
        && matches!(
            error.raw_os_error(),
            Some(SHARING_VIOLATION | LOCK_VIOLATION)
        )
}

/// On Windows a virus scanner holds each new file for a moment, and renaming over it is then denied.
fn patiently<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    const PAUSES: [u64; 7] = [10, 20, 40, 80, 150, 300, 600];
    let may_pass = |error: &Error| {
        is_lock(error) || (cfg!(windows) && error.kind() == ErrorKind::PermissionDenied)
    };
    for milliseconds in PAUSES {
        match attempt() {
            Err(error) if may_pass(&error) => {
                std::thread::sleep(Duration::from_millis(milliseconds))
            }
            outcome => return outcome,
        }
    }
    attempt()
}

fn open_to_change(path: &Path) -> Result<File> {
    patiently(|| File::options().read(true).write(true).open(path))
}

/// Whether another program, such as Excel, keeps the file from being replaced.
pub(crate) fn is_locked(path: &Path) -> bool {
    cfg!(windows) && open_to_change(path).is_err_and(|error| is_lock(&error))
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
        Ok(_) => drop(open_to_change(path)?),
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
            super::flush(&copy)
        };
        fill().inspect_err(|_| _ = std::fs::remove_file(name))
    }
}
