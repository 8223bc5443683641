//! The conversions that have succeeded within one declaration.
//!
//! The kernel asks mostly what the elaborator has just asked, and both go through [`super::Reasoner`].
//! Only the reasoner writes here, and only what it has computed, so the kernel takes nobody's word.

use rustc_hash::{FxHashMap, FxHashSet};

use super::types::Type;
use crate::lambda::{GlobalId, Seen, Shape, Term, VarId};
use crate::source::deep;

/// A comparison that takes this many reductions is also remembered apart from the names of its variables.
const COSTLY_REDUCTIONS: u64 = 10_000;
/// How many pairs of each sort are kept. Past that they are forgotten, to bound the memory.
const CAPACITY: usize = 1 << 16;
/// How many pairs of nodes a search for remembered parts may look at.
const SEARCHED_NODES: u32 = 4096;

/// Each `open` and `close` around a place, innermost last: the definition, and whether it is open.
pub type Overrides = Vec<(GlobalId, bool)>;

/// What is convertible depends on what is open, so each setting of `open` and `close` has its own record.
#[derive(Default)]
pub(super) struct Conversions {
    /// The record for places outside every `open` and `close`.
    plain: Record,
    overridden: FxHashMap<Overrides, Record>,
}

impl Conversions {
    pub fn under(&mut self, overrides: &Overrides) -> &mut Record {
        if overrides.is_empty() { &mut self.plain } else { self.overridden.entry(overrides.clone()).or_default() }
    }

    pub fn clear(&mut self) {
        *self = Conversions::default();
    }
}

#[derive(Default)]
pub(super) struct Record {
    types: FxHashSet<(Type, Type)>,
    terms: FxHashSet<(Term, Term)>,
    /// The pairs of terms that took long, each as [`abstracted`] gives it. A comparison of types opens binders
    /// with new variables, so the same question comes back with other variables in it.
    costly: FxHashSet<Term>,
}

impl Record {
    pub fn has_types(&self, left: &Type, right: &Type) -> bool {
        self.types.contains(&(left.clone(), right.clone()))
    }

    pub fn add_types(&mut self, left: &Type, right: &Type) {
        add(&mut self.types, (left.clone(), right.clone()));
    }

    /// Whether two terms are known to be convertible, or differ only in parts that are, as after a `ρ`.
    pub fn has_terms(&self, left: &Term, right: &Term) -> bool {
        (!self.terms.is_empty() && self.are_congruent(left, right, &mut { SEARCHED_NODES }))
            || (!self.costly.is_empty()
                && [(left, right), (right, left)].iter().any(|(a, b)| self.costly.contains(&abstracted(a, b))))
    }

    pub fn add_terms(&mut self, left: &Term, right: &Term, reductions: u64) {
        add(&mut self.terms, (left.clone(), right.clone()));
        if reductions >= COSTLY_REDUCTIONS {
            add(&mut self.costly, abstracted(left, right));
        }
    }

    fn are_congruent(&self, left: &Term, right: &Term, nodes: &mut u32) -> bool {
        let is_known = |a: &Term, b: &Term| self.terms.contains(&(a.clone(), b.clone()));
        if left == right || is_known(left, right) || is_known(right, left) {
            return true;
        }
        *nodes = nodes.saturating_sub(1);
        match (left.shape(), right.shape()) {
            _ if *nodes == 0 => false,
            (Shape::Lam(_, a), Shape::Lam(_, b)) => deep(|| self.are_congruent(a, b, nodes)),
            (Shape::App(a, b), Shape::App(c, d)) | (Shape::Let(_, a, b), Shape::Let(_, c, d)) => {
                deep(|| self.are_congruent(a, c, nodes) && self.are_congruent(b, d, nodes))
            }
            _ => false,
        }
    }
}

fn add<T: std::hash::Hash + Eq>(set: &mut FxHashSet<T>, entry: T) {
    if set.len() >= CAPACITY {
        set.clear();
    }
    set.insert(entry);
}

/// Two terms as one, with indices in place of their free variables.
///
/// A variable of a `let` stays, and so do all older ones, since its value may mention them.
fn abstracted(left: &Term, right: &Term) -> Term {
    let (pair, mut variables, mut newest_let) = (left.clone().app(right.clone()), Vec::new(), VarId::default());
    pair.each_leaf(&mut Seen::default(), &|facts| facts.newest > VarId::default(), &mut |leaf| match leaf.as_var() {
        Some(var) if var.value.is_some() => newest_let = newest_let.max(var.id),
        var => variables.extend(var.map(|var| var.id)),
    });
    variables.retain(|&variable| variable > newest_let);
    variables.sort_unstable();
    variables.dedup();
    pair.close(&variables)
}
