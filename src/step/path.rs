//! Places within a term.

use super::{Rewrite, Rule};
use crate::lambda::{HoleId, Shape, Term};
use crate::source::deep;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// To the function of an application, or the value of a let.
    Left,
    /// To the argument of an application, or the body of a λ or a let.
    Right,
}

/// The turns from the root, last first, so that a path grows as a step is wrapped in its context.
pub type Path = Vec<Turn>;

impl Rewrite {
    pub(super) fn here(rule: Rule, result: Term) -> Rewrite {
        Rewrite { rule, path: Path::new(), result }
    }

    /// The same step, in a term that is applied to more arguments.
    pub(super) fn applied(mut self, arguments: &[Term]) -> Rewrite {
        self.path.extend(arguments.iter().map(|_| Turn::Left));
        Rewrite { result: self.result.apply(arguments.iter().cloned()), ..self }
    }

    /// The same step, in the argument at `position` of a call.
    pub(super) fn in_argument(mut self, head: &Term, arguments: &[Term], position: usize) -> Rewrite {
        self.path.push(Turn::Right);
        let result = head.clone().apply(arguments[..position].iter().cloned()).app(self.result);
        Rewrite { result, ..self }.applied(&arguments[position + 1..])
    }

    /// The same step, inside whatever `wrap` builds.
    pub(super) fn inside(mut self, turn: Turn, wrap: impl FnOnce(Term) -> Term) -> Rewrite {
        self.path.push(turn);
        Rewrite { result: wrap(self.result), ..self }
    }
}

/// The term with the part at each path highlighted by that hole.
pub fn highlight(term: &Term, marks: &[(&[Turn], HoleId)]) -> Term {
    let below = |child: &Term, turn: Turn| {
        let inner: Vec<(&[Turn], HoleId)> =
            marks.iter().filter_map(|&(path, id)| Some((path.strip_suffix(&[turn])?, id))).collect();
        if inner.is_empty() { child.clone() } else { deep(|| highlight(child, &inner)) }
    };
    let rebuilt = match term.shape() {
        Shape::App(function, argument) => below(function, Turn::Left).app(below(argument, Turn::Right)),
        Shape::Lam(name, body) => Term::new(Shape::Lam(*name, below(body, Turn::Right))),
        Shape::Let(name, value, body) => {
            Term::new(Shape::Let(*name, below(value, Turn::Left), below(body, Turn::Right)))
        }
        _ => term.clone(),
    };
    marks.iter().filter(|(path, _)| path.is_empty()).fold(rebuilt, |inner, &(_, id)| Term::hole(id).app(inner))
}
