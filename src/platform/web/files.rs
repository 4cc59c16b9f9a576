//! Files in memory. Those that the user hands over can be read, and those that are written become downloads.

use super::host;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{Cursor, Error, ErrorKind, Read, Result, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub(crate) type StoredPath = PathBuf;

thread_local! {
    /// By their names alone, since a browser tells no folder.
    static FILES: RefCell<BTreeMap<OsString, Rc<[u8]>>> = RefCell::default();
    static MISSING: RefCell<Option<PathBuf>> = RefCell::default();
    /// The folder that was made last. What is written into it is downloaded as one archive.
    static FOLDER: RefCell<(PathBuf, BTreeMap<String, Vec<u8>>)> = RefCell::default();
}

fn find(path: &Path) -> Option<Rc<[u8]>> {
    FILES.with_borrow(|files| files.get(path.file_name()?).cloned())
}

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

pub(crate) fn open(path: &Path) -> Result<impl Read + use<>> {
    find(path).map(Cursor::new).ok_or_else(|| {
        MISSING.set(Some(name_of(path).into()));
        Error::new(ErrorKind::NotFound, "the page has not been given this file")
    })
}

pub(crate) fn size(path: &Path) -> Option<u64> {
    find(path).map(|bytes| bytes.len() as u64)
}

pub(crate) fn exists(path: &Path) -> bool {
    find(path).is_some()
}

pub(crate) fn whole_path(path: &Path) -> Option<PathBuf> {
    exists(path).then(|| name_of(path).into())
}

pub(crate) fn take_missing() -> Option<PathBuf> {
    MISSING.take()
}

pub(crate) fn to_hand_over(is_wanted: impl Fn(&Path) -> bool) -> Vec<(PathBuf, Vec<u8>)> {
    FILES.with_borrow(|files| {
        let wanted = files.iter().filter(|(name, _)| is_wanted(Path::new(name)));
        wanted
            .map(|(name, bytes)| (name.into(), bytes.to_vec()))
            .collect()
    })
}

pub(crate) fn receive(path: PathBuf, bytes: Vec<u8>) {
    FILES.with_borrow_mut(|files| files.insert(name_of(&path).into(), bytes.into()));
}

/// The archive leaves as soon as the work in hand is done.
pub(crate) fn make_folder(path: &Path) -> Result<()> {
    FOLDER.set((path.to_owned(), BTreeMap::new()));
    wasm_bindgen_futures::spawn_local(async {
        let (folder, files) = FOLDER.take();
        if let Ok(archive) = zipped(&name_of(&folder), &files) {
            host::download(&format!("{}.zip", name_of(&folder)), &archive);
        }
    });
    Ok(())
}

fn zipped(folder: &str, files: &BTreeMap<String, Vec<u8>>) -> Result<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    for (name, bytes) in files {
        archive.start_file(format!("{folder}/{name}"), options)?;
        archive.write_all(bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}

pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut bytes = Vec::new();
    fill(&mut bytes)?;
    FOLDER.with_borrow_mut(|(folder, files)| {
        if !folder.as_os_str().is_empty() && path.starts_with(folder) {
            files.insert(name_of(path), bytes);
            return;
        }
        host::download(&name_of(path), &bytes);
        // Revert reads a case again, with its mesh.
        if path
            .extension()
            .is_some_and(|kind| kind == "toml" || kind == "msh")
        {
            receive(path.to_owned(), bytes);
        }
    });
    Ok(())
}

pub(crate) fn check_writable(_path: &Path) -> Result<()> {
    Ok(())
}

pub(crate) fn is_locked(_path: &Path) -> bool {
    false
}

pub(crate) fn exit_at_once(status: i32) -> ! {
    std::process::exit(status)
}
