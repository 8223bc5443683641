//! The inputs that have changed the context, in order: what `:undo`, `:reload` and `:save` work from.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::commands::counted;
use super::files::typed_path;
use super::{Config, Outcome, Session, refuse};
use crate::elab::{Declared, Diagnostic, Frame, Goal, Mark, Problem, Report, World};
use crate::lambda::GlobalId;
use crate::modules::{LoadError, Loader, Location, Module, Search};
use crate::print::{Catalogue, Message, explain};
use crate::proof::Failure;
use crate::source::{Name, Place, Span};
use crate::syntax::ast::{Declaration, Ident, Input, Item};
use crate::syntax::{lex, parse_assumption, parse_input};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Declare,
    Assume,
    Law,
    Load,
}

#[derive(Clone)]
pub struct Entry {
    pub action: Action,
    /// The declarations, or the command's operand.
    pub place: Place,
    /// The scope before it.
    pub mark: Mark,
    pub modules: Vec<Rc<Module>>,
    pub definitions: Vec<GlobalId>,
    pub mentions: Vec<(Span, GlobalId)>,
    pub goals: Vec<Goal>,
    /// Whether it stopped checking in a `:reload`. It is tried again in the next.
    pub is_stale: bool,
    /// What a stale entry defined when it last checked.
    pub lost: Vec<GlobalId>,
}

#[derive(Clone)]
pub struct Journal {
    pub frame: Frame,
    pub prelude: Option<Rc<Module>>,
    pub entries: Vec<Entry>,
    /// The operand of a `:load` that failed, which `:reload` tries again, and how many entries came before it.
    pub failed_load: Option<(Place, usize)>,
    /// The journal that `:reset` put aside.
    before_reset: Option<Rc<Journal>>,
}

impl Journal {
    pub fn start(world: &mut World, loader: &mut Loader, config: &Config) -> Journal {
        let location = Location::Prelude("Prelude.ced".into());
        let prelude = if config.without_prelude { None } else { loader.load(world, &location, &Rc::default()).ok() };
        Journal::empty(prelude)
    }

    fn empty(prelude: Option<Rc<Module>>) -> Journal {
        let mut frame = Frame::for_prompt();
        prelude.iter().for_each(|prelude| frame.enter(&prelude.frame));
        Journal { frame, prelude, entries: Vec::new(), failed_load: None, before_reset: None }
    }

    /// Every module that has been loaded or imported, each in its latest version and after its imports.
    pub fn modules(&self) -> Vec<Rc<Module>> {
        let (mut seen, mut all) = (Default::default(), Vec::<Rc<Module>>::new());
        for module in self.prelude.iter().chain(self.entries.iter().flat_map(|entry| &entry.modules)) {
            module.visit(&mut seen, &mut |module| all.push(module.clone()));
        }
        let mut latest = FxHashSet::default();
        all.reverse();
        all.retain(|module| latest.insert(module.location.clone()));
        all.reverse();
        all
    }
}

impl Session {
    /// An input that is no command: declarations, or a term to normalize.
    pub(super) fn enter(&mut self, input: &Place) -> Outcome {
        match parse_input(&input.source, input.span).map_err(|error| Diagnostic::syntax(&input.source, error))? {
            Input::Expression => self.normalize(input),
            Input::Declarations(_) => self.commit(Action::Declare, input),
        }
    }

    pub(super) fn assume(&mut self, operand: &Place) -> Outcome {
        self.commit(Action::Assume, operand)
    }

    pub(super) fn load(&mut self, operand: &Place) -> Outcome {
        self.require_no_proof()?;
        self.journal.failed_load = Some((operand.clone(), self.journal.entries.len()));
        self.commit(Action::Load, operand)?;
        self.journal.failed_load = None;
        if let Some(module) = self.journal.entries.last().and_then(|entry| entry.modules.first()) {
            self.remark(&format!("Loaded {}: {}.", module.frame.name, counted(module.definitions.len(), "definition")));
        }
        Ok(())
    }

    pub(super) fn require_no_proof(&self) -> Outcome {
        match self.proof {
            Some(_) => {
                refuse(Message::error("a proof is in progress").hint("`:qed` finishes it, and `:abort` gives it up"))
            }
            None => Ok(()),
        }
    }

