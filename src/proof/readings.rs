//! What the tactic `apply` does beyond fitting a conclusion as it stands: it turns an equation around, takes
//! one half of a pair such as `Iff`, and reasons forwards from a hypothesis.

use super::apply::Instance;
use super::{Attempt, Failure, Prover, Refinement};
use crate::core::{Arg, Local, Type, TypeShape};
use crate::elab::{Goal, Problem, TacticComplaint};

/// How many steps each side of the goal may take towards the lemma's conclusion.
const APPROACHING_STEPS: usize = 12;

/// One way to read a lemma.
struct Reading {
    /// What is applied to the lemma once it has its first `count` arguments: `ς`, a projection, or nothing.
    adapter: String,
    count: usize,
    instance: Instance,
}

impl Prover<'_> {
    pub(super) fn apply_tactic(&mut self, goal: &Goal, text: &str) -> Attempt<Refinement> {
        let (lemma, target) = self.target(goal, text)?;
        if let Some(hypothesis) = target {
            return self.apply_forwards(goal, lemma, &hypothesis);
        }
        let misfit = match self.apply(goal, lemma) {
            Err(Failure::Rejected(error))
                if matches!(error.problem, Problem::Tactic(TacticComplaint::ConclusionDoesNotFit(_))) =>
            {
                error
            }
            outcome => return outcome,
        };
        let statement = self.infer(goal, lemma)?.1;
        let readings = self.readings(goal, &statement)?;
        for classifier in self.approaches(goal)? {
            let stepped = Goal { classifier, ..goal.clone() };
            for reading in &readings {
                let instance = reading.instance.concluding(reading.instance.conclusion.clone());
                if let Some(instance) = self.fit_instance(&stepped, instance)? {
                    let calls = self.adapted_calls(goal, lemma, reading, &instance);
                    return self.first_fit(goal, calls);
                }
            }
        }
        Err(misfit.into())
    }

    /// The goal, and what it comes to as the sides of its equation compute step by step.
    fn approaches(&mut self, goal: &Goal) -> Attempt<Vec<Type>> {
        let mut all = vec![goal.classifier.clone()];
        let Some((left, right)) = self.sides(goal, &goal.classifier)? else { return Ok(all) };
        let mut sides = [left, right];
        for side in 0..2 {
            for _ in 0..APPROACHING_STEPS {
                let Some(step) = self.stepper(goal).next(&sides[side])? else { break };
                sides[side] = step.result;
                all.push(Type::equation(sides[0].clone(), sides[1].clone()));
            }
        }
        Ok(all)
    }

    /// The lemma as it is, and then turned around or halved.
    fn readings(&mut self, goal: &Goal, statement: &Type) -> Attempt<Vec<Reading>> {
        let statement = self.tidy_type(goal, statement);
        let mut readings = vec![Reading { adapter: String::new(), count: 0, instance: Instance::of(&statement) }];
        let (mut whole, pair) = (Instance::of(&statement), self.prelude(goal, "Sigma.Pair"));
        let adapted = loop {
            let exposed = self.reasoner(goal).beta(&whole.conclusion)?;
            match (exposed.shape(), &exposed.spine().1[..]) {
                (TypeShape::Equation(left, right), _) => {
                    break vec![("ς".to_owned(), Type::equation(right.clone(), left.clone()))];
                }
                (_, [Arg::Type(first), Arg::Type(second)]) if pair.is_some() && exposed.head_global() == pair => {
                    let halves = [("Sigma.π₁", first), ("Sigma.π₂", second)];
                    break halves.map(|(path, half)| (self.prelude_text(goal, path), half.clone())).into();
                }
                _ if whole.extend(&exposed) => {}
                _ => match self.reasoner(goal).unfold(&exposed)? {
                    Some(unfolded) => whole.conclusion = unfolded,
                    None => break Vec::new(),
                },
            }
        };
        for (adapter, conclusion) in adapted {
            readings.push(Reading { adapter, count: whole.arguments.len(), instance: whole.concluding(conclusion) });
        }
        Ok(readings)
    }

    fn adapted_calls(&mut self, goal: &Goal, lemma: &str, reading: &Reading, instance: &Instance) -> [String; 3] {
        let (own, later) = instance.arguments.split_at(reading.count);
        let inner = self.calls(goal, &format!("({lemma})"), &instance.matcher, own);
        let outer = self.calls(goal, "", &instance.matcher, later);
        [0, 1, 2].map(|way| format!("({} ({})){}", reading.adapter, inner[way], outer[way]))
    }

    // [h : conclusion = lemma … h …] - ●
    fn apply_forwards(&mut self, goal: &Goal, lemma: &str, hypothesis: &Local) -> Attempt<Refinement> {
        let (statement, known) = (self.infer(goal, lemma)?.1, self.tidy_type(goal, &hypothesis.classifier));
        for mut reading in self.readings(goal, &statement)? {
            // A name such as `Not` is opened only if the premise is not found outside it.
            for opens_name in [false, true] {
                if opens_name {
                    reading.instance.conclusion = self.reasoner(goal).whnf(&reading.instance.conclusion)?;
                }
                while let exposed = self.reasoner(goal).beta(&reading.instance.conclusion)?
                    && reading.instance.extend(&exposed)
                {}
                let Some(instance) = self.given(goal, &reading.instance, hypothesis, &known)? else { continue };
                let conclusion = self.tidy_type(goal, &instance.matcher.resolve(&instance.conclusion));
                if conclusion.facts().has_hole || conclusion.facts().has_meta {
                    continue;
                }
                let (name, stated) = (hypothesis.name(), self.splice_type(goal, &conclusion));
                let [open, close] = if hypothesis.erased { ['{', '}'] } else { ['[', ']'] };
                let calls = self.adapted_calls(goal, lemma, &reading, &instance);
                return self.first_fit(goal, calls.map(|call| format!("{open}{name} : {stated} = {call}{close} - ●")));
            }
        }
        let lemma = self.tidy_type(goal, &statement);
        self.refuse(goal, TacticComplaint::NoPremiseFits { lemma, hypothesis: known })
    }

    /// An instance with the hypothesis, which states `known`, for the last of its premises that this fits.
    fn given(
        &mut self,
        goal: &Goal,
        general: &Instance,
        hypothesis: &Local,
        known: &Type,
    ) -> Attempt<Option<Instance>> {
        for (position, premise) in general.domains.iter().enumerate().rev().filter(|(_, it)| !it.is_kind()) {
            let mut instance = general.concluding(general.conclusion.clone());
            if instance.matcher.matches(&mut self.reasoner(goal), premise, known)? {
                instance.arguments[position].1 = hypothesis.var.clone();
                self.settle_unknowns(goal, &mut instance)?;
                return Ok(Some(instance));
            }
        }
        Ok(None)
    }
}
