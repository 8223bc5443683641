//! Erased terms, locally nameless: bound variables are de Bruijn indices, free ones are [`Var`]s.
//!
//! Every walk that goes under a binder opens it with a fresh variable, so the terms that are passed
//! around never have loose indices, and substitution never shifts. See Charguéraud, *The Locally
//! Nameless Representation*.

use std::cell::Cell;
use std::rc::Rc;

use super::tree::{Facts, Grammar, LeafCache, Seen, Tree};
use crate::source::{Name, deep};

/// A top-level definition. Later definitions have greater numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId(pub u32);

/// The identity of a free variable. Later variables have greater numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub(super) u64);

impl VarId {
    pub fn fresh() -> VarId {
        thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });
        LAST.set(LAST.get() + 1);
        VarId(LAST.get())
    }
}

/// The identity of a hole. Two holes may be filled differently, so each written one has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HoleId {
    number: u32,
    /// What follows the `?` when it is shown. Anonymous for `●`.
    pub name: Name,
}

/// Written holes are numbered below this. A matcher's unknowns count up from it, and the reserved holes
/// count down from `u32::MAX`.
const FIRST_UNKNOWN: u32 = 1 << 30;

impl HoleId {
    /// Stands for something that is not known.
    pub const UNKNOWN: HoleId = HoleId::reserved(0);
    /// Applied to something, asks the printer to highlight it.
    pub const MARK: HoleId = HoleId::reserved(1);
    /// Applied to something, asks the printer to highlight it as what a step has just produced.
    pub const FRESH_MARK: HoleId = HoleId::reserved(2);
    /// Stands for a part that is not shown.
    pub const ELIDED: HoleId = HoleId::reserved(3);
    /// The classifier of a name whose declaration failed too early to show whether it is a term, a type or a kind.
    pub const UNSORTED: HoleId = HoleId::reserved(4);

    const fn reserved(index: u32) -> HoleId {
        HoleId { number: u32::MAX - index, name: Name::ANONYMOUS }
    }

    pub fn fresh(name: Name) -> HoleId {
        thread_local!(static LAST: Cell<u32> = const { Cell::new(0) });
        LAST.set((LAST.get() + 1) % FIRST_UNKNOWN);
        HoleId { number: LAST.get(), name }
    }

    /// Stands for the type argument `name`, which inference has not found.
    pub fn uninferred(name: Name) -> HoleId {
        HoleId { name, ..HoleId::UNKNOWN }
    }

    pub fn is_uninferred(self) -> bool {
        self.number == HoleId::UNKNOWN.number && !self.name.is_anonymous()
    }

    /// Stands for a matcher's unknown term with this index.
    pub fn unknown_term(index: usize) -> HoleId {
        HoleId { number: FIRST_UNKNOWN + index as u32, name: Name::ANONYMOUS }
    }

    /// The index that was given to [`HoleId::unknown_term`]. For a reserved hole it is absurdly large.
    pub fn unknown_index(self) -> Option<usize> {
        Some(self.number.checked_sub(FIRST_UNKNOWN)? as usize)
    }
}

/// A free term variable.
#[derive(Clone, Debug)]
pub struct Var {
    pub id: VarId,
    pub name: Name,
    /// The term that the variable unfolds to, if a `let` binds it.
    pub value: Option<Term>,
}

/// The erasure of a datatype's constructor: a function of the fields that are not erased.
#[derive(Clone, Copy, Debug)]
pub struct Constructor {
    /// Its position among the constructors of its datatype.
    pub index: u32,
    /// How many of its fields are not erased.
    pub arity: u32,
    /// How many constructors its datatype has.
    pub count: u32,
    /// The definition that names it. Equality ignores this, so that constructors of the same form in
    /// two datatypes are equal and a value of one can be cast to the other.
    pub global: GlobalId,
}

impl PartialEq for Constructor {
    fn eq(&self, other: &Constructor) -> bool {
        (self.index, self.arity, self.count) == (other.index, other.arity, other.count)
    }
}

