//! Opening and closing the binders of types.

use super::types::{Arg, Binder, Type, TypeShape};
use crate::lambda::{Close, Facts, HoleId, Shape, Substituter, Substitution, Term, VarId, substitute};
use crate::source::Name;

/// A replacement of the leaves of types, as well as those of the terms in them.
pub trait TypeSubstitution: Substitution {
    fn type_leaf(&self, leaf: &Type, depth: u32) -> Type;
}

pub fn rewrite_leaves(classifier: &Type, substitution: &impl TypeSubstitution) -> Type {
    let root = classifier.facts();
    rewrite(classifier, 0, &mut Substituter::new(substitution, root), &mut Substituter::new(substitution, root))
}

fn rewrite<S: TypeSubstitution>(
    classifier: &Type,
    depth: u32,
    types: &mut Substituter<'_, S, TypeShape>,
    terms: &mut Substituter<'_, S, Shape>,
) -> Type {
    types.visit(classifier, depth, |types| match classifier.shape() {
        TypeShape::Bind(binder, name, domain, body) => {
            let domain = rewrite(domain, depth, types, terms);
            let body = rewrite(body, depth + u32::from(S::COUNTS_BINDERS), types, terms);
            Type::new(TypeShape::Bind(*binder, *name, domain, body))
        }
        TypeShape::App(function, argument) => rewrite(function, depth, types, terms).app(match argument {
            Arg::Type(argument) => Arg::Type(rewrite(argument, depth, types, terms)),
            Arg::Term(argument) => Arg::Term(terms.term(argument, depth)),
        }),
        TypeShape::Equation(left, right) => Type::equation(terms.term(left, depth), terms.term(right, depth)),
        _ => types.substitution.type_leaf(classifier, depth),
    })
}

/// Fills loose indices. A value of the wrong sort leaves a hole, which the kernel refuses.
struct Open<'a>(&'a [Arg]);

impl Open<'_> {
    fn value(&self, facts: Facts, depth: u32) -> Option<&Arg> {
        self.0.iter().rev().nth((facts.loose - 1 - depth) as usize)
    }
}

impl Substitution for Open<'_> {
    fn touches(&self, facts: Facts, depth: u32) -> bool {
        facts.loose > depth
    }

    fn term_leaf(&self, leaf: &Term, depth: u32) -> Term {
        self.value(leaf.facts(), depth).and_then(Arg::as_term).cloned().unwrap_or_else(|| Term::hole(HoleId::UNKNOWN))
    }
}

impl TypeSubstitution for Open<'_> {
    fn type_leaf(&self, leaf: &Type, depth: u32) -> Type {
        self.value(leaf.facts(), depth).and_then(Arg::as_type).cloned().unwrap_or_else(Type::unknown)
    }
}

/// Puts a value, which has no loose indices, for a variable.
struct Replace<'a>(VarId, &'a Arg);

impl Substitution for Replace<'_> {
    const COUNTS_BINDERS: bool = false;

    fn touches(&self, facts: Facts, _: u32) -> bool {
        facts.newest >= self.0
    }

    fn term_leaf(&self, leaf: &Term, _: u32) -> Term {
        self.1.as_term().filter(|_| leaf.facts().newest == self.0).unwrap_or(leaf).clone()
    }
}

impl TypeSubstitution for Replace<'_> {
    fn type_leaf(&self, leaf: &Type, _: u32) -> Type {
        self.1.as_type().filter(|_| leaf.facts().newest == self.0).unwrap_or(leaf).clone()
    }
}

impl TypeSubstitution for Close<'_> {
    fn type_leaf(&self, leaf: &Type, depth: u32) -> Type {
        self.index(leaf.facts().newest, depth).map_or_else(|| leaf.clone(), Type::bound)
    }
}

impl Term {
    /// This with `value`, which has no loose indices, in place of a free variable.
    pub fn replace(&self, var: VarId, value: &Term) -> Term {
        substitute(self, &Replace(var, &Arg::Term(value.clone())))
    }
}

impl Type {
    /// The body of as many binders as there are `values`, with those put for their variables.
    pub fn open_all(&self, values: &[Arg]) -> Type {
        if self.facts().loose == 0 { self.clone() } else { rewrite_leaves(self, &Open(values)) }
    }

    pub fn open(&self, value: &Arg) -> Type {
        self.open_all(std::slice::from_ref(value))
    }

    /// This with loose indices in place of `vars`, which must be oldest first.
    pub fn close(&self, vars: &[VarId]) -> Type {
        rewrite_leaves(self, &Close(vars))
    }

    /// `binder var : domain. self`
    pub fn bind(&self, binder: Binder, var: &Arg, domain: Type) -> Type {
        let name = var.name().unwrap_or(Name::ANONYMOUS);
        Type::new(TypeShape::Bind(binder, name, domain, self.close(&[var.facts().newest])))
    }

    /// This with `value`, which has no loose indices, in place of a free variable.
    pub fn replace(&self, var: VarId, value: &Arg) -> Type {
        rewrite_leaves(self, &Replace(var, value))
    }

    /// This applied to `arguments`, with its own leading λs contracted.
    pub fn call(&self, arguments: &[Arg]) -> Type {
        let (mut body, mut used) = (self, 0);
        while let (TypeShape::Bind(Binder::Lambda, _, _, inner), true) = (body.shape(), used < arguments.len()) {
            (body, used) = (inner, used + 1);
        }
        body.open_all(&arguments[..used]).apply(arguments[used..].iter().cloned())
    }
}
