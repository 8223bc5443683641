//! Rebuilding a term part by part, with each binder opened on the way.

use super::subst::Memo;
use super::term::{Shape, Term};
use crate::source::deep;

/// Rebuilds a term from the leaves up, passing each part through `change`. What that leaves alone stays shared.
pub fn transform(term: &Term, memo: &mut Memo<(Term, Term)>, change: &mut impl FnMut(Term) -> Term) -> Term {
    let is_large = term.facts().is_large();
    if let Some((_, known)) = is_large.then(|| memo.get(&(term.address(), 0))).flatten() {
        return known.clone();
    }
    let rebuilt = transform_parts(term, memo, change);
    let result = change(rebuilt);
    if is_large {
        memo.insert((term.address(), 0), (term.clone(), result.clone()));
    }
    result
}

/// The same, without passing the whole term through `change`.
pub fn transform_parts(term: &Term, memo: &mut Memo<(Term, Term)>, change: &mut impl FnMut(Term) -> Term) -> Term {
    let mut walk = |part: &Term| deep(|| transform(part, memo, change));
    match term.shape() {
        Shape::App(function, argument) => match (walk(function), walk(argument)) {
            (left, right) if left.address() == function.address() && right.address() == argument.address() => {
                term.clone()
            }
            (left, right) => left.app(right),
        },
        Shape::Lam(name, body) => {
            let var = Term::fresh(*name);
            let opened = body.open(std::slice::from_ref(&var));
            let changed = walk(&opened);
            if changed.address() == opened.address() { term.clone() } else { changed.lambda(&var) }
        }
        Shape::Let(name, value, body) => {
            let var = Term::fresh(*name);
            Term::new(Shape::Let(
                *name,
                walk(value),
                walk(&body.open(std::slice::from_ref(&var))).close(&[var.facts().newest]),
            ))
        }
        _ => term.clone(),
    }
}
