//! Reduces a definition ahead of time, under its λs too, for a run that has proved long.
//!
//! An encoding is built from layers of small functions, and most of a run goes on unpacking them again and again.
//! Here that is done once. The only steps are β and the unfolding of names that the run can see, so the result is
//! convertible with the body. It shares all that call by need does: an argument takes the place of its variable only
//! if it is a value, or is used at most once and under no λ, and otherwise it is bound by a `let`. This is the core of
//! Peyton Jones and Marlow's *Secrets of the Glasgow Haskell Compiler inliner*.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::machine::Definitions;
use super::term::{GlobalId, Primitive, Shape, Term, VarId};
use crate::source::{Name, deep};

/// The largest body that is reduced, and the largest result that is kept, in nodes.
const LARGEST: u32 = 1_000;
/// The largest function that takes the place of a call to it, and the largest numeral that is written out.
const LARGEST_INLINED: u32 = 120;
const LARGEST_NUMERAL: u32 = 4;
/// How many nodes one pass may visit. A body that needs more, or diverges, stays as it is.
const VISITS: u32 = 10_000;
/// How many definitions may wait for one another to be reduced.
const DEEPEST: u32 = 32;

/// A term, and what its loose indices stand for.
#[derive(Clone)]
struct Suspension {
    term: Term,
    environment: Option<Rc<Binding>>,
}

struct Binding {
    value: Suspension,
    outer: Option<Rc<Binding>>,
}

impl Suspension {
    fn closed(term: Term) -> Suspension {
        Suspension { term, environment: None }
    }

    fn part(&self, term: &Term) -> Suspension {
        Suspension { term: term.clone(), environment: self.environment.clone() }
    }

    /// The body of a binder in this term, with a value for its variable.
    fn under(&self, body: &Term, value: Suspension) -> Suspension {
        Suspension {
            term: body.clone(),
            environment: Some(Rc::new(Binding { value, outer: self.environment.clone() })),
        }
    }

    fn variable(&self, index: u32) -> Option<Suspension> {
        let mut bindings = std::iter::successors(self.environment.as_deref(), |binding| binding.outer.as_deref());
        Some(bindings.nth(index as usize)?.value.clone())
    }
}

/// The definitions that have been reduced in one run.
#[derive(Default)]
pub struct Optimizer {
    bodies: FxHashMap<GlobalId, Term>,
    depth: u32,
    /// How many nodes have been visited and not yet paid for.
    pub unpaid: u64,
}

impl Optimizer {
    /// What a name unfolds to, reduced if that can be done within the bounds.
    pub fn body(&mut self, definitions: &dyn Definitions, id: GlobalId) -> Option<Term> {
        let body = definitions.body(id)?;
        if let Some(known) = self.bodies.get(&id) {
            return Some(known.clone());
        }
        if self.depth >= DEEPEST {
            return Some(body.clone());
        }
        self.depth += 1;
        let reduced = self.reduced(definitions, body, false);
        self.depth -= 1;
        Some(self.bodies.entry(id).or_insert(reduced.unwrap_or_else(|| body.clone())).clone())
    }

    /// A call between functions that have been reduced before, reduced if that can be done within the bounds.
    pub fn call(&mut self, definitions: &dyn Definitions, call: &Term) -> Option<Term> {
        self.reduced(definitions, call, true)
    }

    fn reduced(&mut self, definitions: &dyn Definitions, term: &Term, keeps_closed: bool) -> Option<Term> {
        let once = self.pass(definitions, term, keeps_closed)?;
        // A second pass finds the `let`s that the first has left with one use, or with none.
        Some(self.pass(definitions, &once, keeps_closed).unwrap_or(once))
    }

    fn pass(&mut self, definitions: &dyn Definitions, body: &Term, keeps_closed: bool) -> Option<Term> {
        let mut pass = Pass { optimizer: self, definitions, keeps_closed, visits_left: VISITS, lets: Vec::new() };
        let reduced = (body.facts().size <= LARGEST).then(|| pass.whole(Suspension::closed(body.clone()))).flatten();
        self.unpaid += u64::from(VISITS - pass.visits_left);
        reduced.filter(|term| term.facts().size <= LARGEST)
    }
}

/// One pass over one body. Its methods give nothing once it has used up its visits.
struct Pass<'a> {
    optimizer: &'a mut Optimizer,
    definitions: &'a dyn Definitions,
    /// Whether a closed function that is not called stays the very node that it is, and so keeps its code.
    keeps_closed: bool,
    visits_left: u32,
    /// The variables that the result so far needs bound around it, each with its value.
    lets: Vec<(Term, Term)>,
}

