//! Finding, loading and reloading files. Each is checked once, and again only when it or one of its
//! imports has changed.

mod locate;
mod options;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use locate::{Location, Search, prelude_modules};

use crate::elab::{Diagnostic, Frame, Goal, Problem, Report, World};
use crate::lambda::{GlobalId, Stop};
use crate::source::{Name, Place, Source, Span, deep, read_text};
use crate::syntax::ast::{Declaration, Ident, Item, Remains};
use crate::syntax::{Kind, parse_file};

/// A checked file.
pub struct Module {
    pub location: Location,
    pub source: Rc<Source>,
    pub frame: Frame,
    /// Each with the name that it was imported by.
    pub imports: Vec<(Name, Rc<Module>)>,
    pub definitions: Vec<GlobalId>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub goals: Vec<Goal>,
    /// Whether it has an error, or imports a module that has.
    pub is_broken: bool,
}

impl Module {
    /// This module and all that it imports, each once and after its own imports.
    pub fn closure(self: &Rc<Module>) -> Vec<Rc<Module>> {
        let mut ordered = Vec::new();
        self.visit(&mut Default::default(), &mut |module| ordered.push(module.clone()));
        ordered
    }

    /// Visits the modules of the closure that are not in `seen`.
    pub fn visit(
        self: &Rc<Module>,
        seen: &mut rustc_hash::FxHashSet<*const Module>,
        visit: &mut impl FnMut(&Rc<Module>),
    ) {
        if seen.insert(Rc::as_ptr(self)) {
            self.imports.iter().for_each(|(_, import)| deep(|| import.visit(seen, visit)));
            visit(self);
        }
    }
}

pub enum LoadError {
    Unreadable(std::io::Error),
    /// The files of a cycle, from the one imported again and back to it.
    Cycle(Vec<String>),
    Interrupted,
}

struct Cached {
    module: Rc<Module>,
    /// The round in which it was last found up to date, and for which search path.
    confirmed: (u64, Rc<Search>),
}

#[derive(Default)]
pub struct Loader {
    cache: FxHashMap<Location, Cached>,
    /// The names of the modules being loaded, outermost first, and the position of each among them.
    in_progress: Vec<String>,
    positions: FxHashMap<Location, usize>,
    round: u64,
    options: options::Directories,
    /// The modules checked, as opposed to reused, since this was last emptied.
    pub checked: Vec<Rc<Module>>,
}

impl Loader {
    /// Forgets that the files have been looked at, so that the next load sees changes to them.
    pub fn refresh(&mut self) {
        self.round += 1;
        self.options = options::Directories::default();
        self.checked.clear();
    }

    /// Finds the module `name`, as imported from `importer` or else from the prompt.
    pub fn locate(&mut self, name: Name, importer: Option<&Location>, search: &Search) -> Result<Location, Problem> {
        search.locate(name, importer, &mut self.options)
    }

    pub fn load(
        &mut self,
        world: &mut World,
        location: &Location,
        search: &Rc<Search>,
    ) -> Result<Rc<Module>, LoadError> {
        if let Some(&start) = self.positions.get(location) {
            let chain = self.in_progress[start..].iter().chain([&self.in_progress[start]]);
            return Err(LoadError::Cycle(chain.cloned().collect()));
        }
        let (mut known, mut is_read) = (None, false);
        if let Some(Cached { module, confirmed: (round, earlier) }) = self.cache.get(location) {
            is_read = *round == self.round;
            if module.source.is_built_in || (is_read && earlier == search) {
                return Ok(module.clone());
            }
            known = Some(module.clone());
        }
        let source = match (location, known.as_ref().filter(|_| is_read)) {
            (_, Some(module)) => module.source.clone(),
            (Location::Prelude(path), _) => {
                Source::built_in(location.label(), locate::prelude_text(path).unwrap_or(""))
            }
            (Location::File(path), _) => Source::new(location.label(), read_text(path).map_err(LoadError::Unreadable)?),
        };
        self.positions.insert(location.clone(), self.in_progress.len());
        self.in_progress.push(source.name.clone());
        let module = deep(|| {
            match known
                .filter(|module| module.source.text == source.text && self.is_current(world, module, search, is_read))
            {
                Some(module) => Ok(module),
                None => self.check(world, location.clone(), source, search),
            }
        });
        self.in_progress.pop();
        self.positions.remove(location);
        let module = module?;
        self.cache.insert(location.clone(), Cached { module: module.clone(), confirmed: (self.round, search.clone()) });
        Ok(module)
    }

