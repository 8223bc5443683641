//! `:hint`: the lemmas and hypotheses that fit a goal, the best first. Each has been tried on the goal.

use super::apply::Instance;
use super::{Attempt, Failure, Prover, Refinement};
use crate::core::{Sort, Type, TypeShape};
use crate::elab::{Goal, is_encoding};
use crate::lambda::{Memo, Primitive, Shape, Stop, Term, Verdict, transform};
use crate::search::map_terms;
use crate::search::premises_to_absurdity;
use crate::source::Name;

/// How many hints are offered.
const HINTS: usize = 12;
/// How many of the latest definitions are tried, and what trying one may cost.
const LEMMAS: usize = 3000;
const HINT_STEPS: u64 = 1_000_000;

/// How well a hint fits, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// It states the goal as that is written, and leaves nothing to prove.
    Exact,
    /// It leaves nothing to prove.
    Closes,
    /// Its conclusion is the goal as that is written, and this many premises remain.
    Applies(usize),
    /// It is an equation with a side in the goal, and leaves this many goals.
    Rewrites(usize),
    /// Its conclusion is the goal only after computing, and this many premises remain.
    Converts(usize),
    /// It is a negated hypothesis, which turns any goal into what it denies.
    Refutes,
}

struct Candidate {
    name: Name,
    classifier: Type,
    is_hypothesis: bool,
}

