//! Opening and closing the binders of types.

use super::types::{Arg, Binder, Type, TypeShape};
use crate::lambda::{Close, Facts, HoleId, Memo, Seen, Substituter, Substitution, Term, VarId};
use crate::source::{Name, deep};

pub trait TypeSubstitution: Substitution {
    fn type_leaf(&self, leaf: &Type, depth: u32) -> Type;
}

pub fn rewrite_leaves(classifier: &Type, substitution: &impl TypeSubstitution) -> Type {
    TypeSubstituter { types: Memo::default(), terms: Substituter::new(substitution, classifier.facts()) }
        .visit(classifier, 0)
}

struct TypeSubstituter<'a, S> {
    types: Memo<Type>,
    terms: Substituter<'a, S>,
}

impl<S: TypeSubstitution> TypeSubstituter<'_, S> {
    fn visit(&mut self, classifier: &Type, depth: u32) -> Type {
        let facts = classifier.facts();
        if !self.terms.substitution.touches(facts, depth) {
            return classifier.clone();
        }
        let key =
            (facts.size >= self.terms.least_shared && classifier.is_shared()).then(|| (classifier.address(), depth));
        if let Some(known) = key.and_then(|key| self.types.get(&key)) {
            return known.clone();
        }
        let result =
            if facts.is_large() { deep(|| self.rebuild(classifier, depth)) } else { self.rebuild(classifier, depth) };
        if let Some(key) = key {
            self.types.insert(key, result.clone());
        }
        result
    }

    fn rebuild(&mut self, classifier: &Type, depth: u32) -> Type {
        match classifier.shape() {
            TypeShape::Bind(binder, name, domain, body) => Type::new(TypeShape::Bind(
                *binder,
                *name,
                self.visit(domain, depth),
                self.visit(body, depth + u32::from(S::COUNTS_BINDERS)),
            )),
            TypeShape::App(function, Arg::Type(argument)) => {
                self.visit(function, depth).app(Arg::Type(self.visit(argument, depth)))
            }
            TypeShape::App(function, Arg::Term(argument)) => {
                self.visit(function, depth).app(Arg::Term(self.terms.visit(argument, depth)))
            }
            TypeShape::Equation(left, right) => {
                Type::equation(self.terms.visit(left, depth), self.terms.visit(right, depth))
            }
            _ => self.terms.substitution.type_leaf(classifier, depth),
        }
    }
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

impl Type {
    /// The body of as many binders as there are `values`, with those put for their variables.
    pub fn open_all(&self, values: &[Arg]) -> Type {
        if self.facts().loose == 0 { self.clone() } else { rewrite_leaves(self, &Open(values)) }
    }

    pub fn open(&self, value: &Arg) -> Type {
        self.open_all(std::slice::from_ref(value))
    }

    /// `vars` must be in order of age.
    pub fn close(&self, vars: &[VarId]) -> Type {
        rewrite_leaves(self, &Close(vars))
    }

    /// `binder var : domain. self`
    pub fn bind(&self, binder: Binder, var: &Arg, domain: Type) -> Type {
        let name = var.name().unwrap_or(Name::ANONYMOUS);
        Type::new(TypeShape::Bind(binder, name, domain, self.close(&[var.facts().newest])))
    }

    pub fn replace(&self, var: VarId, value: &Arg) -> Type {
        rewrite_leaves(self, &Replace(var, value))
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
                TypeShape::Bind(_, _, domain, body) => domain.uses(index, seen) || body.uses(index + 1, seen),
                TypeShape::App(function, Arg::Type(argument)) => {
                    function.uses(index, seen) || argument.uses(index, seen)
                }
                TypeShape::App(function, Arg::Term(argument)) => {
                    function.uses(index, seen) || argument.uses(index, seen)
                }
                TypeShape::Equation(left, right) => left.uses(index, seen) || right.uses(index, seen),
                _ => false,
            })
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
