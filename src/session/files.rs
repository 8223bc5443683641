//! The files that commands name. One is written all at once, and over another only when told to.

mod typed;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use typed::complete_path;
pub(super) use typed::{typed_path, without_comment};

use super::{Outcome, refuse};
use crate::print::Message;
use crate::source::reason;

/// Writes a temporary file beside `path` and renames it, so that a reader sees all of it or none.
pub fn write_atomically(path: &Path, contents: &str, may_overwrite: bool) -> io::Result<()> {
    // Through a link it is the target that is replaced, and the link stays.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().prefix(".ogonek").make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(contents.as_bytes())?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    if may_overwrite { file.persist(&path) } else { file.persist_noclobber(&path) }
        .map(drop)
        .map_err(|error| error.error)
}

/// The file that a command is to write.
pub(super) struct Target {
    pub path: PathBuf,
    pub may_overwrite: bool,
    command: &'static str,
}

impl Target {
    /// From `FILE`, with `--force` before or after it.
    pub fn parse(command: &'static str, operand: &str) -> Outcome<Target> {
        let (operand, may_overwrite) = typed::without_force(operand);
        let path = typed_path(operand);
        if path.as_os_str().is_empty() {
            return refuse(Message::error(format!("`:{command}` needs the name of a file")));
        }
        Ok(Target { path, may_overwrite, command })
    }

    pub fn write(&self, contents: &str) -> Outcome {
        let path = self.path.display();
        write_atomically(&self.path, contents, self.may_overwrite).or_else(|error| {
            refuse(match error.kind() {
                io::ErrorKind::AlreadyExists => Message::error(format!("`{path}` exists already")).hint(format!(
                    "`:{} --force {}` overwrites it",
                    self.command,
                    typed::spelled(&self.path)
                )),
                _ => Message::error(format!("cannot write `{path}`: {}", reason(&error))),
            })
        })
    }
}
