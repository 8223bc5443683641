//! The kernel: the one gate into the table of definitions. It checks explicit core, and guesses nothing.
//!
//! It reads nothing that the elaborator concluded without checking it: not a variable's classifier, nor a
//! stored erasure. `docs/kernel.md` states its rules and what else must be trusted.

mod arity;
mod data;
mod positivity;
mod scope;
mod table;
mod terms;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

pub use arity::has_arity_of;
pub use positivity::occurs_only_positively;
pub use table::{Admission, Refused, Table};

use crate::core::{Body, Local, Reasoner, Status, Type};
use crate::lambda::{GlobalId, Stop, VarId, Verdict};

/// Why the kernel refuses a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// A rule is broken. The text says what that rule requires.
    Rule(&'static str),
    /// The check ran out of budget, or was interrupted.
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

/// What a definition that follows the rules rests on.
#[derive(Default)]
struct Needs {
    /// `Assumed`, if it is an assumption or mentions something that rests on one.
    status: Status,
    /// The definitions that it mentions and that the kernel has yet to check.
    deferred: Vec<GlobalId>,
}

/// Checks one definition.
struct Checker<'a> {
    reasoner: Reasoner<'a>,
    /// Only definitions before this one may be mentioned, which rules out recursion.
    horizon: GlobalId,
    /// The definitions that were admitted unchecked, until something should need them.
    deferred: &'a FxHashSet<GlobalId>,
    needs: Needs,
    /// The variables that are bound around the part being checked.
    scope: FxHashMap<VarId, Local>,
}

impl Checker<'_> {
    fn global(&mut self, id: GlobalId) -> Checked<()> {
        let global = &self.reasoner.globals()[id];
        if let Body::Generated(datatype, _) = &global.body {
            return self.generated(id, datatype);
        }
        self.classifier(&global.classifier)?;
        match &global.body {
            Body::Term(core, erasure) => {
                let computed = self.check(core, &global.classifier)?;
                require(computed == *erasure, "a definition's stored erasure is the erasure of its body")
            }
            Body::Type(body) => self.family(body, &global.classifier),
            Body::Kind(body) => {
                self.in_scope(body)?;
                require(
                    arity::is_kind_definition(&mut self.reasoner, body, &global.classifier)?,
                    "a kind's name stands for a kind",
                )
            }
            Body::Assumption | Body::Generated(..) => {
                self.needs.status = Status::Assumed;
                Ok(())
            }
        }
    }

    /// Requires a type of kind `★`, or a kind.
    fn classifier(&mut self, classifier: &Type) -> Checked<()> {
        self.in_scope(classifier)?;
        require(arity::is_classifier(&mut self.reasoner, classifier)?, "a classifier is a kind, or a type of kind ★")
    }

    /// Requires a type that takes the arguments that `kind` lists.
    fn family(&mut self, classifier: &Type, kind: &Type) -> Checked<()> {
        self.in_scope(classifier)?;
        require(has_arity_of(&mut self.reasoner, classifier, kind)?, "a type takes the arguments that its kind lists")
    }

    fn equal(&mut self, left: &Type, right: &Type, rule: &'static str) -> Checked<()> {
        require(self.reasoner.equal(left, right)? == Verdict::Equal, rule)
    }
}
