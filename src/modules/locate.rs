//! Where a module's file is.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::options::Directories;
use crate::elab::Problem;
use crate::source::Name;

static PRELUDE: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/prelude");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    /// A canonical path, so that one file is one module.
    File(PathBuf),
    /// A path within the embedded prelude.
    Prelude(PathBuf),
}

impl Location {
    pub fn of_file(path: &Path) -> std::io::Result<Location> {
        // A pipe such as `/dev/stdin` has no canonical path, and can be read all the same.
        path.canonicalize()
            .or_else(|error| if path.exists() { Ok(path.to_owned()) } else { Err(error) })
            .map(Location::File)
    }

    pub fn path(&self) -> &Path {
        let (Location::File(path) | Location::Prelude(path)) = self;
        path
    }

    pub fn stem(&self) -> &str {
        self.path().file_stem().and_then(|stem| stem.to_str()).unwrap_or("_")
    }

    /// The name for messages: from the current folder, if the file is under it.
    pub fn label(&self) -> String {
        match self {
            Location::Prelude(path) => format!("<prelude>/{}", path.display()),
            Location::File(path) => {
                let here = std::env::current_dir().unwrap_or_default();
                path.strip_prefix(here).unwrap_or(path).display().to_string()
            }
        }
    }
}

pub(super) fn prelude_text(path: &Path) -> Option<&'static str> {
    PRELUDE.get_file(path)?.contents_utf8()
}

/// The names of the embedded modules.
pub fn prelude_modules() -> Vec<String> {
    let files = PRELUDE.files().chain(PRELUDE.dirs().flat_map(Dir::files));
    files.map(|file| file.path().with_extension("").to_string_lossy().replace('/', ".")).collect()
}

/// Where imports are looked for, besides the importing file's own folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Search {
    /// The folder of the file first asked for.
    pub root: PathBuf,
    /// From `-I`.
    pub include: Vec<PathBuf>,
}

impl Search {
    pub fn for_file(location: &Location, include: &[PathBuf]) -> Search {
        Search { root: location.path().parent().map(Path::to_owned).unwrap_or_default(), include: include.to_vec() }
    }

    pub(super) fn locate(
        &self,
        name: Name,
        importer: Option<&Location>,
        options: &mut Directories,
    ) -> Result<Location, Problem> {
        let relative = relative_path(name.as_str());
        let (mut searched, mut options_files) = (Vec::new(), Vec::new());
        // The prelude imports only itself, whatever files the user has.
        if !matches!(importer, Some(Location::Prelude(_))) {
            let beside = importer.and_then(|importer| importer.path().parent()).unwrap_or(&self.root);
            let near =
                [beside, &self.root].into_iter().chain(self.include.iter().map(PathBuf::as_path)).map(Path::to_owned);
            let configured = options.configured([beside, &self.root]);
            options_files = configured.files;
            for folder in near.chain(configured.folders) {
                if searched.contains(&folder) {
                    continue;
                }
                let path = folder.join(&relative);
                if let Some(location) = path.is_file().then(|| Location::of_file(&path).ok()).flatten() {
                    return Ok(location);
                }
                searched.push(folder);
            }
        }
        match prelude_text(&relative) {
            Some(_) => Ok(Location::Prelude(relative)),
            None => Err(Problem::NotFound { module: name, searched, options_files }),
        }
    }
}

/// The file for a module's name, in which dots and slashes both separate folders.
fn relative_path(name: &str) -> PathBuf {
    let is_file_name = name.ends_with(".ced");
    if is_file_name {
        return name.into();
    }
    let inner = name.trim_start_matches("../");
    format!("{}{}.ced", &name[..name.len() - inner.len()], inner.replace('.', "/")).into()
}
