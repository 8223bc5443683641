//! Highlights parts of a term, and elides what is far from them.

use crate::core::{Arg, Type, TypeShape};
use crate::lambda::{HoleId, Primitive, Seen, Shape, Term};
use crate::source::deep;

/// How many calls around a highlight are kept. Those further out become one ellipsis.
const CONTEXT: usize = 40;

/// `value`, wrapped so that the printer highlights it.
pub fn marked(value: &Arg) -> Arg {
    match value {
        Arg::Term(term) => Arg::Term(Term::hole(HoleId::MARK).app(term.clone())),
        Arg::Type(_) => Arg::Type(Type::new(TypeShape::Hole(HoleId::MARK)).app(value.clone())),
    }
}

/// Keeps the highlighted parts down to `reach` levels, and what surrounds them to fewer.
pub fn abridge(term: &Term, reach: usize) -> Term {
    let (shown, distance) = around(term, reach);
    if distance.is_some() { shown } else { top(term, reach) }
}

/// Whether a term is one of the holes that highlight what they are applied to.
pub fn is_mark(term: &Term) -> bool {
    matches!(term.as_primitive(), Some(Primitive::Hole(HoleId::MARK | HoleId::FRESH_MARK)))
}

fn has_mark(term: &Term) -> bool {
    let mut found = false;
    term.each_leaf(&mut Seen::default(), &|facts| facts.has_hole, &mut |leaf| found |= is_mark(leaf));
    found
}

fn elided() -> Term {
    Term::hole(HoleId::ELIDED)
}

/// The first `levels` of a term. A run of λs, or a call, is one level.
fn top(term: &Term, levels: usize) -> Term {
    match term.shape() {
        _ if term.as_numeral().is_some() || term.facts().size <= 3 => term.clone(),
        Shape::App(function, argument) if is_mark(function) => function.clone().app(top(argument, levels.max(1))),
        _ if levels == 0 => elided(),
        Shape::Lam(name, body) => Term::new(Shape::Lam(
            *name,
            deep(|| top(body, levels - usize::from(!matches!(body.shape(), Shape::Lam(..))))),
        )),
        Shape::App(function, argument) => deep(|| top(function, levels)).app(top(argument, levels - 1)),
        Shape::Let(name, value, body) => Term::new(Shape::Let(*name, top(value, levels - 1), top(body, levels - 1))),
        _ => term.clone(),
    }
}

/// The abridged term, and how many levels down its nearest highlight is.
fn around(term: &Term, reach: usize) -> (Term, Option<usize>) {
    if !term.facts().has_hole {
        return (term.clone(), None);
    }
    let pair = |left: &Term, right: &Term, left_cost: usize| {
        let ((left, to_left), (right, to_right)) = deep(|| (around(left, reach), around(right, reach)));
        let distance =
            to_left.map(|levels| levels + left_cost).into_iter().chain(to_right.map(|levels| levels + 1)).min();
        let beside = |part: Term, own: Option<usize>, extra: usize| match (own, distance) {
            (None, Some(distance)) => top(&part, (reach / 2).saturating_sub(distance / 2) + extra),
            _ => part,
        };
        (beside(left, to_left, 1 - left_cost), beside(right, to_right, 0), distance)
    };
    let (shown, distance) = match term.shape() {
        Shape::App(mark, part) if is_mark(mark) => {
            let (inner, nested) = deep(|| around(part, reach));
            return (mark.clone().app(if nested.is_some() { inner } else { top(part, reach) }), Some(0));
        }
        Shape::App(function, argument) => {
            let (function, argument, distance) = pair(function, argument, 0);
            if distance > Some(CONTEXT) && !has_mark(&function) {
                let is_elided = matches!(argument.shape(), Shape::App(outer, _) if *outer == elided());
                return (if is_elided { argument } else { elided().app(argument) }, distance);
            }
            (function.app(argument), distance)
        }
        Shape::Let(name, value, body) => {
            let (value, body, distance) = pair(value, body, 1);
            (Term::new(Shape::Let(*name, value, body)), distance)
        }
        Shape::Lam(name, body) => {
            let (body, distance) = deep(|| around(body, reach));
            (Term::new(Shape::Lam(*name, body)), distance)
        }
        _ => (term.clone(), None),
    };
    (shown, distance)
}
