//! What a check has learnt from the disk, and whether that still holds.
//!
//! The checker's host notes each question with its answer. So whatever a verdict rests on is watched, with no
//! list to keep: imports, options files, links, and the places where an import was looked for in vain.

use std::hash::{BuildHasher, Hash, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashMap;

use crate::host::{FileKind, Host, System};

/// Some file systems give two writes the same time if they are as far apart as this.
const COARSEST_CLOCK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Kind,
    Canonical,
    /// The first so many bytes.
    Contents(u64),
}

#[derive(Clone, Copy)]
struct Answer {
    hash: u64,
    /// While a file has this stamp, it need not be read again.
    stamp: Option<Stamp>,
}

/// The length of a file, and when it was last touched.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp(u64, SystemTime);

impl Stamp {
    /// Nothing, for a file so fresh that another write might leave the stamp as it is.
    fn of(path: &Path) -> Option<Stamp> {
        let metadata = path.metadata().ok()?;
        // Unlike the time of modification, this one also moves with a rename or a change of permissions.
        #[cfg(unix)]
        let touched = {
            use std::os::unix::fs::MetadataExt;
            let since = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?);
            SystemTime::UNIX_EPOCH.checked_add(since)?
        };
        #[cfg(not(unix))]
        let touched = metadata.modified().ok()?;
        (touched.elapsed().ok()? > COARSEST_CLOCK).then_some(Stamp(metadata.len(), touched))
    }
}

#[derive(Default)]
pub(super) struct Evidence {
    system: System,
    hasher: RandomState,
    answers: Mutex<FxHashMap<(PathBuf, Question), Answer>>,
}

impl Evidence {
    fn answers(&self) -> MutexGuard<'_, FxHashMap<(PathBuf, Question), Answer>> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn forget(&self) {
        self.answers().clear();
    }

    pub fn files_read(&self) -> Vec<PathBuf> {
        let answers = self.answers();
        let read = answers.keys().filter(|(_, question)| matches!(question, Question::Contents(_)));
        read.map(|(path, _)| path.clone()).collect()
    }

    /// Whether each question would get the same answer now.
    pub fn holds(&self) -> bool {
        self.answers().iter_mut().all(|((path, question), answer)| {
            let hash = match *question {
                Question::Kind => self.hash_kind(self.system.kind(path)),
                Question::Canonical => self.hash(&self.system.canonical(path)),
                Question::Contents(most) => {
                    let stamp = Stamp::of(path);
                    let is_untouched = std::mem::replace(&mut answer.stamp, stamp) == stamp && stamp.is_some();
                    if is_untouched { answer.hash } else { self.hash(&self.read_regular(path, most)) }
                }
            };
            hash == answer.hash
        })
    }

    /// The first answer is the one kept, so that a change between two askings is not lost.
    fn note(&self, path: &Path, question: Question, hash: u64, stamp: Option<Stamp>) {
        self.answers().entry((path.to_owned(), question)).or_insert(Answer { hash, stamp });
    }

    fn hash(&self, outcome: &io::Result<impl Hash>) -> u64 {
        self.hasher.hash_one(outcome.as_ref().map_err(io::Error::kind))
    }

    fn hash_kind(&self, kind: Option<FileKind>) -> u64 {
        self.hasher.hash_one(kind.map(|kind| kind as u8))
    }

    /// A pipe cannot be read twice, and may keep its reader waiting for ever.
    fn read_regular(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        match self.system.kind(path) {
            Some(FileKind::Special) => Err(io::Error::other("only a regular file can be watched")),
            _ => self.system.read(path, most),
        }
    }
}

/// The operating system as a host that gathers evidence.
pub(super) struct Witness(pub Arc<Evidence>);

impl Host for Witness {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        let stamp = Stamp::of(path);
        let contents = self.0.read_regular(path, most);
        self.0.note(path, Question::Contents(most), self.0.hash(&contents), stamp);
        contents
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let kind = self.0.system.kind(path);
        self.0.note(path, Question::Kind, self.0.hash_kind(kind), None);
        kind
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        let canonical = self.0.system.canonical(path);
        self.0.note(path, Question::Canonical, self.0.hash(&canonical), None);
        canonical
    }

    fn write(&self, path: &Path, contents: &[u8], may_overwrite: bool) -> io::Result<()> {
        self.0.system.write(path, contents, may_overwrite)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        self.0.system.list(folder)
    }

    fn current_folder(&self) -> PathBuf {
        self.0.system.current_folder()
    }

    fn home_folder(&self) -> Option<PathBuf> {
        self.0.system.home_folder()
    }

    fn now(&self) -> Duration {
        self.0.system.now()
    }

    fn cancellation(&self) -> Arc<AtomicBool> {
        self.0.system.cancellation()
    }
}
