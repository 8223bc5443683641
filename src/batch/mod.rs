//! `ogonek check`: many files, their shared imports checked once.

mod expand;
mod schedule;
mod watch;

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use walkdir::{DirEntry, WalkDir};

pub use self::expand::expand;
pub use self::watch::{Audience, watch};
use crate::core::Status;
use crate::elab::{Diagnostic, Problem};
use crate::host::System;
use crate::lambda::Limits;
use crate::print::{Complaint, Message, Notice, Options, Severity, Text};
use crate::source::roomy;
use crate::workspace::{LoadError, Module, Purpose, Workspace};

#[derive(Clone, Default)]
pub struct Request {
    pub paths: Vec<PathBuf>,
    pub include: Vec<PathBuf>,
    pub limits: Limits,
    pub options: Options,
}

impl Request {
    fn workspace(&self) -> Workspace {
        Workspace::new(Rc::new(System::default()), Purpose::Verdicts, self.include.clone(), self.limits)
    }
}

/// A message in both of its forms, which unlike the message itself can leave its thread.
pub struct Finding {
    pub severity: Severity,
    pub text: Text,
    pub json: Value,
}

#[derive(Default)]
pub struct Findings {
    pub all: Vec<Finding>,
    /// Each file asked for, and whether it checks.
    pub files: Vec<(PathBuf, bool)>,
    /// Whether one of the arguments could not be read.
    pub has_unreadable: bool,
}

impl Findings {
    fn add(&mut self, message: impl Into<Message>, options: Options) {
        let message: Message = message.into();
        self.all.push(Finding { severity: message.severity, text: message.render(options), json: message.to_json() });
    }

    fn add_unreadable(&mut self, complaint: Complaint<'_>, options: Options) {
        self.has_unreadable = true;
        self.add(complaint, options);
    }

    pub fn is_success(&self) -> bool {
        !self.has_unreadable && self.files.iter().all(|(_, checks)| *checks)
    }

    pub fn summary(&self) -> String {
        let count = |severity: Severity| self.all.iter().filter(|finding| finding.severity == severity).count();
        let (errors, holes, warnings) = (count(Severity::Error), count(Severity::Unfinished), count(Severity::Warning));
        Notice::CheckedFiles { files: self.files.len(), errors, holes, warnings }.to_string()
    }

    pub fn to_json(&self) -> Value {
        let file = |(path, checks): &(PathBuf, bool)| json!({ "file": path.to_string_lossy(), "ok": checks });
        let files: Vec<Value> = self.files.iter().map(file).collect();
        let diagnostics: Vec<&Value> = self.all.iter().map(|finding| &finding.json).collect();
        json!({ "ok": self.is_success(), "files": files, "diagnostics": diagnostics })
    }
}

pub fn check(request: &Request) -> Findings {
    let (files, mut findings) = files_asked_for(&request.paths, request.options);
    let (first, second) = files.split_at(schedule::split_point(&files, request));
    let work = |files: &[PathBuf]| roomy(|| check_files(files, request));
    let parts = std::thread::scope(|scope| {
        let spawn = || std::thread::Builder::new().spawn_scoped(scope, || work(second)).ok();
        let helper = if second.is_empty() { None } else { spawn() };
        [work(first), helper.and_then(|helper| helper.join().ok()).unwrap_or_else(|| work(second))]
    });
    // An import that both halves needed has been reported twice.
    let mut reported = FxHashSet::default();
    for part in parts {
        findings.all.extend(part.all.into_iter().filter(|finding| reported.insert(finding.json.to_string())));
        findings.files.extend(part.files);
        findings.has_unreadable |= part.has_unreadable;
    }
    findings
}

/// The files that some arguments stand for, and the complaints about those that stand for none.
fn files_asked_for(paths: &[PathBuf], options: Options) -> (Vec<PathBuf>, Findings) {
    let (mut findings, mut files) = (Findings::default(), Vec::new());
    for path in paths {
        let before = files.len();
        match gather(path, &mut files) {
            Err((path, error)) => findings.add_unreadable(Complaint::CannotRead(&path, &error), options),
            Ok(()) if files.len() == before => findings.add_unreadable(Complaint::NoModulesIn(path), options),
            Ok(()) => {}
        }
    }
    (files, findings)
}

