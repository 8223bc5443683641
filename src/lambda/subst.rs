//! Opening and closing binders. Each walk skips what it cannot change and keeps sharing.

use rustc_hash::FxHashMap;

use super::term::{Shape, Term, VarId};
use super::tree::{Facts, Grammar, Tree};
use crate::source::{Name, deep};

/// A replacement of leaves. `depth` counts the binders passed on the way to one.
pub trait Substitution {
    /// Whether its result depends on the depth. If not, a part shared between depths stays shared.
    const COUNTS_BINDERS: bool = true;

    /// Whether a part with these facts may hold a leaf to replace. If not, the walk skips it.
    fn touches(&self, facts: Facts, depth: u32) -> bool;

    /// What takes the place of a leaf that it touches, which may be the leaf itself.
    fn term_leaf(&self, leaf: &Term, depth: u32) -> Term;
}

/// What a walk has made of each shared node, by the address of the node and the binders passed on the way.
pub type Memo<T> = FxHashMap<(usize, u32), T>;

/// One run of a substitution over terms, or over types. A node that was shared stays shared in the result.
pub struct Substituter<'a, S, G: Grammar> {
    pub substitution: &'a S,
    /// The least size at which a shared node stays shared. Copying small nodes is quicker, but under
    /// repeated substitution the copies would grow apart, so a huge root keeps all of its sharing.
    least_shared: u32,
    memo: Memo<Tree<G>>,
}

impl<'a, S: Substitution, G: Grammar> Substituter<'a, S, G> {
    pub fn new(substitution: &'a S, root: Facts) -> Self {
        Substituter { substitution, least_shared: if root.size > 512 { 2 } else { 64 }, memo: Memo::default() }
    }

    /// The result for one node. `rebuild` makes it, unless the node is untouched or has been done before.
    #[inline(always)]
    pub fn visit(&mut self, tree: &Tree<G>, depth: u32, rebuild: impl FnOnce(&mut Self) -> Tree<G>) -> Tree<G> {
        let facts = tree.facts();
        if !self.substitution.touches(facts, depth) {
            return tree.clone();
        }
        let key = (facts.size >= self.least_shared && tree.is_shared()).then(|| (tree.address(), depth));
        if let Some(known) = key.and_then(|key| self.memo.get(&key)) {
            return known.clone();
        }
        let result = if facts.is_large() { deep(|| rebuild(self)) } else { rebuild(self) };
        if let Some(key) = key {
            self.memo.insert(key, result.clone());
        }
        result
    }
}

impl<S: Substitution> Substituter<'_, S, Shape> {
    pub fn term(&mut self, term: &Term, depth: u32) -> Term {
        self.visit(term, depth, |this| {
            let inner = depth + u32::from(S::COUNTS_BINDERS);
            match term.shape() {
                Shape::Lam(name, body) => Term::new(Shape::Lam(*name, this.term(body, inner))),
                Shape::App(function, argument) => this.term(function, depth).app(this.term(argument, depth)),
                Shape::Let(name, value, body) => {
                    Term::new(Shape::Let(*name, this.term(value, depth), this.term(body, inner)))
                }
                _ => this.substitution.term_leaf(term, depth),
            }
        })
    }
}

pub fn substitute(term: &Term, substitution: &impl Substitution) -> Term {
    Substituter::new(substitution, term.facts()).term(term, 0)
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

/// Turns variables into loose indices. They are listed oldest first, and the last gets the innermost binder.
pub struct Close<'a>(pub &'a [VarId]);

impl Close<'_> {
    /// The index that a variable becomes under `depth` binders, if it is one of these.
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

    /// This with loose indices in place of `vars`, which must be oldest first.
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
}
