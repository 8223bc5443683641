//! `ogonek check`: many files, their shared imports checked once.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::commands::counted;
use super::schedule;
use crate::core::Status;
use crate::elab::{Diagnostic, Problem, World};
use crate::lambda::Limits;
use crate::modules::{LoadError, Loader, Location, Module, Search};
use crate::print::{Message, Options, Setting, Severity, Text, explain};
use crate::source::{reason, roomy};

/// How many errors of one file are put into words.
const ERRORS_SHOWN: usize = 100;

#[derive(Clone, Default)]
pub struct Request {
    pub paths: Vec<PathBuf>,
    pub include: Vec<PathBuf>,
    pub limits: Limits,
    pub options: Options,
}

/// A message, in both of its forms.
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
    fn add(&mut self, message: &Message, options: Options) {
        self.all.push(Finding { severity: message.severity, text: message.render(options), json: to_json(message) });
    }

    fn unreadable(&mut self, path: &Path, reason: &str, options: Options) {
        self.has_unreadable = true;
        self.add(&Message::error(format!("cannot read `{}`: {reason}", path.display())), options);
    }

    pub fn is_success(&self) -> bool {
        !self.has_unreadable && self.files.iter().all(|(_, checks)| *checks)
    }

    pub fn summary(&self) -> String {
        let count = |severity: Severity, noun: &str| {
            Some(self.all.iter().filter(|finding| finding.severity == severity).count())
                .filter(|&count| count > 0)
                .map(|count| counted(count, noun))
        };
        let parts: Vec<String> =
            [count(Severity::Error, "error"), count(Severity::Unfinished, "hole"), count(Severity::Warning, "warning")]
                .into_iter()
                .flatten()
                .collect();
        format!(
            "Checked {}: {}.",
            counted(self.files.len(), "file"),
            if parts.is_empty() { "all is well".to_owned() } else { parts.join(", ") }
        )
    }

    pub fn to_json(&self) -> Value {
        let files: Vec<Value> =
            self.files.iter().map(|(path, checks)| json!({ "file": path.to_string_lossy(), "ok": checks })).collect();
        json!({ "ok": self.is_success(), "files": files, "diagnostics": self.all.iter().map(|finding| &finding.json).collect::<Vec<_>>() })
    }
}

fn to_json(message: &Message) -> Value {
    let severity = if message.severity == Severity::Unfinished { "hole" } else { message.severity.word() };
    let mut value = json!({ "severity": severity, "message": Text::from(message.headline.as_str()).to_string(), "details": message.details.to_string(), "hints": message.hints });
    if let Some(place) = &message.place {
        let ((line, column), (end_line, end_column)) =
            (place.source.position(place.span.start), place.source.position(place.span.end));
        value["file"] = json!(place.source.name);
        [("line", line), ("column", column), ("end_line", end_line), ("end_column", end_column)]
            .into_iter()
            .for_each(|(key, number)| value[key] = json!(number));
    }
    value
}

