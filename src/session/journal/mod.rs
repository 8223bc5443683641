//! The inputs that have made the prompt's context, in order: what `:undo`, `:reload` and `:save` work from.

mod perform;
mod replay;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

pub use perform::Modules;

use crate::elab::{Context, Mark, Namespace};
use crate::lambda::GlobalId;
use crate::print::Catalogue;
use crate::source::{Place, Span};
use crate::workspace::{Location, Module, Root, Site, Unit, Viewpoint, Workspace};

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
    pub before: Mark,
    /// The module that it loads, or those that it imports.
    pub modules: Vec<Rc<Module>>,
    pub units: Vec<Unit>,
    /// Present if it stopped checking in a `:reload`. It is tried again in the next.
    pub set_aside: Option<SetAside>,
}

/// The definitions named here may have been freed, so their numbers serve only to be compared.
#[derive(Clone)]
pub struct SetAside {
    /// What it defined or brought in when it last checked.
    lost: Vec<GlobalId>,
    /// What it used then.
    mentions: Vec<(Span, GlobalId)>,
    /// Whether it waits for a file that cannot be read, itself or through what it uses.
    lacks_file: bool,
}

impl Entry {
    pub fn new(action: Action, place: Place) -> Entry {
        Entry { action, place, before: Mark::default(), modules: Vec::new(), units: Vec::new(), set_aside: None }
    }

    pub fn definitions(&self) -> impl Iterator<Item = GlobalId> {
        self.units.iter().flat_map(|unit| unit.checked.definitions())
    }

    /// Each top-level name that it uses, with the place of the use.
    pub fn mentions(&self) -> impl Iterator<Item = (Span, GlobalId)> {
        let current = self.units.iter().flat_map(|unit| unit.checked.report.mentions.iter().flatten());
        current.chain(self.set_aside.iter().flat_map(|set_aside| &set_aside.mentions)).copied()
    }

    /// Its first line of code, by which a person knows it.
    pub fn summary(&self) -> String {
        super::reader::code_of(&self.place).text().lines().next().unwrap_or("").to_owned()
    }
}

#[derive(Clone)]
pub struct Journal {
    pub namespace: Namespace,
    pub prelude: Option<Rc<Module>>,
    pub entries: Vec<Entry>,
    /// The operand of a `:load` that found no file, which `:reload` tries again, and how many entries came before it.
    failed_load: Option<(Place, usize)>,
    /// It follows the scope as that grows, and is replaced when that shrinks.
    catalogue: Rc<RefCell<Catalogue>>,
}

impl Journal {
    pub fn start(workspace: &mut Workspace, with_prelude: bool) -> Journal {
        Journal::empty(with_prelude.then(|| workspace.load(&Location::prelude(), &Root::default()).ok()).flatten())
    }

    pub fn empty(prelude: Option<Rc<Module>>) -> Journal {
        let mut namespace = Namespace::for_prompt();
        prelude.iter().for_each(|prelude| namespace.enter(&prelude.namespace));
        Journal { namespace, prelude, entries: Vec::new(), failed_load: None, catalogue: Rc::default() }
    }

    /// What an input at the prompt sees.
    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint {
            catalogue: self.catalogue.clone(),
            ..Viewpoint::new(self.namespace.scope.clone(), Context::default())
        }
    }

    /// A copy to come back to. The two may go different ways, so they cannot share a catalogue.
    pub fn snapshot(&self) -> Journal {
        Journal { catalogue: Rc::default(), ..self.clone() }
    }

    /// Takes back the entries from the `start`th on.
    pub fn retract_from(&mut self, start: usize) -> Vec<Entry> {
        let later = self.entries.split_off(start.min(self.entries.len()));
        if let Some(first) = later.first() {
            self.namespace.restore(first.before);
            self.catalogue = Rc::default();
        }
        later
    }

    /// Every version of every module that has been loaded or imported, each after its imports.
    fn versions(&self) -> Vec<Rc<Module>> {
        let (mut seen, mut all) = (FxHashSet::default(), Vec::new());
        for module in self.prelude.iter().chain(self.entries.iter().flat_map(|entry| &entry.modules)) {
            module.extend_closure(&mut seen, &mut all);
        }
        all
    }

    /// The latest version of each of those modules.
    pub fn modules(&self) -> Vec<Rc<Module>> {
        let (mut all, mut seen) = (self.versions(), FxHashSet::default());
        all.reverse();
        all.retain(|module| seen.insert(module.location.clone()));
        all.reverse();
        all
    }

    /// All the definitions of the declaration that made this one.
    pub fn declared_with(&self, id: GlobalId) -> Vec<GlobalId> {
        let versions = self.versions();
        let in_modules = versions.iter().flat_map(|module| &module.units);
        let unit =
            self.entries.iter().flat_map(|entry| entry.units.iter()).chain(in_modules).find(|unit| unit.defines(id));
        unit.map_or_else(|| vec![id], |unit| unit.checked.definitions().collect())
    }

    /// The declaration that made a definition, be it in a file or at the prompt.
    pub fn site_of(&self, id: GlobalId) -> Option<Site> {
        let among = |units: &[Unit]| units.iter().position(|unit| unit.defines(id));
        let typed = self
            .entries
            .iter()
            .find_map(|entry| Some(entry.units[among(&entry.units)?].site(&entry.place.source, &self.namespace)));
        typed.or_else(|| {
            let in_module = |it: &Rc<Module>| Some(it.units[among(&it.units)?].site(&it.source, &it.namespace));
            self.versions().iter().rev().find_map(in_module)
        })
    }
}