/// A match, as a function of one branch for each constructor and then of the scrutinee.
///
/// A branch is a function of the recursive call (under `μ`) and of the kept fields.
#[derive(Debug, PartialEq)]
pub struct Cases {
    pub recursive: bool,
    pub constructors: Vec<Constructor>,
}

impl Cases {
    /// How many variables the branch at `index` binds.
    pub fn binders(&self, index: usize) -> usize {
        self.constructors[index].arity as usize + usize::from(self.recursive)
    }

    pub fn branch_for(&self, constructor: Constructor) -> Option<usize> {
        self.constructors.iter().position(|&pattern| pattern == constructor)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Primitive {
    Constructor(Constructor),
    Match(Rc<Cases>),
    /// `λ s. λ z. s (s … z)`, which keeps a written numeral small.
    Repeat(u32),
    Hole(HoleId),
}

#[derive(Debug)]
pub enum Shape {
    Bound(u32),
    Var(Var),
    Global(GlobalId),
    Lam(Name, Term),
    App(Term, Term),
    Let(Name, Term, Term),
    Primitive(Primitive),
}

impl Grammar for Shape {
    const FILLER: Shape = Shape::Bound(0);

    #[inline(always)]
    fn facts(&self) -> Facts {
        match self {
            Shape::Bound(index) => Facts::bound(*index),
            Shape::Var(var) => Facts::var(var.id),
            Shape::Global(id) => Facts::leaf(4, id.0),
            Shape::Lam(_, body) => Facts { size: 0, ..Facts::leaf(5, 0) }.join(body.facts().under_binder()),
            Shape::App(function, argument) => function.facts().join(argument.facts()),
            Shape::Let(_, value, body) => value.facts().join(body.facts().under_binder()),
            Shape::Primitive(Primitive::Hole(_)) => Facts::hole(),
            Shape::Primitive(Primitive::Repeat(count)) => Facts::leaf(6, *count),
            Shape::Primitive(_) => Facts::leaf(7, 0),
        }
    }

    fn function(&self) -> Option<&Term> {
        if let Shape::App(function, _) = self { Some(function) } else { None }
    }

    fn has_part_using(&self, index: u32, seen: &mut Seen) -> bool {
        match self {
            Shape::Lam(_, body) => body.uses(index + 1, seen),
            Shape::App(function, argument) => function.uses(index, seen) || argument.uses(index, seen),
            Shape::Let(_, value, body) => value.uses(index, seen) || body.uses(index + 1, seen),
            _ => false,
        }
    }

    fn is_same(&self, other: &Shape, seen: &mut Seen) -> bool {
        match (self, other) {
            (Shape::Bound(left), Shape::Bound(right)) => left == right,
            (Shape::Var(left), Shape::Var(right)) => left.id == right.id,
            (Shape::Global(left), Shape::Global(right)) => left == right,
            (Shape::Primitive(left), Shape::Primitive(right)) => left == right,
            (Shape::Lam(_, left), Shape::Lam(_, right)) => left.same(right, seen),
            (Shape::App(a, b), Shape::App(c, d)) | (Shape::Let(_, a, b), Shape::Let(_, c, d)) => {
                a.same(c, seen) && b.same(d, seen)
            }
            _ => false,
        }
    }
}

/// An erased term. `==` is equality up to the names of binders.
pub type Term = Tree<Shape>;

impl Term {
    pub fn fresh(name: Name) -> Term {
        Term::new(Shape::Var(Var { id: VarId::fresh(), name, value: None }))
    }

    /// A fresh variable that unfolds to `value`.
    pub fn fresh_let(name: Name, value: Term) -> Term {
        Term::new(Shape::Var(Var { id: VarId::fresh(), name, value: Some(value) }))
    }

    pub fn global(id: GlobalId) -> Term {
        thread_local!(static NODES: LeafCache<Term> = const { LeafCache::new() });
        NODES.with(|nodes| nodes.get(id.0, || Term::new(Shape::Global(id))))
    }

    /// A definition that was written as an operator. It equals the same one written by its name.
    pub fn notation(id: GlobalId) -> Term {
        Term::written_as_operator(Shape::Global(id))
    }

    pub fn bound(index: u32) -> Term {
        thread_local!(static NODES: LeafCache<Term> = const { LeafCache::new() });
        NODES.with(|nodes| nodes.get(index, || Term::new(Shape::Bound(index))))
    }

    pub fn primitive(primitive: Primitive) -> Term {
        Term::new(Shape::Primitive(primitive))
    }

    pub fn hole(id: HoleId) -> Term {
        Term::primitive(Primitive::Hole(id))
    }

    pub fn identity() -> Term {
        Term::new(Shape::Lam(Name::new("x"), Term::bound(0)))
    }

    /// `suc` applied `count` times to `zero`.
    pub fn numeral(count: u32, suc: Term, zero: Term) -> Term {
        Term::primitive(Primitive::Repeat(count)).app(suc).app(zero)
    }

    pub fn app(self, argument: Term) -> Term {
        Term::new(Shape::App(self, argument))
    }

    pub fn apply(self, arguments: impl IntoIterator<Item = Term>) -> Term {
        arguments.into_iter().fold(self, Term::app)
    }

    pub fn as_var(&self) -> Option<&Var> {
        if let Shape::Var(var) = self.shape() { Some(var) } else { None }
    }

    pub fn as_global(&self) -> Option<GlobalId> {
        if let Shape::Global(id) = self.shape() { Some(*id) } else { None }
    }

    pub fn as_primitive(&self) -> Option<&Primitive> {
        if let Shape::Primitive(primitive) = self.shape() { Some(primitive) } else { None }
    }

    /// How many λs stand at its front.
    pub fn leading_lambdas(&self) -> usize {
        self.lambda_bodies().count() - 1
    }

    /// What is under the λs at its front. It may have loose indices.
    pub fn under_lambdas(&self) -> &Term {
        self.lambda_bodies().last().unwrap_or(self)
    }

    /// The term, and then the body of each λ at its front.
    fn lambda_bodies(&self) -> impl Iterator<Item = &Term> {
        std::iter::successors(Some(self), |term| match term.shape() {
            Shape::Lam(_, body) => Some(body),
            _ => None,
        })
    }

    /// The head and its arguments, first to last.
    pub fn spine(&self) -> (&Term, Vec<Term>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Shape::App(function, argument) = head.shape() {
            arguments.push(argument.clone());
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The count, `suc` and `zero` of a term built by [`Term::numeral`].
    pub fn as_numeral(&self) -> Option<(u32, &Term, &Term)> {
        let Shape::App(function, zero) = self.shape() else { return None };
        let Shape::App(repeat, suc) = function.shape() else { return None };
        let Primitive::Repeat(count) = repeat.as_primitive()? else { return None };
        Some((*count, suc, zero))
    }

    /// Calls `visit` on the leaves, skipping the parts that `enter` refuses and shared ones seen before.
    pub fn each_leaf(&self, seen: &mut Seen, enter: &impl Fn(Facts) -> bool, visit: &mut impl FnMut(&Term)) {
        if !enter(self.facts()) || self.is_revisited(0, seen) {
            return;
        }
        match self.shape() {
            Shape::Lam(_, body) => deep(|| body.each_leaf(seen, enter, visit)),
            Shape::App(left, right) | Shape::Let(_, left, right) => deep(|| {
                left.each_leaf(seen, enter, visit);
                right.each_leaf(seen, enter, visit);
            }),
            _ => visit(self),
        }
    }

    pub fn mentions(&self, id: VarId) -> bool {
        let mut found = false;
        self.each_leaf(&mut Seen::default(), &|facts| facts.newest >= id, &mut |leaf| {
            found |= leaf.facts().newest == id
        });
        found
    }
}
