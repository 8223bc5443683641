//! Opening and closing binders. Each walk skips what it cannot change and keeps sharing.

use rustc_hash::FxHashMap;

use super::term::{Facts, Seen, Shape, Term, VarId};
use crate::source::{Name, deep};

/// A replacement of leaves. `depth` counts the binders passed on the way to one.
pub trait Substitution {
    /// Whether its result depends on the depth. If not, a part shared between depths stays shared.
    const COUNTS_BINDERS: bool = true;

    fn touches(&self, facts: Facts, depth: u32) -> bool;
    fn term_leaf(&self, leaf: &Term, depth: u32) -> Term;
}

/// Results for shared nodes, by address and depth.
pub type Memo<T> = FxHashMap<(usize, u32), T>;

/// One run of a substitution over terms.
pub struct Substituter<'a, S> {
    pub substitution: &'a S,
    /// The least size at which a shared node stays shared. Copying small nodes is quicker, but under
    /// repeated substitution the copies would grow apart, so a huge root keeps all of its sharing.
    pub least_shared: u32,
    memo: Memo<Term>,
}

impl<'a, S: Substitution> Substituter<'a, S> {
    pub fn new(substitution: &'a S, root: Facts) -> Substituter<'a, S> {
        Substituter { substitution, least_shared: if root.size > 512 { 2 } else { 64 }, memo: Memo::default() }
    }

    pub fn visit(&mut self, term: &Term, depth: u32) -> Term {
        if !self.substitution.touches(term.facts(), depth) {
            return term.clone();
        }
        let key = (term.facts().size >= self.least_shared && term.is_shared()).then(|| (term.address(), depth));
        if let Some(known) = key.and_then(|key| self.memo.get(&key)) {
            return known.clone();
        }
        let result =
            if term.facts().is_large() { deep(|| self.rebuild(term, depth)) } else { self.rebuild(term, depth) };
        if let Some(key) = key {
            self.memo.insert(key, result.clone());
        }
        result
    }

    fn rebuild(&mut self, term: &Term, depth: u32) -> Term {
        let inner = depth + u32::from(S::COUNTS_BINDERS);
        match term.shape() {
            Shape::Lam(name, body) => Term::new(Shape::Lam(*name, self.visit(body, inner))),
            Shape::App(function, argument) => self.visit(function, depth).app(self.visit(argument, depth)),
            Shape::Let(name, value, body) => {
                Term::new(Shape::Let(*name, self.visit(value, depth), self.visit(body, inner)))
            }
            _ => self.substitution.term_leaf(term, depth),
        }
    }
}

pub fn substitute(term: &Term, substitution: &impl Substitution) -> Term {
    Substituter::new(substitution, term.facts()).visit(term, 0)
}

/// Fills loose indices. The last value is for the innermost binder.
struct Open<'a>(&'a [Term]);

impl Substitution for Open<'_> {
    fn touches(&self, facts: Facts, depth: u32) -> bool {
        facts.loose > depth
    }

    fn term_leaf(&self, leaf: &Term, depth: u32) -> Term {
        self.0.iter().rev().nth((leaf.facts().loose - 1 - depth) as usize).unwrap_or(leaf).clone()
    }
}

/// Turns variables into loose indices. They are in order of age, and the last is innermost.
pub struct Close<'a>(pub &'a [VarId]);

impl Close<'_> {
    pub fn index(&self, id: VarId, depth: u32) -> Option<u32> {
        let position = self.0.binary_search(&id).ok()?;
        Some(depth + (self.0.len() - 1 - position) as u32)
    }
}

impl Substitution for Close<'_> {
    fn touches(&self, facts: Facts, _: u32) -> bool {
        self.0.first().is_some_and(|&oldest| facts.newest >= oldest)
    }

    fn term_leaf(&self, leaf: &Term, depth: u32) -> Term {
        self.index(leaf.facts().newest, depth).map_or_else(|| leaf.clone(), Term::bound)
    }
}

impl Term {
    /// The body of as many binders as there are `values`, with those put for their variables.
    pub fn open(&self, values: &[Term]) -> Term {
        substitute(self, &Open(values))
    }

    pub fn close(&self, vars: &[VarId]) -> Term {
        substitute(self, &Close(vars))
    }

    /// `λ var. self`
    pub fn lambda(&self, var: &Term) -> Term {
        let name = var.as_var().map_or(Name::ANONYMOUS, |var| var.name);
        Term::new(Shape::Lam(name, self.close(&[var.facts().newest])))
    }

    /// `λ vars…. self`
    pub fn lambdas(&self, vars: &[Term]) -> Term {
        vars.iter().rev().fold(self.clone(), |body, var| body.lambda(var))
    }

    pub fn replace(&self, var: VarId, value: &Term) -> Term {
        self.close(&[var]).open(std::slice::from_ref(value))
    }

    /// Whether the loose index `index` occurs.
    pub fn uses(&self, index: u32, seen: &mut Seen) -> bool {
        if self.facts().loose <= index
            || (self.is_worth_remembering() && !seen.insert((self.address(), index as usize)))
        {
            return false;
        }
        self.facts().loose == index + 1
            || deep(|| match self.shape() {
                Shape::Lam(_, body) => body.uses(index + 1, seen),
                Shape::App(function, argument) => function.uses(index, seen) || argument.uses(index, seen),
                Shape::Let(_, value, body) => value.uses(index, seen) || body.uses(index + 1, seen),
                _ => false,
            })
    }
}