impl Pass<'_> {
    fn visit(&mut self, nodes: u32) -> Option<()> {
        let left = self.visits_left.checked_sub(nodes);
        self.visits_left = left.unwrap_or(0);
        left.map(drop)
    }

    /// The result for a term, within the `let`s that it needs.
    fn whole(&mut self, suspension: Suspension) -> Option<Term> {
        let mark = self.lets.len();
        let body = deep(|| self.reduced(suspension))?;
        self.within_lets(mark, body)
    }

    fn within_lets(&mut self, mark: usize, mut body: Term) -> Option<Term> {
        for (variable, value) in self.lets.split_off(mark).into_iter().rev() {
            self.visit(body.facts().size / 16)?;
            body = body.lambda(&variable).app(value);
        }
        Some(body)
    }

    /// The result for a term. The `let`s that it needs are added to [`Pass::lets`].
    fn reduced(&mut self, mut current: Suspension) -> Option<Term> {
        let mut arguments: Vec<Suspension> = Vec::new();
        loop {
            self.visit(1)?;
            current = match current.term.shape() {
                Shape::Bound(index) => current.variable(*index)?,
                Shape::App(function, argument) => {
                    arguments.push(current.part(argument));
                    current.part(function)
                }
                Shape::Let(_, value, body) => {
                    current.under(body, self.bound(current.part(value), body, arguments.len())?)
                }
                Shape::Lam(name, body) => match arguments.pop() {
                    Some(argument) => current.under(body, self.bound(argument, body, arguments.len())?),
                    None if self.keeps_closed && is_closed(&current.term) => break,
                    None => {
                        let variable = Term::fresh(*name);
                        let body = self.whole(current.under(body, Suspension::closed(variable.clone())))?;
                        self.visit(body.facts().size / 16)?;
                        return Some(body.lambda(&variable));
                    }
                },
                _ if arguments.is_empty() => break,
                _ => match self.unfolded(&current.term) {
                    Some(function) => Suspension::closed(function),
                    None => break,
                },
            };
        }
        arguments.into_iter().rev().try_fold(current.term, |call, argument| Some(call.app(self.whole(argument)?)))
    }

    /// The small function that a name or a numeral is. Copying a function copies no work.
    fn unfolded(&mut self, head: &Term) -> Option<Term> {
        match head.shape() {
            Shape::Global(id) => self
                .optimizer
                .body(self.definitions, *id)
                .filter(|it| is_value(it) && it.facts().size <= LARGEST_INLINED),
            Shape::Var(var) => var.value.clone().filter(|it| is_value(it) && it.facts().size <= LARGEST),
            &Shape::Primitive(Primitive::Repeat(count @ ..=LARGEST_NUMERAL)) => {
                let [step, start] = ["s", "z"].map(|name| Term::fresh(Name::new(name)));
                Some((0..count).fold(start.clone(), |rest, _| step.clone().app(rest)).lambda(&start).lambda(&step))
            }
            _ => None,
        }
    }

    /// What the variable of `body` is to stand for, when it is bound to `value` and `body` has this many arguments.
    fn bound(&mut self, value: Suspension, body: &Term, arguments: usize) -> Option<Suspension> {
        self.visit(body.facts().size / 16)?;
        if is_value(&value.term) || uses(body, 0, arguments) <= 1 {
            return Some(value);
        }
        let mark = self.lets.len();
        let reduced = deep(|| self.reduced(value))?;
        // The `let`s around a value move outwards, where each is still made once and evaluated only by need.
        if is_value(&reduced) {
            return Some(Suspension::closed(reduced));
        }
        let (variable, shared) = (Term::fresh(Name::ANONYMOUS), self.within_lets(mark, reduced)?);
        self.lets.push((variable.clone(), shared));
        Some(Suspension::closed(variable))
    }
}

fn is_closed(term: &Term) -> bool {
    term.facts().loose == 0 && term.facts().newest == VarId::default()
}

/// Whether a term can be copied without copying work. An index is not known to be, since it may stand for anything.
fn is_value(term: &Term) -> bool {
    !matches!(term.shape(), Shape::App(..) | Shape::Let(..) | Shape::Bound(_))
}

/// How often a term that has this many arguments may use a variable: 0, 1, or more. A λ that has no argument
/// may be called any number of times.
fn uses(term: &Term, index: u32, arguments: usize) -> u32 {
    deep(|| match term.shape() {
        _ if term.facts().loose <= index => 0,
        Shape::Bound(own) => u32::from(*own == index),
        Shape::Lam(_, body) if arguments > 0 => uses(body, index + 1, arguments - 1),
        Shape::Lam(_, body) => 2 * uses(body, index + 1, 0).min(1),
        Shape::App(function, argument) => uses(function, index, arguments + 1) + uses(argument, index, 0),
        Shape::Let(_, value, body) => uses(value, index, 0) + uses(body, index + 1, arguments),
        _ => 0,
    })
}
