//! Carries out an input that adds to the context.

use std::rc::Rc;

use super::{Action, Entry};
use crate::elab::{Diagnostic, Problem};
use crate::print::{Complaint, Notice};
use crate::proof::Failure;
use crate::session::files::typed_path;
use crate::session::{Outcome, Shell};
use crate::source::{Name, Place};
use crate::syntax::ast::{Declaration, Ident, Input, Item};
use crate::syntax::{lex, parse_assumption, parse_input};
use crate::workspace::{Earlier, Module, Unit};

/// Where the modules that an entry names come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Modules {
    /// From their files as they are now.
    Current,
    /// The entry's own, so that nothing changes but what was asked for.
    AsBefore,
}

impl Shell {
    /// Performs an action and keeps it, or fails and leaves the context as it was.
    ///
    /// What is kept may still count as a failure, which is the inner outcome: a file with errors.
    pub fn enter(&mut self, action: Action, place: &Place) -> Outcome<Outcome> {
        let performed = self.perform(&Entry::new(action, place.clone()), Modules::Current);
        if action == Action::Load {
            self.journal.failed_load = performed.is_err().then(|| (place.clone(), self.journal.entries.len()));
        }
        let entry = performed?;
        let verdict = verdict_on(&entry);
        self.mention_holes(std::slice::from_ref(&entry));
        if let (Action::Load, [module], Ok(())) = (action, &entry.modules[..], &verdict) {
            self.output.remark(Notice::Loaded { module: module.namespace.name, definitions: module.definitions.len() });
        }
        self.journal.entries.push(entry);
        Ok(verdict)
    }

    /// Says how many holes these entries have, with their modules.
    pub(super) fn mention_holes(&self, entries: &[Entry]) {
        let (mut seen, mut modules) = (Default::default(), Vec::new());
        entries.iter().flat_map(|entry| &entry.modules).for_each(|it| it.extend_closure(&mut seen, &mut modules));
        let own = entries.iter().flat_map(|entry| &entry.units).map(|unit| unit.checked.report.goals.len());
        if let count @ 1.. = own.chain(modules.iter().map(|module| module.holes.len())).sum() {
            self.output.complain(Complaint::HolesLeft(count));
        }
    }

    /// Performs the input of `earlier` on the scope as it is, reusing what it can of that entry's checks.
    pub fn perform(&mut self, earlier: &Entry, modules: Modules) -> Outcome<Entry> {
        let before = self.journal.namespace.scope.mark();
        let mut entry = Entry { before, ..Entry::new(earlier.action, earlier.place.clone()) };
        let kept = if modules == Modules::AsBefore { &earlier.modules[..] } else { &[] };
        let outcome = self.perform_into(&mut entry, kept, &mut Earlier::new(&earlier.place.source, &earlier.units));
        outcome.inspect_err(|_| self.journal.namespace.restore(before)).map(|()| entry)
    }

    fn perform_into(&mut self, entry: &mut Entry, kept: &[Rc<Module>], earlier: &mut Earlier<'_>) -> Outcome {
        let place = entry.place.clone();
        let (source, syntax) = (&place.source, |error| Diagnostic::syntax(&place.source, error));
        match entry.action {
            Action::Declare => match parse_input(source, place.span).map_err(syntax)? {
                Input::Declarations(all) => all.iter().try_for_each(|it| self.declare(entry, it, kept, earlier)),
                Input::Expression => Ok(()),
            },
            Action::Law => {
                let tokens = lex(&source.text, place.span).tokens.into_iter().filter(|token| token.kind.is_name());
                let names = tokens.map(|token| Ident { name: token.name, span: token.span });
                let words = [Ident { name: Name::new("LAW"), span: place.span }].into_iter().chain(names).collect();
                self.declare(entry, &Declaration { span: place.span, item: Item::Pragma(words) }, kept, earlier)
            }
            Action::Assume => {
                let (names, classifier) = parse_assumption(source, place.span).map_err(syntax)?;
                let declaration = Declaration { span: place.span, item: Item::Assume(names, classifier) };
                self.declare(entry, &declaration, kept, earlier)
            }
            Action::Load => {
                let module = kept.first().cloned().map_or_else(|| self.open_module(&place), Ok)?;
                self.journal.namespace.enter(&module.namespace);
                entry.modules.push(module);
                Ok(())
            }
        }
    }

