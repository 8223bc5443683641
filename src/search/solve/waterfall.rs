//! One goal within a proof: simplify it, split it, use its hypotheses, and pose what is left as a lemma.

use super::facts::{Hypotheses, Progress};
use super::{Found, Solver};
use crate::core::{Arg, Type, TypeShape};
use crate::lambda::{Stop, Term};
use crate::search::pattern::{each_part, fits, replaced_in};
use crate::search::rule::{Origin, Rule};
use crate::search::sequent::{Plan, Sequent, Tactic, sides};
use crate::search::simplify::is_trivial;
use crate::source::deep;

/// What may still be done on the way from an induction to one of its goals.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// How deeply lemmas may need lemmas. With none, no lemma is posed.
    pub depth: usize,
    /// Splits on what a match is stuck on, and on a variable that may or may not help.
    pub forced_splits: usize,
    pub free_splits: usize,
    /// Rounds of finding equations to rewrite by.
    pub discoveries: usize,
}

impl Allowance {
    pub fn whole(depth: usize) -> Allowance {
        Allowance { depth, forced_splits: 10, free_splits: 3, discoveries: 5 }
    }
}

impl Solver<'_> {
    pub(super) fn finish_afresh(&mut self, sequent: &Sequent, depth: usize) -> Found {
        self.finish(sequent, Allowance::whole(depth))
    }

    pub(super) fn finish(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        self.computer.elab.reasoner.charge(64)?;
        let (inner, names) = self.introduced(sequent)?;
        if !names.is_empty() {
            return self.then(sequent, Tactic::Intro(names), &[inner], allowance);
        }
        let Progress { tactics, rest } = self.simplified(sequent)?;
        // One `simp` with the hypotheses may do for all of those steps.
        if (tactics.len() > 1 || (tactics.len() == 1 && rest.is_some()))
            && let Some(plan) = self.by_hypotheses(sequent)?
        {
            return Ok(Some(plan));
        }
        let next = match rest {
            Some(rest) => match deep(|| self.finish_simplified(&rest, allowance))? {
                Some(plan) => vec![plan],
                None => return Ok(None),
            },
            None => Vec::new(),
        };
        Ok(tactics
            .into_iter()
            .rev()
            .fold(next, |next, (sequent, tactic)| vec![Plan::new(&sequent, tactic, next)])
            .pop())
    }

    /// A tactic, if each goal that it leaves can be finished.
    pub(super) fn then(&mut self, sequent: &Sequent, tactic: Tactic, goals: &[Sequent], allowance: Allowance) -> Found {
        let mut next = Vec::new();
        for goal in goals {
            let Some(plan) = self.finish(goal, allowance)? else { return Ok(None) };
            next.push(plan);
        }
        Ok(Some(Plan::new(sequent, tactic, next)))
    }

    fn finish_simplified(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        if let Some(plan) = self.by_hypotheses(sequent)? {
            return Ok(Some(plan));
        }
        if let Some((left, right)) = sides(&sequent.goal)
            && let (Some((own, _)), Some((other, _))) = (self.computer.as_built(left)?, self.computer.as_built(right)?)
            && own == other
        {
            return self.then(sequent, Tactic::Congr, &arguments_apart(sequent, left, right), allowance);
        }
        if let Some(forced_splits) = allowance.forced_splits.checked_sub(1)
            && let Some((tactic, cases)) = self.forced_split(sequent)?
        {
            return self.then(sequent, tactic, &cases, Allowance { forced_splits, ..allowance });
        }
        if let Some(plan) = self.by_constructor(sequent, allowance)? {
            return Ok(Some(plan));
        }
        let is_first_to_resist = self.nesting == 0 && !std::mem::replace(&mut self.is_stuck_settled, true);
        if is_first_to_resist {
            self.stuck = Some(sequent.clone());
        }
        let plan = self.by_trial_and_error(sequent, allowance)?;
        self.is_stuck_settled &= !(is_first_to_resist && plan.is_some());
        Ok(plan)
    }

    /// The steps that may lead nowhere: first those that need no lemma.
    fn by_trial_and_error(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        let plain = Allowance { depth: 0, ..allowance };
        if let Some(plan) = self.by_using_facts(sequent, plain)? {
            return Ok(Some(plan));
        }
        if let Some(plan) = self.by_implication(sequent, plain)? {
            return Ok(Some(plan));
        }
        if let Some(plan) = self.by_free_split(sequent, plain, 3)? {
            return Ok(Some(plan));
        }
        if allowance.depth > 0 {
            if let Some(plan) = self.by_lemmas(sequent, allowance)? {
                return Ok(Some(plan));
            }
            let narrow = Allowance { free_splits: allowance.free_splits.min(2), ..allowance };
            if let Some(plan) = self.by_free_split(sequent, narrow, 1)? {
                return Ok(Some(plan));
            }
        }
        Ok(None)
    }

    /// Closes a goal by rewriting with the induction hypotheses, or by a fact that states it.
    fn by_hypotheses(&mut self, sequent: &Sequent) -> Found {
        if let Some(fact) = sequent.facts.iter().find(|fact| fact.statement == sequent.goal) {
            return Ok(Some(Plan::new(sequent, Tactic::Assumption(fact.name), Vec::new())));
        }
        let is_deferred = sequent.facts.iter().any(|fact| fact.is_hypothesis || sides(&fact.statement).is_none());
        for way in [Hypotheses::Forwards, Hypotheses::Backwards].into_iter().filter(|_| is_deferred) {
            let (goal, tactic) = self.rewritten(sequent, &sequent.goal, None, way)?;
            if is_trivial(&goal) {
                return Ok(Some(Plan::new(sequent, tactic, Vec::new())));
            }
        }
        Ok(None)
    }

    /// Goes on after rewriting by the hypotheses, or with an instance of one.
    fn by_using_facts(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        if let Some((tactic, rest)) = self.fertilized(sequent, Hypotheses::Forwards)?
            && let Some(plan) = self.then(sequent, tactic, &[rest], allowance)?
        {
            return Ok(Some(plan));
        }
        match self.instantiated(sequent)? {
            Some((rest, tactic)) => self.then(sequent, tactic, &[rest], allowance),
            None => Ok(None),
        }
    }

    /// The goal rewritten by hypotheses, which are then dropped. Nothing, if that changes nothing.
    fn fertilized(&mut self, sequent: &Sequent, way: Hypotheses) -> Result<Option<(Tactic, Sequent)>, Stop> {
        if !sequent.facts.iter().any(|fact| fact.is_hypothesis) {
            return Ok(None);
        }
        let (goal, tactic) = self.rewritten(sequent, &sequent.goal, None, way)?;
        let Tactic::Simp { lemmas, .. } = &tactic else { return Ok(None) };
        let mut rest = sequent.with_goal(goal);
        rest.facts.retain(|fact| {
            !fact.is_hypothesis || lemmas.iter().all(|(it, _)| *it != Origin::Text(fact.name.to_string()))
        });
        Ok((rest.goal != sequent.goal && rest.facts.len() < sequent.facts.len()).then_some((tactic, rest)))
    }

    fn by_lemmas(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        if let Some(plan) = self.by_reflection(sequent, allowance)? {
            return Ok(Some(plan));
        }
        if let Some(plan) = self.by_discharging(sequent, allowance)? {
            return Ok(Some(plan));
        }
        let forwards = self.fertilized(sequent, Hypotheses::Forwards)?;
        // An equation that is found by values is as general as can be, and so is tried with little depth first.
        if let Some(plan) = self.by_discovery(sequent, forwards.as_ref().map(|(_, rest)| rest), 0, allowance)? {
            return Ok(plan);
        }
        let spent = Allowance { free_splits: allowance.free_splits.min(1), ..allowance };
        if let Some((tactic, rest)) = &forwards
            && let Some(plan) = self.then(sequent, tactic.clone(), std::slice::from_ref(rest), spent)?
        {
            return Ok(Some(plan));
        }
        if forwards.is_none() {
            if let Some(plan) = self.by_arguments(sequent, spent)? {
                return Ok(Some(plan));
            }
            if let Some(plan) = self.by_one_side(sequent, spent)? {
                return Ok(Some(plan));
            }
            if let Some(plan) = self.by_implication(sequent, spent)? {
                return Ok(Some(plan));
            }
            if let Some(plan) = self.by_invariants(sequent, allowance.depth - 1)? {
                return Ok(Some(plan));
            }
            if let Some(plan) = self.by_conjecture(sequent, allowance.depth - 1)? {
                return Ok(Some(plan));
            }
            if let Some((rest, tactic)) = self.instantiated(sequent)?
                && let Some(plan) = self.then(sequent, tactic, &[rest], spent)?
            {
                return Ok(Some(plan));
            }
        }
        if allowance.depth > 1
            && let Some(plan) = self.by_discovery(sequent, None, allowance.depth - 1, allowance)?
        {
            return Ok(plan);
        }
        Ok(None)
    }

    /// Looks for a lemma that rewrites the goal. If there is one, it gives what comes of going on with that.
    fn by_discovery(
        &mut self,
        sequent: &Sequent,
        also: Option<&Sequent>,
        depth: usize,
        allowance: Allowance,
    ) -> Result<Option<Option<Plan>>, Stop> {
        let Some(discoveries) = allowance.discoveries.checked_sub(1) else { return Ok(None) };
        for goal in [sequent].into_iter().chain(also) {
            if self.discover(goal, depth)? {
                return self.finish(sequent, Allowance { discoveries, ..allowance }).map(Some);
            }
        }
        Ok(None)
    }

    /// Proves two calls of one function equal by their arguments, if those seem to be.
    fn by_arguments(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        let Some((left, right)) = sides(&sequent.goal) else { return Ok(None) };
        if left.head() != right.head()
            || left.head().as_primitive().is_some()
            || left.spine().1.len() != right.spine().1.len()
        {
            return Ok(None);
        }
        let goals = arguments_apart(sequent, left, right);
        for goal in &goals {
            if !self.seems_to_follow(goal)? {
                return Ok(None);
            }
        }
        self.then(sequent, Tactic::Congr, &goals, allowance)
    }

    /// Uses a hypothesis from right to left on one side alone, which brings the two sides closer.
    fn by_one_side(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        let Some((left, right)) = sides(&sequent.goal) else { return Ok(None) };
        for fact in sequent.facts.iter().filter(|fact| fact.is_hypothesis) {
            let Some(rule) = Rule::new(&mut self.computer, Origin::Text(fact.name.to_string()), &fact.statement, None)?
            else {
                continue;
            };
            let variables: Vec<_> = rule.parameters.iter().map(|local| local.id()).collect();
            let own = if rule.is_reversed { left } else { right };
            let mut found = None;
            each_part(own, false, &mut Default::default(), &mut |part, _| {
                found = found
                    .take()
                    .or_else(|| Some((part.clone(), fits(&rule.right, part, &variables)?.instance(&rule.left))));
            });
            let is_whole = |(_, to): &(Term, Term)| variables.iter().all(|&id| !to.mentions(id));
            let Some((from, to)) = found.filter(is_whole).filter(|(from, _)| from.facts().newest != Default::default())
            else {
                continue;
            };
            let middle = replaced_in(own, &from, &to);
            let mut halves = [(left, &middle), (&middle, right)]
                .map(|(a, b)| sequent.with_goal(Type::equation(a.clone(), b.clone())));
            let (easy, hard) = if rule.is_reversed { (0, 1) } else { (1, 0) };
            halves[hard].facts.retain(|other| other.name != fact.name);
            if let Some(first) = self.finish(&halves[easy], Allowance { depth: 0, free_splits: 0, ..allowance })?
                && let Some(second) = self.finish(&halves[hard], allowance)?
                // A chain leaves no goal for a link that holds by conversion.
                && [&first, &second].iter().all(|plan| !matches!(plan.tactic, Tactic::Compute(None)) || !plan.next.is_empty())
            {
                let next = if rule.is_reversed { vec![first, second] } else { vec![second, first] };
                return Ok(Some(Plan::new(sequent, Tactic::Via([left.clone(), middle, right.clone()]), next)));
            }
        }
        Ok(None)
    }

    /// Proves a pair by its parts, a sum by one of its sides, and a `Σ` by a small witness.
    fn by_constructor(&mut self, sequent: &Sequent, allowance: Allowance) -> Found {
        let is_data = matches!(sequent.goal.shape(), TypeShape::App(_, Arg::Type(_)));
        let variants = if is_data { self.values.variants(&mut self.computer, &sequent.goal)? } else { None };
        let Some(variants) = variants.filter(|all| all.len() <= 2) else { return Ok(None) };
        for (position, variant) in variants.iter().enumerate() {
            let goals = variant.fields.iter().map(|field| Ok(sequent.with_goal(self.exposed(&field.classifier)?)));
            let goals = goals.collect::<Result<Vec<Sequent>, Stop>>()?;
            let mut ways = Vec::new();
            match (&variant.fields[..], &goals[..]) {
                ([witness, _], [_, claim]) if variants.len() == 1 && claim.goal.mentions(witness.id()) => {
                    for term in self.witnesses(sequent, &witness.classifier)? {
                        let goal = claim.with_goal(claim.goal.replace(witness.id(), &Arg::Term(term.clone())));
                        ways.push((Tactic::Exists(term), vec![goal]));
                    }
                }
                _ if variants.len() == 1 => return self.then(sequent, Tactic::Split, &goals, allowance),
                _ => ways.push((Tactic::Alternative(position == 1), goals.clone())),
            }
            for (tactic, goals) in ways {
                let mut is_plausible = true;
                for goal in &goals {
                    is_plausible = is_plausible && self.seems_to_follow(goal)?;
                }
                if is_plausible && let Some(plan) = self.then(sequent, tactic, &goals, allowance)? {
                    return Ok(Some(plan));
                }
            }
        }
        Ok(None)
    }

    /// The terms of a type that the sequent has, the smallest values, and those terms under a constructor.
    fn witnesses(&mut self, sequent: &Sequent, classifier: &Type) -> Result<Vec<Term>, Stop> {
        let mut terms: Vec<Term> = Vec::new();
        let parts =
            sequent.statements().flat_map(crate::search::parts_of).chain(sequent.variables.iter().map(super::term_of));
        for part in parts.collect::<Vec<Term>>() {
            if !terms.contains(&part) && self.type_of(sequent, &part)?.as_ref() == Some(classifier) {
                terms.push(part);
            }
        }
        let variants = self.values.variants(&mut self.computer, classifier)?;
        let unary = variants
            .iter()
            .flat_map(|all| all.iter())
            .filter(|it| matches!(&it.fields[..], [only] if only.classifier == *classifier));
        let larger: Vec<Term> =
            unary.flat_map(|it| terms.iter().map(|term| it.term.replace(it.fields[0].id(), term))).collect();
        let smallest = self.values.first(&mut self.computer, classifier, 2)?.into_iter();
        terms.extend(smallest.filter(|value| value.facts().newest == Default::default()).chain(larger));
        terms.sort_by_key(|term| term.facts().size);
        terms.truncate(12);
        Ok(terms)
    }
}

/// The goals that `congr` leaves.
fn arguments_apart(sequent: &Sequent, left: &Term, right: &Term) -> Vec<Sequent> {
    let pairs = crate::search::peeled(left).spine().1.into_iter().zip(crate::search::peeled(right).spine().1);
    pairs
        .filter(|(left, right)| left != right)
        .map(|(left, right)| sequent.with_goal(Type::equation(left, right)))
        .collect()
}
