//! Adds facts to a sequent that lemmas give, and that rewriting would never bring in.

use super::split::has_match;
use super::waterfall::Allowance;
use super::{Found, Solver, term_of};
use crate::core::{Binder, Local, Type, TypeShape};
use crate::lambda::{Stop, Term};
use crate::search::parts_of;
use crate::search::sequent::{Call, Fact, Operand, Plan, Sequent, Tactic, sides};
use crate::source::Name;

impl Solver<'_> {
    /// Turns a fact such as `equal a b ≃ true` into `a ≃ b`, if its function seems to be a test for equality.
    pub(super) fn by_reflection(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        for (position, fact) in sequent.facts.iter().enumerate().filter(|(_, fact)| !fact.is_spent) {
            let Some((test, answer)) = sides(&fact.statement).filter(|(_, answer)| answer.as_global().is_some()) else {
                continue;
            };
            let [first, second] = &test.spine().1[..] else { continue };
            let Some(classifier) = self.type_of(sequent, first)?.filter(|_| test.head().as_global().is_some()) else {
                continue;
            };
            if first == second || has_match(test) || self.type_of(sequent, second)?.as_ref() != Some(&classifier) {
                continue;
            }
            let locals = [(); 2].map(|()| Local::fresh(Name::ANONYMOUS, classifier.clone(), false));
            let [x, y] = locals.each_ref().map(term_of);
            let premise = Type::equation(test.head().clone().apply([x.clone(), y.clone()]), answer.clone());
            let statement = Local::quantify_all(&locals, Type::arrow(Binder::Pi, premise, Type::equation(x, y)));
            let Some(function) = self.lemma_if_true(&statement, allowance.depth - 1)? else { continue };
            let (mut rest, name) = (sequent.clone(), self.unused(&sequent.context, Name::new("e")));
            rest.facts[position].is_spent = true;
            rest.assume(Fact::new(name, Type::equation(first.clone(), second.clone())));
            let arguments = vec![Operand::Term(first.clone()), Operand::Term(second.clone()), Operand::Fact(fact.name)];
            return self.then(sequent, Tactic::Have(name, Call { function, arguments }), &[rest], allowance);
        }
        Ok(None)
    }

    /// Poses the goal as a lemma, together with what its calls preserve.
    ///
    /// A goal that has `rev xs` and `length xs` cannot have `rev xs` made a variable, until it is known that
    /// `length (rev xs) ≃ length xs`.
    pub(super) fn by_invariants(&mut self, sequent: &Sequent, depth: usize) -> Found {
        let (mut changes, mut measures) = (Vec::new(), Vec::new());
        for call in sequent.statements().filter(|it| sides(it).is_some()).flat_map(parts_of).collect::<Vec<Term>>() {
            let (Some((id, arguments)), Some(classifier)) = (self.as_operation(&call)?, self.type_of(sequent, &call)?)
            else {
                continue;
            };
            let Some(variable) =
                arguments.first().and_then(|only| sequent.variable(only)).filter(|_| arguments.len() == 1)
            else {
                continue;
            };
            let calls = if classifier == variable.classifier { &mut changes } else { &mut measures };
            if self.computer.maker(id)?.is_none() && !calls.iter().any(|(known, _)| *known == call) {
                calls.push((call, variable.clone()));
            }
        }
        let (mut wider, mut steps) = (sequent.clone(), Vec::new());
        for (change, variable) in &changes {
            for (measure, _) in measures.iter().filter(|(_, own)| own.id() == variable.id()) {
                let preserved = Type::equation(measure.head().clone().app(change.clone()), measure.clone());
                let Some(function) = self.lemma_if_true(&variable.bind(Binder::Pi, &preserved), depth)? else {
                    continue;
                };
                let name = self.unused(&wider.context, Name::new("e"));
                let tactic = Tactic::Have(name, Call { function, arguments: vec![Operand::Term(term_of(variable))] });
                steps.push((wider.clone(), tactic));
                wider.assume(Fact::new(name, preserved));
            }
        }
        let plan = if steps.is_empty() { None } else { self.by_conjecture(&wider, depth)? };
        Ok(plan.map(|plan| {
            steps.into_iter().rev().fold(plan, |next, (sequent, tactic)| Plan::new(&sequent, tactic, vec![next]))
        }))
    }

    /// Proves the goal by a fact that ends in it, if the premises of that seem to hold.
    pub(super) fn by_implication(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        'facts: for (position, fact) in sequent.facts.iter().enumerate() {
            let (mut rest, mut goals, mut others) = (&fact.statement, Vec::new(), sequent.clone());
            others.facts.remove(position);
            while let TypeShape::Bind(Binder::Pi, _, premise, body) = rest.shape()
                && *rest != sequent.goal
                && body.facts().loose == 0
            {
                goals.push(others.with_goal(premise.clone()));
                rest = body;
            }
            if goals.is_empty() || *rest != sequent.goal {
                continue;
            }
            for goal in &goals {
                if !self.is_fact(&goal.goal)? || !self.seems_to_follow(goal)? {
                    continue 'facts;
                }
            }
            if let Some(plan) = self.then(sequent, Tactic::Apply(fact.name, goals.len()), &goals, allowance)? {
                return Ok(Some(plan));
            }
        }
        Ok(None)
    }

    /// Proves the premise of a hypothesis, if that seems to hold whatever the other facts say.
    pub(super) fn by_discharging(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        for fact in sequent.facts.iter().filter(|fact| fact.is_hypothesis) {
            let TypeShape::Bind(Binder::Pi, _, premise, rest) = fact.statement.shape() else { continue };
            let claim = Sequent { facts: Vec::new(), ..sequent.with_goal(premise.clone()) };
            if rest.facts().loose > 0 || sides(premise).is_none() || !self.seems_to_follow(&claim)? {
                continue;
            }
            let Some(proof) = self.finish(&claim, allowance)? else { continue };
            let (mut wider, name) = (sequent.clone(), self.unused(&sequent.context, Name::new("h")));
            wider.assume(Fact::new(name, premise.clone()));
            let next = self.finish(&wider, allowance)?;
            return Ok(next.map(|next| Plan::new(sequent, Tactic::Claim(name, premise.clone()), vec![proof, next])));
        }
        Ok(None)
    }

    fn lemma_if_true(&mut self, statement: &Type, depth: usize) -> Result<Option<Name>, Stop> {
        let statement = self.with_plain_names(statement)?;
        if self.seems_true(&statement)? { self.lemma(&statement, depth) } else { Ok(None) }
    }
}