    fn declare(
        &mut self,
        entry: &mut Entry,
        declaration: &Declaration,
        kept: &[Rc<Module>],
        earlier: &mut Earlier<'_>,
    ) -> Outcome {
        let source = entry.place.source.clone();
        let imported = match &declaration.item {
            // A pasted file keeps its heading, which means nothing here.
            Item::Module(_, parameters) if parameters.is_empty() => return Ok(()),
            Item::Module(name, _) => {
                return Err(Complaint::ParametersAtPrompt.at(&Place::new(&source, name.span)).into());
            }
            Item::Import(import) => {
                let module =
                    kept.get(entry.modules.len()).cloned().map_or_else(|| self.import(import.path, entry), Ok)?;
                entry.modules.push(module.clone());
                Some(module)
            }
            _ => None,
        };
        let imported = imported.as_ref().map(|module| &module.namespace);
        let (unit, clash) =
            self.workspace.declare(&mut self.journal.namespace, &source, declaration, imported, Some(earlier));
        self.keep(entry, unit, clash)
    }

    /// Adds a unit to its entry, unless it has errors. Those then come with its goals.
    fn keep(&mut self, entry: &mut Entry, unit: Unit, clash: Option<Diagnostic>) -> Outcome {
        // This is put into words now, while the names before it in the same input are still in scope.
        let (report, options) = (&unit.checked.report, self.output.options());
        let errors: Vec<Diagnostic> = report.errors.iter().cloned().chain(clash).collect();
        if let Some(interruption) = errors.iter().find(|error| error.is_interruption()) {
            return Err(interruption.clone().into());
        }
        if errors.is_empty() {
            let warnings = self.workspace.explain_all(&self.journal.namespace.scope, report.warnings.clone(), options);
            warnings.into_iter().for_each(|warning| self.output.complain(warning));
            entry.units.push(unit);
            return Ok(());
        }
        let scope = self.journal.namespace.at(unit.before).scope;
        let mut messages = self.workspace.explain_all(&scope, errors, options);
        messages.extend(self.workspace.explain_goals(&scope, &report.goals, options));
        Err(Failure::Several(messages))
    }

    fn import(&mut self, name: Ident, entry: &Entry) -> Outcome<Rc<Module>> {
        let root = self.workspace.root_for(None);
        let module = self.workspace.import(name, &entry.place.source, None, &root)?;
        self.show_problems(&module);
        if module.is_broken {
            Err(Complaint::NotImported(&module.source.name, error_count(&module)).into())
        } else {
            Ok(module)
        }
    }

    /// Loads the file or the module that an operand names, and shows what is wrong with it.
    pub fn open_module(&mut self, operand: &Place) -> Outcome<Rc<Module>> {
        self.find_module(operand).inspect(|module| self.show_problems(module))
    }

    /// Loads the file or the module that an operand names, whether or not it checks.
    pub fn find_module(&mut self, operand: &Place) -> Outcome<Rc<Module>> {
        let workspace = &mut self.workspace;
        let fail = |problem: Problem| Failure::from(Diagnostic::new(operand.clone(), problem));
        let location = workspace.locate_typed(&typed_path(&**workspace.host(), operand.text())).map_err(fail)?;
        let root = workspace.root_for(Some(&location));
        workspace.load(&location, &root).map_err(|error| fail(workspace.problem_of(error, &location)))
    }

    /// Shows the warnings of what has just been checked, and all the problems of a module that is broken.
    fn show_problems(&mut self, module: &Rc<Module>) {
        let new = self.workspace.take_new_versions();
        for module in if module.is_broken { module.closure() } else { new } {
            let problems = self.workspace.problems(&module, self.output.options());
            problems.into_iter().for_each(|problem| self.output.complain(problem));
        }
    }
}

/// A failure, if the entry has loaded a file with errors.
pub(super) fn verdict_on(entry: &Entry) -> Outcome {
    match entry.modules.iter().find(|module| module.is_broken) {
        Some(module) => Err(Complaint::LoadedWithErrors(&module.source.name, error_count(module)).into()),
        None => Ok(()),
    }
}

/// The errors of a module and of all that it imports.
fn error_count(module: &Rc<Module>) -> usize {
    module.closure().iter().map(|module| module.errors.len()).sum()
}
