//! The outside world: files, the time, and a way to be told to stop.
//!
//! The engine reaches these through [`Host`] alone, so that it can run wherever that can be implemented.

#[cfg(test)]
mod memory;
mod system;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

#[cfg(test)]
pub use memory::Memory;
pub use system::System;

use crate::source::{MAX_FILE_BYTES, decode};

/// What a path leads to, through any links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    File,
    Folder,
    /// A pipe or a device, which can perhaps be read, but only once.
    Special,
}

pub trait Host {
    /// The first `most` bytes of a file.
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>>;

    /// Writes a file so that a reader sees all of it or none.
    fn write(&self, path: &Path, contents: &[u8], may_overwrite: bool) -> io::Result<()>;

    /// The paths of what a folder holds.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>>;

    /// Nothing, if the path leads nowhere.
    fn kind(&self, path: &Path) -> Option<FileKind>;

    /// The absolute path, free of links, of something that exists.
    fn canonical(&self, path: &Path) -> io::Result<PathBuf>;

    fn current_folder(&self) -> PathBuf;

    fn home_folder(&self) -> Option<PathBuf>;

    /// The time since some fixed moment. It is only ever shown: no verdict depends on it.
    fn now(&self) -> Duration;

    /// A flag that stops the work in progress when it is set, from any thread.
    fn cancellation(&self) -> Arc<AtomicBool>;
}

impl dyn Host + '_ {
    /// The text of a file, as [`decode`] reads it.
    pub fn read_text(&self, path: &Path) -> io::Result<String> {
        let bytes = self.read(path, MAX_FILE_BYTES + 1)?;
        if bytes.len() as u64 > MAX_FILE_BYTES { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(decode(bytes)) }
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.kind(path).is_some()
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.kind(path) == Some(FileKind::File)
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        self.kind(path) == Some(FileKind::Folder)
    }

    /// The path made absolute, without following links.
    pub fn absolute(&self, path: &Path) -> PathBuf {
        self.current_folder().join(path).components().collect()
    }

    /// The one path that all names of a file lead to, or would lead to once the file is written.
    pub fn identity(&self, path: &Path) -> PathBuf {
        let absolute = self.absolute(path);
        let in_folder = || Some(self.canonical(absolute.parent()?).ok()?.join(absolute.file_name()?));
        self.canonical(path).ok().or_else(in_folder).unwrap_or_else(|| absolute.clone())
    }

    /// The path with the home folder in the place of a leading `~`.
    pub fn with_home(&self, name: &str) -> PathBuf {
        let within = Path::new(name).strip_prefix("~").ok();
        within.and_then(|rest| Some(self.home_folder()?.join(rest))).unwrap_or_else(|| name.into())
    }
}
