//! Kinding, up to arity.
//!
//! The arity of a kind is what is left when the types in it are forgotten: which of its arguments
//! are terms, and which are types of what arity. A family is read as total on untyped terms, so this
//! simple typing of types is all that consistency needs. It also makes type reduction terminate.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::core::{Arg, Binder, Body, Reasoner, Type, TypeShape};
use crate::lambda::Stop;
use crate::source::deep;

#[derive(Clone, Debug, PartialEq)]
enum Arity {
    /// Not a kind's arity: that of a term, as an argument.
    Term,
    Star,
    Function(Rc<(Arity, Arity)>),
}

/// Whether `class` is a type that takes the arguments that `kind` lists.
pub fn has_arity_of(reasoner: &mut Reasoner<'_>, class: &Type, kind: &Type) -> Result<bool, Stop> {
    let mut kinding = Kinding::new(reasoner);
    let expected = kinding.of_kind(kind)?;
    Ok(expected.is_some() && kinding.of_type(class)? == expected)
}

pub(super) fn is_classifier(reasoner: &mut Reasoner<'_>, class: &Type) -> Result<bool, Stop> {
    Ok(Kinding::new(reasoner).of_domain(class)?.is_some())
}

/// Whether `body` is a kind under λs for the parameters that `signature` lists.
pub(super) fn is_kind_definition(reasoner: &mut Reasoner<'_>, body: &Type, signature: &Type) -> Result<bool, Stop> {
    let (parameters, _) = reasoner.telescope(signature)?;
    let mut inner = body.clone();
    for parameter in &parameters {
        match inner.shape() {
            TypeShape::Bind(Binder::Lambda, _, _, rest) => inner = rest.open(&parameter.var),
            _ => return Ok(false),
        }
    }
    Ok(Kinding::new(reasoner).of_kind(&inner)?.is_some())
}

struct Kinding<'r, 'a> {
    reasoner: &'r mut Reasoner<'a>,
    /// The arities of shared types. Holding each type keeps its address its own.
    known: FxHashMap<usize, (Type, Option<Arity>)>,
}

/// An arity, or nothing for what is ill-formed.
type Kinded = Result<Option<Arity>, Stop>;

impl<'r, 'a> Kinding<'r, 'a> {
    fn new(reasoner: &'r mut Reasoner<'a>) -> Self {
        Kinding { reasoner, known: FxHashMap::default() }
    }

    /// The arity of a variable that `domain` classifies.
    fn of_domain(&mut self, domain: &Type) -> Kinded {
        if domain.is_kind() {
            return self.of_kind(domain);
        }
        Ok((self.of_type(domain)? == Some(Arity::Star)).then_some(Arity::Term))
    }

    /// The arity of the body of a binder, given how to compute it, and that of its variable.
    fn of_binder(
        &mut self,
        domain: &Type,
        body: &Type,
        of_body: fn(&mut Self, &Type) -> Kinded,
    ) -> Result<Option<(Arity, Arity)>, Stop> {
        let Some(variable) = self.of_domain(domain)? else { return Ok(None) };
        // An index of the wrong sort becomes a hole here.
        let opened = body.open(&Arg::fresh(crate::source::Name::ANONYMOUS, domain));
        if opened.facts().has_hole && !body.facts().has_hole {
            return Ok(None);
        }
        Ok(of_body(self, &opened)?.map(|result| (variable, result)))
    }

    fn of_kind(&mut self, kind: &Type) -> Kinded {
        self.reasoner.charge(1)?;
        deep(|| match (kind.shape(), kind.head().shape()) {
            (TypeShape::Star, _) => Ok(Some(Arity::Star)),
            (TypeShape::Bind(Binder::Pi, _, domain, body), _) => {
                Ok(self.of_binder(domain, body, Self::of_kind)?.map(function))
            }
            (_, TypeShape::KindName(id)) => {
                let global = &self.reasoner.globals()[*id];
                let (Body::Kind(body), Some(signature)) = (&global.body, self.of_kind(&global.class)?) else {
                    return Ok(None);
                };
                let arguments = kind.spine().1;
                if self.applied(signature, &arguments)? != Some(Arity::Star) {
                    return Ok(None);
                }
                self.of_kind(&body.call(&arguments))
            }
            _ => Ok(None),
        })
    }

    fn of_type(&mut self, class: &Type) -> Kinded {
        if let Some((_, arity)) = self.known.get(&class.address()) {
            return Ok(arity.clone());
        }
        self.reasoner.charge(1)?;
        let arity = deep(|| match class.shape() {
            TypeShape::Var(var) => self.of_kind(&var.kind),
            TypeShape::Global(id) => self.of_kind(&self.reasoner.globals()[*id].class),
            TypeShape::Equation(..) => Ok(Some(Arity::Star)),
            TypeShape::Bind(Binder::Lambda, _, domain, body) => {
                Ok(self.of_binder(domain, body, Self::of_type)?.map(function))
            }
            // Only ∀ quantifies over types.
            TypeShape::Bind(binder, _, domain, body) if *binder == Binder::All || !domain.is_kind() => Ok(self
                .of_binder(domain, body, Self::of_type)?
                .map(|(_, result)| result)
                .filter(|result| *result == Arity::Star)),
            TypeShape::App(..) => {
                let (head, arguments) = class.spine();
                self.of_type(head)?.map_or(Ok(None), |arity| self.applied(arity, &arguments))
            }
            _ => Ok(None),
        })?;
        if class.is_worth_remembering() {
            self.known.insert(class.address(), (class.clone(), arity.clone()));
        }
        Ok(arity)
    }

    fn applied(&mut self, mut arity: Arity, arguments: &[Arg]) -> Kinded {
        for argument in arguments {
            let given = match argument {
                Arg::Term(_) => Some(Arity::Term),
                Arg::Type(class) => self.of_type(class)?,
            };
            match &arity {
                Arity::Function(parts) if given.as_ref() == Some(&parts.0) => arity = parts.1.clone(),
                _ => return Ok(None),
            }
        }
        Ok(Some(arity))
    }
}

fn function(parts: (Arity, Arity)) -> Arity {
    Arity::Function(Rc::new(parts))
}
