//! Confirms that a saved module means what the session does, since the file was made by rewriting text.

use rustc_hash::FxHashMap;

use crate::core::{Body, Type, TypeShape, TypeSubstitution, rewrite_leaves};
use crate::elab::{Scope, World};
use crate::lambda::{Facts, GlobalId, Stop, Substitution, Term, Verdict, substitute};
use crate::source::Name;

/// What one comparison may cost. Nearly all are settled by syntax.
const STEPS: u64 = 1_000_000;

/// From the session's definitions to the file's.
struct Renaming(FxHashMap<GlobalId, GlobalId>);

impl Substitution for Renaming {
    const COUNTS_BINDERS: bool = false;

    fn touches(&self, _: Facts, _: u32) -> bool {
        true
    }

    fn term_leaf(&self, leaf: &Term, _: u32) -> Term {
        leaf.as_global().and_then(|id| self.0.get(&id)).map_or_else(|| leaf.clone(), |&id| Term::global(id))
    }
}

impl TypeSubstitution for Renaming {
    fn type_leaf(&self, leaf: &Type, _: u32) -> Type {
        match leaf.shape() {
            TypeShape::Global(id) => Type::global(*self.0.get(id).unwrap_or(id)),
            _ => leaf.clone(),
        }
    }
}

/// The earliest of the `saved` definitions whose namesake in `scope` has another type or value.
pub(super) fn first_changed(
    world: &mut World,
    saved: &[(GlobalId, Name)],
    scope: &Scope,
) -> Result<Option<GlobalId>, Stop> {
    let mut pairs: Vec<(GlobalId, GlobalId)> =
        saved.iter().filter_map(|&(id, name)| Some((id, scope.find(name)?.global))).collect();
    pairs.sort_unstable();
    let renaming = Renaming(pairs.iter().copied().collect());
    let mut reasoner = world.reasoner();
    for (id, namesake) in pairs {
        let (old, new) = (&reasoner.globals()[id], &reasoner.globals()[namesake]);
        reasoner.machine.budget.start_job();
        let verdicts = reasoner.attempt(STEPS, |reasoner| {
            let bodies = match (&old.body, &new.body) {
                (Body::Term(_, old), Body::Term(_, new)) => reasoner.equal_terms(&substitute(old, &renaming), new)?,
                (Body::Type(old), Body::Type(new)) => reasoner.equal(&rewrite_leaves(old, &renaming), new)?,
                _ => Verdict::Equal,
            };
            Ok([bodies, reasoner.equal(&rewrite_leaves(&old.classifier, &renaming), &new.classifier)?])
        })?;
        if verdicts.is_some_and(|verdicts| verdicts.contains(&Verdict::Different)) {
            return Ok(Some(id));
        }
    }
    Ok(None)
}
