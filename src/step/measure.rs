//! A quick estimate, on the low side, of the lines that a term takes. It saves laying out one that cannot fit.

use crate::core::Globals;
use crate::lambda::{Shape, Term, reduce};
use crate::print::is_mark;

/// How far the printer indents the parts of a term that it breaks.
const INDENT: usize = 2;
/// The most nodes that are worth measuring. It bounds the depth of the recursion too.
const MOST_NODES: u32 = 1000;

/// Whether a term may fit in `lines` of `columns`.
pub fn may_fit(globals: &Globals, term: &Term, lines: usize, columns: usize) -> bool {
    if term.facts().size > MOST_NODES {
        return false;
    }
    let mut widths = Widths(Vec::with_capacity(term.facts().size as usize));
    widths.record(globals, term);
    widths.lines(Part { term, index: 0 }, columns) <= lines
}

/// The characters that each part of a term takes on one line, in preorder.
struct Widths(Vec<usize>);

/// A part of the term, and its place in that order.
#[derive(Clone, Copy)]
struct Part<'t> {
    term: &'t Term,
    index: usize,
}

impl<'t> Part<'t> {
    /// The function and the argument, if it is an application.
    fn split(self) -> Option<(Part<'t>, Part<'t>)> {
        let Shape::App(function, argument) = self.term.shape() else { return None };
        let first = Part { term: function, index: self.index + 1 };
        Some((first, Part { term: argument, index: first.index + function.facts().size as usize }))
    }
}

impl Widths {
    fn record(&mut self, globals: &Globals, term: &Term) -> usize {
        let index = self.0.len();
        self.0.push(0);
        self.0[index] = match term.shape() {
            Shape::Global(id) => globals[*id].name.as_str().chars().count(),
            Shape::Lam(name, body) => {
                "λ . ".chars().count() + name.as_str().chars().count() + self.record(globals, body)
            }
            Shape::App(function, argument) => match (self.record(globals, function), self.record(globals, argument)) {
                _ if term.as_numeral().is_some() => 1,
                (_, marked) if is_mark(function) => marked,
                (left, right) => left + 1 + brackets(argument) + right,
            },
            Shape::Let(_, value, body) => "[x = ] - ".len() + self.record(globals, value) + self.record(globals, body),
            _ => 1,
        };
        self.0[index]
    }

    fn lines(&self, part: Part<'_>, columns: usize) -> usize {
        let fewest = self.0[part.index].div_ceil(columns.max(1));
        if fewest <= 1 {
            return 1;
        }
        fewest.max(match (part.term.shape(), part.split()) {
            (Shape::Lam(_, body), _) => {
                let breaks = usize::from(!matches!(body.shape(), Shape::Lam(..)));
                breaks + self.lines(Part { term: body, index: part.index + 1 }, columns.saturating_sub(breaks * INDENT))
            }
            (_, Some((function, last))) if is_mark(function.term) || is_chain(part.term) => self.lines(last, columns),
            (_, Some(_)) if !reduce::is_match(part.term.head()) => self.call_lines(part, columns).0,
            _ => 1,
        })
    }

    /// The lines of a call, and how much of the last is used. An argument that does not fit starts a line.
    fn call_lines(&self, call: Part<'_>, columns: usize) -> (usize, usize) {
        let enclosed = |part: Part<'_>, indent: usize| {
            let (columns, brackets) = (columns.saturating_sub(indent), brackets(part.term));
            let width = self.0[part.index] + brackets;
            (self.lines(part, columns.saturating_sub(brackets)), indent + if width <= columns { width } else { 0 })
        };
        let Some((function, argument)) = call.split().filter(|(function, _)| !is_mark(function.term)) else {
            return enclosed(call, 0);
        };
        let (lines, used) = self.call_lines(function, columns);
        let used = used + 1 + self.0[argument.index] + brackets(argument.term);
        if used <= columns {
            return (lines, used);
        }
        let (more, used) = enclosed(argument, INDENT);
        (lines + more, used)
    }
}

/// Whether a term is three or more calls of one function, each the last argument of the one before.
/// The printer lets those run on like prose.
fn is_chain(term: &Term) -> bool {
    let calls = std::iter::successors(Some(term), |call| match call.shape() {
        Shape::App(_, last) if matches!(last.shape(), Shape::App(..)) && last.head() == term.head() => Some(last),
        _ => None,
    });
    term.head().as_global().is_some() && calls.take(3).count() == 3
}

/// How many parentheses a term needs as an argument.
fn brackets(term: &Term) -> usize {
    match term.shape() {
        Shape::App(mark, part) if is_mark(mark) => brackets(part),
        _ => 2 * usize::from(term.facts().size > 1 && term.as_numeral().is_none()),
    }
}
