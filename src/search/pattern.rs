//! Matching, and walks over the terms of a type, on syntax as it stands.

use std::cmp::Ordering;

use crate::core::{Arg, Local, Type, TypeShape, TypeSubstitution};
use crate::lambda::{Facts, Seen, Shape, Substitution, Term, VarId, reduce, substitute};
use crate::source::deep;

/// Types larger than this are left as they are.
const LARGEST: u32 = 20_000;

/// What each variable of a pattern has matched.
#[derive(Clone, Default)]
pub struct Matched(pub Vec<(VarId, Term)>);

impl Matched {
    pub fn get(&self, variable: VarId) -> Option<&Term> {
        self.0.iter().find(|(id, _)| *id == variable).map(|(_, value)| value)
    }

    pub fn instance(&self, term: &Term) -> Term {
        substitute(term, self)
    }
}

impl Substitution for Matched {
    const COUNTS_BINDERS: bool = false;

    fn touches(&self, facts: Facts, _: u32) -> bool {
        self.0.iter().any(|(id, _)| facts.newest >= *id)
    }

    fn term_leaf(&self, leaf: &Term, _: u32) -> Term {
        self.get(leaf.facts().newest).unwrap_or(leaf).clone()
    }
}

impl TypeSubstitution for Matched {
    fn type_leaf(&self, leaf: &Type, _: u32) -> Type {
        leaf.clone()
    }
}

/// A numeral as a call of its constructor. Any other term stays.
pub fn peeled(term: &Term) -> Term {
    match term.as_numeral() {
        Some((0, _, zero)) => zero.clone(),
        Some((count, suc, zero)) => suc.clone().app(Term::numeral(count - 1, suc.clone(), zero.clone())),
        None => term.clone(),
    }
}

/// What the `variables` of a pattern must be for it to be `term`, if anything will do.
pub fn fits(pattern: &Term, term: &Term, variables: &[VarId]) -> Option<Matched> {
    let mut matched = Matched::default();
    extend(pattern, term, variables, &mut matched).then_some(matched)
}

/// Goes on with a match. A variable never takes a part that uses a binder passed on the way.
pub fn extend(pattern: &Term, term: &Term, variables: &[VarId], matched: &mut Matched) -> bool {
    match (pattern.shape(), term.shape()) {
        (Shape::Var(var), _) if variables.contains(&var.id) => match matched.get(var.id) {
            Some(known) => known == term,
            None => {
                matched.0.push((var.id, term.clone()));
                term.facts().loose == 0
            }
        },
        _ if term.as_numeral().is_some() && pattern.as_numeral().is_none() => {
            extend(pattern, &peeled(term), variables, matched)
        }
        (Shape::Lam(_, a), Shape::Lam(_, b)) => deep(|| extend(a, b, variables, matched)),
        (Shape::App(a, b), Shape::App(c, d)) | (Shape::Let(_, a, b), Shape::Let(_, c, d)) => {
            let mut both = || extend(a, c, variables, matched) && extend(b, d, variables, matched);
            if pattern.facts().is_large() { deep(both) } else { both() }
        }
        _ => pattern == term,
    }
}

/// Calls `visit` on each part of a term that uses no binder around it, outermost first and from left to
/// right. It is also told whether the part lies in a branch or a function, and so may never be computed.
pub fn each_part(term: &Term, is_guarded: bool, seen: &mut Seen, visit: &mut impl FnMut(&Term, bool)) {
    if term.is_revisited(usize::from(is_guarded), seen) {
        return;
    }
    if term.facts().loose == 0 {
        visit(term, is_guarded);
    }
    deep(|| match term.shape() {
        Shape::Lam(_, body) => each_part(body, true, seen, visit),
        Shape::App(function, last) | Shape::Let(_, function, last) => {
            let is_branch = reduce::scrutinee_position(term.head()).is_some_and(|at| term.spine().1.len() != at + 1);
            each_part(function, is_guarded, seen, visit);
            each_part(last, is_guarded || is_branch, seen, visit);
        }
        _ => {}
    });
}