    /// Performs an action and keeps it, or fails and leaves the scope as it was.
    pub(super) fn commit(&mut self, action: Action, place: &Place) -> Outcome {
        if action != Action::Law {
            self.require_no_proof()?;
        }
        (self.mode, self.focus) = (super::Mode::Prompt, None);
        self.loader.refresh();
        let entry = self.perform(action, place)?;
        self.journal.entries.push(entry);
        self.mention_holes();
        Ok(())
    }

    pub(super) fn mention_holes(&mut self) {
        let Some(entry) = self.journal.entries.last() else { return };
        let count = entry.goals.len()
            + entry.modules.iter().flat_map(Module::closure).map(|module| module.goals.len()).sum::<usize>();
        if count > 0 {
            let what = if count == 1 { "shows it" } else { "lists them" };
            self.complain(&Message::unfinished(format!("{} left; `:goals` {what}", counted(count, "hole"))));
        }
    }

    pub(super) fn perform(&mut self, action: Action, place: &Place) -> Outcome<Entry> {
        let (modules, definitions, mentions, goals) = Default::default();
        let mut entry = Entry {
            action,
            place: place.clone(),
            mark: self.journal.frame.scope.mark(),
            modules,
            definitions,
            mentions,
            goals,
            is_stale: false,
            lost: Vec::new(),
        };
        let outcome = self.perform_into(&mut entry);
        if outcome.is_err() {
            self.journal.frame.scope.restore(entry.mark);
        }
        outcome.map(|()| entry)
    }

    fn perform_into(&mut self, entry: &mut Entry) -> Outcome {
        let place = entry.place.clone();
        let (source, syntax) = (&place.source, |error| Diagnostic::syntax(&place.source, error));
        match entry.action {
            Action::Declare => match parse_input(source, place.span).map_err(syntax)? {
                Input::Declarations(declarations) => {
                    declarations.iter().try_for_each(|declaration| self.declare(entry, declaration))
                }
                Input::Expression => Ok(()),
            },
            Action::Assume => {
                let (names, class) = parse_assumption(source, place.span).map_err(syntax)?;
                self.absorb(entry, |frame, world| frame.assume(world, &place, &names, &class, Report::detailed(false)))
            }
            Action::Law => {
                let tokens = lex(&source.text, place.span).tokens;
                let names = tokens
                    .iter()
                    .filter(|token| token.kind.is_name())
                    .map(|token| Ident { name: token.name, span: token.span });
                let words: Vec<Ident> =
                    [Ident { name: Name::new("LAW"), span: place.span }].into_iter().chain(names).collect();
                self.absorb(entry, |frame, world| frame.pragma(world, &place, &words, Report::detailed(false)))
            }
            Action::Load => {
                let module = self.open_module(&place)?;
                self.journal.frame.enter(&module.frame);
                entry.modules.push(module);
                Ok(())
            }
        }
    }

    fn declare(&mut self, entry: &mut Entry, declaration: &Declaration) -> Outcome {
        let source = entry.place.source.clone();
        match &declaration.item {
            // A pasted file keeps its heading, which means nothing here.
            Item::Module(_, parameters) if parameters.is_empty() => Ok(()),
            Item::Module(name, _) => {
                let message = Message::error("the prompt cannot take a module's parameters")
                    .hint("`:assume` adds a variable, and `:load` reads a file");
                refuse(message.at(Place::new(&source, name.span)))
            }
            Item::Import(import) => {
                let search = self.search_from(None);
                let module = self
                    .loader
                    .find(&mut self.world, import.path, &source, None, &search)
                    .map_err(Failure::Rejected)?;
                self.require_sound(&module)?;
                entry.modules.push(module.clone());
                self.absorb(entry, |frame, world| {
                    frame.import(world, &source, import, &module.frame, Report::detailed(false))
                })
            }
            _ => self.absorb(entry, |frame, world| frame.declare(world, &source, declaration, Report::detailed(false))),
        }
    }

    /// Runs a declaration in the prompt's frame, and notes in `entry` what came of it.
    fn absorb(&mut self, entry: &mut Entry, declare: impl FnOnce(&mut Frame, &mut World) -> Declared) -> Outcome {
        let first = self.world.globals.next_id();
        let (report, error) = declare(&mut self.journal.frame, &mut self.world);
        if let Some(error) = error {
            // It is put into words now, while the names before it in this input are still in scope.
            return if error.is_interruption() { Err(error.into()) } else { refuse(self.explain(&error)) };
        }
        for warning in &report.warnings {
            let message = self.explain(warning);
            self.complain(&message);
        }
        entry.definitions.extend((first.0..self.world.globals.next_id().0).map(GlobalId));
        entry.mentions.extend(report.mentions.into_iter().flatten());
        entry.goals.extend(report.goals);
        entry.goals.sort_by_key(|goal| goal.place.span.start);
        Ok(())
    }

