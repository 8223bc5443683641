//! A good guess at the type of an erased term. Nothing is accepted on its word: it chooses
//! numerals, guides the printer, and suggests eliminators.

use super::context::Context;
use super::matcher::Matcher;
use crate::core::{Arg, Binder, Reasoner, Type, TypeShape};
use crate::lambda::{Primitive, Shape, Stop, Term, VarId};

/// How far into the arguments the guess looks for type arguments.
const DEPTH: u32 = 8;

/// What cannot be found out is a hole in the result.
pub fn rough_type(reasoner: &mut Reasoner<'_>, context: &Context, term: &Term) -> Result<Option<Type>, Stop> {
    Ok(reasoner.attempt(1_000_000, |reasoner| guess(reasoner, context, term, DEPTH))?.flatten())
}

fn guess(reasoner: &mut Reasoner<'_>, context: &Context, term: &Term, depth: u32) -> Result<Option<Type>, Stop> {
    let term = term.as_numeral().map_or(term, |(_, _, zero)| zero);
    let (head, arguments) = term.spine();
    let mut classifier = match head.shape() {
        Shape::Global(id) => reasoner.globals()[*id].classifier.clone(),
        Shape::Var(var) => match context.by_id(var.id).filter(|local| !local.classifier.is_hole()) {
            Some(local) => local.classifier.clone(),
            None => return Ok(None),
        },
        // A match has the type of any branch that binds nothing.
        Shape::Primitive(Primitive::Match(cases)) if arguments.len() == cases.constructors.len() + 1 && depth > 0 => {
            let plain = (0..cases.constructors.len()).filter(|&index| cases.binders(index) == 0);
            let found = plain.filter_map(|index| guess(reasoner, context, &arguments[index], depth - 1).transpose());
            return Ok(found.collect::<Result<Vec<Type>, Stop>>()?.into_iter().min_by_key(|it| it.facts().has_hole));
        }
        _ => return Ok(None),
    };
    let (mut matcher, mut partly_known) = (Matcher::lenient(), Vec::new());
    for argument in &arguments {
        let Some((domain, body)) = next_kept(reasoner, &mut matcher, &classifier)? else { return Ok(None) };
        if domain.facts().has_meta
            && depth > 0
            && let Some(found) = guess(reasoner, context, argument, depth - 1)?
        {
            // A type that is only partly known waits, since a later argument may know more.
            if found.facts().has_hole {
                partly_known.push((domain, found));
            } else {
                matcher.matches_or_constant(reasoner, &domain, &found)?;
            }
        }
        classifier = body.open(&Arg::Term(argument.clone()));
    }
    for (domain, found) in partly_known {
        matcher.matches_or_constant(reasoner, &domain, &found)?;
    }
    // What the term itself leaves out, as `nil` does its element type, stays unknown.
    while let TypeShape::Bind(Binder::All, name, domain, body) = classifier.shape() {
        classifier = body.open(&matcher.unknown(*name, domain));
    }
    matcher.give_up();
    Ok(Some(matcher.resolve(&classifier)))
}

/// The domain and body of the first `Π` of a type, with an unknown for each `∀` before it.
pub fn next_kept(
    reasoner: &mut Reasoner<'_>,
    matcher: &mut Matcher,
    classifier: &Type,
) -> Result<Option<(Type, Type)>, Stop> {
    let mut classifier = matcher.resolve(classifier);
    loop {
        match reasoner.whnf(&classifier)?.shape() {
            TypeShape::Bind(Binder::All, name, domain, body) => classifier = body.open(&matcher.unknown(*name, domain)),
            TypeShape::Bind(Binder::Pi, _, domain, body) => return Ok(Some((domain.clone(), body.clone()))),
            _ => return Ok(None),
        }
    }
}

/// The type of a function's first kept argument, if it does not depend on an erased one.
pub(super) fn kept_domain(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<Option<Type>, Stop> {
    Ok(next_kept(reasoner, &mut Matcher::lenient(), classifier)?
        .map(|(domain, _)| domain)
        .filter(|domain| !domain.facts().has_meta))
}

/// Whether a type is a plain function type, as opposed to an encoding of data.
pub fn is_function_type(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<bool, Stop> {
    let mut rest = reasoner.whnf(classifier)?;
    let (horizon, mut is_function) = (VarId::fresh(), false);
    while let TypeShape::Bind(Binder::Pi | Binder::All, name, domain, body) = rest.shape() {
        (rest, is_function) = (reasoner.beta(&body.open(&Arg::fresh(*name, domain)))?, true);
    }
    // An encoding's result is a type of its user's choosing.
    Ok(is_function && (rest.head().facts().newest < horizon || matches!(rest.shape(), TypeShape::Equation(..))))
}

/// Whether a type is the name of an encoding of data, which people would rather not see unfolded.
pub fn is_encoding(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<bool, Stop> {
    Ok(classifier.head_global().is_some()
        && matches!(reasoner.whnf(classifier)?.shape(), TypeShape::Bind(..))
        && !is_function_type(reasoner, classifier)?)
}

/// How many kept arguments a function of this type takes before it gives data.
pub fn arity(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<usize, Stop> {
    let (mut rest, mut count) = (reasoner.beta(classifier)?, 0);
    loop {
        rest = match rest.shape() {
            TypeShape::Bind(binder @ (Binder::Pi | Binder::All), name, domain, body) => {
                count += usize::from(*binder == Binder::Pi);
                reasoner.beta(&body.open(&Arg::fresh(*name, domain)))?
            }
            _ if is_function_type(reasoner, &rest)? => reasoner.whnf(&rest)?,
            _ => return Ok(count),
        };
    }
}
