//! Loads a module: as it was if neither its text nor its imports have changed, and otherwise as a new version.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::files::Files;
use super::module::{Module, Unit};
use super::{Earlier, Location, Purpose, Root, Workspace};
use crate::elab::{Checked, Diagnostic, Problem};
use crate::lambda::Stop;
use crate::source::{Place, Source, Span, deep};
use crate::syntax::ast::{Declaration, Ident, Item, Remains};
use crate::syntax::{Kind, parse_file};

pub enum LoadError {
    Unreadable(std::io::Error),
    /// The files of a cycle, from the one imported again and back to it.
    Cycle(Vec<String>),
    Interrupted,
}

pub(super) struct Cached {
    module: Rc<Module>,
    /// The round in which it was last found up to date, and under which root.
    round: u64,
    root: Root,
}

/// The modules that are waiting for an import.
#[derive(Default)]
pub(super) struct InProgress {
    /// Their files' names, outermost first.
    names: Vec<String>,
    positions: FxHashMap<Location, usize>,
    /// What their imports have found at each path. Most modules are imported many times.
    found: FxHashMap<PathBuf, Option<Location>>,
}

impl InProgress {
    /// The file or buffer at a path, if there is one. The host is asked once in a load.
    pub(super) fn find(&mut self, files: &Files, path: PathBuf) -> Option<Location> {
        let ask = |path: &PathBuf| files.has(path).then(|| files.location(path).ok())?;
        if self.names.is_empty() { ask(&path) } else { self.found.entry(path).or_insert_with_key(ask).clone() }
    }
}

/// A module whose declarations are being checked one after another.
struct Draft<'e> {
    module: Module,
    earlier: Option<Earlier<'e>>,
    /// Whether nothing has come yet that a `module` line must precede.
    may_have_heading: bool,
}

impl Workspace {
    pub fn load(&mut self, location: &Location, root: &Root) -> Result<Rc<Module>, LoadError> {
        if let Some(&start) = self.loading.positions.get(location) {
            let names = &self.loading.names[start..];
            return Err(LoadError::Cycle(names.iter().chain(&names[..1]).cloned().collect()));
        }
        let cached = self.modules.get(location);
        let is_read = cached.is_some_and(|cached| cached.round == self.round);
        if let Some(cached) =
            cached.filter(|cached| cached.module.source.is_built_in || (is_read && cached.root == *root))
        {
            return Ok(cached.module.clone());
        }
        let known = cached.map(|cached| cached.module.clone());
        let source = match known.as_ref().filter(|_| is_read) {
            Some(module) => module.source.clone(),
            None => self.files.read(location).map_err(LoadError::Unreadable)?,
        };
        self.loading.positions.insert(location.clone(), self.loading.names.len());
        self.loading.names.push(source.name.clone());
        let module = deep(|| match known {
            Some(known) if known.source.text == source.text && self.is_current(&known, root, is_read) => Ok(known),
            known => self.check(location.clone(), source, root, known.as_deref()),
        });
        self.loading.names.pop();
        self.loading.positions.remove(location);
        if self.loading.names.is_empty() {
            self.loading.found.clear();
        }
        let module = module?;
        self.modules.insert(location.clone(), Cached { module: module.clone(), round: self.round, root: root.clone() });
        Ok(module)
    }

    /// Locates and loads the module named at some place in `source`.
    pub fn import(
        &mut self,
        name: Ident,
        source: &Rc<Source>,
        importer: Option<&Location>,
        root: &Root,
    ) -> Result<Rc<Module>, Box<Diagnostic>> {
        let loaded = self
            .locate(name.name, importer, root)
            .and_then(|location| self.load(&location, root).map_err(|error| self.problem_of(error, &location)));
        loaded.map_err(|problem| Box::new(Diagnostic::new(Place::new(source, name.span), problem)))
    }

    pub fn problem_of(&self, error: LoadError, location: &Location) -> Problem {
        match error {
            LoadError::Unreadable(error) => {
                Problem::Unreadable { path: self.files.label(location).into(), error: Rc::new(error) }
            }
            LoadError::Cycle(chain) => Problem::ImportCycle(chain),
            LoadError::Interrupted => Problem::Stopped(Stop::Interrupted),
        }
    }

