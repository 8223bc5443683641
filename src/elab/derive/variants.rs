//! What the tactics may ask about constructors, of a datatype and of an encoding alike.

use super::family::Origin;
use crate::core::{Binder, Local, Type, TypeShape};
use crate::elab::error::Problem;
use crate::elab::{Elaborator, Matcher, Result};
use crate::lambda::{GlobalId, Primitive, Stop, Term};
use crate::source::Name;

type Answer<T> = std::result::Result<Option<T>, Stop>;

/// One way to build a value of some type.
#[derive(Clone)]
pub struct Variant {
    pub constructor: GlobalId,
    /// New variables, erased fields included.
    pub fields: Vec<Local>,
    /// The constructor applied to them.
    pub term: Term,
    /// Its type, which has the constructor's own indices.
    pub classifier: Type,
}

/// What there is to know of a constructor without types.
#[derive(Clone, Copy)]
pub struct Maker {
    /// The name of its type.
    pub family: GlobalId,
    /// How many arguments its erasure takes.
    pub arity: usize,
    /// How many of those, at the end, are fields and not parameters.
    pub fields: usize,
}

/// A failure other than a limit means only that there is no answer.
fn answer<T>(outcome: Result<Option<T>>) -> Answer<T> {
    outcome.or_else(|error| if let Problem::Stopped(stop) = error.problem() { Err(*stop) } else { Ok(None) })
}

impl Elaborator<'_> {
    /// Nothing, unless the definition is a constructor.
    pub fn maker(&mut self, id: GlobalId) -> Answer<Maker> {
        Ok(answer(self.family_with(id))?.map(|(family, index)| {
            let constructor = &family.constructors[index];
            let fields = constructor.fields.iter().filter(|(marker, _)| marker.symbol().is_empty()).count();
            Maker { family: family.head, arity: constructor.arity, fields }
        }))
    }

    /// Nothing, unless the type can be taken apart.
    pub fn variants(&mut self, classifier: &Type) -> Answer<Vec<Variant>> {
        let Some(family) = answer(self.family_of(classifier))? else { return Ok(None) };
        let mut variants = Vec::new();
        for constructor in &family.constructors {
            let (mut rest, mut matcher) =
                (self.reasoner.globals()[constructor.id].classifier.clone(), Matcher::exacting());
            let mut parameters = Vec::new();
            while let (TypeShape::Bind(binder, name, domain, body), true) =
                (rest.shape(), parameters.len() < constructor.parameters)
            {
                parameters.push((*binder, matcher.unknown(*name, domain)));
                rest = body.open(&parameters[parameters.len() - 1].1);
            }
            let values = match family.datatype() {
                Some(_) => self.reasoner.whnf(classifier)?.spine().1,
                None => {
                    let mut result = &rest;
                    while let TypeShape::Bind(Binder::Pi | Binder::All, .., body) = result.shape() {
                        result = body;
                    }
                    if !matcher.matches(&mut self.reasoner, result, classifier)? {
                        return Ok(None);
                    }
                    parameters.iter().map(|(_, unknown)| matcher.resolve_arg(unknown)).collect()
                }
            };
            let (mut rest, mut term) =
                (self.reasoner.globals()[constructor.id].classifier.clone(), Term::global(constructor.id));
            let mut fields = Vec::new();
            for position in 0..constructor.parameters + constructor.fields.len() {
                let exposed = self.reasoner.whnf(&rest)?;
                let TypeShape::Bind(binder, _, domain, body) = exposed.shape() else { return Ok(None) };
                let value = match position.checked_sub(constructor.parameters) {
                    None => values.get(position).cloned().unwrap_or_else(|| crate::core::Arg::unknown(domain)),
                    Some(field) => {
                        let name = constructor.fields[field].1;
                        fields.push(Local::fresh(name, self.reasoner.beta(domain)?, *binder == Binder::All));
                        fields[field].var.clone()
                    }
                };
                term = term.apply(value.as_term().filter(|_| *binder == Binder::Pi).cloned());
                rest = body.open(&value);
            }
            variants.push(Variant { constructor: constructor.id, fields, term, classifier: rest });
        }
        Ok(Some(variants))
    }

    /// The eliminator by which an encoding is taken apart. A datatype has none.
    pub fn eliminator_of(&mut self, classifier: &Type, is_induction: bool) -> Answer<GlobalId> {
        Ok(answer(self.family_of(classifier))?.and_then(|family| match &family.origin {
            Origin::Encoding { induction, .. } if is_induction => Some(induction.id),
            Origin::Encoding { cases, .. } => Some(cases.id),
            Origin::Data(_) => None,
        }))
    }

    /// An erased term that gives the kept field at `position` of `subject`, if that is built as `built` is.
    pub fn field_of(&mut self, subject: &Term, built: &Term, position: usize) -> Answer<Term> {
        let Some(id) = built.head().as_global() else { return Ok(None) };
        let (Some((family, index)), Some(maker)) = (answer(self.family_with(id))?, self.maker(id)?) else {
            return Ok(None);
        };
        let branch = |own: usize, variables: &[Term], fields: &[Term]| {
            fields.get(position).filter(|_| own == index).unwrap_or(subject).lambdas(variables)
        };
        let eliminator = match &family.origin {
            Origin::Encoding { cases, .. } => cases.id,
            Origin::Data(datatype) => {
                let branches = datatype.cases.iter().enumerate().map(|(own, case)| {
                    let fields: Vec<Term> = (0..case.arity).map(|_| Term::fresh(Name::new("x"))).collect();
                    branch(own, &fields, &fields)
                });
                let head = Term::primitive(Primitive::Match(datatype.match_on(false)));
                return Ok(Some(head.apply(branches).app(subject.clone())));
            }
        };
        let locals = self.reasoner.telescope(&self.reasoner.globals()[eliminator].classifier)?.0;
        let parameters = built.spine().1.into_iter().take(maker.arity - maker.fields);
        let mut call = Term::global(eliminator).apply(parameters).app(subject.clone());
        for (own, premise) in locals[locals.len() - family.constructors.len()..].iter().enumerate() {
            let (variables, conclusion) = self.reasoner.telescope(&premise.classifier)?;
            let kept: Vec<Term> =
                variables.iter().filter(|it| !it.erased).filter_map(|it| it.var.as_term().cloned()).collect();
            let is_field = |variable: &&Term| conclusion.mentions(variable.facts().newest);
            call = call.app(branch(own, &kept, &Vec::from_iter(kept.iter().filter(is_field).cloned())));
        }
        Ok(Some(call))
    }
}