/// Adds a file itself, or the `.ced` files under a folder, in order.
///
/// Hidden entries are passed over, and a folder that several links lead to is entered once.
pub fn gather(path: &Path, files: &mut Vec<PathBuf>) -> Result<(), (PathBuf, io::Error)> {
    let is_module = |path: &Path| path.extension().is_some_and(|extension| extension == "ced");
    let mut entered = FxHashSet::default();
    let is_wanted = |entry: &DirEntry| {
        let is_hidden = entry.depth() > 0 && entry.file_name().to_string_lossy().starts_with('.');
        !is_hidden && (!entry.file_type().is_dir() || entered.insert(entry.path().canonicalize().ok()))
    };
    for entry in WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_wanted) {
        match entry {
            Ok(entry) if !entry.file_type().is_dir() && (entry.depth() == 0 || is_module(entry.path())) => {
                files.push(entry.into_path());
            }
            Ok(_) => {}
            Err(error) => {
                let at = error.path().unwrap_or(path).to_owned();
                // A link that leads nowhere, or in a circle, matters only if it is named like a module.
                let is_hidden = at.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
                let matters = error.depth() == 0 || (!is_hidden && (is_module(&at) || at.is_dir()));
                if let Some(error) = error.into_io_error().filter(|_| matters) {
                    return Err((at, error));
                }
            }
        }
    }
    Ok(())
}

fn check_files(files: &[PathBuf], request: &Request) -> Findings {
    let (mut workspace, mut findings) = (request.workspace(), Findings::default());
    check_in(&mut workspace, files, request.options, &mut findings);
    // The process is about to end, and taking all this apart would only delay it.
    std::mem::forget(workspace);
    findings
}

fn check_in(workspace: &mut Workspace, files: &[PathBuf], options: Options, findings: &mut Findings) {
    // The modules that have been reported, and those of them that fail, themselves or through an import.
    let (mut reported, mut failing) = (FxHashSet::default(), FxHashSet::<*const Module>::default());
    for path in files {
        let loaded = workspace.files.location(path).map_err(LoadError::Unreadable).and_then(|location| {
            let root = workspace.root_for(Some(&location));
            workspace.load(&location, &root)
        });
        let mut modules = Vec::new();
        match &loaded {
            Ok(module) => module.extend_closure(&mut reported, &mut modules),
            // A file that is merely too large is there, and has an error.
            Err(LoadError::Unreadable(error)) if error.kind() == io::ErrorKind::FileTooLarge => {
                findings.add(Complaint::CannotCheck(path, error), options);
            }
            Err(LoadError::Unreadable(error)) => findings.add_unreadable(Complaint::CannotRead(path, error), options),
            Err(LoadError::Cycle(_)) => {}
            Err(LoadError::Interrupted) => return,
        }
        for module in modules {
            let imports_fail = module.imports.iter().any(|(_, import)| failing.contains(&Rc::as_ptr(import)));
            let is_blamed = module.is_broken || !module.holes.is_empty() || imports_fail;
            let unproved = if is_blamed { None } else { unproved(workspace, &module, options) };
            if is_blamed || unproved.is_some() {
                failing.insert(Rc::as_ptr(&module));
            }
            let messages = workspace.diagnostics(&module, options).into_iter().chain(unproved);
            messages.for_each(|message| findings.add(message, options));
        }
        findings.files.push((path.clone(), loaded.is_ok_and(|module| !failing.contains(&Rc::as_ptr(&module)))));
    }
}

/// The error for a definition that the kernel has not passed, although no error or hole says why.
fn unproved(workspace: &mut Workspace, module: &Module, options: Options) -> Option<Message> {
    let mut globals = module.definitions.iter().map(|&id| &workspace.world.globals[id]);
    let global = globals.find(|global| global.status != Status::Proved)?;
    let diagnostic = Diagnostic::new(global.place.clone(), Problem::Kernel(global.name, "there are no holes"));
    workspace.explain_all(&module.namespace.scope, vec![diagnostic], options).pop()
}