    /// Whether each import of an unchanged file is still the same module.
    fn is_current(&mut self, module: &Module, root: &Root, is_same_round: bool) -> bool {
        // An error may have come from a missing file or a low limit, so it is not kept for long.
        let is_lasting = |error: &Diagnostic| is_same_round && !matches!(error.problem, Problem::NotFound { .. });
        module.errors.iter().all(is_lasting)
            && module.imports.iter().all(|(name, known)| {
                let location = self.locate(*name, Some(&module.location), root);
                location.is_ok_and(|location| self.load(&location, root).is_ok_and(|now| Rc::ptr_eq(&now, known)))
            })
    }

    /// Makes a new version of a module, with what can be reused of the `known` one.
    fn check(
        &mut self,
        location: Location,
        source: Rc<Source>,
        root: &Root,
        known: Option<&Module>,
    ) -> Result<Rc<Module>, LoadError> {
        let mut draft = Draft {
            module: Module::empty(location, source.clone()),
            earlier: known.map(|known| Earlier::new(&known.source, &known.units)),
            may_have_heading: true,
        };
        parse_file(&source, source.whole(), |declaration| {
            if !self.world.machine.budget.is_interrupted() {
                self.extend(&mut draft, &declaration, root);
            }
        });
        if self.world.machine.budget.is_interrupted() {
            // The known version stays in force, so what was reused of it goes back to its place there.
            for (known, unit) in known.iter().flat_map(|known| known.units.iter().map(move |unit| (known, unit))) {
                let place = Place::new(&known.source, unit.span);
                unit.checked.definitions().for_each(|id| self.world.globals.relocate(id, place.clone()));
            }
            return Err(LoadError::Interrupted);
        }
        let mut module = draft.module;
        module.is_broken = !module.errors.is_empty() || module.imports.iter().any(|(_, import)| import.is_broken);
        let module = Rc::new(module);
        self.new_versions.push(module.clone());
        Ok(module)
    }

    fn extend(&mut self, draft: &mut Draft<'_>, declaration: &Declaration, root: &Root) {
        let (source, module) = (&draft.module.source.clone(), &mut draft.module);
        let imported = match &declaration.item {
            Item::Module(name, _) if !draft.may_have_heading => {
                Err(Box::new(Diagnostic::new(Place::new(source, name.span), Problem::MisplacedModule)))
            }
            // Cedille lets a comment run to the end of the file, and public files count on that.
            Item::Broken { error, .. }
                if error.found.kind == Kind::UnclosedComment && error.found.span.start == declaration.span.start =>
            {
                let opening = Span {
                    end: source.text.ceil_char_boundary(error.found.span.start as usize + 2) as u32,
                    ..declaration.span
                };
                return module.warnings.push(Diagnostic::new(Place::new(source, opening), Problem::CommentToEnd));
            }
            Item::Import(import) => self.import(import.path, source, Some(&module.location), root).map(|imported| {
                module.imports.push((import.path.name, imported.clone()));
                module.lost_names.inherit(&imported.lost_names, import.public);
                Some(imported)
            }),
            _ => Ok(None),
        };
        let (unit, late_error) = match imported {
            Ok(imported) => {
                let imported = imported.as_ref().map(|module| &module.namespace);
                self.declare(&mut module.namespace, source, declaration, imported, draft.earlier.as_mut())
            }
            Err(error) => {
                let (span, before) = (declaration.span, module.namespace.scope.mark());
                (Unit::new(span, before, Checked::failed(*error)), None)
            }
        };
        let report = &unit.checked.report;
        module
            .errors
            .extend(report.errors.iter().cloned().chain(late_error).filter(|error| !module.lost_names.explain(error)));
        module.warnings.extend(report.warnings.iter().cloned());
        module.holes.extend(unit.holes());
        module.definitions.extend(unit.checked.definitions());
        draft.may_have_heading &= matches!(declaration.item, Item::Import(_) | Item::Pragma(_) | Item::Broken { .. });
        match &declaration.item {
            Item::Import(import) if !unit.checked.is_import() => module.lost_names.note_failed_import(import.public),
            Item::Broken { remains, .. } => {
                module.lost_names.note_unparsed(source, declaration.span, matches!(remains, Remains::Heading))
            }
            _ => {}
        }
        if self.purpose == Purpose::Editing {
            module.units.push(unit);
        }
    }
}
