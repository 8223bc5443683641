//! Kinding, up to arity.
//!
//! The *arity* of a kind says which arguments a type takes: for each, whether it is a term, or a type
//! of some arity. It leaves out the types of the term arguments, so `Bool ➔ ★` and `NatCV ➔ ★` have
//! the same arity. That is all that consistency needs, because a family of types is read as defined on
//! every untyped term. It also makes the reduction of types terminate, as in the simply typed λ-calculus.
//!
//! An arity is represented by any kind that has it. The types inside such a kind are never looked at,
//! so these walks go under binders without opening them.

use rustc_hash::FxHashMap;

use crate::core::{Arg, Binder, Body, Reasoner, Type, TypeShape};
use crate::lambda::{Seen, Stop, Term};
use crate::source::deep;

/// Whether `classifier` is a type that takes the arguments that `kind` lists.
pub fn has_arity_of(reasoner: &mut Reasoner<'_>, classifier: &Type, kind: &Type) -> Result<bool, Stop> {
    Kinding::new(reasoner).has_arity(classifier, kind)
}

/// Whether `classifier` is a kind, or a type of kind `★`.
pub(super) fn is_classifier(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<bool, Stop> {
    Kinding::new(reasoner).is_classifier(classifier)
}

/// Whether `body` is a kind under λs for the parameters that `signature` lists.
pub(super) fn is_kind_definition(reasoner: &mut Reasoner<'_>, body: &Type, signature: &Type) -> Result<bool, Stop> {
    let (mut kinding, mut body, mut signature) = (Kinding::new(reasoner), body, signature);
    while let TypeShape::Bind(Binder::Pi, _, parameter, later) = signature.shape() {
        let TypeShape::Bind(Binder::Lambda, _, domain, inner) = body.shape() else { return Ok(false) };
        if domain != parameter {
            return Ok(false);
        }
        kinding.binders.push(domain);
        (body, signature) = (inner, later);
    }
    Ok(matches!(signature.shape(), TypeShape::Star) && kinding.is_kind(body)?)
}

/// One walk that works out the arities in a type.
struct Kinding<'r, 'a, 't> {
    reasoner: &'r mut Reasoner<'a>,
    /// The domain of each binder passed so far, innermost last.
    binders: Vec<&'t Type>,
    /// The arities of large shared types, by address, so that a graph is not walked as a tree.
    known: FxHashMap<usize, Known<'t>>,
}

/// The arity that was found for a shared type, which holds again wherever its binders have the same arities.
struct Known<'t> {
    /// The binders that the type's loose indices referred to when its arity was found.
    binders: Vec<&'t Type>,
    /// The arity, or nothing if the type is ill-formed.
    arity: Option<Type>,
}

impl<'r, 'a, 't> Kinding<'r, 'a, 't> {
    fn new(reasoner: &'r mut Reasoner<'a>) -> Self {
        Kinding { reasoner, binders: Vec::new(), known: FxHashMap::default() }
    }

    fn has_arity(&mut self, classifier: &'t Type, kind: &Type) -> Result<bool, Stop> {
        self.arity(classifier)?.map_or(Ok(false), |arity| self.have_same_arity(&arity, kind))
    }

    fn is_classifier(&mut self, classifier: &'t Type) -> Result<bool, Stop> {
        if classifier.is_kind() { self.is_kind(classifier) } else { self.is_proper_type(classifier) }
    }

    fn is_proper_type(&mut self, classifier: &'t Type) -> Result<bool, Stop> {
        Ok(self
            .arity(classifier)?
            .is_some_and(|arity| matches!(self.unfold_kind_name(&arity).shape(), TypeShape::Star)))
    }

    fn is_kind(&mut self, kind: &'t Type) -> Result<bool, Stop> {
        self.reasoner.charge(1)?;
        match (kind.shape(), kind.head().shape()) {
            (TypeShape::Star, _) => Ok(true),
            (TypeShape::Bind(Binder::Pi, _, domain, body), _) => {
                Ok(self.under(domain, |this| this.is_kind(body))? == Some(true))
            }
            // A kind's name takes its parameters as a family takes its arguments.
            (_, TypeShape::KindName(id)) => {
                let global = &self.reasoner.globals()[*id];
                let rest = self.applied(kind, &mut |_| Ok(Some(global.classifier.clone())))?;
                Ok(matches!(global.body, Body::Kind(_)) && rest.is_some_and(|rest| rest == Type::star()))
            }
            _ => Ok(false),
        }
    }

