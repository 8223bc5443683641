//! Types and kinds, in one locally nameless tree. Term and type variables share one run of indices.

use crate::lambda::{Facts, GlobalId, Grammar, HoleId, LeafCache, Seen, Term, Tree, VarId};
use crate::source::{Name, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binder {
    /// `Π`, in a type or in a kind.
    Pi,
    All,
    Iota,
    Lambda,
}

#[derive(Clone, Debug)]
/// A free type variable.
pub struct TypeVar {
    pub id: VarId,
    pub name: Name,
    pub kind: Type,
    /// The type that the variable unfolds to, if a `let` binds it.
    pub value: Option<Type>,
}

/// What a type can be applied to, and what a variable can stand for.
#[derive(Clone, Debug, PartialEq)]
pub enum Arg {
    Term(Term),
    Type(Type),
}

#[derive(Debug)]
pub enum TypeShape {
    Star,
    Bound(u32),
    Var(TypeVar),
    Global(GlobalId),
    /// A definition that stands for a kind.
    KindName(GlobalId),
    /// A type argument being inferred. None survives elaboration.
    Meta(u32),
    Hole(HoleId),
    /// A binder, its variable's name, the domain and the body.
    /// The variable is a type variable exactly when the domain is a kind.
    Bind(Binder, Name, Type, Type),
    App(Type, Arg),
    Equation(Term, Term),
}

impl Grammar for TypeShape {
    const FILLER: TypeShape = TypeShape::Star;

    #[inline(always)]
    fn facts(&self) -> Facts {
        let facts = match self {
            TypeShape::Star => Facts::leaf(8, 0),
            TypeShape::Bound(index) => Facts::bound(*index),
            TypeShape::Var(var) => Facts::var(var.id),
            TypeShape::Global(id) | TypeShape::KindName(id) => Facts::leaf(9, id.0),
            TypeShape::Meta(number) => Facts { has_meta: true, ..Facts::leaf(10, *number) },
            TypeShape::Hole(_) => Facts::hole(),
            TypeShape::Bind(_, _, domain, body) => domain.facts().join(body.facts().under_binder()),
            TypeShape::App(function, argument) => function.facts().join(argument.facts()),
            TypeShape::Equation(left, right) => left.facts().join(right.facts()),
        };
        let is_kind = match self {
            TypeShape::Star | TypeShape::KindName(_) => true,
            TypeShape::Bind(_, _, _, inner) | TypeShape::App(inner, _) => inner.is_kind(),
            _ => false,
        };
        Facts { is_kind, ..facts }
    }

    fn function(&self) -> Option<&Type> {
        if let TypeShape::App(function, _) = self { Some(function) } else { None }
    }

    fn has_part_using(&self, index: u32, seen: &mut Seen) -> bool {
        match self {
            TypeShape::Bind(_, _, domain, body) => domain.uses(index, seen) || body.uses(index + 1, seen),
            TypeShape::App(function, Arg::Type(argument)) => function.uses(index, seen) || argument.uses(index, seen),
            TypeShape::App(function, Arg::Term(argument)) => function.uses(index, seen) || argument.uses(index, seen),
            TypeShape::Equation(left, right) => left.uses(index, seen) || right.uses(index, seen),
            _ => false,
        }
    }

    fn is_same(&self, other: &TypeShape, seen: &mut Seen) -> bool {
        use TypeShape::{App, Bind, Bound, Equation, Global, Hole, KindName, Meta, Star, Var};
        match (self, other) {
            (Star, Star) => true,
            (Bound(left), Bound(right)) | (Meta(left), Meta(right)) => left == right,
            (Var(left), Var(right)) => left.id == right.id,
            (Global(left), Global(right)) | (KindName(left), KindName(right)) => left == right,
            (Hole(left), Hole(right)) => left == right,
            (Bind(left, _, a, b), Bind(right, _, c, d)) => left == right && a.same(c, seen) && b.same(d, seen),
            (App(a, Arg::Type(b)), App(c, Arg::Type(d))) => a.same(c, seen) && b.same(d, seen),
            (App(a, Arg::Term(b)), App(c, Arg::Term(d))) => a.same(c, seen) && b.same(d, seen),
            (Equation(a, b), Equation(c, d)) => a.same(c, seen) && b.same(d, seen),
            _ => false,
        }
    }
}

/// A type or a kind. `==` is equality up to the names of binders.
pub type Type = Tree<TypeShape>;

impl Type {
    pub fn star() -> Type {
        thread_local!(static STAR: Type = Type::new(TypeShape::Star));
        STAR.with(Type::clone)
    }

    pub fn global(id: GlobalId) -> Type {
        thread_local!(static NODES: LeafCache<Type> = const { LeafCache::new() });
        NODES.with(|nodes| nodes.get(id.0, || Type::new(TypeShape::Global(id))))
    }

    /// A definition that was written as an operator. It equals the same one written by its name.
    pub fn notation(id: GlobalId) -> Type {
        Type::written_as_operator(TypeShape::Global(id))
    }

    pub fn bound(index: u32) -> Type {
        thread_local!(static NODES: LeafCache<Type> = const { LeafCache::new() });
        NODES.with(|nodes| nodes.get(index, || Type::new(TypeShape::Bound(index))))
    }

    /// A hole that stands for a type which is not known.
    pub fn unknown() -> Type {
        Type::new(TypeShape::Hole(HoleId::UNKNOWN))
    }

    /// The classifier of a name whose declaration failed too early to show whether it is a term, a type or a kind.
    pub fn unsorted() -> Type {
        Type::new(TypeShape::Hole(HoleId::UNSORTED))
    }

    pub fn equation(left: Term, right: Term) -> Type {
        Type::new(TypeShape::Equation(left, right))
    }

    /// A binder whose variable is not used.
    pub fn arrow(binder: Binder, domain: Type, codomain: Type) -> Type {
        Type::new(TypeShape::Bind(binder, Name::ANONYMOUS, domain, codomain))
    }

    pub fn fresh(name: Name, kind: Type, value: Option<Type>) -> Type {
        Type::new(TypeShape::Var(TypeVar { id: VarId::fresh(), name, kind, value }))
    }

    pub fn app(self, argument: Arg) -> Type {
        Type::new(TypeShape::App(self, argument))
    }

    pub fn apply(self, arguments: impl IntoIterator<Item = Arg>) -> Type {
        arguments.into_iter().fold(self, Type::app)
    }

    pub fn is_kind(&self) -> bool {
        self.facts().is_kind
    }

    /// The definition at the head, if there is one.
    pub fn head_global(&self) -> Option<GlobalId> {
        if let TypeShape::Global(id) = self.head().shape() { Some(*id) } else { None }
    }

    pub fn is_hole(&self) -> bool {
        matches!(self.head().shape(), TypeShape::Hole(_))
    }

    /// The head and its arguments, first to last.
    pub fn spine(&self) -> (&Type, Vec<Arg>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let TypeShape::App(function, argument) = head.shape() {
            arguments.push(argument.clone());
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The last `count` arguments, first to last.
    pub fn last_arguments(&self, count: usize) -> Vec<Arg> {
        let mut arguments = self.spine().1;
        arguments.split_off(arguments.len().saturating_sub(count))
    }

    /// Calls `visit` on each type leaf and each term, skipping the parts that `enter` refuses.
    pub fn each_part(&self, seen: &mut Seen, enter: &impl Fn(Facts) -> bool, visit: &mut impl FnMut(Arg)) {
        if !enter(self.facts()) || self.is_revisited(0, seen) {
            return;
        }
        deep(|| match self.shape() {
            TypeShape::Bind(_, _, left, right) | TypeShape::App(left, Arg::Type(right)) => {
                left.each_part(seen, enter, visit);
                right.each_part(seen, enter, visit);
            }
            TypeShape::App(function, term) => {
                function.each_part(seen, enter, visit);
                visit(term.clone());
            }
            TypeShape::Equation(left, right) => {
                [left, right].into_iter().for_each(|side| visit(Arg::Term(side.clone())))
            }
            _ => visit(Arg::Type(self.clone())),
        });
    }

    pub fn mentions(&self, id: VarId) -> bool {
        let mut found = false;
        self.each_part(&mut Seen::default(), &|facts| facts.newest >= id, &mut |part| match part {
            Arg::Term(term) => found |= term.mentions(id),
            Arg::Type(leaf) => found |= leaf.facts().newest == id,
        });
        found
    }

    /// Every definition that this names.
    pub fn globals(&self) -> Vec<GlobalId> {
        let (mut found, mut seen_terms) = (Vec::new(), Seen::default());
        self.each_part(&mut Seen::default(), &|_| true, &mut |part| match part {
            Arg::Term(term) => term.each_leaf(&mut seen_terms, &|_| true, &mut |leaf| found.extend(leaf.as_global())),
            Arg::Type(leaf) => {
                if let TypeShape::Global(id) | TypeShape::KindName(id) = leaf.shape() {
                    found.push(*id);
                }
            }
        });
        found
    }
}

impl Arg {
    /// A fresh type variable if `classifier` is a kind, and a fresh term variable if it is a type.
    pub fn fresh(name: Name, classifier: &Type) -> Arg {
        if classifier.is_kind() {
            Arg::Type(Type::fresh(name, classifier.clone(), None))
        } else {
            Arg::Term(Term::fresh(name))
        }
    }

    /// A hole for a type if `classifier` is a kind, and for a term if it is a type.
    pub fn unknown(classifier: &Type) -> Arg {
        if classifier.is_kind() { Arg::Type(Type::unknown()) } else { Arg::Term(Term::hole(HoleId::UNKNOWN)) }
    }

    pub fn facts(&self) -> Facts {
        match self {
            Arg::Term(term) => term.facts(),
            Arg::Type(classifier) => classifier.facts(),
        }
    }

    pub fn as_term(&self) -> Option<&Term> {
        if let Arg::Term(term) = self { Some(term) } else { None }
    }

    pub fn as_type(&self) -> Option<&Type> {
        if let Arg::Type(classifier) = self { Some(classifier) } else { None }
    }

    /// The name of a variable.
    pub fn name(&self) -> Option<Name> {
        match self {
            Arg::Term(term) => term.as_var().map(|var| var.name),
            Arg::Type(classifier) => {
                if let TypeShape::Var(var) = classifier.shape() {
                    Some(var.name)
                } else {
                    None
                }
            }
        }
    }

    /// What a `let`-bound variable stands for.
    pub fn definition(&self) -> Option<Arg> {
        match self {
            Arg::Term(term) => term.as_var()?.value.clone().map(Arg::Term),
            Arg::Type(classifier) => {
                if let TypeShape::Var(var) = classifier.shape() {
                    var.value.clone().map(Arg::Type)
                } else {
                    None
                }
            }
        }
    }

    /// Its free variables, oldest first.
    pub fn variables(&self) -> Vec<VarId> {
        let (mut found, mut seen) = (Vec::new(), Seen::default());
        let has_variable = |facts: Facts| facts.newest != VarId::default();
        let mut note = |part: Arg| match part {
            Arg::Term(term) => term.each_leaf(&mut seen, &has_variable, &mut |leaf| found.push(leaf.facts().newest)),
            Arg::Type(leaf) => found.push(leaf.facts().newest),
        };
        match self {
            Arg::Type(classifier) => classifier.each_part(&mut Seen::default(), &has_variable, &mut note),
            term => note(term.clone()),
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    pub fn mentions(&self, id: VarId) -> bool {
        match self {
            Arg::Term(term) => term.mentions(id),
            Arg::Type(classifier) => classifier.mentions(id),
        }
    }
}
