//! `apply`: fitting a lemma to a goal.

use super::{Attempt, Prover, Refinement};
use crate::core::{Arg, Binder, Type, TypeShape};
use crate::elab::{Goal, Matcher, TacticComplaint, rough_type};
use crate::lambda::Stop;
use crate::search::Unfolding;
use crate::syntax::ast::Marker;

/// A lemma applied to unknowns.
pub(super) struct Instance {
    pub matcher: Matcher,
    pub arguments: Vec<(Marker, Arg)>,
    pub domains: Vec<Type>,
    pub conclusion: Type,
}

impl Instance {
    pub fn of(classifier: &Type) -> Instance {
        Instance {
            matcher: Matcher::exacting(),
            arguments: Vec::new(),
            domains: Vec::new(),
            conclusion: classifier.clone(),
        }
    }

    /// Applies it to one more unknown, if its conclusion in head normal form is `exposed`, a function type.
    pub fn extend(&mut self, exposed: &Type) -> bool {
        let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), name, domain, body) = exposed.shape() else {
            return false;
        };
        let unknown = self.matcher.unknown(*name, domain);
        let marker = if domain.is_kind() {
            Marker::Type
        } else if *binder == Binder::All {
            Marker::Erased
        } else {
            Marker::Plain
        };
        self.conclusion = body.open(&unknown);
        self.arguments.push((marker, unknown));
        self.domains.push(domain.clone());
        true
    }

    /// The same arguments, for another conclusion.
    pub fn concluding(&self, conclusion: Type) -> Instance {
        let (arguments, domains) = (self.arguments.clone(), self.domains.clone());
        Instance { matcher: self.matcher.exacting_copy(), arguments, domains, conclusion }
    }

    /// The premises that mention something still unknown, such as the middle term of a transitivity.
    fn open_premises(&self) -> Vec<Type> {
        let kept = self.arguments.iter().zip(&self.domains).filter(|((marker, _), _)| *marker != Marker::Type);
        let resolved = kept.map(|(_, domain)| self.matcher.resolve(domain));
        resolved.filter(|domain| domain.facts().has_hole).collect()
    }
}

impl Prover<'_> {
    /// Ways to write a function applied to what has been found:
    /// with type arguments left to inference, with them given, and with the casts and erased arguments too
    /// that the terms of a goal have lost.
    pub(super) fn calls(
        &mut self,
        goal: &Goal,
        function: &str,
        matcher: &Matcher,
        arguments: &[(Marker, Arg)],
    ) -> [String; 3] {
        let mut texts = [(); 3].map(|()| function.to_owned());
        for (marker, unknown) in arguments {
            let value = matcher.resolve_arg(unknown);
            let is_known = !value.facts().has_meta && !value.facts().has_hole;
            let [quoted, exact] = match is_known {
                true => [self.quote(goal, &value), self.splice(goal, value)],
                false => [(); 2].map(|()| "●".to_owned()),
            };
            for (call, text) in
                texts.iter_mut().zip([&quoted, &quoted, &exact]).skip(usize::from(*marker == Marker::Type))
            {
                call.push_str(&format!(" {}{text}", marker.symbol()));
            }
        }
        texts
    }

    /// The instance of a lemma, with as few arguments as will do, whose conclusion is the goal.
    pub(super) fn fit(&mut self, goal: &Goal, classifier: &Type) -> Result<Option<Instance>, Stop> {
        self.fit_instance(goal, Instance::of(classifier))
    }

    /// Finds the unknowns that only the types of the others mention, such as the length of a vector.
    pub(super) fn settle_indices(&mut self, goal: &Goal, instance: &mut Instance) -> Result<(), Stop> {
        let is_open = |value: Arg| value.facts().has_hole || value.facts().has_meta;
        for ((_, unknown), domain) in instance.arguments.iter().zip(&instance.domains).rev() {
            let (value, domain) = (instance.matcher.resolve_arg(unknown), instance.matcher.resolve(domain));
            if let Some(term) = value.as_term().filter(|_| !is_open(value.clone()) && domain.facts().has_hole)
                && let Some(found) = rough_type(&mut self.reasoner(goal), &goal.context, term)?
                && !found.facts().has_hole
            {
                let found = self.tidy_type(goal, &found);
                instance.matcher.matches(&mut self.reasoner(goal), &domain, &found)?;
            }
        }
        Ok(())
    }

    /// The same for a lemma that may have some arguments already.
    pub(super) fn fit_instance(&mut self, goal: &Goal, mut instance: Instance) -> Result<Option<Instance>, Stop> {
        let target = self.tidy_type(goal, &goal.classifier);
        let mut reasoner = self.reasoner(goal);
        loop {
            let exposed = reasoner.whnf(&instance.conclusion)?;
            if instance.matcher.matches(&mut reasoner, &instance.conclusion, &target)? {
                break;
            }
            if !instance.extend(&exposed) {
                return Ok(None);
            }
        }
        self.settle_unknowns(goal, &mut instance)?;
        Ok(Some(instance))
    }

    /// Takes what the conclusion leaves open from the types of the arguments, or from a hypothesis that fits a premise.
    pub(super) fn settle_unknowns(&mut self, goal: &Goal, instance: &mut Instance) -> Result<(), Stop> {
        self.settle_indices(goal, instance)?;
        for premise in instance.open_premises() {
            for hypothesis in self.hypotheses(goal).into_iter().rev() {
                let classifier = self.tidy_type(goal, &hypothesis.classifier);
                if !instance.matcher.resolve(&premise).facts().has_hole
                    || instance.matcher.matches(&mut self.reasoner(goal), &premise, &classifier)?
                {
                    break;
                }
            }
        }
        Ok(())
    }

    pub(super) fn apply(&mut self, goal: &Goal, lemma: &str) -> Attempt<Refinement> {
        let (_, classifier) = self.infer(goal, lemma)?;
        let tidied = self.tidy_type(goal, &classifier);
        let mut instance = self.fit(goal, &tidied)?;
        // The conclusion may show only once the goal has computed, as a sum does in `fibCV (suc (suc n))`.
        if instance.is_none() {
            let shown = self.tidy_type(goal, &goal.classifier);
            let classifier = self.computer(goal, Unfolding::WhereUseful(Vec::new())).normal_type(&shown)?;
            if classifier != shown {
                instance = self.fit(&Goal { classifier, ..goal.clone() }, &tidied)?;
            }
        }
        let Some(Instance { matcher, arguments, .. }) = instance else {
            return self.refuse(goal, TacticComplaint::ConclusionDoesNotFit(tidied.clone()));
        };
        let calls = self.calls(goal, &format!("({lemma})"), &matcher, &arguments);
        self.first_fit(goal, calls)
    }
}