    /// Whether each import of an unchanged file is still the same module.
    fn is_current(&mut self, world: &mut World, module: &Module, search: &Rc<Search>, is_same_round: bool) -> bool {
        // An error may have come from a missing file or a low limit, so it is not kept for long.
        let is_lasting = |error: &Diagnostic| is_same_round && !matches!(error.problem, Problem::NotFound { .. });
        module.errors.iter().all(is_lasting)
            && module.imports.iter().all(|(name, known)| {
                let location = self.locate(*name, Some(&module.location), search);
                location.is_ok_and(|location| {
                    self.load(world, &location, search).is_ok_and(|current| Rc::ptr_eq(&current, known))
                })
            })
    }

    /// Checks a text as if it were the file at `location`.
    pub fn check(
        &mut self,
        world: &mut World,
        location: Location,
        source: Rc<Source>,
        search: &Rc<Search>,
    ) -> Result<Rc<Module>, LoadError> {
        let frame = Frame::for_module(Name::new(location.stem()), source.clone());
        let (imports, definitions, errors, warnings, goals) = Default::default();
        let mut module = Module {
            location,
            source: source.clone(),
            frame,
            imports,
            definitions,
            errors,
            warnings,
            goals,
            is_broken: false,
        };
        let (mut may_have_heading, mut lacks_import) = (true, false);
        parse_file(&source, source.whole(), |declaration| {
            if world.machine.budget.is_interrupted() {
                return;
            }
            let (report, error) = match &declaration.item {
                Item::Module(name, _) if !may_have_heading => {
                    (Report::default(), Some(Diagnostic::new(Place::new(&source, name.span), Problem::MisplacedModule)))
                }
                // Cedille lets a comment run to the end of the file, and public files count on that.
                Item::Broken { error, .. }
                    if error.found.kind == Kind::UnclosedComment
                        && error.found.span.start == declaration.span.start =>
                {
                    let opening = Span { end: declaration.span.start + 2, ..declaration.span };
                    module.warnings.push(Diagnostic::new(Place::new(&source, opening), Problem::CommentToEnd));
                    return;
                }
                Item::Import(_) => self.import(world, &mut module, &declaration, search),
                _ => {
                    let first = world.globals.next_id();
                    let declared = module.frame.declare(world, &source, &declaration, Report::default());
                    module.definitions.extend((first.0..world.globals.next_id().0).map(GlobalId));
                    declared
                }
            };
            may_have_heading &= matches!(declaration.item, Item::Import(_) | Item::Pragma(_) | Item::Broken { .. });
            // After an import has failed, an unknown name is that same mistake again.
            let is_echo = |error: &Diagnostic| {
                lacks_import
                    && matches!(
                        error.problem,
                        Problem::Unknown(_) | Problem::UnknownOperator(..) | Problem::NoNumerals(_)
                    )
            };
            let error = error.filter(|error| !is_echo(error));
            lacks_import |= error.is_some()
                && matches!(declaration.item, Item::Import(_) | Item::Broken { remains: Remains::Heading, .. });
            module.errors.extend(error);
            module.warnings.extend(report.warnings);
            module.goals.extend(report.goals);
        });
        if world.machine.budget.is_interrupted() {
            return Err(LoadError::Interrupted);
        }
        module.goals.sort_by_key(|goal| goal.place.span.start);
        module.is_broken = !module.errors.is_empty() || module.imports.iter().any(|(_, import)| import.is_broken);
        let module = Rc::new(module);
        self.checked.push(module.clone());
        Ok(module)
    }

    fn import(
        &mut self,
        world: &mut World,
        module: &mut Module,
        declaration: &Declaration,
        search: &Rc<Search>,
    ) -> crate::elab::Declared {
        let Item::Import(import) = &declaration.item else { return (Report::default(), None) };
        match self.find(world, import.path, &module.source, Some(&module.location), search) {
            Ok(imported) => {
                module.imports.push((import.path.name, imported.clone()));
                module.frame.import(world, &module.source, import, &imported.frame, Report::default())
            }
            Err(error) => (Report::default(), Some(*error)),
        }
    }

    /// Locates and loads the module named at some place in `source`.
    pub fn find(
        &mut self,
        world: &mut World,
        name: Ident,
        source: &Rc<Source>,
        importer: Option<&Location>,
        search: &Rc<Search>,
    ) -> Result<Rc<Module>, Box<Diagnostic>> {
        let loaded = self
            .locate(name.name, importer, search)
            .and_then(|location| self.load(world, &location, search).map_err(|error| error.into_problem(&location)));
        loaded.map_err(|problem| Box::new(Diagnostic::new(Place::new(source, name.span), problem)))
    }
}

impl LoadError {
    pub fn into_problem(self, location: &Location) -> Problem {
        match self {
            LoadError::Unreadable(error) => {
                Problem::Unreadable { path: location.label().into(), reason: crate::source::reason(&error) }
            }
            LoadError::Cycle(chain) => Problem::ImportCycle(chain),
            LoadError::Interrupted => Problem::Stopped(Stop::Interrupted),
        }
    }
}
