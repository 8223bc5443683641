//! The engine behind every front end. It owns files, unsaved buffers and modules, and answers with data.
//!
//! Nothing here prints, and all that it knows of the outside comes from a [`Host`]. A front end calls
//! [`Workspace::refresh`] when texts may have changed, loads a [`Module`], and asks questions about it.

mod actions;
mod case_edits;
mod completion;
mod diagnostics;
mod echoes;
mod files;
mod highlight;
mod hover;
mod index;
mod inspect;
mod load;
mod locate;
mod module;
mod options;
mod outline;
mod patience;
mod pattern;
mod query;
mod references;
mod reuse;
mod tactic_names;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use actions::{Deed, Outcome, Task};
pub use completion::Completion;
pub use files::{Location, prelude_modules};
pub use highlight::Highlight;
pub use index::Role;
pub use inspect::{GoalsAt, Inspection};
pub use load::LoadError;
pub use locate::Root;
pub use module::{Hole, Module, Site, Unit};
pub use outline::Symbol;
pub use query::{Meaning, Typing, Viewpoint};
pub use reuse::Earlier;
pub use tactic_names::{Use, line_at, use_of};

use crate::elab::World;
use crate::host::Host;
use crate::lambda::Limits;

/// What a workspace is for, which decides how much it keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Each text is checked once, for its verdict. Explicit terms, and all that reuse needs, are dropped.
    Verdicts,
    /// Texts change, and are asked about.
    Editing,
}

pub struct Workspace {
    pub world: World,
    pub files: files::Files,
    purpose: Purpose,
    /// The folders from `-I`.
    include: Vec<PathBuf>,
    options: options::Directories,
    /// The latest version of each module.
    modules: FxHashMap<Location, load::Cached>,
    loading: load::InProgress,
    /// How many times it has been told that texts may have changed. A file is read once in each round.
    round: u64,
    /// The versions of modules that were made in this round, and that nobody has asked for yet.
    new_versions: Vec<Rc<Module>>,
    /// How many declarations have been checked, as opposed to reused.
    checks: u64,
    pub patience: patience::Patience,
    /// The declaration that was last looked into in this round, since the next question is likely about it too.
    last_visit: Option<inspect::Visited>,
}

impl Workspace {
    pub fn new(host: Rc<dyn Host>, purpose: Purpose, include: Vec<PathBuf>, limits: Limits) -> Workspace {
        let mut world = World {
            forgets_core: purpose == Purpose::Verdicts,
            tactician: Some(crate::proof::run_block),
            ..World::default()
        };
        world.machine.budget.limits = limits;
        world.machine.budget.interrupt = host.cancellation();
        Workspace {
            world,
            files: files::Files::new(host),
            purpose,
            include,
            options: options::Directories::default(),
            modules: FxHashMap::default(),
            loading: load::InProgress::default(),
            round: 0,
            new_versions: Vec::new(),
            checks: 0,
            patience: patience::Patience::default(),
            last_visit: None,
        }
    }

    pub fn host(&self) -> &Rc<dyn Host> {
        &self.files.host
    }

    /// Makes the next load look at the texts again, and frees the definitions that nothing holds any more.
    pub fn refresh(&mut self) {
        self.round += 1;
        self.options = options::Directories::default();
        self.new_versions.clear();
        self.last_visit = None;
        self.world.globals.free_unclaimed();
    }

    /// Forgets the work that a panic has cut off, and puts back the limits that it may have lowered.
    pub fn recover(&mut self, limits: Limits) {
        (self.loading, self.world.machine.budget.limits) = (load::InProgress::default(), limits);
        self.retry(None);
        self.refresh();
    }

    /// The modules that have been checked since this was last asked, and whose warnings are therefore news.
    pub fn take_new_versions(&mut self) -> Vec<Rc<Module>> {
        std::mem::take(&mut self.new_versions)
    }
}
