//! Finds the first part in which two types or terms differ, and highlights it in both.

use super::abridge::marked;
use crate::core::{Arg, Reasoner, Type, TypeShape};
use crate::lambda::{Shape, Term, Verdict};

/// How far down the search goes.
const DEPTH: u32 = 200;

/// Both values with their differing parts marked, or unmarked if they differ from the top.
pub fn mark_difference(reasoner: &mut Reasoner<'_>, left: &Arg, right: &Arg) -> (Arg, Arg) {
    inside(reasoner, left, right, DEPTH).unwrap_or_else(|| (left.clone(), right.clone()))
}

fn differ(reasoner: &mut Reasoner<'_>, left: &Arg, right: &Arg) -> bool {
    let verdict = reasoner.attempt(200_000, |reasoner| match (left, right) {
        (Arg::Type(left), Arg::Type(right)) => reasoner.equal(left, right),
        (Arg::Term(left), Arg::Term(right)) => reasoner.equal_terms(left, right),
        _ => Ok(Verdict::Different),
    });
    !matches!(verdict, Ok(Some(Verdict::Equal | Verdict::Pending)))
}

/// Marks the first differing pair of children, if the two have the same form.
fn inside(reasoner: &mut Reasoner<'_>, left: &Arg, right: &Arg, depth: u32) -> Option<(Arg, Arg)> {
    let reduce = |reasoner: &mut Reasoner<'_>, value: &Arg| {
        value.as_type().and_then(|classifier| reasoner.beta(classifier).ok()).map_or_else(|| value.clone(), Arg::Type)
    };
    let (left, right) = (reduce(reasoner, left), reduce(reasoner, right));
    let var = shared_form(&left, &right).filter(|_| depth > 0)?;
    let (mut lefts, mut rights) = (children(&left, &var), children(&right, &var));
    let position = (0..lefts.len()).find(|&position| differ(reasoner, &lefts[position], &rights[position]))?;
    let (a, b) = (&lefts[position], &rights[position]);
    (lefts[position], rights[position]) = inside(reasoner, a, b, depth - 1).unwrap_or_else(|| (marked(a), marked(b)));
    Some((rebuild(&left, &var, lefts)?, rebuild(&right, &var, rights)?))
}

/// If the two have one form, a variable with which to open it, should it be a binder.
fn shared_form(left: &Arg, right: &Arg) -> Option<Arg> {
    let unused = || Arg::Term(Term::identity());
    match (left, right) {
        (Arg::Type(left), Arg::Type(right)) => match (left.shape(), right.shape()) {
            (TypeShape::Bind(a, name, domain, _), TypeShape::Bind(b, _, other, _)) => {
                (a == b && domain.is_kind() == other.is_kind()).then(|| Arg::fresh(*name, domain))
            }
            (TypeShape::Equation(..), TypeShape::Equation(..)) => Some(unused()),
            _ => (left.head() == right.head() && left.spine().1.len() == right.spine().1.len()).then(unused),
        },
        (Arg::Term(left), Arg::Term(right)) => match (left.shape(), right.shape()) {
            (Shape::Lam(name, _), Shape::Lam(..)) => Some(Arg::Term(Term::fresh(*name))),
            _ => (left.head() == right.head()
                && left.head().as_primitive().is_none()
                && left.spine().1.len() == right.spine().1.len())
            .then(unused),
        },
        _ => None,
    }
}

fn children(value: &Arg, var: &Arg) -> Vec<Arg> {
    match value {
        Arg::Type(classifier) => match classifier.shape() {
            TypeShape::Bind(_, _, domain, body) => vec![Arg::Type(domain.clone()), Arg::Type(body.open(var))],
            TypeShape::Equation(left, right) => vec![Arg::Term(left.clone()), Arg::Term(right.clone())],
            _ => classifier.spine().1,
        },
        Arg::Term(term) => match (term.shape(), var) {
            (Shape::Lam(_, body), Arg::Term(var)) => vec![Arg::Term(body.open(std::slice::from_ref(var)))],
            _ => term.spine().1.into_iter().map(Arg::Term).collect(),
        },
    }
}

fn rebuild(value: &Arg, var: &Arg, children: Vec<Arg>) -> Option<Arg> {
    let bound = [var.facts().newest];
    Some(match value {
        Arg::Type(classifier) => Arg::Type(match (classifier.shape(), &children[..]) {
            // A marked kind would no longer read as a kind, and its variable would change sort.
            (TypeShape::Bind(_, _, domain, _), [Arg::Type(marked), _]) if domain.is_kind() != marked.is_kind() => {
                return None;
            }
            (TypeShape::Bind(binder, name, ..), [Arg::Type(domain), Arg::Type(body)]) => {
                Type::new(TypeShape::Bind(*binder, *name, domain.clone(), body.close(&bound)))
            }
            (TypeShape::Equation(..), [Arg::Term(left), Arg::Term(right)]) => {
                Type::equation(left.clone(), right.clone())
            }
            _ => classifier.head().clone().apply(children),
        }),
        Arg::Term(term) => Arg::Term(match (term.shape(), &children[..]) {
            (Shape::Lam(name, _), [Arg::Term(body)]) => Term::new(Shape::Lam(*name, body.close(&bound))),
            _ => term.head().clone().apply(children.iter().filter_map(Arg::as_term).cloned()),
        }),
    })
}
