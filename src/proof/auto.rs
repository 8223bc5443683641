//! `auto`: a small search over the other tactics, shallowest first.
//!
//! It first takes every type as it is written. Only if that finds nothing does it search again through
//! definitions such as `Not`, since a negated hypothesis fits every goal and would use up the tries.

use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Local, TypeShape};
use crate::elab::{Goal, TacticComplaint};
use crate::print::is_statement;
use crate::search::{abbreviates_a_statement, can_introduce, is_false};
use crate::source::Name;

/// How many applications and rewrites may follow one another.
const DEPTH: usize = 3;
/// How many tactics may be tried in one search, and what one may cost.
const TRIES: usize = 600;
const TRY_STEPS: u64 = 2_000_000;

struct Search<'l> {
    lemmas: &'l [Name],
    tries: usize,
    sees_through: bool,
}

impl Prover<'_> {
    pub(super) fn auto(&mut self, goal: &Goal, lemmas: &[Name]) -> Attempt<Refinement> {
        for lemma in lemmas {
            self.infer(goal, lemma.as_str())?;
        }
        for sees_through in [false, true] {
            let mut search = Search { lemmas, tries: TRIES, sees_through };
            for depth in 0..=DEPTH {
                if let Some(text) = self.search(goal, &mut search, depth)? {
                    return self.refine(goal, &text);
                }
            }
        }
        self.refuse(goal, TacticComplaint::AutoFailed)
    }

    /// Runs a tactic that is allowed to fail.
    fn try_tactic(
        &mut self,
        search: &mut Search<'_>,
        tactic: impl FnOnce(&mut Self) -> Attempt<Refinement>,
    ) -> Attempt<Option<Refinement>> {
        let Some(fewer) = search.tries.checked_sub(1) else { return Ok(None) };
        search.tries = fewer;
        let allowance = self.machine.budget.allow(TRY_STEPS);
        let outcome = tactic(self);
        self.machine.budget.settle(allowance, Ok(()))?;
        match outcome {
            Err(failure) if failure.is_interruption() => Err(failure),
            outcome => Ok(outcome.ok()),
        }
    }

    fn search(&mut self, goal: &Goal, search: &mut Search<'_>, depth: usize) -> Attempt<Option<String>> {
        if let Some(introduced) = self.try_tactic(search, |this| this.intro(goal, &[], None))? {
            return self.complete(&introduced, search, depth);
        }
        let hypotheses = self.hypotheses(goal);
        let facts = self.facts(goal, &hypotheses, search)?;
        let direct = hypotheses.iter().map(|local| local.name().to_string());
        let mut closing: Vec<String> = ["β".to_owned()]
            .into_iter()
            .chain(direct)
            .chain(facts.iter().flat_map(|name| [format!("ς {name}"), format!("δ - {name}")]))
            .collect();
        if search.sees_through {
            closing.extend(self.descent(goal, &goal.classifier)?);
            closing.extend(self.by_falsehood(goal, &hypotheses)?);
        }
        if let Some(refinement) = self.try_tactic(search, |this| this.first_fit(goal, closing))? {
            return Ok(Some(refinement.text));
        }
        if search.sees_through
            && can_introduce(&mut self.reasoner(goal), &goal.classifier)?
            && let Some(introduced) = self.try_tactic(search, |this| this.intro(goal, &[], Some(1)))?
            && let Some(text) = self.complete(&introduced, search, depth)?
        {
            return Ok(Some(text));
        }
        for choice in 0..if depth > 0 { 3 * facts.len() } else { 0 } {
            let (way, fact) = (choice / facts.len(), facts[choice % facts.len()].as_str());
            let tactic = |this: &mut Self| {
                if way == 0 { this.apply(goal, fact) } else { this.rewrite(goal, fact, way == 2, None) }
            };
            if let Some(refinement) = self.try_tactic(search, tactic)?
                && let Some(text) = self.complete(&refinement, search, depth - 1)?
            {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// The hypotheses and the lemmas that are worth applying or rewriting by.
    fn facts(&mut self, goal: &Goal, hypotheses: &[Local], search: &Search<'_>) -> Attempt<Vec<Name>> {
        let mut facts = Vec::new();
        for local in hypotheses {
            if is_statement(&local.classifier)
                || matches!(local.classifier.shape(), TypeShape::Bind(..))
                || (search.sees_through && abbreviates_a_statement(&mut self.reasoner(goal), &local.classifier)?)
            {
                facts.push(local.name());
            }
        }
        facts.extend(search.lemmas);
        Ok(facts)
    }

    /// Proofs of the goal from each hypothesis that is `False`.
    fn by_falsehood(&mut self, goal: &Goal, hypotheses: &[Local]) -> Attempt<Vec<String>> {
        let mut proofs = Vec::new();
        for local in hypotheses {
            if is_false(&mut self.reasoner(goal), &local.classifier)? {
                let (name, wanted) = (local.name(), self.quote(goal, &Arg::Type(goal.classifier.clone())));
                // The second serves where the hypothesis is erased, or the goal cannot be written down.
                proofs.extend([format!("{name} ·{wanted}"), format!("δ - ({name} ·{{λ x y. x ≃ λ x y. y}})")]);
            }
        }
        Ok(proofs)
    }

    /// The text of a refinement with each of its goals solved.
    fn complete(&mut self, refinement: &Refinement, search: &mut Search<'_>, depth: usize) -> Attempt<Option<String>> {
        let mut solutions = Vec::new();
        for goal in &refinement.goals {
            // A goal that waits on another would accept anything for now.
            let solution = if goal.classifier.facts().has_hole { None } else { self.search(goal, search, depth)? };
            let Some(solution) = solution else { return Ok(None) };
            solutions.push(solution);
        }
        Ok(Some(refinement.filled(&solutions)))
    }
}
