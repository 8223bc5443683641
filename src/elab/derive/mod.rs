//! `inductive` types and functions by equations, expanded into ordinary definitions.
//!
//! Both build explicit terms directly, and each of those goes through the kernel like any other. What the
//! user wrote is elaborated where it stands, so its errors and goals are in the user's own terms.

mod build;
mod casts;
mod equations;
mod everywhere;
mod family;
mod fault;
mod inductive;
mod knowing;
mod layers;
mod variants;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use equations::OBLIGATION;
pub(super) use equations::function_names;
pub use fault::Fault;
pub(super) use inductive::inductive_names;
pub(super) use knowing::IF_KNOWING;
pub use knowing::is_if_knowing;
pub use variants::{Maker, Variant};

use super::declare::{Declarer, Definitions, Effect};
use super::{Elaborator, Result};
use crate::core::{Arg, Core, Local, Type, erase};
use crate::lambda::{GlobalId, VarId};
use crate::source::Name;

/// What an elaborator keeps for the derivations. In an ordinary definition it stays empty.
#[derive(Default)]
pub(super) struct Derivation {
    /// The prelude's definitions that have been looked up.
    prelude: FxHashMap<&'static str, GlobalId>,
    /// For each type's head that has been asked about, how its values are taken apart.
    families: FxHashMap<GlobalId, Option<Rc<family::Family>>>,
    /// Within a right side, or a hole in one, the variable for the function itself.
    pub function: Option<VarId>,
    /// The case whose right side is being elaborated.
    site: Option<Rc<equations::Site>>,
    /// The recursive calls met in that right side so far.
    pub calls: Vec<equations::Call>,
    /// The explicit values of its local definitions, by their variables.
    lets: FxHashMap<VarId, Core>,
    /// Each cast that was put in it unasked, with the term that was cast.
    casts: Vec<(Core, super::term::Typed)>,
}

impl Derivation {
    pub fn is_in_clause(&self) -> bool {
        self.function.is_some()
    }

    pub fn note_let(&mut self, local: &Local, value: Option<&Core>) {
        if let (true, Some(value)) = (self.is_in_clause(), value) {
            self.lets.insert(local.id(), value.clone());
        }
    }
}

/// One of the definitions that a declaration expands into, without the parameters of its module.
struct Member {
    name: Name,
    classifier: Type,
    core: Option<Core>,
    value: Arg,
}

impl Member {
    fn term(name: Name, classifier: Type, core: Core) -> Member {
        Member { name, classifier, value: Arg::Term(erase(&core)), core: Some(core) }
    }

    fn family(name: Name, kind: Type, value: Type) -> Member {
        Member { name, classifier: kind, core: None, value: Arg::Type(value) }
    }
}

impl Declarer<'_> {
    /// Runs one stage of a derivation. Nothing, if it or an earlier stage has an error.
    fn stage<T>(&mut self, job: impl FnOnce(&mut Elaborator<'_>) -> Result<T>) -> Option<T> {
        let (span, status) = (self.place.span, self.report.status);
        let value = self.elaborate(|this| {
            this.report.status = this.report.status.max(status);
            this.run_once(span, job)
        });
        value.filter(|_| self.report.errors.is_empty())
    }

    /// Hands members to the kernel, and gives the number of the first. The others have the next numbers.
    fn admit_members(&mut self, into: &mut Definitions, members: Vec<Member>) -> Option<GlobalId> {
        let first = self.world.globals.next_id();
        let global = |Member { name, classifier, core, value }: Member| {
            let general = Local::quantify_all(&self.namespace.parameters, classifier);
            self.global(name, general, self.abstracted(core, value))
        };
        if let Effect::Definitions(admitted) = self.admit(members.into_iter().map(global).collect())? {
            into.claims.extend(admitted.claims);
        }
        Some(first)
    }

    /// Builds one member and admits it.
    fn add_member(
        &mut self,
        into: &mut Definitions,
        build: impl FnOnce(&mut Elaborator<'_>) -> Result<Member>,
    ) -> Option<GlobalId> {
        let member = self.stage(build)?;
        self.admit_members(into, vec![member])
    }
}