impl Prover<'_> {
    /// Tactics that fit the goal, each with the type of its hypothesis or lemma.
    pub fn hints(&mut self, goal: &Goal) -> Result<Vec<(String, Type)>, Stop> {
        let (mut hints, allowance) = (Vec::new(), self.machine.budget.allow(HINT_STEPS));
        let by_computation = goals_left(self.refine(goal, "β"));
        if self.machine.budget.settle(allowance, by_computation)?.flatten().is_some() {
            hints.push((Fit::Closes, "refl".to_owned(), self.tidy_type(goal, &goal.classifier)));
        }
        for mut candidate in self.candidates(goal) {
            let allowance = self.machine.budget.allow(HINT_STEPS);
            candidate.classifier = self.tidy_type(goal, &candidate.classifier);
            let hint = self.hint(goal, &candidate);
            if let Some((fit, tactic)) = self.machine.budget.settle(allowance, hint)?.flatten() {
                hints.push((fit, format!("{tactic} {}", candidate.name), candidate.classifier));
            }
        }
        hints.sort_by_key(|(fit, ..)| *fit);
        // A long run of lemmas to apply leaves room for some to rewrite by.
        let rewrites = hints.iter().filter(|(fit, ..)| matches!(fit, Fit::Rewrites(_))).count();
        let before_rewrites = hints.partition_point(|(fit, ..)| *fit < Fit::Rewrites(0));
        hints.drain(before_rewrites.min(HINTS - rewrites.min(HINTS / 2))..before_rewrites);
        Ok(hints.into_iter().take(HINTS).map(|(_, tactic, classifier)| (tactic, classifier)).collect())
    }

    /// The hypotheses and then the lemmas, the latest first.
    fn candidates(&self, goal: &Goal) -> Vec<Candidate> {
        let (globals, scope) = (self.globals, self.scope);
        let hypotheses = self.hypotheses(goal).into_iter().map(|local| (local.name(), local.classifier, true));
        // The theorem of a clause is offered only for a goal about its function.
        let mentioned = goal.classifier.globals();
        let is_offered = |id| {
            globals[id].sort() == Sort::Term
                && scope.generated_for(globals, id).is_none_or(|owner| owner < id && mentioned.contains(&owner))
        };
        let lemmas = (scope.visible().rev().take(LEMMAS))
            .filter(|entry| is_offered(entry.binding.global) && goal.context.find(entry.name).is_none())
            .map(|entry| (entry.name, entry.binding.classifier(globals), false));
        let candidate = |(name, classifier, is_hypothesis)| Candidate { name, classifier, is_hypothesis };
        hypotheses.chain(lemmas).map(candidate).collect()
    }

    /// The best tactic for one hypothesis or lemma, without its name.
    fn hint(&mut self, goal: &Goal, candidate: &Candidate) -> Result<Option<(Fit, &'static str)>, Stop> {
        let (name, is_hypothesis) = (candidate.name.as_str(), candidate.is_hypothesis);
        let applied = self.hint_to_apply(goal, candidate)?;
        if applied.is_some_and(|(fit, _)| fit < Fit::Rewrites(0)) {
            return Ok(applied);
        }
        for (tactic, proof) in [("exact ς", "ς"), ("absurd", "δ -")] {
            if is_hypothesis && goals_left(self.refine(goal, &format!("{proof} {name}")))?.is_some() {
                return Ok(Some((Fit::Closes, tactic)));
            }
        }
        if self.can_rewrite(goal, &candidate.classifier, is_hypothesis)?
            && (is_hypothesis || !self.rewrites_only_a_value(goal, &candidate.classifier)?)
            && let Some(goals) = goals_left(self.rewrite(goal, name, false, None))?
        {
            return Ok(Some((Fit::Rewrites(goals), "rewrite")));
        }
        // From right to left, a hypothesis such as `{f n ≃ tt}` or `{f n ≃ n}` fits too often to tell anything.
        let is_reversible = matches!(candidate.classifier.shape(),
            TypeShape::Equation(left, right) if matches!(right.shape(), Shape::App(..)) || left.as_var().is_some());
        if is_hypothesis
            && is_reversible
            && let Some(goals) = goals_left(self.rewrite(goal, name, true, None))?
        {
            return Ok(Some((Fit::Rewrites(goals), "rewrite <-")));
        }
        Ok(applied)
    }

    /// Whether this is an equation such as `{fib 1 ≃ 1}`, whose call the goal does not make. It may still
    /// rewrite something that has the call's value, which helps nobody.
    fn rewrites_only_a_value(&mut self, goal: &Goal, lemma: &Type) -> Result<bool, Stop> {
        let TypeShape::Equation(call, _) = lemma.shape() else { return Ok(false) };
        let mut alike = Vec::new();
        map_terms(&goal.classifier, &mut Vec::new(), &mut |term, _| {
            Ok::<_, Stop>(transform(term, &mut Memo::default(), &mut |part| {
                alike.extend((part.head() == call.head()).then(|| part.clone()));
                part
            }))
        })?;
        for part in alike {
            if self.reasoner(goal).equal_terms(call, &part)? == Verdict::Equal {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn hint_to_apply(&mut self, goal: &Goal, candidate: &Candidate) -> Result<Option<(Fit, &'static str)>, Stop> {
        let Some(instance) = self.fit(goal, &candidate.classifier)? else { return Ok(None) };
        let (is_exact, is_general) = (instance.arguments.is_empty(), fits_any_goal(&instance.conclusion));
        let is_negation = is_general
            && candidate.is_hypothesis
            && premises_to_absurdity(&mut self.reasoner(goal), &candidate.classifier)?.is_some();
        let tells_nothing = match candidate.is_hypothesis {
            true => is_general && !is_negation && !matches!(candidate.classifier.shape(), TypeShape::Bind(..)),
            false => is_general || self.needs_a_guess(goal, &instance)?,
        };
        if tells_nothing && !is_exact {
            return Ok(None);
        }
        let name = candidate.name.as_str();
        let tried = if is_exact { self.refine(goal, name) } else { self.apply(goal, name) };
        let Some(premises) = goals_left(tried)? else { return Ok(None) };
        let conclusion = self.tidy_type(goal, &instance.matcher.resolve(&instance.conclusion));
        let is_as_written = conclusion == self.tidy_type(goal, &goal.classifier);
        let fit = match premises {
            0 if is_as_written && !is_general => Fit::Exact,
            0 => Fit::Closes,
            _ if is_negation => Fit::Refutes,
            _ if is_as_written => Fit::Applies(premises),
            _ => Fit::Converts(premises),
        };
        Ok(Some((fit, if is_exact { "exact" } else { "apply" })))
    }

    /// Whether the goal leaves a premise unsettled, as it does the middle of a transitivity. Such a lemma fits
    /// nearly any goal. A field of data may depend on an earlier one, though, as in `pair`.
    fn needs_a_guess(
        &mut self,
        goal: &Goal,
        Instance { matcher, arguments, domains, .. }: &Instance,
    ) -> Result<bool, Stop> {
        let is_data = is_encoding(&mut self.reasoner(goal), &goal.classifier)?;
        Ok(arguments.iter().zip(domains).any(|((_, argument), domain)| {
            let (is_left_to_prove, premise) =
                (matcher.resolve_arg(argument).facts().has_hole, matcher.resolve(domain).facts());
            is_left_to_prove && (premise.has_meta || (premise.has_hole && !is_data))
        }))
    }
}

/// How many goals a tactic leaves, if it works.
fn goals_left(outcome: Attempt<Refinement>) -> Result<Option<usize>, Stop> {
    match outcome {
        Ok(refinement) => Ok(Some(refinement.goals.len())),
        Err(failure) if failure.is_interruption() => Err(Stop::Interrupted),
        Err(Failure::Stopped(stop)) => Err(stop),
        Err(_) => Ok(None),
    }
}

/// Whether a lemma's conclusion, with unknowns for its arguments, ends in a variable or in an equation between two.
fn fits_any_goal(mut conclusion: &Type) -> bool {
    while let TypeShape::Bind(_, _, _, body) = conclusion.shape() {
        conclusion = body;
    }
    let is_variable =
        |side: &Term| matches!(side.head().shape(), Shape::Bound(_) | Shape::Primitive(Primitive::Hole(_)));
    match conclusion.head().shape() {
        TypeShape::Equation(left, right) => is_variable(left) && is_variable(right),
        head => matches!(head, TypeShape::Meta(_)),
    }
}
