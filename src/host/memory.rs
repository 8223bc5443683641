//! A host for tests, whose files are in memory and whose clock stands still.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{FileKind, Host};

#[derive(Default)]
pub struct Memory {
    files: RefCell<BTreeMap<PathBuf, Vec<u8>>>,
    cancellation: Arc<AtomicBool>,
}

fn absolute(path: &Path) -> PathBuf {
    Path::new("/").join(path).components().collect()
}

impl Host for Memory {
    fn read(&self, path: &Path, _: u64) -> io::Result<Vec<u8>> {
        Ok(self.files.borrow().get(&absolute(path)).ok_or(io::ErrorKind::NotFound)?.clone())
    }

    fn write(&self, path: &Path, contents: &[u8], may_overwrite: bool) -> io::Result<()> {
        if !may_overwrite && self.kind(path).is_some() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        self.files.borrow_mut().insert(absolute(path), contents.to_owned());
        Ok(())
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        Ok(self.files.borrow().keys().filter(|file| file.parent() == Some(&absolute(folder))).cloned().collect())
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let (files, path) = (self.files.borrow(), absolute(path));
        let is_folder = path.parent().is_none() || files.keys().any(|file| file.starts_with(&path));
        if files.contains_key(&path) { Some(FileKind::File) } else { is_folder.then_some(FileKind::Folder) }
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(self.kind(path).map(|_| absolute(path)).ok_or(io::ErrorKind::NotFound)?)
    }

    fn current_folder(&self) -> PathBuf {
        PathBuf::from("/")
    }

    fn home_folder(&self) -> Option<PathBuf> {
        None
    }

    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn cancellation(&self) -> Arc<AtomicBool> {
        self.cancellation.clone()
    }
}