pub fn check(request: &Request) -> Findings {
    let (mut findings, mut files) = (Findings::default(), Vec::new());
    for path in &request.paths {
        let before = files.len();
        match gather(path, &mut files, &mut FxHashSet::default()) {
            Err((path, error)) => findings.unreadable(&path, &reason(&error), request.options),
            Ok(()) if files.len() == before => findings.unreadable(path, "it holds no .ced file", request.options),
            Ok(()) => {}
        }
    }
    let (first, second) = files.split_at(schedule::split_point(&files, &request.include));
    let work = |files: &[PathBuf]| roomy(|| check_files(files, request));
    let parts = std::thread::scope(|scope| {
        let helper = (!second.is_empty())
            .then(|| std::thread::Builder::new().spawn_scoped(scope, || work(second)).ok())
            .flatten();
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

/// A file itself, or the `.ced` files under a folder, in order. Hidden folders are passed over.
fn gather(
    path: &Path,
    files: &mut Vec<PathBuf>,
    visited: &mut FxHashSet<PathBuf>,
) -> Result<(), (PathBuf, std::io::Error)> {
    let at = |error: std::io::Error| (path.to_owned(), error);
    if !path.metadata().map_err(at)?.is_dir() {
        files.push(path.to_owned());
    } else if visited.insert(path.canonicalize().map_err(at)?) {
        let mut entries: Vec<PathBuf> =
            path.read_dir().map_err(at)?.filter_map(|entry| Some(entry.ok()?.path())).collect();
        entries.sort();
        let is_hidden = |entry: &Path| entry.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
        for entry in entries.iter().filter(|entry| {
            !is_hidden(entry) && (entry.is_dir() || entry.extension().is_some_and(|extension| extension == "ced"))
        }) {
            gather(entry, files, visited)?;
        }
    }
    Ok(())
}

struct Checker<'r> {
    request: &'r Request,
    world: World,
    findings: Findings,
    reported: FxHashSet<*const Module>,
    /// The modules that fail, themselves or through an import.
    failing: FxHashSet<*const Module>,
}

fn check_files(files: &[PathBuf], request: &Request) -> Findings {
    if files.is_empty() {
        return Findings::default();
    }
    let (world, findings, reported, failing) = Default::default();
    let (mut checker, mut loader) = (Checker { request, world, findings, reported, failing }, Loader::default());
    checker.world.machine.budget.limits = request.limits;
    checker.world.forgets_core = true;
    for path in files {
        let loaded = Location::of_file(path).map_err(LoadError::Unreadable).and_then(|location| {
            loader.load(&mut checker.world, &location, &Rc::new(Search::for_file(&location, &request.include)))
        });
        let mut checks = false;
        match loaded {
            Ok(module) => {
                let mut new = Vec::new();
                module.visit(&mut checker.reported, &mut |module| new.push(module.clone()));
                new.iter().for_each(|module| checker.report(module));
                checks = !checker.failing.contains(&Rc::as_ptr(&module));
            }
            // A file that is merely too large is there, and has an error.
            Err(LoadError::Unreadable(error)) if error.kind() == std::io::ErrorKind::FileTooLarge => {
                checker.findings.add(
                    &Message::error(format!("cannot check `{}`: {}", path.display(), reason(&error))),
                    request.options,
                );
            }
            Err(LoadError::Unreadable(error)) => checker.findings.unreadable(path, &reason(&error), request.options),
            Err(LoadError::Cycle(_) | LoadError::Interrupted) => {}
        }
        checker.findings.files.push((path.clone(), checks));
    }
    // The process is about to end, and taking all this apart would only delay it.
    std::mem::forget((loader, checker.world));
    checker.findings
}

impl Checker<'_> {
    fn report(&mut self, module: &Rc<Module>) {
        let (options, scope) = (self.request.options, &module.frame.scope);
        let mut diagnostics: Vec<Diagnostic> =
            module.errors.iter().take(ERRORS_SHOWN).chain(module.warnings.iter().take(ERRORS_SHOWN)).cloned().collect();
        let mut fails = module.is_broken
            || !module.goals.is_empty()
            || module.imports.iter().any(|(_, import)| self.failing.contains(&Rc::as_ptr(import)));
        // With no error or hole to blame, an unfinished definition must still not pass.
        let mut globals = module.definitions.iter().map(|&id| &self.world.globals[id]);
        if let Some(global) = globals.find(|global| !fails && global.status != Status::Proved) {
            diagnostics.push(Diagnostic::new(global.place.clone(), Problem::Kernel(global.name, "there are no holes")));
            fails = true;
        }
        diagnostics.sort_by_key(|diagnostic| diagnostic.place.span.start);
        for diagnostic in &diagnostics {
            let message = explain(&mut self.world, scope, options, diagnostic);
            self.findings.add(&message, options);
        }
        if module.errors.len() > ERRORS_SHOWN {
            self.findings.add(
                &Message::note(format!(
                    "`{}` has {} more errors",
                    module.source.name,
                    module.errors.len() - ERRORS_SHOWN
                )),
                options,
            );
        }
        for goal in &module.goals {
            let sequent = Setting { scope, context: &goal.context, options }.printer(&self.world).sequent(
                &goal.context.locals(),
                &goal.class,
                &[],
            );
            let message = Message::unfinished("this hole is not filled").at(goal.place.clone()).detail(sequent);
            self.findings.add(&crate::print::uninferred_hint(goal).into_iter().fold(message, Message::hint), options);
        }
        if fails {
            self.failing.insert(Rc::as_ptr(module));
        }
    }
}