    /// The arity of a type, or nothing if it is ill-formed.
    fn arity(&mut self, classifier: &'t Type) -> Result<Option<Type>, Stop> {
        if !classifier.is_worth_remembering() {
            return self.arity_by_shape(classifier);
        }
        let binders = self.binders[self.binders.len().saturating_sub(classifier.facts().loose as usize)..].to_vec();
        let is_alike = |(earlier, own): (&&Type, &&Type)| earlier == own || !(earlier.is_kind() || own.is_kind());
        if let Some(known) = self.known.get(&classifier.address())
            && known.binders.len() == binders.len()
            && known.binders.iter().zip(&binders).all(is_alike)
        {
            return Ok(known.arity.clone());
        }
        let arity = self.arity_by_shape(classifier)?;
        self.known.insert(classifier.address(), Known { binders, arity: arity.clone() });
        Ok(arity)
    }

    fn arity_by_shape(&mut self, classifier: &'t Type) -> Result<Option<Type>, Stop> {
        let kind = |kind: &Type| kind.is_kind().then(|| kind.clone());
        Ok(match classifier.shape() {
            TypeShape::Var(var) => kind(&var.kind),
            TypeShape::Bound(index) => self.binders.iter().rev().nth(*index as usize).and_then(|domain| kind(domain)),
            TypeShape::Global(id) => kind(&self.reasoner.globals()[*id].classifier),
            TypeShape::Equation(left, right) => (self.is_term(left) && self.is_term(right)).then(Type::star),
            TypeShape::Bind(Binder::Lambda, _, domain, body) => {
                let result = self.under(domain, |this| this.arity(body))?.flatten();
                result.map(|result| Type::arrow(Binder::Pi, domain.clone(), result))
            }
            // Only ∀ quantifies over types.
            TypeShape::Bind(binder, _, domain, body) if *binder == Binder::All || !domain.is_kind() => {
                (self.under(domain, |this| this.is_proper_type(body))? == Some(true)).then(Type::star)
            }
            TypeShape::App(..) => self.applied(classifier, &mut |this| this.arity(classifier.head()))?,
            _ => None,
        })
    }

    /// Runs `body` under a binder, if its domain is a classifier.
    fn under<T>(
        &mut self,
        domain: &'t Type,
        body: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        self.reasoner.charge(1)?;
        deep(|| {
            if !self.is_classifier(domain)? {
                return Ok(None);
            }
            self.binders.push(domain);
            let result = body(self);
            self.binders.pop();
            result.map(Some)
        })
    }

    /// What is left of the arity of an application's head, which `of_head` gives, after its arguments.
    fn applied(
        &mut self,
        application: &'t Type,
        of_head: &mut dyn FnMut(&mut Self) -> Result<Option<Type>, Stop>,
    ) -> Result<Option<Type>, Stop> {
        let TypeShape::App(function, argument) = application.shape() else { return of_head(self) };
        self.reasoner.charge(1)?;
        deep(|| {
            let Some(arity) = self.applied(function, of_head)? else { return Ok(None) };
            let TypeShape::Bind(Binder::Pi, _, domain, rest) = self.unfold_kind_name(&arity).shape() else {
                return Ok(None);
            };
            let fits = match argument {
                Arg::Term(term) => !domain.is_kind() && self.is_term(term),
                Arg::Type(classifier) => domain.is_kind() && self.has_arity(classifier, domain)?,
            };
            Ok(fits.then(|| rest.clone()))
        })
    }

    /// Whether no loose index of a term refers to the binder of a type variable.
    fn is_term(&self, term: &Term) -> bool {
        let mut referred = self.binders.iter().rev().zip(0..term.facts().loose);
        referred.all(|(domain, index)| !domain.is_kind() || !term.uses(index, &mut Seen::default()))
    }

    /// Whether two kinds have the same arity.
    fn have_same_arity(&mut self, left: &Type, right: &Type) -> Result<bool, Stop> {
        let (left, right) = (self.unfold_kind_name(left), self.unfold_kind_name(right));
        match (left.shape(), right.shape()) {
            _ if left.address() == right.address() => Ok(left.is_kind()),
            (TypeShape::Star, TypeShape::Star) => Ok(true),
            (TypeShape::Bind(Binder::Pi, _, a, b), TypeShape::Bind(Binder::Pi, _, c, d)) => deep(|| {
                self.reasoner.charge(1)?;
                let domains = a.is_kind() == c.is_kind() && (!a.is_kind() || self.have_same_arity(a, c)?);
                Ok(domains && self.have_same_arity(b, d)?)
            }),
            _ => Ok(false),
        }
    }

    /// A kind with the name at its head replaced by its body. The name's arguments cannot change the arity.
    fn unfold_kind_name<'k>(&self, mut kind: &'k Type) -> &'k Type
    where
        'a: 'k,
    {
        while let TypeShape::KindName(id) = kind.head().shape()
            && let Body::Kind(body) = &self.reasoner.globals()[*id].body
        {
            kind = body;
            while let TypeShape::Bind(Binder::Lambda, _, _, inner) = kind.shape() {
                kind = inner;
            }
        }
        kind
    }
}
