//! `ogonek expand`: checks a file, and writes it with its imports as plain Cedille.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Findings, Request};
use crate::expand::expand_files;
use crate::host::System;
use crate::print::Complaint;
use crate::source::roomy;
use crate::workspace::{LoadError, Location, Purpose, Workspace};

/// Expands `file` into `folder`, and tells how many files were written. It writes either all or none.
pub fn expand(file: &Path, folder: &Path, request: &Request) -> (Findings, Option<usize>) {
    let mut findings = Findings::default();
    let written = roomy(|| expand_into(file, folder, request, &mut findings));
    (findings, written)
}

fn expand_into(file: &Path, folder: &Path, request: &Request, findings: &mut Findings) -> Option<usize> {
    let options = request.options;
    let mut workspace =
        Workspace::new(Rc::new(System::default()), Purpose::Editing, request.include.clone(), request.limits);
    let loaded = workspace.files.location(file).map_err(LoadError::Unreadable).and_then(|location| {
        let root = workspace.root_for(Some(&location));
        workspace.load(&location, &root)
    });
    let root = match loaded {
        Ok(root) => root,
        Err(LoadError::Unreadable(error)) if error.kind() == std::io::ErrorKind::FileTooLarge => {
            findings.add(Complaint::CannotCheck(file, &error), options);
            return None;
        }
        Err(LoadError::Unreadable(error)) => {
            findings.add_unreadable(Complaint::CannotRead(file, &error), options);
            return None;
        }
        Err(LoadError::Cycle(_) | LoadError::Interrupted) => return None,
    };
    let modules = root.closure();
    if modules.iter().any(|module| module.is_broken || !module.holes.is_empty()) {
        modules
            .iter()
            .flat_map(|it| workspace.diagnostics(it, options))
            .for_each(|message| findings.add(message, options));
        return None;
    }
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let expansion = expand_files(&mut workspace.world, &root, &name, options)
        .map_err(|errors| errors.into_iter().for_each(|error| findings.add(error, options)))
        .ok()?;
    expansion.warnings.into_iter().for_each(|warning| findings.add(warning, options));

    let files: Vec<(PathBuf, String)> =
        expansion.files.into_iter().map(|(name, text)| (folder.join(name), text)).collect();
    let is_input = |path: &Path| {
        let location = Location::File(workspace.host().identity(path));
        modules.iter().any(|module| module.location == location)
    };
    if let Some((path, _)) = files.iter().find(|(path, _)| is_input(path)) {
        findings.add_unreadable(Complaint::TargetIsInput(path), options);
        return None;
    }
    let written = write_all(folder, &files);
    written.map_err(|(path, error)| findings.add_unreadable(Complaint::CannotWrite(&path, &error), options)).ok()?;
    Some(files.len())
}

/// Writes the files into a hidden folder first, so that a failure to write one leaves none.
fn write_all(folder: &Path, files: &[(PathBuf, String)]) -> Result<(), (PathBuf, std::io::Error)> {
    if let Some((path, _)) = files.iter().find(|(path, _)| path.exists() && !path.is_file()) {
        return Err((path.clone(), std::io::ErrorKind::IsADirectory.into()));
    }
    if folder.exists() && !folder.is_dir() {
        return Err((folder.to_owned(), std::io::ErrorKind::NotADirectory.into()));
    }
    let staging =
        std::fs::create_dir_all(folder).and_then(|()| tempfile::Builder::new().prefix(".ogonek").tempdir_in(folder));
    // The error of a temporary folder names that folder, which means nothing to the user.
    let staging = staging.map_err(|error| (folder.to_owned(), error.kind().into()))?;
    let staged = |path: &Path| staging.path().join(path.file_name().unwrap_or_default());
    for (path, text) in files {
        std::fs::write(staged(path), text).map_err(|error| (path.clone(), error))?;
    }
    files.iter().try_for_each(|(path, _)| std::fs::rename(staged(path), path).map_err(|error| (path.clone(), error)))
}
