//! The files that commands name. One is written all at once, and over another only when told to.

mod typed;

use std::io;
use std::path::PathBuf;

pub use typed::complete_path;
pub(super) use typed::{typed_path, without_comment};

use super::Outcome;
use crate::host::Host;
use crate::print::{Complaint, Message};
use crate::source::Place;

/// The file that a command is to write.
pub struct Target {
    pub path: PathBuf,
    may_overwrite: bool,
    command: &'static str,
}

impl Target {
    /// From `FILE`, with `--force` before or after it.
    pub fn parse(host: &dyn Host, command: &'static str, operand: &Place) -> Result<Target, Message> {
        let (operand, may_overwrite) = typed::without_force(host, operand.text());
        let path = typed_path(host, operand);
        if path.as_os_str().is_empty() {
            return Err(Complaint::NeedsFileName(command).into());
        }
        Ok(Target { path, may_overwrite, command })
    }

    /// With this extension, if it has none and names no file.
    pub fn or_extension(mut self, host: &dyn Host, extension: &str) -> Target {
        if self.path.extension().is_none() && !host.exists(&self.path) {
            self.path.set_extension(extension);
        }
        self
    }

    pub fn forced(self) -> Target {
        Target { may_overwrite: true, ..self }
    }

    pub fn write(&self, host: &dyn Host, contents: &str) -> Outcome {
        let Target { path, may_overwrite, command } = self;
        host.write(path, contents.as_bytes(), *may_overwrite).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => {
                Complaint::Exists { command, path, spelled: typed::spelled(host, path) }.into()
            }
            _ => Complaint::CannotWrite(path, &error).into(),
        })
    }
}
