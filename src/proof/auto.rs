//! `auto`: a small search over the other tactics, shallowest first.

use super::{Attempt, Prover, Refinement};
use crate::elab::Goal;
use crate::print::{TacticComplaint, is_statement};
use crate::source::Name;

/// How many applications and rewrites may follow one another.
const DEPTH: usize = 3;
/// How many tactics may be tried in all, and what one may cost.
const TRIES: usize = 600;
const TRY_STEPS: u64 = 2_000_000;

struct Search<'l> {
    lemmas: &'l [Name],
    tries: usize,
}

impl Prover<'_> {
    pub(super) fn auto(&mut self, goal: &Goal, lemmas: &[Name]) -> Attempt<Refinement> {
        for lemma in lemmas {
            self.infer(goal, lemma.as_str())?;
        }
        let mut search = Search { lemmas, tries: TRIES };
        for depth in 0..=DEPTH {
            if let Some(text) = self.search(goal, &mut search, depth)? {
                return self.refine(goal, &text);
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
        let allowance = self.world.machine.budget.allow(TRY_STEPS);
        let outcome = tactic(self);
        self.world.machine.budget.settle(allowance, Ok(()))?;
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
        let useful = hypotheses.iter().filter(|local| {
            is_statement(&local.classifier) || matches!(local.classifier.shape(), crate::core::TypeShape::Bind(..))
        });
        let facts: Vec<Name> = useful.map(|local| local.name()).chain(search.lemmas.iter().copied()).collect();
        let direct = hypotheses.iter().map(|local| local.name().to_string());
        let closing = ["β".to_owned()]
            .into_iter()
            .chain(direct)
            .chain(facts.iter().flat_map(|name| [format!("ς {name}"), format!("δ - {name}")]));
        if let Some(refinement) = self.try_tactic(search, |this| this.first_fit(goal, closing))? {
            return Ok(Some(refinement.text));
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