    pub(super) fn search_from(&self, file: Option<&Location>) -> Rc<Search> {
        let here =
            || Search { root: std::env::current_dir().unwrap_or_default(), include: self.config.include.clone() };
        Rc::new(
            file.filter(|file| matches!(file, Location::File(_)))
                .map_or_else(here, |file| Search::for_file(file, &self.config.include)),
        )
    }

    /// Loads the file or the module that an operand names, if it checks.
    pub(super) fn open_module(&mut self, operand: &Place) -> Outcome<Rc<Module>> {
        let path = typed_path(operand.text());
        if path.as_os_str().is_empty() {
            return refuse(Message::error("this command needs the name of a file or a module"));
        }
        let fail = |problem: Problem| Failure::from(Diagnostic::new(operand.clone(), problem));
        let with_extension = Some(path.with_added_extension("ced")).filter(|path| path.is_file());
        let as_file = |path: &Path| {
            Location::of_file(path)
                .map_err(|error| fail(LoadError::Unreadable(error).into_problem(&Location::File(path.to_owned()))))
        };
        let location = match with_extension {
            Some(path) if !path.with_extension("").is_file() => as_file(&path)?,
            _ if path.is_file() => as_file(&path)?,
            _ => match self.loader.locate(Name::new(&path.to_string_lossy()), None, &self.search_from(None)) {
                Ok(location) => location,
                Err(_) if path.is_dir() || path.extension().is_some_and(|extension| extension == "ced") => {
                    as_file(&path)?
                }
                Err(problem) => return Err(fail(problem)),
            },
        };
        let search = self.search_from(Some(&location));
        let module = self
            .loader
            .load(&mut self.world, &location, &search)
            .map_err(|error| fail(error.into_problem(&location)))?;
        self.require_sound(&module).map(|()| module)
    }

    /// Shows the warnings of what has just been checked, and the errors of a module and its imports.
    fn require_sound(&mut self, module: &Rc<Module>) -> Outcome {
        let (options, fresh, mut count) = (self.options(), std::mem::take(&mut self.loader.checked), 0);
        let modules = if module.is_broken { module.closure() } else { fresh };
        for module in modules {
            for diagnostic in module.warnings.iter().chain(&module.errors) {
                let message = explain(&mut self.world, &module.frame.scope, options, diagnostic);
                self.complain(&message);
            }
            count += module.errors.len();
        }
        if count == 0 {
            return Ok(());
        }
        refuse(
            Message::error(format!("`{}` is not loaded, because of {}", module.source.name, counted(count, "error")))
                .hint("the context and its goals stay as they were; `:reload` tries again"),
        )
    }

    /// Takes back the latest entry.
    pub(super) fn retract(&mut self) -> Option<Entry> {
        let entry = self.journal.entries.pop()?;
        self.journal.frame.scope.restore(entry.mark);
        (self.catalogue, self.focus, self.mode) = (Catalogue::default(), None, super::Mode::Prompt);
        Some(entry)
    }

    pub(super) fn undo(&mut self, _: &Place) -> Outcome {
        if self.proof.is_some() {
            return self.undo_tactic();
        }
        if let Some(entry) = self.retract() {
            let line = super::reader::code_of(&entry.place).text().lines().next().unwrap_or("").to_owned();
            self.remark(&format!("Took back: {line}"));
        } else if let Some(earlier) = self.journal.before_reset.take() {
            (self.journal, self.catalogue) = (Rc::unwrap_or_clone(earlier), Catalogue::default());
            self.remark("Took back the reset.");
        } else {
            return refuse(Message::error("there is nothing to undo"));
        }
        Ok(())
    }

    pub(super) fn reset(&mut self, _: &Place) -> Outcome {
        self.require_no_proof()?;
        let empty = Journal::empty(self.journal.prelude.clone());
        let earlier = std::mem::replace(&mut self.journal, empty);
        // An empty context is not worth going back to.
        self.journal.before_reset =
            if earlier.entries.is_empty() { earlier.before_reset } else { Some(Rc::new(earlier)) };
        (self.catalogue, self.focus, self.mode) = (Catalogue::default(), None, super::Mode::Prompt);
        self.remark("The context is empty again. `:undo` brings it back.");
        Ok(())
    }
}
