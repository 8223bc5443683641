//! Erasure, in one pass. The kernel computes it again in its own way.

use rustc_hash::FxHashMap;

use super::term::{Argument, Core, Local, Rule};
use super::types::Arg;
use crate::lambda::{Facts, Primitive, Shape, Substitution, Term, VarId, substitute};
use crate::source::deep;

pub fn erase(term: &Core) -> Term {
    Eraser::default().erase(term)
}

/// Erases a term and turns its bound variables into indices on the way, so that no binder needs a walk of its own.
#[derive(Default)]
struct Eraser {
    /// The variable of each kept binder around this point, with the number of kept binders outside it.
    levels: FxHashMap<VarId, u32>,
    /// The oldest of those variables. A term whose variables are all older needs no change.
    oldest: Option<VarId>,
}

impl Substitution for Eraser {
    fn touches(&self, facts: Facts, _: u32) -> bool {
        self.oldest.is_some_and(|oldest| facts.newest >= oldest)
    }

    fn term_leaf(&self, leaf: &Term, depth: u32) -> Term {
        match self.levels.get(&leaf.facts().newest) {
            Some(level) => Term::bound(depth + self.levels.len() as u32 - 1 - level),
            None => leaf.clone(),
        }
    }
}

impl Eraser {
    /// An erased term from inside the core, with indices for the variables that are bound around it.
    fn embed(&self, term: &Term) -> Term {
        substitute(term, self)
    }

    fn under(&mut self, local: &Local, body: impl FnOnce(&mut Eraser) -> Term) -> Term {
        let outer = self.oldest;
        self.oldest = Some(outer.map_or(local.id(), |oldest| oldest.min(local.id())));
        self.levels.insert(local.id(), self.levels.len() as u32);
        let body = deep(|| body(self));
        self.levels.remove(&local.id());
        self.oldest = outer;
        body
    }

    fn lambdas(&mut self, locals: &[&Local], body: &Core) -> Term {
        match locals {
            [] => self.erase(body),
            [first, others @ ..] if first.erased => self.lambdas(others, body),
            [first, others @ ..] => {
                Term::new(Shape::Lam(first.name(), self.under(first, |eraser| eraser.lambdas(others, body))))
            }
        }
    }

    fn erase(&mut self, term: &Core) -> Term {
        deep(|| match term.rule() {
            Rule::Var(erased) | Rule::Beta { erasure: erased, .. } | Rule::Phi { erasure: erased, .. } => {
                self.embed(erased)
            }
            Rule::Global(id) => Term::global(*id),
            Rule::Notation(id) => Term::notation(*id),
            Rule::Hole(id) => Term::hole(*id),
            Rule::Lambda(local, body) => self.lambdas(&[local], body),
            Rule::Apply(function, Argument::Kept(argument)) => self.erase(function).app(self.erase(argument)),
            Rule::Let(local, _, body) => match local.var.definition() {
                Some(Arg::Term(value)) if !local.erased => Term::new(Shape::Let(
                    local.name(),
                    self.embed(&value),
                    self.under(local, |eraser| eraser.erase(body)),
                )),
                _ => self.erase(body),
            },
            Rule::Apply(inner, _)
            | Rule::Both(inner, ..)
            | Rule::First(inner)
            | Rule::Second(inner)
            | Rule::Rho { body: inner, .. }
            | Rule::Symmetry(inner)
            | Rule::Annotate(inner, _)
            | Rule::Open { body: inner, .. } => self.erase(inner),
            Rule::Delta(..) => Term::identity(),
            Rule::Numeral { count, suc, zero } => Term::numeral(*count, self.erase(suc), self.erase(zero)),
            Rule::Match(matching) => {
                let call = matching.recursion.iter().map(|recursion| &recursion.call);
                let mut result = Term::primitive(Primitive::Match(matching.cases.clone()));
                for branch in &matching.branches {
                    let binders: Vec<&Local> = call.clone().chain(&branch.fields).collect();
                    result = result.app(self.lambdas(&binders, &branch.body));
                }
                result.app(self.erase(&matching.scrutinee))
            }
        })
    }
}
