//! One version of a checked file.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::echoes::LostNames;
use super::files::Location;
use super::index::Index;
use super::reuse::Inputs;
use crate::elab::{Checked, Diagnostic, Goal, Mark, Namespace};
use crate::lambda::GlobalId;
use crate::source::{Name, Place, Source, Span, deep};

/// It never changes. An edit makes a new version, which shares the definitions that were reused.
pub struct Module {
    pub location: Location,
    pub source: Rc<Source>,
    pub namespace: Namespace,
    /// Each with the name that it was imported by.
    pub imports: Vec<(Name, Rc<Module>)>,
    /// Its declarations in order. A workspace that is only after verdicts keeps none.
    pub units: Vec<Unit>,
    pub definitions: Vec<GlobalId>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    pub holes: Vec<Hole>,
    /// Whether it has an error, or imports a module that has.
    pub is_broken: bool,
    pub(super) lost_names: LostNames,
}

/// A checked declaration, which is the unit of reuse.
#[derive(Clone)]
pub struct Unit {
    pub span: Span,
    /// The scope that it was checked in.
    pub before: Mark,
    pub checked: Checked,
    /// What the check depended on. Without that it cannot be reused.
    pub(super) inputs: Option<Rc<Inputs>>,
    /// The steps that the check ran out of, if it has been put off.
    pub(super) deferred: Option<u64>,
    /// What its names stand for, once that has been asked. Every version that reuses it shares this.
    pub(super) index: Rc<RefCell<Option<Rc<Index>>>>,
}

/// A goal, and the declaration that it is in.
#[derive(Clone)]
pub struct Hole {
    pub goal: Goal,
    pub declaration: Span,
    /// The scope that the declaration was checked in.
    pub before: Mark,
    /// The definition that the declaration is known by.
    pub definition: Option<GlobalId>,
}

/// A declaration, with the names that it could see.
pub struct Site {
    pub namespace: Namespace,
    pub place: Place,
}

impl Unit {
    pub(super) fn new(span: Span, before: Mark, checked: Checked) -> Unit {
        Unit { span, before, checked, inputs: None, deferred: None, index: Rc::default() }
    }

    /// Whether its check has met a limit or been put off, so that another would take long for nothing.
    pub(super) fn is_endless(&self) -> bool {
        self.deferred.is_some() || self.checked.report.errors.iter().any(Diagnostic::is_stop)
    }

    pub fn holes(&self) -> impl Iterator<Item = Hole> {
        let (declaration, before, definition) = (self.span, self.before, self.checked.principal());
        self.checked.report.goals.iter().map(move |goal| Hole { goal: goal.clone(), declaration, before, definition })
    }

    pub fn defines(&self, id: GlobalId) -> bool {
        self.checked.definitions().any(|own| own == id)
    }

    /// Its site, given the text and the namespace that it belongs to.
    pub fn site(&self, source: &Rc<Source>, namespace: &Namespace) -> Site {
        Site { namespace: namespace.at(self.before), place: Place::new(source, self.span) }
    }
}

impl Module {
    pub(super) fn empty(location: Location, source: Rc<Source>) -> Module {
        Module {
            namespace: Namespace::for_module(Name::new(location.stem())),
            location,
            source,
            imports: Vec::new(),
            units: Vec::new(),
            definitions: Vec::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            holes: Vec::new(),
            is_broken: false,
            lost_names: LostNames::default(),
        }
    }

    /// The declaration around a byte offset.
    pub fn unit_at(&self, offset: u32) -> Option<&Unit> {
        self.units.iter().find(|unit| unit.span.range().contains(&(offset as usize)))
    }

    /// The declaration that a cursor is in, or at the end of.
    pub fn unit_at_cursor(&self, offset: u32) -> Option<&Unit> {
        self.unit_at(offset).or_else(|| self.unit_at(offset.checked_sub(1)?))
    }

    /// This module and all that it imports, each once and after its own imports.
    pub fn closure(self: &Rc<Module>) -> Vec<Rc<Module>> {
        let mut ordered = Vec::new();
        self.extend_closure(&mut FxHashSet::default(), &mut ordered);
        ordered
    }

    /// Adds the modules of the closure that are not in `seen`.
    pub fn extend_closure(self: &Rc<Module>, seen: &mut FxHashSet<*const Module>, ordered: &mut Vec<Rc<Module>>) {
        if seen.insert(Rc::as_ptr(self)) {
            self.imports.iter().for_each(|(_, import)| deep(|| import.extend_closure(seen, ordered)));
            ordered.push(self.clone());
        }
    }
}
