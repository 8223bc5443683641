//! Tells the definitions that abbreviate a statement, as `Not` and `LE` do, from those that encode data.
//! Whatever looks for a proof or a lemma sees through the first sort only.

use crate::core::{Arg, Binder, Reasoner, Type, TypeShape};
use crate::elab::is_encoding;
use crate::lambda::{Stop, VarId};

/// How many premises it takes for a type to give any type whatever. Nothing, if it never does.
///
/// An encoding of data ends in a type variable too, but its premises say how to make that type.
pub fn premises_to_absurdity(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<Option<usize>, Stop> {
    let (locals, result) = reasoner.telescope(classifier)?;
    let TypeShape::Var(var) = result.shape() else { return Ok(None) };
    let is_free_choice = locals.iter().any(|local| local.id() == var.id)
        && !locals.iter().any(|local| local.classifier.mentions(var.id));
    Ok(is_free_choice.then(|| locals.len() - 1))
}

/// Whether a function type ends in a type that its user chooses, as an encoding of data does.
fn gives_a_chosen_type(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<bool, Stop> {
    let (mut rest, horizon) = (reasoner.whnf(classifier)?, VarId::fresh());
    while let TypeShape::Bind(Binder::Pi | Binder::All, name, domain, body) = rest.shape() {
        rest = reasoner.beta(&body.open(&Arg::fresh(*name, domain)))?;
    }
    Ok(matches!(rest.head().shape(), TypeShape::Var(var) if var.id > horizon))
}

/// Whether a type is `∀ X : ★. X`, under any name.
pub fn is_false(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<bool, Stop> {
    Ok(premises_to_absurdity(reasoner, classifier)? == Some(0))
}

/// Whether a type is a name for an equation, an implication or a generalization. `False` is not: it says no more unfolded.
pub fn abbreviates_a_statement(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<bool, Stop> {
    let classifier = reasoner.beta(classifier)?;
    if !reasoner.unfolds(&classifier) {
        return Ok(false);
    }
    Ok(match reasoner.whnf(&classifier)?.shape() {
        TypeShape::Equation(..) => true,
        TypeShape::Bind(Binder::Pi | Binder::All, ..) => match premises_to_absurdity(reasoner, &classifier)? {
            Some(premises) => premises > 0,
            None => !gives_a_chosen_type(reasoner, &classifier)?,
        },
        _ => false,
    })
}

/// Whether a goal has something to introduce, other than the insides of an encoding.
pub fn can_introduce(reasoner: &mut Reasoner<'_>, goal: &Type) -> Result<bool, Stop> {
    Ok(matches!(reasoner.whnf(goal)?.shape(), TypeShape::Bind(Binder::Pi | Binder::All, ..))
        && (!reasoner.unfolds(goal) || abbreviates_a_statement(reasoner, goal)?))
}

/// A type with the definition at its head unfolded, unless that would show an encoding.
pub fn see_through(reasoner: &mut Reasoner<'_>, classifier: &Type) -> Result<Option<Type>, Stop> {
    let Some(unfolded) = reasoner.unfold(classifier)? else { return Ok(None) };
    // A statement may be made of data, as `Divides n m` is of a `Σ`.
    let is_about_terms = classifier.spine().1.iter().any(|argument| matches!(argument, Arg::Term(_)));
    let is_shown = match unfolded.shape() {
        TypeShape::Bind(..) => abbreviates_a_statement(reasoner, classifier)?,
        _ => is_about_terms || abbreviates_a_statement(reasoner, classifier)? || !is_encoding(reasoner, classifier)?,
    };
    Ok(is_shown.then_some(unfolded))
}
