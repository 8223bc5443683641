//! Cedille's `.cedille/options`, of which only `import-directories` means anything here.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::host::Host;

/// One `.cedille/options` file.
struct OptionsFile {
    path: PathBuf,
    /// The folder that holds `.cedille`, which relative directories start from.
    project: PathBuf,
    /// The import directories, as they are written.
    directories: Vec<PathBuf>,
}

impl OptionsFile {
    fn of_project(host: &dyn Host, project: &Path) -> Option<Rc<OptionsFile>> {
        let path = Some(project.join(".cedille/options")).filter(|path| host.is_file(path))?;
        let directories =
            import_directories(&host.read_text(&path).ok()?).into_iter().map(|it| host.with_home(it)).collect();
        Some(Rc::new(OptionsFile { path, project: project.to_owned(), directories }))
    }

    fn folders(&self) -> impl Iterator<Item = PathBuf> {
        self.directories.iter().map(|directory| self.project.join(directory))
    }
}

/// What the options files say about one import.
pub struct Configured {
    /// The import directories, in the order in which they are searched.
    pub folders: Vec<PathBuf>,
    /// The files that were consulted.
    pub files: Vec<PathBuf>,
}

/// Finds options files, and remembers the one that governs each folder.
#[derive(Default)]
pub struct Directories(FxHashMap<PathBuf, Option<Rc<OptionsFile>>>);

impl Directories {
    /// The options nearest to each of `folders`, and then those that Cedille itself would read: the
    /// nearest to the current folder, or failing that the home folder's.
    pub fn configured(&mut self, host: &dyn Host, folders: [&Path; 2]) -> Configured {
        let cedilles =
            self.nearest(host, Path::new(".")).or_else(|| OptionsFile::of_project(host, &host.home_folder()?));
        let mut found = Configured { folders: Vec::new(), files: Vec::new() };
        for file in folders.into_iter().filter_map(|folder| self.nearest(host, folder)).chain(cedilles.clone()) {
            if !found.files.contains(&file.path) {
                found.files.push(file.path.clone());
                found.folders.extend(file.folders());
            }
        }
        // Cedille also tries each relative directory from the current folder.
        let written = cedilles.iter().flat_map(|file| &file.directories).filter(|directory| host.is_folder(directory));
        found.folders.extend(written.map(|directory| host.absolute(directory)));
        found
    }

    fn nearest(&mut self, host: &dyn Host, folder: &Path) -> Option<Rc<OptionsFile>> {
        let find = || host.absolute(folder).ancestors().find_map(|project| OptionsFile::of_project(host, project));
        self.0.entry(folder.to_owned()).or_insert_with(find).clone()
    }
}

#[derive(PartialEq)]
enum Token<'a> {
    /// The name of an option, a truth value or a number.
    Word(&'a str),
    /// What stands between double quotes.
    Quoted(&'a str),
    Symbol(char),
}

/// The tokens of an options file. Unlike those of a module, its block comments do not nest.
fn tokens(mut rest: &str) -> impl Iterator<Item = Token<'_>> {
    fn split_at<'a>(text: &'a str, end: &str) -> (&'a str, &'a str) {
        text.split_once(end).unwrap_or((text, ""))
    }
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start();
            rest = match rest.as_bytes() {
                [b'-', b'-', ..] => split_at(rest, "\n").1,
                [b'{', b'-', ..] => split_at(&rest[2..], "-}").1,
                _ => break,
            };
        }
        let first = rest.chars().next()?;
        let token;
        (token, rest) = if first == '"' {
            let (inside, after) = split_at(&rest[1..], "\"");
            (Token::Quoted(inside), after)
        } else if first.is_alphanumeric() {
            let ends_word =
                |&(at, c): &(usize, char)| !(c.is_alphanumeric() || c == '-') || rest[at..].starts_with("--");
            let (word, after) = rest.split_at(rest.char_indices().find(ends_word).map_or(rest.len(), |(at, _)| at));
            (Token::Word(word), after)
        } else {
            (Token::Symbol(first), &rest[first.len_utf8()..])
        };
        Some(token)
    })
}

/// The quoted names after each `import-directories =`. Other options are passed over, known or not.
fn import_directories(text: &str) -> Vec<&str> {
    let (mut directories, mut is_listing) = (Vec::new(), false);
    for token in tokens(text) {
        match token {
            Token::Quoted(directory) if is_listing => directories.push(directory),
            Token::Symbol('=') => {}
            _ => is_listing = token == Token::Word("import-directories"),
        }
    }
    directories
}
