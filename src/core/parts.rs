//! What an explicit term is made of.

use super::term::{Argument, Core, Local, Rule};
use super::types::{Arg, Type};
use crate::lambda::VarId;

/// The types and erased terms in a term, inferred ones included.
#[derive(Default)]
pub struct Parts {
    pub embedded: Vec<Arg>,
    /// The term itself and all its subterms.
    pub terms: Vec<Core>,
    /// The variables that it binds.
    pub bound: Vec<VarId>,
    /// How many rules the term applies, counting a shared subterm each time it occurs.
    pub size: usize,
}

impl Parts {
    /// Gives nothing for a term of more than `most` rules.
    pub fn of(term: &Core, most: usize) -> Option<Parts> {
        let (mut parts, mut waiting) = (Parts::default(), vec![term]);
        while let Some(term) = waiting.pop().filter(|_| parts.size <= most) {
            parts.size += 1;
            parts.terms.push(term.clone());
            waiting.extend(parts.gather(term));
        }
        (parts.size <= most).then_some(parts)
    }

    fn classifier(&mut self, classifier: &Type) {
        self.embedded.push(Arg::Type(classifier.clone()));
    }

    fn local(&mut self, local: &Local) {
        self.bound.push(local.id());
        self.classifier(&local.classifier);
        self.embedded.extend(local.var.definition());
    }

    /// Notes what the outermost rule holds, and gives its subterms.
    fn gather<'t>(&mut self, term: &'t Core) -> Vec<&'t Core> {
        match term.rule() {
            Rule::Var(var) => self.embedded.push(Arg::Term(var.clone())),
            Rule::Beta { side, erasure } => self.embedded.extend([side, erasure].map(|it| Arg::Term(it.clone()))),
            Rule::Phi { erasure, .. } => self.embedded.push(Arg::Term(erasure.clone())),
            Rule::Lambda(local, _) | Rule::Let(local, ..) => self.local(local),
            Rule::Apply(_, Argument::Type(classifier))
            | Rule::Both(_, _, classifier)
            | Rule::Rho { motive: classifier, .. }
            | Rule::Delta(_, classifier)
            | Rule::Annotate(_, classifier) => self.classifier(classifier),
            Rule::Match(matching) => {
                self.embedded.extend(matching.parameters.iter().chain(&matching.indices).cloned());
                matching
                    .witness
                    .iter()
                    .map(|(part, _)| part)
                    .chain([&matching.motive])
                    .for_each(|it| self.classifier(it));
                let bound = matching.recursion.iter().flat_map(|it| [&it.carrier, &it.evidence, &it.call]);
                bound.chain(matching.branches.iter().flat_map(|branch| &branch.fields)).for_each(|it| self.local(it));
            }
            Rule::Global(_)
            | Rule::Notation(_)
            | Rule::Hole(_)
            | Rule::Apply(..)
            | Rule::First(_)
            | Rule::Second(_) => {}
            Rule::Symmetry(_) | Rule::Open { .. } | Rule::Numeral { .. } => {}
        }
        match term.rule() {
            Rule::Var(_) | Rule::Global(_) | Rule::Notation(_) | Rule::Hole(_) | Rule::Beta { .. } => Vec::new(),
            Rule::Apply(left, Argument::Kept(right) | Argument::Erased(right))
            | Rule::Let(_, Some(left), right)
            | Rule::Both(left, right, _)
            | Rule::Rho { proof: left, body: right, .. }
            | Rule::Phi { proof: left, typed: right, .. }
            | Rule::Numeral { suc: left, zero: right, .. } => vec![left, right],
            Rule::Lambda(_, inner)
            | Rule::Apply(inner, Argument::Type(_))
            | Rule::Let(_, None, inner)
            | Rule::First(inner)
            | Rule::Second(inner)
            | Rule::Symmetry(inner)
            | Rule::Delta(inner, _)
            | Rule::Annotate(inner, _)
            | Rule::Open { body: inner, .. } => vec![inner],
            Rule::Match(matching) => {
                let (witness, branches) = (matching.witness.iter().map(|(_, proof)| proof), matching.branches.iter());
                witness.chain(branches.map(|branch| &branch.body)).chain([&matching.scrutinee]).collect()
            }
        }
    }
}
