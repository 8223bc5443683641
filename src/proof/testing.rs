//! Tries a goal on small values.

use super::Prover;
use crate::core::{Arg, Local, Type, TypeShape};
use crate::elab::{Counterexample, Goal, Value};
use crate::lambda::{Stop, Term};
use crate::search::{Effort, Findings, Trial, Unfolding, Values};

impl Prover<'_> {
    /// Tries `statement` under the variables and hypotheses of a goal.
    pub fn test(&mut self, goal: &Goal, statement: &Type, effort: Effort) -> Result<Findings, Stop> {
        let statement = self.closed(goal, statement);
        let mut computer = self.computer(goal, Unfolding::Always);
        let mut findings = Trial::run(&mut computer, &mut Values::default(), &statement, effort)?;
        findings.counterexample = findings.counterexample.map(|found| self.with_numerals(found));
        Ok(findings)
    }

    /// A statement under the hypotheses, and under the variables that it or they mention.
    fn closed(&mut self, goal: &Goal, statement: &Type) -> Type {
        let (mut closed, hypotheses) = (self.tidy_type(goal, statement), self.hypotheses(goal));
        // The name of a cast is bound after the hypotheses that are shown to be about it, so those come first.
        for local in &hypotheses {
            let classifier = self.tidy_type(goal, &local.classifier);
            if crate::print::holds_statement(&classifier) && !closed.mentions(local.id()) {
                closed = Type::arrow(crate::core::Binder::Pi, classifier, closed);
            }
        }
        for local in goal.context.iter() {
            let is_free = local.var.as_term().is_none_or(|term| self.as_variable(goal, term).is_some());
            closed = match closed.mentions(local.id()) {
                true if is_free && !matches!(&local.var, Arg::Type(_) if local.var.definition().is_some()) => {
                    Local { classifier: self.tidy_type(goal, &local.classifier), ..local.clone() }.quantify(&closed)
                }
                true => local.unlet(&closed),
                false => closed,
            };
        }
        closed
    }

    fn with_numerals(&self, mut found: Counterexample) -> Counterexample {
        let any_numeral = Term::numeral(0, Term::identity(), Term::identity());
        let original = Type::equation(any_numeral.clone(), any_numeral);
        let present = |term: &mut Term| {
            if let TypeShape::Equation(shown, _) =
                self.presented(&Type::equation(term.clone(), Term::identity()), &original).shape()
            {
                *term = shown.clone();
            }
        };
        for (_, value) in &mut found.values {
            match value {
                Value::Plain(term) => present(term),
                Value::Table(entries) => entries.iter_mut().flat_map(|(call, result)| [call, result]).for_each(present),
            }
        }
        found.sides.iter_mut().for_each(|(_, value)| present(value));
        found
    }
}
