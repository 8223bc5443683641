//! The kernel: checks explicit core again, and guesses nothing.
//!
//! It computes each term's type and erasure from the bottom up. It reads nothing that the
//! elaborator concluded without checking it: not a variable's class, nor a stored erasure.
//! `docs/kernel.md` states its rules and what else must be trusted.

mod arity;
mod data;
mod positivity;
mod scope;
mod terms;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

pub use arity::has_arity_of;
pub use positivity::occurs_only_positively;

use crate::core::{Body, Globals, Local, Reasoner, Type};
use crate::lambda::{GlobalId, Machine, Stop, VarId, Verdict};

/// Why the kernel refuses a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// What the broken rule requires.
    Rule(&'static str),
    Stopped(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Refusal {
        Refusal::Stopped(stop)
    }
}

type Checked<T> = Result<T, Refusal>;

fn require(holds: bool, rule: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(Refusal::Rule(rule)) }
}

/// Remembers which definitions have been checked, together with all that they rest on.
#[derive(Default)]
pub struct Kernel {
    verified: FxHashSet<GlobalId>,
}

impl Kernel {
    /// Checks `id` and every definition that it mentions, directly or not.
    ///
    /// An assumption is accepted as a hypothesis. Files cannot contain one.
    pub fn verify(
        &mut self,
        globals: &Globals,
        machine: &mut Machine,
        id: GlobalId,
    ) -> Result<(), (GlobalId, Refusal)> {
        let (mut waiting, mut passed) = (vec![id], FxHashSet::default());
        while let Some(id) = waiting.pop() {
            if self.verified.contains(&id) || !passed.insert(id) {
                continue;
            }
            machine.budget.start_job();
            let reasoner = Reasoner::new(globals, machine);
            let mut checker =
                Checker { reasoner, horizon: id, mentioned: FxHashSet::default(), scope: FxHashMap::default() };
            checker.global(id).map_err(|refusal| (id, refusal))?;
            waiting.extend(checker.mentioned);
        }
        self.verified.extend(passed);
        Ok(())
    }
}

/// Checks one definition.
struct Checker<'a> {
    reasoner: Reasoner<'a>,
    /// Only definitions before this one may be mentioned, which rules out recursion.
    horizon: GlobalId,
    mentioned: FxHashSet<GlobalId>,
    scope: FxHashMap<VarId, Local>,
}

impl Checker<'_> {
    fn global(&mut self, id: GlobalId) -> Checked<()> {
        let global = &self.reasoner.globals()[id];
        if let Body::Generated(datatype, _) = &global.body {
            return self.generated(id, datatype);
        }
        self.classifier(&global.class)?;
        match &global.body {
            Body::Term(core, erasure) => {
                let computed = self.check(core, &global.class)?;
                require(computed == *erasure, "a definition's stored erasure is the erasure of its body")
            }
            Body::Type(body) => self.family(body, &global.class),
            Body::Kind(body) => {
                self.in_scope(body)?;
                require(
                    arity::is_kind_definition(&mut self.reasoner, body, &global.class)?,
                    "a kind's name stands for a kind",
                )
            }
            Body::Assumption | Body::Generated(..) => Ok(()),
        }
    }

    /// Requires a type of kind `★`, or a kind.
    fn classifier(&mut self, class: &Type) -> Checked<()> {
        self.in_scope(class)?;
        require(arity::is_classifier(&mut self.reasoner, class)?, "a classifier is a kind, or a type of kind ★")
    }

    /// Requires a type that takes the arguments that `kind` lists.
    fn family(&mut self, class: &Type, kind: &Type) -> Checked<()> {
        self.in_scope(class)?;
        require(has_arity_of(&mut self.reasoner, class, kind)?, "a type takes the arguments that its kind lists")
    }

    fn equal(&mut self, left: &Type, right: &Type, rule: &'static str) -> Checked<()> {
        require(self.reasoner.equal(left, right)? == Verdict::Equal, rule)
    }
}
