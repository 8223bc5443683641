//! `:hint`: the lemmas and hypotheses that fit a goal.

use super::Prover;
use crate::core::{Sort, Type, TypeShape};
use crate::elab::Goal;
use crate::lambda::Stop;

/// How many hints are offered.
const HINTS: usize = 12;
/// What trying one lemma may cost.
const HINT_STEPS: u64 = 300_000;

impl Prover<'_> {
    /// Tactics that fit the goal, each with the type of its hypothesis or lemma.
    pub fn hints(&mut self, goal: &Goal) -> Result<Vec<(String, Type)>, Stop> {
        let (globals, scope) = (&self.world.globals, self.scope);
        let hypotheses = self.hypotheses(goal).into_iter().map(|local| (local.name(), local.classifier, true));
        // The theorem of a clause is offered only for a goal about its function.
        let mentioned = goal.classifier.globals();
        let is_offered = |id| {
            globals[id].sort() == Sort::Term
                && scope.generated_for(globals, id).is_none_or(|owner| owner < id && mentioned.contains(&owner))
        };
        let lemmas = scope.visible().rev().take(3000).filter(|entry| is_offered(entry.binding.global));
        let candidates: Vec<_> =
            hypotheses.chain(lemmas.map(|entry| (entry.name, entry.binding.classifier(globals), false))).collect();
        let (mut applicable, mut rewrites) = (Vec::new(), Vec::new());
        for (name, classifier, is_hypothesis) in candidates {
            let allowance = self.world.machine.budget.allow(HINT_STEPS);
            let classifier = self.tidy_type(goal, &classifier);
            let tactic = self.fit(goal, &classifier).and_then(|fit| match fit {
                // An eliminator fits every goal, and a transitivity nearly so, which tells nothing.
                Some(instance)
                    if !is_hypothesis
                        && (matches!(instance.conclusion.head().shape(), TypeShape::Meta(_))
                            || !instance.open_premises().is_empty()) =>
                {
                    Ok(None)
                }
                Some(instance) => Ok(Some(if instance.arguments.is_empty() { "exact" } else { "apply" })),
                None => Ok(self.can_rewrite(goal, &classifier, is_hypothesis)?.then_some("rewrite")),
            });
            if let Some(tactic) = self.world.machine.budget.settle(allowance, tactic)?.flatten() {
                if tactic == "rewrite" { &mut rewrites } else { &mut applicable }
                    .push((format!("{tactic} {name}"), classifier));
            }
        }
        applicable.truncate(HINTS - rewrites.len().min(HINTS / 2));
        Ok(applicable.into_iter().chain(rewrites).take(HINTS).collect())
    }
}