/// The parts of the terms in a type, as [`each_part`] meets them.
pub fn parts_of(classifier: &Type) -> Vec<Term> {
    let (mut parts, mut seen) = (Vec::new(), Seen::default());
    classifier.each_part(&mut Seen::default(), &|_| true, &mut |part| {
        if let Arg::Term(term) = part {
            each_part(&term, false, &mut seen, &mut |part, _| parts.push(part.clone()));
        }
    });
    parts
}

pub fn replaced_in(term: &Term, from: &Term, to: &Term) -> Term {
    if term.facts().size <= from.facts().size || term.facts().newest < from.facts().newest {
        return if term == from { to } else { term }.clone();
    }
    deep(|| match term.shape() {
        Shape::App(function, argument) => replaced_in(function, from, to).app(replaced_in(argument, from, to)),
        Shape::Lam(name, body) => Term::new(Shape::Lam(*name, replaced_in(body, from, to))),
        _ => term.clone(),
    })
}

/// A type with `to` wherever `from` stands in it.
pub fn replaced(classifier: &Type, from: &Term, to: &Term) -> Type {
    deep(|| match classifier.shape() {
        _ if classifier.facts().size > LARGEST => classifier.clone(),
        TypeShape::Bind(binder, name, domain, body) => {
            Type::new(TypeShape::Bind(*binder, *name, replaced(domain, from, to), replaced(body, from, to)))
        }
        TypeShape::App(function, argument) => replaced(function, from, to).app(match argument {
            Arg::Type(argument) => Arg::Type(replaced(argument, from, to)),
            Arg::Term(argument) => Arg::Term(replaced_in(argument, from, to)),
        }),
        TypeShape::Equation(left, right) => Type::equation(replaced_in(left, from, to), replaced_in(right, from, to)),
        _ => classifier.clone(),
    })
}

/// Passes each term of a type through `change`, with the variables bound around it.
pub fn map_terms<E>(
    classifier: &Type,
    bound: &mut Vec<Local>,
    change: &mut impl FnMut(&Term, &[Local]) -> Result<Term, E>,
) -> Result<Type, E> {
    deep(|| {
        Ok(match classifier.shape() {
            _ if classifier.facts().size > LARGEST => classifier.clone(),
            TypeShape::Bind(binder, name, domain, body) => {
                let local = Local::fresh(*name, map_terms(domain, bound, change)?, false);
                bound.push(local.clone());
                let body = map_terms(&body.open(&local.var), bound, change);
                bound.pop();
                local.bind(*binder, &body?)
            }
            TypeShape::App(function, Arg::Type(argument)) => {
                map_terms(function, bound, change)?.app(Arg::Type(map_terms(argument, bound, change)?))
            }
            TypeShape::App(function, Arg::Term(argument)) => {
                map_terms(function, bound, change)?.app(Arg::Term(change(argument, bound)?))
            }
            TypeShape::Equation(left, right) => Type::equation(change(left, bound)?, change(right, bound)?),
            _ => classifier.clone(),
        })
    })
}

/// An order on terms that is the same on every run: by size, and then from left to right.
pub fn compare(left: &Term, right: &Term) -> Ordering {
    let rank = |term: &Term| match term.shape() {
        Shape::Global(id) => (0, id.0, ""),
        Shape::Var(var) => (1, 0, var.name.as_str()),
        Shape::Bound(index) => (2, *index, ""),
        Shape::App(..) => (3, 0, ""),
        _ => (4, 0, ""),
    };
    left.facts().size.cmp(&right.facts().size).then_with(|| match (left.shape(), right.shape()) {
        (Shape::App(a, b), Shape::App(c, d)) => deep(|| compare(a, c).then_with(|| compare(b, d))),
        (Shape::Lam(_, a), Shape::Lam(_, b)) => deep(|| compare(a, b)),
        _ => rank(left).cmp(&rank(right)),
    })
}
