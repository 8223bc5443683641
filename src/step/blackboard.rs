//! The order of a calculation by hand, once a trace has met a function by equations or by `μ`.
//!
//! Calls of such functions go first, under the operators as they were written. What is then left for the
//! prelude to compute, as in `1 + 0 + 1`, is one step.

use super::search::{Found, Stepper};
use super::{Rewrite, Rule};
use crate::core::TypeShape;
use crate::lambda::{GlobalId, Seen, Stop, Term};
use crate::print::count_successors;
use crate::source::deep;

/// What one step of arithmetic may cost.
const ARITHMETIC_STEPS: u64 = 50_000_000;

impl Stepper<'_, '_> {
    /// Whether a term names a function that steps by its equations.
    pub(super) fn mentions_equations(&mut self, term: &Term) -> Result<bool, Stop> {
        let (mut names, mut leaves) = (Vec::new(), 0);
        term.each_leaf(&mut Seen::default(), &|_| true, &mut |leaf| {
            names.extend(leaf.as_global());
            leaves += 1;
        });
        self.spend(leaves)?;
        Ok(names.into_iter().any(|id| !self.knowledge.equations_of(&self.reasoner, id).is_empty()))
    }

    /// For a whole call of one of the prelude's functions with a named result type: a step in an argument
    /// that still has equations to use, or else the step to its value.
    pub(super) fn blackboard_step(&mut self, id: GlobalId, term: &Term) -> Found {
        let (head, arguments) = term.spine();
        let Some(result) = self.result_type(id) else { return Ok(None) };
        let profile = self.knowledge.profile(&mut self.reasoner, id)?;
        if profile.is_constructor || arguments.len() != profile.arity {
            return Ok(None);
        }
        let mut is_plain = true;
        for (position, argument) in arguments.iter().enumerate() {
            if self.mentions_equations(argument)? {
                is_plain = false;
                if let Some(rewrite) = deep(|| self.next(argument))? {
                    return Ok(Some(rewrite.in_argument(head, &arguments, position)));
                }
            }
        }
        if !is_plain || !self.knowledge.is_self_contained(&mut self.reasoner, term)? {
            return Ok(None);
        }
        // In `length xs + 1`, the length is a step of its own.
        for (position, argument) in arguments.iter().enumerate() {
            if let Some(inner) = argument.head().as_global().filter(|_| !self.is_arithmetic(argument))
                && let Some(rewrite) = deep(|| self.blackboard_step(inner, argument))?
            {
                return Ok(Some(rewrite.in_argument(head, &arguments, position)));
            }
        }
        let rule = Rule::Compute(Some(id).filter(|_| !self.is_arithmetic(term)));
        Ok(self.value(term, result)?.map(|value| Rewrite::here(rule, value)))
    }

    /// The name of the type that a definition of the prelude gives, if that has no arguments.
    fn result_type(&self, id: GlobalId) -> Option<GlobalId> {
        let global = &self.reasoner.globals()[id];
        let mut result = &global.classifier;
        while let TypeShape::Bind(.., body) = result.shape() {
            result = body;
        }
        result.head_global().filter(|_| global.place.source.is_built_in && result.spine().1.is_empty())
    }

    /// Whether a term is made of numerals and of the prelude's functions on such simple values.
    fn is_arithmetic(&self, term: &Term) -> bool {
        let (head, arguments) = term.spine();
        term.as_numeral().is_some()
            || (head.as_global().is_some_and(|id| self.result_type(id).is_some())
                && arguments.iter().all(|argument| deep(|| self.is_arithmetic(argument))))
    }

    /// The numeral or the constant of the type `result` that a closed term comes to.
    fn value(&mut self, term: &Term, result: GlobalId) -> Result<Option<Term>, Stop> {
        let constants = self.knowledge.constants.get(&result).cloned().unwrap_or_default();
        let system = self.knowledge.numerals.iter().find(|(_, zero)| constants.contains(zero)).cloned();
        if let Some((suc, zero)) = system {
            let mut run = self.reasoner.machine.run(&self.reasoner.visible);
            let count = run.attempt(ARITHMETIC_STEPS, |run| count_successors(run, term, &suc, &zero))?;
            return Ok(count.flatten().map(|count| Term::numeral(count, suc, zero)));
        }
        for constant in constants {
            if self.is_value(&constant)? && self.are_convertible(term, &constant)? {
                return Ok(Some(constant));
            }
        }
        Ok(None)
    }
}
