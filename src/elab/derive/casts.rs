//! Casts through any type in which a smaller type stands positively.
//!
//! Given that `R` is included in `T`, a `Seq ·R` is a `Seq ·T`, and a `NatCV ➔ R` is a `NatCV ➔ T`. Each
//! cast erases to a term that is convertible with the one that is cast.

use super::Fault;
use super::build::{beta, call, erased, erasure_of, is_prelude, kept, lambdas, ty, type_variable, variable};
use super::family::{Aim, Case, Scrutinee};
use crate::core::Argument::{self, Erased, Kept};
use crate::core::{Arg, Binder, Core, Datatype, Local, Recursion, Rule, Type, TypeShape, erase};
use crate::elab::term::Typed;
use crate::elab::{Elaborator, Result};
use crate::lambda::Term;
use crate::source::{Name, deep};

/// The fact that every value of a type variable is a value of another type.
#[derive(Clone)]
pub struct Inclusion {
    pub part: Local,
    pub whole: Type,
    pub evidence: Evidence,
}

/// The two functions take the indices of the part first, erased.
#[derive(Clone)]
pub enum Evidence {
    /// An `Id ·part ·whole`.
    Id(Core),
    /// A function from the part to the whole that erases to the identity.
    Cast(Typed),
    /// A function that takes each `x` of the part to an `ι y : whole. {y ≃ x}`.
    Witness(Typed),
}

/// Which way a cast goes. It turns round to the left of an arrow.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Widening,
    Narrowing,
}

/// A type former that the prelude has a cast for.
#[derive(Clone, Copy)]
enum Former {
    Sum,
    Pair,
    Sigma,
    FixCV,
}

impl Inclusion {
    /// A type with the whole in the place of the part.
    pub fn widened(&self, classifier: &Type) -> Type {
        classifier.replace(self.part.id(), &Arg::Type(self.whole.clone()))
    }

    /// The types that a cast goes from and to.
    fn ends(&self, classifier: &Type, way: Way) -> [Type; 2] {
        let (narrow, wide) = (classifier.clone(), self.widened(classifier));
        if way == Way::Widening { [narrow, wide] } else { [wide, narrow] }
    }
}

