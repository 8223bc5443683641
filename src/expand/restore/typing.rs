//! Questions about types that give up after a while, and the type of an explicit term.

use super::{Manner, Restorer, Typed};
use crate::core::{Arg, Core, Reasoner, Rule, Type, TypeShape, erase};
use crate::elab::Matcher;
use crate::lambda::{Stop, Term, Verdict};
use crate::source::deep;

/// The steps for one question. Most candidates are wrong, and comparing wrong terms may never end.
const PATIENCE: u64 = 100_000;
/// The same in a last attempt, and for what is not a guess.
const GREAT_PATIENCE: u64 = 1_000_000;

impl Restorer<'_> {
    pub(super) fn reasoner(&mut self) -> Reasoner<'_> {
        let mut reasoner = self.world.reasoner();
        reasoner.visible.overrides.clone_from(&self.overrides);
        reasoner
    }

    /// Nothing, if the answer takes too long.
    pub fn ask<T>(&mut self, question: impl FnOnce(&mut Reasoner<'_>) -> Result<T, Stop>) -> Option<T> {
        let patience = if self.manner == Manner::Thorough { GREAT_PATIENCE } else { PATIENCE };
        self.reasoner().attempt(patience, question).ok().flatten()
    }

    pub fn whnf(&mut self, classifier: &Type) -> Option<Type> {
        self.ask(|reasoner| reasoner.whnf(classifier))
    }

    pub fn is_equal(&mut self, left: &Type, right: &Type) -> bool {
        left == right || self.ask(|reasoner| reasoner.equal(left, right)) == Some(Verdict::Equal)
    }

    pub(super) fn are_convertible(&mut self, left: &Term, right: &Term) -> bool {
        self.ask(|reasoner| reasoner.equal_terms(left, right)) == Some(Verdict::Equal)
    }

    pub(super) fn matches(&mut self, matcher: &mut Matcher, pattern: &Type, target: &Type) -> bool {
        let pattern = matcher.resolve(pattern);
        self.ask(|reasoner| matcher.matches_or_constant(reasoner, &pattern, target)) == Some(true)
    }

    /// The domain and the body of a type or kind that is a binder.
    pub fn binder(&mut self, classifier: &Type) -> Option<(Type, Type)> {
        match self.whnf(classifier)?.shape() {
            TypeShape::Bind(_, _, domain, body) => Some((domain.clone(), body.clone())),
            _ => None,
        }
    }

    /// `.1` and `.2` of a term whose type is `ι x : first. second`.
    pub(super) fn projections(pair: &Core, first: &Type, second: &Type) -> [Typed; 2] {
        [
            (Core::new(Rule::First(pair.clone())), first.clone()),
            (Core::new(Rule::Second(pair.clone())), second.open(&Arg::Term(erase(pair)))),
        ]
    }

    /// The type of a term that is known to have one.
    pub fn type_of(&mut self, term: &Core) -> Option<Type> {
        deep(|| match term.rule() {
            Rule::Var(var) => Some(self.context.by_id(var.facts().newest)?.classifier.clone()),
            Rule::Global(id) | Rule::Notation(id) => Some(self.world.globals[*id].classifier.clone()),
            Rule::Hole(_) => None,
            Rule::Lambda(local, body) => Some(local.quantify(&self.under(local, |this| this.type_of(body))?)),
            Rule::Apply(function, argument) => {
                let function = self.type_of(function)?;
                let (_, body) = self.binder(&function)?;
                Some(if body.facts().loose == 0 { body } else { body.open(&argument.value()) })
            }
            Rule::Let(local, _, body) => Some(local.unlet(&self.under(local, |this| this.type_of(body))?)),
            Rule::Both(_, _, classifier) | Rule::Delta(_, classifier) | Rule::Annotate(_, classifier) => {
                Some(classifier.clone())
            }
            Rule::First(pair) | Rule::Second(pair) => {
                let classifier = self.type_of(pair)?;
                let (first, second) = self.binder(&classifier)?;
                Some(if matches!(term.rule(), Rule::First(_)) { first } else { second.open(&Arg::Term(erase(pair))) })
            }
            Rule::Beta { side, .. } => Some(Type::equation(side.clone(), side.clone())),
            Rule::Rho { proof, motive, .. } => self.sides(proof).map(|(left, _)| motive.open(&Arg::Term(left))),
            Rule::Symmetry(proof) => self.sides(proof).map(|(left, right)| Type::equation(right, left)),
            Rule::Phi { typed: inner, .. } | Rule::Numeral { zero: inner, .. } => self.type_of(inner),
            Rule::Open { global, open, body } => {
                self.overrides.push((*global, *open));
                let classifier = self.type_of(body);
                self.overrides.pop();
                classifier
            }
            Rule::Match(matching) => {
                let scrutinee = Arg::Term(erase(&matching.scrutinee));
                let result = matching.motive.call(&[&matching.indices[..], &[scrutinee]].concat());
                let family = Arg::Type(Type::global(matching.datatype).apply(matching.parameters.iter().cloned()));
                Some(matching.recursion.iter().fold(result, |result, it| result.replace(it.carrier.id(), &family)))
            }
        })
    }

    fn sides(&mut self, proof: &Core) -> Option<(Term, Term)> {
        let statement = self.type_of(proof)?;
        match self.whnf(&statement)?.shape() {
            TypeShape::Equation(left, right) => Some((left.clone(), right.clone())),
            _ => None,
        }
    }
}
