//! The top-level names that a module, or the prompt, can see.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::given::Given;
use crate::core::{Arg, Argument, Globals, Status, Type, TypeShape};
use crate::lambda::GlobalId;
use crate::source::{Name, Source};

/// What a name stands for: a definition, applied to some of its module's parameters.
#[derive(Clone, Debug)]
pub struct Binding {
    pub global: GlobalId,
    pub(super) arguments: Option<Rc<[Given]>>,
    /// That of its arguments.
    pub(super) status: Status,
}

impl Binding {
    pub fn plain(global: GlobalId) -> Binding {
        Binding { global, arguments: None, status: Status::Proved }
    }

    pub fn given(&self) -> &[Given] {
        self.arguments.as_deref().unwrap_or(&[])
    }

    pub fn values(&self) -> impl Iterator<Item = Arg> {
        self.given().iter().map(|given| given.value.clone())
    }

    /// The arguments that survive erasure.
    pub fn kept(&self) -> impl Iterator<Item = &crate::lambda::Term> {
        self.given()
            .iter()
            .filter(|given| matches!(given.argument, Argument::Kept(_)))
            .filter_map(|given| given.value.as_term())
    }

    /// The definition's type or kind, at the arguments that the name carries.
    pub fn class(&self, globals: &Globals) -> Type {
        let (mut class, values) = (&globals[self.global].class, self.values().collect::<Vec<Arg>>());
        for _ in &values {
            if let TypeShape::Bind(_, _, _, body) = class.shape() {
                class = body;
            }
        }
        class.open_all(&values)
    }

    pub fn is_same(&self, other: &Binding) -> bool {
        self.global == other.global && self.values().eq(other.values())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Own,
    Public,
    Private,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numerals {
    pub zero: GlobalId,
    pub suc: GlobalId,
}

/// A declaration for the printer, the stepper or the tactics. It reaches every importer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pragma {
    Numerals(Numerals),
    Law(GlobalId),
    Induction(GlobalId),
    Cases(GlobalId),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: Name,
    pub binding: Binding,
    pub origin: Origin,
    /// The earlier entries with this name, and for this definition.
    shadowed: Option<u32>,
    alias: Option<u32>,
}

/// It only grows, or goes back to a mark, so a later name shadows an earlier one without losing it.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    entries: Vec<Entry>,
    by_name: FxHashMap<Name, u32>,
    by_global: FxHashMap<GlobalId, u32>,
    pragmas: Vec<Pragma>,
    /// The files whose definitions can be reached by their full names, as in Cedille.
    imported: Vec<Rc<Imported>>,
    /// Whether every definition can, as at the prompt.
    pub sees_all: bool,
}

#[derive(Debug)]
struct Imported {
    source: Rc<Source>,
    imports: Vec<Rc<Imported>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(usize, usize);

impl Scope {
    pub fn add(&mut self, name: Name, binding: Binding, origin: Origin) {
        let index = self.entries.len() as u32;
        let (shadowed, alias) = (self.by_name.insert(name, index), self.by_global.insert(binding.global, index));
        self.entries.push(Entry { name, binding, origin, shadowed, alias });
    }

    pub fn declare(&mut self, pragma: Pragma) {
        // The latest numerals are the default, so declaring them again means something.
        let is_known = match pragma {
            Pragma::Numerals(numerals) => self.numerals().next() == Some(numerals),
            _ => self.pragmas.contains(&pragma),
        };
        if !is_known {
            self.pragmas.push(pragma);
        }
    }

    /// Takes over the pragmas of an imported module, and notes its file.
    pub fn inherit(&mut self, source: &Rc<Source>, imported: &Scope) {
        for &pragma in &imported.pragmas {
            if !self.pragmas.contains(&pragma) {
                self.pragmas.push(pragma);
            }
        }
        // A module that merely uses the prelude's numerals does not make them the default again.
        let is_own = |numerals: &Numerals| {
            imported.names_of(numerals.zero).next().is_some() && imported.numerals().nth(1).is_some()
        };
        imported.numerals().take(1).filter(is_own).for_each(|numerals| self.declare(Pragma::Numerals(numerals)));
        self.imported.push(Rc::new(Imported { source: source.clone(), imports: imported.imported.clone() }));
    }

