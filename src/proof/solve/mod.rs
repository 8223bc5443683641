//! `solve`: asks the search for a plan, and runs that as ordinary tactics.
//!
//! So the script that `solve?` prints is the very one that has made the term.

mod evidence;
mod script;

use std::rc::Rc;

use super::{Attempt, Prover, Refinement};
use crate::core::{Binder, Local, Type, TypeShape};
use crate::elab::{Goal, Hidden, TacticComplaint};
use crate::search::{Effort, Rule, Sequent, Solver, Unfolding};
use script::Written;

/// What the search may cost, and what it may in one case of the evidence for an indexed type.
const SOLVING_STEPS: u64 = 200_000_000;
const CASE_STEPS: u64 = 10_000_000;

impl Prover<'_> {
    pub(super) fn solve(&mut self, goal: &Goal, lemmas: &str, explains: bool) -> Attempt<Refinement> {
        // A misspelt lemma is reported before any search.
        self.lemmas(goal, lemmas)?;
        if let Some(found) =
            self.test(goal, &goal.classifier, Effort::QUICK)?.counterexample.filter(|it| !it.is_uncertain)
        {
            return self.refuse(goal, TacticComplaint::Refuted(Rc::new(found)));
        }
        let written = match self.by_evidence(goal, lemmas)? {
            Some(written) => written,
            None => self.searched(goal, lemmas, SOLVING_STEPS)?,
        };
        let refinement = self.refine(goal, &written.term)?;
        Ok(Refinement { suggestion: explains.then(|| written.lines.join("\n")), ..refinement })
    }

    fn searched(&mut self, goal: &Goal, lemmas: &str, steps: u64) -> Attempt<Written> {
        // The lemmas are stated before the proof, and may mention the goal's type variables.
        let count = binders_through_last_type(&self.tidy_type(goal, &goal.classifier));
        if count > 0 {
            let names = self.open_binders(goal, &goal.classifier, &[], Some(count))?;
            let line = names.iter().fold("intro".to_owned(), |line, local| format!("{line} {}", local.name()));
            return self.write(goal, line, |this, _, inner| this.searched(inner, lemmas, steps));
        }
        let (given, statement) = (self.lemmas(goal, lemmas)?.equations, self.tidy_type(goal, &goal.classifier));
        let mut locals = self.hypotheses(goal);
        locals.reverse();
        locals.iter_mut().for_each(|local| local.classifier = self.tidy_type(goal, &local.classifier));

        let allowance = self.machine.budget.allow(steps);
        let mut computer = self.computer(goal, Unfolding::Always);
        let rules = given.iter().filter_map(|(origin, statement, direction)| {
            Rule::new(&mut computer, origin.clone(), statement, *direction).map(|rule| rule.map(Rc::new)).transpose()
        });
        let (outcome, stuck, unfolded) = match rules.collect() {
            Ok(rules) => {
                let mut solver = Solver::new(computer, rules);
                (solver.solve(&locals, &statement), solver.stuck, solver.computer.forced)
            }
            Err(stop) => (Err(stop), None, Vec::new()),
        };
        match self.machine.budget.settle(allowance, outcome)? {
            Some(Some(solution)) => self.written_solution(goal, &solution, &unfolded),
            outcome => {
                let stuck = stuck.map(|sequent| Rc::new(self.as_goal(goal, &sequent)));
                self.refuse(goal, TacticComplaint::Unsolved { stuck, is_exhausted: outcome.is_none() })
            }
        }
    }

    /// A sequent of the search, to be shown.
    fn as_goal(&self, outer: &Goal, sequent: &Sequent) -> Goal {
        let mut goal =
            Goal::plain(outer.place.clone(), Default::default(), self.presented(&sequent.goal, &outer.classifier));
        let types = sequent.context.locals().into_iter().filter(|local| local.classifier.is_kind());
        let facts = sequent
            .facts
            .iter()
            .map(|fact| Local { classifier: self.presented(&fact.statement, &outer.classifier), ..fact.local() });
        for (depth, local) in types.chain(sequent.variables.iter().cloned()).chain(facts).enumerate() {
            goal.hidden.extend(local.classifier.is_kind().then_some(Hidden { depth, frees_name: false }));
            goal.context.push(local);
        }
        goal
    }
}

/// How many binders a statement starts with, up to the last that binds a type and is not that of `False`.
fn binders_through_last_type(mut statement: &Type) -> usize {
    let (mut seen, mut count) = (0, 0);
    while let TypeShape::Bind(Binder::Pi | Binder::All, _, domain, body) = statement.shape() {
        seen += 1;
        count = if domain.is_kind() && *body != Type::bound(0) { seen } else { count };
        statement = body;
    }
    count
}
