//! A statement that has been computed, in the notation that it was written in.

use super::Prover;
use crate::core::{Arg, Type, TypeShape};
use crate::elab::Goal;
use crate::lambda::{Memo, Shape, Stop, Term, VarId, transform};
use crate::print::numerals;
use crate::search::{fits, map_terms, parts_of};
use crate::source::Name;
use crate::syntax::Notation;

impl Prover<'_> {
    /// What a statement has come to, under the name that it had if it still fits that, as `{le a b ≃ tt}` does `LE`.
    pub(super) fn restated(&mut self, goal: &Goal, result: &Type, original: &Type) -> Result<Type, Stop> {
        let (head, arguments) = original.spine();
        let general: Vec<Arg> = arguments
            .iter()
            .map(|it| it.as_term().map_or(it.clone(), |_| Arg::Term(Term::fresh(Name::ANONYMOUS))))
            .collect();
        let variables: Vec<VarId> = general.iter().filter_map(Arg::as_term).map(|it| it.facts().newest).collect();
        let pattern = self.reasoner(goal).whnf(&head.clone().apply(general.iter().cloned()))?;
        if let (TypeShape::Equation(a, b), TypeShape::Equation(c, d), Some(_)) =
            (pattern.shape(), result.shape(), head.head_global())
            && let Some(matched) = fits(&a.clone().app(b.clone()), &c.clone().app(d.clone()), &variables)
            && variables.iter().all(|&variable| matched.get(variable).is_some())
        {
            let values =
                general.iter().map(|it| it.as_term().map_or(it.clone(), |term| Arg::Term(matched.instance(term))));
            return Ok(self.presented(&head.clone().apply(values), original));
        }
        Ok(self.presented(result, original))
    }

    /// A computed statement with its numerals back, and with the operators that `original` was written with.
    pub(super) fn presented(&self, statement: &Type, original: &Type) -> Type {
        let mut leaves: Vec<Term> = parts_of(original).into_iter().filter(|part| part.as_global().is_some()).collect();
        leaves.extend(self.scope.find(Name::new(Notation::If.name())).map(|binding| Term::notation(binding.global)));
        let systems: Vec<(Term, Term)> = numerals(self.scope).map(|(suc, zero, _)| (suc, zero)).collect();
        let mut change = |part: Term| match part.shape() {
            Shape::Global(_) => {
                leaves.iter().filter(|it| **it == part).max_by_key(|it| it.is_notation()).cloned().unwrap_or(part)
            }
            Shape::App(function, argument) => {
                let (count, zero) = argument
                    .as_numeral()
                    .filter(|(_, suc, _)| *suc == function)
                    .map_or((0, argument), |(count, _, zero)| (count, zero));
                let is_next =
                    systems.iter().any(|system| (&system.0, &system.1) == (function, zero)) && count < u32::MAX;
                if is_next { Term::numeral(count + 1, function.clone(), zero.clone()) } else { part }
            }
            _ => part,
        };
        // A lone `zero` is a numeral if the original has any, and what is already one stays as it is.
        let has_numerals = parts_of(original).iter().any(|part| part.as_numeral().is_some());
        let Ok(statement) = map_terms::<std::convert::Infallible>(statement, &mut Vec::new(), &mut |term, _| {
            let folded = transform(term, &mut Memo::default(), &mut change);
            Ok(if has_numerals { with_zeros(&folded, &systems) } else { folded })
        });
        statement
    }
}

/// A term with `0` for each `zero` that is not the end of a numeral already.
fn with_zeros(term: &Term, systems: &[(Term, Term)]) -> Term {
    if let Some((suc, zero)) = systems.iter().find(|(_, zero)| zero == term) {
        return Term::numeral(0, suc.clone(), zero.clone());
    }
    crate::source::deep(|| match term.shape() {
        _ if term.as_numeral().is_some() || term.facts().size > 20_000 => term.clone(),
        Shape::App(function, argument) => with_zeros(function, systems).app(with_zeros(argument, systems)),
        Shape::Lam(name, body) => Term::new(Shape::Lam(*name, with_zeros(body, systems))),
        _ => term.clone(),
    })
}
