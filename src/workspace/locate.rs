//! Which file the name in an import, or after `:load`, stands for.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::files::Location;
use super::{LoadError, Workspace};
use crate::elab::Problem;
use crate::source::Name;

/// The folder of the file first asked for, which all its imports are also looked for in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Root(Rc<PathBuf>);

impl Workspace {
    /// The root for a file that is asked for. For anything else it is the current folder.
    pub fn root_for(&self, file: Option<&Location>) -> Root {
        Root(Rc::new(match file {
            Some(Location::File(path)) => path.parent().map(Path::to_owned).unwrap_or_default(),
            _ => self.files.host.current_folder(),
        }))
    }

    /// Finds the module `name`, as imported from `importer` or else from the prompt.
    pub fn locate(&mut self, name: Name, importer: Option<&Location>, Root(root): &Root) -> Result<Location, Problem> {
        let relative = relative_path(name.as_str());
        let (mut searched, mut options_files) = (Vec::new(), Vec::new());
        // The prelude imports only itself, whatever files the user has.
        if !matches!(importer, Some(Location::Prelude(_))) {
            let beside = importer.and_then(|importer| importer.path().parent()).unwrap_or(root);
            let near = [beside, root].into_iter().chain(self.include.iter().map(PathBuf::as_path)).map(Path::to_owned);
            let files = &self.files;
            let mut search = |folder: PathBuf| {
                if searched.contains(&folder) {
                    return None;
                }
                let path = folder.join(&relative);
                searched.push(folder);
                self.loading.find(files, path)
            };
            let found = near.into_iter().find_map(&mut search).or_else(|| {
                let configured = self.options.configured(&*files.host, [beside, root]);
                options_files = configured.files;
                configured.folders.into_iter().find_map(search)
            });
            if let Some(location) = found {
                return Ok(location);
            }
        }
        Location::in_prelude(&relative).ok_or(Problem::NotFound { module: name, searched, options_files })
    }

    /// Finds what a person means by a path: a file, a file without its `.ced`, or the name of a module.
    pub fn locate_typed(&mut self, path: &Path) -> Result<Location, Problem> {
        let file = [path.to_owned(), path.with_added_extension("ced")].into_iter().find(|file| self.files.has(file));
        let file = match file {
            Some(file) => file,
            None => match self.locate(Name::new(&path.to_string_lossy()), None, &self.root_for(None)) {
                // What is plainly a path fails with the reason that the host gives for it.
                Err(_) if self.files.host.is_folder(path) || path.extension().is_some_and(|it| it == "ced") => {
                    path.to_owned()
                }
                outcome => return outcome,
            },
        };
        let unreadable = |error| self.problem_of(LoadError::Unreadable(error), &Location::File(file.clone()));
        self.files.location(&file).map_err(unreadable)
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