impl Elaborator<'_> {
    /// That the parts under a `μ` are members of its datatype.
    pub(super) fn inclusion_of(
        &mut self,
        datatype: &Datatype,
        parameters: &[Arg],
        recursion: &Recursion,
    ) -> Result<Inclusion> {
        let mut cast = self.apply_to_values(self.typed_global(datatype.cast()), parameters)?;
        for local in [&recursion.carrier, &recursion.evidence] {
            cast = self.give(cast, local.as_argument())?;
        }
        Ok(Inclusion {
            part: recursion.carrier.clone(),
            whole: datatype.family(parameters),
            evidence: Evidence::Cast(cast),
        })
    }

    /// A term at its type with the whole in the place of the part.
    pub(super) fn widen(&mut self, inclusion: &Inclusion, (term, classifier): Typed) -> Result<Typed> {
        Ok((self.cast(inclusion, &classifier, term, Way::Widening)?, inclusion.widened(&classifier)))
    }

    /// The `Id` from a type to that type widened.
    pub(super) fn widening(&mut self, inclusion: &Inclusion, classifier: &Type) -> Result<Core> {
        self.identity(inclusion, classifier, Way::Widening)
    }

    /// Unfolds a type until its head is a former, or unfolds no further.
    fn as_former(&mut self, classifier: &Type) -> Result<(Type, Option<Former>)> {
        const FORMERS: [(&str, Former); 4] =
            [("Sum", Former::Sum), ("Pair", Former::Pair), ("Sigma", Former::Sigma), ("FixCV", Former::FixCV)];
        let (globals, mut current) = (self.reasoner.globals(), self.reasoner.beta(classifier)?);
        loop {
            let is_head = |name: &str| current.head_global().is_some_and(|id| is_prelude(globals, id, name));
            if let Some(&(_, former)) = FORMERS.iter().find(|(name, _)| is_head(name)) {
                return Ok((current, Some(former)));
            }
            match self.reasoner.unfold(&current)? {
                Some(next) => current = next,
                None => return Ok((current, None)),
            }
        }
    }

    fn cast(&mut self, inclusion: &Inclusion, classifier: &Type, term: Core, way: Way) -> Result<Core> {
        let (part, name) = (inclusion.part.id(), inclusion.part.name());
        if !classifier.mentions(part) {
            return Ok(term);
        }
        let (exposed, former) = self.as_former(classifier)?;
        let (head, arguments) = exposed.spine();
        let uncastable = || Fault::Uncastable(name, classifier.clone()).into();
        match exposed.shape() {
            _ if !exposed.mentions(part) => Ok(term),
            _ if former.is_some() => {
                let ([from, to], identity) =
                    (inclusion.ends(classifier, way), self.identity(inclusion, &exposed, way)?);
                self.prelude("Id.elimId", [ty(&from), ty(&to), Erased(identity), Kept(term)])
            }
            TypeShape::Bind(binder @ (Binder::Pi | Binder::All), name, domain, body) => {
                // A predicate on the wider type is one on the narrower too, and not the other way round.
                if domain.is_kind() && domain.mentions(part) && way == Way::Narrowing {
                    return Err(uncastable());
                }
                let [_, own] = inclusion.ends(domain, way);
                let local = Local::fresh(name.or(Name::new("x")), own, *binder == Binder::All);
                self.context.push(local.clone());
                let back = if way == Way::Widening { Way::Narrowing } else { Way::Widening };
                let argument = self.cast_argument(inclusion, domain, local.as_argument(), back)?;
                let result = deep(|| self.cast(inclusion, &body.open(&local.var), term.apply(argument), way))?;
                Ok(lambdas(&[local], result))
            }
            _ if way == Way::Narrowing => Err(Fault::Negative(name, classifier.clone()).into()),
            _ if Some(head) == inclusion.part.var.as_type() => self.cast_part(inclusion, &arguments, term),
            _ => self.cast_data(inclusion, &exposed, term)?.ok_or_else(uncastable),
        }
    }

    fn cast_argument(
        &mut self,
        inclusion: &Inclusion,
        classifier: &Type,
        given: Argument,
        way: Way,
    ) -> Result<Argument> {
        Ok(match given {
            Kept(term) => Kept(deep(|| self.cast(inclusion, classifier, term, way))?),
            Erased(term) => Erased(deep(|| self.cast(inclusion, classifier, term, way))?),
            Argument::Type(_) => given,
        })
    }

    fn cast_part(&mut self, inclusion: &Inclusion, indices: &[Arg], term: Core) -> Result<Core> {
        match &inclusion.evidence {
            Evidence::Id(identity) => {
                let (part, whole) = (type_variable(&inclusion.part), &inclusion.whole);
                self.prelude("Id.elimId", [ty(&part), ty(whole), Erased(identity.clone()), Kept(term)])
            }
            Evidence::Cast(cast) => Ok(self.apply_to_values(cast.clone(), indices)?.0.apply(Kept(term))),
            Evidence::Witness(witness) => {
                let erasure = erase(&term);
                Ok(retyped(self.apply_to_values(witness.clone(), indices)?.0.apply(Kept(term)), erasure))
            }
        }
    }

    /// Casts under a parameter of a datatype: a `μ` shows that the value is itself at the wider type.
    fn cast_data(&mut self, inclusion: &Inclusion, narrow: &Type, term: Core) -> Result<Option<Core>> {
        let family = self.family_of(narrow)?;
        let Some((family, datatype)) = family.as_ref().and_then(|it| Some((it, it.datatype()?))) else {
            return Ok(None);
        };
        let (parameters, indices) = self.parameters_and_indices(datatype, narrow)?;
        if indices.iter().any(|index| index.mentions(inclusion.part.id())) {
            return Ok(None);
        }
        let (own, wide) = (datatype.family(&parameters), inclusion.widened(&datatype.family(&parameters)));
        let subjects = self.reasoner.subjects(&datatype.kind(&parameters), &own)?;
        let (member, index_locals) = (&subjects[indices.len()], &subjects[..indices.len()]);
        let wider = kept("y", wide.clone().apply(Local::vars(index_locals)));
        let claim = wider.bind(Binder::Iota, &Type::equation(erasure_of(&wider), erasure_of(member)));
        let motive = Local::bind_all(&subjects, Binder::Lambda, claim);
        let recursion = self.recursion_on(datatype, &parameters, &motive, Name::new("same"))?;
        let witness = Evidence::Witness((variable(&recursion.call), recursion.call.classifier.clone()));
        let parts = Inclusion { part: recursion.carrier.clone(), whole: wide.clone(), evidence: witness };
        let mut branching = |this: &mut Self, case: Case| {
            let mut built = this.constructor_at(family, case.index, &wide)?;
            for field in &case.fields {
                let rebuilt = this.cast_argument(&parts, &field.classifier, field.as_argument(), Way::Widening)?;
                let classifier = parts.widened(&field.classifier);
                built = built.apply(this.cast_argument(inclusion, &classifier, rebuilt, Way::Widening)?);
            }
            let same = Core::new(Rule::Beta { side: erase(&built), erasure: erase(&built) });
            Ok(Core::new(Rule::Both(built, same, motive.call(&case.subjects))))
        };
        let (erasure, aim) = (erase(&term), Aim { motive: motive.clone(), names: &family.field_names() });
        let scrutinee = Scrutinee { term, whole: narrow.clone(), witness: None };
        let proof = self.by_match(datatype, scrutinee, Some(recursion), &aim, &mut branching)?;
        let claim = motive.call(&[indices, vec![Arg::Term(erasure.clone())]].concat());
        let witness = Local::defined(Name::new("wider"), claim, Arg::Term(erase(&proof)), true);
        let body = retyped(variable(&witness), erasure);
        Ok(Some(Core::new(Rule::Let(witness, Some(proof), body))))
    }

    fn identity(&mut self, inclusion: &Inclusion, classifier: &Type, way: Way) -> Result<Core> {
        if !classifier.mentions(inclusion.part.id()) {
            return self.prelude("Id.trivIdExt", [ty(classifier)]);
        }
        let (exposed, former) = self.as_former(classifier)?;
        match (former, &exposed.spine().1[..], &inclusion.evidence) {
            (Some(former @ (Former::Sum | Former::Pair)), [Arg::Type(first), Arg::Type(second)], _) => {
                let ([a, a2], [b, b2]) = (inclusion.ends(first, way), inclusion.ends(second, way));
                let first = deep(|| self.identity(inclusion, first, way))?;
                let second = deep(|| self.identity(inclusion, second, way))?;
                let path = if matches!(former, Former::Sum) { "Positivity.castSum" } else { "Positivity.castPair" };
                self.prelude(path, [ty(&a), ty(&b), ty(&a2), ty(&b2), Erased(first), Erased(second)])
            }
            (Some(Former::Sigma), [Arg::Type(first), Arg::Type(family)], _) => {
                let ([a, a2], [b, b2]) = (inclusion.ends(first, way), inclusion.ends(family, way));
                let (first, second) = (deep(|| self.identity(inclusion, first, way))?, erased("a", a.clone()));
                let second = self.identity_for_each(inclusion, family, second, way)?;
                self.prelude("Positivity.castSigma", [ty(&a), ty(&a2), ty(&b), ty(&b2), Erased(first), Erased(second)])
            }
            (Some(Former::FixCV), [Arg::Type(functor), Arg::Term(imap)], _) => {
                let [f, g] = inclusion.ends(functor, way);
                let layers = self.identity_for_each(inclusion, functor, erased("R", Type::star()), way)?;
                let (imap_f, imap_g) = (self.imap_of(&f, imap)?, self.imap_of(&g, imap)?);
                self.prelude("Positivity.castFixCV", [ty(&f), ty(&g), Erased(imap_f), Erased(imap_g), Erased(layers)])
            }
            (Some(_), ..) => Err(Fault::Uncastable(inclusion.part.name(), classifier.clone()).into()),
            (_, _, Evidence::Id(identity))
                if way == Way::Widening && inclusion.part.var.as_type() == Some(&exposed) =>
            {
                Ok(identity.clone())
            }
            _ => {
                let [from, to] = inclusion.ends(classifier, way);
                let value = kept("x", from.clone());
                let cast = self.cast(inclusion, classifier, variable(&value), way)?;
                self.identity_by(&value, &to, cast)
            }
        }
    }

    /// `Λ local. …`, the `Id` for a family at that variable.
    fn identity_for_each(&mut self, inclusion: &Inclusion, family: &Type, local: Local, way: Way) -> Result<Core> {
        self.context.push(local.clone());
        let identity = deep(|| self.identity(inclusion, &family.call(std::slice::from_ref(&local.var)), way))?;
        Ok(lambdas(&[local], identity))
    }

    /// The `Id` that takes `value` to `cast`, which has the type `to` and is convertible with it.
    pub(super) fn identity_by(&mut self, value: &Local, to: &Type, cast: Core) -> Result<Core> {
        let [function, same] = [cast, beta(erasure_of(value))].map(|body| lambdas(std::slice::from_ref(value), body));
        let identity = self.prelude("Id.intrId", [ty(&value.classifier), ty(to)])?;
        Ok(call(identity, [Erased(function), Erased(same)]))
    }

    /// The explicit form of the identity mapping that stands in a `FixCV`.
    pub(super) fn imap_of(&mut self, functor: &Type, imap: &Term) -> Result<Core> {
        let classifier = self.prelude_type("Id.IdMapping", [Arg::Type(functor.clone())])?;
        Ok(self.restore(imap, &classifier)?.ok_or(Fault::ErasedArgument(Name::new("imap"), classifier))?)
    }
}

/// `φ w.2 - w.1 {|erasure|}`, for a witness `w : ι y : T. {y ≃ erasure}`.
fn retyped(witness: Core, erasure: Term) -> Core {
    let (typed, proof) = (Core::new(Rule::First(witness.clone())), Core::new(Rule::Second(witness)));
    Core::new(Rule::Phi { proof, typed, erasure })
}
