//! The texts that modules are read from: unsaved buffers first, then the host's files, and the prelude.

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use include_dir::{Dir, include_dir};
use rustc_hash::FxHashMap;

use crate::host::Host;
use crate::source::{Source, decode};

static PRELUDE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/prelude");

/// Which text a module is. One file has one location, whatever path leads to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    /// A canonical path.
    File(PathBuf),
    /// A path within the embedded prelude.
    Prelude(PathBuf),
}

impl Location {
    /// The module that `import Prelude.` reads.
    pub fn prelude() -> Location {
        Location::Prelude("Prelude.ced".into())
    }

    /// Nothing, if the prelude has no such file.
    pub fn in_prelude(path: &Path) -> Option<Location> {
        PRELUDE.get_file(path).map(|_| Location::Prelude(path.to_owned()))
    }

    pub fn path(&self) -> &Path {
        let (Location::File(path) | Location::Prelude(path)) = self;
        path
    }

    /// The name of a module that has no `module` line.
    pub fn stem(&self) -> &str {
        self.path().file_stem().and_then(|stem| stem.to_str()).unwrap_or("_")
    }
}

/// The names of the embedded modules.
pub fn prelude_modules() -> Vec<String> {
    let files = PRELUDE.files().chain(PRELUDE.dirs().flat_map(Dir::files));
    files.map(|file| file.path().with_extension("").to_string_lossy().replace('/', ".")).collect()
}

pub struct Files {
    pub host: Rc<dyn Host>,
    /// By canonical path. A buffer hides its file, which need not exist.
    buffers: FxHashMap<PathBuf, String>,
}

impl Files {
    pub fn new(host: Rc<dyn Host>) -> Files {
        Files { host, buffers: FxHashMap::default() }
    }

    /// Puts a text in the place of a file, until it is closed.
    pub fn open_buffer(&mut self, path: &Path, text: String) -> Location {
        let path = self.host.identity(path);
        self.buffers.insert(path.clone(), decode(text.into_bytes()));
        Location::File(path)
    }

    pub fn close_buffer(&mut self, location: &Location) {
        self.buffers.remove(location.path());
    }

    fn buffer_for(&self, path: &Path) -> Option<PathBuf> {
        (!self.buffers.is_empty()).then(|| self.host.identity(path)).filter(|path| self.buffers.contains_key(path))
    }

    /// Whether there is a buffer or a regular file at this path.
    pub fn has(&self, path: &Path) -> bool {
        self.host.is_file(path) || self.buffer_for(path).is_some()
    }

    pub fn location(&self, path: &Path) -> io::Result<Location> {
        let canonical = self.host.canonical(path).or_else(|error| {
            // A pipe such as `/dev/stdin` has no canonical path, and can be read all the same.
            self.buffer_for(path).or_else(|| self.host.exists(path).then(|| path.to_owned())).ok_or(error)
        });
        canonical.map(Location::File)
    }

    /// The name for messages: from the current folder, if the file is under it.
    pub fn label(&self, location: &Location) -> String {
        match location {
            Location::Prelude(path) => format!("<prelude>/{}", path.display()),
            Location::File(path) => path.strip_prefix(self.host.current_folder()).unwrap_or(path).display().to_string(),
        }
    }

    /// The module that a text is, which must be one that [`Files::read`] gave.
    pub fn location_of(&self, source: &Source) -> Location {
        match source.name.strip_prefix("<prelude>/").filter(|_| source.is_built_in) {
            Some(path) => Location::Prelude(path.into()),
            None => Location::File(self.host.current_folder().join(&source.name)),
        }
    }

    pub fn read(&self, location: &Location) -> io::Result<Rc<Source>> {
        Ok(match location {
            Location::Prelude(path) => {
                let text = PRELUDE.get_file(path).and_then(|file| file.contents_utf8());
                Source::built_in(self.label(location), text.ok_or(io::ErrorKind::NotFound)?)
            }
            Location::File(path) => {
                let text = self.buffers.get(path).map_or_else(|| self.host.read_text(path), |text| Ok(text.clone()))?;
                Source::new(self.label(location), text)
            }
        })
    }
}