    fn reaches(&self, source: &Rc<Source>) -> bool {
        let (mut waiting, mut seen): (Vec<&Rc<Imported>>, _) = (self.imported.iter().collect(), FxHashSet::default());
        while let Some(module) = waiting.pop() {
            if seen.insert(Rc::as_ptr(&module.source)) {
                waiting.extend(&module.imports);
            }
        }
        self.sees_all || seen.contains(&Rc::as_ptr(source))
    }

    pub fn entry(&self, name: Name) -> Option<&Entry> {
        self.by_name.get(&name).map(|&index| &self.entries[index as usize])
    }

    pub fn find(&self, name: Name) -> Option<&Binding> {
        self.entry(name).map(|entry| &entry.binding)
    }

    pub fn resolve(&self, globals: &Globals, name: Name) -> Option<Binding> {
        let by_full_name = || globals.by_full_name(name.as_str()).find(|&id| self.reaches(&globals[id].place.source));
        self.find(name).cloned().or_else(|| by_full_name().map(Binding::plain))
    }

    fn is_visible(&self, index: usize) -> bool {
        self.by_name.get(&self.entries[index].name) == Some(&(index as u32))
    }

    /// The entries that are not shadowed, oldest first.
    pub fn visible(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        (0..self.entries.len()).filter(|&index| self.is_visible(index)).map(|index| &self.entries[index])
    }

    /// All entries from the `start`th on, shadowed or not.
    pub fn entries_from(&self, start: usize) -> &[Entry] {
        self.entries.get(start..).unwrap_or(&[])
    }

    /// The visible names of a definition, newest first.
    pub fn names_of(&self, global: GlobalId) -> impl Iterator<Item = &Entry> {
        let chain =
            std::iter::successors(self.by_global.get(&global).copied(), |&index| self.entries[index as usize].alias);
        chain.map(|index| index as usize).filter(|&index| self.is_visible(index)).map(|index| &self.entries[index])
    }

    pub fn pragmas(&self) -> &[Pragma] {
        &self.pragmas
    }

    /// The declared numerals, latest first.
    pub fn numerals(&self) -> impl Iterator<Item = Numerals> {
        self.pragmas
            .iter()
            .rev()
            .filter_map(|pragma| if let Pragma::Numerals(numerals) = pragma { Some(*numerals) } else { None })
    }

    pub fn mark(&self) -> Mark {
        Mark(self.entries.len(), self.pragmas.len())
    }

    pub fn restore(&mut self, Mark(entries, pragmas): Mark) {
        for entry in self.entries.drain(entries.min(self.entries.len())..).rev() {
            match entry.shadowed {
                Some(index) => self.by_name.insert(entry.name, index),
                None => self.by_name.remove(&entry.name),
            };
            match entry.alias {
                Some(index) => self.by_global.insert(entry.binding.global, index),
                None => self.by_global.remove(&entry.binding.global),
            };
        }
        self.pragmas.truncate(pragmas);
    }

    /// This scope as it was just before `global` was defined in it.
    pub fn before(&self, global: GlobalId) -> Scope {
        let own = self.entries.iter().position(|entry| entry.origin == Origin::Own && entry.binding.global >= global);
        let mut earlier = self.clone();
        earlier.restore(Mark(own.unwrap_or(self.entries.len()), self.pragmas.len()));
        earlier.pragmas.retain(
            |pragma| !matches!(pragma, Pragma::Numerals(numerals) if numerals.suc.max(numerals.zero) >= global),
        );
        earlier
    }
}
